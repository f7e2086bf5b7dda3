"""Marks on a ruler whose differences repeat as little as possible.

A complete ruler measures every whole distance up to its length, as a minimum-redundancy line does. A Golomb ruler
measures no distance twice. Both are given as rising whole numbers from 0.
"""

from collections.abc import Iterator

import numpy as np

from arraysmith.base.job import checkpoint
from arraysmith.combinatorics.difference_sets import singer
from arraysmith.combinatorics.primes import maximal_sequence, prime_factors, units

# Where exhaustive searches beat the constructions below: Leech (1956) and Moffet (1968) for the complete rulers, and
# Robinson and Bernstein (1967), Robinson (1979) and Shearer (1990) for Golomb's.
_COMPLETE = {
    2: (0, 1),
    6: (0, 1, 6, 9, 11, 13),
    7: (0, 1, 4, 10, 12, 15, 17),
    8: (0, 1, 4, 10, 16, 18, 21, 23),
    13: (0, 1, 2, 3, 27, 32, 36, 40, 44, 48, 52, 55, 58),
}
_GOLOMB = {
    5: (0, 1, 4, 9, 11),
    7: (0, 1, 4, 10, 18, 23, 25),
    8: (0, 1, 4, 9, 15, 22, 32, 34),
    9: (0, 1, 5, 12, 25, 27, 35, 41, 44),
    13: (0, 2, 5, 25, 37, 43, 59, 70, 85, 89, 98, 99, 106),
    15: (0, 4, 20, 30, 57, 59, 62, 76, 100, 111, 123, 136, 144, 145, 151),
    16: (0, 1, 4, 11, 26, 32, 56, 68, 76, 115, 117, 134, 150, 163, 168, 177),
}


def complete_ruler(marks: int) -> np.ndarray:
    """The longest known ruler with so many marks that measures every distance up to its length."""
    if marks in _COMPLETE:
        return np.array(_COMPLETE[marks])
    candidates = [_wichmann_gaps(r, marks - 4 * r - 3) for r in range((marks - 3) // 4 + 1)]
    return np.cumsum(max(candidates, key=np.sum))


def _wichmann_gaps(r: int, s: int) -> np.ndarray:
    """The gap before each of the 4r + s + 3 marks of Wichmann's (1963) complete ruler."""
    gaps = [0, 1, r + 1, 2 * r + 1, 4 * r + 3, 2 * r + 2, 1]
    repeats = [1, r, 1, r, s, r + 1, r]
    return np.repeat(gaps, repeats)


def golomb_ruler(marks: int) -> np.ndarray:
    """A short ruler with so many marks on which no distance occurs twice.

    If a set's differences are distinct modulo some number, so are those of its multiples, and any run of neighbouring
    members is a Golomb ruler. This is the shortest such run.
    """
    if marks in _GOLOMB:
        return np.array(_GOLOMB[marks])
    rulers = [_shortest_run(members, modulus, marks) for members, modulus in _modular_rulers(marks)]
    return min(rulers, key=lambda ruler: ruler[-1])


def _modular_rulers(marks: int) -> Iterator[tuple[list[int], int]]:
    """The members and modulus of Singer's and Bose's (1942) cyclic sets that have `marks` members, or a few more.

    For a prime power q, Singer's set has q + 1 members. Bose's has q, and is made here only for a prime.
    """
    # Larger sets seldom hold a shorter run, and each takes longer. The range only has to hold a few prime powers.
    for q in range(max(marks - 1, 2), marks + 7 + marks // 10):
        factors = prime_factors(q)
        if len(set(factors)) > 1:
            continue
        yield singer(factors[0], len(factors), 2), q * q + q + 1
        if len(factors) == 1 and q >= marks:
            yield np.flatnonzero(maximal_sequence(q, 2, q * q - 1) == 1).tolist(), q * q - 1


def _shortest_run(members: list[int], modulus: int, marks: int) -> np.ndarray:
    """The shortest run of `marks` neighbours in any multiple of a cyclic set, moved to begin at 0."""
    checkpoint()
    multiples = np.sort(np.outer(units(modulus), members) % modulus)  # [multiplier, member]
    continued = np.c_[multiples, multiples[:, : marks - 1] + modulus]  # A run may pass the modulus.
    lengths = continued[:, marks - 1 :] - multiples
    row, first = np.unravel_index(lengths.argmin(), lengths.shape)
    return continued[row, first : first + marks] - multiples[row, first]
