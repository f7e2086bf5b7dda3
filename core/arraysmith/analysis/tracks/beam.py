"""Measures a synthesised beam from its samples: the widths at half of the maximum, and the highest sidelobes.

The beam is band-limited, and is sampled at over twice the rate that this needs. So a quintic spline reads it between
the samples to about 1e-4.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

_SPLINE_ORDER = 5
MARGIN = 6  # Pixels beyond the part that is measured, where a spline is less exact.
_RAYS = 90  # Over half a turn, in each of two even spreads.
_STEPS_ALONG_RAY = 24
_REFINED_LOBES = 12  # So many of the highest sampled lobes are followed to their tops.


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
    """The widest and the narrowest cut through the main lobe, which `core` shows about round."""
    directions = _ray_directions(core)
    reaches = _half_maximum_along(core, directions)
    offsets = core.axes @ directions  # On the sky, for each pixel along a ray.
    sines = np.hypot(*offsets) * reaches
    widest = int(np.argmax(sines if np.isfinite(sines).all() else np.hypot(*offsets) * np.isinf(sines)))
    major, minor = (2 * math.asin(sine) if sine <= 1 else None for sine in (sines[widest], sines.min()))
    angle = math.degrees(math.atan2(*offsets[:, widest]))
    return Widths(major, minor, 90 - (90 - angle) % 180)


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
    for steps in (max(core.radius // 2, _STEPS_ALONG_RAY), 8):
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
    x, y = _sampled_tops(beam, sign)
    levels = np.zeros(1)
    offsets = np.linspace(-1, 1, 5)
    for reach in (0.6, 0.2, 0.06) if len(x) else ():  # Each round looks about the best place of the one before.
        near_x, near_y = np.broadcast_arrays(
            x[:, None, None] + reach * offsets, y[:, None, None] + reach * offsets[:, None]
        )
        near_x, near_y = near_x.reshape(len(x), -1), near_y.reshape(len(x), -1)
        inwards = np.minimum(beam.radius / np.hypot(near_x, near_y), 1)
        near_x, near_y = near_x * inwards, near_y * inwards
        levels = sign * beam.at(near_x, near_y)
        best = np.arange(len(x)), levels.argmax(axis=1)
        x, y = near_x[best], near_y[best]
    return max(float(levels.max()), _highest_rising_edge(beam, sign))


def _sampled_tops(beam: Picture, sign: int) -> tuple[np.ndarray, np.ndarray]:
    """The offsets x and y of the highest local maxima of sign × beam, in the upper half of the field."""
    from scipy import ndimage

    values, middle = sign * beam.values, len(beam.values) // 2
    is_top = (values > 0) & (values >= ndimage.maximum_filter(values, 3))
    if sign > 0:  # The main lobe of a line is a ridge, with many tops.
        regions, _ = ndimage.label(values > 0.7, np.ones((3, 3)))
        is_top &= regions != regions[middle, middle]
    y, x = np.nonzero(is_top[middle:])
    x = x - middle
    is_inside = np.hypot(x, y) <= beam.radius + 0.5
    x, y = x[is_inside], y[is_inside]
    highest = np.argsort(-values[y + middle, x + middle])[:_REFINED_LOBES]
    return x[highest].astype(float), y[highest].astype(float)


def _highest_rising_edge(beam: Picture, sign: int) -> float:
    """The highest level on the field's edge that is a top along it, and still rises outwards."""
    angles = np.linspace(0, np.pi, 10 * beam.radius, endpoint=False)
    directions = np.array([np.cos(angles), np.sin(angles)])
    edge, inside = (sign * beam.at(*(directions * radius)) for radius in (beam.radius, beam.radius - 0.2))
    is_top = (edge >= np.roll(edge, 1)) & (edge >= np.roll(edge, -1)) & (edge > inside + 1e-4)
    return float(edge[is_top].max(initial=0))
