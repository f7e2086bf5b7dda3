"""A study's findings as a design file stores them."""

from typing import Any

from arraysmith.assessment import STUDIES
from arraysmith.design.document import KeptStudy
from arraysmith.formats.designs.records import check_figures
from arraysmith.model.method import Findings, Graph, Record, Step, Table, find_method


class StudyRecord(Record):
    step: Step
    fingerprint: str
    figures: dict[str, Any]
    warnings: list[str]
    tables: list[Table]
    graphs: list[Graph]


def dump_study(study: KeptStudy) -> dict[str, Any]:
    """The values of a `StudyRecord`."""
    findings = study.findings
    return {
        "step": study.step.model_dump(),
        "fingerprint": study.fingerprint,
        "figures": findings.figures,
        "warnings": findings.warnings,
        "tables": [table.model_dump() for table in findings.tables],
        "graphs": [graph.model_dump() for graph in findings.graphs],
    }


def load_study(stored: StudyRecord) -> KeptStudy:
    check_figures(stored.figures)
    findings = Findings(figures=stored.figures, warnings=stored.warnings, tables=stored.tables, graphs=stored.graphs)
    return KeptStudy(
        find_method(STUDIES, stored.step.method).step(stored.step.parameters), findings, stored.fingerprint
    )
