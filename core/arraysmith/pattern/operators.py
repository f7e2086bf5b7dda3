"""The field in fixed directions as a linear map of the weights, with its adjoint.

A synthesis applies the same map f = Aw many times, and needs Aᴴ for its gradients. `DenseField` stores A, and
`FastField` applies it by non-uniform FFTs. In both, the field is [direction, part], with the parts of `Radiator.rows`.
Directions that the mask `crossed` marks give the cross-polar field, and the others the total.
"""

from typing import Any

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.base.trig import cos_sin_32
from arraysmith.pattern import nufft
from arraysmith.pattern.field import Radiator

# These count terms, which are directions × elements. The thresholds of speed were set by trial.
MOST_DENSE = 8e7  # They take 640 MB for each part.
_NUFFT_FROM = 1.2e6
_SINGLE_FROM = 3e4  # A smaller matrix gains nothing from single precision, or from skipping rows.
_TERMS_AT_ONCE = 2_000_000
_NS_PER_DENSE_TERM = 0.6
_SPARSE_RATIO = 3  # Copying the rows that matter pays if fewer than one in so many do.


class DenseField:
    """The map as a matrix, `rows` [direction and part, element], which is in single precision if it is large."""

    def __init__(self, radiator: Radiator, vectors: np.ndarray, crossed: np.ndarray | None = None) -> None:
        elements = len(radiator.array)
        is_single = len(vectors) * elements > _SINGLE_FROM
        dtype = np.complex64 if is_single else np.complex128
        step = max(_TERMS_AT_ONCE // elements, 1)
        blocks = []
        for first in range(0, len(vectors), step):
            checkpoint()
            block = slice(first, first + step)
            if radiator.isotropic and is_single:
                rows = plane_waves(vectors[block], radiator.positions)[:, None]
            else:
                rows = radiator.rows(vectors[block])
            if crossed is not None and crossed[block].any():
                is_crossed = crossed[block]
                rows[is_crossed] = 0
                rows[is_crossed, :1] = radiator.rows(vectors[block][is_crossed], "cross")
            blocks.append(rows.astype(dtype, copy=False).reshape(-1, elements))
        self.rows = np.concatenate(blocks)
        self._directions = len(vectors)

    def forward(self, weights: np.ndarray) -> np.ndarray:
        """The field Aw of these weights, as [direction, part]."""
        return (self.rows @ weights.astype(self.rows.dtype)).reshape(self._directions, -1)

    def adjoint(self, field: np.ndarray) -> np.ndarray:
        """The product Aᴴf with a field [direction, part], which has one value for each element."""
        field = field.astype(self.rows.dtype, copy=False).ravel()
        rows = self.rows
        if rows.size > _SINGLE_FROM:
            nonzero = np.flatnonzero(field)  # A penalty's gradient is zero wherever its limit is met.
            if _SPARSE_RATIO * len(nonzero) < len(field):
                field, rows = field[nonzero], rows[nonzero]
        return (field.conj() @ rows).conj().astype(complex)


class FastField:
    """The map for elements that are alike: a type 3 transform, planned once, times the magnitude of their pattern."""

    def __init__(self, radiator: Radiator, vectors: np.ndarray, crossed: np.ndarray | None = None) -> None:
        one_element = Radiator(radiator.array.subset([0]), radiator.axes)
        self._gains = np.abs(one_element.rows(vectors))[:, 0]
        if crossed is not None and crossed.any():
            self._gains[crossed] = np.abs(one_element.rows(vectors[crossed], "cross"))[:, 0]
        axes = np.flatnonzero(np.ptp(radiator.positions, axis=0) > 1e-12)
        points, cosines = 2 * np.pi * radiator.positions[:, axes], vectors[:, axes]
        self._forward = _type_3_plan(points, cosines, sign=1)
        self._adjoint = _type_3_plan(cosines, points, sign=-1)

    def forward(self, weights: np.ndarray) -> np.ndarray:
        """The field Aw of these weights, as [direction, 1]."""
        return self._forward.execute(np.ascontiguousarray(weights))[:, None] * self._gains

    def adjoint(self, field: np.ndarray) -> np.ndarray:
        """The product Aᴴf with a field [direction, 1], which has one value for each element."""
        return self._adjoint.execute((field * self._gains).ravel())


def _type_3_plan(sources: np.ndarray, targets: np.ndarray, sign: int) -> Any:
    """FINUFFT's plan for Σ cₙ exp(±j sourceₙ·target). Both are [point, axis], with one to three axes."""
    import finufft

    plan = finufft.Plan(3, sources.shape[1], eps=1e-6, isign=sign, nthreads=1, upsampfac=1.25)
    source_axes = dict(zip("xyz", np.ascontiguousarray(sources.T), strict=False))
    target_axes = dict(zip("stu", np.ascontiguousarray(targets.T), strict=False))
    plan.setpts(**source_axes, **target_axes)
    return plan


def field_operator(
    radiator: Radiator, vectors: np.ndarray, crossed: np.ndarray | None = None
) -> DenseField | FastField:
    """The faster of the two maps from weights to the field at unit `vectors` (M × 3).

    Only magnitudes are meant: a direction's phase may differ from that of `Radiator.at`.
    """
    terms = len(vectors) * len(radiator.array)
    if radiator.alike and terms > _NUFFT_FROM:
        planned_ns = nufft.cost_ns(radiator.sources, len(vectors), (1, 1, 1)) - nufft.SETUP_NS
        if planned_ns < _NS_PER_DENSE_TERM * terms:
            return FastField(radiator, vectors, crossed)
    if terms > MOST_DENSE:
        raise InputError(
            f"{len(radiator.array):,} elements of this kind, over this aperture, are too many to synthesise"
        )
    return DenseField(radiator, vectors, crossed)


def plane_waves(vectors: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """The phasors exp(j2π p·u) as [direction, element], in single precision."""
    waves = np.empty((len(vectors), len(positions)), np.complex64)
    _fill_waves(np.ascontiguousarray(vectors), np.ascontiguousarray(positions.T), waves.view(np.float32))
    return waves


@kernel
def _fill_waves(vectors: np.ndarray, xyz: np.ndarray, waves: np.ndarray) -> None:
    """Fills `waves` [direction, 2 × element] with each phasor's real and imaginary parts in turn."""
    x, y, z = xyz[0], xyz[1], xyz[2]
    for m in range(len(vectors)):
        u, v, w, row = vectors[m, 0], vectors[m, 1], vectors[m, 2], waves[m]
        for n in range(len(x)):
            row[2 * n], row[2 * n + 1] = cos_sin_32(x[n] * u + y[n] * v + z[n] * w)
