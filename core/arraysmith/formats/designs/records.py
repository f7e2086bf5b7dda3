"""A design as a design file stores it: the recipe, the layout and the commanded elements."""

from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.analysis.region import checked_region
from arraysmith.base.directions import Direction, checked_direction
from arraysmith.base.errors import InputError
from arraysmith.base.notices import Notice, code_of
from arraysmith.base.parameters import NOT_USED
from arraysmith.design.assembly import assemble
from arraysmith.design.changes import SOLVED_AGAIN
from arraysmith.design.command import PHASES_REPLACED
from arraysmith.design.document import Design
from arraysmith.design.element_settings import OrientationSettings
from arraysmith.design.operation import MEANINGS, NOTHING_TO_SOLVE
from arraysmith.design.recipe import Command, Conditions, Hardware, Recipe, StoredWeights
from arraysmith.design.requirements import Requirements
from arraysmith.design.settings import WaveSettings
from arraysmith.design.two_way import TwoWay, joined
from arraysmith.formats.designs.array_records import (
    ArrayRecord,
    ElementRecord,
    complex_of,
    dump_array,
    dump_element,
    load_array,
    load_element_record,
    parts_of,
)
from arraysmith.formats.designs.older_commands import whole_command
from arraysmith.formats.designs.solver_records import PortsRecord, dump_ports, load_ports
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array, checked_wavelength
from arraysmith.model.beam import Resteer
from arraysmith.model.element import ISOTROPIC, Element
from arraysmith.model.front_end import FrontEnd
from arraysmith.model.method import Graph, Method, Record, Result, Step, Table, find_method
from arraysmith.model.observation import Observation
from arraysmith.model.polarization import BeamPolarization, Polarization
from arraysmith.model.ports import Ports

_FIGURE_DEPTH = 4  # How deeply lists and dictionaries may nest in a result's figures.
# Warnings about how one command was carried out say nothing of the design, and are not saved.
_OF_ONE_COMMAND = (
    NOT_USED,
    SOLVED_AGAIN.code,
    NOTHING_TO_SOLVE.code,
    PHASES_REPLACED.code,
    "excitation-replaced",
    *(f"moved-by-{way}" for way in MEANINGS),
)


class _Result(Record):
    elements: ArrayRecord
    figures: dict[str, Any]
    warnings: list[str]
    warning_codes: dict[str, str] | None = None  # By their texts.
    tables: list[Table]
    graphs: list[Graph]
    columns: dict[str, list[float]]
    alternatives: dict[str, "_Result"]


class _Weights(Record):
    values: tuple[list[float], list[float]]
    has_phases: bool
    name: str


class _Recipe(Record):
    """The hardware, the command, the conditions and the requirements, stored side by side."""

    layout: Step | None
    element: ElementRecord
    disabled: list[int]
    steer_deg: tuple[float, float] | None
    excitation: Step | None
    weights: _Weights | None = None
    made_for_m: float | None = None
    wavelength_m: float | None
    wave_speed_m_s: float | None = None
    region: float | str
    polarization: Polarization = "total"
    orientation: dict[str, Any] | None = None
    beam_polarization: BeamPolarization = "auto"
    active_within_deg: float | None = None
    band_hz: list[float] | None = None
    tile: ArrayRecord | None = None
    feed: Step | None = None
    tiling: _Result | None = None
    requirements: dict[str, Any] | None = None
    resteer: Resteer | None = None
    moved_deg: tuple[float, float] | None = None
    front_end: dict[str, Any] | None = None
    observation: dict[str, Any] | None = None


class _Radar(Record):
    """What a radar has besides its transmitters: the receivers, each side's rows, and what laid out both."""

    receive: "DesignRecord"
    rows: tuple[list[int], list[int]]
    layout: Step | None
    findings: _Result
    notes: list[str]


class DesignRecord(Record):
    """A stored design. `excited` holds its commanded elements, so that it opens without running any method.

    The record of a radar is that of its transmitters, with the rest in `radar`.
    """

    name: str
    recipe: _Recipe
    layout: _Result
    excited: _Result
    ports: PortsRecord | None = None
    radar: _Radar | None = None


def dump_design(design: Design) -> dict[str, Any]:
    """The values of a `DesignRecord`."""
    if isinstance(design, TwoWay):
        return dump_design(design.transmit) | {"name": design.name, "radar": _dump_radar(design)}
    return {
        "name": design.name,
        "recipe": _dump_recipe(design.recipe),
        "layout": _dump_result(design.layout),
        "excited": _dump_result(design.commanded),
        "ports": dump_ports(design.layout.array.ports),
    }


def _dump_radar(design: TwoWay) -> dict[str, Any]:
    return {
        "receive": dump_design(design.receive),
        "rows": [rows.tolist() for rows in design.rows],
        "layout": _dump_step(design.recipe.hardware.layout),
        "findings": _dump_result(design.layout),
        "notes": _dump_result(design.commanded)["warnings"],
    }


def _dump_recipe(recipe: Recipe) -> dict[str, Any]:
    hardware, command, conditions = recipe.hardware, recipe.command, recipe.conditions
    return {
        "layout": _dump_step(hardware.layout),
        "element": dump_element(hardware.element),
        "disabled": hardware.disabled,
        "steer_deg": command.steer,
        "excitation": _dump_step(command.excitation),
        "weights": _dump_weights(command.weights),
        "made_for_m": command.made_for,
        "wavelength_m": conditions.wavelength,
        "wave_speed_m_s": conditions.wave_speed,
        "region": conditions.region,
        "polarization": conditions.polarization,
        "orientation": hardware.orientation.model_dump(),
        "beam_polarization": command.beam_polarization,
        "active_within_deg": command.active_within,
        "band_hz": conditions.band,
        "tile": None if hardware.tile is None else dump_array(hardware.tile),
        "feed": _dump_step(hardware.feed),
        "tiling": None if hardware.tiling is None else _dump_result(hardware.tiling),
        "requirements": recipe.requirements.model_dump(),
        "resteer": command.resteer,
        "moved_deg": command.moved,
        "front_end": hardware.front_end.model_dump(),
        "observation": None if recipe.observation is None else recipe.observation.model_dump(),
    }


def _dump_step(step: Step | None) -> dict[str, Any] | None:
    return None if step is None else step.model_dump()


def _dump_weights(weights: StoredWeights | None) -> dict[str, Any] | None:
    if weights is None:
        return None
    return {"values": parts_of(weights.values), "has_phases": weights.has_phases, "name": weights.name}


def load_design(stored: DesignRecord) -> Design:
    """The stored design, with every value checked, since the file may have been edited or damaged."""
    design = _load_one_way(stored)
    return design if stored.radar is None else _load_radar(design, stored.radar)


def _load_radar(transmit: Design, stored: _Radar) -> TwoWay:
    receive = _load_one_way(stored.receive)
    rows = np.array(stored.rows[0], float), np.array(stored.rows[1], float)
    used = np.union1d(*rows)
    sizes = [len(side.layout.array) for side in (transmit, receive)]
    has_each_once = [len(np.unique(each)) for each in rows] == sizes == [len(each) for each in rows]
    if not (has_each_once and np.array_equal(used, np.arange(len(used))) and stored.receive.radar is None):
        raise InputError("the two sides and their rows do not add up")
    if receive.recipe.conditions != transmit.recipe.conditions:
        raise InputError("the two sides work under different conditions")
    findings, step = _load_result(stored.findings, ISOTROPIC), _load_step(stored.layout, LAYOUTS)
    indices = rows[0].astype(int), rows[1].astype(int)
    return joined(transmit.name, transmit, receive, indices, findings, step, notes=stored.notes)


def _load_one_way(stored: DesignRecord) -> Design:
    element = load_element_record(stored.recipe.element)
    layout = _load_result(stored.layout, element, load_ports(stored.ports))
    count = len(layout.array)
    disabled = _checked_disabled(stored, count)
    excited = _load_excited(stored.excited, element, layout.array, disabled)
    recipe = Recipe(
        _load_hardware(stored.recipe, element, disabled, count),
        _load_command(stored.recipe, count),
        _load_conditions(stored.recipe),
        Requirements.checked(stored.recipe.requirements or {}),
        None if stored.recipe.observation is None else Observation.checked(stored.recipe.observation),
    )
    excited = replace(excited, array=excited.array.replace(front_end=recipe.hardware.front_end))
    name = stored.name.encode(errors="replace").decode()  # JSON can hold lone surrogates, which cannot be printed.
    return assemble(name, recipe, layout, commanded=whole_command(excited, recipe, layout))


def _checked_disabled(stored: DesignRecord, count: int) -> tuple[int, ...]:
    """The indices of the disabled elements. Files before version 3 leave those out of the excited ones."""
    disabled = tuple(sorted(set(stored.recipe.disabled)))
    excited_count = len(stored.excited.elements.x_wl)
    if not all(0 <= index < count for index in disabled) or excited_count not in (count, count - len(disabled)):
        raise InputError("the layout, the disabled elements and the excited ones do not add up")
    return disabled


def _load_excited(stored: _Result, element: Element, built: Array, disabled: tuple[int, ...]) -> Result:
    """The commanded elements, with the element and the ports of the layout as it was `built` fitted to them."""
    ports = built.ports
    if ports and len(stored.elements.x_wl) < len(built):
        ports = ports.subset(np.delete(np.arange(len(built)), disabled))
    wavelength = stored.elements.wavelength_m
    if built.wavelength and wavelength:  # The element's lengths are stored in the layout's wavelengths.
        element = element.scaled(built.wavelength / wavelength)
    return _load_result(stored, element, ports)


def _load_hardware(stored: _Recipe, element: Element, disabled: tuple[int, ...], count: int) -> Hardware:
    tile = None if stored.tile is None else load_array(stored.tile, ISOTROPIC)
    tiling = None if stored.tiling is None else _load_result(stored.tiling, ISOTROPIC)
    tile_fits = tile is None or count % len(tile) == 0
    tiling_fits = tiling is None or len(tiling.array) == count
    if not (tile_fits and tiling_fits):
        raise InputError("the layout and its tiles do not add up")
    return Hardware(
        layout=_load_step(stored.layout, LAYOUTS),
        element=element,
        disabled=disabled,
        orientation=OrientationSettings.checked(stored.orientation or {}),
        tile=tile,
        feed=_load_step(stored.feed, FEEDS),
        tiling=tiling,
        front_end=FrontEnd.checked(stored.front_end or {}),
    )


def _load_command(stored: _Recipe, count: int) -> Command:
    weights = None
    if stored.weights is not None:
        values = complex_of(*stored.weights.values).reshape(count)
        weights = StoredWeights(values, stored.weights.has_phases, stored.weights.name)
    return Command(
        steer=_load_direction(stored.steer_deg),
        excitation=_load_step(stored.excitation, EXCITATIONS),
        weights=weights,
        made_for=_load_wavelength(stored.made_for_m),
        beam_polarization=stored.beam_polarization,
        active_within=stored.active_within_deg,
        resteer=stored.resteer,
        moved=_load_direction(stored.moved_deg),
    )


def _load_conditions(stored: _Recipe) -> Conditions:
    return Conditions(
        wavelength=_load_wavelength(stored.wavelength_m),
        wave_speed=stored.wave_speed_m_s,
        region=checked_region(stored.region),
        polarization=stored.polarization,
        band=WaveSettings.checked({"band": stored.band_hz}).checked_band,
    )


def _load_wavelength(metres: float | None) -> float | None:
    return None if metres is None else checked_wavelength(metres)


def _load_direction(degrees: tuple[float, float] | None) -> Direction | None:
    return None if degrees is None else checked_direction(*degrees)


def _load_step(step: Step | None, methods: dict[str, Method]) -> Step | None:
    """The step with its parameters checked. Those that a later release has added get their defaults."""
    return None if step is None else find_method(methods, step.method).step(step.parameters)


def _dump_result(result: Result) -> dict[str, Any]:
    warnings = [text for text in result.warnings if code_of(text) not in _OF_ONE_COMMAND]
    return {
        "elements": dump_array(result.array),
        "figures": result.figures,
        "warnings": warnings,
        "warning_codes": {text: text.code for text in warnings if isinstance(text, Notice)},
        "tables": [table.model_dump() for table in result.tables],
        "graphs": [graph.model_dump() for graph in result.graphs],
        "columns": {name: values.tolist() for name, values in result.columns.items()},
        "alternatives": {label: _dump_result(other) for label, other in result.alternatives.items()},
    }


def _load_result(stored: _Result, element: Element, ports: Ports | None = None) -> Result:
    array = load_array(stored.elements, element, ports)
    codes = stored.warning_codes or {}
    check_figures(stored.figures)
    return Result(
        array,
        figures=stored.figures,
        warnings=[Notice(codes[text], text) if text in codes else text for text in stored.warnings],
        tables=stored.tables,
        graphs=stored.graphs,
        columns={name: np.array(values).reshape(len(array)) for name, values in stored.columns.items()},
        alternatives={label: _load_result(other, element) for label, other in stored.alternatives.items()},
    )


def check_figures(value: Any, depth: int = _FIGURE_DEPTH) -> None:
    """Refuses a figure that could not be written as JSON again, or that nests more than `depth` levels further."""
    if depth < 0 or (isinstance(value, float) and not np.isfinite(value)):
        raise InputError("a figure is not finite, or is nested too deeply")
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        for part in value:
            check_figures(part, depth - 1)
