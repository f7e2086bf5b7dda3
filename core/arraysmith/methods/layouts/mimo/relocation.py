"""Finds good new places for one element of a flat radar, anywhere on the board.

Without the element, its side has the field F, and the other side G. Putting it back at p adds a·exp(j2π p·k) to F. To
first order that changes Σ|FG|ᵖ in proportion to Re Σ |FG|ᵖ⁻² |G|² conj(F) exp(j2π p·k), which is one Fourier sum for
all places at once. A descent could never carry an element so far.
"""

import numpy as np

from arraysmith.base.trig import phasors
from arraysmith.methods.layouts.mimo.product import Elements, Samples

_POWER = 6  # A higher one would serve only the few highest lobes.
_PLACES_PER_TURN = 4  # Of the phase at the farthest sidelobe.
_MOST_PLACES = 600  # Along one axis.


def good_places(
    samples: Samples, own: Elements, other: Elements, leaving: int, box: np.ndarray, count: int
) -> np.ndarray:
    """The best `count` places (count × 2) in the `box` for the element of `own` with the index `leaving`."""
    points, amplitudes = np.delete(own[0], leaving, axis=0), np.delete(own[1], leaving)
    rest, others = _field(samples, points, amplitudes), np.abs(_field(samples, *other)) * samples.weights
    levels = np.abs(rest) * others
    pull = (levels / levels.max(initial=1e-30)) ** (_POWER - 2) * others**2 * rest.conj()
    x, y = (_places(box[0, axis], box[1, axis], k) for axis, k in enumerate((samples.u, samples.v)))
    change = (_waves(y, samples.v) @ pull @ _waves(x, samples.u).T).real
    padded = np.pad(change, 1, constant_values=np.inf)
    neighbours = [padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]]
    rows, columns = np.nonzero(change <= np.minimum.reduce(neighbours))
    best = np.argsort(change[rows, columns])[:count]
    return np.c_[x[columns[best]], y[rows[best]]]


def _places(low: float, high: float, k: np.ndarray) -> np.ndarray:
    return np.linspace(low, high, min(int((high - low) * k[-1] * _PLACES_PER_TURN) + 1, _MOST_PLACES))


def _waves(coordinates: np.ndarray, k: np.ndarray) -> np.ndarray:
    return phasors(np.outer(coordinates, k)).astype(np.complex64)


def _field(samples: Samples, points: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
    """The field [v, u] of these elements."""
    return (_waves(points[:, 1], samples.v).T * amplitudes.astype(np.float32)) @ _waves(points[:, 0], samples.u)
