"""The settings that every command, script and form shares, as people give them."""

from dataclasses import replace
from typing import Any, Literal

from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import P, Parameters, option
from arraysmith.base.quantities import SPEED_OF_LIGHT, WAVE_SPEEDS, Wave
from arraysmith.design.assembly import assemble
from arraysmith.design.changes import changed, with_notes, with_weights_fixed
from arraysmith.design.document import Design
from arraysmith.design.operation import NOTHING_TO_SOLVE
from arraysmith.model.array import checked_wavelength
from arraysmith.model.beam import Resteer
from arraysmith.model.method import Result
from arraysmith.model.polarization import BeamPolarization
from arraysmith.model.site import Site
from arraysmith.model.steering import in_phase

Medium = Literal["vacuum", "air", "water"]


IDLE_BAND = (
    "The band changes none of these figures. Free positions, requirements, its view and the frequency sweep use it."
)


def band_option(**details: Any) -> Any:
    text = "The lowest and the highest frequency. Free positions, requirements and the band view allow for it."
    return option(None, "Band", text, unit="Hz", none="one frequency", **details)


class WaveSettings(Parameters):
    frequency: float | None = option(None, "Frequency", "The working frequency.", unit="Hz", none="not given", gt=0)
    wavelength: float | None = option(None, "Wavelength", "Instead of a frequency.", unit="m", none="not given", gt=0)
    medium: Medium | None = option(
        None,
        "Medium",
        "Vacuum for radio; sound travels at 343 m/s in air and 1,481 in water.",
        none="the file's, or vacuum",
    )
    wave_speed: float | None = option(
        None, "Wave speed", "For any other medium.", unit="m/s", none="the medium's", ge=1e-3, le=1e9
    )
    rescale: bool = option(False, "Rescale", "At a new frequency keep the wavelengths, and not the metres.")
    band: list[float] | None = band_option()
    set_at: float | None = option(
        None, "Set at", "The settings are made for this frequency, and then hold at the working one.",
        unit="Hz", none="the working frequency", gt=0,
    )  # fmt: skip

    @property
    def checked_band(self) -> tuple[float, float] | None:
        if self.band is not None and not (len(self.band) == 2 and 0 < self.band[0] <= self.band[1]):
            raise InputError("must be two frequencies above zero, the lower first", "band")
        return None if self.band is None else (self.band[0], self.band[1])

    @property
    def is_given(self) -> bool:
        return self.frequency is not None or self.wavelength is not None

    def applied_to(self, own: Wave) -> Wave:
        """What is not given stays. In another medium, an array whose medium was stated keeps its frequency."""
        if self.frequency is not None and self.wavelength is not None:
            raise InputError("cannot go with --frequency", "wavelength")
        if self.medium is not None and self.wave_speed is not None:
            raise InputError("cannot go with --medium", "wave_speed")
        if self.rescale and not self.is_given:
            raise InputError("applies only with --frequency or --wavelength", "rescale")
        speed = self.wave_speed or (WAVE_SPEEDS[self.medium] if self.medium else own.speed)
        frequency = self.frequency or (own.frequency if own.speed not in (None, speed) else None)
        if (band := self.checked_band) and own.length is None:
            frequency = frequency or band[1]
        if self.wavelength is not None:
            return Wave(checked_wavelength(self.wavelength), speed)
        return Wave(
            checked_wavelength((speed or SPEED_OF_LIGHT) / frequency, "frequency") if frequency else own.length, speed
        )


def take(model: type[P], values: dict[str, Any], wave: Wave | None = None) -> P:
    """The model, from those of the values that are its own; they are removed."""
    own = {name: values.pop(name) for name in model.model_fields if name in values}
    return model.checked({name: value for name, value in own.items() if value is not None}, wave)


def with_settings(design: Design, wave: WaveSettings, job: Job | None = None, **parts: Any) -> Design:
    """With the parts that are given, which is to say not None, as a command or a script means them.

    Where no way of re-steering is chosen, steering alone keeps the amplitudes and ends the excitation.
    """
    parts = {name: value for name, value in (parts | {"band": wave.checked_band}).items() if value is not None}
    notes: list[str] = []
    is_chosen = parts.get("resteer") or design.recipe.command.resteer
    if "steer" in parts and not is_chosen and not parts.keys() & {"excitation", "weights"}:
        if design.array.aim is not None or not in_phase(design.array.weights):
            notes = design.notes_on_moving("shift" if design.array.beam.keeps_phases else "amplitudes")
        if design.recipe.command.excitation:
            design = with_weights_fixed(design)
    working = wave.applied_to(design.recipe.conditions.wave)
    if wave.set_at is not None:
        if working.frequency is None or working.length is None or "steer" not in parts:
            raise InputError("applies only with --steer, to an array that has a frequency", "set_at")
        parts["made_for"] = checked_wavelength(working.length * working.frequency / wave.set_at, "set_at")
    design = changed(design, job, rescale=wave.rescale, wavelength=working.length, wave_speed=working.speed, **parts)
    is_bare = design.recipe.command.excitation is None and design.recipe.hardware.layout is None
    if parts.get("resteer") == "solve" and is_bare:  # Its weights may well have come from one.
        notes.append(NOTHING_TO_SOLVE)
    return with_notes(design, notes)


class SiteSettings(Parameters):
    site: list[float] | None = option(
        None,
        "Site",
        "Longitude and latitude of the origin in degrees, and its height in metres if known.",
        none="the file's",
    )
    observatory: str | None = option(None, "Observatory", "Its name, for CASA.", none="the file's")
    diameter: float | None = option(
        None, "Dish diameter", "Of every dish, for CASA.", unit="m", none="the file's", gt=0
    )


def with_site(design: Design, given: SiteSettings) -> Design:
    """No figure depends on the site, so nothing is computed again."""
    changes: dict[str, Any] = {"observatory": " ".join(given.observatory.split())} if given.observatory else {}
    if given.site is not None:
        if len(given.site) not in (2, 3):
            raise InputError("must be a longitude and a latitude, and may have a height", "site")
        changes |= zip(("longitude_deg", "latitude_deg", "height_m"), given.site, strict=False)
    if not changes and given.diameter is None:
        return design

    def placed(result: Result) -> Result:
        sizes: dict[str, Any] = {"diameters_m": (given.diameter,) * len(result.array)} if given.diameter else {}
        return replace(
            result, array=result.array.replace(site=replace(result.array.site or Site(), **changes, **sizes))
        )

    return assemble(design.name, design.recipe, placed(design.layout), commanded=placed(design.commanded))


class BeamSettings(Parameters):
    beam_polarization: BeamPolarization = option(
        "auto", "Steer for", "The polarisation in which turned elements add up. Auto takes the strongest."
    )
    active_within: float | None = option(
        None, "Active within", "Elements that face further than this from the beam are switched off.",
        unit="°", none="all on", gt=0, le=180,
    )  # fmt: skip


class ResteerSettings(Parameters):
    resteer: Resteer | None = option(
        None,
        "Moving the beam",
        "It keeps the amplitudes, shifts the whole pattern with its nulls, or solves the excitation again. "
        "Solve also applies to a change of the elements.",
        none="amplitudes for --steer, shift for scans",
    )
