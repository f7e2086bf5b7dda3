"""The parameters, and the first and last steps, that the syntheses share."""

from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.base.directions import unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.parameters import option
from arraysmith.base.trig import phasors
from arraysmith.model.array import Array
from arraysmith.model.polarization import JONES, Polarization


def sensitivity_option() -> Any:
    """The parameter that keeps weights from being superdirective, in dB."""
    text = "Limits N‖w‖²/|F|², which is 0 dB for equal weights; higher values are hard to build."
    return option(10.0, "Max. sensitivity", text, unit="dB", none="no limit", ge=0, le=200)


def polarization_option() -> Any:
    """The parameter that names the beam's polarisation."""
    return option("total", "Polarisation", "Of the beam. With total, the best is found.")


def check_size(array: Array, limit: int, method: str) -> None:
    """Refuses an array of more than `limit` elements. `method` is the subject of the message."""
    if len(array) > limit:
        raise InputError(f"{method} takes up to {limit:,} elements, and this array has {len(array):,}")


def in_polarization(array: Array, polarization: Polarization) -> Array:
    """The array with this as its co-polarisation, if it is a named one such as rhcp. Otherwise it is unchanged."""
    if polarization not in JONES:
        return array
    return array.replace(beam=replace(array.beam, polarization=polarization))  # type: ignore[arg-type]


def synthesised(array: Array, weights: np.ndarray) -> Array:
    """The array with weights that were made for a sum beam, whatever beam it had before."""
    return array.replace(weights=weights, beam=replace(array.beam, kind="sum", others=(), unsteered=None))


def about_origin(array: Array, weights: np.ndarray) -> Array:
    """The array with weights that were found for positions about the centroid.

    They get the common phase that makes F real at the aim for the true positions.
    """
    assert array.aim is not None
    return synthesised(array, weights * phasors(-array.positions.mean(axis=0) @ unit_vectors(*array.aim)))
