"""Reads the pattern of every port of a solver's export, and brings all to one scale and one set of axes."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arraysmith.base.directions import tangents
from arraysmith.base.errors import Cancelled, InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import not_used
from arraysmith.formats.patterns.reading import FilePattern, read_patterns
from arraysmith.formats.patterns.samples import Scale
from arraysmith.formats.solvers.listing import Listing, PortFiles
from arraysmith.model.across_frequency import SAME_FREQUENCY, band_text
from arraysmith.model.element_table import fine_table
from arraysmith.model.field_table import FieldTable
from arraysmith.model.port_tables import MOST_SAMPLES
from arraysmith.model.sphere_grid import grid_angles, grid_vectors

_USUAL_WATTS: dict[Scale, float] = {"volts": 1.0, "cst-volts": 0.5}
_ASSUMED: dict[Scale, str] = {
    "volts": "The fields were taken as peak volts for 1 W incident, as HFSS gives them; --incident-power changes that.",
    "cst-volts": "The fields were taken as peak volts for 0.5 W incident, as CST gives them; "
    "--incident-power changes that.",
    "gain": "The files' levels were taken as realised gain. If they are gain or directivity, it is too high.",
    "lossless": "The files' powers are −1, so each port was taken to radiate all that it is sent, as CST does.",
}


@dataclass(frozen=True, eq=False)
class PortPatterns:
    """In the order of the ports."""

    table: FieldTable  # Peak r·E for ½ W incident.
    names: list[str]
    files: list[Path]
    origins_m: np.ndarray  # The point that each file says its phases refer to.


def read_port_patterns(listing: Listing, files: PortFiles, job: Job, notes: list[str]) -> PortPatterns:
    """A lone file may hold several ports. Any other gives one."""
    patterns, paths = _read_all(listing, files, job, notes)
    names = listing.names if len(patterns) == len(listing.names) else [pattern.port for pattern in patterns]
    first = patterns[0].table
    is_placed = bool(files.positions or np.ptp([pattern.origin_m for pattern in patterns], axis=0).any())
    keeps_axes = not is_placed and all(np.allclose(each.axes, patterns[0].axes, atol=1e-6) for each in patterns)
    values = np.empty((len(first.values), len(patterns), *first.values.shape[2:]), np.complex64)
    for port, pattern in enumerate(patterns):
        tables = pattern.table.values[:, 0]
        if not np.allclose(pattern.axes, np.eye(3), atol=1e-6):
            tables = tables if keeps_axes else _in_model_axes(pattern)
            axes = "the patterns are used in those" if keeps_axes else "each pattern was turned back to the model's"
            notes.append(f"The files' axes are turned, and {axes}.")
        stated = listing.powers[port] if listing.powers else {}
        values[:, port] = tables * _to_half_a_watt(pattern, files.incident_power, stated, notes)[:, None, None, None]
    if files.incident_power and not any(pattern.scale in _USUAL_WATTS for pattern in patterns):
        notes.append(not_used("incident_power", "applies only to fields in volts whose power is not stated"))
    if not values.imag.any() and (values.real >= 0).all() and not (first.is_vector or len(patterns) == 1):
        assumed = [note for note in notes if note.startswith(tuple(path.name for path in paths))]
        raise InputError(
            " ".join(
                ["the patterns have no phases as they were read, so their fields cannot be added.", *assumed]
            ).rstrip(".")
        )
    if not first.is_vector:
        notes.append("The patterns are scalar, so all ports are taken to have one polarisation.")
    origins = np.array([pattern.origin_m for pattern in patterns])
    return PortPatterns(FieldTable(values, first.frequencies), names, paths, origins)


def _read_all(listing: Listing, files: PortFiles, job: Job, notes: list[str]) -> tuple[list[FilePattern], list[Path]]:
    """The patterns and their files. What is assumed of many files alike is said once."""
    patterns, paths, already_said = list[FilePattern](), list[Path](), set[str]()
    is_lone = len(listing.patterns) == 1 and listing.positions_m is None
    for index, path in enumerate(listing.patterns):
        job.report(index / len(listing.patterns), f"Reading {path.name}")
        if job.stopped:
            raise Cancelled
        said: list[str] = []
        for pattern in read_patterns(path, files.options, said, every_port=is_lone):
            others = [
                read_patterns(each, files.options, said, every_port=False)[0]
                for each in listing.companions.get(path, ())
            ]
            table = _joined([each.table for each in (pattern, *others)], path)
            patterns.append(FilePattern(table, pattern.scale, pattern.port, pattern.origin_m, pattern.axes))
            paths.append(path)
            _check_same_grid(table, patterns[0].table, path, paths[0])
        notes += [f"{path.name}: {note}" for note in said if note not in already_said]
        already_said.update(said)
        if 1.5 * max(len(listing.patterns), len(patterns)) * patterns[0].table.values[0].size > MOST_SAMPLES:
            raise InputError(f"the patterns hold more than the limit of {MOST_SAMPLES:.1e} samples")
    return patterns, paths


def _joined(tables: list[FieldTable], path: Path) -> FieldTable:
    """One port's tables from the files of its several frequencies, as one table in single precision."""
    frequencies = [frequency for table in tables for frequency in table.frequencies]
    if len(tables) == 1:
        return FieldTable(tables[0].values.astype(np.complex64), tables[0].frequencies)
    is_each_once = len(set(frequencies)) == len(frequencies) == sum(len(table.values) for table in tables)
    if not is_each_once or len({table.values.shape[1:] for table in tables}) > 1:
        raise InputError(f"{path} and the other files of its port must each state a frequency of its own, on one grid")
    values = np.concatenate([table.values for table in tables])[np.argsort(frequencies)]
    return FieldTable(values.astype(np.complex64), tuple(sorted(frequencies)))


def _check_same_grid(table: FieldTable, first: FieldTable, path: Path, first_path: Path) -> None:
    def described(each: FieldTable) -> str:
        text = "{2} × {3} directions, {4} components".format(*each.values.shape)
        return f"{text}, {len(each.frequencies)} × {band_text(each.frequencies)}" if each.frequencies else text

    if table.values.shape != first.values.shape or table.frequencies != first.frequencies:
        raise InputError(f"{path} has another grid ({described(table)}) than {first_path.name} ({described(first)})")


def _to_half_a_watt(
    pattern: FilePattern, given: float | None, stated: dict[float, float], notes: list[str]
) -> np.ndarray:
    """What multiplies the pattern at each of its frequencies. `stated` are watts by frequency, or under 0 for all."""
    frequencies = pattern.table.frequencies or (0.0,)
    if pattern.scale in _USUAL_WATTS and (given or stated):
        if given and stated:
            notes.append("--incident-power was used in the place of the powers that the export states.")
        return np.sqrt([0.5 / (given or _power_at(stated, frequency)) for frequency in frequencies])
    if pattern.scale in _ASSUMED:
        notes.append(_ASSUMED[pattern.scale])
    return np.full(len(frequencies), math.sqrt(0.5 / _USUAL_WATTS.get(pattern.scale, 0.5)))


def _power_at(stated: dict[float, float], frequency: float) -> float:
    nearest = min(stated, key=lambda known: abs(known - frequency))
    if len(set(stated.values())) > 1 and abs(nearest - frequency) > 100 * SAME_FREQUENCY * frequency:
        raise InputError(f"the export states no incident power at {band_text([frequency])}: give --incident-power")
    return stated[nearest]


def _in_model_axes(pattern: FilePattern) -> np.ndarray:
    """[frequency, θ, φ, component] of a pattern whose file has axes of its own."""
    shape = pattern.table.values.shape[2:4]
    own_directions = np.ascontiguousarray((grid_vectors(*shape).reshape(-1, 3) @ pattern.axes.T).T)
    tables = []
    for frequency in pattern.table.frequencies or (0.0,):
        patterns = pattern.table.at(frequency)
        field = fine_table(patterns).at(own_directions).T.reshape(*shape, -1)
        field *= np.linalg.norm(patterns.values, axis=-1).max()
        if pattern.table.is_vector:
            field = np.einsum("tpi,ctpi->tpc", field @ pattern.axes, np.array(tangents(*grid_angles(*shape))))
        tables.append(field)
    return np.array(tables)
