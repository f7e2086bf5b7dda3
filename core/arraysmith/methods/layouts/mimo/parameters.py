"""What a designer asks of a MIMO radar's board."""

from typing import Any

from arraysmith.base.parameters import Parameters, option
from arraysmith.methods.layouts.free.parameters import FLAT, PlacementParameters

MOST_OF_A_KIND = 256
_PLANE = {"outline": ("circle", "rectangle", "polygon")}


def _footprint_option(title: str) -> Any:
    text = "Its width along x and its height along y. It must lie within the outline, and overlap no other."
    return option(None, title, text, unit="λ", none="a point", max_length=2, when=FLAT)


def _area_option(title: str, kind: str) -> Any:
    text = f"The {kind} lie within x₀, y₀, x₁, y₁ too. On a line, give x₀ and x₁."
    return option(None, title, text, unit="λ", none="the whole outline", max_length=4, when=FLAT)


def _fixed_option(title: str) -> Any:
    return option([], title, "These stay where they are.", columns=("x", "y"), new_row=(0, 0), unit="λ", when=FLAT)


def _width_option(title: str, plane: str) -> Any:
    text = f"The two-way half-power width in the {plane} plane."
    return option(None, title, text, unit="°", none="the max. beamwidth", gt=0, lt=180, when=_PLANE)


class _Counts(Parameters):
    tx: int = option(12, "Transmitters", "How many to place, the fixed ones included.", ge=1, le=MOST_OF_A_KIND)
    rx: int = option(16, "Receivers", "How many to place, the fixed ones included.", ge=1, le=MOST_OF_A_KIND)


class MimoParameters(PlacementParameters, _Counts):
    """The options of `layout mimo`. The outline holds each kind, and the spacing is that between two of a kind."""

    azimuth_width: float | None = _width_option("Max. width in azimuth", "xz")
    elevation_width: float | None = _width_option("Max. width in elevation", "yz")
    tx_footprint: list[float] | None = _footprint_option("Tx footprint")
    rx_footprint: list[float] | None = _footprint_option("Rx footprint")
    gap: float | None = option(
        None,
        "Gap between kinds",
        "The least clear distance between a transmitter and a receiver, from footprint to footprint.",
        unit="λ",
        none="none",
        ge=0,
        le=1e5,
    )
    tx_area: list[float] | None = _area_option("Tx area", "transmitters")
    rx_area: list[float] | None = _area_option("Rx area", "receivers")
    row_distance: float = option(
        0.0,
        "Rx row at y",
        "The receivers lie on a parallel line this far away, which changes no pattern.",
        unit="λ",
        ge=-1e5,
        le=1e5,
        when={"outline": ("line",)},
    )
    grid: bool = option(
        False,
        "Half-wave grid",
        "Every element lies on a multiple of 0.5 λ, so that an FFT can form the beams.",
        when=FLAT,
    )
    fixed_tx: list[tuple[float, float]] = _fixed_option("Fixed transmitters")
    fixed_rx: list[tuple[float, float]] = _fixed_option("Fixed receivers")
