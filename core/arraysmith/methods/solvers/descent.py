"""L-BFGS that asks for one cost at a time, so that kernels and Python can both drive it and pause it.

The search direction is −Hg, where g is the gradient, and H estimates the inverse Hessian from the last few steps s and
the changes y of the gradient over them (Nocedal and Wright, Numerical Optimization). The line search backtracks until
Armijo's condition holds. The caller evaluates the cost at `Descent.trial` and passes it to `advance`, again and again.

SciPy's L-BFGS holds the interpreter's lock, and cannot pause inside a run.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.job import checkpoint

# Gives the value and the gradient at a point.
Cost = Callable[[np.ndarray], tuple[float, np.ndarray]]

# The usual constant of Armijo's condition: a step must gain this share of what the gradient predicts.
_SUFFICIENT_DECREASE = 1e-4
# These were set by trial. A longer memory gives better directions, but each takes longer to work out.
_MEMORY = 24
_MOST_BACKTRACKS = 8
_PROGRESS_INTERVAL = 20  # Iterations between two tests of progress.
_FIRST_STEP = 0.03  # The share of the longest step that is tried while nothing is known of the curvature.

# Kernels cannot assign to a tuple's fields, so the scalars that change live in two arrays, at these indices.
# In `numbers`: the cost at x, its derivative along the direction, the trial's step length, and the cost at the last
# test of progress.
_VALUE, _DERIVATIVE, _STEP_LENGTH, _EARLIER_VALUE = range(4)
# In `counts`: the pairs (s, y) stored since the memory was cleared, the steps taken, and this line search's backtracks.
_STORED, _ITERATIONS, _BACKTRACKS = range(3)


class Descent(NamedTuple):
    """The state of one minimisation. `x` is the best point so far, and `trial` the point whose cost it wants next."""

    x: np.ndarray
    trial: np.ndarray
    gradient: np.ndarray  # At x.
    direction: np.ndarray
    steps: np.ndarray  # s, as a ring buffer [pair, variable].
    gradient_changes: np.ndarray  # y, likewise.
    curvatures: np.ndarray  # s·y of each pair.
    numbers: np.ndarray
    counts: np.ndarray
    longest_step: float  # No variable moves farther in one step.
    tolerance: float  # It ends when the cost falls by less between two tests of progress.

    @classmethod
    def of(cls, start: np.ndarray, longest_step: float, tolerance: float) -> "Descent":
        """A new minimisation, whose first trial is `start`."""
        x, trial, gradient, direction = np.tile(start.astype(float), (4, 1))
        steps, gradient_changes = np.empty((2, _MEMORY, len(start)))
        return cls(
            x,
            trial,
            gradient,
            direction,
            steps,
            gradient_changes,
            curvatures=np.zeros(_MEMORY),
            numbers=np.full(4, 1e300),  # Any first cost is lower, and so is accepted.
            counts=np.zeros(3, np.int64),
            longest_step=float(longest_step),
            tolerance=float(tolerance),
        )


def descend(cost: Cost, start: np.ndarray, longest_step: float, tolerance: float, evaluations: int) -> np.ndarray:
    """The best point that L-BFGS finds from `start`, with at most so many evaluations of the cost."""
    state = Descent.of(start, longest_step, tolerance)
    for _ in range(evaluations):
        checkpoint()
        value, gradient = cost(state.trial.copy())
        if not advance(state, value, gradient):
            break
    return state.x


@kernel
def advance(state: Descent, value: float, gradient: np.ndarray) -> bool:
    """Takes the trial's cost and gradient, and sets the next trial. Returns False when there is no more to gain."""
    numbers, counts, x, trial = state.numbers, state.counts, state.x, state.trial
    steps, changes, curvatures = state.steps, state.gradient_changes, state.curvatures
    predicted = numbers[_DERIVATIVE] * numbers[_STEP_LENGTH] if counts[_ITERATIONS] else 0.0
    if value <= numbers[_VALUE] + _SUFFICIENT_DECREASE * predicted:  # Accept the trial.
        if counts[_ITERATIONS]:
            counts[_STORED] = _remember(steps, changes, curvatures, counts[_STORED], x, trial, state.gradient, gradient)
        for i in range(len(x)):
            x[i], state.gradient[i] = trial[i], gradient[i]
        numbers[_VALUE] = value
        counts[_BACKTRACKS] = 0
        if counts[_ITERATIONS] % _PROGRESS_INTERVAL == 0:
            if numbers[_EARLIER_VALUE] - value < state.tolerance:
                return False
            numbers[_EARLIER_VALUE] = value
        counts[_ITERATIONS] += 1
    elif counts[_BACKTRACKS] < _MOST_BACKTRACKS:  # Shorten the step, to the lowest point of a fitted parabola.
        counts[_BACKTRACKS] += 1
        lowest_point = -predicted / (2 * (value - numbers[_VALUE] - predicted))
        numbers[_STEP_LENGTH] *= min(max(lowest_point, 0.1), 0.5)
    elif counts[_STORED]:  # The memory misleads: clear it, and try steepest descent.
        counts[_STORED] = 0
        counts[_BACKTRACKS] = 0
    else:
        return False
    if not counts[_BACKTRACKS]:  # Begin a new line search.
        numbers[_STEP_LENGTH] = 1.0
        numbers[_DERIVATIVE] = _direction(
            steps, changes, curvatures, counts[_STORED], state.gradient, state.longest_step, state.direction
        )
    for i in range(len(x)):
        trial[i] = x[i] + numbers[_STEP_LENGTH] * state.direction[i]
    return numbers[_DERIVATIVE] < 0


@inlined
def dot(a: np.ndarray, b: np.ndarray) -> float:
    """The inner product, for kernels. Numba's own needs BLAS, and takes longer to compile."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inlined
def _scale(values: np.ndarray, factor: float) -> None:
    for i in range(len(values)):
        values[i] *= factor


@kernel
def _remember(
    steps: np.ndarray,
    changes: np.ndarray,
    curvatures: np.ndarray,
    stored: int,
    x: np.ndarray,
    new_x: np.ndarray,
    gradient: np.ndarray,
    new_gradient: np.ndarray,
) -> int:
    """Stores the step's pair (s, y) over the oldest one, and returns the new count of pairs.

    A pair whose curvature s·y is not clearly positive is left out, since it would make H indefinite.
    """
    step, change = np.empty(len(x)), np.empty(len(x))
    for i in range(len(x)):
        step[i], change[i] = new_x[i] - x[i], new_gradient[i] - gradient[i]
    if dot(step, change) <= 1e-8 * math.sqrt(dot(step, step) * dot(change, change)):
        return stored
    slot = stored % len(steps)
    for i in range(len(x)):
        steps[slot, i], changes[slot, i] = step[i], change[i]
    curvatures[slot] = dot(step, change)
    return stored + 1


@kernel
def _direction(
    steps: np.ndarray,
    changes: np.ndarray,
    curvatures: np.ndarray,
    stored: int,
    gradient: np.ndarray,
    longest_step: float,
    direction: np.ndarray,
) -> float:
    """Writes −Hg into `direction` by the two-loop recursion, and returns the cost's derivative along it."""
    memory, count = len(steps), len(gradient)
    alphas = np.empty(memory)
    for i in range(count):
        direction[i] = -gradient[i]
    for age in range(min(stored, memory)):  # From the newest pair to the oldest.
        slot = (stored - 1 - age) % memory
        alpha = alphas[slot] = dot(steps[slot], direction) / curvatures[slot]
        for i in range(count):
            direction[i] -= alpha * changes[slot, i]
    if stored:  # The initial H is s·y / y·y of the newest pair.
        slot = (stored - 1) % memory
        _scale(direction, curvatures[slot] / dot(changes[slot], changes[slot]))
    for age in range(min(stored, memory) - 1, -1, -1):
        slot = (stored - 1 - age) % memory
        correction = alphas[slot] - dot(changes[slot], direction) / curvatures[slot]
        for i in range(count):
            direction[i] += correction * steps[slot, i]
    largest = 1e-300
    for component in direction:
        largest = max(largest, abs(component))
    _scale(direction, min(1.0, longest_step / largest) if stored else _FIRST_STEP * longest_step / largest)
    return dot(direction, gradient)
