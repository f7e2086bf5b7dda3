"""Rejects equivalents of a set by a few samples of their pattern in two dimensions.

As in Kopilovich (2013), a candidate is rejected as soon as one point midway between the DFT's exceeds the best level so
far. One that passes those is tried on a whole coarse grid. That grid may reject, but it under-reads, so it never ranks.

The pattern is summed one line of constant x frequency at a time: first over the elements at each y, and then over y.
The elements are real, so half of the lines are enough.
"""

import math

import numpy as np

from arraysmith.base.compiling import kernel

# The grid is this many times finer than the DFT's. A finer one takes longer, and leaves fewer survivors to measure.
_COARSE = 8
_LINES_AT_ONCE = 20_000  # Between two chances to cancel.


def coarse_grid(rows: int, columns: int) -> tuple[np.ndarray, ...]:
    """The tables of the coarse grid, for `next_survivor`.

    They are the roots of unity along x; the cosines and the sines [y, sample] along y; and 1 for each sample along y
    that is outside the main lobe, or else 0. The first `columns` samples are those midway between the DFT's points.
    """
    roots = np.exp(2j * np.pi * np.arange(_COARSE * rows) / (_COARSE * rows)).astype(np.complex64)
    width = _COARSE * columns
    is_midway = np.arange(width) % _COARSE == _COARSE // 2
    samples = np.argsort(~is_midway, kind="stable")
    angles = 2 * np.pi * np.outer(np.arange(columns), samples) / width
    outside = np.minimum(samples, width - samples) >= _COARSE
    return roots, np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32), outside.astype(np.float32)


@kernel
def next_survivor(
    x_forms: tuple[np.ndarray, ...],
    y_forms: tuple[np.ndarray, ...],
    grid: tuple[np.ndarray, ...],
    limit: float,
    pair: int,
) -> tuple[int, bool]:
    """Tries pairs of forms from `pair` on, for one that is an automorphism and keeps the field under `limit`.

    `x_forms` and `y_forms` hold the fields of each axis's `GoodForms`. Forms i and j make pair i·M + j, where y has M.
    It returns the pair to go on from, and whether the one before that survived. It also returns when it has done its
    share of work.
    """
    x_coefficients, xs, x_cuts = x_forms
    y_coefficients, ys, y_cuts = y_forms
    roots, cos, sin, outside = grid
    period, width, members = len(roots), len(outside), xs.shape[1]
    rows, columns = period // _COARSE, width // _COARSE
    midway_lines, all_lines = rows // 2, period // 2 + 1
    column_sums = np.empty(columns, np.complex64)
    real, imag = np.empty(width, np.float32), np.empty(width, np.float32)
    # The elements' phasors on each line depend only on the x form, so they are kept for all its partners.
    x_phasors = np.empty((all_lines, members), np.complex64)
    form_of_phasors = np.full(all_lines, -1)
    lines_done = 0
    while pair < len(xs) * len(ys) and lines_done < _LINES_AT_ONCE:
        i, j = divmod(pair, len(ys))
        pair += 1
        determinant = x_coefficients[i, 0] * y_coefficients[j, 1] - x_coefficients[i, 1] * y_coefficients[j, 0]
        if max(x_cuts[i], y_cuts[j]) > limit or math.gcd(determinant, columns) != 1:
            continue
        highest = np.float32(0)
        for visit in range(midway_lines + all_lines):
            if visit < midway_lines:  # First come the midway points alone, and then the whole grid.
                line, samples = _COARSE * visit + _COARSE // 2, columns
            else:
                line, samples = visit - midway_lines, width
            lines_done += 1
            if form_of_phasors[line] != i:
                form_of_phasors[line] = i
                for n in range(members):
                    x_phasors[line, n] = roots[line * xs[i, n] % period]
            column_sums[:] = 0
            for n in range(members):
                column_sums[ys[j, n]] += x_phasors[line, n]
            real[:samples] = imag[:samples] = 0
            for y in range(columns):
                sum_real, sum_imag = column_sums[y].real, column_sums[y].imag
                for q in range(samples):
                    real[q] += sum_real * cos[y, q] - sum_imag * sin[y, q]
                    imag[q] += sum_real * sin[y, q] + sum_imag * cos[y, q]
            for q in range(samples):  # Only the first lines cross the main lobe, which the factor masks out.
                power = real[q] ** 2 + imag[q] ** 2
                highest = max(highest, power * (outside[q] if line < _COARSE else np.float32(1)))
            if highest > limit * limit:
                break
        else:  # No line rejected it.
            return pair, True
    return pair, False
