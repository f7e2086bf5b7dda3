"""Whether a design meets its requirements, at its worst over the scan sector and the band."""

from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from arraysmith.analysis.builds import can_move, notes_on_moving
from arraysmith.analysis.excess import notes_on_limits
from arraysmith.analysis.judging import AT_THE_BEAM, Figure
from arraysmith.analysis.link import taper_db
from arraysmith.analysis.metrics import analyze, beamwidth_of
from arraysmith.analysis.sky import Sky
from arraysmith.analysis.survey import Survey, Worst
from arraysmith.analysis.two_way import least_spacing
from arraysmith.analysis.yields import Beam, Trials, YieldStudy, suspect_beams
from arraysmith.assessment.verdicts import Compliance, Verdict, Yield, verdict_on
from arraysmith.assessment.warnings import WarningLog, notes_at
from arraysmith.base.directions import ZENITH, decibels, direction_of
from arraysmith.base.notices import Notice, code_of, distinct
from arraysmith.base.parameters import NOT_USED, not_used
from arraysmith.base.quantities import with_prefix
from arraysmith.design.document import Design
from arraysmith.design.requirements import Requirements
from arraysmith.design.stepping import with_exact_step
from arraysmith.design.surveying import Surveyed
from arraysmith.model.array import Array
from arraysmith.model.build_errors import STEPS, USUAL_YIELD
from arraysmith.model.geometry import geometry_of, smallest_separation
from arraysmith.model.virtual import sides_of

# Each requirement that must hold for every beam: its figure, and whether its limit is the most that is allowed.
OVER_ENVELOPE: dict[str, tuple[Figure, bool]] = {
    "sidelobe": ("sidelobe", True),
    "directivity": ("directivity", False),
    "gain": ("gain", False),
    "eirp": ("eirp", False),
    "g_over_t": ("g_over_t", False),
    "gain_limits": ("excess", True),
    "max_pointing_error": ("pointing", True),
}
SAMPLING_DB = 0.3  # The most by which a sampled verdict may be better than the truth: see docs/performance.md.
_SMOOTH_EFFORT = 0.15  # For the directivity of uncoupled elements, and a pointing error that is only reported.
_BEAM_EFFORT = 0.5  # For blind angles and a limit on pointing. Even these vary less from beam to beam than sidelobes.
_ENOUGH_BEAMS = 100

_IN_SENTENCES = {"eirp": "EIRP", "g_over_t": "G/T", "gain_limits": "gain mask"}
_NOTABLE_LOSS_DB = 0.05

_TWO_WAY = Notice(
    "two-way",
    "The verdicts are for the two-way pattern, whose directivity and gain are the products of the two sides'. EIRP and "
    "gain limits are the transmitters', G/T is the receivers', and the spacing is that within a side.",
)

_ROUGH_EFFORT = 0.1
_NO_LIMIT_FOR_YIELD = "apply to the figures of a beam besides its width, and none of those has a limit"

# How hard to look: for the very worst; only until something is missed; the same at a tenth of the beams and with
# estimated builds, for a search; or at a few beams, for a first verdict.
Depth = Literal["complete", "until missed", "rough", "first look"]
# The panel, the maps and the report share these.
_complete: WeakKeyDictionary[Design, Compliance] = WeakKeyDictionary()


def check(design: Design, depth: Depth = "complete") -> Compliance:
    """The verdict on each of the design's requirements. A check "until missed" that misses nothing is complete."""
    if design.requirements.is_open:
        return Compliance([], [])
    if design in _complete:
        return _complete[design]
    checking = _Check(design, depth)
    found = checking.compliance()
    if checking.depth == "complete":
        _complete[design] = found
    return found


def yield_study(surveyed: Surveyed) -> YieldStudy:
    """The study of random builds against the limits that must hold for every beam."""
    wanted, conditions = surveyed.design.requirements, surveyed.conditions
    return YieldStudy(
        surveyed.beam, _limits(wanted), wanted.errors, conditions.region, conditions.polarization, surveyed.gain_limits
    )


def _limits(wanted: Requirements) -> dict[Figure, float]:
    """The limit on each figure that has one."""
    limits = {figure: wanted.limit_of(name) for name, (figure, _) in OVER_ENVELOPE.items()}
    return {figure: limit for figure, limit in limits.items() if limit is not None}


def _notes_on_gain(array: Array) -> list[str]:
    """What a verdict on the gain takes for granted."""
    notes = []
    if not (array.is_coupled or array.ports):
        notes.append("The elements have no coupling, so the gain counts no mismatch.")
    dissipated_db = -taper_db(array)
    if array.feed and not array.front_end.is_given and dissipated_db > _NOTABLE_LOSS_DB:
        notes.append(
            "The gain is for an amplifier at each element, where attenuators cost none. Behind a single amplifier "
            f"(--amplifiers one) they dissipate {dissipated_db:.2f} dB."
        )
    return notes


class _Check:
    """One design's verdicts, with what is learnt on the way to them."""

    def __init__(self, design: Design, depth: Depth) -> None:
        self.given, self.depth, self.surveyed = design.in_view, depth, Surveyed(design)
        self.design, self.wanted, self.envelope = self.surveyed.design, design.requirements, self.surveyed.envelope
        self.verdicts: list[Verdict] = []
        self.worsts: list[Worst] = []
        self.remarks: list[str] = list(self.surveyed.unused_steps)
        figures = list(_limits(self.wanted))
        share = _ROUGH_EFFORT if depth == "rough" else 1.0
        # Sidelobes and gain limits need a chart of each beam. The other figures do not, so they share a survey.
        self._surveys = {
            figure: self.surveyed.survey([figure], share) for figure in figures if figure not in AT_THE_BEAM
        }
        at_the_beam = [figure for figure in figures if figure in AT_THE_BEAM]
        has_ports = any(side.is_coupled or side.ports for side in sides_of(design.array))
        effort = _BEAM_EFFORT if has_ports or "pointing" in figures else _SMOOTH_EFFORT
        self._surveys |= dict.fromkeys(at_the_beam, self.surveyed.survey(at_the_beam, share * effort))

    def compliance(self) -> Compliance:
        if self.wanted.max_beamwidth is not None:
            self.verdicts.append(self._beamwidth(self.wanted.max_beamwidth))
        for name, (figure, is_most) in OVER_ENVELOPE.items():
            if (limit := self.wanted.limit_of(name)) is not None:
                self.verdicts.append(self._over_envelope(name, limit, is_most, self._surveys[figure], figure))
        self.verdicts += self._of_hardware()
        builds = self._builds()
        if self.depth == "until missed" and self._meets_all:
            self.depth = "complete"
        pointing = self._pointing()
        way = self.design.resteer if self.wanted.moves_beam and self.design.ways_differ else self.design.named_resteer
        return Compliance(self.verdicts, self._warnings(), way, pointing, self.depth == "first look", builds)

    @property
    def _meets_all(self) -> bool:
        """Whether nothing has been missed so far."""
        return all(each.met for each in self.verdicts)

    @property
    def _is_decided(self) -> bool:
        """Whether a glance will do for the remaining verdicts."""
        return self.depth == "first look" or (self.depth != "complete" and not self._meets_all)

    def _over_envelope(self, name: str, limit: float | None, is_most: bool, survey: Survey, figure: Figure) -> Verdict:
        if self._is_decided:
            worst = survey.first_look(figure)
        else:
            worst = survey.worst(figure, None if self.depth == "complete" else limit)
        may_be_complete = self._meets_all and verdict_on(name, limit, worst.value, is_most).met
        if self.depth == "complete" or (self.depth == "until missed" and may_be_complete):
            worst = survey.as_typed(figure, worst)
        self.worsts.append(worst)
        return verdict_on(
            name, limit, worst.value, is_most, worst.aim, self._hertz(worst.ratio), worst.basis, worst.beams
        )

    def _builds(self) -> Yield | None:
        """Adds the verdict on the yield, if the requirements name random errors, and returns its trials."""
        errors, limits = self.wanted.errors, _limits(self.wanted)
        if not errors.is_random:
            if errors.yield_percent != USUAL_YIELD:
                self.remarks.append(not_used("yield", "needs a random error, or failed elements"))
            return None
        if not limits:
            self.remarks.append(Notice(NOT_USED, f"The random errors were not used: they {_NO_LIMIT_FOR_YIELD}."))
            return None
        if self._is_decided:
            return None
        known = [Beam(worst.aim, worst.ratio) for worst in self.worsts]
        for figure in limits:
            known += [Beam(*each) for each in self._surveys[figure].bad_beams(figure)]
        study = yield_study(self.surveyed)
        beam = study.worst_beam(suspect_beams(self.envelope, known))
        trials = study.rough_trials(beam) if self.depth == "rough" else study.trials(beam)
        aim, ratio = trials.beam
        count, hertz = len(trials.margins_db), self._hertz(ratio)
        self.verdicts.append(
            verdict_on("yield", errors.yield_percent, trials.percent, False, aim, hertz, "sampled", count)
        )
        self.remarks += self._notes_on_trials(trials)
        if self.depth != "complete" and (self.depth == "rough" or not self._meets_all):
            return Yield(trials, {})
        return Yield(trials, study.costs_db(beam, self._without_steps(beam)))

    def _without_steps(self, beam: Beam) -> dict[str, Array]:
        """The beam with each step of the feed made exact in turn, by the step's name."""
        feeds = [side.feed for side in sides_of(self.design.array) if side.feed]
        wanted = self.design.recipe.requirements.model_copy(update=dict.fromkeys(STEPS))
        design = self.design.with_recipe(requirements=wanted)
        names = [name for name in STEPS if any(getattr(feed, name) for feed in feeds)]
        return {name: Surveyed(with_exact_step(design, name)).beam(*beam) for name in names}

    def _notes_on_trials(self, trials: Trials) -> list[str]:
        errors, array = self.wanted.errors, self.design.array
        notes = list(trials.warnings)
        low, high = trials.interval
        if low < errors.yield_percent <= high:
            notes.append("The required yield lies within the trials' confidence interval, so that verdict is not sure.")
        if errors.position_error and can_move(array):
            notes += notes_on_moving(array)
        elif errors.position_error:
            notes.append("A solver's ports cannot be moved, so position errors count as the phase errors they make.")
        return notes

    def _pointing(self) -> Verdict | None:
        """The worst pointing error. It is given with every band or feed, since either can move the beam off its aim."""
        if required := [each for each in self.verdicts if each.name == "max_pointing_error"]:
            return required[0]
        design = self.design
        can_squint = design.array.feed or design.recipe.conditions.band or design.squints
        if not can_squint or self.depth in ("until missed", "rough"):
            return None
        survey = self.surveyed.survey(["pointing"], _SMOOTH_EFFORT)
        return self._over_envelope("max_pointing_error", None, True, survey, "pointing")

    def _beamwidth(self, limit: float) -> Verdict:
        """At the band's lowest frequency: of the sector's central beam, but of a curved array's own."""
        geometry, wanted, conditions = self.surveyed.geometry, self.wanted, self.surveyed.conditions
        own = self.design.programmed.aim
        if wanted.scan_about is not None or (self.envelope.is_belt and geometry.kind != "volume"):
            aim = direction_of(self.envelope.centre)
        else:
            aim = direction_of(geometry.normal) if geometry.kind in ("flat", "line") else own or ZENITH

        def width_at(aim: tuple[float, float] | None) -> float:
            array = self.surveyed.beam_at(aim, self.envelope.low)
            return beamwidth_of(analyze(array, conditions.region, conditions.polarization)) or 360.0

        is_own = aim == own and wanted.scan_about is None
        width = width_at(None if is_own else aim)
        if not (is_own or wanted.moves_beam) and width <= limit < (own_width := width_at(None)):
            text = f"The beamwidth is judged at broadside. The design's own beam is {own_width:.2f}° wide"
            self.remarks.append(Notice("wider-beam", f"{text}; --scan-about judges it there."))
        return verdict_on("max_beamwidth", limit, width, True, aim, self._hertz(self.envelope.low), beams=1)

    def _of_hardware(self) -> list[Verdict]:
        wanted, array, verdicts = self.wanted, self.design.array, []
        positions = array.channels.physical_positions if array.channels else array.positions
        if wanted.min_spacing is not None:
            spacing = least_spacing(array.channels) if array.channels else smallest_separation(positions)
            verdicts.append(verdict_on("min_spacing", wanted.min_spacing, spacing, False))
        if wanted.max_size is not None:
            verdicts.append(verdict_on("max_size", wanted.max_size, geometry_of(positions).aperture, True))
        if wanted.max_elements is not None:
            verdicts.append(verdict_on("max_elements", wanted.max_elements, len(positions), True))
        if wanted.equal_amplitudes:
            spread = max(map(self._spread_db, sides_of(array)))
            verdicts.append(verdict_on("equal_amplitudes", 0.0, round(spread, 6), True))
        return verdicts

    def _spread_db(self, array: Array) -> float:
        """By how much the amplitudes differ. Elements that are idle now are driven when the beam comes their way."""
        counts_idle = self.wanted.moves_beam and array.beam.active_within
        amplitudes = np.abs(array.unsteered() if counts_idle else array.weights)
        return float(decibels(amplitudes.max() / amplitudes[amplitudes > 0].min()))

    def _hertz(self, ratio: float) -> float | None:
        working = self.design.array.wave.frequency
        return working and float(f"{working * ratio:.13g}")

    def _warnings(self) -> list[str]:
        """Those of the design's aim, of how the beams were made and sampled, and of the full analysis of the worst."""
        design, surveyed = self.design, self.surveyed
        notes = [text for text in design.warnings if text not in self.given.warnings]
        if self.wanted.moves_beam:
            notes += design.notes_on_scanning
        notes += self.remarks + self._notes_on_model() + self._notes_on_data() + self._notes_on_sampling()
        solving = WarningLog("beams")
        for aim, texts in surveyed.notes.items():
            solving.add("θ {:.0f}°, φ {:.0f}°".format(*aim), texts)
        at_worst: dict[str, str] = {}
        for worst in self.worsts if self.depth == "complete" else ():
            if self.wanted.moves_beam or worst.ratio != 1:
                for text in notes_at(surveyed.beam(worst.aim, worst.ratio), worst.aim, surveyed.conditions):
                    at_worst.setdefault(code_of(text), text)
        if not at_worst and self.depth == "complete":
            conditions = surveyed.conditions
            notes += analyze(design.array, conditions.region, conditions.polarization).warnings
        return distinct([*notes, *solving.texts(), *at_worst.values()])

    def _notes_on_model(self) -> list[str]:
        array, notes = self.design.array, list[str]()
        has_band = (self.envelope.low, self.envelope.high) != (1, 1)
        set_at = (array if self.wanted.moves_beam else self.design.programmed).wave.frequency
        if has_band and self.surveyed.holds_settings and set_at:
            hertz = with_prefix(set_at, "Hz")
            notes.append(f"The settings are made for {hertz} and hold across the band, as with --set-at.")
        elif has_band and (self.wanted.moves_beam or array.aim != ZENITH):
            notes.append("Across the band the beam is taken as steered by true delay; a feed can say otherwise.")
        sides = sides_of(array)
        if [side.feed for side in sides] != [side.feed for side in sides_of(self.given.array)]:
            notes.append("The verdicts are for the required phase bits and attenuator step, which the design lacks.")
        if self.wanted.gain is not None:
            notes += [text for side in sides for text in _notes_on_gain(side)]
        if limits := self.surveyed.gain_limits:
            notes += notes_on_limits(Sky(sides[0]), limits, self.surveyed.conditions.region)
        if array.channels:
            notes.append(_TWO_WAY)
        if self.surveyed.counts_mirror:
            notes.append("The sector lies on both sides of the plane, so sidelobes count as with --region sphere.")
        return notes

    def _notes_on_data(self) -> list[str]:
        """Doubts about imported data anywhere in the band, even where the worst does not seem to lie."""
        array, band = self.design.array, self.design.recipe.conditions.band
        if band is None or self.depth != "complete":
            return []
        notes = []
        for side in sides_of(array):
            notes += side.ports.warnings_over(*band) if side.ports else []
            if side.element.fields:
                notes += side.element.fields.warnings_over(*band, shape_only=True)
        return notes

    def _notes_on_sampling(self) -> list[str]:
        notes = []
        for each in self.verdicts if self.depth == "complete" else ():
            if each.basis != "sampled" or not each.met or each.margin is None or each.name == "yield":
                continue
            name = _IN_SENTENCES.get(each.name) or each.name.removeprefix("max_").replace("_", " ")
            if each.beams < _ENOUGH_BEAMS and self.envelope.dimensions:
                notes.append(
                    f"Each beam takes long, so the {name} was sampled at only {each.beams}. Others may be worse."
                )
            elif each.name != "max_pointing_error" and each.margin < SAMPLING_DB and self.envelope.dimensions:
                notes.append(
                    f"The {name} is met by less than {SAMPLING_DB:g} dB, which is as much as sampling can miss."
                )
        return notes
