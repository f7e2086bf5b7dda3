"""The options that commands and scripts share, checked and applied in one place."""

import os
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from arraysmith.analysis.region import checked_region
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import Notice
from arraysmith.base.parameters import options_of
from arraysmith.base.quantities import Wave
from arraysmith.design.assembly import assemble, design_of
from arraysmith.design.changes import with_network, with_notes
from arraysmith.design.document import Design, Document
from arraysmith.design.element_settings import ElementSettings, OrientationSettings, element_from, orientation_from
from arraysmith.design.recipe import Recipe, StoredWeights
from arraysmith.design.requirements import Requirements
from arraysmith.design.settings import (
    BeamSettings,
    ResteerSettings,
    SideSettings,
    SiteSettings,
    WaveSettings,
    take,
    with_settings,
    with_site,
)
from arraysmith.design.sides import parts_for
from arraysmith.design.steps import checked_aim, layout_step, make_layout
from arraysmith.design.tiles import tiled
from arraysmith.design.two_way import TwoWay, require_one_side, with_side
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.formats.patterns.reading import read_element
from arraysmith.formats.reading import read
from arraysmith.formats.solvers.listing import PortFiles
from arraysmith.formats.solvers.ports import read_ports
from arraysmith.formats.solvers.touchstone import read_touchstone
from arraysmith.formats.weights import WeightTable, read_weights
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.model.array import Array
from arraysmith.model.element import ISOTROPIC, Element
from arraysmith.model.front_end import NO_FRONT_END, FrontEnd
from arraysmith.model.method import Method, Result, Step
from arraysmith.model.polarization import checked_polarization
from arraysmith.model.roles import Side

_READ_NAMES = tuple(each.name for each in fields(ReadOptions) if each.name != "wave")

_OF_ONE_RUN = ("time_limit", "iterations", "seed", "steer")


@dataclass
class Request:
    """Made from options by name; those that are its own are taken out of the dictionary."""

    reading: ReadOptions
    parts: dict[str, Any]  # Of a recipe.
    element_values: dict[str, Any]
    front_end_values: dict[str, Any]
    site: SiteSettings
    touchstone: Any
    weights: WeightTable | None
    pattern_options: PatternOptions
    notes: list[str]
    side: Side | None = None
    start_step: Step | None = None  # What made the layout that a search continues from.

    @classmethod
    def take_from(cls, values: dict[str, Any], reads: bool = True, of_ports: bool = False) -> "Request":
        def taken(*names: str) -> dict[str, Any]:
            return {name: value for name in names if (value := values.pop(name, None)) is not None}

        reading = ReadOptions(**taken(*_READ_NAMES * reads), wave=take(WaveSettings, values))
        reading.working()  # Contradictions are refused before any work.
        checks: dict[str, Callable[[Any], Any]] = {
            "steer": checked_aim,
            "region": checked_region,
            "polarization": checked_polarization,
        }
        parts, notes = {name: checks[name](value) for name, value in taken(*checks).items()}, list[str]()
        weights = None
        if (table := values.pop("weights", None)) is not None:
            weights, notes = _weights(table, reading)
            parts["weights"] = weights.weights
            reading = replace(reading, phase_unit=None, amplitude_unit=None)
        if turning := taken(*OrientationSettings.model_fields):
            parts["orientation"] = orientation_from(turning)
        beam = BeamSettings.checked(taken(*BeamSettings.model_fields))
        parts |= {name: getattr(beam, name) for name in beam.model_fields_set}
        if way := take(ResteerSettings, values).resteer:
            parts["resteer"] = way
        element = taken(*ElementSettings.model_fields, "element_file")
        if (disabled := values.pop("disable", None)) is not None:
            parts["disabled"] = _indices(disabled)
        site, touchstone = take(SiteSettings, values), values.pop("touchstone", None)
        pattern_options = take(PatternOptions, values)
        if "element_file" not in element and not of_ports:
            for name in sorted(pattern_options.model_fields_set):
                raise InputError("applies only with --element-file, and to layout ports", name)
        front_end = taken(*FrontEnd.model_fields)
        FrontEnd.checked(front_end)
        side = take(SideSettings, values).side
        return cls(reading, parts, element, front_end, site, touchstone, weights, pattern_options, notes, side)

    def _element(self, wave: Wave, present: Element = ISOTROPIC) -> dict[str, Any]:
        values = dict(self.element_values)
        if isinstance(given := values.get("element"), Element):
            if len(values) > 1:
                raise InputError("cannot go with an Element", next(name for name in values if name != "element"))
            return {"element": given}
        if path := values.pop("element_file", None):
            if values.setdefault("element", "imported") != "imported":
                raise InputError(f"cannot go with --element {values['element']}", "element_file")
            present = read_element(Path(path), wave.frequency, self.pattern_options)
        return {"element": element_from(values, wave, present)} if values else {}

    def _front_end(self, present: FrontEnd = NO_FRONT_END) -> dict[str, Any]:
        """The part of a recipe that the amplifiers' options make, laid over those of the `present` ones."""
        if not self.front_end_values:
            return {}
        return {"front_end": FrontEnd.checked(dict(present) | self.front_end_values)}

    def applied(self, design: Design, job: Job | None = None, **parts: Any) -> Design:
        """The design with these options applied, and with further `parts` of its recipe changed."""
        design = with_side(design, self.side)
        if isinstance(design, TwoWay):
            return self._applied_to_radar(design, job, parts)
        wave = self.reading.wave.applied_to(design.recipe.conditions.wave)
        ratio = (
            design.array.wavelength / wave.length
            if design.array.wavelength and wave.length and not self.reading.wave.rescale
            else 1.0
        )
        parts = self.parts | self._element(wave, design.array.element.scaled(ratio)) | parts
        parts |= self._front_end(design.array.front_end)
        if "disabled" in parts:
            parts["disabled"] = tuple(sorted({*parts["disabled"], *design.recipe.hardware.disabled}))
        if self.weights:
            parts["weights"] = self.weights.for_layout(design.layout.array, self.notes, design.enabled)
        if "weights" not in parts:
            self.notes += _notes_on_replacing(design.recipe.command.excitation, parts.get("excitation"))
        if self.touchstone and "excitation" in parts:  # The excitation may need the S matrix.
            design = self._with_touchstone(with_settings(design, self.reading.wave, job), job)
            self.touchstone = None
        return self._finished(with_settings(design, self.reading.wave, job, **parts), job)

    def _applied_to_radar(self, radar: TwoWay, job: Job | None, parts: dict[str, Any]) -> Design:
        """Applies the options to the chosen side, or to both. The other side gets only what the two must share."""
        if self.touchstone:
            require_one_side(radar, "an S matrix")
        given = self.parts | parts
        if radar.side:
            _refuse_disabling_other_side(radar, given.get("disabled", ()))
        if self.weights:
            listed = radar.in_view
            given["weights"] = self.weights.for_layout(listed.layout.array, self.notes, listed.enabled)

        def applied_to(design: Design, side: Side) -> Design:
            own = replace(self, parts=parts_for(radar, side, given), weights=None, notes=[], side=None)
            if radar.side not in (None, side):
                reading = replace(self.reading, wave=self.reading.wave.model_copy(update={"set_at": None}))
                own = replace(own, reading=reading, element_values={}, front_end_values={}, touchstone=None)
            excitation = {name: own.parts.pop(name) for name in own.parts.keys() & {"excitation"}}
            return own.applied(design, job, **excitation)

        return with_notes(radar.with_sides(applied_to), self.notes)

    def read(self, path: Path) -> Document:
        """The file as it is. Notes from reading it wait here until the options have been applied."""
        return read(path, self.reading, self.notes)

    def opened(self, path: Path, job: Job | None = None, **parts: Any) -> Document:
        document = self.read(path)
        return replace(document, design=self.applied(document.design, job, **parts))

    @property
    def wave(self) -> Wave:
        """For a layout that is yet to be made."""
        if self.reading.wave.set_at is not None:
            raise InputError("applies only to an array that has been made", "set_at")
        return self.reading.wave.applied_to(Wave())

    def starting_from(self, design: Design) -> Array:
        """The array for an optimiser to improve on. The new layout inherits its frequency, unless one is given."""
        array, given = with_settings(design, self.reading.wave).elements, self.reading.wave
        self.start_step = design.recipe.hardware.layout
        if array.wavelength and not given.is_given:
            own = WaveSettings(wavelength=array.wavelength, wave_speed=array.wave_speed, band=given.band)
            self.reading = replace(self.reading, wave=own)
        return array

    def layout_step(
        self, method: Method, values: dict[str, Any], preset: str | None, start: Array | None = None
    ) -> Step:
        if (tile := values.pop("tile_design", None)) is not None:
            own = design_of("tile", Result(tile)) if isinstance(tile, Array) else read(Path(tile), self.reading).design
            self.parts["tile"] = tile = self.starting_from(own)
            self.parts["element"], self.notes = tile.element, self.notes + own.warnings
        if start is not None and method.start_values and not preset:
            values = method.start_values(start, values) | values
        values = self._with_latitude(method, values, preset, start)
        own_phases = "steer" not in self.parts and "weights" in self.parts and self.parts["weights"].has_phases
        step, steer = layout_step(method, values | {"steer": self.parts.get("steer")}, preset, self.wave)
        if start is not None:
            self.notes += _notes_on_start(method, step, values, start, self.start_step)
        self.parts["steer"] = None if own_phases else steer
        if self.parts.get("resteer") == "shift" and "weights" in self.parts and self.parts["weights"].has_phases:
            self.parts |= {"steer": None, "moved": self.parts["steer"]}
        self.parts |= self._element(self.wave, self.parts.get("element", ISOTROPIC)) | self._front_end()
        return step

    def _with_latitude(
        self, method: Method, values: dict[str, Any], preset: str | None, start: Array | None
    ) -> dict[str, Any]:
        """The values, with the latitude of the site or of the start if they ask for a telescope's layout."""
        if "latitude" not in method.parameters.model_fields:
            return values
        chosen = method.step(values, preset, self.wave).parameters
        if "tracks" not in (chosen.get("goal"), chosen.get("optimize")):
            return values
        if self.site.site and len(self.site.site) > 1:
            if "latitude" in values and chosen["latitude"] != self.site.site[1]:
                raise InputError("differs from that of --site", "latitude")
            return values | {"latitude": self.site.site[1]}
        if chosen["latitude"] is None and start is not None and start.site:
            return values | {"latitude": start.site.latitude_deg}
        return values

    def recipe_for(self, requirements: dict[str, Any]) -> Recipe:
        """What `find` starts from."""
        others = {name for name in ("touchstone", "side") if getattr(self, name)}
        for name in self.parts.keys() - {"region", "polarization", "resteer"} | others:
            raise InputError("does not apply to find", name)
        wave, parts = self.wave, self.parts | self._element(self.wave) | self._front_end()
        wanted = Requirements.checked(requirements, wave)
        return Recipe().changed(
            wavelength=wave.length,
            wave_speed=wave.speed,
            band=self.reading.wave.checked_band,
            requirements=wanted,
            **parts,
        )

    def made(self, name: str, step: Step, job: Job, start: Array | None = None) -> Design:
        """After `layout_step`."""
        recipe = Recipe().changed(
            layout=step,
            wavelength=self.wave.length,
            wave_speed=self.wave.speed,
            band=self.reading.wave.checked_band,
            **self.parts,
        )
        layout = tiled(make_layout(step, job, start, recipe.setting), recipe.hardware.tile)
        if self.weights:
            recipe = recipe.changed(weights=self.weights.for_layout(layout.array, self.notes))
        if self.side and (self.element_values or self.front_end_values or self.weights):
            raise InputError("cannot limit the options of a new layout: make it, and then change one side", "side")
        return self._finished(with_side(assemble(name, recipe, layout, job), self.side), job)

    def from_solver(self, name: str, files: PortFiles, job: Job) -> Design:
        files = replace(files, touchstone=self.touchstone and Path(self.touchstone), options=self.pattern_options)
        self.touchstone = None
        return self.applied(design_of(name, read_ports(files, self.reading, job)), job)

    def _with_touchstone(self, design: Design, job: Job | None) -> Design:
        return with_network(
            design, read_touchstone(Path(self.touchstone), self.notes, design.in_view.layout.array.names), job
        )

    def _finished(self, design: Design, job: Job | None) -> Design:
        if self.touchstone:
            design = self._with_touchstone(design, job)
        if "orientation" in self.parts and design.array.element.is_isotropic:
            self.notes.append("The orientation changes no figure, because the elements have no pattern to turn.")
        return with_notes(with_site(design, self.site), self.notes)


def _notes_on_replacing(old: Step | None, new: Step | None) -> list[str]:
    """A design has one excitation. Says so where the new one would otherwise have built on the weights of the old."""
    if old is None or new is None or old.method == new.method:
        return []
    method = EXCITATIONS[new.method]
    keeps_phases = method.is_fixed and not EXCITATIONS[old.method].is_fixed
    if not (keeps_phases or method.keeps_amplitudes(method.parameters.checked(new.parameters))):
        return []
    text = (
        f"This replaces the design's excitation ({EXCITATIONS[old.method].title}), and starts from the layout's own "
        "weights. To build on the present ones, convert the design to .npz first."
    )
    return [Notice("excitation-replaced", text)]


def _indices(numbers: Any) -> tuple[int, ...]:
    """From the elements' numbers, which count from 1."""
    values = np.atleast_1d(numbers)
    if values.size and (values.dtype.kind not in "iu" or values.min() < 1):
        raise InputError("must be the numbers of elements, from 1", "disable")
    return tuple(sorted({int(value) - 1 for value in values}))


def _weights(table: Any, options: ReadOptions) -> tuple[WeightTable, list[str]]:
    if isinstance(table, str | os.PathLike):
        return read_weights(Path(table), options)
    values = Array(np.zeros((np.size(table), 3)), table).weights
    return WeightTable(StoredWeights(values, np.iscomplexobj(table), "the list"), is_file=False), []


def _refuse_disabling_other_side(radar: TwoWay, disabled: tuple[int, ...]) -> None:
    """Elements are numbered in the whole layout, which is easily forgotten when only one side is on show."""
    others = radar.rows_of("rx" if radar.side == "tx" else "tx")
    if strays := sorted(set(disabled) & set(others.tolist())):
        raise InputError(
            f"elements are numbered in the whole layout, where {strays[0] + 1} belongs to the other side too or "
            "alone: leave out --side to switch it off",
            "disable",
        )


def _notes_on_start(method: Method, step: Step, given: dict[str, Any], start: Array, earlier: Step | None) -> list[str]:
    """Warnings of what the start had, and the new search does not keep to."""
    notes = []
    if start.roles is not None and method.name != "mimo":
        notes.append("The start's roles were dropped: this layout is one array. `layout mimo` keeps them.")
    if earlier and earlier.method == method.name:
        left_out = [
            option.flag
            for name, option in options_of(method.parameters).items()
            if name not in (*given, *_OF_ONE_RUN) and earlier.parameters[name] != step.parameters[name]
        ]
        if left_out:
            notes.append(f"The start was made with {', '.join(left_out)}, which this search lacks. Give them again.")
    return notes
