"""The even grid of θ and φ on which pattern tables are held.

θ goes in even steps from 0° to 180° inclusive, and φ from 0° to under 360°. A table on it is [θ, φ, component], and its
components are Eθ and Eφ, or one scalar.
"""

import numpy as np

from arraysmith.base.directions import from_radians, tangents


def grid_angles(rows: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """θ and φ of the grid in radians, shaped to broadcast."""
    return np.linspace(0, np.pi, rows)[:, None], np.arange(columns) * (2 * np.pi / columns)


def grid_vectors(rows: int, columns: int) -> np.ndarray:
    """The grid's directions as unit vectors, [θ, φ, xyz]."""
    return from_radians(*grid_angles(rows, columns))


def cartesian(values: np.ndarray, angles: tuple[np.ndarray, np.ndarray] | None = None) -> np.ndarray:
    """The table with x, y and z in the place of Eθ and Eφ, which are not smooth at the poles. A scalar stays one.

    `angles` are θ and φ in radians, for a table that is not on the even grid.
    """
    if values.shape[-1] == 1:
        return values
    along_theta, along_phi = tangents(*(angles or grid_angles(*values.shape[-3:-1])))
    precision = values.real.dtype
    return values[..., :1] * along_theta.astype(precision) + values[..., 1:] * along_phi.astype(precision)


def ring_weights(rows: int) -> np.ndarray:
    """The weight of each ring of constant θ in the mean over the sphere.

    Even steps of θ are Chebyshev points in cos θ, so these are the weights of Clenshaw and Curtis's quadrature
    (Numerische Mathematik 2, 1960).
    """
    orders = np.arange(0, rows, 2)
    terms = np.cos(np.outer(orders, np.linspace(0, np.pi, rows))) * (2 / (1 - orders**2))[:, None]
    terms[(orders == 0) | (orders == rows - 1)] /= 2
    weights = terms.sum(axis=0) / (rows - 1)
    weights[[0, -1]] /= 2
    return weights


def as_scalar(values: np.ndarray) -> np.ndarray:
    """The magnitude of a table, with the phase of its strongest Ludwig-3 or spherical component."""
    if values.shape[2] == 1:
        return values[..., 0]
    e_theta, e_phi = values[..., 0], values[..., 1]
    phi = grid_angles(*values.shape[:2])[1]
    ludwig_x = e_theta * np.cos(phi) - e_phi * np.sin(phi)
    ludwig_y = e_theta * np.sin(phi) + e_phi * np.cos(phi)
    strongest = max((ludwig_x, ludwig_y, e_theta, e_phi), key=lambda component: np.abs(component).sum())
    return np.linalg.norm(values, axis=2) * np.exp(1j * np.angle(strongest))
