"""Arrays and elements as a design file stores them.

Each `dump_` function gives plain values for JSON, and each `load_` function takes the record that has validated them.
"""

from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from typing import Any

import numpy as np

from arraysmith.base.directions import checked_direction
from arraysmith.base.errors import InputError
from arraysmith.formats.designs.solver_records import FieldRecord, dump_fields, load_fields
from arraysmith.methods.feeds.regular import RegularParameters
from arraysmith.methods.feeds.settings import feed_of
from arraysmith.model.array import Array
from arraysmith.model.beam import SUM_BEAM, BeamKind, BeamSpec
from arraysmith.model.element import ISOTROPIC, Axis, Element, ElementKind
from arraysmith.model.feed import ATTENUATOR, Feed
from arraysmith.model.method import Record
from arraysmith.model.polarization import BeamPolarization
from arraysmith.model.ports import Ports
from arraysmith.model.shape import Shape
from arraysmith.model.site import Site

# The keyword arguments of an Element that are single values.
_DETAILS = [each.name for each in fields(Element) if each.kw_only and each.name not in ("fields", "notes")]
# Stored weights stay as they are if the settings give them again to this share of the largest, which is mere rounding.
_SAME_WEIGHTS = 1e-7


def complex_of(real: Any, imag: Any) -> np.ndarray:
    """The complex array of these parts, to the last bit. `real + 1j * imag` would lose the signs of zeros."""
    return np.stack([np.array(real, float), np.array(imag, float)], axis=-1).view(complex)[..., 0]


def parts_of(values: np.ndarray | None) -> tuple[list[float], list[float]] | None:
    """The real and the imaginary parts as lists, since JSON has no complex numbers."""
    return None if values is None else (values.real.tolist(), values.imag.tolist())


class BeamRecord(Record):
    """A stored `BeamSpec`."""

    kind: BeamKind = "sum"
    others: Sequence[tuple[float, float]] = ()
    form: tuple[list[float], list[float]] | None = None  # The unsteered weights.
    inferred: bool = False
    cancels_polarization: bool = False
    polarization: BeamPolarization = "auto"
    active_within: float | None = None
    shape: Shape | None = None
    codes: dict[str, list[int] | list[float]] | None = None


class ArrayRecord(Record):
    """A stored `Array`, without its element and its ports, which a design stores only once."""

    x_wl: list[float]
    y_wl: list[float]
    z_wl: list[float]
    weight_real: list[float]
    weight_imag: list[float]
    names: list[str] | None = None
    normals: tuple[list[float], list[float], list[float]] | None = None
    wavelength_m: float | None = None
    aim_deg: tuple[float, float] | None = None
    beam: BeamRecord | None = None
    site: Site | None = None
    roll_deg: list[float] | None = None
    subarrays: list[int] | None = None
    feed: Feed | None = None
    footprints_wl: list[tuple[float, float]] | None = None


class ElementRecord(Record):
    """A stored `Element`. `table_real` and `table_imag` are only read; a table is written as `fields`."""

    kind: ElementKind
    exponent: float
    axis: Axis
    name: str = ""
    table_real: list[list[float]] | None = None
    table_imag: list[list[float]] | None = None
    details: dict[str, float | str | None] | None = None
    fields: FieldRecord | None = None
    notes: tuple[str, ...] = ()


def dump_beam(beam: BeamSpec) -> dict[str, Any]:
    """The values of a `BeamRecord`, in the order of its fields."""
    converted = {
        "form": parts_of(beam.unsteered),
        "shape": None if beam.shape is None else asdict(beam.shape),
        "codes": None if beam.codes is None else {name: values.tolist() for name, values in beam.codes.items()},
    }
    return {name: converted[name] if name in converted else getattr(beam, name) for name in BeamRecord.model_fields}


def load_beam(stored: BeamRecord | None, count: int) -> BeamSpec:
    """The beam of an array of `count` elements. With no record, it is a sum beam."""
    if stored is None:
        return SUM_BEAM
    described: dict[str, Any] = dict(stored)
    del described["form"]
    described["others"] = tuple(checked_direction(*other) for other in stored.others)
    if stored.form is not None:
        described["unsteered"] = complex_of(*stored.form).reshape(count)
    if stored.codes is not None:
        described["codes"] = {name: np.array(values).reshape(count) for name, values in stored.codes.items()}
    has_shape = stored.shape is not None and any(segment.lower_db for segment in stored.shape.segments)
    if stored.kind == "shaped" and not has_shape:
        raise InputError("a shaped beam has no shape")
    return replace(SUM_BEAM, **described)


def dump_array(array: Array) -> dict[str, Any]:
    """The values of an `ArrayRecord`."""
    x, y, z = array.positions.T.tolist()
    return {
        "x_wl": x,
        "y_wl": y,
        "z_wl": z,
        "weight_real": array.weights.real.tolist(),
        "weight_imag": array.weights.imag.tolist(),
        "names": array.names,
        "normals": None if array.normals is None else array.normals.T.tolist(),
        "wavelength_m": array.wavelength,
        "aim_deg": array.aim,
        "beam": dump_beam(array.beam),
        "site": None if array.site is None else asdict(array.site),
        "roll_deg": None if array.roll_deg is None else array.roll_deg.tolist(),
        "subarrays": None if array.subarrays is None else array.subarrays.tolist(),
        "feed": None if array.feed is None else asdict(array.feed),
        "footprints_wl": None if array.footprints is None else array.footprints.tolist(),
    }


def load_feed(stored: Feed) -> Feed:
    """The stored feed, with its values checked as if they had been typed."""
    return feed_of(RegularParameters.checked(asdict(stored)))


def with_whole_settings(array: Array) -> Array:
    """The array with every setting of its feed, some of which older files leave out, and the weights they give."""
    feed, codes = array.feed, array.beam.codes
    if feed is None or codes is None:
        return array
    if feed.attenuator_step and ATTENUATOR.stepped not in codes:
        raise InputError("the feed's attenuator codes are missing")
    codes = feed.completed(codes, array.weights)
    delivered = feed.deliver(codes)
    largest = np.abs(array.weights).max()
    weights = delivered * (largest / max(np.abs(delivered).max(), 1e-300))
    agree = np.abs(weights - array.weights).max() < _SAME_WEIGHTS * largest
    return array.replace(weights=array.weights if agree else weights, beam=replace(array.beam, codes=codes))


def load_array(stored: ArrayRecord, element: Element, ports: Ports | None = None) -> Array:
    """The stored array, made of this element and with these ports."""
    array = Array(
        np.array([stored.x_wl, stored.y_wl, stored.z_wl]).T,
        complex_of(stored.weight_real, stored.weight_imag),
        element=element,
        names=stored.names,
        normals=None if stored.normals is None else np.array(stored.normals).T,
        wavelength=stored.wavelength_m,
        aim=stored.aim_deg,
        beam=load_beam(stored.beam, len(stored.x_wl)),
        site=stored.site,
        roll_deg=stored.roll_deg,
        ports=ports,
        subarrays=stored.subarrays,
        feed=None if stored.feed is None else load_feed(stored.feed),
        footprints=stored.footprints_wl,
    )
    return with_whole_settings(array)


def element_details(element: Element) -> dict[str, Any]:
    """The element's keyword arguments that differ from their defaults, besides its tables."""
    return {name: getattr(element, name) for name in _DETAILS if getattr(element, name) != getattr(ISOTROPIC, name)}


def dump_element(element: Element) -> dict[str, Any]:
    """The values of an `ElementRecord`."""
    described = {name: getattr(element, name) for name in ("kind", "exponent", "axis", "name", "notes")}
    return described | {"details": element_details(element), "fields": dump_fields(element.fields)}


def load_element_record(stored: ElementRecord) -> Element:
    """The stored element."""
    table = None if stored.table_real is None else complex_of(stored.table_real, stored.table_imag)
    details: dict[str, Any] = stored.details or {}
    for name, value in details.items():
        should_be_text = name == "hand"
        if name not in _DETAILS or isinstance(value, str) != should_be_text:
            raise InputError("the element has a detail that is not known, or of the wrong type")
    return Element(
        stored.kind,
        stored.exponent,
        stored.axis,
        table,
        stored.name,
        fields=load_fields(stored.fields),
        notes=stored.notes,
        **details,
    )
