"""Stage 2 of Razinkova's synthesis (2021): feed reflections that lower the scattering at another wavelength."""

import math
from dataclasses import replace

import numpy as np

from arraysmith.analysis.cuts import cut_through, principal_turn
from arraysmith.analysis.metrics import SUPERDIRECTIVE_DB
from arraysmith.analysis.power import coupling_matrix
from arraysmith.base.directions import decibels
from arraysmith.base.job import Job
from arraysmith.base.parameters import option
from arraysmith.methods.excitations.two_stage.max_directivity import DirectivityParameters, paper_cases, stage_one
from arraysmith.methods.solvers.cone_program import UnitDiscs, minimise, real_form
from arraysmith.model.array import Array
from arraysmith.model.method import Graph, Method, Result, Table, series
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.retuning import retuned

_LOSSES_DB = (0.0, 0.25, 0.5, 1.0, 2.0, 3.0, 6.0)
_MOST_FOR_FULL_CURVE = 400
_SHOWN_RANGE_DB = 60


class ScatteringParameters(DirectivityParameters):
    wavelength_ratio: float = option(0.33, "Wavelength ratio", "λ₁/λ₀: where scattering is to be low.", ge=1e-3, le=1e3)
    beam_loss: float = option(
        0.0, "Beam loss allowed", "The controlled pattern may fall by this much.", unit="dB", ge=0, le=60
    )


class _Stage2:
    """In terms of r: the scattered power rᴴPr, relative to that at r = 1, with the pattern held at ρ."""

    def __init__(self, other: Array, rows: np.ndarray) -> None:
        weights = other.weights
        power = weights.conj()[:, None] * coupling_matrix(other) * weights
        self.before = max(float(power.sum().real), 1e-16 * float(np.abs(power).sum()))
        self.quadratic = real_form(power * (2 / self.before))
        # Orthonormal rows say the same, and do not inherit the poor conditioning of superdirective weights.
        self.rows = real_form(np.linalg.qr((rows * weights).conj().T)[0].conj().T)
        self.ones = np.r_[np.ones(len(weights)), np.zeros(len(weights))]

    def solve(self, loss_db: float, tolerance: float = 1e-8) -> tuple[np.ndarray, float, bool]:
        """r, the reduction in dB, and whether the solver converged."""
        rho, count = 10 ** (-loss_db / 20), len(self.ones) // 2
        targets = rho * (self.rows @ self.ones)
        solution = minimise(self.quadratic, 0 * self.ones, (self.rows, targets), [UnitDiscs(count)], tolerance)
        x = solution.x / np.tile(np.maximum(np.hypot(*solution.x.reshape(2, -1)), 1), 2)
        after = float(x @ self.quadratic @ x) / 2
        held = np.abs(self.rows @ x - targets).max() < 1e-7 * math.sqrt(count)
        if not held or after > rho**2 * (1 - 1e-7):  # Plain attenuation is always feasible.
            x, after = rho * self.ones, rho**2
        return (
            x[:count] + 1j * x[count:],
            -10 * math.log10(max(after, 1e-30)) + 0.0,
            held and solution.error < 1e-3,
        )


def low_scattering(array: Array, parameters: ScatteringParameters, job: Job) -> Result:
    first = stage_one(array, parameters, job)
    fed, loss = first.result.array, parameters.beam_loss
    other = retuned(fed if fed.is_coupled else fed.replace(ports=None), 1 / parameters.wavelength_ratio).replace(
        aim=fed.aim
    )
    stage = _Stage2(other, first.rows)
    job.report(0.1, "Stage 2")
    reflection, reduction, converged = stage.solve(loss)
    curve = {loss: reduction}
    losses = [value for value in (_LOSSES_DB if len(array) <= _MOST_FOR_FULL_CURVE else (1.0, 3.0)) if value != loss]
    for index, value in enumerate(losses):
        if not job.stopped:
            job.report((index + 1) / (len(losses) + 1), f"Stage 2 with a loss of {value:g} dB, for the curve")
            curve[value] = stage.solve(value, 1e-4)[1]

    warnings = [
        *first.result.warnings,
        "The cross-section is the antenna mode alone: structural scattering and "
        + ("waves that pass from port to port more than once are" if array.is_coupled else "mutual coupling are")
        + " outside this model.",
    ]
    if not converged:
        warnings.append("Stage 2 did not converge fully: the pattern is held, but a larger reduction may exist.")
    if (
        decibels(np.linalg.norm(first.rows[0]) * np.linalg.norm(fed.weights)) > SUPERDIRECTIVE_DB + 0.01
        and reduction > loss + 3
    ):
        warnings.append(
            "Most of this reduction only undoes superdirective currents; a practical array would gain far less."
        )
    columns = {
        "reflection_magnitude": np.minimum(np.abs(reflection), 1.0),
        "reflection_phase_deg": np.degrees(np.angle(reflection)),
    }
    listed = np.array([np.abs(fed.weights), np.degrees(np.angle(fed.weights)), *columns.values()]).T.tolist()
    headings = ["Element", "Current", "Current's phase (°)", "Reflection |r|", "Reflection's phase (°)"]
    allowed = sorted(curve)
    trade = [
        series("Stage 2", allowed, [curve[value] for value in allowed], "marked"),
        series("Attenuation", allowed, allowed, "dashed"),
    ]
    return replace(
        first.result,
        figures=first.result.figures
        | {
            "scattering_reduction_db": reduction,
            "attenuation_reduction_db": loss,
            "reduction_beyond_attenuation_db": reduction - loss,
        },
        warnings=warnings,
        columns=columns,
        tables=[
            Table(
                title="Currents and reflections",
                columns=headings,
                rows=[[n + 1, *row] for n, row in enumerate(listed)],
            ),
            *first.result.tables,
        ],
        graphs=[
            _before_and_after("Pattern at λ₀", "Level (dB)", fed, reflection, 1.0),
            _before_and_after("Cross-section at λ₁", "σ / λ₁² (dB)", other, reflection, 4 * math.pi * stage.before),
            Graph(
                title="Mean reduction",
                x_label="Beam loss allowed (dB)",
                y_label="Reduction (dB)",
                series=trade,
            ),
        ],
    )


def _before_and_after(title: str, quantity: str, array: Array, reflection: np.ndarray, unit_power: float) -> Graph:
    assert array.aim is not None
    cut = cut_through(array, array.aim, principal_turn(array, array.aim), 90.0)
    levels = [
        decibels(
            Radiator(array.replace(weights=array.weights * factor)).at(cut.vector(cut.angles_deg), precise=True)
            / math.sqrt(unit_power)
        )
        for factor in (1, reflection)
    ]
    floor = min(level.max() for level in levels) - _SHOWN_RANGE_DB
    lines = [
        series(label, cut.angles_deg.round(6), np.maximum(level, floor).round(3))
        for label, level in zip(("Before", "After"), levels, strict=True)
    ]
    return Graph(title=title, x_label="Angle from the beam (°)", y_label=quantity, series=lines)


METHOD = Method(
    name="low-scattering",
    title="Low scattering (two stages)",
    summary="Maximum directivity, then feed reflections that lower the cross-section at another wavelength.",
    parameters=ScatteringParameters,
    run=low_scattering,
    presets=paper_cases(beam_loss=1),
    labels={
        "scattering_reduction_db": "Scattering reduced by",
        "attenuation_reduction_db": "By attenuation alone",
        "corrections": "Corrections added",
    },
    is_slow=lambda parameters: parameters.corrections > 30,
    opening={"beam_loss": 1},
    view="method",
)
