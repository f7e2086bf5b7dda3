"""Arraysmith's own layout table, as CSV, TSV and XLSX hold it."""

import math
from typing import Any

import numpy as np

from arraysmith.analysis.matching import matching_of
from arraysmith.formats.files import encoded
from arraysmith.formats.options import amplitudes_and_phases, in_metres, without_minus_zero
from arraysmith.formats.tables.text import csv_text
from arraysmith.methods.feeds.settings import setting_columns
from arraysmith.model.method import Result


def layout_columns(result: Result) -> dict[str, list[Any]]:
    """The columns of the layout table by their headings, in order. What the array lacks gets no column."""
    array = result.array
    columns = _axis_columns("{}_wl", array.positions)
    columns["amplitude"], columns["phase_deg"] = amplitudes_and_phases(array.weights)
    if array.names:
        columns["name"] = list(array.names)
    if array.roles:
        columns["role"] = list(array.roles)
    if array.wavelength:
        for heading, metres in _axis_columns("{}_m", in_metres(array)).items():
            columns[heading] = [float(f"{value:.16g}") for value in metres]  # The 17th digit is the product's noise.
    if array.normals is not None:
        columns |= _axis_columns("normal_{}", array.normals)
    if array.roll_deg is not None:
        columns["roll_deg"] = without_minus_zero(array.roll_deg).tolist()
    if array.subarrays is not None:
        columns["subarray"] = array.subarrays.tolist()
    for heading, values in setting_columns(array).items():
        columns[heading] = values.tolist()
    if array.roles is None and (matching := matching_of(array)):  # A radar's columns hold each side's own.
        for heading, values in matching.columns().items():
            columns[heading] = _empty_unless_finite(values)
    for heading, values in result.columns.items():
        columns[heading] = _empty_unless_finite(values)
    return columns


def _axis_columns(heading: str, vectors: np.ndarray) -> dict[str, list[Any]]:
    """Three columns from vectors [element, axis]. The axis's letter fills the braces in `heading`."""
    components = without_minus_zero(vectors).T.tolist()
    return {heading.format(axis): values for axis, values in zip("xyz", components, strict=True)}


def _empty_unless_finite(values: np.ndarray) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def write_table(result: Result, delimiter: str = ",") -> bytes:
    """The layout table as delimited text."""
    columns = layout_columns(result)
    text = csv_text(list(columns), zip(*columns.values(), strict=True), delimiter)
    # Excel reads UTF-8 only after a byte-order mark.
    return encoded(text if text.isascii() else f"\ufeff{text}")
