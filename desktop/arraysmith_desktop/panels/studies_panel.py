"""The Studies dock: a study's form beside its findings, which the document keeps."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QStackedWidget, QWidget

from arraysmith.assessment import STANDALONE, STUDIES, run_study
from arraysmith.assessment.suiting import opening_values, studies_for
from arraysmith.base.job import Job
from arraysmith.design.document import Design, KeptStudy
from arraysmith.design.kept_studies import STALE, is_stale, with_study
from arraysmith.design.summary import figure_rows
from arraysmith.formats.files import write_bytes
from arraysmith.formats.study_files import PLOT_KINDS, TABLE_KINDS, write_findings
from arraysmith.formats.writing import write_tables
from arraysmith.model.method import Findings, Graph, Step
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
from arraysmith_desktop.widgets import STRETCH, Choice, Text, button, column, delay, row, scrolling, sentence

_FIGURES, _TABLES, _ALL_GRAPHS = "figures", "tables", "graphs"
_ROOM_FOR_A_GRAPH = 260  # Pixels of width.
_CHECK_AFTER_MS = 200  # So long after an edit, the findings are checked for being stale.


class StudiesPanel(QWidget):
    """A study's progress is in the status bar, whose Stop keeps the trials so far."""

    globes_chosen = Signal(list)  # The graphs for the 3-D view to show in place of the design; none gives it back.

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.findings: Findings | None = None
        self.panel = MethodPanel(STUDIES, None, always_wait=True)
        self.panel.setFixedWidth(20 * self.fontMetrics().height())
        self.canvas, self.tables, self.figures = Canvas(), TableBook(), FigureList()
        self.warnings, self.stale = Text(tone="warning", wraps=True), Text(tone="error", wraps=True)
        self.headline = Text(wraps=True)
        self.page = Choice({}, "Which of the findings to show")
        self.in_3d = QCheckBox("In 3-D")
        self.in_3d.setToolTip("Shows the globes in the 3-D view, where they can be turned")
        self.exports = button("Export table…", self.export_table), button("Export plot…", self.export_plot)
        self._pages = QStackedWidget()
        for widget in (self.canvas, scrolling(column(self.figures, self.warnings, STRETCH, margin=6)), self.tables):
            self._pages.addWidget(widget)
        header = row(self.page, self.in_3d, *self.exports)
        header.setStretch(0, 1)
        findings = column(header, self.stale, self.headline, self._pages)
        findings.setStretch(3, 1)
        self.setLayout(row(self.panel, findings, margin=2))

        self._task: Task | None = None
        self._checking: Task | None = None
        self._fresh: dict[str, Findings] = {}  # Those of this sitting, which still have what their exports need.
        self._shown: KeptStudy | None = None
        self._edited: set[str] = set()  # The studies whose forms the user has changed.
        self._is_new_document = True
        self._check = delay(self, _CHECK_AFTER_MS, self._check_if_stale)
        self.panel.requested.connect(self._run)
        self.panel.method_chosen.connect(self._open_study)
        self.panel.edited.connect(lambda: self._edited.add(self.name))
        self.page.activated.connect(self._turn_page)
        self.in_3d.toggled.connect(self._offer_globes)
        session.opened.connect(self._forget)
        session.changed.connect(self._follow_document)

    @property
    def name(self) -> str:
        """Of the chosen study."""
        return self.panel.chooser.currentData()

    @property
    def settled(self) -> bool:
        return not self._check.isActive()

    def showEvent(self, event: object) -> None:
        self._follow_document()

    def _forget(self) -> None:
        self.session.worker.drop(self._task)
        self._fresh.clear()
        self._edited.clear()
        self._is_new_document = True

    def _follow_document(self) -> None:
        if not (self.isVisible() or self.in_3d.isChecked()):
            return
        design, kept = self.session.design, self.session.document.studies
        self.panel.set_wave(design.array.wave)
        order, chosen = studies_for(design), self.name
        if self._is_new_document or not (kept or self._edited or self._task):
            chosen = kept[-1].step.method if kept else order[0]
        self._is_new_document = False
        self.panel.list_in_order(order, chosen)
        self._open_study()

    def _kept(self) -> KeptStudy | None:
        return next((each for each in self.session.document.studies if each.step.method == self.name), None)

    def _open_study(self) -> None:
        """Shows the chosen study's findings, and its settings: the user's, or the findings', or else the design's."""
        kept = self._kept()
        if self.name not in self._edited and self.panel.form:
            self.panel.form.load(kept.step.parameters if kept else opening_values(self.name, self.session.design))
        if kept is not self._shown or kept is None:
            self._show(kept)
        self._check.start()

    def _run(self, step: Step) -> None:
        design = None if step.method in STANDALONE else self.session.design
        self._edited.add(step.method)
        task = Task(
            lambda job: run_study(step, design, job),
            lambda findings: self._keep(step, findings, design),
            self.panel.show_error,
            text="Starting the study",
            keeps_best=True,
        )
        self._task = self.session.worker.submit("study", task, self._task)

    def _keep(self, step: Step, findings: Findings, subject: Design | None) -> None:
        self._fresh[step.method] = findings
        self.session.rearrange(lambda document: with_study(document, step, findings, subject))
        self.session.after_edits(lambda: self.in_3d.setChecked(self.isVisible() and bool(self._globes())))

    def _show(self, kept: KeptStudy | None) -> None:
        self._shown, self.findings = kept, kept.findings if kept else None
        fresh = self._fresh.get(self.name)
        if kept and fresh and fresh.graphs is kept.findings.graphs:
            self.findings = fresh
        findings = self.findings or Findings()
        self.tables.show_tables(findings.tables)
        single = {key: value for key, value in findings.figures.items() if not isinstance(value, list)}
        self.figures.show_rows(figure_rows(single, STUDIES[self.name].labels))  # The table has the others.
        self.warnings.say("\n".join(findings.warnings))
        self.stale.say("")
        self._list_pages(findings)
        for widget in (self.page, *self.exports):
            widget.setEnabled(kept is not None)
        self.in_3d.setChecked(False)
        self.in_3d.setVisible(bool(self._globes()))

    def _list_pages(self, findings: Findings) -> None:
        before = self.page.currentText()
        warnings = f" and ⚠ {len(findings.warnings)}" if findings.warnings else ""
        pages: dict[object, str] = {}
        if 1 < len(findings.graphs) <= self.canvas.width() // _ROOM_FOR_A_GRAPH:
            pages[_ALL_GRAPHS] = "All graphs"
        pages |= {index: graph.title or graph.y_label for index, graph in enumerate(findings.graphs)}
        pages |= {_FIGURES: f"Figures{warnings}", _TABLES: "Tables"}
        self.page.clear()
        for key, title in pages.items():
            self.page.addItem(title, key)
        maps = [graph.title for graph in findings.graphs if graph.image and not graph.image.globe]
        if maps and _ALL_GRAPHS not in pages:
            self.page.setCurrentText(maps[0])
        if before not in ("Figures", "All graphs"):  # The first is also what a study with no findings has.
            self.page.setCurrentText(before)
        self._turn_page()

    def _turn_page(self) -> None:
        page = self.page.currentData()
        if self.findings is None:
            self.canvas.show_drawing(message("Press Run."))
            self._pages.setCurrentIndex(0)
        elif page in (_FIGURES, _TABLES):
            self._pages.setCurrentIndex(1 if page == _FIGURES else 2)
        else:
            self.canvas.show_drawing(graphs(self._chosen_graphs()))
            self._pages.setCurrentIndex(0)
        self._show_headline()

    def _show_headline(self) -> None:
        """Under a graph's chooser stand the first figures, and the count of the warnings."""
        count = len(self.findings.warnings) if self.findings else 0
        rows = [f"{title}: {text}" for title, text in list(self.figures.rows.items())[:3]]
        if count:
            rows.append(f"⚠ {count} under Figures")
        self.headline.say("; ".join(rows) if self._pages.currentIndex() != 1 else "")

    def _chosen_graphs(self) -> list[Graph]:
        described, page = self.findings.graphs if self.findings else [], self.page.currentData()
        return [described[page]] if isinstance(page, int) else described

    def _globes(self) -> list[Graph]:
        return [each for each in self.findings.graphs if each.image and each.image.globe] if self.findings else []

    def _offer_globes(self) -> None:
        self.globes_chosen.emit(self._globes() if self.in_3d.isChecked() else [])

    def _check_if_stale(self) -> None:
        kept, design = self._shown, self.session.design

        def show(has_changed: bool) -> None:
            if kept is self._shown:
                self.stale.say(STALE if has_changed else "")
                if has_changed:
                    self.in_3d.setChecked(False)

        if kept:
            task = Task(lambda job: is_stale(kept, design), show, lambda error: show(True))
            self._checking = self.session.worker.submit("check", task, self._checking)

    def export_table(self) -> None:
        """Writes the table on show, or one of the study's own files while its solution is still at hand."""
        findings, tables = self.findings, self.tables.shown_first()
        own = STUDIES[self.name].files if findings and findings._source else {}

        def write(path: Path) -> None:
            if findings and (path.suffix.lower() in own or (own and path.suffix.lower() == ".xlsx")):
                write_findings(findings, path)
            else:
                write_tables(tables, path)

        self._export(TABLE_KINDS | own, write)

    def export_plot(self) -> None:
        drawing = graphs(self._chosen_graphs())
        self._export(PLOT_KINDS, lambda path: write_bytes(path, picture(drawing, path.suffix.lower(), (1600, 640))))

    def _export(self, kinds: dict[str, str], write: Callable[[Path], None]) -> None:
        def work(job: Job) -> None:
            assert path is not None
            write(path)

        if path := prompts.file_to_save(self, "Export", "study", kinds):
            task = Task(work, failed=lambda error: prompts.tell(self, sentence(str(error))), text="Writing")
            self.session.worker.submit("files", task)
