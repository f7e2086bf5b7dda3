"""Several simultaneous beams."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from arraysmith.analysis.power import radiated_power
from arraysmith.base.directions import checked_direction, decibels, unit_vectors
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, Theta, option
from arraysmith.methods.excitations.constraints import (
    about_origin,
    check_independent,
    field_rows,
    second_rows,
)
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result, Table
from arraysmith.pattern.field import Radiator


class BeamsParameters(Parameters):
    beams: list[tuple[Theta, float, Annotated[float, Field(ge=-60, le=20)]]] = option(
        [], "Further beams", "Besides the steered one, with levels relative to it.",
        columns=("θ (°)", "φ (°)", "Level (dB)"), new_row=(30, 0, 0), singular="beam", max_length=64,
    )  # fmt: skip


def beams(array: Array, parameters: BeamsParameters, job: Job) -> Result:
    """The sum of steered copies of the array's taper, in the shares that give each beam its exact level."""
    assert array.aim is not None
    taper = np.sqrt(np.abs(array.weights))
    rows = field_rows(array, parameters.beams) * taper
    check_independent(rows[:, 0], parameters.beams, "beam", "beams")
    wanted = [(*array.aim, 0.0), *parameters.beams]
    crossed = second_rows(np.concatenate([rows[:1], rows]))
    targets = np.r_[10 ** (np.array([beam[2] for beam in wanted]) / 20), np.zeros(len(crossed))]
    weights = taper * np.linalg.lstsq(np.vstack([rows[:, 0], crossed]), targets)[0]
    excited = about_origin(array, weights)
    directivities = (
        decibels(Radiator(excited).at(unit_vectors(*np.array(wanted).T[:2]), True))
        - 10 * np.log10(radiated_power(excited))
    ).tolist()
    cells = [[*beam, directivity] for beam, directivity in zip(wanted, directivities, strict=True)]
    others = tuple(checked_direction(theta, phi) for theta, phi, _ in parameters.beams)
    described = replace(excited.beam, kind="several" if others else "sum", others=others)
    return Result(
        excited.replace(weights=excited.weights / np.abs(weights).max(), beam=described),
        figures={"beam_directivities_dbi": directivities},
        warnings=["The peak sidelobe counts the further beams; the sidelobe besides the beams does not."]
        * bool(parameters.beams),
        tables=[Table(title="Beams", columns=["θ (°)", "φ (°)", "Level (dB)", "Directivity (dBi)"], rows=cells)],
    )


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
