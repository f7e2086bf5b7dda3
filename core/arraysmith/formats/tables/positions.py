"""The positions that a table's columns give: as x, y and z, as a radius and angles, or as longitude and latitude."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arraysmith.base.directions import unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.quantities import METRES
from arraysmith.formats.earth import from_geodetic, is_earth_centred, look_like_degrees, made_local
from arraysmith.formats.options import NeedsWavelength
from arraysmith.formats.tables.columns import LARGEST_RADIANS, ColumnsByRole, UnclearColumns, scaled
from arraysmith.formats.tables.headings import AXES, DEGREES, LENGTH_UNITS, POLAR_ROLES, WAVELENGTHS, Column, words_of
from arraysmith.formats.tables.numbers import degrees_in
from arraysmith.model.array import checked_wavelength
from arraysmith.model.site import Site

_ANGLE_ROLES = ("azimuth", "theta", "elevation")
_EAST_WORDS = frozenset(("east", "easting", "e"))
# How far positions in wavelengths and in metres may disagree, as a share of the largest coordinate. It lets both be
# rounded to about three digits, and still shows up a position that was edited in one set of columns only.
_ROUNDING_SHARE = 2e-3


class Positions(NamedTuple):
    """Where the elements are, with the wavelength in metres and the site if those are known."""

    in_wavelengths: np.ndarray  # [element, axis]
    wavelength: float | None
    site: Site | None


class _Lengths(NamedTuple):
    """Lengths as the sum of a part in wavelengths and a part in metres, because each cell may have its own unit."""

    wavelengths: np.ndarray
    metres: np.ndarray


class _AxisGivenTwice(NamedTuple):
    """An axis with a column in wavelengths and another in metres, as our own table has in x_wl and x_m."""

    metres_column: int
    wavelengths: np.ndarray
    metres: np.ndarray


def read_positions(source: ColumnsByRole) -> Positions:
    """The elements' positions. Those on the Earth become east, north and up about a site."""
    if source.is_geodetic:
        positions = _from_geodetic(source)
    elif source.is_polar:
        positions = _in_wavelengths(source, _polar(source), None)
    else:
        _check_axes(source)
        positions = _in_wavelengths(source, *_cartesian(source))
    if source.count > 1 and not np.ptp(positions.in_wavelengths, axis=0).any():
        _refuse_if_columns_are_unused(source, "puts every element on the same point", AXES)
    return positions


def bare_positions(source: ColumnsByRole) -> np.ndarray | None:
    """The positions [element, axis] in whatever unit they are written in, or None if there are no readable ones."""
    positions = np.zeros((source.count, 3))
    try:
        for axis, role in enumerate(AXES):
            if source.has(role):
                positions[:, axis] = source.numbers.read(source.indices[role][0], LENGTH_UNITS)[0]
    except InputError:
        return None
    return positions if positions.any() else None


def _element_lines(source: ColumnsByRole) -> list[int]:
    """The line of the file that an error names for each element."""
    table = source.table
    return table.lines[:1] * source.count if table.transposed else table.lines


def _in_wavelengths(source: ColumnsByRole, lengths: _Lengths, own_wavelength: float | None) -> Positions:
    """The lengths in the table's own wavelength, or else in the one that the user works at."""
    wavelength = own_wavelength or source.options.working().length
    metres, site = lengths.metres, source.table.site
    if metres.any() and not lengths.wavelengths.any():
        _refuse_if_degrees(source)
        on_a_map = any(_EAST_WORDS.intersection(words_of(heading)) for heading in source.table.headings)
        metres, site = made_local(metres, _element_lines(source), source.notes, site, on_a_map)
    if metres.any() and wavelength is None:
        raise NeedsWavelength
    return Positions(lengths.wavelengths + metres / (wavelength or 1.0), wavelength, site)


def _lengths(source: ColumnsByRole, index: int) -> _Lengths:
    """One column of lengths. Any that is not zero needs a unit, unless the positions are plainly Earth-centred."""
    values, units = source.read(index, source.options.unit, "--unit")
    if not values[units == ""].any():
        return _Lengths(scaled(values, units, {WAVELENGTHS: 1.0}), scaled(values, units, METRES))
    _refuse_if_degrees(source)
    if _is_earth_centred_in_metres(source):
        return _Lengths(0 * values, values)
    raise InputError(f"{source.numbers.heading(index)} states no unit: give --unit ({', '.join(LENGTH_UNITS)})")


def _is_earth_centred_in_metres(source: ColumnsByRole) -> bool:
    """Whether the numbers, as metres, lie on the Earth's surface, as in a telescope's list of ITRF positions."""
    indices = source.indices_of(*AXES)
    return len(indices) == 3 and is_earth_centred(np.array([source.read(index)[0] for index in indices]).T)


def _cartesian(source: ColumnsByRole) -> tuple[_Lengths, float | None]:
    """The lengths [element, axis] along x, y and z, and the table's own wavelength if it gives one."""
    wavelengths, metres = np.zeros((source.count, 3)), np.zeros((source.count, 3))
    given_twice = []
    for axis, role in enumerate(AXES):
        index, second_index = _columns_of_axis(source, role)
        if index is not None:
            wavelengths[:, axis], metres[:, axis] = _lengths(source, index)
        if second_index is not None:
            in_metres = _lengths(source, second_index).metres
            given_twice.append(_AxisGivenTwice(second_index, wavelengths[:, axis], in_metres))
    return _Lengths(wavelengths, metres), _own_wavelength(source, given_twice)


def _columns_of_axis(source: ColumnsByRole, role: str) -> tuple[int | None, int | None]:
    """The column that gives an axis and, if that is in wavelengths, the one that repeats it in a physical unit."""
    indices = source.indices[role]
    in_wavelengths = [index for index in indices if source.columns[index].unit == WAVELENGTHS]
    if not in_wavelengths:
        return source.find(role), None
    physical = source.only_one([index for index in indices if index not in in_wavelengths], role)
    return source.only_one(in_wavelengths, role), physical


def _own_wavelength(source: ColumnsByRole, axes: list[_AxisGivenTwice]) -> float | None:
    """The wavelength in metres that positions in both units imply. They must all agree on it."""
    if not any(axis.wavelengths.any() for axis in axes):
        return None
    # The largest coordinate has lost the least to rounding.
    longest = max(axes, key=lambda axis: np.abs(axis.wavelengths).max())
    farthest = int(np.abs(longest.wavelengths).argmax())
    wavelength = float(f"{longest.metres[farthest] / longest.wavelengths[farthest]:.15g}")
    tolerance = _ROUNDING_SHARE * abs(longest.metres[farthest])
    for axis in axes:
        disagrees = np.abs(axis.wavelengths * wavelength - axis.metres) > tolerance
        if disagrees.any() or not wavelength > 0:
            message = "disagrees with the position in wavelengths: correct it, or delete one set of columns"
            raise source.numbers.error(int(disagrees.argmax()), axis.metres_column, message)
    return checked_wavelength(wavelength)


def _polar(source: ColumnsByRole) -> _Lengths:
    """The lengths [element, axis] of a ring (radius, azimuth), a cylinder (with z) or a sphere (θ or elevation)."""
    angles = _polar_angles(source)
    theta = angles.get("theta", 90 - angles.get("elevation", np.zeros(source.count)))
    directions = unit_vectors(theta, angles["azimuth"]).round(15)  # So that cos 90° is exactly zero.
    radius = _lengths(source, source.index("radius"))
    wavelengths = radius.wavelengths[:, None] * directions
    metres = radius.metres[:, None] * directions
    if source.has("z"):
        height_column = source.index("z")
        if len(angles) > 1:
            raise InputError("gives both a height and an angle from the plane: choose with --columns")
        wavelengths[:, 2], metres[:, 2] = _lengths(source, height_column)
    source.notes.append("The positions are a radius and angles; the azimuth was counted from +x towards +y.")
    return _Lengths(wavelengths, metres)


def _polar_angles(source: ColumnsByRole) -> dict[str, np.ndarray]:
    """The angles of the positions in degrees, by role. An azimuth is always among them."""
    angles = {role: _polar_angle(source, role) for role in _ANGLE_ROLES if source.has(role)}
    if angles.keys() == {"theta"}:  # The (r, θ) of a plane.
        return {"azimuth": angles["theta"]}
    if "azimuth" not in angles:
        raise InputError("has a radius and an elevation, but no azimuth")
    if angles.keys() == {"azimuth", "theta"}:  # Other conventions use θ for the elevation, or swap θ and φ.
        theta = angles["theta"]
        if theta.min() < 0 and np.abs(theta).max() <= 90:
            raise InputError("has a θ below zero, which may be an elevation: name the columns with --columns")
        if theta.max() > 180.001:
            raise InputError("has a θ over 180°, which may be the azimuth: name the columns with --columns")
    return angles


def _polar_angle(source: ColumnsByRole, role: str) -> np.ndarray:
    """One angle of the positions, in degrees. It needs a unit unless some angle is too large for radians."""
    index = source.index(role)
    values, units = source.read(index)
    if values[units == ""].any():
        angle_columns = source.indices_of(*_ANGLE_ROLES)
        if max(np.abs(source.read(other)[0]).max() for other in angle_columns) <= LARGEST_RADIANS:
            guess = list(source.columns)
            for other in angle_columns:
                guess[other] = Column(guess[other].role, guess[other].unit or "rad")
            raise UnclearColumns(f"{source.numbers.heading(index)} states no unit", guess)
    return scaled(values, units, DEGREES | {"": 1.0})


def _from_geodetic(source: ColumnsByRole) -> Positions:
    """The positions of a survey or a station list, from longitudes, latitudes and perhaps heights."""
    longitude = _geodetic_angle(source, "longitude")
    latitude = _geodetic_angle(source, "latitude")
    heights = _heights_m(source)
    metres, site = from_geodetic(longitude, latitude, heights, _element_lines(source), source.notes, source.table.site)
    wavelength = source.options.working().length
    if wavelength is None:
        raise NeedsWavelength
    return Positions(metres / wavelength, wavelength, site)


def _geodetic_angle(source: ColumnsByRole, role: str) -> np.ndarray:
    """Longitudes or latitudes in degrees. A cell may hold degrees, minutes and seconds."""
    index = source.index(role)
    values = source.numbers.read_with(index, degrees_in, ("deg",))
    return np.degrees(values) if source.columns[index].unit == "rad" else values


def _heights_m(source: ColumnsByRole) -> np.ndarray:
    if not source.has("z"):
        return np.zeros(source.count)
    values, units = source.read(source.index("z"), source.options.unit, "--unit")
    if (units == "").any():
        source.notes.append("The heights state no unit, and were read as metres.")
    return scaled(values, units, METRES | {"": 1.0})


def _check_axes(source: ColumnsByRole) -> None:
    """Lets a line array give one axis only, unless a column that was not understood may be the missing one."""
    missing = [axis for axis in "xy" if not source.has(axis)]
    if missing:
        _refuse_if_columns_are_unused(source, f"has no column of {' or '.join(missing)}", missing)
    if not source.indices_of(*AXES):
        raise InputError("has no column of positions: name the columns with --columns")


def _refuse_if_columns_are_unused(source: ColumnsByRole, problem: str, wanted_axes: Sequence[str]) -> None:
    """Asks whether the last unused columns are the wanted axes, unless the user has named the columns already."""
    if source.options.columns:
        return
    unused = source.unused()
    if not unused:
        return
    replaced_roles = (*wanted_axes, "longitude", "latitude", *POLAR_ROLES)
    guess = [Column() if column.role in replaced_roles else column for column in source.columns]
    for index, axis in zip(unused[-len(wanted_axes) :], wanted_axes, strict=False):
        guess[index] = Column(axis)
    names = ", ".join(map(source.numbers.heading, unused[:8]))
    raise UnclearColumns(f"{problem}, while these went unused: {names}", guess)


def _refuse_if_degrees(source: ColumnsByRole) -> None:
    """Refuses an x and y that seem to be longitude and latitude, which is what mapping programs call them."""
    indices = source.indices_of("x", "y")
    header_states_unit = bool(source.table.headings) and any(source.columns[index].unit for index in indices)
    if source.options.columns or header_states_unit or len(indices) != 2:
        return
    x, y = (source.read(index)[0] for index in indices)
    if not look_like_degrees(x, y):
        return
    roles = ("latitude", "longitude") if abs(y.mean()) > 90 else ("longitude", "latitude")
    guess = list(source.columns)
    for index, role in zip(indices, roles, strict=True):
        guess[index] = Column(role)
    problem = "seems to hold degrees of longitude and latitude, in one order or the other, and not lengths"
    raise UnclearColumns(problem, guess)
