"""The numeric variables of a MATLAB file, by names such as rx.Taper.

Versions up to 7 are parsed here, because SciPy's reader can crash the process on a damaged file. They follow
MathWorks' "MAT-File Format" for level 5: after a header come data elements, each a tag (its type and size) and its
data. A variable is an element of the type matrix, whose data are further elements:

    numeric array   flags, dimensions, name, real part, and perhaps an imaginary part
    struct array    flags, dimensions, name, width of the fields' names, those names, and a matrix for each field

Version 7.3 is HDF5, which h5py reads.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.limits import MAX_FILE_BYTES
from arraysmith.formats.files import as_damaged

_HEADER_BYTES = 128
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}  # By the last two bytes of the header.
_TAG_BYTES = 8
# The types of data element.
_NUMERIC_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX = 14
_COMPRESSED = 15
# A matrix's class is the lowest byte of its flags.
_STRUCT_CLASS = 2
_NUMERIC_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800
_DEEPEST = 4  # Structs within structs are followed this far.
_Variables = Iterator[tuple[str, np.ndarray]]


class _Element(NamedTuple):
    kind: int
    data: memoryview


def variables_in(data: bytes) -> dict[str, np.ndarray]:
    """The numeric arrays that are not empty, in MATLAB's shapes. A field of a struct is named as s.x or s(2).x."""
    with as_damaged("a MATLAB file"), np.errstate(all="ignore"):
        if data.startswith(b"MATLAB 7.3"):
            import h5py

            with h5py.File(io.BytesIO(data), "r") as file:
                return dict(_hdf5_variables(file, ""))
        order = _BYTE_ORDERS[data[_HEADER_BYTES - 2 : _HEADER_BYTES]]
        return dict(_variables(memoryview(data)[_HEADER_BYTES:], order))


def _hdf5_variables(group: Any, prefix: str) -> _Variables:
    """The variables in a group of a version 7.3 file. MATLAB's own groups, such as #refs#, and links are skipped."""
    import h5py

    for name in group:
        if name.startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        item = group[name]
        if isinstance(item, h5py.Group):
            if prefix.count(".") < _DEEPEST:
                yield from _hdf5_variables(item, f"{prefix}{name}.")
        elif _holds_numbers(item):
            if item.nbytes > MAX_FILE_BYTES:
                raise InputError(f"{prefix}{name} unpacks to more than the size limit")
            if item.size and not item.attrs.get("MATLAB_empty"):
                yield prefix + name, _dataset_values(item)


def _holds_numbers(dataset: Any) -> bool:
    """Whether a dataset is a numeric array that is stored in this file. Text and objects are kept as integers too."""
    is_numeric = dataset.dtype.names == ("real", "imag") or dataset.dtype.kind in "fiu"
    is_text_or_logical = dataset.attrs.get("MATLAB_class") in (b"char", b"logical")
    if not is_numeric or is_text_or_logical or "MATLAB_object_decode" in dataset.attrs:
        return False
    return not (dataset.external or dataset.is_virtual)


def _dataset_values(dataset: Any) -> np.ndarray:
    """The values in MATLAB's shape, whose axes HDF5 stores in reverse."""
    stored = dataset[()]
    values = stored["real"] + 1j * stored["imag"] if dataset.dtype.names else stored * 1.0
    return np.atleast_2d(values).T


def _elements(data: memoryview, order: str) -> Iterator[_Element]:
    """The data elements that follow one another in these bytes. `order` is "<" or ">", as for `struct`."""
    offset = 0
    while offset + _TAG_BYTES <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, offset)
        small_size = kind >> 16
        if small_size:  # In the small format, the type and size share four bytes, and the data fill the tag.
            yield _Element(kind & 0xFFFF, data[offset + 4 : offset + 4 + small_size])
            offset += _TAG_BYTES
            continue
        start = offset + _TAG_BYTES
        if start + size > len(data):
            raise ValueError("it ends early")
        yield _Element(kind, data[start : start + size])
        padding = 0 if kind == _COMPRESSED else -size % 8
        offset = start + size + padding


def _variables(data: memoryview, order: str, is_unpacked: bool = False) -> _Variables:
    """The variables in a run of elements. Those that were unpacked are not unpacked again."""
    room = MAX_FILE_BYTES
    for kind, body in _elements(data, order):
        if kind == _COMPRESSED and not is_unpacked:
            stream = zlib.decompressobj()
            unpacked = stream.decompress(body, room)
            room -= len(unpacked)
            if not stream.eof or not room:
                raise ValueError("it ends early, or unpacks to more than the size limit")
            yield from _variables(memoryview(unpacked), order, is_unpacked=True)
        elif kind == _MATRIX:
            yield from _matrix(body, order)


def _matrix(body: memoryview, order: str, field: str = "") -> _Variables:
    """The variables in one matrix. The field of a struct has no name of its own, and is given its full one."""
    parts = list(_elements(body, order))
    if not parts:
        return
    flags = _first_word(parts[0], order)
    matrix_class = flags & 0xFF
    is_struct = matrix_class == _STRUCT_CLASS and field.count(".") < _DEEPEST
    if not is_struct and matrix_class not in _NUMERIC_CLASSES:
        return
    shape = np.frombuffer(parts[1].data, f"{order}i4").tolist()
    if is_struct:
        yield from _fields(field or _name(parts), math.prod(shape), parts[3:], order)
        return
    real, *imag = (np.frombuffer(data, order + _NUMERIC_TYPES[kind]).astype(float) for kind, data in parts[3:])
    if math.prod(shape):
        values = real + 1j * imag[0] if flags & _COMPLEX_FLAG else real
        yield field or _name(parts), values.reshape(shape, order="F")


def _fields(name: str, count: int, parts: list[_Element], order: str) -> _Variables:
    """The variables in an array of `count` structs. `parts` are those of its matrix that follow its name."""
    width = _first_word(parts[0], order)
    padded = bytes(parts[1].data)
    fields = [padded[start : start + width].rstrip(b"\0").decode() for start in range(0, len(padded), max(width, 1))]
    if not fields:
        return
    for index, member in enumerate(parts[2:]):
        struct_index, field_index = divmod(index, len(fields))
        owner = name if count == 1 else f"{name}({struct_index + 1})"
        yield from _matrix(member.data, order, f"{owner}.{fields[field_index]}")


def _name(parts: list[_Element]) -> str:
    return bytes(parts[2].data).decode()


def _first_word(element: _Element, order: str) -> int:
    return struct.unpack_from(f"{order}I", element.data)[0]
