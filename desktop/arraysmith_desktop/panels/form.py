"""A form made from a parameter model."""

from collections.abc import Callable, Collection
from html import escape
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Parameters, options_of
from arraysmith.plots.style import length_unit
from arraysmith_desktop.panels.editors import LineEditor, editor_for
from arraysmith_desktop.widgets import Text, delay, sentence

_LONGEST_LABEL = 16  # Characters. A longer one wraps, so that it does not widen the whole form.
_TYPING_PAUSE_MS = 280  # Typing is applied after a pause this long, so that half a number is not computed.
# A length's unit suits so many wavelengths. The second is for those that are always a small part of one.
_USUAL_WL, _SMALL_WL = 10.0, 0.05
_SMALL_LENGTHS = ("wire_radius", "position_error")
_UNIT_NAMES = {"λ": "wavelengths", "°": "degrees", "″": "arcseconds", "h": "hours"}


class Form(QWidget):
    """A labelled editor for each of the model's options, but the `hidden` ones. Only those that apply are shown."""

    edited = Signal()

    def __init__(self, model: type[Parameters], hidden: Collection[str] = ()) -> None:
        super().__init__()
        self.options = {name: option for name, option in options_of(model).items() if name not in hidden}
        self.editors = {name: editor_for(option, self._edited) for name, option in self.options.items()}
        self.errors = {name: Text(tone="error", wraps=True) for name in (*self.options, None)}
        # A frequency carries its unit in its own text, with a prefix.
        self._units = {
            name: Text("" if option.unit == "Hz" else option.unit, "faint") for name, option in self.options.items()
        }
        self._rows: dict[str, list[QWidget]] = {}
        self._pause = delay(self, _TYPING_PAUSE_MS, self.edited.emit)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(5)
        grid.setColumnStretch(1, 1)
        for index, name in enumerate(self.options):
            self._rows[name] = self._add_field(grid, name, top=3 * index)
        grid.addWidget(self.errors[None], 3 * len(self.options), 0, 1, 3)
        self._set_tips()
        self.load({})

    def _add_field(self, grid: QGridLayout, name: str, top: int) -> list[QWidget]:
        """Lays out an option on three rows of the grid, the last for its error. Returns the widgets that show it."""
        option, editor = self.options[name], self.editors[name]
        label = Text(option.title)
        label.setWordWrap(len(option.title) > _LONGEST_LABEL)
        label.setBuddy(editor.widget)
        editor.widget.setAccessibleName(option.title)
        widgets = [editor.widget]
        if editor.wide:
            if option.kind != "table":  # A table carries its own title.
                grid.addWidget(label, top, 0, 1, 3)
                widgets.append(label)
            grid.addWidget(editor.widget, top + 1, 0, 1, 3)
        else:
            for place, widget in enumerate((label, editor.widget, self._units[name])):
                grid.addWidget(widget, top, place)
            widgets += [label, self._units[name]]
        grid.addWidget(self.errors[name], top + 2, 0, 1, 3)
        return widgets

    def _set_tips(self) -> None:
        for name, option in self.options.items():
            unit = self._units[name].text()
            tip = option.help
            if unit:
                tip += f" In {_UNIT_NAMES.get(unit, unit)}."
            if option.none:
                tip += f" Empty: {option.none}."
            for widget in self._rows[name]:
                widget.setToolTip(f"<p>{escape(tip)}</p>")

    def _applies(self, name: str) -> bool:
        """Whether the other fields have the values under which this option counts."""
        return all(self.editors[other].value() in values for other, values in self.options[name].when.items())

    def _show_what_applies(self) -> None:
        for name, widgets in self._rows.items():
            for widget in widgets:
                widget.setVisible(self._applies(name))

    def _edited(self, finished: bool) -> None:
        self._pause.start()
        if finished:
            self._show_what_applies()
            self.flush()

    def on_edit(self, apply: Callable[[dict[str, Any]], None]) -> None:
        """Calls `apply` with the values after each edit, and shows its refusal under the field."""

        def guarded() -> None:
            self.show_error(None)
            try:
                apply(self.values())
            except InputError as error:
                self.show_error(error)

        self.edited.connect(guarded)

    def flush(self) -> None:
        """Acts at once on typing that is still waiting for its pause."""
        if self._pause.isActive():
            self._pause.stop()
            self.edited.emit()

    def values(self) -> dict[str, Any]:
        """The unchecked values of the options that apply."""
        return {name: editor.value() for name, editor in self.editors.items() if self._applies(name)}

    def load(self, values: dict[str, Any]) -> None:
        """Shows these values, and the defaults for the rest, without reporting an edit."""
        self._pause.stop()
        for name, editor in self.editors.items():
            editor.load(values.get(name, self.options[name].default))
        self._show_what_applies()
        self.show_error(None)

    def set_wavelength(self, wavelength: float | None) -> None:
        """Shows lengths in a physical unit if there is a wavelength, in metres.

        They are still stored in wavelengths.
        """
        for name, editor in self.editors.items():
            scale, unit = length_unit(wavelength, _SMALL_WL if name in _SMALL_LENGTHS else _USUAL_WL)
            if self.options[name].unit == "λ" and isinstance(editor, LineEditor) and editor.scale != scale:
                editor.set_scale(scale)
                self._units[name].setText(unit)
        self._set_tips()

    def show_error(self, error: InputError | None) -> None:
        """Shows the error under its field, or at the foot if that field is not on show. None clears it."""
        place = None
        text = ""
        if error:
            if error.field in self.options and self._applies(error.field):
                place = error.field
            text = sentence(error.message if place or error.field == "start" else str(error))
        for name, label in self.errors.items():
            label.say(text if name == place else "")
