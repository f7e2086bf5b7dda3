"""Each requirement's margin for every beam of the sector, at its worst over the band."""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.judging import FIGURES
from arraysmith.design.document import Design
from arraysmith.design.surveying import Surveyed
from arraysmith.model.envelope import Envelope
from arraysmith.studies.compliance import OVER_ENVELOPE

_MOST_ON_AN_ARC, _MOST_ON_A_SIDE, _FEWEST_ON_A_SIDE = 721, 45, 5


class MarginMaps(NamedTuple):
    """The beams lie on an even grid of the envelope's places. Those outside the sector have margins of NaN."""

    envelope: Envelope
    places: np.ndarray  # [row, column, (s, t)]
    margins: dict[str, np.ndarray]  # [row, column], by the requirement's name.


def has_margin_maps(design: Design) -> bool:
    """Whether some requirement must hold over a sector."""
    wanted = design.requirements
    return bool(wanted.scan_sector) and any(getattr(wanted, name) is not None for name in OVER_ENVELOPE)


def margin_maps(design: Design) -> MarginMaps:
    """The grid is as fine as a few seconds allow, so the verdict's worst beam may lie between its points."""
    surveyed, wanted = Surveyed(design), design.requirements
    names = [name for name in OVER_ENVELOPE if getattr(wanted, name) is not None]
    survey, envelope = surveyed.survey([OVER_ENVELOPE[name][0] for name in names], 0.5), surveyed.envelope
    count = survey.affordable // len(envelope.ratios(2))
    side = min(count, _MOST_ON_AN_ARC) if envelope.dimensions < 2 else min(math.isqrt(count), _MOST_ON_A_SIDE)
    side = max(side, _FEWEST_ON_A_SIDE) // 2 * 2 + 1
    axes = [np.linspace(-1, 1, side) if span else np.zeros(1) for span in envelope.spans]
    places = np.stack(np.meshgrid(*axes), axis=-1)
    # A cell that the edge cuts shows the beam on the edge.
    inside = np.linalg.norm(places - envelope.clipped(places), axis=-1) < 1 / side
    figures = survey.over_sector(envelope.clipped(places[inside]))
    margins = {}
    for name in names:
        figure, is_most = OVER_ENVELOPE[name]
        excess = figures[:, FIGURES.index(figure)] - getattr(wanted, name)
        margins[name] = np.full(inside.shape, np.nan)
        margins[name][inside] = np.where(np.abs(excess) < 200, -excess if is_most else excess, np.nan)
    return MarginMaps(envelope, places, margins)
