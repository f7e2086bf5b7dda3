"""Opens any layout or design file, by its content and its name."""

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
from arraysmith.formats.files import decode, naming, read_bytes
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
_OWN_OPTIONS = {"matlab": ("unit", "variable"), "apsynsim": ("variable",), "lofar": ("variable",)}
_BY_START = {b"PK\x03\x04": "xlsx", b"MATLAB ": "matlab"}


def read(path: Path, options: ReadOptions, notes: list[str] | None = None) -> Document:
    """As the file has it. Only a file with no wavelength of its own takes the one in the options.

    Warnings about options that this file has no use for go to `notes`, or else with the design.
    """
    try:
        content = open_file(path, options)
        with naming(path):
            document = document_of(
                read_elements(content, options) if isinstance(content, FoundTable) else content, path.stem
            )
    except NeedsWavelength:
        if options.wave.rescale:
            raise InputError(
                f"{path} holds metres and no wavelength, so it has no wavelengths to keep", "rescale"
            ) from None
        raise
    unused = _unused(path, options, content)
    if notes is None:
        return replace(document, design=with_notes(document.design, unused))
    notes += unused
    return document


def document_of(content: Document | Result, name: str) -> Document:
    return content if isinstance(content, Document) else Document(design_of(name, content))


def _unused(path: Path, options: ReadOptions, content: Document | Result | FoundTable) -> list[str]:
    if isinstance(content, FoundTable):
        names = ["encoding" if content.delimiter is None else "sheet"]
    else:
        names = ["unit", "phase_unit", "amplitude_unit", "columns", "sheet"]
    kind = options.format or _BY_EXTENSION.get(path.suffix.lower())
    if path.suffix.lower() == ".conf" or (isinstance(content, FoundTable) and kind in ("design", "json")):
        kind = "lofar"  # These take a variable too.
    names = [name for name in [*names, "variable"] if name not in _OWN_OPTIONS.get(kind or "", ())]
    return [not_used(name, "does not apply to this kind of file") for name in names if getattr(options, name)]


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
    """A table is returned as found, so that its columns can still be corrected."""
    with naming(path):
        if options.format not in (None, *READ_FORMATS):
            raise InputError(f"--format must be one of {', '.join(READ_FORMATS)}")
        if options.decimal not in (None, "point", "comma"):
            raise InputError("--decimal must be point or comma")
        path = layout_in_folder(path) if os.path.isdir(path) else path
        data = read_bytes(path)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("is an old or password-protected Excel file: save it as plain .xlsx or .csv")
        kind = options.format or _BY_EXTENSION.get(path.suffix.lower())
        kind = kind or next((name for start, name in _BY_START.items() if data.startswith(start)), None)
        given_format, options = options.format, replace(options, format=kind)
        if kind == "npz":
            return read_npz(data)
        if kind == "matlab":
            return read_matlab(data, options)
        if kind == "xlsx":
            return table_of(read_sheet(data, options.sheet), path.name, options)
        notes: list[str] = []
        if kind == "acoular":
            return read_acoular(data, options, notes)
        text = decode(data, options.encoding, notes)
        is_json = kind == "design" or (kind is None and re.match(r'\s*(\{\s*"|\[\s*[\[{])', text[:200]))
        if kind == "json" or (is_json and given_format is None and not looks_like_design(text)):
            return table_of(json_sheet(text, options.variable), path.name, replace(options, format=None))
        if is_json:
            return read_document(text)
        if kind == "lofar" or (kind is None and looks_like_lofar(text)):
            return read_lofar(text, options, notes)
        if kind == "lwa" or (kind is None and looks_like_ssmif(text)):
            return read_ssmif(text, options, notes)
        if kind is None and re.match(r"\s*<(\?xml|MicArray)", text[:200]):
            return read_acoular(data, options, [])
        if kind == "odas" or (kind in (None, "casa") and looks_like_odas(text)):
            return read_odas(text, options, notes)
        if kind == "apsynsim" or (kind is None and looks_like_apsynsim(text)):
            return read_apsynsim(text, options, notes)
        if kind == "casa" or (kind is None and looks_like_casa(text)):
            return read_casa(text, options, notes)
        if kind == "friendlyvri":
            return read_friendly_vri(text, options, notes)
        sheet = parse_text(text)
        site, more = surroundings(path)
        sheet.notes += notes + more
        return replace(table_of(sheet, path.name, options), site=site)
