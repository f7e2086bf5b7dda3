"""Elements that are displaced over a ground plane, which stays where it is."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.model.array import Array
from arraysmith.model.element_field import SINE, profile_of
from arraysmith.model.orientation import facing, with_fixed_normals
from arraysmith.pattern.wires import Wires

_COPLANAR_WL = 1e-6


class Displaced(NamedTuple):
    """With `has_images`, the array holds the ground plane's images too, and only the front of its pattern is real."""

    array: Array
    has_images: bool = False


def shares_a_plane(array: Array) -> bool:
    """Whether all the elements stand over one ground plane. Uncoupled ones otherwise each carry their own."""
    if array.element.ground_height is None:
        return False
    if array.element.kind == "wire-dipole":
        return True
    normals = facing(array)
    return len(array) > 1 and len(normals) == 1 and bool(np.ptp(array.positions @ normals[0]) < _COPLANAR_WL)


def displaced(array: Array, positions: np.ndarray) -> Displaced:
    """The array with its elements at these positions, and their shared ground plane, if they have one, unmoved."""
    array = with_fixed_normals(array)
    moved, element = array.replace(positions=positions), array.element
    if element.ground_height is None or not shares_a_plane(array):
        return Displaced(moved)
    normal = facing(array)[0]
    is_wire = element.kind == "wire-dipole"
    level = Wires.of(array).level if is_wire else float(array.positions[0] @ normal) - element.ground_height
    heights = (Wires.of(moved).centres if is_wire else positions) @ normal - level
    if heights.min() <= 0:
        raise InputError("puts an element below the ground plane", "position_error")
    if is_wire:
        return Displaced(moved.replace(element=replace(element, ground_height=float(heights.min()))))
    # Image theory: the plane is replaced by each element's mirror image, whose current may be reversed.
    sign = -1 if profile_of(element).kind == SINE else 1
    doubled = moved.subset(np.tile(np.arange(len(array)), 2)).replace(
        positions=np.vstack([positions, positions - 2 * np.outer(heights, normal)]),
        weights=np.r_[array.weights, sign * array.weights],
        element=replace(element, ground_height=None),
    )
    return Displaced(doubled, has_images=True)
