"""Numbers and tables as people read them, in a terminal and in a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from arraysmith.base.quantities import with_prefix

# A key ends in its unit, as peak_sidelobe_db does.
_UNITS = {
    "dbi": " dBi",
    "dbw": " dBW",
    "db": " dB",
    "k": " K",
    "w": " W",
    "dbsm": " dBsm",
    "deg": "°",
    "arcsec": "″",
    "ohm": " Ω",
    "wl": " λ",
    "rad": " rad",
    "s": " s",
    "m": " m",
    "hz": " Hz",
    "percent": " %",
}
_MOST_ROWS, _ROWS_AT_EACH_END = 24, 5


def number(value: Any, key: str = "") -> str:
    """The value as text, with the unit that the end of its key names: -13.256 and "level_db" give "−13.26 dB"."""
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(number(part, key) for part in value)
    if not isinstance(value, int | float):
        return str(value)
    unit = " per degree" if key.endswith("_per_deg") else _unit_of(key)
    if unit in (" Hz", " W"):
        return with_prefix(value, unit.strip())
    return _digits(value, unit).replace("-", "−") + unit


def _unit_of(key: str) -> str:
    if key.endswith("g_over_t_db"):
        return " dB/K"
    return _UNITS.get(key.rpartition("_")[2], "")


def _digits(value: float, unit: str) -> str:
    """Levels and angles have two decimals, unless the angle is small. Anything else has four significant digits."""
    if isinstance(value, int):
        return f"{value:,}"
    is_small_angle = 1e-6 <= abs(value) < 1
    if unit.startswith(" dB") or (unit == "°" and not is_small_angle):
        return f"{round(value, 2) + 0.0:.2f}"  # Adding zero turns −0.0 into 0.0.
    if abs(value) >= 1e4:
        return f"{value:,.0f}"
    return f"{round(value, 7) + 0.0:.4g}"


def heading(key: str) -> str:
    """A column's key as a heading for people: peak_sidelobe_db gives "Peak sidelobe (dB)"."""
    if key != key.lower() or " " in key:
        return key
    stem, _, last = key.rpartition("_")
    words = f"{stem} ({_unit_of(key).strip()})" if stem and last in _UNITS else key
    words = words.replace("g_over_t", "G/T").replace("eirp", "EIRP")
    words = words.replace("_", " ").replace("hpbw", "beamwidth").replace("theta", "θ").replace("phi", "φ")
    return words[:1].upper() + words[1:] if words[:1].isascii() else words


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The lines of a table of texts, with its columns lined up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def shown_rows(count: int) -> list[int | None]:
    """The indices of the rows that a printed table shows. None stands for those that are left out."""
    if count <= _MOST_ROWS:
        return list(range(count))
    return [*range(_ROWS_AT_EACH_END), None, *range(count - _ROWS_AT_EACH_END, count)]


@dataclass(frozen=True)
class Block:
    """A table of texts, which may have a title and headings."""

    rows: Sequence[Sequence[str]]
    title: str = ""
    headings: Sequence[str] = ()

    def text(self) -> str:
        lines = aligned([self.headings, *self.rows] if self.headings else self.rows)
        return "\n".join([self.title, *lines] if self.title else lines)

    def html(self) -> str:
        """Every text is escaped, since names come from users' files."""

        def row(cells: Sequence[str], tag: str) -> str:
            return "<tr>" + "".join(f'<{tag} style="text-align: left">{escape(c)}</{tag}>' for c in cells) + "</tr>"

        title = f"<p><b>{escape(self.title)}</b></p>" if self.title else ""
        head = f"<thead>{row(self.headings, 'th')}</thead>" if self.headings else ""
        return f"{title}<table>{head}<tbody>{''.join(row(cells, 'td') for cells in self.rows)}</tbody></table>"


def warning_blocks(warnings: Sequence[str]) -> list[Block]:
    """The block that lists these warnings, or none if there are none."""
    return [Block([[text] for text in warnings], "Warnings")] if warnings else []


class Printable:
    """A value that prints as tables. A dataclass needs `repr=False` for that."""

    __slots__ = ()

    def _blocks(self) -> list[Block]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n\n".join(block.text() for block in self._blocks())

    def __str__(self) -> str:
        return Printable.__repr__(self)

    def _repr_html_(self) -> str:
        """What Jupyter shows."""
        return "".join(block.html() for block in self._blocks())
