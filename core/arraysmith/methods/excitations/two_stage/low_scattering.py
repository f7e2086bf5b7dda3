"""Stage 2 of Razinkova's synthesis (2021): feed reflections that lower the scattering at another wavelength.

At the wavelength λ₁ the element currents are x = r∘w, with stage 1's currents w and the feed reflection coefficients r.

    minimise the scattered power xᴴΓ(λ₁)x    subject to    C(λ₀)x = ρα,    |rₙ| ≤ 1

So the controlled pattern holds, at the share ρ of its level that the allowed beam loss leaves. Plain attenuation,
r = ρ, is always feasible. Without the bound on r this would be the Lagrange solution again; with it, it is a
second-order cone program. The antenna-mode cross-section is

    σ(u) = λ₁²/(4π) · |Fₓ(u; λ₁)|² / (wᴴΓ(λ₁)w),

whose mean falls as the scattered power does. This is our reading: as printed, the paper normalises σ by its own mean,
which then never changes. Structural scattering is outside the model.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.analysis_warnings import SUPERDIRECTIVE_DB
from arraysmith.analysis.cuts import cut_through, principal_turn
from arraysmith.analysis.power import coupling_matrix
from arraysmith.base.directions import decibels
from arraysmith.base.job import Job
from arraysmith.base.parameters import option
from arraysmith.methods.excitations.element_kinds import coupling_left_out_of_scattering, without_idle_ports
from arraysmith.methods.excitations.two_stage.lagrange import sensitivity_db
from arraysmith.methods.excitations.two_stage.max_directivity import DirectivityParameters, StageOne, stage_one
from arraysmith.methods.excitations.two_stage.paper_cases import paper_cases
from arraysmith.methods.solvers.cone_program import UnitDiscs, minimise, real_form
from arraysmith.model.array import Array
from arraysmith.model.method import Graph, Method, Result, Table, series
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.retuning import retuned

# The solver's tolerance for the answer, and for the points of the curve, which are only drawn.
_TOLERANCE, _CURVE_TOLERANCE = 1e-8, 1e-4
_CONVERGED = 1e-3  # A relative gap under this is less than 0.005 dB.
_ROUNDING = 1e-7  # In r, and in the scattered power: what a solve to `_TOLERANCE` may leave.
# The beam losses on the curve of reduction against loss. Each costs a solve, so a large array gets fewer.
_CURVE_LOSSES_DB = (0.0, 0.25, 0.5, 1.0, 2.0, 3.0, 6.0)
_FEW_CURVE_LOSSES_DB, _MOST_FOR_FULL_CURVE = (1.0, 3.0), 400
_LARGE_REDUCTION_DB = 3  # Beyond that of plain attenuation.
_SHOWN_RANGE_DB = 60


class ScatteringParameters(DirectivityParameters):
    """The parameters of stage 1, with the other wavelength and the beam loss of stage 2."""

    wavelength_ratio: float = option(0.33, "Wavelength ratio", "λ₁/λ₀: where scattering is to be low.", ge=1e-3, le=1e3)
    beam_loss: float = option(
        0.0, "Beam loss allowed", "The controlled pattern may fall by this much.", unit="dB", ge=0, le=60
    )


class _Reflections(NamedTuple):
    """A solution of stage 2."""

    coefficients: np.ndarray  # r, complex.
    reduction_db: float  # The fall in the mean of σ.
    converged: bool


class _StageTwo:
    """The cone program, in the real and then the imaginary parts of r.

    `scatterer` is the array at λ₁ with stage 1's currents, and `rows` are C(λ₀). The objective is the scattered power
    rᴴPr, with P = diag(w)ᴴ Γ(λ₁) diag(w), as a share of that at r = 1.
    """

    def __init__(self, scatterer: Array, rows: np.ndarray) -> None:
        w = scatterer.weights
        p = w.conj()[:, None] * coupling_matrix(scatterer) * w
        # wᴴΓ(λ₁)w. Superdirective currents can cancel down to rounding error, which must not leave it negative.
        self.power_before = max(float(p.sum().real), 1e-16 * float(np.abs(p).sum()))
        self._quadratic = real_form(p * (2 / self.power_before))
        # Since Cw = α, the constraint is C diag(w) (r − ρ) = 0. Orthonormal rows say the same, and do not inherit the
        # poor conditioning of superdirective currents.
        orthonormal, _ = np.linalg.qr((rows * w).conj().T)
        self._rows = real_form(orthonormal.conj().T)
        self._count = len(w)
        self._full_reflection = np.r_[np.ones(len(w)), np.zeros(len(w))]  # r = 1.

    def solve(self, beam_loss_db: float, tolerance: float) -> _Reflections:
        """The best reflections for this beam loss. They are never worse than plain attenuation."""
        count, rho = self._count, 10 ** (-beam_loss_db / 20)
        targets = rho * (self._rows @ self._full_reflection)
        solution = minimise(self._quadratic, np.zeros(2 * count), (self._rows, targets), [UnitDiscs(count)], tolerance)
        magnitudes = np.hypot(solution.x[:count], solution.x[count:])
        r = solution.x / np.tile(np.maximum(magnitudes, 1), 2)  # The solver may overstep |rₙ| ≤ 1 by its tolerance.
        power = float(r @ self._quadratic @ r) / 2
        holds_pattern = np.abs(self._rows @ r - targets).max() < _ROUNDING * math.sqrt(count)
        if not holds_pattern or power > rho**2 * (1 - _ROUNDING):
            r, power = rho * self._full_reflection, rho**2
        reduction_db = -10 * math.log10(max(power, 1e-30)) + 0.0  # The sum turns −0 into 0.
        return _Reflections(r[:count] + 1j * r[count:], reduction_db, holds_pattern and solution.error < _CONVERGED)


def low_scattering(array: Array, parameters: ScatteringParameters, job: Job) -> Result:
    """Runs both stages. The array keeps stage 1's currents, and the reflections go in the result's columns."""
    first = stage_one(array, parameters, job)
    radiating, loss_db = first.result.array, parameters.beam_loss
    scatterer = retuned(without_idle_ports(radiating), 1 / parameters.wavelength_ratio).replace(aim=radiating.aim)
    second = _StageTwo(scatterer, first.rows)
    job.report(0.1, "Stage 2")
    found = second.solve(loss_db, _TOLERANCE)
    curve = {loss_db: found.reduction_db} | _other_reductions(second, loss_db, len(array), job)

    r = found.coefficients
    figures = {
        "scattering_reduction_db": found.reduction_db,
        "attenuation_reduction_db": loss_db,
        "reduction_beyond_attenuation_db": found.reduction_db - loss_db,
    }
    columns = {"reflection_magnitude": np.minimum(np.abs(r), 1.0), "reflection_phase_deg": np.degrees(np.angle(r))}
    return replace(
        first.result,
        figures=first.result.figures | figures,
        warnings=first.result.warnings + _warnings(first, found, loss_db),
        columns=columns,
        tables=[_table(radiating.weights, columns), *first.result.tables],
        graphs=[
            _before_and_after("Pattern at λ₀", "Level (dB)", radiating, r, 1.0),
            _before_and_after("Cross-section at λ₁", "σ / λ₁² (dB)", scatterer, r, 4 * math.pi * second.power_before),
            _reduction_graph(curve),
        ],
    )


def _other_reductions(second: _StageTwo, solved_loss_db: float, elements: int, job: Job) -> dict[float, float]:
    """The reduction at each of the curve's other beam losses, both in dB."""
    on_curve = _CURVE_LOSSES_DB if elements <= _MOST_FOR_FULL_CURVE else _FEW_CURVE_LOSSES_DB
    losses = [loss for loss in on_curve if loss != solved_loss_db]
    reductions = {}
    for index, loss in enumerate(losses):
        if job.stopped:
            break
        job.report((index + 1) / (len(losses) + 1), f"Stage 2 with a loss of {loss:g} dB, for the curve")
        reductions[loss] = second.solve(loss, _CURVE_TOLERANCE).reduction_db
    return reductions


def _warnings(first: StageOne, found: _Reflections, loss_db: float) -> list[str]:
    array = first.result.array
    warnings = [
        "The cross-section is the antenna mode alone: structural scattering and "
        f"{coupling_left_out_of_scattering(array)} are outside this model."
    ]
    if not found.converged:
        warnings.append("Stage 2 did not converge fully: the pattern is held, but a larger reduction may exist.")
    # Currents that sit on the default sensitivity limit do not count as superdirective.
    is_superdirective = sensitivity_db(first.rows[0], array.weights) > SUPERDIRECTIVE_DB + 0.01
    if is_superdirective and found.reduction_db > loss_db + _LARGE_REDUCTION_DB:
        warnings.append(
            "Most of this reduction only undoes superdirective currents; a practical array would gain far less."
        )
    return warnings


def _table(currents: np.ndarray, reflection_columns: dict[str, np.ndarray]) -> Table:
    values = np.array([np.abs(currents), np.degrees(np.angle(currents)), *reflection_columns.values()]).T.tolist()
    return Table(
        title="Currents and reflections",
        columns=["Element", "Current", "Current's phase (°)", "Reflection |r|", "Reflection's phase (°)"],
        rows=[[number, *row] for number, row in enumerate(values, start=1)],
    )


def _reduction_graph(curve: dict[float, float]) -> Graph:
    """The reduction against the beam loss allowed, beside what plain attenuation by that loss would give."""
    losses = sorted(curve)
    lines = [
        series("Stage 2", losses, [curve[loss] for loss in losses], "marked"),
        series("Attenuation", losses, losses, "dashed"),
    ]
    return Graph(title="Mean reduction", x_label="Beam loss allowed (dB)", y_label="Reduction (dB)", series=lines)


def _before_and_after(title: str, quantity: str, array: Array, reflections: np.ndarray, unit_power: float) -> Graph:
    """|F|²/`unit_power` along the principal cut through the beam, for the currents w and for r∘w."""
    assert array.aim is not None
    cut = cut_through(array, array.aim, principal_turn(array, array.aim), 90.0)
    vectors = cut.vector(cut.angles_deg)
    levels = {}
    for label, currents in (("Before", array.weights), ("After", array.weights * reflections)):
        field = Radiator(array.replace(weights=currents)).at(vectors, precise=True)
        levels[label] = decibels(field / math.sqrt(unit_power))
    floor = min(level.max() for level in levels.values()) - _SHOWN_RANGE_DB
    angles = cut.angles_deg.round(6)
    lines = [series(label, angles, np.maximum(level, floor).round(3)) for label, level in levels.items()]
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
