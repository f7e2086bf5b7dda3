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
from arraysmith.design.sides import parts_for
from arraysmith.design.two_way import TwoWay
from arraysmith.model.array import checked_wavelength
from arraysmith.model.beam import Resteer
from arraysmith.model.method import Result
from arraysmith.model.polarization import BeamPolarization
from arraysmith.model.roles import Side
from arraysmith.model.site import Site
from arraysmith.model.steering import in_phase

Medium = Literal["vacuum", "air", "water"]


IDLE_BAND = "The band changes none of these figures. Free positions, requirements, its view and some studies use it."


def band_option(**details: Any) -> Any:
    """The option for a band's two ends, in hertz. `details` are passed on to `option`."""
    text = "The lowest and the highest frequency. Free positions, requirements and the band view allow for it."
    return option(None, "Band", text, unit="Hz", none="one frequency", **details)


class WaveSettings(Parameters):
    """The options that give the working frequency, the medium and the band."""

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
        """The band's lower and upper end in hertz; None if no band is given."""
        if self.band is None:
            return None
        if not (len(self.band) == 2 and 0 < self.band[0] <= self.band[1]):
            raise InputError("must be two frequencies above zero, the lower first", "band")
        return self.band[0], self.band[1]

    @property
    def is_given(self) -> bool:
        """Whether a frequency or a wavelength is given."""
        return self.frequency is not None or self.wavelength is not None

    def applied_to(self, own: Wave) -> Wave:
        """The wave that these settings make of an array's own. What is not given stays.

        In another medium, an array whose medium was stated keeps its frequency, and any other keeps its wavelength. An
        array with no size works at the top of the band.
        """
        self._refuse_contradictions()
        band = self.checked_band
        speed = self.wave_speed or (WAVE_SPEEDS[self.medium] if self.medium else own.speed)
        if self.wavelength is not None:
            return Wave(checked_wavelength(self.wavelength), speed)
        frequency = self.frequency
        if not frequency and own.speed not in (None, speed):
            frequency = own.frequency
        if not frequency and band and own.length is None:
            frequency = band[1]
        if not frequency:
            return Wave(own.length, speed)
        return Wave(checked_wavelength((speed or SPEED_OF_LIGHT) / frequency, "frequency"), speed)

    def _refuse_contradictions(self) -> None:
        if self.frequency is not None and self.wavelength is not None:
            raise InputError("cannot go with --frequency", "wavelength")
        if self.medium is not None and self.wave_speed is not None:
            raise InputError("cannot go with --medium", "wave_speed")
        if self.rescale and not self.is_given:
            raise InputError("applies only with --frequency or --wavelength", "rescale")


def take(model: type[P], values: dict[str, Any], wave: Wave | None = None) -> P:
    """The model, made from those of the values that are its own. They are removed from `values`."""
    own = {name: values.pop(name) for name in model.model_fields if name in values}
    return model.checked({name: value for name, value in own.items() if value is not None}, wave)


def with_settings(design: Design, wave: WaveSettings, job: Job | None = None, **parts: Any) -> Design:
    """The design with these parts of its recipe changed, as a command or a script means them. None is "not given".

    Where no way of re-steering is chosen, steering alone keeps the amplitudes and ends the excitation.
    """
    if isinstance(design, TwoWay):
        radar, shared = design, wave.model_copy(update={"set_at": None})

        def settled(own: Design, side: Side) -> Design:
            return with_settings(
                own, wave if radar.side in (None, side) else shared, job, **parts_for(radar, side, parts)
            )

        return radar.with_sides(settled)
    parts = {name: value for name, value in (parts | {"band": wave.checked_band}).items() if value is not None}
    notes: list[str] = []
    if _steers_with_no_way_chosen(design, parts):
        notes = _notes_on_plain_steering(design)
        if design.recipe.command.excitation:
            design = with_weights_fixed(design)
    working = wave.applied_to(design.recipe.conditions.wave)
    if wave.set_at is not None:
        parts["made_for"] = _wavelength_set_at(wave.set_at, working, is_steered="steer" in parts)
    design = changed(design, job, rescale=wave.rescale, wavelength=working.length, wave_speed=working.speed, **parts)
    is_bare = design.recipe.command.excitation is None and design.recipe.hardware.layout is None
    if parts.get("resteer") == "solve" and is_bare:  # Its weights may well have come from an excitation.
        notes.append(NOTHING_TO_SOLVE)
    return with_notes(design, notes)


def _steers_with_no_way_chosen(design: Design, parts: dict[str, Any]) -> bool:
    """Whether the parts move the present weights' beam, while neither they nor the design say what that means."""
    if parts.get("resteer") or design.recipe.command.resteer:
        return False
    return "steer" in parts and not parts.keys() & {"excitation", "weights"}


def _notes_on_plain_steering(design: Design) -> list[str]:
    """The warning that names the way in which steering moves the beam. Weights that nobody has phased need none."""
    array = design.array
    if array.aim is None and in_phase(array.weights):
        return []
    return design.notes_on_moving("shift" if array.beam.keeps_phases else "amplitudes")


def _wavelength_set_at(frequency: float, working: Wave, is_steered: bool) -> float:
    """The wavelength in metres, in the working medium, of the frequency that the settings are to be made for."""
    if working.frequency is None or working.length is None or not is_steered:
        raise InputError("applies only with --steer, to an array that has a frequency", "set_at")
    return checked_wavelength(working.length * working.frequency / frequency, "set_at")


class SiteSettings(Parameters):
    """The options that say where an array stands, for its tracks and for the exports that need it."""

    site: list[float] | None = option(
        None,
        "Site",
        "Longitude and latitude of the origin in degrees, and its height in metres if known.",
        none="the file's",
    )
    observatory: str | None = option(None, "Observatory", "Its name, for CASA.", none="the file's")
    diameter: float | None = option(
        None, "Dish diameter", "Of every dish, for shadows and for CASA.", unit="m", none="the file's", gt=0
    )


def with_site(design: Design, given: SiteSettings) -> Design:
    """The design with what is given of its site. No figure depends on the site, so the weights hold."""
    if isinstance(design, TwoWay):
        return design.with_sides(lambda own, _: with_site(own, given))
    changes: dict[str, Any] = {}
    if given.observatory:
        changes["observatory"] = " ".join(given.observatory.split())
    if given.site is not None:
        if len(given.site) not in (2, 3):
            raise InputError("must be a longitude and a latitude, and may have a height", "site")
        changes.update(zip(("longitude_deg", "latitude_deg", "height_m"), given.site, strict=False))
    if given.diameter is not None:
        changes["diameters_m"] = (given.diameter,) * len(design.layout.array)
    if not changes:
        return design

    def placed(result: Result) -> Result:
        site = replace(result.array.site or Site(), **changes)
        return replace(result, array=result.array.replace(site=site))

    return assemble(design.name, design.recipe, placed(design.layout), commanded=placed(design.commanded))


class BeamSettings(Parameters):
    """The options that say which polarisation the beam is steered for, and which elements take part in it."""

    beam_polarization: BeamPolarization = option(
        "auto", "Steer for", "The polarisation in which turned elements add up. Auto takes the strongest."
    )
    active_within: float | None = option(
        None, "Active within", "Elements that face further than this from the beam are switched off.",
        unit="°", none="all on", gt=0, le=180,
    )  # fmt: skip


class ResteerSettings(Parameters):
    """The option that says what moving the beam means."""

    resteer: Resteer | None = option(
        None,
        "Moving the beam",
        "It keeps the amplitudes, shifts the whole pattern with its nulls, or solves the excitation again. "
        "Solve also applies to a change of the elements.",
        none="amplitudes for --steer, shift for scans",
    )


class SideSettings(Parameters):
    """The option that chooses one side of a radar."""

    side: Side | None = option(
        None,
        "Side",
        "Of elements with roles: show only the transmitters or the receivers, and change only them.",
        none="both, two-way",
    )
