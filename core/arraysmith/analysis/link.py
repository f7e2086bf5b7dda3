"""From a beam's directivity D to the figures of a radio link: gain, EIRP and G/T.

The amplitudes aₙ are scaled so that 1 is no attenuation. With the ports' efficiency m and the fixed loss L,

                       an amplifier at each element      one amplifier before a divider of M outputs
    efficiency η       m / L                             (m / L) · Σaₙ² / M
    power supplied     P · Σaₙ²                          P

    gain = η D,      EIRP = gain × power supplied,      G/T = D / (Tₐ + 290 K · (F/η − 1)).

P is an amplifier's power, F its noise factor, and Tₐ the antenna temperature. Every loss, the mismatch too, adds the
noise of a load at 290 K (Mailloux, Phased Array Antenna Handbook, chapter 1; Lee, IEEE Trans. AP 41(2), 1993).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysmith.analysis.antenna_temperature import antenna_temperature_k
from arraysmith.analysis.matching import matching_of, realized_gain_dbi
from arraysmith.base.errors import InputError
from arraysmith.model.array import Array
from arraysmith.model.front_end import REFERENCE_K, FrontEnd, full_scale_of
from arraysmith.model.gain_limits import GainLimits
from arraysmith.model.virtual import sides_of

_LEAST_ACCEPTED = 1e-10  # Stands for ports that accept nothing.


def in_db(power_ratio: float) -> float:
    """10 log₁₀ of a ratio of powers."""
    return 10 * math.log10(power_ratio)


def taper_db(array: Array) -> float:
    """The mean of aₙ²: what attenuators take from one amplifier, or by how much many amplifiers are backed off."""
    amplitude, outputs = full_scale_of(array)
    return in_db(float(np.sum((np.abs(array.weights) / amplitude) ** 2)) / outputs)


def installed_dbw(array: Array) -> float:
    """The full power of all the amplifiers, which must be known."""
    front_end = array.front_end
    assert front_end.element_power is not None
    return in_db(front_end.element_power * (full_scale_of(array).outputs if front_end.amplifiers == "each" else 1))


@dataclass(frozen=True, eq=False)
class Link:
    """What lies between one beam's pattern and its amplifiers. Each figure in dB is to be added to a directivity.

    `unit_power` is the mean of |F|² over the sphere, for the weights scaled to Σ|w| = 1.
    """

    array: Array
    unit_power: float

    @cached_property
    def ports_db(self) -> float:
        """The radiated share of the power that is sent to the ports. It is 1 where no coupling is known."""
        array = self.array
        if array.is_coupled:
            return realized_gain_dbi(math.sqrt(self.unit_power), array.weights / np.abs(array.weights).sum())
        matching = matching_of(array)
        return 0.0 if matching is None else in_db(max(matching.accepted_fraction, _LEAST_ACCEPTED))

    @property
    def attenuators_db(self) -> float:
        """What the attenuators take from the gain."""
        return taper_db(self.array) if self.array.front_end.amplifiers == "one" else 0.0

    @property
    def efficiency_db(self) -> float:
        """The gain over the directivity."""
        return self.ports_db + self.attenuators_db - self.array.front_end.fixed_loss

    @property
    def radiated_dbw(self) -> float:
        """The radiated power, which is the EIRP over the directivity. NaN if the amplifiers' power is not given."""
        front_end = self.array.front_end
        if front_end.element_power is None:
            return math.nan
        # Many amplifiers are backed off by just as much as attenuators would take from one.
        return installed_dbw(self.array) + taper_db(self.array) + self.ports_db - front_end.fixed_loss

    @cached_property
    def _antenna_temperature(self) -> tuple[float, list[str]]:
        if self.array.front_end.sky_temperature is None:
            return math.nan, []
        return antenna_temperature_k(self.array, self.unit_power * float(np.abs(self.array.weights).sum()) ** 2)

    @property
    def antenna_k(self) -> float:
        """The antenna temperature. NaN if the sky's is not given."""
        return self._antenna_temperature[0]

    @property
    def notes_on_temperature(self) -> list[str]:
        return self._antenna_temperature[1]

    @property
    def system_k(self) -> float:
        """The noise of the antenna, the losses and the amplifiers, referred to the aperture. NaN if not known."""
        noise_figure = self.array.front_end.noise_figure
        if noise_figure is None:
            return math.nan
        # A solver's data can show more power radiated than was sent, which must not make the noise negative.
        noise_factor = 10 ** ((noise_figure - min(self.efficiency_db, 0.0)) / 10)
        return self.antenna_k + REFERENCE_K * (noise_factor - 1)

    def offset_db(self, limits: GainLimits) -> float:
        """What turns a directivity into the figure that these limits apply to."""
        return self.radiated_dbw if limits.is_eirp else self.efficiency_db


def require_power(front_end: FrontEnd, field: str) -> None:
    """Refuses a limit on EIRP, which `field` names, if the amplifiers' power is not known."""
    if front_end.element_power is None:
        raise InputError("an EIRP needs the amplifiers' power: give --element-power", field)


def has_own_gain(array: Array) -> bool:
    """Whether anything is known that can set the array's gain apart from its directivity."""
    return any(side.is_coupled or side.ports is not None or side.front_end.is_given for side in sides_of(array))


def gain_named(array: Array) -> tuple[str, str]:
    """The key and the title of the array's gain: the plainest of three figures that equals it."""
    if not has_own_gain(array):
        return "directivity_dbi", "Directivity"
    if array.is_coupled and not array.front_end.is_given:
        return "realized_gain_dbi", "Realised gain"
    return "gain_dbi", "Gain"
