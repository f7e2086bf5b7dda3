"""Planar arrays on Hadamard difference sets.

Kopilovich, "Array antennas of size 16×16 based on Hadamard difference sets", 2013.

On a lattice of v = 4u² nodes, a Hadamard set has k = 2u² ± u elements, among whose cyclic differences every non-zero
one occurs Λ = u² ± u times. Its 2-D DFT so has the power k − Λ = u² at every non-zero frequency, which pins the pattern
at a low, even level at those points. Written as ±1, the set is a perfect binary array, and its two signs give the two
counts of elements. The lattices are 2u × 2u and 4u × u, with u = 2ⁿ or 3·2ⁿ.

The paper's steps are in these modules:

1. `combinatorics.binary_arrays` builds sets, by doubling small perfect and quasi-perfect arrays.
2. `search` goes through each set's ensemble of equivalents, which differ between the DFT's points.
3. `sidelobes` measures the survivors over the whole period cell. It also gives a bound, which is not in the paper.
"""

import math

import numpy as np

from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, lattice_size, option, seed_option, spacing_option
from arraysmith.combinatorics.binary_arrays import is_perfect
from arraysmith.methods.layouts.grids import lattice_array, square_lattice_step
from arraysmith.methods.layouts.hadamard.search import CLOSE_ENOUGH_DB, HadamardChain
from arraysmith.methods.layouts.hadamard.sidelobes import class_bound
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, iterations_option, run_search, time_limit_option
from arraysmith.model.brief import Attempt, Brief, Family
from arraysmith.model.method import Method, Preset, Result

SIZES = ("4x4", "6x6", "8x8", "12x12", "16x16", "24x24", "32x32", "8x2", "12x3", "16x4", "24x6", "32x8")
# Sizing offers no set for a level below this. For comparison, the best on 16 × 16 reach −16.6 dB.
_LOWEST_OFFERED_DB = -20


class HadamardParameters(Parameters):
    """The lattice, which of its two counts of elements to use, and the budget of the search."""

    size: str = option("16x16", "Lattice", f"One of {', '.join(SIZES)}.", suggestions=SIZES)
    elements: int | None = option(
        None,
        "Elements",
        "2u² − u or 2u² + u, on a lattice of 4u² nodes.",
        none="the smaller count",
        ge=1,
        le=10**6,
    )
    spacing: float = spacing_option()
    time_limit: float = time_limit_option(20.0)
    iterations: int | None = iterations_option()
    seed: int = seed_option()


def hadamard(parameters: HadamardParameters, job: Job) -> Result:
    """The Hadamard set with the lowest sidelobe over the period cell that is found. It stops early at the bound."""
    size = lattice_size(parameters.size)
    shape = (max(size), min(size))  # The search has the longer side first.
    nodes = math.prod(size)
    u = math.isqrt(nodes) // 2
    _check_lattice(size, u)
    members = _member_count(parameters.elements, size, u)
    bound = class_bound(*shape, members)
    bound_db = None if bound is None else float(decibels(bound))
    outcome = run_search(
        lambda index: HadamardChain(shape, members, parameters.spacing, parameters.seed, index),
        Budget.of(parameters),
        job,
        goal=-math.inf if bound_db is None else bound_db + CLOSE_ENOUGH_DB,
    )
    best = outcome.finalists[0]
    present = best.detail if size == shape else best.detail.T
    verified = bool(is_perfect(np.where(present, 1, -1))) and int(present.sum()) == members
    assert verified, "the search left the class of Hadamard sets"
    figures = {
        "difference_set": [nodes, members, members - u * u],
        "verified": verified,
        "cell_sidelobe_db": best.score,
        "bound_db": bound_db,
        "distance_to_bound_db": None if bound_db is None else max(best.score - bound_db, 0.0),
    }
    return outcome.attach(Result(lattice_array(present, parameters.spacing), figures=figures))


def _check_lattice(size: tuple[int, int], u: int) -> None:
    if f"{max(size)}x{min(size)}" in SIZES:
        return
    nodes = math.prod(size)
    if nodes != 4 * u * u:
        reason = f"its {nodes} nodes are not four times a square, so it has no Hadamard set"
    else:
        reason = "no Hadamard set is built on it"
    raise InputError(f"{size[0]}x{size[1]}: {reason}; these would work: {', '.join(SIZES)}", "size")


def _member_count(wanted: int | None, size: tuple[int, int], u: int) -> int:
    """The set's size k: the count that is wanted, which must be 2u² ± u, or else the smaller of the two."""
    fewer, more = 2 * u * u - u, 2 * u * u + u
    members = wanted or fewer
    if members not in (fewer, more):
        raise InputError(
            f"a Hadamard set on {size[0]}x{size[1]} has {fewer} or {more} elements, not {members}", "elements"
        )
    return members


def _sizing(brief: Brief) -> list[Family]:
    """The family for a plane with modest sidelobes: the largest square lattice that each count of elements allows."""
    if brief.outline != "plane" or (brief.sidelobe or 0) < _LOWEST_OFFERED_DB:
        return []
    square_sides = [side for side, other in map(lattice_size, SIZES) if side == other]

    def attempts(count: int) -> list[Attempt]:
        # On a side of 2u, the smaller set has 2u² − u = side·(side − 1)/2 elements.
        side = max((side for side in square_sides if side * (side - 1) // 2 <= count), default=None)
        if side is None:
            return []
        step = square_lattice_step(brief, side)
        return [Attempt({"size": f"{side}x{side}", "spacing": step})] if step else []

    half_side = (brief.radius or 1) * brief.reach + 1  # This is u, at the step that just avoids grating lobes.
    guess = max(round(2 * half_side**2), 6)  # The smallest set, on 4 × 4, has 6 elements.
    return [Family("Hadamard set", guess, attempts, is_search=True)]


METHOD = Method(
    name="hadamard",
    title="Hadamard set",
    summary="A half-filled plane with the full grid's beamwidth, and low sidelobes at every scan angle.",
    parameters=HadamardParameters,
    run=hadamard,
    presets={"paper-120": Preset({"elements": 120}), "paper-136": Preset({"elements": 136})}
    | {size: Preset({"size": size, "time_limit": 10}) for size in ("8x8", "12x12", "32x32", "32x8")},
    labels={
        "difference_set": "Set (v, k, Λ)",
        "verified": "Verified as one",
        "cell_sidelobe_db": "Over the whole cell",
        "bound_db": "Bound for the class",
        "distance_to_bound_db": "Above the bound",
        **SEARCH_LABELS,
    },
    sizing=_sizing,
    is_slow=lambda parameters: True,
    view="layout",
)
