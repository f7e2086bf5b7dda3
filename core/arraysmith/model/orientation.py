"""Which way each element is turned, and the polarisation that follows from that."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from arraysmith.base.directions import Direction, frames, from_radians, unit_vectors
from arraysmith.base.trig import phasors
from arraysmith.model.element import Element
from arraysmith.model.element_field import ELECTRIC, SINE, fields_of, profile_of, table_of_element
from arraysmith.model.element_table import FineTable
from arraysmith.model.geometry import geometry_of
from arraysmith.model.polarization import Basis, strongest_basis
from arraysmith.model.sphere_grid import grid_angles

if TYPE_CHECKING:
    from arraysmith.model.array import Array

_Z = np.array([0.0, 0.0, 1.0])


def facing(array: "Array") -> np.ndarray:
    """Where elements face: N × 3, or 1 × 3 if all face the same way."""
    normals = array.normals
    if normals is None:
        geometry = geometry_of(array.positions)
        if geometry.kind != "volume":
            return geometry.normal[None]
        normals = from_centroid(array.positions)
    return normals[:1] if np.abs(normals - normals[0]).max() < 1e-9 else normals


def has_one_horizon(array: "Array") -> bool:
    """Whether the elements all face one way, however they are rolled."""
    return array.element.is_isotropic or len(facing(array)) == 1


def from_centroid(positions: np.ndarray) -> np.ndarray:
    offsets = positions - positions.mean(axis=0)
    lengths = np.linalg.norm(offsets, axis=1, keepdims=True)
    return np.where(lengths > 1e-9, offsets / np.maximum(lengths, 1e-9), _Z)


def with_fixed_normals(array: "Array") -> "Array":
    """With inferred normals written down, so that removing or moving elements turns none of the others."""
    if array.element.is_isotropic or array.normals is not None:
        return array
    return array.replace(normals=np.broadcast_to(facing(array), (len(array), 3)))


def element_frames(array: "Array") -> np.ndarray:
    """Rows x′, y′, z′ of each element, or of all if they are alike: the normal's frame, rolled about it."""
    if array.element.is_isotropic:
        return np.eye(3)[None]
    upright, rolls = frames(facing(array)), array.roll_deg
    if rolls is None or not (array.element.is_polarised or array.element.fields):
        return upright
    turn = np.radians(rolls if np.ptp(rolls) else rolls[:1])[:, None]
    x, y = upright[:, 0], upright[:, 1]
    rows = (np.cos(turn) * x + np.sin(turn) * y, np.cos(turn) * y - np.sin(turn) * x, upright[:, 2])
    return np.stack(np.broadcast_arrays(*rows), axis=1)


def _are_turned_alike(array: "Array") -> bool:
    return len(facing(array)) == 1 and (array.roll_deg is None or not np.ptp(array.roll_deg))


def own_basis(element: Element, frequency: float | None, for_phase: bool = False) -> Basis:
    """The element's co-polarisation, in its frame. `for_phase` gives that in which a dipole's field is positive."""
    if table := table_of_element(element, frequency):
        return _table_basis(table)
    profile = profile_of(element)
    vector = profile.vector / np.linalg.norm(profile.vector) / (1j if profile.kind == SINE else 1)
    if element.kind != "crossed-dipole" and (element.axis == "z" or (for_phase and element.kind != "patch")):
        return Basis(np.abs(vector), np.array([-1, 0] if profile.source == ELECTRIC else [0, 1], complex))
    return Basis(_Z, vector if profile.source == ELECTRIC else np.cross(vector, _Z))


@lru_cache(maxsize=8)
def _table_basis(table: FineTable) -> Basis:
    """Of the usual ones, that which holds most of the field."""
    step = len(table.values) // 30
    theta, phi = grid_angles(*table.values.shape[:2])
    k = from_radians(theta[::step], phi[::step]).reshape(-1, 3).T
    fields = table.values[::step, ::step].reshape(k.shape[1], -1).T * table.extent.holds(k[2])
    slanted = [np.array([1, part, 0], complex) * math.sqrt(0.5) for part in (1, -1, -1j, 1j)]
    choices = [
        *(Basis(_Z, parts) for parts in (*np.eye(3, dtype=complex)[:2], *slanted)),
        Basis.named("theta"),
        Basis.named("phi"),
    ]
    return max(choices, key=lambda basis: float(np.abs(basis.component(fields, k)) ** 2 @ np.hypot(k[0], k[1])))


def fields_towards(array: "Array", turned: np.ndarray, towards: np.ndarray) -> np.ndarray:
    """Each element's field (components × N) in one direction, without its position's phase."""
    if array.ports and array.ports.patterns:
        return array.ports.fields_towards(array.wave.frequency or 0.0, towards) * phasors(-array.positions @ towards)
    return fields_of(array.element, array.wave.frequency, turned, towards[:, None])[:, 0]


def co_basis(array: "Array", aim: Direction) -> Basis:
    """The polarisation asked for, or that of elements which are alike, or else the strongest of them together."""
    if array.beam.polarization != "auto":
        return Basis.at(aim, array.beam.polarization)
    turned, embedded = element_frames(array), array.ports and array.ports.patterns
    if len(turned) == 1 and not embedded:
        return own_basis(array.element, array.wave.frequency).seen_from(turned[0].T)
    towards, normals = unit_vectors(*aim), facing(array)
    for axis in (
        (normals[0], towards) if len(normals) == 1 and normals[0] @ towards > 0 and not embedded else (towards,)
    ):
        if found := strongest_basis(fields_towards(array, turned, axis), axis):
            return found
    return Basis.at(aim, "theta")


def polarization_phasors(array: "Array", aim: Direction) -> np.ndarray | None:
    """What cancels the phase of each element's co-polar field towards the aim; None if there is nothing to cancel."""
    embedded = array.ports and array.ports.patterns
    if not embedded and (not array.element.is_polarised or _are_turned_alike(array)):
        return None
    towards = unit_vectors(*aim)
    fields = fields_towards(array, element_frames(array), towards)
    levels = co_basis(array, aim).component(fields[:, None], towards[:, None])[0] if len(fields) == 3 else fields[0]
    return np.where(np.abs(levels) > 1e-9 * np.abs(levels).max(), np.exp(-1j * np.angle(levels)), 1)
