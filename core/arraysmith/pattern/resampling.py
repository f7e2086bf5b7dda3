"""From the rings' Fourier series to any grid of θ and φ.

θ extends to a full period because F(−θ, φ) = F(θ, φ + π). So a harmonic of even order in φ is a polynomial in cos θ,
and one of odd order is sin θ times such a polynomial. The rings lie on Chebyshev's nodes, which fix those polynomials.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from arraysmith.base import small_fft
from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.simd import LANES, load, load_spread, spread, store, store_wide, transposed
from arraysmith.base.small_fft import ROW, get_row, put_row, roots_of, transform_lanes
from arraysmith.base.trig import cos_sin_32
from arraysmith.pattern.sources import Sources

_ROWS_AT_ONCE = 96
_NS_PER_WAVE = 0.2


class _Around(NamedTuple):
    """How a row's orders become its columns: by an FFT, or with a matrix of `waves`."""

    slots: np.ndarray
    factors: np.ndarray
    roots: np.ndarray
    waves: np.ndarray | None = None


def row_cost_ns(rings: int, orders: int, phi: np.ndarray) -> float:
    period = _period(phi.tobytes(), orders)
    around = small_fft.cost_ns(period) if period else _NS_PER_WAVE * orders * len(phi)
    return 0.05 * rings * orders + around + 2 * len(phi)


# The window asks for the same few grids again and again.
@lru_cache(maxsize=8)
def _period(angles: bytes, orders: int) -> int:
    """The FFT's length if φ advances by a whole fraction of a turn and an FFT pays; otherwise 0."""
    phi = np.frombuffer(angles)
    if len(phi) < 4 or not 1e-6 < (step := float(phi[-1] - phi[0]) / (len(phi) - 1)) < math.pi:
        return 0
    count = round(2 * math.pi / step)
    if count > 16 * len(phi) or small_fft.cost_ns(count) > 2 * _NS_PER_WAVE * orders * len(phi):
        return 0
    return count if np.abs(phi - phi[0] - 2 * math.pi / count * np.arange(len(phi))).max() < 1e-12 else 0


@lru_cache(maxsize=8)
def _by_fft(count: int, period: int, first: float) -> _Around:
    orders = np.r_[: count // 2, -count // 2 : 0]  # Those beyond the FFT's length fold onto it exactly.
    return _Around(-orders % period, np.exp(1j * first * orders).astype(np.complex64), roots_of(period))


def _around(count: int, phi: np.ndarray) -> _Around:
    if period := _period(phi.tobytes(), count):
        return _by_fft(count, period, float(phi[0]))
    waves = np.exp(1j * np.outer(np.r_[: count // 2, -count // 2 : 0], phi)).astype(np.complex64)
    return _Around(np.arange(count), np.ones(count, np.complex64), roots_of(1), waves)


@lru_cache(maxsize=8)
def _nodes(rings: int) -> np.ndarray:
    angles = (np.arange(rings) + 0.5) * (np.pi / rings)
    return np.array([np.cos(angles), np.sin(angles)])


def grid_from(
    series: np.ndarray, sources: Sources, theta: np.ndarray, phi: np.ndarray, field: np.ndarray
) -> np.ndarray:
    """Fills the C-ordered `field` with the true (not centred) field. `series` is [order in FFT order, ring]."""
    count, rings = series.shape
    (*around, waves), reach = _around(count, phi), 2 * math.pi * sources.radius_about_z
    nodes, rows = _nodes(rings), np.array([np.cos(theta), np.sin(theta)])
    along_centre = sources.centre[0] * np.cos(phi) + sources.centre[1] * np.sin(phi) if sources.is_offset else None

    def fill(start: int, stop: int) -> None:
        for first in range(start * LANES, stop * LANES, _ROWS_AT_ONCE):
            part = field[first : min(first + _ROWS_AT_ONCE, stop * LANES)]
            if waves is None:
                _resample(series, reach, nodes, rows, first, *around, sources.scale, part)
            else:
                harmonics = np.empty((len(part), count), complex)
                _resample(series, reach, nodes, rows, first, *around, 1.0, harmonics)
                np.multiply(harmonics.astype(np.complex64) @ waves, np.float64(sources.scale), out=part)
            if along_centre is not None:
                _restore_phase(rows, first, along_centre, sources.centre[2], part)

    in_chunks(fill, -(-len(theta) // LANES), len(theta) * row_cost_ns(rings, count, phi))
    return field


@kernel
def _resample(
    series: np.ndarray,
    reach: float,
    nodes: np.ndarray,
    theta: np.ndarray,
    offset: int,
    slots: np.ndarray,
    factors: np.ndarray,
    roots: np.ndarray,
    scale: float,
    field: np.ndarray,
) -> None:
    """Eight rows at a time, one in each lane. `nodes` and `theta` hold cosines and sines. One root means no FFT."""
    (count, rings), (height, width), zero = series.shape, field.shape, spread(0.0)
    length = len(roots) if len(roots) > 1 else count
    rows, shares = np.empty((2 * length + 4, ROW), np.float32), np.empty((rings, 2, LANES), np.float32)
    terms = np.empty(rings)
    for first in range(0, height, LANES):
        widest = 0.0
        for lane in range(LANES):  # The barycentric formula. Spare lanes repeat the last row.
            at, total = offset + min(first + lane, height - 1), 0.0
            cos, sin = theta[0, at], theta[1, at]
            widest = max(widest, abs(sin))
            for i in range(rings):
                gap = cos - nodes[0, i]
                terms[i] = (1 - 2 * (i & 1)) / (gap if gap else 1e-30)
                total += terms[i] * nodes[1, i]
            for i in range(rings):
                shares[i, 0, lane], shares[i, 1, lane] = terms[i] / total * nodes[1, i], terms[i] / total * sin
        for at in range(0, length * ROW, LANES):
            store(rows, at, zero)
        top = count / 2 - reach * (1 - widest)  # Nearer the poles, the array's `reach` gives fewer harmonics.
        for m in range(0, count, 4):  # Four orders at a time, whose sums stay in registers.
            if top < m < count - top - 3:
                continue
            near, far = m * 2 * rings, min(m + 2, count - 2) * 2 * rings
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = zero
            for i in range(0, 2 * rings, 2):
                even, odd, j = load(shares, i * LANES), load(shares, i * LANES + LANES), i + 2 * rings
                s0, s1 = s0 + even * load_spread(series, near + i), s1 + even * load_spread(series, near + i + 1)
                s2, s3 = s2 + odd * load_spread(series, near + j), s3 + odd * load_spread(series, near + j + 1)
                s4, s5 = s4 + even * load_spread(series, far + i), s5 + even * load_spread(series, far + i + 1)
                s6, s7 = s6 + odd * load_spread(series, far + j), s7 + odd * load_spread(series, far + j + 1)
            found = (s0, s1, s2, s3, s4, s5, s6, s7)
            for j in range(min(4, count - m)):
                put_row(rows, length, found[2 * j], found[2 * j + 1], factors, m + j)
                for part in range(0, ROW, LANES):
                    at = slots[m + j] * ROW + part
                    store(rows, at, load(rows, at) + load(rows, length * ROW + part))
        start, slot = transform_lanes(rows, roots), 0
        for column in range(0, width, 4):
            column = min(column, width - 4)
            if column + 4 <= length:
                slot = start + column
            else:  # φ goes on beyond a whole turn.
                slot = 2 * length
                for at in range(4 * ROW):
                    rows[slot + at // ROW, at % ROW] = rows[start + (column + at // ROW) % length, at % ROW]
            turned = transposed(
                get_row(rows, slot) + get_row(rows, slot + 1) + get_row(rows, slot + 2) + get_row(rows, slot + 3)
            )
            for lane in range(LANES):
                store_wide(field, 2 * (min(first + lane, height - 1) * width + column), turned[lane], scale)


@kernel
def _restore_phase(
    theta: np.ndarray, offset: int, along_centre: np.ndarray, centre_z: float, field: np.ndarray
) -> None:
    cos, sin = np.empty(len(along_centre), np.float32), np.empty(len(along_centre), np.float32)
    for i in range(len(field)):
        height, sin_theta = centre_z * theta[0, offset + i], theta[1, offset + i]
        for m in range(len(cos)):
            cos[m], sin[m] = cos_sin_32(sin_theta * along_centre[m] + height)
        for m in range(len(cos)):
            field[i, m] *= complex(cos[m], sin[m])
