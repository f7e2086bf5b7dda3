"""Arrays for Feko's macro: x, y, z, amplitude and phase, with no header."""

from arraysmith.formats.files import encoded
from arraysmith.formats.options import physical_rows
from arraysmith.formats.tables.text import csv_text
from arraysmith.model.method import Result


def write_feko(result: Result) -> bytes:
    """The Feko array of these elements, with lengths in metres and phases in degrees."""
    return encoded(csv_text([], physical_rows(result)))
