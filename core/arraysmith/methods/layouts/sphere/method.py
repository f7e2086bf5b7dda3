"""The random spherical array ("Crow's Nest").

Bulkin and Tersin, "Radiation pattern of a non-equidistant three-dimensional antenna array with a random spatial
arrangement of transmitting and receiving elements".

N equal elements sit at random nodes of a cubic grid inside a ball, no two closer than a minimum spacing, which is about
as large as still lets N fit. The field Σ exp(j2π pₙ·(u − u₀)) depends only on u − u₀, and a ball looks the same from
every side, so the beam scans the whole sphere with an unchanged shape. The paper's case has 128 elements 3.3 λ apart,
in a radius of 12.5 λ and on a grid of 0.45 λ. Its mean peak sidelobe is 0.295 of the beam's field.

The paper lowers the sidelobes by keeping the best of many draws, which is `_best_draw`. The searches go beyond it, and
so does the worst sidelobe over all beams, which is the highest lobe in the ball |u − u₀| ≤ 2.
"""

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
from arraysmith.methods.layouts.sphere.splitting import check_split, split_ball
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, iterations_option, run_search, time_limit_option
from arraysmith.model.array import Array
from arraysmith.model.brief import Attempt, Brief, Family
from arraysmith.model.envelope import Envelope
from arraysmith.model.geometry import smallest_separation
from arraysmith.model.method import Graph, Method, Preset, Result, Setting, series

_SEARCHING = {"optimize": ("beam", "all-scan")}
# At the very largest spacing nothing can move, few draws fit, and the ball fills evenly despite a taper. So the default
# is then these shares of it, which were set by trial.
_ROOM_TO_CHOOSE = 0.86
_ROOM_TO_TAPER = 0.6
_SCORE_ERROR_DB = 0.1  # A chain's own score is far closer than this to the true level.
# Finding the largest spacing fills the ball about ten times, so a refusal offers it only up to this count.
_MOST_FOR_ADVICE = 5000
# The free search needs a limit on the beamwidth. It may widen the grid's beam by this factor, up to this width.
_FREE_WIDENING = 1.05
_WIDEST_BEAM_DEG = 170


class SphereParameters(Parameters):
    """The ball, its grid and spacing, and how the sidelobes are to be lowered. The defaults are the paper's size."""

    elements: int = option(128, "Elements", "How many elements to place.", ge=1, le=MAX_ELEMENTS)
    radius: float = option(12.5, "Radius", "The radius of the ball that holds them.", unit="λ", ge=1e-3, le=1e6)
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
    transmitters: int | None = option(
        None,
        "Transmitters",
        "So many of the elements transmit, and the others receive. The figures then compare that with sharing all.",
        none="no roles",
        ge=1,
        le=MAX_ELEMENTS,
    )
    time_limit: float = time_limit_option(60.0)
    iterations: int | None = iterations_option(when=_SEARCHING)


def sphere(parameters: SphereParameters, job: Job, start: Array | None = None) -> Result:
    """A random array in a ball: one draw, the best of several, or one that is optimised from a draw or from `start`."""
    if parameters.transmitters:
        check_split(parameters.transmitters, parameters.elements)
    if start is not None:
        start = start.replace(roles=None)
    ball = _ball(parameters)
    first_draw = fitted(ball, parameters.elements, parameters.seed, 0)
    if parameters.optimize == "none":
        result = _best_draw(parameters, ball, first_draw, job) if parameters.draws > 1 else Result(Array(first_draw))
    elif parameters.free:
        result = _optimised_off_grid(parameters, ball, first_draw, start, job)
        ball = replace(ball, grid_step=None)
    else:
        positions = first_draw if start is None else _checked_start(start, parameters, ball)
        result = _optimised(parameters, ball, positions, job)
    result = _with_all_beams(result, ball)
    if not parameters.transmitters:
        return result
    for_all_beams = parameters.optimize == "all-scan"
    return split_ball(result, parameters.transmitters, parameters.steer, for_all_beams, parameters.seed, job)


def _with_all_beams(result: Result, ball: Ball) -> Result:
    """The result with the ball's figures, the worst sidelobe over all beams, and any warning of grating lobes."""
    worst = result.figures.get("all_scan_sidelobe") or _worst_over_all_beams(result.array)
    figures: dict[str, Any] = {
        "radius_wl": ball.radius,
        "spacing_limit_wl": ball.spacing,
        "all_scan_sidelobe": worst or None,
        "all_scan_sidelobe_db": float(decibels(worst)) if worst else None,
    }
    warnings = result.warnings + grating_warnings(ball.grid_step)
    if worst is None:
        warnings.append("The ball is too large to search every beam direction for the worst sidelobe.")
    return replace(result, figures=figures | result.figures, warnings=warnings)


def _worst_over_all_beams(array: Array) -> float | None:
    """The worst sidelobe of any beam, as a field ratio, or None if the ball is too large for that to be exact."""
    radius = float(np.linalg.norm(array.positions, axis=1).max())
    return worst_sidelobe(array, Envelope.of(180), "sphere") if can_scan(len(array), radius) else None


def grating_warnings(grid_step: float | None) -> list[str]:
    """The warning for a grid step, in wavelengths, that can give grating lobes; no warning for any other.

    A step d repeats the beam at |u − u₀| = 1/d, which is out of every beam's sight only for d < 0.5.
    """
    if grid_step is None or grid_step < 0.5:
        return []
    cosine = 1 / grid_step - 1
    beams = f"beams with a direction cosine of {cosine:.3f} or more" if cosine > 0 else "beams in any direction"
    return [f"A grid step of {grid_step:g} λ can give grating lobes to {beams}. Steps under 0.5 λ never do."]


def fitted(ball: Ball, count: int, *seeds: int) -> np.ndarray:
    """One draw of exactly `count` × 3 positions. If they do not fit, the `InputError` says what would."""
    positions = ball.place(count, *seeds)
    if len(positions) == count:
        return positions
    largest = ball.largest_spacing(count, *seeds) if count <= _MOST_FOR_ADVICE else None
    if largest:
        advice = f"use fewer, a larger radius, or a spacing of at most {largest:g} λ"
    else:
        advice = "use fewer, a larger radius or a finer grid"
    raise InputError(
        f"{count:,} elements do not fit {ball.spacing:g} λ apart in a ball of radius {ball.radius:g} λ: "
        f"only {len(positions):,} would; {advice}",
        "elements",
    )


def _ball(parameters: SphereParameters) -> Ball:
    """The ball with the spacing that is given, or else, as in the paper, about the largest that lets N fit."""
    ball = Ball(parameters.radius, parameters.grid_step, parameters.min_spacing or 0.0, parameters.density_taper)
    if parameters.min_spacing is not None:
        return ball
    spacing = ball.largest_spacing(parameters.elements, parameters.seed, 0) or parameters.grid_step or 0.0
    if parameters.density_taper:
        spacing = float(f"{_ROOM_TO_TAPER * spacing:.3g}")
    elif parameters.draws > 1 or parameters.optimize != "none":
        spacing = float(f"{_ROOM_TO_CHOOSE * spacing:.3g}")
    return replace(ball, spacing=spacing)


def _best_draw(parameters: SphereParameters, ball: Ball, first_draw: np.ndarray, job: Job) -> Result:
    """The paper's way to lower sidelobes: of many random layouts, the one that is lowest for the given beam."""
    began = time.perf_counter()
    best, lowest = Array(first_draw), math.inf
    levels = []
    for draw in range(parameters.draws):
        positions = ball.place(parameters.elements, parameters.seed, draw)
        if len(positions) == parameters.elements:  # Close to saturation, some draws fall short.
            array = Array(positions).steered(*parameters.steer)
            level = float(decibels(peak_sidelobe(array)))
            levels.append(level)
            if level < lowest:
                best, lowest = array, level
                if job.preview:
                    job.preview(Result(best))
        drawn = draw + 1
        job.report(drawn / parameters.draws, f"Draw {drawn} of {parameters.draws}: best {lowest:.2f} dB")
        if job.stopped or time.perf_counter() - began > parameters.time_limit:
            break
    curve = series("Best so far", np.arange(len(levels)) + 1, np.minimum.accumulate(levels), "steps")
    graph = Graph(title="Best of the draws", x_label="Draws", y_label="Peak sidelobe (dB)", series=[curve])
    warnings = []
    if drawn < parameters.draws:
        warnings.append(f"The search ended after {drawn:,} of {parameters.draws:,} draws.")
    return Result(best, figures={"draws": len(levels)}, warnings=warnings, graphs=[graph])


def _checked_start(start: Array, parameters: SphereParameters, ball: Ball) -> np.ndarray:
    """The positions of a design to continue from, if they keep to the count, the ball, the spacing and the grid."""
    positions, step = start.positions, ball.grid_step
    is_outside = np.linalg.norm(positions, axis=1).max() > ball.radius + 1e-9
    is_crowded = (smallest_separation(positions) or math.inf) < ball.clearance - 1e-9
    is_off_grid = step is not None and np.abs(positions / step - np.rint(positions / step)).max() > 1e-6
    if len(start) != parameters.elements or is_outside or is_crowded or is_off_grid:
        raise InputError("the design to continue from does not have this count, ball, grid and spacing", "start")
    return positions


def _optimised(parameters: SphereParameters, ball: Ball, positions: np.ndarray, job: Job) -> Result:
    """The best that annealing makes of these positions, measured exactly. It is never worse than they are."""
    all_scan = parameters.optimize == "all-scan"
    check_searchable(parameters.elements, ball.radius, all_scan and not can_scan(parameters.elements, ball.radius))
    steer = None if all_scan else parameters.steer
    measure = _worst_over_all_beams if all_scan else peak_sidelobe
    start = Array(positions).steered(*parameters.steer)
    best, lowest = start, measure(start) or 0.0  # Measured beforehand, so that Stop need not wait for it.
    outcome = run_search(
        lambda index: BallChain(ball, positions, steer, parameters.seed, index),
        Budget.of(parameters),
        job,
        preview_figures={"radius_wl": parameters.radius},
    )
    contenders = outcome.finalists[:1] if job.stopped else outcome.finalists
    for found in contenders:
        if found.score >= contenders[0].score + _SCORE_ERROR_DB:
            break
        level = measure(found.array) or 0.0
        if level < lowest:
            best, lowest = found.array, level
    figures = {"all_scan_sidelobe": lowest} if all_scan and lowest else {}
    return outcome.attach(Result(best, figures=figures))


def _optimised_off_grid(
    parameters: SphereParameters, ball: Ball, first_draw: np.ndarray, start: Array | None, job: Job
) -> Result:
    """Anneals on the grid for half the budget, and then moves all elements at once with free positions.

    The grid's search jumps between basins, and the free one finds the bottom of the best. A given `start` takes the
    place of the first half.
    """
    if start is None:
        parameters = _with_half_the_budget(parameters)
        start = _optimised(parameters, ball, first_draw, job.part(0, 2)).array
        job = job.part(1, 2)
    beamwidth = analyze(start.steered(*parameters.steer)).hpbw_max_deg or _WIDEST_BEAM_DEG
    values = parameters.model_dump(include={"elements", "radius", "steer", "seed", "time_limit", "iterations"})
    values |= {
        "outline": "ball",
        "min_spacing": ball.spacing or 1e-3,
        "scan_sector": 180 if parameters.optimize == "all-scan" else 0,
        "max_beamwidth": min(_FREE_WIDENING * beamwidth, _WIDEST_BEAM_DEG),
    }
    return free(FreeParameters.checked(values), job, Setting(), start)


def _with_half_the_budget(parameters: SphereParameters) -> SphereParameters:
    iterations = None if parameters.iterations is None else (parameters.iterations + 1) // 2
    return parameters.model_copy(update={"time_limit": parameters.time_limit / 2, "iterations": iterations})


# For sizing, set by trial: the radius over that which the beamwidth needs, the radius over spacing·∛N that leaves room
# to move, and the elements that a search on a grid needs over those of free positions.
_OVERSIZE = 1.05
_RADIUS_PER_SPACING = 0.9
_COUNT_OVER_FREE = 1.3


def _sizing(brief: Brief) -> list[Family]:
    """The family for a ball. Its search knows only the working frequency, so the top of a band must be that."""
    if brief.outline != "ball" or brief.high != 1:
        return []

    def attempts(count: int) -> list[Attempt]:
        radius_for_beam = _OVERSIZE * (brief.radius or 0)
        radius_for_spacing = _RADIUS_PER_SPACING * brief.min_spacing * count ** (1 / 3)
        radius = min(max(radius_for_beam, radius_for_spacing), brief.max_size / 2)
        layout = {"elements": count, "radius": radius, "min_spacing": brief.min_spacing, "optimize": "all-scan"}
        return [Attempt(layout)]

    return [Family("Spherical array on a grid", brief.sparse_count(_COUNT_OVER_FREE), attempts, is_search=True)]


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
        "split": Preset(_PAPER | {"transmitters": 64}, steer=(90, 180)),
        "1024-elements": Preset(_PAPER | {"elements": 1024, "min_spacing": 1.65}, steer=(90, 180)),
        "2048-tapered": Preset(_PAPER | {"elements": 2048, "min_spacing": 0.9, "density_taper": 0.8}, (90, 180)),
    },
    labels={
        "all_scan_sidelobe_db": "Worst over all beams",
        "all_scan_sidelobe": "As a field ratio",
        "spacing_limit_wl": "Spacing limit",
        "draws": "Draws",
        "shared_sidelobe_db": "Sidelobe if all shared",
        "shared_directivity_dbi": "Directivity if all shared",
        "split_all_scan_sidelobe_db": "Worst over all beams",
        "shared_all_scan_sidelobe_db": "The same if all shared",
        **SEARCH_LABELS,
    },
    sizing=_sizing,
    is_slow=lambda parameters: parameters.optimize != "none" or parameters.draws > 1,
    can_continue=True,
)
