"""The text options that may also name a file, whose content then takes the name's place."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from arraysmith.base.parameters import Option
from arraysmith.formats.gain_limits import names_limits_file, read_gain_limits
from arraysmith.formats.sky_picture import names_picture, read_sky

TABLE_FILES = "Tables (*.csv *.tsv *.txt *.xlsx)"


class FileKind(NamedTuple):
    is_named: Callable[[Any, Option], bool]  # Whether a value is a file's name.
    read: Callable[[Path, list[str]], str]  # It adds what it assumed to the list.
    offered: str  # The files that a dialog lists.


# By `Option.takes_file`.
FILE_KINDS = {
    "limits": FileKind(names_limits_file, read_gain_limits, TABLE_FILES),
    "picture": FileKind(
        lambda value, option: names_picture(value), read_sky, "Pictures (*.png *.jpg *.jpeg *.tif *.tiff *.bmp *.gif)"
    ),
}


def with_file_read(value: Any, option: Option, notes: list[str]) -> Any:
    """The text that a file gives, if the value names one. Any other value passes untouched."""
    kind = FILE_KINDS[option.takes_file]
    return kind.read(Path(value), notes) if kind.is_named(value, option) else value
