"""Sizes a round grid for a brief: it searches the centring and the spacing, each with its best amplitudes.

A wider beam allows lower sidelobes, but its grating lobe's skirt then needs a closer spacing. So one factor, the beam's
width over that of Chebyshev's for the same diameter, sets both. The factors here were set by trial.
"""

import math
from typing import Any, NamedTuple

from arraysmith.methods.layouts.lattice_discs import CENTRES, Disc, DiscMask, Taper
from arraysmith.methods.layouts.sizing import with_tapers
from arraysmith.model.brief import Attempt, Brief

_WIDENINGS = (1.2, 1.08, 1.35)
_STRETCH_WITH_PATTERN = 1.06  # An element that is weak at the horizon hides some more of the grating lobe.
_MOST_FOR_MASK = 1500  # Elements. The cone program for more takes many seconds, and Taylor's taper is nearly as good.
_MOST_WITH_LOW_SYMMETRY = 300


class _Variant(NamedTuple):
    disc: Disc
    widening: float
    stretch: float = 1.0


def disc_attempts(brief: Brief, count: int, hexagonal: bool) -> list[Attempt]:
    """The most promising round grids of at most `count` elements."""
    centres = CENTRES if count <= _MOST_WITH_LOW_SYMMETRY else CENTRES[:2]
    discs = [disc for centre in centres if (disc := Disc.of(count, hexagonal, centre))]
    discs = [disc for disc in discs if disc.diameter * brief.min_spacing <= brief.max_size]
    discs.sort(key=lambda disc: -len(disc.nodes))
    if not discs:
        return []
    if not brief.may_taper or brief.sidelobe is None:
        return [Attempt(_values(brief, _Variant(disc, widening))) for disc in discs[:2] for widening in _WIDENINGS[:2]]
    if count > _MOST_FOR_MASK:
        return with_tapers(brief, _values(brief, _Variant(discs[0], _WIDENINGS[-1])), "taylor-circular")
    best, mask = _best_variant(brief, discs)
    return [Attempt(_values(brief, best), amplitudes=tuple(mask.exact().amplitudes.tolist()))]


def _best_variant(brief: Brief, discs: list[Disc]) -> tuple[_Variant, DiscMask]:
    """Searches the widening, the stretch and the centring, one after another."""
    tried: dict[_Variant, tuple[DiscMask, Taper]] = {}

    def badness(variant: _Variant) -> tuple[float, float]:
        """The miss, and among those that have none, the smallness of the effective area."""
        spacing = _spacing(brief, variant)
        if variant not in tried:
            mask = DiscMask(brief, variant.disc, spacing, _skirt(brief, variant) / spacing)
            tried[variant] = mask, mask.rough()
        taper = tried[variant][1]
        area = taper.efficiency * len(variant.disc.nodes) * spacing**2
        return round(taper.miss, 3), -(taper.efficiency if brief.directivity is None else area)

    best = min((_Variant(discs[0], widening) for widening in _WIDENINGS), key=badness)
    if brief.has_pattern:
        best = min(best, best._replace(stretch=_STRETCH_WITH_PATTERN), key=badness)
    best = min((best._replace(disc=disc) for disc in discs), key=badness)
    return best, tried[best][0]


def _skirt(brief: Brief, variant: _Variant) -> float:
    """The |k| at which the beam has fallen to the sidelobe level, at unit spacing."""
    return variant.widening * brief.skirt / (variant.disc.diameter + 0.5)


def _spacing(brief: Brief, variant: _Variant) -> float:
    """The step that just hides the grating lobe's skirt, within the limits on the spacing and the size."""
    grating = 2 / math.sqrt(3) if variant.disc.hexagonal else 1
    hiding = variant.stretch * (grating - _skirt(brief, variant)) / brief.reach
    if brief.sidelobe is None and brief.directivity is None and brief.radius:  # Grating lobes then do no harm.
        hiding = max(hiding, 2 * brief.radius / variant.disc.diameter)
    return max(min(hiding, brief.max_size / variant.disc.diameter), brief.min_spacing)


def _values(brief: Brief, variant: _Variant) -> dict[str, Any]:
    """The grid's parameters."""
    spacing = _spacing(brief, variant)
    return {
        "outline": "disc",
        "spacing": spacing,
        "radius": variant.disc.radius * spacing,
        "centre": variant.disc.centre,
    }
