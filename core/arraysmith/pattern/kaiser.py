"""The Kaiser-Bessel window that carries values between points and a twice oversampled grid."""

from functools import cache
from typing import Any

import numpy as np

from arraysmith.base.compute import inlined
from arraysmith.base.simd import LANES, load

WIDTH = LANES  # Cells.
STEPS = 1024  # Of the window's table, in each cell; it is read with linear interpolation.
_SHAPE = 2.3 * WIDTH


def spectrum(turns_per_cell: np.ndarray) -> np.ndarray:
    root = np.sqrt(_SHAPE**2 - (np.pi * WIDTH * turns_per_cell) ** 2)
    return np.sinh(root) / root * (WIDTH / np.i0(_SHAPE))


@cache
def tables() -> tuple[np.ndarray, np.ndarray]:
    """[fraction of a cell, tap], from three cells before the point's; then with each tap twice, for complex values."""
    offsets = np.arange(WIDTH) - (WIDTH // 2 - 1) - np.arange(STEPS + 2)[:, None] / STEPS
    plain = (np.i0(_SHAPE * np.sqrt(np.maximum(1 - (2 * offsets / WIDTH) ** 2, 0))) / np.i0(_SHAPE)).astype(np.float32)
    return plain, plain.repeat(2, axis=1)


@inlined
def between(table: np.ndarray, at: int, step: int, fraction: Any) -> Any:
    return load(table, at) + fraction * (load(table, at + step) - load(table, at))
