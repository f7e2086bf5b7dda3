"""Mask synthesis: the lowest sidelobes, or the most directivity under a mask. All levels are true maxima.

With F = 1 at the aim, an upper limit on |F| is a convex constraint on the weights, for any layout and element (Lebret
and Boyd, 1997). This module turns the parameters into such limits, picks a solver, and reports what was reached.

With no beam radius, the mask begins at an outline of our own choosing. That is widened if the mask cannot be met, and
narrowed if it hides a sidelobe.
"""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from arraysmith.analysis.excess import notes_on_limits
from arraysmith.analysis.link import require_power
from arraysmith.analysis.region import checked_region, region_option
from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, Theta, not_used, option, seed_option
from arraysmith.methods.excitations.constraints import describe, field_rows
from arraysmith.methods.excitations.element_kinds import require_polarization
from arraysmith.methods.excitations.mask.absolute import at_aim_db, self_consistent
from arraysmith.methods.excitations.mask.demand import GAIN_LIMITS_NAME, Answer, Demand
from arraysmith.methods.excitations.mask.exact import solve_exactly
from arraysmith.methods.excitations.mask.fast import solve_fast
from arraysmith.methods.excitations.mask.zones import Mask
from arraysmith.methods.excitations.starts import NO_PROOF
from arraysmith.methods.excitations.synthesis import check_size, in_polarization, sensitivity_option, synthesised
from arraysmith.methods.search.runner import iterations_option
from arraysmith.methods.solvers.weighting import Weighting, amplitude_range_option, phase_only_option
from arraysmith.model.array import Array
from arraysmith.model.gain_limits import GainLimits, LimitsText, gain_limits_of, gain_limits_option
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Method, Preset, Result, Table
from arraysmith.model.polarization import Polarization

_MOST_ELEMENTS = 16_384
# The exact solver's time grows as N³ and with the rounds, of which a line needs fewer. Set by trial.
_MOST_EXACT, _MOST_EXACT_ON_A_LINE = 64, 160
_UNLIMITED_DB = 100.0  # The solvers need a finite sensitivity limit, and this one stands for none.
_ROUNDING_DB = 1e-3
_AT_NORM_LIMIT = 0.9985  # The fast solver stays a little under the limit on ‖w‖ even where it binds.

# The outline's distance from the aim, in half-power widths of the uniform beam. These were set by trial.
_LOWEST_SIDELOBES_OUTLINE = 1.5
# Chebyshev's beam falls to a level R under its peak at acosh(R)/(0.886π) = 0.36·acosh(R) widths. We allow a bit more.
_OUTLINE_PER_ACOSH = 0.39
_LEAST_OUTLINE = 1.15  # A uniform line has its first null at 1.13.
_WIDER_OUTLINES = (1.0, 1.15, 1.4)  # The factors that are tried in turn.
_NARROWER_OUTLINES = (0.92, 0.85, 0.78)

_USUAL_SIDELOBE_DB = -25.0
_UNDER_LEVELS = {"goal": ("directivity", "eirp")}

Level = Annotated[float, Field(ge=-120, le=0)]


class MaskParameters(Parameters):
    """The goal, the mask's zones and levels, and the limits on the weights."""

    goal: Literal["sidelobes", "directivity", "eirp"] = option(
        "sidelobes", "Goal", "The lowest sidelobes; or under given levels, the highest directivity or EIRP."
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
    sidelobe: float | None = option(
        None,
        "Sidelobe mask",
        "No level outside the beam is higher.",
        unit="dB",
        ge=-120,
        le=0,
        none=f"{_USUAL_SIDELOBE_DB:g}, or open with gain limits",
        when=_UNDER_LEVELS,
        implies=True,
    )
    gain_limits: LimitsText | None = gain_limits_option(when=_UNDER_LEVELS, implies=True)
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

    @property
    def level_db(self) -> float:
        """The given limit on the sidelobes, which is infinite if gain limits take its place."""
        if self.sidelobe is not None:
            return self.sidelobe
        return math.inf if self.gain_limits else _USUAL_SIDELOBE_DB


class _Solved(NamedTuple):
    """A demand with its answer, and the array that has those weights."""

    demand: Demand
    answer: Answer
    array: Array
    peak_sidelobe_db: float  # Wherever it lies, even inside the beam radius.


def mask(array: Array, parameters: MaskParameters, job: Job) -> Result:
    """The array with the best weights under the mask, and the true highest level in each zone."""
    check_size(array, _MOST_ELEMENTS, "mask synthesis")
    array = in_polarization(synthesised(array, array.weights), parameters.polarization)
    if parameters.beam_radius and parameters.goal != "sidelobes" and parameters.level_db == math.inf:
        raise InputError("is where a sidelobe level begins: give --sidelobe too", "beam_radius")
    synthesis = _Synthesis(array, parameters, job)
    solved = synthesis.solve()
    levels_db = decibels(solved.answer.levels).tolist()
    null_levels_db = levels_db[1 : 1 + len(parameters.nulls)]
    figures = {
        "mask_sidelobe_db": levels_db[0],
        "beam_radius_deg": solved.demand.mask.beam_radius_deg,
        "null_levels_db": null_levels_db,
        "mask_rounds": solved.answer.rounds,
    }
    if parameters.cross_polar is not None:
        figures["mask_cross_polar_db"] = levels_db[1 + len(parameters.nulls)]
    warnings = _warnings(solved, parameters, synthesis.weighting.is_free)
    if limits := synthesis.gain_limits:
        figures["mask_excess_db"] = excess_db = max(levels_db[-1] + at_aim_db(solved.array, limits), -300.0)
        warnings += notes_on_limits(solved.demand.mask.sky, limits, checked_region(parameters.region))
        if excess_db > _ROUNDING_DB:
            warnings.append(f"The pattern still exceeds the gain limits by {excess_db:.2f} dB.")
    return Result(solved.array, figures=figures, warnings=warnings, tables=_tables(parameters, null_levels_db))


class _Synthesis:
    """Solves the mask, for as many sizes of the beam's outline as it takes."""

    def __init__(self, array: Array, parameters: MaskParameters, job: Job) -> None:
        self._array, self._parameters, self._job = array, parameters, job
        self._region = checked_region(parameters.region)
        self.weighting = Weighting(array, parameters.phase_only, parameters.amplitude_range)
        if parameters.goal == "sidelobes" or parameters.level_db == math.inf:
            self._beamwidths = _LOWEST_SIDELOBES_OUTLINE
        else:
            self._beamwidths = max(_OUTLINE_PER_ACOSH * math.acosh(10 ** (-parameters.level_db / 20)), _LEAST_OUTLINE)
        self.gain_limits: GainLimits | None = None
        if parameters.gain_limits and parameters.goal != "sidelobes":
            self.gain_limits = gain_limits_of(parameters.gain_limits, geometry_of(array.positions).aperture)
        self._assumed_db = 0.0  # The figure at the aim that the gain limits are taken relative to.

    def solve(self) -> _Solved:
        limits, array = self.gain_limits, self._array
        if limits is None:
            return self._with_best_outline()
        if limits.is_eirp:
            require_power(array.front_end, "gain_limits")

        def solve_for(assumed_db: float) -> tuple[_Solved, float]:
            self._assumed_db = assumed_db
            solved = self._with_best_outline()
            return solved, at_aim_db(solved.array, limits)

        assert array.aim is not None
        return self_consistent(solve_for, at_aim_db(array.pointed(np.ones(len(array)), array.aim), limits), self._job)

    def _demand(self, widening: float) -> Demand:
        return _demand(self._array, self._parameters, widening * self._beamwidths, self.gain_limits, self._assumed_db)

    def _with_best_outline(self) -> _Solved:
        widening, solved = self._first_feasible()
        for narrowing in _NARROWER_OUTLINES:
            if self._job.stopped or not self._outline_hides_sidelobe(solved):
                break
            try:
                demand = self._demand(narrowing * widening)
                answer = self._answer(demand)
            except InputError:  # The narrower outline is too narrow, so the last one stands.
                break
            solved = self._solved(demand, answer)
        return solved

    def _first_feasible(self) -> tuple[float, _Solved]:
        """The least widening of the outline for which the mask is not refused, and its solution."""
        for widening in _WIDER_OUTLINES:
            demand = self._demand(widening)
            try:
                answer = self._answer(demand)
                break
            except InputError as error:  # An outline of our own choosing is no reason to refuse.
                wider_may_help = error.field == "sidelobe" and not self._parameters.beam_radius
                if not wider_may_help or widening == _WIDER_OUTLINES[-1]:
                    raise
        return widening, self._solved(demand, answer)

    def _outline_hides_sidelobe(self, solved: _Solved) -> bool:
        """Whether a given level is met outside our own outline, but broken by a sidelobe inside it."""
        parameters = self._parameters
        if parameters.goal == "sidelobes" or parameters.beam_radius:
            return False
        outside = solved.answer.levels[0]
        if outside > solved.demand.limits[0]:
            return False
        return solved.peak_sidelobe_db >= max(decibels(outside) + _ROUNDING_DB, parameters.level_db)

    def _answer(self, demand: Demand) -> Answer:
        most_exact = _MOST_EXACT_ON_A_LINE if demand.mask.sky.conical else _MOST_EXACT
        if self.weighting.is_unconstrained and self.weighting.count <= most_exact and not demand.for_eirp:
            return solve_exactly(demand, self._job)
        return solve_fast(demand, self.weighting, self._parameters, self._job)

    def _solved(self, demand: Demand, answer: Answer) -> _Solved:
        excited = self._array.replace(weights=answer.weights / np.abs(answer.weights).max())
        return _Solved(demand, answer, excited, float(decibels(peak_sidelobe(excited, self._region))))


def _demand(
    array: Array, parameters: MaskParameters, beamwidths: float, gain_limits: GainLimits | None, at_aim: float
) -> Demand:
    """The parameters as limits on zones. With no beam radius, the outline is so many `beamwidths` from the aim.

    Gain limits become relative to `at_aim`, which is in their own unit.
    """
    polarization = parameters.polarization
    aim_parts = field_rows(array, [], polarization)[0]
    if polarization == "total" and len(aim_parts) == 2:  # Only one part of the field can be set to 1.
        polarization = "co"
    has_cross = parameters.cross_polar is not None
    if has_cross:
        require_polarization(array, "cross_polar")
    region = checked_region(parameters.region)
    zones = Mask(array, parameters.beam_radius, parameters.nulls, region, has_cross, beamwidths, gain_limits)
    _check_zones(zones, parameters)

    names, levels_db = _zone_limits(parameters, zones.beam_radius_deg)
    if gain_limits:
        names.append(GAIN_LIMITS_NAME)
        levels_db.append(-at_aim)
    scaled = np.zeros(len(levels_db), bool)
    scaled[0] = parameters.goal == "sidelobes"
    sensitivity_db = _UNLIMITED_DB if parameters.max_sensitivity is None else parameters.max_sensitivity
    names.append(f"the sensitivity limit of {sensitivity_db:g} dB")
    aim_row = zones.sky.radiator.rows(zones.aim, polarization)[0, 0]
    # Exactly 0 dB would leave only the steered beam itself, and an interior-point solver needs some room.
    max_norm = 10 ** (max(sensitivity_db, _ROUNDING_DB) / 20) / float(np.linalg.norm(aim_row))
    return Demand(zones, 10 ** (np.array(levels_db) / 20), scaled, aim_row, max_norm, names, parameters.goal == "eirp")


def _check_zones(zones: Mask, parameters: MaskParameters) -> None:
    """Refuses a beam that fills the region, and a null sector that holds the aim."""
    if not zones.zones(zones.first_samples())[:, 0].any():
        raise InputError(f"{zones.beam_radius_deg:g}° leaves no sidelobe region", "beam_radius")
    holds_aim = zones.zones(zones.aim[None])[0]
    for index, null in enumerate(parameters.nulls):
        if holds_aim[1 + index]:
            raise InputError(f"{describe('null', index, null)} covers the beam", "nulls")


def _zone_limits(parameters: MaskParameters, beam_radius_deg: float) -> tuple[list[str], list[float]]:
    """Each zone's name in messages, and its limit in dB. Sidelobes that are to be lowest start from 0 dB."""
    names = [f"the sidelobe mask of {parameters.level_db:g} dB beyond {beam_radius_deg:.4g}°"]
    levels_db = [0.0 if parameters.goal == "sidelobes" else parameters.level_db]
    for index, null in enumerate(parameters.nulls):
        names.append(describe("null", index, null))
        levels_db.append(null[3])
    if parameters.cross_polar is not None:
        names.append(f"the cross-polar limit of {parameters.cross_polar or 0:g} dB")  # Never "-0".
        levels_db.append(parameters.cross_polar)
    return names, levels_db


def _warnings(solved: _Solved, parameters: MaskParameters, is_convex: bool) -> list[str]:
    demand, answer = solved.demand, solved.answer
    warnings = _search_warnings(demand, answer, is_convex)
    is_at_norm_limit = np.linalg.norm(answer.weights) > _AT_NORM_LIMIT * demand.max_norm
    if is_convex and parameters.max_sensitivity is not None and is_at_norm_limit:
        warnings.append(
            f"The sensitivity limit of {parameters.max_sensitivity:g} dB binds: superdirective weights "
            "would do better on paper."
        )
    outside_db = float(decibels(answer.levels[0]))
    # A given level is a promise, and holds to the reported 0.01 dB. The lowest level is not, and gets 1 dB of slack.
    tolerated_db = outside_db + 1 if parameters.goal == "sidelobes" else max(outside_db, parameters.level_db) + 0.01
    if solved.peak_sidelobe_db > tolerated_db:
        warnings.append(
            f"Sidelobes of {solved.peak_sidelobe_db:.1f} dB remain inside the beam radius, where the mask does not "
            "apply; a smaller radius would count them."
        )
    if is_convex:
        given = {"time_limit", "iterations", "seed"} & parameters.model_dump(exclude_defaults=True).keys()
        warnings += [not_used(name, "applies only with limited amplitudes") for name in sorted(given)]
    return warnings


def _search_warnings(demand: Demand, answer: Answer, is_convex: bool) -> list[str]:
    """A warning if the search missed a fixed limit, or if it stopped short of an optimum that it could have reached."""
    overs_db = decibels(answer.levels / demand.limits)
    missed = np.flatnonzero(~demand.scaled & (overs_db > _ROUNDING_DB))
    if len(missed):
        misses = ", ".join(f"{demand.names[zone]} by {overs_db[zone]:.2f} dB" for zone in missed)
        text = f"The search ended before it met the mask: it misses {misses}."
        return [text if is_convex else f"{text} {NO_PROOF}"]
    if is_convex and not answer.converged:
        return ["The search ended early: the level given is the true one, but a lower one may exist."]
    return []


def _tables(parameters: MaskParameters, null_levels_db: list[float]) -> list[Table]:
    if not parameters.nulls:
        return []
    cells: list[list[Any]] = [[*null, level] for null, level in zip(parameters.nulls, null_levels_db, strict=True)]
    columns = ["θ (°)", "φ (°)", "Radius (°)", "Wanted (dB)", "Achieved (dB)"]
    return [Table(title="Null sectors", columns=columns, rows=cells)]


METHOD = Method(
    name="mask",
    title="Mask synthesis",
    summary="The lowest possible sidelobes on any layout, or the most directivity or EIRP under a mask with nulls.",
    parameters=MaskParameters,
    run=mask,
    presets={"lowest-sidelobes": Preset({}), "null-sector": Preset({"nulls": [(45, 0, 3, -50)]})},
    labels={
        "mask_sidelobe_db": "Highest outside the beam",
        "mask_cross_polar_db": "Highest cross-polar",
        "mask_excess_db": "Over gain limits",
        "beam_radius_deg": "Beam radius",
        "mask_rounds": "Rounds",
    },
    is_slow=lambda parameters: True,
    solves_subarrays=True,
    keeps_amplitudes=lambda parameters: parameters.phase_only,
    view="cuts",
)
