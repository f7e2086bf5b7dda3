"""The virtual array of a radar, whose pattern is the two-way pattern.

With transmitters at tᵢ and receivers at rⱼ, the echo from the direction u is the product of the two fields,

    Σᵢ aᵢ gᵢ(u) exp(j2π tᵢ·u) · Σⱼ bⱼ hⱼ(u) exp(j2π rⱼ·u) = Σᵢⱼ aᵢbⱼ gᵢ(u)hⱼ(u) exp(j2π (tᵢ + rⱼ)·u).

That is the field of an array with elements at tᵢ + rⱼ and the weights aᵢbⱼ (Hoctor and Kassam, Proc. IEEE 78(4), 1990;
Li and Stoica, IEEE Signal Processing Magazine 24(5), 2007). The analysis takes it as it takes any other `Array`.

Such an array is only ever looked at. Whatever changes it, such as steering, changes the sides and makes it again.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from arraysmith.base.directions import Direction
from arraysmith.base.errors import InputError
from arraysmith.base.limits import MAX_ELEMENTS
from arraysmith.model.array import Array
from arraysmith.model.beam import BeamSpec
from arraysmith.model.channels import Channels
from arraysmith.model.element import Element, uncoupled
from arraysmith.model.front_end import FrontEnd
from arraysmith.model.orientation import element_frames, facing, with_fixed_normals
from arraysmith.model.roles import rows_by_side

_MOST_CHANNELS = 20 * MAX_ELEMENTS  # Sorting so many takes some seconds. On a lattice few of them are distinct.
_DECIMALS = 7  # Channels whose positions agree to so many decimals of a wavelength are added up.


def virtual_array(transmit: Array, receive: Array) -> Array:
    """The array whose field is the product of these two arrays' fields.

    Its `element` and `normals` only say how finely its pattern must be sampled, and its `feed` only that it has one.
    The field itself comes from its `channels`.
    """
    transmit, receive = with_fixed_normals(transmit), with_fixed_normals(receive)
    are_alike = all(len(element_frames(side)) == 1 and not side.is_coupled for side in (transmit, receive))
    positions, element_of = _virtual_positions(transmit.positions.tobytes(), receive.positions.tobytes(), are_alike)

    def combined(of_transmit: np.ndarray, of_receive: np.ndarray) -> np.ndarray:
        products = np.outer(of_transmit, of_receive).ravel()
        return np.bincount(element_of, products.real) + 1j * np.bincount(element_of, products.imag)

    weights = combined(transmit.weights, receive.weights)
    aim = _common_aim(transmit, receive)
    unsteered = None
    if aim is not None:
        unsteered = combined(*(side.weights * side.steering(aim).conj() for side in (transmit, receive)))
    return Array(
        positions,
        weights,
        element=_sharper(transmit.element, receive.element),
        normals=_normals(transmit, receive, len(positions)),
        wavelength=transmit.wavelength,
        wave_speed=transmit.wave_speed,
        aim=aim,
        beam=_beam(transmit.beam, receive.beam, unsteered),
        feed=receive.feed or transmit.feed,
        front_end=_front_end(transmit.front_end, receive.front_end),
        channels=Channels(transmit, receive, weights, None if are_alike else element_of),
    )


def as_seen(array: Array) -> Array:
    """The array whose pattern is shown: the virtual one if the elements have roles, and otherwise the array itself."""
    if array.roles is None:
        return array
    return array.origin.seen if array.origin else virtual_array(*split(array))


def split(array: Array) -> tuple[Array, Array]:
    """The transmitters and the receivers of an array with roles. Each element faces as it does in the whole."""
    assert array.roles is not None
    normals = np.broadcast_to(facing(array), (len(array), 3))

    def side_of(rows: np.ndarray) -> Array:
        side = array.subset(rows).replace(roles=None)
        return side if np.allclose(facing(side), normals[rows]) else side.replace(normals=normals[rows])

    transmitting, receiving = rows_by_side(array.roles)
    return side_of(transmitting), side_of(receiving)


def sides_of(array: Array) -> tuple[Array, ...]:
    """The real arrays behind a pattern: the two sides of a virtual array, or else the array itself."""
    return array.channels.sides if array.channels else (array,)


def on_sides(array: Array, change: Callable[[Array], Array]) -> Array:
    """The array after a change to its real elements."""
    if array.channels is None:
        return change(array)
    return virtual_array(change(array.channels.transmit), change(array.channels.receive))


@lru_cache(maxsize=16)
def _virtual_positions(transmit: bytes, receive: bytes, adds_up: bool) -> tuple[np.ndarray, np.ndarray]:
    """The virtual elements' positions, and each channel's element. A survey asks for the same ones again and again."""
    transmitters, receivers = (np.frombuffer(each).reshape(-1, 3) for each in (transmit, receive))
    count = len(transmitters) * len(receivers)
    too_many = InputError(
        f"{len(transmitters):,} transmitters and {len(receivers):,} receivers make more than the "
        f"{MAX_ELEMENTS:,} virtual elements that can be analysed"
    )
    if count > (_MOST_CHANNELS if adds_up else MAX_ELEMENTS):
        raise too_many
    sums = (transmitters[:, None] + receivers).reshape(-1, 3)
    if not adds_up:
        return sums, np.arange(count)
    rounded = sums.round(_DECIMALS)
    order = np.lexsort(rounded.T)
    is_new = np.r_[True, np.diff(rounded[order], axis=0).any(axis=1)]
    if np.count_nonzero(is_new) > MAX_ELEMENTS:
        raise too_many
    element_of = np.empty(count, int)
    element_of[order] = np.cumsum(is_new) - 1
    return sums[order[is_new]], element_of


def _common_aim(transmit: Array, receive: Array) -> Direction | None:
    """The aim of both sides. If they differ, it is that of the larger side, whose narrower beam decides."""
    if transmit.aim is None or receive.aim is None:
        return None
    larger = max(receive, transmit, key=lambda side: float(np.linalg.norm(np.ptp(side.positions, axis=0))))
    return larger.aim


def _beam(transmit: BeamSpec, receive: BeamSpec, unsteered: np.ndarray | None) -> BeamSpec:
    """The kind of the two-way beam. A null on either side is a null of the product, but a shape needs both."""
    if transmit.kind == "difference" or receive.kind == "difference":
        decides = receive if receive.kind == "difference" else transmit
    elif transmit.kind == receive.kind:
        decides = receive
    else:
        decides = BeamSpec()
    return BeamSpec(
        kind=decides.kind,
        others=tuple(other for other in receive.others if other in transmit.others),
        shape=decides.shape,
        unsteered=unsteered,
        active_within=receive.active_within or transmit.active_within,
        inferred=transmit.inferred or receive.inferred,
    )


def _sharper(first: Element, second: Element) -> Element:
    """The element whose pattern has the finer detail."""
    return uncoupled(min(first, second, key=lambda element: (element.is_isotropic, element.detail_rad)))


def _normals(transmit: Array, receive: Array, count: int) -> np.ndarray | None:
    """A normal for each virtual element: that of its element on a side which has a pattern, and faces many ways."""
    shaped = [side for side in (transmit, receive) if not side.element.is_isotropic]
    if not shaped:
        return None
    side = max(shaped, key=lambda each: len(facing(each)))
    normals = facing(side)
    if len(normals) == 1:
        return np.broadcast_to(normals, (count, 3))
    return np.repeat(normals, len(receive), axis=0) if side is transmit else np.tile(normals, (len(transmit), 1))


def _front_end(transmit: FrontEnd, receive: FrontEnd) -> FrontEnd:
    """What is known of the radar's power and noise: the transmitters' amplifiers, and the rest from the receivers."""
    if transmit == receive:
        return receive
    return receive.model_copy(update={"element_power": transmit.element_power})
