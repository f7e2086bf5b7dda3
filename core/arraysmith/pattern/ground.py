"""Elements that are displaced over a ground plane, which stays where it is.

An element's own pattern includes the plane at a fixed height beneath it. That no longer holds when errors of position
give the elements different heights, so the plane is then replaced by their mirror images. Solved wires already have
images of their own.
"""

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
    """An array whose elements have been moved.

    With `has_images`, it holds the ground plane's images too, and only the front of its pattern is real.
    """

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


def _heights(positions: np.ndarray, normal: np.ndarray, level: float) -> np.ndarray:
    """The heights above a plane that lies at `level` along its normal. They must all be positive."""
    heights = positions @ normal - level
    if heights.min() <= 0:
        raise InputError("puts an element below the ground plane", "position_error")
    return heights


def displaced(array: Array, positions: np.ndarray) -> Displaced:
    """The array with its elements at these positions, and their shared ground plane, if they have one, unmoved."""
    array = with_fixed_normals(array)
    moved = array.replace(positions=positions)
    element = array.element
    if element.ground_height is None or not shares_a_plane(array):
        return Displaced(moved)
    normal = facing(array)[0]
    if element.kind == "wire-dipole":
        heights = _heights(Wires.of(moved).centres, normal, Wires.of(array).level)
        return Displaced(moved.replace(element=replace(element, ground_height=float(heights.min()))))
    heights = _heights(positions, normal, float(array.positions[0] @ normal) - element.ground_height)
    # An element whose pattern over the plane is a sine of its height has an image with the opposite current.
    image_sign = -1 if profile_of(element).kind == SINE else 1
    with_images = moved.subset(np.tile(np.arange(len(array)), 2)).replace(
        positions=np.vstack([positions, positions - 2 * np.outer(heights, normal)]),
        weights=np.r_[array.weights, image_sign * array.weights],
        element=replace(element, ground_height=None),
    )
    return Displaced(with_images, has_images=True)
