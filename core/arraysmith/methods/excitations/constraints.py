"""Directions in which the field is prescribed, and what can be wrong with them.

The field towards u is linear in the weights, F(u) = c·w, with the row cₙ = gₙ(u) exp(j2π pₙ·u). Prescribing it in
several directions is so the system Cw = α, which can be met for any α only if the rows are independent. Where elements
differ in polarisation, a direction has two rows, one for each of two orthogonal parts of the field.
"""

from collections.abc import Sequence

import numpy as np

from arraysmith.base.directions import decibels, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.trig import phasors
from arraysmith.methods.excitations.element_kinds import in_element_units
from arraysmith.model.array import Array
from arraysmith.model.polarization import Polarization
from arraysmith.pattern.field import Radiator

# These tell a true zero from rounding error, and lie far above that and far below any level that can be built.
_NO_FIELD = 1e-9
_DEPENDENT = 1e-9  # Of the aim's row: the part of a row that those before it do not span.
_NO_SECOND_PART = 1e-7  # Of the aim's row.
_MOST_NAMED = 6  # Directions in one message.


def field_rows(array: Array, directions: Sequence[Sequence[float]], polarization: Polarization = "total") -> np.ndarray:
    """The rows [direction, part, element] for the aim, and then for each (θ, φ, …) in degrees.

    Positions are taken from the centroid. Of two parts, the first is the one that the array radiates best in that
    direction. At the aim it is `polarization` instead, or for total the co-polar field.
    """
    assert array.aim is not None
    vectors = unit_vectors(*np.array([array.aim, *(direction[:2] for direction in directions)]).T)
    radiator, aim = Radiator(array, polarization=polarization), vectors[:1]
    rows = radiator.rows(vectors)
    has_two_parts = rows.shape[1] == 2
    if has_two_parts:
        rows = _strongest_part_first(rows)
    if polarization != "total":
        rows[0, 0] = radiator.rows(aim, polarization)[0, 0]
        rows[0, 1:] = 0
    elif has_two_parts:
        rows[0, 0] = radiator.rows(aim, "co")[0, 0]
        rows[0, 1] = radiator.rows(aim, "cross")[0, 0]
    strongest = np.abs(rows[0, 0]).max()
    if strongest < _NO_FIELD:
        what = "nothing" if polarization == "total" else f"no {polarization} polarisation"
        raise InputError(f"the elements radiate {what} in this direction", "steer")
    rows *= phasors(-vectors @ array.positions.mean(axis=0))[:, None, None]
    return in_element_units(array, rows, strongest)


def _strongest_part_first(rows: np.ndarray) -> np.ndarray:
    """Each direction's two rows, turned to the pair of polarisations that the array radiates best and worst."""
    _, polarizations = np.linalg.eigh(rows @ rows.conj().transpose(0, 2, 1))  # Columns, the weakest first.
    return polarizations[..., ::-1].conj().transpose(0, 2, 1) @ rows


def check_radiates_at_aim(array: Array, polarization: Polarization = "total") -> None:
    """Refuses an aim towards which the elements have no field of this polarisation."""
    field_rows(array, [], polarization)


def second_part_rows(rows: np.ndarray, with_aim: bool = False) -> np.ndarray:
    """The second parts of `field_rows`, as [row, element], without those that are zero anyway.

    Their fields must vanish for the level of a direction's first part to be its total.
    """
    directions = rows if with_aim else rows[1:]
    second = directions[:, 1:].reshape(-1, rows.shape[2])
    return second[np.linalg.norm(second, axis=1) > _NO_SECOND_PART * np.linalg.norm(rows[0, 0])]


def levels_db(rows: np.ndarray, weights: np.ndarray) -> list[float]:
    """The total level in each direction of `field_rows` after the aim, relative to that at the aim."""
    fields = np.linalg.norm(rows @ weights, axis=1)
    return decibels(fields[1:] / max(fields[0], 1e-300)).tolist()


def describe(noun: str, index: int, direction: Sequence[float]) -> str:
    """A direction's name in messages, such as "control 2 (θ 30°, φ 0°)"."""
    return f"{noun} {index + 1} (θ {direction[0]:g}°, φ {direction[1]:g}°)"


def check_independent(rows: np.ndarray, directions: Sequence[Sequence[float]], noun: str, field: str) -> None:
    """Refuses, by name, directions whose levels cannot be set independently.

    `rows` are the first parts of `field_rows`, and each direction is (θ, φ, level). `noun` is what the messages call
    a direction, and `field` the parameter that they blame.
    """
    names = ["the beam", *(describe(noun, index, direction) for index, direction in enumerate(directions))]
    levels = [0.0, *(direction[2] for direction in directions)]
    count = rows.shape[1]
    if len(rows) > count:
        raise InputError(
            f"{count} elements can hold at most {count - 1} besides the beam: remove {names[count]} and any after it",
            field,
        )
    index = first_dependent(rows)
    if index is not None:
        raise InputError(_why_dependent(rows, index, names, levels), field)


def _why_dependent(rows: np.ndarray, index: int, names: list[str], levels: list[float]) -> str:
    """The message for a row that those before it span. It names the ones that take part."""
    if np.abs(rows[index]).max() < _NO_FIELD:
        return f"the elements radiate nothing towards {names[index]}: remove it"
    shares = np.abs(np.linalg.lstsq(rows[:index].T, rows[index])[0])
    others = np.flatnonzero(shares > 1e-3 * shares.max()).tolist()
    if len(others) > 1:
        listed = ", ".join(names[other] for other in others[:_MOST_NAMED])
        if len(others) > _MOST_NAMED:
            listed += " and others"
        return f"the field towards {names[index]} already follows from {listed}: remove one"
    fault = "repeats" if levels[index] == levels[others[0]] else "contradicts"
    return (
        f"{names[index]} {fault} {names[others[0]]}: the array cannot tell them apart (the same direction, cone, "
        "mirror image or grating lobe), so remove one"
    )


def first_dependent(rows: np.ndarray) -> int | None:
    """The index of the first row that those before it span, or None if all are independent."""
    unspanned = np.zeros(len(rows))  # Rows beyond the number of elements add nothing.
    diagonal = np.diag(np.linalg.qr(rows.T, mode="r"))
    unspanned[: len(diagonal)] = np.abs(diagonal) / np.linalg.norm(rows[0])
    dependent = np.flatnonzero(unspanned < _DEPENDENT)
    return int(dependent[0]) if len(dependent) else None
