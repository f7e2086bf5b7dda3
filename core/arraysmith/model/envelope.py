"""All the beams and frequencies that a design must serve: a sector of directions, and a band.

A beam is named by its *place* (s, t) in the sector. The centre is (0, 0), and the edge is the unit circle. With the
half-angles a and b, an oblong sector is the ellipse (u/sin a)² + (v/sin b)² ≤ 1 in its own frame. If one half-angle is
over 90°, no such ellipse exists: the sector is then a belt of global azimuth and elevation, whose places fill a square.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from arraysmith.base.directions import (
    GOLDEN_ANGLE,
    Direction,
    direction_of,
    frames,
    from_radians,
    normalised,
    to_radians,
    unit_vectors,
)
from arraysmith.base.errors import InputError
from arraysmith.model.geometry import Geometry
from arraysmith.model.sector import SectorAngles, half_angles

# The edge is sampled at this many places to find its extremes: one each half degree round it, which is fine and cheap.
_EDGE_BEAMS_FOR_REACH = 720
_HORIZON = (90.0, 0.0)


@dataclass(frozen=True, eq=False)
class Envelope:
    """A sector of beams and a band of frequencies.

    The rows of `axes` are the sector's own x and y, and its centre. `low` and `high` are the band's ends over the
    working frequency f₀. Places are arrays […, 2], and unit vectors […, 3].
    """

    half_angles: tuple[float, float] = (0.0, 0.0)  # In degrees.
    axes: np.ndarray = field(default_factory=lambda: np.eye(3))
    low: float = 1.0
    high: float = 1.0

    @classmethod
    def of(
        cls,
        sector: SectorAngles | None,
        about: Direction | None = None,
        band: tuple[float, float] = (1.0, 1.0),
        geometry: Geometry | None = None,
    ) -> "Envelope":
        """The envelope of a sector `about` a direction, for an array of this geometry or else a plane that faces +z.

        A plane's sector keeps the plane's x and y as its centre tilts. A curved array's has azimuth and elevation.
        A belt lies about the horizon, unless it is given another centre.
        """
        angles = half_angles(sector)
        if cls(angles).is_belt:
            return cls(angles, frames(unit_vectors(*(about or _HORIZON))), *band)
        if geometry is not None and geometry.kind in ("volume", "point"):
            return cls(angles, frames(unit_vectors(*(about or (0, 0)))), *band)
        upright = frames(geometry.normal) if geometry else np.eye(3)
        axes = upright if about is None else _tilted(upright, unit_vectors(*about))
        envelope = cls(angles, axes, *band)
        if geometry is not None and geometry.kind == "line":
            return envelope.along(geometry.long_axis)
        return envelope

    def along(self, line: np.ndarray) -> "Envelope":
        """The part that a line along this axis can tell apart: the arc through the centre, towards the line's ends."""
        onwards = line - self.centre * (line @ self.centre)
        onwards = normalised(onwards) if np.linalg.norm(onwards) > 1e-9 else self.axes[0]
        first, second = self.half_angles
        if first == second:
            half_angle = first
        else:
            # The ellipse's extent along a unit vector (x, y) is √((x sin a)² + (y sin b)²).
            x_sin_a, y_sin_b = (self.axes[:2] @ onwards) * np.sin(self.spans)
            half_angle = math.degrees(math.asin(min(math.hypot(x_sin_a, y_sin_b), 1)))
        axes = np.array([onwards, np.cross(self.centre, onwards), self.centre])
        return replace(self, half_angles=(half_angle, 0.0), axes=axes)

    @property
    def centre(self) -> np.ndarray:
        """The unit vector of the sector's centre."""
        return self.axes[2]

    @property
    def is_belt(self) -> bool:
        """Whether the sector is a range of azimuth and elevation, since it is oblong and too wide for an ellipse."""
        return self.half_angles[0] != self.half_angles[1] and max(self.half_angles) > 90

    @property
    def is_whole_sphere(self) -> bool:
        """Whether every direction is a beam of the sector."""
        if self.is_belt:
            return self.half_angles == (180, 90) and abs(self.centre[2]) < 1e-9
        return min(self.half_angles) == 180

    @property
    def spans(self) -> np.ndarray:
        """The radians in one unit of s and of t, which are zero along an axis in which the beam does not move."""
        return np.radians(self.half_angles)

    @property
    def dimensions(self) -> int:
        """The number of axes along which the beam moves: 0 for a single beam, 1 for an arc, and 2 for an area."""
        return int(np.count_nonzero(self.half_angles))

    def clipped(self, places: np.ndarray) -> np.ndarray:
        """The places, with those outside the sector moved onto its edge."""
        places = places * (self.spans > 0)  # Zero along an axis in which the beam does not move.
        if self.is_belt:
            return np.clip(places, -1, 1)
        return places / np.maximum(np.linalg.norm(places, axis=-1, keepdims=True), 1)

    def vectors(self, places: np.ndarray) -> np.ndarray:
        """The unit vectors of the beams at these places.

        In a round sector, a place's radius is in proportion to the beam's tilt from the centre. An oblong sector is the
        round one of its wider half-angle, with the direction cosines squeezed along the narrower.
        """
        spans = self.spans
        if self.is_belt:
            centre_theta, centre_phi = to_radians(self.centre)
            theta = np.clip(centre_theta - places[..., 1] * spans[1], 0, np.pi)
            return from_radians(theta, centre_phi + places[..., 0] * spans[0])
        tilt = np.linalg.norm(places, axis=-1, keepdims=True) * spans.max()
        across = places * spans.max() * np.sinc(tilt / np.pi) * self._squeeze  # The sinc is sin(tilt) / tilt.
        side = np.sign(np.pi / 2 - tilt + 1e-9)  # −1 for a beam that is tilted by more than 90°.
        height = np.sqrt(np.maximum(1 - np.sum(across**2, axis=-1, keepdims=True), 0)) * side
        return np.concatenate([across, height], axis=-1) @ self.axes

    def places(self, vectors: np.ndarray) -> np.ndarray:
        """The places of these unit vectors. One outside the sector gets a place near it on the edge."""
        spans = np.maximum(self.spans, 1e-12)
        if self.is_belt:
            theta, phi = to_radians(vectors)
            centre_theta, centre_phi = to_radians(self.centre)
            azimuth = (phi - centre_phi + np.pi) % (2 * np.pi) - np.pi
            return self.clipped(np.stack([azimuth, centre_theta - theta], axis=-1) / spans)
        local = vectors @ self.axes.T
        across = local[..., :2] * (self.spans > 0) / np.maximum(self._squeeze, 1e-12)
        sine = np.linalg.norm(across, axis=-1, keepdims=True)
        tilt = np.arcsin(np.minimum(sine, 1))
        tilt = np.where(local[..., 2:] < 0, np.pi - tilt, tilt)
        wider_axis = np.eye(2)[self.spans.argmax()]  # It serves for the centre and its opposite, which have no bearing.
        outwards = np.where(sine > 0, across / np.maximum(sine, 1e-300), wider_axis)
        return self.clipped(outwards * tilt / spans.max())

    def holds(self, vectors: np.ndarray) -> np.ndarray:
        """Whether each of these unit vectors is a beam of the sector."""
        return np.linalg.norm(self.vectors(self.places(vectors)) - vectors, axis=-1) < 1e-6

    def aim(self, place: np.ndarray) -> Direction:
        """The direction (θ, φ), in degrees, of the beam at this place."""
        return direction_of(self.vectors(place))

    def even(self, count: int) -> np.ndarray:
        """`count` places, spread evenly over the sector. An arc's include its ends, and a single beam has only one.

        Over an area they form a Fibonacci lattice: even steps in one coordinate, and the golden angle in the other.
        """
        if self.dimensions < 2:
            along_arc = np.linspace(-1, 1, count if self.dimensions else 1)
            return self.clipped(np.outer(along_arc, (1, 1)))
        index = np.arange(count)
        shares = (index + 0.5) / count
        if self.is_belt:
            return np.c_[2 * shares - 1, 2 * (index * GOLDEN_ANGLE / (2 * np.pi) % 1) - 1]
        # A cap of half-angle t has the solid angle 4π sin²(t/2), so these radii enclose equal steps of it.
        widest = self.spans.max()
        radii = 2 * np.arcsin(np.sqrt(shares) * math.sin(widest / 2)) / widest
        return radii[:, None] * np.c_[np.cos(GOLDEN_ANGLE * index), np.sin(GOLDEN_ANGLE * index)]

    def edge(self, count: int) -> np.ndarray:
        """`count` places around the edge; for an arc its two ends, and for a single beam that one."""
        if self.dimensions < 2:
            return self.even(2)
        bearings = 2 * np.pi * np.arange(count) / count
        places = np.c_[np.cos(bearings), np.sin(bearings)].round(15)  # Places on an axis lie exactly on it.
        if self.is_belt:  # From the unit circle out to the square.
            return places / np.abs(places).max(axis=1, keepdims=True)
        return places

    def ratios(self, count: int) -> np.ndarray:
        """`count` frequencies across the band, as multiples of f₀; only one if there is no band."""
        return np.unique(np.linspace(self.low, self.high, count))

    def widest_from(self, axis: np.ndarray) -> float:
        """The largest angle, in degrees, between this unit vector and any beam."""
        if self.holds(-axis):
            return 180.0
        lowest = (self.vectors(self.edge(_EDGE_BEAMS_FOR_REACH)) @ axis).min()
        return round(math.degrees(math.acos(np.clip(lowest, -1, 1))), 6)

    def reach(self, azimuths: np.ndarray) -> np.ndarray:
        """How far k = (u − u₀)·f/f₀ reaches in the xy plane, along each azimuth in radians or its opposite.

        Each beam sees the unit disc about −u₀, and the beams on the edge see all that the others do.
        """
        beams = self.vectors(self.edge(_EDGE_BEAMS_FOR_REACH)) @ np.array([1, 1j, 0])  # Each u₀ as x + jy.
        # A round sector about +z has an exact answer, free of the scallops between the edge's samples.
        if self.dimensions == 2 and np.ptp(np.abs(beams)) < 1e-12:
            return np.full(np.shape(azimuths), self.high * (1 + np.abs(beams[0])))
        turned = np.exp(-1j * np.asarray(azimuths, float))[..., None] * beams
        along, across = turned.real, turned.imag  # The parts of u₀ along each azimuth and across it.
        half_chords = np.sqrt(np.maximum(1 - across**2, 0))
        return self.high * (np.abs(along) + half_chords).max(axis=-1)

    @property
    def _squeeze(self) -> np.ndarray:
        """The factors on the two direction cosines that turn the wider half-angle's round sector into the ellipse."""
        if self.half_angles[0] == self.half_angles[1]:
            return np.ones(2)
        return np.sin(self.spans) / math.sin(self.spans.max())


def _tilted(axes: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """The frame, carried along the great circle from its own z to `centre`."""
    middle = axes[2] + centre
    if np.linalg.norm(middle) < 1e-9:  # Every great circle leads to the opposite direction: turn about x.
        return axes * np.array([[1], [-1], [-1]])
    across = axes[:2] - np.outer(axes[:2] @ centre, middle) / (1 + axes[2] @ centre)
    return np.vstack([across, centre])


def in_front(
    sector: SectorAngles, about: Direction | None, band: tuple[float, float] = (1.0, 1.0), is_line: bool = False
) -> Envelope:
    """The envelope of a plane that is yet to be laid out in z = 0, or of a line along x. It must lie in front."""
    envelope = Envelope.of(sector, about, band)
    if envelope.widest_from(np.eye(3)[2]) > 90:
        raise InputError(
            "must lie within 90° of broadside for a line or plane", "scan_about" if about else "scan_sector"
        )
    return envelope.along(np.eye(3)[0]) if is_line else envelope
