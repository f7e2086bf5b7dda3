"""The steps of a design, each with a line on what it is set to, and the chosen one's panel below."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHeaderView, QStackedWidget, QTreeWidget, QTreeWidgetItem, QWidget

from arraysmith_desktop.icons import icon
from arraysmith_desktop.widgets import column


class StepList(QWidget):
    """A list of steps that works like a tab widget, whose names it shares."""

    def __init__(self) -> None:
        super().__init__()
        self.list = QTreeWidget(columnCount=2)
        self._stack = QStackedWidget()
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
        """Adds a step. `when_unused` stands in for its summary while the design does not use it."""
        self._stack.addWidget(panel)
        self._steps[title] = QTreeWidgetItem(self.list, [title]), icon_name, when_unused
        self.restyle()
        self.list.setFixedHeight(len(self._steps) * self.list.sizeHintForRow(0) + 2)

    def currentWidget(self) -> QWidget | None:
        """The chosen step's panel."""
        return self._stack.currentWidget()

    def setCurrentWidget(self, panel: QWidget) -> None:
        """Chooses the step that has this panel."""
        items = [item for item, _, _ in self._steps.values()]
        self.list.setCurrentItem(items[self._stack.indexOf(panel)])

    def show_summaries(self, summaries: dict[str, str]) -> None:
        """Shows what each step is set to, given by its title."""
        if summaries != self._summaries:
            self._summaries = summaries
            self.restyle()

    def restyle(self) -> None:
        """Sets each step's text, icon and colour. A step that the design does not use is faint."""
        for title, (item, icon_name, when_unused) in self._steps.items():
            summary = self._summaries.get(title, "")
            item.setText(1, summary or when_unused)
            item.setToolTip(1, f"<p>{escape(summary)}</p>" if summary else "")
            item.setIcon(0, icon(icon_name, faint=not summary))
            role = QPalette.ColorRole.Text if summary else QPalette.ColorRole.PlaceholderText
            for place in (0, 1):
                item.setForeground(place, self.palette().color(role))
