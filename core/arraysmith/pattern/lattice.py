"""Elements on a rectangular lattice, whose field is an FFT and whose power is a sum over baselines, both exactly.

With the weights wₘₙ and the steps a and b, the array factor is Σ wₘₙ exp(j2π(m·a·u + n·b·v)), which repeats every 1/a
in u and every 1/b in v. For isotropic elements, the mean of its square over the sphere is Σ R(d) sin(2π|d|)/(2π|d|),
where R is the weights' autocorrelation at the baseline d.
"""

import math
from dataclasses import dataclass

import numpy as np

from arraysmith.base import fourier as fft
from arraysmith.base.compute import available_cores
from arraysmith.base.trig import phasors

FEWEST_ELEMENTS = 2000  # Below this the general ways are as quick.
# The FFT pays for empty cells too. These bound its memory, and how thinly the lattice may be filled.
_MOST_CELLS = 4e6
_MOST_CELLS_PER_ELEMENT = 40
_TOLERANCE_WL = 1e-9  # Coordinates that differ by less are the same.


@dataclass(frozen=True, eq=False)
class Lattice:
    """The weights on a plane lattice, with zeros at its empty nodes, and its two steps in wavelengths."""

    weights: np.ndarray  # [along the first axis, along the second]
    steps: np.ndarray

    @classmethod
    def of(cls, positions: np.ndarray, weights: np.ndarray) -> "Lattice | None":
        """The elements' lattice, or None unless there are many and they lie on one along two of the axes."""
        if len(positions) < FEWEST_ELEMENTS:
            return None
        steps, indices = [], []
        for values in np.ascontiguousarray(positions.T):
            step = _smallest_step(values)
            if step is None:
                continue
            places = (values - values.min()) / step
            if np.abs(places - np.rint(places)).max() * step > _TOLERANCE_WL:
                return None
            steps.append(step)
            indices.append(np.rint(places).astype(np.int64))
        shape = [int(index.max()) + 1 for index in indices]
        if len(shape) != 2 or math.prod(shape) > min(_MOST_CELLS, _MOST_CELLS_PER_ELEMENT * len(positions)):
            return None
        cells = indices[0] * shape[1] + indices[1]
        real, imag = (np.bincount(cells, part, math.prod(shape)) for part in (weights.real, weights.imag))
        return cls((real + 1j * imag).reshape(shape), np.array(steps))

    def lengths(self, fineness: float) -> list[int]:
        """The lengths, along both axes, of an FFT that has `fineness` samples across each lobe."""
        return [fft.next_fast_len(math.ceil(fineness * side)) for side in self.weights.shape]

    def visible(self, fineness: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Direction cosines along both axes, to just beyond ±1, and the array factor's magnitude on their grid."""
        lengths = self.lengths(fineness)
        period = fft.ifft2(self.weights.astype(np.complex64), lengths, norm="forward", workers=available_cores())
        levels, cosines = np.abs(period), []
        for axis, (length, step) in enumerate(zip(lengths, self.steps, strict=True)):
            highest = math.ceil(length * step) + 2  # The order length·step lies on the horizon.
            orders = np.arange(-highest, highest + 1)
            levels = levels.take(orders, axis, mode="wrap")
            cosines.append(orders / (length * step))
        return cosines[0], cosines[1], levels

    def on_grid(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The array factor's magnitude [u, v] on a small grid of direction cosines, by two matrix products."""
        rows, columns = self.weights.shape
        along = phasors(np.outer(u * self.steps[0], np.arange(rows)))
        across = phasors(np.outer(v * self.steps[1], np.arange(columns)))
        return np.abs(along @ self.weights @ across.T).astype(np.float32)

    def isotropic_power(self) -> float:
        """The mean of |F|² over the sphere, for isotropic elements."""
        lengths = self.lengths(2)  # Padding to twice the size keeps the autocorrelation from wrapping around.
        cores = available_cores()
        spectrum = fft.fft2(self.weights, lengths, workers=cores)
        autocorrelation = fft.rfft2(spectrum.real**2 + spectrum.imag**2, norm="forward", workers=cores).real
        autocorrelation = autocorrelation[:, : self.weights.shape[1]]
        x = fft.fftfreq(lengths[0], 1 / lengths[0]) * self.steps[0]
        y = np.arange(autocorrelation.shape[1]) * self.steps[1]
        multiplicity = np.where(y == 0, 1, 2)  # A baseline with y > 0 stands for its opposite too.
        return float(np.sum(autocorrelation * np.sinc(2 * np.hypot(x[:, None], y)) * multiplicity))


def _smallest_step(coordinates: np.ndarray) -> float | None:
    """The smallest gap between the coordinates, adjusted to divide their range. None if they are all the same."""
    ordered = np.sort(coordinates)
    gaps = np.diff(ordered)
    gaps = gaps[gaps > _TOLERANCE_WL]
    if not len(gaps):
        return None
    span = ordered[-1] - ordered[0]
    return span / np.rint(span / gaps.min())
