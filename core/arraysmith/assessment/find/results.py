"""Runs the race, and presents its entries."""

from dataclasses import dataclass, replace
from typing import Any

from arraysmith.assessment.compliance import check
from arraysmith.assessment.find.bounds import FindSettings
from arraysmith.assessment.find.judge import Entry
from arraysmith.assessment.find.race import Race
from arraysmith.assessment.find.trade import Saving, Trade, trade_of
from arraysmith.base.compiling import working_clock
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import not_used, options_of
from arraysmith.design.recipe import Recipe
from arraysmith.design.requirements import Requirements
from arraysmith.design.summary import requirement_text
from arraysmith.model.array import Array
from arraysmith.model.method import Findings, Graph, Table, series

_TRADE_SHARE = 0.09  # Of the time or the iterations.
_SHOWN_DOWN_TO_DB = -6  # Designs that miss by more would only squeeze the graphs.
FRONT_TITLE = "More or fewer elements"
_COLUMNS = ["Design", "Elements", "Verdict", "Margin (dB)", "Directivity (dBi)"]


@dataclass(frozen=True, eq=False, repr=False)
class Found(Findings):
    """`leaders` holds each family's best, the winner first, and `front` the winner's neighbours by their count."""

    leaders: list[Entry]
    front: list[Entry]


def find(recipe: Recipe, settings: FindSettings, job: Job, start: Array | None = None) -> Found:
    """The design with the fewest elements for the recipe's requirements, conditions and element."""
    return continued(Race(recipe, settings, start), settings, job)


def continued(race: Race, settings: FindSettings, job: Job) -> Found:
    """What the race has found once it has run for the time or the iterations of `settings`, besides any before."""

    def preview() -> None:
        if job.preview:
            job.preview(presented(race.entries, Trade([], [])))

    began, seconds, iterations = working_clock(), settings.time_limit, settings.iterations
    race.run(job, (1 - _TRADE_SHARE) * seconds, iterations, preview)
    if not race.verified:
        refusal = race.judge.refusal or race.free.shrinker.refusal
        raise InputError("no method can make a candidate" + (f": {refusal}" if refusal else " for these requirements"))
    left = max(began + seconds - working_clock(), _TRADE_SHARE * seconds / 2)
    if settings.two_way:  # What relaxing saves is estimated by the free search, which takes no part.
        trade = Trade(_best_by_count(race.entries), [])
    else:
        trade = trade_of(race, job, left, iterations and max(round(_TRADE_SHARE * iterations), 1))
    found = presented(_with_complete_leaders(race, job), trade)
    return replace(found, warnings=_warnings(race, settings, trade))


def _best_by_count(entries: list[Entry]) -> list[Entry]:
    """The best of each count that passes, the smallest first. The entries come in their order of merit."""
    best = {entry.count: entry for entry in reversed(entries) if entry.passes}
    return [best[count] for count in sorted(best)]


def _with_complete_leaders(race: Race, job: Job) -> list[Entry]:
    """The entries. A family that misses is shown with its true worst, or left out if that would take long to find."""
    entries = race.entries
    leaders = {entry.family: entry for entry in reversed(entries)}
    shown = []
    for entry in entries:
        if entry.compliance.met or entry is entries[0]:
            is_free_leader = entry is leaders.get(race.free.title)
            shown.append(race.free.with_figures(entry) if is_free_leader else entry)
        elif leaders[entry.family] is entry and race.judge.is_quick and not job.stopped:
            shown.append(replace(entry, compliance=check(entry.design)))
    return shown


def _warnings(race: Race, settings: FindSettings, trade: Trade) -> list[str]:
    winner, warnings = race.entries[0], []
    if not winner.compliance.met:
        why = "No design that was tried meets" if race.is_finished else "The search ended before any design met"
        warnings.append(f"{why} every requirement. This is the nearest miss, which is no proof that none exists.")
    elif not winner.passes:
        warnings.append(
            "This is the nearest miss. It passes its check, but fresh builds did not confirm its yield with confidence."
        )
    if race.recipe.requirements.min_spacing is None:
        spacing = race.judge.brief.min_spacing * race.judge.brief.high
        apart = "half a wavelength" if abs(spacing - 0.5) < 1e-9 else f"{race.judge.brief.min_spacing:.4g} λ"
        warnings.append(f"No spacing was required, so the elements are kept {apart} apart.")
    if settings.iterations and "time_limit" in settings.model_dump(exclude_defaults=True):
        warnings.append(not_used("time_limit", "does not apply with --iterations"))
    if not trade.is_whole:
        warnings.append("The search ended before it had tried relaxing every requirement.")
    return warnings


def presented(entries: list[Entry], trade: Trade) -> Found:
    """The findings of verified entries in their order of merit, and of the trade around the first."""
    families: dict[str, list[Entry]] = {}
    for entry in entries:
        families.setdefault(entry.family, []).append(entry)
    leaders = [own[0] for own in families.values()]
    winner = leaders[0]
    trade = replace(trade, front=[winner if entry.count == winner.count else entry for entry in trade.front])
    tables = [Table(title="The best of each family", columns=_COLUMNS, rows=list(map(_cells, leaders)))]
    if len(trade.front) > 1:
        tables.append(Table(title=FRONT_TITLE, columns=_COLUMNS, rows=list(map(_cells, trade.front))))
    if trade.savings:
        rows = [_saving_cells(saving, winner) for saving in trade.savings]
        tables.append(
            Table(title="What relaxing saves", columns=["Requirement", "Relaxed to", "Saves about"], rows=rows)
        )
    figures = winner.compliance.to_dict() | {
        "met": winner.passes,
        "candidates": list(map(_figures, leaders)),
        "front": [_figures(entry) | {"verified": entry.is_verified} for entry in trade.front],
        "savings": [
            {"requirement": each.name, "relaxed_to": each.value, "elements_saved": winner.count - each.elements}
            for each in trade.savings
        ],
    }
    graphs = [
        _graph("Margin", "Least margin (dB)", "margin_db", leaders, trade.front),
        _graph("Directivity", "At broadside (dBi)", "directivity_dbi", leaders, trade.front),
    ]
    return Found(leaders, trade.front, figures=figures, tables=tables, graphs=graphs)


def _figures(entry: Entry) -> dict[str, Any]:
    return {
        "design": entry.design.name,
        "elements": entry.count,
        "met": entry.passes if entry.is_verified else None,
        "margin_db": entry.margin_db,
        "directivity_dbi": entry.directivity_dbi,
    }


def _cells(entry: Entry) -> list[Any]:
    verdict = "missed"
    if not entry.is_verified:
        verdict = "estimated"
    elif entry.compliance.met:
        verdict = "met" if entry.passes else "unconfirmed"
    title = entry.design.name.rpartition(", ")[0]
    return [title, entry.count, verdict, round(entry.margin_db, 2) + 0.0, round(entry.directivity_dbi, 2)]


def _saving_cells(saving: Saving, winner: Entry) -> list[Any]:
    title = options_of(Requirements)[saving.name].title
    value = "no" if saving.value is False else requirement_text(saving.name, saving.value)
    return [title, value.removeprefix(f"{title.lower()} "), winner.count - saving.elements]


def _graph(title: str, label: str, figure: str, leaders: list[Entry], front: list[Entry]) -> Graph:
    """One figure against the count: the front as a line, and each family's best as a dot."""

    def line(name: str, entries: list[Entry], style: str) -> Any:
        return series(name, [each.count for each in entries], [getattr(each, figure) for each in entries], style)

    shown = [entry for entry in leaders if entry.margin_db > _SHOWN_DOWN_TO_DB or entry is leaders[0]]
    lines = [line(entry.family, [entry], "dots") for entry in shown]
    if len(front) > 1:
        lines.insert(0, line("The front", front, "marked"))
    if figure == "margin_db":
        counts = [count for each in lines for count in each.x]
        lines.append(series("", [min(counts), max(counts)], [0, 0], "dashed"))
    return Graph(title=title, x_label="Elements", y_label=label, series=lines)
