"""Turns a thinning's constraints into orbits of nodes, and finds first choices that meet them."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.methods.layouts.thinned.search import Problem
from arraysmith.model.array import Array
from arraysmith.model.envelope import Envelope

Symmetry = Literal["none", "point", "mirror", "quadrant"]
_REFLECTIONS = {
    "none": [],
    "point": [(-1, -1)],
    "mirror": [(-1, 1)],
    "quadrant": [(-1, 1), (1, -1), (-1, -1)],
}


def thinning_problem(
    nodes: np.ndarray,
    usable: np.ndarray,
    fixed: Sequence[tuple[float, float]],
    spacing: float,
    symmetry: Symmetry,
    envelope: Envelope,
) -> Problem:
    """An orbit is dropped if any of its nodes is kept out or missing, and fixed if any is fixed."""
    from scipy.spatial import cKDTree

    tree, images = cKDTree(nodes), [np.arange(len(nodes))]
    whole = np.ones(len(nodes), bool)
    for signs in _REFLECTIONS[symmetry]:
        distance, image = tree.query(nodes * signs)
        whole &= distance < 1e-6 * spacing
        images.append(image)
    if whole.sum() < len(nodes) / 2:
        raise InputError(
            "this grid does not have that symmetry; an odd count of rows and a round outline would",
            "symmetry",
        )
    orbits = np.sort(np.array(images).T, axis=1)
    orbits = np.unique(orbits[whole & usable[orbits].all(axis=1)], axis=0)
    orbits[:, 1:][np.diff(orbits, axis=1) == 0] = -1
    orbits = -np.sort(-orbits, axis=1)
    is_fixed = np.zeros(len(orbits), bool)
    for x, y in fixed:
        distance, node = tree.query(np.clip((x, y), -1e12, 1e12))
        holds = (orbits == node).any(axis=1)
        if distance > spacing or not holds.any():
            reason = "off the grid" if distance > spacing else "kept out, or its mirror image is"
            raise InputError(f"({x:g}, {y:g}) is {reason}", "fixed")
        is_fixed |= holds
    always = orbits[is_fixed].ravel()
    return Problem(nodes, orbits[~is_fixed], always[always >= 0], envelope, symmetry in ("mirror", "quadrant"))


class Starts:
    def __init__(self, problem: Problem, count: int | None) -> None:
        self.problem = problem
        self.available = {size: int(np.count_nonzero(problem.sizes == size)) for size in (1, 2, 4)}
        total = len(problem.fixed) + int(problem.sizes.sum())
        if total < 2:
            raise InputError("fewer than two nodes are left to choose from", "size")
        wanted = count or max(total // 2, 2)
        near = min(max(wanted, len(problem.fixed), 2), total)
        self.count = next(
            k for k in sorted(range(near - 4, near + 5), key=lambda k: abs(k - wanted)) if k >= 2 and self._shares(k)
        )
        if count and self.count != count:
            reason = (
                f"the grid has only {total} usable nodes" if count > total
                else f"{len(problem.fixed)} elements are fixed" if count < len(problem.fixed)
                else f"{count} elements cannot have this symmetry"
            )  # fmt: skip
            raise InputError(f"{reason}; {self.count} is the nearest count that works", "elements")
        self.shares = self._shares(self.count) or {}
        offsets = np.abs(problem.nodes[problem.orbits[:, 0]]) / np.maximum(np.abs(problem.nodes).max(axis=0), 1e-12)
        self.radius_squared = (offsets**2).sum(axis=1)
        # The narrowest beam has its elements outermost, favouring the short side of an oblong grid.
        blends = [self._choose(offsets**2 @ (share, 1 - share)) for share in np.linspace(0.02, 0.98, 13)]
        self.outermost = min(blends, key=problem.beamwidth)
        self.narrowest = problem.beamwidth(self.outermost)

    def _shares(self, count: int) -> dict[int, int] | None:
        """How many orbits of each size make up `count`, with each size about equally full."""
        free, have = count - len(self.problem.fixed), self.available
        fill = free / max(self.problem.sizes.sum(), 1)
        if not have[2] and not have[4]:
            return {1: free} if 0 <= free <= have[1] else None
        for ones in sorted(range(have[1] + 1), key=lambda n: abs(n - fill * have[1]))[:5]:
            about = round(fill * have[2]) if have[4] else (free - ones) // 2
            for twos in (about, about + 1, about - 1, about + 2, about - 2):
                fours, left = divmod(free - ones - 2 * twos, 4)
                if not left and 0 <= twos <= have[2] and 0 <= fours <= have[4]:
                    return {1: ones, 2: twos, 4: fours}
        return None

    def _choose(self, preference: np.ndarray) -> np.ndarray:
        on = np.zeros(len(preference), bool)
        for size, count in self.shares.items():
            orbits = np.flatnonzero(self.problem.sizes == size)
            on[orbits[np.argsort(-preference[orbits], kind="stable")[:count]]] = True
        return on

    def tapered(self, widest_deg: float, *seeds: int) -> np.ndarray:
        """A random choice, as dense towards the centre as the beamwidth allows."""
        noise = np.random.default_rng(seeds).logistic(size=len(self.radius_squared))
        best, low, high = self.outermost, -20.0, 8.0
        for _ in range(12):
            taper = (low + high) / 2
            on = self._choose(noise - taper * self.radius_squared)
            if self.problem.beamwidth(on) <= widest_deg:
                best, low = on, taper
            else:
                high = taper
        return best

    def matching(self, start: Array, widest_deg: float) -> np.ndarray:
        from scipy.spatial import cKDTree

        problem = self.problem
        used = cKDTree(start.positions[:, :2]).query(problem.nodes)[0] < 1e-6
        on = used[problem.orbits[:, 0]]
        points = problem.points(on)
        if not (len(points) == len(start) == self.count and np.array_equal(points, problem.nodes[used])):
            raise InputError("the design to continue from does not have this grid, count and constraints", "start")
        if problem.beamwidth(on) > widest_deg:
            raise InputError(
                f"the design to continue from has a wider beam: {problem.beamwidth(on):.4g}°", "max_beamwidth"
            )
        return on
