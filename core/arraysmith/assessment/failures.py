"""The pattern before some elements fail, after it, and once it is repaired by solving for the other weights again."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.analysis.cuts import cut_through, tangent_at
from arraysmith.analysis.figures import Metrics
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
# The excitations that state a goal for the pattern, and so can be solved again for fewer elements.
_RESYNTHESISED = ("mask", "shaped", "mvdr")
# The repair's goal for a design that had no sidelobe: about the first sidelobe of a uniform line.
_UNIFORM_SIDELOBE_DB = -13
# The graph reaches this far below the former peak sidelobe.
_SHOWN_BELOW_SIDELOBE_DB = 20


class FailureStudy(Parameters):
    """Which elements fail, where the design has no disabled ones."""

    failed: float = option(
        5.0,
        "Failed elements",
        "This share, drawn at random. If the design has disabled elements, those count instead.",
        unit="%",
        gt=0,
        le=90,
    )
    seed: int = seed_option()


def study_failures(design: Design, parameters: FailureStudy, job: Job) -> Findings:
    """Compares the design with all its elements, with some of them dead, and repaired.

    The repair runs the design's own synthesis again. A design that has none gets a mask at its former sidelobe level.
    """
    count = len(design.layout.array)
    warnings: list[str] = []
    dead = design.recipe.hardware.disabled
    if not dead:
        dead = _drawn_failures(count, parameters)
    elif parameters != FailureStudy():
        warnings.append(not_used("failed", "gives way to the disabled elements"))
    alive = ~np.isin(np.arange(count), dead)

    before = Analysed.of(_unharmed(design, job.part(0, 2)))
    if not before.design.array.weights[alive].any():
        raise InputError("leaves no element that radiates", "failed")
    failed = Analysed.of(replace(before.design, array=in_use(before.design.array, alive)))
    repaired, notes = _repaired(design, dead, before, job)
    warnings += notes
    # The figures here are those behind the feed, and not the excitation's own.
    warnings += [text for text in repaired.warnings if code_of(text) != BEFORE_THE_FEED.code]

    states = dict(zip(_STATES, (before, failed, repaired), strict=True))
    figures: dict[str, Any] = {"failed_elements": len(dead)}
    figures |= {f"peak_sidelobe_{state}_db": each.metrics.peak_sidelobe_db for state, each in states.items()}
    figures |= {f"directivity_{state}_dbi": each.metrics.directivity_dbi for state, each in states.items()}
    weights = np.zeros(count, complex)
    weights[alive] = repaired.design.array.weights
    table = table_of("Repaired weights", {"amplitude": np.abs(weights), "phase_deg": np.degrees(np.angle(weights))})
    return Findings(figures=figures, warnings=warnings, tables=[table], graphs=[_graph_of_cuts(states)])


def _drawn_failures(count: int, parameters: FailureStudy) -> tuple[int, ...]:
    """The indices of the elements that fail, drawn at random. There is at least one."""
    failures = max(round(count * parameters.failed / 100), 1)
    drawn = np.random.default_rng(parameters.seed).choice(count, failures, replace=False)
    return tuple(sorted(drawn.tolist()))


def _unharmed(design: Design, job: Job) -> Design:
    """The design with every element working. An excitation that was solved around disabled ones is solved for all."""
    step = design.recipe.command.excitation
    if step and design.recipe.hardware.disabled and not design.notes_on_held_weights:
        return changed(design, job, disabled=(), excitation=step)
    return assemble(design.name, design.recipe.changed(disabled=()), design.layout, job, design.commanded)


def _repaired(design: Design, dead: tuple[int, ...], before: Analysed, job: Job) -> tuple[Analysed, list[str]]:
    """The design solved without the dead elements, and a warning if it had to give up its former goal."""
    preferred, fallback = _repair_steps(design.recipe.command.excitation, before)
    warnings = []
    try:
        repaired = changed(design, job.part(1, 2), disabled=dead, excitation=preferred)
    except InputError as error:
        repaired = changed(design, job.part(1, 2), disabled=dead, excitation=fallback)
        warnings.append(f"The repair gives the lowest sidelobes instead, because {error.message}.")
    return Analysed.of(repaired), warnings


def _repair_steps(own: Step | None, before: Analysed) -> tuple[Step, Step]:
    """The excitation that repairs the design, and the one to use if that cannot be met.

    A mask falls back on the lowest sidelobes that it can reach. The other syntheses have no easier goal.
    """
    if own and own.method in _RESYNTHESISED:
        if own.method == "mask":
            return own, Step(method="mask", parameters=own.parameters | {"goal": "sidelobes"})
        return own, own
    kind = before.design.array.beam.kind
    if kind != "sum":
        raise InputError(f"a {kind} beam can be repaired only from a design file that holds its synthesis")
    level = float(np.clip(before.metrics.peak_sidelobe_db or _UNIFORM_SIDELOBE_DB, -120, 0))
    return EXCITATIONS["mask"].step({"sidelobe": level}), EXCITATIONS["mask"].step({})


def _graph_of_cuts(states: dict[str, Analysed]) -> Graph:
    """The pattern in each state, along the great circle through the beam and the highest lobe after the failure."""
    before, failed = states["before"].metrics, states["failed"].metrics
    beam = (before.beam_theta_deg, before.beam_phi_deg)
    turn = _turn_towards_sidelobe(beam, failed)
    # Within 2° of broadside, 90° on each side covers the front of a plane, and the rest is its mirror image.
    span = 180 if failed.shape == "volume" or before.beam_theta_deg > 2 else 90
    floor = (before.peak_sidelobe_db or -20) - _SHOWN_BELOW_SIDELOBE_DB
    lines = []
    for state, analysed in states.items():
        cut = cut_through(analysed.design.array, beam, turn, span)
        lines.append(series(state.capitalize(), cut.angles_deg, np.maximum(cut.level_db, floor)))
    return Graph(
        title="Through the beam and the worst lobe",
        x_label="Angle from the beam (°)",
        y_label="Level (dB)",
        series=lines,
    )


def _turn_towards_sidelobe(beam: tuple[float, float], metrics: Metrics) -> float:
    """The turn about the beam, in degrees, of the cut that passes through the peak sidelobe."""
    lobe = unit_vectors(metrics.sidelobe_theta_deg or 0.0, metrics.sidelobe_phi_deg or 0.0)
    return math.degrees(math.atan2(lobe @ tangent_at(beam, 90), lobe @ tangent_at(beam, 0)))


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
