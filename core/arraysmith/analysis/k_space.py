"""The lobes of an array factor over k = (u − u₀)·f/f₀, which is all that it depends on when the beam only shifts.

    AF(k) = Σ aₙ exp(j2π pₙ·k),  with the unsteered weights aₙ

It is charted in as many dimensions as the array has. The label "flat" does not count here: a stagger of a fiftieth of
a wavelength already adds lobes that no broadside beam shows.
"""

import math

import numpy as np

from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.job import checkpoint

SAMPLES_PER_LOBE = 4.0
_COARSEST_STEP = 0.25
_MARGIN = 10  # Cells beyond the reach, where a lobe's top may lie while its flank is within it.
_MOST_CELLS = 1.2e8
_MOST_IN_DOUBLE = 4e6  # Smaller charts are exact enough for sidelobes below −80 dB.
_NO_EXTENT_WL = 1e-7


def cell_sizes(positions: np.ndarray) -> np.ndarray:
    """Along each axis, the change of k that is a quarter of a lobe. It is infinite where the array has no extent."""
    extents = np.ptp(positions, axis=0)
    return np.where(extents > _NO_EXTENT_WL, 1 / (SAMPLES_PER_LOBE * np.maximum(extents, _NO_EXTENT_WL)), np.inf)


class Grid:
    """Even samples of k over a box. Each plane across the array's thinnest axis is one transform."""

    def __init__(self, positions: np.ndarray, lowest: np.ndarray, highest: np.ndarray) -> None:
        self.positions, cells = positions, cell_sizes(positions)
        self.order = np.argsort(-cells, kind="stable")  # The axes of the planes, of their rows and of their columns.
        self.axes = []
        for place, axis in enumerate(self.order):
            step, margin = min(cells[axis], _COARSEST_STEP), _MARGIN if place else 1
            count = math.ceil((highest[axis] - lowest[axis]) / step) + 2 * margin + 1
            self.axes.append(
                lowest[axis] + step * (np.arange(count) - margin) if np.isfinite(cells[axis]) else np.zeros(1)
            )
        self.size = math.prod(map(len, self.axes))

    @property
    def fits(self) -> bool:
        return self.size < _MOST_CELLS

    def tops(self, form: np.ndarray, floor: float) -> tuple[np.ndarray, np.ndarray]:
        """The vectors k of the local maxima in each plane that exceed `floor`, and their levels, both of Σ|a|.

        A ridge across the planes is listed in each, since the sector may reach only a part of it.
        """
        found: dict[int, np.ndarray] = {}
        in_chunks(self._search_planes, len(self.axes[0]), 40.0 * self.size, form / np.abs(form).sum(), floor, found)
        rows = np.vstack([found[plane] for plane in sorted(found)])
        k = np.empty((len(rows), 3))
        k[:, self.order] = rows[:, :3]
        return k, rows[:, 3]

    def _search_planes(
        self, form: np.ndarray, floor: float, found: dict[int, np.ndarray], start: int, stop: int
    ) -> None:
        import finufft

        points, is_double = self.positions[:, self.order], self.size < _MOST_IN_DOUBLE
        used = [place for place in (1, 2) if len(self.axes[place]) > 1]
        real, kind = (np.float64, "complex128") if is_double else (np.float32, "complex64")
        modes = tuple(len(self.axes[place]) for place in used)
        plan = finufft.Plan(1, modes, eps=1e-7 if is_double else 1e-4, isign=1, dtype=kind, nthreads=1, upsampfac=1.25)
        plan.setpts(*((2 * np.pi * np.diff(self.axes[place][:2]) * points[:, place]).astype(real) for place in used))
        middle = np.array([axis[len(axis) // 2] for axis in self.axes])  # The transform's zeroth mode.
        for plane in range(start, stop):
            checkpoint()
            middle[0] = self.axes[0][plane]
            field = plan.execute((form * np.exp(2j * np.pi * points @ middle)).astype(kind))
            tops = _tops(np.abs(field).astype(np.float32).reshape(len(self.axes[1]), -1), floor)
            places = [np.interp(tops[:, n], np.arange(len(axis)), axis) for n, axis in enumerate(self.axes[1:])]
            found[plane] = np.c_[np.full(len(tops), middle[0]), *places, tops[:, 2]]


@kernel
def _tops(levels: np.ndarray, floor: float) -> np.ndarray:
    """Rows of the fractional row, the fractional column and the level of each local maximum. The border counts."""
    rows, columns = levels.shape
    found, count = np.empty((levels.size // 2 + 2, 3)), 0
    for i in range(rows):
        above, row, below = levels[max(i - 1, 0)], levels[i], levels[min(i + 1, rows - 1)]
        for j in range(columns):
            top, left, right = row[j], max(j - 1, 0), min(j + 1, columns - 1)
            if top <= floor or top < row[right] or (j > 0 and top <= row[left]) or top < max(above[j], below[j]):
                continue
            if top < max(above[left], above[right], below[left], below[right]) or count == len(found):
                continue
            down = (below[j] - above[j]) / (2 * (2 * top - above[j] - below[j]) + 1e-30)
            across = (row[right] - row[left]) / (2 * (2 * top - row[left] - row[right]) + 1e-30)
            rise = (down * (below[j] - above[j]) + across * (row[right] - row[left])) / 4
            found[count, 0], found[count, 1], found[count, 2] = i + down, j + across, top + rise
            count += 1
    return found[:count].copy()
