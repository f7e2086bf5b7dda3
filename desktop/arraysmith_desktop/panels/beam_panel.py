"""Sliders that steer the beam, in θ and φ or in azimuth and elevation."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QGridLayout, QSlider, QWidget

from arraysmith.base.directions import Direction
from arraysmith.model.beam import Resteer
from arraysmith_desktop.widgets import STRETCH, Choice, Text, column, row

_TICKS_PER_DEGREE = 2


class BeamPanel(QWidget):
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
        for index, (label, slider, box) in enumerate(zip(self.labels, self.sliders, self.boxes, strict=True)):
            label.setMinimumWidth(label.fontMetrics().horizontalAdvance("Az"))
            box.setSuffix("°")
            box.setKeyboardTracking(False)
            box.setWrapping(index == 1)
            slider.setPageStep(10 * _TICKS_PER_DEGREE)
            slider.valueChanged.connect(
                lambda ticks, box=box: None if self._loading else box.setValue(ticks / _TICKS_PER_DEGREE)
            )
            slider.sliderPressed.connect(lambda: self.held.emit(True))
            slider.sliderReleased.connect(lambda: self.held.emit(False))
            box.valueChanged.connect(self._moved)
            for place, widget in enumerate((label, slider, box)):
                grid.addWidget(widget, index, place)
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

    @property
    def _by_horizon(self) -> bool:
        return self.angles.currentData() == "horizon"

    def _moved(self) -> None:
        if not self._loading:
            first, phi = (box.value() for box in self.boxes)
            self.direction = (90 - first if self._by_horizon else first, phi % 360)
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
        self.way.setCurrentIndex(max(self.way.findData(way), 0))

    def show_direction(self, direction: Direction) -> None:
        self.direction, self._loading = direction, True
        first = (
            ("El", "Elevation above the x-y plane", -90, 90, 90 - direction[0])
            if self._by_horizon
            else ("θ", "Angle from +z", 0, 180, direction[0])
        )
        second = ("Az" if self._by_horizon else "φ", "Angle from +x towards +y", 0, 360, direction[1])
        for label, slider, box, (name, tip, low, high, value) in zip(
            self.labels, self.sliders, self.boxes, (first, second), strict=True
        ):
            label.setText(name)
            box.setRange(low, high)
            box.setValue(value)
            for widget in (label, slider, box):
                widget.setToolTip(f"{tip}, in degrees")
                widget.setAccessibleName(tip)
        self._place_sliders()
