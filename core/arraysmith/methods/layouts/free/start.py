"""First layouts, and the way from any layout to one that obeys every limit exactly."""

import math

import numpy as np

from arraysmith.base.directions import GOLDEN_ANGLE, HALF_POWER
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.methods.layouts.free.problem import Penalties, Problem, Variables, beam_edge
from arraysmith.methods.solvers.descent import Descent
from arraysmith.model.array import Array, in_plane

_DENSEST = (1.0, 2 / math.sqrt(3), math.sqrt(2))  # Elements in a unit of length, area or volume, at unit spacing.


def tapered(variables: Variables, random: np.random.Generator) -> np.ndarray:
    """A density taper that gives the beamwidth, and nowhere asks for more than the spacing allows."""
    problem, domain, count = variables.problem, variables.problem.domain, variables.free
    low, high = domain.bounds
    tries = random.uniform(low, high, (max(20 * problem.count, 4000), 3))
    if domain.dimensions == 1:
        tries[:, 0] = np.linspace(low[0], high[0], len(tries))
    if not len(places := tries[domain.holds(tries)]):
        raise InputError("leave no room within the outline", "keep_out")
    centre, half = (low + high) / 2, np.maximum(high - low, 1e-9) / 2
    places = places[np.argsort(np.linalg.norm((places - centre) / half, axis=1))]
    squares = np.sum(((places - centre) / half) ** 2, axis=1)
    room = (
        np.prod((high - low)[: domain.dimensions])
        / len(tries)
        * _DENSEST[domain.dimensions - 1]
        / domain.spacing**domain.dimensions
    )
    fullest, shape = max(room * random.uniform(0.8, 1.0) / problem.count, 1.001 / len(places)), random.uniform(0.5, 1.5)
    waves = np.cos(2 * np.pi * np.einsum("ni,mi->nm", places - centre, problem.half_power[::4])).mean(axis=1)

    # Near Dolph's limit a taper rises again at the edge, and no descent would move elements that far.
    edge = np.exp((np.sqrt(squares / squares.max()) - 1) * random.uniform(30, 150))
    edge *= max(random.uniform(-0.06, 0.08), 0) / edge.sum()

    def density(taper: float) -> np.ndarray:
        shares = np.exp(-taper * (squares**shape - (taper < 0)))
        shares = shares / shares.sum() + edge
        for _ in range(12):
            shares = np.minimum(shares / shares.sum(), fullest)
        return shares / shares.sum()

    least, most = -20.0, 8.0
    for _ in range(12):
        taper = (least + most) / 2
        least, most = (taper, most) if np.sum(density(taper) * waves) < HALF_POWER else (least, taper)
    quantiles = (np.arange(count) + 0.5 + random.uniform(-0.5, 0.5, count) * random.random()) / count
    points = places[np.minimum(np.searchsorted(np.cumsum(density(least)), quantiles), len(places) - 1)]
    if domain.is_plain and domain.dimensions < 3:  # Evenly round, which chance would not give.
        radii, index = np.linalg.norm(points, axis=1), np.arange(count)
        turns = index * np.pi if domain.dimensions == 1 else index * GOLDEN_ANGLE / variables.order
        turns += (
            (domain.dimensions == 2)
            * random.normal(size=count)
            * random.uniform(0, 0.3)
            / variables.order
            / np.sqrt(index + 1)
        )
        points = in_plane(radii * np.cos(turns), radii * np.sin(turns))
    return variables.packed(np.roll(points, -((problem.count - len(problem.fixed)) % variables.order), axis=0))


def faults(variables: Variables, x: np.ndarray) -> tuple[bool, bool]:
    """Whether it breaks the domain's limits, and whether its beam is too wide."""
    (points, amplitudes), problem = variables.layout(x), variables.problem
    depth = problem.domain.penalty(points, np.zeros((len(points), 4)), 1.0, 0.0, variables.movable)[1]
    return depth > 1e-13, bool(beam_edge(problem, points, amplitudes).max() > HALF_POWER - 2e-5)


def made_legal(variables: Variables, x: np.ndarray, with_beam: bool = True, most: int = 3000) -> np.ndarray | None:
    """The nearest layout that obeys the limits exactly, if there is one near. It aims a hair inside them."""
    problem = variables.problem
    limits = np.full(len(problem.half_power), HALF_POWER - 5e-5)
    beam_stiffness = with_beam * problem.count / problem.beam_radius**2 / 10
    penalties = Penalties(1.0, 2e-5 * problem.domain.spacing, float(beam_stiffness), limits)
    state = Descent.of(x, 1.0 + problem.domain.spacing, 0.0)
    for _ in range(most // 20):
        checkpoint()
        goes_on = variables.descend(state, None, 0, penalties, 20)
        if not any(faults(variables, state.x)[: 1 + with_beam]):
            return state.x
        if not goes_on:
            break
    return None


def first_legal(problem: Problem, seed: int, start: Array | None) -> np.ndarray:
    """A legal layout, or else the conflict that prevents one."""
    variables, random = Variables(problem, problem.symmetry), np.random.default_rng(seed)
    placed = None
    for _ in range(1 if start else 3):
        x = variables.of(*_matched(start, problem)) if start else tapered(variables, random)
        if (legal := made_legal(variables, x)) is not None:
            return legal
        placed = made_legal(variables, x, with_beam=False) if placed is None else placed
    spacing = f"{problem.count:,} elements {problem.domain.spacing:.4g} λ apart"
    if placed is None:
        raise InputError(f"no way was found to fit {spacing} in this outline: use fewer, or more room", "elements")
    raise InputError(f"no way was found to make so narrow a beam with {spacing} in this outline", "max_beamwidth")


def _matched(start: Array, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """Its movable elements, in the order that the symmetry wants, and their amplitudes."""
    if len(start) != problem.count:
        raise InputError(f"has {len(start):,} elements, and not {problem.count:,}", "start")
    points, amplitudes = np.array(start.positions), np.abs(start.weights)
    if np.ptp(points[:, problem.domain.dimensions :], axis=0).max(initial=0) > 0.05 * np.ptp(points):
        raise InputError("must lie along x for a line, and in z = 0 for a plane", "start")
    low, high = problem.domain.bounds
    if not problem.domain.holds(points).all() and not len(problem.fixed):
        points += (low + high - points.min(axis=0) - points.max(axis=0)) / 2
    left = np.ones(len(points), bool)

    def take(place: np.ndarray) -> int:
        index = int(np.where(left, np.linalg.norm(points - place, axis=1), np.inf).argmin())
        left[index] = False
        return index

    for place in problem.fixed:
        take(place)
    if len(problem.symmetry) == 1:
        return points[left], amplitudes[left]
    orbits = []
    while left.sum() >= len(problem.symmetry):  # From the outside in, so that what is left over lies near the middle.
        first = points[
            np.where(left, np.linalg.norm(points - points @ problem.symmetry.mean(axis=0), axis=1), -1).argmax()
        ]
        orbits.append([take(matrix @ first) for matrix in problem.symmetry])
    order = np.r_[np.array(orbits, int).T.ravel(), np.flatnonzero(left)]
    return points[order], amplitudes[order]
