"""Chooses the cheapest way to an array factor. Every way is within 1e-5 of Σ|w|."""

from collections.abc import Callable

import numpy as np

from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.directions import from_radians
from arraysmith.base.trig import cos_sin_64
from arraysmith.pattern import bandlimited, direct, nufft
from arraysmith.pattern.sources import Sources

_DIRECTIONS_AT_ONCE = 1_500_000
_NOT_WORTH_CHOOSING_NS = 2e6
_NS_PER_VECTOR = 20


def array_factor(sources: Sources, vectors: np.ndarray, precise: bool = False, unit: bool = False) -> np.ndarray:
    """Σ w exp(j2π p·k) at vectors k of shape (..., 3). `unit` promises that they are directions.

    `precise` gives 1e-10 of Σ|w|, for peak searches and superdirective weights.
    """
    k = np.require(vectors.reshape(-1, 3).T, float, ["C", "W"])
    count = k.shape[1]
    ways: dict[float, Callable[[], np.ndarray]] = {
        direct.cost_ns(sources.count, count, precise): lambda: direct.evaluate(sources, k, precise)
    }
    if min(ways) > _NOT_WORTH_CHOOSING_NS:
        spread = (np.ptp(k, axis=1) / 2).tolist()
        ways[nufft.cost_ns(sources, count, spread, precise)] = lambda: nufft.evaluate(sources, k, precise)
        if unit and not precise:
            ways[bandlimited.scattered_cost_ns(sources, count)] = lambda: bandlimited.scattered(sources, k)
    return sources.restore(ways[min(ways)](), k).reshape(vectors.shape[:-1])


def direction_vectors(theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """`from_radians` for many directions: vectorised, and laid out so that `array_factor` need not copy it."""
    theta, phi = np.broadcast_arrays(theta, phi)
    k = np.empty((3, theta.size))
    k[0].reshape(theta.shape)[...], k[1].reshape(theta.shape)[...] = theta, phi
    in_chunks(_to_vectors, theta.size, 3 * theta.size, k)
    return k.T.reshape(*theta.shape, 3)


@kernel
def _to_vectors(k: np.ndarray, start: int, stop: int) -> None:
    x, y, z = k[0, start:stop], k[1, start:stop], k[2, start:stop]
    for m in range(len(x)):
        cos_theta, sin_theta = cos_sin_64(x[m] / (2 * np.pi))
        cos_phi, sin_phi = cos_sin_64(y[m] / (2 * np.pi))
        x[m], y[m], z[m] = sin_theta * cos_phi, sin_theta * sin_phi, cos_theta


def _pointwise_cost_ns(sources: Sources, theta: np.ndarray, phi: np.ndarray, precise: bool) -> float:
    count = len(theta) * len(phi)
    outline = from_radians(theta[:: len(theta) // 16 + 1, None], phi[:: len(phi) // 16 + 1])
    spread = (np.ptp(outline.reshape(-1, 3), axis=0) / 2).tolist()
    summed = direct.cost_ns(sources.count, count, precise)
    return min(summed, nufft.cost_ns(sources, count, spread, precise)) + _NS_PER_VECTOR * count


def _is_bandlimited_cheapest(sources: Sources, theta: np.ndarray, phi: np.ndarray) -> bool:
    cost = bandlimited.grid_cost_ns(sources, len(theta), phi)
    return cost < _NS_PER_VECTOR * len(theta) * len(phi) or cost < _pointwise_cost_ns(sources, theta, phi, False)


def grid_cost_ns(sources: Sources, theta: np.ndarray, phi: np.ndarray, precise: bool = False) -> float:
    """An estimate for one core."""
    pointwise = _pointwise_cost_ns(sources, theta, phi, precise)
    return pointwise if precise else min(pointwise, bandlimited.grid_cost_ns(sources, len(theta), phi))


def array_factor_grid(sources: Sources, theta: np.ndarray, phi: np.ndarray, precise: bool = False) -> np.ndarray:
    """The array factor on the grid of two axes in radians."""
    if not precise and _is_bandlimited_cheapest(sources, theta, phi):
        return bandlimited.on_grid(sources, theta, phi)
    field = np.empty((len(theta), len(phi)), complex)
    # An array in z = 0 has the same field at θ and π − θ.
    mirrored = not (sources.half_extent[2] or sources.centre[2])
    mirrored = mirrored and np.abs(theta + theta[::-1] - np.pi).max() < 1e-15
    needed = (len(theta) + 1) // 2 if mirrored else len(theta)
    step = max(1, _DIRECTIONS_AT_ONCE // len(phi))
    for start in range(0, needed, step):
        rows = slice(start, min(start + step, needed))
        field[rows] = array_factor(sources, from_radians(theta[rows, None], phi), precise)
    field[needed:] = field[: len(theta) - needed][::-1]
    return field
