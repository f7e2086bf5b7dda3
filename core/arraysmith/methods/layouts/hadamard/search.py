"""Searches the equivalence ensembles of Hadamard sets for the lowest sidelobe (Kopilovich, 2013).

A set's ensemble is its cyclic shifts times the automorphisms of the lattice: 256 × 24,576 equivalents on 16 × 16. Each
is a pair of shifted linear forms, one for each axis. For one set after another, the search takes three steps, of which
the first is not in the paper:

1. `forms` judges each form once, by the principal cut, which depends on it alone.
2. `screening` pairs the best forms, and rejects a pair at its first sample above the lowest sidelobe so far.
3. `cell_sidelobe` measures the survivors on a fine grid.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from arraysmith.base.directions import decibels
from arraysmith.base.job import checkpoint
from arraysmith.combinatorics.binary_arrays import Supply
from arraysmith.methods.layouts.grids import lattice_array
from arraysmith.methods.layouts.hadamard.forms import lattice_axes
from arraysmith.methods.layouts.hadamard.screening import coarse_grid, next_survivor
from arraysmith.methods.layouts.hadamard.sidelobes import cell_sidelobe, class_bound
from arraysmith.methods.search.runner import Candidate

# A set this near to the bound has reached it: half of the 0.01 dB to which sidelobes are reported.
CLOSE_ENOUGH_DB = 0.005
# Once the best is this near to the bound, only cuts that reach the bound are paired. That may prove out of reach, so
# one set in every so many is still searched for any gain. Both were set by trial.
_NEAR_BOUND_DB = 0.5
_SETS_PER_FULL_SEARCH = 32
# A candidate must beat the best by this share, so that float32 rounding does not let its equals through.
_LEAST_GAIN = 1e-5
_PIECES_PER_STEP = 16


class HadamardChain:
    """Searches the ensembles of one random set after another. A candidate's detail is its occupied nodes [x, y].

    `shape` is the lattice, with the longer side first, and `members` is the count of elements k.
    """

    def __init__(self, shape: tuple[int, int], members: int, spacing: float, seed: int, index: int) -> None:
        self.shape, self.members, self.spacing = shape, members, spacing
        self.supply = Supply(np.random.default_rng([seed, index]))
        self.bound = class_bound(*shape, members)
        self.best: Candidate | None = None
        self.lowest = 1.0  # The best one's sidelobe, as a field ratio.
        self.sets_drawn = 0
        self.x_axis, self.y_axis = lattice_axes(*shape)
        self.grid = coarse_grid(*shape)
        # For the count of candidates: the pairs of shifted forms, and the share of them that are equivalents.
        self.all_pairs = len(self.x_axis.forms) * len(self.y_axis.forms) * math.prod(shape)
        self.equivalents_per_pair = self._automorphism_count() * math.prod(shape) / self.all_pairs
        self._pieces = self._search()

    def step(self, progress: float) -> int:
        """Takes the search a few pieces further, and returns how many equivalents they ruled on."""
        return sum(itertools.islice(self._pieces, _PIECES_PER_STEP))

    def _automorphism_count(self) -> int:
        """The count of the pairs of forms that map the lattice onto itself: those whose determinant is a unit."""
        a, b = self.x_axis.forms.T[:, :, None]
        c, d = self.y_axis.forms.T
        return int(np.count_nonzero(np.gcd(a * d - b * c, self.y_axis.side) == 1))

    def _search(self) -> Iterator[int]:
        while True:
            checkpoint()
            yield from self._search_ensemble(self._draw_set())

    def _draw_set(self) -> np.ndarray:
        """The 2 × k coordinates of a new set: the nodes of a perfect binary array whose sign occurs k times."""
        signs = self.supply.perfect(*self.shape)
        self.sets_drawn += 1
        sign = 1 if (signs == 1).sum() == self.members else -1
        return np.ascontiguousarray(np.argwhere(signs == sign).T)

    def _search_ensemble(self, cells: np.ndarray) -> Iterator[int]:
        """Searches one set's ensemble. After each short piece of work, it yields how many equivalents that ruled on."""
        cut_limit = self._cut_limit()
        x_forms, x_passed = self.x_axis.good_forms(cells, cut_limit)
        y_forms, y_passed = self.y_axis.good_forms(cells, cut_limit)
        yield round(self.equivalents_per_pair * (self.all_pairs - x_passed * y_passed))
        xs, ys = x_forms.coordinates, y_forms.coordinates
        pair = 0
        while pair < len(xs) * len(ys):
            checkpoint()
            first_pair = pair
            pair, survived = next_survivor(tuple(x_forms), tuple(y_forms), self.grid, self._field_to_beat(), pair)
            if survived:
                i, j = divmod(pair - 1, len(ys))
                self._measure(xs[i], ys[j])
            yield round(self.equivalents_per_pair * (pair - first_pair))

    def _field_to_beat(self) -> float:
        """The field, where the beam is k, that every sidelobe of a better set stays under."""
        return self.lowest * self.members * (1 - _LEAST_GAIN)

    def _cut_limit(self) -> float:
        """The field that a form's principal cut must stay under for the form to be paired."""
        limit = self._field_to_beat()
        if self.bound is None or self.sets_drawn % _SETS_PER_FULL_SEARCH == 0:
            return limit
        if decibels(self.lowest / self.bound) >= _NEAR_BOUND_DB:
            return limit
        return min(limit, self.bound * self.members * 10 ** (CLOSE_ENOUGH_DB / 20))

    def _measure(self, x: np.ndarray, y: np.ndarray) -> None:
        """Measures the set with these coordinates, and keeps it if it is the best so far."""
        present = np.zeros(self.shape, bool)
        present[x, y] = True
        level = cell_sidelobe(present)
        if level < self.lowest:
            self.lowest = level
            self.best = Candidate(float(decibels(level)), lattice_array(present, self.spacing), present)
