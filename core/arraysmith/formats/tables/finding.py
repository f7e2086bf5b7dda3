"""Finds the table in a sheet: its header, its rows of elements, and what each column holds."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from itertools import zip_longest

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.tables.headings import (
    LENGTH_UNITS,
    Column,
    column_from_heading,
    columns_from_headings,
    is_mount,
    unit_named,
)
from arraysmith.formats.tables.numbers import NumberReader, complex_in, is_number, is_value, split_number, tidy
from arraysmith.formats.tables.text import ANY, MOST_COLUMNS, SPACES, Sheet, split_line
from arraysmith.model.site import Site

POSITION_ROLES = frozenset("xyz")
_PLACES = POSITION_ROLES | {"longitude", "latitude"}
_SEARCHED_ROWS = 200
_FOOTER = re.compile(r"(grand |sub)?(totals?|sum|mean|average|count|min(imum)?|max(imum)?)\b:?", re.IGNORECASE)
_STATED_UNIT = re.compile(
    r"(?:\bunits?\s*(?::|=|are\b|in\b(?=\s+\w))?|(?:positions?|coordinates?|dimensions?|lengths?)\s+(?:are\s+)?in\b)"
    r"\s*[(\[]?([^\W\d_]+)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class FoundTable:
    headings: list[str]  # Empty without a header.
    columns: list[Column]
    rows: list[list[str]]
    lines: list[int]
    notes: list[str]
    delimiter: str | None
    doubt: str | None = None  # Why `columns` is only a guess that the user must confirm.
    ragged: bool = False  # Missing cells at the end of a row are zeros.
    transposed: bool = False  # Each column was a line of the file, and `lines` are those.
    site: Site | None = None


def _numbers(row: list[str]) -> int:
    return sum(map(is_value, row))


def _heading_score(row: list[str], needed: frozenset[str]) -> int:
    if len(row) > MOST_COLUMNS:
        return 0
    roles = {column.role for column in columns_from_headings(row)}
    return len(roles - {"skip"}) if roles & needed and _numbers(row) <= len(row) // 3 else 0


def find_table(sheet: Sheet, needed: frozenset[str] = _PLACES | {"radius"}, may_transpose: bool = True) -> FoundTable:
    """A header is a row that names one of the `needed` roles."""
    if turned := _in_rows(sheet, may_transpose):
        return turned
    if wide := next((line for row, line in zip(sheet.rows, sheet.lines, strict=True) if len(row) > MOST_COLUMNS), None):
        raise InputError(f"line {wide} has more than {MOST_COLUMNS} columns; each element needs a row of its own")
    rows, lines, notes = sheet.rows, sheet.lines, list(sheet.notes)
    headings, start = _header(sheet, needed)
    headings, start = with_units_row(headings, rows, start)
    columns = columns_from_headings(headings)
    if not headings:
        headings, start = _start_without_header(rows)
    titles = [" ".join(row) for row in rows[:start]] + [text for _, text in sheet.comments[:_SEARCHED_ROWS]]
    stop = len(rows)
    while stop > start + 1 and is_footer(rows[stop - 1], rows[start]):
        stop -= 1
    stop -= _is_bare_total(rows[start:stop])
    if stop < len(rows):
        notes.append(f"Line {lines[stop]} and what follows were taken for a footer, and left out.")
    kept = [index for index in range(start, stop) if not start or rows[index] != rows[start - 1] or not columns]
    if not kept:
        raise InputError("has no rows of numbers")
    rows, lines = [rows[index] for index in kept], [lines[index] for index in kept]
    notes += _commented_rows(sheet, rows[0])
    doubt = None
    if not columns:
        columns, doubt = _guess(rows)
        if headings:
            doubt = f"has no column headed x, y or z (it has {', '.join(map(repr, headings[:8]))})"
    stated = {unit_named(match[1]) for title in titles for match in _STATED_UNIT.finditer(title[:500])} & set(
        LENGTH_UNITS
    )
    if len(stated) == 1:
        columns = [
            replace(c, unit=c.unit or next(iter(stated)))
            if c.role in ("x", "y", "z", "radius") and not c.odd_unit
            else c
            for c in columns
        ]
    return FoundTable(
        headings,
        _with_complex(_without_weak_twins(columns), headings, rows),
        rows,
        lines,
        notes,
        sheet.delimiter,
        doubt,
    )


def with_units_row(headings: list[str], rows: list[list[str]], start: int) -> tuple[list[str], int]:
    """A row of units under the header joins it."""
    if headings and start < len(rows) and all(unit_named(cell) or tidy(cell) in ("", "-") for cell in rows[start]):
        units = rows[start] + [""] * len(headings)
        return [f"{text} {unit}".strip() for text, unit in zip(headings, units, strict=False)], start + 1
    return headings, start


def _header(sheet: Sheet, needed: frozenset[str]) -> tuple[list[str], int]:
    """The header's cells and the index of the first row after it. It may be written in a comment."""
    scores = [_heading_score(row, needed) for row in sheet.rows[:_SEARCHED_ROWS]]
    if max(scores, default=0):
        index = scores.index(max(scores))
        if len(sheet.rows[index]) > 1 or len(sheet.rows[-1]) == 1 or sheet.delimiter == ";":
            return _fitted(sheet, index), index + 1
    _, first = _start_without_header(sheet.rows)
    if first == len(sheet.rows):
        return [], 0
    width = max(map(len, sheet.rows[first : first + 20]), default=0)
    # A header that is separated otherwise than the rows is one cell, or a few.
    titles = list(zip(sheet.lines, sheet.texts[:first], strict=False))
    for line, text in sorted([*sheet.comments[:_SEARCHED_ROWS], *titles], reverse=True):
        for delimiter in dict.fromkeys((sheet.delimiter or ",", ",", SPACES, ";")):
            cells = split_line(text, delimiter) if len(text) < 2000 else []
            if delimiter == SPACES and len(cells) > width > 0 and (spaced := re.split(r"\s{2,}|\t", text.strip())):
                cells = spaced if len(spaced) == width else cells
            cells = ["", *cells] if len(cells) == width - 1 and sheet.delimiter == SPACES else cells
            if len(cells) == width and line < sheet.lines[first] and _heading_score(cells, needed) >= min(2, width) > 0:
                return cells, first
    return [], 0


def _fitted(sheet: Sheet, index: int) -> list[str]:
    """Where blanks separate the cells, a heading may hold some too; the rows below tell how many there are."""
    words, below = sheet.rows[index], [row for row in sheet.rows[index + 1 : index + 20] if _numbers(row)]
    if not below or sheet.delimiter not in (SPACES, ANY, "\t") or index >= len(sheet.texts):
        return words
    first = max(below, key=len)
    for way in (
        words,
        re.split(r"\s*\t\s*|\s{2,}", sheet.texts[index].strip()),
        split_line(sheet.texts[index], SPACES),
    ):
        if len(way) == len(first):
            return way
    return _grouped(words, first) if sheet.delimiter != "\t" and len(first) < len(words) <= 40 else words


def _grouped(words: list[str], row: list[str]) -> list[str]:
    """The words joined into one heading for each cell, in the way whose roles suit the cells best."""

    @cache
    def best(word: int, cell: int) -> tuple[float, tuple[str, ...]]:
        if cell == len(row) or word == len(words):
            return (0.0 if (word, cell) == (len(words), len(row)) else -math.inf), ()
        ways = []
        for end in range(word + 1, min(word + 4, len(words)) + 1):
            heading = " ".join(words[word:end])
            role = "z" if heading in ("E", "N", "U") else column_from_heading(heading).role
            suits = 0 if role == "skip" else 1 if (role == "name") != is_value(row[cell]) else -1
            score, rest = best(end, cell + 1)
            ways.append((score + suits - 0.01 * (end - word) ** 2, (heading, *rest)))
        return max(ways, key=lambda way: way[0])

    score, headings = best(0, 0)
    # Fewer roles than the single words give would mean that the rows are short, and not the headings long.
    roles = [{column.role for column in columns_from_headings(way)} - {"skip", "name"} for way in (headings, words)]
    return list(headings) if score > 0 and roles[0] >= roles[1] else words


def _in_rows(sheet: Sheet, unlabelled_too: bool) -> FoundTable | None:
    """A table whose rows are x, y and so on, with an element in each column."""
    kept = [(row, line) for row, line in zip(sheet.rows[:20], sheet.lines, strict=False) if len(row) > 1]
    if not kept or len(sheet.rows) >= 20 or len({len(row) for row, _ in kept}) > 1:
        return None
    rows, lines = [row for row, _ in kept], [line for _, line in kept]
    headings = [row[0] for row in rows]
    columns, notes = columns_from_headings(headings), list(sheet.notes)
    places = [row for row, column in zip(rows, columns, strict=True) if column.role in _PLACES]
    has_header = _heading_score(rows[0], _PLACES) > 1 and not _numbers(rows[0])  # Then North and East are names.
    if len(places) > 1 and not has_header and all(_numbers(row[1:]) * 2 >= len(row) - 1 for row in places):
        rows = [row[1:] for row in rows]
    elif unlabelled_too and len(rows) in (2, 3) and len(rows[0]) > 6 and all(_numbers(row) == len(row) for row in rows):
        headings, columns = [], list(map(Column, "xyz"[: len(rows)]))
        notes.append(f"The {len(rows)} long rows were taken for coordinates, with an element in each column.")
    else:
        return None
    turned = list(map(list, zip(*rows, strict=True)))
    columns = _with_complex(_without_weak_twins(columns), headings, turned)
    return FoundTable(headings, columns, turned, lines, notes, sheet.delimiter, transposed=True)


def _is_bare_total(rows: list[list[str]]) -> bool:
    """A last row with gaps, whose numbers are the sums or means of their columns."""
    if len(rows) < 3 or all(
        tidy(cell) or not tidy(above) for cell, above in zip_longest(rows[-1], rows[0], fillvalue="")
    ):
        return False
    try:
        filled = [index for index, cell in enumerate(rows[-1]) if tidy(cell)]
        reader = NumberReader([row[index] for row in rows for index in filled], comma_is_likely=True)
        values = np.array([[reader.read(row[index])[0] for index in filled] for row in rows])
    except (InputError, IndexError):
        return False
    sums, last = values[:-1].sum(axis=0), values[-1]
    is_gap_first = not tidy(rows[-1][0])
    return is_gap_first and bool(
        (np.isclose(sums, last, rtol=1e-3) | np.isclose(sums / (len(rows) - 1), last, rtol=1e-3)).all()
    )


def _with_complex(columns: list[Column], headings: list[str], rows: list[list[str]]) -> list[Column]:
    """A column of complex numbers holds the weights, whatever its heading, unless another does."""
    if any(column.role in ("real", "phase") for column in columns):
        return columns
    candidates = [i for i, column in enumerate(columns) if column.role in ("amplitude", "skip")]
    for index in sorted(candidates, key=lambda i: columns[i].role == "skip"):
        cells = [row[index] for row in rows if index < len(row)]
        if any(complex_in(cell) is not None for cell in cells) and all(map(is_value, cells[:_SEARCHED_ROWS])):
            weak = columns[index].role == "skip" and bool(headings)
            others = [Column() if column.role == "amplitude" else column for column in columns]
            return [*others[:index], Column("complex", weak=weak), *others[index + 1 :]]
    return columns


def holds_positions(table: FoundTable) -> bool:
    """Whether x or a longitude is there, with numbers under it."""
    index = next((i for i, column in enumerate(table.columns) if column.role in ("x", "longitude", "radius")), None)
    return index is not None and 2 * sum(_numbers(row[index : index + 1]) for row in table.rows[:20]) > len(
        table.rows[:20]
    )


def _start_without_header(rows: list[list[str]]) -> tuple[list[str], int]:
    """Unrecognised headings if there are any, and the first row of data."""
    shapes = Counter(len(row) for row in rows[: 2 * _SEARCHED_ROWS] if _numbers(row))
    width = max(shapes, key=lambda size: (shapes[size], size), default=0)
    for index, row in enumerate(rows[:_SEARCHED_ROWS]):
        # One bad cell must not turn the first element into a title.
        if _numbers(row) >= (1 if len(row) == width else 2):
            return (rows[index - 1] if index and len(rows[index - 1]) == width else []), index
    return [], len(rows)


def is_footer(row: list[str], first: list[str]) -> bool:
    filled = [tidy(cell) for cell in row if tidy(cell)]
    if _FOOTER.match(filled[0]) and (_FOOTER.fullmatch(filled[0]) or len(filled) < len(first)):
        return True
    return not is_number(filled[0]) and len(row) != len(first) and _numbers(row) < min(2, _numbers(first))


def _commented_rows(sheet: Sheet, first: list[str]) -> list[str]:
    """A name such as #1 at the start of a row looks like a comment, so say what was skipped."""
    like_data = [
        line
        for line, text in sheet.comments[:5000]
        if len(text) < 2000
        and len(cells := split_line(text, sheet.delimiter or ANY)) == len(first)
        and _numbers(cells) >= max(2, _numbers(first))
    ]
    return (
        [f"Commented-out rows were left out: {len(like_data)}, the first on line {like_data[0]}."] if like_data else []
    )


def _guess(rows: list[list[str]]) -> tuple[list[Column], str | None]:
    """By position: x, y, z, amplitude, phase, with a column of text as the names."""
    sample = rows[:_SEARCHED_ROWS]
    cells = [[row[i] for row in sample if i < len(row) and tidy(row[i])] for i in range(max(map(len, sample)))]
    numeric = [i for i, column in enumerate(cells) if 2 * _numbers(column) >= len(column) > 0]
    columns = [Column()] * len(cells)
    if texts := [i for i, column in enumerate(cells) if column and i not in numeric and not all(map(is_mount, column))]:
        columns[texts[0]] = Column("name")
    doubt = None
    first = [tidy(cell) for cell in cells[numeric[0]]] if numeric else []
    counts = len(first) > 2 and any(first == [str(n + base) for n in range(len(first))] for base in (0, 1))
    if counts and len(numeric) > 2 and any(len(set(cells[i])) > 1 for i in numeric[1:3]):
        if len(numeric) in (3, 5):
            doubt = "has no header, and its first column may be x or a running number"
        numeric = numeric[1:]
    elif len(numeric) > 5:
        doubt = f"has {len(numeric)} columns of numbers and no header"
    roles = ["x", "y", "z", "amplitude", "phase"]
    if any(column and all(map(is_mount, column)) for column in cells) or _is_of_earth_size(cells, numeric):
        roles[3:], doubt = ["diameter"], None  # A telescope's table.
    for index, role in zip(numeric, roles, strict=False):
        columns[index] = Column(role)
    return columns, doubt


def _is_of_earth_size(cells: list[list[str]], numeric: list[int]) -> bool:
    digits = (split_number(cells[index][0]) for index in numeric[:3])
    return any(parts and len(re.split("[.,]", parts[1])[0]) + int(parts[2]) == 7 for parts in digits)


def _without_weak_twins(columns: list[Column]) -> list[Column]:
    plain = {column.role for column in columns if not column.weak}
    if not any(column.role == "latitude" for column in columns):  # Then "long" is just a word.
        plain.add("longitude")
    columns = [Column() if column.weak and column.role in plain else column for column in columns]
    names = [index for index, column in enumerate(columns) if column.role == "name"]
    return [Column() if index in names[1:] else column for index, column in enumerate(columns)]
