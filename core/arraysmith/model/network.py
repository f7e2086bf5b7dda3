"""The S matrix of an array's ports."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.notices import Notice
from arraysmith.base.quantities import with_prefix
from arraysmith.model.across_frequency import DOUBTFUL_TURN, bracket, finer_step_text, interpolate, nearest_samples

_TOLERANCE = 0.01  # Of an entry of S.
# A passive matrix has no singular value above 1. Solvers' own errors take a lossless one up to the first of these, and
# measurements up to the second.
_ROUNDING, _MOST_GAIN = 1.002, 1.05


@dataclass(frozen=True, eq=False)
class Network:
    """S at several frequencies. It need be passive only at those that are used."""

    frequencies: tuple[float, ...]
    s: np.ndarray  # [frequency, port, port]
    impedances: np.ndarray  # Each port's reference, in ohms.
    name: str = ""

    def at(self, frequency: float) -> np.ndarray:
        """The matrix at a frequency within the data. It is refused if it is far from passive there."""
        return _matrix_at(self, frequency)[0]

    def warnings_at(self, frequency: float) -> list[str]:
        """What is doubtful about the matrix at this frequency."""
        return list(_matrix_at(self, frequency)[1])


@lru_cache(maxsize=4)
def _matrix_at(network: Network, frequency: float) -> tuple[np.ndarray, tuple[str, ...]]:
    index, share = bracket(network.frequencies, frequency)
    used = [index, index + 1] if share else [index]
    warnings = _check_passive(network, used)
    if not share:
        return network.s[index], warnings
    used += [n for n in nearest_samples(network.frequencies, frequency)[2:] if _gain(network, n) <= _MOST_GAIN]
    found = interpolate(np.array(network.frequencies)[used], network.s[used].reshape(len(used), -1, 1) + 0j, frequency)
    matrix, error = found.values.reshape(network.s.shape[1:]), float(found.errors.max())
    is_ambiguous = (np.abs(found.turns) > DOUBTFUL_TURN) & (np.abs(found.values[:, 0]) > _TOLERANCE)
    if error > _TOLERANCE or is_ambiguous.any():
        doubt = f"may be off by {error:.2g}" if error > _TOLERANCE else "turn so fast that their phases are ambiguous"
        step = finer_step_text(network.frequencies, frequency, error, _TOLERANCE)
        text = (
            f"The frequencies of {network.name or 'the S matrix'} are too coarse to interpolate at "
            f"{with_prefix(frequency, 'Hz')}: its entries {doubt}. Export that frequency itself, or use a step of "
            f"{step} or less."
        )
        warnings += (Notice("coarse-network", text),)
    return matrix, warnings


@lru_cache(maxsize=64)
def _gain(network: Network, index: int) -> float:
    """The largest ratio of reflected to incident waves, at one of the known frequencies."""
    return float(np.linalg.norm(network.s[index], 2))


def _check_passive(network: Network, indices: list[int]) -> tuple[str, ...]:
    """Refuses a matrix that is far from passive at these of its frequencies, and warns of one that is nearly so."""
    worst = max(indices, key=lambda index: _gain(network, index))
    gain = _gain(network, worst)
    if gain <= _ROUNDING:
        return ()
    text = (
        f"{network.name or 'The S matrix'} is not passive: at {with_prefix(network.frequencies[worst], 'Hz')} it can "
        f"give back {gain**2:.4g} times the power sent in"
    )
    if gain > _MOST_GAIN:
        raise InputError(text)
    return (Notice("not-passive", f"{text}, so the accepted fraction is that uncertain."),)
