"""The family of MIMO layouts, which is the only one when `find` is asked for a two-way pattern.

The channels are most for a given count when the two sides are equal, so the count is split evenly at first. The split
leans towards the transmitters while the EIRP has the least margin, and towards the receivers while G/T has. The
numbers here were set by trial.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from arraysmith.assessment.find.contenders import Contender
from arraysmith.assessment.find.judge import Entry, Judge
from arraysmith.methods.layouts import LAYOUTS
from arraysmith.methods.layouts.mimo.parameters import MOST_OF_A_KIND
from arraysmith.model.brief import Attempt, Family

_FEWEST = 3
_DB_PER_DECADE = 45.0  # By which the sidelobes fall with the count. It is cautious, so that few counts are skipped.
_SIDE_OVER_ROOT = 1.1  # A first count for each side, over the root of what one array would need.
_MOST_EFFORT = 8  # Over that of a first search.
_MOST_REFUSALS = 8
_AMPLITUDE_RANGE_DB = 20.0
_ROOM = 1.7  # Each side's radius, over that which one array would need for the beamwidth.


class RadarContender(Contender):
    """Seeks ever smaller radars for as long as it is stepped."""

    def __init__(self, judge: Judge, seed: int, repeats: bool) -> None:
        guess = 2 * math.ceil(_SIDE_OVER_ROOT * math.sqrt(judge.brief.sparse_count()))
        self._tried: Counter[int] = Counter()
        self._lean = 0  # The transmitters beyond half of the count.
        family = Family("MIMO radar", min(guess, 2 * MOST_OF_A_KIND), lambda count: [], is_search=True)
        super().__init__(judge, LAYOUTS["mimo"], family, seed, repeats)

    def _search(self, count: int) -> Iterator[Entry | None]:
        """Grows the count until a design passes, and then tries one fewer than the best, harder each time."""
        refusals, has_passed = 0, False
        for turn in itertools.count():
            count = max(min(count, self.ceiling, 2 * MOST_OF_A_KIND), _FEWEST)
            if count > self.ceiling or refusals > _MOST_REFUSALS:
                return
            self.effort = min(2 ** (self._tried[count] // 2), _MOST_EFFORT)
            entry = self._entry(self._attempt(count, turn))
            self._tried[count] += 1
            yield entry
            if entry:
                self._lean_as_needed(entry, count)
            refusals = 0 if entry else refusals + 1
            needed = count * 10 ** (-min(entry.margin_db, 6) / _DB_PER_DECADE) if entry else 1.2 * count
            if entry and self.passes(entry):
                has_passed, count = True, min(math.ceil(needed), count - 1)
            else:
                count = self.ceiling if has_passed else max(math.ceil(1.03 * needed), count + 1)

    def _lean_as_needed(self, entry: Entry, count: int) -> None:
        margins = {each.name: each.margin for each in entry.compliance.verdicts if each.margin is not None}
        step, most = max(count // 10, 1), count // 2 - 1
        towards = {"eirp": step, "g_over_t": -step}
        limiting = next((name for name in towards if margins.get(name) == entry.margin_db), None)
        if limiting:
            self._lean = max(min(self._lean + towards[limiting], most + 1), -most)
        else:
            self._lean -= max(min(self._lean, step), -step)

    def _attempt(self, count: int, turn: int) -> Attempt:
        brief = self._judge.brief
        transmitters = max(min(count // 2 + self._lean - self._tried[count] % 3 // 2, count - 1, MOST_OF_A_KIND), 1)
        layout: dict[str, Any] = {
            "tx": transmitters,
            "rx": min(count - transmitters, MOST_OF_A_KIND),
            "outline": {"plane": "circle"}.get(brief.outline, brief.outline),
            "min_spacing": brief.min_spacing,
            "max_beamwidth": brief.max_beamwidth and min(brief.max_beamwidth, 179.0),
            "amplitude_range": _AMPLITUDE_RANGE_DB if brief.may_taper and brief.directivity is None else 0.0,
            "seed": self._seed + turn,
        }
        packed = brief.min_spacing * count ** (1 / brief.dimensions)
        radius = min(max(_ROOM * (brief.radius or 0.0), packed), brief.max_size / 2)
        if brief.outline == "ball":
            return Attempt(layout | {"radius": radius, "gap": brief.min_spacing, "scan_sector": 180})
        layout |= brief.sector_options | {"count_element": brief.has_pattern}
        if brief.outline == "plane":
            return Attempt(layout | {"radius": radius, "gap": brief.min_spacing})
        length = math.sqrt(
            max(4 * radius**2 - brief.min_spacing**2, brief.min_spacing**2)
        )  # The rows' diagonal counts.
        return Attempt(layout | {"length": length, "row_distance": brief.min_spacing})
