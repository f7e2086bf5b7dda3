"""The virtual array as a radar's designer counts it: its distinct elements, their overlaps, and its holes."""

from dataclasses import dataclass

import numpy as np

from arraysmith.model.channels import Channels

# Channels that are closer than this overlap. It allows for boards whose positions were rounded to hundredths of a
# millimetre at 77 GHz, and is a phase of under 4°.
SAME_POINT_WL = 0.01
_FINEST_GRID_WL = 0.2  # Any few positions would fit a finer grid by chance.
_MOST_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class VirtualLayout:
    """The distinct points tᵢ + rⱼ, in wavelengths, and how many channels fall on each.

    If they lie on a grid along x, y and z, `holes` are the grid's empty points within their bounding box, and
    `longest_row` counts the longest run without a hole along any axis. Otherwise both are None.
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
        grid = _grid_of(channels)
        labels = _clusters(flat) if grid is None else _cells(flat, grid)[0]
        _, first, point_of, multiplicities = np.unique(labels, True, True, True)
        points = flat[first]
        holes, longest_row = (None, None) if grid is None else _holes_and_longest_row(points, grid)
        return cls(points, multiplicities, point_of.reshape(sums.shape[:2]), holes, longest_row)


def _grid_of(channels: Channels) -> np.ndarray | None:
    """The steps along x, y and z of a grid that holds both sides, each from a corner of its own; None if none does."""
    sides = [side.positions - side.positions.min(axis=0) for side in channels.sides]
    steps = [_step_of(values) for values in np.vstack(sides).T]
    if None in steps:
        return None
    grid = np.array(steps, float)
    cells = np.prod((sides[0].max(axis=0) + sides[1].max(axis=0)) / grid + 1)
    return grid if cells <= _MOST_CELLS else None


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
    """The number of each point's cell, with x running fastest, and the counts of cells along z, y and x."""
    indices = np.rint((points - points.min(axis=0)) / grid).astype(int)[:, ::-1]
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
    holes = points.min(axis=0) + np.argwhere(~is_filled)[:, ::-1] * grid
    longest = 0
    for axis in range(3):
        rows = np.moveaxis(is_filled, axis, -1).reshape(-1, shape[axis])
        empty = np.flatnonzero(~np.pad(rows, ((0, 0), (1, 1))).ravel())
        longest = max(longest, int(np.diff(empty).max()) - 1)
    return holes, longest
