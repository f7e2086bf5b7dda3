"""Writes the stub files from which editors and mypy learn the methods' functions: python -m arraysmith.typed.stubs"""

import textwrap
from pathlib import Path

from arraysmith.typed.functions import MODULES, Declaration, declarations, type_text
from arraysmith.typed.keywords import layout_options

_HEAD = """\
# Made from the parameter models by `python -m arraysmith.typed.stubs`. Do not edit.
# ruff: noqa
# fmt: off
from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, TypedDict, Unpack

from arraysmith import Array, Element, Findings, Job, Result
"""


def stub_path(command: str) -> Path:
    return Path(__file__).parents[1] / f"{MODULES[command]}.pyi"


def stub_text(command: str) -> str:
    """The stub of the module that holds this command's methods."""
    found = declarations(command)
    parts = [_HEAD, f"__all__ = {[each.name for each in found]!r}\n"]
    if command == "layout":
        fields = "".join(f"    {each.name}: {type_text(each.annotation)}\n" for each in layout_options())
        parts.append(f"class _Options(TypedDict, total=False):\n{fields}")
    return "\n".join(parts + [_function_text(each) for each in found])


def _function_text(declared: Declaration) -> str:
    parameters = ["array: Array", "/", "*"] if declared.takes_array else ["*"]
    parameters += [f"{each.name}: {type_text(each.annotation)} = {each.default!r}" for each in declared.keywords]
    if declared.command == "layout":
        parameters.append("**options: Unpack[_Options]")
    signature = "".join(f"    {parameter},\n" for parameter in parameters)
    docstring = textwrap.indent(f'r"""{declared.docstring}\n"""', "    ")
    return f"def {declared.name}(\n{signature}) -> {declared.returns.__name__}:\n{docstring}\n"


if __name__ == "__main__":
    for each_command in MODULES:
        stub_path(each_command).write_text(stub_text(each_command), "utf-8")
