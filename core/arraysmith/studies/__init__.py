"""Monte Carlo runs and sweeps: one module each, listed here. A study's first table is its export."""

from collections.abc import Callable
from dataclasses import replace

from arraysmith.analysis.metrics import AMBIGUOUS_AIM, analyze
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import distinct
from arraysmith.design.assembly import with_known_aim
from arraysmith.design.document import Design
from arraysmith.model.method import Findings, Method, Step, find_method, registry
from arraysmith.studies import beam_table, failures, focus, globe, monopulse, sphere, sweeps, tolerance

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
)


def run_study(step: Step, design: Design | None, job: Job) -> Findings:
    """The design's own warnings come with the study's."""
    method = find_method(STUDIES, step.method)
    parameters = method.parameters.checked(step.parameters)
    if (design is None) != (step.method in STANDALONE):
        raise InputError(f"the {step.method} study {'needs an' if design is None else 'takes no'} array")
    if design is None:
        return method.run(parameters, job)
    design, notes = with_known_aim(design), list[str]()
    if design.array.beam.inferred and analyze(design.array, design.recipe.conditions.region).grating_lobes:
        notes.append(AMBIGUOUS_AIM)
    findings = method.run(design, parameters, job)
    way = design.named_resteer
    if method.moves_beam:
        notes += design.notes_on_scanning
        way = design.resteer if design.ways_differ else way
    warnings = distinct([*findings.warnings, *notes, *design.warnings])
    return replace(findings, figures=findings.figures | {"resteer": way}, warnings=warnings)
