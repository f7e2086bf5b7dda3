"""Read-only tables: a method's own, a study's, and the comparison."""

import textwrap
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QTableView, QWidget

from arraysmith.base.presentation import heading, number
from arraysmith.formats.tables.text import csv_text
from arraysmith.model.method import Table
from arraysmith_desktop.widgets import Choice, Text, column

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _Cells(QAbstractTableModel):
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    row_names: Sequence[str] = ()

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        names = self.columns if orientation == Qt.Orientation.Horizontal else self.row_names
        return names[section] if role == Qt.ItemDataRole.DisplayRole and section < len(names) else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        value = self.rows[index.row()][index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            if isinstance(value, float) and self.columns[index.column()].endswith(("(dB)", "(dBi)")):
                return number(value, "_db").removesuffix(" dB")  # So that a column's points line up.
            return number(value)
        if role == Qt.ItemDataRole.EditRole:
            return value
        return RIGHT if role == Qt.ItemDataRole.TextAlignmentRole else None


class CopyableTable(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def copy(self) -> None:
        """Copies the selection at full precision, or with none the whole table with its header."""
        model, chosen = self.model(), self.selectedIndexes()
        rows = sorted({index.row() for index in chosen}) or range(model.rowCount())
        columns = sorted({index.column() for index in chosen}) or range(model.columnCount())
        header = [] if chosen else [model.headerData(c, Qt.Orientation.Horizontal).replace("\n", " ") for c in columns]
        cells = ([model.data(model.index(r, c), Qt.ItemDataRole.EditRole) for c in columns] for r in rows)
        QApplication.clipboard().setText(csv_text(header, cells, "\t"))


class TableView(CopyableTable):
    def __init__(self) -> None:
        super().__init__()
        self.cells = _Cells(self)
        self.setModel(self.cells)

    def show_cells(self, columns: Sequence[str], rows: Sequence[Sequence[Any]], row_names: Sequence[str] = ()) -> None:
        self.cells.beginResetModel()
        self.cells.columns, self.cells.rows, self.cells.row_names = columns, rows, row_names
        self.cells.endResetModel()
        self.verticalHeader().setVisible(bool(row_names))
        self.resizeColumnsToContents()


class TableBook(QWidget):
    """Shows one of several tables, chosen by its title."""

    def __init__(self, when_empty: str = "") -> None:
        super().__init__()
        self.tables: Sequence[Table] = ()
        self.chooser, self.view, self._empty = (
            Choice({}, "The table to show"),
            TableView(),
            Text(when_empty, "faint"),
        )
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.chooser.activated.connect(self._turn)
        self.setLayout(column(self.chooser, self.view, self._empty, margin=4))

    def show_tables(self, tables: Sequence[Table]) -> None:
        self.tables, before = tables, self.chooser.currentText()
        self.chooser.clear()
        self.chooser.addItems([table.title for table in tables])
        self.chooser.setCurrentText(before)
        for widget, visible in ((self.chooser, tables), (self.view, tables), (self._empty, not tables)):
            widget.setVisible(bool(visible))
        self._turn()

    def _turn(self) -> None:
        if self.tables:
            table = self.tables[self.chooser.currentIndex()]
            self.view.show_cells([textwrap.fill(heading(key), 14) for key in table.columns], table.rows)

    def shown_first(self) -> list[Table]:
        """All the tables, with the one on show first, since an exported CSV file holds only the first."""
        index = self.chooser.currentIndex()
        return [*self.tables[index:], *self.tables[:index]]
