"""The two-way field: the product of the transmitters' field and the receivers'.

Polarised sides each give one complex number, in the polarisation that is asked for. No target is modelled, so the total
is the echo from one that returns just the polarisation which the receivers take best.
"""

from typing import TYPE_CHECKING

import numpy as np

from arraysmith.model.array import Array
from arraysmith.model.polarization import Polarization

if TYPE_CHECKING:
    from arraysmith.pattern.field import Radiator


class TwoWayFields:
    """The field of a virtual array, from the radiators of its two sides.

    Multiplying their fields takes as many terms as there are real elements, and the virtual array's own sum one for
    each channel. But it holds only while the virtual weights are the sides' own times one factor, the `scale`.
    """

    def __init__(self, array: Array, transmit: "Radiator", receive: "Radiator") -> None:
        assert array.channels is not None
        self.sides = transmit, receive
        self.scale = array.channels.scale_of(array.weights)
        self._numbers = array.channels.numbers

    def at(self, vectors: np.ndarray, precise: bool) -> np.ndarray:
        """The field at unit vectors of shape (..., 3)."""
        return self._product(*(side.at(vectors, precise) for side in self.sides))

    def on_grid(self, theta: np.ndarray, phi: np.ndarray, precise: bool) -> np.ndarray:
        """The field [θ, φ] on the grid of two axes in radians."""
        return self._product(*(side.on_grid(theta, phi, precise) for side in self.sides))

    def grid_cost_ns(self, theta: np.ndarray, phi: np.ndarray, precise: bool) -> float:
        """The estimated time of `on_grid`, on one core."""
        return sum(side.grid_cost_ns(theta, phi, precise) for side in self.sides)

    def element_pattern(self, k: np.ndarray) -> np.ndarray:
        """The pattern [1, direction] of one channel, where the elements of each side are alike."""
        transmit, receive = (side.element_component(k) for side in self.sides)
        return (transmit * receive)[None]

    def rows(self, vectors: np.ndarray, polarization: Polarization) -> np.ndarray:
        """`Radiator.rows` where the elements are not alike, so that each channel is a virtual element of its own."""
        transmit, receive = (side.rows(vectors, polarization) for side in self.sides)
        products = np.einsum("dpi,dqj->dpqij", transmit, receive)
        return products.reshape(len(products), transmit.shape[1] * receive.shape[1], -1)[..., self._numbers]

    def _product(self, transmit: np.ndarray, receive: np.ndarray) -> np.ndarray:
        assert self.scale is not None, "these virtual weights are no product of two sides"
        return self.scale * transmit * receive
