"""What a change of frequency, aim, element or weights means for a design."""

from collections.abc import Set
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.base.directions import Direction
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import Notice, code_of, distinct
from arraysmith.base.quantities import SPEED_OF_LIGHT
from arraysmith.design.assembly import assemble
from arraysmith.design.command import PHASES_STAND, as_built, commanded_for, notes_on_phases, on_new_hardware
from arraysmith.design.document import HELD, Design
from arraysmith.design.element_settings import OrientationSettings
from arraysmith.design.operation import Operation
from arraysmith.design.recipe import Command, Recipe
from arraysmith.design.requirements import Requirements
from arraysmith.design.steps import BEFORE_THE_FEED, feed_in, find_subarrays, notes_on_feed
from arraysmith.design.tiles import tiled, untiled
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds import FEEDS
from arraysmith.model.across_frequency import band_text
from arraysmith.model.array import Array
from arraysmith.model.method import Result, Step
from arraysmith.model.network import Network
from arraysmith.model.ports import Ports
from arraysmith.pattern.retuning import shifted

# A change to one of these has the settings made for the working frequency.
_COMMANDS = {"steer", "excitation", "weights"}

_TILING_LOST = "The irregular subarrays were those of the elements before, so the feed was removed. Run it again."
SOLVED_AGAIN = Notice("solved-again", "The excitation was solved again for this change.")


def changed(
    design: Design,
    job: Job | None = None,
    *,
    rescale: bool = False,
    anew: bool = False,
    hold: bool = False,
    **parts: Any,
) -> Design:
    """With these parts of the recipe changed; an element's and the requirements' lengths are in working wavelengths.

    A new wavelength keeps the metres and the settings. With `anew`, or a new aim, excitation or weights, they are made
    for it. With `rescale`, or if the design had no size, the wavelengths are kept instead. `steer` moves the beam in
    the design's way of re-steering; if it has none, the excitation is solved again. See `reassembled` for `hold`.
    """
    working = design.recipe.conditions.wavelength
    wavelength = parts.get("wavelength", working)
    if wavelength != working and (rescale or None in (wavelength, working)):
        design = _resized(design, wavelength)
    if wavelength is None:
        parts["band"] = None
    if anew or parts.keys() & _COMMANDS:
        made_for = parts.get("made_for", wavelength)
        parts["made_for"] = None if made_for == design.layout.array.wavelength else made_for
    if "element" in parts and wavelength and (built := design.layout.array.wavelength):
        parts["element"] = parts["element"].scaled(wavelength / built)
    if "requirements" in parts and wavelength and (built := design.layout.array.wavelength):
        parts["requirements"] = parts["requirements"].scaled(wavelength / built)
    layout = design.layout
    if "feed" in parts:
        parts.setdefault("tiling", None)
        layout = _without_own_feed(layout)
    if (stored := parts.get("weights")) is not None:
        parts.setdefault("excitation", None)
        if stored.has_phases:
            parts |= {"moved": None, "steer": parts.get("steer")}
    recipe = design.recipe.changed(**parts)
    if "steer" in parts:
        recipe = _with_beam_sent(design, recipe, is_new=parts.keys() & {"excitation", "weights"})
    solve = "excitation" in parts or (anew and recipe.command.resteer in (None, "solve"))
    return reassembled(design, recipe, layout, job, solve=solve, hold=hold)


def _without_own_feed(layout: Result) -> Result:
    """A layout that was read from a file, or whose weights were fixed, can bring a feed along."""
    array = layout.array
    if array.feed is None:
        return layout
    return replace(layout, array=array.replace(feed=None, beam=replace(array.beam, codes=None)))


def _with_beam_sent(design: Design, recipe: Recipe, is_new: Set[str]) -> Recipe:
    """The recipe has a new `steer`. Where the weights are to be moved there, and not made there, it is `moved`."""
    command = recipe.command
    is_solved = command.excitation is not None and (command.resteer == "solve" or "excitation" in is_new)
    if command.steer is None or command.resteer is None or is_solved:
        return recipe.changed(moved=None)
    if "weights" in is_new and command.weights and command.weights.has_phases:
        return recipe.changed(steer=None, moved=command.steer)
    if Operation(recipe, design.layout, design.commanded).ways_differ:
        return recipe.changed(steer=design.recipe.command.steer, moved=command.steer)
    return recipe.changed(moved=None)


def reassembled(
    design: Design, recipe: Recipe, layout: Result, job: Job | None = None, *, solve: bool = False, hold: bool = False
) -> Design:
    """The design with this recipe and layout. Only what the difference touches is computed again.

    A new command or a new layout has the weights worked out again, and so has `solve`. On other hardware in the same
    places, the weights hold unless `_solves_again` says otherwise. With `hold`, only re-steering by solving can say so.
    """
    old, command = design.recipe, recipe.command
    same_places = np.array_equal(layout.array.positions, design.layout.array.positions)
    if recipe.hardware.tiling and recipe.hardware.tiling is old.hardware.tiling and not same_places:
        unfed = reassembled(design, recipe.changed(feed=None, tiling=None), _without_own_feed(layout), job)
        return with_notes(unfed, [_TILING_LOST])
    if solve or not same_places or _is_new_command(design, recipe, layout):
        return _commanded_anew(design.name, recipe, layout, job)
    if layout is design.layout and (recipe.hardware, command) == (old.hardware, old.command):
        if recipe.conditions.wave == old.conditions.wave:
            return design if recipe == old else replace(design, recipe=recipe)
        return assemble(design.name, recipe, layout, job, design.commanded)
    if (command.resteer == "solve" or not hold) and _solves_again(design, recipe):
        if command.resteer == "solve":  # For the hardware as it now works.
            working = recipe.conditions.wavelength
            recipe = recipe.changed(made_for=None if working == layout.array.wavelength else working)
        solved = _commanded_anew(design.name, recipe, layout, job)
        return with_notes(solved, [SOLVED_AGAIN] if solved.depends_on_aim else [])
    return assemble(design.name, recipe, layout, job, _held(design, recipe, layout, job or Job()))


def _commanded_anew(name: str, recipe: Recipe, layout: Result, job: Job | None) -> Design:
    """An excitation is solved for where the beam is now."""
    if recipe.command.excitation and recipe.command.moved:
        recipe = recipe.changed(steer=recipe.command.moved, moved=None)
    return assemble(name, recipe, layout, job)


def _is_new_command(design: Design, recipe: Recipe, layout: Result) -> bool:
    old, new = design.recipe.command, recipe.command
    if (new.steer, new.excitation, new.weights) != (old.steer, old.excitation, old.weights):
        return True
    if new.moved is None and (old.moved is not None or new.made_for != old.made_for):
        return True
    before, after = design.layout.array, layout.array
    return after.aim != before.aim or not np.array_equal(after.weights, before.weights)


def _solves_again(design: Design, recipe: Recipe) -> bool:
    """Whether the excitation is solved again, for a change that leaves it, its aim and the positions alone.

    It is if the way of re-steering says so. Otherwise only for what is part of its problem (shared subarrays, the
    polarisation and the active elements), and never when that would undo a move or repair a failure.
    """
    old, new = design.recipe.command, recipe.command
    if new.excitation is None:
        return False
    is_as_solved = not (new.moved or design.notes_on_held_weights)
    if _changes_its_problem(design, recipe):
        is_unharmed = recipe.hardware.disabled == design.recipe.hardware.disabled
        return new.resteer == "solve" or (is_as_solved and is_unharmed)
    if new.resteer != "solve":
        return False
    return _changes_elements(design.recipe, recipe) or (old.resteer != "solve" and not is_as_solved)


def _changes_its_problem(design: Design, recipe: Recipe) -> bool:
    old, new = design.recipe.command, recipe.command
    if (new.beam_polarization, new.active_within) != (old.beam_polarization, old.active_within):
        return True
    before, after = design.recipe.hardware, recipe.hardware
    if (after.feed, after.tiling) == (before.feed, before.tiling) or new.excitation is None:
        return False
    feeds = (design.array.feed, after.feed and feed_in(after.feed))
    return EXCITATIONS[new.excitation.method].solves_subarrays and any(feed and feed.is_shared for feed in feeds)


def _changes_elements(old: Recipe, new: Recipe) -> bool:
    before, after = old.hardware, new.hardware
    is_same_element = before.element.is_same_as(after.element) and before.orientation == after.orientation
    return not is_same_element or before.disabled != after.disabled


def _held(design: Design, recipe: Recipe, layout: Result, job: Job) -> Result:
    """The design's command on the recipe's hardware."""
    commanded, command = design.commanded, recipe.command
    is_table = command.excitation is None and command.steer is None and as_built(recipe, layout).beam.unsteered is None
    # Setting a feed has steered the table, so from then on it is a beam like any other.
    if is_table and design.array.feed is None and _reads_otherwise(design, recipe, layout):
        return commanded_for(recipe.changed(made_for=commanded.array.wavelength), layout, job)
    held = on_new_hardware(commanded, design.recipe, recipe, layout)
    if command.excitation is None:
        notes = [text for text in held.warnings if code_of(text) != PHASES_STAND.code]
        return replace(held, warnings=notes + notes_on_phases(held.array))
    is_touched = _changes_elements(design.recipe, recipe) or _changes_its_problem(design, recipe)
    notes = [HELD] if is_touched and Operation(recipe, layout, held).depends_on_aim else []
    notes += notes_on_feed(command.excitation, held.array)
    kept = [text for text in held.warnings if code_of(text) not in (BEFORE_THE_FEED.code, SOLVED_AGAIN.code)]
    return replace(held, warnings=distinct(kept + notes))


def _reads_otherwise(design: Design, recipe: Recipe, layout: Result) -> bool:
    """Whether more than the disabled elements differ, so that a bare table's command must be read off it again."""
    same_but_disabled = design.recipe.changed(disabled=recipe.hardware.disabled)
    old, new = design.recipe.command, recipe.command
    return (
        layout is not design.layout
        or same_but_disabled.hardware != recipe.hardware
        or (new.beam_polarization, new.active_within) != (old.beam_polarization, old.active_within)
    )


def with_weights_fixed(design: Design, aim: Direction | None = None) -> Design:
    """Without its excitation, but with the weights that this gave, as the layout's own. They are shifted to `aim`."""
    recipe, whole = design.recipe, design.whole if aim is None else shifted(design.whole, aim)
    imported = design.layout.warnings if recipe.hardware.layout is None else []
    fixed = Recipe(
        replace(recipe.hardware, layout=None, tile=None, element=whole.element, orientation=OrientationSettings()),
        Command(
            beam_polarization=whole.beam.polarization,
            active_within=whole.beam.active_within,
            resteer=recipe.command.resteer,
        ),
        recipe.conditions,
        design.requirements,
    )
    return assemble(design.name, fixed, Result(whole, warnings=imported), commanded=Result(whole))


def _resized(design: Design, wavelength: float | None) -> Design:
    """The same in wavelengths, at another physical size or at none."""
    working, made_for = design.recipe.conditions.wavelength, design.recipe.command.made_for
    if wavelength is None and (design.stretch != 1 or made_for):
        fixed, findings = with_weights_fixed(design), design.commanded
        design = replace(fixed, layout=replace(findings, array=fixed.layout.array))

    def scaled(own: float | None) -> float | None:
        return own / working * wavelength if own and working and wavelength and own != working else wavelength

    layout, commanded = (
        replace(result, array=result.array.replace(wavelength=scaled(result.array.wavelength)))
        for result in (design.layout, design.commanded)
    )
    recipe = design.recipe.changed(wavelength=wavelength, made_for=design.recipe.command.made_for and scaled(made_for))
    return assemble(design.name, recipe, layout, commanded=commanded)


def with_notes(design: Design, notes: list[str]) -> Design:
    """With further warnings about how it came to be."""
    if not notes:
        return design
    return replace(design, commanded=replace(design.commanded, warnings=distinct([*design.commanded.warnings, *notes])))


def with_new_layout(
    design: Design, step: Step, layout: Result, job: Job, same_size: bool = False, **parts: Any
) -> Design:
    """The step's lengths are in working wavelengths, or with `same_size` in those of the layout before it."""
    working = design.recipe.conditions.wavelength
    built = design.layout.array.wavelength if same_size else working
    recipe = design.recipe.changed(
        layout=step, disabled=(), weights=None, moved=None, made_for=None if built == working else working
    )
    tile = recipe.hardware.tile
    if not same_size and design.stretch != 1:  # The hardware's lengths are in the new layout's wavelengths now.
        tile = tile and tile.replace(positions=tile.positions * design.stretch)
        recipe = recipe.changed(element=design.array.element, tile=tile, requirements=design.requirements)
    layout = tiled(replace(layout, array=layout.array.replace(wavelength=built)), tile)
    return reassembled(design, recipe.changed(**parts), layout, job, solve=True)


def with_tile(design: Design, tile: Array | None, job: Job | None = None) -> Design:
    """With this array, in working wavelengths, in the place of each element or each former tile."""
    tile = tile and tile.replace(positions=tile.positions / design.stretch)
    recipe = design.recipe.changed(tile=tile, disabled=(), weights=None)
    if tile and not tile.element.is_isotropic:
        recipe = recipe.changed(element=tile.element.scaled(1 / design.stretch))
    layout = tiled(untiled(design.layout, design.recipe.hardware.tile), tile)
    return reassembled(design, recipe, layout, job, solve=True)


def search_subarrays(design: Design, step: Step, job: Job, start: Array | None = None) -> Result | None:
    """None for a feed that needs no search. `start` is an array whose subarrays are improved on."""
    method = FEEDS[step.method]
    if not method.is_slow(method.parameters.checked(step.parameters)):
        return None
    if start is not None and start.subarrays is None:
        raise InputError("has no subarrays to continue from", "start")
    return find_subarrays(step, design.whole, job, start.subarrays if start else None)


def with_feed(
    design: Design, step: Step | None, tiling: Result | None, job: Job | None = None, hold: bool = False
) -> Design:
    """A regular feed that takes the layout's own groups takes those of the feed before it, if there was one."""
    if tiling and len(tiling.array) != len(design.layout.array):
        raise InputError("the layout changed during the search")
    before = design.recipe.hardware
    if step and step.parameters.get("groups") == "column" and before.feed:
        tiling = before.tiling or find_subarrays(before.feed, design.layout.array, job or Job())
        tiling = tiling if tiling.array.subarrays is not None else None
    fed = changed(design, job, hold=hold, feed=step, tiling=tiling)
    was_shared = design.array.feed and design.array.feed.is_shared and step and step.method == "elements"
    return with_notes(
        fed,
        ["This feed replaces the subarrays. To keep them, use regular with the column's groups."] * bool(was_shared),
    )


def with_network(design: Design, network: Network | None, job: Job | None = None) -> Design:
    """With this S matrix for the layout's elements, in their order; or with none."""
    built = design.layout.array
    if network and len(network.impedances) != len(built):
        raise InputError(
            f"{network.name} has {len(network.impedances)} ports, but the layout has {len(built):,} elements"
        )
    if network and built.wavelength is None:
        if len(network.frequencies) > 1:
            raise InputError(f"is needed, since {network.name} holds {band_text(network.frequencies)}", "frequency")
        return with_network(changed(design, job, wavelength=SPEED_OF_LIGHT / network.frequencies[0]), network, job)
    ports = replace(built.ports or Ports(built.positions * (built.wavelength or 1)), network=network)
    layout = replace(design.layout, array=built.replace(ports=ports if ports.network or ports.patterns else None))
    return reassembled(design, design.recipe, layout, job)


def with_requirements(design: Design, given: dict[str, Any]) -> Design:
    """Those that are given replace the design's own."""
    return changed(
        design, requirements=Requirements.checked(design.requirements.model_dump() | given, design.array.wave)
    )
