"""Draws the graphs that methods and studies describe as plain data."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arraysmith.model.method import Graph, Image, Series
from arraysmith.plots.read_out import set_read_out
from arraysmith.plots.style import LEVEL_COLOURS, Drawing, Live, add_legend_above, line_colour, message

_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "marked": {"marker": "o", "ms": 3.5},
    "steps": {"drawstyle": "steps-post"},
    "dashed": {"ls": "--"},
    "dots": {"ls": "none", "marker": "o", "ms": 5},
}


def graphs(described: Sequence[Graph]) -> Drawing:
    """The graphs side by side, in as many rows as the figure's shape calls for."""
    if not described:
        return message("This design's methods have no graphs of their own.")

    def draw(figure: Figure) -> None:
        columns = _columns(len(described), is_wide=figure.bbox.width > 2 * figure.bbox.height)
        rows = math.ceil(len(described) / columns)
        for number, graph in enumerate(described, start=1):
            if graph.image and graph.image.globe:
                _draw_globe(figure.add_subplot(rows, columns, number, projection="mollweide"), graph.title, graph.image)
            else:
                _draw_graph(figure.add_subplot(rows, columns, number), graph)

    return draw


def growing(graph: Graph) -> Live:
    """A search's progress. The axes leave its lines room, and so seldom need drawing again."""
    data = {f"series {index}": (line.x, line.y) for index, line in enumerate(graph.series) if line.x}
    all_x = [x for line in graph.series for x in line.x] or [0.0]
    all_y = [y for line in graph.series for y in line.y] or [0.0]
    end = 4 ** math.ceil(math.log(max(max(all_x), 10), 4))  # The next power of four.
    low, high = _roomy_limits(min(all_y), max(all_y))

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        _draw_graph(axes, graph)
        axes.set(xlim=(0, end), ylim=(low, high))
        for line, gid in zip(axes.lines, data, strict=True):
            line.set_gid(gid)

    return Live(draw, data, (graph.title, graph.y_label, *data, end, low, high))


def _roomy_limits(lowest: float, highest: float) -> tuple[float, float]:
    """Limits that lie strictly outside these values, on multiples of a power of two that is about half their range."""
    step = 2 ** math.ceil(math.log2(max(highest - lowest, 2))) / 2
    return step * (math.ceil(lowest / step) - 1), step * (math.floor(highest / step) + 1)


def _columns(count: int, is_wide: bool) -> int:
    """How many of `count` graphs go in one row."""
    if is_wide:
        return min(count, 4)
    if count == 4:
        return 2
    return min(count, 3)


def _draw_graph(axes: Axes, graph: Graph) -> None:
    """Draws the graph's series and image, with a legend if several series are named."""
    handles, labels = [], []
    for index, line in enumerate(graph.series):
        if not line.x:
            continue
        handle = draw_series(axes, line, line_colour(index))
        if line.label:
            handles.append(handle)
            labels.append(line.label)
    axes.set(title=graph.title, xlabel=graph.x_label, ylabel=graph.y_label, axisbelow=True)
    axes.ticklabel_format(useOffset=False)
    axes.grid(graph.image is None)
    set_read_out(axes, lambda x, y: f"{graph.x_label}: {x:.4g}; {graph.y_label}: {y:.4g}")
    if graph.image:
        _draw_image(axes, graph.image)
    if len(labels) > 1:
        columns = min(len(labels), max(1, 45 // max(map(len, labels))))
        add_legend_above(axes, handles, labels, columns)
        axes.set_title(graph.title, pad=8 + 11 * math.ceil(len(labels) / columns))


def draw_series(axes: Axes, line: Series, colour: str) -> Any:
    """Draws one series, and returns its handle for the legend."""
    if line.style == "bars":
        spacing = np.ptp(line.x) / max(len(line.x) - 1, 1)
        return axes.bar(line.x, line.y, width=spacing or 1, color=colour, alpha=0.75)
    return axes.plot(line.x, line.y, color=colour, lw=1.1, **_STYLES[line.style])[0]


def _draw_globe(axes: Axes, title: str, shown: Image) -> None:
    """Draws an image over azimuth and elevation on axes with Mollweide's projection, which keeps areas."""
    values = np.array(shown.values, float)
    rows, columns = values.shape
    azimuths = np.radians(np.linspace(*shown.x_range, columns))
    elevations = np.radians(np.linspace(*shown.y_range, rows))
    mesh = axes.pcolormesh(azimuths, elevations, values, cmap=LEVEL_COLOURS, rasterized=True)
    axes.set(title=title, xticks=np.radians([-120, -60, 0, 60, 120]), yticks=np.radians([-60, -30, 0, 30, 60]))
    axes.grid(True, alpha=0.5)
    # Labels of azimuth would lie on the map.
    axes.set(xticklabels=[], xlabel="Azimuth φ from −180° to 180°, with lines every 60°")
    axes.figure.colorbar(mesh, orientation="horizontal", label=shown.label, shrink=0.7, aspect=35)


def _draw_image(axes: Axes, shown: Image) -> None:
    """Draws an image with each cell centred on its sample, and gives it a colour bar and a read-out."""
    values = np.array(shown.values, float, ndmin=2)
    rows, columns = values.shape
    left, right = shown.x_range
    bottom, top = shown.y_range
    dx = (right - left) / max(columns - 1, 1)
    dy = (top - bottom) / max(rows - 1, 1)
    drawn = axes.imshow(
        values,
        origin="lower",
        extent=(left - dx / 2, right + dx / 2, bottom - dy / 2, top + dy / 2),
        cmap=LEVEL_COLOURS,
        aspect="equal" if shown.square else "auto",
    )
    if shown.is_sky:
        axes.invert_xaxis()
    axes.figure.colorbar(drawn, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=shown.label)

    def text_at(x: float, y: float) -> str:
        row = int(np.clip((y - bottom + dy / 2) / dy, 0, rows - 1))
        column = int(np.clip((x - left + dx / 2) / dx, 0, columns - 1))
        text = f"{x:.4g}, {y:.4g}"
        if np.isfinite(values[row, column]):
            text += f": {values[row, column]:.4g}"
        return text

    set_read_out(axes, text_at)
