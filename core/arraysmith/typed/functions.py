"""Builds the functions of `arraysmith.layouts`, `excitations`, `feeds` and `studies`.

Each passes on just the keywords that it was given. So a preset is overridden by those alone, and one that has no effect
is warned of, exactly as in the call by name.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from arraysmith import api
from arraysmith.catalogue import METHODS, Example, example_of, takes_array
from arraysmith.model.array import Array
from arraysmith.model.method import Findings, Method, Result
from arraysmith.typed.keywords import PORTS, Keyword, keywords_of, layout_options

MODULES = {"layout": "layouts", "excite": "excitations", "feed": "feeds", "study": "studies"}
_WIDTH = 100
_ARRAY_HELP = {
    "excite": "The array to give weights. The beam is made where it is aimed: see `Array.steered`.",
    "feed": "The array to give a beamformer.",
    "study": "The array to study.",
}
_RESULT_HELP = {
    Result: "The `array`, with the method's own `figures`, `warnings` and `tables`.",
    Findings: "The study's `figures`, `warnings` and `tables`.",
}


@dataclass(frozen=True)
class Declaration:
    """All that a method's function, and its entry in the stub file, are made from."""

    command: str
    method: str
    summary: str
    keywords: Sequence[Keyword]
    takes_array: bool
    example: Example | None

    @property
    def name(self) -> str:
        return self.method.replace("-", "_")

    @property
    def returns(self) -> type[Findings]:
        return Findings if self.command == "study" else Result

    @property
    def docstring(self) -> str:
        """In NumPy's style."""
        title, _, summary = self.summary.partition("\n")
        lines = [title, "", *textwrap.wrap(summary, _WIDTH), "", "Parameters", "----------"]
        if self.takes_array:
            lines += _entry("array : Array", _ARRAY_HELP[self.command])
        for each in self.keywords:
            lines += _entry(f"{each.name} : {type_text(each.annotation)}, default {each.default!r}", each.help)
        if self.command == "layout":
            names = ", ".join(each.name for each in layout_options())
            lines += _entry("**options", f"The conditions, the element and the command, as for `adjust`: {names}.")
        lines += ["", "Returns", "-------", *_entry(self.returns.__name__, _RESULT_HELP[self.returns])]
        if self.example:
            lines += ["", "Examples", "--------", *self._example_lines(self.example)]
        return "\n".join(lines)

    def _example_lines(self, example: Example) -> list[str]:
        lines, arguments = [">>> import arraysmith"], _arguments(example.parameters)
        if self.takes_array:
            lines.append(
                f">>> array = arraysmith.layouts.{example.layout}({_arguments(example.layout_parameters)}).array"
            )
            arguments = f"array, {arguments}" if arguments else "array"
        return [*lines, f">>> result = arraysmith.{MODULES[self.command]}.{self.name}({arguments})"]


def declarations(command: str) -> list[Declaration]:
    """One for each of the command's methods."""
    found = [_declaration(command, method) for method in METHODS[command].values()]
    if command == "layout":
        summary = "A solver's ports.\nA coupled array from a field solver's pattern of each port, and its S matrix."
        found.append(Declaration(command, "ports", summary, PORTS, takes_array=False, example=None))
    return found


def functions_of(command: str) -> dict[str, Callable[..., Findings]]:
    """The function of each of the command's methods, by its name in Python."""
    return {each.name: _function(each) for each in declarations(command)}


def type_text(annotation: Any) -> str:
    """An annotation as it is written in code, with no modules before its names."""
    text = annotation.__name__ if isinstance(annotation, type) else str(annotation)
    text = re.sub(r"\b(?:typing|collections\.abc|os|arraysmith(?:\.[a-z_]+)+)\.", "", text).replace("NoneType", "None")
    union = re.fullmatch(r"(Union|Optional)\[(.*)\]", text)
    if union is None:
        return text
    members = re.sub(r", (?![^\[]*\])", " | ", union[2])
    return f"{members} | None" if union[1] == "Optional" else members


def _declaration(command: str, method: Method) -> Declaration:
    summary, keywords = f"{method.title}.\n{method.summary}", keywords_of(command, method)
    return Declaration(
        command, method.name, summary, keywords, takes_array(command, method), example_of(command, method)
    )


def _function(declared: Declaration) -> Callable[..., Findings]:
    by_name = getattr(api, declared.command)

    def function(*arrays: Array, **keywords: Any) -> Findings:
        if len(arrays) != int(declared.takes_array):
            wanted = "an array, and then keywords" if declared.takes_array else "only keywords"
            raise TypeError(f"{declared.name}() takes {wanted}")
        return by_name(declared.method, *arrays, **keywords)

    signature = _signature(declared)
    function.__name__ = function.__qualname__ = declared.name
    function.__module__ = f"arraysmith.{MODULES[declared.command]}"
    function.__doc__ = declared.docstring
    function.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    function.__annotations__["return"] = declared.returns
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


def _signature(declared: Declaration) -> inspect.Signature:
    parameter = inspect.Parameter
    parameters = [parameter("array", parameter.POSITIONAL_ONLY, annotation=Array)] if declared.takes_array else []
    for each in declared.keywords:
        parameters.append(
            parameter(each.name, parameter.KEYWORD_ONLY, default=each.default, annotation=each.annotation)
        )
    if declared.command == "layout":
        parameters.append(parameter("options", parameter.VAR_KEYWORD, annotation=Any))
    return inspect.Signature(parameters, return_annotation=declared.returns)


def _entry(head: str, text: str) -> list[str]:
    return [head, *textwrap.wrap(text, _WIDTH, initial_indent="    ", subsequent_indent="    ")]


def _arguments(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())
