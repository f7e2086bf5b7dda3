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


class Column(NamedTuple):
    """The name under which one control's settings are held: one for a control with steps, and one for an exact one."""

    stepped: str
    exact: str


ATTENUATOR = Column("attenuator_code", "attenuator_ratio")
ELEMENT_SHIFTER = Column("phase_code", "shifter_deg")
SUBARRAY_SHIFTER = Column("subarray_phase_code", "subarray_shifter_deg")
DELAY = "delay_periods"
# Every column of an export that holds a setting.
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
        # The number of each element's group, from 0 and with no gaps.
        self.index = np.arange(count) if subarrays is None else np.unique(subarrays, return_inverse=True)[1]

    def mean(self, values: np.ndarray, counted: np.ndarray | None = None) -> np.ndarray:
        """For each element, the mean over its group's `counted` elements; zero if the group has none."""
        if np.iscomplexobj(values):
            return self.mean(values.real, counted) + 1j * self.mean(values.imag, counted)
        shares = np.ones(len(values)) if counted is None else counted.astype(float)
        totals = np.bincount(self.index, values * shares)
        counts = np.bincount(self.index, shares)
        return (totals / np.maximum(counts, 1))[self.index]


class _Quantiser:
    """Rounds to whole steps: to the nearest, or at random to either neighbour by its nearness.

    Random rounding has no mean error, so it spreads the quantisation lobes that a periodic error would make.
    """

    def __init__(self, feed: "Feed", groups: Groups) -> None:
        self._random = np.random.default_rng(feed.seed) if feed.rounding == "random" else None
        self._groups = groups

    def rounded(self, steps: np.ndarray, per_subarray: bool) -> np.ndarray:
        """The values as whole numbers of steps. With `per_subarray`, the elements of a subarray share one draw."""
        offsets = np.full(len(steps), 0.5) if self._random is None else self._random.random(len(steps))
        if per_subarray:
            offsets = offsets[self._groups.index]
        return np.floor(steps.round(_DIGITS) + offsets).astype(np.int64)


@dataclass(frozen=True)
class Feed:
    """The controls of a beamformer. Elements with no control of their own share those of their subarray."""

    element_control: Control = "phase"
    subarray_control: Control = "none"
    phase_bits: int | None = None  # None: the phase shifters are exact.
    attenuator_step: float | None = None  # In dB. None: the attenuators are exact.
    attenuator_range: float | None = None  # In dB. None: they have no limit.
    rounding: Rounding = "nearest"
    seed: int = 1  # For random rounding.

    @property
    def is_shared(self) -> bool:
        """Whether all the elements of a subarray get one weight."""
        return self.element_control == "none"

    @property
    def has_delays(self) -> bool:
        """Whether the elements or the subarrays have delay lines."""
        return "delay" in (self.element_control, self.subarray_control)

    @property
    def has_shifters(self) -> bool:
        """Whether the elements or the subarrays have phase shifters."""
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

        subarray_turns = self._wanted_of_subarrays(unsteered, paths, groups)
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

    def _wanted_of_subarrays(self, unsteered: np.ndarray, paths: np.ndarray, groups: Groups) -> np.ndarray:
        """For each element, the phase in turns that its subarray's control is meant to give.

        That is the steering of the centroid, plus the subarray's mean unsteered phase. But a delay line only steers, if
        the elements have controls of their own that can make the rest.
        """
        if self.subarray_control == "none":
            return np.zeros(len(unsteered))
        turns = -groups.mean(paths)
        if self.subarray_control == "phase" or self.is_shared:
            means = groups.mean(unsteered)
            # Elements that want opposite phases cancel, and what rounding leaves of them must not choose the phase.
            turns = turns + _turns_about_strongest(means * (np.abs(means) > 1e-9 * np.abs(unsteered).max()))
        return turns

    def deliver(self, codes: Codes, ratio: float = 1.0) -> np.ndarray:
        """The weights that these settings give for a drive of 1, at `ratio` times the frequency they were set at."""
        if self.attenuator_step:
            steps = codes[ATTENUATOR.stepped]
            amplitudes = np.where(steps == OFF, 0.0, 10 ** (-steps * self.attenuator_step / 20))
        else:
            amplitudes = codes[ATTENUATOR.exact]
        turns = self._turns(codes, ratio) + np.zeros(len(amplitudes))  # One for each element, even with no controls.
        return amplitudes * phasors(turns)

    def completed(self, codes: Codes, weights: np.ndarray) -> Codes:
        """All the settings behind these weights, of which a file of version 2 holds only the steps and the delays."""
        codes = dict(codes)
        if self.attenuator_step:
            codes[ATTENUATOR.stepped] = np.where(weights == 0, OFF, codes[ATTENUATOR.stepped])
        elif ATTENUATOR.exact not in codes:
            codes[ATTENUATOR.exact] = np.abs(weights) / np.abs(weights).max()
        # The phase that the known settings do not explain goes to the first exact shifter, or else to the delays.
        missing = _turns_about_strongest(weights * self.deliver(codes).conj())
        controls = {ELEMENT_SHIFTER: self.element_control, SUBARRAY_SHIFTER: self.subarray_control}
        for shifter, control in controls.items():
            if control == "phase" and self.phase_bits is None and shifter.exact not in codes:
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

    def _shifter(self, shifter: Column, turns: np.ndarray, quantiser: _Quantiser) -> Codes:
        """The settings of these phase shifters for phases in turns: degrees if they are exact, and otherwise codes."""
        if self.phase_bits is None:
            return {shifter.exact: 360 * (turns % 1)}
        states = 2**self.phase_bits
        steps = quantiser.rounded(turns * states, per_subarray=shifter is SUBARRAY_SHIFTER)
        return {shifter.stepped: steps % states}

    def _attenuator(self, ratios: np.ndarray, on: np.ndarray, quantiser: _Quantiser) -> Codes:
        """The attenuators' settings for these field ratios, of which the largest is 1.

        An attenuator of limited range cannot reach zero: only `on` switches its element off.
        """
        is_off = ~on if self.attenuator_range else ~on | (ratios == 0)
        deepest_db = self.attenuator_range or _DEEPEST_DB
        if not self.attenuator_step:
            return {ATTENUATOR.exact: np.where(is_off, 0.0, np.maximum(ratios, 10 ** (-deepest_db / 20)))}
        attenuation_db = -decibels(ratios, -_DEEPEST_DB)
        steps = quantiser.rounded(attenuation_db / self.attenuator_step, per_subarray=self.is_shared)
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
    is_strongest = sizes >= sizes.max() * (1 - 10**-_DIGITS)
    strongest = values[np.argmax(is_strongest)]  # The first of them, so that rounding does not choose.
    relative = np.where(sizes > 0, np.angle(values * np.conj(strongest)) / (2 * np.pi), 0.0)
    # Half a turn may come out with either sign. It always counts as a lag, so that equal phases get equal delays.
    relative = np.where(relative > 0.5 - 10**-_DIGITS, relative - 1, relative)
    return relative + np.angle(strongest) / (2 * np.pi)
