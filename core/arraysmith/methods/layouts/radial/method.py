"""The radial grid of Bazanova, Laiko and Filimonova (2022)."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from arraysmith.analysis.metrics import analyze
from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.limits import check_element_count
from arraysmith.base.parameters import Length, Parameters, option, seed_option
from arraysmith.methods.layouts.grids import grid_nodes
from arraysmith.methods.layouts.radial.search import MOST_RINGS, RingChain, Rings
from arraysmith.methods.layouts.sizing import filled, with_tapers
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, iterations_option, run_search, time_limit_option
from arraysmith.model.array import Array, in_plane
from arraysmith.model.brief import Attempt, Brief, Family
from arraysmith.model.envelope import in_front
from arraysmith.model.method import Graph, Method, Preset, Result, Table, series
from arraysmith.model.sector import FrontSector, SectorCentre, centre_option, sector_option
from arraysmith.pattern.field import pattern_grid

_BY_RINGS, _BY_GAIN, _SEARCHING = {"sized_by": ("rings",)}, {"sized_by": ("gain",)}, {"optimize": (True,)}
_MOST_COMPARED = 3000


class RadialParameters(Parameters):
    sized_by: Literal["rings", "gain"] = option(
        "rings", "Sized by", "Rings and step, or the gain and scan sector required."
    )
    rings: int = option(9, "Rings", "How many.", ge=1, le=1000, when=_BY_RINGS)
    step: float = option(
        0.45, "Radial step", "Ring n has n times this radius.", unit="λ", ge=1e-6, le=1e6, when=_BY_RINGS
    )
    gain: float = option(25.0, "Gain", "Required, at broadside: G = η(2πa)².", unit="dBi", ge=0, le=80, when=_BY_GAIN)
    efficiency: float = option(0.7, "Efficiency", "Of the aperture, η.", ge=0.001, le=1, when=_BY_GAIN)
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
    rings = _rings(parameters)
    if not parameters.optimize:
        return _described(rings)
    if not 2 <= len(rings.counts) <= MOST_RINGS or rings.radii[-1] > 100:
        raise InputError(f"the optimiser takes from 2 to {MOST_RINGS} rings, within a radius of 100 λ", "rings")
    largest = rings.radii[-1] / rings.packed(1.0)[-1] * (1 - 2e-6)
    spacing = parameters.min_spacing or 0.75 * largest
    if spacing > largest:
        nearest = math.floor(largest * 1e4) / 1e4
        raise InputError(
            f"{len(rings.counts)} rings do not fit {spacing:g} λ apart in a radius of {rings.radii[-1]:g} "
            f"λ; {nearest:g} λ would",
            "min_spacing",
        )
    first = rings if start is None else _rings_of(start, rings)
    _rival_grids(len(first.positions()), float(first.radii[-1]))  # Cached now, so that Stop need not wait for them.
    outcome = run_search(
        lambda index: RingChain(first, spacing, parameters.seed, index, job), Budget.of(parameters), job
    )
    return outcome.attach(_described(outcome.finalists[0].detail))


def _rings(parameters: RadialParameters) -> Rings:
    count, step = parameters.rings, parameters.step
    if parameters.sized_by == "gain":
        outer = math.sqrt(10 ** (parameters.gain / 10) / parameters.efficiency) / (2 * math.pi)
        # The larger of the steps along the arc and along the radius sets the limit.
        widest = in_front(parameters.scan_sector, parameters.scan_about).widest_from(np.eye(3)[2])
        largest = 1 / (1 + math.sin(math.radians(widest))) / max(2 * math.pi / parameters.added, 1)
        count = math.ceil(outer / largest - 1e-9)
        step = outer / count
    check_element_count(parameters.added * count * (count + 1) // 2 + parameters.centre, parameters.sized_by)
    number = np.arange(1, count + 1)
    radii = parameters.radii if parameters.sized_by == "rings" else None
    for field, values in (("radii", radii), ("rotations", parameters.rotations)):
        if values is not None and len(values) != count:
            raise InputError(f"needs {count} values, one for each ring, not {len(values)}", field)
    if radii and (np.diff(radii) <= 0).any():
        raise InputError("must grow from each ring to the next", "radii")
    counts = parameters.added * number
    angles = np.pi / counts + np.radians(parameters.rotations or 0.0)
    return Rings(counts, np.array(radii) if radii else step * number, angles, parameters.centre)


def _rings_of(start: Array, like: Rings) -> Rings:
    if len(start) == len(like.positions()):
        x, y, _ = start.positions[np.cumsum(like.counts) - like.counts + like.centre].T
        rings = replace(like, radii=np.hypot(x, y), angles=np.arctan2(y, x))
        if np.allclose(rings.positions(), start.positions) and np.isclose(rings.radii[-1], like.radii[-1]):
            return rings
    raise InputError("the design to continue from does not have these rings and this outer radius", "start")


def _described(rings: Rings) -> Result:
    array, outer = Array(rings.positions()), float(rings.radii[-1])
    pitch = 360 / rings.counts
    rotations = (np.degrees(rings.angles) % pitch - pitch / 2).round(10) + 0.0
    others = _rival_grids(len(array), outer)
    own = _Compared("Radial", array, outer, tabulated=bool(others))
    figures: dict[str, Any] = {
        "rings": len(rings.counts),
        "outer_radius_wl": outer,
        "radii_wl": rings.radii.tolist(),
        "rotations_deg": rotations.tolist(),
        "cut_spread_db": own.spread,
    }
    figures |= {f"{other.name.lower()}_cut_spread_db": other.spread for other in others}
    tables = [_spacing_table(rings, rotations)]
    if own.row:
        columns = ["Grid", "Elements", "Cut spread (dB)", "Peak sidelobe (dB)", "Directivity (dBi)"]
        rows = [list(grid.row) for grid in (own, *others)]
        tables.append(Table(title="Grids of the same aperture", columns=columns, rows=rows))
    return Result(array, figures=figures, tables=tables, graphs=[grid.graph for grid in (own, *others)])


class _Compared:
    """One grid of the comparison. It has a row of the table unless it is too large to analyse at once."""

    def __init__(self, name: str, array: Array, outer: float, tabulated: bool = True) -> None:
        self.name = name
        self.spread, self.graph = _cuts(array, outer, name)
        self.row: list[Any] = []
        if tabulated and outer < 50:
            metrics = analyze(array)
            self.row = [name, len(array), self.spread, metrics.peak_sidelobe_db, metrics.directivity_dbi]


@lru_cache(maxsize=4)
def _rival_grids(count: int, outer: float) -> list[_Compared]:
    names = ("Rectangular", "Hexagonal") if 4 <= count <= _MOST_COMPARED else ()
    return [_Compared(name, _grid_like(count, outer, name == "Hexagonal"), outer) for name in names]


def _cuts(array: Array, outer: float, name: str) -> tuple[float, Graph]:
    """Cuts every 15° in φ, and the largest difference in normalised field between them."""
    stride = min(max(2, math.ceil(outer)), 100)
    theta, phi = np.linspace(0, 90, 360 * stride + 1), np.arange(0, 180, 15)
    levels = np.abs(pattern_grid(array, theta, phi)) / len(array)
    spread = float(decibels(np.ptp(levels, axis=1).max(), -120))
    distinct: list[int] = []
    for cut in range(len(phi)):  # Symmetry repeats most of them.
        if all(np.abs(levels[:, cut] - levels[:, other]).max() > 1e-5 for other in distinct):
            distinct.append(cut)
    lines = [series("", theta[::stride], decibels(levels[::stride, cut], -60).round(2)) for cut in distinct]
    title = f"{name}: spread {spread:.1f} dB".replace("-", "−")
    return spread, Graph(title=title, x_label="θ (°), cuts every 15° in φ", y_label="Level (dB)", series=lines)


def _grid_like(count: int, outer: float, hexagonal: bool) -> Array:
    """The nodes nearest the centre, in whole shells, scaled to the same outer radius."""
    side = 2 * math.ceil(math.sqrt(count)) + 2 + hexagonal
    nodes = grid_nodes((side, side), 1.0, hexagonal, "circle")
    radii = np.hypot(*nodes.T).round(9)
    shells, sizes = np.unique(radii, return_counts=True)
    edge = shells[hexagonal + np.abs(np.cumsum(sizes)[int(hexagonal) :] - count).argmin()]
    return Array(in_plane(*nodes[radii <= edge].T) * (outer / edge))


def _spacing_table(rings: Rings, rotations: np.ndarray) -> Table:
    rows: list[list[Any]] = []
    for n, (count, radius) in enumerate(zip(rings.counts.tolist(), rings.radii.tolist(), strict=True)):
        row = [
            n + 1,
            count,
            radius,
            float(rotations[n]),
            2 * math.pi * radius / count,
            2 * radius * math.sin(math.pi / count),
        ]
        nearest = np.array([radius])  # To the centre.
        bound = radius
        if n:
            inner, pitch = rings.radii[n - 1], 2 * np.pi / rings.counts[n - 1]
            offsets = (
                rings.angles[n] - rings.angles[n - 1] + 2 * np.pi * np.arange(count) / count + pitch / 2
            ) % pitch - pitch / 2
            nearest, (bound,) = (
                np.sqrt(radius**2 + inner**2 - 2 * radius * inner * np.cos(a)) for a in (offsets, [np.pi / count])
            )
        rows.append([*row, float(nearest.min()), float(nearest.max()), float(bound)])
    columns = [
        "Ring",
        "Elements",
        "Radius (λ)",
        "Rotation (°)",
        "Arc (λ)",
        "Chord (λ)",
        "Inward, least (λ)",
        "Inward, most (λ)",
        "Half a step off (λ)",
    ]
    return Table(title="Spacing", columns=columns, rows=rows)


def _sizing(brief: Brief) -> list[Family]:
    def attempts(count: int) -> list[Attempt]:
        rings = max(int(math.sqrt(count / 3 + 0.25) - 0.5), 1)
        radius = max(
            (brief.radius or rings * 0.6 / brief.reach) * rings / (rings + 0.5) * 1.05, rings * brief.min_spacing
        )
        return with_tapers(
            brief, {"rings": rings, "step": radius / rings, "added": 6, "centre": True}, "taylor-circular"
        )

    return filled(brief, "Radial grid", 0.8, attempts) * (brief.outline == "plane")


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
