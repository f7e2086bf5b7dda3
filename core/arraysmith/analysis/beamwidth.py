"""Widths of the main beam along great circles through its peak.

A dozen cuts are measured, and then more about the narrowest and the widest. Along each, a walk outwards brackets the
first half-power point, and root finding on the true field closes in on it, so no width depends on a chart. All the cuts
advance together, because one call for many directions costs little more than a call for one.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.beam import Beam
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import HALF_POWER, frames, normalised

_FULL_TURN = 2 * math.pi
# The counts and strides here were set by trial, to keep widths within 0.1 % with few calls for the field.
_CUTS = 12  # Over half a turn.
_ZOOMS = 3  # Each places the extreme cuts, or a null, several times more closely.
_GROWTH = 1.25  # Of the angle from the peak, at each stride of the walk outwards.
_LADDER = _GROWTH ** np.arange(8)  # The strides that are sampled at once.
_FIRST_STRIDE = 0.75  # In steps of the sky's chart.
_LONGEST_STRIDE_RAD = 0.1  # Longer ones could step over the one dip of a fan beam.
_MOST_ROOT_STEPS = 30
_ROOT_TOLERANCE = 3e-5  # Of the level at half power.
_STALE_END_FACTOR = 0.9  # Shrinks the value at a bracket's end that does not move, as in the Illinois method.
_STEPS_PER_WIDTH, _LONGEST_NULL_STEP_RAD = 24, 0.02  # Of the walk to the first null.
_FARTHEST_NULL = 64  # In half-power widths.
_SHALLOWEST_NULL = 0.7  # Of the peak. A dip above half power is a ripple on the beam.
_NULL_ZOOM = 7
# A zoom looks two steps back, as two nulls may lie so close that the samples fell right through the first.
_NULL_STEPS = np.arange(-2 * _NULL_ZOOM, _NULL_ZOOM + 1) / _NULL_ZOOM
_TOWARDS_POLE = (0.29, 0.53, 0.81, 1)  # Shares of the way. They are uneven, so as not to fall on a row of lobes.


@dataclass(frozen=True)
class Widths:
    """Beamwidths in degrees. A cut that never falls to half power is 360° wide; one with no null has None."""

    half_power_min: float | None
    half_power_max: float | None
    first_null_min: float | None
    first_null_max: float | None


def beam_widths(sky: Sky, beam: Beam) -> Widths:
    """Half-power widths of the narrowest and widest cuts, and the first-null widths of those two."""
    cuts = _Cuts(sky, beam)
    step = math.pi / _CUTS
    turns = step * np.arange(_CUTS)
    widths = cuts.half_power_widths(cuts.tangents(turns))
    if widths.min() >= _FULL_TURN:
        return Widths(None, None, None, None)
    for _ in range(_ZOOMS):
        step /= 3
        closer = (turns[[widths.argmin(), widths.argmax()], None] + step * np.array([-2, -1, 1, 2])).ravel()
        turns = np.append(turns, closer)
        widths = np.append(widths, cuts.half_power_widths(cuts.tangents(closer)))
    extremes = [widths.argmin(), widths.argmax()]
    narrow, wide = np.degrees(widths[extremes]).tolist()
    null_min, null_max = cuts.first_null_widths(turns[extremes], widths[extremes])
    if null_min is not None and null_max is not None and null_min > null_max:
        null_min, null_max = null_max, null_min
    return Widths(narrow, wide, null_min, null_max)


def half_power_widths(sky: Sky, beam: Beam, tangents: np.ndarray) -> np.ndarray:
    """The half-power widths in radians, along the great circles that leave the peak along `tangents` [cut, 3]."""
    return _Cuts(sky, beam).half_power_widths(tangents)


def width_in_azimuth(sky: Sky, beam: Beam) -> float:
    """Degrees of φ between the half-power points at the beam's elevation; 360 once the beam covers the pole."""
    pole = sky.zenith * math.copysign(1, beam.vector @ sky.zenith)
    towards_pole = normalised(beam.vector + np.outer(_TOWARDS_POLE, pole - beam.vector))
    if sky.level(towards_pole).min() > HALF_POWER * beam.level:
        return 360.0
    east = np.cross(sky.zenith, beam.vector)
    centre = sky.zenith * (beam.vector @ sky.zenith)
    return math.degrees(_Cuts(sky, beam, centre).half_power_widths(east[None])[0])


class _Brackets(NamedTuple):
    """For each cut, angles on both sides of the half-power point, and by how much the level exceeds it at each."""

    inner: np.ndarray
    outer: np.ndarray
    inner_excess: np.ndarray
    outer_excess: np.ndarray  # Negative, or zero where the cut never falls to half power.


class _Cuts:
    """Circles through the beam's peak. They are great circles, unless their `centre` is not the origin.

    A cut is given by its tangent at the peak, and angles along it are in radians.
    """

    def __init__(self, sky: Sky, beam: Beam, centre: np.ndarray | float = 0.0) -> None:
        self.sky, self.beam, self.centre = sky, beam, centre

    @cached_property
    def _ellipse(self) -> np.ndarray:
        """The two axes [2, 3] of the beam's outline, from the second moments of the aperture that it sees."""
        plane = frames(self.beam.vector)[:2]
        amplitudes = np.abs(self.sky.array.weights)
        spread = np.einsum("ij,jn->in", plane, np.ascontiguousarray(self.sky.radiator.positions.T))
        spread -= np.einsum("n,in->i", amplitudes, spread)[:, None]
        moments, axes = np.linalg.eigh(np.einsum("in,jn->ij", amplitudes * spread, spread))
        # The added terms keep the ellipse finite for a line and for a point.
        sizes = np.sqrt(np.abs(moments) + 0.05 * math.sqrt(abs(moments[1])) + 0.01)
        return (axes.T @ plane) / sizes[:, None]

    def tangents(self, turns: np.ndarray) -> np.ndarray:
        """The tangents at these angles round the beam's own ellipse, so that a fan beam's long axis is not missed."""
        return normalised(np.stack([np.cos(turns), np.sin(turns)], axis=-1) @ self._ellipse)

    def _relative_levels(self, tangents: np.ndarray, angles: np.ndarray) -> np.ndarray:
        """The level over the peak's, at the angles [cut, sample] along the tangents [cut, 3]."""
        turned = np.cos(angles)[..., None] * (self.beam.vector - self.centre) + self.centre
        return self.sky.level(turned + np.sin(angles)[..., None] * tangents[:, None]) / self.beam.level

    def half_power_widths(self, tangents: np.ndarray) -> np.ndarray:
        """The angle between the half-power points of each cut, and at most a full turn."""
        both_ways = np.vstack([tangents, -tangents])
        angles = self._half_power_angles(both_ways, self._brackets(both_ways))
        return np.minimum(angles.reshape(2, -1).sum(axis=0), _FULL_TURN)

    def _brackets(self, tangents: np.ndarray) -> _Brackets:
        """Walks outwards along each tangent until the level first falls below half power."""
        count = len(tangents)
        inner, outer = np.zeros(count), np.full(count, _FULL_TURN)
        inner_excess, outer_excess = np.full(count, 1 - HALF_POWER), np.zeros(count)
        active = np.arange(count)
        rungs = _FIRST_STRIDE * self.sky.step * _LADDER
        while len(active) and inner[active[0]] < _FULL_TURN:
            # The first column holds the last sample of the round before.
            angles, excess = np.empty((2, len(active), len(rungs) + 1))
            angles[:, 0], excess[:, 0] = inner[active], inner_excess[active]
            angles[:, 1:] = np.minimum(rungs, _FULL_TURN)
            excess[:, 1:] = self._relative_levels(tangents[active], angles[:1, 1:]) - HALF_POWER
            is_below = excess < 0
            crossed = is_below.any(axis=1)
            rows = np.arange(len(active))
            last_above = np.where(crossed, is_below.argmax(axis=1) - 1, len(rungs))
            inner[active], inner_excess[active] = angles[rows, last_above], excess[rows, last_above]
            first_below = (rows[crossed], last_above[crossed] + 1)
            outer[active[crossed]], outer_excess[active[crossed]] = angles[first_below], excess[first_below]
            active = active[~crossed]
            farthest = _LONGEST_STRIDE_RAD * np.arange(1, len(rungs) + 1)
            rungs = rungs[-1] + np.minimum(rungs[-1] * (_GROWTH * _LADDER - 1), farthest)
        return _Brackets(inner, outer, inner_excess, outer_excess)

    def _half_power_angles(self, tangents: np.ndarray, brackets: _Brackets) -> np.ndarray:
        """The half-power point within each bracket, by regula falsi; a full turn where there is none.

        A beam's logarithm is nearly straight in the square of the angle. So the bracket's ends a and b are squared
        angles, and fa and fb are logarithms of the level over half power, limited so that a null does not upset them.
        """
        angles = np.full(len(tangents), _FULL_TURN)
        found = np.flatnonzero(brackets.outer_excess < 0)
        tangents = tangents[found]
        a, b = brackets.inner[found] ** 2, brackets.outer[found] ** 2
        excess = np.array([brackets.inner_excess[found], brackets.outer_excess[found]])
        fa, fb = np.log(np.maximum(1 + excess / HALF_POWER, 0.1))
        for _ in range(_MOST_ROOT_STEPS):
            guess = b - fb * (b - a) / np.where(fa == fb, 1.0, fb - fa)
            angles[found] = np.sqrt(guess)
            if np.abs(fb).max(initial=0) < _ROOT_TOLERANCE:
                break
            levels = self._relative_levels(tangents, angles[found, None])[:, 0]
            value = np.log(np.maximum(levels / HALF_POWER, 0.1))
            flipped = value * fb < 0
            a, fa = np.where(flipped, b, a), np.where(flipped, fb, fa * _STALE_END_FACTOR)
            b, fb = guess, value
        return angles

    def first_null_widths(self, turns: np.ndarray, half_power_widths: np.ndarray) -> list[float | None]:
        """The degrees between the first minima of the cuts at these turns; None where a side has no minimum."""
        tangents = self.tangents(np.append(turns, turns + math.pi))
        widths = np.tile(half_power_widths, 2)
        steps = np.minimum(widths / _STEPS_PER_WIDTH, _LONGEST_NULL_STEP_RAD)
        nulls = self._first_dips(tangents, widths, steps)
        found = np.flatnonzero(~np.isnan(nulls))
        if len(found):
            nulls[found] = self._refined_dips(tangents[found], nulls[found], steps[found])
        sums = nulls.reshape(2, -1).sum(axis=0).tolist()
        return [None if math.isnan(both) else math.degrees(min(both, _FULL_TURN)) for both in sums]

    def _first_dips(self, tangents: np.ndarray, widths: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """The angle of the first sample along each tangent after which the level rises again; NaN if none does."""
        ends = np.minimum(_FARTHEST_NULL * widths, math.pi) + steps
        dips = np.full(len(widths), np.nan)
        active = np.flatnonzero(widths < _FULL_TURN)
        first = 0
        while len(active):
            last = 2 * first + 40  # Each round is twice as long, and most nulls lie within the first.
            angles = steps[active, None] * np.arange(first, last + 1)
            levels = self._relative_levels(tangents[active], angles)
            is_dip = (levels[:, 1:] >= levels[:, :-1]) & (levels[:, :-1] < _SHALLOWEST_NULL)
            is_dip &= angles[:, :-1] < ends[active, None]
            dipped = is_dip.any(axis=1)
            dips[active[dipped]] = angles[dipped, is_dip[dipped].argmax(axis=1)]
            active = active[~dipped & (angles[:, -1] < ends[active])]
            first = last
        return dips

    def _refined_dips(self, tangents: np.ndarray, dips: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """The angles of the dips, placed by ever finer samples about them."""
        for zoom in range(_ZOOMS):
            around = dips[:, None] + steps[:, None] / _NULL_ZOOM**zoom * _NULL_STEPS
            levels = self._relative_levels(tangents, around)
            is_dip = (np.diff(levels, append=1.0) >= 0) & (levels < _SHALLOWEST_NULL)
            dips = around[np.arange(len(dips)), is_dip.argmax(axis=1)]
        return dips
