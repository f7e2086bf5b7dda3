"""Picks one polarisation out of a vector field.

A `Basis` gives a unit vector ê(u) across each direction u, and the field's part in that polarisation is E·ê*. Co- and
cross-polar follow Ludwig's third definition: the vector e at the axis b is carried along the great circle to u,

    ê(u) = e − 2 (e·s) s / |s|²,  with s = u + b.

This needs no angles, and is singular only opposite the axis. Handedness follows IEEE 145.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.directions import Direction, frames, tangents, unit_vectors
from arraysmith.base.errors import InputError

Polarization = Literal["total", "co", "cross", "theta", "phi", "rhcp", "lhcp"]
BeamPolarization = Literal["auto", "theta", "phi", "rhcp", "lhcp"]
_ROOT_HALF = math.sqrt(0.5)
# The Jones vector of each named polarisation: its parts along θ and φ, for a time factor exp(+jωt).
JONES = {"theta": (1, 0), "phi": (0, 1), "rhcp": (_ROOT_HALF, -1j * _ROOT_HALF), "lhcp": (_ROOT_HALF, 1j * _ROOT_HALF)}
_Z = np.array([0.0, 0.0, 1.0])
_LINEAR_BELOW = 1e-5  # A field whose minor axis is a smaller share of its major one (−100 dB) has no hand.
_PROJECTION_NS = 12  # The rough time for each value. It decides only how threads share the work.


@dataclass(frozen=True, eq=False)
class Basis:
    """A unit polarisation for every direction.

    Three `parts` are the vector at `axis`, which is carried along great circles. Two lie along θ and φ about `axis`.
    """

    axis: np.ndarray
    parts: np.ndarray

    @classmethod
    def named(cls, name: str, axis: np.ndarray = _Z) -> "Basis":
        """The polarisation of this name in `JONES`, with θ and φ taken about `axis`."""
        return cls(axis, np.array(JONES[name], complex))

    @classmethod
    def at(cls, aim: Direction, name: str) -> "Basis":
        """The polarisation that is the named one at the aim, and is carried along great circles from there."""
        theta_and_phi = np.array(tangents(*np.radians(aim)))
        return cls(unit_vectors(*aim), np.array(JONES[name], complex) @ theta_and_phi)

    @property
    def crossed(self) -> "Basis":
        """The polarisation that is orthogonal to this one in every direction."""
        if len(self.parts) == 2:
            return Basis(self.axis, np.array([-self.parts[1], self.parts[0]]).conj())
        return Basis(self.axis, np.cross(self.axis, self.parts.conj()))

    def seen_from(self, axes: np.ndarray) -> "Basis":
        """The same polarisation, in the coordinates whose axes are these rows."""
        return Basis(axes @ self.axis, axes @ self.parts if len(self.parts) == 3 else self.parts)

    def component(self, field: np.ndarray, k: np.ndarray, whole: bool = False) -> np.ndarray:
        """This polarisation's part [direction, …] of a field [component, direction, …] at the unit vectors `k` (3 × M).

        With `whole`, it has the magnitude of the total field and only the phase of this part. A scalar field is
        returned as it is.
        """
        if len(field) == 1:
            return field[0]
        flat = np.require(field.reshape(3, k.shape[1], math.prod(field.shape[2:])), complex, ["C", "W"])
        k = np.require(k, float, ["C", "W"])
        axis = np.array(self.axis, float)
        conjugate_parts = self.parts.conj() + 0j
        found = np.empty(flat.shape[1:], complex)
        in_chunks(_project, len(found), _PROJECTION_NS * found.size, axis, conjugate_parts, whole, flat, k, found)
        return found.reshape(field.shape[1:])


def checked_polarization(name: Any) -> Polarization:
    """The name that a user has given, if it is that of a polarisation."""
    if name not in get_args(Polarization):
        raise InputError(f"must be one of {', '.join(get_args(Polarization))}", "polarization")
    return name


def strongest_basis(fields: np.ndarray, towards: np.ndarray) -> Basis | None:
    """The polarisation in which equal amplitudes of these fields (3 × N) add up to most; None if they all vanish.

    The candidates are the two hands, which win a tie, and the fields' principal polarisation: the top eigenvector of
    Σ E Eᴴ. `towards` is the unit vector in which the fields radiate.
    """
    if np.abs(fields).max() < 1e-9:
        return None
    principal = np.linalg.eigh(fields @ fields.conj().T).eigenvectors[:, -1]
    hands = np.array([JONES["rhcp"], JONES["lhcp"]]) @ frames(towards)[:2]
    choices = np.vstack([hands, principal])
    best = choices[_first_near_largest(np.abs(choices.conj() @ fields).sum(axis=1), 1 - 1e-6)]
    levels = best.conj() @ fields
    # The phase is that of the first strong element, so that elements which are alike keep their plain phases.
    reference = levels[_first_near_largest(np.abs(levels), 0.9)]
    return Basis(towards, best * np.exp(1j * np.angle(reference)))


def _first_near_largest(values: np.ndarray, share: float) -> int:
    """The index of the first value above this share of the largest.

    Unlike that of the largest, it survives rounding.
    """
    return int(np.argmax(values > values.max() * share))


def ellipse_of(field: np.ndarray, aim: Direction) -> tuple[float, str]:
    """The axial ratio of a Cartesian field, as minor over major axis, and its hand."""
    right, left = (abs(Basis.at(aim, hand).parts.conj() @ field) for hand in ("rhcp", "lhcp"))
    ratio = abs(right - left) / (right + left + 1e-300)
    if ratio < _LINEAR_BELOW:
        return ratio, "linear"
    return ratio, "right" if right > left else "left"


@kernel
def _project(
    axis: np.ndarray,
    parts: np.ndarray,
    whole: bool,
    field: np.ndarray,
    k: np.ndarray,
    found: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Fills `found` [direction, n] with E·ê*, for the directions from `start` to `stop`.

    `axis` and `parts` are those of a `Basis`, with the parts already conjugated. `field` is [component, direction, n],
    and `k` holds the unit vectors (3 × M). See `Basis.component` for `whole`.
    """
    bx, by, bz = axis[0], axis[1], axis[2]
    for m in range(start, stop):
        u, v, w = k[0, m], k[1, m], k[2, m]
        if len(parts) == 3:  # Ludwig's third definition.
            sx, sy, sz = u + bx, v + by, w + bz
            along_s = (parts[0] * sx + parts[1] * sy + parts[2] * sz) * (2 / max(sx * sx + sy * sy + sz * sz, 1e-26))
            ex, ey, ez = parts[0] - along_s * sx, parts[1] - along_s * sy, parts[2] - along_s * sz
        else:  # p = b × u points along φ, and p × u along θ.
            px, py, pz = by * w - bz * v, bz * u - bx * w, bx * v - by * u
            if px * px + py * py + pz * pz < 1e-26:  # On the axis, φ is taken as 0.
                px, py, pz = (0.0, bz, -by) if abs(bx) < 0.9 else (-by, bx, 0.0)
            scale = 1 / math.sqrt(px * px + py * py + pz * pz)
            along_theta, along_phi = parts[0] * scale, parts[1] * scale
            ex = along_theta * (py * w - pz * v) + along_phi * px
            ey = along_theta * (pz * u - px * w) + along_phi * py
            ez = along_theta * (px * v - py * u) + along_phi * pz
        for n in range(field.shape[2]):
            x, y, z = field[0, m, n], field[1, m, n], field[2, m, n]
            part = x * ex + y * ey + z * ez
            if whole:
                total = x.real**2 + x.imag**2 + y.real**2 + y.imag**2 + z.real**2 + z.imag**2
                own = part.real**2 + part.imag**2
                part = part * math.sqrt(total / own) if own > 1e-24 * total else complex(math.sqrt(total))
            found[m, n] = part
