"""The 3-D view: elements and pattern in two linked viewports, updated in place.

Lengths in the scene are in units of the beam's peak, and the elements are scaled to fit the same unit sphere. Sizes,
positions and thresholds decide only how it looks, and were set by eye.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyvista
from vtkmodules.vtkCommonCore import VTK_TEXT_LEFT, VTK_TEXT_RIGHT

from arraysmith.analysis.figures import Metrics
from arraysmith.base.directions import Direction, decibels, direction_of
from arraysmith.model.method import Graph
from arraysmith.plots.scene_elements import ElementProps
from arraysmith.plots.scene_globe import GlobeProps, scales_of
from arraysmith.plots.scene_props import ColourBar, PolarGrid, PropFactory, quads
from arraysmith.plots.style import (
    BEAM_COLOUR,
    LEVEL_COLOURS,
    SIDE_NAMES,
    SIDELOBE_COLOUR,
    Display,
    Theme,
    level_scale,
    with_minus_signs,
)
from arraysmith.plots.surface import Model

PLOTTER_OPTIONS = {"shape": (1, 2), "border": False}
# With a higher RMS sidelobe level, as a sparse array has, the pattern would hide the elements under it.
_CLEAR_SIDELOBES_DB = -27
_LONGEST_LOBE = 1.5  # One that is higher than the beam is cut off here.
_SIDELOBE_TEXT_COLOUR = "#d97c00"  # Darker than its pin, so that it can be read on white.
_LINE_HEIGHT = 17  # Of the captions, in pixels.
_PICKING_RADIUS = 10  # In pixels.


class _Framing(NamedTuple):
    """How the camera is set up, in the scene's lengths."""

    camera_z: float
    focus_z: float
    half_height: float  # Of the part of the scene that is in view.
    half_width: float = 1.22  # Which a narrow view must still hold.


_WHOLE_SPHERE = _Framing(camera_z=3.4, focus_z=-0.12, half_height=1.36)
_UPPER_HALF_APART = _Framing(camera_z=2.7, focus_z=0.2, half_height=1.05)
_UPPER_HALF_TOGETHER = _Framing(camera_z=2.7, focus_z=0.36, half_height=0.8)


def pattern_mesh(model: Model, display: Display) -> tuple[np.ndarray, np.ndarray]:
    """The vertices [vertex, 3] of the pattern's surface, and the value that colours each."""
    values = decibels(model.ratio, display.floor) if display.scale == "dB" else model.ratio
    points = (model.directions * _radius(model.ratio, display)[..., None]).reshape(-1, 3)
    if model.front is not None and display.show == "auto":
        # The mirror image behind a plane collapses to the origin, so that the mesh keeps its faces.
        in_front = model.directions.reshape(-1, 3) @ model.front.astype(np.float32) > -1e-3
        points = np.where(in_front[:, None], points, np.float32(0))
    return points, values.ravel()


def arrangement(model: Model, display: Display) -> str:
    """The display's `show`, with "auto" settled as "together" or "apart"."""
    if display.show != "auto":
        return display.show
    rms_sidelobe_db = model.analysed.metrics.rms_sidelobe_db
    hides_elements = bool(rms_sidelobe_db and rms_sidelobe_db >= _CLEAR_SIDELOBES_DB)
    return "apart" if model.front is None or hides_elements else "together"


def _radius(ratio: Any, display: Display) -> Any:
    """The surface's distance from the origin at these field ratios: 1 at the beam's level, and 0 at the floor."""
    radius = 1 - decibels(ratio, display.floor) / display.floor if display.scale == "dB" else np.asarray(ratio)
    return np.minimum(radius, _LONGEST_LOBE).astype(np.float32)


class Scene:
    """Draws a `Model` on a plotter that was made with `PLOTTER_OPTIONS`.

    The `left` viewport fills the window, unless the pattern is shown apart from the elements, in the `right` one. They
    share a camera. `zoom` scales lettering, lines and dots, for dense screens and large pictures.
    """

    def __init__(self, plotter: Any, theme: Theme, zoom: float = 1.0) -> None:
        self.plotter = plotter
        self.zoom = zoom
        self.model: Model | None = None
        self.left, self.right = plotter.renderers
        self.right.SetActiveCamera(self.left.GetActiveCamera())
        self._factory = PropFactory(zoom)
        self._pattern = _PatternProps(self._factory)
        self._elements = ElementProps(self._factory)
        self._globes = GlobeProps(self._factory), GlobeProps(self._factory)
        self._fitted_scale = 1.0  # The camera's scale at which the scene just fits. The user's zoom is a factor on it.
        self._left_axes = self._factory.coordinate_axes()
        self._right_axes = self._factory.coordinate_axes()
        self._arrangement = ""
        self._framing = _WHOLE_SPHERE
        self._size = (0, 0)  # For which the scene was last fitted.
        self.set_theme(theme)
        self.reset_camera()
        plotter.render_window.AddObserver("StartEvent", self._follow_size)

    def _follow_size(self, window: Any, event: str) -> None:
        """Fits the scene before each rendering whose size is new. A widget tells VTK of that only as it paints."""
        if window.GetSize() != self._size:
            self.place_captions()

    def show(self, model: Model, display: Display) -> None:
        """Updates the scene to this model. The camera stays as the user left it, unless the framing changes."""
        self.model = model
        self._arrange(arrangement(model, display))
        faces_up = model.front is not None and bool(model.front[2] > 0.99)
        is_half = faces_up and display.show == "auto"
        self._frame(is_half)
        self._pattern.show(model, display, is_half)
        self._elements.show(model, display)
        self.place_captions()

    def show_globes(self, graphs: list[Graph]) -> None:
        """Shows one or two of a study's globes in the place of the design, until `show` is called again."""
        self._arrange("globe" if len(graphs) == 1 else "globes")
        self._frame(is_half=False)
        for props, graph, limits in zip(self._globes, graphs, scales_of(graphs), strict=False):
            props.show(graph, limits)
        self.place_captions()

    def select(self, rows: Sequence[int]) -> None:
        """Highlights the elements with these indices in the whole layout."""
        if self.model is not None:
            points = self.model.points
            self._elements.select(points[[row for row in rows if row < len(points)]])

    def set_theme(self, theme: Theme) -> None:
        """Colours the background and the lettering."""
        self.plotter.set_background(theme.background)
        self._factory.set_text_colour(theme.text)

    def reset_camera(self) -> None:
        """Looks at the scene from near −y and a little above, so that the polar grid faces the viewer."""
        camera = self.left.GetActiveCamera()
        camera.ParallelProjectionOn()
        camera.SetPosition(2.0, -7.2, self._framing.camera_z)
        camera.SetFocalPoint(0, 0, self._framing.focus_z)
        camera.SetViewUp(0, 0, 1)
        self._fitted_scale = self._scale_that_fits()
        camera.SetParallelScale(self._fitted_scale)
        camera.SetClippingRange(0.1, 30)

    def look_as(self, camera: Any) -> None:
        """Takes the direction and the zoom of another view's camera, but no closer than this view's shape allows."""
        own = self.left.GetActiveCamera()
        own.DeepCopy(camera)
        own.SetParallelScale(camera.GetParallelScale() * self._fitted_scale / self._framing.half_height)

    def standard_camera(self) -> Any:
        """A copy of the camera for `look_as`, whose scale does not depend on this view's shape."""
        camera = self.left.GetActiveCamera().NewInstance()
        camera.DeepCopy(self.left.GetActiveCamera())
        camera.SetParallelScale(camera.GetParallelScale() * self._framing.half_height / self._fitted_scale)
        return camera

    @property
    def _is_split(self) -> bool:
        return self._arrangement in ("apart", "globes")

    def _scale_that_fits(self) -> float:
        width, height = (max(side, 1) for side in self.plotter.render_window.GetSize())
        aspect = width / height / (2 if self._is_split else 1)
        return max(self._framing.half_height, self._framing.half_width / aspect)

    def _refit(self) -> None:
        """Follows a change in the view's shape, and keeps the user's zoom."""
        camera, fitted = self.left.GetActiveCamera(), self._scale_that_fits()
        camera.SetParallelScale(camera.GetParallelScale() * fitted / self._fitted_scale)
        self._fitted_scale = fitted

    def direction_at(self, x: float, y: float) -> Direction:
        """The direction on the near side of the pattern's unit sphere, under a window position (pixels, y upwards)."""
        renderer = self.right if self._is_split else self.left
        renderer.SetDisplayPoint(x, y, 0.5)
        renderer.DisplayToWorld()
        point = np.array(renderer.GetWorldPoint()[:3])
        to_camera = np.array(renderer.GetActiveCamera().GetViewPlaneNormal())
        across = point - to_camera * (point @ to_camera)
        return direction_of(across + to_camera * np.sqrt(max(1 - across @ across, 0)))

    def element_at(self, x: float, y: float) -> int | None:
        """The element nearest to a window position (pixels, y upwards), if one is close."""
        if self.model is None or self._arrangement in ("pattern", "globe", "globes"):
            return None
        width, height = self.left.GetSize()
        matrix = self.left.GetActiveCamera().GetCompositeProjectionTransformMatrix(width / max(height, 1), -1, 1)
        homogeneous = np.c_[self.model.points, np.ones(len(self.model.points))]
        projected = homogeneous @ pyvista.array_from_vtkmatrix(matrix).T
        pixels = (projected[:, :2] / projected[:, 3:] + 1) / 2 * (width, height)
        distances = np.linalg.norm(pixels - (x, y), axis=1)
        return int(distances.argmin()) if distances.min() < _PICKING_RADIUS * self.zoom else None

    def place_captions(self) -> None:
        """Fits the scene to the view, and places the captions and the colour bars."""
        self._refit()
        window = self.plotter.render_window
        self._size = window.GetSize()
        self._factory.size_fonts(window.GetDPI())
        width, height = (max(side, 1) for side in window.GetSize())
        if self._is_split:
            width /= 2
        self._place_texts(width, height)
        if self._arrangement == "together":  # One bar goes in each corner.
            longest, middles = 0.22, (0.14, 0.86)
        else:
            longest, middles = 0.75, (0.5, 0.5)
        length = min(200 * self.zoom / width, longest)
        self._elements.colour_bar.place(middles[0], length, width, height)
        self._pattern.colour_bar.place(middles[1], length, width, height)
        for globe in self._globes:
            globe.colour_bar.place(0.5, length, width, height)
            globe.caption.SetPosition(_LINE_HEIGHT * self.zoom / 2, height - _LINE_HEIGHT * self.zoom / 2)

    def _place_texts(self, width: float, height: float) -> None:
        """Stacks the captions in the top left corner of their viewport, which has this size in pixels."""
        line = _LINE_HEIGHT * self.zoom
        margin = line / 2
        self._elements.caption.SetPosition(margin, height - margin)
        beam, sidelobe = self._pattern.beam_pin.caption, self._pattern.sidelobe_pin.caption
        caption_rows = (self._elements.caption.GetInput() or "").count("\n") + 1
        first_row = caption_rows if self._arrangement == "together" else 0
        beam.SetPosition(margin, height - line * (first_row + 0.5))
        if self._arrangement == "apart":  # In half the width, a second line would run into the rings.
            sidelobe.GetTextProperty().SetJustification(VTK_TEXT_RIGHT)
            sidelobe.SetPosition(width - margin, height - margin)
        else:
            sidelobe.GetTextProperty().SetJustification(VTK_TEXT_LEFT)
            sidelobe.SetPosition(margin, height - line * (first_row + 1.5))

    def _arrange(self, show: str) -> None:
        """Shares the window and the props between the viewports."""
        if show == self._arrangement:
            return
        self._arrangement = show
        is_apart = self._is_split
        self.left.SetViewport(0, 0, 0.5 if is_apart else 1, 1)
        self.right.SetDraw(is_apart)
        self.right.SetInteractive(is_apart)
        elements, pattern = self._elements.props, self._pattern.props
        first, second = (globe.props for globe in self._globes)
        on_left, on_right = {
            "apart": (elements, pattern),
            "together": (elements + pattern, []),
            "elements": (elements, []),
            "pattern": (pattern, []),
            "globe": (first, []),
            "globes": (first, second),
        }[show]
        for renderer, props in ((self.left, on_left + self._left_axes), (self.right, on_right + self._right_axes)):
            renderer.RemoveAllViewProps()
            for prop in props:
                renderer.AddViewProp(prop)

    def _frame(self, is_half: bool) -> None:
        """Resets the camera if the whole sphere, or its upper half, calls for another framing than the present one."""
        framing = _WHOLE_SPHERE
        if is_half:
            framing = _UPPER_HALF_APART if self._arrangement == "apart" else _UPPER_HALF_TOGETHER
        if framing != self._framing:
            self._framing = framing
            self.reset_camera()


class _PatternProps:
    """The pattern's surface, with its polar grid, its colour bar, and pins on the beam and the peak sidelobe."""

    def __init__(self, factory: PropFactory) -> None:
        self._surface, surface_actor = factory.mesh_actor(ambient=0.45, diffuse=0.6)
        self._grid = PolarGrid(factory)
        self.colour_bar = ColourBar(factory, surface_actor)
        self.beam_pin = _Pin(factory, BEAM_COLOUR, BEAM_COLOUR)
        self.sidelobe_pin = _Pin(factory, SIDELOBE_COLOUR, _SIDELOBE_TEXT_COLOUR)
        self.props = [
            surface_actor,
            *self._grid.props,
            self.colour_bar.bar,
            self.colour_bar.title,
            self.beam_pin.actor,
            self.sidelobe_pin.actor,
            self.beam_pin.caption,
            self.sidelobe_pin.caption,
        ]

    def show(self, model: Model, display: Display, is_half: bool) -> None:
        """Updates the props to this model. With `is_half`, the grid covers only the upper half-space."""
        self._grid.show(display, is_half)
        points, values = pattern_mesh(model, display)
        if self._surface.n_points == len(points):  # The faces still hold.
            self._surface.points[:] = points
        else:
            self._surface.copy_from(pyvista.PolyData.from_regular_faces(points, quads(*model.ratio.shape)), deep=False)
        self._surface.point_data["value"] = values
        self.colour_bar.set_scale(LEVEL_COLOURS, *level_scale(display))

        metrics, is_sound = model.analysed.metrics, model.analysed.design.array.wave.is_sound
        self.beam_pin.show(*model.marks[0], display, _beam_text(metrics, is_sound))
        if metrics.peak_sidelobe_db is None:
            self.sidelobe_pin.hide()
        else:
            level_db = round(metrics.peak_sidelobe_db, 2) + 0.0  # Adding zero turns −0 into 0.
            self.sidelobe_pin.show(*model.marks[1], display, with_minus_signs(f"Peak sidelobe: {level_db:.2f} dB"))


def _beam_text(metrics: Metrics, is_sound: bool) -> str:
    """The beam's caption.

    It names the peak where that differs, in the digits shown, from the directivity at the aim.
    """
    is_off_aim = metrics.peak_directivity_dbi - metrics.directivity_dbi > 0.005
    name = "Beam’s peak" if is_off_aim else "Beam"
    if metrics.side:
        name = f"{SIDE_NAMES[metrics.side]}, {name.lower()}"
    level = with_minus_signs(f"{metrics.peak_directivity_dbi:.2f}")
    return f"{name}: index {level} dB" if is_sound else f"{name}: {level} dBi"


class _Pin:
    """A line with a round head that stands on the top of a lobe, and its caption."""

    def __init__(self, factory: PropFactory, colour: str, text_colour: str) -> None:
        zoom = factory.zoom
        self._mesh, self.actor = factory.mesh_actor(
            color=colour, line_width=2 * zoom, lighting=False, point_size=9 * zoom, render_points_as_spheres=True
        )
        self.caption = factory.caption(text_colour)

    def show(self, direction: np.ndarray, ratio: float, display: Display, text: str) -> None:
        """Stands the pin on a lobe with this unit vector and field ratio. Its head clears the unit sphere."""
        foot = float(_radius(ratio, display))
        head = max(foot + 0.12, 1.05)
        ends = np.array([direction * foot, direction * head])
        self._mesh.copy_from(pyvista.PolyData(ends, lines=[2, 0, 1], verts=[1, 1]))
        self.actor.SetVisibility(True)
        self.caption.SetInput(f"● {text}")

    def hide(self) -> None:
        self.actor.SetVisibility(False)
        self.caption.SetInput(" ")
