"""A scan sector as people give it: one half-angle, or two such as 60x20, about a direction."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator

from arraysmith.base.directions import Direction
from arraysmith.base.parameters import SignedDirection, option

SectorAngles = float | str  # A round sector's half-angle, or two half-angles such as "60x20".


def half_angles(sector: SectorAngles | None) -> tuple[float, float]:
    """In degrees: along x and along y, or for a curved array in azimuth and in elevation."""
    if not isinstance(sector, str):
        return float(sector or 0), float(sector or 0)
    first, second = sector.split("x")
    return float(first), float(second)


def describe(sector: SectorAngles | None, about: Direction | None = None) -> str:
    """As in "±60° by ±20° about θ 90°, φ 0°"."""
    text = " by ".join(f"±{angle:g}°" for angle in dict.fromkeys(half_angles(sector)))
    return text + (" about θ {:g}°, φ {:g}°".format(*about) if about else "")


def _limited_to(most: float) -> BeforeValidator:
    def checked(value: Any) -> SectorAngles | None:
        if value is None:
            return None
        parts = (
            re.split(r"\s*[x×*]\s*|\s+", value.lower().replace("°", "").strip()) if isinstance(value, str) else value
        )
        try:
            angles = [float(part) for part in (parts if isinstance(parts, list | tuple) else [parts])]
        except (TypeError, ValueError):
            angles = []
        if len(angles) not in (1, 2):
            raise ValueError("must be a half-angle such as 45, or two such as 60x20")
        if not all(0 <= angle <= most for angle in angles):
            raise ValueError(f"must lie between 0 and {most:g}")
        if angles[-1] > 90 and angles[0] != angles[-1]:
            raise ValueError("must be round, or have a second half-angle of at most 90")
        return angles[0] if angles[0] == angles[-1] else f"{angles[0]:.10g}x{angles[1]:.10g}"

    return BeforeValidator(checked)


# The types of a parameter: a sector short of the horizon, one in front of a plane, and any.
NarrowSector = Annotated[float | str, _limited_to(80)]
FrontSector = Annotated[float | str, _limited_to(90)]
AnySector = Annotated[float | str, _limited_to(180)]
OptionalSector = Annotated[float | str | None, _limited_to(180)]
SectorCentre = SignedDirection | None


def sector_option(default: float | None, help: str, title: str = "Scan sector", **details: Any) -> Any:
    return option(default, title, f"{help} Two half-angles, such as 60x20, make it oblong.", unit="°", **details)


def centre_option(**details: Any) -> Any:
    return option(None, "Scan about", "θ and φ of the sector's centre.", unit="°", none="broadside", **details)
