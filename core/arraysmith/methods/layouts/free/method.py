"""Free positions: N elements anywhere within an outline, for the lowest peak sidelobe."""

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

_MOST_WIDENING = 4.0


def free(parameters: FreeParameters, job: Job, setting: Setting, start: Array | None = None) -> Result:
    envelope = envelope_of(parameters, setting)
    problem, first = _problem_and_start(parameters, setting, envelope, start)
    ball = {"radius_wl": problem.domain.radius} if parameters.outline == "ball" else {}
    outcome = run_search(
        lambda index: FreeChain(problem, first, start is not None, parameters.seed, index),
        Budget.of(parameters),
        job,
        preview_figures=ball,
    )
    element = uncoupled(setting.element) if parameters.count_element else ISOTROPIC
    conditions = {"element": element, "wavelength": setting.wave.length, "wave_speed": setting.wave.speed}

    def measured(array: Array) -> float:
        return worst_sidelobe(array.replace(**conditions), envelope)

    near = [found.array for found in outcome.finalists if found.score < outcome.finalists[0].score + 0.1]
    level, array = min(((measured(array), array) for array in near), key=lambda pair: pair[0])
    figures: dict[str, Any] = ball | {
        "sector_sidelobe_db": float(decibels(level)) if level else None,
        "max_beamwidth_deg": parameters.max_beamwidth
        or math.degrees(2 * math.asin(min(problem.beam_radius / envelope.low, 1))),
    }
    figures |= {} if ball else {"scan_sector_deg": parameters.scan_sector}
    return outcome.attach(Result(array, figures=figures))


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
        widening *= 1.25


def like(start: Array, given: dict[str, Any]) -> dict[str, Any]:
    """The parameters that suit a layout to start from, where the user gives none."""
    points, kind = start.positions, geometry_of(start.positions).kind
    centred = points - middle_of(points)
    radius = min(float(np.linalg.norm(each, axis=1).max()) for each in (points, centred))
    outline: dict[str, Any] = (
        {"outline": "line", "length": 2 * radius}
        if kind == "line"
        else {"outline": "ball" if kind == "volume" else "circle", "radius": radius}
    )
    if "corners" in given or "width" in given or given.get("outline", outline["outline"]) != outline["outline"]:
        outline = {}
    elif "length" in given and kind != "line":
        outline = {"outline": "rectangle"}
    if kind != "volume":  # No wider than it is.
        width = beamwidth_of(analyze(Array(points, np.abs(start.weights)).steered(*ZENITH)))
        outline |= {"max_beamwidth": width * 1.001} if width and width < 170 else {}
    return outline | {"elements": len(start), "min_spacing": min(0.5, max(smallest_separation(points) or 0.5, 0.01))}


def _sizing(brief: Brief) -> list[Family]:
    def attempts(count: int) -> list[Attempt]:
        is_ball = brief.outline == "ball"
        values: dict[str, Any] = {
            "elements": count,
            "min_spacing": brief.min_spacing,
            "count_element": brief.has_pattern and not is_ball,
        }
        values |= {"scan_sector": 180} if is_ball else brief.sector_options
        dimensions = {"line": 1, "plane": 2, "ball": 3}[brief.outline]
        compact = 0.75 * max(brief.min_spacing, 0.7 / brief.reach) * count ** (1 / dimensions)
        radius = min(max(1.15 * (brief.radius or 0), compact * (0.8 if brief.radius else 1)), brief.max_size / 2)
        values |= (
            {"outline": "line", "length": 2 * radius}
            if dimensions == 1
            else {"outline": "ball" if is_ball else "circle", "radius": radius}
        )
        values |= {"max_beamwidth": min(brief.max_beamwidth, 179)} if brief.max_beamwidth else {}
        return [Attempt(values | {"amplitude_range": 20 * brief.may_taper})] * (count >= 3)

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
