"""The patterns of all ports at one frequency, made ready to be added up and read in any direction.

Each is resampled about a point where it is smooth, and then referred to the array's middle, on one grid that resolves
the whole aperture. Steering is then a weighted sum of tables, and a direction costs the same however many ports there
are.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysmith.base.directions import from_radians
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.base.notices import Notice
from arraysmith.base.trig import phasors
from arraysmith.model.field_table import IMPEDANCE_OF_SPACE, Patterns
from arraysmith.model.geometry import middle_of
from arraysmith.model.interpolation import interpolated
from arraysmith.model.phase_centre import moved_to
from arraysmith.model.resampling import (
    TOLERANCE,
    Extent,
    about_best_centre,
    finer_step_deg,
    highest_harmonic,
    resampled,
)
from arraysmith.model.sphere_grid import cartesian, grid_angles, grid_vectors, ring_weights

MOST_SAMPLES = 1.5e8
_STENCIL = 12  # Points of Lagrange's formula, along θ and along φ.
_LONGEST_STEP = 1.15  # Radians of the highest harmonic. The stencil then reads even that one to 2e-4.
_ELEMENT_RADIUS_WL = 1.0  # What is allowed for around the outermost ports, in advising a step.


@dataclass(frozen=True, eq=False)
class PortTables:
    """All patterns about one centre. Their components are Cartesian, or one scalar."""

    values: np.ndarray  # [θ, φ, component, port]
    centre: np.ndarray  # In wavelengths.
    degree: int  # The highest harmonic of any sum of them.
    extent: Extent
    warnings: tuple[str, ...]

    def read(self, values: np.ndarray, k: np.ndarray) -> np.ndarray:
        """These tables, or a sum of them, at unit vectors (3 × M): [component, direction, …]."""
        found = np.moveaxis(interpolated(values, np.require(k, float, ["C", "W"]), _STENCIL), 0, 1)
        shift = phasors(np.einsum("i,im->m", self.centre, k))
        if not self.extent.is_whole:
            shift *= self.extent.holds(k[2])
        return np.ascontiguousarray(found * shift.reshape(-1, *[1] * (found.ndim - 2)))

    def rings(self, values: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
        """A quadrature of these tables, or of a sum of them, for the mean over the sphere.

        It gives each ring of samples, with the weight of one sample. Tables that end in an edge get Gauss's nodes in θ,
        up to that edge.
        """
        rows, columns = values.shape[:2]
        if self.extent.is_whole:
            yield from zip(ring_weights(rows) / columns, values, strict=True)
            return
        low, high = self.extent.angles
        nodes, weights = np.polynomial.legendre.leggauss(math.ceil(0.6 * self.degree * (high - low)) + 8)
        phi = grid_angles(rows, 2 * self.degree + 8)[1]
        for theta, weight in zip(low + (high - low) * (nodes + 1) / 2, weights, strict=True):
            ring = interpolated(values, np.ascontiguousarray(from_radians(theta, phi).T), _STENCIL)
            yield weight * math.sin(theta) * (high - low) / (4 * len(phi)), ring

    @cached_property
    def radiated_fractions(self) -> np.ndarray:
        """For each port that is driven alone, the share of the incident power that is radiated: 4π⟨|r·E|²⟩/η."""
        means = sum(weight * np.sum(np.abs(ring) ** 2, axis=(0, 1)) for weight, ring in self.rings(self.values))
        return np.asarray(means, float) * (4 * np.pi / IMPEDANCE_OF_SPACE)


def port_tables(patterns: Patterns, origins: np.ndarray) -> PortTables:
    """From patterns whose phases refer to these `origins`, one for each port, in wavelengths."""
    count, rows, columns, components = patterns.values.shape
    extent, places = Extent.of(patterns.values), origins + patterns.centres
    middle = middle_of(places)
    centres, errors, degree = np.empty((count, 3)), np.empty(count), 1
    for port, table in enumerate(patterns.values):
        checkpoint()
        # A pattern about its own element is usually smooth as it stands, and any other about the array's middle.
        usual = np.zeros(3) if origins.any() else middle
        smooth, centres[port], errors[port] = about_best_centre(table, extent, usual, patterns.centres[port])
        reach = 2 * np.pi * np.linalg.norm(origins[port] + centres[port] - middle)
        degree = max(degree, math.ceil(reach + _own_degree(smooth, extent)))

    shape = _fine_shape(degree, rows, columns, extent)
    if count * shape[0] * shape[1] * 3 > MOST_SAMPLES:
        raise InputError(f"{count:,} ports over this aperture need more than the limit of {MOST_SAMPLES:.1e} samples")
    coarse_vectors, fine_vectors = grid_vectors(rows, columns), grid_vectors(*shape)
    values = np.empty((*shape, 3 if components == 2 else 1, count), np.complex64)
    for port, table in enumerate(patterns.values):
        checkpoint()
        fine = moved_to(table.astype(np.complex64), centres[port], coarse_vectors)
        if shape != (rows, columns) or not extent.is_whole:
            fine = resampled(fine, shape, extent, margin=_STENCIL // 2)
        values[..., port] = cartesian(moved_to(fine, middle - origins[port] - centres[port], fine_vectors))

    peaks = np.abs(patterns.values).max(axis=(1, 2, 3))
    error = float(np.linalg.norm(errors * peaks) / np.linalg.norm(peaks))
    radius = float(np.linalg.norm(places - middle, axis=1).max())
    return PortTables(values, middle, degree, extent, patterns.warnings + _notes_on_grid(error, rows, columns, radius))


def _own_degree(table: np.ndarray, extent: Extent) -> int:
    """The highest harmonic to allow for. A kink or noise has every one, and no finer grid would mend that."""
    degree, resolved = highest_harmonic(table, extent), len(table) - 1
    is_rough = degree > 0.9 * resolved and resolved >= 60
    return resolved // 3 if is_rough else degree


def _fine_shape(degree: int, rows: int, columns: int, extent: Extent) -> tuple[int, int]:
    """Rows and columns of the common grid.

    It is never coarser than the data, and its columns come in opposite pairs.
    """
    steps = max(math.ceil(np.pi * degree / _LONGEST_STEP), _STENCIL)
    for gap in (extent.angles[0], np.pi - extent.angles[1]):
        if gap > 1e-9:  # The stencil at an edge should not reach over the pole.
            steps = max(steps, math.ceil(_STENCIL / 2 * np.pi / max(gap, math.radians(10))))
    return max(rows, steps + 1), max(columns + columns % 2, 2 * steps)


def _notes_on_grid(error: float, rows: int, columns: int, radius: float) -> tuple[str, ...]:
    """The warning for a grid that is too coarse. A step that resolves the whole array, of this radius, always does."""
    if error <= TOLERANCE:
        return ()
    theta_step, phi_step = 180 / (rows - 1), 360 / columns
    resolving = 180 / (1.3 * 2 * np.pi * (radius + _ELEMENT_RADIUS_WL))
    step = finer_step_deg(max(theta_step, phi_step), error, [resolving])
    text = (
        f"The patterns' grid ({theta_step:.3g}° in θ, {phi_step:.3g}° in φ) is too coarse, or they are noisy: between "
        f"samples the field may be off by {100 * error:.2g} % of its peak. Export them with a step of "
        f"{step:g}° or less."
    )
    return (Notice("coarse-grid", text),)
