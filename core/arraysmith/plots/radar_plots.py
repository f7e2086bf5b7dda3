"""A radar's virtual array, and its ambiguity over the field of view."""

import numpy as np
from matplotlib.figure import Figure

from arraysmith.analysis.virtual_layout import VirtualLayout
from arraysmith.assessment.virtual import ambiguity_maps
from arraysmith.design.document import Analysed
from arraysmith.design.two_way import with_no_side
from arraysmith.plots import layout_plots
from arraysmith.plots.graphs import graphs
from arraysmith.plots.read_out import set_read_out
from arraysmith.plots.style import (
    BEAM_COLOUR,
    NEUTRAL_COLOUR,
    VIRTUAL_COLOUR,
    Display,
    Drawing,
    add_legend_above,
    beside,
    message,
)

_NO_ROLES = "Only a radar has a virtual array. Give the elements roles, or choose the MIMO layout."
_MOST_DRAWN_HOLES = 20_000
_MOST_VECTOR_DOTS = 5000


def virtual_view(analysed: Analysed, display: Display) -> Drawing:
    """The real elements, beside the virtual ones with their overlaps and holes."""
    array = with_no_side(analysed.design).array
    if array.channels is None:
        return message(_NO_ROLES)
    layout = VirtualLayout.of(array.channels)
    shown, scale, unit = layout_plots.projection(array)
    points = layout.points[:, shown] * scale
    holes = np.empty((0, 2)) if layout.holes is None else layout.holes[:, shown] * scale
    overlaps = layout.multiplicities > 1
    x_name, y_name = ("xyz"[axis] for axis in shown)

    def text_at(x: float, y: float) -> str:
        nearest = int(np.linalg.norm(points - (x, y), axis=1).argmin())
        transmitters, receivers = np.nonzero(layout.point_of == nearest)
        pairs = " ".join(f"T{each + 1}R{other + 1}" for each, other in zip(transmitters[:6], receivers, strict=False))
        return f"{x_name} {points[nearest, 0]:.4g} {unit}, {y_name} {points[nearest, 1]:.4g} {unit}: {pairs}"

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        area = float(np.clip(2500 / (len(points) + len(holes) / 4), 1, 25))
        groups = [
            (points[~overlaps], VIRTUAL_COLOUR, area, f"{np.count_nonzero(~overlaps):,} with one channel"),
            (points[overlaps], BEAM_COLOUR, area, f"{np.count_nonzero(overlaps):,} with more"),
            (
                holes if len(holes) <= _MOST_DRAWN_HOLES else holes[:0],
                NEUTRAL_COLOUR,
                area / 8,
                f"{len(holes):,} holes",
            ),
        ]
        groups = [group for group in groups if len(group[0])]
        handles = [
            axes.scatter(own[:, 0], own[:, 1], size, colour, lw=0, rasterized=len(own) > _MOST_VECTOR_DOTS)
            for own, colour, size, _ in groups
        ]
        add_legend_above(axes, handles, [label for *_, label in groups])
        axes.set_aspect("equal", "datalim")
        axes.set(xlabel=f"Virtual {x_name} ({unit})", ylabel=f"Virtual {y_name} ({unit})")
        set_read_out(axes, text_at)

    return beside(layout_plots.layout(analysed, display, with_square=False), draw, (2, 3))


def ambiguity_view(analysed: Analysed, display: Display) -> Drawing:
    """The level in each direction of the field of view, for the beam in each."""
    return graphs(ambiguity_maps(analysed.design, floor_db=display.floor))
