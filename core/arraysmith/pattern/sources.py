"""Isotropic point sources, laid out as the kernels want them."""

from functools import cached_property

import numpy as np

from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.trig import cos_sin_64


class Sources:
    """Positions about their own centre, and weights scaled to at most 1.

    Centring keeps the field band-limited however far the array is from the origin; scaling keeps any
    weights inside float32's range. `restore` undoes both.
    """

    def __init__(self, positions: np.ndarray, weights: np.ndarray) -> None:
        self.xyz, box = np.array(positions.T, dtype=float, order="C"), np.empty((2, 3))
        self.radius, self.radius_about_z = _centre(self.xyz, box)
        self.centre, self.half_extent = box[0], box[1]
        self.is_offset, self.is_level = any(self.centre.tolist()), not self.half_extent[2]
        self.count = len(positions)
        self.scale = float(np.abs(weights).max()) or 1.0
        self.weights = (np.ascontiguousarray(weights, dtype=complex).view(float) / self.scale).view(complex)
        self.series: np.ndarray | None = None  # The Fourier series of the field, once `bandlimited` has found it.

    @cached_property
    def parts(self) -> np.ndarray:
        return np.array([self.weights.real, self.weights.imag])

    def restore(self, field: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Turn the centred, scaled field at `vectors` (3 × M) into the true one, in place."""
        if self.is_offset or self.scale != 1:
            in_chunks(_shift, len(field), 3 * len(field), field, vectors, self.centre, self.scale)
        return field


@kernel
def _centre(xyz: np.ndarray, box: np.ndarray) -> tuple[float, float]:
    """In place. `box` gets the centre and the half extents; the radius and that about z are returned."""
    for axis in range(3):
        values, low, high = xyz[axis], np.inf, -np.inf
        for value in values:
            low, high = min(low, value), max(high, value)
        centre = (low + high) / 2
        if abs(centre) < 0.015 * (high - low):  # Near enough, and no phase to restore.
            centre = 0.0
        box[0, axis], box[1, axis] = centre, max(high - centre, centre - low)
        for n in range(len(values)):
            values[n] -= centre
    radius = radius_about_z = 0.0
    for n in range(xyz.shape[1]):
        level = xyz[0, n] ** 2 + xyz[1, n] ** 2
        radius, radius_about_z = max(radius, level + xyz[2, n] ** 2), max(radius_about_z, level)
    return np.sqrt(radius), np.sqrt(radius_about_z)


@kernel
def _shift(field: np.ndarray, k: np.ndarray, centre: np.ndarray, scale: float, start: int, stop: int) -> None:
    x, y, z = centre[0], centre[1], centre[2]
    u, v, w, part = k[0, start:stop], k[1, start:stop], k[2, start:stop], field[start:stop]
    for m in range(len(part)):
        cos, sin = cos_sin_64(x * u[m] + y * v[m] + z * w[m])
        part[m] *= complex(scale * cos, scale * sin)
