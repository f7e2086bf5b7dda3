"""Random sequential placement of elements in a ball, as Bulkin and Tersin lay out their array.

Points are drawn evenly over the ball, or over the nodes of a cubic grid inside it, and each is kept if it is at least
the minimum spacing from all that were kept before. The ball so saturates: in the paper's radius of 12.5 λ, near 190
elements at a spacing of 3.3 λ, and near 102 at 4.2 λ.

To test a point quickly, the cube around the ball is cut into cells that are at least one spacing wide. Only the
elements of the point's own cell and of its 26 neighbours can then be too close.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.job import checkpoint
from arraysmith.methods.search.randomness import stream, uniform

# Nodes exactly on the surface, or exactly the minimum spacing apart, must survive rounding.
SLACK = 1e-12

_TRIES_AT_ONCE = 100_000  # Between two chances to cancel.
# The ball counts as saturated after these tries, and so many more for each element placed. More tries would fit a few
# more elements, and slow the search for the largest spacing. They were set by trial.
_LEAST_TRIES = 200_000
_TRIES_PER_ELEMENT = 60
# A grid with fewer nodes than this is then swept, for the free nodes that chance has missed.
_MOST_NODES_TO_SWEEP = 4_000_000
_SWEEP = 0  # In place of a count of tries, it asks for that sweep.
# A prime stride visits every node once, and so scattered that no side of the ball fills first.
_SWEEP_STRIDE = 2654435761
# At a spacing of this many times R/∛N, balls of that diameter would have twice the volume of the one that holds them.
_IMPOSSIBLE_SPACING = 2.5
_SPACING_TOLERANCE = 1.005


@dataclass(frozen=True)
class Ball:
    """Where elements may lie. Lengths are in wavelengths, and the density falls as 1 − density_taper·(r/R)²."""

    radius: float
    grid_step: float | None
    spacing: float
    density_taper: float = 0.0

    @property
    def clearance(self) -> float:
        """The least distance between elements: the spacing, raised so that no two share a node."""
        return max(self.spacing, (self.grid_step or 0) / 2) * (1 - SLACK)

    @property
    def limits(self) -> tuple[float, float, float]:
        """The radius, the grid step (0 for no grid) and the clearance, as kernels take them."""
        return float(self.radius), float(self.grid_step or 0), float(self.clearance)

    def place(self, count: int, *seeds: int) -> np.ndarray:
        """Up to `count` × 3 random positions, and fewer if the ball saturates.

        With the same seeds, a larger count only adds to the same positions.
        """
        # More than about three cells for each element would only cost memory.
        side = max(1, min(int(2 * self.radius / self.clearance), int(1.5 * count ** (1 / 3)) + 1))
        heads = np.full((side + 2,) * 3, -1, np.int32)
        links = np.empty(count, np.int32)
        points = np.empty((count, 3))
        state = stream(*seeds)
        ball = (*self.limits, float(self.density_taper))
        placed = tries = 0
        while placed < count and tries < _LEAST_TRIES + _TRIES_PER_ELEMENT * placed:
            checkpoint()
            placed = _try_points(*ball, _TRIES_AT_ONCE, state, heads, links, points, placed)
            tries += _TRIES_AT_ONCE
        if placed < count and self.grid_step and (2 * self.radius / self.grid_step + 1) ** 3 < _MOST_NODES_TO_SWEEP:
            placed = _try_points(*ball, _SWEEP, state, heads, links, points, placed)
        return points[:placed]

    def largest_spacing(self, count: int, *seeds: int) -> float | None:
        """The largest spacing at which `count` elements fit, to half a percent, or None if there are too few nodes."""

        def fits(spacing: float) -> bool:
            return len(replace(self, spacing=spacing).place(count, *seeds)) == count

        high = min(2 * self.radius, _IMPOSSIBLE_SPACING * self.radius / count ** (1 / 3))
        low = high / 2
        while not fits(low):
            if low < (self.grid_step or 0):
                return None
            high, low = low, low / 2
        while high > _SPACING_TOLERANCE * low:
            middle = float(f"{math.sqrt(low * high):.4g}")  # Rounded, so that the value that is shown is one that fits.
            if fits(middle):
                low = middle
            else:
                high = middle
        return low


@inlined
def random_point(radius: float, step: float, state: np.ndarray) -> tuple[float, float, float]:
    """A point drawn evenly over a ball about the origin, or over its grid nodes if `step` is not 0."""
    # The cube that is drawn from ends half a step beyond the last node, so that all nodes are equally likely.
    half_side = (int(radius / step * (1 + SLACK)) + 0.5) * step if step else radius
    while True:
        x = half_side * (2 * uniform(state) - 1)
        y = half_side * (2 * uniform(state) - 1)
        z = half_side * (2 * uniform(state) - 1)
        if step:
            x, y, z = step * np.rint(x / step), step * np.rint(y / step), step * np.rint(z / step)
        if x * x + y * y + z * z <= radius * radius * (1 + SLACK):
            return x + 0.0, y + 0.0, z + 0.0  # Adding zero is for a −0.0 from the rounding.


@kernel
def _try_points(
    radius: float,
    step: float,
    clearance: float,
    taper: float,
    tries: int,
    state: np.ndarray,
    heads: np.ndarray,
    links: np.ndarray,
    points: np.ndarray,
    placed: int,
) -> int:
    """Tries random points, or every node once if `tries` is `_SWEEP`, and returns the new count of placed elements.

    The first `placed` rows of `points` are taken, and it adds to them until all are. Each cell's elements form a linked
    list: `heads[i, j, k]` is its latest, `links[n]` is the one before element n, and −1 ends the list. `heads` has a
    border of empty cells, so that every cell inside has all its neighbours.
    """
    side = len(heads) - 2
    last_node = int(radius / step * (1 + SLACK)) if step else 0
    nodes_across = 2 * last_node + 1
    is_sweep = tries == _SWEEP
    for attempt in range(nodes_across**3 if is_sweep else tries):
        if is_sweep:
            node = attempt * _SWEEP_STRIDE % nodes_across**3
            x = step * (node % nodes_across - last_node)
            y = step * (node // nodes_across % nodes_across - last_node)
            z = step * (node // nodes_across**2 - last_node)
            if x * x + y * y + z * z > radius * radius * (1 + SLACK):
                continue
        else:
            x, y, z = random_point(radius, step, state)
            if taper and uniform(state) * radius * radius < taper * (x * x + y * y + z * z):
                continue  # The density taper rejects a share taper·(r/R)² of the points.

        scale = side / (2 * radius)
        i = min(int((x + radius) * scale), side - 1) + 1
        j = min(int((y + radius) * scale), side - 1) + 1
        k = min(int((z + radius) * scale), side - 1) + 1
        is_free = True
        for visit in range(27):
            cell = (visit + 13) % 27  # Cell 13 of the 3 × 3 × 3 is the point's own, which most often decides.
            n = heads[i + cell % 3 - 1, j + cell // 3 % 3 - 1, k + cell // 9 - 1]
            while n >= 0 and is_free:
                is_free = (points[n, 0] - x) ** 2 + (points[n, 1] - y) ** 2 + (points[n, 2] - z) ** 2 >= clearance**2
                n = links[n]
            if not is_free:
                break

        if is_free:
            points[placed, 0], points[placed, 1], points[placed, 2] = x, y, z
            links[placed] = heads[i, j, k]
            heads[i, j, k] = placed
            placed += 1
            if placed == len(points):
                break
    return placed
