"""What a column of a pattern table holds, from its heading.

HFSS writes `dB(GainTotal) [] - Freq='1GHz' Phi='0deg'` or `re(rETheta) [mV]`, CST `Abs(Theta)[V/m]`, a chamber
`E(Phi). Real part`, and people `Gain Phi90 (dB)`.
"""

import math
import re
from dataclasses import dataclass
from typing import Literal

from arraysmith.base.quantities import HERTZ
from arraysmith.formats.patterns.samples import plain_number
from arraysmith.formats.tables.headings import UNIT_OF, words_of

AXES = ("theta", "phi", "elevation", "angle")
FIELD_PARTS = ("level", "phase", "real", "imag")
# Realised gain counts the mismatch. Any other gain, and directivity, may not.
Quantity = Literal["realised", "gain", "power", "field", ""]

_AXIS_OF = {
    **dict.fromkeys(("theta", "θ", "zenith", "colatitude"), "theta"),
    **dict.fromkeys(("phi", "φ", "azimuth", "azim", "az"), "phi"),
    **dict.fromkeys(("elevation", "elev", "el"), "elevation"),
    **dict.fromkeys(("freq", "frequency"), "frequency"),
    "angle": "angle",
}
_QUANTITY_WORDS: dict[Quantity, set[str]] = {
    "realised": {"realized", "realised", "grlz"},
    "gain": {"gain", "directivity", "dir", "dbi", "dbic", "dbd"},
    "power": {"power"},
    "field": {"amplitude", "amp", "field"},
}
_LEVEL_WORDS = {"magnitude", "mag", "level", "abs", "pattern"}
_LOSS_WORDS = {"loss", "attenuation", "atten"}
_PART_WORDS = {
    "phase": {"phase", "ang", "cang", "arg", "ph"},
    "real": {"real", "re"},
    "imag": {"imag", "im", "imaginary"},
}
_DERIVED_WORDS = {"ratio", "axial", "tilt"}
_COMPONENTS = {
    "theta": r"theta|θ|\beth\b",
    "phi": r"phi|φ|\beph\b",
    "x": r"l3\s?x|horiz|cross|\bcx\b|xpol",
    "y": r"l3\s?y|verti|\bco\s?(pol|\b)",
    "right": r"rhc|right",
    "left": r"lhc|left",
    **{f"cartesian {axis}": rf"\be ?{axis}\b" for axis in "xyz"},
}
_PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3}
_DIPOLE_GAIN = 10 ** (2.15 / 10)
_REAL = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_FIXED_AXIS = re.compile(
    rf"(phi|theta|freq(?:uency)?|φ|θ)(?:\s*=\s*'?|[ _]?)({_REAL})\s*(deg|rad|°|[kmgt]?hz)?'?", re.IGNORECASE
)
_BARE_FREQUENCY = re.compile(rf"(?:\bf\s*=\s*)?({_REAL})\s*([kmgt]?hz)", re.IGNORECASE)
_PLANE = re.compile(r"(?<![a-z])(?:([eh])[-_ ]?plane|(xz|zx|yz|zy)(?![a-z])(?:[-_ ]?plane)?)", re.IGNORECASE)
_VARIABLE = re.compile(r"\$?\w+\s*=\s*(?:'[^']*'|\S+)")
_DECIBELS = re.compile(r"dB|(?<![A-Za-z])(?:db|DB)")
_VOLTS_OR_WATTS = re.compile(r"(?:(?<![A-Za-z])|(?<=dB))([fpnuµμmk]?)([VW]|(?<=[mu])v)(?![A-Za-z])")


@dataclass(frozen=True)
class PatternColumn:
    index: int
    part: str  # One of AXES or FIELD_PARTS, or frequency; derived, such as an axial ratio; or empty if not known.
    component: str
    quantity: Quantity
    unit: str  # dB, linear, deg, rad or Hz; empty if the heading states none.
    factor: float  # Turns its linear values into volts, watts, gain or hertz.
    fixed: tuple[tuple[str, float], ...]  # The angles and the frequency that the heading gives for the whole column.
    variation: str  # The other variables that the heading gives.
    names_plane: bool  # Whether its φ comes from a name such as E-plane.
    is_loss: bool  # Whether its levels count downwards.


def pattern_column(index: int, heading: str) -> PatternColumn:
    """The column with this heading."""
    heading = heading[:300]
    names_plane = any(match[1] for match in _PLANE.finditer(heading))
    fixed, heading = _fixed_axes(heading)
    variation = " ".join(_VARIABLE.findall(heading))
    heading = _VARIABLE.sub(" ", heading)
    listed = words_of(heading.replace("kHz", "khz"))
    words, text = set(listed), " ".join(listed)
    quantity, unit, factor = _quantity_and_unit(heading, words)
    is_level = bool(quantity or unit == "dB" or fixed or words & (_LEVEL_WORDS | _LOSS_WORDS))
    is_level |= bool(re.search(r"\b(r ?)?e ?(theta|phi|total|θ|φ)", text))
    part = next((name for name, known in _PART_WORDS.items() if words & known), "")
    if words & _DERIVED_WORDS:
        part = "derived"
    elif not part:
        part = "level" if is_level else next((_AXIS_OF[word] for word in listed if word in _AXIS_OF), "")
    if part == "frequency" and (stated := words & HERTZ.keys()):
        unit, factor = "Hz", HERTZ[stated.pop()]
    elif part in (*AXES, "phase"):
        unit = next((UNIT_OF[word] for word in reversed(listed) if UNIT_OF.get(word) in ("deg", "rad")), "")
    component = next((name for name, pattern in _COMPONENTS.items() if re.search(pattern, text)), "total")
    fixed_axes = tuple(sorted(fixed.items()))
    return PatternColumn(
        index, part, component, quantity, unit, factor, fixed_axes, variation, names_plane, bool(words & _LOSS_WORDS)
    )


def _fixed_axes(heading: str) -> tuple[dict[str, float], str]:
    """The angles in degrees and the frequency in hertz that a heading gives, and the heading without them."""
    fixed = {}
    for name, number, unit in _FIXED_AXIS.findall(heading):
        factor = HERTZ.get(unit.lower(), 180 / math.pi if unit == "rad" else 1.0)
        fixed[_AXIS_OF[name.lower()]] = plain_number(number, name) * factor
    heading = _FIXED_AXIS.sub(" ", heading)
    outside_variables = re.sub(r"\w{2,}\s*=\s*'[^']*'", " ", heading)
    if "frequency" not in fixed and (frequency := _BARE_FREQUENCY.search(outside_variables)):
        fixed["frequency"] = float(frequency[1]) * HERTZ[frequency[2].lower()]
        heading = heading.replace(frequency[0], " ")
    if plane := _PLANE.search(heading):
        fixed["phi"] = 90.0 if (plane[1] or plane[2]).lower() in ("h", "yz", "zy") else 0.0
    return fixed, _PLANE.sub(" ", heading)


def _quantity_and_unit(heading: str, words: set[str]) -> tuple[Quantity, str, float]:
    quantity: Quantity = next((name for name, known in _QUANTITY_WORDS.items() if words & known), "")
    unit, factor = "", _DIPOLE_GAIN if "dbd" in words else 1.0
    if quantity not in ("realised", "gain") and (units := _VOLTS_OR_WATTS.findall(heading)):
        prefix, base = units[-1]
        quantity, unit, factor = "power" if base == "W" else "field", "linear", _PREFIXES[prefix]
    if _DECIBELS.search(heading):
        unit = "dB"
    elif words & {"linear", "lin"} or re.search(r"\[\s*\]", heading):  # Solvers leave a ratio's brackets empty.
        unit = "linear"
    return quantity, unit, factor
