"""From parameters to a problem. What cannot be done is refused here."""

import itertools
import math

import numpy as np

from arraysmith.analysis.all_scan import can_scan
from arraysmith.base.directions import GOLDEN_ANGLE, Direction, from_radians, normalised, small_circle, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.quantities import band_ratios
from arraysmith.methods.layouts.free.ball import AllScanLobes, BeamLobes
from arraysmith.methods.layouts.free.domain import Domain
from arraysmith.methods.layouts.free.parameters import FreeParameters
from arraysmith.methods.layouts.free.plane import PlaneLobes, Weighting
from arraysmith.methods.layouts.free.problem import Lobes, Problem, rotations
from arraysmith.model.array import Array, in_plane
from arraysmith.model.brief import FILLED
from arraysmith.model.element import uncoupled
from arraysmith.model.envelope import Envelope, in_front
from arraysmith.model.geometry import smallest_separation
from arraysmith.model.method import Setting
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.retuning import retuned

_MOST_SAMPLES = 3e7
_DEFAULT_WIDENING = 1.2
# For each count of dimensions: k times the radius at half power, with the outline filled and with all on its edge.
_FILLED, _NARROWEST = (FILLED["line"], FILLED["plane"], FILLED["ball"]), (0.125, 0.1793, 0.1793)


def _domain(parameters: FreeParameters) -> Domain:
    """With no size given, the elements fill about two fifths of what the spacing allows, and a line two thirds."""
    count, spacing, outline = parameters.elements, parameters.min_spacing, parameters.outline
    if outline == "ball":
        return Domain(3, parameters.radius or 1.3 * spacing * count ** (1 / 3), spacing)
    boxes = [[(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for x0, y0, x1, y1 in parameters.keep_out_box]
    areas = {
        "circles": np.array(parameters.keep_out, float).reshape(-1, 3),
        "boxes": np.array(boxes, float).reshape(-1, 4, 2),
    }
    if outline == "line":
        return Domain(1, (parameters.length or 1.5 * spacing * count) / 2, spacing, **areas)
    if outline == "circle":
        return Domain(2, parameters.radius or 0.85 * spacing * math.sqrt(count), spacing, **areas)
    corners = np.array(parameters.corners, float).reshape(-1, 2)
    if outline == "rectangle":
        length = parameters.length or 1.5 * spacing * math.sqrt(count)
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (length, parameters.width or length) / 2
    domain = Domain(
        2,
        float(np.linalg.norm(corners - corners.mean(axis=0), axis=1).max()) if len(corners) else 0,
        spacing,
        corners,
        **areas,
    )
    if len(corners) < 3 or domain.size < 1e-9:
        raise InputError("needs three or more corners that enclose an area", "corners")
    return domain


def envelope_of(parameters: FreeParameters, setting: Setting) -> Envelope:
    """The beams and the band that the layout is made for. A ball has all beams, or only its own."""
    band = band_ratios(setting.band, setting.wave)
    if parameters.outline != "ball":
        return in_front(parameters.scan_sector, parameters.scan_about, band, parameters.outline == "line")
    if parameters.scan_sector not in (0, 180):
        raise InputError("must be 0 or 180 for a ball, and at most 90 for a line or plane", "scan_sector")
    return Envelope.of(parameters.scan_sector, None if parameters.scan_sector else parameters.steer, band)


def posed(parameters: FreeParameters, setting: Setting, envelope: Envelope, widening: float = 1.0) -> Problem:
    """The problem that these parameters set. With no beamwidth given, the usual one is multiplied by `widening`."""
    domain, sector = _domain(parameters), parameters.scan_sector
    low, high = envelope.low, envelope.high
    dimensions = domain.dimensions
    if parameters.elements > (most := domain.most_elements()):
        raise InputError(
            f"{parameters.elements:,} do not fit {domain.spacing:.4g} λ apart: this outline holds at most {most:,}",
            "elements",
        )
    # The widest cut is that across the outline's narrowest side.
    turns = np.exp(1j * np.arange(90) * np.pi / 90)
    half = (
        np.ptp(np.outer(domain.polygon @ (1, 1j), turns).real, axis=0).min() / 2
        if len(domain.polygon)
        else domain.radius
    )
    kind = 0 if len(domain.polygon) else dimensions - 1
    radius = (
        low * math.sin(math.radians(parameters.max_beamwidth) / 2)
        if parameters.max_beamwidth
        else min(widening * _DEFAULT_WIDENING * _FILLED[kind] / half, 0.7 * low)
    )
    if radius < (least := _NARROWEST[kind] / half):
        bound = math.degrees(2 * math.asin(min(least / low, 1)))
        raise InputError(f"no layout within this outline has a beam narrower than {bound:.4g}°", "max_beamwidth")
    reach = (
        2 * high
        if dimensions == 3
        else float(envelope.reach(np.radians(np.arange(180 if dimensions == 2 else 1))).max())
    )
    extents = (domain.bounds[1] - domain.bounds[0])[: min(dimensions, 2)]
    if np.prod(11 * reach * extents + 8) / 2 > _MOST_SAMPLES or (
        dimensions == 3 and sector and not can_scan(parameters.elements, high * half)
    ):
        raise InputError(
            f"an outline {2 * domain.radius * high:,.0f} λ across has too many sidelobes to optimise", "outline"
        )
    weighting = _weighting(setting, envelope) if parameters.count_element else None

    def lobes(fineness: float) -> Lobes:
        if dimensions < 3:
            return PlaneLobes(domain, reach, fineness, weighting, envelope.reach)
        return AllScanLobes(high) if sector else BeamLobes(domain, high, 0.8 * fineness, parameters.steer)

    symmetry = _symmetry(parameters, dimensions)
    edge = _beam_edge(dimensions, radius, None if sector else parameters.steer)
    if dimensions < 3 and parameters.scan_about:
        edge = _foreshortened(edge, envelope.centre)
    return Problem(
        domain,
        parameters.elements,
        edge,
        reach,
        lobes,
        _fixed(parameters, domain, symmetry),
        symmetry,
        parameters.amplitude_range,
    )


def _beam_edge(dimensions: int, radius: float, aim: Direction | None) -> np.ndarray:
    """Vectors k; a little inside the limit, for the cuts between them."""
    if dimensions == 1:
        return in_plane([radius])
    turns = np.arange(24) * np.pi / 24
    if dimensions == 2:
        return in_plane(np.cos(turns), np.sin(turns)) * radius * (1 - 2e-4)
    angle = math.asin(min(radius, 1)) * (1 - 3e-3)
    if aim is None:
        return (
            from_radians(np.arccos((np.arange(96) + 0.5) / 96), np.arange(96) * GOLDEN_ANGLE) * 2 * math.sin(angle / 2)
        )
    return small_circle(unit_vectors(*aim), angle, np.r_[turns, turns + np.pi]) - unit_vectors(*aim)


def _foreshortened(edge: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """The vectors k in the plane at which a beam towards `centre` is as wide as `edge` has it at broadside.

    Its peak is no longer midway between the half-power points in angle, so the width is taken across their chord.
    """
    tilt = np.array([*centre[:2], 0.0])
    return edge - np.outer(edge @ tilt, tilt) / (1 + centre[2])


def _symmetry(parameters: FreeParameters, dimensions: int) -> np.ndarray:
    if parameters.symmetry == "mirror":
        return np.array([np.eye(3), np.diag([-1.0, 1, 1])])
    if parameters.symmetry == "rotational" and dimensions == 1 and parameters.order != 2:
        raise InputError("must be 2 on a line", "order")
    return rotations(parameters.order if parameters.symmetry == "rotational" else 1)


def _fixed(parameters: FreeParameters, domain: Domain, symmetry: np.ndarray) -> np.ndarray:
    """With their images under the symmetry."""
    given = in_plane(*np.array(parameters.fixed, float).reshape(-1, 2).T)
    images = np.einsum("sij,nj->sni", symmetry, given).reshape(-1, 3)
    points = images[np.sort(np.unique(images.round(9) + 0.0, axis=0, return_index=True)[1])]
    if not domain.holds(points).all() or (domain.dimensions == 1 and points[:, 1].any()):
        raise InputError("one lies outside the outline, or in a keep-out area", "fixed")
    if (smallest_separation(points) or 0.0) < domain.spacing * (1 - 1e-9) and len(points) > 1:
        raise InputError(f"two lie closer than the spacing of {domain.spacing:.4g} λ", "fixed")
    rest = parameters.elements - len(points)
    if rest < 1:
        raise InputError(f"with their images they are {len(points)}, which leaves no element to place", "fixed")
    if rest % len(symmetry) > 1:
        fewer = parameters.elements - rest % len(symmetry)
        raise InputError(
            f"this symmetry needs whole groups of {len(symmetry)}, and at most one in the centre: {fewer} would do",
            "elements",
        )
    return points


def _weighting(setting: Setting, envelope: Envelope) -> Weighting:
    """The most that the element lifts a lobe at k over the beam, for any beam in the sector."""
    alone = Array(
        [[0, 0, 0]], element=uncoupled(setting.element), wavelength=setting.wave.length, wave_speed=setting.wave.speed
    )
    scale, edge = envelope.high, envelope.edge(24)
    radiator = Radiator(retuned(alone, scale))
    beams = envelope.vectors(np.unique(np.vstack([share * edge for share in (0, 1 / 3, 2 / 3, 1)]), axis=0))

    def weighting(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        highest = np.zeros(np.shape(u))
        for beam, sign in itertools.product(beams, (1, -1)):
            x, y = beam[0] + sign * u / scale, beam[1] + sign * v / scale
            vectors = normalised(np.stack([x, y, np.sqrt(np.maximum(1 - x * x - y * y, 0))], axis=-1))
            highest = np.maximum(
                highest,
                np.abs(radiator.at(vectors)) / max(float(abs(radiator.at(beam))), 1e-3) * (x * x + y * y < 1.03),
            )
        return highest

    return weighting
