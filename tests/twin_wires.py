"""The twin's thin wire dipoles, by Galerkin's method of moments with piecewise sinusoids.

Lengths are in wavelengths. Each inner node of a wire carries one basis current, sin k(d − |s|)/sin kd over the two
segments of length d beside it. Its field has a closed form in the distances R to its three nodes (Balanis, Antenna
Theory, "Near field of dipole"). With c = (1, −2 cos kd, 1), and z and ρ measured along and from the wire:

    E_z = −jη/(4π sin kd) Σ cᵢ exp(−jkRᵢ)/Rᵢ        E_ρ = jη/(4πρ sin kd) Σ cᵢ (z − zᵢ) exp(−jkRᵢ)/Rᵢ

The impedances are Zₘₙ = −∫ fₘ t·Eₙ ds along the direction t of each wire. A wire sees its own field at its surface.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import roots_legendre

IMPEDANCE_OF_SPACE = 376.730313
K = 2 * np.pi
SEGMENTS = 22
GAUSS_POINTS = 16  # On each segment. They crowd towards its ends, where a wire's own field peaks.


@dataclass(frozen=True, eq=False)
class Wires:
    """Solved wires. `currents[wire, node, port]` flow when a unit wave, of ½ W, meets that port."""

    centres: np.ndarray
    directions: np.ndarray
    length: float
    ground: tuple | None
    currents: np.ndarray
    s: np.ndarray

    def free_field(self, waves, u):
        """The peak r·E of the currents without their images: −jηk/4π ∫ I(s) exp(jk r(s)·u) ds, across u."""
        step, cosines = self.length / SEGMENTS, u @ self.directions.T
        one_basis = K * step**2 / np.sin(K * step) * np.sinc(step * (1 + cosines)) * np.sinc(step * (1 - cosines))
        # From node to node the phase grows by one step, so the sum along a wire is a polynomial.
        along = np.polynomial.polynomial.polyval(np.exp(1j * K * step * cosines), (self.currents @ waves).T, False)
        first_nodes = self.centres + (step - self.length / 2) * self.directions
        moments = (one_basis * along * np.exp(1j * K * (u @ first_nodes.T))) @ self.directions
        across = moments - u * np.sum(moments * u, axis=1, keepdims=True)
        return -1j * IMPEDANCE_OF_SPACE * K / (4 * np.pi) * across


def impedances_from(source_centre, source_direction, centres, directions, length, radius):
    """Z between every basis current of every wire (rows) and those of one source wire (columns)."""
    step, nodes = length / SEGMENTS, np.linspace(-length / 2, length / 2, SEGMENTS + 1)
    points, shares = roots_legendre(GAUSS_POINTS)
    s = (nodes[:-1, None] + step * (points + 1) / 2).ravel()
    basis = np.sin(K * np.maximum(step - np.abs(s - nodes[1:-1, None]), 0)) / np.sin(K * step)
    integrate = basis * np.tile(shares, SEGMENTS) * step / 2

    offsets = centres[:, None] + s[:, None] * directions[:, None] - source_centre  # [wire, point, 3]
    z = offsets @ source_direction
    outwards = offsets - z[..., None] * source_direction
    rho_squared = np.maximum(np.sum(outwards**2, axis=-1), radius**2)[..., None]
    from_nodes = z[..., None] - nodes  # [wire, point, source node]
    distances = np.sqrt(rho_squared + from_nodes**2)

    radial_share = np.einsum("wpi,wi->wp", outwards, directions)[..., None] * from_nodes / rho_squared
    axial_share = (directions @ source_direction)[:, None, None]
    of_nodes = integrate @ ((axial_share - radial_share) * np.exp(-1j * K * distances) / distances)
    of_bases = of_nodes[..., :-2] - 2 * np.cos(K * step) * of_nodes[..., 1:-1] + of_nodes[..., 2:]
    return 1j * IMPEDANCE_OF_SPACE / (4 * np.pi * np.sin(K * step)) * of_bases.reshape(-1, SEGMENTS - 1)


def solve(centres, directions, length, radius, port_impedance, ground=None):
    """Solves all wires together. `ground` is a plane's normal, and its level along that normal.

    A port is a gap at the wire's middle, in series with the impedance Z₀ of its line. A wave a is then a source of
    2√Z₀ a volts, and b = a − √Z₀ I comes back. A dead wire has a = 0, and keeps its load.
    """

    def matrix_from(source_centres, source_directions):
        sources = zip(source_centres, source_directions, strict=True)
        return np.hstack([impedances_from(*source, centres, directions, length, radius) for source in sources])

    matrix = matrix_from(centres, directions)
    if ground is not None:  # An image is its wire mirrored, with the current reversed.
        normal, level = ground
        mirror = np.eye(3) - 2 * np.outer(normal, normal)
        matrix -= matrix_from(centres @ mirror + 2 * level * normal, directions @ mirror)
    count = len(centres)
    gaps = np.arange(count) * (SEGMENTS - 1) + SEGMENTS // 2 - 1
    matrix[gaps, gaps] += port_impedance
    currents = np.linalg.solve(matrix, 2 * np.sqrt(port_impedance) * np.eye(len(matrix))[:, gaps])
    s = np.eye(count) - np.sqrt(port_impedance) * currents[gaps]
    return Wires(centres, directions, length, ground, currents.reshape(count, SEGMENTS - 1, count), s)
