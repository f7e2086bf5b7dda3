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
        xyz = np.array(positions.T, dtype=float, order="C")
        low, high = xyz.min(axis=1), xyz.max(axis=1)
        self.centre = (low + high) / 2
        self.centre[np.abs(self.centre) < 0.015 * (high - low)] = 0  # Near enough, and no phase to restore.
        self.half_extent = np.maximum(high - self.centre, self.centre - low)
        xyz -= self.centre[:, None]
        self.xyz = xyz
        self.is_offset, self.is_level = bool(self.centre.any()), not self.half_extent[2]
        self.count = len(positions)
        self.scale = float(np.abs(weights).max()) or 1.0
        self.weights = (np.ascontiguousarray(weights, dtype=complex).view(float) / self.scale).view(complex)
        self.series: np.ndarray | None = None  # The Fourier series of the field, once `bandlimited` has found it.

    @cached_property
    def parts(self) -> np.ndarray:
        return np.array([self.weights.real, self.weights.imag])

    @cached_property
    def radius(self) -> float:
        return float(np.sqrt(np.einsum("ij,ij->j", self.xyz, self.xyz).max()))

    @cached_property
    def radius_about_z(self) -> float:
        return float(np.sqrt((self.xyz[0] ** 2 + self.xyz[1] ** 2).max()))

    def restore(self, field: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Turn the centred, scaled field at `vectors` (3 × M) into the true one, in place."""
        if self.is_offset or self.scale != 1:
            in_chunks(_shift, len(field), 3 * len(field), field, vectors, self.centre, self.scale)
        return field


@kernel
def _shift(field: np.ndarray, k: np.ndarray, centre: np.ndarray, scale: float, start: int, stop: int) -> None:
    x, y, z = centre[0], centre[1], centre[2]
    u, v, w, part = k[0, start:stop], k[1, start:stop], k[2, start:stop], field[start:stop]
    for m in range(len(part)):
        cos, sin = cos_sin_64(x * u[m] + y * v[m] + z * w[m])
        part[m] *= complex(scale * cos, scale * sin)
