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

from arraysmith.base.compute import in_chunks, kernel

_WIDTH, _OVERSAMPLING = 4, 2.0  # They leave an error of about 10⁻³ of the level nearby.
_SHAPE = math.pi * _WIDTH * (1 - 0.5 / _OVERSAMPLING)
_LANES = 16
_NS_PER_SAMPLE, _NS_PER_NODE, _NS_PER_ELEMENT = 4.0, 25.0, 40.0  # Measured on one core, for each beam.


def _grid_size(extents: np.ndarray) -> np.ndarray:
    return 2 * np.ceil(_OVERSAMPLING * np.maximum(extents, 1) + _WIDTH / 2 + 1).astype(int)


def cost_ns(points: np.ndarray, directions: int) -> float:
    """Of one beam, for elements at these points of the plane."""
    nodes = _grid_size(np.ptp(points, axis=0)).prod()
    return _NS_PER_SAMPLE * directions + _NS_PER_NODE * nodes + _NS_PER_ELEMENT * len(points) + 2e4


class PlaneBatches:
    """`points` (N × 2) lie about the origin, and `cosines` (M × 2) are along the same axes. `gains` scale each."""

    def __init__(self, points: np.ndarray, cosines: np.ndarray, gains: np.ndarray) -> None:
        from scipy.special import i0

        extents = np.ptp(points, axis=0)
        steps, self._size = 1 / (_OVERSAMPLING * np.maximum(extents, 1)), _grid_size(extents)
        self._phases = np.ascontiguousarray((2 * np.pi * points * steps).T, np.float32)
        roots = np.sqrt(_SHAPE**2 - (np.pi * _WIDTH * points * steps) ** 2)
        self._correction = np.prod(roots * i0(_SHAPE) / (_WIDTH * np.sinh(roots)), axis=1).astype(np.float32)
        places = cosines / steps + self._size // 2
        firsts = np.floor(places).astype(np.int64) - _WIDTH // 2 + 1
        offsets = (places - firsts)[..., None] - np.arange(_WIDTH)
        taps = i0(_SHAPE * np.sqrt(np.maximum(1 - (2 * offsets / _WIDTH) ** 2, 0))) / i0(_SHAPE)
        taps[:, 0] *= gains[:, None]
        self._taps, self._corners = taps.astype(np.float32), firsts[:, 0] * self._size[1] + firsts[:, 1]
        self._cost_ns, self._plans = cost_ns(points, len(cosines)), dict[int, Any]()

    def fill(self, weights: np.ndarray, levels: np.ndarray) -> None:
        """Puts the magnitudes [beam, direction] of the complex64 weights [beam, element] into `levels`."""
        in_chunks(self._fill_groups, -(-len(weights) // _LANES), self._cost_ns * len(weights), weights, levels)

    def _fill_groups(self, weights: np.ndarray, levels: np.ndarray, start: int, stop: int) -> None:
        import finufft

        if (plan := self._plans.get(threading.get_ident())) is None:
            plan = finufft.Plan(1, tuple(self._size.tolist()), eps=1e-4, isign=1, dtype="complex64", nthreads=1)
            plan.setpts(*self._phases)
            self._plans[threading.get_ident()] = plan
        grids = np.zeros((_LANES, *self._size), np.complex64)
        for first in range(start * _LANES, stop * _LANES, _LANES):
            group = weights[first : first + _LANES] * self._correction
            for lane, own in enumerate(group):
                plan.execute(own, out=grids[lane])
            # For each node: the real parts of all the beams, and then their imaginary parts.
            nodes = np.ascontiguousarray(grids.view(np.float32).reshape(_LANES, -1).T).reshape(-1, 2 * _LANES)
            _interpolate(nodes, int(self._size[1]), self._corners, self._taps, levels[first : first + _LANES])


@kernel
def _interpolate(nodes: np.ndarray, columns: int, corners: np.ndarray, taps: np.ndarray, levels: np.ndarray) -> None:
    sums, block = np.empty(2 * _LANES, np.float32), np.empty((64, _LANES), np.float32)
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
