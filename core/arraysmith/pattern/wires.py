"""Thin dipoles, solved together by the method of moments.

One dipole is solved with piecewise sinusoids. Its responses to the feed and to a few smooth incident fields then span
its current among the others (characteristic basis functions), so an array needs five unknowns for each dipole.
Galerkin's method keeps the matrix symmetric.
"""

import hashlib
import math
from dataclasses import dataclass, replace

import numpy as np

from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.errors import Cancelled, InputError
from arraysmith.base.job import Job, checkpoint
from arraysmith.base.limits import check_element_count
from arraysmith.base.trig import cos_sin_64
from arraysmith.model.array import Array
from arraysmith.model.element import Element
from arraysmith.model.field_table import IMPEDANCE_OF_SPACE
from arraysmith.model.orientation import element_frames, facing
from arraysmith.model.terminated import with_terminated

MOST_WIRES = 2048
_K = 2 * np.pi
_SEGMENTS = 22
_FEW_MODES = 5
_MOST_UNKNOWNS_FOR_ALL_MODES = 200
_NODES = (8, 16, 48, 160)  # Of the quadratures between two wires, from far apart to nearly touching.
_BLOCK = 640
_KEPT_BYTES = 1e9
_solutions: dict[bytes, "WireSolution"] = {}


@dataclass(frozen=True, eq=False)
class WireSolution:
    s: np.ndarray
    nodes: np.ndarray  # Along each wire, from its centre.
    moments: np.ndarray  # [wire, node, port]: short dipoles at the nodes, as peak r·E for a unit incident wave.


@dataclass(frozen=True, eq=False)
class Wires:
    centres: np.ndarray
    directions: np.ndarray
    normal: np.ndarray | None  # Of the ground plane, if there is one.
    level: float  # Its height along the normal.
    sign: float = 1.0  # Of the currents.

    @classmethod
    def of(cls, array: Array) -> "Wires":
        """All the wires, terminated ones too. A ground plane lies `ground_height` behind the lowest of them."""
        array = with_terminated(array)[0]
        element, turned = array.element, element_frames(array)
        directions = np.broadcast_to(turned[:, "xyz".index(element.axis)], (len(array), 3)).copy()
        if element.ground_height is None:
            return cls(np.array(array.positions), directions, None, 0.0)
        if len(facing(array)) > 1:
            raise InputError("wire dipoles share one ground plane, so they must all face the same way", "ground_height")
        normal = turned[0, 2]
        return cls(
            np.array(array.positions),
            directions,
            normal,
            float((array.positions @ normal).min()) - element.ground_height,
        )

    def with_images(self) -> list["Wires"]:
        """An image is its wire mirrored, with the current reversed."""
        if self.normal is None:
            return [self]
        centres = self.centres - 2 * np.outer(self.centres @ self.normal - self.level, self.normal)
        return [
            self,
            replace(
                self,
                centres=centres,
                sign=-1.0,
                directions=self.directions - 2 * np.outer(self.directions @ self.normal, self.normal),
            ),
        ]


def segments_of(element: Element) -> int:
    """The thin-wire kernel needs segments several radii long."""
    return min(_SEGMENTS, 2 * int(element.dipole_length / (8 * element.wire_radius)))


def solve_wires(array: Array, job: Job | None = None) -> WireSolution:
    """For all the wires, terminated ones too. Each geometry and frequency is solved once; steering only multiplies."""
    element, wires = array.element, Wires.of(array)
    sizes = np.array([element.dipole_length, element.wire_radius, element.impedance, element.ground_height or 0])
    parts = (wires.centres, wires.directions, sizes, np.zeros(0) if wires.normal is None else wires.normal)
    key = hashlib.sha256(b"".join((np.round(part, 11) + 0.0).tobytes() for part in parts)).digest()
    if (solution := _solutions.pop(key, None)) is None:
        solution = _solve(element, wires, job or Job())
        while len(_solutions) > 32 or sum(kept.moments.nbytes for kept in list(_solutions.values())) > _KEPT_BYTES:
            _solutions.pop(next(iter(_solutions)), None)
    _solutions[key] = solution
    return solution


def _solve(element: Element, wires: Wires, job: Job) -> WireSolution:
    count, length, radius = len(wires.centres), element.dipole_length, element.wire_radius
    check_element_count(count, "element", MOST_WIRES)
    if not 0.02 <= length <= 1.5:
        raise InputError(f"is {length:.3g} λ, and the wire model holds from 0.02 to 1.5 λ", "dipole_length")
    if radius > min(0.02, length / 24):
        raise InputError("must be under 0.02 λ and a 24th of the length, for the wire to be thin", "wire_radius")
    segments = segments_of(element)
    own = _self_impedance(length, radius, segments)
    modes = np.eye(segments - 1) if count * (segments - 1) <= _MOST_UNKNOWNS_FOR_ALL_MODES else _few_modes(own)
    size, feed = modes.shape[1], modes[segments // 2 - 1]
    counts = np.array(_NODES) + 4 * int(length / 0.5 - 0.2)
    nodes, currents, charges = _rules(length, segments, modes, counts)
    matrix = np.zeros((count, size, count, size), complex)
    for others in wires.with_images():
        geometry = (
            wires.centres,
            wires.directions,
            others.centres,
            others.directions,
            others.sign,
            _gaps(wires, others, length, radius) / length,
        )
        for first in range(0, count, 64):
            _proceed(job, 0.3 * first / count, "Filling the impedance matrix")
            rows = min(64, count - first)
            in_chunks(_couple, rows, 2500.0 * rows * count, *geometry, counts, nodes, currents, charges, first, matrix)
    matrix[np.arange(count), :, np.arange(count)] += modes.T @ own @ modes + element.impedance * np.outer(feed, feed)
    voltages = np.kron(np.eye(count), 2 * math.sqrt(element.impedance) * feed[:, None]) + 0j
    solved = _eliminated(matrix.reshape(count * size, -1), voltages, job).reshape(count, size, count)
    s = np.eye(count) - math.sqrt(element.impedance) * (feed @ solved)
    return WireSolution(s, nodes[0, : counts[0]], (-0.5j * IMPEDANCE_OF_SPACE * currents[0, : counts[0]]) @ solved)


def _proceed(job: Job, fraction: float, text: str) -> None:
    job.report(fraction, text)
    if job.stopped:
        raise Cancelled


def _eliminated(matrix: np.ndarray, right: np.ndarray, job: Job) -> np.ndarray:
    """Gaussian elimination by blocks of a symmetric matrix, in place, so that it can report and be cancelled."""
    total, starts = len(matrix), range(0, len(matrix), _BLOCK)
    for first in starts:
        block, rest = slice(first, first + _BLOCK), slice(first + _BLOCK, None)
        below = matrix[block, rest].T.copy()
        solved = np.linalg.solve(matrix[block, block], np.c_[matrix[block, rest], right[block]])
        matrix[block, rest], right[block] = solved[:, : len(below)], solved[:, len(below) :]
        for row in range(first + _BLOCK, total, _BLOCK):
            _proceed(job, 1 - 0.7 * (1 - first / total) ** 3, "Solving for the currents")
            part = below[row - first - _BLOCK :][:_BLOCK]
            matrix[row : row + _BLOCK, row:] -= part @ matrix[block, row:]
            right[row : row + _BLOCK] -= part @ right[block]
    for first in reversed(starts):
        checkpoint()
        right[first : first + _BLOCK] -= matrix[first : first + _BLOCK, first + _BLOCK :] @ right[first + _BLOCK :]
    return right


def _self_impedance(length: float, radius: float, segments: int) -> np.ndarray:
    """A sinusoid's field is that of its three nodes. Each is integrated in asinh(z/a), which takes out the peak."""
    from scipy.linalg import toeplitz

    step, (points, weights) = length / segments, np.polynomial.legendre.leggauss(32)
    offsets = step * np.arange(-1, segments)[:, None]
    from_node = np.zeros(len(offsets), complex)
    for low, high in ((-step, 0.0), (0.0, step)):
        start, stop = np.arcsinh((offsets + low) / radius), np.arcsinh((offsets + high) / radius)
        t = (start + stop) / 2 + (stop - start) / 2 * points
        test = np.sin(_K * (step - np.abs(radius * np.sinh(t) - offsets)))
        from_node += (test * np.exp(-1j * _K * radius * np.cosh(t)) * (stop - start) / 2) @ weights
    column = from_node[:-2] + from_node[2:] - 2 * math.cos(_K * step) * from_node[1:-1]
    column *= 1j * IMPEDANCE_OF_SPACE / (4 * np.pi * math.sin(_K * step) ** 2)
    return toeplitz(column, column)


def _few_modes(own: np.ndarray) -> np.ndarray:
    along = np.linspace(-1, 1, len(own))
    responses = np.linalg.solve(own, np.stack([np.abs(along) < 1e-9, *(along**power for power in range(4))], axis=1))
    responses *= np.array([10, 1, 1, 1, 1]) / np.linalg.norm(responses, axis=0)  # The feed's own matters most.
    return np.linalg.svd(np.c_[responses.real, responses.imag])[0][:, :_FEW_MODES]


def _rules(length: float, segments: int, modes: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each count: Gauss nodes, and the weights that integrate each mode, and its slope, against a smooth field."""
    legendre, step = np.polynomial.legendre, length / segments
    points, weights = legendre.leggauss(40)
    along = (step * (np.arange(segments)[:, None] + (points + 1) / 2)).ravel() - length / 2
    offsets = along[:, None] - (step * np.arange(1, segments) - length / 2)
    scale = (np.abs(offsets) < step) * np.tile(weights, segments)[:, None] * step / 2 / math.sin(_K * step)
    shapes = np.sin(_K * (step - np.abs(offsets))), -_K * np.sign(offsets) * np.cos(_K * (step - np.abs(offsets)))
    nodes, rules = np.zeros((len(counts), counts[-1])), np.zeros((2, len(counts), counts[-1], modes.shape[1]))
    for index, count in enumerate(counts):
        gauss, shares = legendre.leggauss(count)
        lagrange = legendre.legvander(gauss, count - 1) * np.outer(shares, np.arange(count) + 0.5)
        nodes[index, :count] = gauss * length / 2
        rules[:, index, :count] = [
            lagrange @ (legendre.legvander(2 * along / length, count - 1).T @ (shape * scale @ modes))
            for shape in shapes
        ]
    return nodes, rules[0], rules[1]


def _gaps(wires: Wires, others: Wires, length: float, radius: float) -> np.ndarray:
    """The least distance between the axes of each two wires; −1 for a wire and itself."""
    offsets, half = others.centres - wires.centres[:, None], length / 2
    cosine = wires.directions @ others.directions.T
    own, their = np.einsum("nmi,ni->nm", offsets, wires.directions), np.einsum("nmi,mi->nm", offsets, others.directions)
    s = np.clip((own - cosine * their) / np.maximum(1 - cosine**2, 1e-12), -half, half)
    t = np.clip(s * cosine - their, -half, half)
    s = np.clip(t * cosine + own, -half, half)
    gaps = np.linalg.norm(offsets + t[..., None] * others.directions - s[..., None] * wires.directions[:, None], axis=2)
    if others is wires:
        np.fill_diagonal(gaps, np.inf)
    if gaps.min() <= 2 * radius:
        first, second = np.sort(np.unravel_index(gaps.argmin(), gaps.shape)) + 1
        if others is not wires:
            raise InputError(f"wire {first} touches the ground plane", "ground_height")
        raise InputError(
            f"wires {first} and {second} touch: shorten them, turn them or move them apart", "dipole_length"
        )
    return np.where(np.isinf(gaps), -1.0, gaps)


@kernel
def _couple(
    centres: np.ndarray, directions: np.ndarray, other_centres: np.ndarray, other_directions: np.ndarray,
    sign: float,
    gaps: np.ndarray, counts: np.ndarray, nodes: np.ndarray, currents: np.ndarray, charges: np.ndarray,
    first: int, matrix: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """Mutual impedances by the vector and scalar potentials. Each row also fills its column."""
    size = currents.shape[2]
    seen, block = np.empty((2, size), np.complex128), np.empty((size, size), np.complex128)
    for n in range(first + start, first + stop):
        for m in range(n, len(centres)):
            gap = gaps[n, m]
            if gap < 0:
                continue
            rule = 0 if gap > 0.8 else 1 if gap > 0.3 else 2 if gap > 0.08 else 3
            a, b = directions[n], other_directions[m]
            aligned = a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
            block[:] = 0
            for i in range(counts[rule]):
                s = nodes[rule, i]
                x, y = centres[n, 0] + s * a[0] - other_centres[m, 0], centres[n, 1] + s * a[1] - other_centres[m, 1]
                z = centres[n, 2] + s * a[2] - other_centres[m, 2]
                seen[:] = 0
                for j in range(counts[rule]):
                    t = nodes[rule, j]
                    distance = math.sqrt((x - t * b[0]) ** 2 + (y - t * b[1]) ** 2 + (z - t * b[2]) ** 2)
                    cos, sin = cos_sin_64(distance)
                    green = complex(sin, cos) * (sign * IMPEDANCE_OF_SPACE / (4 * np.pi) / distance)
                    for q in range(size):
                        seen[0, q] += green * currents[rule, j, q]
                        seen[1, q] += green * charges[rule, j, q]
                for p in range(size):
                    current, charge = _K * aligned * currents[rule, i, p], charges[rule, i, p] / _K
                    for q in range(size):
                        block[p, q] += current * seen[0, q] - charge * seen[1, q]
            for p in range(size):
                for q in range(size):
                    matrix[n, p, m, q] += block[p, q]
                    if m != n:
                        matrix[m, q, n, p] += block[p, q]
