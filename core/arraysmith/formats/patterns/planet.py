"""Planet files (.msi, .pln): the loss in dB along a horizontal and a vertical cut.

Two cuts do not fix a pattern, so the rest is filled in by adding their losses, which multiplies their fields H and V.
At an azimuth a from the front, and an angle d below the horizon,

    F(a, d) = V'(a, d) · (H(a) / V'(a, t)) ^ f(d)

V' blends the front and the back half of the vertical cut, in dB, by how far round the azimuth is. t is the downtilt,
at which the horizontal cut is taken to have been measured, so that F(a, t) = H(a). The exponent
f = √min(cos d / cos t, 1) fades that cut out towards the poles, where all azimuths meet. It is a smooth choice, and
not derived.
"""

import math
import re
from dataclasses import dataclass

import numpy as np

from arraysmith.base.directions import unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.formats.patterns.samples import Samples, number_block, plain_number, sections

_CUT = re.compile(r"(?im)^[ \t]*(HORIZONTAL|VERTICAL)[ \t]+(\d+)[ \t]*$")
_KEYWORD_LINE = re.compile(r"(?m)^[ \t]*[A-Za-z].*$")
_FREQUENCY_MHZ = re.compile(r"(?im)^\s*FREQUENCY\s+([\d.]+)\s*(?:MHz)?\s*$")
_STEP_DEG = 2  # Of the grid that is filled in.
_MOST_LOSS_DB = 200  # It keeps the field above zero, so that it can be divided by.
_MOST_TILT_DEG = 45.0


@dataclass(frozen=True, eq=False)
class _Cut:
    """The linear field round a whole circle."""

    angles_deg: np.ndarray
    field: np.ndarray

    def at(self, angle_deg: np.ndarray | float) -> np.ndarray:
        """The field at any angle, interpolated linearly."""
        return np.asarray(np.interp(angle_deg, self.angles_deg, self.field, period=360))


def read_msi(text: str, notes: list[str]) -> list[Samples]:
    """The whole pattern. The antenna's front becomes the element's normal, and its top the element's y."""
    cuts = {match[1].upper(): _read_cut(body, match[2], line) for match, body, line in sections(text, _CUT)}
    if len(cuts) < 2:
        raise InputError("needs a HORIZONTAL and a VERTICAL cut, as a Planet file has")
    theta, phi = (grid.ravel() for grid in np.mgrid[0:180.1:_STEP_DEG, 0:360:_STEP_DEG])
    x, y, z = unit_vectors(theta, phi).T
    azimuth = np.degrees(np.arctan2(-x, z))  # Clockwise from the front, seen from above.
    down = np.degrees(np.arcsin(np.clip(-y, -1, 1)))
    field = _between_cuts(cuts["HORIZONTAL"], cuts["VERTICAL"], azimuth, down)
    notes.append("It holds two cuts, and no phase or polarisation; between the cuts, their losses in dB were added.")
    stated = _FREQUENCY_MHZ.search(text)
    frequency = 1e6 * plain_number(stated[1], "the frequency") if stated else None
    return [Samples(theta, phi, np.minimum(field, 1)[:, None] + 0j, frequency or None)]


def _read_cut(body: str, count: str, line: int) -> _Cut:
    """The cut in `count` rows of angle and loss, which start on this line of the file."""
    values = number_block(_KEYWORD_LINE.sub("", body), 2, line)
    if len(values) != int(count):
        raise InputError(f"line {line} promises {count} angles, but {len(values)} follow")
    angles, losses = values.T
    if losses.mean() < 0:  # The file gives levels below the peak instead.
        losses = -losses
    return _Cut(angles, 10 ** (-np.minimum(losses, _MOST_LOSS_DB) / 20))


def _between_cuts(horizontal: _Cut, vertical: _Cut, azimuth: np.ndarray, down: np.ndarray) -> np.ndarray:
    """The field F(a, d) at these azimuths and angles below the horizon, in degrees."""
    back_share = np.abs(azimuth) / 180

    def blended(angle: np.ndarray | float) -> np.ndarray:
        return vertical.at(angle) ** (1 - back_share) * vertical.at(180 - angle) ** back_share

    # The strongest whole degree in front. Of several that are as strong, the one nearest to the horizon.
    tilts = np.arange(-_MOST_TILT_DEG, _MOST_TILT_DEG + 1)
    tilt = max(tilts, key=lambda angle: (float(vertical.at(angle)), -abs(angle)))
    fading = np.minimum(np.cos(np.radians(down)) / math.cos(math.radians(tilt)), 1) ** 0.5
    return blended(down) * (horizontal.at(azimuth) / blended(tilt)) ** fading
