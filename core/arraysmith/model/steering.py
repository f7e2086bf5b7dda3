"""From a command to weights. Every beam that Arraysmith shows is made by `pointed`:

    wanted  = unsteered weights × steering(aim) × active(aim)
    weights = feed.deliver(feed.set(wanted))

The unsteered weights are stored with the array, so no later step has to guess them back.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from arraysmith.base.directions import Direction, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.trig import phasors
from arraysmith.model.feed import Feed, Groups
from arraysmith.model.orientation import facing, polarization_phasors

if TYPE_CHECKING:
    from arraysmith.model.array import Array

# Weights are in phase if |Σw| / Σ|w| exceeds this. The ratio is 1 − σ²/2 for an RMS spread σ, which is here 0.026°.
_IN_PHASE = 1 - 1e-7


def paths_towards(array: "Array", aim: Direction) -> np.ndarray:
    """How far each element lies along the aim, p·u₀, in wavelengths. It avoids BLAS, whose threads would spin."""
    theta, phi = map(math.radians, aim)
    x, y, z = array.positions.T
    return x * (math.sin(theta) * math.cos(phi)) + y * (math.sin(theta) * math.sin(phi)) + z * math.cos(theta)


def plane_wave(array: "Array", aim: Direction) -> np.ndarray:
    """The unit phasors exp(−j2π p·u₀), which cancel the path of each element towards the aim."""
    return phasors(-paths_towards(array, aim))


def steering(array: "Array", aim: Direction) -> np.ndarray:
    """The unit phasors that point the beam. They also cancel the co-polar phase of elements that are not alike."""
    co_polar = polarization_phasors(array, aim)
    return plane_wave(array, aim) if co_polar is None else plane_wave(array, aim) * co_polar


def faces(array: "Array", aim: Direction) -> np.ndarray:
    """Which elements face the aim closely enough to be switched on."""
    within = array.beam.active_within
    if within is None:
        return np.ones(len(array), bool)
    least_cosine = math.cos(math.radians(within)) - 1e-9  # An element just on the limit is on, however it rounds.
    return np.broadcast_to(facing(array) @ unit_vectors(*aim) >= least_cosine, len(array))


def active(array: "Array", aim: Direction) -> np.ndarray:
    """Which elements are switched on for a beam at this aim. A beam that no element faces is refused."""
    on = faces(array, aim)
    if not on.any():
        raise InputError(f"no element faces within {array.beam.active_within:g}° of the beam", "active_within")
    return on


def in_phase(weights: np.ndarray) -> bool:
    """Whether all these weights have one phase."""
    return bool(abs(weights.sum()) > _IN_PHASE * np.abs(weights).sum())


def pointed(array: "Array", unsteered: np.ndarray, aim: Direction, **beam: Any) -> "Array":
    """The array with these unsteered weights, steered to `aim` through its feed.

    Keywords change the beam's description.
    """
    on = active(array, aim)
    co_polar = polarization_phasors(array, aim)
    cancels_polarization = co_polar is not None
    weights = unsteered * plane_wave(array, aim) * (on if co_polar is None else on * co_polar)
    codes = None
    if array.feed and weights.any():
        codes, drive = array.feed.set(weights, paths_towards(array, aim), array.subarrays, on)
        weights = drive * array.feed.deliver(codes)
    described = replace(
        array.beam,
        unsteered=unsteered + 0j,
        codes=codes,
        inferred=False,
        cancels_polarization=cancels_polarization,
        **beam,
    )
    return array.replace(weights=weights, aim=aim, beam=described)


def with_amplitudes_kept(array: "Array", aim: Direction) -> "Array":
    """The wanted amplitudes, phased towards `aim`. A difference or shaped beam keeps the phases that make it one."""
    if array.beam.keeps_phases and array.aim is not None:
        return pointed(array, array.unsteered(), aim)
    amplitudes = np.abs(array.weights if array.beam.unsteered is None else array.beam.unsteered)
    return pointed(array, amplitudes, aim, kind="sum", others=())


def fed_by(array: "Array", feed: Feed | None) -> "Array":
    """The same wanted weights through another feed; with None, exactly as they are wanted."""
    if feed is None and array.feed is None:
        return array
    if array.aim is None:
        return array.replace(feed=feed)
    unsteered = array.unsteered()
    if not array.beam.codes:  # No feed has touched these weights, so they are the wanted ones as they stand.
        on = active(array, array.aim)
        unsteered = np.where(on, array.weights * steering(array, array.aim).conj(), unsteered)
    if feed and feed.is_shared:
        unsteered = _for_subarrays(array, unsteered, array.aim)
    fed = pointed(array.replace(feed=feed), unsteered, array.aim)
    return fed.replace(beam=replace(fed.beam, inferred=array.beam.inferred))


def _for_subarrays(array: "Array", unsteered: np.ndarray, aim: Direction) -> np.ndarray:
    """The unsteered weights for a feed whose elements share their subarray's weight.

    Wanted weights that are already one for each subarray must come out of the feed unchanged. It steers a subarray for
    its centroid, so that is the steering which is taken out of them. All others need no change.
    """
    groups = Groups(array.subarrays, len(array))
    on = active(array, aim)
    wanted = unsteered * steering(array, aim)
    spread_in_subarrays = np.abs(groups.mean(wanted, on) - wanted)[on].max()
    if spread_in_subarrays > 1e-9 * np.abs(wanted).max():
        return unsteered
    paths = paths_towards(array, aim)
    return np.where(on, unsteered * phasors(groups.mean(paths) - paths), unsteered)
