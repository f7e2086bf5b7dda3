"""Rows of cells from delimited text, whatever its delimiter, and the way to write them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.base.limits import MAX_ELEMENTS, check_element_count
from arraysmith.formats.tables.headings import column_from_heading
from arraysmith.formats.tables.numbers import degrees_in, is_number, is_value, tidy

MOST_ROWS = MAX_ELEMENTS + 1000  # Room for titles.
MOST_COLUMNS = 256
_MOST_WIDE_ROWS = 16  # A table with its coordinates in rows has few of them, of any length.
_MOST_LINES = 6 * MAX_ELEMENTS
_LONGEST_LINE = 100_000
# A spreadsheet's error value starts like a comment, but is a bad cell.
_COMMENT = re.compile(r"[\s\"]*(?!#(?:DIV/0|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|#{3,}[,;\t]))(#+|!+|%+|//+)")
_NUMBERED = re.compile(r"\"?#\d+\"?[,;\t]")
_TRAILING_COMMENT = re.compile(r"([-+\d.,eE]*\d\w{0,5})\s*(?:#|!|//|%+\s*[^\W\d_]).*", re.DOTALL)
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"|(\S+(?:\s+[(\[][^)\]]*[)\]])?)')
# Between tabs: a number that another separator follows.
_RUN_TOGETHER = re.compile(
    r"\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?(?:[,;]\s*$|\s{2,}\S|(?<=\.)\s+\S)|\s*[-+]?\d+\.\d+\s+\S{3}"
)
_SEXAGESIMAL_MARK = re.compile(r"\d[°º:d]\s*\d|\d[°º]\s*[NSEW]")
_SEPARATORS = re.compile(r"[\s,;|]+")
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
SPACES, ANY = " ", "any"


@dataclass
class Sheet:
    """Rows that are neither blank nor comments, with the line of the file on which each begins."""

    rows: list[list[str]]
    lines: list[int]
    comments: list[tuple[int, str]] = field(default_factory=list)
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)  # The first rows as they were written.


def too_many_rows() -> InputError:
    return InputError(f"has more rows than the limit of {MAX_ELEMENTS:,} elements")


def comment_in(line: str) -> str | None:
    match = _COMMENT.match(line)
    return line[match.end() :].strip() if match else None


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter in (SPACES, ANY):
        line = re.split(r"\s(?:#|!|//|%+\s*[^\W\d_])", line, maxsplit=1)[0]
        if delimiter == ANY:
            return [cell for cell in _SEPARATORS.split(line) if cell]
        if not any(mark in line for mark in '"(['):
            return line.split()
        return [bare or quoted.replace('""', '"') for quoted, bare in _SPACED_CELL.findall(line)]
    try:
        cells = (
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if '"' in line
            else line.split(delimiter)
        )
    except csv.Error:
        cells = line.split(delimiter)
    if "#" in line or "!" in line or "//" in line or "%" in line:
        for index, cell in enumerate(cells):
            if match := _TRAILING_COMMENT.fullmatch(cell.strip()):
                return [*cells[:index], match[1]]
    return cells


def _fits(line: str, delimiter: str) -> bool:
    """Two or more cells, some of them numbers, and none that is several numbers run together."""
    cells = split_line(line, delimiter)
    numbers = [cell for cell in cells if is_value(cell) and (delimiter in ";\t" or not re.search(r"\d \d", cell))]
    numbers += [cell for cell in cells if _SEXAGESIMAL_MARK.search(cell) and degrees_in(cell) is not None]
    if delimiter == "\t" and any(_RUN_TOGETHER.match(cell) and cell not in numbers for cell in cells):
        return False
    for cell in cells:
        pieces = [piece for piece in _SEPARATORS.split(tidy(cell)) if piece]
        if cell not in numbers and sum(map(is_number, pieces)) >= (1 if delimiter == SPACES and "," in cell else 2):
            return False
    return len(cells) > 1 and bool(numbers)


def _delimiter(lines: list[str]) -> str:
    sample = [
        line if len(line) < 2000 else re.sub(r"[,;\s|]*[^,;\s|]*$", "", line[:2000])
        for line in lines[:60] + lines[60:][-60:]
        if re.search(r"\d", line)
    ]
    order = (";", "\t", "|", ",", SPACES, ANY)
    scores = [sum(_fits(line, delimiter) for line in sample) for delimiter in order]
    # A few bad lines must not change the choice, or their error would point at the wrong cell.
    best = next(delimiter for delimiter, score in zip(order, scores, strict=True) if score >= 0.7 * max(scores))
    if best in ("\t", ",", SPACES) and scores[-1] > scores[order.index(best)]:
        widths = {len(split_line(line, ANY)) for line in sample if _fits(line, ANY)}
        return ANY if len(widths) == 1 and not any(re.search("[A-Za-df-z]", line) for line in sample[:1]) else best
    return best


def parse_text(text: str, delimiter: str | None = None, most_columns: int = MOST_COLUMNS) -> Sheet:
    if text.count("\n") > _MOST_LINES:
        raise too_many_rows()
    physical = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', physical[0]):  # Excel's hint.
        delimiter, physical[0] = declared[1], ""
    sheet, index = Sheet([], []), 0
    lines: list[str] = []
    while index < len(physical):
        line = physical[index]
        index += 1
        if not line or line.isspace():
            continue
        if (comment := comment_in(line)) is not None and not (_NUMBERED.match(line) and _names_come_first(lines)):
            sheet.comments.append((index, comment))
            continue
        if len(line) > _LONGEST_LINE and len(physical) > 10 * _MOST_WIDE_ROWS:
            raise InputError(f"line {index} is too long to be a row of a table")
        sheet.lines.append(index)
        if line.count('"') % 2 and re.search(r'(^|[,;\t])"(?:[^"]|"")*$', line):  # A cell with a line break.
            ahead = physical[index : index + 20]
            if end := next((i + 1 for i, more in enumerate(ahead) if more.count('"') % 2), 0):
                line, index = "\n".join([line, *ahead[:end]]), index + end
        lines.append(line)
        if len(lines) > MOST_ROWS:
            raise too_many_rows()
    # A lone column of decimal commas must not be cut in two.
    lone = (
        bool(lines) and not re.search(r"[,;\t|]|\by\b|y_", lines[0], re.I) and column_from_heading(lines[0]).role == "x"
    )
    sheet.delimiter = delimiter or (";" if lone else _delimiter(lines))
    numbers, sheet.lines = sheet.lines, []
    for number, line in zip(numbers, lines, strict=True):
        add_row(sheet, number, split_line(line, sheet.delimiter), most_columns)
        if len(sheet.texts) < min(len(sheet.rows), 200):
            sheet.texts.append(line)
    return sheet


def _names_come_first(lines: list[str]) -> bool:
    """Then a row that starts with #1 is an element of that name."""
    return any(column_from_heading(re.split("[,;\t]", line, maxsplit=1)[0]).role == "name" for line in lines[:10])


def add_row(sheet: Sheet, line: int, cells: list[str], most_columns: int = MOST_COLUMNS) -> None:
    if not len(sheet.rows) % 4096:
        checkpoint()
    while cells and not tidy(cells[-1]):
        cells.pop()
    check_element_count(len(cells) - 1)
    if len(cells) > most_columns and len(sheet.rows) > _MOST_WIDE_ROWS:
        raise InputError(f"line {line} has more than {most_columns} columns; each element needs a row of its own")
    if cells:
        sheet.rows.append(cells)
        sheet.lines.append(line)


def as_text(cell: str) -> str:
    """Undo `csv_text`'s guard against formulas."""
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip(" ").startswith(_FORMULA_START) else _plain(cell)


def _plain(cell: str) -> str:
    return cell.replace("\xa0", " ").strip().strip("\ufeff\u200b")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]], delimiter: str = ",") -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def guarded(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_START) else cell

    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\n")
    writer.writerows([guarded(cell) for cell in row] for row in (*([header] if header else []), *rows))
    return buffer.getvalue()
