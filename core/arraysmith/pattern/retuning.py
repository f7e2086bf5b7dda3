"""The same hardware at another frequency, or with its beam moved."""

import math
from dataclasses import replace

import numpy as np

from arraysmith.base.directions import HALF_POWER, Direction, direction_of, frames, normalised, unit_vectors
from arraysmith.base.trig import phasors
from arraysmith.model.array import Array
from arraysmith.model.element import ISOTROPIC, Element
from arraysmith.model.feed import DELAY
from arraysmith.model.geometry import geometry_of, visible_direction

_SQUINT_STEPS = 4  # Of Gauss-Newton on the sphere.


def retuned(array: Array, ratio: float, wavelength: float | None = None, anew: bool = False) -> Array:
    """The same hardware at `ratio` times the frequency. `wavelength` names the new one exactly.

    The settings hold: phase shifters keep their phases, so the beam squints, and delay lines keep their delays.
    With `anew` the beam is steered again at the new frequency, which is what ideal true delay does.
    """
    if ratio == 1 and not anew:
        return array
    moved = array.replace(
        positions=array.positions * ratio,
        element=array.element.scaled(ratio),
        wavelength=wavelength or (array.wavelength and array.wavelength / ratio),
        terminated=array.terminated and array.terminated.scaled(ratio),
    )
    if (aim := array.aim) is None:
        return moved
    beam = replace(array.beam, unsteered=array.unsteered())
    if anew:
        others = tuple(_moved(array, other, aim, aim, 1 / ratio) for other in beam.others)
        return moved.pointed(array.unsteered(), aim, others=others)
    if array.feed and beam.codes and array.feed.has_delays:
        drive = np.abs(array.weights).max() / np.abs(array.feed.deliver(beam.codes)).max()
        weights = drive * array.feed.deliver(beam.codes, ratio)
        beam = replace(beam, codes=beam.codes | {DELAY: beam.codes[DELAY] * ratio})
        moved = moved.replace(weights=weights, beam=beam)
        if array.feed.holds_its_aim:
            return moved
    aim, *others_squinted = (_squinted(array, each, ratio) for each in (aim, *beam.others))
    return moved.replace(aim=aim, beam=replace(beam, others=tuple(others_squinted)))


def at_wavelength(array: Array, wavelength: float | None) -> Array:
    """The same hardware and settings at this wavelength. An array with no size takes it from the wavelength."""
    if wavelength is None or wavelength == array.wavelength:
        return array
    if array.wavelength is None or math.isclose(array.wavelength, wavelength, rel_tol=1e-13):
        return array.replace(wavelength=wavelength)
    return retuned(array, array.wavelength / wavelength, wavelength)


def shifted(array: Array, aim: Direction) -> Array:
    """With the whole pattern moved to `aim`: only the steering changes, so nulls and further beams move along."""
    assert array.aim is not None
    others = tuple(_moved(array, other, array.aim, aim, 1.0) for other in array.beam.others)
    return array.pointed(array.unsteered(), aim, others=others)


def _squinted(array: Array, lobe: Direction, ratio: float) -> Direction:
    """Where a lobe goes at `ratio` times the frequency, if the phases hold.

    On a line or plane its direction cosines shrink by that ratio. A curved array's lobe goes to the u that leaves the
    least phase error, r·u − u₀, over the aperture. It keeps its name while it still covers its old direction.
    """
    if geometry_of(array.positions).kind != "volume":
        return _moved(array, lobe, None, None, 1 / ratio)
    amplitudes, start = np.abs(array.weights), unit_vectors(*lobe)
    spread = array.positions - amplitudes @ array.positions / amplitudes.sum()
    moments, towards = spread.T @ (amplitudes[:, None] * spread), start
    for _ in range(_SQUINT_STEPS):
        tangents = frames(towards)[:2]
        step = np.linalg.lstsq(tangents @ moments @ tangents.T, tangents @ moments @ (start / ratio - towards))[0]
        towards = normalised(towards + step @ tangents)
    before, after = (abs(amplitudes @ phasors(spread @ (ratio * each - start))) for each in (start, towards))
    return direction_of(towards) if before < HALF_POWER * after else lobe


def _moved(array: Array, lobe: Direction, old: Direction | None, new: Direction | None, scale: float) -> Direction:
    """The lobe's direction cosines along the aperture, less `old`'s, are scaled and added to `new`'s."""
    geometry, towards = geometry_of(array.positions), unit_vectors(*lobe)
    cosines = (towards - (unit_vectors(*old) if old else 0)) * scale + (unit_vectors(*new) if new else 0)
    if geometry.kind in ("point", "volume"):
        return direction_of(cosines) if new and cosines.any() else lobe
    return direction_of(visible_direction(geometry, cosines, towards))


def ideal(array: Array, element: Element = ISOTROPIC) -> Array:
    """The same beam from uncoupled elements of this kind."""
    plain = array.replace(element=element, ports=None, terminated=None)
    return plain if array.aim is None else plain.pointed(array.unsteered(), array.aim)
