"""Turns a found table into elements."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arraysmith.base.directions import ZENITH, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.base.limits import check_element_count
from arraysmith.base.quantities import METRES
from arraysmith.design.settings import WaveSettings
from arraysmith.formats.earth import from_geodetic, is_earth_centred, look_like_degrees, made_local
from arraysmith.formats.options import HALF_A_FEED, NeedsWavelength, ReadOptions
from arraysmith.formats.tables.finding import FoundTable
from arraysmith.formats.tables.headings import (
    DEGREES,
    LENGTH_UNITS,
    LINEAR,
    POLAR_ROLES,
    ROLE_UNITS,
    WAVELENGTHS,
    Column,
    checked_unit,
    columns_from_option,
    words_of,
)
from arraysmith.formats.tables.numbers import complex_in, degrees_in, is_value, tidy
from arraysmith.formats.tables.text import as_text
from arraysmith.formats.tables.values import Numbers
from arraysmith.model.array import Array, checked_wavelength
from arraysmith.model.feed import SETTINGS
from arraysmith.model.method import Result
from arraysmith.model.site import Site
from arraysmith.pattern.retuning import at_wavelength

_COUNTERS = ("", "#", "index", "idx", "no", "no.", "n", "nr", "num", "number", "id", "i", "element", "mic")
_AXES = ("x", "y", "z")


def chosen_columns(table: FoundTable, options: ReadOptions) -> list[Column]:
    if options.columns is None:
        if table.doubt:
            raise _with_advice(table.doubt, table, options, table.columns)
        return table.columns
    columns = columns_from_option(options.columns)
    found = table.columns + [Column()] * len(columns)
    # A unit in the heading still holds where the user names only the role.
    kept = [
        c if c.unit or f.unit not in ROLE_UNITS[c.role] else replace(c, unit=f.unit)
        for c, f in zip(columns, found, strict=False)
    ]
    return kept + [Column()] * (max(map(len, table.rows)) - len(kept))


def _with_advice(problem: str, table: FoundTable, options: ReadOptions, guess: list[Column]) -> InputError:
    """The example is tried first, so that it works as it stands."""
    units = dict.fromkeys((*_AXES, "radius"), None if options.unit else "m") | {
        "phase": None if options.phase_unit else "deg"
    }
    whole = [Column(column.role, column.unit or units.get(column.role)) for column in guess]
    places = [column if column.role in (*_AXES, "longitude", "latitude", "name") else Column() for column in whole]
    for columns in (whole, places):
        example = ",".join(map(str, columns))
        with contextlib.suppress(InputError):
            read_elements(table, replace(options, columns=example, wave=WaveSettings(wavelength=1.0)))
            return InputError(f"{problem}: name the columns, with their true units, as in --columns {example}")
    return InputError(f"{problem}: name the columns with --columns")


def read_elements(table: FoundTable, options: ReadOptions) -> Result:
    check_element_count(len(table.rows))
    columns = chosen_columns(table, options)
    for row, line in zip(table.rows, table.lines, strict=not table.transposed):
        if len(row) > len(columns) and not row[len(columns)].lstrip().startswith(("#", "!", "//", "%")):
            hint = " (decimal commas need quotes, or semicolons between cells)" if table.delimiter == "," else ""
            raise InputError(f"line {line} has {len(row)} cells where the table has {len(columns)}{hint}")
    with np.errstate(all="ignore"):  # What overflows is refused by Array.
        return _Elements(table, columns, options).result()


class _Elements:
    def __init__(self, table: FoundTable, columns: list[Column], options: ReadOptions) -> None:
        self.table, self.columns, self.options, self.notes = table, columns, options, list(table.notes)
        used = [i for i, column in enumerate(columns) if column.role not in ("skip", "name", "subarray")]
        # An optional column that was left wholly empty says nothing.
        used = [i for i in used if columns[i].role == "x" or any(i < len(r) and tidy(r[i]) for r in table.rows)]
        self.numbers = Numbers(table, used, options.decimal)
        self.by_role = {role: [i for i in used if columns[i].role == role] for role in ROLE_UNITS}

    def result(self) -> Result:
        self.site, self.lines = (
            self.table.site,
            self.table.lines[:1] * len(self.table.rows) if self.table.transposed else self.table.lines,
        )
        self._check_axes()
        positions, wavelength = self._on_earth() if self._is_geodetic else self._positions()
        if len(positions) > 1 and not np.ptp(positions, axis=0).any():
            self._refuse_unused("puts every element on the same point")
        weights, has_phases = self.weights()
        normals = [self._plain(role) for role in ("nx", "ny", "nz")]
        array = Array(
            positions,
            weights,
            names=self.names(),
            normals=np.array(normals).T if all(part is not None for part in normals) else None,
            roll_deg=self._degrees("roll"),
            wavelength=wavelength,
            site=self._with_diameters(),
            subarrays=self._subarrays(),
        )
        if not has_phases:  # No weights to keep: it points at +z at the working wavelength.
            array = at_wavelength(array, self.options.working().length)
            array = array.replace(weights=array.steered(*ZENITH).weights * np.sign(weights.real), aim=ZENITH)
        extra = {
            "reflection_magnitude": self._plain("reflection_magnitude"),
            "reflection_phase_deg": self._degrees("reflection_phase"),
        }
        self._note_columns()
        columns = {name: values for name, values in extra.items() if values is not None and np.isfinite(values).all()}
        return Result(array, warnings=self.notes, columns=columns)

    def _only(self, indices: list[int], role: str) -> int | None:
        if len(indices) > 1:
            first, second = map(self.numbers.heading, indices[:2])
            raise InputError(f"{first} and {second} both give {role}: choose with --columns")
        return indices[0] if indices else None

    def _plain(self, role: str) -> np.ndarray | None:
        index = self._only(self.by_role[role], role)
        return None if index is None else self.numbers.read(index)[0]

    def _read(self, index: int, given: str | None, option: str) -> tuple[np.ndarray, np.ndarray]:
        """Values, and the unit of each: its own, else the heading's, else the option's, else empty."""
        column = self.columns[index]
        values, own = self.numbers.read(index, ROLE_UNITS[column.role])
        told = checked_unit(given, column.role, option) if given else None
        if column.odd_unit and not told:
            raise InputError(f"{self.numbers.heading(index)}: {column.odd_unit!r} is no known unit: give {option}")
        note = f"The file states its own unit, so {option} {given} was not used."
        if told and column.unit and told != column.unit and note not in self.notes:
            self.notes.append(note)
        default = column.unit or told or ""
        return values, np.array([unit or default for unit in own]) if own else np.full(len(values), default)

    def _positions(self) -> tuple[np.ndarray, float | None]:
        count = len(self.table.rows)
        waves, metres = np.zeros((count, 3)), np.zeros((count, 3))
        twice: list[tuple[int, np.ndarray, np.ndarray]] = []
        if self._is_polar:
            waves, metres = self._from_polar()
        for axis, role in enumerate(() if self._is_polar else _AXES):
            indices = self.by_role[role]
            relative = [i for i in indices if self.columns[i].unit == WAVELENGTHS]
            twin = self._only([i for i in indices if i not in relative], role) if relative else None
            if (index := self._only(relative or indices, role)) is not None:
                waves[:, axis], metres[:, axis] = self._lengths(index)
            if twin is not None:
                twice.append((twin, waves[:, axis], self._lengths(twin)[1]))
        wavelength = self._own_wavelength(twice) or self.options.working().length
        if metres.any() and not waves.any():
            self._refuse_degrees()
            on_a_map = any({"east", "easting", "e"} & set(words_of(text)) for text in self.table.headings)
            metres, self.site = made_local(metres, self.lines, self.notes, self.site, on_a_map)
        if metres.any() and wavelength is None:
            raise NeedsWavelength
        return waves + metres / (wavelength or 1.0), wavelength

    def bare_positions(self) -> np.ndarray | None:
        """x, y and z as the numbers that they are written in; None if the table has none, or they are not all
        numbers.
        """
        positions = np.zeros((len(self.table.rows), 3))
        try:
            for axis, role in enumerate(_AXES):
                for index in self.by_role[role][:1]:
                    positions[:, axis] = self.numbers.read(index, LENGTH_UNITS)[0]
        except InputError:
            return None
        return positions if positions.any() else None

    @property
    def _is_polar(self) -> bool:
        """Whether a radius and angles give the positions, in a plane, on a cylinder or on a sphere."""
        has_angle = bool(self.by_role["azimuth"] or self.by_role["theta"])
        return has_angle and bool(self.by_role["radius"]) and not (self.by_role["x"] or self.by_role["y"])

    def _from_polar(self) -> tuple[np.ndarray, np.ndarray]:
        """The positions' part in wavelengths, and their part in metres."""
        angles = {role: self._direction(role) for role in ("azimuth", "theta", "elevation") if self.by_role[role]}
        if angles.keys() == {"theta"}:
            angles = {"azimuth": angles["theta"]}
        elif angles.keys() == {"azimuth", "theta"} and angles["theta"].min() < 0 <= 90 - np.abs(angles["theta"]).max():
            raise InputError("has a θ below zero, which may be an elevation: name the columns with --columns")
        elif angles.keys() == {"azimuth", "theta"} and angles["theta"].max() > 180.001:
            raise InputError("has a θ over 180°, which may be the azimuth: name the columns with --columns")
        if "azimuth" not in angles:
            raise InputError("has a radius and an elevation, but no azimuth")
        theta = angles.get("theta", 90 - angles.get("elevation", np.zeros(len(self.lines))))
        directions = unit_vectors(theta, angles["azimuth"]).round(15)
        waves, metres = (
            radius[:, None] * directions for radius in self._lengths(self._only(self.by_role["radius"], "radius") or 0)
        )
        if (height := self._only(self.by_role["z"], "z")) is not None:
            if len(angles) > 1:
                raise InputError("gives both a height and an angle from the plane: choose with --columns")
            waves[:, 2], metres[:, 2] = self._lengths(height)
        self.notes.append("The positions are a radius and angles; the azimuth was counted from +x towards +y.")
        return waves, metres

    def _direction(self, role: str) -> np.ndarray:
        """An angle of the positions, in degrees. With no unit, that is plain only if some angle exceeds 2π."""
        index = self._only(self.by_role[role], role) or 0
        values, units = self._read(index, None, "")
        others = [i for name in ("azimuth", "theta", "elevation") for i in self.by_role[name]]
        if (
            values[units == ""].any()
            and max(np.abs(self._read(i, None, "")[0]).max() for i in others) <= 2 * np.pi + 0.01
        ):
            guess = [
                Column(each.role, each.unit or "rad") if i in others else each for i, each in enumerate(self.columns)
            ]
            raise _with_advice(f"{self.numbers.heading(index)} states no unit", self.table, self.options, guess)
        return values * _factors(units, DEGREES | {"": 1.0})

    @property
    def _is_geodetic(self) -> bool:
        return bool(self.by_role["longitude"] and self.by_role["latitude"]) and not (
            self.by_role["x"] and self.by_role["y"]
        )

    def _on_earth(self) -> tuple[np.ndarray, float]:
        angles = []
        for role in ("longitude", "latitude"):
            index = self._only(self.by_role[role], role) or 0
            values = self.numbers.read_with(index, degrees_in, ("deg",))
            angles.append(np.degrees(values) if self.columns[index].unit == "rad" else values)
        heights = np.zeros(len(self.lines))
        if (up := self._only(self.by_role["z"], "z")) is not None:
            values, units = self._read(up, self.options.unit, "--unit")
            heights = values * _factors(units, METRES | {"": 1.0})
            self.notes += ["The heights state no unit, and were read as metres."] * bool((units == "").any())
        metres, self.site = from_geodetic(angles[0], angles[1], heights, self.lines, self.notes, self.site)
        if (wavelength := self.options.working().length) is None:
            raise NeedsWavelength
        return metres / wavelength, wavelength

    def _with_diameters(self) -> Site | None:
        if (index := self._only(self.by_role["diameter"], "diameter")) is None:
            return self.site
        values, units = self._read(index, None, "")
        return replace(self.site or Site(), diameters_m=tuple((values * _factors(units, METRES | {"": 1.0})).tolist()))

    def _unused(self) -> list[int]:
        """Columns of numbers that have no role, besides a running number."""
        idle = {"skip"} | (set() if self._is_geodetic else {"longitude", "latitude"})
        idle |= set() if self._is_polar else set(POLAR_ROLES)
        found = []
        for index, column in enumerate(self.columns):
            cells = [tidy(row[index]) for row in self.table.rows[:200] if index < len(row)]
            heading = (self.table.headings[index : index + 1] or [""])[0].strip().lower()
            counts = any(cells == [str(n + base) for n in range(len(cells))] for base in (0, 1))
            if (
                column.role in idle
                and any(map(is_value, cells))
                and not (counts and heading in _COUNTERS)
                and heading not in SETTINGS
            ):
                found.append(index)
        return found

    def _check_axes(self) -> None:
        missing = [axis for axis in "xy" if not self.by_role[axis]]
        if missing and not (self._is_geodetic or self._is_polar):
            self._refuse_unused(f"has no column of {' or '.join(missing)}", missing)
            if not any(self.by_role[axis] for axis in _AXES):
                raise InputError("has no column of positions: name the columns with --columns")

    def _refuse_unused(self, problem: str, wanted: Sequence[str] = _AXES) -> None:
        """Columns that the user has named are as the user wants them."""
        if self.options.columns or not (unused := self._unused()):
            return
        guess = [
            Column() if column.role in (*wanted, "longitude", "latitude", *POLAR_ROLES) else column
            for column in self.columns
        ]
        for index, axis in zip(unused[-len(wanted) :], wanted, strict=False):
            guess[index] = Column(axis)
        names = ", ".join(map(self.numbers.heading, unused[:8]))
        raise _with_advice(f"{problem}, while these went unused: {names}", self.table, self.options, guess)

    def _refuse_degrees(self) -> None:
        indices = [index for axis in "xy" for index in self.by_role[axis]]
        stated = self.table.headings and any(self.columns[index].unit for index in indices)
        if self.options.columns or stated or len(indices) != 2:
            return
        x, y = (self._read(index, None, "")[0] for index in indices)
        if look_like_degrees(x, y):
            guess, order = (
                list(self.columns),
                ("latitude", "longitude") if abs(y.mean()) > 90 else ("longitude", "latitude"),
            )
            for index, role in zip(indices, order, strict=True):
                guess[index] = Column(role)
            problem = "seems to hold degrees of longitude and latitude, in one order or the other, and not lengths"
            raise _with_advice(problem, self.table, self.options, guess)

    def _lengths(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """The part in wavelengths and the part in metres."""
        values, units = self._read(index, self.options.unit, "--unit")
        if values[units == ""].any():
            self._refuse_degrees()
            if self._is_earth_centred_in_metres():
                return 0 * values, values
            raise InputError(f"{self.numbers.heading(index)} states no unit: give --unit ({', '.join(LENGTH_UNITS)})")
        return values * (units == WAVELENGTHS), values * _factors(units, METRES)

    def _is_earth_centred_in_metres(self) -> bool:
        indices = [index for axis in _AXES for index in self.by_role[axis]]
        return len(indices) == 3 and is_earth_centred(np.array([self._read(index, None, "")[0] for index in indices]).T)

    def _own_wavelength(self, twice: list[tuple[int, np.ndarray, np.ndarray]]) -> float | None:
        """Positions in both wavelengths and metres give the wavelength, and must agree."""
        if not any(waves.any() for _, waves, _ in twice):
            return None
        _, waves, metres = max(twice, key=lambda entry: np.abs(entry[1]).max())
        far = int(np.abs(waves).argmax())
        wavelength = float(f"{metres[far] / waves[far]:.15g}")
        for index, other_waves, other_metres in twice:
            wrong = np.abs(other_waves * wavelength - other_metres) > 2e-3 * abs(metres[far])
            if wrong.any() or not wavelength > 0:
                raise self.numbers.error(
                    int(wrong.argmax()),
                    index,
                    "disagrees with the position in wavelengths: correct it, or delete one set of columns",
                )
        return checked_wavelength(wavelength)

    def _degrees(self, role: str) -> np.ndarray | None:
        if (
            index := self._only(self.by_role[role][:1] if self._differ_in_unit(role) else self.by_role[role], role)
        ) is None:
            return None
        values, units = self._read(index, self.options.phase_unit, "--phase-unit")
        if (largest := np.abs(values[units == ""]).max(initial=0)) > 0:
            if largest <= 2 * np.pi + 0.01:
                raise InputError(f"{self.numbers.heading(index)} states no unit: give --phase-unit (deg or rad)")
            self.notes.append(
                "The phases state no unit and exceed 2π, so they were read as degrees; --phase-unit changes that."
            )
        return values * _factors(units, DEGREES | {"": 1.0})

    def _differ_in_unit(self, role: str) -> bool:
        """The same values in two units, such as degrees and radians, are no conflict."""
        return len({self.columns[index].unit for index in self.by_role[role]}) == len(self.by_role[role])

    def _amplitudes(self) -> np.ndarray | None:
        indices = self.by_role["amplitude"]
        if (index := self._only(indices[:1] if self._differ_in_unit("amplitude") else indices, "amplitude")) is None:
            return None
        values, units = self._read(index, self.options.amplitude_unit, "--amplitude-unit")
        if (negative := (values < 0) & (units == "")).any():
            message = "a negative amplitude may be in dB or linear: give --amplitude-unit (dB or linear)"
            raise self.numbers.error(int(negative.argmax()), index, message)
        if (endless := np.isinf(values) & (units != "dB")).any():
            raise self.numbers.error(int(endless.argmax()), index, "only a level in dB can be minus infinity")
        return np.where(units == "dB", 10 ** (values / 20), values * _factors(units, LINEAR | {"": 1.0}))

    def weights(self) -> tuple[np.ndarray, bool]:
        if (index := self._only(self.by_role["complex"], "complex")) is not None:
            return self.numbers.read_with(index, complex_in).astype(complex), True
        real, imag = self._plain("real"), self._plain("imag")
        if real is not None or imag is not None:
            if real is None:
                raise InputError("has imaginary parts of weights but no real parts")
            return real + 1j * (0.0 if imag is None else imag), True
        amplitudes, phases = self._amplitudes(), self._degrees("phase")
        amplitudes = np.ones(len(self.table.rows)) if amplitudes is None else amplitudes
        return (amplitudes, False) if phases is None else (amplitudes * np.exp(1j * np.radians(phases)), True)

    def names(self) -> list[str] | None:
        index = next((i for i, column in enumerate(self.columns) if column.role == "name"), None)
        if index is None:
            return None
        names = [as_text(row[index]) if index < len(row) else "" for row in self.table.rows]
        return names if any(names) else None

    def _subarrays(self) -> np.ndarray | None:
        """Whole numbers stay as they are, and other labels are numbered."""
        if (
            index := self._only([i for i, each in enumerate(self.columns) if each.role == "subarray"], "subarray")
        ) is None:
            return None
        labels = [tidy(row[index]) if index < len(row) else "" for row in self.table.rows]
        if not any(labels):
            return None
        if not all(labels):
            raise self.numbers.error(labels.index(""), index, "names no subarray")
        self.notes.append("The subarray column groups the elements; they share a channel only once a feed says so.")
        if all(re.fullmatch(r"-?[0-9]{1,15}(\.0*)?", label) for label in labels):
            return np.array(labels, float)
        return np.unique(labels, return_inverse=True)[1] + 1

    def note_unused_columns(self) -> None:
        if unused := self._unused():
            names = [(self.table.headings[i : i + 1] or [""])[0].strip()[:40] or f"column {i + 1}" for i in unused]
            self.notes.append(f"These columns were not used: {', '.join(names)}.")

    def _note_columns(self) -> None:
        table = self.table
        if self.options.columns or table.ragged or (table.transposed and not table.headings):
            return
        if not table.headings:
            self.notes.append(
                f"With no header, the columns were read as {','.join(map(str, self.columns))}; --columns changes that."
            )
        if {heading.strip().lower() for heading in table.headings} & set(SETTINGS):
            self.notes.append(HALF_A_FEED)
        self.note_unused_columns()
        for heading, column in zip(table.headings, self.columns, strict=False):
            is_vague = column.weak and (column.role in ("phase", "complex") or words_of(heading)[:1] == ["w"])
            if is_vague or column.is_guess:
                role = "the weights" if column.role == "complex" else f"the {column.role}"
                self.notes.append(f"The column {heading.strip()[:40]!r} was taken for {role}; --columns changes that.")


def _factors(units: np.ndarray, table: dict[str, float]) -> np.ndarray:
    return np.select([units == unit for unit in table], list(table.values()))


class WeightColumns(NamedTuple):
    values: np.ndarray
    has_phases: bool
    names: list[str] | None
    positions: np.ndarray | None  # In the table's own unit.
    notes: list[str]


def read_weight_columns(table: FoundTable, options: ReadOptions) -> WeightColumns:
    """The weights of a table, and the names and positions that it gives with them."""
    with np.errstate(all="ignore"):
        elements = _Elements(table, chosen_columns(table, options), options)
        if not any(elements.by_role[role] for role in ("amplitude", "phase", "real", "complex")):
            raise InputError("has no column of amplitude, phase, or real and imaginary parts")
        weights, has_phases = elements.weights()
    Array(np.zeros((len(weights), 3)), weights)  # Refuses what is not finite, or all zero.
    elements.note_unused_columns()
    return WeightColumns(weights, has_phases, elements.names(), elements.bare_positions(), elements.notes)
