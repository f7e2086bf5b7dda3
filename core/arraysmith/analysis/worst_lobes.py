"""The beams of an envelope that show the highest sidelobes, for elements that are alike and a beam that only shifts.

For the beam u₀ at the frequency ratio r, the level towards u is

    g(u) |AF(r (u − u₀))| / g(u₀)

with the element's pattern g. So one chart of AF over k holds the lobes of every beam. A *sighting* is one lobe as it is
seen from one beam at one frequency, and the search for the highest has four steps:

1. `k_space` charts AF over every k within reach, and lists its lobes.
2. `lobe_matching` finds the best sighting of each, among a few hundred beams at a few frequencies.
3. Sightings on the horizon are added, since the flank of a lobe that is out of reach can still be the highest.
4. The highest are polished by a random search, which needs no gradients on the edges of the sector, band and region.
"""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.all_scan import worst_scan_lobes
from arraysmith.analysis.beam import find_beam
from arraysmith.analysis.k_space import Grid, cell_sizes
from arraysmith.analysis.lobe_matching import FARTHEST_CELLS, Viewpoints, best_matches, nearest_directions
from arraysmith.analysis.sky import Cap, Sky
from arraysmith.base.directions import frames, from_radians, normalised
from arraysmith.base.job import checkpoint
from arraysmith.model.array import Array
from arraysmith.model.envelope import Envelope
from arraysmith.model.virtual import sides_of
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.retuning import retuned
from arraysmith.pattern.sources import Sources


class _Stage(NamedTuple):
    """One stage of the polish."""

    most_sightings: int
    budget: float  # Sightings times elements, so that a large array polishes fewer.
    trials: int  # About each sighting, at each step.
    steps: tuple[float, ...]  # In cells.


# The counts trade time against the risk of dropping the worst lobe, and were set by trial. tests/benchmarks/verdicts.py
# holds the result against brute force.
_INNER_BEAMS, _EDGE_BEAMS, _FREQUENCIES = 150, 120, 5  # That lobes are matched with.
_MOST_MATCHED = 100_000  # The highest lobes of the chart.
_MOST_SUMMED = 4000  # The most promising matches, whose true levels are worked out.
_BEAMS_RETURNED = 4  # The survey gives each a full analysis.
_STAGES = (
    _Stage(most_sightings=200, budget=2e5, trials=24, steps=(0.5, 0.4, 0.25, 0.15)),  # Ranks many lobes roughly.
    _Stage(most_sightings=16, budget=2e4, trials=48, steps=tuple(np.geomspace(0.4, 0.01, 20))),  # Finds their tops.
)
_CHART_ERROR = 1.25  # Of a top's level, which may lie between two planes.
_WEAKEST_GAIN = 1e-3  # Keeps a level finite for a beam in a null of the element.
_GAIN_ROWS = 91  # The element's pattern is tabulated every 2°.
# A sighting is on a main lobe within half a sidelobe's width of its top. For a thin array it must also be this near in
# k.
_MAIN_LOBE_CELLS, _MAIN_LOBE_K = 2, 0.5
# The scales of a trial's random moves lie between these shares of its step and the whole. They were set by trial too.
_LEAST_BEAM_MOVE, _LEAST_K_MOVE = 0.03, 0.3
_LONGEST_K_MOVE = 0.5  # Stands for a cell along an axis in which the array is thin.


class Sightings(NamedTuple):
    """Beams by their places in the sector, each with a frequency ratio and the direction of one lobe."""

    places: np.ndarray  # [sighting, 2]
    ratios: np.ndarray  # [sighting]
    directions: np.ndarray  # [sighting, 3], in the sky's coordinates.

    def picked(self, which: np.ndarray) -> "Sightings":
        """The sightings with these indices."""
        return Sightings._make(part[which] for part in self)

    def joined(self, others: "Sightings") -> "Sightings":
        """These sightings, followed by the others."""
        return Sightings._make(np.concatenate(parts) for parts in zip(self, others, strict=True))


def worst_sightings(sky: Sky, cap: Cap, envelope: Envelope, floor: float) -> Sightings | None:
    """A few beams, one of which has the envelope's highest sidelobe if that exceeds the field ratio `floor`.

    `sky` holds the envelope's central beam at the working frequency, and sidelobes count within `cap`. The result is
    None if the aperture is too large for a chart of k.
    """
    search = _Search(sky, cap, envelope)
    amplitudes = np.abs(search.unsteered)
    is_positive = np.abs(search.unsteered - amplitudes).max() < 1e-9 * amplitudes.max()
    is_ball = sky.geometry.kind == "volume" and sky.radiator.isotropic and cap.radius >= math.pi
    if is_ball and is_positive and envelope.is_whole_sphere:
        return search.over_whole_sphere()
    return search.over_chart(floor)


class _ElementOverBand:
    """The magnitude g of the element's pattern, interpolated between a few frequencies of an envelope's band."""

    def __init__(self, sky: Sky, envelope: Envelope) -> None:
        self._is_isotropic = sky.radiator.isotropic
        elements = [side.element for side in sides_of(sky.array)]
        changes_with_frequency = any(each.fields is not None or each.scaled(2) is not each for each in elements)
        if changes_with_frequency:
            self._ratios = envelope.ratios(_FREQUENCIES)
            skies = [Sky(retuned(sky.array, ratio), sky.geometry, sky.radiator.polarization) for ratio in self._ratios]
        else:
            self._ratios, skies = np.ones(1), [sky]
        self._elements = [each.one_element() for each in skies]

    def gains(self, directions: np.ndarray, ratios: np.ndarray) -> np.ndarray:
        """g towards each of the directions [n, 3], at the frequency ratio of each."""
        if self._is_isotropic:
            return np.ones(len(directions))
        shares = [np.interp(ratios, self._ratios, row) for row in np.eye(len(self._ratios))]
        terms = [share * np.abs(each.at(directions)) for share, each in zip(shares, self._elements, strict=True)]
        return np.sum(terms, axis=0)

    def viewpoints(self, beams: np.ndarray, ratios: np.ndarray) -> Viewpoints:
        """These beams and frequencies, with the tables of g that matching needs."""
        rows = 2 if self._is_isotropic else _GAIN_ROWS
        sphere = from_radians(np.linspace(0, np.pi, rows)[:, None], np.linspace(-np.pi, np.pi, 2 * rows - 1))
        gains = self._at_each(sphere.reshape(-1, 3), ratios).reshape(len(ratios), rows, -1)
        return Viewpoints(beams, ratios, gains, np.maximum(self._at_each(beams, ratios), _WEAKEST_GAIN))

    def _at_each(self, directions: np.ndarray, ratios: np.ndarray) -> np.ndarray:
        """g as [frequency, direction]."""
        return np.array([self.gains(directions, np.full(len(directions), ratio)) for ratio in ratios])


class _Search:
    """The search of one array over one envelope. All vectors are in the sky's coordinates."""

    def __init__(self, sky: Sky, cap: Cap, envelope: Envelope) -> None:
        assert sky.array.aim is not None
        self.sky, self.envelope = sky, envelope
        positions = sky.radiator.positions
        aim = sky.vector(sky.array.aim)
        unsteered = sky.array.weights * np.exp(2j * np.pi * positions @ aim)
        self.unsteered = unsteered * np.exp(-1j * np.angle(unsteered[np.abs(unsteered).argmax()]))
        self.sources = Sources(positions, self.unsteered)
        self.cells = cell_sizes(positions)
        # The k of each main lobe, and the array factor at the higher.
        beam = find_beam(sky)
        self.mains = np.array([beam.vector, beam.twin.vector]) - aim if beam.twin else np.zeros((1, 3))
        self.top = float(np.abs(array_factor(self.sources, self.mains, precise=True)).max()) or 1.0
        self.element = _ElementOverBand(sky, envelope)
        # The normal of the half-space in which sidelobes count; zero for the whole sphere.
        self.front = cap.axis if cap.radius < math.pi and not sky.conical else np.zeros(3)

    def over_whole_sphere(self) -> Sightings | None:
        """The two highest sightings of a ball that scans all round; None if it is too large.

        Every k with |k| ≤ 2 is seen by a circle of beams, those with u₀·k = −|k|²/2, so any of them will do.
        """
        high = self.envelope.high
        found = worst_scan_lobes(Array(self.sky.radiator.positions * high, self.unsteered.real))
        if found is None:
            return None
        k, levels = found
        k = k[np.argsort(-levels)[:2]]
        lengths = np.minimum(np.linalg.norm(k, axis=1, keepdims=True), 2)
        across = frames(normalised(k))[:, 0]
        beams = np.sqrt(1 - lengths**2 / 4) * across - k / 2
        return Sightings(self.envelope.places(normalised(beams) @ self.sky.axes), np.full(len(k), high), beams + k)

    def over_chart(self, floor: float) -> Sightings | None:
        """The highest sightings of lobes that may exceed the field ratio `floor`; None if the chart is too large."""
        edge = self.envelope.edge(_EDGE_BEAMS)
        places = np.vstack([edge, self.envelope.even(_INNER_BEAMS)])
        beams = self._beams(places)
        grid = Grid(self.sky.radiator.positions, *self._reach_of(beams))
        if not grid.fits:
            return None
        highest_first = self.envelope.ratios(_FREQUENCIES)[::-1].copy()
        viewpoints = self.element.viewpoints(beams, highest_first)
        k, levels = self._charted_lobes(grid, viewpoints, floor)
        sightings = self._matched(k, levels, viewpoints, places)
        return self._polished(sightings.joined(self._on_horizon(edge)))

    def _reach_of(self, beams: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The corners of a box that holds every k = r (u − u₀) of these beams."""
        # Each component of u runs from −1 to 1, but along a half-space's normal it ends at 0.
        lowest = np.where(self.front > 1 - 1e-9, 0, -1) - beams.max(axis=0)
        highest = np.where(self.front < 1e-9 - 1, 0, 1) - beams.min(axis=0)
        low, high = self.envelope.low, self.envelope.high
        return np.minimum(low * lowest, high * lowest), np.maximum(low * highest, high * highest)

    def _charted_lobes(self, grid: Grid, viewpoints: Viewpoints, floor: float) -> tuple[np.ndarray, np.ndarray]:
        """The vectors k and the levels of the lobes that the element could lift above `floor`, highest first."""
        most_lift = viewpoints.gains.max() / viewpoints.beam_gains.min()
        lowest_level = floor * self.top / np.abs(self.unsteered).sum() / most_lift / _CHART_ERROR
        k, levels = grid.tops(self.unsteered, lowest_level)
        highest = np.argsort(-levels)[:_MOST_MATCHED]
        return k[highest], levels[highest]

    def _matched(self, k: np.ndarray, levels: np.ndarray, viewpoints: Viewpoints, places: np.ndarray) -> Sightings:
        """The best sighting of each of the most promising lobes. `places` are those of the viewpoints' beams."""
        matches = best_matches(k, viewpoints, 1 / self.cells, self.front)
        promise = np.where(matches.misses < FARTHEST_CELLS, levels * matches.lifts, 0.0)
        sightings = Sightings(places[matches.beams], viewpoints.ratios[matches.frequencies], matches.directions)
        return sightings.picked(np.argsort(-promise)[:_MOST_SUMMED])

    def _on_horizon(self, edge: np.ndarray) -> Sightings:
        """For each place on the edge, the horizon opposite to its beam at the band's top, where lobes come in."""
        # The direction nearest to a far point in the array's plane. The small addition gives broadside one too.
        far_opposite = -100 * self._beams(edge) * (1, 0, 1) + (1e-6, 0, 0)
        return Sightings(edge, np.full(len(edge), self.envelope.high), self._nearest_directions(far_opposite))

    def _polished(self, sightings: Sightings) -> Sightings:
        """The highest few sightings, after ever fewer of them are improved by ever shorter steps."""
        random = np.random.default_rng(0)
        for stage in _STAGES:
            count = int(np.clip(stage.budget / len(self.unsteered), _BEAMS_RETURNED, stage.most_sightings))
            sightings = self._best(sightings, count)
            if not len(sightings.ratios):
                continue
            for step in stage.steps:
                sightings = self._improved(sightings, step, stage.trials, random)
        return self._best(sightings, _BEAMS_RETURNED)

    def _best(self, sightings: Sightings, count: int) -> Sightings:
        """The `count` highest sightings of distinct lobes, besides the main ones."""
        k = self._k(sightings)
        offsets = k[:, None] - self.mains
        is_main = np.linalg.norm(offsets / self.cells, axis=2) < _MAIN_LOBE_CELLS
        if not self.sky.conical:  # A mirror beam lies within two cells of a thin array's beam, but far from it.
            is_main &= np.linalg.norm(offsets, axis=2) < _MAIN_LOBE_K
        order = np.argsort(-self._levels(sightings), kind="stable")
        order = order[~is_main.any(axis=1)[order]]
        first_in_cell = np.unique(np.rint(k[order] / self.cells).astype(int), axis=0, return_index=True)[1]
        return sightings.picked(order[np.sort(first_in_cell)[:count]])

    def _improved(self, sightings: Sightings, step: float, trials: int, random: np.random.Generator) -> Sightings:
        """The best of random trials about each sighting.

        A trial changes k by about `step` cells. It also moves the beam and the frequency, by anything from very little
        to much, and the direction follows so that k holds. The first trial of each is the sighting itself.
        """
        checkpoint()
        envelope = self.envelope
        count = len(sightings.ratios)
        old = sightings.picked(np.repeat(np.arange(count), trials))

        def moves(sizes: np.ndarray | float, columns: int, least_scale: float) -> np.ndarray:
            """Normal draws [trial, column], each row with a scale of its own that is even in its logarithm."""
            scales = np.exp(random.uniform(math.log(least_scale), 0, (count * trials, 1)))
            drawn = random.normal(size=(count * trials, columns)) * scales * sizes * step
            drawn[::trials] = 0
            return drawn

        least_scale = min(float(self.cells.min()), _LEAST_BEAM_MOVE)
        places_per_radian = 1 / np.maximum(envelope.spans, 0.5)  # Limited, so that a move stays in a narrow sector.
        places = envelope.clipped(old.places + moves(places_per_radian, 2, least_scale))
        ratios = old.ratios + moves(envelope.high - envelope.low, 1, least_scale)[:, 0]
        ratios = np.clip(ratios, envelope.low, envelope.high)
        k = self._k(old) + moves(np.minimum(self.cells, _LONGEST_K_MOVE), 3, _LEAST_K_MOVE)
        new = Sightings(places, ratios, self._nearest_directions(self._beams(places) + k / ratios[:, None]))
        best_trials = self._levels(new).reshape(count, trials).argmax(axis=1)
        return new.picked(trials * np.arange(count) + best_trials)

    def _beams(self, places: np.ndarray) -> np.ndarray:
        """The unit vectors u₀ of the beams at these places."""
        return self.sky.local(self.envelope.vectors(places))

    def _k(self, sightings: Sightings) -> np.ndarray:
        """k = r (u − u₀) of each sighting."""
        return sightings.ratios[:, None] * (sightings.directions - self._beams(sightings.places))

    def _levels(self, sightings: Sightings) -> np.ndarray:
        """The field of each sighting, relative to that of its own beam."""
        factor = np.abs(array_factor(self.sources, self._k(sightings), precise=True)) / self.top
        if self.sky.radiator.isotropic:
            return factor
        at_beam = self.element.gains(self._beams(sightings.places), sightings.ratios)
        at_lobe = self.element.gains(sightings.directions, sightings.ratios)
        return factor * at_lobe / np.maximum(at_beam, _WEAKEST_GAIN)

    def _nearest_directions(self, targets: np.ndarray) -> np.ndarray:
        return nearest_directions(targets, 1 / self.cells, self.front)
