"""Saves designs and tables, and says what each format leaves out."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arraysmith.base.directions import ZENITH
from arraysmith.base.errors import InputError
from arraysmith.design.document import Design, Document
from arraysmith.formats.designs.file import write_document
from arraysmith.formats.designs.script import python_script
from arraysmith.formats.files import encoded, write_bytes
from arraysmith.formats.layouts.acoular import write_acoular
from arraysmith.formats.layouts.casa import casa_notes, write_casa
from arraysmith.formats.layouts.dxf import write_dxf
from arraysmith.formats.layouts.feko import write_feko
from arraysmith.formats.layouts.hfss import write_hfss
from arraysmith.formats.layouts.matlab import write_matlab
from arraysmith.formats.layouts.npz import write_npz
from arraysmith.formats.layouts.oskar import write_oskar
from arraysmith.formats.layouts.table import layout_columns, write_table
from arraysmith.formats.solvers.nec_deck import write_nec
from arraysmith.formats.solvers.touchstone import write_touchstone
from arraysmith.formats.tables.text import csv_text
from arraysmith.formats.tables.workbook import workbook_bytes
from arraysmith.model.array import Array
from arraysmith.model.method import Table
from arraysmith.model.site import Site

_TABLE = ("weights", "names", "element orientations", "reflection coefficients", "subarrays")
_ALL = (
    *_TABLE,
    "element pattern",
    "medium",
    "sidelobe region",
    "site",
    "solver's results",
    "feed itself",
    "beam's shape",
    "way of re-steering",
    "frequency and aim that its settings were made for",
    "disabled elements' share in choosing the polarisation",
    "disabled elements' share of the feed",
)


@dataclass(frozen=True)
class Format:
    title: str
    extension: str
    write: Callable[[Document], bytes]
    keeps: tuple[str, ...] = ()
    in_metres: bool = False
    remarks: Callable[[Array], list[str]] = lambda array: []


def _workbook(document: Document) -> bytes:
    columns = layout_columns(document.design.mounted)
    return workbook_bytes({"Elements": (list(columns), zip(*columns.values(), strict=True))})


FORMATS = {
    "csv": Format("CSV table", ".csv", lambda d: write_table(d.design.mounted), _TABLE),
    "tsv": Format("Tab-separated table", ".tsv", lambda d: write_table(d.design.mounted, "\t"), _TABLE),
    "xlsx": Format("Excel workbook", ".xlsx", _workbook, _TABLE),
    "design": Format("Arraysmith design", ".json", write_document, (*_ALL, "pinned designs")),
    "hfss": Format("HFSS custom array", ".hfss", lambda d: write_hfss(d.design.mounted), ("weights",), True),
    "feko": Format(
        "Feko array",
        ".feko",
        lambda d: write_feko(d.design.mounted),
        ("weights",),
        True,
        lambda array: ["A Feko array states no unit: these lengths are metres."],
    ),
    "casa": Format(
        "CASA configuration",
        ".cfg",
        lambda d: write_casa(d.design.mounted),
        ("names", "site"),
        True,
        casa_notes,
    ),
    "oskar": Format("OSKAR layout", ".txt", lambda d: write_oskar(d.design.mounted), (), True),
    "acoular": Format(
        "Acoular geometry", ".xml", lambda d: write_acoular(d.design.mounted, d.design.name), ("names",), True
    ),
    "matlab": Format(
        "MATLAB file", ".mat", lambda d: write_matlab(d.design.mounted), ("weights", "element orientations"), True
    ),
    "npz": Format(
        "NumPy archive",
        ".npz",
        lambda d: write_npz(d.design.mounted),
        (*_TABLE, "medium", "site", "beam's shape", "feed itself"),
    ),
    "nec": Format("NEC deck", ".nec", lambda d: write_nec(d.design.mounted.array, d.design.name), _ALL),
    "touchstone": Format("Touchstone S matrix", ".snp", lambda d: write_touchstone(d.design.array), _ALL, True),
    "dxf": Format("DXF drawing", ".dxf", lambda d: write_dxf(d.design.mounted)),
    "python": Format("Python script", ".py", lambda d: encoded(python_script(d.design)), _ALL),
}


def write(document: Document, path: Path, format: Format) -> list[str]:
    """Returns notes on what the file does not hold."""
    lost = [part for part, present in _contents(document).items() if present and part not in format.keeps]
    if format.extension == ".xml" and document.design.array.wave.medium == "air":
        lost.remove("medium")  # Microphones are read as in air.
    notes = [f"{format.title.removesuffix(' file')} files do not hold the {' or the '.join(lost)}."] if lost else []
    if format.extension == ".dxf":
        notes.append(f"The drawing is in {'millimetres' if document.design.array.wavelength else 'wavelengths'}.")
    notes += format.remarks(document.design.array)
    write_bytes(path, format.write(document))
    return notes


def _contents(document: Document) -> dict[str, bool]:
    design: Design = document.design
    array = design.array
    implied = array.steering(ZENITH)
    is_retuned = design.programmed.wavelength != array.wavelength
    depends_on_frequency = design.squints or array.feed is not None or array.beam.cancels_polarization
    is_chosen_by_all = array.beam.cancels_polarization and array.beam.polarization == "auto"
    return {
        "weights": not np.allclose(array.weights, implied, rtol=0, atol=1e-9),
        "names": array.names is not None,
        "element orientations": array.normals is not None or array.roll_deg is not None,
        "reflection coefficients": bool(design.excited.columns),
        "element pattern": not array.element.is_isotropic,
        "subarrays": array.subarrays is not None,
        "feed itself": array.feed is not None,
        "way of re-steering": design.recipe.command.resteer is not None and design.ways_differ,
        "disabled elements' share of the feed": array.feed is not None and not design.enabled.all(),
        "disabled elements' share in choosing the polarisation": is_chosen_by_all and not design.enabled.all(),
        "frequency and aim that its settings were made for": is_retuned and depends_on_frequency,
        "beam's shape": array.beam.shape is not None,
        "pinned designs": bool(document.pinned),
        "site": array.site not in (None, Site()),
        "solver's results": array.ports is not None,
        "medium": array.wave.medium != "vacuum",
        "sidelobe region": design.recipe.conditions.region != "auto",
    }


def write_tables(tables: list[Table], path: Path) -> None:
    """A workbook gets all the tables, and CSV or TSV the first."""
    if check_table_path(path) == ".xlsx":
        write_bytes(path, workbook_bytes({table.title: (table.columns, table.rows) for table in tables}))
    else:
        write_bytes(
            path,
            encoded(csv_text(tables[0].columns, tables[0].rows, "\t" if path.suffix.lower() == ".tsv" else ",")),
        )


def check_table_path(path: Path) -> str:
    if path.suffix.lower() not in (".csv", ".tsv", ".xlsx"):
        raise InputError(f"cannot write {path}: a table goes to .csv, .tsv or .xlsx")
    return path.suffix.lower()
