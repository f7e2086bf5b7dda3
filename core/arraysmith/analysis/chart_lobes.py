"""The main lobes and the highest sidelobes on the charts of many beams, read between the samples."""

import numpy as np

from arraysmith.base.compute import in_chunks, inlined, kernel

SIDELOBES_KEPT = 6
_HIGHEST_FIT = 1.36  # A lobe's top over its best sample, at three samples for each lobe.
_PATH_STEPS = 12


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
    return min(level + rise, _HIGHEST_FIT * level)


@kernel
def _is_on_slope(chart: np.ndarray, row: int, column: int, main: np.ndarray, wraps: bool) -> bool:
    """Whether no dip lies between the cell and this main lobe, as on a ridge that crosses the grid."""
    columns, across = chart.shape[1], main[1] - column
    if wraps:
        across = (across + columns // 2) % columns - columns // 2
    for step in range(1, _PATH_STEPS):
        share = (step / _PATH_STEPS) ** 2  # The dip beside a low lobe lies close to it.
        i, j = row + round((main[0] - row) * share), (column + round(across * share)) % columns
        if chart[i, j] < chart[row, column]:
            return False
    return True


@kernel
def _find_lobes(
    levels: np.ndarray, mains: int, wraps: bool, cells: np.ndarray, tops: np.ndarray, start: int, stop: int
) -> None:
    for beam in range(start, stop):
        chart, places, found = levels[beam], cells[beam], tops[beam]
        for main in range(mains):
            while not _is_top(chart, places[main, 0], places[main, 1], wraps):
                places[main, 0], places[main, 1] = _highest_around(chart, places[main, 0], places[main, 1], wraps)
            found[main] = _top(chart, places[main, 0], places[main, 1], wraps)
        lowest = mains  # The place of the lowest sidelobe that is kept.
        for i in range(len(chart)):
            row, floor = chart[i], found[lowest] / _HIGHEST_FIT
            for j in range(len(row)):
                if row[j] <= floor or row[max(j - 1, 0)] > row[j] or not _is_top(chart, i, j, wraps):
                    continue
                level, is_sidelobe = _top(chart, i, j, wraps), True
                if level <= found[lowest]:
                    continue
                for main in range(mains):
                    is_sidelobe = is_sidelobe and not _is_on_slope(chart, i, j, places[main], wraps)
                if is_sidelobe:
                    places[lowest, 0], places[lowest, 1], found[lowest] = i, j, level
                    lowest = mains + int(np.argmin(found[mains:]))
                    floor = found[lowest] / _HIGHEST_FIT
