"""A channel for each element, or subarrays in a regular pattern: tiles, sectors or rings.

These methods only number the subarrays. What the feed then does to the weights is in `model/feed.py`.
"""

from typing import Literal

import numpy as np

from arraysmith.base.directions import frames
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, lattice_size, option
from arraysmith.methods.feeds.settings import FEED_LABELS, Quantisation, control_option
from arraysmith.model.array import Array
from arraysmith.model.feed import Control
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.method import Method, Preset, Result

# Both were set by trial, to accept rounded coordinates and thinned grids.
_SAME_VALUE = 1e-4  # As a share of the values' range.
_MOST_NODES_PER_ELEMENT = 8  # A layout whose columns and rows cross at more points is not on a grid.


class ElementParameters(Quantisation):
    """The steps and the kind of control, for a feed with no subarrays."""

    element_control: Literal["phase", "delay"] = control_option("phase", "Elements")


class _Groups(Parameters):
    """How the elements are grouped, and what can be set at each level."""

    groups: Literal["auto", "tiles", "sectors", "rings", "column"] = option(
        "auto", "Subarrays", "Column takes the layout's own groups. So does auto if it has any, and otherwise tiles."
    )
    tile: str = option("2x2", "Tile", "Elements along x and y.", when={"groups": ("tiles",)})
    count: int = option(
        4,
        "Count",
        "Of sectors, or of rings with equal shares.",
        ge=1,
        le=100_000,
        when={"groups": ("sectors", "rings")},
    )
    subarray_control: Control = control_option("phase", "Subarrays")
    element_control: Control = control_option("none", "Elements")


class RegularParameters(Quantisation, _Groups):
    """The groups and the steps. This order of the bases puts the groups first in forms and files."""


def regular(array: Array, parameters: RegularParameters, job: Job) -> Result:
    """The array with its subarrays numbered from 1, or with the layout's own if those are asked for."""
    kind, count = parameters.groups, parameters.count
    if kind in ("column", "auto") and array.subarrays is not None:
        return Result(array)
    if kind == "column":
        raise InputError("the layout has no subarray column", "groups")
    _, numbers, sizes = np.unique(_labels(array, parameters), return_inverse=True, return_counts=True)
    warnings = []
    if sizes.min() != sizes.max():
        warnings.append(f"The subarrays differ in size, from {sizes.min()} to {sizes.max()} elements.")
    if kind in ("sectors", "rings") and len(sizes) < count:
        warnings.append(f"Only {len(sizes)} of the {count} {kind} hold elements.")
    return Result(array.replace(subarrays=numbers + 1), warnings=warnings)


def _labels(array: Array, parameters: RegularParameters) -> np.ndarray:
    """A number for each element, which those of one subarray share."""
    geometry = geometry_of(array.positions)
    points = (array.positions - array.positions.mean(axis=0)) @ _plane_axes(geometry).T
    if parameters.groups == "sectors":
        return _sectors(points, parameters.count)
    if parameters.groups == "rings":
        return _rings(points, parameters.count)
    if geometry.kind == "volume":
        raise InputError("needs a flat array or a line: use sectors or rings", "tile")
    return _tiles(points, lattice_size(parameters.tile, "tile"))


def _plane_axes(geometry: Geometry) -> np.ndarray:
    """The two axes, as rows, of the plane in which elements are grouped. A volume is seen from above."""
    if geometry.kind == "flat":
        return frames(geometry.normal)[:2]
    if geometry.kind == "volume":
        return np.eye(3)[:2]
    return np.array([geometry.long_axis, np.zeros(3)])


def _ranks(values: np.ndarray) -> np.ndarray:
    """Each value's place among the distinct ones, from 0. Values that are nearly equal share a place."""
    order = np.argsort(values)
    is_new = np.diff(values[order]) > _SAME_VALUE * (np.ptp(values) + 1e-3)
    ranks = np.empty(len(values), np.int64)
    ranks[order] = np.cumsum(np.r_[0, is_new])
    return ranks


def _sectors(points: np.ndarray, count: int) -> np.ndarray:
    """Labels for sectors of equal angle. An element on a boundary goes to the sector that begins there."""
    x, y = points.round(9).T
    return np.floor(np.arctan2(y, x) / (2 * np.pi) * count + 1e-9) % count


def _rings(points: np.ndarray, count: int) -> np.ndarray:
    """Labels for rings with about equal shares of the elements. Elements at one radius stay together."""
    circles = _ranks(np.linalg.norm(points, axis=1))
    sizes = np.bincount(circles)
    elements_within = np.cumsum(sizes) - sizes / 2  # Up to the middle of each circle.
    return (elements_within * count // len(points))[circles]


def _tiles(points: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Labels for tiles of so many columns and rows of a grid."""
    columns, rows = _ranks(points[:, 0]), _ranks(points[:, 1])
    # A hexagonal grid's rows are shifted by half a step, so it fills only one colour of a chessboard.
    is_hexagonal = columns.max() > 0 and rows.max() > 0 and np.ptp((columns + rows) % 2) == 0
    if is_hexagonal:
        columns //= 2
    row_count = rows.max() + 1
    if (columns.max() + 1) * row_count > _MOST_NODES_PER_ELEMENT * len(points):
        raise InputError("needs elements on a grid: use sectors, rings or an irregular feed", "tile")
    return columns // size[0] * row_count + rows // size[1]


ELEMENTS = Method(
    name="elements",
    title="A channel for each element",
    summary="Real phase shifters and attenuators. The pattern shows their steps, and exports hold their codes.",
    parameters=ElementParameters,
    run=lambda array, parameters, job: Result(array),
    presets={"6-bit": Preset({"phase_bits": 6, "attenuator_step": 0.5, "attenuator_range": 31.5})},
    labels=FEED_LABELS,
    opening={"phase_bits": 4},
    view="uv",
)
REGULAR = Method(
    name="regular",
    title="Regular subarrays",
    summary="Tiles, sectors or rings that share a channel, with phase, true delay or nothing at each level.",
    parameters=RegularParameters,
    run=regular,
    presets={"delay-over-phase": Preset({"tile": "4x4", "subarray_control": "delay", "element_control": "phase"})},
    labels=FEED_LABELS,
    view="layout",
)
