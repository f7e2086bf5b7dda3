"""Element positions as the points of a DXF drawing, for CAD.

A DXF file is a list of groups, each a code and a value on lines of their own. Code 0 starts an item, 2 names a section,
8 a layer and 9 a variable of the header. Code 1 is a text, 70 a whole number, and 10, 20 and 30 are x, y and z.
Code 62 is a colour, and 66 says that vertices follow.

Elements with roles lie on the layers TX, RX and BOTH, each within the rectangle of its footprint if it has one.
"""

from arraysmith.formats.files import encoded
from arraysmith.formats.options import without_minus_zero
from arraysmith.model.method import Result

_RELEASE_12 = "AC1009"  # The version that needs no tables or handles.
_UNITLESS = 0
_MILLIMETRES = 4
_CROSS_IN_CIRCLE = 34  # How points are drawn. The default is a dot, which can hardly be seen.
_CLOSED = 1
_COLOURS = {"tx": 1, "rx": 5, "both": 3}  # Red, blue and green.
Group = tuple[int, object]


def write_dxf(result: Result) -> bytes:
    """The drawing of an array: in millimetres if the wavelength is known, and otherwise in wavelengths."""
    array = result.array
    if array.wavelength:
        unit, per_wavelength = _MILLIMETRES, 1e3 * array.wavelength
    else:
        unit, per_wavelength = _UNITLESS, 1.0
    groups: list[Group] = [(0, "SECTION"), (2, "HEADER")]
    groups += [(9, "$ACADVER"), (1, _RELEASE_12)]
    groups += [(9, "$INSUNITS"), (70, unit)]
    groups += [(9, "$PDMODE"), (70, _CROSS_IN_CIRCLE)]
    groups += [(0, "ENDSEC"), (0, "SECTION"), (2, "ENTITIES")]
    points = without_minus_zero(array.positions * per_wavelength)
    for index, (x, y, z) in enumerate(points.tolist()):
        layer: list[Group] = [(8, "ELEMENTS")]
        if array.roles:
            layer = [(8, array.roles[index].upper()), (62, _COLOURS[array.roles[index]])]
        groups += [(0, "POINT"), *layer, (10, x), (20, y), (30, z)]
        if array.footprints is not None and array.footprints[index].any():
            width, height = (array.footprints[index] * per_wavelength).tolist()
            groups += _rectangle(layer, (x, y, z), width, height)
    groups += [(0, "ENDSEC"), (0, "EOF")]
    return encoded("".join(f"{code:3}\n{value}\n" for code, value in groups))


def _rectangle(layer: list[Group], centre: tuple[float, float, float], width: float, height: float) -> list[Group]:
    """A closed polyline about the centre. Its own point gives only its height along z."""
    x, y, z = centre
    groups: list[Group] = [(0, "POLYLINE"), *layer, (66, 1), (10, 0.0), (20, 0.0), (30, z), (70, _CLOSED)]
    for across, up in ((-1, -1), (1, -1), (1, 1), (-1, 1)):
        groups += [(0, "VERTEX"), *layer, (10, x + across * width / 2), (20, y + up * height / 2), (30, z)]
    return [*groups, (0, "SEQEND"), *layer]
