"""Typed parameter models, from which forms, command options and design files all derive."""

import re
import types
import typing
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator
from pydantic_core import ErrorDetails

from arraysmith.base.directions import over_the_pole
from arraysmith.base.errors import InputError
from arraysmith.base.limits import check_element_count
from arraysmith.base.notices import Notice
from arraysmith.base.quantities import CONVERTIBLE, Wave, in_unit, without_unit, words_with_units

NOT_USED = "not-used"  # The code of that warning.
Kind = Literal["integer", "number", "flag", "choice", "text", "numbers", "direction", "table"]
_KINDS: dict[Any, Kind] = {
    int: "integer", float: "number", bool: "flag", Literal: "choice", str: "text", list: "numbers", tuple: "direction",
}  # fmt: skip


@dataclass(frozen=True)
class Option:
    """All that a form or a command needs to know of one parameter."""

    name: str
    title: str
    help: str
    default: Any
    kind: Kind
    choices: tuple[str, ...] = ()
    unit: str = ""
    none: str = ""  # What an empty value means; without it the value is required.
    columns: tuple[str, ...] = ()  # Of a table.
    new_row: tuple[float, ...] = ()  # What a table's next row starts as.
    lines: int = 1  # Of a text.
    suggestions: tuple[str, ...] = ()  # For a text: a list to pick from.
    when: dict[str, tuple[Any, ...]] = field(default_factory=dict)  # Applies only with these values.
    singular: str = ""  # Names one row of a table on the command line.
    implies: bool = False  # Giving it picks the first of the choices in `when`, unless another of them is picked.
    takes_file: str = ""  # A text that may also name a file of this kind: "limits" or "picture".
    flag_name: str = ""  # Its name on the command line, where that is a word that Python reserves.

    @property
    def flag(self) -> str:
        """The option on the command line, such as --min-spacing."""
        return "--" + (self.singular or self.flag_name or self.name).replace("_", "-")


def option(default: Any, title: str, help: str, **details: Any) -> Any:
    """A model's field. `details` are bounds for pydantic, and attributes of `Option`."""
    bounds = {name: details.pop(name) for name in ("gt", "ge", "lt", "le", "max_length") if name in details}
    return Field(default, title=title, description=help, json_schema_extra=details, **bounds)


def seed_option(**details: Any) -> Any:
    return option(1, "Random seed", "The same seed gives the same result.", ge=0, le=2**63 - 1, **details)


class Parameters(BaseModel):
    """The base of every parameter model. Its fields are declared with `option`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, values: dict[str, Any], wave: Wave | None = None) -> Self:
        """The model with these values, or an `InputError`.

        `wave` turns lengths and frequencies that carry a unit into the parameters' own.
        """
        names = {each.flag_name: each.name for each in options_of(cls).values() if each.flag_name}
        values = {names.get(name, name): value for name, value in values.items()}
        try:
            return cls.model_validate(values, context=wave)
        except ValidationError as error:
            raise _input_error(cls, error.errors()[0]) from None

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: ValidationInfo) -> Any:
        """Accepts what people type: "none" for no value, lists with any separator, and units."""
        described = options_of(cls)[info.field_name or ""]
        if hasattr(value, "tolist"):  # From NumPy.
            value = value.tolist()
        if described.kind == "text":
            return _as_text(value, described)
        if isinstance(value, str) and described.kind != "choice":
            value = _from_text(value, described)
        if described.unit in CONVERTIBLE:
            value = _converted(value, described, info.context or Wave())
        elif described.unit and described.kind == "number":
            value = without_unit(value, described.unit)
        is_lone_number = described.kind == "numbers" and isinstance(value, int | float)
        return [value] if is_lone_number else value


P = TypeVar("P", bound=Parameters)


def _as_text(value: Any, described: Option) -> Any:
    """A list as its entries with blanks between, and a list of lists with slashes between its rows."""
    if described.name == "region" and isinstance(value, int | float):
        return str(value)
    if (
        described.takes_file == "limits"
        and isinstance(value, str)
        and value.strip().lower() in ("", "none", described.none)
    ):
        return None
    if not isinstance(value, list | tuple):
        return value
    rows = value if value and hasattr(value[0], "__iter__") else [value]
    return " / ".join(" ".join(map(str, row)) for row in rows)


def _from_text(text: str, described: Option) -> str | list[str] | None:
    text = text.replace("−", "-").strip()
    if described.none and text.lower() in ("", "none", "auto", described.none.lower()):
        return None
    return words_with_units(text) if described.kind == "numbers" else text


def _converted(value: Any, described: Option, wave: Wave) -> Any:
    """The value in the option's own unit. Lists and tables are converted entry by entry."""
    if isinstance(value, list | tuple):
        return [_converted(part, described, wave) for part in value]
    return in_unit(value, described.unit, wave, described.name)


@cache
def options_of(model: type[Parameters]) -> dict[str, Option]:
    """The description of each of the model's parameters, by name."""
    options = {}
    for name, info in model.model_fields.items():
        details: dict[str, Any] = dict(info.json_schema_extra) if isinstance(info.json_schema_extra, dict) else {}
        annotation = _bare(info.annotation)
        kind = "table" if details.get("columns") else _KINDS[typing.get_origin(annotation) or annotation]
        if kind == "choice":
            details["choices"] = typing.get_args(annotation)
        options[name] = Option(name, info.title or name, info.description or "", info.default, kind, **details)
    return options


def _bare(annotation: Any) -> Any:
    """The first type of a union, without its constraints."""
    if typing.get_origin(annotation) in (typing.Union, types.UnionType):
        annotation = typing.get_args(annotation)[0]
    if typing.get_origin(annotation) is typing.Annotated:
        annotation = typing.get_args(annotation)[0]
    return annotation


def _input_error(model: type[Parameters], error: ErrorDetails) -> InputError:
    """One of pydantic's errors, in our words."""
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause
    name, *place = error["loc"] or ("",)
    if error["type"] == "extra_forbidden":
        return InputError(f"is not a parameter here; use {', '.join(model.model_fields)}", str(name))
    if error["type"].startswith("int_"):
        message = "must be a whole number"
    elif error["type"].startswith("float_"):
        message = "must be a number"
    else:
        message = error["msg"].replace("Input should", "must").replace("Value error, ", "")
    if isinstance(error["input"], str | int | float):
        message += f", not {str(error['input'])[:40] or 'empty'}"
    return InputError(_place_text(options_of(model).get(str(name)), place) + message, str(name) or None)


def _place_text(described: Option | None, place: list[int | str]) -> str:
    """The words that name the entry at fault in a direction, a table or a list; empty for any other parameter."""
    if described is None or not place or not isinstance(place[0], int):
        return ""
    if described.kind == "direction":
        return "θ " if place[0] % 2 == 0 else "φ "
    if len(place) > 1 and isinstance(place[1], int):
        return f"row {place[0] + 1}, {described.columns[place[1]]}: "
    return f"entry {place[0] + 1} "


Theta = typing.Annotated[float, Field(ge=0, le=180)]
SignedTheta = typing.Annotated[float, Field(ge=-180, le=180)]
# θ and φ as people type them. A negative θ lies beyond the pole, as users of lines count it.
SignedDirection = typing.Annotated[tuple[SignedTheta, float], AfterValidator(lambda angles: over_the_pole(*angles))]
Length = typing.Annotated[float, Field(ge=1e-6, le=1e6)]
LevelDb = typing.Annotated[float, Field(ge=-200, le=0)]


def lattice_size(text: str, field: str = "size") -> tuple[int, int]:
    """The two counts of a text such as "16x8". One count alone is a line."""
    match = re.fullmatch(r"\s*(\d{1,9})\s*(?:[x×*, ]\s*(\d{1,9}))?\s*", text.lower())
    if match is None or 0 in (size := (int(match[1]), int(match[2] or 1))):
        raise InputError(f"must be two counts above zero, such as 16x16, not {text[:40]!r}", field)
    check_element_count(size[0] * size[1], field)
    return size


def spacing_option(help: str = "Between neighbouring nodes of the grid.") -> Any:
    return option(0.5, "Spacing", help, unit="λ", ge=1e-6, le=1e6)


def unused_options(model: type[Parameters], given: Iterable[str], values: dict[str, Any]) -> dict[str, str]:
    """Those of the given options that the other values switch off, each with the reason."""
    options, reasons = options_of(model), {}
    for name in given:
        for other, wanted in options[name].when.items():
            if values[other] not in wanted:
                reasons[name] = f"applies only with {_with_values(options[other].flag, wanted)}"
    return reasons


def _with_values(flag: str, values: tuple[Any, ...]) -> str:
    if values == (True,):
        return flag
    if values == (False,):
        return f"no {flag}"
    return f"{flag} {' or '.join(map(str, values))}"


def not_used(name: str, reason: str) -> str:
    """The warning for an option that was given, and had no effect."""
    return Notice(NOT_USED, f"--{name.replace('_', '-')} was not used: it {reason}.")


def keep_out_option(**details: Any) -> Any:
    columns = ("x", "y", "radius")
    return option(
        [], "Keep-out circles", "No element lies inside.", columns=columns, new_row=(0, 0, 1), unit="λ", **details
    )


def keep_out_box_option(**details: Any) -> Any:
    columns, text = ("x0", "y0", "x1", "y1"), "No element lies between these corners."
    return option([], "Keep-out boxes", text, columns=columns, new_row=(-1, -1, 1, 1), unit="λ", **details)
