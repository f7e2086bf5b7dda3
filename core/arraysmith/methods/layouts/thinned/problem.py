"""What a thinning may choose from, and how a choice is judged.

A symmetry ties each node to its mirror images. Such a group of one, two or four nodes is an orbit, and is switched as a
whole. A choice is a flag for each orbit, and is called `on`.

Steering only shifts the pattern in (u, v). So the sidelobes of all beams in a scan sector are those of the broadside
pattern, out to a reach that lies beyond the horizon: 1 + sin θ, for a round sector of half-angle θ.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.base.errors import InputError
from arraysmith.methods.search.main_lobe import half_power_radii, sidelobe_radii, width_deg
from arraysmith.model.array import Array, in_plane
from arraysmith.model.envelope import Envelope
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.sources import Sources

if TYPE_CHECKING:
    from scipy.spatial import cKDTree

Symmetry = Literal["none", "point", "mirror", "quadrant"]
_REFLECTIONS = {  # The signs of x and y in each of a node's images.
    "none": [],
    "point": [(-1, -1)],
    "mirror": [(-1, 1)],
    "quadrant": [(-1, 1), (1, -1), (-1, -1)],
}

# These trade the accuracy of the sampled pattern against the speed of the search, and were set by trial. A plane gets
# about so many samples, with a density within the limits below. A density is the samples across one lobe.
WANTED_SAMPLES = 12_000
_LEAST_DENSITY, _MOST_DENSITY = 4, 12
_LINE_DENSITY = 32.0
_LINE_SCREENING_STRIDE = 8
_BEAM_AZIMUTHS = 32  # The main lobe is measured along so many, over half a turn.
_DIP_SAMPLES = 10  # Along each of them, in the search for the first dip.


def equal_sources(points: np.ndarray) -> Sources:
    """Sources of weight 1 at N × 2 points of the plane."""
    return Sources(in_plane(*points.T), np.ones(len(points)))


@dataclass(frozen=True)
class Problem:
    """The nodes of a grid, the orbits in which they switch, and the beams that they must serve."""

    nodes: np.ndarray  # n × 2, in wavelengths.
    orbits: np.ndarray  # A row of indices into `nodes` for each orbit, padded with −1.
    fixed: np.ndarray  # The indices of the nodes that are always on, and in no orbit.
    envelope: Envelope
    is_mirrored: bool  # The pattern is mirrored in both axes, so one quadrant of it is enough.

    @cached_property
    def is_line(self) -> bool:
        """Whether all nodes lie along x."""
        return not np.ptp(self.nodes[:, 1])

    @cached_property
    def sizes(self) -> np.ndarray:
        """The count of nodes in each orbit."""
        return (self.orbits >= 0).sum(axis=1)

    @cached_property
    def azimuths(self) -> np.ndarray:
        """The azimuths, in radians, along which the main lobe is measured."""
        return np.zeros(1) if self.is_line else np.linspace(0, np.pi, _BEAM_AZIMUTHS, endpoint=False)

    @cached_property
    def reach(self) -> float:
        """The furthest that sidelobes count, in direction cosines."""
        return float(self._reaches.max())

    @cached_property
    def _reaches(self) -> np.ndarray:
        """The reach along each whole degree of azimuth, over half a turn."""
        azimuths = np.radians(np.arange(1 if self.is_line else 180))
        reaches = self.envelope.reach(azimuths)
        if self.is_mirrored:  # Such a pattern must also serve the mirrored sector.
            reaches = np.maximum(reaches, self.envelope.reach(-azimuths))
        return reaches

    def reach_towards(self, uv: np.ndarray) -> np.ndarray:
        """How far sidelobes count in the direction of each of the M × 2 points (u, v)."""
        azimuths = np.degrees(np.arctan2(uv[:, 1], uv[:, 0]))
        return np.interp(azimuths, np.arange(len(self._reaches)), self._reaches, period=180)

    def points(self, on: np.ndarray) -> np.ndarray:
        """The K × 2 positions of a choice, with the fixed nodes, in the grid's order."""
        chosen = self.orbits[on].ravel()
        return self.nodes[np.sort(np.r_[self.fixed, chosen[chosen >= 0]])]

    def beamwidth(self, on: np.ndarray) -> float:
        """The half-power width of a choice's widest cut, in degrees. A parabola finds it between the azimuths."""
        radii = half_power_radii(self.points(on), self.azimuths)
        before, widest, after = np.take(radii, radii.argmax() + np.arange(-1, 2), mode="wrap")
        vertex = widest + (after - before) ** 2 / (8 * (2 * widest - before - after) + 1e-30)
        return width_deg(min(vertex, 1.0))

    def main_lobe_edge(self, points: np.ndarray) -> np.ndarray:
        """The (u, v) along each azimuth beyond which every level is a sidelobe, for elements at these points.

        That is at the first dip beyond one beamwidth from the peak, or at `SIDELOBES_BEGIN` beamwidths if it has none.
        """
        half_power = half_power_radii(points, self.azimuths)
        outwards = np.stack([np.cos(self.azimuths), np.sin(self.azimuths)], axis=1)
        radii = np.linspace(2 * half_power, sidelobe_radii(half_power), _DIP_SAMPLES)
        rays = radii[..., None] * outwards  # [radius, azimuth, u or v]
        levels = np.abs(array_factor(equal_sources(points), in_plane(rays[..., 0], rays[..., 1])))
        rises_next = np.diff(levels.reshape(len(rays), -1), axis=0, append=np.inf) > 0
        return rays[rises_next.argmax(axis=0), np.arange(len(outwards))]

    def sector_sidelobe(self, array: Array) -> float:
        """The worst sidelobe over the sector, as a field ratio. A shoulder on the main lobe counts too."""
        edge = self.main_lobe_edge(array.positions[:, :2])
        edge = edge[np.hypot(*edge.T) < self.reach_towards(edge)]
        field = array_factor(Sources(array.positions, np.ones(len(array))), in_plane(*edge.T))
        shoulder = np.abs(field).max(initial=0) / len(array)
        return max(worst_sidelobe(array, self.envelope), float(shoulder))

    @cached_property
    def samples(self) -> tuple[np.ndarray, np.ndarray]:
        """The M × 2 samples (u, v) of the pattern, and a flag on the sparse subset of them that screens swaps.

        They cover v ≥ 0, because |F(−u, −v)| = |F(u, v)|, or one quadrant of a mirrored pattern.
        """
        lobes_to_reach = np.maximum(np.ptp(self.nodes, axis=0), 1.0) * self.reach  # Along u, and along v.
        if not self.is_line:
            return self._plane_samples(lobes_to_reach)
        u = np.linspace(0, self.reach, math.ceil(_LINE_DENSITY * lobes_to_reach[0]) + 1)
        return np.c_[u, np.zeros_like(u)], np.arange(len(u)) % _LINE_SCREENING_STRIDE == 0

    def _plane_samples(self, lobes_to_reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The `samples` of a plane: a grid inside the reach, and the rim, where a lobe that is cut off is highest."""
        lobes = 1.6 * lobes_to_reach.prod()  # Half a disc has the area π/2.
        density = float(np.clip(math.sqrt(WANTED_SAMPLES / lobes), _LEAST_DENSITY, _MOST_DENSITY))
        u_steps, v_steps = np.ceil(density * lobes_to_reach).astype(int)
        first_u = 0 if self.is_mirrored else -u_steps
        i, j = np.mgrid[first_u : u_steps + 1, 0 : v_steps + 1].reshape(2, -1)
        grid = np.c_[i / u_steps, j / v_steps]
        inside = np.sum(grid**2, axis=1) < (self.reach_towards(grid) / self.reach) ** 2

        last_azimuth = np.pi / 2 if self.is_mirrored else np.pi
        azimuths = np.linspace(0, last_azimuth, math.ceil(np.pi * max(u_steps, v_steps)))
        rim = np.c_[np.cos(azimuths), np.sin(azimuths)]
        samples = np.r_[grid[inside] * self.reach, rim * self.reach_towards(rim)[:, None]]

        stride = 3 if density > 8 else 2  # Screening keeps two to four samples across a lobe.
        grid_screens = (i % stride == 0) & (j % stride == 0)
        rim_screens = np.arange(len(rim)) % stride**2 == 0
        return samples, np.r_[grid_screens[inside], rim_screens]


def thinning_problem(
    nodes: np.ndarray,
    usable: np.ndarray,
    fixed: Sequence[tuple[float, float]],
    spacing: float,
    symmetry: Symmetry,
    envelope: Envelope,
) -> Problem:
    """The problem of thinning n × 2 `nodes`, of which those flagged `usable` may hold an element.

    The node nearest each of the `fixed` points is always used, and so is the rest of its orbit.
    """
    from scipy.spatial import cKDTree

    tree = cKDTree(nodes)
    orbits = _usable_orbits(tree, usable, spacing, symmetry)
    is_fixed = np.zeros(len(orbits), bool)
    for x, y in fixed:
        distance, node = tree.query(np.clip((x, y), -1e12, 1e12))  # The squared distance must not overflow.
        if distance > spacing:
            raise InputError(f"({x:g}, {y:g}) is off the grid", "fixed")
        holds_node = (orbits == node).any(axis=1)
        if not holds_node.any():
            raise InputError(f"({x:g}, {y:g}) is kept out, or its mirror image is", "fixed")
        is_fixed |= holds_node
    fixed_nodes = orbits[is_fixed].ravel()
    is_mirrored = symmetry in ("mirror", "quadrant")
    return Problem(nodes, orbits[~is_fixed], fixed_nodes[fixed_nodes >= 0], envelope, is_mirrored)


def _usable_orbits(tree: "cKDTree", usable: np.ndarray, spacing: float, symmetry: Symmetry) -> np.ndarray:
    """The orbits of the tree's nodes, as `Problem` holds them, but for any with a node that is kept out or missing."""
    nodes = tree.data
    images = [np.arange(len(nodes))]
    has_all_images = np.ones(len(nodes), bool)
    for signs in _REFLECTIONS[symmetry]:
        distance, image = tree.query(nodes * signs)
        has_all_images &= distance < 1e-6 * spacing
        images.append(image)
    if has_all_images.sum() < len(nodes) / 2:
        raise InputError(
            "this grid does not have that symmetry; an odd count of rows and a round outline would", "symmetry"
        )
    orbits = np.sort(np.array(images).T, axis=1)
    orbits = np.unique(orbits[has_all_images & usable[orbits].all(axis=1)], axis=0)
    orbits[:, 1:][np.diff(orbits, axis=1) == 0] = -1  # A node on an axis is its own image, and is listed once.
    return -np.sort(-orbits, axis=1)  # The padding goes last.
