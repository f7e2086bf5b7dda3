"""A design as people read it, for the terminal, the window and the report."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from arraysmith.analysis.figures import Row, figure_table
from arraysmith.base.parameters import options_of
from arraysmith.base.presentation import number
from arraysmith.design.document import Analysed, Design
from arraysmith.design.element_settings import OrientationSettings
from arraysmith.design.operation import MEANINGS
from arraysmith.design.recipe import Recipe
from arraysmith.design.requirements import Requirements
from arraysmith.design.two_way import TwoWay
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.build_errors import BUILD_OPTIONS
from arraysmith.model.front_end import FrontEnd
from arraysmith.model.gain_limits import describe_limits
from arraysmith.model.method import Method, Step
from arraysmith.model.sector import describe
from arraysmith.model.skies import name_of

_COMPARED = (
    "Elements", "Directivity", "Peak sidelobe", "RMS sidelobe", "Half-power width", "Min. spacing", "Aperture",
    "Beam at", "Region",
)  # fmt: skip
_OTHER_TITLES = {"Directivity": "Directivity index", "Beam at": "Null at"}  # Of sound, and of a difference beam.
_BEFORE_A_LIMIT = {"max_pointing_error": "aim within ", "min_spacing": "≥ ", "max_size": "≤ ", "max_elements": "≤ "}


def metric_rows(analysed: Analysed) -> list[Row]:
    """The table of a design's metrics, with what only the design knows: its command, site and way of re-steering."""
    design = analysed.design
    as_commanded: dict[str, Any] = analysed.as_commanded
    *rows, region = figure_table(replace(analysed.metrics, **as_commanded))
    if design.elements.site and design.elements.site.describe():
        rows.append(("Site", design.elements.site.describe()))
    if design.recipe.command.resteer and design.ways_differ:
        rows.append(("Re-steering", design.recipe.command.resteer))
    return [*rows, region]


def figure_rows(figures: dict[str, Any], labels: dict[str, str]) -> list[Row]:
    """The table of those of a method's own figures that have a label."""
    return [(label, number(figures[key], key)) for key, label in labels.items() if key in figures]


def design_rows(design: Design) -> list[Row]:
    """The table of every step and its parameters, for the report. A radar's has those of each side."""
    if not isinstance(design, TwoWay):
        return recipe_rows(design.recipe)
    rows = step_rows("Layout", design.recipe.hardware.layout, LAYOUTS, "two sides")
    for side, own in zip(("Tx", "Rx"), design.sides, strict=True):
        own_rows = recipe_rows(own.recipe)[0 if own.recipe.hardware.layout else 1 :]
        rows += [(f"{side}: {title}", text) for title, text in own_rows]
    return rows


def recipe_rows(recipe: Recipe) -> list[Row]:
    """The table of a recipe's steps and their parameters."""
    hardware, command = recipe.hardware, recipe.command
    rows = [
        *step_rows("Layout", hardware.layout, LAYOUTS, "imported or edited"),
        *step_rows("Excitation", command.excitation, EXCITATIONS, "the layout's amplitudes"),
        *step_rows("Feed", hardware.feed, FEEDS, "ideal"),
    ]
    if hardware.orientation != OrientationSettings():
        rows.append(("Orientation", f"{hardware.orientation.orient}, rolled {hardware.orientation.roll:g}°"))
    rows += _front_end_rows(hardware.front_end)
    if command.active_within:
        rows.append(("Active within", f"{command.active_within:g}°"))
    if command.resteer:
        rows.append(("Moving the beam", MEANINGS[command.resteer]))
    if command.weights:
        rows.append(("Weights", command.weights.name))
    steering = "the layout's phases" if command.aim is None else "θ {:g}°, φ {:g}°".format(*command.aim)
    return [*rows, ("Element", hardware.element.describe()), ("Steering", steering)]


def _front_end_rows(front_end: FrontEnd) -> list[Row]:
    """What has been given of the amplifiers and the noise."""
    options = options_of(FrontEnd)
    given = front_end.model_dump(exclude_defaults=True)
    return [(options[name].title, f"{number(value)} {options[name].unit}".strip()) for name, value in given.items()]


def step_rows(title: str, step: Step | None, methods: dict[str, Method], without_step: str) -> list[Row]:
    """The step's method, and each of its parameters that applies."""
    if step is None:
        return [(title, without_step)]
    method = methods[step.method]
    rows = [(title, method.title)]
    for name, option in options_of(method.parameters).items():
        if not all(step.parameters.get(other) in values for other, values in option.when.items()):
            continue
        value = step.parameters.get(name, option.default)
        text = "; ".join(map(number, value)) if option.kind == "table" else number(value)
        if option.takes_file == "picture":
            text = name_of(text)
        rows.append((option.title, option.none if value is None else f"{text or 'none'} {option.unit}"))
    return rows


def comparison(designs: Sequence[Analysed]) -> tuple[list[str], list[list[str]]]:
    """The headings of a table that compares designs, and one row for each."""
    rows = []
    for analysed in designs:
        texts = dict(metric_rows(analysed))
        rows.append([analysed.design.name, *(texts.get(title) or texts[_OTHER_TITLES[title]] for title in _COMPARED)])
    return ["Design", *_COMPARED], rows


def step_summaries(design: Design) -> dict[str, str]:
    """One line for each step of the window. It is empty where the design does not use the step."""
    if isinstance(design, TwoWay):
        return _summaries_of_radar(design)
    layout = design.recipe.hardware.layout
    wanted = design.recipe.requirements.model_dump(exclude_defaults=True)
    return {
        "Requirements": ", ".join(requirement_text(name, value) for name, value in wanted.items()),
        "Layout": f"{len(design.elements):,}, {LAYOUTS[layout.method].title if layout else 'imported or edited'}",
        "Element": _element_summary(design),
        "Excitation": _excitation_summary(design),
        "Feed": _feed_summary(design),
        "Power": _power_summary(design.array.front_end),
        "Conditions": _conditions_summary(design),
    }


def _summaries_of_radar(design: TwoWay) -> dict[str, str]:
    """The chosen side's lines, or else those of both sides, which are named where they differ."""
    if design.side is not None:
        return step_summaries(design.in_view)
    transmit, receive = map(step_summaries, design.sides)
    summaries = {}
    for step, text in transmit.items():
        own = [f"{side} {each}" for side, each in (("Tx", text), ("Rx", receive[step])) if each]
        summaries[step] = text if text == receive[step] else "; ".join(own)
    counts = " + ".join(f"{len(side.array):,}" for side in design.sides)
    layout = design.recipe.hardware.layout
    summaries["Layout"] = f"{counts}, {LAYOUTS[layout.method].title if layout else 'two sides'}"
    return summaries | {"Requirements": transmit["Requirements"]}


def requirement_text(name: str, value: Any) -> str:
    """One requirement in a few words, such as "≥ 0.5 λ"."""
    option = options_of(Requirements)[name]
    if isinstance(value, bool):
        return option.title.lower()
    if name == "scan_sector":
        return describe(value)
    if name == "gain_limits":
        return describe_limits(value)
    if name == "scan_about":
        return "about θ {:g}°, φ {:g}°".format(*value)
    if name == "phase_bits":
        return f"{value} bits"
    if name in BUILD_OPTIONS:
        return f"{option.title.lower()} {number(value)}{'' if option.unit == '°' else ' '}{option.unit}"
    unit = option.unit if option.unit == "°" else f" {option.unit or 'elements'}"
    return f"{_BEFORE_A_LIMIT.get(name, '')}{number(value)}{unit}"


def _element_summary(design: Design) -> str:
    array = design.array
    if array.ports and array.ports.patterns:
        return "solver's ports"
    return "" if array.element.is_isotropic else array.element.describe()


def _excitation_summary(design: Design) -> str:
    command = design.recipe.command
    if command.excitation:
        return EXCITATIONS[command.excitation.method].title
    return command.weights.name if command.weights else ""


def _feed_summary(design: Design) -> str:
    feed, parts = design.array.feed, []
    if design.recipe.hardware.feed:
        parts.append(f"{design.figures.get('channels', len(design.array)):,} channels")
    elif feed:
        parts.append("its own")
    if feed and feed.phase_bits:
        parts.append(f"{feed.phase_bits} bits")
    return ", ".join(parts)


def _power_summary(front_end: FrontEnd) -> str:
    if not front_end.is_given:
        return ""
    parts = ["one amplifier"] if front_end.amplifiers == "one" else []
    if front_end.element_power is not None:
        parts.append(number(front_end.element_power, "_w"))
    if front_end.noise_figure is not None:
        parts.append(f"NF {front_end.noise_figure:g} dB")
    if front_end.fixed_loss:
        parts.append(f"loss {front_end.fixed_loss:g} dB")
    return ", ".join(parts) or "surroundings only"


def _conditions_summary(design: Design) -> str:
    wave, conditions, parts = design.array.wave, design.recipe.conditions, []
    if wave.length:
        parts.append(number(wave.frequency, "_hz"))
    if wave.is_sound:
        parts.append(wave.medium)
    if conditions.band:
        parts.append(" to ".join(number(end, "_hz") for end in conditions.band))
    if conditions.region != "auto":
        parts.append(str(conditions.region))
    if conditions.polarization != "total":
        parts.append(conditions.polarization)
    return ", ".join(parts)
