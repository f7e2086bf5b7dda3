"""What a user can tell the readers of patterns, where a file does not say."""

from typing import Literal

from arraysmith.base.parameters import Parameters, option


class PatternOptions(Parameters):
    """The first three apply to patterns that are tables. A unit in a heading always holds."""

    pattern_angles: Literal["auto", "deg", "rad"] = option(
        "auto", "Angles", "The unit of a pattern table's angles and phases. Auto tells it from their values."
    )
    pattern_levels: Literal["auto", "dB", "power", "field"] = option(
        "auto", "Levels", "Whether a pattern table's levels are in dB, or linear in power or in field."
    )
    pattern_columns: str = option(
        "", "Headings", "For a pattern table, in the place of its own: theta (deg), phi (deg), gain (dBi).",
        none="the file's",
    )  # fmt: skip
    pattern_variation: str = option(
        "", "Variation", "Part of the name of the pattern to read, where a file holds several.", none="the first"
    )

    @property
    def for_tables(self) -> list[str]:
        """The names of the given options that only a table can use."""
        names = ("pattern_angles", "pattern_levels", "pattern_columns")
        return [name for name in names if getattr(self, name) not in ("auto", "")]
