"""Refines maxima of a pattern off the grid."""

import math
from collections.abc import Callable

import numpy as np

from arraysmith.analysis.sky import Sky, cell_at
from arraysmith.base.compute import inlined, kernel

_STENCIL = np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]], float)
_MOST_STEPS = 80
_cell_at = inlined(cell_at)


def climb(
    sky: Sky,
    starts: np.ndarray,
    tolerance: float = 1e-7,
    level_of: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The local maxima uphill of `starts`, and their levels: trust-region Newton on all at once.

    If each start has a pattern of its own, `level_of(vectors, which)` gives it for the starts with those indices.
    """
    count = len(starts)
    best, trial = np.array(starts, float, order="C"), np.array(starts, float, order="C")
    power, trust, models = np.full(count, -1.0), np.full(count, 0.4), np.zeros((count, 6))
    delta = min(0.3, max(2e-3, math.sqrt(1e-13 * sky.radius)))  # Wider where phases are noisier.
    active, earlier, stencil = np.arange(count), power.copy(), delta * _STENCIL
    for done in range(_MOST_STEPS):
        if done % 6 == 5:  # Along a curved, level ridge the steps would crawl on for nothing.
            active, earlier = active[power[active] > earlier[active] * (1 + 500 * tolerance)], power.copy()
        if not len(active):
            break
        around = np.empty((len(active), len(stencil), 3))
        _surround(trial, active, stencil, sky.sizes, around)
        values = (level_of(around, active) if level_of else sky.level(around)) ** 2
        active = active[: _advance(values, delta, tolerance, sky.sizes, active, best, trial, power, trust, models)]
    return best, np.sqrt(power)


@kernel
def _move(vector: np.ndarray, down: float, across: float, sizes: tuple[float, float, float], to: np.ndarray) -> None:
    """By a step in cells."""
    x, y, z = vector[0], vector[1], vector[2]
    alpha = math.atan2(math.hypot(x, y), z)
    along, around = _cell_at(alpha, sizes)
    if math.sin(alpha) < 2 * along:  # α and β are singular here: step in the tangent plane.
        x, y = x + along * down, y + along * across
        length = math.sqrt(x * x + y * y + z * z)
        to[0], to[1], to[2] = x / length, y / length, z / length
    else:
        alpha, beta = alpha + along * down, math.atan2(y, x) + around * across
        to[0], to[1], to[2] = math.sin(alpha) * math.cos(beta), math.sin(alpha) * math.sin(beta), math.cos(alpha)


@kernel
def _surround(
    vectors: np.ndarray, active: np.ndarray, steps: np.ndarray, sizes: tuple[float, float, float], around: np.ndarray
) -> None:
    for row in range(len(active)):
        for i in range(len(steps)):
            _move(vectors[active[row]], steps[i, 0], steps[i, 1], sizes, around[row, i])


@kernel
def _advance(
    values: np.ndarray,
    delta: float,
    tolerance: float,
    sizes: tuple[float, float, float],
    active: np.ndarray,
    best: np.ndarray,
    trial: np.ndarray,
    power: np.ndarray,
    trust: np.ndarray,
    models: np.ndarray,
) -> int:
    """Judges each trial and sets the next. Those that go on move to the front of `active`, and are counted."""
    going = 0
    for row in range(len(active)):
        n = active[row]
        rose, model = values[row, 0] > power[n], models[n]
        trust[n] *= 1.6 if rose else 0.25
        if rose:
            best[n, 0], best[n, 1], best[n, 2], power[n] = trial[n, 0], trial[n, 1], trial[n, 2], values[row, 0]
            _fit(values[row], delta, model)
        reach, least = min(trust[n], 8.0), tolerance * power[n]
        first, second = _step(model[2], model[3], reach, least), _step(model[4], model[5], reach, least)
        if (first or second) and trust[n] > 1e-6:
            cos, sin = model[0], model[1]
            _move(best[n], cos * first - sin * second, sin * first + cos * second, sizes, trial[n])
            active[going] = n
            going += 1
    return going


@inlined
def _step(slope: float, curvature: float, reach: float, least_gain: float) -> float:
    step = -slope / curvature if abs(slope) < -curvature * reach else math.copysign(reach, slope)
    return step if slope * step + curvature * step**2 / 2 > least_gain else 0.0


@inlined
def _fit(values: np.ndarray, delta: float, model: np.ndarray) -> None:
    """The cosine and sine of the Hessian's first axis, then the slope and curvature along each of its axes."""
    centre, noise = values[0], 1e-14 * values[0]
    aa, bb = (values[1] - centre) + (values[2] - centre), (values[3] - centre) + (values[4] - centre)
    ab = ((values[5] - centre) + (values[6] - centre) - aa - bb) / 2
    aa, bb, ab = aa * (abs(aa) >= noise), bb * (abs(bb) >= noise), ab * (abs(ab) >= noise)  # Rounding, on a ridge.
    turn = math.atan2(2 * ab, aa - bb) / 2 if ab else 0.0
    cos, sin = math.cos(turn), math.sin(turn)
    ga, gb = (values[1] - values[2]) / (2 * delta), (values[3] - values[4]) / (2 * delta)
    model[0], model[1], model[2], model[4] = cos, sin, cos * ga + sin * gb, cos * gb - sin * ga
    model[3] = (cos * cos * aa + 2 * cos * sin * ab + sin * sin * bb) / delta**2
    model[5] = (sin * sin * aa - 2 * cos * sin * ab + cos * cos * bb) / delta**2
