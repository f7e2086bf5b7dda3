"""Spatial-frequency coverage: which baselines a flat layout has, and how often."""

from dataclasses import dataclass
from typing import Any

import numpy as np

MOST_FOR_PAIRS = 7000
_MOST_CELLS = 400  # Along each side of a map's quadrant.


@dataclass(frozen=True)
class CoverageMap:
    multiplicity: np.ndarray  # [u, v], with the zero baseline in the middle.
    step: np.ndarray  # Of a cell, along each axis.
    exact: bool  # False where baselines were gathered into cells.


def _lattice_step(values: np.ndarray) -> float | None:
    """The largest step of which all coordinate differences are multiples, if it is not tiny."""
    offsets = np.unique(np.round(values - values.min(), 7))
    if len(offsets) == 1:
        return np.inf
    gap = np.diff(offsets).min()
    for parts in range(1, int(_MOST_CELLS * gap / offsets[-1] + 1e-6) + 1):
        step = offsets[-1] / np.rint(offsets[-1] * parts / gap)
        if np.abs(offsets / step - np.rint(offsets / step)).max() < 1e-3:
            return float(step)
    return None


def coverage_map(points: np.ndarray) -> CoverageMap:
    """Of N × 2 points: the autocorrelation of the aperture."""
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
    if exact or len(points) > 1500:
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
    """Figures for distinct integer points; baselines count in both directions."""
    codes, width = half_plane_baselines(cells)
    distinct, counts = np.unique(codes, return_counts=True)
    u = (distinct + width // 2) // width
    v = np.abs(distinct - u * width)
    # A central square of half-side h has no hole if its half plane holds all 2h(h + 1) baselines.
    rings = np.maximum(u, v)
    full = np.bincount(rings[rings <= len(cells)], minlength=len(cells) + 2)[1:] == 4 * np.arange(1, len(cells) + 2)
    figures = {
        "distinct_baselines": 2 * len(distinct),
        "largest_multiplicity": int(counts.max(initial=0)),
        "hole_free_half_side": int(full.argmin()),
    }
    for name, values in (("x", u), ("y", v)):
        present = np.unique(values[values > 0])
        figures[f"distinct_{name}_differences"] = len(present)
        figures[f"hole_free_{name}"] = int(np.count_nonzero(present == np.arange(1, len(present) + 1)))
    return figures
