"""The counts, symmetries, radii and beamwidths that the search for the fewest elements tries.

Radii, and beamwidths where those are free, lie on ladders of equal ratios, so that few sidelobe grids need be made. The
numbers here were set by trial.
"""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.model.brief import FILLED, Brief

RADIUS_RUNG, WIDTH_RUNG = 1.08, 1.04
_LEAST_CORE_ROOM = 1.35


class Shape(NamedTuple):
    """What stays fixed while a layout is annealed."""

    size: int  # The count of elements.
    order: int  # Of the rotational symmetry; 1 for none.
    radius: float  # Of the outline, in wavelengths.
    beamwidth: float  # In degrees.


class Shapes:
    """The shapes that suit a brief. `beamwidth` is the one that all have, or None if it is free."""

    def __init__(self, brief: Brief) -> None:
        self.brief = brief
        self.beamwidth = brief.max_beamwidth and min(brief.max_beamwidth, 179.0)

    def filled_count(self) -> int:
        """A first count where no sparse array would do, or where the width is free."""
        across = 2 * self.brief.filled_radius * self.brief.reach + 2
        return round(0.75 * across**self.brief.dimensions)

    def usual(self, count: int, room: float = 1.0, widening: float = 1.0) -> Shape:
        """A shape with room for the beamwidth's taper and for the elements, times `room`.

        More room lets a few elements lie far out and narrow the beam, and less keeps the sidelobes few. If the
        beamwidth is free, it is that of the tapered outline, times `widening`.
        """
        brief = self.brief
        packed = (0.5, 0.58, 0.62)[brief.dimensions - 1] * brief.min_spacing * count ** (1 / brief.dimensions)
        if brief.radius:
            radius = max(1.12 * brief.radius, packed)
        else:
            radius = 1.15 * max(packed, brief.filled_radius if brief.directivity is not None else 0.35 / brief.reach)
        radius = min(radius * room, brief.max_size / 2)
        half_power = widening * brief.widening * FILLED[brief.outline] / radius
        beamwidth = math.degrees(2 * math.asin(min(half_power / brief.low / brief.foreshortening, 0.8)))
        return self.bounded(Shape(count, 1, radius, beamwidth))

    def has_room_for_core(self, shape: Shape) -> bool:
        """Whether a start with a core suits the shape: a disc that is much larger than its beamwidth needs.

        The foot of such a beam is a shoulder, which building errors would turn into a sidelobe.
        """
        brief = self.brief
        return (
            brief.dimensions == 2
            and brief.errors.is_ideal
            and shape.radius > _LEAST_CORE_ROOM * (brief.radius or math.inf)
        )

    def varied(self, shape: Shape, random: np.random.Generator, chance: float) -> Shape:
        """The shape, with this chance each that its radius and its free beamwidth move by a rung."""
        up_or_down = random.choice([-1, 0, 1], 2, p=[0.6 * chance, 1 - chance, 0.4 * chance]).tolist()
        radius, beamwidth = shape.radius * RADIUS_RUNG ** up_or_down[0], shape.beamwidth * WIDTH_RUNG ** up_or_down[1]
        return self.bounded(shape._replace(radius=radius, beamwidth=beamwidth))

    def bounded(self, shape: Shape) -> Shape:
        """The shape on the ladders, within the largest size, and with the required beamwidth if there is one."""
        largest = self.brief.max_size / 2
        radius = largest if shape.radius >= largest else min(on_ladder(shape.radius, RADIUS_RUNG), largest)
        return shape._replace(
            radius=radius, beamwidth=self.beamwidth or min(on_ladder(shape.beamwidth, WIDTH_RUNG), 150)
        )


def on_ladder(value: float, rung: float) -> float:
    """The nearest whole power of `rung`."""
    return rung ** round(math.log(value, rung))


def whole_orbits(count: int, order: int) -> int:
    """The largest count, up to this one, that has whole orbits and at most one element over."""
    return count if count % order < 2 else count - count % order + 1
