"""Finds the header of a table, and cuts it into one heading for each column."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from arraysmith.formats.tables.guessing import SAMPLED_ROWS
from arraysmith.formats.tables.headings import column_from_heading, columns_from_headings
from arraysmith.formats.tables.numbers import count_values, is_value
from arraysmith.formats.tables.text import ANY, LONG_LINE, MOST_COLUMNS, SPACES, Sheet, split_line

_ROWS_FOR_WIDTH = 20  # The rows under a header that tell how many columns there are.
# Bounds on the search that joins words into headings. The longest usual heading is like "x position in mm".
_MOST_WORDS_IN_HEADING = 4
_MOST_WORDS_IN_HEADER = 40
_LENGTH_PENALTY = 0.01  # Times a heading's words squared. It is small beside a score of ±1, so as to break ties.


def find_header(sheet: Sheet, needed: frozenset[str]) -> tuple[list[str], int]:
    """The headings, and the index of the first row after them. With no header, the list is empty.

    The header is the row that names the most roles, of which one must be among the `needed`.
    """
    scores = [heading_score(row, needed) for row in sheet.rows[:SAMPLED_ROWS]]
    if any(scores):
        index = scores.index(max(scores))
        # One cell above wider rows is a header that the rows' delimiter did not cut. Semicolons are exempt, because
        # they are also the delimiter of a lone column.
        is_uncut = len(sheet.rows[index]) == 1 and len(sheet.rows[-1]) != 1 and sheet.delimiter != ";"
        if not is_uncut:
            return _fitted_to_rows(sheet, index), index + 1
    return _header_in_other_lines(sheet, needed)


def heading_score(row: list[str], needed: frozenset[str]) -> int:
    """The number of roles that a row names; 0 if none is `needed`, or if over a third of its cells are numbers."""
    if len(row) > MOST_COLUMNS or count_values(row) > len(row) // 3:
        return 0
    roles = {column.role for column in columns_from_headings(row)}
    return len(roles - {"skip"}) if roles & needed else 0


def start_of_data(rows: list[list[str]]) -> tuple[list[str], int]:
    """For a table with no known header: the unknown headings if it has any, and the index of the first row of data."""
    widths = Counter(len(row) for row in rows[: 2 * SAMPLED_ROWS] if count_values(row))
    usual_width = max(widths, key=lambda width: (widths[width], width), default=0)
    for index, row in enumerate(rows[:SAMPLED_ROWS]):
        # A title may hold a number, such as a date. But one bad cell must not turn the first element into a title.
        fewest_values = 1 if len(row) == usual_width else 2
        if count_values(row) >= fewest_values:
            has_headings = index > 0 and len(rows[index - 1]) == usual_width
            return (rows[index - 1] if has_headings else []), index
    return [], len(rows)


def _header_in_other_lines(sheet: Sheet, needed: frozenset[str]) -> tuple[list[str], int]:
    """A header in a comment, as numpy.savetxt writes it, or one with another delimiter than its rows.

    The lines above the data are tried from the nearest upwards, each with the likely delimiters.
    """
    _, start = start_of_data(sheet.rows)
    if start == len(sheet.rows):
        return [], 0
    width = max(map(len, sheet.rows[start : start + _ROWS_FOR_WIDTH]))
    titles = zip(sheet.lines, sheet.texts[:start], strict=False)
    delimiters = dict.fromkeys((sheet.delimiter or ",", ",", SPACES, ";"))
    for line, text in sorted([*sheet.comments[:SAMPLED_ROWS], *titles], reverse=True):
        if line >= sheet.lines[start] or len(text) >= LONG_LINE:
            continue
        for delimiter in delimiters:
            cells = _cut_to_width(text, delimiter, width)
            if len(cells) == width - 1 and sheet.delimiter == SPACES:
                cells = ["", *cells]  # A printed data frame has no heading over its index.
            if len(cells) == width and heading_score(cells, needed) >= min(2, width):
                return cells, start
    return [], 0


def _cut_to_width(text: str, delimiter: str, width: int) -> list[str]:
    """The cells of a line. If single blanks give too many, aligned headings are cut at the wider gaps instead."""
    cells = split_line(text, delimiter)
    if delimiter == SPACES and len(cells) > width:
        aligned = re.split(r"\s{2,}|\t", text.strip())
        if len(aligned) == width:
            return aligned
    return cells


def _fitted_to_rows(sheet: Sheet, index: int) -> list[str]:
    """The headings of the header in row `index`, as many as the rows below have cells if that can be arranged.

    Where blanks separate the cells, a heading may hold some too, as in "Antenna name   X position   Y position".
    """
    words = sheet.rows[index]
    below = [row for row in sheet.rows[index + 1 : index + _ROWS_FOR_WIDTH] if count_values(row)]
    if not below or sheet.delimiter not in (SPACES, ANY, "\t") or index >= len(sheet.texts):
        return words
    widest_row = max(below, key=len)
    text = sheet.texts[index]
    at_wide_gaps = re.split(r"\s*\t\s*|\s{2,}", text.strip())
    at_every_blank = split_line(text, SPACES)  # For a header typed with spaces above rows pasted with tabs.
    for headings in (words, at_wide_gaps, at_every_blank):
        if len(headings) == len(widest_row):
            return headings
    if sheet.delimiter != "\t" and len(widest_row) < len(words) <= _MOST_WORDS_IN_HEADER:
        return _grouped(words, widest_row)
    return words


def _grouped(words: list[str], row: list[str]) -> list[str]:
    """The words joined into one heading for each cell of `row`, in the way whose roles suit the cells best."""

    @cache
    def best_grouping(word: int, cell: int) -> tuple[float, tuple[str, ...]]:
        """The highest score, and its headings, for the words and the cells from these indices on."""
        if word == len(words) and cell == len(row):
            return 0.0, ()
        if word == len(words) or cell == len(row):
            return -math.inf, ()
        groupings = []
        for end in range(word + 1, min(word + _MOST_WORDS_IN_HEADING, len(words)) + 1):
            heading = " ".join(words[word:end])
            score_of_rest, rest = best_grouping(end, cell + 1)
            score = score_of_rest + _suitability(heading, row[cell]) - _LENGTH_PENALTY * (end - word) ** 2
            groupings.append((score, (heading, *rest)))
        return max(groupings, key=lambda grouping: grouping[0])

    score, headings = best_grouping(0, 0)
    # Fewer roles than the single words give would mean that the rows are short, and not the headings long.
    if score > 0 and _numeric_roles(headings) >= _numeric_roles(words):
        return list(headings)
    return words


def _suitability(heading: str, cell: str) -> int:
    """1 if the cell holds what the heading promises (a name or a number), -1 if not, and 0 for an unknown heading."""
    is_compass_letter = heading in ("E", "N", "U")  # These are axes, though each alone has no role.
    role = column_from_heading(heading).role
    if role == "skip" and not is_compass_letter:
        return 0
    promises_number = role != "name"
    return 1 if promises_number == is_value(cell) else -1


def _numeric_roles(headings: Sequence[str]) -> set[str]:
    return {column.role for column in columns_from_headings(headings)} - {"skip", "name"}
