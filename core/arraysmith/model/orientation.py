"""Which way each element is turned, and the polarisation that follows from that.

An element's frame has z′ along its normal and y′ as near to +z as it can be, and is then rolled about z′. With the
frame's rotation R, the element's field in the direction u is R g(Rᵀu). Elements that are turned differently so reach
the aim with different co-polar phases, which steering must cancel as it does their paths.
"""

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
# A table's polarisation is judged on about this many rings of θ, some 6° apart. That is enough to rank a few choices.
_RINGS_FOR_BASIS = 30


def facing(array: "Array") -> np.ndarray:
    """The elements' unit normals: N × 3, or 1 × 3 if all face the same way.

    Where the array states none, a line's or plane's elements face its upper side, and a curved array's outwards.
    """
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
    """The unit vectors from the centroid to each position. An element at the centroid gets +z."""
    offsets = positions - positions.mean(axis=0)
    lengths = np.linalg.norm(offsets, axis=1, keepdims=True)
    return np.where(lengths > 1e-9, offsets / np.maximum(lengths, 1e-9), _Z)


def with_fixed_normals(array: "Array") -> "Array":
    """The array with its inferred normals stated, so that removing or moving elements turns none of the others."""
    if array.element.is_isotropic or array.normals is not None:
        return array
    return array.replace(normals=np.broadcast_to(facing(array), (len(array), 3)))


def element_frames(array: "Array") -> np.ndarray:
    """Each element's frame, with the rows x′, y′, z′: N × 3 × 3, or 1 × 3 × 3 if they are all alike."""
    if array.element.is_isotropic:
        return np.eye(3)[None]
    upright = frames(facing(array))
    rolls = array.roll_deg
    if rolls is None or array.element.is_round:
        return upright
    if not np.ptp(rolls):
        rolls = rolls[:1]
    turn = np.radians(rolls)[:, None]
    x, y = upright[:, 0], upright[:, 1]
    rows = (np.cos(turn) * x + np.sin(turn) * y, np.cos(turn) * y - np.sin(turn) * x, upright[:, 2])
    return np.stack(np.broadcast_arrays(*rows), axis=1)


def _are_turned_alike(array: "Array") -> bool:
    """Whether all elements have one normal and one roll."""
    return len(facing(array)) == 1 and (array.roll_deg is None or not np.ptp(array.roll_deg))


def own_basis(element: Element, frequency: float | None, for_phase: bool = False) -> Basis:
    """The element's co-polarisation, in its own frame.

    It is the polarisation along the normal, by Ludwig's third definition. A dipole or loop whose axis is the normal has
    none there, and takes θ or φ about its axis. With `for_phase` any single dipole or loop does, since its field is
    then positive all round.
    """
    if table := table_of_element(element, frequency):
        return _table_basis(table)
    profile = profile_of(element)
    image_phasor = 1j if profile.kind == SINE else 1  # What a ground plane has added to the vector's phase.
    vector = profile.vector / np.linalg.norm(profile.vector) / image_phasor
    is_electric = profile.source == ELECTRIC
    is_about_axis = element.axis == "z" or (for_phase and element.kind != "patch")
    if is_about_axis and element.kind != "crossed-dipole":
        # An electric current radiates along −θ about its axis, and a magnetic one along φ.
        return Basis(np.abs(vector), np.array([-1, 0] if is_electric else [0, 1], complex))
    return Basis(_Z, vector if is_electric else np.cross(vector, _Z))


@lru_cache(maxsize=8)
def _table_basis(table: FineTable) -> Basis:
    """The polarisation that holds most of a table's power, among x, y, the two slants, the two hands, θ and φ."""
    step = len(table.values) // _RINGS_FOR_BASIS
    theta, phi = grid_angles(*table.values.shape[:2])
    k = from_radians(theta[::step], phi[::step]).reshape(-1, 3).T
    fields = table.values[::step, ::step].reshape(k.shape[1], -1).T * table.extent.holds(k[2])
    sin_theta = np.hypot(k[0], k[1])  # In proportion to each sample's solid angle.
    x_and_y = np.eye(3, dtype=complex)[:2]
    slants_and_hands = [np.array([1, part, 0], complex) * math.sqrt(0.5) for part in (1, -1, -1j, 1j)]
    choices = [Basis(_Z, parts) for parts in (*x_and_y, *slants_and_hands)]
    choices += [Basis.named("theta"), Basis.named("phi")]
    return max(choices, key=lambda basis: float(np.abs(basis.component(fields, k)) ** 2 @ sin_theta))


def fields_towards(array: "Array", turned: np.ndarray, towards: np.ndarray) -> np.ndarray:
    """Each element's field (components × N) along the unit vector `towards`, without its position's phase.

    `turned` holds the frames that `element_frames` gives.
    """
    if array.ports and array.ports.patterns:
        return array.ports.fields_towards(array.wave.frequency or 0.0, towards) * phasors(-array.positions @ towards)
    return fields_of(array.element, array.wave.frequency, turned, towards[:, None])[:, 0]


def _has_embedded_patterns(array: "Array") -> bool:
    """Whether a solver has given each port a pattern of its own."""
    return bool(array.ports and array.ports.patterns)


def co_basis(array: "Array", aim: Direction) -> Basis:
    """The polarisation asked for, or that of elements which are alike, or else the strongest of them together."""
    if array.beam.polarization != "auto":
        return Basis.at(aim, array.beam.polarization)
    turned = element_frames(array)
    is_embedded = _has_embedded_patterns(array)
    if len(turned) == 1 and not is_embedded:
        return own_basis(array.element, array.wave.frequency).seen_from(turned[0].T)
    towards = unit_vectors(*aim)
    normals = facing(array)
    axes = [towards]
    if len(normals) == 1 and normals[0] @ towards > 0 and not is_embedded:
        # Elements that are only rolled are judged along their normal first, so that all aims share one polarisation.
        axes = [normals[0], towards]
    for axis in axes:
        if found := strongest_basis(fields_towards(array, turned, axis), axis):
            return found
    return Basis.at(aim, "theta")


def polarization_phasors(array: "Array", aim: Direction) -> np.ndarray | None:
    """The unit phasors that cancel each element's co-polar phase towards the aim; None if there is none to cancel."""
    if not _has_embedded_patterns(array) and (not array.element.is_polarised or _are_turned_alike(array)):
        return None
    towards = unit_vectors(*aim)
    fields = fields_towards(array, element_frames(array), towards)
    is_vector = len(fields) == 3
    levels = co_basis(array, aim).component(fields[:, None], towards[:, None])[0] if is_vector else fields[0]
    has_phase = np.abs(levels) > 1e-9 * np.abs(levels).max()  # In an element's null, the phase is only rounding.
    return np.where(has_phase, np.exp(-1j * np.angle(levels)), 1)
