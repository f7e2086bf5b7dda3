"""The views in the middle of the window, which can be moved, put side by side and enlarged."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

_Feature = QDockWidget.DockWidgetFeature


class Docks(QMainWindow):
    def __init__(self, scene: QWidget, plots: QWidget, more_plots: QWidget) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockOptions(QMainWindow.DockOption.AllowNestedDocks | QMainWindow.DockOption.AllowTabbedDocks)
        self.scene, self.plots, self.more_plots = self._docks = [
            QDockWidget(title) for title in ("3-D view", "Plots", "More plots")
        ]
        for dock, widget in zip(self._docks, (scene, plots, more_plots), strict=True):
            dock.setObjectName(dock.windowTitle())
            dock.setWidget(widget)
            dock.setFeatures(_Feature.DockWidgetMovable)
        self.more_plots.setFeatures(
            _Feature.DockWidgetMovable | _Feature.DockWidgetClosable | _Feature.DockWidgetFloatable
        )
        self._before: QByteArray | None = None
        self.arrange(side_by_side=False)

    def arrange(self, side_by_side: bool) -> None:
        self._before, direction = None, Qt.Orientation.Horizontal if side_by_side else Qt.Orientation.Vertical
        self.more_plots.setFloating(False)
        self.addDockWidget(Qt.DockWidgetArea.TopDockWidgetArea, self.scene)
        self.splitDockWidget(self.scene, self.plots, direction)
        self.splitDockWidget(
            self.plots, self.more_plots, Qt.Orientation.Vertical if side_by_side else Qt.Orientation.Horizontal
        )
        for dock in self._docks:
            dock.setVisible(dock is not self.more_plots)
        self.resizeDocks([self.scene, self.plots], [1000, 1100], direction)

    def toggle_more_plots(self) -> None:
        self.more_plots.setVisible(self.more_plots.isHidden())
        self.resizeDocks([self.plots, self.more_plots], [1000, 1000], Qt.Orientation.Horizontal)

    def enlarge(self, dock: QDockWidget) -> None:
        """Shows this dock alone or, if it is alone already, puts the docks back as they were."""
        before = self._before
        was_alone = before is not None and not dock.isHidden()
        self._before = None
        if before is not None:
            self.restoreState(before)
        if not was_alone:
            self._before = self.saveState()
            for each in self._docks:
                each.setVisible(each is dock)

    def arrangement(self) -> QByteArray:
        return self._before or self.saveState()
