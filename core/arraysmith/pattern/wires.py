"""Thin dipoles, solved together by the method of moments.

Each dipole's current is a sum of the few modes of `wire_modes`. By Galerkin's method, which keeps the matrix symmetric,
the mutual impedance of the modes f and g, on wires along â and b̂, is

    Z = (jη/4π) ∬ (k â·b̂ f(s) g(t) − f′(s) g′(t)/k) exp(−jkR)/R ds dt,

where R is the distance between the two points. The terms are those of the vector and the scalar potential. A ground
plane adds each wire's image.

A wave a that arrives at a port is a source of 2a√Z₀ behind the port's impedance Z₀. If it drives the current I through
the feed, the wave that leaves is a − I√Z₀, which gives the S matrix.
"""

import hashlib
import math
from dataclasses import dataclass, replace

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job, checkpoint, report_or_give_up
from arraysmith.base.limits import check_element_count
from arraysmith.base.trig import cos_sin_64
from arraysmith.model.array import Array
from arraysmith.model.element import Element
from arraysmith.model.field_table import IMPEDANCE_OF_SPACE
from arraysmith.model.orientation import element_frames, facing
from arraysmith.model.terminated import with_terminated
from arraysmith.pattern.wire_modes import (
    WAVENUMBER,
    Quadratures,
    characteristic_modes,
    plane_wave_modes,
    quadratures,
    self_impedance,
)

MOST_WIRES = 2048  # Their impedance matrix takes 1.7 GB.
_SEGMENTS = 22  # An even number, so that a joint lies at the feed.
# An echo is more sensitive to the current near the wires' ends, which converges slowly: on a 1.4 λ wire, 22 segments
# leave
# 0.6 dB, and these 0.2 dB. They cost no more unknowns, since the modes are as few.
_SEGMENTS_FOR_PLANE_WAVES = 88
_RADII_PER_SEGMENT = 4  # The thin-wire kernel fails on shorter segments.
_MOST_UNKNOWNS_FOR_ALL_MODES = 200  # An array this small is quick to solve with every sinusoid as a mode.

# The nodes of the quadratures between two wires, from far apart to nearly touching, and the gaps, in wire lengths, down
# to which the first three serve. The nearer the wires, the more sharply 1/R peaks. They were set by trial.
_NODES = (8, 16, 48, 160)
_FAR_GAP, _MIDDLE_GAP, _NEAR_GAP = 0.8, 0.3, 0.08

# These set how much is done between two reports of progress, at which the work can be cancelled.
_WIRES_AT_ONCE = 64
_BLOCK = 640  # Unknowns. Fewer would slow the matrix products.
_FILLING_SHARE = 0.3  # The part of the progress that is given to filling the matrix.
_NS_PER_PAIR = 2500.0

# Solutions are kept up to these limits, and the one that has gone unused for longest is dropped first.
_KEPT_SOLUTIONS = 32
_KEPT_BYTES = 1e9
_solutions: dict[bytes, "WireSolution"] = {}


@dataclass(frozen=True, eq=False)
class WireSolution:
    """The S matrix of the wires' ports, and the currents that each port drives, as short dipoles."""

    s: np.ndarray
    nodes: np.ndarray  # Along each wire, from its centre.
    moments: np.ndarray  # [wire, node, port]: short dipoles at the nodes, as peak r·E for a unit incident wave.


@dataclass(frozen=True, eq=False)
class Wires:
    """The centres and unit directions (N × 3) of equal wires, and the ground plane that they may stand over."""

    centres: np.ndarray
    directions: np.ndarray
    normal: np.ndarray | None  # Of the ground plane, if there is one.
    level: float  # Its height along the normal.
    sign: float = 1.0  # Of the currents.

    @classmethod
    def of(cls, array: Array) -> "Wires":
        """All the wires, terminated ones too. A ground plane lies `ground_height` behind the lowest of them."""
        array = with_terminated(array)[0]
        element, frames = array.element, element_frames(array)
        directions = np.broadcast_to(frames[:, "xyz".index(element.axis)], (len(array), 3)).copy()
        if element.ground_height is None:
            return cls(np.array(array.positions), directions, normal=None, level=0.0)
        if len(facing(array)) > 1:
            raise InputError("wire dipoles share one ground plane, so they must all face the same way", "ground_height")
        normal = frames[0, 2]
        level = float((array.positions @ normal).min()) - element.ground_height
        return cls(np.array(array.positions), directions, normal, level)

    def with_images(self) -> list["Wires"]:
        """These wires and, over a ground plane, their images: the same mirrored, with the currents reversed."""
        if self.normal is None:
            return [self]
        centres = self.centres - 2 * np.outer(self.centres @ self.normal - self.level, self.normal)
        directions = self.directions - 2 * np.outer(self.directions @ self.normal, self.normal)
        return [self, replace(self, centres=centres, directions=directions, sign=-1.0)]


def segments_of(element: Element, most: int = _SEGMENTS) -> int:
    """The even number of segments into which the dipole is cut. A thick one has fewer, each several radii long."""
    return min(most, 2 * int(element.dipole_length / (2 * _RADII_PER_SEGMENT * element.wire_radius)))


def solve_wires(array: Array, job: Job | None = None) -> WireSolution:
    """The solution for all of the array's wires, terminated ones too.

    It does not depend on the weights. So each geometry and frequency is solved once, and steering only multiplies.
    """
    wires = Wires.of(array)
    key = geometry_key(array.element, wires)
    solution = _solutions.pop(key, None)  # It goes back in at the end, as the latest.
    if solution is None:
        solution = _solve(array.element, wires, job or Job())
        _drop_oldest_solutions()
    _solutions[key] = solution
    return solution


def geometry_key(element: Element, wires: Wires) -> bytes:
    """A digest of all that a solution depends on, rounded so that the last bits make no difference."""
    sizes = np.array([element.dipole_length, element.wire_radius, element.impedance, element.ground_height or 0])
    parts = [wires.centres, wires.directions, sizes]
    if wires.normal is not None:
        parts.append(wires.normal)
    rounded = [np.round(part, 11) + 0.0 for part in parts]  # Adding zero turns −0.0 into 0.0.
    return hashlib.sha256(b"".join(part.tobytes() for part in rounded)).digest()


def _drop_oldest_solutions() -> None:
    """Brings the kept solutions within their limits. Other threads may add or drop some meanwhile."""
    while (
        len(_solutions) > _KEPT_SOLUTIONS
        or sum(kept.moments.nbytes for kept in list(_solutions.values())) > _KEPT_BYTES
    ):
        _solutions.pop(next(iter(_solutions)), None)


@dataclass(frozen=True, eq=False)
class WireSystem:
    """The equations of some wires whose ports are matched. `solve` uses them up."""

    matrix: np.ndarray  # [wire, mode, wire, mode]
    at_feed: np.ndarray  # Each mode's current there.
    nodes: np.ndarray  # Of the coarsest quadrature, which is enough for a far field or a plane wave.
    node_currents: np.ndarray  # [node, mode]: its weights.
    impedance: float  # Of the ports.

    @classmethod
    def of(cls, element: Element, wires: Wires, job: Job, for_plane_waves: bool = False) -> "WireSystem":
        """Fills the impedance matrix. With `for_plane_waves`, the modes span the currents that those drive too."""
        count, length = len(wires.centres), element.dipole_length
        check_element_count(count, "element", MOST_WIRES)
        check_thin_wire(element)
        segments = segments_of(element, _SEGMENTS_FOR_PLANE_WAVES if for_plane_waves else _SEGMENTS)
        own_impedance = self_impedance(length, element.wire_radius, segments)
        if count * (segments - 1) <= _MOST_UNKNOWNS_FOR_ALL_MODES:
            modes = np.eye(segments - 1)
        elif for_plane_waves:
            modes = plane_wave_modes(own_impedance, length)
        else:
            modes = characteristic_modes(own_impedance)
        at_feed = modes[segments // 2 - 1]
        extra_nodes = 4 * int(length / 0.5 - 0.2)  # Four more from 0.6 λ, and eight from 1.1 λ, to follow the phase.
        rules = quadratures(length, segments, modes, np.array(_NODES) + extra_nodes)

        matrix = _mutual_impedances(element, wires, rules, job)
        loaded_wire = modes.T @ own_impedance @ modes + element.impedance * np.outer(at_feed, at_feed)
        matrix[np.arange(count), :, np.arange(count)] += loaded_wire
        far_nodes = slice(rules.counts[0])
        return cls(matrix, at_feed, rules.nodes[0, far_nodes], rules.currents[0, far_nodes], element.impedance)

    def solve(self, job: Job, incident: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The S matrix, and the currents [wire, mode, case].

        The cases are a unit wave into each port in turn, and then any `incident` voltages [wire, mode, wave].
        """
        count, root = len(self.matrix), math.sqrt(self.impedance)
        voltages = np.kron(np.eye(count), 2 * root * self.at_feed[:, None]) + 0j
        if incident is not None:
            voltages = np.hstack([voltages, incident.reshape(len(voltages), -1)])
        currents = _solve_by_blocks(self.matrix.reshape(len(voltages), -1), voltages, job)
        currents = currents.reshape(count, len(self.at_feed), -1)
        return np.eye(count) - root * (self.at_feed @ currents[..., :count]), currents


def _solve(element: Element, wires: Wires, job: Job) -> WireSolution:
    system = WireSystem.of(element, wires, job)
    s, currents = system.solve(job)
    # A current element has r·E = −jηk I dl/4π, and k/4π is ½.
    return WireSolution(s, system.nodes, (-0.5j * IMPEDANCE_OF_SPACE * system.node_currents) @ currents)


def check_thin_wire(element: Element) -> None:
    """Refuses a dipole for which the model does not hold."""
    length = element.dipole_length
    if not 0.02 <= length <= 1.5:
        raise InputError(f"is {length:.3g} λ, and the wire model holds from 0.02 to 1.5 λ", "dipole_length")
    if element.wire_radius > min(0.02, length / 24):
        raise InputError("must be under 0.02 λ and a 24th of the length, for the wire to be thin", "wire_radius")


def _mutual_impedances(element: Element, wires: Wires, rules: Quadratures, job: Job) -> np.ndarray:
    """The impedances [wire, mode, wire, mode] between different wires, and between all wires and images, in ohms."""
    count, modes = len(wires.centres), rules.currents.shape[2]
    matrix = np.zeros((count, modes, count, modes), complex)
    for others in wires.with_images():
        gaps = _gaps(wires, others, element.dipole_length, element.wire_radius) / element.dipole_length
        geometry = (wires.centres, wires.directions, others.centres, others.directions, others.sign, gaps)
        for first in range(0, count, _WIRES_AT_ONCE):
            report_or_give_up(job, _FILLING_SHARE * first / count, "Filling the impedance matrix")
            rows = min(_WIRES_AT_ONCE, count - first)
            in_chunks(_couple, rows, _NS_PER_PAIR * rows * count, *geometry, *rules, first, matrix)
    return matrix


def _solve_by_blocks(matrix: np.ndarray, right: np.ndarray, job: Job) -> np.ndarray:
    """The solution X of matrix·X = right, for a symmetric matrix. Both arguments are overwritten.

    It is Gaussian elimination by blocks, so that it can report and be cancelled. Only the upper triangle of blocks is
    kept up to date, which halves the work.
    """
    total = len(matrix)
    starts = range(0, total, _BLOCK)
    for first in starts:
        block, rest = slice(first, first + _BLOCK), slice(first + _BLOCK, None)
        below = matrix[block, rest].T.copy()
        solved = np.linalg.solve(matrix[block, block], np.c_[matrix[block, rest], right[block]])
        matrix[block, rest], right[block] = solved[:, : len(below)], solved[:, len(below) :]
        work_left = (1 - first / total) ** 3
        for row in range(first + _BLOCK, total, _BLOCK):
            report_or_give_up(job, 1 - (1 - _FILLING_SHARE) * work_left, "Solving for the currents")
            multipliers = below[row - first - _BLOCK :][:_BLOCK]
            matrix[row : row + _BLOCK, row:] -= multipliers @ matrix[block, row:]
            right[row : row + _BLOCK] -= multipliers @ right[block]
    for first in reversed(starts):  # Back substitution.
        checkpoint()
        block, rest = slice(first, first + _BLOCK), slice(first + _BLOCK, None)
        right[block] -= matrix[block, rest] @ right[rest]
    return right


def _gaps(wires: Wires, others: Wires, length: float, radius: float) -> np.ndarray:
    """The least distance between the axes of each two wires, as [wire, other], and −1 for a wire and itself.

    Wires that touch each other, or their images, are refused.
    """
    offsets, half = others.centres - wires.centres[:, None], length / 2
    cosine = wires.directions @ others.directions.T
    along_wire = np.einsum("nmi,ni->nm", offsets, wires.directions)
    along_other = np.einsum("nmi,mi->nm", offsets, others.directions)
    # The nearest points lie at s on one wire and t on the other. Start from those of endless lines, and clip each in
    # turn.
    s = np.clip((along_wire - cosine * along_other) / np.maximum(1 - cosine**2, 1e-12), -half, half)
    t = np.clip(s * cosine - along_other, -half, half)
    s = np.clip(t * cosine + along_wire, -half, half)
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
    """Adds the mutual impedances of some wires to `matrix` [wire, mode, wire, mode]. Each row also fills its column.

    The rows are those from `first + start` to `first + stop`. The others are the same wires, or their images with the
    `sign` −1. `gaps` are in wire lengths, and negative for a pair to skip. `counts`, `nodes`, `currents` and `charges`
    are the `Quadratures`.
    """
    modes = currents.shape[2]
    potentials = np.empty(
        (2, modes), np.complex128
    )  # The vector and scalar potential of the other's modes, at one node.
    block = np.empty((modes, modes), np.complex128)
    for n in range(first + start, first + stop):
        for m in range(n, len(centres)):
            gap = gaps[n, m]
            if gap < 0:
                continue
            if gap > _FAR_GAP:
                rule = 0
            elif gap > _MIDDLE_GAP:
                rule = 1
            elif gap > _NEAR_GAP:
                rule = 2
            else:
                rule = 3
            a, b = directions[n], other_directions[m]
            aligned = a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
            block[:] = 0
            for i in range(counts[rule]):
                s = nodes[rule, i]
                x, y = centres[n, 0] + s * a[0] - other_centres[m, 0], centres[n, 1] + s * a[1] - other_centres[m, 1]
                z = centres[n, 2] + s * a[2] - other_centres[m, 2]
                potentials[:] = 0
                for j in range(counts[rule]):
                    t = nodes[rule, j]
                    distance = math.sqrt((x - t * b[0]) ** 2 + (y - t * b[1]) ** 2 + (z - t * b[2]) ** 2)
                    cos, sin = cos_sin_64(distance)
                    # j·exp(−jkR) is sin kR + j cos kR.
                    green = complex(sin, cos) * (sign * IMPEDANCE_OF_SPACE / (4 * np.pi) / distance)
                    for q in range(modes):
                        potentials[0, q] += green * currents[rule, j, q]
                        potentials[1, q] += green * charges[rule, j, q]
                for p in range(modes):
                    current, charge = WAVENUMBER * aligned * currents[rule, i, p], charges[rule, i, p] / WAVENUMBER
                    for q in range(modes):
                        block[p, q] += current * potentials[0, q] - charge * potentials[1, q]
            for p in range(modes):
                for q in range(modes):
                    matrix[n, p, m, q] += block[p, q]
                    if m != n:
                        matrix[m, q, n, p] += block[p, q]
