"""Many starts for a synthesis that is not convex.

Lower limits on the pattern, and limits on the amplitudes, give the problem local optima. So each of many starts is
improved roughly, on the first samples alone, and only the best few are finished against the true pattern.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from arraysmith.base.compiling import working_clock
from arraysmith.base.job import Job
from arraysmith.methods.solvers.levels import Goal, LevelSearch, Linear, Outcome, Samples
from arraysmith.pattern.operators import DenseField

NO_PROOF = "This search is not convex, so that is no proof that it cannot be met."

# All were set by trial. They trade the time of a search against the chance of missing the best optimum.
_MOST_WHITENED = 300  # Channels. Whitening costs a dense product with their square in each evaluation.
_MOST_STARTS = 2000
_ROUGH_ROUNDS, _ROUGH_EVALUATIONS = 9, 80
# After `_SAFE_ROUNDS`, a start is dropped if its merit trails the best by this many nepers over the rounds since then.
_SAFE_ROUNDS, _CATCH_UP = 3, 0.25
# The search ends once so many starts have reached the best merit. Limited amplitudes have more local optima.
_REPEATS_IF_FREE, _REPEATS_IF_LIMITED, _SAME_MERIT = 4, 12, 1e-3
_MOST_FINALISTS, _STARTS_PER_FINALIST = 3, 8
_STARTS_END, _FINISH_ENDS = 0.6, 1.2  # As shares of the time limit.

# Gives the weights of the start with this index.
Start = Callable[[int, np.random.Generator], np.ndarray]


class SearchParameters(Protocol):
    """The parameters of a method that set its budget and its random draws."""

    @property
    def time_limit(self) -> float:
        """The seconds that the search may take, unless `iterations` is given."""

    @property
    def iterations(self) -> int | None:
        """A fixed number of starts."""

    @property
    def seed(self) -> int:
        """The seed of the starts' random draws."""


class _Candidate(NamedTuple):
    """A roughly improved start. The best sorts first, and of equals the earliest."""

    merit: float
    number: int
    search: LevelSearch


def prepare(goal: Goal, samples: Samples) -> Linear:
    """Returns the field operator for these samples, and whitens the goal's variables for it where that is cheap."""
    operator = goal.target.operator(samples)
    if isinstance(operator, DenseField) and goal.weighting.count <= _MOST_WHITENED:
        goal.weighting.whiten(operator.rows.astype(complex))
    return operator


def best_of(goal: Goal, samples: Samples, start: Start, parameters: SearchParameters, job: Job) -> Outcome:
    """The best outcome of many starts. Under a time limit it ends early once several have found the same best."""
    operator = prepare(goal, samples)
    random = np.random.default_rng(parameters.seed)
    began = working_clock()
    enough_repeats = _REPEATS_IF_FREE if goal.weighting.is_free else _REPEATS_IF_LIMITED
    leaders: list[_Candidate] = []
    for index in range(parameters.iterations or _MOST_STARTS):
        search = LevelSearch(goal, samples, start(index, random), operator)
        merit = _improve_roughly(search, leaders[0].merit if leaders else math.inf)
        leaders = sorted([*leaders, _Candidate(merit, index, search)])[:_REPEATS_IF_LIMITED]
        if parameters.iterations:
            spent, is_enough = (index + 1) / parameters.iterations, False
        else:
            spent = (working_clock() - began) / parameters.time_limit
            repeats = sum(each.merit < leaders[0].merit + _SAME_MERIT for each in leaders)
            is_enough = spent > _STARTS_END or repeats >= enough_repeats
        job.report(0.7 * spent, f"Start {index + 1}")
        if job.stopped or is_enough:
            break
    finalists = leaders[: min(_MOST_FINALISTS, 1 + index // _STARTS_PER_FINALIST)]
    deadline = math.inf if parameters.iterations else began + _FINISH_ENDS * parameters.time_limit
    return _best_finished(goal, finalists, deadline, job)


def _improve_roughly(search: LevelSearch, best_merit: float) -> float:
    """Runs a few short rounds, or fewer if the search will not catch up with the best. Returns its merit."""
    merit = math.inf
    for done in range(1, _ROUGH_ROUNDS + 1):
        merit = search.improve(_ROUGH_EVALUATIONS)
        if done > _SAFE_ROUNDS and merit > best_merit + _CATCH_UP / (done - _SAFE_ROUNDS):
            break
    return merit


def _best_finished(goal: Goal, finalists: list[_Candidate], deadline: float, job: Job) -> Outcome:
    """Finishes the first finalist, and the others while there is time, and returns the best outcome."""
    outcomes: list[Outcome] = []
    for finalist in finalists:
        if not outcomes or working_clock() < deadline:
            outcomes.append(finalist.search.finish(job.part(2, 3), deadline))
    if goal.power:  # They are in the order of their directivities, so the first that keeps its limits wins.
        return next((each for each in outcomes if each.excess <= 1), outcomes[0])
    return min(outcomes, key=lambda each: each.rank)
