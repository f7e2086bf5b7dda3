"""Matches each lobe of the array factor over k with the beam, frequency and direction that show it best.

The beam u₀ at the frequency ratio r sees the lobe at k towards u₀ + k/r, but only if that is a unit vector in the
region. Otherwise the nearest direction *misses* the lobe's top by some cells of `k_space`, and shows only its flank.
The element's pattern g also *lifts* the lobe by g(u)/g(u₀). The best match has the highest lift·exp(−0.3 miss²).

Vectors are in the coordinates of a `Sky`. Throughout, `scales` [3] are the cells for each unit of k, and `front` is the
normal of the half-space in which sidelobes count, or zero for the whole sphere.
"""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.compute import in_chunks

FARTHEST_CELLS = 20.0  # A lobe whose top lies further out of reach shows nothing of its flank.
# A sidelobe is about cos(π·cells/4) of its top, which falls as exp(−0.3 cells²).
_FLANK = 0.3
_AT_HORIZON = 0.02  # Added to the element's pattern, since a lobe on its horizon still has a flank in front of it.
_NS_PER_TRIAL = 20.0


class Viewpoints(NamedTuple):
    """The beams and frequencies that are tried, with the magnitude of the element's pattern."""

    beams: np.ndarray  # Unit vectors [beam, 3].
    ratios: np.ndarray  # [frequency]
    gains: np.ndarray  # [frequency, α, β], on even steps from 0 to π and from −π to π. Two rows mean isotropic.
    beam_gains: np.ndarray  # [frequency, beam]


class Matches(NamedTuple):
    """For each lobe, the indices of its best beam and frequency, and how it is seen from there."""

    beams: np.ndarray
    frequencies: np.ndarray
    lifts: np.ndarray
    misses: np.ndarray  # In cells.
    directions: np.ndarray  # [lobe, 3]


def best_matches(k: np.ndarray, viewpoints: Viewpoints, scales: np.ndarray, front: np.ndarray) -> Matches:
    """The best viewpoint for each of the lobes at `k` [lobe, 3]."""
    rows = np.zeros((len(k), 7))
    in_chunks(_match, len(k), _NS_PER_TRIAL * len(k) * viewpoints.beam_gains.size, k, *viewpoints, scales, front, rows)
    return Matches(rows[:, 0].astype(int), rows[:, 1].astype(int), rows[:, 2], rows[:, 3], rows[:, 4:])


def nearest_directions(targets: np.ndarray, scales: np.ndarray, front: np.ndarray) -> np.ndarray:
    """For each of the vectors `targets` [n, 3], the unit vector in the region that the array can least tell from it."""
    directions = np.empty((len(targets), 3))
    _project_all(np.ascontiguousarray(targets), scales, front, directions)
    return directions


@inlined
def _nearest_direction(
    x: float, y: float, z: float, scales: np.ndarray, front: np.ndarray
) -> tuple[float, float, float, float]:
    """The unit vector in the region that the array can least tell from (x, y, z), and their distance² in cells.

    The array's longest axis is z and its thinnest y. So the vector is scaled as a whole, or along x and y, or along y.
    """
    best = (0.0, 0.0, 1.0, 1e300)
    for axes_kept in range(3):
        if axes_kept == 0:
            length = math.sqrt(x * x + y * y + z * z) + 1e-300
            u, v, w = x / length, y / length, z / length
        elif axes_kept == 1:
            w = min(max(z, -1.0), 1.0)
            shrink = math.sqrt((1 - w * w) / (x * x + y * y + 1e-300))
            u, v = x * shrink, y * shrink
        else:
            length = max(math.sqrt(x * x + z * z), 1.0)
            u, w = x / length, z / length
            side = front[1] if abs(front[1]) > 0.999 else y
            v = math.copysign(math.sqrt(max(1 - u * u - w * w, 0.0)), side)
        # A direction behind the half-space moves onto its edge.
        behind = min(u * front[0] + v * front[1] + w * front[2], 0.0)
        u, v, w = u - behind * front[0], v - behind * front[1], w - behind * front[2]
        length = math.sqrt(u * u + v * v + w * w)
        if length > 1e-6:
            u, v, w = u / length, v / length, w / length
            miss_squared = ((u - x) * scales[0]) ** 2 + ((v - y) * scales[1]) ** 2 + ((w - z) * scales[2]) ** 2
            if miss_squared < best[3] - 1e-12:
                best = (u, v, w, miss_squared)
    return best


@kernel
def _project_all(targets: np.ndarray, scales: np.ndarray, front: np.ndarray, directions: np.ndarray) -> None:
    for n in range(len(targets)):
        u, v, w, _ = _nearest_direction(targets[n, 0], targets[n, 1], targets[n, 2], scales, front)
        directions[n, 0], directions[n, 1], directions[n, 2] = u, v, w


@inlined
def _sight(
    k: np.ndarray, trial: int, beams: np.ndarray, ratios: np.ndarray, gains: np.ndarray, beam_gains: np.ndarray,
    scales: np.ndarray, front: np.ndarray, match: np.ndarray,
) -> tuple[float, float]:  # fmt: skip
    """The lift and the miss² with which one viewpoint sees the lobe at `k`. `match` gets the fields of `Matches`.

    `trial` is a flat index into [frequency, beam].
    """
    frequency, beam = divmod(trial, len(beams))
    ratio = ratios[frequency]
    x, y, z = beams[beam, 0] + k[0] / ratio, beams[beam, 1] + k[1] / ratio, beams[beam, 2] + k[2] / ratio
    u, v, w, distance_squared = _nearest_direction(x, y, z, scales, front)
    miss_squared = distance_squared * ratio**2
    lift = 1.0
    steps = gains.shape[1] - 1  # Of the table, in half a turn.
    if steps > 1 and miss_squared < FARTHEST_CELLS**2:
        row = int(math.acos(min(max(w, -1.0), 1.0)) / np.pi * steps + 0.5)
        column = int((math.atan2(v, u) / np.pi + 1) * steps + 0.5)
        lift = (gains[frequency, row, column] + _AT_HORIZON) / beam_gains[frequency, beam]
    match[0], match[1] = beam, frequency
    match[2], match[3] = lift, math.sqrt(miss_squared)
    match[4], match[5], match[6] = u, v, w
    return lift, miss_squared


@kernel
def _match(
    k: np.ndarray, beams: np.ndarray, ratios: np.ndarray, gains: np.ndarray, beam_gains: np.ndarray,
    scales: np.ndarray, front: np.ndarray, matches: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """Fills the rows `start` to `stop` of `matches` with the fields of `Matches`, given those of `Viewpoints`."""
    is_isotropic = gains.shape[1] == 2
    merits = np.empty(beam_gains.size)
    for n in range(start, stop):
        merits[:] = -1e300
        for trial in range(len(merits)):
            lift, miss_squared = _sight(k[n], trial, beams, ratios, gains, beam_gains, scales, front, matches[n])
            merits[trial] = math.log(lift) - _FLANK * miss_squared
            if is_isotropic and miss_squared < 1e-6:  # With no lift, nothing beats a view of the very top.
                break
        _sight(k[n], np.argmax(merits), beams, ratios, gains, beam_gains, scales, front, matches[n])
