"""Saves designs and tables, and says what each format leaves out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from arraysmith.base.directions import ZENITH
from arraysmith.base.errors import InputError
from arraysmith.design.document import Design, Document
from arraysmith.design.two_way import TwoWay, require_one_side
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
from arraysmith.model.method import Result, Table
from arraysmith.model.site import Site

# The parts of a design that a format may keep, in the words of the note on what it drops. See `_parts_present`.
_TABLE = ("weights", "names", "element orientations", "reflection coefficients", "subarrays", "roles")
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
    "disabled elements' share of the power",
    "amplifiers",
    "footprints",
)


@dataclass(frozen=True)
class Format:
    """A format that a design can be written in."""

    title: str
    extension: str
    write: Callable[[Document], bytes]
    keeps: tuple[str, ...] = ()  # The parts whose loss needs no note.
    in_metres: bool = False  # Whether it needs a wavelength.
    remarks: Callable[[Array], list[str]] = lambda array: []  # Its own notes on an array.


def _of_elements(writer: Callable[[Result], bytes]) -> Callable[[Document], bytes]:
    """The writer of a document that writes only its design's mounted elements."""
    return lambda document: writer(document.design.mounted)


def _workbook(result: Result) -> bytes:
    columns = layout_columns(result)
    return workbook_bytes({"Elements": (list(columns), zip(*columns.values(), strict=True))})


def _feko_notes(array: Array) -> list[str]:
    return ["A Feko array states no unit: these lengths are metres."]


def _dxf_notes(array: Array) -> list[str]:
    return [f"The drawing is in {'millimetres' if array.wavelength else 'wavelengths'}."]


FORMATS = {
    "csv": Format("CSV table", ".csv", _of_elements(write_table), _TABLE),
    "tsv": Format("Tab-separated table", ".tsv", _of_elements(partial(write_table, delimiter="\t")), _TABLE),
    "xlsx": Format("Excel workbook", ".xlsx", _of_elements(_workbook), _TABLE),
    "design": Format("Arraysmith design", ".json", write_document, (*_ALL, "pinned designs", "studies' results")),
    "hfss": Format("HFSS custom array", ".hfss", _of_elements(write_hfss), ("weights",), in_metres=True),
    "feko": Format("Feko array", ".feko", _of_elements(write_feko), ("weights",), in_metres=True, remarks=_feko_notes),
    "casa": Format(
        "CASA configuration", ".cfg", _of_elements(write_casa), ("names", "site"), in_metres=True, remarks=casa_notes
    ),
    "oskar": Format("OSKAR layout", ".txt", _of_elements(write_oskar), in_metres=True),
    "acoular": Format(
        "Acoular geometry",
        ".xml",
        lambda document: write_acoular(document.design.mounted, document.design.name),
        ("names",),
        in_metres=True,
    ),
    "matlab": Format(
        "MATLAB file", ".mat", _of_elements(write_matlab), ("weights", "element orientations"), in_metres=True
    ),
    "npz": Format(
        "NumPy archive",
        ".npz",
        _of_elements(write_npz),
        (*_TABLE, "medium", "site", "beam's shape", "feed itself", "footprints"),
    ),
    "nec": Format(
        "NEC deck", ".nec", lambda document: write_nec(document.design.mounted.array, document.design.name), _ALL
    ),
    "touchstone": Format(
        "Touchstone S matrix", ".snp", lambda document: write_touchstone(document.design.array), _ALL, in_metres=True
    ),
    "dxf": Format("DXF drawing", ".dxf", _of_elements(write_dxf), ("roles", "footprints"), remarks=_dxf_notes),
    "python": Format("Python script", ".py", lambda document: encoded(python_script(document.design)), _ALL),
}


def write(document: Document, path: Path, format: Format) -> list[str]:
    """Writes the document in this format. Returns notes on what the file does not hold."""
    if format.extension in (".nec", ".snp"):
        require_one_side(document.design, f"a {format.title}")
    if "roles" not in format.keeps or format.extension in (".nec", ".snp"):
        document = replace(document, design=document.design.in_view)
    array = document.design.elements
    lost = [part for part in _parts_present(document) if part not in format.keeps]
    if format.extension == ".npz" and array.roles and document.design.array.feed:
        lost.append("feeds of the two sides")
    if format.extension == ".xml" and array.wave.medium == "air":
        lost.remove("medium")  # Microphones are read as in air.
    notes = []
    if lost:
        notes.append(f"{format.title.removesuffix(' file')} files do not hold the {' or the '.join(lost)}.")
    notes += format.remarks(array)
    write_bytes(path, format.write(document))
    return notes


def _parts_present(document: Document) -> list[str]:
    """The parts that a format may drop, and in which the document has anything to lose."""
    design = document.design
    sides = design.sides if isinstance(design, TwoWay) else [design]
    of_sides = [_parts_of(side, bool(document.pinned)) for side in sides]
    parts = [part for part in of_sides[0] if any(each[part] for each in of_sides)]
    if document.studies:
        parts.append("studies' results")
    return [*parts, "roles"] if isinstance(design, TwoWay) else parts


def _parts_of(design: Design, has_pinned: bool) -> dict[str, bool]:
    """For each of those parts, whether a one-way design has it."""
    array = design.array
    implied_weights = array.steering(ZENITH)  # What a file with no weights is read as.
    is_retuned = design.programmed.wavelength != array.wavelength
    depends_on_frequency = design.squints or array.feed is not None or array.beam.cancels_polarization
    elements_choose_polarization = array.beam.cancels_polarization and array.beam.polarization == "auto"
    has_disabled = not design.enabled.all()
    return {
        "weights": not np.allclose(array.weights, implied_weights, rtol=0, atol=1e-9),
        "names": array.names is not None,
        "element orientations": array.normals is not None or array.roll_deg is not None,
        "reflection coefficients": bool(design.excited.columns),
        "element pattern": not array.element.is_isotropic,
        "amplifiers": array.front_end.is_given,
        "disabled elements' share of the power": array.front_end.is_given and has_disabled,
        "subarrays": array.subarrays is not None,
        "feed itself": array.feed is not None,
        "way of re-steering": design.recipe.command.resteer is not None and design.ways_differ,
        "disabled elements' share of the feed": array.feed is not None and has_disabled,
        "disabled elements' share in choosing the polarisation": elements_choose_polarization and has_disabled,
        "frequency and aim that its settings were made for": is_retuned and depends_on_frequency,
        "beam's shape": array.beam.shape is not None,
        "pinned designs": has_pinned,
        "footprints": array.footprints is not None,
        "site": array.site not in (None, Site()),
        "solver's results": array.ports is not None,
        "medium": array.wave.medium != "vacuum",
        "sidelobe region": design.recipe.conditions.region != "auto",
    }


def write_tables(tables: list[Table], path: Path) -> None:
    """Writes all the tables to a workbook, or the first of them to a CSV or TSV file."""
    extension = check_table_path(path)
    if extension == ".xlsx":
        data = workbook_bytes({table.title: (table.columns, table.rows) for table in tables})
    else:
        delimiter = "\t" if extension == ".tsv" else ","
        data = encoded(csv_text(tables[0].columns, tables[0].rows, delimiter))
    write_bytes(path, data)


def check_table_path(path: Path) -> str:
    """The path's extension in lower case, which must be one that a table can be written to."""
    extension = path.suffix.lower()
    if extension not in (".csv", ".tsv", ".xlsx"):
        raise InputError(f"cannot write {path}: a table goes to .csv, .tsv or .xlsx")
    return extension
