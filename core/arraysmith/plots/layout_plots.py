"""The layout in 2-D, and its spatial-frequency coverage."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from arraysmith.analysis.coverage import coverage_map
from arraysmith.base.directions import frames
from arraysmith.design.document import Analysed, Design
from arraysmith.design.editing import all_elements
from arraysmith.model.array import Array
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Table
from arraysmith.plots.colouring import SUBARRAY_COLOURS, element_colours
from arraysmith.plots.read_out import set_read_out
from arraysmith.plots.style import (
    BEAM_COLOUR,
    LEVEL_COLOURS,
    NEUTRAL_COLOUR,
    ROLE_COLOURS,
    Display,
    Drawing,
    Live,
    add_legend,
    add_legend_above,
    length_unit,
)

# These thresholds decide only how things look, and were set by eye.
_UPRIGHT_RATIO = 20  # A layout that is this much taller than it is thin is seen from the side.
_MOST_VECTOR_DOTS = 5000  # More are drawn as a bitmap, which keeps SVG and PDF files small.
_MOST_LINKED_ELEMENTS = 20_000
_LINKED_NEIGHBOURS = 6  # As many as surround an element of a hexagonal grid.
_LONGEST_LINK = 1.3  # Over the distance to the nearest element. It is below √2, so a square grid gets no diagonals.
_MOST_LETTERED_ROWS = 16  # A larger square of numbers shows only their colours.
_CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
_ROLE_NAMES = {"tx": "transmit", "rx": "receive", "both": "do both"}
_HOLE_COLOUR = NEUTRAL_COLOUR + "30"  # Mostly transparent.


def projection(array: Array) -> tuple[list[int], float, str]:
    """The indices of the two axes that the layout plot shows, and its scale and unit of length."""
    extents = np.ptp(array.positions, axis=0)
    hidden = 2
    if extents[2] > _UPRIGHT_RATIO * extents[:2].min():
        hidden = 2 - int(extents[::-1].argmin())  # The thinnest axis, or the last of those that tie.
    scale, unit = length_unit(array.wavelength, float(extents.max()))
    return [axis for axis in range(3) if axis != hidden], scale, unit


def layout(analysed: Analysed, display: Display, with_square: bool = True) -> Drawing:
    """The elements as coloured dots and the disabled ones as crosses, optionally beside the method's square."""
    design = analysed.design
    plot = _LayoutPlot(design, display)
    squares = [table for table in design.layout.tables if table.beside_layout]
    if with_square and squares:

        def draw_with_square(figure: Figure) -> None:
            plot.draw(figure, columns=2)
            _draw_square(figure.add_subplot(1, 2, 2), squares[0])

        return draw_with_square
    if not design.enabled.all() or design.elements.footprints is not None:
        return plot.draw
    return Live(plot.draw, plot.moving_data, plot.frame())


class _LayoutPlot:
    """A design's elements, projected onto two axes. `moving_data` and `frame` are those of a `Live` drawing."""

    def __init__(self, design: Design, display: Display) -> None:
        array = all_elements(design)
        self._design = design
        self._shown_axes, scale, self._unit = projection(array)
        self._points = array.positions[:, self._shown_axes] * scale
        self._colouring = element_colours(design.elements, display)
        self._footprints = None if array.footprints is None or self._shown_axes != [0, 1] else array.footprints * scale
        self._shows_subarrays = not (self._colouring.title or self._colouring.shows_roles)
        self._links = _subarray_links(design.elements) if self._shows_subarrays else np.empty((0, 2), int)

        enabled_points, values = self._points[design.enabled], self._colouring.values
        self.moving_data: dict[str, Any] = {"dots": {"offsets": enabled_points, "array": values}}
        if len(self._links):
            colours = SUBARRAY_COLOURS(values[self._links[:, 0]].astype(int))
            self.moving_data["links"] = {"segments": list(enabled_points[self._links]), "color": colours}

    def frame(self) -> tuple[Any, ...]:
        """All that decides the axes, their labels and the colour bar."""
        points = self._points
        # The axes' margins hold elements that move by less than these steps.
        step = 2.0 ** np.floor(np.log2(np.ptp(points, axis=0).max() / 25 or 1.0))
        box = np.rint([points.min(axis=0) / step, points.max(axis=0) / step]) * step
        scale = (self._colouring.title, self._colouring.limits)
        return ("layout", len(points), *box.ravel(), *self._shown_axes, self._unit, *scale, len(self._links))

    def draw(self, figure: Figure, columns: int = 1) -> None:
        """Draws the layout in the first of so many columns of the figure."""
        axes = figure.add_subplot(1, columns, 1)
        axes.set_gid("layout")
        # The dots share a square half as high as the figure. Lengths are in points, 72 to the inch.
        half_height = figure.bbox.height / figure.dpi * 36
        dots = self._draw_elements(axes, float(np.clip(0.8 * half_height**2 / len(self._points), 0.5, 45)))
        axes.set_aspect("equal", "datalim")
        x_name, y_name = ("xyz"[axis] for axis in self._shown_axes)
        unit = self._unit
        axes.set(xlabel=f"{x_name} ({unit})", ylabel=f"{y_name} ({unit})")
        set_read_out(axes, lambda x, y: f"{x_name} {x:.4g} {unit}, {y_name} {y:.4g} {unit}")
        if self._shows_subarrays:
            axes.set_title(f"{len(np.unique(np.asarray(self._design.elements.subarrays))):,} subarrays")
        elif self._colouring.shows_roles:
            _add_legend_of_roles(axes, self._design.elements.roles or ())
        else:
            figure.colorbar(dots, label=self._colouring.title, pad=0.015, ticks=np.linspace(*self._colouring.limits, 5))

    def _draw_elements(self, axes: Axes, dot_area: float) -> PathCollection:
        """Draws the links, the dots and the crosses, and returns the dots. `dot_area` is in square points."""
        x, y = self._points.T
        enabled = self._design.enabled
        values, colour_map, limits, *_ = self._colouring
        edge_width = 0.5 if dot_area > 8 else 0
        if len(self._links):
            links = LineCollection(**self.moving_data["links"], linewidths=dot_area**0.5, zorder=0.5, gid="links")
            axes.add_collection(links)
            edge_width = 0
        if self._footprints is not None:
            sizes = self._footprints[enabled]
            corners = self._points[enabled, None] + sizes[:, None] * _CORNERS
            axes.add_collection(
                PolyCollection(list(corners), array=values, cmap=colour_map, clim=limits, alpha=0.45, lw=0)
            )
            dot_area /= 4
        is_bitmap = len(x) > _MOST_VECTOR_DOTS
        dots = axes.scatter(x[enabled], y[enabled], dot_area, values, cmap=colour_map, rasterized=is_bitmap)
        dots.set(clim=limits, gid="dots", edgecolors=NEUTRAL_COLOUR, linewidths=edge_width)
        axes.scatter(x[~enabled], y[~enabled], dot_area, NEUTRAL_COLOUR, marker="x", linewidths=1)
        return dots


def _add_legend_of_roles(axes: Axes, roles: Sequence[str]) -> None:
    counts = {role: roles.count(role) for role in ROLE_COLOURS if role in roles}
    handles = [Line2D([], [], color=ROLE_COLOURS[role], marker="o", ls="none") for role in counts]
    add_legend_above(axes, handles, [f"{count:,} {_ROLE_NAMES[role]}" for role, count in counts.items()])


def _subarray_links(array: Array) -> np.ndarray:
    """The indices [link, 2] of close neighbours in the same subarray. Lines between them make its shape plain."""
    from scipy.spatial import cKDTree

    if array.subarrays is None or not 1 < len(array) <= _MOST_LINKED_ELEMENTS:
        return np.empty((0, 2), int)
    ranks = range(2, min(_LINKED_NEIGHBOURS + 1, len(array)) + 1)  # The nearest of all is the element itself.
    distances, neighbours = cKDTree(array.positions).query(array.positions, ranks)
    in_same_subarray = array.subarrays[neighbours] == array.subarrays[:, None]
    is_close = distances < _LONGEST_LINK * distances[:, :1]
    elements, columns = np.nonzero(in_same_subarray & is_close)
    return np.c_[elements, neighbours[elements, columns]]


def _draw_square(axes: Axes, table: Table) -> None:
    """Draws a square of numbers, such as a Latin square, as coloured cells."""
    numbers = [[cell if isinstance(cell, int | float) else 0 for cell in row] for row in table.rows]
    entries = np.array(numbers, float, ndmin=2)
    axes.imshow(entries, cmap="cividis", aspect="auto")
    axes.set(xticks=[], yticks=[], title=table.title)
    if len(entries) > _MOST_LETTERED_ROWS:
        return
    middle = (entries.min(initial=0) + entries.max(initial=0)) / 2
    size = min(10, 75 / len(entries))
    for (row, column), entry in np.ndenumerate(entries):
        colour = "black" if entry > middle else "white"
        axes.text(column, row, f"{entry:g}", ha="center", va="center", fontsize=size, color=colour, in_layout=False)


def coverage(analysed: Analysed, display: Display) -> Drawing:
    """How often each baseline pₘ − pₙ occurs, with a frame around the central part that has no hole."""
    return _CoveragePlot(analysed.design.array).draw


class _CoveragePlot:
    """The multiplicity of baselines in the array's own plane or, for a volume, in the xy plane."""

    def __init__(self, array: Array) -> None:
        geometry = geometry_of(array.positions)
        plane = frames(geometry.normal)[:2] if geometry.kind in ("flat", "line") else np.eye(3)[:2]
        baselines = coverage_map(array.positions @ plane.T)
        scale, self._unit = length_unit(array.wavelength, geometry.aperture)
        self._elements = len(array)
        self._is_exact = baselines.exact
        self._cell_size = baselines.step * scale
        self._counts = baselines.multiplicity  # [u, v]
        self._middle = np.array(self._counts.shape) // 2
        self._counts[tuple(self._middle)] = 1  # The zero baseline would swamp the scale.
        self._filled_cells = self._hole_free_reach()
        # Each colour stands for a band of multiplicities, and the bands widen geometrically.
        self._band_edges = np.unique(np.rint(np.geomspace(1, self._counts.max() + 1, 9)))

    def _hole_free_reach(self) -> np.ndarray:
        """The cells along u and v from the middle to the edge of the largest square about it that has no hole."""
        reach = 0
        while reach < self._middle.max():
            larger = tuple(slice(max(middle - reach - 1, 0), middle + reach + 2) for middle in self._middle)
            if not self._counts[larger].all():
                break
            reach += 1
        return np.minimum(reach, self._middle)

    def draw(self, figure: Figure) -> None:
        axes = figure.add_subplot()
        image = self._draw_cells(axes)
        half_u, half_v = (self._filled_cells + 0.5) * self._cell_size
        frame = Rectangle((-half_u, -half_v), 2 * half_u, 2 * half_v, fill=False, color=BEAM_COLOUR, lw=1)
        axes.add_patch(frame)

        edges = self._band_edges
        bar = figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.035, 1)), label="Multiplicity")
        bands = [f"{low:.0f}–{high - 1:.0f}" if high > low + 1 else f"{low:.0f}" for low, high in pairwise(edges)]
        bar.set_ticks(((edges[1:] + edges[:-1]) / 2).tolist(), labels=bands)
        kind = "distinct baselines" if self._is_exact else f"cells of {self._cell_size[0]:.3g} {self._unit} covered"
        axes.set(
            xlabel=f"Baseline u ({self._unit})",
            ylabel=f"Baseline v ({self._unit})",
            title=f"{np.count_nonzero(self._counts) - 1:,} {kind}",
        )
        add_legend(axes, [frame], ["No hole"], loc="upper right")
        set_read_out(axes, self._text_at)

    def _draw_cells(self, axes: Axes) -> AxesImage:
        """Draws the multiplicities, and returns the image that holds their scale of colours."""
        counts = self._counts
        reach_u, reach_v = (self._middle + 0.5) * self._cell_size
        # The darkest colours are left out: on a dark background they would pass for holes.
        colours = ListedColormap(colormaps[LEVEL_COLOURS](np.linspace(0.3, 0.95, 256))).with_extremes(bad=_HOLE_COLOUR)
        norm = BoundaryNorm(self._band_edges, 256)
        image = axes.imshow(
            np.ma.masked_equal(counts.T, 0),
            origin="lower",
            extent=(-reach_u, reach_u, -reach_v, reach_v),
            cmap=colours,
            norm=norm,
            aspect="equal" if self._middle.all() else "auto",
        )
        is_sparse = np.count_nonzero(counts) < min(counts.size / 5, 30_000)
        if is_sparse and counts.shape[0] > 100:  # Lone cells would fade in so fine an image, so they become dots.
            image.set_visible(False)
            cells = np.argwhere(counts)
            u, v = ((cells - self._middle) * self._cell_size).T
            axes.scatter(u, v, 2.5, counts[tuple(cells.T)], marker="s", cmap=colours, norm=norm, lw=0)
        return image

    def _text_at(self, u: float, v: float) -> str:
        cell = np.clip(np.rint(np.array([u, v]) / self._cell_size).astype(int), -self._middle, self._middle)
        count = self._counts[tuple(cell + self._middle)] if cell.any() else self._elements
        cell_u, cell_v = cell * self._cell_size
        multiplicity = f"{count} times" if count else "a hole"
        return f"u {cell_u:.4g} {self._unit}, v {cell_v:.4g} {self._unit}: {multiplicity}"
