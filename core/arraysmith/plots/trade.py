"""The trade that `find` shows: margin and directivity against the elements, over a thumbnail of each layout."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from arraysmith.assessment.find.judge import Entry
from arraysmith.assessment.find.results import Found
from arraysmith.plots.graphs import draw_series
from arraysmith.plots.style import Drawing, add_legend, line_colour, with_minus_signs

_MOST_THUMBNAILS = 7
_WIDEST_DOT, _NARROWEST_DOT = 5.0, 0.6  # In points.


def trade_plots(found: Found) -> Drawing:
    """The two graphs with one legend beside them, and below them the front's layouts and the best runners-up."""
    shown = list(dict.fromkeys([*found.front, *found.leaders]))[:_MOST_THUMBNAILS]
    colours = {line.label: line_colour(index) for index, line in enumerate(found.graphs[0].series)}

    def draw(figure: Figure) -> None:
        rows = figure.add_gridspec(2, 1, height_ratios=(5, 3))
        above, below = rows[0].subgridspec(1, len(found.graphs)), rows[1].subgridspec(1, max(len(shown), 4))
        for index, graph in enumerate(found.graphs):
            axes = figure.add_subplot(above[index])
            handles = {line.label: draw_series(axes, line, colours[line.label]) for line in graph.series}
            axes.set(title=graph.title, xlabel=graph.x_label, ylabel=graph.y_label, axisbelow=True)
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            axes.grid(True)
        add_legend(axes, list(handles.values()), list(handles), loc="upper left", bbox_to_anchor=(1.02, 1))
        radius = max(float(np.abs(entry.design.elements.positions[:, :2]).max()) for entry in shown)
        for index, entry in enumerate(shown):
            colour = colours.get(entry.family, line_colour(0))
            _draw_thumbnail(figure.add_subplot(below[index]), entry, radius, colour, entry is found.leaders[0])

    return draw


def _draw_thumbnail(axes: Axes, entry: Entry, radius: float, colour: str, is_winner: bool) -> None:
    """The layout from above, on the scale that all share. A dot's area shows the element's amplitude."""
    array = entry.design.elements
    amplitudes = np.abs(array.weights) / np.abs(array.weights).max()
    width = float(np.clip(30 / np.sqrt(len(array)), _NARROWEST_DOT, _WIDEST_DOT))
    x, y, _ = array.positions.T
    axes.scatter(x, y, s=width**2 * np.maximum(amplitudes, 0.1), color=colour, linewidths=0)
    limits = (-1.08 * radius, 1.08 * radius)
    axes.set(xlim=limits, ylim=limits, xticks=[], yticks=[], aspect="equal")
    axes.set_xlabel(with_minus_signs(f"{entry.count:,}: {round(entry.margin_db, 1) + 0.0:+.1f} dB"))
    if is_winner:
        axes.xaxis.label.set_fontweight("bold")
        for spine in axes.spines.values():
            spine.set_linewidth(2.5)
