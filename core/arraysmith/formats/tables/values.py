"""Reads a table's columns as numbers, with errors that give the line and column."""

from collections.abc import Callable
from typing import Any

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.tables.finding import FoundTable
from arraysmith.formats.tables.headings import unit_named
from arraysmith.formats.tables.numbers import NumberReader, is_minus_infinity, is_number
from arraysmith.formats.tables.text import Sheet

# The letters that end 2j and 6.5E, which would otherwise pass for numbers with a unit.
_NO_UNITS = tuple("ijNSEW")


class Numbers:
    """The columns of a table that have these `indices`, to be read with one decimal mark."""

    def __init__(self, table: FoundTable, indices: list[int], decimal: str | None) -> None:
        self.table = table
        missing = "0" if table.ragged else ""
        self.cells = {index: [row[index] if index < len(row) else missing for row in table.rows] for index in indices}
        everything = [cell for column in self.cells.values() for cell in column]
        self.reader = NumberReader(everything, decimal, comma_is_likely=table.delimiter == ";")

    def heading(self, index: int) -> str:
        """The column as a message names it, such as "column 2 (Y)"."""
        headings = self.table.headings
        text = headings[index].strip() if index < len(headings) else ""
        return f"column {index + 1} ({text[:40]})" if text else f"column {index + 1}"

    def error(self, row: int, index: int, message: str) -> InputError:
        """An error about one cell, which says where in the file that is."""
        if self.table.transposed:
            return InputError(f"line {self.table.lines[index]}, element {row + 1}: {message}")
        return InputError(f"line {self.table.lines[row]}, {self.heading(index)}: {message}")

    def read(self, index: int, allowed: tuple[str, ...] = ()) -> tuple[np.ndarray, list[str | None]]:
        """A column's values, and each cell's own unit (an empty list if none has one), which must be `allowed`."""
        return self._read_cells(self.cells[index], index, allowed)

    def read_with(self, index: int, special: Callable[[str], Any], allowed: tuple[str, ...] = ()) -> np.ndarray:
        """The values of a column in which some cells are no plain numbers, such as complex ones.

        `special` gives the value of such a cell, or None if it cannot read it either.
        """
        cells = self.cells[index]
        specials = [None if _is_plain_number(cell) else special(cell) for cell in cells]
        plain_cells = [cell if value is None else "0" for cell, value in zip(cells, specials, strict=True)]
        plain = self._read_cells(plain_cells, index, allowed)[0].tolist()
        return np.array([number if value is None else value for number, value in zip(plain, specials, strict=True)])

    def _read_cells(
        self, cells: list[str], index: int, allowed: tuple[str, ...]
    ) -> tuple[np.ndarray, list[str | None]]:
        if self.reader.has_no_commas:
            floats = _as_floats(cells)
            if floats is not None:
                return floats, []
        values = np.empty(len(cells))
        units = []
        for row, cell in enumerate(cells):
            try:
                values[row], unit = self._read_cell(cell, allowed)
            except InputError as error:
                raise self.error(row, index, error.message) from None
            units.append(unit)
        return values, units if any(units) else []

    def _read_cell(self, cell: str, allowed: tuple[str, ...]) -> tuple[float, str | None]:
        if "dB" in allowed and is_minus_infinity(cell):
            return -np.inf, "dB" if "db" in cell.lower() else None
        value, suffix = self.reader.read(cell)
        unit = unit_named(suffix)
        if suffix and unit not in allowed:
            raise InputError(f"{cell.strip()[:40]!r} is not a number in a unit that fits here")
        return value, unit


def _is_plain_number(cell: str) -> bool:
    return is_number(cell) and not cell.strip().endswith(_NO_UNITS)


def _as_floats(cells: list[str]) -> np.ndarray | None:
    """The fast way to read a column that a program wrote. None if some cell needs a closer look."""
    if "_" in "".join(cells):  # Python would read 1_000 as a number.
        return None
    try:
        values = np.array(list(map(float, cells)))
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def leading_numbers(sheet: Sheet, headings: list[str], widest: int, decimal: str | None) -> np.ndarray:
    """The values [row, column] of the first columns of a sheet that has no header.

    `headings` name the columns to be read, for the errors. A row with more than `widest` cells is refused.
    """
    if not sheet.rows:
        raise InputError("has no rows of numbers")
    for row, line in zip(sheet.rows, sheet.lines, strict=True):
        if len(row) > widest:
            raise InputError(f"line {line} has {len(row)} values where {widest} at most belong")
    indices = list(range(len(headings)))
    table = FoundTable(headings, [], sheet.rows, sheet.lines, [], sheet.delimiter)
    numbers = Numbers(table, indices, decimal)
    return np.array([numbers.read(index)[0] for index in indices]).T
