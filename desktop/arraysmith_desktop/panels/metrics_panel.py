"""The right side of the window: the design's name, figures and warnings."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from arraysmith.assessment.compliance import check
from arraysmith.assessment.verdicts import Compliance
from arraysmith.base.job import Job
from arraysmith.design.document import Document
from arraysmith.design.summary import figure_rows, metric_rows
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
    "Sidelobes": ("Peak sidelobe", "Besides the beams", "Grating lobes"),
    "Hardware": ("Elements", "Aperture", "Min. spacing", "Active reflection"),
}
_STALE_AFTER_MS, _CHECK_AFTER_MS = 150, 250


class MetricsPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.name = QLineEdit()
        self.name.setToolTip("The design's name, for comparisons and reports")
        self.name.editingFinished.connect(self._rename)
        self.pin_button = button("Pin", self.pin, "Keep this design to compare others with (Ctrl+P)")
        self.metrics, self.figures = FigureList(), FigureList()
        self.warnings = Text(tone="warning", wraps=True)
        self.verdicts, self.more, self._remarks = Verdicts(), FigureList(), Text(tone="warning", wraps=True)
        self.fold = QToolButton(autoRaise=True)
        self.fold.setCheckable(True)
        self.fold.setText("More figures")
        self.fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.fold.toggled.connect(self._unfold)
        self._unfold(False)
        self.busy = Text(tone="warning", wraps=True)
        parts = column(self.verdicts, self.metrics, self.figures, self.warnings, self._remarks, self.fold, self.more)
        parts.setSpacing(10)
        self.body = holding(parts)
        self.setLayout(
            column(scrolling(column(row(self.name, self.pin_button), self.busy, self.body, STRETCH, margin=8)))
        )
        self._checking: Task | None = None
        self._fade, self._check_soon = (
            delay(self, _STALE_AFTER_MS, self._mark_stale),
            delay(self, _CHECK_AFTER_MS, self._check),
        )
        session.shown.connect(self._show)
        session.worker.activity.connect(self._follow_work)

    @property
    def rows(self) -> dict[str, str]:
        return self.metrics.rows | self.more.rows

    @property
    def settled(self) -> bool:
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
        if self.body.isEnabled() == (is_stale := self.session.is_stale):
            self.body.setEnabled(not is_stale)
            self.busy.say("Computing. These figures are from before." * is_stale)

    def _check(self) -> None:
        def show(found: Compliance) -> None:
            self.verdicts.show_verdicts(found, design.array.wavelength)
            self.verdicts.setEnabled(True)
            self._remarks.say("\n\n".join(f"⚠ {text}" for text in found.warnings if text not in self.warnings.text()))

        assert self.session.model is not None
        design = self.session.model.analysed.design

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
        rest, grouped = dict(metric_rows(analysed)), []
        for title, names in _GROUPS.items():
            shown = [name for name in names if name in rest and (name, rest[name]) != ("Grating lobes", "none")]
            grouped += [(title, ""), *((name, rest.pop(name)) for name in shown)]
        self.metrics.show_rows(grouped)
        self.more.show_rows(list(rest.items()))
        own = figure_rows(analysed.design.figures, analysed.design.labels)
        self.figures.show_rows([("Method", "")] * bool(own) + own)
        self.session.worker.drop(self._checking)
        self._remarks.say("")
        self.verdicts.setEnabled(False)
        self.verdicts.setVisible(is_wanted := not analysed.design.requirements.is_open)
        self._check_soon.start() if is_wanted else self._check_soon.stop()
        if self._fade.isActive():  # A slider that keeps the figures coming does not grey them.
            self._fade.start()
        self.warnings.say("\n\n".join(f"⚠ {warning}" for warning in analysed.warnings))

    def _rename(self) -> None:
        name, modified = self.name.text().strip(), self.name.isModified()
        self.name.setModified(False)
        if modified and name and name != self.session.design.name:
            self.session.rearrange(lambda document: replace(document, design=replace(document.design, name=name)))

    def pin(self) -> None:
        self._rename()
        self.session.rearrange(_pinned)


def _pinned(document: Document) -> Document:
    taken, name = {design.name for design in document.pinned}, document.design.name
    unique = next(candidate for n in range(1, len(taken) + 2) if (candidate := f"{name} ({n})") not in taken)
    return replace(document, pinned=(*document.pinned, replace(document.design, name=unique)))
