"""The outline that a shaped beam is to have."""

from dataclasses import dataclass
from typing import NamedTuple


class Segment(NamedTuple):
    """A range of angles with its limits in dB, which run straight from their first value to their second."""

    start_deg: float
    stop_deg: float
    lower_db: tuple[float, float] | None  # None outside the beam.
    upper_db: tuple[float, float]
    is_outside: bool = False  # Not even the beam's skirt: levels here are sidelobes.


@dataclass(frozen=True)
class Shape:
    """The limits on a shaped beam's level, at angles that count from its aim.

    A round beam has the same limits all about the aim. A fan's angles are signed, towards rising θ, and it is
    `thickness_deg` wide across that plane. On a line they are those of its cones. Beyond all segments lies more of the
    outside, under `outside_db`.
    """

    segments: tuple[Segment, ...]
    thickness_deg: float | None = None  # None for a round beam.
    outside_db: float = 0.0
