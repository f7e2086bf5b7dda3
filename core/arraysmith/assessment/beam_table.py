"""The beam table: what the beamformer must be set to for each of many directions, with the figures of each beam."""

from typing import Any

import numpy as np

from arraysmith.assessment.sweeps import LINK_KEYS, measured
from arraysmith.assessment.warnings import WarningLog
from arraysmith.base.directions import Direction, direction_of
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, SignedDirection, not_used, option
from arraysmith.design.document import Design
from arraysmith.methods.feeds.settings import setting_columns
from arraysmith.model.array import Array
from arraysmith.model.envelope import Envelope
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.method import Findings, Graph, Method, series, table_of
from arraysmith.model.sector import AnySector, SectorCentre, centre_option, sector_option

# The table has a row for each element of each beam. This many is about what a spreadsheet can open.
_MOST_ROWS = 1_000_000
# On each side of the centre. It refuses a mistyped step before the grid is built.
_MOST_GRID_STEPS = 300
_BEAM_FIGURES = ("directivity_dbi", "peak_sidelobe_db", "squint_deg", *LINK_KEYS)


class BeamTableStudy(Parameters):
    """The directions of the beams: a list, or else a grid over a sector."""

    directions: list[SignedDirection] = option(
        [], "Directions", "With none, a grid.", columns=("θ (°)", "φ (°)"), new_row=(0, 0), singular="direction"
    )
    scan_sector: AnySector = sector_option(30.0, "From the sector's centre.", "Grid out to")
    scan_about: SectorCentre = centre_option()
    step: float = option(10.0, "Grid step", "In azimuth and elevation about that centre.", unit="°", ge=0.01, le=90)


def study_beams(design: Design, parameters: BeamTableStudy, job: Job) -> Findings:
    """Steers the design to each direction, and tabulates the feed's settings and the beam's figures."""
    directions = _directions(design.array, parameters)
    settings, rows = [], []
    log = WarningLog("beams")
    for number, aim in enumerate(directions, start=1):
        steering_notes: list[str] = []
        beam = design.at(aim, notes=steering_notes)
        figures, warnings = measured(beam, aim, design.recipe.conditions)
        heading = {"beam": number, "theta_deg": aim[0], "phi_deg": aim[1]}
        settings.append(_settings(design, beam, heading))
        rows.append(heading | {key: figures[key] for key in _BEAM_FIGURES if key in figures})
        log.add(f"beam {number}", steering_notes + warnings)
        job.report(number / len(directions), f"Beam {number} of {len(directions)}")
        if job.stopped:
            break

    beams = {key: [row[key] for row in rows] for key in rows[0]}
    all_settings = {key: np.concatenate([columns[key] for columns in settings]) for key in settings[0]}
    levels = series("", beams["theta_deg"], beams["peak_sidelobe_db"], "dots")
    return Findings(
        figures={"beams": len(rows), "worst_sidelobe_db": max(levels.y, default=None)},
        warnings=_notes(design.array, parameters) + log.texts(),
        tables=[table_of("Settings", all_settings), table_of("Beams", beams)],
        graphs=[Graph(title="Peak sidelobe of each beam", x_label="θ (°)", y_label="Level (dB)", series=[levels])],
    )


def _directions(array: Array, parameters: BeamTableStudy) -> list[Direction]:
    """The aims of the table's beams. A table that would be too long is refused."""
    directions = parameters.directions or _grid(parameters, geometry_of(array.positions))
    if len(directions) * len(array) > _MOST_ROWS:
        raise InputError(
            f"{len(directions):,} beams of {len(array):,} elements make over {_MOST_ROWS:,} rows",
            "directions" if parameters.directions else "step",
        )
    return directions


def _grid(parameters: BeamTableStudy, geometry: Geometry) -> list[Direction]:
    """The distinct directions in the sector that lie on an even grid of azimuth and elevation about its centre."""
    envelope = Envelope.of(parameters.scan_sector, parameters.scan_about, geometry=geometry)
    half_angles = np.minimum(envelope.half_angles, (180, 90))
    counts = (half_angles / parameters.step + 1e-9).astype(int)
    if counts.max() > _MOST_GRID_STEPS:
        raise InputError("makes too many beams", "step")
    azimuths, elevations = (np.radians(parameters.step) * np.arange(-count, count + 1) for count in counts)
    azimuths = azimuths[azimuths > 1e-9 - np.pi]  # An azimuth of −180° is that of +180°.
    azimuth, elevation = (angles.ravel() for angles in np.meshgrid(azimuths, elevations))
    if envelope.is_belt:
        vectors = envelope.vectors(np.c_[azimuth, elevation] / np.maximum(envelope.spans, 1e-12))
    else:
        local = np.c_[np.sin(azimuth) * np.cos(elevation), np.sin(elevation), np.cos(azimuth) * np.cos(elevation)]
        vectors = local @ envelope.axes
    return list(dict.fromkeys(map(direction_of, vectors[envelope.holds(vectors)])))


def _settings(design: Design, beam: Array, heading: dict[str, Any]) -> dict[str, np.ndarray]:
    """One beam's part of the table, by column. It has a row for each enabled element, which begins with `heading`."""
    columns = heading | {"element": np.flatnonzero(design.enabled) + 1}
    if design.array.subarrays is not None:
        columns["subarray"] = design.array.subarrays
    columns |= setting_columns(beam)
    columns["amplitude"] = np.abs(beam.weights)
    columns["phase_deg"] = np.degrees(np.angle(beam.weights))
    return {key: np.broadcast_to(values, len(design.array)) for key, values in columns.items()}


def _notes(array: Array, parameters: BeamTableStudy) -> list[str]:
    """The warnings that concern the whole table."""
    notes = []
    feed = array.feed
    has_codes = feed and (feed.phase_bits or feed.attenuator_step or feed.has_delays)
    if not has_codes:
        notes.append("The design has no phase bits or attenuator step, so the table holds exact weights and no codes.")
    if parameters.directions:
        grid_options = parameters.model_dump(exclude_defaults=True, exclude={"directions"})
        notes += [not_used(name, "applies only to the grid") for name in grid_options]
    return notes


METHOD = Method(
    name="beam-table",
    title="Beam table",
    summary="The feed's codes for a list or a grid of directions, with each beam's figures.",
    parameters=BeamTableStudy,
    run=study_beams,
    moves_beam=True,
    labels={"beams": "Beams", "worst_sidelobe_db": "Worst sidelobe"},
)
