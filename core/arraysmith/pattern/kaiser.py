"""The Kaiser-Bessel window that carries values between points and a twice oversampled grid.

For a width of W cells, the window at x cells from its middle, and its Fourier transform at f turns per cell, are

    φ(x) = I₀(β √(1 − (2x/W)²)) / I₀(β),    Φ(f) = W sinh(r) / (r I₀(β)),    r = √(β² − (πWf)²)

(Jackson and others, 1991). Convolving with φ multiplies a spectrum by Φ, which its users divide out again.
"""

from functools import cache
from typing import Any

import numpy as np

from arraysmith.base.compiling import inlined
from arraysmith.base.simd import LANES, load

WIDTH = LANES  # In cells, so that the taps along one axis are one SIMD vector.
STEPS = 1024  # The entries of the window's table in each cell. It is read with linear interpolation.
# β. The main lobe of Φ ends at f = β/πW, which must lie just short of the nearest alias, at ¾ of a turn per cell.
_SHAPE = 2.3 * WIDTH


def spectrum(turns_per_cell: np.ndarray) -> np.ndarray:
    """The window's Fourier transform Φ."""
    root = np.sqrt(_SHAPE**2 - (np.pi * WIDTH * turns_per_cell) ** 2)
    return np.sinh(root) / root * (WIDTH / np.i0(_SHAPE))


@cache
def tables() -> tuple[np.ndarray, np.ndarray]:
    """The window as float32 [fraction of a cell, tap], and the same with each tap twice, for complex values.

    The first tap belongs to the cell that lies three before the point's own.
    """
    offsets = np.arange(WIDTH) - (WIDTH // 2 - 1) - np.arange(STEPS + 2)[:, None] / STEPS
    plain = (np.i0(_SHAPE * np.sqrt(np.maximum(1 - (2 * offsets / WIDTH) ** 2, 0))) / np.i0(_SHAPE)).astype(np.float32)
    return plain, plain.repeat(2, axis=1)


@inlined
def between(table: np.ndarray, at: int, step: int, fraction: Any) -> Any:
    """Eight taps of a table, interpolated by `fraction` from those at the flat index `at` to those `step` later."""
    return load(table, at) + fraction * (load(table, at + step) - load(table, at))
