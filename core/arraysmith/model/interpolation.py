"""Reads a finely sampled table over the sphere between its samples."""

import math

import numpy as np

from arraysmith.base.compute import in_chunks, kernel


def interpolated(values: np.ndarray, k: np.ndarray, width: int = 4) -> np.ndarray:
    """A complex64 table [θ, φ, …] at unit vectors (3 × M), as [direction, …].

    It uses Lagrange's formula on `width` points along each angle. The components must be smooth over the poles.
    """
    flat = values.reshape(*values.shape[:2], -1).view(np.float32)
    found = np.zeros((k.shape[1], flat.shape[2]))
    nodes = np.arange(width)
    scales = 1 / np.array([np.prod(node - np.delete(nodes, node), dtype=float) for node in nodes])
    in_chunks(_interpolate, len(found), len(found) * width**2 * (4 + 0.3 * flat.shape[2]), flat, scales, k, found)
    return found.view(complex).reshape(-1, *values.shape[2:])


@kernel
def _interpolate(
    table: np.ndarray, scales: np.ndarray, k: np.ndarray, found: np.ndarray, start: int, stop: int
) -> None:
    rows, columns, parts = table.shape
    width = len(scales)
    weights, first = np.empty((2, width)), np.empty(2, np.int64)
    for m in range(start, stop):
        theta, phi = math.atan2(math.hypot(k[0, m], k[1, m]), k[2, m]), math.atan2(k[1, m], k[0, m])
        for axis, place in enumerate((theta / np.pi * (rows - 1), (phi / (2 * np.pi) + 1) * columns)):
            first[axis] = int(place) - width // 2 + 1
            before = after = 1.0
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
                row, column = abs(row) if row < 0 else 2 * (rows - 1) - row, column + columns // 2
            column %= columns
            for j in range(width):
                weight, sample = weights[0, i] * weights[1, j], table[row, column]
                for part in range(parts):
                    out[part] += weight * sample[part]
                column = column + 1 if column + 1 < columns else 0
