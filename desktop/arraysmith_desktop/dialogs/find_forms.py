"""All that the user tells `find`: the wave and the limits, the hardware, and how to search."""

from dataclasses import replace
from typing import Any, Literal

from PySide6.QtWidgets import QTabWidget, QWidget

from arraysmith.assessment.find.bounds import FindSettings
from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Parameters, option
from arraysmith.base.quantities import WAVE_SPEEDS, Wave
from arraysmith.design.document import Design
from arraysmith.design.element_settings import ElementSettings, element_from, settings_of
from arraysmith.design.recipe import Conditions, Hardware, Recipe
from arraysmith.design.requirements import Requirements
from arraysmith.design.settings import WaveSettings, band_option
from arraysmith.model.build_errors import BUILD_OPTIONS
from arraysmith.model.element import ISOTROPIC
from arraysmith.model.front_end import FrontEnd
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.widgets import STRETCH, column, scrolling

_EXAMPLE = {"max_beamwidth": 10, "sidelobe": -20, "scan_sector": 30, "min_spacing": 0.5}


class _Wave(Parameters):
    frequency: float | None = option(
        None, "Frequency", "Such as 10 GHz or 8 kHz.", unit="Hz", none="in wavelengths", gt=0
    )
    band: list[float] | None = band_option()
    medium: Literal["vacuum", "air", "water", "other"] = option(
        "vacuum", "Medium", "Vacuum for radio; sound travels at 343 m/s in air and 1,481 in water."
    )
    wave_speed: float = option(
        343.0, "Wave speed", "In this medium.", unit="m/s", ge=1e-3, le=1e9, when={"medium": ("other",)}
    )


class FindForms(QTabWidget):
    """The forms of the dialog, on four pages."""

    def __init__(self) -> None:
        super().__init__()
        self.wave = Form(_Wave)
        self.wanted = Form(Requirements, hidden=BUILD_OPTIONS)
        self.element = Form(ElementSettings)
        self.built = Form(Requirements, hidden=self.wanted.options)
        self.power = Form(FrontEnd)
        self.settings = Form(FindSettings)
        self._pages: dict[Form, QWidget] = {}
        self._add_page("Requirements", self.wave, self.wanted)
        self._add_page("Hardware", self.element, self.built)
        self._add_page("Power", self.power)
        self._add_page("Search", self.settings)
        self._conditions = Conditions()
        self._present_element = ISOTROPIC
        self._is_filled = False
        self.wave.on_edit(lambda _: self._show_lengths(self._wave_settings().applied_to(Wave()).length))

    def _add_page(self, title: str, *forms: Form) -> None:
        parts = column(*forms, STRETCH, margin=8)
        parts.setSpacing(16)
        page = scrolling(parts)
        self.addTab(page, title)
        self._pages |= dict.fromkeys(forms, page)

    def load(self, design: Design) -> None:
        """Shows the design's wave, element and requirements. One with none leaves what the user has typed here."""
        if design.requirements.is_open and self._is_filled:
            return
        self._is_filled = True
        self._conditions, self._present_element = design.recipe.conditions, design.array.element
        wave, band = self._conditions.wave, self._conditions.band
        self.wave.load(
            {
                "frequency": wave.frequency,
                "band": band and list(band),
                "medium": wave.medium if wave.medium in WAVE_SPEEDS else "other",
                "wave_speed": wave.speed or 343.0,
            }
        )
        self._show_lengths(wave.length)
        self.element.load(settings_of(design.array.element))
        requirements = design.requirements.model_dump()
        self.wanted.load(_EXAMPLE if design.requirements.is_open else requirements)
        self.built.load(requirements)
        self.power.load(dict(design.array.front_end))

    def _show_lengths(self, wavelength: float | None) -> None:
        for form in (self.wanted, self.element, self.built):
            form.set_wavelength(wavelength)

    def _wave_settings(self) -> WaveSettings:
        chosen = _Wave.checked(self.wave.values())
        values: dict[str, Any] = {"frequency": chosen.frequency, "band": chosen.band}
        if chosen.medium == "other":
            values["wave_speed"] = chosen.wave_speed
        elif chosen.medium != "vacuum":
            values["medium"] = chosen.medium
        return WaveSettings.checked(values)

    def recipe(self) -> Recipe:
        """The recipe that the forms describe, or an `InputError`."""
        for form in self._pages:
            form.flush()
        settings = self._wave_settings()
        wave = settings.applied_to(Wave())
        conditions = replace(
            self._conditions, wavelength=wave.length, wave_speed=wave.speed, band=settings.checked_band
        )
        values = self.element.values()
        if values["element"] == "imported" and self._present_element.kind != "imported":
            raise InputError("import a pattern in the Element step first", "element")
        element = element_from(values, wave, self._present_element)
        if not element.is_polarised:
            conditions = replace(conditions, polarization="total")
        requirements = Requirements.checked(self.wanted.values() | self.built.values(), wave)
        hardware = Hardware(element=element, front_end=FrontEnd.checked(self.power.values()))
        return Recipe(hardware, conditions=conditions, requirements=requirements)

    def question(self) -> list[dict[str, Any]]:
        """All that is typed but the budget. While it stays the same, a search can be continued."""
        settings = self.settings.values()
        budget = {"time_limit": None, "iterations": bool(settings["iterations"])}
        return [form.values() for form in self._pages if form is not self.settings] + [settings | budget]

    def show_error(self, error: InputError | None) -> None:
        """Shows the error under its field, and turns to that page. None clears it."""
        holder = next((form for form in self._pages if error and error.field in form.options), self.wanted)
        for form in self._pages:
            form.show_error(error if form is holder else None)
        if error:
            self.setCurrentWidget(self._pages[holder])
