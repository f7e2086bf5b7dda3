"""The options that many commands share."""

import argparse
from pathlib import Path
from typing import Any, get_args

from arraysmith.cli.models import OWN_PREFIX, add_model, orients_at_random
from arraysmith.cli.parser import Parser
from arraysmith.cli.terminal import print_warnings
from arraysmith.design.element_settings import ElementSettings, OrientationSettings
from arraysmith.design.settings import BeamSettings, ResteerSettings, SideSettings, SiteSettings, WaveSettings
from arraysmith.formats.exports import TARGETS
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.formats.reading import READ_FORMATS
from arraysmith.formats.requests import Request
from arraysmith.formats.tables.headings import LENGTH_UNITS
from arraysmith.model.front_end import FrontEnd
from arraysmith.model.polarization import Polarization


def add_json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


class _OneOutput(argparse.Action):
    """Keeps the last -o, and says so: only a study writes several files."""

    def __call__(self, parser: Any, parsed: argparse.Namespace, path: Any, flag: str | None = None) -> None:
        if parsed.output is not None:
            print_warnings([f"{parsed.output} was not written: this command takes one -o. `convert` makes others."])
        parsed.output = path


def add_output(parser: Parser) -> None:
    """Adds -o, and --to for its format."""
    extensions = " ".join(extension for _, extension in TARGETS.values())
    parser.add_argument(
        "-o", "--output", type=Path, action=_OneOutput, metavar="FILE", help=f"write the result: {extensions}"
    )
    add_target(parser)


def add_target(parser: Parser) -> None:
    formats = ", ".join(TARGETS)
    parser.add_argument("--to", metavar="FORMAT", help=f"write this format, whatever the extension: {formats}")


def add_steer(parser: Any) -> None:
    parser.add_argument("--steer", nargs=2, type=float, metavar=("THETA", "PHI"), help="point the beam, in degrees")


def add_input(parser: Parser, help: str = "a layout or design file", optional: bool = False) -> None:
    """Adds the file to open, with the options that read it and change it."""
    parser.add_argument("file", type=Path, metavar="FILE", nargs="?" if optional else None, help=help)
    add_array_options(parser)
    add_read_options(parser)


def add_array_options(parser: Parser) -> None:
    """Adds the command, the conditions, the element, the amplifiers and the site."""
    command = parser.shared_group("the command")
    add_steer(command)
    add_model(command, SideSettings, shared=True)
    add_model(command, ResteerSettings, shared=True)
    weights = "a table of amplitude and phase, a row for each element"
    command.add_argument("--weights", type=Path, metavar="FILE", help=weights)
    command.add_argument(
        "--disable", nargs="+", type=int, metavar="N", help="switch these elements off, counted from 1"
    )
    add_model(command, BeamSettings, shared=True)

    conditions = parser.shared_group("the conditions")
    add_model(conditions, WaveSettings, shared=True)
    conditions.add_argument("--region", help="where sidelobes count: auto, sphere, half-space, or a radius in degrees")
    components = "|".join(get_args(Polarization))
    conditions.add_argument("--polarization", metavar=components, help="what the figures and plots show")

    element = parser.shared_group("the element")
    add_model(element, ElementSettings, shared=True)
    pattern = "an element pattern: a table, or a solver's far field"
    element.add_argument("--element-file", type=Path, metavar="FILE", help=pattern)
    add_model(element, PatternOptions, shared=True)
    add_model(element, OrientationSettings, shared=True)
    matrix = "the S matrix of the elements, for the active match"
    element.add_argument("--touchstone", type=Path, metavar="FILE", help=matrix)

    add_model(parser.shared_group("the amplifiers and the noise"), FrontEnd, shared=True)
    add_model(parser.shared_group("the site"), SiteSettings, shared=True)


def add_read_options(parser: Parser) -> None:
    group = parser.shared_group("reading a file that does not say")
    group.add_argument("--unit", help=f"of lengths: {', '.join(LENGTH_UNITS)}")
    group.add_argument("--phase-unit", metavar="deg|rad", help="of phases")
    group.add_argument("--amplitude-unit", metavar="linear|dB", help="of amplitudes")
    group.add_argument("--columns", help="what each column holds, such as name,x:mm,y:mm,skip,phase:deg")
    group.add_argument("--decimal", metavar="point|comma", help="the decimal mark, where 1,234 could be either")
    group.add_argument("--encoding", help="of text that is not Unicode, such as cp1251")
    group.add_argument("--sheet", help="of a workbook")
    group.add_argument("--variable", help="of a MATLAB, JSON, LOFAR or APSYNSIM file that holds several arrays")
    group.add_argument("--format", help=", ".join(READ_FORMATS))


def request_of(parsed: argparse.Namespace) -> Request:
    """The shared options, checked. A random orientation takes the command's seed, unless it has its own."""
    values = dict(vars(parsed))
    if orients_at_random(parsed) and values.get("orient_seed") is None:
        values["orient_seed"] = values.get("seed") or values.get(OWN_PREFIX + "seed")
    return Request.take_from(values, of_ports="patterns" in values)
