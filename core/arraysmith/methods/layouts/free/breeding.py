"""Makes layouts of any count, symmetry and size for one brief: fresh ones, and changed copies of others.

`fewest` decides what to try, and a `Breeder` on each thread does it. The numbers here were set by trial.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.methods.layouts.free.annealing import FINE, REGION_STARTS, STIFFNESSES, Annealer, State
from arraysmith.methods.layouts.free.method import outline_values
from arraysmith.methods.layouts.free.parameters import FreeParameters
from arraysmith.methods.layouts.free.posing import envelope_of, posed
from arraysmith.methods.layouts.free.problem import Problem, Variables, rotations
from arraysmith.methods.layouts.free.resizing import Elements, resized, turned
from arraysmith.methods.layouts.free.shapes import Shape
from arraysmith.methods.layouts.free.start import cored, tapered
from arraysmith.model.brief import Brief
from arraysmith.model.method import Setting

AMPLITUDE_RANGE_DB = 20.0
_KEPT_PROBLEMS = 24
_FIRST_POWERS = (8, 8, 8, 16, 32)  # A child's annealing begins at one of these. A low one most often improves it.
# A plane needs fewer elements if its beam may have a broad foot. Beyond this, the foot becomes a shoulder.
_LATEST_START_IN_PLANE = 1.85
_EARLIEST_START, _NEARER = 0.5, 0.78


@dataclass(frozen=True, eq=False)
class Layout:
    """Elements with the settings that they are annealed with, and their peak sidelobe, with any error floor."""

    shape: Shape
    points: np.ndarray
    amplitudes: np.ndarray  # They add up to 1.
    region_start: float = 1.2
    stiffness: float = 40.0
    level_db: float = 0.0

    @property
    def effective_count(self) -> float:
        """The count of equal elements that have the same taper efficiency, 1/‖a‖²."""
        return 1 / float(self.amplitudes @ self.amplitudes)


# Yields its work as it goes, and returns a layout, or None if that could not be made legal.
Breeding = Generator[float, None, Layout | None]


class Problems:
    """The problem of each shape, for one brief. All threads share it."""

    def __init__(self, brief: Brief, setting: Setting) -> None:
        self.brief, self.setting = brief, setting
        self.least_effective_count = 0.0
        self._posed = lru_cache(_KEPT_PROBLEMS)(self._pose)

    def values(self, shape: Shape) -> dict[str, Any]:
        """The parameters of `layout free` that describe a layout of this shape."""
        brief = self.brief
        values = outline_values("circle" if brief.outline == "plane" else brief.outline, shape.radius)
        values |= {"scan_sector": 180} if brief.outline == "ball" else brief.sector_options
        return values | {
            "elements": shape.size,
            "min_spacing": brief.min_spacing,
            "max_beamwidth": shape.beamwidth,
            "count_element": brief.lift is not None,
            "amplitude_range": AMPLITUDE_RANGE_DB if brief.may_taper else 0.0,
            **vars(brief.errors),
        }

    def of(self, shape: Shape) -> Problem | InputError:
        """The problem, or the reason why there is none."""
        problem = self._posed(shape.radius, shape.beamwidth)
        if isinstance(problem, InputError):
            return problem
        if shape.size > problem.domain.most_elements():
            return InputError(f"has no room for {shape.size:,} elements", "max_size")
        floor = self.brief.errors.floor(shape.size, self.brief.high)
        return replace(problem, count=shape.size, error_floor=floor, least_effective_count=self.least_effective_count)

    def _pose(self, radius: float, beamwidth: float) -> Problem | InputError:
        try:
            parameters = FreeParameters.checked(self.values(Shape(3, 1, radius, beamwidth)))
            return posed(parameters, envelope_of(parameters, self.setting), self.brief.lift)
        except InputError as error:
            return error


class Breeder:
    """One thread's ways of making a layout of a given shape."""

    def __init__(self, problems: Problems, random: np.random.Generator) -> None:
        self._problems, self.random = problems, random

    def fresh(self, shape: Shape, like: Layout | None, has_core: bool = False) -> Breeding:
        """From a random density taper or a core, with random settings or ones near those of a good layout."""
        annealer = self._annealer(shape)
        if annealer is None:
            return None
        random = self.random
        region_start = random.uniform(*REGION_STARTS)
        stiffness = math.exp(random.uniform(*np.log(STIFFNESSES)))
        if like:
            region_start = float(np.clip(like.region_start + 0.12 * random.normal(), *annealer.region_starts))
            stiffness = float(np.clip(like.stiffness * math.exp(0.5 * random.normal()), *STIFFNESSES))
        variables = Variables(annealer.problem, rotations(shape.order))
        if has_core:
            region_start = annealer.region_starts[1] - random.uniform(0, 0.15)
        state = State(variables, (cored if has_core else tapered)(variables, random), region_start, stiffness)
        return (yield from _annealed(annealer, shape, state, 8))

    def resized(self, parent: Layout, shape: Shape, swaps: int = 0) -> Breeding:
        """The parent with the shape's count, less its least useful orbits or with the most useful ones added.

        The shape has the parent's symmetry or none. So many further orbits are taken out and put in elsewhere.
        """
        annealer = self._annealer(shape)
        if annealer is None:
            return None
        variables = Variables(annealer.problem, rotations(shape.order))
        lobes = annealer.lobes_for(State(variables, np.empty(0), parent.region_start))
        elements: Elements = _within(parent, shape), parent.amplitudes
        for size in (shape.size - swaps * shape.order, shape.size):
            elements = resized(elements, shape.order, size, lobes, annealer.problem.domain.spacing, self.random)
        state = annealer.nudged(State(variables, variables.of(*elements), parent.region_start, parent.stiffness))
        return (yield from _annealed(annealer, shape, state, int(self.random.choice(_FIRST_POWERS))))

    def perturbed(self, parent: Layout, shape: Shape) -> Breeding:
        """The parent with some elements moved. The shape has its count and its symmetry."""
        annealer = self._annealer(shape)
        if annealer is None:
            return None
        places = turned(parent.points, annealer.problem.domain.dimensions, self.random)
        state = annealer.perturbed(_state(parent, shape, annealer), places)
        return (yield from _annealed(annealer, shape, state, int(self.random.choice(_FIRST_POWERS))))

    def polished(self, parent: Layout, shape: Shape, first_power: int = 256, last_power: int = 1024) -> Breeding:
        """The parent, annealed at high powers on the fine grid. The shape has its count, and its symmetry or none."""
        annealer = self._annealer(shape)
        if annealer is None:
            return None
        state = annealer.nudged(_state(parent, shape, annealer))
        return _layout(shape, (yield from annealer.annealed(state, first_power, last_power, 300, FINE)))

    def _annealer(self, shape: Shape) -> Annealer | None:
        problem = self._problems.of(shape)
        if isinstance(problem, InputError):
            return None
        annealer = Annealer(problem, self.random)
        sidelobe_db = self._problems.brief.sidelobe or 0.0
        annealer.lowest_level = 10 ** (sidelobe_db / 20)
        annealer.hurry(sidelobe_db)
        latest_start = _LATEST_START_IN_PLANE if problem.domain.dimensions == 2 else REGION_STARTS[1]
        annealer.region_starts = _EARLIEST_START, latest_start
        return annealer


def _annealed(annealer: Annealer, shape: Shape, state: State, power: int) -> Breeding:
    """Anneals the state, and again with its sidelobe region nearer in while a lobe hides inside that.

    That happens when the spacing forces a beam that is narrower than it need be.
    """
    state = yield from annealer.annealed(state, power)
    while state.is_legal and state.region_start * _NEARER >= _EARLIEST_START and annealer.hides_a_lobe(state):
        state = yield from annealer.annealed(replace(state, region_start=state.region_start * _NEARER), 16)
    return _layout(shape, state)


def _within(parent: Layout, shape: Shape) -> np.ndarray:
    """The parent's points, with any that lie outside the shape's outline drawn in to it."""
    distances = np.linalg.norm(parent.points, axis=1, keepdims=True)
    return parent.points * (shape.radius / np.maximum(distances, shape.radius))


def _state(parent: Layout, shape: Shape, annealer: Annealer) -> State:
    variables = Variables(annealer.problem, rotations(shape.order))
    x = variables.of(_within(parent, shape), parent.amplitudes)
    return State(variables, x, parent.region_start, parent.stiffness)


def _layout(shape: Shape, state: State) -> Layout | None:
    if not state.is_legal:
        return None
    points, amplitudes = state.variables.layout(state.x)
    return Layout(shape, points, amplitudes, state.region_start, state.stiffness, float(decibels(state.level)))
