"""Selecting and dragging elements in the 2-D layout."""

from collections.abc import Callable
from typing import Any

import numpy as np

from arraysmith.design.document import Design
from arraysmith.design.editing import Edit, all_elements, with_positions
from arraysmith.plots.layout_plots import projection
from arraysmith.plots.style import SELECTED_COLOUR
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.views.canvas import Canvas

_REACH_PX = 8


class Dragging:
    """The plot is not rebuilt during a drag, so its axes hold still; the pattern follows in the 3-D view."""

    def __init__(self, session: Session, canvas: Canvas, finished: Callable[[], None]) -> None:
        self.session, self.canvas, self._finished = session, canvas, finished
        self._axes: Any = None
        self._rings: Any = None
        self._grabbed: tuple[np.ndarray, np.ndarray] | None = None  # In data and in pixels.
        self.active = False
        canvas.mpl_connect("button_press_event", self._pressed)
        canvas.mpl_connect("motion_notify_event", self._moved)
        canvas.mpl_connect("button_release_event", self._released)
        session.selection.changed.connect(self._mark_selection)

    def attach(self, design: Design) -> None:
        """Lets elements be dragged on the plot that has just been drawn, if it shows the layout."""
        self._axes = next((axes for axes in self.canvas.figure.axes if axes.get_gid() == "layout"), None)
        self._grabbed = None
        if self._axes is not None:
            self._design, self._array = design, all_elements(design)
            self._shown, self._scale, _ = projection(self._array)
            self._points = self._array.positions[:, self._shown] * self._scale
            (self._rings,) = self._axes.plot(
                [], [], "o", mfc="none", mec=SELECTED_COLOUR, ms=11, mew=2, scalex=False, scaley=False
            )
            self._mark_selection()

    def _selected(self) -> list[int]:
        return [row for row in self.session.selection.rows if row < len(self._points)]

    def _mark_selection(self, shift: np.ndarray | float = 0.0) -> None:
        if self._axes in self.canvas.figure.axes:
            self._rings.set_data(*(self._points[self._selected()] + shift).T)
            self.canvas.draw_idle()

    def _pressed(self, event: Any) -> None:
        if event.button != 1 or event.inaxes is None or event.inaxes is not self._axes:
            return
        distances = np.linalg.norm(self._axes.transData.transform(self._points) - (event.x, event.y), axis=1)
        row = int(distances.argmin()) if distances.min() < _REACH_PX * self.canvas.device_pixel_ratio else None
        adding = "ctrl" in event.modifiers
        if adding or row not in self.session.selection.rows:
            self.session.selection.pick(row, adding)
        if row in self.session.selection.rows and self._design.layout is self.session.design.layout:
            self._grabbed = np.array([event.xdata, event.ydata]), np.array([event.x, event.y])
            self.session.gestures.hold(True)

    def _moved(self, event: Any) -> None:
        if self._grabbed is None or event.inaxes is not self._axes:
            return
        if not self.active and np.abs(self._grabbed[1] - (event.x, event.y)).sum() < 4:
            return
        self.active = True
        shift = np.array([event.xdata, event.ydata]) - self._grabbed[0]
        positions = np.array(self._array.positions)
        positions[np.ix_(self._selected(), self._shown)] += shift / self._scale
        before, names = self._design, self._array.names

        def move(design: Design) -> Edit:
            return with_positions(design if len(design.layout.array) == len(positions) else before, positions, names)

        self.session.edit("drag", move, merges=True)
        self._mark_selection(shift)

    def _released(self, event: Any) -> None:
        self._grabbed = None
        self.session.gestures.hold(False)
        if self.active:
            self.active = False
            self.session.reload_forms_next()
            self.session.after_edits(self._finished)
