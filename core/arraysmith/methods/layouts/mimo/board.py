"""The limits that a board sets besides those of `free/domain.py`: footprints, areas, and a gap between the kinds.

As there, each limit is broken by a depth d in wavelengths, and costs ½ · stiffness · max(d + margin, 0)². The distance
between two upright rectangles is that of one's centre from a rectangle as large as both together.
"""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.methods.layouts.free.domain import Limits, domain_penalty


class Kind(NamedTuple):
    """The limits on one kind of element, as kernels take them. Lengths are in wavelengths."""

    limits: Limits
    half_size: np.ndarray  # Of its footprint, along x and y.
    centres: np.ndarray  # [lowest or highest, x or y]: the box within which its centres must lie.
    is_line: bool  # Whether the outline is a line, which bounds no height.


class Board(NamedTuple):
    """The limits on both kinds."""

    transmit: Kind
    receive: Kind
    gap: float  # Negative if the kinds may overlap.
    row_distance: float  # Added to the receivers' y.


@inlined
def _to_rectangle(x: float, y: float, half_width: float, half_height: float) -> tuple[float, float, float]:
    """The distance of (x, y) from a rectangle about the origin, negative inside, and its derivatives by x and y."""
    beyond_x, beyond_y = abs(x) - half_width, abs(y) - half_height
    sign_x, sign_y = math.copysign(1.0, x), math.copysign(1.0, y)
    if beyond_x > 0 and beyond_y > 0:
        distance = math.hypot(beyond_x, beyond_y)
        return distance, sign_x * beyond_x / distance, sign_y * beyond_y / distance
    if beyond_x > beyond_y:
        return beyond_x, sign_x, 0.0
    return beyond_y, 0.0, sign_y


@inlined
def _to_side(x: float, y: float, half_size: np.ndarray, a: np.ndarray, b: np.ndarray) -> tuple[float, float, float]:
    """The clearance of a footprint at (x, y) from the segment ab, negative if they cross, and its derivatives.

    It is the widest gap along x, y or the segment's normal, since one of those parts them if anything does.
    """
    x, y = x - (a[0] + b[0]) / 2, y - (a[1] + b[1]) / 2
    run, rise = b[0] - a[0], b[1] - a[1]
    boxed = _to_rectangle(x, y, half_size[0] + abs(run) / 2, half_size[1] + abs(rise) / 2)
    length = math.hypot(run, rise) + 1e-300
    normal_x, normal_y = -rise / length, run / length
    height = x * normal_x + y * normal_y
    across = abs(height) - half_size[0] * abs(normal_x) - half_size[1] * abs(normal_y)
    sign = math.copysign(1.0, height)
    return boxed if boxed[0] >= across else (across, sign * normal_x, sign * normal_y)


@inlined
def _press(
    sums: np.ndarray,
    gradient: np.ndarray,
    n: int,
    clearance: tuple[float, float, float],
    margin: float,
    stiffness: float,
) -> float:
    """Books a limit that element `n` clears by so much, with its derivatives by x and y. Returns the force on it.

    `sums` holds Σ depth² and the greatest depth.
    """
    depth = margin - clearance[0]
    if depth <= 0:
        return 0.0
    sums[0] += depth * depth
    sums[1] = max(sums[1], depth)
    gradient[n, 0] -= stiffness * depth * clearance[1]
    gradient[n, 1] -= stiffness * depth * clearance[2]
    return stiffness * depth


@kernel
def _press_by_outline(
    kind: Kind,
    points: np.ndarray,
    movable: int,
    gradient: np.ndarray,
    stiffness: float,
    margin: float,
    sums: np.ndarray,
) -> None:
    """Books the area, and the footprints' clearances from the outline and the keep-out areas."""
    radius, _, polygon, circles, boxes = kind.limits
    half_width, half_height = kind.half_size[0], kind.half_size[1]
    for n in range(movable):
        x, y = points[n, 0], points[n, 1]
        for axis in range(1 if kind.is_line else 2):
            low, high = kind.centres[0, axis], kind.centres[1, axis]
            room = min(margin, (high - low) / 2)  # An area may be just as large as a footprint.
            _press(sums, gradient, n, (points[n, axis] - low, 1.0 - axis, 1.0 * axis), room, stiffness)
            _press(sums, gradient, n, (high - points[n, axis], axis - 1.0, -1.0 * axis), room, stiffness)
        if half_width == 0 and half_height == 0:
            continue
        if radius >= 0 and not kind.is_line:
            far_x, far_y = math.copysign(abs(x) + half_width, x), math.copysign(abs(y) + half_height, y)
            far = math.hypot(far_x, far_y)
            _press(sums, gradient, n, (radius - far, -far_x / far, -far_y / far), margin, stiffness)
        for i in range(len(polygon) if len(polygon) and not _is_upright(polygon) else 0):
            _press(sums, gradient, n, _to_side(x, y, kind.half_size, polygon[i - 1], polygon[i]), margin, stiffness)
        for circle in circles:
            distance, by_x, by_y = _to_rectangle(x - circle[0], y - circle[1], half_width, half_height)
            _press(sums, gradient, n, (distance - circle[2], by_x, by_y), margin, stiffness)
        for box in boxes:
            middle_x, middle_y = (box[0, 0] + box[2, 0]) / 2, (box[0, 1] + box[2, 1]) / 2
            both_x, both_y = half_width + abs(box[0, 0] - middle_x), half_height + abs(box[0, 1] - middle_y)
            _press(sums, gradient, n, _to_rectangle(x - middle_x, y - middle_y, both_x, both_y), margin, stiffness)


@inlined
def _is_upright(polygon: np.ndarray) -> bool:
    """Whether the polygon is a rectangle with upright sides, which the box of the centres already stands for."""
    is_upright = len(polygon) == 4
    for i in range(len(polygon)):
        is_upright = is_upright and (polygon[i, 0] == polygon[i - 1, 0] or polygon[i, 1] == polygon[i - 1, 1])
    return is_upright


@inlined
def _apart(
    x: float, y: float, z: float, half_width: float, half_height: float, along_x: bool
) -> tuple[float, float, float]:
    """The clearance of two footprints whose centres differ by (x, y, z), and its derivatives by x and y.

    Elements that are held to lines can only part `along_x`, so there an overlap counts by its width.
    """
    if along_x and abs(y) < half_height and abs(x) < half_width:
        return abs(x) - half_width, math.copysign(1.0, x), 0.0
    distance, by_x, by_y = _to_rectangle(x + 1e-15, y, half_width, half_height)
    if z == 0:
        return distance, by_x, by_y
    slant = math.hypot(distance, z)  # Only points have a z.
    return slant, by_x * distance / slant, by_y * distance / slant


@kernel
def _press_apart(
    first: np.ndarray, second: np.ndarray, movable: tuple[int, int], gradients: tuple[np.ndarray, np.ndarray],
    half_size: np.ndarray, gap: float, rise: float, along_x: bool, is_one_kind: bool,
    stiffness: float, margin: float, sums: np.ndarray,
) -> None:  # fmt: skip
    """Books the gap between each of the `first` footprints and each of the `second`, which lie `rise` higher in y."""
    for n in range(len(first)):
        for m in range(n if is_one_kind else len(second)):
            z = first[n, 2] - second[m, 2]
            x, y = first[n, 0] - second[m, 0], first[n, 1] - second[m, 1] - rise
            distance, by_x, by_y = _apart(x, y, z, half_size[0], half_size[1], along_x)
            can_part = n < movable[0] or m < movable[1]
            force = _press(sums, gradients[0], n, (distance - gap, by_x, by_y), margin if can_part else 0.0, stiffness)
            gradients[1][m, 0] += force * by_x
            gradients[1][m, 1] += force * by_y
            if z != 0:
                gradients[0][n, 2] -= force * z / distance
                gradients[1][m, 2] += force * z / distance


@kernel
def board_penalty(
    board: Board, points: tuple[np.ndarray, np.ndarray], movable: tuple[int, int],
    gradients: tuple[np.ndarray, np.ndarray], stiffness: float, margin: float,
) -> tuple[float, float]:  # fmt: skip
    """The penalty for all limits on the transmitters and the receivers, and the greatest depth.

    Each kind's `points` are N × 3, with the `movable` ones first. The derivatives are added to its gradient (N × 4).
    """
    sums = np.zeros(2)
    value = 0.0
    along_x = board.transmit.is_line
    for side in range(2):
        kind = board.receive if side else board.transmit
        own, gradient, count = points[side], gradients[side], movable[side]
        penalty, depth = domain_penalty(kind.limits, own, gradient, stiffness, margin, count)
        value += penalty
        sums[1] = max(sums[1], depth)
        _press_by_outline(kind, own, count, gradient, stiffness, margin, sums)
        if kind.half_size.any():
            twice = 2 * kind.half_size
            _press_apart(
                own, own, (count, count), (gradient, gradient), twice, 0.0, 0.0, along_x, True, stiffness, margin, sums
            )
    if board.gap >= 0:
        both = board.transmit.half_size + board.receive.half_size
        gap, rise = board.gap, board.row_distance
        _press_apart(points[0], points[1], movable, gradients, both, gap, rise, along_x, False, stiffness, margin, sums)
    return value + stiffness * sums[0] / 2, sums[1]
