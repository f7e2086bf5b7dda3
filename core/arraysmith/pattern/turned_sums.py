"""Direct sums over turned elements, in float32 or float64.

Each kernel makes Σ wₙ gₙ(u) exp(j2π pₙ·u) for one kind of element pattern g, and puts it into `field` [component,
direction], which must hold zeros. Most work on blocks of directions, in several short loops for each element, because
those vectorise where one long loop would not.
"""

import math

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.simd import cubic_8
from arraysmith.base.trig import arctan2, cos_sin_32, cos_sin_64, power_32
from arraysmith.model.element_field import POWER, fill_profile

_BLOCK = 256  # Directions whose working arrays stay in the cache.
_FLUSH = 64  # Sums move into float64 after this many elements, which bounds their rounding error.
_NEVER_BEHIND = -9.0  # Below any cosine.

# Limits of the short cut for cosine elements in `sum_profiles`. They keep its float32 within the error bound, and were
# set by trial. A block's reach is the greatest distance of its unit vectors from their mean.
_MOST_CYCLES_SQUARED = 4  # The phase may change by two turns within the reach.
_STEEP_EXPONENT = 20  # From here on the exponent magnifies the cosine's rounding, so the block must be narrow:
_NARROW_REACH_SQUARED = 0.05
_HORIZON_MARGIN = 1e-3  # Exponents under 1 have an infinite slope at the horizon, so the block must be clear of it.
_SERIES_CLEARANCE = 1.3  # A Taylor series is tried if the horizon is so many reaches away.
_SERIES_TOLERANCE = 1e-6


@inlined
def _fill_phasors(
    xyz: np.ndarray, n: int, u: np.ndarray, v: np.ndarray, w: np.ndarray, cos: np.ndarray, sin: np.ndarray
) -> None:
    """Fills `cos` and `sin`, in their own precision, with element n's phasor in each direction (u, v, w)."""
    x, y, z = xyz[0, n], xyz[1, n], xyz[2, n]
    if cos.itemsize == 4:
        for m in range(len(u)):
            cos[m], sin[m] = cos_sin_32(x * u[m] + y * v[m] + z * w[m])
    else:
        for m in range(len(u)):
            cos[m], sin[m] = cos_sin_64(x * u[m] + y * v[m] + z * w[m])


@inlined
def _flush(sums: np.ndarray, field: np.ndarray, first: int, last: int) -> None:
    """Adds a block's `sums` (a real and an imaginary row for each component) to the field, and clears them."""
    for part in range(len(field)):
        for m in range(last - first):
            field[part, first + m] += complex(sums[2 * part, m], sums[2 * part + 1, m])
            sums[2 * part, m] = sums[2 * part + 1, m] = 0


@inlined
def _has_series(middle: float, reach: float, power: float, binomials: np.ndarray, terms: np.ndarray) -> bool:
    """Whether eight terms of the Taylor series of c^power about c = `middle` are accurate within `reach` of it.

    If so, `terms` holds their coefficients. `binomials` are those of the power, of orders 0 to 8.
    """
    if middle < _SERIES_CLEARANCE * reach:
        return False
    term = float(power_32(np.float32(middle), np.float32(middle - 1), np.float32(power)))
    step = 1 / middle
    for order in range(8):
        terms[order] = binomials[order] * term
        term *= step
    # The error is the first term left out, times an allowance for those after it.
    growth = 4.0 if power < 9 else (1 + reach * step) ** (power - 8)
    return abs(binomials[8]) * term * ((reach * reach) ** 2) ** 2 * growth < _SERIES_TOLERANCE


@kernel
def sum_currents(
    xyz: np.ndarray, currents: np.ndarray, k: np.ndarray, field: np.ndarray, start: int, stop: int
) -> None:
    """Sums three array factors that share their sines, in float64. It is vectorised over elements, for few directions.

    `currents` (6 × N) are the real parts of the three components, and then their imaginary parts.
    """
    x, y, z = xyz[0], xyz[1], xyz[2]
    real_x, real_y, real_z = currents[0], currents[1], currents[2]
    imag_x, imag_y, imag_z = currents[3], currents[4], currents[5]
    for m in range(start, stop):
        u, v, w = k[0, m], k[1, m], k[2, m]
        s0 = s1 = s2 = s3 = s4 = s5 = 0.0
        for n in range(len(x)):
            cos, sin = cos_sin_64(x[n] * u + y[n] * v + z[n] * w)
            s0 = s0 + real_x[n] * cos - imag_x[n] * sin
            s1 = s1 + real_y[n] * cos - imag_y[n] * sin
            s2 = s2 + real_z[n] * cos - imag_z[n] * sin
            s3 = s3 + real_x[n] * sin + imag_x[n] * cos
            s4 = s4 + real_y[n] * sin + imag_y[n] * cos
            s5 = s5 + real_z[n] * sin + imag_z[n] * cos
        field[0, m], field[1, m], field[2, m] = complex(s0, s3), complex(s1, s4), complex(s2, s5)


@kernel
def sum_profiles(
    axes: np.ndarray, polynomials: np.ndarray, kind: int, parameter: float, xyz: np.ndarray, currents: np.ndarray,
    k: np.ndarray, field: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """Sums the currents of analytic elements, each times its profile, in the precision of `currents`.

    `axes` [element, axis, 3], `polynomials`, `kind` and `parameter` describe the profile as `Profile` does; the last
    axis is the normal. `currents` has a row for each element, with the real and imaginary part of each component in
    turn.

    An element that faces away from a whole block of directions is skipped. Cosine elements, whose profile is
    cos^parameter, have a short cut: relative to the middle of a compact block, float32 holds both the phase and the
    cosine.
    """
    count = xyz.shape[1]
    values = np.empty(_BLOCK, currents.dtype)  # One element's profile.
    cos, sin = np.empty(_BLOCK, currents.dtype), np.empty(_BLOCK, currents.dtype)
    sums = np.zeros((2 * len(field), _BLOCK), currents.dtype)
    du, dv, dw = np.empty(_BLOCK, np.float32), np.empty(_BLOCK, np.float32), np.empty(_BLOCK, np.float32)
    terms, binomials = np.empty(8, np.float32), np.ones(9)
    for order in range(1, 9):
        binomials[order] = binomials[order - 1] * (parameter - order + 1) / order
    is_cosine = kind == POWER and len(field) == 1 and currents.itemsize == 4
    for first in range(start, stop, _BLOCK):
        last = min(first + _BLOCK, stop)
        u, v, w = k[0, first:last], k[1, first:last], k[2, first:last]
        # The block's middle, its reach, and each direction's offset (du, dv, dw) from the middle.
        cx, cy, cz = u.mean(), v.mean(), w.mean()
        reach_squared = 0.0
        for m in range(len(u)):
            reach_squared = max(reach_squared, (u[m] - cx) ** 2 + (v[m] - cy) ** 2 + (w[m] - cz) ** 2)
        # Kinds from POWER on are zero behind. If such an element's cosine at the middle is below this, it adds nothing.
        behind = -math.sqrt(reach_squared) - 1e-9 if kind >= POWER else _NEVER_BEHIND
        for m in range(len(u)):
            du[m], dv[m], dw[m] = u[m] - cx, v[m] - cy, w[m] - cz
        for n in range(count):
            middle_cosine = axes[n, 2, 0] * cx + axes[n, 2, 1] * cy + axes[n, 2, 2] * cz
            x, y, z = xyz[0, n], xyz[1, n], xyz[2, n]
            is_compact = (x * x + y * y + z * z) * reach_squared < _MOST_CYCLES_SQUARED and (
                reach_squared < _NARROW_REACH_SQUARED or parameter < _STEEP_EXPONENT
            )
            if is_cosine and is_compact and middle_cosine >= (behind if parameter >= 1 else _HORIZON_MARGIN - behind):
                # The short cut. Only the phase and the cosine at the middle need float64.
                turns = x * cx + y * cy + z * cz
                middle_phase = np.float32(turns - np.rint(turns))
                px, py, pz = np.float32(x), np.float32(y), np.float32(z)
                nx, ny, nz = np.float32(axes[n, 2, 0]), np.float32(axes[n, 2, 1]), np.float32(axes[n, 2, 2])
                cosine, less_one, power = (
                    np.float32(middle_cosine),
                    np.float32(middle_cosine - 1),
                    np.float32(parameter),
                )
                if parameter == 1:
                    for m in range(len(u)):
                        values[m] = max(cosine + (nx * du[m] + ny * dv[m] + nz * dw[m]), np.float32(0))
                elif _has_series(middle_cosine, -behind, parameter, binomials, terms):
                    t0, t1, t2, t3, t4, t5, t6, t7 = terms
                    for m in range(len(u)):
                        d = nx * du[m] + ny * dv[m] + nz * dw[m]
                        values[m] = ((((((t7 * d + t6) * d + t5) * d + t4) * d + t3) * d + t2) * d + t1) * d + t0
                else:
                    for m in range(len(u)):
                        change = nx * du[m] + ny * dv[m] + nz * dw[m]
                        values[m] = power_32(cosine + change, less_one + change, power)
                current_re, current_im = currents[n, 0], currents[n, 1]
                for m in range(len(u)):
                    c, s = cos_sin_32(middle_phase + (px * du[m] + py * dv[m] + pz * dw[m]))
                    sums[0, m] += values[m] * (current_re * c - current_im * s)
                    sums[1, m] += values[m] * (current_re * s + current_im * c)
            elif middle_cosine >= behind:
                fill_profile(axes[n], polynomials, kind, parameter, u, v, w, values)
                _fill_phasors(xyz, n, u, v, w, cos, sin)
                for part in range(len(field)):
                    current_re, current_im = currents[n, 2 * part], currents[n, 2 * part + 1]
                    real, imag = sums[2 * part], sums[2 * part + 1]
                    for m in range(len(u)):
                        real[m] += values[m] * (current_re * cos[m] - current_im * sin[m])
                        imag[m] += values[m] * (current_re * sin[m] + current_im * cos[m])
            if n % _FLUSH == _FLUSH - 1 or n == count - 1:
                _flush(sums, field, first, last)


@kernel
def sum_tables(
    table: np.ndarray, cosines: tuple[float, float], frames: np.ndarray, xyz: np.ndarray, weights: np.ndarray,
    precision: np.ndarray, k: np.ndarray, field: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """Sums the fields of elements with a tabulated pattern, which is read by bicubic interpolation.

    `table` is `FineTable.padded`, and has no field outside the range `cosines` of cos θ. `frames` [element, axis, 3]
    are the elements' own axes. The array `precision` only lends its type to the sums.
    """
    real = precision.dtype.type
    rows, columns = table.shape[0] - 4, table.shape[1] // 8 - 4  # The steps in θ and φ, without the margins.
    places, fractions = np.empty((2, _BLOCK), np.int32), np.empty((2, _BLOCK), precision.dtype)
    shares = np.empty((8, _BLOCK), precision.dtype)  # Four weights in θ, and four in φ.
    local = np.empty(
        (6, _BLOCK), precision.dtype
    )  # The real and imaginary part of each component, in the element's frame.
    cos, sin = np.empty(_BLOCK, precision.dtype), np.empty(_BLOCK, precision.dtype)
    seen = np.empty(_BLOCK, precision.dtype)  # 1 where the table has a field and 0 elsewhere, to save a branch.
    sums = np.zeros((2 * len(field), _BLOCK), precision.dtype)
    for first in range(start, stop, _BLOCK):
        last = min(first + _BLOCK, stop)
        u, v, w, size = k[0, first:last], k[1, first:last], k[2, first:last], last - first
        for n in range(xyz.shape[1]):
            # 1. Each direction in the element's frame, as a cell of the table and a fraction of it.
            (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = frames[n]
            down, across, row, column = fractions[0], fractions[1], places[0], places[1]
            for m in range(size):
                x, y = xx * u[m] + xy * v[m] + xz * w[m], yx * u[m] + yy * v[m] + yz * w[m]
                z = zx * u[m] + zy * v[m] + zz * w[m]
                i, j = arctan2(math.sqrt(x * x + y * y), z) * (rows / np.pi), arctan2(y, x) * (columns / (2 * np.pi))
                i = max(i, 0.0)
                j = j + columns if j < 0 else j
                row[m], column[m] = np.int32(i), np.int32(j)
                seen[m] = (z >= cosines[0]) & (z <= cosines[1])
                down[m], across[m] = i - np.int32(i), j - np.int32(j)
            # 2. Lagrange's cubic weights for the samples at −1, 0, 1 and 2, and the interpolated field.
            for axis in range(2):
                t = fractions[axis]
                s0, s1, s2, s3 = shares[4 * axis], shares[4 * axis + 1], shares[4 * axis + 2], shares[4 * axis + 3]
                for m in range(size):
                    a, b, c, d = t[m] + real(1), t[m], t[m] - real(1), t[m] - real(2)
                    s0[m], s1[m] = b * c * d * real(-1 / 6), a * c * d * real(0.5)
                    s2[m], s3[m] = a * b * d * real(-0.5), a * b * c * real(1 / 6)
            for m in range(size):
                in_theta = shares[0, m], shares[1, m], shares[2, m], shares[3, m]
                in_phi = shares[4, m], shares[5, m], shares[6, m], shares[7, m]
                read = cubic_8(table, row[m], 8 * column[m], in_theta, in_phi)
                local[0, m], local[1, m], local[2, m], local[3, m], local[4, m], local[5, m] = read[:6]
            # 3. The element's phasor times its weight.
            _fill_phasors(xyz, n, u, v, w, cos, sin)
            a, b = real(weights[n].real), real(weights[n].imag)
            for m in range(size):
                cos[m], sin[m] = seen[m] * (a * cos[m] - b * sin[m]), seen[m] * (a * sin[m] + b * cos[m])
            for part in range(len(field)):
                # 4. The field, turned back to this global component. A scalar table has only its first.
                a, b, c = real(frames[n, 0, part]), real(frames[n, 1, part]), real(frames[n, 2, part])
                a, b, c = (a, b, c) if len(field) == 3 else (real(1), real(0), real(0))
                real_sum, imag_sum = sums[2 * part], sums[2 * part + 1]
                for m in range(size):
                    field_re = a * local[0, m] + b * local[2, m] + c * local[4, m]
                    field_im = a * local[1, m] + b * local[3, m] + c * local[5, m]
                    real_sum[m] += field_re * cos[m] - field_im * sin[m]
                    imag_sum[m] += field_re * sin[m] + field_im * cos[m]
            if n % _FLUSH == _FLUSH - 1 or n == xyz.shape[1] - 1:
                _flush(sums, field, first, last)
