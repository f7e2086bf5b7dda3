"""Judges the linear forms of one axis of the lattice by the principal cut that they give a set.

An equivalent of a set gives the element at (x, y) the new coordinate a·x + b·y − shift, modulo the side, on each axis.
The principal cut along an axis is the transform of the row sums, which count the elements at each value of that
coordinate. So it depends on that axis's form (a, b) and shift alone, and most of these can be rejected before any
pattern is computed in two dimensions.
"""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.job import checkpoint
from arraysmith.methods.layouts.hadamard.sidelobes import FINE

# The best shifted forms that each axis keeps. More would search one ensemble further, and leave time for fewer sets.
_MOST_FORMS = 160
_TERMS_AT_ONCE = 100_000_000  # The most that are summed between two chances to cancel.


class GoodForms(NamedTuple):
    """The M best shifted forms of one axis for a set of k elements, lowest cut first."""

    coefficients: np.ndarray  # M × 2: a and b.
    coordinates: np.ndarray  # M × k: each element's new coordinate.
    cuts: np.ndarray  # M: the peak sidelobe of the principal cut, where the beam is k.


class Axis:
    """One axis of the lattice, with the F × 2 coefficients `forms` that can give its coordinate."""

    def __init__(self, side: int, coefficients: np.ndarray) -> None:
        self.side = side
        reaches_every_row = np.gcd(np.gcd(*coefficients.T), side) == 1
        self.forms = np.ascontiguousarray(coefficients[reaches_every_row])
        self.waves = _cut_waves(side)

    def good_forms(self, cells: np.ndarray, limit: float) -> tuple[GoodForms, int]:
        """The best shifted forms whose cut stays under the field `limit`, and the count of all that did.

        `cells` are the 2 × k coordinates of the set's elements.
        """
        powers = self._cut_powers(cells, limit)
        passed = np.flatnonzero(powers < np.inf)
        kept = passed[np.argsort(powers[passed], kind="stable")[:_MOST_FORMS]]
        form, shift = np.divmod(kept, self.side)
        coefficients = self.forms[form]
        coordinates = (coefficients @ cells - shift[:, None]) % self.side
        return GoodForms(coefficients, coordinates, np.sqrt(powers[kept])), len(passed)

    def _cut_powers(self, cells: np.ndarray, limit: float) -> np.ndarray:
        """The peak sidelobe's power for each shifted form, at form·side + shift. A rejected one has infinity."""
        side = self.side
        powers = np.full(len(self.forms) * side, np.inf)
        residues = np.arange(2 * side * (cells.max() + 1)) % side
        batch = max(1, _TERMS_AT_ONCE // (side * self.waves.size))
        for start in range(0, len(self.forms), batch):
            checkpoint()
            if np.count_nonzero(powers < np.inf) > _MOST_FORMS:  # What cannot be among the best is given up early.
                first_left_out = np.partition(powers, _MOST_FORMS)[_MOST_FORMS]
                limit = min(limit, 1.001 * math.sqrt(first_left_out))
            _measure_cuts(cells, self.forms[start : start + batch], self.waves, limit, residues, powers[start * side :])
        return powers


def lattice_axes(rows: int, columns: int) -> tuple[Axis, Axis]:
    """The x and y axes of a lattice whose `rows` are a multiple of its `columns`."""
    # y is known only modulo the columns, so in a form modulo the rows its coefficient is a multiple of their ratio.
    x_coefficients = np.indices((rows, columns)).reshape(2, -1).T * (1, rows // columns)
    y_coefficients = np.indices((columns, columns)).reshape(2, -1).T
    return Axis(rows, x_coefficients), Axis(columns, y_coefficients)


def _cut_waves(side: int) -> np.ndarray:
    """The waves [sample, cos or sin, position] of a cut's samples on the fine grid, beyond the main lobe.

    The samples that are likeliest to reject come first: those midway between the DFT's points, then those at the
    quarters, and so on. The DFT's own points come last, as their level is the same for every set.
    """
    samples = np.arange(FINE, FINE * side // 2 + 1)
    lowest_set_bit = samples & -samples
    priority = np.where(samples % FINE, lowest_set_bit, 0)
    samples = samples[np.argsort(-priority, kind="stable")]
    angles = 2 * np.pi * np.outer(samples, np.arange(side)) / (FINE * side)
    return np.stack([np.cos(angles), np.sin(angles)], axis=1).astype(np.float32)


@kernel
def _measure_cuts(
    cells: np.ndarray,
    forms: np.ndarray,
    waves: np.ndarray,
    limit: float,
    residues: np.ndarray,
    powers: np.ndarray,
) -> None:
    """Writes the peak power of each shifted form's cut into `powers`, unless a sample of its field exceeds `limit`.

    `residues[n]` is n modulo the side, which saves a division for each element.
    """
    side, members = waves.shape[2], cells.shape[1]
    row_sums = np.empty(2 * side, np.float32)  # Twice over, so that each cyclic shift is a slice.
    for form in range(len(forms)):
        row_sums[:] = 0
        for n in range(members):
            row_sums[residues[forms[form, 0] * cells[0, n] + forms[form, 1] * cells[1, n]]] += 1
        for x in range(side):
            row_sums[side + x] = row_sums[x]
        for shift in range(side):
            shifted = row_sums[shift : shift + side]
            highest = 0.0
            for sample in range(len(waves)):
                real = imag = np.float32(0)
                for x in range(side):
                    real += shifted[x] * waves[sample, 0, x]
                    imag += shifted[x] * waves[sample, 1, x]
                highest = max(highest, float(real * real + imag * imag))
                if highest > limit * limit:
                    break
            else:  # No sample rejected it.
                powers[form * side + shift] = highest
