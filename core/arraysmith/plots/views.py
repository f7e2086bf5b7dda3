"""The 2-D views by name, and their export."""

import io
import threading
import warnings
from collections.abc import Callable, Sequence

from matplotlib.figure import Figure

from arraysmith.design.document import Analysed
from arraysmith.plots import cut_plots, layout_plots, maps, radar_plots
from arraysmith.plots.band import band_view
from arraysmith.plots.graphs import graphs
from arraysmith.plots.margins import margins_view
from arraysmith.plots.style import LIGHT, SIDE_NAMES, Display, Drawing, Live, Theme, beside, paint
from arraysmith.plots.track_plots import tracks_view

_SINGLE: dict[str, Callable[[Analysed, Display], Drawing]] = {
    "map": maps.azimuth_elevation_map,
    "cuts": cut_plots.cuts,
    "polar": cut_plots.polar_cuts,
    "uv": maps.uv_map,
    "layout": layout_plots.layout,
    "coverage": layout_plots.coverage,
    "band": band_view,
    "margins": margins_view,
    "port": maps.port_map,
    "virtual": radar_plots.virtual_view,
    "ambiguity": radar_plots.ambiguity_view,
    "method": lambda analysed, _: graphs([*analysed.design.layout.graphs, *analysed.design.excited.graphs]),
}
_OF_PATTERN = ("map", "cuts", "polar", "uv", "band", "margins", "ambiguity")
COMPARING_VIEWS = ("tracks", "compare")  # These show the pinned designs too.
PLOT_VIEWS = (*_SINGLE, *COMPARING_VIEWS)
PLOT_EXTENSIONS = (".png", ".svg", ".pdf")


def prepare(view: str, analysed: Analysed, display: Display, pinned: Sequence[Analysed] = ()) -> Drawing:
    """Computes a view by its name. What is returned only draws, and so is quick."""
    if view == "elements":
        return layout_plots.layout(analysed, display, with_square=False)
    if view == "compare":
        return cut_plots.overlaid_cuts([analysed, *pinned], display)
    if view == "tracks":
        return tracks_view(analysed, display, pinned)
    drawing = _SINGLE[view](analysed, display)
    return _saying_side(drawing, analysed) if view in _OF_PATTERN else drawing


def _saying_side(drawing: Drawing, analysed: Analysed) -> Drawing:
    """The drawing, with a word in its corner on which of a radar's patterns it shows."""
    if analysed.metrics.side is None:
        return drawing

    def draw(figure: Figure) -> None:
        drawing(figure)
        figure.text(0.004, 0.01, SIDE_NAMES[analysed.metrics.side or ""], weight="bold", in_layout=False)

    return Live(draw, drawing.data, (drawing.frame, analysed.metrics.side)) if isinstance(drawing, Live) else draw


def picture(drawing: Drawing, extension: str, size: tuple[int, int], theme: Theme = LIGHT) -> bytes:
    """The drawing as a file of this kind. `size` is in pixels, and the lettering scales with it."""
    inches, dpi = _inches_and_dpi(size)
    figure, buffer = Figure(inches, dpi), io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Glyphs that the font lacks, and sizes too small to lay out.
        paint(figure, drawing, theme)
        figure.savefig(buffer, format=extension.lstrip("."), dpi=dpi)
    return buffer.getvalue()


def open_figure(drawing: Drawing, size: tuple[int, int], theme: Theme) -> Figure:
    """The drawing as a figure for a script. It is pyplot's, so that it can be shown, except on other threads."""
    inches, dpi = _inches_and_dpi(size)
    if threading.current_thread() is threading.main_thread():
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=inches, dpi=dpi)
    else:
        figure = Figure(inches, dpi)
    paint(figure, drawing, theme)
    return figure


def _inches_and_dpi(size: tuple[int, int]) -> tuple[tuple[float, float], float]:
    """A page of at least 8 × 3.2 inches, for which the lettering is chosen, with this many pixels."""
    dpi = max(min(size[0] / 8, size[1] / 3.2), 60)
    return ((size[0] + 1e-3) / dpi, (size[1] + 1e-3) / dpi), dpi  # Matplotlib rounds the pixels down.


LIVE_VIEWS = ("map", "uv", "cuts")


def prepare_strip(view: str, analysed: Analysed, display: Display, aspect: float, quick: bool = False) -> Drawing:
    """A view for a canvas `aspect` times as wide as high.

    A square view gets company, and a `quick` one fewer samples.
    """
    if view in ("map", "uv"):
        drawing = (maps.uv_map if view == "uv" else maps.azimuth_elevation_map)(analysed, display, quick)
    elif view == "cuts":
        drawing = cut_plots.cuts(analysed, display, with_polar=aspect > 1.7)
    else:
        drawing = prepare(view, analysed, display)
    if view == "uv" and aspect >= 2:
        drawing = beside(drawing, cut_plots.cuts(analysed, display, False), (1.25, aspect - 1.25))
    elif view == "coverage" and aspect >= 2:
        drawing = beside(drawing, layout_plots.layout(analysed, display, False), (1.25, aspect - 1.25))
    return _saying_side(drawing, analysed) if view in LIVE_VIEWS else drawing
