"""The half-space of a large lattice, charted over direction cosines by one FFT.

The array factor of a flat rectangular lattice is the Fourier transform of its weights, in the direction cosines u and v
along its axes. The directions with u² + v² ≤ 1 are the visible region.
"""

import math

import numpy as np

from arraysmith.analysis.peaks import ranked_tops
from arraysmith.analysis.sky import Cap, Sky
from arraysmith.base.compiling import kernel
from arraysmith.base.directions import normalised
from arraysmith.base.job import checkpoint

_FINENESS = 3.0  # As on the sky's own charts.
_MOST_SAMPLES = 6e7  # 240 MB.
# A close-up reaches seven lobes to each side, with ten samples for each. A taper squeezes the first sidelobes there.
_CLOSE_UP_LOBES = np.linspace(-7, 7, 141)
_ROWS_AT_ONCE = 256


def can_chart(sky: Sky, cap: Cap) -> bool:
    """Whether the array is a truly flat lattice that is small enough to chart, and `cap` is one side of it."""
    is_one_side = sky.geometry.kind == "flat" and cap.radius == math.pi / 2 and abs(cap.axis[1]) == 1
    if not is_one_side or sky.array.beam.shape:
        return False
    lattice = sky.radiator.lattice
    if lattice is None or sky.radiator.sources.half_extent[1]:
        return False
    return math.prod(np.maximum(2 * lattice.steps, 1) * lattice.lengths(_FINENESS)) < _MOST_SAMPLES


class LatticeChart:
    """The `levels` [u, v] of a lattice, whose axes are the sky's x and z.

    With `near`, it is a finer chart of that direction's surroundings.
    """

    def __init__(self, sky: Sky, cap: Cap, near: np.ndarray | None = None) -> None:
        lattice = sky.radiator.lattice
        assert lattice is not None
        self._side = cap.axis[1]
        if near is None:
            self.u, self.v, self.levels = lattice.visible(_FINENESS)
        else:
            widths = lattice.steps * lattice.weights.shape
            self.u = near[0] + _CLOSE_UP_LOBES / widths[0]
            self.v = near[2] + _CLOSE_UP_LOBES / widths[1]
            self.levels = lattice.on_grid(self.u, self.v)
        if not sky.radiator.isotropic:
            element = sky.one_element()
            for first in range(0, len(self.u), _ROWS_AT_ONCE):
                checkpoint()
                rows = slice(first, first + _ROWS_AT_ONCE)
                self.levels[rows] *= np.abs(element.at(self._vectors(self.u[rows, None], self.v)))

    def _vectors(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The unit vectors with these direction cosines. Those beyond the visible region move onto its edge."""
        height = self._side * np.sqrt(np.maximum(1 - u * u - v * v, 0))
        return normalised(np.stack(np.broadcast_arrays(u, height, v), axis=-1))

    def candidates(self, floor: float) -> tuple[np.ndarray, np.ndarray]:
        """Directions of the visible local maxima, and their ceilings, highest first. The edge is searched apart."""
        rows, columns, ceilings = ranked_tops(self.levels, False, floor)
        u, v = self.u[rows], self.v[columns]
        mean_step = (self.u[1] - self.u[0] + self.v[1] - self.v[0]) / 2
        is_visible = np.hypot(u, v) < 1 + mean_step
        return self._vectors(u[is_visible], v[is_visible]), ceilings[is_visible]

    def nearest(self, vector: np.ndarray) -> tuple[int, int]:
        """The row and column of the sample nearest to this unit vector."""
        return int(np.abs(self.u - vector[0]).argmin()), int(np.abs(self.v - vector[2]).argmin())

    def rms(self, left_out: np.ndarray) -> float | None:
        """The RMS level by solid angle, less the samples that `left_out` [u, v] marks; None if nothing is left."""
        power, area = _by_solid_angle(self.levels, left_out, self.u, self.v)
        return math.sqrt(power / area) if power else None


@kernel
def _by_solid_angle(levels: np.ndarray, left_out: np.ndarray, u: np.ndarray, v: np.ndarray) -> tuple[float, float]:
    """The sums of the power and of the solid angle, to one scale, over the samples that are not left out.

    Each sample weighs 1/cos θ, averaged over its cell, which keeps it finite at the horizon.
    """
    power = area = 0.0
    step = max(u[1] - u[0], v[1] - v[0])  # Near the horizon, cos²θ changes by this much over half a cell.
    for i in range(len(u)):
        for j in range(len(v)):
            cos_squared = 1 - u[i] * u[i] - v[j] * v[j]
            weight = math.sqrt(max(cos_squared + step, 0.0)) - math.sqrt(max(cos_squared - step, 0.0))
            weight *= not left_out[i, j]  # Without a branch, so that the loop vectorises.
            power += weight * levels[i, j] ** 2
            area += weight
    return power, area
