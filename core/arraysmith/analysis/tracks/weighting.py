"""The imaging weights of the samples (Briggs, PhD thesis, New Mexico Tech, 1995).

The (u, v) plane is cut into cells of 1/(the image's width). If ω is a sample's natural weight, and W the sum of those
in its cell, with both signs of every baseline counted, then its weight is

    natural:  ω
    uniform:  ω / W
    Briggs:   ω / (1 + W f²),    f² = (5·10⁻ᴿ)² / (Σ W² / Σ W),    for the robustness R.
"""

import math

import numpy as np

from arraysmith.analysis.tracks.samples import Part
from arraysmith.model.observation import Observation


class Cells:
    """Sums over square cells of the (u, v) plane, out to `reach`. One is centred on the origin."""

    def __init__(self, reach: float, size: float) -> None:
        self.size, self.half_count = size, math.ceil(reach / size)
        self.side = 2 * self.half_count + 1
        self._one_sign = np.zeros(self.side**2)

    def index_of(self, uv: np.ndarray) -> np.ndarray:
        """The flat index of the cell of each sample (2 × M)."""
        column, row = np.rint(uv / self.size)
        return (row * self.side + column + self.side**2 // 2).astype(np.int64)

    def add(self, uv: np.ndarray, weights: np.ndarray) -> None:
        self._one_sign += np.bincount(self.index_of(uv), weights, self.side**2)

    def sums(self) -> np.ndarray:
        """The sum in each cell [v, u], with the opposite of each sample counted too."""
        return (self._one_sign + self._one_sign[::-1]).reshape(self.side, self.side)


class Weighting:
    """Gives samples their imaging weights, once the natural weights of all of them are in the `cells`."""

    def __init__(self, observation: Observation, cells: Cells) -> None:
        self._cells, self._factors = cells, None
        sums = cells.sums().ravel()
        if observation.weighting == "uniform":
            self._factors = 1 / np.where(sums > 0, sums, 1)
        elif observation.weighting == "briggs":
            f_squared = (5 * 10**-observation.robust) ** 2 * sums.sum() / np.sum(sums * sums)
            self._factors = 1 / (1 + sums * f_squared)

    def of(self, part: Part) -> np.ndarray:
        if self._factors is None:
            return part.weights
        return part.weights * self._factors[self._cells.index_of(part.uv)]
