"""Patterns as tables: HFSS's reports, CST's text export, measured cuts, and people's own."""

import itertools
from collections import defaultdict
from dataclasses import replace

import numpy as np

from arraysmith.base.directions import tangents
from arraysmith.base.errors import InputError
from arraysmith.formats.patterns.finding import PatternTable, find_pattern_table
from arraysmith.formats.patterns.headings import AXES, FIELD_PARTS, PatternColumn, Quantity, pattern_column
from arraysmith.formats.patterns.options import PatternOptions
from arraysmith.formats.patterns.samples import Samples, Scale, from_circular, from_ludwig
from arraysmith.formats.patterns.units import ColumnReader
from arraysmith.formats.tables.headings import words_of

_PAIRS = (("theta", "phi"), ("x", "y"), ("right", "left"))
_CARTESIAN = ("cartesian x", "cartesian y", "cartesian z")
_SCALES: dict[Quantity, Scale] = {"realised": "calibrated", "gain": "gain"}
_PORT_WORDS = {"port", "source", "element", "antenna", "channel"}
_NO_FIELD = "has no column of gain, amplitude, or real and imaginary field"
Parts = dict[str, PatternColumn]  # The columns of one component, by their part.


def read_pattern_table(text: str, notes: list[str], options: PatternOptions) -> list[Samples]:
    """The patterns of a table: one for each frequency, and for each variation or port that it names."""
    return _Table(find_pattern_table(text, options.pattern_columns), options, notes).patterns()


class _Table:
    def __init__(self, found: PatternTable, options: PatternOptions, notes: list[str]) -> None:
        self.found, self.headings, self.notes = found, found.table.headings, notes
        self.columns = _with_phases_paired([pattern_column(*entry) for entry in enumerate(self.headings)])
        self.reader = ColumnReader(found.table, self.columns, options, notes)
        self.unused = {column.index for column in self.columns if not column.part}
        self.scale: Scale = "cst-volts" if found.is_from_cst else "volts"

    def patterns(self) -> list[Samples]:
        cuts: dict[str, dict[tuple, list[PatternColumn]]] = defaultdict(lambda: defaultdict(list))
        for column in self.columns:
            if column.part in FIELD_PARTS:
                cuts[column.variation][column.fixed].append(column)
        if not cuts:
            raise InputError(_NO_FIELD)
        if any(column.names_plane for column in self.columns):
            self.notes.append("The E plane was put at φ = 0°, and the H plane at 90°.")
        patterns = [each for variation, groups in cuts.items() for each in self._patterns_of(variation, groups)]
        if self.unused:
            names = [self.headings[index].strip()[:40] or f"column {index + 1}" for index in sorted(self.unused)]
            self.notes.append(f"These columns were not used: {', '.join(names[:8])}.")
        self.reader.note_unused_options()
        return patterns

    def _patterns_of(self, variation: str, groups: dict[tuple, list[PatternColumn]]) -> list[Samples]:
        """`groups` are the columns that share the angles or the frequency in their headings."""
        pieces = []
        for fixed, columns in groups.items():
            theta, phi, frequency = self._axes(dict(fixed))
            pieces.append((theta, phi, frequency, self._field(columns, theta, phi)))
        if len({field.shape[1] for *_, field in pieces}) > 1:
            raise InputError("gives both components for some cuts, and one level for others")
        variations, ports = (np.tile(labels, len(pieces)) for labels in self._labels(np.c_[pieces[0][:3]]))
        theta, phi, frequencies, field = (np.concatenate(part) for part in zip(*pieces, strict=True))
        rows: dict[tuple[str, str, float], list[int]] = defaultdict(list)
        for row, key in enumerate(zip(variations.tolist(), ports.tolist(), frequencies.tolist(), strict=True)):
            rows[key].append(row)
        return [
            Samples(theta[at], phi[at], field[at], hertz or None, self.scale, f"{variation} {own}".strip(), port)
            for (own, port, hertz), at in rows.items()
        ]

    def _axes(self, fixed: dict[str, float]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """θ, φ and the frequency of each row, with the values that a heading fixes."""
        count = len(self.found.frequencies)
        axes = {name: np.full(count, value) for name, value in fixed.items()}
        for column in self.columns:
            if column.part in axes and column.part not in fixed:
                self.unused.add(column.index)
            elif column.part == "frequency":
                axes.setdefault("frequency", self.reader.hertz(column))
            elif column.part in AXES:
                axes.setdefault(column.part, self.reader.degrees(column))
        if "elevation" in axes:
            axes.setdefault("theta", 90 - axes["elevation"])
        if "angle" in axes:  # It is whichever of the two is missing.
            axes.setdefault("phi" if "theta" in fixed else "theta", axes["angle"])
        if "theta" not in axes:
            raise InputError("has no column of θ or elevation")
        return axes["theta"], axes.get("phi", np.zeros(count)), axes.get("frequency", self.found.frequencies)

    def _labels(self, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The variation and the port of each row.

        A further column gives one if each of its values has every direction.
        """
        labels = {False: [""] * len(directions), True: [""] * len(directions)}
        distinct = len(np.unique(directions, axis=0))
        for column in self.columns:
            if column.part or 2 * distinct > len(directions):
                continue
            cells = np.array(
                [row[column.index].strip() if column.index < len(row) else "" for row in self.found.table.rows]
            )
            names, counts = np.unique(cells, return_counts=True)
            if len(names) < 2 or np.ptp(counts) or counts[0] < distinct:
                continue
            self.unused.discard(column.index)
            name, _, unit = self.headings[column.index].partition("[")
            is_port = bool(_PORT_WORDS & set(words_of(name)))
            texts = cells.tolist() if is_port else [f"{name.strip()}={cell}{unit.strip('] ')}" for cell in cells]
            labels[is_port] = [f"{old} {new}".strip() for old, new in zip(labels[is_port], texts, strict=True)]
        return np.array(labels[False]), np.array(labels[True])

    def _field(self, columns: list[PatternColumn], theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
        """[row, component]: Eθ and Eφ if two components have phases, and else one scalar."""
        components = self._components(columns)
        if all(name in components and _has_phase(components[name]) for name in _CARTESIAN):
            field = np.stack([self._component(components[name]) for name in _CARTESIAN], axis=1)
            return np.einsum("mi,cmi->mc", field, np.array(tangents(np.radians(theta), np.radians(phi))))
        pair = next((pair for pair in _PAIRS if all(name in components for name in pair)), None)
        if pair and all(_has_phase(components[name]) for name in pair):
            first, second = (self._component(components[name]) for name in pair)
            return self._spherical(pair[0], first, second, theta, phi)
        if pair:
            self.notes.append("Its components have no phases, so only their total is used, as a scalar pattern.")
        if "total" in components:
            return self._component(components["total"])[:, None]
        if pair:
            first, second = (np.abs(self._component(components[name])) for name in pair)
            return np.hypot(first, second)[:, None] + 0j
        if not components:
            raise InputError(_NO_FIELD)
        parts, *others = components.values()
        self.unused.update(column.index for other in others for column in other.values())
        heading = self.reader.numbers.heading(min(column.index for column in parts.values()))
        self.notes.append(f"It holds one component, in {heading}, which is used as a scalar pattern.")
        return self._component(parts)[:, None]

    def _components(self, columns: list[PatternColumn]) -> dict[str, Parts]:
        """Those that have a level, or both a real and an imaginary part."""
        components: dict[str, Parts] = defaultdict(dict)
        repeated = []
        for column in sorted(columns, key=lambda column: "total" not in self.headings[column.index].lower()):
            if components[column.component].setdefault(column.part, column) is not column:
                repeated.append(column)
        # CST names the quantity only in the total's heading: beside Abs(Dir.), Abs(Theta) is a power too.
        total = components.get("total", {}).get("level")
        usable = {}
        for name, parts in components.items():
            if "level" in parts and total and not parts["level"].quantity:
                parts["level"] = replace(parts["level"], quantity=total.quantity)
            if "level" in parts or _is_complex(parts):
                usable[name] = parts
            else:
                self.unused.update(column.index for column in parts.values())
        # Beside real and imaginary parts, levels add nothing.
        self.unused.update(c.index for c in repeated if c.part != "level" or not _is_complex(components[c.component]))
        return usable

    def _component(self, parts: Parts) -> np.ndarray:
        if _is_complex(parts):
            return self.reader.linear(parts["real"]) + 1j * self.reader.linear(parts["imag"])
        level = parts["level"]
        self.scale = _SCALES.get(level.quantity, self.scale)
        phases = np.radians(self.reader.degrees(parts["phase"])) if "phase" in parts else 0.0
        return self.reader.magnitude(level, level.quantity) * np.exp(1j * phases)

    def _spherical(
        self, basis: str, first: np.ndarray, second: np.ndarray, theta: np.ndarray, phi: np.ndarray
    ) -> np.ndarray:
        """Eθ and Eφ, from the pair of components whose first is named `basis`."""
        if basis == "theta":
            return np.c_[first, second]
        if basis == "x":
            self.notes.append(
                "Its components were taken for Ludwig's third: horizontal or cross along x, vertical or co along y."
            )
            return from_ludwig(first, second, phi)
        # The hands' phases are counted from x or from θ̂. From x, those at the pole are the same for every φ.
        at_pole = max(first[theta == 0], second[theta == 0], key=lambda field: np.abs(field).sum())
        is_from_x = abs(at_pole.sum()) > 0.9 * np.abs(at_pole).sum()
        return from_circular(first, second, phi if is_from_x else np.zeros_like(phi))


def _with_phases_paired(columns: list[PatternColumn]) -> list[PatternColumn]:
    """A phase whose heading names no component is that of the level before it."""
    paired = columns[:1]
    for before, column in itertools.pairwise(columns):
        is_bare_phase = column.part == "phase" and column.component == "total" and not column.fixed
        if is_bare_phase and before.part == "level":
            column = replace(column, component=before.component, fixed=before.fixed, variation=before.variation)
        paired.append(column)
    return paired


def _has_phase(parts: Parts) -> bool:
    return "phase" in parts or _is_complex(parts)


def _is_complex(parts: Parts) -> bool:
    return "real" in parts and "imag" in parts
