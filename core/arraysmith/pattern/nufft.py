"""The array factor through FINUFFT's type 3 transform, in as few dimensions as the array has."""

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
_MOST_CELLS = 4e7
_NS_PER_POINT = {1: 90.0, 2: 150.0, 3: 250.0}
_NS_PER_CELL = {1: 30.0, 2: 10.0, 3: 2.0}
_SETUP_NS = 2e6
_DIRECTIONS_AT_ONCE = 1_500_000


def _axes(sources: Sources) -> list[int]:
    return [axis for axis, extent in enumerate(sources.half_extent.tolist()) if extent > 1e-12]


def cost_ns(sources: Sources, directions: int, half_spread: Sequence[float], precise: bool = False) -> float:
    """`half_spread` is half the range of the direction vectors along each axis."""
    axes, extents = _axes(sources), sources.half_extent.tolist()
    cells = math.prod(16 * extents[axis] * half_spread[axis] + 24 for axis in axes)
    cells *= 2.5 if precise else 1
    if not len(axes) or cells > _MOST_CELLS:
        return math.inf
    points = (sources.count + directions) * _NS_PER_POINT[len(axes)]
    return _SETUP_NS + points * (2.5 if precise else 1) + cells * _NS_PER_CELL[len(axes)]


def _is_mostly_inside(sources: Sources) -> bool:
    near_face = (np.abs(sources.xyz) > 0.85 * sources.half_extent[:, None]).any(axis=0)
    amplitudes = np.abs(sources.weights)
    return bool(amplitudes.sum(where=near_face) < 0.2 * amplitudes.sum())


def evaluate(sources: Sources, vectors: np.ndarray, precise: bool = False) -> np.ndarray:
    """The centred field at `vectors` (3 × M)."""
    import finufft

    axes = _axes(sources)
    transform = (finufft.nufft1d3, finufft.nufft2d3, finufft.nufft3d3)[len(axes) - 1]
    points = [2 * np.pi * sources.xyz[axis] for axis in axes]
    tolerance = _PRECISE_TOLERANCE if precise else _INNER_TOLERANCE if _is_mostly_inside(sources) else _TOLERANCE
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
