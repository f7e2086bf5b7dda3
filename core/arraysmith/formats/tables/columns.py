"""The columns of a table of elements, looked up by their roles and read with their units."""

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.tables.finding import FoundTable
from arraysmith.formats.tables.guessing import SAMPLED_ROWS, is_running_number
from arraysmith.formats.tables.headings import DEGREES, POLAR_ROLES, ROLE_UNITS, Column, checked_unit
from arraysmith.formats.tables.numbers import is_value, tidy
from arraysmith.formats.tables.text import as_text
from arraysmith.formats.tables.values import Numbers
from arraysmith.model.feed import SETTINGS

LARGEST_RADIANS = 2 * np.pi + 0.01  # A whole turn, with room for rounding. Larger angles can only be degrees.
_NON_NUMERIC_ROLES = ("skip", "name", "subarray", "role")
_COUNTER_HEADINGS = ("", "#", "index", "idx", "no", "no.", "n", "nr", "num", "number", "id", "i", "element", "mic")


class UnclearColumns(InputError):
    """The user has to name the columns. `guess` is the likeliest naming, from which an example is made."""

    def __init__(self, problem: str, guess: list[Column]) -> None:
        super().__init__(problem)
        self.guess = guess


def scaled(values: np.ndarray, units: np.ndarray, factors: dict[str, float]) -> np.ndarray:
    """Each value times the factor of its unit. A value whose unit has no factor becomes zero."""
    return values * np.select([units == unit for unit in factors], list(factors.values()))


class ColumnsByRole:
    """A table whose columns have their final roles. `notes` gathers what is assumed while they are read."""

    def __init__(self, table: FoundTable, columns: list[Column], options: ReadOptions) -> None:
        self.table = table
        self.columns = columns
        self.options = options
        self.notes = list(table.notes)
        used = [index for index in range(len(columns)) if self._is_read_as_numbers(index)]
        self.numbers = Numbers(table, used, options.decimal)
        self.indices = {role: [index for index in used if columns[index].role == role] for role in ROLE_UNITS}

    def _is_read_as_numbers(self, index: int) -> bool:
        role = self.columns[index].role
        if role in _NON_NUMERIC_ROLES:
            return False
        # An optional column that was left wholly empty, as in a template, says nothing.
        return role == "x" or any(index < len(row) and tidy(row[index]) for row in self.table.rows)

    @property
    def count(self) -> int:
        """The number of elements."""
        return len(self.table.rows)

    def has(self, role: str) -> bool:
        """Whether a column of numbers has this role."""
        return bool(self.indices[role])

    def indices_of(self, *roles: str) -> list[int]:
        """The indices of the columns of numbers that have these roles, in the order of the roles."""
        return [index for role in roles for index in self.indices[role]]

    @property
    def is_polar(self) -> bool:
        """Whether a radius and angles give the positions, in a plane, on a cylinder or on a sphere."""
        has_angle = self.has("azimuth") or self.has("theta")
        return has_angle and self.has("radius") and not (self.has("x") or self.has("y"))

    @property
    def is_geodetic(self) -> bool:
        """Whether longitudes and latitudes give the positions. A table that has x and y too is read by those."""
        return self.has("longitude") and self.has("latitude") and not (self.has("x") and self.has("y"))

    def only_one(self, indices: list[int], role: str) -> int | None:
        """The one index among these, or None if there is none. Two columns for one role are refused."""
        if len(indices) > 1:
            first, second = map(self.numbers.heading, indices[:2])
            raise InputError(f"{first} and {second} both give {role}: choose with --columns")
        return indices[0] if indices else None

    def find(self, role: str) -> int | None:
        """The index of the one column of numbers that has this role, or None if there is none."""
        return self.only_one(self.indices[role], role)

    def index(self, role: str) -> int:
        """The index of the one column of a role that the table is known to have."""
        index = self.find(role)
        assert index is not None
        return index

    def find_in_any_unit(self, role: str) -> int | None:
        """As `find`, but of the same values in several units, such as degrees and radians, the first is taken."""
        indices = self.indices[role]
        differ_in_unit = len({self.columns[index].unit for index in indices}) == len(indices)
        return self.only_one(indices[:1] if differ_in_unit else indices, role)

    def plain(self, role: str) -> np.ndarray | None:
        """The values of a role that takes no unit, or None if the table lacks it."""
        index = self.find(role)
        return None if index is None else self.numbers.read(index)[0]

    def read(self, index: int, given: str | None = None, option: str = "") -> tuple[np.ndarray, np.ndarray]:
        """A column's values, and the unit of each: the cell's own, else the heading's, else the option's, else "".

        `given` is the unit that the user gave, and `option` is the name under which it was given, such as "--unit".
        """
        column = self.columns[index]
        values, cell_units = self.numbers.read(index, ROLE_UNITS[column.role])
        option_unit = checked_unit(given, column.role, option) if given else None
        if column.odd_unit and not option_unit:
            raise InputError(f"{self.numbers.heading(index)}: {column.odd_unit!r} is no known unit: give {option}")
        if option_unit and column.unit not in (None, option_unit):
            self._note_once(f"The file states its own unit, so {option} {given} was not used.")
        default = column.unit or option_unit or ""
        if not cell_units:
            return values, np.full(len(values), default)
        return values, np.array([unit or default for unit in cell_units])

    def _note_once(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def degrees(self, role: str) -> np.ndarray | None:
        """A phase or a roll in degrees, or None if the table lacks it."""
        index = self.find_in_any_unit(role)
        if index is None:
            return None
        values, units = self.read(index, self.options.phase_unit, "--phase-unit")
        largest_without_unit = np.abs(values[units == ""]).max(initial=0)
        if largest_without_unit > LARGEST_RADIANS:
            self.notes.append(
                "The phases state no unit and exceed 2π, so they were read as degrees; --phase-unit changes that."
            )
        elif largest_without_unit > 0:
            raise InputError(f"{self.numbers.heading(index)} states no unit: give --phase-unit (deg or rad)")
        return scaled(values, units, DEGREES | {"": 1.0})

    def names(self) -> list[str] | None:
        """The elements' names, or None if the table gives none."""
        index = next((index for index, column in enumerate(self.columns) if column.role == "name"), None)
        if index is None:
            return None
        names = [as_text(row[index]) if index < len(row) else "" for row in self.table.rows]
        return names if any(names) else None

    def unused(self) -> list[int]:
        """The indices of the columns of numbers that play no part in the array."""
        idle_roles = {"skip"}
        if not self.is_geodetic:
            idle_roles |= {"longitude", "latitude"}
        if not self.is_polar:
            idle_roles |= set(POLAR_ROLES)
        idle = [index for index, column in enumerate(self.columns) if column.role in idle_roles]
        return [index for index in idle if self._is_worth_naming(index)]

    def _is_worth_naming(self, index: int) -> bool:
        """Whether a user would miss the column. A running number is no loss, and a feed's settings have a warning."""
        cells = [tidy(row[index]) for row in self.table.rows[:SAMPLED_ROWS] if index < len(row)]
        heading = self._heading(index).lower()
        is_counter = heading in _COUNTER_HEADINGS and is_running_number(cells)
        return any(map(is_value, cells)) and not is_counter and heading not in SETTINGS

    def _heading(self, index: int) -> str:
        headings = self.table.headings
        return headings[index].strip() if index < len(headings) else ""

    def note_unused(self) -> None:
        """Adds a note that names the columns of numbers which were left out."""
        names = [self._heading(index)[:40] or f"column {index + 1}" for index in self.unused()]
        if names:
            self.notes.append(f"These columns were not used: {', '.join(names)}.")
