"""friendlyVRI arrays (.config): settings, then east and north in metres."""

import re

from arraysmith.formats.earth import made_local
from arraysmith.formats.options import ReadOptions, from_metres
from arraysmith.formats.tables.numbers import setting_number
from arraysmith.formats.tables.text import parse_text
from arraysmith.formats.tables.values import leading_numbers
from arraysmith.model.array import in_plane
from arraysmith.model.method import Result
from arraysmith.model.site import Site

_SETTING = re.compile(r"^[ \t]*([A-Za-z_][\w \t]*)=(.*)$", re.MULTILINE)


def read_friendly_vri(text: str, options: ReadOptions, notes: list[str]) -> Result:
    """The antennas of an array, with the telescope's name, latitude and diameter as its site."""
    settings = {
        name.strip().lower(): value.partition("#")[0].strip() for name, value in _SETTING.findall(text[:20_000])
    }
    sheet = parse_text(_SETTING.sub("", text))
    east, north = leading_numbers(sheet, ["east", "north"], 2, options.decimal).T
    latitude = setting_number(settings, "latitude_deg")
    diameter = setting_number(settings, "diameter_m")
    diameters = (diameter,) * len(east) if diameter else ()
    site = Site(latitude_deg=latitude, observatory=settings.get("telescope", ""), diameters_m=diameters)
    metres, _ = made_local(in_plane(east, north), sheet.lines, notes, on_a_map=True)
    return from_metres(metres, options.working(), notes, site=site)
