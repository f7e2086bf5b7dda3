"""A station of the Long Wavelength Array, from its static initialisation file (SSMIF) as text.

Each line is a keyword and a value. Stand n lies at STD_LX[n], STD_LY[n] and STD_LZ[n]: east, north and up in metres.
"""

import re

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.limits import check_element_count
from arraysmith.formats.options import ReadOptions, from_metres
from arraysmith.formats.tables.numbers import setting_number
from arraysmith.model.method import Result
from arraysmith.model.site import Site

_SETTING = re.compile(r"(?m)^[ \t]*([A-Z][A-Z_0-9]*(?:\[\d{1,9}\])*)[ \t]+([^#\s]+)")


def looks_like_ssmif(text: str) -> bool:
    return bool(re.search(r"(?m)^[ \t]*STD_LX\[\d", text))


def read_ssmif(text: str, options: ReadOptions, notes: list[str]) -> Result:
    """Each stand is one element, and is named by its number."""
    settings = dict(_SETTING.findall(text))
    stands = sorted({int(found[1]) for key in settings if (found := re.fullmatch(r"STD_L[XYZ]\[(\d+)\]", key))})
    if not stands:
        raise InputError("has no STD_LX lines, as an LWA station's file does")
    check_element_count(len(stands))
    for key in (f"STD_L{axis}[{stand}]" for stand in stands for axis in "XYZ"):
        if key not in settings:
            raise InputError(f"has no line {key}")
    metres = np.array(
        [[setting_number(settings, f"STD_L{axis}[{stand}]") for axis in "XYZ"] for stand in stands], float
    )
    if (promised := setting_number(settings, "N_STD")) not in (None, len(stands)):
        notes.append(f"N_STD is {promised:g}, but {len(stands)} stands have positions.")
    if any(key.startswith("ANT_STAT[") and value != "3" for key, value in settings.items()):
        notes.append("Some antennas are marked as bad or suspect. All stands were read; --disable switches them off.")
    site = Site(
        setting_number(settings, "GEO_E"),
        setting_number(settings, "GEO_N"),
        setting_number(settings, "GEO_EL") or 0.0,
        f"LWA {settings.get('STATION_ID', '')}".strip(),
    )
    return from_metres(metres, options.working(), notes, names=list(map(str, stands)), site=site)
