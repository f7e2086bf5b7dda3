"""APSYNSIM's .array files: a keyword on each line, with ANTENNA east north in metres."""

import re

from arraysmith.base.errors import InputError
from arraysmith.formats.options import ReadOptions, from_metres
from arraysmith.formats.tables.numbers import setting_number
from arraysmith.formats.tables.text import ANY, Sheet, add_row, split_line
from arraysmith.formats.tables.values import leading_numbers
from arraysmith.model.array import in_plane
from arraysmith.model.method import Result
from arraysmith.model.site import Site

_LINE = re.compile(r"^[ \t]*([A-Za-z_]\w*)[ \t]*[=:]?[ \t]*([^#\n]*)", re.MULTILINE)
_SUBARRAYS = ("ANTENNA", "ANTENNA2")  # A file may hold two arrays, each with its own keyword.


def looks_like_apsynsim(text: str) -> bool:
    """Whether the text has ANTENNA lines beside one of APSYNSIM's settings of an observation."""
    keywords = {name for name, _ in _LINE.findall(text[:5000])}
    return "ANTENNA" in keywords and bool(keywords & {"LATITUDE", "HOUR_ANGLE", "DECLINATION", "WAVELENGTH"})


def read_apsynsim(text: str, options: ReadOptions, notes: list[str]) -> Result:
    """The antennas of the first subarray, or of the one that `options.variable` names."""
    chosen = (options.variable or "ANTENNA").upper()
    if chosen not in _SUBARRAYS:
        raise InputError(f"--variable must be {' or '.join(_SUBARRAYS)}")
    antennas, settings, left_out = _sorted_lines(text, chosen)
    if not antennas.rows:
        raise InputError(f"has no {chosen} lines")
    east, north = leading_numbers(antennas, ["east", "north"], 2, options.decimal).T
    if left_out:
        other = "ANTENNA2" if chosen == "ANTENNA" else "ANTENNA"
        notes.append(f"The other subarray, of {left_out} antennas, was left out; --variable {other} reads it instead.")
    unused = [name for name in settings if name not in ("LATITUDE", "DIAMETERS")]
    if unused:
        notes.append(f"These settings were not used: {', '.join(unused[:12])}.")
    latitude = setting_number(settings, "LATITUDE")
    diameter = setting_number(settings, "DIAMETERS")
    site = Site(latitude_deg=latitude, diameters_m=(diameter,) * len(east) if diameter else ())
    return from_metres(in_plane(east, north), options.working(), notes, site=site)


def _sorted_lines(text: str, chosen: str) -> tuple[Sheet, dict[str, str], int]:
    """The chosen subarray's rows, the settings by their keywords, and the number of antennas in the other subarray."""
    antennas = Sheet([], [])
    settings = {}
    left_out = 0
    for line, row in enumerate(text.split("\n"), start=1):
        match = _LINE.match(row)
        if match is None:
            continue
        keyword = match[1].upper()
        cells = split_line(match[2], ANY)
        if keyword == chosen:
            add_row(antennas, line, cells or ["missing"])  # An empty row would be dropped, where this is refused.
        elif keyword in _SUBARRAYS:
            left_out += 1
        elif keyword == "DIAMETERS" and len(cells) > 1:  # One for each subarray.
            settings[keyword] = cells[_SUBARRAYS.index(chosen)]
        else:
            settings[keyword] = cells[0] if cells else ""
    return antennas, settings, left_out
