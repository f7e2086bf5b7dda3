"""Turns hardware, command and conditions into a `Design`. Every path through the program comes here."""

from dataclasses import replace

import numpy as np

from arraysmith.analysis.aim import with_aim, with_command
from arraysmith.analysis.region import RegionChoice, checked_region
from arraysmith.base.job import Job
from arraysmith.design.command import commanded_for, notes_on_phases, tiling_of
from arraysmith.design.document import Design
from arraysmith.design.operation import Operation
from arraysmith.design.recipe import Command, Conditions, Hardware, Recipe
from arraysmith.design.steps import with_coupling_solved
from arraysmith.methods.feeds.settings import feed_findings
from arraysmith.model.method import Findings, Result, joined
from arraysmith.model.polarization import Polarization, checked_polarization
from arraysmith.model.terminated import with_terminated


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
    operation = Operation(recipe, layout, commanded or commanded_for(recipe, layout, job or Job()))
    feeding = Findings()
    if recipe.hardware.feed is not None:
        feeding = joined(tiling_of(recipe, layout), feed_findings(operation.programmed, operation.enabled))
    array = with_coupling_solved(operation.at(), job)
    return Design(recipe, layout, operation.commanded, name, array, feeding)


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
    array, guesses = with_aim(design.commanded.array)
    commanded = replace(design.commanded, array=array, warnings=[*design.commanded.warnings, *guesses])
    return assemble(design.name, design.recipe, design.layout, commanded=commanded)
