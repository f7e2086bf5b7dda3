"""The findings that a document keeps of its studies, and whether the design has changed since."""

import hashlib
import math
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.base.directions import unit_vectors
from arraysmith.design.document import Design, Document, KeptStudy
from arraysmith.design.two_way import TwoWay
from arraysmith.model.method import Findings, Step
from arraysmith.model.observation import Observation
from arraysmith.pattern.field import Radiator

STALE = "The design has changed since this study ran. Run it again."
_MOST_KEPT_ROWS = 20_000  # Of a table, so that a design file stays small enough to open.
_PROBES = unit_vectors(np.array([11.0, 47.0, 79.0]), np.array([23.0, 131.0, 252.0]))  # Of no special place.


def with_study(document: Document, step: Step, findings: Findings, subject: Design | None) -> Document:
    """The document with these findings in the place of any earlier ones of the same study.

    `subject` is the design that was studied; a study that draws its own layouts has none. The design also takes the
    observation of a study of its tracks.
    """
    kept = KeptStudy(step, _storable(findings), fingerprint(subject) if subject else "")
    others = tuple(each for each in document.studies if each.step.method != step.method)
    design = document.design
    if step.method == "tracks":
        design = design.with_recipe(observation=Observation.checked(step.parameters))
    return replace(document, design=design, studies=(*others, kept))


def is_stale(study: KeptStudy, design: Design) -> bool:
    return bool(study.fingerprint) and study.fingerprint != fingerprint(design)


def fingerprint(design: Design) -> str:
    """A digest of all that a study can depend on. It leaves out the name, the requirements and the chosen side."""
    if isinstance(design, TwoWay):
        return " ".join(map(fingerprint, design.sides))
    array, recipe = design.array, design.recipe
    hardware, command = recipe.hardware, recipe.command
    # A few values of the field stand for what has no short description: a table of a pattern, or a solver's results.
    probes = np.abs(Radiator(array).at(_PROBES, precise=True)) / np.abs(array.weights).sum()
    numbers = [array.positions, array.weights.real, array.weights.imag, probes, *design.commanded.columns.values()]
    settings = [
        *(hardware.element.describe(), hardware.disabled, hardware.orientation, hardware.feed, hardware.front_end),
        *(command.excitation, command.active_within, command.beam_polarization, design.resteer),
        *(recipe.conditions, array.site, array.beam.kind),
    ]
    digest = hashlib.sha256(_described(settings).encode())
    for values in numbers:
        digest.update((np.round(values, 6) + 0.0).tobytes())
    return digest.hexdigest()[:32]


def _described(settings: list[Any]) -> str:
    """Their text, with whole numbers written alike whether or not they have been through a file."""
    return repr(settings).replace(".0,", ",").replace(".0)", ")").replace("[", "(").replace("]", ")")


def _storable(findings: Findings) -> Findings:
    """The findings without what a design file cannot hold: their solution, long tables and endless numbers."""
    long = [table.title for table in findings.tables if len(table.rows) > _MOST_KEPT_ROWS]
    notes = [f"The table “{title}” was too long to keep. Run the study again to see it." for title in long]
    tables = [table for table in findings.tables if table.title not in long]
    return Findings(
        figures=_finite(findings.figures), warnings=[*findings.warnings, *notes], tables=tables, graphs=findings.graphs
    )


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
