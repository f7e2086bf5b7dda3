import numpy as np
import pytest

from arraysmith.combinatorics.binary_arrays import Supply, doubled_quasi, enumerated
from arraysmith.combinatorics.row_sums import possible_row_sums
from arraysmith.combinatorics.squares import magic_square


def signs(text):
    return np.array([[1 if sign == "+" else -1 for sign in row.strip()] for row in text.split("/")])


@pytest.mark.parametrize("order", range(3, 23))
def test_magic_squares(order):
    square = magic_square(order)
    assert sorted(square.ravel()) == list(range(1, order**2 + 1))
    sums = {*square.sum(axis=0), *square.sum(axis=1), square.trace(), square[::-1].trace()}
    assert sums == {order * (order**2 + 1) // 2}


def test_the_siamese_square():
    assert magic_square(9)[0].tolist() == [47, 58, 69, 80, 1, 12, 23, 34, 45]


def test_the_starting_arrays():
    assert (len(enumerated((4, 4), False)), len(enumerated((4, 4), True))) == (384, 128)


def test_doubling_matches_the_published_vector():
    start = signs("+-+- / --++ / ---- / --++")
    doubled = signs("+-+-+-+- / +++----+ / --++--++ / ---++++- / -------- / --+-++-+ / --++--++ / --+-++-+")
    assert doubled.tolist() == doubled_quasi(start, start).tolist()


@pytest.mark.parametrize("shape", [(6, 6), (8, 8), (12, 3), (24, 24), (32, 8), (32, 32)])
def test_supplied_arrays_have_no_autocorrelation(shape):
    supply = Supply(np.random.default_rng(5))
    for _ in range(3):
        array = supply.perfect(*shape).astype(int)
        correlation = [np.sum(array * np.roll(array, shift, (0, 1))) for shift in np.ndindex(shape)]
        assert correlation == [array.size] + [0] * (array.size - 1)


def test_row_sums():
    sums = possible_row_sums(16, 16, 120).tolist()
    assert len(sums) == 1024
    assert [9, 3, 7, 5, 9, 7, 7, 9, 9, 11, 7, 5, 9, 7, 7, 9] in sums
