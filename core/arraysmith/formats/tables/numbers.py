"""Numbers as people type them and spreadsheets save them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from arraysmith.base.errors import InputError

# Digits may be grouped by blanks or apostrophes (1 234, 1'234), and Fortran writes an exponent with a D.
_NUMBER = re.compile(
    r"(?P<sign>[-+]?)\s?(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)"
    r"(?P<exponent>[eEdD][-+]?\d+)?\s*(?P<unit>[^\W\d_]{1,12}|[°%])?",
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_DASHES = dict.fromkeys(map(ord, "−–‐‑‒"), "-")
_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
# Its groups: the real part, the imaginary part's sign, and its size, either before the i or j or after it.
_COMPLEX = re.compile(rf"(?:([-+]?{_REAL})(?=[-+]))?([-+]?)(?:({_REAL})\*?[ij]|[ij]\*?({_REAL}))")
_POLAR = re.compile(rf"({_REAL})∠([-+]?{_REAL})°")
# The level in dB of an element that is off. Older C libraries on Windows print -1.#INF.
_MINUS_INFINITY = re.compile(r"-\s?(inf(inity)?|∞|1\.#inf0*)\s*(db)?", re.IGNORECASE)
# Its groups: a leading compass letter, the sign, degrees, minutes, seconds, and a trailing compass letter.
_SEXAGESIMAL = re.compile(
    r"([NSEW]?)\s*([-+]?)(\d+(?:\.\d*)?)(?:[°:d ]\s*(\d+(?:\.\d*)?)(?:['′:m ]\s*(\d+(?:\.\d*)?))?)?"
    r"[°'′\"″ms]*\s*([NSEW]?)"
)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,234 and 1.234 can each be read in two ways.
_OTHER_MARK = {".": ",", ",": "."}
_LONGEST_NUMBER = 400  # Characters. The largest float has 309 digits when it is written out.


class NumberParts(NamedTuple):
    """A number as it is written, before its decimal mark is known."""

    sign: str
    digits: str  # With their points and commas.
    exponent: str  # "0" if there is none.
    unit: str


def tidy(cell: str) -> str:
    """The cell without the spaces, invisible marks and typographic signs that copying and pasting adds."""
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFKC", cell.replace("º", "°")).translate(_INVISIBLE).translate(_DASHES).strip()


def split_number(cell: str) -> NumberParts | None:
    """The parts of the number in a cell, or None if it holds none."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    text = tidy(cell)
    if text[:1] in ("'", '"', "=", "("):  # Spreadsheets write '12 and ="12" for text, and accountants (12) for -12.
        text = text.removeprefix("=").strip("'\"")
        if text.startswith("(") and text.endswith(")"):
            text = f"-{text[1:-1]}"
    match = _NUMBER.fullmatch(text)
    if match is None:
        return None
    digits = re.sub("[ '’]", "", match["digits"])
    if digits.endswith(",") or not _is_well_grouped(digits):
        return None
    exponent = match["exponent"] or "e0"
    return NumberParts(match["sign"], digits, exponent[1:], match["unit"] or "")


def _is_well_grouped(digits: str) -> bool:
    """Whether a repeated mark, or the first of two kinds, groups thousands. In a date such as 3.5.2024 it does not."""
    for mark, other in _OTHER_MARK.items():
        must_group = digits.count(mark) > 1 or 0 <= digits.find(mark) < digits.find(other)
        if must_group and not re.fullmatch(rf"\d{{1,3}}(\{mark}\d{{3}})+(\{other}\d*)?", digits):
            return False
    return True


def is_number(cell: str) -> bool:
    """Whether the cell holds a real number, with or without a unit."""
    return split_number(cell) is not None


def complex_in(cell: str) -> complex | None:
    """The value of 0.5+0.2i, (1+0j), 1-j2 or 1∠30°; None for anything else, a real number too."""
    if len(cell) > _LONGEST_NUMBER or not ("j" in cell or "i" in cell or "∠" in cell):
        return None
    text = tidy(cell).strip("'\"()").replace(" ", "").replace(",", ".").lower()
    if polar := _POLAR.fullmatch(text):
        return complex(float(polar[1]) * np.exp(1j * np.radians(float(polar[2]))))
    match = _COMPLEX.fullmatch(text)
    if match is None:
        return None
    real, sign, before_j, after_j = match.groups()
    if text[0] in "ij" and text[1:].isdigit():  # j12 is a name.
        return None
    return complex(float(real or 0), float(sign + (before_j or after_j)))


def is_minus_infinity(cell: str) -> bool:
    """Whether the cell holds minus infinity, which is an amplitude of zero in dB."""
    return len(cell) < 40 and bool(_MINUS_INFINITY.fullmatch(tidy(cell)))


def is_value(cell: str) -> bool:
    """Whether the cell holds a real number, a complex one or minus infinity."""
    return is_number(cell) or complex_in(cell) is not None or is_minus_infinity(cell)


def count_values(cells: Iterable[str]) -> int:
    """The number of cells that hold a value of any kind."""
    return sum(map(is_value, cells))


def degrees_in(cell: str) -> float | None:
    """The value in degrees of 52°06'30"N, -26:42:11.9 or 6.5 E; None if the cell holds no such angle."""
    match = _SEXAGESIMAL.fullmatch(tidy(cell[:60]).replace(",", "."))
    if match is None:
        return None
    leading_letter, sign, degrees, minutes, seconds, trailing_letter = match.groups()
    value = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    is_negative = sign == "-" or (leading_letter or trailing_letter) in ("S", "W")
    return -value if is_negative else value


def setting_number(settings: dict[str, str], name: str) -> float | None:
    """The number that a configuration file gives for a setting, or None if it lacks that setting."""
    if name not in settings:
        return None
    try:
        return NumberReader([], "point").read(settings[name])[0]
    except InputError as error:
        raise InputError(f"{name}: {error.message}") from None


def _evident_mark(digits: str, exponent: str) -> str | None:
    """The only decimal mark that this number can have; None if it has no mark, or can be read in both ways."""
    marks = [character for character in digits if character in ",."]
    if not marks or (exponent == "0" and _MAYBE_THOUSANDS.fullmatch(digits)):
        return None
    last = marks[-1]
    return last if marks.count(last) == 1 else _OTHER_MARK[last]


class NumberReader:
    """Reads one file's numbers. "1,234" is settled by the option, or by the file's other numbers.

    `cells` are all those that will be read, and `decimal` is "point" or "comma" if the user has said which.
    `comma_is_likely` decides where nothing else does, as for a file that has semicolons between its cells.
    """

    def __init__(self, cells: list[str], decimal: str | None = None, comma_is_likely: bool = False) -> None:
        self.mark: str | None = {"comma": ",", "point": ".", None: None}[decimal]
        self.has_no_commas = self.mark != "," and "," not in "".join(cells)
        # The other mark is taken to group thousands only on the user's word, or if some number plainly does so.
        self.may_group_thousands = decimal is not None
        if self.mark is None and self.has_no_commas:
            self.mark = "."
        elif self.mark is None:
            self._infer_marks(cells, comma_is_likely)

    def _infer_marks(self, cells: list[str], comma_is_likely: bool) -> None:
        numbers = [number for number in map(split_number, cells) if number]
        self.may_group_thousands = any(number.digits.count(",") + number.digits.count(".") > 1 for number in numbers)
        evident = {_evident_mark(number.digits, number.exponent) for number in numbers} - {None}
        if len(evident) == 1:
            self.mark = evident.pop()
        elif not evident and comma_is_likely:
            self.mark = ","

    def read(self, cell: str) -> tuple[float, str]:
        """The value of a cell, and the unit written after it."""
        number = split_number(cell)
        if number is None:
            raise InputError(f"{cell.strip()[:40]!r} is not a number" if tidy(cell) else "the cell is empty")
        sign, digits, exponent, unit = number
        if not digits.isdigit():
            mark = _evident_mark(digits, exponent) or self._settled_mark(cell, digits)
            digits = digits.replace(_OTHER_MARK[mark], "").replace(mark, ".")
        value = float(f"{sign}{digits}e{exponent}")
        if not math.isfinite(value):
            raise InputError(f"{cell.strip()[:40]!r} is too large")
        return value, unit

    def _settled_mark(self, cell: str, digits: str) -> str:
        """The decimal mark for a number that can be read in both ways."""
        if self.mark is None or not (self.mark in digits or self.may_group_thousands):
            raise InputError(f"{cell.strip()!r} may hold a decimal mark or thousands: give --decimal point or comma")
        return self.mark
