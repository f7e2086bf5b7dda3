"""Reads the command off a bare table of weights. This is the one place where an aim is guessed."""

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
_CLUSTER = 48
_MOST_FOR_WHOLE = 2000
_FITS = 8  # Of the aim and the polarisation phases in turn; each fit gains about a digit.


def with_stated_form(array: Array) -> Array:
    """With its unsteered weights stored, if it states its aim and is plainly steered to it."""
    if array.aim is None or array.beam.unsteered is not None:
        return array
    form = array.weights * plane_wave(array, array.aim).conj()
    return array.replace(beam=replace(array.beam, unsteered=form)) if in_phase(form) else array


def with_command(array: Array) -> Array:
    """With its aim and its unsteered weights stored, as far as its phases tell them. The weights stay as they are."""
    array = _with_inferred_aim(with_stated_form(array))
    if array.aim is None or array.beam.unsteered is not None:
        return array
    # Weights that were made before the element was chosen hold only the plane wave.
    form = max(_forms(array, array.aim), key=lambda form: abs(form.sum()) + math.sqrt(abs((form * form).sum())))
    return array.replace(beam=replace(array.beam, unsteered=form))


def with_aim(array: Array) -> tuple[Array, list[str]]:
    """Aimed in any case, with a warning if that took a guess."""
    array = with_command(array)
    if array.aim is not None:
        return array, []
    aim = _peak(array)[0]
    warning = Notice(
        "guessed-aim",
        "The array does not say where it is aimed, and its phases are no plane: the pattern's peak, "
        "θ {:.2f}°, φ {:.2f}°, is a guess at the aim.".format(*aim),
    )
    form = array.weights * array.steering(aim).conj()
    return array.replace(aim=aim, beam=replace(array.beam, unsteered=form)), [warning]


def _peak(array: Array) -> tuple[Direction, float]:
    """The direction and the level of the pattern's maximum, for an array with no aim."""
    sky = Sky(array)
    beam = find_beam(sky)
    return sky.direction(beam.vector), beam.level


def _forms(array: Array, aim: Direction) -> list[np.ndarray]:
    """The weights less their steering; and less the plane wave alone, where the two differ."""
    plain, own = array.weights * plane_wave(array, aim).conj(), polarization_phasors(array, aim)
    return [plain] if own is None else [plain * own.conj(), plain]


def _with_inferred_aim(array: Array) -> Array:
    """Aimed, if the phases are those of a steered beam."""
    if array.aim is not None:
        return array
    for direction in _likely_aims(array):
        forms = _forms(array, direction)
        for form in forms[:1] if array.ports and array.ports.patterns else forms:
            if (kind := _kind_of(array.positions, form)) is None:
                continue
            aimed = array.replace(aim=direction, beam=replace(array.beam, kind=kind, inferred=direction != ZENITH))
            # The phases of turned elements can fit a plane by chance, towards where the fields do not add up.
            is_certain = len(forms) == 1 or (form is forms[0] and in_phase(form))
            if is_certain or find_beam(Sky(aimed)).level_at_aim > HALF_POWER * _peak(array)[1]:
                return aimed
    return array


def _kind_of(positions: np.ndarray, form: np.ndarray) -> BeamKind | None:
    """Real weights that mostly have one sign are a sum beam, and two halves of opposite sign a difference beam."""
    positions, form = positions[form != 0], form[form != 0]
    form = form / np.exp(1j * np.angle(form[np.abs(form).argmax()]))
    if np.linalg.norm(form.imag) > _MOST_RMS_RAD * np.linalg.norm(form):
        return None
    total = np.abs(form).sum()
    balance = abs(form.real.sum()) / total
    if balance > 0.5:
        return "sum"
    along = (positions - positions.mean(axis=0)) @ sign_change(positions, form)
    on_wrong_side = np.abs(form)[form.real * along < 0].sum() / total
    return "difference" if balance < 0.1 and on_wrong_side < 0.02 else None


def _likely_aims(array: Array) -> Iterator[Direction]:
    """Those that the phases alone suggest, and then one that allows for the elements' polarisations."""
    driven = array.weights != 0
    if not (array.ports and array.ports.patterns):
        yield from _candidates(array.subset(driven))
    elif in_phase(array.weights):  # Nobody has steered these ports.
        return
    if polarization_phasors(array, ZENITH) is None:
        return
    aim, geometry = _peak(array)[0], geometry_of(array.positions[driven])
    for _ in range(_FITS):
        without_own = array.replace(weights=_forms(array, aim)[0] * plane_wave(array, aim))
        aim = _fitted(without_own.subset(driven), geometry, unit_vectors(*aim))
    yield aim


def _candidates(array: Array) -> Iterator[Direction]:
    """A compact cluster has a wide beam that is quick to find, and lies within one half of a difference beam."""
    if np.abs((array.weights / array.weights[0]).imag).max() < 1e-9:
        yield ZENITH
    count = len(array)
    nearest = np.argsort(np.linalg.norm(array.positions - array.positions[np.abs(array.weights).argmax()], axis=1))
    geometry = geometry_of(array.positions)
    for size in dict.fromkeys((min(count, _CLUSTER), min(max(count // 4, 2), _CLUSTER), min(count, _MOST_FOR_WHOLE))):
        cluster = nearest[:size]
        sky = Sky(Array(array.positions[cluster], np.exp(1j * np.angle(array.weights[cluster]))))
        if size > _CLUSTER and sky.radius > 50:
            break
        beam = find_beam(sky)
        if beam.level > 0.999:
            yield _fitted(array, geometry, beam.vector @ sky.axes)
    yield ZENITH


def _fitted(array: Array, geometry: Geometry, towards: np.ndarray) -> Direction:
    """Least squares on the phases that are left, taken modulo half a turn."""
    amplitudes, centred = np.abs(array.weights), array.positions - array.positions.mean(axis=0)
    left = (array.weights / amplitudes * phasors(centred @ towards)) ** 2
    turns = np.angle(left * np.conj(left @ amplitudes)) / (4 * np.pi)
    terms = np.c_[centred, np.ones(len(centred))]
    fitted = towards - np.linalg.lstsq(terms * amplitudes[:, None], turns * amplitudes, rcond=1e-9)[0][:3]
    if geometry.kind == "volume" or geometry.extents[1] > 1e-6:
        return direction_of(fitted)
    faces = geometry.normal if array.normals is None else array.normals.mean(axis=0)
    return direction_of(visible_direction(geometry, fitted, faces))
