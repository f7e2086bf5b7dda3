"""The patterns of many beams of one hardware, each in a few directions of its own.

Weights are [beam, element], and vectors are in the coordinates of the hardware's `Sky`.
"""

import math
from collections.abc import Sequence

import numpy as np

from arraysmith.analysis.beam import sign_change
from arraysmith.analysis.climb import climb
from arraysmith.analysis.sky import Sky
from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.directions import from_radians, normalised, to_radians
from arraysmith.base.trig import cos_sin_64
from arraysmith.model.array import Array

_FIELDS_AT_ONCE = 500_000  # Directions times elements, which bounds the memory.
_NS_PER_TERM = 1.4
_NULL_STEPS = (0.1, 0.02, 0.002)  # Between the samples of each parabola, in shares of the way from lobe to lobe.
_LONGEST_NULL_MOVE = 0.2  # In the same shares.
_LEVEL_TOLERANCE = 1e-4  # Of the power at a lobe's top: 0.0004 dB.


class BeamFields:
    """The fields of a sky's elements, for any weights."""

    def __init__(self, sky: Sky) -> None:
        self.sky = sky
        self._xyz = sky.radiator.positions.T.copy()
        self._element = sky.one_element() if sky.radiator.alike and not sky.radiator.isotropic else None

    def levels(self, weights: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """The magnitudes [beam, direction] towards the vectors [beam, direction, 3]."""
        radiator = self.sky.radiator
        levels = np.empty(vectors.shape[:2])
        count = weights.shape[1]
        if radiator.alike:
            arguments = (self._xyz, weights.real.copy(), weights.imag.copy(), np.array(vectors, order="C"))
            in_chunks(_array_factors, len(weights), _NS_PER_TERM * levels.size * count, *arguments, levels)
            return levels * np.abs(self._element.at(vectors, precise=True)) if self._element else levels
        batch_size = max(_FIELDS_AT_ONCE // vectors.shape[1] // count, 1)
        for first in range(0, len(weights), batch_size):
            batch = slice(first, first + batch_size)
            rows = radiator.rows(vectors[batch], radiator.polarization)
            fields = rows.reshape(len(weights[batch]), -1, count) @ weights[batch, :, None]
            levels[batch] = np.linalg.norm(fields.reshape(*levels[batch].shape, -1), axis=2)
        return levels

    def climbed(
        self, weights: np.ndarray, starts: np.ndarray, tolerance: float = _LEVEL_TOLERANCE
    ) -> tuple[np.ndarray, np.ndarray]:
        """The peak uphill of each beam's start [beam, 3], and its level."""
        return climb(self.sky, starts, tolerance, lambda vectors, which: self.levels(weights[which], vectors))

    def main_lobes(
        self, weights: np.ndarray, starts: np.ndarray, tolerance: float = _LEVEL_TOLERANCE
    ) -> tuple[np.ndarray, np.ndarray]:
        """The peaks [beam, lobe, 3] uphill of the starts [beam, lobe, 3], and their levels [beam, lobe]."""
        peaks, levels = self.climbed(np.repeat(weights, starts.shape[1], axis=0), starts.reshape(-1, 3), tolerance)
        return peaks.reshape(starts.shape), levels.reshape(starts.shape[:2])

    def nearest_on_cones(self, vectors: np.ndarray, others: np.ndarray) -> np.ndarray:
        """The vectors; or on a line of isotropic elements, the points of their cones that are nearest to `others`."""
        if not (self.sky.conical and self.sky.radiator.isotropic):
            return vectors
        return from_radians(to_radians(vectors)[0], to_radians(others)[1])

    def difference_lobes(self, arrays: Sequence[Array], weights: np.ndarray, aims: np.ndarray) -> np.ndarray:
        """Rough directions [beam, 2, 3] of the two lobes of difference beams, whose nulls are at `aims` [beam, 3].

        The two halves add up where the mean element of each has turned by a quarter, one forwards and one back.
        """
        positions = self._xyz.T
        across = np.array([sign_change(positions, array.unsteered()) for array in arrays])
        across = normalised(across - aims * np.sum(across * aims, axis=1, keepdims=True) + 1e-12)
        distances = across @ self._xyz
        distances -= np.sum(np.abs(weights) * distances, axis=1, keepdims=True)
        mean_distances = np.sum(np.abs(weights * distances), axis=1)
        offsets = np.minimum(0.25 / (mean_distances + 1e-9), 1.0)[:, None] * across
        return normalised(np.stack([aims + offsets, aims - offsets], axis=1))

    def nulls(self, weights: np.ndarray, lobes: np.ndarray) -> np.ndarray:
        """The lowest point [beam, 3] between the two `lobes` [beam, 2, 3], from parabolas through the power."""

        def between(shares: np.ndarray) -> np.ndarray:
            return normalised(lobes[:, :1] + shares[..., None] * (lobes[:, 1:] - lobes[:, :1]) + 1e-12)

        shares = np.full((len(weights), 1), 0.5)
        for step in _NULL_STEPS:
            before, at, after = self.levels(weights, between(shares + step * np.arange(-1, 2))).T ** 2
            curvature = np.maximum(before - 2 * at + after, 1e-300)
            to_vertex = step * (before - after) / (2 * curvature)
            shares += np.clip(to_vertex, -_LONGEST_NULL_MOVE, _LONGEST_NULL_MOVE)[:, None]
        return between(shares)[:, 0]


@kernel
def _array_factors(
    xyz: np.ndarray, real: np.ndarray, imag: np.ndarray, vectors: np.ndarray, levels: np.ndarray, start: int, stop: int
) -> None:
    """Fills `levels` [beam, direction] with the array factor's magnitude, for the beams `start` to `stop`.

    `xyz` is [3, element], the weights' `real` and `imag` parts are [beam, element], and `vectors` is [beam, direction,
    3].
    """
    x, y, z = xyz[0], xyz[1], xyz[2]
    for beam in range(start, stop):
        a, b = real[beam], imag[beam]
        for m in range(vectors.shape[1]):
            u, v, w = vectors[beam, m, 0], vectors[beam, m, 1], vectors[beam, m, 2]
            in_phase = quadrature = 0.0
            for n in range(len(x)):
                cos, sin = cos_sin_64(x[n] * u + y[n] * v + z[n] * w)
                in_phase += a[n] * cos - b[n] * sin
                quadrature += a[n] * sin + b[n] * cos
            levels[beam, m] = math.hypot(in_phase, quadrature)
