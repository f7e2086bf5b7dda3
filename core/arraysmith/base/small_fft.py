"""An FFT that kernels can call, eight columns at a time.

SciPy's must be called from Python. A search makes tens of thousands of small ones a second on each core, and its
threads would spend their time passing the interpreter's lock.
"""

import itertools
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from arraysmith.base.compute import inlined, kernel
from arraysmith.base.simd import LANES, load, load_spread, spread, store

ROW = 2 * LANES  # Real parts, then imaginary ones.


@lru_cache(maxsize=64)
def roots_of(length: int) -> np.ndarray:
    return np.exp(-2j * np.pi * np.arange(length) / length).astype(np.complex64)


class Transform(NamedTuple):
    """Outputs k = Σ inputs n · exp(−j2πnk/length), for some n and k, with a factor on each."""

    roots: np.ndarray
    input_slots: np.ndarray
    input_factors: np.ndarray
    output_slots: np.ndarray
    output_factors: np.ndarray

    @classmethod
    def of(cls, length: int, inputs: int, orders: np.ndarray, factors: np.ndarray) -> "Transform":
        ones = np.ones(inputs, np.complex64)
        return cls(roots_of(length), np.arange(inputs), ones, orders % length, factors.astype(np.complex64))

    @property
    def transposed(self) -> "Transform":
        return Transform(self.roots, self.output_slots, self.output_factors, self.input_slots, self.input_factors)


def fast_length(least: float) -> int:
    return min(n for a, b in itertools.product(range(31), range(4)) if (n := 2**a * 3**b) >= least)


@lru_cache(maxsize=256)
def cost_ns(length: int) -> float:
    """Of one column. Any length will do, but each prime factor costs in proportion to its size."""
    left, factor, total = length, 2, 0
    while factor * factor <= left:
        if left % factor:
            factor += 1
        else:
            left, total = left // factor, total + factor
    return 0.08 * length * (total + left)


@inlined
def get_row(rows: np.ndarray, index: int) -> Any:
    return load(rows, index * ROW), load(rows, index * ROW + LANES)


@inlined
def put_row(rows: np.ndarray, index: int, real: Any, imag: Any, factors: np.ndarray, which: int) -> None:
    """Times one of the complex64 `factors`."""
    c, s = load_spread(factors, 2 * which), load_spread(factors, 2 * which + 1)
    store(rows, index * ROW, real * c - imag * s)
    store(rows, index * ROW + LANES, real * s + imag * c)


@kernel
def transform_lanes(rows: np.ndarray, roots: np.ndarray) -> int:
    """In Stockham's stages, which need no reordering.

    `rows` has room for two sequences. The input is the first, and the result begins at the row that is returned.
    """
    length, half, sine = len(roots), spread(0.5), spread(0.8660254037844386)
    x, y, stride = 0, length, 1
    while stride < length:
        radix = 4 if length // stride % 4 == 0 else 2
        while length // stride % radix:
            radix += 1
        part = length // radix
        for first in range(0, part, stride):
            for at in range(x + first, x + first + stride):
                to = y + at - x + (radix - 1) * first
                (ar, ai), (br, bi) = get_row(rows, at), get_row(rows, at + part)
                if radix == 4:
                    (cr, ci), (dr, di) = get_row(rows, at + 2 * part), get_row(rows, at + 3 * part)
                    ar, ai, cr, ci = ar + cr, ai + ci, ar - cr, ai - ci
                    br, bi, dr, di = br + dr, bi + di, br - dr, bi - di
                    put_row(rows, to + stride, cr + di, ci - dr, roots, first)
                    put_row(rows, to + 2 * stride, ar - br, ai - bi, roots, 2 * first)
                    put_row(rows, to + 3 * stride, cr - di, ci + dr, roots, 3 * first)
                elif radix == 3:
                    cr, ci = get_row(rows, at + 2 * part)
                    br, bi, dr, di = br + cr, bi + ci, (br - cr) * sine, (bi - ci) * sine
                    cr, ci = ar - br * half, ai - bi * half
                    put_row(rows, to + stride, cr + di, ci - dr, roots, first)
                    put_row(rows, to + 2 * stride, cr - di, ci + dr, roots, 2 * first)
                elif radix == 2:
                    put_row(rows, to + stride, ar - br, ai - bi, roots, first)
                else:  # Any odd prime: outputs k and −k share the sums and differences of inputs n and −n.
                    for k in range(1, radix // 2 + 1):
                        cr, ci, turn = ar, ai, 0
                        dr = di = br = bi = spread(0.0)
                        for n in range(1, radix // 2 + 1):
                            (pr, pi), (qr, qi) = get_row(rows, at + n * part), get_row(rows, at + length - n * part)
                            turn += k * part - (length if turn + k * part >= length else 0)
                            c, s = load_spread(roots, 2 * turn), load_spread(roots, 2 * turn + 1)
                            cr, ci, dr, di = (
                                cr + c * (pr + qr),
                                ci + c * (pi + qi),
                                dr + s * (pr - qr),
                                di + s * (pi - qi),
                            )
                            br, bi = br + (pr + qr), bi + (pi + qi)
                        put_row(rows, to + k * stride, cr - di, ci + dr, roots, k * first)
                        put_row(rows, to + (radix - k) * stride, cr + di, ci - dr, roots, (radix - k) * first)
                store(rows, to * ROW, ar + br)
                store(rows, to * ROW + LANES, ai + bi)
        x, y, stride = y, x, stride * radix
    return x


@kernel
def transform_columns(plan: Transform, source: np.ndarray) -> np.ndarray:
    """Each column of the complex64 `source` becomes a row of the result."""
    length, columns = len(plan.roots), source.shape[1]
    result = np.empty((columns, len(plan.output_slots)), np.complex64)
    rows = np.empty((2 * length, ROW), np.float32)
    for first in range(0, columns, LANES):
        lanes = min(LANES, columns - first)
        rows[:length] = 0
        for n, slot in enumerate(plan.input_slots):
            for lane in range(lanes):
                rows[slot, lane], rows[slot, LANES + lane] = source[n, first + lane].real, source[n, first + lane].imag
        for n, slot in enumerate(plan.input_slots):
            real, imag = get_row(rows, slot)
            put_row(rows, slot, real, imag, plan.input_factors, n)
        found = transform_lanes(rows, plan.roots)
        for k, slot in enumerate(plan.output_slots):
            real, imag = get_row(rows, found + slot)
            put_row(rows, length - found + k, real, imag, plan.output_factors, k)
        picked = rows[length - found :]
        for lane in range(lanes):
            row = result[first + lane]
            for k in range(len(row)):
                row[k] = complex(picked[k, lane], picked[k, LANES + lane])
    return result
