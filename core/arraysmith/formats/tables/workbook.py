"""Reads and writes Excel workbooks (.xlsx).

openpyxl's worksheets are called pages here, to tell them from a `Sheet` of cells.
"""

import io
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from arraysmith.base.errors import InputError
from arraysmith.formats.files import ZIP_SIGNATURE, as_damaged, decode, open_zip
from arraysmith.formats.tables.finding import find_table, holds_positions
from arraysmith.formats.tables.text import (
    MOST_COLUMNS,
    MOST_ROWS,
    Sheet,
    add_row,
    comment_in,
    parse_text,
    too_many_rows,
)

_EXCEL_ROWS = 1_048_576
_LONGEST_TITLE = 31  # Excel's limit for the name of a sheet.
_UNCUT_ROWS = 19  # The first rows are read to their ends, since they may hold an element in each column.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read_sheet(data: bytes, wanted: str | None) -> Sheet:
    """The cells of the sheet named `wanted`, or else of the visible sheet that is likeliest to hold the elements."""
    import openpyxl

    with as_damaged("an XLSX workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which do not matter here.
        _check_row_counts(data)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        pages = {page.title: page for page in book.worksheets if wanted or page.sheet_state == "visible"}
        if wanted is not None and wanted not in pages:
            raise InputError(f"has no sheet {wanted!r}; it has {', '.join(map(repr, pages))}")
        return _likeliest_sheet(pages, wanted)


def _likeliest_sheet(pages: dict[str, Any], wanted: str | None) -> Sheet:
    """The first sheet with positions under a header, else the first with positions, else the first with numbers.

    Workbooks often begin with a cover or with notes, which may hold a few numbers too.
    """
    first_with_positions = first_with_numbers = None
    titles = [wanted] if wanted else list(pages)
    for title in titles:
        sheet = _cells_of(pages[title])
        if len(pages) > 1 and wanted is None:
            sheet.notes.append(f"The sheet {title!r} was read, of {len(pages)}; --sheet picks another.")
        try:
            table = find_table(sheet)
        except InputError:
            continue
        first_with_numbers = first_with_numbers or sheet
        if holds_positions(table):
            if table.headings and not table.doubt:
                return sheet
            first_with_positions = first_with_positions or sheet
    if first_with_numbers is None:
        raise InputError("has no rows of numbers")
    return first_with_positions or first_with_numbers


def _check_row_counts(data: bytes) -> None:
    """Refuses a sheet with too many rows. Counting in the raw XML takes a fraction of the time that parsing would."""
    archive = open_zip(data)
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            rows = 0
            with archive.open(name) as member:
                while chunk := member.read(1 << 22):
                    rows += chunk.count(b"</c></row>")
                    if rows > MOST_ROWS:
                        raise too_many_rows()


def _cells_of(page: Any) -> Sheet:
    page.reset_dimensions()  # Some writers state a wrong size.
    sheet = Sheet([], [])
    for line, values in enumerate(page.iter_rows(values_only=True), start=1):
        if line > _EXCEL_ROWS or len(sheet.rows) > MOST_ROWS:
            raise too_many_rows()
        kept = values if line <= _UNCUT_ROWS else values[:MOST_COLUMNS]
        cells = list(map(_text, kept))
        comment = comment_in(cells[0]) if cells and not any(cells[1:]) else None
        if comment is None:
            add_row(sheet, line, cells)
        else:
            sheet.comments.append((line, comment))
    return _split_into_columns(sheet) if _is_unsplit_csv(sheet) else sheet


def _is_unsplit_csv(sheet: Sheet) -> bool:
    """Whether each whole line is in column A, as it is when Excel has opened a CSV with the wrong delimiter."""
    has_one_column = all(len(row) == 1 for row in sheet.rows)
    return has_one_column and any(re.search(r"\d[,;\t ]+[-\d]", row[0]) for row in sheet.rows[:20])


def _split_into_columns(sheet: Sheet) -> Sheet:
    """Column A read as a text, with blank lines for the empty rows so that errors name the right one."""
    text_of_line = {line: row[0] for line, row in zip(sheet.lines, sheet.rows, strict=True)}
    return parse_text("\n".join(text_of_line.get(line, "") for line in range(1, sheet.lines[-1] + 1)))


def _text(value: Any) -> str:
    if isinstance(value, float) and re.fullmatch(r"-?\d+\.\d{3}", repr(value)):
        return f"{value!r}0"  # A true number must never look like one with grouped thousands.
    return "" if value is None else str(value)


def workbook_bytes(tables: dict[str, tuple[Sequence[str], Iterable[Sequence[Any]]]]) -> bytes:
    """A workbook with a sheet for each table. The tables are pairs of a header and rows, by their titles."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    def text_cell(page: Any, text: str) -> Any:
        cell = WriteOnlyCell(page, printable(text))
        cell.data_type = "s"  # Text that starts with = stays text.
        return cell

    book = openpyxl.Workbook(write_only=True)
    for title, (header, rows) in tables.items():
        page = book.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", title)[:_LONGEST_TITLE])
        page.freeze_panes = "A2"
        for row in (header, *rows):
            page.append([text_cell(page, value) if isinstance(value, str) else value for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def printable(text: str) -> str:
    """The text with the characters that XML forbids replaced."""
    return _CONTROL.sub("\ufffd", text)


def sheet_of(data: bytes, encoding: str | None, notes: list[str]) -> Sheet:
    """The cells of a file that is either a workbook or a text."""
    if data.startswith(ZIP_SIGNATURE):
        return read_sheet(data, None)
    return parse_text(decode(data, encoding, notes))
