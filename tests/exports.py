"""Writes known arrays as a field solver would export them, and gives their closed forms.

It uses nothing of the product.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from reference import towards

SPEED_OF_LIGHT = 299_792_458.0
UNIT_GAIN = np.sqrt(376.73 / (4 * np.pi))  # The peak r·E of a gain of 1, for ½ W.


def huygens(theta, phi):
    """Eθ and Eφ of a Huygens source of gain 3 that faces +z. Angles are in radians."""
    return np.sqrt(3) * (1 + np.cos(theta))[..., None] / 2 * np.stack([np.cos(phi), -np.sin(phi)], axis=-1)


def monopole(theta, phi):
    """A short monopole on an endless plane, of gain 3."""
    return np.sqrt(3) * np.stack([np.sin(theta) * (theta < np.pi / 2 + 1e-9), 0 * phi], axis=-1)


@dataclass
class Export:
    """Ports that each radiate the `element` from their position, after a delay and with some of each other's field."""

    positions_m: np.ndarray
    element: object = huygens
    delays_s: np.ndarray | float = 0.0
    coupling: np.ndarray | None = None  # [port, source]

    def fields(self, frequency, theta_deg, phi_deg):
        """[…, component, port]: peak r·E for ½ W incident, about the origin."""
        theta_deg, phi_deg = np.broadcast_arrays(np.asarray(theta_deg, float), phi_deg)
        paths = towards(theta_deg, phi_deg) @ self.positions_m.T / SPEED_OF_LIGHT
        waves = np.exp(2j * np.pi * frequency * paths)
        if self.coupling is not None:
            waves = waves @ self.coupling.T
        waves = waves * np.exp(-2j * np.pi * frequency * self.delays_s)
        return UNIT_GAIN * self.element(np.radians(theta_deg), np.radians(phi_deg))[..., None] * waves[..., None, :]

    def gain_dbi(self, weights, frequency, theta_deg, phi_deg):
        field = np.linalg.norm(self.fields(frequency, theta_deg, phi_deg) @ weights, axis=-1)
        return 20 * np.log10(field / UNIT_GAIN / np.linalg.norm(weights) + 1e-30)

    def write(self, frequencies, step, names=None, last_theta=180, folder="export", about=None, first_phi=0):
        """An HFSS far field for each port, for 1 W. `about` gives each its own origin."""
        theta = np.arange(0, last_theta + step / 2, step)
        phi = first_phi + np.arange(0, 360 + step / 2, step)
        count = len(self.positions_m)
        blocks = [[] for _ in range(count)]
        for frequency in frequencies:
            fields = np.sqrt(2) * self.fields(frequency, theta[:, None], phi)
            if about is not None:
                paths = towards(*np.broadcast_arrays(theta[:, None], phi)) @ about.T / SPEED_OF_LIGHT
                fields = fields * np.exp(-2j * np.pi * frequency * paths)[..., None, :]
            for port, block in enumerate(blocks):
                numbers = np.ascontiguousarray(fields[..., port]).view(float).ravel().tolist()
                block.append(
                    f"Frequency {frequency:.9e}\n" + "%.6e %.6e %.6e %.6e\n" * (len(numbers) // 4) % tuple(numbers)
                )
        Path(folder).mkdir(exist_ok=True)
        head = f"0 {theta[-1]} {len(theta)}\n{phi[0]} {phi[-1]} {len(phi)}\nFrequencies {len(frequencies)}\n"
        for port, block in enumerate(blocks):
            (Path(folder) / f"{names[port] if names else f'port{port + 1}'}.ffd").write_text(head + "".join(block))
        return folder


def line(count, frequency=1e10, **details):
    """Half a wavelength apart along x, about the origin."""
    x = (np.arange(count) - (count - 1) / 2) * SPEED_OF_LIGHT / frequency / 2
    return Export(np.c_[x, 0 * x, 0 * x], **details)


def write_touchstone(path, frequencies, matrices, names=()):
    lines = [f"! Port[{n + 1}] = {name}" for n, name in enumerate(names)] + ["# Hz S RI R 50"]
    for frequency, s in zip(frequencies, np.asarray(matrices, complex), strict=True):
        rows = [s.T.ravel()] if len(s) == 2 else s
        lines.append(
            f"{frequency:.9e} " + "\n".join(" ".join(f"{v.real:.9e} {v.imag:.9e}" for v in row) for row in rows)
        )
    Path(path).write_text("\n".join(lines) + "\n")
