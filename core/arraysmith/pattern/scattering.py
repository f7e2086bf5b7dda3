"""Wire dipoles in a plane wave, solved once for all loads.

A wave of 1 V/m from the direction û, polarised along p, puts the voltage V(û, p) = ∫ f(s) â·p exp(j2π û·r) ds on each
mode f. By reciprocity, currents I radiate the far field r·E·q = −(jη/2) V(û′, q)ᵀI towards û′.

With the ports matched, the wave drives the currents Iₘ, whose field is the *structural* part, and the waves b leave the
ports. Loads with the reflection coefficients Γ send back

    a = Γ(1 − SΓ)⁻¹ b,

which drives the ports' own currents. Their field is the *antenna* part (Hansen, Proc. IEEE 77, 1989). So only a system
of one unknown for each port depends on the loads. The cross-section is 4π|rE|², here in square wavelengths. Over a
ground plane, the wires are lit by its reflection too, but that reflection is not itself counted as scattered.
"""

import hashlib
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arraysmith.base.directions import frames
from arraysmith.base.job import Job, checkpoint
from arraysmith.base.limits import check_element_count
from arraysmith.model.element import Element
from arraysmith.model.field_table import IMPEDANCE_OF_SPACE
from arraysmith.pattern.wires import Wires, WireSystem, geometry_key

MOST_WIRES = 1024  # With up to nine modes each, their matrix takes 1.4 GB.
_TO_FAR_FIELD = -0.5j * IMPEDANCE_OF_SPACE
_TERMS_AT_ONCE = 4_000_000  # Of wires, nodes and directions.
_KEPT_BYTES = 1e9  # The solution that has gone unused for longest is dropped first.
_solutions: dict[bytes, "Scatterer"] = {}


class Waves(NamedTuple):
    """Plane waves: the unit vectors [wave, 3] of where each comes from, and of its electric field."""

    directions: np.ndarray
    fields: np.ndarray


class Parts(NamedTuple):
    """Cross-sections in square wavelengths. The two parts are fields that interfere, so theirs do not add up."""

    whole: np.ndarray
    structural: np.ndarray
    antenna: np.ndarray


@dataclass(frozen=True, eq=False)
class Echoes:
    """What the monostatic cross-section of any loads needs, for some waves."""

    s: np.ndarray
    structural: np.ndarray  # [wave, polarisation]: r·E back to the radar, along its own field and across it.
    port_fields: np.ndarray  # [wave, polarisation, port]: the same for a unit wave into each port.
    received: np.ndarray  # [port, wave]: b.

    def of_waves(self, picked: slice) -> "Echoes":
        return Echoes(self.s, self.structural[picked], self.port_fields[picked], self.received[:, picked])

    def returned(self, reflections: np.ndarray) -> np.ndarray:
        """The waves a [port, wave] that these loads send back into the ports."""
        if not reflections.any():
            return np.zeros_like(self.received)
        return reflections[:, None] * np.linalg.solve(np.eye(len(self.s)) - self.s * reflections, self.received)

    def cross_sections(self, reflections: np.ndarray) -> Parts:
        """The monostatic ones, for each wave."""
        antenna = np.einsum("wpn,nw->wp", self.port_fields, self.returned(reflections))
        return _parts(self.structural, antenna)


def _parts(structural: np.ndarray, antenna: np.ndarray) -> Parts:
    fields = (structural + antenna, structural, antenna)
    return Parts(*(4 * np.pi * np.sum(np.abs(field) ** 2, axis=1) for field in fields))


@dataclass(frozen=True, eq=False)
class _Modes:
    """The modes of some wires, as they meet plane waves."""

    wires: Wires
    nodes: np.ndarray
    node_currents: np.ndarray

    def _terms(self, directions: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """For the wires and any images: ∫ f exp(j2π û·r) ds as [direction, wire, mode], and their signed axes."""
        terms = []
        for each in self.wires.with_images():
            axes, axis_of = np.unique(each.directions, axis=0, return_inverse=True)
            along = np.exp(2j * np.pi * (directions @ axes.T)[..., None] * self.nodes) @ self.node_currents
            centres = np.exp(2j * np.pi * directions @ each.centres.T)
            terms.append((centres[..., None] * along[:, axis_of.ravel()], each.sign * each.directions))
        return terms

    def voltages(self, directions: np.ndarray, fields: np.ndarray) -> np.ndarray:
        """V as [direction, polarisation, wire, mode], for the `fields` [direction, polarisation, 3]."""
        terms = self._terms(directions)
        return np.sum([(fields @ axes.T)[..., None] * integrals[:, None] for integrals, axes in terms], axis=0)

    def far_fields(self, directions: np.ndarray, currents: np.ndarray) -> np.ndarray:
        """r·E as [direction, polarisation, case], of currents [wire, mode, case], along any two axes across each."""
        step = max(_TERMS_AT_ONCE // (len(currents) * len(self.nodes)), 1)
        parts = []
        for start in range(0, len(directions), step):
            checkpoint()
            some = directions[start : start + step]
            parts.append(np.tensordot(self.voltages(some, frames(some)[:, :2]), currents))
        return _TO_FAR_FIELD * np.concatenate(parts)


@dataclass(frozen=True, eq=False)
class Scatterer:
    """Some wires' response to some waves. The first of those is the one whose whole pattern can be had."""

    echoes: Echoes
    _modes: _Modes
    _port_currents: np.ndarray  # [wire, mode, port]
    _first_currents: np.ndarray  # [wire, mode], with the ports matched.
    _first_voltages: np.ndarray

    def port_fields(self, direction: np.ndarray) -> np.ndarray:
        """r·E as [polarisation, port] towards one direction, for a unit wave into each port."""
        return self._modes.far_fields(direction[None], self._port_currents)[0]

    def bistatic(self, reflections: np.ndarray, directions: np.ndarray) -> Parts:
        """The cross-sections towards these directions, for the first wave."""
        antenna = self._port_currents @ self.echoes.of_waves(slice(1)).returned(reflections)[:, 0]
        fields = self._modes.far_fields(directions, np.stack([self._first_currents, antenna], axis=-1))
        return _parts(fields[..., 0], fields[..., 1])

    def totals(self, reflections: np.ndarray) -> tuple[Parts, float]:
        """The total scattering cross-sections for the first wave, and the absorption cross-section of the loads.

        Each follows from the balance of power, as η times twice the power: what the wave and the ports put in, less
        what leaves through the ports.
        """
        first = self.echoes.of_waves(slice(1))
        matched, returned = first.received[:, 0], first.returned(reflections)[:, 0]
        leaving = matched + first.s @ returned
        currents = self._first_currents + self._port_currents @ returned
        absorbed = _power(leaving) - _power(returned)
        whole = np.vdot(currents, self._first_voltages).real - absorbed
        structural = np.vdot(self._first_currents, self._first_voltages).real - _power(matched)
        antenna = _power(returned) - _power(first.s @ returned)
        return Parts(*IMPEDANCE_OF_SPACE * np.array([whole, structural, antenna])), IMPEDANCE_OF_SPACE * absorbed

    @property
    def size_in_bytes(self) -> int:
        return self._port_currents.nbytes + 2 * self.echoes.port_fields.nbytes


def _power(waves: np.ndarray) -> float:
    return float(np.vdot(waves, waves).real)


def scatterer_of(element: Element, wires: Wires, waves: Waves, job: Job) -> Scatterer:
    """The solution for these wires and waves. It is kept, so other loads cost no new one."""
    key = geometry_key(element, wires) + hashlib.sha256(np.array(waves).tobytes()).digest()
    solution = _solutions.pop(key, None)  # It goes back in at the end, as the latest.
    if solution is None:
        solution = _solve(element, wires, waves, job)
        while sum(kept.size_in_bytes for kept in list(_solutions.values())) > _KEPT_BYTES:
            _solutions.pop(next(iter(_solutions)), None)
    _solutions[key] = solution
    return solution


def _solve(element: Element, wires: Wires, waves: Waves, job: Job) -> Scatterer:
    count = len(wires.centres)
    check_element_count(count, "element", MOST_WIRES)
    system = WireSystem.of(element, wires, job, for_plane_waves=True)
    modes = _Modes(wires, system.nodes, system.node_currents)
    both_fields = np.stack([waves.fields, np.cross(waves.directions, waves.fields)], axis=1)
    voltages = modes.voltages(waves.directions, both_fields)
    s, currents = system.solve(job, np.moveaxis(voltages[:, 0], 0, -1))
    of_ports, of_waves = currents[..., :count].copy(), currents[..., count:]
    echoes = Echoes(
        s,
        structural=_TO_FAR_FIELD * np.einsum("wpnm,nmw->wp", voltages, of_waves),
        port_fields=_TO_FAR_FIELD * np.tensordot(voltages, of_ports),
        received=-math.sqrt(element.impedance) * (system.at_feed @ of_waves),
    )
    return Scatterer(echoes, modes, of_ports, of_waves[..., 0].copy(), voltages[0, 0].copy())
