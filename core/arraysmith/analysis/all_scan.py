"""The lobes that any beam of a volume array can see, for positive amplitudes.

With isotropic elements F depends only on k = u − u₀, so these are the lobes in the ball |k| ≤ 2. The searches in a ball
lower them, and `worst_lobes` takes them for an envelope that holds every direction.
"""

import math

import numpy as np

from arraysmith.analysis.climb import climb
from arraysmith.analysis.peaks import candidates
from arraysmith.analysis.sky import WHOLE_SPHERE, Sky
from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.trig import cos_sin_32, cos_sin_64
from arraysmith.model.array import Array
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.sources import Sources

_OVERSAMPLING = 4.0
_LONGEST_NS = 2e10
_MOST_SAMPLES = 1.5e8


def _axis(radius: float, grid_step: float | None) -> np.ndarray:
    """On a cubic grid the field repeats, and the period nearest to k = 0 holds every lobe of the ball."""
    step = 1 / (_OVERSAMPLING * max(radius, 2.0))
    half = math.ceil((0.5 / grid_step if grid_step and 0.25 < grid_step < 0.5 else 2) / step) + 1
    return step * np.arange(-half, half + 1)


def _cost_ns(count: int, side: int) -> float:
    return side**3 / 2 * min(0.09 * count + 3, 30.0)


def can_scan(count: int, radius: float) -> bool:
    side = 4 * _OVERSAMPLING * radius
    return side**3 / 2 < _MOST_SAMPLES and _cost_ns(count, int(side)) < _LONGEST_NS


def scan_lobes(sources: Sources, floor: float, grid_step: float | None) -> np.ndarray:
    """Vectors k of the sidelobes near or in the ball whose samples exceed `floor` (of Σ|w|).

    Weights must be real and positive; then |F(−k)| = |F(k)|, and half of the ball is enough.
    """
    axis = _axis(sources.radius, grid_step)
    heights = axis[len(axis) // 2 - 1 :]
    amplitudes = sources.parts[0] / sources.parts[0].sum()
    power = np.zeros((len(heights), len(axis), len(axis)), np.float32)
    cost = _cost_ns(sources.count, len(axis))
    if sources.count < 300:
        angles = 2 * np.pi * np.outer(sources.xyz[0], axis)
        waves = np.array([np.cos(angles), np.sin(angles)]) * amplitudes[:, None]
        waves = np.pad(waves.astype(np.float32), ((0, 0), (0, sources.count % 2), (0, 32)))
        xyz = np.pad(sources.xyz, ((0, 0), (0, sources.count % 2)))
        in_chunks(_sum_planes, len(heights), cost, xyz, waves, axis, heights, power)
    else:
        in_chunks(_transform_planes, len(heights), cost, sources, amplitudes, axis, heights, power)
    k = _maxima(power, axis, heights, floor**2)
    return k[np.abs(k).max(axis=1) > (axis[1] - axis[0]) / 2]


def refined_lobes(sources: Sources, k: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    cell = 1 / (_OVERSAMPLING * max(sources.radius, 2.0))
    levels, amplitudes = np.empty(len(k)), sources.parts[0] / sources.parts[0].sum()
    in_chunks(_refine, len(k), 10 * len(k) * sources.count, sources.xyz, amplitudes, cell, k, levels)
    apart = np.linalg.norm(k, axis=1) > cell / 4
    return k[apart], levels[apart]


def worst_scan_lobes(array: Array) -> tuple[np.ndarray, np.ndarray] | None:
    """The highest lobes that any beam can see: their vectors k = u − u₀, and their levels."""
    amplitudes = np.abs(array.weights)
    sources = Sources(array.positions, amplitudes)
    if not can_scan(sources.count, sources.radius):
        return None
    typical = float(np.linalg.norm(amplitudes) / amplitudes.sum())
    for floor in (2.2 * typical, 0.0):
        k, levels = refined_lobes(sources, scan_lobes(sources, floor, None))
        k, inner = k[seen := np.linalg.norm(k, axis=1) <= 2], levels[seen]
        worst = float(inner.max(initial=0.0))
        if worst > 1.35 * floor:  # Then no lobe as high can have been sampled below the floor.
            break
    # The ball's surface, k = 2u, is the pattern of the array at twice its size.
    sky = Sky(Array(2 * array.positions, amplitudes))
    starts, _ = candidates(sky, sky.chart(WHOLE_SPHERE), floor=worst)
    peaks, levels = climb(sky, starts[:64])
    outwards = np.abs(array_factor(sky.radiator.sources, peaks * (1 + 1e-6), precise=True)) > levels
    return np.vstack([k, 2 * peaks[outwards] @ sky.axes]), np.r_[inner, levels[outwards]]


@kernel
def _sum_planes(
    xyz: np.ndarray,
    waves: np.ndarray,
    axis: np.ndarray,
    heights: np.ndarray,
    power: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """The phase along x comes from a table, which also serves −x: four sums give two samples."""
    side, count, middle = len(axis), xyz.shape[1], len(axis) // 2
    sums = np.empty(4 * 512, np.float32)
    cos, sin = np.empty(count, np.float32), np.empty(count, np.float32)
    for i in range(start, stop):
        for j in range(side):
            room = (2 + 3 * (axis[1] - axis[0])) ** 2 - heights[i] ** 2 - axis[j] ** 2
            if room < 0:
                continue
            width = min(int(math.sqrt(room) / (axis[1] - axis[0])) + 1, middle + 1, 512 - 32)
            lanes = (width + 31) // 32 * 32
            for n in range(count):
                cos[n], sin[n] = cos_sin_32(xyz[1, n] * axis[j] + xyz[2, n] * heights[i])
            sums[:lanes] = sums[512 : 512 + lanes] = sums[1024 : 1024 + lanes] = sums[1536 : 1536 + lanes] = 0
            for n in range(0, count, 2):
                a, b, c, d = cos[n], sin[n], cos[n + 1], sin[n + 1]
                p, q, r, s = (
                    waves[0, n, middle:],
                    waves[1, n, middle:],
                    waves[0, n + 1, middle:],
                    waves[1, n + 1, middle:],
                )
                for m in range(lanes):
                    sums[m] += a * p[m] + c * r[m]
                    sums[m + 512] += b * q[m] + d * s[m]
                    sums[m + 1024] += b * p[m] + d * r[m]
                    sums[m + 1536] += a * q[m] + c * s[m]
            for m in range(width):
                power[i, j, middle + m] = (sums[m] - sums[m + 512]) ** 2 + (sums[m + 1024] + sums[m + 1536]) ** 2
                power[i, j, middle - m] = (sums[m] + sums[m + 512]) ** 2 + (sums[m + 1024] - sums[m + 1536]) ** 2


def _transform_planes(
    sources: Sources,
    amplitudes: np.ndarray,
    axis: np.ndarray,
    heights: np.ndarray,
    power: np.ndarray,
    start: int,
    stop: int,
) -> None:
    import finufft

    x, y, z = 2 * np.pi * sources.xyz
    step = axis[1] - axis[0]
    plan = finufft.Plan(1, (len(axis), len(axis)), eps=1e-4, isign=1, dtype="complex64", nthreads=1)
    plan.setpts((step * y).astype(np.float32), (step * x).astype(np.float32))
    for i in range(start, stop):
        power[i] = np.abs(plan.execute((amplitudes * np.exp(1j * heights[i] * z)).astype(np.complex64))) ** 2


@kernel
def _maxima(power: np.ndarray, axis: np.ndarray, heights: np.ndarray, floor: float) -> np.ndarray:
    found = []
    edge = (2 + axis[1] - axis[0]) ** 2
    for i in range(1, len(heights) - 1):
        for j in range(1, len(axis) - 1):
            row = power[i, j]
            for m in range(1, len(axis) - 1):
                top = row[m]
                if top <= floor or top < row[m - 1] or top < row[m + 1]:
                    continue
                highest = top >= max(power[i - 1, j, m], power[i + 1, j, m], power[i, j - 1, m], power[i, j + 1, m])
                if highest and axis[m] ** 2 + axis[j] ** 2 + heights[i] ** 2 <= edge:
                    found.append((axis[m], axis[j], heights[i]))
    k = np.empty((len(found), 3))
    for index, vector in enumerate(found):
        k[index, 0], k[index, 1], k[index, 2] = vector
    return k


@kernel
def _refine(
    xyz: np.ndarray,
    amplitudes: np.ndarray,
    cell: float,
    k: np.ndarray,
    levels: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Newton's method on |F|², in place, with steps of at most a cell."""
    x, y, z = xyz[0], xyz[1], xyz[2]
    for index in range(start, stop):
        for _ in range(60):
            u, v, w = k[index, 0], k[index, 1], k[index, 2]
            real = imag = 0.0
            for n in range(len(x)):
                cos, sin = cos_sin_64(x[n] * u + y[n] * v + z[n] * w)
                real += amplitudes[n] * cos
                imag += amplitudes[n] * sin
            levels[index] = level = math.hypot(real, imag)
            # Gradient and negated Hessian of |F|, both times |F|, with respect to 2πk.
            gx = gy = gz = xx = xy = xz = yy = yz = zz = px = py = pz = 0.0
            for n in range(len(x)):
                cos, sin = cos_sin_64(x[n] * u + y[n] * v + z[n] * w)
                p, q = amplitudes[n] * (cos * real + sin * imag), amplitudes[n] * (cos * imag - sin * real)
                gx, gy, gz = gx + q * x[n], gy + q * y[n], gz + q * z[n]
                px, py, pz = px + p * x[n], py + p * y[n], pz + p * z[n]
                xx, yy, zz = xx + p * x[n] * x[n], yy + p * y[n] * y[n], zz + p * z[n] * z[n]
                xy, xz, yz = xy + p * x[n] * y[n], xz + p * x[n] * z[n], yz + p * y[n] * z[n]
            scale = 1 / (level * level + 1e-300)
            xx, yy, zz = xx - px * px * scale, yy - py * py * scale, zz - pz * pz * scale
            xy, xz, yz = xy - px * py * scale, xz - px * pz * scale, yz - py * pz * scale
            damping = math.sqrt(gx * gx + gy * gy + gz * gz) / (2 * np.pi * 2 * cell) + 1e-12
            for _ in range(60):
                a, b, c = xx + damping, yy + damping, zz + damping
                ca, cb, cc = b * c - yz * yz, xz * yz - xy * c, xy * yz - xz * b
                determinant = a * ca + xy * cb + xz * cc
                if a > 0 and a * b > xy * xy and determinant > 0:
                    dx = (ca * gx + cb * gy + cc * gz) / determinant
                    dy = (cb * gx + (a * c - xz * xz) * gy + (xy * xz - a * yz) * gz) / determinant
                    dz = (cc * gx + (xy * xz - a * yz) * gy + (a * b - xy * xy) * gz) / determinant
                    if dx * dx + dy * dy + dz * dz < (2 * np.pi * cell) ** 2:
                        break
                damping = 3 * damping + 1e-3 * (abs(xx) + abs(yy) + abs(zz))
            if gx * dx + gy * dy + gz * dz < 1e-5 * level * level:
                break
            k[index, 0], k[index, 1], k[index, 2] = (
                u + dx / (2 * np.pi),
                v + dy / (2 * np.pi),
                w + dz / (2 * np.pi),
            )
