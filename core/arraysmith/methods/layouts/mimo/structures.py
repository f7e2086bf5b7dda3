"""The structures that a search starts from, and the nested uniform layouts that it must not fall behind.

A descent moves elements only a little, and the good layouts of a radar are not near random ones. In them one side has
its nulls where the other has its grating lobes. The plainest is *nested*: one side is a dense lattice, and the other's
step is that lattice's whole period. More generally each side is a sum of lattices, whose steps are the place values of
a mixed radix. The ranges of the random choices here were set by trial.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from arraysmith.base.directions import HALF_POWER
from arraysmith.methods.layouts.free.plane import PlaneLobes
from arraysmith.methods.layouts.free.problem import Lobes, Variables, beam_edge_levels
from arraysmith.methods.layouts.free.start import has_narrow_beam, orbit_order, tapered
from arraysmith.methods.layouts.mimo.posing import GRID_STEP_WL
from arraysmith.methods.layouts.mimo.product import Elements, Samples, product_norm
from arraysmith.methods.layouts.mimo.variables import RadarProblem, RadarVariables, virtual_elements
from arraysmith.model.array import in_plane

Pair = tuple[np.ndarray, np.ndarray]  # The points of the transmitters, and of the receivers.
_WIDER_STEPS = (1.0, 1.03, 1.07, 1.12, 1.2, 1.35, 1.6, 2.0)  # Of a nested layout's step, over the least.
_ROUNDING_WL = 1e-12
_DRAWS, _SAMPLES_IN_BEAM = 30, 3.0  # For the choice among lattices.
_WIDTH_PRICE = 4.0  # In the logarithm of the norm, for each unit by which the beam's edge lies above half power.
_SPREAD_TIMES_WIDTH = 0.1325  # A Gaussian beam is at half power where k times the elements' RMS spread is this.


def evenly_driven(points: np.ndarray) -> Elements:
    return np.ascontiguousarray(points), np.full(len(points), 1 / len(points))


def _lattice(columns: int, rows: int, steps: np.ndarray) -> np.ndarray:
    """A rectangular lattice about the origin, with these steps along x and y."""
    x, y = np.meshgrid(np.arange(columns) - (columns - 1) / 2, np.arange(rows) - (rows - 1) / 2)
    return in_plane(x * steps[0], y * steps[1])


def _shapes(count: int, dimensions: int) -> list[tuple[int, int]]:
    """The columns and rows of each lattice that has exactly so many points."""
    if dimensions == 1:
        return [(count, 1)]
    return [(count // rows, rows) for rows in range(1, count + 1) if count % rows == 0]


def nested_layouts(radar: RadarProblem, on_grid: bool) -> Iterator[Pair]:
    """The nested uniform layouts whose beam is narrow enough, each about the origin. Their virtual arrays are full."""
    dimensions = radar.virtual.domain.dimensions
    if dimensions == 3 or any(len(side.fixed) for side in radar.sides):
        return
    kinds = radar.board.transmit, radar.board.receive
    for dense in (0, 1):
        counts = radar.sides[dense].count, radar.sides[1 - dense].count
        least = np.maximum(2 * kinds[dense].half_size, radar.sides[dense].domain.spacing)
        steps = [np.ceil(least / GRID_STEP_WL - 1e-9) * GRID_STEP_WL]
        if not on_grid:
            steps += [np.maximum(least, GRID_STEP_WL) * factor for factor in _WIDER_STEPS] + [least]
        for inner, outer, step in itertools.product(
            _shapes(counts[0], dimensions), _shapes(counts[1], dimensions), steps
        ):
            sides = _lattice(inner[0], inner[1], step), _lattice(outer[0], outer[1], step * inner)
            pair = (sides[1], sides[0]) if dense else sides
            fits = all(
                (np.ptp(own[:, :2], axis=0) <= np.ptp(kind.centres, axis=0) + 1e-9).all()
                for own, kind in zip(pair, kinds, strict=True)
            )
            if fits and has_narrow_beam(radar.virtual, *virtual_elements(*map(evenly_driven, pair))):
                yield pair


def placed(radar: RadarProblem, pair: Pair, on_grid: bool) -> Pair | None:
    """The two sides, each shifted as a whole to where they obey the limits; None if no place that is tried will do."""
    is_symmetric = len(radar.sides[0].symmetry) > 1
    choices = []
    for points, kind in zip(pair, (radar.board.transmit, radar.board.receive), strict=True):
        lowest, highest = kind.centres - [points[:, :2].min(axis=0), points[:, :2].max(axis=0)]
        shares = (0.5, 0.0, 1.0, 0.25, 0.75, 0.4, 0.6)
        shifts = [lowest + (highest - lowest) * share for share in itertools.product(shares, repeat=2)]
        shifted = [points + np.r_[shift, 0] for shift in dict.fromkeys(map(tuple, shifts))]
        if on_grid:
            shifted = [own - own[0] + np.rint(own[0] / GRID_STEP_WL) * GRID_STEP_WL for own in shifted]
        if is_symmetric:
            shifted = [points] if _has_symmetry(points, radar.sides[0].symmetry, on_grid) else []
        choices.append(shifted)
    for transmit, receive in itertools.product(*choices):
        if radar.deepest_breach(transmit, receive) <= _ROUNDING_WL:
            return transmit, receive
    return None


def _has_symmetry(points: np.ndarray, symmetry: np.ndarray, on_grid: bool) -> bool:
    images = points @ symmetry[1].T
    is_on_grid = np.allclose(points / GRID_STEP_WL, np.rint(points / GRID_STEP_WL))
    return (is_on_grid or not on_grid) and np.linalg.norm(images[:, None] - points, axis=2).min(axis=1).max() < 1e-9


class Starts:
    """Draws the variables of new layouts, of one structure or another. They need not be legal."""

    def __init__(self, radar: RadarProblem, random: np.random.Generator) -> None:
        self._radar, self._random = radar, random
        self._dimensions = radar.virtual.domain.dimensions
        self._boxes = radar.board.transmit.centres, radar.board.receive.centres
        self._lobes: Lobes | None = None
        self.structures: list[Callable[[RadarVariables], np.ndarray]] = [self.tapers]
        if self._dimensions < 3:
            self.structures += [self.dense_in_taper, self.mixed_radix, self.two_lattices]

    def drawn(self, structure: int, variables: RadarVariables) -> np.ndarray:
        """A start of this structure. Lattices are quick to draw, and only a few are good, so it is the best of many."""
        draw = self.structures[structure]
        if draw not in (self.mixed_radix, self.two_lattices):
            return draw(variables)
        virtual = self._radar.virtual
        self._lobes = self._lobes or virtual.lobes(self._radar.fineness_for(_SAMPLES_IN_BEAM))
        self._lobes.begin_at(2.5 * virtual.beam_radius, virtual.beam_radius)
        assert isinstance(self._lobes, PlaneLobes)
        samples = Samples.of(self._lobes)
        gradients = [np.zeros((side.count, 4)) for side in self._radar.sides]

        def cost(x: np.ndarray) -> float:
            too_wide = max(beam_edge_levels(virtual, *variables.layout(x)).max() - HALF_POWER, 0)
            return product_norm(samples, *variables.elements(x), 4, *gradients) + _WIDTH_PRICE * too_wide

        return min((draw(variables) for _ in range(_DRAWS)), key=cost)

    def tapers(self, variables: RadarVariables) -> np.ndarray:
        """Two density tapers, which share the narrowing of the beam at random."""
        share = self._random.uniform(0.1, 0.9)
        return np.r_[self._taper(variables, 0, share), self._taper(variables, 1, 1 - share)]

    def dense_in_taper(self, variables: RadarVariables) -> np.ndarray:
        """One side a lattice with no grating lobe or few, and the other a density taper that makes the beam."""
        random = self._random
        dense = int(random.integers(2))
        count = self._radar.sides[dense].count
        step = self._dense_step() * random.choice([1, 1, 2, 3]) * np.ones(2)
        parts = [self._taper(variables, 1 - dense, random.uniform(0.85, 1.0))]
        parts.insert(dense, self._packed(variables, dense, self._about_lattice(count, step)))
        return np.concatenate(parts)

    def mixed_radix(self, variables: RadarVariables) -> np.ndarray:
        """Each prime factor of the counts as a digit along a random axis, each with the period of those before it.

        The higher digits overlap the lower ones as far as the beamwidth allows, which tapers the virtual array.
        """
        random = self._random
        digits = [(side, factor) for side in (0, 1) for factor in _factors(self._radar.sides[side].count, random)]
        periods = np.full(2, self._dense_step())
        points = [np.zeros((1, 3)), np.zeros((1, 3))]
        wanted = 0.6 / np.abs(self._radar.virtual.half_power[:, :2]).max(axis=0).clip(1e-9)  # A tapered extent.
        for done, index in enumerate(random.permutation(len(digits))):
            side, factor = digits[index]
            axis = 0 if self._dimensions == 1 else int(np.argmax(wanted / periods * random.uniform(0.5, 1, 2)))
            step = periods[axis]
            if done and random.random() < 0.5:
                step *= random.uniform(0.4, 1.0) if self._dimensions == 1 else random.uniform(0.8, 3.0)
            offsets = np.outer(np.arange(factor) - (factor - 1) / 2, np.eye(3)[axis] * step)
            points[side] = (points[side][:, None] + offsets).reshape(-1, 3)
            periods[axis] += (factor - 1) * step
        return np.concatenate([self._packed(variables, side, points[side]) for side in (0, 1)])

    def two_lattices(self, variables: RadarVariables) -> np.ndarray:
        """Two sparse lattices of unrelated steps, whose grating lobes miss each other, as a coprime array's do."""
        share = self._random.uniform(0.05, 0.95)
        # Variances add in a sum, so the two share the spread that gives the beamwidth.
        spreads = _SPREAD_TIMES_WIDTH / np.abs(self._radar.virtual.half_power[:, :2]).max(axis=0).clip(1e-9)
        parts = []
        for side, own_share in enumerate((share, 1 - share)):
            points = self._about_lattice(self._radar.sides[side].count, np.ones(2))
            points[:, :2] *= spreads * math.sqrt(own_share) / points[:, :2].std(axis=0).clip(1e-9)
            parts.append(self._packed(variables, side, points))
        return np.concatenate(parts)

    def _dense_step(self) -> float:
        """A step about as large as leaves the first grating lobe out of reach."""
        return max(self._radar.sides[0].domain.spacing, self._random.uniform(0.85, 1.0) / self._radar.virtual.reach)

    def _about_lattice(self, count: int, steps: np.ndarray) -> np.ndarray:
        """So many points of a lattice of about these steps, which in a plane is turned and sheared at random."""
        if self._dimensions == 1:
            gaps = int(self._random.choice([0, 0, 1, 2])) if count > 3 else 0  # Gaps near the ends taper it.
            points = _lattice(count + gaps, 1, steps)
            left_out = self._random.choice([1, 2, count + gaps - 3, count + gaps - 2], gaps, replace=False)
            return np.delete(points, left_out, axis=0)[:count]
        rows = int(self._random.integers(1, math.isqrt(count) + 2))
        points = _lattice(math.ceil(count / rows), rows, steps)
        points[:, 0] += points[:, 1] * self._random.choice([0, 0.5])
        points = points[np.argsort(np.linalg.norm(points, axis=1), kind="stable")[:count]]
        turned = (points[:, 0] + 1j * points[:, 1]) * np.exp(1j * self._random.uniform(0, np.pi))
        return in_plane(turned.real, turned.imag)

    def _taper(self, variables: RadarVariables, side: int, share: float) -> np.ndarray:
        """A density taper that makes this share of the fall to half power, in dB. A beam's top is a parabola in dB."""
        own = variables.sides[side]
        if not own.free:
            return np.empty(0)
        problem = replace(own.problem, half_power=own.problem.half_power / math.sqrt(share))
        x = tapered(Variables(problem, own.symmetry), self._random)
        if self._dimensions < 3 and own.order == 1:  # From the outline's box into the side's own.
            low, high = (corner[: self._dimensions] for corner in own.problem.domain.bounds)
            points = x[: own.free * self._dimensions].reshape(-1, self._dimensions)
            box = self._boxes[side][:, : self._dimensions]
            points[:] = box[0] + (points - low) / (high - low) * (box[1] - box[0])
        return x

    def _packed(self, variables: RadarVariables, side: int, points: np.ndarray) -> np.ndarray:
        """The side's variables for these points about the origin, shrunk into its box if need be, and shaken."""
        own, box = variables.sides[side], self._boxes[side]
        if not own.free:
            return np.empty(0)
        room = np.ptp(box, axis=0) / np.ptp(points[:, :2], axis=0).clip(1e-9)
        points = points * (*np.minimum(room, 1), 0) + (*box.mean(axis=0), 0)
        points[:, : self._dimensions] += self._random.normal(
            size=(len(points), self._dimensions)
        ) * self._random.uniform(0, 0.1)
        return own.of(points[orbit_order(points, replace(own.problem, symmetry=own.symmetry))])


def _factors(count: int, random: np.random.Generator) -> list[int]:
    """Factors of the count: its primes, some of them multiplied together again."""
    primes, rest = [], count
    for prime in range(2, count + 1):
        while rest % prime == 0:
            primes.append(prime)
            rest //= prime
    factors: list[int] = []
    for prime in random.permutation(primes).tolist():
        if factors and random.random() < 0.5:
            factors[-1] *= prime
        else:
            factors.append(prime)
    return factors
