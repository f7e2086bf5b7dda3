"""Opens any layout or design file.

Its format is the one that --format names, or else that of its extension, or else the one that its content shows. Text
that shows none is read as a table.
"""

import os
import re
from dataclasses import replace
from pathlib import Path

from arraysmith.base.errors import InputError
from arraysmith.base.parameters import not_used
from arraysmith.design.assembly import design_of
from arraysmith.design.changes import with_notes
from arraysmith.design.document import Document
from arraysmith.formats.designs.file import looks_like_design, read_document
from arraysmith.formats.files import ZIP_SIGNATURE, decode, naming, read_bytes
from arraysmith.formats.layouts.acoular import read_acoular
from arraysmith.formats.layouts.apsynsim import looks_like_apsynsim, read_apsynsim
from arraysmith.formats.layouts.casa import looks_like_casa, read_casa
from arraysmith.formats.layouts.dialects import table_of
from arraysmith.formats.layouts.friendly_vri import read_friendly_vri
from arraysmith.formats.layouts.json_records import json_sheet
from arraysmith.formats.layouts.lofar import looks_like_lofar, read_lofar
from arraysmith.formats.layouts.lwa import looks_like_ssmif, read_ssmif
from arraysmith.formats.layouts.matlab import read_matlab
from arraysmith.formats.layouts.npz import read_npz
from arraysmith.formats.layouts.odas import looks_like_odas, read_odas
from arraysmith.formats.layouts.oskar import layout_in_folder, surroundings
from arraysmith.formats.options import NeedsWavelength, ReadOptions
from arraysmith.formats.tables.elements import read_elements
from arraysmith.formats.tables.finding import FoundTable
from arraysmith.formats.tables.text import parse_text
from arraysmith.formats.tables.workbook import read_sheet
from arraysmith.model.method import Result

_BY_EXTENSION = {
    ".json": "design", ".xlsx": "xlsx", ".xlsm": "xlsx", ".npz": "npz", ".mat": "matlab", ".xml": "acoular",
    ".cfg": "casa", ".config": "friendlyvri", ".hfss": "hfss", ".feko": "feko", ".array": "apsynsim",
}  # fmt: skip
READ_FORMATS = ("csv", "tsv", "oskar", "odas", "lofar", "lwa", "json", *dict.fromkeys(_BY_EXTENSION.values()))
READ_EXTENSIONS = (".csv", ".tsv", ".txt", ".dat", ".conf", *_BY_EXTENSION)
_BY_SIGNATURE = {ZIP_SIGNATURE: "xlsx", b"MATLAB ": "matlab"}
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"  # The container of .xls, which an encrypted .xlsx has too.
_JSON_START = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')
_XML_START = re.compile(r"\s*<(\?xml|MicArray)")
# The readers of the formats that are text, but no table.
_TEXT_READERS = {
    "lofar": read_lofar,
    "lwa": read_ssmif,
    "odas": read_odas,
    "apsynsim": read_apsynsim,
    "casa": read_casa,
    "friendlyvri": read_friendly_vri,
}
# The options that these formats take, although they are no tables.
_OWN_OPTIONS = {"matlab": ("unit", "variable"), "apsynsim": ("variable",), "lofar": ("variable",)}


def read(path: Path, options: ReadOptions, notes: list[str] | None = None) -> Document:
    """The document in a file, as the file has it. Only one with no wavelength of its own takes that of the options.

    Warnings about options that this file has no use for go to `notes`, or else with the design.
    """
    try:
        content = open_file(path, options)
        with naming(path):
            elements = read_elements(content, options) if isinstance(content, FoundTable) else content
            document = document_of(elements, path.stem)
    except NeedsWavelength:
        if options.wave.rescale:
            message = f"{path} holds metres and no wavelength, so it has no wavelengths to keep"
            raise InputError(message, "rescale") from None
        raise
    unused = _notes_on_unused_options(path, options, content)
    if notes is None:
        return replace(document, design=with_notes(document.design, unused))
    notes += unused
    return document


def document_of(content: Document | Result, name: str) -> Document:
    """The document itself, or for a bare layout a new one whose design has this name."""
    return content if isinstance(content, Document) else Document(design_of(name, content))


def _named_format(path: Path, options: ReadOptions) -> str | None:
    return options.format or _BY_EXTENSION.get(path.suffix.lower())


def _notes_on_unused_options(path: Path, options: ReadOptions, content: Document | Result | FoundTable) -> list[str]:
    """A warning for each option that was given, and means nothing for this kind of file."""
    if not isinstance(content, FoundTable):
        unused = ["unit", "phase_unit", "amplitude_unit", "columns", "sheet", "variable"]
    elif content.delimiter is None:  # Its cells did not come from delimited text.
        unused = ["encoding", "variable"]
    else:
        unused = ["sheet", "variable"]
    kind = _named_format(path, options)
    is_lofar_field = path.suffix.lower() == ".conf"
    is_json_table = isinstance(content, FoundTable) and kind in ("design", "json")
    taken = ("variable",) if is_lofar_field or is_json_table else _OWN_OPTIONS.get(kind or "", ())
    given = [name for name in unused if name not in taken and getattr(options, name)]
    return [not_used(name, "does not apply to this kind of file") for name in given]


def is_design_file(path: Path) -> bool:
    """Whether a .json file is to be opened as a design, and not imported as another program's layout."""
    if path.suffix.lower() != ".json":
        return False
    try:
        with path.open("rb") as file:
            return looks_like_design(decode(file.read(4000)))
    except (OSError, InputError):
        return True  # Opening it then says what is wrong.


def open_file(path: Path, options: ReadOptions) -> Document | Result | FoundTable:
    """What a file holds: a whole document, a layout, or a table as found, whose columns can still be corrected."""
    with naming(path):
        _check_options(options)
        if os.path.isdir(path):
            path = layout_in_folder(path)
        data = read_bytes(path)
        if data.startswith(_OLD_EXCEL_SIGNATURE):
            raise InputError("is an old or password-protected Excel file: save it as plain .xlsx or .csv")
        kind = _named_format(path, options) or _format_by_signature(data)
        if kind == "npz":
            return read_npz(data)
        if kind == "matlab":
            return read_matlab(data, options)
        if kind == "xlsx":
            return table_of(read_sheet(data, options.sheet), path.name, options)
        if kind == "acoular":
            return read_acoular(data, options, [])
        return _open_text(data, path, kind, options)


def _check_options(options: ReadOptions) -> None:
    if options.format not in (None, *READ_FORMATS):
        raise InputError(f"--format must be one of {', '.join(READ_FORMATS)}")
    if options.decimal not in (None, "point", "comma"):
        raise InputError("--decimal must be point or comma")


def _format_by_signature(data: bytes) -> str | None:
    return next((kind for signature, kind in _BY_SIGNATURE.items() if data.startswith(signature)), None)


def _open_text(data: bytes, path: Path, kind: str | None, options: ReadOptions) -> Document | Result | FoundTable:
    """What a text file holds. `kind` is the format that the option or the extension names, if either does."""
    notes: list[str] = []
    text = decode(data, options.encoding, notes)
    kind = _format_of_text(text, kind, is_from_user=options.format is not None)
    if kind == "design":
        return read_document(text)
    if kind == "json":
        return table_of(json_sheet(text, options.variable), path.name, replace(options, format=None))
    if kind == "acoular":  # XML may declare an encoding of its own, so it is decoded afresh.
        return read_acoular(data, options, [])
    if kind in _TEXT_READERS:
        return _TEXT_READERS[kind](text, options, notes)
    sheet = parse_text(text)
    site, site_notes = surroundings(path)
    sheet.notes += notes + site_notes
    return replace(table_of(sheet, path.name, replace(options, format=kind)), site=site)


def _format_of_text(text: str, named: str | None, is_from_user: bool) -> str | None:
    """The format to read a text in. Its content decides where none is `named`, and where two share an extension."""
    kind = named or _format_by_content(text)
    if kind == "design" and not is_from_user and not looks_like_design(text):
        return "json"  # Other programs keep their layouts in .json files too.
    if kind == "casa" and looks_like_odas(text):
        return "odas"  # Both use .cfg.
    return kind


def _format_by_content(text: str) -> str | None:
    """The first format whose marks the text has, or None for a plain table. All JSON counts as "design" here."""
    if _JSON_START.match(text[:200]):
        return "design"
    if looks_like_lofar(text):
        return "lofar"
    if looks_like_ssmif(text):
        return "lwa"
    if _XML_START.match(text[:200]):
        return "acoular"
    if looks_like_odas(text):
        return "odas"
    if looks_like_apsynsim(text):
        return "apsynsim"
    if looks_like_casa(text):
        return "casa"
    return None
