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
from arraysmith.model.array import Array
from arraysmith.model.method import Result
from arraysmith.model.steering import in_phase

Edit = tuple[Recipe, Result]


def all_elements(design: Design) -> Array:
    """Every element under the conditions; a disabled one has the weight that it would get back."""
    return design.whole


def _own(recipe: Recipe, array: Array) -> Edit:
    """The layout's method no longer describes it. An aimed array stays aimed as its elements move."""
    return recipe.changed(layout=None, tile=None, weights=None, orientation=OrientationSettings()), Result(array)


def _base(design: Design) -> Array:
    return as_built(design.recipe, design.layout).replace(feed=design.layout.array.feed)


def _aim_phases(array: Array, positions: np.ndarray) -> np.ndarray:
    return phasors(-positions @ unit_vectors(*array.aim)) if array.aim else np.ones(len(positions))


def with_positions(design: Design, positions: np.ndarray, names: Sequence[str] | None) -> Edit:
    """Positions are in working wavelengths. Rows beyond the present count become new elements."""
    base = extended(_base(design), len(positions) - len(design.layout.array))
    moved = base.replace(positions=positions / design.stretch, names=names)
    weights = base.weights * _aim_phases(base, moved.positions - base.positions)
    return _own(design.recipe, moved.replace(weights=weights, beam=base.beam))


def with_elements(design: Design, elements: Array, own_phases: bool) -> Edit:
    """Typed weights end the excitation and the feed, which would overwrite them; typed phases end the steering too."""
    recipe = design.recipe.changed(
        excitation=None, feed=None, tiling=None, steer=None, moved=None, made_for=None, element=elements.element
    )
    elements = elements.replace(feed=None)
    if own_phases or elements.aim is None:
        return _own(
            recipe, elements.replace(aim=None, beam=replace(elements.beam, kind="sum", others=(), unsteered=None))
        )
    form = elements.weights * elements.steering(elements.aim).conj()
    if design.recipe.command.aim and in_phase(design.whole.unsteered()):
        recipe = recipe.changed(steer=design.recipe.command.aim)
        form = np.abs(form) + 0j
    return _own(recipe, elements.replace(beam=replace(elements.beam, unsteered=form, codes=None)))


def with_enabled(design: Design, rows: list[int], enabled: bool) -> Edit:
    disabled = set(design.recipe.hardware.disabled)
    disabled = disabled - set(rows) if enabled else disabled | set(rows)
    return design.recipe.changed(disabled=tuple(sorted(disabled))), design.layout


def without(design: Design, rows: list[int]) -> Edit:
    kept = np.ones(len(design.layout.array), bool)
    kept[rows] = False
    if not kept.any():
        raise InputError("at least one element must remain")
    disabled = tuple(np.flatnonzero(~design.enabled[kept]).tolist())
    return _own(design.recipe.changed(disabled=disabled), _base(design).subset(kept))


def extended(array: Array, count: int) -> Array:
    """With `count` more elements, in a row beyond the one farthest along x and otherwise like it."""
    check_element_count(len(array) + count)
    last = int(array.positions[:, 0].argmax())
    positions = array.positions[last] + np.outer(np.arange(1, count + 1), (0.5, 0, 0))
    weights = np.abs(array.weights).max() * _aim_phases(array, positions)
    form = (
        None
        if array.beam.unsteered is None
        else np.r_[array.beam.unsteered, np.full(count, np.abs(array.beam.unsteered).max())]
    )
    return array.subset(np.r_[: len(array), np.full(count, last)]).replace(
        beam=replace(array.beam, unsteered=form, codes=None),
        positions=np.vstack([array.positions, positions]),
        weights=np.r_[array.weights, weights],
        names=None if array.names is None else [*array.names, *[""] * count],
    )


def with_one_more(design: Design) -> Edit:
    return _own(design.recipe, extended(_base(design), 1))


def with_alternative(design: Design, label: str) -> Edit:
    """One of the layout's alternatives in its place; the others stay on offer."""
    layout = design.layout
    if (chosen := layout.alternatives.get(label)) is None:
        raise InputError("that design is no longer on offer")
    array = chosen.array.replace(wavelength=layout.array.wavelength)
    picked = replace(layout, array=array, figures=layout.figures | chosen.figures, warnings=chosen.warnings)
    return design.recipe.changed(disabled=(), weights=None), picked
