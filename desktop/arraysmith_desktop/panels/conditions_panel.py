"""The conditions that a design works under: frequency, medium, and where sidelobes count."""

from typing import Any, Literal

from PySide6.QtWidgets import QWidget

from arraysmith.base.parameters import Parameters, option
from arraysmith.base.presentation import number
from arraysmith.base.quantities import WAVE_SPEEDS, Wave
from arraysmith.design.recipe import Conditions
from arraysmith.design.settings import WaveSettings, band_option
from arraysmith.model.polarization import Polarization
from arraysmith_desktop.panels.form import Form
from arraysmith_desktop.state.session import Session
from arraysmith_desktop.widgets import STRETCH, Text, column, scrolling

_PHYSICAL = {"given": ("frequency", "wavelength")}


class _Scale(Parameters):
    given: Literal["wavelengths", "frequency", "wavelength"] = option(
        "wavelengths",
        "Lengths from",
        "Leave lengths in wavelengths, or make them physical by a frequency or a wavelength.",
    )
    frequency: float = option(
        1e10, "Frequency", "Such as 9.4 GHz or 8 kHz.", unit="Hz", gt=0, when={"given": ("frequency",)}
    )
    wavelength: float = option(0.1, "Wavelength", "Such as 30 mm.", unit="m", gt=0, when={"given": ("wavelength",)})
    medium: Literal["vacuum", "air", "water", "other"] = option(
        "vacuum", "Medium", "Vacuum for radio; sound travels at 343 m/s in air and 1,481 in water.", when=_PHYSICAL
    )
    wave_speed: float = option(
        343.0, "Wave speed", "In this medium.", unit="m/s", ge=1e-3, le=1e9, when=_PHYSICAL | {"medium": ("other",)}
    )
    band: list[float] | None = band_option(when=_PHYSICAL)
    keeps: Literal["wavelengths", "metres and weights", "metres and aim"] = option(
        "wavelengths", "A change keeps",
        "Wavelengths: the array is resized. Metres and weights: the same hardware, whose beam squints. "
        "Metres and aim: the same hardware, steered and synthesised anew.", when=_PHYSICAL,
    )  # fmt: skip


class _Region(Parameters):
    polarization: Polarization = option(
        "total", "Polarisation", "What the figures, the plots and the exported pattern show."
    )
    region: Literal["auto", "sphere", "half-space", "window"] = option(
        "auto", "Sidelobe region", "Auto is the beam's half-space for a flat array, and otherwise the whole sphere."
    )
    radius: float = option(
        30.0, "Window radius", "Around the beam.", unit="°", gt=0, le=180, when={"region": ("window",)}
    )


class ConditionsPanel(QWidget):
    """The Conditions step, with one form for the physical scale and one for what the figures are taken over."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.scale, self.region = Form(_Scale), Form(_Region)
        self._built = Text(tone="faint", wraps=True)
        parts = column(self.scale, self._built, self.region, STRETCH, margin=8)
        parts.insertSpacing(2, 14)
        self.setLayout(column(scrolling(parts)))
        self.scale.on_edit(self._apply_scale)
        self.region.on_edit(self._apply_region)
        session.shown.connect(self._describe)

    def _apply_scale(self, values: dict[str, Any]) -> None:
        chosen = _Scale.checked(values)
        wave = Wave()
        if chosen.given != "wavelengths":
            speed = {"wave_speed": chosen.wave_speed} if chosen.medium == "other" else {"medium": chosen.medium}
            wave = WaveSettings.checked(speed | {chosen.given: getattr(chosen, chosen.given)}).applied_to(wave)
        self.session.change(
            "wavelength",
            self.scale.show_error,
            wavelength=wave.length,
            wave_speed=wave.speed,
            band=WaveSettings(band=chosen.band).checked_band,
            rescale=chosen.keeps == "wavelengths",
            anew=chosen.keeps == "metres and aim",
        )

    def _apply_region(self, values: dict[str, Any]) -> None:
        chosen = _Region.checked(values)
        region = chosen.radius if chosen.region == "window" else chosen.region
        self.session.change("region", self.region.show_error, region=region, polarization=chosen.polarization)

    def _describe(self) -> None:
        """Says which parts of the design were made for another frequency than the working one."""
        design = self.session.design
        speed = design.array.wave_speed
        working = design.array.wavelength
        parts = {"Laid out": design.layout.array.wavelength, "Weights made": design.commanded.array.wavelength}
        texts = [
            f"{part} for {number(Wave(own, speed).frequency, '_hz')}." for part, own in parts.items() if own != working
        ]
        self.region.editors["polarization"].load(design.recipe.conditions.polarization)
        self._built.say(" ".join(texts))

    def load(self, conditions: Conditions) -> None:
        """Fills both forms from the conditions."""
        self.scale.load(self._scale_values(conditions))
        values: dict[str, Any] = {"polarization": conditions.polarization, "region": conditions.region}
        if not isinstance(conditions.region, str):
            values |= {"region": "window", "radius": conditions.region}
        self.region.load(values)

    def _scale_values(self, conditions: Conditions) -> dict[str, Any]:
        """The values of the scale's form, of which a design in wavelengths has none."""
        wave = conditions.wave
        if not (wave.frequency and wave.length):
            return {}
        is_round = float(f"{wave.frequency:.7g}") == wave.frequency  # Then it was most likely given as a frequency.
        return {
            "given": "frequency" if is_round else "wavelength",
            "frequency": wave.frequency,
            "wavelength": wave.length,
            "medium": wave.medium if wave.medium in WAVE_SPEEDS else "other",
            "wave_speed": wave.speed or 343.0,
            "band": list(conditions.band) if conditions.band else None,
            # A design that comes with a size is hardware; the user's own choice outlasts Undo.
            "keeps": self.scale.values().get("keeps", "metres and weights"),
        }

    def assume_hardware(self) -> None:
        """Forgets the user's choice of what a change keeps, so that a design from a file keeps its metres."""
        self.scale.load({})
