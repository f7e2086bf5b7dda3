"""The figures by which Guo, Luo, Lutsenko and Zheng (2019) compare arrays on a lattice.

With N₀ the cells of the square, Mx and My the largest coordinates, and q the phase for each lattice step, they are:

    side            M = max(Mx, My)
    fill            α = N₀/(Mx·My)
    redundancy      β = N₀/√(Mx·My)
    width           Δw, the full half-power width in q along x, in radians
    mean sidelobe   m, the RMS of |F|/F(0) over the period cell −π…π in both axes, outside the disc of radius Δw/2

The paper's widths look read off a grid of 1°, so those found here differ a little from its table.
"""

import math
from typing import Any

import numpy as np

from arraysmith.base.directions import HALF_POWER
from arraysmith.model.array import in_plane
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.sources import Sources

# An even line of L steps is at half power at q = 2.8/L. The search goes much further, for points that lie in clusters.
_FURTHEST_PHASE_ACROSS = 40
# Each pass narrows the bracket 64 times, so that five leave a billionth of it.
_PASSES, _SAMPLES_PER_PASS = 5, 65
# The disc's quadrature has these radial nodes, and one more for each radian of phase across the array at its rim.
_LEAST_NODES, _MOST_NODES = 24, 200


def paper_figures(points: np.ndarray, weights: np.ndarray) -> dict[str, Any]:
    """The figures by their JSON keys, with None for any that is undefined.

    `points` are the N × 2 distinct lattice points, and `weights` count the square's cells on each.
    """
    cells = int(weights.sum())
    side_x, side_y = points.max(axis=0).tolist()
    area = side_x * side_y
    width = _half_power_width(points, weights)
    return {
        "cells": cells,
        "side": max(side_x, side_y),
        "side_x": side_x,
        "side_y": side_y,
        "fill": cells / area if area else None,
        "redundancy": cells / math.sqrt(area) if area else None,
        "half_power_width_rad": width,
        "mean_sidelobe": None if width is None else _mean_sidelobe(points, weights, width / 2),
    }


def _level(points: np.ndarray, weights: np.ndarray, qx: Any, qy: Any) -> np.ndarray:
    """The level |F|/F(0) at the phases (qx, qy), in radians for each lattice step."""
    field = array_factor(Sources(in_plane(*points.T), weights), in_plane(qx, qy) / (2 * np.pi), precise=True)
    return np.abs(field) / weights.sum()


def _half_power_width(points: np.ndarray, weights: np.ndarray) -> float | None:
    """The width Δw, or None if the level along x does not fall to half power."""
    length = np.ptp(points[:, 0]) or 1
    low, high = 0.0, min(math.pi, _FURTHEST_PHASE_ACROSS / length)
    for _ in range(_PASSES):
        q = np.linspace(low, high, _SAMPLES_PER_PASS)
        is_under = _level(points, weights, q, 0.0) < HALF_POWER
        if not is_under.any():
            return None
        first_under = is_under.argmax()
        low, high = q[first_under - 1], q[first_under]
    return float(low + high)  # Twice the middle of the bracket.


def _mean_sidelobe(points: np.ndarray, weights: np.ndarray, radius: float) -> float:
    """The mean sidelobe m, outside a disc of this radius in q.

    By Parseval's theorem the power over the whole cell is 4π² Σw²/(Σw)², so only the disc needs a quadrature. That is
    Gauss–Legendre in the radius, and even in azimuth, where half a turn is enough because |F(−q)| = |F(q)|.
    """
    node_count = int(min(_LEAST_NODES + radius * np.ptp(points, axis=0).max(), _MOST_NODES))
    nodes, node_weights = np.polynomial.legendre.leggauss(node_count)
    radii = radius * (nodes + 1) / 2
    azimuths = np.linspace(0, np.pi, 2 * node_count, endpoint=False)
    levels = _level(points, weights, np.outer(radii, np.cos(azimuths)), np.outer(radii, np.sin(azimuths)))
    ring_powers = (levels.reshape(node_count, -1) ** 2).mean(axis=1)
    in_disc = math.pi * radius * float(np.sum(node_weights * radii * ring_powers))
    in_cell = 4 * math.pi**2 * float(np.sum(weights**2) / weights.sum() ** 2)
    area_outside = 4 * math.pi**2 - math.pi * radius**2
    return math.sqrt(max(in_cell - in_disc, 0) / area_outside)
