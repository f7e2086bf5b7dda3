"""Latin squares of cyclic difference sets (Guo, Luo, Lutsenko and Zheng, 2019), and their relatives."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from arraysmith.analysis.coverage import MOST_FOR_PAIRS, lattice_coverage
from arraysmith.base.directions import HALF_POWER
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.limits import check_element_count
from arraysmith.base.parameters import Parameters, option, seed_option, spacing_option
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
from arraysmith.methods.layouts.latin.search import LatinChain, check_searchable
from arraysmith.methods.search.runner import SEARCH_LABELS, Budget, iterations_option, run_search, time_limit_option
from arraysmith.model.array import Array, in_plane
from arraysmith.model.brief import Attempt, Brief, Family
from arraysmith.model.method import Method, Preset, Result, Table
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.sources import Sources

SET_NAMES = tuple(catalogue(1100))
SET_HELP = "Pick one (family-v-k-λ), or type its members, such as 1 2 4 mod 7."
_FROM_SET = {"source": ("set",)}
_SEARCHING = _FROM_SET | {"optimize": ("sidelobe", "coverage")}
_OPERAND = "'magic N', a set's name, the first row of a Latin square, or all rows with / between them."
_LARGEST_SHOWN = 100


class LatinParameters(Parameters):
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
    order: int = option(9, "Order", "Of the magic square.", ge=3, le=10**6, when={"source": ("magic",)})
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
    optimize: Literal["none", "sidelobe", "coverage"] = option(
        "none", "Optimise", "Search the set's orderings, translates and multiples.", when=_FROM_SET
    )
    time_limit: float = time_limit_option(30.0, when=_SEARCHING)
    iterations: int | None = iterations_option(when=_SEARCHING)
    seed: int = seed_option(when=_SEARCHING)


def latin(parameters: LatinParameters, job: Job, start: Array | None = None) -> Result:
    if parameters.source == "product":
        return _layout(_product(parameters), parameters.spacing)
    if parameters.source != "set":
        return _from_square(_square(parameters), parameters.spacing)
    base = parse_set(parameters.set, parameters.modulus)
    base = (base.complement() if parameters.complement else base).equivalent(
        parameters.multiplier, parameters.translate
    )
    if parameters.optimize == "none":
        return _from_set(base, parameters)
    check_searchable(base, parameters.optimize)
    first = base if start is None else _row_of(start, base, parameters.spacing)
    outcome = run_search(
        lambda index: LatinChain(first, parameters.optimize, parameters.spacing, parameters.seed, index),
        Budget.of(parameters),
        job,
        score_name="Sidelobe (dB)" if parameters.optimize == "sidelobe" else "−(distinct baselines)",
    )
    return outcome.attach(_from_set(DifferenceSet(base.modulus, tuple(outcome.finalists[0].detail)), parameters))


def _row_of(start: Array, base: DifferenceSet, spacing: float) -> DifferenceSet:
    """The first row of a square's elements gives back its entries."""
    row = np.diff(np.r_[0, np.rint(start.positions[: len(base.members), 0] / spacing)]).astype(int)
    try:
        if len(start) == len(base.members) ** 2:
            return parse_set(" ".join(map(str, row)), base.modulus)
    except InputError:
        pass
    raise InputError(
        "the design to continue from is not a Latin square of such a set, without a zero, at this spacing",
        "start",
    )


def _square(parameters: LatinParameters) -> np.ndarray:
    if parameters.source == "row":
        return latin_square(integers(parameters.row, "row"))
    if parameters.source == "magic":
        return magic_square(parameters.order)
    if parameters.source == "square":
        return typed_square(parameters.square)
    return composition(any_square(parameters.outer, "outer"), any_square(parameters.inner, "inner"))


def _product(parameters: LatinParameters) -> np.ndarray:
    for field in ("x_points", "y_points"):
        if not (values := getattr(parameters, field)) or not all(0 <= value < 10**7 for value in values):
            raise InputError("needs one or more whole numbers from 0 to 9,999,999", field)
    check_element_count(len(parameters.x_points) * len(parameters.y_points), "x_points")
    return np.stack(np.meshgrid(parameters.x_points, parameters.y_points), axis=-1).reshape(-1, 2)


def _from_set(chosen: DifferenceSet, parameters: LatinParameters) -> Result:
    result = _from_square(latin_square(chosen.members, "set"), parameters.spacing)
    figures: dict[str, Any] = {"difference_set": list(chosen.parameters), "first_row": list(chosen.members)}
    if 0 not in chosen.members:
        return replace(result, figures=result.figures | figures)
    figures["zero_free_translate"] = translate = (
        parameters.translate + chosen.translate_without_zero()
    ) % chosen.modulus
    advice = f" The set holds a zero; a translate of {translate} does not."
    return replace(
        result,
        figures=result.figures | figures,
        warnings=[w + advice for w in result.warnings[:1]] + result.warnings[1:],
    )


def _from_square(square: np.ndarray, spacing: float) -> Result:
    if square.sum(axis=0, dtype=float).max() > 2e9 or square.sum(axis=1, dtype=float).max() > 2e9:
        raise InputError("the square's rows and columns must add up to no more than 2,000,000,000 steps")
    result = _layout(points_of(square), spacing)
    if len(square) > _LARGEST_SHOWN:
        return result
    columns = [str(n + 1) for n in range(len(square))]
    return replace(
        result,
        tables=[Table(title="Gaps, in lattice steps", columns=columns, rows=square.tolist(), beside_layout=True)],
    )


def _layout(cells: np.ndarray, spacing: float) -> Result:
    """Coincident elements become one with the summed weight."""
    _, first, counts = np.unique(cells, axis=0, return_index=True, return_counts=True)
    distinct, weights = cells[np.sort(first)], counts[first.argsort()]
    side_x, side_y = cells.max(axis=0).tolist()
    area = side_x * side_y
    width = _half_power_width(distinct, weights)
    figures = {
        "cells": len(cells),
        "side": max(side_x, side_y),
        "side_x": side_x,
        "side_y": side_y,
        "fill": len(cells) / area if area else None,
        "redundancy": len(cells) / math.sqrt(area) if area else None,
        "half_power_width_rad": width,
        "mean_sidelobe": width and _mean_sidelobe(distinct, weights, width / 2),
    }
    warnings = []
    if len(distinct) < len(cells):
        warnings.append(
            f"Elements coincide, which cannot be built: {len(cells)} cells give {len(distinct)} points, "
            "and each shared point holds one element with the summed weight."
        )
    if len(distinct) <= MOST_FOR_PAIRS:
        figures |= lattice_coverage(distinct)
    else:
        warnings.append(f"Baselines are counted only up to {MOST_FOR_PAIRS:,} elements.")
    return Result(Array(in_plane(*distinct.T) * spacing, weights), figures=figures, warnings=warnings)


def _level(cells: np.ndarray, weights: np.ndarray, qx: Any, qy: Any) -> np.ndarray:
    """At phases q per lattice step."""
    return (
        np.abs(array_factor(Sources(in_plane(*cells.T), weights), in_plane(qx, qy) / (2 * np.pi), precise=True))
        / weights.sum()
    )


def _half_power_width(cells: np.ndarray, weights: np.ndarray) -> float | None:
    low, high = 0.0, min(math.pi, 40 / (np.ptp(cells[:, 0]) or 1))
    for _ in range(5):
        q = np.linspace(low, high, 65)
        under = _level(cells, weights, q, 0.0) < HALF_POWER
        if not under.any():
            return None
        low, high = q[under.argmax() - 1], q[under.argmax()]
    return float(low + high)


def _mean_sidelobe(cells: np.ndarray, weights: np.ndarray, radius: float) -> float:
    """Parseval's theorem gives the whole cell; only the disc that is left out needs a quadrature."""
    nodes, shares = np.polynomial.legendre.leggauss(int(min(24 + radius * np.ptp(cells, axis=0).max(), 200)))
    r, turn = radius * (nodes + 1) / 2, np.linspace(0, np.pi, 2 * len(nodes), endpoint=False)
    power = _level(cells, weights, np.outer(r, np.cos(turn)), np.outer(r, np.sin(turn))).reshape(len(r), -1) ** 2
    in_disc = math.pi * radius * float(np.sum(shares * r * power.mean(axis=1)))
    whole = 4 * math.pi**2 * float(np.sum(weights**2) / weights.sum() ** 2)
    return math.sqrt(max(whole - in_disc, 0) / (4 * math.pi**2 - math.pi * radius**2))


_PAPER_SETS = {
    "LC3": "1 2 4 mod 7",
    "LC4": "0 1 3 9 mod 13",
    "LC5": "7 12 14 3 6 mod 21",
    "LC6": "27 1 5 11 24 25 mod 31",
    "LC9s": "7 9 11 16 17 1 4 5 6 mod 19",
    "LC9m": "12 16 26 33 34 1 7 9 10 mod 37",
    "LC9b": "35 57 0 1 12 20 26 30 33 mod 73",
}


def _sizing(brief: Brief) -> list[Family]:
    """It buys a narrow beam with few elements, at the price of high sidelobes."""

    def attempts(count: int) -> list[Attempt]:
        order = next((n for n in range(min(math.isqrt(count) - 1, 31), 1, -1) if is_prime(n)), 2)
        modulus = order * order + order + 1
        spacing = max(2.3 * (brief.radius or 0) / modulus, brief.min_spacing)
        return [Attempt({"set": f"{' '.join(map(str, singer(order, 1, 2)))} mod {modulus}", "spacing": spacing})]

    return [Family("Latin square", brief.sparse_count(4), attempts)] * (
        brief.outline == "plane" and (brief.sidelobe or 0) > -12
    )


METHOD = Method(
    name="latin",
    title="Latin square",
    summary="A very sparse plane with few repeated baselines, for interferometers and imaging.",
    parameters=LatinParameters,
    run=latin,
    presets={name: Preset({"set": text}) for name, text in _PAPER_SETS.items()}
    | {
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
        **SEARCH_LABELS,
    },
    sizing=_sizing,
    is_slow=lambda parameters: parameters.source == "set" and parameters.optimize != "none",
    can_continue=True,
    view="layout",
)
