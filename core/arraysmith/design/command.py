"""Works out a recipe's command: the wanted weights of every element, and the feed's settings for them.

All of it is done on the whole layout. Disabled elements are taken out only when the design is operated, so that
the others keep their settings.
"""

from dataclasses import replace

import numpy as np

from arraysmith.analysis.aim import with_aim, with_command, with_stated_unsteered
from arraysmith.base.directions import Direction
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import Notice, code_of
from arraysmith.design.element_settings import oriented
from arraysmith.design.recipe import Command, Recipe, StoredWeights
from arraysmith.design.steps import feed_in, find_subarrays, run_excitation
from arraysmith.model.array import Array
from arraysmith.model.feed import Feed
from arraysmith.model.method import Result
from arraysmith.model.steering import faces, in_phase, with_amplitudes_kept
from arraysmith.pattern.retuning import at_wavelength, shifted

PHASES_REPLACED = Notice(
    "phases-replaced",
    "Steering kept the amplitudes and replaced the phases, so nulls or further beams that they made are gone. "
    "--resteer shift moves them along.",
)
PHASES_STAND = Notice(
    "phases-stand",
    "The phases are kept as they stand, and are not those that steering gives these elements. --steer makes them "
    "anew, and so does any study that moves the beam.",
)
# Unit steering phasors that are closer than this count as equal, so that rounding never has a beam steered again.
_SAME_STEERING = 1e-6


def enabled_in(recipe: Recipe, layout: Result) -> np.ndarray:
    """For each element of the layout, whether it is in use."""
    enabled = np.ones(len(layout.array), bool)
    if max(recipe.hardware.disabled, default=0) >= len(enabled):
        raise InputError(f"there are only {len(enabled):,} elements", "disable")
    enabled[list(recipe.hardware.disabled)] = False
    if not enabled.any():
        raise InputError("at least one element must stay enabled")
    return enabled


def as_built(recipe: Recipe, layout: Result) -> Array:
    """Every element of the layout, with the recipe's element and stored weights, and no feed yet."""
    command = recipe.command
    array = with_stated_unsteered(layout.array)
    beam = replace(array.beam, polarization=command.beam_polarization, active_within=command.active_within, codes=None)
    hardware, speed = recipe.hardware, recipe.conditions.wave_speed
    array = array.replace(
        element=hardware.element, wave_speed=speed, beam=beam, feed=None, front_end=hardware.front_end
    )
    array = oriented(array, hardware.orientation)
    return array if command.weights is None else _with_stored_weights(array, command.weights)


def _with_stored_weights(array: Array, stored: StoredWeights) -> Array:
    """The array with a table's weights. With phases they replace its whole beam; without, only its amplitudes."""
    if len(stored.values) != len(array):
        raise InputError(f"{stored.name} has {len(stored.values):,} weights for {len(array):,} elements")
    beam = array.beam
    if stored.has_phases:
        return array.replace(weights=stored.values, aim=None, beam=replace(beam, kind="sum", others=(), unsteered=None))
    if beam.unsteered is not None:
        beam = replace(beam, unsteered=stored.values * np.exp(1j * np.angle(beam.unsteered)))
    return array.replace(weights=stored.values * np.exp(1j * np.angle(array.weights)), beam=beam)


def tiling_of(recipe: Recipe, layout: Result) -> Result:
    """The layout with the subarrays of the recipe's feed, and what was found in making them."""
    hardware = recipe.hardware
    if hardware.feed is None:
        return Result(layout.array)
    return hardware.tiling or find_subarrays(hardware.feed, as_built(recipe, layout), Job())


def feed_of_design(recipe: Recipe, layout: Result) -> Feed | None:
    """The recipe's feed, or else the one that came with the layout."""
    return feed_in(recipe.hardware.feed) if recipe.hardware.feed else layout.array.feed


def before_excitation(recipe: Recipe, layout: Result) -> Result:
    """The layout's own weights, steered as the recipe says and set on its feed."""
    command = recipe.command
    array = as_built(recipe, layout).replace(subarrays=tiling_of(recipe, layout).array.subarrays)
    is_table = array.beam.unsteered is None  # Its weights came with no command, so they hold as they stand.
    if command.keeps_stored_phases:  # Their aim must be read off them at the wavelength that they are meant for.
        array = at_wavelength(array, command.made_for)
    array = with_command(array)
    notes: list[str] = []
    if command.steer is None:
        array = _at_own_aim(array, command, layout.array, is_table)
    else:
        if _loses_phases_when_steered(array):
            notes.append(PHASES_REPLACED)
        array = with_amplitudes_kept(at_wavelength(array, command.made_for), command.steer)
    if feed := feed_of_design(recipe, layout):
        array, guesses = with_aim(array)
        array = array.fed_by(feed)
        notes += guesses
    return Result(array, warnings=notes + notes_on_phases(array), columns=layout.columns)


def _loses_phases_when_steered(array: Array) -> bool:
    """Whether the phases make something, such as a null or a further beam, that steering the amplitudes would lose."""
    has_no_phases = in_phase(array.weights) and not array.beam.others
    return not (has_no_phases or has_plain_phases(array) or array.beam.keeps_phases)


def _at_own_aim(array: Array, command: Command, in_layout: Array, is_table: bool) -> Array:
    """The array under a command that does not steer it, at the wavelength that the command is made for.

    A beam with an aim is steered there again, for the present elements. A table's phases stand, unless the wavelength
    or the beam's options differ from those that the array had `in_layout`.
    """
    tuned = at_wavelength(array, command.made_for)
    has_new_limit = command.active_within != in_layout.beam.active_within
    if array.aim is None:
        if has_new_limit and command.moved is None:
            raise InputError("needs a beam direction: steer the array", "active_within")
        return tuned
    has_new_options = has_new_limit or command.beam_polarization != in_layout.beam.polarization
    if is_table and not has_new_options and tuned is array:
        return array
    return shifted(tuned, array.aim)


def commanded_for(recipe: Recipe, layout: Result, job: Job) -> Result:
    """The whole layout with the weights that the recipe asks for, at the wavelength that they are made for."""
    start = before_excitation(recipe, layout)
    if recipe.command.excitation is None:
        return start
    result = run_excitation(recipe.command.excitation, start.array, job, enabled_in(recipe, layout))
    # The excitation makes phases of its own, so the warnings about those that it started from do not apply.
    guesses = [text for text in start.warnings if code_of(text) not in (PHASES_REPLACED.code, PHASES_STAND.code)]
    return replace(result, warnings=[*guesses, *result.warnings])


def on_new_hardware(commanded: Result, before: Recipe, recipe: Recipe, layout: Result) -> Result:
    """The same unsteered weights and aim on the recipe's hardware, whose elements are where they were `before`.

    The steering is worked out again only if the new elements need another, and the settings only for a new feed.
    """
    old, command = commanded.array, recipe.command
    beam = replace(old.beam, active_within=command.active_within)
    if command.beam_polarization != before.command.beam_polarization:
        beam = replace(beam, polarization=command.beam_polarization)
    hardware = at_wavelength(as_built(recipe, layout), old.wavelength)
    array = hardware.replace(weights=old.weights, aim=old.aim, beam=beam, feed=old.feed, subarrays=old.subarrays)
    if array.aim is not None and _needs_other_steering(old, array, array.aim):
        array = shifted(array, array.aim)
    feed = feed_of_design(recipe, layout)
    subarrays = tiling_of(recipe, layout).array.subarrays
    if feed != old.feed or not np.array_equal(subarrays, old.subarrays):  # type: ignore[arg-type]
        array = array.replace(subarrays=subarrays).fed_by(feed)
    return replace(commanded, array=array)


def _needs_other_steering(old: Array, new: Array, aim: Direction) -> bool:
    """Whether the beam of the `old` elements must be steered again for the `new` ones, which lie in the same places."""
    if old.beam.cancels_polarization and old.element.is_isotropic and not new.element.is_isotropic:
        return True  # A file has kept the phases of some element, but not the element.
    if not np.array_equal(faces(new, aim), faces(old, aim)):
        return True
    return not np.allclose(new.steering(aim), old.steering(aim), rtol=0, atol=_SAME_STEERING)


def has_plain_phases(array: Array) -> bool:
    """Whether the phases do nothing but steer the beam."""
    return (array.aim is not None or array.is_coupled) and in_phase(array.unsteered())


def notes_on_phases(array: Array) -> list[str]:
    """A warning if the weights are not what their command gives, as when they were steered for other elements."""
    if array.aim is None or array.beam.unsteered is None or array.beam.codes:
        return []
    commanded = array.beam.unsteered * array.steering(array.aim)
    return [] if in_phase(array.weights * commanded.conj()) else [PHASES_STAND]
