"""Several simultaneous beams, each at an exact level.

With the present amplitudes on the diagonal of A, and the rows C towards the beams, the weights are

    w = ACᴴ(CACᴴ)⁻¹α.

That is a sum of steered copies of the taper. Their shares allow for what each adds in the others' directions, so the
levels are exactly α. It is found as √A times the least-norm solution v of C√A v = α.
"""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from arraysmith.analysis.power import radiated_power
from arraysmith.base.directions import checked_direction, decibels, unit_vectors
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, Theta, option
from arraysmith.methods.excitations.constraints import check_independent, field_rows, second_part_rows
from arraysmith.methods.excitations.synthesis import about_origin
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result, Table
from arraysmith.pattern.field import Radiator


class BeamsParameters(Parameters):
    """The beams besides the one at the aim."""

    beams: list[tuple[Theta, float, Annotated[float, Field(ge=-60, le=20)]]] = option(
        [], "Further beams", "Besides the steered one, with levels relative to it.",
        columns=("θ (°)", "φ (°)", "Level (dB)"), new_row=(30, 0, 0), singular="beam", max_length=64,
    )  # fmt: skip


def beams(array: Array, parameters: BeamsParameters, job: Job) -> Result:
    """The array with a beam at its aim and one in each further direction, and the directivity of each."""
    assert array.aim is not None
    all_beams = [(*array.aim, 0.0), *parameters.beams]
    weights = _weights(array, parameters)
    excited = about_origin(array, weights)

    theta, phi, _ = np.array(all_beams).T
    fields = Radiator(excited).at(unit_vectors(theta, phi), precise=True)
    directivities = (decibels(fields) - 10 * np.log10(radiated_power(excited))).tolist()
    cells = [[*beam, directivity] for beam, directivity in zip(all_beams, directivities, strict=True)]

    others = tuple(checked_direction(*beam[:2]) for beam in parameters.beams)
    described = replace(excited.beam, kind="several" if others else "sum", others=others)
    warnings = []
    if others:
        warnings.append("The peak sidelobe counts the further beams; the sidelobe besides the beams does not.")
    return Result(
        excited.replace(weights=excited.weights / np.abs(weights).max(), beam=described),
        figures={"beam_directivities_dbi": directivities},
        warnings=warnings,
        tables=[Table(title="Beams", columns=["θ (°)", "φ (°)", "Level (dB)", "Directivity (dBi)"], rows=cells)],
    )


def _weights(array: Array, parameters: BeamsParameters) -> np.ndarray:
    """The weights about the centroid. Where a beam's field has two parts, the second is held at zero."""
    root_amplitudes = np.sqrt(np.abs(array.weights))
    rows = field_rows(array, parameters.beams) * root_amplitudes
    check_independent(rows[:, 0], parameters.beams, "beam", "beams")
    second_parts = second_part_rows(rows, with_aim=True)
    levels_db = np.array([0.0, *(level for _, _, level in parameters.beams)])
    targets = np.r_[10 ** (levels_db / 20), np.zeros(len(second_parts))]
    return root_amplitudes * np.linalg.lstsq(np.vstack([rows[:, 0], second_parts]), targets)[0]


METHOD = Method(
    name="beams",
    title="Simultaneous beams",
    summary="More beams from the same aperture, which share its directivity. Click a plot to add one.",
    parameters=BeamsParameters,
    run=beams,
    presets={"two-more": Preset({"beams": [(30, 0, 0), (45, 180, -3)]})},
    keeps_amplitudes=lambda parameters: True,
    labels={"beam_directivities_dbi": "Each beam"},
)
