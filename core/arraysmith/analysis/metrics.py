"""`analyze`: all the figures of merit of an array. docs/conventions.md defines each of them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.analysis.analysis_warnings import warnings_about
from arraysmith.analysis.beam import Beam, find_beam, lobe_at
from arraysmith.analysis.beamwidth import beam_widths, width_in_azimuth
from arraysmith.analysis.budget import budget_of, notes_on_reactive_weights
from arraysmith.analysis.figures import PURE_DB, Metrics
from arraysmith.analysis.horizons import notice_of_steps
from arraysmith.analysis.judging import OF_LINK, link_figures
from arraysmith.analysis.link import Link, in_db
from arraysmith.analysis.matching import matching_of, realized_gain_dbi
from arraysmith.analysis.power import radiated_power
from arraysmith.analysis.region import RegionChoice, choose_region
from arraysmith.analysis.shaping import shape_fit
from arraysmith.analysis.sidelobes import Lobes, find_sidelobes, grating_lobes
from arraysmith.analysis.sky import NOISE, Cap, Sky
from arraysmith.analysis.two_way import two_way_figures, two_way_warnings
from arraysmith.base.directions import Direction, angle_between, decibels, normalised
from arraysmith.base.errors import InputError
from arraysmith.model.array import Array
from arraysmith.model.channels import Channels
from arraysmith.model.geometry import geometry_of, smallest_separation
from arraysmith.model.orientation import co_basis
from arraysmith.model.polarization import Polarization, ellipse_of
from arraysmith.model.virtual import as_seen

_ON_SHAPED_BEAM = 0.71  # Of a shaped beam's top: an aim above half power lies on the beam.

Figures = dict[str, Any]  # Some of the fields of `Metrics`.


def analyze(array: Array, region: RegionChoice = "auto", polarization: Polarization = "total") -> Metrics:
    """The array's directivity, beam, sidelobes and spacing, with warnings of what is doubtful.

    `region` says where sidelobes count: "auto", "sphere", "half-space", or the radius in degrees of a
    window around the beam. The figures are those of the total power, or of one `polarization`.
    """
    array = as_seen(array)
    sky = Sky(array, polarization=polarization)
    beam = find_beam(sky)
    if beam.level < NOISE and polarization != "total":
        raise InputError(f"the array radiates no {polarization} polarisation", "polarization")
    power = radiated_power(sky.array, sky.radiator)
    if beam.level < 1e-12 or power <= 0:
        raise InputError("they cancel in every direction, so nothing radiates", "weights")
    chosen = choose_region(sky, beam.pointing, region)
    lobes = _PatternLobes(sky, beam, chosen.cap)
    beam = lobes.beam
    towards = _rated_direction(sky, beam)
    directivity_dbi = in_db(beam.level_at_aim**2 / power)
    if array.channels:
        of_hardware, notes = _of_two_sides(array.channels, sky, towards)
    else:
        of_hardware, notes = _of_one_array(Link(array, power), directivity_dbi, sky, beam, towards)
    metrics = Metrics(
        directivity_dbi=directivity_dbi,
        peak_directivity_dbi=in_db(beam.level**2 / power),
        region=chosen.name,
        polarization=polarization,
        warnings=[warning for warning in (beam.warning, chosen.warning, notice_of_steps(sky)) if warning],
        **lobes.beam_figures(),
        **lobes.sidelobe_figures(),
        **lobes.null_figures(),
        **_layout_figures(array, sky) | of_hardware,
    )
    squint_deg = math.degrees(angle_between(towards, beam.vector))
    metrics.warnings.extend(warnings_about(array, metrics, squint_deg) + notes)
    return metrics


def _of_one_array(
    link: Link, directivity_dbi: float, sky: Sky, beam: Beam, towards: np.ndarray
) -> tuple[Figures, list[str]]:
    """The figures and the warnings that come from the elements, the ports and the amplifiers of a one-way array."""
    array = link.array
    figures = {
        "sensitivity_db": _sensitivity_db(sky, len(array), towards, sky.radiator.polarization, beam.level_at_aim),
        **_polarization_figures(sky, towards),
        **_port_figures(array, sky, beam),
        **_link_figures(link, directivity_dbi, sky, beam),
    }
    notes = list(link.notes_on_temperature)
    if array.front_end.is_given:
        notes += notes_on_reactive_weights(link, array.aim or sky.direction(beam.pointing))
    return figures, notes


def _of_two_sides(channels: Channels, sky: Sky, towards: np.ndarray) -> tuple[Figures, list[str]]:
    """The same for a virtual array, from an analysis of each side."""
    sides = [analyze(side, polarization=sky.radiator.polarization) for side in channels.sides]
    return two_way_figures(channels, sides, sky.direction(towards)), two_way_warnings(channels, sides)


class _PatternLobes:
    """The main lobes and the sidelobes of a pattern within a cap. Their figures in dB are relative to `beam`.

    That is the beam that was given, or a shaped beam's highest ripple. `further` holds the other beams of an array
    that has several.
    """

    def __init__(self, sky: Sky, beam: Beam, cap: Cap) -> None:
        self.sky, self.cap = sky, cap
        self.shaped = shape_fit(sky, beam, cap)
        if self.shaped:
            self.beam, self.sidelobes = self.shaped.top, self.shaped.outside
        else:
            self.beam, self.sidelobes = beam, find_sidelobes(sky, beam, cap)
        self.further = [lobe_at(sky, other) for other in sky.array.beam.others]

    def beam_figures(self) -> Figures:
        """The beam's kind, direction and widths."""
        centre = self._centre()
        theta, phi = self.sky.direction(centre.pointing)
        widths = beam_widths(self.sky, centre)
        return {
            "beam_kind": self._kind(),
            "beam_theta_deg": theta,
            "beam_phi_deg": phi,
            "hpbw_min_deg": widths.half_power_min,
            "hpbw_max_deg": widths.half_power_max,
            "hpbw_azimuth_deg": width_in_azimuth(self.sky, centre),
            "fnbw_min_deg": widths.first_null_min,
            "fnbw_max_deg": widths.first_null_max,
            "main_lobes": [self._described(main.vector, main.level) for main in self.beam.main_lobes + self.further],
            "ripple_db": self.shaped.ripple_db if self.shaped else None,
        }

    def sidelobe_figures(self) -> Figures:
        """The peak and RMS sidelobes, and the grating lobes. Further beams count towards the first two only."""
        sky, sidelobes = self.sky, self.sidelobes
        besides_beams = find_sidelobes(sky, self.beam, self.cap, self.further) if self.further else sidelobes
        grating = [] if self.shaped else grating_lobes(sky, self.beam, besides_beams, self.cap, self.further)
        theta, phi = sky.direction(sidelobes.vectors[0]) if len(sidelobes.levels) else (None, None)
        return {
            "peak_sidelobe_db": self._highest_db(sidelobes),
            "sidelobe_theta_deg": theta,
            "sidelobe_phi_deg": phi,
            "rms_sidelobe_db": self._relative_db(sidelobes.rms) if sidelobes.rms else None,
            "sidelobe_besides_beams_db": self._highest_db(besides_beams) if self.further else None,
            "grating_lobes": [self._described(vector, level) for vector, level in grating],
        }

    def null_figures(self) -> Figures:
        """A difference beam's depth at the aim, and its slope in parts of the peak for each degree."""
        sky, beam = self.sky, self.beam
        if beam.null is None or sky.array.aim is None:
            return {}
        step = 0.01 * sky.step
        across = normalised(beam.vector - beam.null * (beam.vector @ beam.null))
        # About a null the power is |F₀|² + (slope × angle)², which also holds if the null is partly filled.
        before, at, after = sky.level(normalised(beam.null + np.outer([-step, 0, step], across))) ** 2
        return {
            "null_depth_db": self._relative_db(float(sky.level(sky.vector(sky.array.aim)))),
            "null_slope_per_deg": math.sqrt(max((before + after) / 2 - at, 0)) / beam.level / math.degrees(step),
        }

    def _centre(self) -> Beam:
        """The beam that widths are measured about. A shaped one's ripples have many tops, so its aim serves."""
        aim = self.sky.array.aim
        if self.shaped and aim and self.beam.level_at_aim > _ON_SHAPED_BEAM * self.beam.level:
            return replace(self.beam, vector=self.sky.vector(aim))
        return self.beam

    def _kind(self) -> str:
        if self.beam.twin:
            return "difference"
        if self.further:
            return "several"
        return "shaped" if self.shaped else "sum"

    def _relative_db(self, level: float) -> float:
        return 20 * math.log10(max(level / self.beam.level, 1e-15))

    def _highest_db(self, lobes: Lobes) -> float | None:
        return self._relative_db(lobes.levels[0]) if len(lobes.levels) else None

    def _described(self, vector: np.ndarray, level: float) -> dict[str, float]:
        theta, phi = self.sky.direction(vector)
        return {"theta_deg": theta, "phi_deg": phi, "level_db": self._relative_db(level)}


def _rated_direction(sky: Sky, beam: Beam) -> np.ndarray:
    """The unit vector that the directivity is given for: the aim, unless there is none or a null lies on it."""
    if sky.array.aim is None or beam.warning or beam.twin:
        return beam.vector
    return sky.vector(sky.array.aim)


def _sensitivity_db(sky: Sky, elements: int, towards: np.ndarray, polarization: Polarization, level: float) -> float:
    """N‖w‖²/|F|² in dB, for the field `level`, with the elements' mean power in that direction scaled to 1."""
    element_power = float(np.sum(np.abs(sky.radiator.rows(towards, polarization)) ** 2)) / len(sky.array)
    noise = elements * float(np.sum(np.abs(sky.array.weights) ** 2)) * element_power
    return 10 * math.log10(noise / level**2)


def _layout_figures(array: Array, sky: Sky) -> Figures:
    """The shape and size of the whole layout, with the idle elements that the sky leaves out."""
    geometry = sky.geometry if len(sky.array) == len(array) else geometry_of(array.positions)
    spacing = None if array.channels else smallest_separation(array.positions)
    wavelength = array.wavelength
    return {
        "elements": len(array),
        "shape": geometry.kind,
        "min_spacing_wl": spacing,
        "aperture_wl": geometry.aperture,
        "wavelength_m": wavelength,
        "min_spacing_m": spacing * wavelength if wavelength and spacing is not None else None,
        "aperture_m": geometry.aperture * wavelength if wavelength else None,
        "frequency_hz": array.wave.frequency,
        "medium": array.wave.medium,
    }


def _polarization_figures(sky: Sky, towards: np.ndarray) -> Figures:
    """The axial ratio, hand and cross-polar level along this unit vector, if the elements are polarised."""
    if not sky.array.is_polarised:
        return {}
    direction = sky.direction(towards)
    field = sky.axes.T @ sky.radiator.components(towards)  # In global coordinates, as is the next.
    vector = (towards @ sky.axes)[:, None]
    minor_over_major, hand = ellipse_of(field[:, 0], direction)
    basis = co_basis(sky.array, sky.array.aim or direction)
    co_polar = abs(basis.component(field, vector)[0])
    cross_polar = abs(basis.crossed.component(field, vector)[0])
    return {
        "axial_ratio_db": 0.0 - float(decibels(minor_over_major, -PURE_DB)),  # A plain minus would give −0.0.
        "polarization_hand": hand,
        "cross_polar_db": min(float(decibels(cross_polar / max(co_polar, 1e-300), -PURE_DB)), PURE_DB),
    }


def _port_figures(array: Array, sky: Sky, beam: Beam) -> Figures:
    """The realised gain and the match, as far as the array's coupling is known."""
    figures = {}
    if array.is_coupled:
        figures["realized_gain_dbi"] = realized_gain_dbi(beam.level_at_aim, sky.array.weights)
    matching = matching_of(array)
    if matching is not None:
        figures["accepted_fraction"] = matching.accepted_fraction
        figures["active_reflection_max"] = matching.largest_reflection
    return figures


def _link_figures(link: Link, directivity_dbi: float, sky: Sky, beam: Beam) -> Figures:
    """The gain, and those figures of a link whose inputs are given."""
    array = link.array
    found = link_figures(link, directivity_dbi, OF_LINK)
    known = {
        "gain_dbi": found["gain"],
        "eirp_dbw": found["eirp"],
        "radiated_power_w": 10 ** (link.radiated_dbw / 10),
        "antenna_temperature_k": link.antenna_k,
        "g_over_t_db": found["g_over_t"],
    }
    figures: Figures = {key: value for key, value in known.items() if not math.isnan(value)}
    if array.front_end.is_given:
        aim = array.aim or sky.direction(beam.pointing)
        figures["budget"] = budget_of(link, directivity_dbi, aim, sky.radiator.polarization)
    if array.element.nominal_gain is not None:  # The standard adds |F|²/‖w‖² to it, and does not normalise again.
        array_gain = beam.level_at_aim / np.linalg.norm(sky.array.weights)
        figures["standard_gain_dbi"] = array.element.nominal_gain + float(decibels(array_gain))
    return figures


def peak_of(metrics: Metrics) -> Direction:
    """The top of the highest main lobe, which levels are relative to."""
    return metrics.main_lobes[0]["theta_deg"], metrics.main_lobes[0]["phi_deg"]


def beamwidth_of(metrics: Metrics) -> float | None:
    """The one width that a limit applies to: that of the widest cut, but along a line."""
    return metrics.hpbw_min_deg if metrics.shape == "line" else metrics.hpbw_max_deg
