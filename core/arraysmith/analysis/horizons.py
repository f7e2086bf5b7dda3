"""Steps in the pattern of a curved array whose elements stop radiating abruptly at their own horizons.

A patch on an endless plane still radiates along that plane, and not at all behind it. Each element's horizon so puts a
small step into the array's pattern. A step on the main lobe is a local maximum, but it is no sidelobe.

An element that fades to nothing at its horizon leaves a crease there instead, on which a climb can stall.
"""

import numpy as np

from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import normalised
from arraysmith.base.notices import Notice
from arraysmith.base.trig import phasors
from arraysmith.model.element_field import ends_in_step, profile_of
from arraysmith.pattern.field import Radiator

STEPS = Notice(
    "horizon-steps",
    "These elements face different ways, and their model stops abruptly at each one's horizon, as real ones do not. "
    "That puts steps into the pattern, so sidelobes and the beam's peak are uncertain by about 0.5 dB, and a step "
    "may itself be reported as a sidelobe.",
)
_LOWEST_FLANK = 0.2  # Of the beam's level. Lower steps are left to count, as they lie among the sidelobes.
_ON_HORIZON = 1e-4  # The cosine between an element's normal and a direction.
_ALONG_CREASE = np.linspace(0, 4, 81)  # In steps of the sky's chart.
_PATH = np.linspace(0, 1, 9)[:, None]  # Shares of the way from a maximum to the beam.
_SHALLOWEST_DIP = 0.98  # A fall of under 2 % on that way does not end the main lobe.


def has_steps(sky: Sky) -> bool:
    """Whether the sky's elements face different ways, and end in a step at their horizons."""
    two_way = sky.radiator.two_way
    return any(map(_has_steps, two_way.sides if two_way else [sky.radiator]))


def _has_steps(radiator: Radiator) -> bool:
    if radiator.alike or radiator.coupled or not np.ptp(radiator.frames[:, 2], axis=0).any():
        return False
    return ends_in_step(radiator.array.element, radiator.array.wave.frequency)


def notice_of_steps(sky: Sky) -> Notice | None:
    """What must be said with the sidelobes of this sky."""
    return STEPS if has_steps(sky) else None


def on_main_lobe(sky: Sky, weights: np.ndarray, vectors: np.ndarray, beams: np.ndarray) -> np.ndarray:
    """Whether each of the vectors lies on the main lobe about its beam, for its row of weights. Rows broadcast.

    The lobe is that of the array with each element's field held at its value towards the beam, which has no steps.
    """
    positions = sky.radiator.positions
    fields = sky.radiator.rows(beams, sky.radiator.polarization) * weights[:, None]  # [beam, part, element]
    offsets = normalised(vectors[:, None] + _PATH * (beams - vectors)[:, None] + 1e-12) - beams[:, None]
    levels = np.linalg.norm(phasors(offsets @ positions.T) @ fields.transpose(0, 2, 1), axis=2)
    has_no_dip = (levels >= _SHALLOWEST_DIP * np.maximum.accumulate(levels, axis=1)).all(axis=1)
    return has_no_dip & (levels[:, 0] > _LOWEST_FLANK * levels[:, -1])


def up_creases(sky: Sky, vectors: np.ndarray) -> np.ndarray:
    """The vectors, with each that lies on the crease of an element's horizon moved uphill along it."""
    radiator = sky.radiator
    if radiator.alike or radiator.coupled or has_steps(sky) or not profile_of(sky.array.element).is_front_only:
        return vectors
    normals = radiator.frames[:, 2]
    moved = vectors.copy()
    heights = np.abs(vectors @ normals.T)
    angles = sky.step * _ALONG_CREASE[:, None]
    for index in np.flatnonzero(heights.min(axis=1) < _ON_HORIZON):
        normal = normals[heights[index].argmin()]
        start = normalised(vectors[index] - normal * (vectors[index] @ normal))
        for way in (1, -1):
            arc = np.cos(angles) * start + np.sin(angles) * way * np.cross(normal, start)
            rises = np.r_[np.diff(sky.level(arc)) > 0, False]
            if rises[0]:
                moved[index] = arc[rises.argmin()]  # The first point after which it falls.
    return moved
