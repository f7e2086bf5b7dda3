"""From the rings' Fourier series to any grid of θ and φ.

θ extends to a full period because F(−θ, φ) = F(θ, φ + π). So a harmonic of even order in φ is a polynomial in cos θ,
and one of odd order is sin θ times such a polynomial. The rings lie on Chebyshev's nodes, which fix those polynomials.
The barycentric formula gives the coefficient cₘ at any θ from its values cₘᵢ on the rings:

    even m:  cₘ(θ) = Σ tᵢ sin θᵢ cₘᵢ / Σ tᵢ sin θᵢ,    tᵢ = (−1)ⁱ / (cos θ − cos θᵢ)
    odd m:   cₘ(θ) = Σ tᵢ sin θ  cₘᵢ / Σ tᵢ sin θᵢ

A row of the grid is then Σ cₘ(θ) exp(jmφ). That is an FFT if φ advances by a whole fraction of a turn, and otherwise a
matrix product.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from arraysmith.base import small_fft
from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.simd import LANES, load, load_spread, spread, store, store_wide, transposed
from arraysmith.base.small_fft import ROW, get_row, put_row, roots_of, transform_lanes
from arraysmith.base.trig import cos_sin_32
from arraysmith.pattern.sources import Sources

_ROWS_AT_ONCE = 96  # A multiple of the lanes. Few rows are still in the cache when their phase is restored.
_NS_PER_COEFFICIENT = 0.05  # To interpolate one row in θ, for each order of each ring.
_NS_PER_WAVE = 0.2  # For one order in one column of the matrix product.
_NS_PER_COLUMN = 2
# An FFT gives a whole turn. It is not used for a sector of φ that is a smaller part of one than this.
_MOST_PERIOD_PER_COLUMN = 16
# The FFT needs no matrix and no temporary arrays, so it is taken even if its estimate is this many times as long.
_FFT_PREFERENCE = 2


class _AzimuthPlan(NamedTuple):
    """How a row's orders become its columns.

    Each order is multiplied by its entry of `factors`, and added to its entry of `slots` in the input of an FFT with
    these `roots`. If there is a matrix of `waves` [order, column], that takes the FFT's place.
    """

    slots: np.ndarray
    factors: np.ndarray
    roots: np.ndarray
    waves: np.ndarray | None = None


def row_cost_ns(rings: int, orders: int, phi: np.ndarray) -> float:
    """The estimated time for one row of a grid, from a series with so many rings and orders."""
    period = _period(phi.tobytes(), orders)
    along_phi_ns = small_fft.cost_ns(period) if period else _NS_PER_WAVE * orders * len(phi)
    return _NS_PER_COEFFICIENT * rings * orders + along_phi_ns + _NS_PER_COLUMN * len(phi)


# The window asks for the same few grids again and again.
@lru_cache(maxsize=8)
def _period(angles: bytes, orders: int) -> int:
    """The FFT's length if φ, given as bytes, advances by a whole fraction of a turn and an FFT pays; otherwise 0."""
    phi = np.frombuffer(angles)
    if len(phi) < 4:  # The kernel writes four columns at a time.
        return 0
    step = float(phi[-1] - phi[0]) / (len(phi) - 1)
    if not 1e-6 < step < math.pi:
        return 0
    period = round(2 * math.pi / step)
    if period > _MOST_PERIOD_PER_COLUMN * len(phi):
        return 0
    if small_fft.cost_ns(period) > _FFT_PREFERENCE * _NS_PER_WAVE * orders * len(phi):
        return 0
    is_even = np.abs(phi - phi[0] - 2 * math.pi / period * np.arange(len(phi))).max() < 1e-12
    return period if is_even else 0


def _orders(count: int) -> np.ndarray:
    """The orders of a series with `count` of them, in FFT order."""
    return np.r_[: count // 2, -count // 2 : 0]


@lru_cache(maxsize=8)
def _fft_plan(count: int, period: int, first_phi: float) -> _AzimuthPlan:
    """The plan for `count` orders, and columns that begin at `first_phi` and advance by 2π/period."""
    orders = _orders(count)
    # The FFT's exponent is negative, so order m goes to slot −m. Orders beyond its length fold onto it exactly.
    return _AzimuthPlan(-orders % period, np.exp(1j * first_phi * orders).astype(np.complex64), roots_of(period))


def _azimuth_plan(count: int, phi: np.ndarray) -> _AzimuthPlan:
    period = _period(phi.tobytes(), count)
    if period:
        return _fft_plan(count, period, float(phi[0]))
    waves = np.exp(1j * np.outer(_orders(count), phi)).astype(np.complex64)
    return _AzimuthPlan(np.arange(count), np.ones(count, np.complex64), roots_of(1), waves)


@lru_cache(maxsize=8)
def _nodes(rings: int) -> np.ndarray:
    """The cosines and sines (2 × rings) of the rings' θ."""
    angles = (np.arange(rings) + 0.5) * (np.pi / rings)
    return np.array([np.cos(angles), np.sin(angles)])


def grid_from(
    series: np.ndarray, sources: Sources, theta: np.ndarray, phi: np.ndarray, field: np.ndarray
) -> np.ndarray:
    """Fills the C-ordered `field` [θ, φ] with the true (not centred) field, and returns it.

    `series` is that of the centred field of `sources`, as [order in FFT order, ring].
    """
    count, rings = series.shape
    slots, factors, roots, waves = _azimuth_plan(count, phi)
    harmonics_about_z = 2 * math.pi * sources.radius_about_z
    nodes = _nodes(rings)
    rows = np.array([np.cos(theta), np.sin(theta)])
    along_centre = None
    if sources.is_offset:
        along_centre = sources.centre[0] * np.cos(phi) + sources.centre[1] * np.sin(phi)

    def fill(start: int, stop: int) -> None:
        for first in range(start * LANES, stop * LANES, _ROWS_AT_ONCE):
            part = field[first : min(first + _ROWS_AT_ONCE, stop * LANES)]
            if waves is None:
                _resample(series, harmonics_about_z, nodes, rows, first, slots, factors, roots, sources.scale, part)
            else:
                harmonics = np.empty((len(part), count), complex)
                _resample(series, harmonics_about_z, nodes, rows, first, slots, factors, roots, 1.0, harmonics)
                np.multiply(harmonics.astype(np.complex64) @ waves, np.float64(sources.scale), out=part)
            if along_centre is not None:
                _restore_phase(rows, first, along_centre, sources.centre[2], part)

    in_chunks(fill, math.ceil(len(theta) / LANES), len(theta) * row_cost_ns(rings, count, phi))
    return field


@kernel
def _resample(
    series: np.ndarray,
    harmonics_about_z: float,
    nodes: np.ndarray,
    theta: np.ndarray,
    first_row: int,
    slots: np.ndarray,
    factors: np.ndarray,
    roots: np.ndarray,
    scale: float,
    field: np.ndarray,
) -> None:
    """Fills `field`, which holds the grid's rows from `first_row` on. They are taken eight at a time, one in each lane.

    `nodes` and `theta` hold the cosines and sines of the rings and of the grid's rows. `slots`, `factors` and `roots`
    are those of an `_AzimuthPlan`; with only one root there is no FFT, and `field` receives the coefficients
    themselves. `harmonics_about_z` is 2π times the array's radius about z. The result is multiplied by `scale`.
    """
    count, rings = series.shape
    height, width = field.shape
    zero = spread(0.0)
    length = len(roots) if len(roots) > 1 else count
    rows = np.empty((2 * length + 4, ROW), np.float32)  # The FFT's two halves, and four spare rows.
    shares = np.empty((rings, 2, LANES), np.float32)  # Each ring's weight, for the even and for the odd orders.
    terms = np.empty(rings)
    for first in range(0, height, LANES):
        widest_sine = 0.0
        # 1. The barycentric weights. Spare lanes repeat the last row.
        for lane in range(LANES):
            at = first_row + min(first + lane, height - 1)
            total = 0.0
            cos, sin = theta[0, at], theta[1, at]
            widest_sine = max(widest_sine, abs(sin))
            for i in range(rings):
                gap = cos - nodes[0, i]
                # The numerator is (−1)ⁱ. For a row that lies on a ring, that ring's term swamps the others.
                terms[i] = (1 - 2 * (i & 1)) / (gap if gap else 1e-30)
                total += terms[i] * nodes[1, i]
            for i in range(rings):
                shares[i, 0, lane], shares[i, 1, lane] = terms[i] / total * nodes[1, i], terms[i] / total * sin
        # 2. The coefficients at these θ, added into the FFT's input.
        for at in range(0, length * ROW, LANES):
            store(rows, at, zero)
        # Away from the equator the highest harmonic falls with sin θ, and the orders beyond it are skipped.
        highest_order = count / 2 - harmonics_about_z * (1 - widest_sine)
        for m in range(0, count, 4):  # Four orders at a time, whose sums stay in registers.
            if highest_order < m < count - highest_order - 3:
                continue
            # Orders m and m + 1 begin at `near`, and the next two at `far`. s0 to s7 are their real and imaginary
            # parts.
            near, far = m * 2 * rings, min(m + 2, count - 2) * 2 * rings
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = zero
            for i in range(0, 2 * rings, 2):
                even, odd = load(shares, i * LANES), load(shares, i * LANES + LANES)
                j = i + 2 * rings  # The same ring, one order on.
                s0, s1 = s0 + even * load_spread(series, near + i), s1 + even * load_spread(series, near + i + 1)
                s2, s3 = s2 + odd * load_spread(series, near + j), s3 + odd * load_spread(series, near + j + 1)
                s4, s5 = s4 + even * load_spread(series, far + i), s5 + even * load_spread(series, far + i + 1)
                s6, s7 = s6 + odd * load_spread(series, far + j), s7 + odd * load_spread(series, far + j + 1)
            sums = (s0, s1, s2, s3, s4, s5, s6, s7)
            for j in range(min(4, count - m)):
                # The FFT's second half is still free, and lends its first row to the product with the order's factor.
                put_row(rows, length, sums[2 * j], sums[2 * j + 1], factors, m + j)
                for part in range(0, ROW, LANES):
                    at = slots[m + j] * ROW + part
                    store(rows, at, load(rows, at) + load(rows, length * ROW + part))
        # 3. The FFT, and a transposition from lanes to rows of the field, four complex columns at a time.
        start = transform_lanes(rows, roots)
        slot = 0
        for column in range(0, width, 4):
            column = min(column, width - 4)  # The last four may overlap those before.
            if column + 4 <= length:
                slot = start + column
            else:  # φ goes on beyond a whole turn, so the four are gathered in the spare rows.
                slot = 2 * length
                for at in range(4 * ROW):
                    rows[slot + at // ROW, at % ROW] = rows[start + (column + at // ROW) % length, at % ROW]
            by_lane = transposed(
                get_row(rows, slot) + get_row(rows, slot + 1) + get_row(rows, slot + 2) + get_row(rows, slot + 3)
            )
            for lane in range(LANES):
                store_wide(field, 2 * (min(first + lane, height - 1) * width + column), by_lane[lane], scale)


@kernel
def _restore_phase(
    theta: np.ndarray, first_row: int, along_centre: np.ndarray, centre_z: float, field: np.ndarray
) -> None:
    """Multiplies rows of the field by exp(j2π c·u), which refers them to the origin instead of the array's centre c.

    `field` holds the grid's rows from `first_row` on, and `theta` the cosines and sines of all of them. `along_centre`
    is the part of c along each column's azimuth.
    """
    cos, sin = np.empty(len(along_centre), np.float32), np.empty(len(along_centre), np.float32)
    for i in range(len(field)):
        z_cycles, sin_theta = centre_z * theta[0, first_row + i], theta[1, first_row + i]
        for m in range(len(cos)):
            cos[m], sin[m] = cos_sin_32(sin_theta * along_centre[m] + z_cycles)
        for m in range(len(cos)):
            field[i, m] *= complex(cos[m], sin[m])
