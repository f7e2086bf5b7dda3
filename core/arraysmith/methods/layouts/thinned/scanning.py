"""Shows what scanning costs a thinned array.

A search lowers the sidelobes that its sector can see, and pushes energy just beyond them. A beam that scans further
brings that energy back into sight.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.base.directions import decibels
from arraysmith.base.job import Job
from arraysmith.model.array import Array
from arraysmith.model.envelope import in_front
from arraysmith.model.method import Graph, Result, series
from arraysmith.model.sector import FrontSector, SectorCentre, describe

# Each sector needs a survey, so the figure for 60° and the whole curve are given only up to these counts of elements.
_MOST_FOR_FIGURE = 20_000
_MOST_FOR_CURVE = 2000
_SECTORS_DEG = (*range(0, 61, 5), 75, 90)
_SECTORS_AFTER_STOP_DEG = (0, 30, 60, 90)  # Stop should not wait for them all.
_SAME_LEVEL_DB = 1e-3
_RISE_TO_WARN_OF_DB = 3


def scan_figures(array: Array) -> dict[str, Any]:
    """The worst sidelobe out to 60° under its JSON key, or nothing for a very large array."""
    if len(array) > _MOST_FOR_FIGURE:
        return {}
    return {"scan_60_sidelobe_db": _scanned_sidelobe(array, 60)}


def with_scanning(result: Result, sector: FrontSector, centre: SectorCentre, job: Job) -> Result:
    """The result of a search for this sector, with the figure for 60°.

    Unless it is a front, it also gets the graph over all sectors, and a warning if scanning raises its sidelobes.
    """
    figures: dict[str, Any] = result.figures | {"scan_sector_deg": sector} | scan_figures(result.array)
    if result.alternatives:
        return replace(result, figures=figures)
    graphs = list(result.graphs)
    if len(result.array) <= _MOST_FOR_CURVE:
        graphs.append(_scan_graph(result.array, sector, centre, job))
    return replace(result, figures=figures, graphs=graphs, warnings=_scan_warnings(figures, sector, centre))


def _scan_warnings(figures: dict[str, Any], sector: FrontSector, centre: SectorCentre) -> list[str]:
    inside, scanned = figures["sector_sidelobe_db"], figures.get("scan_60_sidelobe_db")
    if not inside or not scanned or scanned <= inside + _RISE_TO_WARN_OF_DB:
        return []
    beams = f"within {describe(sector, centre)}" if sector or centre else "at broadside"
    return [f"Sidelobes are optimised for beams {beams}; scanning to 60° raises them to {scanned:.1f} dB."]


def _scan_graph(array: Array, sector: FrontSector, centre: SectorCentre, job: Job) -> Graph:
    """The worst sidelobe against the half-angle of a round sector about broadside."""
    half_angles: list[float] = list(_SECTORS_AFTER_STOP_DEG if job.stopped else _SECTORS_DEG)
    if not isinstance(sector, str) and not centre:  # The search's own sector is one of these too.
        half_angles.append(float(sector))
    sectors = np.unique(half_angles)
    line = series("", sectors, _scan_curve(array, sectors), "marked")
    return Graph(title="When the beam scans", x_label="Scan sector (°)", y_label="Worst sidelobe (dB)", series=[line])


def _scanned_sidelobe(array: Array, sector_deg: float) -> float | None:
    """The worst sidelobe in dB of any beam within this angle of broadside, or None if there is no sidelobe."""
    level = worst_sidelobe(array, in_front(sector_deg, None, is_line=not np.ptp(array.positions[:, 1])))
    return float(decibels(level)) if level else None


def _scan_curve(array: Array, sectors: np.ndarray) -> np.ndarray:
    """The worst sidelobe in dB for each of these rising half-angles, with NaN where there is none.

    A wider sector never has a lower level, so the range is bisected, and between two equal levels nothing is computed.
    """
    levels = np.full(len(sectors), np.nan)

    def fill_between(low: int, high: int) -> None:
        if abs(levels[high] - levels[low]) < _SAME_LEVEL_DB:
            levels[low:high] = levels[high]
        elif high - low > 1:
            middle = (low + high) // 2
            levels[middle] = _scanned_sidelobe(array, sectors[middle])
            fill_between(low, middle)
            fill_between(middle, high)

    levels[0] = _scanned_sidelobe(array, sectors[0])
    levels[-1] = _scanned_sidelobe(array, sectors[-1])
    fill_between(0, len(sectors) - 1)
    return levels
