"""Cells typed or pasted into the element table."""

from dataclasses import replace

import numpy as np

from arraysmith.base.directions import to_radians, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.limits import check_element_count
from arraysmith.base.quantities import METRES
from arraysmith.design import editing
from arraysmith.design.document import Design
from arraysmith.formats.tables.headings import (
    AXES,
    DEGREES,
    LINEAR,
    WAVELENGTHS,
    Column,
    column_from_heading,
    unit_named,
)
from arraysmith.formats.tables.numbers import NumberReader, is_number
from arraysmith.formats.tables.text import as_text, parse_text, split_line
from arraysmith.model.array import Array
from arraysmith.model.orientation import facing
from arraysmith.model.roles import role_named

# The columns of the element table, in their order.
ROLES = ("name", "x", "y", "z", "amplitude", "phase", "normal_theta", "normal_phi", "roll", "role")
_NUMERIC_ROLES = ROLES[1:-1]
_ORIENTATION_ROLES = {"normal_theta", "normal_phi", "roll"}
_HIGHEST_DB = 2000  # An amplitude of 10¹⁰⁰. Far higher levels would overflow.


def clipboard_cells(text: str) -> list[list[str]]:
    """The rows of cells in pasted text."""
    lines = [line for line in text.splitlines() if line.strip()]
    check_element_count(len(lines) - 1)
    # Spreadsheets copy with tabs. One column of numbers or names must not be cut at its decimal commas or its blanks.
    if "\t" in text or _is_one_column(lines):
        return [split_line(line, "\t") for line in lines]
    return parse_text("\n".join(lines)).rows


def _is_one_column(lines: list[str]) -> bool:
    """Whether the lines are single numbers, perhaps under a heading, or are names with no digit."""
    return all(map(is_number, lines[1:] or lines)) or not any(map(str.isdigit, "".join(lines)))


def cell_values(array: Array) -> np.ndarray:
    """The values [element, role] for the roles that are numbers. Lengths are in wavelengths, and angles in degrees."""
    normals = np.degrees(to_radians(np.broadcast_to(facing(array), (len(array), 3))))
    rolls = np.zeros(len(array)) if array.roll_deg is None else array.roll_deg
    return np.c_[array.positions, np.abs(array.weights), np.degrees(np.angle(array.weights)), normals.T, rolls]


def with_cells(design: Design, cells: list[list[str]], row: int, role: str, scale: float) -> editing.Edit:
    """The edit that puts a block of cells at this row and at the column of this role, adding elements as needed.

    A header row in the block names its columns instead. `scale` is the table's unit, per wavelength.
    """
    if not cells:
        raise InputError("there is nothing to paste")
    columns = _columns_in_header(cells)
    if columns:
        cells = cells[1:]
    else:
        columns = list(map(Column, ROLES[ROLES.index(role) :]))
    widest = max(map(len, cells))
    if widest > len(columns):
        raise InputError(f"the block has {widest} columns, but only {len(columns)} fit here")
    array = editing.all_elements(design)
    missing = row + len(cells) - len(array)
    if missing > 0:
        array = editing.extended(array, missing)
    table = _ElementTable(array, scale)
    table.paste(cells, columns, row)
    return table.as_edit(design, {column.role for column in columns[:widest]})


def _columns_in_header(cells: list[list[str]]) -> list[Column]:
    """The columns that the block's first row names, with each role once; none if that row is no header."""
    columns = [column_from_heading(cell) for cell in cells[0]]
    roles = [column.role for column in columns]
    if len(cells) == 1 or any(map(is_number, cells[0])) or set(roles).isdisjoint(ROLES[1:]):
        return []
    return [Column() if column.role in roles[:index] else column for index, column in enumerate(columns)]


def _side_named(cell: str, offset: int) -> str:
    """The role in a cell of the block's row at this offset. An empty cell has none."""
    role = role_named(cell)
    if role is None and cell.strip():
        raise InputError(f"row {offset + 1}: the role must be tx, rx or both")
    return role or ""


class _ElementTable:
    """An array's names and values, as the table shows them, to be overwritten."""

    def __init__(self, array: Array, scale: float) -> None:
        self.array = array
        self.scale = scale
        self.names = list(array.names or [""] * len(array))
        self.sides = list(array.roles or [""] * len(array))  # The role of each element, or nothing.
        self.values = dict(zip(_NUMERIC_ROLES, cell_values(array).T, strict=True))

    def paste(self, cells: list[list[str]], columns: list[Column], first_row: int) -> None:
        """Overwrites the table with a block of cells, from this row down."""
        reader = NumberReader(
            [cell for line in cells for cell, column in zip(line, columns, strict=False) if column.role in self.values]
        )
        for offset, line in enumerate(cells):
            row = first_row + offset
            for index, (cell, column) in enumerate(zip(line, columns, strict=False)):
                if column.role == "name":
                    self.names[row] = as_text(cell)
                elif column.role == "role":
                    self.sides[row] = _side_named(cell, offset)
                elif column.role in self.values:
                    try:
                        self.values[column.role][row] = self._converted(*reader.read(cell), column)
                    except InputError as error:
                        place = f"row {offset + 1}, column {index + 1} ({column.role})"
                        raise InputError(f"{place}: {error.message}") from None

    def _converted(self, value: float, suffix: str, column: Column) -> float:
        """The value in the unit of `cell_values`, from that of its `suffix`, or else of its column."""
        suffix = suffix or column.odd_unit
        unit = unit_named(suffix) or suffix or column.unit or ""
        if column.role == "amplitude":
            if unit == "dB":
                return 10 ** (min(value, _HIGHEST_DB) / 20)
            factors = {"": 1.0, **LINEAR}
        elif column.role in AXES:
            factors = self._length_factors(unit)
        else:
            factors = {"": 1.0, **DEGREES}
        if unit not in factors:
            raise InputError(f"{suffix!r} is not a unit that fits here")
        return value * factors[unit]

    def _length_factors(self, unit: str) -> dict[str, float]:
        """The factors that bring lengths to wavelengths. A physical `unit` is refused if no wavelength is known."""
        factors = {"": 1 / self.scale, WAVELENGTHS: 1.0}
        if unit in METRES:
            if self.array.wavelength is None:
                raise InputError(f"a length in {unit} needs a working frequency or wavelength (under Conditions)")
            factors[unit] = METRES[unit] / self.array.wavelength
        return factors

    def as_edit(self, design: Design, changed_roles: set[str]) -> editing.Edit:
        """The edit that gives the design these values. It keeps its excitation unless weights were changed."""
        array, values = self.array, self.values
        positions = np.array([values[axis] for axis in AXES]).T
        names = self.names if any(self.names) else None
        roles = [role or "both" for role in self.sides] if any(self.sides) else None
        array = array.replace(roles=roles)
        is_turned = bool(changed_roles & _ORIENTATION_ROLES)
        if is_turned:
            normals = unit_vectors(values["normal_theta"], values["normal_phi"])
            array = array.replace(normals=normals, roll_deg=values["roll"])
        if changed_roles & {"amplitude", "phase"}:
            weights = values["amplitude"] * np.exp(1j * np.radians(values["phase"]))
            array = array.replace(positions=positions, weights=weights, names=names)
            return editing.with_elements(design, array, "phase" in changed_roles)
        recipe, layout = editing.with_positions(design, positions, names)
        layout = replace(layout, array=layout.array.replace(roles=roles))
        if is_turned:
            layout = replace(layout, array=layout.array.replace(normals=array.normals, roll_deg=array.roll_deg))
        return recipe, layout
