"""Where the main beam points.

An array with an aim has its beam at the peak of the lobe that holds the aim, even if another lobe is higher. With no
aim the beam is the pattern's maximum, and of equal maxima the one nearest to +z. A difference beam has two main lobes,
and points along the null between them.
"""

import math
from dataclasses import dataclass

import numpy as np

from arraysmith.analysis.climb import climb
from arraysmith.analysis.interferometry import steering_directions
from arraysmith.analysis.peaks import candidates
from arraysmith.analysis.sky import NEEDS_FLOAT64, NOISE, WHOLE_SPHERE, Cap, Sky
from arraysmith.base.directions import ZENITH, Direction, from_radians, normalised, to_radians

_TIE = 1 - 1e-9  # Peaks with this ratio are equally high.
_STARTS_OF_A_KIND = 128  # Of many grating lobes, so many of the highest are climbed, and so many nearest to +z.
_SHALLOWEST_NULL = 0.7  # Of the higher lobe: a difference beam must fall to about half power at its aim.
# Multiples of the first angle from the aim at which a difference lobe is sought. They grow, since it may be wide.
_LOBE_SEARCH = 1.15 ** np.arange(60)
_NULL_ZOOMS, _NULL_SAMPLES = 8, 21  # Each zoom places the null ten times more closely.


@dataclass(frozen=True)
class Beam:
    """The peak of a main lobe, with its level and the level towards the aim."""

    vector: np.ndarray  # In the sky's coordinates.
    level: float
    level_at_aim: float  # The peak's level, if there is no aim or a null lies on it.
    warning: str | None = None
    twin: "Beam | None" = None  # A difference beam's other main lobe.
    null: np.ndarray | None = None  # Between the two.

    @property
    def pointing(self) -> np.ndarray:
        """The direction that names the beam: its peak, or a difference beam's null."""
        return self.vector if self.null is None else self.null

    @property
    def main_lobes(self) -> "list[Beam]":
        """This lobe, and its twin if it has one."""
        return [self, self.twin] if self.twin else [self]


def find_beam(sky: Sky) -> Beam:
    """The peak of the lobe that holds the aim; without an aim, the pattern's maximum."""
    if sky.array.aim is None:
        return _maximum(sky)
    aim = sky.vector(sky.array.aim)
    at_aim = float(sky.level(aim))
    if sky.array.beam.kind == "difference":
        difference = _difference_beam(sky, aim, at_aim)
        if difference is not None:
            return difference
    if at_aim < NOISE:
        beam = _maximum(sky)
        warning = "The pattern has a null where it is aimed, so its maximum is taken as the beam."
        return Beam(beam.vector, beam.level, beam.level, warning)
    if sky.radiator.isotropic and at_aim > 1 - 1e-13:  # No level can exceed 1.
        return Beam(aim, at_aim, at_aim)
    return Beam(*_peak_from(sky, aim, aim), at_aim)


def lobe_at(sky: Sky, direction: Direction) -> Beam:
    """The peak of the lobe that holds this direction."""
    start = sky.vector(direction)
    return Beam(*_peak_from(sky, start, start), float(sky.level(start)))


def sign_change(positions: np.ndarray, unsteered: np.ndarray) -> np.ndarray:
    """A vector along which a difference beam's unsteered weights go from negative to positive: their first moment."""
    signed = (unsteered * np.conj(unsteered[np.abs(unsteered).argmax()])).real
    return signed @ (positions - positions.mean(axis=0))


@dataclass(frozen=True)
class _GreatCircle:
    """The great circle that leaves the unit vector `start` along the unit vector `tangent`."""

    start: np.ndarray
    tangent: np.ndarray

    def at(self, angles: np.ndarray | float) -> np.ndarray:
        """The unit vectors [angle, 3] at these angles, in radians, from the start."""
        return np.outer(np.cos(angles), self.start) + np.outer(np.sin(angles), self.tangent)


def _difference_beam(sky: Sky, aim: np.ndarray, at_aim: float) -> Beam | None:
    """The higher of the two main lobes, with its twin and the null; None if there is no null at the aim."""
    across = sign_change(sky.radiator.positions, sky.array.unsteered())
    across = across - aim * (across @ aim)
    if np.linalg.norm(across) < 1e-12:
        return None
    cut = _GreatCircle(aim, normalised(across))
    lobes, lobe_angles = [], []
    for side in (1, -1):
        angles = side * np.minimum(0.3 * sky.step * _LOBE_SEARCH, np.pi / 2)
        levels = sky.level(cut.at(angles))
        is_past_top = (levels[1:] <= levels[:-1]) & (levels[:-1] > at_aim)
        lobe_angles.append(angles[is_past_top.argmax()])
        start = cut.at(lobe_angles[-1])[0]
        lobes.append(_peak_from(sky, start, start))
    (vector, level), (twin, twin_level) = sorted(lobes, key=lambda lobe: -round(lobe[1], 9))
    if at_aim > _SHALLOWEST_NULL * level:
        return None
    null = _null_between(sky, cut, *lobe_angles) if at_aim > NOISE else aim
    return Beam(vector, level, level, twin=Beam(twin, twin_level, twin_level), null=null)


def _null_between(sky: Sky, cut: _GreatCircle, first: float, second: float) -> np.ndarray:
    """The lowest direction on the cut between the two lobes at these angles, keeping clear of their tops."""
    angles = np.linspace(first, second, _NULL_SAMPLES) * 0.8
    for _ in range(_NULL_ZOOMS):
        lowest = angles[sky.level(cut.at(angles)).argmin()]
        angles = lowest + np.linspace(-1, 1, _NULL_SAMPLES) * abs(angles[1] - angles[0])
    return cut.at(lowest)[0]


def _peak_from(sky: Sky, start: np.ndarray, preferred: np.ndarray) -> tuple[np.ndarray, float]:
    """The peak uphill of `start`, and its level.

    A flat top (a cone, or endfire) leaves a choice, so the plainest of its points is taken: `preferred` if it can be.
    """
    (peak,), (level,) = climb(sky, start[None], tolerance=1e-14)
    alpha, beta = to_radians(peak)
    off_axis = preferred if np.hypot(*preferred[:2]) > 1e-9 else np.eye(3)[1]
    plainest_first = [
        preferred,
        from_radians(np.pi * np.rint(alpha / np.pi), 0.0),  # Along the array's axis.
        from_radians(alpha, to_radians(off_axis)[1]),  # On the same cone, nearest to the preferred direction.
        from_radians(alpha, np.pi * np.rint(beta / np.pi)),  # On the same cone, in the array's plane.
    ]
    for vector, value in zip(plainest_first, sky.level(np.array(plainest_first)), strict=True):
        if level * (1 - 1e-12) <= value <= level * (1 + 1e-6):  # A higher one would be on another lobe.
            return vector, float(value)
    return peak, float(level)


def _maximum(sky: Sky) -> Beam:
    """The pattern's maximum, and of equal ones the nearest to +z."""
    isotropic = sky.radiator.isotropic
    if isotropic:
        level = float(sky.level(sky.zenith))
        if level > _TIE:
            return Beam(sky.zenith, level, level)
    # A plane of isotropic elements has the same pattern on both sides.
    is_mirrored = isotropic and not sky.conical and not sky.radiator.sources.half_extent[1]
    cap = Cap(np.eye(3)[1], math.pi / 2) if is_mirrored else WHOLE_SPHERE
    is_searchable = sky.can_search(cap)
    starts = _starts_from_chart(sky, cap) if is_searchable else _starts_from_phases(sky)
    vector, level = _highest_peak(sky, starts, is_mirrored)
    warning = None if is_searchable else _doubt_about_maximum(sky, vector, level)
    return Beam(vector, level, level, warning)


def _starts_from_chart(sky: Sky, cap: Cap) -> np.ndarray:
    """The chart's local maxima whose lobes could be the highest."""
    chart = sky.chart(cap)
    if chart.levels.max() < NEEDS_FLOAT64 and sky.can_search(cap, precise=True):
        chart = sky.chart(cap, precise=True)
    return candidates(sky, chart, floor=0.999 * float(chart.levels.max()))[0]


def _starts_from_phases(sky: Sky) -> np.ndarray:
    """Of the zenith and the directions that explain the phases, those within 2 % of the highest."""
    explaining = steering_directions(sky.radiator.positions, sky.array.weights)
    starts = np.vstack([sky.vector(ZENITH), explaining])
    levels = sky.level(starts)
    return starts[levels >= 0.98 * levels.max()]


def _highest_peak(sky: Sky, starts: np.ndarray, is_mirrored: bool) -> tuple[np.ndarray, float]:
    """The highest peak uphill of the starts or the zenith, and its level."""
    if len(starts) > 2 * _STARTS_OF_A_KIND:
        nearest_zenith = np.argsort(-starts @ sky.zenith)[:_STARTS_OF_A_KIND]
        starts = np.vstack([starts[:_STARTS_OF_A_KIND], starts[nearest_zenith]])
    peaks, levels = climb(sky, np.vstack([starts, sky.zenith]), tolerance=1e-11)
    if is_mirrored:
        peaks[:, 1] = np.abs(peaks[:, 1])
    if sky.conical and sky.radiator.isotropic:
        peaks = from_radians(to_radians(peaks)[0], np.pi / 2)
    tied = peaks[levels >= levels.max() * _TIE]
    return _peak_from(sky, tied[np.argmax(tied @ sky.zenith)], sky.zenith)


def _doubt_about_maximum(sky: Sky, vector: np.ndarray, level: float) -> str | None:
    """A warning, unless the elements' fields add up almost in phase at this peak, which was found without a chart."""
    if level < 0.9 * np.linalg.norm(sky.radiator.rows(vector)[0], axis=0).mean():
        return (
            "The aperture is too large to search the sky for the beam, and the phases point to no one "
            "direction: the beam given may not be the maximum. Steer the array to name it."
        )
    return None
