"""The views in the middle of the window, which can be moved, put side by side and enlarged."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

_ROOM_FOR_BOTH = 1200  # Pixels.
_Feature = QDockWidget.DockWidgetFeature


class Docks(QMainWindow):
    def __init__(self, scene: QWidget, plots: QWidget, more_plots: QWidget, studies: QWidget) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockOptions(QMainWindow.DockOption.AllowNestedDocks | QMainWindow.DockOption.AllowTabbedDocks)
        self.scene, self.plots, self.more_plots, self.studies = self._docks = [
            QDockWidget(title) for title in ("3-D view", "Plots", "More plots", "Studies")
        ]
        for dock, widget in zip(self._docks, (scene, plots, more_plots, studies), strict=True):
            dock.setObjectName(dock.windowTitle())
            dock.setWidget(widget)
            dock.setFeatures(_Feature.DockWidgetMovable)
        for dock in (self.more_plots, self.studies):
            dock.setFeatures(_Feature.DockWidgetMovable | _Feature.DockWidgetClosable | _Feature.DockWidgetFloatable)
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
        self.studies.setFloating(False)
        self.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.studies)
        for dock in self._docks:
            dock.setVisible(dock in (self.scene, self.plots))
        self.resizeDocks([self.scene, self.plots], [1000, 1100], direction)

    def toggle_more_plots(self) -> None:
        self.more_plots.setVisible(self.more_plots.isHidden())
        self.resizeDocks([self.plots, self.more_plots], [1000, 1000], Qt.Orientation.Horizontal)

    def show_studies(self) -> None:
        """Opens the studies beside the plots or, where there is no room for both, on a tab with them."""
        if self._before is not None:  # An enlarged view gives way.
            self.restoreState(self._before)
            self._before = None
        if self.studies.isHidden() and not self.studies.isFloating():
            if self.plots.width() >= _ROOM_FOR_BOTH:
                self.splitDockWidget(self.plots, self.studies, Qt.Orientation.Horizontal)
                self.studies.show()
                self.resizeDocks([self.plots, self.studies], [400, 600], Qt.Orientation.Horizontal)
            else:
                self.tabifyDockWidget(self.plots, self.studies)
        self.studies.show()
        self.studies.raise_()

    @property
    def is_enlarged(self) -> bool:
        return self._before is not None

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

    def enlarge_plots(self) -> None:
        """Enlarges the plots, or the studies if they lie over them."""
        is_on_top = self.plots.visibleRegion().isEmpty() and not self.studies.visibleRegion().isEmpty()
        self.enlarge(self.studies if is_on_top else self.plots)

    def arrangement(self) -> QByteArray:
        return self._before or self.saveState()
