"""What all feeds share: their steps, and the figures of what these cost."""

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
    "feed_loss_db": "Feed loss at the beam",
    "feed_phase_error_deg": "RMS phase error",
}


def control_option(default: Control, level: str) -> Any:
    return option(default, f"{level} have", "Phase shifters, true delay lines, or nothing to set.")


class Quantisation(Parameters):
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
    values = parameters.model_dump(include={each.name for each in fields(Feed)})
    feed = replace(Feed("none"), **values)
    if feed.phase_bits and not feed.has_shifters:
        raise InputError("needs phase shifters at one of the levels", "phase_bits")
    if feed.rounding == "random" and not (feed.phase_bits or feed.attenuator_step):
        raise InputError("needs phase bits or an attenuator step to round to", "rounding")
    if (feed.attenuator_step or 0) > (feed.attenuator_range or math.inf):
        raise InputError("must be at least one step", "attenuator_range")
    return feed


def feed_findings(array: Array, enabled: np.ndarray | None = None) -> Findings:
    """What the array's feed saves and costs at the present beam, for the elements that are `enabled`."""
    feed, wanted = array.feed, array.fed_by(None).weights
    if enabled is not None and not enabled.all():
        array, wanted = array.subset(enabled), wanted[enabled]
    assert feed is not None
    has_groups = array.subarrays is not None and (feed.is_shared or feed.subarray_control != "none")
    channels = len(np.unique(array.subarrays)) if array.subarrays is not None and has_groups else len(array)
    # Amplitudes weigh the phase errors as they weigh the beam.
    misses, amplitudes = array.weights * np.exp(-1j * np.angle(wanted)), np.abs(array.weights)
    errors = np.angle(misses * np.conj(misses.sum()))
    figures = {
        "channels": channels,
        "feed_loss_db": max(-float(decibels(abs(misses.sum()) / amplitudes.sum())), 0.0),
        "feed_phase_error_deg": math.degrees(math.sqrt(amplitudes @ errors**2 / amplitudes.sum())),
    }
    warnings = []
    if feed.attenuator_range and (
        short := np.sum((-decibels(wanted / np.abs(wanted).max()) > feed.attenuator_range + 0.5) & (amplitudes > 0))
    ):
        warnings.append(f"{short:,} elements want more than the attenuators' {feed.attenuator_range:g} dB.")
    if feed.is_shared and feed.subarray_control == "none" and figures["feed_loss_db"] > 0.01:
        warnings.append("This feed has nothing to steer with.")
    if feed.has_delays and not feed.has_shifters and not in_phase(np.abs(wanted) * _own_phases(array, wanted)):
        warnings.append(
            "This feed has no phase shifters, so its delay lines also make the excitation's own phases. "
            "Those are right at this frequency only."
        )
    return Findings(figures=figures, warnings=warnings)


def _own_phases(array: Array, wanted: np.ndarray) -> np.ndarray:
    """The unit phasors of the wanted weights, less the plane wave that true delay makes at every frequency."""
    return np.exp(1j * np.angle(wanted)) * array.steering(array.aim or ZENITH, plain=True).conj()


def setting_columns(array: Array) -> dict[str, np.ndarray]:
    """What the feed has set for each element. Delays count from the shortest."""
    columns = dict(array.beam.codes or {})
    if DELAY in columns:
        columns[DELAY] = columns[DELAY] - columns[DELAY].min()
        columns |= {"delay_s": columns[DELAY] / frequency} if (frequency := array.wave.frequency) else {}
    return columns
