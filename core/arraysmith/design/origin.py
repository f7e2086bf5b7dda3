"""Arrays for scripts. One that cannot say all of its command remembers its design, and is operated through it."""

from dataclasses import replace
from functools import cached_property

from arraysmith.analysis.region import RegionChoice, checked_region
from arraysmith.base.directions import Direction
from arraysmith.base.errors import InputError
from arraysmith.design.assembly import design_of, spread
from arraysmith.design.command import as_built, before_excitation
from arraysmith.design.document import Design
from arraysmith.design.observing import own_observation
from arraysmith.design.recipe import Conditions, Hardware, Recipe
from arraysmith.design.requirements import Requirements
from arraysmith.design.settings import WaveSettings, with_settings
from arraysmith.design.two_way import TwoWay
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
        """A design whose layout is the hardware as it stands, so that further options apply to it as to any array."""
        source = self._source
        start = self._starting_array()
        made_for = source.programmed.wavelength
        if made_for == start.wavelength:
            made_for = None
        recipe = Recipe(
            Hardware(element=start.element, disabled=source.recipe.hardware.disabled, front_end=source.array.front_end),
            replace(source.recipe.command, steer=None, weights=None, made_for=made_for),
            Conditions(source.array.wavelength, source.array.wave_speed),
            observation=own_observation(source),
        )
        held = Result(source.commanded.array, warnings=source.notes_on_held_weights)
        return Design(recipe, Result(start), held, "array", source.array, Findings())

    def _starting_array(self) -> Array:
        """Every element with the weights that the command starts from, at the wavelength that it was worked out for."""
        recipe, layout = self._source.recipe, self._source.layout
        commanded = self._source.commanded.array
        if recipe.command.excitation:
            return before_excitation(recipe.changed(made_for=commanded.wavelength), layout).array
        if recipe.command.keeps_stored_phases:  # They stand as they are given, whatever aim has been read off them.
            table = at_wavelength(as_built(recipe, layout), commanded.wavelength)
            return table.replace(feed=commanded.feed, subarrays=commanded.subarrays)
        return commanded

    def steered(self, aim: Direction) -> Array:
        """The array with its beam moved to this aim, just as `--steer` moves that of a design file."""
        return array_of(with_settings(self.design, WaveSettings(), steer=aim))

    def with_findings(self, array: Array) -> Result:
        """The array with any reflection coefficients, which are part of its hardware, and the figures about them."""
        excited = self._source.excited
        if not excited.columns or isinstance(self._source, TwoWay):
            return Result(array)
        return Result(array, figures=excited.figures, columns=excited.columns)

    def check_bare_copy(self) -> None:
        """One array holds all the hardware of a one-way design."""

    @property
    def seen(self) -> Array:
        return self._source.array


class RadarOrigin(DesignOrigin):
    """What an array with roles keeps of its radar: both sides, whose elements and feeds one array cannot hold."""

    @cached_property
    def design(self) -> Design:
        """The radar as it stands, with no views or requirements."""
        return self._source.with_recipe(requirements=Requirements(), band=None)

    def check_bare_copy(self) -> None:
        assert isinstance(self._source, TwoWay)
        transmit, receive = (side.array for side in self._source.sides)
        if transmit.element != receive.element or transmit.front_end != receive.front_end:
            raise InputError(
                "the two sides have their own elements or amplifiers, which a bare copy cannot hold: use `adjust`, "
                "or change each side's array and `pair` them again"
            )


def array_of(design: Design) -> Array:
    """The design's array for a script, with a link to the design if the array alone cannot say all of its command."""
    if isinstance(design, TwoWay):
        return design.excited.array.taken_from(RadarOrigin(design.looking_at(None)))
    command = design.recipe.command
    is_retuned = design.programmed.wavelength != design.array.wavelength
    has_more_to_say = command.excitation or command.resteer or command.keeps_stored_phases
    if has_more_to_say or design.recipe.hardware.disabled or is_retuned or own_observation(design):
        return design.array.taken_from(DesignOrigin(design))
    return design.array


def design_behind(
    name: str, subject: Array | Result, region: RegionChoice = "auto", polarization: Polarization = "total"
) -> Design:
    """The design that a script's array came from, or else one of just its elements."""
    result = subject if isinstance(subject, Result) else Result(subject)
    origin = result.array.origin
    if not isinstance(origin, DesignOrigin):
        return design_of(name, result, region, polarization)
    if not isinstance(subject, Result):
        result = origin.with_findings(subject)
    design = origin.design
    views = {"region": checked_region(region), "polarization": checked_polarization(polarization)}
    if isinstance(design, TwoWay):
        return replace(design.with_recipe(**views), name=name)
    recipe = design.recipe.changed(**views)
    columns = spread(result.columns, design.enabled)
    if recipe.command.excitation:  # Then the findings are the excitation's, and go when it is solved again.
        warnings = [*result.warnings, *design.commanded.warnings]
        commanded = replace(result, array=design.commanded.array, warnings=warnings, columns=columns)
        return replace(design, name=name, recipe=recipe, commanded=commanded)
    layout = replace(result, array=design.layout.array, columns=columns)
    commanded = replace(design.commanded, columns=columns)
    return replace(design, name=name, recipe=recipe, layout=layout, commanded=commanded)
