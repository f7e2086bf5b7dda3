"""The field in fixed directions as a linear map of the weights, with its adjoint."""

import numpy as np

from arraysmith.base.compute import kernel
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.base.trig import cos_sin_32
from arraysmith.pattern import nufft
from arraysmith.pattern.field import Radiator

MOST_DENSE = 8e7
_NUFFT_FROM = 1.2e6
_SINGLE_FROM = 3e4
_ROWS_AT_ONCE = 2_000_000


class DenseField:
    def __init__(self, radiator: Radiator, vectors: np.ndarray, crossed: np.ndarray | None = None) -> None:
        count, blocks = len(radiator.array), []
        kind = np.complex64 if len(vectors) * count > _SINGLE_FROM else np.complex128
        for first in range(0, len(vectors), step := max(_ROWS_AT_ONCE // count, 1)):
            checkpoint()
            part = vectors[first : first + step]
            rows = (
                plane_waves(part, radiator.positions)[:, None]
                if radiator.isotropic and kind is np.complex64
                else radiator.rows(part)
            )
            if crossed is not None and (own := crossed[first : first + step]).any():
                rows[own] = 0
                rows[own, :1] = radiator.rows(part[own], "cross")
            blocks.append(rows.astype(kind, copy=False).reshape(-1, count))
        self.rows, self._count = np.concatenate(blocks), len(vectors)

    def forward(self, weights: np.ndarray) -> np.ndarray:
        return (self.rows @ weights.astype(self.rows.dtype)).reshape(self._count, -1)

    def adjoint(self, pull: np.ndarray) -> np.ndarray:
        pull = pull.astype(self.rows.dtype, copy=False).ravel()
        if len(pull) * self.rows.shape[1] > _SINGLE_FROM and 3 * len(live := np.flatnonzero(pull)) < len(pull):
            return (pull[live].conj() @ self.rows[live]).conj().astype(complex)
        return (pull.conj() @ self.rows).conj().astype(complex)


class FastField:
    """For elements that are alike: FINUFFT's plans, made once."""

    def __init__(self, radiator: Radiator, vectors: np.ndarray, crossed: np.ndarray | None = None) -> None:
        import finufft

        one = Radiator(radiator.array.subset([0]), radiator.axes)
        self._gains = np.abs(one.rows(vectors))[:, 0]
        if crossed is not None and crossed.any():
            self._gains[crossed] = np.abs(one.rows(vectors[crossed], "cross"))[:, 0]
        axes = np.flatnonzero(np.ptp(radiator.positions, axis=0) > 1e-12)
        ends = [list(np.ascontiguousarray(each[:, axes].T)) for each in (2 * np.pi * radiator.positions, vectors)]
        self._plans = [finufft.Plan(3, len(axes), eps=1e-6, isign=sign, nthreads=1, upsampfac=1.25) for sign in (1, -1)]
        for plan, (sources, targets) in zip(self._plans, (ends, ends[::-1]), strict=True):
            plan.setpts(**dict(zip("xyz", sources, strict=False)), **dict(zip("stu", targets, strict=False)))

    def forward(self, weights: np.ndarray) -> np.ndarray:
        return self._plans[0].execute(np.ascontiguousarray(weights))[:, None] * self._gains

    def adjoint(self, pull: np.ndarray) -> np.ndarray:
        return self._plans[1].execute((pull * self._gains).ravel())


def field_operator(
    radiator: Radiator, vectors: np.ndarray, crossed: np.ndarray | None = None
) -> DenseField | FastField:
    """Only magnitudes are meant: a direction's phase may differ from `Radiator.at`'s."""
    terms = len(vectors) * len(radiator.array)
    if (
        radiator.alike
        and terms > _NUFFT_FROM
        and nufft.cost_ns(radiator.sources, len(vectors), (1, 1, 1)) - 2e6 < 0.6 * terms
    ):
        return FastField(radiator, vectors, crossed)
    if terms > MOST_DENSE:
        raise InputError(
            f"{len(radiator.array):,} elements of this kind, over this aperture, are too many to synthesise"
        )
    return DenseField(radiator, vectors, crossed)


def plane_waves(vectors: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """exp(j2π p·u) as [direction, element], in single precision."""
    waves = np.empty((len(vectors), len(positions)), np.complex64)
    _fill(np.ascontiguousarray(vectors), np.ascontiguousarray(positions.T), waves.view(np.float32))
    return waves


@kernel
def _fill(vectors: np.ndarray, xyz: np.ndarray, waves: np.ndarray) -> None:
    x, y, z = xyz[0], xyz[1], xyz[2]
    for m in range(len(vectors)):
        u, v, w, row = vectors[m, 0], vectors[m, 1], vectors[m, 2], waves[m]
        for n in range(len(x)):
            row[2 * n], row[2 * n + 1] = cos_sin_32(x[n] * u + y[n] * v + z[n] * w)
