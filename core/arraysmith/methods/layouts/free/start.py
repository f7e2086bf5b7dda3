"""First layouts, and the way from any layout to one that obeys every limit exactly.

A start is a density taper: equal elements, placed as densely as a tapered aperture would be strong. The density is

    exp(−taper · r^(2·exponent)),    with r = 1 on the outline,

capped at what the spacing allows, and with the taper that gives the beamwidth. A descent moves elements only a little,
so the exponent and the rest are drawn at random, to make starts differ. Their ranges were set by trial.
"""

import math

import numpy as np

from arraysmith.base.directions import GOLDEN_ANGLE, HALF_POWER
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.methods.layouts.free.problem import BEAM_EDGE_TARGET, Penalties, Problem, Variables, beam_edge_levels
from arraysmith.methods.solvers.descent import Descent
from arraysmith.model.array import Array, in_plane

_DENSEST = (1.0, 2 / math.sqrt(3), math.sqrt(2))  # Elements in a unit of length, area or volume, at unit spacing.
_TAPERS = (-20.0, 8.0)  # From nearly all on the outline to nearly all in the middle.
_BISECTIONS = 12
_CAPPING_ROUNDS = 12  # Capping a density and scaling it back to a sum of 1 undo each other a little, so they repeat.
# Of a start with a core: the share of outer elements, their amplitude, and the core's step times the reach.
_OUTER_SHARES, _OUTER_AMPLITUDE, _CORE_STEP = (0.28, 0.48), 0.35, 0.9
_TRIES = 3
_CHECK_EVERY = 20  # Evaluations between two tests of whether a layout has become legal.
_MARGIN = 2e-5  # How far inside the domain's limits a descent aims, as a share of the spacing.
_HIGHEST_BEAM_EDGE = HALF_POWER - 2e-5  # Leaves room for the error of single-precision sines.
_ROUNDING_WL = 1e-13


class _DensityTaper:
    """A random family of densities over `places`, which sample the domain evenly and are sorted from the middle out."""

    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        domain = problem.domain
        low, high = domain.bounds
        tries = random.uniform(low, high, (max(20 * problem.count, 4000), 3))
        if domain.dimensions == 1:
            tries[:, 0] = np.linspace(low[0], high[0], len(tries))
        places = tries[domain.holds(tries)]
        if not len(places):
            raise InputError("leave no room within the outline", "keep_out")
        centre = (low + high) / 2
        half_size = np.maximum(high - low, 1e-9) / 2
        self.places = places[np.argsort(np.linalg.norm((places - centre) / half_size, axis=1))]
        self._squared_radii = np.sum(((self.places - centre) / half_size) ** 2, axis=1)

        size_of_place = np.prod((high - low)[: domain.dimensions]) / len(tries)
        elements_in_place = size_of_place * _DENSEST[domain.dimensions - 1] / domain.spacing**domain.dimensions
        self._largest_share = max(elements_in_place * random.uniform(0.8, 1.0) / problem.count, 1.001 / len(places))
        self._exponent = random.uniform(0.5, 1.5)

        # What an element at each place adds to the field on the beam's edge, averaged round that edge.
        cycles = np.einsum("ni,mi->nm", self.places - centre, problem.half_power[::4])
        self._beam_edge_terms = np.cos(2 * np.pi * cycles).mean(axis=1)

        # Near Dolph's limit a taper rises again at the edge, and no descent would move elements that far. So a little
        # over half of the starts put up to 8 % of their elements there.
        radii = np.sqrt(self._squared_radii / self._squared_radii.max())
        self._rim = np.exp((radii - 1) * random.uniform(30, 150))
        self._rim *= max(random.uniform(-0.06, 0.08), 0) / self._rim.sum()

    def density(self, taper: float) -> np.ndarray:
        """The share of the elements at each place. A negative taper is densest on the outline."""
        densest_at = 1 if taper < 0 else 0
        shares = np.exp(-taper * (self._squared_radii**self._exponent - densest_at))
        shares = shares / shares.sum() + self._rim
        for _ in range(_CAPPING_ROUNDS):
            shares = np.minimum(shares / shares.sum(), self._largest_share)
        return shares / shares.sum()

    def strongest_taper(self) -> float:
        """The strongest taper whose beam is still narrow enough, by bisection."""
        narrow, wide = _TAPERS
        for _ in range(_BISECTIONS):
            taper = (narrow + wide) / 2
            if np.sum(self.density(taper) * self._beam_edge_terms) < HALF_POWER:
                narrow = taper
            else:
                wide = taper
        return narrow


def tapered(variables: Variables, random: np.random.Generator) -> np.ndarray:
    """The variables of a random density taper that gives the beamwidth, and is nowhere denser than the spacing
    allows.
    """
    problem, count = variables.problem, variables.free
    family = _DensityTaper(problem, random)
    cumulative = np.cumsum(family.density(family.strongest_taper()))
    quantiles = (np.arange(count) + 0.5 + random.uniform(-0.5, 0.5, count) * random.random()) / count
    points = family.places[np.minimum(np.searchsorted(cumulative, quantiles), len(cumulative) - 1)]
    if problem.domain.is_plain and problem.domain.dimensions < 3:
        points = _spread_evenly(points, variables, random)
    # The innermost points go last, where the variables keep those that belong to no whole orbit.
    left_over = (problem.count - len(problem.fixed)) % variables.order
    return variables.packed(np.roll(points, -left_over, axis=0))


def _spread_evenly(points: np.ndarray, variables: Variables, random: np.random.Generator) -> np.ndarray:
    """Points at the same radii, more evenly spread than by chance: on alternate sides, or on a sunflower spiral."""
    radii = np.linalg.norm(points, axis=1)
    index = np.arange(len(points))
    # A line has no use for the jitter, but draws it too: the layout that a seed gives depends on every draw.
    jitter = random.normal(size=len(points)) * random.uniform(0, 0.3) / variables.order / np.sqrt(index + 1)
    is_line = variables.problem.domain.dimensions == 1
    azimuths = index * np.pi if is_line else index * GOLDEN_ANGLE / variables.order + jitter
    return in_plane(radii * np.cos(azimuths), radii * np.sin(azimuths))


def cored(variables: Variables, random: np.random.Generator) -> np.ndarray:
    """The variables of a disc's other kind of start: a filled core, and weak elements far out around it.

    The core has low sidelobes and a wide beam. The outer elements narrow the top of that beam, and leave its foot.
    """
    problem, count = variables.problem, variables.free
    left_over = (problem.count - len(problem.fixed)) % variables.order
    outer_share = random.uniform(*_OUTER_SHARES) * (1 if problem.range_db else 0.55)  # Fewer, if they are as strong.
    index = np.arange(count - left_over)
    core_count = max(round(len(index) * (1 - outer_share)), 1)
    step = max(1.05 * problem.domain.spacing, _CORE_STEP / problem.reach)
    radii = step * np.sqrt(((index + 0.5) * variables.order + left_over) / np.pi)
    radii[core_count:] = problem.domain.radius * random.uniform(0.75, 1, len(index) - core_count)
    azimuths = index * GOLDEN_ANGLE / variables.order + 0.1 * random.normal(size=len(index))
    levels = np.where(index < core_count, np.exp(-index / core_count), _OUTER_AMPLITUDE)
    points = np.vstack([in_plane(radii * np.cos(azimuths), radii * np.sin(azimuths)), np.zeros((left_over, 3))])
    return variables.packed(points, np.r_[levels, np.ones(left_over)])


def is_legal(variables: Variables, x: np.ndarray, with_beam: bool = True) -> bool:
    """Whether the layout obeys the domain's limits and, if `with_beam`, the limit on the beamwidth."""
    if variables.deepest_breach(x) > _ROUNDING_WL:
        return False
    return not with_beam or has_narrow_beam(variables.problem, *variables.layout(x))


def has_narrow_beam(problem: Problem, points: np.ndarray, amplitudes: np.ndarray) -> bool:
    """Whether these elements keep to the limit on the beamwidth. Their amplitudes add up to 1."""
    return bool(beam_edge_levels(problem, points, amplitudes).max() <= _HIGHEST_BEAM_EDGE)


def made_legal(
    variables: Variables, x: np.ndarray, with_beam: bool = True, evaluations: int = 3000
) -> np.ndarray | None:
    """The variables of a layout near x that obeys the limits exactly, or None if a descent finds none.

    It lowers the penalties alone, and aims a hair inside the limits so as to cross them in a finite number of steps.
    """
    problem = variables.problem
    limits = np.full(len(problem.half_power), BEAM_EDGE_TARGET)
    beam_stiffness = problem.count / problem.beam_radius**2 / 10 if with_beam else 0.0
    penalties = Penalties(1.0, _MARGIN * problem.domain.spacing, float(beam_stiffness), limits)
    state = Descent.of(x, 1.0 + problem.domain.spacing, 0.0)
    for _ in range(evaluations // _CHECK_EVERY):
        checkpoint()
        goes_on = variables.descend(state, None, 0, penalties, _CHECK_EVERY)
        if is_legal(variables, state.x, with_beam):
            return state.x
        if not goes_on:
            break
    return None


def first_legal(problem: Problem, seed: int, start: Array | None) -> np.ndarray:
    """The variables of a legal layout, made from `start` if there is one.

    An InputError names the limit that prevents it.
    """
    variables = Variables(problem, problem.symmetry)
    random = np.random.default_rng(seed)
    elements_fit = False
    for _ in range(1 if start else _TRIES):
        x = variables.of(*matched(start, problem)) if start else tapered(variables, random)
        legal = made_legal(variables, x)
        if legal is not None:
            return legal
        if not elements_fit:
            elements_fit = made_legal(variables, x, with_beam=False) is not None
    spacing = f"{problem.count:,} elements {problem.domain.spacing:.4g} λ apart"
    if not elements_fit:
        raise InputError(f"no way was found to fit {spacing} in this outline: use fewer, or more room", "elements")
    raise InputError(f"no way was found to make so narrow a beam with {spacing} in this outline", "max_beamwidth")


def matched(start: Array, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The points and amplitudes of the start's movable elements, in the order that the symmetry wants."""
    if len(start) != problem.count:
        raise InputError(f"has {len(start):,} elements, and not {problem.count:,}", "start")
    points, amplitudes = np.array(start.positions), np.abs(start.weights)
    if np.ptp(points[:, problem.domain.dimensions :], axis=0).max(initial=0) > 0.05 * np.ptp(points):
        raise InputError("must lie along x for a line, and in z = 0 for a plane", "start")
    low, high = problem.domain.bounds
    if not problem.domain.holds(points).all() and not len(problem.fixed):
        points += (low + high - points.min(axis=0) - points.max(axis=0)) / 2
    order = orbit_order(points, problem)
    return points[order], amplitudes[order]


def orbit_order(points: np.ndarray, problem: Problem) -> np.ndarray:
    """The indices of the points in the order of `Variables.layout`, without those nearest to the fixed elements."""
    is_unused = np.ones(len(points), bool)

    def take_nearest(place: np.ndarray) -> int:
        index = int(np.where(is_unused, np.linalg.norm(points - place, axis=1), np.inf).argmin())
        is_unused[index] = False
        return index

    for place in problem.fixed:
        take_nearest(place)
    if len(problem.symmetry) == 1:
        return np.flatnonzero(is_unused)
    # Orbits are formed from the outside in, so that what is left over lies near the centre or the mirror.
    distances = np.linalg.norm(points - points @ problem.symmetry.mean(axis=0), axis=1)
    orbits = []
    while is_unused.sum() >= len(problem.symmetry):
        outermost = points[np.where(is_unused, distances, -1).argmax()]
        orbits.append([take_nearest(matrix @ outermost) for matrix in problem.symmetry])
    return np.r_[np.array(orbits, int).T.ravel(), np.flatnonzero(is_unused)]
