"""The search for the fewest free elements that keep to a sidelobe level.

It keeps a pool of good layouts of nearby counts, and aims at one element fewer than the best that passes. Every try
starts afresh, or from a layout of the pool: one that is too large loses its least useful elements, one that is too
small gains some, and any other is perturbed. So what was learnt at one count is carried to the next, and a miss ends
nothing. A layout that comes near the level is polished.

Work goes in rounds. Within one, each worker only reads the pool; between two, their outcomes enter it in a fixed order.
Rounds of a fixed amount of work therefore repeat exactly. The numbers here were set by trial.
"""

import contextvars
import math
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from arraysmith.base.compiling import working_clock
from arraysmith.base.compute import CORES, single_core
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.methods.layouts.free.annealing import symmetry_orders
from arraysmith.methods.layouts.free.breeding import Breeder, Breeding, Layout, Problems
from arraysmith.methods.layouts.free.parameters import MOST_ELEMENTS
from arraysmith.methods.layouts.free.problem import rotations
from arraysmith.methods.layouts.free.shapes import RADIUS_RUNG, Shape, Shapes, whole_orbits
from arraysmith.methods.layouts.free.start import orbit_order
from arraysmith.methods.search.runner import REPEATABLE_CHAINS
from arraysmith.model.brief import Brief
from arraysmith.model.method import Setting

DB_PER_DECADE = 14.0  # About how a very sparse array's margin grows with its count.
_USUAL_SLOPE, _STEEPEST_SLOPE = 24.0, 50.0  # The same for one that is nearer to filled, and the most that is believed.
FEWEST = 3
ROUND_S = 0.1
_WORK_IN_ROUND = 1.2e6  # For each of the repeatable workers, in samples. On two cores, that takes about as long.
_EVALUATIONS_IN_BATCH = 50  # As a rule. It serves only the figure of speed.
_LARGEST_LEAP_DB = 6.0  # Of the margin that is turned into elements at once.
# So many tries fail before the aim rises, by one element and this factor; by whether a slightly larger layout passes.
_TRIES_BEFORE_RETREAT = {True: 5, False: 3}
_RETREAT = {True: 1.01, False: 1.05}

_KEPT_OF_A_KIND, _KEPT_IN_ALL = 4, 40  # A kind is a count with a symmetry.
_LARGEST_PARENT = 1.2  # Over the aim. Little of a larger layout would survive.
_ROOMS, _WIDENINGS = (0.8, 1.5), (0.85, 1.3)  # Of a fresh start, over the usual radius and beamwidth.
_CORE_ROOMS = (1.35, 1.9)
_CORE_SHARE = {True: 0.6, False: 0.25}  # Of the starts that are like no other, by whether amplitudes may vary.
_SAME_DB = 0.015  # Two layouts of a kind whose levels are this close are most likely one.
_YOUNG_POOL = 12  # Until the pool has so many members, more starts are fresh.
_FRESH_SHARE, _YOUNG_FRESH_SHARE = 0.25, 0.6
_TEMPERATURE_DB = 0.03  # A child that is worse than its parent by this much takes its place with the chance 1/e.
_STALENESS_DB = 0.09  # A member sinks in the pool by this, times the root of its tries that brought no gain.
_MEAN_RANK = 2.5  # Of the parents that are drawn.
_POLISH_GAINS_DB = (0.3, 0.08)  # The most that the first polish gains, and that a deeper one does.
_NEAR_MISS_DB = 0.7
_COUNT_SLACK = 1.005  # The penalty on the effective count leaves it a little short, so it aims this much higher.


@dataclass(eq=False)
class _Member:
    """A layout of the pool, and how often it has been a parent since it last improved."""

    layout: Layout
    tries: int = 0


@dataclass(frozen=True)
class _Outcome:
    """What one try has given: a child for the pool, and its polished forms."""

    parent: _Member | None
    child: Layout | None
    polished: tuple[Layout, ...] = ()


class Shrinker:
    """Seeks ever fewer elements for a brief.

    The caller measures the layouts that pass here, and corrects `allowance_db`, `shapes.beamwidth` and the effective
    count by what it finds. It sets `most` to the largest count that is still of use.
    """

    def __init__(self, brief: Brief, setting: Setting, seed: list[int], repeats: bool) -> None:
        """With `repeats`, the rounds have a fixed amount of work, and not a fixed time."""
        self.brief, self.problems = brief, Problems(brief, setting)
        self.most = MOST_ELEMENTS
        self.allowance_db = 0.0  # By how much the true sidelobes are higher than those that are seen here.
        self.shapes = Shapes(brief)
        self.effective_count = 0.0  # The least that gives the directivity.
        self.best_at: dict[int, Layout] = {}
        self.evaluations = 0.0
        self._repeats = repeats
        self._slope = _USUAL_SLOPE
        self._aim = max(min(brief.sparse_count(), self.shapes.filled_count()), FEWEST)
        self._hope = float(self._aim)  # The count that the best layout points to.
        self._retreat = 1.0  # The aim over that.
        self._tries_at_aim = 0
        self._pool: list[_Member] = []
        self._offers: list[Layout] = []
        count = REPEATABLE_CHAINS if repeats else CORES
        self._breeders = [Breeder(self.problems, np.random.default_rng([*seed, index])) for index in range(count)]
        self._outcomes: list[list[_Outcome]] = [[] for _ in range(count)]
        self._workers = [self._work(index) for index in range(count)]

    @property
    def refusal(self) -> InputError | None:
        """Why no layout can be searched for at all, as when the aperture has too many lobes."""
        problem = self.problems.of(self.shapes.usual(self._aim)._replace(size=FEWEST))
        return problem if isinstance(problem, InputError) else None

    @property
    def aim(self) -> int:
        """The count that is being tried."""
        return self._aim

    @property
    def is_finished(self) -> bool:
        """Whether no count is left to try."""
        return self._ceiling() < FEWEST

    def margin_db(self, layout: Layout) -> float:
        """By how much the layout is expected to pass. It is negative for a miss."""
        margins = [self.sidelobe_margin_db(layout) - self.allowance_db]
        if layout.effective_count < self.effective_count:
            margins.append(DB_PER_DECADE * math.log10(layout.effective_count / self.effective_count))
        if self.shapes.beamwidth and layout.shape.beamwidth > self.shapes.beamwidth:
            margins.append(min(margins[0], 0) - _POLISH_GAINS_DB[0])
        return min(margins)

    def sidelobe_margin_db(self, layout: Layout) -> float:
        """The margin that is seen here, with no allowance."""
        return _LARGEST_LEAP_DB if self.brief.sidelobe is None else self.brief.sidelobe - layout.level_db

    def passing(self) -> Layout | None:
        """The layout with the fewest elements that is expected to pass, if it has no more than `most`."""
        counts = [count for count, each in self.best_at.items() if count <= self.most and self.margin_db(each) >= 0]
        return self.best_at[min(counts)] if counts else None

    def near_miss(self) -> Layout | None:
        """The best layout of the count that is aimed at, if it would pass with no allowance, or nearly."""
        layout = self.best_at.get(self._aim)
        return (
            layout if layout and self._aim <= self.most and self.sidelobe_margin_db(layout) > -_NEAR_MISS_DB else None
        )

    def reject(self, layout: Layout) -> None:
        """Forgets a layout that has failed its check, with those of the pool that may have given it."""
        if self.best_at.get(layout.shape.size) is layout:
            del self.best_at[layout.shape.size]
        self._pool = [
            member
            for member in self._pool
            if member.layout.shape.size != layout.shape.size
            or member.layout.level_db > layout.level_db + _POLISH_GAINS_DB[0]
        ]

    def offer(self, points: np.ndarray, amplitudes: np.ndarray, beamwidth: float) -> None:
        """Takes another method's layout as a start, with any symmetry that it has."""
        if not FEWEST <= len(points) <= 1.3 * min(self._aim, self._ceiling()) + 1:
            return
        points = points * (np.arange(3) < self.brief.dimensions)
        radius = float(np.linalg.norm(points, axis=1).max()) * RADIUS_RUNG
        shape = self.shapes.bounded(Shape(len(points), 1, radius, beamwidth))
        layout = Layout(shape, points, amplitudes / amplitudes.sum())
        self._offers.append(self._with_own_symmetry(layout))

    def nearest_to(self, count: int) -> Layout | None:
        """The best layout of this count, or else of the nearest count that has one."""
        return min(self.best_at.values(), key=lambda each: abs(each.shape.size - count), default=None)

    def needed_for(self, easier: Brief, layout: Layout) -> float:
        """About how many elements an easier brief needs for this layout's margin.

        The layout is annealed for that brief, and then again with the count that its gain points to. If that is too
        few, the answer lies between the two.
        """
        other = Shrinker(easier, self.problems.setting, [layout.shape.size], self._repeats)
        other.allowance_db = self.allowance_db
        if self.brief.directivity is not None and easier.directivity is not None:
            other.effective_count = self.effective_count * 10 ** ((easier.directivity - self.brief.directivity) / 10)
            other.problems.least_effective_count = other.effective_count * _COUNT_SLACK
        widening = (easier.max_beamwidth or 1) / (self.brief.max_beamwidth or 1)
        other.shapes.beamwidth = self.shapes.beamwidth and min(self.shapes.beamwidth * widening, 179.0)
        growth = easier.max_size / self.brief.max_size if math.isfinite(easier.max_size) else 1.0
        shape = other.shapes.bounded(layout.shape._replace(radius=layout.shape.radius * growth))
        breeder, size, margin_before = other._breeders[0], layout.shape.size, self.margin_db(layout)
        annealed = _finished(breeder.polished(layout, shape, 32, 256))
        if annealed is None:
            return size
        gain_db = other.margin_db(annealed) - margin_before
        if other.effective_count:  # The directivity may have been what held the count up.
            gain_db = max(gain_db, DB_PER_DECADE * math.log10(self.effective_count / other.effective_count))
        guess = max(round(size * max(10 ** (-gain_db / self._slope), 0.75)), FEWEST)
        smaller = _finished(breeder.resized(annealed, shape._replace(size=guess, order=1))) if guess < size else None
        if smaller is None:
            return size
        miss_db = margin_before - other.margin_db(smaller) - _POLISH_GAINS_DB[0]
        return guess + (size - guess) * max(miss_db, 0) / (max(miss_db, 0) + gain_db)

    def layout_of(self, count: int, parent: Layout) -> Layout | None:
        """The better of the parent with this count and a fresh start like it, polished."""
        breeder = self._breeders[0]
        shape = self.shapes.bounded(parent.shape._replace(size=count, order=1))
        order = parent.shape.order if count % parent.shape.order < 2 else 1
        has_core = self.shapes.has_room_for_core(shape)
        breedings = breeder.resized(parent, shape), breeder.fresh(shape._replace(order=order), parent, has_core)
        children = [child for breeding in breedings if (child := _finished(breeding))]
        best = max(children, key=self.margin_db, default=None)
        return best and (_finished(breeder.polished(best, best.shape, 256, 256)) or best)

    def run_round(self, job: Job) -> None:
        """Lets every worker go on for a tenth of a second, or for a fixed amount of work."""
        self._set_aim()
        self.problems.least_effective_count = self.effective_count * _COUNT_SLACK
        self._pool.sort(key=self._rank)
        end = working_clock() + ROUND_S

        def is_over(work: float) -> bool:
            return job.stopped or (work >= _WORK_IN_ROUND if self._repeats else working_clock() >= end)

        threads = min(len(self._workers), CORES)
        with ThreadPoolExecutor(threads, "arraysmith-search") as pool:
            runs = [pool.submit(contextvars.copy_context().run, _run, worker, is_over) for worker in self._workers]
        self.evaluations += _EVALUATIONS_IN_BATCH * sum(run.result() for run in runs)
        for outcomes in self._outcomes:
            for outcome in outcomes:
                self._take(outcome)
            outcomes.clear()
        self._trim()

    # Between rounds

    def _ceiling(self) -> int:
        passing = self.passing()
        return passing.shape.size - 1 if passing else self.most

    def _set_aim(self) -> None:
        """Aims at the count that the best layout of any count points to, and climbs slowly while nothing passes."""
        before, ceiling = self._aim, self._ceiling()
        self._learn_slope()
        hope = min(map(self._needed_count, self.best_at.values()), default=self._hope)
        if not 0.98 * self._hope < hope < 1.02 * self._hope:
            self._hope, self._retreat = hope, 1.0
        elif before > ceiling:  # A layout has passed, so the answer lies between it and the hope.
            self._retreat = math.sqrt(self._retreat)
        has_near_pass = ceiling < 1.2 * before
        if before < ceiling and self._tries_at_aim >= _TRIES_BEFORE_RETREAT[has_near_pass]:
            self._retreat = (before + 1) / self._hope * _RETREAT[has_near_pass]
            self._tries_at_aim = 0
        self._aim = max(min(round(self._hope * self._retreat), ceiling), FEWEST)
        if self._aim != before:
            self._tries_at_aim = 0

    def _learn_slope(self) -> None:
        """Takes the growth of the margin from the best layouts a little above and below the aim."""

        def best(low: float, high: float) -> Layout | None:
            near = [each for count, each in self.best_at.items() if low * self._aim <= count <= high * self._aim]
            return min(near, key=lambda each: each.shape.size * 10 ** (each.level_db / self._slope), default=None)

        below, above = best(0.7, 1), best(1.1, 1.5)
        if below and above:
            slope = (below.level_db - above.level_db) / math.log10(above.shape.size / below.shape.size)
            self._slope = float(np.clip(slope, DB_PER_DECADE, _STEEPEST_SLOPE))

    def _needed_count(self, layout: Layout) -> float:
        """About how many elements would just pass, if they were placed as well as these."""
        margin = np.clip(self.margin_db(layout), -_LARGEST_LEAP_DB, _LARGEST_LEAP_DB)
        return layout.shape.size * 10 ** (-margin / max(self._slope, _USUAL_SLOPE))

    def _rank(self, member: _Member) -> float:
        """The miss in dB that a child of the member may have at the aim. Changing a count rarely goes well."""
        change_db = self._slope * math.log10(member.layout.shape.size / self._aim)
        staleness = _STALENESS_DB * math.sqrt(member.tries) * (3 if change_db > 0 else 1)
        return -self.margin_db(member.layout) + change_db * (1.4 if change_db > 0 else 0.6) + staleness

    def _take(self, outcome: _Outcome) -> None:
        parent, child = outcome.parent, outcome.child
        if child is None or child.shape.size <= self._aim:
            self._tries_at_aim += 1
        if parent:
            parent.tries += 1
        if child is None:
            return
        for layout in (child, *outcome.polished):
            known = self.best_at.get(layout.shape.size)
            if known is None or self.margin_db(layout) > self.margin_db(known):
                self.best_at[layout.shape.size] = layout
        if parent is None or parent.layout.shape[:2] != child.shape[:2]:
            self._pool.append(_Member(child))
            return
        gain = self.margin_db(child) - self.margin_db(parent.layout)
        if gain > -_TEMPERATURE_DB * self._breeders[0].random.exponential():
            parent.layout = child
        if gain > _TEMPERATURE_DB:
            parent.tries //= 2

    def _trim(self) -> None:
        """Keeps the best few of each kind, so that no one kind takes over the pool."""
        kinds: dict[tuple[int, int], list[_Member]] = {}
        for member in self._pool:  # The older come first, so that finding a layout again does not freshen it.
            others = kinds.setdefault((member.layout.shape.size, member.layout.shape.order), [])
            if all(abs(each.layout.level_db - member.layout.level_db) > _SAME_DB for each in others):
                others.append(member)
        kept = [member for members in kinds.values() for member in sorted(members, key=self._rank)[:_KEPT_OF_A_KIND]]
        near = [member for member in kept if member.layout.shape.size <= _LARGEST_PARENT * self._aim + 2]
        self._pool = sorted(near or kept, key=self._rank)[:_KEPT_IN_ALL]

    # Within a round

    def _work(self, index: int) -> Iterator[float]:
        """One worker's endless series of tries. Only the first worker takes the offers."""
        breeder = self._breeders[index]
        while True:
            parent = None
            if index == 0 and self._offers:
                offered = self._offers.pop(0)
                breeding = breeder.resized(offered, self.shapes.bounded(offered.shape))
            elif self._starts_afresh(breeder.random):
                breeding = self._fresh(breeder)
            else:
                parent = self._drawn(breeder.random)
                breeding = self._child_of(parent.layout, breeder)
            child = yield from breeding
            polished = (yield from self._polished(child, breeder)) if child else ()
            self._outcomes[index].append(_Outcome(parent, child, polished))
            yield _WORK_IN_ROUND / 50  # Even a try that was refused at once must bring the round nearer its end.

    def _starts_afresh(self, random: np.random.Generator) -> bool:
        share = _YOUNG_FRESH_SHARE if len(self._pool) < _YOUNG_POOL else _FRESH_SHARE
        return not self._pool or random.random() < share

    def _drawn(self, random: np.random.Generator) -> _Member:
        """A member of the pool, most often one of the best."""
        return self._pool[int(random.exponential(_MEAN_RANK)) % len(self._pool)]

    def _fresh(self, breeder: Breeder) -> Breeding:
        """A new start, mostly with a symmetry, whose few variables are searched far better."""
        random, aim = breeder.random, self._aim
        like = self._drawn(random).layout if self._pool and random.random() < 0.6 else None
        order = int(random.choice([1, *symmetry_orders(self.brief.dimensions, aim)]))
        if like and like.shape.order < aim / 2 and random.random() < 0.4:
            order = like.shape.order
        if like:
            shape = self.shapes.varied(like.shape, random, 0.5)
        else:
            shape = self.shapes.usual(aim, math.exp(random.uniform(*np.log(_ROOMS))), random.uniform(*_WIDENINGS))
        roomy = self.shapes.usual(aim, random.uniform(*_CORE_ROOMS))
        if not like and self.shapes.has_room_for_core(roomy) and random.random() < _CORE_SHARE[self.brief.may_taper]:
            shape = roomy
        has_core = self.shapes.has_room_for_core(shape) and random.random() < 0.85
        return breeder.fresh(shape._replace(size=max(whole_orbits(aim, order), FEWEST), order=order), like, has_core)

    def _child_of(self, parent: Layout, breeder: Breeder) -> Breeding:
        random, aim = breeder.random, self._aim
        shape = self.shapes.varied(parent.shape, random, 0.25)
        size, order = shape.size, shape.order
        symmetric = shape._replace(size=whole_orbits(aim, order))
        unsymmetric = shape._replace(size=aim, order=1)
        can_keep_symmetry = symmetric.size >= max(order, FEWEST)
        if size > aim:
            return breeder.resized(parent, symmetric if can_keep_symmetry and random.random() < 0.6 else unsymmetric)
        choice = random.random()
        if choice < 0.3 and symmetric.size > size:
            return breeder.resized(parent, symmetric)
        if choice < 0.15 and order > 1:
            return breeder.resized(parent, unsymmetric)
        if choice > 0.8 and size >= 3 * order:
            return breeder.resized(parent, shape, swaps=1 + int(random.random() < 0.3 and size >= 8 * order))
        return breeder.perturbed(parent, shape)

    def _polished(self, child: Layout, breeder: Breeder) -> Generator[float, None, tuple[Layout, ...]]:
        """The child polished if that may make it pass, and then again with no symmetry if it misses by a hair."""
        if child.shape.size > self._aim or not -_POLISH_GAINS_DB[0] < self.margin_db(child) < 0:
            return ()
        rivals = [each.layout for each in self._pool if each.layout.shape.size == child.shape.size]
        if any(-0.02 < self.margin_db(each) - self.margin_db(child) < 0.005 for each in rivals):
            return ()  # It is most likely the same layout again.
        if any(self.margin_db(each) > self.margin_db(child) + 0.08 for each in rivals):
            return ()
        first = yield from breeder.polished(child, child.shape)
        if first is None or not -_POLISH_GAINS_DB[1] < self.margin_db(first) < 0:
            return (first,) if first else ()
        second = yield from breeder.polished(first, first.shape._replace(order=1), 256, 4096)
        return (first, second) if second else (first,)

    def _with_own_symmetry(self, layout: Layout) -> Layout:
        """The layout in the order of the highest symmetry that it has."""
        problem = self.problems.of(layout.shape)
        size = layout.shape.size
        for order in reversed(symmetry_orders(self.brief.dimensions, size)):
            if size % order > 1 or isinstance(problem, InputError):
                continue
            indices = orbit_order(layout.points, replace(problem, symmetry=rotations(order)))
            points, orbits = layout.points[indices], size // order
            if np.allclose(points[:orbits] @ rotations(order)[1].T, points[orbits : 2 * orbits], atol=1e-3):
                return Layout(layout.shape._replace(order=order), points, layout.amplitudes[indices])
        return layout


def _run(worker: Iterator[float], is_over: Callable[[float], bool]) -> int:
    """Steps a worker until the round is over, and returns the count of its batches."""
    work, batches = 0.0, 0
    with single_core():
        while not (batches and is_over(work)):
            work += next(worker)
            batches += 1
    return batches


def _finished(breeding: Breeding) -> Layout | None:
    """The outcome of a breeding that is run to its end."""
    while True:
        try:
            next(breeding)
        except StopIteration as end:
            return end.value
