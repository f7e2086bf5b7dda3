"""The far field F(u) = Σ w g(u) exp(j2π p·u) of an `Array`."""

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
from arraysmith.pattern import engine
from arraysmith.pattern.coupled import EmbeddedFields, WireFields
from arraysmith.pattern.lattice import Lattice
from arraysmith.pattern.sources import Sources
from arraysmith.pattern.turned import Turned

# Polynomial sines are good to 1e-14, which the phases of more distant elements would feel.
_POLYNOMIAL_REACH_WL = 1e6
_DIRECTIONS_AT_ONCE = 1_500_000
_PRECISE_TERMS = 30_000  # So few cost nothing in float64.


class Radiator:
    """An array prepared for repeated evaluation, in one polarisation. It hides how its elements radiate.

    With `axes` (rows), directions are given in that frame and phases refer to the array's centre. The total of a vector
    field is given as one complex number: its magnitude, with the phase of its co-polar part.
    """

    def __init__(self, array: Array, axes: np.ndarray | None = None, polarization: Polarization = "total") -> None:
        if checked_polarization(polarization) != "total" and not array.is_polarised:
            raise InputError(f"must be total: the element ({array.element.describe()}) has none", "polarization")
        positions, self.frames, origin = array.positions, element_frames(array), np.zeros(3)
        self.array, self.polarization, self.axes = array, polarization, np.eye(3) if axes is None else axes
        if axes is not None:
            positions, origin = about_middle(positions)
            positions, middle = about_middle(rotated(positions, axes))
            # Rotation leaves rounding dust, which would hide that the array is flat or straight.
            positions[:, np.ptp(positions, axis=0) < 1e-9] = 0
            positions, origin = np.ascontiguousarray(positions), origin + middle @ axes
            self.frames = rotated(self.frames, axes)
        self.positions, self.sources = positions, Sources(positions, array.weights)
        self.isotropic = array.element.is_isotropic and not array.is_coupled
        self.alike = len(self.frames) == 1 and not array.is_coupled  # The field is an array factor times one pattern.
        self.coupled: WireFields | EmbeddedFields | None = None
        if array.is_coupled:
            self.coupled = EmbeddedFields(array, self.axes) if array.ports else WireFields(array, self.axes, origin)
        self._each_own = self.coupled or (
            None if self.alike else Turned(array.element, array.wave.frequency, positions, self.frames, array.weights)
        )
        self._bases: dict[str, Basis] = {}

    @property
    def radius(self) -> float:
        """Of the sphere that holds all that radiates."""
        return self.coupled.radius if self.coupled else self.sources.radius + self.centre_offset

    @cached_property
    def lattice(self) -> Lattice | None:
        return Lattice.of(self.positions, self.array.weights) if self.alike else None

    @property
    def radius_about_z(self) -> float:
        return self.coupled.radius_about_z if self.coupled else self.sources.radius_about_z + self.centre_offset

    @property
    def centre_offset(self) -> float:
        """How far imported elements radiate from their positions, where that matters: if they are turned
        differently.
        """
        table = None if self.alike else table_of_element(self.array.element, self.array.wave.frequency)
        return float(np.linalg.norm(table.centre)) if table else 0.0

    def _basis(self, polarization: Polarization) -> Basis:
        array = self.array
        if polarization == "total" and (self.alike or (array.element.is_dipole and not self.coupled)):
            return own_basis(array.element, array.wave.frequency, for_phase=True).seen_from(self.frames[0].T)
        if polarization in JONES:
            return Basis.named(polarization).seen_from(self.axes)
        co = co_basis(array, array.aim or ZENITH).seen_from(self.axes)
        return co.crossed if polarization == "cross" else co

    def _picked(self, fields: np.ndarray, k: np.ndarray, polarization: Polarization | None = None) -> np.ndarray:
        if len(fields) == 1:
            return fields[0]
        if (polarization := polarization or self.polarization) not in self._bases:
            self._bases[polarization] = self._basis(polarization)
        return self._bases[polarization].component(fields, k, whole=polarization == "total")

    def _pattern(self, k: np.ndarray) -> np.ndarray:
        """Components × directions, of elements that are alike."""
        return fields_of(self.array.element, self.array.wave.frequency, self.frames, k)[..., 0]

    def components(self, vectors: np.ndarray) -> np.ndarray:
        """Cartesian components × M directions; for scalar elements 1 × M."""
        k = _by_axis(vectors)
        if self._each_own:
            return self._each_own.components(k, True)
        return self._pattern(k) * engine.array_factor(self.sources, k.T, precise=True)

    def at(self, vectors: np.ndarray, precise: bool = False) -> np.ndarray:
        if self.isotropic:
            return engine.array_factor(self.sources, vectors, precise, unit=True)
        k = _by_axis(vectors)
        if self._each_own:
            return self._picked(self._each_own.components(k, precise), k).reshape(vectors.shape[:-1])
        field = engine.array_factor(self.sources, k.T, precise, unit=True) * self._picked(self._pattern(k), k)
        return field.reshape(vectors.shape[:-1])

    def on_grid(self, theta: np.ndarray, phi: np.ndarray, precise: bool = False) -> np.ndarray:
        if self.isotropic:
            return engine.array_factor_grid(self.sources, theta, phi, precise)
        step = max(1, _DIRECTIONS_AT_ONCE // len(phi))
        if len(theta) > step:
            return np.vstack([self.on_grid(theta[at : at + step], phi, precise) for at in range(0, len(theta), step)])
        k: np.ndarray = np.empty((3, len(theta), len(phi)))
        np.multiply(np.sin(theta)[:, None], np.array([np.cos(phi), np.sin(phi)])[:, None], out=k[:2])
        k[2] = np.cos(theta)[:, None]
        k = k.reshape(3, -1)
        if self._each_own:
            return self._picked(self._each_own.on_grid(theta, phi, k, precise), k).reshape(len(theta), -1)
        field = engine.array_factor_grid(self.sources, theta, phi, precise)
        field *= self._picked(self._pattern(k), k).reshape(field.shape)
        return field

    def grid_cost_ns(self, theta: np.ndarray, phi: np.ndarray, precise: bool = False) -> float:
        if self._each_own:
            return self._each_own.grid_cost_ns(theta, phi, precise)
        return engine.grid_cost_ns(self.sources, theta, phi, precise)

    def rows(self, vectors: np.ndarray, polarization: Polarization = "total") -> np.ndarray:
        """[direction, part, element]: what turns weights into field. The total has one part, or two orthogonal ones."""
        k = _by_axis(vectors)
        if self._each_own is None:
            rows = phasors(k.T @ self.positions.T)[:, None]
            return rows if self.isotropic else rows * self._picked(self._pattern(k), k, polarization)[:, None, None]
        fields = self._each_own.each(k)
        names: Sequence[Polarization] = (
            ("theta", "phi") if len(fields) == 3 and polarization == "total" else (polarization,)
        )
        return np.stack([self._picked(fields, k, name) for name in names], axis=1)


def _by_axis(vectors: np.ndarray) -> np.ndarray:
    return np.require(vectors.reshape(-1, 3).T, float, ["C", "W"])


def pattern_grid(
    array: Array, theta_deg: ArrayLike, phi_deg: ArrayLike, *, polarization: Polarization = "total"
) -> np.ndarray:
    """The complex, unnormalised field on the grid of two 1-D axes: shape (len(θ), len(φ))."""
    theta, phi = _radians(theta_deg, "theta_deg"), _radians(phi_deg, "phi_deg")
    if theta.ndim > 1 or phi.ndim > 1:
        raise InputError("theta_deg and phi_deg must be 1-D axes; pattern_at takes any directions")
    if theta.size * phi.size > MAX_DIRECTIONS:
        raise InputError(f"a grid may hold at most {MAX_DIRECTIONS:,} directions")
    if not theta.size * phi.size:
        return np.zeros((theta.size, phi.size), complex)
    return Radiator(array, None, polarization).on_grid(
        np.atleast_1d(_off_poles(theta, polarization)), np.atleast_1d(phi)
    )


def pattern_at(
    array: Array, theta_deg: ArrayLike, phi_deg: ArrayLike, *, polarization: Polarization = "total"
) -> np.ndarray:
    """The complex, unnormalised field at any directions; the two arguments broadcast together."""
    theta, phi = _radians(theta_deg, "theta_deg"), _radians(phi_deg, "phi_deg")
    radiator, theta = Radiator(array, None, polarization), _off_poles(theta, polarization)
    far = (np.abs(radiator.sources.centre) + radiator.sources.half_extent).max()
    try:
        vectors = engine.direction_vectors(theta, phi) if far < _POLYNOMIAL_REACH_WL else from_radians(theta, phi)
    except ValueError:
        raise InputError(f"the shapes {theta.shape} and {phi.shape} of θ and φ do not broadcast") from None
    return radiator.at(vectors, precise=not radiator.isotropic and vectors.size * len(array) < _PRECISE_TERMS)


def _off_poles(theta: np.ndarray, polarization: Polarization) -> np.ndarray:
    """At a pole the components along θ and φ depend on φ, which a unit vector would forget."""
    return (
        theta
        if polarization == "total"
        else np.where(np.abs(np.sin(theta)) < 1e-12, theta + 1e-9 * np.cos(theta), theta)
    )


def _radians(degrees: ArrayLike, field: str) -> np.ndarray:
    try:
        angles = np.radians(np.asarray(degrees, dtype=float))
    except (TypeError, ValueError):
        raise InputError("must be numbers", field) from None
    if not np.isfinite(angles).all():
        raise InputError("must be finite", field)
    return angles
