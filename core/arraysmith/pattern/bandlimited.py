"""The array factor from few samples, by its Fourier series in θ and φ.

A centred array's field has no harmonics beyond 2πR and a small margin, and θ extends to a full period
because F(−θ, φ) = F(θ, φ + π). So a coarse grid fixes the field everywhere: harmonics of even order in
φ are cosine series in θ, and those of odd order sine series.
"""

import math

import numpy as np
from scipy import fft

from arraysmith.compute import available_cores, in_chunks, kernel
from arraysmith.directions import from_radians
from arraysmith.pattern import nufft
from arraysmith.pattern.direct import FLUSH
from arraysmith.pattern.sources import Sources
from arraysmith.pattern.trig import cos_sin_32, cos_sin_64

_MOST_SAMPLES = 1.6e7
_ROWS_AT_ONCE = 48
_LANES = 8


def harmonics(radius: float) -> int:
    """The order beyond which the Bessel function J(2π·radius) stays under about 2e-7."""
    phase = 2 * math.pi * radius
    return math.ceil(phase + 5.4 * phase ** (1 / 3) + 2)


def _shape(sources: Sources) -> tuple[int, int]:
    """Rings, and samples on half a ring: whole SIMD vectors of them."""
    rings = 2 * math.ceil(harmonics(sources.radius) / 2)
    return rings, _LANES * math.ceil(harmonics(sources.radius_about_z) / _LANES)


def _sampling_costs(sources: Sources) -> tuple[float, float]:
    rings, half = _shape(sources)
    if 2 * rings * half > _MOST_SAMPLES:
        return math.inf, math.inf
    summed = rings / 2 * sources.count * (0.95 * half + 12)
    return summed, nufft.cost_ns(sources, 2 * rings * half, np.ones(3))


def _series_cost(sources: Sources) -> float:
    rings, half = _shape(sources)
    return min(_sampling_costs(sources)) + 60 * rings * half + 3e5


def grid_cost_ns(sources: Sources, rows: int, phi: np.ndarray) -> float:
    rings, half = _shape(sources)
    return _series_cost(sources) + rows * _row_cost(rings, 2 * half, phi)


def scattered_cost_ns(sources: Sources, directions: int) -> float:
    rings, half = _shape(sources)
    return _series_cost(sources) + 2e6 + 500 * rings * half + 130 * directions


def _row_cost(rings: int, orders: int, phi: np.ndarray) -> float:
    period = _period(phi, orders)
    return 0.15 * rings * orders + (5 * period[0] if period else 0.2 * orders * len(phi)) + 4 * len(phi)


def _period(phi: np.ndarray, orders: int) -> tuple[int, int] | None:
    """(FFT length, stride) if φ advances by a whole fraction of a turn and an FFT pays."""
    if len(phi) < 2 or not 1e-6 < (step := (phi[-1] - phi[0]) / (len(phi) - 1)) < math.pi:
        return None
    count = round(2 * math.pi / step)
    even = np.abs(phi - phi[0] - 2 * math.pi / count * np.arange(len(phi))).max() < 1e-12
    stride = math.ceil(orders / count)
    return (count * stride, stride) if even and count < 16 * len(phi) else None


def _series(sources: Sources) -> np.ndarray:
    """Coefficients [k, m] of cos kθ (m even) or sin (k+1)θ (m odd), times exp(jmφ), m in FFT order."""
    rings, half = _shape(sources)
    theta = (np.arange(rings) + 0.5) * (np.pi / rings)
    phi = np.arange(2 * half) * (np.pi / half)
    summed, transformed = _sampling_costs(sources)
    if summed <= transformed:
        samples = np.zeros((rings, 2 * half), complex)
        ring = np.array([np.cos(phi[:half]), np.sin(phi[:half])])
        in_chunks(_sample_rings, rings // 2, summed, sources.xyz, sources.parts, theta, ring, samples)
    else:
        vectors = np.ascontiguousarray(from_radians(theta[:, None], phi).reshape(-1, 3).T)
        samples = nufft.evaluate(sources, vectors).reshape(rings, -1)
    series = fft.fft(samples, axis=1, norm="forward", overwrite_x=True)
    series[:, 0::2] = fft.dct(series[:, 0::2], axis=0) / rings
    series[:, 1::2] = fft.dst(series[:, 1::2], axis=0) / rings
    series[0, 0::2] /= 2
    series[-1, 1::2] = 0  # The Nyquist term, which holds nothing.
    return series


def on_grid(sources: Sources, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """The true (not centred) field on the grid of two axes in radians."""
    series = _series(sources)
    rings, count = series.shape
    orders = np.rint(fft.fftfreq(count, 1 / count)).astype(np.int64)
    period = _period(phi, count)
    if period:
        length, stride = period
        series *= np.exp(1j * orders * phi[0])
        slots, picked = orders % length, np.arange(len(phi)) * stride % length
    else:
        length, slots, picked = count, np.arange(count), np.arange(len(phi))
    by_parity = np.array([series[:, 0::2], series[:, 1::2]], np.complex64).view(np.float32)
    along_centre = sources.centre[0] * np.cos(phi) + sources.centre[1] * np.sin(phi)
    field = np.empty((len(theta), len(phi)), complex)
    waves = None if period else np.exp(1j * np.outer(orders, phi)).astype(np.complex64)

    def fill(start: int, stop: int) -> None:
        for first in range(start, stop, _ROWS_AT_ONCE):
            part = slice(first, min(first + _ROWS_AT_ONCE, stop))
            rows = np.zeros((len(theta[part]), length), np.complex64)
            _sum_over_theta(by_parity, theta[part], slots, rows)
            rows = fft.ifft(rows, norm="forward", overwrite_x=True) if waves is None else rows @ waves
            _restore(rows, picked, theta[part], along_centre, sources.centre[2], sources.scale, field[part])

    in_chunks(fill, len(theta), len(theta) * _row_cost(rings, count, phi))
    return field


def scattered(sources: Sources, vectors: np.ndarray) -> np.ndarray:
    """The centred field at unit `vectors` (3 × M), by a two-dimensional type 2 transform."""
    import finufft

    series = _series(sources)
    rings, count = series.shape
    modes = np.zeros((2 * rings, count), complex)
    modes[:rings, 0::2] = series[:, 0::2] / 2
    modes[-np.arange(rings), 0::2] += series[:, 0::2] / 2
    modes[1:rings, 1::2] = series[:-1, 1::2] / 2j
    modes[-np.arange(1, rings), 1::2] = series[:-1, 1::2] / -2j
    angles = np.empty((2, vectors.shape[1]))

    def find_angles(start: int, stop: int) -> None:
        x, y, z = vectors[:, start:stop]
        np.arctan2(np.sqrt(x * x + y * y), z, out=angles[0, start:stop])
        np.arctan2(y, x, out=angles[1, start:stop])

    in_chunks(find_angles, angles.shape[1], 20 * angles.shape[1])
    options = {"isign": 1, "eps": nufft.TOLERANCE, "modeord": 1, "nthreads": available_cores()}
    return finufft.nufft2d2(*angles, modes, **options)


@kernel
def _sample_rings(
    xyz: np.ndarray,
    weights: np.ndarray,
    theta: np.ndarray,
    ring: np.ndarray,
    samples: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """One sine and cosine serve four directions: θ and π − θ, at φ and φ + π."""
    half, count, last_ring = ring.shape[1], xyz.shape[1], len(theta) - 1
    cos_phi, sin_phi = ring[0], ring[1]
    # One buffer with fixed offsets lets LLVM see that the eight sums do not overlap.
    sums = np.zeros(8 * 128, np.float32)
    for i in range(start, stop):
        sin_theta, cos_theta = math.sin(theta[i]), math.cos(theta[i])
        for first in range(0, half, 128):
            u, v = cos_phi[first : first + 128], sin_phi[first : first + 128]
            width = min(len(u), 128)
            for n in range(count):
                x, y = xyz[0, n] * sin_theta, xyz[1, n] * sin_theta
                cos, sin = cos_sin_32(xyz[2, n] * cos_theta)
                a, b = np.float32(weights[0, n]), np.float32(weights[1, n])
                ac, bc, as_, bs = a * cos, b * cos, a * sin, b * sin
                for m in range(width):
                    c, s = cos_sin_32(x * u[m] + y * v[m])
                    sums[m] += ac * c
                    sums[m + 128] += bc * c
                    sums[m + 256] += as_ * s
                    sums[m + 384] += bs * s
                    sums[m + 512] += ac * s
                    sums[m + 640] += bc * s
                    sums[m + 768] += as_ * c
                    sums[m + 896] += bs * c
                if n % FLUSH == FLUSH - 1 or n == count - 1:
                    for m in range(width):
                        cc, ss = complex(sums[m], sums[m + 128]), complex(sums[m + 256], sums[m + 384])
                        cs, sc = (
                            complex(-sums[m + 640], sums[m + 512]),
                            complex(-sums[m + 896], sums[m + 768]),
                        )
                        samples[i, first + m] += cc - ss + cs + sc
                        samples[i, first + m + half] += cc + ss - cs + sc
                        samples[last_ring - i, first + m] += cc + ss + cs - sc
                        samples[last_ring - i, first + m + half] += cc - ss - cs - sc
                    sums[:] = 0


@kernel
def _sum_over_theta(series: np.ndarray, theta: np.ndarray, slots: np.ndarray, rows: np.ndarray) -> None:
    rings, width = series.shape[1], series.shape[2]
    total = np.empty(width, np.float32)
    basis = np.empty((2, rings + 1), np.float32)
    for i in range(len(theta)):
        turns = theta[i] / (2 * np.pi)
        for k in range(rings + 1):
            basis[0, k], basis[1, k] = cos_sin_64(k * turns)
        for odd in range(2):
            total[:] = 0
            for k in range(0, rings, 2):
                a, b = basis[odd, k + odd], basis[odd, k + odd + 1]
                first, second = series[odd, k], series[odd, k + 1]
                for m in range(width):
                    total[m] += a * first[m] + b * second[m]
            for m in range(width // 2):
                rows[i, slots[2 * m + odd]] = complex(total[2 * m], total[2 * m + 1])


@kernel
def _restore(
    rows: np.ndarray,
    picked: np.ndarray,
    theta: np.ndarray,
    along_centre: np.ndarray,
    centre_z: float,
    scale: float,
    field: np.ndarray,
) -> None:
    cos, sin = np.empty(len(picked), np.float32), np.empty(len(picked), np.float32)
    for i in range(len(theta)):
        sin_theta, height = math.sin(theta[i]), centre_z * math.cos(theta[i])
        for m in range(len(picked)):
            cos[m], sin[m] = cos_sin_32(sin_theta * along_centre[m] + height)
        for m in range(len(picked)):
            field[i, m] = rows[i, picked[m]] * complex(scale * cos[m], scale * sin[m])
