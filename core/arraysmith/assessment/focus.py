"""The near-field study: the sidelobes, the spot width and the depth of focus of an array that is focused on a point.

The response (see `near_field`) is mapped over the focal plane, and the map's highest lobes are refined off its grid.
The spot's width is measured along rays from its peak, and the depth of focus along the beam, both at half power.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from arraysmith.assessment.near_field import FocusedArray
from arraysmith.base.directions import HALF_POWER, decibels
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option
from arraysmith.design.document import Design
from arraysmith.model.array import Array
from arraysmith.model.geometry import geometry_of
from arraysmith.model.method import Findings, Graph, Method, Table, image, series

# The counts below trade time against detail, and were set by trial.
_SAMPLES_PER_FRINGE = 6
_SHOWN_SIDE = 301  # The most samples on a side of the picture and the table, and the fewest on a side of the map.
_MOST_SIDE = 2401
_MOST_TERMS = 4e10  # Samples of the map × elements.
_MOST_CLIMBS = 200  # Only the map's highest lobes are refined.
_RAYS = 72  # From the spot's peak. The count is even, so that opposite rays make a width.
_AXIAL_SAMPLES = 2000  # On each side of the focus.

_LEAST_CLEARANCE_WL = 1e-3
_SHOWN_FLOOR_DB = -40
_TABLE_FLOOR_DB = -120


class FocusStudy(Parameters):
    """Where the focus lies, and how much of the focal plane is mapped."""

    distance: float | None = option(
        None,
        "Distance",
        "From the array's centre to the focus, along the beam.",
        unit="λ",
        none="the aperture",
        gt=0,
        le=1e9,
    )
    width: float | None = option(
        None, "Width", "The side of the square that is mapped.", unit="λ", none="the distance", gt=0, le=1e9
    )


class _PlaneMap(NamedTuple):
    """The response on a square of the focal plane, centred on the focus."""

    width: float  # In wavelengths.
    axis: np.ndarray  # The samples' x, and also their y, in wavelengths.
    levels: np.ndarray  # [y, x]


class _Spot(NamedTuple):
    """The highest lobe in the focal plane. The spreading can move it off the focus."""

    place: np.ndarray  # (x, y) in wavelengths.
    level: float
    peak_sidelobe_db: float | None  # None if the map holds no other lobe.


class _AxialCut(NamedTuple):
    """The response along the beam on one side of the focus, relative to that at the focus."""

    offsets: np.ndarray  # z in wavelengths, from the focus outwards.
    ratios: np.ndarray


def study_focus(design: Design, parameters: FocusStudy, job: Job) -> Findings:
    """Focuses the design's amplitudes on a point along its beam, and measures the response around that point."""
    array = design.array
    aperture = max(geometry_of(array.positions).aperture, 1.0)
    distance = parameters.distance or aperture
    focused = FocusedArray(array, distance)
    if focused.clearance < _LEAST_CLEARANCE_WL:
        foremost = distance - focused.clearance
        raise InputError(f"must be over {foremost:.4g} λ, or the focal plane cuts the array", "distance")

    plane = _map_plane(focused, parameters.width or distance, aperture, len(array))
    spot = _find_spot(focused, plane)
    widths = _spot_widths(focused, spot, aperture)
    near, far = _axial_cuts(focused)
    lengths = {
        "distance": distance,
        "spot_width": max(widths, default=None),
        "spot_width_min": min(widths, default=None),
        "depth_of_focus": _depth_of_focus(near, far),
    }
    figures: dict[str, Any] = {"peak_sidelobe_db": spot.peak_sidelobe_db} | _in_unit(lengths, 1.0, "wl")
    scale, unit = 1.0, "wl"
    if array.wavelength is not None:
        scale, unit = array.wavelength, "m"
        figures |= _in_unit(lengths, scale, unit)
    table, picture = _shown_plane(plane, spot.level, scale, unit)
    graphs = [picture, _axial_graph(near, far, distance, scale, unit)]
    return Findings(figures=figures, warnings=_warnings(array, focused, spot), tables=[table], graphs=graphs)


def _map_plane(focused: FocusedArray, width: float, aperture: float, elements: int) -> _PlaneMap:
    """Samples the focal plane finely enough to show every lobe, with one sample on the focus."""
    # Two elements D apart and z away make up to D/z fringes per wavelength, and never more than 2.
    fringes_per_wl = min(aperture / focused.clearance, 2)
    half_side = math.ceil(max(_SAMPLES_PER_FRINGE / 2 * width * fringes_per_wl, _SHOWN_SIDE // 2))
    side = 2 * half_side + 1
    if side > _MOST_SIDE or side * side * elements > _MOST_TERMS:
        raise InputError("holds too many lobes to map: make it narrower", "width")
    axis = np.linspace(-width / 2, width / 2, side)
    return _PlaneMap(width, axis, focused.level(axis, axis[:, None]))


def _find_spot(focused: FocusedArray, plane: _PlaneMap) -> _Spot:
    """Refines the map's highest lobes, and picks the spot and the peak sidelobe from them."""
    from scipy.ndimage import maximum_filter

    width, axis, levels = plane
    rows, columns = np.nonzero(levels >= maximum_filter(levels, 3, mode="nearest"))
    highest = np.argsort(-levels[rows, columns])[:_MOST_CLIMBS]
    starts = np.c_[axis[columns[highest]], axis[rows[highest]]]
    places, tops = focused.climb(starts, width / (len(axis) - 1), width / 2)
    place, peak = places[tops.argmax()], float(tops.max())

    # Several climbs may end on the spot. A top is a sidelobe only if the level dips on the line from the spot to it.
    lines = place + (places - place)[:, None] * np.linspace(0, 1, 17)[:, None]
    dips = focused.level(lines[..., 0], lines[..., 1]).min(axis=1)
    sidelobes = tops[dips < tops * (1 - 1e-6)]
    return _Spot(place, peak, float(decibels(sidelobes.max() / peak)) if len(sidelobes) else None)


def _spot_widths(focused: FocusedArray, spot: _Spot, aperture: float) -> list[float]:
    """The spot's half-power widths in wavelengths, along each line through it that falls so far on both sides."""
    # A spot is about distance/aperture wide. Steps of 1 % reach from 0.02 to about 150 times that.
    offsets = 0.02 * focused.distance / aperture * 1.01 ** np.arange(900)
    headings = np.exp(1j * np.arange(_RAYS) * np.pi / (_RAYS // 2))
    rays = (spot.place @ (1, 1j)) + headings[:, None] * offsets  # As x + jy.
    levels = focused.level(rays.real, rays.imag)
    radii = np.array([_half_power_offset(offsets, ray / spot.level) for ray in levels], float)
    widths = radii.reshape(2, -1).sum(axis=0)
    return widths[np.isfinite(widths)].tolist()


def _axial_cuts(focused: FocusedArray) -> tuple[_AxialCut, _AxialCut]:
    """The response from the focus back to the array, and from the focus towards infinity.

    The spreading is left out, because its rise towards the array would hide the focus.
    """
    at_focus = float(focused.level(0, 0, spreading=False))

    def cut(offsets: np.ndarray) -> _AxialCut:
        return _AxialCut(offsets, focused.level(0, 0, offsets, spreading=False) / at_focus)

    # The depth may be any fraction of the distance, so the steps are geometric. A share of 1 is the array, or infinity.
    shares = np.geomspace(1e-7, 1, _AXIAL_SAMPLES)[:-1]
    return cut(-focused.clearance * shares), cut(focused.distance * shares / (1 - shares))


def _depth_of_focus(near: _AxialCut, far: _AxialCut) -> float | None:
    """The length along the beam between the half-power points, in wavelengths; None if one side has no such point."""
    start = _half_power_offset(near.offsets, near.ratios)
    end = _half_power_offset(far.offsets, far.ratios)
    if start is None or end is None:
        return None
    return end - start


def _half_power_offset(offsets: np.ndarray, ratios: np.ndarray) -> float | None:
    """The offset at which the field ratios first fall to half power; None if they never do, or start below it."""
    below = np.flatnonzero(ratios < HALF_POWER)
    if not len(below) or below[0] == 0:
        return None
    crossing = [below[0], below[0] - 1]  # In the order of rising ratio, as `interp` needs.
    return float(np.interp(HALF_POWER, ratios[crossing], offsets[crossing]))


def _in_unit(lengths: dict[str, float | None], scale: float, unit: str) -> dict[str, float | None]:
    """The lengths multiplied by `scale`, under keys that end in the unit."""
    return {f"{name}_{unit}": None if length is None else length * scale for name, length in lengths.items()}


def _symbol(unit: str) -> str:
    return "λ" if unit == "wl" else unit


def _shown_plane(plane: _PlaneMap, peak: float, scale: float, unit: str) -> tuple[Table, Graph]:
    """The map in dB below `peak`, as a table and as a picture. It is thinned so that the focus remains a sample."""
    side = len(plane.axis)
    stride = math.ceil(side / _SHOWN_SIDE)
    picked = slice(side // 2 % stride, None, stride)
    levels_db = decibels(plane.levels[picked, picked] / peak, _TABLE_FLOOR_DB)
    axis = plane.axis[picked] * scale
    rows = np.c_[np.tile(axis, len(axis)), np.repeat(axis, len(axis)), levels_db.ravel()].round(9).tolist()
    table = Table(title="Focal plane", columns=[f"x_{unit}", f"y_{unit}", "level_db"], rows=rows)
    picture = Graph(
        title="Focal plane",
        x_label=f"x ({_symbol(unit)})",
        y_label=f"y ({_symbol(unit)})",
        series=[],
        image=image("Level (dB)", axis, axis, np.maximum(levels_db, _SHOWN_FLOOR_DB), square=True),
    )
    return table, picture


def _axial_graph(near: _AxialCut, far: _AxialCut, distance: float, scale: float, unit: str) -> Graph:
    """The response against the distance from the array's middle, out to three times that of the focus."""
    offsets = np.r_[near.offsets[::-1], far.offsets]
    ratios = np.r_[near.ratios[::-1], far.ratios]
    shown = np.abs(offsets) < 2 * distance
    return Graph(
        title="Along the beam, without the spreading",
        x_label=f"Distance ({_symbol(unit)})",
        y_label="Level (dB)",
        series=[series("", (distance + offsets[shown]) * scale, decibels(ratios[shown], _SHOWN_FLOOR_DB))],
    )


def _warnings(array: Array, focused: FocusedArray, spot: _Spot) -> list[str]:
    """What the study leaves out of this design, and whether the spot is another lobe than the focus's."""
    warnings = []
    if array.is_coupled or not array.element.is_isotropic:
        warnings.append("The elements are taken as isotropic points, without their pattern or coupling.")
    has_own_phases = abs(array.unsteered().sum()) < 0.999 * np.abs(array.weights).sum()
    if has_own_phases:
        warnings.append("Focusing replaces all phases: only the amplitudes of this beam count.")
    from_focus_to_spot = focused.level(*np.outer(spot.place, np.linspace(0, 1, 33)))
    if from_focus_to_spot.min() < 0.99 * focused.level(0, 0):
        warnings.append("The highest lobe is not the one at the focus.")
    return warnings


METHOD = Method(
    name="focus",
    title="Near-field focus",
    summary="Focus at a distance, and map the response on that plane: sidelobes, spot width and depth of focus.",
    parameters=FocusStudy,
    run=study_focus,
    labels={
        "peak_sidelobe_db": "Peak sidelobe",
        "distance_m": "Distance",
        "distance_wl": "Distance in λ",
        "spot_width_m": "Spot width",
        "spot_width_wl": "Spot width in λ",
        "depth_of_focus_m": "Depth of focus",
        "depth_of_focus_wl": "Depth of focus in λ",
    },
)
