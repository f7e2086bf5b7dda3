"""The rows of a parameter that repeats, such as a mask's nulls, from a table.

The table is found as a layout's is. Its columns are matched to the parameter's by their headings, or else by their
order, and are brought to the parameter's units. No column is dropped in silence.
"""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Option, Parameters, options_of
from arraysmith.formats.files import naming, read_bytes
from arraysmith.formats.option_files import with_file_read
from arraysmith.formats.tables.finding import FoundTable, find_table
from arraysmith.formats.tables.headings import DEGREES, LENGTH_UNITS, UNIT_OF, WAVELENGTHS, words_of
from arraysmith.formats.tables.numbers import is_value
from arraysmith.formats.tables.text import Sheet, titles_above
from arraysmith.formats.tables.values import Numbers
from arraysmith.formats.tables.workbook import sheet_of

_HEADER_ROLES = frozenset(("x", "y", "theta", "azimuth", "elevation", "radius", "phase"))
_ROLE_OF_NAME = {"θ": "theta", "φ": "azimuth"}
_SYNONYMS = {
    "level": ("level", "gain", "amplitude"),
    "inr": ("inr", "jnr", "power", "level"),
    "angle": ("angle", "theta", "θ"),
    "lower": ("lower", "min", "minimum"),
    "upper": ("upper", "max", "maximum"),
    "resistance": ("resistance", "r", "re", "real"),
    "reactance": ("reactance", "x", "im", "imag", "imaginary"),
    "theta": ("theta",),
    "elevation": ("elevation", "elev", "el", "alt", "altitude"),
}
_STATEMENT = re.compile(r"(?i)\b(?:units?\b|(?:angles?|directions?|levels?)\s+(?:are\s+)?in\b)(.*)")
_BRACKETED = re.compile(r"[(\[]\s*([^\W\d_]+)\s*[)\]]\s*$")
_NOT_OHMS = re.compile(
    r"(?i)(?<![a-z])(?:k|kilo|m|mega|milli)[ _]?(?:Ω|ohm)|[(\[](?!\s*(?:Ω|ohms?|z)\s*[)\]])|norm|gamma|refl"
)
_NEVER_A_STAND_IN = {"no", "index", "width", "port", "element", "id", "reflection"}
_LEVEL_UNITS = ("dB", "linear", "%")
Cell = float | str  # A physical length stays a text, such as "3 mm", until the parameters know the wavelength.


def read_rows(path: Path, option: Option, notes: list[str]) -> list[list[Cell]]:
    """The rows of a table for this option. What was assumed or left out is added to `notes`."""
    said: list[str] = []
    with naming(path):
        sheet = sheet_of(read_bytes(path), None, said)
        table = find_table(sheet, _HEADER_ROLES, may_transpose=False)
        rows = _Rows(table, option.columns, _units_in_titles(sheet, table.lines[0]), said).rows()
    notes += [f"{path.name}: {note}" for note in (*table.notes, *said)]
    return rows


def with_rows_read(model: type[Parameters], values: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """The values, with the rows of each table that is given as a file's name."""
    tables = {
        name: read_rows(Path(values[name]), option, notes)
        for name, option in options_of(model).items()
        if option.kind == "table" and isinstance(values.get(name), str | os.PathLike)
    }
    texts = {
        name: with_file_read(values[name], option, notes)
        for name, option in options_of(model).items()
        if option.takes_file and name in values
    }
    return values | tables | texts


def _units_in_titles(sheet: Sheet, first_line: int) -> list[str]:
    """The units that titles and comments above the rows state for all columns, as in "Angles in radians"."""
    statements = [match[1] for title in titles_above(sheet, first_line) for match in _STATEMENT.finditer(title[:500])]
    return [UNIT_OF[word] for text in statements for word in words_of(text) if word in UNIT_OF and word != "in"]


class _Rows:
    """`titles` are the parameter's own headings, such as "θ (°)", "Level (dB)" or, for a length, "x"."""

    def __init__(self, table: FoundTable, titles: tuple[str, ...], stated_units: list[str], notes: list[str]) -> None:
        self.table, self.titles, self.stated_units, self.notes = table, titles, stated_units, notes
        width = max(len(table.headings), *map(len, table.rows))
        self.words = [words_of(heading) for heading in table.headings] + [[]] * (width - len(table.headings))
        self.numeric = [i for i in range(width) if any(is_value(row[i]) for row in table.rows[:200] if i < len(row))]
        self.numbers = Numbers(table, list(range(width)), None)

    def rows(self) -> list[list[Cell]]:
        places = self._places()
        columns = [self._column(title, index) for title, index in zip(self.titles, places, strict=True)]
        order = list(range(len(columns[0])))
        numbering = next((index for index in self.numeric if self.words[index] in (["port"], ["element"])), None)
        if numbering is not None and "Ω" in self.titles[0]:  # A spreadsheet may have sorted the ports' loads.
            order, places = self._order_of_ports(numbering), [*places, numbering]
        if unused := [self.numbers.heading(index) for index in self.numeric if index not in places]:
            self.notes.append(f"These were not used: {', '.join(unused[:8])}.")
        return [[column[row] for column in columns] for row in order]

    def _order_of_ports(self, index: int) -> list[int]:
        """The rows in the order of this column's numbers, which must count from 1."""
        numbers = self.numbers.read(index, ())[0]
        if not np.array_equal(np.sort(numbers), np.arange(1, len(numbers) + 1)):
            raise InputError(f"{self.numbers.heading(index)} must number the ports from 1, each once")
        return np.argsort(numbers).tolist()

    def _places(self) -> list[int]:
        """The index of the table's column for each of the parameter's."""
        wanted = ", ".join(self.titles)
        if not self.table.headings:
            if len(self.numeric) != len(self.titles):
                raise InputError(f"has no header, and {len(self.numeric)} columns of numbers where {wanted} belong")
            return self.numeric
        places: list[int | None] = []
        for title in self.titles:
            places.append(next((index for index in self._named(title) if index not in places), None))
        others = [index for index in self.numeric if index not in places and not self._has_other_meaning(index)]
        if None in places and len(others) != places.count(None):
            raise InputError(f"has no column for {self.titles[places.index(None)]}: its headings must name {wanted}")
        for slot, title in enumerate(self.titles):
            if places[slot] is None:
                places[slot] = index = others.pop(0)
                self.notes.append(f"By its place, {self.numbers.heading(index)} was taken for {title}.")
        return [index for index in places if index is not None]

    def _role(self, index: int) -> str:
        """What the reader of layouts takes the column for."""
        is_known = index < len(self.table.columns) and self.table.headings and not self.table.doubt
        return self.table.columns[index].role if is_known else "skip"

    def _named(self, title: str) -> list[int]:
        """The columns whose heading names this one of the parameter's."""
        name = words_of(title)[0]
        name = _ROLE_OF_NAME.get(name, name)
        spellings = _SYNONYMS.get(name, (name,))
        found = [
            index
            for index, words in enumerate(self.words)
            if self._role(index) == name or set(words) & set(spellings) or "".join(words[:2]) == name
        ]
        return found or (self._named("elevation") if name == "theta" else [])

    def _has_other_meaning(self, index: int) -> bool:
        """Whether the heading rules out that the column stands in for a missing one."""
        words = set(self.words[index])
        is_direction = self._role(index) in ("theta", "azimuth", "elevation") or words & {"u", "v"}
        return bool(is_direction or self._role(index) in ("name", "z", "diameter") or words & _NEVER_A_STAND_IN)

    def _column(self, title: str, index: int) -> list[Cell]:
        if "Ω" in title:
            return self._ohms(index)
        allowed = tuple(DEGREES) if "°" in title else _LEVEL_UNITS if "dB" in title else LENGTH_UNITS
        values, own_units = self.numbers.read(index, allowed)
        usual = self._unit_in_heading(index, allowed)
        units = np.array([unit or usual for unit in own_units] if own_units else [usual] * len(values))
        if "°" in title:
            values = np.where(units == "rad", np.degrees(values), values)
            is_elevation = title.startswith("θ") and index in self._named("elevation")
            return (90 - values if is_elevation else values).tolist()
        if "dB" in title:
            field = np.where(units == "%", values / 100, values)
            is_power = title.startswith("INR") or bool({"power", "gain"} & set(self.words[index]))
            return np.where(np.isin(units, ("linear", "%")), decibels(field) / (1 + is_power), values).tolist()
        pairs = zip(values.tolist(), units, strict=True)
        return [value if unit in ("", WAVELENGTHS) else f"{value:.15g} {unit}" for value, unit in pairs]

    def _ohms(self, index: int) -> list[Cell]:
        """A column of impedances. Any other unit than the ohm is refused, so that kΩ cannot pass for Ω."""
        heading = self.table.headings[index] if index < len(self.table.headings) else ""
        if _NOT_OHMS.search(heading):
            raise InputError(f"{self.numbers.heading(index)} must be in ohms")
        return self.numbers.read(index, ())[0].tolist()

    def _unit_in_heading(self, index: int, allowed: tuple[str, ...]) -> str:
        """The unit that the heading or a title states, which must be one of these."""
        words = self.words[index]
        stated = [UNIT_OF[word] for word in words[1:] if word in UNIT_OF and (word != "in" or word == words[-1])]
        if index < len(self.table.columns):  # A title such as "Units: mm" has gone into these.
            column = self.table.columns[index]
            stated += filter(None, [column.odd_unit, column.unit if column.unit in allowed else None])
        if not stated and index < len(self.table.headings):  # What stands in brackets is a unit, known or not.
            stated = _BRACKETED.findall(self.table.headings[index])
        stated = stated or [unit for unit in self.stated_units if unit in allowed]
        if stated and stated[0] not in allowed:
            raise InputError(f"{self.numbers.heading(index)} is in {stated[0]}, and must be in {', '.join(allowed)}")
        return stated[0] if stated else ""
