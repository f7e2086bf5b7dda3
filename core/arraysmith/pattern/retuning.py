"""The same hardware at another frequency, or with its beam moved.

At r times the frequency, positions in wavelengths are r times as large. Phases that were set for u₀ then leave the
error 2π p·(r·u − u₀) towards u. On a line or a plane that vanishes where the direction cosines along the aperture are
those of u₀/r, so the beam squints. Delay lines scale their phases by r too, and keep the beam on its aim.
"""

import math
from dataclasses import replace

import numpy as np

from arraysmith.base.directions import HALF_POWER, Direction, direction_of, frames, normalised, unit_vectors
from arraysmith.base.trig import phasors
from arraysmith.model.array import Array
from arraysmith.model.element import ISOTROPIC, Element
from arraysmith.model.feed import DELAY
from arraysmith.model.geometry import geometry_of, visible_direction
from arraysmith.model.virtual import on_sides

_SQUINT_STEPS = (
    4  # Gauss-Newton steps on the sphere. The phase error is nearly linear in the squint, so few are needed.
)


def retuned(array: Array, ratio: float, wavelength: float | None = None, anew: bool = False) -> Array:
    """The same hardware at `ratio` times the frequency. `wavelength` names the new one exactly.

    The settings hold: phase shifters keep their phases, so the beam squints, and delay lines keep their delays.
    With `anew` the beam is steered again at the new frequency, which is what ideal true delay does.
    """
    if ratio == 1 and not anew:
        return array
    if array.channels:
        return on_sides(array, lambda side: retuned(side, ratio, wavelength, anew))
    moved = array.replace(
        footprints=None if array.footprints is None else array.footprints * ratio,
        positions=array.positions * ratio,
        element=array.element.scaled(ratio),
        wavelength=wavelength or (array.wavelength and array.wavelength / ratio),
        terminated=array.terminated and array.terminated.scaled(ratio),
    )
    aim = array.aim
    if aim is None:
        return moved
    beam = replace(array.beam, unsteered=array.unsteered())
    if anew:
        others = tuple(_lobe_moved(array, other, aim, aim, 1 / ratio) for other in beam.others)
        return moved.pointed(array.unsteered(), aim, others=others)
    if array.feed and beam.codes and array.feed.has_delays:
        drive = np.abs(array.weights).max() / np.abs(array.feed.deliver(beam.codes)).max()  # Keeps the weights' scale.
        weights = drive * array.feed.deliver(beam.codes, ratio)
        beam = replace(beam, codes=beam.codes | {DELAY: beam.codes[DELAY] * ratio})
        moved = moved.replace(weights=weights, beam=beam)
        if array.feed.holds_its_aim:
            return moved
    others = tuple(_squinted(array, other, ratio) for other in beam.others)
    return moved.replace(aim=_squinted(array, aim, ratio), beam=replace(beam, others=others))


def at_wavelength(array: Array, wavelength: float | None) -> Array:
    """The same hardware and settings at this wavelength. An array with no size takes it from the wavelength."""
    if wavelength is None or wavelength == array.wavelength:
        return array
    if array.wavelength is None or math.isclose(array.wavelength, wavelength, rel_tol=1e-13):
        return array.replace(wavelength=wavelength)
    return retuned(array, array.wavelength / wavelength, wavelength)


def shifted(array: Array, aim: Direction) -> Array:
    """The array with its whole pattern moved to `aim`. Only the steering changes, so nulls and beams move too."""
    assert array.aim is not None
    if array.channels:
        return on_sides(array, lambda side: shifted(side, aim))
    others = tuple(_lobe_moved(array, other, array.aim, aim, 1.0) for other in array.beam.others)
    return array.pointed(array.unsteered(), aim, others=others)


def _squinted(array: Array, lobe: Direction, ratio: float) -> Direction:
    """Where a lobe goes at `ratio` times the frequency, if the phases hold.

    On a line or plane its direction cosines shrink by that ratio. A curved array's lobe goes to the u that leaves the
    least squared phase error, Σ |w| (p·(r·u − u₀))². It keeps its old direction while that is still within its
    half-power width.
    """
    if geometry_of(array.positions).kind != "volume":
        return _lobe_moved(array, lobe, None, None, 1 / ratio)
    amplitudes, start = np.abs(array.weights), unit_vectors(*lobe)
    offsets = array.positions - amplitudes @ array.positions / amplitudes.sum()
    second_moments = offsets.T @ (amplitudes[:, None] * offsets)
    towards = start
    for _ in range(_SQUINT_STEPS):
        tangents = frames(towards)[:2]
        projected = tangents @ second_moments
        step = np.linalg.lstsq(projected @ tangents.T, projected @ (start / ratio - towards))[0]
        towards = normalised(towards + step @ tangents)
    level_at_start = abs(amplitudes @ phasors(offsets @ (ratio * start - start)))
    level_at_peak = abs(amplitudes @ phasors(offsets @ (ratio * towards - start)))
    return direction_of(towards) if level_at_start < HALF_POWER * level_at_peak else lobe


def _lobe_moved(array: Array, lobe: Direction, old: Direction | None, new: Direction | None, scale: float) -> Direction:
    """Where a lobe goes when the aim moves from `old` to `new`, and offsets from the aim are multiplied by `scale`.

    That is (lobe − old)·scale + new, in direction cosines along the aperture. An aim of None stands for no steering.
    """
    geometry, towards = geometry_of(array.positions), unit_vectors(*lobe)
    old_steering = unit_vectors(*old) if old else np.zeros(3)
    new_steering = unit_vectors(*new) if new else np.zeros(3)
    cosines = (towards - old_steering) * scale + new_steering
    if geometry.kind in ("point", "volume"):
        return direction_of(cosines) if new and cosines.any() else lobe
    return direction_of(visible_direction(geometry, cosines, towards))


def ideal(array: Array, element: Element = ISOTROPIC) -> Array:
    """The same beam from uncoupled elements of this kind."""
    if array.channels:
        return on_sides(array, lambda side: ideal(side, element))
    plain = array.replace(element=element, ports=None, terminated=None)
    return plain if array.aim is None else plain.pointed(array.unsteered(), array.aim)
