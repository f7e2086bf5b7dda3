"""Realised gain and active match for every beam direction in a sector, where scan blindness shows."""

import math
from typing import Any

import numpy as np

from arraysmith.analysis.matching import matching_of, realized_gain_dbi
from arraysmith.base.directions import direction_of
from arraysmith.base.job import Job
from arraysmith.design.document import Design
from arraysmith.model.method import Findings, Graph, Table, image
from arraysmith.pattern.field import Radiator
from arraysmith.studies.warnings import WarningLog

_SIDE = 41
_BLIND_DB = 6.0


def scan_map(design: Design, sector_deg: float, job: Job) -> Findings:
    """Over the direction cosines about +z."""
    array, polarization, log = design.array, design.recipe.conditions.polarization, WarningLog("beams of the map")
    axis = np.linspace(-1, 1, _SIDE) * math.sin(math.radians(min(sector_deg, 90)))
    u, v = np.meshgrid(axis, axis)
    inside = np.hypot(u, v) <= axis[-1] + 1e-12
    vectors = np.c_[u[inside], v[inside], np.sqrt(np.maximum(1 - u[inside] ** 2 - v[inside] ** 2, 0))]
    aims = [direction_of(vector) for vector in vectors]
    rows = Radiator(array).rows(vectors, polarization) if array.is_coupled else None
    gains, reflections = np.full((2, len(aims)), np.nan)
    for index, aim in enumerate(aims):
        if job.stopped:
            return Findings(warnings=["The study was stopped before its map."])
        job.report(index / len(aims), "Mapping the scan sector")
        solving: list[str] = []
        beam = design.at(aim, notes=solving)
        log.add("θ {:.0f}°, φ {:.0f}°".format(*aim), solving)
        if rows is not None:
            gains[index] = realized_gain_dbi(float(np.linalg.norm(rows[index] @ beam.weights)), beam.weights)
        if matching := matching_of(beam):
            reflections[index] = matching.largest_reflection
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
                    image=image(label, axis, axis, cells, True),
                )
            )
    loss = gains.max() + 10 * np.log10(np.maximum(vectors[:, 2], 1e-9)) - gains
    if rows is not None and loss.max() > _BLIND_DB:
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
