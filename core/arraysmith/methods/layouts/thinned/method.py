"""A grid thinned to exactly K nodes, for the lowest sidelobe under a beamwidth limit."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from arraysmith.analysis.metrics import analyze
from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.limits import MAX_ELEMENTS
from arraysmith.base.parameters import (
    Length,
    Parameters,
    keep_out_box_option,
    keep_out_option,
    lattice_size,
    option,
    seed_option,
    spacing_option,
)
from arraysmith.methods.layouts.grids import Outline, grid_nodes, outline_option
from arraysmith.methods.layouts.thinned.search import Problem, ThinningChain
from arraysmith.methods.layouts.thinned.start import Starts, Symmetry, thinning_problem
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, iterations_option, run_search, time_limit_option
from arraysmith.model.array import Array
from arraysmith.model.brief import Attempt, Brief, Family
from arraysmith.model.envelope import in_front
from arraysmith.model.method import Graph, Method, Preset, Result, Table, series
from arraysmith.model.sector import FrontSector, SectorCentre, centre_option, describe, sector_option

_DEFAULT_WIDENING = 1.2
_MOST_AREA = 70_000  # Square wavelengths.


class ThinnedParameters(Parameters):
    size: str = option("16x16", "Grid size", "Columns and rows; 200x1 is a line.")
    elements: int | None = option(
        None, "Elements", "Exactly this many nodes are used.", none="half", ge=2, le=MAX_ELEMENTS
    )
    spacing: float = spacing_option()
    grid: Literal["rectangular", "hexagonal"] = option("rectangular", "Grid", "The lattice to thin.")
    outline: Outline = outline_option()
    max_beamwidth: float | None = option(
        None,
        "Max. beamwidth",
        "Half-power width of the widest cut at broadside.",
        unit="°",
        none="1.2 × filled grid",
        gt=0,
        le=180,
    )
    scan_sector: FrontSector = sector_option(0.0, "Sidelobes stay low for beams this far from its centre.")
    scan_about: SectorCentre = centre_option()
    symmetry: Symmetry = option("none", "Symmetry", "Through the centre, across the y axis, or across both axes.")
    keep_out: list[tuple[float, float, Length]] = keep_out_option()
    keep_out_box: list[tuple[float, float, float, float]] = keep_out_box_option()
    fixed: list[tuple[float, float]] = option(
        [],
        "Fixed elements",
        "The node nearest each point is always used.",
        columns=("x", "y"),
        unit="λ",
        new_row=(0, 0),
    )
    front: int = option(
        1, "Designs", "Above 1, a front that trades beamwidth for sidelobe; they share the time.", ge=1, le=30
    )
    time_limit: float = time_limit_option(30.0)
    iterations: int | None = iterations_option()
    seed: int = seed_option()


def thinned(parameters: ThinnedParameters, job: Job, start: Array | None = None) -> Result:
    size = lattice_size(parameters.size)
    if size[0] == 1:
        raise InputError(f"a line lies along x: use {max(size[1], 3)}x1", "size")
    nodes = grid_nodes(size, parameters.spacing, parameters.grid == "hexagonal", parameters.outline)
    if np.prod(np.maximum(np.ptp(nodes, axis=0), 1)) > _MOST_AREA:
        raise InputError(
            f"the optimiser takes apertures of up to {_MOST_AREA:,} square wavelengths, such as 500x500 at 0.5 λ",
            "size",
        )
    usable = np.ones(len(nodes), bool)
    for x, y, radius in parameters.keep_out:
        usable &= np.hypot(nodes[:, 0] - x, nodes[:, 1] - y) > radius
    for corners in np.reshape(parameters.keep_out_box, (-1, 2, 2)):
        usable &= ~((nodes >= corners.min(axis=0)) & (nodes <= corners.max(axis=0))).all(axis=1)
    envelope = in_front(parameters.scan_sector, parameters.scan_about, is_line=not np.ptp(nodes[:, 1]))
    problem = thinning_problem(nodes, usable, parameters.fixed, parameters.spacing, parameters.symmetry, envelope)
    starts = Starts(problem, parameters.elements)
    filled = problem.beamwidth(np.ones(len(problem.orbits), bool))
    limit = parameters.max_beamwidth or min(max(_DEFAULT_WIDENING * filled, starts.narrowest), 180)
    if limit < starts.narrowest:
        digits = 3 - math.floor(math.log10(starts.narrowest))
        nearest = math.ceil(starts.narrowest * 10**digits) / 10**digits
        raise InputError(
            f"{starts.count} elements on this grid cannot make so narrow a beam; {nearest:g}° is the least",
            "max_beamwidth",
        )
    given = None if start is None else starts.matching(start, limit)
    if parameters.front == 1:
        return _with_scan(_search(starts, given, limit, Budget.of(parameters), parameters, job), parameters, job)
    return _with_scan(
        _front(starts, given, min(max(0.97 * filled, starts.narrowest), limit), limit, parameters, job),
        parameters,
        job,
    )


def _search(
    starts: Starts,
    given: np.ndarray | None,
    limit: float,
    budget: Budget,
    parameters: ThinnedParameters,
    job: Job,
) -> Result:
    problem: Problem = starts.problem

    def chain(index: int) -> ThinningChain:
        first = starts.tapered(limit, parameters.seed, index) if given is None else given
        return ThinningChain(problem, first, limit, parameters.seed, index)

    outcome = run_search(chain, budget, job)
    level, array = min(
        ((problem.sector_sidelobe(found.array), found.array) for found in outcome.finalists),
        key=lambda pair: pair[0],
    )
    figures = {"max_beamwidth_deg": limit, "sector_sidelobe_db": float(decibels(level)) if level else None}
    return outcome.attach(Result(array, figures=figures))


def _front(
    starts: Starts,
    given: np.ndarray | None,
    narrowest: float,
    widest: float,
    parameters: ThinnedParameters,
    job: Job,
) -> Result:
    budget = Budget(parameters.time_limit / parameters.front, parameters.iterations)
    found = []
    for index, limit in enumerate(np.linspace(widest, narrowest, parameters.front).tolist()):
        result = _search(starts, None if index else given, limit, budget, parameters, job.part(index, parameters.front))
        metrics = analyze(result.array)
        width = (metrics.hpbw_min_deg if starts.problem.is_line else metrics.hpbw_max_deg) or 180.0
        found.append((width, result.figures["sector_sidelobe_db"] or -300.0, metrics.directivity_dbi, result))
        if job.stopped:
            break
    front: list[tuple[float, float, float, Result]] = []
    for design in sorted(found, key=lambda entry: entry[:2]):
        if not front or design[1] < front[-1][1]:
            front.append(design)
    widths, levels, _, results = zip(*front, strict=True)
    graph = Graph(
        title="Trade-off",
        x_label="Beamwidth (°)",
        y_label="Sidelobe (dB)",
        series=[series("", widths, levels, "marked")],
    )
    keys = ("beamwidth_deg", "sector_sidelobe_db", "directivity_dbi")
    figures: dict[str, Any] = {"front": [dict(zip(keys, design, strict=False)) for design in front]}
    alternatives = {
        f"{width:.3g}°, {level:.2f} dB, {gain:.2f} dBi".replace("-", "−"): Result(
            result.array, figures=result.figures | _scan_figures(result.array)
        )
        for width, level, gain, result in front
    }
    table = Table(
        title="Front",
        columns=["Beamwidth (°)", "Sidelobe (dB)", "Directivity (dBi)"],
        rows=[list(design[:3]) for design in front],
    )
    return replace(
        results[-1],
        figures=results[-1].figures | figures,
        graphs=[graph],
        tables=[table],
        alternatives=alternatives,
    )


def _scanned_sidelobe(array: Array, sector_deg: float) -> float | None:
    """The worst for any beam within the sector."""
    level = worst_sidelobe(array, in_front(sector_deg, None, is_line=not np.ptp(array.positions[:, 1])))
    return float(decibels(level)) if level else None


def _scan_curve(array: Array, sectors: np.ndarray) -> np.ndarray:
    """A wider sector never has a lower level, so between two equal levels there is nothing to compute."""
    levels = np.full(len(sectors), np.nan)

    def fill(low: int, high: int) -> None:
        if abs(levels[high] - levels[low]) < 1e-3:
            levels[low:high] = levels[high]
        elif (middle := (low + high) // 2) > low:
            levels[middle] = _scanned_sidelobe(array, sectors[middle])
            fill(low, middle)
            fill(middle, high)

    levels[0], levels[-1] = (_scanned_sidelobe(array, sectors[end]) for end in (0, -1))
    fill(0, len(sectors) - 1)
    return levels


def _scan_figures(array: Array) -> dict[str, Any]:
    return {"scan_60_sidelobe_db": _scanned_sidelobe(array, 60)} if len(array) <= 20_000 else {}


def _with_scan(result: Result, parameters: ThinnedParameters, job: Job) -> Result:
    """Lobes pushed just beyond the horizon come back when the beam scans, so show that price."""
    figures: dict[str, Any] = result.figures | {"scan_sector_deg": parameters.scan_sector} | _scan_figures(result.array)
    graphs, warnings = list(result.graphs), []
    if len(result.array) <= 2000 and not result.alternatives:
        steps = range(0, 91, 30) if job.stopped else (*range(0, 61, 5), 75, 90)  # Stop should not wait for them all.
        is_round = not (isinstance(parameters.scan_sector, str) or parameters.scan_about)
        sectors = np.unique([*steps, float(parameters.scan_sector) if is_round else 0])
        line = series("", sectors, _scan_curve(result.array, sectors), "marked")
        graphs.append(
            Graph(
                title="When the beam scans",
                x_label="Scan sector (°)",
                y_label="Worst sidelobe (dB)",
                series=[line],
            )
        )
    inside, scanned = figures["sector_sidelobe_db"], figures.get("scan_60_sidelobe_db")
    if inside and scanned and scanned > inside + 3 and not result.alternatives:
        sector = f"within {describe(parameters.scan_sector, parameters.scan_about)}"
        sector = sector if parameters.scan_sector or parameters.scan_about else "at broadside"
        warnings.append(f"Sidelobes are optimised for beams {sector}; scanning to 60° raises them to {scanned:.1f} dB.")
    return replace(result, figures=figures, graphs=graphs, warnings=warnings)


_SQUARE = {"elements": 120, "max_beamwidth": 7.8}


def _sizing(brief: Brief) -> list[Family]:
    """Its search knows only the working frequency, so the top of a band must be that."""
    across = 2.2 * (brief.radius or 0) * brief.reach + 2
    if (
        brief.outline == "ball"
        or not (brief.half_power and brief.radius)
        or brief.high != 1
        or not (step := brief.lattice_step(across))
    ):
        return []
    side, is_line = math.ceil(min(2.2 * brief.radius, brief.max_size) / step), brief.outline == "line"
    values = {
        "size": f"{side}x{1 if is_line else side}",
        "outline": "rectangle" if is_line else "circle",
        "spacing": step,
    }
    values |= {"max_beamwidth": math.degrees(2 * math.asin(brief.half_power))} | brief.sector_options
    return [
        Family(
            "Thinned grid",
            brief.sparse_count(1.3),
            lambda count: [Attempt(values | {"elements": count})],
            is_search=True,
        )
    ]


METHOD = Method(
    name="thinned",
    title="Optimised thinning",
    summary="The K nodes of a grid that give the lowest sidelobes for your beamwidth and scan sector.",
    parameters=ThinnedParameters,
    run=thinned,
    presets={
        "16x16": Preset(_SQUARE),
        "16x16-scan-30": Preset(_SQUARE | {"scan_sector": 30}),
        "16x16-front": Preset({"elements": 120, "max_beamwidth": 8.5, "front": 6}),
        "line-200": Preset({"size": "200x1", "elements": 154, "max_beamwidth": 0.59}),
        "100x100": Preset({"size": "100x100", "time_limit": 60}),
    },
    labels={
        "sector_sidelobe_db": "Worst in the sector",
        "scan_60_sidelobe_db": "Worst out to 60°",
        "max_beamwidth_deg": "Beamwidth limit",
        **SEARCH_LABELS,
    },
    sizing=_sizing,
    is_slow=lambda parameters: True,
    can_continue=True,
    view="layout",
)
