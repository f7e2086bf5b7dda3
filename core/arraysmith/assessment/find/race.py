"""Tries every family that applies, and spends the time on those that can still win."""

import math
from dataclasses import dataclass, replace
from typing import Any

from arraysmith.analysis.metrics import analyze
from arraysmith.assessment.compliance import check
from arraysmith.assessment.find.bounds import FindSettings, brief_of
from arraysmith.assessment.verdicts import Compliance
from arraysmith.base.compute import working_clock
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.design.assembly import assemble
from arraysmith.design.document import Design
from arraysmith.design.recipe import Recipe
from arraysmith.design.steps import layout_step, make_layout
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.brief import Attempt, Family
from arraysmith.model.method import Method

_QUICK_SHARE, _PROBE_SHARE = 0.3, 0.02
_MOST_PROBES, _MOST_RETRIES = 14, 3
_MOST_ELEMENTS = 20_000
_DB_PER_DECADE = 14.0  # About how a sparse array's margin grows with its count.


@dataclass(frozen=True, eq=False)
class Entry:
    family: str
    design: Design
    compliance: Compliance
    directivity_dbi: float

    @property
    def count(self) -> int:
        return len(self.design.array)

    @property
    def margin_db(self) -> float:
        """The least margin in the levels. A width, a length or a count enters as a ratio, if missed or alone."""
        levels, ratios = [], []
        for each in self.compliance.verdicts:
            if each.margin is not None and each.name in ("sidelobe", "directivity", "gain"):
                levels.append(each.margin)
            elif each.margin is not None and each.limit and (not each.met or each.name == "max_beamwidth"):
                ratios.append(20 * math.copysign(math.log10(1 + abs(each.margin) / each.limit), each.margin))
        return min(levels + [ratio for ratio in ratios if ratio < -1e-6 or not levels], default=0.0)

    @property
    def rank(self) -> tuple[bool, float, float]:
        """Those that meet all come first, by their count; then the others by how near they come."""
        return (False, self.count, -self.margin_db) if self.compliance.met else (True, -self.margin_db, self.count)


class _Runner:
    """One family's state."""

    def __init__(self, method: Method, family: Family) -> None:
        self.method, self.family = method, family
        self.estimate = float(family.guess)  # Of the fewest elements with which it would do.
        self.tried: dict[str, Entry | None] = {}
        self.misses = 0


class Race:
    def __init__(self, recipe: Recipe, settings: FindSettings, job: Job) -> None:
        self.recipe, self.settings, self.job = recipe, settings, job
        brief = brief_of(recipe, settings.shape)
        self.runners = [
            _Runner(method, family) for method in LAYOUTS.values() if method.sizing for family in method.sizing(brief)
        ]
        self.entries: list[Entry] = []
        self.refusal: InputError | None = None
        self._began, self._searches = working_clock(), 0

    @property
    def spent(self) -> float:
        return (
            math.inf
            if self.job.stopped and self.entries
            else (working_clock() - self._began) / self.settings.time_limit
        )

    @property
    def most(self) -> int:
        """The largest count that would still win."""
        met = [entry.count - 1 for entry in self.entries if entry.compliance.met]
        return min([*met, self.recipe.requirements.max_elements or _MOST_ELEMENTS])

    def run(self) -> list[Entry]:
        quick = sorted((each for each in self.runners if not each.family.is_search), key=lambda each: each.estimate)
        for index, runner in enumerate(quick):
            self._bisect(runner, _QUICK_SHARE * (index + 2) / (len(quick) + 1) if index else 0.7)
        searches = sorted((each for each in self.runners if each.family.is_search), key=lambda each: each.estimate)
        for index, runner in enumerate(searches):
            if not self.entries or (self.spent < 0.7 and (not index or runner.estimate < 2.5 * self.most)):
                self._search(runner, _PROBE_SHARE)
        while self.spent < 0.97 and self.most >= 2:
            hopeful = [
                each for each in searches if each.misses <= _MOST_RETRIES and each.estimate < 1.15 * self.most + 1
            ]
            if not hopeful:
                break
            runner = min(hopeful, key=lambda each: each.estimate)
            self._search(runner, min(2.5 * _PROBE_SHARE * 1.6**runner.misses, 0.99 - self.spent))
        entries = sorted(self.entries, key=lambda entry: entry.rank)
        for index in {entry.family: index for index, entry in reversed(list(enumerate(entries)))}.values():
            # Those that are shown get their true worst, and the winner its warnings too.
            if not index or not (entries[index].compliance.met or self.job.stopped):
                entries[index] = replace(entries[index], compliance=check(entries[index].design))
        return entries

    def _bisect(self, runner: _Runner, until: float) -> None:
        fails, meets, count = 1, None, max(runner.family.guess, 2)
        earlier: Entry | None = None
        ceiling = min(self.recipe.requirements.max_elements or _MOST_ELEMENTS, 3 * max(self.most, 2))
        for _ in range(_MOST_PROBES):
            if self.spent > until and (self.entries or runner.tried):
                return
            count = min(count, ceiling)
            if (entry := self._try(runner, count)) and entry.compliance.met:
                meets = count
            elif (
                meets is None
                and entry
                and earlier
                and entry.count > 1.2 * earlier.count
                and entry.margin_db < earlier.margin_db + 0.1
            ):
                return  # More elements do not help it.
            else:
                fails, earlier = count, entry
            if (meets or ceiling) - fails <= count // 100 + (meets is not None) or (
                meets is None and count > 8 * runner.family.guess
            ):
                return
            count = (
                math.ceil(1.4 * count)
                if meets is None
                else max((fails + meets) // 2, round(0.75 * meets) if fails == 1 else 0, 2)
            )
            count = min(count, (meets or count + 1) - 1)

    def _search(self, runner: _Runner, share: float) -> None:
        count, self._searches = max(min(round(runner.estimate), self.most), 2), self._searches + 1
        budget = {
            "time_limit": max(share * self.settings.time_limit, 0.05),
            "seed": self.settings.seed + self._searches,
        }
        entry = self._try(runner, count, budget)
        if entry is None:
            runner.estimate, runner.misses = 1.25 * count + 1, runner.misses + 1
            return
        needed = entry.count * 10 ** (-min(entry.margin_db, 4) / _DB_PER_DECADE)
        if entry.compliance.met:
            runner.estimate, runner.misses = min(needed, entry.count - 1), 0
        else:
            runner.estimate, runner.misses = max(needed, count + 1), runner.misses + (count >= self.most)

    def _try(self, runner: _Runner, count: int, budget: dict[str, Any] | None = None) -> Entry | None:
        """The first of the family's attempts that meets everything, or else the nearest."""
        found = []
        for attempt in runner.family.attempts(count):
            self.job.report(self.spent, f"{runner.family.title}, {count:,} elements")
            if (key := repr((attempt, budget))) not in runner.tried:
                runner.tried[key] = self._made(runner, attempt, budget or {})
            if entry := runner.tried[key]:
                found.append(entry)
                # A deeper taper would help only the sidelobes.
                missed = [each.name for each in entry.compliance.verdicts if not each.met]
                if missed != ["sidelobe"] or (len(found) > 1 and entry.margin_db < found[-2].margin_db):
                    break
        best = min(found, key=lambda entry: entry.rank, default=None)
        if best and best not in self.entries:
            self.entries.append(best)
            if self.job.preview:
                self.job.preview(sorted(self.entries, key=lambda entry: entry.rank))
        return best

    def _made(self, runner: _Runner, attempt: Attempt, budget: dict[str, Any]) -> Entry | None:
        job, title = self.job.silent(), runner.family.title + ", tapered" * bool(attempt.taper)
        try:
            step, steer = layout_step(runner.method, attempt.layout | budget)
            recipe = self.recipe.changed(
                layout=step, steer=steer, excitation=attempt.taper and EXCITATIONS["taper"].step(attempt.taper)
            )
            layout = make_layout(step, job, None, recipe.setting)
            design = assemble(f"{title}, {len(layout.array):,}", recipe, layout, job)
            return Entry(
                runner.family.title, design, check(design, "until missed"), analyze(design.array).directivity_dbi
            )
        except InputError as error:
            self.refusal = error
            return None
