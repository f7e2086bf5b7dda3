"""The sidelobes of a line or a plane, by a non-uniform FFT and its adjoint. The cost grows as samples plus elements.

It is our own, not FINUFFT's, because the positions change at every call and only half of a padded grid is wanted.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from arraysmith.base.compute import inlined, kernel
from arraysmith.base.small_fft import Transform, fast_length, transform_columns
from arraysmith.base.trig import phasors
from arraysmith.methods.layouts.free.domain import Domain
from arraysmith.methods.layouts.free.norm import add_pull, field_at, highest_top, p_norm
from arraysmith.model.array import in_plane

_WIDTH, _PADDING, _STEPS = 6, 1.6, 512
_SHAPE = math.pi * _WIDTH * (1 - 0.5 / _PADDING) * 0.97
_MARGIN = 3
Weighting = Callable[[np.ndarray, np.ndarray], np.ndarray]


@cache
def _window() -> np.ndarray:
    """Kaiser-Bessel: [value or slope, fraction of a cell, tap]."""
    from scipy.special import i0, i1

    offsets = np.arange(_STEPS + 2)[:, None] / _STEPS + _WIDTH // 2 - 1 - np.arange(_WIDTH)
    root = np.sqrt(np.maximum(1 - (2 * offsets / _WIDTH) ** 2, 1e-18))
    return np.array([i0(_SHAPE * root), -i1(_SHAPE * root) * _SHAPE * 4 * offsets / _WIDTH**2 / root]) / i0(_SHAPE)


@dataclass(frozen=True, eq=False)
class _Axis:
    pitch: float  # Of the grid that the elements are spread on.
    origin: float
    k: np.ndarray
    transform: Transform

    @classmethod
    def of(cls, low: float, high: float, reach: float, fineness: float, signed: bool) -> Self:
        span = max(high - low, 2 / reach)
        top = math.ceil(reach * fineness * span) + _MARGIN
        length = fast_length(2 * _PADDING * top)
        pitch, orders = fineness * span / length, np.arange(-top if signed else -_MARGIN, top + 1)
        cells = min(math.ceil(span / pitch) + _WIDTH + 4, length)
        root = np.sqrt(_SHAPE**2 - (np.pi * _WIDTH * orders / length) ** 2)
        # This undoes the window, and moves the phase centre to the middle.
        correction = phasors(orders * (cells / 2) / length) * root * np.i0(_SHAPE) / (_WIDTH * np.sinh(root))
        return cls(
            pitch,
            (low + high - pitch * cells) / 2,
            orders / (pitch * length),
            Transform.of(length, cells, orders, correction),
        )


class Plane(NamedTuple):
    """What the kernels need. A line has one row."""

    window: np.ndarray
    placing: np.ndarray  # The origin and pitch along x and y.
    across: Transform
    down: Transform
    across_back: Transform
    down_back: Transform
    rim_corners: np.ndarray  # The region's edge lies between the samples, and is read from 6 × 6 of them.
    rim_shares: np.ndarray
    weights: np.ndarray
    ring: np.ndarray  # The inner edge, which is summed directly.
    ring_weights: np.ndarray


class PlaneLobes:
    """Over k = u − u₀ out to `reach`, or along each azimuth to `reach_along` it.

    Real amplitudes make |F| even, so half of the plane is enough.
    """

    def __init__(
        self,
        domain: Domain,
        reach: float,
        fineness: float,
        weighting: Weighting | None,
        reach_along: Callable[[np.ndarray], np.ndarray] | None = None,
    ) -> None:
        (low, high), flat = domain.bounds, domain.dimensions == 2
        x = _Axis.of(low[0], high[0], reach, fineness, signed=flat)
        y = _Axis(1.0, 0.0, np.zeros(1), Transform.of(1, 1, np.zeros(1, np.int64), np.ones(1)))
        y = _Axis.of(low[1], high[1], reach, fineness, signed=False) if flat else y
        u, v = np.meshgrid(x.k, y.k)
        self._radii, self._weighting = np.hypot(u, v), weighting or (lambda u, v: np.ones(np.shape(u)))
        turns = np.linspace(0, np.pi, 2 * max(u.shape) if flat else 1)
        reaches = np.minimum(reach_along(turns), reach) if reach_along else np.full(len(turns), reach)
        is_reached = self._radii <= np.interp(np.arctan2(v, u), turns, reaches)
        self._whole = (self._weighting(u, v) * is_reached * ((v if flat else u) >= 0)).astype(np.float32)
        rim = reaches * np.array([np.sin(turns), np.cos(turns)])
        places = np.array(
            [np.interp(part, axis.k, np.arange(len(axis.k))) for part, axis in zip(rim, (y, x), strict=True)]
        )
        first, nodes = np.floor(places).astype(np.int64) - np.array([[2 * flat], [2]]), np.arange(6)
        offsets = (places - first)[..., None]
        shares = np.stack(
            [np.prod((offsets - np.delete(nodes, n)) / (n - np.delete(nodes, n)), axis=-1) for n in nodes], axis=-1
        )
        shares[1] *= self._weighting(rim[1] * (1 - 1e-9), rim[0] * (1 - 1e-9))[:, None]
        placing, plans = np.array([[x.origin, x.pitch], [y.origin, y.pitch]]), (x.transform, y.transform)
        self._parts = (_window(), placing, *plans, *(plan.transposed for plan in plans), first, shares)
        self._turns = np.arange(24 if flat else 1) * np.pi / 24

    def begin_at(self, radius: float, inside: float) -> None:
        """All levels beyond `radius` count, and lobes' tops beyond `inside`."""
        ring, self._tops = (
            in_plane(radius * np.cos(self._turns), radius * np.sin(self._turns)),
            self._whole * (self._radii >= inside),
        )
        self.plane = Plane._make(
            (*self._parts, self._whole * (self._radii >= radius), ring, self._weighting(*ring.T[:2]))
        )

    def highest(self, points: np.ndarray, amplitudes: np.ndarray) -> float:
        field, rim = _field(self.plane, points, amplitudes)
        return max(highest_top(field, self._tops), float(np.abs(rim).max()))

    def norm(self, points: np.ndarray, amplitudes: np.ndarray, power: int, slope: np.ndarray) -> float:
        """Adds its gradient to `slope`, N × 4: by x, y, z and the amplitude."""
        return plane_norm(self.plane, points, amplitudes, power, slope)


@inlined
def _taps(window: np.ndarray, place: float, cells: int, taps: np.ndarray) -> int:
    """The first cell that an element reaches; `taps` get the window's values and slopes there."""
    place = min(max(place, _WIDTH // 2 - 1.0), cells - _WIDTH // 2 - 1e-6)
    fraction = (place - int(place)) * _STEPS
    at = int(fraction)
    for kind in range(2):
        for tap in range(_WIDTH):
            taps[kind, tap] = window[kind, at, tap] + (fraction - at) * (
                window[kind, at + 1, tap] - window[kind, at, tap]
            )
    return int(place) - _WIDTH // 2 + 1


@kernel
def _spread(
    points: np.ndarray, amplitudes: np.ndarray, placing: np.ndarray, window: np.ndarray, cells: int, grid: np.ndarray
) -> None:
    across, down, top = np.empty((2, _WIDTH)), np.ones((2, _WIDTH)), 0
    for n in range(len(points)):
        left = _taps(window, (points[n, 0] - placing[0, 0]) / placing[0, 1], cells, across)
        if len(grid) > 1:
            top = _taps(window, (points[n, 1] - placing[1, 0]) / placing[1, 1], len(grid), down)
        for i in range(min(_WIDTH, len(grid))):
            for j in range(_WIDTH):
                grid[top + i, left + j] += amplitudes[n] * down[0, i] * across[0, j]


@kernel
def _gather(
    points: np.ndarray,
    amplitudes: np.ndarray,
    placing: np.ndarray,
    window: np.ndarray,
    cells: int,
    grid: np.ndarray,
    slope: np.ndarray,
) -> None:
    across, down, top = np.empty((2, _WIDTH)), np.zeros((2, _WIDTH)), 0
    down[0] = 1
    for n in range(len(points)):
        left = _taps(window, (points[n, 0] - placing[0, 0]) / placing[0, 1], cells, across)
        if len(grid) > 1:
            top = _taps(window, (points[n, 1] - placing[1, 0]) / placing[1, 1], len(grid), down)
        for i in range(min(_WIDTH, len(grid))):
            value = along = 0.0
            for j in range(_WIDTH):
                value, along = (
                    value + across[0, j] * grid[top + i, left + j].real,
                    along + across[1, j] * grid[top + i, left + j].real,
                )
            slope[n, 0] += amplitudes[n] * down[0, i] * along / placing[0, 1]
            slope[n, 1] += amplitudes[n] * down[1, i] * value / placing[1, 1]
            slope[n, 3] += down[0, i] * value


@kernel
def _field(plane: Plane, points: np.ndarray, amplitudes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """On the grid, and on the rim."""
    grid = np.zeros((len(plane.down.input_slots), len(plane.across.input_slots)), np.complex64)
    _spread(points, amplitudes, plane.placing, plane.window, grid.shape[1], grid)
    columns = transform_columns(plane.down, grid) if len(grid) > 1 else grid.reshape(-1, 1)
    field, first, shares = transform_columns(plane.across, columns), plane.rim_corners, plane.rim_shares
    rim = np.zeros(first.shape[1], np.complex128)
    for m in range(len(rim)):
        real = imag = 0.0
        for i in range(min(6, len(field))):
            for j in range(6):
                value, share = field[first[0, m] + i, first[1, m] + j], shares[0, m, i] * shares[1, m, j]
                real, imag = real + share * value.real, imag + share * value.imag
        rim[m] = complex(real, imag)
    return field, rim


@kernel
def plane_norm(plane: Plane, points: np.ndarray, amplitudes: np.ndarray, power: int, slope: np.ndarray) -> float:
    (field, rim), first, shares = _field(plane, points, amplitudes), plane.rim_corners, plane.rim_shares
    waves = np.empty((2, len(plane.ring), len(points)), np.float32)
    extra = np.concatenate((rim, field_at(points, amplitudes, plane.ring, waves) * plane.ring_weights))
    pull, extra_pull = np.empty_like(field), np.empty_like(extra)
    value = p_norm(field, plane.weights, extra, power, pull, extra_pull)
    add_pull(waves, amplitudes, plane.ring, extra_pull[len(rim) :] * plane.ring_weights, slope)
    for m in range(len(rim)):
        for i in range(min(6, len(field)) if extra_pull[m] != 0 else 0):
            for j in range(6):
                pull[first[0, m] + i, first[1, m] + j] += extra_pull[m] * (shares[0, m, i] * shares[1, m, j])
    if len(field) > 1:  # The wide axis goes first, on its half of the plane, so the samples are turned.
        turned = np.empty((field.shape[1], len(field)), np.complex64)
        for i in range(len(field)):
            for j in range(field.shape[1]):
                turned[j, i] = np.conj(pull[i, j])
        grid = transform_columns(plane.down_back, transform_columns(plane.across_back, turned)).T
    else:
        grid = transform_columns(plane.across_back, np.conj(pull).reshape(-1, 1))
    _gather(points, amplitudes, plane.placing, plane.window, grid.shape[1], grid, slope)
    return value
