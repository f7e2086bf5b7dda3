"""What all feeds share: the parameters of their steps, the figures of what those cost, and their exported settings.

With the delivered weights w, and the phases ψ that were wanted, the feed's loss at the beam is |Σ w exp(−jψ)| / Σ|w|.
Its phase error is the RMS of arg w − ψ about their common phase, weighted by the amplitudes as the beam is.
"""

import math
from dataclasses import fields, replace
from typing import Any

import numpy as np

from arraysmith.base.directions import ZENITH, decibels
from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Parameters, option, seed_option
from arraysmith.model.array import Array
from arraysmith.model.feed import DELAY, Control, Feed, Rounding
from arraysmith.model.method import Findings
from arraysmith.model.steering import in_phase

FEED_LABELS = {
    "channels": "Channels",
    "feed_loss_db": "Loss by phase errors",
    "feed_phase_error_deg": "RMS phase error",
}
# Smaller amounts are not worth a warning.
_BEYOND_RANGE_DB = 0.5
_NO_LOSS_DB = 0.01


def control_option(default: Control, level: str) -> Any:
    """The parameter that says what can be set at one level of the feed, "Elements" or "Subarrays"."""
    return option(default, f"{level} have", "Phase shifters, true delay lines, or nothing to set.")


class Quantisation(Parameters):
    """The steps of the phase shifters and attenuators, which every feed method takes."""

    phase_bits: int | None = option(None, "Phase bits", "Of every phase shifter.", none="exact", ge=1, le=24)
    attenuator_step: float | None = option(
        None, "Attenuator step", "Its least change.", unit="dB", none="exact", ge=1e-3, le=30
    )
    attenuator_range: float | None = option(
        None, "Attenuator range", "Its greatest loss.", unit="dB", none="no limit", gt=0, le=200
    )
    rounding: Rounding = option(
        "nearest", "Rounding", "Random takes either neighbour, by its nearness, which breaks up quantisation lobes."
    )
    seed: int = seed_option()


def feed_of(parameters: Parameters) -> Feed:
    """The feed that a feed method's parameters describe. Settings that contradict each other are refused."""
    values = parameters.model_dump(include={each.name for each in fields(Feed)})
    feed = replace(Feed("none"), **values)
    if feed.phase_bits and not feed.has_shifters:
        raise InputError("needs phase shifters at one of the levels", "phase_bits")
    if feed.rounding == "random" and not (feed.phase_bits or feed.attenuator_step):
        raise InputError("needs phase bits or an attenuator step to round to", "rounding")
    if feed.attenuator_step and feed.attenuator_range and feed.attenuator_step > feed.attenuator_range:
        raise InputError("must be at least one step", "attenuator_range")
    return feed


def feed_findings(array: Array, enabled: np.ndarray | None = None) -> Findings:
    """What the array's feed saves and costs at the present beam, for the elements that are `enabled`."""
    feed, wanted = array.feed, array.fed_by(None).weights
    if enabled is not None and not enabled.all():
        array, wanted = array.subset(enabled), wanted[enabled]
    assert feed is not None
    amplitudes = np.abs(array.weights)
    contributions = array.weights * np.exp(-1j * np.angle(wanted))  # To the beam: all real, if the feed is exact.
    beam = contributions.sum()
    phase_errors = np.angle(contributions * np.conj(beam))
    loss_db = max(-float(decibels(abs(beam) / amplitudes.sum())), 0.0)
    figures = {
        "channels": _channel_count(array, feed),
        "feed_loss_db": loss_db,
        "feed_phase_error_deg": math.degrees(math.sqrt(amplitudes @ phase_errors**2 / amplitudes.sum())),
    }
    return Findings(figures=figures, warnings=_warnings(array, feed, wanted, loss_db))


def _channel_count(array: Array, feed: Feed) -> int:
    """The number of subarrays, if the feed makes use of them, and otherwise that of the elements."""
    uses_subarrays = feed.is_shared or feed.subarray_control != "none"
    if uses_subarrays and array.subarrays is not None:
        return len(np.unique(array.subarrays))
    return len(array)


def _warnings(array: Array, feed: Feed, wanted: np.ndarray, loss_db: float) -> list[str]:
    warnings = []
    if feed.attenuator_range:
        wanted_loss_db = -decibels(wanted / np.abs(wanted).max())
        beyond = np.sum((wanted_loss_db > feed.attenuator_range + _BEYOND_RANGE_DB) & (array.weights != 0))
        if beyond:
            warnings.append(f"{beyond:,} elements want more than the attenuators' {feed.attenuator_range:g} dB.")
    if feed.is_shared and feed.subarray_control == "none" and loss_db > _NO_LOSS_DB:
        warnings.append("This feed has nothing to steer with.")
    if feed.has_delays and not feed.has_shifters and not in_phase(np.abs(wanted) * _own_phases(array, wanted)):
        warnings.append(
            "This feed has no phase shifters, so its delay lines also make the excitation's own phases. "
            "Those are right at this frequency only."
        )
    return warnings


def _own_phases(array: Array, wanted: np.ndarray) -> np.ndarray:
    """The unit phasors of the wanted weights, less the plane wave that true delay makes at every frequency."""
    return np.exp(1j * np.angle(wanted)) * array.steering(array.aim or ZENITH, plain=True).conj()


def setting_columns(array: Array) -> dict[str, np.ndarray]:
    """What the feed has set for each element, by column name. Delays count from the shortest."""
    columns = dict(array.beam.codes or {})
    if DELAY in columns:
        columns[DELAY] = columns[DELAY] - columns[DELAY].min()
        if array.wave.frequency:
            columns["delay_s"] = columns[DELAY] / array.wave.frequency
    return columns
