"""The 3-D view as a picture, and as a file for ParaView."""

import ctypes.util
import io
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkCommonCore import vtkObject

from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.model.geometry import middle_of
from arraysmith.plots.scene import PLOTTER_OPTIONS, Scene, pattern_mesh
from arraysmith.plots.scene_props import quads
from arraysmith.plots.style import Display, Theme
from arraysmith.plots.surface import Model

_MOST_PIXELS_SMOOTHED = 1e7  # Beyond this, four samples to a pixel take too much memory.


def scene_plotter(
    model: Model, display: Display, size: tuple[int, int], theme: Theme, camera: Any = None, off_screen: bool = True
) -> pyvista.Plotter:
    """A plotter that holds the scene, fitted to its size. It is off screen in any case where there is no display."""
    _choose_opengl()
    width, height = size
    is_off_screen = True if off_screen or not _has_display() else None  # None leaves it to PyVista's own setting.
    plotter = pyvista.Plotter(off_screen=is_off_screen, window_size=[width, height], **PLOTTER_OPTIONS)
    try:
        plotter.render_window.SetMultiSamples(4 if width * height < _MOST_PIXELS_SMOOTHED else 0)
        lettering = max(0.7, min(width / 900, height / 520))
        scene = Scene(plotter, theme, lettering)
        scene.show(model, display)
        if camera is not None:
            scene.look_as(camera)
    except BaseException:
        plotter.close()
        raise
    return plotter


def scene_picture(model: Model, display: Display, size: tuple[int, int], theme: Theme, camera: Any = None) -> bytes:
    """The scene as a PNG, rendered off screen."""
    from PIL import Image

    plotter = scene_plotter(model, display, size, theme, camera)
    try:
        plotter.render_window.Render()
        pixels = pyvista.plotting.utilities.regression.image_from_window(plotter.render_window, ignore_alpha=True)
    finally:
        plotter.close()
    buffer = io.BytesIO()
    Image.fromarray(pixels[..., :3]).save(buffer, "PNG")
    return buffer.getvalue()


def _has_display() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY"))


def _choose_opengl() -> None:
    """Picks a way to render with no display.

    There VTK would try X first and complain, or crash if it finds no OpenGL at all.
    """
    if _has_display() or "VTK_DEFAULT_OPENGL_WINDOW" in os.environ:
        return
    vtkObject.GlobalWarningDisplayOff()
    for library, window in (("OSMesa", "vtkOSOpenGLRenderWindow"), ("EGL", "vtkEGLRenderWindow")):
        if ctypes.util.find_library(library):
            os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = window
            return
    raise InputError("a 3-D picture needs a display, or the OSMesa library (on Debian: apt-get install libosmesa6)")


def write_paraview(model: Model, display: Display, path: Path) -> None:
    """One PolyData file: the elements as points in wavelengths, and the pattern scaled to their radius."""
    array = model.analysed.design.elements
    points, _ = pattern_mesh(model, display.model_copy(update={"show": "apart"}))
    centre = middle_of(array.positions)
    count = len(array)
    scene = pyvista.PolyData.from_regular_faces(
        np.vstack([array.positions, centre + model.radius * points]), quads(*model.ratio.shape) + count
    )
    scene.verts = np.c_[np.ones(count, int), np.arange(count)]
    on_surface, on_elements = np.full(len(points), np.nan), np.full(count, np.nan)
    scene.point_data["level_db"] = np.r_[on_elements, decibels(model.ratio, display.floor).ravel()]
    scene.point_data["amplitude"] = np.r_[np.abs(array.weights), on_surface]
    scene.point_data["phase_deg"] = np.r_[np.degrees(np.angle(array.weights)), on_surface]
    scene.save(path)
