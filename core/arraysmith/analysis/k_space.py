"""The lobes of an array factor over k = (u − u₀)·f/f₀, which is all that it depends on when the beam only shifts.

    AF(k) = Σ aₙ exp(j2π pₙ·k),  with the unsteered weights aₙ

It is charted in as many dimensions as the array has. The label "flat" does not count here: a stagger of a fiftieth of
a wavelength already adds lobes that no broadside beam shows.
"""

import math
from typing import Any

import numpy as np

from arraysmith.analysis.peaks import vertex_offset
from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.job import checkpoint

SAMPLES_PER_LOBE = 4.0  # A lobe is 1/extent wide in k.
_COARSEST_STEP = 0.25  # In k, along an axis in which the array is thin.
_MARGIN = 10  # Cells beyond the reach, where a lobe's top may lie while its flank is within it.
_NS_PER_CELL = 40.0
_MOST_CELLS = 1.2e8  # About 5 s of one core.
_MOST_IN_DOUBLE = 4e6  # Smaller charts are exact enough for sidelobes below −80 dB.
_NO_EXTENT_WL = 1e-7
_vertex_offset = inlined(vertex_offset)


def cell_sizes(positions: np.ndarray) -> np.ndarray:
    """Along each axis, the change of k that is a quarter of a lobe. It is infinite where the array has no extent."""
    extents = np.ptp(positions, axis=0)
    return np.where(extents > _NO_EXTENT_WL, 1 / (SAMPLES_PER_LOBE * np.maximum(extents, _NO_EXTENT_WL)), np.inf)


class Grid:
    """Even samples of k over the box with the corners `lowest` and `highest`, for elements at `positions`.

    Each plane across the array's thinnest axis is one transform. `axes` holds the samples from plane to plane, from row
    to row and from column to column, and `order` says which of x, y and z each of those is.
    """

    def __init__(self, positions: np.ndarray, lowest: np.ndarray, highest: np.ndarray) -> None:
        self.positions = positions
        cells = cell_sizes(positions)
        self.order = np.argsort(-cells, kind="stable")
        self.axes = [
            _samples(lowest[axis], highest[axis], cells[axis], margin)
            for axis, margin in zip(self.order, (1, _MARGIN, _MARGIN), strict=True)
        ]
        self.size = math.prod(map(len, self.axes))

    @property
    def fits(self) -> bool:
        """Whether the grid is small enough to search."""
        return self.size < _MOST_CELLS

    def tops(self, unsteered: np.ndarray, floor: float) -> tuple[np.ndarray, np.ndarray]:
        """The vectors k of the local maxima in each plane that exceed `floor`, and their levels, both of Σ|a|.

        A ridge across the planes is listed in each, since the sector may reach only a part of it.
        """
        found: dict[int, np.ndarray] = {}
        weights = unsteered / np.abs(unsteered).sum()
        in_chunks(self._search_planes, len(self.axes[0]), _NS_PER_CELL * self.size, weights, floor, found)
        rows = np.vstack([found[plane] for plane in sorted(found)])
        k = np.empty((len(rows), 3))
        k[:, self.order] = rows[:, :3]
        return k, rows[:, 3]

    def _search_planes(
        self, weights: np.ndarray, floor: float, found: dict[int, np.ndarray], start: int, stop: int
    ) -> None:
        """Stores the maxima of the planes `start` to `stop` in `found`, as rows of k along `axes` and the level."""
        points = self.positions[:, self.order]
        plan, complex_type = self._plan(points)
        middle = np.array([axis[len(axis) // 2] for axis in self.axes])  # The transform's zeroth mode.
        for plane in range(start, stop):
            checkpoint()
            middle[0] = self.axes[0][plane]
            field = plan.execute((weights * np.exp(2j * np.pi * points @ middle)).astype(complex_type))
            tops = _plane_tops(np.abs(field).astype(np.float32).reshape(len(self.axes[1]), -1), floor)
            in_plane = [np.interp(tops[:, n], np.arange(len(axis)), axis) for n, axis in enumerate(self.axes[1:])]
            found[plane] = np.c_[np.full(len(tops), middle[0]), *in_plane, tops[:, 2]]

    def _plan(self, points: np.ndarray) -> tuple[Any, str]:
        """FINUFFT's type 1 plan from the elements to one plane, and the complex type that it takes."""
        import finufft

        real_type: type
        if self.size < _MOST_IN_DOUBLE:
            real_type, complex_type, error = np.float64, "complex128", 1e-7
        else:
            real_type, complex_type, error = np.float32, "complex64", 1e-4
        used = [place for place in (1, 2) if len(self.axes[place]) > 1]
        modes = tuple(len(self.axes[place]) for place in used)
        plan = finufft.Plan(1, modes, eps=error, isign=1, dtype=complex_type, nthreads=1, upsampfac=1.25)
        phases_per_cell = [2 * np.pi * np.diff(self.axes[place][:2]) * points[:, place] for place in used]
        plan.setpts(*(phases.astype(real_type) for phases in phases_per_cell))
        return plan, complex_type


def _samples(lowest: float, highest: float, cell: float, margin: int) -> np.ndarray:
    """The samples of one component of k, with `margin` more at each end. One will do if nothing depends on it."""
    if not np.isfinite(cell):
        return np.zeros(1)
    step = min(cell, _COARSEST_STEP)
    count = math.ceil((highest - lowest) / step) + 2 * margin + 1
    return lowest + step * (np.arange(count) - margin)


@kernel
def _plane_tops(levels: np.ndarray, floor: float) -> np.ndarray:
    """Rows of the fractional row, the fractional column and the level of each local maximum. The border counts.

    A parabola along each axis places the top between the samples, and adds its rise to the level.
    """
    rows, columns = levels.shape
    found = np.empty((levels.size // 2 + 2, 3))
    count = 0
    for i in range(rows):
        above, row, below = levels[max(i - 1, 0)], levels[i], levels[min(i + 1, rows - 1)]
        for j in range(columns):
            top = row[j]
            left, right = max(j - 1, 0), min(j + 1, columns - 1)
            if top <= floor or top < row[right] or (j > 0 and top <= row[left]) or top < max(above[j], below[j]):
                continue
            if top < max(above[left], above[right], below[left], below[right]) or count == len(found):
                continue
            down = _vertex_offset(above[j], top, below[j])
            across = _vertex_offset(row[left], top, row[right])
            rise = (down * (below[j] - above[j]) + across * (row[right] - row[left])) / 4
            found[count, 0], found[count, 1], found[count, 2] = i + down, j + across, top + rise
            count += 1
    return found[:count].copy()
