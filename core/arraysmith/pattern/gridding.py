"""Evaluates a Fourier series in θ and φ at scattered directions, from a twice oversampled table.

This is a type 2 non-uniform FFT. The series is divided by the spectrum of a Kaiser-Bessel window, padded with zeros and
transformed into a table. The field in a direction is the sum of the 8 × 8 cells about it, weighted by that window.

FINUFFT's single precision would round the angles too, and its double precision takes several times as long; here angles
stay in float64 and only the table is float32.
"""

import math
from functools import lru_cache

import numpy as np

from arraysmith.base import fourier as fft
from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.simd import LANES, load, load_spread, spread, store
from arraysmith.base.trig import arctan2
from arraysmith.pattern import kaiser
from arraysmith.pattern.kaiser import STEPS, WIDTH, between

NS_PER_DIRECTION = 25
_BATCH = 256  # Directions whose angles are found together, in a loop that vectorises.


@lru_cache(maxsize=16)
def _axis(count: int) -> tuple[int, np.ndarray]:
    """The table's cells in a whole turn for `count` orders, and the factor that undoes the window for each order."""
    length = fft.next_fast_len(max(2 * count, 2 * WIDTH))
    return length, (1 / kaiser.spectrum(fft.fftfreq(count) * count / length)).astype(np.float32)


def _oversampled(modes: np.ndarray, from_turns: float) -> np.ndarray:
    """Each row of `modes`, a series in FFT order, as cells of the table.

    They reach from `from_turns` to half a turn, with a margin for the window at each end.
    """
    length, factors = _axis(modes.shape[1])
    half = modes.shape[1] // 2
    padded = np.zeros((len(modes), length), np.complex64)
    np.multiply(modes[:, :half], factors[:half], out=padded[:, :half])
    np.multiply(modes[:, half:], factors[half:], out=padded[:, -half:])
    cells = np.arange(math.floor(from_turns * length) - WIDTH // 2 + 1, length // 2 + WIDTH // 2 + 2)
    return fft.ifft(padded, norm="forward", overwrite_x=True).take(cells % length, axis=1)


def _double_series(series: np.ndarray) -> np.ndarray:
    """The field's Fourier coefficients [order in φ, order in θ], from the rings' series."""
    rings = series.shape[1]
    # Past the pole, θ meets the same rings half a turn on in φ, where the odd orders have the opposite sign.
    whole_turn = np.hstack([series, series[:, ::-1]])
    whole_turn[1::2, rings:] *= -1
    modes = fft.fft(whole_turn, norm="forward", overwrite_x=True)
    modes *= np.exp(-1j * np.pi * fft.fftfreq(2 * rings)).astype(np.complex64)  # The first ring is half a step down.
    return modes


def scattered_from(series: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """The field of the rings' series, [order in FFT order, ring], at unit `vectors` (3 × M)."""
    orders, rings = series.shape
    along_theta = _oversampled(_double_series(series), from_turns=0.0)
    table = _oversampled(along_theta.T, from_turns=-0.5)
    rows, columns = _axis(2 * rings)[0], _axis(orders)[0]
    field = np.empty(vectors.shape[1], complex)
    in_chunks(
        _gather, len(field), NS_PER_DIRECTION * len(field), table, rows, columns, *kaiser.tables(), vectors, field
    )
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
    """Fills `field` with the windowed sum of eight rows of eight complex cells about each direction.

    `table` is complex64 [θ, φ], and `rows` and `columns` are its cells in a whole turn. `window` and `doubled` are the
    two `kaiser.tables`.
    """
    width = 2 * table.shape[1]  # In floats.
    middle = (columns + 1) // 2  # The place of φ = 0.
    places = np.empty((2, _BATCH))  # In cells. The margin makes a place's whole part the first cell under the window.
    lanes = np.empty(LANES, np.float32)
    for first in range(start, stop, _BATCH):
        last = min(first + _BATCH, stop)
        x, y, z = k[0, first:last], k[1, first:last], k[2, first:last]
        for m in range(len(x)):
            places[0, m] = arctan2(math.sqrt(x[m] * x[m] + y[m] * y[m]), z[m]) * (rows / (2 * np.pi))
            places[1, m] = arctan2(y[m], x[m]) * (columns / (2 * np.pi)) + middle
        for m in range(len(x)):
            # In steps of the window's table, a place splits into a cell, an entry of that table, and a fraction.
            down, across = places[0, m] * STEPS, places[1, m] * STEPS
            i, j = int(down), int(across)
            corner = i // STEPS * width + j // STEPS * 2
            row_fraction, column_fraction = spread(down - i), spread(across - j)
            row_taps, column_taps = i % STEPS * WIDTH, j % STEPS * 2 * WIDTH
            store(lanes, 0, between(window, row_taps, WIDTH, row_fraction))
            # Sum down the rows. A vector holds four complex cells, so each row has a left and a right half.
            left = right = spread(0.0)
            for row in range(WIDTH):
                share = load_spread(lanes, row)
                left = left + share * load(table, corner + row * width)
                right = right + share * load(table, corner + row * width + LANES)
            left_taps = between(doubled, column_taps, 2 * WIDTH, column_fraction)
            right_taps = between(doubled, column_taps + LANES, 2 * WIDTH, column_fraction)
            store(lanes, 0, left * left_taps + right * right_taps)
            real, imag = lanes[0] + lanes[2] + lanes[4] + lanes[6], lanes[1] + lanes[3] + lanes[5] + lanes[7]
            field[first + m] = complex(real, imag)
