"""The weights that hardware allows, as smooth functions of free real variables.

An unconstrained descent on the variables x then never leaves what can be built. There is one complex value c for each
of the K channels, and a channel is a subarray of a shared feed, or else an element:

    free weights       c = Bx, with x read as complex numbers, and B the identity unless `whiten` has chosen another
    phases only        c = a·exp(g/√K + jφ), with the present amplitudes a;   x = (φ, g)
    amplitude range    c = exp(g/√K + jφ − R(1 + sin d)/2), R in nepers;      x = (φ, d, g)

g is a common gain. Dividing it by √K makes a step in it move the weights as far as the same step in one phase does.
"""

import math
from typing import Any

import numpy as np

from arraysmith.base.parameters import option
from arraysmith.model.array import Array

# Whitening adds this share of the mean eigenvalue to each, so that it magnifies no direction more than 100 times.
_WHITENING_FLOOR = 1e-4
# A start keeps this share of the amplitude range from its ends, where the sine is flat and the gradient vanishes.
_RANGE_MARGIN = 0.05


def phase_only_option() -> Any:
    """The parameter that keeps a synthesis from changing the amplitudes."""
    return option(False, "Phases only", "The amplitudes stay as they are, as with saturated amplifiers.")


def amplitude_range_option() -> Any:
    """The parameter that limits the ratio of the largest amplitude to the smallest, in dB."""
    text = "No amplitude is further below the largest."
    return option(
        None, "Amplitude range", text, unit="dB", none="no limit", gt=0, le=100, when={"phase_only": (False,)}
    )


class Weighting:
    """The map from a descent's variables to the elements' weights.

    `count` is the number of channels, and `is_free` says that their amplitudes are not limited. `longest_step` is how
    far a variable should move at once: a radian, or for free weights the largest value last given to `variables`.
    """

    def __init__(self, array: Array, phase_only: bool = False, range_db: float | None = None) -> None:
        self._channel_of: np.ndarray | None = None  # For each element; None if it has a channel to itself.
        self._sizes: np.ndarray = np.ones(len(array))
        if array.feed and array.feed.is_shared and array.subarrays is not None:
            self._channel_of = np.unique(np.asarray(array.subarrays), return_inverse=True)[1]
            self._sizes = np.bincount(self._channel_of)
        self.count = len(self._sizes)
        self.is_free = not (phase_only or range_db)
        if phase_only:
            self._range_nepers = 0.0
            self._amplitudes = self._summed(np.abs(array.weights)).real / self._sizes
        else:
            self._range_nepers = (range_db or 0.0) * math.log(10) / 20
            self._amplitudes = np.ones(self.count)
        self._basis: np.ndarray | None = None
        self.longest_step = 1.0

    @property
    def is_unconstrained(self) -> bool:
        """Whether every element can take any weight."""
        return self.is_free and self._channel_of is None

    def _summed(self, values: np.ndarray) -> np.ndarray:
        """Each channel's sum of its elements' values."""
        if self._channel_of is None:
            return values
        return np.bincount(self._channel_of, values.real) + 1j * np.bincount(self._channel_of, values.imag)

    def _spread(self, values: np.ndarray) -> np.ndarray:
        """Each element's copy of its channel's value."""
        return values if self._channel_of is None else values[self._channel_of]

    def projected(self, values: np.ndarray) -> np.ndarray:
        """The elements' values, each replaced by the mean of its channel."""
        return self._spread(self._summed(values) / self._sizes)

    def whiten(self, rows: np.ndarray) -> None:
        """Chooses variables in which the field matrix `rows` [sample, element] has orthogonal columns of like size.

        Deep or superdirective masks are too badly conditioned without that. It applies only to free weights.
        """
        if not self.is_free:
            return
        if self._channel_of is not None:
            membership = self._channel_of[:, None] == np.arange(self.count)
            rows = rows @ membership
        values, vectors = np.linalg.eigh(rows.conj().T @ rows)
        self._basis = vectors / np.sqrt(np.abs(values) / values.mean() + _WHITENING_FLOOR)

    def variables(self, weights: np.ndarray) -> np.ndarray:
        """The variables of allowed weights that lie near these. For free weights it also sets `longest_step`."""
        values = self._summed(weights + 0j) / self._sizes
        if self.is_free:
            if self._basis is not None:
                values = np.linalg.solve(self._basis, values)
            self.longest_step = float(np.abs(values).max())
            return values.view(float).copy()
        depths = np.empty(0)
        if self._range_nepers:
            attenuations = -np.log(np.abs(values) / np.abs(values).max() + 1e-9)
            shares = np.clip(attenuations / self._range_nepers, _RANGE_MARGIN, 1 - _RANGE_MARGIN)
            depths = np.arcsin(2 * shares - 1)
        x = np.r_[np.angle(values), depths, 0.0]
        x[-1] = math.log(np.linalg.norm(weights) / np.linalg.norm(self.weights(x))) * math.sqrt(self.count)
        return x

    def weights(self, x: np.ndarray) -> np.ndarray:
        """The elements' complex weights for the variables x."""
        if self.is_free:
            values = x.view(complex)
            return self._spread(values if self._basis is None else self._basis @ values)
        phases, depths, gain = x[: self.count], x[self.count : -1], x[-1]
        logarithms = gain / math.sqrt(self.count) + 1j * phases
        if self._range_nepers:
            logarithms = logarithms - self._range_nepers * (1 + np.sin(depths)) / 2
        return self._spread(self._amplitudes * np.exp(logarithms))

    def gradient(self, x: np.ndarray, weights: np.ndarray, by_weights: np.ndarray) -> np.ndarray:
        """A cost's gradient by the variables, from ∂/∂Re w + j ∂/∂Im w. `weights` are those of x."""
        if self.is_free:
            by_channels = self._summed(by_weights + 0j)
            if self._basis is not None:
                by_channels = (by_channels.conj() @ self._basis).conj()
            return by_channels.astype(complex).view(float)
        by_logarithms = self._summed(by_weights * weights.conj())
        by_depths = np.empty(0)
        if self._range_nepers:
            by_depths = by_logarithms.real * np.cos(x[self.count : -1]) * (-self._range_nepers / 2)
        by_gain = by_logarithms.real.sum() / math.sqrt(self.count)
        return np.concatenate([by_logarithms.imag, by_depths, [by_gain]])
