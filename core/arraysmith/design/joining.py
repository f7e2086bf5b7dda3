"""Puts the elements of a radar's two sides into one table, with a role for each.

`Rows` says where each side's elements stand in that table. A row that both sides have is an element that does both.
"""

from dataclasses import replace

import numpy as np

from arraysmith.analysis.matching import matching_of
from arraysmith.methods.feeds.settings import setting_columns
from arraysmith.model.array import Array
from arraysmith.model.beam import SUM_BEAM, BeamSpec
from arraysmith.model.channels import coinciding
from arraysmith.model.method import Result
from arraysmith.model.orientation import facing
from arraysmith.model.site import Site

Rows = tuple[np.ndarray, np.ndarray]  # Of the transmitters, and of the receivers.


def paired_rows(transmit: Array, receive: Array) -> Rows:
    """The rows of two arrays that were made apart: the transmitters, and then the receivers that are none of those."""
    in_transmit, in_receive = coinciding(transmit.positions, receive.positions)
    are_same = _are_same(transmit, receive, in_transmit, in_receive)
    rows = np.full(len(receive), -1)
    rows[in_receive[are_same]] = in_transmit[are_same]
    rows[rows < 0] = len(transmit) + np.arange(np.count_nonzero(rows < 0))
    return np.arange(len(transmit)), rows


def joined_elements(transmit: Array, receive: Array, rows: Rows) -> Array:
    """Both sides as one array with roles, and the transmitters' element. A shared row has the transmitter's values."""
    sides = transmit, receive
    count = max(int(each.max()) for each in rows) + 1

    def scattered(of_transmit: np.ndarray, of_receive: np.ndarray) -> np.ndarray:
        values = np.empty((count, *of_transmit.shape[1:]), np.result_type(of_transmit, of_receive))
        values[rows[1]] = of_receive
        values[rows[0]] = of_transmit
        return values

    def optional(name: str, blank: object) -> np.ndarray | None:
        """An attribute of each element, with `blank` for a side that lacks it; None if both do."""
        own = [getattr(side, name) for side in sides]
        if all(values is None for values in own):
            return None
        filled = [[blank] * len(side) if values is None else values for side, values in zip(sides, own, strict=True)]
        return scattered(*map(np.asarray, filled))

    roles = np.full(count, "both")
    roles[np.setdiff1d(rows[0], rows[1])] = "tx"
    roles[np.setdiff1d(rows[1], rows[0])] = "rx"
    beam, aim = SUM_BEAM, None
    if transmit.aim is not None and (transmit.aim, transmit.beam.kind) == (receive.aim, receive.beam.kind):
        beam, aim = _with_no_codes(transmit.beam, scattered(transmit.unsteered(), receive.unsteered())), transmit.aim
    names = optional("names", "")
    array = Array(
        scattered(transmit.positions, receive.positions),
        scattered(transmit.weights, receive.weights),
        element=transmit.element,
        roll_deg=optional("roll_deg", 0.0),
        names=None if names is None else names.tolist(),
        wavelength=transmit.wavelength,
        wave_speed=transmit.wave_speed,
        aim=aim,
        beam=beam,
        subarrays=optional("subarrays", 0),
        roles=roles.tolist(),
        footprints=optional("footprints", (0.0, 0.0)),
    )
    normals = scattered(*map(_normals, sides))
    is_stated = any(side.normals is not None for side in sides)
    is_inferred_alike = transmit.element.is_isotropic and receive.element.is_isotropic
    if is_stated or not (is_inferred_alike or np.allclose(facing(array), normals)):
        array = array.replace(normals=normals)
    site = transmit.site or receive.site
    if site is not None:
        diameters = [np.array((side.site or Site()).diameters_m) for side in sides]
        known = tuple(scattered(*diameters).tolist()) if all(map(len, diameters)) else ()
        array = array.replace(site=replace(site, diameters_m=known))
    return array


def joined_table(transmit: Result, receive: Result, rows: Rows) -> tuple[Result, np.ndarray]:
    """Both sides as an export lists them, and the row of the layout that each element of the list stands for.

    An element that does both is listed twice if its sides differ in anything, so that nothing is lost. The feeds'
    settings and the active match become columns, which are NaN for a side that lacks them.
    """
    sides = transmit.array, receive.array
    columns = [_columns_of(side) for side in (transmit, receive)]
    _, in_transmit, in_receive = np.intersect1d(*rows, return_indices=True)
    are_same = _are_same(*sides, in_transmit, in_receive)
    if columns[0].keys() != columns[1].keys():
        are_same[:] = False
    for name in columns[0].keys() & columns[1].keys():
        are_same &= columns[0][name][in_transmit] == columns[1][name][in_receive]
    keys = 2 * rows[0], 2 * rows[1] + 1  # Sorting by these puts a receiver just after its transmitter.
    keys[1][in_receive[are_same]] -= 1
    listed, places = np.unique(np.concatenate(keys), return_inverse=True)
    places_of = places[: len(rows[0])], places[len(rows[0]) :]
    joined = {}
    for name in {**columns[0], **columns[1]}:
        own = [each.get(name, np.full(len(side), np.nan)) for each, side in zip(columns, sides, strict=True)]
        joined[name] = np.empty(len(listed), np.result_type(*own))
        for values, place in zip(own, places_of, strict=True):
            joined[name][place] = values
    return Result(joined_elements(*sides, places_of), columns=joined), listed // 2


def _columns_of(side: Result) -> dict[str, np.ndarray]:
    matching = matching_of(side.array)
    return setting_columns(side.array) | (matching.columns() if matching else {}) | side.columns


def _with_no_codes(beam: BeamSpec, unsteered: np.ndarray) -> BeamSpec:
    return replace(beam, unsteered=unsteered, codes=None)


def _normals(array: Array) -> np.ndarray:
    return np.broadcast_to(facing(array), (len(array), 3))


def _are_same(transmit: Array, receive: Array, in_transmit: np.ndarray, in_receive: np.ndarray) -> np.ndarray:
    """For each of these pairs of elements, whether the two have the same weight, orientation and subarray."""

    def values(array: Array, indices: np.ndarray) -> np.ndarray:
        others = [np.zeros(len(array)) if each is None else each for each in (array.roll_deg, array.subarrays)]
        return np.column_stack([array.weights, _normals(array), *others])[indices]

    return np.isclose(values(transmit, in_transmit), values(receive, in_receive), rtol=0, atol=1e-9).all(axis=1)
