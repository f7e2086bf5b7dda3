"""The sum beam and both difference beams of one design, with the error curves that a tracker reads."""

from dataclasses import replace
from typing import Any, Literal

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
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Findings, Graph, Method, Result, series, table_of
from arraysmith.model.terminated import in_use
from arraysmith.pattern.field import Radiator

_POINTS = 201


class MonopulseStudy(Parameters):
    difference: Literal["bayliss", "halves"] = option(
        "bayliss", "Difference beams", "Bayliss's own amplitudes, or the sum beam's with one half reversed."
    )
    sidelobe: float = option(
        -30.0, "Sidelobe level", "Of Bayliss's design.", unit="dB", ge=-40, le=-15, when={"difference": ("bayliss",)}
    )


def _difference(design: Design, plane: str, axis: np.ndarray, parameters: MonopulseStudy, job: Job) -> Result:
    """It is made for the whole layout and set on the feed, just as the sum beam was."""
    whole = design.programmed
    assert whole.aim is not None
    if parameters.difference == "bayliss":
        step = EXCITATIONS["taper"].step({"kind": "bayliss", "plane": plane, "sidelobe": parameters.sidelobe})
        made = run_excitation(step, whole.pointed(np.ones(len(whole)), whole.aim), job)
    else:
        sides = np.sign(((whole.positions - whole.positions.mean(axis=0)) @ axis).round(9))
        made = Result(whole.pointed(whole.unsteered() * sides, whole.aim, kind="difference", others=()))
    return replace(made, array=in_use(design.under_conditions(made.array), design.enabled))


def study_monopulse(design: Design, parameters: MonopulseStudy, job: Job) -> Findings:
    """Each beam takes the same power, so their ratio is that of a lossless comparator."""
    array, conditions = design.array, design.recipe.conditions
    geometry, total = geometry_of(array.positions), analyze(array, conditions.region, conditions.polarization)
    if array.beam.kind != "sum" or geometry.kind == "point" or array.aim is None:
        raise InputError("monopulse starts from a sum beam of two or more elements")
    aim, beams, warnings = unit_vectors(*array.aim), {"sum": array}, list(total.warnings)
    axes = {"line": geometry.long_axis[None], "flat": frames(geometry.normal)[:2]}.get(geometry.kind, np.eye(3)[:2])
    figures: dict[str, Any] = {"sum_directivity_dbi": total.directivity_dbi, "sum_sidelobe_db": total.peak_sidelobe_db}
    angles = np.linspace(-1, 1, _POINTS) * min(2.5 * (beamwidth_of(total) or 36), 90)
    turns, middle = np.radians(angles)[:, None], _POINTS // 2
    curves, cuts, errors = {"offset_deg": angles}, [], []
    for plane, axis in zip("xy", axes, strict=False):
        if np.linalg.norm(across := axis - aim * (axis @ aim)) < 1e-6:
            warnings.append(f"The beam points along {plane}, so there is no difference beam that way.")
            continue
        made = _difference(design, plane, axis, parameters, job)
        beams[plane], metrics = made.array, analyze(made.array, conditions.region, conditions.polarization)
        vectors = np.cos(turns) * aim + np.sin(turns) * normalised(across)
        plus, minus = (
            Radiator(each, polarization=conditions.polarization).at(vectors, True) / np.linalg.norm(each.weights)
            for each in (array, made.array)
        )
        ratio = minus / np.where(plus == 0, 1e-300, plus)
        slope = (ratio[middle + 1] - ratio[middle - 1]) / (2 * (angles[1] - angles[0]))
        is_low = np.abs(plus) < 0.3 * abs(plus[middle])
        in_beam = np.cumsum(is_low) == np.cumsum(is_low)[middle]
        curves[f"error_{plane}"] = error = np.where(
            in_beam & ~is_low, (ratio * np.exp(-1j * np.angle(slope))).real, np.nan
        )
        figures |= {
            f"slope_{plane}_per_deg": float(abs(slope)),
            f"null_depth_{plane}_db": metrics.null_depth_db,
            f"sidelobe_{plane}_db": metrics.peak_sidelobe_db,
        }
        levels = [
            series(name, angles, decibels(field / abs(plus[middle]), -60))
            for name, field in (("Sum", plus), ("Difference", minus))
        ]
        cuts.append(
            Graph(title=f"Along {plane}", x_label="Angle from the aim (°)", y_label="Level (dB)", series=levels)
        )
        errors.append(series(f"Along {plane}", angles, error))
        warnings += made.warnings + metrics.warnings
    weights: dict[str, Any] = {"element": np.flatnonzero(design.enabled) + 1}
    for name, beam in beams.items():
        weights |= {f"{name}_amplitude": np.abs(beam.weights), f"{name}_phase_deg": np.degrees(np.angle(beam.weights))}
        weights |= {f"{name}_{key}": values for key, values in setting_columns(beam).items()}
    graphs = [*cuts, Graph(title="Error curve", x_label="Angle from the aim (°)", y_label="Δ / Σ", series=errors)]
    return Findings(
        figures=figures,
        warnings=warnings,
        tables=[table_of("Error curve", curves), table_of("Weights", weights)],
        graphs=graphs,
    )


METHOD = Method(
    name="monopulse",
    title="Monopulse",
    summary="The sum beam and both difference beams, with their weights and the error curve.",
    parameters=MonopulseStudy,
    run=study_monopulse,
    labels={"sum_directivity_dbi": "Sum directivity", "sum_sidelobe_db": "Sum sidelobe"}
    | {
        key.format(plane): f"{title}, {plane}"
        for plane in "xy"
        for key, title in (
            ("slope_{}_per_deg", "Δ/Σ slope"),
            ("null_depth_{}_db", "Null depth"),
            ("sidelobe_{}_db", "Sidelobe"),
        )
    },
)
