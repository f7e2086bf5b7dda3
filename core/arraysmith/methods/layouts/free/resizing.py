"""Takes the least useful elements out of a layout, or adds the most useful ones.

A layout with a rotational symmetry gains or loses whole orbits, or the one element at its centre. Its points are kept
in the order of `Variables.layout`: the orbits' first members, then their second ones, and so on, and the centre last.
"""

import numpy as np

from arraysmith.methods.layouts.free.problem import Lobes, rotations

Elements = tuple[np.ndarray, np.ndarray]  # Points (N × 3) and amplitudes.

_POWER = 8  # Of the norm that judges. A higher one would see only lobes that the next descent lowers anyway.
_MOST_TRIED = 24  # Orbits whose removal is tried, of those that are weakest.
_SITES = 200  # That are tried for each new orbit.
_NEW_AMPLITUDE = 0.5  # Over the median. A weak newcomer disturbs the pattern less, and can still grow.
_BULK_SHARE = 0.1  # So large a share of the difference in count is made up in one go, which spares large arrays time.


def resized(
    elements: Elements, order: int, count: int, lobes: Lobes, spacing: float, random: np.random.Generator
) -> Elements:
    """The layout with `count` elements, which must be whole orbits of this `order`, and at most one more."""
    points, amplitudes = elements
    orbits = len(points) // order
    firsts = points[:orbits], amplitudes[:orbits]
    centre_amplitude = amplitudes[-1] if len(points) % order else _NEW_AMPLITUDE * amplitudes.max()
    centre = np.zeros((count % order, 3)), np.full(count % order, centre_amplitude)
    while surplus := len(firsts[0]) - count // order:
        batch = max(round(_BULK_SHARE * abs(surplus)), 1)
        if surplus > 0:
            firsts = _without_least_useful(firsts, centre, order, batch, lobes, random)
        else:
            firsts = _with_most_useful(firsts, centre, order, batch, lobes, spacing, random)
    return _whole(firsts, centre, order)


def turned(points: np.ndarray, dimensions: int, random: np.random.Generator) -> np.ndarray:
    """Points at the same distances from the centre, in random directions."""
    directions = random.normal(size=points.shape) * (np.arange(3) < dimensions)
    return directions * (np.linalg.norm(points, axis=1) / np.linalg.norm(directions, axis=1))[:, None]


def _whole(firsts: Elements, centre: Elements, order: int) -> Elements:
    """All the elements, with amplitudes that add up to 1."""
    points = np.einsum("sij,nj->sni", rotations(order), firsts[0]).reshape(-1, 3)
    amplitudes = np.r_[np.tile(firsts[1], order), centre[1]]
    return np.vstack([points, centre[0]]), amplitudes / amplitudes.sum()


def _without_least_useful(
    firsts: Elements, centre: Elements, order: int, batch: int, lobes: Lobes, random: np.random.Generator
) -> Elements:
    """The orbits without `batch` of those whose loss raises the sidelobes least, picked with some chance."""

    def without(indices: np.ndarray) -> Elements:
        return np.delete(firsts[0], indices, axis=0), np.delete(firsts[1], indices)

    def norm_without(index: np.ndarray) -> float:
        points, amplitudes = _whole(without(index), centre, order)
        return lobes.norm(points, amplitudes, _POWER, np.zeros((len(points), 4)))

    strengths = firsts[1] * random.uniform(0.7, 1.3, len(firsts[1]))
    tried = np.argsort(strengths)[: max(_MOST_TRIED, 2 * batch)]
    ranks = np.argsort(np.argsort([norm_without(index) for index in tried]))
    return without(tried[np.argsort(ranks + random.exponential(0.2 * len(tried), len(tried)))[:batch]])


def _with_most_useful(
    firsts: Elements,
    centre: Elements,
    order: int,
    batch: int,
    lobes: Lobes,
    spacing: float,
    random: np.random.Generator,
) -> Elements:
    """The orbits with `batch` more, at the free sites where a first small amplitude lowers the sidelobes fastest."""
    from scipy.spatial import KDTree

    points, amplitudes = _whole(firsts, centre, order)
    dimensions = int(np.flatnonzero(np.abs(points).max(axis=0) > 0).max(initial=0)) + 1
    sites = turned(points[random.integers(len(points), size=max(_SITES, 4 * batch))], dimensions, random)
    sites *= random.uniform(0.8, 1.0, (len(sites), 1))
    gradient = np.zeros((len(points) + len(sites), 4))
    lobes.norm(np.vstack([points, sites]), np.r_[amplitudes, np.zeros(len(sites))], _POWER, gradient)
    is_crowded = KDTree(points).query(sites)[0] < 0.7 * spacing
    best = np.lexsort((gradient[len(points) :, 3], is_crowded))[:batch]
    return np.vstack([firsts[0], sites[best]]), np.r_[firsts[1], np.full(batch, _NEW_AMPLITUDE * np.median(firsts[1]))]
