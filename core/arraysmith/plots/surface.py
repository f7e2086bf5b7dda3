"""The geometry of the 3-D view, computed without VTK so that any thread can do it."""

from dataclasses import dataclass

import numpy as np

from arraysmith.analysis.metrics import peak_of
from arraysmith.base.directions import frames, from_radians, to_radians, unit_vectors
from arraysmith.design.document import Analysed
from arraysmith.design.editing import all_elements
from arraysmith.model.geometry import geometry_of, middle_of, rotated
from arraysmith.plots.glyphs import glyph_lines

COARSE_DEG, FINE_DEG = 1.5, 0.6


@dataclass(frozen=True)
class Model:
    """Element positions are about `centre`, in units of `radius`."""

    analysed: Analysed
    directions: np.ndarray  # rows × columns × 3
    ratio: np.ndarray  # Field over the beam's.
    marks: list[tuple[np.ndarray, float]]  # The beam, then the peak sidelobe: direction and field ratio.
    points: np.ndarray  # Disabled elements too.
    radius: float
    in_ball: bool
    glyphs: np.ndarray | None  # About each enabled element.
    front: np.ndarray | None = None  # The side of a flat array that holds the beam, if only that side counts.


def model_of(analysed: Analysed, step_deg: float = FINE_DEG) -> Model:
    """The mesh has its pole on the beam and a vertex on the peak sidelobe, so that neither is cut short."""
    design, metrics = analysed.design, analysed.metrics
    if metrics.aperture_wl < 12:
        step_deg = max(step_deg, 1.0)
    beam = unit_vectors(*peak_of(metrics))
    axes, marks, ring, turn = frames(beam), [(beam, 1.0)], np.pi / 2, 0.0
    if metrics.peak_sidelobe_db is not None:
        sidelobe = unit_vectors(np.array(metrics.sidelobe_theta_deg), np.array(metrics.sidelobe_phi_deg))
        marks.append((sidelobe, 10 ** (metrics.peak_sidelobe_db / 20)))
        ring, turn = map(float, to_radians(axes @ sidelobe))
    rows = round(180 / step_deg)
    near_beam = np.linspace(0, min(np.radians(2.5 * (metrics.hpbw_min_deg or 20)), 1.0), 25)[1:]
    theta = np.sort(np.r_[np.linspace(0, np.pi, rows + 1), near_beam, ring])
    phi = turn + np.arange(2 * rows) * (np.pi / rows)
    field = np.abs(analysed.radiator(axes).on_grid(theta, phi, precise=metrics.sensitivity_db > 40))
    directions = rotated(from_radians(theta[:, None], phi), axes.T).astype(np.float32)

    positions = all_elements(design).positions
    ball = design.figures.get("radius_wl") if design.recipe.hardware.layout else None
    if not isinstance(ball, int | float) or ball <= 0:
        ball, positions = None, positions - middle_of(positions)
    radius = (ball and ball * design.stretch) or float(np.linalg.norm(positions, axis=1).max()) or 1.0
    ratio = (field / field[0].mean()).astype(np.float32)
    glyphs, front = glyph_lines(design.array), None
    if metrics.shape == "flat" and metrics.region.startswith("half-space"):
        normal = geometry_of(positions).normal
        front = normal if normal @ beam > -1e-9 else -normal
    return Model(
        analysed,
        directions,
        ratio,
        marks,
        positions / radius,
        radius,
        ball is not None,
        None if glyphs is None else glyphs / radius,
        front,
    )
