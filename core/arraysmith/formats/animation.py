"""A scan as an animated GIF."""

import io
import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from arraysmith.assessment.warnings import WarningLog
from arraysmith.base.directions import ZENITH, over_the_pole
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import distinct
from arraysmith.base.parameters import Parameters, option
from arraysmith.design.assembly import with_known_aim
from arraysmith.design.document import Analysed, Design
from arraysmith.formats.files import write_bytes

_FRAME_MS = 80
_MOST_PIXELS = 4e8  # Over all frames, which are held in memory at a byte for each pixel.


class ScanAnimation(Parameters):
    """How far the beam swings in an animation, and in how many steps."""

    scan: float = option(
        60.0, "Scan to", "The beam swings this far to each side, in its plane of φ.", unit="°", gt=0, le=180
    )
    frames: int = option(25, "Frames", "From one side to the other.", ge=2, le=400)


def write_animation(
    design: Design, path: Path, picture: Callable[[Analysed], bytes], settings: ScanAnimation, job: Job
) -> list[str]:
    """Writes a GIF in which the beam swings from side to side and back. Returns the warnings that the frames meet.

    `picture` draws the design at one aim, and returns the bytes of an image file.
    """
    from PIL import Image

    design = with_known_aim(design)
    _, phi = design.array.aim or ZENITH
    frames = []
    log = WarningLog("frames")
    for theta in np.linspace(-settings.scan, settings.scan, settings.frames).tolist():
        notes: list[str] = []
        analysed = Analysed.of(replace(design, array=design.at(over_the_pole(theta, phi), notes=notes)))
        frames.append(Image.open(io.BytesIO(picture(analysed))).convert("RGB").quantize(255))
        if math.prod(frames[0].size) * settings.frames > _MOST_PIXELS:
            raise InputError("are too many for a picture of this size", "frames")
        log.add(f"θ {theta:.0f}°", notes + analysed.metrics.warnings)
        job.report(len(frames) / settings.frames, f"Frame {len(frames)} of {settings.frames}")
    way_back = frames[-2:0:-1]  # Without the two ends, which would otherwise show twice as long.
    buffer = io.BytesIO()
    frames[0].save(buffer, "GIF", save_all=True, append_images=frames[1:] + way_back, duration=_FRAME_MS, loop=0)
    write_bytes(path, buffer.getvalue())
    return distinct([*design.warnings, *design.notes_on_scanning, *log.texts()])
