"""Compares a telescope's layout with the paper's Latin squares and with the VLA's Y."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.combinatorics.difference_sets import parse_set
from arraysmith.combinatorics.squares import latin_square, points_of
from arraysmith.methods.layouts.paper_squares import PAPER_SETS
from arraysmith.methods.layouts.telescope.goal import Goal, Measure
from arraysmith.model.array import in_plane
from arraysmith.model.method import Result, table_of
from arraysmith.model.observation import ARCSEC
from arraysmith.model.site import Site

# Station n of each arm stands at a distance that grows as n to this power (Napier, Thompson and Ekers, Proc. IEEE 71,
# 1983). The azimuths are east of north, and the lengths are those of the A array, in km.
_VLA_POWER, _VLA_PER_ARM = 1.716, 9
_VLA_ARMS = ((355.0, 18.9), (115.0, 21.0), (236.0, 21.0))
_SIZES_TRIED, _PLACES_TRIED = 200, 21
# Which of some points (N × 3) lie in an outline, and the lowest and highest corners of its bounding box.
Outline = tuple[Callable[[np.ndarray], np.ndarray], tuple[np.ndarray, np.ndarray]]


def vla_shape() -> np.ndarray:
    """The VLA's 27 dishes by its design rule, in units of its longest arm."""
    shares = (np.arange(1, _VLA_PER_ARM + 1) / _VLA_PER_ARM) ** _VLA_POWER
    places = np.concatenate([length * shares * np.exp(1j * np.radians(90 - azimuth)) for azimuth, length in _VLA_ARMS])
    return in_plane(places.real, places.imag) / np.abs(places).max()


def largest_within(shape: np.ndarray, outline: Outline) -> np.ndarray | None:
    """The shape at about the largest size at which it fits into the outline, moved but not turned."""
    holds, (low, high) = outline
    shape = shape - shape.min(axis=0)
    size = np.ptp(shape, axis=0)
    largest = float(np.min((high - low)[:2] / size[:2])) * (1 - 1e-9)
    shares = in_plane(*(each.ravel() for each in np.meshgrid(*[np.linspace(1e-9, 1 - 1e-9, _PLACES_TRIED)] * 2)))
    for scale in np.linspace(largest, 0, _SIZES_TRIED, endpoint=False):
        corners = low + shares * (high - low - scale * size)
        placed = corners[:, None] + scale * shape
        if holds(placed.reshape(-1, 3)).reshape(len(corners), -1).all(axis=1).any():
            return scale * shape
    return None


def with_rivals(result: Result, goal: Goal, measure: Measure, outline: Outline) -> Result:
    """The result at its site, with its figures, and a table of the others in the same observations and field.

    The paper's squares are scaled to the same resolution, and the Y to the same outline. A gain is that over the best
    of the squares that are nearest in count, as 10 log₁₀ of the ratio of the sidelobes, since the beam is one of power.
    """
    count = len(result.array)
    rows = [("This layout", count, measure)]
    for name, text in PAPER_SETS.items():
        points = in_plane(*np.unique(points_of(latin_square(parse_set(text, None).members)), axis=0).T)
        rows.append((f"The paper's {name}", len(points), goal.measure(points * goal.scale_for(points))))
    nearest = min(abs(stations - count) for _, stations, _ in rows[1:])
    paper = min(each.sidelobe for _, stations, each in rows[1:] if abs(stations - count) <= nearest + 1)
    figures = goal.figures(measure) | {"gain_over_paper_db": _gain_db(paper, measure)}
    vla = largest_within(vla_shape(), outline)
    if vla is not None:
        rows.append(("The VLA's Y, in this outline", len(vla), goal.measure(vla)))
        figures["gain_over_vla_db"] = _gain_db(rows[-1][2].sidelobe, measure)
    columns: dict[str, list[Any]] = {
        "layout": [name for name, _, _ in rows],
        "stations": [stations for _, stations, _ in rows],
        "resolution_arcsec": [each.width / ARCSEC if math.isfinite(each.width) else math.nan for *_, each in rows],
        "sidelobe_percent": [100 * each.sidelobe for *_, each in rows],
    }
    return replace(
        result,
        array=result.array.replace(site=Site(latitude_deg=goal.latitude_deg)),
        figures=result.figures | figures,
        tables=[*result.tables, table_of("Synthesised beams compared", columns)],
    )


def _gain_db(rival: float, measure: Measure) -> float | None:
    return 10 * math.log10(rival / measure.sidelobe) if rival and measure.sidelobe else None
