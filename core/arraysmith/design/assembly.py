"""Turns hardware, command and conditions into a `Design`. Every path through the program comes here."""

from dataclasses import replace

import numpy as np

from arraysmith.analysis.aim import guessed_aim, with_aim, with_command
from arraysmith.analysis.metrics import analyze, peak_of
from arraysmith.analysis.region import RegionChoice, checked_region
from arraysmith.base.job import Job
from arraysmith.design.command import commanded_for, enabled_in, notes_on_phases, tiling_of
from arraysmith.design.document import Design
from arraysmith.design.joining import Rows
from arraysmith.design.operation import Operation
from arraysmith.design.recipe import Command, Conditions, Hardware, Recipe
from arraysmith.design.steps import with_coupling_solved
from arraysmith.design.two_way import TwoWay, joined
from arraysmith.methods.feeds.settings import feed_findings
from arraysmith.model.method import Findings, Result
from arraysmith.model.method import joined as findings_of_both
from arraysmith.model.polarization import Polarization, checked_polarization
from arraysmith.model.roles import Side, rows_by_side
from arraysmith.model.terminated import with_terminated
from arraysmith.model.virtual import split


def assemble(
    name: str, recipe: Recipe, layout: Result, job: Job | None = None, commanded: Result | None = None
) -> Design:
    """The design that a recipe gives on this layout.

    Weights that are given as `commanded` hold; without them the recipe's command is worked out. If only one of the
    layout and the conditions has a wavelength, the other takes it.
    """
    if layout.array.wavelength is None and recipe.conditions.wavelength is not None:
        layout = replace(layout, array=layout.array.replace(wavelength=recipe.conditions.wavelength))
    if recipe.conditions.wavelength is None:
        recipe = recipe.changed(wavelength=layout.array.wavelength)
    if layout.array.roles is not None:
        return assemble_sides(name, (recipe, recipe), layout, job, commanded)
    operation = Operation(recipe, layout, commanded or commanded_for(recipe, layout, job or Job()))
    feeding = Findings()
    if recipe.hardware.feed is not None:
        feeding = findings_of_both(tiling_of(recipe, layout), feed_findings(operation.programmed, operation.enabled))
    array = with_coupling_solved(operation.at(), job)
    return Design(recipe, layout, operation.commanded, name, array, feeding)


def assemble_sides(
    name: str, recipes: tuple[Recipe, Recipe], layout: Result, job: Job | None = None, commanded: Result | None = None
) -> TwoWay:
    """The radar that a layout with roles gives, with these recipes for its transmitters and its receivers.

    Their layout step, disabled elements and stored weights are those of the whole layout.
    """
    assert layout.array.roles is not None
    rows = rows_by_side(layout.array.roles)
    enabled = enabled_in(recipes[0], layout)
    held = [None, None] if commanded is None else _sides_of(commanded, rows)
    sides = []
    for recipe, own_rows, own_layout, own_held in zip(recipes, rows, _sides_of(layout, rows), held, strict=True):
        stored = recipe.command.weights
        own = recipe.changed(
            layout=None,
            tile=None,
            disabled=tuple(np.flatnonzero(~enabled[own_rows]).tolist()),
            weights=stored and replace(stored, values=stored.values[own_rows]),
        )
        sides.append(assemble(name, own, own_layout, job, own_held))
    notes = None if commanded is None else commanded.warnings
    return joined(name, sides[0], sides[1], rows, layout, recipes[0].hardware.layout, notes=notes)


def _sides_of(result: Result, rows: Rows) -> list[Result]:
    """The elements and the columns of each side. The findings stay with the whole."""
    return [
        Result(array, columns={name: values[own] for name, values in result.columns.items()})
        for array, own in zip(split(result.array), rows, strict=True)
    ]


def design_of(name: str, result: Result, region: RegionChoice = "auto", polarization: Polarization = "total") -> Design:
    """A design that is just these elements, with their weights as they stand."""
    array, enabled = with_terminated(result.array)
    conditions = Conditions(
        array.wavelength, array.wave_speed, checked_region(region), checked_polarization(polarization)
    )
    disabled = tuple(np.flatnonzero(~enabled).tolist())
    hardware = Hardware(element=array.element, disabled=disabled, front_end=array.front_end)
    command = Command(beam_polarization=array.beam.polarization, active_within=array.beam.active_within)
    if array.origin:
        array = array.replace()  # A copy has no link to the design that the array came from.
    layout = replace(result, array=array, columns=spread(result.columns, enabled))
    own = with_command(layout.array)
    commanded = Result(own, warnings=notes_on_phases(own), columns=layout.columns)
    return assemble(name, Recipe(hardware, command, conditions), layout, commanded=commanded)


def spread(columns: dict[str, np.ndarray], enabled: np.ndarray) -> dict[str, np.ndarray]:
    """Columns of the enabled elements, widened to all elements with zeros for the disabled ones."""
    disabled = np.flatnonzero(~enabled)
    enabled_before = disabled - np.arange(len(disabled))
    return {name: np.insert(values, enabled_before, 0) for name, values in columns.items()}


def with_known_aim(design: Design) -> Design:
    """The design itself if it says where it is aimed; otherwise aimed at its pattern's peak, with a warning."""
    if design.array.aim is not None:
        return design
    if isinstance(design, TwoWay):
        return with_sides_aimed(design)
    array, guesses = with_aim(design.commanded.array)
    commanded = replace(design.commanded, array=array, warnings=[*design.commanded.warnings, *guesses])
    return assemble(design.name, design.recipe, design.layout, commanded=commanded)


def with_sides_aimed(design: TwoWay) -> TwoWay:
    """The radar with each side that has no aim aimed at the peak of the pattern on show.

    A sparse side's own pattern has many peaks, and only the product tells which is meant.
    """
    if design.array.aim is not None:
        return design
    aim = peak_of(analyze(design.array))
    guess = guessed_aim(aim)

    def aimed(own: Design, _: Side) -> Design:
        if own.array.aim is not None:
            return own
        array = own.commanded.array
        array = array.replace(aim=aim, beam=replace(array.beam, unsteered=array.weights * array.steering(aim).conj()))
        commanded = replace(own.commanded, array=array, warnings=[*own.commanded.warnings, guess])
        return assemble(own.name, own.recipe, own.layout, commanded=commanded)

    return design.with_sides(aimed)
