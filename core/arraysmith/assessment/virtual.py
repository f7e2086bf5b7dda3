"""A radar's virtual array, and its ambiguity over the field of view.

The ambiguity of two directions is the two-way level in one, with the beam steered to the other and taken as 0 dB. For
equal isotropic elements it is |a(u₁)ᴴa(u₂)| / N of the channels' steering vectors a, which says how easily a target in
one direction passes for one in the other (Eric, Zejak and Obradovic, IEEE ISSSTA 1998).
"""

import math

import numpy as np

from arraysmith.analysis.virtual_layout import VirtualLayout
from arraysmith.base.directions import decibels, direction_of, frames, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job, checkpoint
from arraysmith.base.parameters import Parameters, option
from arraysmith.design.assembly import with_known_aim
from arraysmith.design.document import Design
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Findings, Graph, Method, Table, image, series, table_of
from arraysmith.model.sector import half_angles
from arraysmith.pattern.field import Radiator

USUAL_FIELD_DEG = 60.0
_PER_LOBE = 3  # Samples across a lobe, if the most that a picture can show allows it.
_FEWEST_ANGLES, _MOST_ANGLES = 121, 601
_MOST_SOLVED_BEAMS = 41
_MOST_LISTED_PAIRS = 8  # For one virtual element.
_FLOOR_DB = -40.0


class VirtualStudy(Parameters):
    """The field of view of the ambiguity maps."""

    field_of_view: float | None = option(
        None,
        "Field of view",
        "How far the ambiguity maps reach on each side.",
        unit="°",
        none="the sector, or 60°",
        gt=0,
        le=90,
    )


def study_virtual(design: Design, parameters: VirtualStudy, job: Job) -> Findings:
    """Lists the virtual elements and the holes, and maps the ambiguity."""
    channels = design.array.channels
    if channels is None:
        raise InputError("the virtual study needs both sides of a radar: give the elements roles, or pair two designs")
    layout = VirtualLayout.of(channels)
    figures = {
        "virtual_channels": layout.point_of.size,
        "virtual_elements": len(layout.points),
        "virtual_overlaps": layout.point_of.size - len(layout.points),
        "virtual_holes": None if layout.holes is None else len(layout.holes),
        "virtual_longest_row": layout.longest_row,
    }
    tables = [_elements_table(layout)]
    if layout.holes is not None and len(layout.holes):
        tables.append(table_of("Holes", dict(zip(("x_wl", "y_wl", "z_wl"), layout.holes.T, strict=True))))
    graphs = [_elements_graph(layout), *ambiguity_maps(design, parameters.field_of_view)]
    return Findings(figures=figures, tables=tables, graphs=graphs)


def _elements_table(layout: VirtualLayout) -> Table:
    """A row for each virtual element, with its channels as the transmitter's and the receiver's numbers."""
    receivers = layout.point_of.shape[1]
    by_point = np.split(np.argsort(layout.point_of.ravel(), kind="stable"), np.cumsum(layout.multiplicities)[:-1])

    def named(channels: np.ndarray) -> str:
        names = [f"T{each // receivers + 1}R{each % receivers + 1}" for each in channels[:_MOST_LISTED_PAIRS].tolist()]
        return " ".join(names if len(channels) <= _MOST_LISTED_PAIRS else [*names, "…"])

    columns = dict(zip(("x_wl", "y_wl", "z_wl"), layout.points.T, strict=True))
    return table_of(
        "Virtual elements", columns | {"channels": layout.multiplicities, "pairs": list(map(named, by_point))}
    )


def _elements_graph(layout: VirtualLayout) -> Graph:
    is_alone = layout.multiplicities == 1
    groups = {"One channel": layout.points[is_alone], "Overlaps": layout.points[~is_alone]}
    lines = [series(label, points[:, 0], points[:, 1], "dots") for label, points in groups.items()]
    return Graph(title="Virtual array", x_label="x (λ)", y_label="y (λ)", series=lines)


def ambiguity_maps(design: Design, field_deg: float | None = None, floor_db: float = _FLOOR_DB) -> list[Graph]:
    """The ambiguity in the two principal planes through broadside; for a line, only in the one that holds it.

    A curved array's planes pass through its own beam.
    """
    design = with_known_aim(design)
    geometry = geometry_of(design.array.positions)
    if geometry.kind == "line":
        centre, planes = geometry.normal, {"along the line": geometry.long_axis}
    else:
        assert design.array.aim is not None
        centre = geometry.normal if geometry.kind == "flat" else unit_vectors(*design.array.aim)
        planes = dict(zip(("in azimuth", "in elevation"), frames(centre)[:2], strict=True))
    fields = (field_deg, field_deg) if field_deg else _own_field(design)
    return [
        _ambiguity_map(design, f"Ambiguity {name}", centre, across, field, floor_db)
        for (name, across), field in zip(planes.items(), fields, strict=False)
    ]


def _own_field(design: Design) -> tuple[float, float]:
    """The half-angles of the required sector, or else of the one that the layout was made for."""
    step = design.recipe.hardware.layout
    sector = design.requirements.scan_sector or (step.parameters.get("scan_sector") if step else None)
    first, second = (min(angle, 90.0) or USUAL_FIELD_DEG for angle in half_angles(sector))
    return first, second


def _ambiguity_map(
    design: Design, title: str, centre: np.ndarray, across: np.ndarray, field_deg: float, floor_db: float
) -> Graph:
    lobes = 2 * math.radians(field_deg) * float(np.ptp(design.array.positions @ across))
    count = int(np.clip(_PER_LOBE * lobes, _FEWEST_ANGLES, _MOST_ANGLES)) | 1
    looks = np.linspace(-field_deg, field_deg, count)
    aims = np.linspace(-field_deg, field_deg, _MOST_SOLVED_BEAMS if design.solves_each_beam else count)

    def vectors(angles: np.ndarray) -> np.ndarray:
        return np.outer(np.cos(np.radians(angles)), centre) + np.outer(np.sin(np.radians(angles)), across)

    rows = []
    for aim in vectors(aims):
        checkpoint()
        radiator = Radiator(design.at(direction_of(aim)), polarization=design.recipe.conditions.polarization)
        levels = np.abs(radiator.at(np.vstack([aim, vectors(looks)])))
        reference = levels.max() if design.array.beam.kind == "difference" else levels[0]
        rows.append(decibels(levels[1:] / max(reference, 1e-300), floor_db))
    picture = image("Level (dB)", looks, aims, np.array(rows), square=True)
    return Graph(title=title, x_label="Target at (°)", y_label="Beam at (°)", series=[], image=picture)


METHOD = Method(
    name="virtual",
    title="Virtual array",
    summary="A radar's virtual elements with their overlaps and holes, and its ambiguity over the field of view.",
    parameters=VirtualStudy,
    run=study_virtual,
    moves_beam=True,
    is_two_way=True,
    labels={
        "virtual_channels": "Channels",
        "virtual_elements": "Virtual elements",
        "virtual_overlaps": "Overlaps",
        "virtual_holes": "Holes",
        "virtual_longest_row": "Longest row",
    },
)
