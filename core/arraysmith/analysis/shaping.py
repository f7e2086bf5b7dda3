"""A shaped beam's limits in each direction, and how a pattern fits them.

A `Shape` divides the sky into the *beam*, which has lower and upper limits, its *skirt*, which has only an upper one,
and the *outside*, where levels count as sidelobes. A pattern comes closest to its limits at its own maxima and minima,
or on the edges of those zones, so those are the directions that are examined.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.beam import Beam
from arraysmith.analysis.climb import climb
from arraysmith.analysis.cuts import tangent_at
from arraysmith.analysis.peaks import candidates
from arraysmith.analysis.sidelobes import Lobes
from arraysmith.analysis.sky import NOISE, Cap, Sky
from arraysmith.base.directions import (
    Direction,
    angle_between,
    decibels,
    from_radians,
    small_circle,
    to_radians,
)
from arraysmith.model.shape import Segment, Shape

_EDGE = 1e-7  # Degrees. A direction this close to an edge belongs to both of its sides.
_MOST_IN_BEAM = 60_000  # Samples on the rings that fill a round beam.
# These were set by trial. The extremes on curves are not refined, so they are sampled far more finely than a chart.
_CURVE_FINENESS, _CHART_FINENESS = 16, 1.6
_MOST_CLIMBS, _CLIMBS_PER_ELEMENT = 4000, 4


class Bounds(NamedTuple):
    """The limits on the field in each of some directions, and whether it lies outside the beam and its skirt."""

    lower: np.ndarray  # Zero outside the beam.
    upper: np.ndarray
    is_outside: np.ndarray


class ShapeFit(NamedTuple):
    """How a pattern fits its shape: its highest point on the beam, its ripple, and its highest sidelobe."""

    top: Beam
    ripple_db: float  # Peak to peak, about the middle of the limits.
    outside: Lobes  # The one highest direction, if there is an outside.


class ShapeZones:
    """A shape laid out on a sky, within a cap. Its angles count from `aim`, or else from the array's own aim."""

    def __init__(self, sky: Sky, shape: Shape, cap: Cap, aim: Direction | None = None) -> None:
        aim = aim or sky.array.aim
        assert aim is not None
        self.sky, self.shape, self.cap = sky, shape, cap
        self.aim = sky.vector(aim)
        self.along, self.across = (sky.local(tangent_at(aim, turn)) for turn in (0, 90))
        self._alpha, self._beta = map(float, to_radians(self.aim))
        if sky.conical and math.hypot(*self.aim[:2]) < 1e-9:  # At endfire any β would do.
            self._beta = math.pi / 2
        self._breaks = np.unique([angle for segment in shape.segments for angle in _ends(segment)])

    @property
    def _cone_sign(self) -> float:
        """On a line, +1 if its cones' angle α rises with θ at the aim, and −1 if it falls."""
        if abs(self.along[2]) > 1e-9:
            return -1.0 if self.along[2] > 0 else 1.0
        return -1.0 if self.aim[2] <= 0 else 1.0

    def bounds(self, vectors: np.ndarray) -> Bounds:
        """The limits towards the unit vectors [direction, 3]. An edge has the tighter limits of its two sides."""
        angles, off_plane = self._angles(vectors)
        lower_db = np.full(len(vectors), -np.inf)
        upper_db = np.full(len(vectors), np.inf)
        outside_db = np.where(self._is_beyond_segments(angles, off_plane), self.shape.outside_db, np.inf)
        for segment in self.shape.segments:
            here = _is_within(segment, angles)
            limits = outside_db if segment.is_outside else upper_db
            limits[here] = np.minimum(limits[here], np.interp(angles[here], _ends(segment), segment.upper_db))
            if segment.lower_db:
                here &= off_plane < _EDGE
                lower_db[here] = np.maximum(lower_db[here], np.interp(angles[here], _ends(segment), segment.lower_db))
        is_outside = np.isfinite(outside_db) & np.isinf(lower_db)
        lower, upper = np.power(10, np.array([lower_db, np.where(is_outside, outside_db, upper_db)]) / 20)
        return Bounds(np.minimum(lower, 0.999 * upper), upper, is_outside)  # The two limits never meet.

    def _angles(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each direction's angle as the shape counts it, and its angle out of a fan's plane, both in degrees."""
        is_round = self.shape.thickness_deg is None
        off_plane = np.zeros(len(vectors))
        if self.sky.conical:
            angles = np.degrees(to_radians(vectors)[0] - self._alpha) * self._cone_sign
        elif is_round:
            angles = np.degrees(angle_between(vectors, self.aim))
        else:
            angles = np.degrees(np.arctan2(vectors @ self.along, vectors @ self.aim))
            off_plane = np.abs(np.degrees(np.arcsin(np.clip(vectors @ self.across, -1, 1))))
        return np.abs(angles) if is_round else angles, off_plane

    def _is_beyond_segments(self, angles: np.ndarray, off_plane: np.ndarray) -> np.ndarray:
        """Whether each direction lies on or past the shape's ends or a fan's sides. An end of the beam is not past."""
        shape = self.shape
        is_beyond = angles > self._breaks[-1] - _EDGE
        if self._breaks[0] or shape.thickness_deg:  # The centre of a round beam is no edge.
            is_beyond |= angles < self._breaks[0] + _EDGE
        for end in (shape.segments[0], shape.segments[-1]):
            if end.lower_db is not None:
                is_beyond &= ~_is_within(end, angles)
        if shape.thickness_deg:
            is_beyond |= off_plane > shape.thickness_deg / 2 - _EDGE
        return is_beyond

    def curves(self, step: float) -> list[np.ndarray]:
        """Directions [sample, 3] along the edges and through the beam, about `step` radians apart, within the cap."""
        if self.sky.conical:
            curves = [self._meridian(step)]
        else:
            thickness_deg = self.shape.thickness_deg
            curves = self._rings(step) if thickness_deg is None else self._fan_curves(thickness_deg, step)
            if self.cap.radius < np.pi:
                curves.append(_circle(self.cap.axis, self.cap.radius, step))
        within_cap = [curve[self.sky.covers(self.cap, curve, 1e-9)] for curve in curves]
        return [curve for curve in within_cap if len(curve)]

    def _meridian(self, step: float) -> np.ndarray:
        """One curve across all the cones of a line. Being the only one, it can be three times finer."""
        breaks = np.radians(self._breaks)
        offsets = np.r_[breaks, -breaks] if self.shape.thickness_deg is None else breaks * self._cone_sign
        stops = np.unique(np.clip(np.r_[0, self._alpha + offsets, np.pi], 0, np.pi))
        return from_radians(_subdivided(stops, step / 3), self._beta)

    def _rings(self, step: float) -> list[np.ndarray]:
        """Circles that fill a round beam, and one on each edge between its segments."""
        in_beam = np.radians([angle for each in self.shape.segments if each.lower_db for angle in _ends(each)])
        pitch = max(2 * step, in_beam.max() * math.sqrt(np.pi / _MOST_IN_BEAM))
        radii = _subdivided(np.array([in_beam.min(), in_beam.max()]), pitch)
        filling = [_circle(self.aim, radius, pitch) for radius in radii]
        edges = [_circle(self.aim, radius, step) for radius in np.radians(self._breaks) if 0 < radius < np.pi]
        return filling + edges

    def _fan_curves(self, thickness_deg: float, step: float) -> list[np.ndarray]:
        """Curves along a fan's middle and its two sides, and across it wherever the outside begins."""
        half = math.radians(thickness_deg / 2)
        angles = _subdivided(np.radians(self._breaks), step)
        tilts = _subdivided(np.array([-half, half]), step)
        ends = {angle for each in self.shape.segments if each.is_outside for angle in _ends(each)}
        ends.update(self._breaks[[0, -1]])
        lengthwise = [self._on_fan(angles, tilt) for tilt in (0.0, -half, half)]
        crosswise = [self._on_fan(math.radians(angle), tilts) for angle in sorted(ends)]
        return lengthwise + crosswise

    def _on_fan(self, angles: np.ndarray | float, tilts: np.ndarray | float) -> np.ndarray:
        """The unit vectors at these angles along a fan and tilts out of its plane, in radians."""
        return from_radians(np.pi / 2 - tilts, angles) @ np.array([self.aim, self.along, self.across])

    def extremes(self, sky: Sky) -> np.ndarray:
        """The directions in which the pattern of `sky`, which has this one's elements, may come closest to a limit."""
        on_curves = self._extremes_on_curves(sky)
        if sky.conical:
            return on_curves
        axes = sky.axes_of(self.cap, _CHART_FINENESS) or sky.axes_of(self.cap)
        assert axes is not None
        starts, _ = candidates(sky, sky.sample(*axes), NOISE)
        tops = climb(sky, starts[: _MOST_CLIMBS + _CLIMBS_PER_ELEMENT * len(sky.array)], 1e-6)[0]
        return np.vstack([on_curves, tops[sky.covers(self.cap, tops)]])

    def _extremes_on_curves(self, sky: Sky) -> np.ndarray:
        """The curves' ends, the samples where they change zones, and those that are locally nearest to a limit."""
        curves = self.curves(sky.step / _CURVE_FINENESS)
        vectors = np.vstack(curves)
        lower, upper, is_outside = self.bounds(vectors)
        levels = sky.level(vectors)
        in_beam = lower > 0
        kept = np.zeros(len(vectors), bool)
        kept[0] = True
        kept[np.cumsum([len(curve) for curve in curves]) - 1] = True
        for zone in (in_beam, is_outside):
            kept |= (zone != np.roll(zone, 1)) | (zone != np.roll(zone, -1))
        for values in (levels / upper, lower / (levels + 1e-300), np.where(in_beam, levels, 0.0)):
            kept |= (values > np.roll(values, 1)) & (values >= np.roll(values, -1))
        return vectors[kept]

    def fit(self, at_aim: float) -> ShapeFit | None:
        """How the sky's pattern, which has this level at its aim, fits; None if no part of the beam is in the cap."""
        vectors = self.extremes(self.sky)
        lower, upper, is_outside = self.bounds(vectors)
        levels = self.sky.level(vectors)
        in_beam = lower > 0
        if not in_beam.any():
            return None
        top = np.where(is_outside, 0.0, levels).argmax()
        worst = np.flatnonzero(is_outside)[np.argsort(-levels[is_outside])[:1]]
        ripple_db = float(np.ptp(decibels(levels[in_beam] / np.sqrt(lower * upper)[in_beam])))
        beam = Beam(vectors[top], float(levels[top]), at_aim)
        return ShapeFit(beam, ripple_db, Lobes(vectors[worst], levels[worst], None))


def shape_fit(sky: Sky, beam: Beam, cap: Cap, aim: Direction | None = None) -> ShapeFit | None:
    """How a shaped beam fits its shape, laid about `aim` or else its own. It is None for any other kind of beam."""
    shape = sky.array.beam.shape
    if not (shape and sky.array.aim):
        return None
    return ShapeZones(sky, shape, cap, aim).fit(beam.level_at_aim)


def _ends(segment: Segment) -> tuple[float, float]:
    return segment.start_deg, segment.stop_deg


def _is_within(segment: Segment, angles_deg: np.ndarray) -> np.ndarray:
    """Whether each angle lies in the segment or on one of its ends."""
    return (angles_deg > segment.start_deg - _EDGE) & (angles_deg < segment.stop_deg + _EDGE)


def _subdivided(stops: np.ndarray, pitch: float) -> np.ndarray:
    """The rising `stops`, with even samples between them that are at most `pitch` apart."""
    pieces = [np.linspace(a, b, math.ceil((b - a) / pitch) + 1)[:-1] for a, b in pairwise(stops)]
    return np.concatenate([*pieces, stops[-1:]])


def _circle(axis: np.ndarray, radius: float, pitch: float) -> np.ndarray:
    """A closed ring of unit vectors at `radius` from `axis`, at most `pitch` apart. Both are in radians."""
    count = math.ceil(2 * np.pi * abs(math.sin(radius)) / pitch) + 8
    return small_circle(axis, radius, np.linspace(0, 2 * np.pi, count))
