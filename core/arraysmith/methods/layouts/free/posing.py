"""Turns the parameters into a `Problem`, and refuses what cannot be done.

The problem is posed in k = u − u₀, times the frequency over the working one. The pattern depends on nothing else, so
one region of k stands for every beam of the sector at every frequency of the band. The band's top sets how far that
region reaches, and its bottom how narrow the beam must be.
"""

import math
from collections.abc import Callable
from copy import copy
from functools import cache

import numpy as np

from arraysmith.analysis.all_scan import can_scan
from arraysmith.base.directions import GOLDEN_ANGLE, Direction, from_radians, small_circle, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.quantities import band_ratios
from arraysmith.methods.layouts.free.ball import AllScanLobes, BeamLobes
from arraysmith.methods.layouts.free.domain import Domain
from arraysmith.methods.layouts.free.parameters import FreeParameters, PlacementParameters
from arraysmith.methods.layouts.free.plane import PlaneLobes
from arraysmith.methods.layouts.free.problem import Lobes, Problem, rotations
from arraysmith.model.array import in_plane
from arraysmith.model.brief import FILLED, Lift
from arraysmith.model.build_errors import BuildErrors
from arraysmith.model.envelope import Envelope, in_front
from arraysmith.model.geometry import smallest_separation
from arraysmith.model.method import Setting

_MOST_SAMPLES = 3e7  # Bounds the memory that the finest grid takes.
_DEFAULT_WIDENING = 1.2  # The default beamwidth over that of the filled outline, which leaves room for a taper.
_WIDEST_DEFAULT = 0.7  # The sine of half the widest default beam, which is about 90°.
# For each count of dimensions: k times the radius at half power, with the outline filled and with all on its edge. The
# latter are where cos 2πx, for a pair, and J₀(2πx), for a ring, fall to 1/√2.
_FILLED = {1: FILLED["line"], 2: FILLED["plane"], 3: FILLED["ball"]}
_NARROWEST = {1: 0.125, 2: 0.1793, 3: 0.1793}
# The beamwidth is held on so many cuts over half a turn, or along so many directions of k over a hemisphere.
_CUTS = 24
FINE_CUTS = 192  # The widest cut of a long, thin beam can lie between the others.
_ALL_SCAN_CUTS = 96


def domain_of(parameters: FreeParameters) -> Domain:
    """The domain that the parameters describe.

    With no size given, the elements fill about two fifths of what the spacing allows, and on a line two thirds.
    """
    count = parameters.elements
    spacing = parameters.min_spacing
    outline = parameters.outline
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
    return _polygon_domain(parameters, areas)


def _polygon_domain(parameters: FreeParameters, areas: dict[str, np.ndarray]) -> Domain:
    """The domain of a rectangle or a polygon, less the keep-out `areas`."""
    corners = np.array(parameters.corners, float).reshape(-1, 2)
    if parameters.outline == "rectangle":
        length = parameters.length or 1.5 * parameters.min_spacing * math.sqrt(parameters.elements)
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (length, parameters.width or length) / 2
    if len(corners) >= 3:
        radius = float(np.linalg.norm(corners - corners.mean(axis=0), axis=1).max())
        domain = Domain(2, radius, parameters.min_spacing, corners, **areas)
        if domain.size >= 1e-9:
            return domain
    raise InputError("needs three or more corners that enclose an area", "corners")


def envelope_of(parameters: PlacementParameters, setting: Setting) -> Envelope:
    """The beams and the band that the layout is made for. A ball has all beams, or only its own."""
    band = band_ratios(setting.band, setting.wave)
    if parameters.outline != "ball":
        return in_front(parameters.scan_sector, parameters.scan_about, band, parameters.outline == "line")
    if parameters.scan_sector not in (0, 180):
        raise InputError("must be 0 or 180 for a ball, and at most 90 for a line or plane", "scan_sector")
    return Envelope.of(parameters.scan_sector, None if parameters.scan_sector else parameters.steer, band)


def posed(parameters: FreeParameters, envelope: Envelope, lift: Lift | None = None, widening: float = 1.0) -> Problem:
    """The problem that these parameters set, with the element's `lift` on the sidelobes if that counts.

    With no beamwidth given, the usual one is multiplied by `widening`.
    """
    domain = domain_of(parameters)
    refuse_too_many_elements(parameters.elements, domain)
    beam_radius = _beam_radius(parameters, domain, envelope.low, widening)
    reach = reach_of(domain, envelope)
    refuse_too_many_lobes(parameters, domain, reach, envelope.high)
    symmetry = symmetry_of(parameters, domain.dimensions)
    edge = edge_for(parameters, domain.dimensions, beam_radius, envelope)
    fixed = fixed_points(parameters, domain, symmetry)
    refuse_broken_orbits(parameters.elements, len(fixed), len(symmetry))
    return Problem(
        domain,
        parameters.elements,
        edge,
        reach,
        lobes_maker(parameters, domain, envelope, lift),
        fixed,
        symmetry,
        parameters.amplitude_range,
        BuildErrors.of(parameters).floor(parameters.elements, envelope.high),
    )


def edge_for(
    parameters: PlacementParameters, dimensions: int, radius: float, envelope: Envelope, cuts: int = _CUTS
) -> np.ndarray:
    """The `beam_edge` for the beam that these parameters hold to their width."""
    edge = beam_edge(dimensions, radius, None if parameters.scan_sector else parameters.steer, cuts)
    return foreshortened(edge, envelope.centre) if dimensions < 3 and parameters.scan_about else edge


def lobes_maker(
    parameters: PlacementParameters,
    domain: Domain,
    envelope: Envelope,
    lift: Lift | None,
    beam_shape: tuple[float, float] = (1.0, 1.0),
) -> Callable[[float], Lobes]:
    """The function that gives the sidelobes of elements in this domain, with so many samples across a lobe."""

    @cache
    def shared_lobes(fineness: float) -> Lobes:
        if domain.dimensions < 3:
            return PlaneLobes(domain, reach_of(domain, envelope), fineness, lift, envelope.reach, beam_shape)
        if parameters.scan_sector:
            return AllScanLobes(envelope.high)
        return BeamLobes(domain, envelope.high, 0.8 * fineness, parameters.steer)

    return lambda fineness: copy(shared_lobes(fineness))  # Each thread's copy shares the tables.


def refuse_too_many_elements(count: int, domain: Domain) -> None:
    """Refuses a count that no packing fits into the outline."""
    most = domain.most_elements()
    if count > most:
        message = f"{count:,} do not fit {domain.spacing:.4g} λ apart: this outline holds at most {most:,}"
        raise InputError(message, "elements")


def _beam_radius(parameters: FreeParameters, domain: Domain, lowest_ratio: float, widening: float) -> float:
    """The |k| at which the beam must be down to half power.

    `lowest_ratio` is the band's bottom over the working frequency.
    """
    if len(domain.polygon):  # The widest cut is that across the narrowest side, which is taken as a line.
        directions = np.exp(1j * np.arange(90) * np.pi / 90)
        half_width = np.ptp(np.outer(domain.polygon @ (1, 1j), directions).real, axis=0).min() / 2
        dimensions = 1
    else:
        half_width = domain.radius
        dimensions = domain.dimensions
    if parameters.max_beamwidth:
        radius = lowest_ratio * math.sin(math.radians(parameters.max_beamwidth) / 2)
    else:
        radius = min(widening * _DEFAULT_WIDENING * _FILLED[dimensions] / half_width, _WIDEST_DEFAULT * lowest_ratio)
    least = _NARROWEST[dimensions] / half_width
    if radius < least:
        bound = math.degrees(2 * math.asin(min(least / lowest_ratio, 1)))
        raise InputError(f"no layout within this outline has a beam narrower than {bound:.4g}°", "max_beamwidth")
    return radius


def reach_of(domain: Domain, envelope: Envelope) -> float:
    """The largest |k| at which any beam of the envelope has a sidelobe."""
    if domain.dimensions == 3:
        return 2 * envelope.high
    azimuths = np.radians(np.arange(180 if domain.dimensions == 2 else 1))
    return float(envelope.reach(azimuths).max())


def refuse_too_many_lobes(parameters: FreeParameters, domain: Domain, reach: float, highest_ratio: float) -> None:
    low, high = domain.bounds
    extents = (high - low)[: min(domain.dimensions, 2)]
    is_too_large = np.prod(11 * reach * extents + 8) / 2 > _MOST_SAMPLES
    scans_ball = domain.dimensions == 3 and parameters.scan_sector
    if is_too_large or (scans_ball and not can_scan(parameters.elements, highest_ratio * domain.radius)):
        across = 2 * domain.radius * highest_ratio
        raise InputError(f"an outline {across:,.0f} λ across has too many sidelobes to optimise", "outline")


def beam_edge(dimensions: int, radius: float, aim: Direction | None, cuts: int = _CUTS) -> np.ndarray:
    """The vectors k (M × 3) at which the beam must be down to half power.

    They lie a little inside the limit, for the sake of the cuts between them. A ball with no `aim` has all beams.
    """
    if dimensions == 1:
        return in_plane([radius])
    azimuths = np.arange(cuts) * np.pi / cuts
    if dimensions == 2:
        return in_plane(np.cos(azimuths), np.sin(azimuths)) * radius * (1 - 2e-4)
    angle = math.asin(min(radius, 1)) * (1 - 3e-3)
    if aim is None:
        index = np.arange(_ALL_SCAN_CUTS)
        sunflower = from_radians(np.arccos((index + 0.5) / _ALL_SCAN_CUTS), index * GOLDEN_ANGLE)
        return sunflower * 2 * math.sin(angle / 2)
    return small_circle(unit_vectors(*aim), angle, np.r_[azimuths, azimuths + np.pi]) - unit_vectors(*aim)


def foreshortened(edge: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """The vectors k in the plane at which a beam towards `centre` is as wide as `edge` has it at broadside.

    Its peak is no longer midway between the half-power points in angle, so the width is taken across their chord.
    """
    tilt = np.array([*centre[:2], 0.0])
    return edge - np.outer(edge @ tilt, tilt) / (1 + centre[2])


def symmetry_of(parameters: FreeParameters, dimensions: int) -> np.ndarray:
    """The matrices of the symmetry that was asked for, the identity first."""
    if parameters.symmetry == "mirror":
        return np.array([np.eye(3), np.diag([-1.0, 1, 1])])
    if parameters.symmetry == "rotational" and dimensions == 1 and parameters.order != 2:
        raise InputError("must be 2 on a line", "order")
    return rotations(parameters.order if parameters.symmetry == "rotational" else 1)


def fixed_points(parameters: FreeParameters, domain: Domain, symmetry: np.ndarray) -> np.ndarray:
    """The positions of the fixed elements and of their images under the symmetry, each once."""
    given = in_plane(*np.array(parameters.fixed, float).reshape(-1, 2).T)
    images = np.einsum("sij,nj->sni", symmetry, given).reshape(-1, 3)
    _, firsts = np.unique(images.round(9) + 0.0, axis=0, return_index=True)  # Adding 0 turns −0 into 0.
    points = images[np.sort(firsts)]
    if not domain.holds(points).all() or (domain.dimensions == 1 and points[:, 1].any()):
        raise InputError("one lies outside the outline, or in a keep-out area", "fixed")
    if (smallest_separation(points) or 0.0) < domain.spacing * (1 - 1e-9) and len(points) > 1:
        raise InputError(f"two lie closer than the spacing of {domain.spacing:.4g} λ", "fixed")
    return points


def refuse_broken_orbits(count: int, fixed: int, order: int) -> None:
    """Refuses a count that leaves no element to place, or more than one outside the symmetry's whole orbits."""
    movable = count - fixed
    if movable < 1:
        raise InputError(f"with their images they are {fixed}, which leaves no element to place", "fixed")
    if movable % order > 1:
        fewer = count - movable % order
        raise InputError(
            f"this symmetry needs whole groups of {order}, and at most one in the centre: {fewer} would do", "elements"
        )
