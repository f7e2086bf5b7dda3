"""The p-norm of a flat radar's two-way sidelobes, with its gradient, by direct sums over each side.

The two-way field is Fₜ·Fᵣ, so it takes a term for each real element and not for each channel. On a grid of k, each term
is a wave along u times one along v, so no sine is needed for each sample. With tens of elements that is several times
quicker than the FFT of `free/plane.py`, whose samples and weights it takes.

If P is the pull on the product (see `solvers/norm.py`), that on Fₜ is P·conj(Fᵣ), and likewise for Fᵣ.
"""

from typing import NamedTuple

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.trig import cos_sin_32
from arraysmith.methods.layouts.free.plane import PlaneLobes
from arraysmith.methods.solvers.norm import add_pull, field_at, p_norm

Elements = tuple[np.ndarray, np.ndarray]  # Points (N × 3), and amplitudes that add up to 1.


class Samples(NamedTuple):
    """The sidelobe region: a grid of k, and points on its two edges."""

    u: np.ndarray
    v: np.ndarray
    weights: np.ndarray  # [v, u]
    edges: np.ndarray  # Vectors k.
    edge_weights: np.ndarray

    @classmethod
    def of(cls, lobes: PlaneLobes) -> "Samples":
        """Those of the lobes, as they were last begun."""
        plane = lobes.plane
        return cls(*lobes.k_axes, plane.weights, np.vstack([lobes.rim, plane.ring]), plane.edge_weights)


@kernel
def _waves(coordinates: np.ndarray, k: np.ndarray) -> np.ndarray:
    """exp(j2πxk) as [element, real or imaginary part, k]."""
    waves = np.empty((len(coordinates), 2, len(k)), np.float32)
    for n in range(len(coordinates)):
        x, real, imag = coordinates[n], waves[n, 0], waves[n, 1]
        for m in range(len(k)):
            real[m], imag[m] = cos_sin_32(x * k[m])
    return waves


@kernel
def _side_field(along_u: np.ndarray, along_v: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
    """One side's field as [v, real or imaginary part, u]."""
    field = np.zeros((along_v.shape[2], 2, along_u.shape[2]), np.float32)
    for row in range(len(field)):
        real, imag = field[row, 0], field[row, 1]
        for n in range(len(amplitudes)):
            a, b = np.float32(amplitudes[n] * along_v[n, 0, row]), np.float32(amplitudes[n] * along_v[n, 1, row])
            cos, sin = along_u[n, 0], along_u[n, 1]
            for m in range(len(real)):
                real[m] += a * cos[m] - b * sin[m]
                imag[m] += a * sin[m] + b * cos[m]
    return field


@kernel
def _add_grid_pull(
    pull: np.ndarray, other: np.ndarray, along_u: np.ndarray, along_v: np.ndarray, amplitudes: np.ndarray,
    samples: Samples, gradient: np.ndarray,
) -> None:  # fmt: skip
    """Adds to one side's `gradient` (N × 4) what the grid's pulls contribute. `other` is the other side's field.

    With Q = conj(P)·F_other, the gradient by an amplitude is Re ΣQe, and that by x is −2πa Im ΣuQe, for the wave e.
    """
    count, columns = len(amplitudes), pull.shape[1]
    real, imag = np.empty(columns, np.float32), np.empty(columns, np.float32)
    by_column = np.zeros((count, 2, columns), np.float32)  # Σ over v of Q times the wave along v.
    for row in range(len(pull)):
        parts, size = pull[row].view(np.float32), np.float32(0)
        for m in range(columns):
            real[m] = parts[2 * m] * other[row, 0, m] + parts[2 * m + 1] * other[row, 1, m]
            imag[m] = parts[2 * m] * other[row, 1, m] - parts[2 * m + 1] * other[row, 0, m]
            size += abs(real[m])
        if size < 1e-6:  # At high powers most rows have no pull.
            continue
        for n in range(count):
            a, b = along_v[n, 0, row], along_v[n, 1, row]
            cos, sin, sum_real, sum_imag = along_u[n, 0], along_u[n, 1], by_column[n, 0], by_column[n, 1]
            whole = np.float32(0)
            for m in range(columns):
                turned_real, turned_imag = a * real[m] - b * imag[m], a * imag[m] + b * real[m]
                sum_real[m] += turned_real
                sum_imag[m] += turned_imag
                whole += turned_real * sin[m] + turned_imag * cos[m]
            gradient[n, 1] -= 2 * np.pi * amplitudes[n] * samples.v[row] * whole
    u = samples.u.astype(np.float32)
    for n in range(count):
        cos, sin, sum_real, sum_imag = along_u[n, 0], along_u[n, 1], by_column[n, 0], by_column[n, 1]
        by_x = by_amplitude = np.float32(0)
        for m in range(columns):
            by_x += u[m] * (sum_real[m] * sin[m] + sum_imag[m] * cos[m])
            by_amplitude += sum_real[m] * cos[m] - sum_imag[m] * sin[m]
        gradient[n, 0] -= 2 * np.pi * amplitudes[n] * by_x
        gradient[n, 3] += by_amplitude


@kernel
def product_norm(
    samples: Samples, transmit: Elements, receive: Elements, power: int, by_transmit: np.ndarray, by_receive: np.ndarray
) -> float:
    """The logarithm of the p-norm. Its derivatives by x, y and the amplitude are added to each side's gradient."""
    tx_u, tx_v = _waves(transmit[0][:, 0], samples.u), _waves(transmit[0][:, 1], samples.v)
    rx_u, rx_v = _waves(receive[0][:, 0], samples.u), _waves(receive[0][:, 1], samples.v)
    first, second = _side_field(tx_u, tx_v, transmit[1]), _side_field(rx_u, rx_v, receive[1])
    field = np.empty(samples.weights.shape, np.complex64)
    for row in range(len(field)):
        parts, a, b = field[row].view(np.float32), first[row], second[row]
        for m in range(len(field[0])):
            parts[2 * m] = a[0, m] * b[0, m] - a[1, m] * b[1, m]
            parts[2 * m + 1] = a[0, m] * b[1, m] + a[1, m] * b[0, m]
    edges = samples.edges
    tx_waves = np.empty((2, len(edges), len(transmit[1])), np.float32)
    rx_waves = np.empty((2, len(edges), len(receive[1])), np.float32)
    tx_edges = field_at(transmit[0], transmit[1], edges, tx_waves)
    rx_edges = field_at(receive[0], receive[1], edges, rx_waves)

    pull, edge_pull = np.empty_like(field), np.empty_like(tx_edges)
    value = p_norm(field, samples.weights, tx_edges * rx_edges * samples.edge_weights, power, pull, edge_pull)
    edge_pull *= samples.edge_weights
    add_pull(tx_waves, transmit[1], edges, edge_pull * np.conj(rx_edges), by_transmit)
    add_pull(rx_waves, receive[1], edges, edge_pull * np.conj(tx_edges), by_receive)
    _add_grid_pull(pull, second, tx_u, tx_v, transmit[1], samples, by_transmit)
    _add_grid_pull(pull, first, rx_u, rx_v, receive[1], samples, by_receive)
    return value
