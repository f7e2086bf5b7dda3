"""The search: many starts, then perturbations of the best, each annealed from a low norm to a high one.

Starts on a plain line or disc try symmetries of their own, whose few variables are searched far better. The best is set
free at the end.
"""

import itertools
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from arraysmith.base.directions import HALF_POWER, decibels
from arraysmith.methods.layouts.free.problem import Lobes, Penalties, Problem, Variables, beam_edge, rotations
from arraysmith.methods.layouts.free.start import made_legal, tapered
from arraysmith.methods.search.runner import Candidate
from arraysmith.methods.solvers.descent import Descent
from arraysmith.model.array import Array

_EXPLORING, _POLISHING = 0.3, 0.85  # Shares of the budget at which the phases change.
_SPARSE, _COARSE, _FINE = 3.0, 4.6, 8.0  # Samples across a lobe.
_SPARSE_FROM = 200
_BEGINS = (0.95, 1.6)  # Where the sidelobe region may begin, in beamwidths.
_STIFFNESSES = (5.0, 600.0)
_EVALUATIONS, _HIGHEST_POWER = 200, 128  # Of each stage, and of the last, before the polishing.
_TEMPERATURE_DB = 0.03


@dataclass(frozen=True, eq=False)
class _State:
    variables: Variables
    x: np.ndarray
    begins: float
    stiffness: float = 40.0
    level: float = 1.0


class FreeChain:
    def __init__(self, problem: Problem, first: np.ndarray, is_given: bool, seed: int, index: int) -> None:
        """`first` is a legal layout, in the problem's own symmetry. One that the user gave is worked on alone."""
        self.problem, self.random = problem, np.random.default_rng([seed, index])
        self.best: Candidate | None = None
        self._own, self._progress = Variables(problem, problem.symmetry), 0.0
        self._samples = samples = (10 * problem.reach * problem.domain.radius) ** problem.domain.dimensions
        self._batch = int(np.clip(3e6 / (samples + 30 * problem.count), 2, 50))  # Evaluations in a step.
        self._places = self._own.layout(first)[0]
        self._lobes: dict[float, Lobes] = {}
        self._first, self._is_given = _State(self._own, first, 1.2), is_given
        self._kept = self._offer(self._first)
        self._work = self._search()

    def step(self, progress: float) -> int:
        self._progress = progress
        next(self._work)
        return self._batch

    def _search(self) -> Iterator[None]:
        pool = [self._kept]
        for power, begins in ((128, 1.3), (16, 1.1), (8, 1.4)) if self._is_given else ():
            pool.append(
                (yield from self._annealed(replace(self._first, begins=begins), power, _HIGHEST_POWER, _EVALUATIONS))
            )
        while self._progress < _EXPLORING and not self._is_given:
            pool.append((yield from self._annealed(self._fresh(pool), 8, _HIGHEST_POWER, _EVALUATIONS)))
        pool.sort(key=lambda state: state.level)
        while self._progress < _POLISHING:
            # The few best take turns, and the worse of them drop out as time passes.
            del pool[max(1, round(10 * (0.75 - self._progress))) :]
            at = int(self.random.integers(len(pool)))
            found = yield from self._annealed(
                self._perturbed(pool[at]),
                int(self.random.choice([8, 16, 32])),
                _HIGHEST_POWER,
                _EVALUATIONS,
            )
            if decibels(found.level / pool[at].level) < _TEMPERATURE_DB * self.random.exponential():
                pool[at] = found
            pool.sort(key=lambda state: state.level)
        state = yield from self._annealed(self._kept, 256, 1024, 300, _FINE)
        for power in itertools.cycle((256, 64, 512)):
            if state.variables.order > self._own.order:
                points, amplitudes = state.variables.layout(state.x)
                state = _State(self._own, self._own.of(points, amplitudes), state.begins, state.stiffness)
            shaken = replace(state, x=state.x + self.random.normal(size=len(state.x)) * 1e-3 / self.problem.reach)
            found = yield from self._annealed(shaken, power, 4096, 400, _FINE)
            state = min(state, found, key=lambda each: each.level)

    def _fresh(self, pool: list[_State]) -> _State:
        variables, begins = self._own, self.random.uniform(*_BEGINS)
        stiffness = math.exp(self.random.uniform(*np.log(_STIFFNESSES)))
        if (orders := self._orders()) and self.random.random() < 0.5:
            variables = Variables(self.problem, rotations(int(self.random.choice(orders))))
        if len(pool) > 6 and self.random.random() < 0.6:  # Mostly what has done well so far.
            good = sorted(pool[1:], key=lambda state: state.level)[int(self.random.integers(max(len(pool) // 6, 2)))]
            variables, begins = good.variables, float(np.clip(good.begins + 0.06 * self.random.normal(), *_BEGINS))
            stiffness = good.stiffness * math.exp(0.5 * self.random.normal())
        x = tapered(variables, self.random)
        self._places = np.r_[self._places, variables.layout(x)[0]][-20 * self.problem.count :]
        return _State(variables, x, begins, stiffness)

    def _orders(self) -> list[int]:
        problem, domain = self.problem, self.problem.domain
        if not domain.is_plain or len(problem.fixed) or len(problem.symmetry) > 1 or domain.dimensions == 3:
            return []
        # In a plane an even order repeats the symmetry that every pattern has already.
        orders = [2] if domain.dimensions == 1 else range(3, int(1.3 * math.sqrt(problem.count)) + 1, 2)
        return [order for order in orders if problem.count % order < 2][:4]

    def _perturbed(self, state: _State) -> _State:
        variables, dimensions, random = state.variables, self.problem.domain.dimensions, self.random
        x = state.x.copy()
        points = x[: variables.free * dimensions].reshape(-1, dimensions)
        choice = random.random()
        if choice < 0.5:  # A few elements jump to where a new start would put them.
            moved = random.choice(
                len(points), min(int(random.integers(1, 3 + len(points) // 60)), len(points)), replace=False
            )
            points[moved] = self._places[random.choice(len(self._places), len(moved)), :dimensions]
        elif choice < 0.75:
            points += random.normal(size=points.shape) * random.uniform(0.05, 0.35) / self.problem.reach
        else:
            nearness = np.linalg.norm(points - points[random.integers(len(points))], axis=1)
            near = np.argsort(nearness)[: int(random.integers(3, 8 + len(points) // 5))]
            points[near] += random.normal(size=(len(near), dimensions)) * random.uniform(0.2, 0.8) / self.problem.reach
        stiffness = float(np.clip(state.stiffness * math.exp(0.4 * random.normal()), *_STIFFNESSES))
        return _State(variables, x, float(np.clip(state.begins + 0.04 * random.normal(), *_BEGINS)), stiffness)

    def _lobes_for(self, state: _State, fineness: float) -> Lobes:
        if fineness not in self._lobes:
            self._lobes[fineness] = self.problem.lobes(fineness)
        radius = self.problem.beam_radius
        self._lobes[fineness].begin_at(2 * radius * state.begins, radius)
        return self._lobes[fineness]

    def _annealed(
        self, state: _State, power: int, top: int, iterations: int, fineness: float | None = None
    ) -> Generator[None, None, _State]:
        """The penalties stiffen with the norm. The beam's limit shifts by what it is missed, like a multiplier."""
        problem, variables, x = self.problem, state.variables, state.x
        # With few elements for its aperture, no lobe is squeezed, and fewer samples do.
        fineness = fineness or (_SPARSE if self._samples > _SPARSE_FROM * problem.count else _COARSE)
        lobes, limits = self._lobes_for(state, fineness), np.full(len(problem.half_power), HALF_POWER - 5e-5)
        scale = 1 / (problem.count * min(self._kept.level, 1.5 / math.sqrt(problem.count))) ** 2
        while power <= top:
            stiffness, began = state.stiffness * power * scale * problem.reach**2, self._progress
            penalties = Penalties(stiffness, 0.0, 100.0 * power, limits)
            descent = Descent.of(x, 0.3 / problem.reach, 0.02 / power**2)
            for _ in range(0, iterations, self._batch):
                goes_on = variables.descend(descent, lobes, power, penalties, self._batch)
                yield
                # A large array must get through every stage in its time.
                if not goes_on or self._progress > began + 0.04:
                    break
            x = descent.x
            excess = beam_edge(problem, *variables.layout(x)) - limits
            limits, power = HALF_POWER - 5e-5 - np.maximum(excess, 0) / 2, 2 * power
        legal = made_legal(variables, x, most=400)
        return replace(state, level=1.0) if legal is None else self._offer(replace(state, x=legal))

    def _offer(self, state: _State) -> _State:
        points, amplitudes = state.variables.layout(state.x)
        state = replace(state, level=max(self._lobes_for(state, _FINE).highest(points, amplitudes), 1e-9))
        if self.best is None or state.level < self._kept.level:
            self._kept = state
            self.best = Candidate(float(decibels(state.level)), Array(points, amplitudes / amplitudes.max()), state)
        return state
