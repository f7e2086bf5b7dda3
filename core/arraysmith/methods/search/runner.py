"""Runs a search on all cores, within a time limit or for a count of iterations."""

import contextvars
import math
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import Any, Protocol

from arraysmith.base.compute import CORES, give_way, single_core
from arraysmith.base.job import Job
from arraysmith.base.parameters import option
from arraysmith.model.array import Array
from arraysmith.model.method import Graph, Result, series

# An iteration count must repeat on any machine, so it cannot take its chains from the core count.
_REPEATABLE_CHAINS = 4
_PREVIEW_INTERVAL_S = 0.7
SEARCH_LABELS = {"search_time_s": "Search time", "candidates_per_second": "Candidates a second"}


def time_limit_option(default: float, **details: Any) -> Any:
    return option(default, "Time limit", "How long to search.", unit="s", gt=0, le=1e6, **details)


def iterations_option(**details: Any) -> Any:
    text = "Run this many iterations instead of a time limit, for a result that repeats exactly."
    return option(None, "Iterations", text, none="use the time limit", ge=1, le=10**9, **details)


@dataclass(frozen=True)
class Candidate:
    score: float  # Lower is better.
    array: Array
    detail: Any = None


class Chain(Protocol):
    """One independent line of search."""

    best: Candidate | None

    def step(self, progress: float) -> int:
        """Work for some milliseconds, `progress` (0 to 1) into the budget; return the candidates tried."""


@dataclass(frozen=True)
class Budget:
    time_limit: float
    iterations: int | None = None

    @classmethod
    def of(cls, parameters: Any) -> "Budget":
        return cls(parameters.time_limit, parameters.iterations)


@dataclass(frozen=True)
class Outcome:
    finalists: list[Candidate]  # Each chain's best, lowest score first.
    figures: dict[str, Any]
    convergence: Graph

    def attach(self, result: Result) -> Result:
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
    """Search until the budget ends, the job is cancelled or a score reaches `goal`."""
    count = _REPEATABLE_CHAINS if budget.iterations else CORES
    began = time.perf_counter()
    chains: dict[int, Chain] = {}
    tried = [0] * count
    halted = False

    def work(index: int) -> None:
        nonlocal halted
        with single_core():
            chains[index] = chain = make_chain(index)
            steps, progress = 0, 0.0
            share = -(-(budget.iterations or 0) // count)
            # Even a cancelled search returns something, so it takes steps until it has a candidate.
            while (progress < 1 and not (halted or job.stopped)) or not (steps or finalists()):
                tried[index] += chain.step(progress)
                steps += 1
                if steps == 1:  # The first step may have had to compile its kernels.
                    clock = time.perf_counter()
                progress = steps / share if share else (time.perf_counter() - clock) / budget.time_limit
                fractions[index] = min(progress, 1.0)
                if chain.best and chain.best.score <= goal:
                    halted = halted or not share  # Stopping the others would depend on timing.
                    break

    def finalists() -> list[Candidate]:
        found = [chains[index].best for index in range(count) if index in chains]
        return sorted(filter(None, found), key=lambda candidate: candidate.score)

    def outcome() -> Outcome:
        best, elapsed = finalists(), time.perf_counter() - began
        if best and (not history or best[0].score < history[-1][1]):
            history.append((elapsed, best[0].score))
        curve = [*history, (elapsed, history[-1][1])] if history else []
        lines = [series("Best so far", [t for t, _ in curve], [score for _, score in curve], "steps")]
        if math.isfinite(goal):
            lines.append(series("Bound", [0, elapsed], [goal, goal], "dashed"))
        figures = {"search_time_s": elapsed, "candidates_per_second": round(sum(tried) / elapsed)}
        return Outcome(best, figures, Graph(title="Convergence", x_label="Time (s)", y_label=score_name, series=lines))

    fractions = [0.0] * count
    history: list[tuple[float, float]] = []
    previewed = began - _PREVIEW_INTERVAL_S / 2
    with ThreadPoolExecutor(min(count, CORES), "arraysmith-search", give_way if job.preview else None) as pool:
        futures = [pool.submit(contextvars.copy_context().run, work, index) for index in range(count)]
        try:
            while True:
                done, running = wait(futures, timeout=0.05, return_when=FIRST_EXCEPTION)
                for future in done:
                    future.result()
                now = outcome()
                if not running:
                    return now
                text = "Starting the search"
                if now.finalists:
                    rate = now.figures["candidates_per_second"]
                    text = f"{score_name}: {now.finalists[0].score:.2f}; {rate:,} candidates a second"
                job.report(sum(fractions) / count, text)
                if job.preview and now.finalists and time.perf_counter() - previewed > _PREVIEW_INTERVAL_S:
                    showing = time.perf_counter()
                    job.preview(now.attach(Result(now.finalists[0].array, figures=preview_figures or {})))
                    # Previews of large arrays are slow: keep them to a fifth of the time.
                    previewed = time.perf_counter() + 4 * (time.perf_counter() - showing)
        finally:
            halted = True
