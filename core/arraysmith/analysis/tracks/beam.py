"""Measures a synthesised beam from its samples: the widths at half of the maximum, and the highest sidelobes.

The beam is band-limited, and is sampled at over twice the rate that this needs. So a quintic spline reads it between
the samples to about 1e-4.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

# The counts and thresholds here were set by trial, against direct sums on fine grids.
_SPLINE_ORDER = 5
MARGIN = 6  # Pixels beyond the part that is measured, where a spline is less exact.
_RAYS = 90  # Over half a turn, in each of two even spreads.
_FINE_RAYS = 41  # Between the neighbours of the widest of those, and of the narrowest.
_STEPS_ALONG_RAY = 16  # At least. A larger picture gets one for each pixel.
_REFINED_LOBES = 60  # So many of the highest sampled lobes are followed to their tops,
_NEWTON_STEPS = 10  # with so many steps of at most a pixel.
_CONVERGED_STEP = 0.05  # Pixels. A place whose last step was longer is on a flank.
_STEPS_TO_MIDDLE = 200  # On the way from a top to the middle, which is searched for a dip.
_LEAST_DIP = 1e-5  # The error of the beam's samples.
# Along the ridge of a line's main lobe the spline ripples, so a top above this level needs a deeper dip.
_NEAR_PEAK, _RIDGE_RIPPLE = 0.99, 1e-3
_ON_RIDGE = 0.9  # The main lobe is above this at the pixels nearest to its ridge.
_SLOPE_STEP = 0.05  # Pixels, for derivatives by differences.


@dataclass(frozen=True, eq=False)
class Picture:
    """An even function on a square grid [y, x] about its centre. `axes` turns (x, y), in pixels, into (l, m)."""

    values: np.ndarray
    axes: np.ndarray

    @property
    def radius(self) -> int:
        """Of the part that can be measured, in pixels."""
        return len(self.values) // 2 - MARGIN

    @cached_property
    def _coefficients(self) -> np.ndarray:
        from scipy import ndimage

        return ndimage.spline_filter(self.values, _SPLINE_ORDER, mode="mirror")

    def at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The values at these offsets from the centre, in pixels."""
        from scipy import ndimage

        places = np.array([y, x]) + len(self.values) // 2
        return ndimage.map_coordinates(self._coefficients, places, order=_SPLINE_ORDER, mode="mirror", prefilter=False)


class Widths(NamedTuple):
    """Full widths in radians, and the direction of the widest, east of north. None: it never falls to a half."""

    major: float | None
    minor: float | None
    position_angle_deg: float


def widths_of(core: Picture) -> Widths:
    """The widest and the narrowest cut through the main lobe, which `core` shows."""
    directions = _ray_directions(core)
    sines = _sines_along(core, directions)
    if np.isfinite(sines).all():  # Finer rays go about the two that were found.
        extremes = np.arctan2(*directions[::-1, [sines.argmax(), sines.argmin()]])
        angles = (extremes[:, None] + np.linspace(-1, 1, _FINE_RAYS) * np.pi / _RAYS).ravel()
        directions = np.hstack([directions, [np.cos(angles), np.sin(angles)]])
        sines = np.r_[sines, _sines_along(core, directions[:, len(sines) :])]
    offsets = core.axes @ directions
    widest = int(np.argmax(sines if np.isfinite(sines).all() else np.hypot(*offsets) * np.isinf(sines)))
    major, minor = (2 * math.asin(sine) if sine <= 1 else None for sine in (sines[widest], sines.min()))
    angle = math.degrees(math.atan2(*offsets[:, widest]))
    return Widths(major, minor, 90 - (90 - angle) % 180)


def _sines_along(core: Picture, directions: np.ndarray) -> np.ndarray:
    """The sine of the angle on the sky at which the beam first falls to a half, along each direction of the picture."""
    return np.hypot(*(core.axes @ directions)) * _half_maximum_along(core, directions)


def _ray_directions(core: Picture) -> np.ndarray:
    """Unit vectors (2 × M) in the picture. Half are spread evenly there, and half on the sky.

    A long, thin beam needs both. Each spread holds the beam's two axes, as its moments give them.
    """
    angles = np.arange(_RAYS) * np.pi / _RAYS
    even = np.array([np.cos(angles), np.sin(angles)])
    stretched = even / np.linalg.norm(core.axes, axis=0)[:, None]
    return np.hstack([even, stretched / np.hypot(*stretched)])


def _half_maximum_along(core: Picture, directions: np.ndarray) -> np.ndarray:
    """How far along each direction the beam first falls to a half, in pixels; infinite if it does not."""
    low, high = np.zeros(directions.shape[1]), np.full(directions.shape[1], float(core.radius))
    rays = np.arange(len(low))
    # The first pass must not step over a dip. The second narrows the bracket, within which the beam is straight.
    for steps in (max(core.radius, _STEPS_ALONG_RAY), 8):
        radii = np.linspace(low, high, steps + 1)
        levels = core.at(*(directions[:, None] * radii))
        after = np.maximum((levels < 0.5).argmax(axis=0), 1)
        low, high = radii[after - 1, rays], radii[after, rays]
        above, below = levels[after - 1, rays], levels[after, rays]
    share = (above - 0.5) / np.maximum(above - below, 1e-300)
    return np.where(below < 0.5, low + share * (high - low), np.inf)


def sidelobes_of(beam: Picture) -> tuple[float | None, float | None]:
    """The highest lobe but the main one, and the deepest, within the picture's radius; None where there is none.

    A lobe that the edge of the field cuts counts with its level there.
    """
    highest, deepest = _highest_lobe(beam, 1), _highest_lobe(beam, -1)
    return highest if highest > 0 else None, -deepest if deepest > 0 else None


def _highest_lobe(beam: Picture, sign: int) -> float:
    """The size of the highest sidelobe for `sign` 1, or of the most negative one for −1; 0 if there is none.

    Newton's method climbs from each likely pixel to its lobe's top, and so tells true tops from places on a flank.
    """
    places = _likely_tops(beam, sign)
    stencil = _SLOPE_STEP * np.array(np.meshgrid([-1, 0, 1], [-1, 0, 1]))[..., None]
    steps = np.zeros_like(places)
    for _ in range(_NEWTON_STEPS):
        steps = _SLOPE_STEP * _newton_steps(sign * beam.at(*(places[:, None, None] + stencil)))
        places = places + steps / np.maximum(np.hypot(*steps), 1)
    places = places[:, (np.hypot(*steps) < _CONVERGED_STEP) & (np.hypot(*places) <= beam.radius)]
    levels = sign * beam.at(*places)
    if sign > 0:  # The main lobe of a line is a ridge of tops. Any other top has a dip between it and the middle.
        on_the_way = beam.at(*(places[:, None] * np.linspace(0, 0.995, _STEPS_TO_MIDDLE)[:, None]))
        dips_below = levels - _LEAST_DIP - np.where(levels > _NEAR_PEAK, _RIDGE_RIPPLE, 0.0)
        levels = levels[on_the_way.min(axis=0) < dips_below]
    return max(float(levels.max(initial=0)), _highest_rising_edge(beam, sign))


def _newton_steps(near: np.ndarray) -> np.ndarray:
    """The steps [x or y, place] to the top of the quadratic through each 3 × 3 samples [y, x, place], in their spacing.

    Along a direction with no downward curvature the step is uphill, and long.
    """
    slope_x, slope_y = (near[1, 2] - near[1, 0]) / 2, (near[2, 1] - near[0, 1]) / 2
    xx, yy = 2 * near[1, 1] - near[1, 2] - near[1, 0], 2 * near[1, 1] - near[2, 1] - near[0, 1]
    xy = (near[0, 2] + near[2, 0] - near[0, 0] - near[2, 2]) / 4
    mean, spread = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    lift = np.maximum(spread - mean, 0) + 1e-4 * np.abs(mean) + 1e-14  # It makes both curvatures positive.
    xx, yy = xx + lift, yy + lift
    return np.array([yy * slope_x - xy * slope_y, xx * slope_y - xy * slope_x]) / (xx * yy - xy * xy)


def _likely_tops(beam: Picture, sign: int) -> np.ndarray:
    """The offsets [x or y, place] of the highest pixels that seem within a pixel of a top, in the field's upper half.

    A shallow lobe on the main one's flank need not have a pixel that is higher than all its neighbours.
    """
    middle = len(beam.values) // 2
    half = sign * beam.values[middle - 1 :]
    y, x = np.nonzero(half[1:-1, 1:-1] > 0)
    is_inside = np.hypot(x + 1 - middle, y) <= beam.radius + 1
    x, y = x[is_inside], y[is_inside]
    near = np.array([[half[y + down, x + across] for across in range(3)] for down in range(3)])
    is_likely = (np.abs(_newton_steps(near)).max(axis=0) < 1) | (near[1, 1] >= near.max(axis=(0, 1)))
    places, levels = np.array([x + 1 - middle, y], float)[:, is_likely], near[1, 1, is_likely]
    if sign > 0:  # Those that the middle can be reached from with no dip are on the main lobe's own top or ridge.
        shares = np.linspace(0, 1, 12)[:, None]
        on_the_way = half[np.rint(1 + places[1] * shares).astype(int), np.rint(middle + places[0] * shares).astype(int)]
        levels = np.where(on_the_way.min(axis=0) > _ON_RIDGE, 0, levels)
    return places[:, np.argsort(-levels)[:_REFINED_LOBES]]


def _highest_rising_edge(beam: Picture, sign: int) -> float:
    """The highest level on the field's edge that is a top along it, and still rises outwards."""
    angles = np.linspace(0, np.pi, 10 * beam.radius, endpoint=False)
    directions = np.array([np.cos(angles), np.sin(angles)])
    edge, inside = (sign * beam.at(*(directions * radius)) for radius in (beam.radius, beam.radius - 0.2))
    is_top = (edge >= np.roll(edge, 1)) & (edge >= np.roll(edge, -1)) & (edge > inside + 1e-4)
    return float(edge[is_top].max(initial=0))
