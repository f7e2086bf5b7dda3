"""Lengths, frequencies and powers with units, as people type and read them."""

import math
import re
from dataclasses import dataclass
from typing import Any

from arraysmith.base.errors import InputError

SPEED_OF_LIGHT = 299_792_458.0
WAVE_SPEEDS = {"vacuum": SPEED_OF_LIGHT, "air": 343.0, "water": 1481.0}
METRES = {"m": 1.0, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "km": 1e3, "in": 0.0254, "ft": 0.3048, "mil": 2.54e-5}
HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
WATTS = {"W": 1.0, "mW": 1e-3, "uW": 1e-6, "nW": 1e-9, "kW": 1e3, "MW": 1e6}  # Their case matters: mW is not MW.
_DBW_OF_REFERENCE = {"dbw": 0.0, "dbm": -30.0}
_LARGEST_DBW = 3000.0  # More would overflow a float.
_WAVELENGTH_NAMES = ("wl", "λ", "lambda")
_FASTEST_SOUND = 1e5  # In m/s: far above sound in any solid, and far below light in any dielectric.
# A decimal number, and then a unit of letters only.
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d_]+)\s*")
# The units that parameters are declared in, and which a typed unit can be turned into.
CONVERTIBLE = ("λ", "m", "Hz", "MHz", "× f₀", "W", "dBW")
_PREFIXES = (("G", 1e9), ("M", 1e6), ("k", 1e3), ("", 1.0), ("m", 1e-3), ("µ", 1e-6))


@dataclass(frozen=True)
class Wave:
    """The working wavelength in metres and the wave's speed in m/s, as far as they are known."""

    length: float | None = None
    speed: float | None = None  # Not stated means light.

    @property
    def frequency(self) -> float | None:
        """The working frequency in Hz, rounded so that one that was typed comes back from its wavelength unchanged."""
        if self.length is None:
            return None
        return float(f"{(self.speed or SPEED_OF_LIGHT) / self.length:.14g}")

    @property
    def is_sound(self) -> bool:
        """Whether the wave is too slow to be electromagnetic."""
        return self.speed is not None and self.speed < _FASTEST_SOUND

    @property
    def medium(self) -> str:
        """The name of the medium, or the wave's speed as text if no known medium has it."""
        speed = self.speed or SPEED_OF_LIGHT
        return next((name for name, known in WAVE_SPEEDS.items() if known == speed), f"{speed:g} m/s")


def in_unit(value: Any, unit: str, wave: Wave, field: str) -> Any:
    """A text such as 50mm or 8 kHz as a number of `unit`, one of `CONVERTIBLE`. Anything else passes untouched."""
    if not isinstance(value, str):
        return value
    match = _QUANTITY.fullmatch(value.replace("−", "-"))
    if match is None:
        return value
    number = float(match[1])
    typed_unit = match[2].replace("µ", "u").replace("μ", "u")  # The micro sign, and the Greek letter.
    if unit in ("W", "dBW"):
        return _power_in(unit, number, typed_unit, field)
    if typed_unit in _WAVELENGTH_NAMES and unit == "λ":
        return number
    typed_size = METRES.get(typed_unit) if unit in ("λ", "m") else HERTZ.get(typed_unit.lower())
    if typed_size is None:
        raise InputError(f"must be a number, or one with a unit ({_accepted_units(unit)}), not {value[:40]}", field)
    wanted_size = {"λ": wave.length, "m": 1.0, "Hz": 1.0, "MHz": 1e6, "× f₀": wave.frequency}[unit]
    if wanted_size is None:
        raise InputError(f"{value.strip()} needs a working frequency or wavelength", field)
    return float(f"{number * typed_size / wanted_size:.15g}")  # Fifteen digits drop the conversion's rounding error.


def _power_in(unit: str, number: float, typed_unit: str, field: str) -> float:
    """A power that was typed in any unit, in "W" or in "dBW"."""
    if typed_unit.lower() in _DBW_OF_REFERENCE:
        dbw = number + _DBW_OF_REFERENCE[typed_unit.lower()]
        return dbw if unit == "dBW" else 10 ** (min(dbw, _LARGEST_DBW) / 10)
    if typed_unit not in WATTS:
        raise InputError(f"must be a power in {', '.join(WATTS)}, dBm or dBW, not in {typed_unit[:40]}", field)
    if number <= 0:
        raise InputError(f"must be a power above zero, not {number:g} {typed_unit}", field)
    watts = float(f"{number * WATTS[typed_unit]:.15g}")
    return watts if unit == "W" else 10 * math.log10(max(watts, 1e-300))


def without_unit(value: Any, unit: str) -> Any:
    """A text such as "290 K" without its unit, if that is this very one. Anything else passes untouched."""
    return value.removesuffix(unit).strip() if isinstance(value, str) else value


def _accepted_units(unit: str) -> str:
    """The units that may be typed for a parameter that is declared in `unit`, as a list for a message."""
    if unit == "λ":
        return ", ".join([*METRES, "wl"])
    if unit == "m":
        return ", ".join(METRES)
    return "Hz, kHz, MHz, GHz, THz"


def words_with_units(text: str) -> list[str]:
    """The entries of a typed list; a unit stays with the number before it."""
    with_units_joined = re.sub(r"(?<=[\d.])\s+(?=[^\W\d_]+\b)", "", text)
    return [word for word in re.split(r"[,;\s]+", with_units_joined) if word]


def prefixed(value: float, unit: str) -> tuple[float, str]:
    """The size and name of the multiple of `unit` that suits the value."""
    for prefix, scale in _PREFIXES:
        if abs(value) >= scale:
            return scale, prefix + unit
    return 1.0, unit


def with_prefix(value: float, unit: str) -> str:
    """The value as text with five digits and a suitable prefix, such as "9.4 GHz"."""
    scale, name = prefixed(value, unit)
    return f"{value / scale:.5g} {name}"


def band_ratios(band: tuple[float, float] | None, wave: Wave) -> tuple[float, float]:
    """The ends of a band, given in Hz, as multiples of the working frequency. With no band, both are 1."""
    if band is None:
        return 1.0, 1.0
    if wave.frequency is None:
        raise InputError("needs a working frequency", "band")
    return band[0] / wave.frequency, band[1] / wave.frequency
