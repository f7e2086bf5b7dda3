"""What a designer asks of free positions."""

from typing import Literal

from arraysmith.base.directions import ZENITH
from arraysmith.base.parameters import (
    Length,
    Parameters,
    Theta,
    keep_out_box_option,
    keep_out_option,
    option,
    seed_option,
)
from arraysmith.methods.layouts.telescope import goal as telescope_goal
from arraysmith.methods.search.runner import iterations_option, time_limit_option
from arraysmith.model import build_errors
from arraysmith.model.observation import elevation_option, field_option, hours_option
from arraysmith.model.sector import AnySector, SectorCentre, centre_option, sector_option

MOST_ELEMENTS = 20_000
_FOR_TRACKS = {"goal": ("tracks",)}
FLAT = {"outline": ("circle", "line", "rectangle", "polygon")}


class PlacementParameters(Parameters):
    """The options that `layout free` and `layout mimo` share. Lengths are in wavelengths, and angles in degrees."""

    outline: Literal["circle", "line", "rectangle", "polygon", "ball"] = option(
        "circle", "Outline", "What holds the elements."
    )
    radius: float | None = option(
        None,
        "Radius",
        "Of the circle or ball.",
        unit="λ",
        none="by the count",
        ge=1e-3,
        le=1e5,
        when={"outline": ("circle", "ball")},
    )
    length: float | None = option(
        None,
        "Length",
        "Along x.",
        unit="λ",
        none="by the count",
        ge=1e-3,
        le=1e6,
        when={"outline": ("line", "rectangle")},
    )
    width: float | None = option(
        None, "Width", "Along y.", unit="λ", none="the length", ge=1e-3, le=1e5, when={"outline": ("rectangle",)}
    )
    corners: list[tuple[float, float]] = option(
        [], "Corners", "Of the polygon, in order.", columns=("x", "y"), new_row=(0, 0), singular="corner", unit="λ",
        max_length=500, when={"outline": ("polygon",)},
    )  # fmt: skip
    min_spacing: float = option(0.5, "Min. spacing", "No two elements are closer.", unit="λ", ge=1e-4, le=1e5)
    max_beamwidth: float | None = option(
        None, "Max. beamwidth", "Half-power width of the widest cut at broadside, at the band's lowest frequency.",
        unit="°", none="1.2 × filled", gt=0, lt=180,
    )  # fmt: skip
    scan_sector: AnySector = sector_option(
        0.0, "Keep sidelobes low for beams this far out. In a ball: 0, or 180 for all beams."
    )
    scan_about: SectorCentre = centre_option(when=FLAT)
    symmetry: Literal["none", "rotational", "mirror"] = option(
        "none", "Symmetry", "About the centre, or across the y axis.", when=FLAT
    )
    order: int = option(3, "Order", "Of the rotational symmetry.", ge=2, le=360, when={"symmetry": ("rotational",)})
    keep_out: list[tuple[float, float, Length]] = keep_out_option(when=FLAT)
    keep_out_box: list[tuple[float, float, float, float]] = keep_out_box_option(when=FLAT)
    fixed: list[tuple[float, float]] = option(
        [], "Fixed elements", "These stay where they are.", columns=("x", "y"), new_row=(0, 0), unit="λ", when=FLAT
    )
    count_element: bool = option(
        False, "Count the element", "Let the element's pattern weaken the sidelobes far from its normal.", when=FLAT
    )
    amplitude_range: float = option(
        0.0, "Amplitude range", "Amplitudes may differ by this much.", unit="dB", ge=0, le=60
    )
    phase_bits: int | None = build_errors.phase_bits_option()
    attenuator_step: float | None = build_errors.attenuator_step_option()
    phase_error: float = build_errors.phase_error_option()
    amplitude_error: float = build_errors.amplitude_error_option()
    position_error: float = build_errors.position_error_option()
    failed: float = build_errors.failed_option()
    yield_percent: float = build_errors.yield_option()
    steer: tuple[Theta, float] = option(ZENITH, "Beam", "The beam direction, θ and φ.", unit="°")
    time_limit: float = time_limit_option(20.0)
    iterations: int | None = iterations_option()
    seed: int = seed_option()


class _Own(Parameters):
    elements: int = option(64, "Elements", "How many to place, the fixed ones included.", ge=3, le=MOST_ELEMENTS)
    goal: Literal["pattern", "tracks"] = option(
        "pattern", "Goal", "Whose sidelobe is lowered: the pattern's, or that of a telescope's synthesised beam."
    )
    declinations: list[telescope_goal.Declination] | None = telescope_goal.declinations_option(when=_FOR_TRACKS)
    hours: float = hours_option(when=_FOR_TRACKS)
    latitude: float | None = telescope_goal.latitude_option(when=_FOR_TRACKS)
    resolution: float | None = telescope_goal.resolution_option("by the outline", when=_FOR_TRACKS)
    field: float | None = field_option(when=_FOR_TRACKS)
    min_elevation: float = elevation_option(when=_FOR_TRACKS)


class FreeParameters(PlacementParameters, _Own):
    """The options of `layout free`. The last base comes first in its form."""
