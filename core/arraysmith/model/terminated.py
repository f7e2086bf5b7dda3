"""Wire dipoles that are disabled. Each stays where it is, ends in its port's load, and still couples to the others."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from arraysmith.model.front_end import full_scale_of
from arraysmith.model.orientation import with_fixed_normals

if TYPE_CHECKING:
    from arraysmith.model.array import Array


@dataclass(frozen=True, eq=False)
class Terminated:
    """The disabled wires among an array's own.

    `before` gives the index of the wire in use that follows each. `positions` are in wavelengths.
    """

    before: np.ndarray
    positions: np.ndarray
    normals: np.ndarray
    roll_deg: np.ndarray

    def scaled(self, ratio: float) -> "Terminated":
        """The same wires at `ratio` times the frequency."""
        return replace(self, positions=self.positions * ratio)


def in_use(whole: "Array", enabled: np.ndarray) -> "Array":
    """The enabled elements. None of them turns or changes its weight, and disabled wires stay beside them."""
    if enabled.all():
        return whole
    whole = with_fixed_normals(whole)
    part = whole.subset(enabled).replace(full_scale=full_scale_of(whole))
    if whole.element.kind != "wire-dipole":
        return part
    assert whole.normals is not None and whole.terminated is None
    disabled = np.flatnonzero(~enabled)
    before = disabled - np.arange(len(disabled))
    terminated = Terminated(before, whole.positions[disabled], whole.normals[disabled], _rolls(whole)[disabled])
    return part.replace(terminated=terminated)


def with_terminated(array: "Array") -> tuple["Array", np.ndarray]:
    """All the wires, with weights of zero on the terminated ones, and which of them are the array's own."""
    terminated = array.terminated
    if terminated is None or array.element.kind != "wire-dipole":
        return array, np.ones(len(array), bool)
    array = with_fixed_normals(array.replace(terminated=None))
    places = np.minimum(terminated.before, len(array))
    is_own = np.insert(np.ones(len(array), bool), places, False)
    # A terminated wire starts as a copy of its neighbour, which gives it a subarray and settings.
    whole = array.subset(np.insert(np.arange(len(array)), places, np.minimum(places, len(array) - 1)))
    assert whole.normals is not None
    whole = whole.replace(
        positions=_overwritten(whole.positions, ~is_own, terminated.positions),
        weights=whole.weights * is_own,
        normals=_overwritten(whole.normals, ~is_own, terminated.normals),
        roll_deg=_overwritten(_rolls(whole), ~is_own, terminated.roll_deg),
        names=None if whole.names is None else np.where(is_own, whole.names, "").tolist(),
        beam=whole.beam,  # New weights would otherwise clear the unsteered ones.
    )
    return whole, is_own


def _overwritten(values: np.ndarray, rows: np.ndarray, new: np.ndarray) -> np.ndarray:
    """A copy of the values, with new ones in these rows."""
    copy = np.array(values)
    copy[rows] = new
    return copy


def _rolls(array: "Array") -> np.ndarray:
    """Each element's roll in degrees, which is zero where the array states none."""
    return np.zeros(len(array)) if array.roll_deg is None else array.roll_deg
