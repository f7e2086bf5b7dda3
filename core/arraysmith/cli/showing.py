"""The commands that look at a design, or write it out: `analyze`, `study`, `render` and `convert`."""

import argparse
import re
from dataclasses import replace
from pathlib import Path

from arraysmith.assessment import run_study, study_step
from arraysmith.base.errors import InputError
from arraysmith.base.notices import distinct
from arraysmith.catalogue import takes_array
from arraysmith.cli.arguments import add_input, add_json, add_output, add_steer, add_target
from arraysmith.cli.models import add_model, check_all_apply, method_parser, model_values
from arraysmith.cli.parser import Parser
from arraysmith.cli.running import finish, opened, report_written
from arraysmith.cli.terminal import print_json, print_rows, print_tables, print_warnings, terminal_job
from arraysmith.design.document import Design
from arraysmith.design.kept_studies import with_study
from arraysmith.design.settings import IDLE_BAND
from arraysmith.design.summary import figure_rows
from arraysmith.formats.animation import ScanAnimation
from arraysmith.formats.exports import export, target_of
from arraysmith.formats.options import NeedsWavelength
from arraysmith.formats.pictures import DEFAULT_SIZE, check_picture, render_view
from arraysmith.formats.study_files import check_study_path, write_findings
from arraysmith.formats.writing import FORMATS
from arraysmith.model.method import Findings, Method, Step
from arraysmith.plots.style import Display

_WHOLE_DESIGN = (".json", ".html")  # A design file and a report, which keep a study with the design.
_VIEWS = (
    "3d, map, cuts, polar, uv, layout, coverage, band, margins, method, port, virtual, ambiguity, tracks or compare"
)


def analyze(arguments: list[str]) -> None:
    example = "analyze array.json --steer 30 0 --frequency 10GHz --pattern pattern.csv"
    parser = Parser("analyze", "Print an array's metrics.", [example], "FILE")
    add_input(parser)
    add_json(parser)
    add_output(parser)
    pattern = "write the pattern on a grid of θ and φ: .csv, .ffd or .ffs"
    parser.add_argument("--pattern", type=Path, metavar="FILE", help=pattern)
    parser.add_argument("--step", type=float, metavar="DEG", help="of that grid (default: 1)")
    parsed = parser.parse_args(arguments)
    finish(opened(parsed), parsed)


def study(arguments: list[str]) -> None:
    method, parser = method_parser("study", arguments)
    if takes_array("study", method):
        add_input(parser)
    else:
        add_steer(parser)
    outputs = "the table (.csv, .tsv, .xlsx), the plot (.png, .svg, .pdf), or the design with this study (.json, .html)"
    outputs += "".join(f"; {kind}: {title}" for kind, title in method.files.items()) + "; may be repeated"
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", action="append", default=[], help=outputs)
    parsed = parser.parse_args(arguments[1:])
    for path in parsed.output:
        check_study_path(path, [*method.files, *_WHOLE_DESIGN] if takes_array("study", method) else ())
    document = opened(parsed) if takes_array("study", method) else None
    step, findings = _run(method, parsed, document.design if document else None)
    for path in parsed.output:
        if document and path.suffix.lower() in _WHOLE_DESIGN:
            notes = export(with_study(document, step, findings, document.design), path)
            findings = replace(findings, warnings=[*findings.warnings, *notes])
        else:
            write_findings(findings, path)
    if parsed.json:
        print_json(findings.figures | {"warnings": findings.warnings})
    else:
        print_rows(figure_rows(findings.figures, method.labels))
        print_tables(findings.tables[:1])
        print_warnings(findings.warnings)


def _run(method: Method, parsed: argparse.Namespace, design: Design | None) -> tuple[Step, Findings]:
    """The study's step and its findings, with the warnings about its options."""
    given = model_values(parsed, method.parameters)
    step = study_step(method, given, getattr(parsed, "preset", None), design)
    notes = check_all_apply(parsed, given, method, step)
    if getattr(parsed, "band", None) and not method.uses_band(step.parameters):
        notes.append(IDLE_BAND)
    with terminal_job() as job:
        findings = run_study(step, design, job)
    return step, replace(findings, warnings=[*findings.warnings, *notes])


def render(arguments: list[str]) -> None:
    example = "render array.json --view cuts --floor -60 -o cuts.png"
    parser = Parser("render", "Write a picture of an array. No display is needed.", [example], "FILE -o IMAGE")
    add_input(parser)
    parser.add_argument("--view", default="3d", help=_VIEWS)
    kinds = ".png, or .gif for a scan; plots also .svg and .pdf"
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="IMAGE", help=kinds)
    parser.add_argument("--size", nargs="+", metavar="WxH", help="in pixels (default: {}x{})".format(*DEFAULT_SIZE))
    parser.add_argument("--dark", action="store_true", help="on a dark background")
    add_json(parser)
    add_model(parser, Display)
    add_model(parser.add_argument_group("for a GIF"), ScanAnimation)
    parsed = parser.parse_args(arguments)
    size = _picture_size(parsed.size)
    display = Display.checked(model_values(parsed, Display))
    check_picture(parsed.output, parsed.view, size)
    document = opened(parsed)
    animation = ScanAnimation.checked(model_values(parsed, ScanAnimation))
    report_written(parsed, render_view(document, parsed.output, parsed.view, display, size, parsed.dark, animation))


def _picture_size(words: list[str] | None) -> tuple[int, int]:
    if words is None:
        return DEFAULT_SIZE
    sides = re.fullmatch(r"(\d{1,9})[x× ](\d{1,9})", " ".join(words).lower())
    if sides is None:
        raise InputError("must be like 1600x900", "size")
    return int(sides[1]), int(sides[2])


def convert(arguments: list[str]) -> None:
    description = "Write a layout or design in another format, chosen by the extension."
    parser = Parser("convert", description, ["convert array.json array.mat --frequency 10GHz"], "FILE OUT")
    add_input(parser)
    parser.add_argument("output", type=Path, metavar="OUT", help="the file to write")
    add_target(parser)
    add_json(parser)
    parsed = parser.parse_args(arguments)
    target = FORMATS.get(target_of(parsed.output, parsed.to))
    try:
        document = opened(parsed)
    except NeedsWavelength:
        if target is None or "weights" in target.keeps:
            raise
        parsed.wavelength = 1.0  # From metres to metres, with no weights, any wavelength gives the same file.
        document = opened(parsed)
    document = replace(document, design=document.design.in_view)  # With a side chosen, only that one is written.
    report_written(parsed, distinct(document.design.warnings + export(document, parsed.output, parsed.to)))
