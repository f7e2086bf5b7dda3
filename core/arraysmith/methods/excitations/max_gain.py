"""The highest realised gain of a coupled array, optionally with every port's active reflection under a limit.

The weights are the incident waves a, and the reflected ones are b = Sa. If the rows of E turn a into the field at the
aim, the realised gain is proportional to ‖Ea‖²/‖a‖². Its maximum is at E's first right singular vector.

A limit on each active reflection |bₙ/aₙ| is not convex. It takes a search from several starts, each of which is an
augmented Lagrangian on the constraints |bₙ/aₙ|² ≤ limit².
"""

import math

import numpy as np

from arraysmith.analysis.matching import realized_gain_dbi, scattering_of
from arraysmith.base.directions import unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job, checkpoint
from arraysmith.base.parameters import Parameters, option, seed_option
from arraysmith.methods.excitations.constraints import check_radiates_at_aim
from arraysmith.methods.excitations.element_kinds import require_coupling, wanted_polarization
from arraysmith.methods.excitations.synthesis import in_polarization, polarization_option, synthesised
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result
from arraysmith.model.polarization import Polarization
from arraysmith.pattern.field import Radiator

# The descent ends when the binding |bₙ/aₙ|² are this near the limit's square, and so aims this far inside the limit.
_ACCURACY = 1e-5
# The others were set by trial, and trade time against the chance of finding the best match.
_RANDOM_STARTS, _MOST_PORTS_FOR_ALL_STARTS = 5, 100  # A larger array gets one.
_PHASE_NOISE_RAD = 0.25  # The nth random start has n times this.
_MOST_ROUNDS, _ITERATIONS_PER_ROUND = 14, 200
_FIRST_PENALTY, _PENALTY_GROWTH = 3.0, 2.5  # The first is shared among the ports.
_LOG_AMPLITUDE_BOUNDS = (-12, 4)  # They keep the exponentials, and the ratios bₙ/aₙ, finite.


class GainParameters(Parameters):
    """The limit on the match, and the beam's polarisation."""

    max_reflection: float | None = option(
        None, "Max. active reflection", "No port sends back a larger part of its wave.", none="no limit", gt=0, le=100
    )
    polarization: Polarization = polarization_option()
    seed: int = seed_option()


def max_gain(array: Array, parameters: GainParameters, job: Job) -> Result:
    """The array with the incident waves that give the most realised gain at its aim."""
    require_coupling(array)
    array = in_polarization(array, parameters.polarization)
    polarization = wanted_polarization(array, parameters.polarization)
    check_radiates_at_aim(array, polarization)
    assert array.aim is not None
    rows = Radiator(array).rows(unit_vectors(*array.aim), polarization)[0]
    _, singular_values, right_vectors = np.linalg.svd(rows, full_matrices=False)
    weights, largest_field = right_vectors[0].conj(), singular_values[0]
    bound_dbi = realized_gain_dbi(largest_field, np.ones(1))
    figures, warnings = {"gain_bound_dbi": bound_dbi}, []

    limit = parameters.max_reflection
    if limit is not None:
        s = _scattering_matrix(array)
        if _worst_reflection(s, weights) > limit:
            weights = _best_matched(rows / largest_field, s, weights, limit, parameters.seed, job)
        worst = _worst_reflection(s, weights)
        if worst > limit:
            warnings.append(
                f"The search brought the active reflection to {worst:.3f}, not {limit:g}. "
                "That is no proof that it cannot be met."
            )
        gain_dbi = realized_gain_dbi(float(np.linalg.norm(rows @ weights)), weights)
        figures["match_costs_db"] = max(bound_dbi - gain_dbi, 0.0)
    return Result(synthesised(array, weights / np.abs(weights).max()), figures=figures, warnings=warnings)


def _scattering_matrix(array: Array) -> np.ndarray:
    """The S matrix of the ports that are in use."""
    known = scattering_of(array)
    if known is None:
        raise InputError("needs an S matrix: give --touchstone", "max_reflection")
    s, _, in_use = known
    return s[np.ix_(in_use, in_use)]


def _worst_reflection(s: np.ndarray, weights: np.ndarray) -> float:
    """The largest active reflection |bₙ/aₙ|."""
    return float(np.max(np.abs(s @ weights) / (np.abs(weights) + 1e-300)))


def _best_matched(
    rows: np.ndarray, s: np.ndarray, unlimited: np.ndarray, limit: float, seed: int, job: Job
) -> np.ndarray:
    """The best weights from several starts: first by how nearly they meet the limit, and then by their gain."""
    starts = _starts(rows, s, unlimited, limit, seed)
    ranked = []
    for index, start in enumerate(starts):
        weights = _descend(rows, s, start, limit * (1 - _ACCURACY))
        field = np.linalg.norm(rows @ weights) / np.linalg.norm(weights)
        ranked.append((max(_worst_reflection(s, weights), limit), -field, index, weights))
        job.report((index + 1) / len(starts), f"Start {index + 1} of {len(starts)}")
        if job.stopped:
            break
    return min(ranked)[-1]


def _starts(rows: np.ndarray, s: np.ndarray, unlimited: np.ndarray, limit: float, seed: int) -> list[np.ndarray]:
    """Weights to start from, around the `unlimited` optimum. Some of an even excitation keeps each away from zero."""
    random, count = np.random.default_rng(seed), len(unlimited)
    even = np.exp(1j * np.angle(unlimited)) / math.sqrt(count)
    # An eigenvector of S gives every port the same reflection, its eigenvalue, so it is a start that is often feasible.
    reflections, modes = np.linalg.eig(s)
    merits = np.linalg.norm(rows @ modes, axis=0) - 10 * np.maximum(np.abs(reflections) - limit, 0)
    starts = [even, unlimited + 0.3 * even, modes[:, np.argmax(merits)] + 1e-3 * even]
    random_starts = _RANDOM_STARTS if count <= _MOST_PORTS_FOR_ALL_STARTS else 1
    for n in range(1, random_starts + 1):
        starts.append(even * np.exp(1j * _PHASE_NOISE_RAD * n * random.normal(size=count)))
    return starts


def _descend(rows: np.ndarray, s: np.ndarray, start: np.ndarray, limit: float) -> np.ndarray:
    """The local optimum from one start. The variables are the weights' logarithms, so that none can reach zero."""
    from scipy.optimize import minimize

    x = np.log(start).view(float)
    bounds = [_LOG_AMPLITUDE_BOUNDS, (None, None)] * len(start)
    multipliers, penalty = np.zeros(len(start)), _FIRST_PENALTY / len(start)
    for _ in range(_MOST_ROUNDS):
        x = minimize(
            _lagrangian,
            x,
            args=(rows, s, limit, multipliers, penalty),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"maxiter": _ITERATIONS_PER_ROUND},
        ).x
        weights = np.exp(x.view(complex))
        violations = np.abs(s @ weights / weights) ** 2 - limit**2
        multipliers = np.maximum(multipliers + penalty * violations, 0)
        penalty *= _PENALTY_GROWTH
        if np.abs(violations[multipliers > 0]).max(initial=0) < _ACCURACY * limit**2:
            break
    return weights


def _lagrangian(
    x: np.ndarray, rows: np.ndarray, s: np.ndarray, limit: float, multipliers: np.ndarray, penalty: float
) -> tuple[float, np.ndarray]:
    """log(‖a‖²/‖Ea‖²) + Σ max(0, λₙ + c(|bₙ/aₙ|² − limit²))²/2c at a = exp(x), and its gradient by x."""
    checkpoint()
    a = np.exp(x.view(complex))
    field = rows @ a
    incident, radiated = np.vdot(a, a).real, np.vdot(field, field).real + 1e-300
    reflections = s @ a / a
    squares = np.abs(reflections) ** 2
    next_multipliers = np.maximum(multipliers + penalty * (squares - limit**2), 0)
    value = math.log(incident / radiated) + next_multipliers @ next_multipliers / (2 * penalty)
    through_gain = a / incident - rows.conj().T @ field / radiated
    through_reflected = s.conj().T @ (next_multipliers * reflections / a.conj())
    gradient = a.conj() * (through_gain + through_reflected) - next_multipliers * squares
    return value, 2 * gradient.view(float)


METHOD = Method(
    name="max-gain",
    title="Maximum realised gain",
    summary="For coupled arrays: the most gain for the power sent, if wished with every port matched.",
    parameters=GainParameters,
    run=max_gain,
    presets={"vswr-2": Preset({"max_reflection": 0.333})},
    labels={"gain_bound_dbi": "Gain with no limit", "match_costs_db": "The limit costs"},
    is_slow=lambda parameters: parameters.max_reflection is not None,
    view="cuts",
)
