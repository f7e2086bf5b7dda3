"""Adaptive nulls: the minimum-variance distortionless response (Capon, 1969).

With unit noise in each element, the covariance of noise and interference is R = I + JᴴJ. Each row of J gives the field
towards one interferer, times that interferer's amplitude. The weights are

    w = R⁻¹q,

where the quiescent weights q are the array's own taper, steered to the aim. For equal amplitudes that is the textbook
solution. It is also the w with the least ‖w − q‖² + ‖Jw‖², and that is what is minimised where subarrays or limited
amplitudes rule out R⁻¹q itself.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from arraysmith.analysis.metrics import analyze, peak_of
from arraysmith.base.directions import decibels
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, Theta, option
from arraysmith.base.trig import phasors
from arraysmith.methods.excitations.constraints import describe, field_rows, levels_db
from arraysmith.methods.excitations.synthesis import about_origin
from arraysmith.methods.solvers.descent import descend
from arraysmith.methods.solvers.weighting import Weighting, amplitude_range_option, phase_only_option
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result, Table

_IN_BEAM_DB = -3  # An interferer above half power lies in a main lobe.
# Set by trial. The noise breaks the start's symmetry, which a descent would otherwise keep.
_START_NOISE_TURNS = 1e-3
_TOLERANCE, _EVALUATIONS = 1e-12, 1500


class NullParameters(Parameters):
    """The sources, and the limits on the amplitudes."""

    interferers: list[tuple[Theta, float, Annotated[float, Field(ge=-100, le=120)]]] = option(
        [], "Interferers", "Each with its power over the noise of one element.",
        columns=("θ (°)", "φ (°)", "INR (dB)"), new_row=(30, 0, 30), singular="interferer", max_length=256,
    )  # fmt: skip
    snr: float = option(0.0, "Signal", "Its power over the noise of one element.", unit="dB", ge=-100, le=120)
    phase_only: bool = phase_only_option()
    amplitude_range: float | None = amplitude_range_option()


def mvdr(array: Array, parameters: NullParameters, job: Job) -> Result:
    """The array with nulls on the interferers, and what they gain in signal to interference and noise (SINR)."""
    rows = field_rows(array, parameters.interferers)
    amplitudes = 10 ** (np.array([inr_db for _, _, inr_db in parameters.interferers]) / 20)
    # An interferer may come in any polarisation, so each part is nulled.
    interference = (rows[1:] * amplitudes[:, None, None]).reshape(-1, len(array))
    keeps_beam = array.beam.keeps_phases  # A difference or shaped beam stays one.
    unsteered = array.unsteered() if keeps_beam else np.abs(array.weights)
    quiescent = unsteered * rows[0, 0].conj()
    if keeps_beam:  # The signal is where the beam peaks, and not in its null.
        rows[0] = field_rows(array, [peak_of(analyze(array))])[1]

    weighting = Weighting(array, parameters.phase_only, parameters.amplitude_range)
    if weighting.is_unconstrained:
        weights = _capon_weights(quiescent, interference)
    else:
        weights = _constrained_weights(quiescent, interference, weighting)
    nulled = about_origin(array, weights / np.abs(weights).max())
    if keeps_beam:
        nulled = nulled.replace(beam=replace(array.beam, unsteered=None))

    sinr_before = parameters.snr + _array_gain_db(rows[0, 0], interference, array.weights)
    sinr = parameters.snr + _array_gain_db(rows[0, 0], interference, weights)
    levels_before, levels = levels_db(rows, array.weights), levels_db(rows, weights)
    figures = {
        "sinr_before_db": sinr_before,
        "sinr_db": sinr,
        "sinr_gain_db": sinr - sinr_before,
        "null_levels_db": levels,
    }
    warnings = _warnings(parameters, levels_before, weighting.count, len(array))
    return Result(nulled, figures=figures, warnings=warnings, tables=_tables(parameters, levels_before, levels))


def _capon_weights(quiescent: np.ndarray, interference: np.ndarray) -> np.ndarray:
    """R⁻¹q, with no N × N matrix: R differs from the identity only along J's few right singular vectors."""
    _, strengths, directions = np.linalg.svd(interference, full_matrices=False)
    return quiescent - directions.conj().T @ (strengths**2 / (1 + strengths**2) * (directions @ quiescent))


def _constrained_weights(quiescent: np.ndarray, interference: np.ndarray, weighting: Weighting) -> np.ndarray:
    """The allowed weights with the least ‖w − q‖² + ‖Jw‖².

    Strong interferers make that badly conditioned, so they come on in steps of 20 dB, each from the last solution.
    """
    quiescent = quiescent / np.linalg.norm(quiescent)
    noise = _START_NOISE_TURNS * np.random.default_rng(0).normal(size=len(quiescent))
    x = weighting.variables(quiescent * phasors(noise))
    strengths = np.linalg.norm(interference, axis=1, keepdims=True) + 1e-300
    decades = np.arange(math.log10(np.linalg.norm(interference) + 1))
    for ceiling in [*10.0**decades, math.inf]:
        cost = partial(_cost, weighting, quiescent, interference * np.minimum(1, ceiling / strengths))
        x = descend(cost, x, weighting.longest_step, _TOLERANCE, _EVALUATIONS)
    return weighting.weights(x)


def _cost(
    weighting: Weighting, quiescent: np.ndarray, interference: np.ndarray, x: np.ndarray
) -> tuple[float, np.ndarray]:
    """(‖w − q‖² + ‖Jw‖²)/2 for the variables x, and its gradient by them."""
    weights = weighting.weights(x)
    change, received = weights - quiescent, interference @ weights
    value = (np.vdot(change, change) + np.vdot(received, received)).real / 2
    return value, weighting.gradient(x, weights, change + received @ interference.conj())


def _array_gain_db(signal_row: np.ndarray, interference: np.ndarray, weights: np.ndarray) -> float:
    """The SINR of a signal that is as strong as one element's noise: |c·w|² / (‖w‖² + ‖Jw‖²)."""
    unwanted = np.hypot(np.linalg.norm(weights), np.linalg.norm(interference @ weights))
    return float(decibels(abs(signal_row @ weights) / unwanted))


def _warnings(parameters: NullParameters, levels_before: list[float], channels: int, elements: int) -> list[str]:
    warnings = []
    in_beam = [
        describe("interferer", index, interferer)
        for index, interferer in enumerate(parameters.interferers)
        if levels_before[index] > _IN_BEAM_DB
    ]
    if in_beam:
        warnings.append(
            f"In the main beam or a grating lobe, where a null costs much of the signal: {', '.join(in_beam)}."
        )
    if len(parameters.interferers) >= channels:
        noun = "elements" if channels == elements else "subarrays"
        warnings.append(f"{channels} {noun} can null at most {channels - 1} interferers.")
    return warnings


def _tables(parameters: NullParameters, levels_before: list[float], levels: list[float]) -> list[Table]:
    if not parameters.interferers:
        return []
    cells: list[list[Any]] = [
        [*interferer, before, after]
        for interferer, before, after in zip(parameters.interferers, levels_before, levels, strict=True)
    ]
    columns = ["θ (°)", "φ (°)", "INR (dB)", "Level before (dB)", "Level after (dB)"]
    return [Table(title="Interferers", columns=columns, rows=cells)]


METHOD = Method(
    name="mvdr",
    title="Adaptive nulls (MVDR)",
    summary="The best signal to interference and noise against known sources. Click a plot to add one.",
    parameters=NullParameters,
    run=mvdr,
    presets={"two-jammers": Preset({"interferers": [(25, 0, 30), (50, 180, 40)]})},
    labels={"sinr_before_db": "SINR before", "sinr_db": "SINR", "sinr_gain_db": "SINR gained"},
    solves_subarrays=True,
    keeps_amplitudes=lambda parameters: True,
    opening={"interferers": [(25, 0, 30)]},
    view="cuts",
)
