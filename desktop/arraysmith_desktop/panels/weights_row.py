"""Applies a table of weights to the layout."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from arraysmith.base.job import Job
from arraysmith.design.changes import changed, with_notes
from arraysmith.design.document import Design
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.weights import read_weights
from arraysmith_desktop import prompts
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.widgets import Text, button, column, row, sentence


class WeightsRow(QWidget):
    """The buttons that load and remove stored weights, with the name of their file."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._name, self.error = Text(tone="faint", wraps=True), Text(tone="error", wraps=True)
        self.load_button = button(
            "Weights from a file…", self.choose, "A table of amplitude and phase, a row for each element"
        )
        self.clear_button = button("Remove", self.clear, "Go back to the layout's own weights")
        self.setLayout(column(row(self.load_button, self.clear_button), self._name, self.error))
        session.changed.connect(self._show)

    def _show(self) -> None:
        stored = self.session.design.recipe.command.weights
        self._name.say(f"Weights from {stored.name}" if stored else "")
        self.clear_button.setVisible(stored is not None)

    def choose(self) -> None:
        """Asks for a table of weights, and applies it."""
        if path := prompts.file_to_open(self, "Apply weights", "Tables (*.csv *.tsv *.txt *.xlsx)"):
            self.apply(path)

    def apply(self, path: Path) -> None:
        """Gives the design the weights in this file."""

        def update(design: Design, job: Job) -> Design:
            table, notes = read_weights(path, ReadOptions())
            weights = table.for_layout(design.in_view.layout.array, notes, design.in_view.enabled)
            return with_notes(changed(design, job, weights=weights), notes)

        self._update(update)

    def clear(self) -> None:
        """Goes back to the layout's own weights."""
        self._update(lambda design, job: changed(design, job, weights=None))

    def _update(self, update: Callable[[Design, Job], Design]) -> None:
        self.error.say("")
        self.session.update("weights", update, lambda error: self.error.say(sentence(str(error))))
        self.session.reload_forms_next()
