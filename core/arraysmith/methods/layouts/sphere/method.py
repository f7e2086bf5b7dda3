"""The random spherical array ("Crow's Nest") of Bulkin and Tersin."""

import math
import time
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from arraysmith.analysis.all_scan import can_scan
from arraysmith.analysis.metrics import analyze
from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.base.directions import ZENITH, decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.limits import MAX_ELEMENTS
from arraysmith.base.parameters import Parameters, Theta, option, seed_option
from arraysmith.methods.layouts.free.method import free
from arraysmith.methods.layouts.free.parameters import FreeParameters
from arraysmith.methods.layouts.sphere.placement import Ball
from arraysmith.methods.layouts.sphere.search import BallChain, check_searchable
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, iterations_option, run_search, time_limit_option
from arraysmith.model.array import Array
from arraysmith.model.brief import Attempt, Brief, Family
from arraysmith.model.envelope import Envelope
from arraysmith.model.geometry import smallest_separation
from arraysmith.model.method import Graph, Method, Preset, Result, Setting, series

_SEARCHING = {"optimize": ("beam", "all-scan")}
# At the very largest spacing nothing can move, few draws fit, and the ball fills evenly despite a taper.
_ROOM_TO_CHOOSE = 0.86
_ROOM_TO_TAPER = 0.6
_SCORE_ERROR_DB = 0.1  # A chain's own score is far closer than this to the true level.


class SphereParameters(Parameters):
    elements: int = option(128, "Elements", "How many elements to place.", ge=1, le=MAX_ELEMENTS)
    radius: float = option(12.5, "Radius", "Of the ball that holds them.", unit="λ", ge=1e-3, le=1e6)
    grid_step: float | None = option(
        0.45, "Grid step", "Elements sit on a cubic grid; under 0.5 λ it has no grating lobes.",
        unit="λ", none="no grid", ge=1e-6, le=1e6,
    )  # fmt: skip
    min_spacing: float | None = option(
        None, "Min. spacing", "No two elements are closer.", unit="λ", none="largest", ge=1e-6, le=1e7
    )
    density_taper: float = option(
        0.0, "Density taper", "The density falls as 1 − taper·(r/R)², which lowers the ball's own first sidelobe.",
        ge=0, le=1,
    )  # fmt: skip
    seed: int = seed_option()
    steer: tuple[Theta, float] = option(ZENITH, "Beam", "The beam direction, θ and φ.", unit="°")
    optimize: Literal["none", "beam", "all-scan"] = option(
        "none", "Optimise", "Move elements to lower the sidelobes of this beam, or the worst over all beams."
    )
    free: bool = option(
        False,
        "Free positions",
        "Spend the second half of the search off the grid, moving all elements at once.",
        when=_SEARCHING,
    )
    draws: int = option(
        1, "Best of", "Draw this many layouts and keep the one with the lowest sidelobe.",
        unit="draws", ge=1, le=1_000_000, when={"optimize": ("none",)},
    )  # fmt: skip
    time_limit: float = time_limit_option(60.0)
    iterations: int | None = iterations_option(when=_SEARCHING)


def sphere(parameters: SphereParameters, job: Job, start: Array | None = None) -> Result:
    ball = _ball(parameters)
    first = fitted(ball, parameters.elements, parameters.seed, 0)
    if parameters.optimize != "none" and parameters.free:
        result, ball = _freed(parameters, ball, first, start, job), replace(ball, grid_step=None)
    elif parameters.optimize != "none":
        result = _optimised(parameters, ball, first if start is None else _checked_start(start, parameters, ball), job)
    elif parameters.draws > 1:
        result = _best_draw(parameters, ball, first, job)
    else:
        result = Result(Array(first))
    worst = result.figures.get("all_scan_sidelobe") or _worst_over_all_beams(result.array)
    figures: dict[str, Any] = {
        "radius_wl": parameters.radius,
        "spacing_limit_wl": ball.spacing,
        "all_scan_sidelobe": worst or None,
        "all_scan_sidelobe_db": float(decibels(worst)) if worst else None,
    }
    warnings = result.warnings + grating_warnings(ball.grid_step)
    if worst is None:
        warnings.append("The ball is too large to search every beam direction for the worst sidelobe.")
    return replace(result, figures=figures | result.figures, warnings=warnings)


def _worst_over_all_beams(array: Array) -> float | None:
    """As a field ratio; None if the ball is too large for that to be exact."""
    radius = float(np.linalg.norm(array.positions, axis=1).max())
    return worst_sidelobe(array, Envelope.of(180), "sphere") if can_scan(len(array), radius) else None


def grating_warnings(grid_step: float | None) -> list[str]:
    if grid_step is None or grid_step < 0.5:
        return []
    cosine = 1 / grid_step - 1
    beams = f"beams with a direction cosine of {cosine:.3f} or more" if cosine > 0 else "beams in any direction"
    return [f"A grid step of {grid_step:g} λ can give grating lobes to {beams}. Steps under 0.5 λ never do."]


def fitted(ball: Ball, count: int, *seeds: int) -> np.ndarray:
    positions = ball.place(count, *seeds)
    if len(positions) < count:
        advice = "use fewer, a larger radius or a finer grid"
        if count <= 5000 and (largest := ball.largest_spacing(count, *seeds)):
            advice = f"use fewer, a larger radius, or a spacing of at most {largest:g} λ"
        raise InputError(
            f"{count:,} elements do not fit {ball.spacing:g} λ apart in a ball of radius {ball.radius:g} λ: "
            f"only {len(positions):,} would; {advice}",
            "elements",
        )
    return positions


def _ball(parameters: SphereParameters) -> Ball:
    ball = Ball(parameters.radius, parameters.grid_step, parameters.min_spacing or 0.0, parameters.density_taper)
    if parameters.min_spacing is not None:
        return ball
    largest = ball.largest_spacing(parameters.elements, parameters.seed, 0) or parameters.grid_step or 0.0
    if parameters.density_taper:
        largest = float(f"{_ROOM_TO_TAPER * largest:.3g}")
    elif parameters.draws > 1 or parameters.optimize != "none":
        largest = float(f"{_ROOM_TO_CHOOSE * largest:.3g}")
    return replace(ball, spacing=largest)


def _best_draw(parameters: SphereParameters, ball: Ball, first: np.ndarray, job: Job) -> Result:
    best, levels, lowest, began = Array(first), [], math.inf, time.perf_counter()
    for draw in range(parameters.draws):
        positions = ball.place(parameters.elements, parameters.seed, draw)
        if len(positions) == parameters.elements:  # Close to saturation, some draws fall short.
            array = Array(positions).steered(*parameters.steer)
            levels.append(float(decibels(peak_sidelobe(array))))
            if levels[-1] < lowest:
                best, lowest = array, levels[-1]
                if job.preview:
                    job.preview(Result(best))
        job.report((draw + 1) / parameters.draws, f"Draw {draw + 1} of {parameters.draws}: best {lowest:.2f} dB")
        if job.stopped or time.perf_counter() - began > parameters.time_limit:
            break
    curve = series("Best so far", np.arange(len(levels)) + 1, np.minimum.accumulate(levels), "steps")
    graph = Graph(title="Best of the draws", x_label="Draws", y_label="Peak sidelobe (dB)", series=[curve])
    warnings = [f"The search ended after {draw + 1:,} of {parameters.draws:,} draws."] * (draw + 1 < parameters.draws)
    return Result(best, figures={"draws": len(levels)}, warnings=warnings, graphs=[graph])


def _checked_start(start: Array, parameters: SphereParameters, ball: Ball) -> np.ndarray:
    positions, step = start.positions, ball.grid_step
    if (
        len(start) != parameters.elements
        or np.linalg.norm(positions, axis=1).max() > ball.radius + 1e-9
        or (smallest_separation(positions) or math.inf) < ball.clearance - 1e-9
        or (step and np.abs(positions / step - np.rint(positions / step)).max() > 1e-6)
    ):
        raise InputError("the design to continue from does not have this count, ball, grid and spacing", "start")
    return positions


def _optimised(parameters: SphereParameters, ball: Ball, first: np.ndarray, job: Job) -> Result:
    all_scan = parameters.optimize == "all-scan"
    check_searchable(parameters.elements, ball.radius, all_scan and not can_scan(parameters.elements, ball.radius))
    steer = None if all_scan else parameters.steer
    measure = _worst_over_all_beams if all_scan else peak_sidelobe
    start = Array(first).steered(*parameters.steer)
    levels = [(measure(start) or 0.0, start)]  # Beforehand, so that Stop need not wait for it.
    outcome = run_search(
        lambda index: BallChain(ball, first, steer, parameters.seed, index),
        Budget.of(parameters),
        job,
        preview_figures={"radius_wl": parameters.radius},
    )
    close = [found.array for found in outcome.finalists if found.score < outcome.finalists[0].score + _SCORE_ERROR_DB]
    levels += [(measure(array) or 0.0, array) for array in close[: 1 if job.stopped else None]]
    level, best = min(levels, key=lambda pair: pair[0])
    return outcome.attach(Result(best, figures={"all_scan_sidelobe": level} if all_scan and level else {}))


def _freed(parameters: SphereParameters, ball: Ball, first: np.ndarray, start: Array | None, job: Job) -> Result:
    """The grid's search jumps between basins, and the free one finds the bottom of the best."""
    values = parameters.model_dump(include={"elements", "radius", "steer", "seed", "time_limit", "iterations"})
    if start is None:
        values |= {
            "time_limit": parameters.time_limit / 2,
            "iterations": parameters.iterations and (parameters.iterations + 1) // 2,
        }
        start, job = _optimised(parameters.model_copy(update=values), ball, first, job.part(0, 2)).array, job.part(1, 2)
    values |= {
        "outline": "ball",
        "min_spacing": ball.spacing or 1e-3,
        "scan_sector": 180 * (parameters.optimize == "all-scan"),
    }
    values["max_beamwidth"] = min(1.05 * (analyze(start.steered(*parameters.steer)).hpbw_max_deg or 170), 170)
    return free(FreeParameters.checked(values), job, Setting(), start)


def _sizing(brief: Brief) -> list[Family]:
    """Its search knows only the working frequency, so the top of a band must be that."""

    def attempts(count: int) -> list[Attempt]:
        radius = min(max(1.05 * (brief.radius or 0), 0.9 * brief.min_spacing * count ** (1 / 3)), brief.max_size / 2)
        return [
            Attempt({"elements": count, "radius": radius, "min_spacing": brief.min_spacing, "optimize": "all-scan"})
        ]

    family = Family("Spherical array on a grid", brief.sparse_count(1.3), attempts, is_search=True)
    return [family] * (brief.outline == "ball" and brief.high == 1)


_PAPER = {"elements": 128, "radius": 12.5, "grid_step": 0.45, "min_spacing": 3.3}
METHOD = Method(
    name="sphere",
    title="Random spherical array",
    summary="Elements at random inside a ball. The beam scans the whole sphere with an unchanged shape.",
    parameters=SphereParameters,
    run=sphere,
    presets={
        "paper": Preset(_PAPER, steer=(90, 180)),
        "best-of-100": Preset(_PAPER | {"draws": 100}, steer=(90, 180)),
        "optimised-beam": Preset(_PAPER | {"optimize": "beam"}, steer=(90, 180)),
        "optimised-all-scan": Preset(_PAPER | {"optimize": "all-scan"}, steer=(90, 180)),
        "1024-elements": Preset(_PAPER | {"elements": 1024, "min_spacing": 1.65}, steer=(90, 180)),
        "2048-tapered": Preset(_PAPER | {"elements": 2048, "min_spacing": 0.9, "density_taper": 0.8}, (90, 180)),
    },
    labels={
        "all_scan_sidelobe_db": "Worst over all beams",
        "all_scan_sidelobe": "As a field ratio",
        "spacing_limit_wl": "Spacing limit",
        "draws": "Draws",
        **SEARCH_LABELS,
    },
    sizing=_sizing,
    is_slow=lambda parameters: parameters.optimize != "none" or parameters.draws > 1,
    can_continue=True,
)
