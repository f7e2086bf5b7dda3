"""Sliders that steer the beam, in θ and φ or in azimuth and elevation."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QGridLayout, QSlider, QWidget

from arraysmith.base.directions import Direction
from arraysmith.model.beam import Resteer
from arraysmith_desktop.widgets import STRETCH, Choice, Text, column, row

_TICKS_PER_DEGREE = 2


class BeamPanel(QWidget):
    """The beam's direction, and what moving it means. It only signals, and `Steps` makes the edits."""

    steered = Signal(object)  # A direction, or None for the layout's own phases.
    way_chosen = Signal(str)  # What moving the beam means.
    held = Signal(bool)  # A slider was pressed or let go.

    def __init__(self) -> None:
        super().__init__()
        self.angles = Choice(
            {"polar": "θ and φ", "horizon": "Az and El"},
            "θ is measured from +z; elevation is 90° − θ, and azimuth is φ",
        )
        self.angles.setMinimumContentsLength(8)
        self.way = Choice(
            {"solve": "solves again", "shift": "shifts the pattern", "amplitudes": "keeps amplitudes"},
            "For these sliders, the studies and the requirements. Solving again keeps nulls where they are, and also "
            "repairs disabled elements. Shifting moves nulls along with the beam. Keeping the amplitudes drops them.",
        )
        self.way.activated.connect(lambda: self.way_chosen.emit(self.way.currentData()))
        self.own_phases = QCheckBox("Keep the layout's own phases")
        self.own_phases.setToolTip("Steering replaces the phases that were imported or typed")
        self.error = Text(tone="error", wraps=True)
        self.labels = [Text(), Text()]
        self.sliders = [QSlider(Qt.Orientation.Horizontal), QSlider(Qt.Orientation.Horizontal)]
        self.boxes = [QDoubleSpinBox(), QDoubleSpinBox()]
        self._loading = False
        grid = QGridLayout()
        for index in range(2):
            self._add_angle(grid, index)
        self.setLayout(
            column(
                row(Text("Beam direction"), STRETCH, self.angles),
                grid,
                row(Text("Moving it"), self.way),
                self.own_phases,
                self.error,
                margin=8,
            )
        )
        self.direction: Direction = (0.0, 0.0)
        self.angles.activated.connect(lambda: self.show_direction(self.direction))
        self.own_phases.clicked.connect(lambda keep: self.steered.emit(None if keep else self.direction))
        self.show_direction(self.direction)

    def _add_angle(self, grid: QGridLayout, index: int) -> None:
        """Sets up the row of θ (0) or φ (1). The box holds the value, and the slider only moves the box."""
        label, slider, box = self.labels[index], self.sliders[index], self.boxes[index]

        def follow_slider(ticks: int) -> None:
            if not self._loading:
                box.setValue(ticks / _TICKS_PER_DEGREE)

        label.setMinimumWidth(label.fontMetrics().horizontalAdvance("Az"))
        box.setSuffix("°")
        box.setKeyboardTracking(False)
        box.setWrapping(index == 1)
        slider.setPageStep(10 * _TICKS_PER_DEGREE)
        slider.valueChanged.connect(follow_slider)
        slider.sliderPressed.connect(lambda: self.held.emit(True))
        slider.sliderReleased.connect(lambda: self.held.emit(False))
        box.valueChanged.connect(self._moved)
        for place, widget in enumerate((label, slider, box)):
            grid.addWidget(widget, index, place)

    @property
    def _by_horizon(self) -> bool:
        return self.angles.currentData() == "horizon"

    def _moved(self) -> None:
        if not self._loading:
            first, phi = (box.value() for box in self.boxes)
            theta = 90 - first if self._by_horizon else first
            self.direction = (theta, phi % 360)
            self._place_sliders()
            self.own_phases.setChecked(False)
            self.steered.emit(self.direction)

    def _place_sliders(self) -> None:
        self._loading = True
        for slider, box in zip(self.sliders, self.boxes, strict=True):
            slider.setRange(round(box.minimum() * _TICKS_PER_DEGREE), round(box.maximum() * _TICKS_PER_DEGREE))
            slider.setValue(round(box.value() * _TICKS_PER_DEGREE))
        self._loading = False

    def show_way(self, way: Resteer | None) -> None:
        """Shows this way of re-steering, without signalling."""
        self.way.setCurrentIndex(max(self.way.findData(way), 0))

    def show_direction(self, direction: Direction) -> None:
        """Moves the sliders to (θ, φ), in degrees, without steering."""
        self.direction = direction
        self._loading = True
        theta, phi = direction
        if self._by_horizon:
            self._show_angle(0, "El", "Elevation above the x-y plane", (-90, 90), 90 - theta)
        else:
            self._show_angle(0, "θ", "Angle from +z", (0, 180), theta)
        self._show_angle(1, "Az" if self._by_horizon else "φ", "Angle from +x towards +y", (0, 360), phi)
        self._place_sliders()

    def _show_angle(self, index: int, name: str, tip: str, limits: tuple[int, int], value: float) -> None:
        label, slider, box = self.labels[index], self.sliders[index], self.boxes[index]
        label.setText(name)
        box.setRange(*limits)
        box.setValue(value)
        for widget in (label, slider, box):
            widget.setToolTip(f"{tip}, in degrees")
            widget.setAccessibleName(tip)
