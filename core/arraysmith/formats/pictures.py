"""Draws a view of a design: into a picture file, or as a figure or plotter for a script.

The plotting libraries take seconds to import, so each is imported only where it is used.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from arraysmith.assessment.find.results import Found
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.limits import MAX_IMAGE_SIDE
from arraysmith.base.parameters import not_used
from arraysmith.design.document import Analysed, Document
from arraysmith.formats.animation import ScanAnimation, write_animation
from arraysmith.formats.files import check_writable, write_bytes
from arraysmith.model.method import Graph
from arraysmith.plots.style import DARK, DISPLAY_VIEWS, LIGHT, Display

DEFAULT_SIZE = (1600, 900)
_TRADE_SIZE = (1400, 900)
_GRAPHS_SIZE = (1600, 640)
_LEAST_SIDE = 64


def check_picture(path: Path, view: str, size: tuple[int, int]) -> None:
    """Refuses a picture that could not be written, before any work is done for it."""
    from arraysmith.plots.views import PLOT_EXTENSIONS

    _check_view(view, size)
    extensions = (".png", ".gif") if view == "3d" else (*PLOT_EXTENSIONS, ".gif")
    if path.suffix.lower() not in extensions:
        raise InputError(f"cannot write {path}: the {view} view goes to {' or '.join(extensions)}")
    check_writable(path)


def render_view(
    document: Document, path: Path, view: str, display: Display, size: tuple[int, int], dark: bool = False,
    animation: ScanAnimation | None = None, job: Job | None = None,
) -> list[str]:  # fmt: skip
    """Writes the picture, and returns the warnings that go with it. A GIF shows a scan."""
    check_picture(path, view, size)
    theme = DARK if dark else LIGHT
    is_animated = path.suffix.lower() == ".gif"
    pinned = [Analysed.of(design) for design in document.pinned] if view in ("compare", "tracks") else []

    def drawn(analysed: Analysed) -> bytes:
        if view == "3d":
            from arraysmith.plots.scene_export import scene_picture
            from arraysmith.plots.surface import model_of

            return scene_picture(model_of(analysed), display, size, theme)
        from arraysmith.plots.views import picture, prepare

        extension = ".png" if is_animated else path.suffix.lower()
        return picture(prepare(view, analysed, display, pinned), extension, size, theme)

    analysed = Analysed.of(document.design)
    if is_animated:
        warnings = write_animation(document.design, path, drawn, animation or ScanAnimation(), job or Job())
        return warnings + _notes_on_unused(analysed, view, display)
    write_bytes(path, drawn(analysed))
    return analysed.warnings + _notes_on_unused(analysed, view, display, animation)


def open_view(
    document: Document, view: str, display: Display, size: tuple[int, int], dark: bool, animation: ScanAnimation
) -> tuple[Any, list[str]]:
    """A PyVista plotter for the 3-D view, or a Matplotlib figure for any other, and the warnings that go with it."""
    _check_view(view, size)
    analysed, theme = Analysed.of(document.design), DARK if dark else LIGHT
    warnings = analysed.warnings + _notes_on_unused(analysed, view, display, animation)
    if view == "3d":
        from arraysmith.plots.scene_export import scene_plotter
        from arraysmith.plots.surface import model_of

        return scene_plotter(model_of(analysed), display, size, theme, off_screen=False), warnings
    from arraysmith.plots.views import open_figure, prepare

    return open_figure(prepare(view, analysed, display), size, theme), warnings


def write_graphs(described: Sequence[Graph], path: Path) -> None:
    """Writes a study's graphs side by side, as one picture."""
    from arraysmith.plots.graphs import graphs
    from arraysmith.plots.views import picture

    write_bytes(path, picture(graphs(described), path.suffix.lower(), _GRAPHS_SIZE))


def write_trade(found: Found, path: Path) -> None:
    """Writes the graphs of `find`, over a thumbnail of each of its layouts."""
    from arraysmith.plots.trade import trade_plots
    from arraysmith.plots.views import picture

    write_bytes(path, picture(trade_plots(found), path.suffix.lower(), _TRADE_SIZE))


def _check_view(view: str, size: tuple[int, int]) -> None:
    from arraysmith.plots.views import PLOT_VIEWS

    if view not in ("3d", *PLOT_VIEWS):
        raise InputError(f"must be one of 3d, {', '.join(PLOT_VIEWS)}", "view")
    if not all(_LEAST_SIDE <= side <= MAX_IMAGE_SIDE for side in size):
        raise InputError(f"width and height must lie between {_LEAST_SIDE} and {MAX_IMAGE_SIDE} pixels", "size")


def _notes_on_unused(analysed: Analysed, view: str, display: Display, idle: ScanAnimation | None = None) -> list[str]:
    """A warning for each given setting that changes nothing. `idle` are those of an animation that is not made."""
    given = sorted(display.model_fields_set)
    reasons = {name: f"does not apply to the {view} view" for name in given if view not in DISPLAY_VIEWS[name]}
    if idle:
        reasons |= dict.fromkeys(sorted(idle.model_fields_set), "applies only to a GIF")
    if display.colour == "reflection" and analysed.metrics.active_reflection_max is None:
        reasons["colour"] = "needs an S matrix to show the reflection"
    if display.colour == "subarray" and analysed.design.elements.subarrays is None:
        reasons["colour"] = "needs subarrays to show"
    if analysed.design.elements.roles is None:
        if display.colour == "role":
            reasons["colour"] = "needs roles to show"
        if display.virtual:
            reasons["virtual"] = "needs elements with roles"
    elif display.colour == "reflection":
        reasons["colour"] = "shows the reflection of one side only, once that is converted to a design of its own"
    return [not_used(name, reason) for name, reason in reasons.items()]
