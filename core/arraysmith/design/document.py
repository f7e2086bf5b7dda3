"""A design, its analysis, and the document that holds it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from arraysmith.analysis.aim import with_aim
from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.judging import AT_THE_BEAM, judged
from arraysmith.analysis.link import has_own_gain
from arraysmith.analysis.metrics import analyze, peak_of
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import Direction, angle_between, unit_vectors
from arraysmith.base.notices import Notice, code_of, distinct, has_code
from arraysmith.base.quantities import Wave, with_prefix
from arraysmith.design.operation import MEANINGS, Operation
from arraysmith.design.requirements import Requirements
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array
from arraysmith.model.beam import Resteer
from arraysmith.model.feed import switched_off
from arraysmith.model.field_table import COARSE_FREQUENCIES
from arraysmith.model.method import Findings, Result, Step, joined
from arraysmith.model.orientation import with_fixed_normals
from arraysmith.pattern.field import Radiator

HELD = Notice(
    "held",
    "The hardware has changed since the excitation was solved. Its weights hold, and its own figures are those from "
    "before. --resteer solve makes them again.",
)
_WITHOUT_ELEMENT = Notice(
    "without-element",
    "The layout's own worst sidelobe in its sector is that of isotropic elements. A requirement checks it for these.",
)
_MOVED = Notice("moved", "The excitation's own figures and tables are those from before the beam was moved.")
OF_OWN_FIGURES = ("moved", "retuned")  # The codes of the warnings that say nothing of the array itself.
_LEAST_SQUINT = 1e-8  # Radians. A smaller angle between two aims is only rounding.
# A preview assumes that the beam peaks at its aim. It is not trusted where the field there has fallen to this share of
# the analysed peak (−20 dB). The value is a judgement: a higher one sends more previews to the slow analysis.
_WEAKEST_PREVIEW = 0.1


@dataclass(frozen=True, eq=False)
class Design(Operation):
    """A named recipe with the array that it gives, and its methods' findings.

    `assembly.assemble` makes it, and `at` gives its array for any other aim or frequency.
    """

    name: str
    array: Array  # What `at()` gives: the elements in use, as they are now.
    feeding: Findings  # The feed's findings, for its present settings.

    @property
    def elements(self) -> Array:
        """The real elements that are in use. Only a radar's differ from its `array`, which is a virtual one."""
        return self.array

    @property
    def in_view(self) -> "Design":
        """The design that studies and verdicts are for: this one, or the chosen side of a radar."""
        return self

    @property
    def listed_rows(self) -> np.ndarray:
        """For each element of `excited`, its index in the layout."""
        return np.flatnonzero(self.enabled)

    def with_recipe(self, **parts: Any) -> "Design":
        """The design with parts of its recipe changed that its array does not depend on, such as its region."""
        return replace(self, recipe=self.recipe.changed(**parts))

    @property
    def excited(self) -> Result:
        """The array, with the findings of the excitation and the feed."""
        columns = {name: values[self.enabled] for name, values in self.commanded.columns.items()}
        findings = joined(self.commanded, self.feeding)
        return Result(self.array, columns=columns, **vars(findings))

    @property
    def mounted(self) -> Result:
        """What an export holds. Disabled wires still shape the pattern, so they are in it, switched off."""
        if self.array.terminated is None:
            return self.excited
        whole = with_fixed_normals(self.whole)
        codes = whole.beam.codes
        if codes:
            codes = switched_off(codes, ~self.enabled)
        unsteered = None if whole.aim is None else whole.unsteered() * self.enabled
        beam = replace(whole.beam, unsteered=unsteered, codes=codes)
        array = whole.replace(weights=whole.weights * self.enabled, beam=beam)
        return replace(self.excited, array=array, columns=self.commanded.columns)

    @property
    def stretch(self) -> float:
        """The factor that turns a length in the layout's wavelengths into one in working wavelengths."""
        built, working = self.layout.array.wavelength, self.array.wavelength
        return built / working if built and working else 1.0

    @property
    def requirements(self) -> Requirements:
        """The recipe's requirements, with their lengths in working wavelengths."""
        return self.recipe.requirements.scaled(self.stretch)

    @property
    def figures(self) -> dict[str, Any]:
        """The own figures of the layout, the excitation and the feed, by their JSON keys."""
        return self.layout.figures | self.commanded.figures | self.feeding.figures

    @property
    def warnings(self) -> list[str]:
        """The warnings of the layout, the excitation and the feed, and those on what has happened to them since."""
        return distinct(
            [
                *self.layout.warnings,
                *self.commanded.warnings,
                *self.feeding.warnings,
                *self._notes_on_moved_beam(),
                *self._notes_on_uncounted_element(),
                *self._notes_on_retuning(),
                *self.notes_on_solver_data,
            ]
        )

    @cached_property
    def notes_on_solver_data(self) -> list[str]:
        """The doubts about a solver's data: at the working frequency, and at the one that the settings were
        made for.
        """
        ports, working, made_for = self.array.ports, self.array.wave.frequency, self.programmed.wave.frequency
        if ports is None or working is None:
            return []
        notes = ports.warnings_at(working)
        if made_for and made_for != working:
            notes += [text for text in ports.warnings_at(made_for) if code_of(text) == COARSE_FREQUENCIES]
        return notes

    def _notes_on_moved_beam(self) -> list[str]:
        """The warnings that are due if the beam was moved after its weights were made."""
        if not self.recipe.command.moved:
            return []
        notes = self.notes_on_moving(self.resteer)
        if self.resteer == "shift" and self.commanded.array.aim is None:
            _, guesses = with_aim(self.commanded.array)
            notes += guesses
        if self.commanded.figures:
            notes.append(_MOVED)
        return notes

    def _notes_on_uncounted_element(self) -> list[str]:
        """A warning if the layout's own sidelobe figure leaves the element's pattern out."""
        if "sector_sidelobe_db" not in self.layout.figures or self.array.element.is_isotropic:
            return []
        step = self.recipe.hardware.layout
        if step and step.parameters.get("count_element"):
            return []
        return [_WITHOUT_ELEMENT]

    def _notes_on_retuning(self) -> list[str]:
        """A warning if the methods' own figures are for another frequency than the working one."""
        made_for, working = self.commanded.array.wavelength, self.array.wavelength
        if not (self.figures and made_for and working) or math.isclose(made_for, working, rel_tol=1e-9):
            return []
        hertz = with_prefix(Wave(made_for, self.array.wave_speed).frequency or 0, "Hz")
        text = f"The methods' own figures and tables are still those at {hertz}, where the weights were made."
        return [Notice("retuned", text)]

    @property
    def squints(self) -> bool:
        """Whether a change of frequency has moved the beam from where it was commanded."""
        commanded, present = self.programmed.aim, self.array.aim
        if commanded is None or present is None:
            return False
        return bool(angle_between(unit_vectors(*commanded), unit_vectors(*present)) > _LEAST_SQUINT)

    @property
    def notes_on_scanning(self) -> list[str]:
        """What a study or a verdict must say when it has moved this design's beam."""
        notes = self.notes_on_moving(self.resteer)
        made_for = self.programmed.wave.frequency
        if made_for and self.programmed.wavelength != self.array.wavelength and (self.squints or self.array.feed):
            present = with_prefix(made_for, "Hz")
            working = with_prefix(self.array.wave.frequency or 0, "Hz")
            text = f"The present settings were made for {present}, but each beam here is set anew at {working}."
            return [*notes, Notice("set-anew", text)]
        return notes

    @property
    def notes_on_held_weights(self) -> list[str]:
        """A warning if the excitation was solved for other hardware than the present."""
        return [HELD] if has_code(self.commanded.warnings, HELD.code) else []

    @property
    def named_resteer(self) -> Resteer | None:
        """The way of re-steering that was chosen, or else the one that moved the beam where the three differ."""
        used = (way for way in MEANINGS if has_code(self.commanded.warnings, f"moved-by-{way}"))
        return self.recipe.command.resteer or next(used, None)

    @property
    def labels(self) -> dict[str, str]:
        """The titles under which people are shown the methods' own figures, by JSON key."""
        hardware, command = self.recipe.hardware, self.recipe.command
        labels: dict[str, str] = {}
        if hardware.layout:
            labels |= LAYOUTS[hardware.layout.method].labels
        if hardware.feed:
            labels |= FEEDS[hardware.feed.method].labels
        if command.excitation:
            labels |= EXCITATIONS[command.excitation.method].labels
        return labels


@dataclass(frozen=True, eq=False)
class Analysed:
    """A design with the metrics of its pattern."""

    design: Design
    metrics: Metrics

    @classmethod
    def of(cls, design: Design) -> "Analysed":
        """Analyses the design, in the region and the polarisation that its conditions name."""
        conditions = design.recipe.conditions
        metrics = analyze(design.array, conditions.region, conditions.polarization)
        side = getattr(design, "side", None)
        return cls(design, replace(metrics, side=side) if side else metrics)

    @property
    def warnings(self) -> list[str]:
        """The design's warnings, and then those of its analysis."""
        return distinct([*self.design.warnings, *self.metrics.warnings])

    @cached_property
    def as_commanded(self) -> dict[str, float | None]:
        """The figures by which `check` judges the beam, where they can differ from the metrics.

        They can behind a feed, and at another frequency than the settings were made for: the metrics follow the beam
        as it squints, while these stay with the direction that it was sent to.
        """
        design, conditions = self.design, self.design.recipe.conditions
        aim = design.programmed.aim
        is_retuned = design.programmed.wavelength != design.array.wavelength
        if aim is None or not (design.array.feed or is_retuned or design.squints):
            return {}
        found = judged(Sky(design.array, polarization=conditions.polarization), aim, conditions.region, AT_THE_BEAM)
        figures = {"pointing_error_deg": found.pointing, "commanded_directivity_dbi": found.directivity}
        if has_own_gain(design.array):
            figures["commanded_gain_dbi"] = found.gain
        of_link = {"commanded_eirp_dbw": found.eirp, "commanded_g_over_t_db": found.g_over_t}
        figures |= {key: value for key, value in of_link.items() if not math.isnan(value)}
        if design.array.beam.shape and math.isfinite(found.sidelobe):
            figures["commanded_sidelobe_db"] = found.sidelobe
        return dict(figures)

    def radiator(self, axes: np.ndarray | None = None) -> Radiator:
        """The design's field, in the polarisation that the figures are for."""
        return Radiator(self.design.array, axes, self.design.recipe.conditions.polarization)

    @property
    def peak_level(self) -> float:
        """The magnitude of the field at the pattern's peak, on the radiator's own linear scale."""
        return float(abs(self.radiator().at(unit_vectors(*peak_of(self.metrics)), precise=True)))

    def steered_without_analysis(self, aim: Direction) -> "Analysed | None":
        """A preview of the beam at this aim, for a picture that must keep up; None if only an analysis will do.

        Its metrics are the present ones, with the peak put at the aim and the sidelobe left unknown.
        """
        design = self.design
        is_slow = design.resteer == "solve" and design.depends_on_aim
        if is_slow or design.array.beam.kind != "sum" or design.recipe.command.aim is None:
            return None
        unknown: dict[str, Any] = dict.fromkeys(("peak_sidelobe_db", "sidelobe_theta_deg", "sidelobe_phi_deg"))
        lobe = {"theta_deg": aim[0], "phi_deg": aim[1], "level_db": 0.0}
        metrics = replace(self.metrics, beam_theta_deg=aim[0], beam_phi_deg=aim[1], main_lobes=[lobe], **unknown)
        steered = Analysed(replace(design, array=design.at(aim)), metrics)
        # Where the elements hardly radiate, the beam's peak is not at its aim, and only an analysis can find it.
        return steered if steered.peak_level > _WEAKEST_PREVIEW * self.peak_level else None

    def to_dict(self) -> dict[str, Any]:
        """All figures and warnings, under the keys of the JSON output."""
        figures = self.design.figures | self.metrics.to_dict() | self.as_commanded
        return figures | {"resteer": self.design.named_resteer, "warnings": self.warnings}


@dataclass(frozen=True, eq=False)
class KeptStudy:
    """A study with its findings, and the fingerprint of the design that they are of. See `kept_studies`."""

    step: Step
    findings: Findings
    fingerprint: str


@dataclass(frozen=True, eq=False)
class Document:
    """What a design file holds: the design in hand, those pinned for comparison, and the latest of each study."""

    design: Design
    pinned: tuple[Design, ...] = ()
    studies: tuple[KeptStudy, ...] = ()
