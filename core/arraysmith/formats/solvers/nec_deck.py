"""Wire dipoles as a NEC-2 deck. Each port is a voltage source in series with its feed line's impedance."""

import math
import re

import numpy as np

from arraysmith.base.directions import frames
from arraysmith.base.errors import InputError
from arraysmith.base.quantities import SPEED_OF_LIGHT
from arraysmith.formats.files import encoded
from arraysmith.model.array import Array
from arraysmith.pattern.scattering import Waves
from arraysmith.pattern.wires import Wires, segments_of

_LIT_SEGMENTS = 42  # NEC takes one fewer, so that a segment lies at the feed.


def write_nec(array: Array, name: str) -> bytes:
    """With no working frequency, a wavelength is 1 m. Over ground, the array is moved to stand on z = 0."""
    element = array.element
    if element.kind != "wire-dipole":
        raise InputError("a NEC deck needs wire dipoles (--element wire-dipole)")
    lines = _structure(array, name, np.full(len(array), element.impedance), 1.0, segments_of(element) - 1)
    voltages = 2 * math.sqrt(element.impedance) * array.weights
    # NEC takes a source of no volts for one of a volt.
    lines += [
        f"EX 0 {tag} {segments_of(element) // 2} 0 {value.real:.7g} {value.imag:.7g}"
        for tag, value in enumerate(voltages, start=1)
        if abs(value) > 1e-15
    ]
    rows = 91 if element.ground_height is None else 46
    return encoded("\n".join([*lines, f"RP 0 {rows} 73 1000 0 0 2 5", "EN", ""]))


def write_lit_nec(array: Array, impedances: np.ndarray, frequency_ratio: float, waves: Waves) -> bytes:
    """The loaded wires at this multiple of the working frequency, with each plane wave and the pattern back along it.

    NEC gives that pattern as σ/λ², in dB, in its column of total gain.
    """
    title = "Monostatic cross-section: the total gain is sigma / lambda^2"
    lines = _structure(array, title, impedances, frequency_ratio, segments_of(array.element, _LIT_SEGMENTS) - 1)
    normal = Wires.of(array).normal
    turn = np.eye(3) if normal is None else frames(normal)
    for direction, field in zip(waves.directions @ turn.T, waves.fields @ turn.T, strict=True):
        theta, phi = math.acos(np.clip(direction[2], -1, 1)), math.atan2(direction[1], direction[0])
        along_phi = np.array([-math.sin(phi), math.cos(phi), 0])
        from_theta = math.atan2(field @ along_phi, field @ np.cross(along_phi, direction))
        angles = f"{math.degrees(theta):.7g} {math.degrees(phi):.7g}"
        lines += [f"EX 1 1 1 0 {angles} {math.degrees(from_theta):.7g} 0 0 0", f"RP 0 1 1 1000 {angles} 0 0"]
    return encoded("\n".join([*lines, "EN", ""]))


def _structure(array: Array, name: str, impedances: np.ndarray, frequency_ratio: float, segments: int) -> list[str]:
    """The cards of the wires, any ground, the impedance in each port, and the frequency."""
    element, scale = array.element, array.wavelength or 1.0
    wires = Wires.of(array)
    ends = wires.centres[:, None] + wires.directions[:, None] * (np.array([-0.5, 0.5])[:, None] * element.dipole_length)
    if wires.normal is not None:
        ends = ends @ frames(wires.normal).T - (0, 0, wires.level)
    tags, middle = range(1, len(array) + 1), segments // 2 + 1
    lines = [f"CM {re.sub(r'[^ -~]', '?', name)[:70]}", "CE"]
    lines += [
        f"GW {tag} {segments} {' '.join(f'{value:.7g}' for value in row)} {element.wire_radius * scale:.6g}"
        for tag, row in zip(tags, (ends.reshape(-1, 6) * scale).round(12) + 0.0, strict=True)
    ]
    lines += ["GE 0"] if wires.normal is None else ["GE 1", "GN 1"]
    loads = zip(tags, impedances + 0j, strict=True)
    lines += [f"LD 4 {tag} {middle} {middle} {load.real:.7g} {load.imag:.7g}" for tag, load in loads]
    return [*lines, f"FR 0 1 0 0 {frequency_ratio * SPEED_OF_LIGHT / scale / 1e6:.9g} 0"]
