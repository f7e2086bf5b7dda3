"""A method chooser with that method's form: the Layout and Excitation steps, and the studies."""

from collections.abc import Collection, Mapping
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from arraysmith.base.errors import InputError
from arraysmith.base.quantities import Wave
from arraysmith.model.method import Method, Preset, Step
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.widgets import STRETCH, Choice, Text, button, column, row, scrolling


class MethodPanel(QWidget):
    """Asks for a step as soon as a cheap one is edited; a slow one waits for Run."""

    requested = Signal(object, object, bool)  # The step (None for no method), its preset if any, and "continue".
    method_chosen = Signal()
    edited = Signal()  # The user has changed the form, or chosen a preset.

    def __init__(
        self,
        methods: Mapping[str, Method],
        without: tuple[str, str] | None,
        hidden: Collection[str] = (),
        always_wait: bool = False,
    ) -> None:
        """`without` is the title and summary of the entry for no method."""
        super().__init__()
        self.methods = methods
        self._summary_without = without[1] if without else ""
        self._hidden = hidden
        self._always_wait = always_wait
        titles: dict[Any, str] = {None: without[0]} if without else {}
        self.chooser = Choice(titles | {name: method.title for name, method in methods.items()}, "The method")
        self.summary = Text(tone="faint", wraps=True)
        self.presets = Choice({}, "Published and useful cases")
        self.alternatives = Choice({}, "The designs on the front: beamwidth, sidelobe and directivity")
        self.alternatives.hide()
        self.run_button = button("Run", self.run, "Start (F5)")
        self.continue_button = button("Continue", lambda: self.run(True), "Search on from the current design")
        self.notice = Text(tone="warning", wraps=True)
        self.forms: dict[str, Form] = {}
        self._preset: Preset | None = None
        self._wave = Wave()
        self._form_box = column()
        self._extras = column()
        parts = column(self.chooser, self.summary, self.presets, self._form_box, self._extras, STRETCH, margin=8)
        self._area = scrolling(parts)
        footer = column(self.notice, self.alternatives, row(self.run_button, self.continue_button))
        footer.setContentsMargins(8, 0, 8, 6)
        self.setLayout(column(self._area, footer))
        self.chooser.activated.connect(self._chosen)
        self.presets.activated.connect(self._preset_chosen)
        self._switch()

    @property
    def method(self) -> Method | None:
        """The chosen method, or None for the entry that stands for no method."""
        return self.methods.get(self.chooser.currentData())

    @property
    def form(self) -> Form | None:
        """The chosen method's form, if there is one."""
        return self.forms.get(self.chooser.currentData())

    def _switch(self) -> None:
        """Shows the chosen method's summary, presets, form and buttons."""
        method = self.method
        self._preset = None
        if method and method.name not in self.forms:
            self._add_form(method)
        for form in self.forms.values():
            form.setVisible(form is self.form)
        self.summary.say(method.summary if method else self._summary_without)
        self._list_presets(method)
        self.notice.say("")
        self._update_buttons(self._step(quietly=True))
        self._chain_tab_order()

    def _add_form(self, method: Method) -> None:
        form = Form(method.parameters, self._hidden)
        self.forms[method.name] = form
        form.set_wavelength(self._wave.length)
        form.load(method.opening)
        form.edited.connect(self._edited)
        self._form_box.addWidget(form)

    def _list_presets(self, method: Method | None) -> None:
        self.presets.clear()
        self.presets.addItem("Presets…", None)
        if method:
            for name in method.presets:
                self.presets.addItem(f"Preset: {name}", name)
        self.presets.setVisible(self.presets.count() > 1)

    def _chain_tab_order(self) -> None:
        """Sets the Tab key's order. Forms are made when first needed, which would otherwise put them last."""
        widgets: list[QWidget] = [self.chooser, self.presets]
        if self.form:
            for editor in self.form.editors.values():
                widgets += editor.parts()
        for first, second in zip(widgets, [*widgets[1:], self.alternatives], strict=True):
            self.setTabOrder(first, second)

    def _step(self, quietly: bool = False) -> Step | None:
        """The step that the form describes, or None if it is refused. The refusal is shown unless `quietly`."""
        if self.method is None or self.form is None:
            return None
        try:
            step = self.method.step(self.form.values(), wave=self._wave)
        except InputError as error:
            if not quietly:
                self.show_error(error)
            return None
        self.form.show_error(None)
        return step

    def _update_buttons(self, step: Step | None) -> None:
        """Offers Run and Continue for a step that waits for them. A form with an error leaves them as they are."""
        method = self.method
        if method is None:
            self.run_button.hide()
            self.continue_button.hide()
        elif step is not None:
            waits = self._always_wait or bool(method.is_slow(method.parameters.checked(step.parameters)))
            self.run_button.setVisible(waits)
            self.continue_button.setVisible(waits and method.can_continue)

    def _chosen(self) -> None:
        self._switch()
        self.method_chosen.emit()
        if self.method is None:
            self.requested.emit(None, None, False)
        else:
            self._propose()

    def _preset_chosen(self) -> None:
        name = self.presets.currentData()
        if self.method and self.form and name:
            self._preset = self.method.preset(name)
            self.form.load(self.method.step({}, name).parameters)
            self.edited.emit()
            self._propose()

    def _edited(self) -> None:
        if self.sender() in (self.form, None):
            self.presets.select(None)
            self.edited.emit()
            self._propose()

    def _propose(self) -> None:
        """Asks for the form's step at once, unless it is one that waits for Run."""
        step = self._step()
        if step is None:
            return
        self._update_buttons(step)
        if self.run_button.isHidden():
            self._request(step, False)
        elif not self._always_wait:
            self.notice.say("Press Run to apply these settings.")

    def run(self, continuing: bool = False) -> None:
        """Asks for a step that waits for Run. With `continuing`, it starts from the current design."""
        if self.form:
            self.form.flush()
        if self.run_button.isHidden():
            return
        if step := self._step():
            self._request(step, continuing)

    def _request(self, step: Step, continuing: bool) -> None:
        preset, self._preset = self._preset, None
        self.notice.say("")
        self.requested.emit(step, preset, continuing)

    def load(self, step: Step | None) -> None:
        """Shows the step, without asking for it."""
        self.chooser.select(step.method if step else None)
        self._switch()
        if step and self.form:
            self.form.load(step.parameters)
            self._update_buttons(step)

    def list_in_order(self, names: list[str], chosen: str) -> None:
        """Lists the methods in this order, and shows one of them."""
        if names != [self.chooser.itemData(index) for index in range(self.chooser.count())] or not self.form:
            self.chooser.clear()
            for name in names:
                self.chooser.addItem(self.methods[name].title, name)
        elif chosen == self.chooser.currentData():
            return
        self.chooser.select(chosen)
        self._switch()

    def set_wave(self, wave: Wave) -> None:
        """Sets the wavelength that the forms' lengths are stored in."""
        if wave != self._wave:
            self._wave = wave
            for form in self.forms.values():
                form.set_wavelength(wave.length)

    def add_below(self, widget: QWidget) -> None:
        """Adds a widget under the form, whichever method is chosen."""
        self._extras.addWidget(widget)

    def offer(self, labels: list[str], chosen: str | None) -> None:
        """Lists the alternative designs that a search found, or hides the list if there are none."""
        self.alternatives.clear()
        for label in labels:
            self.alternatives.addItem(label, label)
        self.alternatives.select(chosen)
        self.alternatives.setVisible(bool(labels))

    def show_error(self, error: InputError) -> None:
        """Shows the error in the form, and scrolls to it."""
        if self.form is None:
            self.notice.say(str(error))
            return
        self.form.show_error(error)
        label = next((each for each in self.form.errors.values() if each.text()), None)
        if label:
            QTimer.singleShot(0, label, lambda: self._area.ensureWidgetVisible(label, 0, 20))
