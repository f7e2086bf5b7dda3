"""The commands that make a design: `layout`, `excite`, `feed` and `pair`."""

import argparse
from dataclasses import replace
from pathlib import Path

from arraysmith.base.job import Job
from arraysmith.cli.arguments import add_array_options, add_input, add_json, add_output, add_read_options, request_of
from arraysmith.cli.models import add_model, check_all_apply, method_parser, model_values
from arraysmith.cli.parser import Parser
from arraysmith.cli.running import check_output, finish
from arraysmith.cli.terminal import terminal_job
from arraysmith.design.assembly import assemble
from arraysmith.design.changes import search_subarrays, with_feed, with_notes
from arraysmith.design.document import Design, Document
from arraysmith.design.element_settings import ElementSettings, OrientationSettings
from arraysmith.design.pairing import PairSettings, paired
from arraysmith.design.recipe import Recipe
from arraysmith.design.steps import make_layout
from arraysmith.design.two_way import with_side
from arraysmith.formats.reading import read
from arraysmith.formats.requests import Request
from arraysmith.formats.solvers.listing import PortFiles
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.method import Method


def layout(arguments: list[str]) -> None:
    if arguments[:1] == ["ports"]:
        _ports(arguments[1:])
        return
    method, parser = method_parser("layout", arguments)
    if method.can_continue:
        parser.add_argument("--start", type=Path, metavar="FILE", help="let the optimiser continue from this layout")
    parser.add_argument("--tile-design", type=Path, metavar="FILE", help="put this array in the place of each element")
    add_output(parser)
    add_array_options(parser)
    parser.hide(["set_at"])
    parsed = parser.parse_args(arguments[1:])
    given, request = model_values(parsed, method.parameters), request_of(parsed)
    earlier = _design_to_start_from(parsed, request)
    start = request.starting_from(earlier) if earlier else None
    step = request.layout_step(method, given | {"tile_design": parsed.tile_design}, _preset(parsed), start)
    notes = check_all_apply(parsed, given, method, step)
    check_output(parsed, request.wave.length)
    with terminal_job() as job:
        design = request.made(parsed.output.stem if parsed.output else method.title, step, job, start)
    finish(Document(design), parsed, notes)


def _ports(arguments: list[str]) -> None:
    example = "layout ports --patterns export/*.ffs --touchstone export/array.s11p -o array.json"
    parser = Parser("layout ports", "A design from a field solver's pattern of each port.", [example])
    patterns = "one for each port; or a folder, HFSS's index or PyAEDT's JSON"
    parser.add_argument("--patterns", nargs="+", required=True, metavar="FILE", help=patterns)
    parser.add_argument("--positions", metavar="FILE", help="a layout, with an element for each port")
    origin = "of the patterns (default: found from their phases)"
    parser.add_argument("--phase-origin", metavar="common|own", help=origin)
    power = "for fields in volts whose file states none (default: 1, or 0.5 for CST)"
    parser.add_argument("--incident-power", type=float, metavar="WATTS", help=power)
    add_json(parser)
    add_output(parser)
    add_array_options(parser)
    add_read_options(parser)
    parser.hide([*ElementSettings.model_fields, "element_file", *OrientationSettings.model_fields])
    parsed = parser.parse_args(arguments)
    check_output(parsed, wavelength=1.0)  # An export always has one.
    files = PortFiles.of(**{name: getattr(parsed, name) for name in PortFiles.OPTIONS})
    with terminal_job() as job:
        design = request_of(parsed).from_solver(parsed.output.stem if parsed.output else "Ports", files, job)
    finish(Document(design), parsed)


def excite(arguments: list[str]) -> None:
    method, parser = method_parser("excite", arguments)
    add_input(parser, "the layout; a preset that has its own needs none", optional=True)
    add_output(parser)
    parsed = parser.parse_intermixed_args(arguments[1:])
    given, request = model_values(parsed, method.parameters), request_of(parsed)
    with terminal_job() as job:
        document = request.read(parsed.file) if parsed.file else _document_of_preset(method, _preset(parsed), job)
        if document is None:
            parser.error("the following arguments are required: FILE")
        wave = request.reading.wave.applied_to(document.design.recipe.conditions.wave)
        step = method.step(given, _preset(parsed), wave)
        notes = check_all_apply(parsed, given, method, step)
        check_output(parsed, wave.length)
        design = request.applied(document.design, job, excitation=step)
    finish(replace(document, design=design), parsed, notes)


def _document_of_preset(method: Method, name: str | None, job: Job) -> Document | None:
    """The layout that an excitation's preset brings along; None if it brings none."""
    preset = method.preset(name) if name else None
    if name is None or preset is None or preset.layout is None:
        return None
    step = LAYOUTS[preset.layout.method].step(preset.layout.parameters)
    recipe = Recipe().changed(layout=step, steer=preset.steer)
    return Document(assemble(name, recipe, make_layout(step, job)))


def feed(arguments: list[str]) -> None:
    method, parser = method_parser("feed", arguments)
    add_input(parser)
    if method.can_continue:
        parser.add_argument("--start", type=Path, metavar="FILE", help="let the search continue from its subarrays")
    add_output(parser)
    parsed = parser.parse_args(arguments[1:])
    given, request = model_values(parsed, method.parameters), request_of(parsed)
    with terminal_job() as job:
        document = request.opened(parsed.file, job)
    step = method.step(given, _preset(parsed))
    notes = check_all_apply(parsed, given, method, step)
    check_output(parsed, document.design.array.wavelength)
    earlier = _design_to_start_from(parsed, request)
    with terminal_job() as job:
        subarrays = search_subarrays(
            document.design, step, job, with_side(earlier, request.side).in_view.whole if earlier else None
        )
        design = with_feed(document.design, step, subarrays, job)
    finish(replace(document, design=with_notes(design, request.notes)), parsed, notes)


def pair(arguments: list[str]) -> None:
    example = "pair transmit.json receive.json --offset 0 5 0 -o radar.json"
    parser = Parser("pair", "A radar that transmits with one design and receives with another.", [example], "TX RX")
    parser.add_argument("transmit", type=Path, metavar="TX", help="the layout or design that transmits")
    parser.add_argument("receive", type=Path, metavar="RX", help="the one that receives")
    add_model(parser, PairSettings)
    add_json(parser)
    add_output(parser)
    add_array_options(parser)
    add_read_options(parser)
    parsed = parser.parse_args(arguments)
    request = request_of(parsed)
    with terminal_job() as job:
        transmit, receive = (request.read(path).design for path in (parsed.transmit, parsed.receive))
        wave = transmit.array.wave if transmit.array.wavelength else receive.array.wave
        settings = PairSettings.checked(model_values(parsed, PairSettings), wave)
        name = parsed.output.stem if parsed.output else "Radar"
        design = request.applied(paired(name, transmit, receive, settings, job), job)
    check_output(parsed, design.array.wavelength)
    finish(Document(design), parsed)


def _preset(parsed: argparse.Namespace) -> str | None:
    """The name given to --preset, which only a method with presets has."""
    return getattr(parsed, "preset", None)


def _design_to_start_from(parsed: argparse.Namespace, request: Request) -> Design | None:
    """The design in the file of --start, which only a search has."""
    path = getattr(parsed, "start", None)
    return read(path, request.reading).design if path else None
