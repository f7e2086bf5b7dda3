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

_IN_PHASE = 1 - 1e-7  # Of |Σw| over Σ|w|: a spread of phases under 0.03°.


def paths_towards(array: "Array", aim: Direction) -> np.ndarray:
    """How far each element lies along the aim, in wavelengths. Not through BLAS, whose threads would spin."""
    theta, phi = map(math.radians, aim)
    x, y, z = array.positions.T
    return x * (math.sin(theta) * math.cos(phi)) + y * (math.sin(theta) * math.sin(phi)) + z * math.cos(theta)


def plane_wave(array: "Array", aim: Direction) -> np.ndarray:
    """The unit phasors exp(−j2π p·u₀), which cancel the path of each element towards the aim."""
    return phasors(-paths_towards(array, aim))


def steering(array: "Array", aim: Direction) -> np.ndarray:
    """The unit phasors that point the beam. They also cancel the co-polar phase of elements that are not alike."""
    own = polarization_phasors(array, aim)
    return plane_wave(array, aim) if own is None else plane_wave(array, aim) * own


def faces(array: "Array", aim: Direction) -> np.ndarray:
    """Which elements face the aim closely enough to be switched on."""
    within = array.beam.active_within
    if within is None:
        return np.ones(len(array), bool)
    return np.broadcast_to(facing(array) @ unit_vectors(*aim) >= math.cos(math.radians(within)) - 1e-9, len(array))


def active(array: "Array", aim: Direction) -> np.ndarray:
    """The same, for a beam that is to be made: it needs at least one element."""
    on = faces(array, aim)
    if not on.any():
        raise InputError(f"no element faces within {array.beam.active_within:g}° of the beam", "active_within")
    return on


def in_phase(weights: np.ndarray) -> bool:
    """Whether all these weights have one phase."""
    return bool(abs(weights.sum()) > _IN_PHASE * np.abs(weights).sum())


def pointed(array: "Array", form: np.ndarray, aim: Direction, **beam: Any) -> "Array":
    """The array with the unsteered weights `form`, steered to `aim` through its feed.

    Keywords change the beam's description.
    """
    on, own = active(array, aim), polarization_phasors(array, aim)
    weights, codes = form * plane_wave(array, aim) * (on if own is None else on * own), None
    if array.feed and weights.any():
        codes, drive = array.feed.set(weights, paths_towards(array, aim), array.subarrays, on)
        weights = drive * array.feed.deliver(codes)
    described = replace(
        array.beam, unsteered=form + 0j, codes=codes, inferred=False, cancels_polarization=own is not None, **beam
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
    form = array.unsteered()
    if not array.beam.codes:  # No feed has touched these weights, so they are the wanted ones as they stand.
        form = np.where(active(array, array.aim), array.weights * steering(array, array.aim).conj(), form)
    if feed and feed.is_shared:
        form = _for_subarrays(array, form, array.aim)
    fed = pointed(array.replace(feed=feed), form, array.aim)
    return fed.replace(beam=replace(fed.beam, inferred=array.beam.inferred))


def _for_subarrays(array: "Array", form: np.ndarray, aim: Direction) -> np.ndarray:
    """The unsteered weights for a feed whose elements share their subarray's weight.

    Wanted weights that are already one for each subarray must come out of the feed unchanged. It steers a subarray for
    its centroid, so that is the steering which is taken out of them. All others need no change.
    """
    groups, on, phases = Groups(array.subarrays, len(array)), active(array, aim), steering(array, aim)
    wanted = form * phases
    if np.abs(groups.mean(wanted, on) - wanted)[on].max() > 1e-9 * np.abs(wanted).max():
        return form
    paths = paths_towards(array, aim)
    return np.where(on, form * phasors(groups.mean(paths) - paths), form)
