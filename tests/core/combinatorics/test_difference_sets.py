from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arraysmith import InputError
from arraysmith.combinatorics.difference_sets import catalogue, parse_set
from arraysmith.combinatorics.primes import units


def lambdas(found):
    counts = Counter((a - b) % found.modulus for a in found.members for b in found.members)
    return {counts[d] for d in range(1, found.modulus)}


def test_every_listed_set_is_one():
    names = catalogue(460)
    assert {name.split("-")[0] for name in names} == {"singer", "quadratic", "quartic", "octic", "twin"}
    for name in names:
        v, k, repeats = map(int, name.split("-")[1:])
        found = parse_set(name)
        assert (found.modulus, len(found.members), lambdas(found)) == (v, k, {repeats}), name


@pytest.mark.parametrize("q", [4, 8, 9, 25, 27, 32, 49, 101])
def test_singer_for_prime_powers(q):
    found = parse_set(f"singer-{q * q + q + 1}-{q + 1}")
    assert (len(found.members), lambdas(found)) == (q + 1, {1})


@given(st.sampled_from(catalogue(80)), st.integers(0, 99), st.integers(-99, 99), st.booleans())
def test_equivalents_stay_difference_sets(name, which, translate, complement):
    found = parse_set(name).complement() if complement else parse_set(name)
    multipliers = units(found.modulus)
    found = found.equivalent(multipliers[which % len(multipliers)], translate)
    assert lambdas(found) == {found.parameters[2]}
    assert parse_set(" ".join(map(str, found.members)), found.modulus) == found
    assert 0 not in found.equivalent(1, found.translate_without_zero()).members


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 2 3 mod 7", "difference 1 occurs 2 times.*would work"),
        ("1 2 4 mod 8", "it is one mod 7"),
        ("1 2 9 mod 7", "not below the modulus"),
        ("1 1 2", "all different"),
        ("1 2 x", "'x' is not a whole number"),
        ("singer-72", "singer-73-9-1 would work"),
    ],
)
def test_what_is_wrong_and_what_would_work(text, words):
    with pytest.raises(InputError, match=words):
        parse_set(text)
