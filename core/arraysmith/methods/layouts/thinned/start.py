"""Finds the first choices of a thinning, which have the count of elements and keep to the beamwidth.

The search only swaps orbits of equal size, so the count of each size is settled here. A density taper lowers the near
sidelobes and widens the beam, so a start has the strongest taper that the beamwidth allows.
"""

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.methods.layouts.thinned.problem import Problem
from arraysmith.model.array import Array

_LARGEST_ORBIT = 4
# The taper is how far the log-odds of using a node fall from the centre to the edge. It is bisected between one that
# drives the elements outwards and one that leaves the edge almost empty.
_WEAKEST_TAPER, _STRONGEST_TAPER = -20.0, 8.0
_BISECTIONS = 12


class Starts:
    """The first choices of `count` elements for a problem, or of about half its nodes if that is None.

    `outermost` is the choice with the narrowest beam that was found, and `narrowest` is that width in degrees.
    """

    def __init__(self, problem: Problem, count: int | None) -> None:
        self.problem = problem
        self.available = {size: int(np.count_nonzero(problem.sizes == size)) for size in (1, 2, 4)}
        self.count = self._checked_count(count)
        self.orbits_used = self._orbits_for(self.count) or {}
        half_sides = np.maximum(np.abs(problem.nodes).max(axis=0), 1e-12)
        offsets = np.abs(problem.nodes[problem.orbits[:, 0]]) / half_sides
        self.radius_squared = (offsets**2).sum(axis=1)
        # The narrowest beam has its elements outermost. An oblong grid must favour its short side, so x² and y² are
        # blended in several proportions.
        blends = [self._choose(offsets**2 @ (share, 1 - share)) for share in np.linspace(0.02, 0.98, 13)]
        self.outermost = min(blends, key=problem.beamwidth)
        self.narrowest = problem.beamwidth(self.outermost)

    def _checked_count(self, asked: int | None) -> int:
        """The count of elements to use. One that was asked for and cannot be met is refused with the nearest."""
        fixed = len(self.problem.fixed)
        usable = fixed + int(self.problem.sizes.sum())
        if usable < 2:
            raise InputError("fewer than two nodes are left to choose from", "size")
        wanted = asked or max(usable // 2, 2)
        in_range = min(max(wanted, fixed, 2), usable)
        nearby = range(max(in_range - _LARGEST_ORBIT, 2), in_range + _LARGEST_ORBIT + 1)
        nearest = min(filter(self._orbits_for, nearby), key=lambda count: abs(count - wanted))
        if not asked or nearest == asked:
            return nearest
        if asked > usable:
            reason = f"the grid has only {usable} usable nodes"
        elif asked < fixed:
            reason = f"{fixed} elements are fixed"
        else:
            reason = f"{asked} elements cannot have this symmetry"
        raise InputError(f"{reason}; {nearest} is the nearest count that works", "elements")

    def _orbits_for(self, count: int) -> dict[int, int] | None:
        """How many orbits of each size make up `count` elements, with each size about equally full; None if none do."""
        available = self.available
        to_place = count - len(self.problem.fixed)
        if not available[2] and not available[4]:
            return {1: to_place} if 0 <= to_place <= available[1] else None
        fill = to_place / max(self.problem.sizes.sum(), 1)
        # The counts of single nodes and of pairs are varied a little, until the rest divides by four.
        for singles in sorted(range(available[1] + 1), key=lambda n: abs(n - fill * available[1]))[:5]:
            about = round(fill * available[2]) if available[4] else (to_place - singles) // 2
            for pairs in (about, about + 1, about - 1, about + 2, about - 2):
                fours, left_over = divmod(to_place - singles - 2 * pairs, 4)
                if not left_over and 0 <= pairs <= available[2] and 0 <= fours <= available[4]:
                    return {1: singles, 2: pairs, 4: fours}
        return None

    def _choose(self, preference: np.ndarray) -> np.ndarray:
        """The choice that uses, of each size, the orbits with the highest preference."""
        on = np.zeros(len(preference), bool)
        for size, count in self.orbits_used.items():
            orbits = np.flatnonzero(self.problem.sizes == size)
            on[orbits[np.argsort(-preference[orbits], kind="stable")[:count]]] = True
        return on

    def tapered(self, widest_deg: float, *seeds: int) -> np.ndarray:
        """A random choice, as dense towards the centre as the beamwidth allows."""
        noise = np.random.default_rng(seeds).logistic(size=len(self.radius_squared))
        best = self.outermost
        low, high = _WEAKEST_TAPER, _STRONGEST_TAPER
        for _ in range(_BISECTIONS):
            taper = (low + high) / 2
            on = self._choose(noise - taper * self.radius_squared)
            if self.problem.beamwidth(on) <= widest_deg:
                best, low = on, taper
            else:
                high = taper
        return best

    def matching(self, start: Array, widest_deg: float) -> np.ndarray:
        """The choice that gives the array `start`, which must meet all of the problem's constraints."""
        from scipy.spatial import cKDTree

        problem = self.problem
        distances, _ = cKDTree(start.positions[:, :2]).query(problem.nodes)
        is_used = distances < 1e-6
        on = is_used[problem.orbits[:, 0]]
        points = problem.points(on)
        if not (len(points) == len(start) == self.count and np.array_equal(points, problem.nodes[is_used])):
            raise InputError("the design to continue from does not have this grid, count and constraints", "start")
        width = problem.beamwidth(on)
        if width > widest_deg:
            raise InputError(f"the design to continue from has a wider beam: {width:.4g}°", "max_beamwidth")
        return on
