"""Direct sums over turned elements. They are vectorised over blocks of directions, in float32 or float64."""

import math

import numpy as np

from arraysmith.base.compute import inlined, kernel
from arraysmith.base.simd import cubic_8
from arraysmith.base.trig import arctan2, cos_sin_32, cos_sin_64, power_32
from arraysmith.model.element_field import POWER, fill_profile

_BLOCK = 256
_FLUSH = 64


@inlined
def _fill_phasors(
    xyz: np.ndarray, n: int, u: np.ndarray, v: np.ndarray, w: np.ndarray, cos: np.ndarray, sin: np.ndarray
) -> None:
    x, y, z = xyz[0, n], xyz[1, n], xyz[2, n]
    if cos.itemsize == 4:
        for m in range(len(u)):
            cos[m], sin[m] = cos_sin_32(x * u[m] + y * v[m] + z * w[m])
    else:
        for m in range(len(u)):
            cos[m], sin[m] = cos_sin_64(x * u[m] + y * v[m] + z * w[m])


@inlined
def _flush(sums: np.ndarray, found: np.ndarray, first: int, last: int) -> None:
    for part in range(len(found)):
        for m in range(last - first):
            found[part, first + m] += complex(sums[2 * part, m], sums[2 * part + 1, m])
            sums[2 * part, m] = sums[2 * part + 1, m] = 0


@inlined
def _has_series(middle: float, reach: float, power: float, binomials: np.ndarray, terms: np.ndarray) -> bool:
    """Fills in the Taylor series of cos^power about `middle`, if that holds to 1e-6 within `reach`."""
    if middle < 1.3 * reach:
        return False
    term, step = float(power_32(np.float32(middle), np.float32(middle - 1), np.float32(power))), 1 / middle
    for order in range(8):
        terms[order] = binomials[order] * term
        term *= step
    growth = 4.0 if power < 9 else (1 + reach * step) ** (power - 8)
    return abs(binomials[8]) * term * ((reach * reach) ** 2) ** 2 * growth < 1e-6


@kernel
def sum_currents(
    xyz: np.ndarray, currents: np.ndarray, k: np.ndarray, found: np.ndarray, start: int, stop: int
) -> None:
    """Three array factors that share their sines, in float64; vectorised over elements, for few directions."""
    x, y, z, a, b, c, d, e, f = (
        xyz[0],
        xyz[1],
        xyz[2],
        currents[0],
        currents[1],
        currents[2],
        currents[3],
        currents[4],
        currents[5],
    )
    for m in range(start, stop):
        u, v, w = k[0, m], k[1, m], k[2, m]
        s0 = s1 = s2 = s3 = s4 = s5 = 0.0
        for n in range(len(x)):
            cos, sin = cos_sin_64(x[n] * u + y[n] * v + z[n] * w)
            s0, s1, s2 = s0 + a[n] * cos - d[n] * sin, s1 + b[n] * cos - e[n] * sin, s2 + c[n] * cos - f[n] * sin
            s3, s4, s5 = s3 + a[n] * sin + d[n] * cos, s4 + b[n] * sin + e[n] * cos, s5 + c[n] * sin + f[n] * cos
        found[0, m], found[1, m], found[2, m] = complex(s0, s3), complex(s1, s4), complex(s2, s5)


@kernel
def sum_profiles(
    axes: np.ndarray, polynomials: np.ndarray, kind: int, parameter: float, xyz: np.ndarray, currents: np.ndarray,
    k: np.ndarray, found: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """In the precision of `currents`. An element that faces away from a whole block is skipped."""
    values, cos, sin = (
        np.empty(_BLOCK, currents.dtype),
        np.empty(_BLOCK, currents.dtype),
        np.empty(_BLOCK, currents.dtype),
    )
    sums, count = np.zeros((2 * len(found), _BLOCK), currents.dtype), xyz.shape[1]
    du, dv, dw = np.empty(_BLOCK, np.float32), np.empty(_BLOCK, np.float32), np.empty(_BLOCK, np.float32)
    terms, binomials = np.empty(8, np.float32), np.ones(9)
    for order in range(1, 9):
        binomials[order] = binomials[order - 1] * (parameter - order + 1) / order
    is_cosine = kind == POWER and len(found) == 1 and currents.itemsize == 4
    for first in range(start, stop, _BLOCK):
        last = min(first + _BLOCK, stop)
        u, v, w = k[0, first:last], k[1, first:last], k[2, first:last]
        cx, cy, cz, spread = u.mean(), v.mean(), w.mean(), 0.0
        for m in range(len(u)):
            spread = max(spread, (u[m] - cx) ** 2 + (v[m] - cy) ** 2 + (w[m] - cz) ** 2)
        behind = -math.sqrt(spread) - 1e-9 if kind >= POWER else -9.0
        for m in range(len(u)):
            du[m], dv[m], dw[m] = u[m] - cx, v[m] - cy, w[m] - cz
        for n in range(count):
            middle = axes[n, 2, 0] * cx + axes[n, 2, 1] * cy + axes[n, 2, 2] * cz
            x, y, z = xyz[0, n], xyz[1, n], xyz[2, n]
            # Relative to the block's middle, float32 holds the phase, and the cosine except for a root on its horizon.
            is_compact = (x * x + y * y + z * z) * spread < 4 and (spread < 0.05 or parameter < 20)
            if is_cosine and is_compact and middle >= (behind if parameter >= 1 else 1e-3 - behind):
                turns = x * cx + y * cy + z * cz
                t, px, py, pz = np.float32(turns - np.rint(turns)), np.float32(x), np.float32(y), np.float32(z)
                nx, ny, nz = np.float32(axes[n, 2, 0]), np.float32(axes[n, 2, 1]), np.float32(axes[n, 2, 2])
                c0, c1, power = np.float32(middle), np.float32(middle - 1), np.float32(parameter)
                if parameter == 1:
                    for m in range(len(u)):
                        values[m] = max(c0 + (nx * du[m] + ny * dv[m] + nz * dw[m]), np.float32(0))
                elif _has_series(middle, -behind, parameter, binomials, terms):
                    t0, t1, t2, t3, t4, t5, t6, t7 = terms
                    for m in range(len(u)):
                        d = nx * du[m] + ny * dv[m] + nz * dw[m]
                        values[m] = ((((((t7 * d + t6) * d + t5) * d + t4) * d + t3) * d + t2) * d + t1) * d + t0
                else:
                    for m in range(len(u)):
                        change = nx * du[m] + ny * dv[m] + nz * dw[m]
                        values[m] = power_32(c0 + change, c1 + change, power)
                a, b = currents[n, 0], currents[n, 1]
                for m in range(len(u)):
                    c, s = cos_sin_32(t + (px * du[m] + py * dv[m] + pz * dw[m]))
                    sums[0, m] += values[m] * (a * c - b * s)
                    sums[1, m] += values[m] * (a * s + b * c)
            elif middle >= behind:
                fill_profile(axes[n], polynomials, kind, parameter, u, v, w, values)
                _fill_phasors(xyz, n, u, v, w, cos, sin)
                for part in range(len(found)):
                    a, b, real, imag = (
                        currents[n, 2 * part],
                        currents[n, 2 * part + 1],
                        sums[2 * part],
                        sums[2 * part + 1],
                    )
                    for m in range(len(u)):
                        real[m] += values[m] * (a * cos[m] - b * sin[m])
                        imag[m] += values[m] * (a * sin[m] + b * cos[m])
            if n % _FLUSH == _FLUSH - 1 or n == count - 1:
                _flush(sums, found, first, last)


@kernel
def sum_tables(
    table: np.ndarray, cosines: tuple[float, float], frames: np.ndarray, xyz: np.ndarray, weights: np.ndarray,
    kind: np.ndarray, k: np.ndarray, found: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """Cubic interpolation in `FineTable.padded`, in the precision of `kind`."""
    real, rows, columns = kind.dtype.type, table.shape[0] - 4, table.shape[1] // 8 - 4
    places, fractions = np.empty((2, _BLOCK), np.int32), np.empty((2, _BLOCK), kind.dtype)
    shares, local = np.empty((8, _BLOCK), kind.dtype), np.empty((6, _BLOCK), kind.dtype)
    cos, sin, seen = np.empty(_BLOCK, kind.dtype), np.empty(_BLOCK, kind.dtype), np.empty(_BLOCK, kind.dtype)
    sums = np.zeros((2 * len(found), _BLOCK), kind.dtype)
    for first in range(start, stop, _BLOCK):
        last = min(first + _BLOCK, stop)
        u, v, w, size = k[0, first:last], k[1, first:last], k[2, first:last], last - first
        for n in range(xyz.shape[1]):
            (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = frames[n]
            down, across, row, column = fractions[0], fractions[1], places[0], places[1]
            for m in range(size):
                x, y = xx * u[m] + xy * v[m] + xz * w[m], yx * u[m] + yy * v[m] + yz * w[m]
                z = zx * u[m] + zy * v[m] + zz * w[m]
                i, j = arctan2(math.sqrt(x * x + y * y), z) * (rows / np.pi), arctan2(y, x) * (columns / (2 * np.pi))
                i, j = max(i, 0.0), j + columns if j < 0 else j
                row[m], column[m], seen[m] = np.int32(i), np.int32(j), (z >= cosines[0]) & (z <= cosines[1])
                down[m], across[m] = i - np.int32(i), j - np.int32(j)
            for axis in range(2):
                t, s0, s1, s2, s3 = (
                    fractions[axis],
                    shares[4 * axis],
                    shares[4 * axis + 1],
                    shares[4 * axis + 2],
                    shares[4 * axis + 3],
                )
                for m in range(size):
                    a, b, c, d = t[m] + real(1), t[m], t[m] - real(1), t[m] - real(2)
                    s0[m], s1[m], s2[m], s3[m] = (
                        b * c * d * real(-1 / 6),
                        a * c * d * real(0.5),
                        a * b * d * real(-0.5),
                        a * b * c * real(1 / 6),
                    )
            for m in range(size):
                downs = shares[0, m], shares[1, m], shares[2, m], shares[3, m]
                read = cubic_8(
                    table, row[m], 8 * column[m], downs, (shares[4, m], shares[5, m], shares[6, m], shares[7, m])
                )
                local[0, m], local[1, m], local[2, m], local[3, m], local[4, m], local[5, m] = read[:6]
            _fill_phasors(xyz, n, u, v, w, cos, sin)
            a, b = real(weights[n].real), real(weights[n].imag)
            for m in range(size):
                cos[m], sin[m] = seen[m] * (a * cos[m] - b * sin[m]), seen[m] * (a * sin[m] + b * cos[m])
            for part in range(len(found)):
                a, b, c = real(frames[n, 0, part]), real(frames[n, 1, part]), real(frames[n, 2, part])
                a, b, c = (a, b, c) if len(found) == 3 else (real(1), real(0), real(0))
                first_sum, second_sum = sums[2 * part], sums[2 * part + 1]
                for m in range(size):
                    p, q = (
                        a * local[0, m] + b * local[2, m] + c * local[4, m],
                        a * local[1, m] + b * local[3, m] + c * local[5, m],
                    )
                    first_sum[m] += p * cos[m] - q * sin[m]
                    second_sum[m] += p * sin[m] + q * cos[m]
            if n % _FLUSH == _FLUSH - 1 or n == xyz.shape[1] - 1:
                _flush(sums, found, first, last)
