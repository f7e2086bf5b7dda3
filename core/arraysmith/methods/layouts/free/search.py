"""The search for a given count of elements: many starts, and then perturbations of the best.

A chain spends its budget in three phases:

1. Exploring anneals fresh density tapers, and keeps them in a pool.
2. Perturbing shakes one of the best few, anneals it, and keeps the outcome by Metropolis's rule.
3. Polishing anneals the very best on a finer grid, up to p = 4,096.

Starts on a plain line or disc try symmetries of their own, whose few variables are searched far better. The best is set
free at the end.

The numbers here were set by trial. They trade the count of layouts tried against the care taken over each.
"""

import itertools
import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.base.directions import decibels
from arraysmith.methods.layouts.free.annealing import FINE, REGION_STARTS, STIFFNESSES, Annealer, State, symmetry_orders
from arraysmith.methods.layouts.free.problem import (
    Problem,
    Variables,
    rotations,
)
from arraysmith.methods.layouts.free.start import tapered
from arraysmith.methods.search.runner import Candidate
from arraysmith.model.array import Array

# Shares of the budget.
_EXPLORING_UNTIL = 0.3
_PERTURBING_UNTIL = 0.85

_TEMPERATURE_DB = 0.03  # A perturbed layout that is worse by this much is kept with the chance 1/e.
# A layout that the user gave is annealed from each of these powers and region starts. A low power moves it farther.
_GIVEN_LAYOUT_TRIES = ((128, 1.3), (16, 1.1), (8, 1.4))


def _level_of(state: State) -> float:
    return state.level


class FreeChain:
    """One thread's search.

    Its phases are generators that yield after each batch of evaluations, which is one `step`.
    """

    def __init__(self, problem: Problem, first: np.ndarray, is_given: bool, seed: int, index: int) -> None:
        """`first` holds the variables of a legal layout, in the problem's own symmetry.

        If the user gave that layout, the chain makes no fresh starts.
        """
        self.problem = problem
        self.random = np.random.default_rng([seed, index])
        self.best: Candidate | None = None
        self._is_given = is_given
        self._own_variables = Variables(problem, problem.symmetry)
        self._progress = 0.0
        self._annealer = Annealer(problem, self.random, lambda: self._progress)
        self._start_places = self._own_variables.layout(first)[0]  # Where the latest starts put their elements.
        self._first = State(self._own_variables, first, region_start=1.2)
        self._best_state = self._noted(self._annealer.measured(self._first))
        self._work = self._search()

    def step(self, progress: float) -> int:
        """Works on, with this share of the budget spent, and returns the number of evaluations."""
        self._progress = progress
        next(self._work)
        return self._annealer.batch

    def _search(self) -> Iterator[float]:
        pool = [self._best_state]
        yield from self._explore(pool)
        yield from self._perturb(pool)
        yield from self._polish()

    def _explore(self, pool: list[State]) -> Iterator[float]:
        """Fills the pool with annealed starts."""
        if self._is_given:
            for power, region_start in _GIVEN_LAYOUT_TRIES:
                annealed = yield from self._annealed(replace(self._first, region_start=region_start), power)
                pool.append(annealed)
            return
        while self._progress < _EXPLORING_UNTIL:
            annealed = yield from self._annealed(self._fresh(pool), 8)
            pool.append(annealed)

    def _perturb(self, pool: list[State]) -> Iterator[float]:
        """Lets the few best take turns at being perturbed. The worse of them drop out as time passes."""
        while self._progress < _PERTURBING_UNTIL:
            pool.sort(key=_level_of)
            survivors = max(1, round(10 * (0.75 - self._progress)))
            del pool[survivors:]
            chosen = int(self.random.integers(len(pool)))
            perturbed = self._annealer.perturbed(pool[chosen], self._start_places)
            power = int(self.random.choice([8, 16, 32]))
            annealed = yield from self._annealed(perturbed, power)
            if decibels(annealed.level / pool[chosen].level) < _TEMPERATURE_DB * self.random.exponential():
                pool[chosen] = annealed

    def _polish(self) -> Iterator[float]:
        """Anneals the best layout on the fine grid for as long as the chain is stepped."""
        state = yield from self._annealed(self._best_state, 256, last_power=1024, evaluations=300, fineness=FINE)
        for power in itertools.cycle((256, 64, 512)):
            state = self._annealer.without_symmetry(state)
            shaken = self._annealer.nudged(state)
            annealed = yield from self._annealed(shaken, power, last_power=4096, evaluations=400, fineness=FINE)
            state = min(state, annealed, key=_level_of)

    def _fresh(self, pool: list[State]) -> State:
        """A new density taper. Its settings are random at first, and later mostly near those that have done well."""
        random = self.random
        variables = self._own_variables
        region_start = random.uniform(*REGION_STARTS)
        stiffness = math.exp(random.uniform(*np.log(STIFFNESSES)))
        orders = self._symmetry_orders()
        if orders and random.random() < 0.5:
            variables = Variables(self.problem, rotations(int(random.choice(orders))))
        if len(pool) > 6 and random.random() < 0.6:
            ranked = sorted(pool[1:], key=_level_of)
            good = ranked[int(random.integers(max(len(pool) // 6, 2)))]
            variables = good.variables
            region_start = float(np.clip(good.region_start + 0.06 * random.normal(), *REGION_STARTS))
            stiffness = good.stiffness * math.exp(0.5 * random.normal())
        x = tapered(variables, random)
        self._start_places = np.r_[self._start_places, variables.layout(x)[0]][-20 * self.problem.count :]
        return State(variables, x, region_start, stiffness)

    def _symmetry_orders(self) -> list[int]:
        """The orders of rotational symmetry that a start may try: those that leave at most one element over."""
        problem, domain = self.problem, self.problem.domain
        if not domain.is_plain or len(problem.fixed) or len(problem.symmetry) > 1:
            return []
        orders = symmetry_orders(domain.dimensions, problem.count)
        return [order for order in orders if problem.count % order < 2][:4]

    def _annealed(self, state: State, power: int, **effort: Any) -> Generator[float, None, State]:
        annealed = yield from self._annealer.annealed(state, power, **effort)
        return self._noted(annealed) if annealed.is_legal else annealed

    def _noted(self, state: State) -> State:
        """The measured state, which becomes the chain's best if it is lower than any before."""
        if self.best is None or state.level < self._best_state.level:
            points, amplitudes = state.variables.layout(state.x)
            self._best_state = state
            self.best = Candidate(float(decibels(state.level)), Array(points, amplitudes / amplitudes.max()), state)
        return state
