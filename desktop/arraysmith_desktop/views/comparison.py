"""The pinned designs' metrics, side by side."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from arraysmith.design.document import Analysed, Design, Document
from arraysmith.design.summary import comparison
from arraysmith_desktop import prompts
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.views.tables import TableView
from arraysmith_desktop.widgets import STRETCH, Text, button, column, row


class Comparison(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.table = TableView()
        self.table.setSelectionBehavior(TableView.SelectionBehavior.SelectColumns)
        self.table.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self._hint = Text("Pin a design to compare it.", "faint")
        self.buttons = (
            button("Restore", self.restore, "Go on working from the selected pinned design"),
            button("Rename…", self.rename, "Rename the selected pinned design"),
            button("Unpin", self.unpin, "Remove the selected pinned design"),
        )
        self.setLayout(column(self.table, row(*self.buttons, self._hint, STRETCH), margin=2))
        self._pinned: Sequence[Design] = ()
        self.table.selectionModel().selectionChanged.connect(self._enable)

    def show_designs(self, designs: Sequence[Analysed]) -> None:
        """Lists the designs, of which the first is the current one and the rest are pinned."""
        self._pinned = [analysed.design for analysed in designs[1:]]
        headings, rows = comparison(designs)
        names, *figures = zip(*rows, strict=True)
        self.table.show_cells(["Current", *names[1:]], figures[:-1], headings[1:-1])
        for index in range(len(names)):
            self.table.setColumnWidth(index, min(self.table.columnWidth(index), 170))
        self._hint.setVisible(not self._pinned)
        self._enable()

    def _chosen(self) -> Design | None:
        columns = [index.column() for index in self.table.selectedIndexes()]
        return self._pinned[columns[0] - 1] if columns and columns[0] else None

    def _enable(self) -> None:
        for each in self.buttons:
            each.setEnabled(self._chosen() is not None)

    def _with_chosen(self, change: Callable[[Document, Design], Document]) -> None:
        if chosen := self._chosen():
            self.session.rearrange(lambda document: change(document, chosen))

    def restore(self) -> None:
        self._with_chosen(lambda document, chosen: replace(document, design=chosen))
        self.session.reload_forms_next()

    def unpin(self) -> None:
        self._with_chosen(
            lambda document, chosen: replace(document, pinned=tuple(d for d in document.pinned if d is not chosen))
        )

    def rename(self) -> None:
        if (old := self._chosen()) and (name := prompts.ask_text(self, "Rename", "Name", old.name)):
            self._with_chosen(
                lambda document, chosen: replace(
                    document,
                    pinned=tuple(replace(d, name=name) if d is chosen else d for d in document.pinned),
                )
            )
