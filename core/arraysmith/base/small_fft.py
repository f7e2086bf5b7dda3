"""An FFT that kernels can call, eight columns at a time.

SciPy's must be called from Python. A search makes tens of thousands of small ones a second on each core, and its
threads would spend their time passing the interpreter's lock.

It computes X[k] = Σ x[n] exp(−j2πnk/N) for any length N, by Stockham's mixed-radix algorithm. Eight sequences go
through it together, one in each SIMD lane. They are held as `rows` of float32: row n has the eight real parts of x[n],
and then the eight imaginary parts.
"""

import itertools
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.simd import LANES, load, load_spread, spread, store

ROW = 2 * LANES  # The floats in a row.
_SIN_60 = 0.8660254037844386
_NS_PER_TERM = 0.08  # For each sample of one column, and each unit of the length's prime factors. Set by trial.


@lru_cache(maxsize=64)
def roots_of(length: int) -> np.ndarray:
    """The roots of unity exp(−j2πn/length), as complex64. They are the twiddle factors of an FFT of this length."""
    return np.exp(-2j * np.pi * np.arange(length) / length).astype(np.complex64)


class Transform(NamedTuple):
    """The plan of a DFT that has only some of its inputs and outputs, with a factor on each.

    Input i is multiplied by `input_factors[i]` and becomes x[input_slots[i]]; the rest of x is zero. Output i is
    X[output_slots[i]] times `output_factors[i]`.
    """

    roots: np.ndarray
    input_slots: np.ndarray
    input_factors: np.ndarray
    output_slots: np.ndarray
    output_factors: np.ndarray

    @classmethod
    def of(cls, length: int, inputs: int, orders: np.ndarray, factors: np.ndarray) -> "Transform":
        """The plan that pads `inputs` values with zeros to `length`, and gives these orders, times `factors`."""
        ones = np.ones(inputs, np.complex64)
        return cls(roots_of(length), np.arange(inputs), ones, orders % length, factors.astype(np.complex64))

    @property
    def transposed(self) -> "Transform":
        """The plan whose matrix is this one's transposed, but not conjugated."""
        return Transform(self.roots, self.output_slots, self.output_factors, self.input_slots, self.input_factors)


def fast_length(least: float) -> int:
    """The shortest length of the form 2ᵃ·3ᵇ, with b up to 3, that is at least `least`."""
    lengths = (2**twos * 3**threes for twos, threes in itertools.product(range(31), range(4)))
    return min(length for length in lengths if length >= least)


@lru_cache(maxsize=256)
def cost_ns(length: int) -> float:
    """The estimated time for one column. Any length will do, but each prime factor costs in proportion to its size."""
    remaining, factor, sum_of_factors = length, 2, 0
    while factor * factor <= remaining:
        if remaining % factor:
            factor += 1
        else:
            remaining //= factor
            sum_of_factors += factor
    return _NS_PER_TERM * length * (sum_of_factors + remaining)


@inlined
def get_row(rows: np.ndarray, index: int) -> Any:
    """The real and the imaginary lanes of a row."""
    return load(rows, index * ROW), load(rows, index * ROW + LANES)


@inlined
def put_row(rows: np.ndarray, index: int, real: Any, imag: Any, factors: np.ndarray, which: int) -> None:
    """Writes a row: real + j·imag, times the complex64 `factors[which]`."""
    c, s = load_spread(factors, 2 * which), load_spread(factors, 2 * which + 1)
    store(rows, index * ROW, real * c - imag * s)
    store(rows, index * ROW + LANES, real * s + imag * c)


@kernel
def transform_lanes(rows: np.ndarray, roots: np.ndarray) -> int:
    """Transforms eight sequences, whose length is that of `roots`, and returns the row at which the result begins.

    `rows` has room for twice that length, and the input fills its first half. Each of Stockham's stages takes out one
    factor of the length, the radix. It reads one half and writes the other, so the result needs no reordering.

    A butterfly reads `radix` rows a, b, c, …, which lie `part` apart; ar and ai are the real and imaginary lanes of a.
    It writes their short DFT to rows that lie `stride` apart, each times its twiddle factor.
    """
    length = len(roots)
    half, sine = spread(0.5), spread(_SIN_60)
    source, target = 0, length
    stride = 1
    while stride < length:
        radix = 4 if length // stride % 4 == 0 else 2
        while length // stride % radix:
            radix += 1
        part = length // radix
        for first in range(0, part, stride):
            for at in range(source + first, source + first + stride):
                to = target + at - source + (radix - 1) * first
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
                            # The index of the root exp(−j2πnk/radix), kept within the table without a division.
                            turn += k * part - (length if turn + k * part >= length else 0)
                            c, s = load_spread(roots, 2 * turn), load_spread(roots, 2 * turn + 1)
                            cr, ci = cr + c * (pr + qr), ci + c * (pi + qi)
                            dr, di = dr + s * (pr - qr), di + s * (pi - qi)
                            br, bi = br + (pr + qr), bi + (pi + qi)
                        put_row(rows, to + k * stride, cr - di, ci + dr, roots, k * first)
                        put_row(rows, to + (radix - k) * stride, cr + di, ci - dr, roots, (radix - k) * first)
                # Output 0 is the sum of all the inputs, which each case has left as a + b. It has no twiddle factor.
                store(rows, to * ROW, ar + br)
                store(rows, to * ROW + LANES, ai + bi)
        source, target = target, source
        stride *= radix
    return source


@kernel
def transform_columns(plan: Transform, source: np.ndarray) -> np.ndarray:
    """The transform of each column of the complex64 `source` [input, column], as [column, output]."""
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
        spectrum_start = transform_lanes(rows, plan.roots)
        # The wanted outputs are gathered in the half of `rows` that the spectrum has left free.
        for k, slot in enumerate(plan.output_slots):
            real, imag = get_row(rows, spectrum_start + slot)
            put_row(rows, length - spectrum_start + k, real, imag, plan.output_factors, k)
        picked = rows[length - spectrum_start :]
        for lane in range(lanes):
            row = result[first + lane]
            for k in range(len(row)):
                row[k] = complex(picked[k, lane], picked[k, LANES + lane])
    return result
