"""What a change to a radar means for each of its two sides."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.design.assembly import assemble, assemble_sides
from arraysmith.design.command import as_built
from arraysmith.design.document import Design
from arraysmith.design.element_settings import OrientationSettings
from arraysmith.design.recipe import Command, Conditions, Recipe
from arraysmith.design.two_way import TwoWay
from arraysmith.model.method import Result
from arraysmith.model.roles import Side

# The parts of a recipe that both sides always have in common.
SHARED_PARTS = frozenset({"requirements", *(each.name for each in fields(Conditions))})
_SHARED_WEIGHTS = (
    "The elements that do both had other weights as receivers. They now start from their transmit weights."
)
_TILING_LOST = "The irregular subarrays were those of the elements before, so that feed was removed. Run it again."
_OWN_FEED_LOST = "The feed that came with the file was removed, since the elements have changed."


def parts_for(design: TwoWay, side: Side, parts: dict[str, Any]) -> dict[str, Any]:
    """Those of these changed parts of a radar's recipe that are for this side, in the side's own terms.

    Disabled elements are always counted in the whole layout. So are stored weights, unless a side is chosen.
    """
    is_chosen = design.side in (None, side)
    own = {name: value for name, value in parts.items() if is_chosen or name in SHARED_PARTS}
    if "disabled" in parts:
        own["disabled"] = design.disabled_on(side, parts["disabled"])
    if (stored := own.get("weights")) is not None and design.side is None:
        count = len(design.layout.array)
        if len(stored.values) != count:
            raise InputError(f"{stored.name} has {len(stored.values):,} weights for {count:,} elements")
        own["weights"] = replace(stored, values=stored.values[design.rows_of(side)])
    return own


def split_anew(design: Design, recipe: Recipe, layout: Result, job: Job | None) -> tuple[Design, list[str]]:
    """The design on a new layout, where either has roles; and warnings of what could not be kept.

    `recipe` is the design's own with some parts changed. Each side takes those changes, and keeps the rest of its own.
    A layout with no roles takes the transmitters' recipe.
    """
    sides = design.sides if isinstance(design, TwoWay) else (design, design)
    if any(side.array.ports for side in sides) and recipe.hardware.layout is None:
        raise InputError("a solver's results hold only for the elements that it had: pair two designs instead")
    transmit, receive = (_side_recipe(design, side, recipe, layout) for side in sides)
    notes = []
    if any(side.recipe.hardware.tiling for side in sides):
        notes.append(_TILING_LOST)
    if isinstance(design, TwoWay) and recipe.hardware.layout is None:
        notes += _notes_on_editing(design)
    if layout.array.roles is None:
        return assemble(design.name, transmit, layout, job), notes
    return assemble_sides(design.name, (transmit, receive), layout, job), notes


def _side_recipe(design: Design, side: Design, recipe: Recipe, layout: Result) -> Recipe:
    old, new = design.recipe, recipe
    parts = {
        each.name: getattr(new.command, each.name)
        for each in fields(Command)
        if getattr(new.command, each.name) != getattr(old.command, each.name)
    }
    if new.hardware.feed != old.hardware.feed or side.recipe.hardware.tiling:
        parts |= {"feed": None if side.recipe.hardware.tiling else new.hardware.feed, "tiling": None}
    if new.hardware.layout is None:  # The edited elements already hold each side's orientation.
        parts["orientation"] = OrientationSettings()
    built, now = side.layout.array.wavelength, layout.array.wavelength
    element = side.recipe.hardware.element.scaled(built / now if built and now else 1.0)
    parts |= {"layout": new.hardware.layout, "tile": new.hardware.tile, "disabled": new.hardware.disabled}
    own = side.recipe.changed(**parts | {"element": element, "weights": None, "made_for": new.command.made_for})
    if own.command.excitation and own.command.moved:  # It is solved again, for where the beam was moved.
        own = own.changed(steer=own.command.moved, moved=None)
    return replace(own, conditions=new.conditions, requirements=new.requirements)


def _notes_on_editing(design: TwoWay) -> list[str]:
    """What the sides have that the one table of both, which was edited, does not hold."""
    notes = []
    receiving = as_built(design.receive.recipe, design.receive.layout)
    if not np.allclose(np.abs(receiving.weights), np.abs(design.layout.array.weights[design.rows[1]])):
        notes.append(_SHARED_WEIGHTS)
    if any(side.layout.array.feed and not side.recipe.hardware.feed for side in design.sides):
        notes.append(_OWN_FEED_LOST)
    return notes
