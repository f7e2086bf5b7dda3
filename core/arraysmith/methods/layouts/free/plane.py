"""The sidelobes of a line or a plane, by a non-uniform FFT and its adjoint. The cost grows as samples plus elements.

The field F(k) = Σ aₙ exp(j2π pₙ·k) is wanted on an even grid of k = u − u₀. The elements are spread on a lattice with a
Kaiser-Bessel window, the lattice is transformed, and each sample is divided by the window's spectrum. The gradient
runs the same steps backwards, and reads the lattice with the window's slope.

The sidelobe region is an annulus, whose edges fall between the samples. Its outer edge, the *rim*, is interpolated from
the grid. Its inner edge, the *ring*, lies on the beam's steep skirt and is summed directly.

It is our own, not FINUFFT's, because the positions change at every call and only half of a padded grid is wanted.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.small_fft import Transform, fast_length, transform_columns
from arraysmith.base.trig import phasors
from arraysmith.methods.layouts.free.domain import Domain
from arraysmith.methods.solvers.descent import dot
from arraysmith.methods.solvers.norm import add_pull, field_at, highest_top, p_norm, pull_on_floor, raise_by
from arraysmith.model.array import in_plane
from arraysmith.model.brief import Lift

# A wider window and more padding are more accurate and slower. These are enough to rank layouts, and the level that is
# reported is measured apart.
_TAPS = 6  # The window's width, in cells.
_PADDING = 1.6  # The FFT's length, over the span of the samples that are wanted.
_BETA = math.pi * _TAPS * (1 - 0.5 / _PADDING) * 0.97  # The window's spectrum ends just short of the first alias.
_TABLE_STEPS = 512  # The window is tabulated at so many fractions of a cell, and read linearly between them.
_RIM_NODES = 6  # The rim is read by Lagrange interpolation from so many samples on each axis,
_MARGIN = 3  # so the grid runs this many beyond the region.
_RING_POINTS = 24  # Over half a turn.


@cache
def _window() -> np.ndarray:
    """The table of the Kaiser-Bessel window, as [value or slope, fraction of a cell, tap]."""
    from scipy.special import i0, i1

    offsets = np.arange(_TABLE_STEPS + 2)[:, None] / _TABLE_STEPS + _TAPS // 2 - 1 - np.arange(_TAPS)
    root = np.sqrt(np.maximum(1 - (2 * offsets / _TAPS) ** 2, 1e-18))
    return np.array([i0(_BETA * root), -i1(_BETA * root) * _BETA * 4 * offsets / _TAPS**2 / root]) / i0(_BETA)


@dataclass(frozen=True, eq=False)
class _Axis:
    """One axis of the non-uniform FFT: the lattice along it, and the transform from that to the samples."""

    pitch: float  # Of the lattice that the elements are spread on, in wavelengths.
    origin: float  # Where that lattice begins.
    k: np.ndarray  # Where the field is sampled.
    transform: Transform

    @classmethod
    def of(cls, low: float, high: float, reach: float, fineness: float, signed: bool) -> Self:
        """The axis for elements from `low` to `high`, with `fineness` samples across a lobe, out to |k| = `reach`.

        The samples cover negative k too if `signed`.
        """
        span = max(high - low, 2 / reach)
        top = math.ceil(reach * fineness * span) + _MARGIN
        length = fast_length(2 * _PADDING * top)
        pitch = fineness * span / length
        orders = np.arange(-top if signed else -_MARGIN, top + 1)
        cells = min(math.ceil(span / pitch) + _TAPS + 4, length)
        root = np.sqrt(_BETA**2 - (np.pi * _TAPS * orders / length) ** 2)
        # This undoes the window, and moves the phase centre to the middle.
        correction = phasors(orders * (cells / 2) / length) * root * np.i0(_BETA) / (_TAPS * np.sinh(root))
        origin = (low + high - pitch * cells) / 2
        return cls(pitch, origin, orders / (pitch * length), Transform.of(length, cells, orders, correction))

    @classmethod
    def single(cls) -> Self:
        """The y axis of a line: one cell and one sample."""
        return cls(1.0, 0.0, np.zeros(1), Transform.of(1, 1, np.zeros(1, np.int64), np.ones(1)))

    def index_of(self, k: np.ndarray) -> np.ndarray:
        """Where each k lies among the samples, as a fractional index."""
        return np.interp(k, self.k, np.arange(len(self.k)))


class Plane(NamedTuple):
    """The sampled sidelobe region, as the kernels take it. A line has one row."""

    window: np.ndarray
    placing: np.ndarray  # [x or y, the lattice's origin or pitch]
    across: Transform  # Along x.
    down: Transform  # Along y.
    across_back: Transform  # Their transposes, for the gradient.
    down_back: Transform
    rim_corners: np.ndarray  # [row or column, rim point]: the first of the 6 × 6 samples that the point is read from.
    rim_shares: np.ndarray  # [row or column, rim point, node]: the weights of those samples.
    weights: np.ndarray  # Of the grid's samples; zero outside the sidelobe region.
    ring: np.ndarray  # Vectors k on the region's inner edge.
    edge_weights: np.ndarray  # Of the rim's points, and then of the ring's.
    error_floor: float  # Over ‖a‖.


def _unweighted(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    return np.ones(np.shape(u))


def _lagrange_weights(offsets: np.ndarray) -> np.ndarray:
    """The weights [..., node] that interpolate at these offsets from the nodes 0, 1, … 5."""
    nodes = np.arange(_RIM_NODES)
    weights = []
    for node in nodes:
        others = np.delete(nodes, node)
        weights.append(np.prod((offsets[..., None] - others) / (node - others), axis=-1))
    return np.stack(weights, axis=-1)


class PlaneLobes:
    """The `Lobes` of a line or plane, over k = u − u₀ out to `reach`, or along each azimuth to `reach_along` it.

    Real amplitudes make |F| even, so half of the plane is enough. `begin_at` must be called before the rest. Its radii
    are those of an ellipse's longer axis, and `beam_shape` holds the axes along u and v as shares of that.
    """

    def __init__(
        self,
        domain: Domain,
        reach: float,
        fineness: float,
        weighting: Lift | None,
        reach_along: Callable[[np.ndarray], np.ndarray] | None = None,
        beam_shape: tuple[float, float] = (1.0, 1.0),
    ) -> None:
        low, high = domain.bounds
        is_planar = domain.dimensions == 2
        x = _Axis.of(low[0], high[0], reach, fineness, signed=is_planar)
        y = _Axis.of(low[1], high[1], reach, fineness, signed=False) if is_planar else _Axis.single()
        u, v = np.meshgrid(x.k, y.k)
        self.k_axes, self._beam_shape = (x.k, y.k), beam_shape
        self._radii = np.hypot(u / beam_shape[0], v / beam_shape[1])
        self._weighting = weighting or _unweighted

        azimuths = np.linspace(0, np.pi, 2 * max(u.shape) if is_planar else 1)
        reaches = np.minimum(reach_along(azimuths), reach) if reach_along else np.full(len(azimuths), reach)
        is_reached = np.hypot(u, v) <= np.interp(np.arctan2(v, u), azimuths, reaches)
        is_in_half = v >= 0 if is_planar else u >= 0
        self._weights_within_rim = (self._weighting(u, v) * is_reached * is_in_half).astype(np.float32)

        rim_u, rim_v = reaches * np.cos(azimuths), reaches * np.sin(azimuths)
        rim = self._rim_stencils(x, y, rim_u, rim_v, is_planar)
        self.rim = in_plane(rim_u, rim_v)
        self._rim_weights = self._weighting(rim_u, rim_v)
        placing = np.array([[x.origin, x.pitch], [y.origin, y.pitch]])
        transforms = (x.transform, y.transform, x.transform.transposed, y.transform.transposed)
        self._fixed_parts = (_window(), placing, *transforms, *rim)
        self._ring_azimuths = np.arange(_RING_POINTS if is_planar else 1) * np.pi / _RING_POINTS

    def _rim_stencils(
        self, x: _Axis, y: _Axis, u: np.ndarray, v: np.ndarray, is_planar: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """The `rim_corners` and `rim_shares` of a `Plane` whose rim has the points (u, v)."""
        places = np.array([y.index_of(v), x.index_of(u)])
        nodes_before = np.array([[2 if is_planar else 0], [2]])
        corners = np.floor(places).astype(np.int64) - nodes_before
        return corners, _lagrange_weights(places - corners)

    def begin_at(self, radius: float, inside: float, error_floor: float = 0.0) -> None:
        """As `Lobes.begin_at`."""
        along_u, along_v = (radius * share for share in self._beam_shape)
        ring = in_plane(along_u * np.cos(self._ring_azimuths), along_v * np.sin(self._ring_azimuths))
        weights = self._weights_within_rim * (self._radii >= radius)
        self._top_weights = self._weights_within_rim * (self._radii >= inside)
        edge_weights = np.r_[self._rim_weights, self._weighting(*ring.T[:2])]
        self.plane = Plane._make((*self._fixed_parts, weights, ring, edge_weights, float(error_floor)))

    def highest(self, points: np.ndarray, amplitudes: np.ndarray) -> float:
        """The peak sidelobe as a field ratio, with the rim included."""
        field, rim = _field(self.plane, points, amplitudes)
        floor = self.plane.error_floor * float(np.linalg.norm(amplitudes))
        if floor:
            raise_by(field.ravel(), floor)
        return max(highest_top(field, self._top_weights), float(np.max((np.abs(rim) + floor) * self._rim_weights)))

    def norm(self, points: np.ndarray, amplitudes: np.ndarray, power: int, gradient: np.ndarray) -> float:
        """The logarithm of the sidelobes' p-norm. Its gradient is added to `gradient`."""
        return plane_norm(self.plane, points, amplitudes, power, gradient)


@inlined
def _taps(window: np.ndarray, place: float, cells: int, taps: np.ndarray) -> int:
    """The first cell reached by an element at `place`, in cells. `taps` (2 × 6) gets the window's values and slopes."""
    place = min(max(place, _TAPS // 2 - 1.0), cells - _TAPS // 2 - 1e-6)
    fraction = (place - int(place)) * _TABLE_STEPS
    at = int(fraction)
    for kind in range(2):
        for tap in range(_TAPS):
            before, after = window[kind, at, tap], window[kind, at + 1, tap]
            taps[kind, tap] = before + (fraction - at) * (after - before)
    return int(place) - _TAPS // 2 + 1


@kernel
def _spread(
    points: np.ndarray, amplitudes: np.ndarray, placing: np.ndarray, window: np.ndarray, cells: int, grid: np.ndarray
) -> None:
    """Adds each element's window to the lattice `grid` [y, x], which is `cells` wide."""
    across, down = np.empty((2, _TAPS)), np.zeros((2, _TAPS))
    down[0, 0] = 1  # For a line.
    top = 0
    for n in range(len(points)):
        left = _taps(window, (points[n, 0] - placing[0, 0]) / placing[0, 1], cells, across)
        if len(grid) > 1:
            top = _taps(window, (points[n, 1] - placing[1, 0]) / placing[1, 1], len(grid), down)
        for i in range(min(_TAPS, len(grid))):
            for j in range(_TAPS):
                grid[top + i, left + j] += amplitudes[n] * down[0, i] * across[0, j]


@kernel
def _gather(
    points: np.ndarray,
    amplitudes: np.ndarray,
    placing: np.ndarray,
    window: np.ndarray,
    cells: int,
    grid: np.ndarray,
    gradient: np.ndarray,
) -> None:
    """Adds to `gradient` what the pulls on the lattice `grid` contribute: the adjoint of `_spread`."""
    across, down = np.empty((2, _TAPS)), np.zeros((2, _TAPS))
    top = 0
    down[0, 0] = 1  # For a line.
    for n in range(len(points)):
        left = _taps(window, (points[n, 0] - placing[0, 0]) / placing[0, 1], cells, across)
        if len(grid) > 1:
            top = _taps(window, (points[n, 1] - placing[1, 0]) / placing[1, 1], len(grid), down)
        for i in range(min(_TAPS, len(grid))):
            value = along = 0.0
            for j in range(_TAPS):
                pull = grid[top + i, left + j].real
                value += across[0, j] * pull
                along += across[1, j] * pull
            gradient[n, 0] += amplitudes[n] * down[0, i] * along / placing[0, 1]
            gradient[n, 1] += amplitudes[n] * down[1, i] * value / placing[1, 1]
            gradient[n, 3] += down[0, i] * value


@kernel
def _field(plane: Plane, points: np.ndarray, amplitudes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The field on the grid [v, u], and at the points of the rim."""
    grid = np.zeros((len(plane.down.input_slots), len(plane.across.input_slots)), np.complex64)
    _spread(points, amplitudes, plane.placing, plane.window, grid.shape[1], grid)
    columns = transform_columns(plane.down, grid) if len(grid) > 1 else grid.reshape(-1, 1)
    field = transform_columns(plane.across, columns)
    corners, shares = plane.rim_corners, plane.rim_shares
    rim = np.zeros(corners.shape[1], np.complex128)
    for m in range(len(rim)):
        real = imag = 0.0
        for i in range(min(_RIM_NODES, len(field))):
            for j in range(_RIM_NODES):
                value = field[corners[0, m] + i, corners[1, m] + j]
                share = shares[0, m, i] * shares[1, m, j]
                real, imag = real + share * value.real, imag + share * value.imag
        rim[m] = complex(real, imag)
    return field, rim


@kernel
def plane_norm(plane: Plane, points: np.ndarray, amplitudes: np.ndarray, power: int, gradient: np.ndarray) -> float:
    """The logarithm of the p-norm over the grid, the rim and the ring.

    Its gradient is added to `gradient`, which is N × 4: by x, y, z and the amplitude.
    """
    field, rim = _field(plane, points, amplitudes)
    corners, shares = plane.rim_corners, plane.rim_shares
    waves = np.empty((2, len(plane.ring), len(points)), np.float32)
    ring = field_at(points, amplitudes, plane.ring, waves)
    extra = np.empty(len(rim) + len(ring), np.complex128)
    for m in range(len(extra)):
        extra[m] = rim[m] if m < len(rim) else ring[m - len(rim)]
    amplitude_norm = math.sqrt(dot(amplitudes, amplitudes))
    if plane.error_floor:
        raise_by(field.ravel(), plane.error_floor * amplitude_norm)
        raise_by(extra, plane.error_floor * amplitude_norm)
    pull = np.empty(field.shape, np.complex64)
    weighted, extra_pull = np.empty(len(extra), np.complex128), np.empty(len(extra), np.complex128)
    for m in range(len(extra)):
        weighted[m] = extra[m] * plane.edge_weights[m]
    value = p_norm(field, plane.weights, weighted, power, pull, extra_pull)
    for m in range(len(extra)):
        extra_pull[m] *= plane.edge_weights[m]
    if plane.error_floor:
        by_floor = pull_on_floor(field.ravel(), pull.ravel()) + pull_on_floor(extra, extra_pull)
        for n in range(len(amplitudes)):
            gradient[n, 3] += by_floor * plane.error_floor * amplitudes[n] / amplitude_norm

    # The adjoint: the ring pulls on the elements directly, the rim on the grid, and the grid through the FFT.
    add_pull(waves, amplitudes, plane.ring, extra_pull[len(rim) :], gradient)
    for m in range(len(rim)):
        if extra_pull[m] != 0:
            for i in range(min(_RIM_NODES, len(field))):
                for j in range(_RIM_NODES):
                    pull[corners[0, m] + i, corners[1, m] + j] += extra_pull[m] * (shares[0, m, i] * shares[1, m, j])
    turned = np.empty((field.shape[1], len(field)), np.complex64)  # The wide axis goes first, on its half of the plane.
    for i in range(len(field)):
        for j in range(field.shape[1]):
            turned[j, i] = pull[i, j].conjugate()
    grid = transform_columns(plane.across_back, turned)
    if len(field) > 1:
        grid = transform_columns(plane.down_back, grid).T
    _gather(points, amplitudes, plane.placing, plane.window, grid.shape[1], grid, gradient)
    return value
