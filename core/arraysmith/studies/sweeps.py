"""Sweeps of a design over scan angle and over frequency."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.judging import FIGURES, judged
from arraysmith.analysis.metrics import analyze, peak_of
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import Direction, over_the_pole, unit_vectors
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.base.quantities import band_ratios, prefixed
from arraysmith.design.document import Design
from arraysmith.design.recipe import Conditions
from arraysmith.model.array import Array
from arraysmith.model.method import Findings, Graph, Method, Table, joined, series
from arraysmith.studies.scan_map import scan_map
from arraysmith.studies.warnings import WarningLog

Measurement = tuple[dict[str, Any], list[str]]  # The figures of one beam by their keys, and its warnings.
_COLUMNS = [
    "directivity_dbi",
    "peak_sidelobe_db",
    "hpbw_min_deg",
    "hpbw_max_deg",
    "beam_theta_deg",
    "beam_phi_deg",
]
_IF_KNOWN = [
    "null_depth_db",
    "ripple_db",
    "sidelobe_besides_beams_db",
    "axial_ratio_db",
    "cross_polar_db",
    "realized_gain_dbi",
    "accepted_fraction",
    "active_reflection_max",
]
_PLOTTED = {
    "directivity_dbi": ("Directivity towards the aim", "Directivity (dBi)"),
    "peak_sidelobe_db": ("Peak sidelobe", "Level (dB)"),
    "squint_deg": ("Pointing error", "Angle (°)"),
    "realized_gain_dbi": ("Realised gain", "Gain (dBi)"),
    "active_reflection_max": ("Worst active reflection", "Magnitude"),
}
_LABELS = {
    "points": "Points",
    "worst_sidelobe_db": "Worst sidelobe",
    "lowest_directivity_dbi": "Lowest directivity",
    "largest_squint_deg": "Largest pointing error",
    "lowest_realized_gain_dbi": "Lowest gain in the sector",
    "highest_active_reflection": "Worst match in the sector",
}


@dataclass(frozen=True)
class _Axis:
    columns: dict[str, np.ndarray]  # For the table.
    label: str
    shown: np.ndarray
    unit: str


class ScanStudy(Parameters):
    start: float = option(0.0, "From θ", "Negative angles lie beyond the pole.", unit="°", ge=-180, le=180)
    stop: float = option(60.0, "To θ", "The last scan angle.", unit="°", ge=-180, le=180)
    phi: float = option(0.0, "In the plane φ", "The plane of the scan.", unit="°")
    points: int = option(25, "Points", "Scan angles, evenly spaced.", ge=2, le=10_000)


class FrequencyStudy(Parameters):
    start: float = option(
        0.8, "From", "A frequency such as 9GHz, or a multiple of the working one.", unit="× f₀", ge=1e-3, le=1e3
    )
    stop: float = option(
        1.2, "To", "A frequency such as 9GHz, or a multiple of the working one.", unit="× f₀", ge=1e-3, le=1e3
    )
    points: int = option(21, "Points", "Frequencies, evenly spaced.", ge=2, le=10_000)
    steering: Literal["phase", "delay"] = option(
        "phase",
        "Steered by",
        "Phase keeps phase shifters and a feed's delay lines as set. Delay steers every frequency exactly.",
    )


def study_scan(design: Design, parameters: ScanStudy, job: Job) -> Findings:
    def point(theta: float) -> Measurement:
        return measured_at(design, over_the_pole(theta, parameters.phi))

    angles = np.linspace(parameters.start, parameters.stop, parameters.points)
    axis = _Axis({"scan_theta_deg": angles}, "Scan angle θ (°)", angles, "°")
    if not (design.array.is_coupled or design.array.ports):
        return _sweep(axis, angles, point, job)
    sweep = _sweep(axis, angles, point, job.part(0, 2))
    return joined(sweep, scan_map(design, float(np.abs(angles).max()) or 60.0, job.part(1, 2)))


def study_frequency(design: Design, parameters: FrequencyStudy, job: Job) -> Findings:
    array, conditions = design.array, design.recipe.conditions
    aim, working = array.aim, array.wave.frequency
    assert aim is not None
    ends, usual = (parameters.start, parameters.stop), FrequencyStudy()
    ends = band_ratios(conditions.band, array.wave) if conditions.band and ends == (usual.start, usual.stop) else ends
    ratios = np.linspace(*ends, parameters.points)
    axis = _Axis({"frequency_ratio": ratios}, "Frequency (× f₀)", ratios, " × f₀")
    if working:
        scale, unit = prefixed(working, "Hz")
        hertz = np.array([float(f"{value:.13g}") for value in ratios * working])
        axis = _Axis(axis.columns | {"frequency_hz": hertz}, f"Frequency ({unit})", hertz / scale, f" {unit}")
    anew = parameters.steering == "delay"
    if not anew:  # The settings hold, and so does any squint that they have already.
        aim = design.programmed.aim or aim
    return _sweep(axis, ratios, lambda ratio: measured(design.at(ratio=ratio, anew=anew), aim, conditions), job)


def measured_at(design: Design, aim: Direction) -> Measurement:
    """The figures of the design with its beam moved to this aim, and the warnings of moving and analysing it."""
    solving: list[str] = []
    row, warnings = measured(design.at(aim, notes=solving), aim, design.recipe.conditions)
    return row, solving + warnings


def measured(array: Array, wanted: Direction, conditions: Conditions) -> Measurement:
    """One point of a sweep: `analyze`'s figures, with directivity and pointing error for the wanted direction."""
    metrics = analyze(array, conditions.region, conditions.polarization)
    row = {name: getattr(metrics, name) for name in _COLUMNS}
    row |= {name: value for name in _IF_KNOWN if (value := getattr(metrics, name)) is not None}
    found = judged(
        Sky(array, polarization=conditions.polarization), wanted, conditions.region, FIGURES[1:], _power_from(metrics)
    )
    row |= {"directivity_dbi": found.directivity, "squint_deg": found.pointing}
    if array.is_coupled:
        row["realized_gain_dbi"] = found.gain
    if array.beam.shape and math.isfinite(found.sidelobe):
        row["peak_sidelobe_db"] = found.sidelobe
    return {key: row[key] for key in (*_COLUMNS, "squint_deg", *_IF_KNOWN) if key in row}, metrics.warnings


def _power_from(metrics: Metrics) -> Callable[[Sky], float]:
    """The radiated power, from the directivity that has been found for the beam's peak."""

    def power(sky: Sky) -> float:
        peak = float(sky.level(sky.local(unit_vectors(*peak_of(metrics)))))
        return peak**2 / 10 ** (metrics.peak_directivity_dbi / 10)

    return power


def _sweep(axis: _Axis, values: np.ndarray, point: Callable[[float], Measurement], job: Job) -> Findings:
    points: list[dict[str, Any]] = []
    log = WarningLog("points")
    for index, value in enumerate(values.tolist()):
        row, warnings = point(value)
        first, *later = ({key: float(column[index])} for key, column in axis.columns.items())
        points.append(first | row | (later[0] if later else {}))
        log.add(f"{axis.shown[index]:g}{axis.unit}", warnings)
        job.report(len(points) / len(values), f"Point {len(points)} of {len(values)}")
        if job.stopped:
            break
    columns = list(dict.fromkeys(key for row in points for key in row))
    data = {key: [row.get(key) for row in points] for key in columns}
    graphs = [
        Graph(
            title=title,
            x_label=axis.label,
            y_label=label,
            series=[series("", axis.shown[: len(points)], np.round(np.array(data[name], float), 5), "marked")],
        )
        for name, (title, label) in _PLOTTED.items()
        if name in data
    ]
    figures = {
        "points": len(points),
        "worst_sidelobe_db": max((level for level in data["peak_sidelobe_db"] if level is not None), default=None),
        "lowest_directivity_dbi": min(row["directivity_dbi"] for row in points),
        "largest_squint_deg": max(row["squint_deg"] for row in points),
        "sweep": points,
    }
    table = Table(title="Sweep", columns=columns, rows=[list(row) for row in zip(*data.values(), strict=True)])
    return Findings(figures=figures, warnings=log.texts(), tables=[table], graphs=graphs)


SCAN = Method(
    name="scan",
    title="Scan sweep",
    summary="Directivity, sidelobes and beamwidth as the beam scans in one plane.",
    parameters=ScanStudy,
    run=study_scan,
    moves_beam=True,
    labels=_LABELS,
)
FREQUENCY = Method(
    name="frequency",
    title="Frequency sweep",
    summary="The same hardware across its band or these frequencies, steered by phase shifters or by true time delay.",
    parameters=FrequencyStudy,
    run=study_frequency,
    labels=_LABELS,
)
