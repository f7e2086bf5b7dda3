"""Adaptive nulls: the minimum-variance distortionless response (Capon, 1969)."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from arraysmith.analysis.metrics import analyze, peak_of
from arraysmith.base.directions import decibels
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, Theta, option
from arraysmith.base.trig import phasors
from arraysmith.methods.excitations.constraints import about_origin, describe, field_rows, levels_db
from arraysmith.methods.solvers.descent import descend
from arraysmith.methods.solvers.weighting import Weighting, amplitude_range_option, phase_only_option
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result, Table


class NullParameters(Parameters):
    interferers: list[tuple[Theta, float, Annotated[float, Field(ge=-100, le=120)]]] = option(
        [], "Interferers", "Each with its power over the noise of one element.",
        columns=("θ (°)", "φ (°)", "INR (dB)"), new_row=(30, 0, 30), singular="interferer", max_length=256,
    )  # fmt: skip
    snr: float = option(0.0, "Signal", "Its power over the noise of one element.", unit="dB", ge=-100, le=120)
    phase_only: bool = phase_only_option()
    amplitude_range: float | None = amplitude_range_option()


def _within(weighting: Weighting, quiescent: np.ndarray, jammers: np.ndarray) -> np.ndarray:
    """The least ‖w − q‖² + ‖Jw‖², as R⁻¹q has, among the weights that are allowed. The jammers come on by steps."""
    quiescent = quiescent / np.linalg.norm(quiescent)
    x = weighting.variables(quiescent * phasors(1e-3 * np.random.default_rng(0).normal(size=len(quiescent))))
    for loudest in (*10.0 ** np.arange(math.log10(np.linalg.norm(jammers) + 1)), math.inf):
        rows = jammers * np.minimum(1, loudest / (np.linalg.norm(jammers, axis=1, keepdims=True) + 1e-300))

        def cost(x: np.ndarray, rows: np.ndarray = rows) -> tuple[float, np.ndarray]:
            w = weighting.weights(x)
            heard, miss = rows @ w, w - quiescent
            return (np.vdot(miss, miss) + np.vdot(heard, heard)).real / 2, weighting.slope(
                x, w, miss + heard @ rows.conj()
            )

        x = descend(cost, x, weighting.longest_step, 1e-12, 1500)
    return weighting.weights(x)


def mvdr(array: Array, parameters: NullParameters, job: Job) -> Result:
    """R⁻¹ applied to the steered taper, which for equal amplitudes is the textbook solution."""
    parts = field_rows(array, parameters.interferers)
    rows = parts[:, 0]
    # An interferer may come in any polarisation, so each part is nulled.
    jammers = (parts[1:] * 10 ** (np.array([row[2] for row in parameters.interferers]) / 20)[:, None, None]).reshape(
        -1, len(array)
    )
    form = array.unsteered() if array.beam.keeps_phases else np.abs(array.weights)
    quiescent = form * rows[0].conj()
    if array.beam.keeps_phases:  # The signal is where the beam peaks, and not in its null.
        parts[0] = field_rows(array, [peak_of(analyze(array))])[1]
    # R = I + JᴴJ differs from the identity only on the interferers' own few directions.
    _, strengths, directions = np.linalg.svd(jammers, full_matrices=False)
    weights = quiescent - directions.conj().T @ (strengths**2 / (1 + strengths**2) * (directions @ quiescent))
    if not (weighting := Weighting(array, parameters.phase_only, parameters.amplitude_range)).is_plain:
        weights = _within(weighting, quiescent, jammers)

    def sinr(w: np.ndarray) -> float:
        return parameters.snr + float(
            decibels(abs(rows[0] @ w) / np.hypot(np.linalg.norm(w), np.linalg.norm(jammers @ w)))
        )

    def levels(w: np.ndarray) -> list[float]:
        return levels_db(parts, w)

    before, after = sinr(array.weights), sinr(weights)
    cells: list[list[Any]] = [
        [*row, old, new]
        for row, old, new in zip(parameters.interferers, levels(array.weights), levels(weights), strict=True)
    ]
    in_beam = [describe("interferer", index, row) for index, row in enumerate(cells) if row[3] > -3]
    warnings = [
        f"In the main beam or a grating lobe, where a null costs much of the signal: {', '.join(in_beam)}."
    ] * bool(in_beam)
    if len(cells) >= weighting.count:
        noun = "elements" if weighting.count == len(array) else "subarrays"
        warnings.append(f"{weighting.count} {noun} can null at most {weighting.count - 1} interferers.")
    table = Table(
        title="Interferers",
        columns=["θ (°)", "φ (°)", "INR (dB)", "Level before (dB)", "Level after (dB)"],
        rows=cells,
    )
    nulled = about_origin(array, weights / np.abs(weights).max())
    return Result(
        nulled.replace(beam=replace(array.beam, unsteered=None)) if array.beam.keeps_phases else nulled,
        figures={
            "sinr_before_db": before,
            "sinr_db": after,
            "sinr_gain_db": after - before,
            "null_levels_db": levels(weights),
        },
        warnings=warnings,
        tables=[table] * bool(cells),
    )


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
