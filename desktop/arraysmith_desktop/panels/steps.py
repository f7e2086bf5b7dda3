"""The left side of the window: the steps of a design, tied to the session."""

import contextlib
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from arraysmith.base.directions import ZENITH, Direction
from arraysmith.base.errors import InputError
from arraysmith.base.quantities import Wave
from arraysmith.design.editing import with_alternative
from arraysmith.design.settings import BeamSettings
from arraysmith.design.summary import step_summaries
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.method import Preset, Result, Step
from arraysmith_desktop.panels.beam_panel import BeamPanel
from arraysmith_desktop.panels.conditions_panel import ConditionsPanel
from arraysmith_desktop.panels.editors import TableEditor
from arraysmith_desktop.panels.element_panel import ElementPanel
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.panels.method_panel import MethodPanel
from arraysmith_desktop.panels.power_panel import PowerPanel
from arraysmith_desktop.panels.requirements_panel import RequirementsPanel
from arraysmith_desktop.panels.side_row import SideRow
from arraysmith_desktop.panels.step_list import StepList
from arraysmith_desktop.panels.tile_row import TileRow
from arraysmith_desktop.panels.weights_row import WeightsRow
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.widgets import button, column, sentence

_MOST_TO_OFFER = 3000  # Elements. Offering a layout as a start analyses it on the window's thread.


def _chosen_alternative(layout: Result) -> str | None:
    """The label of the alternative that has the layout's own positions, if one has."""
    for label, other in layout.alternatives.items():
        if (other.array.positions == layout.array.positions).all():
            return label
    return None


class Steps(QWidget):
    """The panels of all steps. It turns what they ask for into edits, and keeps them in line with the design."""

    view_suggested = Signal(str)
    aimed = Signal(object)
    scattering_wanted = Signal()

    def __init__(self, session: Session, choose_element_file: Callable[[], None], find: Callable[[], None]) -> None:
        super().__init__()
        self.session = session
        own = (
            "Imported or edited elements",
            "These elements come from a file or the table. Choosing a method replaces them.",
        )
        self.layouts = MethodPanel(LAYOUTS, own, hidden=("steer",))
        self.excitations = MethodPanel(
            EXCITATIONS, ("Plain steering", "The layout's own amplitudes, phased towards the beam direction.")
        )
        self.element = ElementPanel(session, choose_element_file)
        self.conditions = ConditionsPanel(session)
        self.weights = WeightsRow(session)
        self.steering = Form(BeamSettings)
        tip = "What a radar would measure of these wires, and the loads that hide them best"
        self.scattering_button = button("True cross-section…", self.scattering_wanted.emit, tip)
        self.excitations.add_below(self.scattering_button)
        self.excitations.add_below(self.steering)
        self.excitations.add_below(self.weights)
        self.beam = BeamPanel()
        self.layouts.add_below(TileRow(session))
        self.feeds = MethodPanel(
            FEEDS, ("Ideal", "Every element gets exactly the amplitude and phase that it is meant to.")
        )
        self.power = PowerPanel(session)
        self.requirements = RequirementsPanel(session, find)
        self.tabs = self._listed_steps()
        self.sides = SideRow(session)
        self.setLayout(column(self.sides, self.tabs, self.beam))
        self._layout_step: Step | None = None  # The last one asked for, which may still be running.
        self._had_feed = False
        self._connect()

    def _listed_steps(self) -> StepList:
        steps = StepList()
        steps.add(self.requirements, "Requirements", "clipboard-check-outline", "none")
        steps.add(self.layouts, "Layout", "dots-hexagon", "")
        steps.add(self.element, "Element", "antenna", "isotropic")
        steps.add(self.excitations, "Excitation", "chart-bell-curve", "plain steering")
        steps.add(self.feeds, "Feed", "sitemap-outline", "ideal")
        steps.add(self.power, "Power", "lightning-bolt-outline", "not given")
        steps.add(self.conditions, "Conditions", "sine-wave", "in wavelengths")
        steps.setCurrentWidget(self.layouts)
        return steps

    def _connect(self) -> None:
        session = self.session
        self.steering.on_edit(self._set_steering)
        self.feeds.requested.connect(self._set_feed)
        self.layouts.requested.connect(self._set_layout)
        self.layouts.method_chosen.connect(self._offer_start)
        self.layouts.alternatives.activated.connect(self._pick_alternative)
        self.excitations.requested.connect(self._set_excitation)
        for panel in (self.layouts, self.excitations, self.feeds):
            panel.method_chosen.connect(lambda panel=panel: self._suggest_view(panel))
        self.beam.steered.connect(self._steer)
        self.beam.way_chosen.connect(lambda way: session.change("resteer", self._way_failed, resteer=way))
        self.beam.held.connect(session.gestures.hold)
        session.opened.connect(self.conditions.assume_hardware)
        session.replaced.connect(self.load)
        session.shown.connect(self._follow_design)

    def _suggest_view(self, panel: MethodPanel) -> None:
        if panel.method:
            self.view_suggested.emit(panel.method.view)

    def _set_steering(self, values: dict[str, Any]) -> None:
        self.session.change("steering", self.steering.show_error, **dict(BeamSettings.checked(values)))

    def _set_feed(self, step: Step | None, _: Preset | None, continuing: bool) -> None:
        self.session.set_feed(step, self.feeds.show_error, continuing)

    def load(self) -> None:
        """Fills every form from the design."""
        recipe = self.session.design.recipe
        self._layout_step = recipe.hardware.layout or self.session.design.in_view.recipe.hardware.layout
        self._follow_wave()
        self.layouts.load(self._layout_step)
        self.excitations.load(recipe.command.excitation)
        self.feeds.load(recipe.hardware.feed)
        self.element.load(self.session.design)
        self.conditions.load(recipe.conditions)
        self.steering.load({name: getattr(recipe.command, name) for name in BeamSettings.model_fields})
        self.beam.error.say("")
        self.beam.show_way(recipe.command.resteer)
        self.beam.own_phases.setChecked(recipe.command.aim is None)
        self.beam.show_direction(recipe.command.aim or self.beam.direction)

    def _follow_design(self) -> None:
        """Updates what the design decides, whichever way it was changed, and leaves the user's typing alone."""
        design, model = self.session.design, self.session.model
        recipe = design.recipe
        self._follow_wave()
        self.steering.setVisible(not design.array.element.is_isotropic or design.array.is_coupled)
        step = recipe.command.excitation
        is_two_stage = step is not None and step.method in ("low-scattering", "max-directivity")
        self.scattering_button.setVisible(is_two_stage and design.array.element.kind == "wire-dipole")
        self.layouts.offer(list(design.layout.alternatives), _chosen_alternative(design.layout))
        self.tabs.show_summaries(step_summaries(design))
        if self._had_feed and recipe.hardware.feed is None:  # An edit elsewhere has removed it.
            self.feeds.load(None)
        self._had_feed = recipe.hardware.feed is not None
        self.beam.own_phases.setVisible(recipe.hardware.layout is None or recipe.command.weights is not None)
        if recipe.command.aim is None and model and self.beam.own_phases.isChecked():
            self.beam.show_direction((model.analysed.metrics.beam_theta_deg, model.analysed.metrics.beam_phi_deg))

    def _follow_wave(self) -> None:
        array = self.session.design.array
        self.layouts.set_wave(Wave(self.session.design.layout.array.wavelength, array.wave_speed))
        self.excitations.set_wave(array.wave)

    def flush(self) -> None:
        """Acts at once on typing that is still waiting for its pause, in any form."""
        for form in self.findChildren(Form):
            form.flush()

    def run(self) -> None:
        """Presses Run in the step on show, if it has that button."""
        if isinstance(panel := self.tabs.currentWidget(), MethodPanel):
            panel.run()

    def _set_layout(self, step: Step | None, preset: Preset | None, continuing: bool) -> None:
        if step is None:
            self.session.edit("layout", lambda design: (design.recipe.changed(layout=None), design.layout))
            return
        before = self._layout_step
        if preset and preset.steer:
            self.beam.show_direction(preset.steer)
        elif preset or (before and before.method != step.method):
            # A flat array's usual beam is at broadside, wherever the last method's pointed.
            self.beam.show_direction(ZENITH)
        self.beam.own_phases.setChecked(False)
        if "steer" in step.parameters:
            step = Step(method=step.method, parameters=step.parameters | {"steer": list(self.beam.direction)})
        site = self.session.design.elements.site
        if site and "tracks" in step.parameters.values() and step.parameters["latitude"] is None:
            step = Step(method=step.method, parameters=step.parameters | {"latitude": site.latitude_deg})
        self._layout_step = step
        same_size = bool(before and before.method == step.method and not preset)
        start = self.session.design.in_view.layout.array if continuing else None
        self.session.set_layout(step, self._layout_failed, lambda: self.beam.direction, start, same_size)

    def _offer_start(self) -> None:
        """Opens a method that can polish any layout on the present one's count and size, ready for Continue."""
        method, design = self.layouts.method, self.session.design
        if method and method.start_values and len(design.elements) <= _MOST_TO_OFFER:
            with contextlib.suppress(InputError):
                self.layouts.load(method.step(method.start_values(design.in_view.elements, {})))
                self.layouts.notice.say("Continue polishes the present layout, and Run starts afresh.")

    def _layout_failed(self, error: InputError) -> None:
        """Shows the refusal, and returns the sliders to the beam of the last good design."""
        recipe = self.session.design.recipe
        self._layout_step = recipe.hardware.layout
        self.layouts.show_error(error)
        self.beam.own_phases.setChecked(recipe.command.aim is None)
        self.beam.show_direction(recipe.command.aim or self.beam.direction)

    def _set_excitation(self, step: Step | None, preset: Preset | None, _: bool) -> None:
        """Applies the excitation, and with it the layout that its preset was made for, if it names one."""
        if preset and preset.layout:
            layout = LAYOUTS[preset.layout.method].step(preset.layout.parameters)
            self._layout_step = layout
            self.layouts.load(layout)
            self.beam.show_direction(preset.steer or self.beam.direction)
            self.session.set_layout(layout, self.excitations.show_error, lambda: self.beam.direction, excitation=step)
        else:
            self.session.change("excitation", self.excitations.show_error, excitation=step)

    def steer_to(self, direction: Direction) -> None:
        """Steers the beam as if by the sliders."""
        self.beam.show_direction(direction)
        self.beam.own_phases.setChecked(False)
        self._steer(direction)

    def _steer(self, direction: Direction | None) -> None:
        self.beam.error.say("")
        self.session.change("steer", self._steering_failed, merges=True, steer=direction)
        self.aimed.emit(direction)

    def _steering_failed(self, error: InputError) -> None:
        self.beam.error.say(sentence(error.message))

    def _way_failed(self, error: InputError) -> None:
        self.beam.show_way(self.session.design.recipe.command.resteer)
        self._steering_failed(error)

    def _pick_alternative(self) -> None:
        label = self.layouts.alternatives.currentData()
        self.session.edit("alternative", lambda design: with_alternative(design, label))

    def add_direction(self, direction: Direction) -> bool:
        """Adds a clicked direction to the Excitation step's table, if one is on show. Returns whether it did."""
        form = self.excitations.form
        if form is None or self.tabs.currentWidget() is not self.excitations:
            return False
        table = next((editor for editor in form.editors.values() if isinstance(editor, TableEditor)), None)
        if table is None:
            return False
        table.add([round(angle, 2) for angle in direction])
        return True
