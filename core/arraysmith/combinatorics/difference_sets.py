"""Cyclic (v, k, λ) difference sets: their families, their equivalents, and the test for one.

Such a set is k residues modulo v among whose differences every non-zero residue occurs λ times, so k(k − 1) = λ(v − 1).
Its DFT has the same magnitude at every non-zero frequency. The families are Singer's, the quadratic, quartic and octic
residues of a prime, and the twin-prime sets. A set is named family-v-k-λ, as in singer-73-9-1.
"""

import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.combinatorics.primes import is_prime, maximal_sequence, prime_factors

LARGEST_MODULUS = 500_000
_FAMILIES = ("singer", "quadratic", "quartic", "octic", "twin")
_SMALLEST_MODULUS = 7  # Every set with a smaller modulus is trivial.
# These bound the work, and the length, of a message that suggests another set.
_LARGEST_SUGGESTED_MODULUS = 1100
_MOST_NEARBY_MODULI = 4000
_MOST_MEMBERS_SHOWN = 12

# A set's family, its size k, and a function that makes its members.
_Construction = tuple[str, int, Callable[[], list[int]]]


@dataclass(frozen=True)
class DifferenceSet:
    """A cyclic difference set. Its `members` keep their order, which matters for a Latin square."""

    modulus: int
    members: tuple[int, ...]

    @property
    def parameters(self) -> tuple[int, int, int]:
        """The set's (v, k, λ)."""
        k = len(self.members)
        return self.modulus, k, k * (k - 1) // (self.modulus - 1)

    def complement(self) -> "DifferenceSet":
        """The residues that are not members, which are a difference set too."""
        return DifferenceSet(self.modulus, tuple(sorted(set(range(self.modulus)) - set(self.members))))

    def equivalent(self, multiplier: int = 1, translate: int = 0) -> "DifferenceSet":
        """The set multiplier·D + translate, which has the same parameters."""
        if math.gcd(multiplier, self.modulus) != 1:
            usable = next(m for m in range(multiplier, multiplier + self.modulus + 1) if math.gcd(m, self.modulus) == 1)
            raise InputError(f"must share no factor with {self.modulus}; {usable} would work", "multiplier")
        return DifferenceSet(self.modulus, tuple((multiplier * m + translate) % self.modulus for m in self.members))

    def translate_without_zero(self) -> int:
        """The smallest translate after which no member is 0."""
        return min(set(range(self.modulus)) - {-m % self.modulus for m in self.members})


def difference_counts(members: Sequence[int], modulus: int) -> np.ndarray:
    """How often each residue occurs as a difference of two members: the set's cyclic autocorrelation."""
    spectrum = np.fft.rfft(np.bincount(members, minlength=modulus))
    return np.rint(np.fft.irfft(np.abs(spectrum) ** 2, modulus)).astype(int)


def singer(prime: int, power: int, dimension: int) -> list[int]:
    """A hyperplane of the projective space of this dimension over GF(prime^power) (Singer, 1938)."""
    q = prime**power
    v = (q ** (dimension + 1) - 1) // (q - 1)
    sequence = maximal_sequence(prime, power * (dimension + 1), power * v)
    # α^v generates GF(q), so a point is on the hyperplane if L vanishes on `power` of its multiples.
    return np.flatnonzero(~sequence.reshape(power, v).any(axis=0)).tolist()


def power_residues(prime: int, exponent: int, with_zero: bool = False) -> list[int]:
    """The non-zero residues that are a power with this exponent modulo a prime, and on request 0."""
    first = 0 if with_zero else 1
    return sorted({pow(n, exponent, prime) for n in range(first, prime)})


def twin_primes(p: int) -> list[int]:
    """The set modulo pq, for the primes p and q = p + 2.

    It holds the multiples of q, and the units that are a square modulo both primes or modulo neither.
    """
    q = p + 2
    squares_p, squares_q = set(power_residues(p, 2)), set(power_residues(q, 2))

    def is_member(n: int) -> bool:
        if n % q == 0:
            return True
        return n % p != 0 and (n % p in squares_p) == (n % q in squares_q)

    return [n for n in range(p * q) if is_member(n)]


def _is_multiple_of_square(number: int, factor: int, odd: bool) -> bool:
    """Whether the number is factor·x², with x odd or even as asked."""
    root = math.isqrt(max(number, 0) // factor)
    return root * root * factor == number and (root % 2 == 1) == odd


def _constructions(v: int) -> Iterator[_Construction]:
    """Each set that is known here for the modulus v."""
    yield from _singer_constructions(v)
    if v >= _SMALLEST_MODULUS and is_prime(v):
        yield from _residue_constructions(v)
    p = math.isqrt(v + 1) - 1
    if p * (p + 2) == v and is_prime(p) and is_prime(p + 2):
        yield "twin", (v - 1) // 2, partial(twin_primes, p)


def _singer_constructions(v: int) -> Iterator[_Construction]:
    """A set for each way of writing v as 1 + q + … + q^dimension, with q a prime power."""
    for dimension in range(2, v.bit_length()):
        q = int(v ** (1 / dimension))
        factors = prime_factors(q)
        if len(set(factors)) == 1 and (q ** (dimension + 1) - 1) // (q - 1) == v:
            yield "singer", (v - 1) // q, partial(singer, factors[0], len(factors), dimension)


def _residue_constructions(v: int) -> Iterator[_Construction]:
    """The power residues of the prime v that are difference sets, with or without 0."""
    if v % 4 == 3:
        yield "quadratic", (v - 1) // 2, partial(power_residues, v, 2)
    if _is_multiple_of_square(v - 1, 4, odd=True):
        yield "quartic", (v - 1) // 4, partial(power_residues, v, 4)
    if _is_multiple_of_square(v - 9, 4, odd=True):
        yield "quartic", (v - 1) // 4 + 1, partial(power_residues, v, 4, with_zero=True)
    if _is_multiple_of_square(v - 1, 8, odd=True) and _is_multiple_of_square(v - 9, 64, odd=True):
        yield "octic", (v - 1) // 8, partial(power_residues, v, 8)
    if _is_multiple_of_square(v - 49, 8, odd=True) and _is_multiple_of_square(v - 441, 64, odd=False):
        yield "octic", (v - 1) // 8 + 1, partial(power_residues, v, 8, with_zero=True)


def _name(family: str, v: int, k: int) -> str:
    return f"{family}-{v}-{k}-{k * (k - 1) // (v - 1)}"


def catalogue(largest_modulus: int) -> list[str]:
    """The names, family-v-k-λ, of the known sets up to this modulus, in order of their size k."""
    moduli = range(_SMALLEST_MODULUS, largest_modulus + 1)
    known = sorted((k, v, family) for v in moduli for family, k, _ in _constructions(v))
    return [_name(family, v, k) for k, v, family in known]


def integers(text: str, field: str) -> list[int]:
    """The whole numbers in a typed list, which may have commas, semicolons and brackets."""
    words = re.findall(r"[^\s,;{}()\[\]]+", text)
    for word in words:
        if not re.fullmatch(r"[0-9]{1,7}", word):
            raise InputError(f"{word[:20]!r} is not a whole number from 0 to 9,999,999", field)
    if not words:
        raise InputError("is empty: type whole numbers, such as 1 2 4", field)
    return list(map(int, words))


def is_set_name(text: str) -> bool:
    """Whether the text begins with the name of a family."""
    return text.strip().lower().startswith(_FAMILIES)


def parse_set(text: str, modulus: int | None = None, field: str = "set") -> DifferenceSet:
    """The set for a name such as "singer-73-9-1" or "singer-73", or for members such as "1 2 4 mod 7".

    Members are verified. A modulus in the text overrides `modulus`, and with neither the smallest that works is taken.
    """
    if re.match(r"\s*[A-Za-z]", text):
        return _named(text.strip().lower(), field)
    listed, *stated = re.split(r"mod", text.lower(), maxsplit=1)
    members = integers(listed, field)
    if stated:
        modulus = integers(stated[0], field)[0]
    k = len(members)
    if k < 2 or len(set(members)) < k:
        raise InputError("needs two or more members, all different", field)
    # k(k − 1) = λ(v − 1) leaves few moduli.
    largest = min(k * (k - 1) + 1, LARGEST_MODULUS)
    possible = [v for v in range(max(members) + 1, largest + 1) if k * (k - 1) % (v - 1) == 0]
    working = [v for v in possible if v > k and len(set(difference_counts(members, v)[1:])) == 1]
    if working and modulus in (None, *working):
        return DifferenceSet(modulus or working[0], tuple(members))
    raise InputError(f"{_why_not(members, modulus, possible)}; {_what_would(k, working)}", field)


def _why_not(members: list[int], modulus: int | None, possible: list[int]) -> str:
    """The reason why the members are no difference set. `possible` are the moduli that their number allows."""
    k = len(members)
    if modulus is not None and modulus <= max(members):
        return f"the member {max(members)} is not below the modulus {modulus}"
    if modulus not in (None, *possible) or not possible:
        which = f"mod {modulus}" if modulus else "of any modulus"
        return f"is no difference set: its {k * (k - 1)} differences cannot cover the non-zero residues {which} evenly"
    counts = difference_counts(members, modulus or possible[0])[1:]
    if counts.min() == counts.max():
        return "holds every residue, which leaves nothing to design"
    return (
        f"is no difference set mod {len(counts) + 1}: the difference {counts.argmax() + 1} occurs "
        f"{counts.max()} times, "
        f"but {counts.argmin() + 1} occurs {counts.min()} times"
    )


def _what_would(k: int, working: list[int]) -> str:
    """Advice on a refused set of k members: a modulus for which it works, or a known set of about its size."""
    if working and working[-1] > k + 1:  # All residues but one always make a trivial set.
        return f"it is one mod {working[-1]}"
    name = min(catalogue(_LARGEST_SUGGESTED_MODULUS), key=lambda entry: abs(int(entry.split("-")[2]) - k))
    if k > _MOST_MEMBERS_SHOWN:
        return f"{name} would work"
    members = " ".join(map(str, _named(name, "set").members))
    return f"{name} would work ({members})"


def _nearest_name(family: str, modulus: int) -> str:
    """The name of the family's set whose modulus is nearest to this one."""
    outwards = (v for gap in range(1, LARGEST_MODULUS) for v in (modulus - gap, modulus + gap))
    nearby = (v for v in outwards if _SMALLEST_MODULUS <= v <= LARGEST_MODULUS)
    for v in itertools.chain([modulus], itertools.islice(nearby, _MOST_NEARBY_MODULI)):
        for name, k, _ in _constructions(v):
            if name == family:
                return _name(name, v, k)
    return "octic-73-9-1"  # Octic sets are so rare that there may be none nearby.


def _named(text: str, field: str) -> DifferenceSet:
    """The set for a name in lower case: a family, a modulus, and perhaps the size k."""
    family = next((name for name in _FAMILIES if text.startswith(name)), None)
    numbers = [int(number) for number in re.findall(r"[0-9]{1,9}", text)]
    if family is None or not numbers or not 0 < numbers[0] <= LARGEST_MODULUS:
        raise InputError(
            f"must be whole numbers, or one of {', '.join(_FAMILIES)} with a modulus up to "
            f"{LARGEST_MODULUS:,}, such as singer-73",
            field,
        )
    modulus = numbers[0]
    size = numbers[1] if len(numbers) > 1 else None
    for name, k, make in _constructions(modulus):
        if name == family and size in (None, k):
            return DifferenceSet(modulus, tuple(make()))
    raise InputError(f"there is no {text[:40]}; {_nearest_name(family, modulus)} would work", field)
