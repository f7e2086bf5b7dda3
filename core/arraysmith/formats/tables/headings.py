"""What a column holds (its role) and in which unit, from its heading or from the user.

A heading is cut into words. Units and fillers are set aside, and the words that remain must agree on one role. So
"X (mm)", "x_mm" and "Element position x in mm" all give the same column.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from arraysmith.base.errors import InputError
from arraysmith.base.quantities import METRES
from arraysmith.formats.tables.numbers import tidy

AXES = ("x", "y", "z")
WAVELENGTHS = "wl"
# The factors that bring angles to degrees, and amplitudes to linear field.
DEGREES = {"deg": 1.0, "rad": 180 / math.pi}
LINEAR = {"linear": 1.0, "%": 0.01, "mV": 1e-3}
# Solvers state a port's excitation as a power. These units keep their case: "w" names a weight, and "MW" is no "mW".
WATTS = {"W": 1.0, "mW": 1e-3}
POWER_UNITS = (*WATTS, "dBm")
LENGTH_UNITS = (WAVELENGTHS, *METRES)
_SPELLINGS = {
    "wl": "wl wavelength wavelengths lambda lambdas λ lam wvl",
    "m": "m meter meters metre metres",
    "cm": "cm centimeter centimeters centimetre centimetres",
    "mm": "mm millimeter millimeters millimetre millimetres",
    "um": "um μm micron microns micrometer micrometers micrometre micrometres",
    "km": "km kilometer kilometers kilometre kilometres",
    "in": "in inch inches",
    "ft": "ft foot feet",
    "mil": "mil mils thou",
    "deg": "deg degs degree degrees °",
    "rad": "rad rads radian radians",
    "dB": "db dbi dbv decibel decibels",
    "linear": "linear lin v volt volts",
    "%": "% percent pct",
    "mV": "mv",
}
UNIT_OF = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_AMPLITUDE_UNITS = (*LINEAR, "dB", *POWER_UNITS)
# Every role, with the units that it may have.
ROLE_UNITS: dict[str, tuple[str, ...]] = {
    "skip": (),
    **dict.fromkeys("xyz", LENGTH_UNITS),
    "amplitude": _AMPLITUDE_UNITS,
    "phase": tuple(DEGREES),
    "real": (),
    "imag": (),
    "complex": (),
    "name": (),
    "subarray": (),
    "role": (),
    **dict.fromkeys(("longitude", "latitude", "roll"), tuple(DEGREES)),
    "radius": LENGTH_UNITS,
    **dict.fromkeys(("azimuth", "theta", "elevation"), tuple(DEGREES)),
    "diameter": tuple(METRES),
    **dict.fromkeys(("nx", "ny", "nz"), ()),
    "reflection_magnitude": (),
    "reflection_phase": tuple(DEGREES),
}
POLAR_ROLES = ("radius", "azimuth", "theta", "elevation")
# The words that name each role.
_HEADINGS = {
    "x": "x east easting dx",
    "y": "y north northing dy",
    "z": "z up height altitude alt dz",
    "longitude": "longitude lon long lng",
    "latitude": "latitude lat",
    "diameter": "diameter diam diameters",
    "radius": "radius r rho ρ",
    "azimuth": "azimuth azim az phi φ",
    "theta": "theta θ colatitude colat zenith inclination polar",
    "roll": "roll",
    "subarray": "subarray",
    "role": "role roles",
    "amplitude": "amplitude amplitudes amp ampl mag magnitude abs gain taper weight weights w excitation",
    "phase": "phase phases pha phs ph angle arg",
    "real": "real re",
    "imag": "imag im imaginary",
    "name": "name names label pad id element antenna ant station mic microphone sensor channel point tag port source",
    "nx": "nx",
    "ny": "ny",
    "nz": "nz",
}
_ROLE_OF = {word: role for role, words in _HEADINGS.items() for word in words.split()}
# Roles that take two words to name, in either order.
_PHRASES = {
    **{frozenset(("normal", axis)): f"n{axis}" for axis in "xyz"},
    frozenset(("reflection", "magnitude")): "reflection_magnitude",
    frozenset(("reflection", "phase")): "reflection_phase",
    frozenset(("sub", "array")): "subarray",
    frozenset(("tx", "rx")): "role",
}
# Words that may stand beside the one that decides.
_FILLER_WORDS = """pos position positions coord coords coordinate coordinates loc location offset axis local centre
center element elem antenna ant mic sensor station weight weights w excitation current feed field part shift value
of the in dish itrf etrs etrs89 etrf ecef enu wgs84 geodetic geocentric rel relative normalized normalised"""
_FILLERS = frozenset(_FILLER_WORDS.split())
# Words that name a role only for want of a plainer one: "weight" is an amplitude, but "weight phase" is a phase.
_WEAK_WORDS = """weight weights w excitation element antenna ant mic sensor station port source angle id dx dy dz height
altitude alt long"""
_WEAK = frozenset(_WEAK_WORDS.split())
_MOUNT = re.compile(r"alt-?az\S*|equatorial|x-y|orbiting|bizarre|phased|fixed", re.IGNORECASE)
# The letters of east, north and up. Each names an axis only beside its partner, since N alone may be a count.
_COMPASS_AXES = {"e": "x", "n": "y", "u": "z"}
_COMPASS_PARTNERS = {"e": "n", "n": "e", "u": "e"}
# Words which show that an x, y or z is no position. LOFAR's tables have RCU-X and RCU-Y for the receivers' numbers.
_NO_POSITIONS = re.compile("err(or)?|sigma|std|normal|dir(ection)?|vector|velocity|size|index|idx|pol|rcu")
_HEIGHTS = ("h", "elev", "elevation", "hgt")
_BRACKETED = re.compile(r"(.+?)\s*[(\[/](.+?)[)\]]?")  # "X (unit)", "X [unit]" or "X/unit".
_LONGEST_HEADING = 200  # Characters. Anything longer is prose.


@dataclass(frozen=True)
class Column:
    """The role of a column, which is a key of `ROLE_UNITS`, and its unit. As a string, it is an entry of --columns."""

    role: str = "skip"
    unit: str | None = None
    weak: bool = False  # A vague heading, which gives way to a plainer one for the same role.
    odd_unit: str = ""  # What the heading gave in place of a known unit.
    is_guess: bool = False  # Its role is only likely, which earns a note.

    def __str__(self) -> str:
        return f"{self.role}:{self.unit}" if self.unit else self.role


class _Heading(NamedTuple):
    """What is left of a heading without its fillers."""

    words: list[str]  # With the units.
    keyword: str  # The only word that is no unit; empty if there are several, or none.
    unit: str | None  # The first unit among the words.


def unit_named(text: str) -> str | None:
    """Our name for a unit in any of its spellings, with or without brackets; None if the text is no unit."""
    bare = tidy(text).strip("()[]{} ")
    return bare if bare in POWER_UNITS else UNIT_OF.get(bare.lower())


def words_of(heading: str) -> list[str]:
    """The words of a heading in lower case, cut at punctuation, at the capitals of "PosX", and as in "xpos"."""
    text = re.sub("dB|mV", lambda unit: f" {unit[0].lower()}", tidy(heading))  # Their capitals start no word.
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    text = re.sub(r"^([xyz])(?=pos|coord|loc)|^(pos)(?=[xyz]$)", r"\1\2 ", text.lower())
    return re.findall(r"[^\W_]+|[°%]", text)


def is_mount(cell: str) -> bool:
    """Whether the cell names the mount of a dish, such as ALT-AZ, as the tables of radio telescopes do."""
    return bool(_MOUNT.fullmatch(cell.strip()))


def column_from_heading(heading: str) -> Column:
    """The column that a heading names by itself. Its role is "skip" if the heading is not understood."""
    if len(heading) > _LONGEST_HEADING:
        return Column()
    if power_unit := _power_unit(heading):
        return Column("amplitude", power_unit)
    all_words = words_of(heading)
    unit = _stated_unit(all_words)
    words = [word for word in all_words if word not in UNIT_OF]
    role = _PHRASES.get(frozenset(words)) or _role(words)
    is_weak = set(words) <= _WEAK
    if role == "skip" and (bracketed := _BRACKETED.fullmatch(tidy(heading))):
        # A known quantity in an unknown unit, such as "X (furlongs)", is kept so that the user is asked for the unit.
        role = _role(words_of(bracketed[1]))
        if role not in (*AXES, "phase", "amplitude"):
            return Column()
        return Column(role, weak=is_weak, odd_unit=bracketed[2])
    if not words and unit == "dB":
        role = "amplitude"
    if unit is None or unit in ROLE_UNITS[role]:
        return Column(role, unit, weak=is_weak)
    if unit == "linear" and not ROLE_UNITS[role]:  # Such as "Re (V)".
        return Column(role)
    return Column()  # The unit shows that it is something else, such as "X (deg)".


def _power_unit(heading: str) -> str | None:
    """The unit of an amplitude that is given as a power, as in "Magnitude [W]". In "Weight W", that is a symbol."""
    parts = re.findall(r"[^\W_]+", tidy(heading))
    units = [part for part in parts[1:] if part in POWER_UNITS]
    words = words_of(" ".join(part for part in parts if part not in POWER_UNITS))
    if not units or (units[0] == "W" and {"weight", "weights"} & set(words)):
        return None
    return units[0] if "power" in words or _role(words) == "amplitude" else None


def _stated_unit(words: list[str]) -> str | None:
    """The one unit that the words state. "x in mm" is not in inches, but "x (in)" is."""
    last = len(words) - 1
    units = {UNIT_OF[word] for index, word in enumerate(words) if word in UNIT_OF and (word != "in" or index == last)}
    return units.pop() if len(units) == 1 else None


def _role(words: list[str]) -> str:
    """The role on which the deciding words agree, or else "skip"."""
    deciding = [word for word in words if word not in _FILLERS] or words[-1:]
    if len(deciding) > 1:
        deciding = [word for word in deciding if word not in _WEAK] or deciding
    roles = {_ROLE_OF.get(word, "skip") for word in deciding}
    return roles.pop() if len(roles) == 1 else "skip"


def columns_from_headings(headings: Sequence[str]) -> list[Column]:
    """The columns of a whole header, in which some headings mean something only beside others."""
    columns = list(map(column_from_heading, headings))
    header = list(map(_without_fillers, headings))
    is_survey = _is_survey(columns, header)
    _name_survey_axes(columns, header, is_survey)
    if not is_survey and any(column.role in ("azimuth", "radius") for column in columns):
        _name_polar_angles(columns, header)
    if not any(column.role in ("x", "y", "longitude") for column in columns):
        _name_axes_with_prefix(columns, header)
    return columns


def _without_fillers(heading: str) -> _Heading:
    words = [word for word in words_of(heading[:_LONGEST_HEADING]) if word not in _FILLERS]
    keywords = [word for word in words if word not in UNIT_OF]
    return _Heading(words, keywords[0] if len(keywords) == 1 else "", _first_unit(words))


def _first_unit(words: Sequence[str]) -> str | None:
    return next((UNIT_OF[word] for word in words if word in UNIT_OF), None)


def _is_survey(columns: list[Column], header: list[_Heading]) -> bool:
    """Whether the table holds places on the ground, where an elevation is a height and no angle."""
    keywords = {heading.keyword for heading in header}
    has_easting = {"e", "n"} <= keywords or "east" in keywords or "easting" in keywords
    return has_easting or any(column.role == "latitude" for column in columns)


def _name_survey_axes(columns: list[Column], header: list[_Heading], is_survey: bool) -> None:
    """Gives their roles to a surveyor's E, N and U, and to an H or an elevation beside places on the ground."""
    keywords = {heading.keyword for heading in header}
    for index, (_, keyword, unit) in enumerate(header):
        if columns[index].role != "skip" or unit not in (None, *LENGTH_UNITS):
            continue
        if keyword in _COMPASS_AXES and _COMPASS_PARTNERS[keyword] in keywords:
            columns[index] = Column(_COMPASS_AXES[keyword], unit, weak=True)
        elif keyword in _HEIGHTS and is_survey:
            columns[index] = Column("z", unit, weak=True)


def _name_polar_angles(columns: list[Column], header: list[_Heading]) -> None:
    """Gives their roles to a sphere's elevation beside its azimuth, and to a ring's "angle" beside its radius."""
    roles = {column.role for column in columns}
    for index, (_, keyword, unit) in enumerate(header):
        if unit not in (None, *DEGREES):
            continue
        if keyword in ("elevation", "elev", "el") and "azimuth" in roles:
            columns[index] = Column("elevation", unit)
        elif keyword == "angle" and not roles & {"x", "azimuth", "theta"}:
            columns[index] = Column("azimuth", unit)


def _name_axes_with_prefix(columns: list[Column], header: list[_Heading]) -> None:
    """Takes headings that differ only in an x, y or z for the axes, if one such set has more axes than any other."""
    axis_sets = _axis_sets(columns, header)
    most_axes = max(map(len, axis_sets.values()), default=0)
    fullest = [prefix for prefix, axes in axis_sets.items() if len(axes) == most_axes]
    if len(fullest) != 1:
        return
    unit = _first_unit(fullest[0])
    if unit in (None, *LENGTH_UNITS):
        for axis, index in axis_sets[fullest[0]].items():
            columns[index] = Column(axis, unit, weak=True, is_guess=True)


def _axis_sets(columns: list[Column], header: list[_Heading]) -> dict[tuple[str, ...], dict[str, int]]:
    """The sets of unknown headings that have an x and a y: the index of each axis, by the words that they share."""
    sets: dict[tuple[str, ...], dict[str, int]] = {}
    for index, heading in enumerate(header):
        letters = [word for word in heading.words if word in AXES]
        prefix = tuple(word for word in heading.words if word not in AXES)
        if len(letters) == 1 and columns[index].role == "skip" and not any(map(_NO_POSITIONS.fullmatch, prefix)):
            sets.setdefault(prefix, {})[letters[0]] = index
    return {prefix: axes for prefix, axes in sets.items() if {"x", "y"} <= axes.keys()}


def columns_from_option(text: str) -> list[Column]:
    """The columns that a value of --columns names, such as "name,x:mm,y:mm,skip"."""
    columns = []
    for entry in text.split(","):
        role, _, unit = (part.strip() for part in entry.partition(":"))
        role = "skip" if role in ("", "-", "_") else role.lower()
        if role not in ROLE_UNITS:
            raise InputError(f"--columns has {role!r}, which is not one of {', '.join(ROLE_UNITS)}")
        columns.append(Column(role, checked_unit(unit, role, "--columns") if unit else None))
    return columns


def checked_unit(text: str, role: str, option: str) -> str:
    """Our name for the unit that the user gave with `option`. It must suit the role."""
    unit = unit_named(text)
    if unit is None or unit not in ROLE_UNITS[role]:
        raise InputError(f"{option} has {text!r}; {role} takes {', '.join(ROLE_UNITS[role]) or 'no unit'}")
    return unit
