"""Stage 1 of Razinkova's synthesis (2021): the highest directivity, with set levels in control directions.

1. The constraints Cw = α are F(u₀) = 1 for the beam, and F(uₘ) = αₘ in up to N − 1 control directions. C holds the
   rows exp(j2π pₙ·u), times the element's pattern, with positions taken from the centroid.
2. The Lagrange solution, in `lagrange`, gives the currents w.
3. Sequential correction adds a control direction at the highest remaining sidelobe, moved a degree or two away from the
   beam, and solves again. That is repeated, and the solution with the lowest peak sidelobe is kept.

The paper's field is a scalar. Where ours has two parts, a control holds one at its level and the other at zero.
"""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.metrics import analyze
from arraysmith.analysis.region import region_option
from arraysmith.base.directions import direction_of, normalised, unit_vectors
from arraysmith.base.job import Job
from arraysmith.base.parameters import LevelDb, Parameters, Theta, option
from arraysmith.methods.excitations.constraints import (
    check_independent,
    describe,
    field_rows,
    first_dependent,
    levels_db,
    second_part_rows,
)
from arraysmith.methods.excitations.element_kinds import wanted_polarization
from arraysmith.methods.excitations.synthesis import (
    about_origin,
    check_size,
    in_polarization,
    polarization_option,
    sensitivity_option,
    synthesised,
)
from arraysmith.methods.excitations.two_stage.lagrange import LagrangeSolver
from arraysmith.methods.excitations.two_stage.paper_cases import paper_cases
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Result, Table
from arraysmith.model.polarization import Polarization

_MOST_ELEMENTS = 2048  # Γ is dense, and its factorisation grows as N³. At this size stage 1 takes seconds.
_MISSED_DB = 0.01  # Levels are reported to this accuracy.
# The others were set by trial.
_SAME_LOBE = 0.6  # Two directions whose rows have a higher correlation lie in one lobe.
_NEAR_ENOUGH_DB = 0.5  # A lobe's top lies beside its control, and so stays a little above the control's level.
_OFFSETS_PER_BEAMWIDTH = 6  # Sidelobes are about a beamwidth wide, and a control must stay well within its own.
_MOST_POLARIZATION_STEPS, _POLARIZATION_TOLERANCE = 30, 1e-5

# θ and φ in degrees, and the level in dB.
Control = tuple[float, float, float]


class DirectivityParameters(Parameters):
    """The control directions, the sensitivity limit, and the sequential correction."""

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
    """The result of stage 1, and the rows C of the pattern that it controls, which stage 2 must hold."""

    result: Result
    rows: np.ndarray


@dataclass(frozen=True, eq=False)
class _Constraints:
    """Cw = α. The first row and target are the beam's, and then there is one for each control."""

    controls: list[Control]
    rows: np.ndarray
    targets: np.ndarray

    def with_control(self, control: Control, row: np.ndarray, target: complex) -> "_Constraints":
        return _Constraints([*self.controls, control], np.vstack([self.rows, row]), np.r_[self.targets, target])

    def without_control(self, index: int) -> "_Constraints":
        controls = self.controls[:index] + self.controls[index + 1 :]
        return _Constraints(controls, np.delete(self.rows, 1 + index, 0), np.delete(self.targets, 1 + index))


@dataclass(frozen=True, eq=False)
class _Solution:
    """The currents that meet some constraints, with the solver's warnings."""

    constraints: _Constraints
    weights: np.ndarray
    warnings: list[str]


def stage_one(array: Array, parameters: DirectivityParameters, job: Job) -> StageOne:
    """The currents with the most directivity under the given controls, and under those that correction adds."""
    check_size(array, _MOST_ELEMENTS, "two-stage synthesis")
    problem = _Problem(in_polarization(array, parameters.polarization), parameters)
    solution = problem.solve(problem.given)
    if parameters.corrections:
        solution = _sequential_correction(problem, solution, job)
    return StageOne(_result(problem, solution), solution.constraints.rows)


class _Problem:
    """Stage 1 for one array: the `given` constraints, and the solver for these and for any corrected ones."""

    def __init__(self, array: Array, parameters: DirectivityParameters) -> None:
        self.array, self.parameters = array, parameters
        self.polarization = wanted_polarization(array, parameters.polarization)
        controls: list[Control] = list(parameters.controls)
        rows = field_rows(array, controls, self.polarization)
        check_independent(rows[:, 0], controls, "control", "controls")
        self._aim_parts = rows[0]
        self._solver = LagrangeSolver(array, parameters.max_sensitivity)
        beam_row = self._solver.best_beam_row(self._aim_parts)
        targets = 10 ** (np.array([0, *(level for _, _, level in controls)], complex) / 20)
        self.given = _Constraints(controls, np.vstack([beam_row, rows[1:, 0]]), targets)

    def row_towards(self, control: Control) -> np.ndarray:
        """The row of C for one more control direction."""
        return field_rows(self.array, [control])[1, 0]

    def solve(self, constraints: _Constraints) -> _Solution:
        """The Lagrange solution under these constraints.

        Controls can turn the beam's polarisation, so that the total field at the aim exceeds 1. The beam's row then
        follows it, and the problem is solved again. A field with one part needs only one solution.
        """
        second_parts = self._independent_second_parts(constraints)
        targets = np.r_[constraints.targets, np.zeros(len(second_parts))]
        rows = np.copy(constraints.rows)
        for _ in range(_MOST_POLARIZATION_STEPS):
            weights, warnings = self._solver.solve(np.vstack([rows, second_parts]), targets)
            at_aim = self._aim_parts @ weights
            if np.linalg.norm(at_aim) < 1 + _POLARIZATION_TOLERANCE:
                break
            rows[0] = normalised(at_aim).conj() @ self._aim_parts
        return _Solution(replace(constraints, rows=rows), weights, warnings)

    def _independent_second_parts(self, constraints: _Constraints) -> np.ndarray:
        """The rows of the controls' second parts, without those whose field the other rows already decide."""
        second_parts = second_part_rows(field_rows(self.array, constraints.controls))
        while len(second_parts):
            index = first_dependent(np.vstack([constraints.rows, second_parts]))
            if index is None:
                break
            second_parts = np.delete(second_parts, index - len(constraints.rows), axis=0)
        return second_parts


def _sequential_correction(problem: _Problem, solution: _Solution, job: Job) -> _Solution:
    """Controls the highest sidelobe again and again, and returns the solution whose peak sidelobe was lowest."""
    parameters = problem.parameters
    enough_db = parameters.correction_level + _NEAR_ENOUGH_DB
    best, lowest_db = solution, math.inf
    for done in range(parameters.corrections + 1):
        metrics = analyze(synthesised(problem.array, solution.weights), parameters.region, parameters.polarization)
        level_db = metrics.peak_sidelobe_db
        if level_db is None:  # No sidelobe is left.
            return solution
        if level_db < lowest_db:
            best, lowest_db = solution, level_db
        if lowest_db <= enough_db:
            return best
        if done == parameters.corrections or job.stopped:
            break
        job.report(done / parameters.corrections, f"Correction {done + 1}: sidelobe at {level_db:.2f} dB")
        constraints = _with_sidelobe_controlled(problem, solution, metrics)
        if constraints is None:
            break
        solution = problem.solve(constraints)
    short = f"Correction brought the peak sidelobe to {lowest_db:.2f} dB, short of {parameters.correction_level:g} dB."
    return replace(best, warnings=[*best.warnings, short])


def _with_sidelobe_controlled(problem: _Problem, solution: _Solution, metrics: Metrics) -> _Constraints | None:
    """The solution's constraints with a control at its peak sidelobe, or None if the array can hold no more."""
    parameters, constraints = problem.parameters, solution.constraints
    level_db = parameters.correction_level
    control = (*_beyond_sidelobe(metrics, parameters.correction_offset), level_db)
    row = problem.row_towards(control)
    earlier = _correction_in_same_lobe(constraints, row, len(parameters.controls))
    if earlier is not None:  # The lobe has slipped past that correction, which is moved to its top.
        constraints = constraints.without_control(earlier)
        control = (*_beyond_sidelobe(metrics, 0.0), level_db)
        row = problem.row_towards(control)
    if first_dependent(np.vstack([constraints.rows, row])) is not None:
        return None
    # The lobe keeps its own phase: forcing another would bend the pattern far more.
    target = 10 ** (level_db / 20) * np.exp(1j * np.angle(row @ solution.weights))
    return constraints.with_control(control, row, target)


def _correction_in_same_lobe(constraints: _Constraints, row: np.ndarray, given_count: int) -> int | None:
    """The index of the control that an earlier correction put in the lobe of this row, if there is one."""
    rows = constraints.rows
    correlations = (np.abs(rows @ row.conj()) / np.linalg.norm(rows, axis=1) / np.linalg.norm(row))[1:]
    correlations[:given_count] = 0  # The user's own controls never move.
    if correlations.max(initial=0) > _SAME_LOBE:
        return int(correlations.argmax())
    return None


def _beyond_sidelobe(metrics: Metrics, offset_deg: float) -> tuple[float, float]:
    """(θ, φ) of the peak sidelobe, moved away from the beam along the great circle through both."""
    assert metrics.sidelobe_theta_deg is not None and metrics.sidelobe_phi_deg is not None
    beam = unit_vectors(metrics.beam_theta_deg, metrics.beam_phi_deg)
    lobe = unit_vectors(metrics.sidelobe_theta_deg, metrics.sidelobe_phi_deg)
    away = lobe * (lobe @ beam) - beam
    if np.linalg.norm(away) <= 1e-9:  # Opposite the beam, no way leads farther from it.
        return direction_of(lobe)
    offset = math.radians(min(offset_deg, (metrics.hpbw_min_deg or 360) / _OFFSETS_PER_BEAMWIDTH))
    return direction_of(lobe + math.tan(offset) * normalised(away))


def _result(problem: _Problem, solution: _Solution) -> Result:
    """The excited array, with the level that each control truly has."""
    controls, given_count = solution.constraints.controls, len(problem.parameters.controls)
    achieved = levels_db(field_rows(problem.array, controls, problem.polarization), solution.weights)
    cells: list[list[Any]] = []
    missed = []
    for index, (control, level_db) in enumerate(zip(controls, achieved, strict=True)):
        cells.append([*control, level_db, "given" if index < given_count else "correction"])
        if abs(level_db - control[2]) > _MISSED_DB:
            missed.append(describe("control", index, control))
    warnings = list(solution.warnings)
    if missed:
        warnings.append(f"Rounding error keeps these from their levels: {', '.join(missed)}.")
    columns = ["θ (°)", "φ (°)", "Wanted (dB)", "Achieved (dB)", "From"]
    return Result(
        about_origin(problem.array, solution.weights),
        figures={"control_levels_db": achieved, "corrections": len(controls) - given_count},
        warnings=warnings,
        tables=[Table(title="Control directions", columns=columns, rows=cells)] if cells else [],
    )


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
