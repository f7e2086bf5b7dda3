"""The lobes that any beam of a volume array can see, for positive amplitudes.

With isotropic elements the field F(k) = Σ aₙ exp(j2π pₙ·k) depends only on k = u − u₀, so these are the lobes in the
ball |k| ≤ 2. That ball is sampled on a cubic grid, plane by plane, and its maxima are refined by Newton's method. The
searches in a ball lower them, and `worst_lobes` takes them for an envelope that holds every direction.
"""

import math

import numpy as np

from arraysmith.analysis.climb import climb
from arraysmith.analysis.peaks import candidates
from arraysmith.analysis.sky import WHOLE_SPHERE, Sky
from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.trig import cos_sin_32, cos_sin_64
from arraysmith.model.array import Array
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.sources import Sources

_OVERSAMPLING = 4.0  # Samples for each unit of k and wavelength of radius: twice the Nyquist rate.
# The budgets for time and memory: 20 s of one core, and 600 MB.
_LONGEST_NS = 2e10
_MOST_SAMPLES = 1.5e8
# With this many elements, a direct sum costs as much as a transform in `_cost_ns`.
_FEWEST_FOR_TRANSFORM = 300
# The first scan skips samples below this many times the RMS sidelobe of a random array, ‖a‖/Σa. It was set by trial:
# a higher floor leaves fewer lobes to refine, but more often needs a second scan.
_FLOOR_OVER_RMS = 2.2
_SAMPLING_LOSS = 1.35  # Allowed for a lobe's top over its best sample.
_MOST_SURFACE_LOBES = 64
# `_sum_planes` rounds its rows up to whole blocks for the vector unit, and keeps four sums in one buffer.
_BLOCK, _ROW = 32, 512
_MOST_NEWTON_STEPS = 60
_LEAST_GAIN = 1e-5  # Newton's method ends when a step promises less than about this share of the power.


def _cell(radius: float) -> float:
    """The step in k between samples, for an array of this radius in wavelengths."""
    return 1 / (_OVERSAMPLING * max(radius, 2.0))


def _axis(radius: float, grid_step: float | None, ball: float = 2.0) -> np.ndarray:
    """The samples of one component of k, symmetric about zero.

    If the elements lie on a cubic grid the field repeats, and the period nearest to k = 0 holds every lobe of the ball.
    """
    step = _cell(radius)
    reach = 0.5 / grid_step if grid_step and 0.25 < grid_step < 0.5 else ball
    half = math.ceil(reach / step) + 1
    return step * np.arange(-half, half + 1)


def _cost_ns(count: int, side: int) -> float:
    """The time for half a cube of `side` samples along each edge, by direct sums or by transforms."""
    return side**3 / 2 * min(0.09 * count + 3, 30.0)


def can_scan(count: int, radius: float) -> bool:
    """Whether the ball of k can be sampled within the budgets, for so many elements in this radius in wavelengths."""
    side = 4 * _OVERSAMPLING * radius
    return side**3 / 2 < _MOST_SAMPLES and _cost_ns(count, int(side)) < _LONGEST_NS


def scan_lobes(sources: Sources, floor: float, grid_step: float | None, beyond: float = 0.0) -> np.ndarray:
    """Vectors k [lobe, 3] of the sidelobes near or in the ball whose samples exceed `floor` (of Σ|w|).

    Weights must be real and positive; then |F(−k)| = |F(k)|, and half of the ball is enough. `grid_step` is that of the
    cubic grid on which the elements lie, in wavelengths, if there is one. Lobes are sought so far `beyond` the ball.
    """
    axis = _axis(sources.radius, grid_step, 2 + beyond)
    heights = axis[len(axis) // 2 - 1 :]
    amplitudes = sources.parts[0] / sources.parts[0].sum()
    power = np.zeros((len(heights), len(axis), len(axis)), np.float32)
    cost = _cost_ns(sources.count, len(axis))
    if sources.count < _FEWEST_FOR_TRANSFORM:
        angles = 2 * np.pi * np.outer(sources.xyz[0], axis)
        waves = np.array([np.cos(angles), np.sin(angles)]) * amplitudes[:, None]
        to_even = (0, sources.count % 2)  # The kernel takes the elements in pairs.
        waves = np.pad(waves.astype(np.float32), ((0, 0), to_even, (0, _BLOCK)))
        xyz = np.pad(sources.xyz, ((0, 0), to_even))
        in_chunks(_sum_planes, len(heights), cost, xyz, waves, axis, heights, power)
    else:
        in_chunks(_transform_planes, len(heights), cost, sources, amplitudes, axis, heights, power)
    k = _maxima(power, axis, heights, floor**2, 2 + beyond)
    is_sidelobe = np.abs(k).max(axis=1) > (axis[1] - axis[0]) / 2
    return k[is_sidelobe]


def refined_lobes(sources: Sources, k: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The tops of the lobes near `k` [lobe, 3], and their levels. `k` is overwritten.

    Those that climb to the main lobe are left out.
    """
    cell = _cell(sources.radius)
    amplitudes = sources.parts[0] / sources.parts[0].sum()
    levels = np.empty(len(k))
    in_chunks(_refine, len(k), 10 * len(k) * sources.count, sources.xyz, amplitudes, cell, k, levels)
    is_sidelobe = np.linalg.norm(k, axis=1) > cell / 4
    return k[is_sidelobe], levels[is_sidelobe]


def worst_scan_lobes(array: Array) -> tuple[np.ndarray, np.ndarray] | None:
    """The highest lobes that any beam can see: their vectors k = u − u₀, and their levels.

    The result is None if the array is too large to scan.
    """
    amplitudes = np.abs(array.weights)
    sources = Sources(array.positions, amplitudes)
    if not can_scan(sources.count, sources.radius):
        return None
    rms_sidelobe = float(np.linalg.norm(amplitudes) / amplitudes.sum())
    for floor in (_FLOOR_OVER_RMS * rms_sidelobe, 0.0):
        k, levels = refined_lobes(sources, scan_lobes(sources, floor, None))
        in_ball = np.linalg.norm(k, axis=1) <= 2
        k, levels = k[in_ball], levels[in_ball]
        worst = float(levels.max(initial=0.0))
        if worst > _SAMPLING_LOSS * floor:  # Then no lobe as high can have been sampled below the floor.
            break
    surface_k, surface_levels = _surface_lobes(array.positions, amplitudes, worst)
    return np.vstack([k, surface_k]), np.r_[levels, surface_levels]


def _surface_lobes(positions: np.ndarray, amplitudes: np.ndarray, floor: float) -> tuple[np.ndarray, np.ndarray]:
    """The vectors k and the levels of the maxima on the ball's surface, where it cuts a lobe that lies beyond it.

    That surface, k = 2u, is the pattern of the array at twice its size.
    """
    sky = Sky(Array(2 * positions, amplitudes))
    starts, _ = candidates(sky, sky.chart(WHOLE_SPHERE), floor=floor)
    peaks, levels = climb(sky, starts[:_MOST_SURFACE_LOBES])
    rises_outwards = np.abs(array_factor(sky.radiator.sources, peaks * (1 + 1e-6), precise=True)) > levels
    return 2 * peaks[rises_outwards] @ sky.axes, levels[rises_outwards]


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
    """Fills the planes `start` to `stop` of `power` [kz, ky, kx] with |F|², by direct sums.

    `axis` holds the samples of kx and ky, and `heights` those of kz. An element's phase is A + B, with A = 2π x·kx and
    B = 2π (y·ky + z·kz). `waves` [cos or sin, element, kx] tabulates a·cos A and a·sin A. The four sums of their
    products with cos B and sin B give F at both +kx and −kx. `xyz` [3, element] must hold an even number of elements.
    """
    side, count, middle = len(axis), xyz.shape[1], len(axis) // 2
    sums = np.empty(4 * _ROW, np.float32)
    cos_cos, sin_sin, sin_cos, cos_sin = 0, _ROW, 2 * _ROW, 3 * _ROW  # Where each sum starts; B is named first.
    cos, sin = np.empty(count, np.float32), np.empty(count, np.float32)
    for i in range(start, stop):
        for j in range(side):
            # Only the part of the row within three cells of the ball is needed.
            room = (2 + 3 * (axis[1] - axis[0])) ** 2 - heights[i] ** 2 - axis[j] ** 2
            if room < 0:
                continue
            width = min(int(math.sqrt(room) / (axis[1] - axis[0])) + 1, middle + 1, _ROW - _BLOCK)
            lanes = (width + _BLOCK - 1) // _BLOCK * _BLOCK
            for n in range(count):
                cos[n], sin[n] = cos_sin_32(xyz[1, n] * axis[j] + xyz[2, n] * heights[i])
            sums[cos_cos : cos_cos + lanes] = sums[sin_sin : sin_sin + lanes] = 0
            sums[sin_cos : sin_cos + lanes] = sums[cos_sin : cos_sin + lanes] = 0
            for n in range(0, count, 2):
                cos_b0, sin_b0, cos_b1, sin_b1 = cos[n], sin[n], cos[n + 1], sin[n + 1]
                cos_a0, sin_a0 = waves[0, n, middle:], waves[1, n, middle:]
                cos_a1, sin_a1 = waves[0, n + 1, middle:], waves[1, n + 1, middle:]
                for m in range(lanes):
                    sums[m + cos_cos] += cos_b0 * cos_a0[m] + cos_b1 * cos_a1[m]
                    sums[m + sin_sin] += sin_b0 * sin_a0[m] + sin_b1 * sin_a1[m]
                    sums[m + sin_cos] += sin_b0 * cos_a0[m] + sin_b1 * cos_a1[m]
                    sums[m + cos_sin] += cos_b0 * sin_a0[m] + cos_b1 * sin_a1[m]
            for m in range(width):
                cc, ss, sc, cs = sums[m + cos_cos], sums[m + sin_sin], sums[m + sin_cos], sums[m + cos_sin]
                power[i, j, middle + m] = (cc - ss) ** 2 + (sc + cs) ** 2
                power[i, j, middle - m] = (cc + ss) ** 2 + (sc - cs) ** 2


def _transform_planes(
    sources: Sources,
    amplitudes: np.ndarray,
    axis: np.ndarray,
    heights: np.ndarray,
    power: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Fills the planes `start` to `stop` of `power` [kz, ky, kx] with |F|², by one non-uniform FFT for each."""
    import finufft

    x, y, z = 2 * np.pi * sources.xyz
    step = axis[1] - axis[0]
    plan = finufft.Plan(1, (len(axis), len(axis)), eps=1e-4, isign=1, dtype="complex64", nthreads=1)
    plan.setpts((step * y).astype(np.float32), (step * x).astype(np.float32))
    for i in range(start, stop):
        power[i] = np.abs(plan.execute((amplitudes * np.exp(1j * heights[i] * z)).astype(np.complex64))) ** 2


@kernel
def _maxima(power: np.ndarray, axis: np.ndarray, heights: np.ndarray, floor: float, ball: float) -> np.ndarray:
    """The vectors k of the samples of `power` that exceed `floor` and are no lower than their six neighbours.

    Those that lie more than a cell outside the ball are left out.
    """
    found = []
    edge = (ball + axis[1] - axis[0]) ** 2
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
    """Moves the rows `start` to `stop` of `k` to the tops of their lobes, and writes |F| there to `levels`.

    This is Newton's method on |F| with Levenberg–Marquardt damping: the step d solves (H + damping·I) d = g. The
    gradient g and the negated Hessian H are with respect to 2πk, and both are multiplied by |F|. The damping rises
    until the matrix is positive definite and the step is shorter than a `cell`.
    """
    x, y, z = xyz[0], xyz[1], xyz[2]
    for index in range(start, stop):
        for _ in range(_MOST_NEWTON_STEPS):
            u, v, w = k[index, 0], k[index, 1], k[index, 2]
            real = imag = 0.0
            for n in range(len(x)):
                cos, sin = cos_sin_64(x[n] * u + y[n] * v + z[n] * w)
                real += amplitudes[n] * cos
                imag += amplitudes[n] * sin
            levels[index] = level = math.hypot(real, imag)

            # With p + jq = F·(an element's term)*, g = Σ q·r and H = Σ p·rrᵀ − (Σ p·r)(Σ p·r)ᵀ/|F|², for positions r.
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
            for _ in range(_MOST_NEWTON_STEPS):
                # Cramer's rule, with the diagonal a, b, c and the first row's cofactors ca, cb, cc.
                a, b, c = xx + damping, yy + damping, zz + damping
                ca, cb, cc = b * c - yz * yz, xz * yz - xy * c, xy * yz - xz * b
                determinant = a * ca + xy * cb + xz * cc
                if a > 0 and a * b > xy * xy and determinant > 0:  # Sylvester's test for positive definiteness.
                    dx = (ca * gx + cb * gy + cc * gz) / determinant
                    dy = (cb * gx + (a * c - xz * xz) * gy + (xy * xz - a * yz) * gz) / determinant
                    dz = (cc * gx + (xy * xz - a * yz) * gy + (a * b - xy * xy) * gz) / determinant
                    if dx * dx + dy * dy + dz * dz < (2 * np.pi * cell) ** 2:
                        break
                damping = 3 * damping + 1e-3 * (abs(xx) + abs(yy) + abs(zz))
            if gx * dx + gy * dy + gz * dz < _LEAST_GAIN * level * level:
                break
            k[index, 0] = u + dx / (2 * np.pi)
            k[index, 1] = v + dy / (2 * np.pi)
            k[index, 2] = w + dz / (2 * np.pi)
