"""What lies around the winner: designs with more or fewer elements, and what easier requirements would save."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from arraysmith.assessment.compliance import check
from arraysmith.assessment.find.bounds import brief_of
from arraysmith.assessment.find.contenders import contenders_for
from arraysmith.assessment.find.judge import Entry, Judge
from arraysmith.assessment.find.race import Race
from arraysmith.base.compiling import working_clock
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.design.requirements import Requirements
from arraysmith.model.sector import half_angles

_FRONT_SHARES = (1.12, 0.9, 1.25, 0.8)  # Of the winner's count.
_SHARE_FOR_FRONT = 0.5  # Of the trade's time.
_OVERTIME = 1.3  # No relaxation begins later than this.
_FEWEST_STEPS = 8


@dataclass(frozen=True)
class Saving:
    """A requirement that is made a little easier, and about how many elements would then do."""

    name: str
    value: Any
    elements: int


@dataclass(frozen=True)
class Trade:
    """The front, by its count of elements and with the winner in it, and the savings."""

    front: list[Entry]
    savings: list[Saving]
    is_whole: bool = True  # False if the time ran out.


def trade_of(race: Race, job: Job, seconds: float, iterations: int | None) -> Trade:
    """The trade around the race's winner, within so many seconds or about so many steps."""
    winner = race.entries[0]
    began = working_clock()

    def has_time(share: float) -> bool:
        return not job.stopped and (iterations is not None or working_clock() < began + share * seconds)

    front = [winner]
    counts = [count for share in _FRONT_SHARES if (count := round(share * winner.count)) != winner.count]
    for count in dict.fromkeys(counts):
        if has_time(_SHARE_FOR_FRONT) and (entry := _neighbour(race, winner, count, job)):
            front.append(entry)

    easier = list(_relaxations(race.recipe.requirements, race.judge.brief.min_spacing)) if winner.passes else []
    savings = []
    for index, (name, value) in enumerate(easier):
        job.report(1.0, "Trying easier requirements")
        share = _SHARE_FOR_FRONT + (1 - _SHARE_FOR_FRONT) * (index + 1) / len(easier)
        most_steps = max(iterations // len(easier), _FEWEST_STEPS) if iterations else math.inf
        if has_time(_OVERTIME):
            fewest = _fewest(race, {name: value}, lambda steps, s=share, m=most_steps: steps < m and has_time(s))
            savings.append(Saving(name, value, fewest))
    return Trade(_undominated(front, winner), savings, len(savings) == len(easier))


def _neighbour(race: Race, winner: Entry, count: int, job: Job) -> Entry | None:
    """A design of the winner's family with about so many elements. Its margin is rough unless checks are quick."""
    shrinker = race.free.shrinker
    if winner.family in race.contenders:
        entry = race.contenders[winner.family].entry_of(count)
    else:
        parent = shrinker.nearest_to(winner.count)
        layout = shrinker.layout_of(count, parent) if parent and count >= 3 else None
        entry = race.free.entry_of(layout, job.silent()) if layout else None
    if entry and entry.is_verified:  # A check that stopped at its first miss has not seen the worst.
        return replace(entry, compliance=check(entry.design))
    return entry


def _undominated(front: list[Entry], winner: Entry) -> list[Entry]:
    """The designs that have more margin or gain than every smaller one. None that is smaller than the winner passes."""
    kept: list[Entry] = []
    for entry in sorted(front, key=lambda entry: (entry.count, entry is not winner)):
        is_better = all(
            entry.count > each.count
            and (entry.margin_db > each.margin_db or entry.directivity_dbi > each.directivity_dbi)
            for each in kept
        )
        is_unverified_winner = entry.count <= winner.count and (entry.passes or entry.count == winner.count)
        is_larger_miss = entry.count > winner.count and winner.passes and not entry.passes
        if entry is winner or (is_better and not is_unverified_winner and not is_larger_miss):
            kept.append(entry)
    return kept


def _relaxations(wanted: Requirements, spacing: float) -> Iterator[tuple[str, Any]]:
    """Each requirement that is set, with a value that is a little easier."""
    if wanted.sidelobe is not None and wanted.sidelobe <= -1:
        yield "sidelobe", wanted.sidelobe + 1
    if wanted.max_beamwidth:
        yield "max_beamwidth", min(round(1.05 * wanted.max_beamwidth, 6), 180)
    if wanted.scan_sector and max(half_angles(wanted.scan_sector)) <= 90:
        first, second = (max(angle - 5, 0) for angle in half_angles(wanted.scan_sector))
        yield "scan_sector", first if first == second else f"{first:g}x{second:g}"
    for name in ("directivity", "gain"):
        if getattr(wanted, name) is not None:
            yield name, max(getattr(wanted, name) - 0.5, -30)
    for name in ("eirp", "g_over_t"):
        if getattr(wanted, name) is not None:
            yield name, max(getattr(wanted, name) - 0.5, -150)
    yield "min_spacing", round(0.9 * spacing, 6)
    if wanted.max_size:
        yield "max_size", round(1.1 * wanted.max_size, 6)
    if wanted.equal_amplitudes:
        yield "equal_amplitudes", False
    if wanted.phase_bits and wanted.phase_bits < 24:
        yield "phase_bits", wanted.phase_bits + 1
    for name in ("attenuator_step", "phase_error", "amplitude_error", "position_error", "failed"):
        if getattr(wanted, name):
            yield name, getattr(wanted, name) / 2
    if wanted.errors.is_random and wanted.yield_percent > 50:
        yield "yield_percent", round(max(2 * wanted.yield_percent - 100, 50), 6)  # Twice as many builds may fail.


def _fewest(race: Race, change: dict[str, Any], goes_on: Callable[..., bool]) -> int:
    """The fewest elements that the winner's family is expected to need with this change."""
    winner, seed = race.entries[0], race.settings.seed
    try:
        requirements = Requirements.checked(race.recipe.requirements.model_dump() | change)
        recipe = race.recipe.changed(requirements=requirements)
        judge = Judge(recipe, brief_of(recipe, race.settings.shape), seed)
    except InputError:
        return winner.count
    fewest, steps = winner.count, 0
    if winner.family in race.contenders:
        for contender in contenders_for(judge, seed, race.repeats):
            if contender.title != winner.family:
                continue
            contender.resume(race.contenders[winner.family], winner.count)
            while goes_on(steps) and (outcome := contender.step())[0]:
                steps += 1
                if outcome[1] and contender.passes(outcome[1]):
                    fewest = min(fewest, outcome[1].count)
        return fewest
    layout = race.free.shrinker.nearest_to(winner.count)
    if layout is None or winner.family != race.free.title:
        return fewest
    return round(race.free.shrinker.needed_for(judge.brief, layout) * winner.count / layout.shape.size)
