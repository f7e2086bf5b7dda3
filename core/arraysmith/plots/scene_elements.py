"""The elements in the 3-D view. Sizes are in pixels at a zoom of 1, and were set by eye."""

import numpy as np
import pyvista

from arraysmith.base.directions import small_circle
from arraysmith.plots.colouring import element_colours
from arraysmith.plots.scene_props import CIRCLE_POINTS, ColourBar, PropFactory
from arraysmith.plots.style import NEUTRAL_COLOUR, SELECTED_COLOUR, VIRTUAL_COLOUR, Display, length_unit
from arraysmith.plots.surface import Model, virtual_points

_SMALLEST_DOT = 1.5
_LARGEST_DOT = 11
# Between those limits, N elements get dots of size s / N^(1/d), which shrink about as their spacing on the screen
# does. These are s and d, by the array's shape.
_DOT_LAWS = {"volume": (65, 2.6), "flat": (85, 2.0)}
_LINE_DOT_LAW = (85, 1.3)
_DOT_SHARE_WITH_GLYPH = 0.45
_SELECTION_RIM = 6
_ROLE_COLOUR_WORDS = {"tx": "Tx orange", "rx": "Rx blue", "both": "both green"}


class ElementProps:
    """A dot and a drawing for each element, the selection, the outline of a ball, a colour bar and a caption."""

    def __init__(self, factory: PropFactory) -> None:
        zoom = self._zoom = factory.zoom
        self._dots, self._dots_actor = factory.mesh_actor(ambient=0.35, diffuse=0.75, render_points_as_spheres=True)
        self._glyphs, self._glyphs_actor = factory.mesh_actor(line_width=2 * zoom, lighting=False)
        self._disabled, disabled_actor = factory.mesh_actor(color=NEUTRAL_COLOUR, point_size=3 * zoom, lighting=False)
        self._selected, self._selected_actor = factory.mesh_actor(
            color=SELECTED_COLOUR, ambient=0.7, render_points_as_spheres=True
        )
        self._virtual, virtual_actor = factory.mesh_actor(color=VIRTUAL_COLOUR, point_size=3 * zoom, lighting=False)
        self._ground, ground_actor = factory.mesh_actor(color=NEUTRAL_COLOUR, opacity=0.3, lighting=False)
        turns = np.linspace(0, 2 * np.pi, CIRCLE_POINTS)
        self._ball_outline = [factory.line(small_circle(axis, np.pi / 2, turns)) for axis in np.eye(3)]
        self.colour_bar = ColourBar(factory, self._dots_actor)
        self.caption = factory.caption()
        self.props = [
            self._dots_actor,
            self._glyphs_actor,
            disabled_actor,
            virtual_actor,
            ground_actor,
            self._selected_actor,
            *self._ball_outline,
            self.colour_bar.bar,
            self.colour_bar.title,
            self.caption,
        ]

    def show(self, model: Model, display: Display) -> None:
        """Updates the props to this model."""
        design = model.analysed.design
        values, colour_map, limits, title, shows_roles = element_colours(design.elements, display)
        virtual = virtual_points(model) if display.virtual else model.points[:0]
        _set_points(self._virtual, virtual)
        _set_points(self._dots, model.points[design.enabled], values)
        _set_points(self._disabled, model.points[~design.enabled])
        self.colour_bar.set_scale(colour_map, limits, title or " ")
        self.colour_bar.bar.SetVisibility(bool(title))

        self._dots_actor.prop.point_size = self._zoom * _dot_size(model.analysed.metrics.shape, len(values))
        self._glyphs_actor.SetVisibility(model.glyphs is not None)
        if model.glyphs is not None:
            self._show_glyphs(model.points[design.enabled, None, None] + model.glyphs, values)
        self._selected_actor.prop.point_size = self._dots_actor.prop.point_size + _SELECTION_RIM * self._zoom

        rim = model.ground
        self._ground.copy_from(
            pyvista.PolyData() if rim is None else pyvista.PolyData(rim, [len(rim), *range(len(rim))])
        )
        for circle in self._ball_outline:
            circle.SetVisibility(model.in_ball)
        scale, unit = length_unit(design.array.wavelength, model.radius)
        caption = f"{len(values):,} elements within {model.radius * scale:.4g} {unit}"
        if rim is not None:
            caption += ", over ground"
        if shows_roles:
            roles = design.elements.roles or ()
            caption += "\n" + ", ".join(words for role, words in _ROLE_COLOUR_WORDS.items() if role in roles)
        if len(virtual):
            caption += ", virtual violet"
        self.caption.SetInput(caption)

    def select(self, points: np.ndarray) -> None:
        """Highlights the elements at these points [element, 3], and no others."""
        _set_points(self._selected, points)

    def _show_glyphs(self, strokes: np.ndarray, values: np.ndarray) -> None:
        """Draws the strokes [element, stroke, end, 3] in the colours of the dots, which shrink to make room."""
        ends = strokes.reshape(-1, 3)
        pairs = np.arange(len(ends)).reshape(-1, 2)
        # VTK lists a line as its count of points and then their indices.
        lines = pyvista.PolyData(ends, lines=np.c_[np.full(len(pairs), 2), pairs])
        lines.point_data["value"] = np.repeat(values, len(ends) // len(values))
        self._glyphs.copy_from(lines, deep=False)
        mapper, dots = self._glyphs_actor.mapper, self._dots_actor
        scalar_range = dots.mapper.scalar_range
        mapper.lookup_table = dots.mapper.lookup_table
        mapper.scalar_visibility = True
        mapper.scalar_range = scalar_range
        dots.prop.point_size = max(_DOT_SHARE_WITH_GLYPH * dots.prop.point_size, _SMALLEST_DOT * self._zoom)


def _dot_size(shape: str, count: int) -> float:
    size, dimensions = _DOT_LAWS.get(shape, _LINE_DOT_LAW)
    return float(np.clip(size / count ** (1 / dimensions), _SMALLEST_DOT, _LARGEST_DOT))


def _set_points(mesh: pyvista.PolyData, points: np.ndarray, values: np.ndarray | None = None) -> None:
    """Replaces a cloud's points, and the values that colour them."""
    cloud = pyvista.PolyData(np.array(points, np.float32)) if len(points) else pyvista.PolyData()
    if values is not None:
        cloud.point_data["value"] = values
    mesh.copy_from(cloud, deep=False)
