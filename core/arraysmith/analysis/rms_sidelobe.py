"""The RMS sidelobe level: the root of the mean of |F|² by solid angle, over the region less the main lobes.

A main lobe is all that lies downhill of its peak. A flood fill on the chart finds it, whatever its outline.
"""

import math

import numpy as np

from arraysmith.analysis.beam import Beam
from arraysmith.analysis.lattice_chart import LatticeChart
from arraysmith.analysis.sky import Cap, Chart, Sky
from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.directions import angle_between, from_radians, to_radians

# Above about half power, a ridge that crosses the grid may seem to rise by this much from one sample to the next.
_NEAR_PEAK, _RIDGE_RISE = 0.7, 1.02


def rms_on_chart(sky: Sky, chart: Chart, mains: list[Beam], cap: Cap) -> float | None:
    """The RMS level within `cap` and outside the main lobes; None if nothing is radiated there."""
    cap_alpha, cap_beta = to_radians(cap.axis)
    # The haversine formula tells which samples of each row lie in the cap. A line's cones count as a whole.
    room = math.sin(cap.radius / 2) ** 2 - np.sin((chart.alpha - cap_alpha) / 2) ** 2
    across = np.sin((chart.beta - cap_beta) / 2) ** 2 * (0.0 if sky.conical else math.sin(cap_alpha))
    power, area = _sum_outside(chart.levels, _in_main_lobes(sky, chart, mains), np.sin(chart.alpha), room, across)
    return math.sqrt(power / area) if power else None


def rms_on_lattice(chart: LatticeChart, mains: list[Beam]) -> float | None:
    """The RMS level over a lattice's half-space and outside the main lobes; None if nothing is radiated there."""
    each_lobe = [_downhill(chart.levels, *chart.nearest(main.vector), False) for main in mains]
    return chart.rms(np.any(each_lobe, axis=0))


def _in_main_lobes(sky: Sky, chart: Chart, mains: list[Beam]) -> np.ndarray:
    """Whether each sample [α, β] lies in a main lobe. For a line there is one column, which stands for all β."""
    levels = chart.levels.max(axis=1, keepdims=True) if sky.conical else chart.levels
    in_main = np.zeros(levels.shape, bool)
    for beam in mains:
        row = int(np.argmin(np.abs(chart.alpha - to_radians(beam.vector)[0])))
        ring = from_radians(chart.alpha[row], chart.beta)
        column = 0 if sky.conical else int(np.argmin(angle_between(ring, beam.vector)))
        in_main |= _downhill(levels, row, column, sky.conical or chart.wraps)
    return in_main


@kernel
def _downhill(levels: np.ndarray, row: int, column: int, wraps: bool) -> np.ndarray:
    """Whether each sample can be reached from the peak at this row and column without going up."""
    rows, columns = levels.shape
    reached = np.zeros((rows, columns), np.bool_)
    # The samples around the peak all start, because the nearest one need not be the highest.
    stack = [(i, j) for i in range(max(row - 1, 0), min(row + 2, rows)) for j in range(column - 1, column + 2)]
    stack = [(i, j % columns) for i, j in stack if wraps or 0 <= j < columns]
    for i, j in stack:
        reached[i, j] = True
    while stack:
        i, j = stack.pop()
        for next_i, next_j in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)):
            next_j = next_j % columns if wraps else next_j
            is_new = 0 <= next_i < rows and 0 <= next_j < columns and not reached[next_i, next_j]
            if is_new and _descends(levels, i, j, next_i, next_j, levels[row, column]):
                reached[next_i, next_j] = True
                stack.append((next_i, next_j))
    return reached


@inlined
def _descends(levels: np.ndarray, i: int, j: int, next_i: int, next_j: int, peak: float) -> bool:
    """Whether the step to a neighbouring sample goes on down the same lobe, whose top has the level `peak`."""
    level = levels[next_i, next_j]
    slack = _RIDGE_RISE if level > _NEAR_PEAK * peak and levels.shape[1] > 1 else 1.0
    return 0 < level <= levels[i, j] * slack and not _steps_over_null(levels, i, j, next_i - i, next_j - j)


@kernel
def _steps_over_null(levels: np.ndarray, i: int, j: int, down: int, across: int) -> bool:
    """Whether the slope reaches zero before the next sample, and the pattern rises after it."""
    rows, columns = levels.shape
    if not (0 <= i - down < rows and 0 <= i + 2 * down < rows):
        return False
    before, after = levels[i - down, (j - across) % columns], levels[i + 2 * down, (j + 2 * across) % columns]
    return 2 * levels[i, j] < before and after > levels[i + down, (j + across) % columns]


@kernel
def _sum_outside(
    levels: np.ndarray, in_main: np.ndarray, sines: np.ndarray, room: np.ndarray, across: np.ndarray
) -> tuple[float, float]:
    """The sums of the power and of the solid angle, to one scale, over the cap less the main lobes.

    `sines` is sin α. The sample (i, j) lies in the cap if across[j]·sines[i] ≤ room[i].
    """
    power = area = 0.0
    for i in range(levels.shape[0]):
        for j in range(levels.shape[1]):
            if across[j] * sines[i] <= room[i] and not in_main[i, min(j, in_main.shape[1] - 1)]:
                power += sines[i] * levels[i, j] ** 2
                area += sines[i]
    return power, area
