"""Reads a user's picture as a sky for the dirty image."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.files import as_damaged, naming, read_bytes
from arraysmith.model.skies import PICTURE_SIDE, SKIES, is_picture, sky_of_picture

_KINDS = ("PNG", "JPEG", "TIFF", "BMP", "GIF")
_MOST_PIXELS = 80_000_000


def names_picture(value: Any) -> bool:
    """Whether the value of a sky is the name of a file."""
    if not isinstance(value, str):
        return isinstance(value, os.PathLike)
    return not (value in SKIES or is_picture(value)) and (bool(os.path.splitext(value)[1]) or os.path.isfile(value))


def read_sky(path: Path, notes: list[str]) -> str:
    """The picture as a sky, in grey, with black about it to make a square. What was assumed is added to `notes`."""
    from PIL import Image

    with naming(path):
        levels = _grey_levels(read_bytes(path))
        if not np.isfinite(levels).all() or levels.min() < 0 or not levels.any():
            raise InputError("is all black, or has a brightness that is negative or not a number")
    rows, columns = levels.shape
    scale = min(PICTURE_SIDE / max(rows, columns), 1)
    height, width = max(round(rows * scale), 1), max(round(columns * scale), 1)
    reduced = np.array(Image.fromarray(levels).resize((width, height), Image.Resampling.BOX))
    side = max(height, width)
    square = np.zeros((side, side), np.uint8)
    top, left = (side - height) // 2, (side - width) // 2
    square[top : top + height, left : left + width] = np.rint(255 * reduced / reduced.max())
    if np.median(square) > 127:
        notes.append(f"Most of {path.name} is bright. White is taken as emission, and black as empty sky.")
    return sky_of_picture(path.name, square)


def _grey_levels(data: bytes) -> np.ndarray:
    """The brightness of each pixel, the right way up. What is transparent is black."""
    from PIL import Image, ImageOps

    with as_damaged("a PNG, JPEG, TIFF, BMP or GIF picture"):
        opened = Image.open(io.BytesIO(data), formats=_KINDS)
        if opened.width * opened.height > _MOST_PIXELS:
            raise InputError(f"has more than {_MOST_PIXELS:,} pixels")
        picture = ImageOps.exif_transpose(opened)
        if picture.mode[0] in "IF":  # More than 8 bits, which a conversion would clip.
            return np.array(picture, np.float32)
        grey, opacity = np.moveaxis(np.array(picture.convert("RGBA").convert("LA")), 2, 0)
        return grey.astype(np.float32) * opacity
