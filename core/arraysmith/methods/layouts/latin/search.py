"""Searches a difference set's orderings, translates and multiples for the best Latin square.

The paper gives one first row for each set. But the members may stand in any order, and m·D + t (mod v) is again a
difference set for any multiplier m prime to v and any translate t. Each of these rows gives another array. The search
anneals over them, for the lowest sidelobe, for the most distinct baselines, or for a telescope's beam (see `tracks`).
It never accepts coincident elements.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from arraysmith.analysis.coverage import half_plane_baselines
from arraysmith.analysis.peaks import chart_tops
from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.base import fourier as fft
from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.combinatorics.difference_sets import DifferenceSet
from arraysmith.combinatorics.primes import units
from arraysmith.combinatorics.squares import latin_square, points_of
from arraysmith.methods.search.runner import Candidate
from arraysmith.model.array import Array, in_plane

# These keep one trial short. The first limits k·v, which bounds the side of the FFT, and the second k.
_LARGEST_FOR_SIDELOBES = 1500
_LARGEST_FOR_COVERAGE = 40
_OVERSAMPLING = 4  # The FFT's samples across one lobe.

# A uniform draw under each of these limits picks that move, and a draw above them all a plain translate. They, the
# cooling and each chain's temperature were set by trial.
_SWAP_BELOW, _REINSERT_BELOW, _MULTIPLY_BELOW = 0.45, 0.7, 0.85
_COOLING = 0.1  # The last temperature over the first.


def check_searchable(base: DifferenceSet, goal: str) -> None:
    """Raises `InputError` if the set is too large for the search for this goal."""
    v, k, _ = base.parameters
    if goal == "sidelobe" and k * v > _LARGEST_FOR_SIDELOBES:
        raise InputError(
            f"the sidelobe search takes sets with k·v up to {_LARGEST_FOR_SIDELOBES:,}, such as singer-91-10-1",
            "set",
        )
    if k > _LARGEST_FOR_COVERAGE:
        raise InputError(f"the {goal} search takes sets of up to {_LARGEST_FOR_COVERAGE} members", "set")


class LatinChain(ABC):
    """Simulated annealing on the square's first row, which is also each candidate's detail.

    A subclass gives the goal: a quick cost to anneal on, and the score by which the rows of lowest cost are ranked.
    """

    score_name: str
    tries_per_step: int
    first_temperature: float  # A typical change in cost from one move.
    cost_error: float  # A row whose cost is within this of the lowest may still have the best score.

    def __init__(self, base: DifferenceSet, spacing: float, seed: int, index: int) -> None:
        self.modulus, self.spacing = base.modulus, spacing
        self.random = np.random.default_rng([seed, index])
        self.multipliers = units(base.modulus)
        self.row = np.array(base.equivalent(1, base.translate_without_zero()).members)
        self.cost = self.lowest_cost = math.inf
        self.best: Candidate | None = None

    @abstractmethod
    def _cost_of(self, points: np.ndarray) -> float:
        """The cost of elements on these N × 2 lattice points."""

    @abstractmethod
    def _scored(self, points: np.ndarray, cost: float) -> tuple[float, Array]:
        """The score of the lattice points that have this cost, and their array."""

    def _array_of(self, points: np.ndarray) -> Array:
        return Array(in_plane(*points.T) * self.spacing)

    def step(self, progress: float) -> int:
        """Tries a few rows, and accepts or rejects each by Metropolis's rule."""
        temperature = self.first_temperature * _COOLING**progress
        for _ in range(self.tries_per_step):
            checkpoint()
            # Until there is a candidate, half of the tries are of the present row itself, which has no cost yet.
            row = self._neighbour() if self.best or self.random.random() < 0.5 else self.row
            points = points_of(latin_square(row.tolist()))
            if not row.all() or _any_coincide(points):
                if self.best is None:  # Wander on until some row can be built.
                    self.row = row
                continue
            cost = self._cost_of(points)
            if cost < self.lowest_cost + self.cost_error and cost != self.lowest_cost:
                self._record(row, points, cost)
            if cost < self.cost + temperature * self.random.exponential():
                self.row, self.cost = row, cost
        return self.tries_per_step

    def _record(self, row: np.ndarray, points: np.ndarray, cost: float) -> None:
        """Scores a row of low cost, and keeps it if it is the best so far."""
        self.lowest_cost = min(self.lowest_cost, cost)
        score, array = self._scored(points, cost)
        if self.best is None or score < self.best.score:
            self.best = Candidate(score, array, row.tolist())

    def _neighbour(self) -> np.ndarray:
        """A row one move away: two members swapped, one moved elsewhere, or the set replaced by an equivalent."""
        row = self.row.copy()
        move = self.random.random()
        if move < _REINSERT_BELOW:
            first, second = self.random.choice(len(row), 2, replace=False)
            if move < _SWAP_BELOW:
                row[[first, second]] = row[[second, first]]
                return row
            return np.insert(np.delete(row, first), second, row[first])
        multiplier = self.random.choice(self.multipliers) if move < _MULTIPLY_BELOW else 1
        translate = self.random.integers(self.modulus)
        members = np.sort((multiplier * row + translate) % self.modulus)
        ranks = row.argsort().argsort()
        return members[ranks]  # This keeps the row's pattern of long and short gaps.


class SidelobeChain(LatinChain):
    """Anneals on the peak sidelobe in dB as an FFT samples it, and ranks by the exact one."""

    score_name = "Sidelobe (dB)"
    tries_per_step = 4
    first_temperature = 0.4
    cost_error = 0.05

    def _cost_of(self, points: np.ndarray) -> float:
        points = points - points.min(axis=0)
        side = fft.next_fast_len(_OVERSAMPLING * int(points.max() + 4), real=True)
        weights = np.zeros(points.max(axis=0) + 1, np.float32)
        weights[tuple(points.T)] = 1 / len(points)
        levels = np.abs(fft.fft(fft.rfft(weights, side, axis=0), side, axis=1))
        rms_level = 1 / math.sqrt(len(points))
        row, column = np.rint(chart_tops(levels, rms_level)).astype(int)
        # In samples from the beam, the horizon is at spacing·side.
        radius = np.hypot(row, np.minimum(column, side - column))
        is_sidelobe = (radius > 1) & (radius <= self.spacing * side + 1)
        tops = levels[np.clip(row[is_sidelobe], 0, len(levels) - 1), column[is_sidelobe] % side]
        return float(decibels(tops.max(initial=0)))

    def _scored(self, points: np.ndarray, cost: float) -> tuple[float, Array]:
        array = self._array_of(points)
        return float(decibels(peak_sidelobe(array))), array


class CoverageChain(LatinChain):
    """Anneals on minus the count of distinct baselines, with both signs counted. That cost is exact."""

    score_name = "−(distinct baselines)"
    cost_error = 0.0

    def __init__(self, base: DifferenceSet, spacing: float, seed: int, index: int) -> None:
        super().__init__(base, spacing, seed, index)
        k = len(self.row)
        self.tries_per_step = max(1, 20_000 // k**3)  # A larger square takes longer to try.
        self.first_temperature = 0.01 * k**3.5  # It has about k⁴ baselines.

    def _cost_of(self, points: np.ndarray) -> float:
        baselines, _ = half_plane_baselines(points)
        tie_break = 1e-9 * float(points.max())  # Of two equal coverages, the smaller lattice wins.
        return -2 * len(np.unique(baselines)) + tie_break

    def _scored(self, points: np.ndarray, cost: float) -> tuple[float, Array]:
        return cost, self._array_of(points)


def _any_coincide(points: np.ndarray) -> bool:
    codes = points @ (1 << 32, 1)  # One integer for each point, as those sort far faster than rows.
    return len(np.unique(codes)) < len(points)
