"""How a telescope observes: where its source stands, for how long, and how the samples are weighted.

The equatorial frame of the site's meridian has X towards hour angle 0 on the equator, Y towards the east and Z towards
the north pole. A baseline (X, Y, Z), at hour angle H and declination δ, has the coordinates

    u =  X sin H       + Y cos H
    v = −X sin δ cos H + Y sin δ sin H + Z cos δ
    w =  X cos δ cos H − Y cos δ sin H + Z sin δ

(Thompson, Moran and Swenson, Interferometry and Synthesis in Radio Astronomy, chapter 4). u points east on the sky,
v north, and w at the source.
"""

import math
from typing import Any, Literal

import numpy as np
from pydantic import field_validator

from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Parameters, option
from arraysmith.base.quantities import Wave, band_ratios
from arraysmith.model.skies import SKIES, checked_sky

DEGREES_PER_HOUR = 15.041067  # The Earth turns once in a sidereal day.
ARCSEC = math.pi / 648_000  # In radians.
FIELD_IN_BEAMS = 15  # The usual radius of the field in which sidelobes count.
USUAL_CHANNELS = 8
_MOST_TIMES = 100_000


def hours_option(**details: Any) -> Any:
    return option(4.0, "Hours", "The length of the track; 0 is a snapshot.", unit="h", ge=0, le=24, **details)


def elevation_option(**details: Any) -> Any:
    return option(8.0, "Elevation limit", "A dish takes no data below this.", unit="°", ge=0, lt=90, **details)


def field_option(**details: Any) -> Any:
    text = "The radius of sky in which the beam's sidelobes count."
    return option(None, "Field", text, unit="″", none=f"{FIELD_IN_BEAMS} beams", ge=1e-9, le=324_000, **details)


class Observation(Parameters):
    """The options of `study tracks`, which a design keeps for its Tracks view."""

    declination: float | None = option(
        None, "Declination", "Of the source.", unit="°", none="the latitude", ge=-90, le=90
    )
    hours: float = hours_option()
    hour_angle: float = option(0.0, "Hour angle", "At the middle of the track; 0 is transit.", unit="h", ge=-12, le=12)
    interval: float = option(60.0, "Interval", "Between two samples.", unit="s", ge=1e-3, le=86_400)
    min_elevation: float = elevation_option()
    max_shadow: float = option(
        5.0,
        "Shadow limit",
        "A dish takes no data while a neighbour covers more of its area than this.",
        unit="%",
        ge=0,
        le=100,
    )
    weighting: Literal["natural", "uniform", "briggs"] = option(
        "natural", "Weighting", "Natural weights are the most sensitive, and uniform ones give the narrowest beam."
    )
    robust: float = option(
        0.0, "Robustness", "From −2, near uniform, to 2, near natural.", ge=-5, le=5, when={"weighting": ("briggs",)}
    )
    channels: int | None = option(
        None, "Channels", "Into how many the band is cut.", none=f"{USUAL_CHANNELS}, with a band", ge=1, le=4096
    )
    field: float | None = field_option()
    sky: str = option(
        "points",
        "Sky",
        f"What the dirty image shows: {', '.join(SKIES)}, or the file of a picture.",
        suggestions=tuple(SKIES),
        takes_file="picture",
    )

    _known_sky = field_validator("sky")(checked_sky)

    def hour_angles(self) -> np.ndarray:
        """The hour angle of each sample, in radians. They lie evenly about the middle of the track."""
        count = math.floor(self.hours * 3600 / self.interval + 1e-9) + 1
        if count > _MOST_TIMES:
            raise InputError(f"gives {count:,} samples of each baseline; the most is {_MOST_TIMES:,}", "interval")
        hours_from_middle = (np.arange(count) - (count - 1) / 2) * self.interval / 3600
        return np.radians(15 * self.hour_angle + DEGREES_PER_HOUR * hours_from_middle)


def channel_ratios(band: tuple[float, float] | None, wave: Wave, channels: int | None = None) -> np.ndarray:
    """The middle frequency of each of the band's equal channels, over the working frequency."""
    if band is None:
        return np.ones(1)
    low, high = band_ratios(band, wave)
    count = channels or USUAL_CHANNELS
    return low + (high - low) * (np.arange(count) + 0.5) / count


def sky_frames(latitude_deg: float, declination_deg: float, hour_angles: np.ndarray) -> np.ndarray:
    """The matrices [time, u v or w, east north or up] that turn a position at the site into (u, v, w)."""
    sin_l, cos_l = math.sin(math.radians(latitude_deg)), math.cos(math.radians(latitude_deg))
    sin_d, cos_d = math.sin(math.radians(declination_deg)), math.cos(math.radians(declination_deg))
    sin_h, cos_h = np.sin(hour_angles), np.cos(hour_angles)
    ones = np.ones_like(sin_h)
    to_equatorial = np.array([[0, -sin_l, cos_l], [1, 0, 0], [0, cos_l, sin_l]])
    to_sky = np.array(
        [
            [sin_h, cos_h, 0 * ones],
            [-sin_d * cos_h, sin_d * sin_h, cos_d * ones],
            [cos_d * cos_h, -cos_d * sin_h, sin_d * ones],
        ]
    )
    return np.moveaxis(to_sky, 2, 0) @ to_equatorial


def never_up(latitude_deg: float, declination_deg: float, min_elevation: float, field: str) -> InputError:
    """The error that says why a source is never above the elevation limit during a track."""
    highest = 90 - abs(latitude_deg - declination_deg)
    source = f"a source at {declination_deg:g}°, seen from latitude {latitude_deg:.2f}°,"
    if highest <= 0:
        return InputError(f"{source} never rises: it stays at least {-highest:.1f}° below the horizon", field)
    if highest < min_elevation:
        return InputError(
            f"{source} never rises above the limit of {min_elevation:g}°: it reaches {highest:.1f}°", field
        )
    return InputError(f"{source} is below {min_elevation:g}° at all these hours; it transits at 0", "hour_angle")
