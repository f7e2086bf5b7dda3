"""The geometry of the 3-D view, computed without VTK so that any thread can do it."""

from dataclasses import dataclass

import numpy as np

from arraysmith.analysis.figures import Metrics
from arraysmith.analysis.metrics import peak_of
from arraysmith.base.directions import frames, from_radians, small_circle, to_radians, unit_vectors
from arraysmith.design.document import Analysed, Design
from arraysmith.design.editing import all_elements
from arraysmith.design.two_way import with_no_side
from arraysmith.model.geometry import geometry_of, middle_of, rotated
from arraysmith.model.orientation import facing
from arraysmith.model.virtual import sides_of
from arraysmith.pattern.ground import shares_a_plane
from arraysmith.plots.glyphs import glyph_lines

# The mesh's step while the design changes, and at rest. These and the next three trade time against detail.
COARSE_DEG = 1.5
FINE_DEG = 0.6
# An aperture below this has lobes about 5° wide or more, for which the larger step is fine enough.
_SMALL_APERTURE_WL = 12
_SMALL_APERTURE_STEP_DEG = 1.0
# Extra rings lie close around the beam, so that a narrow one keeps its shape.
_BEAM_RINGS = 24
_BEAM_RINGS_BEAMWIDTHS = 2.5
_GROUND_RADIUS = 1.1
# Weights that are more sensitive than this nearly cancel, so their field is summed in double precision.
_PRECISE_ABOVE_DB = 40


@dataclass(frozen=True)
class Model:
    """All that the 3-D view shows of a design. The elements are scaled to fit the unit sphere, as the pattern is."""

    analysed: Analysed
    directions: np.ndarray  # The mesh's unit vectors, [ring, spoke, 3].
    ratio: np.ndarray  # The field over the beam's, [ring, spoke].
    marks: list[tuple[np.ndarray, float]]  # The beam, then the peak sidelobe: direction and field ratio.
    points: np.ndarray  # Every element, disabled or not, from the layout's middle and in units of `radius`.
    radius: float  # In wavelengths.
    in_ball: bool  # Whether `radius` is that of a ball which the layout's method filled.
    glyphs: np.ndarray | None  # About each enabled element, in units of `radius`.
    front: np.ndarray | None = None  # The side of a flat array that holds the beam, if only that side counts.
    ground: np.ndarray | None = None  # A disc's rim [point, 3] on the ground plane that the elements share.


def model_of(analysed: Analysed, step_deg: float = FINE_DEG) -> Model:
    """Samples the pattern on a mesh with about this step, and scales the elements to go with it."""
    design, metrics = analysed.design, analysed.metrics
    beam = unit_vectors(*peak_of(metrics))
    marks = [(beam, 1.0)]
    sidelobe = None
    if metrics.peak_sidelobe_db is not None:
        sidelobe = unit_vectors(np.array(metrics.sidelobe_theta_deg), np.array(metrics.sidelobe_phi_deg))
        marks.append((sidelobe, 10 ** (metrics.peak_sidelobe_db / 20)))
    directions, ratio = _sampled_pattern(analysed, beam, sidelobe, step_deg)

    positions = all_elements(design).positions
    ball_radius = _ball_radius(design)
    if ball_radius is None:
        positions = positions - middle_of(positions)
    radius = ball_radius or float(np.linalg.norm(positions, axis=1).max()) or 1.0
    is_one_element = len({side.element.describe() for side in sides_of(with_no_side(design).array)}) == 1
    glyphs = glyph_lines(design.elements) if is_one_element else None
    return Model(
        analysed,
        directions,
        ratio,
        marks,
        points=positions / radius,
        radius=radius,
        in_ball=ball_radius is not None,
        glyphs=None if glyphs is None else glyphs / radius,
        front=_front(metrics, design.array.positions, beam),
        ground=_ground(design, positions, radius),
    )


def virtual_points(model: Model) -> np.ndarray:
    """A radar's virtual elements about their middle, on the scale of the model's `points`. Other designs have none."""
    array = with_no_side(model.analysed.design).array
    if array.channels is None:
        return np.empty((0, 3))
    return (array.positions - middle_of(array.positions)) / model.radius


def _sampled_pattern(
    analysed: Analysed, beam: np.ndarray, sidelobe: np.ndarray | None, step_deg: float
) -> tuple[np.ndarray, np.ndarray]:
    """A `Model`'s `directions` and `ratio`.

    The mesh has its pole on the beam and a vertex on the peak sidelobe, so that neither is cut short.
    """
    metrics = analysed.metrics
    if (metrics.virtual_aperture_wl or metrics.aperture_wl) < _SMALL_APERTURE_WL:
        step_deg = max(step_deg, _SMALL_APERTURE_STEP_DEG)
    axes = frames(beam)
    sidelobe_theta, sidelobe_phi = np.pi / 2, 0.0
    if sidelobe is not None:
        sidelobe_theta, sidelobe_phi = map(float, to_radians(axes @ sidelobe))
    steps = round(180 / step_deg)
    beam_reach = min(np.radians(_BEAM_RINGS_BEAMWIDTHS * (metrics.hpbw_min_deg or 20)), 1.0)
    beam_rings = np.linspace(0, beam_reach, _BEAM_RINGS + 1)[1:]
    theta = np.sort(np.r_[np.linspace(0, np.pi, steps + 1), beam_rings, sidelobe_theta])
    phi = sidelobe_phi + np.arange(2 * steps) * (np.pi / steps)
    field = np.abs(analysed.radiator(axes).on_grid(theta, phi, precise=metrics.sensitivity_db > _PRECISE_ABOVE_DB))
    directions = rotated(from_radians(theta[:, None], phi), axes.T)
    return directions.astype(np.float32), (field / field[0].mean()).astype(np.float32)


def _ball_radius(design: Design) -> float | None:
    """The radius, in wavelengths, of the ball about the origin that the layout's method filled; None if it has none."""
    radius = design.figures.get("radius_wl")
    if design.recipe.hardware.layout and isinstance(radius, int | float) and radius > 0:
        return radius * design.stretch
    return None


def _ground(design: Design, positions: np.ndarray, radius: float) -> np.ndarray | None:
    """A `Model`'s `ground`, for the elements at these centred positions."""
    array = design.elements
    if array.element.ground_height is None or not shares_a_plane(array):
        return None
    normal = facing(array)[0]
    level = (float((positions @ normal).min()) - array.element.ground_height) / radius
    return level * normal + _GROUND_RADIUS * small_circle(normal, np.pi / 2, np.linspace(0, 2 * np.pi, 64, False))


def _front(metrics: Metrics, positions: np.ndarray, beam: np.ndarray) -> np.ndarray | None:
    """A flat array's normal on the side of the beam; None unless the analysis kept to that half-space."""
    if metrics.shape != "flat" or not metrics.region.startswith("half-space"):
        return None
    normal = geometry_of(positions).normal
    return normal if normal @ beam > -1e-9 else -normal
