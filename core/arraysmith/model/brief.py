"""Requirements as a layout method needs them to size itself, and its answer.

The sizes here are first guesses from closed forms, with factors that were set by trial. They decide what `find` tries
first, and never whether a design passes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from arraysmith.model.build_errors import BuildErrors

Extent = Literal["line", "plane", "ball"]
# The factor by which the element's pattern lifts a sidelobe at k = (u, v), at its worst over the sector.
Lift = Callable[[np.ndarray, np.ndarray], np.ndarray]
# For each outline: k at half power, times the radius, when it is evenly filled.
FILLED = {"line": 0.2215, "plane": 0.2572, "ball": 0.2888}

_WIDENING_PER_DB = 0.011  # Of a tapered beam, for each dB below the −13 dB of an even line.
_ROUND_SKIRT = 1.3  # A disc's beam reaches this much farther than that of a line as long as its diameter.
_SKIRT_FOR_DIRECTIVITY_DB = 20  # A grating lobe that is hidden down to this level costs no directivity.
_TAPER_EFFICIENCY = 0.8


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
    lift: Lift | None = None  # For a line or plane of elements that have a pattern.
    errors: BuildErrors = field(default_factory=BuildErrors)

    @property
    def dimensions(self) -> int:
        """Of the outline."""
        return {"line": 1, "plane": 2, "ball": 3}[self.outline]

    @property
    def reach(self) -> float:
        """The largest |k| = |u − u₀| that any beam sees."""
        return self.high * (2 if self.outline == "ball" else 1 + math.sin(math.radians(self.scan_sector)))

    @property
    def half_power(self) -> float | None:
        """The |k| at which the beam must be down to half power; None if its width is free."""
        if self.max_beamwidth is None:
            return None
        return self.foreshortening * self.low * math.sin(math.radians(min(self.max_beamwidth, 179)) / 2)

    @property
    def widening(self) -> float:
        """The factor by which the taper for the sidelobe level widens a filled aperture's beam."""
        return 1 + _WIDENING_PER_DB * max(-(self.sidelobe or 0) - 13, 0)

    @property
    def radius(self) -> float | None:
        """The aperture's radius that the beamwidth needs; None if the width is free."""
        if self.half_power is None:
            return None
        return min(self.widening * FILLED[self.outline] / self.half_power, self.max_size / 2)

    @property
    def skirt(self) -> float:
        """The |k| at which Chebyshev's beam has fallen to the sidelobe level, times the aperture's length."""
        depth_db = max(-(self.sidelobe or 0), 1 if self.directivity is None else _SKIRT_FOR_DIRECTIVITY_DB)
        return math.acosh(10 ** (depth_db / 20)) / math.pi

    def lattice_step(self, across: float, hexagonal: bool = False, is_round: bool = False) -> float | None:
        """The largest step that hides the grating lobe's skirt, with so many elements across; None if it is too small.

        A step d puts a grating lobe at |k| = 1/d, or 2/(√3 d) on a hexagonal grid. It must lie a skirt beyond the
        reach.
        """
        steps_across = max(across - 1, 1)
        skirt = self.skirt * (_ROUND_SKIRT if is_round else 1.0)
        grating = 2 / math.sqrt(3) if hexagonal else 1
        step = min(max(grating - skirt / steps_across, 0.4) / self.reach, self.max_size / steps_across)
        may_do = step > 0.97 * self.min_spacing or self.has_pattern or self.sidelobe is None
        return max(step, self.min_spacing) if may_do else None

    @property
    def filled_radius(self) -> float:
        """The radius of an aperture with no gaps that gives both the beamwidth and the directivity."""
        scan_loss = max(math.cos(math.radians(self.scan_sector)), 0.3)
        ratio = 10 ** ((self.directivity or 0) / 10) / scan_loss / _TAPER_EFFICIENCY
        if self.outline == "line":
            for_directivity = ratio / 4  # D = 2L.
        else:
            sides = 1 if self.has_pattern else 2  # Isotropic elements radiate to both.
            for_directivity = math.sqrt(ratio * sides) / (2 * math.pi)  # D = (2πR)² on one side.
        return max(self.radius or 1.0, for_directivity / self.low)

    def sparse_count(self, cost: float = 1.0) -> int:
        """About how many well placed, equal elements meet the brief; `cost` is a method's factor on that.

        The highest of M random lobes has about the power ln(M)/N. Placing N elements well cures about N of the lobes,
        which gives an equation for N. It is solved by iteration.
        """
        lobes = (2 * (self.radius or 1) * self.reach) ** self.dimensions
        power_ratio = 10 ** (-(self.sidelobe or 0) / 10)
        factor = cost * (1.5 if self.outline == "ball" else 1.15)
        count = 10.0
        for _ in range(30):
            count = math.sqrt(count * factor * power_ratio * math.log(0.8 * lobes / count + 1))
        return round(max(count, 10 ** ((self.directivity or 0) / 10), 4))


class Attempt(NamedTuple):
    """A layout's parameters, with those of its taper or with its own amplitudes if it has either."""

    layout: dict[str, Any]
    taper: dict[str, Any] | None = None
    amplitudes: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Family:
    """Designs that improve with their count of elements."""

    title: str
    guess: int
    attempts: Callable[[int], list[Attempt]]  # For about so many elements, the likeliest first; none if there is none.
    is_search: bool = False
