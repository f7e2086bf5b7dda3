"""Free positions for a telescope: the same search, with the synthesised beam's sidelobes in place of the pattern's."""

import math
from copy import copy
from dataclasses import replace
from functools import cache

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import options_of
from arraysmith.methods.layouts.free.annealing import FINE
from arraysmith.methods.layouts.free.domain import Domain
from arraysmith.methods.layouts.free.parameters import FreeParameters
from arraysmith.methods.layouts.free.posing import (
    beam_edge,
    domain_of,
    fixed_points,
    refuse_broken_orbits,
    refuse_too_many_elements,
    symmetry_of,
)
from arraysmith.methods.layouts.free.problem import Problem, Variables
from arraysmith.methods.layouts.free.search import FreeChain
from arraysmith.methods.layouts.free.start import first_legal, made_legal
from arraysmith.methods.layouts.telescope.goal import Goal
from arraysmith.methods.layouts.telescope.lobes import TrackLobes
from arraysmith.methods.layouts.telescope.rivals import with_rivals
from arraysmith.methods.search.runner import Budget, run_search
from arraysmith.model.array import Array
from arraysmith.model.method import Result, Setting
from arraysmith.model.observation import ARCSEC

_OF_THE_PATTERN = (
    *("max_beamwidth", "scan_sector", "scan_about", "count_element", "amplitude_range", "phase_bits"),
    *("attenuator_step", "phase_error", "amplitude_error", "position_error", "failed"),
)
# The widest cut of a beam, times the half-width of the outline as the source sees it. The first leaves room for a
# taper, and is used for whichever of the two is not given. The second is that of stations in two rows on the edges.
_USUAL_PRODUCT = 0.62
_LEAST_PRODUCT = 0.2
_NARROWING = 0.98
_SNAPSHOT_MARGIN = 1.1  # On the snapshot's width, which only shapes the starts and must not bind.


def free_for_tracks(parameters: FreeParameters, job: Job, setting: Setting, start: Array | None) -> Result:
    """The layout whose synthesised beams have the lowest sidelobe that the search finds."""
    _refuse_pattern_options(parameters)
    goal, domain = _goal_and_domain(parameters, Goal.of(parameters, setting))
    problem = _problem(parameters, goal, domain)
    try:
        first = _first_with_resolution(problem, parameters.seed, start)
    except InputError as error:
        raise InputError(error.message, "resolution") if error.field == "max_beamwidth" else error from None
    outcome = run_search(
        lambda index: FreeChain(problem, first, start is not None, parameters.seed, index),
        Budget.of(parameters),
        job,
        score_name="20 log₁₀ of the synthesised sidelobe",
    )
    assert goal.resolution is not None
    resolution = goal.resolution
    measured = [(goal.measure(np.array(found.array.positions)), found.array) for found in outcome.finalists]
    measure, array = min(measured, key=lambda each: (max(each[0].width, resolution), each[0].sidelobe))
    warnings = []
    if all(np.array_equal(found.detail.x, first) for found in outcome.finalists):
        warnings.append("The search ended before it had improved on its first layout. Give it more time or iterations.")
    if measure.width > resolution:
        warnings.append(
            f"The resolution of {resolution / ARCSEC:.4g}″ was NOT reached: the widest beam is "
            f"{measure.width / ARCSEC:.4g}″. Search for longer, or make the outline larger."
        )
    outline = replace(domain, circles=domain.circles[:0], boxes=domain.boxes[:0])
    return outcome.attach(with_rivals(Result(array, warnings=warnings), goal, measure, (outline.holds, outline.bounds)))


def _first_with_resolution(problem: Problem, seed: int, start: Array | None) -> np.ndarray:
    """A legal layout, whose snapshot is narrowed until its beams have the resolution, as far as that can be done."""
    first, lobes = first_legal(problem, seed, start), problem.lobes(FINE)
    variables, edge = Variables(problem, problem.symmetry), problem.half_power
    while lobes.highest(*variables.layout(first)) > 1:
        edge = edge * _NARROWING
        narrower = made_legal(Variables(replace(problem, half_power=edge), problem.symmetry), first)
        if narrower is None:
            break
        first = narrower
    return first


def _refuse_pattern_options(parameters: FreeParameters) -> None:
    if parameters.outline in ("line", "ball"):
        raise InputError("must be a circle, a rectangle or a polygon for the goal of tracks", "outline")
    options = options_of(FreeParameters)
    for name in _OF_THE_PATTERN:
        if getattr(parameters, name) != options[name].default:
            raise InputError("applies only to the goal of the pattern, and not to tracks", name)


def _foreshortenings(goal: Goal) -> tuple[float, float]:
    """The root mean square factor by which a round array shrinks along a beam's widest cut: its least, and its most."""
    looks = goal.at_resolution(1e-3).looks(1e3)
    shrunk = [np.linalg.eigvalsh(np.mean(each @ each.transpose(0, 2, 1), axis=0)) for each in looks]
    return math.sqrt(np.min(shrunk)), math.sqrt(np.max(shrunk))


def _goal_and_domain(parameters: FreeParameters, goal: Goal) -> tuple[Goal, Domain]:
    """The goal with a resolution, and the domain with a size, where the other implies the one that is not given."""
    shrinking, _ = _foreshortenings(goal)
    has_size = parameters.outline == "polygon" or parameters.radius or parameters.length
    if not has_size:
        if goal.resolution is None:
            raise InputError("is needed for the goal of tracks, unless the outline has a size", "resolution")
        radius = _USUAL_PRODUCT / (shrinking * goal.resolution)
        parameters = parameters.model_copy(update={"radius": radius, "length": 1.8 * radius})
    domain = domain_of(parameters)
    low, high = domain.bounds
    half_widths = (high - low)[:2] / 2
    if goal.resolution is None:
        goal = goal.at_resolution(_USUAL_PRODUCT / (shrinking * float(half_widths.min())))
    assert goal.resolution is not None
    if goal.resolution > 0.6:
        raise InputError("is too small for a telescope, whose beam would fill the sky", "outline")
    finest = _LEAST_PRODUCT / (shrinking * float(half_widths.max()))
    if goal.resolution < finest:
        raise InputError(f"no layout in this outline has beams narrower than {finest / ARCSEC:.3g}″", "resolution")
    return goal, domain


def _problem(parameters: FreeParameters, goal: Goal, domain: Domain) -> Problem:
    assert goal.resolution is not None
    refuse_too_many_elements(parameters.elements, domain)
    symmetry = symmetry_of(parameters, domain.dimensions)
    fixed = fixed_points(parameters, domain, symmetry)
    refuse_broken_orbits(parameters.elements, len(fixed), len(symmetry))
    extent = 2 * domain.radius

    @cache
    def shared_lobes(fineness: float) -> TrackLobes:
        return TrackLobes(goal, extent, fineness)

    shared_lobes(FINE)  # Refuses too large a field at once.
    # A beam is at a half where the array factor is at about half power. No source sees the array larger than face on.
    edge = beam_edge(2, _SNAPSHOT_MARGIN * _foreshortenings(goal)[1] * goal.resolution / 2, None)
    reach = goal.field * float(goal.ratios.max())
    return Problem(
        domain, parameters.elements, edge, reach, lambda fineness: copy(shared_lobes(fineness)), fixed, symmetry
    )
