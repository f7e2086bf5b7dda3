"""The editable table of elements."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QItemSelection, QItemSelectionModel, QItemSelectionRange, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QComboBox, QHeaderView, QLineEdit, QStyledItemDelegate, QWidget

from arraysmith.analysis.matching import matching_of
from arraysmith.base.errors import InputError
from arraysmith.design import editing
from arraysmith.design.document import Design
from arraysmith.design.two_way import TwoWay
from arraysmith.formats.tables.numbers import is_number
from arraysmith.formats.tables.pasting import ROLES, cell_values, clipboard_cells, with_cells
from arraysmith.plots.layout_plots import projection
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.views.tables import RIGHT, ROOT, CopyableTable, Index
from arraysmith_desktop.widgets import STRETCH, Text, button, column, row, sentence

_Role = Qt.ItemDataRole
_ROLE_CHOICES = {"Transmit": "tx", "Receive": "rx", "Both": "both", "No roles": None}
_OPPOSITE = {"tx": "rx", "rx": "tx", "both": "both"}
Apply = Callable[[Callable[[Design], editing.Edit]], None]


class ElementModel(QAbstractTableModel):
    """The first column holds the name, and the box that enables the element."""

    def __init__(self, apply: Apply, parent: QWidget) -> None:
        super().__init__(parent)
        self._apply = apply
        self.values, self.enabled = np.empty((0, 5)), np.empty(0, bool)
        self.names: tuple[str, ...] | None = None
        self.roles: tuple[str, ...] | None = None
        self.scale, self.unit, self.titles = 1.0, "λ", list(ROLES)

    def show(self, design: Design) -> None:
        array = editing.all_elements(design)
        values, titles = cell_values(array), ["Amplitude", "Phase (°)", "Normal θ (°)", "Normal φ (°)", "Roll (°)"]
        # The role is no number, but has a column among them.
        values, titles = np.c_[values, np.full(len(array), np.nan)], [*titles, "Role"]
        if matching := matching_of(design.array):
            active = np.full((len(array), 4), np.nan)
            rows = design.rows_of(design.side) if isinstance(design, TwoWay) and design.side else np.arange(len(array))
            active[rows[design.enabled[rows]]] = np.array(list(matching.columns().values())).T
            values, titles = np.c_[values, active], [*titles, "Active |Γ|", "Active R (Ω)", "Active X (Ω)", "VSWR"]
        resized = values.shape != self.values.shape
        if resized:
            self.beginResetModel()
        _, self.scale, self.unit = projection(array)
        values[:, :3] *= self.scale
        self.values, self.titles = values + 0.0, ["Name", *(f"{axis} ({self.unit})" for axis in "xyz"), *titles]
        self.names, self.roles, self.enabled = array.names, array.roles, design.enabled
        if resized:
            self.endResetModel()
        else:
            self.dataChanged.emit(self.index(0, 0), self.index(len(array) - 1, self.values.shape[1]))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.values.shape[1])

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.values)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role != _Role.DisplayRole:
            return None
        return self.titles[section] if orientation == Qt.Orientation.Horizontal else section + 1

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if index.column() < len(ROLES):
            flags |= Qt.ItemFlag.ItemIsEditable
        return flags if index.column() else flags | Qt.ItemFlag.ItemIsUserCheckable

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        n, place = index.row(), index.column()
        if not place:
            if role == _Role.CheckStateRole:
                return Qt.CheckState.Checked if self.enabled[n] else Qt.CheckState.Unchecked
            if role in (_Role.DisplayRole, _Role.EditRole):
                return self.names[n] if self.names else ""
            return None
        if place == ROLES.index("role"):
            return self.roles[n] if self.roles and role in (_Role.DisplayRole, _Role.EditRole) else None
        value = float(self.values[n, place - 1])
        if not math.isfinite(value):
            return None
        if role == _Role.DisplayRole:
            return f"{round(value, 9) + 0.0:.5g}"
        if role == _Role.EditRole:
            return float(f"{value:.14g}")
        return RIGHT if role == _Role.TextAlignmentRole else None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        n = index.row()
        if role == _Role.CheckStateRole:
            enabled = Qt.CheckState(value) == Qt.CheckState.Checked
            self._apply(lambda design: editing.with_enabled(design, [n], enabled))
        elif str(value) != str(self.data(index, _Role.EditRole)):
            self.put(lambda: [[str(value)]], n, index.column())
        return True

    def put(self, cells: Callable[[], list[list[str]]], n: int, place: int) -> None:
        scale = self.scale
        self._apply(lambda design: with_cells(design, cells(), n, ROLES[min(place, len(ROLES) - 1)], scale))


class _PlainEditing(QStyledItemDelegate):
    """Edits numbers as plain text, because Qt's spin box would round them to two decimals."""

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> QWidget:
        return QLineEdit(parent)

    def setEditorData(self, editor: Any, index: Index) -> None:
        editor.setText(str(index.data(_Role.EditRole)))


class _View(CopyableTable):
    paste: Callable[[], None]
    delete: Callable[[], None]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Delete):
            self.delete()
        else:
            super().keyPressEvent(event)


class ElementTable(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.model, self.view = ElementModel(self._apply, self), _View()
        self.view.paste, self.view.delete = self.paste, self.delete
        self.view.setModel(self.model)
        self.view.setItemDelegate(_PlainEditing(self))
        self.view.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.view.horizontalHeader().setMinimumSectionSize(self.fontMetrics().horizontalAdvance("Normal φ (°)") + 8)
        self.error = Text(tone="error", wraps=True)
        buttons = (
            button("Add", self.add, "Add an element"),
            button("Delete", self.delete, "Delete the selected elements (Del)"),
            button("On/off", self.toggle, "Disable the selected elements, or enable them again"),
            button(
                "Paste",
                self.paste,
                "Paste cells from a spreadsheet at the current one; a header row names the columns (Ctrl+V)",
            ),
        )
        self.role = QComboBox(placeholderText="Role…")
        self.role.setToolTip("Make the selected elements transmit, receive or do both")
        for title, role in _ROLE_CHOICES.items():
            self.role.addItem(title, role)
        self.role.activated.connect(self._role_chosen)
        self.setLayout(column(self.view, self.error, row(*buttons, self.role, STRETCH), margin=2))
        self._syncing = False
        self.view.selectionModel().selectionChanged.connect(self._share_selection)
        session.selection.changed.connect(self._take_selection)

    def show_design(self, design: Design) -> None:
        self._syncing = True
        self.model.show(design)
        for place in range(ROLES.index("normal_theta"), ROLES.index("role")):
            self.view.setColumnHidden(place, design.array.element.is_isotropic)
        self.view.setColumnHidden(ROLES.index("role"), self.model.roles is None)
        self._syncing = False
        self.setEnabled(not self.session.showing_preview)
        self._take_selection()

    def _apply(self, edit: Callable[[Design], editing.Edit]) -> None:
        self.error.say("")
        count = len(self.model.values)

        def checked(design: Design) -> editing.Edit:
            if len(design.layout.array) < count:
                raise InputError("the elements changed meanwhile, so this edit was not made")
            return edit(design)

        self.session.edit(None, checked, lambda error: self.error.say(sentence(str(error))))
        self.session.reload_forms_next()

    def _ranges(self) -> list[QItemSelectionRange]:
        selection = self.view.selectionModel().selection()
        return [selection.at(index) for index in range(selection.count())]

    def _rows(self) -> list[int]:
        return sorted({n for part in self._ranges() for n in range(part.top(), part.bottom() + 1)})

    def _share_selection(self) -> None:
        if not self._syncing:
            self.session.selection.select(self._rows())

    def _take_selection(self) -> None:
        rows = np.array([n for n in self.session.selection.rows if n < len(self.model.values)], int)
        if rows.tolist() == self._rows():
            return
        selection = QItemSelection()
        runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else []
        for run in runs:
            selection.select(
                self.model.index(int(run[0]), 0), self.model.index(int(run[-1]), self.model.columnCount() - 1)
            )
        self._syncing = True
        self.view.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._syncing = False
        if len(rows):
            self.view.scrollTo(self.model.index(int(rows[0]), 0))

    def add(self) -> None:
        self._apply(editing.with_one_more)
        self.session.after_edits(lambda: self.session.selection.select([len(self.session.design.layout.array) - 1]))

    def delete(self) -> None:
        if rows := self._rows():
            self._apply(lambda design: editing.without(design, rows))
            self.session.selection.select([])

    def toggle(self) -> None:
        if rows := self._rows():
            self._apply(lambda design: editing.with_enabled(design, rows, not design.enabled[rows].all()))

    def _role_chosen(self) -> None:
        role = self.role.currentData()
        self.role.setCurrentIndex(-1)
        self.give_role(role)

    def give_role(self, role: str | None) -> None:
        """Gives the selected elements this role. Others that have none get the opposite. None ends all roles."""
        rows = self._rows()
        if role and not rows:
            self.error.say("Select the elements first.")
            return

        def edit(design: Design) -> editing.Edit:
            if role is None:
                return editing.with_roles(design, None)
            array = design.layout.array
            roles = np.array(array.roles or [_OPPOSITE[role]] * len(array), object)
            roles[rows] = role
            return editing.with_roles(design, roles.tolist())

        self._apply(edit)

    def paste(self) -> None:
        """Pastes at the selection's first cell. With none, or whole rows and a block of numbers, it starts at x."""
        text = QApplication.clipboard().text()
        corner = min(((part.top(), part.left()) for part in self._ranges()), default=(0, 1))
        first = text.split("\t", 1)[0].split("\n", 1)[0]
        whole_rows = bool(self.view.selectionModel().selectedRows())
        self.model.put(
            lambda: clipboard_cells(text),
            corner[0],
            1 if whole_rows and is_number(first) and text.split("\n", 1)[0].count("\t") < 5 else corner[1],
        )
