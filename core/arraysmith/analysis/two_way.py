"""The figures that a two-way pattern has besides those of any pattern, or in their place.

Its lobes and widths are those of the product of the two fields. Its *directivity* is the product of the two sides'
directivities, Dₜ·Dᵣ, and its *gain* that of their gains, since that is how they enter the radar equation. It is not the
directivity of the virtual array, which radiates no power of its own.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from arraysmith.analysis.analysis_warnings import AMBIGUOUS_AIM, GRATING_LOBES
from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.virtual_layout import VirtualLayout
from arraysmith.base.directions import Direction, angle_between, decibels, unit_vectors
from arraysmith.base.notices import Notice, code_of
from arraysmith.model.array import Array
from arraysmith.model.channels import Channels
from arraysmith.model.geometry import geometry_of, smallest_separation
from arraysmith.model.polarization import Polarization
from arraysmith.model.roles import SIDE_TITLES
from arraysmith.pattern.field import Radiator

# What a side's own lobes look like says nothing of the product, whose own analysis gives these warnings.
_OF_A_SIDE_ALONE = (GRATING_LOBES, AMBIGUOUS_AIM.code, "peak-off-aim", "no-null")
_NO_TARGET = Notice(
    "no-target",
    "No target is modelled, so the two-way pattern counts no loss between the polarisations of the two sides.",
)
_SAME_AIM_RAD = 1e-4


def two_way_figures(channels: Channels, sides: Sequence[Metrics], towards: Direction) -> dict[str, Any]:
    """Fields of `Metrics`, from those of the transmitters and of the receivers. The beam is rated `towards` there."""
    transmit, receive = sides
    tx_dbi, rx_dbi = (_directivity_towards(*each, towards) for each in zip(channels.sides, sides, strict=True))
    efficiency_db = sum((side.gain_dbi or 0.0) - side.directivity_dbi for side in sides)
    figures: dict[str, Any] = {
        "side": "two-way",
        "transmit_directivity_dbi": tx_dbi,
        "receive_directivity_dbi": rx_dbi,
        "gain_dbi": tx_dbi + rx_dbi + efficiency_db,
        "radiated_power_w": transmit.radiated_power_w,
        "antenna_temperature_k": receive.antenna_temperature_k,
        "sensitivity_db": max(side.sensitivity_db for side in sides),
    }
    if transmit.eirp_dbw is not None:
        figures["eirp_dbw"] = transmit.eirp_dbw - transmit.directivity_dbi + tx_dbi
    if receive.g_over_t_db is not None:
        figures["g_over_t_db"] = receive.g_over_t_db - receive.directivity_dbi + rx_dbi
    reflections = [side.active_reflection_max for side in sides if side.active_reflection_max is not None]
    figures["active_reflection_max"] = max(reflections, default=None)
    return figures | _layout_figures(channels)


def _directivity_towards(array: Array, metrics: Metrics, towards: Direction) -> float:
    """A side's directivity in a direction, from that at its own peak."""
    polarization: Polarization = metrics.polarization  # type: ignore[assignment]
    peak = metrics.main_lobes[0]
    vectors = np.array([unit_vectors(*towards), unit_vectors(peak["theta_deg"], peak["phi_deg"])])
    there, at_peak = np.abs(Radiator(array, polarization=polarization).at(vectors, precise=True))
    return metrics.peak_directivity_dbi + float(decibels(there / at_peak))


def least_spacing(channels: Channels) -> float | None:
    """The least distance between two elements of one side; None if each side has only one."""
    spacings = [smallest_separation(side.positions) for side in channels.sides]
    return min((spacing for spacing in spacings if spacing is not None), default=None)


def _layout_figures(channels: Channels) -> dict[str, Any]:
    """The counts and sizes of the real elements, and of the virtual ones."""
    transmit, receive = channels.sides
    layout, physical = VirtualLayout.of(channels), channels.physical_positions
    spacing, aperture, wavelength = least_spacing(channels), geometry_of(physical).aperture, transmit.wavelength
    count = len(transmit) * len(receive)
    return {
        "elements": len(physical),
        "transmitters": len(transmit),
        "receivers": len(receive),
        "virtual_channels": count,
        "virtual_elements": len(layout.points),
        "virtual_overlaps": count - len(layout.points),
        "virtual_holes": None if layout.holes is None else len(layout.holes),
        "virtual_longest_row": layout.longest_row,
        "virtual_aperture_wl": geometry_of(layout.points).aperture,
        "min_spacing_wl": spacing,
        "aperture_wl": aperture,
        "min_spacing_m": spacing * wavelength if wavelength and spacing is not None else None,
        "aperture_m": aperture * wavelength if wavelength else None,
    }


def two_way_warnings(channels: Channels, sides: Sequence[Metrics]) -> list[str]:
    """The warnings of the two sides that hold for the product too, and those on how the sides go together."""
    transmit, receive = channels.sides
    own = [[text for text in side.warnings if code_of(text) not in _OF_A_SIDE_ALONE] for side in sides]
    warnings = named_by_side(*own)
    if transmit.is_polarised and receive.is_polarised:
        warnings.append(_NO_TARGET)
    aims = [unit_vectors(*side.aim) for side in channels.sides if side.aim]
    if len(aims) == 2 and angle_between(*aims) > _SAME_AIM_RAD:
        text = "The transmitters are aimed at θ {:.2f}°, φ {:.2f}°, and the receivers at θ {:.2f}°, φ {:.2f}°."
        text = text.format(*(transmit.aim or ()), *(receive.aim or ()))
        warnings.append(Notice("aimed-apart", f"{text} The figures are for the aim of the larger side."))
    return warnings


def named_by_side(of_transmit: Sequence[str], of_receive: Sequence[str]) -> list[str]:
    """The warnings of both sides. One that only one side has says which."""
    warnings = [text for text in of_transmit if text in of_receive]
    for title, own, other in zip(
        SIDE_TITLES.values(), (of_transmit, of_receive), (of_receive, of_transmit), strict=True
    ):
        warnings += [Notice(code_of(text), f"{title}: {text}") for text in own if text not in other]
    return warnings
