"""Lets every family that applies take turns, and keeps the designs that `check` has passed.

The race is a series of short steps, and which one comes next never depends on how many are left. With a count of
iterations, the work of each step is modelled and not timed. So a longer run begins with the whole of a shorter one, and
its winner is never worse. Work is shared between four kinds of step:

- *sizing*: a grid or another family tries its next design, until all have finished;
- *shrinking*: a round of the search for free positions, which lasts to the end;
- *screening* of the free layout that is expected to win;
- *verifying* of a design that has passed its screening.
"""

import math
from collections.abc import Callable

import numpy as np

from arraysmith.assessment.find.bounds import FindSettings, brief_of
from arraysmith.assessment.find.contenders import Contender, contenders_for
from arraysmith.assessment.find.free_contender import FreeContender
from arraysmith.assessment.find.judge import Entry, Judge
from arraysmith.assessment.find.radar_contender import RadarContender
from arraysmith.base.compiling import working_clock
from arraysmith.base.directions import ZENITH
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.design.recipe import Recipe
from arraysmith.methods.layouts.free.breeding import Layout
from arraysmith.methods.layouts.free.parameters import MOST_ELEMENTS
from arraysmith.model.array import Array
from arraysmith.model.method import Result

START = "The start"
# The most work that each kind of step may take, over that of shrinking. These were set by trial.
_SIZING_SHARE, _VERIFYING_SHARE = 0.13, 0.45
_SCREENING_SHARE = {
    True: 0.07,
    False: 0.35,
}  # By whether checks are quick. If not, the search has much to learn from them.
_SIZING_SHARE_WHEN_AHEAD = 0.7  # Until free positions lead.
_LEAST_PATIENCE_S = 1.5  # A slow verification waits until its design has stayed the best for about as long.
_FIRST_VERIFICATION_S = {False: 1.5, True: 9.0}  # As expected without and with random errors.
_SOON_BEATEN = 1.08  # Over the count that the free search aims at. A larger design is verified only at the end.
_ROOM_FOR_LOSERS = 3  # A family is followed up to so many times the winner's count, to show what it would need.
_RESCUE_GROWTHS, _RESCUED_MISS_DB = (1.12, 1.3), 2.0
_EXTRA_DB = 0.02  # Added to the gap between a screened and a verified margin.


class Race:
    """The search for one recipe's requirements. `run` may be called again, to continue it."""

    def __init__(self, recipe: Recipe, settings: FindSettings, start: Array | None = None) -> None:
        self.recipe, self.settings = recipe, settings
        self.repeats = settings.iterations is not None
        self.judge = Judge(recipe, brief_of(recipe, settings.shape, settings.two_way), settings.seed)
        self.free = FreeContender(self.judge, [settings.seed, len(start) if start else 0], self.repeats)
        if start is not None and (start.roles is not None) != settings.two_way:
            raise InputError("must have roles if, and only if, the search is --two-way", "start")
        entering = self.judge, settings.seed, self.repeats
        contenders = [RadarContender(*entering)] if settings.two_way else contenders_for(*entering)
        self.contenders = {each.title: each for each in contenders}
        self.verified: list[Entry] = []
        self.screened: list[Entry] = []  # Those that have not been verified.
        self._sizing = list(self.contenders.values())
        self._is_free_possible = self.free.shrinker.refusal is None and not settings.two_way
        self._work = dict.fromkeys(
            ("sizing", "shrinking", "screening", "verifying"), 0.0
        )  # In seconds, by the kind of step.
        self._verification_s = _FIRST_VERIFICATION_S[self.judge.brief.errors.is_random]
        self._hopeful_since: tuple[Entry | None, float] = (None, 0.0)
        self._start = start
        self._job = Job()

    @property
    def entries(self) -> list[Entry]:
        """The verified designs, the best first."""
        return sorted(self.verified, key=lambda entry: entry.rank)

    @property
    def is_finished(self) -> bool:
        """Whether nothing is left to try."""
        return self._next_step() is None

    def run(self, job: Job, seconds: float, iterations: int | None, on_change: Callable[[], None]) -> None:
        """Goes on for so long, or for so many steps, and until there is a design to show."""
        self._job = job.silent()
        began, steps = working_clock(), 0
        while (chosen := self._next_step()) is not None:
            reserve = min(self._verification_s, seconds / 3) if self._hopeful() else 0.0
            spent = steps / iterations if iterations else (working_clock() - began + reserve) / seconds
            if (spent >= 1 or job.stopped) and (self.verified or self.screened or self.free.shrinker.best_at):
                break
            job.report(spent, self._progress_text())
            known = len(self.verified)
            self._timed(*chosen, job)
            steps += 1
            if len(self.verified) > known:
                on_change()
        job.report(1.0, "Verifying the best design")
        self._conclude()

    # What comes next

    def _next_step(self) -> tuple[str, Callable[[Job], None]] | None:
        work, shrinker = self._work, self.free.shrinker
        if self._start is not None:
            return "sizing", self._enter_start
        shrinker.most = self._most()
        can_shrink = self._is_free_possible and not shrinker.is_finished
        basis = work["shrinking"] if can_shrink else np.inf
        screening_time = _SCREENING_SHARE[self.judge.is_quick] * basis
        if (passing := shrinker.passing()) and work["screening"] <= screening_time:
            return "screening", lambda job: self._enter(self.free.screen(passing, job))
        if (near_miss := self.free.doubtful_miss()) and work["screening"] <= screening_time / 2:
            return "screening", lambda job: self._enter(self.free.screen(near_miss, job))
        hopeful = self._hopeful()
        if hopeful is not self._hopeful_since[0]:
            self._hopeful_since = hopeful, sum(work.values())
        has_waited = sum(work.values()) - self._hopeful_since[1] >= max(self._verification_s / 3, _LEAST_PATIENCE_S)
        is_soon_beaten = can_shrink and hopeful and hopeful.count > _SOON_BEATEN * shrinker.aim + 1
        may_verify = work["verifying"] <= _VERIFYING_SHARE * basis and not is_soon_beaten
        if hopeful and may_verify and (has_waited or not (can_shrink or self._sizing)):
            return "verifying", lambda job: self._verify(hopeful)
        free_leads = shrinker.passing() or self._leader() == self.free.title
        share = _SIZING_SHARE if free_leads else _SIZING_SHARE_WHEN_AHEAD
        if self._sizing and work["sizing"] <= share * basis:
            return "sizing", self._size
        runner_up = self._runner_up()
        if runner_up and not hopeful and work["sizing"] + self._verification_s <= _SIZING_SHARE * basis:
            return "sizing", lambda job: self._verify(runner_up)
        return ("shrinking", self.free.run_round) if can_shrink else None

    def _timed(self, kind: str, step: Callable[[Job], None], job: Job) -> None:
        """Takes a step, and books its time: as modelled if the run must repeat, and otherwise as measured."""

        def clock() -> float:
            return self.judge.modelled_s if self.repeats else working_clock()

        began = clock()
        step(job if kind == "shrinking" else self._job)
        took = max(clock() - began, 0.01)
        self._work[kind] += took
        if kind == "verifying":
            self._verification_s = max(took, self._verification_s / 2)

    def _passing(self) -> list[Entry]:
        """The designs that pass or are expected to, the smallest first."""
        expected = [entry for entry in self.screened if self._contender(entry).passes(entry)]
        return sorted([*(entry for entry in self.verified if entry.passes), *expected], key=lambda entry: entry.count)

    @property
    def _has_winner(self) -> bool:
        return any(entry.passes for entry in self.verified)

    @property
    def _budget(self) -> int:
        return min(self.recipe.requirements.max_elements or MOST_ELEMENTS, MOST_ELEMENTS)

    def _most(self) -> int:
        """The largest count that could still win."""
        counts = [entry.count - 1 for entry in self._passing()]
        return min([*counts, self._budget])

    def _leader(self) -> str | None:
        return next((entry.family for entry in self._passing()), None)

    def _hopeful(self) -> Entry | None:
        """The screened design that would win, if it were verified."""
        return next((entry for entry in self._passing()[:1] if not entry.is_verified), None)

    def _runner_up(self) -> Entry | None:
        """The smallest design that is its family's best and is still to be verified."""
        bests = {entry.family: entry for entry in reversed(self._passing())}
        waiting = [entry for entry in bests.values() if not entry.is_verified]
        return min(waiting, key=lambda entry: entry.count, default=None)

    def _contender(self, entry: Entry) -> Contender | FreeContender:
        return self.contenders.get(entry.family, self.free)

    def _progress_text(self) -> str:
        best = next(iter(self._passing()), None)
        return f"Best so far: {best.design.name}" if best else "Seeking a first design"

    # The steps

    def _enter(self, entry: Entry | None) -> None:
        if entry is None or entry in self.verified or entry in self.screened:
            return
        is_record = self._contender(entry).passes(entry) and entry.count <= 1.3 * self._most()
        (self.verified if entry.is_verified else self.screened).append(entry)
        if is_record and entry.family not in (self.free.title, START) and self._is_free_possible:
            self.free.offer(entry.design.array)

    def _enter_start(self, job: Job) -> None:
        """Enters the design that the user gave to start from, and lets the free search go on from its elements."""
        start, self._start = self._start, None
        assert start is not None
        amplitudes = np.abs(start.weights if start.aim is None else start.unsteered())
        layout = Result(Array(start.positions, amplitudes, roles=start.roles).steered(*ZENITH))
        if start.roles is None:
            self.free.offer(layout.array)
        try:
            entry = self.judge.screened(START, self.judge.design(START, layout, job, steer=ZENITH))
            self._enter(self.judge.verified(entry) if entry.passes else entry)
        except InputError as error:
            self.judge.refusal = error

    def _size(self, job: Job) -> None:
        contender, most = self._sizing[0], self._most()
        contender.ceiling = min(self._budget, most if contender.is_search else _ROOM_FOR_LOSERS * max(most, 2))
        contender.job = job
        goes_on, entry = contender.step()
        if not goes_on:
            self._sizing.pop(0)
        self._enter(entry)

    def _verify(self, entry: Entry) -> None:
        """Verifies a screened design, and lets its family allow for the gap between the two margins."""
        self.screened.remove(entry)
        try:
            verified = self.judge.verified(entry)
        except InputError as error:
            self.judge.refusal = error
            return
        self.verified.append(verified)
        contender = self._contender(entry)
        gap = entry.margin_db - verified.margin_db + _EXTRA_DB
        if verified.passes:
            contender.offset_db = max(min(gap, contender.offset_db), 0.0)
            return
        contender.offset_db = max(min(gap, contender.offset_db + 1), contender.offset_db + _EXTRA_DB)
        if isinstance(contender, FreeContender):
            contender.shrinker.best_at.pop(entry.count, None)
        elif contender not in self._sizing and contender.retry(entry):
            self._sizing.insert(0, contender)

    # The end

    def _conclude(self) -> None:
        """Verifies what is still expected to win, and completes the verdicts of the nearest miss if nothing does.

        A run that must repeat keeps to the winner of its steps, unless it has none: that of the next step may differ.
        """
        shrinker = self.free.shrinker
        while not (self.repeats and self._has_winner):
            shrinker.most = self._most()
            if passing := shrinker.passing():
                self._enter(self.free.screen(passing, self._job))
            elif hopeful := self._hopeful():
                self._verify(hopeful)
            else:
                break
        nearest = max(shrinker.best_at.values(), key=shrinker.margin_db, default=None)
        if nearest and not self._has_winner:
            self._enter(self.free.entry_of(nearest, self._job))
            self._rescue(nearest)
        if not self._has_winner:
            self._complete_nearest_miss()

    def _rescue(self, nearest: Layout) -> None:
        """Tries a near miss with some more elements, since a design that passes is worth more than a small one."""
        shrinker = self.free.shrinker
        for growth in _RESCUE_GROWTHS:
            count = min(math.ceil(growth * nearest.shape.size), self._budget)
            is_hopeless = count <= nearest.shape.size or shrinker.margin_db(nearest) < -_RESCUED_MISS_DB
            if self._has_winner or self._job.stopped or is_hopeless:
                return
            if layout := shrinker.layout_of(count, nearest):
                self._enter(self.free.entry_of(layout, self._job))
            if hopeful := self._hopeful():
                self._verify(hopeful)

    def _complete_nearest_miss(self) -> None:
        """Puts first the nearest miss by complete checks. One that stopped at its first miss flatters a design."""
        completed: list[Entry] = []
        for entry in sorted(self.verified + self.screened, key=lambda entry: entry.rank)[:3]:
            if not completed or entry.margin_db > max(each.margin_db for each in completed):
                completed.append(self.judge.verified(entry, in_full=True))
        floor = max((each.margin_db for each in completed), default=0.0)
        self.verified = completed + [each for each in self.verified if each.margin_db < floor - 1e-9]
