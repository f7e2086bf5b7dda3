"""Free positions: N elements anywhere within an outline, for the lowest peak sidelobe.

`posing` turns the parameters into a `problem`, `start` finds a first legal layout, and `search` improves it by
`annealing` the p-norm of `solvers.norm`. The sidelobes come from `plane` or `ball`, and the limits on the positions
from `domain`. `fewest` is the search of `find`, in which the count is free too.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.analysis.metrics import analyze, beamwidth_of
from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.base.directions import ZENITH, decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.methods.layouts.element_lift import element_lift
from arraysmith.methods.layouts.free.as_built import as_built_findings
from arraysmith.methods.layouts.free.parameters import FreeParameters, PlacementParameters
from arraysmith.methods.layouts.free.posing import FINE_CUTS, edge_for, envelope_of, posed
from arraysmith.methods.layouts.free.problem import Problem, Variables
from arraysmith.methods.layouts.free.search import FreeChain
from arraysmith.methods.layouts.free.start import first_legal, is_legal, made_legal
from arraysmith.methods.layouts.free.tracks import free_for_tracks
from arraysmith.methods.layouts.telescope.goal import GOAL_LABELS
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, Candidate, run_search
from arraysmith.model.array import Array
from arraysmith.model.element import ISOTROPIC, uncoupled
from arraysmith.model.envelope import Envelope
from arraysmith.model.geometry import geometry_of, middle_of, smallest_separation
from arraysmith.model.method import Method, Preset, Result, Setting

# A default beamwidth that cannot be met is widened in these steps, until it has passed this factor.
_WIDENING_STEP = 1.25
_MOST_WIDENING = 4.0
_NEAR_BEST_DB = 0.1  # The search's grid may misrank layouts that are this close, so they are all measured exactly.


def free(parameters: FreeParameters, job: Job, setting: Setting, start: Array | None = None) -> Result:
    """The layout with the lowest peak sidelobe that the search finds, from `start` if one is given."""
    if parameters.goal == "tracks":
        return free_for_tracks(parameters, job, setting, start)
    envelope = envelope_of(parameters, setting)
    problem, first = _problem_and_start(parameters, setting, envelope, start)
    outcome = run_search(
        lambda index: FreeChain(problem, first, start is not None, parameters.seed, index),
        Budget.of(parameters),
        job,
        preview_figures={"radius_wl": problem.domain.radius} if parameters.outline == "ball" else {},
    )
    finalists = [found for found in outcome.finalists if found.score < outcome.finalists[0].score + _NEAR_BEST_DB]
    near_best = [_with_every_cut_held(found, parameters, problem, envelope) for found in finalists]
    if problem.error_floor:  # The search's own score has the floor, which the exact level lacks.
        near_best = near_best[:1]
    result = best_of(near_best, parameters.model_copy(update=_as_posed(parameters, problem, envelope)), setting)
    as_built = as_built_findings(with_counted_element(result.array, parameters, setting), parameters, envelope)
    return outcome.attach(replace(result, figures=result.figures | as_built.figures, warnings=as_built.warnings))


def _with_every_cut_held(found: Candidate, parameters: FreeParameters, problem: Problem, envelope: Envelope) -> Array:
    """The candidate's array, moved a little if its beam is too wide between the few cuts that the search holds."""
    if not parameters.max_beamwidth or problem.domain.dimensions != 2:
        return found.array
    radius = envelope.low * math.sin(math.radians(parameters.max_beamwidth) / 2)
    # Finer cuts need less of the margin that the search's cuts have, so that a round beam passes as it is.
    edge = edge_for(parameters, 2, radius * (1 + 1e-4), envelope, FINE_CUTS)
    variables = Variables(replace(problem, half_power=edge), found.detail.variables.symmetry)
    if is_legal(variables, found.detail.x) or (legal := made_legal(variables, found.detail.x)) is None:
        return found.array
    points, amplitudes = variables.layout(legal)
    return Array(points, amplitudes / amplitudes.max())


def _as_posed(parameters: FreeParameters, problem: Problem, envelope: Envelope) -> dict[str, float]:
    """The radius and the beamwidth of the problem, which the parameters may have left open."""
    beamwidth = math.degrees(2 * math.asin(min(problem.beam_radius / envelope.low, 1)))
    return {"radius": problem.domain.radius, "max_beamwidth": parameters.max_beamwidth or beamwidth}


def best_of(arrays: list[Array], parameters: FreeParameters, setting: Setting) -> Result:
    """The one of these layouts whose worst sidelobe in the sector is lowest, with the method's own figures."""
    envelope = envelope_of(parameters, setting)
    levels = [worst_sidelobe(with_counted_element(array, parameters, setting), envelope) for array in arrays]
    level = min(levels)
    figures: dict[str, Any] = {
        "sector_sidelobe_db": float(decibels(level)) if level else None,
        "max_beamwidth_deg": parameters.max_beamwidth,
    }
    if parameters.outline == "ball":
        figures = {"radius_wl": parameters.radius} | figures
    else:
        figures["scan_sector_deg"] = parameters.scan_sector
    return Result(arrays[levels.index(level)], figures=figures)


def with_counted_element(array: Array, parameters: PlacementParameters, setting: Setting) -> Array:
    """The layout with the element that the search counts, in the design's wave."""
    element = uncoupled(setting.element) if parameters.count_element else ISOTROPIC
    return array.replace(element=element, wavelength=setting.wave.length, wave_speed=setting.wave.speed)


def _problem_and_start(
    parameters: FreeParameters, setting: Setting, envelope: Envelope, start: Array | None
) -> tuple[Problem, np.ndarray]:
    """The problem and a legal layout.

    A beamwidth that nobody asked for gives way, as to fixed elements near the middle.
    """
    lift = element_lift(setting, envelope) if parameters.count_element else None
    widening = 1.0
    while True:
        problem = posed(parameters, envelope, lift, widening)
        try:
            return problem, first_legal(problem, parameters.seed, start)
        except InputError as error:
            if error.field != "max_beamwidth" or parameters.max_beamwidth or widening > _MOST_WIDENING:
                raise
        widening *= _WIDENING_STEP


def like(start: Array, given: dict[str, Any]) -> dict[str, Any]:
    """The parameters that suit a layout to start from, where the user gives none."""
    points = start.positions
    kind = geometry_of(points).kind
    values = outline_around(points, kind, given)
    is_for_tracks = given.get("goal") == "tracks" or "declinations" in given or "resolution" in given
    if kind != "volume" and not is_for_tracks:  # The beam may get no wider than it is.
        width = beamwidth_of(analyze(Array(points, np.abs(start.weights)).steered(*ZENITH)))
        if width and width < 170:
            values["max_beamwidth"] = width * 1.001
    values["elements"] = len(start)
    values["min_spacing"] = min(0.5, max(smallest_separation(points) or 0.5, 0.01))
    return values


def outline_around(points: np.ndarray, kind: str, given: dict[str, Any]) -> dict[str, Any]:
    """The parameters of an outline that just holds the points, unless those `given` describe another."""
    radius = min(float(np.linalg.norm(each, axis=1).max()) for each in (points, points - middle_of(points)))
    outline = {"line": "line", "volume": "ball"}.get(kind, "circle")
    if "corners" in given or "width" in given or given.get("outline", outline) != outline:
        return {}
    if "length" in given and kind != "line":
        return {"outline": "rectangle"}
    return outline_values(outline, radius)


def outline_values(outline: str, radius: float) -> dict[str, Any]:
    """The parameters of a line, circle or ball that reaches `radius` from its middle."""
    if outline == "line":
        return {"outline": "line", "length": 2 * radius}
    return {"outline": outline, "radius": radius}


METHOD = Method(
    name="free",
    title="Free positions",
    summary="Each element anywhere within an outline: the lowest sidelobes for a beamwidth, sector and band.",
    parameters=FreeParameters,
    run=free,
    presets={
        "disc-100": Preset({"elements": 100, "radius": 4.5, "max_beamwidth": 8.36}),
        "line-78": Preset({"elements": 78, "outline": "line", "length": 73, "max_beamwidth": 0.852}),
        "camera-64": Preset({"radius": 17.49, "min_spacing": 1.166, "max_beamwidth": 1.755, "scan_sector": 30}),
        "telescope-27": Preset(
            {
                "elements": 27,
                "goal": "tracks",
                "declinations": [0, 30, 60],
                "latitude": 34,
                "resolution": 60,
                "min_spacing": 160,
            }
        ),
        "ball-128": Preset({"elements": 128, "outline": "ball", "radius": 12.5, "min_spacing": 3.3}, steer=(90, 180)),
    },
    labels={
        "sector_sidelobe_db": "Worst in the sector",
        "max_beamwidth_deg": "Beamwidth limit",
        "as_built_sidelobe_db": "Worst as built",
        **GOAL_LABELS,
        **SEARCH_LABELS,
    },
    is_slow=lambda parameters: True,
    can_continue=True,
    start_values=like,
    needs_setting=True,
    uses_band=lambda parameters: True,
    view="layout",
)
