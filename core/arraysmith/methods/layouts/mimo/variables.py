"""The variables of a radar's layout: those of its transmitters, and then those of its receivers.

The sidelobes and the beam are those of the virtual array, with elements at tᵢ + rⱼ and the amplitudes aᵢbⱼ, so the cost
is that of `free/problem.py` for those. By the chain rule, the gradient of a real element is the sum over its channels.
"""

from dataclasses import dataclass

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.methods.layouts.free.plane import PlaneLobes
from arraysmith.methods.layouts.free.problem import (
    Lobes,
    Mapping,
    Penalties,
    Problem,
    Variables,
    beam_penalty,
    contract,
    expand,
)
from arraysmith.methods.layouts.mimo.board import Board, board_penalty
from arraysmith.methods.layouts.mimo.product import Elements, Samples, product_norm
from arraysmith.methods.solvers.descent import Descent, advance
from arraysmith.model.array import Array

_LEAST_FINENESS = 1.4  # A coarser grid would wrap the lattice that the elements are spread on.


@dataclass(frozen=True, eq=False)
class RadarProblem:
    """What a search is asked for. The `virtual` problem has the sidelobes and the beam, and the `sides` the rest."""

    virtual: Problem
    sides: tuple[Problem, Problem]
    board: Board

    def fineness_for(self, samples: float) -> float:
        """The fineness that puts so many samples across the beam. No sidelobe is much narrower than the beam is."""
        virtual = self.virtual
        if virtual.domain.dimensions == 3:
            return samples
        spans = np.ptp(virtual.domain.bounds, axis=0)[: virtual.domain.dimensions]
        widths = 2 * np.abs(virtual.half_power).max(axis=0)[: virtual.domain.dimensions]
        return float(np.clip(samples / (spans * widths).min(), _LEAST_FINENESS, samples))

    def array_of(self, transmit: Elements, receive: Elements) -> Array:
        """These elements as an array with roles and footprints."""
        counts = len(transmit[0]), len(receive[0])
        sizes = np.repeat([2 * self.board.transmit.half_size, 2 * self.board.receive.half_size], counts, axis=0)
        return Array(
            np.vstack([transmit[0], receive[0] + (0, self.board.row_distance, 0)]),
            np.concatenate([amplitudes / amplitudes.max() for _, amplitudes in (transmit, receive)]),
            roles=["tx"] * counts[0] + ["rx"] * counts[1],
            footprints=sizes if sizes.any() else None,
        )

    def deepest_breach(self, transmit: np.ndarray, receive: np.ndarray) -> float:
        """The most by which these points, with any fixed ones last, break a limit. It is in wavelengths."""
        points = transmit, receive
        movable = tuple(len(own) - len(side.fixed) for own, side in zip(points, self.sides, strict=True))
        return board_penalty(self.board, points, movable, tuple(np.zeros((len(own), 4)) for own in points), 1.0, 0.0)[1]


class RadarVariables(Variables):
    """The variables of both sides, each with a symmetry of its own. Its `layout` is the virtual array."""

    def __init__(self, radar: RadarProblem, symmetries: tuple[np.ndarray, np.ndarray] | None = None) -> None:
        self.radar, self.problem = radar, radar.virtual
        transmit, receive = radar.sides
        first, second = symmetries or (transmit.symmetry, receive.symmetry)
        self.sides = Variables(transmit, first), Variables(receive, second)
        self.order = max(side.order for side in self.sides)
        self._mappings = self.sides[0].mapping, self.sides[1].mapping
        self._split = len(self.sides[0].packed(np.zeros((self.sides[0].free, 3))))

    def parts(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Views of the transmitters' variables and of the receivers'."""
        return x[: self._split], x[self._split :]

    def elements(self, x: np.ndarray) -> tuple[Elements, Elements]:
        """The real elements of each side."""
        first, second = self.parts(x)
        return self.sides[0].layout(first), self.sides[1].layout(second)

    def of_elements(self, transmit: Elements, receive: Elements) -> np.ndarray:
        """The variables of real elements that are in the order of `elements`."""
        return np.r_[self.sides[0].of(*transmit), self.sides[1].of(*receive)]

    def layout(self, x: np.ndarray) -> Elements:
        return virtual_elements(*self.elements(x))

    def deepest_breach(self, x: np.ndarray) -> float:
        transmit, receive = self.elements(x)
        return self.radar.deepest_breach(transmit[0], receive[0])

    def descend(self, state: Descent, lobes: Lobes | None, power: int, penalties: Penalties, evaluations: int) -> bool:
        terms = (self._mappings, self._split, self.radar.board, self.problem.half_power, penalties)
        if lobes is None or isinstance(lobes, PlaneLobes):
            return _descend(state, *terms, lobes and Samples.of(lobes), power, evaluations)
        for _ in range(evaluations):  # A ball's field comes from the engine, which kernels cannot call.
            points, amplitudes = self.layout(state.trial)
            gradient = np.zeros((len(points), 4))
            norm = lobes.norm(points, amplitudes, power, gradient)
            if not _advance(state, *terms, None, power, norm, gradient):
                return False
        return True


@kernel
def virtual_elements(transmit: Elements, receive: Elements) -> Elements:
    """An element for each channel, with the receiver running fastest."""
    count = len(receive[0])
    points, amplitudes = np.empty((len(transmit[0]) * count, 3)), np.empty(len(transmit[0]) * count)
    for i in range(len(transmit[0])):
        for j in range(count):
            amplitudes[i * count + j] = transmit[1][i] * receive[1][j]
            for axis in range(3):
                points[i * count + j, axis] = transmit[0][i, axis] + receive[0][j, axis]
    return points, amplitudes


@kernel
def _advance(
    state: Descent, mappings: tuple[Mapping, Mapping], split: int, board: Board, edge: np.ndarray, penalties: Penalties,
    samples: Samples | None, power: int, value: float, gradient: np.ndarray,
) -> bool:  # fmt: skip
    """Takes one step, and returns False if the descent is over.

    The cost is the norm over the `samples` if there are any, the penalties, and `value` with its `gradient` by the
    virtual elements.
    """
    first, second = state.trial[:split], state.trial[split:]
    transmit, receive = expand(first, mappings[0]), expand(second, mappings[1])
    by_transmit, by_receive = np.zeros((len(transmit[0]), 4)), np.zeros((len(receive[0]), 4))
    if samples is not None:
        value += product_norm(samples, transmit, receive, power, by_transmit, by_receive)
    points, amplitudes = virtual_elements(transmit, receive)
    value += beam_penalty(points, amplitudes, edge, penalties.beam_limits, penalties.beam_stiffness, gradient)
    for i in range(len(by_transmit)):
        for j in range(len(by_receive)):
            channel = i * len(by_receive) + j
            for axis in range(3):
                by_transmit[i, axis] += gradient[channel, axis]
                by_receive[j, axis] += gradient[channel, axis]
            by_transmit[i, 3] += gradient[channel, 3] * receive[1][j]
            by_receive[j, 3] += gradient[channel, 3] * transmit[1][i]
    movable = len(mappings[0].sources), len(mappings[1].sources)
    value += board_penalty(
        board, (transmit[0], receive[0]), movable, (by_transmit, by_receive), penalties.stiffness, penalties.margin
    )[0]
    by_first = contract(first, mappings[0], transmit[1], by_transmit)
    by_second = contract(second, mappings[1], receive[1], by_receive)
    return advance(state, value, np.concatenate((by_first, by_second)))


@kernel
def _descend(
    state: Descent, mappings: tuple[Mapping, Mapping], split: int, board: Board, edge: np.ndarray, penalties: Penalties,
    samples: Samples | None, power: int, evaluations: int,
) -> bool:  # fmt: skip
    """The loop of `descend` for a line or plane, as one kernel so that other threads can run meanwhile."""
    counts = [len(mapping.sources) + len(mapping.fixed) for mapping in mappings]
    for _ in range(evaluations):
        gradient = np.zeros((counts[0] * counts[1], 4))
        if not _advance(state, mappings, split, board, edge, penalties, samples, power, 0.0, gradient):
            return False
    return True
