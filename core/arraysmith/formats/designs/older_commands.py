"""Makes up what files before version 3 lack of a command: the unsteered weights, and the disabled elements' own."""

from dataclasses import replace

import numpy as np

from arraysmith.analysis.aim import with_command
from arraysmith.design.assembly import spread
from arraysmith.design.command import as_built, before_excitation, enabled_in, tiling_of
from arraysmith.design.recipe import Recipe
from arraysmith.design.steps import on_whole_layout
from arraysmith.model.array import Array
from arraysmith.model.method import Result
from arraysmith.pattern.retuning import at_wavelength


def whole_command(stored: Result, recipe: Recipe, layout: Result) -> Result:
    """The stored command for every element of the layout. No stored weight or setting changes."""
    enabled = enabled_in(recipe, layout)
    array = _with_unsteered_weights(stored.array, recipe)
    if len(array) == len(enabled):
        return replace(stored, array=array)
    whole = _overlaid(_guess_at_whole(array, recipe, layout, enabled), array, enabled)
    return replace(stored, array=whole, columns=spread(stored.columns, enabled))


def _with_unsteered_weights(array: Array, recipe: Recipe) -> Array:
    """The array with unsteered weights: from its aim if the recipe made the beam, and else guessed as for a table."""
    if array.aim is None or array.beam.unsteered is not None:
        return array
    if recipe.command.excitation or recipe.command.steer:
        return array.replace(beam=replace(array.beam, unsteered=array.unsteered()))
    return with_command(array)


def _guess_at_whole(part: Array, recipe: Recipe, layout: Result, enabled: np.ndarray) -> Array:
    """All the elements, where the disabled ones have the weights that they would get back."""
    if recipe.command.excitation is None or part.aim is None:
        return at_wavelength(before_excitation(recipe, layout).array, part.wavelength)
    built = as_built(recipe, layout).replace(subarrays=tiling_of(recipe, layout).array.subarrays)
    unfed = on_whole_layout(part.fed_by(None), at_wavelength(built, part.wavelength), enabled, part.feed)
    return unfed.fed_by(part.feed)


def _overlaid(whole: Array, part: Array, enabled: np.ndarray) -> Array:
    """The whole array, with the weights, settings and beam of the `part` that is enabled."""
    weights = _merged(whole.weights, part.weights, enabled)
    unsteered = None
    if part.beam.unsteered is not None:
        unsteered = _merged(whole.unsteered(), part.beam.unsteered, enabled)
    codes = None
    if part.feed and part.beam.codes and whole.beam.codes:
        codes = {name: _merged(whole.beam.codes[name], own, enabled) for name, own in part.beam.codes.items()}
        # The disabled elements get what the feed delivers to them, on the scale of the stored weights.
        drive = np.abs(part.weights).max() / np.abs(part.feed.deliver(part.beam.codes)).max()
        weights = _merged(drive * part.feed.deliver(codes), part.weights, enabled)
    return whole.replace(weights=weights, aim=part.aim, beam=replace(part.beam, unsteered=unsteered, codes=codes))


def _merged(of_all: np.ndarray, of_enabled: np.ndarray, enabled: np.ndarray) -> np.ndarray:
    """A copy of the values of all elements, with those of the enabled ones replaced."""
    values = np.array(of_all, dtype=np.result_type(of_all, of_enabled))
    values[enabled] = of_enabled
    return values
