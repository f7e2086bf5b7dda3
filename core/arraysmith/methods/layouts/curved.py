"""Elements on a sphere's surface, or on a cap of it, facing outwards.

They lie on a Fibonacci spiral. Even steps in z = cos θ give each element the same area, and a turn by the golden angle
from each element to the next keeps them from lining up.
"""

import math

import numpy as np

from arraysmith.base.directions import GOLDEN_ANGLE, from_radians
from arraysmith.base.limits import MAX_ELEMENTS
from arraysmith.base.parameters import Parameters, option, spacing_option
from arraysmith.model.array import Array
from arraysmith.model.geometry import smallest_separation
from arraysmith.model.method import Method, Preset, Result


class SurfaceParameters(Parameters):
    """Elements over a whole sphere, which is sized by its radius or by their spacing."""

    elements: int = option(256, "Elements", "How many elements.", ge=2, le=MAX_ELEMENTS)
    spacing: float = spacing_option("Between the closest elements.")
    radius: float | None = option(
        None,
        "Radius",
        "The radius of the sphere. If given, it takes the place of the spacing.",
        unit="λ",
        none="by spacing",
        ge=1e-6,
        le=1e6,
    )


class DomeParameters(SurfaceParameters):
    """Elements over the cap of a sphere about +z."""

    cap: float = option(90.0, "Cap", "How far the dome reaches from +z.", unit="°", ge=1, le=180)


def cap_of_sphere(parameters: SurfaceParameters, cap_deg: float) -> Result:
    """The spiral from +z down to θ = `cap_deg`, with outward normals. 180° covers the sphere."""
    index = np.arange(parameters.elements)
    heights = 1 - (1 - math.cos(math.radians(cap_deg))) * (index + 0.5) / len(index)
    normals = from_radians(np.arccos(heights), index * GOLDEN_ANGLE)
    radius = parameters.radius or parameters.spacing / (smallest_separation(normals) or 1.0)
    return Result(Array(normals * radius, normals=normals))


METHODS = (
    Method(
        name="sphere-surface",
        title="Sphere's surface",
        summary="Evenly over a sphere, facing outwards: the same beam in every direction.",
        parameters=SurfaceParameters,
        run=lambda parameters, job: cap_of_sphere(parameters, 180.0),
        presets={"1024": Preset({"elements": 1024, "radius": 5}, steer=(90, 0))},
    ),
    Method(
        name="dome",
        title="Dome",
        summary="A cap of a sphere, which scans to the horizon with little loss.",
        parameters=DomeParameters,
        run=lambda parameters, job: cap_of_sphere(parameters, parameters.cap),
        presets={"hemisphere": Preset({}, steer=(60, 0))},
    ),
)
