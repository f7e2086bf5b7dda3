"""The Lagrange solution of Razinkova's stage 1 (2021), with a limit on its sensitivity.

The directivity is |F(u₀)|²/(wᴴΓw), where Γ is the matrix of radiated power. With F(u₀) = 1 and F(uₘ) = αₘ in the
control directions, written together as Cw = α, the most directivity is the least wᴴΓw. Lagrange multipliers give

    w = Γ⁻¹Cᴴ(CΓ⁻¹Cᴴ)⁻¹α.

Below half-wave spacing Γ is nearly singular, and this solution is superdirective and cannot be built. We therefore load
the diagonal, Γ + δI, with the least δ that keeps the sensitivity N‖w‖²/|F(u₀)|² under a limit. The sensitivity falls as
δ grows, so δ is the root of one equation. In Γ's eigenbasis, a new δ costs no new factorisation of Γ.
"""

import numpy as np

from arraysmith.analysis.power import coupling_matrix
from arraysmith.base.directions import decibels, normalised
from arraysmith.base.job import checkpoint
from arraysmith.base.notices import Notice
from arraysmith.model.array import Array

# Eigenvalues and loadings are relative to Γ's largest eigenvalue. Loadings are given as log₁₀ δ.
_LEAST_EIGENVALUE = 1e-15  # Smaller ones are rounding error, and may even be negative.
_SINGULAR_LOG = -12  # Eigenvalues below this have few true digits.
_NO_LOADING = -30.0  # Lost in the rounding of the least eigenvalue.
_FULL_LOADING = 12.0  # Γ then plays no part, which gives the least sensitive solution.
_INSIDE_LIMIT_DB = 1e-9  # The root is sought this far under the limit, so that rounding cannot leave it above.
_NOTABLE_COST_DB = 0.05  # A smaller one would read as 0.0 dB.
# The first guess of the best polarisation assumes this δ, and is then refined so many times. Both were set by trial.
_GUESSED_LOADING, _POLARIZATION_STEPS = 1e-4, 4


def sensitivity_db(beam_row: np.ndarray, weights: np.ndarray) -> float:
    """The sensitivity of weights that give F(u₀) = 1. For isotropic elements, ‖beam_row‖² is N."""
    return float(decibels(np.linalg.norm(beam_row) * np.linalg.norm(weights)))


class LagrangeSolver:
    """Solves stage 1 for one array, under any constraints Cw = α."""

    def __init__(self, array: Array, max_sensitivity_db: float | None) -> None:
        from scipy.linalg import eigh

        eigenvalues, self._eigenvectors = eigh(coupling_matrix(array), driver="evd", overwrite_a=True)
        self._is_singular = eigenvalues[0] < 10.0**_SINGULAR_LOG * eigenvalues[-1]
        self._eigenvalues = np.maximum(eigenvalues / eigenvalues[-1], _LEAST_EIGENVALUE)
        self._limit_db = max_sensitivity_db

    def solve(self, rows: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """The currents w for C = `rows` and α = `targets`, and any warnings. The first row is the beam's."""
        # The parts are multiplied one by one, so that real eigenvectors are never copied as complex ones.
        in_eigenbasis = rows.real @ self._eigenvectors + 1j * (rows.imag @ self._eigenvectors)
        log_loading, warnings = self._least_loading(rows[0], in_eigenbasis, targets)
        if self._is_singular and log_loading < _SINGULAR_LOG:
            warnings.append(
                "The elements are so close that Γ is singular to rounding error: the optimum is "
                "approximate. A sensitivity limit cures that."
            )
        currents = self._loaded_solution(in_eigenbasis, targets, log_loading)
        if log_loading > _NO_LOADING and not warnings:
            unlimited = self._loaded_solution(in_eigenbasis, targets, _NO_LOADING)
            warnings += self._notes_on_limit(rows[0], currents, unlimited)
        return self._eigenvectors @ currents.real + 1j * (self._eigenvectors @ currents.imag), warnings

    def _notes_on_limit(self, beam_row: np.ndarray, limited: np.ndarray, unlimited: np.ndarray) -> list[str]:
        """A warning if the sensitivity limit costs directivity. Both solutions are in Γ's eigenbasis."""
        powers = [float(self._eigenvalues @ np.abs(currents) ** 2) for currents in (limited, unlimited)]
        cost_db = 10 * np.log10(powers[0] / powers[1])
        if cost_db < _NOTABLE_COST_DB:
            return []
        about = "about " if self._is_singular else ""
        text = (
            f"The sensitivity limit of {self._limit_db:g} dB binds. With --max-sensitivity none the directivity is "
            f"{about}{cost_db:.1f} dB higher on paper, but errors in the weights then count "
            f"{sensitivity_db(beam_row, unlimited):.0f} dB more than for equal weights."
        )
        return [Notice("sensitivity-binds", text)]

    def _loaded_solution(self, rows: np.ndarray, targets: np.ndarray, log_loading: float) -> np.ndarray:
        """The Lagrange solution for Γ + δI. Both it and the rows are in Γ's eigenbasis.

        With D = (Γ + δI)^−½, it is D times the least-norm solution v of CDv = α. A QR factorisation gives that without
        forming CΓ⁻¹Cᴴ, which would square the condition number.
        """
        from scipy.linalg import qr, solve_triangular

        checkpoint()
        d = (self._eigenvalues + 10**log_loading) ** -0.5
        q, r = qr((rows * d).conj().T, mode="economic")
        return d * (q @ solve_triangular(r, targets, trans="C"))

    def _least_loading(self, beam_row: np.ndarray, rows: np.ndarray, targets: np.ndarray) -> tuple[float, list[str]]:
        """log₁₀ of the least δ that meets the sensitivity limit, or full loading and a warning if none does."""
        from scipy.optimize import brentq

        def sensitivity(log_loading: float) -> float:
            return sensitivity_db(beam_row, self._loaded_solution(rows, targets, log_loading))

        limit = self._limit_db
        if limit is None or sensitivity(_NO_LOADING) <= limit:
            return _NO_LOADING, []
        least = sensitivity(_FULL_LOADING)
        if least < limit - _INSIDE_LIMIT_DB:
            root = brentq(
                lambda log: sensitivity(log) - limit + _INSIDE_LIMIT_DB, _NO_LOADING, _FULL_LOADING, xtol=1e-9
            )
            return root, []
        warnings = []
        if least > limit + 1e-6:
            warnings.append(
                f"The control directions alone need a sensitivity of {least:.1f} dB, above the limit of "
                f"{limit:g} dB: this is the least sensitive solution."
            )
        return _FULL_LOADING, warnings

    def best_beam_row(self, parts: np.ndarray) -> np.ndarray:
        """The beam's row for the polarisation that gives the most directivity, from the aim's rows [part, element].

        That polarisation is the first left singular vector of the parts times (Γ + δI)^−½. The δ that the sensitivity
        limit needs is known only after a solution, so a guess is refined by taking the polarisation that comes out.
        """
        if len(parts) == 1:
            return parts[0]
        whitened = parts @ self._eigenvectors / np.sqrt(self._eigenvalues + _GUESSED_LOADING)
        polarization = np.linalg.svd(whitened, full_matrices=False)[0][:, 0]
        for _ in range(_POLARIZATION_STEPS):
            currents, _warnings = self.solve((polarization.conj() @ parts)[None], np.ones(1))
            polarization = normalised(parts @ currents)
        return polarization.conj() @ parts
