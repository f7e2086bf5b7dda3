"""Runs one step of a recipe: a layout, an excitation or a feed's choice of subarrays."""

from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.analysis.aim import with_aim
from arraysmith.base.directions import ZENITH, Direction, checked_direction
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import Notice
from arraysmith.base.parameters import Parameters, SignedDirection, option
from arraysmith.base.quantities import Wave
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.methods.feeds.settings import feed_of
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array
from arraysmith.model.feed import Feed, Groups
from arraysmith.model.method import Method, Result, Setting, Step, find_method
from arraysmith.model.terminated import in_use
from arraysmith.pattern.wires import solve_wires

BEFORE_THE_FEED = Notice("before-feed", "The excitation's own figures are those before the feed changes its weights.")
_SAME_WEIGHTS = 1e-6  # A feed that changes the weights by a smaller share than this has only rounded them.


class _Steering(Parameters):
    """A beam direction as a parameter, so that it is checked and refused like any other."""

    steer: SignedDirection = option(ZENITH, "Beam", "The beam direction, θ and φ.")


def layout_step(
    method: Method, values: dict[str, Any], preset: str | None = None, wave: Wave | None = None
) -> tuple[Step, Direction]:
    """The step that these values describe, and the beam direction.

    Every layout accepts `steer` among its values, but only the few that depend on it keep it in their step.
    """
    values = dict(values)
    given = values.pop("steer", None)
    if not given and preset:
        given = method.preset(preset).steer
    steer = checked_aim(given or ZENITH) or ZENITH
    if "steer" in method.parameters.model_fields:
        values["steer"] = steer
    return method.step(values, preset, wave), steer


def make_layout(step: Step, job: Job, start: Array | None = None, setting: Setting | None = None) -> Result:
    """The layout that the step makes, pointing at its own `steer` parameter or else at +z.

    `start` is an array for an optimiser to improve on, and `setting` is what the method may need of the design.
    """
    method = find_method(LAYOUTS, step.method)
    parameters = method.parameters.checked(step.parameters)
    if start is not None and not (method.can_continue and method.is_slow(parameters)):
        raise InputError("only an optimiser can continue from a design", "start")
    keywords: dict[str, Any] = {}
    if start is not None:
        keywords["start"] = start
    if method.needs_setting:
        keywords["setting"] = setting or Setting()
    result = method.run(parameters, job, **keywords)
    return replace(result, array=result.array.steered(*getattr(parameters, "steer", ZENITH)))


def with_coupling_solved(array: Array, job: Job | None) -> Array:
    """The same array, once its coupling has been solved or checked: here that can report its progress and faults."""
    if array.element.kind == "wire-dipole":
        solve_wires(array, job)
    elif array.ports:
        array.ports.check_frequency(array.wave.frequency or 0.0)
    return array


def run_excitation(step: Step, array: Array, job: Job, enabled: np.ndarray | None = None) -> Result:
    """The array with the excitation's weights, set on its feed. It is solved for the enabled, active elements."""
    method = find_method(EXCITATIONS, step.method)
    parameters = method.parameters.checked(step.parameters)
    aimed, notes = with_aim(with_coupling_solved(array, job))
    feed = aimed.feed
    aimed = aimed.fed_by(None)
    assert aimed.aim is not None
    used = aimed.active(aimed.aim)
    if enabled is not None:
        used = used & enabled
    if not used.any():
        raise InputError("every element that faces the beam is disabled", "active_within")
    for_subarrays = bool(feed and feed.is_shared and method.solves_subarrays)
    start = aimed.replace(feed=feed) if for_subarrays else aimed
    result = method.run(in_use(start, used), parameters, job)
    fed = on_whole_layout(result.array, aimed, used, feed).fed_by(feed)
    is_fed_as_solved = for_subarrays and np.allclose(fed.weights[used], result.array.weights, rtol=_SAME_WEIGHTS)
    if not is_fed_as_solved:
        notes += notes_on_feed(step, fed)
    columns = {name: _filled(values, used) for name, values in result.columns.items()}
    return replace(result, array=fed, warnings=[*notes, *result.warnings], columns=columns)


def notes_on_feed(step: Step, fed: Array) -> list[str]:
    """A warning if the feed changes the weights that this excitation's own figures of the pattern are for."""
    has_pattern_figures = not EXCITATIONS[step.method].is_fixed or fed.beam.keeps_phases
    if fed.feed and has_pattern_figures and not np.allclose(fed.weights, fed.fed_by(None).weights, rtol=_SAME_WEIGHTS):
        return [BEFORE_THE_FEED]
    return []


def on_whole_layout(part: Array, whole: Array, used: np.ndarray, feed: Feed | None) -> Array:
    """The `whole` array, with no feed, given the wanted weights of the `part` of it that is `used`.

    The others get a weight too, for when they are switched on again: their subarray's, if the feed shares one.
    Otherwise it is the mean amplitude, in phase with the beam.
    """
    assert part.aim is not None
    whole = whole.replace(aim=part.aim, beam=replace(part.beam, unsteered=None), feed=None)
    steering = whole.steering(part.aim)
    weights = _filled(part.weights, used)
    unsteered = weights * steering.conj()
    if not used.all():
        spare = np.abs(unsteered[used]).mean() * np.exp(1j * np.angle(unsteered.sum()))
        if feed and feed.is_shared:
            groups = Groups(whole.subarrays, len(whole))
            is_subarray_used = groups.mean(used.astype(float)) > 0
            spare = np.where(is_subarray_used, _unsteered_of_subarrays(groups, weights, steering, used), spare)
        unsteered = np.where(used, unsteered, spare)
        weights = np.where(used, weights, unsteered * steering * whole.active(part.aim))
    return whole.replace(weights=weights, beam=replace(whole.beam, unsteered=unsteered))


def _unsteered_of_subarrays(groups: Groups, weights: np.ndarray, steering: np.ndarray, used: np.ndarray) -> np.ndarray:
    """For each element, the unsteered weight that matches the `used` elements of its subarray."""
    shared = groups.mean(weights, used)
    if np.allclose(shared[used], weights[used]):  # The excitation has already given each subarray one weight.
        return shared * steering.conj()
    unsteered = weights * steering.conj()
    return groups.mean(np.abs(unsteered), used) * np.exp(1j * np.angle(groups.mean(unsteered, used)))


def _filled(values: np.ndarray, used: np.ndarray) -> np.ndarray:
    """The values of the `used` elements in their places among all elements, with zeros for the others."""
    filled = np.zeros(len(used), values.dtype)
    filled[used] = values
    return filled


def find_subarrays(step: Step, array: Array, job: Job, start: np.ndarray | None = None) -> Result:
    """The array with the subarrays that a feed's step gives it.

    `start` numbers subarrays for a search to improve on.
    """
    method = find_method(FEEDS, step.method)
    parameters = method.parameters.checked(step.parameters)
    feed_of(parameters)  # Refuses contradictions before any search.
    if start is not None and not method.can_continue:
        raise InputError("only an optimiser can continue from a design", "start")
    if method.is_slow(parameters):  # A search needs the amplitudes of the beam.
        array = with_aim(array)[0].fed_by(None)
    if start is None:
        return method.run(array, parameters, job)
    return method.run(array, parameters, job, start=start)


def feed_in(step: Step) -> Feed:
    """The beamformer that a feed's step describes."""
    return feed_of(FEEDS[step.method].parameters.checked(step.parameters))


def checked_aim(steer: Any) -> Direction | None:
    """The direction (θ, φ) in degrees that a user has given as `steer`; None if none was given."""
    return None if steer is None else checked_direction(*_Steering.checked({"steer": steer}).steer)
