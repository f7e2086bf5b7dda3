"""Radiated power wᴴΓw, which directivity divides by, and the matrix Γ itself.

Γₙₘ is the mean over the sphere of gₙ* gₘ exp(j2π (pₘ − pₙ)·u).
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.directions import frames, from_radians, unit_vectors
from arraysmith.base.job import checkpoint
from arraysmith.base.trig import cos_sin_64, phasors
from arraysmith.model.array import Array
from arraysmith.model.element_field import ends_in_step, fields_of, local_field, profile_of, table_of_element
from arraysmith.model.orientation import element_frames, has_one_horizon
from arraysmith.pattern import nufft
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.operators import field_operator
from arraysmith.pattern.rings import harmonics
from arraysmith.pattern.sources import Sources

_PANEL_NODES, _PANEL_WEIGHTS = np.polynomial.legendre.leggauss(64)
_PANEL_PHASE = 96.0  # Radians over half a panel that 64 nodes integrate to rounding error.
_NS_PER_PAIR = 2.5
_MOST_NODES = 4e7
_NEAR_WL = 20.0
_FEW_FOR_PAIRS = 2000  # Their sum needs no particular frame.
_MOST_FOR_MATRIX = 4200
# Axes that no layout lines up with. A step that ran along a ring or a meridian would err alike at all its nodes, while
# one that crosses them errs at random.
_TILTED = frames(unit_vectors(37.3, 21.7))


class _Quadrature:
    """Gauss-Legendre panels in θ and even steps in φ, enough for the harmonics of the aperture and the element.

    The panels meet at the equator, where a cosine element has its kink, and end where the elements' field does.
    """

    def __init__(self, radiator: Radiator, radius: float, radius_about_z: float, rough: bool = False) -> None:
        element, shared = radiator.array.element, has_one_horizon(radiator.array)
        profile, table = profile_of(element), table_of_element(element, radiator.array.wave.frequency)
        # The element's own harmonics. Where each has its own horizon, the kinks and steps there cross the panels and
        # need many more. Those counts were raised until the tests' domes and cylinders were within 0.01 dB.
        if table:
            detail: float = 90 if table.degree is None else table.degree + 4
        elif shared or rough or not profile.is_front_only:
            detail = 0 if radiator.isotropic else 24 + 3 * math.sqrt(element.exponent) + 8 * profile.depth
        else:
            detail = 90 + 8 * profile.depth
        if not (shared or rough) and ends_in_step(element, radiator.array.wave.frequency):
            detail += 150
        detail += 2 * math.pi * radiator.centre_offset
        panels_in_half = math.ceil((harmonics(radius) + detail) * (math.pi / 2) / _PANEL_PHASE)
        self._around = 8 * math.ceil((harmonics(radius_about_z) + detail + 1) / 4)
        # The lower half adds nothing to a cosine element, and mirrors the upper one for flat isotropic arrays.
        self._mirrored = radiator.isotropic and not radiator.sources.half_extent[2]
        self._span = table.extent.angles if table and shared else (0.0, math.pi)
        if self._mirrored or (shared and profile.is_front_only):
            self._span = (0.0, math.pi / 2)
        self._panels = panels_in_half * (2 if self._span[1] - self._span[0] > math.pi / 2 + 1e-9 else 1)
        self.size = self._panels * len(_PANEL_NODES) * self._around

    def axes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """θ, φ, and the weight of each node in a ring."""
        width = (self._span[1] - self._span[0]) / self._panels
        starts = self._span[0] + width * np.arange(self._panels)[:, None]
        theta = (starts + width * (_PANEL_NODES + 1) / 2).ravel()
        weights = np.tile(_PANEL_WEIGHTS, len(starts)) * np.sin(theta) * width / (4 * self._around)
        phi = np.arange(self._around) * (2 * math.pi / self._around)
        return theta, phi, weights * (1 + self._mirrored)

    def nodes(self) -> tuple[np.ndarray, np.ndarray]:
        theta, phi, weights = self.axes()
        return from_radians(theta[:, None], phi).reshape(-1, 3), np.repeat(weights, len(phi))


def _upright(array: Array, radiator: Radiator | None = None, rough: bool = False) -> tuple[Radiator, _Quadrature]:
    """The array seen with its elements facing +z, and a quadrature sized from its aperture."""
    if has_one_horizon(array):
        radiator = radiator or Radiator(array, element_frames(array)[0])
    elif ends_in_step(array.element, array.wave.frequency):
        radiator = Radiator(array, _TILTED)
    else:
        radiator = radiator or Radiator(array, np.eye(3))
    return radiator, _Quadrature(radiator, radiator.sources.radius, radiator.sources.radius_about_z, rough)


def radiated_power(array: Array, prepared: Radiator | None = None) -> float:
    """The mean of |F|² over the sphere. Turned elements have no best frame, so their `prepared` radiator serves."""
    if prepared and prepared.isotropic and prepared.lattice:
        power = prepared.lattice.isotropic_power()
        if power > 1e-7 * np.sum(np.abs(array.weights) ** 2):  # Superdirective weights cancel in this sum.
            return power
    few = prepared and prepared.isotropic and len(array) <= _FEW_FOR_PAIRS
    is_usable = few or (prepared and not has_one_horizon(array) and prepared.polarization == "total")
    radiator, quadrature = _upright(array, prepared if is_usable else None)
    if radiator.coupled:
        return radiator.coupled.power()
    sources, cost = radiator.sources, math.inf
    if quadrature.size < _MOST_NODES:
        theta, phi, weights = quadrature.axes()
        cost = radiator.grid_cost_ns(theta, phi, precise=radiator.isotropic)
    if radiator.isotropic and (pair_cost := _NS_PER_PAIR * sources.count**2 / 2) < cost:
        rows = np.zeros(sources.count)
        in_chunks(_pair_sums, sources.count, pair_cost, sources.xyz, sources.parts, rows)
        # Superdirective weights cancel in this sum; the quadrature adds only positive terms.
        if rows.sum() > 1e-7 * np.sum(sources.parts**2) or cost == math.inf:
            return max(float(rows.sum()), 0.0) * sources.scale**2
    if not radiator.isotropic and cost > 1e9 + 3e5 * sources.count + 300 * sources.count**2:
        terms = zip(array.weights.conj(), _sparse_rows(radiator), strict=True)
        return float(sum(weight * (row @ array.weights) for weight, row in terms).real)
    step = max(1, 1_500_000 // len(phi))
    # Elements' patterns are slow in float64, which only weights that nearly cancel need.
    for precise in (radiator.isotropic, True):
        power = 0.0
        for start in range(0, len(theta), step):
            field = radiator.on_grid(theta[start : start + step], phi, precise).view(float)
            power += np.einsum("i,ij,ij->", weights[start : start + step], field, field)
        if precise or power > 1e-3 * np.sum(np.abs(array.weights) ** 2):
            break
    return power


def power_product(array: Array) -> Callable[[np.ndarray], np.ndarray]:
    """w ↦ Γw. For a large array it goes through the quadrature, and Γ is never formed."""
    radiator, quadrature = _upright(array)
    if len(array) <= _MOST_FOR_MATRIX or not radiator.alike:
        matrix = coupling_matrix(array)
        matrix = matrix.astype(np.complex64 if np.iscomplexobj(matrix) else np.float32) if len(array) > 256 else matrix
        if np.iscomplexobj(matrix):
            return lambda w: matrix @ w.astype(matrix.dtype)
        return lambda w: matrix @ w.real.astype(matrix.dtype) + 1j * (matrix @ w.imag.astype(matrix.dtype))
    nodes, weights = quadrature.nodes()
    operator = field_operator(radiator, nodes)
    return lambda w: operator.adjoint(operator.forward(w) * weights[:, None])


def coupling_matrix(array: Array, rough: bool = False) -> np.ndarray:
    """Γ, real where the element allows it.

    If the elements have horizons of their own, a `rough` one is ten times quicker, and good to about 0.02 dB.
    """
    from scipy.spatial.distance import cdist

    radiator, quadrature = _upright(array, rough=rough)
    positions, count = radiator.positions, len(array)
    if radiator.coupled:
        return radiator.coupled.power_matrix()
    if radiator.isotropic:
        return np.sinc(2 * cdist(positions, positions))
    gram_cost = quadrature.size * count * (40 + 0.15 * count)
    if quadrature.size > _MOST_NODES / 10:
        return np.array(list(_sparse_rows(radiator)))
    nodes, weights = quadrature.nodes()
    matrix = np.zeros((count, count), complex)
    if radiator.alike:
        # Γ depends on the baseline alone: it is the "array factor" of the nodes, evaluated at the baselines.
        spans = 2 * radiator.sources.half_extent
        spectrum = Sources(
            nodes * (spans > 0), weights * np.sum(np.abs(_fields(radiator, nodes, [0])[..., 0]) ** 2, axis=0)
        )
        if nufft.cost_ns(spectrum, count**2 // 2, spans.tolist(), precise=True) < gram_cost:
            rows, columns = np.triu_indices(count)
            values = array_factor(spectrum, positions[columns] - positions[rows], precise=True)
            matrix[columns, rows], matrix[rows, columns] = values.conj(), values
            return _real_if_possible(matrix)
    if gram_cost > 2e11:
        return np.array(list(_sparse_rows(radiator)))
    step = max(1, 1_000_000 // count)
    for start in range(0, len(nodes), step):
        checkpoint()
        block = radiator.rows(nodes[start : start + step]) * np.sqrt(weights[start : start + step, None, None])
        block = block.reshape(-1, count)
        matrix += block.conj().T @ block
    return _real_if_possible(matrix)


def _real_if_possible(matrix: np.ndarray) -> np.ndarray:
    return matrix.real.copy() if np.abs(matrix.imag).max() < 1e-10 * matrix[0, 0].real else matrix


def _sparse_rows(radiator: Radiator) -> Iterator[np.ndarray]:
    """Rows of Γ for apertures too large for one quadrature.

    Near pairs get a small quadrature. For far pairs only the two directions along the baseline count
    (stationary phase), with an error of the order of 1/(2πd)².
    """
    array, positions = radiator.array, radiator.positions
    nodes, weights = _Quadrature(radiator, _NEAR_WL / 2, _NEAR_WL / 2).nodes()
    turned = np.broadcast_to(radiator.frames, (len(positions), 3, 3))
    spectrum = Sources(nodes, weights * np.sum(np.abs(_fields(radiator, nodes, [0])[..., 0]) ** 2, axis=0))
    for n, position in enumerate(positions):
        checkpoint()
        baselines = positions - position
        lengths = np.maximum(np.linalg.norm(baselines, axis=1), 1e-9)
        row = np.zeros(len(positions), complex)
        # Just above and below the baseline, so that a step on the horizon counts half.
        for sign, lift in itertools.product((1, -1), (1e-11, -1e-11)):
            along = baselines * (sign / lengths[:, None]) + lift * turned[n, 2]
            theirs = local_field(array.element, array.wave.frequency, np.einsum("nij,nj->in", turned, along))
            theirs = theirs if len(theirs) == 1 else np.einsum("nij,in->jn", turned, theirs)
            row += (
                sign * np.sum(_fields(radiator, along, [n])[..., 0].conj() * theirs, axis=0) * phasors(sign * lengths)
            )
        row /= 8j * np.pi * lengths
        near = np.flatnonzero(lengths < _NEAR_WL)
        if radiator.alike:
            row[near] = array_factor(spectrum, baselines[near], precise=True)
        else:
            own = weights * _fields(radiator, nodes, [n])[..., 0].conj()
            row[near] = np.einsum(
                "cm,cmn,mn->n", own, _fields(radiator, nodes, near), phasors(nodes @ baselines[near].T)
            )
        yield row


def _fields(radiator: Radiator, vectors: np.ndarray, which: ArrayLike) -> np.ndarray:
    turned = radiator.frames if radiator.alike else radiator.frames[np.asarray(which)]
    return fields_of(radiator.array.element, radiator.array.wave.frequency, turned, vectors.T)


@kernel
def _pair_sums(xyz: np.ndarray, weights: np.ndarray, sums: np.ndarray, start: int, stop: int) -> None:
    count = len(sums)
    for index in range(start, stop):
        n = index // 2 if index % 2 else count - 1 - index // 2  # Long and short rows alternate.
        x, y, z, a, b = xyz[0, :n], xyz[1, :n], xyz[2, :n], weights[0, :n], weights[1, :n]
        x0, y0, z0, a0, b0 = xyz[0, n], xyz[1, n], xyz[2, n], weights[0, n], weights[1, n]
        total = 0.0
        for m in range(n):
            distance = math.sqrt((x[m] - x0) ** 2 + (y[m] - y0) ** 2 + (z[m] - z0) ** 2 + 1e-40)
            total += (a0 * a[m] + b0 * b[m]) * cos_sin_64(distance)[1] / distance
        sums[n] = a0 * a0 + b0 * b0 + total / np.pi
