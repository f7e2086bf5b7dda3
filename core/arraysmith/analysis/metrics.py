"""`analyze`: all the figures of merit of an array."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.analysis.beam import Beam, find_beam, lobe_at
from arraysmith.analysis.beamwidth import beam_widths, width_in_azimuth
from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.horizons import notice_of_steps
from arraysmith.analysis.matching import matching_of, realized_gain_dbi
from arraysmith.analysis.power import radiated_power
from arraysmith.analysis.region import RegionChoice, choose_region
from arraysmith.analysis.shaping import shape_fit
from arraysmith.analysis.sidelobes import MOST_GRATING_LOBES, find_sidelobes, grating_lobes
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import Direction, angle_between, decibels, normalised, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.notices import Notice, has_code
from arraysmith.model.array import Array
from arraysmith.model.element_field import element_warnings
from arraysmith.model.geometry import geometry_of, smallest_separation
from arraysmith.model.orientation import co_basis
from arraysmith.model.polarization import Polarization, ellipse_of
from arraysmith.model.ports import exceeds_accepted, excess_power_notice

SUPERDIRECTIVE_DB = 10.0
PURE_DB = 100.0  # Where the ratios of polarisations end.
GRATING_LOBES = "grating-lobes"  # The code of that warning.
AMBIGUOUS_AIM = Notice(
    "ambiguous-aim",
    "The file does not say where the beam is aimed, and its phases fit a grating lobe equally well: "
    "the direction nearest to +z is a guess. Steer the array to name it.",
)
_SMALLEST_LIKELY_WL = 0.01
_MIXED_DB = -3.0  # A cross-polar level above this takes a third of the beam's power.


def analyze(array: Array, region: RegionChoice = "auto", polarization: Polarization = "total") -> Metrics:
    """Directivity, beam, sidelobes and spacing.

    `region` says where sidelobes count: "auto", "sphere", "half-space", or the radius in degrees of a
    window around the beam. The figures are those of the total power, or of one `polarization`.
    """
    sky = Sky(array, polarization=polarization)
    beam = find_beam(sky)
    if beam.level < 1e-9 and polarization != "total":
        raise InputError(f"the array radiates no {polarization} polarisation", "polarization")
    power = radiated_power(sky.array, sky.radiator)
    if beam.level < 1e-12 or power <= 0:
        raise InputError("they cancel in every direction, so nothing radiates", "weights")
    chosen = choose_region(sky, beam.pointing, region)
    shaped = shape_fit(sky, beam, chosen.cap)
    lobes = shaped.outside if shaped else find_sidelobes(sky, beam, chosen.cap)
    if shaped and array.aim:  # Its ripples have many tops, so it is named by its aim.
        aim, beam = sky.local(unit_vectors(*array.aim)), shaped.top
        centre = replace(beam, vector=aim) if beam.level_at_aim > 0.71 * beam.level else beam
    else:
        centre = beam
    widths = beam_widths(sky, centre)

    def relative_db(level: float) -> float:
        return 20 * math.log10(max(level / beam.level, 1e-15))

    def described(vector: np.ndarray, level: float) -> dict[str, float]:
        theta, phi = sky.direction(vector)
        return {"theta_deg": theta, "phi_deg": phi, "level_db": relative_db(level)}

    further = [lobe_at(sky, other) for other in array.beam.others]
    besides = find_sidelobes(sky, beam, chosen.cap, further) if further else lobes
    grating = [described(*lobe) for lobe in ([] if shaped else grating_lobes(sky, beam, besides, chosen.cap, further))]
    mains = [beam, *([beam.twin] if beam.twin else []), *further]
    beam_theta, beam_phi = sky.direction(centre.pointing)
    worst = sky.direction(lobes.vectors[0]) if len(lobes.levels) else (None, None)
    geometry = sky.geometry if len(sky.array) == len(array) else geometry_of(array.positions)
    spacing, wavelength = smallest_separation(array.positions), array.wavelength
    towards = beam.vector if array.aim is None or beam.warning or beam.twin else sky.local(unit_vectors(*array.aim))
    gain = float(np.sum(np.abs(sky.radiator.rows(towards, polarization)) ** 2)) / len(sky.array)
    matching = matching_of(array)
    noise = len(array) * float(np.sum(np.abs(sky.array.weights) ** 2)) * gain
    metrics = Metrics(
        elements=len(array),
        shape=geometry.kind,
        directivity_dbi=10 * math.log10(beam.level_at_aim**2 / power),
        peak_directivity_dbi=10 * math.log10(beam.level**2 / power),
        beam_theta_deg=beam_theta,
        beam_phi_deg=beam_phi,
        hpbw_min_deg=widths.half_power_min,
        hpbw_max_deg=widths.half_power_max,
        hpbw_azimuth_deg=width_in_azimuth(sky, centre),
        fnbw_min_deg=widths.first_null_min,
        fnbw_max_deg=widths.first_null_max,
        peak_sidelobe_db=relative_db(lobes.levels[0]) if len(lobes.levels) else None,
        sidelobe_theta_deg=worst[0],
        sidelobe_phi_deg=worst[1],
        rms_sidelobe_db=relative_db(lobes.rms) if lobes.rms else None,
        grating_lobes=grating,
        sensitivity_db=10 * math.log10(noise / beam.level_at_aim**2),
        min_spacing_wl=spacing,
        aperture_wl=geometry.aperture,
        wavelength_m=wavelength,
        min_spacing_m=spacing * wavelength if wavelength and spacing is not None else None,
        aperture_m=geometry.aperture * wavelength if wavelength else None,
        region=chosen.name,
        warnings=[warning for warning in (beam.warning, chosen.warning, notice_of_steps(sky)) if warning],
        frequency_hz=array.wave.frequency,
        medium=array.wave.medium,
        beam_kind="difference" if beam.twin else "several" if further else "shaped" if shaped else "sum",
        ripple_db=shaped.ripple_db if shaped else None,
        main_lobes=[described(main.vector, main.level) for main in mains],
        null_depth_db=relative_db(float(sky.level(sky.local(unit_vectors(*array.aim)))))
        if beam.twin and array.aim
        else None,
        null_slope_per_deg=_null_slope(sky, beam),
        sidelobe_besides_beams_db=relative_db(besides.levels[0]) if further and len(besides.levels) else None,
        polarization=polarization,
        **_polarization_figures(sky, towards),
        realized_gain_dbi=realized_gain_dbi(beam.level_at_aim, sky.array.weights) if array.is_coupled else None,
        accepted_fraction=matching.accepted_fraction if matching else None,
        active_reflection_max=matching.largest_reflection if matching else None,
    )
    metrics.warnings.extend(_warnings(array, metrics, math.degrees(angle_between(towards, beam.vector))))
    return metrics


def _polarization_figures(sky: Sky, towards: np.ndarray) -> dict[str, Any]:
    """In the direction that the directivity is given for."""
    if not sky.array.is_polarised:
        return {}
    aim, field = sky.direction(towards), sky.axes.T @ sky.radiator.components(towards)
    ratio, hand = ellipse_of(field[:, 0], aim)
    co = co_basis(sky.array, sky.array.aim or aim)
    along, across = (abs(basis.component(field, (towards @ sky.axes)[:, None])[0]) for basis in (co, co.crossed))
    return {
        "axial_ratio_db": 0.0 - float(decibels(ratio, -PURE_DB)),
        "polarization_hand": hand,
        "cross_polar_db": min(float(decibels(across / max(along, 1e-300), -PURE_DB)), PURE_DB),
    }


def _null_slope(sky: Sky, beam: Beam) -> float | None:
    """How fast the field rises out of a difference beam's null, in parts of its peak for each degree."""
    if beam.null is None:
        return None
    step = 0.01 * sky.step
    across = normalised(beam.vector - beam.null * (beam.vector @ beam.null))
    before, at, after = sky.level(normalised(beam.null + np.outer([-step, 0, step], across))) ** 2
    return math.sqrt(max((before + after) / 2 - at, 0)) / beam.level / math.degrees(step)


def _warnings(array: Array, metrics: Metrics, squint_deg: float) -> list[str]:
    warnings = element_warnings(array.element, array.wave.frequency) + _notes_on_ports(array, metrics)

    def warn(code: str, text: str) -> None:
        warnings.append(Notice(code, text))

    if (metrics.active_reflection_max or 0) > 1:
        warn("active-port", "A port gets back more than it sends: its amplifier sees a negative resistance.")
    if array.is_polarised and array.wave.is_sound:
        warn("polarised-sound", "Sound has no polarisation, but this element has: use a cardioid or a scalar pattern.")
    is_mixed = metrics.cross_polar_db is not None and metrics.cross_polar_db > _MIXED_DB
    if array.beam.polarization != "auto" and is_mixed:
        warn(
            "other-polarization",
            f"The beam is steered for {array.beam.polarization} polarisation, but these elements and weights do not "
            f"give it: the cross-polar level is {metrics.cross_polar_db:+.1f} dB.",
        )
    if lobes := metrics.grating_lobes:
        count = f"{'At least ' if len(lobes) == MOST_GRATING_LOBES else ''}{len(lobes)} grating lobes, the highest"
        where = f"θ {lobes[0]['theta_deg']:.1f}°, φ {lobes[0]['phi_deg']:.1f}°"
        level = round(lobes[0]["level_db"], 2) + 0.0
        warn(GRATING_LOBES, f"{count if len(lobes) > 1 else 'A grating lobe'} at {where} ({level:.2f} dB).")
        if array.beam.inferred:
            warnings.append(AMBIGUOUS_AIM)
    if array.beam.kind == "difference" and metrics.null_depth_db is None:
        warn("no-null", "This difference beam has no null at its aim, so its figures are those of a sum beam.")
    if 0 < metrics.aperture_wl < _SMALLEST_LIKELY_WL:
        warn(
            "tiny-array",
            f"The array is only {metrics.aperture_wl:.2g} λ across. Check the unit of the frequency"
            + ("." if array.wave.is_sound else "; for sound, set the medium to air or water (--medium)."),
        )
    if (loss := metrics.peak_directivity_dbi - metrics.directivity_dbi) > 0.01 and metrics.beam_kind != "shaped":
        warn(
            "peak-off-aim",
            f"The beam peaks {squint_deg:.2f}° from where it is aimed. Directivity is given for the aim; "
            f"at the peak it is {loss:.2f} dB higher.",
        )
    if metrics.min_spacing_wl is not None and metrics.min_spacing_wl < 1e-9:
        warn("same-point", "Two or more elements lie on the same point.")
    if metrics.sensitivity_db > SUPERDIRECTIVE_DB + 0.01:
        warn(
            "superdirective",
            f"The sensitivity is {metrics.sensitivity_db:.1f} dB above that of equal weights: small errors "
            "in the weights will spoil this pattern.",
        )
    return warnings


def _notes_on_ports(array: Array, metrics: Metrics) -> list[str]:
    """What is doubtful about a solver's data. Ports whose power balances one by one can still fail to together."""
    if array.ports is None:
        return []
    warnings = array.ports.warnings_at(array.wave.frequency or 0.0)
    if metrics.realized_gain_dbi is None or has_code(warnings, "power-gained"):
        return warnings
    radiated = 10 ** ((metrics.realized_gain_dbi - metrics.directivity_dbi) / 10)
    accepted = 1.0 if metrics.accepted_fraction is None else max(metrics.accepted_fraction, 1e-6)
    if exceeds_accepted(radiated, accepted):
        subject = "With these weights the ports radiate"
        warnings.append(excess_power_notice(subject, radiated / accepted, bool(array.ports.network)))
    return warnings


def peak_of(metrics: Metrics) -> Direction:
    """The top of the highest main lobe, which levels are relative to."""
    return metrics.main_lobes[0]["theta_deg"], metrics.main_lobes[0]["phi_deg"]


def beamwidth_of(metrics: Metrics) -> float | None:
    """The one width that a limit applies to: that of the widest cut, but along a line."""
    return metrics.hpbw_min_deg if metrics.shape == "line" else metrics.hpbw_max_deg
