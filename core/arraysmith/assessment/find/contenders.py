"""The families that size themselves: grids, spirals, Latin squares, and the searches on a lattice."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from arraysmith.assessment.find.judge import Entry, Judge
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.design.recipe import StoredWeights
from arraysmith.design.steps import layout_step, make_layout
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.methods.layouts.free.fewest import DB_PER_DECADE
from arraysmith.model.brief import Attempt, Family
from arraysmith.model.method import Method

# These were set by trial.
_MOST_PROBES, _MOST_SEARCHES, _MOST_DEEPENINGS, _MOST_RETRIES = 14, 3, 3, 2
_GROWTH = 1.4  # Of the count, until a design passes.
_SEARCH_ITERATIONS, _SEARCH_S = 60, 0.5  # The budget of one search, and about how long that takes.
_MASK_S = 0.15  # About how long a grid's best amplitudes take.
_EXTRA_DB = 0.03  # Added to a miss that is to be made up.
_LARGEST_DEEPENING_DB = 12.0


class Contender:
    """One family's search for its fewest elements.

    `ceiling` is the largest count that is worth trying. `offset_db` is the margin that a screened design needs, since
    a verified one has been found to have so much less.
    """

    def __init__(self, judge: Judge, method: Method, family: Family, seed: int, repeats: bool) -> None:
        self.title, self.guess, self.is_search = family.title, family.guess, family.is_search
        self.ceiling = family.guess
        self.offset_db = 0.0
        self.effort = 1  # Multiplies the budget of a search.
        self.job = Job()
        self._judge, self._method, self._seed, self._repeats = judge, method, seed, repeats
        self._deepening_db = 0.0  # How far below the required level a taper has had to be designed.
        self._made: dict[str, Entry | None] = {}
        self._retries = 0
        self._probes = self._search(family.guess) if family.is_search else self._bisect(1, family.guess)

    def step(self) -> tuple[bool, Entry | None]:
        """Tries one more design. Returns whether there was one left to try, and its entry if it could be made."""
        try:
            return True, next(self._probes)
        except StopIteration:
            return False, None

    def retry(self, failed: Entry) -> bool:
        """Searches again from a design that passed its screening and then failed. False means that it gives up."""
        self._retries += 1
        if self.is_search or self._retries > _MOST_RETRIES:
            return False
        self._probes = self._bisect(failed.count - 1, failed.count)
        return True

    def resume(self, other: "Contender", count: int) -> None:
        """Searches below a count that has passed a stricter brief, with what the `other` has learnt of that."""
        self.offset_db, self._deepening_db, self.ceiling = other.offset_db, other._deepening_db, count - 1
        if not self.is_search:
            self._probes = self._bisect(round(0.7 * count), round(0.92 * count))

    def passes(self, entry: Entry) -> bool:
        """Whether the entry passes, or is expected to."""
        return entry.passes and (entry.is_verified or entry.margin_db >= self.offset_db)

    def entry_of(self, count: int) -> Entry | None:
        """The family's best design of about so many elements."""
        tries = list(filter(None, self._tries(count)))
        return min(tries, key=self._rank, default=None)

    def _rank(self, entry: Entry) -> tuple[bool, bool, float, float]:
        return not self.passes(entry), *entry.rank

    def _bisect(self, fails: int, count: int) -> Iterator[Entry | None]:
        """Grows the count until a design passes, and then closes in on the least that does."""
        meets, earlier = None, None
        for _ in range(_MOST_PROBES):
            count = max(min(count, self.ceiling), 2)
            entry = yield from self._probe(count)
            if entry and self.passes(entry):
                meets = min(count, entry.count)
            elif meets is None and entry and earlier and _gains_nothing(entry, earlier):
                return
            else:
                fails, earlier = count, entry
            if meets is None:
                if count >= min(self.ceiling, 8 * self.guess):
                    return
                count = math.ceil(_GROWTH * count)
            elif meets - fails <= 1 + meets // 100 or meets == 2:
                return
            else:
                count = round(0.75 * meets) if fails == 1 else (fails + meets) // 2

    def _search(self, count: int) -> Iterator[Entry | None]:
        """A few short searches, each at the count that the last one's margin points to."""
        for _ in range(_MOST_SEARCHES):
            count = max(min(count, self.ceiling), 2)
            entry = yield from self._probe(count)
            needed = entry.count * 10 ** (-min(entry.margin_db, 4) / DB_PER_DECADE) if entry else _GROWTH * count
            if entry and self.passes(entry):
                count = min(round(needed), entry.count - 1)
            elif needed > self.ceiling:
                return
            else:
                count = max(math.ceil(1.03 * needed), count + 1)

    def _probe(self, count: int) -> Generator[Entry | None, None, Entry | None]:
        """Yields each design that is tried for this count, and returns the best."""
        tries = []
        for entry in self._tries(count):
            tries.append(entry)
            yield entry
        return min(filter(None, tries), key=self._rank, default=None)

    def _tries(self, count: int) -> Iterator[Entry | None]:
        """The attempts for this count until one passes, and then tapers that are deeper by what is still missing."""
        deepening, margin_before = self._deepening_db, -math.inf
        for _ in range(_MOST_DEEPENINGS + 1):
            entry = None
            for attempt in self._attempts(count, deepening):
                entry = self._entry(attempt)
                yield entry
                if entry and self.passes(entry):
                    self._deepening_db = max(deepening - max(entry.margin_db - self.offset_db - _EXTRA_DB, 0), 0)
                    return
            is_tapered = entry and (attempt.taper or attempt.amplitudes)
            if (
                not (entry and is_tapered and entry.missed <= {"sidelobe", "gain_limits"})
                or entry.margin_db < margin_before + 0.05
            ):
                return
            margin_before = entry.margin_db
            deepening += self.offset_db - entry.margin_db + _EXTRA_DB
            if deepening > _LARGEST_DEEPENING_DB:
                return

    def _attempts(self, count: int, deepening_db: float) -> list[Attempt]:
        brief = self._judge.brief
        if brief.sidelobe is not None:
            brief = replace(brief, sidelobe=max(brief.sidelobe - deepening_db, -120))
        assert self._method.sizing
        families = [each for each in self._method.sizing(brief) if each.title == self.title]
        return families[0].attempts(count) if families else []

    def _entry(self, attempt: Attempt) -> Entry | None:
        key = repr(attempt)
        if attempt.amplitudes:
            self._judge.modelled_s += _MASK_S
        if key not in self._made:
            try:
                self._made[key] = self._make(attempt)
            except InputError as error:
                self._judge.refusal, self._made[key] = error, None
        return self._made[key]

    def _make(self, attempt: Attempt) -> Entry:
        judge, title = self._judge, self.title
        values: dict[str, Any] = dict(attempt.layout)
        if self.is_search:
            seconds = self.effort * _SEARCH_S
            values |= {"iterations": self.effort * _SEARCH_ITERATIONS} if self._repeats else {"time_limit": seconds}
            values.setdefault("seed", self._seed)
            judge.modelled_s += seconds
        step, steer = layout_step(self._method, values)
        parts: dict[str, Any] = {"layout": step, "steer": steer}
        if attempt.taper:
            parts["excitation"] = EXCITATIONS["taper"].step(attempt.taper)
        if attempt.amplitudes:
            parts["weights"] = StoredWeights(np.array(attempt.amplitudes), False, "The best amplitudes for the sector")
        if attempt.taper or attempt.amplitudes:
            title += ", tapered"
        layout = make_layout(step, self.job, None, judge.recipe.setting)
        return judge.screened(self.title, judge.design(title, layout, self.job, **parts))


def _gains_nothing(entry: Entry, earlier: Entry) -> bool:
    """Whether a fifth more elements have not helped the family."""
    return entry.count > 1.2 * earlier.count and entry.margin_db < earlier.margin_db + 0.1


def contenders_for(judge: Judge, seed: int, repeats: bool) -> list[Contender]:
    """A contender for each family that applies: the quick ones first, and otherwise the most promising."""
    contenders = [
        Contender(judge, method, family, seed, repeats)
        for method in LAYOUTS.values()
        if method.sizing
        for family in method.sizing(judge.brief)
    ]
    return sorted(contenders, key=lambda each: (each.is_search, each.guess))
