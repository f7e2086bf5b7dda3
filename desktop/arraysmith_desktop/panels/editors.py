"""One editor for each kind of parameter. Each hands over what was typed; the model does the checking."""

import contextlib
import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QCheckBox,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QWidget,
)

from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Option
from arraysmith.base.quantities import prefixed, words_with_units
from arraysmith.formats.option_files import FILE_KINDS, TABLE_FILES
from arraysmith.formats.rows import read_rows
from arraysmith_desktop import prompts
from arraysmith_desktop.widgets import STRETCH, Choice, Text, column, holding, row

# Called with True for a finished choice, and False for a keystroke that more may follow.
Edited = Callable[[bool], None]

# A number with a decimal comma. In "1,000" the comma could as well mark thousands, so that is left alone.
_DECIMAL_COMMA = re.compile(r"\s*[-+]?(0,\d+|\d+,(\d{1,2}|\d{4,}))\s*")
_MOST_ROWS_SHOWN = 6
_LONGEST_TEXT = 1_000_000  # Qt would cut a long table of limits off at 32,767 characters.


def _text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _rounded(value: Any) -> Any:
    """A number as it was typed, if it has few digits, and otherwise to four. The editor keeps the exact one."""
    if not isinstance(value, float):
        return value
    typed = float(f"{value:.6g}")
    return typed if math.isclose(typed, value, rel_tol=1e-11) else float(f"{value:.4g}")


def _frequency_text(hertz: float) -> str:
    factor, unit = prefixed(hertz, "Hz")
    return f"{hertz / factor:.10g} {unit}"


class Editor:
    """The widget for one parameter, and the way to read and to set it."""

    widget: QWidget
    wide = False  # It takes the label's column too.

    def value(self) -> Any:
        """What the user has entered, unchecked."""
        raise NotImplementedError

    def load(self, value: Any) -> None:
        """Shows a value, without reporting an edit."""
        raise NotImplementedError

    def parts(self) -> list[QWidget]:
        """The widgets that take the focus, in order."""
        return [self.widget]


class _Line(QLineEdit):
    """A line of text in which the up and down keys step a number."""

    whole = False

    def event(self, event: QEvent) -> bool:
        # Undo and Redo act on the design, which already follows what is typed here.
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        sign = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(Qt.Key(event.key()))
        if sign is None:
            super().keyPressEvent(event)
            return
        with contextlib.suppress(ValueError, OverflowError):
            digits, space, unit = self.text().strip().partition(" ")
            value = float(digits)
            step = 10.0 ** (math.floor(math.log10(abs(value))) - 1) if value else 0.1  # One in the second digit.
            if self.whole:
                self.setText(str(int(value) + sign))
            else:
                self.setText(_text(value + sign * step) + space + unit)
            self.textEdited.emit(self.text())


class LineEditor(Editor):
    """The editor of numbers, lists of them, directions and short texts. `scale` turns stored values into shown ones."""

    def __init__(self, option: Option, edited: Edited) -> None:
        self.option = option
        self.scale = 1.0
        self.widget = self.line = _Line()
        self.line.whole = option.kind == "integer"
        self.line.setPlaceholderText(option.none)
        self.line.setMinimumWidth(56)
        self.line.textEdited.connect(lambda: edited(False))
        self.line.returnPressed.connect(lambda: edited(True))
        self._loaded: tuple[str, Any] = ("", None)

    def value(self) -> Any:
        text = self.line.text()
        loaded_text, loaded_value = self._loaded
        if text == loaded_text and (text or self.option.none):
            return loaded_value  # Exactly, not as rounded for display.
        if self.option.kind == "number" and _DECIMAL_COMMA.fullmatch(text):
            text = text.replace(",", ".")
        words = words_with_units(text)
        if self.scale != 1 and words and (self.option.kind == "numbers" or len(words) == 1):
            return " ".join(self._unscaled(word) for word in words)
        return words if self.option.kind == "direction" else text

    def _unscaled(self, word: str) -> str:
        try:
            return f"{float(word) / self.scale:.15g}"
        except ValueError:  # It has its own unit, or is a mistake that the model will name.
            return word

    def load(self, value: Any) -> None:
        text = self._text_of(value)
        self._loaded = (text, value)
        if text != self.line.text():
            self.line.setText(text)
            self.line.setCursorPosition(0)

    def _text_of(self, value: Any) -> str:
        """A stored value as it is shown: scaled, or with a prefix if it is a frequency."""
        if value is None:
            return ""
        parts = value if isinstance(value, list | tuple) else [value]
        if self.option.unit == "Hz":
            return " ".join(_frequency_text(part) for part in parts)
        if self.scale != 1:
            parts = [_rounded(part * self.scale) for part in parts]
        return " ".join(_text(part) for part in parts)

    def set_scale(self, scale: float) -> None:
        """Shows the same value in another unit. Text that is no plain number stays as it was typed."""
        value = self.value()
        self.scale = scale
        with contextlib.suppress(ValueError):
            if isinstance(value, str):
                value = [float(word) for word in value.split()] if self.option.kind == "numbers" else float(value)
            self.load(value)


class ChoiceEditor(Editor):
    """A drop-down list of the option's choices."""

    def __init__(self, option: Option, edited: Edited) -> None:
        self.widget = self.box = Choice({choice: choice for choice in option.choices})
        self.box.activated.connect(lambda: edited(True))

    def value(self) -> Any:
        return self.box.currentData()

    def load(self, value: Any) -> None:
        self.box.select(value)


class SuggestionEditor(Editor):
    """A line of free text, with a drop-down list of suggestions."""

    def __init__(self, option: Option, edited: Edited) -> None:
        self.box = Choice({text: text for text in option.suggestions})
        self.widget = self.box
        self.box.setEditable(True)
        self.box.setInsertPolicy(Choice.InsertPolicy.NoInsert)
        self.box.setCompleter(None)  # type: ignore[arg-type]
        self.box.activated.connect(lambda: edited(True))
        line = self.box.lineEdit()
        assert line is not None
        self.line = line
        self.line.textEdited.connect(lambda: edited(False))
        self.wide = len(option.suggestions) > 20

    def value(self) -> Any:
        return self.line.text()

    def load(self, value: Any) -> None:
        self.line.setText(value or "")
        self.line.setCursorPosition(0)


class FileTextEditor(SuggestionEditor):
    """A text from the list, a typed one, or that which a file gives, as for gain limits."""

    def __init__(self, option: Option, edited: Edited) -> None:
        super().__init__(option, edited)
        self.line.setPlaceholderText(option.none)
        self.line.setMaxLength(_LONGEST_TEXT)
        self.file_button = QToolButton()
        self.file_button.setText("…")
        self.file_button.setToolTip("Read it from a file")
        kind = FILE_KINDS[option.takes_file]
        self.file_button.clicked.connect(lambda: _read_file(self, option.title, kind.offered, kind.read, edited))
        self.widget = holding(row(self.box, self.file_button))
        self.wide = True

    def parts(self) -> list[QWidget]:
        return [self.box, self.file_button]


def _read_file(
    editor: Editor, title: str, offered: str, read: Callable[[Path, list[str]], Any], edited: Edited
) -> None:
    """Asks for a file, loads the editor with what `read` makes of it, and shows the reader's notes."""
    path = prompts.file_to_open(editor.widget, title, offered)
    if path is None:
        return
    notes: list[str] = []
    try:
        editor.load(read(path, notes))
    except InputError as error:
        prompts.tell(editor.widget, str(error))
        return
    edited(True)
    if notes:
        prompts.tell(editor.widget, "\n".join(notes), problem=False)


class FlagEditor(Editor):
    """A check box."""

    def __init__(self, option: Option, edited: Edited) -> None:
        self.widget = self.box = QCheckBox()
        self.box.clicked.connect(lambda: edited(True))

    def value(self) -> Any:
        return self.box.isChecked()

    def load(self, value: Any) -> None:
        self.box.setChecked(value)


class BlockEditor(Editor):
    """A box for several lines of text."""

    wide = True

    def __init__(self, option: Option, edited: Edited) -> None:
        self.widget = self.block = QPlainTextEdit()
        self.block.setTabChangesFocus(True)
        self.block.setFixedHeight(option.lines * self.block.fontMetrics().lineSpacing() + 14)
        self.block.textChanged.connect(lambda: edited(False))

    def value(self) -> Any:
        return self.block.toPlainText()

    def load(self, value: Any) -> None:
        self.block.blockSignals(True)
        self.block.setPlainText(value)
        self.block.blockSignals(False)


class TableEditor(Editor):
    """A table of rows. It carries its own title, beside the buttons, and shows no grid until it has a row."""

    wide = True

    def __init__(self, option: Option, edited: Edited) -> None:
        self.option = option
        self.edited = edited
        self.table = QTableWidget(0, len(option.columns))
        self.table.setHorizontalHeaderLabels([title.replace(" (", "\n(") for title in option.columns])
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().setDefaultSectionSize(self.table.fontMetrics().height() + 7)
        self.table.setTabKeyNavigation(False)
        self.table.itemChanged.connect(lambda: edited(True))
        self.add_button, self.remove_button, self.file_button = QToolButton(), QToolButton(), QToolButton()
        for tool, text, tip in (
            (self.add_button, "+", "Add a row"),
            (self.remove_button, "−", "Remove the selected rows, or the last"),
            (self.file_button, "…", "Read the rows from a table"),
        ):
            tool.setText(text)
            tool.setToolTip(tip)
        self.file_button.clicked.connect(lambda: self._read())
        self.add_button.clicked.connect(lambda: self.add())
        self.remove_button.clicked.connect(lambda: self._remove())
        self.widget = holding(
            column(row(Text(option.title), STRETCH, self.add_button, self.remove_button, self.file_button), self.table)
        )

    def value(self) -> list[list[Any]]:
        columns = range(self.table.columnCount())
        return [[self._cell(self.table.item(r, c)) for c in columns] for r in range(self.table.rowCount())]

    def parts(self) -> list[QWidget]:
        return [self.add_button, self.remove_button, self.table]

    @staticmethod
    def _cell(item: QTableWidgetItem | None) -> Any:
        return item.text().replace("−", "-") if item else ""

    def load(self, value: Sequence[Sequence[Any]]) -> None:
        self.table.blockSignals(True)
        self.table.setRowCount(len(value))
        for r, cells in enumerate(value):
            for c, cell in enumerate(cells):
                self.table.setItem(r, c, QTableWidgetItem(_text(cell)))
        self.table.blockSignals(False)
        rows = min(len(value), _MOST_ROWS_SHOWN) * self.table.verticalHeader().defaultSectionSize()
        self.table.setFixedHeight(rows + self.table.horizontalHeader().sizeHint().height() + 4)
        self.table.setVisible(bool(value))
        self.remove_button.setEnabled(bool(value))

    def add(self, start: Sequence[float] = ()) -> None:
        """Adds a row whose first cells are `start`. Without those, a new direction differs from the ones before."""
        rows = self.value()
        new = list(self.option.new_row)
        if not start and self.option.columns[0].startswith("θ"):
            new[0] = (new[0] + 7 * len(rows)) % 90
        self.load([*rows, [*start, *new[len(start) :]]])
        self.edited(True)

    def _read(self) -> None:
        _read_file(
            self, self.option.title, TABLE_FILES, lambda path, notes: read_rows(path, self.option, notes), self.edited
        )

    def _remove(self) -> None:
        rows = self.value()
        chosen = {index.row() for index in self.table.selectedIndexes()} or {len(rows) - 1}
        self.load([cells for index, cells in enumerate(rows) if index not in chosen])
        self.edited(True)


def editor_for(option: Option, edited: Edited) -> Editor:
    """The editor that suits the option's kind."""
    if option.kind == "text" and option.lines > 1:
        return BlockEditor(option, edited)
    if option.takes_file:
        return FileTextEditor(option, edited)
    if option.kind == "text" and option.suggestions:
        return SuggestionEditor(option, edited)
    kinds: dict[str, Callable[[Option, Edited], Editor]] = {
        "choice": ChoiceEditor,
        "flag": FlagEditor,
        "table": TableEditor,
    }
    return kinds.get(option.kind, LineEditor)(option, edited)
