"""Acoular's microphone geometries: <pos Name x y z> in metres."""

import re
from typing import NamedTuple
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.limits import check_element_count
from arraysmith.formats.files import decode, encoded
from arraysmith.formats.options import ReadOptions, from_metres, in_metres, sound_wave, without_minus_zero
from arraysmith.formats.tables.numbers import NumberReader
from arraysmith.formats.tables.workbook import printable
from arraysmith.model.method import Result

# An encoding other than Unicode in the XML declaration. Unicode is told from the bytes, whatever is declared.
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']((?!utf)[\w.-]+)""", re.IGNORECASE)


class _Microphone(NamedTuple):
    """One <pos> element."""

    line: int
    attributes: dict[str, str]  # By their names in lower case.


def read_acoular(data: bytes, options: ReadOptions, notes: list[str]) -> Result:
    """The microphones of a geometry, with their names."""
    declared = _DECLARED_ENCODING.match(data[:200])
    declared_encoding = declared[1].decode() if declared else None
    microphones = _microphones(decode(data, options.encoding or declared_encoding, notes))
    if not microphones:
        raise InputError("has no <pos x y z> elements, as an Acoular geometry does")
    if all("factor" in attributes and "x" not in attributes for _, attributes in microphones):
        raise InputError("is an Acoular calibration file, which holds each microphone's factor and no positions")
    metres = _positions(microphones, options.decimal)
    names = [re.sub(r"\s+", " ", attributes.get("name", "")).strip() for _, attributes in microphones]
    return from_metres(metres, sound_wave(options, notes), notes, names=names if any(names) else None)


def _microphones(text: str) -> list[_Microphone]:
    """The <pos> elements, in any namespace. Entities are refused, because they can expand without bound."""
    check_element_count(text.count("<pos "))
    found: list[_Microphone] = []
    parser = expat.ParserCreate()

    def on_element(tag: str, attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2].lower() == "pos":
            found.append(_Microphone(parser.CurrentLineNumber, {key.lower(): attributes[key] for key in attributes}))
            check_element_count(len(found))

    def on_entity(*_: object) -> None:
        raise InputError(f"line {parser.CurrentLineNumber} declares an XML entity, which is not allowed")

    parser.StartElementHandler = on_element
    parser.EntityDeclHandler = on_entity
    # The text is decoded already, and the declaration may say 1.1 or follow blank lines, which expat refuses.
    without_declaration = re.sub(r"<\?xml\s[^>]*\?>", "", text[:1000], count=1) + text[1000:]
    try:
        parser.Parse(encoded(without_declaration), True)
    except expat.ExpatError as error:
        raise InputError(f"line {error.lineno}, column {error.offset + 1}: {expat.ErrorString(error.code)}") from None
    return found


def _positions(microphones: list[_Microphone], decimal: str | None) -> np.ndarray:
    """The positions [microphone, axis] in metres."""
    reader = NumberReader([attributes.get(axis, "") for _, attributes in microphones for axis in "xyz"], decimal)
    metres = np.empty((len(microphones), 3))
    for row, (line, attributes) in enumerate(microphones):
        for column, axis in enumerate("xyz"):
            try:
                metres[row, column] = _coordinate(attributes.get(axis), reader)
            except InputError as error:
                raise InputError(f"line {line}, attribute {axis}: {error.message}") from None
    return metres


def _coordinate(text: str | None, reader: NumberReader) -> float:
    if text is None:
        raise InputError("is missing")
    value, unit = reader.read(text)
    if unit not in ("", "m"):
        raise InputError(f"{text.strip()!r} is not a number of metres")
    return value


def write_acoular(result: Result, name: str) -> bytes:
    """The geometry of an array under this name. Elements with no names become Point 1, Point 2 and so on."""
    array = result.array
    names = array.names or [f"Point {n + 1}" for n in range(len(array))]
    rows = (
        f'  <pos Name={quoteattr(printable(label))} x="{x!r}" y="{y!r}" z="{z!r}"/>\n'
        for label, (x, y, z) in zip(names, without_minus_zero(in_metres(array)).tolist(), strict=True)
    )
    head = f'<?xml version="1.0" encoding="utf-8"?>\n<MicArray name={quoteattr(printable(name))}>\n'
    return encoded(f"{head}{''.join(rows)}</MicArray>\n")
