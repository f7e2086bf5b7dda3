"""Chooses K nodes of a grid for the lowest sidelobe over a scan sector, by tabu search on swaps.

The peak sidelobe alone is a poor guide, as it sees only one lobe. So the cost is the squared excess of the power over a
threshold T just under the peak, summed over the samples of the sidelobe region:

    Σ max(|F|²/T² − 1, 0)².

A beam that is too wide adds a penalty. Each step computes the pattern afresh, sets the threshold and the penalty, and
lets the kernel in `swaps` make a run of moves. All constants of the search were set by trial.
"""

import math

import numpy as np

from arraysmith.base.directions import HALF_POWER, decibels
from arraysmith.methods.layouts.thinned.problem import WANTED_SAMPLES, Problem, equal_sources
from arraysmith.methods.layouts.thinned.swaps import orbit_waves, tabu_moves
from arraysmith.methods.search.randomness import stream
from arraysmith.methods.search.runner import Candidate
from arraysmith.model.array import Array, in_plane
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.sources import Sources

# The threshold lies one of these shares below the peak. A deep one presses on many lobes, and a shallow one on the
# worst. A share of the steps try one at random, and the others take the one that has served best of late.
_DEPTHS = (0.42, 0.3, 0.18, 0.09)
_EXPLORING = 0.25
# A step's gain counts towards its depth's merit up to this size, and with this weight.
_LARGEST_GAIN = 0.05
_MERIT_WEIGHT = 0.15

# The weight of the beamwidth's penalty rises fast while the beam is too wide, and eases slowly while it is not. So the
# search stays near the limit, where sidelobes are lowest.
_FIRST_STRICTNESS = 2.0
_TIGHTENING, _EASING = 1.3, 0.97
_STRICTNESS_RANGE = (0.2, 1e4)
_WIDTH_MARGIN = 2e-4  # The kernel aims this share under the limit, as it checks only some azimuths, in float32.

# On a large grid these bound the work of one step: the used orbits that may be swapped (and as many unused ones), and
# the samples that are kept for being close to the beam, or for being the highest. So many of the latter screen swaps.
_MOST_IN_PLAY = 256
_CLOSEST_SAMPLES = 1000
_HIGHEST_SAMPLES = 12_000
_HIGHEST_SCREENING = 1500
_EDGE_SCREENING_STRIDE = 4

# One step's moves, the best single flips of each kind that a move pairs, and the range of a swap's random tabu tenure.
_MOVES = 100
_PAIRED = 24
_TENURE = 3
_KICK_SWAPS = 3


class ThinningChain:
    """Tabu search from the choice `start`, for a beam no wider than `widest_deg`."""

    def __init__(self, problem: Problem, start: np.ndarray, widest_deg: float, seed: int, index: int) -> None:
        self.problem, self.widest_deg = problem, widest_deg
        self.on = start.copy()
        self.state = stream(seed, index, 2)
        self.random = np.random.default_rng([seed, index])
        self.best: Candidate | None = None
        self.threshold = _Threshold(self.random)
        self.strictness = _FIRST_STRICTNESS
        self.last_lowest = 0.0
        # The 2 × M points (u, v) at which the beam must have fallen to half power.
        radius = math.sin(math.radians(widest_deg / 2)) * (1 - _WIDTH_MARGIN)
        self.half_power_points = radius * np.array([np.cos(problem.azimuths), np.sin(problem.azimuths)])
        self.members = np.ascontiguousarray(problem.nodes[problem.orbits], np.float32)  # [orbit, node, x or y]

    def step(self, progress: float) -> int:
        """Scores the present choice, makes a run of swaps, and returns the count of swaps that were tried.

        Fields here are plain sums, whose beam is the count of elements.
        """
        points = self.problem.points(self.on)
        sources = equal_sources(points)
        samples, screens = self._sidelobe_samples(points)
        field = array_factor(sources, in_plane(*samples.T))
        levels = np.abs(field)
        peak = float(levels.max(initial=0.0))

        is_narrow_enough = self.problem.beamwidth(self.on) <= self.widest_deg
        change = _EASING if is_narrow_enough else _TIGHTENING
        self.strictness = float(np.clip(self.strictness * change, *_STRICTNESS_RANGE))
        if is_narrow_enough:
            self._record(points, peak)
        if not peak or self.on.all() or not self.on.any():
            return 0

        threshold = self.threshold.choose(peak)
        record = 10 ** (self.best.score / 20) * len(points) if self.best else math.inf
        watched, screened = _watched_samples(samples, levels, screens)
        tried, lowest = self._swap(sources, samples[watched], field[watched], screened, threshold, record)
        if math.isfinite(lowest):
            # A run that ends on the last run's level, and is no record, has gone round in a cycle.
            if is_narrow_enough and abs(lowest - self.last_lowest) < 1e-4 * lowest and lowest >= 0.9995 * record:
                self._kick()
            self.last_lowest = lowest
            self.threshold.learn(lowest)
        return tried

    def _record(self, points: np.ndarray, peak: float) -> None:
        score = decibels(peak / len(points))
        if self.best is None or score < self.best.score:
            self.best = Candidate(float(score), Array(in_plane(*points.T)))

    def _swap(
        self, sources: Sources, samples: np.ndarray, field: np.ndarray, screened: int, threshold: float, record: float
    ) -> tuple[int, float]:
        """Runs the kernel on some random orbits, and returns the swaps tried and the lowest peak field that it met.

        `field` is that of `sources` at `samples`, of which the first `screened` screen swaps. `record` is the peak
        field of the best choice so far.
        """
        used = self.random.permutation(np.flatnonzero(self.on))[:_MOST_IN_PLAY]
        unused = self.random.permutation(np.flatnonzero(~self.on))[:_MOST_IN_PLAY]
        in_play = np.r_[used, unused]
        members, sizes, on = self.members[in_play], self.problem.sizes[in_play], self.on[in_play]

        weight = np.float32(1 / threshold)
        uv = np.array(samples.T, np.float32, order="C")
        waves = orbit_waves(members, sizes, uv[:, :screened].copy(), weight)
        beam_field = array_factor(sources, in_plane(*self.half_power_points), precise=True)
        beam_waves = orbit_waves(members, sizes, self.half_power_points.astype(np.float32), weight)
        half_power = sources.count * HALF_POWER / threshold
        tried, lowest_power = tabu_moves(
            (members, sizes, on),
            (uv, _real_and_imaginary(field / threshold), waves, screened),
            (_real_and_imaginary(beam_field / threshold), beam_waves),
            (float(weight), half_power, (record / threshold) ** 2, self.strictness),
            (_MOVES, _PAIRED, _TENURE),
            self.state,
        )
        self.on[in_play] = on
        return tried, threshold * math.sqrt(lowest_power)

    def _kick(self) -> None:
        """Makes a few random swaps, to leave a cycle, which the short tabu list allows on small grids."""
        sizes = self.problem.sizes
        for size in self.random.choice(sizes, _KICK_SWAPS):
            used = np.flatnonzero(self.on & (sizes == size))
            unused = np.flatnonzero(~self.on & (sizes == size))
            if len(used) and len(unused):
                self.on[self.random.choice(used)] = False
                self.on[self.random.choice(unused)] = True

    def _sidelobe_samples(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The problem's samples that lie beyond the main lobe of these elements, then its edge, and which screen."""
        problem = self.problem
        samples, screens = problem.samples
        edge = problem.main_lobe_edge(points)
        edge_radii = np.hypot(*edge.T)
        radii_squared = np.einsum("ij,ij->i", samples, samples)
        near = np.flatnonzero(radii_squared < edge_radii.max() ** 2)
        near_u, near_v = samples[near].T
        edge_towards_near = np.interp(np.arctan2(near_v, near_u), problem.azimuths, edge_radii, period=np.pi)
        is_beyond = np.ones(len(samples), bool)
        is_beyond[near] = np.sqrt(radii_squared[near]) > edge_towards_near
        edge = edge[edge_radii < problem.reach_towards(edge)]
        edge_screens = np.arange(len(edge)) % _EDGE_SCREENING_STRIDE == 0
        return np.r_[samples[is_beyond], edge], np.r_[screens[is_beyond], edge_screens]


class _Threshold:
    """Sets the cost's threshold for each step, and learns which of the depths suits the problem."""

    def __init__(self, random: np.random.Generator) -> None:
        self.random = random
        self.merits = np.zeros(len(_DEPTHS))
        self.choice = 0
        # Running means of the peak field before a step, and of the lowest that a step meets.
        self.typical_peak = self.typical_lowest = 0.0

    def choose(self, peak: float) -> float:
        """The threshold for a step that starts from this peak field."""
        # The mean is capped, so that it keeps up with a peak that falls fast.
        self.typical_peak = min(0.8 * (self.typical_peak or peak) + 0.2 * peak, 1.1 * peak)
        if self.random.random() < _EXPLORING:
            self.choice = int(self.random.integers(len(_DEPTHS)))
        else:
            self.choice = int(self.merits.argmax())
        return self.typical_peak * (1 - _DEPTHS[self.choice])

    def learn(self, lowest: float) -> None:
        """Credits the last depth with how far the lowest peak of its step was under the typical one."""
        self.typical_lowest = 0.8 * (self.typical_lowest or lowest) + 0.2 * lowest
        gain = np.clip(1 - lowest / self.typical_lowest, -_LARGEST_GAIN, _LARGEST_GAIN)
        self.merits[self.choice] += _MERIT_WEIGHT * (gain - self.merits[self.choice])


def _watched_samples(samples: np.ndarray, levels: np.ndarray, screens: np.ndarray) -> tuple[np.ndarray, int]:
    """The indices of the samples that one step watches, and how many of them, at the front, screen swaps.

    Each part is sorted by falling level, so that the sum for a bad swap passes its ceiling early. Where there are too
    many samples to watch, the flags in `screens` are changed to suit those that are kept.
    """
    watched = np.arange(len(samples))
    if len(samples) > 1.5 * WANTED_SAMPLES:
        # Only the highest samples can matter soon, and those by the beam, where moves add up in phase.
        closest = np.argpartition(np.einsum("ij,ij->i", samples, samples), _CLOSEST_SAMPLES)[:_CLOSEST_SAMPLES]
        highest = np.argpartition(-levels, (_HIGHEST_SCREENING, _HIGHEST_SAMPLES))[:_HIGHEST_SAMPLES]
        screens[highest[_HIGHEST_SCREENING:]] = False
        screens[highest[:_HIGHEST_SCREENING]] = True
        screens[closest[::2]] = True
        watched = np.union1d(closest, highest)
    order = np.lexsort((-levels[watched], ~screens[watched]))
    return watched[order], int(screens[watched].sum())


def _real_and_imaginary(field: np.ndarray) -> np.ndarray:
    return np.array([field.real, field.imag], np.float32)
