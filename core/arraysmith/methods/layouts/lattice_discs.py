"""Discs that are cut from a square or a hexagonal lattice, and the best amplitudes for them over a sector.

The amplitudes a solve the mask synthesis's cone program, here over all k = u − u₀ that the sector and the band reach:

    minimise  v + μ‖a‖    subject to    Σa = 1,    lift(k)·|F(k)| ≤ L(1 + v) beyond the beam,    F ≤ (1 + v/10)/√2 on
    the edge of the widest beam allowed,    v ≥ 0.

With a small μ, that gives the most efficient taper that keeps to the level L, or else the nearest miss. Elements that
the disc's symmetry exchanges share an amplitude, and only one wedge of k is sampled, so the program is small.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from arraysmith.base.directions import HALF_POWER
from arraysmith.methods.solvers.cone_program import DenseCones, minimise
from arraysmith.model.brief import Brief

Centre = Literal["node", "edge", "cell"]
CENTRES: tuple[Centre, ...] = ("node", "cell", "edge")

_EFFICIENCY_WEIGHT = 0.02  # μ, for ‖a‖ in units of that of equal amplitudes.
_WEAKEST_SHARE = 0.03  # Of the mean amplitude. An element that is weaker still would do better left out.
_LEVEL_SLACK, _WIDTH_SLACK = 0.997, 0.9995  # For the directions between the samples.
_COARSE_SAMPLES, _FINE_SAMPLES = 3, 24  # Across a lobe.
_MOST_FINE_STEPS = 900
_REFINEMENTS = 4


def disc_nodes(radius: float, hexagonal: bool, centre: Centre, row_pitch: float | None = None) -> np.ndarray:
    """The N × 2 nodes of a lattice of unit step that lie within `radius` of a node, an edge's middle or a cell's."""
    pitch = row_pitch or (math.sqrt(3) / 2 if hexagonal else 1.0)
    rows, columns = math.ceil(radius / pitch) + 1, math.ceil(radius) + 2
    column, row = np.mgrid[-columns : columns + 1, -rows : rows + 1].reshape(2, -1).astype(float)
    if hexagonal:
        column += 0.5 * (row % 2)
    middle = {"node": (0, 0), "edge": (0.5, 0), "cell": (0.5, pitch / 3 if hexagonal else pitch / 2)}[centre]
    nodes = np.c_[column, row * pitch] - middle
    return nodes[np.hypot(*nodes.T) <= radius * (1 + 1e-9)]


@dataclass(frozen=True, eq=False)
class Disc:
    """The nodes of a lattice of unit step within `radius` of its centre."""

    nodes: np.ndarray
    radius: float
    hexagonal: bool
    centre: Centre

    @classmethod
    def of(cls, most: int, hexagonal: bool, centre: Centre) -> "Disc | None":
        """The largest disc that has no more than `most` nodes; None if that has fewer than two."""
        distances = np.sort(np.hypot(*disc_nodes(math.sqrt(most / 3) + 2, hexagonal, centre).T))
        inside = distances[distances < distances[most] - 1e-6]
        if len(inside) < 2:
            return None
        radius = float(inside[-1] + distances[most]) / 2  # Between two shells, so that rounding cannot change it.
        return cls(disc_nodes(radius, hexagonal, centre), radius, hexagonal, centre)

    @property
    def diameter(self) -> float:
        """No two nodes are farther apart."""
        return 2 * float(np.hypot(*self.nodes.T).max())

    @property
    def order(self) -> int:
        """Of its rotational symmetry. It is also its own mirror image in the y axis."""
        if self.centre == "edge":
            return 2
        if not self.hexagonal:
            return 4
        return 6 if self.centre == "node" else 3

    def orbits(self) -> np.ndarray:
        """For each node, the number of the set of nodes that the symmetry exchanges."""
        turned = (self.nodes @ (1, 1j) * -1j) ** self.order  # From the y axis, the mirror is the conjugate.
        keys = np.c_[np.hypot(*self.nodes.T), np.cos(np.angle(turned)) * (np.abs(turned) > 1e-9)]
        return np.unique(keys.round(6) + 0.0, axis=0, return_inverse=True)[1].ravel()


class Taper(NamedTuple):
    """A disc's best amplitudes at a spacing."""

    amplitudes: np.ndarray
    miss: float  # The share by which its sidelobes pass the level, which is v.
    efficiency: float


class DiscMask:
    """The cone program of one disc, whose sidelobes begin at |k| = `beam_radius`."""

    def __init__(self, brief: Brief, disc: Disc, spacing: float, beam_radius: float) -> None:
        self._brief, self._beam_radius = brief, min(beam_radius, brief.reach)
        self._points = disc.nodes * spacing
        self._members = np.eye(disc.orbits().max() + 1)[disc.orbits()]  # [element, orbit]
        self._lobe_width = 1 / ((disc.diameter + 1) * spacing)
        # The pattern has the disc's symmetry, and is even too. So this wedge from the x axis holds all of its levels.
        self._wedge = math.pi / math.lcm(disc.order, 2)
        self._level = _LEVEL_SLACK * 10 ** ((brief.sidelobe or 0) / 20)
        self._samples = self._polar_samples(_COARSE_SAMPLES)

    def rough(self) -> Taper:
        """The optimum for the samples so far. Between them the sidelobes may be a dB higher."""
        sizes = self._members.sum(axis=0)
        count, orbits = self._members.shape
        # The variables are each orbit's amplitude over the mean one, then v, then the bound on ‖a‖.
        linear = np.r_[np.zeros(orbits), 1.0, _EFFICIENCY_WEIGHT]
        equality = np.r_[sizes / count, 0.0, 0.0][None], np.ones(1)
        norm = np.zeros((1, orbits + 1, orbits + 2))
        norm[0, 0, -1] = 1
        norm[0, 1:, :orbits] = np.diag(np.sqrt(sizes / count))
        groups = [self._sidelobe_cones(), self._linear_limits(), DenseCones(np.zeros((1, orbits + 1)), norm)]
        x = minimise(None, linear, equality, groups, tolerance=1e-5).x
        amplitudes = np.maximum(self._members @ x[:orbits], 1e-9)
        return Taper(
            amplitudes / amplitudes.max(), float(x[orbits]), float(amplitudes.mean() ** 2 / np.mean(amplitudes**2))
        )

    def exact(self) -> Taper:
        """The optimum once the tops between the samples have joined them."""
        taper = self.rough()
        for _ in range(_REFINEMENTS):
            tops = self._tops_above(taper.amplitudes, self._level * (1 + taper.miss) / math.sqrt(_LEVEL_SLACK))
            if not len(tops):
                break
            self._samples = np.vstack([self._samples, tops])
            taper = self.rough()
        return taper

    def _polar_samples(self, across_lobe: float) -> np.ndarray:
        """Vectors k (M × 2) on arcs through the wedge, from the beam's edge to the reach."""
        step = self._lobe_width / across_lobe
        arcs = math.ceil((self._brief.reach - self._beam_radius) / step) + 1
        return np.vstack(
            [self._arc(radius, step) for radius in np.linspace(self._beam_radius, self._brief.reach, arcs)]
        )

    def _arc(self, radius: float, step: float) -> np.ndarray:
        azimuths = np.linspace(0, self._wedge, math.ceil(self._wedge * radius / step) + 1)
        return radius * np.c_[np.cos(azimuths), np.sin(azimuths)]

    def _rows(self, k: np.ndarray) -> np.ndarray:
        """The field [k, orbit] of each orbit at the mean amplitude."""
        return np.exp(2j * np.pi * k @ self._points.T) @ self._members / len(self._points)

    def _lift(self, k: np.ndarray) -> np.ndarray:
        """The element's lift, at its worst over the azimuths, since the element need not have the disc's symmetry."""
        if self._brief.lift is None:
            return np.ones(k.shape[:-1])
        radii, azimuths = np.linspace(0, self._brief.reach, 100), np.linspace(0, np.pi, 24, endpoint=False)[:, None]
        profile = self._brief.lift(radii * np.cos(azimuths), radii * np.sin(azimuths)).max(axis=0)
        return np.interp(np.linalg.norm(k, axis=-1), radii, profile)

    def _sidelobe_cones(self) -> DenseCones:
        rows = self._rows(self._samples) * self._lift(self._samples)[:, None] / self._level
        matrix = np.zeros((len(rows), 3, rows.shape[1] + 2))
        matrix[:, 0, -2] = 1
        matrix[:, 1, :-2], matrix[:, 2, :-2] = rows.real, rows.imag
        return DenseCones(np.tile([1.0, 0.0, 0.0], (len(rows), 1)), matrix)

    def _linear_limits(self) -> DenseCones:
        """The least amplitudes, v ≥ 0, and the beamwidth, each as a cone whose second entry is zero."""
        orbits = self._members.shape[1]
        rows = np.eye(orbits + 2)[:-1]
        offsets = np.r_[np.full(orbits, -min(_WEAKEST_SHARE, self._level)), 0.0]
        if self._brief.half_power:
            edge = self._rows(self._arc(self._brief.half_power, self._brief.half_power * self._wedge / 3)).real
            rows = np.vstack([rows, np.c_[-edge / HALF_POWER, np.full(len(edge), 0.1), np.zeros(len(edge))]])
            offsets = np.r_[offsets, np.full(len(edge), _WIDTH_SLACK)]
        return DenseCones(np.c_[offsets, np.zeros(len(offsets))], np.stack([rows, np.zeros_like(rows)], axis=1))

    def _tops_above(self, amplitudes: np.ndarray, level: float) -> np.ndarray:
        """The vectors k of the sidelobes that pass this level: tops of a fine grid, and of the reach's edge."""
        from scipy.ndimage import maximum_filter, maximum_filter1d

        reach = self._brief.reach
        step = max(self._lobe_width / _FINE_SAMPLES, reach / _MOST_FINE_STEPS)
        u, v = np.arange(0, reach, step), np.arange(0, reach * math.sin(self._wedge) + step, step)
        along_u, along_v = (np.exp(2j * np.pi * np.outer(k, x)) for k, x in zip((u, v), self._points.T, strict=True))
        k = np.stack(np.meshgrid(u, v, indexing="ij"), axis=-1)
        levels = np.abs(along_u * amplitudes @ along_v.T) / amplitudes.sum() * self._lift(k)
        radii = np.linalg.norm(k, axis=-1)
        is_in_wedge = np.arctan2(k[..., 1], k[..., 0]) <= self._wedge + step / np.maximum(radii, step)
        is_top = (levels == maximum_filter(levels, 3)) & (radii >= self._beam_radius) & (radii <= reach) & is_in_wedge
        rim = self._arc(reach, step)
        on_rim = np.abs(np.exp(2j * np.pi * rim @ self._points.T) @ amplitudes) / amplitudes.sum() * self._lift(rim)
        return np.vstack(
            [k[is_top & (levels > level)], rim[(on_rim == maximum_filter1d(on_rim, 3)) & (on_rim > level)]]
        )
