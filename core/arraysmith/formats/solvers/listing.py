"""Which files make up a solver's export, and the order of their ports."""

import json
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any, ClassVar, Self

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.quantities import Wave, in_unit
from arraysmith.formats.files import as_damaged, decode, naming, read_bytes
from arraysmith.formats.names import natural_key, port_numbers
from arraysmith.formats.patterns.finding import find_pattern_table
from arraysmith.formats.patterns.headings import FIELD_PARTS, pattern_column
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.formats.patterns.reading import SOLVER_EXTENSIONS
from arraysmith.formats.tables.numbers import is_number

_TOUCHSTONE = re.compile(r"\.(s\d+p|ts)$", re.IGNORECASE)
_CST_FREQUENCY = re.compile(r"\(f=[\d.]+\)")
_TABLE_EXTENSIONS = (".txt", ".csv", ".tsv", ".dat")
_INDEX_ROW = re.compile(r"\s*(\S.*?)\s+(\S+)((?:\s+[-+\d.eE]+){3})\s*$")


@dataclass(frozen=True)
class PortFiles:
    """What the user gives of an export."""

    OPTIONS: ClassVar = ("patterns", "positions", "phase_origin", "incident_power")

    patterns: tuple[Path, ...]
    positions: Path | None = None
    phase_origin: str | None = None
    incident_power: float | None = None
    touchstone: Path | None = None
    options: PatternOptions = field(default_factory=PatternOptions)

    @classmethod
    def of(
        cls,
        patterns: Any = (),
        positions: Any = None,
        phase_origin: str | None = None,
        incident_power: float | None = None,
    ) -> Self:
        """From the options as they are typed."""
        paths = tuple(map(Path, [patterns] if isinstance(patterns, str | os.PathLike) else patterns))
        if not paths:
            raise InputError("needs a file for each port", "patterns")
        if phase_origin not in (None, "common", "own"):
            raise InputError("must be common or own", "phase_origin")
        if incident_power is not None and not 0 < incident_power < 1e12:
            raise InputError("must be above zero", "incident_power")
        return cls(paths, positions and Path(positions), phase_origin, incident_power)


@dataclass(frozen=True)
class Listing:
    """What an export holds, in the order of its ports."""

    patterns: list[Path]
    names: list[str]
    positions_m: np.ndarray | None = None
    touchstone: Path | None = None
    powers: list[dict[float, float]] | None = None  # Each port's incident watts, by frequency.
    # For a port's file, those that hold its other frequencies.
    companions: dict[Path, list[Path]] = field(default_factory=dict)


def is_touchstone(path: Path) -> bool:
    return bool(_TOUCHSTONE.search(path.name))


def is_solver_export(path: Path) -> bool:
    """A folder of patterns, HFSS's index with a pattern beside it, or PyAEDT's metadata."""
    if os.path.isdir(path):
        return bool(_patterns_in(path))
    return _kind(path) == "metadata" or (_kind(path) == "index" and any(path.parent.glob("*.ffd")))


def _patterns_in(folder: Path) -> list[Path]:
    """The solver's own files, without its logs. If there are none, the tables that hold patterns."""
    paths = sorted(
        (path for path in folder.iterdir() if not path.name.startswith(".")), key=lambda path: natural_key(path.name)
    )
    own = [path for path in paths if path.suffix.lower() in SOLVER_EXTENSIONS and not _is_log(path)]
    return own or [path for path in paths if path.suffix.lower() in _TABLE_EXTENSIONS and _is_pattern_table(path)]


def _head(path: Path, size: int = 100_000) -> str:
    """The start of a text file, or nothing if it is none."""
    try:
        with path.open("rb") as file:
            return decode(file.read(size))
    except (OSError, InputError):
        return ""


def _is_log(path: Path) -> bool:
    """Feko writes a log under the extension that NEC has for its results."""
    return path.suffix.lower() == ".out" and not re.search(
        "ELECTROMAGNETICS CODE|RADIATION PATTERNS|MININEC", _head(path)
    )


def _is_pattern_table(path: Path) -> bool:
    try:
        headings = find_pattern_table(_head(path, 20_000).rpartition("\n")[0]).table.headings
        return any(pattern_column(0, heading).part in FIELD_PARTS for heading in headings)
    except InputError:
        return False


def _kind(path: Path) -> str | None:
    """Whether the file is HFSS's "index" or PyAEDT's "metadata", which both list the ports."""
    head = _head(path) if path.suffix.lower() in (".txt", ".json") else ""
    if re.match(r"\s*\S.*File Name\s+X", head):
        return "index"
    return "metadata" if '"element_pattern"' in head else None


def listing_of(paths: Sequence[Path], notes: list[str]) -> Listing:
    """The listing of a folder, of a file that lists the ports, or of the pattern files themselves."""
    if len(paths) == 1 and os.path.isdir(paths[0]):
        return _listing_of_folder(paths[0], notes)
    if len(paths) == 1 and (kind := _kind(paths[0])):
        with naming(paths[0]):
            found = _index(paths[0]) if kind == "index" else _metadata(paths[0])
            if missing := [path.name for path in found.patterns if not path.is_file()]:
                listed = ", ".join(missing[:4]) + (" and more" if len(missing) > 4 else "")
                raise InputError(f"{len(missing)} of its {len(found.patterns)} pattern files are missing: {listed}")
        return found
    if twice := [path for path, count in Counter(paths).items() if count > 1]:
        raise InputError(f"{twice[0]} is given twice", "patterns")
    of_ports: dict[str, list[Path]] = {}
    for path in paths:  # CST writes a file for each port and frequency.
        of_ports.setdefault(_CST_FREQUENCY.sub("", str(path)), []).append(path)
    firsts = {min(own): sorted(own)[1:] for own in of_ports.values()}
    return replace(_by_port_number(list(firsts), notes), companions=firsts)


def _listing_of_folder(folder: Path, notes: list[str]) -> Listing:
    lists = sorted((path for path in folder.iterdir() if _kind(path)), key=lambda path: (path.suffix, path.name))
    if len(lists) > 1 and lists[0].suffix == lists[1].suffix:
        raise InputError(f"{folder} holds several exports ({lists[0].name}, {lists[1].name}): name one of those")
    if not (files := lists[:1] or _patterns_in(folder)):
        raise InputError(f"{folder} holds no pattern files ({' '.join(SOLVER_EXTENSIONS)}, or tables)")
    if len(kinds := sorted({path.suffix.lower() for path in files})) > 1:
        raise InputError(f"{folder} holds patterns of several kinds ({' '.join(kinds)}): name the files of one")
    found, matrices = listing_of(files, notes), [path for path in folder.iterdir() if is_touchstone(path)]
    if len(matrices) > 1 and not found.touchstone:
        raise InputError(f"{folder} holds several Touchstone files: name the pattern files and one of those")
    return replace(found, touchstone=found.touchstone or next(iter(matrices), None))


def _by_port_number(paths: Sequence[Path], notes: list[str]) -> Listing:
    """The files in the order of the numbers in their names, whatever order a shell or a file system gave them.

    Where the numbers do not tell them apart, the order given holds.
    """
    names = [path.stem for path in paths]
    if len(set(names)) < len(names):  # Each has a folder of its own.
        names = [f"{path.parent.name} {path.stem}" for path in paths]
    numbers, order = port_numbers(names), list(range(len(paths)))
    if len(set(numbers)) == len(paths) and len({len(each) for each in numbers}) == 1:
        order.sort(key=numbers.__getitem__)
    else:
        if names == sorted(names):
            order.sort(key=lambda index: natural_key(names[index]))
        first_few = ", ".join(names[index] for index in order[:4]) + (", …" if len(order) > 4 else "")
        notes.append(f"The files' names hold no port numbers, so the ports are in this order: {first_few}.")
    return Listing([paths[index] for index in order], [names[index] for index in order])


def _index(path: Path) -> Listing:
    """HFSS's index has a row for each source: its name, its file and its position in metres."""
    rows = []
    for line, text in enumerate(decode(read_bytes(path)).lstrip().split("\n")[1:], start=2):
        if text.strip():
            if (match := _INDEX_ROW.match(text)) is None or not all(map(is_number, match[3].split())):
                raise InputError(f"line {line} is not a source, a file name, and x, y and z")
            rows.append((match[1], match[2].removesuffix(".ffd"), list(map(float, match[3].split()))))
    if not rows:
        raise InputError("lists no ports")
    return Listing(
        [path.parent / f"{Path(row[1]).name}.ffd" for row in rows],
        [row[0] for row in rows],
        np.array([row[2] for row in rows]),
    )


def _metadata(path: Path) -> Listing:
    """PyAEDT's JSON names each port's file, position and powers, and the Touchstone file."""
    with as_damaged("PyAEDT's antenna metadata"):
        content = json.loads(decode(read_bytes(path)))
        ports = content["element_pattern"]

        def beside(name: str) -> Path:
            return path.parent / PureWindowsPath(name).name

        def metres(location: list[Any]) -> list[float]:
            return [float(in_unit(value, "m", Wave(), "location")) for value in location]

        powers = [_incident_watts(port.get("incident_power")) for port in ports.values()]
        positions = np.array([metres(port["location"]) for port in ports.values()]).reshape(len(ports), 3)
        return Listing(
            [beside(port["file_name"]) for port in ports.values()],
            list(ports),
            np.asarray_chkfinite(positions),
            beside(content["touchstone_file"]) if content.get("touchstone_file") else None,
            powers if all(powers) else None,
        )


def _incident_watts(stated: Any) -> dict[float, float]:
    """PyAEDT gives one power, or one for each frequency. Empty if any is missing."""
    by_frequency = stated if isinstance(stated, dict) else {0.0: stated}
    if not all(by_frequency.values()):
        return {}
    watts = {float(in_unit(key, "Hz", Wave(), "frequency")): float(value) for key, value in by_frequency.items()}
    if not all(0 < value < 1e12 for value in watts.values()):
        raise InputError("has an incident power that is not above zero")
    return watts
