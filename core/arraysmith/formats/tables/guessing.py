"""What the cells themselves tell of a column's role, where there is no header or its words are vague."""

import re

from arraysmith.formats.tables.headings import Column, is_mount
from arraysmith.formats.tables.numbers import complex_in, count_values, is_value, split_number, tidy

SAMPLED_ROWS = 200  # A guess looks at no more rows than this, so that it costs the same for a table of any length.
_USUAL_ORDER = ("x", "y", "z", "amplitude", "phase")
_TELESCOPE_ORDER = ("x", "y", "z", "diameter")
_DIGITS_OF_EARTH_RADIUS = 7  # In metres.


def guess_columns(rows: list[list[str]]) -> tuple[list[Column], str | None]:
    """The columns of a table with no header, and the reason for doubting them if there is one.

    The columns of numbers take their roles by their order, and the first column of text holds the names.
    """
    cells = _sampled_columns(rows)
    numeric = [index for index, column in enumerate(cells) if _is_mostly_numbers(column)]
    columns = [Column()] * len(cells)
    name_index = _first_column_of_text(cells, numeric)
    if name_index is not None:
        columns[name_index] = Column("name")

    doubt = None
    if _starts_with_running_number(cells, numeric):
        if len(numeric) in (3, 5):  # These are also the widths of x, y, z and of x, y, z, amplitude, phase.
            doubt = "has no header, and its first column may be x or a running number"
        numeric = numeric[1:]
    elif len(numeric) > len(_USUAL_ORDER):
        doubt = f"has {len(numeric)} columns of numbers and no header"

    roles: tuple[str, ...] = _USUAL_ORDER
    if _is_of_a_telescope(cells, numeric):
        roles = _TELESCOPE_ORDER
        doubt = None
    for index, role in zip(numeric, roles, strict=False):
        columns[index] = Column(role)
    return columns, doubt


def is_running_number(cells: list[str]) -> bool:
    """Whether the cells count the rows, from 0 or from 1."""
    return any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))


def _sampled_columns(rows: list[list[str]]) -> list[list[str]]:
    """The filled cells of each column, from the first rows."""
    sample = rows[:SAMPLED_ROWS]
    width = max(map(len, sample))
    return [[row[index] for row in sample if index < len(row) and tidy(row[index])] for index in range(width)]


def _is_mostly_numbers(column: list[str]) -> bool:
    return bool(column) and 2 * count_values(column) >= len(column)


def _holds_mounts(column: list[str]) -> bool:
    return bool(column) and all(map(is_mount, column))


def _first_column_of_text(cells: list[list[str]], numeric: list[int]) -> int | None:
    for index, column in enumerate(cells):
        if column and index not in numeric and not _holds_mounts(column):
            return index
    return None


def _starts_with_running_number(cells: list[list[str]], numeric: list[int]) -> bool:
    """Whether the first numbers count the elements. If the next two columns are constant, they are a line's x."""
    if len(numeric) <= 2:
        return False
    first = [tidy(cell) for cell in cells[numeric[0]]]
    others_vary = any(len(set(cells[index])) > 1 for index in numeric[1:3])
    return len(first) > 2 and is_running_number(first) and others_vary


def _is_of_a_telescope(cells: list[list[str]], numeric: list[int]) -> bool:
    """Whether this is a radio telescope's list of dishes: it names their mounts, or has Earth-centred positions."""
    return any(map(_holds_mounts, cells)) or any(_is_of_earth_size(cells[index][0]) for index in numeric[:3])


def _is_of_earth_size(cell: str) -> bool:
    """Whether the number is in the millions. Its digits are counted, because the decimal mark is not yet known."""
    number = split_number(cell)
    if number is None:
        return False
    whole_part = re.split("[.,]", number.digits)[0]
    return len(whole_part) + int(number.exponent) == _DIGITS_OF_EARTH_RADIUS


def settled_columns(columns: list[Column], headings: list[str], rows: list[list[str]]) -> list[Column]:
    """The columns with their rivalries settled, and with a column of complex numbers marked as the weights."""
    columns = _with_one_name(_without_weak_rivals(columns))
    return _with_complex_weights(columns, headings, rows)


def _without_weak_rivals(columns: list[Column]) -> list[Column]:
    """The columns without the vague ones whose role a plain one has, such as "height" beside "z"."""
    taken_roles = {column.role for column in columns if not column.weak}
    if not any(column.role == "latitude" for column in columns):  # Then "long" is just a word.
        taken_roles.add("longitude")
    return [Column() if column.weak and column.role in taken_roles else column for column in columns]


def _with_one_name(columns: list[Column]) -> list[Column]:
    """The columns with only the first of several names, such as a station's and its pad's."""
    names = [index for index, column in enumerate(columns) if column.role == "name"]
    return [Column() if index in names[1:] else column for index, column in enumerate(columns)]


def _with_complex_weights(columns: list[Column], headings: list[str], rows: list[list[str]]) -> list[Column]:
    """The columns with complex numbers, as NumPy and MATLAB print them, for the weights, unless others give those."""
    roles = [column.role for column in columns]
    if "real" in roles or "phase" in roles:
        return columns
    amplitudes = [index for index, role in enumerate(roles) if role == "amplitude"]
    unknown = [index for index, role in enumerate(roles) if role == "skip"]
    for index in amplitudes + unknown:
        if _holds_complex_numbers(rows, index):
            settled = [Column() if column.role == "amplitude" else column for column in columns]
            settled[index] = Column("complex", weak=index in unknown and bool(headings))
            return settled
    return columns


def _holds_complex_numbers(rows: list[list[str]], index: int) -> bool:
    cells = [row[index] for row in rows if index < len(row)]
    return any(complex_in(cell) is not None for cell in cells) and all(map(is_value, cells[:SAMPLED_ROWS]))
