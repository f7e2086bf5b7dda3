"""Figures as people read them, for the terminal, the window and the report."""

from collections.abc import Sequence
from typing import Any

from arraysmith.analysis.metrics import PURE_DB
from arraysmith.base.parameters import options_of
from arraysmith.base.quantities import with_prefix
from arraysmith.design.document import Analysed, Design
from arraysmith.design.element_settings import OrientationSettings
from arraysmith.design.operation import MEANINGS
from arraysmith.design.recipe import Recipe
from arraysmith.design.requirements import Requirements
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.sector import describe

Row = tuple[str, str]
_OTHER_NAMES = {"Directivity": "Directivity index", "Beam at": "Null at"}
_UNITS = {"dbi": " dBi", "db": " dB", "deg": "°", "wl": " λ", "rad": " rad", "s": " s", "m": " m", "hz": " Hz"}


def number(value: Any, key: str = "") -> str:
    """`value` with the unit that the end of its key names."""
    unit = " per degree" if key.endswith("_per_deg") else _UNITS.get(key.rpartition("_")[2], "")
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(number(part, key) for part in value)
    if unit == " Hz" and isinstance(value, int | float):
        return with_prefix(value, "Hz")
    if isinstance(value, int):
        return f"{value:,}{unit}".replace("-", "−")
    if not isinstance(value, float):
        return str(value)
    if unit in (" dB", " dBi") or (unit == "°" and (abs(value) >= 1 or abs(value) < 1e-6)):
        text = f"{round(value, 2) + 0.0:.2f}"
    else:
        text = f"{value:,.0f}" if abs(value) >= 1e4 else f"{round(value, 7) + 0.0:.4g}"
    return text.replace("-", "−") + unit


def heading(key: str) -> str:
    """A table's column for people. Exports keep keys such as peak_sidelobe_db."""
    if key != key.lower() or " " in key:
        return key
    stem, _, last = key.rpartition("_")
    words = f"{stem} ({_UNITS[last].strip()})" if stem and last in _UNITS else key
    words = words.replace("_", " ").replace("hpbw", "beamwidth").replace("theta", "θ").replace("phi", "φ")
    return words[:1].upper() + words[1:] if words[:1].isascii() else words


def metric_rows(analysed: Analysed) -> list[Row]:
    metrics, sound = analysed.metrics, analysed.design.array.wave.is_sound

    def length(wavelengths: float | None) -> str:
        if wavelengths is None or metrics.wavelength_m is None:
            return number(wavelengths, "_wl")
        return f"{number(wavelengths, '_wl')}, {with_prefix(wavelengths * metrics.wavelength_m, 'm')}"

    def direction(theta: float | None, phi: float | None) -> str:
        return "none" if theta is None else f"θ {theta:.2f}°, φ {round(phi or 0, 2) % 360:.2f}°"

    def span(low: float | None, high: float | None) -> str:
        if low is not None and low < 360 and (high or 0) >= 360:
            return f"{number(low, '_deg')} (a fan)"
        texts = dict.fromkeys(number(value, "_deg") for value in (low, high) if value is not None)
        return " to ".join(texts) or "none"

    rows = [
        ("Elements", f"{metrics.elements:,} ({metrics.shape})"),
        ("Directivity index" if sound else "Directivity", number(metrics.directivity_dbi, "_db" if sound else "_dbi")),
        ("Peak sidelobe", number(metrics.peak_sidelobe_db, "_db")),
        ("Sidelobe at", direction(metrics.sidelobe_theta_deg, metrics.sidelobe_phi_deg)),
        ("RMS sidelobe", number(metrics.rms_sidelobe_db, "_db")),
        ("Grating lobes", number(len(metrics.grating_lobes) or None)),
        (
            "Null at" if metrics.beam_kind == "difference" else "Beam at",
            direction(metrics.beam_theta_deg, metrics.beam_phi_deg),
        ),
        ("Half-power width", span(metrics.hpbw_min_deg, metrics.hpbw_max_deg)),
        ("Width in azimuth", number(metrics.hpbw_azimuth_deg, "_deg")),
        ("First-null width", span(metrics.fnbw_min_deg, metrics.fnbw_max_deg)),
        ("Sensitivity", number(metrics.sensitivity_db, "_db")),
        ("Min. spacing", length(metrics.min_spacing_wl)),
        ("Aperture", length(metrics.aperture_wl)),
    ]
    if metrics.hpbw_azimuth_deg >= 360:  # The beam covers the pole.
        rows = [row for row in rows if row[0] != "Width in azimuth"]
    if metrics.beam_kind == "difference":
        slope = f"{number(metrics.null_slope_per_deg)} of the peak per degree"
        rows[3:3] = [("Null depth", number(metrics.null_depth_db, "_db")), ("Null slope", slope)]
    if metrics.beam_kind == "shaped":
        rows[3:3] = [("Ripple", number(metrics.ripple_db, "_db"))]
    if metrics.beam_kind == "several":
        rows[3:3] = [("Besides the beams", number(metrics.sidelobe_besides_beams_db, "_db"))]
    if commanded := analysed.as_commanded:
        rows[2:2] = [
            ("Pointing error", number(commanded["pointing_error_deg"], "_deg")),
            ("Towards the command", number(commanded["commanded_directivity_dbi"], "_db" if sound else "_dbi")),
        ]
    if metrics.axial_ratio_db is not None:
        is_linear = metrics.polarization_hand == "linear"
        ratio = (
            "linear" if is_linear else f"{number(metrics.axial_ratio_db, '_db')}, {metrics.polarization_hand}-handed"
        )
        cross = "none" if metrics.cross_polar_db == -PURE_DB else number(metrics.cross_polar_db, "_db")
        rows += [("Axial ratio", ratio), ("Cross-polar", cross)]
    if metrics.polarization != "total":
        rows.insert(1, ("Polarisation", metrics.polarization))
    coupling = {
        "Realised gain": (metrics.realized_gain_dbi, "_dbi"),
        "Accepted fraction": (metrics.accepted_fraction, ""),
        "Active reflection": (metrics.active_reflection_max, ""),
    }
    rows[2:2] = [(title, number(*value)) for title, value in coupling.items() if value[0] is not None]
    if metrics.wavelength_m:
        rows.append(("Wavelength", with_prefix(metrics.wavelength_m, "m")))
        rows.append(("Frequency", f"{number(metrics.frequency_hz, '_hz')} ({metrics.medium})"))
    if (site := analysed.design.array.site) and site.describe():
        rows.append(("Site", site.describe()))
    if (way := analysed.design.recipe.command.resteer) and analysed.design.ways_differ:
        rows.append(("Re-steering", way))
    return [*rows, ("Region", metrics.region)]


def figure_rows(figures: dict[str, Any], labels: dict[str, str]) -> list[Row]:
    return [(label, number(figures[key], key)) for key, label in labels.items() if key in figures]


def recipe_rows(recipe: Recipe) -> list[Row]:
    rows = []
    steps = (
        ("Layout", recipe.hardware.layout, LAYOUTS, "imported or edited"),
        ("Excitation", recipe.command.excitation, EXCITATIONS, "the layout's amplitudes"),
        ("Feed", recipe.hardware.feed, FEEDS, "ideal"),
    )
    for heading, step, methods, otherwise in steps:
        rows.append((heading, methods[step.method].title if step else otherwise))
        if step is None:
            continue
        for name, option in options_of(methods[step.method].parameters).items():
            value = step.parameters.get(name, option.default)
            if all(step.parameters.get(other) in values for other, values in option.when.items()):
                text = "; ".join(map(number, value)) if option.kind == "table" else number(value)
                rows.append((option.title, option.none if value is None else f"{text or 'none'} {option.unit}"))
    steer = "the layout's phases" if recipe.command.aim is None else "θ {:g}°, φ {:g}°".format(*recipe.command.aim)
    if recipe.hardware.orientation != OrientationSettings():
        rows.append(
            ("Orientation", f"{recipe.hardware.orientation.orient}, rolled {recipe.hardware.orientation.roll:g}°")
        )
    if recipe.command.active_within:
        rows.append(("Active within", f"{recipe.command.active_within:g}°"))
    if recipe.command.resteer:
        rows.append(("Moving the beam", MEANINGS[recipe.command.resteer]))
    if recipe.command.weights:
        rows.append(("Weights", recipe.command.weights.name))
    return [*rows, ("Element", recipe.hardware.element.describe()), ("Steering", steer)]


def comparison(designs: Sequence[Analysed]) -> tuple[list[str], list[list[str]]]:
    """Headings, and one row for each design."""
    headings = [
        "Elements",
        "Directivity",
        "Peak sidelobe",
        "RMS sidelobe",
        "Half-power width",
        "Min. spacing",
        "Aperture",
        "Beam at",
        "Region",
    ]
    tables = [dict(metric_rows(analysed)) for analysed in designs]
    return ["Design", *headings], [
        [each.design.name, *(table.get(name) or table[_OTHER_NAMES[name]] for name in headings)]
        for each, table in zip(designs, tables, strict=True)
    ]


def _asked(name: str, value: Any) -> str:
    option = options_of(Requirements)[name]
    if isinstance(value, bool):
        return option.title.lower()
    if name == "scan_sector":
        return describe(value)
    if name == "scan_about":
        return "about θ {:g}°, φ {:g}°".format(*value)
    sign = {"max_pointing_error": "aim within ", "min_spacing": "≥ ", "max_size": "≤ ", "max_elements": "≤ "}.get(
        name, ""
    )
    unit = option.unit if option.unit == "°" else f" {option.unit or 'elements'}"
    return f"{sign}{number(value)}{unit}"


def step_summaries(design: Design) -> dict[str, str]:
    """One line for each step of the window; empty where the design does not use it."""
    recipe, array = design.recipe, design.array
    layout, excitation, feed, band = (
        recipe.hardware.layout,
        recipe.command.excitation,
        recipe.hardware.feed,
        recipe.conditions.band,
    )
    conditions = [number(array.wave.frequency, "_hz")] if array.wavelength else []
    conditions += [array.wave.medium] * array.wave.is_sound + (
        [" to ".join(number(end, "_hz") for end in band)] if band else []
    )
    conditions += [
        str(each)
        for each in (recipe.conditions.region, recipe.conditions.polarization)
        if each not in ("auto", "total")
    ]
    wanted = recipe.requirements.model_dump(exclude_defaults=True)
    fed = [f"{design.figures.get('channels', len(array)):,} channels"] if feed else ["its own"] * bool(array.feed)
    return {
        "Requirements": ", ".join(_asked(name, value) for name, value in wanted.items()),
        "Layout": f"{len(array):,}, {LAYOUTS[layout.method].title if layout else 'imported or edited'}",
        "Element": "solver's ports"
        if array.ports and array.ports.patterns
        else ""
        if array.element.is_isotropic
        else array.element.describe(),
        "Excitation": EXCITATIONS[excitation.method].title
        if excitation
        else recipe.command.weights.name
        if recipe.command.weights
        else "",
        "Feed": ", ".join(fed + ([f"{array.feed.phase_bits} bits"] if array.feed and array.feed.phase_bits else [])),
        "Conditions": ", ".join(conditions),
    }
