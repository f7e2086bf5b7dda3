"""What the regular layouts share when they size themselves for requirements.

`find` gives each layout a `Brief`, and gets back families of designs, each with a first guess at its count of elements.
It then analyses the attempts that a family offers. So the constants of a sizing only decide what is tried, and never
whether a design passes.
"""

from collections.abc import Callable
from typing import Any

from arraysmith.model.brief import Attempt, Brief, Family

# Equal weights give −13.3 dB on a line and −17.6 dB on a disc, so at this level and below they are not tried.
_NEEDS_TAPER_DB = -19
_MILDEST_TAPER_DB = -10
# Tapers are designed this far below the level required. Chebyshev's meets its level exactly. Taylor's is for a
# continuous aperture, which elements only sample. `find` asks again with a lower level if a taper misses.
_MARGINS_DB = {"chebyshev": 0.01, "taylor-circular": 0.3}


def with_tapers(brief: Brief, layout: dict[str, Any], kind: str) -> list[Attempt]:
    """The attempts for one layout: equal weights if those may do, and then a taper of this `kind`."""
    level = brief.sidelobe or 0.0
    attempts = []
    if level > _NEEDS_TAPER_DB:
        attempts.append(Attempt(layout))
    if brief.may_taper and level < _MILDEST_TAPER_DB:
        attempts.append(Attempt(layout, {"kind": kind, "sidelobe": level - _MARGINS_DB[kind]}))
    return attempts


def filled(brief: Brief, title: str, share: float, attempts: Callable[[int], list[Attempt]]) -> list[Family]:
    """The family of a filled line or plane, or no family if a filled aperture cannot meet the brief.

    The guess is the count of a grid whose step, 1/reach, just keeps grating lobes out of sight. `share` is a planar
    layout's count over that of the square grid around it, and so about π/4 for a disc.
    """
    needs_taper = (brief.sidelobe or 0) <= _NEEDS_TAPER_DB
    if brief.outline == "ball" or (needs_taper and not brief.may_taper):
        return []
    across = 2 * brief.filled_radius * brief.reach + 2
    guess = across if brief.outline == "line" else share * across**2
    return [Family(title, round(guess), attempts)]
