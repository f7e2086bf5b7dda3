"""What the previews of an element's pattern and of a solver's ports have in common."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLayout, QWidget

from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.plots.style import Theme, message
from arraysmith_desktop.dialogs.wording import for_people
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.state.worker import Task, Worker
from arraysmith_desktop.views.canvas import Canvas
from arraysmith_desktop.widgets import Text, column, scrolling


class PreviewDialog(QDialog):
    """Draws a pattern, and says what was assumed. The files are read again after each change of an option."""

    def __init__(self, parent: QWidget, worker: Worker, title: str, theme: Theme) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.worker = worker
        self._task: Task | None = None
        self.options, self.canvas = Form(PatternOptions), Canvas()
        self.canvas.setMinimumHeight(220)
        self.canvas.set_theme(theme)
        self.summary, self.error = Text(wraps=True), Text(tone="error", wraps=True)
        self.notes = Text(tone="warning", wraps=True)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = self._buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self.finished.connect(lambda: worker.drop(self._task))

    def lay_out(self, *above: QWidget | QLayout) -> None:
        """Puts these parts over the picture and the messages."""
        messages = scrolling(column(self.summary, self.error, self.notes, None))
        messages.setFixedHeight(7 * self.fontMetrics().height())
        layout = column(*above, self.canvas, messages, self._buttons, margin=12)
        layout.setStretchFactor(self.canvas, 3)
        self.setLayout(layout)

    def read_with(self, work: Callable[[Job], Any], done: Callable[[Any], None]) -> None:
        """Reads on the worker. Until `done` has called `report`, nothing can be imported."""
        self.import_button.setEnabled(False)
        self.summary.say("Reading…")
        self._task = self.worker.submit("files", Task(work, done, self.refuse, text="Reading patterns"), self._task)

    def report(self, summary: str, notes: Sequence[str]) -> None:
        self.summary.say(summary)
        self.error.say("")
        self.notes.say("\n".join(map(for_people, notes)))
        self.import_button.setEnabled(True)

    def refuse(self, error: InputError) -> None:
        self.summary.say("")
        self.notes.say("")
        self.error.say(for_people(str(error)))
        self.canvas.show_drawing(message("There is no pattern to show."))
