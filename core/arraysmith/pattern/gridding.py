"""Evaluates a Fourier series in θ and φ at scattered directions, from a twice oversampled table.

This is a type 2 non-uniform FFT. FINUFFT's single precision would round the angles too, and its double
precision takes several times as long; here angles stay in float64 and only the table is float32.
"""

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy import fft

from arraysmith.base.compute import in_chunks, inlined, kernel
from arraysmith.base.simd import LANES, load, load_spread, spread, store
from arraysmith.base.trig import arctan2

_WIDTH = 8
_STEPS = 1024  # Of the window's table, in each cell; it is read with linear interpolation.
_BATCH = 256
_SHAPE = 2.3 * _WIDTH


def _window(offsets: np.ndarray) -> np.ndarray:
    """Kaiser-Bessel, at offsets in cells."""
    return np.i0(_SHAPE * np.sqrt(np.maximum(1 - (2 * offsets / _WIDTH) ** 2, 0))) / np.i0(_SHAPE)


def _window_spectrum(orders: np.ndarray, length: int) -> np.ndarray:
    root = np.sqrt(_SHAPE**2 - (np.pi * _WIDTH * orders / length) ** 2)
    return _WIDTH * np.sinh(root) / root / np.i0(_SHAPE)


@cache
def _window_tables() -> tuple[np.ndarray, np.ndarray]:
    """[fraction of a cell, tap]; then with each tap twice, for real and imaginary parts."""
    fractions = np.arange(_STEPS + 2)[:, None] / _STEPS
    plain = _window(np.arange(_WIDTH) - (_WIDTH // 2 - 1) - fractions).astype(np.float32)
    return plain, plain.repeat(2, axis=1)


@lru_cache(maxsize=16)
def _axis(count: int) -> tuple[int, np.ndarray]:
    """The table's cells in a whole turn, and for each order in FFT order the factor that undoes the window."""
    length = fft.next_fast_len(max(2 * count, 2 * _WIDTH))
    return length, (1 / _window_spectrum(fft.fftfreq(count, 1 / count), length)).astype(np.float32)


def _oversampled(modes: np.ndarray, from_turns: float) -> np.ndarray:
    """Along the rows, as far as half a turn, with a margin for the window at each end."""
    (length, factors), half = _axis(modes.shape[1]), modes.shape[1] // 2
    padded = np.zeros((len(modes), length), np.complex64)
    np.multiply(modes[:, :half], factors[:half], out=padded[:, :half])
    np.multiply(modes[:, half:], factors[half:], out=padded[:, -half:])
    cells = np.arange(math.floor(from_turns * length) - _WIDTH // 2 + 1, length // 2 + _WIDTH // 2 + 2)
    return fft.ifft(padded, norm="forward", overwrite_x=True).take(cells % length, axis=1)


def scattered_from(series: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """The field of the rings' series, [order in FFT order, ring], at unit `vectors` (3 × M)."""
    count, rings = series.shape
    turn = np.hstack([series, series[:, ::-1]])  # Past the pole, θ meets the same rings half a turn on in φ.
    turn[1::2, rings:] *= -1
    modes = fft.fft(turn, norm="forward", overwrite_x=True)
    modes *= np.exp(-1j * np.pi * fft.fftfreq(2 * rings)).astype(np.complex64)  # The first ring is half a step down.
    table = _oversampled(_oversampled(modes, 0.0).T, -0.5)
    field, lengths = np.empty(vectors.shape[1], complex), (_axis(2 * rings)[0], _axis(count)[0])
    in_chunks(_gather, len(field), 25 * len(field), table, *lengths, *_window_tables(), vectors, field)
    return field


@kernel
def _gather(
    table: np.ndarray,
    rows: int,
    columns: int,
    window: np.ndarray,
    doubled: np.ndarray,
    k: np.ndarray,
    field: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Eight rows of eight complex values for each direction. `rows` and `columns` are those of a whole turn."""
    width, middle = 2 * table.shape[1], (columns + 1) // 2
    places, lanes = np.empty((2, _BATCH)), np.empty(LANES, np.float32)
    for first in range(start, stop, _BATCH):
        last = min(first + _BATCH, stop)
        x, y, z = k[0, first:last], k[1, first:last], k[2, first:last]
        for m in range(len(x)):
            places[0, m] = arctan2(math.sqrt(x[m] * x[m] + y[m] * y[m]), z[m]) * (rows / (2 * np.pi))
            places[1, m] = arctan2(y[m], x[m]) * (columns / (2 * np.pi)) + middle
        for m in range(len(x)):
            down, across = places[0, m] * _STEPS, places[1, m] * _STEPS
            i, j = int(down), int(across)
            at, a, b = i // _STEPS * width + j // _STEPS * 2, spread(down - i), spread(across - j)
            i, j = i % _STEPS * _WIDTH, j % _STEPS * 2 * _WIDTH
            store(lanes, 0, _between(window, i, _WIDTH, a))
            left = right = spread(0.0)
            for row in range(_WIDTH):
                share = load_spread(lanes, row)
                left = left + share * load(table, at + row * width)
                right = right + share * load(table, at + row * width + LANES)
            left = left * _between(doubled, j, 2 * _WIDTH, b) + right * _between(doubled, j + LANES, 2 * _WIDTH, b)
            store(lanes, 0, left)
            real, imag = lanes[0] + lanes[2] + lanes[4] + lanes[6], lanes[1] + lanes[3] + lanes[5] + lanes[7]
            field[first + m] = complex(real, imag)


@inlined
def _between(table: np.ndarray, at: int, step: int, fraction: Any) -> Any:
    return load(table, at) + fraction * (load(table, at + step) - load(table, at))
