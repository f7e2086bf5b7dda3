"""The array factor of a plane for many sets of weights, in one fixed set of directions.

Each beam's field is found on a coarse grid of (u, v) by FINUFFT's type 1, and is read between its nodes with a
Kaiser-Bessel window φ (Jackson and others, 1991):

    F(k) = Σₘ φ(k/h − m) G(m),    G(m) = Σₙ wₙ exp(j2π xₙ m h) / Φ(xₙ h)

Here h is the grid's step and Φ the window's transform. The window's values depend only on the directions. So they are
worked out once, and applied to sixteen beams at a time, which is several times as fast as a type 3 for each beam.
"""

import math
import threading
from typing import Any

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks

_WIDTH, _OVERSAMPLING = 4, 2.0  # They leave an error of about 10⁻³ of the level nearby.
_SHAPE = math.pi * _WIDTH * (1 - 0.5 / _OVERSAMPLING)  # The main lobe of Φ then ends at the nearest alias.
_GRID_TOLERANCE = 1e-4  # FINUFFT's, a tenth of the window's error.
_LANES = 16  # Beams at a time.
_BLOCK = 64  # Directions whose levels are gathered before they are written out, beam by beam.
_NS_PER_SAMPLE, _NS_PER_NODE, _NS_PER_ELEMENT = 4.0, 25.0, 40.0  # Measured on one core, for each beam.
_NS_PER_BEAM = 2e4


def _grid_size(extents: np.ndarray) -> np.ndarray:
    """The nodes along u and v that reach ±1 with a margin for the window, for an array of these extents."""
    return 2 * np.ceil(_OVERSAMPLING * np.maximum(extents, 1) + _WIDTH / 2 + 1).astype(int)


def cost_ns(points: np.ndarray, directions: int) -> float:
    """The estimated time of one beam in so many directions, for elements at these points (N × 2) of the plane."""
    nodes = _grid_size(np.ptp(points, axis=0)).prod()
    return _NS_PER_SAMPLE * directions + _NS_PER_NODE * nodes + _NS_PER_ELEMENT * len(points) + _NS_PER_BEAM


def _window(offsets: np.ndarray) -> np.ndarray:
    """The window φ at these distances from its middle, in steps of the grid."""
    from scipy.special import i0

    return i0(_SHAPE * np.sqrt(np.maximum(1 - (2 * offsets / _WIDTH) ** 2, 0))) / i0(_SHAPE)


def _inverse_spectrum(points: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The factor 1/Φ(xh), over both axes, by which each element's weight makes up for the window."""
    from scipy.special import i0

    roots = np.sqrt(_SHAPE**2 - (np.pi * _WIDTH * points * steps) ** 2)
    return np.prod(roots * i0(_SHAPE) / (_WIDTH * np.sinh(roots)), axis=1).astype(np.float32)


class PlaneBatches:
    """A plane of elements and a set of directions, prepared for the levels of many beams.

    `points` (N × 2) lie about the origin, and the direction `cosines` (M × 2) are along the same axes. The level in
    each direction is multiplied by its entry of `gains`, which is the magnitude of the element's pattern.
    """

    def __init__(self, points: np.ndarray, cosines: np.ndarray, gains: np.ndarray) -> None:
        extents = np.ptp(points, axis=0)
        steps = 1 / (_OVERSAMPLING * np.maximum(extents, 1))  # h, along u and v.
        self._size = _grid_size(extents)
        self._phases = np.ascontiguousarray((2 * np.pi * points * steps).T, np.float32)
        self._correction = _inverse_spectrum(points, steps)

        places = cosines / steps + self._size // 2
        first_nodes = np.floor(places).astype(np.int64) - _WIDTH // 2 + 1
        taps = _window((places - first_nodes)[..., None] - np.arange(_WIDTH))  # [direction, axis, node]
        taps[:, 0] *= gains[:, None]
        self._taps = taps.astype(np.float32)
        self._corners = first_nodes[:, 0] * self._size[1] + first_nodes[:, 1]

        self._cost_ns = cost_ns(points, len(cosines))
        self._plans: dict[int, Any] = {}

    def fill(self, weights: np.ndarray, levels: np.ndarray) -> None:
        """Puts the magnitudes [beam, direction] of the complex64 weights [beam, element] into `levels`."""
        groups = math.ceil(len(weights) / _LANES)
        in_chunks(self._fill_groups, groups, self._cost_ns * len(weights), weights, levels)

    def _plan(self) -> Any:
        """The calling thread's own plan of the type 1 transform. Threads cannot share one."""
        import finufft

        thread = threading.get_ident()
        if thread not in self._plans:
            size = tuple(self._size.tolist())
            plan = finufft.Plan(1, size, eps=_GRID_TOLERANCE, isign=1, dtype="complex64", nthreads=1)
            plan.setpts(*self._phases)
            self._plans[thread] = plan
        return self._plans[thread]

    def _fill_groups(self, weights: np.ndarray, levels: np.ndarray, start: int, stop: int) -> None:
        """Fills in the levels of these groups of sixteen beams."""
        plan = self._plan()
        grids = np.zeros((_LANES, *self._size), np.complex64)
        for first in range(start * _LANES, stop * _LANES, _LANES):
            group = weights[first : first + _LANES] * self._correction
            for lane, beam_weights in enumerate(group):
                plan.execute(beam_weights, out=grids[lane])
            # For each node: the real parts of all the beams, and then their imaginary parts.
            nodes = np.ascontiguousarray(grids.view(np.float32).reshape(_LANES, -1).T).reshape(-1, 2 * _LANES)
            _interpolate(nodes, int(self._size[1]), self._corners, self._taps, levels[first : first + _LANES])


@kernel
def _interpolate(nodes: np.ndarray, columns: int, corners: np.ndarray, taps: np.ndarray, levels: np.ndarray) -> None:
    """Fills `levels` [beam, direction] with the magnitudes of windowed sums over 4 × 4 nodes, vectorised over beams.

    `nodes` has a row for each node of a grid with so many `columns`. For each direction, `corners` has the first node
    under the window, and `taps` the window's four values along each axis.
    """
    sums = np.empty(2 * _LANES, np.float32)
    block = np.empty((_BLOCK, _LANES), np.float32)
    for first in range(0, len(corners), len(block)):
        count = min(len(block), len(corners) - first)
        for m in range(count):
            sample = first + m
            t0, t1, t2, t3 = taps[sample, 1, 0], taps[sample, 1, 1], taps[sample, 1, 2], taps[sample, 1, 3]
            for lane in range(2 * _LANES):
                sums[lane] = 0
            for row in range(_WIDTH):
                at, share = corners[sample] + row * columns, taps[sample, 0, row]
                a, b, c, d = nodes[at], nodes[at + 1], nodes[at + 2], nodes[at + 3]
                for lane in range(2 * _LANES):
                    sums[lane] += share * (t0 * a[lane] + t1 * b[lane] + t2 * c[lane] + t3 * d[lane])
            for lane in range(_LANES):
                block[m, lane] = np.sqrt(sums[lane] ** 2 + sums[lane + _LANES] ** 2)
        for lane in range(len(levels)):
            for m in range(count):
                levels[lane, first + m] = block[m, lane]
