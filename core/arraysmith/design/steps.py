"""Runs one layout or excitation method."""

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


class _Steering(Parameters):
    steer: SignedDirection = option(ZENITH, "Beam", "The beam direction, θ and φ.")


def layout_step(
    method: Method, values: dict[str, Any], preset: str | None = None, wave: Wave | None = None
) -> tuple[Step, Direction]:
    """The step, and the beam direction: `steer` is open to every layout, though few depend on it."""
    steer = values.get("steer") or (preset and method.preset(preset).steer) or ZENITH
    values = {name: value for name, value in values.items() if name != "steer"}
    steer = checked_aim(steer) or ZENITH
    step = method.step(values | {"steer": steer} if "steer" in method.parameters.model_fields else values, preset, wave)
    return step, steer


def make_layout(step: Step, job: Job, start: Array | None = None, setting: Setting | None = None) -> Result:
    """The layout, pointing at its own `steer` parameter or else at +z."""
    method = find_method(LAYOUTS, step.method)
    parameters = method.parameters.checked(step.parameters)
    if start is not None and not (method.can_continue and method.is_slow(parameters)):
        raise InputError("only an optimiser can continue from a design", "start")
    more: dict[str, Any] = {} if start is None else {"start": start}
    result = method.run(parameters, job, **more, **{"setting": setting or Setting()} if method.needs_setting else {})
    return replace(result, array=result.array.steered(*getattr(parameters, "steer", ZENITH)))


def with_coupling_solved(array: Array, job: Job | None) -> Array:
    """Coupling is worked out now, where it can report its progress and its faults."""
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
    feed, aimed = aimed.feed, aimed.fed_by(None)
    assert aimed.aim is not None
    used = aimed.active(aimed.aim) & (True if enabled is None else enabled)
    if not used.any():
        raise InputError("every element that faces the beam is disabled", "active_within")
    for_subarrays = bool(feed and feed.is_shared and method.solves_subarrays)
    result = method.run(in_use(aimed.replace(feed=feed) if for_subarrays else aimed, used), parameters, job)
    fed = on_whole_layout(result.array, aimed, used, feed).fed_by(feed)
    if not (for_subarrays and np.allclose(fed.weights[used], result.array.weights, rtol=1e-6)):
        notes += notes_on_feed(step, fed)
    columns = {name: _filled(values, used) for name, values in result.columns.items()}
    return replace(result, array=fed, warnings=[*notes, *result.warnings], columns=columns)


def notes_on_feed(step: Step, fed: Array) -> list[str]:
    """Says so if the feed changes the weights that this excitation's own figures of the pattern are for."""
    has_levels = not EXCITATIONS[step.method].is_fixed or fed.beam.keeps_phases
    if fed.feed and has_levels and not np.allclose(fed.weights, fed.fed_by(None).weights, rtol=1e-6):
        return [BEFORE_THE_FEED]
    return []


def on_whole_layout(part: Array, whole: Array, used: np.ndarray, feed: Feed | None) -> Array:
    """The `whole` array, with no feed, given the wanted weights of the `part` of it that is `used`.

    The others get a weight too, for when they are switched on again: their subarray's, if the feed shares one.
    Otherwise it is the mean amplitude, in phase with the beam.
    """
    assert part.aim is not None
    whole = whole.replace(aim=part.aim, beam=replace(part.beam, unsteered=None), feed=None)
    phases, weights = whole.steering(part.aim), _filled(part.weights, used)
    form = weights * phases.conj()
    if not used.all():
        spare = np.abs(form[used]).mean() * np.exp(1j * np.angle(form.sum()))
        if feed and feed.is_shared:
            groups = Groups(whole.subarrays, len(whole))
            shared = groups.mean(weights, used)
            if np.allclose(shared[used], part.weights):
                own = shared * phases.conj()
            else:
                own = groups.mean(np.abs(form), used) * np.exp(1j * np.angle(groups.mean(form, used)))
            spare = np.where(groups.mean(used * 1.0) > 0, own, spare)
        form = np.where(used, form, spare)
        weights = np.where(used, weights, form * phases * whole.active(part.aim))
    return whole.replace(weights=weights, beam=replace(whole.beam, unsteered=form))


def _filled(values: np.ndarray, used: np.ndarray) -> np.ndarray:
    filled = np.zeros(len(used), values.dtype)
    filled[used] = values
    return filled


def find_subarrays(step: Step, array: Array, job: Job, start: np.ndarray | None = None) -> Result:
    method = find_method(FEEDS, step.method)
    parameters = method.parameters.checked(step.parameters)
    feed_of(parameters)  # Refuses contradictions before any search.
    if start is not None and not method.can_continue:
        raise InputError("only an optimiser can continue from a design", "start")
    if method.is_slow(parameters):  # A search needs the amplitudes of the beam.
        array = with_aim(array)[0].fed_by(None)
    return method.run(array, parameters, job, **{} if start is None else {"start": start})


def feed_in(step: Step) -> Feed:
    return feed_of(FEEDS[step.method].parameters.checked(step.parameters))


def checked_aim(steer: Any) -> Direction | None:
    return None if steer is None else checked_direction(*_Steering.checked({"steer": steer}).steer)
