"""Command options: those made from a parameter model, and those that commands share."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn, get_args

from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Option, Parameters, not_used, options_of
from arraysmith.design.element_settings import ElementSettings, OrientationSettings
from arraysmith.design.settings import BeamSettings, ResteerSettings, SiteSettings, WaveSettings
from arraysmith.formats.exports import TARGETS
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.formats.reading import READ_FORMATS
from arraysmith.formats.requests import Request
from arraysmith.formats.rows import read_rows
from arraysmith.formats.tables.headings import LENGTH_UNITS
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.method import Method, Step, find_method
from arraysmith.model.polarization import Polarization
from arraysmith.studies import STUDIES

_PREFIX = "parameter_"
_SHARED = ("steer", "region", "polarization")  # Every command has these; a method that has one gets the same value.


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str) -> None:
        super().__init__(f"arraysmith {command}", description=description, allow_abbrev=False)
        self._negative_number_matcher = re.compile(
            r"-(\.?\d|inf|nan)", re.IGNORECASE
        )  # Else -4e1 passes for an option.
        self.set_defaults(table_notes=[])  # From reading the tables that options name.

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def flag_of(field: str) -> str:
    methods: list[Method] = [*LAYOUTS.values(), *EXCITATIONS.values(), *STUDIES.values()]
    for method in methods:
        if option := options_of(method.parameters).get(field):
            return option.flag
    return "--" + field.replace("_", "-")


def method_parser(command: str, methods: dict[str, Method], arguments: list[str]) -> tuple[Method, Parser]:
    if arguments[:1] in (["-h"], ["--help"]):
        print(f"usage: arraysmith {command} METHOD [options]\n\nmethods (each takes --help):")
        print("\n".join(f"  {name:<17}{method.title}" for name, method in methods.items()))
        print(f"  {'ports':<17}A field solver's embedded patterns\n" * (command == "layout"), end="")
        raise SystemExit(0)
    try:
        method = find_method(methods, arguments[0] if arguments else "")
    except InputError as error:
        raise InputError(
            f"{command}: {error.message}" if arguments else f"{command} needs one of {', '.join(methods)}"
        ) from None
    parser = Parser(f"{command} {method.name}", f"{method.title}. {method.summary}")
    if method.presets:
        parser.add_argument("--preset", help=f"start from one of: {', '.join(method.presets)}")
    add_model(parser, method.parameters)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    if "seed" not in method.parameters.model_fields:
        parser.add_argument("--seed", type=int, help=argparse.SUPPRESS)  # Shared by all, needed by few.
    return method, parser


def add_model(parser: Any, model: type[Parameters], shared: bool = False) -> None:
    for option in options_of(model).values():
        if shared or option.name not in _SHARED:
            parser.add_argument(
                option.flag, dest=_PREFIX * (not shared) + option.name, help=_help(option), **_shape(option)
            )
            if option.kind == "table":
                parser.add_argument(
                    _file_flag(option), type=Path, metavar="FILE", help=f"the rows of {option.flag}, from a table"
                )


def _file_flag(option: Option) -> str:
    return f"--{option.name.replace('_', '-')}-file"


def _help(option: Option) -> str:
    default = option.none if option.default is None else option.default
    shown = " ".join(map(str, default)) if option.kind in ("numbers", "direction") and option.default else default
    details = [f"in {option.unit}"] * bool(option.unit) + [f"default: {shown}"] * (
        option.kind not in ("flag", "table") and shown != ""
    )
    details += [f"'none': {option.none}"] * bool(option.none and option.default is not None) + ["may be repeated"] * (
        option.kind == "table"
    )
    return (f"{option.title}. {option.help}" + (f" ({'; '.join(details)})" if details else "")).replace("%", "%%")


def _shape(option: Option) -> dict[str, Any]:
    if option.kind == "flag":
        return {"action": argparse.BooleanOptionalAction if option.default else "store_true", "default": None}
    if option.kind == "table":
        names = tuple(
            re.sub(r"\W+", "_", name.replace("θ", "theta").replace("φ", "phi")).strip("_").upper()
            for name in option.columns
        )
        return {"action": "append", "nargs": len(names), "metavar": names}
    if option.kind == "choice":  # A bare --optimize takes the first real choice.
        bare = {"nargs": "?", "const": option.choices[1]} if option.name == "optimize" else {}
        return {"metavar": "|".join(option.choices), **bare}
    if option.kind == "direction":
        return {"nargs": 2, "metavar": ("THETA", "PHI")}
    if option.kind == "text":
        return {"nargs": "+" if option.lines > 1 or option.suggestions else None, "metavar": "TEXT"}
    return (
        {"nargs": "+", "metavar": "X"}
        if option.kind == "numbers"
        else {"metavar": "N" if option.kind == "integer" else "X"}
    )


def model_values(parsed: argparse.Namespace, model: type[Parameters]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, option in options_of(model).items():
        if (value := getattr(parsed, _PREFIX * (name not in _SHARED) + name, None)) is not None:
            values[name] = " ".join(value) if option.kind in ("numbers", "text") and isinstance(value, list) else value
        if option.kind == "table" and (path := getattr(parsed, f"{name}_file", None)):
            values[name] = values.get(name, []) + read_rows(path, option, parsed.table_notes)
    return values


def check_all_apply(parsed: argparse.Namespace, given: dict[str, Any], method: Method, step: Step) -> list[str]:
    """An option that would be ignored is more likely a mistake than a wish. The harmless ones get a warning."""
    reasons = method.unused(given, step)
    if getattr(parsed, "seed", None) is not None:
        reasons["seed"] = "applies only to methods that draw at random"
    if str(getattr(parsed, "orient", None)).startswith("random"):
        reasons.pop("seed", None)
    for name in reasons.keys() - {"seed", "time_limit"}:
        raise InputError(reasons[name], name)
    return parsed.table_notes + [not_used(name, reason) for name, reason in reasons.items()]


def add_output(parser: Parser) -> None:
    extensions = " ".join(extension for _, extension in TARGETS.values())
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help=f"write the result: {extensions}")
    add_target(parser)


def add_target(parser: Parser) -> None:
    parser.add_argument(
        "--to", metavar="FORMAT", help=f"write this format, whatever the extension: {', '.join(TARGETS)}"
    )


def add_steer(parser: Any) -> None:
    parser.add_argument("--steer", nargs=2, type=float, metavar=("THETA", "PHI"), help="point the beam, in degrees")


def add_array_options(parser: Parser) -> None:
    group = parser.add_argument_group("the command")
    add_steer(group)
    add_model(group, ResteerSettings, shared=True)
    group.add_argument(
        "--weights", type=Path, metavar="FILE", help="a table of amplitude and phase, a row for each element"
    )
    group.add_argument("--disable", nargs="+", type=int, metavar="N", help="switch these elements off, counted from 1")
    add_model(group, BeamSettings, shared=True)
    group = parser.add_argument_group("the conditions (lengths and frequencies take units: 50mm, 9.4GHz)")
    add_model(group, WaveSettings, shared=True)
    group.add_argument("--region", help="where sidelobes count: auto, sphere, half-space, or a radius in degrees")
    group.add_argument(
        "--polarization", metavar="|".join(get_args(Polarization)), help="what the figures and plots show"
    )
    add_model(parser.add_argument_group("the site"), SiteSettings, shared=True)
    group = parser.add_argument_group("the element")
    add_model(group, ElementSettings, shared=True)
    group.add_argument(
        "--element-file", type=Path, metavar="FILE", help="an element pattern: a table, or a solver's far field"
    )
    add_model(group, PatternOptions, shared=True)
    add_model(group, OrientationSettings, shared=True)
    group.add_argument(
        "--touchstone", type=Path, metavar="FILE", help="the S matrix of the elements, for the active match"
    )


def add_read_options(parser: Parser) -> None:
    group = parser.add_argument_group("reading a file that does not say")
    group.add_argument("--unit", help=f"of lengths: {', '.join(LENGTH_UNITS)}")
    group.add_argument("--phase-unit", metavar="deg|rad")
    group.add_argument("--amplitude-unit", metavar="linear|dB")
    group.add_argument("--columns", help="what each column holds, such as name,x:mm,y:mm,skip,phase:deg")
    group.add_argument("--decimal", metavar="point|comma", help="the decimal mark, where 1,234 could be either")
    group.add_argument("--encoding", help="of text that is not Unicode, such as cp1251")
    group.add_argument("--sheet", help="of a workbook")
    group.add_argument("--variable", help="of a MATLAB file that holds several arrays; ANTENNA2 for APSYNSIM")
    group.add_argument("--format", help=", ".join(READ_FORMATS))


def request_of(parsed: argparse.Namespace) -> Request:
    values = dict(vars(parsed))
    if str(values.get("orient")).startswith("random") and values.get("orient_seed") is None:
        values["orient_seed"] = values.get("seed") or values.get(_PREFIX + "seed")
    return Request.take_from(values, of_ports="patterns" in values)
