"""The twin's peak sidelobe, by brute force: a fine grid over the region, and a climb from its highest maxima.

The definitions are those of docs/conventions.md. Like the twin, this imports nothing from the product.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from twin import Z, decibels, frame, shape_of, towards, unit

SAMPLES_PER_LOBE = 5
COARSEST_STEP_RAD = np.radians(4)
CLIMBS = 16  # The grid's highest maxima, from which to climb.
LAST_STRIDE = 1e-3  # Of the grid's step. A smooth top is then right to far better than 0.001 dB.
MOST_STRIDES = 400
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
LEAST_DIP = 1e-6  # Of its level: a maximum with no such dip before the beam is part of the beam.
TOP_RIPPLE = 0.02  # A ripple of under 2 % on the beam's top is no sidelobe.
SHOULDER_DB = 0.1  # A maximum that rises less than this above the way to higher ground may be missed.
ALONG_PATH = np.r_[0, np.geomspace(1e-3, 0.1, 10), np.linspace(0.15, 1, 18)]


@dataclass(frozen=True)
class Region:
    """The directions between two angles from a pole, in radians. About a line, a whole cone is one lobe."""

    pole: np.ndarray
    nearest: float = 0.0
    farthest: float = np.pi
    has_cones: bool = False

    def at_angle(self, u, angle):
        """The directions at `angle` from the pole, on the same meridians as u."""
        across = u - (u @ self.pole)[..., None] * self.pole
        is_at_pole = np.linalg.norm(across, axis=-1, keepdims=True) < 1e-12
        across = unit(np.where(is_at_pole, frame(self.pole)[1], across))
        return np.cos(angle)[..., None] * self.pole + np.sin(angle)[..., None] * across

    def clipped(self, u):
        """The directions u, with those outside the region moved to its edge."""
        return self.at_angle(u, np.clip(angle_between(u, self.pole), self.nearest, self.farthest))


def angle_between(a, b):
    """The angle between unit vectors in radians, which is accurate for small angles too."""
    return 2 * np.arctan2(np.linalg.norm(a - b, axis=-1), np.linalg.norm(a + b, axis=-1))


def region_of(twin, beam, choice="auto"):
    """Where sidelobes count: "auto", "sphere", "half-space", or a window's radius in degrees about the beam."""
    radiates = (twin.weights != 0) | twin.element.is_coupled
    shape, axis = shape_of(twin.positions[radiates])
    if choice == "sphere" or (choice == "auto" and shape != "flat"):
        centre, radius = Z, np.pi
    elif choice in ("auto", "half-space"):
        up = axis if shape == "flat" else Z
        centre, radius = up if beam @ up > -1e-9 else -up, np.pi / 2
    else:
        centre, radius = beam, np.radians(choice)
    faces_along = shape == "line" and twin.element.is_scalar and np.allclose(np.abs(twin.frames[:, 2] @ axis), 1)
    if faces_along or (shape == "line" and twin.faces_one_way):  # A cone counts if any part lies in the region.
        middle = angle_between(centre, axis)
        return Region(axis, max(middle - radius, 0), min(middle + radius, np.pi), has_cones=True)
    return Region(centre, 0.0, radius)


def grid_step(twin):
    """An angle in radians that puts several samples across the narrowest lobe, which is 1/aperture wide."""
    return min(COARSEST_STEP_RAD, 1 / (SAMPLES_PER_LOBE * twin.aperture))


def climb(level, starts, first_stride, last_stride, region):
    """The local maxima of `level` above each start, within the region.

    Each climber tries eight strides around it. It takes the best if that leads up, and else halves its stride.
    The eight turn from one try to the next, so that a climber can follow a ridge or an edge.
    """
    tops = region.clipped(np.array(starts, float))
    heights, strides = level(tops), np.full(len(tops), first_stride)
    for attempt in range(MOST_STRIDES):
        moving = np.flatnonzero(strides > last_stride)
        if not len(moving):
            break
        here, turns = tops[moving], attempt * GOLDEN_ANGLE + np.arange(8)[:, None, None] * np.pi / 4
        east = unit(np.cross(here, np.eye(3)[np.abs(here).argmin(axis=1)]))
        headings = np.cos(turns) * east + np.sin(turns) * np.cross(here, east)
        tried = region.clipped(unit(here + strides[moving, None] * headings))
        levels = level(tried)
        best, rises = levels.argmax(axis=0), levels.max(axis=0) > heights[moving] * (1 + 1e-12)
        tops[moving[rises]] = tried[best[rises], rises]
        heights[moving[rises]] = levels[best[rises], rises]
        strides[moving] = np.minimum(strides[moving] * np.where(rises, 1.5, 0.5), first_stride)
    return tops


def top_of_lobe(twin, start, polarization="total"):
    """The peak of the lobe that holds the direction `start`. The strides are short, so as to cross no slight dip."""
    step = grid_step(twin)
    last_stride = step * LAST_STRIDE
    return climb(lambda u: twin.level(u, polarization), [start], 8 * last_stride, last_stride, Region(Z))[0]


def grid_maxima(level, region, step):
    """The highest of the samples that no neighbour exceeds, on a grid that includes the region's edges."""
    theta = np.linspace(region.nearest, region.farthest, int((region.farthest - region.nearest) / step) + 2)
    around = COARSEST_STEP_RAD if region.has_cones else step
    phi = np.linspace(0, 2 * np.pi, 4 * int(np.pi / 2 / around + 1), endpoint=False)
    u = towards(np.degrees(theta)[:, None], np.degrees(phi)) @ frame(region.pole)
    levels = level(u)
    if region.has_cones:  # Each cone is stood for by its highest sample.
        u, levels = u[np.arange(len(u)), levels.argmax(axis=1), None], levels.max(axis=1, keepdims=True)
    is_top = (levels >= ndimage.maximum_filter(levels, 3, mode=("nearest", "wrap"))) & (levels > 0)
    is_top[np.sin(theta) < 1e-9, 1:] = False  # A pole is one direction.
    return u[is_top][np.argsort(-levels[is_top])[:CLIMBS]]


def is_apart(level, top, main_lobe, region):
    """Whether a dip lies between a maximum and a main lobe. About a line, it must lie between their two cones."""
    if region.has_cones:
        start, stop = angle_between(top, region.pole), angle_between(main_lobe, region.pole)
        path = region.at_angle(main_lobe, start + (stop - start) * ALONG_PATH)
    else:
        path = Region(main_lobe).at_angle(top, angle_between(top, main_lobe) * (1 - ALONG_PATH))
    levels = level(path)
    has_dip = levels.min() < levels[0] * (1 - LEAST_DIP)
    return has_dip and np.abs(levels / level(main_lobe) - 1).max() > TOP_RIPPLE


def is_shoulder(level, top, step):
    """Whether a way leads from a maximum to higher ground nearby without falling by SHOULDER_DB."""
    offsets = np.linspace(-4, 4, 65) * step
    east, north, _ = frame(top)
    levels = level(unit(top + offsets[:, None, None] * east + offsets[:, None] * north)) / level(top)
    patches = ndimage.label(levels > 10 ** (-SHOULDER_DB / 20), np.ones((3, 3)))[0]
    return levels[patches == patches[32, 32]].max() > 1.001


def peak_sidelobe_db(twin, main_lobes, region, polarization="total", also_from=()):
    """The highest local maximum in the region besides the main lobes, relative to the first. None if there is none.

    A shoulder can be too slight for any grid to show, so it counts only if a climb from `also_from` ends on it.
    """

    def level(u):
        return twin.level(u, polarization)

    step = grid_step(twin)
    tops = list(climb(level, grid_maxima(level, region, step), step / 2, step * LAST_STRIDE, region))
    named = [climb(level, [start], 8 * step * LAST_STRIDE, step * LAST_STRIDE, region)[0] for start in also_from]
    for top in sorted(tops + named, key=level, reverse=True):
        if not all(is_apart(level, top, main_lobe, region) for main_lobe in main_lobes):
            continue
        is_on_edge = angle_between(top, region.pole) > region.farthest - step
        if any(top is each for each in named) or region.has_cones or is_on_edge or not is_shoulder(level, top, step):
            return decibels(level(top) / level(main_lobes[0]))
    return None


def highest_level(twin, polarization="total"):
    """The pattern's maximum over the whole sphere."""

    def level(u):
        return twin.level(u, polarization)

    step, sphere = grid_step(twin), Region(Z)
    return level(climb(level, grid_maxima(level, sphere, step), step / 2, step * LAST_STRIDE, sphere)).max()
