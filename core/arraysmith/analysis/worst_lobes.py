"""The beams of an envelope that show the highest sidelobes, for elements that are alike and a beam that only shifts.

For the beam u₀ at the frequency ratio r, the level towards u is

    g(u) |AF(r (u − u₀))| / g(u₀)

with the element's pattern g. So one chart of AF over k holds the lobes of every beam. Each of its lobes is matched with
the beam, direction and frequency that show it best, and the highest of these *sightings* are then polished.
"""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.all_scan import worst_scan_lobes
from arraysmith.analysis.beam import find_beam
from arraysmith.analysis.k_space import Grid, cell_sizes
from arraysmith.analysis.shared_chart import element_field
from arraysmith.analysis.sky import Cap, Sky
from arraysmith.base.compute import in_chunks, inlined, kernel
from arraysmith.base.directions import frames, from_radians, normalised, unit_vectors
from arraysmith.base.job import checkpoint
from arraysmith.model.array import Array
from arraysmith.model.envelope import Envelope
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.retuning import retuned
from arraysmith.pattern.sources import Sources

_INNER_BEAMS, _EDGE_BEAMS, _FREQUENCIES = 150, 120, 5  # That lobes are matched with.
_MOST_MATCHED, _MOST_SUMMED = 100_000, 4000
_FARTHEST_CELLS = 20.0  # A lobe whose top lies further out of reach shows nothing of its flank.
_FLANK = 0.3  # A sidelobe falls as exp(−0.3 cells²) from its top.
_CHART_ERROR = 1.25  # Of a top's level, which may lie between two planes.
_WEAKEST_GAIN = 1e-3
_AT_HORIZON = 0.02  # Added to the element's pattern, since a lobe on its horizon still has a flank in front of it.
_GAIN_ROWS = 91
_BEAMS_RETURNED = 4
# Of each stage of the polish: the most sightings, their budget in elements, the trials of each, and the steps in cells.
_STAGES = ((200, 2e5, 24, (0.5, 0.4, 0.25, 0.15)), (16, 2e4, 48, tuple(np.geomspace(0.4, 0.01, 20))))


class Sightings(NamedTuple):
    """Beams by their places in the sector, each with a frequency ratio and the direction of one lobe."""

    places: np.ndarray
    ratios: np.ndarray
    directions: np.ndarray

    def picked(self, which: np.ndarray) -> "Sightings":
        return Sightings._make(part[which] for part in self)


def worst_sightings(sky: Sky, cap: Cap, envelope: Envelope, floor: float) -> Sightings | None:
    """A few beams, one of which has the envelope's highest sidelobe if that exceeds the field ratio `floor`.

    `sky` holds the envelope's central beam at the working frequency, and sidelobes count within `cap`. The result is
    None if the aperture is too large for a chart of k.
    """
    search = _Search(sky, cap, envelope)
    is_positive = np.abs(search.form - np.abs(search.form)).max() < 1e-9 * np.abs(search.form).max()
    is_ball = sky.geometry.kind == "volume" and sky.radiator.isotropic and cap.radius >= math.pi
    if is_ball and is_positive and envelope.is_whole_sphere:
        return search.over_whole_sphere()
    return search.over_chart(floor)


class _Search:
    """All vectors are in the sky's coordinates."""

    def __init__(self, sky: Sky, cap: Cap, envelope: Envelope) -> None:
        assert sky.array.aim is not None
        self.sky, self.cap, self.envelope = sky, cap, envelope
        positions, centre = sky.radiator.positions, sky.local(unit_vectors(*sky.array.aim))
        form = sky.array.weights * np.exp(2j * np.pi * positions @ centre)
        self.form = form * np.exp(-1j * np.angle(form[np.abs(form).argmax()]))
        self.sources, self.cells = Sources(positions, self.form), cell_sizes(positions)
        beam = find_beam(sky)
        self.mains = np.array([each.vector - centre for each in (beam, beam.twin) if each]) * (beam.twin is not None)
        self.top = float(np.abs(array_factor(self.sources, self.mains, precise=True)).max()) or 1.0
        has_size = sky.array.element.fields is not None or sky.array.element.scaled(2) is not sky.array.element
        self.nodes = envelope.ratios(_FREQUENCIES) if has_size else np.ones(1)
        self.elements = (
            [
                element_field(Sky(retuned(sky.array, ratio), sky.geometry, sky.radiator.polarization))
                for ratio in self.nodes
            ]
            if has_size
            else [element_field(sky)]
        )

    def over_whole_sphere(self) -> Sightings | None:
        """Every k with |k| ≤ 2 is seen by a circle of beams, so any of those will do."""
        high = self.envelope.high
        found = worst_scan_lobes(Array(self.sky.radiator.positions * high, self.form.real))
        if found is None:
            return None
        k = found[0][np.argsort(-found[1])[:2]]
        lengths = np.minimum(np.linalg.norm(k, axis=1, keepdims=True), 2)
        beams = np.sqrt(1 - lengths**2 / 4) * frames(normalised(k))[:, 0] - k / 2
        return Sightings(self.envelope.places(normalised(beams) @ self.sky.axes), np.full(len(k), high), beams + k)

    def over_chart(self, floor: float) -> Sightings | None:
        envelope = self.envelope
        edge = envelope.edge(_EDGE_BEAMS)
        places = np.vstack([edge, envelope.even(_INNER_BEAMS)])
        beams, ratios = self._beams(places), envelope.ratios(_FREQUENCIES)[::-1].copy()
        grid = Grid(self.sky.radiator.positions, *self._box(beams))
        if not grid.fits:
            return None
        gains = self._gain_tables(ratios)
        beam_gains = np.maximum([self._gains(beams, np.full(len(beams), ratio)) for ratio in ratios], _WEAKEST_GAIN)
        most_lift = gains.max() / beam_gains.min()
        k, levels = grid.tops(self.form, floor * self.top / np.abs(self.form).sum() / most_lift / _CHART_ERROR)
        highest = np.argsort(-levels)[:_MOST_MATCHED]
        k, levels, matches = k[highest], levels[highest], np.zeros((len(highest), 7))
        tables = (beams, ratios, gains, beam_gains, 1 / self.cells, self._front)
        in_chunks(_match, len(k), 20.0 * len(k) * beam_gains.size, k, *tables, matches)
        beam, ratio, lift, miss = matches[:, :4].T
        promising = np.argsort(-levels * lift * (miss < _FARTHEST_CELLS))[:_MOST_SUMMED]
        sightings = Sightings(places[beam.astype(int)], ratios[ratio.astype(int)], matches[:, 4:]).picked(promising)
        # Lobes come in at the horizon opposite to the beam.
        opposite = self._project(-100 * self._beams(edge) * (1, 0, 1) + (1e-6, 0, 0))
        horizon = Sightings(edge, np.full(len(edge), envelope.high), opposite)
        sightings = Sightings._make(map(np.concatenate, zip(sightings, horizon, strict=True)))
        random = np.random.default_rng(0)
        for most, budget, trials, steps in _STAGES:
            sightings = self._best(sightings, int(np.clip(budget / len(self.form), _BEAMS_RETURNED, most)))
            for step in steps if len(sightings.ratios) else ():
                sightings = self._improved(sightings, step, trials, random)
        return self._best(sightings, _BEAMS_RETURNED)

    @property
    def _front(self) -> np.ndarray:
        """The normal of the half-space in which sidelobes count; zero for the whole sphere."""
        return self.cap.axis * float(self.cap.radius < math.pi and not self.sky.conical)

    def _beams(self, places: np.ndarray) -> np.ndarray:
        return self.sky.local(self.envelope.vectors(places))

    def _box(self, beams: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The corners of a box that holds every k within reach."""
        lowest, highest = (
            -1 + (self._front > 1 - 1e-9) - beams.max(axis=0),
            1 - (self._front < 1e-9 - 1) - beams.min(axis=0),
        )
        low, high = self.envelope.low, self.envelope.high
        return np.minimum(low * lowest, high * lowest), np.maximum(low * highest, high * highest)

    def _gains(self, directions: np.ndarray, ratios: np.ndarray) -> np.ndarray:
        """The element's pattern, interpolated over the band."""
        if self.sky.radiator.isotropic:
            return np.ones(len(directions))
        shares = [np.interp(ratios, self.nodes, row) for row in np.eye(len(self.nodes))]
        return np.sum(
            [share * np.abs(each.at(directions)) for share, each in zip(shares, self.elements, strict=True)], axis=0
        )

    def _gain_tables(self, ratios: np.ndarray) -> np.ndarray:
        """[frequency, α, β], on even steps from 0 to π and from −π to π."""
        rows = 2 if self.sky.radiator.isotropic else _GAIN_ROWS
        vectors = from_radians(np.linspace(0, np.pi, rows)[:, None], np.linspace(-np.pi, np.pi, 2 * rows - 1)).reshape(
            -1, 3
        )
        return np.array([self._gains(vectors, np.full(len(vectors), ratio)).reshape(rows, -1) for ratio in ratios])

    def _k(self, sightings: Sightings) -> np.ndarray:
        return sightings.ratios[:, None] * (sightings.directions - self._beams(sightings.places))

    def _levels(self, sightings: Sightings) -> np.ndarray:
        """Relative to each beam's own level."""
        field = np.abs(array_factor(self.sources, self._k(sightings), precise=True)) / self.top
        if self.sky.radiator.isotropic:
            return field
        at_beam = self._gains(self._beams(sightings.places), sightings.ratios)
        return field * self._gains(sightings.directions, sightings.ratios) / np.maximum(at_beam, _WEAKEST_GAIN)

    def _best(self, sightings: Sightings, count: int) -> Sightings:
        """The highest sightings of distinct lobes, besides the main ones."""
        k = self._k(sightings)
        offsets = k[:, None] - self.mains
        is_main = np.linalg.norm(offsets / self.cells, axis=2) < 2
        if not self.sky.conical:  # A mirror beam lies within two cells of a thin array's beam, but far from it.
            is_main &= np.linalg.norm(offsets, axis=2) < 0.5
        order = np.argsort(-self._levels(sightings), kind="stable")
        order = order[~is_main.any(axis=1)[order]]
        firsts = np.unique(np.rint(k[order] / self.cells).astype(int), axis=0, return_index=True)[1]
        return sightings.picked(order[np.sort(firsts)[:count]])

    def _improved(self, sightings: Sightings, step: float, trials: int, random: np.random.Generator) -> Sightings:
        """The best of random trials about each sighting.

        A trial changes k by about `step` cells. It also moves the beam and the frequency, by anything from very little
        to much, and the direction follows so that k holds. The first trial of each is the sighting itself.
        """
        checkpoint()
        envelope, count = self.envelope, len(sightings.ratios)
        old = sightings.picked(np.repeat(np.arange(count), trials))
        is_trial = (np.arange(count * trials) % trials > 0)[:, None]

        def moves(sizes: np.ndarray | float, columns: int, least: float) -> np.ndarray:
            scales = np.exp(random.uniform(math.log(least), 0, (len(is_trial), 1)))
            return random.normal(size=(len(is_trial), columns)) * scales * sizes * step * is_trial

        least = min(float(self.cells.min()), 0.03)
        places = envelope.clipped(old.places + moves(1 / np.maximum(envelope.spans, 0.5), 2, least))
        ratios = np.clip(old.ratios + moves(envelope.high - envelope.low, 1, least)[:, 0], envelope.low, envelope.high)
        k = self._k(old) + moves(np.minimum(self.cells, 0.5), 3, 0.3)
        new = Sightings(places, ratios, self._project(self._beams(places) + k / ratios[:, None]))
        return new.picked(trials * np.arange(count) + self._levels(new).reshape(count, trials).argmax(axis=1))

    def _project(self, targets: np.ndarray) -> np.ndarray:
        directions = np.empty((len(targets), 3))
        _project_all(np.ascontiguousarray(targets), 1 / self.cells, self._front, directions)
        return directions


@inlined
def _nearest_direction(
    x: float, y: float, z: float, scales: np.ndarray, front: np.ndarray
) -> tuple[float, float, float, float]:
    """The unit vector in the region that the array can least tell from (x, y, z), and their distance² in cells.

    The array's longest axis is z and its thinnest y. So the vector is scaled as a whole, or along x and y, or along y.
    """
    best = (0.0, 0.0, 1.0, 1e300)
    for kept in range(3):
        if kept == 0:
            length = math.sqrt(x * x + y * y + z * z) + 1e-300
            u, v, w = x / length, y / length, z / length
        elif kept == 1:
            w = min(max(z, -1.0), 1.0)
            shrink = math.sqrt((1 - w * w) / (x * x + y * y + 1e-300))
            u, v = x * shrink, y * shrink
        else:
            length = max(math.sqrt(x * x + z * z), 1.0)
            u, w = x / length, z / length
            v = math.copysign(math.sqrt(max(1 - u * u - w * w, 0.0)), front[1] if abs(front[1]) > 0.999 else y)
        behind = min(u * front[0] + v * front[1] + w * front[2], 0.0)
        u, v, w = u - behind * front[0], v - behind * front[1], w - behind * front[2]
        length = math.sqrt(u * u + v * v + w * w)
        if length > 1e-6:
            u, v, w = u / length, v / length, w / length
            miss = ((u - x) * scales[0]) ** 2 + ((v - y) * scales[1]) ** 2 + ((w - z) * scales[2]) ** 2
            if miss < best[3] - 1e-12:
                best = (u, v, w, miss)
    return best


@kernel
def _project_all(targets: np.ndarray, scales: np.ndarray, front: np.ndarray, directions: np.ndarray) -> None:
    for n in range(len(targets)):
        u, v, w, _ = _nearest_direction(targets[n, 0], targets[n, 1], targets[n, 2], scales, front)
        directions[n, 0], directions[n, 1], directions[n, 2] = u, v, w


@inlined
def _sight(
    k: np.ndarray, trial: int, beams: np.ndarray, ratios: np.ndarray, gains: np.ndarray, beam_gains: np.ndarray,
    scales: np.ndarray, front: np.ndarray, match: np.ndarray,
) -> tuple[float, float]:  # fmt: skip
    """How one beam at one frequency sees k: the element's lift, and the miss in cells². `match` gets the details."""
    band, beam = trial // len(beams), trial % len(beams)
    ratio, rows = ratios[band], gains.shape[1] - 1
    x, y, z = beams[beam, 0] + k[0] / ratio, beams[beam, 1] + k[1] / ratio, beams[beam, 2] + k[2] / ratio
    u, v, w, distance = _nearest_direction(x, y, z, scales, front)
    miss, lift = distance * ratio**2, 1.0
    if rows > 1 and miss < _FARTHEST_CELLS**2:
        row = int(math.acos(min(max(w, -1.0), 1.0)) / np.pi * rows + 0.5)
        column = int((math.atan2(v, u) / np.pi + 1) * rows + 0.5)
        lift = (gains[band, row, column] + _AT_HORIZON) / beam_gains[band, beam]
    match[0], match[1], match[2], match[3], match[4], match[5], match[6] = beam, band, lift, math.sqrt(miss), u, v, w
    return lift, miss


@kernel
def _match(
    k: np.ndarray, beams: np.ndarray, ratios: np.ndarray, gains: np.ndarray, beam_gains: np.ndarray,
    scales: np.ndarray, front: np.ndarray, matches: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """For each k: the beam's and the frequency's index, the element's lift, the miss in cells, and the direction."""
    is_isotropic = gains.shape[1] == 2
    merits = np.empty(beam_gains.size)
    for n in range(start, stop):
        merits[:] = -1e300
        for trial in range(len(merits)):
            lift, miss = _sight(k[n], trial, beams, ratios, gains, beam_gains, scales, front, matches[n])
            merits[trial] = math.log(lift) - _FLANK * miss
            if is_isotropic and miss < 1e-6:
                break
        _sight(k[n], np.argmax(merits), beams, ratios, gains, beam_gains, scales, front, matches[n])
