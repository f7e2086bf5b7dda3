"""The radar that lights the array: its wavelengths, the sector that it looks from, and its polarisation.

A direction is given by its angle along the cut, from +z towards the azimuth `phi`, and its angle out of that plane.
"""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from arraysmith.base.directions import normalised
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.design.document import Design
from arraysmith.model.array import Array
from arraysmith.pattern.retuning import retuned
from arraysmith.pattern.scattering import Scatterer, Waves, scatterer_of
from arraysmith.pattern.wires import Wires, check_thin_wire

_BEST = {"loads": ("best",)}
AROUND_DEG = 15.0  # How far beyond the sector its surroundings lie.
_AROUND_POINTS = 31  # Along each of their two rows.
_MOST_WAVES = 4000


class ScatteringStudy(Parameters):
    """The options of `study scattering`."""

    wavelength_ratio: float = option(
        1.0, "Wavelength ratio", "The radar's wavelength over the working one.", ge=1e-3, le=1e3
    )
    start: float = option(-60.0, "From θ", "The first direction of the cut.", unit="°", ge=-180, le=180)
    stop: float = option(60.0, "To θ", "The last one.", unit="°", ge=-180, le=180)
    points: int = option(61, "Points", "Along the cut.", ge=1, le=_MOST_WAVES)
    phi: float = option(0.0, "At φ", "The azimuth of the cut's plane.", unit="°", ge=-360, le=360)
    across: float = option(
        0.0, "Across", "Makes the cut a sector that reaches this far to each side.", unit="°", ge=0, le=85
    )
    incident: Literal["wires", "theta", "phi"] = option(
        "wires", "Radar's field", "Along the wires as it sees them, in the cut's plane (θ), or across it (φ)."
    )
    bandwidth: float = option(0.0, "Radar's band", "Its width, as a share of its frequency.", unit="%", ge=0, le=100)
    loads: Literal["matched", "short", "open", "design", "table", "best"] = option(
        "matched", "Loads", "Design: the reflection coefficients of the two-stage method. Best: search for them."
    )
    impedances: list[tuple[float, float]] = option(
        [], "Impedances", "One for all ports, or one for each.", columns=("Resistance (Ω)", "Reactance (Ω)"),
        new_row=(50, 0), singular="load", when={"loads": ("table",)},
    )  # fmt: skip
    minimise: Literal["mean", "peak"] = option("mean", "Minimise", "Over the sector and the band.", when=_BEST)
    ports: Literal["alike", "each"] = option("alike", "Ports", "One load for all, or each its own.", when=_BEST)
    max_gain_loss: float | None = option(
        None, "Max. gain loss", "Of the realised gain, if the radar is in band.", unit="dB", none="1 dB", ge=0, le=60,
        when=_BEST,
    )  # fmt: skip
    arrival: float | None = option(
        None, "Bistatic from θ", "Where the wave of the bistatic pattern and the total comes from.", unit="°",
        none="the middle", ge=-180, le=180,
    )  # fmt: skip
    sweep: float = option(
        15.0, "Sweep", "How far the sweep of frequency reaches beyond each end of the band.", unit="%", gt=0, le=90
    )
    sweep_points: int | None = option(
        None, "Sweep points", "On each side of the band.", none="by the count", ge=1, le=100
    )


@dataclass(frozen=True, eq=False)
class Threat:
    """The waves on some wires: first that of the bistatic pattern, then the `sector`'s, and last those around it."""

    array: Array  # Every wire, at the working wavelength.
    parameters: ScatteringStudy
    angles_deg: np.ndarray  # [wave, along or across]
    waves: Waves
    sector: slice
    around: slice
    incident: str

    @classmethod
    def of(cls, design: Design, parameters: ScatteringStudy) -> Self:
        array, incident = design.whole, _incident(design, parameters)
        if array.element.kind != "wire-dipole":
            raise InputError(
                "the true cross-section needs wires (--element wire-dipole): the pattern of any other element does not "
                "say what its structure scatters"
            )
        wires = Wires.of(array)
        middle = (parameters.start + parameters.stop) / 2
        lit = np.vstack([(middle if parameters.arrival is None else parameters.arrival, 0), _sector(parameters)])
        if not is_in_front(wires, directions_at(lit, parameters.phi)).all():
            raise InputError("the radar must stay in front of the ground plane: change --start, --stop or --arrival")
        around = _surroundings(parameters)
        angles = np.vstack([lit, around[is_in_front(wires, directions_at(around, parameters.phi))]])
        waves = _waves(angles, parameters.phi, incident, wires.directions[0])
        return cls(array, parameters, angles, waves, slice(1, len(lit)), slice(len(lit), None), incident)

    @property
    def weights(self) -> np.ndarray:
        """Each of the sector's waves' share of its solid angle."""
        cosines = np.cos(np.radians(self.angles_deg[self.sector, 1]))
        return cosines / cosines.sum()

    @property
    def band(self) -> np.ndarray:
        """The radar's frequencies, over the working one. The middle one is its own."""
        half_width = self.parameters.bandwidth / 200
        steps = math.ceil(half_width / 0.025 - 1e-9)  # A resonance of a thin dipole is several times as wide.
        return (1 + np.linspace(-half_width, half_width, 2 * steps + 1)) / self.parameters.wavelength_ratio

    @property
    def beside_band(self) -> np.ndarray:
        """The other frequencies of the sweep. Each costs a solution, so a large array gets fewer."""
        parameters = self.parameters
        count = parameters.sweep_points or int(np.clip(300 // len(self.array), 1, 10))
        shares = parameters.sweep / 100 * np.arange(1, count + 1) / count
        return np.r_[self.band[0] * (1 - shares[::-1]), self.band[-1] * (1 + shares)]

    def can_be_solved_at(self, frequency: float) -> bool:
        try:
            check_thin_wire(self.array.element.scaled(frequency))
        except InputError:
            return False
        return True

    def solved_at(self, frequency: float, job: Job) -> Scatterer:
        """The wires at this multiple of the working frequency."""
        if not self.can_be_solved_at(frequency):
            element = self.array.element.scaled(frequency)
            raise InputError(
                f"makes the dipoles {element.dipole_length:.3g} λ long and {element.wire_radius:.2g} λ in radius. The "
                "wire model holds from 0.02 to 1.5 λ of length, and up to 0.02 λ of radius",
                "wavelength_ratio" if self.parameters.bandwidth == 0 else "bandwidth",
            )
        scaled = retuned(self.array, frequency)
        return scatterer_of(scaled.element, Wires.of(scaled), self.waves, job)


def _incident(design: Design, parameters: ScatteringStudy) -> str:
    """The radar's polarisation. A design that is looked at in θ or φ lends it that, unless another is chosen."""
    shown = design.recipe.conditions.polarization
    return shown if parameters.incident == "wires" and shown in ("theta", "phi") else parameters.incident


def _sector(parameters: ScatteringStudy) -> np.ndarray:
    """The sector's angles [wave, along or across], row by row, about as densely across as along."""
    along = np.linspace(parameters.start, parameters.stop, parameters.points)
    step = abs(along[1] - along[0]) if len(along) > 1 else 0.0
    rows = min(math.ceil(parameters.across / max(step, 2.0)), 7)
    if (2 * rows + 1) * len(along) > _MOST_WAVES:
        raise InputError(f"with {2 * rows + 1} rows across, they make over {_MOST_WAVES:,} directions", "points")
    return np.stack(np.meshgrid(along, np.linspace(-1, 1, 2 * rows + 1) * parameters.across), axis=-1).reshape(-1, 2)


def _surroundings(parameters: ScatteringStudy) -> np.ndarray:
    """The angles of a frame about the sector: the cut's two continuations, and then a row on each side."""
    low, high = sorted((parameters.start, parameters.stop))
    beyond = np.linspace(0, AROUND_DEG, 6)[1:]
    along = np.linspace(low - AROUND_DEG, high + AROUND_DEG, _AROUND_POINTS)
    side = min(parameters.across + AROUND_DEG, 90.0)
    rows = [np.c_[np.r_[low - beyond[::-1], high + beyond], np.zeros(2 * len(beyond))]]
    return np.vstack(rows + [np.c_[along, np.full(len(along), each)] for each in (-side, side)])


def _axes(angles_deg: np.ndarray, phi_deg: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The unit vectors of these directions, and those along which the two angles grow."""
    along, across = np.radians(angles_deg).T[..., None]
    phi = math.radians(phi_deg)
    level, normal, up = np.array([[math.cos(phi), math.sin(phi), 0], [-math.sin(phi), math.cos(phi), 0], [0, 0, 1]])
    in_plane = np.sin(along) * level + np.cos(along) * up
    directions = np.cos(across) * in_plane + np.sin(across) * normal
    return directions, np.cos(along) * level - np.sin(along) * up, np.cos(across) * normal - np.sin(across) * in_plane


def directions_at(angles_deg: np.ndarray, phi_deg: float) -> np.ndarray:
    """The unit vectors of the angles [direction, along or across]."""
    return _axes(angles_deg, phi_deg)[0]


def is_in_front(wires: Wires, directions: np.ndarray) -> np.ndarray:
    """The mask of the directions that no ground plane hides."""
    return np.ones(len(directions), bool) if wires.normal is None else directions @ wires.normal > -1e-9


def _waves(angles_deg: np.ndarray, phi_deg: float, incident: str, wire: np.ndarray) -> Waves:
    directions, along, across = _axes(angles_deg, phi_deg)
    if incident != "wires":
        return Waves(directions, along if incident == "theta" else across)
    seen = wire - directions * (directions @ wire)[:, None]
    is_end_on = np.linalg.norm(seen, axis=1, keepdims=True) < 1e-9
    return Waves(directions, normalised(np.where(is_end_on, along, seen)))
