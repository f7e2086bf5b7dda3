"""Brings the designs of older files up to date. Fields that a version adds have defaults, so old files validate."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from arraysmith.base.notices import Notice
from arraysmith.design.document import HELD
from arraysmith.design.steps import BEFORE_THE_FEED
from arraysmith.design.tiles import OF_CENTRES, OVERLAP
from arraysmith.formats.designs.array_records import ArrayRecord, BeamRecord, complex_of, parts_of
from arraysmith.formats.designs.records import DesignRecord
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.feeds.settings import FEED_LABELS
from arraysmith.model.method import Record

# The warnings that version 2 gave of a feed.
_OF_A_FEED = re.compile("want more than the attenuators'|nothing to steer with|subarrays differ in size|hold elements")
# How version 1's warnings began where it measured a difference beam, or several beams, as one sum beam.
_OF_AN_UNKNOWN_BEAM = ("A difference pattern has two main lobes", "The metrics are for the steered beam")
_AnyRecord = TypeVar("_AnyRecord", bound=Record)


def _changed(record: _AnyRecord, **changes: Any) -> _AnyRecord:
    return record.model_copy(update=changes)


def _from_version_1(design: DesignRecord) -> DesignRecord:
    """The design in version 2. Version 1 left a made layout without a size, and did not know the kind of beam."""
    recipe, layout, excited = design.recipe, design.layout, design.excited
    built_for = layout.elements.wavelength_m or recipe.wavelength_m
    layout = _changed(layout, elements=_changed(layout.elements, wavelength_m=built_for))
    if built_for != recipe.wavelength_m:
        recipe = _changed(recipe, made_for_m=recipe.wavelength_m)
    if beam := _beam_of_excitation(design):
        warnings = [text for text in excited.warnings if not text.startswith(_OF_AN_UNKNOWN_BEAM)]
        excited = _changed(excited, elements=_changed(excited.elements, **beam), warnings=warnings)
    return DesignRecord(name=design.name, recipe=recipe, layout=layout, excited=excited)


def _beam_of_excitation(design: DesignRecord) -> dict[str, Any]:
    """The fields of an `ArrayRecord` that say which beam the excitation made; none for a sum beam."""
    step = design.recipe.excitation
    if step is None:
        return {}
    if step.method == "taper" and step.parameters.get("kind") == "bayliss":
        null = design.recipe.steer_deg or design.layout.elements.aim_deg
        if null:
            return {"aim_deg": null, "beam": BeamRecord(kind="difference")}
    if step.method == "beams":
        rows = EXCITATIONS["beams"].step(step.parameters).parameters["beams"]
        if rows:
            return {"beam": BeamRecord(kind="several", others=[row[:2] for row in rows])}
    return {}


def _from_version_2(design: DesignRecord) -> DesignRecord:
    """The design in version 3. Version 2 kept the feed's findings among the excitation's, and had no warning codes.

    What it lacks of the command itself is made up as the arrays are loaded: see `older_commands`.
    """
    recipe = design.recipe
    if recipe.feed:
        design = _without_findings_of_feed(design)
    excited = _changed(design.excited, warning_codes=_codes_of(BEFORE_THE_FEED, HELD))
    if recipe.excitation and recipe.active_within_deg:
        excited = _changed(excited, elements=_with_idle_in_phase(excited.elements))
    if recipe.excitation and recipe.disabled and recipe.element.kind == "wire-dipole":
        # It was solved as if the disabled wires had been taken away.
        excited = _changed(excited, warnings=[*excited.warnings, HELD])
    layout = _changed(design.layout, warning_codes=_codes_of(OVERLAP, OF_CENTRES))
    return _changed(design, layout=layout, excited=excited)


def _codes_of(*notices: Notice) -> dict[str, str]:
    return {notice: notice.code for notice in notices}


def _without_findings_of_feed(design: DesignRecord) -> DesignRecord:
    """The design without the feed's figures, warnings and graphs, which are worked out for the present beam."""
    excited, tiling = design.excited, design.recipe.tiling
    figures = {key: value for key, value in excited.figures.items() if key not in FEED_LABELS}
    warnings = [text for text in excited.warnings if not _OF_A_FEED.search(text)]
    graphs = excited.graphs
    if tiling:
        figures = {key: value for key, value in figures.items() if key not in tiling.figures}
        warnings = [text for text in warnings if text not in tiling.warnings]
        graphs = [graph for graph in graphs if graph not in tiling.graphs]
    return _changed(design, excited=_changed(excited, figures=figures, warnings=warnings, graphs=graphs))


def _with_idle_in_phase(elements: ArrayRecord) -> ArrayRecord:
    """The elements, with the beam's common phase given to the unsteered weights of those that are switched off.

    Version 2 left them a phase of zero, so they would be out of phase once a scan switched them on.
    """
    if elements.beam is None or elements.beam.form is None:
        return elements
    unsteered = complex_of(*elements.beam.form)
    is_idle = (complex_of(elements.weight_real, elements.weight_imag) == 0) & (unsteered.imag == 0)
    unsteered[is_idle] *= np.exp(1j * np.angle(unsteered[~is_idle].sum()))
    return _changed(elements, beam=_changed(elements.beam, form=parts_of(unsteered)))


# Version n's entry turns its record into that of version n + 1.
MIGRATIONS: dict[int, Callable[[DesignRecord], DesignRecord]] = {1: _from_version_1, 2: _from_version_2}
