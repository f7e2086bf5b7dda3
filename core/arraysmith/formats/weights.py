"""A table of weights, with one row for each element or port."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.design.assembly import spread
from arraysmith.design.recipe import StoredWeights
from arraysmith.formats.files import naming, read_bytes
from arraysmith.formats.names import order_by_name, order_only
from arraysmith.formats.options import ReadOptions
from arraysmith.formats.tables.elements import read_weight_columns
from arraysmith.formats.tables.finding import find_table
from arraysmith.formats.tables.headings import Column
from arraysmith.formats.tables.workbook import sheet_of
from arraysmith.model.array import Array

_ROLES = frozenset(("amplitude", "phase", "real", "complex"))
_SAME_PLACE = 1e-3  # Of the layout's size.


@dataclass(frozen=True, eq=False)
class WeightTable:
    """Weights in the order of their table, with the names and positions that say whose they are."""

    weights: StoredWeights
    names: list[str] | None = None
    positions: np.ndarray | None = None  # In any unit.
    is_file: bool = True

    def for_layout(self, layout: Array, notes: list[str], enabled: np.ndarray | None = None) -> StoredWeights:
        """The weights in the order of the layout's elements. A table of only the `enabled` ones gives the rest zero."""
        values = self.weights.values
        if enabled is not None and len(values) == enabled.sum() < len(layout):
            of_enabled = self.for_layout(layout.subset(enabled), notes)
            return replace(of_enabled, values=spread({"values": of_enabled.values}, enabled)["values"])
        if len(values) != len(layout) or not self.is_file:
            return self.weights
        order = order_by_name(layout.names, self.names) if layout.names and self.names else None
        order = order or self._order_by_position(layout) or self._order_by_number()
        if order is None:
            if len(values) > 1 and (layout.names or self.names):
                notes.append(order_only(f"The weights of {self.weights.name}", layout.names, self.names))
            return self.weights
        return replace(self.weights, values=values[order])

    def _order_by_position(self, layout: Array) -> list[int] | None:
        """The row of each element, if the table holds the layout's own positions in some unit."""
        from scipy.spatial import KDTree

        if self.positions is None:
            return None
        theirs, ours = (points - points.mean(axis=0) for points in (self.positions, layout.positions))
        if not (theirs.any() and ours.any()):
            return None
        distances, rows = KDTree(theirs / np.abs(theirs).max()).query(ours / np.abs(ours).max())
        return rows.tolist() if distances.max() < _SAME_PLACE and len(set(rows)) == len(rows) else None

    def _order_by_number(self) -> list[int] | None:
        """The row of each element, if the table calls them 1 to N, as the program numbers them."""
        numbers = [str(number + 1) for number in range(len(self.weights.values))]
        return order_by_name(numbers, self.names) if self.names and sorted(self.names) == sorted(numbers) else None


def read_weights(path: Path, options: ReadOptions) -> tuple[WeightTable, list[str]]:
    """The table, with notes on what was assumed."""
    with naming(path):
        data, notes = read_bytes(path), list[str]()
        sheet = sheet_of(data, options.encoding, notes)
        table = find_table(sheet, _ROLES)
        if not any(column.role in _ROLES for column in table.columns) or not table.headings:
            if table.headings or len(table.columns) > 2:
                raise InputError("needs a header that names its columns, such as amplitude,phase_deg")
            columns = [Column("amplitude"), Column("phase")][: len(table.columns)]
            notes.append(f"With no header, the columns were read as {','.join(map(str, columns))}.")
            table = replace(table, columns=columns, doubt=None)
        found = read_weight_columns(table, replace(options, columns=None))
    weights = WeightTable(StoredWeights(found.values, found.has_phases, path.name), found.names, found.positions)
    return weights, [f"{path.name}: {note}" for note in (*notes, *found.notes)]
