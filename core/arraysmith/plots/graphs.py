"""The graphs that methods and studies describe."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arraysmith.model.method import Graph, Image, Series
from arraysmith.plots.style import LEVEL_COLOURS, LINE_COLOURS, Drawing, Live, add_legend, message

_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "marked": {"marker": "o", "ms": 3.5},
    "steps": {"drawstyle": "steps-post"},
    "dashed": {"ls": "--"},
    "dots": {"ls": "none", "marker": "o", "ms": 5},
}


def graphs(described: Sequence[Graph]) -> Drawing:
    if not described:
        return message("This design's methods have no graphs of their own.")

    def draw(figure: Figure) -> None:
        wide = figure.bbox.width > 2 * figure.bbox.height
        columns = (
            len(described)
            if wide and len(described) < 5
            else 4
            if wide
            else min(len(described), 2 if len(described) == 4 else 3)
        )
        for index, graph in enumerate(described):
            place = (-(-len(described) // columns), columns, index + 1)
            if graph.image and graph.image.globe:
                _globe(figure.add_subplot(*place, projection="mollweide"), graph.title, graph.image)
            else:
                _graph(figure.add_subplot(*place), graph)

    return draw


def growing(graph: Graph) -> Live:
    """A search's progress. The axes leave its lines room, and so seldom need drawing again."""
    data = {f"series {index}": (line.x, line.y) for index, line in enumerate(graph.series) if line.x}
    x, y = (np.concatenate([each[axis] for each in data.values()] or [[0.0]]) for axis in (0, 1))
    end, step = 4 ** math.ceil(math.log(max(x.max(), 10), 4)), 2 ** math.ceil(math.log2(max(np.ptp(y), 2)))
    low, high = step / 2 * (math.ceil(2 * y.min() / step) - 1), step / 2 * (math.floor(2 * y.max() / step) + 1)

    def draw(figure: Figure) -> None:
        _graph(axes := figure.add_subplot(), graph)
        axes.set(xlim=(0, end), ylim=(low, high))
        for line, name in zip(axes.lines, data, strict=True):
            line.set_gid(name)

    return Live(draw, data, (graph.title, graph.y_label, *data, end, low, high))


def _graph(axes: Axes, graph: Graph) -> None:
    drawn = [
        (_series(axes, line, LINE_COLOURS[i % len(LINE_COLOURS)]), line.label)
        for i, line in enumerate(graph.series)
        if line.x
    ]
    axes.set(title=graph.title, xlabel=graph.x_label, ylabel=graph.y_label, axisbelow=True)
    axes.ticklabel_format(useOffset=False)
    axes.grid(graph.image is None)
    axes.format_coord = lambda x, y: f"{graph.x_label}: {x:.4g}; {graph.y_label}: {y:.4g}"  # type: ignore[method-assign]
    if graph.image:
        _image(axes, graph.image)
    if len(named := [pair for pair in drawn if pair[1]]) > 1:
        add_legend(axes, [handle for handle, _ in named], [label for _, label in named], loc="best")


def _globe(axes: Axes, title: str, shown: Image) -> None:
    """On Mollweide's projection, which keeps areas."""
    values = np.array(shown.values, float)
    x, y = (
        np.radians(np.linspace(*ends, count))
        for ends, count in zip((shown.x_range, shown.y_range), values.T.shape, strict=True)
    )
    mesh = axes.pcolormesh(x, y, values, cmap=LEVEL_COLOURS, rasterized=True)
    axes.set(title=title, xticks=np.radians([-120, -60, 0, 60, 120]), yticks=np.radians([-60, -30, 0, 30, 60]))
    axes.grid(True, alpha=0.5)
    # Labels of azimuth would lie on the map.
    axes.set(xticklabels=[], xlabel="Azimuth φ from −180° to 180°, with lines every 60°")
    axes.figure.colorbar(mesh, orientation="horizontal", label=shown.label, shrink=0.7, aspect=35)


def _image(axes: Axes, shown: Image) -> None:
    values = np.array(shown.values, float, ndmin=2)
    (left, right), (low, high) = shown.x_range, shown.y_range
    dx, dy = (right - left) / max(values.shape[1] - 1, 1) / 2, (high - low) / max(len(values) - 1, 1) / 2
    drawn = axes.imshow(
        values,
        origin="lower",
        extent=(left - dx, right + dx, low - dy, high + dy),
        cmap=LEVEL_COLOURS,
        aspect="equal" if shown.square else "auto",
    )
    axes.figure.colorbar(drawn, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=shown.label)

    def read(x: float, y: float) -> str:
        row, column = (
            int(np.clip(place, 0, size - 1))
            for place, size in zip(((y - low + dy) / (2 * dy), (x - left + dx) / (2 * dx)), values.shape, strict=True)
        )
        return f"{x:.4g}, {y:.4g}" + (f": {values[row, column]:.4g}" if np.isfinite(values[row, column]) else "")

    axes.format_coord = read  # type: ignore[method-assign]


def _series(axes: Axes, line: Series, colour: str) -> Any:
    if line.style == "bars":
        return axes.bar(line.x, line.y, np.ptp(line.x) / max(len(line.x) - 1, 1) or 1, color=colour, alpha=0.75)
    return axes.plot(line.x, line.y, color=colour, lw=1.1, **_STYLES[line.style])[0]
