"""Pattern cuts along great circles through the beam."""

from dataclasses import dataclass

import numpy as np

from arraysmith.base.directions import Direction, decibels, unit_vectors
from arraysmith.model.array import Array
from arraysmith.model.geometry import geometry_of
from arraysmith.model.polarization import Polarization
from arraysmith.pattern.field import Radiator

NEAR_ZENITH_DEG = 2.0
_MOST_POINTS = 4000


@dataclass(frozen=True)
class Cut:
    angles_deg: np.ndarray  # From the beam.
    level_db: np.ndarray  # Relative to the beam.
    beam: np.ndarray
    tangent: np.ndarray

    def vector(self, angle_deg: float | np.ndarray) -> np.ndarray:
        angle = np.radians(angle_deg)[..., None]
        return np.cos(angle) * self.beam + np.sin(angle) * self.tangent


def tangent_at(beam: Direction, turn_deg: float) -> np.ndarray:
    """Towards rising θ at a turn of 0°, and towards rising φ at 90°."""
    theta, phi = beam
    # Close to the zenith φ is all but arbitrary, so turns count from the x axis there.
    turn = np.radians(turn_deg - phi * (theta < NEAR_ZENITH_DEG))
    return np.cos(turn) * unit_vectors(theta + 90, phi) + np.sin(turn) * unit_vectors(90, phi + 90)


def cut_through(
    array: Array,
    beam: Direction,
    turn_deg: float = 0.0,
    span_deg: float = 180.0,
    peak: Direction | None = None,
    polarization: Polarization = "total",
) -> Cut:
    """Evenly sampled if that resolves the lobes; otherwise finely near the beam and coarsely beyond.

    Levels are relative to that at `peak`, or else at `beam`.
    """
    radiator = Radiator(array, polarization=polarization)
    step = min(0.25, np.degrees(1 / (24 * radiator.radius + 1)), span_deg / 200)
    half = min(_MOST_POINTS, int(np.ceil(span_deg / step)))
    near = np.arange(-half // 4, half // 4 + 1) * step if half == _MOST_POINTS else np.empty(0)
    angles = np.unique(np.r_[np.arange(-half, half + 1) * (span_deg / half), near])
    cut = Cut(angles, np.empty(len(angles)), unit_vectors(*beam), tangent_at(beam, turn_deg))
    field = radiator.at(cut.vector(angles), precise=len(array) < 5000)
    cut.level_db[:] = decibels(
        field / max(float(abs(radiator.at(unit_vectors(*(peak or beam)), precise=True))), 1e-300)
    )
    return cut


def principal_turn(array: Array, beam: Direction) -> float:
    """The turn of the cut that shows most: for a line, the one in the plane of its axis."""
    geometry = geometry_of(array.positions)
    if geometry.kind != "line":
        return 0.0
    along, across = (float(geometry.long_axis @ tangent_at(beam, turn)) for turn in (0, 90))
    return (np.degrees(np.arctan2(across, along)) + 90) % 180 - 90 if np.hypot(along, across) > 1e-9 else 0.0
