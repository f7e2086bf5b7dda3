"""Two markers on a cut or a map, and the difference between them."""

from typing import Any

import numpy as np

from arraysmith.base.directions import angle_between, decibels, unit_vectors
from arraysmith.design.document import Analysed
from arraysmith.plots.style import SELECTED_COLOUR
from arraysmith_desktop.views.canvas import Canvas


class Markers:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self.places: list[tuple[int, float, float]] = []  # The axes' index, and the point there.
        self.texts: list[str] = []
        canvas.cleared.connect(self.places.clear)

    def add(self, event: Any) -> None:
        """Puts a marker at a click. The first stays as the reference, and further clicks move the second."""
        if event.inaxes in self.canvas.figure.axes:
            self.places[1:] = []
            self.places.append((self.canvas.figure.axes.index(event.inaxes), event.xdata, event.ydata))

    def draw(self, analysed: Analysed) -> None:
        """Draws the markers on the plot that has just been made. Levels are exact, and not read off the picture."""
        self.texts, seen, theme = [], list[tuple[np.ndarray, float]](), self.canvas.theme
        for number, (index, x, y) in enumerate(self.places, start=1):
            axes: Any = self.canvas.figure.axes[index] if index < len(self.canvas.figure.axes) else None
            if not (hasattr(axes, "direction_at") and (direction := axes.direction_at(x, y))):
                continue
            vector = unit_vectors(*direction)
            level = float(decibels(analysed.radiator().at(vector, precise=True) / analysed.peak_level))
            text = "M{}: {:.2f} dB at θ {:.1f}°, φ {:.1f}°".format(number, round(level, 2) + 0.0, *direction)
            text += "".join(
                f"\nΔ {level - other:+.2f} dB, {np.degrees(angle_between(vector, at)):.2f}° apart" for at, other in seen
            )
            seen.append((vector, level))
            self.texts.append(text := text.replace("-", "−"))
            if axes.images and not axes.get_xlim()[0] <= x <= axes.get_xlim()[1]:  # The map's azimuths have shifted.
                x = axes.get_xlim()[0] + (x - axes.get_xlim()[0]) % 360
            y = y if axes.images else float(np.clip(level, *axes.get_ylim()))
            is_right = x > np.mean(axes.get_xlim())
            box = {"boxstyle": "round", "fc": theme.background, "ec": SELECTED_COLOUR, "alpha": 0.92}
            note = axes.annotate(
                text, (x, y), (-8 if is_right else 8, 10 if number == 1 else -24), textcoords="offset points",
                ha="right" if is_right else "left", fontsize=8, color=theme.text, bbox=box,
            )  # fmt: skip
            for artist in (*axes.plot(x, y, "D", color=SELECTED_COLOUR, ms=5, scalex=False, scaley=False), note):
                self.canvas.add_overlay(artist)
