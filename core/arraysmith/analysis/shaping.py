"""A shaped beam's limits in each direction, and how a pattern fits them."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from arraysmith.analysis.beam import Beam
from arraysmith.analysis.climb import climb
from arraysmith.analysis.cuts import tangent_at
from arraysmith.analysis.peaks import candidates
from arraysmith.analysis.sidelobes import Lobes
from arraysmith.analysis.sky import Cap, Sky
from arraysmith.base.directions import (
    Direction,
    angle_between,
    decibels,
    from_radians,
    small_circle,
    to_radians,
    unit_vectors,
)
from arraysmith.model.shape import Shape

_EDGE = 1e-7
_MOST_IN_BEAM = 60_000


class Bounds(NamedTuple):
    lower: np.ndarray  # Zero outside the beam.
    upper: np.ndarray
    is_outside: np.ndarray


class ShapeFit(NamedTuple):
    top: Beam
    ripple_db: float  # Peak to peak, about the middle of the limits.
    outside: Lobes  # The one highest direction, if there is an outside.


class ShapeZones:
    def __init__(self, sky: Sky, shape: Shape, cap: Cap, aim: Direction | None = None) -> None:
        """The shape's angles count from `aim`, or else from the array's own."""
        aim = aim or sky.array.aim
        assert aim is not None
        self.sky, self.shape, self.cap = sky, shape, cap
        self.aim = sky.local(unit_vectors(*aim))
        self.along, self.across = (sky.local(tangent_at(aim, turn)) for turn in (0, 90))
        self._alpha, self._beta = map(float, to_radians(self.aim))
        if sky.conical and math.hypot(*self.aim[:2]) < 1e-9:
            self._beta = math.pi / 2
        # On a line, the way in which its cones' angle goes as θ rises.
        self._sign = -1.0 if self.along[2] > 1e-9 or (abs(self.along[2]) <= 1e-9 and self.aim[2] <= 0) else 1.0
        self._breaks = np.unique([angle for each in shape.segments for angle in each[:2]])

    def bounds(self, vectors: np.ndarray) -> Bounds:
        """An edge has the tighter limits of its two sides."""
        shape, off_plane = self.shape, np.zeros(len(vectors))
        if self.sky.conical:
            angles = np.degrees(to_radians(vectors)[0] - self._alpha) * self._sign
        elif shape.thickness_deg is None:
            angles = np.degrees(angle_between(vectors, self.aim))
        else:
            angles = np.degrees(np.arctan2(vectors @ self.along, vectors @ self.aim))
            off_plane = np.abs(np.degrees(np.arcsin(np.clip(vectors @ self.across, -1, 1))))
        angles = np.abs(angles) if shape.thickness_deg is None else angles
        first = self._breaks[0] if self._breaks[0] or shape.thickness_deg else -1.0
        is_outside = (angles < first + _EDGE) | (angles > self._breaks[-1] - _EDGE)
        for end in (shape.segments[0], shape.segments[-1]):
            is_outside &= end.lower_db is None or ~((angles > end.start_deg - _EDGE) & (angles < end.stop_deg + _EDGE))
        is_outside |= off_plane > (shape.thickness_deg or 1.0) / 2 - _EDGE
        lower, upper, outside = np.full((3, len(vectors)), [[-np.inf], [np.inf], [np.inf]])
        outside[is_outside] = shape.outside_db
        for each in shape.segments:
            here = (angles > each.start_deg - _EDGE) & (angles < each.stop_deg + _EDGE)
            limits = outside if each.is_outside else upper
            limits[here] = np.minimum(limits[here], np.interp(angles[here], each[:2], each.upper_db))
            if each.lower_db:
                here &= off_plane < _EDGE
                lower[here] = np.maximum(lower[here], np.interp(angles[here], each[:2], each.lower_db))
        is_outside = np.isfinite(outside) & np.isinf(lower)
        least, most = np.power(10, np.array([lower, np.where(is_outside, outside, upper)]) / 20)
        return Bounds(np.minimum(least, 0.999 * most), most, is_outside)

    def curves(self, step: float) -> list[np.ndarray]:
        """Directions along the edges and through the beam, about `step` radians apart."""
        breaks, shape = np.radians(self._breaks), self.shape

        def between(stops: np.ndarray, pitch: float = step) -> np.ndarray:
            return np.concatenate(
                [*(np.linspace(a, b, math.ceil((b - a) / pitch) + 1)[:-1] for a, b in pairwise(stops)), stops[-1:]]
            )

        def circle(axis: np.ndarray, radius: float, pitch: float = step) -> np.ndarray:
            return small_circle(
                axis, radius, np.linspace(0, 2 * np.pi, math.ceil(2 * np.pi * abs(math.sin(radius)) / pitch) + 8)
            )

        if self.sky.conical:
            offsets = np.r_[breaks, -breaks] if shape.thickness_deg is None else breaks * self._sign
            stops = np.unique(np.clip(np.r_[0, self._alpha + offsets, np.pi], 0, np.pi))
            found = [from_radians(between(stops, step / 3), self._beta)]
        elif shape.thickness_deg is None:
            lit = np.radians([angle for each in shape.segments if each.lower_db for angle in each[:2]])
            pitch = max(2 * step, lit.max() * math.sqrt(np.pi / _MOST_IN_BEAM))
            found = [circle(self.aim, radius, pitch) for radius in between(np.array([lit.min(), lit.max()]), pitch)]
            found += [circle(self.aim, radius) for radius in breaks if 0 < radius < np.pi]
        else:

            def fan(angles: Any, tilts: Any) -> np.ndarray:
                return from_radians(np.pi / 2 - tilts, angles) @ np.array([self.aim, self.along, self.across])

            half = math.radians(shape.thickness_deg / 2)
            ends = {angle for each in shape.segments if each.is_outside for angle in each[:2]} | {
                *self._breaks[[0, -1]]
            }
            found = [fan(between(breaks), tilt) for tilt in (0.0, -half, half)]
            found += [fan(math.radians(angle), between(np.array([-half, half]))) for angle in sorted(ends)]
        found += [circle(self.cap.axis, self.cap.radius)] if self.cap.radius < np.pi and not self.sky.conical else []
        return [inside for curve in found if len(inside := curve[self.sky.covers(self.cap, curve, 1e-9)])]

    def extremes(self, sky: Sky) -> np.ndarray:
        """Where the pattern of `sky`, which has this one's elements, may come closest to a limit."""
        curves = self.curves(sky.step / 16)
        vectors = np.vstack(curves)
        (lower, upper, is_outside), levels = self.bounds(vectors), sky.level(vectors)
        kept = np.zeros(len(vectors), bool)
        kept[np.cumsum([len(curve) for curve in curves]) - 1] = kept[0] = True
        for zone in (lower > 0, is_outside):
            kept |= (zone != np.roll(zone, 1)) | (zone != np.roll(zone, -1))
        for ratios in (levels / upper, lower / (levels + 1e-300), levels * (lower > 0)):
            kept |= (ratios > np.roll(ratios, 1)) & (ratios >= np.roll(ratios, -1))
        if sky.conical:
            return vectors[kept]
        axes = sky.axes_of(self.cap, 1.6) or sky.axes_of(self.cap)
        assert axes is not None
        starts, _ = candidates(sky, sky.sample(*axes), 1e-9)
        tops = climb(sky, starts[: 4000 + 4 * len(sky.array)], 1e-6)[0]
        return np.vstack([vectors[kept], tops[sky.covers(self.cap, tops)]])

    def fit(self, at_aim: float) -> ShapeFit | None:
        """None if no part of the beam is in the region."""
        vectors = self.extremes(self.sky)
        (lower, upper, is_outside), levels = self.bounds(vectors), self.sky.level(vectors)
        if not (lit := lower > 0).any():
            return None
        top, worst = (levels * ~is_outside).argmax(), np.flatnonzero(is_outside)[np.argsort(-levels[is_outside])[:1]]
        ripple = float(np.ptp(decibels(levels[lit] / np.sqrt(lower * upper)[lit])))
        return ShapeFit(
            Beam(vectors[top], float(levels[top]), at_aim), ripple, Lobes(vectors[worst], levels[worst], None)
        )


def shape_fit(sky: Sky, beam: Beam, cap: Cap, aim: Direction | None = None) -> ShapeFit | None:
    """None for any other kind of beam."""
    shape = sky.array.beam.shape
    return ShapeZones(sky, shape, cap, aim).fit(beam.level_at_aim) if shape and sky.array.aim else None
