"""Stage two in full: the passive loads that give the lowest monostatic cross-section over a sector and a band.

The cost is the logarithm of the p-mean of σ: p = 1 is the mean, and a rising p tends to the peak. With Γ = ρ·exp(jψ)
and 0 ≤ ρ ≤ 1 every load is passive, so L-BFGS-B needs only bounds. The field's derivative by one port's Γ is

    ∂E/∂Γₙ = [h(1 − ΓS)⁻¹]ₙ · [(1 − SΓ)⁻¹b]ₙ.

There are many local minima. So the search scans the Smith chart for one load on all ports, descends from the best few,
and only then lets the ports differ. A limit on the loss of gain is an augmented Lagrangian, and is met exactly at the
end by drawing the loads towards the match. The counts here were set by trial.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arraysmith.assessment.scattering.loads import WorkingBeam
from arraysmith.base.job import Job, checkpoint
from arraysmith.pattern.scattering import Echoes

_SCAN_SIZES = (0.25, 0.5, 0.75, 0.9, 1.0)
_SMALL_ARRAY = 64  # Ports. Up to here a solution is so quick that the scan is finer, and more starts are tried.
_PEAK_POWERS = (4, 16, 64, 256)
_LAGRANGE_ROUNDS, _STIFFNESS = 4, 20.0  # The second is for each dB squared.
_STEPS_IF_SMALL, _STEPS_IF_LARGE = 200, 60  # The most in one round.
_LEAST_GAIN = 1e-7  # A round ends when a step lowers the cost by a smaller share than this.
_MOST_IN_BAND = 0.9999  # Of ρ, where the loss of gain still has a slope.


@dataclass(frozen=True, eq=False)
class LoadSearch:
    """What the loads are chosen for. `echoes` are the sector's at each frequency, in one unit of area."""

    echoes: Sequence[Echoes]
    areas: np.ndarray  # For each frequency, its square wavelength.
    weights: np.ndarray  # Of the waves.
    for_peak: bool
    are_alike: bool
    beam: WorkingBeam | None

    @property
    def _count(self) -> int:
        return len(self.echoes[0].s)

    def level(self, reflections: np.ndarray) -> float:
        """The mean or the peak of σ."""
        levels = np.array([each.cross_sections(reflections).whole for each in self.echoes]) * self.areas[:, None]
        return float(levels.max() if self.for_peak else np.mean(levels @ self.weights))

    def best(self, limit_db: float, job: Job, known: Sequence[np.ndarray] = ()) -> np.ndarray:
        """Γ of each port, no worse than the match or any `known` loads that keep to the limit on the loss of gain."""
        is_small = self._count <= _SMALL_ARRAY
        found = [np.zeros(self._count, complex), *known]
        starts = known[-1:] if known and not is_small else self._scanned(limit_db, is_small)
        alike = [self._descended(start, limit_db, True, job) for start in starts if not np.ptp(start)]
        found += alike
        if not self.are_alike:
            starts = [*sorted(alike, key=self.level), *known[-1:]]
            if is_small:
                random = np.random.default_rng(0)
                starts += list(0.7 * np.exp(2j * np.pi * random.random((4, self._count))))
            found += [self._descended(start, limit_db, False, job) for start in starts]
        return min((each for each in found if self._keeps_to(each, limit_db)), key=self.level)

    def _keeps_to(self, reflections: np.ndarray, limit_db: float) -> bool:
        return self.beam is None or not reflections.any() or self.beam.loss_db(reflections) <= limit_db

    def _scanned(self, limit_db: float, is_small: bool) -> list[np.ndarray]:
        """The best few of the loads on a polar grid that are alike on all ports, and lie in different valleys."""
        turns = np.exp(2j * np.pi * np.linspace(0, 1, 48 if is_small else 12, endpoint=False))
        levels = {0j: self.level(np.zeros(self._count))}
        for reflection in np.outer(_SCAN_SIZES if is_small else _SCAN_SIZES[1::3], turns).ravel().tolist():
            checkpoint()
            if self._keeps_to(loads := np.full(self._count, reflection), limit_db):
                levels[reflection] = self.level(loads)
        picked: list[complex] = []
        for reflection in sorted(levels, key=lambda each: levels[each]):
            if all(abs(reflection - other) > 0.3 for other in picked):
                picked.append(reflection)
        return [np.full(self._count, each or 0.01j) for each in picked[: 3 if is_small else 1]]

    def _descended(self, start: np.ndarray, limit_db: float, are_alike: bool, job: Job) -> np.ndarray:
        """The reflection coefficients at the local minimum of the cross-section that lies downhill from `start`.

        The variables are each port's ρ and then its ψ, or one of each if the ports `are_alike`. Each round is one run
        of L-BFGS-B, after which the limit on the loss of gain shifts by its Lagrange multiplier. The result keeps to
        `limit_db`. A search that is stopped gives what it has.
        """
        from scipy.optimize import minimize

        free = 1 if are_alike else self._count
        most = _MOST_IN_BAND if self.beam else 1.0
        x = np.r_[np.minimum(np.abs(start[:free]), most), np.angle(start[:free])]
        bounds = [(-most, most)] * free + [(None, None)] * free  # A negative ρ lets a load pass through the match.
        powers = _PEAK_POWERS if self.for_peak else (1,) * (_LAGRANGE_ROUNDS if self.beam else 1)
        multiplier = 0.0

        def stop_if_asked(_: np.ndarray) -> None:
            checkpoint()
            if job.stopped:
                raise StopIteration

        def of_each_port(values: np.ndarray) -> np.ndarray:
            return np.broadcast_to(values.reshape(2, free), (2, self._count))

        def cost(values: np.ndarray, power: int, shifted_limit: float) -> tuple[float, np.ndarray]:
            sizes, phases = of_each_port(values)
            value, slopes = self._cost(sizes, phases, power, shifted_limit)
            return value, slopes.reshape(2, free, -1).sum(axis=2).ravel()

        options = {"maxiter": _STEPS_IF_SMALL if self._count <= _SMALL_ARRAY else _STEPS_IF_LARGE, "ftol": _LEAST_GAIN}
        for power in powers:
            arguments = (power, limit_db - multiplier / _STIFFNESS)
            x = minimize(cost, x, arguments, "L-BFGS-B", True, bounds=bounds, callback=stop_if_asked, options=options).x
            if self.beam:
                multiplier = max(
                    multiplier + _STIFFNESS * (self.beam.loss_with_slopes(*of_each_port(x))[0] - limit_db), 0
                )
        sizes, phases = of_each_port(x)
        return self._within_limit(sizes * np.exp(1j * phases), limit_db)

    def _cost(self, sizes: np.ndarray, phases: np.ndarray, power: int, limit_db: float) -> tuple[float, np.ndarray]:
        """The cost, and its derivatives [by size or by phase, port]."""
        from scipy.linalg import lu_factor, lu_solve

        turns = np.exp(1j * phases)
        reflections, solved = sizes * turns, []
        for echoes in self.echoes:
            loop = lu_factor(np.eye(self._count) - echoes.s * reflections, check_finite=False)
            leaving = lu_solve(loop, echoes.received, check_finite=False)
            fields = echoes.structural + np.einsum("wpn,nw->wp", echoes.port_fields, reflections[:, None] * leaving)
            solved.append((loop, leaving, fields))
        levels = np.array([np.sum(np.abs(fields) ** 2, axis=1) for *_, fields in solved]) * self.areas[:, None] + 1e-30
        top = levels.max()
        shares = (levels / top) ** power * self.weights
        value = math.log(top) + math.log(shares.sum()) / power

        by_reflection = np.zeros(self._count, complex)
        pulls = 2 * shares / shares.sum() / levels * self.areas[:, None]
        for echoes, (loop, leaving, fields), pull in zip(self.echoes, solved, pulls, strict=True):
            towards = np.einsum("wp,wpn->nw", fields.conj() * pull[:, None], echoes.port_fields)
            by_reflection += np.sum(lu_solve(loop, towards, check_finite=False) * leaving, axis=1)  # S is symmetric.
        slopes = np.array([(by_reflection * turns).real, (by_reflection * 1j * reflections).real])
        if self.beam:
            loss_db, *loss_slopes = self.beam.loss_with_slopes(sizes, phases)
            excess = max(loss_db - limit_db, 0)
            value, slopes = value + _STIFFNESS * excess**2 / 2, slopes + _STIFFNESS * excess * np.array(loss_slopes)
        return value, slopes

    def _within_limit(self, reflections: np.ndarray, limit_db: float) -> np.ndarray:
        """The loads, drawn towards the match just as far as the limit on the loss of gain needs."""
        if self._keeps_to(reflections, limit_db):
            return reflections
        kept, broken = 0.0, 1.0
        for _ in range(20):
            middle = (kept + broken) / 2
            kept, broken = (middle, broken) if self._keeps_to(middle * reflections, limit_db) else (kept, middle)
        return kept * reflections
