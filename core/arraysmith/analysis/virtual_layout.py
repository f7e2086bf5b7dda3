"""The virtual array as a radar's designer counts it: its distinct elements, their overlaps, and its holes."""

from dataclasses import dataclass

import numpy as np

from arraysmith.model.channels import Channels

# Channels that are closer than this overlap. It allows for boards whose positions were rounded to hundredths of a
# millimetre at 77 GHz, and is a phase of under 4°.
SAME_POINT_WL = 0.01
_FINEST_GRID_WL = 0.2  # Any few positions would fit a finer grid by chance.
_PER_AXIS_SAVED = 1e6  # Far above any ratio of cells, so that a turned line is never taken for a sparse plane.
_MOST_CELLS = 4_000_000
_NEIGHBOURS = 9  # Of each point, itself included, among which the steps of a grid are looked for.


@dataclass(frozen=True, eq=False)
class VirtualLayout:
    """The distinct points tᵢ + rⱼ, in wavelengths, and how many channels fall on each.

    If they lie on a grid, `holes` are its empty points: within their bounding box for a grid along x, y and z, and
    within their convex hull for a turned or oblique one. `longest_row` counts the longest run without a hole.
    Otherwise both are None.
    """

    points: np.ndarray
    multiplicities: np.ndarray
    point_of: np.ndarray  # [transmitter, receiver]: the index of each channel's point.
    holes: np.ndarray | None
    longest_row: int | None

    @classmethod
    def of(cls, channels: Channels) -> "VirtualLayout":
        sums = channels.transmit.positions[:, None] + channels.receive.positions
        flat = sums.reshape(-1, 3)
        grid = _coarsest_grid(channels, flat)
        labels = _clusters(flat) if grid is None else _cells(flat, grid)[0]
        _, first, point_of, multiplicities = np.unique(labels, True, True, True)
        points = flat[first]
        holes, longest_row = (None, None) if grid is None else _holes_and_longest_row(points, grid)
        return cls(points, multiplicities, point_of.reshape(sums.shape[:2]), holes, longest_row)


def _coarsest_grid(channels: Channels, sums: np.ndarray) -> np.ndarray | None:
    """The steps, as rows, of the grid with the largest cells that holds both sides; None if none does."""
    upright, own = _grid_along(np.eye(3), channels), _grid_along(_own_axes(sums), channels)
    if upright is None or own is None:
        return own if upright is None else upright
    return own if _cell_size(sums, own) > 1.01 * _cell_size(sums, upright) else upright


def _cell_size(points: np.ndarray, grid: np.ndarray) -> float:
    """The size of a cell, over the axes along which the points extend. With fewer such axes it counts as far larger."""
    steps = grid[np.array(_cells(points, grid)[1][::-1]) > 1]
    return float(np.sqrt(np.linalg.det(steps @ steps.T))) * _PER_AXIS_SAVED ** (3 - len(steps))


def _own_axes(points: np.ndarray) -> np.ndarray:
    """Three unit vectors, as rows, along which the points may form a grid. They need not be at right angles.

    Each is along the shortest step between two points that leaves the line or plane of those before it. Steps between
    near neighbours are tried first, and then longer ones. For points in a line or a plane, x, y or z makes up the
    three.
    """
    from scipy.spatial import cKDTree

    points = np.unique(points.round(6), axis=0)
    nearest = cKDTree(points).query(points, min(len(points), _NEIGHBOURS))[1].reshape(len(points), -1)
    steps = (points[nearest] - points[:, None]).reshape(-1, 3)
    steps = steps[np.argsort(np.linalg.norm(steps, axis=1), kind="stable")]
    axes = np.empty((0, 3))
    for candidates in (steps, points - points[0], np.eye(3)):
        while len(axes) < 3:
            across = candidates - candidates @ np.linalg.pinv(axes) @ axes if len(axes) else candidates
            is_new = np.linalg.norm(across, axis=1) > _FINEST_GRID_WL / 2
            if not is_new.any():
                break
            step = candidates[is_new.argmax()]
            axes = np.vstack([axes, step / np.linalg.norm(step)])
    return axes


def _grid_along(axes: np.ndarray, channels: Channels) -> np.ndarray | None:
    """The steps along these axes of a grid that holds both sides, each from a corner of its own; None if none does."""
    sides = [side.positions @ np.linalg.inv(axes) for side in channels.sides]
    sides = [each - each.min(axis=0) for each in sides]
    steps = [_step_of(values) for values in np.vstack(sides).T]
    if None in steps:
        return None
    lengths = np.array(steps, float)
    cells = np.prod((sides[0].max(axis=0) + sides[1].max(axis=0)) / lengths + 1)
    return axes * lengths[:, None] if cells <= _MOST_CELLS else None


def _step_of(offsets: np.ndarray) -> float | None:
    """The largest step of which all these offsets are multiples; None if it would be too fine."""
    gaps = np.diff(np.sort(offsets))
    gaps = gaps[gaps > SAME_POINT_WL]
    span = offsets.max()
    if not len(gaps):
        return 1.0 if span <= SAME_POINT_WL else None
    for parts in range(1, int(gaps.min() / _FINEST_GRID_WL) + 1):
        step = span / np.rint(span * parts / gaps.min())
        if np.abs(offsets - step * np.rint(offsets / step)).max() <= SAME_POINT_WL / 2:
            return float(step)
    return None


def _cells(points: np.ndarray, grid: np.ndarray) -> tuple[np.ndarray, tuple[int, ...]]:
    """Each point's cell, numbered with the first axis running fastest, and the grid's shape, last axis first."""
    places = points @ np.linalg.inv(grid)
    indices = np.rint(places - places.min(axis=0)).astype(int)[:, ::-1]
    shape = tuple((indices.max(axis=0) + 1).tolist())
    return np.ravel_multi_index(tuple(indices.T), shape), shape


def _clusters(points: np.ndarray) -> np.ndarray:
    """A label for each point, which those that overlap share. Labels rise with x."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import cKDTree

    distinct, index_of = np.unique(points.round(6), axis=0, return_inverse=True)  # Spares the pairs of exact overlaps.
    pairs = cKDTree(distinct).query_pairs(SAME_POINT_WL, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(distinct),) * 2)
    return connected_components(links, directed=False)[1][index_of.ravel()]


def _holes_and_longest_row(points: np.ndarray, grid: np.ndarray) -> tuple[np.ndarray, int]:
    cells, shape = _cells(points, grid)
    is_filled = np.zeros(shape, bool)
    is_filled.flat[cells] = True
    filled, empty = (np.argwhere(mask)[:, ::-1] for mask in (is_filled, ~is_filled))
    directions = np.eye(3, dtype=int).tolist()
    if np.count_nonzero(np.abs(grid) > 1e-9) > 3:  # It is turned or oblique.
        empty = empty[_is_within_hull(empty, filled)]
        diagonal = min(([1, 1, 0], [1, -1, 0]), key=lambda each: float(np.linalg.norm(each @ grid)))
        if np.linalg.norm(diagonal @ grid) < 1.01 * np.linalg.norm(grid[1]):  # The third row of a triangular grid.
            directions.append(diagonal)
    corner = (points @ np.linalg.inv(grid)).min(axis=0)
    return (corner + empty) @ grid, max(_longest_run(filled, np.array(each)) for each in directions)


def _is_within_hull(cells: np.ndarray, filled: np.ndarray) -> np.ndarray:
    from scipy.spatial import ConvexHull, QhullError

    extends = np.ptp(filled, axis=0) > 0
    try:
        faces = ConvexHull(filled[:, extends]).equations
    except (QhullError, ValueError):  # A line.
        return np.ones(len(cells), bool)
    return np.all([cells[:, extends] @ face[:-1] + face[-1] < 1e-9 for face in faces], axis=0)


def _longest_run(cells: np.ndarray, step: np.ndarray) -> int:
    """The most of these cells that follow each other by this step."""
    along = cells[:, np.flatnonzero(step)[0]]
    rows = cells - along[:, None] * step
    in_order = cells[np.lexsort((along, *rows.T))]
    breaks = np.flatnonzero((np.diff(in_order, axis=0) != step).any(axis=1))
    return int(np.diff(np.r_[-1, breaks, len(cells) - 1]).max())
