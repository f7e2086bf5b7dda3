"""Latin and magic squares, and the points whose gaps they give (Guo, Luo, Lutsenko and Zheng, 2019).

A square's entries are the gaps between neighbouring points, in lattice steps. The paper's Latin squares have a cyclic
difference set as their first row. Throughout, `field` names the parameter that an `InputError` blames.
"""

import re
from collections.abc import Sequence

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.limits import check_element_count
from arraysmith.combinatorics.difference_sets import integers, is_set_name, parse_set

# The order in which Conway's LUX method fills a block of 2 × 2, for each of its three letters.
_L, _U, _X = range(3)
_LUX_BLOCKS = np.array([[[4, 1], [2, 3]], [[1, 4], [2, 3]], [[1, 4], [3, 2]]])


def latin_square(row: Sequence[int], field: str = "row") -> np.ndarray:
    """The square with this first row, in which each row is the one above, rotated one place to the right."""
    check_element_count(len(row) ** 2, field)
    index = np.arange(len(row))
    return np.array(row, np.int64)[(index - index[:, None]) % len(row)]


def magic_square(order: int, field: str = "order") -> np.ndarray:
    """A square of the numbers from 1 to order², whose rows, columns and diagonals all have the same sum."""
    if order < 3:
        raise InputError("a magic square needs an order of 3 or more", field)
    check_element_count(order**2, field)
    if order % 2:
        return _siamese_square(order)
    if order % 4 == 0:
        return _doubly_even_square(order)
    return _lux_square(order)


def _siamese_square(order: int) -> np.ndarray:
    """The magic square of an odd order that the Siamese walk gives, in closed form."""
    row, column = np.indices((order, order))
    return order * ((row + column + 1 + order // 2) % order) + (row + 2 * column + 1) % order + 1


def _doubly_even_square(order: int) -> np.ndarray:
    """A magic square of order 4n. Cells are counted row by row, but backwards on the diagonals of each 4 × 4 block."""
    row, column = np.indices((order, order))
    counted = order * row + column + 1
    is_on_diagonal = (row + 1) // 2 % 2 == (column + 1) // 2 % 2
    return np.where(is_on_diagonal, order**2 + 1 - counted, counted)


def _lux_square(order: int) -> np.ndarray:
    """A magic square of order 4n + 2, by Conway's LUX method.

    Each cell of an odd square becomes a block of four numbers, filled in the shape of one letter.
    """
    half, middle = order // 2, order // 4
    letters = np.full((half, half), _L)
    letters[middle + 1] = _U
    letters[middle + 2 :] = _X
    letters[middle, middle], letters[middle + 1, middle] = _U, _L
    blocks = _LUX_BLOCKS[letters] + 4 * (_siamese_square(half) - 1)[..., None, None]
    return blocks.transpose(0, 2, 1, 3).reshape(order, order)


def typed_square(text: str, field: str = "square") -> np.ndarray:
    """The square that a text spells out. Rows end at a slash, a semicolon, a line break or a bracket."""
    lines = [line for line in re.split(r"[/;\n]|\]\s*,?\s*\[", text) if line.strip()]
    if not lines:
        lines = [text]  # It holds no numbers, and `integers` says what is wrong with it.
    rows = [integers(line, field) for line in lines]
    for index, row in enumerate(rows):
        if len(row) != len(rows):
            raise InputError(
                f"row {index + 1} has {len(row)} entries, but there are {len(rows)} rows: a square needs as many "
                "entries in each row as it has rows, such as 1 2 / 2 1",
                field,
            )
    return np.array(rows, np.int64)


def any_square(text: str, field: str) -> np.ndarray:
    """The square for a text: "magic 3", a difference set's name, one row of a Latin square, or all the rows."""
    if text.strip().lower().startswith("magic"):
        return magic_square(integers(text.strip()[5:].lstrip(" -:"), field)[0], field)
    if is_set_name(text):
        return latin_square(parse_set(text, field=field).members, field)
    has_several_rows = re.search(r"[/;\n]", text.strip())
    if has_several_rows:
        return typed_square(text, field)
    return latin_square(integers(text, field), field)


def composition(outer: np.ndarray, inner: np.ndarray) -> np.ndarray:
    """The Kronecker product of two squares, with which the paper builds large arrays."""
    check_element_count(outer.size * inner.size, "outer")
    return np.kron(outer, inner)


def points_of(square: np.ndarray) -> np.ndarray:
    """The points (x, y) of a square's cells, as N × 2: the running sums along its rows and down its columns."""
    return np.stack([square.cumsum(axis=1), square.cumsum(axis=0)], axis=-1).reshape(-1, 2)
