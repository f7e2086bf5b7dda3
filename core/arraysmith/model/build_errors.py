"""How a built array differs from its design, and what that adds to its sidelobes.

Independent errors add to the field, in any direction away from the beam, a complex normal term whose power is ε²‖a‖².
Here a are the amplitudes, scaled to add up to 1, and

    ε² = σ_φ² + σ_A² + (2π σ_p)² + q / (1 − q),

with the phase error σ_φ in radians, the amplitude error σ_A in nepers, the position error σ_p in wavelengths, and the
chance q that an element is dead. Rounding to steps of Δ counts as an error of Δ/√12 (Ruze, 1952; Mailloux, Phased Array
Antenna Handbook, chapter 7).

Half of that power lies along a lobe's own field. So a lobe that stands well above the errors varies by ε‖a‖/√2, and the
highest of M equal lobes stays within z such deviations in the share Y of builds, where M·Q(z) = 1 − Y. Searches allow
for this *error floor*. It is an estimate, and trials decide whether a design passes.
"""

import math
from dataclasses import dataclass, fields
from statistics import NormalDist
from typing import Any, Self

from arraysmith.base.parameters import Parameters, option
from arraysmith.model.feed import Feed

USUAL_YIELD = 90.0
RANDOM_ERRORS = ("phase_error", "amplitude_error", "position_error", "failed")
STEPS = ("phase_bits", "attenuator_step")
_NEPERS_PER_DB = math.log(10) / 20
# These two were fitted to trials on optimised layouts of 30 to 120 elements.
_TOP_LOBES_PER_ELEMENT = 0.3  # How many lobes of one beam lie near the peak sidelobe.
_WORST_ROUNDING = 3.0  # In deviations. Rounding is the same in every build, so the unluckiest beam of all counts.


def phase_bits_option() -> Any:
    return option(None, "Phase bits", "The phase shifters have this many bits.", none="exact", ge=1, le=24)


def attenuator_step_option() -> Any:
    return option(None, "Attenuator step", "The attenuators' least change.", unit="dB", none="exact", ge=1e-3, le=30)


def phase_error_option() -> Any:
    return option(0.0, "Phase error", "RMS, normal.", unit="°", ge=0, le=360)


def amplitude_error_option() -> Any:
    return option(0.0, "Amplitude error", "RMS, normal in dB.", unit="dB", ge=0, le=20)


def position_error_option() -> Any:
    return option(0.0, "Position error", "RMS along each axis, normal.", unit="λ", ge=0, le=10)


def failed_option() -> Any:
    return option(0.0, "Failed elements", "The chance that each is dead.", unit="%", ge=0, le=99)


def yield_option() -> Any:
    text = "The share of builds with those errors that must pass."
    return option(USUAL_YIELD, "Yield", text, unit="%", ge=1, le=99.9, flag_name="yield")


@dataclass(frozen=True)
class BuildErrors:
    """The hardware's steps and random errors, in the units of their options, and the yield that is wanted."""

    phase_bits: int | None = None
    attenuator_step: float | None = None
    phase_error: float = 0.0
    amplitude_error: float = 0.0
    position_error: float = 0.0
    failed: float = 0.0
    yield_percent: float = USUAL_YIELD

    @classmethod
    def of(cls, parameters: Parameters) -> Self:
        """Those of a parameter model that has some of these fields."""
        return cls(**parameters.model_dump(include=set(BUILD_OPTIONS)))

    @property
    def is_random(self) -> bool:
        """Whether one build differs from the next."""
        return any(getattr(self, name) for name in RANDOM_ERRORS)

    @property
    def is_ideal(self) -> bool:
        """Whether the array is built exactly as designed."""
        return not (self.is_random or self.feed)

    @property
    def feed(self) -> Feed | None:
        """A feed with these steps and a channel for each element; None if both steps are exact.

        With no phase bits it steers by true delay, as a design with no feed does.
        """
        if not (self.phase_bits or self.attenuator_step):
            return None
        return Feed("phase" if self.phase_bits else "delay", "none", self.phase_bits, self.attenuator_step)

    def floor(self, count: int, ratio: float = 1.0) -> float:
        """What to add to the peak sidelobe of `count` elements, over ‖a‖, at `ratio` times the working frequency."""
        random_power = (
            math.radians(self.phase_error) ** 2
            + (_NEPERS_PER_DB * self.amplitude_error) ** 2
            + (2 * math.pi * self.position_error * ratio) ** 2
            + self.failed / (100 - self.failed)
        )
        phase_step = 2 * math.pi / 2**self.phase_bits if self.phase_bits else 0.0
        rounding_power = (phase_step**2 + (_NEPERS_PER_DB * (self.attenuator_step or 0)) ** 2) / 12
        lobes = max(_TOP_LOBES_PER_ELEMENT * count, 2)
        deviations = NormalDist().inv_cdf(1 - (1 - self.yield_percent / 100) / lobes)
        return math.sqrt((deviations**2 * random_power + _WORST_ROUNDING**2 * rounding_power) / 2)


BUILD_OPTIONS = tuple(each.name for each in fields(BuildErrors))
