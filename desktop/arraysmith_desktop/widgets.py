"""Small builders that the panels share."""

from collections.abc import Callable
from typing import Any, Literal

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

_TONES = {
    "plain": QPalette.ColorRole.WindowText,
    "faint": QPalette.ColorRole.PlaceholderText,
    "error": QPalette.ColorRole.BrightText,
    "warning": QPalette.ColorRole.LinkVisited,
}
STRETCH = None


class Text(QLabel):
    """Plain text, never markup. With `wraps` it takes the width that it is given, and hides when empty."""

    def __init__(
        self,
        text: str = "",
        tone: Literal["plain", "faint", "error", "warning"] = "plain",
        wraps: bool = False,
    ) -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setForegroundRole(_TONES[tone])
        self.setWordWrap(wraps)
        if wraps:
            self.setMinimumWidth(40)
            self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            if not text:
                self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


class Choice(QComboBox):
    """Stays narrow whatever it lists, and leaves the wheel to the panel until it has the focus."""

    def __init__(self, items: dict[Any, str], tip: str = "") -> None:
        super().__init__()
        for key, title in items.items():
            self.addItem(title, key)
        self.setToolTip(tip)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(min(7, max(map(len, items.values()), default=7)))
        self.setMaxVisibleItems(20)

    def select(self, key: Any) -> None:
        self.setCurrentIndex(max(self.findData(key), 0))

    def choose(self, key: Any) -> None:
        """Chooses the entry with this key, and signals it as if the user had."""
        self.select(key)
        self.activated.emit(self.currentIndex())

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


def button(text: str, action: Callable[[], Any], tip: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip)
    made.setAutoDefault(False)
    made.setMinimumWidth(made.fontMetrics().horizontalAdvance(text) + 18)
    made.clicked.connect(lambda: action())
    return made


def _filled(box: QBoxLayout, parts: tuple[QWidget | QLayout | None, ...], margin: int) -> QBoxLayout:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(6)
    for part in parts:
        if part is STRETCH:
            box.addStretch(1)
        elif isinstance(part, QLayout):
            box.addLayout(part)
        else:
            box.addWidget(part)
    return box


def row(*parts: QWidget | QLayout | None, margin: int = 0) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, margin)


def column(*parts: QWidget | QLayout | None, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, margin)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    content = holding(layout)
    content.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
    area.setWidget(content)
    return area


def delay(owner: QObject, milliseconds: int, action: Callable[[], Any]) -> QTimer:
    """A timer that acts once, after the last of a burst of `start` calls."""
    timer = QTimer(owner, singleShot=True, interval=milliseconds)
    timer.timeout.connect(action)
    return timer


def sentence(text: str) -> str:
    """An error's message as a sentence that can stand alone."""
    first = text.split(" ", 1)[0]
    return (text[:1].upper() + text[1:] if first.isascii() and first.isalpha() and len(first) > 1 else text).rstrip(
        "."
    ) + "."
