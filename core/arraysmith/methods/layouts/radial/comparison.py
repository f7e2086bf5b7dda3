"""Tests the paper's claim: a radial grid's cuts agree in every plane, unlike those of rectangular and hexagonal grids.

Bazanova, Laiko and Filimonova overlay cuts every 15° in φ, and find that they agree down to −35 dB. The figure for that
here is the cut spread: the largest difference in normalised field between those cuts, at any θ. Nine rings have
−37.8 dB at a radial step of 0.45 λ, and −29.0 dB at 0.5 λ.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from arraysmith.analysis.metrics import analyze
from arraysmith.base.directions import decibels
from arraysmith.methods.layouts.grids import grid_nodes
from arraysmith.model.array import Array, in_plane
from arraysmith.model.method import Graph, Table, series
from arraysmith.pattern.field import pattern_grid

_CUT_STEP_DEG = 15
# The comparison comes with every result, so it is left out where it would make a person wait: the other grids above
# this count of elements, and the table from this radius in wavelengths.
_MOST_COMPARED = 3000
_LARGEST_TABULATED = 50
# Cuts are drawn every ¼°. They are measured finer by the radius in wavelengths, which keeps the samples to a lobe.
_DRAWN_STEPS = 360
_MOST_OVERSAMPLING = 100
_SAME_CUT = 1e-5  # Cuts that differ by less, in normalised field, are drawn once.


class ComparedGrid:
    """One grid of the comparison, with its cut `spread` in dB, a `graph` of its cuts, and its `row` of the table.

    The row is empty if the grid is not `tabulated`, or is too large to analyse at once.
    """

    def __init__(self, name: str, array: Array, outer_radius: float, tabulated: bool = True) -> None:
        self.name = name
        self.spread, self.graph = _cuts(array, outer_radius, name)
        self.row: list[Any] = []
        if tabulated and outer_radius < _LARGEST_TABULATED:
            metrics = analyze(array)
            self.row = [name, len(array), self.spread, metrics.peak_sidelobe_db, metrics.directivity_dbi]


@lru_cache(maxsize=4)
def rival_grids(count: int, outer_radius: float) -> list[ComparedGrid]:
    """The round rectangular and hexagonal grids of this radius and about this count, if they are to be compared."""
    if not 4 <= count <= _MOST_COMPARED:
        return []
    return [
        ComparedGrid("Rectangular", _round_grid(count, outer_radius, hexagonal=False), outer_radius),
        ComparedGrid("Hexagonal", _round_grid(count, outer_radius, hexagonal=True), outer_radius),
    ]


def comparison_table(grids: list[ComparedGrid]) -> Table:
    """The table of the grids' rows."""
    columns = ["Grid", "Elements", "Cut spread (dB)", "Peak sidelobe (dB)", "Directivity (dBi)"]
    return Table(title="Grids of the same aperture", columns=columns, rows=[list(grid.row) for grid in grids])


def _cuts(array: Array, outer_radius: float, name: str) -> tuple[float, Graph]:
    """The cut spread in dB, and the graph that overlays the cuts."""
    oversampling = min(max(2, math.ceil(outer_radius)), _MOST_OVERSAMPLING)
    theta = np.linspace(0, 90, _DRAWN_STEPS * oversampling + 1)
    phi = np.arange(0, 180, _CUT_STEP_DEG)
    levels = np.abs(pattern_grid(array, theta, phi)) / len(array)
    spread = float(decibels(np.ptp(levels, axis=1).max(), floor_db=-120))
    distinct: list[np.ndarray] = []
    for cut in levels.T:  # Symmetry repeats most of them.
        if all(np.abs(cut - other).max() > _SAME_CUT for other in distinct):
            distinct.append(cut)
    lines = [series("", theta[::oversampling], decibels(cut[::oversampling], -60).round(2)) for cut in distinct]
    title = f"{name}: spread {spread:.1f} dB".replace("-", "−")
    return spread, Graph(title=title, x_label="θ (°), cuts every 15° in φ", y_label="Level (dB)", series=lines)


def _round_grid(count: int, outer_radius: float, hexagonal: bool) -> Array:
    """About `count` nodes nearest a grid's centre, in whole shells of equal radius, scaled to the outer radius."""
    side = 2 * math.ceil(math.sqrt(count)) + 2
    first_shell = 0
    if hexagonal:  # An odd side centres it on a node. That shell has no radius to scale, so it cannot be the edge.
        side += 1
        first_shell = 1
    nodes = grid_nodes((side, side), 1.0, hexagonal, "circle")
    radii = np.hypot(*nodes.T).round(9)
    shells, sizes = np.unique(radii, return_counts=True)
    misfits = np.abs(np.cumsum(sizes) - count)
    edge = shells[first_shell + misfits[first_shell:].argmin()]
    return Array(in_plane(*nodes[radii <= edge].T) * (outer_radius / edge))
