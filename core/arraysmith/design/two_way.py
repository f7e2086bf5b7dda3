"""A radar: one design that transmits and one that receives, under the same conditions.

Each side is a whole `Design`, with its own element, excitation and feed, and is operated as any other is. A `TwoWay`
only joins them. Its `array` is their virtual array, and its `layout` lists the real elements of both with their roles.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec

import numpy as np

from arraysmith.analysis.two_way import named_by_side
from arraysmith.base.directions import Direction
from arraysmith.base.errors import InputError
from arraysmith.base.notices import distinct
from arraysmith.design.command import as_built
from arraysmith.design.document import Design
from arraysmith.design.joining import Rows, joined_elements, joined_table, paired_rows
from arraysmith.design.recipe import Recipe
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.model.array import Array
from arraysmith.model.beam import Resteer
from arraysmith.model.method import Findings, Result, Step
from arraysmith.model.roles import SIDE_TITLES, SIDES, Side
from arraysmith.model.virtual import virtual_array
from arraysmith.pattern.retuning import at_wavelength

_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True, eq=False)
class TwoWay(Design):
    """Two designs as the sides of one radar. `joined` makes it.

    With a chosen `side`, its array and figures are that side's, and so are the changes that one side can have alone.
    The choice is a way of looking at the design, and is not saved. Its `recipe` is for showing: the sides' own count.
    """

    transmit: Design
    receive: Design
    rows: Rows
    side: Side | None

    @property
    def sides(self) -> tuple[Design, Design]:
        return self.transmit, self.receive

    @property
    def chosen(self) -> tuple[Design, ...]:
        """The side that is chosen, or else both."""
        return self.sides if self.side is None else (self.sides[SIDES.index(self.side)],)

    @property
    def in_view(self) -> Design:
        if self.side is None:
            return self
        (side,) = self.chosen
        wanted = self.requirements.scaled(1 / side.stretch)
        return replace(side, name=self.name, recipe=side.recipe.changed(requirements=wanted))

    def with_sides(self, change: Callable[[Design, Side], Design]) -> "TwoWay":
        """The design after a change to each side, which is told which it is."""
        transmit, receive = (change(design, side) for design, side in zip(self.sides, SIDES, strict=True))
        if transmit is self.transmit and receive is self.receive:
            return self
        pairs = zip((transmit, receive), self.sides, strict=True)
        is_same_layout = all(_has_same_places(new.layout.array, old.layout.array) for new, old in pairs)
        if not is_same_layout:  # The method that placed both sides no longer describes them.
            return joined(self.name, transmit, receive, side=self.side, notes=self.commanded.warnings)
        step = self.recipe.hardware.layout
        return joined(self.name, transmit, receive, self.rows, self.layout, step, self.side, self.commanded.warnings)

    def with_recipe(self, **parts: Any) -> "TwoWay":
        return self.with_sides(lambda design, _: design.with_recipe(**parts))

    def looking_at(self, side: Side | None) -> "TwoWay":
        """The same design with this side chosen, or with none."""
        if side == self.side:
            return self
        step = self.recipe.hardware.layout
        return joined(self.name, *self.sides, self.rows, self.layout, step, side, self.commanded.warnings)

    def rows_of(self, side: Side) -> np.ndarray:
        """Where this side's elements stand in the layout."""
        return self.rows[SIDES.index(side)]

    def disabled_on(self, side: Side, disabled: tuple[int, ...]) -> tuple[int, ...]:
        """The side's own indices of those of these rows of the layout that it has."""
        count = len(self.layout.array)
        if max(disabled, default=0) >= count:
            raise InputError(f"there are only {count:,} elements", "disable")
        own = np.isin(self.rows_of(side), disabled)
        if own.all():
            raise InputError(f"at least one of the {SIDE_TITLES[side].lower()} must stay enabled")
        return tuple(np.flatnonzero(own).tolist())

    # Operating

    def at(
        self, aim: Direction | None = None, ratio: float = 1.0, *, anew: bool = False, notes: list[str] | None = None
    ) -> Array:
        """The virtual array of both sides, each operated as `Operation.at` says; or the chosen side's own array."""
        return _seen([design.at(aim, ratio, anew=anew, notes=notes) for design in self.chosen])

    @cached_property
    def programmed(self) -> Array:
        """An array with the aim that the settings were made for, and their wavelength."""
        arrays = [design.programmed for design in self.chosen]
        return max(arrays[::-1], key=lambda array: (array.aim is None, float(np.ptp(array.positions, axis=0).max())))

    @cached_property
    def whole(self) -> Array:
        """Every real element. One that does both has its weight as a receiver only if that side is chosen."""
        if self.side != "rx":
            return joined_elements(self.transmit.whole, self.receive.whole, self.rows)
        swapped = joined_elements(self.receive.whole, self.transmit.whole, self.rows[::-1])
        return swapped.replace(roles=self.layout.array.roles)

    @cached_property
    def elements(self) -> Array:
        return self.whole.subset(self.enabled)

    @cached_property
    def resteer(self) -> Resteer:
        return next((design for design in self.chosen if design.ways_differ), self.chosen[0]).resteer

    @property
    def depends_on_aim(self) -> bool:
        return any(design.depends_on_aim for design in self.chosen)

    @cached_property
    def ways_differ(self) -> bool:
        return any(design.ways_differ for design in self.chosen)

    @property
    def solves_each_beam(self) -> bool:
        return any(design.solves_each_beam for design in self.chosen)

    @property
    def squints(self) -> bool:
        return any(design.squints for design in self.chosen)

    @property
    def named_resteer(self) -> Resteer | None:
        return next(filter(None, (design.named_resteer for design in self.chosen)), None)

    # Exports

    @cached_property
    def _listed(self) -> tuple[Result, np.ndarray]:
        """The enabled elements as an export lists them, and the layout's row for each."""
        rows = self.rows[0][self.transmit.enabled], self.rows[1][self.receive.enabled]
        return joined_table(self.transmit.excited, self.receive.excited, rows)

    @property
    def excited(self) -> Result:
        """The real elements of both sides, with the findings of their excitations and feeds."""
        findings = [design.excited for design in self.sides]
        tables, graphs = [], []
        for side, own in zip(SIDES, findings, strict=True):
            tables += [each.model_copy(update={"title": _titled(side, each.title)}) for each in own.tables]
            graphs += [each.model_copy(update={"title": _titled(side, each.title)}) for each in own.graphs]
        return replace(
            self._listed[0],
            figures=_by_side([own.figures for own in findings]),
            warnings=named_by_side(*(own.warnings for own in findings)),
            tables=tables,
            graphs=graphs,
        )

    @property
    def listed_rows(self) -> np.ndarray:
        return self._listed[1]

    @property
    def mounted(self) -> Result:
        sides = [design.mounted for design in self.sides]
        parts = zip(self.rows, self.sides, sides, strict=True)
        first, second = (rows if len(own.array) == len(rows) else rows[design.enabled] for rows, design, own in parts)
        table, _ = joined_table(sides[0], sides[1], (first, second))
        return replace(self.excited, array=table.array, columns=table.columns)

    # Findings

    @property
    def stretch(self) -> float:
        return self.transmit.stretch

    @property
    def figures(self) -> dict[str, Any]:
        if self.side is not None:
            return self.chosen[0].figures
        return self.layout.figures | _by_side([design.figures for design in self.sides])

    @property
    def labels(self) -> dict[str, str]:
        if self.side is not None:
            return self.chosen[0].labels
        step = self.recipe.hardware.layout
        labels = dict(LAYOUTS[step.method].labels) if step else {}
        for side, design in zip(SIDES, self.sides, strict=True):
            labels |= {f"{side}_{key}": _titled(side, title) for key, title in design.labels.items()}
        return labels

    def _of_sides(self, notes_of: Callable[[Design], list[str]]) -> list[str]:
        return named_by_side(*map(notes_of, self.sides))

    @property
    def warnings(self) -> list[str]:
        own = [*self.layout.warnings, *self.commanded.warnings]
        if self.side is None and self.layout.figures and self.stretch != 1:
            own += self._notes_on_retuning()
        return distinct(own + self._of_sides(lambda design: design.warnings))

    @cached_property
    def notes_on_solver_data(self) -> list[str]:
        return self._of_sides(lambda design: design.notes_on_solver_data)

    @property
    def notes_on_scanning(self) -> list[str]:
        return self._of_sides(lambda design: design.notes_on_scanning)

    @property
    def notes_on_held_weights(self) -> list[str]:
        return self._of_sides(lambda design: design.notes_on_held_weights)


def joined(
    name: str,
    transmit: Design,
    receive: Design,
    rows: Rows | None = None,
    findings: Findings | None = None,
    step: Step | None = None,
    side: Side | None = None,
    notes: list[str] | None = None,
) -> TwoWay:
    """The radar with these two sides, which must work at the same wavelength.

    `step` is the method that laid out both, with its `findings` and `rows`. `notes` say how the design came to be.
    """
    built = as_built(transmit.recipe, transmit.layout)
    built_receive = at_wavelength(as_built(receive.recipe, receive.layout), built.wavelength)
    rows = rows or paired_rows(built, built_receive)
    elements = joined_elements(built, built_receive, rows)
    findings = findings or Findings()
    layout = Result(
        elements, figures=findings.figures, warnings=findings.warnings, tables=findings.tables, graphs=findings.graphs
    )
    chosen = [design for design, own in zip((transmit, receive), SIDES, strict=True) if side in (None, own)]
    recipe = _recipe_to_show(chosen).changed(
        layout=step,
        tile=None,
        disabled=tuple(np.union1d(rows[0][~transmit.enabled], rows[1][~receive.enabled]).tolist()),
        requirements=transmit.recipe.requirements,
    )
    array = _seen([design.array for design in chosen])
    commanded = Result(elements, warnings=list(notes or ()))
    return TwoWay(recipe, layout, commanded, name, array, Findings(), transmit, receive, rows, side)


def with_side(design: Design, side: Side | None) -> Design:
    """The design with this side chosen. With None, any design is as it is."""
    if side is None:
        return design
    if not isinstance(design, TwoWay):
        raise InputError("applies only to elements that have roles", "side")
    return design.looking_at(side)


def with_no_side(design: Design) -> Design:
    """The design with neither side chosen, if it has sides."""
    return design.looking_at(None) if isinstance(design, TwoWay) else design


def require_one_side(design: Design, subject: str) -> None:
    """Refuses what `subject` names, if the design has two sides and neither is chosen."""
    if isinstance(design, TwoWay) and design.side is None:
        raise InputError(f"{subject} is for one side of a radar: choose tx or rx", "side")


def for_chosen_sides(
    change: Callable[Concatenate[Design, _Arguments], Design],
) -> Callable[Concatenate[Design, _Arguments], Design]:
    """Lets a change to a design take a radar too. It is then made to the chosen side, or else to both."""

    @wraps(change)
    def change_sides(design: Design, /, *arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Design:
        if not isinstance(design, TwoWay):
            return change(design, *arguments, **keywords)
        chosen = design.side
        return design.with_sides(
            lambda own, side: change(own, *arguments, **keywords) if chosen in (None, side) else own
        )

    return change_sides


def _seen(arrays: list[Array]) -> Array:
    return arrays[0] if len(arrays) == 1 else virtual_array(*arrays)


def _recipe_to_show(chosen: list[Design]) -> Recipe:
    """The first side's recipe, with an excitation, a feed or an aim that only the other has."""
    first, last = chosen[0].recipe, chosen[-1].recipe
    return first.changed(
        excitation=first.command.excitation or last.command.excitation,
        feed=first.hardware.feed or last.hardware.feed,
        steer=first.command.steer or last.command.steer,
    )


def _has_same_places(new: Array, old: Array) -> bool:
    return np.array_equal(new.positions, old.positions)


def _titled(side: Side, title: str) -> str:
    return f"{side.capitalize()}: {title}"


def _by_side(figures: list[dict[str, Any]]) -> dict[str, Any]:
    """The figures of both sides, under keys that begin with tx_ and rx_."""
    return {f"{side}_{key}": value for side, own in zip(SIDES, figures, strict=True) for key, value in own.items()}
