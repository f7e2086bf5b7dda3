"""The pattern's magnitude over the sphere, in the array's own coordinates.

The pole lies along the array's longest axis: α is the angle from it and β the turn about it. The fan
beams of long arrays are then straight lines, each axis needs only the samples that its own aperture
asks for, and a flat array's half-space is the rectangle 0 ≤ β ≤ π.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.fft import next_fast_len

from arraysmith.base.directions import Direction, angle_between, direction_of, from_radians, to_radians
from arraysmith.model.array import Array
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.orientation import element_frames, facing, with_fixed_normals
from arraysmith.model.polarization import Polarization
from arraysmith.pattern.field import Radiator

# Samples per wavelength of radius and radian: three times the Nyquist rate.
OVERSAMPLING = 6.0
_MOST_SAMPLES = 4e7
_LONGEST_NS = 2e10
_SAMPLES_AT_ONCE = 1_500_000


@dataclass(frozen=True)
class Cap:
    """The directions within `radius` radians of `axis`, in the sky's coordinates."""

    axis: np.ndarray
    radius: float

    def holds(self, vectors: np.ndarray, margin: float = 0.0) -> np.ndarray:
        return angle_between(vectors, self.axis) <= self.radius * (1 + 1e-9) + margin


WHOLE_SPHERE = Cap(np.array([0.0, 0.0, 1.0]), math.pi)


@dataclass(frozen=True)
class Chart:
    """Magnitudes on a rectangle of α and β."""

    alpha: np.ndarray
    beta: np.ndarray
    levels: np.ndarray

    @property
    def wraps(self) -> bool:
        return len(self.beta) == 1 or len(self.beta) * (self.beta[1] - self.beta[0]) > 2 * math.pi - 1e-9


def cell_at(alpha: Any, sizes: tuple[float, float, float]) -> tuple[Any, Any]:
    """Steps in α and β, at these α, over which the pattern changes moderately. Kernels compile it too."""
    radius, radius_about_z, coarsest = sizes
    sine = np.maximum(np.abs(np.sin(alpha)), 1e-12)
    seen = np.minimum(radius, radius * sine + radius_about_z + math.sqrt(radius))
    along = 1 / np.maximum(OVERSAMPLING * seen, 1 / coarsest)
    return along, np.minimum(1 / max(OVERSAMPLING * radius_about_z, 1 / coarsest) / sine, 0.3)


class Sky:
    """Levels are fractions of Σ|w|."""

    def __init__(self, array: Array, geometry: Geometry | None = None, polarization: Polarization = "total") -> None:
        array = with_fixed_normals(array)
        if not (array.weights.all() or array.is_coupled):
            array = array.subset(array.weights != 0)
        self.array = array = array.replace(weights=array.weights / np.abs(array.weights).sum())
        self.geometry = geometry or geometry_of(array.positions)
        self.axes = self.geometry.axes
        element, is_point = array.element, self.geometry.kind == "point"
        has_axis = (
            (element.is_dipole or element.kind == "loop") and not element.ground_height and polarization == "total"
        )
        if is_point and has_axis:  # A lone dipole radiates in cones about its own axis.
            self.axes = np.roll(element_frames(array)[0], 2 - "xyz".index(element.axis), axis=0)
        self.radiator = Radiator(array, self.axes, polarization)
        lone_cone = is_point and (self.radiator.isotropic or has_axis)
        # Coupling and roll bend a line's cones a little, which makes no sidelobes of them.
        alike = self.radiator.alike or len(facing(array)) == 1
        self.conical = alike and (self.geometry.kind == "line" or lone_cone)
        self.radius = self.radiator.radius
        self.radius_about_z = self.radiator.radius_about_z
        self.coarsest = element.detail_rad
        self.sizes = float(self.radius), float(self.radius_about_z), float(self.coarsest)
        self.step = self._step(self.radius)
        self.zenith = self.axes[:, 2].copy()
        self._charts: dict[tuple[bytes, float, bool], Chart] = {}

    def _step(self, radius: float) -> float:
        return 1 / max(OVERSAMPLING * radius, 1 / self.coarsest)

    def local(self, vectors: np.ndarray) -> np.ndarray:
        return vectors @ self.axes.T

    def direction(self, vector: np.ndarray) -> Direction:
        return direction_of(vector @ self.axes)

    def level(self, vectors: np.ndarray) -> np.ndarray:
        return np.abs(self.radiator.at(vectors, precise=True))

    def cell(self, alpha: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return cell_at(alpha, self.sizes)

    def axes_of(self, cap: Cap, fineness: float = 1.0) -> tuple[np.ndarray, np.ndarray] | None:
        """α and β samples that cover `cap`, or None if they would be too many."""
        centre, turn = map(float, to_radians(cap.axis))
        low, high = max(centre - cap.radius, 0.0), min(centre + cap.radius, math.pi)
        rows = math.ceil((high - low) / self.step * fineness) + 2
        widest = 1.0 if low < math.pi / 2 < high else max(math.sin(low), math.sin(high))
        around = max(24, math.ceil(2 * math.pi * widest / self._step(self.radius_about_z) * fineness))
        around = next_fast_len(around, real=True) if around < 1e6 else around
        if self.conical and self.radiator.isotropic and self.radius_about_z < 0.3:
            around = 36 if self.radius_about_z else 1
        holds_pole = cap.radius > min(centre, math.pi - centre) + 1e-9
        columns = around
        if not (holds_pole or self.conical):
            half = math.asin(min(1.0, math.sin(cap.radius) / math.sin(centre)))
            columns = min(around, math.ceil(half / math.pi * around) + 2)
        if rows * columns > _MOST_SAMPLES:
            return None
        alpha = low + (np.arange(rows) + 0.5) * ((high - low) / rows)
        return alpha, turn + (np.arange(columns) - (columns - 1) / 2) * (2 * math.pi / around)

    def can_search(self, cap: Cap, precise: bool = False, share: float = 1.0) -> bool:
        """Whether `cap` can be charted within this share of the budgets for memory and time."""
        axes = self.axes_of(cap)
        if axes is None or len(axes[0]) * len(axes[1]) > share * _MOST_SAMPLES:
            return False
        return self.radiator.grid_cost_ns(*axes, precise) < share * _LONGEST_NS

    def chart(self, cap: Cap, precise: bool = False) -> Chart:
        key = (cap.axis.tobytes(), cap.radius, precise)
        if key not in self._charts:
            axes = self.axes_of(cap)
            assert axes is not None, "ask can_search first"
            self._charts[key] = self.sample(*axes, precise)
        return self._charts[key]

    def adopt(self, cap: Cap, chart: Chart) -> None:
        """Takes this chart of the cap, which was made elsewhere, instead of sampling its own."""
        self._charts[cap.axis.tobytes(), cap.radius, False] = chart

    def sample(self, alpha: np.ndarray, beta: np.ndarray, precise: bool = False) -> Chart:
        levels = np.empty((len(alpha), len(beta)), np.float32)
        step = max(1, _SAMPLES_AT_ONCE // len(beta))
        for start in range(0, len(alpha), step):
            rows = slice(start, start + step)
            np.abs(self.radiator.on_grid(alpha[rows], beta, precise), out=levels[rows], casting="same_kind")
        return Chart(alpha, beta, levels)

    def covers(self, cap: Cap, vectors: np.ndarray, margin: float = 0.0) -> np.ndarray:
        """Whether directions, or for a line any part of their cones, lie in `cap`."""
        if self.conical:
            vectors = from_radians(to_radians(vectors)[0], to_radians(cap.axis)[1])
        return cap.holds(vectors, margin)
