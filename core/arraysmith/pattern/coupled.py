"""The fields of coupled elements: solved wires, and a solver's embedded patterns. Both are peak r·E."""

from functools import lru_cache

import numpy as np

from arraysmith.base.directions import frames
from arraysmith.base.trig import phasors
from arraysmith.model.array import Array
from arraysmith.model.element import Element
from arraysmith.model.field_table import IMPEDANCE_OF_SPACE
from arraysmith.model.port_tables import PortTables
from arraysmith.model.terminated import with_terminated
from arraysmith.pattern.turned import Turned
from arraysmith.pattern.wires import Wires, solve_wires

_SHORT_DIPOLE = Element("short-dipole", axis="z")


class WireFields:
    """Each wire, and its image, radiates as a few short dipoles. Coordinates are (p − `origin`) along `axes`."""

    def __init__(self, array: Array, axes: np.ndarray, origin: np.ndarray) -> None:
        array, self._in_use = with_terminated(array)
        wires, self.solution = Wires.of(array), solve_wires(array)
        sets, nodes = wires.with_images(), self.solution.nodes
        self._normal = None if wires.normal is None else axes @ wires.normal
        points = np.array([each.centres[:, None] + nodes[:, None] * each.directions[:, None] for each in sets])
        self._points = (points - origin) @ axes.T  # [set, wire, node, 3]
        self._directions = np.array([each.sign * each.directions for each in sets]) @ axes.T
        moments = np.tile(self.solution.moments.reshape(-1, len(array)) @ array.weights, len(sets))
        turned = frames(np.repeat(self._directions.reshape(-1, 3), len(nodes), axis=0))
        self._dipoles = Turned(_SHORT_DIPOLE, None, self._points.reshape(-1, 3), turned, moments)
        self.radius, self.radius_about_z = self._dipoles.sources.radius, self._dipoles.sources.radius_about_z
        self.grid_cost_ns, self._weights = self._dipoles.grid_cost_ns, array.weights

    def _in_front(self, k: np.ndarray) -> np.ndarray | float:
        return 1.0 if self._normal is None else np.einsum("i,im->m", self._normal, k) >= -1e-12

    def components(self, k: np.ndarray, precise: bool) -> np.ndarray:
        return self._dipoles.components(k, precise) * self._in_front(k)

    def on_grid(self, theta: np.ndarray, phi: np.ndarray, k: np.ndarray, precise: bool) -> np.ndarray:
        return self._dipoles.on_grid(theta, phi, k, precise) * self._in_front(k)

    def each(self, k: np.ndarray) -> np.ndarray:
        moments = self.solution.moments.reshape(-1, len(self._weights))[:, self._in_use]
        rows = np.zeros((3, k.shape[1], moments.shape[1]), complex)
        for points, directions in zip(self._points, self._directions, strict=True):
            waves = phasors(k.T @ points.reshape(-1, 3).T)
            for row, parts in zip(rows, np.repeat(directions, points.shape[1], axis=0).T, strict=True):
                if np.abs(parts).max() > 1e-13:
                    row += (waves * parts) @ moments
        return (rows - k[..., None] * np.einsum("im,imn->mn", k, rows)) * np.reshape(self._in_front(k), (-1, 1))

    def power_matrix(self) -> np.ndarray:
        """The wires lose nothing, so they radiate what their ports accept."""
        s = self.solution.s[:, self._in_use]
        return (np.eye(s.shape[1]) - s.conj().T @ s) * (IMPEDANCE_OF_SPACE / (4 * np.pi))

    def power(self) -> float:
        accepted = np.sum(np.abs(self._weights) ** 2 - np.abs(self.solution.s @ self._weights) ** 2)
        return float(accepted) * IMPEDANCE_OF_SPACE / (4 * np.pi)


class EmbeddedFields:
    """The weighted tables are added first, so a direction costs the same however many ports there are."""

    def __init__(self, array: Array, axes: np.ndarray) -> None:
        assert array.ports is not None
        self._axes, self._kept = axes, array.ports.indices
        self._tables = array.ports.tables(array.wave.frequency or 0.0)
        self._scale = float(np.abs(array.weights).max())
        self._weights = np.zeros(self._tables.values.shape[-1], np.complex64)
        self._weights[self._kept] = array.weights / self._scale
        self.radius = self.radius_about_z = self._tables.degree / (2 * np.pi)

    @property
    def _sum(self) -> np.ndarray:
        return _weighted(self._tables, self._weights.tobytes())

    def _read(self, values: np.ndarray, k: np.ndarray) -> np.ndarray:
        found = self._tables.read(values, np.einsum("ji,jm->im", self._axes, k))
        return found if len(found) == 1 else np.einsum("ij,j...->i...", self._axes, found)

    def components(self, k: np.ndarray, precise: bool) -> np.ndarray:
        return self._read(self._sum, k) * self._scale

    def on_grid(self, theta: np.ndarray, phi: np.ndarray, k: np.ndarray, precise: bool) -> np.ndarray:
        return self.components(k, precise)

    def each(self, k: np.ndarray) -> np.ndarray:
        return self._read(self._tables.values, k)[..., self._kept]

    def grid_cost_ns(self, theta: np.ndarray, phi: np.ndarray, precise: bool) -> float:
        return 600.0 * len(theta) * len(phi)

    def power_matrix(self) -> np.ndarray:
        matrix = np.zeros((len(self._kept),) * 2, complex)
        for weight, ring in self._tables.rings(self._tables.values):
            block = ring.reshape(-1, ring.shape[-1])[:, self._kept].astype(complex)
            matrix += weight * (block.conj().T @ block)
        return matrix

    def power(self) -> float:
        mean = sum(weight * float(np.vdot(ring, ring).real) for weight, ring in self._tables.rings(self._sum))
        return float(mean) * self._scale**2


@lru_cache(maxsize=2)
def _weighted(tables: PortTables, weights: bytes) -> np.ndarray:
    """One analysis asks for the same sum several times."""
    values = tables.values
    return (values.reshape(-1, values.shape[-1]) @ np.frombuffer(weights, np.complex64)).reshape(values.shape[:-1])
