"""The edge of a main beam, for a mask that is given no radius.

At k = u − u₀ from the aim, the elements' phases 2π p·k have the variance (2π)² kᵀMk, where M is the covariance of their
positions. Near the beam the level depends on little else, so the beam's contours are ellipses in k. They follow an
oblong aperture, and are not round in angle when the beam is scanned.
"""

import math

import numpy as np

from arraysmith.analysis.sky import Cap, Sky
from arraysmith.base.directions import angle_between, frames, from_radians, normalised, to_radians

# The variance of the phases at half power, in rad². It is 1.39²/3 for a uniform line, and 1.62²/4 for a uniform disc.
_HALF_POWER_VARIANCE = 0.65
# Where the aperture has no extent the ellipse has no end, so the outline stops at this angle from the aim.
_WIDEST = math.radians(60)
_BISECTIONS = 30  # They find the edge to about 1e-9 rad.


class Outline:
    """The contour kᵀQk = 1, which lies so many half-power `beamwidths` from the aim. Vectors are in the sky's frame."""

    def __init__(self, sky: Sky, aim: np.ndarray, beamwidths: float) -> None:
        self._sky, self._aim = sky, aim
        gains = np.linalg.norm(sky.radiator.rows(aim)[0], axis=0)  # An element counts as it radiates towards the aim.
        centred = sky.radiator.positions - gains @ sky.radiator.positions / gains.sum()
        covariance = (centred.T * gains) @ centred / gains.sum()
        variance_at_edge = _HALF_POWER_VARIANCE * (2 * beamwidths) ** 2  # Half power is half a beamwidth out.
        self._quadratic = covariance * (2 * np.pi) ** 2 / variance_at_edge

    def holds(self, vectors: np.ndarray, grown: float = 1.0) -> np.ndarray:
        """Whether each direction lies inside the outline, once that has grown by this factor."""
        k = vectors - self._aim
        in_ellipse = np.sum(k @ self._quadratic * k, axis=-1) < grown**2
        return in_ellipse & self._sky.covers(Cap(self._aim, _WIDEST * grown), vectors)

    def edge(self, count: int, grown: float = 1.0) -> np.ndarray:
        """So many unit vectors just outside the outline, in order around it. For a line, one on each of two cones."""
        tangents = self._tangents(count)
        inner = np.zeros(2 if self._sky.conical else count)
        outer = inner + _WIDEST * grown * 1.001
        for _ in range(_BISECTIONS):
            middle = (inner + outer) / 2
            inside = self.holds(self._away_from_aim(middle, tangents), grown)
            inner, outer = np.where(inside, middle, inner), np.where(inside, outer, middle)
        return self._away_from_aim(outer + inner * 1e-7, tangents)  # A little farther, to be outside after rounding.

    def _tangents(self, count: int) -> np.ndarray:
        """Unit tangents at the aim, evenly spaced in the ellipse's parameter so that they crowd towards its tips."""
        plane = frames(self._aim)[:2]
        curvatures, axes = np.linalg.eigh(plane @ self._quadratic @ plane.T)
        turns = np.arange(count) * (2 * np.pi / count)
        on_ellipse = np.c_[np.cos(turns), np.sin(turns)] / np.sqrt(np.abs(curvatures) + _WIDEST**-2)
        return normalised(on_ellipse @ axes.T @ plane)

    def _away_from_aim(self, angles: np.ndarray, tangents: np.ndarray) -> np.ndarray:
        """The directions at these angles from the aim: along the tangents, or for a line to each side of its cone."""
        if self._sky.conical:
            cone, turn = to_radians(self._aim)
            return from_radians(np.clip(cone + angles * (1, -1), 0, np.pi), turn)
        return np.cos(angles)[:, None] * self._aim + np.sin(angles)[:, None] * tangents

    @property
    def widest_deg(self) -> float:
        """The largest angle between the aim and the outline."""
        return float(np.degrees(angle_between(self.edge(72), self._aim).max()))
