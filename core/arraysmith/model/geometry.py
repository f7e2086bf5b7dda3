"""The shape of a layout: line, flat or volume, its own axes, and its extreme separations.

The axes are the principal axes of the positions, which are the eigenvectors of their covariance. A square or round
layout has no distinct ones, so the global axes are taken wherever they fit about as well.
"""

from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.directions import normalised

FLAT_THICKNESS = 0.05  # A layout counts as flat up to this thickness, as a share of its aperture. It is a convention.
# A layout counts as a line up to this width in wavelengths, which is 18° of phase. One whose coordinates were rounded
# or surveyed still radiates in cones.
LINE_WIDTH = 0.05
# The global axes serve if the layout is no thicker along them than along its principal axes, and at most this many
# times as wide. The value is a judgement: a larger one keeps the global axes for layouts that are turned further.
_WIDER_ON_GLOBAL_AXES = 1.15
# The sweep for the nearest pair gives up after this many pairs for each element. About there a k-d tree is quicker.
_MOST_SWEPT_EACH = 2000


@dataclass(frozen=True)
class Geometry:
    """The kind of a layout, its own axes and its size. Lengths are in the unit of its positions."""

    kind: Literal["point", "line", "flat", "volume"]
    axes: np.ndarray  # Rows, right-handed: across, the thinnest direction (the normal), the longest.
    extents: np.ndarray  # Along those axes.
    aperture: float  # The largest distance between two elements.

    @property
    def normal(self) -> np.ndarray:
        """The unit vector along which the layout is thinnest, on the side nearer to +z."""
        return self.axes[1]

    @property
    def long_axis(self) -> np.ndarray:
        """The unit vector along which the layout is longest."""
        return self.axes[2]


_recent: deque[tuple[np.ndarray, Geometry]] = deque(maxlen=4)


def geometry_of(positions: np.ndarray) -> Geometry:
    """The geometry of these positions (N × 3, in wavelengths).

    A survey asks again for each beam of one array, so the last few answers for read-only positions are kept.
    """
    for known, geometry in tuple(_recent):
        if known is positions or np.array_equal(known, positions):
            return geometry
    geometry = _measured(positions)
    if not positions.flags.writeable and positions.base is None:
        _recent.append((positions, geometry))
    return geometry


def _measured(positions: np.ndarray) -> Geometry:
    """The geometry of these positions, worked out afresh."""
    centred, _ = about_middle(positions)
    aperture = largest_separation(centred)
    (normal, _, longest), (thickness, width, _) = _fitted_box(centred, aperture)
    is_line = np.hypot(thickness, width) <= min(LINE_WIDTH, FLAT_THICKNESS * aperture)
    if is_line:
        normal = _normal_of_line(longest)
    # The normal points towards +z. If it is level, it points towards +x, or failing that towards +y.
    normal = normal * np.sign(normal @ (1e-6, 1e-9, 1.0) or 1.0)
    axes = np.array([np.cross(normal, longest), normal, longest])
    extents = np.ptp(rotated(centred, axes), axis=0)
    if not aperture:
        return Geometry("point", axes, extents, aperture)
    if is_line:
        return Geometry("line", axes, extents, aperture)
    return Geometry("flat" if extents[1] <= FLAT_THICKNESS * aperture else "volume", axes, extents, aperture)


def _fitted_box(centred: np.ndarray, aperture: float) -> tuple[np.ndarray, np.ndarray]:
    """The axes (as rows) of a box about the positions, from the thinnest to the longest, and its sides along them.

    The global axes win near-ties with the principal ones, so that square and round layouts get a predictable frame.
    """
    spread = centred - centred.mean(axis=0)
    principal_axes = np.linalg.eigh(np.einsum("ni,nj->ij", spread, spread)).eigenvectors.T
    principal_sides = np.ptp(rotated(centred, principal_axes), axis=0)
    global_sides = np.ptp(centred, axis=0)
    # Among equal sides, z counts as the thinnest and x as the longest.
    order = np.argsort(global_sides - 1e-9 * aperture * np.arange(3), kind="stable") if aperture else [2, 1, 0]
    limits = np.array([1.0, _WIDER_ON_GLOBAL_AXES]) * principal_sides[:2] + 1e-12
    if (global_sides[order][:2] <= limits).all():
        return np.eye(3)[order], global_sides[order]
    return principal_axes, principal_sides


def _normal_of_line(line: np.ndarray) -> np.ndarray:
    """Of all the normals of a line along this unit vector, the nearest to +z; or to +x, if the line is nearly
    upright.
    """
    wanted = np.eye(3)[2 if abs(line[2]) < 0.999 else 0]
    normal = wanted - (wanted @ line) * line
    return normal / np.linalg.norm(normal)


def rotated(vectors: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """The vectors' components along the rows of `axes`. It avoids BLAS, whose threads would spin against ours."""
    return np.einsum("...j,ij->...i", vectors, axes, order="A")


def middle_of(positions: np.ndarray) -> np.ndarray:
    """The middle of the positions' bounding box."""
    return (positions.min(axis=0) + positions.max(axis=0)) / 2


def about_middle(positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The positions as seen from the middle of their bounding box, and that middle.

    They are stored by columns, over which NumPy reduces about ten times as fast.
    """
    columns = np.asfortranarray(positions)
    middle = middle_of(columns)
    return columns - middle, middle


def largest_separation(positions: np.ndarray) -> float:
    """The largest distance between two of these positions (N × 3)."""
    centred = about_middle(positions)[0]
    radii = np.linalg.norm(centred, axis=1)
    order = np.argsort(-radii)
    return float(_farthest_pair(np.ascontiguousarray(centred[order].T), radii[order]))


def smallest_separation(positions: np.ndarray) -> float | None:
    """The smallest distance between two of these positions (N × 3); None if there is only one."""
    if len(positions) < 2:
        return None
    xyz = np.ascontiguousarray(positions.T, float)
    xyz = xyz[np.argsort(-np.ptp(xyz, axis=1))]  # The sweep runs along the longest side.
    found = _nearest_pair(xyz.take(np.argsort(xyz[0]), axis=1))
    return float(found) if found >= 0 else _nearest_pair_by_tree(positions)


def _nearest_pair_by_tree(positions: np.ndarray) -> float:
    """The smallest distance between two positions, from a k-d tree."""
    from scipy.spatial import cKDTree

    ordered = positions[np.lexsort(positions.T)]
    if (ordered[1:] == ordered[:-1]).all(axis=1).any():  # Many repeats would make the tree quadratic.
        return 0.0
    distances, _ = cKDTree(ordered, balanced_tree=False).query(ordered, k=[2])  # The first neighbour is itself.
    return float(distances.min())


@kernel
def _nearest_pair(xyz: np.ndarray) -> float:
    """The smallest distance between two points (3 × N, in order of rising x), or −1 if that takes too many pairs.

    It sweeps along x, and compares each point only with those before it that are nearer in x than the best pair so far.
    """
    best_square = np.inf
    first = 0  # The first point that is still near enough in x.
    pairs_left = _MOST_SWEPT_EACH * xyz.shape[1]
    for i in range(1, xyz.shape[1]):
        x0, y0, z0 = xyz[0, i], xyz[1, i], xyz[2, i]
        while first < i and (x0 - xyz[0, first]) ** 2 >= best_square:
            first += 1
        x, y, z = xyz[0, first:i], xyz[1, first:i], xyz[2, first:i]
        nearer = 0
        for j in range(len(x)):  # Counting vectorises and a minimum does not, so that is sought only if there is one.
            nearer += (x[j] - x0) ** 2 + (y[j] - y0) ** 2 + (z[j] - z0) ** 2 < best_square
        if nearer:
            for j in range(len(x)):
                best_square = min(best_square, (x[j] - x0) ** 2 + (y[j] - y0) ** 2 + (z[j] - z0) ** 2)
        pairs_left -= len(x)
        if pairs_left < 0:
            return -1.0
    return np.sqrt(best_square)


@kernel
def _farthest_pair(xyz: np.ndarray, radii: np.ndarray) -> float:
    """The largest distance between two points (3 × N), which are in order of falling `radii` from the origin.

    By the triangle inequality, a pair matters only while its radii add up to more than the best distance so far.
    """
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
    along = spanned.T @ (spanned @ cosines)
    along /= max(1.0, float(np.linalg.norm(along)))  # Cosines beyond the visible region are brought to its edge.
    across = side - spanned.T @ (spanned @ side)
    across = normalised(across) if np.linalg.norm(across) > 1e-9 else geometry.normal
    return along + across * np.sqrt(max(0.0, 1 - along @ along))
