"""The peak sidelobe of a set on a lattice, and the lowest that any Hadamard set can have.

As in Kopilovich (2013), sidelobes are taken over the pattern's whole period cell, so they hold at every scan angle that
the spacing allows. The main lobe is the rectangle inside the DFT's first points.

The bound is not in the paper. A principal cut is the transform of the row sums alone. On a side that is a power of two,
a Hadamard set can have only a few sequences of row sums, 1,024 for a side of 16, and none has a lower sidelobe than the
best of their cuts. On 16 × 16 that is −16.591 dB for 120 elements and −16.602 dB for 136, which the paper reaches.
"""

from functools import cache

import numpy as np

from arraysmith.base import fourier as fft
from arraysmith.combinatorics.row_sums import possible_row_sums

# Sets are ranked on a grid this many times finer than the DFT's. The paper's is 64 times finer.
FINE = 128
# A first pass on a coarser grid tells where the fine one is needed: wherever it comes within a margin of its own
# highest sample. Each margin is for what that grid can under-read a lobe by.
_CELL_FIRST_PASS, _CELL_MARGIN = 16, 0.98
_BOUND_FIRST_PASS, _BOUND_MARGIN = 4, 1.1


def cell_sidelobe(present: np.ndarray) -> float:
    """The peak sidelobe over the period cell, as a field ratio, for elements where `present` [x, y] is true."""
    rows, columns = present.shape
    along_x = fft.rfft(present.astype(np.float32), FINE * rows, axis=0)

    def highest_on(lines: np.ndarray, fineness: int) -> np.ndarray:
        """The highest sidelobe on each of these lines of the fine grid, with `fineness` samples to a DFT point."""
        levels = np.abs(fft.fft(along_x[lines], fineness * columns, axis=1))
        main_lobe = np.ix_(lines < FINE, np.arange(1 - fineness, fineness))
        levels[main_lobe] = 0
        return levels.max(axis=1)

    stride = FINE // _CELL_FIRST_PASS
    coarse = highest_on(np.arange(0, len(along_x), stride), _CELL_FIRST_PASS)
    high_lines = stride * np.flatnonzero(coarse > _CELL_MARGIN * coarse.max())
    around = high_lines[:, None] + np.arange(-stride, stride + 1)
    fine_lines = np.unique(np.clip(around, 0, len(along_x) - 1))
    return float(highest_on(fine_lines, FINE).max() / present.sum())


@cache
def class_bound(rows: int, columns: int, members: int) -> float | None:
    """The field ratio that no Hadamard set on this lattice can go under, or None unless its sides are powers of two."""
    best_cuts = []
    for side, other in {(rows, columns), (columns, rows)}:
        sums = possible_row_sums(side, other, members)
        if sums is None:
            return None
        coarse = _cut_sidelobes(sums, _BOUND_FIRST_PASS)
        contenders = sums[coarse < _BOUND_MARGIN * coarse.min()]
        best_cuts.append(_cut_sidelobes(contenders, FINE).min())
    return float(max(best_cuts) / members)


def _cut_sidelobes(sums: np.ndarray, fineness: int) -> np.ndarray:
    """The highest field beyond the main lobe in the principal cut of each sequence of row sums."""
    return np.abs(fft.rfft(sums, fineness * sums.shape[1]))[:, fineness:].max(axis=1)
