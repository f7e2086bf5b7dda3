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
    """A layout with no size yet gets it from the conditions. Weights that are given as `commanded` hold."""
    if layout.array.wavelength is None and recipe.conditions.wavelength is not None:
        layout = replace(layout, array=layout.array.replace(wavelength=recipe.conditions.wavelength))
    if recipe.conditions.wavelength is None:
        recipe = recipe.changed(wavelength=layout.array.wavelength)
    operation = Operation(recipe, layout, commanded or commanded_for(recipe, layout, job or Job()))
    feeding = Findings()
    if recipe.hardware.feed is not None:
        feeding = joined(tiling_of(recipe, layout), feed_findings(operation.programmed, operation.enabled))
    return Design(recipe, layout, operation.commanded, name, with_coupling_solved(operation.at(), job), feeding)


def design_of(name: str, result: Result, region: RegionChoice = "auto", polarization: Polarization = "total") -> Design:
    """A design that is just these elements, with their weights as they stand."""
    array, enabled = with_terminated(result.array)
    conditions = Conditions(
        array.wavelength, array.wave_speed, checked_region(region), checked_polarization(polarization)
    )
    hardware = Hardware(element=array.element, disabled=tuple(np.flatnonzero(~enabled).tolist()))
    command = Command(beam_polarization=array.beam.polarization, active_within=array.beam.active_within)
    layout = replace(result, array=array.replace() if array.origin else array, columns=spread(result.columns, enabled))
    own = with_command(layout.array)
    commanded = Result(own, warnings=notes_on_phases(own), columns=layout.columns)
    return assemble(name, Recipe(hardware, command, conditions), layout, commanded=commanded)


def spread(columns: dict[str, np.ndarray], enabled: np.ndarray) -> dict[str, np.ndarray]:
    """Columns of the enabled elements as columns of all, with zeros for the others."""
    places = np.flatnonzero(~enabled) - np.arange(np.count_nonzero(~enabled))
    return {name: np.insert(values, places, 0) for name, values in columns.items()}


def with_known_aim(design: Design) -> Design:
    """The design itself if it says where it is aimed; otherwise aimed at its pattern's peak, with a warning."""
    if design.array.aim is not None:
        return design
    array, guesses = with_aim(design.commanded.array)
    commanded = replace(design.commanded, array=array, warnings=[*design.commanded.warnings, *guesses])
    return assemble(design.name, design.recipe, design.layout, commanded=commanded)
