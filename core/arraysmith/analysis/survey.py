"""The worst of a figure over an envelope. `check`, `find`, the maps and every search's final figure come from here.

1. A first look analyses the centre and a few beams on the edge.
2. Where the pattern depends only on k = u − u₀, a search of all the reachable k names the worst beam: `exact`.
3. Otherwise many beams are screened, with those that are known to be bad, and then more about the worst: `sampled`.

Whichever way a beam was found, the figure that is reported comes from the full analysis of that beam.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from arraysmith.analysis.horizons import has_steps
from arraysmith.analysis.judging import FIGURES, LOWEST_DBI, WORSE, Figure, Judged
from arraysmith.analysis.many_beams import ManyBeams
from arraysmith.analysis.region import RegionChoice, wanted_region
from arraysmith.analysis.sampling import FEWEST_BEAMS, FREQUENCIES, NO_FLOOR_DB, Budget, Samples, crossed
from arraysmith.analysis.sky import Sky
from arraysmith.analysis.worst_lobes import Sightings, worst_sightings
from arraysmith.base.directions import Direction, direction_of
from arraysmith.base.job import checkpoint
from arraysmith.model.array import Array
from arraysmith.model.envelope import Envelope
from arraysmith.model.feed import Feed
from arraysmith.model.gain_limits import GainLimits
from arraysmith.model.polarization import Polarization
from arraysmith.model.virtual import as_seen, on_sides, sides_of
from arraysmith.pattern.retuning import retuned, shifted

Basis = Literal["exact", "sampled"]
BeamSource = Callable[[Direction, float], Array]  # The array for an aim and a frequency ratio.

MOST_DECIMALS = 6  # Of the angles by which a beam is named.
_BUDGET_NS = 3e9  # For one round of screening. It is modelled time, so that a verdict never depends on the clock.
_COMMAND_NS, _COMMAND_NS_PER_ELEMENT = 2.5e5, 100  # To work out one beam's weights.
_WEIGHTS_AT_ONCE, _WEIGHTS_PER_ARRAY = 1e6, 1000  # The second is what an array takes in memory besides its weights.
_AFTER_K_SEARCH = 150  # Places that are screened for what a search of k cannot see.
_EXACT_DB = 0.05  # If those are worse than its result by more, the verdict is only sampled.
_CLOSED_IN = 8  # By how much the last steps are shorter, once the samples have closed in on the worst.
_ANALYSED_AT_ONCE, _MOST_CONFIRMED = 4, 100  # Of the worst estimates.
_MOST_BIAS = 0.2  # dB. A larger gap between estimate and analysis is a false lobe, and no bias.
_STEP_DB = 0.5  # By which an estimate can be too low, where the elements' horizons put steps into the pattern.
_FREQUENCIES_AT_WORST = 17  # Across the band, for the worst beam alone: three more between each two screened ones.
_LAST_STEPS = 3  # From the worst beam of all, each half as long as the one before.
_BAD_BEAMS = 12
_BAD_BEAMS_APART = 0.1  # In units of the sector's radius. Nearer beams mostly share their worst lobe.
_SAME_FIGURE = 1e-3  # In dB or degrees.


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
    `effort` scales the number of beams that are screened. `limits` are those of the figure "excess".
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
        limits: GainLimits | None = None,
    ) -> None:
        self.source, self.envelope, self.wanted = source, envelope, tuple(wanted)
        self.region, self.polarization = region, polarization
        self.analysed: dict[tuple[float, ...], Judged] = {}
        self._solving_ns, self._effort, self._limits = solving_ns, effort, limits
        self._paths: dict[float, ManyBeams] = {}
        self._screened: set[tuple[float, ...]] = set()

    def first_look(self, figure: Figure) -> Worst:
        """The worst of a few beams. The true worst is no better."""
        envelope = self.envelope
        places = np.zeros((1, 2))
        if not envelope.is_whole_sphere:
            places = np.vstack([places, envelope.edge(4)])
        self._analyse(crossed(places, envelope.ratios(2)))
        return self._worst_so_far(figure, "exact" if self._is_one_point else "sampled")

    def worst(self, figure: Figure, enough: float | None = None) -> Worst:
        """The figure's worst. Any beam that is worse than `enough` will do instead, if that is given."""
        found = self.first_look(figure)
        if self._is_one_point or self._is_worse_than(figure, enough):
            return found
        if figure == "sidelobe" and self._sightings is not None:
            self._analyse_sightings()
            if self._is_worse_than(figure, enough):
                return self._worst_so_far(figure, "sampled")
            if self._depends_only_on_k:
                return self._worst_after_k_search()
        if figure == "excess":  # The beams with the worst sidelobes are the first suspects.
            self._analyse_sightings()
        self._sample(figure, None)
        return self._worst_so_far(figure, "sampled")

    def _analyse_sightings(self) -> None:
        if self._sightings is not None:
            self._analyse(np.c_[self._sightings.places, self._sightings.ratios])

    def _worst_after_k_search(self) -> Worst:
        """The worst sidelobe of a pattern that depends only on k. It is exact, unless a few more beams disprove it."""
        if self._is_array_factor_enough:
            return self._worst_so_far("sidelobe", "exact")
        from_k = self._most_badness("sidelobe")
        # A ripple on the beam's flank is a sidelobe of one beam, and no lobe over k. Only sampling finds those.
        self._sample("sidelobe", _AFTER_K_SEARCH)
        is_exact = self._most_badness("sidelobe") <= from_k + _EXACT_DB
        return self._worst_so_far("sidelobe", "exact" if is_exact else "sampled")

    def _is_worse_than(self, figure: Figure, limit: float | None) -> bool:
        """Whether there is a limit, and an analysed beam is worse than it."""
        return limit is not None and self._most_badness(figure) > WORSE[figure] * limit

    def as_typed(self, figure: Figure, worst: Worst) -> Worst:
        """The same worst at the roundest angles that still give it, since a rough figure changes within 0.01°."""
        if worst.value is None or not self._is_rough:
            return worst
        for decimals in range(2, MOST_DECIMALS + 1):
            aim = round(worst.aim[0], decimals), round(worst.aim[1], decimals) % 360
            (found,) = self._path(worst.ratio).exact([self.source(aim, worst.ratio)], [aim], [figure])
            if abs(getattr(found, figure) - worst.value) <= _SAME_FIGURE:
                return replace(worst, aim=aim, value=getattr(found, figure))
        return worst

    def bad_beams(self, figure: Figure) -> list[tuple[Direction, float]]:
        """The aims and frequency ratios of the worst beams that were screened, some way apart."""
        if not self._screened or not len(self._samples.points):
            return []
        points = self._samples.leaders(figure, _BAD_BEAMS, _BAD_BEAMS_APART)
        return [(self.envelope.aim(point[:2]), float(point[2])) for point in points]

    def over_sector(self, places: np.ndarray) -> np.ndarray:
        """The figures [place, figure] of each beam at their worst over the band, or as much of it as time allows."""
        affordable = _BUDGET_NS / self._cost_ns / len(places)
        ratios = self.envelope.ratios(FREQUENCIES if affordable >= FREQUENCIES else 2)
        signs = np.array([WORSE[figure] for figure in FIGURES])
        found = self._estimated(crossed(places, ratios), NO_FLOOR_DB).reshape(len(ratios), len(places), -1)
        return signs * (signs * found).max(axis=0)

    @property
    def affordable(self) -> int:
        """How many beams can be screened in a few seconds."""
        return int(max(self._effort * _BUDGET_NS / self._cost_ns, FEWEST_BEAMS))

    # What kind of design it is

    @property
    def _is_one_point(self) -> bool:
        return not self.envelope.dimensions and self.envelope.low == self.envelope.high

    @cached_property
    def _central(self) -> Array:
        """The array for the sector's centre, at the working frequency."""
        return self.source(direction_of(self.envelope.centre), 1.0)

    @cached_property
    def _sky(self) -> Sky:
        return Sky(self._central, polarization=self.polarization)

    @property
    def _feeds(self) -> list[Feed]:
        return [side.feed for side in sides_of(self._central) if side.feed]

    @property
    def _is_rough(self) -> bool:
        """Whether the figures jump from beam to beam, as phases are rounded or elements come and go."""
        if any(feed.phase_bits for feed in self._feeds) or self._central.beam.active_within or has_steps(self._sky):
            return self.envelope.dimensions > 0
        return False

    @property
    def _depends_only_on_k(self) -> bool:
        """Whether each beam is the central one shifted, apart from the pattern of elements that are alike."""
        has_band = (self.envelope.low, self.envelope.high) != (1, 1)
        if any(feed.is_shared or feed.phase_bits or has_band for feed in self._feeds):
            return False
        return not (self._solving_ns or self._central.beam.active_within)

    @property
    def _is_array_factor_enough(self) -> bool:
        """Whether every maximum that a beam can show is one of the chart of k, or lies on the edge of its reach."""
        sky = self._sky
        is_truly_flat = np.ptp(sky.radiator.positions[:, 1]) == 0
        return sky.radiator.isotropic and (is_truly_flat or self.envelope.is_whole_sphere)

    @cached_property
    def _sightings(self) -> Sightings | None:
        """The beams that a search of k finds worst. Behind a feed they are those of the wanted weights."""
        sky = self._sky
        if not self._depends_only_on_k:
            sky = Sky(on_sides(self._central, lambda side: side.fed_by(None)), polarization=self.polarization)
        is_searchable = sky.radiator.alike and sky.geometry.kind != "point" and sky.array.beam.shape is None
        if not (is_searchable and isinstance(self.region, str)):
            return None
        cap = wanted_region(sky, sky.local(self.envelope.centre), self.region).cap
        if cap.radius < math.pi and self.envelope.widest_from(cap.axis @ sky.axes) > 90:
            return None
        return worst_sightings(sky, cap, self.envelope, 10 ** (self._most_badness("sidelobe") / 20))

    @cached_property
    def _cost_ns(self) -> float:
        """The modelled time to command and screen one beam."""
        commanding = _COMMAND_NS + _COMMAND_NS_PER_ELEMENT * len(self._central) + self._solving_ns
        return commanding + self._path(self.envelope.high).cost_ns(self.wanted)

    # Screening

    @cached_property
    def _samples(self) -> Samples:
        return Samples(self.envelope, self._screen, self._is_rough, Budget(self._effort, self.affordable))

    def _screen(self, points: np.ndarray, floor_db: float) -> np.ndarray:
        """Counts the points and estimates their figures. No sidelobe below an analysed one needs refining."""
        self._screened.update(map(tuple, points.tolist()))
        return self._estimated(points, max(floor_db, self._most_badness("sidelobe")))

    def _sample(self, figure: Figure, count: int | None) -> None:
        """Screens the sector, at `count` places if that is given, and analyses the beams that are worst."""
        samples = self._samples
        if self.envelope.dimensions:
            if not len(samples.points):  # The survey's figures share their first samples.
                samples.spread(self._central, count or samples.count_for(self._sky.geometry.aperture))
            has_null = WORSE[figure] < 0 and samples.badness(figure).max() >= -LOWEST_DBI
            if has_null:  # Nothing is worse.
                self._confirm(figure)
                return
            if has_steps(self._sky):  # Closing in on a step that is no sidelobe would crowd out the true ones.
                self._confirm(figure)
            samples.close_in(figure)
            self._confirm(figure)
        self._step_from_worst(figure)

    def _estimated(self, points: np.ndarray, floor_db: float) -> np.ndarray:
        """The figures [point, figure] by the fast path, in batches of one frequency that fit in memory."""
        found = np.empty((len(points), len(FIGURES)))
        for ratio in np.unique(points[:, 2]).tolist():
            rows = np.flatnonzero(points[:, 2] == ratio)
            batches = math.ceil(len(rows) * (len(self._central) + _WEIGHTS_PER_ARRAY) / _WEIGHTS_AT_ONCE)
            for batch in np.array_split(rows, min(batches, len(rows))):
                aims = [direction_of(vector) for vector in self.envelope.vectors(points[batch, :2])]
                found[batch] = self._path(ratio).estimated(self._arrays(aims, ratio), aims, self.wanted, floor_db)
        return found

    # The full analysis

    def _confirm(self, figure: Figure) -> None:
        """Analyses the worst estimates in turn until, less their bias, they are no worse than an analysed beam."""
        points, badness = self._samples.points, self._samples.badness(figure)
        order = np.argsort(-badness, kind="stable")
        bias = math.inf  # The least by which an estimate has been worse than its analysis.
        is_stepped = figure == "sidelobe" and has_steps(self._sky)
        for first in range(0, min(len(order), _MOST_CONFIRMED), _ANALYSED_AT_ONCE):
            batch = order[first : first + _ANALYSED_AT_ONCE]
            allowance = _STEP_DB if is_stepped else -min(max(bias, 0), _MOST_BIAS)
            if first > 0 and badness[batch[0]] + allowance <= self._most_badness(figure) + _SAME_FIGURE:
                break
            self._analyse(points[batch])
            truths = [WORSE[figure] * getattr(self.analysed[tuple(point)], figure) for point in points[batch].tolist()]
            bias = min(bias, *(badness[batch] - truths))

    def _step_from_worst(self, figure: Figure) -> None:
        """Analyses the worst beam across the band, and then its neighbours in direction and in frequency."""
        envelope = self.envelope
        has_time = self._samples.budget.is_ample or not envelope.dimensions
        ratios = envelope.ratios(_FREQUENCIES_AT_WORST if has_time else FREQUENCIES)
        self._analyse(crossed(self._worst_point(figure)[None, :2], ratios))
        steps = self._first_steps(len(ratios))
        for halvings in range(_LAST_STEPS):
            around = self._worst_point(figure) + steps / 2**halvings
            self._analyse(np.c_[envelope.clipped(around[:, :2]), np.clip(around[:, 2], envelope.low, envelope.high)])

    def _first_steps(self, frequencies: int) -> np.ndarray:
        """Steps [step, 3] of about half the samples' spacing, both ways along each axis that the envelope has."""
        envelope = self.envelope
        in_sector = 1 / self._samples.count ** (1 / envelope.dimensions) if envelope.dimensions else 0.0
        if self._samples.budget.is_ample:
            in_sector /= _CLOSED_IN
        in_band = (envelope.high - envelope.low) / max(frequencies - 1, 1) / 2
        steps = np.diag([*np.where(envelope.spans > 0, in_sector, 0.0), in_band])
        steps = steps[steps.any(axis=1)]
        return np.vstack([steps, -steps])

    def _analyse(self, points: np.ndarray) -> None:
        """Adds the full analysis of each new point to `analysed`."""
        new = [point for point in dict.fromkeys(map(tuple, points.tolist())) if point not in self.analysed]
        for ratio in dict.fromkeys(point[2] for point in new):
            own = [point for point in new if point[2] == ratio]
            aims = [self.envelope.aim(np.array(point[:2])) for point in own]
            arrays = self._arrays(aims, ratio)
            path = self._paths.get(ratio) or ManyBeams(arrays[0], self.region, self.polarization, limits=self._limits)
            self.analysed.update(zip(own, path.exact(arrays, aims, self.wanted), strict=True))

    def _arrays(self, aims: list[Direction], ratio: float) -> list[Array]:
        """The array for each aim, at this frequency ratio."""
        arrays = []
        for aim in aims:
            checkpoint()
            arrays.append(self.source(aim, ratio))
        return arrays

    def _path(self, ratio: float) -> ManyBeams:
        """The fast path for this frequency ratio, which is kept."""
        if ratio not in self._paths:
            sample = self.source(direction_of(self.envelope.centre), ratio)
            self._paths[ratio] = ManyBeams(sample, self.region, self.polarization, limits=self._limits)
        return self._paths[ratio]

    def _analysed_badness(self, figure: Figure) -> np.ndarray:
        """The badness of each analysed point, and −∞ where it has no such figure."""
        values = np.array([getattr(each, figure) for each in self.analysed.values()])
        return np.where(np.isfinite(values), WORSE[figure] * values, -np.inf)

    def _most_badness(self, figure: Figure) -> float:
        """The badness of the worst analysed point."""
        return float(self._analysed_badness(figure).max(initial=-np.inf))

    def _worst_point(self, figure: Figure) -> np.ndarray:
        """The worst point that has been analysed. Of equally bad ones it is the first, which is the plainest."""
        badness = self._analysed_badness(figure)
        return np.array(list(self.analysed)[int(np.argmax(badness >= badness.max() - 1e-6))])

    def _worst_so_far(self, figure: Figure, basis: Basis) -> Worst:
        point = self._worst_point(figure)
        value = getattr(self.analysed[tuple(point.tolist())], figure)
        beams = len(self._screened.union(self.analysed))
        return Worst(
            value if math.isfinite(value) else None, self.envelope.aim(point[:2]), float(point[2]), basis, beams
        )


def worst_sidelobe(array: Array, envelope: Envelope, region: RegionChoice = "auto") -> float:
    """The highest sidelobe of an array whose amplitudes are steered across the envelope.

    It is a field ratio, and 0 if there is none. Over a band it is steered by true delay, unless it has a feed.
    """
    level = Survey(steering_source(array, envelope, array.feed), envelope, ["sidelobe"], region).worst("sidelobe").value
    return 0.0 if level is None else 10 ** (level / 20)


def steering_source(array: Array, envelope: Envelope, feed: Feed | None) -> BeamSource:
    """The beams of an array whose amplitudes are steered across the envelope, through this feed or by true delay."""
    central = array.steered(*direction_of(envelope.centre))
    central = on_sides(as_seen(central), lambda side: side if side.feed == feed else side.fed_by(feed))

    def source(aim: Direction, ratio: float) -> Array:
        return retuned(shifted(central, aim), ratio, anew=ratio != 1 and feed is None)

    return source
