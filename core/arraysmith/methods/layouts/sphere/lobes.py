"""Finds the sidelobes of equal elements in a ball, and follows their tops as the elements move.

The field depends only on k = u − u₀, as F(k) = Σ exp(j2π pₙ·k)/N. One beam sees the sphere |k + u₀| = 1, and all beams
together see the ball |k| ≤ 2.

Let σ be the RMS spread of the positions along one axis. At a distance δ from its top, the main lobe has fallen by a
share (2πσδ)²/2, and a high sidelobe has much the same curvature. So with the scaled slope s = ∇|F|/(2πσ) at a point on
a lobe, its top lies a step s/(2πσ|F|) away, and has the power

    |F|² + |s|².

One point on each lobe therefore stands for its top, even after that has drifted a little.
"""

import math

import numpy as np

from arraysmith.analysis.all_scan import scan_lobes
from arraysmith.analysis.peaks import chart_tops
from arraysmith.base.compiling import kernel
from arraysmith.base.directions import frames, from_radians
from arraysmith.base.trig import cos_sin_32
from arraysmith.methods.layouts.sphere.placement import Ball
from arraysmith.model.geometry import rotated
from arraysmith.pattern.engine import array_factor_grid
from arraysmith.pattern.sources import Sources

# Lobes are about 1/D radians wide for a diameter of D wavelengths, so these rows in θ put 8/π samples across each.
_ROWS_PER_WAVELENGTH = 8
_SMALLEST_CHARTED_DIAMETER = 8
_MAIN_LOBE_ROWS = 1.5  # A top this near the chart's pole is the beam itself.
_BLOCK = 256  # Lobes that are summed at once, so that their eight sums stay in the fastest cache.
# An evenly filled ball has its first null at |k|R = 0.715, and σ = R/√5. That is (σ|k|)² = 0.1.
_MAIN_LOBE_EDGE = 0.1
# The longest step towards a top, as σ·|Δk|. It is a fifth of the way to that null, so that a point keeps to its lobe.
_LONGEST_STEP = 0.06


def lobes_of_all_beams(xyz: np.ndarray, ball: Ball, floor: float) -> np.ndarray:
    """The M × 3 vectors k of the sidelobes above the field ratio `floor` that any beam sees. `xyz` is 3 × N."""
    return scan_lobes(Sources(xyz.T, np.ones(xyz.shape[1])), floor, ball.grid_step)


def lobes_of_beam(xyz: np.ndarray, ball: Ball, floor: float, beam: np.ndarray) -> np.ndarray:
    """The M × 3 vectors k of the sidelobes above `floor`, for the beam towards the unit vector `beam`."""
    # With the beam turned onto the pole, the main lobe is the first rows of the chart.
    axes = frames(beam)
    turned = rotated(xyz.T, axes)
    steered = Sources(turned, np.exp(-2j * np.pi * turned[:, 2]) / len(turned))
    rows = _ROWS_PER_WAVELENGTH * math.ceil(max(2.0 * ball.radius, _SMALLEST_CHARTED_DIAMETER))
    step = np.pi / rows
    field = array_factor_grid(steered, (np.arange(rows) + 0.5) * step, np.arange(2 * rows) * step)
    row, column = chart_tops(np.abs(field).astype(np.float32), floor)
    directions = from_radians((row + 0.5) * step, column * step)[row > _MAIN_LOBE_ROWS]
    return rotated(directions - (0, 0, 1), axes.T)


@kernel
def follow_tops(xyz: np.ndarray, k: np.ndarray, beam: np.ndarray, sigma: float) -> tuple[np.ndarray, np.ndarray]:
    """Describes the lobes at the 3 × M points `k`, and then moves each point one step towards its top, in place.

    `xyz` holds the 3 × N positions, and `beam` is u₀, or zero for all beams. It returns two tables of M columns:

    - `lobes`: k before the step (rows 0 to 2), the phase of F in turns (3), and the unit vector along which the top
      may not move (4 to 6). That is the normal of the visible region's surface, or zero for a top inside it.
    - `field`: the real and imaginary parts of F with that phase taken out (0 and 1), and the slope s (2 to 4). So the
      norm of a column is the level at the lobe's top.
    """
    count, total = xyz.shape[1], k.shape[1]
    lobes, field = np.zeros((7, total), np.float32), np.zeros((5, total), np.float32)
    is_one_beam = beam[0] != 0 or beam[1] != 0 or beam[2] != 0
    sums = np.empty(8 * _BLOCK, np.float32)  # Eight rows in one flat array, at offsets that the compiler knows.
    for first in range(0, total, _BLOCK):
        kx, ky, kz = k[0, first : first + _BLOCK], k[1, first : first + _BLOCK], k[2, first : first + _BLOCK]
        width = min(len(kx), _BLOCK)

        # Sum the field, and its moments in x, y and z, which give its gradient.
        sums[:] = 0
        for n in range(count):
            x, y, z = np.float32(xyz[0, n]), np.float32(xyz[1, n]), np.float32(xyz[2, n])
            for m in range(width):
                cos, sin = cos_sin_32(x * kx[m] + y * ky[m] + z * kz[m])
                sums[m] += cos
                sums[m + _BLOCK] += sin
                sums[m + 2 * _BLOCK] += x * cos
                sums[m + 3 * _BLOCK] += x * sin
                sums[m + 4 * _BLOCK] += y * cos
                sums[m + 5 * _BLOCK] += y * sin
                sums[m + 6 * _BLOCK] += z * cos
                sums[m + 7 * _BLOCK] += z * sin

        for m in range(width):
            lobe = first + m
            real, imag = sums[m], sums[m + _BLOCK]
            magnitude = math.sqrt(real * real + imag * imag) + 1e-20
            scale = 1 / (magnitude * count * sigma)
            sx = (imag * sums[m + 2 * _BLOCK] - real * sums[m + 3 * _BLOCK]) * scale
            sy = (imag * sums[m + 4 * _BLOCK] - real * sums[m + 5 * _BLOCK]) * scale
            sz = (imag * sums[m + 6 * _BLOCK] - real * sums[m + 7 * _BLOCK]) * scale

            # Keep only that part of the slope which the top can follow without leaving the visible region.
            ux, uy, uz = kx[m] + beam[0], ky[m] + beam[1], kz[m] + beam[2]
            length = math.sqrt(ux * ux + uy * uy + uz * uz)
            outwards = (sx * ux + sy * uy + sz * uz) / length
            if is_one_beam or (length > 1.9999 and outwards > 0):
                sx = sx - outwards * ux / length
                sy = sy - outwards * uy / length
                sz = sz - outwards * uz / length
                lobes[4, lobe], lobes[5, lobe], lobes[6, lobe] = ux / length, uy / length, uz / length
            is_by_main_lobe = (kx[m] ** 2 + ky[m] ** 2 + kz[m] ** 2) * sigma**2 < _MAIN_LOBE_EDGE
            if is_by_main_lobe and sx * kx[m] + sy * ky[m] + sz * kz[m] < 0:
                sx = sy = sz = 0.0  # It would slide up the main lobe.

            lobes[0, lobe], lobes[1, lobe], lobes[2, lobe] = kx[m], ky[m], kz[m]
            lobes[3, lobe] = math.atan2(imag, real) / (2 * np.pi)
            field[0, lobe] = magnitude / count
            field[2, lobe], field[3, lobe], field[4, lobe] = sx, sy, sz

            # Step towards the top, and then back onto the sphere |u| = 1, or into the ball |k| ≤ 2.
            steepness = math.sqrt(sx * sx + sy * sy + sz * sz + 1e-20)
            stride = min(count / (2 * np.pi * magnitude), _LONGEST_STEP / steepness) / sigma
            ux, uy, uz = ux + stride * sx, uy + stride * sy, uz + stride * sz
            length = math.sqrt(ux * ux + uy * uy + uz * uz)
            shrink = 1 / length if is_one_beam else 2 / max(length, 2.0)
            kx[m], ky[m], kz[m] = ux * shrink - beam[0], uy * shrink - beam[1], uz * shrink - beam[2]
    return lobes, field
