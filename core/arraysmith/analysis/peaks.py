"""Local maxima of a pattern: found on a chart or along its rim.

A lobe's top lies between the samples, so each maximum of a chart gets a *ceiling*: a level that the top is not expected
to exceed. Only lobes whose ceilings exceed the highest level that is known then need to be climbed.

`k_space` and `chart_lobes` find maxima too. They differ from these in their edges, their ties and what they keep, and
share only `vertex_offset` and `WORST_SAMPLING_LOSS`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from arraysmith.analysis.sky import Cap, Chart, Sky
from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.directions import from_radians, small_circle, to_radians

# At three times the Nyquist rate, a lobe's best sample is at least cos(0.74) of its top.
WORST_SAMPLING_LOSS = 1.36
# A fitted paraboloid gives a tighter ceiling, with this margin. It is trusted if its top lies within so many cells, and
# if its second differences are at most this share of the level. All three were set by trial.
_FIT_MARGIN, _FARTHEST_FIT_CELLS, _SHARPEST_FIT = 1.04, 1.2, 1.1
# A rim has two samples for each step of the chart, so a top exceeds its best sample by much less.
_RIM_SAMPLING_LOSS = 1.1
_FEWEST_ON_RIM = 32
_RIM_ZOOMS = 4  # Each places a maximum three times more closely.


def vertex_offset(before: Any, top: Any, after: Any) -> Any:
    """Where the parabola through three even samples peaks, in samples from the middle one. Kernels compile it too."""
    return (after - before) / (2 * (2 * top - before - after) + 1e-30)


_vertex_offset = inlined(vertex_offset)


def candidates(sky: Sky, chart: Chart, floor: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """Directions [lobe, 3] of the chart's local maxima, and their ceilings, highest first and all above `floor`."""
    if sky.conical:  # Each cone is one lobe, which its strongest direction stands for.
        rows, _, ceilings = ranked_tops(chart.levels.max(axis=1, keepdims=True), True, floor)
        columns = chart.levels.argmax(axis=1)[rows]
    else:
        rows, columns, ceilings = ranked_tops(chart.levels, chart.wraps, floor)
    sines = np.sin(chart.alpha)[rows]
    parts = [sines * np.cos(chart.beta)[columns], sines * np.sin(chart.beta)[columns], np.cos(chart.alpha)[rows]]
    return np.stack(parts, axis=1), ceilings


def ranked_tops(levels: np.ndarray, wraps: bool, floor: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows, columns and ceilings of the local maxima whose ceilings exceed `floor`, highest first.

    `wraps` says whether the last column of `levels` lies next to the first.
    """
    chunks: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def search_rows(start: int, stop: int) -> None:
        chunks[start] = _tops(levels, wraps, float(floor), start, stop)

    in_chunks(search_rows, len(levels), levels.size)
    places = np.concatenate([chunks[start][0] for start in sorted(chunks)])
    ceilings = np.concatenate([chunks[start][1] for start in sorted(chunks)])
    order = _falling_order(ceilings)
    rows, columns = np.divmod(places[order], levels.shape[1])
    return rows, columns, ceilings[order].astype(float)


def _falling_order(values: np.ndarray) -> np.ndarray:
    """The indices that sort positive float32 values from the highest, with ties in their given order.

    Such floats sort as their bits do. With the index in a key's lower half, the quick unstable sort will serve.
    """
    keys = (~values.view(np.uint32)).astype(np.uint64) << 32 | np.arange(len(values), dtype=np.uint64)
    return np.sort(keys).astype(np.uint32)


@kernel
def _tops(levels: np.ndarray, wraps: bool, floor: float, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
    """The flat indices and the ceilings of the local maxima in the rows `start` to `stop`, if above `floor`.

    A maximum is no lower than its eight neighbours. That test has loops of its own with no branches, which vectorise.
    """
    rows, columns = levels.shape
    places = np.empty((stop - start) * columns, np.int64)
    ceilings = np.empty(len(places), np.float32)
    count = 0
    highest = np.empty(columns + 2, levels.dtype)  # Of three rows in each column, with one more column at each end.
    on_left, middle, on_right = highest[:-2], highest[1:-1], highest[2:]
    is_top = np.empty(columns, np.bool_)
    before_first, after_last = (columns - 1, 0) if wraps else (0, columns - 1)
    for i in range(start, stop):
        above, row, below = levels[max(i - 1, 0)], levels[i], levels[min(i + 1, rows - 1)]
        for j in range(columns):
            middle[j] = max(above[j], row[j], below[j])
        highest[0], highest[-1] = middle[before_first], middle[after_last]
        for j in range(columns):
            is_top[j] = (row[j] >= on_left[j]) & (row[j] >= middle[j]) & (row[j] >= on_right[j])
        for j in range(columns):
            if not is_top[j]:
                continue
            left = j - 1 if j else before_first
            right = j + 1 if j < columns - 1 else after_last
            top = row[j]
            ceilings[count] = top * WORST_SAMPLING_LOSS
            # A paraboloid has the gradient (ga, gb) and the negated Hessian (aa, ab; ab, bb) along α and β.
            ga, gb = (below[j] - above[j]) / 2, (row[right] - row[left]) / 2
            aa, bb = 2 * top - above[j] - below[j], max(2 * top - row[left] - row[right], 1e-6 * top)
            ab = (above[right] + below[left] - above[left] - below[right]) / 4
            determinant = aa * bb - ab * ab
            if determinant > 0 and 0 < i < rows - 1 and (columns == 1 or left != j != right):
                da, db = (bb * ga - ab * gb) / determinant, (aa * gb - ab * ga) / determinant
                if max(abs(da), abs(db)) < _FARTHEST_FIT_CELLS and max(aa, bb) < _SHARPEST_FIT * top:
                    ceilings[count] = (top + (ga * da + gb * db) / 2) * _FIT_MARGIN
            places[count] = i * columns + j
            count += ceilings[count] > floor  # A lower one is overwritten by the next, which saves a branch.
    return places[:count].copy(), ceilings[:count].copy()


def rim_samples(sky: Sky, sine_of_radius: float = 1.0) -> int:
    """How many samples the rim of a cap needs: two for each step of the sky's chart."""
    return max(_FEWEST_ON_RIM, math.ceil(4 * math.pi * sine_of_radius / sky.step))


def rim_maxima(
    sky: Sky, cap: Cap, floor: float = 0.0, most: int = 200, level_of: Callable[[np.ndarray], np.ndarray] | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The `most` highest local maxima [lobe, 3] along the edge of `cap` that may exceed `floor`, and their levels.

    `level_of` gives other levels than the sky's own, for unit vectors.
    """
    level_of = level_of or sky.level
    if cap.radius >= math.pi:
        return np.empty((0, 3)), np.empty(0)
    if sky.conical:
        return _edge_cones(cap, level_of)
    count = rim_samples(sky, math.sin(cap.radius))
    step = 2 * math.pi / count
    turns = step * np.arange(count)
    levels = level_of(small_circle(cap.axis, cap.radius, turns))
    found = np.flatnonzero((levels >= np.roll(levels, 1)) & (levels >= np.roll(levels, -1)))
    found = found[levels[found] * _RIM_SAMPLING_LOSS > floor]
    turns = turns[found[np.argsort(-levels[found])[:most]]]
    if len(turns):
        for _ in range(_RIM_ZOOMS):
            step /= 3
            around = turns[:, None] + step * np.arange(-2, 3)
            best = level_of(small_circle(cap.axis, cap.radius, around)).argmax(axis=1)
            turns = around[np.arange(len(turns)), best]
    vectors = small_circle(cap.axis, cap.radius, turns)
    return vectors, level_of(vectors)


def _edge_cones(cap: Cap, level_of: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The strongest direction and its level, on each of a line's cones that just touch the cap."""
    alpha, beta = to_radians(cap.axis)
    edges = np.array([angle for angle in (alpha - cap.radius, alpha + cap.radius) if 0 < angle < math.pi])
    cones = from_radians(edges[:, None], beta + np.radians(np.arange(360)))
    levels = level_of(cones)
    return cones[np.arange(len(edges)), levels.argmax(axis=1)], levels.max(axis=1)


@kernel
def chart_tops(levels: np.ndarray, floor: float) -> np.ndarray:
    """The fractional rows and columns [2, lobe] of the local maxima above `floor`, on a chart whose columns wrap.

    Only four neighbours are compared, so a ridge that crosses the grid may be listed several times.
    """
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
                found[0, count] = i + _vertex_offset(above[j], top, below[j])
                found[1, count] = j + _vertex_offset(left, top, right)
                count += 1
    return found[:, :count]
