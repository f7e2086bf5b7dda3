"""Keeps every warning that a study meets, once for each kind."""

from collections.abc import Sequence

from arraysmith.analysis.analysis_warnings import GRATING_LOBES
from arraysmith.analysis.metrics import analyze
from arraysmith.base.directions import Direction
from arraysmith.base.notices import Notice, code_of
from arraysmith.base.quantities import with_prefix
from arraysmith.design.recipe import Conditions
from arraysmith.model.array import Array


class WarningLog:
    """Gathers the warnings of a study's many cases, and sums up each kind in one message.

    Warnings with the same code are one kind, and the first stands for it. `noun` names the cases, as in "beams".
    """

    def __init__(self, noun: str) -> None:
        self._noun = noun
        self._cases = 0
        self._first_texts: dict[str, str] = {}  # By code.
        self._places: dict[str, list[str]] = {}  # By code.

    def add(self, where: str, warnings: Sequence[str]) -> None:
        """Records one case, such as "beam 3". Cases with no warnings must be added too, since they are counted."""
        self._cases += 1
        for text in warnings:
            code = code_of(text)
            self._first_texts.setdefault(code, text)
            self._places.setdefault(code, []).append(where)

    def texts(self) -> list[str]:
        """One warning of each kind. With several cases, each says how many had it, and grating lobes come first."""
        if self._cases == 1:
            return list(self._first_texts.values())
        summaries: list[str] = []
        for code, text in self._first_texts.items():
            places = self._places[code]
            share = f"{len(places)} of {self._cases} {self._noun}, first at {places[0]}"
            if code == GRATING_LOBES:
                summaries.insert(0, Notice(code, f"Grating lobes appear at {share}."))
            else:
                summaries.append(Notice(code, f"At {share}: {text}"))
        return summaries


def notes_at(array: Array, aim: Direction, conditions: Conditions) -> list[str]:
    """The warnings of the full analysis of one beam among many, each saying which beam that is."""
    where = "θ {:.1f}°, φ {:.1f}°".format(*aim)
    if array.wave.frequency:
        where += f" at {with_prefix(array.wave.frequency, 'Hz')}"
    warnings = analyze(array, conditions.region, conditions.polarization).warnings
    return [Notice(code_of(text), f"For the beam at {where}: {text}") for text in warnings]
