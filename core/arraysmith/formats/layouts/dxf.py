"""Element positions as the points of a DXF drawing, for CAD.

A DXF file is a list of groups, each a code and a value on lines of their own. Code 0 starts an item, 2 names a section,
8 a layer and 9 a variable of the header. Code 1 is a text, 70 a whole number, and 10, 20 and 30 are x, y and z.
"""

from arraysmith.formats.files import encoded
from arraysmith.formats.options import without_minus_zero
from arraysmith.model.method import Result

_RELEASE_12 = "AC1009"  # The version that needs no tables or handles.
_UNITLESS = 0
_MILLIMETRES = 4
_CROSS_IN_CIRCLE = 34  # How points are drawn. The default is a dot, which can hardly be seen.


def write_dxf(result: Result) -> bytes:
    """The drawing of an array: in millimetres if the wavelength is known, and otherwise in wavelengths."""
    array = result.array
    if array.wavelength:
        unit, per_wavelength = _MILLIMETRES, 1e3 * array.wavelength
    else:
        unit, per_wavelength = _UNITLESS, 1.0
    points = without_minus_zero(array.positions * per_wavelength)
    groups: list[tuple[int, object]] = [(0, "SECTION"), (2, "HEADER")]
    groups += [(9, "$ACADVER"), (1, _RELEASE_12)]
    groups += [(9, "$INSUNITS"), (70, unit)]
    groups += [(9, "$PDMODE"), (70, _CROSS_IN_CIRCLE)]
    groups += [(0, "ENDSEC"), (0, "SECTION"), (2, "ENTITIES")]
    for x, y, z in points.tolist():
        groups += [(0, "POINT"), (8, "ELEMENTS"), (10, x), (20, y), (30, z)]
    groups += [(0, "ENDSEC"), (0, "EOF")]
    return encoded("".join(f"{code:3}\n{value}\n" for code, value in groups))
