"""The building blocks of the 3-D view. A "prop" is VTK's word for anything that a viewport draws.

Sizes are in pixels at a zoom of 1, and were set by eye.
"""

from functools import lru_cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkRenderingAnnotation import vtkScalarBarActor
from vtkmodules.vtkRenderingCore import vtkBillboardTextActor3D, vtkTextActor

from arraysmith.base.directions import unit_vectors
from arraysmith.plots.style import NEUTRAL_COLOUR, Display, with_minus_signs

_FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))  # VTK's own has no Greek.
# Lengths in the scene are in units of the beam's peak.
_AXIS_LENGTH = 1.1
_RING_RADII = (0.25, 0.5, 0.75, 1.0)
_SPOKE_STEP_DEG = 30
CIRCLE_POINTS = 97


@lru_cache(maxsize=4)
def quads(rows: int, columns: int) -> np.ndarray:
    """The corners [face, 4] of a mesh's faces, as indices of its vertices. Each row closes into a ring."""
    index = np.arange(rows * columns).reshape(rows, columns)
    following = np.roll(index, -1, axis=1)
    return np.stack([index[:-1], index[1:], following[1:], following[:-1]], axis=-1).reshape(-1, 4)


class PropFactory:
    """Makes the props of one scene, and keeps their fonts so that all can be sized and coloured together."""

    def __init__(self, zoom: float) -> None:
        self.zoom = zoom
        self._all_fonts: list[Any] = []
        self._themed_fonts: list[Any] = []

    def mesh_actor(self, **properties: Any) -> tuple[Any, Any]:
        """An empty mesh, and the actor that draws it with these properties."""
        mesh = pyvista.PolyData()
        mapper = pyvista.DataSetMapper(mesh)
        mapper.scalar_visibility = False
        actor = pyvista.Actor(mapper=mapper)
        for name, value in properties.items():
            setattr(actor.prop, name, value)
        return mesh, actor

    def line(self, points: np.ndarray) -> Any:
        """A thin grey line through these points [point, 3]."""
        mesh, actor = self.mesh_actor(color=NEUTRAL_COLOUR, line_width=self.zoom, lighting=False)
        mesh.copy_from(pyvista.lines_from_points(points))
        return actor

    def caption(self, colour: str | None = None) -> Any:
        """A text that hangs from a position in the viewport. With no colour, it takes the theme's."""
        caption = vtkTextActor()
        self.adopt_font(caption.GetTextProperty(), colour)
        caption.GetTextProperty().SetVerticalJustificationToTop()
        return caption

    def label(self, text: str, place: np.ndarray) -> Any:
        """A text at a point of the scene, which always faces the camera."""
        label = vtkBillboardTextActor3D()
        label.SetInput(text)
        label.SetPosition(*place)
        self.adopt_font(label.GetTextProperty())
        label.GetTextProperty().SetJustificationToCentered()
        return label

    def coordinate_axes(self) -> list[Any]:
        """The label and the line of each of the three axes."""
        props = []
        for name, end in zip("xyz", _AXIS_LENGTH * np.eye(3), strict=True):
            props += [self.label(name, 1.04 * end), self.line(np.array([np.zeros(3), end]))]
        return props

    def adopt_font(self, font: Any, colour: str | None = None) -> None:
        """Gives a text property the scene's plain font, in this colour or else in the theme's."""
        font.SetFontFamily(VTK_FONT_FILE)
        font.SetFontFile(_FONT)
        font.BoldOff()
        font.ItalicOff()
        font.ShadowOff()
        self._all_fonts.append(font)
        if colour:
            font.SetColor(pyvista.Color(colour).float_rgb)
        else:
            self._themed_fonts.append(font)

    def set_text_colour(self, colour: str) -> None:
        """Colours all lettering that has no colour of its own."""
        for font in self._themed_fonts:
            font.SetColor(pyvista.Color(colour).float_rgb)

    def size_fonts(self, dpi: int) -> None:
        """Sizes all lettering by the zoom alone. On a dense screen VTK scales it, but not dots or lines."""
        for font in self._all_fonts:
            font.SetFontSize(round(12 * self.zoom * 72 / dpi))


class ColourBar:
    """The scale of one actor's colours. Its title is a caption, because a bar's own title runs into its labels."""

    def __init__(self, factory: PropFactory, actor: Any) -> None:
        self._mapper = actor.mapper
        self._zoom = factory.zoom
        self.bar = vtkScalarBarActor()
        self.bar.SetLookupTable(actor.mapper.lookup_table)
        self.bar.SetOrientationToHorizontal()
        self.bar.SetNumberOfLabels(5)
        self.bar.SetLabelFormat("{:.3g}" if pyvista.vtk_version_info >= (9, 6) else "%.3g")
        self.bar.UnconstrainedFontSizeOn()
        self.bar.SetBarRatio(0.35)
        self.bar.SetTextPad(round(2 * factory.zoom))
        factory.adopt_font(self.bar.GetLabelTextProperty())
        self.title = factory.caption()
        self.title.GetTextProperty().SetJustificationToCentered()

    def set_scale(self, colour_map: Any, limits: tuple[float, float], title: str) -> None:
        """Colours the actor by its mesh's values. The colour map is loaded only when the title changes."""
        mapper = self._mapper
        if self.title.GetInput() != title:
            mapper.lookup_table.cmap = colour_map
            self.title.SetInput(title)
        mapper.scalar_visibility = True
        mapper.InterpolateScalarsBeforeMappingOn()
        mapper.scalar_range = mapper.lookup_table.scalar_range = limits

    def place(self, middle: float, length: float, width: float, height: float) -> None:
        """Puts the bar at the foot of a viewport of this size in pixels.

        `middle` and `length` are shares of `width`.
        """
        self.bar.SetPosition(middle - length / 2, 4 * self._zoom / height)
        self.bar.SetPosition2(length, min(26 * self._zoom / height, 0.5))
        self.title.SetPosition(middle * width, 47 * self._zoom)


class PolarGrid:
    """Rings of level and spokes of θ in the xz plane, with their labels."""

    def __init__(self, factory: PropFactory) -> None:
        self._lines, actor = factory.mesh_actor(
            color=NEUTRAL_COLOUR, opacity=0.55, line_width=factory.zoom, lighting=False
        )
        most_labels = len(_RING_RADII) + 360 // _SPOKE_STEP_DEG
        self._labels = [factory.label("", np.zeros(3)) for _ in range(most_labels)]
        self._drawn_for: tuple[str, float, bool] | None = None
        self.props = [actor, *self._labels]

    def show(self, display: Display, is_half: bool) -> None:
        """Draws the grid for the display's scale, over the whole circle or only its upper half."""
        state = (display.scale, display.floor, is_half)
        if state == self._drawn_for:
            return
        self._drawn_for = state
        if is_half:
            widest, spokes = 90, np.arange(-90, 91, _SPOKE_STEP_DEG)
        else:
            widest, spokes = 180, np.arange(-180, 180, _SPOKE_STEP_DEG)
        arc = unit_vectors(np.linspace(-widest, widest, CIRCLE_POINTS), 0)
        # Segments are pairs of points, so each inner point of an arc is needed twice.
        ends = [np.repeat(radius * arc, 2, axis=0)[1:-1] for radius in _RING_RADII]
        ends += [np.outer((_RING_RADII[0], 1), unit_vectors(angle, 0)) for angle in spokes]
        self._lines.copy_from(pyvista.line_segments_from_points(np.vstack(ends)))

        texts = _ring_labels(display, is_half) + _spoke_labels(spokes, is_half)
        for index, label in enumerate(self._labels):
            label.SetVisibility(index < len(texts))
        for label, (text, place) in zip(self._labels, texts, strict=False):
            label.SetInput(text)
            label.SetPosition(*place)


def _ring_labels(display: Display, is_half: bool) -> list[tuple[str, np.ndarray]]:
    """The text and the place of the level of every second ring."""
    direction = unit_vectors(-45 if is_half else -110, 0)
    labels = []
    for radius in _RING_RADII[1::2]:
        level_db = display.floor * (1 - radius) + 0.0  # Adding zero turns −0 into 0.
        text = with_minus_signs(f"{level_db:g} dB") if display.scale == "dB" else f"{radius:g}"
        labels.append((text, radius * direction))
    return labels


def _spoke_labels(spokes_deg: np.ndarray, is_half: bool) -> list[tuple[str, np.ndarray]]:
    """The text and the place of each spoke's θ. A whole circle is labelled on one side only."""
    labelled = spokes_deg if is_half else spokes_deg[spokes_deg > 0]
    on_an_axis = (0, 90)  # The names of z and x stand there.
    return [(f"{abs(angle)}°", 1.07 * unit_vectors(angle, 0)) for angle in labelled if angle not in on_an_axis]
