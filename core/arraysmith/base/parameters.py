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
from arraysmith.base.quantities import CONVERTIBLE, Wave, in_unit, words_with_units

NOT_USED = "not-used"  # The code of that warning.
Kind = Literal["integer", "number", "flag", "choice", "text", "numbers", "direction", "table"]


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

    @property
    def flag(self) -> str:
        return "--" + (self.singular or self.name).replace("_", "-")


def option(default: Any, title: str, help: str, **details: Any) -> Any:
    """A model's field. `details` are bounds for pydantic, and attributes of `Option`."""
    bounds = {name: details.pop(name) for name in ("gt", "ge", "lt", "le", "max_length") if name in details}
    return Field(default, title=title, description=help, json_schema_extra=details, **bounds)


def seed_option(**details: Any) -> Any:
    return option(1, "Random seed", "The same seed gives the same result.", ge=0, le=2**63 - 1, **details)


class Parameters(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, values: dict[str, Any], wave: Wave | None = None) -> Self:
        """`wave` turns lengths and frequencies that carry a unit into the parameters' own."""
        try:
            return cls.model_validate(values, context=wave)
        except ValidationError as error:
            raise _input_error(cls, error.errors()[0]) from None

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: ValidationInfo) -> Any:
        """Accept what people type: "none" for no value, and lists with any separator, and units."""
        described = options_of(cls)[info.field_name or ""]
        value = value.tolist() if hasattr(value, "tolist") else value
        if described.name == "region" and isinstance(value, int | float):
            return str(value)
        if described.kind == "text" and isinstance(value, list | tuple):
            return " / ".join(map(_row_text, value)) if value and hasattr(value[0], "__iter__") else _row_text(value)
        if isinstance(value, str) and described.kind not in ("text", "choice"):
            value = value.replace("−", "-").strip()
            if described.none and value.lower() in ("", "none", "auto", described.none.lower()):
                return None
            if described.kind == "numbers":
                value = words_with_units(value)
        if described.unit in CONVERTIBLE:
            value = _converted(value, described, info.context or Wave())
        return [value] if described.kind == "numbers" and isinstance(value, int | float) else value


P = TypeVar("P", bound=Parameters)


def _converted(value: Any, described: Option, wave: Wave) -> Any:
    if isinstance(value, list | tuple):
        return [_converted(part, described, wave) for part in value]
    return in_unit(value, described.unit, wave, described.name)


def _row_text(row: Any) -> str:
    return " ".join(map(str, row))


@cache
def options_of(model: type[Parameters]) -> dict[str, Option]:
    options = {}
    for name, info in model.model_fields.items():
        details: dict[str, Any] = dict(info.json_schema_extra) if isinstance(info.json_schema_extra, dict) else {}
        annotation: Any = info.annotation
        if typing.get_origin(annotation) in (typing.Union, types.UnionType):
            annotation = typing.get_args(annotation)[0]
        if typing.get_origin(annotation) is typing.Annotated:
            annotation = typing.get_args(annotation)[0]
        origin = typing.get_origin(annotation)
        kinds: dict[Any, Kind] = {
            int: "integer",
            float: "number",
            bool: "flag",
            str: "text",
            tuple: "direction",
        }
        kinds |= {Literal: "choice", list: "table" if details.get("columns") else "numbers"}
        if origin is Literal:
            details["choices"] = typing.get_args(annotation)
        kind = kinds[origin or annotation]
        options[name] = Option(name, info.title or name, info.description or "", info.default, kind, **details)
    return options


def _input_error(model: type[Parameters], error: ErrorDetails) -> InputError:
    context = error.get("ctx", {})
    if isinstance(context.get("error"), InputError):
        return context["error"]
    name, *place = error["loc"] or ("",)
    if error["type"] == "extra_forbidden":
        return InputError(f"is not a parameter here; use {', '.join(model.model_fields)}", str(name))
    message = error["msg"].replace("Input should", "must").replace("Value error, ", "")
    if error["type"].startswith(("int_", "float_")):
        message = "must be a whole number" if error["type"].startswith("int_") else "must be a number"
    if isinstance(error["input"], str | int | float):
        message += f", not {str(error['input'])[:40] or 'empty'}"
    if place and isinstance(place[0], int) and (described := options_of(model).get(str(name))):
        if described.kind == "direction":
            message = f"{'θφ'[place[0] % 2]} {message}"
        elif len(place) > 1 and isinstance(place[1], int):
            message = f"row {place[0] + 1}, {described.columns[place[1]]}: {message}"
        else:
            message = f"entry {place[0] + 1} {message}"
    return InputError(message, str(name) or None)


Theta = typing.Annotated[float, Field(ge=0, le=180)]
SignedTheta = typing.Annotated[float, Field(ge=-180, le=180)]
# θ and φ as people type them. A negative θ lies beyond the pole, as users of lines count it.
SignedDirection = typing.Annotated[tuple[SignedTheta, float], AfterValidator(lambda angles: over_the_pole(*angles))]
Length = typing.Annotated[float, Field(ge=1e-6, le=1e6)]
LevelDb = typing.Annotated[float, Field(ge=-200, le=0)]


def lattice_size(text: str, field: str = "size") -> tuple[int, int]:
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
                flag, listed = options[other].flag, " or ".join(map(str, wanted))
                needed = flag if wanted == (True,) else f"no {flag}" if wanted == (False,) else f"{flag} {listed}"
                reasons[name] = f"applies only with {needed}"
    return reasons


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
