"""The ports' loads as reflection coefficients Γ = (Z − Z₀)/(Z + Z₀), and what they cost the working beam.

A load is the same impedance at every frequency. In band it is what the port's transmitter or receiver presents, through
a lossless network, so a generator with the available wave w sends in

    a = (1 − ΓS)⁻¹ √(1 − |Γ|²) w.

Out of band, a filter is taken to hide the load from the working frequency.
"""

from dataclasses import dataclass

import numpy as np

from arraysmith.assessment.scattering.threat import ScatteringStudy, Threat
from arraysmith.base.directions import unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.quantities import band_ratios
from arraysmith.design.document import Design

_FIXED = {"matched": 0.0, "short": -1.0, "open": 1.0}
_NEAREST_FILTER = 0.05  # A radar within this share of the working band cannot be filtered from it.
OPEN_OHMS = 1e9  # Stands for an open port where a number is needed.


def given_reflections(design: Design, parameters: ScatteringStudy) -> np.ndarray:
    """Γ of every wire, for any loads but the best. With the design's own, a disabled wire is matched."""
    count = len(design.enabled)
    if parameters.loads in _FIXED:
        return np.full(count, _FIXED[parameters.loads], complex)
    if parameters.loads == "design":
        columns = design.commanded.columns
        if not {"reflection_magnitude", "reflection_phase_deg"} <= columns.keys():
            raise InputError("the design has no reflection coefficients: `excite low-scattering` makes them", "loads")
        if columns["reflection_magnitude"].max() > 1 + 1e-9:
            raise InputError("the design's reflection coefficients exceed 1, which no passive load has", "loads")
        return (
            design.enabled * columns["reflection_magnitude"] * np.exp(1j * np.radians(columns["reflection_phase_deg"]))
        )
    if len(parameters.impedances) not in (1, count):
        raise InputError(f"needs one row, or one for each of the {count:,} wires", "impedances")
    impedances = np.array(parameters.impedances) @ (1, 1j)
    if impedances.real.min() < 0:
        raise InputError(f"row {impedances.real.argmin() + 1}: a passive load has no negative resistance", "impedances")
    reference = design.array.element.impedance
    return np.broadcast_to((impedances - reference) / (impedances + reference), count).copy()


def impedances_of(reflections: np.ndarray, reference: float) -> np.ndarray:
    """In ohms, with `OPEN_OHMS` for an open port."""
    is_open = np.abs(1 - reflections) < 2 * reference / OPEN_OHMS
    impedances = reference * (1 + reflections) / np.where(is_open, 1, 1 - reflections)
    return np.where(is_open, OPEN_OHMS, np.maximum(impedances.real, 0).round(9) + 1j * impedances.imag.round(9))


@dataclass(frozen=True, eq=False)
class WorkingBeam:
    """The design's beam at its own frequency, as the loads change it."""

    s: np.ndarray
    port_fields: np.ndarray  # [polarisation, port], towards the aim.
    weights: np.ndarray

    @classmethod
    def if_in_band(cls, design: Design, threat: Threat, job: Job) -> "WorkingBeam | None":
        """None if the radar's band lies clear of the design's."""
        low, high = band_ratios(design.recipe.conditions.band, design.array.wave)
        if threat.band[-1] < min(low, 1) * (1 - _NEAREST_FILTER) or threat.band[0] > max(high, 1) * (
            1 + _NEAREST_FILTER
        ):
            return None
        assert design.array.aim is not None
        weights = np.zeros(len(design.enabled), complex)
        weights[design.enabled] = design.array.weights
        solved = threat.solved_at(1.0, job)
        return cls(solved.echoes.s, solved.port_fields(unit_vectors(*design.array.aim)), weights)

    def loss_db(self, reflections: np.ndarray) -> float:
        """By how much the realised gain towards the aim is lower than with matched ports. It may be higher."""
        return self.loss_with_slopes(np.abs(reflections), np.angle(reflections))[0]

    def loss_with_slopes(self, sizes: np.ndarray, phases: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The loss for Γ = size·exp(j·phase), and its derivatives by each size and each phase."""
        turns, passed = np.exp(1j * phases), np.sqrt(np.maximum(1 - sizes**2, 1e-30))
        loop = np.eye(len(self.s)) - (sizes * turns)[:, None] * self.s
        sent, seen = np.linalg.solve(loop, passed * self.weights), np.linalg.solve(loop.T, self.port_fields.T)
        field = self.port_fields @ sent
        power = max(float(np.vdot(field, field).real), 1e-300)
        matched = max(float(np.sum(np.abs(self.port_fields @ self.weights) ** 2)), 1e-300)
        pull = -20 / np.log(10) * (seen @ field.conj()) / power  # The loss changes by Re(pull · each source's change).
        by_reflection = pull * (self.s @ sent)
        by_size = (by_reflection * turns - pull * self.weights * sizes / passed).real
        return float(10 * np.log10(matched / power)), by_size, (by_reflection * 1j * sizes * turns).real
