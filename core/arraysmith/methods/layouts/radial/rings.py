"""The geometry of concentric rings of evenly spaced elements, and the table of their spacings.

For the paper's grid, where ring n has 4n elements at the radius n·r₁, the arc between neighbours is πr₁/2 on every
ring, and the chord is 2n·r₁ sin(45°/n). The paper estimates the distance to the nearest element of the ring inside by
an offset of half a step, as r₁ √(2n(n − 1)(1 − cos(45°/n)) + 1), which tends to 1.27 r₁. That is no bound, because the
inner ring's angular step is the wider one: ring 3 reaches 1.38 r₁. So the table gives the true distances beside it.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from arraysmith.model.array import in_plane
from arraysmith.model.method import Table

# In wavelengths: the least that a ring's radius exceeds the one inside, or zero, where the spacing asks for nothing.
LEAST_RADIAL_GAP = 1e-3
_SPACING_COLUMNS = (
    "Ring",
    "Elements",
    "Radius (λ)",
    "Rotation (°)",
    "Arc (λ)",
    "Chord (λ)",
    "Inward, least (λ)",
    "Inward, most (λ)",
    "Half a step off (λ)",
)


@dataclass(frozen=True)
class Rings:
    """Concentric rings in the xy plane, from the innermost out, with one entry for each in every array."""

    counts: np.ndarray
    radii: np.ndarray  # In wavelengths.
    angles: np.ndarray  # From the x axis to the ring's first element, in radians.
    centre: bool  # Whether there is also an element at the origin.

    @property
    def centre_count(self) -> int:
        """The count of elements at the origin, 0 or 1."""
        return int(self.centre)

    @property
    def starts(self) -> np.ndarray:
        """The index of each ring's first element among those on the rings."""
        return np.cumsum(self.counts) - self.counts

    def polar(self) -> tuple[np.ndarray, np.ndarray]:
        """The radius and the angle of each element on the rings."""
        ring = np.repeat(np.arange(len(self.counts)), self.counts)
        place = np.arange(len(ring)) - self.starts[ring]
        return self.radii[ring], self.angles[ring] + 2 * np.pi * place / self.counts[ring]

    def positions(self) -> np.ndarray:
        """The N × 3 positions, with the centre element first if there is one."""
        radius, angle = self.polar()
        return np.vstack([np.zeros((self.centre_count, 3)), in_plane(radius * np.cos(angle), radius * np.sin(angle))])

    def rotations_deg(self) -> np.ndarray:
        """How far each ring is turned from the paper's, whose first element is half a step from the x axis."""
        pitch = 360 / self.counts
        return (np.degrees(self.angles) % pitch - pitch / 2).round(10) + 0.0  # Adding zero turns −0.0 into 0.0.

    def least_radii(self, spacing: float) -> np.ndarray:
        """The radius at which each ring keeps `spacing` between its own elements, and from the centre element."""
        for_chord = spacing / (2 * np.sin(np.pi / np.maximum(self.counts, 2)))
        radii = np.where(self.counts > 1, for_chord, LEAST_RADIAL_GAP)
        return np.maximum(radii, spacing) if self.centre else radii

    def packed(self, spacing: float) -> np.ndarray:
        """The smallest radii that keep `spacing` at any rotation, with each ring at least that far outside the last."""
        steps = spacing * np.arange(len(self.counts))
        return np.maximum.accumulate(self.least_radii(spacing) - steps) + steps


def nearest_offset(angle: np.ndarray, period: float | np.ndarray) -> np.ndarray:
    """The signed angle from the nearest multiple of `period`."""
    return (angle + period / 2) % period - period / 2


def spacing_table(rings: Rings) -> Table:
    """The table of each ring's arc and chord, and of its distances to the ring inside."""
    rows: list[list[Any]] = []
    described = zip(rings.counts.tolist(), rings.radii.tolist(), rings.rotations_deg().tolist(), strict=True)
    for n, (count, radius, rotation) in enumerate(described):
        arc = 2 * math.pi * radius / count
        chord = 2 * radius * math.sin(math.pi / count)
        rows.append([n + 1, count, radius, rotation, arc, chord, *_inward_distances(rings, n)])
    return Table(title="Spacing", columns=list(_SPACING_COLUMNS), rows=rows)


def _inward_distances(rings: Rings, n: int) -> tuple[float, float, float]:
    """The least and the most from an element of ring n to the nearest on the ring inside, and the paper's estimate."""
    count, radius = int(rings.counts[n]), float(rings.radii[n])
    if n == 0:  # The first ring is measured to the centre.
        return radius, radius, radius
    inner_radius = rings.radii[n - 1]

    def distance_at(offset: np.ndarray) -> np.ndarray:
        return np.sqrt(radius**2 + inner_radius**2 - 2 * radius * inner_radius * np.cos(offset))

    angles = rings.angles[n] - rings.angles[n - 1] + 2 * np.pi * np.arange(count) / count
    nearest = distance_at(nearest_offset(angles, 2 * np.pi / rings.counts[n - 1]))
    estimate = distance_at(np.array(np.pi / count))
    return float(nearest.min()), float(nearest.max()), float(estimate)
