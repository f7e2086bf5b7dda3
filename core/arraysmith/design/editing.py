"""Edits to single elements. Each returns the recipe and layout to assemble again."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arraysmith.base.directions import unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.limits import check_element_count
from arraysmith.base.trig import phasors
from arraysmith.design.command import as_built
from arraysmith.design.document import Design
from arraysmith.design.element_settings import OrientationSettings
from arraysmith.design.recipe import Recipe
from arraysmith.design.two_way import TwoWay
from arraysmith.model.array import Array
from arraysmith.model.method import Result
from arraysmith.model.steering import in_phase

Edit = tuple[Recipe, Result]

_NEW_ELEMENT_STEP = (0.5, 0, 0)  # From each added element to the next: half a wavelength along x.


def all_elements(design: Design) -> Array:
    """Every element under the conditions; a disabled one has the weight that it would get back."""
    return design.whole


def _as_edited(recipe: Recipe, array: Array) -> Edit:
    """The edit that makes this array the layout, which no method, tile, table or orientation then describes."""
    return recipe.changed(layout=None, tile=None, weights=None, orientation=OrientationSettings()), Result(array)


def _editable(design: Design) -> Array:
    """The array that edits start from: every element as built, with any feed that the layout brought along."""
    if isinstance(design, TwoWay):  # Its layout lists both sides as they are built.
        return design.layout.array
    return as_built(design.recipe, design.layout).replace(feed=design.layout.array.feed)


def _aim_phases(array: Array, positions: np.ndarray) -> np.ndarray:
    """The phasors exp(−j2π p·u₀) that steer these positions to the array's aim; ones if it has no aim."""
    return phasors(-positions @ unit_vectors(*array.aim)) if array.aim else np.ones(len(positions))


def with_positions(design: Design, positions: np.ndarray, names: Sequence[str] | None) -> Edit:
    """The edit that gives the elements these positions (N × 3, in working wavelengths) and names.

    Rows beyond the present count become new elements. An aimed array stays aimed as its elements move.
    """
    base = extended(_editable(design), len(positions) - len(design.layout.array))
    moved = base.replace(positions=positions / design.stretch, names=names)
    weights = base.weights * _aim_phases(base, moved.positions - base.positions)
    return _as_edited(design.recipe, moved.replace(weights=weights, beam=base.beam))


def with_elements(design: Design, elements: Array, own_phases: bool) -> Edit:
    """The edit that replaces all elements by these, with weights that somebody has typed.

    It ends the excitation and the feed, which would overwrite the weights. With `own_phases` it ends the steering too.
    """
    recipe = design.recipe.changed(
        excitation=None, feed=None, tiling=None, steer=None, moved=None, made_for=None, element=elements.element
    )
    elements = elements.replace(feed=None)
    if own_phases or elements.aim is None:
        no_command = replace(elements.beam, kind="sum", others=(), unsteered=None)
        return _as_edited(recipe, elements.replace(aim=None, beam=no_command))
    unsteered = elements.weights * elements.steering(elements.aim).conj()
    if design.recipe.command.aim and in_phase(design.whole.unsteered()):  # The phases only steer, and so stay plain.
        recipe = recipe.changed(steer=design.recipe.command.aim)
        unsteered = np.abs(unsteered) + 0j
    return _as_edited(recipe, elements.replace(beam=replace(elements.beam, unsteered=unsteered, codes=None)))


def with_roles(design: Design, roles: Sequence[str] | None) -> Edit:
    """The edit that gives the elements these roles. With None they have none, and the pattern is one-way again."""
    return _as_edited(design.recipe, _editable(design).replace(roles=roles))


def with_enabled(design: Design, rows: list[int], enabled: bool) -> Edit:
    """The edit that enables or disables these rows of the layout."""
    disabled = set(design.recipe.hardware.disabled)
    disabled = disabled - set(rows) if enabled else disabled | set(rows)
    return design.recipe.changed(disabled=tuple(sorted(disabled))), design.layout


def without(design: Design, rows: list[int]) -> Edit:
    """The edit that removes these rows of the layout. Disabled elements among the others stay disabled."""
    kept = np.ones(len(design.layout.array), bool)
    kept[rows] = False
    if not kept.any():
        raise InputError("at least one element must remain")
    disabled = tuple(np.flatnonzero(~design.enabled[kept]).tolist())
    return _as_edited(design.recipe.changed(disabled=disabled), _editable(design).subset(kept))


def extended(array: Array, count: int) -> Array:
    """The array with `count` more elements, in a row beyond the one farthest along x and otherwise like it.

    They have the array's largest amplitude, and are steered to its aim.
    """
    check_element_count(len(array) + count)
    farthest = int(array.positions[:, 0].argmax())
    positions = array.positions[farthest] + np.outer(np.arange(1, count + 1), _NEW_ELEMENT_STEP)
    weights = np.abs(array.weights).max() * _aim_phases(array, positions)
    unsteered = array.beam.unsteered
    if unsteered is not None:
        unsteered = np.r_[unsteered, np.full(count, np.abs(unsteered).max())]
    with_copies = array.subset(np.r_[np.arange(len(array)), np.full(count, farthest)])
    return with_copies.replace(
        beam=replace(array.beam, unsteered=unsteered, codes=None),
        positions=np.vstack([array.positions, positions]),
        weights=np.r_[array.weights, weights],
        names=None if array.names is None else array.names + ("",) * count,
    )


def with_one_more(design: Design) -> Edit:
    """The edit that adds one element, beyond the one farthest along x."""
    return _as_edited(design.recipe, extended(_editable(design), 1))


def with_alternative(design: Design, label: str) -> Edit:
    """The edit that puts one of the layout's alternatives in its place. The others stay on offer."""
    layout = design.layout
    if (chosen := layout.alternatives.get(label)) is None:
        raise InputError("that design is no longer on offer")
    array = chosen.array.replace(wavelength=layout.array.wavelength)
    picked = replace(layout, array=array, figures=layout.figures | chosen.figures, warnings=chosen.warnings)
    return design.recipe.changed(disabled=(), weights=None), picked
