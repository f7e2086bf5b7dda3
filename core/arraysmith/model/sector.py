"""A scan sector as people give it: one half-angle, or two such as 60x20, about a direction."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator

from arraysmith.base.directions import Direction
from arraysmith.base.parameters import SignedDirection, option

SectorAngles = float | str  # A round sector's half-angle, or two half-angles such as "60x20".


def half_angles(sector: SectorAngles | None) -> tuple[float, float]:
    """The sector's half-angles in degrees: along x and y, or for a curved array in azimuth and elevation."""
    if not isinstance(sector, str):
        return float(sector or 0), float(sector or 0)
    first, second = sector.split("x")
    return float(first), float(second)


def describe(sector: SectorAngles | None, about: Direction | None = None) -> str:
    """The sector in words, as in "±60° by ±20° about θ 90°, φ 0°"."""
    first, second = half_angles(sector)
    text = f"±{first:g}°"
    if second != first:
        text += f" by ±{second:g}°"
    if about:
        text += " about θ {:g}°, φ {:g}°".format(*about)
    return text


def _angles_in(value: Any) -> list[float]:
    """The numbers in a text such as "60x20" or "60° 20°", in a list or in one number; none if it holds anything
    else.
    """
    if isinstance(value, str):
        parts = re.split(r"\s*[x×*]\s*|\s+", value.lower().replace("°", "").strip())
    elif isinstance(value, list | tuple):
        parts = list(value)
    else:
        parts = [value]
    try:
        return [float(part) for part in parts]
    except (TypeError, ValueError):
        return []


def _limited_to(most: float) -> BeforeValidator:
    """A validator that turns what people give into `SectorAngles`, with half-angles of at most so many degrees."""

    def checked(value: Any) -> SectorAngles | None:
        if value is None:
            return None
        angles = _angles_in(value)
        if len(angles) not in (1, 2):
            raise ValueError("must be a half-angle such as 45, or two such as 60x20")
        if not all(0 <= angle <= most for angle in angles):
            raise ValueError(f"must lie between 0 and {most:g}")
        first, second = angles[0], angles[-1]
        if first == second:
            return first
        if second > 90:
            raise ValueError("must be round, or have a second half-angle of at most 90")
        return f"{first:.10g}x{second:.10g}"

    return BeforeValidator(checked)


# The types of a parameter: a sector short of the horizon, one in front of a plane, and any.
NarrowSector = Annotated[float | str, _limited_to(80)]
FrontSector = Annotated[float | str, _limited_to(90)]
AnySector = Annotated[float | str, _limited_to(180)]
OptionalSector = Annotated[float | str | None, _limited_to(180)]
SectorCentre = SignedDirection | None


def sector_option(default: float | None, help: str, title: str = "Scan sector", **details: Any) -> Any:
    """The option for a sector's half-angles. `details` are passed on to `option`."""
    return option(default, title, f"{help} Two half-angles, such as 60x20, make it oblong.", unit="°", **details)


def centre_option(**details: Any) -> Any:
    """The option for the direction of a sector's centre. `details` are passed on to `option`."""
    return option(None, "Scan about", "θ and φ of the sector's centre.", unit="°", none="broadside", **details)
