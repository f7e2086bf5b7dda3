"""What a method is, and what it returns."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, model_validator

from arraysmith.base.directions import Direction
from arraysmith.base.errors import InputError
from arraysmith.base.parameters import Parameters, options_of, unused_options
from arraysmith.base.presentation import Block, Printable, heading, number, shown_rows, warning_blocks
from arraysmith.base.quantities import Wave
from arraysmith.model.array import Array
from arraysmith.model.brief import Brief, Family
from arraysmith.model.element import ISOTROPIC, Element


class Record(BaseModel):
    """Plain data that a design file stores."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Table(Printable, Record):
    """Rows of values under named `columns`. It prints as a table, and `to_dict` makes it ready for pandas."""

    title: str
    columns: list[str]
    rows: list[list[int | float | str | None]]
    beside_layout: bool = False  # A square of numbers that the layout plot shows.

    @model_validator(mode="after")
    def _is_rectangular(self) -> Self:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError("each row needs one cell for each column")
        return self

    def to_dict(self) -> dict[str, list[Any]]:
        """The values of each column, by its name. ``pandas.DataFrame(table.to_dict())`` is the same table."""
        return {name: [row[index] for row in self.rows] for index, name in enumerate(self.columns)}

    def _blocks(self) -> list[Block]:
        def texts(index: int | None) -> list[str]:
            if index is None:
                return ["…"] * len(self.columns)
            return ["" if cell is None else number(cell) for cell in self.rows[index]]

        shown = shown_rows(len(self.rows))
        title = f"{self.title} ({len(self.rows):,} rows)" if None in shown else self.title
        return [Block(list(map(texts, shown)), title, [] if self.beside_layout else list(map(heading, self.columns)))]


def table_of(title: str, columns: Mapping[str, ArrayLike]) -> Table:
    """The table with these columns. NaN is left blank."""

    def cell_of(value: Any) -> Any:
        return None if isinstance(value, float) and math.isnan(value) else value

    cells = [list(map(cell_of, np.asarray(values).tolist())) for values in columns.values()]
    return Table(title=title, columns=list(columns), rows=[list(row) for row in zip(*cells, strict=True)])


class Series(Record):
    """One line, or one set of points or bars, of a graph."""

    label: str
    x: list[float]
    y: list[float]
    style: Literal["line", "marked", "steps", "bars", "dashed", "dots"] = "line"

    @model_validator(mode="after")
    def _is_paired(self) -> Self:
        if len(self.x) != len(self.y):
            raise ValueError("x and y differ in length")
        return self


def series(label: str, x: ArrayLike, y: ArrayLike, style: Any = "line") -> Series:
    """The series through these points. Those with no value (None or NaN) are left out."""
    xs, ys = np.asarray(x, float), np.asarray(y, float)
    known = np.isfinite(xs) & np.isfinite(ys)
    return Series(label=label, x=xs[known].tolist(), y=ys[known].tolist(), style=style)


class Image(Record):
    """Values on an even grid, row by row from the lowest y. None is left blank."""

    label: str
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    values: list[list[float | None]]
    square: bool = False  # Both axes have one unit.
    globe: bool = False  # The axes are azimuth and elevation, in degrees.
    is_pattern: bool = False  # A globe whose levels are its radius in the 3-D view, and not only its colour.
    is_sky: bool = False  # x is an offset to the east, which is drawn to the left.


def image(label: str, x: np.ndarray, y: np.ndarray, values: np.ndarray, square: bool = False) -> Image:
    """The image of `values` [y, x] on these even axes."""
    cells = np.where(np.isfinite(values), values.round(3), None).tolist()  # type: ignore[call-overload]
    return Image(label=label, x_range=(x[0], x[-1]), y_range=(y[0], y[-1]), values=cells, square=square)


class Graph(Record):
    """A plot as plain data, so that a design file can hold it. `plots/graphs.py` draws it."""

    title: str
    x_label: str
    y_label: str
    series: list[Series]
    image: Image | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Findings(Printable):
    """What a study or a check has found. Printing shows its figures, tables and warnings.

    Attributes
    ----------
    figures : dict
        Plain values, under the command line's JSON keys. A key ends in its unit, as "peak_sidelobe_db" does.
    warnings : list of str
        What to know before trusting the figures.
    tables : list
        Each has a `title`, `columns` and `rows`. Its `to_dict()` gives the columns, ready for pandas.
    graphs : list
        Each has a `title`, axis labels, and `series` with `x` and `y`.

    Examples
    --------
    >>> import arraysmith
    >>> line = arraysmith.layouts.line(elements=16).array
    >>> findings = arraysmith.check(line, sidelobe=-13)
    >>> findings.figures["met"]
    True
    >>> findings.tables[0].to_dict()["requirement"]
    ['sidelobe']
    """

    figures: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    graphs: list[Graph] = field(default_factory=list)
    _source: Any = None  # A study's own solution, from which its larger exports are made. It is never stored.

    def _blocks(self) -> list[Block]:
        """Figures that are records are left out, since the tables hold them."""
        rows = [(key, number(value, key)) for key, value in self.figures.items() if _is_plain(value)]
        blocks = [Block(rows, "Figures")] if rows else []
        blocks += [block for table in self.tables for block in table._blocks()]
        return blocks + warning_blocks(self.warnings)


def _is_plain(value: Any) -> bool:
    """Whether a figure has a value that fits on a line."""
    if isinstance(value, list):
        return 0 < len(value) <= 12 and not isinstance(value[0], dict | list)
    return value is not None and not isinstance(value, dict)


def joined(first: Findings, second: Findings) -> Findings:
    """The findings of both."""
    return Findings(
        figures=first.figures | second.figures,
        warnings=first.warnings + second.warnings,
        tables=first.tables + second.tables,
        graphs=first.graphs + second.graphs,
    )


@dataclass(frozen=True, eq=False, repr=False)
class Result(Findings):
    """An array, with the findings of the method that made it.

    Attributes
    ----------
    array : Array
        What the next step takes.
    figures, warnings, tables, graphs
        As for `Findings`. The figures are the method's own; `analyze` gives the rest.
    columns : dict of ndarray
        Further values for each element, such as reflection coefficients. `save` writes them.
    alternatives : dict of Result
        The runners-up of a search, by name.

    Examples
    --------
    >>> import arraysmith
    >>> result = arraysmith.layouts.latin(preset="LC5")
    >>> len(result.array), result.warnings
    (25, [])
    """

    array: Array
    columns: dict[str, np.ndarray] = field(default_factory=dict, kw_only=True)
    alternatives: dict[str, "Result"] = field(default_factory=dict, kw_only=True)

    def _blocks(self) -> list[Block]:
        return self.array._blocks() + super()._blocks()


class Step(Record):
    """A method by name, with all its parameters as JSON values."""

    method: str
    parameters: dict[str, Any]


@dataclass(frozen=True)
class Preset:
    """A published or useful case. An excitation's case may come with its own layout."""

    values: dict[str, Any]
    steer: Direction | None = None
    layout: Step | None = None


@dataclass(frozen=True)
class Setting:
    """What a layout may need to know of the rest of its design."""

    wave: Wave = field(default_factory=Wave)
    element: Element = ISOTROPIC
    band: tuple[float, float] | None = None


Run = TypeVar("Run", bound=Callable[..., Findings])


@dataclass(frozen=True, kw_only=True)
class Method(Generic[Run]):
    """A layout, excitation, feed or study, as its registry lists it.

    Its form in the window, its command, its function in Python and its entry in a design file all follow from this.
    """

    name: str
    title: str
    summary: str  # What it is good for, in two lines.
    parameters: type[Parameters]
    run: Run
    presets: dict[str, Preset] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)  # For the figures that people are shown.
    is_slow: Callable[[Any], bool] = lambda parameters: False  # Then the window waits for Run.
    can_continue: bool = False  # `run` takes `start=`, an array to improve on.
    start_values: Callable[[Array, dict[str, Any]], dict[str, Any]] | None = None  # What it implies, besides these.
    sizing: Callable[[Brief], list[Family]] | None = None  # How a layout would meet requirements; none if it cannot.
    needs_setting: bool = False  # `run` takes `setting=`.
    solves_subarrays: bool = False  # An excitation that allows for a feed's shared weights.
    is_fixed: bool = False  # An excitation whose unsteered weights depend on nothing but the positions.
    keeps_amplitudes: Callable[[Any], bool] = lambda parameters: False  # An excitation that builds on those it finds.
    moves_beam: bool = False  # A study whose result depends on the way of re-steering.
    is_two_way: bool = False  # A study that takes both sides of a radar. Any other needs one side chosen.
    uses_band: Callable[[dict[str, Any]], bool] = lambda parameters: False  # A layout or study that allows for it.
    kept_values: Callable[[Any], dict[str, Any]] = lambda design: {}  # A study's parameters that a design keeps.
    files: dict[str, str] = field(default_factory=dict)  # What else a study exports: a title by each extension.
    opening: dict[str, Any] = field(default_factory=dict)  # What its form starts with, to show what it is for.
    view: str = "map"  # The plot that shows it best.

    def preset(self, name: str) -> Preset:
        """The preset of this name, in any case."""
        for known, preset in self.presets.items():
            if known.lower() == str(name).lower():
                return preset
        raise InputError(f"must be one of: {', '.join(self.presets) or '(this method has none)'}", "preset")

    def step(self, values: dict[str, Any], preset: str | None = None, wave: Wave | None = None) -> Step:
        """The checked step for these values, which override the preset's.

        A value that only one choice uses implies that choice, as a typed row implies source="row".
        """
        start = {} if preset is None else dict(self.preset(preset).values)
        options = options_of(self.parameters)
        for name in values.keys() & options.keys():
            for other, wanted in options[name].when.items():
                implies = len(wanted) == 1 or (options[name].implies and start.get(other) not in wanted)
                if implies and options[other].kind == "choice":
                    start[other] = wanted[0]
        return Step(method=self.name, parameters=self.parameters.checked(start | values, wave).model_dump(mode="json"))

    def unused(self, given: Iterable[str], step: Step) -> dict[str, str]:
        """Those of the given parameters that have no effect in this step, each with the reason."""
        reasons = unused_options(self.parameters, given, step.parameters)
        if "time_limit" in given and "time_limit" not in reasons:
            if step.parameters.get("iterations") and "iterations" in given:
                reasons["time_limit"] = "does not apply with --iterations"
            elif not self.is_slow(self.parameters.checked(step.parameters)):
                reasons["time_limit"] = "applies only to a search"
        return reasons


def registry(*methods: Method[Run]) -> dict[str, Method[Run]]:
    """The methods by name, in the order in which people are offered them."""
    return {method.name: method for method in methods}


def find_method(methods: dict[str, Method[Run]], name: str) -> Method[Run]:
    """The method of this name, or an error that lists the names."""
    if name not in methods:
        raise InputError(f"{name!r} is not one of {', '.join(methods)}", "method")
    return methods[name]
