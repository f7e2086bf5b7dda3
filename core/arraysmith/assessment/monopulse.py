"""The sum beam Σ and both difference beams Δ of one design, with the error curves that a tracker reads.

At the angle δ from the aim, the error is Re(Δ/Σ · exp(−jψ)), where ψ is the phase of the slope d(Δ/Σ)/dδ at the aim.
Taking ψ out makes the curve real and rising, whether Δ is in phase with Σ or in quadrature. Each field is divided by
the norm of its weights, so both beams take the same power and their ratio is that of a lossless comparator.
"""

from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from arraysmith.analysis.metrics import analyze, beamwidth_of
from arraysmith.base.directions import decibels, frames, normalised, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.design.document import Design
from arraysmith.design.steps import run_excitation
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds.settings import setting_columns
from arraysmith.model.array import Array
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.method import Findings, Graph, Method, Result, Table, series, table_of
from arraysmith.model.polarization import Polarization
from arraysmith.model.terminated import in_use
from arraysmith.pattern.field import Radiator

_POINTS = 201  # The count is odd, so that one point lies on the aim.
_AT_AIM = _POINTS // 2
# The cuts reach this many beamwidths to each side, which shows the difference lobes and the first sidelobes.
_SPAN_BEAMWIDTHS = 2.5
_WIDEST_SPAN_DEG = 90
# Δ/Σ grows without bound towards a null of Σ, so the curve ends where Σ has fallen to this ratio, about −10 dB.
_LOWEST_SUM = 0.3
_FLOOR_DB = -60


class MonopulseStudy(Parameters):
    """How the difference beams are formed."""

    difference: Literal["bayliss", "halves"] = option(
        "bayliss", "Difference beams", "Bayliss's own amplitudes, or the sum beam's with one half reversed."
    )
    sidelobe: float = option(
        -30.0,
        "Sidelobe level",
        "The level for which Bayliss's amplitudes are designed.",
        unit="dB",
        ge=-40,
        le=-15,
        when={"difference": ("bayliss",)},
    )


class _TrackingCut(NamedTuple):
    """The complex fields Σ and Δ at equal power, along a great circle through the aim."""

    angles_deg: np.ndarray
    sum_field: np.ndarray
    difference_field: np.ndarray

    def error_curve(self) -> tuple[np.ndarray, float]:
        """The error at each angle, which is NaN outside the sum's main beam, and its slope per degree at the aim."""
        ratio = self.difference_field / np.where(self.sum_field == 0, 1e-300, self.sum_field)
        slope = (ratio[_AT_AIM + 1] - ratio[_AT_AIM - 1]) / (2 * (self.angles_deg[1] - self.angles_deg[0]))
        is_low = np.abs(self.sum_field) < _LOWEST_SUM * abs(self.sum_field[_AT_AIM])
        # The count of low samples so far is constant within a lobe, and so tells the main beam from the others.
        lobe = np.cumsum(is_low)
        in_main_beam = (lobe == lobe[_AT_AIM]) & ~is_low
        error = (ratio * np.exp(-1j * np.angle(slope))).real
        return np.where(in_main_beam, error, np.nan), float(abs(slope))

    def graph(self, title: str) -> Graph:
        """Both patterns, in dB relative to the sum at the aim."""
        reference = abs(self.sum_field[_AT_AIM])
        levels = [
            series("Sum", self.angles_deg, decibels(self.sum_field / reference, _FLOOR_DB)),
            series("Difference", self.angles_deg, decibels(self.difference_field / reference, _FLOOR_DB)),
        ]
        return Graph(title=title, x_label="Angle from the aim (°)", y_label="Level (dB)", series=levels)


def study_monopulse(design: Design, parameters: MonopulseStudy, job: Job) -> Findings:
    """Takes the design's beam as the sum, and makes a difference beam and an error curve along each of its axes."""
    array, conditions = design.array, design.recipe.conditions
    geometry = geometry_of(array.positions)
    sum_metrics = analyze(array, conditions.region, conditions.polarization)
    if array.beam.kind != "sum" or geometry.kind == "point" or array.aim is None:
        raise InputError("monopulse starts from a sum beam of two or more elements")
    aim = unit_vectors(*array.aim)
    angles = np.linspace(-1, 1, _POINTS) * _span_deg(beamwidth_of(sum_metrics))

    figures = {"sum_directivity_dbi": sum_metrics.directivity_dbi, "sum_sidelobe_db": sum_metrics.peak_sidelobe_db}
    warnings = list(sum_metrics.warnings)
    beams = {"sum": array}
    errors, graphs = {}, []
    for plane, axis in _tracking_axes(geometry).items():
        across = axis - aim * (axis @ aim)
        if np.linalg.norm(across) < 1e-6:
            warnings.append(f"The beam points along {plane}, so there is no difference beam that way.")
            continue
        difference = _difference_beam(design, plane, axis, parameters, job)
        metrics = analyze(difference.array, conditions.region, conditions.polarization)
        cut = _tracking_cut(array, difference.array, angles, normalised(across), conditions.polarization)
        errors[plane], figures[f"slope_{plane}_per_deg"] = cut.error_curve()
        figures[f"null_depth_{plane}_db"] = metrics.null_depth_db
        figures[f"sidelobe_{plane}_db"] = metrics.peak_sidelobe_db
        beams[plane] = difference.array
        graphs.append(cut.graph(f"Along {plane}"))
        warnings += difference.warnings + metrics.warnings

    error_table, error_graph = _shown_errors(angles, errors)
    tables = [error_table, _weights_table(design, beams)]
    return Findings(figures=figures, warnings=warnings, tables=tables, graphs=[*graphs, error_graph])


def _span_deg(beamwidth_deg: float | None) -> float:
    """How far the cuts reach on each side of the aim."""
    if not beamwidth_deg:
        return _WIDEST_SPAN_DEG
    return min(_SPAN_BEAMWIDTHS * beamwidth_deg, _WIDEST_SPAN_DEG)


def _tracking_axes(geometry: Geometry) -> dict[str, np.ndarray]:
    """The unit vectors along which the difference beams change sign, by name. A line has only one."""
    if geometry.kind == "line":
        return {"x": geometry.long_axis}
    axes = frames(geometry.normal) if geometry.kind == "flat" else np.eye(3)
    return {"x": axes[0], "y": axes[1]}


def _difference_beam(design: Design, plane: str, axis: np.ndarray, parameters: MonopulseStudy, job: Job) -> Result:
    """The difference beam along one axis. It is made for the whole layout and set on the feed, as the sum beam was."""
    whole = design.programmed
    assert whole.aim is not None
    if parameters.difference == "bayliss":
        step = EXCITATIONS["taper"].step({"kind": "bayliss", "plane": plane, "sidelobe": parameters.sidelobe})
        made = run_excitation(step, whole.pointed(np.ones(len(whole)), whole.aim), job)
    else:
        sides = np.sign(((whole.positions - whole.positions.mean(axis=0)) @ axis).round(9))
        made = Result(whole.pointed(whole.unsteered() * sides, whole.aim, kind="difference", others=()))
    return replace(made, array=in_use(design.under_conditions(made.array), design.enabled))


def _tracking_cut(
    sum_beam: Array, difference_beam: Array, angles_deg: np.ndarray, tangent: np.ndarray, polarization: Polarization
) -> _TrackingCut:
    """Samples both beams at these angles from the aim, towards the unit vector `tangent`."""
    assert sum_beam.aim is not None
    radians = np.radians(angles_deg)[:, None]
    vectors = np.cos(radians) * unit_vectors(*sum_beam.aim) + np.sin(radians) * tangent
    sum_field, difference_field = (
        Radiator(beam, polarization=polarization).at(vectors, precise=True) / np.linalg.norm(beam.weights)
        for beam in (sum_beam, difference_beam)
    )
    return _TrackingCut(angles_deg, sum_field, difference_field)


def _shown_errors(angles_deg: np.ndarray, errors: dict[str, np.ndarray]) -> tuple[Table, Graph]:
    """The error curves of the named planes, as a table and as a graph."""
    columns = {f"error_{plane}": error for plane, error in errors.items()}
    lines = [series(f"Along {plane}", angles_deg, error) for plane, error in errors.items()]
    table = table_of("Error curve", {"offset_deg": angles_deg} | columns)
    return table, Graph(title="Error curve", x_label="Angle from the aim (°)", y_label="Δ / Σ", series=lines)


def _weights_table(design: Design, beams: dict[str, Array]) -> Table:
    """Each enabled element's weight and feed settings, in each of the named beams."""
    columns: dict[str, Any] = {"element": np.flatnonzero(design.enabled) + 1}
    for name, beam in beams.items():
        columns[f"{name}_amplitude"] = np.abs(beam.weights)
        columns[f"{name}_phase_deg"] = np.degrees(np.angle(beam.weights))
        columns |= {f"{name}_{key}": values for key, values in setting_columns(beam).items()}
    return table_of("Weights", columns)


METHOD = Method(
    name="monopulse",
    title="Monopulse",
    summary="The sum beam and both difference beams, with their weights and the error curve.",
    parameters=MonopulseStudy,
    run=study_monopulse,
    labels={
        "sum_directivity_dbi": "Sum directivity",
        "sum_sidelobe_db": "Sum sidelobe",
        "slope_x_per_deg": "Δ/Σ slope, x",
        "null_depth_x_db": "Null depth, x",
        "sidelobe_x_db": "Sidelobe, x",
        "slope_y_per_deg": "Δ/Σ slope, y",
        "null_depth_y_db": "Null depth, y",
        "sidelobe_y_db": "Sidelobe, y",
    },
)
