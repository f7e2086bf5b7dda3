"""The usual layouts of acoustic cameras and radio stations, to compare free positions against."""

import math

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.job import Job, checkpoint
from arraysmith.base.limits import MAX_ELEMENTS
from arraysmith.base.parameters import Parameters, option, seed_option
from arraysmith.base.trig import phasors
from arraysmith.model.array import Array, in_plane
from arraysmith.model.method import Method, Result

# A random disc counts as full after this many batches. More would pack it a little denser, and delay the refusal.
_MOST_BATCHES = 300
# A batch has one point for each element, within these limits. Each builds two trees, which a small one does not repay.
_SMALLEST_BATCH, _LARGEST_BATCH = 1000, 20_000


class UnderbrinkParameters(Parameters):
    """Equal logarithmic spirals, turned evenly about the centre."""

    arms: int = option(7, "Arms", "An odd count repeats fewer baselines.", ge=1, le=300)
    per_arm: int = option(9, "On each arm", "How many elements.", ge=2, le=300)
    radius: float = option(8.0, "Radius", "The radius of the whole aperture.", unit="λ", ge=1e-6, le=1e6)
    inner_radius: float | None = option(
        None, "Inner radius", "The radius of the innermost ring.", unit="λ", none="a tenth", gt=0
    )
    spiral_angle: float = option(56.25, "Spiral angle", "Between an arm and the radius.", unit="°", ge=0, le=89)


class RandomDiscParameters(Parameters):
    """Elements at random in a disc, with a minimum spacing."""

    elements: int = option(256, "Elements", "How many elements.", ge=1, le=MAX_ELEMENTS)
    radius: float = option(7.0, "Radius", "The radius of the disc.", unit="λ", ge=1e-3, le=1e6)
    min_spacing: float = option(0.5, "Min. spacing", "No two elements are closer.", unit="λ", ge=1e-6, le=1e6)
    seed: int = seed_option()


def underbrink(parameters: UnderbrinkParameters, job: Job) -> Result:
    """The multi-arm spiral of Underbrink (2002), whose elements lie in the middles of annuli of equal area.

    With M elements on an arm, the first is at the inner radius r₁, and element m at R √((2m − 3)/(2M − 3)). Each arm is
    the logarithmic spiral φ = ln(r/r₁) tan ν, which crosses every radius at the spiral angle ν.
    """
    count = parameters.per_arm
    inner = parameters.inner_radius or parameters.radius / 10
    radii = np.r_[inner, parameters.radius * np.sqrt((2 * np.arange(2, count + 1) - 3) / (2 * count - 3))]
    if inner >= radii[1]:
        raise InputError(f"must be less than that of the next ring, {radii[1]:.4g} λ", "inner_radius")
    along_arm = np.log(radii / inner) * math.tan(math.radians(parameters.spiral_angle))
    angles = along_arm + 2 * np.pi * np.arange(parameters.arms)[:, None] / parameters.arms
    return Result(Array(in_plane(radii * np.cos(angles), radii * np.sin(angles))))


def random_disc(parameters: RandomDiscParameters, job: Job) -> Result:
    """A disc filled by random sequential placement: points are drawn evenly, and kept if they clear all before them."""
    random = np.random.default_rng(parameters.seed)
    count = parameters.elements
    batch = min(max(count, _SMALLEST_BATCH), _LARGEST_BATCH)
    points = np.empty((0, 2))
    for _ in range(_MOST_BATCHES):
        checkpoint()
        drawn = parameters.radius * np.sqrt(random.random(batch)) * phasors(random.random(batch))
        accepted = _clear_points(np.c_[drawn.real, drawn.imag], points, parameters)
        points = np.r_[points, accepted][:count]
        if len(points) == count:
            return Result(Array(in_plane(*points.T)))
    raise InputError(
        f"at random only {len(points):,} fit {parameters.min_spacing:.4g} λ apart in this disc: use fewer, "
        "or free positions, which pack more densely",
        "elements",
    )


def _clear_points(drawn: np.ndarray, placed: np.ndarray, parameters: RandomDiscParameters) -> np.ndarray:
    """Those of the M × 2 drawn points that keep the spacing from the placed ones, and from those drawn before them."""
    from scipy.spatial import cKDTree

    spacing = parameters.min_spacing
    distances, _ = cKDTree(placed).query(drawn, distance_upper_bound=spacing)
    # More than about this many cannot fit in the disc, and would only multiply the pairs that clash.
    capacity = int(4 * (parameters.radius / spacing) ** 2) + 1
    clear = drawn[np.isinf(distances)][:capacity]
    clashes = cKDTree(clear).query_pairs(spacing, output_type="ndarray")
    return np.delete(clear, clashes[:, 1], axis=0)


METHODS = (
    Method(
        name="underbrink",
        title="Multi-arm spiral",
        summary="Underbrink's spiral, the usual microphone array for a wide band.",
        parameters=UnderbrinkParameters,
        run=underbrink,
        view="layout",
    ),
    Method(
        name="random-disc",
        title="Random disc",
        summary="Elements at random with a minimum spacing, as in the stations of radio telescopes.",
        parameters=RandomDiscParameters,
        run=random_disc,
        view="layout",
    ),
)
