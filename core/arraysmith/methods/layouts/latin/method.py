"""Arrays from Latin squares of cyclic difference sets, and from the squares that they are compared with.

Guo, Luo, Lutsenko and Zheng, Radiofiz. Electron. 24(1), 2019.

A cyclic (v, k, λ) difference set is k residues mod v among whose differences each non-zero residue occurs λ times.

1. The set's members are the first row of a square S. Each further row is the one above, rotated one place to the right.
2. The entries are the gaps between neighbours, in lattice steps. Element (i, j) has for x the running sum of row i up
   to column j, and for y the running sum of column j down to row i, both including S[i, j].
3. The k² elements make a very sparse array with few repeated baselines, which `figures` measures as the paper does.

The paper compares these with a magic square (M9), the Kronecker product of two squares (LM3), and Kopilovich's 20
points (K20), which are all pairs from a list of x and a list of y. `search` goes beyond the paper.
"""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from arraysmith.analysis.coverage import MOST_FOR_PAIRS, lattice_coverage
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.limits import check_element_count
from arraysmith.base.notices import CANNOT_BE_BUILT, Notice
from arraysmith.base.parameters import Parameters, not_used, option, seed_option, spacing_option
from arraysmith.combinatorics.difference_sets import DifferenceSet, catalogue, integers, parse_set, singer
from arraysmith.combinatorics.primes import is_prime
from arraysmith.combinatorics.squares import (
    any_square,
    composition,
    latin_square,
    magic_square,
    points_of,
    typed_square,
)
from arraysmith.methods.layouts.latin.figures import paper_figures
from arraysmith.methods.layouts.latin.search import CoverageChain, SidelobeChain, check_searchable
from arraysmith.methods.layouts.latin.tracks import TracksChain, goal_for, with_track_figures
from arraysmith.methods.layouts.paper_squares import PAPER_SETS
from arraysmith.methods.layouts.telescope import goal
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, iterations_option, run_search, time_limit_option
from arraysmith.model.array import Array, in_plane
from arraysmith.model.brief import Attempt, Brief, Family
from arraysmith.model.method import Method, Preset, Result, Setting, Table
from arraysmith.model.observation import elevation_option, field_option, hours_option

SET_NAMES = tuple(catalogue(1100))  # The sets that forms list: those with v up to this.
SET_HELP = "Pick one (family-v-k-λ), or type its members, such as 1 2 4 mod 7."
_FROM_SET = {"source": ("set",)}
_SEARCHING = _FROM_SET | {"optimize": ("sidelobe", "coverage", "tracks")}
_FOR_TRACKS = _FROM_SET | {"optimize": ("tracks",)}
_OPERAND = "'magic N', a set's name, the first row of a Latin square, or all rows with / between them."
_LARGEST_SHOWN = 100  # A square of a higher order gets no table.
_LONGEST_SIDE = 2e9  # In lattice steps. A pair of coordinates then still packs into one 64-bit integer.


class LatinParameters(Parameters):
    """Where the square of gaps comes from, and whether to search. The default is the paper's LC9m."""

    source: Literal["set", "row", "magic", "composition", "square", "product"] = option(
        "set",
        "Made from",
        "A difference set, any row, a magic square, two squares, a typed square, or x and y lists.",
    )
    set: str = option("12 16 26 33 34 1 7 9 10 mod 37", "Set", SET_HELP, suggestions=SET_NAMES, when=_FROM_SET)
    modulus: int | None = option(
        None, "Modulus", "v of a typed set.", none="from the set", ge=2, le=10**7, when=_FROM_SET
    )
    complement: bool = option(False, "Complement", "Use the residues that are not in the set.", when=_FROM_SET)
    multiplier: int = option(1, "Multiplier", "Multiplies each member, mod v.", ge=-(10**7), le=10**7, when=_FROM_SET)
    translate: int = option(0, "Translate", "Is added to each member, mod v.", ge=-(10**7), le=10**7, when=_FROM_SET)
    row: str = option("1 2 3", "First row", "Any whole numbers.", suggestions=("1 2 3",), when={"source": ("row",)})
    order: int = option(9, "Order", "The order of the magic square.", ge=3, le=10**6, when={"source": ("magic",)})
    outer: str = option(
        "1 2 3", "Outer square", _OPERAND, suggestions=("1 2 3", "magic 3"), when={"source": ("composition",)}
    )
    inner: str = option(
        "magic 3",
        "Inner square",
        _OPERAND,
        suggestions=("1 2 3", "magic 3"),
        when={"source": ("composition",)},
    )
    square: str = option(
        "8 1 6\n3 5 7\n4 9 2",
        "Square",
        "One row on each line, or / between rows.",
        lines=5,
        when={"source": ("square",)},
    )
    x_points: list[int] = option([0, 4, 5, 6, 13], "x points", "In lattice steps.", when={"source": ("product",)})
    y_points: list[int] = option([0, 3, 4, 9], "y points", "In lattice steps.", when={"source": ("product",)})
    spacing: float = spacing_option("One step of the lattice.")
    optimize: Literal["none", "sidelobe", "coverage", "tracks"] = option(
        "none",
        "Optimise",
        "Search the set's orderings, translates and multiples. Tracks: for a telescope's synthesised beam.",
        when=_FROM_SET,
    )
    declinations: list[goal.Declination] | None = goal.declinations_option(when=_FOR_TRACKS)
    hours: float = hours_option(when=_FOR_TRACKS)
    latitude: float | None = goal.latitude_option(when=_FOR_TRACKS)
    resolution: float | None = goal.resolution_option("by the spacing", when=_FOR_TRACKS)
    field: float | None = field_option(when=_FOR_TRACKS)
    min_elevation: float = elevation_option(when=_FOR_TRACKS)
    time_limit: float = time_limit_option(30.0, when=_SEARCHING)
    iterations: int | None = iterations_option(when=_SEARCHING)
    seed: int = seed_option(when=_SEARCHING)


def latin(parameters: LatinParameters, job: Job, setting: Setting, start: Array | None = None) -> Result:
    """The array of a square of gaps, with the paper's figures. A search may continue from the array `start`."""
    if parameters.source == "product":
        return _from_points(_product(parameters), parameters.spacing)
    if parameters.source != "set":
        return _from_square(_square(parameters), parameters.spacing)
    chosen = parse_set(parameters.set, parameters.modulus)
    if parameters.complement:
        chosen = chosen.complement()
    chosen = chosen.equivalent(parameters.multiplier, parameters.translate)
    if parameters.optimize == "none":
        return _from_set(chosen, parameters)
    if parameters.optimize == "tracks":
        return _for_tracks(chosen, parameters, job, setting, start)
    return _optimised(chosen, parameters, job, start)


def _optimised(base: DifferenceSet, parameters: LatinParameters, job: Job, start: Array | None) -> Result:
    check_searchable(base, parameters.optimize)
    first = base if start is None else _set_of(start, base, parameters.spacing)
    chain = SidelobeChain if parameters.optimize == "sidelobe" else CoverageChain
    outcome = run_search(
        lambda index: chain(first, parameters.spacing, parameters.seed, index),
        Budget.of(parameters),
        job,
        score_name=chain.score_name,
    )
    best = DifferenceSet(base.modulus, tuple(outcome.finalists[0].detail))
    return outcome.attach(_from_set(best, parameters))


def _for_tracks(
    base: DifferenceSet, parameters: LatinParameters, job: Job, setting: Setting, start: Array | None
) -> Result:
    """The square with the lowest synthesised sidelobe. A resolution, if one is given, sets its spacing."""
    check_searchable(base, parameters.optimize)
    first = base if start is None else _set_of(start, base, _spacing_of(start, base))
    wanted = goal.Goal.of(parameters, setting)
    searched, sampler = goal_for(first, wanted, parameters.spacing)
    outcome = run_search(
        lambda index: TracksChain(first, searched, sampler, parameters.seed, index),
        Budget.of(parameters),
        job,
        score_name=TracksChain.score_name,
    )
    best = DifferenceSet(base.modulus, tuple(outcome.finalists[0].detail))
    cells = in_plane(*points_of(latin_square(best.members)).T)
    spacing = wanted.scale_for(cells) if wanted.resolution else parameters.spacing
    result = _from_set(best, parameters.model_copy(update={"spacing": spacing}))
    if wanted.resolution and parameters.spacing != LatinParameters().spacing:
        result = replace(result, warnings=[*result.warnings, not_used("spacing", "follows from the resolution")])
    result = replace(result, figures=result.figures | {"spacing_wl": spacing})
    return outcome.attach(with_track_figures(result, wanted))


def _spacing_of(start: Array, base: DifferenceSet) -> float:
    """The lattice step of a square that was scaled to a resolution: the one at which its first row is such a set."""
    gaps = np.diff(np.r_[0, start.positions[: len(base.members), 0]])
    longest = float(gaps.max())
    if longest <= 0:
        return 1.0  # It is no such square, as `_set_of` will say.
    ratios = [Fraction(gap / longest).limit_denominator(base.modulus) for gap in gaps.tolist()]
    fewest_steps = math.lcm(*(ratio.denominator for ratio in ratios))
    for steps in range(fewest_steps, base.modulus, fewest_steps):
        with suppress(InputError):
            _set_of(start, base, longest / steps)
            return longest / steps
    return longest


def _set_of(start: Array, base: DifferenceSet, spacing: float) -> DifferenceSet:
    """The set that an array was made from, which is the gaps along x between the elements of its first row."""
    k = len(base.members)
    refusal = InputError(
        "the design to continue from is not a Latin square of such a set, without a zero, at this spacing", "start"
    )
    if len(start) != k**2:
        raise refusal
    gaps = np.diff(np.r_[0, np.rint(start.positions[:k, 0] / spacing)]).astype(int)
    try:
        return parse_set(" ".join(map(str, gaps)), base.modulus)
    except InputError:
        raise refusal from None


def _square(parameters: LatinParameters) -> np.ndarray:
    """The square of gaps for a source other than a difference set."""
    if parameters.source == "row":
        return latin_square(integers(parameters.row, "row"))
    if parameters.source == "magic":
        return magic_square(parameters.order)
    if parameters.source == "square":
        return typed_square(parameters.square)
    return composition(any_square(parameters.outer, "outer"), any_square(parameters.inner, "inner"))


def _product(parameters: LatinParameters) -> np.ndarray:
    """The N × 2 lattice points that pair each given x with each given y."""
    for field, values in (("x_points", parameters.x_points), ("y_points", parameters.y_points)):
        if not values or not all(0 <= value < 10**7 for value in values):
            raise InputError("needs one or more whole numbers from 0 to 9,999,999", field)
    check_element_count(len(parameters.x_points) * len(parameters.y_points), "x_points")
    return np.stack(np.meshgrid(parameters.x_points, parameters.y_points), axis=-1).reshape(-1, 2)


def _from_set(chosen: DifferenceSet, parameters: LatinParameters) -> Result:
    """The array of a set's Latin square. A zero gap can put two elements on one point, so a translate is offered."""
    result = _from_square(latin_square(chosen.members, "set"), parameters.spacing)
    figures: dict[str, Any] = {"difference_set": list(chosen.parameters), "first_row": list(chosen.members)}
    warnings = list(result.warnings)
    if 0 in chosen.members:
        translate = (parameters.translate + chosen.translate_without_zero()) % chosen.modulus
        figures["zero_free_translate"] = translate
        if warnings:  # That of coincident elements comes first.
            advice = f"The set holds a zero; a translate of {translate} does not."
            warnings[0] = Notice(CANNOT_BE_BUILT, f"{warnings[0]} {advice}")
    return replace(result, figures=result.figures | figures, warnings=warnings)


def _from_square(square: np.ndarray, spacing: float) -> Result:
    """The array whose gaps are the square's entries, with the square as a table."""
    if max(square.sum(axis=0, dtype=float).max(), square.sum(axis=1, dtype=float).max()) > _LONGEST_SIDE:
        raise InputError(f"the square's rows and columns must add up to no more than {_LONGEST_SIDE:,.0f} steps")
    result = _from_points(points_of(square), spacing)
    if len(square) > _LARGEST_SHOWN:
        return result
    columns = [str(n + 1) for n in range(len(square))]
    table = Table(title="Gaps, in lattice steps", columns=columns, rows=square.tolist(), beside_layout=True)
    return replace(result, tables=[table])


def _from_points(cells: np.ndarray, spacing: float) -> Result:
    """The array on N₀ × 2 lattice points, in their order. Coincident elements become one with the summed weight."""
    _, first_uses, counts = np.unique(cells, axis=0, return_index=True, return_counts=True)
    points = cells[np.sort(first_uses)]
    weights = counts[first_uses.argsort()]
    figures = paper_figures(points, weights)
    warnings: list[str] = []
    if len(points) < len(cells):
        text = (
            f"Elements coincide, which cannot be built: {len(cells)} cells give {len(points)} points, "
            "and each shared point holds one element with the summed weight."
        )
        warnings.append(Notice(CANNOT_BE_BUILT, text))
    if len(points) <= MOST_FOR_PAIRS:
        figures |= lattice_coverage(points)
    else:
        warnings.append(f"Baselines are counted only up to {MOST_FOR_PAIRS:,} elements.")
    return Result(Array(in_plane(*points.T) * spacing, weights), figures=figures, warnings=warnings)


# For sizing, set by trial: the level that a square must be allowed, the elements that it needs over those of free
# positions, the length of v steps over the radius that the beamwidth needs, and the highest order of Singer's sets.
_LOWEST_OFFERED_DB = -12
_COUNT_OVER_FREE = 4
_MODULUS_PER_RADIUS = 2.3
_HIGHEST_ORDER = 31


def _sizing(brief: Brief) -> list[Family]:
    """The family for a plane that may have high sidelobes, which is the price of a narrow beam from few elements."""
    if brief.outline != "plane" or (brief.sidelobe or 0) <= _LOWEST_OFFERED_DB:
        return []

    def attempts(count: int) -> list[Attempt]:
        # Singer's set of prime order n has n + 1 members mod n² + n + 1, so its square has (n + 1)² elements.
        highest = min(math.isqrt(count) - 1, _HIGHEST_ORDER)
        order = max(filter(is_prime, range(2, highest + 1)), default=2)
        modulus = order * order + order + 1
        residues = singer(order, 1, 2)
        translate = min(
            set(range(modulus)) - {-residue % modulus for residue in residues}
        )  # A zero gap cannot be built.
        members = " ".join(str((residue + translate) % modulus) for residue in residues)
        spacing = max(_MODULUS_PER_RADIUS * (brief.radius or 0) / modulus, brief.min_spacing)
        return [Attempt({"set": f"{members} mod {modulus}", "spacing": spacing})]

    return [Family("Latin square", brief.sparse_count(_COUNT_OVER_FREE), attempts)]


METHOD = Method(
    name="latin",
    title="Latin square",
    summary="A very sparse plane with few repeated baselines, for interferometers and imaging.",
    parameters=LatinParameters,
    run=latin,
    presets={name: Preset({"set": text}) for name, text in PAPER_SETS.items()}
    | {
        "telescope": Preset(
            {
                "set": PAPER_SETS["LC5"],
                "optimize": "tracks",
                "declinations": [0, 30, 60],
                "latitude": 34,
                "resolution": 60,
                "time_limit": 10,
            }
        ),
        "LM3": Preset({"source": "composition"}),
        "M9": Preset({"source": "magic"}),
        "K20": Preset({"source": "product"}),
    },
    labels={
        "difference_set": "Set (v, k, λ)",
        "first_row": "First row",
        "side": "Side M",
        "fill": "Fill α",
        "redundancy": "Redundancy β",
        "half_power_width_rad": "Width Δw",
        "mean_sidelobe": "Mean sidelobe m",
        "distinct_baselines": "Distinct baselines",
        "distinct_x_differences": "Distinct along x",
        "distinct_y_differences": "Distinct along y",
        "hole_free_half_side": "No hole out to",
        "spacing_wl": "Lattice step",
        **goal.GOAL_LABELS,
        **SEARCH_LABELS,
    },
    sizing=_sizing,
    is_slow=lambda parameters: parameters.source == "set" and parameters.optimize != "none",
    can_continue=True,
    needs_setting=True,
    uses_band=lambda parameters: parameters["optimize"] == "tracks",
    view="layout",
)
