"""The beamformer: the settings that it takes for the wanted weights, and the weights that those settings give.

The settings are the truth. `Feed.set` makes them, exports hold them, and `Feed.deliver` sees nothing else:

    w = a · exp(j2π (P + S − τ f/f₀))

Here a is the attenuator's field ratio, P and S are the phases of the element's and the subarray's shifters in turns,
and τ is the delay in periods of f₀ (Mailloux, Phased Array Antenna Handbook, chapters 1 and 7).
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from arraysmith.base.directions import decibels
from arraysmith.base.trig import phasors

Control = Literal["phase", "delay", "none"]
Rounding = Literal["nearest", "random"]
Codes = dict[str, np.ndarray]  # One value for each element, under the names that exports use.


class Setting(NamedTuple):
    """The name of one control's column when the control has steps, and its name when it is exact."""

    stepped: str
    exact: str


ATTENUATOR = Setting("attenuator_code", "attenuator_ratio")
ELEMENT_SHIFTER = Setting("phase_code", "shifter_deg")
SUBARRAY_SHIFTER = Setting("subarray_phase_code", "subarray_shifter_deg")
DELAY = "delay_periods"
SETTINGS = (*ATTENUATOR, *ELEMENT_SHIFTER, *SUBARRAY_SHIFTER, DELAY, "delay_s")
OFF = -1  # The attenuator code of an element that is switched off.

_DEEPEST_DB = 300.0  # Stands for an attenuator with no limit.
_DIGITS = 9  # Values are rounded to these first, so that the last bits of a float never decide a tie.


class Settings(NamedTuple):
    """What a beamformer is set to. `drive` is the amplitude that an element gets with no attenuation."""

    codes: Codes
    drive: float


class Groups:
    """The elements by subarray. With no subarrays, each element is a group of its own."""

    def __init__(self, subarrays: np.ndarray | None, count: int) -> None:
        self.index = np.arange(count) if subarrays is None else np.unique(subarrays, return_inverse=True)[1]

    def mean(self, values: np.ndarray, counted: np.ndarray | None = None) -> np.ndarray:
        """For each element, the mean over its group's `counted` elements; zero if the group has none."""
        if np.iscomplexobj(values):
            return self.mean(values.real, counted) + 1j * self.mean(values.imag, counted)
        shares = np.ones(len(values)) if counted is None else counted.astype(float)
        totals = np.bincount(self.index, values * shares)
        return (totals / np.maximum(np.bincount(self.index, shares), 1))[self.index]


class _Quantiser:
    """Rounds to whole steps: to the nearest, or at random to either neighbour by its nearness."""

    def __init__(self, feed: "Feed", groups: Groups) -> None:
        self._random = np.random.default_rng(feed.seed) if feed.rounding == "random" else None
        self._groups = groups

    def rounded(self, steps: np.ndarray, per_subarray: bool) -> np.ndarray:
        offsets = np.full(len(steps), 0.5) if self._random is None else self._random.random(len(steps))
        if per_subarray:
            offsets = offsets[self._groups.index]
        return np.floor(steps.round(_DIGITS) + offsets).astype(np.int64)


@dataclass(frozen=True)
class Feed:
    """The controls of a beamformer. Elements with no control of their own share those of their subarray."""

    element_control: Control = "phase"
    subarray_control: Control = "none"
    phase_bits: int | None = None
    attenuator_step: float | None = None
    attenuator_range: float | None = None
    rounding: Rounding = "nearest"
    seed: int = 1

    @property
    def is_shared(self) -> bool:
        """Whether all the elements of a subarray get one weight."""
        return self.element_control == "none"

    @property
    def has_delays(self) -> bool:
        return "delay" in (self.element_control, self.subarray_control)

    @property
    def has_shifters(self) -> bool:
        return "phase" in (self.element_control, self.subarray_control)

    @property
    def holds_its_aim(self) -> bool:
        """Whether the beam stays on its aim when the frequency changes."""
        return self.has_delays and self.subarray_control != "phase"

    def set(self, wanted: np.ndarray, paths: np.ndarray, subarrays: np.ndarray | None, on: np.ndarray) -> Settings:
        """The settings that come nearest to the wanted weights.

        `paths` are the positions along the aim, in wavelengths, and `on` says which elements are switched on. A
        subarray is steered for its centroid. Element phase shifters make up for their subarray's rounding.
        """
        groups = Groups(subarrays, len(wanted))
        quantiser = _Quantiser(self, groups)
        unsteered = wanted * phasors(paths)
        codes: Codes = {}

        subarray_turns = np.zeros(len(wanted))  # What the subarray's control is meant to give.
        if self.subarray_control != "none":
            subarray_turns = -groups.mean(paths)
            if self.subarray_control == "phase" or self.is_shared:
                subarray_turns = subarray_turns + _turns_about_strongest(groups.mean(unsteered))
        if self.subarray_control == "phase":
            codes |= self._shifter(SUBARRAY_SHIFTER, subarray_turns, quantiser)
        elif self.subarray_control == "delay":
            codes[DELAY] = -subarray_turns

        wanted_turns = _turns_about_strongest(unsteered) - paths
        if self.element_control == "phase":
            codes |= self._shifter(ELEMENT_SHIFTER, wanted_turns - self._turns(codes), quantiser)
        elif self.element_control == "delay":
            # With no phase shifter behind it, an element's delay line also makes the excitation's own phases.
            codes[DELAY] = codes.get(DELAY, 0.0) + subarray_turns - wanted_turns

        amplitudes = groups.mean(np.abs(wanted), on) if self.is_shared else np.abs(wanted)
        drive = float(amplitudes.max())
        return Settings(codes | self._attenuator(amplitudes / drive, on, quantiser), drive)

    def deliver(self, codes: Codes, ratio: float = 1.0) -> np.ndarray:
        """The weights that these settings give for a drive of 1, at `ratio` times the frequency they were set at."""
        if self.attenuator_step:
            steps = codes[ATTENUATOR.stepped]
            amplitudes = np.where(steps == OFF, 0.0, 10 ** (-steps * self.attenuator_step / 20))
        else:
            amplitudes = codes[ATTENUATOR.exact]
        return amplitudes * phasors(self._turns(codes, ratio) + np.zeros(len(amplitudes)))

    def completed(self, codes: Codes, weights: np.ndarray) -> Codes:
        """All the settings behind these weights, of which a file of version 2 holds only the steps and the delays."""
        codes = dict(codes)
        if self.attenuator_step:
            codes[ATTENUATOR.stepped] = np.where(weights == 0, OFF, codes[ATTENUATOR.stepped])
        elif ATTENUATOR.exact not in codes:
            codes[ATTENUATOR.exact] = np.abs(weights) / np.abs(weights).max()
        missing = _turns_about_strongest(weights * self.deliver(codes).conj())
        if self.phase_bits is None:
            for control, shifter in (
                (self.element_control, ELEMENT_SHIFTER),
                (self.subarray_control, SUBARRAY_SHIFTER),
            ):
                if control == "phase" and shifter.exact not in codes:
                    codes[shifter.exact] = 360 * (missing % 1)
                    missing = np.zeros(len(weights))
        if DELAY in codes and np.abs(missing).max() > 10**-_DIGITS:
            codes[DELAY] = codes[DELAY] - missing
        return codes

    def _turns(self, codes: Codes, ratio: float = 1.0) -> np.ndarray | float:
        """The phase, in turns, that the shifters and delays among these settings add up to."""
        turns = -ratio * codes.get(DELAY, 0.0)
        for shifter in (SUBARRAY_SHIFTER, ELEMENT_SHIFTER):
            if self.phase_bits is None:
                turns = turns + codes.get(shifter.exact, 0.0) / 360
            else:
                turns = turns + codes.get(shifter.stepped, 0) / 2**self.phase_bits
        return turns

    def _shifter(self, shifter: Setting, turns: np.ndarray, quantiser: _Quantiser) -> Codes:
        if self.phase_bits is None:
            return {shifter.exact: 360 * (turns % 1)}
        states = 2**self.phase_bits
        return {shifter.stepped: quantiser.rounded(turns * states, shifter is SUBARRAY_SHIFTER) % states}

    def _attenuator(self, ratios: np.ndarray, on: np.ndarray, quantiser: _Quantiser) -> Codes:
        """An attenuator of limited range cannot reach zero: only `on` switches its element off."""
        is_off = ~on if self.attenuator_range else ~on | (ratios == 0)
        deepest_db = self.attenuator_range or _DEEPEST_DB
        if not self.attenuator_step:
            return {ATTENUATOR.exact: np.where(is_off, 0.0, np.maximum(ratios, 10 ** (-deepest_db / 20)))}
        steps = quantiser.rounded(-decibels(ratios, -_DEEPEST_DB) / self.attenuator_step, self.is_shared)
        last_step = int(round(deepest_db / self.attenuator_step, _DIGITS))
        return {ATTENUATOR.stepped: np.where(is_off, OFF, np.minimum(steps, last_step))}


def switched_off(codes: Codes, off: np.ndarray) -> Codes:
    """The same settings, with these elements switched off."""
    if ATTENUATOR.stepped in codes:
        return codes | {ATTENUATOR.stepped: np.where(off, OFF, codes[ATTENUATOR.stepped])}
    return codes | {ATTENUATOR.exact: np.where(off, 0.0, codes[ATTENUATOR.exact])}


def _turns_about_strongest(values: np.ndarray) -> np.ndarray:
    """Phases in turns, within half a turn of the strongest value's, which keeps the delays that make them short.

    A zero has no phase, and gets the strongest value's.
    """
    sizes = np.abs(values)
    strongest = values[np.argmax(sizes >= sizes.max() * (1 - 10**-_DIGITS))]
    relative = np.where(sizes > 0, np.angle(values * np.conj(strongest)) / (2 * np.pi), 0.0)
    # Half a turn may come out with either sign. It always counts as a lag, so that equal phases get equal delays.
    relative = np.where(relative > 0.5 - 10**-_DIGITS, relative - 1, relative)
    return relative + np.angle(strongest) / (2 * np.pi)
