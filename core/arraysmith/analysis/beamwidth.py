"""Widths of the main beam along great circles through its peak."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysmith.analysis.beam import Beam
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import HALF_POWER, frames, normalised

_CUTS = 12
_ZOOMS = 3
_LADDER = 1.25 ** np.arange(8)
_NULL_STEPS = np.arange(-14, 8) / 7  # Two nulls may lie so close that the samples fell right through the first.


@dataclass(frozen=True)
class Widths:
    """Degrees. A cut that never falls to half power is 360° wide; one with no null has None."""

    half_power_min: float | None
    half_power_max: float | None
    first_null_min: float | None
    first_null_max: float | None


def beam_widths(sky: Sky, beam: Beam) -> Widths:
    """Half-power widths of the narrowest and widest cuts, and the first-null widths of those two."""
    cuts = _Cuts(sky, beam)
    step = math.pi / _CUTS
    angles = step * np.arange(_CUTS)
    widths = cuts.half_power_widths(angles)
    if widths.min() >= 2 * math.pi:
        return Widths(None, None, None, None)
    for _ in range(_ZOOMS):
        step /= 3
        closer = (angles[[widths.argmin(), widths.argmax()], None] + step * np.array([-2, -1, 1, 2])).ravel()
        angles, widths = np.append(angles, closer), np.append(widths, cuts.half_power_widths(closer))
    extremes = [widths.argmin(), widths.argmax()]
    narrow, wide = np.degrees(widths[extremes]).tolist()
    nulls = cuts.first_null_widths(angles[extremes], widths[extremes])
    return Widths(narrow, wide, *(nulls if None in nulls else sorted(filter(None, nulls))))


def half_power_widths(sky: Sky, beam: Beam, tangents: np.ndarray) -> np.ndarray:
    """In radians, along the great circles that leave the peak in these directions."""
    reach = _Cuts(sky, beam).half_power_angles(np.vstack([tangents, -tangents]))
    return np.minimum(reach.reshape(2, -1).sum(axis=0), 2 * math.pi)


def width_in_azimuth(sky: Sky, beam: Beam) -> float:
    """Degrees of φ between the half-power points at the beam's elevation; 360 once the beam covers the pole."""
    pole = sky.zenith * math.copysign(1, beam.vector @ sky.zenith)
    towards_pole = normalised(beam.vector + np.outer([0.29, 0.53, 0.81, 1], pole - beam.vector))
    if sky.level(towards_pole).min() > HALF_POWER * beam.level:
        return 360.0
    east = np.cross(sky.zenith, beam.vector)
    centre = sky.zenith * (beam.vector @ sky.zenith)
    reach = _Cuts(sky, beam, centre).half_power_angles(np.array([east, -east]))
    return math.degrees(min(reach.sum(), 2 * math.pi))


class _Cuts:
    def __init__(self, sky: Sky, beam: Beam, centre: np.ndarray | float = 0.0) -> None:
        self.sky, self.beam, self.centre = sky, beam, centre

    @cached_property
    def ellipse(self) -> np.ndarray:
        """Cuts are spaced evenly on the beam's own ellipse, so that a fan beam's long axis is not missed."""
        plane, amplitudes = frames(self.beam.vector)[:2], np.abs(self.sky.array.weights)
        spread = np.einsum("ij,jn->in", plane, np.ascontiguousarray(self.sky.radiator.positions.T))
        spread -= np.einsum("n,in->i", amplitudes, spread)[:, None]
        moments, axes = np.linalg.eigh(np.einsum("in,jn->ij", amplitudes * spread, spread))
        return (axes.T @ plane) / np.sqrt(np.abs(moments) + 0.05 * math.sqrt(abs(moments[1])) + 0.01)[:, None]

    def _tangents(self, angles: np.ndarray) -> np.ndarray:
        return normalised(np.stack([np.cos(angles), np.sin(angles)], axis=-1) @ self.ellipse)

    def _ratio(self, tangents: np.ndarray, reach: np.ndarray) -> np.ndarray:
        """Level over the beam's, at each row of `reach` along the tangent of that row."""
        turned = np.cos(reach)[..., None] * (self.beam.vector - self.centre) + self.centre
        return self.sky.level(turned + np.sin(reach)[..., None] * tangents[:, None]) / self.beam.level

    def half_power_widths(self, angles: np.ndarray) -> np.ndarray:
        tangents = self._tangents(angles)
        reach = self.half_power_angles(np.vstack([tangents, -tangents]))
        return np.minimum(reach.reshape(2, -1).sum(axis=0), 2 * math.pi)

    def half_power_angles(self, tangents: np.ndarray) -> np.ndarray:
        """Walk outwards to bracket the first crossing, then close in on it by regula falsi."""
        count, target = len(tangents), HALF_POWER
        low, high = np.zeros(count), np.full(count, 2 * math.pi)
        over, under = np.full(count, 1 - target), np.zeros(count)
        active, rungs = np.arange(count), 0.75 * self.sky.step * _LADDER
        while len(active) and low[active[0]] < 2 * math.pi:
            (reach, excess), rows = np.empty((2, len(active), len(rungs) + 1)), np.arange(len(active))
            reach[:, 0], reach[:, 1:] = low[active], np.minimum(rungs, 2 * math.pi)
            excess[:, 0], excess[:, 1:] = over[active], self._ratio(tangents[active], reach[:1, 1:]) - target
            crossed = (excess < 0).any(axis=1)
            last = np.where(crossed, (excess < 0).argmax(axis=1) - 1, len(rungs))
            low[active], over[active] = reach[rows, last], excess[rows, last]
            ended, after = active[crossed], (rows[crossed], last[crossed] + 1)
            high[ended], under[ended] = reach[after], excess[after]
            active = active[~crossed]
            # Long strides could step over the one dip of a fan beam.
            rungs = rungs[-1] + np.minimum(rungs[-1] * (1.25 * _LADDER - 1), 0.1 * np.arange(1, 9))
        found, result = np.flatnonzero(under < 0), np.full(count, 2 * math.pi)
        # A beam's logarithm is nearly straight in the square of the angle.
        a, b, tangents = low[found] ** 2, high[found] ** 2, tangents[found]
        fa, fb = np.log(np.maximum(1 + np.array([over[found], under[found]]) / target, 0.1))
        for _ in range(30):
            guess = b - fb * (b - a) / ((fb - fa) + (fa == fb))
            result[found] = angles = np.sqrt(guess)
            if np.abs(fb).max(initial=0) < 3e-5:
                break
            value = np.log(np.maximum(self._ratio(tangents, angles[:, None])[:, 0] / target, 0.1))
            flipped = value * fb < 0
            a, fa = np.where(flipped, b, a), np.where(flipped, fb, fa * 0.9)
            b, fb = guess, value
        return result

    def first_null_widths(self, angles: np.ndarray, half_power_widths: np.ndarray) -> list[float | None]:
        tangents, widths = self._tangents(np.append(angles, angles + math.pi)), np.tile(half_power_widths, 2)
        steps, ends = np.minimum(widths / 24, 0.02), np.minimum(64 * widths, math.pi)
        nulls, active, first = np.full(len(widths), np.nan), np.flatnonzero(widths < 2 * math.pi), 0
        while len(active):
            reach = steps[active, None] * np.arange(first, 2 * first + 41)
            ratio = self._ratio(tangents[active], reach)
            turning = (ratio[:, 1:] >= ratio[:, :-1]) & (ratio[:, :-1] < 0.7)
            turning &= reach[:, :-1] < (ends + steps)[active, None]
            turned = turning.any(axis=1)
            nulls[active[turned]] = reach[turned, turning[turned].argmax(axis=1)]
            active, first = active[~turned & (reach[:, -1] < (ends + steps)[active])], 2 * first + 40
        found = np.flatnonzero(~np.isnan(nulls))
        for zoom in range(3 if len(found) else 0):
            around = nulls[found, None] + steps[found, None] / 7**zoom * _NULL_STEPS
            ratio = self._ratio(tangents[found], around)
            turning = (np.diff(ratio, append=1.0) >= 0) & (ratio < 0.7)
            nulls[found] = around[np.arange(len(found)), turning.argmax(axis=1)]
        sums = nulls.reshape(2, -1).sum(axis=0).tolist()
        return [None if math.isnan(both) else math.degrees(min(both, 2 * math.pi)) for both in sums]
