"""Arrays for scripts. One that cannot say all of its command remembers its design, and is operated through it."""

from dataclasses import replace
from functools import cached_property

from arraysmith.analysis.region import RegionChoice, checked_region
from arraysmith.base.directions import Direction
from arraysmith.design.assembly import design_of, spread
from arraysmith.design.command import as_built, before_excitation
from arraysmith.design.document import Design
from arraysmith.design.recipe import Conditions, Hardware, Recipe
from arraysmith.design.settings import WaveSettings, with_settings
from arraysmith.model.array import Array
from arraysmith.model.method import Findings, Result
from arraysmith.model.polarization import Polarization, checked_polarization
from arraysmith.pattern.retuning import at_wavelength


class DesignOrigin:
    """What an array keeps of its design: the hardware and the command, but no findings, views or requirements."""

    def __init__(self, source: Design) -> None:
        self._source = source

    @cached_property
    def design(self) -> Design:
        """Its layout is the hardware as it is now, so that further options apply to it as to any array."""
        source, command, commanded = self._source, self._source.recipe.command, self._source.commanded.array
        start = commanded
        if command.excitation:
            start = before_excitation(source.recipe.changed(made_for=commanded.wavelength), source.layout).array
        elif _is_table(source):  # Its phases stand as they are given, whatever aim has been read off them.
            table = at_wavelength(as_built(source.recipe, source.layout), commanded.wavelength)
            start = table.replace(feed=commanded.feed, subarrays=commanded.subarrays)
        made_for = source.programmed.wavelength
        recipe = Recipe(
            Hardware(element=start.element, disabled=source.recipe.hardware.disabled),
            replace(command, steer=None, weights=None, made_for=None if made_for == start.wavelength else made_for),
            Conditions(source.array.wavelength, source.array.wave_speed),
        )
        held = Result(commanded, warnings=source.notes_on_held_weights)
        return Design(recipe, Result(start), held, "array", source.array, Findings())

    def steered(self, aim: Direction) -> Array:
        return array_of(with_settings(self.design, WaveSettings(), steer=aim))


def _is_table(design: Design) -> bool:
    """Whether the weights are those of a table with phases, which nothing has steered since."""
    command = design.recipe.command
    return bool(command.weights and command.weights.has_phases and command.steer is None)


def array_of(design: Design) -> Array:
    """The design's array, for a script."""
    command = design.recipe.command
    is_retuned = design.programmed.wavelength != design.array.wavelength
    if command.excitation or command.resteer or design.recipe.hardware.disabled or is_retuned or _is_table(design):
        return design.array.taken_from(DesignOrigin(design))
    return design.array


def design_behind(
    name: str, subject: Array | Result, region: RegionChoice = "auto", polarization: Polarization = "total"
) -> Design:
    """The design that a script's array came from, or else one of just its elements."""
    result = subject if isinstance(subject, Result) else Result(subject)
    if not isinstance(origin := result.array.origin, DesignOrigin):
        return design_of(name, result, region, polarization)
    design = origin.design
    recipe = design.recipe.changed(region=checked_region(region), polarization=checked_polarization(polarization))
    columns = spread(result.columns, design.enabled)
    if recipe.command.excitation:  # Then the findings are the excitation's, and go when it is solved again.
        warnings = [*result.warnings, *design.commanded.warnings]
        commanded = replace(result, array=design.commanded.array, warnings=warnings, columns=columns)
        return replace(design, name=name, recipe=recipe, commanded=commanded)
    layout = replace(result, array=design.layout.array, columns=columns)
    return replace(
        design, name=name, recipe=recipe, layout=layout, commanded=replace(design.commanded, columns=columns)
    )
