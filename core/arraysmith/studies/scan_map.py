"""Realised gain and active match for every beam direction in a sector, where scan blindness shows."""

import math
from typing import Any

import numpy as np

from arraysmith.analysis.judging import FIGURES
from arraysmith.analysis.many_beams import ManyBeams
from arraysmith.analysis.matching import matching_of
from arraysmith.base.directions import direction_of
from arraysmith.base.job import Job
from arraysmith.design.document import Design
from arraysmith.model.envelope import Envelope
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Findings, Graph, Table, image
from arraysmith.model.sector import half_angles
from arraysmith.studies.warnings import WarningLog

_SIDE, _SIDE_IF_SOLVED, _BATCH = 41, 9, 64
_BLIND_DB = 6.0


def scan_map(design: Design, sector_deg: float, job: Job) -> Findings:
    """Over the design's own scan sector if it has one, and otherwise out to `sector_deg` from +z.

    The map's axes are the direction cosines about the sector's centre.
    """
    array, conditions, wanted = design.array, design.recipe.conditions, design.requirements
    geometry, log = geometry_of(array.positions), WarningLog("beams of the map")
    envelope = Envelope.of(sector_deg, wanted.scan_about)
    if wanted.scan_sector and min(half_angles(wanted.scan_sector)) > 0:
        envelope = Envelope.of(
            wanted.scan_sector, wanted.scan_about, geometry=None if geometry.kind == "line" else geometry
        )
    side = _SIDE_IF_SOLVED if design.solves_each_beam else _SIDE
    u_axis, v_axis = (np.linspace(-1, 1, side) * math.sin(min(span, math.pi / 2)) for span in envelope.spans)
    u, v = np.meshgrid(u_axis, v_axis)
    local = np.stack([u, v, np.sqrt(np.maximum(1 - u**2 - v**2, 0))], axis=-1)
    inside = envelope.holds(local @ envelope.axes)
    vectors = local[inside]
    aims = [direction_of(vector) for vector in vectors @ envelope.axes]
    gains, reflections = np.full((2, len(aims)), np.nan)
    path = ManyBeams(array, conditions.region, conditions.polarization)
    for first in range(0, len(aims), size := 1 if design.solves_each_beam else _BATCH):
        if job.stopped:
            return Findings(warnings=["The study was stopped before its map."])
        job.report(first / len(aims), "Mapping the scan sector")
        batch, beams = slice(first, first + size), []
        for index, aim in enumerate(aims[batch], start=first):
            solving: list[str] = []
            beams.append(design.at(aim, notes=solving))
            log.add("θ {:.0f}°, φ {:.0f}°".format(*aim), solving)
            if matching := matching_of(beams[-1]):
                reflections[index] = matching.largest_reflection
        if array.is_coupled:
            gains[batch] = path.estimated(beams, aims[batch], ["gain"])[:, FIGURES.index("gain")]
    figures: dict[str, Any] = {}
    graphs, warnings = [], log.texts()
    for key, title, label, values, worst in (
        ("lowest_realized_gain_dbi", "Realised gain", "dBi", gains, np.argmin),
        ("highest_active_reflection", "Worst active reflection", "Magnitude", reflections, np.argmax),
    ):
        if np.isfinite(values).all():
            figures |= {
                key: float(values[worst(values)]),
                f"{key.removesuffix('_dbi')}_at_deg": list(aims[worst(values)]),
            }
            cells = np.full(u.shape, np.nan)
            cells[inside] = np.maximum(values, values.max() - 30)
            graphs.append(
                Graph(
                    title=f"{title} over the sector",
                    x_label="u",
                    y_label="v",
                    series=[],
                    image=image(label, u_axis, v_axis, cells, True),
                )
            )
    loss = gains.max() + 10 * np.log10(np.maximum(vectors[:, 2], 1e-9)) - gains
    if array.is_coupled and loss.max() > _BLIND_DB:
        theta, phi = aims[loss.argmax()]
        warnings.append(f"The gain falls {loss.max():.1f} dB below the cosine law at θ {theta:.1f}°, φ {phi:.1f}°.")
    cells_of = [
        [*aim, *(None if math.isnan(value) else value for value in pair)]
        for aim, *pair in zip(aims, gains.tolist(), reflections.tolist(), strict=True)
    ]
    table = Table(
        title="Scan map",
        columns=["scan_theta_deg", "scan_phi_deg", "realized_gain_dbi", "active_reflection_max"],
        rows=cells_of,
    )
    return Findings(figures=figures, warnings=warnings, tables=[table], graphs=graphs)
