"""The main window: it lays out the parts and connects them."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QMessageBox, QSplitter, QWidget

from arraysmith.base.errors import InputError
from arraysmith.cli.first_start import start_helper
from arraysmith.cli.warm_up import PARTS
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.patterns.reading import PATTERN_EXTENSIONS
from arraysmith.formats.reading import read
from arraysmith.formats.solvers.listing import PortFiles, is_touchstone
from arraysmith_desktop import prompts
from arraysmith_desktop.dialogs import form_dialog
from arraysmith_desktop.dialogs.find_dialog import FindDialog
from arraysmith_desktop.dialogs.gallery import Gallery
from arraysmith_desktop.panels.metrics_panel import MetricsPanel
from arraysmith_desktop.panels.status_bar import StatusBar
from arraysmith_desktop.panels.steps import Steps
from arraysmith_desktop.panels.studies_panel import StudiesPanel
from arraysmith_desktop.shell.actions import menus_of
from arraysmith_desktop.shell.docks import Docks
from arraysmith_desktop.shell.documents import Documents
from arraysmith_desktop.shell.exporting import Exporting
from arraysmith_desktop.shell.menus import build_menus, colour_icons, fill_toolbar
from arraysmith_desktop.shell.scan_player import ScanPlayer
from arraysmith_desktop.shell.theme import apply_theme
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.state.settings import Settings, last_picture
from arraysmith_desktop.state.worker import Task, Worker
from arraysmith_desktop.views.canvas import Canvas
from arraysmith_desktop.views.plot_area import PlotArea
from arraysmith_desktop.views.view3d import View3D
from arraysmith_desktop.widgets import delay, sentence
from arraysmith_resources import OPENING_VIEWS, START_DESIGN

_WARM_UP_AFTER_MS = 1500


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        settings = Settings()
        self.theme_choice = str(settings.value("theme", "system"))
        theme = apply_theme(self.theme_choice)
        self.worker = Worker(self)
        self.session = session = Session(self.worker, read(START_DESIGN, ReadOptions()))
        self.steps = Steps(session, self.import_element, self.show_finder)
        self.view = View3D(session, theme)
        self.plots, self.more_plots = (
            PlotArea(session, self.view.settings, self.steps.add_direction, form_dialog.ask_parameters)
            for _ in range(2)
        )
        self.more_plots.suits_array = False
        self.studies = StudiesPanel(session)
        self.docks = Docks(self.view, self.plots, self.more_plots, self.studies)
        self.player = ScanPlayer(session, self.steps.steer_to)
        self.finder: FindDialog | None = None
        self.metrics = MetricsPanel(session)
        self.status = StatusBar(self.worker, self._cancel)
        self.documents = Documents(self, session, self.steps.flush, self.status.say)
        self.exporting = Exporting(self, session, self.view, self.plots, self.status.say)
        self.gallery: Gallery | None = None
        self.error_box: QMessageBox | None = None
        self._may_close = self._closed = False
        self.commands = build_menus(self.menuBar(), menus_of(self))
        toolbar = self.addToolBar("Tools")
        toolbar.setMovable(False)
        toolbar.setIconSize(QSize(20, 20))
        toolbar.toggleViewAction().setVisible(False)
        fill_toolbar(toolbar, self.commands)
        toolbar.addWidget(self.view.controls)
        colour_icons(self.commands)

        self._across = _splitter(Qt.Orientation.Horizontal, {self.steps: 0, self.docks: 1, self.metrics: 0})
        self.setCentralWidget(self._across)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self._restore_layout(settings)

        self.steps.view_suggested.connect(self.plots.select)
        self.view.steered.connect(self.steps.steer_to)
        self.steps.scattering_wanted.connect(lambda: self.show_studies("scattering"))
        self.studies.globes_chosen.connect(self.view.show_globes)
        # The docks come and go while they are rearranged, so the look at them waits until that is over.
        self._docks_moved = delay(self, 0, self._follow_studies)
        self.docks.studies.visibilityChanged.connect(lambda: self._docks_moved.start())
        for canvas in self.docks.findChildren(Canvas):
            canvas.set_theme(theme)
            canvas.read_out.connect(self.status.readout.setText)
        for plots in (self.plots, self.more_plots):
            self.steps.aimed.connect(plots.lead)
            plots.steered.connect(self.steps.steer_to)
            self.view.display_changed.connect(plots.refresh)
        self.worker.refused.connect(self._refused)
        self.worker.unexpected.connect(self.report_unexpected)
        session.changed.connect(self._show_title)
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)
        self._warm_up = delay(self, _WARM_UP_AFTER_MS, self._compile_the_rest)

    def start(self, path: Path | None = None, warm: bool = True) -> None:
        """Show the example, then the file or the recovered work if there is any."""
        self.session.open(self.session.document, None)
        if warm:
            self.session.after_edits(self._warm_up.start)
        if path:
            self.documents.open(path)
        else:
            self.documents.offer_recovery()
            if warm and not Settings().contains("geometry"):  # A newcomer.
                self.session.after_edits(self.show_gallery)

    def _compile_the_rest(self) -> None:
        """Has another process compile the kernels that the user may want next, so that the window is not held up."""
        self.status.helper = start_helper(list(PARTS))

    @property
    def settled(self) -> bool:
        """Whether nothing is being computed or waiting to be drawn."""
        return not self.worker.tasks and all(
            part.settled for part in (self.view, self.plots, self.more_plots, self.studies, self.metrics)
        )

    def _restore_layout(self, settings: Settings) -> None:
        line, room = self.fontMetrics().height(), self.screen().availableGeometry()
        self.resize(min(1600, room.width()), min(960, room.height()))
        self._across.setSizes([21 * line, self.width() - 40 * line, 19 * line])
        for key, restore in (
            ("geometry", self.restoreGeometry),
            ("across", self._across.restoreState),
            ("docks", self.docks.restoreState),
        ):
            if isinstance(stored := settings.value(key), QByteArray):
                restore(stored)
        if not self.docks.studies.isFloating():
            self.docks.studies.hide()  # Until it is asked for.
        self.plots.select(str(settings.value("view", "map")))
        self.more_plots.select(str(settings.value("second view", "layout")))

    def _show_title(self) -> None:
        session = self.session
        name = session.history.path.name if session.history.path else session.design.name
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – Arraysmith")
        self.setWindowModified(session.history.modified)
        self.commands["Undo"].setEnabled(bool(session.history.past))
        self.commands["Redo"].setEnabled(bool(session.history.future))

    def _cancel(self, task: Task) -> None:
        if self.session.owns(task):
            self.session.cancel()
        else:
            self.worker.drop(task)

    def _refused(self, error: InputError) -> None:
        prompts.tell(self, sentence(str(error)))

    def report_unexpected(self, error: BaseException) -> None:
        if self.error_box is None or not self.error_box.isVisible():  # One at a time, should it repeat.
            self.error_box = prompts.unexpected_error(self, error)

    def set_theme(self, choice: str) -> None:
        self.theme_choice = choice
        Settings().setValue("theme", choice)
        theme = apply_theme(choice)
        self.view.set_theme(theme)
        colour_icons(self.commands)
        self.steps.tabs.restyle()
        for canvas in self.findChildren(Canvas):
            canvas.set_theme(theme)
        self.plots.refresh()

    def _follow_system_theme(self) -> None:
        self.set_theme(self.theme_choice)

    def show_studies(self, name: str | None = None) -> None:
        self.docks.show_studies()
        if name:
            self.studies.panel.chooser.choose(name)

    def _follow_studies(self) -> None:
        """A study's globes leave the 3-D view with their dock, unless that only makes room for an enlarged view."""
        if self.docks.studies.visibleRegion().isEmpty() and not self.docks.is_enlarged:
            self.studies.in_3d.setChecked(False)

    def show_finder(self) -> None:
        if self.finder is None:
            self.finder = FindDialog(self, self.session)
            self.finder.canvas.set_theme(self.plots.canvas.theme)
        self.session.after_edits(self.finder.offer)

    def show_gallery(self) -> None:
        if self.gallery is None:
            self.gallery = Gallery(self)
            self.gallery.chosen.connect(self.open_example)
            self.gallery.find_wanted.connect(self.show_finder)
        self.gallery.open()

    def open_example(self, path: Path) -> None:
        self.documents.open_example(path)
        if path.stem in OPENING_VIEWS:
            self.plots.select(OPENING_VIEWS[path.stem])

    def import_element(self, path: Path | None = None) -> None:
        kinds = f"Element patterns (*.csv *.tsv *.txt *{' *'.join(PATTERN_EXTENSIONS)})"
        if chosen := path or prompts.file_to_open(self, "Import an element pattern", kinds):
            self.steps.tabs.setCurrentWidget(self.steps.element)
            self.documents.import_element(chosen, self.steps.element.use)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.take([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def take(self, paths: list[Path]) -> None:
        """Opens or imports these files. One pattern is the element's; several are those of the ports."""
        patterns = [path for path in paths if path.suffix.lower() in PATTERN_EXTENSIONS]
        matrix = next((path for path in paths if is_touchstone(path)), None)
        if len(patterns) > 1:
            self.documents.import_ports(PortFiles(tuple(sorted(patterns)), touchstone=matrix))
        elif patterns:
            self.import_element(patterns[0])
        elif matrix:
            self.steps.element.attach(matrix)
        elif paths:
            self.documents.open(paths[0])

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.session.history.modified and not self._may_close:
            event.ignore()
            self.documents.unless_unsaved(self.close_without_asking)
            return
        if not self._closed:
            self._closed = True
            settings = Settings()
            for key, value in (
                ("geometry", self.saveGeometry()),
                ("across", self._across.saveState()),
                ("docks", self.docks.arrangement()),
                ("second view", self.more_plots.view),
                ("view", self.plots.view),
            ):
                settings.setValue(key, value)
            self.screen().grabWindow(self.winId()).save(str(last_picture()), quality=85)
            self.worker.close()
            self.documents.recovery.close()
            self.view.shut_down()
            if self.finder:
                self.finder.close()
        event.accept()

    def close_without_asking(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self.close)  # Qt ignores a close that is asked for inside a close event.


def _splitter(orientation: Qt.Orientation, stretches: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False)
    for index, (widget, stretch) in enumerate(stretches.items()):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, stretch)
    return splitter
