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

_MOST_BYTES = 2_000_000_000


class Packed(Record):
    """Little-endian numbers, with their bytes regrouped by significance, deflated and in base 64."""

    type: Literal["<c8", "<c16", "<f8"]
    shape: list[int]
    data: str


class FieldRecord(Record):
    values: Packed
    frequencies_hz: tuple[float, ...]


class _Network(Record):
    s: Packed
    frequencies_hz: tuple[float, ...]
    impedances_ohm: list[float]
    name: str


class PortsRecord(Record):
    positions_m: Packed
    network: _Network | None
    patterns: FieldRecord | None
    own_origins: bool
    kept: list[int] | None


def _packed(values: np.ndarray) -> dict[str, Any]:
    values = np.ascontiguousarray(values, {8: "<c8", 16: "<c16"}[values.itemsize] if np.iscomplexobj(values) else "<f8")
    planes = values.reshape(-1).view(np.uint8).reshape(-1, values.real.itemsize).T
    return {
        "type": values.dtype.str,
        "shape": values.shape,
        "data": base64.b64encode(zlib.compress(planes.tobytes(), 1)).decode(),
    }


def _unpacked(stored: Packed) -> np.ndarray:
    kind = np.dtype(stored.type)
    size = math.prod(stored.shape) * kind.itemsize
    if not 0 < size <= _MOST_BYTES:
        raise InputError("a table is empty, or larger than the limit")
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(stored.data), size)
    except zlib.error as error:
        raise InputError(f"a table cannot be unpacked ({error})") from None
    planes = np.frombuffer(data, np.uint8).reshape(kind.itemsize // (1 + (kind.kind == "c")), -1)
    return np.asarray_chkfinite(planes.T.copy().reshape(-1).view(kind).reshape(stored.shape))


@lru_cache(maxsize=2)
def dump_fields(table: FieldTable | None) -> dict[str, Any] | None:
    """Remembered, because the recovery copy is written after every edit."""
    return None if table is None else {"values": _packed(table.values), "frequencies_hz": table.frequencies}


def load_fields(stored: FieldRecord | None) -> FieldTable | None:
    return None if stored is None else FieldTable(_unpacked(stored.values), stored.frequencies_hz)


def dump_ports(ports: Ports | None) -> dict[str, Any] | None:
    if ports is None:
        return None
    network = ports.network and {
        "s": _packed(ports.network.s),
        "frequencies_hz": ports.network.frequencies,
        "impedances_ohm": ports.network.impedances.tolist(),
        "name": ports.network.name,
    }
    return {
        "positions_m": _packed(ports.positions_m),
        "network": network,
        "patterns": dump_fields(ports.patterns),
        "own_origins": ports.own_origins,
        "kept": None if ports.kept is None else ports.kept.tolist(),
    }


def load_ports(stored: PortsRecord | None) -> Ports | None:
    if stored is None:
        return None
    positions, patterns, network = _unpacked(stored.positions_m), load_fields(stored.patterns), None
    count = len(positions)
    if own := stored.network:
        s = _unpacked(own.s).reshape(len(own.frequencies_hz), count, count)
        network = Network(own.frequencies_hz, s, np.array(own.impedances_ohm).reshape(count), own.name)
    if (patterns and patterns.values.shape[1] != count) or not all(0 <= index < count for index in stored.kept or ()):
        raise InputError("the ports and their patterns do not add up")
    return Ports(
        positions, network, patterns, stored.own_origins, None if stored.kept is None else np.array(stored.kept, int)
    )
