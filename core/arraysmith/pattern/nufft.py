"""The array factor through FINUFFT's type 3 transform, in as few dimensions as the array has.

Type 3 sums Σ wₙ exp(j xₙ·s) from scattered points x = 2πp to scattered frequencies s, here the direction vectors, by
way of an FFT. Its time is linear in the elements and in the directions, plus that of a grid which grows with the
aperture.
"""

import math
from collections.abc import Sequence

import numpy as np

from arraysmith.base.compute import available_cores
from arraysmith.base.job import checkpoint
from arraysmith.pattern.sources import Sources

# For a source in a corner of the bounding box, FINUFFT's error reaches twenty times its tolerance.
_TOLERANCE = 2e-7
# Well inside the box it is a few times the tolerance, so arrays with little weight near its faces need less.
_INNER_TOLERANCE = 1e-6
_PRECISE_TOLERANCE = 1e-11
_GRID_TOLERANCE = 1e-5
_FEWEST_TO_SHARE = 1_000_000  # Sources and samples. With fewer, threads wait longer than they work.
# An array counts as well inside if under a fifth of Σ|w| lies beyond this share of a half extent. Both are by trial.
_NEAR_FACE = 0.85
_MOST_WEIGHT_NEAR_FACES = 0.2

# The grid is oversampled twice for spreading, and twice again for its FFT. Along an axis it so has 16 cells for each
# unit of half extent × half spread, and a margin for the window.
_CELLS_PER_UNIT = 16
_MARGIN_CELLS = 24
_MOST_CELLS = 4e7  # They take 640 MB.
_DIRECTIONS_AT_ONCE = 1_500_000  # This bounds the memory, and the wait after Cancel.

SETUP_NS = 2e6
_NS_PER_POINT = {1: 90.0, 2: 150.0, 3: 250.0}  # For an element or a direction, by the number of dimensions.
_NS_PER_CELL = {1: 30.0, 2: 10.0, 3: 2.0}
_PRECISE_COST_RATIO = 2.5  # The precise tolerance needs a wider window.


def _axes(sources: Sources) -> list[int]:
    """The axes along which the array has any extent."""
    return [axis for axis, extent in enumerate(sources.half_extent.tolist()) if extent > 1e-12]


def cost_ns(sources: Sources, directions: int, half_spread: Sequence[float], precise: bool = False) -> float:
    """The estimated time of `evaluate`, which is infinite if the grid is too large or the array is a point.

    `half_spread` is half the range of the direction vectors along each axis.
    """
    axes, extents = _axes(sources), sources.half_extent.tolist()
    ratio = _PRECISE_COST_RATIO if precise else 1
    cells = ratio * math.prod(_CELLS_PER_UNIT * extents[axis] * half_spread[axis] + _MARGIN_CELLS for axis in axes)
    if not axes or cells > _MOST_CELLS:
        return math.inf
    points_ns = (sources.count + directions) * _NS_PER_POINT[len(axes)]
    return SETUP_NS + points_ns * ratio + cells * _NS_PER_CELL[len(axes)]


def _tolerance(sources: Sources, precise: bool) -> float:
    """The tolerance to ask of FINUFFT, so that these sources keep the engine's error bound."""
    if precise:
        return _PRECISE_TOLERANCE
    is_near_face = (np.abs(sources.xyz) > _NEAR_FACE * sources.half_extent[:, None]).any(axis=0)
    amplitudes = np.abs(sources.weights)
    if amplitudes.sum(where=is_near_face) < _MOST_WEIGHT_NEAR_FACES * amplitudes.sum():
        return _INNER_TOLERANCE
    return _TOLERANCE


def evaluate(sources: Sources, vectors: np.ndarray, precise: bool = False) -> np.ndarray:
    """The centred field at `vectors` (3 × M)."""
    import finufft

    axes = _axes(sources)
    transform = (finufft.nufft1d3, finufft.nufft2d3, finufft.nufft3d3)[len(axes) - 1]
    points = [2 * np.pi * sources.xyz[axis] for axis in axes]
    tolerance = _tolerance(sources, precise)
    field = np.empty(vectors.shape[1], complex)
    for start in range(0, len(field), _DIRECTIONS_AT_ONCE):
        checkpoint()
        part = slice(start, start + _DIRECTIONS_AT_ONCE)
        transform(
            *points,
            sources.weights,
            *(vectors[axis, part] for axis in axes),
            out=field[part],
            isign=1,
            eps=tolerance,
            nthreads=available_cores(),
        )
    return field


def on_even_grid(points: np.ndarray, weights: np.ndarray, half_count: int) -> np.ndarray:
    """The field [y, x] of sources in a plane (2 × N), at the whole k from −half_count to half_count on both axes.

    An even grid needs only FINUFFT's type 1 transform, which is far cheaper for millions of sources. It is within
    1e-5 of Σ|w|.
    """
    import finufft

    checkpoint()
    x, y = 2 * np.pi * points
    count = 2 * half_count + 1
    threads = available_cores() if len(x) + count**2 > _FEWEST_TO_SHARE else 1
    return finufft.nufft2d1(y, x, weights + 0j, (count, count), eps=_GRID_TOLERANCE, isign=1, nthreads=threads)
