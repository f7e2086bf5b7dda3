"""What the beamformer must be set to, for each of many directions."""

from typing import Any

import numpy as np

from arraysmith.base.directions import Direction, direction_of
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, SignedDirection, not_used, option
from arraysmith.design.document import Design
from arraysmith.methods.feeds.settings import setting_columns
from arraysmith.model.envelope import Envelope
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.method import Findings, Graph, Method, series, table_of
from arraysmith.model.sector import AnySector, SectorCentre, centre_option, sector_option
from arraysmith.studies.sweeps import measured
from arraysmith.studies.warnings import WarningLog

_MOST_ROWS = 1_000_000


class BeamTableStudy(Parameters):
    directions: list[SignedDirection] = option(
        [], "Directions", "With none, a grid.", columns=("θ (°)", "φ (°)"), new_row=(0, 0), singular="direction"
    )
    scan_sector: AnySector = sector_option(30.0, "From the sector's centre.", "Grid out to")
    scan_about: SectorCentre = centre_option()
    step: float = option(10.0, "Grid step", "In azimuth and elevation about that centre.", unit="°", ge=0.01, le=90)


def _grid(parameters: BeamTableStudy, geometry: Geometry) -> list[Direction]:
    envelope = Envelope.of(parameters.scan_sector, parameters.scan_about, geometry=geometry)
    half_angles = np.minimum(envelope.half_angles, (180, 90))
    counts = (half_angles / parameters.step + 1e-9).astype(int)
    if counts.max() > 300:
        raise InputError("makes too many beams", "step")
    angles = [np.radians(parameters.step) * np.arange(-count, count + 1) for count in counts]
    angles[0] = angles[0][angles[0] > 1e-9 - np.pi]  # An azimuth of −180° is that of +180°.
    across, up = (each.ravel() for each in np.meshgrid(*angles))
    vectors = np.c_[np.sin(across) * np.cos(up), np.sin(up), np.cos(across) * np.cos(up)] @ envelope.axes
    if envelope.is_belt:
        vectors = envelope.vectors(np.c_[across, up] / np.maximum(envelope.spans, 1e-12))
    return list(dict.fromkeys(map(direction_of, vectors[envelope.holds(vectors)])))


def study_beams(design: Design, parameters: BeamTableStudy, job: Job) -> Findings:
    array, conditions = design.array, design.recipe.conditions
    directions = parameters.directions or _grid(parameters, geometry_of(array.positions))
    if len(directions) * len(array) > _MOST_ROWS:
        raise InputError(
            f"{len(directions):,} beams of {len(array):,} elements make over {_MOST_ROWS:,} rows",
            "directions" if parameters.directions else "step",
        )
    blocks, rows, log = [], [], WarningLog("beams")
    for number, aim in enumerate(directions, start=1):
        solving: list[str] = []
        beam = design.at(aim, notes=solving)
        row, warnings = measured(beam, aim, conditions)
        place = {"beam": number, "theta_deg": aim[0], "phi_deg": aim[1]}
        block: dict[str, Any] = place | {"element": np.flatnonzero(design.enabled) + 1}
        block |= {} if array.subarrays is None else {"subarray": array.subarrays}
        block |= setting_columns(beam) | {
            "amplitude": np.abs(beam.weights),
            "phase_deg": np.degrees(np.angle(beam.weights)),
        }
        blocks.append({key: np.broadcast_to(values, len(array)) for key, values in block.items()})
        rows.append(place | {key: row[key] for key in ("directivity_dbi", "peak_sidelobe_db", "squint_deg")})
        log.add(f"beam {number}", solving + warnings)
        job.report(number / len(directions), f"Beam {number} of {len(directions)}")
        if job.stopped:
            break
    beams = {key: [row[key] for row in rows] for key in rows[0]}
    notes = ["The design has no phase bits or attenuator step, so the table holds exact weights and no codes."] * (
        not (array.feed and (array.feed.phase_bits or array.feed.attenuator_step or array.feed.has_delays))
    )
    if parameters.directions:
        notes += [
            not_used(name, "applies only to the grid")
            for name in parameters.model_dump(exclude_defaults=True, exclude={"directions"})
        ]
    levels = series("", beams["theta_deg"], beams["peak_sidelobe_db"], "dots")
    return Findings(
        figures={"beams": len(rows), "worst_sidelobe_db": max(levels.y, default=None)},
        warnings=notes + log.texts(),
        tables=[
            table_of("Settings", {key: np.concatenate([each[key] for each in blocks]) for key in blocks[0]}),
            table_of("Beams", beams),
        ],
        graphs=[Graph(title="Peak sidelobe of each beam", x_label="θ (°)", y_label="Level (dB)", series=[levels])],
    )


METHOD = Method(
    name="beam-table",
    title="Beam table",
    summary="The feed's codes for a list or a grid of directions, with each beam's figures.",
    parameters=BeamTableStudy,
    run=study_beams,
    moves_beam=True,
    labels={"beams": "Beams", "worst_sidelobe_db": "Worst sidelobe"},
)
