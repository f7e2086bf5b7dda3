"""A MIMO radar's layout: transmitters and receivers, placed together for the lowest two-way sidelobe.

`posing` turns the parameters into a problem, `structures` gives first layouts, and `search` or `grid_search` improves
them. The sidelobes, the descent and the outlines are those of free positions, applied to the virtual array.
"""

import math
from typing import Any

import numpy as np

from arraysmith.analysis.metrics import analyze, beamwidth_of
from arraysmith.analysis.survey import worst_sidelobe
from arraysmith.base.directions import ZENITH, decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job, checkpoint
from arraysmith.methods.layouts.element_lift import element_lift
from arraysmith.methods.layouts.free.annealing import FINE
from arraysmith.methods.layouts.free.as_built import as_built_findings
from arraysmith.methods.layouts.free.method import outline_around, with_counted_element
from arraysmith.methods.layouts.free.posing import envelope_of
from arraysmith.methods.layouts.free.start import made_legal, matched, orbit_order
from arraysmith.methods.layouts.mimo.grid_search import GridChain, rounded
from arraysmith.methods.layouts.mimo.parameters import MimoParameters
from arraysmith.methods.layouts.mimo.posing import posed
from arraysmith.methods.layouts.mimo.search import RadarChain
from arraysmith.methods.layouts.mimo.structures import Pair, Starts, evenly_driven, nested_layouts, placed
from arraysmith.methods.layouts.mimo.variables import RadarProblem, RadarVariables, virtual_elements
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, Chain, run_search
from arraysmith.model.array import Array
from arraysmith.model.brief import Lift
from arraysmith.model.build_errors import BuildErrors
from arraysmith.model.envelope import Envelope
from arraysmith.model.geometry import geometry_of, smallest_separation
from arraysmith.model.method import Method, Preset, Result, Setting
from arraysmith.model.virtual import split

# A default beamwidth that cannot be met is widened in these steps, until it has passed this factor.
_WIDENING_STEP, _MOST_WIDENING = 1.25, 4.0
_TRIES = 12  # Of a first legal layout.
_STEPS_TO_THE_GRID = 60
_MOST_NESTED = 12  # Only the best are tried for a place on the board.
_GRATING_LOBE = 0.9  # A nested layout with so high a lobe is of no use, even as a start.
_NEAR_BEST_DB = 0.1  # The search's grid may misrank layouts that are this close, so they are all measured exactly.
_NO_ALLOWANCE = (
    "The search does not allow for building errors. They fill the nulls that hide each side's grating lobes, so see "
    "the level as built."
)


def mimo(parameters: MimoParameters, job: Job, setting: Setting, start: Array | None = None) -> Result:
    """The layout with the lowest two-way sidelobe that the search finds, from `start` if one is given."""
    envelope = envelope_of(parameters, setting)
    radar, first, nested = _problem_and_starts(parameters, setting, envelope, start)
    variables = RadarVariables(radar)
    in_order = [_in_order(radar, pair) for pair in nested]
    on_grid = parameters.grid and parameters.outline != "ball"
    if on_grid:
        pairs = [_first_on_grid(radar, [*in_order, rounded(variables, first)], parameters.seed)]
    firsts = [first, *(variables.of_elements(*map(evenly_driven, pair)) for pair in in_order)]

    def chain(index: int) -> Chain:
        if on_grid:
            return GridChain(radar, pairs, parameters.seed, index)
        return RadarChain(radar, firsts, start is not None, parameters.seed, index)

    outcome = run_search(chain, Budget.of(parameters), job, score_name="Two-way sidelobe (dB)")
    best = outcome.finalists[0].score
    arrays = [found.array for found in outcome.finalists if found.score < best + _NEAR_BEST_DB]
    arrays += [radar.array_of(*map(evenly_driven, pair)) for pair in nested]
    levels = [worst_sidelobe(with_counted_element(array, parameters, setting), envelope) for array in arrays]
    array = arrays[int(np.argmin(levels))]
    figures = {
        "sector_sidelobe_db": _in_db(min(levels)),
        "nested_sidelobe_db": _in_db(levels[-1]) if nested else None,
        **_limit_figures(radar, parameters, envelope),
    }
    as_built = as_built_findings(with_counted_element(array, parameters, setting), parameters, envelope)
    warnings = as_built.warnings + _notes_on_overlap(array, radar)
    if not BuildErrors.of(parameters).is_ideal:
        warnings.append(_NO_ALLOWANCE)
    return outcome.attach(Result(array, figures=figures | as_built.figures, warnings=warnings))


def _in_db(level: float) -> float | None:
    return float(decibels(level)) if level else None


def _limit_figures(radar: RadarProblem, parameters: MimoParameters, envelope: Envelope) -> dict[str, Any]:
    """The sector, and the widest beam that was allowed, which the parameters may have left open."""
    widest = math.degrees(2 * math.asin(min(radar.virtual.beam_radius / envelope.low, 1)))
    has_one_limit = parameters.max_beamwidth and not (parameters.azimuth_width or parameters.elevation_width)
    return {
        "max_beamwidth_deg": parameters.max_beamwidth if has_one_limit else widest,
        "scan_sector_deg": parameters.scan_sector,
    }


def _notes_on_overlap(array: Array, radar: RadarProblem) -> list[str]:
    """A warning if nothing kept the kinds apart, and they have come closer than two of a kind may."""
    closest = smallest_separation(array.positions) or 0.0
    if radar.board.gap >= 0 or closest >= radar.sides[0].domain.spacing * (1 - 1e-9):
        return []
    remedy = "--row-distance or --gap" if radar.board.transmit.is_line else "--gap, or an area for each kind,"
    return [f"A transmitter and a receiver lie only {closest:.3g} λ apart. {remedy} keeps them apart."]


def _problem_and_starts(
    parameters: MimoParameters, setting: Setting, envelope: Envelope, start: Array | None
) -> tuple[RadarProblem, np.ndarray, list[Pair]]:
    """The problem, the variables of a legal layout, and the best nested layout if any is legal.

    A beamwidth that nobody asked for gives way.
    """
    lift = _two_way_lift(setting, envelope) if parameters.count_element and parameters.outline != "ball" else None
    is_asked = parameters.max_beamwidth or (parameters.azimuth_width and parameters.elevation_width)
    widening = 1.0
    while True:
        radar = posed(parameters, envelope, lift, widening)
        nested = _best_nested(radar, parameters.grid)
        try:
            return radar, _first_legal(radar, nested, parameters, start), nested
        except InputError as error:
            if error.field != "max_beamwidth" or is_asked or widening > _MOST_WIDENING:
                raise
        widening *= _WIDENING_STEP


def _two_way_lift(setting: Setting, envelope: Envelope) -> Lift:
    """The lift of the sidelobes by the element's pattern, which both sides have."""
    one_way = element_lift(setting, envelope)
    return lambda u, v: one_way(u, v) ** 2


def _best_nested(radar: RadarProblem, on_grid: bool) -> list[Pair]:
    """The nested uniform layout with the lowest sidelobe among those that keep to the limits; none if none does."""
    pairs = list(nested_layouts(radar, on_grid))
    if not pairs:
        return []
    lobes = radar.virtual.lobes(radar.fineness_for(FINE))
    lobes.begin_at(radar.virtual.beam_radius, radar.virtual.beam_radius)
    middle = [np.r_[kind.centres.mean(axis=0), 0] for kind in (radar.board.transmit, radar.board.receive)]

    def level_of(pair: Pair) -> float:
        checkpoint()
        return lobes.highest(*virtual_elements(evenly_driven(pair[0] + middle[0]), evenly_driven(pair[1] + middle[1])))

    levels = list(map(level_of, pairs))
    for index in np.argsort(levels, kind="stable")[:_MOST_NESTED].tolist():
        if levels[index] < _GRATING_LOBE and (found := placed(radar, pairs[index], on_grid)):
            return [found]
    return []


def _in_order(radar: RadarProblem, pair: Pair) -> Pair:
    """A layout with no fixed elements, in the order that its symmetry wants."""
    return pair[0][orbit_order(pair[0], radar.sides[0])], pair[1][orbit_order(pair[1], radar.sides[1])]


def _first_legal(
    radar: RadarProblem, nested: list[Pair], parameters: MimoParameters, start: Array | None
) -> np.ndarray:
    """The variables of a legal layout, made from `start` if there is one. An error names the limit that prevents it."""
    variables = RadarVariables(radar)
    starts = Starts(radar, np.random.default_rng(parameters.seed))
    elements_fit = False
    for index in range(1 if start else _TRIES):
        x = _from_start(variables, start) if start else starts.structures[index % len(starts.structures)](variables)
        if (legal := made_legal(variables, x, evaluations=1000)) is not None:
            return legal
        elements_fit = elements_fit or made_legal(variables, x, with_beam=False, evaluations=1000) is not None
    if nested and not start:
        return variables.of_elements(*map(evenly_driven, _in_order(radar, nested[0])))
    counts = f"{parameters.tx:,} transmitters and {parameters.rx:,} receivers"
    if not elements_fit:
        raise InputError(f"no way was found to fit {counts} within these limits: use fewer, or more room", "tx")
    raise InputError(f"no way was found to make so narrow a beam with {counts} within these limits", "max_beamwidth")


def _from_start(variables: RadarVariables, start: Array) -> np.ndarray:
    if start.roles is None:
        raise InputError("must have transmitters and receivers", "start")
    parts = []
    for side, own in zip(split(start), variables.sides, strict=True):
        if own.problem.domain.dimensions == 1:  # The receivers may have had a row of their own.
            side = side.replace(positions=side.positions - (0, side.positions[:, 1].mean(), 0))
        points, amplitudes = matched(side, own.problem)
        parts.append(own.of(points, amplitudes) if own.free else np.empty(0))
    return np.concatenate(parts)


def _first_on_grid(radar: RadarProblem, pairs: list[Pair], seed: int) -> Pair:
    """A legal layout on the grid: one of these, or what a short search makes of them."""
    chain = GridChain(radar, pairs, seed, 0)
    for _ in range(_STEPS_TO_THE_GRID):
        if chain.best is not None:
            return chain.best.detail
        checkpoint()
        chain.step(0.0)
    raise InputError("no way was found to meet these limits on the half-wave grid", "grid")


def like(start: Array, given: dict[str, Any]) -> dict[str, Any]:
    """The parameters that suit a radar to start from, where the user gives none."""
    if start.roles is None:
        raise InputError("must have transmitters and receivers", "start")
    sides = split(start)
    plain = Array(start.positions, np.abs(start.weights), roles=start.roles).steered(*ZENITH)
    metrics = analyze(plain)
    points = start.positions * (1, 0, 0) if metrics.shape == "line" else start.positions
    if start.footprints is not None:
        points = np.sign(points) * (np.abs(points) + np.c_[start.footprints / 2, np.zeros(len(start))])
    values = outline_around(points, "line" if metrics.shape == "line" else geometry_of(points).kind, given)
    has_own_widths = bool(given.keys() & {"azimuth_width", "elevation_width"})
    if metrics.shape != "volume" and not has_own_widths and (width := beamwidth_of(metrics)) and width < 170:
        values["max_beamwidth"] = width * 1.001
    spacing = min(0.5, max(metrics.min_spacing_wl or 0.5, 0.01))
    for name, side in zip(("tx", "rx"), sides, strict=True):
        values[name] = len(side)
        if side.footprints is not None and side.footprints.all():
            values[f"{name}_footprint"] = side.footprints.max(axis=0).tolist()
    return values | {"min_spacing": spacing}


_LINE = {"outline": "line", "scan_sector": 60}
METHOD = Method(
    name="mimo",
    title="MIMO radar",
    summary="Transmitters and receivers placed together, for the lowest two-way sidelobe on a real board.",
    parameters=MimoParameters,
    run=mimo,
    presets={
        "line-12x16": Preset(_LINE | {"length": 42.5, "max_beamwidth": 1.186}),
        "line-8x8": Preset(_LINE | {"tx": 8, "rx": 8, "length": 30, "max_beamwidth": 2}),
        "plane-12x16": Preset({"outline": "rectangle", "length": 20, "max_beamwidth": 3, "scan_sector": 45}),
        "imaging-board": Preset(
            {
                "outline": "rectangle",
                "length": 26,
                "width": 20,
                "azimuth_width": 2,
                "elevation_width": 6,
                "scan_sector": "50x15",
                "tx_footprint": [0.5, 2],
                "rx_footprint": [0.5, 2],
                "gap": 1,
                "tx_area": [-13, 0, 13, 10],
                "rx_area": [-13, -10, 13, 0],
            }
        ),
    },
    labels={
        "sector_sidelobe_db": "Worst in the sector",
        "nested_sidelobe_db": "Nested uniform layout",
        "max_beamwidth_deg": "Beamwidth limit",
        "as_built_sidelobe_db": "Worst as built",
        **SEARCH_LABELS,
    },
    is_slow=lambda parameters: True,
    can_continue=True,
    start_values=like,
    needs_setting=True,
    uses_band=lambda parameters: True,
    view="virtual",
)
