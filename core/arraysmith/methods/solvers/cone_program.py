"""A dense interior-point solver for second-order cone programs.

    minimise ½xᵀPx + qᵀx    subject to    Ax = b,    s = h + Gx ∈ K

K is a product of cones {u: u₀ ≥ ‖u₁‖}, where u₀ is a vector's first entry and u₁ the rest. With the multipliers y of
the equalities and z ∈ K of the cones, the optimum has Px + q + Aᵀy − Gᵀz = 0 and s∘z = 0, where ∘ is the cones' Jordan
product. Each iteration takes a Newton step towards s∘z = σμe, with e = (1, 0) and the mean gap μ. The method is
Mehrotra's predictor and corrector, with Nesterov-Todd scaling.

Our programs are fully dense. Sparse solvers such as Clarabel factor the whole KKT system entry by entry; here the
normal equations go to BLAS, which is several times faster (docs/performance.md).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from arraysmith.base.job import checkpoint

_MOST_ITERATIONS = 70  # A safeguard: the method usually needs a few tens at most, whatever the program's size.
_TO_BOUNDARY = 0.99  # A step goes this share of the way to the cones' boundary, as is usual.
_PRIMAL_WEIGHT = 10  # A broken constraint counts this much more than a gap or a dual residual. Set by trial.

# A symmetric linear map within each cone, applied to values [..., cone, entry].
ConeMap = Callable[[np.ndarray], np.ndarray]


class Cones(Protocol):
    """A group of constraints h + Gx ∈ K, on cones of one size. `offset` is h, as [cone, entry]."""

    offset: np.ndarray

    def apply(self, x: np.ndarray) -> np.ndarray:
        """Gx, as [cone, entry]."""

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        """Gᵀz, for values z [cone, entry]."""

    def add_normal(self, matrix: np.ndarray, scale: ConeMap) -> None:
        """Adds (SG)ᵀ(SG) to `matrix`, where S is the map `scale`."""


class DenseCones:
    """Cones with any h [cone, entry] and G [cone, entry, variable]."""

    def __init__(self, offset: np.ndarray, matrix: np.ndarray) -> None:
        self.offset, self.matrix = offset, matrix
        self._flat = matrix.reshape(-1, matrix.shape[-1])

    def apply(self, x: np.ndarray) -> np.ndarray:
        return (self._flat @ x).reshape(self.offset.shape)

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        return values.ravel() @ self._flat

    def add_normal(self, matrix: np.ndarray, scale: ConeMap) -> None:
        scaled = (_as_matrices(scale, self.offset.shape) @ self.matrix).reshape(self._flat.shape)
        matrix += scaled.T @ scaled


class UnitDiscs:
    """The cones |xₙ + j·x₍ₙ₊N₎| ≤ 1, for each of N complex variables. Their G is never formed."""

    def __init__(self, count: int) -> None:
        self.offset = np.tile([1.0, 0.0, 0.0], (count, 1))

    def apply(self, x: np.ndarray) -> np.ndarray:
        return np.c_[np.zeros(len(self.offset)), x.reshape(2, -1).T]

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        return values[:, 1:].T.ravel()

    def add_normal(self, matrix: np.ndarray, scale: ConeMap) -> None:
        count = len(self.offset)
        scaled = _as_matrices(scale, self.offset.shape)[:, :, 1:]
        variables = np.arange(count)[:, None] + (0, count)  # Each disc touches one 2 × 2 block.
        matrix[variables[:, :, None], variables[:, None, :]] += scaled.transpose(0, 2, 1) @ scaled


def _as_matrices(scale: ConeMap, shape: tuple[int, ...]) -> np.ndarray:
    """The map `scale` as one matrix for each cone, [cone, entry, entry]."""
    entries = shape[1]
    unit_vectors = np.broadcast_to(np.eye(entries)[:, None], (entries, *shape))
    return np.ascontiguousarray(scale(unit_vectors).transpose(1, 0, 2))


def real_form(matrix: np.ndarray) -> np.ndarray:
    """The real matrix that acts on (real parts, imaginary parts) as `matrix` acts on complex vectors."""
    return np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])


@dataclass(frozen=True)
class Solution:
    """The best iterate of a solve."""

    x: np.ndarray
    multipliers: list[np.ndarray]  # For each group of cones, how hard each one binds.
    error: float  # The largest of the relative gap and the residuals.


def minimise(
    quadratic: np.ndarray | None,
    linear: np.ndarray,
    equalities: tuple[np.ndarray, np.ndarray],
    groups: Sequence[Cones],
    tolerance: float = 1e-7,
) -> Solution:
    """Minimises ½xᵀPx + qᵀx subject to Ax = b and the cones. The program must be feasible, and its optimum ≥ 0.

    `quadratic` is P, or None for a linear objective, `linear` is q, and `equalities` are (A, b). If rounding error
    stops the method short of `tolerance`, the best iterate stands, with its error.
    """
    program = _Program(quadratic, linear, *equalities, groups)
    iterate = program.start()
    best = iterate.solution(np.inf)
    for _ in range(_MOST_ITERATIONS):
        checkpoint()
        residuals = program.residuals(iterate)
        error = residuals.error()
        if error < best.error:
            best = iterate.solution(error)
        is_diverging = best.error < 1e-3 and error > 1e3 * best.error
        if error < tolerance or is_diverging or residuals.gap < 1e-16 * residuals.objective:
            break
        try:
            system = _NewtonSystem(program, iterate, residuals)
        except np.linalg.LinAlgError:
            break
        following = system.next_iterate()
        if following is None:
            break
        iterate = following
    return best


class _Iterate(NamedTuple):
    """A primal and dual point. The slacks s and the duals z have one array [cone, entry] for each group."""

    x: np.ndarray
    y: np.ndarray
    slacks: list[np.ndarray]
    duals: list[np.ndarray]

    def solution(self, error: float) -> Solution:
        return Solution(self.x, [z[:, 0] for z in self.duals], error)


class _Residuals(NamedTuple):
    """How far an iterate is from the conditions of the optimum."""

    dual: np.ndarray  # Px + q + Aᵀy − Gᵀz.
    equalities: np.ndarray  # Ax − b.
    cones: list[np.ndarray]  # h + Gx − s.
    gap: float  # s·z.
    objective: float  # Its magnitude, kept above zero.

    def error(self) -> float:
        primal = max(np.abs(residual).max() for residual in (self.equalities, *self.cones))
        return max(self.gap / self.objective, primal * _PRIMAL_WEIGHT, float(np.abs(self.dual).max()))


class _Program:
    """The data of a program: P, q, A, b and the groups of cones."""

    def __init__(
        self,
        quadratic: np.ndarray | None,
        linear: np.ndarray,
        rows: np.ndarray,
        targets: np.ndarray,
        groups: Sequence[Cones],
    ) -> None:
        self.quadratic, self.linear = quadratic, linear
        self.rows, self.targets = rows, targets
        self.groups = groups
        self.cone_count = sum(len(group.offset) for group in groups)
        self.identities = [np.eye(1, group.offset.shape[1]).repeat(len(group.offset), axis=0) for group in groups]

    def start(self) -> _Iterate:
        """A point on the cones' axes, with a gap of 1. It need not be feasible."""
        slacks = [e.copy() for e in self.identities]
        duals = [e / self.cone_count for e in self.identities]
        return _Iterate(np.zeros(len(self.linear)), np.zeros(len(self.rows)), slacks, duals)

    def residuals(self, iterate: _Iterate) -> _Residuals:
        x, y, slacks, duals = iterate
        px = np.zeros_like(x) if self.quadratic is None else self.quadratic @ x
        from_cones = sum(group.adjoint(z) for group, z in zip(self.groups, duals, strict=True))
        return _Residuals(
            dual=px + self.linear + y @ self.rows - from_cones,
            equalities=self.rows @ x - self.targets,
            cones=[group.offset + group.apply(x) - s for group, s in zip(self.groups, slacks, strict=True)],
            gap=sum(float(np.sum(s * z)) for s, z in zip(slacks, duals, strict=True)),
            objective=abs(x @ (px / 2 + self.linear)) + 1e-9,
        )


class _Direction(NamedTuple):
    """A solution of the Newton equations."""

    dx: np.ndarray
    dy: np.ndarray
    ds: list[np.ndarray]
    scaled_ds: list[np.ndarray]  # W⁻¹ds.
    scaled_dz: list[np.ndarray]  # W dz.
    inverse_length: float  # The reciprocal of the longest step along it that stays in the cones.


class _NewtonSystem:
    """The Newton equations at one iterate, factored once for both the predictor and the corrector.

    Eliminating ds and dz leaves the normal matrix P + GᵀW⁻²G for dx, and its Schur complement for dy. It raises
    `LinAlgError` if rounding has made either singular.
    """

    def __init__(self, program: _Program, iterate: _Iterate, residuals: _Residuals) -> None:
        from scipy.linalg import cho_factor

        self._program, self._iterate, self._residuals = program, iterate, residuals
        self._scalings = [_Scaling(s, z) for s, z in zip(iterate.slacks, iterate.duals, strict=True)]
        rows = program.rows
        # Adding AᵀA changes no solution, and keeps the matrix definite where only the equalities pin x.
        normal = rows.T @ rows if program.quadratic is None else program.quadratic + rows.T @ rows
        for group, scaling in zip(program.groups, self._scalings, strict=True):
            group.add_normal(normal, scaling.inverse)
        normal[np.diag_indices_from(normal)] *= 1 + 1e-14
        self._factor = cho_factor(normal.T, overwrite_a=True, check_finite=False)
        self._solved_rows = self._solve_normal(rows.T)
        self._inverse_schur = np.linalg.inv(rows @ self._solved_rows)

    def _solve_normal(self, right_side: np.ndarray) -> np.ndarray:
        from scipy.linalg import cho_solve

        return cho_solve(self._factor, right_side, check_finite=False)

    def _direction(self, wanted: list[np.ndarray]) -> _Direction:
        """The direction that removes the residuals, and has W⁻¹ds + W dz = `wanted` in each group."""
        groups, rows = self._program.groups, self._program.rows
        scalings, residuals = self._scalings, self._residuals
        from_cones = sum(
            group.adjoint(scaling.inverse(want - scaling.inverse(residual)))
            for group, scaling, want, residual in zip(groups, scalings, wanted, residuals.cones, strict=True)
        )
        dx_without_y = self._solve_normal(from_cones - residuals.dual - residuals.equalities @ rows)
        dy = self._inverse_schur @ (rows @ dx_without_y + residuals.equalities)
        dx = dx_without_y - self._solved_rows @ dy
        ds = [group.apply(dx) + residual for group, residual in zip(groups, residuals.cones, strict=True)]
        scaled_ds = [scaling.inverse(step) for scaling, step in zip(scalings, ds, strict=True)]
        scaled_dz = [want - step for want, step in zip(wanted, scaled_ds, strict=True)]
        inverse_length = max(
            max(scaling.inverse_length(s_step), scaling.inverse_length(z_step))
            for scaling, s_step, z_step in zip(scalings, scaled_ds, scaled_dz, strict=True)
        )
        return _Direction(dx, dy, ds, scaled_ds, scaled_dz, inverse_length)

    def _corrector(self, predictor: _Direction) -> _Direction:
        """The direction to s∘z = σμe, less the predictor's second-order term. σ is (1 − the predictor's length)³."""
        length = 1 / max(1.0, predictor.inverse_length)
        centring = (1 - length) ** 3 * self._residuals.gap / self._program.cone_count
        groups = zip(self._scalings, self._program.identities, predictor.scaled_ds, predictor.scaled_dz, strict=True)
        return self._direction(
            [scaling.divide(centring * e - _jordan_product(ds, dz)) - scaling.point for scaling, e, ds, dz in groups]
        )

    def next_iterate(self) -> _Iterate | None:
        """The iterate after Mehrotra's step, or None if the step is not finite."""
        predictor = self._direction([-scaling.point for scaling in self._scalings])  # Aims at s∘z = 0.
        step = self._corrector(predictor)
        if not np.isfinite(step.dx).all():
            return None
        length = 1 / max(1.0, step.inverse_length / _TO_BOUNDARY)
        x, y, slacks, duals = self._iterate
        dz = [scaling.inverse(scaled) for scaling, scaled in zip(self._scalings, step.scaled_dz, strict=True)]
        return _Iterate(
            x + length * step.dx,
            y + length * step.dy,
            [s + length * change for s, change in zip(slacks, step.ds, strict=True)],
            [z + length * change for z, change in zip(duals, dz, strict=True)],
        )


class _Scaling:
    """The Nesterov-Todd scaling W of a group of cones, for which W z = W⁻¹s = `point`.

    In each cone, W is the factor η times the hyperbolic rotation that takes (1, 0) to w.
    """

    def __init__(self, s: np.ndarray, z: np.ndarray) -> None:
        s_norm, z_norm = _cone_norm(s), _cone_norm(z)
        unit_s, unit_z = s / s_norm, z / z_norm
        self._w = (unit_s + np.c_[unit_z[:, :1], -unit_z[:, 1:]]) / np.sqrt(2 + 2 * _dot(unit_s, unit_z))
        self._eta = np.sqrt(s_norm / z_norm)
        self._point_norm = np.sqrt(s_norm * z_norm)
        self.point = self._eta * _hyperbolic_rotation(self._w, z, 1)

    def inverse(self, u: np.ndarray) -> np.ndarray:
        """W⁻¹u."""
        return _hyperbolic_rotation(self._w, u, -1) / self._eta

    def divide(self, v: np.ndarray) -> np.ndarray:
        """The u for which `point` ∘ u = v."""
        p = self.point
        first = (p[:, :1] * v[:, :1] - _dot(p[:, 1:], v[:, 1:])) / self._point_norm**2
        return np.c_[first, (v[:, 1:] - first * p[:, 1:]) / p[:, :1]]

    def inverse_length(self, direction: np.ndarray) -> float:
        """The reciprocal of the longest step from `point` that stays in the cones; not positive if every step does."""
        from_axis = _hyperbolic_rotation(self.point / self._point_norm, direction, -1) / self._point_norm
        return float((np.linalg.norm(from_axis[:, 1:], axis=1) - from_axis[:, 0]).max())


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The dot product within each cone, as a column."""
    return np.einsum("...i,...i->...", a, b)[..., None]


def _cone_norm(u: np.ndarray) -> np.ndarray:
    """√(u₀² − ‖u₁‖²) in each cone, kept above zero where rounding puts u on the boundary."""
    rest = np.sqrt(_dot(u[:, 1:], u[:, 1:]))
    return np.sqrt(np.maximum(u[:, :1] - rest, 1e-17 * u[:, :1]) * (u[:, :1] + rest))


def _hyperbolic_rotation(w: np.ndarray, u: np.ndarray, sign: int) -> np.ndarray:
    """u after the hyperbolic rotation that takes (1, 0) to w, or with sign −1 after its inverse."""
    along = sign * _dot(w[:, 1:], u[..., 1:])
    first = w[:, :1] * u[..., :1] + along
    rest = u[..., 1:] + sign * w[:, 1:] * (u[..., :1] + along / (1 + w[:, :1]))
    return np.concatenate([first, rest], axis=-1)


def _jordan_product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a∘b = (a·b, a₀b₁ + b₀a₁) in each cone."""
    return np.c_[_dot(a, b), a[:, :1] * b[:, 1:] + b[:, :1] * a[:, 1:]]
