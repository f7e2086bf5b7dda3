"""Decides whether a design's weights hold through a change, or are worked out again.

Real hardware keeps its settings when an element fails or the frequency drifts. So the weights hold unless there is a
reason to make them again. `Change.outcome` gives the reasons in order, and the first that applies decides:

    what differs                                                  outcome
    the positions or the command, or a solution is demanded       NEW_COMMAND
    nothing that the array depends on                             SAME_ARRAY
    only the frequency or the medium                              RETUNED
    what an excitation was solved for, if `_solves_again` agrees  SOLVED_AGAIN
    the hardware under a bare table, apart from failures          TABLE_READ_AGAIN
    anything else                                                 HELD

Two decisions come before that one, while the new recipe is put together: `demands_solution`, and `with_beam_sent`,
which says whether a new aim is a new command or only moves the present weights. `changes.py` acts on the outcome, and
docs/operating.md states the rules for users.
"""

from collections.abc import Set
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from arraysmith.design.command import as_built
from arraysmith.design.document import Design
from arraysmith.design.operation import Operation
from arraysmith.design.recipe import Recipe
from arraysmith.design.steps import feed_in
from arraysmith.methods.excitations import EXCITATIONS
from arraysmith.model.method import Result


class Outcome(Enum):
    """What becomes of a design's weights in a change."""

    NEW_COMMAND = auto()  # They are worked out from the recipe, as for a new design.
    SAME_ARRAY = auto()  # Nothing needs computing.
    RETUNED = auto()  # The settings hold, at another frequency or in another medium.
    SOLVED_AGAIN = auto()  # The same excitation is solved for the new hardware.
    TABLE_READ_AGAIN = auto()  # A table's weights stand, and the command behind them is inferred again.
    HELD = auto()  # The unsteered weights hold, and are put on the new hardware.


@dataclass(frozen=True, eq=False)
class Change:
    """A design as it is, with the recipe and the layout that it is to have."""

    design: Design
    recipe: Recipe
    layout: Result

    def outcome(self, *, solve: bool, hold: bool) -> Outcome:
        """What becomes of the weights.

        `solve` demands that they are worked out again. `hold` asks that a change of hardware leaves them alone, and
        gives way only to re-steering by solving.
        """
        if solve or self.moves_elements or self._is_new_command:
            return Outcome.NEW_COMMAND
        if self._keeps_hardware_and_command:
            is_same_wave = self.recipe.conditions.wave == self.design.recipe.conditions.wave
            return Outcome.SAME_ARRAY if is_same_wave else Outcome.RETUNED
        if self._solves_again(hold):
            return Outcome.SOLVED_AGAIN
        if self._is_bare_table and self._changes_more_than_failures:
            return Outcome.TABLE_READ_AGAIN
        return Outcome.HELD

    def _solves_again(self, hold: bool) -> bool:
        """Whether the excitation is solved again, for a change that leaves it, its aim and the positions alone."""
        old, new = self.design.recipe.command, self.recipe.command
        if new.excitation is None:
            return False
        if new.resteer == "solve":
            # Choosing this way of re-steering also brings weights that were moved or held up to date.
            is_newly_chosen = old.resteer != "solve"
            return self.outdates_solution or (is_newly_chosen and not self._is_as_solved)
        if hold:
            return False
        # Only a new problem is a reason here, and solving it must neither undo a move nor repair a failure.
        return self._changes_problem and self._is_as_solved and not self._changes_failures

    @cached_property
    def moves_elements(self) -> bool:
        """Whether the positions differ, or their number."""
        return not np.array_equal(self.layout.array.positions, self.design.layout.array.positions)

    @property
    def outdates_solution(self) -> bool:
        """Whether the excitation was solved for another problem or for other elements than the new ones."""
        return self._changes_problem or self._changes_elements or self._changes_absolute_levels

    @property
    def _changes_absolute_levels(self) -> bool:
        """Whether the amplifiers differ, under an excitation that was solved for limits in dBi or dBW."""
        excitation = self.recipe.command.excitation
        if excitation is None or not excitation.parameters.get("gain_limits"):
            return False
        before, after = self.design.recipe.hardware.front_end, self.recipe.hardware.front_end
        return any(
            getattr(before, name) != getattr(after, name) for name in ("amplifiers", "element_power", "fixed_loss")
        )

    @property
    def _is_new_command(self) -> bool:
        """Whether other weights are asked for, by the recipe or by the layout's own aim and weights."""
        old, new = self.design.recipe.command, self.recipe.command
        if (new.steer, new.excitation, new.weights) != (old.steer, old.excitation, old.weights):
            return True
        if new.moved is None:  # A moved beam is set from the present weights, for whichever wavelength is asked.
            ends_move = old.moved is not None
            if ends_move or new.made_for != old.made_for:
                return True
        before, after = self.design.layout.array, self.layout.array
        return after.aim != before.aim or not np.array_equal(after.weights, before.weights)

    @property
    def _keeps_hardware_and_command(self) -> bool:
        """Whether nothing differs but the conditions and the requirements."""
        old, new = self.design.recipe, self.recipe
        return self.layout is self.design.layout and (new.hardware, new.command) == (old.hardware, old.command)

    @property
    def _is_as_solved(self) -> bool:
        """Whether the weights are as the excitation gave them: neither moved, nor held through an earlier change."""
        return not (self.recipe.command.moved or self.design.notes_on_held_weights)

    @property
    def _changes_problem(self) -> bool:
        """Whether the excitation's problem differs: in its polarisation, its active elements or shared subarrays."""
        return self._changes_beam_options or self._changes_shared_subarrays

    @property
    def _changes_beam_options(self) -> bool:
        """Whether the beam is steered for another polarisation, or has another limit on its active elements."""
        old, new = self.design.recipe.command, self.recipe.command
        return (new.beam_polarization, new.active_within) != (old.beam_polarization, old.active_within)

    @property
    def _changes_shared_subarrays(self) -> bool:
        """Whether a feed with shared weights comes, goes or changes, under an excitation that allows for those."""
        before, after = self.design.recipe.hardware, self.recipe.hardware
        excitation = self.recipe.command.excitation
        if (after.feed, after.tiling) == (before.feed, before.tiling) or excitation is None:
            return False
        new_feed = feed_in(after.feed) if after.feed else None
        is_either_shared = any(feed.is_shared for feed in (self.design.array.feed, new_feed) if feed)
        return EXCITATIONS[excitation.method].solves_subarrays and is_either_shared

    @property
    def _changes_elements(self) -> bool:
        """Whether the elements differ in their pattern, in their orientation, or in which of them are disabled."""
        before, after = self.design.recipe.hardware, self.recipe.hardware
        is_same_element = before.element.is_same_as(after.element) and before.orientation == after.orientation
        return not is_same_element or self._changes_failures

    @property
    def _changes_failures(self) -> bool:
        """Whether other elements are disabled."""
        return self.recipe.hardware.disabled != self.design.recipe.hardware.disabled

    @property
    def _is_bare_table(self) -> bool:
        """Whether the weights came with no command, and nothing has steered them since."""
        command = self.recipe.command
        if command.excitation is not None or command.steer is not None:
            return False
        has_no_command = as_built(self.recipe, self.layout).beam.unsteered is None
        # Setting a feed has steered the table, so from then on it is a beam like any other.
        return has_no_command and self.design.array.feed is None

    @property
    def _changes_more_than_failures(self) -> bool:
        """Whether the layout, the beam's options or the hardware differ, leaving the disabled elements aside."""
        with_new_failures = self.design.recipe.changed(disabled=self.recipe.hardware.disabled)
        return (
            self.layout is not self.design.layout
            or with_new_failures.hardware != self.recipe.hardware
            or self._changes_beam_options
        )


def demands_solution(recipe: Recipe, given: Set[str], anew: bool) -> bool:
    """Whether the weights must be worked out again, even if the new recipe equals the old.

    `given` names the parts of the recipe that were given. An excitation that is given is always run. `anew` asks for
    settings at the working frequency, which a design that re-steers without solving makes from its present weights.
    """
    return "excitation" in given or (anew and recipe.command.resteer in (None, "solve"))


def with_beam_sent(design: Design, recipe: Recipe, given: Set[str]) -> Recipe:
    """The recipe, whose `steer` is new, with that aim in the right one of its two places.

    It stays in `steer` if the weights are to be made for it, and goes to `moved` if they hold and are moved there.
    `given` names the parts of the recipe that were given.
    """
    command = recipe.command
    is_solved = command.excitation is not None and (command.resteer == "solve" or "excitation" in given)
    if command.steer is None or command.resteer is None or is_solved:
        return recipe.changed(moved=None)
    if "weights" in given and command.weights and command.weights.has_phases:  # The move starts from these phases.
        return recipe.changed(steer=None, moved=command.steer)
    if Operation(recipe, design.layout, design.commanded).ways_differ:
        return recipe.changed(steer=design.recipe.command.steer, moved=command.steer)
    return recipe.changed(moved=None)  # Making the weights there gives the same beam as moving them.
