"""CASA configurations (.cfg): x, y, z, diameter and pad."""

import re
from dataclasses import replace

from arraysmith.base.errors import InputError
from arraysmith.formats.earth import from_earth_centred, from_utm, made_local, to_earth_centred
from arraysmith.formats.files import encoded
from arraysmith.formats.options import ReadOptions, from_metres, in_metres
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
_KNOWN = frozenset(_KNOWN_NAMES.split())


def looks_like_casa(text: str) -> bool:
    return any(name.lower() == "coordsys" for name, _ in _SETTING.findall(text[:5000]))


def read_casa(text: str, options: ReadOptions, notes: list[str]) -> Result:
    settings = {name.lower(): value for name, value in _SETTING.findall(text[:20_000])}
    sheet = parse_text(text)
    if sheet.delimiter == "\t":  # CASA splits on any blank.
        sheet = parse_text(text, SPACES)
    has_diameters = all(len(row) > 3 and is_number(row[3]) for row in sheet.rows)
    values = leading_numbers(sheet, ["x", "y", "z", "diameter"][: 3 + has_diameters], 64, options.decimal)
    metres, site = values[:, :3], _site(settings, tuple(values[:, 3].tolist()) if has_diameters else ())
    system = (re.findall(r"\w+", settings.get("coordsys", "")) or [""])[0].upper()
    if system == "XYZ":
        metres, site = from_earth_centred(
            metres, sheet.lines, notes, replace(site, longitude_deg=None, latitude_deg=None)
        )
    elif system == "UTM" and (utm := _utm_zone(settings)):
        datum = re.sub(r"[\W_]", "", settings.get("datum", "WGS84")).upper()
        unplaced = replace(site, longitude_deg=None, latitude_deg=None)
        metres, site = from_utm(metres, *utm, datum, sheet.lines, notes, unplaced)
    elif system in ("LOC", "UTM", ""):
        notes += ["The file has no coordsys line, so its kind of coordinates was told from their size."] * (not system)
        metres, found = made_local(metres, sheet.lines, notes, site, on_a_map=system == "UTM")
        site = found or site
    else:
        raise InputError(f"has coordsys={system}, which is not LOC, UTM or XYZ")
    names = [_pad(row[3 + (len(row) > 3 and is_number(row[3])) :]) for row in sheet.rows]
    return from_metres(metres, options.working(), notes, names=names if any(names) else None, site=site)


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
    name = settings.get("observatory", "")
    site = Site(observatory="" if name.lower() == "unknown" else name, diameters_m=diameters)
    if "cofa" not in settings:
        return site
    try:
        longitude, latitude = map(float, settings["cofa"].partition("#")[0].split(",")[:2])
    except ValueError:
        raise InputError(f"has COFA={settings['cofa'][:40]}, which is not a longitude and a latitude") from None
    return replace(site, longitude_deg=longitude, latitude_deg=latitude) if longitude or latitude else site


def _pad(cells: list[str]) -> str:
    return " ".join(cell.strip() for cell in cells if not is_mount(cell))


def write_casa(result: Result) -> bytes:
    """With a COFA line, unless CASA knows the observatory. Then a known site needs Earth-centred positions."""
    metres, site = in_metres(result.array) + 0.0, result.array.site or Site()
    diameters = site.diameters_m or [smallest_separation(metres) or 1.0] * len(metres)
    head = [f"# observatory={site.observatory or 'unknown'}", "# coordsys=LOC (local tangent plane)"]
    if site.observatory.upper() not in _KNOWN:
        head.insert(1, f"# COFA={site.longitude_deg or 0.0:.10f},{site.latitude_deg or 0.0:.10f}")
    elif site.is_placed:
        metres, head[1] = to_earth_centred(metres, site), "# coordsys=XYZ"
    pads = [re.sub(r"[\s#!%,;|\"(\[]|//", "_", name) for name in result.array.names or [""] * len(metres)]
    rows = (
        f"{x!r} {y!r} {z!r} {diameter:.6g} {pad}".rstrip()
        for (x, y, z), diameter, pad in zip(metres.tolist(), diameters, pads, strict=True)
    )
    return encoded("\n".join([*head, "# x y z diam pad", *rows, ""]))


def casa_notes(array: Array) -> list[str]:
    site, notes = array.site or Site(), []
    if not site.is_placed and site.observatory.upper() not in _KNOWN:
        latitude = f"{site.latitude_deg or 0:g}"
        notes.append(f"CASA needs a site: longitude 0°, latitude {latitude}° is a placeholder. Give --site.")
    if not site.diameters_m:
        notes.append("CASA needs dish diameters: the smallest spacing is a placeholder. Give --diameter.")
    return notes
