"""Requirements as a layout method needs them to size itself, and its answer."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Extent = Literal["line", "plane", "ball"]
# For each outline: k at half power, times the radius, when it is evenly filled.
FILLED = {"line": 0.2215, "plane": 0.2572, "ball": 0.2888}


@dataclass(frozen=True)
class Brief:
    """Lengths are in working wavelengths, and `low` and `high` are the band's ends over the working frequency."""

    outline: Extent
    max_beamwidth: float | None
    sidelobe: float | None
    directivity: float | None
    scan_sector: float  # The furthest that any beam is from broadside, in degrees.
    min_spacing: float
    max_size: float
    may_taper: bool
    low: float = 1.0
    high: float = 1.0
    has_pattern: bool = False  # The element is not isotropic.
    sector_options: dict[str, Any] = field(default_factory=dict)  # The sector itself, for a search.
    foreshortening: float = 1.0  # The cosine of the angle from broadside at which the beamwidth is judged.

    @property
    def reach(self) -> float:
        """The largest |k| = |u − u₀| that any beam sees."""
        return self.high * (2 if self.outline == "ball" else 1 + math.sin(math.radians(self.scan_sector)))

    @property
    def half_power(self) -> float | None:
        """The |k| at which the beam must be down to half power."""
        return self.max_beamwidth and self.foreshortening * self.low * math.sin(
            math.radians(min(self.max_beamwidth, 179)) / 2
        )

    @property
    def radius(self) -> float | None:
        """That the beamwidth needs, with the widening that the sidelobe level brings."""
        widening = 1 + 0.011 * max(-(self.sidelobe or 0) - 13, 0)
        return self.half_power and min(widening * FILLED[self.outline] / self.half_power, self.max_size / 2)

    def lattice_step(self, across: float, hexagonal: bool = False, is_round: bool = False) -> float | None:
        """The largest that hides the grating lobe's skirt, with so many elements across; None if too small."""
        skirt = (
            math.acosh(10 ** (max(-(self.sidelobe or 0), 1 if self.directivity is None else 20) / 20))
            / math.pi
            * (1.3 if is_round else 1.0)
        )
        step = max((2 / math.sqrt(3) if hexagonal else 1) - skirt / max(across - 1, 1), 0.4) / self.reach
        step = min(step, self.max_size / max(across - 1, 1))
        return (
            max(step, self.min_spacing)
            if step > 0.97 * self.min_spacing or self.has_pattern or self.sidelobe is None
            else None
        )

    @property
    def filled_radius(self) -> float:
        """Of an aperture with no gaps that gives both the beamwidth and the directivity."""
        ratio = 10 ** ((self.directivity or 0) / 10) / max(math.cos(math.radians(self.scan_sector)), 0.3) / 0.8
        own = ratio / 4 if self.outline == "line" else math.sqrt(ratio * (1 if self.has_pattern else 2)) / (2 * math.pi)
        return max(self.radius or 1.0, own / self.low)

    def sparse_count(self, cost: float = 1.0) -> int:
        """Of equal elements placed well: each has to offset the logarithm of the lobes that it faces."""
        lobes = (2 * (self.radius or 1) * self.reach) ** {"line": 1, "plane": 2, "ball": 3}[self.outline]
        count, ratio = 10.0, 10 ** (-(self.sidelobe or 0) / 10)
        for _ in range(30):
            count = math.sqrt(
                count * cost * ratio * (1.15 * math.log(0.8 * lobes / count + 1) * (1 + 0.3 * (self.outline == "ball")))
            )
        return round(max(count, 10 ** ((self.directivity or 0) / 10), 4))


class Attempt(NamedTuple):
    """A layout's parameters, and those of its taper if it has one."""

    layout: dict[str, Any]
    taper: dict[str, Any] | None = None


@dataclass(frozen=True)
class Family:
    """Designs that improve with their count of elements."""

    title: str
    guess: int
    attempts: Callable[[int], list[Attempt]]  # For about so many elements, the likeliest first; none if there is none.
    is_search: bool = False
