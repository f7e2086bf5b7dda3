"""Brings the designs of older files up to date. Fields that a version adds have defaults, so old files validate."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from arraysmith.design.document import HELD
from arraysmith.design.steps import BEFORE_THE_FEED
from arraysmith.design.tiles import OF_CENTRES, OVERLAP
from arraysmith.formats.designs.array_records import ArrayRecord, BeamRecord, complex_of, parts_of
from arraysmith.formats.designs.records import DesignRecord
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds.settings import FEED_LABELS

# The warnings that version 2 gave of a feed.
_OF_A_FEED = re.compile("want more than the attenuators'|nothing to steer with|subarrays differ in size|hold elements")


def _from_version_1(design: DesignRecord) -> DesignRecord:
    """Version 1 left a made layout without a size, and did not know the kind of beam."""
    recipe, layout, excited = design.recipe, design.layout, design.excited
    built = layout.elements.wavelength_m or recipe.wavelength_m
    if built != recipe.wavelength_m:
        recipe = recipe.model_copy(update={"made_for_m": recipe.wavelength_m})
    changes: dict[str, Any] = {}
    if (step := recipe.excitation) and step.method == "taper" and step.parameters.get("kind") == "bayliss":
        if null := recipe.steer_deg or layout.elements.aim_deg:
            changes = {"aim_deg": null, "beam": BeamRecord(kind="difference")}
    elif step and step.method == "beams" and (rows := EXCITATIONS["beams"].step(step.parameters).parameters["beams"]):
        changes = {"beam": BeamRecord(kind="several", others=[row[:2] for row in rows])}
    outdated = ("A difference pattern has two main lobes", "The metrics are for the steered beam") if changes else ()
    warnings = [text for text in excited.warnings if not text.startswith(outdated)]
    return DesignRecord(
        name=design.name,
        recipe=recipe,
        layout=layout.model_copy(update={"elements": layout.elements.model_copy(update={"wavelength_m": built})}),
        excited=excited.model_copy(
            update={"elements": excited.elements.model_copy(update=changes), "warnings": warnings}
        ),
    )


def _from_version_2(design: DesignRecord) -> DesignRecord:
    """Version 2 kept the feed's findings among the excitation's, and its warnings had no codes.

    What it lacks of the command itself is made up as the arrays are loaded: see `older_commands`.
    """
    excited, tiling = design.excited, design.recipe.tiling
    changes: dict[str, Any] = {"warning_codes": {text: text.code for text in (BEFORE_THE_FEED, HELD)}}
    if design.recipe.feed:  # Its findings are now worked out for the present beam.
        figures = {*FEED_LABELS, *(tiling.figures if tiling else ())}
        warnings, graphs = (tiling.warnings, tiling.graphs) if tiling else ([], [])
        changes |= {
            "figures": {key: value for key, value in excited.figures.items() if key not in figures},
            "warnings": [text for text in excited.warnings if text not in warnings and not _OF_A_FEED.search(text)],
            "graphs": [graph for graph in excited.graphs if graph not in graphs],
        }
    if design.recipe.excitation and design.recipe.active_within_deg:
        changes["elements"] = _with_idle_in_phase(excited.elements)
    if design.recipe.excitation and design.recipe.disabled and design.recipe.element.kind == "wire-dipole":
        # It was solved as if the disabled wires had been taken away.
        changes["warnings"] = [*changes.get("warnings", excited.warnings), HELD]
    tile_codes = {text: text.code for text in (OVERLAP, OF_CENTRES)}
    return design.model_copy(
        update={
            "layout": design.layout.model_copy(update={"warning_codes": tile_codes}),
            "excited": excited.model_copy(update=changes),
        }
    )


def _with_idle_in_phase(elements: ArrayRecord) -> ArrayRecord:
    """Elements that were switched off had a phase of zero waiting for them, and not that of the beam."""
    if elements.beam is None or elements.beam.form is None:
        return elements
    form = complex_of(*elements.beam.form)
    is_idle = (complex_of(elements.weight_real, elements.weight_imag) == 0) & (form.imag == 0)
    form[is_idle] *= np.exp(1j * np.angle(form[~is_idle].sum()))
    return elements.model_copy(update={"beam": elements.beam.model_copy(update={"form": parts_of(form)})})


# Version n's entry turns its record into that of version n + 1.
MIGRATIONS: dict[int, Callable[[DesignRecord], DesignRecord]] = {1: _from_version_1, 2: _from_version_2}
