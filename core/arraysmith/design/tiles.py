"""An array of arrays."""

from dataclasses import replace

import numpy as np

from arraysmith.base.directions import ZENITH
from arraysmith.base.errors import InputError
from arraysmith.base.limits import check_element_count
from arraysmith.base.notices import Notice, code_of
from arraysmith.model.array import Array
from arraysmith.model.geometry import middle_of, smallest_separation
from arraysmith.model.method import Result

TILE_CODE = "tiles"  # Of the warnings that go when the tiles do.
OVERLAP = Notice(TILE_CODE, "The tiles reach into each other: their elements come closer than within one tile.")
OF_CENTRES = Notice(TILE_CODE, "The layout method's own figures are those of the tiles' centres.")


def _offsets(tile: Array) -> np.ndarray:
    return tile.positions - middle_of(tile.positions)


def tiled(layout: Result, tile: Array | None) -> Result:
    """A copy of the tile, with its amplitudes, about each element. Each copy is a subarray, and none is turned."""
    if tile is None:
        return layout
    outer, count = layout.array, len(layout.array)
    if tile.ports or outer.ports:
        raise InputError("cannot go with a solver's results, which hold only where they were made", "tile_design")
    check_element_count(count * len(tile), "tile_design")
    inner = tile.subset(np.tile(np.arange(len(tile)), count))
    array = Array(
        np.repeat(outer.positions, len(tile), axis=0) + np.tile(_offsets(tile), (count, 1)),
        np.outer(np.abs(outer.weights), np.abs(tile.fed_by(None).weights)).ravel(),
        normals=inner.normals,
        roll_deg=inner.roll_deg,
        wavelength=outer.wavelength,
        site=outer.site and replace(outer.site, diameters_m=()),
        subarrays=np.repeat(np.arange(count) + 1, len(tile)),
    )
    overlaps = (smallest_separation(array.positions) or 0) < (smallest_separation(tile.positions) or 0) - 1e-9
    notes = [OVERLAP] * overlaps + [OF_CENTRES] * bool(layout.figures)
    return replace(
        layout, array=array.steered(*outer.aim or ZENITH), warnings=layout.warnings + notes, columns={}, alternatives={}
    )


def untiled(layout: Result, tile: Array | None) -> Result:
    if tile is None:
        return layout
    array, strongest = layout.array, int(np.abs(tile.weights).argmax())
    picked = slice(strongest, None, len(tile))
    centres = Array(
        array.positions[picked] - _offsets(tile)[strongest],
        np.abs(array.weights[picked]),
        wavelength=array.wavelength,
        site=array.site,
    )
    warnings = [text for text in layout.warnings if code_of(text) != TILE_CODE]
    return replace(layout, array=centres.steered(*array.aim or ZENITH), warnings=warnings)
