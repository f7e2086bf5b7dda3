"""The main lobes and the highest sidelobes on the charts of many beams, read between the samples.

Unlike `peaks`, this keeps only a few lobes of each chart, and tells sidelobes from the main lobe's flank by the chart
alone. So a whole batch needs one call of a kernel, and no further fields.
"""

import numpy as np

from arraysmith.analysis.peaks import WORST_SAMPLING_LOSS
from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.compute import in_chunks

# Both were set by trial. More sidelobes are kept than the highest, as the chart ranks them only roughly.
SIDELOBES_KEPT = 6
_PATH_STEPS = 12  # From a lobe to the beam, in search of a dip.


def lobes_on(levels: np.ndarray, starts: np.ndarray, wraps: bool) -> tuple[np.ndarray, np.ndarray]:
    """The cells [beam, lobe, (row, column)] and the levels [beam, lobe] of the lobes on the charts [beam, row, column].

    The main lobes come first: they lie uphill of the cells `starts` [beam, main lobe, (row, column)]. The highest
    sidelobes follow, and a level of zero fills the places that are left.
    """
    count = starts.shape[1] + SIDELOBES_KEPT
    cells, tops = np.zeros((len(levels), count, 2), np.int64), np.zeros((len(levels), count))
    cells[:, : starts.shape[1]] = starts
    in_chunks(_find_lobes, len(levels), levels.size, levels, starts.shape[1], wraps, cells, tops)
    return cells, tops


@inlined
def _column(column: int, count: int, wraps: bool) -> int:
    """The index of a column that may lie beyond the chart's edge."""
    return column % count if wraps else min(max(column, 0), count - 1)


@kernel
def _highest_around(chart: np.ndarray, row: int, column: int, wraps: bool) -> tuple[int, int]:
    """The cell itself, unless one of its eight neighbours is higher."""
    best_row, best_column = row, column
    for i in range(max(row - 1, 0), min(row + 2, len(chart))):
        for step in range(-1, 2):
            j = _column(column + step, chart.shape[1], wraps)
            if chart[i, j] > chart[best_row, best_column]:
                best_row, best_column = i, j
    return best_row, best_column


@inlined
def _is_top(chart: np.ndarray, row: int, column: int, wraps: bool) -> bool:
    """Whether none of the cell's eight neighbours is higher."""
    best_row, best_column = _highest_around(chart, row, column, wraps)
    return best_row == row and best_column == column


@inlined
def _rise(before: float, top: float, after: float) -> float:
    """How far the parabola through three samples rises above the middle one, which is the highest."""
    return (after - before) ** 2 / (8 * (2 * top - before - after) + 1e-30)


@kernel
def _top(chart: np.ndarray, row: int, column: int, wraps: bool) -> float:
    """The level at the top of the lobe whose best sample is this cell."""
    rows, columns = chart.shape
    level, rise = chart[row, column], 0.0
    if 0 < row < rows - 1:
        rise += _rise(chart[row - 1, column], level, chart[row + 1, column])
    if wraps or 0 < column < columns - 1:
        rise += _rise(chart[row, (column - 1) % columns], level, chart[row, (column + 1) % columns])
    return min(level + rise, WORST_SAMPLING_LOSS * level)


@kernel
def _is_on_slope(chart: np.ndarray, row: int, column: int, main: np.ndarray, wraps: bool) -> bool:
    """Whether no dip lies between the cell and this main lobe, as on a ridge that crosses the grid."""
    columns = chart.shape[1]
    across = main[1] - column
    if wraps:  # Take the shorter way round.
        across = (across + columns // 2) % columns - columns // 2
    for step in range(1, _PATH_STEPS):
        share = (step / _PATH_STEPS) ** 2  # The dip beside a low lobe lies close to it.
        i, j = row + round((main[0] - row) * share), (column + round(across * share)) % columns
        if chart[i, j] < chart[row, column]:
            return False
    return True


@inlined
def _is_sidelobe(chart: np.ndarray, row: int, column: int, places: np.ndarray, mains: int, wraps: bool) -> bool:
    """Whether a dip separates the cell from each main lobe. Their cells are the first `mains` of `places`."""
    is_apart = True
    for main in range(mains):
        is_apart = is_apart and not _is_on_slope(chart, row, column, places[main], wraps)
    return is_apart


@kernel
def _find_lobes(
    levels: np.ndarray, mains: int, wraps: bool, cells: np.ndarray, tops: np.ndarray, start: int, stop: int
) -> None:
    """Fills `cells` and `tops`, as `lobes_on` returns them, for the beams `start` to `stop`.

    On entry the first `mains` cells of each beam hold the starts of its main lobes, and `tops` is zero.
    """
    for beam in range(start, stop):
        chart, places, found = levels[beam], cells[beam], tops[beam]
        for main in range(mains):
            while not _is_top(chart, places[main, 0], places[main, 1], wraps):
                places[main, 0], places[main, 1] = _highest_around(chart, places[main, 0], places[main, 1], wraps)
            found[main] = _top(chart, places[main, 0], places[main, 1], wraps)
        lowest = mains  # The place of the lowest sidelobe that is kept, which a higher one replaces.
        floor = found[lowest] / WORST_SAMPLING_LOSS
        for i in range(len(chart)):
            row = chart[i]
            for j in range(len(row)):
                if row[j] <= floor or row[max(j - 1, 0)] > row[j] or not _is_top(chart, i, j, wraps):
                    continue
                level = _top(chart, i, j, wraps)
                if level > found[lowest] and _is_sidelobe(chart, i, j, places, mains, wraps):
                    places[lowest, 0], places[lowest, 1], found[lowest] = i, j, level
                    lowest = mains + int(np.argmin(found[mains:]))
                    floor = found[lowest] / WORST_SAMPLING_LOSS
