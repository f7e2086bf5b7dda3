"""Makes a method's layout into a design with the required hardware, and says how well that meets the requirements.

Only `check` can say that a design meets them. With rounded phases, coupled elements or random errors that takes
seconds, so a search *screens* its designs by a rough check, and only the few that can win are *verified*.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from arraysmith.analysis.metrics import analyze
from arraysmith.assessment.compliance import check, yield_study
from arraysmith.assessment.verdicts import Compliance, Verdict
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import CANNOT_BE_BUILT, code_of, has_code
from arraysmith.design.assembly import assemble
from arraysmith.design.document import Design
from arraysmith.design.recipe import Recipe
from arraysmith.design.stepping import feed_step_for
from arraysmith.design.surveying import Surveyed
from arraysmith.model.brief import Brief
from arraysmith.model.geometry import smallest_separation
from arraysmith.model.method import Result

_LEVELS = ("sidelobe", "directivity", "gain", "eirp", "g_over_t", "gain_limits")
_CHARTED_COST = 12  # A beam that is held against gain limits takes about as long as so many screened ones.
_HOPELESS_DB = 0.7  # A first look that misses by more, with the error floor, is not worth a rough check.
# Modelled times in seconds, by which a run of so many iterations shares out its work without reading the clock.
_DESIGN_S, _BEAM_S, _BUILD_S, _ROUGH_YIELD_S = 0.04, 4e-4, 3e-3, 0.8


@dataclass(frozen=True, eq=False)
class Entry:
    """A design with its verdicts, which are only rough unless it `is_verified`."""

    family: str
    design: Design
    compliance: Compliance
    is_verified: bool
    built_margin_db: float = math.inf  # That the required share of builds keeps, with confidence.

    @property
    def count(self) -> int:
        return len(self.design.elements)

    @property
    def passes(self) -> bool:
        """Whether it meets every requirement, and surely has the yield."""
        return self.compliance.met and self.built_margin_db >= 0

    @cached_property
    def directivity_dbi(self) -> float:
        return analyze(self.design.array).directivity_dbi

    @cached_property
    def margin_db(self) -> float:
        """The least margin in the levels. A width, a length or a count enters as a ratio, if it is missed or alone."""
        verdicts = [each for each in self.compliance.verdicts if each.margin is not None and each.name != "yield"]
        levels = [each.margin or 0.0 for each in verdicts if each.name in _LEVELS]
        if math.isfinite(self.built_margin_db):
            levels.append(self.built_margin_db)
        others = [each for each in verdicts if each.name not in _LEVELS and each.limit]
        ratios = [_ratio_db(each) for each in others if not each.met or (each.name == "max_beamwidth" and not levels)]
        return min(levels + ratios, default=0.0)

    @property
    def rank(self) -> tuple[bool, float, float]:
        """Those that pass come first, by their count; then the others by how near they come."""
        return (False, self.count, -self.margin_db) if self.passes else (True, -self.margin_db, self.count)

    @property
    def missed(self) -> set[str]:
        """The requirements that it misses before any random error."""
        return {each.name for each in self.compliance.verdicts if not each.met and each.name != "yield"}

    def verdict(self, name: str) -> Verdict | None:
        """The verdict on this requirement, if there is one."""
        return next((each for each in self.compliance.verdicts if each.name == name), None)


def _ratio_db(verdict: Verdict) -> float:
    margin = verdict.margin or 0.0
    return 20 * math.copysign(math.log10(1 + abs(margin) / (verdict.limit or 1)), margin)


class Judge:
    """Makes and judges the designs of one recipe. `modelled_s` adds up about how long that has taken."""

    def __init__(self, recipe: Recipe, brief: Brief, seed: int) -> None:
        self.brief, self._seed = brief, seed
        self.recipe = recipe.changed(feed=feed_step_for(brief.errors))
        needs_power = brief.directivity is not None or recipe.requirements.gain_limits is not None
        self.is_quick = brief.errors.is_ideal and not needs_power and not brief.has_pattern
        self.modelled_s = 0.0
        self.refusal: InputError | None = None  # The latest reason why a design could not be made.
        self._verified = 0

    def design(self, title: str, layout: Result, job: Job, /, **parts: Any) -> Design:
        """The layout with the required hardware and these parts of a recipe. One that cannot be built is refused."""
        for text in layout.warnings:
            if code_of(text) == CANNOT_BE_BUILT:
                raise InputError(text)
        spacing = smallest_separation(layout.array.positions)
        if self.recipe.requirements.min_spacing is None and spacing and spacing < self.brief.min_spacing * (1 - 1e-9):
            raise InputError(f"its elements are closer than {self.brief.min_spacing:.4g} λ")
        return assemble(f"{title}, {len(layout.array):,}", self.recipe.changed(**parts), layout, job)

    def screened(self, family: str, design: Design) -> Entry:
        """The design with rough verdicts; with exact ones, if those are as quick."""
        if self.is_quick:
            return self._entry(family, design, check(design, "until missed"), is_verified=True)
        entry = self._entry(family, design, check(design, "first look"), is_verified=False)
        entry = replace(entry, built_margin_db=self._margin_with_floor(entry))
        if entry.margin_db < -_HOPELESS_DB or entry.missed:
            return entry
        rough = self._entry(family, design, check(design, "rough"), is_verified=False)
        if rough.compliance.builds is None:
            return replace(rough, built_margin_db=self._margin_with_floor(rough))
        trials = rough.compliance.builds.trials
        self.modelled_s += _ROUGH_YIELD_S
        return replace(rough, built_margin_db=trials.sure_margin_at(self.brief.errors.yield_percent))

    def verified(self, entry: Entry, in_full: bool = False) -> Entry:
        """The entry with `check`'s own verdicts. They are complete if it passes, or if they are wanted `in_full`.

        `check` always tries the same builds, so among many designs some pass by luck. A yield is therefore confirmed
        by builds that no other design has seen.
        """
        compliance = check(entry.design, "complete" if in_full else "until missed")
        verified = self._entry(entry.family, entry.design, compliance, is_verified=True)
        if compliance.builds is None:
            return verified
        trials, percent = compliance.builds.trials, self.brief.errors.yield_percent
        self.modelled_s += 2 * _ROUGH_YIELD_S + 2 * _BUILD_S * len(trials.margins_db)
        if compliance.met:
            self._verified += 1
            trials = yield_study(Surveyed(entry.design)).trials(trials.beam, [self._seed, self._verified])
        return replace(verified, built_margin_db=trials.sure_margin_at(percent))

    def _entry(self, family: str, design: Design, compliance: Compliance, is_verified: bool) -> Entry:
        beams = sum(each.beams for each in compliance.verdicts if each.name != "yield")
        beams += sum(_CHARTED_COST * each.beams for each in compliance.verdicts if each.name == "gain_limits")
        self.modelled_s += (_DESIGN_S + _BEAM_S * beams) * (1 + len(design.array) / 500)
        if self.brief.sidelobe is not None and has_code(compliance.warnings, "window-only"):
            raise InputError("is too large for its sidelobes to be searched over the whole sky")
        return Entry(family, design, compliance, is_verified)

    def _margin_with_floor(self, entry: Entry) -> float:
        """The sidelobe's margin once the closed form of the random errors is added to it."""
        errors = replace(self.brief.errors, phase_bits=None, attenuator_step=None)
        verdict = entry.verdict("sidelobe")
        if not errors.is_random or verdict is None or verdict.limit is None or verdict.worst is None:
            return math.inf
        amplitudes = np.abs(entry.design.array.weights)
        floor = errors.floor(entry.count, self.brief.high) * float(np.linalg.norm(amplitudes) / amplitudes.sum())
        return verdict.limit - 20 * math.log10(10 ** (verdict.worst / 20) + floor)
