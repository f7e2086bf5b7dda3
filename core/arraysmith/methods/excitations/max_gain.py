"""The highest realised gain of a coupled array, optionally with every port's active reflection under a limit."""

import math

import numpy as np

from arraysmith.analysis.matching import realized_gain_dbi, scattering_of
from arraysmith.base.directions import unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job, checkpoint
from arraysmith.base.parameters import Parameters, option, seed_option
from arraysmith.methods.excitations.constraints import (
    field_rows,
    in_polarization,
    polarization_option,
    synthesised,
    wanted_polarization,
)
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result
from arraysmith.model.polarization import Polarization
from arraysmith.pattern.field import Radiator

_STARTS = 8
_MARGIN = 1 - 1e-5


class GainParameters(Parameters):
    max_reflection: float | None = option(
        None, "Max. active reflection", "No port sends back a larger part of its wave.", none="no limit", gt=0, le=100
    )
    polarization: Polarization = polarization_option()
    seed: int = seed_option()


def max_gain(array: Array, parameters: GainParameters, job: Job) -> Result:
    """With no limit it is the field matrix's first singular vector. A limit is not convex, and takes a search."""
    if not array.is_coupled:
        raise InputError(
            "realised gain needs coupled elements: wire dipoles, or a solver's patterns. Use max-directivity"
        )
    array = in_polarization(array, parameters.polarization)
    polarization = wanted_polarization(array, parameters.polarization)
    assert array.aim is not None
    field_rows(array, [], polarization)  # Refuses a direction with no field.
    rows = Radiator(array).rows(unit_vectors(*array.aim), polarization)[0]
    _, (largest, *_), (best, *_) = np.linalg.svd(rows, full_matrices=False)
    weights, warnings, limit = best.conj(), [], parameters.max_reflection
    if limit is not None:
        if (known := scattering_of(array)) is None:
            raise InputError("needs an S matrix: give --touchstone", "max_reflection")
        s = known[0][np.ix_(known[2], known[2])]
        if _worst(s, weights) > limit:
            weights = _limited(rows / largest, s, weights, limit, parameters.seed, job)
            if (worst := _worst(s, weights)) > limit:
                warnings.append(
                    f"The search brought the active reflection to {worst:.3f}, not {limit:g}. "
                    "That is no proof that it cannot be met."
                )
    bound = realized_gain_dbi(largest, np.ones(1))
    cost = bound - realized_gain_dbi(float(np.linalg.norm(rows @ weights)), weights)
    figures = {"gain_bound_dbi": bound} | ({} if limit is None else {"match_costs_db": max(cost, 0.0)})
    return Result(synthesised(array, weights / np.abs(weights).max()), figures=figures, warnings=warnings)


def _worst(s: np.ndarray, weights: np.ndarray) -> float:
    return float(np.max(np.abs(s @ weights) / (np.abs(weights) + 1e-300)))


def _limited(rows: np.ndarray, s: np.ndarray, free: np.ndarray, limit: float, seed: int, job: Job) -> np.ndarray:
    """The best of several starts: first by whether it meets the limit, then by its gain."""
    random, count = np.random.default_rng(seed), len(free)
    even = np.exp(1j * np.angle(free)) / math.sqrt(count)
    # An eigenvector of S gives every port the same reflection, so the smallest is a start that is often feasible.
    values, vectors = np.linalg.eig(s)
    matched = vectors[:, np.argmax(np.linalg.norm(rows @ vectors, axis=0) - 10 * np.maximum(np.abs(values) - limit, 0))]
    starts = [even, free + 0.3 * even, matched + 1e-3 * even]
    starts += [
        even * np.exp(0.25j * n * random.normal(size=count)) for n in range(1, _STARTS - 2 if count <= 100 else 2)
    ]
    found = []
    for index, start in enumerate(starts):
        weights = _descend(rows, s, start, limit * _MARGIN)
        found.append(
            (max(_worst(s, weights), limit), -np.linalg.norm(rows @ weights) / np.linalg.norm(weights), index, weights)
        )
        job.report((index + 1) / len(starts), f"Start {index + 1} of {len(starts)}")
        if job.stopped:
            break
    return min(found)[-1]


def _descend(rows: np.ndarray, s: np.ndarray, start: np.ndarray, limit: float) -> np.ndarray:
    """An augmented Lagrangian on |bₙ|²/|aₙ|², in the logarithms of the weights so that none can reach zero."""
    from scipy.optimize import minimize

    multipliers, stiffness, x = np.zeros(len(start)), 3.0 / len(start), np.log(start).view(float)

    def cost(x: np.ndarray) -> tuple[float, np.ndarray]:
        checkpoint()
        a = np.exp(x.view(complex))
        field, ratios, norm = rows @ a, s @ a / a, np.vdot(a, a).real
        power, squares = np.vdot(field, field).real + 1e-300, np.abs(ratios) ** 2
        pulls = np.maximum(multipliers + stiffness * (squares - limit**2), 0)
        slope = (
            a.conj() * (a / norm - rows.conj().T @ field / power + s.conj().T @ (pulls * ratios / a.conj()))
            - pulls * squares
        )
        return math.log(norm / power) + pulls @ pulls / (2 * stiffness), 2 * slope.view(float)

    for _ in range(14):
        x = minimize(
            cost, x, jac=True, method="L-BFGS-B", bounds=[(-12, 4), (None, None)] * len(start), options={"maxiter": 200}
        ).x
        weights = np.exp(x.view(complex))
        excess = np.abs(s @ weights / weights) ** 2 - limit**2
        multipliers, stiffness = np.maximum(multipliers + stiffness * excess, 0), stiffness * 2.5
        if np.abs(excess[multipliers > 0]).max(initial=0) < 1e-5 * limit**2:
            break
    return weights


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
