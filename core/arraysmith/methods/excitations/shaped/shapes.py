"""The limits of a flat top, of a cosecant-squared beam and of a user's table, in dB by angle from the aim."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.beam import find_beam
from arraysmith.analysis.beamwidth import half_power_widths
from arraysmith.analysis.cuts import tangent_at
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.model.array import Array
from arraysmith.model.shape import Segment, Shape

_UP_TO_TOP = (0.0, 0.0)  # An upper limit of 0 dB at both ends of a segment.
_NO_LIMIT_DB = -100.0  # In a table, a lower limit at or under this is none.
_OUTSIDE_DB = 3  # A table's rows that are this far under its highest, and have no lower limit, are outside the beam.
_COSECANT_SEGMENTS = 32  # Even in the logarithm of the elevation, in which the level in dB is nearly straight.
# No pattern changes faster than the plain beam does, so these are counted in its widths. They were set by trial.
_SKIRT_WIDTHS, _FAN_WIDTHS = 1.5, 3
_WIDEST_BEAM_DEG, _THICKEST_FAN_DEG = 60, 170


class PlainWidths(NamedTuple):
    """The half-power widths of the beam that equal amplitudes give, in degrees."""

    along_theta: float
    across: float

    @classmethod
    def of(cls, array: Array) -> "PlainWidths":
        """The widths at the array's aim. A line has only one, across its cone."""
        assert array.aim is not None
        sky = Sky(array.replace(weights=None, feed=None).steered(*array.aim))
        tangents = sky.local(np.array([tangent_at(array.aim, turn) for turn in (0, 90)]))
        widths = np.minimum(np.degrees(half_power_widths(sky, find_beam(sky), tangents)), _WIDEST_BEAM_DEG).tolist()
        return cls(min(widths), min(widths)) if sky.conical else cls(*widths)

    @property
    def fan_thickness_deg(self) -> float:
        """The room that a fan in θ is given across its plane."""
        return min(_FAN_WIDTHS * self.across, _THICKEST_FAN_DEG)


class _Row(NamedTuple):
    """A row of a table of limits."""

    angle_deg: float
    lower_db: float
    upper_db: float

    @property
    def has_lower_limit(self) -> bool:
        return self.lower_db > _NO_LIMIT_DB

    def is_outside(self, highest_db: float) -> bool:
        """Whether the row limits sidelobes, and not the beam or its skirt."""
        return not self.has_lower_limit and self.upper_db < highest_db - _OUTSIDE_DB


def flat_top(flat_deg: float, beam_radius_deg: float | None, ripple_db: float, widths: PlainWidths) -> Shape:
    """A round beam that is flat out to `flat_deg`, and has a skirt from there to the beam radius."""
    radius_deg = beam_radius_deg or min(flat_deg + _SKIRT_WIDTHS * min(widths), 179.9)
    if radius_deg <= flat_deg:
        raise InputError(f"must be more than the flat top's {flat_deg:g}°", "beam_radius")
    top = Segment(0.0, flat_deg, (-ripple_db, -ripple_db), _UP_TO_TOP)
    skirt = Segment(flat_deg, radius_deg, None, _UP_TO_TOP)
    return Shape((top, skirt))


def cosecant_squared(elevations_deg: Sequence[float], ripple_db: float, widths: PlainWidths) -> Shape:
    """A fan whose power falls as csc² of the elevation, from the first elevation, at the aim, up to the second."""
    if len(elevations_deg) != 2 or not 0 < elevations_deg[0] < elevations_deg[1] <= 90:
        raise InputError("must be two rising elevations, above 0° and up to 90°", "cosecant")
    lowest, highest = elevations_deg
    elevations = np.geomspace(highest, lowest, _COSECANT_SEGMENTS + 1)  # In the order of rising θ.
    angles = (lowest - elevations).tolist()
    levels = decibels(np.sin(np.radians(lowest)) / np.sin(np.radians(elevations))).tolist()
    slope = [
        Segment(start, stop, (first - ripple_db, last - ripple_db), (first, last))
        for (start, stop), (first, last) in zip(pairwise(angles), pairwise(levels), strict=True)
    ]
    skirt_deg = _SKIRT_WIDTHS * widths.along_theta
    upper_skirt = Segment(angles[0] - skirt_deg, angles[0], None, (levels[0], levels[0]))
    lower_skirt = Segment(0.0, skirt_deg, None, _UP_TO_TOP)
    return Shape((upper_skirt, *slope, lower_skirt), widths.fan_thickness_deg)


def from_table(limits: Sequence[tuple[float, float, float]], widths: PlainWidths) -> Shape:
    """The rows (angle, lower dB, upper dB), joined by straight lines. Negative angles make a fan in θ."""
    rows = sorted((_Row(*limit) for limit in limits), key=lambda row: row.angle_deg)
    highest_db = max((row.upper_db for row in rows), default=0.0)
    segments = _segments(rows, highest_db)
    if not any(segment.lower_db for segment in segments):
        raise InputError("needs two neighbouring rows with a lower limit, which make the beam", "limits")
    thickness_deg = widths.fan_thickness_deg if rows[0].angle_deg < 0 else None
    outside_ends = [row.upper_db for row in (rows[0], rows[-1]) if row.is_outside(highest_db)]
    return Shape(tuple(segments), thickness_deg, max(outside_ends, default=highest_db))


def _segments(rows: list[_Row], highest_db: float) -> list[Segment]:
    """A segment between each two rows. Two rows at one angle make a step, and need none."""
    segments = []
    for start, stop in pairwise(rows):
        for row in (start, stop):
            if row.lower_db >= row.upper_db:
                raise InputError(f"at {row.angle_deg:g}° the lower limit is not below the upper", "limits")
        if stop.angle_deg > start.angle_deg:
            is_in_beam = start.has_lower_limit and stop.has_lower_limit
            lower_db = (start.lower_db, stop.lower_db) if is_in_beam else None
            is_outside = start.is_outside(highest_db) and stop.is_outside(highest_db)
            segments.append(
                Segment(start.angle_deg, stop.angle_deg, lower_db, (start.upper_db, stop.upper_db), is_outside)
            )
    return segments
