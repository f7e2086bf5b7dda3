"""The field of elements that are turned differently, by the quickest way that holds the error bound.

With each element's rotation Rₙ, the field is F(u) = Σ wₙ Rₙ g(Rₙᵀu) exp(j2π pₙ·u), and g does not come out of the sum.
An analytic element is a real profile times a constant current (see `model/element_field.py`). So the currents are
summed, and turned into a field once for each direction. There are three ways:

- A constant profile, such as a short dipole's, leaves an ordinary array factor for each component of the current.
- A pattern with no edge adds only a few harmonics to the array's, so `bandlimited` interpolates from a coarse grid.
- Any other is summed term by term, in `turned_sums`.
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from arraysmith.base.compute import in_chunks
from arraysmith.base.trig import phasors
from arraysmith.model.element import Element
from arraysmith.model.element_field import SCALAR, fields_of, profile_of, radiated, table_of_element
from arraysmith.pattern import bandlimited, engine
from arraysmith.pattern.gridding import scattered_from
from arraysmith.pattern.resampling import grid_from
from arraysmith.pattern.sources import Sources
from arraysmith.pattern.turned_sums import sum_currents, sum_profiles, sum_tables

_TILE = 16  # The side of a tile of a grid, whose 256 directions are one block of the sums.
_FEW_DIRECTIONS = 2000  # Up to here, one sum that shares its sines among three array factors is quicker. Set by trial.
_HARMONICS_PER_WAVELENGTH = 8  # For the radius of an element's own sources: 2π, and a margin.

# A term is one element in one direction.
_NS_PER_TABLE_TERM = 15
_NS_PER_PROFILE_TERM = 1.6
_NS_PER_CURRENT_TERM = 2.0
_PRECISE_COST_RATIO = 3
_SETUP_DIRECTIONS = 16  # Preparing an element for a sum costs as much as so many directions.
_NS_TO_FIND_SERIES = 2e6  # Besides the sums for its samples.
_NS_TO_REUSE_SERIES = 1e6
_NS_PER_SERIES_VALUE = 60  # For one component in one scattered direction.


class Turned:
    """Elements of one kind, each with its own frame (rows x′, y′ and z′).

    Fields are [component, direction], with three Cartesian components, or one for a scalar element.
    """

    def __init__(
        self, element: Element, frequency: float | None, positions: np.ndarray, frames: np.ndarray, weights: np.ndarray
    ) -> None:
        self.element, self.frequency, self.positions = element, frequency, positions
        self.frames = np.ascontiguousarray(frames)
        self.table = table_of_element(element, frequency)
        self.profile = profile_of(element)
        self.component_count = 3 if element.is_polarised else 1
        if self.table:
            phase_centres = positions + self.table.centre @ frames
        else:
            phase_centres = positions - self.profile.depth * frames[:, 2]
        self.sources = Sources(phase_centres, weights)
        if self.profile.source == SCALAR:
            unit_currents = np.ones((1, 1))
        else:
            unit_currents = np.einsum("i,nij->jn", self.profile.vector, frames)
        self._currents = unit_currents * self.sources.weights  # [component, element]
        self._factors = self._array_factors(phase_centres)
        self._rings = self._ring_sampling()

    def _array_factors(self, phase_centres: np.ndarray) -> list[Sources | None] | None:
        """For a constant profile, the sources of each component of the current, or None for one that has none."""
        if self.table is not None or not self.profile.is_constant:
            return None
        return [
            Sources(phase_centres, currents * self.sources.scale) if np.abs(currents).max() > 1e-13 else None
            for currents in self._currents
        ]

    def _ring_sampling(self) -> bandlimited.RingSampling | None:
        """The rings that fix the field, or None if the pattern has an edge, and so has every harmonic."""
        if self.table:
            if self.table.degree is None:
                return None
            return bandlimited.RingSampling(self.sources, self.table.degree)
        if self.profile.has_kinks:
            return None
        return bandlimited.RingSampling(self.sources, 1 + math.ceil(_HARMONICS_PER_WAVELENGTH * self.profile.size))

    def components(self, k: np.ndarray, precise: bool) -> np.ndarray:
        """The field at unit vectors (3 × M)."""
        directions = k.shape[1]
        if self._factors is not None and directions > _FEW_DIRECTIONS:
            return self._from_factors(lambda sources: engine.array_factor(sources, k.T, precise, unit=True), k)
        if not precise and self._factors is None and self._is_series_cheaper_at(directions):
            sums = np.array([scattered_from(series, k) for series in self._series])
        else:
            sums = self._summed(k, precise)
        for component in sums:
            self.sources.restore(component, k)
        return radiated(sums, k, self.profile.source)

    def on_grid(self, theta: np.ndarray, phi: np.ndarray, k: np.ndarray, precise: bool) -> np.ndarray:
        """The field on the grid of θ and φ, whose unit vectors are `k`, row after row."""
        if self._factors is not None:
            return self._from_factors(lambda sources: engine.array_factor_grid(sources, theta, phi, precise).ravel(), k)
        field = np.empty((self.component_count, k.shape[1]), complex)
        if not precise and self._series_cost_ns() < self._direct_cost_ns(k.shape[1]):
            for component, series in zip(field, self._series, strict=True):
                grid_from(series, self.sources, theta, phi, component.reshape(len(theta), -1))
            return radiated(field, k, self.profile.source)
        # In compact tiles of directions, nearly half of the elements face away from the whole tile.
        order = _tile_order(len(theta), len(phi))
        field[:, order] = self.components(k.take(order, axis=1), precise)
        return field

    def each(self, k: np.ndarray) -> np.ndarray:
        """The field of each element for a weight of 1, as [component, direction, element]."""
        return fields_of(self.element, self.frequency, self.frames, k) * phasors(k.T @ self.positions.T)

    def grid_cost_ns(self, theta: np.ndarray, phi: np.ndarray, precise: bool) -> float:
        """The estimated time of `on_grid`."""
        if self._factors is not None:  # There is an array factor for each of three components.
            return 3 * engine.grid_cost_ns(self.sources, theta, phi, precise)
        direct_ns = self._direct_cost_ns(len(theta) * len(phi))
        if precise:
            return _PRECISE_COST_RATIO * direct_ns
        return min(direct_ns, self._series_cost_ns())

    def _from_factors(self, array_factor: Callable[[Sources], np.ndarray], k: np.ndarray) -> np.ndarray:
        """The field of a constant profile. `array_factor` gives that of one component's sources at `k`."""
        assert self._factors is not None
        currents = np.zeros((self.component_count, k.shape[1]), complex)
        for component, sources in zip(currents, self._factors, strict=True):
            if sources is not None:
                component[:] = array_factor(sources)
        return radiated(currents, k, self.profile.source)

    def _direct_cost_ns(self, directions: float) -> float:
        ns_per_term = _NS_PER_TABLE_TERM if self.table else _NS_PER_PROFILE_TERM
        return ns_per_term * self.sources.count * directions

    def _series_cost_ns(self) -> float:
        if self._rings is None:
            return math.inf
        if "_series" in vars(self):  # The cached property has been worked out.
            return _NS_TO_REUSE_SERIES
        return _NS_TO_FIND_SERIES + self._direct_cost_ns(self._rings.samples)

    def _is_series_cheaper_at(self, directions: int) -> bool:
        """Whether reading the series in so many scattered directions is quicker than a direct sum."""
        reading_ns = _NS_PER_SERIES_VALUE * self.component_count * directions
        return self._series_cost_ns() + reading_ns < self._direct_cost_ns(directions)

    @cached_property
    def _series(self) -> list[np.ndarray]:
        """The series of each component of `_summed`."""
        assert self._rings is not None
        return self._rings.series(lambda k: self._summed(k, precise=False))

    def _summed(self, k: np.ndarray, precise: bool) -> np.ndarray:
        """The direct sum, centred and scaled. It is the field of a table, but the current of an analytic element."""
        count, xyz = k.shape[1], self.sources.xyz
        sums = np.zeros((self.component_count, count), complex)
        if self._factors is not None:
            in_chunks(
                sum_currents,
                count,
                _NS_PER_CURRENT_TERM * count * self.sources.count,
                xyz,
                self._current_parts,
                k,
                sums,
            )
            return sums
        dtype = np.float64 if precise else np.float32
        cost = self._direct_cost_ns(count + _SETUP_DIRECTIONS)
        if precise:
            cost *= _PRECISE_COST_RATIO
        if self.table:
            table = (self.table.padded, self.table.extent.cosines)
            in_chunks(
                sum_tables, count, cost, *table, self.frames, xyz, self.sources.weights, np.zeros(1, dtype), k, sums
            )
        else:
            profile = (self._profile_axes, self.profile.polynomials, self.profile.kind, float(self.profile.parameter))
            currents = np.ascontiguousarray(self._currents.T).view(float).astype(dtype)
            in_chunks(sum_profiles, count, cost, *profile, xyz, currents, k, sums)
        return sums

    @cached_property
    def _current_parts(self) -> np.ndarray:
        """The currents as 6 × N: the real parts of their components, and then the imaginary ones."""
        return np.ascontiguousarray(np.r_[self._currents.real, self._currents.imag])

    @cached_property
    def _profile_axes(self) -> np.ndarray:
        """The profile's axes for each element, as [element, axis, global coordinate]."""
        return np.ascontiguousarray(np.einsum("ai,nij->naj", self.profile.axes, self.frames))


@lru_cache(maxsize=4)
def _tile_order(rows: int, columns: int) -> np.ndarray:
    """The flat indices of a grid, down each column of a band of `_TILE` rows, so that runs of them are compact."""
    index = np.full((math.ceil(rows / _TILE) * _TILE, columns), -1)  # −1 pads the last band.
    index[:rows] = np.arange(rows * columns).reshape(rows, columns)
    order = index.reshape(-1, _TILE, columns).transpose(0, 2, 1).ravel()
    return order[order >= 0]
