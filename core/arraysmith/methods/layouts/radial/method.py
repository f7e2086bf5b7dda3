"""The radial grid: concentric rings whose pattern is nearly the same in every plane.

Bazanova, Laiko and Filimonova, Doklady TUSUR 25(2), 2022.

Ring n = 1…R has the radius n·r₁ and 4n evenly spaced elements, the first half a step from the x axis. There is no
centre element, so there are 2R(R + 1) in all, and 180 on the paper's nine rings. The radial step r₁, the elements added
for each ring and each ring's rotation may be varied.

`_sized_by_gain` is the paper's sizing, `rings` has its spacings, and `comparison` its cuts against those of other
grids. `search` moves whole rings, which it proposes as the next step.
"""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.limits import check_element_count
from arraysmith.base.parameters import Length, Parameters, option, seed_option
from arraysmith.methods.layouts.radial.comparison import ComparedGrid, comparison_table, rival_grids
from arraysmith.methods.layouts.radial.rings import Rings, spacing_table
from arraysmith.methods.layouts.radial.search import LARGEST_RADIUS, MOST_RINGS, RingChain
from arraysmith.methods.layouts.sizing import filled, with_tapers
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, iterations_option, run_search, time_limit_option
from arraysmith.model.array import Array
from arraysmith.model.brief import Attempt, Brief, Family
from arraysmith.model.envelope import in_front
from arraysmith.model.method import Method, Preset, Result
from arraysmith.model.sector import FrontSector, SectorCentre, centre_option, sector_option

_BY_RINGS = {"sized_by": ("rings",)}
_BY_GAIN = {"sized_by": ("gain",)}
_SEARCHING = {"optimize": (True,)}
# At the largest spacing the rings cannot move, so by default the search has this share of it.
_ROOM_TO_MOVE = 0.75


class RadialParameters(Parameters):
    """The rings, given directly or by a gain and a scan sector. The defaults are the paper's nine."""

    sized_by: Literal["rings", "gain"] = option(
        "rings", "Sized by", "Rings and step, or the gain and scan sector required."
    )
    rings: int = option(9, "Rings", "How many rings.", ge=1, le=1000, when=_BY_RINGS)
    step: float = option(
        0.45, "Radial step", "Ring n has n times this radius.", unit="λ", ge=1e-6, le=1e6, when=_BY_RINGS
    )
    gain: float = option(25.0, "Gain", "Required, at broadside: G = η(2πa)².", unit="dBi", ge=0, le=80, when=_BY_GAIN)
    efficiency: float = option(0.7, "Efficiency", "The aperture efficiency, η.", ge=0.001, le=1, when=_BY_GAIN)
    scan_sector: FrontSector = sector_option(30.0, "Its beams are to be free of grating lobes.", when=_BY_GAIN)
    scan_about: SectorCentre = centre_option(when=_BY_GAIN)
    added: int = option(4, "Added per ring", "Ring n has n times this many elements.", ge=1, le=1000)
    centre: bool = option(False, "Centre element", "Add one element in the middle.")
    radii: list[Length] | None = option(None, "Radii", "One for each ring.", unit="λ", none="by step", when=_BY_RINGS)
    rotations: list[float] | None = option(None, "Rotations", "One for each ring.", unit="°", none="none")
    optimize: bool = option(
        False, "Optimise", "Move and turn the rings to lower the sidelobes; the outer radius stays."
    )
    min_spacing: float | None = option(
        None,
        "Min. spacing",
        "No two elements come closer.",
        unit="λ",
        none="¾ of the largest",
        ge=1e-6,
        le=1e6,
        when=_SEARCHING,
    )
    time_limit: float = time_limit_option(30.0, when=_SEARCHING)
    iterations: int | None = iterations_option(when=_SEARCHING)
    seed: int = seed_option(when=_SEARCHING)


def radial(parameters: RadialParameters, job: Job, start: Array | None = None) -> Result:
    """The radial grid, with its spacings and its comparison with other grids. A search may continue from `start`."""
    rings = _rings(parameters)
    if not parameters.optimize:
        return _described(rings)
    if not 2 <= len(rings.counts) <= MOST_RINGS or rings.radii[-1] > LARGEST_RADIUS:
        raise InputError(
            f"the optimiser takes from 2 to {MOST_RINGS} rings, within a radius of {LARGEST_RADIUS} λ", "rings"
        )
    spacing = _search_spacing(rings, parameters.min_spacing)
    first = rings if start is None else _rings_of(start, rings)
    rival_grids(len(first.positions()), float(first.radii[-1]))  # Cached here, so that Stop need not wait for them.
    outcome = run_search(
        lambda index: RingChain(first, spacing, parameters.seed, index, job), Budget.of(parameters), job
    )
    return outcome.attach(_described(outcome.finalists[0].detail))


def _rings(parameters: RadialParameters) -> Rings:
    """The rings that the parameters describe, before any search."""
    if parameters.sized_by == "gain":
        count, step = _sized_by_gain(parameters)
        given_radii = None
    else:
        count, step = parameters.rings, parameters.step
        given_radii = parameters.radii
    on_rings = parameters.added * count * (count + 1) // 2
    check_element_count(on_rings + 1 if parameters.centre else on_rings, parameters.sized_by)
    _check_one_for_each_ring(given_radii, count, "radii")
    _check_one_for_each_ring(parameters.rotations, count, "rotations")
    n = np.arange(1, count + 1)
    radii = step * n if given_radii is None else np.array(given_radii)
    if (np.diff(radii) <= 0).any():
        raise InputError("must grow from each ring to the next", "radii")
    counts = parameters.added * n
    angles = np.pi / counts + np.radians(parameters.rotations or 0.0)
    return Rings(counts, radii, angles, parameters.centre)


def _sized_by_gain(parameters: RadialParameters) -> tuple[int, float]:
    """The count of rings and the radial step, in wavelengths, by the paper's sizing.

    The outer radius a follows from the gain, G = η(2πa)². A scan to θ is free of grating lobes while no step exceeds
    1/(1 + sin θ), and that holds for the larger of the radial step and the step along the arc.
    """
    outer_radius = math.sqrt(10 ** (parameters.gain / 10) / parameters.efficiency) / (2 * math.pi)
    broadside = np.array([0.0, 0.0, 1.0])
    widest_scan_deg = in_front(parameters.scan_sector, parameters.scan_about).widest_from(broadside)
    arc_per_radial_step = 2 * math.pi / parameters.added
    largest_step = 1 / (1 + math.sin(math.radians(widest_scan_deg))) / max(arc_per_radial_step, 1)
    count = math.ceil(outer_radius / largest_step - 1e-9)
    return count, outer_radius / count


def _check_one_for_each_ring(values: list[float] | None, count: int, field: str) -> None:
    if values is not None and len(values) != count:
        raise InputError(f"needs {count} values, one for each ring, not {len(values)}", field)


def _search_spacing(rings: Rings, wanted: float | None) -> float:
    """The minimum spacing for the search: the one that is wanted, if the rings can keep it, or else the default."""
    largest = rings.radii[-1] / rings.packed(1.0)[-1] * (1 - 2e-6)  # This leaves room for the search's own margin.
    spacing = wanted or _ROOM_TO_MOVE * largest
    if spacing > largest:
        nearest = math.floor(largest * 1e4) / 1e4
        raise InputError(
            f"{len(rings.counts)} rings do not fit {spacing:g} λ apart in a radius of {rings.radii[-1]:g} "
            f"λ; {nearest:g} λ would",
            "min_spacing",
        )
    return spacing


def _rings_of(start: Array, like: Rings) -> Rings:
    """The rings of a design to continue from, which must have the counts and the outer radius of `like`."""
    if len(start) == len(like.positions()):
        x, y, _ = start.positions[like.centre_count + like.starts].T
        rings = replace(like, radii=np.hypot(x, y), angles=np.arctan2(y, x))
        if np.allclose(rings.positions(), start.positions) and np.isclose(rings.radii[-1], like.radii[-1]):
            return rings
    raise InputError("the design to continue from does not have these rings and this outer radius", "start")


def _described(rings: Rings) -> Result:
    """The array of these rings, with its figures, tables and graphs."""
    array = Array(rings.positions())
    outer_radius = float(rings.radii[-1])
    rivals = rival_grids(len(array), outer_radius)
    own = ComparedGrid("Radial", array, outer_radius, tabulated=bool(rivals))
    figures: dict[str, Any] = {
        "rings": len(rings.counts),
        "outer_radius_wl": outer_radius,
        "radii_wl": rings.radii.tolist(),
        "rotations_deg": rings.rotations_deg().tolist(),
        "cut_spread_db": own.spread,
    }
    figures |= {f"{rival.name.lower()}_cut_spread_db": rival.spread for rival in rivals}
    grids = [own, *rivals]
    tables = [spacing_table(rings)]
    if own.row:
        tables.append(comparison_table(grids))
    return Result(array, figures=figures, tables=tables, graphs=[grid.graph for grid in grids])


# For sizing, set by trial: the radius over that which the beamwidth needs, and with no beamwidth to meet, the radial
# step as a share of that which gives a grid grating lobes.
_OVERSIZE = 1.05
_STEP_SHARE = 0.6


def _sizing(brief: Brief) -> list[Family]:
    """The family for a plane.

    It adds six elements for each ring, which makes the arc about equal to the radial step.
    """
    if brief.outline != "plane":
        return []

    def attempts(count: int) -> list[Attempt]:
        rings = max(int(math.sqrt(count / 3 + 0.25) - 0.5), 1)  # R rings hold 3R(R + 1) elements.
        aperture_radius = brief.radius or rings * _STEP_SHARE / brief.reach
        # The aperture reaches half a step beyond the outer ring.
        radius = max(aperture_radius * rings / (rings + 0.5) * _OVERSIZE, rings * brief.min_spacing)
        layout = {"rings": rings, "step": radius / rings, "added": 6, "centre": True}
        return with_tapers(brief, layout, "taylor-circular")

    return filled(brief, "Radial grid", 0.8, attempts)


METHOD = Method(
    name="radial",
    title="Radial grid",
    summary="Concentric rings whose pattern is the same in every plane, down to about −35 dB.",
    parameters=RadialParameters,
    run=radial,
    presets={
        "paper": Preset({}),
        "paper-spacing-table": Preset({"rings": 5, "step": 0.15}),
        "from-gain": Preset({"sized_by": "gain", "gain": 30}),
        "optimised": Preset({"optimize": True, "min_spacing": 0.35}),
    },
    labels={
        "rings": "Rings",
        "outer_radius_wl": "Outer radius",
        "cut_spread_db": "Cut spread",
        "rectangular_cut_spread_db": "On a square grid",
        "hexagonal_cut_spread_db": "On a hexagonal grid",
        **SEARCH_LABELS,
    },
    sizing=_sizing,
    is_slow=lambda parameters: parameters.optimize,
    can_continue=True,
    view="method",
)
