"""The search off the grid: starts of many structures, and then changes to the best, all annealed as free positions.

A chain spends its budget in three phases:

1. Exploring anneals starts of every structure and symmetry, and more and more of those that have done well.
2. Changing moves a few elements of one of the best, or gives it a side of another, and keeps what is no worse.
3. Polishing anneals the very best on a finer grid.

The numbers here were set by trial. They trade the count of layouts tried against the care taken over each.
"""

import itertools
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arraysmith.base.directions import decibels
from arraysmith.methods.layouts.free.annealing import FINE, REGION_STARTS, STIFFNESSES, Annealer, State
from arraysmith.methods.layouts.free.plane import PlaneLobes
from arraysmith.methods.layouts.free.problem import rotations
from arraysmith.methods.layouts.mimo.product import Samples
from arraysmith.methods.layouts.mimo.relocation import good_places
from arraysmith.methods.layouts.mimo.structures import Starts
from arraysmith.methods.layouts.mimo.variables import RadarProblem, RadarVariables
from arraysmith.methods.search.runner import Candidate

# Shares of the budget.
_EXPLORING_UNTIL = 0.35
_CHANGING_UNTIL = 0.92

_SCREENING_POWER = 16  # Most layouts are annealed only this far, and dropped.
_HOPELESS_DB = 0.15  # One goes on if it is then within this of what it must beat, besides what annealing usually gains.
_TEMPERATURE_DB = 0.1  # A changed layout that is worse by this much is kept with the chance 1/e.
_MOST_SURVIVORS = 12
_SYMMETRIC_SHARE = 0.8  # Of the starts.
_ORDERS = {1: [2], 2: [3, 3, 3, 3, 5]}  # By dimensions. In a plane, an even one repeats what every pattern has.
_RELOCATING = {1: 0.4, 2: 0.85}  # The share of changes that send elements to good places, by dimensions.
_PLACES_OFFERED, _SAMPLES_FOR_PLACES = 20, 2.8
_WIDTH_PRICE = 1000.0  # On the change that a place makes to the variance, times the beam's k².
# Samples across the beam in the early stages and in the late ones, by dimensions. A line's lobes get squeezed most.
_SAMPLES_IN_BEAM = {1: (4.0, 6.0), 2: (2.8, 4.0), 3: (3.0, 3.0)}


@dataclass(frozen=True, eq=False)
class _Member:
    """A layout of the pool, with the index of the structure that it came from."""

    state: State
    structure: int

    @property
    def variables(self) -> RadarVariables:
        assert isinstance(self.state.variables, RadarVariables)
        return self.state.variables


def _level_of(member: _Member) -> float:
    return member.state.level


class RadarChain:
    """One thread's search. Its phases are generators, which yield after each batch of evaluations: one `step`."""

    def __init__(self, radar: RadarProblem, firsts: list[np.ndarray], is_given: bool, seed: int, index: int) -> None:
        """`firsts` hold the variables of legal layouts. If the user gave one, the chain makes no fresh starts."""
        self.radar, self.random = radar, np.random.default_rng([seed, index])
        self.best: Candidate | None = None
        self._is_given, self._progress = is_given, 0.0
        self._own_variables = RadarVariables(radar)
        self._annealer = Annealer(radar.virtual, self.random, lambda: self._progress)
        self._annealer.sample_with(*map(radar.fineness_for, (*_SAMPLES_IN_BEAM[radar.virtual.domain.dimensions], FINE)))
        self._starts = Starts(radar, self.random)
        self._late_gain_db = 0.5  # What the stages after the screening have gained of late.
        self._pool = [
            _Member(self._noted(self._annealer.measured(State(self._own_variables, x, 1.3))), 0) for x in firsts
        ]
        self._work = self._search()

    def step(self, progress: float) -> int:
        """Works on, with this share of the budget spent, and returns the number of evaluations."""
        self._progress = progress
        next(self._work)
        return self._annealer.batch

    def _search(self) -> Iterator[float]:
        for member in list(self._pool):
            annealed = yield from self._annealed(member.state, 32)
            self._pool.append(_Member(annealed, 0))
        while self._progress < _EXPLORING_UNTIL and not self._is_given:
            yield from self._explore()
        while self._progress < _CHANGING_UNTIL:
            yield from self._change()
        yield from self._polish()

    def _explore(self) -> Iterator[float]:
        """Anneals one new start. Its settings are random at first, and later mostly those of a layout that did well."""
        random, pool = self.random, self._pool
        pool.sort(key=_level_of)
        structure = int(random.integers(len(self._starts.structures)))
        variables = self._random_variables()
        region_start = random.uniform(*REGION_STARTS)
        if random.random() < self._progress / _EXPLORING_UNTIL:
            good = pool[int(random.integers(min(len(pool), 5)))]
            structure, variables = good.structure, good.variables
            region_start = self._varied(good.state).region_start
        start = State(variables, self._starts.drawn(structure, variables), region_start)
        annealed = yield from self._screened(start, pool[:_MOST_SURVIVORS][-1].state.level, 100)
        pool.append(_Member(annealed, structure))

    def _random_variables(self) -> RadarVariables:
        """Variables that may give each side a symmetry, if the limits allow one. Fewer are searched better."""
        sides, board = self.radar.sides, self.radar.board
        dimensions = self.radar.virtual.domain.dimensions
        symmetries = [side.symmetry for side in sides]
        if dimensions == 3 or len(symmetries[0]) > 1 or self.random.random() > _SYMMETRIC_SHARE:
            return self._own_variables
        order = int(self.random.choice(_ORDERS[dimensions]))
        for index, (side, kind) in enumerate(zip(sides, (board.transmit, board.receive), strict=True)):
            is_plain = not (len(side.fixed) or len(side.domain.circles) or len(side.domain.boxes))
            is_centred = np.allclose(kind.centres.sum(axis=0), 0)
            has_whole_orbits = side.count % order < 2 and side.count >= order
            # A line does best with one side symmetric, and a plane with both.
            if is_plain and is_centred and has_whole_orbits and (dimensions == 2 or self.random.random() < 0.6):
                symmetries[index] = rotations(order)
        return RadarVariables(self.radar, (symmetries[0], symmetries[1]))

    def _change(self) -> Iterator[float]:
        """Lets one of the few best be changed. The worse of them drop out as time passes."""
        pool = self._pool
        pool.sort(key=_level_of)
        left = (_CHANGING_UNTIL - self._progress) / (_CHANGING_UNTIL - _EXPLORING_UNTIL)
        del pool[max(1, round(_MOST_SURVIVORS * min(left, 1) ** 2)) :]
        chosen = int(self.random.integers(len(pool)))
        member = pool[chosen]
        annealed = yield from self._screened(self._changed(member), member.state.level, 50)
        if decibels(annealed.level / member.state.level) < _TEMPERATURE_DB * self.random.exponential():
            pool[chosen] = replace(member, state=annealed)

    def _changed(self, member: _Member) -> State:
        """A copy with a few elements of one side moved or shaken, or with that side drawn anew."""
        random, variables, state = self.random, member.variables, member.state
        if variables.order > self._own_variables.order and random.random() < 0.1:
            state = self._without_symmetry(state)
            variables = self._own_variables
        x = state.x.copy()
        side = int(random.choice([index for index, own in enumerate(variables.sides) if own.free]))
        dimensions, reach = self.radar.virtual.domain.dimensions, self.radar.virtual.reach
        part = variables.parts(x)[side]
        points = part[: variables.sides[side].free * dimensions].reshape(-1, dimensions)  # A view of x.
        choice = random.random()
        if dimensions < 3 and random.random() < _RELOCATING[dimensions]:
            for moved in random.integers(len(points), size=random.integers(1, 3)).tolist():
                points[moved] = self._good_place(replace(state, x=x), side, moved)[:dimensions]
        elif choice < 0.6:  # To beside another element, at a distance that the side has already, or at any.
            for moved in random.integers(len(points), size=random.integers(1, 3)):
                beside, start, end = points[random.integers(len(points), size=3)]
                points[moved] = beside + (end - start if random.random() < 0.5 else 0.0)
                points[moved] += random.normal(size=dimensions) * random.choice([0.1, 1.0, 3.0]) / reach
        elif choice < 0.75:
            x += random.normal(size=len(x)) * random.uniform(0.05, 0.4) / reach
        elif choice < 0.9:  # All beyond one element, as a block.
            axis = int(random.integers(dimensions))
            points[points[:, axis] >= random.choice(points[:, axis]), axis] += random.normal() * 2 / reach
        else:
            structure = self._starts.structures[int(random.integers(len(self._starts.structures)))]
            part[:] = variables.parts(structure(variables))[side]
        return self._varied(replace(state, x=x))

    def _good_place(self, state: State, side: int, moved: int) -> np.ndarray:
        """One of the best places for an element, other than its own.

        Those that are about as far from its side's middle as it is come first, since they keep the beamwidth.
        """
        assert isinstance(state.variables, RadarVariables)
        lobes = self._annealer.lobes_for(state, self.radar.fineness_for(_SAMPLES_FOR_PLACES))
        assert isinstance(lobes, PlaneLobes)
        elements = state.variables.elements(state.x)
        box = (self.radar.board.receive if side else self.radar.board.transmit).centres
        places = good_places(Samples.of(lobes), elements[side], elements[1 - side], moved, box, _PLACES_OFFERED)
        points = elements[side][0][:, :2]
        radii = np.linalg.norm(np.vstack([points[moved], places]) - points.mean(axis=0), axis=1)
        change_of_variance = np.abs(radii[1:] ** 2 - radii[0] ** 2) / len(points)
        is_own = np.linalg.norm(places - points[moved], axis=1) < 0.5 / self.radar.virtual.reach
        odds = _WIDTH_PRICE * change_of_variance * self.radar.virtual.beam_radius**2 + np.log1p(np.arange(len(places)))
        return places[np.argmin(odds + 100 * is_own - self.random.gumbel(size=len(places)))]

    def _varied(self, state: State) -> State:
        """The state with its settings changed a little."""
        stiffness = float(np.clip(state.stiffness * math.exp(0.3 * self.random.normal()), *STIFFNESSES))
        region_start = float(np.clip(state.region_start + 0.06 * self.random.normal(), *REGION_STARTS))
        return State(state.variables, state.x, region_start, stiffness)

    def _polish(self) -> Iterator[float]:
        """Anneals the best layout on the fine grid for as long as the chain is stepped."""
        state, fineness = self._best_state, self._annealer.fine
        for power in itertools.cycle((256, 64, 512)):
            shaken = self._annealer.nudged(self._varied(self._without_symmetry(state)))
            annealed = yield from self._annealed(shaken, power, last_power=2048, evaluations=300, fineness=fineness)
            state = min(state, annealed, key=lambda each: each.level)

    def _without_symmetry(self, state: State) -> State:
        """The same layout with only the symmetry that was asked for."""
        assert isinstance(state.variables, RadarVariables)
        x = self._own_variables.of_elements(*state.variables.elements(state.x))
        return replace(state, variables=self._own_variables, x=x)

    def _screened(self, state: State, to_beat: float, evaluations: int) -> Generator[float, None, State]:
        """Anneals through the low powers, and on through the others only if the layout may come to beat this level."""
        early = yield from self._annealed(state, 8, last_power=_SCREENING_POWER, evaluations=evaluations)
        if not early.is_legal or decibels(early.level / to_beat) > self._late_gain_db + _HOPELESS_DB:
            return early
        late = yield from self._annealed(early, 2 * _SCREENING_POWER, evaluations=100)
        if late.is_legal:
            self._late_gain_db += 0.1 * (float(decibels(early.level / late.level)) - self._late_gain_db)
        return min(early, late, key=lambda each: each.level)

    def _annealed(self, state: State, power: int, **effort: Any) -> Generator[float, None, State]:
        annealed = yield from self._annealer.annealed(state, power, **effort)
        return self._noted(annealed) if annealed.is_legal else annealed

    def _noted(self, state: State) -> State:
        """The measured state, which becomes the chain's best if it is lower than any before."""
        assert isinstance(state.variables, RadarVariables)
        score = float(decibels(state.level))
        if self.best is None or score < self.best.score:
            self._best_state = state
            self.best = Candidate(score, self.radar.array_of(*state.variables.elements(state.x)))
        return state
