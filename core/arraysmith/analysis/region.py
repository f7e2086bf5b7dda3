"""The part of the sky in which sidelobes count.

By default that is the whole sphere. For a flat array it is the half-space that holds the beam, because the mirror beam
is no sidelobe. A region that is too large to chart shrinks to a window around the beam, with a warning.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from arraysmith.analysis.lattice_chart import can_chart
from arraysmith.analysis.sky import WHOLE_SPHERE, Cap, Sky
from arraysmith.base.errors import InputError
from arraysmith.base.notices import Notice
from arraysmith.base.parameters import option

# "auto", "sphere", "half-space", or the radius in degrees of a window around the beam.
RegionChoice = str | float
REGION_NAMES = ("auto", "sphere", "half-space")
# A window has no natural size, so it gets a share of the budget that keeps the analysis quick.
_WINDOW_SHARE = 0.05
# It starts at one radian, and shrinks by about half its area at a time, but not much below so many steps of the chart.
_WINDOW_SHRINKAGE, _SMALLEST_WINDOW_STEPS = 0.7, 40


@dataclass(frozen=True)
class Region:
    """A cap of the sky, the name that reports give it, and a warning if it is smaller than was asked for."""

    cap: Cap
    name: str
    warning: str | None = None


def checked_region(choice: RegionChoice) -> RegionChoice:
    """The choice as one of the names or a radius in degrees. Anything else raises an `InputError`."""
    if choice in REGION_NAMES:
        return choice
    try:
        if 0 < float(choice) <= 180:
            return float(choice)
    except (TypeError, ValueError):
        pass
    raise InputError(f"must be {', '.join(REGION_NAMES)}, or a window radius above 0° and up to 180°", "region")


def choose_region(sky: Sky, beam: np.ndarray, choice: RegionChoice = "auto") -> Region:
    """The region that is searched, for a beam along this unit vector: the wanted one, or a window if that is
    too large.
    """
    region = wanted_region(sky, beam, checked_region(choice))
    return region if can_chart(sky, region.cap) else searchable(sky, beam, region)


def searchable(sky: Sky, beam: np.ndarray, region: Region) -> Region:
    """The region if the sky can chart it, and otherwise a window about the beam that carries a warning."""
    if sky.can_search(region.cap):
        return region
    radius = min(region.cap.radius, 1.0)
    while radius > _SMALLEST_WINDOW_STEPS * sky.step and not sky.can_search(Cap(beam, radius), share=_WINDOW_SHARE):
        radius *= _WINDOW_SHRINKAGE
    window = _window(beam, float(f"{math.degrees(radius):.2g}"))
    warning = Notice(
        "window-only",
        f"The aperture is too large to search the whole sky: sidelobes are those in a {window.name}, "
        "and higher ones may lie outside it.",
    )
    return Region(window.cap, window.name, warning)


def wanted_region(sky: Sky, beam: np.ndarray, choice: RegionChoice = "auto") -> Region:
    """The region that `choice` names for a beam along this unit vector, however long it would take to search."""
    if not isinstance(choice, str):
        return _window(beam, choice)
    is_flat = sky.geometry.kind == "flat"
    if choice == "sphere" or (choice == "auto" and not is_flat):
        return Region(WHOLE_SPHERE, "whole sphere (a cone is one lobe)" if sky.conical else "whole sphere")
    axis = np.eye(3)[1] if is_flat else sky.zenith
    return Region(Cap(axis if beam @ axis > -1e-9 else -axis, math.pi / 2), "half-space that holds the beam")


def _window(beam: np.ndarray, radius_deg: float) -> Region:
    return Region(Cap(beam, math.radians(radius_deg)), f"window of {radius_deg:g}° radius around the beam")


def region_option() -> Any:
    """The field by which a method's parameter model lets the user choose the region."""
    text = "Where sidelobes are lowered: auto, sphere, half-space, or a radius in degrees around the beam."
    return option("auto", "Region", text, suggestions=REGION_NAMES)
