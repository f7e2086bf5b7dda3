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
    array, enabled = stored.array, enabled_in(recipe, layout)
    if array.aim is not None and array.beam.unsteered is None:
        was_made_here = recipe.command.excitation or recipe.command.steer
        array = (
            array.replace(beam=replace(array.beam, unsteered=array.unsteered()))
            if was_made_here
            else with_command(array)
        )
    if len(array) == len(enabled):
        return replace(stored, array=array)
    whole = _overlaid(_guess_at_whole(array, recipe, layout, enabled), array, enabled)
    return replace(stored, array=whole, columns=spread(stored.columns, enabled))


def _guess_at_whole(part: Array, recipe: Recipe, layout: Result, enabled: np.ndarray) -> Array:
    """All the elements, where the disabled ones have the weights that they would get back."""
    if recipe.command.excitation is None or part.aim is None:
        return at_wavelength(before_excitation(recipe, layout).array, part.wavelength)
    built = as_built(recipe, layout).replace(subarrays=tiling_of(recipe, layout).array.subarrays)
    return on_whole_layout(part.fed_by(None), at_wavelength(built, part.wavelength), enabled, part.feed).fed_by(
        part.feed
    )


def _overlaid(whole: Array, part: Array, enabled: np.ndarray) -> Array:
    """The whole array, with the part's own weights, settings and beam."""

    def merged(all_values: np.ndarray, own: np.ndarray) -> np.ndarray:
        values = np.array(all_values, dtype=np.result_type(all_values, own))
        values[enabled] = own
        return values

    weights, form, codes = merged(whole.weights, part.weights), None, None
    if part.beam.unsteered is not None:
        form = merged(whole.unsteered(), part.beam.unsteered)
    if part.feed and part.beam.codes and whole.beam.codes:
        codes = {name: merged(whole.beam.codes[name], own) for name, own in part.beam.codes.items()}
        drive = np.abs(part.weights).max() / np.abs(part.feed.deliver(part.beam.codes)).max()
        weights = merged(drive * part.feed.deliver(codes), part.weights)
    return whole.replace(weights=weights, aim=part.aim, beam=replace(part.beam, unsteered=form, codes=codes))
