"""The graphs of a scattering study. Each shows the chosen loads beside matched ones, which are the structural part."""

import numpy as np

from arraysmith.assessment.scattering.exposure import Exposure, dbsm
from arraysmith.assessment.scattering.threat import directions_at, is_in_front
from arraysmith.base.directions import unit_vectors
from arraysmith.model.method import Graph, Series, image, series
from arraysmith.pattern.scattering import Parts
from arraysmith.pattern.wires import Wires

_RANGE_DB = 50  # Below the highest level, for a graph. The tables have the rest.
_SOLID_RANGE_DB = 40
_RCS = "σ (dBsm)"


def _lines(x: np.ndarray, parts: Parts, style: str = "line") -> list[Series]:
    floor = dbsm(np.nanmax(parts)) - _RANGE_DB

    def line(label: str, levels: np.ndarray, style: str) -> Series:
        return series(label, x.round(6), np.maximum(dbsm(levels), floor).round(3), style)

    if not np.nanmax(parts.antenna):
        return [line("Matched: all structural", parts.whole, style)]
    return [
        line("These loads", parts.whole, style),
        line("Structural", parts.structural, "dashed"),
        line("Antenna", parts.antenna, "dashed"),
    ]


def cut_graph(exposure: Exposure, levels: Parts) -> Graph:
    """The monostatic cut, which goes on beyond the sector's ends."""
    along, across = exposure.threat.angles_deg.T
    in_cut = np.flatnonzero(across == 0)[1:]
    in_cut = in_cut[np.argsort(along[in_cut])]
    lines = _lines(along[in_cut], Parts(*(part[exposure.middle, in_cut] for part in levels)))
    return Graph(title="Monostatic, in and beyond the cut", x_label="Radar at θ (°)", y_label=_RCS, series=lines)


def beside_sector_graph(exposure: Exposure, levels: Parts) -> Graph:
    """The monostatic level along the two rows beside the sector, as their mean."""
    angles = exposure.threat.angles_deg[exposure.threat.around]
    is_in_row = angles[:, 1] != 0
    along, column = np.unique(angles[is_in_row, 0], return_inverse=True)
    rows = (part[exposure.middle, exposure.threat.around][is_in_row] for part in levels)
    means = Parts(*(np.bincount(column, row, len(along)) / np.bincount(column, minlength=len(along)) for row in rows))
    title = f"Monostatic, {np.abs(angles[:, 1]).max(initial=0):g}° out of the plane"
    return Graph(title=title, x_label="Radar at θ (°)", y_label=_RCS, series=_lines(along, means) if len(along) else [])


def sweep_graph(exposure: Exposure, levels: Parts) -> Graph:
    lines = _lines(exposure.frequencies, Parts(*map(exposure.sector_means, levels)), "marked")
    return Graph(title="The sector's mean against frequency", x_label="Frequency (× f₀)", y_label=_RCS, series=lines)


def bistatic_cut(exposure: Exposure, reflections: np.ndarray) -> tuple[np.ndarray, Parts]:
    """The angles all round the cut's plane, or in front of a ground plane, and the bistatic levels there."""
    along = np.linspace(-180, 180, 721)
    directions = directions_at(np.c_[along, np.zeros(len(along))], exposure.threat.parameters.phi)
    is_seen = is_in_front(Wires.of(exposure.threat.array), directions)
    return along[is_seen], exposure.bistatic(reflections, directions[is_seen])


def bistatic_graph(exposure: Exposure, along: np.ndarray, levels: Parts) -> Graph:
    title = f"Bistatic, lit from θ {exposure.threat.angles_deg[0, 0]:g}°"
    return Graph(title=title, x_label="Receiver at θ (°)", y_label=_RCS, series=_lines(along, levels))


def solid_graphs(exposure: Exposure, reflections: np.ndarray) -> list[Graph]:
    """The whole bistatic pattern with matched ports and with these loads, on one scale, for the 3-D view."""
    step = 2 if len(reflections) <= 100 else 4
    azimuths, elevations = np.arange(-180 + step / 2, 180, step), np.arange(-90, 90.1, step)
    directions = unit_vectors(90 - elevations[:, None], azimuths).reshape(-1, 3)
    parts = exposure.bistatic(reflections, directions)
    is_seen = is_in_front(Wires.of(exposure.threat.array), directions)
    levels = dbsm(np.array([parts.structural, parts.whole]) * is_seen)
    levels = np.maximum(levels, levels.max() - _SOLID_RANGE_DB).reshape(2, len(elevations), -1)
    titles = ["Scattered: matched ports", "Scattered: these loads"][: 2 if reflections.any() else 1]
    graphs = []
    for title, values in zip(titles, levels, strict=False):
        picture = image("dBsm", azimuths, elevations, values).model_copy(update={"globe": True, "is_pattern": True})
        graphs.append(Graph(title=title, x_label="Azimuth φ", y_label="Elevation", series=[], image=picture))
    return graphs


def trade_graph(points: dict[float, float], quantity: str) -> Graph:
    """The lowest cross-section in square metres against the loss of gain that is allowed."""
    limits = sorted(points)
    line = series("", limits, dbsm(np.array([points[each] for each in limits])), "marked")
    return Graph(title="The trade", x_label="Loss of gain allowed (dB)", y_label=f"{quantity} {_RCS}", series=[line])
