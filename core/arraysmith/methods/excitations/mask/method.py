"""Mask synthesis: the lowest sidelobes, or the most directivity under a mask. All levels are true maxima."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from arraysmith.analysis.region import checked_region, region_option
from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.analysis.sky import Cap
from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, Theta, not_used, option, seed_option
from arraysmith.methods.excitations.constraints import (
    check_size,
    describe,
    field_rows,
    in_polarization,
    sensitivity_option,
    synthesised,
)
from arraysmith.methods.excitations.mask.demand import Answer, Demand
from arraysmith.methods.excitations.mask.exact import solve_exactly
from arraysmith.methods.excitations.mask.fast import solve_fast
from arraysmith.methods.excitations.mask.zones import Mask
from arraysmith.methods.excitations.starts import NO_PROOF
from arraysmith.methods.search.runner import iterations_option
from arraysmith.methods.solvers.weighting import Weighting, amplitude_range_option, phase_only_option
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result, Table
from arraysmith.model.polarization import Polarization

MOST_ELEMENTS = 16_384
_MOST_EXACT, _MOST_EXACT_ON_A_LINE = 64, 160
_UNLIMITED_DB = 100.0
Level = Annotated[float, Field(ge=-120, le=0)]


class MaskParameters(Parameters):
    goal: Literal["sidelobes", "directivity"] = option(
        "sidelobes", "Goal", "The lowest sidelobes, or the highest directivity under a given level."
    )
    beam_radius: float | None = option(
        None,
        "Beam radius",
        "The mask begins this far from the aim; on a line, from its cone.",
        unit="°",
        none="its outline",
        gt=0,
        lt=180,
    )
    sidelobe: float = option(
        -25.0,
        "Sidelobe mask",
        "No level outside the beam is higher.",
        unit="dB",
        ge=-120,
        le=0,
        when={"goal": ("directivity",)},
    )
    nulls: list[tuple[Theta, float, Annotated[float, Field(gt=0, le=90)], Level]] = option(
        [], "Null sectors", "Within each, the pattern stays under its level.",
        columns=("θ (°)", "φ (°)", "Radius (°)", "Level (dB)"), new_row=(45, 0, 3, -50), singular="null", max_length=32,
    )  # fmt: skip
    max_sensitivity: float | None = sensitivity_option()
    polarization: Polarization = option("total", "Polarisation", "Of the beam; total takes the co-polar one.")
    cross_polar: float | None = option(
        None,
        "Cross-polar limit",
        "No cross-polar level in the region is higher.",
        unit="dB",
        none="no limit",
        ge=-120,
        le=0,
    )
    region: str = region_option()
    phase_only: bool = phase_only_option()
    amplitude_range: float | None = amplitude_range_option()
    time_limit: float = option(
        10.0, "Time limit", "For the many starts that limited amplitudes need.", unit="s", gt=0, le=1e6
    )
    iterations: int | None = iterations_option()
    seed: int = seed_option()


def mask(array: Array, parameters: MaskParameters, job: Job) -> Result:
    check_size(array, MOST_ELEMENTS, "mask synthesis")
    array = in_polarization(synthesised(array, array.weights), parameters.polarization)
    region, minimax = checked_region(parameters.region), parameters.goal == "sidelobes"
    # Under a given level the outline begins where Chebyshev's beam would end, and shrinks if that hides a sidelobe.
    beamwidths = 1.5 if minimax else max(0.39 * math.acosh(10 ** (-parameters.sidelobe / 20)), 1.15)
    weighting = Weighting(array, parameters.phase_only, parameters.amplitude_range)
    for grown in (1.0, 1.15, 1.4):  # An outline of our own choosing is no reason to refuse.
        demand = _demand(array, parameters, grown * beamwidths)
        try:
            answer = _solved(demand, weighting, parameters, job)
            break
        except InputError as error:
            if grown == 1.4 or parameters.beam_radius or error.field != "sidelobe":
                raise
    for shrunk in (0.92, 0.85, 0.78, None):
        excited = array.replace(weights=answer.weights / np.abs(answer.weights).max())
        inner = float(decibels(peak_sidelobe(excited, region)))
        if (
            not shrunk
            or minimax
            or parameters.beam_radius
            or job.stopped
            or answer.levels[0] > demand.limits[0]
            or inner < decibels(answer.levels[0]) + 1e-3
            or inner < parameters.sidelobe
        ):
            break
        try:
            smaller = _demand(array, parameters, shrunk * grown * beamwidths)
            demand, answer = smaller, _solved(smaller, weighting, parameters, job)
        except InputError:
            break
    levels = decibels(answer.levels).tolist()
    overs = decibels(answer.levels / demand.limits) * ~demand.scaled
    broken = [f"{name} by {over:.2f} dB" for name, over in zip(demand.names, overs, strict=False) if over > 1e-3]
    warnings = [f"The search ended before it met the mask: it misses {', '.join(broken)}."] * bool(broken)
    if broken and not weighting.is_free:
        warnings[0] += f" {NO_PROOF}"
    if not answer.converged and not broken and weighting.is_free:
        warnings.append("The search ended early: the level given is the true one, but a lower one may exist.")
    if (
        parameters.max_sensitivity is not None
        and weighting.is_free
        and np.linalg.norm(answer.weights) > 0.9985 * demand.longest
    ):
        warnings.append(
            f"The sensitivity limit of {parameters.max_sensitivity:g} dB binds: superdirective weights "
            "would do better on paper."
        )
    if inner > (levels[0] + 1 if minimax else max(levels[0], parameters.sidelobe) + 0.01):
        warnings.append(
            f"Sidelobes of {inner:.1f} dB remain inside the beam radius, where the mask does not apply; a "
            "smaller radius would count them."
        )
    if weighting.is_free and (
        given := {"time_limit", "iterations", "seed"} & parameters.model_dump(exclude_defaults=True).keys()
    ):
        warnings += [not_used(name, "applies only with limited amplitudes") for name in sorted(given)]
    cells: list[list[Any]] = [[*row, level] for row, level in zip(parameters.nulls, levels[1:], strict=False)]
    table = Table(
        title="Null sectors", columns=["θ (°)", "φ (°)", "Radius (°)", "Wanted (dB)", "Achieved (dB)"], rows=cells
    )
    figures = {
        "mask_sidelobe_db": levels[0],
        "beam_radius_deg": _radius(demand.mask),
        "null_levels_db": levels[1 : 1 + len(parameters.nulls)],
        "mask_rounds": answer.rounds,
    } | ({} if parameters.cross_polar is None else {"mask_cross_polar_db": levels[-1]})
    return Result(excited, figures=figures, warnings=warnings, tables=[table] * bool(cells))


def _solved(demand: Demand, weighting: Weighting, parameters: MaskParameters, job: Job) -> Answer:
    if weighting.is_plain and weighting.count <= (_MOST_EXACT_ON_A_LINE if demand.mask.sky.conical else _MOST_EXACT):
        return solve_exactly(demand, job)
    return solve_fast(demand, weighting, parameters, job)


def _radius(zones: Mask) -> float:
    return round(math.degrees(zones.beam.radius), 9) if isinstance(zones.beam, Cap) else zones.beam.widest_deg


def _demand(array: Array, parameters: MaskParameters, beamwidths: float) -> Demand:
    parts, has_cross = field_rows(array, [], parameters.polarization), parameters.cross_polar is not None
    if has_cross and not array.is_polarised:
        raise InputError("needs elements that have a polarisation", "cross_polar")
    polarization = "co" if parameters.polarization == "total" and parts.shape[1] == 2 else parameters.polarization
    zones = Mask(
        array, parameters.beam_radius, parameters.nulls, checked_region(parameters.region), has_cross, beamwidths
    )
    if not zones.zones(zones.first_samples())[:, 0].any():
        raise InputError(f"{_radius(zones):g}° leaves no sidelobe region", "beam_radius")
    sensitivity = _UNLIMITED_DB if parameters.max_sensitivity is None else parameters.max_sensitivity
    names = [
        f"the sidelobe mask of {parameters.sidelobe:g} dB beyond {_radius(zones):.4g}°",
        *(describe("null", i, row) for i, row in enumerate(parameters.nulls)),
        *[f"the cross-polar limit of {parameters.cross_polar or 0:g} dB"] * has_cross,
        f"the sensitivity limit of {sensitivity:g} dB",
    ]
    for index in np.flatnonzero(zones.zones(zones.aim[None])[0, 1 : 1 + len(parameters.nulls)]):
        raise InputError(f"{names[index + 1]} covers the beam", "nulls")
    minimax = parameters.goal == "sidelobes"
    levels = np.array(
        [
            0 if minimax else parameters.sidelobe,
            *(row[3] for row in parameters.nulls),
            *[parameters.cross_polar] * has_cross,
        ]
    )
    towards = zones.sky.radiator.rows(zones.aim, polarization)[0, 0]
    longest = 10 ** (max(sensitivity, 1e-3) / 20) / float(np.linalg.norm(towards))
    return Demand(zones, 10 ** (levels / 20), (np.arange(len(levels)) == 0) & minimax, towards, longest, names)


METHOD = Method(
    name="mask",
    title="Mask synthesis",
    summary="The lowest possible sidelobes on any layout, or the most directivity under a mask with nulls.",
    parameters=MaskParameters,
    run=mask,
    presets={"lowest-sidelobes": Preset({}), "null-sector": Preset({"nulls": [(45, 0, 3, -50)]})},
    labels={
        "mask_sidelobe_db": "Highest outside the beam",
        "mask_cross_polar_db": "Highest cross-polar",
        "beam_radius_deg": "Beam radius",
        "mask_rounds": "Rounds",
    },
    is_slow=lambda parameters: True,
    solves_subarrays=True,
    keeps_amplitudes=lambda parameters: parameters.phase_only,
    view="cuts",
)
