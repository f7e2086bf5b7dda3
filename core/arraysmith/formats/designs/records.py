"""A design as a design file stores it: the recipe, the layout and the commanded elements."""

from typing import Any

import numpy as np

from arraysmith.analysis.region import checked_region
from arraysmith.base.directions import checked_direction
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
from arraysmith.model.array import checked_wavelength
from arraysmith.model.beam import Resteer
from arraysmith.model.element import ISOTROPIC, Element
from arraysmith.model.method import Graph, Method, Record, Result, Step, Table, find_method
from arraysmith.model.polarization import BeamPolarization, Polarization
from arraysmith.model.ports import Ports

_FIGURE_DEPTH = 4
# Warnings about how one command was carried out say nothing of the design, and are not saved.
_OF_ONE_COMMAND = (
    *(NOT_USED, SOLVED_AGAIN.code, NOTHING_TO_SOLVE.code, PHASES_REPLACED.code, "excitation-replaced"),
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


class DesignRecord(Record):
    name: str
    recipe: _Recipe
    layout: _Result
    excited: _Result
    ports: PortsRecord | None = None


def dump_design(design: Design) -> dict[str, Any]:
    hardware, command, conditions = design.recipe.hardware, design.recipe.command, design.recipe.conditions
    stored = command.weights
    return {
        "name": design.name,
        "recipe": {
            "layout": hardware.layout and hardware.layout.model_dump(),
            "element": dump_element(hardware.element),
            "disabled": hardware.disabled,
            "steer_deg": command.steer,
            "excitation": command.excitation and command.excitation.model_dump(),
            "weights": stored
            and {"values": parts_of(stored.values), "has_phases": stored.has_phases, "name": stored.name},
            "made_for_m": command.made_for,
            "wavelength_m": conditions.wavelength,
            "wave_speed_m_s": conditions.wave_speed,
            "region": conditions.region,
            "polarization": conditions.polarization,
            "orientation": hardware.orientation.model_dump(),
            "beam_polarization": command.beam_polarization,
            "active_within_deg": command.active_within,
            "band_hz": conditions.band,
            "tile": hardware.tile and dump_array(hardware.tile),
            "feed": hardware.feed and hardware.feed.model_dump(),
            "tiling": hardware.tiling and _dump_result(hardware.tiling),
            "requirements": design.recipe.requirements.model_dump(),
            "resteer": command.resteer,
            "moved_deg": command.moved,
        },
        "layout": _dump_result(design.layout),
        "excited": _dump_result(design.commanded),
        "ports": dump_ports(design.layout.array.ports),
    }


def load_design(stored: DesignRecord) -> Design:
    kept, element = stored.recipe, load_element_record(stored.recipe.element)
    layout = _load_result(stored.layout, element, load_ports(stored.ports))
    disabled = tuple(sorted(set(kept.disabled)))
    count, commanded_count = len(layout.array), len(stored.excited.elements.x_wl)
    if not all(0 <= n < count for n in disabled) or commanded_count not in (count, count - len(disabled)):
        raise InputError("the layout, the disabled elements and the excited ones do not add up")
    made_for, wavelength = (
        None if value is None else checked_wavelength(value) for value in (kept.made_for_m, kept.wavelength_m)
    )
    weights = (
        None
        if kept.weights is None
        else StoredWeights(
            complex_of(*kept.weights.values).reshape(len(layout.array)), kept.weights.has_phases, kept.weights.name
        )
    )
    built, ports = layout.array, layout.array.ports
    if ports and commanded_count < count:
        ports = ports.subset(np.delete(np.arange(count), disabled))
    own = stored.excited.elements.wavelength_m
    element_there = element.scaled(built.wavelength / own) if built.wavelength and own else element
    excited = _load_result(stored.excited, element_there, ports)
    steer = kept.steer_deg and checked_direction(*kept.steer_deg)
    recipe = Recipe(
        Hardware(_step(kept.layout, LAYOUTS), element, disabled, OrientationSettings.checked(kept.orientation or {})),
        Command(
            steer,
            _step(kept.excitation, EXCITATIONS),
            weights,
            made_for,
            kept.beam_polarization,
            kept.active_within_deg,
            kept.resteer,
            kept.moved_deg and checked_direction(*kept.moved_deg),
        ),
        Conditions(
            wavelength,
            kept.wave_speed_m_s,
            checked_region(kept.region),
            kept.polarization,
            WaveSettings.checked({"band": kept.band_hz}).checked_band,
        ),
    )
    tile, tiling = kept.tile and load_array(kept.tile, ISOTROPIC), kept.tiling and _load_result(kept.tiling, ISOTROPIC)
    if (tile and len(built) % len(tile)) or (tiling and len(tiling.array) != len(built)):
        raise InputError("the layout and its tiles do not add up")
    requirements = Requirements.checked(kept.requirements or {})
    recipe = recipe.changed(tile=tile, feed=_step(kept.feed, FEEDS), tiling=tiling, requirements=requirements)
    return assemble(
        stored.name.encode(errors="replace").decode(), recipe, layout, commanded=whole_command(excited, recipe, layout)
    )


def _step(step: Step | None, methods: dict[str, Method]) -> Step | None:
    """Parameters that a later release adds get their defaults here."""
    return step and find_method(methods, step.method).step(step.parameters)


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
    array, codes = load_array(stored.elements, element, ports), stored.warning_codes or {}
    _check_figure(stored.figures, _FIGURE_DEPTH)
    return Result(
        array,
        figures=stored.figures,
        warnings=[Notice(codes[text], text) if text in codes else text for text in stored.warnings],
        tables=stored.tables,
        graphs=stored.graphs,
        columns={name: np.array(values).reshape(len(array)) for name, values in stored.columns.items()},
        alternatives={label: _load_result(other, element) for label, other in stored.alternatives.items()},
    )


def _check_figure(value: Any, depth: int) -> None:
    if depth < 0 or (isinstance(value, float) and not np.isfinite(value)):
        raise InputError("a figure is not finite, or is nested too deeply")
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            _check_figure(part, depth - 1)
