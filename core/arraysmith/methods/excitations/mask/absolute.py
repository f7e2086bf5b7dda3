"""A mask in dBi or dBW, which the solvers know only relative to the beam.

With the figure G₀ at the aim, a limit L means |F| ≤ L/G₀. But G₀ comes out of the solution. So one value is assumed,
the relative mask is solved, and the true G₀ is measured. A higher assumption makes a tighter mask and a lower true
value, so just one assumption comes true, and it is found by the secant method. Any solution that falls short of its
assumption keeps the limits.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from arraysmith.analysis.judging import Figure, judged
from arraysmith.analysis.sky import Sky
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.methods.excitations.mask.demand import Impossible
from arraysmith.model.array import Array
from arraysmith.model.gain_limits import GainLimits

_MOST_SOLUTIONS = 8
_SPARE_DB = 0.015  # The secant aims this far inside the limits, and anything up to twice as much will do.
_RETREAT_DB = 1.0  # Below the highest assumption whose mask might be met.
_MOST_REFUSALS = 3  # Each takes many times as long as a solution, and those close to one are superdirective.
Solution = TypeVar("Solution")


class _Trial(NamedTuple):
    assumed_db: float
    spare_db: float  # By which the true figure falls short of the assumed one.


def at_aim_db(array: Array, limits: GainLimits) -> float:
    """The figure that the limits apply to, towards the aim."""
    figure: Figure = "eirp" if limits.is_eirp else "gain"
    return float(getattr(judged(Sky(array), array.aim, wanted=(figure,)), figure))


def self_consistent(solve: Callable[[float], tuple[Solution, float]], first_db: float, job: Job) -> Solution:
    """The solution whose assumed figure at the aim comes true, or the best that keeps the limits.

    `solve` takes the assumption in dB, and returns a solution with its true figure.
    """
    trials: list[_Trial] = []
    solutions: list[Solution] = []
    refusals: list[Impossible] = []
    assumed_db, impossible_db = first_db, math.inf
    while len(trials) < _MOST_SOLUTIONS and len(refusals) < _MOST_REFUSALS:
        try:
            solution, true_db = solve(assumed_db)
        except Impossible as refusal:
            refusals.append(refusal)
            impossible_db = assumed_db - refusal.shortfall_db
        else:
            trials.append(_Trial(assumed_db, assumed_db - true_db))
            solutions.append(solution)
            if 0 <= trials[-1].spare_db <= 2 * _SPARE_DB or job.stopped:
                break
            if impossible_db - assumed_db < _RETREAT_DB / 3 and trials[-1].spare_db < 0:
                break
        assumed_db = _next_assumption(trials, impossible_db)
    if not trials:
        raise refusals[0]
    kept = [index for index, trial in enumerate(trials) if trial.spare_db >= 0]
    if kept:
        return solutions[min(kept, key=lambda index: trials[index].assumed_db)]
    nearest = max(range(len(trials)), key=lambda index: trials[index].spare_db)
    if refusals and not job.stopped:
        excess = f"the nearest exceed them by {-trials[nearest].spare_db:.2f} dB"
        raise InputError(f"no weights were found that keep these limits: {excess}", "gain_limits")
    return solutions[nearest]


def _next_assumption(trials: list[_Trial], impossible_db: float) -> float:
    """Where the last two trials put the root, but below any assumption that has proved impossible."""
    if not trials:
        return impossible_db - _RETREAT_DB
    last, slope = trials[-1], 1.0  # The least slope: that of a mask which does not bind.
    if len(trials) > 1 and trials[-2].assumed_db != last.assumed_db:
        slope = max((last.spare_db - trials[-2].spare_db) / (last.assumed_db - trials[-2].assumed_db), 1.0)
    root = last.assumed_db - (last.spare_db - _SPARE_DB) / slope
    return root if root < impossible_db else (max(trial.assumed_db for trial in trials) + impossible_db) / 2
