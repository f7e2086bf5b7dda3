"""The field on the coarse grid of rings that fixes it everywhere, with hardly a sine or cosine.

On a grid with one step in θ and φ, an element's phasor in the plane is A(φ + θ)·A*(φ − θ), where
A(α) = exp jπ(x sin α − y cos α). So one small table serves all directions, and each product serves four of them.
"""

import math
import threading
from functools import lru_cache

import numpy as np

from arraysmith.base.compute import available_cores, in_chunks, kernel
from arraysmith.base.simd import LANES, load, spread, store, totals
from arraysmith.base.small_fft import ROW, roots_of, transform_lanes
from arraysmith.base.trig import cos_sin_32
from arraysmith.pattern.sources import Sources

_MULTIPLE = 12  # So that short rings can take every second, third, fourth… direction.
_BLOCK = 128  # Elements whose table stays in the cache.
_BLOCKS_IN_FLOAT32 = 32  # Sums move into float64 after so many, which bounds their rounding error.
TILE = LANES // 2  # Neighbouring rings read the same rows of the table. With their mirror images they fill one FFT.


def harmonics(radius: float) -> int:
    """The order beyond which the Bessel function J(2π·radius) stays under about 2e-7."""
    phase = 2 * math.pi * radius
    return math.ceil(phase + 5.4 * phase ** (1 / 3) + 2)


@lru_cache(maxsize=4096)
def _half_for(rings: int, needed: int) -> int:
    return next((rings // stride for stride in range(rings // needed, 1, -1) if rings % stride == 0), rings)


def ring_shape(sources: Sources) -> tuple[int, int]:
    """Rings, and samples on half of the longest ring."""
    rings = _MULTIPLE * math.ceil(harmonics(sources.radius) / _MULTIPLE)
    return rings, _half_for(rings, harmonics(sources.radius_about_z))


def blank_sums(sources: Sources) -> tuple[np.ndarray, np.ndarray]:
    """Samples on half of each tile's rings, and room for their sums. Rings near the poles need fewer.

    The sums are [tile, φ, ring, 8]. With c + js for an element's phasor in z and P for that in the plane, the eight are
    the real and imaginary parts of Σ w c Re P, Σ w s Im P, Σ w c Im P and Σ w s Re P.
    """
    rings, radius_about_z = ring_shape(sources)[0], sources.radius_about_z
    widest = (min(first + TILE, rings // 2) - 0.5 for first in range(0, rings // 2, TILE))
    halves = np.array([_half_for(rings, harmonics(radius_about_z * math.sin(math.pi * i / rings))) for i in widest])
    return halves, np.zeros((len(halves), halves[-1], TILE, 8), np.float32)


def series_of(sources: Sources, halves: np.ndarray, sums: np.ndarray) -> np.ndarray:
    rings, half = ring_shape(sources)
    series = np.zeros((2 * half, rings), np.complex64)
    in_chunks(_transform_rings, len(halves), 4.0 * series.size, sums, halves, roots_of(2 * rings), series)
    return series


def summed_rings(sources: Sources, cost_ns: float) -> np.ndarray:
    """Each ring's Fourier series in φ."""
    blocks, (halves, total) = -(-sources.count // _BLOCK), blank_sums(sources)
    shares = 1 if blocks >= 2 * available_cores() else available_cores()  # With few blocks, threads share their rings.
    total, adding = total if blocks <= _BLOCKS_IN_FLOAT32 else total.astype(float), threading.Lock()
    xyz, parts, turns = sources.xyz, sources.parts, _turns(ring_shape(sources)[0])

    def work(start: int, stop: int) -> None:
        for first in range(start, stop, _BLOCKS_IN_FLOAT32):
            sums = np.zeros(total.shape, np.float32)
            _sum_blocks(xyz, parts, turns, halves, shares, sums, first, min(first + _BLOCKS_IN_FLOAT32, stop))
            with adding:
                np.add(total, sums, out=total)

    in_chunks(work, blocks * shares, cost_ns)
    return series_of(sources, halves, total.astype(np.float32, copy=False))


@lru_cache(maxsize=16)
def _turns(rings: int) -> np.ndarray:
    """Cosines and sines of the table's angles, −π/2 to π/2. The upper half are the rings' own θ."""
    angles = (np.arange(rings) + 0.5 - rings // 2) * (np.pi / rings)
    return np.array([np.cos(angles), np.sin(angles)])


@kernel
def _sum_blocks(
    xyz: np.ndarray,
    weights: np.ndarray,
    turns: np.ndarray,
    halves: np.ndarray,
    shares: int,
    sums: np.ndarray,
    start: int,
    stop: int,
) -> None:
    rings, zero = turns.shape[1], spread(0.0)
    table, tile = np.empty((2 * rings, 2, _BLOCK), np.float32), np.empty((TILE, 4, _BLOCK), np.float32)
    place, weight = np.empty((3, _BLOCK)), np.empty((2, _BLOCK), np.float32)
    for piece in range(start, stop):
        first = piece // shares * _BLOCK
        count = min(_BLOCK, xyz.shape[1] - first)
        padded = -(-count // LANES) * LANES
        for n in range(padded):  # The last element is repeated, with no weight.
            at = first + min(n, count - 1)
            place[0, n], place[1, n], place[2, n] = xyz[0, at], xyz[1, at], xyz[2, at]
            weight[0, n], weight[1, n] = weights[0, at] * (n < count), weights[1, at] * (n < count)
        for row in range(rings):
            cos, sin = turns[0, row] / 2, turns[1, row] / 2
            for n in range(padded):
                table[row, 0, n], table[row, 1, n] = cos_sin_32(place[0, n] * sin - place[1, n] * cos)
            for n in range(row * 2 * _BLOCK, row * 2 * _BLOCK + padded, LANES):  # Half a turn on, it is the conjugate.
                store(table, n + rings * 2 * _BLOCK, load(table, n))
                store(table, n + (rings * 2 + 1) * _BLOCK, zero - load(table, n + _BLOCK))
        for t in range(piece % shares, len(halves), shares):
            own = min(TILE, rings // 2 - t * TILE)
            for i in range(own):
                height = turns[0, rings // 2 + t * TILE + i]
                for n in range(padded):
                    tile[i, 0, n], tile[i, 2, n] = cos_sin_32(place[2, n] * height)
                for n in range(0, padded, LANES):
                    at, a, b = i * 4 * _BLOCK + n, load(weight, n), load(weight, _BLOCK + n)
                    c, s = load(tile, at), load(tile, at + 2 * _BLOCK)
                    store(tile, at, a * c)
                    store(tile, at + _BLOCK, b * c)
                    store(tile, at + 2 * _BLOCK, a * s)
                    store(tile, at + 3 * _BLOCK, b * s)
            stride = rings // halves[t]
            for m in range(halves[t]):
                for i in range(own):
                    middle, ring, at = rings // 2 + m * stride, t * TILE + i, i * 4 * _BLOCK
                    ahead, behind = (middle + ring) * 2 * _BLOCK, (middle - ring - 1) * 2 * _BLOCK
                    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = zero
                    for n in range(0, padded, LANES):
                        pr, pi = load(table, ahead + n), load(table, ahead + _BLOCK + n)
                        qr, qi = load(table, behind + n), load(table, behind + _BLOCK + n)
                        re, im = pr * qr + pi * qi, pi * qr - pr * qi
                        w0, w1 = load(tile, at + n), load(tile, at + _BLOCK + n)
                        w2, w3 = load(tile, at + 2 * _BLOCK + n), load(tile, at + 3 * _BLOCK + n)
                        s0, s1, s2, s3 = s0 + w0 * re, s1 + w1 * re, s2 + w2 * im, s3 + w3 * im
                        s4, s5, s6, s7 = s4 + w0 * im, s5 + w1 * im, s6 + w2 * re, s7 + w3 * re
                    at = ((t * sums.shape[1] + m) * TILE + i) * 8
                    store(sums, at, load(sums, at) + totals((s0, s1, s2, s3, s4, s5, s6, s7)))


@kernel
def _transform_rings(
    sums: np.ndarray, halves: np.ndarray, roots: np.ndarray, series: np.ndarray, start: int, stop: int
) -> None:
    """Eight sums give four samples: θ and π − θ, at φ and φ + π."""
    count, rings = series.shape
    rows = np.empty((2 * count, ROW), np.float32)
    for t in range(start, stop):
        half = halves[t]
        for m in range(half):
            for i in range(TILE):
                s = sums[t, m, i]
                for mirror in range(2):
                    up, lane = 1 - 2 * mirror, 2 * i + mirror
                    even_real, even_imag = s[0] - up * s[7], s[1] + up * s[6]
                    odd_real, odd_imag = -s[5] - up * s[2], s[4] - up * s[3]
                    rows[m, lane], rows[m, LANES + lane] = even_real + odd_real, even_imag + odd_imag
                    rows[m + half, lane], rows[m + half, LANES + lane] = even_real - odd_real, even_imag - odd_imag
        found, share = transform_lanes(rows, roots[:: rings // half].copy()), np.float32(0.5 / half)
        for m in range(2 * half):
            row, order = rows[found + m], series[m if m < half else count - 2 * half + m]
            for lane in range(2 * min(TILE, rings // 2 - t * TILE)):
                ring = t * TILE + lane // 2
                order[rings - 1 - ring if lane % 2 else ring] = complex(share * row[lane], share * row[LANES + lane])
