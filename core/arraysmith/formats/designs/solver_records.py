"""Pattern tables and S matrices in a design file: packed, since they hold millions of numbers."""

import base64
import math
import zlib
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.model.field_table import FieldTable
from arraysmith.model.method import Record
from arraysmith.model.network import Network
from arraysmith.model.ports import Ports

_MOST_BYTES = 2_000_000_000  # Of one table, unpacked.
_FASTEST_DEFLATE = 1


class Packed(Record):
    """Little-endian numbers, with their bytes regrouped by significance, deflated and in base 64.

    Neighbouring floats share their signs and exponents, so those bytes deflate well once they stand together.
    """

    type: Literal["<c8", "<c16", "<f8"]
    shape: list[int]
    data: str


class FieldRecord(Record):
    """A stored `FieldTable`."""

    values: Packed
    frequencies_hz: tuple[float, ...]


class _Network(Record):
    s: Packed
    frequencies_hz: tuple[float, ...]
    impedances_ohm: list[float]
    name: str


class PortsRecord(Record):
    """Stored `Ports`: a solver's S matrix and embedded patterns."""

    positions_m: Packed
    network: _Network | None
    patterns: FieldRecord | None
    own_origins: bool
    kept: list[int] | None


def _packed(values: np.ndarray) -> dict[str, Any]:
    """The values of a `Packed` record. Complex numbers keep their precision, and real ones become doubles."""
    kind = f"<c{values.itemsize}" if np.iscomplexobj(values) else "<f8"
    values = np.ascontiguousarray(values, kind)
    planes = values.reshape(-1).view(np.uint8).reshape(-1, values.real.itemsize).T  # [byte of a float, float]
    deflated = zlib.compress(planes.tobytes(), _FASTEST_DEFLATE)
    return {"type": values.dtype.str, "shape": values.shape, "data": base64.b64encode(deflated).decode()}


def _unpacked(stored: Packed) -> np.ndarray:
    kind = np.dtype(stored.type)
    size = math.prod(stored.shape) * kind.itemsize
    if not 0 < size <= _MOST_BYTES:
        raise InputError("a table is empty, or larger than the limit")
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(stored.data), size)
    except zlib.error as error:
        raise InputError(f"a table cannot be unpacked ({error})") from None
    bytes_per_float = kind.itemsize // 2 if kind.kind == "c" else kind.itemsize
    planes = np.frombuffer(data, np.uint8).reshape(bytes_per_float, -1)
    values = planes.T.copy().reshape(-1).view(kind)
    return np.asarray_chkfinite(values.reshape(stored.shape))


@lru_cache(maxsize=2)
def dump_fields(table: FieldTable | None) -> dict[str, Any] | None:
    """The values of a `FieldRecord`. They are cached, because the recovery copy is written after every edit."""
    return None if table is None else {"values": _packed(table.values), "frequencies_hz": table.frequencies}


def load_fields(stored: FieldRecord | None) -> FieldTable | None:
    """The stored table of fields, if there is one."""
    return None if stored is None else FieldTable(_unpacked(stored.values), stored.frequencies_hz)


def dump_ports(ports: Ports | None) -> dict[str, Any] | None:
    """The values of a `PortsRecord`, if there are ports."""
    if ports is None:
        return None
    return {
        "positions_m": _packed(ports.positions_m),
        "network": None if ports.network is None else _dump_network(ports.network),
        "patterns": dump_fields(ports.patterns),
        "own_origins": ports.own_origins,
        "kept": None if ports.kept is None else ports.kept.tolist(),
    }


def load_ports(stored: PortsRecord | None) -> Ports | None:
    """The stored ports, if there are any. Their parts must agree on how many they are."""
    if stored is None:
        return None
    positions = _unpacked(stored.positions_m)
    count = len(positions)
    patterns = load_fields(stored.patterns)
    network = None if stored.network is None else _load_network(stored.network, count)
    patterns_fit = patterns is None or patterns.values.shape[1] == count
    kept_exist = all(0 <= index < count for index in stored.kept or ())
    if not (patterns_fit and kept_exist):
        raise InputError("the ports and their patterns do not add up")
    kept = None if stored.kept is None else np.array(stored.kept, int)
    return Ports(positions, network, patterns, stored.own_origins, kept)


def _dump_network(network: Network) -> dict[str, Any]:
    return {
        "s": _packed(network.s),
        "frequencies_hz": network.frequencies,
        "impedances_ohm": network.impedances.tolist(),
        "name": network.name,
    }


def _load_network(stored: _Network, port_count: int) -> Network:
    s = _unpacked(stored.s).reshape(len(stored.frequencies_hz), port_count, port_count)
    impedances = np.array(stored.impedances_ohm).reshape(port_count)
    return Network(stored.frequencies_hz, s, impedances, stored.name)
