"""CASA configurations (.cfg): x, y, z, diameter and pad.

Comments such as "# coordsys=LOC" hold the settings. The coordinates are local (LOC), Earth-centred (XYZ) or a map's
(UTM), and COFA is the longitude and latitude of the centre of the array.
"""

import re
from dataclasses import replace

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.earth import from_earth_centred, from_utm, made_local, to_earth_centred
from arraysmith.formats.files import encoded
from arraysmith.formats.options import ReadOptions, from_metres, in_metres, without_minus_zero
from arraysmith.formats.tables.headings import is_mount
from arraysmith.formats.tables.numbers import is_number
from arraysmith.formats.tables.text import SPACES, parse_text
from arraysmith.formats.tables.values import leading_numbers
from arraysmith.model.array import Array
from arraysmith.model.geometry import smallest_separation
from arraysmith.model.method import Result
from arraysmith.model.site import Site

_SETTING = re.compile(
    r"^[ \t]*#[ \t]*(coordsys|observatory|cofa|zone|hemisphere|datum)[ \t]*=[ \t]*(.*?)[ \t]*$",
    re.MULTILINE | re.IGNORECASE,
)
# CASA knows where these stand, and then ignores a COFA line.
_KNOWN_NAMES = "ACA ALMA ASKAP ATCA BIMA CARMA DRAO EVLA GBT GMRT IRAM_PDB LOFAR MEERKAT MOST MWA SMA VLA VLBA WSRT"
_KNOWN_OBSERVATORIES = frozenset(_KNOWN_NAMES.split())
_WIDEST_ROW = 64  # The name of a pad may be several words.
_UNSAFE_IN_PAD = re.compile(r"[\s#!%,;|\"(\[]|//")  # What would be read as a delimiter, a comment or a quote.


def looks_like_casa(text: str) -> bool:
    """Whether the text has CASA's coordsys line."""
    return any(name.lower() == "coordsys" for name, _ in _SETTING.findall(text[:5000]))


def read_casa(text: str, options: ReadOptions, notes: list[str]) -> Result:
    """The dishes of a configuration as east, north and up, with their pads' names, their diameters and the site."""
    settings = {name.lower(): value for name, value in _SETTING.findall(text[:20_000])}
    sheet = parse_text(text)
    if sheet.delimiter == "\t":  # CASA splits on any blank.
        sheet = parse_text(text, SPACES)
    has_diameters = all(map(_has_diameter, sheet.rows))
    headings = ["x", "y", "z", "diameter"] if has_diameters else ["x", "y", "z"]
    values = leading_numbers(sheet, headings, _WIDEST_ROW, options.decimal)
    diameters = tuple(values[:, 3].tolist()) if has_diameters else ()
    metres, site = _local_positions(values[:, :3], _site(settings, diameters), settings, sheet.lines, notes)
    names = list(map(_pad, sheet.rows))
    return from_metres(metres, options.working(), notes, names=names if any(names) else None, site=site)


def _has_diameter(row: list[str]) -> bool:
    return len(row) > 3 and is_number(row[3])


def _pad(row: list[str]) -> str:
    """The name of a row's pad: all that follows its numbers, except the mount."""
    cells = row[4:] if _has_diameter(row) else row[3:]
    return " ".join(cell.strip() for cell in cells if not is_mount(cell))


def _local_positions(
    metres: np.ndarray, site: Site, settings: dict[str, str], lines: list[int], notes: list[str]
) -> tuple[np.ndarray, Site]:
    """East, north and up, and their site, from positions in the file's own coordsys."""
    first_word = re.search(r"\w+", settings.get("coordsys", ""))
    system = first_word[0].upper() if first_word else ""
    if system not in ("LOC", "UTM", "XYZ", ""):
        raise InputError(f"has coordsys={system}, which is not LOC, UTM or XYZ")
    # Absolute positions are taken about their own centre, and not about COFA.
    unplaced = replace(site, longitude_deg=None, latitude_deg=None)
    if system == "XYZ":
        return from_earth_centred(metres, lines, notes, unplaced)
    zone = _utm_zone(settings) if system == "UTM" else None
    if zone:
        datum = re.sub(r"[\W_]", "", settings.get("datum", "WGS84")).upper()
        return from_utm(metres, *zone, datum, lines, notes, unplaced)
    if not system:
        notes.append("The file has no coordsys line, so its kind of coordinates was told from their size.")
    local, found = made_local(metres, lines, notes, site, on_a_map=system == "UTM")
    return local, found or site


def _utm_zone(settings: dict[str, str]) -> tuple[int, bool] | None:
    """The zone's number, and whether it lies south of the equator. None unless the file says both."""
    if "zone" not in settings:
        return None
    zone = re.fullmatch(r"(\d{1,2})\s*([NS]?)", settings["zone"].upper())
    if zone is None or not 1 <= int(zone[1]) <= 60:
        raise InputError(f"has zone={settings['zone'][:20]}, which is not a UTM zone from 1 to 60")
    hemisphere = settings.get("hemisphere", zone[2]).upper()[:1]
    return (int(zone[1]), hemisphere == "S") if hemisphere in ("N", "S") else None


def _site(settings: dict[str, str], diameters: tuple[float, ...]) -> Site:
    """The site that the settings give. An observatory called unknown and a COFA of 0, 0 are placeholders."""
    name = settings.get("observatory", "")
    site = Site(observatory="" if name.lower() == "unknown" else name, diameters_m=diameters)
    if "cofa" not in settings:
        return site
    try:
        longitude, latitude = map(float, settings["cofa"].partition("#")[0].split(",")[:2])
    except ValueError:
        raise InputError(f"has COFA={settings['cofa'][:40]}, which is not a longitude and a latitude") from None
    return replace(site, longitude_deg=longitude, latitude_deg=latitude) if longitude or latitude else site


def write_casa(result: Result) -> bytes:
    """The configuration of an array, in local coordinates about a COFA.

    CASA ignores the COFA of an observatory that it knows, so the positions at such a site are written Earth-centred.
    """
    array = result.array
    site = array.site or Site()
    metres = without_minus_zero(in_metres(array))
    diameters = site.diameters_m or [smallest_separation(metres) or 1.0] * len(metres)
    lines = [f"# observatory={site.observatory or 'unknown'}"]
    if not _is_known(site):
        lines.append(f"# COFA={site.longitude_deg or 0.0:.10f},{site.latitude_deg or 0.0:.10f}")
    if _is_known(site) and site.is_placed:
        metres = to_earth_centred(metres, site)
        lines.append("# coordsys=XYZ")
    else:
        lines.append("# coordsys=LOC (local tangent plane)")
    lines.append("# x y z diam pad")
    names = array.names or [""] * len(metres)
    for (x, y, z), diameter, name in zip(metres.tolist(), diameters, names, strict=True):
        pad = _UNSAFE_IN_PAD.sub("_", name)
        lines.append(f"{x!r} {y!r} {z!r} {diameter:.6g} {pad}".rstrip())
    return encoded("\n".join(lines) + "\n")


def casa_notes(array: Array) -> list[str]:
    """Notes on the placeholders that `write_casa` has to put in for this array."""
    site = array.site or Site()
    notes = []
    if not site.is_placed and not _is_known(site):
        latitude = f"{site.latitude_deg or 0:g}"
        notes.append(f"CASA needs a site: longitude 0°, latitude {latitude}° is a placeholder. Give --site.")
    if not site.diameters_m:
        notes.append("CASA needs dish diameters: the smallest spacing is a placeholder. Give --diameter.")
    return notes


def _is_known(site: Site) -> bool:
    return site.observatory.upper() in _KNOWN_OBSERVATORIES
