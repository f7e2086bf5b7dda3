"""A design, its analysis, and the document that holds it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arraysmith.analysis.metrics import Metrics, analyze, peak_of
from arraysmith.base.directions import Direction, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.quantities import Wave, with_prefix
from arraysmith.design.recipe import Recipe
from arraysmith.design.requirements import Requirements
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array
from arraysmith.model.method import Result
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.retuning import scanned


@dataclass(frozen=True, eq=False)
class Design:
    """Made by `assembly.assemble`."""

    name: str
    recipe: Recipe
    layout: Result  # Every element, disabled ones too, as built.
    commanded: Result  # With its weights, at the wavelength that they were made for.
    array: Array  # The same under the conditions.

    @property
    def excited(self) -> Result:
        return replace(self.commanded, array=self.array)

    @property
    def enabled(self) -> np.ndarray:
        return enabled_in(self.recipe, self.layout)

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
        return self.layout.figures | self.commanded.figures

    @property
    def warnings(self) -> list[str]:
        made_for, working = self.commanded.array.wavelength, self.array.wavelength
        notes = [*self.layout.warnings, *self.commanded.warnings]
        if self.figures and made_for and working and not math.isclose(made_for, working, rel_tol=1e-9):
            hertz = with_prefix(Wave(made_for, self.array.wave_speed).frequency or 0, "Hz")
            notes.append(f"The methods' own figures and tables are still those at {hertz}.")
        return notes

    @property
    def labels(self) -> dict[str, str]:
        layout, excitation = self.recipe.hardware.layout, self.recipe.command.excitation
        labels = LAYOUTS[layout.method].labels if layout else {}
        labels = labels | (FEEDS[feed.method].labels if (feed := self.recipe.hardware.feed) else {})
        return labels | (EXCITATIONS[excitation.method].labels if excitation else {})


def enabled_in(recipe: Recipe, layout: Result) -> np.ndarray:
    enabled = np.ones(len(layout.array), bool)
    if max(recipe.hardware.disabled, default=0) >= len(enabled):
        raise InputError(f"there are only {len(enabled):,} elements", "disable")
    enabled[list(recipe.hardware.disabled)] = False
    return enabled


@dataclass(frozen=True, eq=False)
class Analysed:
    design: Design
    metrics: Metrics

    @classmethod
    def of(cls, design: Design) -> "Analysed":
        return cls(
            design, analyze(design.array, design.recipe.conditions.region, design.recipe.conditions.polarization)
        )

    @property
    def warnings(self) -> list[str]:
        return [*self.design.warnings, *self.metrics.warnings]

    def radiator(self, axes: np.ndarray | None = None) -> Radiator:
        """In the polarisation that the figures are for."""
        return Radiator(self.design.array, axes, self.design.recipe.conditions.polarization)

    @property
    def peak_level(self) -> float:
        return float(abs(self.radiator().at(unit_vectors(*peak_of(self.metrics)), precise=True)))

    def glimpse(self, aim: Direction) -> "Analysed | None":
        """Steered there without an analysis, for a picture that must keep up; None if that will not do."""
        array, step = self.design.array, self.design.recipe.command.excitation
        if (
            array.aim is None
            or array.beam.kind != "sum"
            or self.design.recipe.command.steer is None
            or (step and step.method != "taper")
        ):
            return None
        unknown: dict[str, Any] = dict.fromkeys(("peak_sidelobe_db", "sidelobe_theta_deg", "sidelobe_phi_deg"))
        lobe = {"theta_deg": aim[0], "phi_deg": aim[1], "level_db": 0.0}
        metrics = replace(self.metrics, beam_theta_deg=aim[0], beam_phi_deg=aim[1], main_lobes=[lobe], **unknown)
        turned = Analysed(replace(self.design, array=scanned(array, aim)), metrics)
        # Where the elements hardly radiate, the beam's peak is not at its aim, and only an analysis can find it.
        return turned if turned.peak_level > 0.1 * self.peak_level else None

    def to_dict(self) -> dict[str, Any]:
        return self.design.figures | self.metrics.to_dict() | {"warnings": self.warnings}


@dataclass(frozen=True, eq=False)
class Document:
    """What a design file holds: the design in hand, and those pinned for comparison."""

    design: Design
    pinned: tuple[Design, ...] = ()
