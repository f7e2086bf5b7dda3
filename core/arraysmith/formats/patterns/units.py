"""Reads the columns of a pattern table in degrees, hertz and field.

A unit comes from the heading, or else from the user's option, or else from the values if they leave no doubt. The last
earns a note. Where they do leave doubt, the error names the option.
"""

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.parameters import not_used
from arraysmith.formats.patterns.headings import AXES, PatternColumn, Quantity
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.formats.patterns.samples import FIELD_OF_UNIT_GAIN
from arraysmith.formats.tables.finding import FoundTable
from arraysmith.formats.tables.values import Numbers

_FULL_TURN = 2 * np.pi + 0.01
_HIGHEST_IN_GIGAHERTZ = 20.0  # A smaller number cannot be hertz, even of sound.


class ColumnReader:
    """The values of a table's columns. It notes what it assumes, and which of the options it needed."""

    def __init__(self, table: FoundTable, columns: list[PatternColumn], options: PatternOptions, notes: list[str]):
        self.columns, self.options, self.notes = columns, options, notes
        self.numbers = Numbers(table, [column.index for column in columns if column.part], None)
        self._needed = {"pattern_columns"}
        self._angles: dict[int, np.ndarray] = {}

    def note_unused_options(self) -> None:
        for name in self.options.for_tables:
            if name not in self._needed:
                self.notes.append(not_used(name, "applies only to columns whose unit is not known"))

    def hertz(self, column: PatternColumn) -> np.ndarray:
        values = self.numbers.read(column.index)[0]
        if column.unit == "Hz" or values.min() >= 1e5:
            return values * column.factor
        unit, factor = ("GHz", 1e9) if values.max() < _HIGHEST_IN_GIGAHERTZ else ("Hz", 1.0)
        self.notes.append(f"Its frequencies state no unit, and were read as {unit}; --pattern-columns changes that.")
        return values * factor

    def degrees(self, column: PatternColumn) -> np.ndarray:
        """A column of directions or of phases."""
        if column.index not in self._angles:
            values, units = self.numbers.read(column.index, ("deg", "rad"))
            unit = column.unit or next(filter(None, units), "") or self._angle_unit(column, values)
            self._angles[column.index] = np.degrees(values) if unit == "rad" else values
        return self._angles[column.index]

    def _angle_unit(self, column: PatternColumn, values: np.ndarray) -> str:
        if self.options.pattern_angles != "auto":
            self._needed.add("pattern_angles")
            return self.options.pattern_angles
        if not 0 < np.abs(values).max() <= _FULL_TURN:
            return "deg"
        if column.part == "phase":  # Phases that wrap come close to π.
            is_plain = np.abs(values).max() > 3 and np.abs(np.diff(values)).max() > np.pi
        else:  # Steps are round numbers of degrees, and so no round numbers of radians.
            is_plain = np.abs(values).max() > 1 and not _are_round(values) and _are_round(np.degrees(values), 0.04)
            if not is_plain and self._other_axis_is_in_degrees(column):
                return "deg"
        if not is_plain:
            raise InputError(f"{self.numbers.heading(column.index)} states no unit: give --pattern-angles (deg or rad)")
        what = "phases" if column.part == "phase" else "angles"
        self.notes.append(f"Its {what} state no unit, and were read as radians; --pattern-angles changes that.")
        return "rad"

    def _other_axis_is_in_degrees(self, column: PatternColumn) -> bool:
        others = [other for other in self.columns if other.part in AXES and other is not column]
        return any(np.abs(self.numbers.read(other.index, ("deg", "rad"))[0]).max() > _FULL_TURN for other in others)

    def linear(self, column: PatternColumn) -> np.ndarray:
        """A real or imaginary part."""
        return self.numbers.read(column.index)[0] * column.factor

    def magnitude(self, column: PatternColumn, quantity: Quantity) -> np.ndarray:
        """A column of levels as a field. A gain becomes r·E for ½ W."""
        values, units = self.numbers.read(column.index, ("dB",))
        form = self._form(column, quantity, values) if "dB" not in units else "dB"
        if column.is_loss and np.median(values) > 0:  # Some instruments call a negative transmission a loss.
            self.notes.append(
                f"Its {self.numbers.heading(column.index)} was read as a loss in dB, so less is stronger."
            )
            values, form = -values, "dB"
        if form == "dB":
            field = 10 ** (values / 20) * (column.factor if quantity == "field" else column.factor**0.5)
        elif form == "field":
            field = values * column.factor
        elif (values < 0).any():
            raise self.numbers.error(int(np.argmax(values < 0)), column.index, "a linear power cannot be negative")
        else:
            field = np.sqrt(values * column.factor)
        return field * FIELD_OF_UNIT_GAIN if quantity in ("realised", "gain") else field

    def _form(self, column: PatternColumn, quantity: Quantity, values: np.ndarray) -> str:
        """Whether the levels are in dB, or linear in power or in field."""
        linear = "field" if quantity in ("field", "") else "power"
        if column.unit == "dB" or column.is_loss:
            return "dB"
        if column.unit and quantity:
            return linear
        if self.options.pattern_levels != "auto":
            self._needed.add("pattern_levels")
            return self.options.pattern_levels
        form = linear if column.unit else self._plain_form(linear, values)
        if form is None:
            heading = self.numbers.heading(column.index)
            raise InputError(f"{heading} states no unit: give --pattern-levels (dB, power or field)")
        if form != "field" or not quantity:
            read_as = "dB" if form == "dB" else f"linear {form}"
            self.notes.append(f"Its levels state no unit, and were read as {read_as}; --pattern-levels changes that.")
        return form

    def _plain_form(self, linear: str, values: np.ndarray) -> str | None:
        """The form that the values themselves show, if they do."""
        least, greatest = values.min(), values.max()
        if least < 0:  # A field may change sign, but it does not then lie mostly far below zero.
            return "dB" if linear == "power" or least < -max(2 * abs(greatest), 3) else None
        if linear == "field":
            return linear
        # A gain that is nowhere under 0 dBi, from one pole to the other, is not that of an antenna.
        spans = [np.ptp(self.degrees(each)) for each in self.columns if each.part in ("theta", "elevation", "angle")]
        return linear if max(spans, default=0) >= 170 or least < 0.01 * greatest <= 0.01 else None


def _are_round(values: np.ndarray, tolerance: float = 1e-6) -> bool:
    """Whether all are multiples of a quarter."""
    return bool(np.abs(values - np.round(values * 4) / 4).max() < tolerance)
