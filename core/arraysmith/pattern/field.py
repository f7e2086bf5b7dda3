"""The far field F(u) = Σ wₙ gₙ(u) exp(j2π pₙ·u) of an `Array`, with weights w, element patterns g and positions p.

If the elements are alike, g comes out of the sum, and the field is one pattern times the array factor of `engine`.
Otherwise each has a pattern of its own, and `turned` or `coupled` makes the sum. Elements with roles give the product
of two such fields, by `two_way`. `Radiator` hides the differences.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from arraysmith.base.directions import ZENITH, from_radians
from arraysmith.base.errors import InputError
from arraysmith.base.limits import MAX_DIRECTIONS
from arraysmith.base.trig import phasors
from arraysmith.model.array import Array
from arraysmith.model.element_field import fields_of, table_of_element
from arraysmith.model.geometry import about_middle, rotated
from arraysmith.model.orientation import co_basis, element_frames, own_basis
from arraysmith.model.polarization import JONES, Basis, Polarization, checked_polarization
from arraysmith.model.virtual import as_seen
from arraysmith.pattern import engine
from arraysmith.pattern.coupled import EmbeddedFields, WireFields
from arraysmith.pattern.lattice import Lattice
from arraysmith.pattern.sources import Sources
from arraysmith.pattern.turned import Turned
from arraysmith.pattern.two_way import TwoWayFields

# Polynomial sines are good to 1e-14, which the phases of more distant elements would feel.
_POLYNOMIAL_REACH_WL = 1e6
_DIRECTIONS_AT_ONCE = 1_500_000  # Their vectors and three components take about 110 MB.
_PRECISE_TERMS = 30_000  # So few cost nothing in float64.
_ROUNDING_WL = 1e-9  # An extent under this is what rotation has left of none.
_OFF_POLE_RAD = 1e-9  # Far enough for a unit vector to keep its φ, and too near to change the field.


class Radiator:
    """An array prepared for repeated evaluation, in one polarisation. It hides how its elements radiate.

    With `axes` (rows), directions are given in that frame and phases refer to the array's centre. The total of a vector
    field is given as one complex number: its magnitude, with the phase of its co-polar part.

    `positions` and `frames` are the elements' own, along those axes. `alike` says that the field is an array factor
    times one pattern, and `isotropic` that it is the array factor alone. Where a method takes `precise`, that asks for
    sums in float64.
    """

    def __init__(self, array: Array, axes: np.ndarray | None = None, polarization: Polarization = "total") -> None:
        array = as_seen(array)
        if checked_polarization(polarization) != "total" and not (array.is_polarised or array.channels):
            raise InputError(f"must be total: the element ({array.element.describe()}) has none", "polarization")
        self.array = array
        self.polarization = polarization
        self.axes = np.eye(3) if axes is None else axes
        self.positions, self.frames = array.positions, element_frames(array)
        origin = np.zeros(3)
        if axes is not None:
            self.positions, origin = _centred_along(array.positions, axes)
            self.frames = rotated(self.frames, axes)
        self.sources = Sources(self.positions, array.weights)
        self.isotropic = array.element.is_isotropic and not array.is_coupled
        self.alike = len(self.frames) == 1 and not array.is_coupled
        self.coupled: WireFields | EmbeddedFields | None = None
        if array.is_coupled:
            self.coupled = EmbeddedFields(array, self.axes) if array.ports else WireFields(array, self.axes, origin)
        # What sums the field if each element has a pattern of its own.
        self._unlike: WireFields | EmbeddedFields | Turned | None = self.coupled
        self._bases: dict[str, Basis] = {}
        self.two_way: TwoWayFields | None = None
        self._product: TwoWayFields | None = None  # The same, if multiplying the sides gives this array's field.
        if array.channels:
            self._join_sides(*(Radiator(side, axes, polarization) for side in array.channels.sides))
        elif not self.alike and not self.coupled:
            self._unlike = Turned(array.element, array.wave.frequency, self.positions, self.frames, array.weights)

    def _join_sides(self, transmit: "Radiator", receive: "Radiator") -> None:
        """Makes this the radiator of a virtual array."""
        self.two_way = TwoWayFields(self.array, transmit, receive)
        self.isotropic = transmit.isotropic and receive.isotropic
        self.alike = transmit.alike and receive.alike
        if not self.alike:
            self.frames = np.concatenate([transmit.frames, receive.frames])
        if self.two_way.scale is not None or not self.alike:
            self._product = self.two_way

    @property
    def radius(self) -> float:
        """The radius of the sphere that holds all that radiates, in wavelengths."""
        if self.two_way and not self.alike:
            return sum(side.radius for side in self.two_way.sides)
        return self.coupled.radius if self.coupled else self.sources.radius + self.centre_offset

    @cached_property
    def lattice(self) -> Lattice | None:
        """The lattice of the elements, if they are alike and many, and lie on one."""
        return Lattice.of(self.positions, self.array.weights) if self.alike else None

    @property
    def radius_about_z(self) -> float:
        """The radius of the cylinder along z that holds all that radiates, in wavelengths."""
        if self.two_way and not self.alike:
            return sum(side.radius_about_z for side in self.two_way.sides)
        return self.coupled.radius_about_z if self.coupled else self.sources.radius_about_z + self.centre_offset

    @property
    def centre_offset(self) -> float:
        """The distance from an imported element to its phase centre, in wavelengths.

        It is 0 if the elements are alike, because the offset then moves them all and does not enlarge the array.
        """
        table = None if self.alike else table_of_element(self.array.element, self.array.wave.frequency)
        return float(np.linalg.norm(table.centre)) if table else 0.0

    def _basis(self, polarization: Polarization) -> Basis:
        """The basis that picks this polarisation. For the total, it picks the part that gives the phase."""
        array = self.array
        if polarization == "total" and (self.alike or (array.element.is_dipole and not self.coupled)):
            return own_basis(array.element, array.wave.frequency, for_phase=True).seen_from(self.frames[0].T)
        if polarization in JONES:
            return Basis.named(polarization).seen_from(self.axes)
        co = co_basis(array, array.aim or ZENITH).seen_from(self.axes)
        return co.crossed if polarization == "cross" else co

    def _component(self, fields: np.ndarray, k: np.ndarray, polarization: Polarization | None = None) -> np.ndarray:
        """One polarisation, by default the radiator's own, of fields [component, direction, …] at `k`."""
        if len(fields) == 1:
            return fields[0]
        polarization = polarization or self.polarization
        if polarization not in self._bases:
            self._bases[polarization] = self._basis(polarization)
        return self._bases[polarization].component(fields, k, whole=polarization == "total")

    def _element_pattern(self, k: np.ndarray) -> np.ndarray:
        """The pattern [component, direction] that elements which are alike have in common."""
        if self.two_way:
            return self.two_way.element_pattern(k)
        return fields_of(self.array.element, self.array.wave.frequency, self.frames, k)[..., 0]

    def element_component(self, k: np.ndarray) -> np.ndarray:
        """That common pattern in the radiator's polarisation, at the unit vectors `k` (3 × M)."""
        return self._component(self._element_pattern(k), k)

    def components(self, vectors: np.ndarray) -> np.ndarray:
        """The precise field [component, direction] at unit vectors (..., 3).

        It has three Cartesian components, or one for scalar elements.
        """
        k = engine.by_axis(vectors)
        if self._product:
            return self._product.at(k.T, True)[None]
        if self._unlike:
            return self._unlike.components(k, True)
        return self._element_pattern(k) * engine.array_factor(self.sources, k.T, precise=True)

    def at(self, vectors: np.ndarray, precise: bool = False) -> np.ndarray:
        """The complex field at unit vectors of shape (..., 3), with the shape (...)."""
        if self._product:
            return self._product.at(vectors, precise)
        if self.isotropic:
            return engine.array_factor(self.sources, vectors, precise, unit=True)
        k = engine.by_axis(vectors)
        if self._unlike:
            return self._component(self._unlike.components(k, precise), k).reshape(vectors.shape[:-1])
        field = engine.array_factor(self.sources, k.T, precise, unit=True) * self.element_component(k)
        return field.reshape(vectors.shape[:-1])

    def on_grid(self, theta: np.ndarray, phi: np.ndarray, precise: bool = False) -> np.ndarray:
        """The complex field [θ, φ] on the grid of two axes in radians."""
        if self._product:
            return self._product.on_grid(theta, phi, precise)
        if self.isotropic:
            return engine.array_factor_grid(self.sources, theta, phi, precise)
        step = max(1, _DIRECTIONS_AT_ONCE // len(phi))
        if len(theta) > step:
            return np.vstack([self.on_grid(theta[at : at + step], phi, precise) for at in range(0, len(theta), step)])
        k = _grid_vectors(theta, phi)
        if self._unlike:
            return self._component(self._unlike.on_grid(theta, phi, k, precise), k).reshape(len(theta), -1)
        field = engine.array_factor_grid(self.sources, theta, phi, precise)
        field *= self.element_component(k).reshape(field.shape)
        return field

    def grid_cost_ns(self, theta: np.ndarray, phi: np.ndarray, precise: bool = False) -> float:
        """The estimated time of `on_grid`, on one core."""
        if self._product:
            return self._product.grid_cost_ns(theta, phi, precise)
        if self._unlike:
            return self._unlike.grid_cost_ns(theta, phi, precise)
        return engine.grid_cost_ns(self.sources, theta, phi, precise)

    def rows(self, vectors: np.ndarray, polarization: Polarization = "total") -> np.ndarray:
        """The matrix [direction, part, element] that turns weights into the field at unit vectors (..., 3).

        There is one part, except for the total of vector elements that are not alike. Its magnitude is not linear in
        the weights, so it comes as two orthogonal parts, along θ and φ.
        """
        if self.two_way and not self.alike:
            return self.two_way.rows(vectors, polarization)
        k = engine.by_axis(vectors)
        if self._unlike is None:
            rows = phasors(k.T @ self.positions.T)[:, None]
            if self.isotropic:
                return rows
            return rows * self._component(self._element_pattern(k), k, polarization)[:, None, None]
        fields = self._unlike.each(k)
        parts: Sequence[Polarization] = (polarization,)
        if len(fields) == 3 and polarization == "total":
            parts = ("theta", "phi")
        return np.stack([self._component(fields, k, part) for part in parts], axis=1)


def _centred_along(positions: np.ndarray, axes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The positions along `axes` and about their middle, and that middle in the original frame."""
    positions, origin = about_middle(positions)
    positions, middle = about_middle(rotated(positions, axes))
    # Rotation leaves rounding errors, which would hide that the array is flat or straight.
    positions[:, np.ptp(positions, axis=0) < _ROUNDING_WL] = 0
    return np.ascontiguousarray(positions), origin + middle @ axes


def _grid_vectors(theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """The unit vectors (3 × M) of a grid, row after row."""
    k = np.empty((3, len(theta), len(phi)))
    np.multiply(np.sin(theta)[:, None], np.array([np.cos(phi), np.sin(phi)])[:, None], out=k[:2])
    k[2] = np.cos(theta)[:, None]
    return k.reshape(3, -1)


def pattern_grid(
    array: Array, theta_deg: ArrayLike, phi_deg: ArrayLike, *, polarization: Polarization = "total"
) -> np.ndarray:
    """The complex far field of an array, on the grid of an axis of θ and an axis of φ.

    The field is F(u) = Σ wₙ gₙ(u) exp(+j2π pₙ·u), with the weights w, the element patterns g and the positions p in
    wavelengths. It is not normalised, and its error is within 10⁻⁵ of Σ|w|. For a grid this is faster than
    `pattern_at`.

    Parameters
    ----------
    array : Array
        The array, with its weights and its element.
    theta_deg : array_like
        The angles θ from +z, in degrees, as a number or a 1-D sequence. They need not be evenly spaced.
    phi_deg : array_like
        The angles φ from +x towards +y, in degrees, likewise.
    polarization : str, optional
        The component of a polarised element's field: "total", "co", "cross", "theta", "phi", "rhcp" or "lhcp".
        The default, "total", is the whole field's magnitude with the phase of its co-polar part.

    Returns
    -------
    numpy.ndarray
        The complex field, with a row for each θ and a column for each φ.

    Raises
    ------
    InputError
        If the angles are not finite numbers on 1-D axes, the grid has over 10⁸ directions, or the element has no such
        component.

    See Also
    --------
    pattern_at : The field at any directions.

    Examples
    --------
    Three elements along x, half a wavelength apart, have a beam at broadside and, with these weights, a null at
    endfire.

    >>> import arraysmith
    >>> line = arraysmith.Array([[0, 0, 0], [0.5, 0, 0], [1, 0, 0]], [1, 2, 1])
    >>> field = arraysmith.pattern_grid(line, [0, 30, 90], [0, 90])
    >>> field.shape
    (3, 2)
    >>> abs(field).round(3).tolist()
    [[4.0, 4.0], [2.0, 4.0], [0.0, 4.0]]
    """
    theta, phi = _radians(theta_deg, "theta_deg"), _radians(phi_deg, "phi_deg")
    if theta.ndim > 1 or phi.ndim > 1:
        raise InputError("theta_deg and phi_deg must be 1-D axes; pattern_at takes any directions")
    if theta.size * phi.size > MAX_DIRECTIONS:
        raise InputError(f"a grid may hold at most {MAX_DIRECTIONS:,} directions")
    if theta.size == 0 or phi.size == 0:
        return np.zeros((theta.size, phi.size), complex)
    radiator = Radiator(array, None, polarization)
    return radiator.on_grid(np.atleast_1d(_off_poles(theta, polarization)), np.atleast_1d(phi))


def pattern_at(
    array: Array, theta_deg: ArrayLike, phi_deg: ArrayLike, *, polarization: Polarization = "total"
) -> np.ndarray:
    """The complex far field of an array, in any directions.

    The field is F(u) = Σ wₙ gₙ(u) exp(+j2π pₙ·u), with the weights w, the element patterns g and the positions p in
    wavelengths. It is not normalised, and its error is within 10⁻⁵ of Σ|w|.

    Parameters
    ----------
    array : Array
        The array, with its weights and its element.
    theta_deg : array_like
        The angle θ of each direction from +z, in degrees.
    phi_deg : array_like
        The angle φ of each direction from +x towards +y, in degrees. It must broadcast with `theta_deg`.
    polarization : str, optional
        The component of a polarised element's field: "total", "co", "cross", "theta", "phi", "rhcp" or "lhcp".
        The default, "total", is the whole field's magnitude with the phase of its co-polar part.

    Returns
    -------
    numpy.ndarray
        The complex field, in the shape to which the two angles broadcast.

    Raises
    ------
    InputError
        If the angles are not finite numbers or do not broadcast, or the element has no such component.

    See Also
    --------
    pattern_grid : The field on a grid of θ and φ, which is faster there.

    Examples
    --------
    Four elements at half a wavelength, steered to θ = 30°, add up in phase there and cancel at broadside.

    >>> import arraysmith
    >>> line = arraysmith.Array([[0.5 * n, 0, 0] for n in range(4)]).steered(30, 0)
    >>> field = arraysmith.pattern_at(line, [0, 30, 45], 0)
    >>> abs(field).round(2).tolist()
    [0.0, 4.0, 3.02]
    """
    theta, phi = _radians(theta_deg, "theta_deg"), _radians(phi_deg, "phi_deg")
    radiator = Radiator(array, None, polarization)
    theta = _off_poles(theta, polarization)
    farthest = (np.abs(radiator.sources.centre) + radiator.sources.half_extent).max()
    to_vectors = engine.direction_vectors if farthest < _POLYNOMIAL_REACH_WL else from_radians
    try:
        vectors = to_vectors(theta, phi)
    except ValueError:
        raise InputError(f"the shapes {theta.shape} and {phi.shape} of θ and φ do not broadcast") from None
    is_small = vectors.size * len(array) < _PRECISE_TERMS
    return radiator.at(vectors, precise=is_small and not radiator.isotropic)


def _off_poles(theta: np.ndarray, polarization: Polarization) -> np.ndarray:
    """θ moved just off the poles, where the components along θ and φ depend on a φ that a unit vector would forget."""
    if polarization == "total":
        return theta
    is_at_pole = np.abs(np.sin(theta)) < 1e-12
    return np.where(is_at_pole, theta + _OFF_POLE_RAD * np.cos(theta), theta)


def _radians(degrees: ArrayLike, field: str) -> np.ndarray:
    """A user's angles in radians. If they are not finite numbers, an `InputError` names `field`."""
    try:
        angles = np.radians(np.asarray(degrees, dtype=float))
    except (TypeError, ValueError):
        raise InputError("must be numbers", field) from None
    if not np.isfinite(angles).all():
        raise InputError("must be finite", field)
    return angles
