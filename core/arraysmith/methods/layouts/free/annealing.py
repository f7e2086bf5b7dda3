"""Anneals one layout from a low norm to a high one, and shakes it for another try.

A low p-norm is smooth and has few local minima, and a high one is nearly the peak sidelobe. So an *annealing* runs
L-BFGS in stages, doubling p and stiffening the penalties from one to the next.

The numbers here were set by trial. They trade the count of layouts tried against the care taken over each.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace

import numpy as np

from arraysmith.methods.layouts.free.problem import (
    BEAM_EDGE_TARGET,
    Lobes,
    Penalties,
    Problem,
    Variables,
    beam_edge_levels,
)
from arraysmith.methods.layouts.free.start import made_legal
from arraysmith.methods.solvers.descent import Descent

# Samples across a lobe. With few elements for its aperture no lobe is squeezed, so a sparse array needs fewer.
_SPARSE, _HURRIED, _COARSE, FINE = 3.0, 3.3, 4.6, 8.0
_SQUEEZED_BELOW_DB = -26  # Lower sidelobes are narrow, and would hide between fewer samples.
_SPARSE_FROM = 200  # Samples for each element.

# The best of these two differ from case to case, so each layout carries its own, and they are searched with it.
REGION_STARTS = (0.95, 1.6)  # Where the sidelobe region may begin, in beamwidths.
STIFFNESSES = (5.0, 600.0)
# A later start allows a flat shoulder on the beam, which building errors turn into a high sidelobe.
_LATEST_START_WITH_ERRORS = 1.25

_EVALUATIONS, _HURRIED_EVALUATIONS = 200, 150  # In each stage, before the polishing.
_HIDDEN_ABOVE = 1.03
_LATE_POWER = 64  # From here on, a grid that is too coarse would mislead.
_HIGHEST_POWER = 128  # Before the polishing.
_LONGEST_STAGE = 0.04  # As a share of the budget. A large array must get through every stage in its time.
_WORK_IN_BATCH = 3e6  # In samples. A search can be stopped only between batches.
_SAMPLES_PER_ELEMENT = 30  # An element costs about as much as so many samples.


@dataclass(frozen=True, eq=False)
class State:
    """A layout, with the settings that it is annealed with."""

    variables: Variables
    x: np.ndarray
    region_start: float  # In beamwidths.
    stiffness: float = 40.0
    level: float = 1.0  # Its peak sidelobe as a field ratio; 1 until it is measured, or if it is not legal.
    is_legal: bool = False  # Whether it has been found to keep to every limit.


def symmetry_orders(dimensions: int, count: int) -> list[int]:
    """The orders of rotational symmetry that are worth trying for about so many elements."""
    if dimensions == 2:  # An even order repeats the symmetry that every pattern has already.
        return list(range(3, int(1.3 * math.sqrt(count)) + 1, 2))
    return [2] if dimensions == 1 else []


class Annealer:
    """Anneals and shakes layouts of one problem, on one thread.

    `progress` gives the share of the search's budget that is spent, by which a long stage is cut short.
    """

    def __init__(self, problem: Problem, random: np.random.Generator, progress: Callable[[], float] = float) -> None:
        self.problem, self.random = problem, random
        self.lowest_level = 1.0  # Of the layouts so far. It scales the penalties.
        self._progress = progress
        samples = (10 * problem.reach * problem.domain.radius) ** problem.domain.dimensions
        self._usual_fineness = _SPARSE if samples > _SPARSE_FROM * problem.count else _COARSE
        self._early_fineness = self._usual_fineness
        self.fine = FINE  # For measuring.
        self.region_starts = REGION_STARTS
        self.evaluations = _EVALUATIONS
        self._evaluation_work = samples + _SAMPLES_PER_ELEMENT * problem.count
        self.batch = int(np.clip(_WORK_IN_BATCH / self._evaluation_work, 2, 50))  # Evaluations between two yields.
        self._lobes: dict[float, Lobes] = {}

    def hurry(self, sidelobe_db: float) -> None:
        """Shortens the early stages of an annealing, for a search that carries its layouts on and so refines
        them anyway.
        """
        self.evaluations = _HURRIED_EVALUATIONS
        if sidelobe_db > _SQUEEZED_BELOW_DB:
            self._early_fineness = min(self._usual_fineness, _HURRIED)

    def sample_with(self, early: float, usual: float, fine: float) -> None:
        """Sets the samples across a lobe of the whole domain, for layouts that are known to fill only a part of it."""
        self._early_fineness, self._usual_fineness, self.fine = early, usual, fine

    def annealed(
        self,
        state: State,
        power: int,
        last_power: int = _HIGHEST_POWER,
        evaluations: int | None = None,
        fineness: float | None = None,
    ) -> Generator[float, None, State]:
        """Descends at each power of two from `power` to `last_power`, and returns the outcome, legal and measured.

        After each batch of evaluations it yields their work, in samples.
        """
        problem, variables, x = self.problem, state.variables, state.x
        work = self.batch * self._evaluation_work * (2 if fineness else 1)
        beam_limits = np.full(len(problem.half_power), BEAM_EDGE_TARGET)
        # The norm curves by about p·(reach / (N·level))² as one element moves, and the penalties keep pace with it.
        level = min(self.lowest_level, 1.5 / math.sqrt(problem.count))
        scale = 1 / (problem.count * level) ** 2
        while power <= last_power:
            lobes = self.lobes_for(state, fineness or (self._early_fineness if power < _LATE_POWER else None))
            stiffness = state.stiffness * power * scale * problem.reach**2
            penalties = Penalties(stiffness, 0.0, 100.0 * power, beam_limits, float(problem.least_effective_count))
            descent = Descent.of(x, longest_step=0.3 / problem.reach, tolerance=0.02 / power**2)
            began = self._progress()
            for _ in range(0, evaluations or self.evaluations, self.batch):
                goes_on = variables.descend(descent, lobes, power, penalties, self.batch)
                yield work
                if not goes_on or self._progress() > began + _LONGEST_STAGE:
                    break
            x = descent.x
            # Like a Lagrange multiplier, the beam's limit shifts by what it was missed. Half of that is enough, since
            # the next stage is twice as stiff.
            excess = beam_edge_levels(problem, *variables.layout(x)) - beam_limits
            beam_limits = BEAM_EDGE_TARGET - np.maximum(excess, 0) / 2
            power *= 2
        legal = made_legal(variables, x, evaluations=400)
        if legal is None:
            return replace(state, level=1.0, is_legal=False)
        return self.measured(replace(state, x=legal))

    def measured(self, state: State) -> State:
        """The legal state with its peak sidelobe."""
        level = max(self.lobes_for(state, self.fine).highest(*state.variables.layout(state.x)), 1e-9)
        self.lowest_level = min(self.lowest_level, level)
        return replace(state, level=level, is_legal=True)

    def hides_a_lobe(self, state: State) -> bool:
        """Whether the measured state's highest sidelobe lies so near the beam that its annealing did not see it."""
        lobes, start = self.lobes_for(state, FINE), 2 * self.problem.beam_radius * state.region_start
        lobes.begin_at(start, start, self.problem.error_floor)
        return state.level > _HIDDEN_ABOVE * lobes.highest(*state.variables.layout(state.x))

    def lobes_for(self, state: State, fineness: float | None = None) -> Lobes:
        """The sidelobes on a grid of this fineness, or the usual one, from where the state has its region begin."""
        problem, fineness = self.problem, fineness or self._usual_fineness
        if fineness not in self._lobes:
            self._lobes[fineness] = problem.lobes(fineness)
        start = min(state.region_start, _LATEST_START_WITH_ERRORS) if problem.error_floor else state.region_start
        self._lobes[fineness].begin_at(2 * problem.beam_radius * start, problem.beam_radius, problem.error_floor)
        return self._lobes[fineness]

    def without_symmetry(self, state: State) -> State:
        """The same layout with only the problem's own symmetry, if it has a higher one."""
        if state.variables.order <= len(self.problem.symmetry):
            return state
        own = Variables(self.problem, self.problem.symmetry)
        return State(own, own.of(*state.variables.layout(state.x)), state.region_start, state.stiffness)

    def nudged(self, state: State) -> State:
        """A copy that is shaken very little. A symmetric layout has a symmetric gradient, and needs this to leave."""
        return replace(state, x=state.x + self.random.normal(size=len(state.x)) * 1e-3 / self.problem.reach)

    def perturbed(self, state: State, places: np.ndarray) -> State:
        """A copy with some of its elements moved, perhaps to some of `places`, and its settings changed a little."""
        random, dimensions = self.random, self.problem.domain.dimensions
        x = state.x.copy()
        points = x[: state.variables.free * dimensions].reshape(-1, dimensions)  # A view, so the moves change x.
        choice = random.random()
        if choice < 0.5:
            self._move_a_few(points, places)
        elif choice < 0.75:
            self._shake_all(points)
        else:
            self._shake_a_cluster(points)
        stiffness = float(np.clip(state.stiffness * math.exp(0.4 * random.normal()), *STIFFNESSES))
        region_start = float(np.clip(state.region_start + 0.04 * random.normal(), *self.region_starts))
        return State(state.variables, x, region_start, stiffness)

    def _move_a_few(self, points: np.ndarray, places: np.ndarray) -> None:
        """Lets a few points jump to some of the places."""
        count = min(int(self.random.integers(1, 3 + len(points) // 60)), len(points))
        moved = self.random.choice(len(points), count, replace=False)
        targets = self.random.choice(len(places), count)
        points[moved] = places[targets, : points.shape[1]]

    def _shake_all(self, points: np.ndarray) -> None:
        """Moves every point by a small part of 1/reach, the step that turns its phase once at the farthest sidelobe."""
        points += self.random.normal(size=points.shape) * self.random.uniform(0.05, 0.35) / self.problem.reach

    def _shake_a_cluster(self, points: np.ndarray) -> None:
        """Moves one point and its nearest neighbours by a large part of 1/reach."""
        random = self.random
        distances = np.linalg.norm(points - points[random.integers(len(points))], axis=1)
        near = np.argsort(distances)[: int(random.integers(3, 8 + len(points) // 5))]
        points[near] += random.normal(size=(len(near), points.shape[1])) * random.uniform(0.2, 0.8) / self.problem.reach
