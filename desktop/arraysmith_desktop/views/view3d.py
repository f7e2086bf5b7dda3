"""The 3-D view with its display controls."""

import time
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPixmap
from PySide6.QtWidgets import QCheckBox, QLabel, QSizePolicy, QSpinBox, QStackedWidget, QWidget
from pyvistaqt import QtInteractor

from arraysmith.base.parameters import options_of
from arraysmith.model.method import Graph
from arraysmith.plots.scene import PLOTTER_OPTIONS, Scene
from arraysmith.plots.style import Display, Theme
from arraysmith.plots.surface import Model, model_of
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.state.worker import Task
from arraysmith_desktop.widgets import Choice, Text, column, delay, holding, row
from arraysmith_resources import START_PICTURE

_REST_MS = 350


class View3D(QWidget):
    """A coarse mesh shows at once and while the camera moves; a fine one follows at rest."""

    display_changed = Signal()
    steered = Signal(object)  # By dragging with the right button.

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self.session = session
        self.plotter = QtInteractor(self, auto_update=False, multi_samples=0, **PLOTTER_OPTIONS)
        self.plotter.setAcceptDrops(False)
        self.plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # VTK's own keys would quit or restyle the view.
        self.plotter.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.plotter.installEventFilter(self)
        self.plotter.enable_terrain_style(mouse_wheel_zooms=True, shift_pans=True)
        self.scene = Scene(self.plotter, theme, self.devicePixelRatioF())
        # Until the kernels are ready, the example's stored picture stands in.
        self._poster = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self._poster.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._poster.setStyleSheet("background: white")
        self._poster.setPixmap(QPixmap(str(START_PICTURE)))
        self._stack = QStackedWidget()
        self._stack.addWidget(self._poster)
        self._stack.addWidget(self.plotter)
        self._stack.setMinimumHeight(160)

        options = options_of(Display)
        self.choices = {
            name: Choice({c: c for c in options[name].choices}, options[name].help)
            for name in ("show", "colour", "scale")
        }
        self.floor = QSpinBox(minimum=-200, maximum=-3, value=-40, singleStep=5, suffix=" dB")
        self.floor.setKeyboardTracking(False)
        self.floor.setToolTip("The lowest level shown, in dB below the beam")
        controls: list[Any] = []
        for name, choice in self.choices.items():
            choice.activated.connect(self._restyle)
            controls += [Text(options[name].title, "faint"), choice]
        self.floor.valueChanged.connect(self._restyle)
        self.virtual = QCheckBox("Virtual")
        self.virtual.setToolTip(options["virtual"].help)
        self.virtual.toggled.connect(self._restyle)
        self.controls = holding(row(*controls, Text("Floor", "faint"), self.floor, self.virtual, margin=2))
        self.virtual.hide()  # Until there is a radar.
        self.setLayout(column(self._stack))

        self._globes: list[Graph] = []
        self._fine: Model | None = None
        self._refining: Task | None = None
        self._pressed_at: QPointF | None = None
        self._rest = delay(self, _REST_MS, self._refine)
        self._redraw = delay(self, 0, self._draw)
        self._catch_up, self._drawn_at, self._drawing_s = delay(self, 0, self._draw), 0.0, 0.0
        session.shown.connect(self._new_model)
        session.selection.changed.connect(self._redraw.start)

    def settings(self) -> dict[str, Any]:
        chosen = {name: choice.currentData() for name, choice in self.choices.items()}
        return chosen | {"floor": self.floor.value(), "virtual": self.virtual.isChecked()}

    @property
    def settled(self) -> bool:
        return not (self._rest.isActive() or self._redraw.isActive() or self._catch_up.isActive())

    def _restyle(self) -> None:
        self._redraw.start()
        self.display_changed.emit()

    def _new_model(self) -> None:
        self._fine = None
        self.virtual.setVisible(self.session.design.elements.roles is not None)
        self.session.worker.drop(self._refining)
        if self.session.showing_preview:  # At once: a search leaves timers waiting, and the labels would lag.
            self._draw()
        else:
            # Slow drawing, as with no graphics card, gets a fifth of a moving slider's time.
            wait = self._drawn_at + 4 * self._drawing_s - time.perf_counter()
            if not self._catch_up.isActive():
                self._catch_up.start(round(1000 * min(max(wait, 0), 0.2)))
            self._rest.start()

    def _refine(self) -> None:
        if (model := self.session.model) is not None:
            self._refining = self.session.worker.submit(
                "view", Task(lambda job: model_of(model.analysed), self._refined), self._refining
            )

    def _refined(self, model: Model) -> None:
        self._fine = model
        self._redraw.start()

    def _draw(self) -> None:
        model = self._fine if self._fine and self._pressed_at is None else self.session.model
        if model is not None and self.isVisible():
            began = time.perf_counter()
            self._stack.setCurrentWidget(self.plotter)
            if self._globes:
                self.scene.show_globes(self._globes)
            else:
                self.scene.show(model, Display(**self.settings()))
            self.scene.select(self.session.selection.rows)
            self.plotter.render()
            self._drawn_at = time.perf_counter()
            self._drawing_s = self._drawing_s if model is self._fine else self._drawn_at - began

    def show_globes(self, graphs: list[Graph]) -> None:
        """Shows a study's globes in the place of the design; with none, the design again."""
        self._globes = graphs
        self._redraw.start()

    def set_theme(self, theme: Theme) -> None:
        self.scene.set_theme(theme)
        self._redraw.start()

    def reset_camera(self) -> None:
        self.scene.reset_camera()
        self._redraw.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show):
            self._redraw.start()
        elif isinstance(event, QMouseEvent) and Qt.MouseButton.RightButton in event.buttons() | event.button():
            if event.type() != QEvent.Type.MouseMove:
                self.session.gestures.hold(event.type() != QEvent.Type.MouseButtonRelease)
            elif self.scene.model:
                self.steered.emit(self.scene.direction_at(*self._in_pixels(event)))
            return True
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            self._pressed_at = event.position()
            self._redraw.start()
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonRelease:
            if self._pressed_at is not None and (event.position() - self._pressed_at).manhattanLength() < 4:
                self._pick(event)
            self._pressed_at = None
            self._redraw.start()
        return False

    def _in_pixels(self, event: QMouseEvent) -> tuple[float, float]:
        ratio, place = self.plotter.devicePixelRatioF(), event.position()
        return place.x() * ratio, (self.plotter.height() - place.y()) * ratio

    def _pick(self, event: QMouseEvent) -> None:
        found = self.scene.element_at(*self._in_pixels(event))
        self.session.selection.pick(found, adding=bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier))

    def shut_down(self) -> None:
        self._rest.stop()
        self._catch_up.stop()
        self._redraw.timeout.disconnect()
        self.plotter.close()
