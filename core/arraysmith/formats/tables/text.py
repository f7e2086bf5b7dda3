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
LONG_LINE = 2000  # Characters. No guess looks at more of a line than this.
_MOST_WIDE_ROWS = 16  # A table with its coordinates in rows has few of them, of any length.
_MOST_LINES = 6 * MAX_ELEMENTS  # Room for blank lines and comments between the rows.
_LONGEST_LINE = 100_000
_MOST_LINES_IN_CELL = 20  # A quote that has not closed by then is a stray one.
_KEPT_TEXTS = 200  # As many rows as are searched for a header.
_SAMPLED_LINES = 60  # From each end of the file, to choose the delimiter.
# A delimiter will do if it suits this share of the lines that the best one suits. A few bad lines must not change the
# choice, or their error would point at the wrong cell. The share was set by trial.
_GOOD_ENOUGH_SHARE = 0.7
# A spreadsheet's error value starts like a comment, but is a bad cell.
_COMMENT = re.compile(r"[\s\"]*(?!#(?:DIV/0|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|#{3,}[,;\t]))(#+|!+|%+|//+)")
# A first cell such as #12, which may be a name and no comment.
_NUMBERED = re.compile(r"\"?#\d+\"?[,;\t]")
# A number with a comment after it. A % starts one only before a word, because 50% is an amplitude.
_TRAILING_COMMENT = re.compile(r"([-+\d.,eE]*\d\w{0,5})\s*(?:#|!|//|%+\s*[^\W\d_]).*", re.DOTALL)
# Between blanks: a quoted cell, or a word with the bracketed unit that follows it, as in X (mm).
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"|(\S+(?:\s+[(\[][^)\]]*[)\]])?)')
# Between tabs: a number that another separator follows.
_RUN_TOGETHER = re.compile(
    r"\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?(?:[,;]\s*$|\s{2,}\S|(?<=\.)\s+\S)|\s*[-+]?\d+\.\d+\s+\S{3}"
)
_SEXAGESIMAL_MARK = re.compile(r"\d[°º:d]\s*\d|\d[°º]\s*[NSEW]")
_SEPARATORS = re.compile(r"[\s,;|]+")
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
# Two delimiters that are no single character: any run of blanks, and any run of blanks, commas, semicolons and bars.
SPACES = " "
ANY = "any"
# In order of preference. Commas and blanks come late, because they also occur inside numbers and names.
_DELIMITERS = (";", "\t", "|", ",", SPACES, ANY)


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
    """The error for a file that has more rows than an array may have elements."""
    return InputError(f"has more rows than the limit of {MAX_ELEMENTS:,} elements")


def comment_in(line: str) -> str | None:
    """The text of a line that is a comment, without its mark; None for any other line."""
    match = _COMMENT.match(line)
    return line[match.end() :].strip() if match else None


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line, without a comment at its end. The delimiter is a character, `SPACES` or `ANY`."""
    if delimiter in (SPACES, ANY):
        return _split_at_blanks(line, delimiter)
    cells = _split_with_quotes(line, delimiter) if '"' in line else line.split(delimiter)
    if "#" in line or "!" in line or "//" in line or "%" in line:
        for index, cell in enumerate(cells):
            if match := _TRAILING_COMMENT.fullmatch(cell.strip()):
                return [*cells[:index], match[1]]
    return cells


def _split_at_blanks(line: str, delimiter: str) -> list[str]:
    before_comment = re.split(r"\s(?:#|!|//|%+\s*[^\W\d_])", line, maxsplit=1)[0]
    if delimiter == ANY:
        return [cell for cell in _SEPARATORS.split(before_comment) if cell]
    if not any(mark in before_comment for mark in '"(['):
        return before_comment.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in _SPACED_CELL.findall(before_comment)]


def _split_with_quotes(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return line.split(delimiter)


def _suits(delimiter: str, line: str) -> bool:
    """Whether the delimiter cuts the line into two or more cells, with some numbers and none that are run together."""
    cells = split_line(line, delimiter)
    numbers = [cell for cell in cells if _is_one_number(cell, delimiter)]
    others = [cell for cell in cells if cell not in numbers]
    return len(cells) > 1 and bool(numbers) and not any(_is_run_together(cell, delimiter) for cell in others)


def _is_one_number(cell: str, delimiter: str) -> bool:
    """Whether the cell is one value or angle. "1 234" is one only between a spreadsheet's semicolons or tabs."""
    if is_value(cell) and (delimiter in (";", "\t") or not re.search(r"\d \d", cell)):
        return True
    return bool(_SEXAGESIMAL_MARK.search(cell)) and degrees_in(cell) is not None


def _is_run_together(cell: str, delimiter: str) -> bool:
    """Whether a cell that is no number holds numbers which another delimiter would have parted."""
    if delimiter == "\t" and _RUN_TOGETHER.match(cell):
        return True
    count = sum(is_number(piece) for piece in _SEPARATORS.split(tidy(cell)) if piece)
    if delimiter == SPACES and "," in cell:  # Such as the first cell of "1.5, 2".
        return count >= 1
    return count >= 2


def _sample_of(lines: list[str]) -> list[str]:
    """The first and last lines that hold a digit. A long one is cut short, at the end of a cell."""
    ends = lines[:_SAMPLED_LINES] + lines[_SAMPLED_LINES:][-_SAMPLED_LINES:]
    return [
        line if len(line) < LONG_LINE else re.sub(r"[,;\s|]*[^,;\s|]*$", "", line[:LONG_LINE])
        for line in ends
        if re.search(r"\d", line)
    ]


def _likeliest_delimiter(lines: list[str]) -> str:
    """The first of `_DELIMITERS` that suits nearly as many lines as any."""
    if lines and _heads_lone_column(lines[0]):
        return ";"  # It does not occur, so decimal commas are not cut in two.
    sample = _sample_of(lines)
    scores = {delimiter: sum(_suits(delimiter, line) for line in sample) for delimiter in _DELIMITERS}
    good_enough = _GOOD_ENOUGH_SHARE * max(scores.values())
    best = next(delimiter for delimiter, score in scores.items() if score >= good_enough)
    if best in ("\t", ",", SPACES) and scores[ANY] > scores[best] and _mixes_delimiters(sample):
        return ANY
    return best


def _heads_lone_column(line: str) -> bool:
    """Whether the line is the heading x with no y, as in a line array's list of positions."""
    return not re.search(r"[,;\t|]|\by\b|y_", line, re.IGNORECASE) and column_from_heading(line).role == "x"


def _mixes_delimiters(sample: list[str]) -> bool:
    """Whether these are bare numbers in even rows, once any separator counts, as in a file that was edited by hand."""
    widths = {len(split_line(line, ANY)) for line in sample if _suits(ANY, line)}
    starts_with_words = re.search("[A-Za-df-z]", sample[0])  # An e may be an exponent.
    return len(widths) == 1 and not starts_with_words


def parse_text(text: str, delimiter: str | None = None, most_columns: int = MOST_COLUMNS) -> Sheet:
    """The rows and comments of a text. With no `delimiter`, the one that suits the lines best is used."""
    if text.count("\n") > _MOST_LINES:
        raise too_many_rows()
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):  # Excel's hint.
        delimiter = declared[1]
        lines[0] = ""
    row_texts, line_numbers, comments = _rows_and_comments(lines)
    delimiter = delimiter or _likeliest_delimiter(row_texts)
    sheet = Sheet([], [], comments, delimiter)
    for number, row_text in zip(line_numbers, row_texts, strict=True):
        add_row(sheet, number, split_line(row_text, delimiter), most_columns)
        if len(sheet.texts) < min(len(sheet.rows), _KEPT_TEXTS):
            sheet.texts.append(row_text)
    return sheet


def _rows_and_comments(lines: list[str]) -> tuple[list[str], list[int], list[tuple[int, str]]]:
    """The text of each row, the number of the line on which each begins, and the comments with their lines."""
    row_texts: list[str] = []
    line_numbers = []
    comments = []
    may_be_transposed = len(lines) <= 10 * _MOST_WIDE_ROWS
    number = 0  # Of the last line that was read, counted from 1. It is also the index of the next.
    while number < len(lines):
        line = lines[number]
        number += 1
        if not line or line.isspace():
            continue
        comment = comment_in(line)
        if comment is not None and not _is_numbered_element(line, row_texts):
            comments.append((number, comment))
            continue
        if len(line) > _LONGEST_LINE and not may_be_transposed:
            raise InputError(f"line {number} is too long to be a row of a table")
        line_numbers.append(number)
        if line.count('"') % 2:
            rest = _rest_of_quoted_cell(line, lines[number : number + _MOST_LINES_IN_CELL])
            line = "\n".join([line, *rest])
            number += len(rest)
        row_texts.append(line)
        if len(row_texts) > MOST_ROWS:
            raise too_many_rows()
    return row_texts, line_numbers, comments


def _is_numbered_element(line: str, rows_above: list[str]) -> bool:
    """Whether a line that starts with #1 is an element of that name, because the first column is headed as names."""
    if not _NUMBERED.match(line):
        return False
    first_cells = (re.split("[,;\t]", row, maxsplit=1)[0] for row in rows_above[:10])
    return any(column_from_heading(cell).role == "name" for cell in first_cells)


def _rest_of_quoted_cell(line: str, following: list[str]) -> list[str]:
    """The following lines that belong to this row, because a spreadsheet's cell holds a line break."""
    if re.search(r'(^|[,;\t])"(?:[^"]|"")*$', line):
        for index, later in enumerate(following):
            if later.count('"') % 2:
                return following[: index + 1]
    return []


def add_row(sheet: Sheet, line: int, cells: list[str], most_columns: int = MOST_COLUMNS) -> None:
    """Adds the cells from this line of the file to the sheet, without the empty ones at their end."""
    if len(sheet.rows) % 4096 == 0:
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
    """The name in a cell, without stray blanks, and without the apostrophe that `csv_text` puts before a formula."""
    if cell.startswith("'") and cell[1:].lstrip(" ").startswith(_FORMULA_START):
        return cell[1:]
    return cell.replace("\xa0", " ").strip().strip("\ufeff\u200b")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]], delimiter: str = ",") -> str:
    """The rows as delimited text, under the header unless that is empty."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\n")
    if header:
        writer.writerow(map(_guarded, header))
    writer.writerows([_guarded(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def _guarded(cell: Any) -> Any:
    """The cell, with a leading apostrophe if a spreadsheet would run it as a formula."""
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_START):
        return f"'{cell}"
    return cell


def titles_above(sheet: Sheet, first_line: int) -> list[str]:
    """The headings, titles and comments that stand before this line."""
    titles = [" ".join(row) for row, line in zip(sheet.rows, sheet.lines, strict=True) if line < first_line]
    return titles + [text for line, text in sheet.comments if line < first_line]
