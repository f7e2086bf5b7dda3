"""The variables of a layout, and the cost that its optimiser lowers.

    cost = ln ‖sidelobes‖ₚ + the domain's penalty + ½ · beam stiffness · mean of max(|F(k)| − limit, 0)²,

where the last term runs over vectors k on the edge of the widest beam allowed. Symmetry and the range of the amplitudes
need no penalty, because the variables x cannot express a layout that breaks them. They hold the coordinates of one free
point for each orbit of the symmetry. If amplitudes may vary, a variable t for each of those follows, with

    amplitude = exp(−range · (1 + sin 4t) / 2),    the range being in nepers.

Two more terms are optional. The error floor of `model.build_errors` is added to every sidelobe. And a penalty keeps the
effective count of elements, 1/‖a‖², from falling below a limit, which holds the directivity up.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.directions import HALF_POWER
from arraysmith.methods.layouts.free.domain import Domain, Limits, domain_penalty
from arraysmith.methods.layouts.free.plane import Plane, PlaneLobes, plane_norm
from arraysmith.methods.solvers.descent import Descent, advance, dot
from arraysmith.methods.solvers.norm import add_pull, field_at

# A descent aims a hair below half power on the beam's edge, so that what is left of the penalty breaks no limit.
BEAM_EDGE_TARGET = HALF_POWER - 5e-5
_AMPLITUDE_UNIT = 4.0  # Makes a step in an amplitude's variable change the cost about as much as one in a position.
_COUNT_STIFFNESS = 0.03  # Over the beam's. It leaves the effective count a few parts in a thousand short.
_FIRST_DEPTH = 0.2  # New amplitudes lie this share of their range below the top, where they can move either way.


class Lobes(Protocol):
    """The sidelobes of a layout, given as points (N × 3, in wavelengths) and amplitudes that add up to 1."""

    def begin_at(self, radius: float, inside: float, error_floor: float = 0.0) -> None:
        """Lets the norm count every level beyond |k| = `radius`, and `highest` the lobes' tops beyond `inside`.

        Both add `error_floor` · ‖a‖ to the array factor's levels.
        """

    def highest(self, points: np.ndarray, amplitudes: np.ndarray) -> float:
        """The peak sidelobe as a field ratio."""

    def norm(self, points: np.ndarray, amplitudes: np.ndarray, power: int, gradient: np.ndarray) -> float:
        """The logarithm of the p-norm. Its derivatives by x, y, z and the amplitude are added to `gradient` (N × 4)."""


@dataclass(frozen=True, eq=False)
class Problem:
    """What a search is asked for: `count` elements in a domain, with a beam no wider than `half_power` allows."""

    domain: Domain
    count: int
    half_power: np.ndarray  # Vectors k at which the beam must be down to half power.
    reach: float  # The largest |k| that counts.
    lobes: Callable[[float], Lobes]  # Takes the samples for each lobe's width.
    fixed: np.ndarray  # The positions of the elements that stay.
    symmetry: np.ndarray  # Its matrices, the identity first.
    range_db: float = 0.0  # Of the amplitudes.
    error_floor: float = 0.0  # Over ‖a‖.
    least_effective_count: float = 0.0

    @property
    def beam_radius(self) -> float:
        """The largest |k| at which the beam may reach half power."""
        return float(np.linalg.norm(self.half_power, axis=1).max())


def rotations(order: int) -> np.ndarray:
    """The matrices (order × 3 × 3) of a rotational symmetry about z, the identity first."""
    angles = 2 * np.pi * np.arange(order) / order
    cos, sin = np.cos(angles).round(15), np.sin(angles).round(15)
    return np.array([[[c, -s, 0], [s, c, 0], [0, 0, 1]] for c, s in zip(cos, sin, strict=True)])


class Penalties(NamedTuple):
    """How hard one descent presses on the limits."""

    stiffness: float  # Of the domain's limits,
    margin: float  # which count from this far inside.
    beam_stiffness: float
    beam_limits: np.ndarray  # The levels allowed on the beam's edge.
    least_effective_count: float = 0.0


class Mapping(NamedTuple):
    """The way from the variables to a layout, as kernels take it."""

    sources: np.ndarray  # For each movable element, the index of its free point,
    matrices: np.ndarray  # and the matrix that takes that point to it.
    fixed: np.ndarray
    dimensions: int
    free: int  # The number of free points.
    range_nepers: float


class Variables:
    """The variables of a layout with a given symmetry.

    Each movable element is a matrix times one of the free points, and shares that point's amplitude.
    """

    def __init__(self, problem: Problem, symmetry: np.ndarray) -> None:
        self.problem = problem
        self.symmetry, self.order = symmetry, len(symmetry)
        orbits, left_over = divmod(problem.count - len(problem.fixed), self.order)
        matrices = np.repeat(symmetry, orbits, axis=0)
        if left_over:  # The mean of the symmetry's matrices projects a point onto the mirror, or to the centre.
            matrices = np.concatenate([matrices, [symmetry.mean(axis=0).round(12)] * left_over])
        self._matrices = matrices @ np.diag(np.arange(3) < problem.domain.dimensions)
        self._sources = np.r_[np.tile(np.arange(orbits), self.order), orbits + np.arange(left_over)]
        self.free = orbits + left_over
        self.movable = len(self._sources)
        self._range_nepers = problem.range_db * math.log(10) / 20
        self.mapping = Mapping(
            self._sources, self._matrices, problem.fixed, problem.domain.dimensions, self.free, self._range_nepers
        )

    def of(self, points: np.ndarray, amplitudes: np.ndarray | None = None) -> np.ndarray:
        """The variables of a whole layout that has this symmetry, with its elements in the order of `layout`."""
        first = np.unique(self._sources, return_index=True)[1]
        return self.packed(points[first], None if amplitudes is None else amplitudes[first] / amplitudes.max())

    def packed(self, free_points: np.ndarray, levels: np.ndarray | None = None) -> np.ndarray:
        """The variables for these free points, with amplitudes `levels` relative to the largest."""
        x = free_points[:, : self.problem.domain.dimensions].ravel()
        if not self._range_nepers:
            return x.copy()
        if levels is None:
            depths = np.full(self.free, _FIRST_DEPTH)
        else:  # At the very ends of the range the sine has no slope, and an amplitude would stick.
            depths = np.clip(-np.log(levels + 1e-300) / self._range_nepers, 1e-4, 1 - 1e-4)
        return np.r_[x, np.arcsin(2 * depths - 1) / _AMPLITUDE_UNIT]

    def layout(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points (N × 3, the fixed ones last), and amplitudes that add up to 1."""
        return expand(x, self.mapping)

    def deepest_breach(self, x: np.ndarray) -> float:
        """The most by which the layout breaks a limit on its positions, in wavelengths."""
        points, _ = self.layout(x)
        return self.problem.domain.penalty(points, np.zeros((len(points), 4)), 1.0, 0.0, self.movable)[1]

    def descend(self, state: Descent, lobes: Lobes | None, power: int, penalties: Penalties, evaluations: int) -> bool:
        """Lowers the cost for so many evaluations, and returns False once there is no more to gain.

        With no `lobes`, the cost is the penalties alone.
        """
        terms = (self.mapping, self.problem.domain.limits, self.problem.half_power, penalties)
        if lobes is None:
            return _descend(state, *terms, None, power, evaluations)
        if isinstance(lobes, PlaneLobes):
            return _descend(state, *terms, lobes.plane, power, evaluations)
        for _ in range(evaluations):  # A ball's field comes from the engine, which kernels cannot call.
            points, amplitudes = self.layout(state.trial)
            gradient = np.zeros((len(points), 4))
            norm = lobes.norm(points, amplitudes, power, gradient)
            if not _advance(state, *terms, points, amplitudes, norm, gradient):
                return False
        return True


def beam_edge_levels(problem: Problem, points: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
    """The field's magnitude at each of the vectors k where the beam must be down to half power."""
    waves = np.empty((2, len(problem.half_power), len(points)), np.float32)
    return np.abs(field_at(points, amplitudes, problem.half_power, waves))


@kernel
def beam_penalty(
    points: np.ndarray,
    amplitudes: np.ndarray,
    k: np.ndarray,
    limits: np.ndarray,
    stiffness: float,
    gradient: np.ndarray,
) -> float:
    """The penalty for levels above `limits` at the vectors k. Its gradient is added to `gradient`."""
    waves = np.empty((2, len(k), len(points)), np.float32)
    field = field_at(points, amplitudes, k, waves)
    total = 0.0
    for m in range(len(k)):  # The field becomes its own pull.
        level = math.sqrt(field[m].real ** 2 + field[m].imag ** 2)
        excess = max(level - limits[m], 0.0)
        total += excess * excess
        field[m] *= excess * stiffness / len(k) / (level + 1e-300)
    add_pull(waves, amplitudes, k, field, gradient)
    return stiffness * total / len(k) / 2


@kernel
def expand(x: np.ndarray, mapping: Mapping) -> tuple[np.ndarray, np.ndarray]:
    """The points and the amplitudes that the variables stand for."""
    sources, matrices, fixed, dimensions, free, range_nepers = mapping
    points, amplitudes = np.zeros((len(sources) + len(fixed), 3)), np.empty(len(sources) + len(fixed))
    for n in range(len(amplitudes)):
        amplitudes[n] = 1.0
    for n, source in enumerate(sources):
        for i in range(dimensions):
            for j in range(dimensions):
                points[n, i] += matrices[n, i, j] * x[source * dimensions + j]
        if range_nepers:
            amplitudes[n] = math.exp(
                -range_nepers * (1 + math.sin(_AMPLITUDE_UNIT * x[free * dimensions + source])) / 2
            )
    for n in range(len(fixed)):
        points[len(sources) + n, 0], points[len(sources) + n, 1] = fixed[n, 0], fixed[n, 1]
    total = 0.0
    for n in range(len(amplitudes)):
        total += amplitudes[n]
    for n in range(len(amplitudes)):
        amplitudes[n] /= total
    return points, amplitudes


@kernel
def contract(x: np.ndarray, mapping: Mapping, amplitudes: np.ndarray, gradient: np.ndarray) -> np.ndarray:
    """The gradient by the variables, from that by the elements (N × 4): the chain rule through `expand`."""
    sources, matrices, _, dimensions, free, range_nepers = mapping
    by_variable = np.zeros(len(x))
    mean = 0.0  # The amplitudes add up to 1, so raising one lowers all the others.
    for n in range(len(amplitudes)):
        mean += amplitudes[n] * gradient[n, 3]
    for n, source in enumerate(sources):
        for i in range(dimensions):
            for j in range(dimensions):
                by_variable[source * dimensions + j] += matrices[n, i, j] * gradient[n, i]
        if range_nepers:
            at = free * dimensions + source
            by_variable[at] -= (
                (gradient[n, 3] - mean)
                * amplitudes[n]
                * range_nepers
                * _AMPLITUDE_UNIT
                * math.cos(_AMPLITUDE_UNIT * x[at])
                / 2
            )
    return by_variable


@kernel
def _advance(
    state: Descent, mapping: Mapping, limits: Limits, edge: np.ndarray, penalties: Penalties,
    points: np.ndarray, amplitudes: np.ndarray, value: float, gradient: np.ndarray,
) -> bool:  # fmt: skip
    """Adds the penalties to the norm's `value` and `gradient`, and takes one step.

    False means that the descent is over.
    """
    value += domain_penalty(limits, points, gradient, penalties.stiffness, penalties.margin, len(mapping.sources))[0]
    value += beam_penalty(points, amplitudes, edge, penalties.beam_limits, penalties.beam_stiffness, gradient)
    shortfall = penalties.least_effective_count * dot(amplitudes, amplitudes) - 1
    if shortfall > 0:
        stiffness = _COUNT_STIFFNESS * penalties.beam_stiffness
        value += stiffness * shortfall * shortfall / 2
        for n in range(len(amplitudes)):
            gradient[n, 3] += stiffness * shortfall * penalties.least_effective_count * 2 * amplitudes[n]
    return advance(state, value, contract(state.trial, mapping, amplitudes, gradient))


@kernel
def _descend(
    state: Descent, mapping: Mapping, limits: Limits, edge: np.ndarray, penalties: Penalties,
    plane: Plane | None, power: int, evaluations: int,
) -> bool:  # fmt: skip
    """The loop of `Variables.descend` for a line or plane, as one kernel so that other threads can run meanwhile."""
    for _ in range(evaluations):
        points, amplitudes = expand(state.trial, mapping)
        gradient = np.zeros((len(points), 4))
        value = 0.0 if plane is None else plane_norm(plane, points, amplitudes, power, gradient)
        if not _advance(state, mapping, limits, edge, penalties, points, amplitudes, value, gradient):
            return False
    return True
