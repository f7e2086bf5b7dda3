"""Exports and copies, of the design and of what the window shows."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from arraysmith.base.errors import InputError
from arraysmith.base.limits import MAX_IMAGE_SIDE
from arraysmith.base.parameters import Parameters, option
from arraysmith.design.document import Analysed, Design, Document
from arraysmith.design.settings import SiteSettings, with_site
from arraysmith.design.summary import figure_rows, metric_rows
from arraysmith.formats.animation import ScanAnimation
from arraysmith.formats.designs.script import python_script
from arraysmith.formats.exports import TARGETS, export
from arraysmith.formats.files import write_bytes
from arraysmith.formats.layouts.casa import casa_notes
from arraysmith.formats.patterns.writing import write_pattern
from arraysmith.formats.pictures import DEFAULT_SIZE, render_view
from arraysmith.formats.study_files import PLOT_KINDS, TABLE_KINDS
from arraysmith.formats.tables.text import csv_text
from arraysmith.formats.writing import FORMATS, write_tables
from arraysmith.plots.scene_export import scene_picture
from arraysmith.plots.style import LIGHT, Display, Theme
from arraysmith.plots.surface import Model, model_of
from arraysmith.plots.views import COMPARING_VIEWS, PLOT_VIEWS, picture, prepare
from arraysmith_desktop import prompts
from arraysmith_desktop.dialogs import form_dialog
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.state.worker import Task
from arraysmith_desktop.views.plot_area import PlotArea
from arraysmith_desktop.views.view3d import View3D

_PLOT_SIZE, _GIF_SIZE = (1600, 640), (900, 450)


class PictureSize(Parameters):
    width: int = option(DEFAULT_SIZE[0], "Width", "Of the picture.", unit="pixels", ge=64, le=MAX_IMAGE_SIDE)
    height: int = option(DEFAULT_SIZE[1], "Height", "Of the picture.", unit="pixels", ge=64, le=MAX_IMAGE_SIDE)
    white: bool = option(True, "White background", "Otherwise the window's own.")


class PatternGrid(Parameters):
    step: float = option(1.0, "Step in θ and φ", "Of the grid of directions.", unit="°", ge=0.1, le=90)


class Exporting:
    def __init__(
        self, window: QWidget, session: Session, view: View3D, plots: PlotArea, say: Callable[[str], None]
    ) -> None:
        self.window, self.session, self.view, self.plots, self._say = window, session, view, plots, say

    def _choose(self, title: str, kinds: dict[str, str]) -> Path | None:
        return prompts.file_to_save(self.window, title, self.session.design.name, kinds)

    def _write(self, path: Path, write: Callable[[], Any]) -> None:
        """`write` may return notes on what the file leaves out."""

        def done(notes: list[str] | None) -> None:
            self._say(f"Exported {path.name}.")
            if notes:
                prompts.tell(self.window, "\n".join([f"Exported {path.name}.", *notes]), problem=False)

        self.session.worker.submit("files", Task(lambda job: write(), done, text=f"Exporting {path.name}"))

    def _with_model(self, action: Callable[[Model], object]) -> None:
        """Calls `action` once the edits under way are done, so that the file holds what the forms show."""

        def act() -> None:
            if self.session.model:
                action(self.session.model)

        self.session.after_edits(act)

    def _render(self, design: Design, size: tuple[int, int], theme: Theme, action: Callable[[bytes], None]) -> None:
        """OpenGL stays on the window's thread; only the mesh is computed elsewhere."""

        def render(model: Model) -> None:
            action(scene_picture(model, self.plots.display(), size, theme, self.view.scene.standard_camera()))

        task = Task(lambda job: model_of(self.session.analysed(design)), render, text="Rendering")
        self.session.worker.submit("files", task)

    def _render_view(self, size: tuple[int, int], theme: Theme, action: Callable[[bytes], None]) -> None:
        self._with_model(lambda model: self._render(model.analysed.design, size, theme, action))

    def layout(self) -> None:
        kinds = {
            extension: title
            for name, (title, extension) in TARGETS.items()
            if name not in ("design", "report", "ffd", "ffs")
        }
        array = self.session.design.array
        del kinds[".snp"]
        if array.element.kind == "wire-dipole" or (array.ports and array.ports.network):
            kinds[f".s{len(array.ports.positions_m) if array.ports else len(array)}p"] = "Touchstone S matrix"
        if not (path := self._choose("Export the layout", kinds)):
            return
        physical = any(each.in_metres and each.extension == path.suffix.lower() for each in FORMATS.values())
        if physical and self.session.design.array.wavelength is None:
            self.session.worker.refused.emit(
                InputError("this format holds physical lengths: give a frequency or wavelength under Conditions")
            )
            return
        if path.suffix.lower() == ".cfg" and casa_notes(self.session.design.array):
            if (site := form_dialog.ask_parameters(self.window, "The site, for CASA", SiteSettings, {})) is None:
                return
            self.session.update("site", lambda design, job: with_site(design, site))
        self.session.after_edits(lambda: self._export(replace(self.session.document, pinned=(), studies=()), path))

    def _export(self, document: Document, path: Path, scene_png: bytes | None = None) -> None:
        display = self.plots.display()
        self._write(path, lambda: export(document, path, display=display, scene_png=scene_png))

    def report(self) -> None:
        def start(path: Path) -> None:
            document = self.session.document  # For picture and figures alike, whatever the window shows by then.
            self._render(document.design, DEFAULT_SIZE, LIGHT, lambda png: self._export(document, path, png))

        if path := self._choose("Export a report", {".html": "HTML report"}):
            self.session.after_edits(lambda: start(path))

    def pattern(self) -> None:
        grid = form_dialog.ask_parameters(self.window, "Export the pattern", PatternGrid, {})
        if grid and (
            path := self._choose(
                "Export the pattern", {".csv": "CSV table", ".ffd": "HFSS far field", ".ffs": "CST far field"}
            )
        ):
            self._with_model(lambda model: self._write(path, lambda: write_pattern(model.analysed, path, grid.step)))

    def scene(self) -> None:
        size = form_dialog.ask_parameters(self.window, "Export the 3-D view", PictureSize, {})
        if size and (path := self._choose("Export the 3-D view", {".png": "PNG picture"})):
            theme = LIGHT if size.white else self.plots.canvas.theme
            self._render_view(
                (size.width, size.height),
                theme,
                lambda png: self._write(path, lambda: write_bytes(path, png)),
            )

    def _plot_maker(self, view: str, model: Model, extension: str) -> Callable[[], bytes]:
        display, pinned = self.plots.display(), self.session.document.pinned if view in COMPARING_VIEWS else ()
        return lambda: picture(
            prepare(view, model.analysed, display, list(map(self.session.analysed, pinned))), extension, _PLOT_SIZE
        )

    def plot(self) -> None:
        """Exports the plot or table of the tab that is on show now, which an edit under way may yet change."""
        if (view := self.plots.view) == "tables":
            if (tables := self.plots.tables.shown_first()) and (path := self._choose("Export the table", TABLE_KINDS)):
                self._write(path, lambda: write_tables(tables, path))
        elif target := self._choose("Export the plot", PLOT_KINDS):

            def write(model: Model) -> None:
                make = self._plot_maker(view, model, target.suffix.lower())
                self._write(target, lambda: write_bytes(target, make()))

            self._with_model(write)

    def animation(self) -> None:
        """Exports an animation of the plot on show."""
        view, display = self.plots.view if self.plots.view in PLOT_VIEWS else "map", self.plots.display()
        settings = form_dialog.ask_parameters(self.window, "Export a scan", ScanAnimation, {})
        if settings and (path := self._choose("Export a scan", {".gif": "Animated GIF"})):
            shown = Display.model_construct(set(), **dict(display))  # None of its settings was asked for by name.
            document = self.session.document
            self._write(path, lambda: render_view(document, path, view, shown, _GIF_SIZE, False, settings))

    def _copy(self, what: str, content: str | bytes) -> None:
        clipboard = QApplication.clipboard()
        if isinstance(content, str):
            clipboard.setText(content)
        else:
            clipboard.setImage(QImage.fromData(content))
        self._say(f"Copied {what}.")

    def _copy_when_made(self, what: str, maker: Callable[[Model], Callable[[], str | bytes]]) -> None:
        def start(model: Model) -> None:
            make = maker(model)
            self.session.worker.submit("files", Task(lambda job: make(), lambda content: self._copy(what, content)))

        self._with_model(start)

    def copy_scene(self) -> None:
        self._render_view(DEFAULT_SIZE, LIGHT, lambda png: self._copy("the 3-D view", png))

    def copy_plot(self) -> None:
        if (view := self.plots.view) == "tables":
            self.plots.tables.view.copy()
        else:
            self._copy_when_made("the plot", lambda model: self._plot_maker(view, model, ".png"))

    def copy_metrics(self) -> None:
        def text(analysed: Analysed) -> str:
            return csv_text(
                [], metric_rows(analysed) + figure_rows(analysed.design.figures, analysed.design.labels), "\t"
            )

        self._copy_when_made("the metrics", lambda model: lambda: text(model.analysed))

    def copy_script(self) -> None:
        self._copy_when_made(
            "a Python script that rebuilds the design",
            lambda model: lambda: python_script(model.analysed.design),
        )
