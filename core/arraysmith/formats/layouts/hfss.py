"""HFSS custom arrays: a count, then x y z amplitude phase."""

from arraysmith.base.errors import InputError
from arraysmith.formats.files import encoded
from arraysmith.formats.options import ReadOptions, physical_rows
from arraysmith.formats.tables.finding import FoundTable
from arraysmith.formats.tables.headings import Column
from arraysmith.formats.tables.numbers import tidy
from arraysmith.formats.tables.text import Sheet
from arraysmith.model.method import Result


def write_hfss(result: Result) -> bytes:
    """The custom array of these elements, with the unit written after each length and phase."""
    lines = [
        f"{x * 1e3!r}mm {y * 1e3!r}mm {z * 1e3!r}mm {amplitude!r} {phase!r}deg\n"
        for x, y, z, amplitude, phase in physical_rows(result)
    ]
    return encoded(f"! HFSS custom array: x y z amplitude phase\n{len(lines)}\n{''.join(lines)}")


def hfss_table(sheet: Sheet, options: ReadOptions) -> FoundTable:
    """The rows under the count, as a table. HFSS takes a phase with no unit for radians."""
    rows, lines = sheet.rows[1:], sheet.lines[1:]
    count = tidy(sheet.rows[0][0]) if rows else ""
    if not count.isdecimal() or len(sheet.rows[0]) > 1:
        raise InputError("does not start with an element count, as an HFSS custom array does")
    if count.lstrip("0") != str(len(rows)):
        raise InputError(f"line {sheet.lines[0]} promises {count[:20]} elements, but {len(rows)} follow")
    headings = ["x", "y", "z", "amplitude", "phase"]
    phase = Column("phase", None if options.phase_unit else "rad")
    columns = [Column("x"), Column("y"), Column("z"), Column("amplitude"), phase]
    return FoundTable(headings, columns, rows, lines, sheet.notes, sheet.delimiter)
