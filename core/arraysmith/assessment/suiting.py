"""Which studies suit a design, and the settings with which the window opens each.

The command line keeps its defaults.
"""

from typing import Any

import numpy as np

from arraysmith.assessment import STUDIES
from arraysmith.base.quantities import band_ratios
from arraysmith.design.document import Design
from arraysmith.model.geometry import geometry_of
from arraysmith.model.sector import half_angles

_USUAL_ORDER = ("scan", "frequency", "tolerance", "failures", "beam-table", "monopulse", "globe", "focus")
_BUILD_ERRORS = ("phase_bits", "amplitude_error", "phase_error", "position_error", "failed")
_TYPICAL_ERRORS = {"phase_error": 5.0, "amplitude_error": 0.5}  # So that a first run shows something.


def studies_for(design: Design) -> list[str]:
    """The names of all studies, with those first that are made for this kind of design."""
    array, layout = design.elements, design.recipe.hardware.layout
    suits = {
        "virtual": array.roles is not None,
        "scattering": array.element.kind == "wire-dipole",
        "tracks": bool(array.site and array.site.latitude_deg is not None),
        "focus": array.wave.medium != "vacuum",
        "frequency": bool(design.recipe.conditions.band),
        "globe": geometry_of(array.positions).kind == "volume",
        "sphere": bool(layout and layout.method == "sphere"),
    }
    return list(dict.fromkeys([*(name for name in suits if suits[name]), *_USUAL_ORDER, *STUDIES]))


def opening_values(name: str, design: Design) -> dict[str, Any]:
    """The study's parameters that follow from the design's sector, band, size and stated errors."""
    wanted, step = design.requirements, design.recipe.hardware.layout
    made_with = step.parameters if step else {}
    sector = wanted.scan_sector or made_with.get("scan_sector")
    band = design.recipe.conditions.band
    values = STUDIES[name].opening | STUDIES[name].kept_values(design.in_view)
    if name == "scan" and sector:
        values["stop"] = half_angles(sector)[0]
    elif name == "beam-table" and sector:
        values |= {"scan_sector": sector, "scan_about": wanted.scan_about or made_with.get("scan_about")}
    elif name == "frequency" and band:
        values["start"], values["stop"] = band_ratios(band, design.array.wave)
    elif name == "tolerance":
        values |= {key: getattr(wanted, key) for key in _BUILD_ERRORS if getattr(wanted, key)} or _TYPICAL_ERRORS
    elif name == "sphere":
        positions = design.elements.positions
        radius = float(np.linalg.norm(positions - positions.mean(axis=0), axis=1).max())
        is_ball = step and step.method == "sphere"
        values |= {"elements": [len(positions)], "radius": made_with["radius"] if is_ball else round(radius, 1) or 1.0}
    elif name == "scattering" and "reflection_magnitude" in design.in_view.commanded.columns:
        values["loads"] = "design"
    return values
