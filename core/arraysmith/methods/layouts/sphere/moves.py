"""The kernels that move elements between the free places of a ball, by simulated annealing.

They work on the tables `lobes` and `field` that `follow_tops` returns, with the field in units of a threshold a little
under the peak sidelobe. With P the power at a lobe's top, the cost is

    Σ max(P − 1, 0)².

The field and its slope are sums over the elements, so the cost of moving one takes a single pass over the lobes.
Throughout, `xyz` holds the 3 × N positions, `limits` are `Ball.limits`, and `state` is the random stream.
"""

import math

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.trig import cos_sin_32
from arraysmith.methods.layouts.sphere.placement import SLACK, random_point
from arraysmith.methods.search.randomness import below, uniform

Point = tuple[float, float, float]
Limits = tuple[float, float, float]
Weights = tuple[np.float32, np.float32]  # One element's weight in the field and in the slope. Negative takes it away.

# A nearly saturated ball has few free places and few moves, so these bound the time that is spent looking for them.
_TRIES_PER_PLACE = 40
_MOST_DISTANCE_TESTS = 20_000_000
_LIFTS_PER_MOVE = 8
_FAR_AWAY = 1e9  # The x of a lifted element, where it blocks no place.


@inlined
def _blockers(xyz: np.ndarray, x: float, y: float, z: float, clearance: float) -> int:
    """The count of elements within `clearance` of a point. Counting them all needs no branch, and so vectorises."""
    found = 0
    for n in range(xyz.shape[1]):
        found += (xyz[0, n] - x) ** 2 + (xyz[1, n] - y) ** 2 + (xyz[2, n] - z) ** 2 < clearance * clearance
    return found


@inlined
def _with_element(lobes: np.ndarray, field: np.ndarray, m: int, at: Point, weights: Weights) -> tuple[np.float32, ...]:
    """Column m of `field` as it would be with one more element."""
    x, y, z = np.float32(at[0]), np.float32(at[1]), np.float32(at[2])
    cos, sin = cos_sin_32(x * lobes[0, m] + y * lobes[1, m] + z * lobes[2, m] - lobes[3, m])
    # The element tilts the lobe along its own position, less the part along which the top may not move.
    along_normal = x * lobes[4, m] + y * lobes[5, m] + z * lobes[6, m]
    tilt = weights[1] * sin
    return (
        field[0, m] + weights[0] * cos,
        field[1, m] + weights[0] * sin,
        field[2, m] - tilt * (x - along_normal * lobes[4, m]),
        field[3, m] - tilt * (y - along_normal * lobes[5, m]),
        field[4, m] - tilt * (z - along_normal * lobes[6, m]),
    )


@kernel
def _add(lobes: np.ndarray, field: np.ndarray, at: Point, weights: Weights) -> None:
    """Adds one element to `field`, in place."""
    for m in range(lobes.shape[1]):
        field[0, m], field[1, m], field[2, m], field[3, m], field[4, m] = _with_element(lobes, field, m, at, weights)


@kernel
def _cost_with(lobes: np.ndarray, field: np.ndarray, at: Point, weights: Weights) -> float:
    """The cost as it would be with one more element."""
    total = np.float32(0)
    for m in range(lobes.shape[1]):
        real, imag, sx, sy, sz = _with_element(lobes, field, m, at, weights)
        excess = max(real * real + imag * imag + sx * sx + sy * sy + sz * sz - np.float32(1), np.float32(0))
        total += excess * excess
    return float(total)


@inlined
def _gumbel_noise(state: np.ndarray) -> float:
    """Noise for a draw from the Boltzmann distribution.

    With T times this added to each cost, a place has the lowest sum with a chance in proportion to exp(−cost/T).
    """
    return math.log(-math.log(1 - uniform(state)))


@inlined
def _worst_element(
    xyz: np.ndarray, lobes: np.ndarray, field: np.ndarray, removal: Weights, rivals: int, state: np.ndarray
) -> int:
    """The index of that element, among `rivals` random ones, whose absence lowers the cost most."""
    worst, lowest = 0, np.inf
    for _ in range(rivals):
        n = below(state, xyz.shape[1])
        cost = _cost_with(lobes, field, (xyz[0, n], xyz[1, n], xyz[2, n]), removal)
        if cost < lowest:
            worst, lowest = n, cost
    return worst


@kernel
def free_places(xyz: np.ndarray, limits: Limits, wanted: int, state: np.ndarray) -> np.ndarray:
    """Up to `wanted` × 3 random places, anywhere in the ball, that are clear of every element."""
    radius, step, clearance = limits
    places, found = np.empty((wanted, 3)), 0
    for _ in range(min(_TRIES_PER_PLACE * wanted, _MOST_DISTANCE_TESTS // xyz.shape[1])):
        x, y, z = random_point(radius, step, state)
        if not _blockers(xyz, x, y, z, clearance):
            places[found, 0], places[found, 1], places[found, 2] = x, y, z
            found += 1
            if found == wanted:
                break
    return places[:found]


@kernel
def anneal(
    xyz: np.ndarray,
    limits: Limits,
    places: np.ndarray,
    lobes: np.ndarray,
    field: np.ndarray,
    weights: Weights,
    temperature: float,
    moves: int,
    nearby: int,
    rivals: int,
    state: np.ndarray,
) -> int:
    """Lifts out one element at a time, and puts it down at a place drawn from the Boltzmann distribution.

    The element is the worst of `rivals`. It may go back where it was, to one of `nearby` random places around there, or
    to one of the free `places`. `temperature` is in units of the typical change in cost from one element. This goes on
    until `moves` elements have moved, changes `xyz` and `field` in place, and returns the count of places tried.
    """
    radius, step, clearance = limits
    removal = (-weights[0], -weights[1])
    # An element of weight w changes each lobe's power by about 2w at random, and so the cost by about 4w√cost.
    present_cost = _cost_with(lobes, field, (0.0, 0.0, 0.0), (np.float32(0), np.float32(0)))
    temperature *= 4 * float(weights[0]) * math.sqrt(weights[0] ** 2 + present_cost)
    # "Nearby" takes in at least the neighbouring nodes. The shares of the clearance and the radius were set by trial.
    reach = max(0.4 * clearance, 1.5 * step, 0.05 * radius)
    tried = 0
    for _ in range(_LIFTS_PER_MOVE * moves):
        n = _worst_element(xyz, lobes, field, removal, rivals, state)
        x0, y0, z0 = xyz[0, n], xyz[1, n], xyz[2, n]
        _add(lobes, field, (x0, y0, z0), removal)
        xyz[0, n] = _FAR_AWAY

        lowest = _cost_with(lobes, field, (x0, y0, z0), weights) + temperature * _gumbel_noise(state)
        best_x, best_y, best_z = x0, y0, z0
        for trial in range(nearby + len(places)):
            if trial < nearby:
                x, y, z = random_point(reach, step, state)
                x, y, z = x + x0, y + y0, z + z0
                if step:
                    x, y, z = step * np.rint(x / step), step * np.rint(y / step), step * np.rint(z / step)
                if x * x + y * y + z * z > radius * radius * (1 + SLACK) or (x == x0 and y == y0 and z == z0):
                    continue
            else:
                x, y, z = places[trial - nearby, 0], places[trial - nearby, 1], places[trial - nearby, 2]
            if _blockers(xyz, x, y, z, clearance):
                continue
            tried += 1
            cost = _cost_with(lobes, field, (x, y, z), weights) + temperature * _gumbel_noise(state)
            if cost < lowest:
                lowest = cost
                best_x, best_y, best_z = x, y, z

        xyz[0, n], xyz[1, n], xyz[2, n] = best_x + 0.0, best_y + 0.0, best_z + 0.0
        _add(lobes, field, (best_x, best_y, best_z), weights)
        if best_x != x0 or best_y != y0 or best_z != z0:
            moves -= 1
            if moves == 0:
                break
    return tried
