"""Skies to take a dirty image of: a few built-in ones, or a user's picture.

A sky is a text, so that parameters and design files can hold it. It is the name of a built-in one, or
"picture:NAME:DATA", where DATA is the Base64 of a square of 8-bit brightnesses, compressed with zlib.
"""

import base64
import math
import zlib
from collections.abc import Callable

import numpy as np

from arraysmith.base.errors import InputError

PICTURE_SIDE = 256  # The most pixels along a stored picture's side.
_PICTURE = "picture:"


def _blob(x: np.ndarray, y: np.ndarray, at: tuple[float, float], radius: float) -> np.ndarray:
    """A Gaussian of height 1. One with no radius is the pixel nearest to it."""
    squares = (x - at[0]) ** 2 + (y - at[1]) ** 2
    if radius:
        return np.exp(-squares / (2 * radius**2))
    pixel = np.zeros(squares.shape)
    pixel.flat[squares.argmin()] = 1
    return pixel


def _points(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Five point sources, each half as bright as the one before."""
    places = [(0.0, 0.0), (0.5, 0.3), (-0.45, 0.55), (-0.6, -0.35), (0.25, -0.65)]
    return np.sum([0.5**rank * _blob(x, y, at, 0) for rank, at in enumerate(places)], axis=0)


def _double(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """A radio galaxy: a core, and two lobes with a hot spot each."""
    lobes = 0.1 * (_blob(x, y, (0.48, 0.24), 0.15) + _blob(x, y, (-0.48, -0.24), 0.15))
    spots = _blob(x, y, (0.66, 0.33), 0.04) + _blob(x, y, (-0.66, -0.33), 0.04)
    return lobes + 0.6 * spots + _blob(x, y, (0, 0), 0.04)


def _disc(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return (np.hypot(x, y) < 0.5).astype(float)


def _ring(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.exp(-(((np.hypot(x, y) - 0.55) / 0.07) ** 2))


def _spiral(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """A bulge, and two logarithmic arms."""
    radius = np.hypot(x, y)
    arms = np.cos(np.arctan2(y, x) - 3 * np.log(radius + 0.05)) ** 6
    return 0.6 * arms * np.exp(-((radius / 0.7) ** 4)) * np.minimum(radius / 0.2, 1) + _blob(x, y, (0, 0), 0.08)


# Each takes x to the right and y upwards, both from −1 to 1.
SKIES: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "points": _points,
    "double": _double,
    "disc": _disc,
    "ring": _ring,
    "spiral": _spiral,
}


def sky_of_picture(name: str, pixels: np.ndarray) -> str:
    """The sky of a square of 8-bit brightnesses, whose first row is the top one."""
    return f"{_PICTURE}{name}:{base64.b64encode(zlib.compress(pixels.tobytes())).decode()}"


def is_picture(sky: str) -> bool:
    return sky.startswith(_PICTURE)


def name_of(sky: str) -> str:
    """A built-in sky's name, or that of a picture's file."""
    return sky.removeprefix(_PICTURE).rpartition(":")[0] if is_picture(sky) else sky


def checked_sky(sky: str) -> str:
    if is_picture(sky):
        _pixels_of(sky)
    elif sky not in SKIES:
        raise InputError(f"must be one of {', '.join(SKIES)}, or the file of a picture", "sky")
    return sky


def _pixels_of(sky: str) -> np.ndarray:
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(sky.rpartition(":")[2]), PICTURE_SIDE**2 + 1)
        pixels = np.frombuffer(data, np.uint8).reshape(math.isqrt(len(data)), -1)
    except (ValueError, zlib.error):
        raise InputError("holds a damaged picture: choose its file again", "sky") from None
    return pixels


def brightness(sky: str, count: int) -> np.ndarray:
    """The sky on `count` × `count` pixels, as it looks: the first row is the lowest, and the first column the left."""
    if not is_picture(sky):
        axis = np.linspace(-1, 1, count)
        return SKIES[sky](*np.meshgrid(axis, axis))
    from PIL import Image

    picture = Image.fromarray(_pixels_of(sky).astype(np.float32))
    return np.array(picture.resize((count, count), Image.Resampling.BOX), float)[::-1]
