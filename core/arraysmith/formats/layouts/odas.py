"""ODAS configurations (.cfg): each entry of `mics` has its position `mu` in metres, and may have a `direction`."""

import re

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.options import ReadOptions, from_metres, sound_wave
from arraysmith.formats.tables.text import Sheet, add_row
from arraysmith.formats.tables.values import leading_numbers
from arraysmith.model.method import Result

_COMMENT = re.compile(r"(?:#|//)[^\n]*|/\*.*?\*/", re.DOTALL)
_LIST = re.compile(r"\bmics\s*[=:]\s*\(")
_ENTRY = re.compile(r"[\s,]*\{([^{}]*)\}")


def looks_like_odas(text: str) -> bool:
    """Whether the text has a list called mics."""
    return bool(_LIST.search(text[:100_000]))


def read_odas(text: str, options: ReadOptions, notes: list[str]) -> Result:
    """The microphones of a configuration, facing their directions if every one has one."""
    without_comments = _COMMENT.sub(
        lambda comment: "\n" * comment[0].count("\n"), text
    )  # The lines keep their numbers.
    positions, directions = _vectors(without_comments)
    metres = leading_numbers(positions, list("xyz"), 3, "point")
    normals = _normals(directions, len(metres))
    return from_metres(metres, sound_wave(options, notes), notes, normals=normals)


def _vectors(text: str) -> tuple[Sheet, Sheet]:
    """The cells of the microphones' positions, and of the directions of those that have one."""
    start = _LIST.search(text)
    if start is None:
        raise InputError("has no list of mics, as an ODAS configuration does")
    positions, directions = Sheet([], []), Sheet([], [])
    offset = start.end()
    line = text.count("\n", 0, offset) + 1
    while entry := _ENTRY.match(text, offset):
        line += text.count("\n", offset, entry.start(1))
        if not _add_vector(positions, "mu", entry[1], line):
            raise InputError(f"line {line}: this microphone has no position mu")
        _add_vector(directions, "direction", entry[1], line)
        line += entry[1].count("\n")
        offset = entry.end()
    if not text[offset:].lstrip(" \t\n,").startswith(")"):
        raise InputError(f"line {line}: the list of mics does not close")
    return positions, directions


def _add_vector(sheet: Sheet, name: str, entry: str, first_line: int) -> bool:
    """Adds the vector of this name in a microphone's entry to the sheet. Returns whether the entry has one."""
    found = re.search(rf"\b{name}\s*[=:]\s*[(\[]([^)\]]*)", entry)
    if found:
        add_row(sheet, first_line + entry.count("\n", 0, found.start()), found[1].split(","))
    return found is not None


def _normals(directions: Sheet, count: int) -> np.ndarray | None:
    """The directions [microphone, axis], or None if any is missing or zero."""
    if len(directions.rows) != count:
        return None
    normals = leading_numbers(directions, list("xyz"), 3, "point")
    return normals if normals.any(axis=1).all() else None
