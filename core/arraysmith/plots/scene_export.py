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
from arraysmith.plots.scene import PLOTTER_OPTIONS, Scene, arrangement, pattern_mesh, quads
from arraysmith.plots.style import Display, Theme
from arraysmith.plots.surface import Model


def scene_picture(model: Model, display: Display, size: tuple[int, int], theme: Theme, camera: Any = None) -> bytes:
    """A PNG, rendered off screen."""
    from PIL import Image

    _choose_opengl()
    plotter = pyvista.Plotter(off_screen=True, window_size=list(size), **PLOTTER_OPTIONS)
    try:
        plotter.render_window.SetMultiSamples(4 if size[0] * size[1] < 1e7 else 0)
        scene = Scene(plotter, theme, max(0.7, min(size[0] / 900, size[1] / 520)))
        scene.show(model, display)
        view = scene.left.GetActiveCamera()
        if camera is not None:
            view.DeepCopy(camera)
        across = size[0] / size[1] / (2 if arrangement(model, display) == "apart" else 1)
        view.SetParallelScale(
            view.GetParallelScale() / min(1.0, across / (1.6 if view.GetParallelScale() < 1 else 0.9))
        )
        plotter.render_window.Render()
        buffer = io.BytesIO()
        Image.fromarray(
            pyvista.plotting.utilities.regression.image_from_window(plotter.render_window, ignore_alpha=True)[..., :3]
        ).save(buffer, "PNG")
        return buffer.getvalue()
    finally:
        plotter.close()


def _choose_opengl() -> None:
    """With no display VTK would try X first and complain, or crash if it finds no OpenGL at all."""
    if sys.platform != "linux" or os.environ.get("DISPLAY") or "VTK_DEFAULT_OPENGL_WINDOW" in os.environ:
        return
    vtkObject.GlobalWarningDisplayOff()
    for library, window in (("OSMesa", "vtkOSOpenGLRenderWindow"), ("EGL", "vtkEGLRenderWindow")):
        if ctypes.util.find_library(library):
            os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = window
            return
    raise InputError("a 3-D picture needs a display, or the OSMesa library (on Debian: apt-get install libosmesa6)")


def write_paraview(model: Model, display: Display, path: Path) -> None:
    """One PolyData file: the elements as points in wavelengths, and the pattern scaled to their radius."""
    array = model.analysed.design.array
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
