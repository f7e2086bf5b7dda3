"""Local maxima of a pattern: found on a chart or along its rim."""

import math

import numpy as np

from arraysmith.analysis.sky import Cap, Chart, Sky
from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.directions import from_radians, small_circle, to_radians

# At three times the Nyquist rate, a lobe's best sample is at least cos(0.74) of its top.
WORST_SAMPLING_LOSS = 1.36
_FIT_MARGIN = 1.04


def candidates(sky: Sky, chart: Chart, floor: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """Directions of the chart's local maxima, and a ceiling on each lobe's true top, highest first."""
    levels, beta = chart.levels, chart.beta
    if sky.conical:
        beta, levels = beta[levels.argmax(axis=1)], levels.max(axis=1, keepdims=True)
    rows, columns, ceilings = ranked_tops(levels, sky.conical or chart.wraps, floor)
    columns, sines = rows if sky.conical else columns, np.sin(chart.alpha)[rows]
    parts = [sines * np.cos(beta)[columns], sines * np.sin(beta)[columns], np.cos(chart.alpha)[rows]]
    return np.stack(parts, axis=1), ceilings


def ranked_tops(levels: np.ndarray, wraps: bool, floor: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows, columns and ceilings."""
    parts: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def work(start: int, stop: int) -> None:
        parts[start] = _tops(levels, wraps, float(floor), start, stop)

    in_chunks(work, len(levels), levels.size)
    found, ceilings = (np.concatenate(each) for each in zip(*(parts[start] for start in sorted(parts)), strict=True))
    # Positive floats sort as their bits do. With the place as a tie-break, the quick unstable sort will serve.
    order = np.sort((~ceilings.view(np.uint32)).astype(np.uint64) << 32 | np.arange(len(found), dtype=np.uint64))
    order = order.astype(np.uint32)
    return *np.divmod(found[order], levels.shape[1]), ceilings[order].astype(float)


@kernel
def _tops(levels: np.ndarray, wraps: bool, floor: float, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
    """Flat places and ceilings."""
    rows, columns = levels.shape
    count, places = 0, np.empty((stop - start) * columns, np.int64)
    ceilings, highest = np.empty(len(places), np.float32), np.empty(columns + 2, levels.dtype)
    on_left, middle, on_right, is_top = highest[:-2], highest[1:-1], highest[2:], np.empty(columns, np.bool_)
    for i in range(start, stop):
        above, row, below = levels[max(i - 1, 0)], levels[i], levels[min(i + 1, rows - 1)]
        for j in range(columns):
            middle[j] = max(above[j], row[j], below[j])
        highest[0], highest[-1] = (middle[-1], middle[0]) if wraps else (middle[0], middle[-1])
        for j in range(columns):
            is_top[j] = (row[j] >= on_left[j]) & (row[j] >= middle[j]) & (row[j] >= on_right[j])
        for j in range(columns):
            if not is_top[j]:
                continue
            left = j - 1 if j else (columns - 1 if wraps else 0)
            right = j + 1 if j < columns - 1 else (0 if wraps else j)
            top = row[j]
            ceilings[count] = top * WORST_SAMPLING_LOSS
            # Where a paraboloid fits, its top is a much tighter estimate.
            ga, gb = (below[j] - above[j]) / 2, (row[right] - row[left]) / 2
            aa, bb = 2 * top - above[j] - below[j], max(2 * top - row[left] - row[right], 1e-6 * top)
            ab = (above[right] + below[left] - above[left] - below[right]) / 4
            determinant = aa * bb - ab * ab
            if determinant > 0 and 0 < i < rows - 1 and (columns == 1 or left != j != right):
                da, db = (bb * ga - ab * gb) / determinant, (aa * gb - ab * ga) / determinant
                if max(abs(da), abs(db)) < 1.2 and max(aa, bb) < 1.1 * top:
                    ceilings[count] = (top + (ga * da + gb * db) / 2) * _FIT_MARGIN
            places[count] = i * columns + j
            count += ceilings[count] > floor
    return places[:count].copy(), ceilings[:count].copy()


def rim_maxima(sky: Sky, cap: Cap, floor: float = 0.0, most: int = 200) -> tuple[np.ndarray, np.ndarray]:
    """The highest local maxima along the edge of `cap` that may exceed `floor`, and their levels."""
    if cap.radius >= math.pi:
        return np.empty((0, 3)), np.empty(0)
    if sky.conical:
        centre, turn = to_radians(cap.axis)
        edges = np.array([angle for angle in (centre - cap.radius, centre + cap.radius) if 0 < angle < math.pi])
        cones = from_radians(edges[:, None], turn + np.radians(np.arange(360)))
        levels = sky.level(cones)
        return cones[np.arange(len(edges)), levels.argmax(axis=1)], levels.max(axis=1)
    count = max(32, math.ceil(4 * math.pi * math.sin(cap.radius) / sky.step))
    step = 2 * math.pi / count
    turns = step * np.arange(count)
    levels = sky.level(small_circle(cap.axis, cap.radius, turns))
    found = np.flatnonzero((levels >= np.roll(levels, 1)) & (levels >= np.roll(levels, -1)))
    found = found[levels[found] * 1.1 > floor]
    turns = turns[found[np.argsort(-levels[found])[:most]]]
    for _ in range(4 if len(turns) else 0):
        step /= 3
        around = turns[:, None] + step * np.arange(-2, 3)
        turns = around[np.arange(len(turns)), sky.level(small_circle(cap.axis, cap.radius, around)).argmax(axis=1)]
    vectors = small_circle(cap.axis, cap.radius, turns)
    return vectors, sky.level(vectors)


@kernel
def chart_tops(levels: np.ndarray, floor: float) -> np.ndarray:
    """Fractional (row, column) of the local maxima above `floor`, on a chart whose columns wrap."""
    rows, columns = levels.shape
    found = np.empty((2, rows * columns // 2 + 1))
    count = 0
    for i in range(rows):
        above, row, below = levels[max(i - 1, 0)], levels[i], levels[min(i + 1, rows - 1)]
        for j in range(columns):
            top = row[j]
            if top <= floor or top < above[j] or top < below[j]:
                continue
            left, right = row[j - 1], row[(j + 1) % columns]
            if top > left and top >= right:
                found[0, count] = i + (below[j] - above[j]) / (2 * (2 * top - above[j] - below[j]) + 1e-30)
                found[1, count] = j + (right - left) / (2 * (2 * top - left - right))
                count += 1
    return found[:, :count]
