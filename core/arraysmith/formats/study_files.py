"""Writes what a study has found.

The file's extension picks the part: a table, the graphs, or the study's own export.
"""

from collections.abc import Collection
from pathlib import Path

from arraysmith.analysis.tracks.synthesis import Synthesis
from arraysmith.assessment.scattering.study import LoadedWires
from arraysmith.base.errors import InputError
from arraysmith.formats.files import check_writable, write_bytes
from arraysmith.formats.pictures import write_graphs
from arraysmith.formats.solvers.nec_deck import write_lit_nec
from arraysmith.formats.track_files import samples_table, write_beam, write_samples
from arraysmith.formats.writing import write_tables
from arraysmith.model.method import Findings
from arraysmith.pattern.scattering import Waves

PLOT_KINDS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF document"}
TABLE_KINDS = {".csv": "CSV table", ".tsv": "Table with tabs", ".xlsx": "Excel workbook"}


def check_study_path(path: Path, own_kinds: Collection[str] = ()) -> None:
    """Refuses a file that could not be written. It is called before the study runs."""
    check_writable(path)
    if path.suffix.lower() not in (*TABLE_KINDS, *PLOT_KINDS, *own_kinds):
        others = "".join(f"; or use {kind}" for kind in own_kinds if kind not in TABLE_KINDS)
        raise InputError(
            f"cannot write {path}: a table goes to .csv, .tsv or .xlsx, and the plot to .png, .svg or .pdf{others}"
        )


def write_findings(findings: Findings, path: Path) -> None:
    extension, source = path.suffix.lower(), findings._source
    if extension in PLOT_KINDS:
        if not findings.graphs:
            raise InputError(f"cannot write {path}: these findings have no graph")
        write_graphs(findings.graphs, path)
    elif isinstance(source, Synthesis):
        _write_observation(findings, source, path)
    elif isinstance(source, LoadedWires) and extension == ".nec":
        threat = source.threat
        waves = Waves(*(each[threat.sector] for each in threat.waves))
        write_bytes(path, write_lit_nec(threat.array, source.impedances, 1 / threat.parameters.wavelength_ratio, waves))
    elif findings.tables:
        write_tables(findings.tables, path)
    else:
        raise InputError(f"cannot write {path}: these findings have no table")


def _write_observation(findings: Findings, synthesis: Synthesis, path: Path) -> None:
    extension = path.suffix.lower()
    check_study_path(path, [".fits"])
    if extension == ".fits":
        write_beam(synthesis, path)
    elif extension == ".xlsx":
        write_tables([samples_table(synthesis), *findings.tables], path)
    else:
        write_samples(synthesis, path, "\t" if extension == ".tsv" else ",")
