"""What a column holds and in which unit, from its heading or from the user."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from arraysmith.base.errors import InputError
from arraysmith.base.quantities import METRES
from arraysmith.formats.tables.numbers import tidy

WAVELENGTHS = "wl"
DEGREES = {"deg": 1.0, "rad": 180 / math.pi}
LINEAR = {"linear": 1.0, "%": 0.01, "mV": 1e-3}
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
_AMPLITUDE_UNITS = (*LINEAR, "dB")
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
    **dict.fromkeys(("longitude", "latitude", "roll"), tuple(DEGREES)),
    "radius": LENGTH_UNITS,
    **dict.fromkeys(("azimuth", "theta", "elevation"), tuple(DEGREES)),
    "diameter": tuple(METRES),
    **dict.fromkeys(("nx", "ny", "nz"), ()),
    "reflection_magnitude": (),
    "reflection_phase": tuple(DEGREES),
}
POLAR_ROLES = ("radius", "azimuth", "theta", "elevation")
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
_PHRASES = {
    **{frozenset(("normal", axis)): f"n{axis}" for axis in "xyz"},
    frozenset(("reflection", "magnitude")): "reflection_magnitude",
    frozenset(("reflection", "phase")): "reflection_phase",
    frozenset(("sub", "array")): "subarray",
}
# Words that may stand beside the one that decides.
_FILLER_WORDS = """pos position positions coord coords coordinate coordinates loc location offset axis local centre
center element elem antenna ant mic sensor station weight weights w excitation current feed field part shift value
of the in dish itrf etrs etrs89 etrf ecef enu wgs84 geodetic geocentric rel relative normalized normalised"""
_FILLERS = frozenset(_FILLER_WORDS.split())
_WEAK_WORDS = """weight weights w excitation element antenna ant mic sensor station port source angle id dx dy dz height
altitude alt long"""
_WEAK = frozenset(_WEAK_WORDS.split())
_MOUNT = re.compile(r"alt-?az\S*|equatorial|x-y|orbiting|bizarre|phased|fixed", re.IGNORECASE)
# Letters and words that name an axis only beside these others.
_IN_COMPANY = {"e": ("x", "n"), "n": ("y", "e"), "u": ("z", "e")}
_NO_POSITIONS = re.compile("err(or)?|sigma|std|normal|dir(ection)?|vector|velocity|size|index|idx|pol|rcu")
_HEIGHTS = ("h", "elev", "elevation", "hgt")


@dataclass(frozen=True)
class Column:
    role: str = "skip"
    unit: str | None = None
    weak: bool = False  # A vague heading, which gives way to a plainer one for the same role.
    odd_unit: str = ""  # What the heading gave in place of a known unit.
    is_guess: bool = False  # Its role is only likely, which earns a note.

    def __str__(self) -> str:
        return f"{self.role}:{self.unit}" if self.unit else self.role


def unit_named(text: str) -> str | None:
    return UNIT_OF.get(tidy(text).strip("()[]{} ").lower())


def words_of(heading: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("dB|mV", lambda unit: f" {unit[0].lower()}", tidy(heading)))
    text = re.sub(r"^([xyz])(?=pos|coord|loc)|^(pos)(?=[xyz]$)", r"\1\2 ", text.lower())
    return re.findall(r"[^\W_]+|[°%]", text)


def column_from_heading(heading: str) -> Column:
    if len(heading) > 200:
        return Column()
    words = words_of(heading)
    # "x in mm" is not in inches, but "x (in)" is.
    units = [
        UNIT_OF[word]
        for index, word in enumerate(words)
        if word in UNIT_OF and (word != "in" or index == len(words) - 1)
    ]
    words = [word for word in words if word not in UNIT_OF]
    unit = units[0] if len(set(units)) == 1 else None
    role = _PHRASES.get(frozenset(words)) or _role(words)
    odd_unit = ""
    if role == "skip" and (bracketed := re.fullmatch(r"(.+?)\s*[(\[/](.+?)[)\]]?", tidy(heading))):
        role, odd_unit, unit = _role(words_of(bracketed[1])), bracketed[2], None
        if role not in ("x", "y", "z", "phase", "amplitude"):
            return Column()
    if not words and unit in ("dB", *DEGREES):
        role = "amplitude" if unit == "dB" else "skip"
    if unit and unit not in ROLE_UNITS[role]:
        return Column() if ROLE_UNITS[role] or unit != "linear" else Column(role)
    return Column(role, unit, weak=set(words) <= _WEAK, odd_unit=odd_unit)


def columns_from_headings(headings: Sequence[str]) -> list[Column]:
    """Some headings mean something only beside others: E, N and U, or an elevation beside a latitude."""
    columns = list(map(column_from_heading, headings))
    words = [[word for word in words_of(text[:200]) if word not in _FILLERS] for text in headings]
    bare = [
        next((w for w in each if w not in UNIT_OF), "") if sum(w not in UNIT_OF for w in each) == 1 else ""
        for each in words
    ]
    on_ground = (
        {"e", "n"} <= set(bare) or bool({"east", "easting"} & set(bare)) or any(c.role == "latitude" for c in columns)
    )
    for index, word in enumerate(bare):
        role, partner = _IN_COMPANY.get(word, ("z" if word in _HEIGHTS and on_ground else "", word))
        unit = next((UNIT_OF[w] for w in words[index] if w in UNIT_OF), None)
        if role and partner in bare and columns[index].role == "skip" and unit in (None, *LENGTH_UNITS):
            columns[index] = Column(role, unit, weak=True)
    if any(column.role in ("azimuth", "radius") for column in columns) and not on_ground:
        _name_polar_angles(columns, bare, words)
    if not any(column.role in ("x", "y", "longitude") for column in columns):
        _name_axes_with_prefix(columns, words)
    return columns


def _name_polar_angles(columns: list[Column], bare: list[str], words: list[list[str]]) -> None:
    """Beside an azimuth, an elevation is an angle.

    Beside a radius and no x, so is a column that is called just that.
    """
    roles = {column.role for column in columns}
    for index, word in enumerate(bare):
        unit = next((UNIT_OF[w] for w in words[index] if w in UNIT_OF), None)
        if unit not in (None, *DEGREES):
            continue
        if word in ("elevation", "elev", "el") and "azimuth" in roles:
            columns[index] = Column("elevation", unit)
        elif word == "angle" and not roles & {"x", "azimuth", "theta"}:
            columns[index] = Column("azimuth", unit)


def _name_axes_with_prefix(columns: list[Column], words: list[list[str]]) -> None:
    """Headings that differ only in an x, y or z are the axes, such as ETRS-X beside RCU-X, if one set is the
    fullest.
    """
    sets: dict[tuple[str, ...], dict[str, int]] = {}
    for index, each in enumerate(words):
        letters = [word for word in each if word in ("x", "y", "z")]
        others = tuple(word for word in each if word not in ("x", "y", "z"))
        if len(letters) == 1 and columns[index].role == "skip" and not any(map(_NO_POSITIONS.fullmatch, others)):
            sets.setdefault(others, {})[letters[0]] = index
    sizes = sorted((len(axes) for axes in sets.values() if {"x", "y"} <= axes.keys()), reverse=True)
    if not sizes or sizes[1:2] == sizes[:1]:
        return
    others, axes = next(entry for entry in sets.items() if len(entry[1]) == sizes[0] and {"x", "y"} <= entry[1].keys())
    unit = next((UNIT_OF[word] for word in others if word in UNIT_OF), None)
    for axis, index in axes.items() if unit in (None, *LENGTH_UNITS) else ():
        columns[index] = Column(axis, unit, weak=True, is_guess=True)


def is_mount(cell: str) -> bool:
    return bool(_MOUNT.fullmatch(cell.strip()))


def _role(words: list[str]) -> str:
    deciding = [word for word in words if word not in _FILLERS] or words[-1:]
    if len(deciding) > 1:
        deciding = [word for word in deciding if word not in _WEAK] or deciding
    roles = {_ROLE_OF.get(word, "skip") for word in deciding}
    return roles.pop() if len(roles) == 1 else "skip"


def columns_from_option(text: str) -> list[Column]:
    columns = []
    for entry in text.split(","):
        role, _, unit = (part.strip() for part in entry.partition(":"))
        role = "skip" if role in ("", "-", "_") else role.lower()
        if role not in ROLE_UNITS:
            raise InputError(f"--columns has {role!r}, which is not one of {', '.join(ROLE_UNITS)}")
        columns.append(Column(role, checked_unit(unit, role, "--columns") if unit else None))
    return columns


def checked_unit(text: str, role: str, option: str) -> str:
    unit = unit_named(text)
    if unit is None or unit not in ROLE_UNITS[role]:
        raise InputError(f"{option} has {text!r}; {role} takes {', '.join(ROLE_UNITS[role]) or 'no unit'}")
    return unit
