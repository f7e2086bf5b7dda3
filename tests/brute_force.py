"""The worst of many random beams, with none of the survey's searching, screening or fast path.

Every beam's whole pattern is summed directly on a fine grid. Going down from the highest sidelobe that this shows,
beams are then analysed one by one, so that the figure compared is `analyze`'s. So is a share of all the beams, since
a slight shoulder on a beam's flank can hide from the grid.
"""

from typing import NamedTuple

import numba
import numpy as np

from arraysmith import check
from arraysmith.analysis.judging import judged
from arraysmith.analysis.power import coupling_matrix
from arraysmith.analysis.sky import Sky
from arraysmith.design.origin import design_behind
from drawn_designs import beams_of
from reference import db, towards

SAMPLES_PER_LOBE = 6
GRID_ERROR_DB = 0.02  # Of a lobe's top, once parabolas are fitted to its samples.
SHARE_ANALYSED = 0.04  # Of all the beams at random, and as many again of the worst.
BEAMS_AT_ONCE = 100
LOST_DB = 20  # A beam that has lost this much has missed, and how deep its null is does not matter.


class Truth(NamedTuple):
    """The worst figures of the beams. Only those that were analysed count for the pointing error."""

    sidelobe: float
    directivity: float
    best_directivity: float
    pointing: float


def grid_over(sky):
    """[row, column, 3]: rings about the array's long axis, over a plane's front half or else the whole sphere."""
    length, width, thickness = np.ptp(sky.radiator.positions, axis=0)[[2, 0, 1]]
    rows = int(np.pi * SAMPLES_PER_LOBE * (max(length, width) + 1))
    half_ring = 8 if sky.conical else int(np.pi * SAMPLES_PER_LOBE * (max(width, thickness) + 1))
    turns = np.arange(half_ring + 1 if sky.geometry.kind == "flat" else 2 * half_ring) * 180 / half_ring
    return towards((np.arange(rows)[:, None] + 0.5) * 180 / rows, turns)


@numba.njit(cache=True)
def maxima_of(power, wraps):
    """The rows, columns and heights of a grid's local maxima. Each height is raised by a parabola along each axis."""
    rows, columns = power.shape
    found = []
    for i in range(rows):
        above, below = max(i - 1, 0), min(i + 1, rows - 1)
        for j in range(columns):
            top = power[i, j]
            if top <= 0 or top < power[above, j] or top < power[below, j]:
                continue
            left = (j - 1) % columns if wraps else max(j - 1, 0)
            right = (j + 1) % columns if wraps else min(j + 1, columns - 1)
            if top < max(power[above, left], power[i, left], power[below, left]):
                continue
            if top < max(power[above, right], power[i, right], power[below, right]):
                continue
            height = top
            if above < i < below:
                height += (
                    (power[above, j] - power[below, j]) ** 2 / 8 / (2.000001 * top - power[above, j] - power[below, j])
                )
            if left != j and right != j:
                height += (
                    (power[i, left] - power[i, right]) ** 2 / 8 / (2.000001 * top - power[i, left] - power[i, right])
                )
            found.append((float(i), float(j), float(height)))
    return np.array(found)


def sidelobe_on_grid(sky, grid, power, array):
    """In dB. The main lobes are the highest maxima that lie near the aim: two for a difference beam."""
    aim = sky.local(towards(*array.aim))
    if sky.conical:  # A cone about the line is one lobe.
        rows, _, heights = maxima_of(power.max(axis=1, keepdims=True), False).T
        apart = np.abs(grid[rows.astype(int), 0, 2] - aim[2])
    else:
        rows, columns, heights = maxima_of(power, sky.geometry.kind != "flat").T
        apart = np.linalg.norm(grid[rows.astype(int), columns.astype(int)] - aim, axis=1)
    order = np.argsort(-heights / (1 + apart * sky.geometry.aperture) ** 2)
    count = 2 if array.beam.kind == "difference" else 1
    return 10 * np.log10(heights[order[count:]].max(initial=1e-30) / heights[order[:count]].max())


def summed_directly(arrays, aims):
    """The sidelobe and the directivity towards its aim, for each of these beams of one hardware."""
    sky = Sky(arrays[0].replace(weights=None))
    grid, weights = grid_over(sky), np.array([array.weights for array in arrays])
    rows = sky.radiator.rows(grid).astype(np.complex64).transpose(1, 2, 0)
    sidelobes = []
    for first in range(0, len(arrays), BEAMS_AT_ONCE):
        batch = slice(first, first + BEAMS_AT_ONCE)
        fields = (weights[batch].astype(np.complex64) @ part for part in rows)
        powers = sum(field.real**2 + field.imag**2 for field in fields).reshape(-1, *grid.shape[:2])
        sidelobes += [sidelobe_on_grid(sky, grid, *each) for each in zip(powers, arrays[batch], strict=True)]
    at_aims = np.einsum("bpn,bn->bp", sky.radiator.rows(sky.local(towards(*np.array(aims).T))), weights)
    radiated = np.sum(weights.conj() * (weights @ coupling_matrix(arrays[0], rough=True).T), axis=1).real
    return sidelobes, db(np.linalg.norm(at_aims, axis=1) / np.sqrt(radiated))


def brute_force(drawn, count, seed):
    """The worst of `count` random beams of the drawn design's sector and band."""
    design = design_behind("drawn", drawn.array)
    aims, ratios = beams_of(drawn, count, np.random.default_rng(seed))
    arrays = [design.at(aim, ratio, anew=drawn.array.feed is None) for aim, ratio in zip(aims, ratios, strict=True)]
    sidelobes, directivities = np.empty((2, count))
    for ratio in set(ratios):
        own = np.flatnonzero(np.equal(ratios, ratio))
        sidelobes[own], directivities[own] = summed_directly([arrays[n] for n in own], [aims[n] for n in own])
    if drawn.array.beam.kind == "difference":  # It has a null at its aim, and is judged at its lobes.
        directivities = np.array(
            [judged(Sky(arrays[n]), aims[n], wanted=("directivity",)).directivity for n in range(count)]
        )

    def analysed(n):
        return judged(Sky(arrays[n]), aims[n], wanted=("sidelobe",))

    fewest = int(SHARE_ANALYSED * count)
    found = [analysed(n) for n in range(fewest)]
    for rank, n in enumerate(np.argsort(-sidelobes)):
        if rank >= fewest and sidelobes[n] < max(each.sidelobe for each in found) + GRID_ERROR_DB:
            break
        found.append(analysed(n))
    lowest = directivities.argmin()
    return Truth(
        max(each.sidelobe for each in found),
        judged(Sky(arrays[lowest]), aims[lowest], wanted=("directivity",)).directivity,
        directivities.max(),
        max(each.pointing for each in found),
    )


def gaps(drawn, truth):
    """For each figure that `check` gives: its verdict, and how much better that is than the brute force's worst."""
    figures = check(drawn.array, sidelobe=0, directivity=0, **drawn.options).figures
    sidelobe, directivity = figures["requirements"]
    lost = truth.best_directivity - LOST_DB
    found = {
        "sidelobe": (sidelobe, truth.sidelobe - sidelobe["worst"]),
        "directivity": (directivity, max(directivity["worst"], lost) - max(truth.directivity, lost)),
    }
    if pointing := figures.get("pointing_error"):
        found["max_pointing_error"] = (pointing, truth.pointing - pointing["worst"])
    return found
