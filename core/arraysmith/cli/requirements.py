"""The commands that work with requirements: `check` and `find`. Each exits with 1 if one is missed."""

import argparse
from dataclasses import replace
from pathlib import Path

from arraysmith.assessment import compliance
from arraysmith.assessment.find import results
from arraysmith.assessment.find.bounds import FindSettings
from arraysmith.assessment.verdicts import VERDICT_HEADINGS, Compliance, verdict_rows
from arraysmith.base.errors import InputError
from arraysmith.base.notices import distinct
from arraysmith.cli.arguments import add_array_options, add_input, add_json, add_output, request_of
from arraysmith.cli.models import add_model, model_values
from arraysmith.cli.parser import Parser
from arraysmith.cli.running import check_output, keeps_whole_document, opened, write_output
from arraysmith.cli.terminal import print_json, print_rows, print_tables, print_warnings, terminal_job
from arraysmith.design.changes import with_requirements
from arraysmith.design.document import Analysed, Document
from arraysmith.design.element_settings import OrientationSettings
from arraysmith.design.requirements import Requirements
from arraysmith.design.settings import BeamSettings, with_site
from arraysmith.formats.pictures import DEFAULT_SIZE, check_picture, write_trade
from arraysmith.model.method import Findings

# These shared options need an array that exists already.
_NOT_FOR_FIND = (
    "steer", "weights", "disable", "touchstone", "set_at", "rescale", "side", *BeamSettings.model_fields,
    *OrientationSettings.model_fields,
)  # fmt: skip


def check(arguments: list[str]) -> int:
    description = "Hold a design against its requirements, or against those given here."
    parser = Parser("check", description, ["check array.json --sidelobe -12 --scan-sector 45"], "FILE")
    _add_requirements(parser)
    add_input(parser)
    parsed = parser.parse_args(arguments)
    document = opened(parsed)
    design = with_requirements(document.design, model_values(parsed, Requirements))
    if design.requirements.is_open:
        raise InputError(f"{parsed.file} holds no requirements: give some, such as --sidelobe -20")
    if parsed.set_at is not None and design.requirements.moves_beam:
        reason = "cannot go with a scan sector, whose beams are all set at the working frequency"
        raise InputError(f"{reason}: give that as --frequency, and the others as --band", "set_at")
    return _report(parsed, replace(document, design=design), compliance.check(design), Findings())


def find(arguments: list[str]) -> int:
    description = "Find the design with the fewest elements. A design file also gets the runners-up, pinned."
    parser = Parser("find", description, ["find --max-beamwidth 10 --sidelobe -20 --scan-sector 30 -o found.json"])
    _add_requirements(parser)
    add_model(parser, FindSettings)
    parser.add_argument("--start", type=Path, metavar="FILE", help="continue from this design")
    plot = "draw the margin and directivity against the elements, with the layouts"
    parser.add_argument("--plot", type=Path, metavar="IMAGE", help=plot)
    add_array_options(parser)
    parser.hide(_NOT_FOR_FIND)
    parsed = parser.parse_args(arguments)
    request = request_of(parsed)
    settings = FindSettings.checked(model_values(parsed, FindSettings))
    start = request.starting_from(request.read(parsed.start).design) if parsed.start else None
    recipe = request.recipe_for(model_values(parsed, Requirements))
    check_output(parsed, request.wave.length)
    if parsed.plot:
        check_picture(parsed.plot, "method", DEFAULT_SIZE)
        if parsed.plot.suffix.lower() == ".gif":
            raise InputError("goes to .png, .svg or .pdf", "plot")
    with terminal_job() as job:
        found = results.find(recipe, settings, job, start)
    winner, *others = (with_site(entry.design, request.site) for entry in found.leaders)
    if parsed.plot:
        write_trade(found, parsed.plot)
    document = Document(winner, tuple(others) if keeps_whole_document(parsed) else ())
    return _report(parsed, document, found.leaders[0].compliance, found)


def _add_requirements(parser: Parser) -> None:
    add_model(parser.add_argument_group("the requirements; each may be left open"), Requirements)
    add_json(parser)
    add_output(parser)


def _report(parsed: argparse.Namespace, document: Document, verdicts: Compliance, more: Findings) -> int:
    """Writes the output, prints the verdicts with `more`, and returns the exit status."""
    analysed = Analysed.of(document.design)
    warnings = [*parsed.table_notes, *more.warnings, *analysed.warnings, *verdicts.warnings]
    warnings = distinct(warnings + write_output(document, parsed))
    if parsed.json:
        print_json(analysed.to_dict() | verdicts.to_dict() | more.figures | {"warnings": warnings})
    else:
        print_rows([VERDICT_HEADINGS, *verdict_rows(verdicts, document.design.array.wavelength)])
        if verdicts.builds:
            print(verdicts.builds.describe())
        print_tables(more.tables)
        print_warnings(warnings)
    return 0 if more.figures.get("met", verdicts.met) else 1
