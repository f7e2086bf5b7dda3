"""Radiated power wᴴΓw, which directivity divides by, and the matrix Γ itself.

Γₙₘ is the mean over the sphere of gₙ* gₘ exp(j2π (pₘ − pₙ)·u). There are three ways to it, and the cheapest that
applies is taken:

- For isotropic elements a distance d apart, Γₙₘ = sin(2πd)/(2πd), so the power is a sum over pairs.
- A quadrature over the sphere serves any element. Its size grows with the square of the aperture.
- For apertures too large for that, the far pairs follow from the method of stationary phase.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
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
_NEAR_WL = 20.0  # Beyond this, stationary phase errs by about 1/(2πd)² = 6·10⁻⁵.
_FEW_FOR_PAIRS = 2000  # Their sum needs no particular frame.
# These bound the memory and the time.
_MOST_NODES = 4e7
_NODES_AT_ONCE, _ENTRIES_AT_ONCE = 1_500_000, 1_000_000
_MOST_FOR_MATRIX, _MOST_IN_DOUBLE = 4200, 256  # Elements.
_LONGEST_GRAM_NS = 2e11
# Superdirective weights nearly cancel. Below these shares of ‖w‖², rounding would show in the power from a sum over
# pairs, and from a field in float32.
_LEAST_FROM_PAIRS, LEAST_FROM_FLOAT32 = 1e-7, 1e-3
# Axes that no layout lines up with. A step that ran along a ring or a meridian would err alike at all its nodes, while
# one that crosses them errs at random.
_TILTED = frames(unit_vectors(37.3, 21.7))


def element_harmonics(radiator: Radiator, rough: bool) -> float:
    """How many harmonics the element's own pattern adds to those of the aperture.

    Where each element has its own horizon, the kinks and steps there cross the panels and need many more, unless the
    result may be `rough`. The counts were raised until the tests' domes and cylinders were within 0.01 dB.
    """
    element, frequency = radiator.array.element, radiator.array.wave.frequency
    profile, table = profile_of(element), table_of_element(element, frequency)
    resolves_horizons = not (has_one_horizon(radiator.array) or rough)
    count: float
    if table:
        count = 90 if table.degree is None else table.degree + 4
    elif resolves_horizons and profile.is_front_only:
        count = 90 + 8 * profile.depth
    elif radiator.isotropic:
        count = 0
    elif element.kind == "3gpp":  # It has a kink where it meets its floor, and no one value at its two poles.
        count = 60 + 10 * math.sqrt(element.sharpness)
    else:
        count = 24 + 3 * math.sqrt(element.sharpness) + 8 * profile.depth
    if resolves_horizons and ends_in_step(element, frequency):
        count += 150
    return count + 2 * math.pi * radiator.centre_offset


def gauss_count(width: float, harmonics: float) -> int:
    """How many nodes integrate a series of so many harmonics over this width in radians."""
    return len(_PANEL_NODES) * math.ceil(harmonics * width / 2 / _PANEL_PHASE)


def gauss_panels(start: float, end: float, harmonics: float) -> np.ndarray:
    """The nodes and the weights [2, node] that integrate a series of so many harmonics between two angles."""
    return _panels(start, end, gauss_count(end - start, harmonics) // len(_PANEL_NODES))


def _panels(start: float, end: float, count: int) -> np.ndarray:
    """The nodes and the weights [2, node] of so many Gauss-Legendre panels."""
    width = (end - start) / count
    nodes = start + width * (np.arange(count)[:, None] + (_PANEL_NODES + 1) / 2)
    return np.array([nodes.ravel(), np.tile(_PANEL_WEIGHTS, count) * width / 2])


def _radiating_span(array: Array) -> tuple[float, float]:
    """The range of θ, in radians, outside which no element radiates when they are seen facing +z."""
    if not has_one_horizon(array):
        return 0.0, math.pi
    if profile_of(array.element).is_front_only:
        return 0.0, math.pi / 2
    table = table_of_element(array.element, array.wave.frequency)
    return table.extent.angles if table else (0.0, math.pi)


class _Quadrature:
    """Gauss-Legendre panels in θ and even steps in φ, enough for the harmonics of the aperture and the element.

    The panels meet at the equator, where a cosine element has its kink, and end where the elements' field does. The
    radii are in wavelengths, and `size` is the number of nodes.
    """

    def __init__(self, radiator: Radiator, radius: float, radius_about_z: float, rough: bool = False) -> None:
        of_element = element_harmonics(radiator, rough)
        # The lower half mirrors the upper one for a flat array of isotropic elements.
        self._is_mirrored = radiator.isotropic and not radiator.sources.half_extent[2]
        self._span = (0.0, math.pi / 2) if self._is_mirrored else _radiating_span(radiator.array)
        halves = 2 if self._span[1] - self._span[0] > math.pi / 2 + 1e-9 else 1
        self._panels = halves * math.ceil((harmonics(radius) + of_element) * (math.pi / 2) / _PANEL_PHASE)
        # The power has twice the field's harmonics in φ. The count is rounded up to a multiple of eight.
        self._around = 8 * math.ceil((harmonics(radius_about_z) + of_element + 1) / 4)
        self.size = self._panels * len(_PANEL_NODES) * self._around

    def axes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """θ and φ in radians, and for each θ the weight of a node in the mean over the sphere."""
        theta, weights = _panels(*self._span, self._panels)
        weights = weights * np.sin(theta) / (2 * self._around)
        phi = np.arange(self._around) * (2 * math.pi / self._around)
        return theta, phi, 2 * weights if self._is_mirrored else weights

    def nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """The unit vectors [node, 3], and their weights."""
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
    """The mean of |F|² over the sphere. A radiator that is `prepared` for this array is used where its frame serves.

    For a virtual array it is the product of the two sides' powers, so that |F|² over it is that of their directivities.
    """
    if array.channels:
        scale = array.channels.scale_of(array.weights)
        assert scale is not None, "these virtual weights are no product of two sides"
        return abs(scale) ** 2 * math.prod(map(radiated_power, array.channels.sides))
    if prepared and prepared.isotropic and prepared.lattice:
        power = prepared.lattice.isotropic_power()
        if power > _LEAST_FROM_PAIRS * np.sum(np.abs(array.weights) ** 2):
            return power
    radiator, quadrature = _upright(array, prepared if prepared and _serves(prepared, array) else None)
    if radiator.coupled:
        return radiator.coupled.power()
    quadrature_ns = math.inf
    if quadrature.size < _MOST_NODES:
        axes = quadrature.axes()
        quadrature_ns = radiator.grid_cost_ns(axes[0], axes[1], precise=radiator.isotropic)
    if radiator.isotropic:
        by_pairs = _power_by_pairs(radiator.sources, quadrature_ns)
        if by_pairs is not None:
            return by_pairs
    elif quadrature_ns > _stationary_phase_ns(radiator.sources.count):
        terms = zip(array.weights.conj(), _stationary_phase_rows(radiator), strict=True)
        return float(sum(weight * (row @ array.weights) for weight, row in terms).real)
    # Elements' patterns are slow in float64, which only weights that nearly cancel need.
    if not radiator.isotropic:
        power = _power_by_quadrature(radiator, *axes, precise=False)
        if power > LEAST_FROM_FLOAT32 * np.sum(np.abs(array.weights) ** 2):
            return power
    return _power_by_quadrature(radiator, *axes, precise=True)


def _serves(prepared: Radiator, array: Array) -> bool:
    """Whether the radiator's frame will do: a sum over pairs needs none, and turned elements have no best one."""
    if prepared.isotropic and len(array) <= _FEW_FOR_PAIRS:
        return True
    return not has_one_horizon(array) and prepared.polarization == "total"


def _stationary_phase_ns(count: int) -> float:
    """The rough cost of `_stationary_phase_rows` for so many elements: to start, for each row and for each entry."""
    return 1e9 + 3e5 * count + 300 * count**2


def _power_by_pairs(sources: Sources, quadrature_ns: float) -> float | None:
    """The power of isotropic elements; None if a quadrature of that cost is quicker, or is needed for its accuracy."""
    cost = _NS_PER_PAIR * sources.count**2 / 2
    if cost >= quadrature_ns:
        return None
    rows = np.zeros(sources.count)
    in_chunks(_pair_sums, sources.count, cost, sources.xyz, sources.parts, rows)
    # Superdirective weights cancel in this sum; the quadrature adds only positive terms.
    if rows.sum() > _LEAST_FROM_PAIRS * np.sum(sources.parts**2) or quadrature_ns == math.inf:
        return max(float(rows.sum()), 0.0) * sources.scale**2
    return None


def _power_by_quadrature(
    radiator: Radiator, theta: np.ndarray, phi: np.ndarray, weights: np.ndarray, precise: bool
) -> float:
    """The sum of |F|² over the grid of θ and φ, with a weight for each θ."""
    rings_at_once = max(1, _NODES_AT_ONCE // len(phi))
    power = 0.0
    for start in range(0, len(theta), rings_at_once):
        rings = slice(start, start + rings_at_once)
        parts = radiator.on_grid(theta[rings], phi, precise).view(float)
        power += np.einsum("i,ij,ij->", weights[rings], parts, parts)
    return power


def power_product(array: Array) -> Callable[[np.ndarray], np.ndarray]:
    """The function w ↦ Γw. For a large array it goes through the quadrature, and Γ is never formed."""
    radiator, quadrature = _upright(array)
    if len(array) > _MOST_FOR_MATRIX and radiator.alike:
        nodes, weights = quadrature.nodes()
        operator = field_operator(radiator, nodes)
        return lambda w: operator.adjoint(operator.forward(w) * weights[:, None])
    matrix = coupling_matrix(array)
    is_complex = np.iscomplexobj(matrix)
    if len(array) > _MOST_IN_DOUBLE:
        matrix = matrix.astype(np.complex64 if is_complex else np.float32)
    if is_complex:
        return lambda w: matrix @ w.astype(matrix.dtype)
    return lambda w: matrix @ w.real.astype(matrix.dtype) + 1j * (matrix @ w.imag.astype(matrix.dtype))


def coupling_matrix(array: Array, rough: bool = False) -> np.ndarray:
    """The matrix Γ [element, element], which is real where the element allows it.

    If the elements have horizons of their own, a `rough` one is ten times quicker, and good to about 0.02 dB.
    """
    from scipy.spatial.distance import cdist

    radiator, quadrature = _upright(array, rough=rough)
    if radiator.coupled:
        return radiator.coupled.power_matrix()
    if radiator.isotropic:
        return np.sinc(2 * cdist(radiator.positions, radiator.positions))
    if quadrature.size > _MOST_NODES / 10:  # All the nodes would be held in memory at once.
        return np.array(list(_stationary_phase_rows(radiator)))
    count = len(array)
    gram_ns = quadrature.size * count * (40 + 0.15 * count)  # For the elements' fields, and for their products.
    nodes, weights = quadrature.nodes()
    if radiator.alike:
        spans = 2 * radiator.sources.half_extent
        spectrum = Sources(nodes * (spans > 0), weights * _element_power(radiator, nodes))
        if nufft.cost_ns(spectrum, count**2 // 2, spans.tolist(), precise=True) < gram_ns:
            return _real_if_possible(_matrix_by_baselines(spectrum, radiator.positions))
    if gram_ns > _LONGEST_GRAM_NS:
        return np.array(list(_stationary_phase_rows(radiator)))
    return _real_if_possible(_gram_matrix(radiator, nodes, weights))


def _matrix_by_baselines(spectrum: Sources, positions: np.ndarray) -> np.ndarray:
    """Γ of elements that are alike, which depends on the baseline alone.

    It is an array factor with the roles exchanged: `spectrum` has a source at each of the quadrature's nodes, weighted
    by the element's power there, and the baselines take the place of the directions.
    """
    count = len(positions)
    rows, columns = np.triu_indices(count)
    values = array_factor(spectrum, positions[columns] - positions[rows], precise=True)
    matrix = np.zeros((count, count), complex)
    matrix[columns, rows] = values.conj()
    matrix[rows, columns] = values
    return matrix


def _gram_matrix(radiator: Radiator, nodes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Γ as the inner products of the elements' fields over the quadrature's nodes."""
    count = len(radiator.positions)
    matrix = np.zeros((count, count), complex)
    nodes_at_once = max(1, _ENTRIES_AT_ONCE // count)
    for start in range(0, len(nodes), nodes_at_once):
        checkpoint()
        some = slice(start, start + nodes_at_once)
        block = (radiator.rows(nodes[some]) * np.sqrt(weights[some, None, None])).reshape(-1, count)
        matrix += block.conj().T @ block
    return matrix


def _real_if_possible(matrix: np.ndarray) -> np.ndarray:
    return matrix.real.copy() if np.abs(matrix.imag).max() < 1e-10 * matrix[0, 0].real else matrix


def _stationary_phase_rows(radiator: Radiator) -> Iterator[np.ndarray]:
    """Rows of Γ for apertures too large for one quadrature. Near pairs get a small quadrature of their own."""
    positions = radiator.positions
    nodes, weights = _Quadrature(radiator, _NEAR_WL / 2, _NEAR_WL / 2).nodes()
    spectrum = Sources(nodes, weights * _element_power(radiator, nodes))
    for n, position in enumerate(positions):
        checkpoint()
        baselines = positions - position
        lengths = np.maximum(np.linalg.norm(baselines, axis=1), 1e-9)
        row = _far_row(radiator, n, baselines, lengths)
        near = np.flatnonzero(lengths < _NEAR_WL)
        if radiator.alike:
            row[near] = array_factor(spectrum, baselines[near], precise=True)
        else:
            own = weights * _fields(radiator, nodes, [n])[..., 0].conj()
            theirs = _fields(radiator, nodes, near)
            row[near] = np.einsum("cm,cmn,mn->n", own, theirs, phasors(nodes @ baselines[near].T))
        yield row


def _far_row(radiator: Radiator, n: int, baselines: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Row n of Γ by stationary phase, in which only the two directions ±b along a baseline of length d count:

        Γₙₘ ≈ (gₙ*gₘ(b) exp(j2πd) − gₙ*gₘ(−b) exp(−j2πd)) / (j4πd)

    Its error is of the order of 1/(2πd)².
    """
    array = radiator.array
    rotations = np.broadcast_to(radiator.frames, (len(baselines), 3, 3))
    row = np.zeros(len(baselines), complex)
    # Each direction is taken just above and below the baseline, so that a step on the horizon counts half.
    for sign, lift in itertools.product((1, -1), (1e-11, -1e-11)):
        along = baselines * (sign / lengths[:, None]) + lift * rotations[n, 2]
        theirs = local_field(array.element, array.wave.frequency, np.einsum("nij,nj->in", rotations, along))
        if len(theirs) > 1:  # A vector field is turned back from each element's frame.
            theirs = np.einsum("nij,in->jn", rotations, theirs)
        own = _fields(radiator, along, [n])[..., 0]
        row += sign * np.sum(own.conj() * theirs, axis=0) * phasors(sign * lengths)
    return row / (8j * np.pi * lengths)


def _element_power(radiator: Radiator, vectors: np.ndarray) -> np.ndarray:
    """|g|² of the first element towards each of the vectors [direction, 3]."""
    return np.sum(np.abs(_fields(radiator, vectors, [0])[..., 0]) ** 2, axis=0)


def _fields(radiator: Radiator, vectors: np.ndarray, which: ArrayLike) -> np.ndarray:
    """The patterns g [component, direction, element] of the elements `which`, towards the vectors [direction, 3]."""
    rotations = radiator.frames if radiator.alike else radiator.frames[np.asarray(which)]
    return fields_of(radiator.array.element, radiator.array.wave.frequency, rotations, vectors.T)


@kernel
def _pair_sums(xyz: np.ndarray, weights: np.ndarray, sums: np.ndarray, start: int, stop: int) -> None:
    """Fills `sums` with the terms of wᴴΓw for isotropic elements: each one's own, and its pairs with those before it.

    `xyz` is [3, element], and `weights` holds the real parts a and the imaginary parts b, as [2, element].
    """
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
