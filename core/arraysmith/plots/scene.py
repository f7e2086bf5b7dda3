"""The 3-D view: elements and pattern in two linked viewports, updated in place."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista
from vtkmodules.vtkCommonCore import VTK_FONT_FILE, VTK_TEXT_LEFT, VTK_TEXT_RIGHT
from vtkmodules.vtkRenderingAnnotation import vtkScalarBarActor
from vtkmodules.vtkRenderingCore import vtkBillboardTextActor3D, vtkTextActor

from arraysmith.base.directions import Direction, decibels, direction_of, small_circle, unit_vectors
from arraysmith.plots.layout_plots import element_colours
from arraysmith.plots.style import (
    BEAM_COLOUR,
    LEVEL_COLOURS,
    SELECTED_COLOUR,
    SIDELOBE_COLOUR,
    Display,
    Theme,
    length_unit,
)
from arraysmith.plots.surface import Model

PLOTTER_OPTIONS = {"shape": (1, 2), "border": False}
_FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))  # VTK's own has no Greek.
_AXIS_LENGTH = 1.1
_RINGS = (0.25, 0.5, 0.75, 1.0)


@lru_cache(maxsize=4)
def quads(rows: int, columns: int) -> np.ndarray:
    index = np.arange(rows * columns).reshape(rows, columns)
    following = np.roll(index, -1, axis=1)
    return np.stack([index[:-1], index[1:], following[1:], following[:-1]], axis=-1).reshape(-1, 4)


def _put(mesh: Any, points: np.ndarray, values: np.ndarray | None = None) -> None:
    """Replace a cloud's points."""
    cloud = pyvista.PolyData(np.array(points, np.float32)) if len(points) else pyvista.PolyData()
    if values is not None:
        cloud.point_data["value"] = values
    mesh.copy_from(cloud, deep=False)


def pattern_mesh(model: Model, display: Display) -> tuple[np.ndarray, np.ndarray]:
    """Vertices, and the value that colours each."""
    values = decibels(model.ratio, display.floor) if display.scale == "dB" else model.ratio
    points = (model.directions * _reach(model.ratio, display)[..., None]).reshape(-1, 3)
    if model.front is not None and display.show == "auto":
        points *= (model.directions.reshape(-1, 3) @ model.front.astype(np.float32) > -1e-3)[:, None]
    return points, values.ravel()


def arrangement(model: Model, display: Display) -> str:
    return display.show if display.show != "auto" else "together" if _is_over_its_elements(model) else "apart"


def _is_over_its_elements(model: Model) -> bool:
    """A sparse array's pattern would hide them."""
    return model.front is not None and (model.analysed.metrics.rms_sidelobe_db or -99) < -27


def _reach(ratio: Any, display: Display) -> Any:
    reach = 1 - decibels(ratio, display.floor) / display.floor if display.scale == "dB" else np.asarray(ratio)
    return np.minimum(reach, 1.5).astype(np.float32)


class Scene:
    """`zoom` scales lettering, lines and dots, for dense screens and large pictures."""

    def __init__(self, plotter: Any, theme: Theme, zoom: float = 1.0) -> None:
        self.plotter, self.zoom = plotter, zoom
        self.model: Model | None = None
        self.left, self.right = plotter.renderers
        self.right.SetActiveCamera(self.left.GetActiveCamera())
        self._all_fonts: list[Any] = []
        self._themed_fonts: list[Any] = []
        self._surface, self._surface_actor = self._actor(ambient=0.45, diffuse=0.6)
        self._dots, self._dots_actor = self._actor(ambient=0.35, diffuse=0.75, render_points_as_spheres=True)
        self._glyphs, self._glyphs_actor = self._actor(line_width=2 * zoom, lighting=False)
        self._off, off_actor = self._actor(color="#8a8f98", point_size=3 * zoom, lighting=False)
        self._chosen, self._chosen_actor = self._actor(
            color=SELECTED_COLOUR, ambient=0.7, render_points_as_spheres=True
        )
        circles = [small_circle(axis, np.pi / 2, np.linspace(0, 2 * np.pi, 97)) for axis in np.eye(3)]
        self._outline = [self._stroke(circle) for circle in circles]
        self._bars = [self._bar(actor) for actor in (self._dots_actor, self._surface_actor)]
        self._titles = [self._caption(None), self._caption(None)]  # A bar's own title runs into its labels.
        for title in self._titles:
            title.GetTextProperty().SetJustificationToCentered()
        self._pins = [
            self._actor(color=colour, line_width=2 * zoom, lighting=False) for colour in (BEAM_COLOUR, SIDELOBE_COLOUR)
        ]
        self._captions = [self._caption(colour) for colour in (BEAM_COLOUR, "#d97c00")]
        self._scale_caption = self._caption(None)
        self._rings, rings_actor = self._actor(color="#8a8f98", opacity=0.55, line_width=zoom, lighting=False)
        self._ring_labels = [self._label("", np.zeros(3)) for _ in range(len(_RINGS) + 12)]
        self._is_half, self._rings_for = False, tuple[Any, ...]()
        self._framing: Any = False
        self._element_props = [
            self._dots_actor,
            self._glyphs_actor,
            off_actor,
            self._chosen_actor,
            *self._outline,
            self._bars[0],
            self._titles[0],
            self._scale_caption,
        ]
        self._pattern_props = [
            self._surface_actor,
            rings_actor,
            *self._ring_labels,
            self._bars[1],
            self._titles[1],
            *(actor for _, actor in self._pins),
            *self._captions,
        ]
        self._axes = [self._coordinate_axes(), self._coordinate_axes()]
        self._arranged = ""
        self.set_theme(theme)
        self.reset_camera()

    def _actor(self, **properties: Any) -> tuple[Any, Any]:
        mesh = pyvista.PolyData()
        mapper = pyvista.DataSetMapper(mesh)
        mapper.scalar_visibility = False
        actor = pyvista.Actor(mapper=mapper)
        for name, value in properties.items():
            setattr(actor.prop, name, value)
        return mesh, actor

    def _stroke(self, points: np.ndarray) -> Any:
        mesh, actor = self._actor(color="#8a8f98", line_width=self.zoom, lighting=False)
        mesh.copy_from(pyvista.lines_from_points(points))
        return actor

    def _lettered(self, font: Any, colour: str | None = None) -> None:
        font.SetFontFamily(VTK_FONT_FILE)
        font.SetFontFile(_FONT)
        self._all_fonts.append(font)
        font.BoldOff()
        font.ItalicOff()
        font.ShadowOff()
        if colour:
            font.SetColor(pyvista.Color(colour).float_rgb)
        else:
            self._themed_fonts.append(font)

    def _caption(self, colour: str | None) -> Any:
        caption = vtkTextActor()
        self._lettered(caption.GetTextProperty(), colour)
        caption.GetTextProperty().SetVerticalJustificationToTop()
        return caption

    def _bar(self, actor: Any) -> Any:
        bar = vtkScalarBarActor()
        bar.SetLookupTable(actor.mapper.lookup_table)
        bar.SetOrientationToHorizontal()
        bar.SetNumberOfLabels(5)
        bar.SetLabelFormat("{:.3g}" if pyvista.vtk_version_info >= (9, 6) else "%.3g")
        bar.UnconstrainedFontSizeOn()
        bar.SetBarRatio(0.35)
        bar.SetTextPad(round(2 * self.zoom))
        self._lettered(bar.GetLabelTextProperty())
        return bar

    def _label(self, text: str, place: np.ndarray) -> Any:
        label = vtkBillboardTextActor3D()
        label.SetInput(text)
        label.SetPosition(*place)
        self._lettered(label.GetTextProperty())
        label.GetTextProperty().SetJustificationToCentered()
        return label

    def _coordinate_axes(self) -> list[Any]:
        """Each axis's label, and then its line."""
        ends = _AXIS_LENGTH * np.eye(3)
        return [
            prop
            for name, end in zip("xyz", ends, strict=True)
            for prop in (self._label(name, 1.04 * end), self._stroke(np.array([0 * end, end])))
        ]

    def _show_rings(self, display: Display, is_half: bool) -> None:
        """Levels and θ, in the plane of x and z."""
        if self._rings_for == (state := (display.scale, display.floor, is_half)):
            return
        self._rings_for, top = state, 90 if is_half else 180
        arc, spokes = unit_vectors(np.linspace(-top, top, 97), 0), np.arange(-top, top + is_half, 30)
        ends = [np.repeat(radius * arc, 2, axis=0)[1:-1] for radius in _RINGS]
        ends += [np.outer((_RINGS[0], 1), unit_vectors(angle, 0)) for angle in spokes]
        self._rings.copy_from(pyvista.line_segments_from_points(np.vstack(ends)))
        levels = [
            f"{display.floor * (1 - radius) + 0:g} dB".replace("-", "−") if display.scale == "dB" else f"{radius:g}"
            for radius in _RINGS
        ]
        labels = [
            (text, radius * unit_vectors(-45 if is_half else -110, 0))
            for text, radius in zip(levels[1::2], _RINGS[1::2], strict=True)
        ]
        labels += [
            (f"{abs(angle)}°", 1.07 * unit_vectors(angle, 0))
            for angle in spokes
            if angle not in (0, 90) and (angle > 0 or is_half)
        ]
        for index, label in enumerate(self._ring_labels):
            label.SetVisibility(index < len(labels))
            if index < len(labels):
                label.SetInput(labels[index][0])
                label.SetPosition(*labels[index][1])

    def direction_at(self, x: float, y: float) -> Direction:
        """Of the near side of the pattern's unit sphere, at a window position."""
        renderer = self.right if self._arranged == "apart" else self.left
        renderer.SetDisplayPoint(x, y, 0.5)
        renderer.DisplayToWorld()
        point, sight = np.array(renderer.GetWorldPoint()[:3]), np.array(renderer.GetActiveCamera().GetViewPlaneNormal())
        point -= sight * (point @ sight)
        return direction_of(point + sight * np.sqrt(max(1 - point @ point, 0)))

    def set_theme(self, theme: Theme) -> None:
        self.plotter.set_background(theme.background)
        for font in self._themed_fonts:
            font.SetColor(pyvista.Color(theme.text).float_rgb)

    def reset_camera(self) -> None:
        camera = self.left.GetActiveCamera()
        camera.ParallelProjectionOn()
        camera.SetPosition(2.0, -7.2, 2.7 if self._is_half else 3.4)
        camera.SetFocalPoint(0, 0, -0.12 if not self._is_half else 0.2 if self._arranged == "apart" else 0.36)
        camera.SetViewUp(0, 0, 1)
        camera.SetParallelScale(1.36 if not self._is_half else 1.05 if self._arranged == "apart" else 0.8)
        camera.SetClippingRange(0.1, 30)

    def show(self, model: Model, display: Display) -> None:
        self.model = model
        self._arrange(arrangement(model, display))
        is_half = display.show == "auto" and model.front is not None and model.front[2] > 0.99
        self._show_rings(display, is_half)
        if (framing := is_half and self._arranged) != self._framing:
            self._is_half, self._framing = is_half, framing
            self.reset_camera()
        points, values = pattern_mesh(model, display)
        if self._surface.n_points == len(points):
            self._surface.points[:] = points
        else:
            self._surface.copy_from(pyvista.PolyData.from_regular_faces(points, quads(*model.ratio.shape)), deep=False)
        self._surface.point_data["value"] = values
        in_db = display.scale == "dB"
        self._colour(
            1,
            self._surface_actor,
            LEVEL_COLOURS,
            (display.floor, 0) if in_db else (0, 1),
            "Level (dB)" if in_db else "Field ratio",
        )
        self._show_marks(model, display)

        design = model.analysed.design
        values, colours, limits, title = element_colours(design.array, display)
        _put(self._dots, model.points[design.enabled], values)
        _put(self._off, model.points[~design.enabled])
        self._colour(0, self._dots_actor, colours, limits, title or " ")
        self._bars[0].SetVisibility(bool(title))
        dimensions = {"volume": 2.6, "flat": 2.0}.get(model.analysed.metrics.shape, 1.3)
        self._dots_actor.prop.point_size = self.zoom * float(
            np.clip((65 if dimensions > 2 else 85) / len(values) ** (1 / dimensions), 1.5, 11)
        )
        self._show_glyphs(model, values)
        self._chosen_actor.prop.point_size = self._dots_actor.prop.point_size + 6 * self.zoom
        for circle in self._outline:
            circle.SetVisibility(model.in_ball)
        scale, unit = length_unit(design.array.wavelength, model.radius)
        self._scale_caption.SetInput(f"{len(values):,} elements within {model.radius * scale:.4g} {unit}")
        self.place_captions()

    def _show_glyphs(self, model: Model, values: np.ndarray) -> None:
        self._glyphs_actor.SetVisibility(model.glyphs is not None)
        if model.glyphs is not None:
            ends = (model.points[model.analysed.design.enabled, None, None] + model.glyphs).reshape(-1, 3)
            lines = pyvista.PolyData(ends, lines=np.c_[np.full(len(ends) // 2, 2), np.arange(len(ends)).reshape(-1, 2)])
            lines.point_data["value"] = np.repeat(values, len(ends) // len(values))
            self._glyphs.copy_from(lines, deep=False)
            mapper, dots = self._glyphs_actor.mapper, self._dots_actor.mapper
            mapper.lookup_table, mapper.scalar_visibility, mapper.scalar_range = (
                dots.lookup_table,
                True,
                dots.scalar_range,
            )
            self._dots_actor.prop.point_size = max(0.45 * self._dots_actor.prop.point_size, 1.5 * self.zoom)

    def _show_marks(self, model: Model, display: Display) -> None:
        metrics = model.analysed.metrics
        is_off_aim = metrics.peak_directivity_dbi - metrics.directivity_dbi > 0.005
        texts = [
            f"Beam{'’s peak' * is_off_aim}: {metrics.peak_directivity_dbi:.2f} dBi",
            f"Peak sidelobe: {round(metrics.peak_sidelobe_db or 0, 2) + 0.0:.2f} dB",
        ]
        for index, ((mesh, actor), caption) in enumerate(zip(self._pins, self._captions, strict=True)):
            actor.SetVisibility(index < len(model.marks))
            caption.SetInput(f"● {texts[index]}".replace("-", "−") if index < len(model.marks) else " ")
            if index < len(model.marks):
                direction, ratio = model.marks[index]
                start = float(_reach(ratio, display))
                tip = direction * max(start + 0.12, 1.05)
                mesh.copy_from(pyvista.PolyData(np.array([direction * start, tip]), lines=[2, 0, 1], verts=[1, 1]))
                actor.prop.point_size, actor.prop.render_points_as_spheres = 9 * self.zoom, True

    def _colour(self, bar: int, actor: Any, colours: Any, limits: tuple[float, float], title: str) -> None:
        mapper = actor.mapper
        if self._titles[bar].GetInput() != title:
            mapper.lookup_table.cmap = colours
            self._titles[bar].SetInput(title)
        mapper.scalar_visibility = True
        mapper.InterpolateScalarsBeforeMappingOn()
        mapper.scalar_range = mapper.lookup_table.scalar_range = limits

    def select(self, rows: Sequence[int]) -> None:
        if self.model is not None:
            _put(self._chosen, self.model.points[[row for row in rows if row < len(self.model.points)]])

    def element_at(self, x: float, y: float) -> int | None:
        """The element nearest to a window position (pixels, y upwards), if one is close."""
        if self.model is None or self._arranged == "pattern":
            return None
        width, height = self.left.GetSize()
        matrix = self.left.GetActiveCamera().GetCompositeProjectionTransformMatrix(width / max(height, 1), -1, 1)
        projected = np.c_[self.model.points, np.ones(len(self.model.points))] @ pyvista.array_from_vtkmatrix(matrix).T
        distances = np.linalg.norm((projected[:, :2] / projected[:, 3:] + 1) / 2 * (width, height) - (x, y), axis=1)
        return int(distances.argmin()) if distances.min() < 10 * self.zoom else None

    def _arrange(self, show: str) -> None:
        if show == self._arranged:
            return
        self._arranged = show
        apart = show == "apart"
        self.left.SetViewport(0, 0, 0.5 if apart else 1, 1)
        self.right.SetDraw(apart)
        self.right.SetInteractive(apart)
        left = self._element_props * (show != "pattern") + self._pattern_props * (show in ("together", "pattern"))
        for renderer, props in (
            (self.left, left + self._axes[0]),
            (self.right, self._pattern_props * apart + self._axes[1]),
        ):
            renderer.RemoveAllViewProps()
            for prop in props:
                renderer.AddViewProp(prop)

    def place_captions(self) -> None:
        """They are placed in pixels, so this is needed after a resize too."""
        for font in self._all_fonts:  # On a dense screen VTK scales lettering itself, but not dots or lines.
            font.SetFontSize(round(12 * self.zoom * 72 / self.plotter.render_window.GetDPI()))
        width, height = (max(side, 1) for side in self.plotter.render_window.GetSize())
        together, line = self._arranged == "together", 17 * self.zoom
        width /= 2 if self._arranged == "apart" else 1
        self._scale_caption.SetPosition(line / 2, height - line / 2)
        for row, caption in enumerate(self._captions):
            caption.SetPosition(line / 2, height - line * (row + 0.5 + together))
        is_apart = self._arranged == "apart"  # In half the width, a second line would run into the rings.
        self._captions[1].GetTextProperty().SetJustification(VTK_TEXT_RIGHT if is_apart else VTK_TEXT_LEFT)
        if is_apart:
            self._captions[1].SetPosition(width - line / 2, height - line / 2)
        share = min(200 * self.zoom / width, 0.22 if together else 0.75)
        for bar, title, middle in zip(self._bars, self._titles, (0.14, 0.86) if together else (0.5, 0.5), strict=True):
            bar.SetPosition(middle - share / 2, 4 * self.zoom / height)
            bar.SetPosition2(share, min(26 * self.zoom / height, 0.5))
            title.SetPosition(middle * width, 47 * self.zoom)
