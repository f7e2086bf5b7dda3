"""The layout in 2-D, and its spatial-frequency coverage."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from arraysmith.analysis.coverage import coverage_map
from arraysmith.analysis.matching import matching_of
from arraysmith.base.directions import frames
from arraysmith.design.document import Analysed
from arraysmith.design.editing import all_elements
from arraysmith.model.array import Array
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Table
from arraysmith.plots.style import (
    BEAM_COLOUR,
    LEVEL_COLOURS,
    Display,
    Drawing,
    Live,
    add_legend,
    length_unit,
)

# Twilight, turned so that the commonest phase, zero, is a blue that shows on light and dark alike.
PHASE_COLOURS = ListedColormap(colormaps["twilight"]((np.arange(256) / 256 - 0.27) % 1))
_TILE_COLOURS = colormaps["tab10"]
_HOLE = "#8a8f9830"


def projection(array: Array) -> tuple[list[int], float, str]:
    """The two axes that the layout plot shows, and its scale and unit of length."""
    extents = np.ptp(array.positions, axis=0)
    hidden = 2 if extents[2] <= 20 * extents[:2].min() else 2 - int(extents[::-1].argmin())
    return [axis for axis in range(3) if axis != hidden], *length_unit(array.wavelength, float(extents.max()))


def element_colours(array: Array, display: Display) -> tuple[np.ndarray, Any, tuple[float, float], str]:
    """Values, colour map, limits and title; subarrays have no scale, and so no title."""
    weights = array.weights
    if display.colour == "reflection" and (matching := matching_of(array)):
        return np.nan_to_num(np.abs(matching.reflections)), "plasma", (0, 1), "Active reflection"
    if display.colour in ("auto", "subarray") and array.subarrays is not None:
        return _tile_colours(array.positions, array.subarrays), _TILE_COLOURS, (-0.5, 9.5), ""
    if display.colour in ("auto", "subarray", "phase"):
        return np.degrees(np.angle(weights)), PHASE_COLOURS, (-180, 180), "Phase (°)"
    return np.abs(weights) / np.abs(weights).max(), LEVEL_COLOURS, (0, 1), "Amplitude (of largest)"


def _tile_colours(positions: np.ndarray, subarrays: np.ndarray) -> np.ndarray:
    """As on a map, neighbours differ."""
    from scipy.spatial import cKDTree

    groups = np.unique(subarrays, return_inverse=True)[1]
    near = groups[cKDTree(positions).query(positions, range(1, min(9, len(groups)) + 1))[1]]
    colours = np.full(groups.max() + 1, -1)
    for group, members in enumerate(np.split(np.argsort(groups), np.cumsum(np.bincount(groups))[:-1])):
        taken = set(colours[near[members]].ravel().tolist())
        colours[group] = next((n % 10 for n in range(3 * group, 3 * group + 10) if n % 10 not in taken), 0)
    return colours[groups].astype(float)


def _tile_links(array: Array) -> np.ndarray:
    """Pairs of close neighbours in the same subarray, which make its shape plain to see."""
    from scipy.spatial import cKDTree

    if array.subarrays is None or not 1 < len(array) <= 20_000:
        return np.empty((0, 2), int)
    distances, near = cKDTree(array.positions).query(array.positions, range(2, min(7, len(array)) + 1))
    rows, columns = np.nonzero(
        (array.subarrays[near] == array.subarrays[:, None]) & (distances < 1.3 * distances[:, :1])
    )
    return np.c_[rows, near[rows, columns]]


def layout(analysed: Analysed, display: Display, with_square: bool = True) -> Drawing:
    design = analysed.design
    array, enabled = all_elements(design), design.enabled
    shown, scale, unit = projection(array)
    points = array.positions[:, shown] * scale
    values, colours, limits, title = element_colours(design.array, display)
    links = _tile_links(design.array)[: 0 if title else None]
    square = next((table for table in design.layout.tables if table.beside_layout and with_square), None)
    data: dict[str, Any] = {"dots": {"offsets": points[enabled], "array": values}}
    if len(links):
        data["links"] = {"segments": list(points[enabled][links]), "color": colours((values[links[:, 0]] + 0.5) / 10)}

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot(1, 2, 1) if square else figure.add_subplot()
        axes.set_gid("layout")
        size = float(np.clip(0.8 * (figure.bbox.height / figure.dpi * 36) ** 2 / len(array), 0.5, 45))
        (x, y), outline = points.T, {"edgecolors": "#8a8f98", "linewidths": 0.5 if size > 8 else 0}
        if len(links):
            axes.add_collection(LineCollection(**data["links"], linewidths=size**0.5, zorder=0.5, gid="links"))
            outline["linewidths"] = 0
        dots = axes.scatter(x[enabled], y[enabled], size, values, cmap=colours, rasterized=len(array) > 5000)
        dots.set(clim=limits, gid="dots", **outline)
        axes.scatter(x[~enabled], y[~enabled], size, "#8a8f98", marker="x", linewidths=1)
        axes.set_aspect("equal", "datalim")
        axes.set(xlabel=f"{'xyz'[shown[0]]} ({unit})", ylabel=f"{'xyz'[shown[1]]} ({unit})")
        axes.format_coord = lambda x, y: f"{'xyz'[shown[0]]} {x:.4g} {unit}, {'xyz'[shown[1]]} {y:.4g} {unit}"  # type: ignore[method-assign]
        if title:
            figure.colorbar(dots, label=title, pad=0.015, ticks=np.linspace(*limits, 5))
        else:
            axes.set_title(f"{len(np.unique(np.asarray(design.array.subarrays))):,} subarrays")
        if square:
            _square(figure.add_subplot(1, 2, 2), square)

    if square or not enabled.all():
        return draw
    # The axes' margins hold elements that move by less than these steps.
    step = 2.0 ** np.floor(np.log2(np.ptp(points, axis=0).max() / 25 or 1.0))
    box = np.rint([points.min(axis=0) / step, points.max(axis=0) / step]) * step
    return Live(draw, data, ("layout", len(array), *box.ravel(), *shown, unit, title, limits, len(links)))


def _square(axes: Axes, table: Table) -> None:
    entries = np.array(
        [[cell if isinstance(cell, int | float) else 0 for cell in row] for row in table.rows], float, ndmin=2
    )
    axes.imshow(entries, cmap="cividis", aspect="auto")
    axes.set(xticks=[], yticks=[], title=table.title)
    middle = (entries.min(initial=0) + entries.max(initial=0)) / 2
    for (row, column), entry in np.ndenumerate(entries if len(entries) <= 16 else []):
        colour = "black" if entry > middle else "white"
        axes.text(
            column,
            row,
            f"{entry:g}",
            ha="center",
            va="center",
            fontsize=min(10, 75 / len(entries)),
            color=colour,
            in_layout=False,
        )


def coverage(analysed: Analysed, display: Display) -> Drawing:
    array = analysed.design.array
    geometry = geometry_of(array.positions)
    plane = frames(geometry.normal)[:2] if geometry.kind in ("flat", "line") else np.eye(3)[:2]
    found = coverage_map(array.positions @ plane.T)
    scale, unit = length_unit(array.wavelength, geometry.aperture)
    counts, step = found.multiplicity, found.step * scale
    middle = np.array(counts.shape) // 2
    counts[tuple(middle)] = 1  # The zero baseline would swamp the scale.
    half = 0
    while half < middle.max() and counts[tuple(slice(max(m - half - 1, 0), m + half + 2) for m in middle)].all():
        half += 1
    edges = np.unique(np.rint(np.geomspace(1, counts.max() + 1, 9)))

    def read(u: float, v: float) -> str:
        cell = np.clip(np.rint(np.array([u, v]) / step).astype(int), -middle, middle)
        count = counts[tuple(cell + middle)] if cell.any() else len(array)
        return f"u {cell[0] * step[0]:.4g} {unit}, v {cell[1] * step[1]:.4g} {unit}: " + (
            f"{count} times" if count else "a hole"
        )

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        reach, free = (middle + 0.5) * step, (np.minimum(half, middle) + 0.5) * step
        # The darkest colours are left out: on a dark background they would pass for holes.
        colours = ListedColormap(colormaps[LEVEL_COLOURS](np.linspace(0.3, 0.95, 256))).with_extremes(bad=_HOLE)
        image = axes.imshow(
            np.ma.masked_equal(counts.T, 0), origin="lower", extent=(-reach[0], reach[0], -reach[1], reach[1]),
            cmap=colours,
            norm=BoundaryNorm(edges, 256), aspect="equal" if middle.all() else "auto",
        )  # fmt: skip
        if np.count_nonzero(counts) < min(counts.size / 5, 30_000) and counts.shape[0] > 100:  # Lone cells would fade.
            cells = np.argwhere(counts)
            image.set_visible(False)
            (u, v), style = ((cells - middle) * step).T, dict[str, Any](marker="s", cmap=colours, norm=image.norm, lw=0)
            axes.scatter(u, v, 2.5, counts[tuple(cells.T)], **style)
        frame = axes.add_patch(Rectangle(tuple(-free), 2 * free[0], 2 * free[1], fill=False, color=BEAM_COLOUR, lw=1))
        bar = figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.035, 1)), label="Multiplicity")
        bands = [f"{low:.0f}" + f"–{high - 1:.0f}" * bool(high > low + 1) for low, high in pairwise(edges)]
        bar.set_ticks(((edges[1:] + edges[:-1]) / 2).tolist(), labels=bands)
        kind = "distinct baselines" if found.exact else f"cells of {step[0]:.3g} {unit} covered"
        axes.set(
            xlabel=f"Baseline u ({unit})",
            ylabel=f"Baseline v ({unit})",
            title=f"{np.count_nonzero(counts) - 1:,} {kind}",
        )
        add_legend(axes, [frame], ["No hole"], loc="upper right")
        axes.format_coord = read  # type: ignore[method-assign, assignment]

    return draw
