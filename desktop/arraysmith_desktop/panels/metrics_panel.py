"""The right side of the window: the design's name, figures and warnings."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from arraysmith.analysis.figures import budget_table
from arraysmith.assessment.compliance import check
from arraysmith.assessment.verdicts import Compliance
from arraysmith.base.job import Job
from arraysmith.design.document import Document
from arraysmith.design.summary import Row, figure_rows, metric_rows
from arraysmith_desktop.panels.figure_list import FigureList
from arraysmith_desktop.panels.verdicts import Verdicts
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.state.worker import Task
from arraysmith_desktop.widgets import STRETCH, Text, button, column, delay, holding, row, scrolling

# The figures on show, by group. The others are folded away.
_GROUPS = {
    "Beam": (
        "Directivity",
        "Directivity index",
        "Realised gain",
        "Polarisation",
        "Beam at",
        "Null at",
        "Pointing error",
        "Half-power width",
        "Ripple",
        "Null depth",
        "Axial ratio",
    ),
    "Link": ("Gain", "Gain by the standard", "EIRP", "Radiated power", "G/T", "Antenna temp."),
    "Sidelobes": ("Peak sidelobe", "Besides the beams", "Grating lobes"),
    "Hardware": ("Elements", "Aperture", "Min. spacing", "Active reflection"),
}
_STALE_AFTER_MS = 150  # Quicker edits do not grey the figures, which would only flicker.
_CHECK_AFTER_MS = 250  # The requirements are checked once the design has held still for this long.


class MetricsPanel(QWidget):
    """The figures and verdicts of the design on show. They are greyed while a slow edit is computed."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.name = QLineEdit()
        self.name.setToolTip("The design's name, for comparisons and reports")
        self.name.editingFinished.connect(self._rename)
        self.pin_button = button("Pin", self.pin, "Keep this design to compare others with (Ctrl+P)")
        self.metrics, self.figures = FigureList(), FigureList()
        self.budget = FigureList()
        self.warnings = Text(tone="warning", wraps=True)
        self.verdicts = Verdicts()
        self.more = FigureList()
        self._remarks = Text(tone="warning", wraps=True)
        self.fold = QToolButton(autoRaise=True)
        self.fold.setCheckable(True)
        self.fold.setText("More figures")
        self.fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.fold.toggled.connect(self._unfold)
        self._unfold(False)
        self.busy = Text(tone="warning", wraps=True)
        parts = column(
            self.verdicts, self.metrics, self.figures, self.warnings, self._remarks, self.budget, self.fold, self.more
        )
        parts.setSpacing(10)
        self.body = holding(parts)
        self.setLayout(
            column(scrolling(column(row(self.name, self.pin_button), self.busy, self.body, STRETCH, margin=8)))
        )
        self._checking: Task | None = None
        self._fade = delay(self, _STALE_AFTER_MS, self._mark_stale)
        self._check_soon = delay(self, _CHECK_AFTER_MS, self._check)
        session.shown.connect(self._show)
        session.worker.activity.connect(self._follow_work)

    @property
    def rows(self) -> dict[str, str]:
        """The text of each of the pattern's figures by its title, the folded ones included."""
        return self.metrics.rows | self.more.rows

    @property
    def settled(self) -> bool:
        """Whether no check of the requirements is waiting to start."""
        return not self._check_soon.isActive()

    def _unfold(self, is_open: bool) -> None:
        self.more.setVisible(is_open)
        self.fold.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)

    def _follow_work(self) -> None:
        if not self.session.is_stale:
            self._fade.stop()
            self._mark_stale()
        elif not self._fade.isActive():
            self._fade.start()

    def _mark_stale(self) -> None:
        is_current = not self.session.is_stale
        if self.body.isEnabled() != is_current:
            self.body.setEnabled(is_current)
            self.busy.say("" if is_current else "Computing. These figures are from before.")

    def _check(self) -> None:
        """Checks the requirements on the worker: a quick first look, and then the whole survey."""
        assert self.session.model is not None
        design = self.session.model.analysed.design

        def show(found: Compliance) -> None:
            self.verdicts.show_verdicts(found, design.array.wavelength)
            self.verdicts.setEnabled(True)
            self._remarks.say("\n\n".join(f"⚠ {text}" for text in found.warnings if text not in self.warnings.text()))

        def work(job: Job) -> Compliance:
            if job.preview:
                job.preview(check(design, "first look"))
            return check(design)

        task = Task(work, show, lambda error: self._remarks.say(f"⚠ Not checked: {error}."), preview=show)
        self._checking = self.session.worker.submit("check", task, self._checking)

    def _show(self) -> None:
        assert self.session.model is not None
        analysed = self.session.model.analysed
        if not (self.name.hasFocus() and self.name.isModified()):
            self.name.setText(analysed.design.name)
            self.name.setCursorPosition(0)
        for widget in (self.name, self.pin_button):
            widget.setEnabled(not self.session.showing_preview)
        grouped, others = _grouped(metric_rows(analysed))
        self.metrics.show_rows(grouped)
        self.more.show_rows(others)
        budget = budget_table(analysed.metrics)
        self.budget.show_rows([("Budget", ""), *budget] if budget else [])
        own = figure_rows(analysed.design.figures, analysed.design.labels)
        self.figures.show_rows([("Method", ""), *own] if own else [])
        self._restart_check(has_requirements=not analysed.design.requirements.is_open)
        if self._fade.isActive():  # A slider that keeps the figures coming does not grey them.
            self._fade.start()
        self.warnings.say("\n\n".join(f"⚠ {warning}" for warning in analysed.warnings))

    def _restart_check(self, has_requirements: bool) -> None:
        """Greys the last design's verdicts, and has the new one checked after a pause."""
        self.session.worker.drop(self._checking)
        self._remarks.say("")
        self.verdicts.setEnabled(False)
        self.verdicts.setVisible(has_requirements)
        if has_requirements:
            self._check_soon.start()
        else:
            self._check_soon.stop()

    def _rename(self) -> None:
        name = self.name.text().strip()
        modified = self.name.isModified()
        self.name.setModified(False)
        if modified and name and name != self.session.design.name:
            self.session.rearrange(lambda document: replace(document, design=replace(document.design, name=name)))

    def pin(self) -> None:
        """Keeps a copy of the design to compare others with."""
        self._rename()
        self.session.rearrange(_pinned)


def _grouped(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows that are on show, under their groups' headings, and the rows that are folded away."""
    others = dict(rows)
    grouped = []
    for heading, names in _GROUPS.items():
        shown = [name for name in names if name in others and (name, others[name]) != ("Grating lobes", "none")]
        if shown:
            grouped += [(heading, ""), *((name, others.pop(name)) for name in shown)]
    return grouped, list(others.items())


def _pinned(document: Document) -> Document:
    """The document with a copy of its design pinned, under the first numbered name that is free."""
    taken = {design.name for design in document.pinned}
    numbered = (f"{document.design.name} ({n})" for n in range(1, len(taken) + 2))
    unique = next(name for name in numbered if name not in taken)
    return replace(document, pinned=(*document.pinned, replace(document.design, name=unique)))
