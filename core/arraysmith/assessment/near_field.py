"""The response of a focused array to a point source in its near field.

With rₙ(x) the distance in wavelengths from element n to the point x, an array that is focused on f responds to a source
at x with

    |Σ |wₙ| exp(−j2π (rₙ(x) − rₙ(f))) / rₙ(x)|.

The elements are isotropic points. The distances are exact, with no Fresnel approximation, so the focus may be as close
as the aperture is wide, or closer.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from arraysmith.analysis.cuts import tangent_at
from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.directions import unit_vectors
from arraysmith.base.trig import cos_sin_64
from arraysmith.model.array import Array
from arraysmith.model.geometry import middle_of

# A rough cost of one element at one point. It only decides how the work is shared among threads.
_TERM_NS = 3.0
# A point and its eight neighbours. The point comes first, so that it wins a tie.
_STENCIL = np.array([(0, 0), (-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)])
# Each round of a climb either moves or halves its step. A start is within a cell of its top, so this many is ample.
_CLIMBING_ROUNDS = 40


class FocusedArray:
    """An array that is focused at `distance` from its middle, along its beam.

    Lengths are in wavelengths, in a frame whose origin is the focus, with z along the beam. The focal plane is z = 0,
    and the array lies at negative z.
    """

    def __init__(self, array: Array, distance: float) -> None:
        assert array.aim is not None
        axes = np.array([tangent_at(array.aim, 0), tangent_at(array.aim, 90), unit_vectors(*array.aim)])
        centred = array.positions - middle_of(array.positions)
        self.distance = distance
        self._xyz = np.ascontiguousarray((centred @ axes.T - (0, 0, distance)).T)
        self._focal_ranges = np.linalg.norm(self._xyz, axis=0)
        self._amplitudes = np.abs(array.weights)

    @property
    def clearance(self) -> float:
        """The distance from the foremost element to the focal plane. It is negative if the plane cuts the array."""
        return -float(self._xyz[2].max())

    def level(self, x: ArrayLike, y: ArrayLike, z: ArrayLike = 0.0, spreading: bool = True) -> np.ndarray:
        """The magnitude of the response to a source at each point. The coordinates are broadcast together.

        Without `spreading`, 1/rₙ keeps the value that it has at the focus.
        """
        points = np.stack(np.broadcast_arrays(x, y, z), axis=-1).astype(float)
        levels = np.empty(points.shape[:-1])
        cost_ns = _TERM_NS * levels.size * len(self._amplitudes)
        elements = (self._xyz, self._focal_ranges, self._amplitudes)
        in_chunks(_respond, levels.size, cost_ns, *elements, spreading, points.reshape(-1, 3), levels.reshape(-1))
        return levels

    def climb(self, starts: np.ndarray, grid_step: float, edge: float) -> tuple[np.ndarray, np.ndarray]:
        """The local maxima in the focal plane next to `starts` [lobe, (x, y)]: their places and their levels.

        This is a pattern search. Each point moves to the highest of its eight neighbours, or halves its step if none is
        higher. It stays within ±`edge` in x and y.
        """
        places = starts
        steps = np.full(len(starts), grid_step / 2)
        for _ in range(_CLIMBING_ROUNDS):
            around = np.clip(places[:, None] + steps[:, None, None] * _STENCIL, -edge, edge)
            best = self.level(around[..., 0], around[..., 1]).argmax(axis=1)
            places = around[np.arange(len(best)), best]
            steps = np.where(best == 0, steps / 2, steps)
        return places, self.level(*places.T)


@kernel
def _respond(
    xyz: np.ndarray,
    focal_ranges: np.ndarray,
    amplitudes: np.ndarray,
    spreading: bool,
    points: np.ndarray,
    levels: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Fills `levels[start:stop]` with the module's sum, for sources at those rows of `points` [point, 3].

    `xyz` [3, element] holds the positions, `focal_ranges` each rₙ(f), and `amplitudes` each |wₙ|. Only the magnitude is
    kept, so the sign of the phase does not matter.
    """
    x, y, z = xyz[0], xyz[1], xyz[2]
    for m in range(start, stop):
        source_x, source_y, source_z = points[m, 0], points[m, 1], points[m, 2]
        real, imag = 0.0, 0.0
        for n in range(len(x)):
            r = math.sqrt((x[n] - source_x) ** 2 + (y[n] - source_y) ** 2 + (z[n] - source_z) ** 2)
            cos, sin = cos_sin_64(r - focal_ranges[n])
            amplitude = amplitudes[n] / (r if spreading else focal_ranges[n])
            real, imag = real + amplitude * cos, imag + amplitude * sin
        levels[m] = math.hypot(real, imag)
