"""The fields of coupled elements: solved wires, and a solver's embedded patterns.

The weights are the waves a sent to the ports, and the field is Σ aₙ eₙ(u). Here eₙ is the peak r·E of port n for ½ W
incident, with the other ports matched. Both classes give `Radiator` the same methods as `Turned` does, and their power.
"""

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
_NS_PER_TABLE_DIRECTION = 600.0


class WireFields:
    """The field of solved wires. Each wire, and its image in a ground plane, radiates as a few short dipoles along it.

    Coordinates are (p − `origin`) along `axes`.
    """

    def __init__(self, array: Array, axes: np.ndarray, origin: np.ndarray) -> None:
        array, self._in_use = with_terminated(array)
        self._weights = array.weights
        self.solution = solve_wires(array)
        wires = Wires.of(array)
        self._normal = None if wires.normal is None else axes @ wires.normal

        sets, nodes = wires.with_images(), self.solution.nodes
        points = np.array([each.centres[:, None] + nodes[:, None] * each.directions[:, None] for each in sets])
        self._points = (points - origin) @ axes.T  # [wires or images, wire, node, 3]
        self._directions = np.array([each.sign * each.directions for each in sets]) @ axes.T

        moments = np.tile(self.solution.moments.reshape(-1, len(array)) @ array.weights, len(sets))
        dipole_frames = frames(np.repeat(self._directions.reshape(-1, 3), len(nodes), axis=0))
        self._dipoles = Turned(_SHORT_DIPOLE, None, self._points.reshape(-1, 3), dipole_frames, moments)
        self.radius = self._dipoles.sources.radius
        self.radius_about_z = self._dipoles.sources.radius_about_z

    def _in_front(self, k: np.ndarray) -> np.ndarray | float:
        """A factor for each direction, which is 0 behind the ground plane and otherwise 1."""
        if self._normal is None:
            return 1.0
        return np.einsum("i,im->m", self._normal, k) >= -1e-12

    def grid_cost_ns(self, theta: np.ndarray, phi: np.ndarray, precise: bool) -> float:
        """The estimated time of `on_grid`."""
        return self._dipoles.grid_cost_ns(theta, phi, precise)

    def components(self, k: np.ndarray, precise: bool) -> np.ndarray:
        """The field [component, direction] at unit vectors (3 × M)."""
        return self._dipoles.components(k, precise) * self._in_front(k)

    def on_grid(self, theta: np.ndarray, phi: np.ndarray, k: np.ndarray, precise: bool) -> np.ndarray:
        """The field [component, direction] on the grid of θ and φ, whose unit vectors are `k`."""
        return self._dipoles.on_grid(theta, phi, k, precise) * self._in_front(k)

    def each(self, k: np.ndarray) -> np.ndarray:
        """The field of each port in use, as [component, direction, port]."""
        moments = self.solution.moments.reshape(-1, len(self._weights))[:, self._in_use]
        currents = np.zeros((3, k.shape[1], moments.shape[1]), complex)
        for points, directions in zip(self._points, self._directions, strict=True):
            waves = phasors(k.T @ points.reshape(-1, 3).T)
            node_directions = np.repeat(directions, points.shape[1], axis=0)
            for component, along_axis in zip(currents, node_directions.T, strict=True):
                if np.abs(along_axis).max() > 1e-13:
                    component += (waves * along_axis) @ moments
        transverse = currents - k[..., None] * np.einsum("im,imn->mn", k, currents)
        return transverse * np.reshape(self._in_front(k), (-1, 1))

    def power_matrix(self) -> np.ndarray:
        """The matrix Γ for which aᴴΓa is the mean of |rE|² over the sphere.

        The wires lose nothing, so they radiate what their ports accept, and Γ = (1 − SᴴS)·η/4π.
        """
        s = self.solution.s[:, self._in_use]
        return (np.eye(s.shape[1]) - s.conj().T @ s) * (IMPEDANCE_OF_SPACE / (4 * np.pi))

    def power(self) -> float:
        """The mean of |rE|² over the sphere, from the power that the ports accept."""
        accepted = np.sum(np.abs(self._weights) ** 2 - np.abs(self.solution.s @ self._weights) ** 2)
        return float(accepted) * IMPEDANCE_OF_SPACE / (4 * np.pi)


class EmbeddedFields:
    """The field of a solver's embedded patterns, with directions and components along `axes`.

    The weighted tables are added first, so a direction costs the same however many ports there are.
    """

    def __init__(self, array: Array, axes: np.ndarray) -> None:
        assert array.ports is not None
        self._axes = axes
        self._in_use = array.ports.indices
        self._tables = array.ports.tables(array.wave.frequency or 0.0)
        self._scale = float(np.abs(array.weights).max())  # Keeps the weights within float32's range.
        self._weights = np.zeros(self._tables.values.shape[-1], np.complex64)
        self._weights[self._in_use] = array.weights / self._scale
        self.radius = self.radius_about_z = self._tables.degree / (2 * np.pi)

    @property
    def _summed_table(self) -> np.ndarray:
        return _weighted(self._tables, self._weights.tobytes())

    def _read(self, values: np.ndarray, k: np.ndarray) -> np.ndarray:
        """A table's field at unit vectors (3 × M). Both are along `axes`, and the table is in the global frame."""
        field = self._tables.read(values, np.einsum("ji,jm->im", self._axes, k))
        return field if len(field) == 1 else np.einsum("ij,j...->i...", self._axes, field)

    def components(self, k: np.ndarray, precise: bool) -> np.ndarray:
        """The field [component, direction] at unit vectors (3 × M). Tables have only one precision."""
        return self._read(self._summed_table, k) * self._scale

    def on_grid(self, theta: np.ndarray, phi: np.ndarray, k: np.ndarray, precise: bool) -> np.ndarray:
        """The field [component, direction] on the grid of θ and φ, whose unit vectors are `k`."""
        return self.components(k, precise)

    def each(self, k: np.ndarray) -> np.ndarray:
        """The field of each port in use, as [component, direction, port]."""
        return self._read(self._tables.values, k)[..., self._in_use]

    def grid_cost_ns(self, theta: np.ndarray, phi: np.ndarray, precise: bool) -> float:
        """The estimated time of `on_grid`."""
        return _NS_PER_TABLE_DIRECTION * len(theta) * len(phi)

    def power_matrix(self) -> np.ndarray:
        """The matrix Γ for which aᴴΓa is the mean of |rE|² over the sphere, by quadrature."""
        matrix = np.zeros((len(self._in_use),) * 2, complex)
        for weight, ring in self._tables.rings(self._tables.values):
            block = ring.reshape(-1, ring.shape[-1])[:, self._in_use].astype(complex)
            matrix += weight * (block.conj().T @ block)
        return matrix

    def power(self) -> float:
        """The mean of |rE|² over the sphere, by quadrature."""
        mean = sum(weight * float(np.vdot(ring, ring).real) for weight, ring in self._tables.rings(self._summed_table))
        return float(mean) * self._scale**2


@lru_cache(maxsize=2)
def _weighted(tables: PortTables, weights: bytes) -> np.ndarray:
    """The ports' tables summed with these complex64 weights. One analysis asks for the same sum several times."""
    values = tables.values
    return (values.reshape(-1, values.shape[-1]) @ np.frombuffer(weights, np.complex64)).reshape(values.shape[:-1])
