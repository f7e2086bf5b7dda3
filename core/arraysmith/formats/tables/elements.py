"""Turns a found table into the elements of an array, and says what had to be assumed.

Where the columns are unclear, the error offers a value of --columns that has been tried on this very table.
"""

import contextlib
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arraysmith.base.directions import ZENITH
from arraysmith.base.errors import InputError
from arraysmith.base.limits import check_element_count
from arraysmith.base.quantities import METRES
from arraysmith.design.settings import WaveSettings
from arraysmith.formats.options import HALF_A_FEED, ReadOptions
from arraysmith.formats.tables.columns import ColumnsByRole, UnclearColumns, scaled
from arraysmith.formats.tables.finding import FoundTable
from arraysmith.formats.tables.headings import AXES, ROLE_UNITS, Column, columns_from_option, words_of
from arraysmith.formats.tables.numbers import tidy
from arraysmith.formats.tables.positions import bare_positions, read_positions
from arraysmith.formats.tables.weights import read_weights
from arraysmith.model.array import Array
from arraysmith.model.feed import SETTINGS
from arraysmith.model.method import Result
from arraysmith.model.roles import Role, role_named
from arraysmith.model.site import Site
from arraysmith.pattern.retuning import at_wavelength

_COMMENT_MARKS = ("#", "!", "//", "%")
_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,15}(\.0*)?")  # A float holds 15 digits exactly.


class WeightColumns(NamedTuple):
    """The weights of a table, with the names and positions by which its rows can be matched to elements."""

    values: np.ndarray
    has_phases: bool
    names: list[str] | None
    positions: np.ndarray | None  # [element, axis], in the table's own unit.
    notes: list[str]


def read_elements(table: FoundTable, options: ReadOptions) -> Result:
    """The array that a table describes, with a warning for each assumption."""
    check_element_count(len(table.rows))
    columns = _chosen_columns(table, options)
    _check_row_widths(table, len(columns))
    with np.errstate(all="ignore"):  # What overflows is refused by Array.
        source = ColumnsByRole(table, columns, options)
        try:
            array = _array(source)
        except UnclearColumns as unclear:
            raise _with_advice(unclear.message, table, options, unclear.guess) from None
        reflections = _reflections(source)
    _note_assumed_columns(source)
    return Result(array, warnings=source.notes, columns=reflections)


def read_weight_columns(table: FoundTable, options: ReadOptions) -> WeightColumns:
    """The weights of a table, and the names and positions that it gives with them."""
    with np.errstate(all="ignore"):
        source = ColumnsByRole(table, _chosen_columns(table, options), options)
        if not source.indices_of("amplitude", "phase", "real", "complex"):
            raise InputError("has no column of amplitude, phase, or real and imaginary parts")
        weights, has_phases = read_weights(source)
    Array(np.zeros((len(weights), 3)), weights)  # Refuses what is not finite, or all zero.
    source.note_unused()
    return WeightColumns(weights, has_phases, source.names(), bare_positions(source), source.notes)


def _chosen_columns(table: FoundTable, options: ReadOptions) -> list[Column]:
    """The columns as the user has named them, or else as they were found, if that left no doubt."""
    if options.columns is None:
        if table.doubt:
            raise _with_advice(table.doubt, table, options, table.columns)
        return table.columns
    columns = columns_from_option(options.columns)
    for index, (named, found) in enumerate(zip(columns, table.columns, strict=False)):
        # A unit in the heading still holds where the user names only the role.
        if not named.unit and found.unit in ROLE_UNITS[named.role]:
            columns[index] = replace(named, unit=found.unit)
    width = max(map(len, table.rows))
    return columns + [Column()] * (width - len(columns))


def _with_advice(problem: str, table: FoundTable, options: ReadOptions, guess: list[Column]) -> InputError:
    """The error for a problem that --columns solves, with an example made from `guess` if one reads the table."""
    usual_units = {}
    if not options.unit:
        usual_units = dict.fromkeys((*AXES, "radius"), "m")
    if not options.phase_unit:
        usual_units["phase"] = "deg"
    everything = [Column(column.role, column.unit or usual_units.get(column.role)) for column in guess]
    essential_roles = (*AXES, "longitude", "latitude", "name")
    essentials = [column if column.role in essential_roles else Column() for column in everything]
    for columns in (everything, essentials):
        example = ",".join(map(str, columns))
        with contextlib.suppress(InputError):
            read_elements(table, replace(options, columns=example, wave=WaveSettings(wavelength=1.0)))
            return InputError(f"{problem}: name the columns, with their true units, as in --columns {example}")
    return InputError(f"{problem}: name the columns with --columns")


def _check_row_widths(table: FoundTable, width: int) -> None:
    """Refuses a row with too many cells, unless they are a comment. The usual cause is a decimal comma in a CSV."""
    for row, line in zip(table.rows, table.lines, strict=not table.transposed):
        if len(row) > width and not row[width].lstrip().startswith(_COMMENT_MARKS):
            hint = " (decimal commas need quotes, or semicolons between cells)" if table.delimiter == "," else ""
            raise InputError(f"line {line} has {len(row)} cells where the table has {width}{hint}")


def _array(source: ColumnsByRole) -> Array:
    """The table's elements. If it gives no phases, the beam points at +z at the working wavelength."""
    positions = read_positions(source)
    weights, has_phases = read_weights(source)
    normals = _normals(source)
    array = Array(
        positions.in_wavelengths,
        weights,
        names=source.names(),
        normals=normals,
        roll_deg=source.degrees("roll"),
        wavelength=positions.wavelength,
        site=_with_diameters(positions.site, source),
        subarrays=_subarrays(source),
        roles=_roles(source),
    )
    if has_phases:
        return array
    array = at_wavelength(array, source.options.working().length)
    # Steering keeps only the magnitudes, so the signs of negative amplitudes are put back.
    return array.replace(weights=array.steered(*ZENITH).weights * np.sign(weights.real), aim=ZENITH)


def _normals(source: ColumnsByRole) -> np.ndarray | None:
    """The normals [element, axis], if the table has all three components."""
    components = [source.plain(role) for role in ("nx", "ny", "nz")]
    if any(component is None for component in components):
        return None
    return np.array(components).T


def _with_diameters(site: Site | None, source: ColumnsByRole) -> Site | None:
    """The site, with the diameters of a telescope's dishes if the table has them. Bare ones are metres."""
    index = source.find("diameter")
    if index is None:
        return site
    values, units = source.read(index)
    diameters = scaled(values, units, METRES | {"": 1.0})
    return replace(site or Site(), diameters_m=tuple(diameters.tolist()))


def _subarrays(source: ColumnsByRole) -> np.ndarray | None:
    """The number of each element's subarray. Whole numbers stay as they are, and other labels are numbered from 1."""
    indices = [index for index, column in enumerate(source.columns) if column.role == "subarray"]
    index = source.only_one(indices, "subarray")
    if index is None:
        return None
    labels = [tidy(row[index]) if index < len(row) else "" for row in source.table.rows]
    if not any(labels):
        return None
    if not all(labels):
        raise source.numbers.error(labels.index(""), index, "names no subarray")
    source.notes.append("The subarray column groups the elements; they share a channel only once a feed says so.")
    if all(map(_WHOLE_NUMBER.fullmatch, labels)):
        return np.array(labels, float)
    return np.unique(labels, return_inverse=True)[1] + 1


def _roles(source: ColumnsByRole) -> list[Role] | None:
    """Whether each element transmits, receives or does both. A column of other roles is left out, with a note."""
    indices = [index for index, column in enumerate(source.columns) if column.role == "role"]
    index = source.only_one(indices, "role")
    if index is None:
        return None
    cells = [tidy(row[index]) if index < len(row) else "" for row in source.table.rows]
    roles = [role_named(cell) for cell in cells]
    if not any(roles):
        source.notes.append("The role column names neither tx nor rx, so it was left out and the pattern is one-way.")
        return None
    if None in roles:
        raise source.numbers.error(roles.index(None), index, "is not tx, rx or both")
    if set(roles) in ({"tx"}, {"rx"}):
        source.notes.append(f"Every element has the role {roles[0]}, so the pattern is one-way.")
        return None
    return list(filter(None, roles))


def _reflections(source: ColumnsByRole) -> dict[str, np.ndarray]:
    """The columns of reflection coefficients, by the names under which a `Result` keeps them."""
    columns = {
        "reflection_magnitude": source.plain("reflection_magnitude"),
        "reflection_phase_deg": source.degrees("reflection_phase"),
    }
    return {name: values for name, values in columns.items() if values is not None and np.isfinite(values).all()}


def _note_assumed_columns(source: ColumnsByRole) -> None:
    """Adds notes on the columns that were guessed or left out."""
    table, notes = source.table, source.notes
    # OSKAR's ragged tables, and bare rows of coordinates, were explained when they were found.
    is_explained = table.ragged or (table.transposed and not table.headings)
    if source.options.columns or is_explained:
        return
    if not table.headings:
        roles = ",".join(map(str, source.columns))
        notes.append(f"With no header, the columns were read as {roles}; --columns changes that.")
    if any(heading.strip().lower() in SETTINGS for heading in table.headings):
        notes.append(HALF_A_FEED)
    source.note_unused()
    for heading, column in zip(table.headings, source.columns, strict=False):
        if _may_mean_something_else(heading, column):
            role = "the weights" if column.role == "complex" else f"the {column.role}"
            notes.append(f"The column {heading.strip()[:40]!r} was taken for {role}; --columns changes that.")


def _may_mean_something_else(heading: str, column: Column) -> bool:
    """Whether the role is doubtful: an "angle" may be a bearing and no phase, and "w" the third of u, v and w."""
    is_vague = column.weak and (column.role in ("phase", "complex") or words_of(heading)[:1] == ["w"])
    return is_vague or column.is_guess
