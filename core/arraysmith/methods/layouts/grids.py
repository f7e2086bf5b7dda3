"""The ordinary layouts that the others are compared against: line, grids, ring, sunflower spiral and cylinder."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args

import numpy as np

from arraysmith.base.directions import GOLDEN_ANGLE
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.limits import MAX_ELEMENTS, check_element_count
from arraysmith.base.parameters import Parameters, lattice_size, option, spacing_option
from arraysmith.methods.layouts.disc_sizing import disc_attempts
from arraysmith.methods.layouts.lattice_discs import Centre, disc_nodes
from arraysmith.methods.layouts.sizing import filled, with_tapers
from arraysmith.model.array import Array, in_plane
from arraysmith.model.brief import Attempt, Brief, Family
from arraysmith.model.geometry import smallest_separation
from arraysmith.model.method import Method, Preset, Result

Outline = Literal["rectangle", "circle", "ellipse"]
_HEXAGONAL_ROW_PITCH = math.sqrt(3) / 2  # In spacings: the height of an equilateral triangle.

# A sunflower's closest pair lies near its centre, so only this many elements are searched for it.
_SUNFLOWER_CORE = 200
# That pair is 1.55 R/√N apart, so a radius R of this many times √N spacings just keeps the spacing.
_SUNFLOWER_RADIUS_PER_SPACING = 0.66
# Sizing makes it a little wider than the beamwidth needs. With no beamwidth to meet, its spacing is this share of the
# step that gives a grid grating lobes. Both were set by trial.
_SUNFLOWER_OVERSIZE = 1.03
_SUNFLOWER_SPACING_SHARE = 0.7


def _count_option(default: int, title: str = "Elements", help: str = "How many elements.") -> Any:
    return option(default, title, help, ge=1, le=MAX_ELEMENTS)


def _radius_option() -> Any:
    text = "If given, it takes the place of the spacing."
    return option(None, "Radius", text, unit="λ", none="by spacing", ge=1e-6, le=1e6)


def outline_option() -> Any:
    """The `outline` field of a grid's parameters."""
    return option("rectangle", "Outline", "Keep the nodes inside the circle or ellipse that fits the grid.")


def grid_nodes(
    size: tuple[int, int], spacing: float, hexagonal: bool, outline: Outline, row_spacing: float | None = None
) -> np.ndarray:
    """The N × 2 nodes, about the origin, of a grid of (columns, rows) that lie inside the outline.

    On a hexagonal grid every other row is shifted by half a step.
    """
    columns, rows = size
    column, row = np.indices(size).reshape(2, -1).astype(float)
    regular_row_spacing = spacing * _HEXAGONAL_ROW_PITCH if hexagonal else spacing
    pitch = np.array([spacing, row_spacing or regular_row_spacing])
    if hexagonal and rows > 1:
        column += 0.5 * ((row - rows // 2) % 2)
        if outline == "rectangle":  # It is centred on its two ragged edges, and a round outline on its middle row.
            column -= 0.25
    nodes = np.c_[column - (columns - 1) / 2, row - (rows - 1) / 2] * pitch
    if outline == "rectangle":
        return nodes
    semi_axes = np.array(size) * pitch / 2
    if outline == "circle":
        semi_axes = semi_axes.min()
    inside = ((nodes / semi_axes) ** 2).sum(axis=1) <= 1 - 1e-9
    if not inside.any():
        raise InputError("holds no node of so small a grid", "outline")
    return nodes[inside]


def lattice_array(present: np.ndarray, spacing: float) -> Array:
    """The array with an element at each non-zero entry of `present` [x, y], on a square lattice about the origin."""
    steps = np.argwhere(present) - (np.array(present.shape) - 1) / 2
    return Array(in_plane(*steps.T) * spacing)


class LineParameters(Parameters):
    """Evenly spaced elements along x."""

    elements: int = _count_option(16)
    spacing: float = spacing_option("Between neighbours.")


class GridParameters(Parameters):
    """A filled rectangular or hexagonal grid."""

    size: str = option("16x16", "Size", "Columns along x, and rows along y.", when={"outline": get_args(Outline)})
    spacing: float = spacing_option("Between neighbours in a row.")
    row_spacing: float | None = option(None, "Row spacing", "Between rows.", unit="λ", none="regular", ge=1e-6, le=1e6)
    outline: Literal["rectangle", "circle", "ellipse", "disc"] = option(
        "rectangle",
        "Outline",
        "Keep the nodes inside the circle or ellipse that fits the grid, or a disc of any radius.",
    )
    radius: float = option(4.0, "Radius", "Of the disc.", unit="λ", ge=1e-6, le=1e6, when={"outline": ("disc",)})
    centre: Centre = option("node", "Centre", "Where the disc's centre lies on the grid.", when={"outline": ("disc",)})


class RoundParameters(Parameters):
    """A ring or a sunflower spiral, which is sized by its radius or by the spacing."""

    elements: int = _count_option(64)
    spacing: float = spacing_option("Between the closest elements.")
    radius: float | None = _radius_option()


class CylinderParameters(Parameters):
    """Equal rings, stacked along z."""

    elements: int = _count_option(32, "On each ring", "Elements on each ring.")
    rings: int = _count_option(8, "Rings", "Stacked along z.")
    spacing: float = spacing_option("Between rings, and between neighbours on a ring.")
    radius: float | None = _radius_option()


def _centred_steps(count: int, spacing: float) -> np.ndarray:
    return (np.arange(count) - (count - 1) / 2) * spacing


def line(parameters: LineParameters, job: Job) -> Result:
    """An evenly spaced line along x, centred on the origin."""
    return Result(Array(in_plane(_centred_steps(parameters.elements, parameters.spacing))))


def _grid(parameters: GridParameters, hexagonal: bool) -> Result:
    if parameters.outline == "disc":
        nodes = _disc(parameters, hexagonal)
    else:
        size = lattice_size(parameters.size)
        nodes = grid_nodes(size, parameters.spacing, hexagonal, parameters.outline, parameters.row_spacing)
    return Result(Array(in_plane(*nodes.T)))


def _disc(parameters: GridParameters, hexagonal: bool) -> np.ndarray:
    spacing = parameters.spacing
    radius = parameters.radius / spacing
    row_pitch = _HEXAGONAL_ROW_PITCH if hexagonal else 1.0
    if parameters.row_spacing:
        row_pitch = parameters.row_spacing / spacing
    check_element_count(round(max(math.pi * radius**2, 2 * radius) / row_pitch + 2 * radius), "radius")
    nodes = disc_nodes(radius, hexagonal, parameters.centre, row_pitch)
    if not len(nodes):
        raise InputError("holds no node of the grid", "radius")
    return nodes * spacing


def _circle(count: int, spacing: float, radius: float | None) -> tuple[np.ndarray, float]:
    """The outward unit vectors of a ring, and its radius: the one given, or that at which the chord is `spacing`."""
    angles = 2 * np.pi * np.arange(count) / count
    if radius is None:
        radius = spacing / (2 * math.sin(math.pi / max(count, 2)))
    return in_plane(np.cos(angles), np.sin(angles)), radius


def ring(parameters: RoundParameters, job: Job) -> Result:
    """One ring in the xy plane, with its first element on the x axis."""
    outwards, radius = _circle(parameters.elements, parameters.spacing, parameters.radius)
    return Result(Array(outwards * radius))


def sunflower(parameters: RoundParameters, job: Job) -> Result:
    """Vogel's spiral: element n lies at a radius in proportion to √(n + ½), turned by n golden angles."""
    index = np.arange(parameters.elements)
    points = in_plane(np.cos(index * GOLDEN_ANGLE), np.sin(index * GOLDEN_ANGLE)) * np.sqrt(index + 0.5)[:, None]
    if parameters.radius:
        scale = parameters.radius / math.sqrt(parameters.elements - 0.5)
    else:
        scale = parameters.spacing / (smallest_separation(points[:_SUNFLOWER_CORE]) or 1.0)
    return Result(Array(points * scale))


def cylinder(parameters: CylinderParameters, job: Job) -> Result:
    """Rings about the z axis, from the lowest up, whose elements face outwards."""
    check_element_count(parameters.elements * parameters.rings, "rings")
    outwards, radius = _circle(parameters.elements, parameters.spacing, parameters.radius)
    heights = _centred_steps(parameters.rings, parameters.spacing)
    positions = (outwards * radius + np.outer(heights, (0, 0, 1))[:, None]).reshape(-1, 3)
    return Result(Array(positions, normals=np.tile(outwards, (parameters.rings, 1))))


def _size_line(brief: Brief) -> list[Family]:
    if brief.outline != "line":
        return []
    return filled(brief, "Even line", 1, partial(_line_attempts, brief))


def _size_rectangular(brief: Brief) -> list[Family]:
    if brief.outline != "plane":
        return []
    discs = filled(brief, "Round square grid", 0.75, partial(disc_attempts, brief, hexagonal=False))
    return discs + filled(brief, "Square grid", 1, partial(_square_attempts, brief))


def _size_hexagonal(brief: Brief) -> list[Family]:
    if brief.outline != "plane":
        return []
    return filled(brief, "Round hexagonal grid", 0.65, partial(disc_attempts, brief, hexagonal=True))


def _size_sunflower(brief: Brief) -> list[Family]:
    if brief.outline != "plane":
        return []
    return filled(brief, "Sunflower spiral", 0.8, partial(_sunflower_attempts, brief))


def _line_attempts(brief: Brief, count: int) -> list[Attempt]:
    step = brief.lattice_step(count)
    if not step:
        return []
    return with_tapers(brief, {"elements": count, "spacing": step}, "chebyshev")


def square_lattice_step(brief: Brief, side: int) -> float | None:
    """The step for a square of `side` × `side` nodes whose diagonal keeps to the largest size, if there is one."""
    return replace(brief, max_size=brief.max_size / math.sqrt(2)).lattice_step(side)


def _square_attempts(brief: Brief, count: int) -> list[Attempt]:
    side = max(round(math.sqrt(count)), 2)
    step = square_lattice_step(brief, side)
    if not step:
        return []
    return with_tapers(brief, {"size": f"{side}x{side}", "spacing": step}, "chebyshev")


def _sunflower_attempts(brief: Brief, count: int) -> list[Attempt]:
    spacing = brief.min_spacing
    if not brief.radius:
        spacing = max(spacing, _SUNFLOWER_SPACING_SHARE / brief.reach)
    radius_for_beam = (brief.radius or 0) * _SUNFLOWER_OVERSIZE
    radius_for_spacing = _SUNFLOWER_RADIUS_PER_SPACING * math.sqrt(count) * spacing
    layout = {"elements": count, "radius": max(radius_for_beam, radius_for_spacing)}
    return with_tapers(brief, layout, "taylor-circular")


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
        run=lambda parameters, job: _grid(parameters, hexagonal=False),
        sizing=_size_rectangular,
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
        run=lambda parameters, job: _grid(parameters, hexagonal=True),
        sizing=_size_hexagonal,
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
