"""A design, its analysis, and the document that holds it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from arraysmith.analysis.aim import with_aim
from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.judging import FIGURES, judged
from arraysmith.analysis.metrics import analyze, peak_of
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import Direction, angle_between, unit_vectors
from arraysmith.base.notices import Notice, distinct, has_code
from arraysmith.base.quantities import Wave, with_prefix
from arraysmith.design.operation import MEANINGS, Operation
from arraysmith.design.requirements import Requirements
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array
from arraysmith.model.beam import Resteer
from arraysmith.model.feed import switched_off
from arraysmith.model.method import Findings, Result, joined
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


@dataclass(frozen=True, eq=False)
class Design(Operation):
    """Made by `assembly.assemble`. `at` gives its array for any other aim or frequency."""

    name: str
    array: Array  # What `at()` gives: the elements in use, as they are now.
    feeding: Findings  # Of the feed, with its present settings.

    @property
    def excited(self) -> Result:
        """The array, with the findings of the excitation and the feed."""
        columns = {name: values[self.enabled] for name, values in self.commanded.columns.items()}
        return Result(self.array, columns=columns, **vars(joined(self.commanded, self.feeding)))

    @property
    def mounted(self) -> Result:
        """What an export holds. Disabled wires still shape the pattern, so they are in it, switched off."""
        if self.array.terminated is None:
            return self.excited
        whole = with_fixed_normals(self.whole)
        codes = whole.beam.codes and switched_off(whole.beam.codes, ~self.enabled)
        beam = replace(
            whole.beam, unsteered=None if whole.aim is None else whole.unsteered() * self.enabled, codes=codes
        )
        array = whole.replace(weights=whole.weights * self.enabled, beam=beam)
        return replace(self.excited, array=array, columns=self.commanded.columns)

    @property
    def stretch(self) -> float:
        """Lengths in working wavelengths, over the same in the layout's."""
        built, working = self.layout.array.wavelength, self.array.wavelength
        return built / working if built and working else 1.0

    @property
    def requirements(self) -> Requirements:
        """With lengths in working wavelengths."""
        return self.recipe.requirements.scaled(self.stretch)

    @property
    def figures(self) -> dict[str, Any]:
        return self.layout.figures | self.commanded.figures | self.feeding.figures

    @property
    def warnings(self) -> list[str]:
        made_for, working = self.commanded.array.wavelength, self.array.wavelength
        notes = [*self.layout.warnings, *self.commanded.warnings, *self.feeding.warnings]
        if self.recipe.command.moved:
            notes += self.notes_on_moving(self.resteer)
            if self.resteer == "shift" and self.commanded.array.aim is None:
                notes += with_aim(self.commanded.array)[1]
            if self.commanded.figures:
                notes.append(_MOVED)
        step = self.recipe.hardware.layout
        counts_element = self.array.element.is_isotropic or (step and step.parameters.get("count_element"))
        if "sector_sidelobe_db" in self.layout.figures and not counts_element:
            notes.append(_WITHOUT_ELEMENT)
        if self.figures and made_for and working and not math.isclose(made_for, working, rel_tol=1e-9):
            hertz = with_prefix(Wave(made_for, self.array.wave_speed).frequency or 0, "Hz")
            text = f"The methods' own figures and tables are still those at {hertz}, where the weights were made."
            notes.append(Notice("retuned", text))
        return distinct(notes)

    @property
    def squints(self) -> bool:
        """Whether a change of frequency has moved the beam from where it was commanded."""
        commanded, present = self.programmed.aim, self.array.aim
        if commanded is None or present is None:
            return False
        return bool(angle_between(unit_vectors(*commanded), unit_vectors(*present)) > 1e-8)

    @property
    def notes_on_scanning(self) -> list[str]:
        """What a study or a verdict must say when it has moved this design's beam."""
        notes, made_for = self.notes_on_moving(self.resteer), self.programmed.wave.frequency
        if made_for and self.programmed.wavelength != self.array.wavelength and (self.squints or self.array.feed):
            present, working = (with_prefix(each or 0, "Hz") for each in (made_for, self.array.wave.frequency))
            text = f"The present settings were made for {present}, but each beam here is set anew at {working}."
            return [*notes, Notice("set-anew", text)]
        return notes

    @property
    def notes_on_held_weights(self) -> list[str]:
        """Not empty if the excitation was solved for other hardware than the present."""
        return [HELD] if has_code(self.commanded.warnings, HELD.code) else []

    @property
    def named_resteer(self) -> Resteer | None:
        """The way of re-steering that was chosen, or else the one that moved the beam where the three differ."""
        used = (way for way in MEANINGS if has_code(self.commanded.warnings, f"moved-by-{way}"))
        return self.recipe.command.resteer or next(used, None)

    @property
    def labels(self) -> dict[str, str]:
        layout, excitation = self.recipe.hardware.layout, self.recipe.command.excitation
        labels = LAYOUTS[layout.method].labels if layout else {}
        labels = labels | (FEEDS[feed.method].labels if (feed := self.recipe.hardware.feed) else {})
        return labels | (EXCITATIONS[excitation.method].labels if excitation else {})


@dataclass(frozen=True, eq=False)
class Analysed:
    design: Design
    metrics: Metrics

    @classmethod
    def of(cls, design: Design) -> "Analysed":
        conditions = design.recipe.conditions
        return cls(design, analyze(design.array, conditions.region, conditions.polarization))

    @property
    def warnings(self) -> list[str]:
        return [*self.design.warnings, *self.metrics.warnings]

    @cached_property
    def as_commanded(self) -> dict[str, float | None]:
        """The figures by which `check` judges the beam, where they can differ from the metrics.

        They can behind a feed, and at another frequency than the settings were made for: the metrics follow the beam
        as it squints, while these stay with the direction that it was sent to.
        """
        design, conditions = self.design, self.design.recipe.conditions
        aim = design.programmed.aim
        if aim is None or not (design.array.feed or design.programmed.wavelength != design.array.wavelength):
            return {}
        found = judged(Sky(design.array, polarization=conditions.polarization), aim, conditions.region, FIGURES[1:])
        figures = {"pointing_error_deg": found.pointing, "commanded_directivity_dbi": found.directivity}
        if design.array.is_coupled:
            figures["commanded_gain_dbi"] = found.gain
        if design.array.beam.shape and math.isfinite(found.sidelobe):
            figures["commanded_sidelobe_db"] = found.sidelobe
        return dict(figures)

    def radiator(self, axes: np.ndarray | None = None) -> Radiator:
        """In the polarisation that the figures are for."""
        return Radiator(self.design.array, axes, self.design.recipe.conditions.polarization)

    @property
    def peak_level(self) -> float:
        return float(abs(self.radiator().at(unit_vectors(*peak_of(self.metrics)), precise=True)))

    def steered_without_analysis(self, aim: Direction) -> "Analysed | None":
        """Steered there without an analysis, for a picture that must keep up; None if that will not do."""
        design = self.design
        is_slow = design.resteer == "solve" and design.depends_on_aim
        if is_slow or design.array.beam.kind != "sum" or design.recipe.command.aim is None:
            return None
        unknown: dict[str, Any] = dict.fromkeys(("peak_sidelobe_db", "sidelobe_theta_deg", "sidelobe_phi_deg"))
        lobe = {"theta_deg": aim[0], "phi_deg": aim[1], "level_db": 0.0}
        metrics = replace(self.metrics, beam_theta_deg=aim[0], beam_phi_deg=aim[1], main_lobes=[lobe], **unknown)
        turned = Analysed(replace(design, array=design.at(aim)), metrics)
        # Where the elements hardly radiate, the beam's peak is not at its aim, and only an analysis can find it.
        return turned if turned.peak_level > 0.1 * self.peak_level else None

    def to_dict(self) -> dict[str, Any]:
        figures = self.design.figures | self.metrics.to_dict() | self.as_commanded
        return figures | {"resteer": self.design.named_resteer, "warnings": self.warnings}


@dataclass(frozen=True, eq=False)
class Document:
    """What a design file holds: the design in hand, and those pinned for comparison."""

    design: Design
    pinned: tuple[Design, ...] = ()
