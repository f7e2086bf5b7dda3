"""Free positions in the race: screens what the search expects to pass, and teaches it by how much it was wrong."""

from dataclasses import replace

import numpy as np

from arraysmith.analysis.metrics import analyze, beamwidth_of
from arraysmith.assessment.find.judge import Entry, Judge
from arraysmith.assessment.find.needs import gain_margin_db
from arraysmith.base.compiling import working_clock
from arraysmith.base.directions import ZENITH
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.design.steps import layout_step
from arraysmith.methods.layouts.free import method
from arraysmith.methods.layouts.free.breeding import Layout
from arraysmith.methods.layouts.free.fewest import ROUND_S, Shrinker
from arraysmith.methods.layouts.free.parameters import FreeParameters
from arraysmith.model.array import Array
from arraysmith.model.geometry import geometry_of, middle_of
from arraysmith.model.method import Result

TITLE = "Free positions"
_LARGEST_CORRECTION_DB = 0.6  # From one design, whose miss may be its own, such as a shoulder on its beam.
_OWN_FAULT_DB = 0.2  # With ideal hardware the search is never this wrong about layouts in general.
_EXTRA_DB = 0.004  # After a miss, so that the next design does not miss by a hair.
_CLEAR_MISS_DB = 0.02  # A layout that the search itself now sees to miss by this much can stay.
_FIRST_OFFSET_DB = (
    0.15  # With rounded settings, a full check finds a beam that is about so much worse than a rough one.
)
_EXTRA_WIDTH = 1.001


class FreeContender:
    """The search for the fewest free elements. `offset_db` is as for any other `Contender`."""

    title = TITLE

    def __init__(self, judge: Judge, seed: list[int], repeats: bool) -> None:
        self.shrinker = Shrinker(judge.brief, judge.recipe.setting, seed, repeats)
        self._judge, self._offset_db = judge, 0.0
        if judge.brief.errors.feed:
            self.offset_db = _FIRST_OFFSET_DB
        self._began = working_clock()
        self._screened: set[Layout] = set()

    @property
    def offset_db(self) -> float:
        return self._offset_db

    @offset_db.setter
    def offset_db(self, value: float) -> None:
        self.shrinker.allowance_db += value - self._offset_db
        self._offset_db = value

    def passes(self, entry: Entry) -> bool:
        """Whether the entry passes, or is expected to."""
        return entry.passes and (entry.is_verified or entry.margin_db >= self.offset_db)

    def run_round(self, job: Job) -> None:
        """Lets the search go on a little."""
        self.shrinker.run_round(job)
        self._judge.modelled_s += ROUND_S

    def offer(self, array: Array) -> None:
        """Gives the search the elements of another design to start from, if they suit its shape."""
        kind = geometry_of(array.positions).kind
        if kind != {"line": "line", "plane": "flat", "ball": "volume"}[self._judge.brief.outline]:
            return
        amplitudes = np.abs(array.weights if array.aim is None else array.unsteered())
        points = array.positions
        if np.linalg.norm(points.mean(axis=0)) > 0.2 * np.ptp(points, axis=0).max():
            points = points - middle_of(points)
        beamwidth = beamwidth_of(analyze(Array(points, amplitudes).steered(*ZENITH)))
        self.shrinker.offer(points, amplitudes, beamwidth or 90.0)

    def doubtful_miss(self) -> Layout | None:
        """A near miss that is worth screening, since the search's estimate is only rough for this hardware."""
        layout = None if self._judge.is_quick else self.shrinker.near_miss()
        return None if layout in self._screened else layout

    def screen(self, layout: Layout, job: Job) -> Entry | None:
        """The layout's entry. The search learns from it, and forgets a layout that fails by its own fault."""
        self._screened.add(layout)
        entry = self.entry_of(layout, job)
        if entry:
            self._learn(layout, entry)
        if not (entry and self.passes(entry)) and self.shrinker.margin_db(layout) > -_CLEAR_MISS_DB:
            self.shrinker.reject(layout)
        return entry

    def entry_of(self, layout: Layout, job: Job) -> Entry | None:
        """The layout as a screened design, with a step of `layout free`."""
        judge, problems = self._judge, self.shrinker.problems
        try:
            step, steer = layout_step(method.METHOD, problems.values(layout.shape))
            array = Array(layout.points, layout.amplitudes / layout.amplitudes.max()).steered(*ZENITH)
            seconds = working_clock() - self._began
            speed = {"search_time_s": seconds, "candidates_per_second": round(self.shrinker.evaluations / seconds)}
            result = Result(array, figures=speed)
            return judge.screened(TITLE, judge.design(TITLE, result, job, layout=step, steer=steer))
        except InputError as error:
            judge.refusal = error
            return None

    def with_figures(self, entry: Entry) -> Entry:
        """The entry with the figures of `layout free`, which take too long to be found for every one."""
        design, step = entry.design, entry.design.recipe.hardware.layout
        assert step is not None
        parameters = FreeParameters.checked(step.parameters)
        figures = method.best_of([design.layout.array], parameters, design.recipe.setting).figures
        layout = replace(design.layout, figures=figures | design.layout.figures)
        return replace(entry, design=replace(design, layout=layout))

    def _learn(self, layout: Layout, entry: Entry) -> None:
        """Corrects the search's beamwidth, effective count and allowance by what the check has found."""
        shrinker = self.shrinker
        width = entry.verdict("max_beamwidth")
        if width and not width.met and width.limit and width.worst and shrinker.shapes.beamwidth:
            narrowing = max(width.limit / width.worst, 0.9) / _EXTRA_WIDTH
            shrinker.shapes.beamwidth = min(shrinker.shapes.beamwidth, layout.shape.beamwidth * narrowing)

        offset = 0.0 if entry.is_verified else self.offset_db
        margins = {each.name: each.margin for each in entry.compliance.verdicts if each.margin is not None}
        gain_margin = gain_margin_db(margins, self._judge.recipe.hardware.front_end)
        sidelobe_margin = min(margins.get("sidelobe", np.inf), margins.get("gain_limits", np.inf))
        if entry.built_margin_db < min(gain_margin, sidelobe_margin):  # It belongs to the one that errors hurt more.
            if sidelobe_margin - 3 < gain_margin:
                sidelobe_margin = entry.built_margin_db
            else:
                gain_margin = entry.built_margin_db
        extra = 0.0 if self.passes(entry) else _EXTRA_DB
        if np.isfinite(gain_margin):
            shrinker.effective_count = layout.effective_count * 10 ** ((offset + extra - max(gain_margin, -3)) / 10)
        if np.isfinite(sidelobe_margin):
            gap = shrinker.sidelobe_margin_db(layout) - sidelobe_margin + offset
            correction = float(np.clip(gap - shrinker.allowance_db, -_LARGEST_CORRECTION_DB, _LARGEST_CORRECTION_DB))
            if self._judge.is_quick and correction > _OWN_FAULT_DB:
                correction = 0.0
            elif gap - shrinker.allowance_db > 3 * _LARGEST_CORRECTION_DB:
                correction /= 2
            # A check that stopped at its first miss has not seen the worst, so it can only raise the allowance.
            shrinker.allowance_db += max(correction, 0) + extra if entry.missed else correction + extra
