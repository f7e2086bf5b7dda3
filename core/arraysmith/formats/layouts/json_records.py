"""Layouts in other programs' JSON, turned into a sheet so that they are read as any table is.

The elements are a list of records, a list of points, or an object with a list for each coordinate. They may lie at any
depth. A unit may stand in a key's name, in each record, or beside the list.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from arraysmith.base.errors import InputError
from arraysmith.base.limits import check_element_count
from arraysmith.formats.tables.headings import LENGTH_UNITS, columns_from_headings, unit_named, words_of
from arraysmith.formats.tables.text import MOST_COLUMNS, Sheet

_VECTOR_WORD = re.compile("pos(itions?)?|loc(ations?)?|coord(inate)?s|xyz|cent(er|re)|points?|normal")
_UNIT_KEYS = ("unit", "units", "length_unit", "length_units")
_SCALE_KEY = re.compile(r'(?i)("\w*(?:scale|transform|offset)\w*")\s*:')
_DEEPEST = 8
Row = dict[str, Any]


def json_sheet(text: str, wanted: str | None) -> Sheet:
    """The sheet of the one list of elements in the text. Of several, `wanted` names one by its path of keys."""
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"is damaged at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("is damaged: it is nested too deeply, or holds a number that is too long") from None
    tables = {path: (rows, unit) for path, rows, unit in _tables(content, (), None) if _has_positions(rows[0])}
    if not tables:
        raise InputError("is JSON, but not an Arraysmith design, and holds no list of positions")
    paths = [path for path in tables if wanted in (None, path) or path.startswith(f"{wanted}.")]
    if len(paths) != 1:
        names = list(tables)[:12]
        raise InputError(
            f"is not an Arraysmith design, and holds these arrays: {', '.join(names)}; pick one, as in "
            f"--variable {names[0]}"
        )
    sheet = _sheet(*tables[paths[0]])
    if scale := _SCALE_KEY.search(text):
        sheet.notes.append(f"Its {scale[1]} was not applied to the positions.")
    return sheet


def _tables(value: Any, path: tuple[str, ...], unit: str | None) -> Iterator[tuple[str, list[Row], str | None]]:
    """Everything in the value that can be read as rows, with its path and the unit that stands beside or above it."""
    if len(path) > _DEEPEST or not value or not isinstance(value, dict | list):
        return
    check_element_count(len(value))
    if isinstance(value, dict):
        unit = _unit_in(value) or unit
    if (rows := _rows(value, path[-1] if path else "")) and _has_positions(rows[0]):
        yield ".".join(path), rows, unit
        return
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value[:100]):
        yield from _tables(inner, (*path, str(key)), unit)


def _rows(value: dict[str, Any] | list[Any], key: str) -> list[Row]:
    if isinstance(value, list):
        if all(isinstance(entry, dict) for entry in value):
            return [_flat(entry) for entry in value]
        name = " ".join(["position", *(word for word in words_of(key) if unit_named(word) in LENGTH_UNITS)])
        return [_flat({name: entry}) for entry in value] if all(map(_is_vector, value)) else []
    if len(value) > 1 and all(isinstance(entry, dict) or _is_vector(entry) for entry in value.values()):
        records = [
            {"name": name} | (each if isinstance(each, dict) else {"position": each}) for name, each in value.items()
        ]
        if not _has_positions(dict.fromkeys(value)) and all(_has_positions(_flat(each)) for each in records[:2]):
            return list(map(_flat, records))
    lists = {name: entries for name, entries in value.items() if isinstance(entries, list) and entries}
    columns = {name: entries for name, entries in lists.items() if not isinstance(entries[0], dict)}
    count = max(map(len, columns.values()), default=0)
    columns = {name: entries for name, entries in columns.items() if len(entries) == count}
    return [_flat(dict(zip(columns, cells, strict=True))) for cells in zip(*columns.values(), strict=True)]


def _is_vector(value: Any) -> bool:
    return isinstance(value, list) and len(value) in (2, 3) and all(isinstance(part, int | float) for part in value)


def _flat(record: dict[str, Any], prefix: str = "", depth: int = 0) -> Row:
    """The record with one plain value under each heading."""
    row: Row = {}
    for key, value in list(record.items())[:MOST_COLUMNS]:
        heading = f"{prefix} {key}".strip()
        if isinstance(value, dict) and depth < 2:
            row |= _flat(value, heading, depth + 1)
        elif _is_vector(value) and any(map(_VECTOR_WORD.fullmatch, words_of(key))):
            row |= {f"{heading.replace('xyz', '')} {axis}": part for axis, part in zip("xyz", value, strict=False)}
        elif isinstance(value, list):
            row[heading] = value[0] if value and isinstance(value[0], int | float) else ""  # To be named as unused.
        elif not isinstance(value, dict):  # A flag becomes a number, to be named as unused too.
            row[heading] = int(value) if isinstance(value, bool) else value
    return row


def _has_positions(row: Row) -> bool:
    roles = {column.role for column in columns_from_headings(list(row))}
    return {"x", "y"} <= roles or {"longitude", "latitude"} <= roles or {"radius", "azimuth"} <= roles


def _unit_in(record: dict[str, Any]) -> str | None:
    return next((value for key, value in record.items() if _is_unit_key(key) and isinstance(value, str)), None)


def _is_unit_key(key: str) -> bool:
    return key.lower() in _UNIT_KEYS or key.lower().endswith((" unit", " units"))


def _sheet(rows: list[Row], unit: str | None) -> Sheet:
    """Each length carries its unit in its cell. The lines of the sheet are the numbers of the records."""
    headings = [key for key in dict.fromkeys(key for row in rows for key in row) if not _is_unit_key(key)]
    is_length = [each.role in ("x", "y", "z", "radius") and not each.unit for each in columns_from_headings(headings)]
    cells = [headings]
    for row in rows:
        own_unit = _unit_in(row) or unit or ""
        texts = ["" if row.get(key) is None else str(row[key]) for key in headings]
        cells.append([f"{text} {own_unit}" if length else text for text, length in zip(texts, is_length, strict=True)])
    return Sheet(cells, list(range(len(cells))))
