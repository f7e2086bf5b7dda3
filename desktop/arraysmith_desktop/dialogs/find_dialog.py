"""From requirements to a design, with the candidates as they are found."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QDialog, QProgressBar, QSplitter, QTabWidget, QWidget

from arraysmith.assessment.find.bounds import FindSettings
from arraysmith.assessment.find.race import Race
from arraysmith.assessment.find.results import FRONT_TITLE, Found, continued
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import distinct
from arraysmith.plots.style import message
from arraysmith.plots.trade import trade_plots
from arraysmith_desktop.dialogs.find_forms import FindForms
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.state.worker import Task
from arraysmith_desktop.views.canvas import Canvas
from arraysmith_desktop.views.tables import TableView
from arraysmith_desktop.widgets import STRETCH, Text, button, column, delay, row

_REDRAW_MS = 400


class FindDialog(QDialog):
    """The forms on the left, and on the right the trade, its tables and the buttons that act on them."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find a design")
        self.resize(1180, 680)
        self.session = session
        self.forms = FindForms()
        self.found: Found | None = None
        self._race: Race | None = None  # The one that `found` came from, while it is at rest.
        self._question: list[dict[str, Any]] = []
        self._task: Task | None = None
        self.warnings, self.status = Text(tone="warning", wraps=True), Text()
        self.canvas, self.tables = Canvas(), QTabWidget()
        self.canvas.show_drawing(message("Say what the array must do, and press Find."))
        self.bar = QProgressBar(textVisible=False, maximum=1000)
        self.bar.setFixedSize(160, 14)
        self.run_button = button("Find", self.run, "Try every family of layouts that applies")
        self.continue_button = button("Continue", self.go_on, "Search for as long again, from where it ended")
        self.stop_button = button("Stop", self._stop, "End now, and keep the best so far")
        self.open_button = button("Open", self.open_chosen, "The selected design, or else the winner")
        self._lay_out()
        self._redraw = delay(self, _REDRAW_MS, self._draw)
        session.worker.activity.connect(self._show_progress)
        self.finished.connect(lambda: session.worker.drop(self._task))
        self._show_progress()

    def _lay_out(self) -> None:
        self.forms.setFixedWidth(22 * self.fontMetrics().height())
        results = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        results.addWidget(self.canvas)
        results.addWidget(self.tables)
        results.setSizes([400, 210])
        footer = row(self.bar, self.stop_button, self.status, STRETCH, self.open_button, button("Close", self.close))
        left = column(self.forms, row(self.run_button, self.continue_button))
        self.setLayout(row(left, column(results, self.warnings, footer), margin=6))

    def offer(self) -> None:
        """Shows the dialog, with the wave, the element and any requirements of the design in hand."""
        self.forms.load(self.session.design)
        self.show()
        self.raise_()

    def run(self) -> None:
        """Starts a new search."""
        self._search(None)

    def go_on(self) -> None:
        """Continues the last search. If the forms have changed since, a new one starts from its winner."""
        self._search(self._race)

    def _search(self, earlier: Race | None) -> None:
        self.forms.show_error(None)
        try:
            recipe, settings = self.forms.recipe(), FindSettings.checked(self.forms.settings.values())
        except InputError as error:
            self.forms.show_error(error)
            return
        start = self.found.leaders[0].design.elements if earlier and self.found else None
        if self.forms.question() != self._question:
            earlier = None
        self._question = self.forms.question()

        def work(job: Job) -> tuple[Race, Found]:
            race = earlier or Race(recipe, settings, start)
            return race, continued(race, settings, job)

        self._race = None
        task = Task(work, self._finish, self.forms.show_error, text="Finding a design", keeps_best=True)
        task.preview = self._show
        self._task = self.session.worker.submit("study", task, self._task)
        self._show_progress()

    def _stop(self) -> None:
        if self._task:
            self._task.job.cancel()

    def _finish(self, outcome: tuple[Race, Found]) -> None:
        self._race, found = outcome
        self._show(found)

    def _show(self, found: Found) -> None:
        self.found = found
        while self.tables.count() > len(found.tables):
            self._table(self.tables.count() - 1).deleteLater()
            self.tables.removeTab(self.tables.count() - 1)
        for index, table in enumerate(found.tables):
            if index == self.tables.count():
                self.tables.addTab(self._new_table(), "")
            self.tables.setTabText(index, table.title)
            self._table(index).show_cells(table.columns, table.rows)
        compliance = found.leaders[0].compliance
        builds = [compliance.builds.describe()] if compliance.builds else []
        self.warnings.say("\n".join(distinct([*builds, *found.warnings, *compliance.warnings])))
        self._show_progress()
        if not self._redraw.isActive():
            self._redraw.start()

    def _new_table(self) -> TableView:
        table = TableView()
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.doubleClicked.connect(lambda: self.open_chosen())
        return table

    def _table(self, index: int) -> TableView:
        table = self.tables.widget(index)
        assert isinstance(table, TableView)
        return table

    def _draw(self) -> None:
        if self.found:
            self.canvas.show_drawing(trade_plots(self.found))

    def _show_progress(self) -> None:
        task = self._task if self._task in self.session.worker.tasks else None
        self.status.setText(task.text if task else "")
        self.bar.setValue(round(1000 * ((task and task.fraction) or 0)))
        for widget in (self.bar, self.stop_button):
            widget.setVisible(task is not None)
        self.open_button.setEnabled(self.found is not None)
        self.continue_button.setEnabled(self._race is not None)

    def open_chosen(self) -> None:
        """Makes the selected design of the table on show, or else the winner, the design in hand."""
        if self.found is None:
            return
        page = self.tables.currentIndex()
        entries = self.found.front if self.tables.tabText(page) == FRONT_TITLE else self.found.leaders
        rows = [index.row() for index in self._table(page).selectedIndexes()]
        lists_designs = page == 0 or entries is self.found.front
        design = entries[rows[0]].design if rows and lists_designs else self.found.leaders[0].design
        self.session.rearrange(lambda document: replace(document, design=design))
        self.session.reload_forms_next()
