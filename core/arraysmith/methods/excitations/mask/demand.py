"""What a mask asks of its solvers, and what they answer."""

import math
from dataclasses import dataclass

import numpy as np

from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.methods.excitations.mask.zones import Mask

GAIN_LIMITS_NAME = "the gain limits"
_LEAST_BLAME = 0.01  # A limit with a smaller share in a conflict is not named.


@dataclass(frozen=True, eq=False)
class Demand:
    """The limit in each zone of a mask. Levels are field ratios, with the field 1 at the aim."""

    mask: Mask
    limits: np.ndarray
    # Whether each zone's limit is multiplied by a scale t, which is minimised. If none is, the directivity is raised.
    scaled: np.ndarray
    aim_row: np.ndarray  # Gives the field at the aim.
    max_norm: float  # The limit on ‖w‖ that the sensitivity limit comes to.
    names: list[str]  # What messages call each zone's limit, and then the sensitivity limit.
    for_eirp: bool = False  # The EIRP is raised instead of the directivity.

    def feasibility_limits(self) -> tuple[np.ndarray, np.ndarray]:
        """The `limits` and `scaled` of another problem: how far must the fixed limits rise before they can be met?"""
        return np.where(self.scaled, np.inf, self.limits), ~self.scaled & np.isfinite(self.limits)

    def first_maxima(self, steered: np.ndarray, limits: np.ndarray, scaled: np.ndarray) -> np.ndarray:
        """The directions in which the plainly `steered` beam breaks the limits, as first samples for a solver.

        A scaled zone has no level yet, so it takes half of 1/√N, the RMS sidelobe of a random layout.
        """
        return self.mask.maxima(steered, np.where(scaled, 0.5 / math.sqrt(len(steered)), limits))

    def refusal(self, scale: float, binding: np.ndarray) -> "Impossible":
        """The error for a proof that the limits must rise by `scale`. `binding` is each name's share in that."""
        least_share = _LEAST_BLAME * binding[: len(self.limits)].sum()
        culprits = [name for name, share in zip(self.names, binding, strict=False) if share > least_share]
        if self.names[0] in culprits:
            field = "sidelobe"
        elif GAIN_LIMITS_NAME in culprits:
            field = "gain_limits"
        elif "cross-polar" in culprits[0]:
            field = "cross_polar"
        else:
            field = "nulls"
        conflict = " and ".join(culprits)
        if len(culprits) > 1:
            conflict += " together"
        shortfall_db = math.ceil(100 * float(decibels(scale))) / 100
        error = Impossible(
            f"no weights can meet {conflict}: the levels must rise by at least {shortfall_db:.2f} dB", field
        )
        error.shortfall_db = shortfall_db
        return error


class Impossible(InputError):
    """It is proven that the limits cannot be met unless they rise by `shortfall_db`."""

    shortfall_db = 0.0


@dataclass(frozen=True, eq=False)
class Answer:
    """A solver's weights, with the field 1 at the aim."""

    weights: np.ndarray
    levels: np.ndarray  # The true highest level in each zone.
    converged: bool
    rounds: int
