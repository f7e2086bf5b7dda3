"""The left side of the window: the steps of a design, tied to the session."""

import contextlib
from collections.abc import Callable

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
from arraysmith.model.method import Preset, Step
from arraysmith_desktop.panels.beam_panel import BeamPanel
from arraysmith_desktop.panels.conditions_panel import ConditionsPanel
from arraysmith_desktop.panels.editors import TableEditor
from arraysmith_desktop.panels.element_panel import ElementPanel
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.panels.method_panel import MethodPanel
from arraysmith_desktop.panels.requirements_panel import RequirementsPanel
from arraysmith_desktop.panels.step_list import StepList
from arraysmith_desktop.panels.tile_row import TileRow
from arraysmith_desktop.panels.weights_row import WeightsRow
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.widgets import column, sentence

_MOST_TO_OFFER = 3000


class Steps(QWidget):
    view_suggested = Signal(str)
    aimed = Signal(object)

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
        self.conditions, self.weights = ConditionsPanel(session), WeightsRow(session)
        self.steering = Form(BeamSettings)
        self.steering.on_edit(
            lambda values: session.change("steering", self.steering.show_error, **dict(BeamSettings.checked(values)))
        )
        self.excitations.add_below(self.steering)
        self.excitations.add_below(self.weights)
        self.beam = BeamPanel()
        self.layouts.add_below(TileRow(session))
        self.feeds = MethodPanel(
            FEEDS, ("Ideal", "Every element gets exactly the amplitude and phase that it is meant to.")
        )
        self.feeds.requested.connect(
            lambda step, _, continuing: session.set_feed(step, self.feeds.show_error, continuing)
        )
        self.requirements = RequirementsPanel(session, find)
        self.tabs = StepList()
        self.tabs.add(self.requirements, "Requirements", "clipboard-check-outline", "none")
        self.tabs.add(self.layouts, "Layout", "dots-hexagon", "")
        self.tabs.add(self.element, "Element", "antenna", "isotropic")
        self.tabs.add(self.excitations, "Excitation", "chart-bell-curve", "plain steering")
        self.tabs.add(self.feeds, "Feed", "sitemap-outline", "ideal")
        self.tabs.add(self.conditions, "Conditions", "sine-wave", "in wavelengths")
        self.tabs.setCurrentWidget(self.layouts)
        self.setLayout(column(self.tabs, self.beam))
        self._layout_step: Step | None = None
        self._had_feed = False

        self.layouts.requested.connect(self._set_layout)
        self.layouts.method_chosen.connect(self._offer_start)
        self.layouts.alternatives.activated.connect(self._pick_alternative)
        self.excitations.requested.connect(self._set_excitation)
        for panel in (self.layouts, self.excitations, self.feeds):
            panel.method_chosen.connect(
                lambda panel=panel: self.view_suggested.emit(panel.method.view) if panel.method else None
            )
        self.beam.steered.connect(self._steer)
        self.beam.way_chosen.connect(lambda way: session.change("resteer", self._way_failed, resteer=way))
        self.beam.held.connect(session.gestures.hold)
        session.opened.connect(self.conditions.assume_hardware)
        session.replaced.connect(self.load)
        session.shown.connect(self._follow_design)

    def load(self) -> None:
        recipe = self.session.design.recipe
        self._layout_step = recipe.hardware.layout
        self._follow_wave()
        self.layouts.load(recipe.hardware.layout)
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
        """What the design decides, whichever way it was changed."""
        design, model = self.session.design, self.session.model
        recipe, offered = design.recipe, design.layout.alternatives
        self._follow_wave()
        chosen = next(
            (
                label
                for label, other in offered.items()
                if (other.array.positions == design.layout.array.positions).all()
            ),
            None,
        )
        self.steering.setVisible(not design.array.element.is_isotropic or design.array.is_coupled)
        self.layouts.offer(list(offered), chosen)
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
        for form in self.findChildren(Form):
            form.flush()

    def run(self) -> None:
        if isinstance(panel := self.tabs.currentWidget(), MethodPanel):
            panel.run()

    def _set_layout(self, step: Step | None, preset: Preset | None, continuing: bool) -> None:
        if step is None:
            self.session.edit("layout", lambda design: (design.recipe.changed(layout=None), design.layout))
            return
        before = self._layout_step
        # A flat array's usual beam is at broadside, wherever the last method's pointed.
        steer = (preset and preset.steer) or (ZENITH if preset or (before and before.method != step.method) else None)
        if steer:
            self.beam.show_direction(steer)
        self.beam.own_phases.setChecked(False)
        if "steer" in step.parameters:
            step = Step(method=step.method, parameters=step.parameters | {"steer": list(self.beam.direction)})
        self._layout_step = step
        same_size = bool(before and before.method == step.method and not preset)
        start = self.session.design.layout.array if continuing else None
        self.session.set_layout(step, self._layout_failed, lambda: self.beam.direction, start, same_size)

    def _offer_start(self) -> None:
        """A method that can polish any layout opens on the present one's count and size, ready for Continue."""
        method, design = self.layouts.method, self.session.design
        if method and method.start_values and len(design.array) <= _MOST_TO_OFFER:
            with contextlib.suppress(InputError):
                self.layouts.load(method.step(method.start_values(design.array, {})))
                self.layouts.notice.say("Continue polishes the present layout, and Run starts afresh.")

    def _layout_failed(self, error: InputError) -> None:
        """The last good design stays, and the sliders go back to its beam."""
        recipe = self.session.design.recipe
        self._layout_step = recipe.hardware.layout
        self.layouts.show_error(error)
        self.beam.own_phases.setChecked(recipe.command.aim is None)
        self.beam.show_direction(recipe.command.aim or self.beam.direction)

    def _set_excitation(self, step: Step | None, preset: Preset | None, _: bool) -> None:
        if preset and preset.layout:
            self._layout_step = layout = LAYOUTS[preset.layout.method].step(preset.layout.parameters)
            self.layouts.load(layout)
            self.beam.show_direction(preset.steer or self.beam.direction)
            self.session.set_layout(layout, self.excitations.show_error, lambda: self.beam.direction, excitation=step)
        else:
            self.session.change("excitation", self.excitations.show_error, excitation=step)

    def steer_to(self, direction: Direction) -> None:
        """As if by the sliders."""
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
        """From a click on a plot, while the Excitation step shows a table of directions."""
        form = self.excitations.form
        if form is None or self.tabs.currentWidget() is not self.excitations:
            return False
        table = next((editor for editor in form.editors.values() if isinstance(editor, TableEditor)), None)
        if table is not None:
            table.add([round(angle, 2) for angle in direction])
        return table is not None
