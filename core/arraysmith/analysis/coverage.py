"""Spatial-frequency coverage: which baselines a flat layout has, and how often.

A *baseline* (u, v) is the difference of two positions, and its *multiplicity* is how many pairs share it. The figures
are those by which Guo, Luo, Lutsenko and Zheng (2019) compare their Latin squares.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

MOST_FOR_PAIRS = 7000  # Elements. The list of their pairs then takes 200 MB.
_MOST_CELLS = 400  # Along each side of a map's quadrant.
_MOST_BINNED_BY_PAIRS = 1500  # With more elements, the positions are put into cells instead of the baselines.
_ON_LATTICE = 1e-3  # Of a step.


@dataclass(frozen=True)
class CoverageMap:
    """How many pairs of elements have each baseline, on a grid."""

    multiplicity: np.ndarray  # [u, v], with the zero baseline in the middle.
    step: np.ndarray  # Of a cell, along each axis.
    exact: bool  # False where baselines were gathered into cells.


def _lattice_step(values: np.ndarray) -> float | None:
    """The largest step of which all coordinate differences are multiples.

    It is None if it would be too fine for a map, and infinite if all the values are the same.
    """
    offsets = np.unique(np.round(values - values.min(), 7))
    if len(offsets) == 1:
        return np.inf
    gap = np.diff(offsets).min()
    for parts in range(1, int(_MOST_CELLS * gap / offsets[-1] + 1e-6) + 1):
        step = offsets[-1] / np.rint(offsets[-1] * parts / gap)
        if np.abs(offsets / step - np.rint(offsets / step)).max() < _ON_LATTICE:
            return float(step)
    return None


def coverage_map(points: np.ndarray) -> CoverageMap:
    """The coverage of the points [n, 2], which is the autocorrelation of the aperture."""
    from scipy import fft

    found = [_lattice_step(axis) for axis in points.T]
    exact = None not in found
    if exact:
        step = np.array(found, float)
        step[np.isinf(step)] = step.min() if np.isfinite(step).any() else 1.0
    else:  # About one baseline to a cell.
        step = np.full(2, np.ptp(points, axis=0).max() / min(max(len(points) / 2, 8), _MOST_CELLS / 2))
    cells = np.rint((points - points.min(axis=0)) / step).astype(np.int64)
    reach = cells.max(axis=0)
    counts = np.zeros(2 * reach + 1)
    if exact or len(points) > _MOST_BINNED_BY_PAIRS:
        np.add.at(counts, tuple(cells.T), 1)
        counts = np.rint(fft.fftshift(fft.irfft2(np.abs(fft.rfft2(counts)) ** 2, counts.shape)))
    else:
        baselines = np.rint((points[:, None] - points).reshape(-1, 2) / step).astype(np.int64)
        np.add.at(counts, tuple((np.clip(baselines, -reach, reach) + reach).T), 1)
    return CoverageMap(counts.astype(np.int64), step, exact)


def half_plane_baselines(cells: np.ndarray) -> tuple[np.ndarray, int]:
    """One code, u·width + v, for each pair of distinct lattice points; and that width."""
    width = 2 * int(np.ptp(cells[:, 1])) + 1
    codes = np.sort(cells[:, 0] * width + cells[:, 1])
    return np.concatenate([codes[n + 1 :] - codes[n] for n in range(len(codes))]), width


def lattice_coverage(cells: np.ndarray) -> dict[str, Any]:
    """The figures of coverage for distinct integer points [n, 2]. Baselines count in both directions."""
    codes, width = half_plane_baselines(cells)
    distinct, multiplicities = np.unique(codes, return_counts=True)
    u = (distinct + width // 2) // width
    v = np.abs(distinct - u * width)
    figures = {
        "distinct_baselines": 2 * len(distinct),
        "largest_multiplicity": int(multiplicities.max(initial=0)),
        "hole_free_half_side": _hole_free_half_side(np.maximum(u, v), len(cells)),
    }
    for name, values in (("x", u), ("y", v)):
        present = np.unique(values[values > 0])
        figures[f"distinct_{name}_differences"] = len(present)
        figures[f"hole_free_{name}"] = int(np.count_nonzero(present == np.arange(1, len(present) + 1)))
    return figures


def _hole_free_half_side(rings: np.ndarray, elements: int) -> int:
    """The half-side of the largest central square in which no baseline is missing.

    `rings` is max(|u|, |v|) of each distinct baseline of a half plane. Half of the square ring h holds 4h of them.
    """
    counts = np.bincount(rings[rings <= elements], minlength=elements + 2)[1:]
    is_full = counts == 4 * np.arange(1, elements + 2)
    return int(is_full.argmin())
