"""Evaluates a Fourier series in θ and φ at scattered directions, from a twice oversampled table.

This is a type 2 non-uniform FFT. FINUFFT's single precision would round the angles too, and its double
precision takes several times as long; here angles stay in float64 and only the table is float32.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import fft

from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.simd import LANES, load, load_spread, spread, store
from arraysmith.base.trig import arctan2
from arraysmith.pattern import kaiser
from arraysmith.pattern.kaiser import STEPS, WIDTH, between

_BATCH = 256


@lru_cache(maxsize=16)
def _axis(count: int) -> tuple[int, np.ndarray]:
    """The table's cells in a whole turn, and for each order in FFT order the factor that undoes the window."""
    length = fft.next_fast_len(max(2 * count, 2 * WIDTH))
    return length, (1 / kaiser.spectrum(fft.fftfreq(count) * count / length)).astype(np.float32)


def _oversampled(modes: np.ndarray, from_turns: float) -> np.ndarray:
    """Along the rows, as far as half a turn, with a margin for the window at each end."""
    (length, factors), half = _axis(modes.shape[1]), modes.shape[1] // 2
    padded = np.zeros((len(modes), length), np.complex64)
    np.multiply(modes[:, :half], factors[:half], out=padded[:, :half])
    np.multiply(modes[:, half:], factors[half:], out=padded[:, -half:])
    cells = np.arange(math.floor(from_turns * length) - WIDTH // 2 + 1, length // 2 + WIDTH // 2 + 2)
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
    in_chunks(_gather, len(field), 25 * len(field), table, *lengths, *kaiser.tables(), vectors, field)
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
            down, across = places[0, m] * STEPS, places[1, m] * STEPS
            i, j = int(down), int(across)
            at, a, b = i // STEPS * width + j // STEPS * 2, spread(down - i), spread(across - j)
            i, j = i % STEPS * WIDTH, j % STEPS * 2 * WIDTH
            store(lanes, 0, between(window, i, WIDTH, a))
            left = right = spread(0.0)
            for row in range(WIDTH):
                share = load_spread(lanes, row)
                left = left + share * load(table, at + row * width)
                right = right + share * load(table, at + row * width + LANES)
            left = left * between(doubled, j, 2 * WIDTH, b) + right * between(doubled, j + LANES, 2 * WIDTH, b)
            store(lanes, 0, left)
            real, imag = lanes[0] + lanes[2] + lanes[4] + lanes[6], lanes[1] + lanes[3] + lanes[5] + lanes[7]
            field[first + m] = complex(real, imag)
