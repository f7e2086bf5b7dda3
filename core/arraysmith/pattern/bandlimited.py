"""The array factor from few samples, by its Fourier series.

The field of sources within a radius R of their centre has no harmonics beyond 2πR and a small margin, in θ or in φ
(Bucci and Franceschetti, IEEE Trans. Antennas Propag. 35, 1987). So a coarse grid fixes it everywhere:

1. The field is sampled on rings at θᵢ = (i + ½)π/rings, by `rings`, by `spreading` or by FINUFFT.
2. An FFT gives each ring's series, F(θᵢ, φ) = Σₘ cₘᵢ exp(jmφ).
3. `resampling` turns the series into any grid, or `gridding` reads it at scattered directions.

Only the first step depends on the number of elements, and only the last on the number of directions.

A series here is complex64 [order m, ring i], with the orders in FFT order. `half` is half the number of samples on a
ring, and so the highest order that it resolves.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from arraysmith.base import fourier as fft
from arraysmith.base.directions import from_radians
from arraysmith.pattern import nufft, spreading
from arraysmith.pattern.gridding import NS_PER_DIRECTION, scattered_from
from arraysmith.pattern.resampling import grid_from, row_cost_ns
from arraysmith.pattern.rings import harmonics, ring_shape, summed_rings
from arraysmith.pattern.sources import Sources

_MOST_SAMPLES = 1.6e7  # Their series takes 128 MB.
_WHOLE_SPHERE = (1.0, 1.0, 1.0)  # Half the range of its vectors along each axis.
# A ring has 2·sin θ samples for each harmonic of the equator. That is 4/π on average, and each ring adds a margin.
_SAMPLES_PER_HARMONIC = 1.5

# `summed_rings` finds four samples at once, and has a table with an entry for each element and ring.
_NS_PER_SUMMED_TERM = 0.19
_NS_PER_FOUR_SAMPLES = 30
_NS_PER_TABLE_ENTRY = 1.0
# From samples to series, and from series to scattered directions. A pair is the two orders ±m of one ring.
_SERIES_SETUP_NS = 1.5e5
_SERIES_NS_PER_PAIR = 15
_GRIDDING_SETUP_NS = 5e5
_GRIDDING_NS_PER_PAIR = 200


class _SamplingCosts(NamedTuple):
    """The estimated time, in nanoseconds, of each way to sample the rings."""

    summed: float
    nufft: float
    spread: float


def _sampling_costs(sources: Sources) -> _SamplingCosts:
    rings, half = ring_shape(sources)
    if 2 * rings * half > _MOST_SAMPLES:
        return _SamplingCosts(math.inf, math.inf, math.inf)
    sums_ns = rings / 2 * half * (_NS_PER_SUMMED_TERM * sources.count + _NS_PER_FOUR_SAMPLES)
    table_ns = _NS_PER_TABLE_ENTRY * rings * sources.count
    samples = rings * half if sources.is_level else 2 * rings * half
    return _SamplingCosts(
        sums_ns + table_ns, nufft.cost_ns(sources, samples, _WHOLE_SPHERE), spreading.cost_ns(sources)
    )


def _series_cost_ns(sources: Sources) -> float:
    if sources.series is not None:
        return 0.0
    rings, half = ring_shape(sources)
    return min(_sampling_costs(sources)) + _SERIES_NS_PER_PAIR * rings * half + _SERIES_SETUP_NS


def grid_cost_ns(sources: Sources, rows: int, phi: np.ndarray) -> float:
    """The estimated time of `on_grid`, for so many values of θ."""
    rings, half = ring_shape(sources)
    return _series_cost_ns(sources) + rows * row_cost_ns(rings, 2 * half, phi)


def scattered_cost_ns(sources: Sources, directions: int) -> float:
    """The estimated time of `scattered`."""
    rings, half = ring_shape(sources)
    table_ns = _GRIDDING_NS_PER_PAIR * rings * half
    return _series_cost_ns(sources) + _GRIDDING_SETUP_NS + table_ns + NS_PER_DIRECTION * directions


def _series(sources: Sources) -> np.ndarray:
    """The series of the centred field. It is kept with the sources, so a second grid needs no new sums."""
    if sources.series is None:
        sources.series = _cheapest_series(sources)
    return sources.series


def _cheapest_series(sources: Sources) -> np.ndarray:
    costs = _sampling_costs(sources)
    if costs.spread < min(costs.summed, costs.nufft):
        series = spreading.spread_rings(sources)
        if series is not None:
            return series
    if costs.summed <= costs.nufft:
        return summed_rings(sources, costs.summed)
    return _series_by_nufft(sources)


def _series_by_nufft(sources: Sources) -> np.ndarray:
    """The series from FINUFFT's samples. A level array needs only the upper rings, which the lower ones mirror."""
    rings, half = ring_shape(sources)
    sampled_rings = rings // 2 if sources.is_level else rings
    theta = (np.arange(sampled_rings) + 0.5) * (np.pi / rings)
    vectors = from_radians(theta[:, None], _azimuths(half)).reshape(-1, 3)
    samples = nufft.evaluate(sources, np.ascontiguousarray(vectors.T)).reshape(len(theta), -1)
    by_ring = fft.fft(samples.astype(np.complex64), axis=1, norm="forward", overwrite_x=True)
    if sources.is_level:
        by_ring = np.vstack([by_ring, by_ring[::-1]])
    return np.ascontiguousarray(by_ring.T)


def _azimuths(half: int) -> np.ndarray:
    """The values of φ on a ring of 2·half samples."""
    return np.arange(2 * half) * (np.pi / half)


class RingSampling:
    """The rings that fix any field of these sources, if their elements' patterns add up to `extra` harmonics.

    `samples` estimates the number of directions on them. It is infinite if there are too many to hold.
    """

    def __init__(self, sources: Sources, extra: int) -> None:
        self._rings = 2 * math.ceil((harmonics(sources.radius) + extra) / 2)
        self._radius_about_z = sources.radius_about_z
        self._extra = extra
        samples = _SAMPLES_PER_HARMONIC * self._rings * (harmonics(sources.radius_about_z) + extra)
        self.samples = samples if samples < _MOST_SAMPLES else math.inf

    def series(self, evaluate: Callable[[np.ndarray], np.ndarray]) -> list[np.ndarray]:
        """A series for each component of a field. `evaluate` gives [component, direction] at unit vectors (3 × M)."""
        theta = (np.arange(self._rings) + 0.5) * (np.pi / self._rings)
        halves = [self._half_at(angle) for angle in theta.tolist()]
        rings = [from_radians(angle, _azimuths(half)) for angle, half in zip(theta, halves, strict=True)]
        samples = evaluate(np.ascontiguousarray(np.concatenate(rings).T))
        series = np.zeros((len(samples), 2 * max(halves), self._rings), np.complex64)
        first = 0
        for ring, half in enumerate(halves):
            orders = fft.fft(samples[:, first : first + 2 * half], norm="forward")
            series[:, :half, ring] = orders[:, :half]
            series[:, -half:, ring] = orders[:, half:]
            first += 2 * half
        return list(series)

    def _half_at(self, theta: float) -> int:
        """Half the number of samples on the ring at θ: its highest harmonic, rounded up to an even number."""
        highest = harmonics(self._radius_about_z * math.sin(theta)) + self._extra
        return (highest + 1) // 2 * 2


def on_grid(sources: Sources, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """The true (not centred) field [θ, φ] on the grid of two axes in radians."""
    return grid_from(_series(sources), sources, theta, phi, np.empty((len(theta), len(phi)), complex))


def scattered(sources: Sources, vectors: np.ndarray) -> np.ndarray:
    """The centred field at unit `vectors` (3 × M)."""
    return scattered_from(_series(sources), vectors)
