"""The commands. Each parses its arguments and calls the library."""

import re
from dataclasses import replace
from pathlib import Path

from arraysmith.base.errors import InputError
from arraysmith.cli import arguments as shared
from arraysmith.cli.arguments import Parser
from arraysmith.cli.running import add_input, check_output, finish, opened, report_written
from arraysmith.cli.terminal import print_json, print_rows, print_tables, print_warnings, terminal_job
from arraysmith.design.assembly import assemble
from arraysmith.design.changes import search_subarrays, with_feed, with_notes
from arraysmith.design.document import Document
from arraysmith.design.recipe import Recipe
from arraysmith.design.settings import IDLE_BAND
from arraysmith.design.steps import make_layout
from arraysmith.design.summary import figure_rows
from arraysmith.formats.animation import ScanAnimation
from arraysmith.formats.exports import DEFAULT_SIZE, check_picture, export, render_view, target_of, write_graphs
from arraysmith.formats.files import check_writable
from arraysmith.formats.options import NeedsWavelength
from arraysmith.formats.reading import read
from arraysmith.formats.solvers.listing import PortFiles
from arraysmith.formats.writing import FORMATS, check_table_path, write_tables
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.plots.style import Display
from arraysmith.studies import STANDALONE, STUDIES, run_study


def _ports(arguments: list[str]) -> None:
    parser = Parser("layout ports", "A design from a field solver's pattern of each port.")
    parser.add_argument(
        "--patterns",
        nargs="+",
        required=True,
        metavar="FILE",
        help="one for each port; or a folder, HFSS's index or PyAEDT's JSON",
    )
    parser.add_argument("--positions", metavar="FILE", help="a layout, with an element for each port")
    parser.add_argument(
        "--phase-origin", metavar="common|own", help="of the patterns (default: found from their phases)"
    )
    parser.add_argument(
        "--incident-power",
        type=float,
        metavar="WATTS",
        help="for fields in volts whose file states none (default: 1, or 0.5 for CST)",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    shared.add_output(parser)
    shared.add_array_options(parser)
    shared.add_read_options(parser)
    parsed = parser.parse_args(arguments)
    check_output(parsed, 1.0)
    files = PortFiles.of(**{name: getattr(parsed, name) for name in PortFiles.OPTIONS})
    with terminal_job() as job:
        design = shared.request_of(parsed).from_solver(parsed.output.stem if parsed.output else "Ports", files, job)
    finish(Document(design), parsed)


def layout(arguments: list[str]) -> None:
    if arguments[:1] == ["ports"]:
        return _ports(arguments[1:])
    method, parser = shared.method_parser("layout", LAYOUTS, arguments)
    if method.can_continue:
        parser.add_argument("--start", type=Path, metavar="FILE", help="let the optimiser continue from this layout")
    parser.add_argument("--tile-design", type=Path, metavar="FILE", help="put this array in the place of each element")
    shared.add_output(parser)
    shared.add_array_options(parser)
    parsed = parser.parse_args(arguments[1:])
    given, request = shared.model_values(parsed, method.parameters), shared.request_of(parsed)
    start = (
        request.starting_from(read(parsed.start, request.reading).design) if getattr(parsed, "start", None) else None
    )
    step = request.layout_step(
        method, given | {"tile_design": parsed.tile_design}, getattr(parsed, "preset", None), start
    )
    notes = shared.check_all_apply(parsed, given, method, step)
    check_output(parsed, request.wave.length)
    with terminal_job() as job:
        design = request.made(parsed.output.stem if parsed.output else method.title, step, job, start)
    finish(Document(design), parsed, notes)


def excite(arguments: list[str]) -> None:
    method, parser = shared.method_parser("excite", EXCITATIONS, arguments)
    add_input(parser, "the layout; a preset that has its own needs none", optional=True)
    shared.add_output(parser)
    parsed = parser.parse_intermixed_args(arguments[1:])
    given, preset = shared.model_values(parsed, method.parameters), getattr(parsed, "preset", None)
    request = shared.request_of(parsed)
    with terminal_job() as job:
        if parsed.file:
            document = request.read(parsed.file)
        elif preset and (own := method.preset(preset).layout):
            own = LAYOUTS[own.method].step(own.parameters)
            recipe = Recipe().changed(layout=own, steer=method.preset(preset).steer)
            document = Document(assemble(preset, recipe, make_layout(own, job)))
        else:
            parser.error("the following arguments are required: FILE")
        wave = request.reading.wave.applied_to(document.design.recipe.conditions.wave)
        step = method.step(given, preset, wave)
        notes = shared.check_all_apply(parsed, given, method, step)
        check_output(parsed, wave.length)
        design = request.applied(document.design, job, excitation=step)
    finish(replace(document, design=design), parsed, notes)


def feed(arguments: list[str]) -> None:
    method, parser = shared.method_parser("feed", FEEDS, arguments)
    add_input(parser)
    if method.can_continue:
        parser.add_argument("--start", type=Path, metavar="FILE", help="let the search continue from its subarrays")
    shared.add_output(parser)
    parsed = parser.parse_args(arguments[1:])
    given, request = shared.model_values(parsed, method.parameters), shared.request_of(parsed)
    with terminal_job() as job:
        document = request.opened(parsed.file, job)
    step = method.step(given, getattr(parsed, "preset", None))
    notes = shared.check_all_apply(parsed, given, method, step)
    check_output(parsed, document.design.array.wavelength)
    start = read(parsed.start, request.reading).design.whole if getattr(parsed, "start", None) else None
    with terminal_job() as job:
        design = with_feed(document.design, step, search_subarrays(document.design, step, job, start), job)
    finish(replace(document, design=with_notes(design, request.notes)), parsed, notes)


def analyze(arguments: list[str]) -> None:
    parser = Parser("analyze", "Print an array's metrics.")
    add_input(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    shared.add_output(parser)
    parser.add_argument(
        "--pattern", type=Path, metavar="FILE", help="write the pattern on a grid of θ and φ: .csv, .ffd or .ffs"
    )
    parser.add_argument("--step", type=float, metavar="DEG", help="of that grid (default: 1)")
    parsed = parser.parse_args(arguments)
    finish(opened(parsed), parsed)


def study(arguments: list[str]) -> None:
    method, parser = shared.method_parser("study", STUDIES, arguments)
    standalone = method.name in STANDALONE
    shared.add_steer(parser) if standalone else add_input(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        action="append",
        default=[],
        help="the table (.csv, .tsv, .xlsx) or the plot (.png, .svg, .pdf); may be repeated",
    )
    parsed = parser.parse_args(arguments[1:])
    pictures = [path for path in parsed.output if path.suffix.lower() in (".png", ".svg", ".pdf")]
    for path in parsed.output:
        check_writable(path)
        if path not in pictures:
            check_table_path(path)
    given, design = shared.model_values(parsed, method.parameters), None if standalone else opened(parsed).design
    step = method.step(given, getattr(parsed, "preset", None), design.array.wave if design else None)
    notes = shared.check_all_apply(parsed, given, method, step)
    notes += [IDLE_BAND] * bool(getattr(parsed, "band", None) and method.name != "frequency")
    with terminal_job() as job:
        findings = run_study(step, design, job)
    findings = replace(findings, warnings=[*findings.warnings, *notes])
    for path in parsed.output:
        if path in pictures:
            write_graphs(findings.graphs, path)
        else:
            write_tables(findings.tables, path)
    if parsed.json:
        print_json(findings.figures | {"warnings": findings.warnings})
    else:
        print_rows(figure_rows(findings.figures, method.labels))
        print_tables(findings.tables[:1])
        print_warnings(findings.warnings)


def render(arguments: list[str]) -> None:
    parser = Parser("render", "Write a picture of an array. No display is needed.")
    add_input(parser)
    parser.add_argument(
        "--view",
        default="3d",
        help="3d, map, cuts, polar, uv, layout, coverage, band, margins, method, port or compare",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="IMAGE",
        help=".png, or .gif for a scan; plots also .svg and .pdf",
    )
    parser.add_argument("--size", nargs="+", metavar="WxH", help="in pixels (default: {}x{})".format(*DEFAULT_SIZE))
    parser.add_argument("--dark", action="store_true", help="on a dark background")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    shared.add_model(parser, Display)
    shared.add_model(parser.add_argument_group("for a GIF"), ScanAnimation)
    parsed = parser.parse_args(arguments)
    sides = re.fullmatch(r"(\d{1,9})[x× ](\d{1,9})", " ".join(parsed.size or map(str, DEFAULT_SIZE)).lower())
    if sides is None:
        raise InputError("must be like 1600x900", "size")
    size, display = (int(sides[1]), int(sides[2])), Display.checked(shared.model_values(parsed, Display))
    check_picture(parsed.output, parsed.view, size)
    document = opened(parsed)
    animation = ScanAnimation.checked(shared.model_values(parsed, ScanAnimation))
    report_written(parsed, render_view(document, parsed.output, parsed.view, display, size, parsed.dark, animation))


def convert(arguments: list[str]) -> None:
    parser = Parser("convert", "Write a layout or design in another format, chosen by the extension.")
    add_input(parser)
    parser.add_argument("output", type=Path, metavar="OUT")
    shared.add_target(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parsed = parser.parse_args(arguments)
    target = FORMATS.get(target_of(parsed.output, parsed.to))
    try:
        document = opened(parsed)
    except NeedsWavelength:
        if target is None or "weights" in target.keeps:
            raise
        parsed.wavelength = 1.0  # From metres to metres, with no weights, any wavelength gives the same file.
        document = opened(parsed)
    report_written(parsed, document.design.warnings + export(document, parsed.output, parsed.to))
