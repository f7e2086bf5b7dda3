"""A mask by the first-order solver in `solvers.levels`: for large arrays, subarrays, and limited amplitudes.

With free weights the problem is convex, so one search from the steered beam will do, and its multipliers can prove that
a mask cannot be met. Limited amplitudes take many starts, and prove nothing.
"""

from dataclasses import replace

import numpy as np

from arraysmith.analysis.power import power_product
from arraysmith.base.job import Job
from arraysmith.base.trig import phasors
from arraysmith.methods.excitations.element_kinds import affordable_samples_per_element
from arraysmith.methods.excitations.mask.demand import Answer, Demand
from arraysmith.methods.excitations.mask.eirp import for_eirp
from arraysmith.methods.excitations.mask.zones import Mask
from arraysmith.methods.excitations.starts import SearchParameters, best_of, prepare
from arraysmith.methods.solvers.levels import Goal, LevelSearch, Linear, Outcome, Samples
from arraysmith.methods.solvers.weighting import Weighting
from arraysmith.pattern.operators import field_operator

# All were set by trial. More samples make fewer rounds, but slower ones.
_SAMPLES_PER_ELEMENT, _SAMPLES_PER_ELEMENT_ON_A_LINE = 4, 8
_FIRST_MAXIMA_PER_ELEMENT = 4
_SEARCHED_ABOVE = 0.85  # The share of its limit from which a maximum is looked for.
_BINDING = 0.99  # A zone whose level is within this share of the worst takes part in a conflict.
# The RMS phase noise of the starts, in turns. The first has only enough to break its symmetry.
_LEAST_NOISE, _MOST_ADDED_NOISE = 0.01, 0.15


def solve_fast(demand: Demand, weighting: Weighting, parameters: SearchParameters, job: Job) -> Answer:
    """The best weights that are found for this demand. Fixed limits that are proven impossible are refused."""
    solver = _Solver(demand, weighting, parameters, job)
    found, _ = solver.solve(demand.limits, demand.scaled)
    if found.excess > 1 and demand.feasibility_limits()[1].any() and not job.stopped:  # How near can they come?
        nearest, search = solver.solve(*demand.feasibility_limits())
        proven = search.proven_scale() if search else 0.0
        if proven > 1:
            is_worst = _true_levels(demand.mask, nearest.weights) / demand.limits > _BINDING * nearest.scale
            raise demand.refusal(proven, (is_worst & ~demand.scaled).astype(float))
        if max(nearest.scale, nearest.excess) < found.excess:
            found = replace(nearest, converged=False)
    return Answer(found.weights, _true_levels(demand.mask, found.weights), found.converged, found.rounds)


class _MaskTarget:
    """A mask with a limit in each zone, as the `Target` of a level search."""

    def __init__(self, mask: Mask, limits: np.ndarray, scaled: np.ndarray) -> None:
        self._mask, self._limits, self._scaled = mask, limits, scaled

    def samples(self, vectors: np.ndarray) -> Samples:
        """A sample for each of these directions, in each limited zone that holds it."""
        direction, zone = self._mask.limited_pairs(vectors, self._limits)
        return Samples(
            vectors[direction],
            lower=np.zeros(len(zone)),
            upper=self._limits[zone] * self._mask.profile(vectors[direction], zone),
            scaled=self._scaled[zone],
            crossed=self._mask.is_cross_polar(zone),
        )

    def operator(self, samples: Samples) -> Linear:
        return field_operator(self._mask.sky.radiator, samples.vectors, samples.crossed)

    def extremes(self, weights: np.ndarray, scale: float) -> tuple[Samples, np.ndarray]:
        allowed = np.where(self._scaled, self._limits * scale, self._limits)
        vectors = self._mask.maxima(weights, _SEARCHED_ABOVE * allowed)
        direction, zone = self._mask.limited_pairs(vectors, self._limits)
        levels = self._mask.levels(weights, vectors)[direction, zone]
        return self.samples(vectors), levels * self._mask.profile(vectors[direction], zone)


class _Solver:
    """Searches for weights under a demand's mask, with any limits in its zones."""

    def __init__(self, demand: Demand, weighting: Weighting, parameters: SearchParameters, job: Job) -> None:
        self._demand, self._weighting, self._parameters, self._job = demand, weighting, parameters, job
        steered = weighting.projected(demand.aim_row.conj())
        self._steered = steered / (demand.aim_row @ steered)
        # The sensitivity limit cannot be tighter than that of the steered beam which the hardware allows.
        allowed = weighting.weights(weighting.variables(self._steered))
        least_norm = float(np.linalg.norm(allowed) / abs(demand.aim_row @ allowed))
        self._max_norm = max(demand.max_norm, 1.001 * least_norm)

    def solve(self, limits: np.ndarray, scaled: np.ndarray) -> tuple[Outcome, LevelSearch | None]:
        """The best outcome under these limits. If the problem is convex, its search comes with it, for a proof."""
        demand = self._demand
        target = _MaskTarget(demand.mask, limits, scaled)
        power = None if scaled.any() or demand.for_eirp else power_product(demand.mask.sky.array)
        goal = Goal(target, self._weighting, demand.aim_row, self._max_norm, power)
        samples = target.samples(self._first_directions(limits, scaled))
        if demand.for_eirp and not scaled.any():
            goal, samples = for_eirp(goal, samples)
        if self._weighting.is_free:
            search = LevelSearch(goal, samples, self._steered, prepare(goal, samples))
            return search.finish(self._job), search
        return best_of(goal, samples, self._start, self._parameters, self._job), None

    def _first_directions(self, limits: np.ndarray, scaled: np.ndarray) -> np.ndarray:
        """An even spread of directions, and the sidelobes of the steered beam."""
        mask = self._demand.mask
        if mask.sky.conical:
            spread = mask.first_samples(_SAMPLES_PER_ELEMENT_ON_A_LINE)
        else:
            spread = mask.first_samples(affordable_samples_per_element(mask.sky.radiator, _SAMPLES_PER_ELEMENT))
        maxima = self._demand.first_maxima(self._steered, limits, scaled)
        return np.vstack([spread, maxima[: _FIRST_MAXIMA_PER_ELEMENT * len(self._steered)]])

    def _start(self, index: int, random: np.random.Generator) -> np.ndarray:
        """The steered beam with random phase errors."""
        errors = random.normal(size=len(self._steered))
        added_noise = _MOST_ADDED_NOISE * random.random()
        noise = _LEAST_NOISE if index == 0 else _LEAST_NOISE + added_noise
        return self._steered * phasors(errors * noise)


def _true_levels(mask: Mask, weights: np.ndarray) -> np.ndarray:
    """The highest level in each zone. A few samples give a floor, above which the maxima are then sought."""
    sampled = mask.levels(weights, mask.first_samples(2)).max(axis=0)
    maxima = mask.maxima(weights, 0.9 * sampled + 1e-12)
    return np.maximum(mask.levels(weights, maxima).max(axis=0, initial=0), sampled)
