"""All the row sums that a Hadamard difference set can have on a side that is a power of two.

On a lattice of 4u² nodes, the DFT of the row sums is u times a root of unity at every non-zero frequency. One root is
free for each order 2, 4, …, side, and the other frequencies of that order hold its Galois conjugates. That leaves few
sequences: 1,024 for a side of 16. A principal cut depends only on the row sums, so the best of them bounds the
sidelobes of every such set.
"""

import itertools
import math

import numpy as np


def possible_row_sums(side: int, other_side: int, members: int) -> np.ndarray | None:
    """The possible sums as [sequence, row], or None if `side` is not a power of two.

    The lattice has `side` rows of `other_side` nodes, and the set has `members` of them.
    """
    is_power_of_two = side & (side - 1) == 0
    if not is_power_of_two:
        return None
    u = math.isqrt(side * other_side) / 2
    orders = [2**n for n in range(1, side.bit_length())]
    root_choices = np.array(list(itertools.product(*map(range, orders))))  # [sequence, order]
    spectrum = np.full((len(root_choices), side), members, complex)  # Frequency 0 keeps the number of members.
    for order, root in zip(orders, root_choices.T, strict=True):
        odd = np.arange(1, order, 2)
        spectrum[:, odd * (side // order)] = u * np.exp(2j * np.pi * np.outer(root, odd) / order)
    sums = np.fft.ifft(spectrum).real
    counts = np.rint(sums)
    is_possible = (np.abs(sums - counts) < 1e-6) & (counts >= 0) & (counts <= other_side)
    return counts[is_possible.all(axis=1)]
