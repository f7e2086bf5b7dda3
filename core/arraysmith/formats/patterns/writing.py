"""Writes the pattern of an array: as a table, or as a far-field source for HFSS (.ffd) or CST (.ffs)."""

import math
from pathlib import Path

import numpy as np

from arraysmith.analysis.power import radiated_power
from arraysmith.base.directions import decibels
from arraysmith.base.errors import InputError
from arraysmith.design.document import Analysed
from arraysmith.design.two_way import require_one_side
from arraysmith.formats.files import encoded, write_bytes
from arraysmith.formats.patterns.cst import ffs_text
from arraysmith.formats.patterns.hfss import ffd_text
from arraysmith.formats.patterns.samples import from_ludwig
from arraysmith.model.array import Array
from arraysmith.model.field_table import IMPEDANCE_OF_SPACE
from arraysmith.pattern.field import pattern_grid

_SOLVER_KINDS = ("ffd", "ffs")
_USUAL_STEPS_DEG = (1.0, 0.5, 0.25)


def write_pattern(analysed: Analysed, path: Path, step_deg: float | None = None, kind: str | None = None) -> list[str]:
    """Writes the pattern on an even grid over the sphere, and returns notes on it.

    `kind` is the path's extension unless it is given. "ffd" and "ffs" hold both components of the field. Anything else
    is a table in the polarisation on show.
    """
    kind = kind or path.suffix.lower().lstrip(".")
    if step_deg is not None and not 0.1 <= step_deg <= 90:
        raise InputError("must lie between 0.1° and 90°", "step")
    notes: list[str] = []
    if kind in _SOLVER_KINDS:
        require_one_side(analysed.design, "a solver's far field")
        theta, phi = _sphere(_step_for_solver(analysed.design.array, step_deg, notes))
        if kind == "ffs" and not analysed.design.array.wave.frequency:
            raise InputError(f"cannot write {path}: it states a frequency, so give --frequency or --wavelength")
        text = _solver_text(analysed, kind, _both_components(analysed.design.array, theta, phi, notes))
    else:
        theta, phi = _sphere(step_deg or _USUAL_STEPS_DEG[0])
        text = _table_text(analysed, theta, phi[:-1])
    write_bytes(path, encoded(text))
    return notes


def _sphere(step_deg: float) -> tuple[np.ndarray, np.ndarray]:
    """θ from 0° to 180° and φ from 0° to 360° inclusive, at the nearest step that divides 180°."""
    steps = round(180 / step_deg)
    return np.linspace(0, 180, steps + 1), np.linspace(0, 360, 2 * steps + 1)


def _table_text(analysed: Analysed, theta: np.ndarray, phi: np.ndarray) -> str:
    design = analysed.design
    field = pattern_grid(design.array, theta, phi, polarization=design.recipe.conditions.polarization)
    level_db = decibels(field / analysed.peak_level)
    directivity_dbi = level_db + analysed.metrics.peak_directivity_dbi
    columns = np.broadcast_arrays(theta[:, None], phi, level_db, directivity_dbi, field.real, field.imag)
    rows = np.stack(columns, axis=-1).reshape(-1, 6).tolist()
    lines = ("{:.10g},{:.10g},{:.4f},{:.4f},{:.7g},{:.7g}\n".format(*row) for row in rows)
    return "theta_deg,phi_deg,level_db,directivity_dbi,real,imag\n" + "".join(lines)


def _step_for_solver(array: Array, given_deg: float | None, notes: list[str]) -> float:
    """The given step, or else the coarsest usual one that a solver can interpolate.

    The phase of an element R wavelengths from the origin turns by up to 2πR per radian, so a step of 1/(4R) radians
    keeps it to a quarter turn. One wavelength is added to R for the element's own pattern.
    """
    radius = np.linalg.norm(array.positions, axis=1).max()
    needed_deg = math.degrees(1 / (4 * radius + 4))
    step_deg = given_deg or next((step for step in _USUAL_STEPS_DEG if step <= needed_deg), _USUAL_STEPS_DEG[-1])
    if step_deg > needed_deg:
        notes.append(f"A step of {step_deg:g}° is too coarse to interpolate this pattern; it needs {needed_deg:.2g}°.")
    return step_deg


def _both_components(array: Array, theta: np.ndarray, phi: np.ndarray, notes: list[str]) -> np.ndarray:
    """Eθ and Eφ as [θ, φ, component]."""
    if array.is_polarised:
        return np.stack([pattern_grid(array, theta, phi, polarization=name) for name in ("theta", "phi")], axis=-1)
    notes.append("The elements have no polarisation; the file's field lies along Ludwig's y.")
    along_y = from_ludwig(np.zeros_like(phi), np.ones_like(phi), phi)
    return pattern_grid(array, theta, phi)[..., None] * along_y


def _solver_text(analysed: Analysed, kind: str, field: np.ndarray) -> str:
    """The solver's file, with the field scaled in place to 1 W: incident on the ports if there are any, else radiated.

    For a field F = r·E in peak volts, the radiated power is 4π·mean|F|² / 2η, and the incident one is Σ|w|² / 2.
    """
    array = analysed.design.array
    radiated = 2 * math.pi * radiated_power(array) / IMPEDANCE_OF_SPACE
    incident = float(np.sum(np.abs(array.weights) ** 2)) / 2 if array.is_coupled else radiated
    field /= math.sqrt(incident)
    frequency = array.wave.frequency
    if kind == "ffd":
        return ffd_text(field, frequency)
    assert frequency is not None
    efficiency = radiated / incident
    accepted = analysed.metrics.accepted_fraction if array.is_coupled else None
    return ffs_text(field, frequency, (efficiency, accepted or efficiency, 1.0))
