"""Monte Carlo runs and sweeps, with their plots and tables."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QProgressBar, QSplitter, QWidget

from arraysmith.assessment import STANDALONE, STUDIES, run_study
from arraysmith.design.summary import figure_rows
from arraysmith.formats.files import write_bytes
from arraysmith.formats.writing import write_tables
from arraysmith.model.method import Findings, Step
from arraysmith.plots.graphs import graphs
from arraysmith.plots.style import message
from arraysmith.plots.views import picture
from arraysmith_desktop import prompts
from arraysmith_desktop.panels.figure_list import FigureList
from arraysmith_desktop.panels.method_panel import MethodPanel
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.state.worker import Task
from arraysmith_desktop.views.canvas import Canvas
from arraysmith_desktop.views.tables import TableBook
from arraysmith_desktop.widgets import STRETCH, Text, button, column, holding, row, scrolling, sentence

PLOT_KINDS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF document"}
TABLE_KINDS = {".csv": "CSV table", ".xlsx": "Excel workbook"}


class StudyDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle("Studies")
        self.resize(1120, 640)
        self.session = session
        self.findings: Findings | None = None
        self._task: Task | None = None
        self.panel = MethodPanel(STUDIES, None, always_wait=True)
        self.panel.setFixedWidth(21 * self.fontMetrics().height())
        self.panel.requested.connect(self._run)
        self.panel.forms[self.panel.chooser.currentData()].load(STUDIES["sphere"].step({}, "paper").parameters)
        self.canvas, self.tables, self.figures = Canvas(), TableBook(), FigureList()
        self.canvas.show_drawing(message("Choose a study and press Run."))
        self.tables.show_tables([])
        self.subject, self.warnings, self.progress_text = (
            Text(tone="faint", wraps=True),
            Text(tone="warning", wraps=True),
            Text(),
        )
        self.bar = QProgressBar(textVisible=False, maximum=1000)
        self.bar.setFixedSize(160, 14)
        self.stop_button = button("Stop", self.stop, "End now, and keep the trials so far")
        self.exports = (
            button("Export table…", self.export_table),
            button("Export plot…", self.export_plot),
        )
        figures = scrolling(column(self.subject, self.figures, self.warnings, STRETCH, margin=4))
        figures.setFixedWidth(20 * self.fontMetrics().height())
        results = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        results.addWidget(self.canvas)
        results.addWidget(holding(row(figures, self.tables)))
        results.setSizes([340, 240])
        footer = row(
            self.bar,
            self.stop_button,
            self.progress_text,
            STRETCH,
            *self.exports,
            button("Close", self.close),
        )
        self.setLayout(row(self.panel, column(results, footer), margin=6))
        self.canvas.read_out.connect(self._show_read_out)
        session.worker.activity.connect(self._show_progress)
        self.finished.connect(lambda: session.worker.drop(self._task))
        session.changed.connect(self._follow_design)
        self._follow_design()
        self._show_progress()

    def _follow_design(self) -> None:
        self.panel.set_wave(self.session.design.array.wave)

    def _run(self, step: Step) -> None:
        design = None if step.method in STANDALONE else self.session.design
        task = Task(
            lambda job: run_study(step, design, job),
            lambda findings: self._show(findings, step.method, design.name if design else None),
            self.panel.show_error,
            text="Starting the study",
            keeps_best=True,
        )
        self._task = self.session.worker.submit("study", task, self._task)
        self._show_progress()

    def stop(self) -> None:
        if self._task:
            self._task.job.cancel()

    def _show_read_out(self, text: str) -> None:
        if not self.bar.isVisible():  # A running study has the label for its progress.
            self.progress_text.setText(text)

    def _show_progress(self) -> None:
        task = self._task if self._task in self.session.worker.tasks else None
        if task or self.bar.isVisible():
            self.progress_text.setText(task.text if task else "")
            fraction = task.fraction if task else None
            self.bar.setValue(round(1000 * (fraction or 0)))
        for widget in (self.bar, self.stop_button):
            widget.setVisible(task is not None)
        for widget in self.exports:
            widget.setEnabled(self.findings is not None)

    def _show(self, findings: Findings, method: str, subject: str | None) -> None:
        self.findings = findings
        self.subject.say(STUDIES[method].title + (f" of {subject}" if subject else ""))
        self.canvas.show_drawing(graphs(findings.graphs))
        self.tables.show_tables(findings.tables)
        single = {key: value for key, value in findings.figures.items() if not isinstance(value, list)}
        self.figures.show_rows(figure_rows(single, STUDIES[method].labels))  # The table has the others.
        self.warnings.say("\n".join(findings.warnings))

    def export_table(self) -> None:
        tables = self.tables.shown_first()
        self._export(TABLE_KINDS, lambda path: write_tables(tables, path))

    def export_plot(self) -> None:
        if drawing := self.canvas.drawing:
            self._export(PLOT_KINDS, lambda path: write_bytes(path, picture(drawing, path.suffix.lower(), (1600, 640))))

    def _export(self, kinds: dict[str, str], write: Callable[[Path], None]) -> None:
        if path := prompts.file_to_save(self, "Export", "study", kinds):
            self.session.worker.submit(
                "files",
                Task(lambda job: write(path), failed=lambda error: prompts.tell(self, sentence(str(error)))),
            )
