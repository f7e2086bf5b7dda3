"""The field on the coarse grid of rings that fixes it everywhere, with hardly a sine or cosine.

An element's phasor is the product of one in z and one in the plane:

    c + js = exp(j2π z cos θ),    P = exp(j2π sin θ (x cos φ + y sin φ)).

By the formulas for products of sines and cosines,

    P = A(φ + θ)·A*(φ − θ),    A(α) = exp jπ(x sin α − y cos α).

On a grid with one step in θ and φ, the angles φ ± θ take few values, so one small table of A serves all directions.
Each product also serves four of them, because θ → π − θ conjugates c + js, and φ → φ + π conjugates P.

The rings lie at θ = (i + ½)π/rings. `bandlimited` describes the series that is made of them.
"""

import math
import threading
from functools import lru_cache

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.compute import available_cores, in_chunks
from arraysmith.base.simd import LANES, load, spread, store, totals
from arraysmith.base.small_fft import ROW, roots_of, transform_lanes
from arraysmith.base.trig import cos_sin_32
from arraysmith.pattern.sources import Sources

# The number of rings is a multiple of this, so that short rings can take every second, third, fourth… direction.
_MULTIPLE = 12
_BLOCK = 128  # Elements whose table stays in the cache.
_BLOCKS_IN_FLOAT32 = 32  # Sums move into float64 after so many, which bounds their rounding error.
TILE = LANES // 2  # Neighbouring rings read the same rows of the table. With their mirror images they fill one FFT.
_NS_PER_COEFFICIENT = 4.0
# Beyond the order x, Jₘ(x) dies away over a range of orders that grows as ∛x. These two set how far it is followed.
_TRANSITION_WIDTHS = 5.4
_SPARE_ORDERS = 2


def harmonics(radius: float) -> int:
    """The highest harmonic that matters in the field of sources within this radius.

    A source's harmonics are the Bessel functions Jₘ(2π·radius), which stay under about 2e-7 beyond this order.
    """
    phase = 2 * math.pi * radius
    return math.ceil(phase + _TRANSITION_WIDTHS * phase ** (1 / 3) + _SPARE_ORDERS)


@lru_cache(maxsize=4096)
def _half_for(rings: int, needed: int) -> int:
    """The fewest samples on half a ring that are at least `needed` and lie on the grid, and so divide `rings`."""
    for stride in range(rings // needed, 1, -1):
        if rings % stride == 0:
            return rings // stride
    return rings


def ring_shape(sources: Sources) -> tuple[int, int]:
    """The number of rings, and the number of samples on half of the longest ring."""
    rings = _MULTIPLE * math.ceil(harmonics(sources.radius) / _MULTIPLE)
    return rings, _half_for(rings, harmonics(sources.radius_about_z))


def blank_sums(sources: Sources) -> tuple[np.ndarray, np.ndarray]:
    """The number of samples on half a ring for each tile, and zeros to hold the tiles' sums.

    A tile is `TILE` neighbouring rings of the upper hemisphere. Those near the pole need fewer samples.

    The sums are [tile, φ, ring, 8], for φ under π. With c + js for an element's phasor in z and P for that in the
    plane, the eight are the real and imaginary parts of Σ w c Re P, Σ w s Im P, Σ w c Im P and Σ w s Re P.
    """
    rings = ring_shape(sources)[0]
    halves = []
    for first in range(0, rings // 2, TILE):
        widest_theta = math.pi * (min(first + TILE, rings // 2) - 0.5) / rings
        halves.append(_half_for(rings, harmonics(sources.radius_about_z * math.sin(widest_theta))))
    return np.array(halves), np.zeros((len(halves), halves[-1], TILE, 8), np.float32)


def series_of(sources: Sources, halves: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """The series [order, ring] of the whole sphere, from sums that are laid out as `blank_sums` describes."""
    rings, half = ring_shape(sources)
    series = np.zeros((2 * half, rings), np.complex64)
    in_chunks(
        _transform_rings, len(halves), _NS_PER_COEFFICIENT * series.size, sums, halves, roots_of(2 * rings), series
    )
    return series


def summed_rings(sources: Sources, cost_ns: float) -> np.ndarray:
    """The series [order, ring] of the centred field, by summing every element. `cost_ns` estimates the work."""
    blocks = math.ceil(sources.count / _BLOCK)
    cores = available_cores()
    pieces_per_block = 1 if blocks >= 2 * cores else cores  # With few blocks, threads share out each one's tiles.
    halves, total = blank_sums(sources)
    if blocks > _BLOCKS_IN_FLOAT32:
        total = total.astype(float)
    xyz, weights = sources.xyz, sources.parts
    angles = _table_angles(ring_shape(sources)[0])
    total_lock = threading.Lock()

    def add_pieces(start: int, stop: int) -> None:
        for first in range(start, stop, _BLOCKS_IN_FLOAT32):
            last = min(first + _BLOCKS_IN_FLOAT32, stop)
            sums = np.zeros(total.shape, np.float32)
            _sum_blocks(xyz, weights, angles, halves, pieces_per_block, sums, first, last)
            with total_lock:
                np.add(total, sums, out=total)

    in_chunks(add_pieces, blocks * pieces_per_block, cost_ns)
    return series_of(sources, halves, total.astype(np.float32, copy=False))


@lru_cache(maxsize=16)
def _table_angles(rings: int) -> np.ndarray:
    """The cosines and sines (2 × rings) of the angles α from −π/2 to π/2. The upper half are the rings' θ."""
    angles = (np.arange(rings) + 0.5 - rings // 2) * (np.pi / rings)
    return np.array([np.cos(angles), np.sin(angles)])


@kernel
def _sum_blocks(
    xyz: np.ndarray,
    weights: np.ndarray,
    angles: np.ndarray,
    halves: np.ndarray,
    pieces_per_block: int,
    sums: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Adds these pieces of work to `sums`, vectorised over elements. `halves` and `sums` are from `blank_sums`.

    A piece is one block of elements, on one in every `pieces_per_block` tiles. `weights` (2 × N) are real and imaginary
    parts, and `angles` are from `_table_angles`.
    """
    rings = angles.shape[1]
    zero = spread(0.0)
    table = np.empty((2 * rings, 2, _BLOCK), np.float32)  # A(α) as [α, real or imaginary, element].
    weighted = np.empty((TILE, 4, _BLOCK), np.float32)  # For each ring, the real and imaginary parts of w·c and w·s.
    place = np.empty((3, _BLOCK))
    weight = np.empty((2, _BLOCK), np.float32)
    for piece in range(start, stop):
        first = piece // pieces_per_block * _BLOCK
        count = min(_BLOCK, xyz.shape[1] - first)
        # Copy the block, padded to whole vectors. The padding repeats the last element, and (n < count) zeroes its
        # weight.
        padded = -(-count // LANES) * LANES
        for n in range(padded):
            at = first + min(n, count - 1)
            place[0, n], place[1, n], place[2, n] = xyz[0, at], xyz[1, at], xyz[2, at]
            weight[0, n], weight[1, n] = weights[0, at] * (n < count), weights[1, at] * (n < count)
        # Tabulate A(α) over a whole turn.
        for row in range(rings):
            cos, sin = angles[0, row] / 2, angles[1, row] / 2
            for n in range(padded):
                table[row, 0, n], table[row, 1, n] = cos_sin_32(place[0, n] * sin - place[1, n] * cos)
            for n in range(row * 2 * _BLOCK, row * 2 * _BLOCK + padded, LANES):  # Half a turn on, it is the conjugate.
                store(table, n + rings * 2 * _BLOCK, load(table, n))
                store(table, n + (rings * 2 + 1) * _BLOCK, zero - load(table, n + _BLOCK))
        for tile in range(piece % pieces_per_block, len(halves), pieces_per_block):
            rings_in_tile = min(TILE, rings // 2 - tile * TILE)
            for i in range(rings_in_tile):
                # The phasors in z go into rows 0 and 2, and are then multiplied by the weights.
                cos_theta = angles[0, rings // 2 + tile * TILE + i]
                for n in range(padded):
                    weighted[i, 0, n], weighted[i, 2, n] = cos_sin_32(place[2, n] * cos_theta)
                for n in range(0, padded, LANES):
                    at = i * 4 * _BLOCK + n
                    weight_re, weight_im = load(weight, n), load(weight, _BLOCK + n)
                    c, s = load(weighted, at), load(weighted, at + 2 * _BLOCK)
                    store(weighted, at, weight_re * c)
                    store(weighted, at + _BLOCK, weight_im * c)
                    store(weighted, at + 2 * _BLOCK, weight_re * s)
                    store(weighted, at + 3 * _BLOCK, weight_im * s)
            stride = rings // halves[tile]
            for m in range(halves[tile]):
                for i in range(rings_in_tile):
                    middle = rings // 2 + m * stride  # φ lies between this row of the table and the one before.
                    ring = tile * TILE + i
                    at = i * 4 * _BLOCK
                    ahead, behind = (middle + ring) * 2 * _BLOCK, (middle - ring - 1) * 2 * _BLOCK  # φ + θ, φ − θ
                    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = zero
                    for n in range(0, padded, LANES):
                        pr, pi = load(table, ahead + n), load(table, ahead + _BLOCK + n)
                        qr, qi = load(table, behind + n), load(table, behind + _BLOCK + n)
                        re, im = pr * qr + pi * qi, pi * qr - pr * qi  # P = A(φ + θ)·A*(φ − θ)
                        w0, w1 = load(weighted, at + n), load(weighted, at + _BLOCK + n)
                        w2, w3 = load(weighted, at + 2 * _BLOCK + n), load(weighted, at + 3 * _BLOCK + n)
                        s0, s1, s2, s3 = s0 + w0 * re, s1 + w1 * re, s2 + w2 * im, s3 + w3 * im
                        s4, s5, s6, s7 = s4 + w0 * im, s5 + w1 * im, s6 + w2 * re, s7 + w3 * re
                    at = ((tile * sums.shape[1] + m) * TILE + i) * 8
                    store(sums, at, load(sums, at) + totals((s0, s1, s2, s3, s4, s5, s6, s7)))


@kernel
def _transform_rings(
    sums: np.ndarray, halves: np.ndarray, roots: np.ndarray, series: np.ndarray, start: int, stop: int
) -> None:
    """Fills in `series` for these tiles, and for their mirror images below the horizon.

    Eight sums give four samples of Σ w (c ± js)(Re P ± j Im P): the first sign tells θ from π − θ, and the second φ
    from φ + π. A tile's rings and their images then go through one FFT, each in a lane. `roots` are those of 2·rings
    samples.
    """
    count, rings = series.shape
    rows = np.empty((2 * count, ROW), np.float32)
    for tile in range(start, stop):
        half = halves[tile]
        for m in range(half):
            for i in range(TILE):
                s = sums[tile, m, i]
                for mirror in range(2):
                    sign_z, lane = 1 - 2 * mirror, 2 * i + mirror
                    # The even part is the same at φ + π, and the odd part changes its sign.
                    even_real, even_imag = s[0] - sign_z * s[7], s[1] + sign_z * s[6]
                    odd_real, odd_imag = -s[5] - sign_z * s[2], s[4] - sign_z * s[3]
                    rows[m, lane], rows[m, LANES + lane] = even_real + odd_real, even_imag + odd_imag
                    rows[m + half, lane], rows[m + half, LANES + lane] = even_real - odd_real, even_imag - odd_imag
        spectrum_start = transform_lanes(rows, roots[:: rings // half].copy())
        norm = np.float32(0.5 / half)
        for m in range(2 * half):
            row = rows[spectrum_start + m]
            order = series[m if m < half else count - 2 * half + m]  # The negative orders go to the end.
            for lane in range(2 * min(TILE, rings // 2 - tile * TILE)):
                ring = tile * TILE + lane // 2
                order[rings - 1 - ring if lane % 2 else ring] = complex(norm * row[lane], norm * row[LANES + lane])
