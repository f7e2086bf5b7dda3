"""The Tracks tab: a telescope's observation, which follows the sliders for its declination and its hours."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDoubleSpinBox, QSlider, QWidget

from arraysmith.assessment.tracks import figures_of, warnings_of
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.presentation import number
from arraysmith.design.document import Design
from arraysmith.design.observing import observation_of
from arraysmith.design.settings import SiteSettings, with_site
from arraysmith.model.observation import USUAL_CHANNELS, Observation
from arraysmith.plots.style import Drawing, message
from arraysmith.plots.track_plots import Observed, all_observed, track_panels
from arraysmith_desktop import prompts
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.state.worker import Task
from arraysmith_desktop.views.canvas import Canvas
from arraysmith_desktop.widgets import Choice, Text, button, column, delay, row, sentence

# Asks the user for a parameter model: it takes a parent, a title, the model and its values. None means Cancel.
Ask = Callable[[QWidget, str, Any, dict[str, Any]], Any]
_SETTLE_MS = 250  # Once a slider pauses, the design takes its value, and the plot is drawn in full.
_SLOW_FROM_SAMPLES = 2e6  # Such an observation shows its progress, and can be cancelled.
_WEIGHTINGS = {"natural": "Natural", "uniform": "Uniform", "briggs": "Briggs"}
_LAST_PANELS = {"dirty": "Dirty image", "density": "Density", "profile": "Profile"}
_NO_SITE = "Tracks need a latitude. Press Site… to give one."
_SUMMARY = (
    "{beam_major_arcsec} × {beam_minor_arcsec} at {beam_position_angle_deg}; sidelobes {highest_sidelobe_percent} and "
    "{deepest_sidelobe_percent}; noise × {noise_over_natural}; scales to {largest_scale_arcsec}"
)


class _Slider:
    """A slider with a box for its exact value."""

    def __init__(self, title: str, limits: tuple[int, int], unit: str, step: float, moved: Callable[[], Any]) -> None:
        self.box = QDoubleSpinBox(minimum=limits[0], maximum=limits[1], singleStep=step, decimals=2, suffix=unit)
        self.box.setKeyboardTracking(False)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(round(limits[0] / step), round(limits[1] / step))
        for widget in (self.box, self.slider):
            widget.setAccessibleName(title)
            widget.setToolTip(title)
        self._step, self._moved = step, moved
        self.slider.valueChanged.connect(lambda steps: self._changed(steps * step))
        self.box.valueChanged.connect(self._changed)

    def _changed(self, value: float) -> None:
        self.load(value)
        self._moved()

    def load(self, value: float) -> None:
        for widget in (self.box, self.slider):
            widget.blockSignals(True)
        self.box.setValue(value)
        self.slider.setValue(round(value / self._step))
        for widget in (self.box, self.slider):
            widget.blockSignals(False)


class TracksPane(QWidget):
    """Its `observation` runs ahead of the design's while a slider moves."""

    def __init__(self, session: Session, ask: Ask) -> None:
        super().__init__()
        self.session, self._ask, self.observation = session, ask, Observation()
        self.canvas = Canvas()
        self.found: list[Observed] = []
        self.declination = _Slider(
            "Declination", (-90, 90), "°", 1, lambda: self._change(declination=self.declination.box.value())
        )
        self.hours = _Slider("Hours", (0, 24), " h", 0.25, lambda: self._change(hours=self.hours.box.value()))
        self.weighting = Choice(_WEIGHTINGS, "The weighting of the samples")
        self.weighting.activated.connect(lambda: self._change(weighting=self.weighting.currentData()))
        self.last_panel = Choice(_LAST_PANELS, "What the last plot shows")
        self.last_panel.activated.connect(lambda: self._compute())
        self.summary, self.notes = Text(wraps=True), button("Notes", self._tell_notes, "Dropped samples, and limits")
        self._warnings: list[str] = []
        sliders = row(Text("δ"), self.declination.slider, self.declination.box, self.hours.slider, self.hours.box)
        more = button("More…", self.ask_observation, "The interval, limits, robustness, field and sky")
        site = button("Site…", self.ask_site, "The site, and the dishes' diameter")
        footer = row(self.summary, self.notes)
        footer.setStretch(0, 1)
        layout = column(row(sliders, self.weighting, self.last_panel, more, site), self.canvas, footer, margin=3)
        layout.setSpacing(2)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._task: Task | None = None
        self._is_behind = False  # A slider has moved since the running task began.
        self._settle = delay(self, _SETTLE_MS, self._keep)

    @property
    def settled(self) -> bool:
        return not self._settle.isActive()

    def refresh(self) -> None:
        """Shows the design's own observation, unless a slider is on its way to change that."""
        if self.settled and not self.session.is_stale:
            self._show_observation(observation_of(self.session.design.in_view))
        self._compute()

    def _show_observation(self, observation: Observation) -> None:
        self.observation, site = observation, self.session.design.elements.site
        latitude = site.latitude_deg or 0.0 if site else 0.0
        self.declination.load(latitude if observation.declination is None else observation.declination)
        self.hours.load(observation.hours)
        self.weighting.select(observation.weighting)

    def _change(self, **values: Any) -> None:
        self.observation = self.observation.model_copy(update=values)
        self._settle.start()
        if self._task in self.session.worker.tasks and self._task and not self._task.text:
            self._is_behind = True  # Dropping each quick frame for the next would show none.
        else:
            self._compute()

    def _keep(self) -> None:
        if self.declination.slider.isSliderDown() or self.hours.slider.isSliderDown():
            self._settle.start()
            return
        observation = self.observation
        self.session.update("observation", lambda design, job: design.with_recipe(observation=observation))

    def ask_observation(self) -> None:
        if chosen := self._ask(self, "The observation", Observation, self.observation.model_dump()):
            self._show_observation(chosen)
            self._keep()

    def ask_site(self) -> None:
        if given := self._ask(self, "The site", SiteSettings, {}):
            self.session.update("site", lambda design, job: with_site(design, given))

    def _tell_notes(self) -> None:
        prompts.tell(self, "\n\n".join(self._warnings), problem=False)

    def _compute(self) -> None:
        design, pinned, observation = self.session.design, self.session.document.pinned, self.observation
        panels = ("tracks", "beam", self.last_panel.currentData())
        if self.canvas.width() > 3.6 * self.canvas.height() > 900 and "density" not in panels:
            panels = ("tracks", "density", *panels[1:])  # type: ignore[assignment]
        self._is_behind = False

        def work(job: Job) -> tuple[list[Observed], Drawing, list[str]]:
            found = all_observed(design, pinned, observation, job)
            assert found[0].synthesis is not None
            notes = warnings_of(found[0].synthesis, design.in_view, observation)
            return found, track_panels(found, observation.sky, panels), notes

        is_slow = sum(_samples_of(each, observation) for each in (design, *pinned)) > _SLOW_FROM_SAMPLES
        text = "Following the tracks" if is_slow else ""
        task = Task(work, lambda done: self._show(*done), self._refused, self._catch_up, text=text)
        self._task = self.session.worker.submit("tracks", task, self._task)

    def _catch_up(self) -> None:
        if self._is_behind:
            self._compute()

    def _show(self, found: list[Observed], drawing: Drawing, warnings: list[str]) -> None:
        self.found, self._warnings = found, warnings
        if self.settled or not self.canvas.follow(drawing):
            self.canvas.show_drawing(drawing)
        self.summary.say("\n".join(_summary_of(each, is_named=len(found) > 1) for each in found))
        self.notes.setText(f"⚠ {len(warnings)}")
        self.notes.setToolTip("\n".join(warnings))
        self.notes.show()

    def _refused(self, error: InputError) -> None:
        self.found = []
        text = _NO_SITE if error.field == "site" else sentence(error.message)
        self.canvas.show_drawing(message(text))
        self.summary.say("")
        self.notes.hide()


def _samples_of(design: Design, observation: Observation) -> float:
    """Roughly how many the observation has."""
    channels = (observation.channels or USUAL_CHANNELS) if design.recipe.conditions.band else 1
    return len(design.elements) ** 2 / 2 * (1 + 3600 * observation.hours / observation.interval) * channels


def _summary_of(observed: Observed, is_named: bool) -> str:
    text = observed.refusal
    if observed.synthesis:
        figures = figures_of(observed.synthesis)
        text = _SUMMARY.format(**{key: number(value, key) for key, value in figures.items()})
        dropped = figures["samples_below_limit"] + figures["samples_shadowed"]
        if dropped:
            text += f"; {dropped / observed.synthesis.tracks.possible:.0%} dropped"
    return f"{observed.name}: {text}" if is_named else text
