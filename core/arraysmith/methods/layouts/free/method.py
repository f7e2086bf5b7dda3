"""Free positions: N elements anywhere within an outline, for the lowest peak sidelobe.

`posing` turns the parameters into a `problem`, `start` finds a first legal layout, and `search` improves it by L-BFGS
on the p-norm of `norm`. The sidelobes come from `plane` or `ball`, and the limits on the positions from `domain`.
"""

import math
from typing import Any

import numpy as np

from arraysmith.analysis.metrics import analyze, beamwidth_of
from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.base.directions import ZENITH, decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.methods.layouts.free.parameters import FreeParameters
from arraysmith.methods.layouts.free.posing import envelope_of, posed
from arraysmith.methods.layouts.free.problem import Problem
from arraysmith.methods.layouts.free.search import FreeChain
from arraysmith.methods.layouts.free.start import first_legal
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, run_search
from arraysmith.model.array import Array
from arraysmith.model.brief import Attempt, Brief, Family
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
    envelope = envelope_of(parameters, setting)
    problem, first = _problem_and_start(parameters, setting, envelope, start)
    is_ball = parameters.outline == "ball"
    ball_figures = {"radius_wl": problem.domain.radius} if is_ball else {}
    outcome = run_search(
        lambda index: FreeChain(problem, first, start is not None, parameters.seed, index),
        Budget.of(parameters),
        job,
        preview_figures=ball_figures,
    )
    element = uncoupled(setting.element) if parameters.count_element else ISOTROPIC
    conditions = {"element": element, "wavelength": setting.wave.length, "wave_speed": setting.wave.speed}
    near_best = [found.array for found in outcome.finalists if found.score < outcome.finalists[0].score + _NEAR_BEST_DB]
    levels = [worst_sidelobe(array.replace(**conditions), envelope) for array in near_best]
    level = min(levels)

    posed_beamwidth = math.degrees(2 * math.asin(min(problem.beam_radius / envelope.low, 1)))
    figures: dict[str, Any] = ball_figures | {
        "sector_sidelobe_db": float(decibels(level)) if level else None,
        "max_beamwidth_deg": parameters.max_beamwidth or posed_beamwidth,
    }
    if not is_ball:
        figures["scan_sector_deg"] = parameters.scan_sector
    return outcome.attach(Result(near_best[levels.index(level)], figures=figures))


def _problem_and_start(
    parameters: FreeParameters, setting: Setting, envelope: Envelope, start: Array | None
) -> tuple[Problem, np.ndarray]:
    """The problem and a legal layout.

    A beamwidth that nobody asked for gives way, as to fixed elements near the middle.
    """
    widening = 1.0
    while True:
        problem = posed(parameters, setting, envelope, widening)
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
    values = _outline_around(points, kind, given)
    if kind != "volume":  # The beam may get no wider than it is.
        width = beamwidth_of(analyze(Array(points, np.abs(start.weights)).steered(*ZENITH)))
        if width and width < 170:
            values["max_beamwidth"] = width * 1.001
    values["elements"] = len(start)
    values["min_spacing"] = min(0.5, max(smallest_separation(points) or 0.5, 0.01))
    return values


def _outline_around(points: np.ndarray, kind: str, given: dict[str, Any]) -> dict[str, Any]:
    """The parameters of an outline that just holds the points, unless those `given` describe another."""
    radius = min(float(np.linalg.norm(each, axis=1).max()) for each in (points, points - middle_of(points)))
    outline = {"line": "line", "volume": "ball"}.get(kind, "circle")
    if "corners" in given or "width" in given or given.get("outline", outline) != outline:
        return {}
    if "length" in given and kind != "line":
        return {"outline": "rectangle"}
    return _outline_values(outline, radius)


def _outline_values(outline: str, radius: float) -> dict[str, Any]:
    """The parameters of a line, circle or ball that reaches `radius` from its middle."""
    if outline == "line":
        return {"outline": "line", "length": 2 * radius}
    return {"outline": outline, "radius": radius}


def _radius_for(brief: Brief, count: int) -> float:
    """The outline's radius for `find`: enough for the beamwidth with a taper and for the elements, within the
    size allowed.

    The factors were set by trial. More room lets elements move, and less keeps the sidelobes few.
    """
    dimensions = {"line": 1, "plane": 2, "ball": 3}[brief.outline]
    radius = 0.75 * max(brief.min_spacing, 0.7 / brief.reach) * count ** (1 / dimensions)
    if brief.radius:
        radius = max(1.15 * brief.radius, radius * 0.8)
    return min(radius, brief.max_size / 2)


def _sizing(brief: Brief) -> list[Family]:
    """The layouts that `find` may try for the brief: one search for each count."""

    def attempts(count: int) -> list[Attempt]:
        if count < 3:
            return []
        is_ball = brief.outline == "ball"
        values: dict[str, Any] = {
            "elements": count,
            "min_spacing": brief.min_spacing,
            "count_element": brief.has_pattern and not is_ball,
        }
        values |= {"scan_sector": 180} if is_ball else brief.sector_options
        values |= _outline_values("circle" if brief.outline == "plane" else brief.outline, _radius_for(brief, count))
        if brief.max_beamwidth:
            values["max_beamwidth"] = min(brief.max_beamwidth, 179)
        values["amplitude_range"] = 20 if brief.may_taper else 0
        return [Attempt(values)]

    return [Family("Free positions", brief.sparse_count(), attempts, is_search=True)]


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
        "ball-128": Preset({"elements": 128, "outline": "ball", "radius": 12.5, "min_spacing": 3.3}, steer=(90, 180)),
    },
    labels={"sector_sidelobe_db": "Worst in the sector", "max_beamwidth_deg": "Beamwidth limit", **SEARCH_LABELS},
    sizing=_sizing,
    is_slow=lambda parameters: True,
    can_continue=True,
    start_values=like,
    needs_setting=True,
    view="layout",
)
