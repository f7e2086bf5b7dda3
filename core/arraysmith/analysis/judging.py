"""The figures by which one beam is judged against its command. They are `analyze`'s, without the cost of the rest."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from arraysmith.analysis.beam import Beam, find_beam
from arraysmith.analysis.excess import excess_db
from arraysmith.analysis.horizons import notice_of_steps
from arraysmith.analysis.link import Link, in_db
from arraysmith.analysis.power import radiated_power
from arraysmith.analysis.region import RegionChoice, choose_region
from arraysmith.analysis.shaping import shape_fit
from arraysmith.analysis.sidelobes import find_sidelobes
from arraysmith.analysis.sky import Cap, Sky
from arraysmith.base.directions import HALF_POWER, Direction, angle_between, decibels, normalised
from arraysmith.model.array import Array
from arraysmith.model.gain_limits import GainLimits
from arraysmith.model.virtual import sides_of

Figure = Literal["sidelobe", "directivity", "gain", "pointing", "eirp", "g_over_t", "excess"]
FIGURES: tuple[Figure, ...] = get_args(Figure)
OF_LINK: tuple[Figure, ...] = ("gain", "eirp", "g_over_t")
AT_THE_BEAM: tuple[Figure, ...] = ("directivity", "pointing", *OF_LINK)  # These need no search of the sky.
_OF_EACH_SIDE: tuple[tuple[Figure, ...], ...] = (("eirp", "excess"), ("g_over_t",))  # Transmit, and then receive.
# The sign that makes higher values worse.
WORSE: dict[Figure, int] = {figure: -1 if figure in ("directivity", *OF_LINK) else 1 for figure in FIGURES}
# A beam that has squinted so far that a null lies on its command has no gain there. This stands for none.
LOWEST_DBI = -100.0


class Judged(NamedTuple):
    """The figures of one beam. NaN stands for one that is not wanted or lacks its inputs, and −∞ for no sidelobe."""

    sidelobe: float  # In dB below the beam's top.
    directivity: float  # In dBi, towards the command.
    gain: float  # The same, less the mismatch and all that is dissipated.
    pointing: float  # Degrees between the command and the beam's peak, or a difference beam's null.
    eirp: float  # In dBW, towards the command.
    g_over_t: float  # In dB/K, likewise.
    excess: float  # The most by which the pattern rises over the gain limits, in dB.
    warnings: tuple[str, ...] = ()


def judged(
    sky: Sky,
    commanded: Direction | None,
    region: RegionChoice = "auto",
    wanted: tuple[Figure, ...] = FIGURES,
    power_of: Callable[[Sky], float] | None = None,
    limits: GainLimits | None = None,
    driven: Array | None = None,
) -> Judged:
    """The figures of the sky's array, whose beam was sent to `commanded`; with None, to wherever it is aimed.

    `power_of` gives the radiated power more quickly, for hardware that it has seen before. `driven` is the array as its
    amplifiers see it, if the sky's own has gained images or lost its ports.
    """
    beam = find_beam(sky)
    aim = commanded or sky.array.aim
    sent_to = beam.pointing if aim is None else sky.vector(aim)
    figures = dict.fromkeys(FIGURES, math.nan)
    pointing = beam.pointing
    warnings = [beam.warning]
    is_shaped = sky.array.beam.shape is not None and sky.array.aim is not None
    if "sidelobe" in wanted or is_shaped:
        chosen = choose_region(sky, beam.pointing, region)
        warnings += [chosen.warning, notice_of_steps(sky)]
        figures["sidelobe"], pointing = _sidelobe_and_pointing(sky, beam, chosen.cap, commanded)
    if needs_power(wanted):
        level = beam.level_at_aim if commanded is None else _level_as_commanded(sky, beam, sent_to)
        power = power_of(sky) if power_of else radiated_power(sky.array, sky.radiator)
        directivity = max(float(decibels(level / math.sqrt(power))), LOWEST_DBI)
        if sky.array.channels:
            found, notes = _of_two_way_link(sky, sent_to, directivity, region, wanted, limits, driven)
        else:
            found, notes = _of_link(sky, sent_to, directivity, power, region, wanted, limits, driven)
        figures |= found
        warnings += notes
    figures["pointing"] = math.degrees(angle_between(sent_to, pointing))
    return Judged._make([*figures.values(), tuple(filter(None, warnings))])


def _of_link(
    sky: Sky,
    sent_to: np.ndarray,
    directivity: float,
    power: float,
    region: RegionChoice,
    wanted: tuple[Figure, ...],
    limits: GainLimits | None,
    driven: Array | None,
) -> tuple[dict[Figure, float], list[str]]:
    """The directivity, the wanted figures that follow from it, and their warnings."""
    link = Link(sky.given, power) if driven is None else Link(driven, radiated_power(Sky(driven).array))
    figures = link_figures(link, directivity, wanted)
    warnings = list(link.notes_on_temperature) if "g_over_t" in wanted else []
    if "excess" in wanted and limits:
        figures["excess"], notes = excess_db(sky, sent_to, limits, link.offset_db(limits) - in_db(power), region)
        warnings += notes
    return figures, warnings


def _of_two_way_link(
    sky: Sky,
    sent_to: np.ndarray,
    directivity: float,
    region: RegionChoice,
    wanted: tuple[Figure, ...],
    limits: GainLimits | None,
    driven: Array | None,
) -> tuple[dict[Figure, float], list[str]]:
    """The same for a virtual array. Its gain is that of both sides, but only one transmits and only one has noise."""
    figures: dict[Figure, float] = {"directivity": directivity}
    warnings: list[str] = []
    if not {*wanted} & {*OF_LINK, "excess"}:
        return figures, warnings
    aim, efficiency_db = sky.direction(sent_to), 0.0
    for side, own in zip(sides_of(driven or sky.given), _OF_EACH_SIDE, strict=True):
        asked: tuple[Figure, ...] = ("directivity", "gain", *(figure for figure in own if figure in wanted))
        found = judged(Sky(side, polarization=sky.radiator.polarization), aim, region, asked, limits=limits)
        figures |= {figure: getattr(found, figure) for figure in own}
        efficiency_db += found.gain - found.directivity
        warnings += found.warnings
    if "gain" in wanted:
        figures["gain"] = max(directivity + efficiency_db, LOWEST_DBI)
    return figures, warnings


def link_figures(link: Link, directivity_dbi: float, wanted: Sequence[Figure]) -> dict[Figure, float]:
    """The directivity, and those of the figures that follow from it which are wanted."""
    figures: dict[Figure, float] = {"directivity": directivity_dbi}
    if "gain" in wanted:
        figures["gain"] = max(directivity_dbi + link.efficiency_db, LOWEST_DBI)
    if "eirp" in wanted:
        figures["eirp"] = directivity_dbi + link.radiated_dbw
    if "g_over_t" in wanted:
        figures["g_over_t"] = directivity_dbi - in_db(link.system_k)
    return figures


def needs_power(wanted: Sequence[Figure]) -> bool:
    """Whether any of these figures needs the radiated power."""
    return any(figure not in ("sidelobe", "pointing") for figure in wanted)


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
    if not (beam.level and beam.twin.level):  # It is aimed where the elements radiate nothing.
        return 0.0
    return beam.level * float(min(levels[0] / beam.level, levels[1] / beam.twin.level))
