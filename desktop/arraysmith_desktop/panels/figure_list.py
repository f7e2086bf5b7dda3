"""Figures as rows of name and value."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QWidget

from arraysmith.design.summary import Row
from arraysmith_desktop.panels.tips import TIPS
from arraysmith_desktop.widgets import Text

_HEADLINES = ("Directivity", "Directivity index", "Peak sidelobe", "Half-power width")
_LONGEST_VALUE = 200  # In characters.


class FigureList(QWidget):
    """A list of figures, in which a row with no value is a heading.

    Labels are reused, so that a moving slider makes no new widgets.
    """

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(1, 1)
        self._labels: list[tuple[Text, Text]] = []
        self.rows: dict[str, str] = {}

    def show_rows(self, rows: Sequence[Row]) -> None:
        """Shows these (title, text) pairs in place of the present ones."""
        self.rows = {title: text for title, text in rows if text}
        while len(self._labels) < len(rows):
            self._add_labels()
        for index, (name, value) in enumerate(self._labels):
            title, text = rows[index] if index < len(rows) else ("", "")
            if title != name.text() or bool(text) != bool(value.text()):
                self._restyle(index, title, is_heading=not text)
            name.say(title)
            value.say(text[:_LONGEST_VALUE])

    def _add_labels(self) -> None:
        name, value = Text(tone="faint"), Text(wraps=True)
        name.setAlignment(Qt.AlignmentFlag.AlignTop)
        value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop)
        self._grid.addWidget(name, len(self._labels), 0)
        self._grid.addWidget(value, len(self._labels), 1)
        self._labels.append((name, value))

    def _restyle(self, index: int, title: str, is_heading: bool) -> None:
        """Gives a row the fonts, the colour and the tip that suit its title."""
        name, value = self._labels[index]
        font = value.font()
        font.setBold(title in _HEADLINES)
        value.setFont(font)
        font.setBold(is_heading)
        name.setFont(font)
        name.setContentsMargins(0, 7 if is_heading and index > 0 else 0, 0, 0)
        name.setForegroundRole(QPalette.ColorRole.WindowText if is_heading else QPalette.ColorRole.PlaceholderText)
        tip = TIPS.get(title, TIPS.get(title.partition(",")[0], ""))
        name.setToolTip(tip)
        value.setToolTip(tip)
