"""The search of a difference set's Latin squares for the lowest sidelobe of a telescope's synthesised beam.

Every square is judged at the same resolution, so the field holds the same number of beams for all of them.
"""

import math

import numpy as np

from arraysmith.analysis.tracks.synthesis import WIDTH_TIMES_BASELINE
from arraysmith.base.errors import InputError
from arraysmith.combinatorics.difference_sets import DifferenceSet
from arraysmith.combinatorics.squares import latin_square, points_of
from arraysmith.methods.layouts.latin.search import LatinChain
from arraysmith.methods.layouts.telescope.goal import Goal
from arraysmith.methods.layouts.telescope.lobes import BeamSampler
from arraysmith.methods.layouts.telescope.rivals import with_rivals
from arraysmith.model.array import Array, in_plane
from arraysmith.model.method import Result

_PIXELS_PER_FRINGE = 3
_ROOM = 1.2  # Other squares of the set may reach this much farther than the first, at the same resolution.


def goal_for(first: DifferenceSet, wanted: Goal, spacing: float) -> tuple[Goal, BeamSampler]:
    """The goal of the search and its sampler. With no resolution given, it is that of the first square."""
    row = first.equivalent(1, first.translate_without_zero()).members
    cells = in_plane(*np.unique(points_of(latin_square(row)), axis=0).T)
    goal = wanted if wanted.resolution else _at_own_resolution(wanted, cells * spacing)
    extent = float(np.linalg.norm(np.ptp(cells, axis=0))) * goal.scale_for(cells)
    return goal, BeamSampler.of(goal, _ROOM * extent, _PIXELS_PER_FRINGE)


def _at_own_resolution(wanted: Goal, points: np.ndarray) -> Goal:
    width = wanted.measure(points).width
    if not math.isfinite(width):
        raise InputError("is too small for a telescope, whose beam would fill the sky", "spacing")
    return wanted.at_resolution(width)


class TracksChain(LatinChain):
    """Anneals on the sampled sidelobe, at the scale that a Gaussian beam would need, and ranks by the exact one."""

    score_name = "Synthesised sidelobe (%)"
    tries_per_step = 4
    first_temperature = 0.3  # In dB.
    cost_error = 0.1

    def __init__(self, base: DifferenceSet, goal: Goal, sampler: BeamSampler, seed: int, index: int) -> None:
        super().__init__(base, 1.0, seed, index)
        self._goal, self._sampler = goal, sampler
        self._known: dict[bytes, tuple[float, Array]] = {}

    def _cost_of(self, points: np.ndarray) -> float:
        assert self._goal.resolution is not None
        cells = in_plane(*(points - points.mean(axis=0)).T)
        least_variance = np.linalg.eigvalsh(self._sampler.covariances(cells)).min()
        scale = WIDTH_TIMES_BASELINE / (math.sqrt(2 * max(least_variance, 1e-12)) * self._goal.resolution)
        return 10 * math.log10(max(self._sampler.highest(cells * scale), 1e-9))

    def _scored(self, points: np.ndarray, cost: float) -> tuple[float, Array]:
        key = points.tobytes()
        if key not in self._known:  # A small set has few squares, and the search meets its best again and again.
            cells = in_plane(*points.T)
            placed = cells * self._goal.scale_for(cells)
            self._known[key] = 100 * self._goal.measure(placed).sidelobe, Array(placed)
        return self._known[key]


def with_track_figures(result: Result, wanted: Goal) -> Result:
    """The square with the figures of its beams, beside the paper's squares and the VLA's Y in its bounding box."""
    points = np.array(result.array.positions)
    goal = wanted if wanted.resolution else _at_own_resolution(wanted, points)
    box = points.min(axis=0), points.max(axis=0)
    return with_rivals(result, goal, goal.measure(points), (lambda places: np.ones(len(places), bool), box))
