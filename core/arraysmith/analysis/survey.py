"""The worst of a figure over an envelope. `check`, `find`, the maps and every search's final figure come from here.

1. A first look analyses the centre and a few beams on the edge.
2. Where the pattern depends only on k = u − u₀, a search of all the reachable k names the worst beam: `exact`.
3. Otherwise many beams are screened, with those that are known to be bad, and then more about the worst: `sampled`.

Whichever way a beam was found, the figure that is reported comes from the full analysis of that beam.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from arraysmith.analysis.bad_beams import blind_angles, rounding_in_step
from arraysmith.analysis.horizons import has_steps
from arraysmith.analysis.judging import FIGURES, LOWEST_DBI, Figure, Judged
from arraysmith.analysis.many_beams import ManyBeams
from arraysmith.analysis.region import RegionChoice, wanted_region
from arraysmith.analysis.sky import Sky
from arraysmith.analysis.worst_lobes import Sightings, worst_sightings
from arraysmith.base.directions import Direction, direction_of
from arraysmith.base.job import checkpoint
from arraysmith.model.array import Array
from arraysmith.model.envelope import Envelope
from arraysmith.model.polarization import Polarization
from arraysmith.pattern.retuning import retuned, shifted

Basis = Literal["exact", "sampled"]
BeamSource = Callable[[Direction, float], Array]  # The array for an aim and a frequency ratio.
_WORSE = {"sidelobe": 1, "directivity": -1, "gain": -1, "pointing": 1}  # The sign that makes higher values worse.

# How many beams are screened. These counts were chosen with tests/benchmarks/verdicts.py.
_BUDGET_NS = 3e9  # Of modelled time, so that a verdict never depends on the clock.
_FEWEST, _MOST_SMOOTH, _ROUGH, _MOST_ROUGH = 24, 1200, 2500, 12_000
_AFTER_K_SEARCH = 150
_BEAMS_PER_BEAMWIDTH = 3.0
_FREQUENCIES, _FREQUENCIES_AT_WORST = 5, 17
_LEADERS = 20
_WIDE_TAIL = 0.25  # dB, or halves of a pointing error. Leaders that differ by more suggest that worse beams remain.
_ZOOMS, _CONFIRMED, _LAST_STEPS = 8, 4, 3
_EXACT_DB = 0.05
_MOST_BIAS = 0.2  # dB. A larger gap between estimate and analysis is a false lobe, and no bias.
_COMMAND_NS = 2.5e5  # To work out one beam's weights.


@dataclass(frozen=True)
class Worst:
    """A figure at its worst, the beam and frequency at which it is, and how sure that is."""

    value: float | None  # None: there is no such thing, as with no sidelobes.
    aim: Direction
    ratio: float
    basis: Basis
    beams: int  # How many were looked at; each frequency counts.


class Survey:
    """The beams of one design over an envelope. A *point* is a row of s and t in the sector, and the frequency ratio.

    `solving_ns` is the cost of each beam if its excitation is solved again; the pattern then does not just shift.
    `effort` scales the number of beams that are screened.
    """

    def __init__(
        self,
        source: BeamSource,
        envelope: Envelope,
        wanted: Sequence[Figure],
        region: RegionChoice = "auto",
        polarization: Polarization = "total",
        solving_ns: float = 0.0,
        effort: float = 1.0,
    ) -> None:
        self._effort, self._count = effort, _FEWEST
        self.source, self.envelope, self.wanted = source, envelope, tuple(wanted)
        self.region, self.polarization, self._solving_ns = region, polarization, solving_ns
        self.analysed: dict[tuple[float, ...], Judged] = {}
        self._points, self._estimates = np.empty((0, 3)), np.empty((0, len(FIGURES)))
        self._paths: dict[float, ManyBeams] = {}
        self._random = np.random.default_rng(0)
        self._is_screened = False

    def first_look(self, figure: Figure) -> Worst:
        """The worst of a few beams. The true worst is no better."""
        envelope = self.envelope
        places = np.vstack([np.zeros((1, 2)), envelope.edge(4)])
        self._analyse(_crossed(places[: 1 if envelope.is_whole_sphere else None], envelope.ratios(2)))
        return self._worst_so_far(figure, "exact" if self._is_one_point else "sampled")

    def worst(self, figure: Figure, enough: float | None = None) -> Worst:
        """The figure's worst. Any beam that is worse than `enough` will do instead, if that is given."""

        def is_enough() -> bool:
            return enough is not None and self._most_badness(figure) > _WORSE[figure] * enough

        found = self.first_look(figure)
        if self._is_one_point or is_enough():
            return found
        from_k = None  # The worst sidelobe by the search of k, where that is the whole truth.
        if figure == "sidelobe" and self._sightings is not None:
            self._analyse(np.c_[self._sightings.places, self._sightings.ratios])
            if is_enough():
                return self._worst_so_far(figure, "sampled")
            if self._depends_only_on_k and self._is_array_factor_enough:
                return self._worst_so_far(figure, "exact")
            from_k = self._most_badness(figure) if self._depends_only_on_k else None
        self._screen(None if from_k is None else _AFTER_K_SEARCH)
        if _WORSE[figure] < 0 and self._badness(figure).max(initial=0) >= -LOWEST_DBI:
            self._confirm(figure)  # Nothing is worse than a null.
        else:
            self._zoom_in(figure)
            self._finish(figure)
        # A ripple on the beam's flank is a sidelobe of one beam, and no lobe over k. Only sampling finds those.
        is_exact = from_k is not None and self._most_badness(figure) <= from_k + _EXACT_DB
        return self._worst_so_far(figure, "exact" if is_exact else "sampled")

    def over_sector(self, places: np.ndarray) -> np.ndarray:
        """[place, figure]: each beam's figures at their worst over the band, or as much of it as time allows."""
        affordable = _BUDGET_NS / self._cost_ns / len(places)
        ratios = self.envelope.ratios(_FREQUENCIES if affordable >= _FREQUENCIES else 2)
        signs = np.array([_WORSE[figure] for figure in FIGURES])
        found = self._estimated(_crossed(places, ratios), -300).reshape(len(ratios), len(places), -1)
        return signs * (signs * found).max(axis=0)

    @property
    def affordable(self) -> int:
        """How many beams can be screened in a few seconds."""
        return int(max(self._effort * _BUDGET_NS / self._cost_ns, _FEWEST))

    # What kind of design it is

    @property
    def _is_one_point(self) -> bool:
        return not self.envelope.dimensions and self.envelope.low == self.envelope.high

    @cached_property
    def _central(self) -> Array:
        return self.source(direction_of(self.envelope.centre), 1.0)

    @cached_property
    def _sky(self) -> Sky:
        return Sky(self._central, polarization=self.polarization)

    @property
    def _is_rough(self) -> bool:
        """Whether the figures jump from beam to beam, as phases are rounded or elements come and go."""
        feed = self._central.feed
        jumps = (feed and feed.phase_bits) or self._central.beam.active_within or has_steps(self._sky)
        return bool(jumps) and self.envelope.dimensions > 0

    @property
    def _depends_only_on_k(self) -> bool:
        """Whether each beam is the central one shifted, apart from the pattern of elements that are alike."""
        array, feed = self._central, self._central.feed
        if feed and (feed.is_shared or feed.phase_bits or (self.envelope.low, self.envelope.high) != (1, 1)):
            return False
        return not (self._solving_ns or array.beam.active_within)

    @property
    def _is_array_factor_enough(self) -> bool:
        """Whether every maximum that a beam can show is one of the chart of k, or lies on the edge of its reach."""
        sky = self._sky
        is_truly_flat = np.ptp(sky.radiator.positions[:, 1]) == 0
        return sky.radiator.isotropic and (is_truly_flat or self.envelope.is_whole_sphere)

    @cached_property
    def _sightings(self) -> Sightings | None:
        """The beams that a search of k finds worst. Behind a feed they are those of the wanted weights."""
        sky = self._sky if self._depends_only_on_k else Sky(self._central.fed_by(None), polarization=self.polarization)
        is_searchable = sky.radiator.alike and sky.geometry.kind != "point" and sky.array.beam.shape is None
        if not (is_searchable and isinstance(self.region, str)):
            return None
        cap = wanted_region(sky, sky.local(self.envelope.centre), self.region).cap
        if cap.radius < math.pi and self.envelope.widest_from(cap.axis @ sky.axes) > 90:
            return None
        return worst_sightings(sky, cap, self.envelope, 10 ** (self._most_badness("sidelobe") / 20))

    @cached_property
    def _cost_ns(self) -> float:
        commanding = _COMMAND_NS + 100 * len(self._central) + self._solving_ns
        return commanding + self._path(self.envelope.high).cost_ns(self.wanted)

    # Screening

    def _screen(self, count: int | None) -> None:
        """Estimates the figures of beams all over the envelope, once."""
        if self._is_screened or not self.envelope.dimensions:
            return
        self._is_screened, envelope, array = True, self.envelope, self._central
        beamwidths = 2 * envelope.spans * self._sky.geometry.aperture * envelope.high
        resolving = np.prod(np.maximum(_BEAMS_PER_BEAMWIDTH * beamwidths[beamwidths > 0], 12)) * (
            3 - envelope.dimensions
        )
        count = count or int(self._effort * (_ROUGH if self._is_rough else min(resolving, _MOST_SMOOTH)))
        ends, inner = envelope.ratios(2), envelope.ratios(_FREQUENCIES)[1:-1]
        count = self._count = max(min(count, self.affordable // (2 * len(ends))), _FEWEST // 2)
        edge = envelope.edge(4 * math.ceil(math.sqrt(count) * (2 if self._is_rough else 1)))
        places = np.vstack([envelope.even(count), edge, rounding_in_step(array, envelope, count, self._random)])
        blind = [_crossed(blind_angles(array, envelope, ratio, count // 10), [ratio]) for ratio in ends]
        fewer = np.vstack([envelope.even(max(count // 6, 3)), edge[::4]])
        self._add(np.vstack([_crossed(places, ends), _crossed(fewer, inner), *blind]))

    def _zoom_in(self, figure: Figure) -> None:
        """Screens ever closer about the worst beams so far. Rough figures with a long tail also get more beams."""
        envelope = self.envelope
        if not envelope.dimensions:
            return
        spacing = 2 / self._count if envelope.dimensions == 1 else 2 / math.sqrt(self._count)
        leaders, draws = (40 * self._effort, 8) if self._is_rough else (4, 8)
        leaders = int(np.clip(self.affordable / (2 * _ZOOMS * draws), 1, leaders))
        while (
            self._is_rough
            and len(self._points) < min(self._effort * _MOST_ROUGH, 2 * self.affordable)
            and self._has_wide_tail(figure)
        ):
            ratio = self._points[self._badness(figure).argmax(), 2]
            self._add(
                _crossed(envelope.clipped(envelope.even(self._count) + spacing * self._normal(self._count)), [ratio])
            )
        for zoom in range(_ZOOMS if self.affordable > 8 * _FEWEST else 0):
            scale = spacing / 2 ** (zoom + 1)
            around = np.repeat(self._leaders(figure, leaders, scale), draws, axis=0)
            # A rough figure has peaks of every width, so each draw has a scale of its own.
            sizes = scale * np.exp(self._random.uniform(-2, 1, (len(around), 1)) * self._is_rough)
            around[:, :2] = envelope.clipped(around[:, :2] + sizes * self._normal(len(around)))
            self._add(around)

    def _has_wide_tail(self, figure: Figure) -> bool:
        worst = np.sort(self._badness(figure))[::-1]
        return bool(worst[0] - worst[:_LEADERS][-1] > _WIDE_TAIL * (worst[0] / 2 if figure == "pointing" else 1))

    def _normal(self, count: int) -> np.ndarray:
        return self._random.normal(size=(count, 2))

    def _badness(self, figure: Figure) -> np.ndarray:
        return np.nan_to_num(_WORSE[figure] * self._estimates[:, FIGURES.index(figure)], nan=-1e3, neginf=-1e3)

    def _leaders(self, figure: Figure, count: int, apart: float) -> np.ndarray:
        """The worst points so far, with only the worst of those that share a cell of the size `apart`."""
        points = self._points[np.argsort(-self._badness(figure), kind="stable")]
        firsts = np.unique(np.c_[np.rint(points[:, :2] / apart), points[:, 2]], axis=0, return_index=True)[1]
        return points[np.sort(firsts)[:count]]

    def _add(self, points: np.ndarray) -> None:
        """The first few set the level below which a sidelobe is not worth refining."""
        points = self._random.permutation(np.unique(points, axis=0))
        for part in np.split(points, [64] if not len(self._points) else []):
            # The very highest estimates may be false, so the floor is the lowest of the leaders.
            floor = max(
                self._most_badness("sidelobe"), *np.sort(self._badness("sidelobe"))[-_LEADERS : 1 - _LEADERS], -300
            )
            estimates = self._estimated(part, floor)
            self._points, self._estimates = np.vstack([self._points, part]), np.vstack([self._estimates, estimates])

    def _estimated(self, points: np.ndarray, floor_db: float) -> np.ndarray:
        found = np.empty((len(points), len(FIGURES)))
        for ratio in np.unique(points[:, 2]).tolist():
            rows = np.flatnonzero(points[:, 2] == ratio)
            for batch in np.array_split(rows, math.ceil(len(rows) * (len(self._central) + 1000) / 1e6)):
                aims = [direction_of(vector) for vector in self.envelope.vectors(points[batch, :2])]
                found[batch] = self._path(ratio).estimated(self._arrays(aims, ratio), aims, self.wanted, floor_db)
        return found

    # The full analysis

    def _finish(self, figure: Figure) -> None:
        """Analyses the worst estimates, and then steps from the worst of all, in direction and in frequency."""
        envelope, is_cheap = self.envelope, self.affordable > 8 * _FEWEST
        if len(self._points):
            self._confirm(figure)
        ratios = envelope.ratios(_FREQUENCIES_AT_WORST if is_cheap or not envelope.dimensions else _FREQUENCIES)
        self._analyse(_crossed(self._worst_point(figure)[None, :2], ratios))
        spacing = 1 / self._count ** (1 / envelope.dimensions) / (8 if is_cheap else 1) if envelope.dimensions else 0.0
        steps = np.diag(
            [*(spacing * (envelope.spans > 0)), (envelope.high - envelope.low) / max(len(ratios) - 1, 1) / 2]
        )
        steps = steps[steps.any(axis=1)]
        for zoom in range(_LAST_STEPS):
            around = self._worst_point(figure) + np.vstack([steps, -steps]) / 2**zoom
            self._analyse(np.c_[envelope.clipped(around[:, :2]), np.clip(around[:, 2], envelope.low, envelope.high)])

    def _confirm(self, figure: Figure) -> None:
        """Goes down the estimates until, less their bias, they are no worse than a beam that has been analysed."""
        badness, sign = self._badness(figure), _WORSE[figure]
        order, bias = np.argsort(-badness, kind="stable"), math.inf
        for first in range(0, min(len(order), 25 * _CONFIRMED), _CONFIRMED):
            batch = order[first : first + _CONFIRMED]
            if first and badness[batch[0]] - min(max(bias, 0), _MOST_BIAS) <= self._most_badness(figure) + 1e-3:
                break
            self._analyse(self._points[batch])
            truths = [sign * getattr(self.analysed[tuple(point)], figure) for point in self._points[batch].tolist()]
            bias = min(bias, *(badness[batch] - truths))

    def _analyse(self, points: np.ndarray) -> None:
        new = [point for point in dict.fromkeys(map(tuple, points.tolist())) if point not in self.analysed]
        for ratio in dict.fromkeys(point[2] for point in new):
            own = [point for point in new if point[2] == ratio]
            aims = [self.envelope.aim(np.array(point[:2])) for point in own]
            arrays = self._arrays(aims, ratio)
            path = self._paths.get(ratio) or ManyBeams(arrays[0], self.region, self.polarization)
            self.analysed.update(zip(own, path.exact(arrays, aims, self.wanted), strict=True))

    def _arrays(self, aims: list[Direction], ratio: float) -> list[Array]:
        arrays = []
        for aim in aims:
            checkpoint()
            arrays.append(self.source(aim, ratio))
        return arrays

    def _path(self, ratio: float) -> ManyBeams:
        if ratio not in self._paths:
            sample = self.source(direction_of(self.envelope.centre), ratio)
            self._paths[ratio] = ManyBeams(sample, self.region, self.polarization)
        return self._paths[ratio]

    def _analysed_badness(self, figure: Figure) -> np.ndarray:
        values = np.array([getattr(each, figure) for each in self.analysed.values()])
        return np.where(np.isfinite(values), _WORSE[figure] * values, -np.inf)

    def _most_badness(self, figure: Figure) -> float:
        return float(self._analysed_badness(figure).max(initial=-np.inf))

    def _worst_point(self, figure: Figure) -> np.ndarray:
        """Of the points that have been analysed. Of equally bad ones it is the first, which is the plainest."""
        badness = self._analysed_badness(figure)
        return np.array(list(self.analysed)[int(np.argmax(badness >= badness.max() - 1e-6))])

    def _worst_so_far(self, figure: Figure, basis: Basis) -> Worst:
        point = self._worst_point(figure)
        value = getattr(self.analysed[tuple(point.tolist())], figure)
        beams = len({*self.analysed, *map(tuple, self._points.tolist())})
        return Worst(
            value if math.isfinite(value) else None, self.envelope.aim(point[:2]), float(point[2]), basis, beams
        )


def _crossed(places: np.ndarray, ratios: Sequence[float] | np.ndarray) -> np.ndarray:
    """The points of all these places at each frequency in turn."""
    return np.c_[np.tile(places, (len(ratios), 1)), np.repeat(ratios, len(places))]


def worst_sidelobe(array: Array, envelope: Envelope, region: RegionChoice = "auto") -> float:
    """As a field ratio, and 0 if there is none, for an array whose amplitudes are steered across the envelope.

    Over a band it is steered by true delay, unless it has a feed.
    """
    central = array.steered(*direction_of(envelope.centre))

    def source(aim: Direction, ratio: float) -> Array:
        return retuned(shifted(central, aim), ratio, anew=ratio != 1 and array.feed is None)

    level = Survey(source, envelope, ["sidelobe"], region).worst("sidelobe").value
    return 0.0 if level is None else 10 ** (level / 20)
