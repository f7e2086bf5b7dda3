"""What every reader of patterns returns."""

import contextlib
import io
import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from arraysmith.base.directions import normalised
from arraysmith.base.errors import InputError
from arraysmith.formats.tables.text import ANY, parse_text
from arraysmith.formats.tables.values import leading_numbers
from arraysmith.model.field_table import IMPEDANCE_OF_SPACE

# How a file's values are scaled:
#   calibrated  as r·E for ½ W incident
#   gain        the same from a level in dBi, which may or may not count the mismatch
#   lossless    the same for a perfect antenna, because the file says that its powers are not known
#   volts       as r·E for a power that the file does not state; HFSS uses 1 W
#   cst-volts   the same from CST, which uses ½ W
Scale = Literal["calibrated", "gain", "lossless", "volts", "cst-volts"]
FIELD_OF_UNIT_GAIN = math.sqrt(IMPEDANCE_OF_SPACE / (4 * math.pi))
_WITHOUT_E = re.compile(r"(?<=\.\d{4})(\d*)([-+]\d{3})(?![\d.])")  # Fortran drops the E from an exponent of 3 digits.


@dataclass(frozen=True, eq=False)
class Samples:
    """One frequency's field, at directions in degrees. θ may be negative."""

    theta: np.ndarray
    phi: np.ndarray
    values: np.ndarray  # [direction, component]: Eθ and Eφ, or one scalar.
    frequency: float | None = None
    scale: Scale = "volts"
    variation: str = ""  # Tells the patterns of a file apart, such as those of a swept design variable.
    port: str = ""  # Tells apart those of one design, driven in different ways.
    origin_m: np.ndarray = field(default_factory=lambda: np.zeros(3))  # The point that its phases refer to.
    axes: np.ndarray = field(default_factory=lambda: np.eye(3))  # Rows: the x, y and z that its angles refer to.
    efficiency: float | None = None  # Radiated over incident power, where that is to set the scale.


def with_gain(samples: Samples, gain_db: np.ndarray, is_realised: bool = False) -> Samples:
    """The samples scaled so that their strongest direction has that direction's gain."""
    levels = np.linalg.norm(samples.values, axis=1)
    top = int(levels.argmax())
    factor = FIELD_OF_UNIT_GAIN * 10 ** (gain_db[top] / 20) / levels[top]
    return replace(samples, values=samples.values * factor, scale="calibrated" if is_realised else "gain")


def axes_from(x_axis: np.ndarray, z_axis: np.ndarray) -> np.ndarray:
    """Rows x, y and z of the frame with this z, and with its x as near to the given one as it can be."""
    y_axis = np.cross(z_axis, x_axis)
    if not np.linalg.norm(y_axis) > 1e-9:
        raise InputError("has axes that are zero, or parallel to each other")
    return normalised(np.array([np.cross(y_axis, z_axis), y_axis, z_axis]))


def from_ludwig(along_x: np.ndarray, along_y: np.ndarray, phi_deg: np.ndarray) -> np.ndarray:
    """Eθ and Eφ from the components of Ludwig's third definition (IEEE Trans. Antennas Propag. 21, 1973)."""
    cos, sin = np.cos(np.radians(phi_deg)), np.sin(np.radians(phi_deg))
    return np.stack([along_x * cos + along_y * sin, along_y * cos - along_x * sin], axis=1)


def from_circular(right: np.ndarray, left: np.ndarray, phi_deg: np.ndarray) -> np.ndarray:
    """Eθ and Eφ from the two hands, whose phases are counted from Ludwig's x. With a φ of 0, from θ̂."""
    return from_ludwig((right + left) / math.sqrt(2), 1j * (left - right) / math.sqrt(2), phi_deg)


def number_block(text: str, width: int, first_line: int = 1) -> np.ndarray:
    """Rows of `width` numbers. Plain text is read at once; anything else cell by cell, to name the fault."""
    with contextlib.suppress(ValueError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        values = np.loadtxt(io.StringIO(text), ndmin=2)
        if values.shape[1] == width and np.isfinite(values).all():
            return values
    sheet = parse_text(_WITHOUT_E.sub(r"\1E\2", text), ANY)
    sheet.lines = [line + first_line - 1 for line in sheet.lines]
    for row, line in zip(sheet.rows, sheet.lines, strict=True):
        if len(row) != width:
            raise InputError(f"line {line} has {len(row)} values where {width} belong")
    return leading_numbers(sheet, [""] * width, width, "point")


def sections(text: str, start: re.Pattern[str]) -> Iterator[tuple[re.Match[str], str, int]]:
    """Each match, the text up to the next one, and the line on which that text begins."""
    matches, line, at = list(start.finditer(text)), 1, 0
    for match, following in zip(matches, [*matches[1:], None], strict=False):
        line, at = line + text.count("\n", at, match.end()), match.end()
        yield match, text[at : following.start() if following else None], line


def plain_number(text: str, what: str) -> float:
    """The finite number in a text. `what` names it in the error."""
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f"has {text.strip()[:30]!r} for {what}, which is not a number")
