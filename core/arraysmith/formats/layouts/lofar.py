"""A LOFAR station, from its AntennaField.conf.

The file is a list of names, each followed by arrays: a shape, and numbers in square brackets. A field, such as LBA, has
its centre and then the offsets of each antenna's two dipoles, all in Earth-centred metres.
"""

import re

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.earth import from_earth_centred, site_at
from arraysmith.formats.options import ReadOptions, from_metres
from arraysmith.formats.tables.numbers import NumberReader
from arraysmith.model.method import Result

_ARRAY = r"\s*[\d(][\d(), x]*\[([^\]]*)\]"
_FIELD = re.compile(rf"(?m)^[ \t]*([A-Z]\w*)[ \t]*\n{_ARRAY}{_ARRAY}")
_HALVES = ("HBA0", "HBA1")  # A core station's two fields of tiles, which the file lists as one.


def looks_like_lofar(text: str) -> bool:
    return bool(re.search(r"(?m)^[ \t]*(?:NORMAL_VECTOR |ROTATION_MATRIX )?[LH]BA[ \t]*\n\s*[\d(].*\[", text[:100_000]))


def read_lofar(text: str, options: ReadOptions, notes: list[str]) -> Result:
    """One field, as east, north and up about its centre. --variable names it."""
    text = re.sub(r"#.*", "", text)
    fields = {match[1]: match for match in _FIELD.finditer(text)}
    if not fields:
        raise InputError("has no field with a centre and antennas, as a LOFAR AntennaField.conf does")
    names = [*fields, *(half for half in _HALVES if "HBA" in fields and half in text and half not in fields)]
    name = (options.variable or names[0]).upper()
    if name not in names:
        raise InputError(f"has no field {options.variable!r}; it has {', '.join(names)}")
    if len(names) > 1 and not options.variable:
        notes.append(f"The field {name} was read, of {', '.join(names)}; --variable picks another.")
    field = fields.get(name) or fields["HBA"]
    centre, offsets = _numbers(text, field, 2, 3), _numbers(text, field, 3, 6).reshape(-1, 2, 3).mean(axis=1)
    numbers = np.arange(len(offsets))
    is_empty = ~offsets.any(axis=1)
    if is_empty.sum() > 1:  # One antenna may stand at the centre. Further rows of zeros are places that are not built.
        is_empty[0] = False
        notes.append(f"{is_empty.sum()} antennas that have no position were left out.")
        numbers = numbers[~is_empty]
    if name not in fields:
        numbers = np.array_split(numbers, 2)[_HALVES.index(name)]
    if not len(numbers):
        raise InputError(f"has no antennas in its field {name}")
    line = text.count("\n", 0, field.start(2)) + 1
    metres, site = from_earth_centred(centre[0] + offsets[numbers], [line] * len(numbers), notes, site_at(centre[0]))
    return from_metres(metres, options.working(), notes, names=[f"{field[1]} {n}" for n in numbers], site=site)


def _numbers(text: str, field: re.Match[str], group: int, width: int) -> np.ndarray:
    """One of a field's arrays, in rows of this width."""
    reader, line = NumberReader([], "point"), text.count("\n", 0, field.start(group)) + 1
    values: list[float] = []
    for offset, row in enumerate(field[group].split("\n")):
        try:
            values += [reader.read(word)[0] for word in row.split()]
        except InputError as error:
            raise InputError(f"line {line + offset}: {error.message}") from None
    if not values or len(values) % width:
        raise InputError(f"line {line}: {field[1]} has {len(values)} numbers, which do not make rows of {width}")
    return np.reshape(values, (-1, width))
