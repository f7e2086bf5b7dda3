"""Runs the race, and presents its entries."""

from dataclasses import dataclass, replace
from typing import Any

from arraysmith.assessment.find.bounds import FindSettings
from arraysmith.assessment.find.race import Entry, Race
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.design.recipe import Recipe
from arraysmith.model.method import Findings, Graph, Table, series


@dataclass(frozen=True, eq=False)
class Found(Findings):
    """`leaders` holds each family's best, the winner first."""

    leaders: list[Entry]


def find(recipe: Recipe, settings: FindSettings, job: Job) -> Found:
    """`recipe` gives the requirements, the conditions and the element."""
    race = Race(recipe, settings, job)
    if not (entries := race.run()):
        raise InputError(
            "no method can make a candidate" + (f": {race.refusal}" if race.refusal else " for these requirements")
        )
    found = presented(entries)
    notes = ["No spacing was required, so the elements are kept half a wavelength apart."] * (
        recipe.requirements.min_spacing is None
    )
    if not entries[0].compliance.met:
        why = "The time ran out before any design met" if race.spent > 0.9 else "No design that was tried meets"
        notes.insert(0, f"{why} every requirement. This is the nearest miss, which is no proof that none exists.")
    return replace(found, warnings=notes)


def presented(entries: list[Entry]) -> Found:
    """Of entries in their order of merit."""
    families: dict[str, list[Entry]] = {}
    for entry in entries:
        families.setdefault(entry.family, []).append(entry)
    leaders = [own[0] for own in families.values()]
    keys = ("design", "elements", "met", "margin_db", "directivity_dbi")
    rows: list[list[Any]] = [
        [each.design.name, each.count, each.compliance.met, each.margin_db, each.directivity_dbi] for each in leaders
    ]
    cells = [
        [name.rpartition(",")[0], count, "met" if met else "missed", round(margin, 2), round(gain, 2)]
        for name, count, met, margin, gain in rows
    ]
    near = {name: [each for each in own if each.margin_db > -6 or each is own[0]] for name, own in families.items()}

    def graph(title: str, label: str, figure: str) -> Graph:
        dots = [
            series(name, [each.count for each in own], [getattr(each, figure) for each in own], "dots")
            for name, own in near.items()
        ]
        counts = [count for each in dots for count in each.x]
        zero = [series("", [min(counts), max(counts)], [0, 0], "dashed")] * (figure == "margin_db")
        return Graph(title=title, x_label="Elements", y_label=label, series=dots + zero)

    return Found(
        leaders,
        figures=leaders[0].compliance.to_dict() | {"candidates": [dict(zip(keys, row, strict=True)) for row in rows]},
        tables=[
            Table(
                title="The best of each family",
                columns=["Design", "Elements", "Verdict", "Margin (dB)", "Directivity (dBi)"],
                rows=cells,
            )
        ],
        graphs=[
            graph("Margin", "Least margin (dB)", "margin_db"),
            graph("Directivity", "At broadside (dBi)", "directivity_dbi"),
        ],
    )
