"""The pattern's magnitude over the sphere, in the array's own coordinates.

The pole lies along the array's longest axis: α is the angle from it and β the turn about it. The fan
beams of long arrays are then straight lines, each axis needs only the samples that its own aperture
asks for, and a flat array's half-space is the rectangle 0 ≤ β ≤ π.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from arraysmith.base.directions import Direction, angle_between, direction_of, from_radians, to_radians, unit_vectors
from arraysmith.base.fourier import next_fast_len
from arraysmith.model.array import Array
from arraysmith.model.element import Element
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.orientation import element_frames, facing, with_fixed_normals
from arraysmith.model.polarization import Polarization
from arraysmith.model.virtual import as_seen, on_sides
from arraysmith.pattern.field import Radiator

# Samples per wavelength of radius and radian: three times the Nyquist rate.
OVERSAMPLING = 6.0
NOISE = 1e-9  # Levels below this, which is −180 dB, are taken for rounding noise.
NEEDS_FLOAT64 = 1e-3  # The quick field errs by up to 10⁻⁵, which is over 1 % of any lower level.
# The budgets of one chart: 160 MB, and about ten seconds on two cores.
_MOST_SAMPLES = 4e7
_LONGEST_NS = 2e10
_SAMPLES_AT_ONCE = 1_500_000
_FEWEST_AROUND = 24  # Samples of β in a whole turn.
_THIN_LINE_WL, _AROUND_THIN_LINE = 0.3, 36  # A line within this radius of its axis has almost even cones.
_WIDEST_CELL_RAD = 0.3  # In β, which would grow without limit near the poles.


@dataclass(frozen=True)
class Cap:
    """The directions within `radius` radians of `axis`, in the sky's coordinates."""

    axis: np.ndarray
    radius: float

    def holds(self, vectors: np.ndarray, margin: float = 0.0) -> np.ndarray:
        """Whether each unit vector lies in the cap, or within `margin` radians of it."""
        return angle_between(vectors, self.axis) <= self.radius * (1 + 1e-9) + margin

    def mirrored(self, vectors: np.ndarray) -> np.ndarray:
        """The images of the vectors [n, 3] in the plane across the axis, which is the edge of a half-space."""
        return vectors - 2 * np.outer(vectors @ self.axis, self.axis)


WHOLE_SPHERE = Cap(np.array([0.0, 0.0, 1.0]), math.pi)


@dataclass(frozen=True)
class Chart:
    """Magnitudes [α, β] on a rectangle of α and β, which are in radians."""

    alpha: np.ndarray
    beta: np.ndarray
    levels: np.ndarray

    @property
    def wraps(self) -> bool:
        """Whether β makes a whole turn, so that the last column lies next to the first."""
        return len(self.beta) == 1 or len(self.beta) * (self.beta[1] - self.beta[0]) > 2 * math.pi - 1e-9


def cell_at(alpha: Any, sizes: tuple[float, float, float]) -> tuple[Any, Any]:
    """Steps in α and β, at these α, over which the pattern changes moderately. Kernels compile it too.

    `sizes` is `Sky.sizes`. Towards its ends a long array is foreshortened, so its lobes widen, but only until its
    radius seems to be about √radius, as at endfire.
    """
    radius, radius_about_z, coarsest = sizes
    sine = np.maximum(np.abs(np.sin(alpha)), 1e-12)
    seen_radius = np.minimum(radius, radius * sine + radius_about_z + math.sqrt(radius))
    along = 1 / np.maximum(OVERSAMPLING * seen_radius, 1 / coarsest)
    around = np.minimum(1 / max(OVERSAMPLING * radius_about_z, 1 / coarsest) / sine, _WIDEST_CELL_RAD)
    return along, around


class Sky:
    """The pattern of an array's driven elements, with levels as fractions of Σ|w|.

    Vectors are in the sky's coordinates, whose `axes` are the rows x (across), y (the array's thinnest direction) and z
    (its longest). `zenith` is the global +z in them. `step` is the charts' step in α, in radians. A sky is `conical` if
    each cone about z counts as one lobe, as for a line. A `geometry` overrides that of the driven elements.
    """

    def __init__(self, array: Array, geometry: Geometry | None = None, polarization: Polarization = "total") -> None:
        self.given = array = as_seen(array)  # With its idle elements, and its weights as they are.
        array = with_fixed_normals(array)
        if not (array.weights.all() or array.is_coupled):
            array = array.subset(array.weights != 0)
        self.array = array = array.replace(weights=array.weights / np.abs(array.weights).sum())
        self.geometry = geometry or geometry_of(array.positions)
        self.axes = self.geometry.axes
        is_point = self.geometry.kind == "point"
        is_lone_dipole = is_point and not array.channels and _radiates_in_cones(array.element, polarization)
        if is_lone_dipole:  # Its own axis becomes the pole.
            self.axes = np.roll(element_frames(array)[0], 2 - "xyz".index(array.element.axis), axis=0)
        self.radiator = Radiator(array, self.axes, polarization)
        has_cones = self.geometry.kind == "line" or is_lone_dipole or (is_point and self.radiator.isotropic)
        # Coupling and roll bend a line's cones a little, which makes no sidelobes of them.
        faces_one_way = self.radiator.alike or len(facing(array)) == 1
        self.conical = faces_one_way and has_cones
        self.radius = self.radiator.radius
        self.radius_about_z = self.radiator.radius_about_z
        self.coarsest = array.element.detail_rad  # The longest step that still follows the element's pattern.
        self.sizes = float(self.radius), float(self.radius_about_z), float(self.coarsest)
        self.step = self._step(self.radius)
        self.zenith = self.axes[:, 2].copy()
        self._charts: dict[tuple[bytes, float, bool], Chart] = {}

    def _step(self, radius: float) -> float:
        """The step in radians that resolves the lobes of this radius in wavelengths."""
        return 1 / max(OVERSAMPLING * radius, 1 / self.coarsest)

    def local(self, vectors: np.ndarray) -> np.ndarray:
        """Global vectors [..., 3] in the sky's coordinates."""
        return vectors @ self.axes.T

    def vector(self, direction: Direction) -> np.ndarray:
        """The unit vector, in the sky's coordinates, of a global (θ, φ) in degrees."""
        return self.local(unit_vectors(*direction))

    def direction(self, vector: np.ndarray) -> Direction:
        """The global (θ, φ), in degrees, of a vector in the sky's coordinates."""
        return direction_of(vector @ self.axes)

    def level(self, vectors: np.ndarray) -> np.ndarray:
        """The levels towards the unit vectors [..., 3], in full precision."""
        return np.abs(self.radiator.at(vectors, precise=True))

    def one_element(self) -> Radiator:
        """One of the elements by itself, which stands for all of them if they are alike."""
        alone = on_sides(self.array, lambda side: side.subset([0]).replace(weights=None))
        return Radiator(alone, self.axes, self.radiator.polarization)

    def cell(self, alpha: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Steps in α and β, in radians, over which the pattern changes moderately at these α."""
        return cell_at(alpha, self.sizes)

    def axes_of(self, cap: Cap, fineness: float = 1.0) -> tuple[np.ndarray, np.ndarray] | None:
        """α and β samples that cover `cap`, or None if they would be too many. `fineness` multiplies their density."""
        cap_alpha, cap_beta = map(float, to_radians(cap.axis))
        low, high = max(cap_alpha - cap.radius, 0.0), min(cap_alpha + cap.radius, math.pi)
        rows = math.ceil((high - low) / self.step * fineness) + 2
        columns = around = self._samples_around(low, high, fineness)
        holds_pole = cap.radius > min(cap_alpha, math.pi - cap_alpha) + 1e-9
        if not (holds_pole or self.conical):
            half_width = math.asin(min(1.0, math.sin(cap.radius) / math.sin(cap_alpha)))
            columns = min(around, math.ceil(half_width / math.pi * around) + 2)
        if rows * columns > _MOST_SAMPLES:
            return None
        alpha = low + (np.arange(rows) + 0.5) * ((high - low) / rows)
        beta = cap_beta + (np.arange(columns) - (columns - 1) / 2) * (2 * math.pi / around)
        return alpha, beta

    def _samples_around(self, low: float, high: float, fineness: float) -> int:
        """How many samples a whole turn of β needs, on the widest ring between these two α."""
        if self.conical and self.radiator.isotropic and self.radius_about_z < _THIN_LINE_WL:
            return _AROUND_THIN_LINE if self.radius_about_z else 1
        widest = 1.0 if low < math.pi / 2 < high else max(math.sin(low), math.sin(high))
        count = max(_FEWEST_AROUND, math.ceil(2 * math.pi * widest / self._step(self.radius_about_z) * fineness))
        return next_fast_len(count, real=True) if count < 1e6 else count

    def can_search(self, cap: Cap, precise: bool = False, share: float = 1.0) -> bool:
        """Whether `cap` can be charted within this share of the budgets for memory and time."""
        axes = self.axes_of(cap)
        if axes is None or len(axes[0]) * len(axes[1]) > share * _MOST_SAMPLES:
            return False
        return self.radiator.grid_cost_ns(*axes, precise) < share * _LONGEST_NS

    def chart(self, cap: Cap, precise: bool = False) -> Chart:
        """The chart that covers `cap`, which is kept for the next caller. A `precise` one is summed in float64."""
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
        """A new chart at these α and β, in radians."""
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


def _radiates_in_cones(element: Element, polarization: Polarization) -> bool:
    """Whether the element's own pattern is the same all round its axis."""
    return (element.is_dipole or element.kind == "loop") and not element.ground_height and polarization == "total"
