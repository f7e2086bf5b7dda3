"""Turns the parameters into a `RadarProblem`, and refuses what cannot be done.

Each side is posed as free positions are. The virtual array lies within the sum of the two sides' boxes.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from arraysmith.base.directions import HALF_POWER
from arraysmith.base.errors import InputError
from arraysmith.methods.layouts.free.domain import Domain
from arraysmith.methods.layouts.free.parameters import FreeParameters, PlacementParameters
from arraysmith.methods.layouts.free.posing import (
    FINE_CUTS,
    beam_edge,
    domain_of,
    fixed_points,
    foreshortened,
    lobes_maker,
    reach_of,
    refuse_broken_orbits,
    refuse_too_many_elements,
    refuse_too_many_lobes,
    symmetry_of,
)
from arraysmith.methods.layouts.free.problem import Problem, rotations
from arraysmith.methods.layouts.mimo.board import Board, Kind, board_penalty
from arraysmith.methods.layouts.mimo.parameters import MimoParameters
from arraysmith.methods.layouts.mimo.variables import RadarProblem
from arraysmith.model.brief import Lift
from arraysmith.model.envelope import Envelope
from arraysmith.model.roles import SIDES, Side

GRID_STEP_WL = 0.5
_KINDS = {"tx": "transmitters", "rx": "receivers"}
# With no beamwidth given: k at half power, times the virtual array's half-extent. That of two evenly filled sides is
# about 0.33, and this leaves room for a taper.
_USUAL_WIDTH = 0.4
_WIDEST_USUAL = 0.7  # The sine of half the widest default beam, which is about 90°.
_ROUNDING_WL = 1e-9


def posed(parameters: MimoParameters, envelope: Envelope, lift: Lift | None, widening: float = 1.0) -> RadarProblem:
    """The problem that these parameters set. A beamwidth that is not given is the usual one times `widening`."""
    _refuse_contradictions(parameters)
    outline = domain_of(_as_free(parameters, max(parameters.tx, parameters.rx)))
    domains = outline, _lowered(outline, parameters.row_distance if parameters.outline == "line" else 0.0)
    kinds = [_kind(parameters, side, domain) for side, domain in zip(SIDES, domains, strict=True)]
    is_apart = parameters.gap is not None or any(kind.half_size.any() for kind in kinds)
    row_distance = parameters.row_distance if parameters.outline == "line" else 0.0
    board = Board(kinds[0], kinds[1], float(parameters.gap or 0.0) if is_apart else -1.0, float(row_distance))

    virtual_domain = _virtual_domain(outline, kinds, parameters)
    reach = reach_of(virtual_domain, envelope)
    channels = _as_free(parameters, parameters.tx * parameters.rx)
    refuse_too_many_lobes(channels, virtual_domain, reach, envelope.high)
    radii = _beam_radii(parameters, kinds, outline.dimensions, envelope.low, widening)
    shape = radii / radii.max()
    aim = None if parameters.scan_sector else parameters.steer
    edge = beam_edge(outline.dimensions, float(radii.max()), aim, FINE_CUTS)
    edge = edge * (*shape, 1)
    if outline.dimensions < 3 and parameters.scan_about:
        edge = foreshortened(edge, envelope.centre)
    lobes = lobes_maker(parameters, virtual_domain, envelope, lift, (float(shape[0]), float(shape[1])))
    # The count scales the penalties, which press on one real element at a time.
    count = max(parameters.tx, parameters.rx)
    virtual = Problem(virtual_domain, count, edge, reach, lobes, np.empty((0, 3)), rotations(1))
    transmit, receive = (_side(parameters, *each, virtual) for each in zip(SIDES, domains, kinds, strict=True))
    radar = RadarProblem(virtual, (transmit, receive), board)
    _refuse_crowding(radar, parameters)
    return radar


def _refuse_contradictions(parameters: MimoParameters) -> None:
    if parameters.grid and parameters.amplitude_range:
        raise InputError("cannot go with --grid: taper the sides afterwards", "amplitude_range")
    if parameters.grid and parameters.symmetry == "rotational" and parameters.order not in (2, 4):
        raise InputError("must be 2 or 4 on a grid", "order")
    if parameters.tx == parameters.rx == 1:
        raise InputError("one transmitter and one receiver make no beam", "rx")


def _as_free(parameters: MimoParameters, count: int, fixed: list[tuple[float, float]] | None = None) -> FreeParameters:
    """The options of free positions for so many elements in the same outline, whose size is now settled."""
    values = {name: getattr(parameters, name) for name in PlacementParameters.model_fields}
    values |= _usual_size(parameters) | {"elements": count, "fixed": fixed or []}
    return FreeParameters.model_construct(**values)


def _usual_size(parameters: MimoParameters) -> dict[str, float]:
    """The outline's size where none is given: room for both kinds, and for the nested layout or else the beamwidth."""
    footprints = [max(each or [0.0]) for each in (parameters.tx_footprint, parameters.rx_footprint)]
    pitch = max(parameters.min_spacing, *footprints, GRID_STEP_WL if parameters.grid else 0.0)
    dimensions = {"line": 1, "ball": 3}.get(parameters.outline, 2)
    step = max(parameters.min_spacing, GRID_STEP_WL)
    across = max(
        step * (parameters.tx * parameters.rx) ** (1 / dimensions),
        (1.5 * pitch + (parameters.gap or 0.0)) * (parameters.tx + parameters.rx) ** (1 / dimensions),
    )
    widths = [each for each in (parameters.max_beamwidth, parameters.azimuth_width, parameters.elevation_width) if each]
    if widths:
        across = max(across, 1.3 * _USUAL_WIDTH / math.sin(math.radians(min(widths)) / 2))
    return {
        "length": parameters.length or across,
        "radius": parameters.radius or across / (2 if dimensions == 1 else 1.6),
    }


def _lowered(domain: Domain, distance: float) -> Domain:
    """The domain as a row sees it that lies this far up in y."""
    return replace(domain, circles=domain.circles - (0, distance, 0), boxes=domain.boxes - (0, distance))


def _kind(parameters: MimoParameters, side: Side, domain: Domain) -> Kind:
    """The limits on one kind: its footprint, and the box for its centres that its area and the outline leave."""
    is_flat, is_line = domain.dimensions < 3, domain.dimensions == 1
    footprint = getattr(parameters, f"{side}_footprint") if is_flat else None
    if footprint is not None and (len(footprint) != 2 or min(footprint) <= 0):
        raise InputError("must be a width and a height, both above zero", f"{side}_footprint")
    half_size = np.array(footprint or (0.0, 0.0), float) / 2
    box = np.array(domain.bounds)[:, :2].astype(float)
    area = getattr(parameters, f"{side}_area") if is_flat else None
    if area is not None:
        if is_line and len(area) == 2:
            area = [area[0], 0, area[1], 0]
        if len(area) != 4:
            raise InputError("must be x₀, y₀, x₁ and y₁; or on a line, x₀ and x₁", f"{side}_area")
        corners = np.sort(np.reshape(area, (2, 2)), axis=0)
        box = np.array([np.maximum(box[0], corners[0]), np.minimum(box[1], corners[1])])
    centres = box + np.array([half_size, -half_size])
    if is_line:
        centres[:, 1] = 0
    if (centres[0] > centres[1] + _ROUNDING_WL).any():
        field = f"{side}_area" if area is not None else f"{side}_footprint"
        raise InputError(f"leaves no room for the {_KINDS[side]} within the outline", field)
    return Kind(domain.limits, half_size, np.ascontiguousarray(np.sort(centres, axis=0)), is_line)


def _virtual_domain(outline: Domain, kinds: list[Kind], parameters: MimoParameters) -> Domain:
    """A domain that holds every sum of a transmitter's position and a receiver's. Only its bounds matter."""
    if outline.dimensions == 3:
        return Domain(3, 2 * outline.radius, outline.spacing)
    low, high = kinds[0].centres + kinds[1].centres
    corners = np.array([low, (high[0], low[1]), high, (low[0], high[1])])
    return Domain(outline.dimensions, float(np.max(high - low)) / 2 or 1.0, outline.spacing, corners)


def _beam_radii(
    parameters: MimoParameters, kinds: list[Kind], dimensions: int, lowest_ratio: float, widening: float
) -> np.ndarray:
    """The k along x and along y at which the beam must be down to half power, at the band's bottom."""
    radii = []
    for axis, own in enumerate(("azimuth_width", "elevation_width")[: 2 if dimensions == 2 else 1]):
        is_narrower = dimensions == 2 and (getattr(parameters, own) or 180) < (parameters.max_beamwidth or 180)
        field = own if is_narrower else "max_beamwidth"
        counts = parameters.tx, parameters.rx
        halves = [
            np.ptp(kind.centres[:, axis]) / 2 if count > 1 else 0.0 for kind, count in zip(kinds, counts, strict=True)
        ]
        if not sum(halves):
            raise InputError(f"the elements have no room along {'xy'[axis]}: for a row, use the line", "outline")
        if (width := getattr(parameters, field)) is None:
            radii.append(min(widening * _USUAL_WIDTH / sum(halves), _WIDEST_USUAL * lowest_ratio))
            continue
        radii.append(lowest_ratio * math.sin(math.radians(width) / 2))
        if radii[-1] < (least := _narrowest(halves)):
            bound = math.degrees(2 * math.asin(min(least / lowest_ratio, 1)))
            raise InputError(f"no layout within these limits has a two-way beam narrower than {bound:.4g}°", field)
    return np.array(radii if dimensions == 2 else radii * 2)


def _narrowest(halves: list[float]) -> float:
    """The k at half power if each side lay at the two ends of its extent, whose field is cos 2πkh for the half h."""
    k = np.linspace(0, 0.25 / max(halves), 2000)
    levels = np.cos(2 * np.pi * k * halves[0]) * np.cos(2 * np.pi * k * halves[1])
    return float(np.interp(-HALF_POWER, -levels, k))


@contextmanager
def _naming(side: Side) -> Iterator[None]:
    """Has a refusal of a count or of fixed elements name this side's own option."""
    try:
        yield
    except InputError as error:
        field = {"elements": side, "fixed": f"fixed_{side}"}.get(error.field or "", error.field)
        raise InputError(error.message, field) from None


def _side(parameters: MimoParameters, side: Side, domain: Domain, kind: Kind, virtual: Problem) -> Problem:
    """The problem of one side. The elements of --fixed belong to both."""
    count, given = getattr(parameters, side), [*parameters.fixed, *getattr(parameters, f"fixed_{side}")]
    if side == "rx" and parameters.outline == "line":
        given = [(x, y - parameters.row_distance if y else y) for x, y in given]
    own = _as_free(parameters, count, given if domain.dimensions < 3 else [])
    with _naming(side):
        refuse_too_many_elements(count, domain)
        symmetry = symmetry_of(own, domain.dimensions)
        fixed = fixed_points(own, domain, symmetry)
        if len(fixed) != count:  # A side may be fixed as a whole, while the other is placed.
            refuse_broken_orbits(count, len(fixed), len(symmetry))
        if parameters.grid and np.abs(fixed / GRID_STEP_WL - np.rint(fixed / GRID_STEP_WL)).max(initial=0) > 1e-9:
            raise InputError("one does not lie on the half-wave grid", "fixed")
        _refuse_full_area(count, domain, kind)
    return replace(
        virtual, domain=domain, count=count, fixed=fixed, symmetry=symmetry, range_db=parameters.amplitude_range
    )


def _refuse_full_area(count: int, domain: Domain, kind: Kind) -> None:
    """Refuses more elements than the box of their centres holds, by their footprints or by their spacing."""
    extents = np.ptp(kind.centres, axis=0)
    most = math.inf
    if kind.half_size.any():
        most = float(np.prod(np.floor(extents / (2 * kind.half_size) + _ROUNDING_WL) + 1))
    if domain.dimensions < 3:
        (width, height), spacing = extents, domain.spacing
        oler = 2 * width * height / (math.sqrt(3) * spacing**2) + (width + height) / spacing + 1
        most = min(most, math.floor(oler + _ROUNDING_WL))
    if count > most:
        raise InputError(f"{count:,} do not fit: their area holds at most {most:,.0f}", "elements")


def _refuse_crowding(radar: RadarProblem, parameters: MimoParameters) -> None:
    """Refuses fixed elements that break the board's limits, and a gap that nothing leaves room for."""
    board, fixed = radar.board, tuple(np.ascontiguousarray(side.fixed) for side in radar.sides)
    if all(len(own) == side.count for own, side in zip(fixed, radar.sides, strict=True)):
        raise InputError("with these fixed elements, none is left to place", "fixed")
    for side, own in enumerate(fixed):
        if len(own):
            alone = Board(board[side], board[side], -1.0, 0.0)  # type: ignore[arg-type]
            if _breach(alone, own, own) > _ROUNDING_WL:
                raise InputError(
                    "one lies outside its area, or its footprint overlaps something", f"fixed_{SIDES[side]}"
                )
    if all(map(len, fixed)) and _breach(board, *fixed) > _ROUNDING_WL:
        raise InputError(
            "a fixed transmitter and a fixed receiver are closer than the gap and footprints allow", "fixed"
        )
    first, second = board.transmit, board.receive
    offset = np.array([0, board.row_distance])
    farthest = np.maximum(first.centres[1] - second.centres[0] - offset, second.centres[1] + offset - first.centres[0])
    clear = np.linalg.norm(np.maximum(farthest - first.half_size - second.half_size, 0))
    if board.gap > clear:
        raise InputError(f"is more than the {clear:.4g} λ that can lie between the two kinds", "gap")


def _breach(board: Board, transmit: np.ndarray, receive: np.ndarray) -> float:
    gradients = np.zeros((len(transmit), 4)), np.zeros((len(receive), 4))
    return board_penalty(board, (transmit, receive), (len(transmit), len(receive)), gradients, 1.0, 0.0)[1]
