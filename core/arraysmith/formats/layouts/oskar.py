"""OSKAR station layouts: east, north and up with no header, or their Earth-centred and WGS 84 kinds."""

from dataclasses import replace
from pathlib import Path

from arraysmith.base.errors import InputError
from arraysmith.formats.files import decode, encoded, naming, read_bytes
from arraysmith.formats.options import ReadOptions, physical_rows
from arraysmith.formats.tables.finding import FoundTable
from arraysmith.formats.tables.headings import Column
from arraysmith.formats.tables.numbers import is_number
from arraysmith.formats.tables.text import ANY, csv_text, parse_text
from arraysmith.formats.tables.values import leading_numbers
from arraysmith.model.method import Result
from arraysmith.model.site import Site

_LAYOUT_FILES = ("layout.txt", "layout_ecef.txt", "layout_wgs84.txt")


def write_oskar(result: Result) -> bytes:
    """The station layout of an array, which holds its positions only."""
    positions = [row[:3] for row in physical_rows(result)]
    return encoded("# OSKAR station layout: east, north and up, in metres\n" + csv_text([], positions))


def layout_in_folder(folder: Path) -> Path:
    """The file of station positions in the folder of a telescope model."""
    found = [name for name in _LAYOUT_FILES if (folder / name).is_file()]
    if len(found) == 1:
        return folder / found[0]
    held = f"{' and '.join(found)}: open one" if found else f"none of {', '.join(_LAYOUT_FILES)}"
    raise InputError(f"is a folder, which must be an OSKAR telescope model, and holds {held}")


def surroundings(path: Path) -> tuple[Site | None, list[str]]:
    """The site from the position.txt beside a telescope's layout, and a note if its stations have layouts too."""
    position = path.with_name("position.txt")
    if path.name not in _LAYOUT_FILES or not position.is_file():
        return None, []
    with naming(position):
        sheet = parse_text(decode(read_bytes(position)), ANY)
        headings = ["longitude", "latitude"]
        if any(len(row) > 2 for row in sheet.rows):
            headings.append("height")
        site = Site(*leading_numbers(sheet, headings, 3, "point")[0].tolist())
    if any(path.parent.glob("*/layout.txt")):
        return site, ["Each station is one element here; open a station's own folder for its antennas."]
    return site, []


def is_oskar(file_name: str, hints: str) -> bool:
    """Whether the file is named as OSKAR's are, or `hints`, its name and comments in lower case, mention OSKAR."""
    name = file_name.lower()
    return "oskar" in hints or name == "layout.txt" or "wgs84" in name or "_ecef" in name


def oskar_table(table: FoundTable, file_name: str, options: ReadOptions) -> FoundTable:
    """The table with OSKAR's columns. A row may leave out its height, which is then zero.

    The three columns after the position are its errors, which OSKAR applies at random, and which are not used here.
    """
    if table.transposed:
        raise InputError("has an element in each column, but an OSKAR layout has one in each row")
    for row, line in zip(table.rows, table.lines, strict=True):
        if len(row) < 2:
            raise InputError(f"line {line}, column 2: an OSKAR row needs east and north")
    name = file_name.lower()
    unit = None if options.unit else "m"
    notes = list(table.notes)
    if "wgs84" in name:
        columns = [Column("longitude"), Column("latitude"), Column("z", unit)]
        notes.append("Read as OSKAR's longitude, latitude and height.")
    else:
        columns = [Column(axis, unit) for axis in "xyz"]
        if unit and "ecef" not in name:  # Earth-centred positions get a note when they are made local.
            notes.append("Read as an OSKAR layout: east, north and up in metres.")
    if any(_is_nonzero(cell) for row in table.rows for cell in row[3:]):
        notes.append("The columns from the fourth on, the errors of position, were not used.")
    columns += [Column()] * 3
    width = max(map(len, table.rows))
    return replace(table, columns=columns[:width], notes=notes, doubt=None, ragged=True)


def _is_nonzero(cell: str) -> bool:
    return is_number(cell) and bool(cell.strip(" +-0.,"))
