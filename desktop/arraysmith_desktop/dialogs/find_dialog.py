"""From requirements to a design, with the candidates as they are found."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QDialog, QProgressBar, QSplitter, QWidget

from arraysmith.assessment.find.bounds import FindSettings
from arraysmith.assessment.find.results import Found, find, presented
from arraysmith.base.errors import InputError
from arraysmith.design.recipe import Hardware, Recipe
from arraysmith.design.requirements import Requirements
from arraysmith.design.summary import step_summaries
from arraysmith.plots.graphs import graphs
from arraysmith.plots.style import message
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.state.worker import Task
from arraysmith_desktop.views.canvas import Canvas
from arraysmith_desktop.views.tables import TableView
from arraysmith_desktop.widgets import STRETCH, Text, button, column, delay, row, scrolling

_EXAMPLE = {"max_beamwidth": 10, "sidelobe": -20, "scan_sector": 30, "min_spacing": 0.5}
_REDRAW_MS = 400


class FindDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find a design")
        self.resize(1120, 640)
        self.session, self.wanted, self.settings = session, Form(Requirements), Form(FindSettings)
        self.found: Found | None = None
        self._task: Task | None = None
        self._under, self.warnings, self.status = (
            Text(tone="faint", wraps=True),
            Text(tone="warning", wraps=True),
            Text(),
        )
        self.canvas, self.table = Canvas(), TableView()
        self.canvas.show_drawing(message("Say what the array must do, and press Find."))
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.doubleClicked.connect(lambda: self.open_chosen())
        self.bar = QProgressBar(textVisible=False, maximum=1000)
        self.bar.setFixedSize(160, 14)
        self.run_button = button("Find", self.run, "Try every family of layouts that applies")
        self.stop_button = button(
            "Stop", lambda: self._task.job.cancel() if self._task else None, "End now, and keep the best so far"
        )
        self.open_button = button("Open", self.open_chosen, "The selected design, or else the winner")
        form = scrolling(column(self.wanted, self.settings, self._under, STRETCH, margin=8))
        form.setFixedWidth(21 * self.fontMetrics().height())
        results = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        results.addWidget(self.canvas)
        results.addWidget(self.table)
        results.setSizes([340, 220])
        footer = row(self.bar, self.stop_button, self.status, STRETCH, self.open_button, button("Close", self.close))
        self.setLayout(row(column(form, self.run_button), column(results, self.warnings, footer), margin=6))
        self._redraw = delay(
            self, _REDRAW_MS, lambda: self.canvas.show_drawing(graphs(self.found.graphs if self.found else []))
        )
        session.worker.activity.connect(self._show_progress)
        self.finished.connect(lambda: session.worker.drop(self._task))
        self._show_progress()

    def offer(self) -> None:
        """With the design's own requirements, if it has any."""
        design = self.session.design
        self._recipe = Recipe(Hardware(element=design.array.element), conditions=design.recipe.conditions)
        self.wanted.set_wavelength(design.array.wavelength)
        if not design.requirements.is_open or self.found is None:
            self.wanted.load(_EXAMPLE if design.requirements.is_open else design.requirements.model_dump())
        summaries = step_summaries(design)
        self._under.say(
            f"Element: {design.array.element.describe()}. Conditions: {summaries['Conditions'] or 'in wavelengths'}. "
            "Both come from the design in hand."
        )
        self.show()
        self.raise_()

    def run(self) -> None:
        self._refused(None)
        try:
            recipe = self._recipe.changed(
                requirements=Requirements.checked(self.wanted.values(), self._recipe.conditions.wave)
            )
            settings = FindSettings.checked(self.settings.values())
        except InputError as error:
            self._refused(error)
            return
        task = Task(
            lambda job: find(recipe, settings, job), self._show, self._refused, text="Finding a design", keeps_best=True
        )
        task.preview = lambda entries: self._show(presented(entries))
        self._task = self.session.worker.submit("study", task, self._task)
        self._show_progress()

    def _refused(self, error: InputError | None) -> None:
        is_setting = error is not None and error.field in FindSettings.model_fields
        self.settings.show_error(error if is_setting else None)
        self.wanted.show_error(None if is_setting else error)

    def _show(self, found: Found) -> None:
        self.found = found
        self.table.show_cells(found.tables[0].columns, found.tables[0].rows)
        self.warnings.say("\n".join(found.warnings))
        if not self._redraw.isActive():
            self._redraw.start()

    def _show_progress(self) -> None:
        task = self._task if self._task in self.session.worker.tasks else None
        self.status.setText(task.text if task else "")
        self.bar.setValue(round(1000 * ((task and task.fraction) or 0)))
        for widget in (self.bar, self.stop_button):
            widget.setVisible(task is not None)
        self.open_button.setEnabled(self.found is not None)

    def open_chosen(self) -> None:
        if self.found:
            design = self.found.leaders[next((index.row() for index in self.table.selectedIndexes()), 0)].design
            self.session.rearrange(lambda document: replace(document, design=design))
            self.session.reload_forms_next()
