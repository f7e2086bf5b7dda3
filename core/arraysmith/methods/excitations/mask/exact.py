"""A mask as a second-order cone program (Lebret and Boyd, 1997), checked between its samples. For small arrays.

    minimise t, or wᴴΓw    subject to    F(u₀) = 1,    ‖w‖ ≤ the sensitivity's limit,
                                         |F(uₘ)| ≤ t·limit    in the scaled zones,
                                         |F(uₘ)| ≤ limit      in the others.

It is solved by exchange: after each solve, the true maxima that break the mask join the samples uₘ, and samples far
below it leave. Samples only relax the mask, so a program whose least t exceeds 1 proves that the mask cannot be met.
"""

import math
from dataclasses import dataclass

import numpy as np

from arraysmith.analysis.power import coupling_matrix
from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.methods.excitations.mask.demand import Answer, Demand
from arraysmith.methods.solvers.cone_program import DenseCones, minimise, real_form

_TOLERANCE = 10 ** (0.005 / 20)  # Between the samples: half of the 0.01 dB to which levels are reported.
_SOLVER_TOLERANCE = 2e-5  # About 0.0002 dB, well within that.
_DEEPEST = 1e-8  # Lower levels than −160 dB are not worth telling apart.
# The others were set by trial. More samples make fewer rounds, but slower ones.
_MOST_ROUNDS = 40
_SEARCHED_ABOVE, _ADDED_ABOVE = 0.7, 0.95  # Shares of a limit, for a maximum to be looked for and to become a sample.
_MOST_ADDED_PER_ELEMENT = 6


@dataclass(frozen=True)
class _Found:
    """The weights of one round, judged on the true pattern."""

    weights: np.ndarray  # With F = 1 at the aim.
    levels: np.ndarray  # The true highest level in each zone.
    scale: float  # The t that the samples needed.
    binding: np.ndarray  # Each zone's share in that, and then the sensitivity limit's.
    converged: bool


def solve_exactly(demand: Demand, job: Job) -> Answer:
    """The optimum for this demand. Fixed limits that cannot be met are refused, with the reason."""
    program = _Program(demand, job)
    limits, scaled = demand.feasibility_limits()
    if scaled.any():
        trial = program.solve(limits, scaled, is_trial=True)
        if trial.scale > 1:
            raise demand.refusal(trial.scale, trial.binding)
        if demand.scaled.any():  # The trial has dropped the samples of the zones that it left out.
            program.add_samples(demand.mask.first_samples())
    quadratic = None if demand.scaled.any() else _power_quadratic(demand)
    found = program.solve(demand.limits, demand.scaled, quadratic)
    return Answer(found.weights, found.levels, found.converged, program.rounds + 1)


def _power_quadratic(demand: Demand) -> np.ndarray:
    """The radiated power wᴴΓw as a quadratic in the program's variables, scaled to be of the order of 1."""
    power = coupling_matrix(demand.mask.sky.array)
    quadratic = np.pad(real_form(power) / (power[0, 0].real * len(power) + 1e-300), (0, 1))
    quadratic[-1, -1] = 1  # t has no part here, and this keeps it at zero.
    return quadratic


class _Program:
    """The cone program and its samples. The variables are N·Re w, N·Im w and t, all of the order of 1."""

    def __init__(self, demand: Demand, job: Job) -> None:
        self._demand, self._mask, self._job = demand, demand.mask, job
        self._count = count = len(demand.aim_row)
        self._samples = demand.mask.first_samples()
        self._steered = demand.aim_row.conj() / np.sum(np.abs(demand.aim_row) ** 2)
        self._aim_rows = np.c_[real_form(demand.aim_row[None]) / count, [0, 0]]  # Give Re F(u₀) and Im F(u₀).
        self._norm_rows = np.eye(2 * count + 1, k=-1) / (demand.max_norm * count)  # Give (0, w) over its limit.
        self.rounds = 0

    def add_samples(self, vectors: np.ndarray) -> None:
        self._samples = np.vstack([self._samples, vectors])

    def solve(
        self, limits: np.ndarray, scaled: np.ndarray, quadratic: np.ndarray | None = None, *, is_trial: bool = False
    ) -> _Found:
        """Minimises t, or the quadratic, adding the directions that break the limits until none does.

        A trial ends as soon as it is known whether t can be below 1.
        """
        limits = limits / _TOLERANCE  # So that a level which the check accepts meets the mask exactly.
        most_added = _MOST_ADDED_PER_ELEMENT * self._count
        self.add_samples(self._demand.first_maxima(self._steered, limits, scaled)[:most_added])
        best, least_excess = None, math.inf
        scale, allowed = 1.0, limits
        for _ in range(_MOST_ROUNDS):
            # Each program starts from the last one's scale, which keeps its own t near 1.
            weights, change, binding = self._solve_on_samples(allowed, scaled, quadratic)
            scale = max(change * scale, _DEEPEST)
            allowed = np.where(scaled, limits * scale, limits)
            maxima = self._mask.maxima(weights, _SEARCHED_ABOVE * allowed)
            levels = self._mask.levels(weights, np.vstack([self._samples, maxima]))
            excesses = (levels / allowed).max(axis=1)
            excess = float(excesses.max())
            found = _Found(weights, levels.max(axis=0), scale, binding, excess <= _TOLERANCE)
            is_decided = is_trial and (scale > 1 or scale * excess < 1)
            if found.converged or is_decided:
                return found
            if excess < least_excess:
                best, least_excess = found, excess
            self.rounds += 1
            self._job.report(
                1 - 0.8**self.rounds, f"Round {self.rounds}: {decibels(excess):.3f} dB over between the samples"
            )
            if self._job.stopped:
                break
            self._exchange_samples(maxima, excesses, most_added)
        assert best is not None
        return best

    def _exchange_samples(self, maxima: np.ndarray, excesses: np.ndarray, most_added: int) -> None:
        """Adds the worst maxima and drops idle samples. `excesses` are level over limit, of the samples and maxima."""
        of_samples, of_maxima = np.split(excesses, [len(self._samples)])
        kept = of_samples > _idle_below(excesses.max())
        added = np.argsort(-of_maxima)[: min(np.count_nonzero(of_maxima > _ADDED_ABOVE), most_added)]
        self._samples = np.vstack([self._samples[kept], maxima[added]])

    def _solve_on_samples(
        self, limits: np.ndarray, scaled: np.ndarray, quadratic: np.ndarray | None
    ) -> tuple[np.ndarray, float, np.ndarray]:
        """Solves one cone program. Returns the weights, t, and how hard each zone and then the sensitivity binds."""
        sample, zone = self._mask.limited_pairs(self._samples, limits)
        rows = self._mask.rows(self._samples[sample], zone) / (self._count * limits[zone, None, None])
        offset, matrix = _level_cones(rows, scaled[zone])
        variables = matrix.shape[2]
        basis = self._orthonormal_basis(matrix)
        groups = [
            DenseCones(offset, (matrix.reshape(-1, variables) @ basis).reshape(matrix.shape)),
            DenseCones(np.eye(1, variables), (self._norm_rows @ basis)[None]),
        ]
        linear = np.zeros(variables)
        if quadratic is None:
            linear[-1] = 1
        else:
            quadratic = basis.T @ quadratic @ basis
        equalities = (self._aim_rows @ basis, np.array([1.0, 0.0]))
        solution = minimise(quadratic, linear, equalities, groups, _SOLVER_TOLERANCE)
        real, imaginary = (basis @ solution.x)[:-1].reshape(2, -1)
        weights = real + 1j * imaginary
        at_aim = self._demand.aim_row @ weights
        if not abs(at_aim) > 0:  # Zero, or not a number.
            raise InputError(
                "the solver could not handle this mask: widen the beam, or raise the null levels", "beam_radius"
            )
        of_levels, of_norm = solution.multipliers
        return weights / at_aim, float(solution.x[-1]), np.r_[np.bincount(zone, of_levels, len(limits)), of_norm]

    def _orthonormal_basis(self, level_matrix: np.ndarray) -> np.ndarray:
        """A change of the weights' variables that makes the constraints' columns orthogonal and of one size.

        Deep masks scale the rows so unevenly that the solver would fail without it. t is left as it is.
        """
        field_rows = level_matrix[:, 1:, :-1].reshape(-1, 2 * self._count)
        stacked = np.vstack([field_rows, self._norm_rows[1:, :-1], self._aim_rows[:, :-1]])
        basis = np.eye(2 * self._count + 1)
        basis[:-1, :-1] = np.linalg.inv(np.linalg.qr(stacked, mode="r")) * math.sqrt(len(level_matrix) + 1)
        return basis


def _level_cones(rows: np.ndarray, scaled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The offset and the matrix of the cones (t or 1, Re F, Im F), from rows that are divided by their limits."""
    samples, parts, elements = rows.shape
    offset = np.zeros((samples, 1 + 2 * parts))
    offset[~scaled, 0] = 1
    matrix = np.zeros((samples, 1 + 2 * parts, 2 * elements + 1))
    matrix[scaled, 0, -1] = 1
    matrix[:, 1:, :-1] = real_form(rows)
    return offset, matrix


def _idle_below(worst_excess: float) -> float:
    """The share of its limit under which a sample is dropped. Near the end, low ones only slow the solver down."""
    if worst_excess < 1.1:
        return 0.85
    if worst_excess < 2:
        return 0.4
    return 0.0
