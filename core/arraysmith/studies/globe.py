"""The worst sidelobe and the gain for every beam direction."""

import math
from typing import Any

import numpy as np

from arraysmith.analysis.many_beams import ManyBeams
from arraysmith.base.directions import GOLDEN_ANGLE, direction_of, small_circle, unit_vectors
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.design.document import Design
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Findings, Graph, Method, image, table_of
from arraysmith.studies.warnings import WarningLog, notes_at


class GlobeStudy(Parameters):
    beams: int = option(400, "Beams", "Spread evenly; each is analysed in full.", ge=12, le=100_000)


def study_globe(design: Design, parameters: GlobeStudy, job: Job) -> Findings:
    """A flat array or a line is scanned over its front half only."""
    from scipy.spatial import cKDTree

    array = design.array
    geometry, index = geometry_of(array.positions), np.arange(parameters.beams)
    is_whole = geometry.kind == "volume"
    vectors = small_circle(
        np.eye(3)[2] if is_whole else geometry.normal,
        np.arccos(1 - (1 + is_whole) * (index + 0.5) / len(index)),
        GOLDEN_ANGLE * index,
    )
    vectors = vectors[np.random.default_rng(0).permutation(len(vectors))]  # Stopping early still covers the globe.
    rows: list[list[Any]] = []
    log = WarningLog("beams")
    conditions, aims = design.recipe.conditions, [direction_of(vector) for vector in vectors]
    path = ManyBeams(design.at(aims[0]), conditions.region, conditions.polarization)
    size = 1 if design.solves_each_beam else path.batch_size(len(aims))
    while len(rows) < len(aims) and not (job.stopped and rows):
        batch = aims[len(rows) : len(rows) + size]
        notes: list[list[str]] = [[] for _ in batch]
        beams = [design.at(aim, notes=own) for aim, own in zip(batch, notes, strict=True)]
        for aim, own, each in zip(batch, notes, path.exact(beams, batch, ("sidelobe", "gain")), strict=True):
            rows.append([*aim, each.sidelobe if math.isfinite(each.sidelobe) else None, each.gain])
            log.add("θ {:.0f}°, φ {:.0f}°".format(*aim), [*own, *each.warnings])
        job.report(len(rows) / len(vectors), f"Beam {len(rows)} of {len(vectors)}")
    warnings = log.texts()
    for worst in (
        max(rows, key=lambda row: -math.inf if row[2] is None else row[2]),
        min(rows, key=lambda row: row[3]),
    ):
        warnings += notes_at(design.at((worst[0], worst[1])), (worst[0], worst[1]), conditions)
    gain = ("realized_gain_dbi", "Realised gain") if array.is_coupled else ("directivity_dbi", "Directivity")
    values, azimuth, elevation = np.array(rows, float).T, np.linspace(-179, 179, 180), np.linspace(-89, 89, 90)
    pixels = unit_vectors(90 - elevation[:, None], azimuth)
    nearest, seen = cKDTree(vectors[: len(rows)]).query(pixels)[1], is_whole | (pixels @ geometry.normal > 0)
    graphs = [
        Graph(
            title=f"{title} of the beam in each direction",
            x_label="Azimuth φ",
            y_label="Elevation",
            series=[],
            image=image(unit, azimuth, elevation, np.where(seen, part[nearest], np.nan)).model_copy(
                update={"globe": True}
            ),
        )
        for title, unit, part in (("Peak sidelobe", "dB", values[2]), (gain[1], "dBi", values[3]))
    ]
    known = values[2][np.isfinite(values[2])]
    figures = {"beams": len(rows), "worst_sidelobe_db": float(known.max()) if len(known) else None}
    figures |= {"lowest_gain_dbi": float(values[3].min()), "highest_gain_dbi": float(values[3].max())}
    table = table_of("Beams", dict(zip(("theta_deg", "phi_deg", "peak_sidelobe_db", gain[0]), values, strict=True)))
    return Findings(figures=figures, warnings=warnings, tables=[table], graphs=graphs)


METHOD = Method(
    name="globe",
    title="Globe of all beams",
    summary="The peak sidelobe and the gain of the beam in every direction, as two globes.",
    parameters=GlobeStudy,
    run=study_globe,
    moves_beam=True,
    labels={
        "beams": "Beams",
        "worst_sidelobe_db": "Worst of these beams",
        "lowest_gain_dbi": "Lowest gain",
        "highest_gain_dbi": "Highest gain",
    },
)
