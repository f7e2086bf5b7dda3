"""Reads data between the frequencies at which it is known.

A delay τ multiplies the data by exp(−j2πfτ). A straight line between two samples cuts across that circle, and loses
amplitude. So the delay is estimated from the samples, taken out, and put back after a polynomial has been passed
through what is left. The difference that the polynomial's farthest sample makes is the estimate of its error, as in
Neville's algorithm.

Samples Δf apart give the delay only up to whole multiples of 1/Δf. The least that is nearly causal is taken.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arraysmith.base.quantities import with_prefix

SAME_FREQUENCY = 1e-6
# Near half a turn of phase from one sample to the next, another delay would fit as well, and give the opposite sign.
DOUBTFUL_TURN = 0.47
_MOST_SAMPLES = 6
# These two enlarge the estimate. They were raised until it caught the errors of random resonances behind lines.
_CAUTION = 2.0
_CAUTION_PER_TURN = 10.0
_LEAST_GAP = 0.4  # Of the interval in hand. A sample that lies nearer to the last one would only amplify noise.
_MOST_ADVANCE = 0.25  # Turns from one sample to the next. De-embedding and resonances can advance the phase a little.


@dataclass(frozen=True, eq=False)
class Interpolated:
    """Groups of values at one frequency. The values of a group share a delay."""

    values: np.ndarray  # [group, value]
    errors: np.ndarray  # For each group, an estimate of the largest.
    turns: np.ndarray  # For each group, how far the delay turns the phase across the interval. A delay is negative.


def bracket(known: Sequence[float], frequency: float) -> tuple[int, float]:
    """The index of the known frequency at or below this one, and the share of the way to the next.

    Beyond the ends it is that end, with a share of 0.
    """
    if not len(known):
        return 0, 0.0
    place = float(np.interp(frequency, known, np.arange(len(known))))
    if abs(known[round(place)] - frequency) < SAME_FREQUENCY * frequency:
        return round(place), 0.0
    return int(place), place - int(place)


def covers(known: Sequence[float], frequency: float, margin: float = SAME_FREQUENCY) -> bool:
    """Whether the frequency lies within the known ones, or within a relative `margin` of them."""
    return not len(known) or known[0] * (1 - margin) <= frequency <= known[-1] * (1 + margin)


def midpoints(known: Sequence[float], low: float, high: float, most: int) -> list[float]:
    """For each interval between known frequencies, the point of this band that lies nearest to its middle.

    Interpolation is least sure there. If there are more than `most`, they are thinned out evenly.
    """
    intervals = [(start, stop) for start, stop in itertools.pairwise(known) if start < high and stop > low]
    points = [min(max((start + stop) / 2, low), high) for start, stop in intervals]
    return points[:: math.ceil(len(points) / most)] if points else []


def band_text(known: Sequence[float]) -> str:
    """The range of the known frequencies in words, such as "9 GHz to 11 GHz"."""
    return " to ".join(dict.fromkeys(with_prefix(known[end], "Hz") for end in (0, -1)))


def nearest_samples(known: Sequence[float], frequency: float) -> list[int]:
    """The indices of the samples to interpolate from: the two on either side, and then others by their distance."""
    below = bracket(known, frequency)[0]
    least_gap = _LEAST_GAP * (known[below + 1] - known[below])
    others = []
    for last, outwards in ((below, range(below - 1, -1, -1)), (below + 1, range(below + 2, len(known)))):
        for index in outwards:
            if abs(known[index] - known[last]) >= least_gap:
                others.append(index)
                last = index
    others.sort(key=lambda index: abs(known[index] - frequency))
    return [below, below + 1, *others[: _MOST_SAMPLES - 2]]


def interpolate(frequencies: np.ndarray, samples: np.ndarray, frequency: float) -> Interpolated:
    """The `samples` [frequency, group, value] at another frequency. They are in the order of `nearest_samples`."""
    offsets = (frequencies - frequency) / (frequencies[1] - frequencies[0])
    turns = _turns_per_interval(offsets, samples)
    delays = np.exp(-2j * np.pi * np.outer(offsets, turns)).astype(samples.dtype)
    values, errors = _polynomial(offsets, samples * delays[..., None])
    if len(offsets) > 2:  # A reflection that passes through zero turns fast, and yet has no delay.
        plain_values, plain_errors = _polynomial(offsets, samples)
        is_plain = _CAUTION * plain_errors < errors
        values[is_plain], errors[is_plain], turns[is_plain] = plain_values[is_plain], plain_errors[is_plain], 0.0
    # What turns fast may hold echoes that turn faster still, and those alias into something that looks smooth.
    return Interpolated(values, errors * (1 + _CAUTION_PER_TURN * np.abs(turns)), turns)


def finer_step_text(known: Sequence[float], frequency: float, error: float, tolerance: float) -> str:
    """The step of frequency that should bring this error within the tolerance, if it falls with the step's square."""
    below = bracket(known, frequency)[0]
    needed = (known[below + 1] - known[below]) * min(0.5, math.sqrt(tolerance / max(error, tolerance)))
    decade = 10 ** math.floor(math.log10(needed))
    return with_prefix(max(size for size in (1, 2, 5) if size * decade <= needed * 1.001) * decade, "Hz")


def _turns_per_interval(offsets: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Each group's mean slope of phase. The closest samples pick the whole turns, and all of them refine it."""
    rising = np.argsort(offsets)
    gaps = np.diff(offsets[rising])
    products = np.array(
        [np.einsum("gv,gv->g", samples[high], samples[low].conj()) for low, high in itertools.pairwise(rising)]
    ).astype(complex)
    turn = np.angle(products[gaps < 1.01 * gaps.min()].sum(axis=0)) / (2 * np.pi)
    rough = np.where(turn > _MOST_ADVANCE, turn - 1, turn) / gaps.min()
    left = np.angle(products * np.exp(-2j * np.pi * np.outer(gaps, rough))) / (2 * np.pi)
    weights = np.abs(products) * gaps[:, None]
    return rough + np.sum(weights * left, axis=0) / np.maximum(gaps @ weights, 1e-300)


def _polynomial(offsets: np.ndarray, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The value at the offset 0 of the polynomial through the samples, and each group's error."""

    def through_first(count: int) -> np.ndarray:
        nodes = offsets[:count]
        weights = [np.prod(np.delete(nodes, n) / (np.delete(nodes, n) - nodes[n])) for n in range(count)]
        return np.tensordot(np.array(weights, samples.dtype), samples[:count], axes=1)

    def largest(differences: np.ndarray) -> np.ndarray:
        return np.abs(differences).max(axis=-1).astype(float)

    line = through_first(2)
    if len(offsets) == 2:
        # Nothing shows how the data bends. If it does so as fast as it changes, the error is of the second order.
        size = np.maximum(np.maximum(largest(samples[0]), largest(samples[1])), 1e-300)
        return line, abs(offsets[0] * offsets[1]) * largest(samples[1] - samples[0]) ** 2 / size
    values = through_first(len(offsets))
    errors = _CAUTION * largest(values - through_first(len(offsets) - 1))
    if len(offsets) > 3:  # One sample may make no difference by chance.
        errors = np.maximum(errors, largest(values - through_first(len(offsets) - 2)) / _CAUTION)
    # Where further samples make ever more difference, they are too far away to help.
    errors_of_line = np.maximum(largest(through_first(3) - line), largest(through_first(min(4, len(offsets))) - line))
    errors_of_line *= _CAUTION
    diverges = errors > errors_of_line
    return np.where(diverges[:, None], line, values), errors
