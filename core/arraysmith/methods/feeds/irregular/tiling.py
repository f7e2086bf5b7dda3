"""Connected tiles of one size, and the move that cuts a few neighbours anew.

A move has three steps. `open_region` frees a few neighbouring tiles, `cut` proposes new tiles for their elements, as
often as is wanted, and `close_region` keeps the last proposal or drops it. A *misfit* is an element whose tile has the
wrong size, or a shape that is not allowed. The same move both repairs a first cover and anneals a valid one.
"""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.methods.search.randomness import stream, uniform

LETTERS = "LTSOI"
_FEWEST_CELLS = {"L": 3, "T": 4, "S": 4}
_FREE = -1  # In `Tiling.proposed`, an element of the open region that has no tile yet.
_SAME_COORDINATE_WL = 1e-6
_SAME_SIGNATURE = 1e-4
_MOST_NEIGHBOURS = 10  # More than the eight around an element of a square grid.

# The others were set by trial, and trade the time of a move against the chance that it finds a valid cut.
_MOST_TILES = 5  # In one move.
_NEIGHBOUR_DRAWS = 40  # To find the tiles of one region.
_BLOCK_CUTS = 3000  # For a block of the first cover.
_REPAIR_REGIONS, _REPAIR_CUTS = 8, 12  # For each misfitting tile in a sweep, and for each of those regions.
_WORSENING_CHANCE = 0.002  # That a repair may add a tile's worth of misfits, to get out of a dead end.
# A tile takes the element with the fewest free neighbours, plus noise. For its first element the noise only breaks
# ties, and after that it makes the shapes vary. An element with no free neighbour goes first, or it would be stranded.
_FIRST_NOISE, _GROWTH_NOISE, _STRANDED_BONUS = 0.9, 6.0, 10


class Tiling(NamedTuple):
    """A cover of the elements by tiles, which the kernels change in place. A tile is named by one of its elements."""

    points: np.ndarray  # N × 2; in steps of the grid, if shapes are set.
    neighbours: np.ndarray  # Each element's, padded at the end with −1.
    size: int  # The elements in a tile.
    shapes: np.ndarray  # The signatures that are allowed; any, if there are none.
    tiles: np.ndarray  # Each element's tile.
    proposed: np.ndarray  # Like `tiles`, and the same outside a move.
    region: np.ndarray  # Begins with the elements of a move.
    random: np.ndarray  # The state of its random stream.

    @classmethod
    def of(cls, points: np.ndarray, size: int, letters: str, tiles: np.ndarray, *seeds: int) -> "Tiling":
        """A tiling that starts from a copy of `tiles`. `letters` name the shapes allowed, and are empty for any."""
        neighbours = _neighbours(points)
        if letters:  # In steps of the grid, a shape is the same whichever way it lies.
            points = points / _grid_steps(points, neighbours)
        shapes = np.array([_signature(_cells(letter, size), np.arange(size)) for letter in letters], float)
        region = np.empty(_MOST_TILES * size, np.int64)
        return cls(
            np.ascontiguousarray(points), neighbours, size, shapes, tiles.copy(), tiles.copy(), region, stream(*seeds)
        )


def _grid_steps(points: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """The spacings along x and y. A layout that is not a rectangular grid along those axes is refused."""
    steps = np.abs(points[np.maximum(neighbours, 0)] - points[:, None])[neighbours >= 0]
    moves_along = steps > _SAME_COORDINATE_WL  # [pair of neighbours, axis]
    has_diagonals = moves_along.all(axis=1).any()
    has_both_axes = moves_along.any(axis=0).all()
    if has_diagonals or not has_both_axes:
        raise InputError("needs a rectangular grid along x and y", "shapes")
    return np.where(moves_along, steps, np.inf).min(axis=0)


def _cells(letter: str, size: int) -> np.ndarray:
    """The grid cells, size × 2, of the shape with this letter."""
    width = max(n for n in range(1, math.isqrt(size) + 1) if size % n == 0)  # Of the squarest rectangle.
    if size < _FEWEST_CELLS.get(letter, 0) or (letter == "O" and width == 1):
        raise InputError(f"there is no {letter} of {size} elements", "shapes")
    if letter == "I":
        cells = _bar(0, size)
    elif letter == "O":
        cells = [divmod(n, width) for n in range(size)]
    elif letter == "L":
        # A large L is a thick arm on a bar of four, so that two make a rectangle.
        thickness = 2 if size >= 8 and size % 4 == 0 else 1
        arm = [divmod(n, thickness) for n in range(size - thickness)]
        cells = arm + [(0, thickness + n) for n in range(thickness)]
    elif letter == "T":
        cells = [*_bar(0, size - 1), ((size - 2) // 2, 1)]
    else:  # An S is two bars that overlap by one cell.
        cells = _bar(0, size // 2) + _bar(size // 2 - 1, size - 1, row=1)
    return np.array(cells, float)


def _bar(start: int, stop: int, row: int = 0) -> list[tuple[int, int]]:
    return [(column, row) for column in range(start, stop)]


def _neighbours(points: np.ndarray) -> np.ndarray:
    """`Tiling.neighbours`, by Gabriel's graph. On a grid they are the elements that share an edge.

    Two points are neighbours unless a third lies in or on the circle that has them as its diameter.
    """
    from scipy.spatial import cKDTree

    near = cKDTree(points).query(points, range(2, min(_MOST_NEIGHBOURS + 1, len(points)) + 1))[1]
    offsets = points[near] - points[:, None]
    # Point k is in the circle of n and j if it sees them at a right angle or more: (k − n)·(k − j) ≤ 0.
    products = np.einsum("nki,njki->njk", offsets, offsets[:, None] - offsets[:, :, None])
    in_circle = products < 1e-6 * np.sum(offsets**2, axis=2)[..., None]
    is_third = ~np.eye(near.shape[1], dtype=bool)
    near = np.where((in_circle & is_third).any(axis=2), -1, near)
    is_mutual = (near[near] == np.arange(len(points))[:, None, None]).any(axis=2)
    falling = np.sort(np.where(is_mutual, near, -1), axis=1)[:, ::-1]
    return np.ascontiguousarray(falling)


@kernel
def _signature(points: np.ndarray, members: np.ndarray) -> float:
    """A number that is the same for a shape however it is turned or mirrored: the sum of its distances to the 1.5.

    Sums of their squares would be whole numbers, which different shapes often share.
    """
    total = 0.0
    for a in members:
        for b in members:
            total += ((points[a, 0] - points[b, 0]) ** 2 + (points[a, 1] - points[b, 1]) ** 2) ** 0.75
    return total


@inlined
def _misfits(tiling: Tiling, members: np.ndarray) -> int:
    """The misfits in the tile of these elements: none if it has the right size and shape, and otherwise all."""
    if len(members) != tiling.size:
        return len(members)
    if not len(tiling.shapes):
        return 0
    is_allowed = np.abs(tiling.shapes - _signature(tiling.points, members)).min() < _SAME_SIGNATURE
    return 0 if is_allowed else len(members)


@kernel
def _free_tile(tiling: Tiling, element: int, at: int) -> int:
    """Adds the element's tile to the region, from index `at` on, and frees it. Returns the region's new length."""
    region, end = tiling.region, at + 1
    region[at] = element
    tiling.proposed[element] = _FREE
    while at < end:  # Breadth first, with the region as the queue.
        for other in tiling.neighbours[region[at]]:
            if other >= 0 and tiling.tiles[other] == tiling.tiles[element] and tiling.proposed[other] >= 0:
                region[end] = other
                tiling.proposed[other] = _FREE
                end += 1
        at += 1
    return end


@kernel
def open_region(tiling: Tiling, element: int, tile_count: int) -> tuple[int, int]:
    """Frees the element's tile and random ones around it, up to `tile_count` in all.

    Returns how many elements that is, and how many of them were misfits.
    """
    count = _free_tile(tiling, element, 0)
    misfits = _misfits(tiling, tiling.region[:count])
    for _ in range(_NEIGHBOUR_DRAWS):
        inside = tiling.region[int(uniform(tiling.random) * count)]
        slot = int(uniform(tiling.random) ** 2 * tiling.neighbours.shape[1])  # The square favours those before the −1s.
        other = tiling.neighbours[inside, slot]
        if tile_count > 1 and other >= 0 and tiling.proposed[other] >= 0:
            end = _free_tile(tiling, other, count)
            misfits += _misfits(tiling, tiling.region[count:end])
            count = end
            tile_count -= 1
    return count, misfits


@kernel
def cut(tiling: Tiling, count: int, allowed: int) -> int:
    """Proposes tiles for the region's `count` elements, each grown at random from the most enclosed one that is left.

    Returns the misfits, and gives up once they exceed `allowed`. The region is reordered as it goes: the elements
    before `done` have their tiles, and those from `first` to `done` are the tile that is growing.
    """
    region, proposed = tiling.region[:count], tiling.proposed
    proposed[region] = _FREE
    misfits = done = 0
    while done < count and misfits <= allowed:
        first = done
        while done < count and done - first < tiling.size:
            is_new_tile = done == first
            best, lowest = -1, 1e9
            for at in range(done, count):
                free = touching = 0  # Its neighbours that are free, and in the growing tile; counted without branches.
                for other in tiling.neighbours[region[at]]:
                    if other >= 0:
                        free += proposed[other] < 0
                        touching += not is_new_tile and proposed[other] == region[first]
                noise = uniform(tiling.random) * (_FIRST_NOISE if is_new_tile else _GROWTH_NOISE)
                score = free + noise - (_STRANDED_BONUS if free == 0 else 0)
                if (is_new_tile or touching) and score < lowest:
                    best, lowest = at, score
            if best < 0:  # The tile is walled in, and stays too small.
                break
            region[done], region[best] = region[best], region[done]
            proposed[region[done]] = region[first]
            done += 1
        misfits += _misfits(tiling, region[first:done])
    return misfits


@kernel
def close_region(tiling: Tiling, count: int, keep: bool) -> None:
    """Ends a move on the region's `count` elements, by keeping the proposed tiles or by going back to the old ones."""
    for n in tiling.region[:count]:
        if keep:
            tiling.tiles[n] = tiling.proposed[n]
        else:
            tiling.proposed[n] = tiling.tiles[n]


def cut_blocks(tiling: Tiling, tiles_in_block: int) -> None:
    """Makes a first cover: halves the layout into compact blocks of so many tiles, and cuts each as well as it can."""
    block_size = tiles_in_block * tiling.size
    attempts = _BLOCK_CUTS if tiles_in_block > 1 else 1
    waiting = [np.arange(len(tiling.tiles))]
    while waiting:
        members = waiting.pop()
        count = len(members)
        if count > block_size:
            waiting += _halves(tiling.points, members, block_size)
            continue
        checkpoint()
        tiling.region[:count] = members
        if not any(cut(tiling, count, 0) == 0 for _ in range(attempts)):
            cut(tiling, count, count)  # Any cut will do, and `repair` sees to its misfits.
        close_region(tiling, count, True)


def _halves(points: np.ndarray, members: np.ndarray, block_size: int) -> list[np.ndarray]:
    """The members, split across their longer side so that the first half is a whole number of blocks."""
    xy = points[members].round(6)
    shorter_side_first = np.argsort(np.ptp(xy, axis=0), kind="stable")
    ordered = members[np.lexsort(xy.T[shorter_side_first])]  # The last key leads.
    blocks = math.ceil(len(members) / block_size)
    return np.split(ordered, [blocks // 2 * block_size])


@kernel
def repair(tiling: Tiling, sweeps: int) -> int:
    """Cuts anew about each tile of the wrong size or shape, so that such tiles wander, meet and merge.

    Returns the misfits that the last sweep came across. A single sweep only counts them, and changes no tile.
    """
    total = 0
    for _ in range(sweeps):
        total = 0
        for n in range(len(tiling.tiles)):
            if tiling.tiles[n] != n:  # Each tile is visited once, at the element that names it.
                continue
            count, misfits = open_region(tiling, n, 1)
            close_region(tiling, count, False)
            total += misfits
            if misfits and sweeps > 1:
                for _ in range(_REPAIR_REGIONS):
                    _recut_around(tiling, n)
    return total


@inlined
def _recut_around(tiling: Tiling, element: int) -> None:
    """Cuts a random region about the element anew, and keeps the first cut that has no more misfits than before."""
    tile_count = 2 + int(uniform(tiling.random) * (_MOST_TILES - 1))
    count, allowed = open_region(tiling, element, tile_count)
    if uniform(tiling.random) < _WORSENING_CHANCE:
        allowed += tiling.size
    keep = False
    for _ in range(_REPAIR_CUTS):
        if cut(tiling, count, allowed) <= allowed:
            keep = True
            break
    close_region(tiling, count, keep)
