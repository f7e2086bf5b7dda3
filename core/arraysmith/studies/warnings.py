"""Keeps every warning that a study meets, once for each kind."""

from collections.abc import Sequence

from arraysmith.analysis.metrics import GRATING_LOBES, analyze
from arraysmith.base.directions import Direction
from arraysmith.base.notices import Notice, code_of
from arraysmith.base.quantities import with_prefix
from arraysmith.design.recipe import Conditions
from arraysmith.model.array import Array


class WarningLog:
    """Warnings with the same code are one kind, and the first stands for it."""

    def __init__(self, noun: str) -> None:
        self._noun, self._count = noun, 0
        self._kinds: dict[str, tuple[str, list[str]]] = {}

    def add(self, where: str, warnings: Sequence[str]) -> None:
        self._count += 1
        for text in warnings:
            self._kinds.setdefault(code_of(text), (text, []))[1].append(where)

    def texts(self) -> list[str]:
        found: list[str] = []
        for kind, (text, places) in self._kinds.items():
            share = f"{len(places)} of {self._count} {self._noun}, first at {places[0]}"
            if kind == GRATING_LOBES and self._count > 1:
                found.insert(0, Notice(kind, f"Grating lobes appear at {share}."))
            else:
                found.append(text if self._count == 1 else Notice(kind, f"At {share}: {text}"))
        return found


def notes_at(array: Array, aim: Direction, conditions: Conditions) -> list[str]:
    """The warnings of the full analysis of one beam among many, each saying which beam that is."""
    where = "θ {:.1f}°, φ {:.1f}°".format(*aim)
    if array.wave.frequency:
        where += f" at {with_prefix(array.wave.frequency, 'Hz')}"
    warnings = analyze(array, conditions.region, conditions.polarization).warnings
    return [Notice(code_of(text), f"For the beam at {where}: {text}") for text in warnings]
