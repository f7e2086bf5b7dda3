"""Which beams of an envelope are screened, where no search of k can name the worst.

A *point* is a row of s and t in the sector, and the frequency ratio. A figure's *badness* is its value with the sign
that makes higher worse. A *rough* design's figures jump from beam to beam, as when its phases are rounded.

The counts here were chosen with tests/benchmarks/verdicts.py.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.bad_beams import blind_angles, rounding_in_step
from arraysmith.analysis.judging import FIGURES, WORSE, Figure
from arraysmith.model.array import Array
from arraysmith.model.envelope import Envelope
from arraysmith.model.virtual import sides_of

FEWEST_BEAMS = 24  # However long each takes.
FREQUENCIES = 5  # Across a band. Most beams are screened at its two ends alone.
NO_FLOOR_DB = -300.0

_BEAMS_PER_BEAMWIDTH = 3.0  # Along each axis of the sector, for a smooth design.
_FEWEST_ON_AN_AXIS = 12
_MOST_SMOOTH = 1200  # Places that are spread over the sector.
_FIRST_ROUGH, _MOST_ROUGH = 2500, 12_000  # The same for a rough design, and the points that it may grow to.
_FIRST_BATCH = 64  # Beams that are screened first, to learn how low a sidelobe is not worth refining.
_TAIL = 20  # The worst beams, whose spread tells whether worse ones remain.
_WIDE_TAIL = 0.25  # In dB, or in halves of the worst pointing error.
_ZOOMS = 8  # Each halves the distance at which new beams are drawn about the worst ones.
_LEADERS_SMOOTH, _LEADERS_ROUGH = 4, 40  # The worst beams, about which a zoom draws new ones.
_DRAWS_PER_LEADER = 8
_UNKNOWN_BADNESS = -1e3  # Of a beam that has no such figure.

# Gives the estimates [point, figure]. Sidelobes that are well below the level in dB need not be refined.
Estimator = Callable[[np.ndarray, float], np.ndarray]


class Budget(NamedTuple):
    """`effort` scales how many beams are wanted, and no more than about `affordable` are screened at a time."""

    effort: float
    affordable: int

    @property
    def is_ample(self) -> bool:
        """Whether beams are quick enough to close in on the worst."""
        return self.affordable > 8 * FEWEST_BEAMS


def crossed(places: np.ndarray, ratios: Sequence[float] | np.ndarray) -> np.ndarray:
    """The points of all these places at each frequency in turn."""
    return np.c_[np.tile(places, (len(ratios), 1)), np.repeat(ratios, len(places))]


class Samples:
    """The points that have been screened, with their estimated figures."""

    def __init__(self, envelope: Envelope, estimator: Estimator, is_rough: bool, budget: Budget) -> None:
        self.envelope, self.is_rough, self.budget = envelope, is_rough, budget
        self.points = np.empty((0, 3))
        self.count = FEWEST_BEAMS  # Of the places that are spread evenly.
        self._estimator = estimator
        self._estimates = np.empty((0, len(FIGURES)))
        self._random = np.random.default_rng(0)

    def badness(self, figure: Figure) -> np.ndarray:
        """The badness of each point in this figure."""
        values = WORSE[figure] * self._estimates[:, FIGURES.index(figure)]
        return np.nan_to_num(values, nan=_UNKNOWN_BADNESS, neginf=_UNKNOWN_BADNESS)

    def count_for(self, aperture: float) -> int:
        """How many places resolve the figures of an array that is this many wavelengths across."""
        envelope = self.envelope
        if self.is_rough:
            return int(self.budget.effort * _FIRST_ROUGH)
        beamwidths = 2 * envelope.spans * aperture * envelope.high
        on_axes = np.maximum(_BEAMS_PER_BEAMWIDTH * beamwidths[beamwidths > 0], _FEWEST_ON_AN_AXIS)
        resolving = 2 * on_axes[0] if envelope.dimensions == 1 else on_axes.prod()
        return int(self.budget.effort * min(resolving, _MOST_SMOOTH))

    def spread(self, array: Array, count: int) -> None:
        """Screens about `count` places all over the sector, its edge, and the beams known to be bad for this array."""
        envelope = self.envelope
        band_ends = envelope.ratios(2)
        inner_ratios = envelope.ratios(FREQUENCIES)[1:-1]
        count = max(min(count, self.budget.affordable // (2 * len(band_ends))), FEWEST_BEAMS // 2)
        self.count = count
        on_a_quarter_of_the_edge = math.ceil(math.sqrt(count) * (2 if self.is_rough else 1))
        edge = envelope.edge(4 * on_a_quarter_of_the_edge)
        sides = sides_of(array)
        in_step = [rounding_in_step(side, envelope, count // len(sides), self._random) for side in sides]
        places = np.vstack([envelope.even(count), edge, *in_step])
        blind = [
            crossed(blind_angles(side, envelope, ratio, count // 10), [ratio]) for side in sides for ratio in band_ends
        ]
        fewer_places = np.vstack([envelope.even(max(count // 6, 3)), edge[::4]])
        self._add(np.vstack([crossed(places, band_ends), crossed(fewer_places, inner_ratios), *blind]))

    def close_in(self, figure: Figure) -> None:
        """Screens more beams for a rough figure that may have worse ones, and then ever closer about the worst."""
        envelope, budget = self.envelope, self.budget
        spacing = 2 / self.count if envelope.dimensions == 1 else 2 / math.sqrt(self.count)
        most = min(budget.effort * _MOST_ROUGH, 2 * budget.affordable)
        while self.is_rough and len(self.points) < most and self._has_wide_tail(figure):
            worst_ratio = self.points[self.badness(figure).argmax(), 2]
            jittered = envelope.even(self.count) + spacing * self._random.normal(size=(self.count, 2))
            self._add(crossed(envelope.clipped(jittered), [worst_ratio]))
        if not budget.is_ample:
            return
        wanted = _LEADERS_ROUGH * budget.effort if self.is_rough else _LEADERS_SMOOTH
        leaders = int(np.clip(budget.affordable / (2 * _ZOOMS * _DRAWS_PER_LEADER), 1, wanted))
        for zoom in range(_ZOOMS):
            self._draw_about_leaders(figure, leaders, spacing / 2 ** (zoom + 1))

    def _draw_about_leaders(self, figure: Figure, leaders: int, distance: float) -> None:
        """Screens random beams at about this distance, in the sector's s and t, from so many of the worst."""
        points = np.repeat(self.leaders(figure, leaders, distance), _DRAWS_PER_LEADER, axis=0)
        # A rough figure has peaks of every width, so each draw has a distance of its own.
        factors = np.exp(self._random.uniform(-2, 1, (len(points), 1)))
        distances = distance * factors if self.is_rough else distance
        points[:, :2] = self.envelope.clipped(points[:, :2] + distances * self._random.normal(size=(len(points), 2)))
        self._add(points)

    def _has_wide_tail(self, figure: Figure) -> bool:
        """Whether the worst beams still differ so much that a worse one is likely to remain."""
        tail = np.sort(self.badness(figure))[-_TAIL:]
        unit = tail[-1] / 2 if figure == "pointing" else 1.0
        return bool(tail[-1] - tail[0] > _WIDE_TAIL * unit)

    def leaders(self, figure: Figure, count: int, apart: float) -> np.ndarray:
        """The worst points so far, with only the worst of those that share a cell of the size `apart`."""
        points = self.points[np.argsort(-self.badness(figure), kind="stable")]
        cells = np.c_[np.rint(points[:, :2] / apart), points[:, 2]]
        firsts = np.unique(cells, axis=0, return_index=True)[1]
        return points[np.sort(firsts)[:count]]

    def _add(self, points: np.ndarray) -> None:
        """Screens the points in random order, so that the first batch of all is a fair sample."""
        points = self._random.permutation(np.unique(points, axis=0))
        batches = [points] if len(self.points) else np.split(points, [_FIRST_BATCH])
        for batch in batches:
            self._estimates = np.vstack([self._estimates, self._estimator(batch, self._floor_db())])
            self.points = np.vstack([self.points, batch])

    def _floor_db(self) -> float:
        """The level below which a sidelobe cannot be the worst: the tail's lowest, as the highest may be false."""
        tail = np.sort(self.badness("sidelobe"))[-_TAIL:]
        return max(tail[0], NO_FLOOR_DB) if len(tail) == _TAIL else NO_FLOOR_DB
