"""Finds where an array is steered from its phases alone, when its aperture is too large to chart.

Across a baseline b, the weights of a beam u differ in phase by b·u turns, which is known only up to a whole number. As
in an interferometer, two short baselines fix u for each pair of whole numbers, and further baselines weed out those
ambiguities that do not fit them.
"""

import math

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.directions import normalised

# These counts bound the time, and were set by trial.
_MOST_AMBIGUITIES = 2e9
_MOST_ELEMENTS = 2000  # Whose baselines to their nearest neighbours are used.
_NEIGHBOURS = 6  # An element counts as its own nearest.
_CHECKS = 12  # So many of the shortest baselines score a direction, and so many more of all lengths.
_MOST_DIRECTIONS = 2000
_SHORTEST_WL = 1e-3
_OBLIQUE_SINE = 0.3  # The second baseline must be at least about 17° from the first.


def steering_directions(positions: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Unit vectors [direction, 3] that explain the weights' phases, the best first. There may be none."""
    baselines, lengths, turns = _short_baselines(positions, weights)
    sines = np.linalg.norm(np.cross(normalised(baselines), normalised(baselines[:1])), axis=1)
    oblique = np.flatnonzero(sines > _OBLIQUE_SINE)
    if not len(oblique) or 4 * lengths[0] * lengths[oblique[0]] > _MOST_AMBIGUITIES:
        return np.empty((0, 3))
    pair = [0, oblique[0]]
    normal = normalised(np.cross(*baselines[pair]))
    solver = np.vstack([np.linalg.pinv(baselines[pair]).T, normal])
    checks = np.r_[: min(len(turns), _CHECKS), np.linspace(0, len(turns) - 1, _CHECKS).astype(int)]
    reach = np.ceil(lengths[pair]).astype(np.int64) + 1
    found = np.zeros((2 * reach[0] + 1, 4))
    cost = 20.0 * len(found) * reach[1]
    in_chunks(_best_ambiguities, len(found), cost, solver, turns[pair], reach, baselines[checks], turns[checks], found)
    found = found[found[:, 3] > 0]
    return found[np.argsort(-found[:, 3])[:_MOST_DIRECTIONS], :3]


def _short_baselines(positions: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The baselines between near neighbours, shortest first, with their lengths and their phases in turns."""
    from scipy.spatial import cKDTree

    count = len(positions)
    picked = np.arange(0, count, count // _MOST_ELEMENTS + 1)
    others = cKDTree(positions).query(positions[picked], k=min(count, _NEIGHBOURS))[1].reshape(len(picked), -1)
    first, second = np.unique(np.sort(np.c_[np.repeat(picked, others.shape[1]), others.ravel()]), axis=0).T
    baselines = positions[first] - positions[second]
    lengths = np.linalg.norm(baselines, axis=1)
    order = np.argsort(lengths)[np.count_nonzero(lengths < _SHORTEST_WL) :]
    phases = np.angle(weights) / (2 * np.pi)
    return baselines[order], lengths[order], (phases[second] - phases[first])[order]


@kernel
def _best_ambiguities(
    solver: np.ndarray,
    measured: np.ndarray,
    reach: np.ndarray,
    baselines: np.ndarray,
    turns: np.ndarray,
    found: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """For each whole turn on the first baseline, writes the best direction and its score to a row of `found`.

    `measured` holds the phases of the two baselines, and up to `reach` whole turns are added to each. The first two
    rows of `solver` turn those phases into the part of u in their plane, and the third is that plane's normal. A
    direction scores 1, less its misses of the phases `turns` on the checking `baselines`.
    """
    for row in range(start, stop):
        first = measured[0] + row - reach[0]
        for whole_turns in range(-reach[1], reach[1] + 1):
            second = measured[1] + whole_turns
            x = first * solver[0, 0] + second * solver[1, 0]
            y = first * solver[0, 1] + second * solver[1, 1]
            z = first * solver[0, 2] + second * solver[1, 2]
            height_squared = 1 - x * x - y * y - z * z
            if height_squared < -1e-9:
                continue
            for side in (1.0, -1.0):
                height = side * math.sqrt(max(height_squared, 0.0))
                u, v, w = x + height * solver[2, 0], y + height * solver[2, 1], z + height * solver[2, 2]
                score = 1.0
                for n in range(len(turns)):
                    miss = baselines[n, 0] * u + baselines[n, 1] * v + baselines[n, 2] * w - turns[n]
                    score -= abs(miss - np.rint(miss))
                    if score <= found[row, 3]:
                        break
                if score > found[row, 3]:
                    found[row, 0], found[row, 1], found[row, 2], found[row, 3] = u, v, w, score
