"""Finds the table in a sheet: its header, its rows of elements, and what each column holds.

Tables that people keep have more in them than the data:

    Survey of 3 May. Units: mm      titles, which may state the unit
    Name   X      Y      Phase      a header (see `header`), which may be missing (see `guessing`)
                         deg        a row of units
    A1     0      12.5   0          the elements
    Total  ...                      a footer

Each rule here is for one kind of such file. Its thresholds were set by trial, and not derived.
"""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.tables.guessing import SAMPLED_ROWS, guess_columns, settled_columns
from arraysmith.formats.tables.header import find_header, heading_score, start_of_data
from arraysmith.formats.tables.headings import AXES, LENGTH_UNITS, Column, columns_from_headings, unit_named
from arraysmith.formats.tables.numbers import NumberReader, count_values, is_number, tidy
from arraysmith.formats.tables.text import ANY, LONG_LINE, MOST_COLUMNS, Sheet, split_line
from arraysmith.model.site import Site

POSITION_ROLES = frozenset(AXES)
_COORDINATE_ROLES = POSITION_ROLES | {"longitude", "latitude"}
_FOOTER = re.compile(r"(grand |sub)?(totals?|sum|mean|average|count|min(imum)?|max(imum)?)\b:?", re.IGNORECASE)
# Such as "Units: mm", "unit = [cm]" and "All positions are in metres".
_STATED_UNIT = re.compile(
    r"(?:\bunits?\s*(?::|=|are\b|in\b(?=\s+\w))?|(?:positions?|coordinates?|dimensions?|lengths?)\s+(?:are\s+)?in\b)"
    r"\s*[(\[]?([^\W\d_]+)",
    re.IGNORECASE,
)
_MOST_TRANSPOSED_ROWS = 19  # Each row of a transposed table is a quantity, and there are only so many of those.
_WIDEST_BARE_ELEMENT = 6  # A running number, x, y, z, amplitude and phase. A longer bare row is no single element.
_TOTAL_TOLERANCE = 1e-3  # Relative. A spreadsheet saves a total as it shows it, rounded.
_SEARCHED_COMMENTS = 5000


@dataclass(frozen=True)
class FoundTable:
    """The cells of a table, with a row for each element, and what its columns seem to hold."""

    headings: list[str]  # Empty without a header.
    columns: list[Column]
    rows: list[list[str]]
    lines: list[int]  # The line of the file that each row is on.
    notes: list[str]
    delimiter: str | None  # None for a table that was no text.
    doubt: str | None = None  # Why `columns` is only a guess that the user must confirm.
    ragged: bool = False  # Missing cells at the end of a row are zeros.
    transposed: bool = False  # Each column was a line of the file, and `lines` are those.
    site: Site | None = None


def find_table(
    sheet: Sheet, needed: frozenset[str] = _COORDINATE_ROLES | {"radius"}, may_transpose: bool = True
) -> FoundTable:
    """The table in a sheet, without its titles and footer.

    A header is a row that names one of the `needed` roles. `may_transpose` lets two or three long rows of bare numbers
    be taken for coordinates; rows that are labelled as coordinates always are.
    """
    if transposed := _transposed_table(sheet, may_transpose):
        return transposed
    _check_width(sheet)
    headings, start = find_header(sheet, needed)
    headings, start = with_units_row(headings, sheet.rows, start)
    columns = columns_from_headings(headings)
    has_header = bool(headings)
    if not has_header:
        headings, start = start_of_data(sheet.rows)

    notes = list(sheet.notes)
    rows, lines = _element_rows(sheet, start, has_header, notes)
    notes += _notes_on_commented_rows(sheet, rows[0])

    doubt = None
    if not has_header:
        columns, doubt = guess_columns(rows)
        if headings:
            doubt = f"has no column headed x, y or z (it has {', '.join(map(repr, headings[:8]))})"
    if unit := _unit_in_titles(sheet, start):
        columns = [_with_length_unit(column, unit) for column in columns]
    return FoundTable(headings, settled_columns(columns, headings, rows), rows, lines, notes, sheet.delimiter, doubt)


def holds_positions(table: FoundTable) -> bool:
    """Whether the table has an x, a longitude or a radius, with numbers in most of its first rows."""
    for index, column in enumerate(table.columns):
        if column.role in ("x", "longitude", "radius"):
            sample = table.rows[:20]
            cells = [row[index] for row in sample if index < len(row)]
            return 2 * count_values(cells) > len(sample)
    return False


def with_units_row(headings: list[str], rows: list[list[str]], start: int) -> tuple[list[str], int]:
    """The headings joined with a row of units at `start`, if there is one, and the index of the first row of data."""
    if not headings or start >= len(rows) or not all(map(_is_unit_or_blank, rows[start])):
        return headings, start
    units = rows[start] + [""] * len(headings)
    return [f"{heading} {unit}".strip() for heading, unit in zip(headings, units, strict=False)], start + 1


def is_footer(row: list[str], first: list[str]) -> bool:
    """Whether a row at the end of a table is a summary or a remark. `first` is the first row of data."""
    filled = [tidy(cell) for cell in row if tidy(cell)]
    label = filled[0]
    if _FOOTER.fullmatch(label):
        return True
    if _FOOTER.match(label) and len(filled) < len(first):  # "Total power" with gaps, but no element "Max 1".
        return True
    # A remark, such as who made the survey, has another shape than the data and hardly a number.
    return not is_number(label) and len(row) != len(first) and count_values(row) < min(2, count_values(first))


def _is_unit_or_blank(cell: str) -> bool:
    return unit_named(cell) is not None or tidy(cell) in ("", "-")


def _check_width(sheet: Sheet) -> None:
    for row, line in zip(sheet.rows, sheet.lines, strict=True):
        if len(row) > MOST_COLUMNS:
            raise InputError(f"line {line} has more than {MOST_COLUMNS} columns; each element needs a row of its own")


def _element_rows(sheet: Sheet, start: int, has_header: bool, notes: list[str]) -> tuple[list[list[str]], list[int]]:
    """The rows from `start` down to the footer, and their lines."""
    rows = sheet.rows
    stop = len(rows)
    while stop > start + 1 and is_footer(rows[stop - 1], rows[start]):
        stop -= 1
    if _ends_in_unlabelled_total(rows[start:stop]):
        stop -= 1
    if stop < len(rows):
        notes.append(f"Line {sheet.lines[stop]} and what follows were taken for a footer, and left out.")
    # Files that were joined end to end, and listings in pages, repeat their header.
    header_row = rows[start - 1] if has_header and start > 0 else None
    kept = [index for index in range(start, stop) if rows[index] != header_row]
    if not kept:
        raise InputError("has no rows of numbers")
    return [rows[index] for index in kept], [sheet.lines[index] for index in kept]


def _ends_in_unlabelled_total(rows: list[list[str]]) -> bool:
    """Whether the last row is a spreadsheet's SUM or AVERAGE with no label: it starts with a gap, and adds up."""
    if len(rows) < 3:
        return False
    last = rows[-1]
    has_gap = any(tidy(above) and not tidy(cell) for cell, above in zip_longest(last, rows[0], fillvalue=""))
    if not has_gap:
        return False
    try:
        values = _numbers_in_columns(rows, [index for index, cell in enumerate(last) if tidy(cell)])
    except (InputError, IndexError):
        return False
    sums = values[:-1].sum(axis=0)
    is_sum = np.isclose(sums, values[-1], rtol=_TOTAL_TOLERANCE)
    is_mean = np.isclose(sums / (len(rows) - 1), values[-1], rtol=_TOTAL_TOLERANCE)
    return not tidy(last[0]) and bool((is_sum | is_mean).all())


def _numbers_in_columns(rows: list[list[str]], indices: list[int]) -> np.ndarray:
    reader = NumberReader([row[index] for row in rows for index in indices], comma_is_likely=True)
    return np.array([[reader.read(row[index])[0] for index in indices] for row in rows])


def _notes_on_commented_rows(sheet: Sheet, first: list[str]) -> list[str]:
    """A note on the comments that look like the row `first`: elements commented out, or with names such as #1."""
    fewest_values = max(2, count_values(first))
    lines = []
    for line, text in sheet.comments[:_SEARCHED_COMMENTS]:
        if len(text) >= LONG_LINE:
            continue
        cells = split_line(text, sheet.delimiter or ANY)
        if len(cells) == len(first) and count_values(cells) >= fewest_values:
            lines.append(line)
    if not lines:
        return []
    return [f"Commented-out rows were left out: {len(lines)}, the first on line {lines[0]}."]


def _unit_in_titles(sheet: Sheet, start: int) -> str | None:
    """The unit of length that the comments and the rows before `start` state, if they state exactly one."""
    titles = [" ".join(row) for row in sheet.rows[:start]]
    titles += [text for _, text in sheet.comments[:SAMPLED_ROWS]]
    stated = {unit_named(match[1]) for title in titles for match in _STATED_UNIT.finditer(title[:500])}
    stated &= set(LENGTH_UNITS)
    return stated.pop() if len(stated) == 1 else None


def _with_length_unit(column: Column, unit: str) -> Column:
    """The column with this unit, if it is a coordinate whose heading states none."""
    if column.role in (*AXES, "radius") and not (column.unit or column.odd_unit):
        return replace(column, unit=unit)
    return column


def _transposed_table(sheet: Sheet, bare_rows_too: bool) -> FoundTable | None:
    """The table of a sheet with an element in each column, as MATLAB's 3 × N positions have; None for any other."""
    if len(sheet.rows) > _MOST_TRANSPOSED_ROWS:
        return None
    rows, lines = _rows_of_several_cells(sheet)
    if len(set(map(len, rows))) != 1:
        return None
    headings = [row[0] for row in rows]
    columns = columns_from_headings(headings)
    notes = list(sheet.notes)
    if _are_labelled_coordinates(rows, columns):
        rows = [row[1:] for row in rows]
    elif bare_rows_too and _are_bare_coordinates(rows):
        headings = []
        columns = [Column(axis) for axis in AXES[: len(rows)]]
        notes.append(f"The {len(rows)} long rows were taken for coordinates, with an element in each column.")
    else:
        return None
    elements = [list(cells) for cells in zip(*rows, strict=True)]
    columns = settled_columns(columns, headings, elements)
    return FoundTable(headings, columns, elements, lines, notes, sheet.delimiter, transposed=True)


def _rows_of_several_cells(sheet: Sheet) -> tuple[list[list[str]], list[int]]:
    """The rows other than titles of one cell, and their lines."""
    kept = [(row, line) for row, line in zip(sheet.rows, sheet.lines, strict=False) if len(row) > 1]
    return [row for row, _ in kept], [line for _, line in kept]


def _are_labelled_coordinates(rows: list[list[str]], labels: list[Column]) -> bool:
    """Whether two or more rows start with a label such as x or east, and go on with numbers for the most part."""
    # Under an ordinary header, North and East in the first column are the names of elements.
    if heading_score(rows[0], _COORDINATE_ROLES) > 1 and not count_values(rows[0]):
        return False
    coordinates = [row[1:] for row, label in zip(rows, labels, strict=True) if label.role in _COORDINATE_ROLES]
    return len(coordinates) > 1 and all(2 * count_values(cells) >= len(cells) for cells in coordinates)


def _are_bare_coordinates(rows: list[list[str]]) -> bool:
    """Whether these are two or three rows of nothing but numbers, each too long to be one element."""
    is_long = len(rows[0]) > _WIDEST_BARE_ELEMENT
    return len(rows) in (2, 3) and is_long and all(count_values(row) == len(row) for row in rows)
