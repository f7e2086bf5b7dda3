"""`find` and `check`. Both return 1 when a requirement is missed."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from arraysmith.base.errors import InputError
from arraysmith.base.parameters import not_used
from arraysmith.cli import arguments as shared
from arraysmith.cli.arguments import Parser
from arraysmith.cli.running import add_input, check_output, opened
from arraysmith.cli.terminal import print_json, print_rows, print_tables, print_warnings, terminal_job
from arraysmith.design.changes import with_requirements
from arraysmith.design.document import Analysed, Document
from arraysmith.design.requirements import Requirements
from arraysmith.design.settings import with_site
from arraysmith.formats.exports import DEFAULT_SIZE, check_picture, export, target_of, write_graphs
from arraysmith.model.method import Findings
from arraysmith.studies import compliance
from arraysmith.studies.find import results
from arraysmith.studies.find.bounds import FindSettings
from arraysmith.studies.verdicts import VERDICT_HEADINGS, Compliance, verdict_rows


def _parser(command: str, description: str) -> Parser:
    parser = Parser(command, description)
    shared.add_model(parser.add_argument_group("the requirements; each may be left open"), Requirements)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    shared.add_output(parser)
    return parser


def _report(parsed: Any, document: Document, verdicts: Compliance, more: Findings) -> int:
    analysed = Analysed.of(document.design)
    warnings = [*parsed.table_notes, *more.warnings, *analysed.warnings, *verdicts.warnings]
    warnings += (
        export(document, parsed.output, parsed.to)
        if parsed.output
        else [not_used("to", "applies only with -o")] * bool(parsed.to)
    )
    warnings = list(dict.fromkeys(warnings))
    if parsed.json:
        print_json(analysed.to_dict() | verdicts.to_dict() | more.figures | {"warnings": warnings})
    else:
        print_rows([VERDICT_HEADINGS, *verdict_rows(verdicts, document.design.array.wavelength)])
        print_tables(more.tables)
        print_warnings(warnings)
    return int(not verdicts.met)


def check(arguments: list[str]) -> int:
    parser = _parser("check", "Hold a design against its requirements, or against those given here.")
    add_input(parser)
    parsed = parser.parse_args(arguments)
    document = opened(parsed)
    design = with_requirements(document.design, shared.model_values(parsed, Requirements))
    if design.requirements.is_open:
        raise InputError(f"{parsed.file} holds no requirements: give some, such as --sidelobe -20")
    if parsed.set_at is not None and design.requirements.moves_beam:
        reason = "cannot go with a scan sector, whose beams are all set at the working frequency"
        raise InputError(f"{reason}: give that as --frequency, and the others as --band", "set_at")
    return _report(parsed, replace(document, design=design), compliance.check(design), Findings())


def find(arguments: list[str]) -> int:
    parser = _parser(
        "find", "Find the design with the fewest elements. A design file also gets the runners-up, pinned."
    )
    shared.add_model(parser, FindSettings)
    parser.add_argument(
        "--plot", type=Path, metavar="IMAGE", help="draw the margin and directivity against the elements"
    )
    shared.add_array_options(parser)
    parsed = parser.parse_args(arguments)
    request, settings = shared.request_of(parsed), FindSettings.checked(shared.model_values(parsed, FindSettings))
    recipe = request.recipe_for(shared.model_values(parsed, Requirements))
    check_output(parsed, request.wave.length)
    if parsed.plot:
        check_picture(parsed.plot, "method", DEFAULT_SIZE)
        if parsed.plot.suffix.lower() == ".gif":
            raise InputError("goes to .png, .svg or .pdf", "plot")
    with terminal_job() as job:
        found = results.find(recipe, settings, job)
    winner, *others = (with_site(entry.design, request.site) for entry in found.leaders)
    if parsed.plot:
        write_graphs(found.graphs, parsed.plot)
    keeps_all = parsed.output and target_of(parsed.output, parsed.to) in ("design", "report")
    return _report(parsed, Document(winner, tuple(others) if keeps_all else ()), found.leaders[0].compliance, found)
