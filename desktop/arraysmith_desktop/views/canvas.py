"""A Matplotlib canvas with a read-out, zoom and picking."""

import warnings
from typing import Any

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy

from arraysmith.plots.style import LIGHT, Drawing, Theme, paint

_ZOOM = 0.8


class Canvas(FigureCanvasQTAgg):
    """The wheel zooms about the cursor, and a right click shows all again."""

    read_out = Signal(str)
    direction_clicked = Signal(object)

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

    def show_drawing(self, drawing: Drawing) -> None:
        self.drawing = drawing
        paint(self.figure, drawing, self.theme)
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

    def _moved(self, event: Any) -> None:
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
            self.show_drawing(self.drawing)
            return
        towards = getattr(event.inaxes, "direction_at", None)
        if event.button == 1 and not event.dblclick and towards and (direction := towards(event.xdata, event.ydata)):
            self.direction_clicked.emit(direction)
