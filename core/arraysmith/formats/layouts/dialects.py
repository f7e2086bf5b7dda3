"""Tells which tool's table a sheet holds, since a tool's conventions supply the units that its files leave out."""

from dataclasses import replace

from arraysmith.formats.layouts.hfss import hfss_table
from arraysmith.formats.layouts.oskar import is_oskar, oskar_table
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.tables.finding import POSITION_ROLES, FoundTable, find_table
from arraysmith.formats.tables.headings import Column
from arraysmith.formats.tables.numbers import is_number, tidy
from arraysmith.formats.tables.text import Sheet

# Headings that mark the tables of pyuvsim, of HFSS's element export and of simms, which always give metres.
_HEADINGS_OF_METRES = ("beamid", "file name", "dish_diam")


def table_of(sheet: Sheet, file_name: str, options: ReadOptions) -> FoundTable:
    """The table in a sheet, with the columns and units that its dialect implies."""
    if options.format == "hfss" or _starts_like_hfss(sheet.rows):
        return hfss_table(sheet, options)
    table = find_table(sheet, may_transpose=options.columns is None)
    if options.format == "oskar":
        return oskar_table(table, file_name, options)
    if options.format == "feko":
        return _feko_table(table, options, is_from_feko=True)
    if table.headings:
        return _with_implied_metres(table, options)

    # With no header, only the file's name and its comments can say where it came from.
    hints = " ".join([file_name.lower(), *(text.lower()[:200] for _, text in sheet.comments[:20])])
    width = _bare_width(table)
    if width is None:
        return table
    if width <= 6 and is_oskar(file_name, hints):  # Three coordinates, and the errors of each.
        return oskar_table(table, file_name, options)
    if width == 5 and not table.doubt and table.columns[-1].role == "phase":
        return _feko_table(table, options, is_from_feko="feko" in hints)
    return table


def _starts_like_hfss(rows: list[list[str]]) -> bool:
    """Whether a lone count is followed by a row of five cells that starts with a number."""
    if len(rows) < 2:
        return False
    count, first = rows[:2]
    return len(count) == 1 and tidy(count[0]).isdecimal() and len(first) == 5 and is_number(first[0])


def _bare_width(table: FoundTable) -> int | None:
    """The number of columns of a table that starts with a row of nothing but numbers; None for any other."""
    if table.transposed or not all(map(is_number, table.rows[0])):
        return None
    return max(map(len, table.rows))


def _with_implied_metres(table: FoundTable, options: ReadOptions) -> FoundTable:
    """The table with its bare positions in metres, if its header is that of a tool which gives no other unit."""
    header = " ".join(table.headings).lower()
    if options.unit or not any(heading in header for heading in _HEADINGS_OF_METRES):
        return table
    columns = [
        replace(column, unit=column.unit or "m") if column.role in POSITION_ROLES else column
        for column in table.columns
    ]
    return replace(table, columns=columns)


def _feko_table(table: FoundTable, options: ReadOptions, is_from_feko: bool) -> FoundTable:
    """The table as Feko's five columns, whose phases are degrees.

    Feko's lengths are metres unless its model says otherwise. That is assumed only for a file known to be Feko's.
    """
    implies_metres = is_from_feko and not options.unit
    columns = [Column(axis, "m" if implies_metres else None) for axis in "xyz"]
    columns += [Column("amplitude"), Column("phase", None if options.phase_unit else "deg")]
    if not implies_metres:
        for index, found in enumerate(table.columns[: len(columns)]):
            if found.unit:  # The file states it.
                columns[index] = found
    return replace(table, columns=columns, doubt=None)
