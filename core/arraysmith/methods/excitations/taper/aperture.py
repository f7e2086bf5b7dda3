"""Where each element lies in its aperture, in the coordinates that tapers are functions of.

A taper goes by position and not by index, so that it suits any order of elements, any orientation, and layouts that are
not grids. A line has one axis, a flat layout two and a volume three.
"""

import math
from dataclasses import dataclass

import numpy as np

from arraysmith.base.directions import frames
from arraysmith.model.geometry import Geometry, geometry_of

_ROUND_RADIUS = 1.2  # About halfway between a disc's edge, at 1, and a rectangle's corners, at √2.
_DIAMETER_PER_SIDE = 1.13  # 2/√π: the diameter of a disc with the area of a unit square.
# The others were set by trial.
_NEIGHBOURS_TRIED = 50  # The steps between so many first elements are tried as the directions of a grid's rows.
_CLEARLY_SMALLER = 0.9  # Turned axes must shrink the bounding box to this share, which they do not for a disc.
_SAME_POSITION = 1e-4  # Of the spacing.
_EVEN_GAPS = 0.01  # The spread of the gaps along a regular axis, over the largest.
_UNEVEN_NEIGHBOURS = 0.15  # The standard deviation of the neighbours' distances, over their mean.
_FEWEST_TO_BE_UNEVEN = 8


@dataclass(frozen=True)
class Axis:
    """The elements' positions along one axis, or their distances from the centre."""

    t: np.ndarray  # From −1 at one end element to 1 at the other; for distances, from 0 to 1.
    count: int  # The number of distinct positions; for an irregular layout, that of a regular one as dense.
    is_regular: bool  # Whether the distinct positions are evenly spaced.
    end_position: float  # Where the end elements lie in an aperture that extends half a spacing beyond them.

    @property
    def in_aperture(self) -> np.ndarray:
        """The positions with ±1 at the aperture's edges, where a continuous distribution ends."""
        return self.t * self.end_position


class Aperture:
    """A layout's `axes`, and the `kind` of its geometry: point, line, flat or volume."""

    def __init__(self, positions: np.ndarray) -> None:
        geometry = geometry_of(positions)
        coordinates = _coordinates(positions, geometry)
        extents = np.maximum(np.ptp(coordinates, axis=1), 1e-12)
        mean_spacing = (extents.prod() / len(positions)) ** (1 / len(coordinates))
        self.kind = geometry.kind
        self.axes = [_axis(values, extent, mean_spacing) for values, extent in zip(coordinates, extents, strict=True)]
        self.radii = np.sqrt(sum(axis.t**2 for axis in self.axes))

    @property
    def is_round(self) -> bool:
        """Whether the layout leaves the corners of its bounding box empty."""
        return self.kind != "line" and self.radii.max() < _ROUND_RADIUS

    @property
    def is_full_grid(self) -> bool:
        """Whether the layout is an evenly spaced line, rectangle or box, with no element missing."""
        is_regular = all(axis.is_regular for axis in self.axes)
        return is_regular and math.prod(axis.count for axis in self.axes) == len(self.radii)

    @property
    def is_uneven(self) -> bool:
        """Whether the distance to the two nearest neighbours varies much."""
        from scipy.spatial import cKDTree

        if self.is_full_grid or len(self.radii) < _FEWEST_TO_BE_UNEVEN:
            return False
        points = np.array([axis.t * axis.count for axis in self.axes]).T
        distances = cKDTree(points).query(points, k=[2, 3])[0].mean(axis=1)
        return bool(distances.std() > _UNEVEN_NEIGHBOURS * distances.mean())

    def standardised(self) -> np.ndarray:
        """The positions [axis, element] about their mean, in standard deviations along each axis."""
        return np.array([(axis.t - axis.t.mean()) / axis.t.std() for axis in self.axes])

    def radial_axis(self) -> Axis:
        """The distances from the centre, for a radial taper."""
        distances = np.linalg.norm(self.standardised(), axis=0)
        across = round(len(distances) ** (1 / len(self.axes)) * _DIAMETER_PER_SIDE) + 1
        # An evenly filled disc ends at two standard deviations, however ragged its edge.
        return Axis(distances / distances.max(), across, False, min(distances.max() / 2, 1.0))


def _coordinates(positions: np.ndarray, geometry: Geometry) -> np.ndarray:
    """The positions [axis, element] about the centroid, along the layout's own axes."""
    centred = (positions - positions.mean(axis=0)).T
    if geometry.kind == "flat":
        return _along_sides(frames(geometry.normal)[:2] @ centred)
    if geometry.kind == "volume":
        return np.eye(3) @ centred
    return geometry.long_axis[None] @ centred


def _along_sides(xy: np.ndarray) -> np.ndarray:
    """Plane coordinates, turned so that a rectangle lies along the axes. Its bounding box is then smallest."""
    points = xy[0] + 1j * xy[1]
    row_angles = np.angle(np.diff(points[:_NEIGHBOURS_TRIED])) % (np.pi / 2)
    turns = np.exp(-1j * np.r_[0, row_angles, np.radians(np.arange(90))])
    areas = np.array([_box_area(points * turn) for turn in turns])
    best = areas.argmin() if areas.min() < _CLEARLY_SMALLER * areas[0] else 0
    turned = points * turns[best]
    return np.array([turned.real, turned.imag])


def _box_area(points: np.ndarray) -> float:
    """The area of the bounding box of points x + jy."""
    return np.ptp(points.real) * np.ptp(points.imag)


def _axis(values: np.ndarray, extent: float, mean_spacing: float) -> Axis:
    t = 2 * (values - values.min()) / extent - 1
    gaps = np.diff(np.sort(t))
    gaps = gaps[gaps > _SAME_POSITION * min(1, 2 * mean_spacing / extent)]
    is_regular = len(gaps) > 0 and np.ptp(gaps) < _EVEN_GAPS * gaps.max()
    count = len(gaps) + 1 if is_regular else max(round(extent / mean_spacing), 2)
    return Axis(t, count, is_regular, 1 - 1 / count)
