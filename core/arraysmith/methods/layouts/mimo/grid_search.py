"""The search on the half-wave grid, where no descent can help: simulated annealing, one element's move at a time.

A move changes one side's field by two plane waves, which are products of a table along x and one along y. So its cost,
Σ |FₜFᵣ|⁸ over the sidelobe region, takes one pass over the samples, and that pass ends as soon as the sum is too high.
Each run starts from a layout that was annealed off the grid and then rounded. The numbers here were set by trial.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.directions import HALF_POWER, decibels
from arraysmith.base.trig import phasors
from arraysmith.methods.layouts.free.annealing import FINE, Annealer, State
from arraysmith.methods.layouts.free.plane import PlaneLobes
from arraysmith.methods.layouts.free.start import has_narrow_beam
from arraysmith.methods.layouts.mimo.board import Board, board_penalty
from arraysmith.methods.layouts.mimo.posing import GRID_STEP_WL
from arraysmith.methods.layouts.mimo.structures import Pair, Starts, evenly_driven
from arraysmith.methods.layouts.mimo.variables import RadarProblem, RadarVariables, virtual_elements
from arraysmith.methods.search.runner import Candidate

_SAMPLES_IN_BEAM = 4.0
_ROUNDING_WL = 1e-9
_SAMPLES_IN_STEP = 2e7  # Of all the moves between two reports.
_MOVES_PER_ELEMENT = (100, 3000)  # In the first run, and in the longest.
_HOTTEST, _COLDEST = (0.03, 0.5), 0.01  # Of the logarithm of the cost.
_BEAM_PRICE = 300.0  # In that logarithm, for each unit by which the beam's edge lies above half power.
_BREACH_PRICE = 50.0  # For each λ² by which a rounded start still breaks a limit.


class _Tables(NamedTuple):
    """The samples of k, and the plane waves of every line of the grid."""

    along_x: np.ndarray  # [real or imaginary part, column of the grid, u]
    along_y: np.ndarray  # [row of the grid, v], complex.
    origin: np.ndarray  # The x and y of the grid's first column and row.
    weights: np.ndarray  # [v, u]: squared, and zero outside the sidelobe region.
    edge: np.ndarray  # The vectors k at which the beam must be down to half power.


class GridChain:
    """One thread's search on the grid."""

    def __init__(self, radar: RadarProblem, firsts: list[Pair], seed: int, index: int) -> None:
        """`firsts` are layouts on the grid, in the order of `RadarVariables.elements`. They need not be legal."""
        self.radar, self.random = radar, np.random.default_rng([seed, index])
        self.best: Candidate | None = None
        self._variables, self._starts = RadarVariables(radar), Starts(radar, self.random)
        self._annealer = Annealer(radar.virtual, self.random)
        self._annealer.sample_with(*[radar.fineness_for(_SAMPLES_IN_BEAM)] * 3)
        self._lobes = radar.virtual.lobes(radar.fineness_for(FINE))
        self._lobes.begin_at(radar.virtual.beam_radius, radar.virtual.beam_radius)
        self._progress, self._region_start = 0.0, 1.3
        for pair in firsts:
            self._note(pair, self._region_start)
        self._work = self._search(firsts)

    def step(self, progress: float) -> int:
        """Works on, with this share of the budget spent, and returns the number of moves or evaluations."""
        self._progress = progress
        return int(next(self._work))

    def _search(self, firsts: list[Pair]) -> Iterator[float]:
        random = self.random
        for pair in firsts[:1]:
            yield from self._run(pair, self._region_start, _HOTTEST[0], _MOVES_PER_ELEMENT[0])
        while True:
            moves = int(np.interp(self._progress, (0, 0.5), _MOVES_PER_ELEMENT))
            heat = math.exp(random.uniform(*np.log(_HOTTEST)))
            if self.best is not None and random.random() < self._progress:
                region_start = max(self._region_start + 0.1 * random.normal(), 0.9)
                yield from self._run(self.best.detail, region_start, heat, moves)
                continue
            structure = self._starts.structures[int(random.integers(len(self._starts.structures)))]
            start = State(self._variables, structure(self._variables), random.uniform(1.0, 2.0))
            annealing = self._annealer.annealed(start, 8, last_power=16, evaluations=50)
            while True:
                try:
                    next(annealing)
                except StopIteration as end:
                    start = end.value
                    break
                yield self._annealer.batch
            yield from self._run(rounded(self._variables, start.x), start.region_start, heat, moves)

    def _run(self, pair: Pair, region_start: float, heat: float, moves_per_element: int) -> Iterator[float]:
        """Cools one layout from this heat, and notes it at each step."""
        points = pair[0].copy(), pair[1].copy()
        tables = self._tables(region_start)
        sides = self._variables.sides
        orbits = tuple(side.mapping.sources for side in sides), tuple(side.mapping.matrices for side in sides)
        total = moves_per_element * sum(side.free for side in sides)
        batch = int(np.clip(_SAMPLES_IN_STEP / tables.weights.size, 20, total / 10))
        for done in range(0, total, batch):
            temperature = heat * (_COLDEST / heat) ** (done / total)
            _anneal(points, *orbits, self.radar.board, tables, temperature, self.random.random((batch, 6)))
            self._note(points, region_start)
            yield batch

    def _tables(self, region_start: float) -> _Tables:
        problem = self.radar.virtual
        lobes = problem.lobes(self.radar.fineness_for(_SAMPLES_IN_BEAM))
        assert isinstance(lobes, PlaneLobes)
        lobes.begin_at(2 * problem.beam_radius * region_start, problem.beam_radius)
        u, v, weights = _folded(*lobes.k_axes, lobes.plane.weights)
        boxes = np.array([self.radar.board.transmit.centres, self.radar.board.receive.centres])
        first, last = np.floor(boxes[:, 0].min(axis=0) / GRID_STEP_WL), np.ceil(boxes[:, 1].max(axis=0) / GRID_STEP_WL)
        x, y = (GRID_STEP_WL * np.arange(first[axis], last[axis] + 1) for axis in (0, 1))
        waves = phasors(np.outer(x, u))
        along_x = np.array([waves.real, waves.imag], np.float32)
        along_y = phasors(np.outer(y, v)).astype(np.complex64)
        return _Tables(along_x, along_y, np.array([x[0], y[0]]), np.ascontiguousarray(weights**2), problem.half_power)

    def _note(self, pair: Pair, region_start: float) -> None:
        """Keeps the layout as the chain's best, if it is legal and lower than any before."""
        sides = evenly_driven(pair[0].copy()), evenly_driven(pair[1].copy())
        virtual = virtual_elements(*sides)
        if self.radar.deepest_breach(*pair) > _ROUNDING_WL or not has_narrow_beam(self.radar.virtual, *virtual):
            return
        score = float(decibels(max(self._lobes.highest(*virtual), 1e-9)))
        if self.best is None or score < self.best.score:
            self.best = Candidate(score, self.radar.array_of(*sides), (sides[0][0], sides[1][0]))
            self._region_start = region_start


def rounded(variables: RadarVariables, x: np.ndarray) -> Pair:
    """The layout with each element on the nearest node of the grid that lies in its kind's box."""
    board = variables.radar.board
    pair = []
    for (points, _), kind in zip(variables.elements(x), (board.transmit, board.receive), strict=True):
        steps = kind.centres / GRID_STEP_WL
        nodes = np.rint(points / GRID_STEP_WL)
        nodes[:, :2] = np.clip(nodes[:, :2], np.ceil(steps[0] - 1e-9), np.floor(steps[1] + 1e-9))
        pair.append(nodes * GRID_STEP_WL + 0.0)
    return pair[0], pair[1]


def _folded(u: np.ndarray, v: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Samples over one period of the grid's pattern, each with the largest weight of those that it repeats.

    The period is 2 along u and v, and the pattern is even, so 0 ≤ u ≤ 1 is enough for a line and 0 ≤ v ≤ 1 for a plane.
    """
    is_line = len(v) == 1
    steps = [math.ceil(1 / (axis[1] - axis[0])) if len(axis) > 1 else 0 for axis in (u, v)]
    own_u = np.linspace(0, 1, steps[0] + 1) if is_line else np.linspace(-1, 1, 2 * steps[0] + 1)
    own_v = np.linspace(0, 1, steps[1] + 1)

    def nearest(axis: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The index of the nearest sample. Those at the ends have no weight."""
        return np.rint(np.interp(values, axis, np.arange(len(axis)))).astype(int)

    folded = np.zeros((len(own_v), len(own_u)), np.float32)
    turns = math.ceil(max(u[-1], v[-1]) / 2 + 0.5)
    periods = 2.0 * np.arange(-turns, turns + 1)
    for sign in (1, -1):
        for along_u in periods:
            for along_v in [0.0] if is_line else periods:
                rows, columns = nearest(v, sign * own_v + along_v), nearest(u, sign * own_u + along_u)
                np.maximum(folded, weights[np.ix_(rows, columns)], out=folded)
    return own_u, own_v, folded


@kernel
def _add_wave(field: np.ndarray, point: np.ndarray, amplitude: float, tables: _Tables, row: int) -> None:
    """Adds the plane wave of an element on the grid to one `row` of v, which is [real or imaginary part, u]."""
    column = min(max(round((point[0] - tables.origin[0]) / GRID_STEP_WL), 0), tables.along_x.shape[1] - 1)
    line = min(max(round((point[1] - tables.origin[1]) / GRID_STEP_WL), 0), len(tables.along_y) - 1)
    factor = tables.along_y[line, row] * np.float32(amplitude)
    real, imag, cos, sin = field[0], field[1], tables.along_x[0, column], tables.along_x[1, column]
    for m in range(len(real)):
        real[m] += factor.real * cos[m] - factor.imag * sin[m]
        imag[m] += factor.real * sin[m] + factor.imag * cos[m]


@kernel
def _row_cost(field: np.ndarray, other: np.ndarray, weights: np.ndarray) -> float:
    """Σ |FₜFᵣ|⁸ along one row of v."""
    total = np.float32(0)
    for m in range(len(weights)):
        power = (field[0, m] ** 2 + field[1, m] ** 2) * (other[0, m] ** 2 + other[1, m] ** 2) * weights[m]
        power = max(power, np.float32(1e-7))  # The floor keeps its fourth power a normal float32.
        total += (power * power) * (power * power)
    return float(total)


@kernel
def _price(points: tuple[np.ndarray, np.ndarray], movable: tuple[int, int], board: Board, edge: np.ndarray) -> float:
    """What breaking the board's limits and the beamwidth adds to the logarithm of the cost."""
    gradients = np.zeros((len(points[0]), 4)), np.zeros((len(points[1]), 4))
    penalty, depth = board_penalty(board, points, movable, gradients, 2.0, 0.0)
    highest = 0.0
    for k in edge:
        level = 1.0
        for side in points:
            real = imag = 0.0
            for point in side:
                phase = 2 * math.pi * (point[0] * k[0] + point[1] * k[1])
                real, imag = real + math.cos(phase), imag + math.sin(phase)
            level *= math.hypot(real, imag) / len(side)
        highest = max(highest, level)
    excess = highest - (HALF_POWER - 1e-4)
    return (5 + _BREACH_PRICE * penalty if depth > _ROUNDING_WL else 0.0) + _BEAM_PRICE * max(excess, 0.0)


@kernel
def _anneal(
    points: Pair, sources: Pair, matrices: Pair,
    board: Board, tables: _Tables, temperature: float, draws: np.ndarray,
) -> None:  # fmt: skip
    """Tries one move for each row of six uniform `draws`, by Metropolis's rule, and changes the points in place.

    An element moves with its images under the symmetry, which `sources` and `matrices` describe as in `Mapping`.
    """
    rows, columns = tables.weights.shape
    fields = np.zeros((2, rows, 2, columns), np.float32)
    trial = np.empty((rows, 2, columns), np.float32)
    cost = 0.0
    for row in range(rows):
        for side in range(2):
            for point in points[side]:
                _add_wave(fields[side, row], point, 1 / len(points[side]), tables, row)
        cost += _row_cost(fields[0, row], fields[1, row], tables.weights[row])
    movable = len(sources[0]), len(sources[1])
    price = _price(points, movable, board, tables.edge)
    for draw in draws:
        chosen = int(draw[0] * (movable[0] + movable[1]))
        side = 0 if chosen < movable[0] else 1
        own, before = points[side], points[side].copy()
        source = sources[side][chosen - side * movable[0]]
        box = (board.receive if side else board.transmit).centres
        target = before[np.argmax(sources[side] == source)].copy()
        for axis in range(1 if board.transmit.is_line else 2):
            if draw[1] < 0.6:  # Mostly to a node nearby, and else to anywhere.
                target[axis] += GRID_STEP_WL * round((draw[2 + axis] - 0.5) * (3 if draw[1] < 0.4 else 9))
            else:
                target[axis] = GRID_STEP_WL * round(
                    (box[0, axis] + draw[2 + axis] * (box[1, axis] - box[0, axis])) / GRID_STEP_WL
                )
        for n in range(movable[side]):
            if sources[side][n] == source:
                for axis in range(2):
                    own[n, axis] = matrices[side][n, axis, 0] * target[0] + matrices[side][n, axis, 1] * target[1] + 0.0
        new_price = _price(points, movable, board, tables.edge)
        allowed = cost * math.exp(min(price - new_price - temperature * math.log(draw[4] + 1e-300), 80.0))
        new_cost = 0.0
        for row in range(rows if allowed > 0.05 * cost else 0):
            trial[row] = fields[side, row]
            for n in range(movable[side]):
                if sources[side][n] == source:
                    _add_wave(trial[row], before[n], -1 / len(own), tables, row)
                    _add_wave(trial[row], own[n], 1 / len(own), tables, row)
            new_cost += _row_cost(trial[row], fields[1 - side, row], tables.weights[row])
            if new_cost > allowed:
                break
        if 0 < new_cost <= allowed:
            fields[side] = trial
            cost, price = new_cost, new_price
        else:
            own[:] = before
