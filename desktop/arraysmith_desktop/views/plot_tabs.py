"""The plots' tabs, in three groups. Only those that have something to show for the design are offered."""

from PySide6.QtWidgets import QButtonGroup, QTabBar, QToolButton, QWidget

from arraysmith.assessment.margins import has_margin_maps
from arraysmith.design.document import Analysed
from arraysmith_desktop.widgets import row

# Each view's group, title and tip.
VIEWS = {
    "map": ("Pattern", "Map", "The pattern over azimuth and elevation"),
    "cuts": ("Pattern", "Cuts", "Polar and Cartesian cuts through the beam"),
    "uv": ("Pattern", "(u, v)", "The pattern over direction cosines, with the visible circle"),
    "layout": ("Array", "Layout", "The elements from above; drag one to move it"),
    "coverage": ("Array", "Coverage", "Spatial frequencies: which baselines occur, and how often"),
    "method": ("Results", "Graphs", "The methods' own graphs"),
    "tables": ("Results", "Tables", "The methods' own tables"),
    "elements": ("Array", "Elements", "Edit, disable, add, delete and paste elements"),
    "compare": ("Results", "Compare", "This design beside the pinned ones"),
    "band": ("Pattern", "Band", "The pattern against frequency and angle"),
    "port": ("Pattern", "Port", "The embedded pattern of the selected port"),
    "margins": ("Pattern", "Margins", "Each requirement's margin over the scan sector; click to steer there"),
    "virtual": ("Array", "Virtual", "A radar's virtual array, with its overlaps and holes"),
    "ambiguity": ("Pattern", "Ambiguity", "How easily a target in one direction passes for one in another"),
    "tracks": ("Array", "Tracks", "A telescope's (u, v) tracks and synthesised beam as the Earth turns"),
}
_TELESCOPE_FROM_WL = 200  # An aperture that is offered its tracks before it has a site.


def views_for(analysed: Analysed, has_pinned: bool) -> set[str]:
    """The views that have something to show. The View menu still reaches the others."""
    design, metrics = analysed.design, analysed.metrics
    findings, step = (design.layout, design.excited), design.recipe.hardware.layout
    is_radar = design.elements.roles is not None
    is_telescope = design.elements.site or metrics.aperture_wl > _TELESCOPE_FROM_WL or (step and step.method == "latin")
    applies = {
        "uv": metrics.shape == "flat",
        "method": any(each.graphs for each in findings),
        "tables": any(each.tables for each in findings),
        "compare": has_pinned,
        "band": design.recipe.conditions.band,
        "port": design.array.is_coupled,
        "margins": has_margin_maps(design),
        "virtual": is_radar,
        "ambiguity": is_radar,
        "tracks": is_telescope and not is_radar,
    }
    return {view for view in VIEWS if applies.get(view, True)}


class PlotTabs(QWidget):
    """A button for each group, and a bar with that group's tabs. A group opens on the tab that it last had."""

    def __init__(self) -> None:
        super().__init__()
        self.bar = QTabBar(expanding=False, documentMode=True)
        self.groups: dict[str, QToolButton] = {}
        exclusive = QButtonGroup(self)
        for group, title, tip in VIEWS.values():
            self.bar.setTabToolTip(self.bar.addTab(title), tip)
            if group not in self.groups:
                self.groups[group] = chooser = QToolButton(autoRaise=True)
                chooser.setText(group)
                chooser.setCheckable(True)
                font = chooser.font()
                font.setBold(True)
                chooser.setFont(font)
                chooser.clicked.connect(lambda _=False, group=group: self._open(group))
                exclusive.addButton(chooser)
        layout = row(*self.groups.values(), self.bar)
        layout.setSpacing(0)
        layout.insertSpacing(len(self.groups), 14)
        layout.setStretch(len(self.groups) + 1, 1)
        self.setLayout(layout)
        self._offered = {"map", "cuts", "layout"}
        self._last: dict[str, str] = {}
        self.bar.currentChanged.connect(self._show_group)
        self._show_group()

    @property
    def view(self) -> str:
        return list(VIEWS)[self.bar.currentIndex()]

    def select(self, view: str) -> None:
        index = list(VIEWS).index(view)
        self.bar.setTabVisible(index, True)
        self.bar.setCurrentIndex(index)

    def offer(self, views: set[str]) -> None:
        if views != self._offered:
            self._offered = views
            self._show_group()

    def _open(self, group: str) -> None:
        offered = [view for view in VIEWS if VIEWS[view][0] == group and view in self._offered]
        if offered and VIEWS[self.view][0] != group:
            self.select(self._last[group] if self._last.get(group) in offered else offered[0])

    def _show_group(self) -> None:
        current = self.view
        group = VIEWS[current][0]
        self._last[group] = current
        for index, view in enumerate(VIEWS):
            is_shown = view == current or (view in self._offered and VIEWS[view][0] == group)
            if is_shown != self.bar.isTabVisible(index):
                self.bar.setTabVisible(index, is_shown)
        self.bar.setIconSize(self.bar.iconSize())  # Qt lays hidden tabs out again only when something makes it.
        for name, chooser in self.groups.items():
            chooser.setVisible(name == group or any(VIEWS[view][0] == name for view in self._offered))
        self.groups[group].setChecked(True)
