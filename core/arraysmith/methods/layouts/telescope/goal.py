"""What is asked of a telescope's layout, and how well one does.

The goal is the largest sidelobe in size, positive or negative, of the naturally weighted beam at any of the given
declinations. The resolution is the widest cut of any of those beams.
"""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field

from arraysmith.analysis.tracks.samples import Telescope, Tracks
from arraysmith.analysis.tracks.synthesis import synthesised
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import option
from arraysmith.model.method import Setting
from arraysmith.model.observation import (
    ARCSEC,
    DEGREES_PER_HOUR,
    FIELD_IN_BEAMS,
    Observation,
    channel_ratios,
    never_up,
    sky_frames,
)
from arraysmith.model.site import Site

Declination = Annotated[float, Field(ge=-90, le=90)]
GOAL_LABELS = {
    "tracks_sidelobe_percent": "Synthesised sidelobe",
    "resolution_arcsec": "Synthesised beam",
    "field_arcsec": "Within a radius of",
    "gain_over_paper_db": "Under the paper's best",
    "gain_over_vla_db": "Under the VLA's Y",
}
_LOOKS_PER_CELL = 1.5  # As the longest baseline crosses a cell of the (u, v) plane that the field can tell apart.
_CLEARANCE = 2e-4  # A scaled layout's beam is this much narrower than asked, which covers the error of its measure.


def declinations_option(**details: Any) -> Any:
    text = "Of the sources for which the synthesised beam must be good."
    return option(None, "Declinations", text, unit="°", none="the latitude", max_length=12, **details)


def latitude_option(**details: Any) -> Any:
    return option(None, "Latitude", "Of the site.", unit="°", none="the site's", ge=-90, le=90, **details)


def resolution_option(none: str, **details: Any) -> Any:
    text = "The synthesised beam is no wider than this, in any cut at any of the declinations."
    return option(None, "Resolution", text, unit="″", none=none, ge=1e-6, le=108_000, **details)


class Measure(NamedTuple):
    """The worst of a layout's beams."""

    sidelobe: float  # A share of the peak.
    width: float  # In radians; infinite if a beam does not fall to a half.


@dataclass(frozen=True, eq=False)
class Goal:
    """The observations that a layout is made for. Angles on the sky are in radians."""

    latitude_deg: float
    observations: tuple[Observation, ...]
    ratios: np.ndarray  # Of the band's channels.
    resolution: float | None
    given_field: float | None

    @classmethod
    def of(cls, parameters: Any, setting: Setting) -> Self:
        """The goal of a method's parameters, which must hold this module's options."""
        latitude = parameters.latitude
        if latitude is None:
            raise InputError("is needed for the tracks: give it, or the --site", "latitude")
        shared = {"hours": parameters.hours, "min_elevation": parameters.min_elevation}
        declinations = parameters.declinations or [latitude]
        for declination in declinations:
            if 90 - abs(latitude - declination) < parameters.min_elevation:
                raise never_up(latitude, declination, parameters.min_elevation, "declinations")
        observations = tuple(Observation(declination=each, **shared) for each in declinations)
        resolution, field = (each and each * ARCSEC for each in (parameters.resolution, parameters.field))
        if resolution and field and not 2 <= field / resolution <= 60:
            raise InputError("must be from 2 to 60 times the resolution", "field")
        return cls(latitude, observations, channel_ratios(setting.band, setting.wave), resolution, field)

    def at_resolution(self, resolution: float) -> "Goal":
        return replace(self, resolution=resolution)

    @property
    def field(self) -> float:
        """The radius in which sidelobes count, as a direction cosine."""
        assert self.resolution is not None
        return math.sin(self.given_field) if self.given_field else min(FIELD_IN_BEAMS * self.resolution, 1.0)

    def looks(self, extent: float) -> list[np.ndarray]:
        """For each declination, the matrices [look, u or v, east or north] from a level baseline to its samples.

        They are at the fewest even times that stand for the whole track, for baselines up to `extent` wavelengths.
        """
        cells_per_radian = extent * float(self.ratios.max()) * self.field
        found = []
        for observation in self.observations:
            assert observation.declination is not None
            angles = observation.hour_angles()
            sines = sky_frames(self.latitude_deg, observation.declination, angles)[:, 2, 2]
            is_up = sines >= math.sin(math.radians(observation.min_elevation)) - 1e-12
            if not is_up.any():
                raise never_up(self.latitude_deg, observation.declination, observation.min_elevation, "declinations")
            span = math.radians(DEGREES_PER_HOUR) * is_up.sum() * observation.interval / 3600
            count = min(math.ceil(_LOOKS_PER_CELL * span * cells_per_radian), int(is_up.sum()))
            middles = angles[is_up].mean() + span * ((np.arange(count) + 0.5) / count - 0.5)
            frames = sky_frames(self.latitude_deg, observation.declination, middles)[:, :2, :2]
            found.append(np.concatenate([ratio * frames for ratio in self.ratios]))
        return found

    def measure(self, points: np.ndarray) -> Measure:
        """The figures of equal stations at these points, as `study tracks` gives them. No dish casts a shadow."""
        telescope = Telescope(points, np.ones(len(points)), Site(latitude_deg=self.latitude_deg))
        field = math.asin(self.field) / ARCSEC if self.resolution else None
        beams = []
        for observation in self.observations:
            in_field = observation.model_copy(update={"field": field})
            beams.append(synthesised(Tracks(telescope, in_field, self.ratios), in_field, Job()))
        return Measure(max(beam.worst_sidelobe for beam in beams), max(beam.widths.major or math.inf for beam in beams))

    def scale_for(self, points: np.ndarray) -> float:
        """The factor on the points that gives them the goal's resolution."""
        assert self.resolution is not None
        trial = 1e3 / np.ptp(points, axis=0).max()  # At this size, any beam that closes is far narrower than the sky.
        width = replace(self, resolution=None).measure(points * trial).width
        return float(trial * math.sin(min(width, math.pi) / 2) / math.sin(self.resolution / 2) * (1 + _CLEARANCE))

    def figures(self, measure: Measure) -> dict[str, Any]:
        return {
            "tracks_sidelobe_percent": 100 * measure.sidelobe,
            "resolution_arcsec": measure.width / ARCSEC if math.isfinite(measure.width) else None,
            "field_arcsec": math.asin(self.field) / ARCSEC,
        }


def observation_of_goal(parameters: dict[str, Any], figures: dict[str, Any]) -> Observation | None:
    """The first of the observations that a layout with these parameters and figures was made for, if it was."""
    if "tracks_sidelobe_percent" not in figures:
        return None
    values = {name: parameters.get(name) for name in ("hours", "min_elevation")}
    values |= {"declination": (parameters.get("declinations") or [None])[0], "field": figures.get("field_arcsec")}
    return Observation.checked(values)
