"""Warnings for a taper that does not suit its layout, or that misses its design level."""

import numpy as np

from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.base.directions import decibels, direction_of
from arraysmith.methods.excitations.element_kinds import how_elements_spoil_a_taper
from arraysmith.methods.excitations.taper.aperture import Aperture
from arraysmith.model.array import Array
from arraysmith.model.geometry import geometry_of
from arraysmith.pattern.retuning import ideal

# A sampled distribution misses its design level a little, and this much is not worth a warning. Set by trial.
_SLACK_DB = 2.0
_ONE_RING = 0.02  # The spread of the radii, where the edge is at 1.


def unsuitability(kind: str, aperture: Aperture, is_radial: bool) -> str | None:
    """The chief reason why this kind of taper does not suit the aperture, or None if it does."""
    if is_radial and np.ptp(aperture.radii) < _ONE_RING:
        return "All elements are equally far from the centre, so a radial taper does nothing."
    if aperture.kind == "volume":
        return "Tapers are made for lines and planes, and do not suit a volume array."
    if kind == "chebyshev" and (is_radial or not aperture.is_full_grid):
        return "Dolph-Chebyshev weights suit only a full, evenly spaced line or rectangle."
    if kind == "taylor" and aperture.is_round:
        return "The linear Taylor taper does not suit a round outline: use taylor-circular."
    if kind == "taylor-circular" and not aperture.is_round:
        return "The circular Taylor taper suits only a round outline: use taylor."
    if aperture.is_uneven:
        return "This taper expects an evenly filled aperture, and does not suit so uneven a layout."
    return None


def missed_level(tapered: Array, level_db: float, depth_db: float) -> str | None:
    """What keeps the sidelobes at `level_db` from being `depth_db` down, or None if they nearly are.

    The elements are to blame if isotropic ones would do, the scan if those would do at broadside, and else the layout.
    """
    allowed_db = _SLACK_DB - depth_db
    if level_db <= allowed_db:
        return None

    def meets_level(array: Array) -> bool:
        return float(decibels(peak_sidelobe(array))) <= allowed_db

    isotropic, by_elements = ideal(tapered), how_elements_spoil_a_taper(tapered)
    miss = f"sidelobes reach {level_db:.1f} dB, not −{depth_db:g} dB"
    if by_elements and meets_level(isotropic):
        cause = f"{by_elements}, so the {miss}."
    elif meets_level(isotropic.steered(*direction_of(geometry_of(isotropic.positions).normal))):
        cause = f"Scanning this far brings in a grating lobe or its skirt, so the {miss}."
    else:
        cause = f"The taper does not suit this layout: its {miss}."
    return f"{cause} Mask synthesis finds the lowest possible."
