"""Isotropic point sources, laid out as the kernels want them."""

from functools import cached_property

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.trig import cos_sin_64

_NS_PER_RESTORED_VALUE = 3
# An array this near to the origin, as a share of its width, is left where it is. Its half extent is then at most 3 %
# larger than it need be, and no phase has to be restored.
_NEGLIGIBLE_OFFSET = 0.015


class Sources:
    """Point sources with their positions taken about their own centre, and their weights scaled to at most 1.

    Centring keeps the field band-limited however far the array is from the origin; scaling keeps any weights inside
    float32's range. The array factor of `xyz` (3 × N) and `weights` is called the centred field, and `restore` makes
    the true one of it. `half_extent` is that of the box about the centre, `radius` that of the sphere, and
    `radius_about_z` that of the upright cylinder.
    """

    def __init__(self, positions: np.ndarray, weights: np.ndarray) -> None:
        self.xyz = np.array(positions.T, dtype=float, order="C")
        box = np.empty((2, 3))
        self.radius, self.radius_about_z = _centre(self.xyz, box)
        self.centre, self.half_extent = box[0], box[1]
        self.is_offset = any(self.centre.tolist())
        self.is_level = not self.half_extent[2]  # All the sources have the same z.
        self.count = len(positions)
        self.scale = float(np.abs(weights).max()) or 1.0
        self.weights = (np.ascontiguousarray(weights, dtype=complex).view(float) / self.scale).view(complex)
        self.series: np.ndarray | None = None  # The Fourier series of the field, once `bandlimited` has found it.

    @cached_property
    def parts(self) -> np.ndarray:
        """The real and imaginary parts of the scaled weights, as 2 × N."""
        return np.array([self.weights.real, self.weights.imag])

    def restore(self, field: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Turns the centred, scaled field at `vectors` (3 × M) into the true one, in place, and returns it."""
        if self.is_offset or self.scale != 1:
            in_chunks(_shift, len(field), _NS_PER_RESTORED_VALUE * len(field), field, vectors, self.centre, self.scale)
        return field


@kernel
def _centre(xyz: np.ndarray, box: np.ndarray) -> tuple[float, float]:
    """Centres `xyz` in place, and returns its radius and its radius about z.

    The rows of `box` (2 × 3) receive the centre and the half extents.
    """
    for axis in range(3):
        values, low, high = xyz[axis], np.inf, -np.inf
        for value in values:
            low, high = min(low, value), max(high, value)
        centre = (low + high) / 2
        if abs(centre) < _NEGLIGIBLE_OFFSET * (high - low):
            centre = 0.0
        box[0, axis], box[1, axis] = centre, max(high - centre, centre - low)
        for n in range(len(values)):
            values[n] -= centre
    radius_squared = about_z_squared = 0.0
    for n in range(xyz.shape[1]):
        off_axis_squared = xyz[0, n] ** 2 + xyz[1, n] ** 2
        radius_squared = max(radius_squared, off_axis_squared + xyz[2, n] ** 2)
        about_z_squared = max(about_z_squared, off_axis_squared)
    return np.sqrt(radius_squared), np.sqrt(about_z_squared)


@kernel
def _shift(field: np.ndarray, k: np.ndarray, centre: np.ndarray, scale: float, start: int, stop: int) -> None:
    """Multiplies the field by scale·exp(j2π centre·k), in place."""
    x, y, z = centre[0], centre[1], centre[2]
    u, v, w, part = k[0, start:stop], k[1, start:stop], k[2, start:stop], field[start:stop]
    for m in range(len(part)):
        cos, sin = cos_sin_64(x * u[m] + y * v[m] + z * w[m])
        part[m] *= complex(scale * cos, scale * sin)
