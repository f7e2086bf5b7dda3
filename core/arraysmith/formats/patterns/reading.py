"""Opens any pattern file, by its name and its content."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.notices import distinct
from arraysmith.base.parameters import not_used
from arraysmith.formats.files import decode, naming, read_bytes
from arraysmith.formats.patterns.cst import read_ffs
from arraysmith.formats.patterns.feko import read_ffe
from arraysmith.formats.patterns.grasp import read_cut
from arraysmith.formats.patterns.gridding import on_even_grid
from arraysmith.formats.patterns.hfss import read_ffd
from arraysmith.formats.patterns.nec import read_nec_output
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.formats.patterns.planet import read_msi
from arraysmith.formats.patterns.samples import FIELD_OF_UNIT_GAIN, Samples, Scale
from arraysmith.formats.patterns.table import read_pattern_table
from arraysmith.model.element import Element
from arraysmith.model.field_table import FieldTable
from arraysmith.model.resampling import mean_power

_Reader = Callable[[str, list[str]], list[Samples]]
_BY_EXTENSION: dict[str, _Reader] = {
    ".ffd": read_ffd,
    ".ffs": read_ffs,
    ".ffe": read_ffe,
    ".cut": read_cut,
    ".msi": read_msi,
    ".pln": read_msi,
}
_BY_CONTENT: dict[str, _Reader] = {
    r"CST Farfield Source": read_ffs,
    r"(?i)##File Type:\s*Far ?field": read_ffe,
    r"RADIATION PATTERNS|NUMERICAL ELECTROMAGNETICS CODE|\*\s*PATTERN DATA": read_nec_output,
    r"(?m)^HORIZONTAL\s+\d+\s*$": read_msi,
}
SOLVER_EXTENSIONS = (".ffd", ".ffs", ".ffe", ".cut", ".out")
PATTERN_EXTENSIONS = (*SOLVER_EXTENSIONS, ".msi", ".pln")
# A field whose power is this near to the stated one is in volts. CST's own are up to 12 % apart.
_CALIBRATED_WITHIN = 1.25


@dataclass(frozen=True, eq=False)
class FilePattern:
    """One port's pattern at all the frequencies of a file, with what the file says of it. See `Samples`."""

    table: FieldTable
    scale: Scale
    port: str
    origin_m: np.ndarray
    axes: np.ndarray


def read_element(path: Path, frequency: float | None = None, options: PatternOptions | None = None) -> Element:
    """The element with every frequency of the file. `frequency` serves arrays that have none of their own."""
    notes: list[str] = []
    (pattern,) = read_patterns(path, options or PatternOptions(), notes, every_port=False)
    if not np.allclose(pattern.axes, np.eye(3), atol=1e-6):
        notes.append("Its axes are turned, and the pattern is used in those axes.")
    return Element(
        "imported",
        name=path.name,
        fields=pattern.table,
        frequency=frequency if pattern.table.frequencies else None,
        notes=tuple(notes),
    )


def read_patterns(path: Path, options: PatternOptions, notes: list[str], every_port: bool) -> list[FilePattern]:
    """The file's one pattern, or that of `every_port` in it.

    Of several, the options choose, or else it is the first.
    """
    said: list[str] = []
    with naming(path), np.errstate(all="ignore"):  # What overflows is refused further on.
        variations = _by_variation_and_port(_read_samples(path, options, said), every_port)
        ports = variations[_chosen(list(variations), options.pattern_variation, said)]
        patterns = [_on_one_grid(port, samples, said) for port, samples in ports.items()]
    notes += distinct(said)
    return patterns


def _read_samples(path: Path, options: PatternOptions, notes: list[str]) -> list[Samples]:
    text = decode(read_bytes(path))
    by_content = (reader for mark, reader in _BY_CONTENT.items() if re.search(mark, text[:200_000]))
    reader = _BY_EXTENSION.get(path.suffix.lower()) or next(by_content, None)
    if reader is None:
        return read_pattern_table(text, notes, options)
    notes += [not_used(name, "applies only to patterns that are tables") for name in options.for_tables]
    return reader(text, notes)


def _by_variation_and_port(found: list[Samples], every_port: bool) -> dict[str, dict[str, list[Samples]]]:
    """Patterns that repeat with no name of their own are numbered.

    Unless `every_port` is wanted, each is a variation.
    """
    totals = Counter((each.variation, each.port, each.frequency) for each in found)
    seen: Counter[tuple[str, str, float | None]] = Counter()
    grouped: dict[str, dict[str, list[Samples]]] = defaultdict(lambda: defaultdict(list))
    for samples in found:
        key = variation, port, _ = samples.variation, samples.port, samples.frequency
        seen[key] += 1
        if max(totals.values()) > 1:
            port = f"{port} pattern {seen[key]}".strip()
        grouped[variation if every_port else f"{port} {variation}".strip()][port].append(samples)
    return grouped


def _chosen(names: list[str], wanted: str, notes: list[str]) -> str:
    """The name of the variation to read."""

    def plain(name: str) -> str:
        return re.sub(r"['\"\s]", "", name).casefold()

    def listed(some: list[str]) -> str:
        return "; ".join(name[:60] or "no name" for name in some[:8]) + ("; and more" if len(some) > 8 else "")

    if len(names) == 1:
        if wanted:
            notes.append(not_used("pattern_variation", "applies only to a file of several patterns"))
        return names[0]
    if not wanted:
        notes.append(
            f"It holds {len(names)} patterns ({listed(names)}). The first was read; --pattern-variation picks another."
        )
        return names[0]
    fitting = [name for name in names if plain(wanted) == plain(name)]
    fitting = fitting or [
        name for name in names if re.search(rf"(?<![\d.]){re.escape(plain(wanted))}(?!\d)", plain(name))
    ]
    if len(fitting) != 1:
        raise InputError(f"--pattern-variation {wanted[:40]} must fit exactly one of its patterns: {listed(names)}")
    return fitting[0]


def _on_one_grid(port: str, found: list[Samples], notes: list[str]) -> FilePattern:
    found = sorted(found, key=lambda samples: samples.frequency or 0.0)
    frequencies = tuple(samples.frequency or 0.0 for samples in found)
    grids = [_with_efficiency(on_even_grid(samples, notes), samples.efficiency) for samples in found]
    if len({grid.shape for grid in grids}) > 1 or frequencies[0] < 0:
        raise InputError("has another grid of directions at each frequency, or a frequency below zero")
    if len({samples.scale for samples in found}) > 1:
        notes.append("It states its powers at only some of its frequencies.")
    table = FieldTable(np.array(grids)[:, None], frequencies if frequencies != (0.0,) else ())
    return FilePattern(table, found[0].scale, port, found[0].origin_m, found[0].axes)


def _with_efficiency(grid: np.ndarray, efficiency: float | None) -> np.ndarray:
    """The table scaled to radiate this share of ½ W, unless it does so already."""
    if efficiency is None or not grid.any():
        return grid
    ratio = efficiency * FIELD_OF_UNIT_GAIN**2 / mean_power(grid)
    return grid if 1 / _CALIBRATED_WITHIN < ratio < _CALIBRATED_WITHIN and efficiency != 1 else grid * math.sqrt(ratio)
