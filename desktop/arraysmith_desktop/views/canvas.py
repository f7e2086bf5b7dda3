"""A Matplotlib canvas with a read-out, zoom and picking."""

import math
import warnings
from typing import Any

import numpy as np
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy

from arraysmith.base.directions import Direction
from arraysmith.plots.style import LIGHT, Drawing, Live, Theme, paint

_ZOOM = 0.8


class Canvas(FigureCanvasQTAgg):
    """A plot. The wheel zooms about the cursor, and a right click shows all again and clears the markers."""

    read_out = Signal(str)
    clicked = Signal(object)  # The event of a click that names a direction.
    dragged = Signal(object)  # A direction, while the button is held on a map.
    held = Signal(bool)
    cleared = Signal()

    def __init__(self) -> None:
        super().__init__(Figure())
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(200, 130)
        self.drawing: Drawing | None = None
        self.theme = LIGHT
        self.mpl_connect("motion_notify_event", self._moved)
        self.mpl_connect("figure_leave_event", lambda event: self.read_out.emit(""))
        self.mpl_connect("scroll_event", self._scrolled)
        self.mpl_connect("button_press_event", self._pressed)
        self.mpl_connect("button_release_event", self._released)
        self.mpl_connect("draw_event", self._drawn)
        self._moving: list[Any] = []
        self._background: Any = None
        self._legends: dict[Any, Any] = {}  # Their pixels, since lettering is slow to draw.
        self._press: Any = None
        self.is_dragging = False

    def follow(self, drawing: Drawing) -> bool:
        """Draws only what moves, if the plot on show has the same frame. Returns whether it could."""
        shown = self.drawing
        if not (
            isinstance(drawing, Live) and isinstance(shown, Live) and drawing.frame == shown.frame and self._background
        ):
            return False
        self.restore_region(self._background)
        for artist in self._moving:
            values = drawing.data.get(artist.get_gid())
            if isinstance(artist, AxesImage):
                _put_pixels(np.asarray(self.buffer_rgba()), artist, values)
            elif artist in self._legends:
                self.restore_region(self._legends[artist])
            elif values is not None or artist.get_gid() is None:  # A mark that this frame lacks is left out.
                if isinstance(values, dict):
                    artist.set(**values)
                elif values is not None:
                    artist.set_data(*values)
                self.figure.draw_artist(artist)
        self.update()
        return True

    def _drawn(self, event: Any) -> None:
        self._background = self.copy_from_bbox(self.figure.bbox) if self._moving else None
        for artist in self._moving:
            self.figure.draw_artist(artist)
        self._legends = {
            each: self.copy_from_bbox(each.get_frame().get_window_extent())
            for each in self._moving
            if isinstance(each, Legend)
        }

    def show_drawing(self, drawing: Drawing) -> None:
        self.drawing = drawing
        paint(self.figure, drawing, self.theme)
        self._moving, self._background = [], None
        if isinstance(drawing, Live):
            for axes in self.figure.axes:  # The moving parts are redrawn with all that lies over them.
                parts: list[Any] = [*axes.images, *axes.collections, *axes.patches, *axes.lines]
                if legend := axes.get_legend():
                    parts.append(legend)
                self._moving += sorted(parts, key=lambda artist: artist.get_zorder())
        for artist in self._moving:
            artist.set_animated(True)
        self.draw_idle()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.show_drawing(self.drawing or (lambda figure: None))

    def draw(self) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore", UserWarning
            )  # Glyphs that the font lacks, and a canvas too small to lay out.
            super().draw()

    def add_overlay(self, artist: Any) -> None:
        artist.set(in_layout=False, animated=bool(self._moving))
        if self._moving:
            self._moving.append(artist)

    def _moved(self, event: Any) -> None:
        if self._press and event.inaxes and event.inaxes.images and (direction := direction_of_event(event)):
            self.is_dragging = self.is_dragging or abs(event.x - self._press.x) + abs(event.y - self._press.y) > 6
            if self.is_dragging:
                self.dragged.emit(direction)
        readable = (
            event.inaxes is not None
            and "format_coord" in vars(event.inaxes)
            and event.inaxes.get_label() != "<colorbar>"
        )
        self.read_out.emit(event.inaxes.format_coord(event.xdata, event.ydata).replace("-", "−") if readable else "")

    def _scrolled(self, event: Any) -> None:
        axes = event.inaxes
        if axes is not None and axes.name == "rectilinear" and axes.get_navigate():
            factor = _ZOOM**event.step
            axes.set_xlim([event.xdata + factor * (edge - event.xdata) for edge in axes.get_xlim()])
            if axes.images or axes.get_gid() == "layout":
                axes.set_ylim([event.ydata + factor * (edge - event.ydata) for edge in axes.get_ylim()])
            self.draw_idle()

    def _pressed(self, event: Any) -> None:
        if event.button == 3 and self.drawing:
            self.cleared.emit()
            self.show_drawing(self.drawing)
        elif event.button == 1 and not event.dblclick and direction_of_event(event):
            self._press = event
            self.held.emit(True)

    def _released(self, event: Any) -> None:
        press, was_dragging, self._press, self.is_dragging = self._press, self.is_dragging, None, False
        if press:
            self.held.emit(False)
            if not was_dragging:
                self.clicked.emit(press)


def _put_pixels(canvas: np.ndarray, image: Any, values: Any) -> None:
    """Paints each pixel with its nearest sample. Matplotlib's own resampling takes ten times as long."""
    colours = image.to_rgba(values, bytes=True).view(np.uint32)[:: 1 if image.origin == "lower" else -1, :, 0]
    whole, pixels, picked = image.get_window_extent(), [], []
    for (low, high), (start, stop), count, size in zip(
        image.axes.bbox.get_points().T, whole.get_points().T, colours.T.shape, canvas.shape[1::-1], strict=True
    ):
        pixels.append(np.arange(math.ceil(max(low, start, 0)), math.floor(min(high, stop, size))))
        picked.append(((pixels[-1] + 0.5 - start) / (stop - start) * count).astype(int))
    if all(map(len, pixels)):
        target = canvas.view(np.uint32)[::-1, :, 0][pixels[1][0] : pixels[1][-1] + 1, pixels[0][0] : pixels[0][-1] + 1]
        block = colours.take(picked[0], axis=1).take(picked[1], axis=0)
        np.copyto(target, block, where=block > 0)  # What has no value stays clear.


def direction_of_event(event: Any) -> Direction | None:
    towards = getattr(event.inaxes, "direction_at", None)
    return towards(event.xdata, event.ydata) if towards else None
