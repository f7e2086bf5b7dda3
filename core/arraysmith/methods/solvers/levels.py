"""Weights that keep a pattern's levels within limits, by an augmented Lagrangian.

With the field Fₘ in sampled directions, the problem is

    minimise t    subject to    |Fₘ| ≤ t·Uₘ          for the scaled limits,
                                Lₘ ≤ |Fₘ| ≤ Uₘ       for the fixed ones,
                                ‖w‖ ≤ a limit        if there is one.

With no scaled limits it lowers ½ log wᴴΓw instead, which raises the directivity. Each constraint g ≤ 0 enters the cost
as max(0, λ + cg)²/2c, with its multiplier λ and the penalty parameter c. A round runs L-BFGS on that cost, then sets
λ ← max(0, λ + cg) and raises c (Nocedal and Wright, Numerical Optimization). Between rounds the true pattern's extremes
join the samples, so that the limits come to hold between them too.

It needs only the field and its adjoint, so it takes thousands of elements, lower limits, and weights that are not free.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from arraysmith.base.compiling import kernel, working_clock
from arraysmith.base.directions import decibels
from arraysmith.base.job import Job
from arraysmith.methods.solvers.descent import descend
from arraysmith.methods.solvers.weighting import Weighting

# The true pattern may need a scale 0.01 dB above the samples' own: the accuracy to which sidelobes are reported.
_TOLERANCE = 10 ** (0.01 / 20)
_LEAST_SCALE = 1e-6  # −120 dB.

# The other constants were set by trial. These trade the time of a search against how near the optimum it ends.
_MOST_ROUNDS = 60
_EVALUATIONS, _EVALUATIONS_WITH_POWER = 150, 110  # Of the cost, in one round.
_DESCENT_TOLERANCE = 1e-7
_SETTLED_MERIT = 3e-4  # In nepers, about 0.003 dB.
_HOPELESS = 200.0  # Multipliers that add up to more are taken to mean that the limits cannot be met.
# c, times the number of channels. A larger one enforces the limits sooner, but makes the descent ill-conditioned.
_FIRST_PENALTY, _LAST_PENALTY, _PENALTY_GROWTH = 2.0, 40.0, 1.5
_NORM_PENALTY = 3  # c for the limit on ‖w‖.
_FASTEST_FALL = 0.2  # The least ratio of one round's scale to the last one's.
# The descent aims a little inside the fixed limits, so that the true pattern keeps them exactly. The margin is a share
# of the upper limit, and never more than one part in `_MARGIN_PARTS` of the gap between the two limits.
_RIPPLE_MARGIN, _CEILING_MARGIN, _MARGIN_PARTS = 3e-4, 2 * (_TOLERANCE - 1), 200
_NORM_MARGIN = 1.0005
# An extreme becomes a sample once it reaches this share of its limit. Within a ripple, every level is near a limit.
_NEAR_CEILING, _NEAR_RIPPLE = 0.97, 0.9997


class Samples(NamedTuple):
    """Limits on the field's magnitude in M directions, as field ratios."""

    vectors: np.ndarray  # M × 3.
    lower: np.ndarray  # Zero where there is no lower limit.
    upper: np.ndarray
    scaled: np.ndarray  # Whether the upper limit is multiplied by the scale t, which is made as small as can be.
    crossed: np.ndarray  # Whether the limit is on the cross-polar field.

    def picked(self, which: np.ndarray) -> "Samples":
        """The samples that a list of indices or a Boolean mask selects."""
        return Samples._make(column[which] for column in self)

    def joined(self, other: "Samples") -> "Samples":
        """These samples, followed by the others."""
        return Samples._make(map(np.concatenate, zip(self, other, strict=True)))


class Linear(Protocol):
    """The field at some samples, as a linear map of the weights."""

    def forward(self, weights: np.ndarray) -> np.ndarray:
        """The field [sample, polarisation part]."""

    def adjoint(self, values: np.ndarray, /) -> np.ndarray:
        """The conjugate transpose of the map, applied to values [sample, polarisation part]."""


class Target(Protocol):
    """Limits that apply in all directions, and not only at the samples."""

    def operator(self, samples: Samples) -> Linear:
        """The map from the weights to the field at these samples."""

    def extremes(self, weights: np.ndarray, scale: float) -> tuple[Samples, np.ndarray]:
        """The directions where the true pattern comes closest to its limits, and its levels there."""


@dataclass(frozen=True, eq=False)
class Goal:
    """What a search is to reach, and the weights that it may use."""

    target: Target
    weighting: Weighting
    aim_row: np.ndarray | None = None  # Gives the field at the aim, which is made 1. Without it levels are absolute.
    max_norm: float = math.inf  # The limit on ‖w‖, with the field 1 at the aim.
    power: Callable[[np.ndarray], np.ndarray] | None = None  # Gives Γw. With it, wᴴΓw is lowered instead of the scale.


@dataclass(frozen=True, eq=False)
class Outcome:
    """A search's weights, judged on the true pattern."""

    weights: np.ndarray
    scale: float  # The factor that it needs on the scaled limits.
    excess: float  # The ratio by which it breaks the fixed limits; at most 1 if it keeps them.
    converged: bool
    rounds: int

    @property
    def rank(self) -> tuple[float, float]:
        """A key that sorts the best first: by how far the fixed limits are broken, and then by the scale."""
        return max(self.excess, 1), self.scale


@dataclass(eq=False)
class _Lagrangian:
    """The cost of one round. Each evaluation also leaves the scale and the multipliers that would follow from it."""

    goal: Goal
    operator: Linear
    lower: np.ndarray
    upper: np.ndarray
    scaled: np.ndarray
    multipliers: np.ndarray  # [upper or lower limit, sample].
    norm_multiplier: float
    penalty: float

    def __post_init__(self) -> None:
        self.next_multipliers = np.empty_like(self.multipliers)
        self.next_norm_multiplier = 0.0
        self.scale_change = 1.0

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        goal = self.goal
        unnormalised = goal.weighting.weights(x)
        at_aim = 1.0 if goal.aim_row is None else goal.aim_row @ unnormalised
        weights = unnormalised / at_aim
        field = self.operator.forward(weights)
        value, self.scale_change = _level_terms(
            field, self.lower, self.upper, self.scaled, self.multipliers, self.penalty, self.next_multipliers
        )
        gradient = self.operator.adjoint(field)  # The kernel has replaced the field by the gradient by it.
        if goal.max_norm < math.inf:
            norm = math.sqrt(np.vdot(weights, weights).real)
            violation = norm * _NORM_MARGIN / goal.max_norm - 1
            multiplier = self.next_norm_multiplier = max(self.norm_multiplier + _NORM_PENALTY * violation, 0)
            value = value + multiplier**2 / (2 * _NORM_PENALTY)
            gradient = gradient + weights * (multiplier / norm / goal.max_norm)
        if goal.power:
            product = goal.power(weights)
            power = np.vdot(weights, product).real
            value = value + math.log(power) / 2
            gradient = gradient + product / power
        if goal.aim_row is not None:  # The chain rule, through the division by the field at the aim.
            gradient = (gradient - np.vdot(weights, gradient) * goal.aim_row.conj()) / np.conj(at_aim)
        return value, goal.weighting.gradient(x, unnormalised, gradient)


class LevelSearch:
    """One search, from the weights `start`. `operator` is the target's for these samples, if it is already made."""

    def __init__(self, goal: Goal, samples: Samples, start: np.ndarray, operator: Linear | None = None) -> None:
        self.goal, self.samples = goal, samples
        self._x = goal.weighting.variables(start)
        self._operator = operator or goal.target.operator(samples)
        self._multipliers = np.zeros((2, len(samples.upper)))
        self._norm_multiplier = 0.0
        self._penalty = _FIRST_PENALTY / goal.weighting.count
        self._permanent = len(samples.upper)  # The first samples are never dropped.
        self.scale = 1.0
        if samples.scaled.any():
            self.scale = max(float(self._over_upper(self.weights)[samples.scaled].max()), _LEAST_SCALE)

    @property
    def weights(self) -> np.ndarray:
        """The present weights, with the field 1 at the aim if the goal has one."""
        weights = self.goal.weighting.weights(self._x)
        return weights if self.goal.aim_row is None else weights / (self.goal.aim_row @ weights)

    def _over_upper(self, weights: np.ndarray) -> np.ndarray:
        """Each sample's level, divided by its upper limit before any scaling."""
        return np.linalg.norm(self._operator.forward(weights), axis=1) / self.samples.upper

    def _working_limits(self) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper limits that a round aims at: at the present scale, or else with their margins."""
        lower, scaled = self.samples.lower, self.samples.scaled
        upper = np.where(scaled, self.samples.upper * self.scale, self.samples.upper)
        has_lower = lower != 0
        margin = np.where(has_lower, _RIPPLE_MARGIN, _CEILING_MARGIN) * upper
        margin = np.minimum((upper - lower) / _MARGIN_PARTS, margin)
        margin[scaled] = 0
        return np.where(has_lower, lower + margin, 0), upper - margin

    def improve(self, evaluations: int) -> float:
        """Runs one round on the present samples: a descent, and then a step of the multipliers.

        Returns the merit, an estimate of what the objective's logarithm will be once all limits are kept.
        """
        goal, scaled = self.goal, self.samples.scaled
        lower, upper = self._working_limits()
        cost = _Lagrangian(
            goal, self._operator, lower, upper, scaled, self._multipliers, self._norm_multiplier, self._penalty
        )
        self._x = descend(cost, self._x, goal.weighting.longest_step, _DESCENT_TOLERANCE, evaluations)
        value, _ = cost(self._x)  # The descent's last trial need not have been its best point.
        merit = value - float(np.sum(self._multipliers**2)) / (2 * self._penalty)
        self._multipliers, self._norm_multiplier = cost.next_multipliers, cost.next_norm_multiplier
        self._penalty = min(self._penalty * _PENALTY_GROWTH, _LAST_PENALTY / goal.weighting.count)
        if scaled.any():
            merit = math.log(self.scale * max(merit, 1e-3))
            self.scale = max(self.scale * max(cost.scale_change, _FASTEST_FALL), _LEAST_SCALE)
        return merit

    def finish(self, job: Job, deadline: float = math.inf) -> Outcome:
        """Runs rounds, adding the directions where the true pattern breaks its limits, until there are none.

        Past the `deadline`, on the working clock, it ends as soon as the limits are kept, or soon anyway.
        """
        best, earlier_merit = None, math.inf
        for done in range(1, _MOST_ROUNDS + 1):
            merit = self.improve(_EVALUATIONS_WITH_POWER if self.goal.power else _EVALUATIONS)
            weights = self.weights
            extremes, levels = self.goal.target.extremes(weights, self.scale)
            ratios = np.maximum(levels / extremes.upper, extremes.lower / (levels + 1e-300))  # Over 1 breaks a limit.
            found = self._judged(weights, ratios, extremes.scaled, abs(earlier_merit - merit), done)
            earlier_merit = merit
            if found.converged or best is None or found.rank <= best.rank:
                best = found
            over_db = decibels(max(found.excess, found.scale / self.scale))
            job.report(1 - 0.9**done, f"Round {done}: {over_db:.3f} dB over")
            is_late = working_clock() > deadline and (best.excess <= 1 or done >= _MOST_ROUNDS // 3)
            if found.converged or is_late or job.stopped or self._is_hopeless():
                break
            self._exchange_samples(weights, extremes, ratios)
        assert best is not None
        return best

    def _judged(
        self, weights: np.ndarray, ratios: np.ndarray, scaled: np.ndarray, merit_change: float, rounds: int
    ) -> Outcome:
        """The outcome for weights whose true extremes have these ratios to their limits."""
        scale = float(ratios[scaled].max(initial=0.0))
        excess = max(float(ratios[~scaled].max(initial=0.0)), float(np.linalg.norm(weights)) / self.goal.max_norm)
        converged = excess <= 1 and scale <= self.scale * _TOLERANCE and merit_change < _SETTLED_MERIT
        return Outcome(weights, scale, excess, converged, rounds)

    def _is_hopeless(self) -> bool:
        """Whether the multipliers outside any ripple are growing without bound, as they do under impossible limits."""
        return bool(self._multipliers[0, self.samples.lower == 0].sum() > _HOPELESS)

    def _exchange_samples(self, weights: np.ndarray, extremes: Samples, ratios: np.ndarray) -> None:
        """Adds the worst extremes to the samples, and drops the added ones that no longer matter.

        Both the new samples and the idle ones that stay are limited to a few for each channel, to keep rounds cheap.
        """
        channels = self.goal.weighting.count
        ratios = np.where(extremes.scaled, ratios / self.scale, ratios)
        near_count = np.count_nonzero(ratios > np.where(extremes.lower, _NEAR_RIPPLE, _NEAR_CEILING))
        added = np.argsort(-ratios)[: min(near_count, 4 * channels + 100)]

        index = np.arange(len(self.samples.upper))
        is_binding = self._multipliers.any(axis=0)
        is_near = self._over_upper(weights) > _NEAR_CEILING * np.where(self.samples.scaled, self.scale, 1)
        is_recent = index > len(index) - 6 * channels
        kept = (index < self._permanent) | is_binding | (is_near & is_recent)

        self.samples = self.samples.picked(kept).joined(extremes.picked(added))
        self._multipliers = np.c_[self._multipliers[:, kept], np.zeros((2, len(added)))]
        self._operator = self.goal.target.operator(self.samples)

    def proven_scale(self) -> float:
        """A scale below which no free weights can keep the scaled limits, by weak duality.

        For the multipliers λ and any unit vectors eₘ, t·Σλₘ ≥ Σ λₘ Re(eₘᴴFₘ)/Uₘ = Re(pᴴw). The present field gives the
        eₘ. The field at the aim fixes the part of w along the aim's row, and the limit on ‖w‖ bounds the rest.
        """
        goal = self.goal
        assert goal.aim_row is not None
        multipliers = np.where(self.samples.scaled, self._multipliers[0], 0.0)
        field = self._operator.forward(self.weights)
        unit_field = field / (np.linalg.norm(field, axis=1, keepdims=True) + 1e-30)
        p = goal.weighting.projected(self._operator.adjoint(unit_field * (multipliers / self.samples.upper)[:, None]))
        aim = goal.weighting.projected(goal.aim_row.conj())
        aim_norm = float(np.linalg.norm(aim))
        along_aim = np.vdot(aim, p) / aim_norm**2
        norm_left = math.sqrt(max(goal.max_norm**2 - aim_norm**-2, 0))
        least = along_aim.real - norm_left * np.linalg.norm(p - along_aim * aim)
        return float(least / (multipliers.sum() + 1e-300))


@kernel
def _level_terms(
    field: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    scaled: np.ndarray,
    multipliers: np.ndarray,
    penalty: float,
    next_multipliers: np.ndarray,
) -> tuple[float, float]:
    """Returns t plus the Lagrangian's terms for the levels, and the t that minimises that sum.

    Scaled limits arrive at the present scale, so t is the change to it; with none, t is meaningless and is not added.
    Violations are measured in units of `upper − lower`. The multipliers are [upper or lower limit, sample].
    `field` [sample, part] is overwritten by the gradient by it, and `next_multipliers` by max(0, λ + cg).
    """
    levels = np.empty(len(field))
    t, value = -1e300, 0.0
    for m in range(len(field)):
        square = 1e-60
        for part in range(field.shape[1]):
            square += float(field[m, part].real) ** 2 + float(field[m, part].imag) ** 2
        levels[m] = math.sqrt(square)
        # The height λ/c + g. A scaled limit is t, and is subtracted below; the product spares a branch.
        over = levels[m] - upper[m] * (not scaled[m])
        next_multipliers[0, m] = multipliers[0, m] / penalty + over / (upper[m] - lower[m])
    heights = next_multipliers[0][scaled]
    if len(heights):
        # At the best t the scaled limits' multipliers c·max(height − t, 0) add up to 1. That sum is convex and
        # piecewise linear in t, so Newton's method rises to the exact root in a few steps.
        for _ in range(50):
            total, count = 0.0, 0
            for height in heights:  # Branch-free, so that it vectorises.
                total += height * (height > t)
                count += height > t
            earlier = t
            value = t = (total - 1 / penalty) / count
            if t <= earlier:
                break
    for m in range(len(field)):
        width = upper[m] - lower[m]
        above = penalty * max(next_multipliers[0, m] - (t if scaled[m] else 0.0), 0.0)
        below = max(multipliers[1, m] + penalty * (lower[m] - levels[m]) / width, 0.0)
        next_multipliers[0, m], next_multipliers[1, m] = above, below
        value += (above * above + below * below) / (2 * penalty)
        for part in range(field.shape[1]):
            field[m, part] *= (above - below) / (width * levels[m])
    return value, t
