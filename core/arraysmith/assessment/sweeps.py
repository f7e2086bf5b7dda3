"""Sweeps of a design over scan angle and over frequency."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.judging import AT_THE_BEAM, judged
from arraysmith.analysis.link import has_own_gain
from arraysmith.analysis.metrics import analyze, peak_of
from arraysmith.analysis.sky import Sky
from arraysmith.assessment.scan_map import scan_map
from arraysmith.assessment.warnings import WarningLog
from arraysmith.base.directions import Direction, over_the_pole, unit_vectors
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.base.quantities import band_ratios, prefixed
from arraysmith.design.document import Design
from arraysmith.design.recipe import Conditions
from arraysmith.model.array import Array
from arraysmith.model.method import Findings, Graph, Method, Table, joined, series

Measurement = tuple[dict[str, Any], list[str]]  # The figures of one beam by their keys, and its warnings.
# The metrics that every point has.
_COLUMNS = [
    "directivity_dbi",
    "peak_sidelobe_db",
    "hpbw_min_deg",
    "hpbw_max_deg",
    "beam_theta_deg",
    "beam_phi_deg",
]
# The metrics that only some designs have.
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
LINK_KEYS = ("gain_dbi", "eirp_dbw", "g_over_t_db")
# The figures that get a graph, with its title and the label of its y axis.
_PLOTTED = {
    "directivity_dbi": ("Directivity towards the aim", "Directivity (dBi)"),
    "peak_sidelobe_db": ("Peak sidelobe", "Level (dB)"),
    "squint_deg": ("Pointing error", "Angle (°)"),
    "realized_gain_dbi": ("Realised gain", "Gain (dBi)"),
    "gain_dbi": ("Gain", "Gain (dBi)"),
    "eirp_dbw": ("EIRP", "EIRP (dBW)"),
    "g_over_t_db": ("G/T", "G/T (dB/K)"),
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
# The half-angle of the scan map, for a sweep that never leaves broadside.
_USUAL_SECTOR_DEG = 60.0


@dataclass(frozen=True)
class _Axis:
    """The swept variable, with a value for each point."""

    key: str
    values: np.ndarray
    label: str
    shown: np.ndarray  # The values as the graphs and warnings give them, in `unit`.
    unit: str
    hertz: np.ndarray | None = None  # For a sweep over frequency, if the working one is known.

    def row(self, index: int, figures: dict[str, Any]) -> dict[str, Any]:
        """The table's row for one point with these figures."""
        row = {self.key: float(self.values[index])} | figures
        if self.hertz is not None:
            row["frequency_hz"] = float(self.hertz[index])
        return row


class ScanStudy(Parameters):
    """The scan angles, which lie in one plane through the z axis."""

    start: float = option(0.0, "From θ", "Negative angles lie beyond the pole.", unit="°", ge=-180, le=180)
    stop: float = option(60.0, "To θ", "The last scan angle.", unit="°", ge=-180, le=180)
    phi: float = option(0.0, "In the plane φ", "The plane of the scan.", unit="°")
    points: int = option(25, "Points", "Scan angles, evenly spaced.", ge=2, le=10_000)


class FrequencyStudy(Parameters):
    """The frequencies, and how the beam is steered at them."""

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
    """Analyses the beam at each scan angle. Coupled elements and ports also get a map of the whole sector."""

    def measure(theta: float) -> Measurement:
        return measured_at(design, over_the_pole(theta, parameters.phi))

    angles = np.linspace(parameters.start, parameters.stop, parameters.points)
    axis = _Axis("scan_theta_deg", angles, "Scan angle θ (°)", angles, "°")
    if not (design.array.is_coupled or design.array.ports):
        return _sweep(axis, measure, job)
    sweep = _sweep(axis, measure, job.part(0, 2))
    sector_deg = float(np.abs(angles).max()) or _USUAL_SECTOR_DEG
    return joined(sweep, scan_map(design, sector_deg, job.part(1, 2)))


def study_frequency(design: Design, parameters: FrequencyStudy, job: Job) -> Findings:
    """Analyses the same hardware at each frequency. The design's band stands in for ends left at their defaults."""
    array, conditions = design.array, design.recipe.conditions
    assert array.aim is not None
    ends = (parameters.start, parameters.stop)
    defaults = FrequencyStudy()
    if conditions.band and ends == (defaults.start, defaults.stop):
        ends = band_ratios(conditions.band, array.wave)
    axis = _frequency_axis(np.linspace(*ends, parameters.points), array.wave.frequency)

    steers_anew = parameters.steering == "delay"
    aim = array.aim
    if not steers_anew:  # The settings hold, and so does any squint that they have already.
        aim = design.programmed.aim or aim

    def measure(ratio: float) -> Measurement:
        return measured(design.at(ratio=ratio, anew=steers_anew), aim, conditions)

    return _sweep(axis, measure, job)


def _frequency_axis(ratios: np.ndarray, working_hz: float | None) -> _Axis:
    """The axis for these multiples of the working frequency. It is shown in hertz if that frequency is known."""
    if not working_hz:
        return _Axis("frequency_ratio", ratios, "Frequency (× f₀)", ratios, " × f₀")
    scale, unit = prefixed(working_hz, "Hz")
    # Thirteen digits drop the product's rounding error, so that round frequencies stay round.
    hertz = np.array([float(f"{value:.13g}") for value in ratios * working_hz])
    return _Axis("frequency_ratio", ratios, f"Frequency ({unit})", hertz / scale, f" {unit}", hertz)


def measured_at(design: Design, aim: Direction) -> Measurement:
    """The figures of the design with its beam moved to this aim, and the warnings of moving and analysing it."""
    steering_notes: list[str] = []
    row, warnings = measured(design.at(aim, notes=steering_notes), aim, design.recipe.conditions)
    return row, steering_notes + warnings


def measured(array: Array, wanted: Direction, conditions: Conditions) -> Measurement:
    """One point of a sweep: `analyze`'s figures, with directivity and pointing error for the wanted direction."""
    metrics = analyze(array, conditions.region, conditions.polarization)
    sky = Sky(array, polarization=conditions.polarization)
    as_commanded = judged(sky, wanted, conditions.region, AT_THE_BEAM, _power_from(metrics))

    row = {name: getattr(metrics, name) for name in _COLUMNS}
    row["directivity_dbi"] = as_commanded.directivity
    row["squint_deg"] = as_commanded.pointing
    if array.beam.shape and math.isfinite(as_commanded.sidelobe):
        row["peak_sidelobe_db"] = as_commanded.sidelobe
    optional = {name: getattr(metrics, name) for name in _IF_KNOWN}
    if array.is_coupled:
        optional["realized_gain_dbi"] = (
            as_commanded.directivity + (metrics.realized_gain_dbi or 0.0) - metrics.directivity_dbi
        )
    if has_own_gain(array) and (array.front_end.is_given or not array.is_coupled):
        of_link = zip(LINK_KEYS, (as_commanded.gain, as_commanded.eirp, as_commanded.g_over_t), strict=True)
        optional |= {key: value for key, value in of_link if not math.isnan(value)}
    row |= {name: value for name, value in optional.items() if value is not None}
    return row, metrics.warnings


def _power_from(metrics: Metrics) -> Callable[[Sky], float]:
    """A function that gives the radiated power as |F|²/D at the beam's peak, which saves integrating it again."""

    def power(sky: Sky) -> float:
        peak = float(sky.level(sky.local(unit_vectors(*peak_of(metrics)))))
        return peak**2 / 10 ** (metrics.peak_directivity_dbi / 10)

    return power


def _sweep(axis: _Axis, measure: Callable[[float], Measurement], job: Job) -> Findings:
    """Measures at each of the axis's values, until the job is stopped."""
    points: list[dict[str, Any]] = []
    log = WarningLog("points")
    for index, value in enumerate(axis.values.tolist()):
        figures, warnings = measure(value)
        points.append(axis.row(index, figures))
        log.add(f"{axis.shown[index]:g}{axis.unit}", warnings)
        job.report(len(points) / len(axis.values), f"Point {len(points)} of {len(axis.values)}")
        if job.stopped:
            break
    keys = list(dict.fromkeys(key for point in points for key in point))
    table = Table(title="Sweep", columns=keys, rows=[[point.get(key) for key in keys] for point in points])
    graphs = [_graph(axis, points, key) for key in _PLOTTED if key in keys]
    return Findings(figures=_worst_figures(points), warnings=log.texts(), tables=[table], graphs=graphs)


def _graph(axis: _Axis, points: list[dict[str, Any]], key: str) -> Graph:
    """One figure against the swept variable. It is rounded, so that a constant is not drawn as magnified noise."""
    title, y_label = _PLOTTED[key]
    values = np.round(np.array([point.get(key) for point in points], float), 5)
    line = series("", axis.shown[: len(points)], values, "marked")
    return Graph(title=title, x_label=axis.label, y_label=y_label, series=[line])


def _worst_figures(points: list[dict[str, Any]]) -> dict[str, Any]:
    """The worst of each main figure over the sweep, with the points themselves."""
    sidelobes = [point["peak_sidelobe_db"] for point in points if point["peak_sidelobe_db"] is not None]
    return {
        "points": len(points),
        "worst_sidelobe_db": max(sidelobes, default=None),
        "lowest_directivity_dbi": min(point["directivity_dbi"] for point in points),
        "largest_squint_deg": max(point["squint_deg"] for point in points),
        "sweep": points,
    }


SCAN = Method(
    name="scan",
    title="Scan sweep",
    summary="Directivity, sidelobes and beamwidth as the beam scans in one plane.",
    parameters=ScanStudy,
    run=study_scan,
    moves_beam=True,
    is_two_way=True,
    labels=_LABELS,
)
FREQUENCY = Method(
    name="frequency",
    uses_band=lambda parameters: True,
    title="Frequency sweep",
    summary="The same hardware across its band or these frequencies, steered by phase shifters or by true time delay.",
    parameters=FrequencyStudy,
    run=study_frequency,
    is_two_way=True,
    labels=_LABELS,
)
