"""Elements fail, and the rest are given new weights."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.analysis.cuts import cut_through, tangent_at
from arraysmith.base.directions import unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import code_of
from arraysmith.base.parameters import Parameters, not_used, option, seed_option
from arraysmith.design.assembly import assemble
from arraysmith.design.changes import changed
from arraysmith.design.document import Analysed, Design
from arraysmith.design.steps import BEFORE_THE_FEED
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.model.method import Findings, Graph, Method, Step, series, table_of
from arraysmith.model.terminated import in_use

_STATES = ("before", "failed", "repaired")
_RESYNTHESISED = ("mask", "shaped", "mvdr")


class FailureStudy(Parameters):
    failed: float = option(
        5.0,
        "Failed elements",
        "This share, drawn at random. If the design has disabled elements, those count instead.",
        unit="%",
        gt=0,
        le=90,
    )
    seed: int = seed_option()


def _unharmed(design: Design, job: Job) -> Design:
    """With every element working. An excitation that was solved around the disabled ones is solved for all."""
    step = design.recipe.command.excitation
    if step and design.recipe.hardware.disabled and not design.notes_on_held_weights:
        return changed(design, job, disabled=(), excitation=step)
    return assemble(design.name, design.recipe.changed(disabled=()), design.layout, job, design.commanded)


def study_failures(design: Design, parameters: FailureStudy, job: Job) -> Findings:
    """The design's own synthesis runs again. One that has none gets a mask at its former sidelobe level."""
    dead, count, step = design.recipe.hardware.disabled, len(design.layout.array), design.recipe.command.excitation
    warnings = [not_used("failed", "gives way to the disabled elements")] * bool(dead and parameters != FailureStudy())
    if not dead:
        drawn = np.random.default_rng(parameters.seed).choice(
            count, max(round(count * parameters.failed / 100), 1), replace=False
        )
        dead = tuple(sorted(drawn.tolist()))
    before = Analysed.of(_unharmed(design, job.part(0, 2)))
    whole, alive = before.design.array, ~np.isin(np.arange(count), dead)
    if not (whole.weights * alive).any():
        raise InputError("leaves no element that radiates", "failed")
    failed = Analysed.of(replace(before.design, array=in_use(whole, alive)))
    if step and step.method in _RESYNTHESISED:
        steps = [
            step,
            *[Step(method="mask", parameters=step.parameters | {"goal": "sidelobes"})] * (step.method == "mask"),
        ]
    elif whole.beam.kind == "sum":
        level = float(np.clip(before.metrics.peak_sidelobe_db or -13, -120, 0))
        steps = [EXCITATIONS["mask"].step(values) for values in ({"sidelobe": level}, {})]
    else:
        raise InputError(f"a {whole.beam.kind} beam can be repaired only from a design file that holds its synthesis")
    try:
        mended = changed(design, job.part(1, 2), disabled=dead, excitation=steps[0])
    except InputError as error:
        mended = changed(design, job.part(1, 2), disabled=dead, excitation=steps[-1])
        warnings.append(f"The repair gives the lowest sidelobes instead, because {error.message}.")
    states = dict(zip(_STATES, (before, failed, Analysed.of(mended)), strict=True))
    figures: dict[str, Any] = {"failed_elements": len(dead)}
    for key, unit in (("peak_sidelobe", "db"), ("directivity", "dbi")):
        figures |= {f"{key}_{state}_{unit}": getattr(each.metrics, f"{key}_{unit}") for state, each in states.items()}
    worst, beam = failed.metrics, (before.metrics.beam_theta_deg, before.metrics.beam_phi_deg)
    lobe = unit_vectors(worst.sidelobe_theta_deg or 0.0, worst.sidelobe_phi_deg or 0.0)
    turn = math.degrees(math.atan2(lobe @ tangent_at(beam, 90), lobe @ tangent_at(beam, 0)))
    cuts = {
        state: cut_through(each.design.array, beam, turn, 180 if worst.shape == "volume" or beam[0] > 2 else 90)
        for state, each in states.items()
    }
    floor = (before.metrics.peak_sidelobe_db or -20) - 20
    lines = [series(state.capitalize(), cut.angles_deg, np.maximum(cut.level_db, floor)) for state, cut in cuts.items()]
    graph = Graph(
        title="Through the beam and the worst lobe",
        x_label="Angle from the beam (°)",
        y_label="Level (dB)",
        series=lines,
    )
    weights = np.zeros(count, complex)
    weights[alive] = mended.array.weights
    table = table_of("Repaired weights", {"amplitude": np.abs(weights), "phase_deg": np.degrees(np.angle(weights))})
    # The figures here are those behind the feed, and not the excitation's own.
    warnings += [text for text in states["repaired"].warnings if code_of(text) != BEFORE_THE_FEED.code]
    return Findings(figures=figures, warnings=warnings, tables=[table], graphs=[graph])


METHOD = Method(
    name="failures",
    title="Failures and repair",
    summary="The pattern before some elements fail, after it, and with the others' weights solved again.",
    parameters=FailureStudy,
    run=study_failures,
    labels={"failed_elements": "Failed elements"}
    | {f"peak_sidelobe_{state}_db": f"Sidelobe, {state}" for state in _STATES}
    | {f"directivity_{state}_dbi": f"Directivity, {state}" for state in _STATES},
)
