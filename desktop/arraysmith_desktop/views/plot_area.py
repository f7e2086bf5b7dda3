"""The tabs under the 3-D view. Only the one on show is computed and drawn."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDoubleSpinBox, QSplitter, QWidget

from arraysmith.base.directions import Direction
from arraysmith.base.job import Job
from arraysmith.design.document import Analysed
from arraysmith.plots.graphs import growing
from arraysmith.plots.style import Display, Drawing, beside
from arraysmith.plots.views import LIVE_VIEWS, prepare, prepare_strip
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.state.worker import Task
from arraysmith_desktop.views.canvas import Canvas, direction_of_event
from arraysmith_desktop.views.comparison import Comparison
from arraysmith_desktop.views.dragging import Dragging
from arraysmith_desktop.views.element_table import ElementTable
from arraysmith_desktop.views.markers import Markers
from arraysmith_desktop.views.plot_tabs import VIEWS, PlotTabs, views_for
from arraysmith_desktop.views.tables import TableBook
from arraysmith_desktop.views.tracks_pane import Ask, TracksPane
from arraysmith_desktop.widgets import STRETCH, Text, column, delay, holding, row

_SETTLE_MS = 160  # A plot is drawn in full once a slider pauses. Until then only its data follow.
_WHILE_SEARCHING = ("layout", "uv", "map", "method")  # These are drawn beside the convergence.
_SUITED = {"flat": "uv", "line": "cuts", "volume": "map"}


class PlotArea(QWidget):
    steered = Signal(object)

    def __init__(
        self, session: Session, settings: Callable[[], dict[str, Any]], take: Callable[[Direction], bool], ask: Ask
    ) -> None:
        """`take` is offered each direction that is clicked; those that it leaves get a marker."""
        super().__init__()
        self.session, self._settings, self._take = session, settings, take
        self.tabs = PlotTabs()
        self.canvas = Canvas()
        self.tables = TableBook("This design's methods have no tables of their own.")
        self.elements, self.comparison = ElementTable(session), Comparison(session)
        self.tracks = TracksPane(session, ask)
        self.turn = QDoubleSpinBox(minimum=-180, maximum=180, singleStep=15, decimals=1, suffix="°")
        self.turn.setToolTip("Turns the cuts about the beam, in degrees")
        self.span = QDoubleSpinBox(maximum=180, singleStep=5, prefix="±", suffix="°")
        self.span.setSpecialValueText("auto")
        self.span.setToolTip("How far the cuts reach on each side of the beam, in degrees")
        self._cut_controls = holding(
            column(Text("Turn", "faint"), self.turn, Text("Span", "faint"), self.span, STRETCH, margin=4)
        )
        self._cut_controls.setFixedWidth(self.span.sizeHint().width() + 8)
        self._split = QSplitter(childrenCollapsible=False)
        for widget in (self.canvas, self.tables, self.elements, self.comparison, self.tracks):
            self._split.addWidget(widget)
        layout = column(self.tabs, row(self._split, self._cut_controls))
        layout.setSpacing(0)
        layout.setStretch(1, 1)
        self.setLayout(layout)

        self.drawn: Analysed | None = None
        self._task: Task | None = None
        self._settle = delay(self, _SETTLE_MS, self._compute_at_rest)
        self.dragging = Dragging(session, self.canvas, self.refresh)
        self.tabs.bar.currentChanged.connect(self._switched)
        self.markers, self.suits_array = Markers(self.canvas), True
        self._shape, self._others = "", list[Analysed]()
        self._following: Task | None = None
        self._followed: object = None
        self._aim: Direction | None = None
        self.canvas.clicked.connect(self._clicked)
        self.canvas.dragged.connect(self.steered)
        self.canvas.held.connect(session.gestures.hold)
        session.shown.connect(self._shown)
        for signal in (self.turn.valueChanged, self.span.valueChanged):
            signal.connect(self.refresh)
        session.selection.changed.connect(self._follow_selection)
        self._switched()

    @property
    def view(self) -> str:
        return self.tabs.view

    @property
    def settled(self) -> bool:
        return not self._settle.isActive() and self.tracks.settled

    def select(self, view: str) -> None:
        self.tabs.select(view if view in VIEWS else "map")

    def display(self) -> Display:
        chosen = [row for row in self.session.selection.rows[:1] if row < len(self.session.design.enabled)]
        port = max(int(self.session.design.enabled[: chosen[0] + 1].sum()), 1) if chosen else 1
        return Display(**self._settings(), port=port, cut_turn=self.turn.value(), cut_span=self.span.value() or None)

    def refresh(self) -> None:
        self.session.worker.drop(self._task)
        self._settle.start()

    def showEvent(self, event: Any) -> None:
        self.refresh()

    def resizeEvent(self, event: Any) -> None:
        if self.view in ("uv", "coverage", "cuts", "tracks"):
            self.refresh()

    def _clicked(self, event: Any) -> None:
        if (direction := direction_of_event(event)) and self.view == "margins":
            self.steered.emit(direction)
        elif direction and not self._take(direction):
            self.markers.add(event)
            self._compute()

    def _shown(self) -> None:
        assert self.session.model is not None
        analysed = self.session.model.analysed
        shape, self._shape = self._shape, analysed.metrics.shape
        if self.suits_array and shape != self._shape and self.view in _SUITED.values():
            self.select(_SUITED.get(self._shape, "map"))
        if self.view == "compare" and [each.design for each in self._others] == list(self.session.document.pinned):
            self.comparison.show_designs([analysed, *self._others])  # At once, so that it agrees with the figures.
        is_moving = self._settle.isActive() or self.session.gestures.is_held
        self.refresh()
        if is_moving:
            self._follow()

    def _follow_selection(self) -> None:
        if self.view == "port":
            self.refresh()

    def _compute_at_rest(self) -> None:
        """Computes the whole plot, but waits while the beam or the cursor is being dragged.

        A whole drawing takes as long as several frames, and may move the axes under a dragging cursor.
        """
        is_dragged = self.canvas.is_dragging and not self.markers.places
        if self.view in LIVE_VIEWS and (self.session.is_steering or is_dragged):
            self._settle.start()
        else:
            self._compute()

    @property
    def _aspect(self) -> float:
        return self.canvas.width() / max(self.canvas.height(), 1)

    def lead(self, aim: Direction | None) -> None:
        """Lets the plot follow a beam that has been sent to `aim`, ahead of its analysis."""
        self._aim = aim
        if self._settle.isActive() or self.session.gestures.is_held:
            self._follow()

    def _follow(self) -> None:
        model, view, display, aspect = self.session.model, self.view, self.display(), self._aspect
        if not (model and view in LIVE_VIEWS and self.isVisible()) or self._following in self.session.worker.tasks:
            return
        aim = self._aim if self.session.is_steering else None
        if (key := (aim, model.analysed)) not in (self._followed, (None, self.drawn)) and not self.markers.places:

            def work(job: Job) -> Drawing:
                subject = (aim and model.analysed.steered_without_analysis(aim)) or model.analysed
                return prepare_strip(view, subject, display, aspect, quick=True)

            def show(drawing: Drawing) -> None:
                if view == self.view and not self.canvas.follow(drawing):
                    self.canvas.show_drawing(drawing)
                self._follow()

            self._followed = key
            self._settle.start()
            self._following = self.session.worker.submit("view", Task(work, show, lambda error: None))

    def _switched(self) -> None:
        view = self.view
        self.markers.places.clear()
        self.canvas.setVisible(view not in ("tables", "tracks"))
        self._cut_controls.setVisible(view == "cuts")
        for name, widget in (
            ("tables", self.tables),
            ("elements", self.elements),
            ("compare", self.comparison),
            ("tracks", self.tracks),
        ):
            widget.setVisible(view == name)
        self._split.setSizes([400, 1000, 600, 560, 1000])
        self.canvas.show_drawing(lambda figure: None)
        self._compute()

    def _compute(self) -> None:
        self._settle.stop()
        self.session.worker.drop(self._following)
        if self.session.model is None or not self.isVisible():
            return
        analysed, view, display = self.session.model.analysed, self.view, self.display()
        design, pinned = analysed.design, self.session.document.pinned if view == "compare" else ()
        self.tabs.offer(views_for(analysed, bool(self.session.document.pinned)))
        if view == "elements":
            self.elements.show_design(design)
        if view == "tables":
            self.session.worker.drop(self._task)
            self.tables.show_tables([*design.layout.tables, *design.excited.tables])
            self.drawn = analysed
        elif view == "tracks":
            self.session.worker.drop(self._task)
            self.tracks.refresh()
            self.drawn = analysed
        elif not self.dragging.active:

            def work(job: Job) -> tuple[Drawing, list[Analysed]]:
                others = [self.session.analysed(each) for each in pinned]
                if view == "compare":
                    return prepare(view, analysed, display, others), others
                if not curve:
                    return prepare_strip(view, analysed, display, aspect), others
                if view == "method":
                    return growing(curve), others
                return beside(prepare_strip(view, analysed, display, 1), growing(curve), (3, 2)), others

            aspect, is_live = self._aspect, self.session.showing_preview and view in _WHILE_SEARCHING
            curves = (*design.excited.graphs, *design.layout.graphs) if is_live else ()
            curve = next((each for each in curves if each.title == "Convergence"), None)
            self._task = self.session.worker.submit(
                "view", Task(work, lambda found: self._draw(analysed, *found)), self._task
            )

    def _draw(self, analysed: Analysed, drawing: Drawing, others: list[Analysed]) -> None:
        if self.view == "compare":
            self._others = others
            self.comparison.show_designs([analysed, *others])
        is_preview = analysed.design is not self.session.design and not self.markers.places
        if is_preview and self.canvas.follow(drawing):  # A whole drawing would hold up the window at each improvement.
            self.canvas.drawing = drawing
        else:
            self.canvas.show_drawing(drawing)
            self.markers.draw(analysed)
            self.dragging.attach(analysed.design)
        self.drawn = analysed
