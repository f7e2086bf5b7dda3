"""The example gallery."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QGridLayout, QToolButton, QWidget

from arraysmith_desktop.widgets import Text
from arraysmith_resources import EXAMPLES, example_file

_COLUMNS = 3


class Gallery(QDialog):
    chosen = Signal(Path)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Examples")
        grid = QGridLayout(self)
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
            grid.addWidget(tile, 2 * top, place)
            grid.addWidget(caption, 2 * top + 1, place, Qt.AlignmentFlag.AlignHCenter)

    def _choose(self, name: str) -> None:
        self.accept()
        self.chosen.emit(example_file(name))
