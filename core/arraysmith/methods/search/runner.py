"""Runs a search on all cores, within a time limit or for a count of iterations.

A method supplies a `Chain`, which is one independent line of search. Several run on threads of their own and share
nothing but the signal to stop. The calling thread watches them: it reports progress, records the convergence and shows
previews.
"""

import contextvars
import math
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import Any, Protocol

from arraysmith.base.compute import CORES, give_way, single_core
from arraysmith.base.job import Job
from arraysmith.base.parameters import option
from arraysmith.model.array import Array
from arraysmith.model.method import Graph, Result, series

# An iteration count must repeat on any machine, so it cannot take its chains from the core count.
REPEATABLE_CHAINS = 4
# Both intervals trade a lively display against time that is taken from the search.
_REPORT_INTERVAL_S = 0.05
_PREVIEW_INTERVAL_S = 0.7
# Previews of large arrays are slow. A further pause of four times their length keeps them to a fifth of the time.
_PAUSE_PER_PREVIEW = 4
SEARCH_LABELS = {"search_time_s": "Search time", "candidates_per_second": "Candidates a second"}


def time_limit_option(default: float, **details: Any) -> Any:
    """The `time_limit` field of a search's parameters, with its default in seconds."""
    return option(default, "Time limit", "How long to search.", unit="s", gt=0, le=1e6, **details)


def iterations_option(**details: Any) -> Any:
    """The `iterations` field of a search's parameters, which takes the place of the time limit."""
    text = "Run this many iterations instead of a time limit, for a result that repeats exactly."
    return option(None, "Iterations", text, none="use the time limit", ge=1, le=10**9, **details)


@dataclass(frozen=True)
class Candidate:
    """An array that a chain has found, with its score. A lower score is better."""

    score: float
    array: Array
    detail: Any = None  # The method's own description of the array, such as its rings.


class Chain(Protocol):
    """One independent line of search, which keeps its best candidate so far."""

    best: Candidate | None

    def step(self, progress: float) -> int:
        """Works for some milliseconds, `progress` (0 to 1) into the budget, and returns the count of candidates."""


@dataclass(frozen=True)
class Budget:
    """How long to search: `iterations` steps shared among the chains if given, and otherwise `time_limit` seconds."""

    time_limit: float
    iterations: int | None = None

    @classmethod
    def of(cls, parameters: Any) -> "Budget":
        """The budget of a parameter model that has the fields `time_limit` and `iterations`."""
        return cls(parameters.time_limit, parameters.iterations)


@dataclass(frozen=True)
class Outcome:
    """What a search has found, and how it got there."""

    finalists: list[Candidate]  # Each chain's best, lowest score first.
    figures: dict[str, Any]
    convergence: Graph

    def attach(self, result: Result) -> Result:
        """The result with the search's figures and convergence graph added."""
        return replace(result, figures=result.figures | self.figures, graphs=[self.convergence, *result.graphs])


def run_search(
    make_chain: Callable[[int], Chain],
    budget: Budget,
    job: Job,
    *,
    goal: float = -math.inf,
    score_name: str = "Sidelobe (dB)",
    preview_figures: dict[str, Any] | None = None,
) -> Outcome:
    """Searches until the budget ends, the job is cancelled or a score reaches `goal`.

    `make_chain` is called on each chain's thread with the chain's index, which should enter its seed. `score_name`
    labels the score in the progress text and the graph, and `preview_figures` are shown with each preview.
    """
    team = _Team(make_chain, budget, job, goal)
    watcher = _Watcher(team, score_name, preview_figures or {})
    on_thread_start = give_way if job.preview else None
    with ThreadPoolExecutor(min(team.size, CORES), "arraysmith-search", on_thread_start) as pool:
        # Each thread gets a copy of the context, in which `checkpoint` finds the current job.
        futures = [pool.submit(contextvars.copy_context().run, team.run_chain, index) for index in range(team.size)]
        try:
            return watcher.watch(futures)
        finally:
            team.halted = True


class _Team:
    """The chains of one search. Each chain's thread writes only its own entries."""

    def __init__(self, make_chain: Callable[[int], Chain], budget: Budget, job: Job, goal: float) -> None:
        self.make_chain, self.budget, self.job, self.goal = make_chain, budget, job, goal
        self.size = REPEATABLE_CHAINS if budget.iterations else CORES
        self.chains: dict[int, Chain] = {}
        self.tried = [0] * self.size
        self.fractions_done = [0.0] * self.size
        self.halted = False

    def run_chain(self, index: int) -> None:
        """Makes one chain, and steps it until the search ends."""
        with single_core():
            self.chains[index] = chain = self.make_chain(index)
            steps, progress = 0, 0.0
            while self._should_step(steps, progress):
                self.tried[index] += chain.step(progress)
                steps += 1
                if steps == 1:  # The clock starts here, as the first step may have had to compile its kernels.
                    began = time.perf_counter()
                progress = self._progress(steps, began)
                self.fractions_done[index] = min(progress, 1.0)
                if chain.best and chain.best.score <= self.goal:
                    if not self.budget.iterations:  # Stopping the others depends on timing, and would not repeat.
                        self.halted = True
                    break

    def finalists(self) -> list[Candidate]:
        """Each chain's best so far, lowest score first."""
        found = [self.chains[index].best for index in range(self.size) if index in self.chains]
        return sorted(filter(None, found), key=lambda candidate: candidate.score)

    def _should_step(self, steps: int, progress: float) -> bool:
        if self.halted or self.job.stopped:
            # Even a cancelled search returns something, so a chain takes its first step if none has a candidate.
            return steps == 0 and not self.finalists()
        return progress < 1

    def _progress(self, steps: int, began: float) -> float:
        """The share of its budget that a chain has used."""
        if self.budget.iterations:
            return steps / math.ceil(self.budget.iterations / self.size)
        return (time.perf_counter() - began) / self.budget.time_limit


class _Watcher:
    """Follows a team from the calling thread, and tells the job how it is doing."""

    def __init__(self, team: _Team, score_name: str, preview_figures: dict[str, Any]) -> None:
        self.team, self.score_name, self.preview_figures = team, score_name, preview_figures
        self.began = time.perf_counter()
        self.next_preview = self.began + _PREVIEW_INTERVAL_S / 2
        self.record_times: list[float] = []
        self.record_scores: list[float] = []

    def watch(self, futures: list[Future[None]]) -> Outcome:
        """Waits for all chains and returns their outcome. An error in any of them is raised here."""
        while True:
            done, running = wait(futures, timeout=_REPORT_INTERVAL_S, return_when=FIRST_EXCEPTION)
            for future in done:
                future.result()
            outcome = self._outcome_so_far()
            if not running:
                return outcome
            self._report(outcome)
            self._preview_if_due(outcome)

    def _outcome_so_far(self) -> Outcome:
        finalists = self.team.finalists()
        elapsed = time.perf_counter() - self.began
        if finalists and (not self.record_scores or finalists[0].score < self.record_scores[-1]):
            self.record_times.append(elapsed)
            self.record_scores.append(finalists[0].score)
        figures = {"search_time_s": elapsed, "candidates_per_second": round(sum(self.team.tried) / elapsed)}
        return Outcome(finalists, figures, self._convergence(elapsed))

    def _convergence(self, elapsed: float) -> Graph:
        times, scores = self.record_times, self.record_scores
        if scores:  # The last record holds up to the present.
            times, scores = [*times, elapsed], [*scores, scores[-1]]
        lines = [series("Best so far", times, scores, "steps")]
        goal = self.team.goal
        if math.isfinite(goal):
            lines.append(series("Bound", [0, elapsed], [goal, goal], "dashed"))
        return Graph(title="Convergence", x_label="Time (s)", y_label=self.score_name, series=lines)

    def _report(self, outcome: Outcome) -> None:
        text = "Starting the search"
        if outcome.finalists:
            rate = outcome.figures["candidates_per_second"]
            text = f"{self.score_name}: {outcome.finalists[0].score:.2f}; {rate:,} candidates a second"
        self.team.job.report(sum(self.team.fractions_done) / self.team.size, text)

    def _preview_if_due(self, outcome: Outcome) -> None:
        preview = self.team.job.preview
        began = time.perf_counter()
        if not preview or not outcome.finalists or began <= self.next_preview:
            return
        preview(outcome.attach(Result(outcome.finalists[0].array, figures=self.preview_figures)))
        ended = time.perf_counter()
        self.next_preview = ended + _PAUSE_PER_PREVIEW * (ended - began) + _PREVIEW_INTERVAL_S
