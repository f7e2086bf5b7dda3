"""Reads the command off a bare table of weights. This is the one place where an aim is guessed.

A beam that is steered to u₀ has the weights wₙ = aₙ exp(−j2π pₙ·u₀), and the unsteered weights aₙ of a sum or
difference beam are real. So likely directions u₀ are tried in turn, and the first that leaves real aₙ is the aim.
Turned elements may also carry phases that align their polarisations, so the aₙ are tried with and without those.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from arraysmith.analysis.beam import find_beam, sign_change
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import HALF_POWER, ZENITH, Direction, direction_of, unit_vectors
from arraysmith.base.notices import Notice
from arraysmith.base.trig import phasors
from arraysmith.model.array import Array
from arraysmith.model.beam import BeamKind
from arraysmith.model.geometry import Geometry, geometry_of, visible_direction
from arraysmith.model.orientation import polarization_phasors
from arraysmith.model.steering import in_phase, plane_wave

_MOST_RMS_RAD = math.radians(0.5)  # Phases that were rounded to whole degrees still count as a plane.
_POLARIZATION_FITS = 8  # Of the aim and the polarisation phases in turn; each fit gains about a digit.
# The beam is sought in clusters of these many elements, and a larger one only within this radius. They were set by
# trial: a larger cluster has fewer grating lobes, but takes longer to chart.
_CLUSTER, _MOST_FOR_WHOLE, _WIDEST_CLUSTER_WL = 48, 2000, 50
_COHERENT_LEVEL = 0.999  # A cluster whose pattern reaches this has plane phases, to about 2.5° RMS.
# The balance |Σa|/Σ|a| is 1 for weights of one sign, and 0 for two equal halves. These limits were set by trial.
_LEAST_SUM_BALANCE, _MOST_DIFFERENCE_BALANCE = 0.5, 0.1
_MOST_ON_WRONG_SIDE = 0.02  # The share of a difference beam's Σ|a| that may have the other half's sign.


def with_stated_unsteered(array: Array) -> Array:
    """The array with its unsteered weights stored, if it states its aim and is plainly steered to it."""
    if array.aim is None or array.beam.unsteered is not None:
        return array
    unsteered = array.weights * plane_wave(array, array.aim).conj()
    return array.replace(beam=replace(array.beam, unsteered=unsteered)) if in_phase(unsteered) else array


def with_command(array: Array) -> Array:
    """The array with its aim and unsteered weights stored, as far as its phases tell them. Its weights are kept."""
    array = _with_inferred_aim(with_stated_unsteered(array))
    if array.aim is None or array.beam.unsteered is not None:
        return array
    # Weights that were made before the element was chosen hold only the plane wave.
    unsteered = max(_unsteered_choices(array, array.aim), key=_phase_coherence)
    return array.replace(beam=replace(array.beam, unsteered=unsteered))


def _phase_coherence(weights: np.ndarray) -> float:
    """A score that is high for weights of one phase. Its second term also rewards those that differ only in sign."""
    return abs(weights.sum()) + math.sqrt(abs((weights * weights).sum()))


def with_aim(array: Array) -> tuple[Array, list[str]]:
    """The array with an aim in any case, and a warning if that took a guess."""
    array = with_command(array)
    if array.aim is not None:
        return array, []
    aim = _peak(array)[0]
    unsteered = array.weights * array.steering(aim).conj()
    return array.replace(aim=aim, beam=replace(array.beam, unsteered=unsteered)), [guessed_aim(aim)]


def guessed_aim(aim: Direction) -> Notice:
    """The warning that this aim is only the pattern's peak."""
    return Notice(
        "guessed-aim",
        "The array does not say where it is aimed, and its phases are no plane: the pattern's peak, "
        "θ {:.2f}°, φ {:.2f}°, is a guess at the aim.".format(*aim),
    )


def _peak(array: Array) -> tuple[Direction, float]:
    """The direction and the level of the pattern's maximum, for an array with no aim."""
    sky = Sky(array)
    beam = find_beam(sky)
    return sky.direction(beam.vector), beam.level


def _unsteered_choices(array: Array, aim: Direction) -> list[np.ndarray]:
    """The weights less all their steering; and then less the plane wave alone, where the two differ."""
    less_plane_wave = array.weights * plane_wave(array, aim).conj()
    aligning = polarization_phasors(array, aim)
    if aligning is None:
        return [less_plane_wave]
    return [less_plane_wave * aligning.conj(), less_plane_wave]


def _has_port_patterns(array: Array) -> bool:
    return bool(array.ports and array.ports.patterns)


def _with_inferred_aim(array: Array) -> Array:
    """The array with an aim, if its phases are those of a steered beam."""
    if array.aim is not None:
        return array
    if array.roles is not None:  # One plane through the phases of both sides leaves the least doubt.
        found = _with_inferred_aim(array.replace(roles=None))
        return array.replace(aim=found.aim, beam=found.beam)
    for direction in _likely_aims(array):
        choices = _unsteered_choices(array, direction)
        tried = choices[:1] if _has_port_patterns(array) else choices
        for unsteered in tried:
            kind = _kind_of(array.positions, unsteered)
            if kind is None:
                continue
            aimed = array.replace(aim=direction, beam=replace(array.beam, kind=kind, inferred=direction != ZENITH))
            # The phases of turned elements can fit a plane by chance, towards where the fields do not add up.
            is_certain = len(choices) == 1 or (unsteered is choices[0] and in_phase(unsteered))
            if is_certain or find_beam(Sky(aimed)).level_at_aim > HALF_POWER * _peak(array)[1]:
                return aimed
    return array


def _kind_of(positions: np.ndarray, unsteered: np.ndarray) -> BeamKind | None:
    """The kind of beam that these weights make, or None if it is neither a sum nor a difference beam.

    Real weights that mostly have one sign are a sum beam, and two halves of opposite sign a difference beam.
    """
    driven = unsteered != 0
    positions, weights = positions[driven], unsteered[driven]
    weights = weights / np.exp(1j * np.angle(weights[np.abs(weights).argmax()]))
    if np.linalg.norm(weights.imag) > _MOST_RMS_RAD * np.linalg.norm(weights):
        return None
    total = np.abs(weights).sum()
    balance = abs(weights.real.sum()) / total
    if balance > _LEAST_SUM_BALANCE:
        return "sum"
    along = (positions - positions.mean(axis=0)) @ sign_change(positions, weights)
    on_wrong_side = np.abs(weights)[weights.real * along < 0].sum() / total
    if balance < _MOST_DIFFERENCE_BALANCE and on_wrong_side < _MOST_ON_WRONG_SIDE:
        return "difference"
    return None


def _likely_aims(array: Array) -> Iterator[Direction]:
    """The aims that the phases alone suggest, and then one that allows for the elements' polarisations."""
    driven = array.weights != 0
    if not _has_port_patterns(array):
        yield from _aims_from_phases(array.subset(driven))
    elif in_phase(array.weights):  # Nobody has steered these ports.
        return
    if polarization_phasors(array, ZENITH) is None:
        return
    aim = _peak(array)[0]
    geometry = geometry_of(array.positions[driven])
    for _ in range(_POLARIZATION_FITS):
        unaligned = array.replace(weights=_unsteered_choices(array, aim)[0] * plane_wave(array, aim))
        aim = _fitted_aim(unaligned.subset(driven), geometry, unit_vectors(*aim))
    yield aim


def _aims_from_phases(array: Array) -> Iterator[Direction]:
    """The beams of clusters about the strongest element, each then fitted to the whole array; and the zenith.

    A compact cluster has a wide beam that is quick to find, and lies within one half of a difference beam.
    """
    is_real = np.abs((array.weights / array.weights[0]).imag).max() < 1e-9
    if is_real:
        yield ZENITH
    count = len(array)
    strongest = array.positions[np.abs(array.weights).argmax()]
    nearest = np.argsort(np.linalg.norm(array.positions - strongest, axis=1))
    geometry = geometry_of(array.positions)
    sizes = (min(count, _CLUSTER), min(max(count // 4, 2), _CLUSTER), min(count, _MOST_FOR_WHOLE))
    for size in dict.fromkeys(sizes):
        cluster = nearest[:size]
        sky = Sky(Array(array.positions[cluster], np.exp(1j * np.angle(array.weights[cluster]))))
        if size > _CLUSTER and sky.radius > _WIDEST_CLUSTER_WL:
            break
        beam = find_beam(sky)
        if beam.level > _COHERENT_LEVEL:
            yield _fitted_aim(array, geometry, beam.vector @ sky.axes)
    yield ZENITH


def _fitted_aim(array: Array, geometry: Geometry, towards: np.ndarray) -> Direction:
    """The aim near the unit vector `towards`, by weighted least squares on the phases that it leaves.

    The phasors are squared, so that a weight's sign does not count as a phase.
    """
    amplitudes = np.abs(array.weights)
    centred = array.positions - array.positions.mean(axis=0)
    residuals = (array.weights / amplitudes * phasors(centred @ towards)) ** 2
    turns = np.angle(residuals * np.conj(residuals @ amplitudes)) / (4 * np.pi)
    terms = np.c_[centred, np.ones(len(centred))]
    phase_slope = np.linalg.lstsq(terms * amplitudes[:, None], turns * amplitudes, rcond=1e-9)[0][:3]
    fitted = towards - phase_slope
    if geometry.kind == "volume" or geometry.extents[1] > 1e-6:
        return direction_of(fitted)
    # The phases of a line or a plane leave a part of the direction open, so take the side that the elements face.
    faces = geometry.normal if array.normals is None else array.normals.mean(axis=0)
    return direction_of(visible_direction(geometry, fitted, faces))
