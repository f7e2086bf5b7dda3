"""Draws the manual's pictures that need no window: the angles and frames, and one for each method.

tests/benchmarks/tutorials.py and screenshots.py take those of the window.
"""

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from arraysmith.base.directions import frames, unit_vectors
from arraysmith.design.document import Analysed
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.reading import read
from arraysmith.plots.scene_export import scene_picture
from arraysmith.plots.style import BEAM_COLOUR, LIGHT, LINE_COLOURS, NEUTRAL_COLOUR, Display, beside
from arraysmith.plots.surface import model_of
from arraysmith.plots.views import picture, prepare
from arraysmith_resources import example_file

FOLDER = Path(__file__).parents[1] / "docs" / "images"
_SIZE = (1100, 440)
# The example that shows each method, and its views side by side.
_METHODS = {
    "sphere": ("crows-nest", "3d"),
    "latin": ("latin-square", "elements", "coverage"),
    "hadamard": ("hadamard", "elements", "uv"),
    "radial": ("radial", "elements", "uv"),
    "two-stage": ("low-scattering", "method"),
    "free": ("camera", "elements", "uv"),
    "thinning": ("thinned", "elements", "compare"),
    "shaped": ("cosecant", "cuts"),
    "subarrays": ("tiled-panel", "elements", "uv"),
    "cylinder": ("cylinder", "3d"),
}


def save(png: bytes, name: str) -> None:
    Image.open(io.BytesIO(png)).convert("RGB").save(FOLDER / f"{name}.png", optimize=True)


def method_picture(example: str, *views: str) -> bytes:
    document = read(example_file(example), ReadOptions())
    analysed, pinned = Analysed.of(document.design), [Analysed.of(each) for each in document.pinned]
    if views == ("3d",):
        return scene_picture(model_of(analysed), Display(), _SIZE, LIGHT)
    drawings = [prepare(view, analysed, Display(), pinned) for view in views]
    return picture(beside(drawings[0], drawings[1], (1, 1)) if len(drawings) == 2 else drawings[0], ".png", _SIZE)


class _Sketch:
    """Lines and arrows in three dimensions, seen from the front right and a little above."""

    _TO_PAGE = np.array([[-0.55, -0.42], [1.0, -0.1], [0.0, 1.0]])

    def __init__(self, axes: Any, title: str) -> None:
        self._axes = axes
        axes.set(aspect="equal", xlim=(-0.85, 1.35), ylim=(-0.68, 1.2))
        axes.set_title(title, fontsize=11)
        axes.axis("off")
        for name, end in zip("xyz", np.eye(3), strict=True):
            self.arrow(np.zeros(3), 1.05 * end, name, NEUTRAL_COLOUR)

    def line(self, points: Any, colour: str = NEUTRAL_COLOUR, style: str = "-") -> None:
        self._axes.plot(*(np.array(points) @ self._TO_PAGE).T, style, color=colour, lw=1.2)

    def text(self, point: np.ndarray, text: str, colour: str) -> None:
        self._axes.text(*point @ self._TO_PAGE, text, color=colour, ha="center", va="center", fontsize=11)

    def arrow(self, start: np.ndarray, step: np.ndarray, text: str, colour: str) -> None:
        style = {"arrowstyle": "-|>", "color": colour, "lw": 1.4, "shrinkA": 0, "shrinkB": 0}
        self._axes.annotate("", (start + step) @ self._TO_PAGE, start @ self._TO_PAGE, arrowprops=style)
        self.text(start + step + 0.08 * step / np.linalg.norm(step @ self._TO_PAGE), text, colour)


def angles_picture() -> bytes:
    figure, theta, phi = Figure((11, 4.4), 100, layout="constrained"), 42.0, 62.0
    left, right = figure.subplots(1, 2)
    blue, orange, green = LINE_COLOURS[:3]
    direction, origin = unit_vectors(theta, phi), np.zeros(3)

    sketch = _Sketch(left, "A direction")
    sketch.arrow(origin, 1.25 * direction, "u", BEAM_COLOUR)
    sketch.line([origin, 1.25 * direction * (1, 1, 0), 1.25 * direction], style=":")
    arcs = [
        (0.5 * unit_vectors(np.linspace(0, theta, 30), phi), "θ", blue, 1.2),
        (0.4 * unit_vectors(90, np.linspace(0, phi, 30)), "azimuth φ", orange, 1.7),
        (0.7 * unit_vectors(np.linspace(theta, 90, 30), phi), "elevation", green, 1.75),
    ]
    for points, name, colour, outwards in arcs:
        sketch.line(points, colour)
        sketch.text(outwards * points[15], name, colour)

    sketch = _Sketch(right, "An element's frame, before its roll")
    place = np.array([0.0, 0.8, 0.55])
    across, up, normal = frames(unit_vectors(80.0, 12.0))
    sketch.line([origin, place], style=":")
    sketch.line(
        [place + 0.16 * (a * across + b * up) for a, b in ((1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1))], "black"
    )
    sketch.arrow(place, 0.4 * across, "     x′, level", blue)
    sketch.arrow(place, 0.45 * up, "y′, nearest to +z", green)
    sketch.arrow(place, 0.95 * normal, "z′, the normal", BEAM_COLOUR)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    return buffer.getvalue()


if __name__ == "__main__":
    save(angles_picture(), "angles")
    for name, (example, *views) in _METHODS.items():
        save(method_picture(example, *views), f"method-{name}")
