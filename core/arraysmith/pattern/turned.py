"""The field of elements that are turned differently, by the quickest way that holds the error bound."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from arraysmith.base.compute import in_chunks
from arraysmith.base.trig import phasors
from arraysmith.model.element import Element
from arraysmith.model.element_field import fields_of, profile_of, radiated, table_of_element
from arraysmith.pattern import bandlimited, engine
from arraysmith.pattern.gridding import scattered_from
from arraysmith.pattern.resampling import grid_from
from arraysmith.pattern.sources import Sources
from arraysmith.pattern.turned_sums import sum_currents, sum_profiles, sum_tables

_TILE = 16
_FEW_DIRECTIONS = 2000


class Turned:
    """Fields are [component, direction]: Cartesian, or one scalar."""

    def __init__(
        self, element: Element, frequency: float | None, positions: np.ndarray, frames: np.ndarray, weights: np.ndarray
    ) -> None:
        self.element, self.frequency, self.positions = element, frequency, positions
        self.frames = np.ascontiguousarray(frames)
        self.table, self.profile = table_of_element(element, frequency), profile_of(element)
        centres = positions - self.profile.depth * frames[:, 2]
        if self.table:
            centres = positions + self.table.centre @ frames
        self.sources = Sources(centres, weights)
        self.parts = 3 if element.is_polarised else 1
        vectors = np.einsum("i,nij->jn", self.profile.vector, frames) if self.profile.source else np.ones((1, 1))
        self._currents = vectors * self.sources.weights
        self._factors = None
        if self.profile.is_constant and self.table is None:  # That leaves three scalar array factors.
            self._factors = [
                Sources(centres, row * self.sources.scale) if np.abs(row).max() > 1e-13 else None
                for row in self._currents
            ]
        # A pattern with no edge adds only a few harmonics to the array's.
        own = (
            self.table.degree
            if self.table
            else None
            if self.profile.is_front_only
            else 1 + math.ceil(8 * self.profile.size)
        )
        self.band = None if own is None else bandlimited.Band(self.sources, own)
        self._pair_ns = 15 if self.table else 1.6

    def components(self, k: np.ndarray, precise: bool) -> np.ndarray:
        if self._factors is not None and k.shape[1] > _FEW_DIRECTIONS:
            return self._from_factors(lambda sources: engine.array_factor(sources, k.T, precise, unit=True), k)
        if not (precise or self._factors) and self._series_cost_ns() + 60 * self.parts * k.shape[
            1
        ] < self._direct_cost_ns(k.shape[1]):
            found = np.array([scattered_from(series, k) for series in self._series])
        else:
            found = self._summed(k, precise)
        for row in found:
            self.sources.restore(row, k)
        return radiated(found, k, self.profile.source)

    def on_grid(self, theta: np.ndarray, phi: np.ndarray, k: np.ndarray, precise: bool) -> np.ndarray:
        if self._factors is not None:
            return self._from_factors(lambda sources: engine.array_factor_grid(sources, theta, phi, precise).ravel(), k)
        found = np.empty((self.parts, k.shape[1]), complex)
        if not precise and self._series_cost_ns() < self._direct_cost_ns(k.shape[1]):
            for row, series in zip(found, self._series, strict=True):
                grid_from(series, self.sources, theta, phi, row.reshape(len(theta), -1))
            return radiated(found, k, self.profile.source)
        # In compact tiles of directions, nearly half of the elements face away from the whole tile.
        order = _tile_order(len(theta), len(phi))
        found[:, order] = self.components(k.take(order, axis=1), precise)
        return found

    def each(self, k: np.ndarray) -> np.ndarray:
        """[component, direction, element]"""
        return fields_of(self.element, self.frequency, self.frames, k) * phasors(k.T @ self.positions.T)

    def grid_cost_ns(self, theta: np.ndarray, phi: np.ndarray, precise: bool) -> float:
        if self._factors is not None:
            return 3 * engine.grid_cost_ns(self.sources, theta, phi, precise)
        direct = self._direct_cost_ns(len(theta) * len(phi))
        return 3 * direct if precise else min(direct, self._series_cost_ns())

    def _from_factors(self, factor: Callable[[Sources], np.ndarray], k: np.ndarray) -> np.ndarray:
        found = np.zeros((self.parts, k.shape[1]), complex)
        for row, sources in zip(found, self._factors or (), strict=True):
            if sources is not None:
                row[:] = factor(sources)
        return radiated(found, k, self.profile.source)

    def _direct_cost_ns(self, directions: float) -> float:
        return self._pair_ns * self.sources.count * directions

    def _series_cost_ns(self) -> float:
        if self.band is None:
            return math.inf
        return 1e6 if "_series" in vars(self) else 2e6 + self._direct_cost_ns(self.band.samples)

    @cached_property
    def _series(self) -> list[np.ndarray]:
        assert self.band is not None
        return self.band.series(lambda k: self._summed(k, False))

    def _summed(self, k: np.ndarray, precise: bool) -> np.ndarray:
        """Centred and scaled; of an analytic element, the currents."""
        count, profile = k.shape[1], self.profile
        found, kind = np.zeros((self.parts, count), complex), np.zeros(1, np.float64 if precise else np.float32)
        cost = self._direct_cost_ns(count + 16) * (3 if precise else 1)
        if self._factors is not None:
            in_chunks(
                sum_currents, count, 2.0 * count * self.sources.count, self.sources.xyz, self._current_parts, k, found
            )
        elif self.table:
            arguments = (
                self.table.padded,
                self.table.extent.cosines,
                self.frames,
                self.sources.xyz,
                self.sources.weights,
            )
            in_chunks(sum_tables, count, cost, *arguments, kind, k, found)
        else:
            shape = (self._profile_axes, profile.polynomials, profile.kind, float(profile.parameter))
            currents = np.ascontiguousarray(self._currents.T).view(float).astype(kind.dtype)
            in_chunks(sum_profiles, count, cost, *shape, self.sources.xyz, currents, k, found)
        return found

    @cached_property
    def _current_parts(self) -> np.ndarray:
        return np.ascontiguousarray(np.r_[self._currents.real, self._currents.imag])

    @cached_property
    def _profile_axes(self) -> np.ndarray:
        return np.ascontiguousarray(np.einsum("ai,nij->naj", self.profile.axes, self.frames))


@lru_cache(maxsize=4)
def _tile_order(rows: int, columns: int) -> np.ndarray:
    index = np.full((-(-rows // _TILE) * _TILE, columns), -1)
    index[:rows] = np.arange(rows * columns).reshape(rows, columns)
    order = index.reshape(-1, _TILE, columns).transpose(0, 2, 1).ravel()
    return order[order >= 0]
