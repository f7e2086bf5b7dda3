"""Each requirement's margin for every beam of the sector, at its worst over the band."""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.judging import FIGURES
from arraysmith.analysis.survey import Survey
from arraysmith.assessment.compliance import OVER_ENVELOPE
from arraysmith.design.document import Design
from arraysmith.design.surveying import Surveyed
from arraysmith.model.envelope import Envelope

# The counts of beams trade the wait for a picture against its detail, and were set by trial.
_MOST_ON_AN_ARC = 721
_MOST_ON_A_SIDE = 45
_FEWEST_ON_A_SIDE = 5
_EFFORT = 0.5  # The share of a verdict's budget that the maps get.
# No real margin is this large. It comes of a stand-in, such as −∞ dB for a beam with no sidelobe, and is left blank.
_LARGEST_MARGIN = 200


class MarginMaps(NamedTuple):
    """The margins of beams that lie on an even grid of the envelope's places.

    A margin is in dB, or in degrees for pointing. It is positive where the requirement is met, and NaN outside the
    sector.
    """

    envelope: Envelope
    places: np.ndarray  # [row, column, (s, t)]
    margins: dict[str, np.ndarray]  # [row, column], by the requirement's name.


def has_margin_maps(design: Design) -> bool:
    """Whether some requirement must hold over a sector."""
    wanted = design.requirements
    return bool(wanted.scan_sector) and any(getattr(wanted, name) is not None for name in OVER_ENVELOPE)


def margin_maps(design: Design) -> MarginMaps:
    """Maps the margin of each requirement that must hold over the sector.

    The grid is as fine as a few seconds allow, so the verdict's worst beam may lie between its points.
    """
    surveyed = Surveyed(design)
    wanted = design.requirements
    names = [name for name in OVER_ENVELOPE if getattr(wanted, name) is not None]
    survey = surveyed.survey([OVER_ENVELOPE[name][0] for name in names], _EFFORT)
    envelope = surveyed.envelope

    side = _beams_on_a_side(survey, envelope)
    axes = [np.linspace(-1, 1, side) if span else np.zeros(1) for span in envelope.spans]
    places = np.stack(np.meshgrid(*axes), axis=-1)
    # A cell that the edge cuts shows the beam on the edge.
    inside = np.linalg.norm(places - envelope.clipped(places), axis=-1) < 1 / side
    figures = survey.over_sector(envelope.clipped(places[inside]))

    margins = {}
    for name in names:
        figure, is_upper_limit = OVER_ENVELOPE[name]
        excess = figures[:, FIGURES.index(figure)] - (wanted.limit_of(name) or 0.0)
        margin = -excess if is_upper_limit else excess
        margins[name] = np.full(inside.shape, np.nan)
        margins[name][inside] = np.where(np.abs(margin) < _LARGEST_MARGIN, margin, np.nan)
    return MarginMaps(envelope, places, margins)


def _beams_on_a_side(survey: Survey, envelope: Envelope) -> int:
    """The side of the grid that the survey can afford. It is odd, so that one beam lies on the sector's centre."""
    beams = survey.affordable // len(envelope.ratios(2))
    side = min(beams, _MOST_ON_AN_ARC) if envelope.dimensions < 2 else min(math.isqrt(beams), _MOST_ON_A_SIDE)
    return max(side, _FEWEST_ON_A_SIDE) // 2 * 2 + 1
