"""How well the ports are matched, with the weights as their incident waves.

The incident waves a give the reflected waves b = S a. A port's active reflection is bₙ/aₙ, which may exceed 1, since it
also receives from the others. The accepted fraction of the power is 1 − ‖b‖²/‖a‖².
"""

import math
from dataclasses import dataclass

import numpy as np

from arraysmith.base.directions import decibels
from arraysmith.model.array import Array
from arraysmith.model.field_table import IMPEDANCE_OF_SPACE
from arraysmith.model.terminated import with_terminated
from arraysmith.pattern.wires import solve_wires

_IDLE = 1e-9  # Of the strongest incident wave.


@dataclass(frozen=True, eq=False)
class Matching:
    """The waves at the ports in use, scaled to ‖a‖ = 1, and those ports' reference impedances in ohms."""

    incident: np.ndarray
    reflected: np.ndarray  # Of the ports in use.
    accepted_fraction: float
    references: np.ndarray

    @property
    def reflections(self) -> np.ndarray:
        """The complex active reflection of each port; NaN where it is not driven."""
        driven = np.abs(self.incident) > _IDLE * np.abs(self.incident).max()
        return np.divide(self.reflected, self.incident, out=np.full(len(driven), np.nan, complex), where=driven)

    @property
    def largest_reflection(self) -> float:
        """The largest magnitude of a driven port's active reflection."""
        return float(np.nanmax(np.abs(self.reflections)))

    def columns(self) -> dict[str, np.ndarray]:
        """The table of each port's active match. A port that sends back all it gets, or more, has no VSWR."""
        reflections = self.reflections
        size = np.abs(reflections)
        with np.errstate(all="ignore"):
            impedances = self.references * (1 + reflections) / (1 - reflections)
            vswr = np.where(size < 1, (1 + size) / (1 - size), np.nan)
        return {
            "active_reflection": size,
            "active_resistance_ohm": impedances.real,
            "active_reactance_ohm": impedances.imag,
            "active_vswr": vswr,
        }


def scattering_of(array: Array) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """The S matrix and reference impedances of all ports, and the indices of those in use; None if not known."""
    if array.element.kind == "wire-dipole":
        in_use = with_terminated(array)[1]
        return solve_wires(array).s, np.full(len(in_use), array.element.impedance), np.flatnonzero(in_use)
    if array.ports and array.ports.network:
        array.ports.check_frequency(array.wave.frequency or 0.0)
        return array.ports.network.at(array.wave.frequency or 0.0), array.ports.network.impedances, array.ports.indices
    return None


def matching_of(array: Array) -> Matching | None:
    """The match of the array's ports with its weights; None if it has no S matrix."""
    known = scattering_of(array)
    if known is None:
        return None
    s, references, in_use = known
    incident = np.zeros(len(s), complex)
    incident[in_use] = array.weights / np.linalg.norm(array.weights)
    reflected = s @ incident
    accepted = 1 - float(np.sum(np.abs(reflected) ** 2))
    return Matching(incident[in_use], reflected[in_use], accepted, references[in_use])


def realized_gain_dbi(field: float, weights: np.ndarray) -> float:
    """The realised gain 4π|F|²/(η₀‖a‖²) of a coupled array, where the field of these weights has the magnitude
    `field`.
    """
    return float(decibels(field / np.linalg.norm(weights) * math.sqrt(4 * math.pi / IMPEDANCE_OF_SPACE)))
