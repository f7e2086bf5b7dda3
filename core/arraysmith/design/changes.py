"""Applies a change of frequency, aim, element, layout, feed or weights to a design.

Each function puts the new recipe and layout together, and `reassembled` makes the design from them. Whether the weights
hold or are solved again is decided in `holding.py`.

A design has up to three wavelengths, all in metres. The layout was *built* for one, and the hardware's lengths are
stored in those wavelengths. The settings were *made for* a second, and the design is *working* at a third.
"""

from dataclasses import replace
from typing import Any

from arraysmith.base.directions import Direction
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import Notice, code_of, distinct
from arraysmith.base.quantities import SPEED_OF_LIGHT
from arraysmith.design.assembly import assemble
from arraysmith.design.command import PHASES_STAND, commanded_for, notes_on_phases, on_new_hardware
from arraysmith.design.document import HELD, Design
from arraysmith.design.element_settings import OrientationSettings
from arraysmith.design.holding import Change, Outcome, demands_solution, with_beam_sent
from arraysmith.design.operation import Operation
from arraysmith.design.recipe import Command, Recipe
from arraysmith.design.requirements import Requirements
from arraysmith.design.sides import parts_for, split_anew
from arraysmith.design.steps import BEFORE_THE_FEED, find_subarrays, notes_on_feed
from arraysmith.design.tiles import tiled, untiled
from arraysmith.design.two_way import TwoWay, for_chosen_sides, require_one_side, with_no_side
from arraysmith.methods.feeds import FEEDS
from arraysmith.model.across_frequency import band_text
from arraysmith.model.array import Array
from arraysmith.model.method import Result, Step
from arraysmith.model.network import Network
from arraysmith.model.ports import Ports
from arraysmith.model.site import Site
from arraysmith.pattern.retuning import shifted

# A change to one of these has the settings made for the working frequency.
_COMMANDS = {"steer", "excitation", "weights"}

_TILING_LOST = "The irregular subarrays were those of the elements before, so the feed was removed. Run it again."
_SUBARRAYS_REPLACED = "This feed replaces the subarrays. To keep them, use regular with the column's groups."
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
    """The design with these parts of its recipe changed. The keywords are the fields of the recipe's three groups.

    The lengths of an `element` and of `requirements` are in working wavelengths.

    A new `wavelength` keeps the metres and the settings. With `anew`, or with a new aim, excitation or weights, the
    settings are made for it. With `rescale`, or if the design had no size, the lengths in wavelengths are kept instead.

    `steer` moves the beam in the design's way of re-steering; if it has none, the excitation is solved again. See
    `Change.outcome` for `hold`.
    """
    if isinstance(design, TwoWay):
        how = {"rescale": rescale, "anew": anew, "hold": hold}
        radar = design
        return radar.with_sides(lambda own, side: changed(own, job, **how, **parts_for(radar, side, parts)))
    working = design.recipe.conditions.wavelength
    wavelength = parts.get("wavelength", working)
    if wavelength != working and (rescale or None in (wavelength, working)):
        design = _resized(design, wavelength)
    parts = _in_terms_of_layout(parts, design.layout.array.wavelength, wavelength, anew)
    parts = _with_implied_parts(parts)
    layout = _without_own_feed(design.layout) if "feed" in parts else design.layout
    recipe = design.recipe.changed(**parts)
    if "steer" in parts:
        recipe = with_beam_sent(design, recipe, parts.keys())
    return reassembled(design, recipe, layout, job, solve=demands_solution(recipe, parts.keys(), anew), hold=hold)


def _in_terms_of_layout(
    parts: dict[str, Any], built: float | None, working: float | None, anew: bool
) -> dict[str, Any]:
    """The parts as the recipe stores them: relative to the wavelength that the layout was `built` for."""
    parts = dict(parts)
    if working is None:  # A band in hertz means nothing without a size.
        parts["band"] = None
    if anew or parts.keys() & _COMMANDS:
        made_for = parts.get("made_for", working)
        parts["made_for"] = None if made_for == built else made_for
    if working and built:
        for name in ("element", "requirements"):
            if name in parts:
                parts[name] = parts[name].scaled(working / built)
    return parts


def _with_implied_parts(parts: dict[str, Any]) -> dict[str, Any]:
    """The parts, with None for those that they put an end to, unless those are given too.

    A feed ends the old tiling, and a table of weights ends the excitation. One with phases also ends the steering.
    """
    parts = dict(parts)
    if "feed" in parts:
        parts.setdefault("tiling", None)
    if (stored := parts.get("weights")) is not None:
        parts.setdefault("excitation", None)
        if stored.has_phases:
            parts.setdefault("steer", None)
            parts["moved"] = None
    return parts


def _without_own_feed(layout: Result) -> Result:
    """The layout without the feed that it can bring along, if it was read from a file or its weights were fixed."""
    array = layout.array
    if array.feed is None:
        return layout
    return replace(layout, array=array.replace(feed=None, beam=replace(array.beam, codes=None)))


def reassembled(
    design: Design, recipe: Recipe, layout: Result, job: Job | None = None, *, solve: bool = False, hold: bool = False
) -> Design:
    """The design with this recipe and layout. Only what the difference touches is computed again.

    `Change.outcome` decides what that is, and explains `solve` and `hold`.
    """
    if isinstance(design, TwoWay) and layout is design.layout:
        return _with_rows_disabled(design, recipe, job)
    if isinstance(design, TwoWay) or layout.array.roles is not None:
        return with_notes(*split_anew(design, recipe, layout, job))
    change = Change(design, recipe, layout)
    tiling = recipe.hardware.tiling
    if tiling and tiling is design.recipe.hardware.tiling and change.moves_elements:
        unfed = reassembled(design, recipe.changed(feed=None, tiling=None), _without_own_feed(layout), job)
        return with_notes(unfed, [_TILING_LOST])
    match change.outcome(solve=solve, hold=hold):
        case Outcome.NEW_COMMAND:
            return _commanded_anew(design.name, recipe, layout, job)
        case Outcome.SAME_ARRAY:
            return design if recipe == design.recipe else replace(design, recipe=recipe)
        case Outcome.SOLVED_AGAIN:
            return _solved_again(design.name, recipe, layout, job)
        case Outcome.RETUNED:
            commanded = design.commanded
        case Outcome.TABLE_READ_AGAIN:
            at_same_wavelength = recipe.changed(made_for=design.commanded.array.wavelength)
            commanded = commanded_for(at_same_wavelength, layout, job or Job())
        case Outcome.HELD:
            commanded = _held(change)
    return assemble(design.name, recipe, layout, job, commanded)


def _with_rows_disabled(design: TwoWay, recipe: Recipe, job: Job | None) -> Design:
    """The radar after an edit that keeps its layout. That can only disable elements, or forget the layout's method."""
    edited = changed(design, job, disabled=recipe.hardware.disabled)
    return replace(edited, recipe=edited.recipe.changed(layout=recipe.hardware.layout))


def _commanded_anew(name: str, recipe: Recipe, layout: Result, job: Job | None) -> Design:
    """The design with its weights worked out from the recipe. An excitation is solved for where the beam was moved."""
    if recipe.command.excitation and recipe.command.moved:
        recipe = recipe.changed(steer=recipe.command.moved, moved=None)
    return assemble(name, recipe, layout, job)


def _solved_again(name: str, recipe: Recipe, layout: Result, job: Job | None) -> Design:
    """The design with its excitation solved for new hardware, and a warning if that can give other weights."""
    if recipe.command.resteer == "solve":  # This way of re-steering solves at the working frequency.
        working = recipe.conditions.wavelength
        recipe = recipe.changed(made_for=None if working == layout.array.wavelength else working)
    solved = _commanded_anew(name, recipe, layout, job)
    return with_notes(solved, [SOLVED_AGAIN]) if solved.depends_on_aim else solved


def _held(change: Change) -> Result:
    """The design's unsteered weights on the new hardware, with their warnings brought up to date."""
    design, recipe, layout = change.design, change.recipe, change.layout
    held = on_new_hardware(design.commanded, design.recipe, recipe, layout)
    excitation = recipe.command.excitation
    if excitation is None:
        notes = [text for text in held.warnings if code_of(text) != PHASES_STAND.code]
        return replace(held, warnings=notes + notes_on_phases(held.array))
    notes = [text for text in held.warnings if code_of(text) not in (BEFORE_THE_FEED.code, SOLVED_AGAIN.code)]
    if change.outdates_solution and Operation(recipe, layout, held).depends_on_aim:
        notes.append(HELD)
    notes += notes_on_feed(excitation, held.array)
    return replace(held, warnings=distinct(notes))


@for_chosen_sides
def with_weights_fixed(design: Design, aim: Direction | None = None) -> Design:
    """The design without its excitation, and with the weights that this gave as the layout's own.

    With an `aim`, the whole pattern is first shifted there.
    """
    recipe = design.recipe
    whole = design.whole if aim is None else shifted(design.whole, aim)
    hardware = replace(
        recipe.hardware, layout=None, tile=None, element=whole.element, orientation=OrientationSettings()
    )
    command = Command(
        beam_polarization=whole.beam.polarization,
        active_within=whole.beam.active_within,
        resteer=recipe.command.resteer,
    )
    fixed = Recipe(hardware, command, recipe.conditions, design.requirements)
    notes_on_import = design.layout.warnings if recipe.hardware.layout is None else []
    return assemble(design.name, fixed, Result(whole, warnings=notes_on_import), commanded=Result(whole))


def _resized(design: Design, wavelength: float | None) -> Design:
    """The design with the same lengths in wavelengths, at another working wavelength or with no physical size."""
    working, made_for = design.recipe.conditions.wavelength, design.recipe.command.made_for
    # With no size, a design cannot tell its three wavelengths apart. It so keeps the weights as they work at present.
    if wavelength is None and (design.stretch != 1 or made_for):
        fixed = with_weights_fixed(design)
        design = replace(fixed, layout=replace(design.commanded, array=fixed.layout.array))

    def scaled(own: float | None) -> float | None:
        """One of the design's wavelengths, in the same ratio to the new working one as it was to the old."""
        if own and working and wavelength and own != working:
            return own / working * wavelength
        return wavelength

    layout, commanded = (
        replace(result, array=result.array.replace(wavelength=scaled(result.array.wavelength)))
        for result in (design.layout, design.commanded)
    )
    made_for = scaled(made_for) if design.recipe.command.made_for else None
    recipe = design.recipe.changed(wavelength=wavelength, made_for=made_for)
    return assemble(design.name, recipe, layout, commanded=commanded)


def with_notes(design: Design, notes: list[str]) -> Design:
    """The design with further warnings about how it came to be."""
    if not notes:
        return design
    warnings = distinct([*design.commanded.warnings, *notes])
    return replace(design, commanded=replace(design.commanded, warnings=warnings))


def with_new_layout(
    design: Design, step: Step, layout: Result, job: Job, same_size: bool = False, **parts: Any
) -> Design:
    """The design with the `layout` that this step has made, and with any further `parts` of its recipe changed.

    The step's lengths are in working wavelengths, or with `same_size` in those of the layout before it.
    """
    if isinstance(design, TwoWay) and design.side and layout.array.roles is None:
        return for_chosen_sides(with_new_layout)(design, step, layout, job, same_size, **parts)
    design = with_no_side(design)
    working = design.recipe.conditions.wavelength
    built = design.layout.array.wavelength if same_size else working
    recipe = design.recipe.changed(
        layout=step, disabled=(), weights=None, moved=None, made_for=None if built == working else working
    )
    tile = recipe.hardware.tile
    if not same_size and design.stretch != 1:  # The hardware's lengths must be in the new layout's wavelengths.
        if tile is not None:
            tile = tile.replace(positions=tile.positions * design.stretch)
        recipe = recipe.changed(element=design.array.element, tile=tile, requirements=design.requirements)
    site = _site_for(layout.array, design.layout.array.site)
    layout = tiled(replace(layout, array=layout.array.replace(wavelength=built, site=site)), tile)
    return reassembled(design, recipe.changed(**parts), layout, job, solve=True)


def _site_for(array: Array, before: Site | None) -> Site | None:
    """The site of a new layout: that of the one before, unless it was made for another latitude.

    The dishes stay if they were all alike.
    """
    if before is None or (array.site and array.site.latitude_deg != before.latitude_deg):
        return array.site
    are_alike = len(set(before.diameters_m)) == 1
    return replace(before, observatory="", diameters_m=before.diameters_m[:1] * len(array) if are_alike else ())


@for_chosen_sides
def with_tile(design: Design, tile: Array | None, job: Job | None = None) -> Design:
    """The design with this array, in working wavelengths, in the place of each element or each former tile."""
    if tile is not None:
        tile = tile.replace(positions=tile.positions / design.stretch)
    recipe = design.recipe.changed(tile=tile, disabled=(), weights=None)
    if tile is not None and not tile.element.is_isotropic:
        recipe = recipe.changed(element=tile.element.scaled(1 / design.stretch))
    layout = tiled(untiled(design.layout, design.recipe.hardware.tile), tile)
    return reassembled(design, recipe, layout, job, solve=True)


def search_subarrays(design: Design, step: Step, job: Job, start: Array | None = None) -> Result | None:
    """The subarrays that this feed's search finds for the design; None for a feed that needs no search.

    `start` is an array whose subarrays are improved on.
    """
    method = FEEDS[step.method]
    if not method.is_slow(method.parameters.checked(step.parameters)):
        return None
    require_one_side(design, "a search for subarrays")
    if start is not None and start.subarrays is None:
        raise InputError("has no subarrays to continue from", "start")
    return find_subarrays(step, design.in_view.whole, job, start.subarrays if start else None)


@for_chosen_sides
def with_feed(
    design: Design, step: Step | None, tiling: Result | None, job: Job | None = None, hold: bool = False
) -> Design:
    """The design with this feed, or with none. `tiling` is what `search_subarrays` gave for it.

    A regular feed that takes the layout's own groups takes those of the feed before it, if there was one.
    """
    if tiling and len(tiling.array) != len(design.layout.array):
        raise InputError("the layout changed during the search")
    before = design.recipe.hardware
    if step and step.parameters.get("groups") == "column" and before.feed:
        tiling = before.tiling or find_subarrays(before.feed, design.layout.array, job or Job())
        if tiling.array.subarrays is None:
            tiling = None
    fed = changed(design, job, hold=hold, feed=step, tiling=tiling)
    old_feed = design.array.feed
    if old_feed and old_feed.is_shared and step and step.method == "elements":
        return with_notes(fed, [_SUBARRAYS_REPLACED])
    return fed


def with_network(design: Design, network: Network | None, job: Job | None = None) -> Design:
    """The design with this S matrix for the layout's elements, in their order; or with none.

    A design that has no size takes its frequency from a network that holds only one.
    """
    if isinstance(design, TwoWay):
        require_one_side(design, "an S matrix")
        if design.array.wavelength is None:
            raise InputError("is needed, so that both sides have a size", "frequency")
        return for_chosen_sides(with_network)(design, network, job)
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
    """The design with the given requirements in the place of its own of the same names."""
    requirements = Requirements.checked(design.requirements.model_dump() | given, design.array.wave)
    return changed(design, requirements=requirements)
