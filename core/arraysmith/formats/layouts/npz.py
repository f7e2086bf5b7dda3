"""NumPy archives: `positions_wl`, `weights`, and what else is known.

The beam, the feed and the site are stored as JSON texts, so that nothing is ever pickled.
"""

import io
import json
import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from arraysmith.base.directions import ZENITH
from arraysmith.base.errors import InputError
from arraysmith.formats.designs.array_records import BeamRecord, dump_beam, load_beam, load_feed, with_whole_settings
from arraysmith.formats.files import as_damaged, open_zip
from arraysmith.formats.options import HALF_A_FEED
from arraysmith.methods.feeds.settings import setting_columns
from arraysmith.model.array import Array
from arraysmith.model.beam import SUM_BEAM
from arraysmith.model.feed import SETTINGS, Feed
from arraysmith.model.method import Result
from arraysmith.model.site import Site

# The optional attributes of an Array, by their keys in the archive.
_OPTIONAL = {
    "names": "names",
    "roles": "roles",
    "footprints_wl": "footprints",
    "normals": "normals",
    "roll_deg": "roll_deg",
    "subarray": "subarrays",
    "wavelength_m": "wavelength",
    "aim_deg": "aim",
    "wave_speed_m_s": "wave_speed",
}
_UNSTEERED = "unsteered_weights"
_COLUMNS = ("reflection_magnitude", "reflection_phase_deg")
_KEYS = ("positions_wl", "weights", "beam", _UNSTEERED, "feed", "site", *_OPTIONAL, *_COLUMNS, *SETTINGS)


def write_npz(result: Result) -> bytes:
    """The compressed archive of an array."""
    array = result.array
    arrays: dict[str, Any] = {"positions_wl": array.positions, "weights": array.weights}
    for key, attribute in _OPTIONAL.items():
        value = getattr(array, attribute)
        if value is not None:
            arrays[key] = value
    arrays |= setting_columns(array)
    if array.roles is None:  # A radar's columns hold the settings of two feeds, which could not be read back.
        arrays |= result.columns
    described = dump_beam(replace(array.beam, unsteered=None))
    if described != dump_beam(SUM_BEAM):
        arrays["beam"] = json.dumps(described)
    if array.beam.unsteered is not None:
        arrays[_UNSTEERED] = array.beam.unsteered
    if array.feed:
        arrays["feed"] = json.dumps(asdict(array.feed))
    if array.site:
        arrays["site"] = json.dumps(asdict(array.site))
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def read_npz(data: bytes) -> Result:
    """The array in an archive. Only `positions_wl` is needed, and with no weights the beam points at +z."""
    with as_damaged("a NumPy archive of plain arrays"):
        archive = open_zip(data)
        members = archive.namelist()
        arrays = {key: _array(archive.read(f"{key}.npy")) for key in _KEYS if f"{key}.npy" in members}
        if "positions_wl" not in arrays:
            raise InputError("has no array named positions_wl (N × 3, in wavelengths)")
        known = {attribute: arrays[key].tolist() for key, attribute in _OPTIONAL.items() if key in arrays}
        array = Array(arrays["positions_wl"], arrays.get("weights"), **known)
        array, notes = _with_command(array, arrays)
        if "site" in arrays:
            array = array.replace(site=TypeAdapter(Site).validate_json(str(arrays["site"])))
        if "weights" not in arrays:
            array = array.steered(*ZENITH)
        columns = {
            key: np.asarray_chkfinite(arrays[key], float).reshape(len(array)) for key in _COLUMNS if key in arrays
        }
        return Result(array, warnings=notes, columns=columns)


def _with_command(array: Array, arrays: dict[str, np.ndarray]) -> tuple[Array, list[str]]:
    """The array with the archive's beam and feed, and a warning if the archive holds only the feed's settings."""
    count = len(array)
    beam = SUM_BEAM
    if "beam" in arrays:
        beam = load_beam(BeamRecord.model_validate_json(str(arrays["beam"])), count)
    if _UNSTEERED in arrays:
        beam = replace(beam, unsteered=np.asarray_chkfinite(arrays[_UNSTEERED], complex).reshape(count))
    codes = {name: np.asarray_chkfinite(arrays[name]).reshape(count) for name in SETTINGS if name in arrays}
    codes.pop("delay_s", None)  # The same delays as in periods.
    if "feed" in arrays:
        feed = load_feed(TypeAdapter(Feed).validate_json(str(arrays["feed"])))
        return with_whole_settings(array.replace(feed=feed, beam=replace(beam, codes=codes or None))), []
    if codes or beam.codes is not None:  # The unsteered weights are those before a feed that is not known.
        return array.replace(beam=replace(beam, unsteered=None)), [HALF_A_FEED]
    return array.replace(beam=beam), []


def _array(data: bytes) -> np.ndarray:
    """The array in one .npy member. Its shape is checked first, because NumPy would allocate whatever that claims."""
    file = io.BytesIO(data)
    version = np.lib.format.read_magic(file)
    read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if math.prod(shape) * max(dtype.itemsize, 1) > len(data):
        raise ValueError("an array is shorter than its header says")
    return np.load(io.BytesIO(data), allow_pickle=False)
