"""Display settings, colours and units shared by all pictures."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from arraysmith.base.parameters import Parameters, option

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A view is computed first, on any thread, into a function that only draws.
Drawing = Callable[["Figure"], None]
LEVEL_COLOURS = "viridis"
BEAM_COLOUR = "#e5383b"
SIDELOBE_COLOUR = "#ff9f1c"
SELECTED_COLOUR = "#12c2e9"
LIMIT_COLOUR = "#d1242f"
NEUTRAL_COLOUR = "#8a8f98"  # A grey that shows on light and dark alike.
ROLE_COLOURS = {"tx": "#e8710a", "rx": "#2f81f7", "both": "#1fa971"}
SIDE_NAMES = {"two-way": "Two-way", "tx": "Transmit only", "rx": "Receive only"}
VIRTUAL_COLOUR = "#8e6bd9"
LINE_COLOURS = ("#2f81f7", "#e8710a", "#1fa971", "#d6479b", "#8e6bd9", "#b59a00", "#17a2b8", NEUTRAL_COLOUR)

# The units of length from the largest down: the least length that is shown in each, its size in metres, and its name.
_LENGTH_UNITS = ((2e4, 1e3, "km"), (1.0, 1.0, "m"), (1e-4, 1e-3, "mm"))
_LONGEST_LABEL = 39  # Characters in a legend.


@dataclass(frozen=True)
class Live:
    """A drawing that can follow a slider or a search: `data` holds what its moving artists show, by their gid.

    Another with the same `frame` has the same axes, labels and legend, so only its data need be drawn.
    """

    draw: Drawing
    data: dict[str, Any]
    frame: Any

    def __call__(self, figure: "Figure") -> None:
        self.draw(figure)


def beside(left: Drawing, right: Drawing, ratios: tuple[float, float]) -> Drawing:
    """Two drawings side by side, with widths in these ratios. The pair is `Live` if both are."""

    def draw(figure: "Figure") -> None:
        grid = figure.add_gridspec(1, 2, width_ratios=ratios)
        for index, drawing in enumerate((left, right)):
            part: Any = figure.add_subfigure(grid[index], facecolor="none")
            drawing(part)

    if isinstance(left, Live) and isinstance(right, Live):
        return Live(draw, left.data | right.data, (left.frame, right.frame))
    return draw


class Display(Parameters):
    """The user's settings for the pictures. They change no figure of the design."""

    show: Literal["auto", "apart", "together", "elements", "pattern"] = option(
        "auto", "Show", "Elements and pattern apart or together, or only one. Auto puts a plane's pattern over it."
    )
    colour: Literal["auto", "phase", "amplitude", "reflection", "subarray", "role"] = option(
        "auto",
        "Colour",
        "What the elements' colour shows: auto is their roles or subarrays if any, or else their phases.",
    )
    virtual: bool = option(False, "Virtual array", "Show a radar's virtual elements too.")
    port: int = option(1, "Port", "Whose embedded pattern the port view shows.", ge=1)
    scale: Literal["dB", "linear"] = option("dB", "Scale", "The scale of the pattern in 3-D and on the maps.")
    floor: float = option(-40.0, "Floor", "The lowest level shown.", unit="dB", ge=-200, le=-3)
    cut_turn: float = option(0.0, "Turn", "Turns the cuts about the beam.", unit="°", ge=-180, le=180)
    cut_span: float | None = option(
        None,
        "Span",
        "How far the cuts reach on each side of the beam.",
        unit="°",
        none="auto",
        ge=1e-6,
        le=180,
    )


_CUTS = ("cuts", "polar", "compare")
# The views that each setting changes.
DISPLAY_VIEWS = {
    "show": ("3d",),
    "colour": ("3d", "layout"),
    "virtual": ("3d",),
    "port": ("port",),
    "scale": ("3d", "map", "uv"),
    "floor": ("3d", "map", "uv", "port", "band", "ambiguity", *_CUTS),
    "cut_turn": (*_CUTS, "band"),
    "cut_span": ("cuts", "compare", "band"),
}


@dataclass(frozen=True)
class Theme:
    """The colours of a picture's background, its lettering, and its frames and grids."""

    background: str
    text: str
    lines: str


LIGHT = Theme("#ffffff", "#24292f", "#c4cad1")
DARK = Theme("#1e2127", "#dde1e6", "#4a505a")


def line_colour(index: int) -> str:
    """The colour of a plot's line with this index. The colours repeat when they run out."""
    return LINE_COLOURS[index % len(LINE_COLOURS)]


def level_scale(display: Display) -> tuple[tuple[float, float], str]:
    """The limits and the title of the pattern's colour bar."""
    if display.scale == "dB":
        return (display.floor, 0), "Level (dB)"
    return (0, 1), "Field ratio"


def with_minus_signs(text: str) -> str:
    """The text with true minus signs for its hyphens, as Matplotlib's own ticks have."""
    return text.replace("-", "−")


def length_unit(wavelength: float | None, typical_wl: float = 1.0) -> tuple[float, str]:
    """What to multiply wavelengths by for display, and the unit that gives.

    The unit suits a length of `typical_wl` wavelengths. `wavelength` is in metres; without it, lengths stay in λ.
    """
    if wavelength is None:
        return 1.0, "λ"
    metres = wavelength * (typical_wl or 1.0)
    for least, size, name in _LENGTH_UNITS:
        if metres >= least:
            return wavelength / size, name
    return wavelength / 1e-6, "µm"


def add_legend(axes: "Axes", handles: list[Any], labels: list[str], **placement: Any) -> None:
    """Adds a legend that shows its labels as plain text.

    They may be users' names, which must not be read as mathematics or hidden for an underscore. So the legend is made
    with placeholders, and gets its labels afterwards.
    """
    legend = axes.legend(handles, ["·"] * len(labels), fontsize=8, framealpha=0.85, handlelength=1.4, **placement)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_parse_math(False)
        text.set_text(label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…")


def add_legend_above(axes: "Axes", handles: list[Any], labels: list[str], columns: int | None = None) -> None:
    """Adds a legend in rows above the axes, where it covers no data."""
    add_legend(
        axes,
        handles,
        labels,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=columns or len(labels),
        frameon=False,
        borderaxespad=0.1,
        borderpad=0.1,
        columnspacing=1.0,
        handletextpad=0.4,
    )


def paint(figure: "Figure", drawing: Drawing, theme: Theme, font_size: float = 8.5) -> None:
    """Draws and colours a figure. It is styled object by object, because rcParams are shared between threads."""
    figure.clear()
    figure.set_layout_engine("constrained")
    figure.set_facecolor(theme.background)
    drawing(figure)
    insets = [child for parent in figure.axes for child in parent.child_axes]
    for axes in [*figure.axes, *insets]:
        _style_axes(axes, theme, font_size)
    for text in figure.texts:
        text.set(color=theme.text, fontsize=font_size + 1, parse_math=False)


def _style_axes(axes: Any, theme: Theme, font_size: float) -> None:
    axes.set_facecolor(theme.background)
    axes.tick_params(colors=theme.text, labelsize=font_size - 0.5, grid_color=theme.lines, grid_linewidth=0.5)
    for spine in axes.spines.values():
        spine.set_color(theme.lines)
    for text in (axes.title, axes.xaxis.label, axes.yaxis.label, axes.xaxis.offsetText, axes.yaxis.offsetText):
        text.set(color=theme.text, fontsize=font_size, parse_math=False)
    if legend := axes.get_legend():
        legend.get_frame().set(facecolor=theme.background, edgecolor=theme.lines)
        for text in legend.get_texts():
            text.set_color(theme.text)


def message(text: str) -> Drawing:
    """A drawing of this text alone, for a view that has nothing to show."""

    def draw(figure: "Figure") -> None:
        figure.text(0.5, 0.5, textwrap.fill(text, 90), ha="center", va="center")

    return draw
