"""Directions in which the field is prescribed, and what can be wrong with them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.base.directions import decibels, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.parameters import option
from arraysmith.base.trig import phasors
from arraysmith.model.array import Array
from arraysmith.model.polarization import JONES, Polarization
from arraysmith.pattern.field import Radiator

_DEPENDENT = 1e-9


def sensitivity_option() -> Any:
    text = "Limits N‖w‖²/|F|², which is 0 dB for equal weights; higher values are hard to build."
    return option(10.0, "Max. sensitivity", text, unit="dB", none="no limit", ge=0, le=200)


def check_size(array: Array, limit: int, what: str) -> None:
    if len(array) > limit:
        raise InputError(f"{what} takes up to {limit:,} elements, and this array has {len(array):,}")


def polarization_option() -> Any:
    return option("total", "Polarisation", "Of the beam. With total, the best is found.")


def in_polarization(array: Array, polarization: Polarization) -> Array:
    """With this as its co-polarisation, if it is a named one."""
    return array.replace(beam=replace(array.beam, polarization=polarization)) if polarization in JONES else array  # type: ignore[arg-type]


def wanted_polarization(array: Array, polarization: Polarization) -> Polarization:
    """A method's own choice. Where it would take the best, the polarisation that the array is steered for wins."""
    if polarization == "total" and array.beam.polarization != "auto" and array.is_polarised:
        return "co"
    return polarization


def field_rows(array: Array, directions: Sequence[Sequence[float]], polarization: Polarization = "total") -> np.ndarray:
    """[direction, part, element] for the aim, then each (θ, φ, …); positions are taken from the centroid.

    Of two parts, the first is the one that the array radiates best in that direction.
    """
    assert array.aim is not None
    vectors = unit_vectors(*np.array([array.aim, *(direction[:2] for direction in directions)]).T)
    radiator = Radiator(array, polarization=polarization)
    rows = radiator.rows(vectors)
    if rows.shape[1] == 2:
        rows = np.linalg.eigh(rows @ rows.conj().transpose(0, 2, 1))[1][..., ::-1].conj().transpose(0, 2, 1) @ rows
    if polarization != "total" or rows.shape[1] == 2:
        rows[0, 0] = radiator.rows(vectors[:1], "co" if polarization == "total" else polarization)[0, 0]
        rows[0, 1:] = radiator.rows(vectors[:1], "cross")[0, 0] * (polarization == "total")
    if (strongest := np.abs(rows[0, 0]).max()) < 1e-9:
        what = "nothing" if polarization == "total" else f"no {polarization} polarisation"
        raise InputError(f"the elements radiate {what} in this direction", "steer")
    rows *= phasors(-vectors @ array.positions.mean(axis=0))[:, None, None]
    return rows / strongest if array.is_coupled else rows  # Like other elements, a port then peaks near 1.


def steering_rows(array: Array, directions: Sequence[Sequence[float]]) -> np.ndarray:
    return field_rows(array, directions)[:, 0]


def second_rows(rows: np.ndarray) -> np.ndarray:
    """Of `field_rows`: the other polarisations, which must vanish for a direction's level to be its total."""
    others = rows[1:, 1:].reshape(-1, rows.shape[2])
    return others[np.linalg.norm(others, axis=1) > 1e-7 * np.linalg.norm(rows[0, 0])]


def levels_db(rows: np.ndarray, weights: np.ndarray) -> list[float]:
    """Of `field_rows`, relative to the aim."""
    fields = np.linalg.norm(rows @ weights, axis=1)
    return decibels(fields[1:] / max(fields[0], 1e-300)).tolist()


def describe(noun: str, index: int, row: Sequence[float]) -> str:
    return f"{noun} {index + 1} (θ {row[0]:g}°, φ {row[1]:g}°)"


def check_independent(rows: np.ndarray, directions: Sequence[Sequence[float]], noun: str, field: str) -> None:
    """`rows` are from `steering_rows`; each direction is (θ, φ, level)."""
    names = ["the beam", *(describe(noun, index, row) for index, row in enumerate(directions))]
    levels, count = [0.0, *(row[2] for row in directions)], rows.shape[1]
    if len(rows) > count:
        raise InputError(
            f"{count} elements can hold at most {count - 1} besides the beam: remove {names[count]} and any after it",
            field,
        )
    if (index := first_dependent(rows)) is None:
        return
    if np.abs(rows[index]).max() < 1e-9:
        raise InputError(f"the elements radiate nothing towards {names[index]}: remove it", field)
    shares = np.abs(np.linalg.lstsq(rows[:index].T, rows[index])[0])
    others = np.flatnonzero(shares > 1e-3 * shares.max()).tolist()
    if len(others) > 1:
        listed = ", ".join(names[other] for other in others[:6]) + " and others" * (len(others) > 6)
        raise InputError(f"the field towards {names[index]} already follows from {listed}: remove one", field)
    fault = "repeats" if levels[index] == levels[others[0]] else "contradicts"
    raise InputError(
        f"{names[index]} {fault} {names[others[0]]}: the array cannot tell them apart (the same direction, cone, "
        "mirror image or grating lobe), so remove one",
        field,
    )


def first_dependent(rows: np.ndarray) -> int | None:
    """The first row that those before it span."""
    left = np.abs(np.diag(np.linalg.qr(rows.T, mode="r"))) / np.linalg.norm(rows[0])
    found = np.flatnonzero(np.r_[left, np.zeros(len(rows) - len(left))] < _DEPENDENT)
    return int(found[0]) if len(found) else None


def about_origin(array: Array, weights: np.ndarray) -> Array:
    """Weights found about the centroid, with the common phase that makes F real at the aim for the true positions."""
    assert array.aim is not None
    return synthesised(array, weights * phasors(-array.positions.mean(axis=0) @ unit_vectors(*array.aim)))


def synthesised(array: Array, weights: np.ndarray) -> Array:
    """With weights made for a sum beam, whatever beam it had before."""
    return array.replace(weights=weights, beam=replace(array.beam, kind="sum", others=(), unsteered=None))
