"""Ordinary layouts, to compare against."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from arraysmith.base.directions import GOLDEN_ANGLE
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.limits import MAX_ELEMENTS, check_element_count
from arraysmith.base.parameters import Parameters, lattice_size, option, spacing_option
from arraysmith.methods.layouts.sizing import filled, with_tapers
from arraysmith.model.array import Array, in_plane
from arraysmith.model.brief import Attempt, Brief, Family
from arraysmith.model.geometry import smallest_separation
from arraysmith.model.method import Method, Preset, Result

Outline = Literal["rectangle", "circle", "ellipse"]
_ROW_PITCH = math.sqrt(3) / 2


def _count(default: int, title: str = "Elements", help: str = "How many elements.") -> Any:
    return option(default, title, help, ge=1, le=MAX_ELEMENTS)


def _radius() -> Any:
    return option(
        None,
        "Radius",
        "If given, it takes the place of the spacing.",
        unit="λ",
        none="by spacing",
        ge=1e-6,
        le=1e6,
    )


def outline_option() -> Any:
    return option("rectangle", "Outline", "Keep the nodes inside the circle or ellipse that fits the grid.")


def grid_nodes(
    size: tuple[int, int], spacing: float, hexagonal: bool, outline: Outline, row_spacing: float | None = None
) -> np.ndarray:
    """N × 2 nodes about the origin. On a hexagonal grid every other row is shifted by half a step."""
    column, row = np.indices(size).reshape(2, -1).astype(float)
    pitch = np.array([spacing, row_spacing or spacing * (_ROW_PITCH if hexagonal else 1)])
    if hexagonal and size[1] > 1:
        column += 0.5 * ((row - size[1] // 2) % 2) - (0.25 if outline == "rectangle" else 0)
    nodes = np.c_[column - (size[0] - 1) / 2, row - (size[1] - 1) / 2] * pitch
    if outline == "rectangle":
        return nodes
    half = np.array(size) * pitch / 2
    inside = (((nodes / (half.min() if outline == "circle" else half)) ** 2).sum(axis=1)) <= 1 - 1e-9
    if not inside.any():
        raise InputError("holds no node of so small a grid", "outline")
    return nodes[inside]


class LineParameters(Parameters):
    elements: int = _count(16)
    spacing: float = spacing_option("Between neighbours.")


class GridParameters(Parameters):
    size: str = option("16x16", "Size", "Columns along x, and rows along y.")
    spacing: float = spacing_option("Between neighbours in a row.")
    row_spacing: float | None = option(None, "Row spacing", "Between rows.", unit="λ", none="regular", ge=1e-6, le=1e6)
    outline: Outline = outline_option()


class RoundParameters(Parameters):
    elements: int = _count(64)
    spacing: float = spacing_option("Between the closest elements.")
    radius: float | None = _radius()


class CylinderParameters(Parameters):
    elements: int = _count(32, "On each ring", "Elements on each ring.")
    rings: int = _count(8, "Rings", "Stacked along z.")
    spacing: float = spacing_option("Between rings, and between neighbours on a ring.")
    radius: float | None = _radius()


def line(parameters: LineParameters, job: Job) -> Result:
    return Result(
        Array(in_plane((np.arange(parameters.elements) - (parameters.elements - 1) / 2) * parameters.spacing))
    )


def _grid(parameters: GridParameters, hexagonal: bool) -> Result:
    nodes = grid_nodes(
        lattice_size(parameters.size),
        parameters.spacing,
        hexagonal,
        parameters.outline,
        parameters.row_spacing,
    )
    return Result(Array(in_plane(*nodes.T)))


def _circle(count: int, spacing: float, radius: float | None) -> tuple[np.ndarray, float]:
    """Outward unit vectors, and the radius."""
    angles = 2 * np.pi * np.arange(count) / count
    return in_plane(np.cos(angles), np.sin(angles)), radius or spacing / (2 * math.sin(math.pi / max(count, 2)))


def ring(parameters: RoundParameters, job: Job) -> Result:
    outwards, radius = _circle(parameters.elements, parameters.spacing, parameters.radius)
    return Result(Array(outwards * radius))


def sunflower(parameters: RoundParameters, job: Job) -> Result:
    index = np.arange(parameters.elements)
    points = in_plane(np.cos(index * GOLDEN_ANGLE), np.sin(index * GOLDEN_ANGLE)) * np.sqrt(index + 0.5)[:, None]
    if parameters.radius:
        return Result(Array(points * (parameters.radius / math.sqrt(parameters.elements - 0.5))))
    return Result(Array(points * (parameters.spacing / (smallest_separation(points[:200]) or 1.0))))


def cylinder(parameters: CylinderParameters, job: Job) -> Result:
    check_element_count(parameters.elements * parameters.rings, "rings")
    outwards, radius = _circle(parameters.elements, parameters.spacing, parameters.radius)
    heights = (np.arange(parameters.rings) - (parameters.rings - 1) / 2) * parameters.spacing
    positions = (outwards * radius + np.outer(heights, (0, 0, 1))[:, None]).reshape(-1, 3)
    return Result(Array(positions, normals=np.tile(outwards, (parameters.rings, 1))))


def _size_line(brief: Brief) -> list[Family]:
    def attempts(count: int) -> list[Attempt]:
        step = brief.lattice_step(count)
        return with_tapers(brief, {"elements": count, "spacing": step}, "chebyshev") if step else []

    return filled(brief, "Even line", 1, attempts) * (brief.outline == "line")


def _size_grid(brief: Brief, hexagonal: bool) -> list[Family]:
    def square(count: int) -> list[Attempt]:
        side = max(round(math.sqrt(count)), 2)
        step = replace(brief, max_size=brief.max_size / math.sqrt(2)).lattice_step(side)
        return with_tapers(brief, {"size": f"{side}x{side}", "spacing": step}, "chebyshev") if step else []

    def disc(count: int) -> list[Attempt]:
        side = max(round(math.sqrt(count * 4 / math.pi * (_ROW_PITCH if hexagonal else 1))), 3)
        size, step = f"{side}x{side + hexagonal * (side // 6 + 1)}", brief.lattice_step(side + 0.5, hexagonal, True)
        return (
            with_tapers(brief, {"size": size, "spacing": step, "outline": "circle"}, "taylor-circular") if step else []
        )

    families = filled(brief, f"Round {'hexagonal' if hexagonal else 'square'} grid", 0.75, disc)
    return (families + filled(brief, "Square grid", 1, square) * (not hexagonal)) * (brief.outline == "plane")


def _size_sunflower(brief: Brief) -> list[Family]:
    def attempts(count: int) -> list[Attempt]:
        radius = max(
            (brief.radius or 0) * 1.03,
            0.66
            * math.sqrt(count)
            * (brief.min_spacing if brief.radius else max(brief.min_spacing, 0.7 / brief.reach)),
        )
        return with_tapers(brief, {"elements": count, "radius": radius}, "taylor-circular")

    return filled(brief, "Sunflower spiral", 0.8, attempts) * (brief.outline == "plane")


METHODS = (
    Method(
        name="line",
        title="Line",
        summary="Evenly spaced along x: a fan beam, and the simplest case to check by hand.",
        parameters=LineParameters,
        run=line,
        sizing=_size_line,
        view="cuts",
        presets={"half-wave": Preset({}), "endfire": Preset({"spacing": 0.25}, steer=(90, 0))},
    ),
    Method(
        name="rectangular",
        title="Rectangular grid",
        summary="The usual filled planar array, to compare the others against.",
        parameters=GridParameters,
        run=lambda parameters, job: _grid(parameters, False),
        sizing=lambda brief: _size_grid(brief, False),
        view="uv",
        presets={
            "square": Preset({}),
            "circular": Preset({"outline": "circle"}),
            "elliptical": Preset({"size": "32x12", "outline": "ellipse"}),
        },
    ),
    Method(
        name="hexagonal",
        title="Hexagonal grid",
        summary="Needs 13 % fewer elements than a square grid for the same scan without grating lobes.",
        parameters=GridParameters,
        run=lambda parameters, job: _grid(parameters, True),
        sizing=lambda brief: _size_grid(brief, True),
        view="uv",
        presets={"circular": Preset({"size": "15x19", "spacing": 0.577, "outline": "circle"})},
    ),
    Method(
        name="ring",
        title="Single ring",
        summary="The same beam at every azimuth, at the price of high sidelobes.",
        parameters=RoundParameters,
        run=ring,
        view="layout",
        presets={"in-plane": Preset({"elements": 32}, steer=(90, 0))},
    ),
    Method(
        name="sunflower",
        title="Sunflower spiral",
        summary="Even density with no lattice, so wide spacings give no grating lobes.",
        parameters=RoundParameters,
        run=sunflower,
        sizing=_size_sunflower,
        view="layout",
        presets={"sparse": Preset({"elements": 256, "spacing": 1.0})},
    ),
    Method(
        name="cylinder",
        title="Cylinder",
        summary="Stacked rings whose elements face outwards, for coverage all round the horizon.",
        parameters=CylinderParameters,
        run=cylinder,
        presets={"horizon": Preset({}, steer=(90, 0))},
    ),
)
