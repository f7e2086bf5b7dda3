"""How far a pattern rises over limits that depend on the angle from the aim.

The pattern is divided by the limit, and the highest point of that ratio is sought as a peak sidelobe is: on a chart,
and then by climbing. The main lobe counts too. The ratio has kinks and steps where the limits have corners, and at the
region's edge, so those circles are searched by themselves.
"""

import math

import numpy as np

from arraysmith.analysis.climb import climb
from arraysmith.analysis.peaks import WORST_SAMPLING_LOSS, candidates, rim_maxima
from arraysmith.analysis.region import Region, RegionChoice, checked_region, searchable, wanted_region
from arraysmith.analysis.sidelobes import close_up
from arraysmith.analysis.sky import NEEDS_FLOAT64, NOISE, Cap, Chart, Sky
from arraysmith.base.directions import angle_between, decibels, from_radians, to_radians
from arraysmith.base.notices import Notice
from arraysmith.model.element_field import profile_of
from arraysmith.model.gain_limits import GainLimits

_CORNER_DB = 0.02  # A bend that is shallower than this within one step of the chart is left to the climb.
_CLOSE_UP_CELLS = 10  # About three beamwidths, where a taper squeezes the lobes and the limits are steepest.
_FIRST_CLIMBS, _MOST_CLIMBS = 16, 4000
_CLIMB_TOLERANCE = 1e-6
_ON_EDGE_RAD = 1e-9


def region_for_limits(sky: Sky, aim: np.ndarray, choice: RegionChoice) -> Region:
    """The region in which limits apply. It is the sidelobes' region, but the back of a real element counts too."""
    radiator = sky.radiator
    has_back_lobes = not (radiator.isotropic or (radiator.alike and _faces_along_normal(sky)))
    if choice == "auto" and has_back_lobes:
        choice = "sphere"
    return wanted_region(sky, aim, checked_region(choice))


def _faces_along_normal(sky: Sky) -> bool:
    """Whether the elements radiate only to one side of the array's own plane."""
    return profile_of(sky.array.element).is_front_only and abs(sky.radiator.frames[0, 2, 1]) > 1 - 1e-9


def excess_db(
    sky: Sky, aim: np.ndarray, limits: GainLimits, offset_db: float, choice: RegionChoice
) -> tuple[float, list[str]]:
    """The most by which the pattern exceeds the limits, which is negative if it keeps them, and any warnings.

    `offset_db` turns the sky's levels into the limits' unit. The result is −∞ if they apply nowhere in the region.
    """
    region = searchable(sky, aim, region_for_limits(sky, aim, choice))
    _, ratios = Ratios(aim, limits, region.cap).maxima(sky)
    warnings = [region.warning] if region.warning else []
    if not ratios.any():
        return -math.inf, warnings
    return float(decibels(ratios.max())) + offset_db, warnings


def notes_on_limits(sky: Sky, limits: GainLimits, choice: RegionChoice) -> list[str]:
    """What must be said of how these limits are applied to this array."""
    notes = limits.warnings
    if sky.conical:
        text = "The beam of a line is a whole cone, so the gain limits apply against the angle from that cone."
        notes.append(Notice("limits-from-cone", text))
    elif choice == "auto" and sky.geometry.kind == "flat" and sky.radiator.isotropic:
        text = "Isotropic elements send a mirror beam behind their plane. The gain limits are applied only in front."
        notes.append(Notice("limits-in-front", text))
    return notes


def _cosines(chart: Chart, vector: np.ndarray) -> np.ndarray:
    """The cosine of the angle between each of the chart's directions and a unit vector."""
    around = vector[0] * np.cos(chart.beta) + vector[1] * np.sin(chart.beta)
    return np.outer(np.sin(chart.alpha), around) + vector[2] * np.cos(chart.alpha)[:, None]


class Ratios:
    """Levels over the limits about `aim`, within a cap. A limit in dB is taken as a field ratio."""

    def __init__(self, aim: np.ndarray, limits: GainLimits, cap: Cap) -> None:
        self._aim, self._limits, self._cap = aim, limits, cap

    def allowed(self, sky: Sky, vectors: np.ndarray) -> np.ndarray:
        """The limit towards the unit vectors [..., 3], and infinity where none applies."""
        if sky.conical:
            angles = np.abs(to_radians(vectors)[0] - to_radians(self._aim)[0])
        else:
            angles = angle_between(vectors, self._aim)
        allowed = 10 ** (self._limits.at(np.degrees(angles)) / 20)
        if self._cap.radius >= math.pi:
            return allowed
        return np.where(sky.covers(self._cap, vectors, _ON_EDGE_RAD), allowed, np.inf)

    def edges(self, sky: Sky) -> list[Cap]:
        """The caps on whose rims the limits have their corners."""
        corners = self._limits.corners(math.degrees(sky.step), _CORNER_DB)
        return [Cap(self._aim, math.radians(angle)) for angle in corners]

    def maxima(self, sky: Sky, floor: float | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The directions [maximum, 3] and the ratios of the maxima that may exceed `floor`, or else be the highest."""
        starts, ceilings = self._candidates(sky, floor)
        vectors, ratios = self._climbed(sky, starts[:_FIRST_CLIMBS])
        least = float(ratios.max(initial=0.0)) if floor is None else floor
        later = slice(_FIRST_CLIMBS, _MOST_CLIMBS)
        found = [(vectors, ratios), self._climbed(sky, starts[later][ceilings[later] > least])]
        for edge in (*self.edges(sky), self._cap):
            found.append(rim_maxima(sky, edge, least, level_of=lambda vectors: self._at(sky, vectors)))
        return np.vstack([each[0] for each in found]), np.concatenate([each[1] for each in found])

    def _candidates(self, sky: Sky, floor: float | None) -> tuple[np.ndarray, np.ndarray]:
        """The tops of the charts of the ratio, with their ceilings, highest first."""
        chart = self._over_limits(sky, sky.chart(self._cap))
        least = float(chart.levels.max()) if floor is None else floor
        precise = least * 10 ** (min(self._limits.levels) / 20) < NEEDS_FLOAT64
        if precise and sky.can_search(self._cap, precise=True):
            chart = self._over_limits(sky, sky.chart(self._cap, precise=True))
        near_beam = self._over_limits(sky, close_up(sky, self._aim, _CLOSE_UP_CELLS, precise))
        lowest = max(least / WORST_SAMPLING_LOSS, NOISE * 10 ** (-max(self._limits.levels) / 20))
        starts, ceilings = zip(*(candidates(sky, each, lowest) for each in (chart, near_beam)), strict=True)
        order = np.argsort(-np.concatenate(ceilings), kind="stable")
        return np.vstack(starts)[order], np.concatenate(ceilings)[order]

    def _over_limits(self, sky: Sky, chart: Chart) -> Chart:
        """The chart's levels over the limits. It only names candidates, so its angles come from plain cosines."""
        cap = self._cap
        if sky.conical:
            ratios = chart.levels / self.allowed(sky, from_radians(chart.alpha[:, None], chart.beta))
        else:
            limits_db = self._limits.off_steps(np.degrees(np.arccos(_cosines(chart, self._aim).clip(-1, 1))))
            ratios = chart.levels * np.exp(limits_db.astype(np.float32) * np.float32(-math.log(10) / 20))
            ratios[_cosines(chart, cap.axis) < math.cos(cap.radius)] = 0
        return Chart(chart.alpha, chart.beta, ratios.astype(np.float32))

    def _climbed(self, sky: Sky, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if not len(starts):
            return starts, np.empty(0)
        return climb(sky, starts, _CLIMB_TOLERANCE, lambda vectors, _: self._at(sky, vectors))

    def _at(self, sky: Sky, vectors: np.ndarray) -> np.ndarray:
        return sky.level(vectors) / self.allowed(sky, vectors)
