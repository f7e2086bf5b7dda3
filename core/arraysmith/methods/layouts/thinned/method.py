"""A grid thinned to exactly K nodes, for the lowest sidelobe over a scan sector under a limit on the beamwidth.

The limit is needed because crowding the elements towards the centre lowers the sidelobes and widens the beam.

`problem` turns the constraints into orbits of nodes, `start` makes first choices of them, and `search` improves those.
`front` compares the results for several limits, and `scanning` shows what happens beyond the sector.
"""

import math
from typing import Literal

import numpy as np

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
from arraysmith.methods.layouts.thinned.front import FrontDesign, front_result
from arraysmith.methods.layouts.thinned.problem import Problem, Symmetry, thinning_problem
from arraysmith.methods.layouts.thinned.scanning import with_scanning
from arraysmith.methods.layouts.thinned.search import ThinningChain
from arraysmith.methods.layouts.thinned.start import Starts
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, iterations_option, run_search, time_limit_option
from arraysmith.model.array import Array
from arraysmith.model.brief import Attempt, Brief, Family
from arraysmith.model.envelope import in_front
from arraysmith.model.method import Method, Preset, Result
from arraysmith.model.sector import FrontSector, SectorCentre, centre_option, sector_option

# Beamwidths over that of the filled grid: the default limit, which leaves room for a density taper, and a front's
# least.
_DEFAULT_WIDENING = 1.2
_FRONT_NARROWING = 0.97
_MOST_AREA = 70_000  # In square wavelengths. The samples of the pattern, and so time and memory, grow with it.


class ThinnedParameters(Parameters):
    """The grid, the count of elements, the constraints on them and their beam, and the search's budget."""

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
    """The best thinning that the search finds, or a front of several. It may continue from the array `start`."""
    problem = _problem(parameters)
    starts = Starts(problem, parameters.elements)
    filled_deg = problem.beamwidth(np.ones(len(problem.orbits), bool))
    widest_deg = _beamwidth_limit(parameters.max_beamwidth, filled_deg, starts)
    given = None if start is None else starts.matching(start, widest_deg)
    if parameters.front == 1:
        result = _search(starts, given, widest_deg, Budget.of(parameters), parameters.seed, job)
    else:
        narrowest_deg = min(max(_FRONT_NARROWING * filled_deg, starts.narrowest), widest_deg)
        limits_deg = np.linspace(widest_deg, narrowest_deg, parameters.front).tolist()
        result = _search_front(starts, given, limits_deg, parameters, job)
    return with_scanning(result, parameters.scan_sector, parameters.scan_about, job)


def _problem(parameters: ThinnedParameters) -> Problem:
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
    return thinning_problem(nodes, usable, parameters.fixed, parameters.spacing, parameters.symmetry, envelope)


def _beamwidth_limit(asked_deg: float | None, filled_deg: float, starts: Starts) -> float:
    """The limit in degrees: the one that is asked for, if some choice can meet it, or else the default."""
    limit = asked_deg or min(max(_DEFAULT_WIDENING * filled_deg, starts.narrowest), 180)
    if limit < starts.narrowest:
        # The advice is rounded up to four significant digits, so that it works as it is shown.
        decimals = 3 - math.floor(math.log10(starts.narrowest))
        nearest = math.ceil(starts.narrowest * 10**decimals) / 10**decimals
        raise InputError(
            f"{starts.count} elements on this grid cannot make so narrow a beam; {nearest:g}° is the least",
            "max_beamwidth",
        )
    return limit


def _search(starts: Starts, given: np.ndarray | None, widest_deg: float, budget: Budget, seed: int, job: Job) -> Result:
    """The best thinning under one limit. All chains start from the choice `given`, or each from a random one."""
    problem = starts.problem

    def make_chain(index: int) -> ThinningChain:
        first = starts.tapered(widest_deg, seed, index) if given is None else given
        return ThinningChain(problem, first, widest_deg, seed, index)

    outcome = run_search(make_chain, budget, job)
    # The chains' scores come from samples, so their finalists are ranked again by the exact level.
    measured = [(problem.sector_sidelobe(found.array), found.array) for found in outcome.finalists]
    level, array = min(measured, key=lambda pair: pair[0])
    figures = {"max_beamwidth_deg": widest_deg, "sector_sidelobe_db": float(decibels(level)) if level else None}
    return outcome.attach(Result(array, figures=figures))


def _search_front(
    starts: Starts, given: np.ndarray | None, limits_deg: list[float], parameters: ThinnedParameters, job: Job
) -> Result:
    """The front from one search for each limit, widest first. The choice `given` is known to meet only that one."""
    budget = Budget(parameters.time_limit / len(limits_deg), parameters.iterations)
    designs = []
    for index, limit in enumerate(limits_deg):
        first = given if index == 0 else None
        result = _search(starts, first, limit, budget, parameters.seed, job.part(index, len(limits_deg)))
        designs.append(FrontDesign.of(result, starts.problem.is_line))
        if job.stopped:
            break
    return front_result(designs)


# For sizing, set by trial: the grid's diameter over the radius that the beamwidth needs, which leaves a tenth for the
# density taper, and the elements that a search on a grid needs over those of free positions.
_DIAMETER_PER_RADIUS = 2.2
_COUNT_OVER_FREE = 1.3


def _sizing(brief: Brief) -> list[Family]:
    """The family for a line or plane with a beamwidth to meet.

    Its search knows only the working frequency, so the top of a band must be that.
    """
    if brief.outline == "ball" or brief.high != 1 or not brief.half_power or not brief.radius:
        return []
    diameter = _DIAMETER_PER_RADIUS * brief.radius
    step = brief.lattice_step(diameter * brief.reach + 2)
    if not step:
        return []
    side = math.ceil(min(diameter, brief.max_size) / step)
    if brief.outline == "line":
        size, outline = f"{side}x1", "rectangle"
    else:
        size, outline = f"{side}x{side}", "circle"
    width_deg = math.degrees(2 * math.asin(brief.half_power))
    layout = {"size": size, "outline": outline, "spacing": step, "max_beamwidth": width_deg} | brief.sector_options

    def attempts(count: int) -> list[Attempt]:
        return [Attempt(layout | {"elements": count})]

    return [Family("Thinned grid", brief.sparse_count(_COUNT_OVER_FREE), attempts, is_search=True)]


_SQUARE = {"elements": 120, "max_beamwidth": 7.8}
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
