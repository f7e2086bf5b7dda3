"""What masks and shaped beams share in sampling a pattern."""

import math

import numpy as np

from arraysmith.analysis.sky import Cap, Sky
from arraysmith.base.directions import GOLDEN_ANGLE, small_circle
from arraysmith.model.polarization import Polarization

# A synthesis charts the pattern in each of some tens of rounds, so each chart gets this share of an analysis's budget.
_BUDGET_SHARE = 0.05


def can_chart_each_round(sky: Sky, cap: Cap) -> bool:
    """Whether the cap holds few enough lobes to be searched again in every round."""
    return sky.can_search(cap, precise=True, share=_BUDGET_SHARE)


def spiral_over(cap: Cap, count: int) -> np.ndarray:
    """So many unit vectors on a Fibonacci spiral, each of which stands for an equal area of the cap."""
    index = np.arange(count) + 0.5
    return small_circle(cap.axis, np.arccos(1 - (1 - math.cos(cap.radius)) * index / count), GOLDEN_ANGLE * index)


def with_weights(sky: Sky, weights: np.ndarray, polarization: Polarization = "total") -> Sky:
    """The sky of the same elements in the same frame, with other weights. Its levels are shares of Σ|w|."""
    nonzero = np.where(weights == 0, 1e-300, weights)  # A sky would drop the elements whose weights are zero.
    return Sky(sky.array.replace(weights=nonzero), sky.geometry, polarization)
