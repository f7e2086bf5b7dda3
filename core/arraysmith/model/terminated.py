"""Wire dipoles that are disabled. Each stays where it is, ends in its port's load, and still couples to the others."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from arraysmith.model.orientation import with_fixed_normals

if TYPE_CHECKING:
    from arraysmith.model.array import Array


@dataclass(frozen=True, eq=False)
class Terminated:
    """The disabled wires among an array's own. `before` gives the index of the wire in use that follows each."""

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
    part = whole.subset(enabled)
    if whole.element.kind != "wire-dipole":
        return part
    assert whole.normals is not None and whole.terminated is None
    dead = np.flatnonzero(~enabled)
    before = dead - np.arange(len(dead))
    return part.replace(terminated=Terminated(before, whole.positions[dead], whole.normals[dead], _rolls(whole)[dead]))


def with_terminated(array: "Array") -> tuple["Array", np.ndarray]:
    """All the wires, with weights of zero on the terminated ones, and which of them are the array's own."""
    dead = array.terminated
    if dead is None or array.element.kind != "wire-dipole":
        return array, np.ones(len(array), bool)
    array = with_fixed_normals(array.replace(terminated=None))
    places = np.minimum(dead.before, len(array))
    is_own = np.insert(np.ones(len(array), bool), places, False)
    # A terminated wire starts as a copy of its neighbour, which gives it a subarray and settings.
    whole = array.subset(np.insert(np.arange(len(array)), places, np.minimum(places, len(array) - 1)))
    assert whole.normals is not None
    positions, normals, rolls = np.array(whole.positions), np.array(whole.normals), np.array(_rolls(whole))
    positions[~is_own], normals[~is_own], rolls[~is_own] = dead.positions, dead.normals, dead.roll_deg
    names = whole.names and np.where(is_own, whole.names, "").tolist()
    whole = whole.replace(
        positions=positions,
        weights=whole.weights * is_own,
        normals=normals,
        roll_deg=rolls,
        names=names,
        beam=whole.beam,
    )
    return whole, is_own


def _rolls(array: "Array") -> np.ndarray:
    return np.zeros(len(array)) if array.roll_deg is None else array.roll_deg
