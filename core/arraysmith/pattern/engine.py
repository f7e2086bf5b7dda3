"""Chooses the cheapest way to the array factor F(k) = Σ wₙ exp(j2π pₙ·k). Every way is within 1e-5 of Σ|w|.

- `direct` sums every term. It wins for few elements, few directions or huge apertures.
- `bandlimited` interpolates from a coarse grid. It wins for many directions on a moderate aperture.
- `nufft` is a non-uniform FFT. It wins for many elements in a plane, and for large flat arrays.

Each estimates its own time, and none holds elements × directions in memory.
"""

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.directions import from_radians
from arraysmith.base.trig import cos_sin_64
from arraysmith.pattern import bandlimited, direct, nufft
from arraysmith.pattern.sources import Sources

_DIRECTIONS_AT_ONCE = 1_500_000  # Their vectors and field take 60 MB.
_NOT_WORTH_CHOOSING_NS = 2e6  # A direct sum this short ends before FINUFFT is set up.
_NS_PER_VECTOR = 20  # To make a unit vector from its angles with NumPy.
_NS_PER_KERNEL_VECTOR = 3  # The same with `_to_vectors`.
_OUTLINE_SAMPLES = 16  # So many angles along each axis of a grid are enough to estimate the range of its vectors.


def array_factor(sources: Sources, vectors: np.ndarray, precise: bool = False, unit: bool = False) -> np.ndarray:
    """The array factor Σ w exp(j2π p·k) at vectors k of shape (..., 3), with the shape (...).

    `unit` promises that the vectors are directions, which the band-limited way needs. `precise` gives 1e-10 of Σ|w|,
    for peak searches and superdirective weights.
    """
    k = by_axis(vectors)
    return sources.restore(_centred_field(sources, k, precise, unit), k).reshape(vectors.shape[:-1])


def by_axis(vectors: np.ndarray) -> np.ndarray:
    """Vectors of shape (..., 3) as the 3 × M array that kernels take. It is a copy only if it has to be."""
    return np.require(vectors.reshape(-1, 3).T, float, ["C", "W"])


def _centred_field(sources: Sources, k: np.ndarray, precise: bool, unit: bool) -> np.ndarray:
    """The centred field at `k`, by the way with the lowest estimated time."""
    count = k.shape[1]
    direct_ns = direct.cost_ns(sources.count, count, precise)
    if direct_ns > _NOT_WORTH_CHOOSING_NS:
        half_spread = (np.ptp(k, axis=1) / 2).tolist()
        nufft_ns = nufft.cost_ns(sources, count, half_spread, precise)
        if unit and not precise and bandlimited.scattered_cost_ns(sources, count) <= min(direct_ns, nufft_ns):
            return bandlimited.scattered(sources, k)
        if nufft_ns <= direct_ns:
            return nufft.evaluate(sources, k, precise)
    return direct.evaluate(sources, k, precise)


def direction_vectors(theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """Unit vectors of shape (..., 3), for many angles in radians that broadcast together.

    Unlike those of `from_radians`, they come from polynomial sines, and are laid out so that `by_axis` need not copy
    them.
    """
    theta, phi = np.broadcast_arrays(theta, phi)
    k = np.empty((3, theta.size))
    k[0].reshape(theta.shape)[...] = theta
    k[1].reshape(theta.shape)[...] = phi
    in_chunks(_to_vectors, theta.size, _NS_PER_KERNEL_VECTOR * theta.size, k)
    return k.T.reshape(*theta.shape, 3)


@kernel
def _to_vectors(k: np.ndarray, start: int, stop: int) -> None:
    """Turns θ and φ, in the first two rows of `k`, into unit vectors, in place."""
    x, y, z = k[0, start:stop], k[1, start:stop], k[2, start:stop]
    for m in range(len(x)):
        cos_theta, sin_theta = cos_sin_64(x[m] / (2 * np.pi))
        cos_phi, sin_phi = cos_sin_64(y[m] / (2 * np.pi))
        x[m], y[m], z[m] = sin_theta * cos_phi, sin_theta * sin_phi, cos_theta


def _pointwise_cost_ns(sources: Sources, theta: np.ndarray, phi: np.ndarray, precise: bool) -> float:
    """The estimated time for a grid, if its directions are taken one by one as scattered ones."""
    count = len(theta) * len(phi)
    outline = from_radians(theta[:: len(theta) // _OUTLINE_SAMPLES + 1, None], phi[:: len(phi) // _OUTLINE_SAMPLES + 1])
    half_spread = (np.ptp(outline.reshape(-1, 3), axis=0) / 2).tolist()
    direct_ns = direct.cost_ns(sources.count, count, precise)
    return min(direct_ns, nufft.cost_ns(sources, count, half_spread, precise)) + _NS_PER_VECTOR * count


def _is_bandlimited_cheapest(sources: Sources, theta: np.ndarray, phi: np.ndarray) -> bool:
    cost = bandlimited.grid_cost_ns(sources, len(theta), phi)
    if cost < _NS_PER_VECTOR * len(theta) * len(phi):  # The other ways would not even have made their vectors.
        return True
    return cost < _pointwise_cost_ns(sources, theta, phi, precise=False)


def grid_cost_ns(sources: Sources, theta: np.ndarray, phi: np.ndarray, precise: bool = False) -> float:
    """The estimated time of `array_factor_grid`, on one core."""
    pointwise = _pointwise_cost_ns(sources, theta, phi, precise)
    return pointwise if precise else min(pointwise, bandlimited.grid_cost_ns(sources, len(theta), phi))


def _rows_are_mirrored(sources: Sources, theta: np.ndarray) -> bool:
    """Whether a grid's lower rows repeat its upper ones. An array in z = 0 has the same field at θ and π − θ."""
    if not sources.is_level or sources.centre[2] != 0:
        return False
    return bool(np.abs(theta + theta[::-1] - np.pi).max() < 1e-15)


def array_factor_grid(sources: Sources, theta: np.ndarray, phi: np.ndarray, precise: bool = False) -> np.ndarray:
    """The array factor [θ, φ] on the grid of two axes in radians."""
    if not precise and _is_bandlimited_cheapest(sources, theta, phi):
        return bandlimited.on_grid(sources, theta, phi)
    field = np.empty((len(theta), len(phi)), complex)
    needed = (len(theta) + 1) // 2 if _rows_are_mirrored(sources, theta) else len(theta)
    step = max(1, _DIRECTIONS_AT_ONCE // len(phi))
    for start in range(0, needed, step):
        rows = slice(start, min(start + step, needed))
        field[rows] = array_factor(sources, from_radians(theta[rows, None], phi), precise)
    field[needed:] = field[: len(theta) - needed][::-1]
    return field
