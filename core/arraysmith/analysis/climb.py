"""Refines maxima of a pattern off the grid, by Newton's method within a trust region.

The power |F|² is sampled on a small stencil about each trial direction, and finite differences give a quadratic model
of it. The step is taken along each principal axis of that model apart: to the top if that lies within the trust radius,
and otherwise uphill as far as the radius. So a level ridge, such as a line's cone, does not upset it. Steps are
measured in the sky's *cells* (see `cell_at`), in which all lobes have about the same size.

Only levels are needed, so this serves every kind of element. All starts advance together, with one call for the field.
"""

import math
from collections.abc import Callable

import numpy as np

from arraysmith.analysis.sky import Sky, cell_at
from arraysmith.base.compiling import inlined, kernel

_STENCIL = np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]], float)
_MOST_STEPS = 80
# The trust radius in cells, and its factors after a trial that rose and one that fell. They were set by trial.
_FIRST_TRUST, _LEAST_TRUST, _MOST_TRUST = 0.4, 1e-6, 8.0
_TRUST_GROWTH, _TRUST_SHRINKAGE = 1.6, 0.25
# Along a curved, level ridge the steps would crawl on for nothing. So a climb ends if it gains less than so many
# tolerances in so many steps.
_STALL_GAIN, _STALL_STEPS = 500, 6
_cell_at = inlined(cell_at)


def climb(
    sky: Sky,
    starts: np.ndarray,
    tolerance: float = 1e-7,
    level_of: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The local maxima uphill of the unit vectors `starts` [start, 3], and their levels.

    A climb ends when a step promises less than `tolerance` of its power. If each start has a pattern of its own,
    `level_of(vectors, which)` gives it for the starts with those indices.
    """
    count = len(starts)
    best = np.array(starts, float, order="C")
    trial = best.copy()
    power = np.full(count, -1.0)  # At `best`. The first trial is sure to exceed it.
    earlier_power = power.copy()
    trust = np.full(count, _FIRST_TRUST)
    models = np.zeros((count, 6))
    # The stencil's step in cells. It is wider for a large aperture, whose phases have more rounding noise.
    delta = min(0.3, max(2e-3, math.sqrt(1e-13 * sky.radius)))
    stencil = delta * _STENCIL
    active = np.arange(count)
    for step in range(1, _MOST_STEPS + 1):
        if step % _STALL_STEPS == 0:
            active = active[power[active] > earlier_power[active] * (1 + _STALL_GAIN * tolerance)]
            earlier_power = power.copy()
        if not len(active):
            break
        around = np.empty((len(active), len(stencil), 3))
        _surround(trial, active, stencil, sky.sizes, around)
        levels = level_of(around, active) if level_of else sky.level(around)
        going = _advance(levels**2, delta, tolerance, sky.sizes, active, best, trial, power, trust, models)
        active = active[:going]
    return best, np.sqrt(power)


@kernel
def _move(vector: np.ndarray, down: float, across: float, sizes: tuple[float, float, float], to: np.ndarray) -> None:
    """Writes to `to` the unit vector that lies `down` cells in α and `across` cells in β from `vector`."""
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
    """Fills `around` [active, step, 3] with the directions at these steps, in cells, from each active vector."""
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
    """Judges each trial and sets the next. Those that go on move to the front of `active`, and their count is returned.

    `values` [active, stencil] is the power about the trials, on a stencil of `delta` cells. The other arrays have a row
    for each start: its `best` direction so far, the `power` and the quadratic model there, its `trial` and its `trust`
    radius.
    """
    going = 0
    for row in range(len(active)):
        n = active[row]
        model = models[n]
        if values[row, 0] > power[n]:
            trust[n] *= _TRUST_GROWTH
            best[n, 0], best[n, 1], best[n, 2] = trial[n, 0], trial[n, 1], trial[n, 2]
            power[n] = values[row, 0]
            _fit(values[row], delta, model)
        else:
            trust[n] *= _TRUST_SHRINKAGE
        reach = min(trust[n], _MOST_TRUST)
        least_gain = tolerance * power[n]
        first = _step(model[2], model[3], reach, least_gain)
        second = _step(model[4], model[5], reach, least_gain)
        if (first or second) and trust[n] > _LEAST_TRUST:
            cos, sin = model[0], model[1]
            _move(best[n], cos * first - sin * second, sin * first + cos * second, sizes, trial[n])
            active[going] = n
            going += 1
    return going


@inlined
def _step(slope: float, curvature: float, reach: float, least_gain: float) -> float:
    """The step to the highest point of a parabola within `reach`; zero if it gains no more than `least_gain`."""
    step = -slope / curvature if abs(slope) < -curvature * reach else math.copysign(reach, slope)
    return step if slope * step + curvature * step**2 / 2 > least_gain else 0.0


@inlined
def _fit(values: np.ndarray, delta: float, model: np.ndarray) -> None:
    """Writes the quadratic through the stencil's `values` to `model`.

    That holds the cosine and sine of the Hessian's first axis, then the slope and curvature along each of its axes.
    """
    centre = values[0]
    noise = 1e-14 * centre
    # The second differences along α and β, and the mixed one.
    aa, bb = (values[1] - centre) + (values[2] - centre), (values[3] - centre) + (values[4] - centre)
    ab = ((values[5] - centre) + (values[6] - centre) - aa - bb) / 2
    # On a ridge they are only rounding errors, which are set to zero without a branch.
    aa, bb, ab = aa * (abs(aa) >= noise), bb * (abs(bb) >= noise), ab * (abs(ab) >= noise)
    turn = math.atan2(2 * ab, aa - bb) / 2 if ab else 0.0
    cos, sin = math.cos(turn), math.sin(turn)
    ga, gb = (values[1] - values[2]) / (2 * delta), (values[3] - values[4]) / (2 * delta)
    model[0], model[1] = cos, sin
    model[2] = cos * ga + sin * gb
    model[3] = (cos * cos * aa + 2 * cos * sin * ab + sin * sin * bb) / delta**2
    model[4] = cos * gb - sin * ga
    model[5] = (sin * sin * aa - 2 * cos * sin * ab + cos * cos * bb) / delta**2
