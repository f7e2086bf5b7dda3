"""Positions on the Earth, as east, north and up about a site.

Longitudes and latitudes, and UTM coordinates, are first made Earth-centred (ECEF, on WGS 84). They are then turned
into the plane that touches the ellipsoid at the site. pymap3d and pyproj do the geodesy. This module chooses the site,
tells the kinds of coordinates apart, and refuses positions that cannot be meant.

Positions are [element, axis] in metres. `lines` gives each element's line in its file, for the errors, and what was
assumed is added to `notes`.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.model.site import Site

_MOST_HEIGHT_M = 12e3  # Above or below the ellipsoid. It takes in the highest mountain and the deepest sea.
# A quick test for the surface, which lies between the polar and equatorial radii of 6357 km and 6378 km.
_MEAN_RADIUS_M = 6.37e6
_RADIUS_MARGIN_M = 4e4
_MOST_COORDINATE_M = 1e9  # Coordinates are clipped to this, so that their squares cannot overflow.
_DEEPEST_SITE_M = 1e3  # The centroid of a continental array lies far underground. Below this depth, it is lifted.
_ONE_HORIZON_M = 3e5  # So far from the site, the zenith has tilted by 2.7°.
_LEAST_MAP_OFFSET_M = 1e5  # UTM's eastings start at about 160 km, while local coordinates surround their origin.
_UTM_FALSE_EASTING_M = 5e5  # That of a zone's central meridian.
_MOST_FROM_MERIDIAN_M = 1e6  # About three times a zone's half-width.
# Each datum's ellipsoid, by PROJ's name, and the mean shift of its centre from that of WGS 84, in metres.
_DATUMS = {
    "WGS84": ("WGS84", (0, 0, 0)),
    **dict.fromkeys(("NAD83", "GRS80", "ETRS89"), ("GRS80", (0, 0, 0))),
    **dict.fromkeys(("SAM56", "PSAD56"), ("intl", (-288, 175, -376))),
    "ED50": ("intl", (-87, -98, -121)),
    "NAD27": ("clrk66", (-8, 160, 176)),
}


def _geodetic(xyz: np.ndarray) -> tuple[np.ndarray, ...]:
    """The latitudes and longitudes in degrees, and the heights in metres, of Earth-centred positions."""
    import pymap3d

    with np.errstate(all="ignore"):
        return tuple(np.atleast_1d(part) for part in pymap3d.ecef2geodetic(*_clipped(xyz).T))


def _clipped(xyz: np.ndarray) -> np.ndarray:
    return np.clip(xyz, -_MOST_COORDINATE_M, _MOST_COORDINATE_M)


def _as_rows(coordinates: Sequence[np.ndarray]) -> np.ndarray:
    """Three coordinates as [element, axis]. For one element, pymap3d may return scalars."""
    return np.stack(coordinates, axis=-1).reshape(-1, 3)


def _is_on_the_ground(xyz: np.ndarray) -> np.ndarray:
    """For each position, whether it lies near the surface if it is read as Earth-centred."""
    is_near = np.abs(np.linalg.norm(_clipped(xyz), axis=1) - _MEAN_RADIUS_M) < _RADIUS_MARGIN_M
    if is_near.any():
        _, _, heights = _geodetic(xyz[is_near])
        is_near[is_near] = np.abs(heights) < _MOST_HEIGHT_M
    return is_near


def is_earth_centred(xyz: np.ndarray) -> bool:
    """Whether half or more of the positions lie on the Earth's surface. The others are then mistakes to be named."""
    return bool(_is_on_the_ground(xyz).mean() >= 0.5)


def site_at(xyz: np.ndarray) -> Site | None:
    """The site of one Earth-centred position; None if that is not on the ground."""
    if not _is_on_the_ground(xyz[None])[0]:
        return None
    latitude, longitude, height = (float(part[0]) for part in _geodetic(xyz[None]))
    return Site(longitude, latitude, height)


def from_earth_centred(
    xyz: np.ndarray, lines: Sequence[int], notes: list[str], origin: Site | None = None
) -> tuple[np.ndarray, Site]:
    """East, north and up, and the site that they are about: `origin` if that is placed, or else the array's centre."""
    import pymap3d

    is_on_the_ground = _is_on_the_ground(xyz)
    if not is_on_the_ground.all():
        if not is_on_the_ground.any():
            raise InputError("should hold Earth-centred positions, but none of them is on the Earth's surface")
        row = int(is_on_the_ground.argmin())
        position = ", ".join(f"{value:.8g}" for value in xyz[row])
        raise InputError(f"line {lines[row]}: the position {position} is not on the Earth's surface, as the others are")
    if origin is None or not origin.is_placed:
        origin = _placed_at_centre(origin or Site(), xyz)
    local = _as_rows(pymap3d.ecef2enu(*xyz.T, origin.latitude_deg, origin.longitude_deg, origin.height_m))
    if np.abs(local).max() > _ONE_HORIZON_M:
        notes.append("The array is too large to have one horizon: +z is the zenith at its centre only.")
    return local, origin


def _placed_at_centre(site: Site, xyz: np.ndarray) -> Site:
    """The site moved to the array's centroid, which is lifted to the ground if the array spans a continent."""
    latitude, longitude, height = (float(part[0]) for part in _geodetic(xyz.mean(axis=0)[None]))
    _, _, heights = _geodetic(xyz)
    ground = float(heights.mean())
    if ground - height >= _DEEPEST_SITE_M:
        height = ground
    return replace(site, longitude_deg=longitude, latitude_deg=latitude, height_m=height)


def from_geodetic(
    longitude: np.ndarray,
    latitude: np.ndarray,
    height: np.ndarray,
    lines: Sequence[int],
    notes: list[str],
    origin: Site | None = None,
) -> tuple[np.ndarray, Site]:
    """East, north and up, and their site, from longitudes and latitudes in degrees and heights in metres."""
    import pymap3d

    limits = (("longitude", longitude, 360), ("latitude", latitude, 90), ("height", height, _MOST_HEIGHT_M))
    for name, values, limit in limits:
        is_beyond = np.abs(values) > limit
        if is_beyond.any():
            row = int(is_beyond.argmax())
            raise InputError(f"line {lines[row]}: {values[row]:g} cannot be a {name}")
    # Lists of stations give 0, 0 for one that has not been surveyed. It is real only with others within 2° of it.
    is_zero = (longitude == 0) & (latitude == 0)
    if is_zero.any() and not is_zero.all() and np.hypot(longitude, latitude)[~is_zero].min() > 2:
        raise InputError(f"line {lines[int(is_zero.argmax())]}: longitude and latitude are both 0, far from the others")
    xyz = _as_rows(pymap3d.geodetic2ecef(latitude, longitude, height))
    return from_earth_centred(xyz, lines, notes, origin)


def from_utm(
    metres: np.ndarray, zone: int, is_south: bool, datum: str, lines: Sequence[int], notes: list[str], site: Site
) -> tuple[np.ndarray, Site]:
    """East, north and up, and their site, from UTM's eastings, northings and heights.

    The projection is undone, because a map's distances are up to 0.1 % off, and its north is turned.
    """
    import pymap3d
    import pyproj

    if datum not in _DATUMS:
        notes.append(f"The datum {datum[:20]} is not known, and was taken for WGS 84. The site may be 500 m off.")
    ellipsoid, shift = _DATUMS.get(datum, _DATUMS["WGS84"])
    easting, northing, height = metres.T
    projection = pyproj.Proj(proj="utm", zone=zone, south=is_south, ellps=ellipsoid)
    longitude, latitude = projection(easting, northing, inverse=True)
    is_outside = ~np.isfinite(longitude + latitude) | (np.abs(easting - _UTM_FALSE_EASTING_M) > _MOST_FROM_MERIDIAN_M)
    if is_outside.any():
        raise InputError(f"line {lines[int(is_outside.argmax())]}: the position does not lie in a UTM zone")
    shape = pyproj.Geod(ellps=ellipsoid)
    xyz = _as_rows(pymap3d.geodetic2ecef(latitude, longitude, height, pymap3d.Ellipsoid(shape.a, shape.b)))
    return from_earth_centred(xyz + shift, lines, notes, site)


def to_earth_centred(local: np.ndarray, site: Site) -> np.ndarray:
    """The Earth-centred positions of east, north and up about a site that is placed."""
    import pymap3d

    return _as_rows(pymap3d.enu2ecef(*local.T, site.latitude_deg, site.longitude_deg, site.height_m))


def made_local(
    metres: np.ndarray, lines: Sequence[int], notes: list[str], site: Site | None = None, on_a_map: bool = False
) -> tuple[np.ndarray, Site | None]:
    """Local positions and their site, from coordinates whose kind is told from their size.

    Earth-centred ones are turned into east, north and up, unless `on_a_map` says that they are east and north already.
    A tight cluster far from the origin is a map's, and is centred. Anything else is local, and is left as it is. The
    shares that say what is tight and what strays were set by trial.
    """
    if not on_a_map and is_earth_centred(metres):
        notes.append("The positions are Earth-centred, and were turned into east, north and up.")
        return from_earth_centred(metres, lines, notes, site)
    middle = np.median(metres, axis=0)  # Medians, so that one mistyped row does not hide the kind.
    offset = np.abs(middle).max()
    from_middle = np.abs(metres - middle)
    spread = np.median(from_middle, axis=0).max()
    if offset < _LEAST_MAP_OFFSET_M or spread > 0.1 * offset:
        return metres, site
    if abs(middle[2]) > _MOST_HEIGHT_M:
        raise InputError("has positions of the Earth's size that are not on its surface: check their unit")
    is_stray = from_middle.max(axis=1) > 0.9 * offset  # Such as a row of zeros.
    if is_stray.any():
        raise InputError(f"line {lines[int(is_stray.argmax())]}: the position is far from all the others")
    notes.append(
        "The positions were taken for a map's, such as UTM, and were centred on the array. A map's scale "
        "may be 0.1 % off."
    )
    return metres - metres.mean(axis=0), site


def look_like_degrees(x: np.ndarray, y: np.ndarray) -> bool:
    """Whether the points are a tight cluster far from the origin, within the range of longitudes and latitudes.

    Lengths seldom lie 30 times their own spread from their origin. That ratio and the spread of 2° were set by trial.
    """
    smaller_offset, larger_offset = sorted((abs(x.mean()), abs(y.mean())))
    spread = max(np.ptp(x), np.ptp(y))
    is_far_cluster = 0 < spread < 2 and larger_offset > max(1, 30 * spread)
    return bool(is_far_cluster and larger_offset <= 360 and smaller_offset <= 90)
