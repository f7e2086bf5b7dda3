"""The example gallery."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QGridLayout, QToolButton, QWidget

from arraysmith_desktop.icons import icon
from arraysmith_desktop.widgets import STRETCH, Text, button, column, scrolling
from arraysmith_resources import EXAMPLES, example_file

_COLUMNS = 3


class Gallery(QDialog):
    chosen = Signal(Path)
    find_wanted = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New design")
        self.resize(1040, 660)
        grid = QGridLayout()
        grid.setVerticalSpacing(28)
        self.find_button = button("Find a design from requirements…", self._find)
        self.find_button.setIcon(icon("magnify"))
        self.find_button.setMinimumHeight(2 * self.find_button.sizeHint().height() - 10)
        self.setLayout(column(self.find_button, Text("Or start from an example:", "faint"), scrolling(grid), margin=10))
        self.tiles: dict[str, QToolButton] = {}
        for index, (name, (title, description)) in enumerate(EXAMPLES.items()):
            self.tiles[name] = tile = QToolButton(autoRaise=True)
            tile.setText(title)
            tile.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            tile.setIcon(QIcon(str(example_file(name).with_suffix(".png"))))
            tile.setIconSize(QSize(300, 143))
            tile.clicked.connect(lambda _=False, name=name: self._choose(name))
            caption = Text(description, "faint")
            top, place = divmod(index, _COLUMNS)
            caption.setAlignment(Qt.AlignmentFlag.AlignHCenter)
            card = column(tile, caption, STRETCH)
            card.setSpacing(0)
            card.setAlignment(tile, Qt.AlignmentFlag.AlignHCenter)
            grid.addLayout(card, top, place)

    def _find(self) -> None:
        self.accept()
        self.find_wanted.emit()

    def _choose(self, name: str) -> None:
        self.accept()
        self.chosen.emit(example_file(name))
