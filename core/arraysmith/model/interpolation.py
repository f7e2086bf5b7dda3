"""Reads a finely sampled table over the sphere between its samples.

Along each of θ and φ it lays Lagrange's polynomial through the nearest few samples. With those at 0, 1, 2, …, the value
at x is Σ Lᵢ(x) fᵢ, where

    Lᵢ(x) = Π (x − j) / Π (i − j),  over all j ≠ i.

The formula is local, so a direction costs the same however large the table is.
"""

import math

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks

# Rough times for each sample that is read, and for each of its real parts. They decide only how threads share the work.
_SAMPLE_NS = 4
_PART_NS = 0.3


def interpolated(values: np.ndarray, k: np.ndarray, width: int = 4) -> np.ndarray:
    """A complex64 table [θ, φ, …] read at the unit vectors `k` (3 × M), as [direction, …].

    The table has even steps of θ from 0° to 180° inclusive, and of φ from 0° to under 360°. Its components must be
    smooth over the poles, as Cartesian ones are. `width` samples are used along each angle.
    """
    flat = values.reshape(*values.shape[:2], -1).view(np.float32)
    found = np.zeros((k.shape[1], flat.shape[2]))
    nodes = np.arange(width)
    scales = 1 / np.array([np.prod(node - np.delete(nodes, node), dtype=float) for node in nodes])
    cost_ns = len(found) * width**2 * (_SAMPLE_NS + _PART_NS * flat.shape[2])
    in_chunks(_interpolate, len(found), cost_ns, flat, scales, k, found)
    return found.view(complex).reshape(-1, *values.shape[2:])


@kernel
def _interpolate(
    table: np.ndarray, scales: np.ndarray, k: np.ndarray, found: np.ndarray, start: int, stop: int
) -> None:
    """Adds the interpolated values for the directions from `start` to `stop` to `found` [direction, part].

    `table` is [θ, φ, part], with real and imaginary parts side by side. `scales` holds 1 / Π (i − j) for each node i.
    """
    rows, columns, parts = table.shape
    width = len(scales)
    weights = np.empty((2, width))  # Lᵢ along θ, and along φ.
    first = np.empty(2, np.int64)  # The row and the column of the first node.
    for m in range(start, stop):
        theta = math.atan2(math.hypot(k[0, m], k[1, m]), k[2, m])
        phi = math.atan2(k[1, m], k[0, m])
        # A place counts in samples. A whole turn is added to φ, so that `int` rounds it down.
        for axis, place in enumerate((theta / np.pi * (rows - 1), (phi / (2 * np.pi) + 1) * columns)):
            first[axis] = int(place) - width // 2 + 1
            before = after = 1.0  # The running products of (x − j), over the nodes before i and over those after it.
            for i in range(width):
                weights[axis, i] = before * scales[i]
                before *= place - first[axis] - i
            for i in range(width - 1, -1, -1):
                weights[axis, i] *= after
                after *= place - first[axis] - i
        out = found[m]
        for i in range(width):
            row, column = first[0] + i, first[1]
            if not 0 <= row < rows:  # Over the pole, and half a turn round.
                row = abs(row) if row < 0 else 2 * (rows - 1) - row
                column += columns // 2
            column %= columns
            for j in range(width):
                weight = weights[0, i] * weights[1, j]
                sample = table[row, column]
                for part in range(parts):
                    out[part] += weight * sample[part]
                column = column + 1 if column + 1 < columns else 0
