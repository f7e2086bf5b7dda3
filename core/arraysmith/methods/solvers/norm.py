"""A smooth stand-in for the peak sidelobe: the p-norm of the pattern's samples, with its gradient.

The peak has a kink wherever two lobes are level, which stalls a descent. The search lowers

    J = ln ‖F‖ₚ = (1/p) ln Σₘ |Fₘ|ᵖ,    Fₘ = Σₙ aₙ exp(j2π pₙ·kₘ),

instead, which tends to ln max |F| as p grows. The *pull* on a sample is the gradient of J by its complex value,

    ∂J/∂Re Fₘ + j ∂J/∂Im Fₘ = Fₘ |Fₘ|ᵖ⁻² / Σ |F|ᵖ.

The adjoint of the field's sum turns the pulls into the gradient by each position pₙ and amplitude aₙ. The power p is a
power of two, so it takes only squarings, and levels are divided by the highest so that they cannot all underflow.
"""

import math

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.trig import cos_sin_32

# From this power on the few highest samples decide the norm, so a top between two samples would be missed.
_RIDGES_FROM_POWER = 32


@inlined
def _ridge(before: float, level: float, after: float) -> tuple[float, float, float]:
    """How far a parabola's top lies above the highest of three samples, and its derivatives by the outer two."""
    bend = 2 * level - before - after
    if level < before or level < after or bend < 1e-12:
        return 0.0, 0.0, 0.0
    offset = (after - before) / (2 * bend)
    return bend * offset * offset / 2, offset * (offset - 1) / 2, offset * (offset + 1) / 2


@inlined
def _raised(value: float, squarings: int) -> float:
    """The value squared so many times. What has become negligible is set to zero, since denormal numbers are slow."""
    for _ in range(squarings):
        value = value * value if value > 1e-8 else 0.0
    return value


@inlined
def _level(field: np.ndarray, i: int, j: int) -> float:
    """The magnitude of a sample, kept above zero so that it can be divided by."""
    return math.sqrt(field[i, j].real * field[i, j].real + field[i, j].imag * field[i, j].imag + np.float32(1e-30))


@kernel
def p_norm(
    field: np.ndarray, weights: np.ndarray, extra: np.ndarray, power: int, pull: np.ndarray, extra_pull: np.ndarray
) -> float:
    """The logarithm of the p-norm of the grid's weighted samples and the `extra` ones.

    `field` is a complex64 grid, with float32 `weights` that are zero on its border. `extra` holds samples off the grid,
    already weighted. `pull` and `extra_pull` receive the gradient by each sample. The power must be one of 4, 8, 16…
    From 32 on, a sample on a ridge counts with the ridge's top, so that no lobe can hide between the samples.
    """
    parts, pull_parts = field.ravel().view(np.float32), pull.ravel().view(np.float32)
    flat_weights = weights.ravel()
    squarings = round(math.log2(power))
    squares = np.empty(len(flat_weights), np.float32)
    extra_squares = np.empty(len(extra))
    for n in range(len(extra)):
        extra_squares[n] = extra[n].real * extra[n].real + extra[n].imag * extra[n].imag + 1e-300
    for n in range(len(flat_weights)):
        squares[n] = (
            (parts[2 * n] * parts[2 * n] + parts[2 * n + 1] * parts[2 * n + 1]) * flat_weights[n] * flat_weights[n]
        )
    # Positive floats order as their bits do, and the maximum of integers vectorises.
    bits = squares.view(np.int32)
    highest = np.int32(1)
    for n in range(len(bits)):
        highest = max(highest, bits[n])
    top = np.float64(np.int32(highest).view(np.float32))  # As float32, its helpers would be compiled twice.
    for square in extra_squares:
        top = max(top, square)
    if power >= _RIDGES_FROM_POWER:
        for n in range(len(pull_parts)):
            pull_parts[n] = 0
        top, total = _sum_near_top(field, weights, squares, top, squarings, extra_squares, pull)
    else:
        total = _sum_all(parts, flat_weights, squares, top, squarings, extra_squares, pull_parts)
    for n, square in enumerate(extra_squares):
        extra_pull[n] = extra[n] * (_raised(square / top, squarings - 1) / total / square)
    return math.log(top) / 2 + math.log(total) / power


@inlined
def _sum_all(
    parts: np.ndarray,
    weights: np.ndarray,
    squares: np.ndarray,
    top: float,
    squarings: int,
    extra: np.ndarray,
    pull: np.ndarray,
) -> float:
    """The sum Σ (|F|²/top)^(p/2) over every sample, for p = 4, 8 or 16, in loops that vectorise.

    `parts` and `pull` hold real and imaginary parts in turn. `pull` is filled, and `squares` is overwritten.
    """
    scale = np.float32(1 / top)
    grid_total = np.float32(0)
    for n in range(len(squares)):
        q = max(squares[n] * scale, np.float32(1e-3))  # The floor keeps q⁸ a normal float32.
        cube = q * q * q
        # This keeps q^(p/2 − 1) for the pulls: q, q³ or q⁷. It compiles to selections, with no branch.
        squares[n] = q if squarings == 2 else cube if squarings == 3 else cube * cube * q
        grid_total += squares[n] * q
    total = float(grid_total)
    for square in extra:
        total += _raised(square / top, squarings - 1)
    scale = np.float32(1 / top / total)
    for n in range(len(squares)):
        factor = squares[n] * weights[n] * weights[n] * scale
        pull[2 * n], pull[2 * n + 1] = parts[2 * n] * factor, parts[2 * n + 1] * factor
    return total


@inlined
def _sum_near_top(
    field: np.ndarray,
    weights: np.ndarray,
    squares: np.ndarray,
    top: float,
    squarings: int,
    extra: np.ndarray,
    pull: np.ndarray,
) -> tuple[float, float]:
    """The highest squared level, and Σ (|F|²/top)^(p/2) over the samples near it, for p ≥ 32. It adds to `pull`.

    A sample that is the highest of three along an axis is raised to the top of their parabola, which may raise `top`.
    """
    rows, columns = field.shape
    # Below the floor a sample's share is under e⁻¹⁰, even if its ridge adds a third to its power.
    floor = np.float32(0.75 * top * math.exp(-20 / 2**squarings))
    found = np.empty((len(squares), 2), np.int32)
    count = 0
    for i in range(rows):
        for j in range(columns):
            found[count, 0], found[count, 1] = i, j
            count += squares[i * columns + j] > floor  # Keeps the entry or not, with no branch.

    values = np.empty(count)
    slopes = np.zeros((count, 4))  # Of each rise, by its neighbours: [sample, 2 · axis + (before or after)].
    for at in range(count):
        i, j = found[at, 0], found[at, 1]
        level = value = _level(field, i, j)
        for di in range(min(rows, 2)):  # Along the row, and then down the column unless this is a line.
            rise, slopes[at, 2 * di], slopes[at, 2 * di + 1] = _ridge(
                _level(field, i - di, j - 1 + di), level, _level(field, i + di, j + 1 - di)
            )
            value += rise
        values[at] = value * weights[i, j]
        top = max(top, values[at] * values[at])

    shares = np.empty(count)
    for at in range(count):
        shares[at] = values[at] * values[at] / top
    for _ in range(squarings - 1):
        for at in range(count):
            shares[at] = shares[at] * shares[at] if shares[at] > 1e-8 else 0.0
    total = 0.0
    for at in range(count):
        total += shares[at]
    for square in extra:
        total += _raised(square / top, squarings - 1)

    # Each sample shares its pull with the four neighbours that its ridges were fitted to.
    for at in range(count):
        if shares[at] > 1e-6:
            i, j = found[at, 0], found[at, 1]
            share = shares[at] / total * weights[i, j] / values[at]
            own = 1.0
            for side in range(4):
                di = side // 2
                sign = 2 * (side % 2) - 1
                part = slopes[at, side]
                if part:
                    a, b = i + sign * di, j + sign * (1 - di)
                    own -= part
                    pull[a, b] += field[a, b] * np.float32(share * part / _level(field, a, b))
            pull[i, j] += field[i, j] * np.float32(share * own / _level(field, i, j))
    return top, total


@kernel
def raise_by(values: np.ndarray, floor: float) -> None:
    """Adds `floor` to the magnitude of each of the complex values, in place."""
    for n in range(len(values)):
        level = math.sqrt(values[n].real * values[n].real + values[n].imag * values[n].imag)
        values[n] = values[n] * (1 + floor / level) if level > 1e-15 else floor


@kernel
def pull_on_floor(raised: np.ndarray, pull: np.ndarray) -> float:
    """The norm's derivative by the floor of `raise_by`. It sees only magnitudes, so its pulls hold as they are."""
    total = 0.0
    for n in range(len(raised)):
        if pull[n] != 0:
            level = math.sqrt(raised[n].real * raised[n].real + raised[n].imag * raised[n].imag)
            total += (pull[n].real * raised[n].real + pull[n].imag * raised[n].imag) / level
    return total


@inlined
def _is_top(levels: np.ndarray, i: int, j: int) -> bool:
    for row in range(max(i - 1, 0), min(i + 2, len(levels))):
        for column in range(j - 1, j + 2):
            if levels[row, column] > levels[i, j]:
                return False
    return True


@kernel
def highest_top(field: np.ndarray, weights: np.ndarray) -> float:
    """The highest local maximum among the weighted samples, which a main lobe's skirt is not."""
    rows, columns = field.shape
    levels = np.empty((rows, columns), np.float32)
    for i in range(rows):
        for j in range(columns):
            levels[i, j] = math.sqrt(field[i, j].real * field[i, j].real + field[i, j].imag * field[i, j].imag)
    top = 0.0
    for i in range(rows):
        for j in range(columns):
            level = levels[i, j]
            # The grid is fine enough that no ridge lifts a sample by a quarter, so lower ones are passed over.
            if level * weights[i, j] > 0.8 * top and _is_top(levels, i, j):
                rise = _ridge(levels[i, j - 1], level, levels[i, j + 1])[0]
                rise += _ridge(levels[i - 1, j], level, levels[i + 1, j])[0] if rows > 1 else 0.0
                top = max(top, (level + rise) * weights[i, j])
    return top


@kernel
def field_at(points: np.ndarray, amplitudes: np.ndarray, k: np.ndarray, waves: np.ndarray) -> np.ndarray:
    """The field at a few vectors k (M × 3), by a direct sum.

    `waves` (2 × M × N) receives the cosine and sine of each term, for `add_pull`.
    """
    x, y, z = np.empty(len(points)), np.empty(len(points)), np.empty(len(points))
    for n in range(len(points)):
        x[n], y[n], z[n] = points[n, 0], points[n, 1], points[n, 2]
    field = np.empty(len(k), np.complex128)
    for m in range(len(k)):
        u, v, w = k[m, 0], k[m, 1], k[m, 2]
        real, imag = 0.0, 0.0
        for n in range(len(x)):
            cos, sin = cos_sin_32(x[n] * u + y[n] * v + z[n] * w)
            waves[0, m, n], waves[1, m, n] = cos, sin
            real, imag = real + amplitudes[n] * cos, imag + amplitudes[n] * sin
        field[m] = complex(real, imag)
    return field


@kernel
def add_pull(waves: np.ndarray, amplitudes: np.ndarray, k: np.ndarray, pull: np.ndarray, gradient: np.ndarray) -> None:
    """Adds to `gradient` what the pulls at k contribute: the adjoint of `field_at`, whose `waves` it takes.

    `gradient` is N × 4: by x, y, z and the amplitude.
    """
    sums = np.zeros((4, len(amplitudes)))
    for m in range(len(k)):
        if pull[m] != 0:
            real, imag = pull[m].real, pull[m].imag
            u, v, w = k[m, 0], k[m, 1], k[m, 2]
            for n in range(len(amplitudes)):
                by_phase = 2 * np.pi * amplitudes[n] * (imag * waves[0, m, n] - real * waves[1, m, n])
                sums[0, n], sums[1, n], sums[2, n] = (
                    sums[0, n] + by_phase * u,
                    sums[1, n] + by_phase * v,
                    sums[2, n] + by_phase * w,
                )
                sums[3, n] += real * waves[0, m, n] + imag * waves[1, m, n]
    for n in range(len(amplitudes)):
        for part in range(4):
            gradient[n, part] += sums[part, n]
