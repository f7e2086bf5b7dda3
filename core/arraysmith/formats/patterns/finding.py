"""Finds the table in a pattern file: its headings, its rows, and the frequency that a title gives for each row."""

import re
from dataclasses import dataclass

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.quantities import HERTZ
from arraysmith.formats.patterns.headings import AXES, pattern_column
from arraysmith.formats.patterns.samples import sections
from arraysmith.formats.tables.finding import FoundTable, is_footer, with_units_row
from arraysmith.formats.tables.numbers import is_number
from arraysmith.formats.tables.text import SPACES, Sheet, parse_text, split_line

_SEARCHED_ROWS = 200
_MOST_COLUMNS = 2000  # A report with a column for each φ has many.
# CST's headings have blanks inside their brackets, and a rule below them.
_CST_HEADER = re.compile(r"(?m)^[ \t]*(\w[\w. ]*\[deg[^\n,;]*\])[ \t]*(?=\n[ \t]*-{5,})")
_RULE = re.compile(r"(?m)^[ \t]*[-=]{5,}[ \t]*$")
_FREQUENCY_TITLE = re.compile(
    r"(?im)^[ \t#!%/\"]*freq(?:uency)?[ \t]*[=:,;\t][ \t]*"
    r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)[ \t,;]*[(\[]?([kmgt]?hz)[^\w\n]*$"
)


@dataclass(frozen=True)
class PatternTable:
    table: FoundTable
    frequencies: np.ndarray  # For each row, from the last title above it. Zero where there is none.
    is_from_cst: bool


def find_pattern_table(text: str, headings_given: str = "") -> PatternTable:
    """The table of a text. `headings_given`, separated by commas, take the place of its own."""
    text, cst_headers = _CST_HEADER.subn(_with_quotes, text)
    titles = [
        (line, float(match[1].replace(",", ".")) * HERTZ[match[2].lower()])
        for match, _, line in sections(text, _FREQUENCY_TITLE)
    ]
    text = _RULE.sub("", _FREQUENCY_TITLE.sub("", text))
    sheet = parse_text(text, SPACES if cst_headers else None, most_columns=_MOST_COLUMNS)
    headings, start = _given_header(sheet, headings_given) if headings_given else _own_header(sheet)
    if not headings or start + 1 >= len(sheet.rows):
        raise InputError(
            "needs a header such as theta_deg,phi_deg,gain_dbi (phase_deg is optional), and rows below it; "
            "--pattern-columns supplies one"
        )
    header_row = sheet.rows[start - 1] if start else None
    headings, start = with_units_row(headings, sheet.rows, start)
    stop = len(sheet.rows)
    while stop > start + 1 and is_footer(sheet.rows[stop - 1], sheet.rows[start]):
        stop -= 1
    kept = [index for index in range(start, stop) if sheet.rows[index] != header_row]  # Each block may repeat it.
    rows, lines = [sheet.rows[index] for index in kept], [sheet.lines[index] for index in kept]
    for row, line in zip(rows, lines, strict=True):
        if len(row) > len(headings):
            raise InputError(f"line {line} has {len(row)} cells where the table has {len(headings)}")
    title_lines, frequencies = np.array([(0, 0.0), *titles]).T
    of_rows = frequencies[np.searchsorted(title_lines, lines) - 1]
    return PatternTable(FoundTable(headings, [], rows, lines, [], sheet.delimiter), of_rows, bool(cst_headers))


def _with_quotes(header: re.Match[str]) -> str:
    return " ".join(f'"{heading}"' for heading in re.findall(r"\S.*?\]", header[1]))


def _given_header(sheet: Sheet, headings_given: str) -> tuple[list[str], int]:
    """The user's headings, and the index of the first row of numbers that fits them."""
    headings = [heading.strip() for heading in headings_given.split(",")]
    for index, row in enumerate(sheet.rows[:_SEARCHED_ROWS]):
        if len(row) == len(headings) and 2 * sum(map(is_number, row)) > len(row) and is_number(row[0]):
            return headings, index
    raise InputError(f"has no row of {len(headings)} numbers, which --pattern-columns names")


def _own_header(sheet: Sheet) -> tuple[list[str], int]:
    """The file's headings, and the index of the row after them. They may be in a comment, or separated otherwise."""
    for index, row in enumerate(sheet.rows[:_SEARCHED_ROWS]):
        if _is_header(row):
            return row, index + 1
        if headings := _matrix_headings(row):
            return headings, index + 1
    start = next((i for i, row in enumerate(sheet.rows) if len(row) > 1 and all(map(is_number, row))), None)
    if start is None:
        return [], 0
    above = [text for line, text in sheet.comments[:_SEARCHED_ROWS] if line < sheet.lines[start]] + sheet.texts[:start]
    for text in reversed(above):
        for delimiter in (sheet.delimiter or ",", ",", SPACES):
            cells = split_line(text, delimiter)
            if len(cells) == len(sheet.rows[start]) and _is_header(cells):
                return cells, start
    return [], 0


def _is_header(cells: list[str]) -> bool:
    if len(cells) < 2 or any(map(is_number, cells)):
        return False
    return any(pattern_column(0, cell).part in AXES for cell in cells[:400])


def _matrix_headings(row: list[str]) -> list[str]:
    """The headings of a matrix whose corner says theta\\phi, with each column's φ beside it.

    Empty for any other row.
    """
    corner = re.fullmatch(r"\s*(theta|phi|θ|φ)([^/\\]*)[/\\]\s*(theta|phi|θ|φ).*", row[0], re.IGNORECASE)
    if corner is None or len(row) < 2 or not all(map(is_number, row[1:])):
        return []
    return [corner[1] + corner[2], *(f"level {corner[3]}={cell.strip().replace(',', '.')}" for cell in row[1:])]
