"""The steps of a design, each with a line on what it is set to, and the chosen one's panel below."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHeaderView, QStackedWidget, QTreeWidget, QTreeWidgetItem, QWidget

from arraysmith_desktop.icons import icon
from arraysmith_desktop.widgets import column


class StepList(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.list, self._stack = QTreeWidget(columnCount=2), QStackedWidget()
        self.list.setHeaderHidden(True)
        self.list.setRootIsDecorated(False)
        self.list.setFrameShape(QFrame.Shape.NoFrame)
        self.list.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.list.currentItemChanged.connect(
            lambda item: self._stack.setCurrentIndex(self.list.indexOfTopLevelItem(item))
        )
        self._steps: dict[str, tuple[QTreeWidgetItem, str, str]] = {}
        self._summaries: dict[str, str] = {}
        self.setLayout(column(self.list, self._stack))

    def add(self, panel: QWidget, title: str, icon_name: str, when_unused: str) -> None:
        self._stack.addWidget(panel)
        self._steps[title] = QTreeWidgetItem(self.list, [title]), icon_name, when_unused
        self.restyle()
        self.list.setFixedHeight(len(self._steps) * self.list.sizeHintForRow(0) + 2)

    def currentWidget(self) -> QWidget | None:
        return self._stack.currentWidget()

    def setCurrentWidget(self, panel: QWidget) -> None:
        self.list.setCurrentItem(list(self._steps.values())[self._stack.indexOf(panel)][0])

    def show_summaries(self, summaries: dict[str, str]) -> None:
        if summaries != self._summaries:
            self._summaries = summaries
            self.restyle()

    def restyle(self) -> None:
        """A step that the design does not use is faint."""
        for title, (item, icon_name, when_unused) in self._steps.items():
            summary = self._summaries.get(title, "")
            item.setText(1, summary or when_unused)
            item.setToolTip(1, f"<p>{escape(summary)}</p>" * bool(summary))
            item.setIcon(0, icon(icon_name, faint=not summary))
            for place in (0, 1):
                item.setForeground(
                    place,
                    self.palette().color(QPalette.ColorRole.Text if summary else QPalette.ColorRole.PlaceholderText),
                )
