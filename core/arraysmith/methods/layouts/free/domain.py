"""Where elements may lie, and how far a layout is from obeying that.

Each limit (the outline, a keep-out area, the spacing of a pair) is broken by a depth d, in wavelengths. The penalty

    ½ · stiffness · Σ max(d + margin, 0)²

has a continuous gradient, so L-BFGS can lower it together with the sidelobes.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from arraysmith.base.compiling import inlined, kernel

# A domain as kernels take it: the radius (negative for a polygon), the spacing, the polygon, the circles and the boxes.
Limits = tuple[float, float, np.ndarray, np.ndarray, np.ndarray]

_UNIT_BALL_SIZES = {1: 2, 2: math.pi, 3: 4 * math.pi / 3}  # Length, area and volume at radius 1.
_ROGERS_DENSITY = 0.78  # Equal spheres fill no more of space than this.


@dataclass(frozen=True, eq=False)
class Domain:
    """A line, disc or ball of `radius` about the origin, or else a polygon, less the keep-out circles and boxes.

    No two elements may be closer than `spacing`. All lengths are in wavelengths.
    """

    dimensions: int
    radius: float
    spacing: float
    polygon: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    circles: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))  # x, y and radius.
    boxes: np.ndarray = field(default_factory=lambda: np.empty((0, 4, 2)))  # Corners.

    @property
    def is_plain(self) -> bool:
        """Whether it is a whole line, disc or ball, with no keep-out area."""
        return not (len(self.polygon) or len(self.circles) or len(self.boxes))

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and the highest corner of the bounding box, each as (x, y, z)."""
        if len(self.polygon):
            return np.r_[self.polygon.min(axis=0), 0], np.r_[self.polygon.max(axis=0), 0]
        reach = self.radius * (np.arange(3) < self.dimensions)
        return -reach, reach

    @property
    def size(self) -> float:
        """The outline's length, area or volume, including the keep-out areas."""
        if len(self.polygon):
            x, y = self.polygon.T
            return abs(float(x @ np.roll(y, 1) - y @ np.roll(x, 1))) / 2
        return _UNIT_BALL_SIZES[self.dimensions] * self.radius**self.dimensions

    def most_elements(self) -> int:
        """A bound that no packing passes: exact on a line, Oler's (1961) in a plane, and Rogers's density in a ball."""
        if self.dimensions == 1:
            return int(self.size / self.spacing + 1e-9) + 1
        if self.dimensions == 3:
            return int(_ROGERS_DENSITY * (2 * self.radius / self.spacing + 1) ** 3) + 1
        if len(self.polygon):
            perimeter = np.linalg.norm(self.polygon - np.roll(self.polygon, 1, axis=0), axis=1).sum()
        else:
            perimeter = 2 * math.pi * self.radius
        return int(2 * self.size / (math.sqrt(3) * self.spacing**2) + perimeter / (2 * self.spacing)) + 1

    def penalty(
        self, points: np.ndarray, gradient: np.ndarray, stiffness: float, margin: float, movable: int
    ) -> tuple[float, float]:
        """Adds the gradient of ½·stiffness·Σ depth² to `gradient`; returns that sum and the greatest depth.

        Depths count from `margin` inside each limit. Points from `movable` on are fixed, and need no margin.
        """
        return domain_penalty(self.limits, points, gradient, stiffness, margin, movable)

    @property
    def limits(self) -> Limits:
        """The domain as the plain values that kernels take."""
        radius = -1.0 if len(self.polygon) else float(self.radius)
        return radius, float(self.spacing), self.polygon, self.circles, self.boxes

    def holds(self, points: np.ndarray) -> np.ndarray:
        """A mask of the points (N × 3) that lie in the domain, whatever their spacing."""
        gradient = np.zeros_like(points)
        replace(self, spacing=0.0).penalty(points, gradient, 1.0, 0.0, len(points))
        return ~(np.abs(gradient) > 1e-12).any(axis=1)


@inlined
def _to_edge(polygon: np.ndarray, x: float, y: float) -> tuple[float, float, float]:
    """The distance from (x, y) to the polygon's edge, positive outside, and its derivatives by x and y."""
    nearest_square = 1e300
    dx, dy = 1.0, 0.0
    inside = False
    for i in range(len(polygon)):
        ax, ay, bx, by = polygon[i - 1, 0], polygon[i - 1, 1], polygon[i, 0], polygon[i, 1]
        # A ray towards +x from a point inside crosses an odd number of sides.
        if (ay > y) != (by > y) and x < ax + (y - ay) * (bx - ax) / (by - ay):
            inside = not inside
        along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 + 1e-300)
        along = min(max(along, 0.0), 1.0)
        px, py = x - ax - along * (bx - ax), y - ay - along * (by - ay)
        if px * px + py * py < nearest_square:
            nearest_square = px * px + py * py
            dx, dy = px, py
    distance = math.sqrt(nearest_square) * (-1 if inside else 1)
    return (distance, dx / distance, dy / distance) if nearest_square > 1e-28 else (0.0, 0.0, 0.0)


@kernel
def domain_penalty(
    limits: Limits, points: np.ndarray, gradient: np.ndarray, stiffness: float, margin: float, movable: int
) -> tuple[float, float]:
    """The penalty and the greatest depth, as `Domain.penalty` describes them.

    `points` is N × 3. The penalty's derivatives by x, y and z are added to the first three columns of `gradient`.
    """
    radius, spacing, polygon, circles, boxes = limits
    total, deepest = 0.0, 0.0
    count = len(points)

    # The outline, then each circle, then each box, gives a depth and its gradient (gx, gy, gz).
    for n in range(movable):
        x, y, z = points[n, 0], points[n, 1], points[n, 2]
        for limit in range(1 + len(circles) + len(boxes)):
            gz = 0.0
            if limit == 0 and radius >= 0:
                length = math.sqrt(x * x + y * y + z * z) + 1e-300
                depth, gx, gy, gz = length - radius, x / length, y / length, z / length
            elif limit == 0:
                depth, gx, gy = _to_edge(polygon, x, y)
            elif limit <= len(circles):
                gx, gy = circles[limit - 1, 0] - x + 1e-30, circles[limit - 1, 1] - y
                length = math.hypot(gx, gy)
                depth, gx, gy = circles[limit - 1, 2] - length, gx / length, gy / length
            else:
                depth, gx, gy = _to_edge(boxes[limit - 1 - len(circles)], x, y)
                depth, gx, gy = -depth, -gx, -gy
            depth += margin
            if depth > 0:
                total += depth * depth
                deepest = max(deepest, depth)
                force = stiffness * depth
                gradient[n, 0] += force * gx
                gradient[n, 1] += force * gy
                gradient[n, 2] += force * gz
    if spacing <= 0:
        return stiffness * total / 2, deepest

    # The spacing is checked by linked cells in x and y, so that the cost grows with the count and not with its square.
    # `heads` holds the last point put in each cell, and `links` the one before each point, or −1.
    gap = spacing + margin
    left, bottom, right, top = np.inf, np.inf, -np.inf, -np.inf
    for n in range(count):
        left, right = min(left, points[n, 0]), max(right, points[n, 0])
        bottom, top = min(bottom, points[n, 1]), max(top, points[n, 1])
    width, height = right - left, top - bottom
    cell = max(gap, math.sqrt(width * height / (2 * count)), max(width, height) / (2 * count))
    heads = np.full((int(width / cell) + 3, int(height / cell) + 3), -1, np.int32)
    links = np.empty(count, np.int32)
    for n in range(count):
        i, j = int((points[n, 0] - left) / cell) + 1, int((points[n, 1] - bottom) / cell) + 1
        for neighbour in range(9):
            m = heads[i + neighbour // 3 - 1, j + neighbour % 3 - 1]
            while m >= 0:
                dx = points[n, 0] - points[m, 0] + 1e-15  # Gives coincident points a direction to part in.
                dy = points[n, 1] - points[m, 1]
                dz = points[n, 2] - points[m, 2]
                square = dx * dx + dy * dy + dz * dz
                if m < movable and square < gap * gap:
                    depth = gap - math.sqrt(square)
                    total += depth * depth
                    deepest = max(deepest, depth)
                    force = stiffness * depth / (gap - depth + 1e-300)
                    gradient[n, 0] -= force * dx
                    gradient[n, 1] -= force * dy
                    gradient[n, 2] -= force * dz
                    gradient[m, 0] += force * dx
                    gradient[m, 1] += force * dy
                    gradient[m, 2] += force * dz
                m = links[m]
        links[n] = heads[i, j]
        heads[i, j] = n
    return stiffness * total / 2, deepest
