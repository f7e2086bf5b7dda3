"""What a design's hardware does at an aim and a frequency. The window, every command and every study ask here."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arraysmith.analysis.aim import with_aim
from arraysmith.base.directions import Direction
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.notices import Notice
from arraysmith.design.command import commanded_for, enabled_in, has_plain_phases
from arraysmith.design.recipe import Recipe
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.model.array import Array
from arraysmith.model.beam import Resteer
from arraysmith.model.method import Result
from arraysmith.model.steering import in_phase, with_amplitudes_kept
from arraysmith.model.terminated import in_use
from arraysmith.pattern.retuning import at_wavelength, retuned, shifted

MEANINGS: dict[Resteer, str] = {
    "amplitudes": "keeping the amplitudes",
    "shift": "shifting the whole pattern",
    "solve": "solving the excitation again",
}
NOTHING_TO_SOLVE = Notice("nothing-to-solve", "There is no excitation to solve again, so the amplitudes are kept.")
# Solved beams are kept, so that none is solved again for each frequency, until they hold this many weights in all.
# That trades time for memory: so many complex numbers take 32 MB.
_MOST_SOLVED_WEIGHTS = 2_000_000


@dataclass(frozen=True, eq=False)
class Operation:
    """Hardware with its command.

    `layout` holds every element as built. `commanded` holds them all too, with the weights that the excitation gave,
    at the aim and the wavelength for which it gave them.
    """

    recipe: Recipe
    layout: Result
    commanded: Result

    def at(
        self, aim: Direction | None = None, ratio: float = 1.0, *, anew: bool = False, notes: list[str] | None = None
    ) -> Array:
        """The elements in use, with the weights that they get, at `ratio` times the working frequency.

        With an `aim`, the beam is moved there in the design's way of re-steering, and the feed is set for it at the
        working frequency. With none, the present settings hold. Either way they then hold at the other frequency,
        unless the beam is steered `anew` there. Warnings from solving again are added to `notes`.
        """
        whole = self.whole if aim is None else self._moved(self._working, aim, notes)
        return in_use(retuned(whole, ratio, anew=anew), self.enabled)

    @cached_property
    def enabled(self) -> np.ndarray:
        """For each element of the layout, whether it is in use."""
        return enabled_in(self.recipe, self.layout)

    @cached_property
    def programmed(self) -> Array:
        """Every element with its present settings, at the wavelength that those were made for."""
        command = self.recipe.command
        if command.moved is None:
            return self.commanded.array
        tuned = at_wavelength(self._movable, command.made_for or self.layout.array.wavelength)
        return self._moved_without_solving(tuned, command.moved)

    @cached_property
    def whole(self) -> Array:
        """Every element under the conditions. A disabled one has the weight that it would get back."""
        return self.under_conditions(self.programmed)

    def under_conditions(self, array: Array) -> Array:
        """These elements and settings, in the design's medium and at its working frequency."""
        conditions = self.recipe.conditions
        if array.wave_speed != conditions.wave_speed:
            array = array.replace(wave_speed=conditions.wave_speed)
        return at_wavelength(array, conditions.wavelength)

    @cached_property
    def resteer(self) -> Resteer:
        """What moving the beam means to a study: the design's choice, or else a shift of the whole pattern.

        Weights that nobody has phased, such as those of freshly imported ports, have no pattern worth shifting.
        """
        array = self.commanded.array
        is_unphased = in_phase(array.weights) and (array.aim is None or not in_phase(array.unsteered()))
        return self.recipe.command.resteer or ("amplitudes" if is_unphased else "shift")

    @property
    def depends_on_aim(self) -> bool:
        """Whether solving the excitation again could give other unsteered weights."""
        command = self.recipe.command
        if command.excitation is None:
            return False
        leaves_elements_out = bool(self.recipe.hardware.disabled or command.active_within)
        return not EXCITATIONS[command.excitation.method].is_fixed or leaves_elements_out

    @cached_property
    def ways_differ(self) -> bool:
        """Whether the three ways of re-steering give different beams."""
        array = self.commanded.array
        if self.depends_on_aim or array.aim is None:
            return True
        if array.beam.keeps_phases:
            return self.recipe.command.excitation is not None and array.beam.kind == "shaped"
        return bool(array.beam.others) or not has_plain_phases(array)

    @property
    def solves_each_beam(self) -> bool:
        """Whether moving the beam runs the excitation again, and so does more than shift the pattern."""
        return self.resteer == "solve" and self.recipe.command.excitation is not None and self.ways_differ

    def notes_on_moving(self, way: Resteer) -> list[str]:
        """What a result must say when it has moved the beam in this way."""
        command, beam = self.recipe.command, self.commanded.array.beam
        if not self.ways_differ:
            return []
        if command.resteer is None:
            others = " and ".join(other for other in MEANINGS if other != way)
            text = f"The beam was moved by {MEANINGS[way]} (--resteer {way}). Here {others} can give other figures."
            return [Notice(f"moved-by-{way}", text)]
        if way == "solve" and command.excitation is None:
            return [NOTHING_TO_SOLVE]
        if way == "amplitudes" and beam.keeps_phases:
            return [Notice("form-kept", f"A {beam.kind} beam is made by its phases, so they were moved with it.")]
        return []

    @cached_property
    def _movable(self) -> Array:
        """The commanded array. Shifting needs to know where its beam starts, even if that takes a guess."""
        array = self.commanded.array
        return with_aim(array)[0] if self.resteer == "shift" else array

    @cached_property
    def _working(self) -> Array:
        """The array that every move starts from: the commanded one, under the working conditions."""
        return self.under_conditions(self._movable)

    def _moved(self, array: Array, aim: Direction, notes: list[str] | None) -> Array:
        """Every element with the beam at this aim, in the design's way of re-steering."""
        if self.solves_each_beam:
            solved = self._solved_for(aim)
            if notes is not None:
                notes += solved.warnings
            return self.under_conditions(solved.array)
        return self._moved_without_solving(array, aim)

    def _moved_without_solving(self, array: Array, aim: Direction) -> Array:
        """The array with its pattern shifted to the aim if that is the way of re-steering, or else its
        amplitudes kept.
        """
        return shifted(array, aim) if self.resteer == "shift" else with_amplitudes_kept(array, aim)

    @cached_property
    def _solutions(self) -> dict[Direction, Result]:
        """The beams that have been solved so far, by their aims."""
        return {}

    def _solved_for(self, aim: Direction) -> Result:
        """The excitation, solved for this aim at the working frequency."""
        if aim in self._solutions:
            return self._solutions[aim]
        recipe = self.recipe.changed(steer=aim, moved=None, made_for=self.recipe.conditions.wavelength)
        try:
            solved = commanded_for(recipe, self.layout, Job())
        except InputError as error:
            where = "θ {:.4g}°, φ {:.4g}°".format(*aim)
            raise InputError(f"cannot solve again for the beam at {where}: {error}", "resteer") from None
        if len(self._solutions) * len(solved.array) < _MOST_SOLVED_WEIGHTS:
            self._solutions[aim] = replace(solved, tables=[], graphs=[])
        return solved
