"""The array factor from few samples, by its Fourier series.

A centred array's field has no harmonics beyond 2πR and a small margin, so a coarse grid of rings fixes it everywhere.
A series here is complex64 [order in φ, ring], with the orders in FFT order.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft

from arraysmith.base.directions import from_radians
from arraysmith.pattern import nufft, spreading
from arraysmith.pattern.gridding import scattered_from
from arraysmith.pattern.resampling import grid_from, row_cost_ns
from arraysmith.pattern.rings import harmonics, ring_shape, summed_rings
from arraysmith.pattern.sources import Sources

_MOST_SAMPLES = 1.6e7
_WHOLE_SPHERE = (1.0, 1.0, 1.0)


def _sampling_costs(sources: Sources) -> tuple[float, float, float]:
    rings, half = ring_shape(sources)
    if 2 * rings * half > _MOST_SAMPLES:
        return math.inf, math.inf, math.inf
    summed = rings / 2 * half * (0.19 * sources.count + 30) + 1.0 * rings * sources.count
    transformed = nufft.cost_ns(sources, (1 if sources.is_level else 2) * rings * half, _WHOLE_SPHERE)
    return summed, transformed, spreading.cost_ns(sources)


def _series_cost(sources: Sources) -> float:
    if sources.series is not None:
        return 0.0
    rings, half = ring_shape(sources)
    return min(_sampling_costs(sources)) + 15 * rings * half + 1.5e5


def grid_cost_ns(sources: Sources, rows: int, phi: np.ndarray) -> float:
    rings, half = ring_shape(sources)
    return _series_cost(sources) + rows * row_cost_ns(rings, 2 * half, phi)


def scattered_cost_ns(sources: Sources, directions: int) -> float:
    rings, half = ring_shape(sources)
    return _series_cost(sources) + 5e5 + 200 * rings * half + 25 * directions


def _series(sources: Sources) -> np.ndarray:
    if sources.series is None:
        sources.series = _found_series(sources)
    return sources.series


def _found_series(sources: Sources) -> np.ndarray:
    summed, transformed, spread = _sampling_costs(sources)
    if spread < min(summed, transformed) and (series := spreading.spread_rings(sources)) is not None:
        return series
    if summed <= transformed:
        return summed_rings(sources, summed)
    rings, half = ring_shape(sources)
    theta = (np.arange(rings // 2 if sources.is_level else rings) + 0.5) * (np.pi / rings)
    vectors = from_radians(theta[:, None], np.arange(2 * half) * (np.pi / half)).reshape(-1, 3)
    samples = nufft.evaluate(sources, np.ascontiguousarray(vectors.T)).reshape(len(theta), -1)
    found = fft.fft(samples.astype(np.complex64), axis=1, norm="forward", overwrite_x=True)
    return np.ascontiguousarray((np.vstack([found, found[::-1]]) if sources.is_level else found).T)


class Band:
    """For any field of these sources whose elements add up to `extra` harmonics."""

    def __init__(self, sources: Sources, extra: int) -> None:
        rings = 2 * math.ceil((harmonics(sources.radius) + extra) / 2)
        samples = 1.5 * rings * (harmonics(sources.radius_about_z) + extra)
        self.samples = samples if samples < _MOST_SAMPLES else math.inf
        self._rings, self._girth, self._extra = rings, sources.radius_about_z, extra

    def series(self, evaluate: Callable[[np.ndarray], np.ndarray]) -> list[np.ndarray]:
        """Of each component that `evaluate` gives for unit vectors (3 × M)."""
        theta = (np.arange(self._rings) + 0.5) * (np.pi / self._rings)
        halves = [(harmonics(self._girth * math.sin(angle)) + self._extra + 1) // 2 * 2 for angle in theta.tolist()]
        rings = [
            from_radians(angle, np.arange(2 * half) * (np.pi / half)) for angle, half in zip(theta, halves, strict=True)
        ]
        samples = evaluate(np.ascontiguousarray(np.concatenate(rings).T))
        series, at = np.zeros((len(samples), 2 * max(halves), self._rings), np.complex64), 0
        for ring, half in enumerate(halves):
            found = fft.fft(samples[:, at : at + 2 * half], norm="forward")
            series[:, :half, ring], series[:, -half:, ring], at = found[:, :half], found[:, half:], at + 2 * half
        return list(series)


def on_grid(sources: Sources, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """The true (not centred) field on the grid of two axes in radians."""
    return grid_from(_series(sources), sources, theta, phi, np.empty((len(theta), len(phi)), complex))


def scattered(sources: Sources, vectors: np.ndarray) -> np.ndarray:
    """The centred field at unit `vectors` (3 × M)."""
    return scattered_from(_series(sources), vectors)
