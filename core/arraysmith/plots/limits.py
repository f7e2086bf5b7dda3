"""Requirements and masks, as lines along a cut."""

from typing import Any

import numpy as np

from arraysmith.analysis.cuts import Cut
from arraysmith.analysis.excess import Ratios, region_for_limits
from arraysmith.analysis.shaping import ShapeZones
from arraysmith.analysis.sky import WHOLE_SPHERE, Sky
from arraysmith.base.directions import angle_between, decibels, unit_vectors
from arraysmith.design.document import Analysed
from arraysmith.design.requirements import Requirements
from arraysmith.methods.excitations.mask.method import MaskParameters
from arraysmith.model.array import Array
from arraysmith.model.gain_limits import GainLimits, gain_limits_of

# The x and the y of a line's points. NaN leaves a gap.
Curve = tuple[Any, Any]
# The marks of the widest allowed beam reach from 0 dB down to this level, so half power is at their middle.
_WIDTH_MARK_DB = -6


def limit_lines(analysed: Analysed, cut: Cut) -> dict[str, Curve]:
    """The lines that apply to this design, by name, as angles in degrees from the beam and levels in dB."""
    design, sidelobe = analysed.design, analysed.metrics.peak_sidelobe_db
    wanted, step = design.requirements, design.recipe.command.excitation
    ends = [cut.angles_deg[0], cut.angles_deg[-1]]
    lines: dict[str, Curve] = {}
    if sidelobe is not None:
        lines["Peak sidelobe"] = (ends, [sidelobe, sidelobe])
    if wanted.sidelobe is not None or wanted.max_beamwidth is not None:
        lines["Required"] = _requirements_line(wanted, ends)
    if design.array.beam.shape and design.array.aim:
        lines["Mask"] = _shape_line(design.array, cut)
    elif step and step.method == "mask" and "mask_sidelobe_db" in design.figures:
        lines["Mask"] = _mask_line(step.parameters, design.figures, cut)
    lines = {name: curve for name, curve in lines.items() if np.isfinite(curve[1]).any()}
    of_mask = step.parameters.get("gain_limits") if step else None
    if (text := wanted.gain_limits or of_mask) and not design.array.channels:  # They limit the transmitters alone.
        lines["Gain limits"] = _gain_limits_line(analysed, gain_limits_of(text, analysed.metrics.aperture_wl), cut)
    return lines


def _gain_limits_line(analysed: Analysed, limits: GainLimits, cut: Cut) -> Curve:
    """Limits in dBi or dBW, relative to the beam's top. Those on an EIRP that is not known leave the line empty."""
    design, metrics = analysed.design, analysed.metrics
    at_aim = metrics.eirp_dbw if limits.is_eirp else metrics.gain_dbi
    top = (np.nan if at_aim is None else at_aim) + metrics.peak_directivity_dbi - metrics.directivity_dbi
    sky = Sky(design.array)
    aim = sky.vector(design.programmed.aim or (metrics.beam_theta_deg, metrics.beam_phi_deg))
    ratios = Ratios(aim, limits, region_for_limits(sky, aim, design.recipe.conditions.region).cap)
    allowed = ratios.allowed(sky, sky.local(cut.vector(cut.angles_deg)))
    return cut.angles_deg, np.where(np.isfinite(allowed), decibels(allowed) - top, np.nan)


def _requirements_line(wanted: Requirements, ends: list[float]) -> Curve:
    """The required sidelobe level from end to end, and an upright mark on each side of the widest allowed beam."""
    level = np.nan if wanted.sidelobe is None else wanted.sidelobe
    half_width = (wanted.max_beamwidth or np.nan) / 2
    angles = [*ends, np.nan, -half_width, -half_width, np.nan, half_width, half_width]
    levels = [level, level, np.nan, 0, _WIDTH_MARK_DB, np.nan, 0, _WIDTH_MARK_DB]
    return angles, levels


def _shape_line(array: Array, cut: Cut) -> Curve:
    """A shaped beam's upper bound and then its lower one, relative to the top of the shape."""
    shape, angles = array.beam.shape, cut.angles_deg
    assert shape is not None
    sky = Sky(array)
    lower, upper, is_outside = ShapeZones(sky, shape, WHOLE_SPHERE).bounds(sky.local(cut.vector(angles)))
    top_db = max(segment.upper_db[0] for segment in shape.segments)
    # Outside the shape, a bound that is as high as its top limits nothing.
    is_free = is_outside & (decibels(upper) > top_db - 1e-6)
    upper_db = np.where(is_free, np.nan, decibels(upper) - top_db)
    lower_db = np.where(lower > 0, decibels(lower) - top_db, np.nan)
    return np.r_[angles, np.nan, angles], np.r_[upper_db, np.nan, lower_db]


def _mask_line(parameters: dict[str, Any], figures: dict[str, Any], cut: Cut) -> Curve:
    """A sidelobe mask outside the main beam, with its nulls. Its level is the one that was set, or else reached."""
    angles = cut.angles_deg
    level = (
        figures["mask_sidelobe_db"]
        if parameters["goal"] == "sidelobes"
        else MaskParameters.checked(parameters).level_db
    )
    levels = np.where((np.abs(angles) >= figures["beam_radius_deg"]) & np.isfinite(level), level, np.nan)
    for theta, phi, radius, depth in parameters["nulls"]:
        from_null = np.degrees(angle_between(cut.vector(angles), unit_vectors(theta, phi)))
        levels[from_null <= radius] = depth
    return angles, levels
