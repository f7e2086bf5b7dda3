"""Reads a table of gain limits: a column of angles from the aim, and one of levels in dBi, dBW or dBm.

The level's unit decides whether the gain or the EIRP is limited. It comes from the heading, or else from a title or a
comment. A level that is relative, linear or for a unit of bandwidth is refused, since it would be misread.
"""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Option
from arraysmith.formats.files import naming, read_bytes
from arraysmith.formats.tables.finding import FoundTable, find_table
from arraysmith.formats.tables.headings import DEGREES, words_of
from arraysmith.formats.tables.numbers import is_value
from arraysmith.formats.tables.text import titles_above
from arraysmith.formats.tables.values import Numbers
from arraysmith.formats.tables.workbook import sheet_of
from arraysmith.model.gain_limits import PUBLISHED, check_rows, is_typed_table, limits_text

_ANGLE_WORDS = {
    "angle",
    "theta",
    "θ",
    "phi",
    "φ",
    "psi",
    "ψ",
    "offaxis",
    "axis",
    "deg",
    "degrees",
    "°",
    "rad",
    "radians",
}
_LEVEL_WORDS = {"level", "limit", "gain", "eirp", "mask", "envelope", "max", "db", "dbi", "dbw", "dbm"}
_UNIT = re.compile(r"(?i)(?<![a-z])db[ _]?([iwm])(?![a-z])")
_DENSITY = re.compile(r"(?i)db[ _(]?[wm][ _]*(/|per)|density|eirpsd|\besd\b|db[wm]_\d*_?[km]?hz")
_NOT_ABSOLUTE = re.compile(r"(?i)db[crd](?![a-z])|relative|normali[sz]ed|linear|[(\[_] ?[mk]?w(atts?)? ?[)\]]?$")
_HEADER_ROLES = frozenset(("theta", "azimuth", "amplitude"))


def names_limits_file(value: Any, option: Option) -> bool:
    """Whether the value of some gain limits is the name of a file."""
    if not isinstance(value, str):
        return isinstance(value, os.PathLike)
    if value.strip().lower() in (*PUBLISHED, "", "none", option.none) or is_typed_table(value):
        return False
    return os.path.splitext(value)[1][1:].isalpha() or os.path.isfile(value)


def read_gain_limits(path: Path, notes: list[str]) -> str:
    """The file's limits, as the text that parameters hold. What was assumed or left out is added to `notes`."""
    said: list[str] = []
    with naming(path):
        sheet = sheet_of(read_bytes(path), None, said)
        table = find_table(sheet, _HEADER_ROLES, may_transpose=False)
        titles = [title[:500] for title in titles_above(sheet, table.lines[0])]
        width = max(len(table.headings), *map(len, table.rows))
        numbers = Numbers(table, list(range(width)), None)
        headings = [*table.headings, *[""] * (width - len(table.headings))]
        angle, level = _places(table, headings, numbers, said)
        unit = _level_unit(headings[level], titles, said)
        rows = np.c_[_degrees(numbers, angle, headings[angle], titles), numbers.read(level, ("dB",))[0]]
        check_rows(rows, None, table.lines)
    notes += [f"{path.name}: {note}" for note in (*table.notes, *said)]
    return limits_text(rows.tolist(), unit)


def _places(table: FoundTable, headings: list[str], numbers: Numbers, notes: list[str]) -> tuple[int, int]:
    """The indices of the column of angles and of the column of levels."""
    numeric = [i for i in range(len(headings)) if any(is_value(row[i]) for row in table.rows[:200] if i < len(row))]
    angles = [index for index in numeric if _ANGLE_WORDS & set(words_of(headings[index]))]
    levels = [index for index in numeric if _LEVEL_WORDS & set(words_of(headings[index])) and index not in angles]
    if len(numeric) == 2 and len(angles) < 2 and len(levels) < 2:
        is_reversed = angles == numeric[1:] or levels == numeric[:1]
        return (numeric[1], numeric[0]) if is_reversed else (numeric[0], numeric[1])
    if len(angles) != 1 or len(levels) != 1:
        raise InputError("must have one column of angles and one of levels, such as angle_deg and gain_dbi")
    unused = [numbers.heading(index) for index in numeric if index not in (*angles, *levels)]
    notes.append(f"These were not used: {', '.join(unused[:8])}.")
    return angles[0], levels[0]


def _degrees(numbers: Numbers, index: int, heading: str, titles: list[str]) -> np.ndarray:
    """The column of angles in degrees."""
    values, own_units = numbers.read(index, tuple(DEGREES))
    own_words = set(words_of(heading))
    words = own_words if own_words & {"deg", "degrees", "°"} else set(words_of(" ".join([heading, *titles])))
    if words & {"mrad", "arcmin", "arcsec"}:
        raise InputError(f"{numbers.heading(index)} must be in degrees or radians")
    usual = "rad" if words & {"rad", "radian", "radians"} else "deg"
    units = np.array([unit or usual for unit in own_units or [None] * len(values)])
    return np.where(units == "rad", np.degrees(values), values)


def _level_unit(heading: str, titles: list[str], notes: list[str]) -> str:
    """The unit that the levels' heading states, or else the one that the titles agree on."""
    texts = [heading] if _UNIT.search(heading) else [heading, *titles]
    if any(_DENSITY.search(text) for text in texts):
        raise InputError("holds a spectral density: add 10 log of the carrier's bandwidth over its unit, to get dBW")
    if any(_NOT_ABSOLUTE.search(text) for text in texts):
        raise InputError("its levels must be absolute, in dBi, dBW or dBm")
    stated = {letter.lower() for text in texts for letter in _UNIT.findall(text)}
    if len(stated) > 1:
        raise InputError("names several units: state the one of its levels in their heading")
    if stated:
        return {"i": "dBi", "w": "dBW", "m": "dBm"}[stated.pop()]
    unit = "dBW" if any("eirp" in text.lower() for text in texts) else "dBi"
    notes.append(f"The levels state no unit, and were taken as {unit}.")
    return unit
