"""An array of arrays: a copy of one small array, the tile, stands at each position of a layout."""

from dataclasses import replace

import numpy as np

from arraysmith.base.directions import ZENITH
from arraysmith.base.errors import InputError
from arraysmith.base.limits import check_element_count
from arraysmith.base.notices import Notice, code_of
from arraysmith.model.array import Array
from arraysmith.model.geometry import middle_of, smallest_separation
from arraysmith.model.method import Result

TILE_CODE = "tiles"  # The code of the warnings that go when the tiles do.
OVERLAP = Notice(TILE_CODE, "The tiles reach into each other: their elements come closer than within one tile.")
OF_CENTRES = Notice(TILE_CODE, "The layout method's own figures are those of the tiles' centres.")


def _offsets(tile: Array) -> np.ndarray:
    """The positions of the tile's elements, from the middle of its bounding box."""
    return tile.positions - middle_of(tile.positions)


def tiled(layout: Result, tile: Array | None) -> Result:
    """The layout with a copy of the tile about each element, steered to the layout's aim.

    Each copy is a subarray, and none is turned. The amplitudes are the products of the layout's and the tile's.
    """
    if tile is None:
        return layout
    outer = layout.array
    count = len(outer)
    if tile.ports or outer.ports:
        raise InputError("cannot go with a solver's results, which hold only where they were made", "tile_design")
    if tile.roles is not None or tile.channels:
        raise InputError("must be one array, and not a radar with two sides", "tile_design")
    check_element_count(count * len(tile), "tile_design")
    inner = tile.subset(np.tile(np.arange(len(tile)), count))
    array = Array(
        np.repeat(outer.positions, len(tile), axis=0) + np.tile(_offsets(tile), (count, 1)),
        np.outer(np.abs(outer.weights), np.abs(tile.fed_by(None).weights)).ravel(),
        normals=inner.normals,
        roll_deg=inner.roll_deg,
        wavelength=outer.wavelength,
        site=replace(outer.site, diameters_m=()) if outer.site else None,
        subarrays=np.repeat(np.arange(count) + 1, len(tile)),
        roles=None if outer.roles is None else np.repeat(outer.roles, len(tile)).tolist(),
    )
    warnings = list(layout.warnings)
    if _tiles_overlap(array, tile):
        warnings.append(OVERLAP)
    if layout.figures:
        warnings.append(OF_CENTRES)
    aim = outer.aim or ZENITH
    return replace(layout, array=array.steered(*aim), warnings=warnings, columns={}, alternatives={})


def _tiles_overlap(array: Array, tile: Array) -> bool:
    """Whether elements of the tiled array come closer than any two within one tile, by more than rounding."""
    return (smallest_separation(array.positions) or 0) < (smallest_separation(tile.positions) or 0) - 1e-9


def untiled(layout: Result, tile: Array | None) -> Result:
    """The layout with one element in the middle of each tile. It undoes `tiled`, up to the weights' scale."""
    if tile is None:
        return layout
    array = layout.array
    strongest = int(np.abs(tile.weights).argmax())  # This element stands for its tile, since its weight is not zero.
    picked = slice(strongest, None, len(tile))
    centres = Array(
        array.positions[picked] - _offsets(tile)[strongest],
        np.abs(array.weights[picked]),
        wavelength=array.wavelength,
        site=array.site,
    )
    warnings = [text for text in layout.warnings if code_of(text) != TILE_CODE]
    aim = array.aim or ZENITH
    return replace(layout, array=centres.steered(*aim), warnings=warnings)
