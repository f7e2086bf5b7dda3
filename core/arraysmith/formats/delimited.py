"""CSV, TSV and text tables, with the headerless dialects of HFSS, Feko and OSKAR."""

from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.errors import InputError
from arraysmith.formats.cells import is_number, tidy
from arraysmith.formats.columns import Column, columns_from_option
from arraysmith.formats.files import encoded
from arraysmith.formats.options import ReadOptions, amplitudes_and_phases, in_metres
from arraysmith.formats.sheet import Sheet, csv_text
from arraysmith.formats.table_layout import FoundTable, find_table
from arraysmith.method import Result


def layout_columns(result: Result) -> dict[str, list[Any]]:
    """The layout table, as CSV and XLSX hold it."""
    array = result.array
    columns: dict[str, list[Any]] = dict(zip(("x_wl", "y_wl", "z_wl"), (array.positions.T + 0.0).tolist(), strict=True))
    columns["amplitude"], columns["phase_deg"] = amplitudes_and_phases(array.weights)
    if array.names:
        columns["name"] = list(array.names)
    if array.wavelength:
        metres = [[float(f"{value:.16g}") for value in axis] for axis in (in_metres(array).T + 0.0).tolist()]
        columns |= zip(("x_m", "y_m", "z_m"), metres, strict=True)
    if array.normals is not None:
        columns |= zip(("normal_x", "normal_y", "normal_z"), (array.normals.T + 0.0).tolist(), strict=True)
    return columns | {name: values.tolist() for name, values in result.columns.items()}


def write_table(result: Result, delimiter: str = ",") -> bytes:
    columns = layout_columns(result)
    text = csv_text(list(columns), zip(*columns.values(), strict=True), delimiter)
    # Excel reads UTF-8 only after a byte-order mark.
    return encoded(text if text.isascii() else f"\ufeff{text}")


def _rows(result: Result) -> list[tuple[float, ...]]:
    return list(
        zip(
            *(in_metres(result.array).T + 0.0).tolist(),
            *amplitudes_and_phases(result.array.weights),
            strict=True,
        )
    )


def write_hfss(result: Result) -> bytes:
    lines = [f"{x * 1e3!r}mm {y * 1e3!r}mm {z * 1e3!r}mm {a!r} {p!r}deg\n" for x, y, z, a, p in _rows(result)]
    return encoded(f"! HFSS custom array: x y z amplitude phase\n{len(lines)}\n{''.join(lines)}")


def write_feko(result: Result) -> bytes:
    return encoded(csv_text([], _rows(result)))


def write_oskar(result: Result) -> bytes:
    return encoded(
        "# OSKAR station layout: east, north and up, in metres\n" + csv_text([], [row[:3] for row in _rows(result)])
    )


def table_of(sheet: Sheet, file_name: str, options: ReadOptions) -> FoundTable:
    """The table, with the columns and units that its dialect implies."""
    dialect = options.format if options.format in ("hfss", "feko", "oskar") else None
    hints = " ".join([file_name.lower(), *(text.lower()[:200] for _, text in sheet.comments[:20])])
    rows = sheet.rows
    if dialect == "hfss" or (
        len(rows) > 1
        and len(rows[0]) == 1
        and tidy(rows[0][0]).isdecimal()
        and len(rows[1]) == 5
        and is_number(rows[1][0])
    ):
        return _hfss_table(sheet, options)
    table = find_table(sheet)
    if table.headings and dialect is None:
        return table
    width = max(map(len, table.rows))
    if dialect == "oskar" or (
        dialect is None and ("oskar" in hints or file_name.lower() == "layout.txt") and width <= 6
    ):
        unit = "" if options.unit else ":m"
        columns = columns_from_option(f"x{unit},y{unit},z{unit},skip,skip,skip")
        notes = [*table.notes, "Read as an OSKAR layout: east, north and up in metres."] * bool(unit)
        if short := next((line for row, line in zip(table.rows, table.lines, strict=True) if len(row) < 2), None):
            raise InputError(f"line {short}, column 2: an OSKAR row needs east and north")
        return replace(table, columns=columns[:width], notes=notes or table.notes, doubt=None, ragged=True)
    if dialect == "feko" or (width == 5 and all(map(is_number, table.rows[0])) and not table.doubt):
        # Five bare columns are Feko's, whose phases are degrees. Its lengths are metres unless the model says
        # otherwise.
        unit = ":m" if not options.unit and (dialect == "feko" or "feko" in hints) else ""
        columns = columns_from_option(f"x{unit},y{unit},z{unit},amplitude,phase{'' if options.phase_unit else ':deg'}")
        columns = [
            found if found.unit and not unit else column
            for column, found in zip(columns, table.columns + columns, strict=False)
        ]
        return replace(table, columns=columns, doubt=None)
    return table


def _hfss_table(sheet: Sheet, options: ReadOptions) -> FoundTable:
    rows, lines = sheet.rows[1:], sheet.lines[1:]
    count = tidy(sheet.rows[0][0]) if rows else ""
    if not count.isdecimal() or len(sheet.rows[0]) > 1:
        raise InputError("does not start with an element count, as an HFSS custom array does")
    if count.lstrip("0") != str(len(rows)):
        raise InputError(f"line {sheet.lines[0]} promises {count[:20]} elements, but {len(rows)} follow")
    columns = [
        *map(Column, ("x", "y", "z", "amplitude")),
        Column("phase", None if options.phase_unit else "rad"),
    ]
    return FoundTable(["x", "y", "z", "amplitude", "phase"], columns, rows, lines, sheet.notes, sheet.delimiter)


def pattern_text(theta: np.ndarray, phi: np.ndarray, field: np.ndarray, level_db: np.ndarray, peak_dbi: float) -> str:
    columns = np.broadcast_arrays(theta[:, None], phi, level_db, level_db + peak_dbi, field.real, field.imag)
    rows = np.stack(columns, axis=-1).reshape(-1, 6).tolist()
    lines = ("{:.10g},{:.10g},{:.4f},{:.4f},{:.7g},{:.7g}\n".format(*row) for row in rows)
    return "theta_deg,phi_deg,level_db,directivity_dbi,real,imag\n" + "".join(lines)
