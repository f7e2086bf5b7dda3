"""Perfect and quasi-perfect binary arrays (PBAs, QPBAs), from which Hadamard difference sets come.

An array of ±1 is perfect if its periodic autocorrelation is zero at every non-zero shift, so that its DFT has a
constant magnitude. The cells of either sign are then a Hadamard difference set. An array E is quasi-perfect if the DFT
of E stacked on −E has a constant magnitude on its odd rows.

A PBA and a QPBA together double into a larger PBA (Kopilovich, "Array antennas of size 16×16 based on Hadamard
difference sets", 2013). The arrays to start from come from trying every pattern of 16 cells, or from tabu search.
"""

import math
from functools import cache

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.job import checkpoint

# These trade the variety of the arrays against the time spent on finding them, and were set by trial.
_POOL_SIZE = 12  # A pool of searched arrays counts as full at this size.
_SEARCH_CHANCE = 0.02  # The further chance of a new search, in proportion to the room that is left in the pool.
_SEARCH_CHANCE_WHEN_FULL = 0.001
_SEARCHED_SHARE_OF_8X8 = 0.5
_TABU_STEPS = 20_000  # After so many, a search starts again from other signs.
_SHORTEST_TENURE, _LONGEST_TENURE = 3, 10  # The steps for which a flipped cell may not be flipped back.


def is_perfect(signs: np.ndarray) -> np.ndarray | np.bool:
    """Whether each array of ±1 in the last two axes is perfect."""
    return np.isclose(np.abs(np.fft.fft2(signs)) ** 2, math.prod(signs.shape[-2:])).all(axis=(-2, -1))


def is_quasi_perfect(signs: np.ndarray) -> np.ndarray | np.bool:
    """Whether each array of ±1 in the last two axes is quasi-perfect."""
    odd_rows = np.fft.fft2(np.concatenate([signs, -signs], axis=-2))[..., 1::2, :]
    return np.isclose(np.abs(odd_rows) ** 2, 4 * math.prod(signs.shape[-2:])).all(axis=(-2, -1))


@cache
def enumerated(shape: tuple[int, int], quasi: bool) -> np.ndarray:
    """All the PBAs, or with `quasi` all the QPBAs, of a shape with 16 cells, as [array, row, column]."""
    bits = (np.arange(2**16)[:, None] >> np.arange(16)) & 1
    patterns = (1 - 2 * bits).astype(np.int8).reshape(-1, *shape)
    # The lowest frequency must have the magnitude √16 too, which weeds out most patterns before the transforms.
    row_phasors = np.exp(-1j * np.pi * np.arange(shape[0]) / shape[0]) if quasi else np.ones(shape[0])
    lowest = (patterns.sum(axis=2) * row_phasors).sum(axis=1)
    patterns = patterns[np.isclose(np.abs(lowest), 4)]
    return patterns[is_quasi_perfect(patterns) if quasi else is_perfect(patterns)]


def _interleave_rows(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.stack([first, second], axis=1).reshape(-1, first.shape[1])


def doubled_square(perfect: np.ndarray, quasi: np.ndarray) -> np.ndarray:
    """A PBA(2s, 2s) from a PBA(s, s) C and a QPBA(s, s) E: the columns of [C; C] and [E; −E], interleaved."""
    return _interleave_rows(np.vstack([perfect, perfect]).T, np.vstack([quasi, -quasi]).T).T


def doubled_strip(perfect: np.ndarray, quasi: np.ndarray) -> np.ndarray:
    """A PBA(4s, s) from a PBA(s, s) C and a QPBA(s, s) E: the rows of [C; C] and [E; −E], interleaved."""
    return _interleave_rows(np.vstack([perfect, perfect]), np.vstack([quasi, -quasi]))


def doubled_quasi(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A QPBA(2s, 2s) from two QPBA(s, s), E and F: the rows of [E E] and [G −G], interleaved.

    G is the top half of [F; −F], once each column i of that has been rolled down by i.
    """
    index = np.arange(len(second))
    sheared = np.vstack([second, -second])[index[:, None] - index, index]
    return _interleave_rows(np.hstack([first, first]), np.hstack([sheared, -sheared]))


class Supply:
    """An endless, varied stream of perfect and quasi-perfect arrays, which depends only on the random generator."""

    def __init__(self, random: np.random.Generator) -> None:
        self.random = random
        self._pools: dict[tuple[int, int, bool], list[np.ndarray]] = {}

    def perfect(self, rows: int, columns: int) -> np.ndarray:
        """A random PBA, which is square or has four times as many rows as columns."""
        if rows * columns == 16:
            return self.random.choice(enumerated((rows, columns), False))
        if rows * columns == 36:
            return self._searched(rows, columns, quasi=False)
        # Tabu search finds 8 × 8 arrays that doubling cannot, which helps the 16 × 16 search.
        if rows == columns == 8 and self.random.random() < _SEARCHED_SHARE_OF_8X8:
            return self._searched(rows, columns, quasi=False)
        if rows == columns:
            return doubled_square(*self._pair_to_double(columns // 2))
        return doubled_strip(*self._pair_to_double(columns))

    def quasi_perfect(self, side: int) -> np.ndarray:
        """A random square QPBA."""
        if side == 4:
            return self.random.choice(enumerated((4, 4), True))
        if side == 6:
            square = self._searched(6, 6, quasi=True)
        else:
            square = doubled_quasi(self.quasi_perfect(side // 2), self.quasi_perfect(side // 2))
        return self._equivalent_quasi_perfect(square)

    def _pair_to_double(self, side: int) -> tuple[np.ndarray, np.ndarray]:
        """A random PBA and a random QPBA with this side."""
        return self._equivalent_perfect(self.perfect(side, side)), self.quasi_perfect(side)

    def _equivalent_perfect(self, square: np.ndarray) -> np.ndarray:
        """The PBA under a random automorphism of its lattice, a random shift and a random sign."""
        side = len(square)
        while True:
            a, b, c, d, x0, y0 = self.random.integers(side, size=6).tolist()
            if math.gcd(a * d - b * c, side) == 1:  # The matrix [a b; c d] has an inverse modulo the side.
                break
        x, y = np.arange(side)[:, None], np.arange(side)
        sign = 1 if self.random.random() < 0.5 else -1
        return sign * square[(a * x + b * y + x0) % side, (c * x + d * y + y0) % side]

    def _equivalent_quasi_perfect(self, square: np.ndarray) -> np.ndarray:
        """The QPBA shifted and mirrored at random. Rows change their sign as they wrap around."""
        side = len(square)
        down, across = self.random.integers(2 * side, size=2)
        flip_rows, flip_columns = self.random.choice((1, -1), 2)
        index = np.arange(side)
        rows = (flip_rows * index[:, None] + down) % (2 * side)
        columns = (flip_columns * index + across) % side
        return np.vstack([square, -square])[rows, columns]

    def _searched(self, rows: int, columns: int, quasi: bool) -> np.ndarray:
        """An array from tabu search. That is slow beside doubling, so its finds are pooled and seldom added to."""
        pool = self._pools.setdefault((rows, columns, quasi), [])
        chance = _SEARCH_CHANCE * (1 - len(pool) / _POOL_SIZE) + _SEARCH_CHANCE_WHEN_FULL
        should_search = not pool or self.random.random() < chance
        while should_search:
            checkpoint()
            signs = self.random.choice(np.array([-1, 1], np.int8), (rows, columns))
            tenures = self.random.integers(_SHORTEST_TENURE, _LONGEST_TENURE + 1, _TABU_STEPS)
            if _tabu_search(signs, -1 if quasi else 1, tenures):
                pool.append(signs)
            should_search = not pool
        return pool[self.random.integers(len(pool))]


@kernel
def _tabu_search(signs: np.ndarray, wrap_sign: int, tenures: np.ndarray) -> bool:
    """Flips cells of `signs` in place until the autocorrelation vanishes, and returns whether it did.

    Rows are multiplied by `wrap_sign` as they wrap around: 1 seeks a PBA, and −1 a QPBA. Each step flips the cell that
    leaves the least energy, the sum of the squared autocorrelations. That cell is then tabu for `tenures[step]` steps,
    unless flipping it would end the search. Cells p and q, and shifts s, are flat indices.
    """
    rows, columns = signs.shape
    cells = rows * columns
    # neighbours[p, s]: the values one shift s ahead of p and one behind it, added. Flipping p lowers correlation[s] by
    # twice its value times that, so a trial flip costs one pass over the shifts.
    neighbours = np.zeros((cells, cells), np.int16)
    correlation = np.zeros(cells, np.int16)
    links = np.empty((cells, cells, 2), np.int64)  # The shift from p to q, and its sign.
    for p in range(cells):
        for q in range(cells):
            down, across = q // columns - p // columns, (q - p) % columns
            links[p, q, 0] = down % rows * columns + across
            links[p, q, 1] = wrap_sign if down < 0 else 1
    flat = signs.reshape(cells)
    for p in range(cells):
        for q in range(cells):
            if p != q:
                neighbours[p, links[p, q, 0]] += links[p, q, 1] * flat[q]
                neighbours[p, links[q, p, 0]] += links[q, p, 1] * flat[q]
                correlation[links[p, q, 0]] += links[p, q, 1] * flat[p] * flat[q]
    tabu_until = np.zeros(cells, np.int64)
    for step in range(len(tenures)):
        lowest, chosen = np.int32(1 << 30), 0
        for offset in range(cells):
            p = (offset + step * 7) % cells  # The scan's start moves, so that ties do not favour one cell.
            # The casts keep the sum in narrow integers, of which a vector holds more.
            energy, twice = np.int32(0), np.int16(2 * flat[p])
            for s in range(cells):
                changed = np.int16(correlation[s] - twice * neighbours[p, s])
                energy = np.int32(energy + changed * changed)
            if energy < lowest and (tabu_until[p] <= step or energy == 0):
                lowest, chosen = energy, p
        for s in range(cells):
            correlation[s] -= 2 * flat[chosen] * neighbours[chosen, s]
        flat[chosen] = -flat[chosen]
        for p in range(cells):
            if p != chosen:
                neighbours[p, links[p, chosen, 0]] += 2 * links[p, chosen, 1] * flat[chosen]
                neighbours[p, links[chosen, p, 0]] += 2 * links[chosen, p, 1] * flat[chosen]
        tabu_until[chosen] = step + 1 + tenures[step]
        if lowest == 0:
            return True
    return False
