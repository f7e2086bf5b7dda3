"""The figures by which one beam is judged against its command. They are `analyze`'s, without the cost of the rest."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from arraysmith.analysis.beam import Beam, find_beam
from arraysmith.analysis.horizons import notice_of_steps
from arraysmith.analysis.matching import realized_gain_dbi
from arraysmith.analysis.power import radiated_power
from arraysmith.analysis.region import RegionChoice, choose_region
from arraysmith.analysis.shaping import shape_fit
from arraysmith.analysis.sidelobes import find_sidelobes
from arraysmith.analysis.sky import Cap, Sky
from arraysmith.base.directions import HALF_POWER, Direction, angle_between, decibels, normalised

Figure = Literal["sidelobe", "directivity", "gain", "pointing"]
FIGURES: tuple[Figure, ...] = ("sidelobe", "directivity", "gain", "pointing")
WORSE: dict[Figure, int] = {"sidelobe": 1, "directivity": -1, "gain": -1, "pointing": 1}  # Makes higher values worse.
# A beam that has squinted so far that a null lies on its command has no gain there. This stands for none.
LOWEST_DBI = -100.0


class Judged(NamedTuple):
    """The figures of one beam. NaN stands for one that was not asked for, and a sidelobe of −∞ for none."""

    sidelobe: float  # In dB below the beam's top.
    directivity: float  # In dBi, towards the command.
    gain: float  # The same with the mismatch of coupled ports.
    pointing: float  # Degrees between the command and the beam's peak, or a difference beam's null.
    warnings: tuple[str, ...] = ()


def judged(
    sky: Sky,
    commanded: Direction | None,
    region: RegionChoice = "auto",
    wanted: tuple[Figure, ...] = FIGURES,
    power_of: Callable[[Sky], float] | None = None,
) -> Judged:
    """The figures of the sky's array, whose beam was sent to `commanded`; with None, to wherever it is aimed.

    `power_of` gives the radiated power more quickly, for hardware that it has seen before.
    """
    beam = find_beam(sky)
    aim = commanded or sky.array.aim
    sent_to = beam.pointing if aim is None else sky.vector(aim)
    sidelobe = directivity = gain = math.nan
    pointing = beam.pointing
    warnings = [beam.warning]
    is_shaped = sky.array.beam.shape is not None and sky.array.aim is not None
    if "sidelobe" in wanted or is_shaped:
        chosen = choose_region(sky, beam.pointing, region)
        warnings += [chosen.warning, notice_of_steps(sky)]
        sidelobe, pointing = _sidelobe_and_pointing(sky, beam, chosen.cap, commanded)
    if needs_power(wanted):
        level = beam.level_at_aim if commanded is None else _level_as_commanded(sky, beam, sent_to)
        power = power_of(sky) if power_of else radiated_power(sky.array, sky.radiator)
        directivity = gain = max(float(decibels(level / math.sqrt(power))), LOWEST_DBI)
        if sky.array.is_coupled:
            gain = max(realized_gain_dbi(level, sky.array.weights), LOWEST_DBI)
    error = math.degrees(angle_between(sent_to, pointing))
    return Judged(sidelobe, directivity, gain, error, tuple(filter(None, warnings)))


def needs_power(wanted: Sequence[Figure]) -> bool:
    """Whether any of these figures needs the radiated power."""
    return "directivity" in wanted or "gain" in wanted


def _sidelobe_and_pointing(sky: Sky, beam: Beam, cap: Cap, commanded: Direction | None) -> tuple[float, np.ndarray]:
    """The peak sidelobe in dB, and the direction that names the beam.

    A shaped beam's ripples have many tops, so it is named by its aim as long as that lies on the beam. If it has
    squinted, its sidelobes are those outside the shape as it was commanded.
    """
    pointing = beam.pointing
    shaped = shape_fit(sky, beam, cap)
    if shaped and sky.array.aim:
        aim = sky.vector(sky.array.aim)
        is_on_beam = shaped.top.level_at_aim > HALF_POWER * shaped.top.level
        pointing = aim if is_on_beam else shaped.top.vector
        if commanded and angle_between(sky.vector(commanded), aim) > 1e-7:
            shaped = shape_fit(sky, beam, cap, commanded)
    if shaped:
        top, lobes = shaped.top, shaped.outside
    else:
        top, lobes = beam, find_sidelobes(sky, beam, cap, rms=False)
    if not len(lobes.levels):
        return -math.inf, pointing
    return float(decibels(lobes.levels[0] / max(top.level, 1e-300))), pointing


def _level_as_commanded(sky: Sky, beam: Beam, sent_to: np.ndarray) -> float:
    """The level towards the command.

    A difference beam has its null there, so it is judged where its two lobes would be if the null were on the command.
    It has the level of its higher lobe, less the larger of the two losses.
    """
    if beam.twin is None:
        return float(sky.level(sent_to))
    lobes = np.array([beam.vector, beam.twin.vector])
    levels = sky.level(normalised(lobes + sent_to - beam.pointing))
    return beam.level * float(min(levels[0] / beam.level, levels[1] / beam.twin.level))
