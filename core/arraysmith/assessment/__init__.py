"""Monte Carlo runs and sweeps of a design.

Each study is a module, and is listed here. Its first table is its export.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from arraysmith.analysis.analysis_warnings import AMBIGUOUS_AIM
from arraysmith.analysis.metrics import analyze
from arraysmith.assessment import (
    beam_table,
    failures,
    focus,
    globe,
    monopulse,
    sphere,
    sweeps,
    tolerance,
    tracks,
    virtual,
)
from arraysmith.assessment.scattering.study import METHOD as SCATTERING
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import Notice, distinct
from arraysmith.design.assembly import with_known_aim
from arraysmith.design.document import Design
from arraysmith.design.two_way import TwoWay, require_one_side
from arraysmith.model.method import Findings, Method, Step, find_method, registry

# These make their own layouts; the others study a given array.
STANDALONE = {sphere.METHOD.name}
STUDIES: dict[str, Method[Callable[..., Findings]]] = registry(
    sphere.METHOD,
    tolerance.METHOD,
    sweeps.SCAN,
    sweeps.FREQUENCY,
    focus.METHOD,
    globe.METHOD,
    monopulse.METHOD,
    failures.METHOD,
    beam_table.METHOD,
    virtual.METHOD,
    tracks.METHOD,
    SCATTERING,
)
_OF_SIDE = {
    "two-way": Notice("two-way", "These figures are two-way. A directivity or gain is the product of the two sides'."),
    "tx": Notice("one-side", "These figures are those of the transmitters alone."),
    "rx": Notice("one-side", "These figures are those of the receivers alone."),
}


def study_step(method: Method, values: dict[str, Any], preset: str | None, design: Design | None) -> Step:
    """The checked step for these values. What they leave open is as the design keeps it, if it does."""
    if design is None:
        return method.step(values, preset)
    return method.step(method.kept_values(design.in_view) | values, preset, design.array.wave)


def run_study(step: Step, design: Design | None, job: Job) -> Findings:
    """Runs the study that `step` names. `design` is None for the `STANDALONE` studies, and for no others.

    The findings include the design's own warnings, and name the way of re-steering where that matters.
    """
    method = find_method(STUDIES, step.method)
    parameters = method.parameters.checked(step.parameters)
    if step.method in STANDALONE:
        if design is not None:
            raise InputError(f"the {step.method} study takes no array")
        return method.run(parameters, job)
    if design is None:
        raise InputError(f"the {step.method} study needs an array")

    if not method.is_two_way:
        require_one_side(design, f"the {step.method} study")
    side = design.side or "two-way" if isinstance(design, TwoWay) else None
    design = with_known_aim(design.in_view)
    notes: list[str] = []
    if design.array.beam.inferred and analyze(design.array, design.recipe.conditions.region).grating_lobes:
        notes.append(AMBIGUOUS_AIM)
    findings = method.run(design, parameters, job)
    resteer = design.named_resteer
    if method.moves_beam:
        notes += design.notes_on_scanning
        if design.ways_differ:
            resteer = design.resteer
    warnings = distinct([*findings.warnings, *notes, *design.warnings])
    figures = findings.figures | {"resteer": resteer}
    if side:
        figures["side"] = side
        warnings.append(_OF_SIDE[side])
    return replace(findings, figures=figures, warnings=warnings)
