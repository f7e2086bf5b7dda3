"""Pattern cuts along great circles through the beam."""

from dataclasses import dataclass

import numpy as np

from arraysmith.base.directions import Direction, decibels, unit_vectors
from arraysmith.model.array import Array
from arraysmith.model.geometry import geometry_of
from arraysmith.model.polarization import Polarization
from arraysmith.pattern.field import Radiator

NEAR_ZENITH_DEG = 2.0  # Closer to the zenith, a beam's φ is all but arbitrary.
# These make a drawn curve look smooth, and keep it quick.
_MOST_POINTS = 4000  # On each side of the beam.
_FEWEST_POINTS = 200
_COARSEST_STEP_DEG = 0.25
_OVERSAMPLING = 24  # Samples per wavelength of radius and radian, which is twelve for each lobe.
_MOST_IN_DOUBLE = 5000  # Elements.


@dataclass(frozen=True)
class Cut:
    """The pattern along the great circle that leaves the unit vector `beam` along `tangent`."""

    angles_deg: np.ndarray  # From the beam.
    level_db: np.ndarray  # Relative to the beam.
    beam: np.ndarray
    tangent: np.ndarray

    def vector(self, angle_deg: float | np.ndarray) -> np.ndarray:
        """The global unit vectors at these angles from the beam."""
        angle = np.radians(angle_deg)[..., None]
        return np.cos(angle) * self.beam + np.sin(angle) * self.tangent


def tangent_at(beam: Direction, turn_deg: float) -> np.ndarray:
    """A unit vector across the beam: towards rising θ at a turn of 0°, and towards rising φ at 90°."""
    theta, phi = beam
    if theta < NEAR_ZENITH_DEG:  # Turns count from the x axis there.
        turn_deg = turn_deg - phi
    turn = np.radians(turn_deg)
    return np.cos(turn) * unit_vectors(theta + 90, phi) + np.sin(turn) * unit_vectors(90, phi + 90)


def cut_through(
    array: Array,
    beam: Direction,
    turn_deg: float = 0.0,
    span_deg: float = 180.0,
    peak: Direction | None = None,
    polarization: Polarization = "total",
) -> Cut:
    """The cut out to `span_deg` on each side of `beam`, at the turn that `tangent_at` defines.

    Levels are relative to that at `peak`, or else at `beam`.
    """
    radiator = Radiator(array, polarization=polarization)
    angles = _cut_angles(radiator.radius, span_deg)
    cut = Cut(angles, np.empty(len(angles)), unit_vectors(*beam), tangent_at(beam, turn_deg))
    field = radiator.at(cut.vector(angles), precise=len(array) < _MOST_IN_DOUBLE)
    reference = float(abs(radiator.at(unit_vectors(*(peak or beam)), precise=True)))
    cut.level_db[:] = decibels(field / max(reference, 1e-300))
    return cut


def _cut_angles(radius: float, span_deg: float) -> np.ndarray:
    """Angles in degrees: even ones if they resolve the lobes, and otherwise fine near the beam and coarse beyond."""
    step = min(_COARSEST_STEP_DEG, np.degrees(1 / (_OVERSAMPLING * radius + 1)), span_deg / _FEWEST_POINTS)
    half = min(_MOST_POINTS, int(np.ceil(span_deg / step)))
    near = np.arange(-half // 4, half // 4 + 1) * step if half == _MOST_POINTS else np.empty(0)
    return np.unique(np.r_[np.arange(-half, half + 1) * (span_deg / half), near])


def principal_turn(array: Array, beam: Direction) -> float:
    """The turn, in degrees, of the cut that shows most: for a line, the one in the plane of its axis."""
    geometry = geometry_of(array.positions)
    if geometry.kind != "line":
        return 0.0
    along, across = (float(geometry.long_axis @ tangent_at(beam, turn)) for turn in (0, 90))
    if np.hypot(along, across) <= 1e-9:  # At endfire, every cut holds the axis.
        return 0.0
    return (np.degrees(np.arctan2(across, along)) + 90) % 180 - 90
