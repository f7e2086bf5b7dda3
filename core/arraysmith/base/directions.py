"""Directions: θ from +z, φ from +x towards +y, and their unit vectors."""

import math

import numpy as np
from numpy.typing import ArrayLike

from arraysmith.base.errors import InputError

Direction = tuple[float, float]  # θ and φ, in degrees.
ZENITH: Direction = (0.0, 0.0)
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))  # In radians.
HALF_POWER = math.sqrt(0.5)  # As a field ratio.


def checked_direction(theta_deg: float, phi_deg: float, field: str = "steer") -> Direction:
    """A user's angles as a direction. If they are none, an `InputError` names `field`."""
    if not (math.isfinite(theta_deg) and math.isfinite(phi_deg)):
        raise InputError("θ and φ must be finite numbers of degrees", field)
    if not -180 <= theta_deg <= 180:
        raise InputError(f"θ must lie between −180° and 180°, not {theta_deg:g}°", field)
    return over_the_pole(theta_deg, phi_deg)


def over_the_pole(theta_deg: float, phi_deg: float) -> Direction:
    """The same direction with θ ≥ 0 and φ from 0° to 360°. A negative θ lies beyond the pole, in the plane of φ."""
    half_turn = 180 if theta_deg < 0 else 0
    return abs(float(theta_deg)), (float(phi_deg) + half_turn) % 360.0


def from_radians(theta: ArrayLike, phi: ArrayLike) -> np.ndarray:
    """Unit vectors of shape (..., 3), for angles in radians that broadcast together."""
    sin_theta = np.sin(theta)
    x = sin_theta * np.cos(phi)
    vectors = np.empty((*np.shape(x), 3))
    vectors[..., 0] = x
    vectors[..., 1] = sin_theta * np.sin(phi)
    vectors[..., 2] = np.cos(theta)
    return vectors


def unit_vectors(theta_deg: ArrayLike, phi_deg: ArrayLike) -> np.ndarray:
    """Unit vectors of shape (..., 3), for angles in degrees that broadcast together."""
    return from_radians(np.radians(theta_deg), np.radians(phi_deg))


def to_radians(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The angles θ, from 0 to π, and φ, from −π to π, of vectors (..., 3) of any length."""
    x, y, z = vectors[..., 0], vectors[..., 1], vectors[..., 2]
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)


def direction_of(vector: np.ndarray) -> Direction:
    """A vector's (θ, φ) in degrees, rounded past any search's accuracy so that poles and the seam read as 0."""
    theta, phi = (round(math.degrees(angle), 7) for angle in to_radians(vector))
    return theta, (phi % 360.0 if 0 < theta < 180 else 0.0)


def normalised(vectors: np.ndarray) -> np.ndarray:
    """The vectors along the last axis, scaled to unit length."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def angle_between(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The angle between unit vectors, in radians. Unlike arccos, it is accurate for tiny angles too."""
    return 2 * np.arctan2(np.linalg.norm(a - b, axis=-1), np.linalg.norm(a + b, axis=-1))


def frames(normals: np.ndarray) -> np.ndarray:
    """The frames (..., 3, 3) of unit normals (..., 3), as rows x′, y′ and z′.

    z′ lies along the normal, and y′ as near to +z as it can be, so x′ is horizontal. The frame of +z is the global one.
    """
    x, y, z = normals[..., 0], normals[..., 1], normals[..., 2]
    horizontal = np.hypot(x, y)
    is_upright = horizontal <= 1e-12
    across_x = np.where(is_upright, 1.0, -y / np.maximum(horizontal, 1e-12))
    across_y = np.where(is_upright, 0.0, x / np.maximum(horizontal, 1e-12))
    rows = np.zeros((*horizontal.shape, 3, 3))
    rows[..., 0, 0], rows[..., 0, 1] = across_x, across_y
    # y′ = z′ × x′
    rows[..., 1, 0], rows[..., 1, 1], rows[..., 1, 2] = -z * across_y, z * across_x, x * across_y - y * across_x
    rows[..., 2, :] = normals
    return rows


def small_circle(axis: np.ndarray, radius: ArrayLike, turn: ArrayLike) -> np.ndarray:
    """Directions at the angle `radius` from `axis`, turned by `turn` about it (radians)."""
    return from_radians(radius, turn) @ frames(axis)


def decibels(field_ratio: ArrayLike, floor_db: float = -300.0) -> np.ndarray:
    """The level 20 log₁₀|field_ratio|, but no lower than `floor_db`."""
    return 20 * np.log10(np.maximum(np.abs(field_ratio), 10 ** (floor_db / 20)))


def tangents(theta: ArrayLike, phi: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The unit vectors towards rising θ and rising φ, for angles in radians."""
    theta, phi = np.broadcast_arrays(theta, phi)
    return from_radians(theta + np.pi / 2, phi), from_radians(np.pi / 2, phi + np.pi / 2)
