"""The search: many starts, then perturbations of the best, each annealed from a low norm to a high one.

A low p-norm is smooth and has few local minima, and a high one is nearly the peak sidelobe. So each *annealing* runs
L-BFGS in stages, doubling p and stiffening the penalties from one to the next. A chain spends its budget in three
phases:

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
from dataclasses import dataclass, replace

import numpy as np

from arraysmith.base.directions import decibels
from arraysmith.methods.layouts.free.problem import (
    BEAM_EDGE_TARGET,
    Lobes,
    Penalties,
    Problem,
    Variables,
    beam_edge_levels,
    rotations,
)
from arraysmith.methods.layouts.free.start import made_legal, tapered
from arraysmith.methods.search.runner import Candidate
from arraysmith.methods.solvers.descent import Descent
from arraysmith.model.array import Array

# Shares of the budget.
_EXPLORING_UNTIL = 0.3
_PERTURBING_UNTIL = 0.85
_LONGEST_STAGE = 0.04  # A large array must get through every stage in its time.

# Samples across a lobe. With few elements for its aperture no lobe is squeezed, so a sparse array needs fewer.
_SPARSE, _COARSE, _FINE = 3.0, 4.6, 8.0
_SPARSE_FROM = 200  # Samples for each element.

# The best of these two differ from case to case, so each layout carries its own, and they are searched with it.
_REGION_STARTS = (0.95, 1.6)  # Where the sidelobe region may begin, in beamwidths.
_STIFFNESSES = (5.0, 600.0)

_EVALUATIONS = 200  # In each stage, before the polishing.
_HIGHEST_POWER = 128  # Before the polishing.
_TEMPERATURE_DB = 0.03  # A perturbed layout that is worse by this much is kept with the chance 1/e.
# A layout that the user gave is annealed from each of these powers and region starts. A low power moves it farther.
_GIVEN_LAYOUT_TRIES = ((128, 1.3), (16, 1.1), (8, 1.4))
_WORK_IN_STEP = 3e6  # In samples, of which an element costs about 30. A chain can be stopped only between steps.


@dataclass(frozen=True, eq=False)
class _State:
    """A layout, with the settings that it is annealed with."""

    variables: Variables
    x: np.ndarray
    region_start: float  # In beamwidths.
    stiffness: float = 40.0
    level: float = 1.0  # Its peak sidelobe as a field ratio; 1 until it is measured, or if it is not legal.


def _level_of(state: _State) -> float:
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
        samples = (10 * problem.reach * problem.domain.radius) ** problem.domain.dimensions
        self._usual_fineness = _SPARSE if samples > _SPARSE_FROM * problem.count else _COARSE
        self._batch = int(np.clip(_WORK_IN_STEP / (samples + 30 * problem.count), 2, 50))  # Evaluations in a step.
        self._start_places = self._own_variables.layout(first)[0]  # Where the latest starts put their elements.
        self._lobes: dict[float, Lobes] = {}
        self._first = _State(self._own_variables, first, region_start=1.2)
        self._best_state = self._measured(self._first)
        self._work = self._search()

    def step(self, progress: float) -> int:
        """Works on, with this share of the budget spent, and returns the number of evaluations."""
        self._progress = progress
        next(self._work)
        return self._batch

    def _search(self) -> Iterator[None]:
        pool = [self._best_state]
        yield from self._explore(pool)
        yield from self._perturb(pool)
        yield from self._polish()

    def _explore(self, pool: list[_State]) -> Iterator[None]:
        """Fills the pool with annealed starts."""
        if self._is_given:
            for power, region_start in _GIVEN_LAYOUT_TRIES:
                annealed = yield from self._annealed(replace(self._first, region_start=region_start), power)
                pool.append(annealed)
            return
        while self._progress < _EXPLORING_UNTIL:
            annealed = yield from self._annealed(self._fresh(pool), 8)
            pool.append(annealed)

    def _perturb(self, pool: list[_State]) -> Iterator[None]:
        """Lets the few best take turns at being perturbed. The worse of them drop out as time passes."""
        while self._progress < _PERTURBING_UNTIL:
            pool.sort(key=_level_of)
            survivors = max(1, round(10 * (0.75 - self._progress)))
            del pool[survivors:]
            chosen = int(self.random.integers(len(pool)))
            perturbed = self._perturbed(pool[chosen])
            power = int(self.random.choice([8, 16, 32]))
            annealed = yield from self._annealed(perturbed, power)
            if decibels(annealed.level / pool[chosen].level) < _TEMPERATURE_DB * self.random.exponential():
                pool[chosen] = annealed

    def _polish(self) -> Iterator[None]:
        """Anneals the best layout on the fine grid for as long as the chain is stepped."""
        own = self._own_variables
        state = yield from self._annealed(self._best_state, 256, last_power=1024, evaluations=300, fineness=_FINE)
        for power in itertools.cycle((256, 64, 512)):
            if state.variables.order > own.order:  # It is freed of the symmetry that its start chose.
                points, amplitudes = state.variables.layout(state.x)
                state = _State(own, own.of(points, amplitudes), state.region_start, state.stiffness)
            # A symmetric layout has a symmetric gradient, so only a shake lets it leave its symmetry.
            shaken = replace(state, x=state.x + self.random.normal(size=len(state.x)) * 1e-3 / self.problem.reach)
            annealed = yield from self._annealed(shaken, power, last_power=4096, evaluations=400, fineness=_FINE)
            state = min(state, annealed, key=_level_of)

    def _fresh(self, pool: list[_State]) -> _State:
        """A new density taper. Its settings are random at first, and later mostly near those that have done well."""
        random = self.random
        variables = self._own_variables
        region_start = random.uniform(*_REGION_STARTS)
        stiffness = math.exp(random.uniform(*np.log(_STIFFNESSES)))
        orders = self._symmetry_orders()
        if orders and random.random() < 0.5:
            variables = Variables(self.problem, rotations(int(random.choice(orders))))
        if len(pool) > 6 and random.random() < 0.6:
            ranked = sorted(pool[1:], key=_level_of)
            good = ranked[int(random.integers(max(len(pool) // 6, 2)))]
            variables = good.variables
            region_start = float(np.clip(good.region_start + 0.06 * random.normal(), *_REGION_STARTS))
            stiffness = good.stiffness * math.exp(0.5 * random.normal())
        x = tapered(variables, random)
        self._start_places = np.r_[self._start_places, variables.layout(x)[0]][-20 * self.problem.count :]
        return _State(variables, x, region_start, stiffness)

    def _symmetry_orders(self) -> list[int]:
        """The orders of rotational symmetry that a start may try: those that leave at most one element over."""
        problem, domain = self.problem, self.problem.domain
        if not domain.is_plain or len(problem.fixed) or len(problem.symmetry) > 1 or domain.dimensions == 3:
            return []
        # In a plane an even order repeats the symmetry that every pattern has already.
        orders = [2] if domain.dimensions == 1 else range(3, int(1.3 * math.sqrt(problem.count)) + 1, 2)
        return [order for order in orders if problem.count % order < 2][:4]

    def _perturbed(self, state: _State) -> _State:
        """A copy with some of its elements moved, and its settings changed a little."""
        random, dimensions = self.random, self.problem.domain.dimensions
        x = state.x.copy()
        points = x[: state.variables.free * dimensions].reshape(-1, dimensions)  # A view, so the moves change x.
        choice = random.random()
        if choice < 0.5:
            self._move_a_few(points)
        elif choice < 0.75:
            self._shake_all(points)
        else:
            self._shake_a_cluster(points)
        stiffness = float(np.clip(state.stiffness * math.exp(0.4 * random.normal()), *_STIFFNESSES))
        region_start = float(np.clip(state.region_start + 0.04 * random.normal(), *_REGION_STARTS))
        return _State(state.variables, x, region_start, stiffness)

    def _move_a_few(self, points: np.ndarray) -> None:
        """Lets a few points jump to where a new start would put them."""
        count = min(int(self.random.integers(1, 3 + len(points) // 60)), len(points))
        moved = self.random.choice(len(points), count, replace=False)
        targets = self.random.choice(len(self._start_places), count)
        points[moved] = self._start_places[targets, : points.shape[1]]

    def _shake_all(self, points: np.ndarray) -> None:
        """Moves every point by a small part of 1/reach, the step that turns its phase once at the farthest sidelobe."""
        points += self.random.normal(size=points.shape) * self.random.uniform(0.05, 0.35) / self.problem.reach

    def _shake_a_cluster(self, points: np.ndarray) -> None:
        """Moves one point and its nearest neighbours by a large part of 1/reach."""
        random = self.random
        distances = np.linalg.norm(points - points[random.integers(len(points))], axis=1)
        near = np.argsort(distances)[: int(random.integers(3, 8 + len(points) // 5))]
        points[near] += random.normal(size=(len(near), points.shape[1])) * random.uniform(0.2, 0.8) / self.problem.reach

    def _lobes_for(self, state: _State, fineness: float) -> Lobes:
        """The sidelobes on a grid of this fineness, with the region beginning where the state has it."""
        if fineness not in self._lobes:
            self._lobes[fineness] = self.problem.lobes(fineness)
        radius = self.problem.beam_radius
        self._lobes[fineness].begin_at(2 * radius * state.region_start, radius)
        return self._lobes[fineness]

    def _annealed(
        self,
        state: _State,
        power: int,
        last_power: int = _HIGHEST_POWER,
        evaluations: int = _EVALUATIONS,
        fineness: float | None = None,
    ) -> Generator[None, None, _State]:
        """Descends at each power of two from `power` to `last_power`, and returns the outcome made legal and
        measured.
        """
        problem, variables, x = self.problem, state.variables, state.x
        lobes = self._lobes_for(state, fineness or self._usual_fineness)
        beam_limits = np.full(len(problem.half_power), BEAM_EDGE_TARGET)
        # The norm curves by about p·(reach / (N·level))² as one element moves, and the penalties keep pace with it.
        level = min(self._best_state.level, 1.5 / math.sqrt(problem.count))
        scale = 1 / (problem.count * level) ** 2
        while power <= last_power:
            stiffness = state.stiffness * power * scale * problem.reach**2
            penalties = Penalties(stiffness, margin=0.0, beam_stiffness=100.0 * power, beam_limits=beam_limits)
            descent = Descent.of(x, longest_step=0.3 / problem.reach, tolerance=0.02 / power**2)
            began = self._progress
            for _ in range(0, evaluations, self._batch):
                goes_on = variables.descend(descent, lobes, power, penalties, self._batch)
                yield
                if not goes_on or self._progress > began + _LONGEST_STAGE:
                    break
            x = descent.x
            # Like a Lagrange multiplier, the beam's limit shifts by what it was missed. Half of that is enough, since
            # the next stage is twice as stiff.
            excess = beam_edge_levels(problem, *variables.layout(x)) - beam_limits
            beam_limits = BEAM_EDGE_TARGET - np.maximum(excess, 0) / 2
            power *= 2
        legal = made_legal(variables, x, evaluations=400)
        if legal is None:
            return replace(state, level=1.0)
        return self._measured(replace(state, x=legal))

    def _measured(self, state: _State) -> _State:
        """The legal state with its peak sidelobe. It becomes the chain's best if it is lower than any before."""
        points, amplitudes = state.variables.layout(state.x)
        state = replace(state, level=max(self._lobes_for(state, _FINE).highest(points, amplitudes), 1e-9))
        if self.best is None or state.level < self._best_state.level:
            self._best_state = state
            self.best = Candidate(float(decibels(state.level)), Array(points, amplitudes / amplitudes.max()), state)
        return state
