"""A scan as an animated GIF."""

import io
import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from arraysmith.base.directions import ZENITH, over_the_pole
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import distinct
from arraysmith.base.parameters import Parameters, option
from arraysmith.design.assembly import with_known_aim
from arraysmith.design.document import Analysed, Design
from arraysmith.formats.files import write_bytes
from arraysmith.studies.warnings import WarningLog

_FRAME_MS = 80
_MOST_PIXELS = 4e8


class ScanAnimation(Parameters):
    scan: float = option(
        60.0, "Scan to", "The beam swings this far to each side, in its plane of φ.", unit="°", gt=0, le=180
    )
    frames: int = option(25, "Frames", "From one side to the other.", ge=2, le=400)


def write_animation(
    design: Design, path: Path, picture: Callable[[Analysed], bytes], settings: ScanAnimation, job: Job
) -> list[str]:
    """There and back. Returns the warnings that the frames meet."""
    from PIL import Image

    design, frames, log = with_known_aim(design), [], WarningLog("frames")
    for theta in np.linspace(-settings.scan, settings.scan, settings.frames).tolist():
        aim, notes = over_the_pole(theta, (design.array.aim or ZENITH)[1]), list[str]()
        analysed = Analysed.of(replace(design, array=design.at(aim, notes=notes)))
        frames.append(Image.open(io.BytesIO(picture(analysed))).convert("RGB").quantize(255))
        if math.prod(frames[0].size) * settings.frames > _MOST_PIXELS:
            raise InputError("are too many for a picture of this size", "frames")
        log.add(f"θ {theta:.0f}°", notes + analysed.metrics.warnings)
        job.report(len(frames) / settings.frames, f"Frame {len(frames)} of {settings.frames}")
    buffer = io.BytesIO()
    frames[0].save(buffer, "GIF", save_all=True, append_images=frames[1:] + frames[-2:0:-1], duration=_FRAME_MS, loop=0)
    write_bytes(path, buffer.getvalue())
    return distinct([*design.warnings, *design.notes_on_scanning, *log.texts()])
