"""The amplifiers behind an array, and the noise that it sees. `analysis/link.py` turns them into EIRP and G/T."""

from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from arraysmith.base.directions import unit_vectors
from arraysmith.base.parameters import Parameters, not_used, option

if TYPE_CHECKING:
    from arraysmith.model.array import Array

REFERENCE_K = 290.0  # The temperature that defines a noise figure, and at which every loss is taken to be.


class FrontEnd(Parameters):
    """Where the amplifiers are, their power and noise, the losses, and the temperatures around the array."""

    amplifiers: Literal["each", "one"] = option(
        "each", "Amplifiers", "One at each element, or one before the divider, where a taper is dissipated."
    )
    element_power: float | None = option(
        None, "Amplifier power", "The most that each amplifier gives, such as 250mW or 24dBm.",
        unit="W", none="not given", ge=1e-15, le=1e12,
    )  # fmt: skip
    fixed_loss: float = option(
        0.0, "Fixed loss", "Of all that lies between an amplifier and the air.", unit="dB", ge=0, le=100
    )
    noise_figure: float | None = option(
        None, "Noise figure", "Of each amplifier that receives.", unit="dB", none="not given", ge=0, le=100
    )
    sky_temperature: float | None = option(
        None, "Sky temperature", "The brightness above the horizon.", unit="K", none="not given", gt=0, le=1e9
    )
    ground_temperature: float = option(
        REFERENCE_K, "Ground temperature", "The brightness below it.", unit="K", gt=0, le=1e9
    )
    tilt: float = option(0.0, "Tilt", "Of the array's +z axis from the zenith.", unit="°", ge=0, le=180)
    tilt_phi: float = option(0.0, "Lower side", "The φ of the side that the tilt lowers.", unit="°")

    @property
    def is_given(self) -> bool:
        """Whether anything differs from lossless amplifiers of unknown power and noise, one at each element."""
        return vars(self) != vars(NO_FRONT_END)

    @property
    def has_g_over_t(self) -> bool:
        """Whether all is known that G/T needs."""
        return self.noise_figure is not None and self.sky_temperature is not None

    @property
    def nadir(self) -> np.ndarray:
        """The unit vector that points at the ground, in the array's coordinates."""
        return unit_vectors(180 - self.tilt, self.tilt_phi)

    def notes_on_unused(self) -> list[str]:
        """A warning for each value that was given, and that no figure can use without another."""
        notes = []
        if self.sky_temperature is None:
            for name in ("noise_figure", "ground_temperature", "tilt"):
                if getattr(self, name) != getattr(NO_FRONT_END, name):
                    notes.append(not_used(name, "needs --sky-temperature"))
        if self.tilt_phi and not self.tilt:
            notes.append(not_used("tilt_phi", "needs --tilt"))
        return notes


NO_FRONT_END = FrontEnd.model_construct()


class FullScale(NamedTuple):
    """What an array's weights are measured against, where its own elements do not show it.

    Elements that fail or are disabled leave the others' settings alone, and still take their share from a divider.
    """

    amplitude: float  # The weight that stands for an amplifier's full power, or for no attenuation.
    outputs: int  # Of the divider.


def full_scale_of(array: "Array") -> FullScale:
    """The array's full scale. Unless it states one, that is its largest weight and its own count of elements."""
    return array.full_scale or FullScale(float(np.abs(array.weights).max()), len(array))
