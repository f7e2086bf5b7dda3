"""Chooses K nodes of a grid for the lowest sidelobe over a scan sector, by tabu search on swaps."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.base.directions import HALF_POWER, decibels
from arraysmith.methods.layouts.thinned.swaps import orbit_waves, tabu_moves
from arraysmith.methods.search.main_lobe import half_power_radii, sidelobe_radii, width_deg
from arraysmith.methods.search.randomness import stream
from arraysmith.methods.search.runner import Candidate
from arraysmith.model.array import Array, in_plane
from arraysmith.model.envelope import Envelope
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.sources import Sources

# The cost is the squared excess of the power over a threshold, which lies one of these shares below the top.
# Which is best depends on the problem, so each chain mostly uses the one that has served it best of late.
_DEPTHS = (0.42, 0.3, 0.18, 0.09)
_EXPLORING = 0.25
_WANTED_SAMPLES = 12_000
_MOST_IN_PLAY = 256  # Of the used orbits, and of the unused ones, in one step.
_CLOSE, _HIGHEST = 1000, 12_000
_PAIRED = 24
_TENURE = 3
_MOVES = 100


@dataclass(frozen=True)
class Problem:
    """Nodes switch in orbits of the symmetry: rows of `orbits`, padded with −1."""

    nodes: np.ndarray  # n × 2
    orbits: np.ndarray
    fixed: np.ndarray  # Nodes that are always on, and in no orbit.
    envelope: Envelope
    quadrant: bool  # The pattern is mirrored in both axes.

    @cached_property
    def is_line(self) -> bool:
        return not np.ptp(self.nodes[:, 1])

    @cached_property
    def reach(self) -> float:
        """The furthest that sidelobes count, in direction cosines."""
        return float(self._reaches.max())

    @cached_property
    def _reaches(self) -> np.ndarray:
        """Along each whole degree of azimuth. A pattern that is mirrored must also serve the mirrored sector."""
        azimuths = np.radians(np.arange(1 if self.is_line else 180))
        return np.maximum(self.envelope.reach(azimuths), self.envelope.reach(-azimuths if self.quadrant else azimuths))

    def reach_towards(self, uv: np.ndarray) -> np.ndarray:
        """How far sidelobes count in the direction of each (u, v)."""
        azimuths = np.degrees(np.arctan2(uv[:, 1], uv[:, 0]))
        return np.interp(azimuths, np.arange(len(self._reaches)), self._reaches, period=180)

    @cached_property
    def sizes(self) -> np.ndarray:
        return (self.orbits >= 0).sum(axis=1)

    @cached_property
    def azimuths(self) -> np.ndarray:
        return np.zeros(1) if self.is_line else np.linspace(0, np.pi, 32, endpoint=False)

    def points(self, on: np.ndarray) -> np.ndarray:
        chosen = self.orbits[on].ravel()
        return self.nodes[np.sort(np.r_[self.fixed, chosen[chosen >= 0]])]

    def beamwidth(self, on: np.ndarray) -> float:
        """Of the widest cut, in degrees; between the azimuths tried, from a parabola."""
        radii = half_power_radii(self.points(on), self.azimuths)
        before, top, after = np.take(radii, radii.argmax() + np.arange(-1, 2), mode="wrap")
        return width_deg(min(top + (after - before) ** 2 / (8 * (2 * top - before - after) + 1e-30), 1.0))

    def edge(self, points: np.ndarray) -> np.ndarray:
        """Directions on the contour beyond which every level is a sidelobe: at the first dip, if that is nearer."""
        half_power = half_power_radii(points, self.azimuths)
        outwards = np.stack([np.cos(self.azimuths), np.sin(self.azimuths)], axis=1)
        rays = np.linspace(2 * half_power, sidelobe_radii(half_power), 10)[..., None] * outwards
        levels = np.abs(
            array_factor(Sources(in_plane(*points.T), np.ones(len(points))), in_plane(rays[..., 0], rays[..., 1]))
        )
        rises = np.diff(levels.reshape(len(rays), -1), axis=0, append=np.inf) > 0
        return rays[rises.argmax(axis=0), np.arange(len(outwards))]

    def sector_sidelobe(self, array: Array) -> float:
        """The worst over the sector, as a field ratio. A shoulder on the main lobe counts too."""
        edge = self.edge(array.positions[:, :2])
        edge = in_plane(*edge[np.hypot(*edge.T) < self.reach_towards(edge)].T)
        shoulder = np.abs(array_factor(Sources(array.positions, np.ones(len(array))), edge)).max(initial=0) / len(array)
        return max(worst_sidelobe(array, self.envelope), float(shoulder))

    @cached_property
    def samples(self) -> tuple[np.ndarray, np.ndarray]:
        """(u, v) over half the disc, rim included, and a flag on a sparse subset that screens swaps."""
        extents = np.maximum(np.ptp(self.nodes, axis=0), 1.0) * self.reach
        if self.is_line:
            density = 32.0
            u = np.linspace(0, self.reach, math.ceil(density * extents[0]) + 1)
            return np.c_[u, 0 * u], np.arange(len(u)) % 8 == 0
        density = float(np.clip(math.sqrt(_WANTED_SAMPLES / (1.6 * extents.prod())), 4, 12))
        rows, columns = np.ceil(density * extents).astype(int)
        i, j = np.mgrid[0 if self.quadrant else -rows : rows + 1, 0 : columns + 1].reshape(2, -1)
        grid = np.c_[i / rows, j / columns]
        inside = np.sum(grid**2, axis=1) < (self.reach_towards(grid) / self.reach) ** 2
        turn = np.linspace(0, np.pi / (1 + self.quadrant), math.ceil(np.pi * max(rows, columns)))
        stride = 3 if density > 8 else 2
        screening = np.r_[(i % stride == 0)[inside] & (j % stride == 0)[inside], np.arange(len(turn)) % stride**2 == 0]
        rim = np.c_[np.cos(turn), np.sin(turn)]
        return np.r_[grid[inside] * self.reach, rim * self.reach_towards(rim)[:, None]], screening


class ThinningChain:
    def __init__(self, problem: Problem, start: np.ndarray, widest_deg: float, seed: int, index: int) -> None:
        self.problem, self.on, self.widest_deg = problem, start.copy(), widest_deg
        self.state = stream(seed, index, 2)
        self.random = np.random.default_rng([seed, index])
        self.best: Candidate | None = None
        self.typical_top, self.strictness = 0.0, 2.0
        self.merits = np.zeros(len(_DEPTHS))
        self.usual_lowest = self.last_lowest = 0.0
        azimuths, radius = problem.azimuths, math.sin(math.radians(widest_deg / 2)) * (1 - 2e-4)
        self.half_power_points = radius * np.array([np.cos(azimuths), np.sin(azimuths)])
        self.members = np.ascontiguousarray(problem.nodes[problem.orbits], np.float32)

    def step(self, progress: float) -> int:
        problem = self.problem
        points = problem.points(self.on)
        sources, count = Sources(in_plane(*points.T), np.ones(len(points))), len(points)
        samples, screening = self._sidelobe_samples(points)
        field = array_factor(sources, in_plane(*samples.T))
        levels = np.abs(field)
        top = float(levels.max(initial=0.0))
        allowed = problem.beamwidth(self.on) <= self.widest_deg
        self.strictness = float(np.clip(self.strictness * (0.97 if allowed else 1.3), 0.2, 1e4))
        if allowed and (self.best is None or decibels(top / count) < self.best.score):
            self.best = Candidate(float(decibels(top / count)), Array(in_plane(*points.T)))
        if not top or self.on.all() or not self.on.any():
            return 0
        self.typical_top = min(0.8 * (self.typical_top or top) + 0.2 * top, 1.1 * top)
        choice = self.random.integers(len(_DEPTHS)) if self.random.random() < _EXPLORING else self.merits.argmax()
        threshold = self.typical_top * (1 - _DEPTHS[choice])
        active = np.arange(len(samples))
        if len(samples) > 1.5 * _WANTED_SAMPLES:
            # Only the highest samples can matter soon, and those by the beam, where moves add up in phase.
            close = np.argpartition(np.einsum("ij,ij->i", samples, samples), _CLOSE)[:_CLOSE]
            highest = np.argpartition(-levels, (_HIGHEST // 8, _HIGHEST))[:_HIGHEST]
            screening[highest[_HIGHEST // 8 :]], screening[highest[: _HIGHEST // 8]] = False, True
            screening[close[::2]] = True
            active = np.union1d(close, highest)
        active = active[np.lexsort((-levels[active], ~screening[active]))]
        used, unused = (
            self.random.permutation(np.flatnonzero(self.on == state))[:_MOST_IN_PLAY] for state in (True, False)
        )
        playing = np.r_[used, unused]
        members, sizes, weight = self.members[playing], problem.sizes[playing], np.float32(1 / threshold)
        uv, screened = np.array(samples[active].T, np.float32, order="C"), int(screening[active].sum())
        guard = array_factor(sources, in_plane(*self.half_power_points), precise=True)
        record = 10 ** (self.best.score / 20) * count if self.best else math.inf
        on = self.on[playing]
        tried, lowest = tabu_moves(
            (members, sizes, on),
            (
                uv,
                _parts(field[active] / threshold),
                orbit_waves(members, sizes, uv[:, :screened].copy(), weight),
                screened,
            ),
            (
                _parts(guard / threshold),
                orbit_waves(members, sizes, self.half_power_points.astype(np.float32), weight),
            ),
            (float(weight), count * HALF_POWER / threshold, (record / threshold) ** 2, self.strictness),
            (_MOVES, _PAIRED, _TENURE),
            self.state,
        )
        self.on[playing] = on
        if math.isfinite(lowest := threshold * math.sqrt(lowest)):
            if allowed and abs(lowest - self.last_lowest) < 1e-4 * lowest and lowest >= 0.9995 * record:
                self._kick()
            self.last_lowest = lowest
            self.usual_lowest = 0.8 * (self.usual_lowest or lowest) + 0.2 * lowest
            self.merits[choice] += 0.15 * (np.clip(1 - lowest / self.usual_lowest, -0.05, 0.05) - self.merits[choice])
        return tried

    def _kick(self) -> None:
        """Out of a cycle, which the short tabu list allows on small grids."""
        for size in self.random.choice(self.problem.sizes, 3):
            sides = [np.flatnonzero((self.on == state) & (self.problem.sizes == size)) for state in (True, False)]
            if all(map(len, sides)):
                self.on[[self.random.choice(side) for side in sides]] ^= True

    def _sidelobe_samples(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        problem = self.problem
        (samples, screening), edge = problem.samples, problem.edge(points)
        radii, squared = np.hypot(*edge.T), np.einsum("ij,ij->i", samples, samples)
        near = np.flatnonzero(squared < radii.max() ** 2)
        beyond = np.ones(len(samples), bool)
        beyond[near] = np.sqrt(squared[near]) > np.interp(
            np.arctan2(*samples[near].T[::-1]), problem.azimuths, radii, period=np.pi
        )
        edge = edge[radii < problem.reach_towards(edge)]
        return np.r_[samples[beyond], edge], np.r_[screening[beyond], np.arange(len(edge)) % 4 == 0]


def _parts(field: np.ndarray) -> np.ndarray:
    return np.array([field.real, field.imag], np.float32)
