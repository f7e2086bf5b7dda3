"""The shape of a layout: line, flat or volume, its own axes, and its extreme separations."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from arraysmith.base.compute import kernel
from arraysmith.base.directions import normalised

FLAT_THICKNESS = 0.05  # Of the aperture.
# Wavelengths. A line whose coordinates were rounded or surveyed still radiates in cones.
LINE_WIDTH = 0.05
_MOST_SWEPT_EACH = 2000  # Pairs. Beyond this a tree is quicker.


@dataclass(frozen=True)
class Geometry:
    kind: Literal["point", "line", "flat", "volume"]
    axes: np.ndarray  # Rows, right-handed: across, the thinnest direction (the normal), the longest.
    extents: np.ndarray  # Along those axes.
    aperture: float

    @property
    def normal(self) -> np.ndarray:
        return self.axes[1]

    @property
    def long_axis(self) -> np.ndarray:
        return self.axes[2]


_recent: deque[tuple[np.ndarray, Geometry]] = deque(maxlen=4)


def geometry_of(positions: np.ndarray) -> Geometry:
    """A survey asks again for each beam of one array, so the last few answers for read-only positions are kept."""
    for known, geometry in tuple(_recent):
        if known is positions or np.array_equal(known, positions):
            return geometry
    geometry = _measured(positions)
    if not positions.flags.writeable and positions.base is None:
        _recent.append((positions, geometry))
    return geometry


def _measured(positions: np.ndarray) -> Geometry:
    centred = about_middle(positions)[0]
    aperture = largest_separation(centred)
    spread = centred - centred.mean(axis=0)
    principal = np.linalg.eigh(np.einsum("ni,nj->ij", spread, spread))[1].T
    # The global axes win near-ties, so that square and round layouts get a predictable frame.
    box = np.ptp(centred, axis=0)
    order = np.argsort(box - 1e-9 * aperture * np.arange(3), kind="stable") if aperture else [2, 1, 0]
    own = np.ptp(rotated(centred, principal), axis=0)
    snap = (box[order][:2] <= np.array([1.0, 1.15]) * own[:2] + 1e-12).all()
    normal, _, longest = np.eye(3)[order] if snap else principal
    line_width = min(LINE_WIDTH, FLAT_THICKNESS * aperture)
    is_line = np.hypot(*(box[order] if snap else own)[:2]) <= line_width
    if is_line:  # Any normal would do: take the one nearest to +z.
        normal = np.eye(3)[2 if abs(longest[2]) < 0.999 else 0]
        normal = normal - (normal @ longest) * longest
        normal /= np.linalg.norm(normal)
    normal = normal * np.sign(normal @ (1e-6, 1e-9, 1.0) or 1.0)
    axes = np.array([np.cross(normal, longest), normal, longest])
    extents = np.ptp(rotated(centred, axes), axis=0)
    if not aperture:
        return Geometry("point", axes, extents, aperture)
    if is_line:
        return Geometry("line", axes, extents, aperture)
    return Geometry("flat" if extents[1] <= FLAT_THICKNESS * aperture else "volume", axes, extents, aperture)


def rotated(vectors: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """Components along the rows of `axes`; not through BLAS, whose threads would spin against ours."""
    return np.einsum("...j,ij->...i", vectors, axes, order="A")


def middle_of(positions: np.ndarray) -> np.ndarray:
    """Of their bounding box."""
    return (positions.min(axis=0) + positions.max(axis=0)) / 2


def about_middle(positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Positions from the middle of their box, and that middle. Stored by columns, they reduce ten times as fast."""
    columns = np.asfortranarray(positions)
    middle = middle_of(columns)
    return columns - middle, middle


def largest_separation(positions: np.ndarray) -> float:
    centred = about_middle(positions)[0]
    radii = np.linalg.norm(centred, axis=1)
    order = np.argsort(-radii)
    return float(_farthest_pair(np.ascontiguousarray(centred[order].T), radii[order]))


def smallest_separation(positions: np.ndarray) -> float | None:
    if len(positions) < 2:
        return None
    xyz = np.ascontiguousarray(positions.T, float)
    xyz = xyz[np.argsort(-np.ptp(xyz, axis=1))]
    if (found := _nearest_pair(xyz.take(np.argsort(xyz[0]), axis=1))) >= 0:
        return float(found)
    from scipy.spatial import cKDTree

    ordered = positions[np.lexsort(positions.T)]
    if (ordered[1:] == ordered[:-1]).all(axis=1).any():  # Many repeats would make the tree quadratic.
        return 0.0
    return float(cKDTree(ordered, balanced_tree=False).query(ordered, k=[2])[0].min())


@kernel
def _nearest_pair(xyz: np.ndarray) -> float:
    """With x in rising order, a pair matters only while it is nearer in x than the best. −1 if too many are."""
    best, first, left = np.inf, 0, _MOST_SWEPT_EACH * xyz.shape[1]
    for i in range(1, xyz.shape[1]):
        x0, y0, z0 = xyz[0, i], xyz[1, i], xyz[2, i]
        while first < i and (x0 - xyz[0, first]) ** 2 >= best:
            first += 1
        x, y, z, nearer = xyz[0, first:i], xyz[1, first:i], xyz[2, first:i], 0
        for j in range(len(x)):  # Counting vectorises, and a minimum does not.
            nearer += (x[j] - x0) ** 2 + (y[j] - y0) ** 2 + (z[j] - z0) ** 2 < best
        for j in range(len(x) if nearer else 0):
            best = min(best, (x[j] - x0) ** 2 + (y[j] - y0) ** 2 + (z[j] - z0) ** 2)
        left -= len(x)
        if left < 0:
            return -1.0
    return np.sqrt(best)


@kernel
def _farthest_pair(xyz: np.ndarray, radii: np.ndarray) -> float:
    """With radii in falling order, a pair matters only while its radii add up to more than the best."""
    best = 0.0
    for i in range(len(radii)):
        if 2 * radii[i] <= best:
            break
        farthest = 0.0
        for j in range(i + 1, len(radii)):
            if radii[i] + radii[j] <= best:
                break
            square = (xyz[0, i] - xyz[0, j]) ** 2 + (xyz[1, i] - xyz[1, j]) ** 2 + (xyz[2, i] - xyz[2, j]) ** 2
            farthest = max(farthest, square)
        best = max(best, np.sqrt(farthest))
    return best


def visible_direction(geometry: Geometry, cosines: np.ndarray, side: np.ndarray) -> np.ndarray:
    """The unit vector with these direction cosines along a line or plane, on the side of it where `side` lies."""
    spanned = geometry.axes[[2] if geometry.kind == "line" else [0, 2]]
    along, across = spanned.T @ (spanned @ cosines), side - spanned.T @ (spanned @ side)
    along /= max(1.0, float(np.linalg.norm(along)))
    across = normalised(across) if np.linalg.norm(across) > 1e-9 else geometry.normal
    return along + across * np.sqrt(max(0.0, 1 - along @ along))
