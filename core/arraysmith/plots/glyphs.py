"""Line drawings of the elements, so that their kind and orientation can be seen."""

import numpy as np

from arraysmith.base.directions import small_circle
from arraysmith.model.array import Array
from arraysmith.model.orientation import element_frames

# With more elements, each drawing would be too small to make out.
MOST_GLYPHS = 5000
# A symbol's size, as a share of the median distance to the nearest element. It leaves a gap between neighbours.
_SHARE_OF_SPACING = 0.8


def glyph_lines(array: Array) -> np.ndarray | None:
    """The strokes [element, stroke, end, 3] about each element, in wavelengths; None if dots say as much.

    Wire dipoles have their true length. The other kinds are symbols, as large as their room allows.
    """
    if array.element.is_isotropic or len(array) > MOST_GLYPHS:
        return None
    from scipy.spatial import cKDTree

    size = array.element.dipole_length
    if array.element.kind != "wire-dipole" and len(array) > 1:
        to_nearest, _ = cKDTree(array.positions).query(array.positions, k=[2])
        size = _SHARE_OF_SPACING * float(np.median(to_nearest))
    frames = np.broadcast_to(element_frames(array), (len(array), 3, 3))
    return size * np.einsum("sei,nij->nsej", _strokes(array), frames)


def _strokes(array: Array) -> np.ndarray:
    """The drawing [stroke, end, 3] of one element in its own frame, about one unit across."""
    element = array.element
    origin = np.zeros(3)
    x, y, z = np.eye(3) / 2
    along = np.eye(3)["xyz".index(element.axis)]
    if element.kind == "crossed-dipole":
        return np.array([[-x, x], [-y, y]])
    if element.is_dipole:
        return np.array([[-along / 2, along / 2]])
    if element.kind == "loop":
        return _outline(0.4 * small_circle(along, np.pi / 2, np.arange(12) * np.pi / 6))
    if element.kind == "patch":
        square = _outline(0.75 * np.array([x + y, y - x, -x - y, x - y]))
        polarisation = np.array([[origin, 0.375 * along]])
        return np.concatenate([square, polarisation])
    if element.fields:  # A sampled pattern need not be round, so a short stroke shows how it is rolled.
        return np.array([[origin, z], [origin, y / 2]])
    return np.array([[origin, z]])


def _outline(corners: np.ndarray) -> np.ndarray:
    """The sides [stroke, end, 3] of the polygon with these corners."""
    return np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
