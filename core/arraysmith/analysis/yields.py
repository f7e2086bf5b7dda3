"""The share of random builds that keep to given limits, at the beam where that share is lowest.

1. A few builds of each suspect beam, and more of the worst of those, name the beam. They use quick estimates, and the
   same errors for every beam, so that luck does not rank them.
2. Fresh builds of that beam, each analysed in full, give the yield. They played no part in choosing the beam, so the
   yield is unbiased, and Clopper and Pearson's (1934) interval holds for it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.builds import Builder, as_phase_errors, can_move
from arraysmith.analysis.judging import FIGURES, WORSE, Figure
from arraysmith.analysis.region import RegionChoice
from arraysmith.analysis.sampling import crossed
from arraysmith.analysis.survey import BeamSource
from arraysmith.base.directions import Direction
from arraysmith.base.notices import distinct
from arraysmith.model.array import Array
from arraysmith.model.build_errors import RANDOM_ERRORS, BuildErrors
from arraysmith.model.envelope import Envelope
from arraysmith.model.gain_limits import GainLimits
from arraysmith.model.polarization import Polarization
from arraysmith.model.virtual import sides_of

CONFIDENCE = 0.95
_EDGE_BEAMS = 16
_ROUNDS = ((24, 6), (120, 1))  # The builds of each beam in a round, and how many beams go on from it.
_BUILDS_FOR_COSTS, _ROUGH_TRIALS = 160, 400
_FEWEST_TRIALS, _USUAL_TRIALS = 200, 1000
_EXPECTED_FAILURES = 10  # A high yield takes more trials, until it lets so many of them fail.
_BUDGET_NS = 6e9  # For the trials. It is modelled time, so that a verdict never depends on the clock.
_ANALYSIS_NS = 3e6  # The least that the full analysis of a build takes.
_BATCH = 100
_DB_PER_NEPER = 20 / math.log(10)
_WIDEST_MARGIN_DB = 100.0  # Stands for the margin of a beam with no sidelobe.


class Beam(NamedTuple):
    """A beam's command, and its frequency over the working one."""

    aim: Direction
    ratio: float


@dataclass(frozen=True, eq=False)
class Trials:
    """The margins of random builds of one beam."""

    beam: Beam
    margins_db: np.ndarray  # For each build, the least by which it keeps to a limit; negative if it fails.
    warnings: list[str]

    @property
    def percent(self) -> float:
        """The yield."""
        return 100 * float(np.mean(self.margins_db >= 0))

    @property
    def interval(self) -> tuple[float, float]:
        """The bounds, in percent, between which the true yield lies with the probability `CONFIDENCE`."""
        return confidence_interval(int(np.sum(self.margins_db >= 0)), len(self.margins_db))

    def margin_at(self, percent: float) -> float:
        """The margin in dB that this share of the builds has at least."""
        needed = math.ceil(percent / 100 * len(self.margins_db) - 1e-9)
        return float(np.sort(self.margins_db)[-needed])

    def sure_margin_at(self, percent: float) -> float:
        """The margin in dB that this share of all builds has, with the confidence of `interval`'s lower bound."""
        count = len(self.margins_db)
        passes = range(math.floor(percent / 100 * count), count + 1)
        needed = next((each for each in passes if confidence_interval(each, count)[0] >= percent), count)
        return self.margin_at(100 * needed / count)


def confidence_interval(passes: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's exact interval, in percent, for the chance of a pass."""
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(passes, trials - passes + 1, tail) if passes else 0.0
    high = betaincinv(passes + 1, trials - passes, 1 - tail) if passes < trials else 1.0
    return 100 * float(low), 100 * float(high)


def suspect_beams(envelope: Envelope, known: Sequence[Beam] = ()) -> list[Beam]:
    """The `known` bad beams, the sector's centre and beams round its edge, at both ends of the band."""
    others = envelope.even(_EDGE_BEAMS) if envelope.is_whole_sphere else envelope.edge(_EDGE_BEAMS)
    points = crossed(np.vstack([np.zeros((1, 2)), others]), envelope.ratios(2))
    return list(dict.fromkeys([*known, *(Beam(envelope.aim(point[:2]), float(point[2])) for point in points)]))


class YieldStudy:
    """Tries builds of the beams that `source` gives, against a limit for each of some figures."""

    def __init__(
        self,
        source: BeamSource,
        limits: Mapping[Figure, float],
        errors: BuildErrors,
        region: RegionChoice = "auto",
        polarization: Polarization = "total",
        gain_limits: GainLimits | None = None,
    ) -> None:
        self._source, self._limits, self.errors = source, dict(limits), errors
        self._region, self._polarization, self._gain_limits = region, polarization, gain_limits
        self._builders: dict[float, Builder] = {}

    def worst_beam(self, beams: Sequence[Beam]) -> Beam:
        """The one of these beams whose builds come nearest to a limit, in their own standard deviations."""
        for seed, (builds, kept) in enumerate(_ROUNDS):
            if len(beams) > 1:
                safeties = [_safeties(self._estimated(beam, builds, seed)).min() for beam in beams]
                beams = [beams[index] for index in np.argsort(safeties, kind="stable")[:kept]]
        return beams[0]

    def trials(self, beam: Beam, seed: Sequence[int] = ()) -> Trials:
        """Builds of this beam, each analysed in full. Every `seed` gives builds of its own."""
        array = self._source(*beam)
        errors = _at_ratio(self.errors, beam.ratio)
        if not can_move(array):
            errors = as_phase_errors(errors)
        builder, count = self._builder(beam), self._trial_count(beam, errors)
        builder.shared.batch_size(count)  # Tells it that many will follow.
        random = np.random.default_rng([len(_ROUNDS) + 1, len(seed), *seed])
        builds = []
        for done in range(0, count, _BATCH):
            builds += builder.measured(array, beam.aim, errors, tuple(self._limits), min(_BATCH, count - done), random)
        figures = np.array([build[: len(FIGURES)] for build in builds])
        warnings = distinct([text for build in builds for text in build.warnings])
        return Trials(beam, self._margins(figures).min(axis=1), warnings)

    def rough_trials(self, beam: Beam) -> Trials:
        """Fewer builds of this beam, by quick estimates."""
        return Trials(beam, self._estimated(beam, _ROUGH_TRIALS, len(_ROUNDS)).min(axis=1), [])

    def costs_db(self, beam: Beam, without_steps: Mapping[str, Array]) -> dict[str, float]:
        """For each error by name, the margin that the required yield would gain without it, the largest first.

        `without_steps` holds the same beam with exact phase shifters or attenuators, by the name of their step.
        """
        seed = len(_ROUNDS)
        with_all = self._estimated(beam, _BUILDS_FOR_COSTS, seed)
        binding = int(_safeties(with_all).argmin())
        others = {
            name: self._estimated(beam, _BUILDS_FOR_COSTS, seed, errors=replace(self.errors, **{name: 0}))
            for name in RANDOM_ERRORS
            if getattr(self.errors, name)
        }
        others |= {name: self._estimated(beam, _BUILDS_FOR_COSTS, seed, array) for name, array in without_steps.items()}

        def margin(margins: np.ndarray) -> float:
            return float(np.percentile(margins[:, binding], 100 - self.errors.yield_percent))

        costs = {name: margin(margins) - margin(with_all) for name, margins in others.items()}
        return dict(sorted(costs.items(), key=lambda item: -item[1]))

    def _builder(self, beam: Beam) -> Builder:
        if beam.ratio not in self._builders:
            self._builders[beam.ratio] = Builder(
                self._source(*beam), self._region, self._polarization, self._gain_limits
            )
        return self._builders[beam.ratio]

    def _trial_count(self, beam: Beam, errors: BuildErrors) -> int:
        cost_ns = _ANALYSIS_NS + self._builder(beam).shared.cost_ns(tuple(self._limits))
        is_solved_anew = errors.position_error and any(side.is_coupled for side in sides_of(self._source(*beam)))
        affordable = 0 if is_solved_anew else min(int(_BUDGET_NS / cost_ns), _USUAL_TRIALS)
        return max(affordable, _FEWEST_TRIALS, round(_EXPECTED_FAILURES / (1 - errors.yield_percent / 100)))

    def _estimated(
        self, beam: Beam, count: int, seed: int, array: Array | None = None, errors: BuildErrors | None = None
    ) -> np.ndarray:
        """Quick margins [build, limit] of the beam, or of the `array` and the `errors` that stand in for its own."""
        array = array or self._source(*beam)
        errors = _at_ratio(errors or self.errors, beam.ratio)
        random = np.random.default_rng(seed)
        return self._margins(self._builder(beam).estimated(array, beam.aim, errors, tuple(self._limits), count, random))

    def _margins(self, figures: np.ndarray) -> np.ndarray:
        """The margins [build, limit] in dB, from the figures [build, figure].

        A pointing error enters as its share of the limit. Near the limit that is their ratio in dB, and it stays
        finite.
        """
        margins = []
        for figure, limit in self._limits.items():
            values = figures[:, FIGURES.index(figure)]
            if figure == "pointing":
                margins.append(_DB_PER_NEPER * (1 - values / limit))
            else:
                margins.append(WORSE[figure] * (limit - values))
        return np.minimum(np.transpose(margins), _WIDEST_MARGIN_DB)


def _at_ratio(errors: BuildErrors, ratio: float) -> BuildErrors:
    """The errors with their length in wavelengths of `ratio` times the working frequency."""
    return replace(errors, position_error=errors.position_error * ratio)


def _safeties(margins: np.ndarray) -> np.ndarray:
    """For each limit, the builds' mean margin over its standard deviation."""
    return margins.mean(axis=0) / (margins.std(axis=0) + 1e-9)
