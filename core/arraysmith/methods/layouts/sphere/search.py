"""Lowers the sidelobes of an array in a ball by moving its elements between free places.

Bulkin and Tersin keep the best of many random draws. This search goes beyond the paper, and anneals one draw.

Only the tops of the lobes are watched, a few thousand vectors k = u − u₀, so a trial move costs less than a
microsecond. Tops drift as elements move: they are followed after every few moves, and searched for afresh after every
few dozen. `lobes` finds and follows them, and `moves` holds the cost and the moves.
"""

import math

import numpy as np

from arraysmith.base.directions import Direction, decibels, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.methods.layouts.sphere.lobes import follow_tops, lobes_of_all_beams, lobes_of_beam
from arraysmith.methods.layouts.sphere.moves import anneal, free_places
from arraysmith.methods.layouts.sphere.placement import Ball
from arraysmith.methods.search.randomness import stream
from arraysmith.methods.search.runner import Candidate
from arraysmith.model.array import Array

MOST_ELEMENTS = 20_000
LARGEST_RADIUS = 100.0

# The search's constants were set by trial. Its two schedules run through these shares of the budget.
_STAGES = (0.0, 0.8, 1.0)
# The cost's threshold, as a share of the peak sidelobe. A low one presses on many lobes, and a high one on the worst.
_THRESHOLD = (0.66, 0.83, 0.97)
# The temperature, in units of the typical change in cost from moving one element.
_TEMPERATURE = (0.17, 0.08, 0.02)

# The shares of the elements that move before the lobes are searched for afresh, and before their tops are followed.
# Larger shares save time, but let lobes rise unseen. That matters most at the end, so the first shrinks as it nears.
_MOVES_PER_SEARCH = 0.25
_SHRINKING_OF_MOVES = 0.7
_MOVES_PER_FOLLOW = 0.03
# The choice for one move: places anywhere in the ball, places near the element, and elements to pick from.
_FREE_PLACES = 60
_NEARBY_TRIES = 150
_RIVALS = 12

# Lobes are watched down to this share of the peak sidelobe, which is under the lowest threshold, and at most so many.
_WATCHED_SHARE = 0.6
_MOST_WATCHED = 8000
_CLIMBING_STEPS = 4  # From a chart's sample to the lobe's top.
_LOBES_AT_ONCE = 64  # The kernels get a multiple of this, which fills their vector registers.
# Lobes are on average a little flatter than the main lobe, so their tops rise more for a given slope.
_DRIFT = 1.3


def check_searchable(count: int, radius: float, too_large_to_scan: bool) -> None:
    """Raises `InputError` unless the search takes this count of elements and this radius, in wavelengths."""
    if not 3 <= count <= MOST_ELEMENTS:
        raise InputError(f"the optimiser takes from 3 to {MOST_ELEMENTS:,} elements", "elements")
    if radius > LARGEST_RADIUS or too_large_to_scan:
        limit = "about 40 λ over all beams" if too_large_to_scan else f"{LARGEST_RADIUS:g} λ"
        raise InputError(f"the optimiser takes a radius of up to {limit}", "radius")


class BallChain:
    """Simulated annealing from the N × 3 positions `start`, for the beam `steer`, or for all beams if that is None."""

    def __init__(self, ball: Ball, start: np.ndarray, steer: Direction | None, seed: int, index: int) -> None:
        self.ball, self.steer = ball, steer
        self.limits = ball.limits
        self.beam = np.zeros(3) if steer is None else unit_vectors(*steer)
        self.xyz = np.array(start.T, order="C")
        self.count = len(start)
        self.state = stream(seed, index, 1)
        self.best: Candidate | None = None
        self.typical_peak = 0.0  # A running mean of the peak sidelobe, as a field ratio.

    def step(self, progress: float) -> int:
        """Searches for the lobes afresh, scores the layout, and anneals it against those lobes."""
        sigma = float(np.sqrt(self.xyz.var(axis=1).mean()))
        k, peak = self._highest_lobes(sigma)
        self._record(peak)
        self.typical_peak = 0.7 * (self.typical_peak or peak) + 0.3 * peak
        if not peak:
            return 0

        places = free_places(self.xyz, self.limits, _FREE_PLACES, self.state)
        moves = max(2, round(_MOVES_PER_FOLLOW * self.count))
        rounds = math.ceil(_MOVES_PER_SEARCH * (1 - _SHRINKING_OF_MOVES * progress) * self.count / moves)
        tried = 0
        lowest, lowest_xyz = peak, self.xyz
        for _ in range(rounds):
            checkpoint()
            lobes, field = follow_tops(self.xyz, k, self.beam, sigma)
            levels = np.linalg.norm(field, axis=0)
            if levels.max() < lowest:
                lowest, lowest_xyz = float(levels.max()), self.xyz.copy()
            tried += self._move_elements(lobes, field, levels, places, moves, sigma, progress)
        if self.best and decibels(lowest) < self.best.score:
            self.xyz = lowest_xyz  # It may be a record. The next step's fresh search confirms that, or not.
        return tried

    def _highest_lobes(self, sigma: float) -> tuple[np.ndarray, float]:
        """The 3 × M tops k of the lobes to watch, and the peak sidelobe as a field ratio (0 if none was found)."""
        floor = _WATCHED_SHARE * self.typical_peak
        if self.steer is None:
            found = lobes_of_all_beams(self.xyz, self.ball, floor)
        else:
            found = lobes_of_beam(self.xyz, self.ball, floor, self.beam)
        k = np.array(found.T, np.float32, order="C")
        for _ in range(_CLIMBING_STEPS):
            _, field = follow_tops(self.xyz, k, self.beam, sigma)
        levels = field[0]
        highest = np.argsort(-levels)[:_MOST_WATCHED]
        return np.ascontiguousarray(k[:, highest]), float(levels.max(initial=0.0))

    def _move_elements(
        self,
        lobes: np.ndarray,
        field: np.ndarray,
        levels: np.ndarray,
        places: np.ndarray,
        moves: int,
        sigma: float,
        progress: float,
    ) -> int:
        """Makes a few moves against the lobes that they could lift over the threshold, and returns the places tried."""
        threshold = self.typical_peak * float(np.interp(progress, _STAGES, _THRESHOLD))
        temperature = float(np.interp(progress, _STAGES, _TEMPERATURE))
        # Each move changes a lobe by about 1/N, and several add up as a random walk.
        likely_rise = (1 + math.sqrt(moves)) / self.count
        blocks = np.count_nonzero(levels > threshold - likely_rise) // _LOBES_AT_ONCE + 1
        at_risk = np.argsort(-levels)[: _LOBES_AT_ONCE * blocks]
        lobes = np.ascontiguousarray(lobes[:, at_risk])
        field = np.ascontiguousarray(field[:, at_risk]) / np.float32(threshold)
        weights = np.float32(1 / (self.count * threshold)), np.float32(_DRIFT / (self.count * threshold * sigma))
        return anneal(
            self.xyz, self.limits, places, lobes, field, weights, temperature, moves, _NEARBY_TRIES, _RIVALS, self.state
        )

    def _record(self, peak: float) -> None:
        """Keeps the present layout if its peak sidelobe is the lowest so far."""
        score = float(decibels(peak))
        if self.best is None or score < self.best.score:
            self.best = Candidate(score, Array(self.xyz.T).steered(*(self.steer or (0, 0))))
