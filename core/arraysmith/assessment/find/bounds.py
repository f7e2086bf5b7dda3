"""Turns requirements into a brief for the methods, and refuses those that physics forbids."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from arraysmith.analysis.metrics import analyze
from arraysmith.assessment.find.needs import least_directivities, likely_directivities
from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Parameters, option, seed_option
from arraysmith.base.quantities import band_ratios
from arraysmith.design.recipe import Recipe
from arraysmith.methods.layouts.element_lift import element_lift
from arraysmith.methods.search.runner import iterations_option, time_limit_option
from arraysmith.model.array import Array
from arraysmith.model.brief import Brief
from arraysmith.model.element import Element, uncoupled
from arraysmith.model.envelope import Envelope

_DEFAULT_SPACING = 0.5
_FIRST_LEVEL_UNDER_LIMITS_DB = -17.0  # That of an even disc. Tapers are deepened from there until the limits hold.
_WIRE_CLEARANCE = 1.05  # The spacing of wires over their length.
# Directivity for each isotropic element, at the best spacing: just short of the first grating lobes.
_MOST_FOR_EACH = {"line": 2.0, "plane": 8.0, "ball": 8.0}


class FindSettings(Parameters):
    """How `find` searches."""

    shape: Literal["auto", "line", "plane", "ball"] = option(
        "auto", "Shape", "Auto is a plane, or a ball if the sector passes the horizon."
    )
    two_way: bool = option(
        False, "Two-way (MIMO)", "Find the fewest transmitters plus receivers whose two-way pattern meets it all."
    )
    time_limit: float = time_limit_option(60.0)
    iterations: int | None = iterations_option()
    seed: int = seed_option()


def brief_of(recipe: Recipe, shape: str, two_way: bool = False) -> Brief:
    """The recipe's requirements as a brief for layouts of this shape, or an error if nothing can meet them."""
    wanted, element = recipe.requirements, recipe.hardware.element
    low, high = band_ratios(recipe.conditions.band, recipe.conditions.wave)
    envelope = Envelope.of(wanted.scan_sector, wanted.scan_about, (low, high))
    sector = envelope.widest_from(np.eye(3)[2])
    front_end = recipe.hardware.front_end
    wanted.require_inputs(front_end)
    least = least_directivities(wanted, front_end)
    gains = [*least.values(), *likely_directivities(wanted, front_end, sector, not element.is_isotropic)]
    if wanted.max_beamwidth is None and wanted.sidelobe is None and not gains:
        raise InputError(
            "give a beamwidth, a sidelobe level, a directivity, a gain, an EIRP or a G/T to find a design for"
        )
    sidelobe = wanted.sidelobe
    if sidelobe is None and wanted.gain_limits and not wanted.equal_amplitudes:
        sidelobe = _FIRST_LEVEL_UNDER_LIMITS_DB
    if sector > 90 and shape in ("line", "plane"):
        raise InputError(f"a {shape} cannot tell front from back, so its sector is at most 90°", "scan_sector")
    outline: Any = shape
    if shape == "auto":
        outline = "ball" if sector > 90 else "plane"
    counts_element = not element.is_isotropic and outline != "ball"
    brief = Brief(
        outline=outline,
        max_beamwidth=wanted.max_beamwidth,
        sidelobe=sidelobe,
        directivity=max(gains, default=None),
        scan_sector=sector,
        min_spacing=wanted.min_spacing or _default_spacing(element, high),
        max_size=wanted.max_size or math.inf,
        may_taper=not wanted.equal_amplitudes,
        low=low,
        high=high,
        has_pattern=not element.is_isotropic,
        sector_options={"scan_sector": wanted.scan_sector or 0.0, "scan_about": wanted.scan_about},
        foreshortening=1.0 if outline == "ball" else max(float(envelope.centre[2]), 0.05),
        lift=element_lift(recipe.setting, envelope) if counts_element else None,
        errors=wanted.errors,
    )
    if two_way:  # The virtual array can be twice as large, and the directivity is a product.
        _refuse_too_small(replace(brief, sidelobe=wanted.sidelobe, max_size=2 * brief.max_size))
        return brief
    _refuse_too_small(replace(brief, sidelobe=wanted.sidelobe))
    for field, directivity in least.items():
        _refuse_superdirective(brief, directivity, recipe, field)
    return brief


def _default_spacing(element: Element, high: float) -> float:
    """Half a wavelength at the top of the band, or what keeps wires from touching end to end."""
    if element.kind == "wire-dipole":
        return max(_DEFAULT_SPACING / high, _WIRE_CLEARANCE * element.dipole_length)
    return _DEFAULT_SPACING / high


def _refuse_too_small(brief: Brief) -> None:
    """Refuses a size that cannot hold two elements, or give the beamwidth."""
    if brief.min_spacing > brief.max_size:
        raise InputError(f"is less than the spacing of {brief.min_spacing:.4g} λ", "max_size")
    if brief.half_power and brief.half_power < (least := _narrowest(brief)):
        bound = math.degrees(2 * math.asin(min(least / brief.low / brief.foreshortening, 1)))
        raise InputError(
            f"within {brief.max_size:.4g} λ, and at this sidelobe level, no beam is narrower than {bound:.4g}°",
            "max_beamwidth",
        )


def _refuse_superdirective(brief: Brief, directivity: float, recipe: Recipe, field: str) -> None:
    """Refuses a directivity that the budget of elements, or the size, cannot give. The requirement `field` needs it."""
    wanted = recipe.requirements
    alone = Array([[0, 0, 0]], element=uncoupled(recipe.hardware.element), wavelength=recipe.conditions.wavelength)
    own_dbi = analyze(alone).peak_directivity_dbi
    by_count = own_dbi + 10 * math.log10(_MOST_FOR_EACH[brief.outline] * (wanted.max_elements or math.inf))
    # Harrington (1960), with room for the elements' own size.
    by_size = 20 * math.log10(math.pi * brief.max_size * brief.low + 10 ** (own_dbi / 20) + 1)
    bounds = {
        f"{wanted.max_elements or 0:,} such elements give": by_count,
        f"an array {brief.max_size:.4g} λ across gives": by_size,
    }
    for what, bound in bounds.items():
        if directivity > bound:
            text = f"short of superdirectivity, {what} at most {bound:.1f} dBi"
            raise InputError(
                text if field in ("directivity", "gain") else f"needs {directivity:.1f} dBi, but {text}", field
            )


def _narrowest(brief: Brief) -> float:
    """k at half power of the Dolph-Chebyshev line source, which no cut through any aperture of this size beats."""
    ratio = 10 ** (-(brief.sidelobe or 0) / 20)
    squares = (np.arccosh(ratio + 0j) ** 2 - np.arccosh(ratio / math.sqrt(2) + 0j) ** 2).real
    return math.sqrt(squares) / (math.pi * brief.max_size)
