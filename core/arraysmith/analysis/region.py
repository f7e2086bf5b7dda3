"""The part of the sky in which sidelobes count."""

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


@dataclass(frozen=True)
class Region:
    cap: Cap
    name: str
    warning: str | None = None


def checked_region(choice: RegionChoice) -> RegionChoice:
    if choice in REGION_NAMES:
        return choice
    try:
        if 0 < float(choice) <= 180:
            return float(choice)
    except (TypeError, ValueError):
        pass
    raise InputError(f"must be {', '.join(REGION_NAMES)}, or a window radius above 0° and up to 180°", "region")


def choose_region(sky: Sky, beam: np.ndarray, choice: RegionChoice = "auto") -> Region:
    region = wanted_region(sky, beam, checked_region(choice))
    if can_chart(sky, region.cap) or sky.can_search(region.cap):
        return region
    radius = min(region.cap.radius, 1.0)
    while radius > 40 * sky.step and not sky.can_search(Cap(beam, radius), share=_WINDOW_SHARE):
        radius *= 0.7
    window = _window(beam, float(f"{math.degrees(radius):.2g}"))
    warning = Notice(
        "window-only",
        f"The aperture is too large to search the whole sky: sidelobes are those in a {window.name}, "
        "and higher ones may lie outside it.",
    )
    return Region(window.cap, window.name, warning)


def wanted_region(sky: Sky, beam: np.ndarray, choice: RegionChoice = "auto") -> Region:
    if not isinstance(choice, str):
        return _window(beam, choice)
    flat = sky.geometry.kind == "flat"
    if choice == "sphere" or (choice == "auto" and not flat):
        return Region(WHOLE_SPHERE, "whole sphere" + (" (a cone is one lobe)" if sky.conical else ""))
    axis = np.eye(3)[1] if flat else sky.zenith
    return Region(Cap(axis if beam @ axis > -1e-9 else -axis, math.pi / 2), "half-space that holds the beam")


def _window(beam: np.ndarray, radius_deg: float) -> Region:
    return Region(Cap(beam, math.radians(radius_deg)), f"window of {radius_deg:g}° radius around the beam")


def region_option() -> Any:
    text = "Where sidelobes are lowered: auto, sphere, half-space, or a radius in degrees around the beam."
    return option("auto", "Region", text, suggestions=REGION_NAMES)
