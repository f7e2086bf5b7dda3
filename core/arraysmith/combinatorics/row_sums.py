"""All the row sums that a Hadamard difference set can have on a side that is a power of two."""

import itertools
import math

import numpy as np


def possible_row_sums(side: int, other_side: int, members: int) -> np.ndarray | None:
    """One sequence in each row; None if the side is not a power of two.

    Their DFT is u times a root of unity at every non-zero frequency. One root is free for each order
    2, 4, …, side, and the other frequencies of that order hold its Galois conjugates.
    """
    if side & (side - 1):
        return None
    orders = [2**n for n in range(1, side.bit_length())]
    choices = np.array(list(itertools.product(*map(range, orders))))
    spectrum = np.full((len(choices), side), members, complex)
    for order, root in zip(orders, choices.T, strict=True):
        odd = np.arange(1, order, 2)
        spectrum[:, odd * (side // order)] = (
            math.isqrt(side * other_side) / 2 * np.exp(2j * np.pi * np.outer(root, odd) / order)
        )
    sums = np.fft.ifft(spectrum).real
    whole = np.rint(sums)
    return whole[
        (np.abs(sums - whole) < 1e-6).all(axis=1) & (whole >= 0).all(axis=1) & (whole <= other_side).all(axis=1)
    ]
