"""Positions on the Earth, as east, north and up about a site."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.model.site import Site

_HEIGHTS_M = (-12e3, 12e3)
_FAR_FROM_ORIGIN_M = 1e5
_ONE_HORIZON_M = 3e5
# Each datum's ellipsoid, by PROJ's name, and the mean shift of its centre from that of WGS 84, in metres.
_DATUMS = {
    "WGS84": ("WGS84", (0, 0, 0)),
    **dict.fromkeys(("NAD83", "GRS80", "ETRS89"), ("GRS80", (0, 0, 0))),
    **dict.fromkeys(("SAM56", "PSAD56"), ("intl", (-288, 175, -376))),
    "ED50": ("intl", (-87, -98, -121)),
    "NAD27": ("clrk66", (-8, 160, 176)),
}


def _geodetic(xyz: np.ndarray) -> tuple[np.ndarray, ...]:
    import pymap3d

    with np.errstate(all="ignore"):
        return tuple(np.atleast_1d(part) for part in pymap3d.ecef2geodetic(*np.clip(xyz, -1e9, 1e9).T))


def on_the_ground(xyz: np.ndarray) -> np.ndarray:
    """Which rows, as Earth-centred metres, lie near the surface."""
    near = np.abs(np.linalg.norm(np.clip(xyz, -1e9, 1e9), axis=1) - 6.37e6) < 4e4
    if near.any():
        heights = _geodetic(xyz[near])[2]
        near[near] = (heights > _HEIGHTS_M[0]) & (heights < _HEIGHTS_M[1])
    return near


def is_earth_centred(xyz: np.ndarray) -> bool:
    return bool(on_the_ground(xyz).mean() >= 0.5)


def site_at(xyz: np.ndarray) -> Site | None:
    """The site of one Earth-centred position; None if that is not on the ground."""
    if not on_the_ground(xyz[None])[0]:
        return None
    latitude, longitude, height = (float(part[0]) for part in _geodetic(xyz[None]))
    return Site(longitude, latitude, height)


def from_earth_centred(
    xyz: np.ndarray, lines: Sequence[int], notes: list[str], origin: Site | None = None
) -> tuple[np.ndarray, Site]:
    """About `origin`, or else the array's centroid, which is lifted to the ground if the array spans a continent."""
    import pymap3d

    if not (grounded := on_the_ground(xyz)).all():
        if not grounded.any():
            raise InputError("should hold Earth-centred positions, but none of them is on the Earth's surface")
        row = int(grounded.argmin())
        position = ", ".join(f"{value:.8g}" for value in xyz[row])
        raise InputError(f"line {lines[row]}: the position {position} is not on the Earth's surface, as the others are")
    if origin is None or not origin.is_placed:
        latitude, longitude, height = (float(part[0]) for part in _geodetic(xyz.mean(axis=0)[None]))
        ground = float(_geodetic(xyz)[2].mean())
        height = height if ground - height < 1e3 else ground
        origin = replace(origin or Site(), longitude_deg=longitude, latitude_deg=latitude, height_m=height)
    local = np.stack(pymap3d.ecef2enu(*xyz.T, origin.latitude_deg, origin.longitude_deg, origin.height_m), axis=-1)
    if np.abs(local).max() > _ONE_HORIZON_M:
        notes.append("The array is too large to have one horizon: +z is the zenith at its centre only.")
    return local.reshape(-1, 3), origin


def from_geodetic(
    longitude: np.ndarray,
    latitude: np.ndarray,
    height: np.ndarray,
    lines: Sequence[int],
    notes: list[str],
    origin: Site | None = None,
) -> tuple[np.ndarray, Site]:
    import pymap3d

    for name, values, limit in (("longitude", longitude, 360), ("latitude", latitude, 90), ("height", height, 12e3)):
        if (wrong := np.abs(values) > limit).any():
            raise InputError(f"line {lines[int(wrong.argmax())]}: {values[wrong.argmax()]:g} cannot be a {name}")
    nowhere = (longitude == 0) & (latitude == 0)
    if nowhere.any() and not nowhere.all() and np.hypot(longitude, latitude)[~nowhere].min() > 2:
        raise InputError(f"line {lines[int(nowhere.argmax())]}: longitude and latitude are both 0, far from the others")
    xyz = np.stack(pymap3d.geodetic2ecef(latitude, longitude, height), axis=-1).reshape(-1, 3)
    return from_earth_centred(xyz, lines, notes, origin)


def from_utm(
    metres: np.ndarray, zone: int, is_south: bool, datum: str, lines: Sequence[int], notes: list[str], site: Site
) -> tuple[np.ndarray, Site]:
    """Local positions from eastings, northings and heights.

    A map's distances are up to 0.1 % off, and its north turned.
    """
    import pymap3d
    import pyproj

    if datum not in _DATUMS:
        notes.append(f"The datum {datum[:20]} is not known, and was taken for WGS 84. The site may be 500 m off.")
    ellipsoid, shift = _DATUMS.get(datum, _DATUMS["WGS84"])
    projection = pyproj.Proj(proj="utm", zone=zone, south=is_south, ellps=ellipsoid)
    longitude, latitude = projection(metres[:, 0], metres[:, 1], inverse=True)
    if (wrong := ~np.isfinite(longitude + latitude) | (np.abs(metres[:, 0] - 5e5) > 1e6)).any():
        raise InputError(f"line {lines[int(wrong.argmax())]}: the position does not lie in a UTM zone")
    shape = pyproj.Geod(ellps=ellipsoid)
    xyz = pymap3d.geodetic2ecef(latitude, longitude, metres[:, 2], pymap3d.Ellipsoid(shape.a, shape.b))
    return from_earth_centred(np.stack(xyz, axis=-1).reshape(-1, 3) + shift, lines, notes, site)


def to_earth_centred(local: np.ndarray, site: Site) -> np.ndarray:
    import pymap3d

    return np.stack(pymap3d.enu2ecef(*local.T, site.latitude_deg, site.longitude_deg, site.height_m), axis=-1).reshape(
        -1, 3
    )


def made_local(
    metres: np.ndarray, lines: Sequence[int], notes: list[str], site: Site | None = None, on_a_map: bool = False
) -> tuple[np.ndarray, Site | None]:
    """Numbers of Earth size are Earth-centred, or a map's. `on_a_map` says that they are east and north."""
    if not on_a_map and is_earth_centred(metres):
        notes.append("The positions are Earth-centred, and were turned into east, north and up.")
        return from_earth_centred(metres, lines, notes, site)
    middle = np.median(metres, axis=0)
    if (
        np.abs(middle).max() < _FAR_FROM_ORIGIN_M
        or np.median(np.abs(metres - middle), axis=0).max() > 0.1 * np.abs(middle).max()
    ):
        return metres, site
    if abs(middle[2]) > _HEIGHTS_M[1]:
        raise InputError("has positions of the Earth's size that are not on its surface: check their unit")
    if (stray := np.abs(metres - middle).max(axis=1) > 0.9 * np.abs(middle).max()).any():
        raise InputError(f"line {lines[int(stray.argmax())]}: the position is far from all the others")
    notes.append(
        "The positions were taken for a map's, such as UTM, and were centred on the array. A map's scale "
        "may be 0.1 % off."
    )
    return metres - metres.mean(axis=0), site


def look_like_degrees(x: np.ndarray, y: np.ndarray) -> bool:
    """A tight cluster far from the origin, within the range of longitudes and latitudes."""
    offsets, spread = sorted((abs(x.mean()), abs(y.mean()))), max(np.ptp(x), np.ptp(y))
    return bool(0 < spread < 2 and max(1, 30 * spread) < offsets[1] <= 360 and offsets[0] <= 90)
