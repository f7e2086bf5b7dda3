"""The most EIRP under a mask, where no amplifier may exceed its power.

With F = 1 at the aim, the field for a given power of each amplifier goes as 1/max|wₙ|. So the largest amplitude is to
be least, which is convex. It becomes the scale of a level search, with one more sample for each element, whose level is
that element's own amplitude.

It is the field that is raised, and not the power supplied times the directivity. For uncoupled elements that product
would also grow with currents that radiate nothing, and which real ports would reflect.

The result has a flat top at full power, and tapers only near its edge. The most directivity has a bell's shape instead.
"""

from dataclasses import replace

import numpy as np

from arraysmith.methods.solvers.levels import Goal, Linear, Samples, Target


def for_eirp(goal: Goal, samples: Samples) -> tuple[Goal, Samples]:
    """The goal and the first samples of a search for EIRP, from those that hold only the mask."""
    assert goal.aim_row is not None
    target = _WithAmplitudes(goal.target, len(goal.aim_row))
    return replace(goal, target=target), target.amplitudes.joined(samples)


class _WithAmplitudes:
    """A target with fixed limits, and a scaled one on each amplitude.

    Such a sample's vector holds its element's index.
    """

    def __init__(self, fixed: Target, count: int) -> None:
        self._fixed, self._count = fixed, count
        indices = np.outer(np.arange(count), [1.0, 0, 0])
        self.amplitudes = Samples(indices, np.zeros(count), np.ones(count), np.ones(count, bool), np.zeros(count, bool))

    def operator(self, samples: Samples) -> Linear:
        in_sky = samples.picked(~samples.scaled)
        return _Stacked(self._fixed.operator(in_sky) if len(in_sky.upper) else None, samples, self._count)

    def extremes(self, weights: np.ndarray, scale: float) -> tuple[Samples, np.ndarray]:
        in_sky, levels = self._fixed.extremes(weights, scale)
        largest = np.abs(weights).argmax(keepdims=True)
        return self.amplitudes.picked(largest).joined(in_sky), np.r_[np.abs(weights[largest]), levels]


class _Stacked:
    """The weights themselves at the scaled samples, and the field at the others."""

    def __init__(self, field: Linear | None, samples: Samples, count: int) -> None:
        self._field, self._is_amplitude, self._count = field, samples.scaled, count
        self._elements = samples.vectors[samples.scaled, 0].astype(int)

    def forward(self, weights: np.ndarray) -> np.ndarray:
        field = self._field.forward(weights) if self._field else np.empty((0, 1))
        values = np.zeros((len(self._is_amplitude), field.shape[1]), complex)
        values[~self._is_amplitude] = field
        values[self._is_amplitude, 0] = weights[self._elements]
        return values

    def adjoint(self, values: np.ndarray, /) -> np.ndarray:
        gradient = np.zeros(self._count, complex)
        np.add.at(gradient, self._elements, values[self._is_amplitude, 0])
        return gradient + self._field.adjoint(values[~self._is_amplitude]) if self._field else gradient
