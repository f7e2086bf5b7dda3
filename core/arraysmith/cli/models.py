"""Command options that are made from a parameter model, and their values once parsed."""

import argparse
import re
from pathlib import Path
from typing import Any

from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Option, Parameters, not_used, options_of
from arraysmith.catalogue import METHODS, takes_array
from arraysmith.cli.parser import Parser, example_lines
from arraysmith.formats.option_files import with_file_read
from arraysmith.formats.rows import read_rows
from arraysmith.model.method import Method, Step, find_method

# A method's options are parsed under this prefix, so that none is taken for a shared one of the same name.
OWN_PREFIX = "parameter_"
_SHARED = ("steer", "region", "polarization")  # Every command has these. A method that has one gets the same value.
_HARMLESS = ("seed", "time_limit")  # To give one of these needlessly earns a warning. Any other is refused.


def flag_of(field: str) -> str:
    """The option that sets a parameter, for a message."""
    for methods in METHODS.values():
        for method in methods.values():
            if option := options_of(method.parameters).get(field):
                return option.flag
    return "--" + field.replace("_", "-")


def method_parser(command: str, arguments: list[str]) -> tuple[Method, Parser]:
    """The method that the first argument names, and a parser with its own options."""
    methods = METHODS[command]
    if not arguments:
        raise InputError(f"{command} needs one of {', '.join(methods)}")
    if arguments[0] in ("-h", "--help", "--help-all"):
        _print_methods(command)
        raise SystemExit(0)
    try:
        method = find_method(methods, arguments[0])
    except InputError as error:
        raise InputError(f"{command}: {error.message}") from None
    operands = "FILE" if takes_array(command, method) else ""
    parser = Parser(
        f"{command} {method.name}", f"{method.title}. {method.summary}", example_lines(command, method), operands
    )
    if method.presets:
        parser.add_argument("--preset", help=f"start from one of: {', '.join(method.presets)}")
    add_model(parser, method.parameters)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    if "seed" not in method.parameters.model_fields:
        parser.add_argument("--seed", type=int, help=argparse.SUPPRESS)  # Shared by all, needed by few.
    return method, parser


def _print_methods(command: str) -> None:
    titles = {name: method.title for name, method in METHODS[command].items()}
    if command == "layout":
        titles["ports"] = "A field solver's embedded patterns"
    print(f"usage: arraysmith {command} METHOD [options]\n\nmethods (each takes --help):")
    for name, title in titles.items():
        print(f"  {name:<17}{title}")


def add_model(parser: Any, model: type[Parameters], shared: bool = False) -> None:
    """Adds an option for each of the model's parameters. A table also gets one that reads its rows from a file."""
    for option in options_of(model).values():
        if option.name in _SHARED and not shared:
            continue
        name = option.name if shared else OWN_PREFIX + option.name
        parser.add_argument(option.flag, dest=name, help=_help(option), **_shape(option))
        if option.kind == "table":
            flag = f"--{option.name.replace('_', '-')}-file"
            parser.add_argument(flag, type=Path, metavar="FILE", help=f"the rows of {option.flag}, from a table")


def _help(option: Option) -> str:
    details = []
    if option.unit:
        details.append(f"in {option.unit}")
    if option.kind not in ("flag", "table") and (default := _default_text(option)):
        details.append(f"default: {default}")
    if option.none and option.default is not None:
        details.append(f"'none': {option.none}")
    if option.kind == "table":
        details.append("may be repeated")
    text = f"{option.title}. {option.help}"
    if details:
        text += f" ({'; '.join(details)})"
    return text.replace("%", "%%")


def _default_text(option: Option) -> str:
    if option.default is None:
        return option.none
    if option.kind in ("numbers", "direction") and option.default:
        return " ".join(map(str, option.default))
    return str(option.default)


def _shape(option: Option) -> dict[str, Any]:
    """The arguments for argparse that say how many words the option takes, and what the help calls them."""
    match option.kind:
        case "flag":
            return {"action": argparse.BooleanOptionalAction if option.default else "store_true", "default": None}
        case "table":
            names = tuple(map(_placeholder, option.columns))
            return {"action": "append", "nargs": len(names), "metavar": names}
        case "choice" if option.name == "optimize":  # A bare --optimize takes the first real choice.
            return {"metavar": "|".join(option.choices), "nargs": "?", "const": option.choices[1]}
        case "choice":
            return {"metavar": "|".join(option.choices)}
        case "direction":
            return {"nargs": 2, "metavar": ("THETA", "PHI")}
        case "text":
            return {"nargs": "+" if option.lines > 1 or option.suggestions else None, "metavar": "TEXT"}
        case "numbers":
            return {"nargs": "+", "metavar": "X"}
    return {"metavar": "N" if option.kind == "integer" else "X"}


def _placeholder(title: str) -> str:
    return re.sub(r"\W+", "_", title.replace("θ", "theta").replace("φ", "phi")).strip("_").upper()


def model_values(parsed: argparse.Namespace, model: type[Parameters]) -> dict[str, Any]:
    """The values that were given for the model's parameters, not yet checked."""
    values: dict[str, Any] = {}
    for name, option in options_of(model).items():
        value = getattr(parsed, name if name in _SHARED else OWN_PREFIX + name, None)
        if option.kind in ("numbers", "text") and isinstance(value, list):
            value = " ".join(value)
        if option.kind == "table" and (path := getattr(parsed, f"{name}_file", None)):
            value = (value or []) + read_rows(path, option, parsed.table_notes)
        if option.takes_file:
            value = with_file_read(value, option, parsed.table_notes)
        if value is not None:
            values[name] = value
    return values


def check_all_apply(parsed: argparse.Namespace, given: dict[str, Any], method: Method, step: Step) -> list[str]:
    """Refuses an option that would be ignored, which is more likely a mistake than a wish. Returns the warnings."""
    reasons = method.unused(given, step)
    if getattr(parsed, "seed", None) is not None:
        reasons["seed"] = "applies only to methods that draw at random"
    if orients_at_random(parsed):
        reasons.pop("seed", None)
    for name, reason in reasons.items():
        if name not in _HARMLESS:
            raise InputError(reason, name)
    return parsed.table_notes + [not_used(name, reason) for name, reason in reasons.items()]


def orients_at_random(parsed: argparse.Namespace) -> bool:
    """Whether --orient draws at random, and so has a use for --seed."""
    return getattr(parsed, "orient", None) in ("random", "random-roll")
