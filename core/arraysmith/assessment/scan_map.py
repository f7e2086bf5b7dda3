"""Realised gain and active match for every beam direction in a sector, where scan blindness shows.

An aperture that stays matched loses gain only as its projected area shrinks, which is as the cosine of the scan angle.
A beam that falls far below that law is reported as blind.
"""

import math
from typing import Any

import numpy as np

from arraysmith.analysis.judging import FIGURES
from arraysmith.analysis.many_beams import ManyBeams
from arraysmith.analysis.matching import matching_of
from arraysmith.assessment.warnings import WarningLog
from arraysmith.base.directions import Direction, direction_of
from arraysmith.base.job import Job
from arraysmith.design.document import Design
from arraysmith.model.envelope import Envelope
from arraysmith.model.front_end import NO_FRONT_END
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Findings, Graph, image, table_of
from arraysmith.model.sector import half_angles

# Beams on a side of the map. They trade time against detail, and are few where each beam needs a synthesis of its own.
_SIDE = 41
_SIDE_IF_SOLVED = 9
_BATCH = 64  # Beams between reports of progress.
_BLIND_DB = 6.0  # Below the cosine law: three quarters of the power is lost.
_SHOWN_RANGE_DB = 30


class _SectorGrid:
    """The beams of a sector that lie on an even grid of (u, v), the direction cosines about its centre."""

    def __init__(self, envelope: Envelope, side: int) -> None:
        self._u, self._v = (np.linspace(-1, 1, side) * math.sin(min(span, math.pi / 2)) for span in envelope.spans)
        u, v = np.meshgrid(self._u, self._v)
        local = np.stack([u, v, np.sqrt(np.maximum(1 - u**2 - v**2, 0))], axis=-1)
        self._inside = envelope.holds(local @ envelope.axes)
        beams = local[self._inside]
        self.aims = [direction_of(vector) for vector in beams @ envelope.axes]
        self.cosines = beams[:, 2]  # Of each beam's angle from the centre.

    def graph(self, title: str, label: str, values: np.ndarray) -> Graph:
        """The map of one figure, whose `values` are given for each aim."""
        cells = np.full(self._inside.shape, np.nan)
        cells[self._inside] = values
        shown = image(label, self._u, self._v, cells, square=True)
        return Graph(title=f"{title} over the sector", x_label="u", y_label="v", series=[], image=shown)


def scan_map(design: Design, sector_deg: float, job: Job) -> Findings:
    """Maps the realised gain and the worst active reflection, as far as the design's elements give them.

    The map covers the design's own scan sector if it has one, and otherwise reaches `sector_deg` from the centre.
    """
    grid = _SectorGrid(_sector(design, sector_deg), _SIDE_IF_SOLVED if design.solves_each_beam else _SIDE)
    log = WarningLog("beams of the map")
    scanned = _scan(design, grid.aims, log, job)
    if scanned is None:
        return Findings(warnings=["The study was stopped before its map."])
    gains, reflections = scanned

    figures: dict[str, Any] = {}
    graphs = []
    if np.isfinite(gains).all():
        figures["lowest_realized_gain_dbi"] = float(gains.min())
        figures["lowest_realized_gain_at_deg"] = list(grid.aims[gains.argmin()])
        graphs.append(grid.graph("Realised gain", "dBi", np.maximum(gains, gains.max() - _SHOWN_RANGE_DB)))
    if np.isfinite(reflections).all():
        figures["highest_active_reflection"] = float(reflections.max())
        figures["highest_active_reflection_at_deg"] = list(grid.aims[reflections.argmax()])
        shown = np.maximum(reflections, reflections.max() - _SHOWN_RANGE_DB)
        graphs.append(grid.graph("Worst active reflection", "Magnitude", shown))
    warnings = log.texts()
    if design.array.is_coupled:
        warnings += _blindness_warnings(grid, gains)
    columns = {
        "scan_theta_deg": [theta for theta, _ in grid.aims],
        "scan_phi_deg": [phi for _, phi in grid.aims],
        "realized_gain_dbi": gains.tolist(),
        "active_reflection_max": reflections.tolist(),
    }
    return Findings(figures=figures, warnings=warnings, tables=[table_of("Scan map", columns)], graphs=graphs)


def _sector(design: Design, sector_deg: float) -> Envelope:
    """The design's own scan sector if that has an area, and otherwise a cone with this half-angle."""
    wanted = design.requirements
    if not wanted.scan_sector or min(half_angles(wanted.scan_sector)) <= 0:
        return Envelope.of(sector_deg, wanted.scan_about)
    geometry = geometry_of(design.array.positions)
    # A line's geometry would reduce the sector to an arc, which cannot be mapped.
    return Envelope.of(wanted.scan_sector, wanted.scan_about, geometry=None if geometry.kind == "line" else geometry)


def _scan(design: Design, aims: list[Direction], log: WarningLog, job: Job) -> tuple[np.ndarray, np.ndarray] | None:
    """The realised gain in dBi and the largest active reflection at each aim; None if the job is stopped.

    The gains are NaN unless the elements are coupled, and the reflections are NaN where no match is known.
    """
    conditions = design.recipe.conditions
    many_beams = ManyBeams(design.array, conditions.region, conditions.polarization)
    gains, reflections = np.full((2, len(aims)), np.nan)
    batch_size = 1 if design.solves_each_beam else _BATCH
    for first in range(0, len(aims), batch_size):
        if job.stopped:
            return None
        job.report(first / len(aims), "Mapping the scan sector")
        batch = slice(first, first + batch_size)
        beams = []
        for index, aim in enumerate(aims[batch], start=first):
            steering_notes: list[str] = []
            beam = design.at(aim, notes=steering_notes)
            beams.append(beam)
            log.add("θ {:.0f}°, φ {:.0f}°".format(*aim), steering_notes)
            if matching := matching_of(beam):
                reflections[index] = matching.largest_reflection
        if design.array.is_coupled:
            if design.array.front_end.is_given:  # The map is of the ports' own gain, without what lies behind them.
                beams = [beam.replace(front_end=NO_FRONT_END) for beam in beams]
            gains[batch] = many_beams.estimated(beams, aims[batch], ["gain"])[:, FIGURES.index("gain")]
    return gains, reflections


def _blindness_warnings(grid: _SectorGrid, gains: np.ndarray) -> list[str]:
    """A warning about the beam that falls farthest below the cosine law, if it is blind."""
    cosine_law = gains.max() + 10 * np.log10(np.maximum(grid.cosines, 1e-9))
    loss = cosine_law - gains
    if loss.max() > _BLIND_DB:
        theta, phi = grid.aims[loss.argmax()]
        return [f"The gain falls {loss.max():.1f} dB below the cosine law at θ {theta:.1f}°, φ {phi:.1f}°."]
    return []
