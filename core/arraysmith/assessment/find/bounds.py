"""Turns requirements into a brief for the methods, and refuses those that physics forbids."""

import math
from typing import Any, Literal

import numpy as np

from arraysmith.analysis.metrics import analyze
from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Parameters, option, seed_option
from arraysmith.base.quantities import band_ratios
from arraysmith.design.recipe import Recipe
from arraysmith.methods.search.runner import time_limit_option
from arraysmith.model.array import Array
from arraysmith.model.brief import Brief
from arraysmith.model.element import uncoupled
from arraysmith.model.envelope import Envelope

_DEFAULT_SPACING = 0.5
# Directivity for each isotropic element, at the best spacing: just short of the first grating lobes.
_MOST_FOR_EACH = {"line": 2.0, "plane": 8.0, "ball": 8.0}


class FindSettings(Parameters):
    shape: Literal["auto", "line", "plane", "ball"] = option(
        "auto", "Shape", "Auto is a plane, or a ball if the sector passes the horizon."
    )
    time_limit: float = time_limit_option(60.0)
    seed: int = seed_option()


def brief_of(recipe: Recipe, shape: str) -> Brief:
    wanted, element = recipe.requirements, recipe.hardware.element
    envelope = Envelope.of(wanted.scan_sector, wanted.scan_about)
    sector = envelope.widest_from(np.eye(3)[2])
    gains = [each for each in (wanted.directivity, wanted.gain) if each is not None]
    if wanted.max_beamwidth is None and wanted.sidelobe is None and not gains:
        raise InputError("give a beamwidth, a sidelobe level, a directivity or a gain to find a design for")
    if sector > 90 and shape in ("line", "plane"):
        raise InputError(f"a {shape} cannot tell front from back, so its sector is at most 90°", "scan_sector")
    outline: Any = shape if shape != "auto" else "ball" if sector > 90 else "plane"
    low, high = band_ratios(recipe.conditions.band, recipe.conditions.wave)
    brief = Brief(
        outline,
        wanted.max_beamwidth,
        wanted.sidelobe,
        max(gains, default=None),
        sector,
        wanted.min_spacing or _DEFAULT_SPACING / high,
        wanted.max_size or math.inf,
        not wanted.equal_amplitudes,
        low,
        high,
        not element.is_isotropic,
        {"scan_sector": wanted.scan_sector or 0.0, "scan_about": wanted.scan_about},
        1.0 if outline == "ball" else max(float(envelope.centre[2]), 0.05),
    )
    if brief.min_spacing > brief.max_size:
        raise InputError(f"is less than the spacing of {brief.min_spacing:.4g} λ", "max_size")
    if brief.half_power and brief.half_power < (least := _narrowest(brief)):
        bound = math.degrees(2 * math.asin(min(least / low / brief.foreshortening, 1)))
        raise InputError(
            f"within {brief.max_size:.4g} λ, and at this sidelobe level, no beam is narrower than {bound:.4g}°",
            "max_beamwidth",
        )
    if brief.directivity is not None:
        own = analyze(
            Array([[0, 0, 0]], element=uncoupled(element), wavelength=recipe.conditions.wavelength)
        ).peak_directivity_dbi
        bounds = {
            f"{wanted.max_elements or 0:,} such elements give": own
            + 10 * math.log10(_MOST_FOR_EACH[outline] * (wanted.max_elements or math.inf)),
            # Harrington (1960), with room for the elements' own size.
            f"an array {brief.max_size:.4g} λ across gives": 10
            * math.log10((math.pi * brief.max_size * low + 10 ** (own / 20) + 1) ** 2),
        }
        for what, bound in bounds.items():
            if brief.directivity > bound:
                field = "directivity" if wanted.directivity == brief.directivity else "gain"
                raise InputError(f"short of superdirectivity, {what} at most {bound:.1f} dBi", field)
    return brief


def _narrowest(brief: Brief) -> float:
    """k at half power of the Dolph-Chebyshev line source, which no cut through any aperture of this size beats."""
    ratio = 10 ** (-(brief.sidelobe or 0) / 20)
    squares = (np.arccosh(ratio + 0j) ** 2 - np.arccosh(ratio / math.sqrt(2) + 0j) ** 2).real
    return math.sqrt(squares) / (math.pi * brief.max_size)
