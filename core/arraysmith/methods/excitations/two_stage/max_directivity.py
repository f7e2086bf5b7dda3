"""Stage 1 of Razinkova's synthesis (2021): the highest directivity with set levels in control directions."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from arraysmith.analysis.metrics import analyze
from arraysmith.analysis.power import coupling_matrix
from arraysmith.analysis.region import region_option
from arraysmith.base.directions import decibels, direction_of, normalised, unit_vectors
from arraysmith.base.job import Job, checkpoint
from arraysmith.base.parameters import LevelDb, Parameters, Theta, option
from arraysmith.methods.excitations.constraints import (
    about_origin,
    check_independent,
    check_size,
    describe,
    field_rows,
    first_dependent,
    in_polarization,
    levels_db,
    polarization_option,
    second_rows,
    sensitivity_option,
    steering_rows,
    synthesised,
    wanted_polarization,
)
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result, Step, Table
from arraysmith.model.polarization import Polarization

MOST_ELEMENTS = 2048
_SAME_LOBE = 0.6  # The correlation of two steering vectors.
Control = tuple[float, float, float]


class DirectivityParameters(Parameters):
    controls: list[tuple[Theta, float, Annotated[float, Field(ge=-200, le=40)]]] = option(
        [], "Control directions", "The level, relative to the beam, is held in each.",
        columns=("θ (°)", "φ (°)", "Level (dB)"), new_row=(60, 0, -40), singular="control",
    )  # fmt: skip
    max_sensitivity: float | None = sensitivity_option()
    corrections: int = option(
        0,
        "Corrections",
        "Up to this many times, put a control at the highest remaining sidelobe and solve again.",
        ge=0,
        le=500,
    )
    correction_level: LevelDb = option(-30.0, "Corrected to", "The level given to those.", unit="dB")
    correction_offset: float = option(
        1.5,
        "Moved outwards by",
        "From the lobe's top, away from the beam; at most a sixth of the beamwidth.",
        unit="°",
        ge=0,
        le=10,
    )
    polarization: Polarization = polarization_option()
    region: str = region_option()


@dataclass(frozen=True)
class StageOne:
    result: Result
    rows: np.ndarray  # The beam's and the controls' steering rows.


class _Solver:
    """In Γ's eigenbasis, loading its diagonal costs no new factorisation."""

    def __init__(self, array: Array, max_sensitivity_db: float | None) -> None:
        from scipy.linalg import eigh

        values, self.basis = eigh(coupling_matrix(array), driver="evd", overwrite_a=True)
        self.at_rounding_limit = values[0] < 1e-12 * values[-1]
        self.values = np.maximum(values / values[-1], 1e-15)
        self.limit = max_sensitivity_db

    def best_mixture(self, parts: np.ndarray) -> np.ndarray:
        """Of the rows of two polarisations, the mixture that gives the most directivity."""
        if len(parts) == 1:
            return parts[0]
        mixture = np.linalg.svd(parts @ self.basis / np.sqrt(self.values + 1e-4), full_matrices=False)[0][:, 0]
        for _ in range(4):  # The loading that the sensitivity limit needs is known only after a solution.
            mixture = normalised(parts @ self.solve((mixture.conj() @ parts)[None], np.ones(1))[0])
        return mixture.conj() @ parts

    def solve(self, rows: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, list[str]]:
        from scipy.linalg import qr, solve_triangular
        from scipy.optimize import brentq

        turned = rows.real @ self.basis + 1j * (rows.imag @ self.basis)

        def weights(log_loading: float) -> np.ndarray:
            """The Lagrange solution, as a least-norm problem, which does not square the condition number."""
            checkpoint()
            scale = (self.values + 10**log_loading) ** -0.5
            q, r = qr((turned * scale).conj().T, mode="economic")
            return scale * (q @ solve_triangular(r, targets, trans="C"))

        def sensitivity(log_loading: float) -> float:
            return float(decibels(np.linalg.norm(rows[0]) * np.linalg.norm(weights(log_loading))))

        limit, loading, warnings = self.limit, -30.0, []
        if limit is not None and sensitivity(loading) > limit:
            loading = 12.0
            if (least := sensitivity(loading)) < limit - 1e-9:
                loading = brentq(lambda log: sensitivity(log) - limit + 1e-9, -30, 12, xtol=1e-9)
            elif least > limit + 1e-6:
                warnings.append(
                    f"The control directions alone need a sensitivity of {least:.1f} dB, above the limit of "
                    f"{limit:g} dB: this is the least sensitive solution."
                )
        if self.at_rounding_limit and loading < -12:
            warnings.append(
                "The elements are so close that Γ is singular to rounding error: the optimum is "
                "approximate. A sensitivity limit cures that."
            )
        found = weights(loading)
        return self.basis @ found.real + 1j * (self.basis @ found.imag), warnings


def stage_one(array: Array, parameters: DirectivityParameters, job: Job) -> StageOne:
    check_size(array, MOST_ELEMENTS, "two-stage synthesis")
    controls: list[Control] = list(parameters.controls)
    array = in_polarization(array, parameters.polarization)
    polarization = wanted_polarization(array, parameters.polarization)
    parts = field_rows(array, controls, polarization)
    check_independent(parts[:, 0], controls, "control", "controls")
    targets = 10 ** (np.array([0, *(control[2] for control in controls)], complex) / 20)
    solver = _Solver(array, parameters.max_sensitivity)
    rows = np.vstack([solver.best_mixture(parts[0]), parts[1:, 0]])

    def solved() -> tuple[np.ndarray, list[str]]:
        """Where the field has two parts, a control holds one at its level and the other at zero."""
        crossed = second_rows(field_rows(array, controls))
        while len(crossed) and (index := first_dependent(np.vstack([rows, crossed]))) is not None:
            crossed = np.delete(crossed, index - len(rows), axis=0)
        for _ in range(30):  # The controls turn the beam's own polarisation, which its row then follows.
            found = solver.solve(np.vstack([rows, crossed]), np.r_[targets, np.zeros(len(crossed))])
            if np.linalg.norm(at_aim := parts[0] @ found[0]) < 1 + 1e-5:
                break
            rows[0] = normalised(at_aim).conj() @ parts[0]
        return found

    weights, warnings = solved()
    best, lowest = (weights, warnings, rows, controls), math.inf
    for done in range(parameters.corrections + 1 if parameters.corrections else 0):
        metrics = analyze(synthesised(array, weights), parameters.region, parameters.polarization)
        level = metrics.peak_sidelobe_db
        if level is None or level < lowest:
            best, lowest = (weights, warnings, rows, controls), -math.inf if level is None else level
        if lowest <= parameters.correction_level + 0.5 or done == parameters.corrections or job.stopped:
            break
        job.report(done / parameters.corrections, f"Correction {done + 1}: sidelobe at {level:.2f} dB")
        control = (*_beyond_sidelobe(metrics, parameters.correction_offset), parameters.correction_level)
        row = steering_rows(array, [control])[1]
        likeness = np.abs(rows @ row.conj()) / np.linalg.norm(rows, axis=1) / np.linalg.norm(row)
        likeness[: 1 + len(parameters.controls)] = 0
        if likeness.max() > _SAME_LOBE:
            # This lobe has slipped past an earlier correction, which now moves to its top.
            old = int(likeness.argmax())
            controls, rows, targets = (
                controls[: old - 1] + controls[old:],
                np.delete(rows, old, 0),
                np.delete(targets, old),
            )
            control = (*_beyond_sidelobe(metrics, 0.0), parameters.correction_level)
            row = steering_rows(array, [control])[1]
        if first_dependent(np.vstack([rows, row])) is not None:
            break
        # The lobe keeps its own phase: forcing another would bend the pattern far more.
        target = 10 ** (parameters.correction_level / 20) * np.exp(1j * np.angle(row @ weights))
        controls, rows, targets = [*controls, control], np.vstack([rows, row]), np.r_[targets, target]
        weights, warnings = solved()
    weights, warnings, rows, controls = best
    if parameters.corrections and lowest > parameters.correction_level + 0.5:
        warnings.append(
            f"Correction brought the peak sidelobe to {lowest:.2f} dB, short of {parameters.correction_level:g} dB."
        )
    achieved = levels_db(field_rows(array, controls, polarization), weights)
    missed = [
        describe("control", i, c)
        for i, (c, got) in enumerate(zip(controls, achieved, strict=True))
        if abs(got - c[2]) > 0.01
    ]
    warnings += [f"Rounding error keeps these from their levels: {', '.join(missed)}."] * bool(missed)
    cells: list[list[Any]] = [
        [*control, got, "given" if i < len(parameters.controls) else "correction"]
        for i, (control, got) in enumerate(zip(controls, achieved, strict=True))
    ]
    table = Table(
        title="Control directions",
        columns=["θ (°)", "φ (°)", "Wanted (dB)", "Achieved (dB)", "From"],
        rows=cells,
    )
    figures = {"control_levels_db": achieved, "corrections": len(controls) - len(parameters.controls)}
    return StageOne(
        Result(about_origin(array, weights), figures=figures, warnings=warnings, tables=[table] * bool(cells)),
        rows,
    )


def _beyond_sidelobe(metrics: Any, offset_deg: float) -> tuple[float, float]:
    beam = unit_vectors(metrics.beam_theta_deg, metrics.beam_phi_deg)
    lobe = unit_vectors(metrics.sidelobe_theta_deg, metrics.sidelobe_phi_deg)
    away = lobe * (lobe @ beam) - beam
    offset = math.radians(min(offset_deg, (metrics.hpbw_min_deg or 360) / 6))
    return direction_of(lobe + math.tan(offset) * normalised(away) if np.linalg.norm(away) > 1e-9 else lobe)


def paper_cases(**values: Any) -> dict[str, Preset]:
    """Lines along x at broadside, with −40 dB at two angles from the axis."""
    cases = [(7, 0.5, 108, 117), (10, 0.5, 108, 117), (10, 0.35, 30, 150), (15, 0.35, 13, 167)]
    cases += [(7, 0.25, 102, 113), (10, 0.25, 102, 113), (10, 0.2, 30, 150), (15, 0.2, 13, 167)]
    return {
        f"paper-{count}x{spacing:g}": Preset(
            {
                "controls": [(abs(90 - angle), 180 * (angle > 90), -40) for angle in angles],
                "max_sensitivity": None,
            }
            | values,
            steer=(0, 0),
            layout=Step(method="line", parameters={"elements": count, "spacing": spacing}),
        )
        for count, spacing, *angles in cases
    }


METHOD = Method(
    name="max-directivity",
    title="Maximum directivity",
    summary="The highest directivity that holds set levels in chosen directions. Click a plot to add one.",
    parameters=DirectivityParameters,
    run=lambda array, parameters, job: stage_one(array, parameters, job).result,
    presets=paper_cases(),
    labels={"corrections": "Corrections added"},
    is_slow=lambda parameters: parameters.corrections > 30,
    view="cuts",
)
