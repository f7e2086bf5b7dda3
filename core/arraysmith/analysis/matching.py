"""How well the ports are matched, with the weights as their incident waves."""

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
    incident: np.ndarray
    reflected: np.ndarray  # Of the ports in use.
    accepted_fraction: float
    references: np.ndarray

    @property
    def reflections(self) -> np.ndarray:
        """NaN where a port is not driven."""
        driven = np.abs(self.incident) > _IDLE * np.abs(self.incident).max()
        return np.divide(self.reflected, self.incident, out=np.full(len(driven), np.nan, complex), where=driven)

    @property
    def largest_reflection(self) -> float:
        return float(np.nanmax(np.abs(self.reflections)))

    def columns(self) -> dict[str, np.ndarray]:
        """For each port. A port that sends back all it gets, or more, has no VSWR."""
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
    if (known := scattering_of(array)) is None:
        return None
    s, references, kept = known
    incident = np.zeros(len(s), complex)
    incident[kept] = array.weights / np.linalg.norm(array.weights)
    reflected = s @ incident
    return Matching(incident[kept], reflected[kept], 1 - float(np.sum(np.abs(reflected) ** 2)), references[kept])


def realized_gain_dbi(field: float, weights: np.ndarray) -> float:
    """Of a coupled array whose field has this magnitude."""
    return float(decibels(field / np.linalg.norm(weights) * math.sqrt(4 * math.pi / IMPEDANCE_OF_SPACE)))
