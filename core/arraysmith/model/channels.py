"""What a virtual array keeps of the two sides that it stands for. `virtual.py` makes such arrays."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from arraysmith.model.array import Array

SAME_PLACE_WL = 1e-6  # A transmitter and a receiver that are closer are one element, which does both.


@dataclass(frozen=True, eq=False)
class Channels:
    """The transmitters and the receivers behind a virtual array. Each pair of the two is a *channel*.

    `weights` are the virtual elements' as the sides give them. `numbers` is None where channels on one point were
    added up. Otherwise it holds each virtual element's channel, as transmitter × count of receivers + receiver.
    """

    transmit: "Array"
    receive: "Array"
    weights: np.ndarray
    numbers: np.ndarray | None
    is_whole: bool = True  # Whether no virtual element that has a weight was taken out.

    @property
    def sides(self) -> tuple["Array", "Array"]:
        return self.transmit, self.receive

    @cached_property
    def shared(self) -> tuple[np.ndarray, np.ndarray]:
        """The elements that do both: their indices among the transmitters, and among the receivers."""
        return coinciding(self.transmit.positions, self.receive.positions)

    @property
    def physical_positions(self) -> np.ndarray:
        """Where the real elements are, each once."""
        return np.vstack([self.transmit.positions, np.delete(self.receive.positions, self.shared[1], axis=0)])

    def subset(self, kept: np.ndarray) -> "Channels":
        """The same for the virtual elements with these indices."""
        is_whole = self.is_whole and not np.delete(self.weights, kept).any()
        numbers = None if self.numbers is None else self.numbers[kept]
        return replace(self, weights=self.weights[kept], numbers=numbers, is_whole=is_whole)

    def scale_of(self, weights: np.ndarray) -> complex | None:
        """The factor that turns the sides' own virtual weights into these; None if no factor does."""
        largest = int(np.abs(self.weights).argmax())
        if not (self.is_whole and self.weights[largest]):
            return None
        scale = weights[largest] / self.weights[largest]
        is_scaled = np.abs(weights - scale * self.weights).max() <= 1e-12 * np.abs(weights).max()
        return complex(scale) if is_scaled else None


def coinciding(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The indices into two sets of positions of those that they share. Each position is matched at most once."""
    from scipy.spatial import cKDTree

    distances, nearest = cKDTree(first).query(second, distance_upper_bound=SAME_PLACE_WL)
    in_second = np.flatnonzero(np.isfinite(distances))
    in_first, once = np.unique(nearest[in_second], return_index=True)
    return in_first, in_second[once]
