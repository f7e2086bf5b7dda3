"""The peak sidelobe and the grating lobes.

A sidelobe is a local maximum of |F| in the region that a dip separates from every main lobe. Maxima on the region's
edge count. They are sought on a chart of the region, on a finer one about each main lobe, and along the rim. Only those
that could be the highest, or a grating lobe, are then climbed to their tops.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arraysmith.analysis.beam import Beam, find_beam, lobe_at
from arraysmith.analysis.climb import climb
from arraysmith.analysis.horizons import has_steps, on_main_lobe, up_creases
from arraysmith.analysis.lattice_chart import LatticeChart, can_chart
from arraysmith.analysis.peaks import candidates, rim_maxima
from arraysmith.analysis.region import RegionChoice, choose_region
from arraysmith.analysis.rms_sidelobe import rms_on_chart, rms_on_lattice
from arraysmith.analysis.sky import NEEDS_FLOAT64, NOISE, Cap, Chart, Sky
from arraysmith.base.directions import angle_between, from_radians, normalised, to_radians
from arraysmith.model.array import Array
from arraysmith.model.element import ISOTROPIC

GRATING_RATIO = 10 ** (-1 / 20)  # A lobe whose array factor is within 1 dB of the beam's.
MOST_GRATING_LOBES = 100
INSIDE_RIM = 0.02  # In steps of the chart: where the level tells whether a lobe still rises inwards from the edge.
_MOST_CREASES = 8  # Stretches of elements' horizons that one climb may follow.
_RIPPLE_ON_TOP = 0.02  # Of the beam's level.

# The rest were set by trial, to find the peak sidelobe to 0.01 dB with few samples.
# A deeper taper has a wider beam, so its close-up reaches further: pairs of a sidelobe level and the cells below it.
_CLOSE_UP_CELLS = ((10 ** (-25 / 20), 21), (10 ** (-20 / 20), 9))
_UNTAPERED_CELLS = 6
_CLOSE_UP_FINENESS = 3  # Samples for each cell.
_CLOSE_UP_NEEDS_FLOAT64 = 30 * NEEDS_FLOAT64
# Equal-ripple patterns have no end of near-ties, which the fitted tops already rank well. So the climbs from one chart
# are limited, by a budget of climbs times elements.
_CLIMB_BUDGET, _FEWEST_CLIMBS, _MOST_CLIMBS = 4e7, 200, 5000
_FIRST_BATCH, _BATCH_GROWTH, _LARGEST_BATCH = 8, 8, 1000
# Shares of the way from a lobe to the beam, at which a dip is sought. They crowd towards the lobe, whose own dip lies
# close to it, and are uneven, so as not to fall on a row of grating lobes.
_TOWARDS_BEAM = np.array([0, 0.003, 0.021, 0.113, 0.371, 0.613, 0.837])


@dataclass(frozen=True)
class Lobes:
    """The highest sidelobes' unit vectors [lobe, 3] and levels, in falling order, and the RMS level of all of them."""

    vectors: np.ndarray
    levels: np.ndarray
    rms: float | None


def peak_sidelobe(array: Array, region: RegionChoice = "auto") -> float:
    """The peak sidelobe as a field ratio, or 0 if there is none: `analyze`'s figure without the cost of the others."""
    sky = Sky(array)
    beam = find_beam(sky)
    lobes = find_sidelobes(sky, beam, choose_region(sky, beam.pointing, region).cap, rms=False)
    return float(lobes.levels[0] / beam.level) if len(lobes.levels) else 0.0


def find_sidelobes(sky: Sky, beam: Beam, cap: Cap, further: Sequence[Beam] = (), rms: bool = True) -> Lobes:
    """The highest sidelobes within `cap`, with their RMS level if `rms` asks for it.

    A difference beam's twin lobe is no sidelobe, and nor are the `further` beams.
    """
    mains = [*beam.main_lobes, *further]
    search = _Search(sky, mains, cap)
    if can_chart(sky, cap):
        lattice_chart = search.add_lattice_charts()
        if search.highest > NEEDS_FLOAT64 or not sky.can_search(cap, precise=True):
            search.add_rim()
            return search.lobes(rms_on_lattice(lattice_chart, mains) if rms else None)
    chart = sky.chart(cap)
    search.add_chart(chart)
    if search.highest < NEEDS_FLOAT64 and sky.can_search(cap, precise=True):
        chart = sky.chart(cap, precise=True)
        search.add_chart(chart)
    search.add_close_ups()
    search.add_rim()
    return search.lobes(rms_on_chart(sky, chart, mains, cap) if rms else None)


def grating_lobes(
    sky: Sky, beam: Beam, lobes: Lobes, cap: Cap, further: Sequence[Beam] = ()
) -> list[tuple[np.ndarray, float]]:
    """The direction and level of each distinct grating lobe, highest first. `lobes` are the sky's sidelobes."""
    if sky.geometry.kind == "point":
        return []
    if not sky.radiator.isotropic and sky.radiator.alike:
        # The element may hold a grating lobe below other sidelobes; the array factor still shows it.
        points = sky.array.replace(element=ISOTROPIC, channels=None, aim=sky.direction(beam.pointing))
        factor = Sky(points, sky.geometry)
        beam = find_beam(factor)
        further = [lobe_at(factor, sky.direction(other.vector)) for other in further]
        if can_chart(factor, cap) or factor.can_search(cap):
            lobes = find_sidelobes(factor, beam, cap, further)
    return _distinct_lobes(sky, lobes.vectors[lobes.levels >= GRATING_RATIO * beam.level])


def _distinct_lobes(sky: Sky, vectors: np.ndarray) -> list[tuple[np.ndarray, float]]:
    """The vectors with their levels, highest first, less those within a tenth of a lobe of a higher one."""
    places = from_radians(to_radians(vectors)[0], 0.0) if sky.conical else vectors
    lobes_per_unit = sky.geometry.extents + 0.1  # The addition keeps a plane's two sides apart.
    levels = sky.level(vectors)
    distinct: list[int] = []
    for index in np.argsort(-levels, kind="stable"):
        apart = np.linalg.norm((places[distinct] - places[index]) * lobes_per_unit, axis=1)
        if len(distinct) < MOST_GRATING_LOBES and levels[index] > NOISE and (apart > 0.1).all():
            distinct.append(int(index))
    return [(vectors[index], float(levels[index])) for index in distinct]


class _Search:
    """The sidelobes that have been found so far within a cap. The first of the main lobes is the beam."""

    def __init__(self, sky: Sky, mains: list[Beam], cap: Cap) -> None:
        self.sky, self.mains, self.cap = sky, mains, cap
        self.beam = mains[0]
        self.vectors, self.levels = np.empty((0, 3)), np.empty(0)

    @property
    def highest(self) -> float:
        return float(self.levels.max(initial=0.0))

    @property
    def _floor(self) -> float:
        """The level below which a lobe is neither the highest nor a grating lobe."""
        return min(self.highest, GRATING_RATIO * self.beam.level)

    def lobes(self, rms: float | None) -> Lobes:
        """The result so far. Without sidelobes it has no RMS level either."""
        order = np.argsort(-self.levels, kind="stable")
        return Lobes(self.vectors[order], self.levels[order], rms if len(order) else None)

    def add_chart(self, chart: Chart) -> None:
        self._add_candidates(*candidates(self.sky, chart, floor=NOISE))

    def add_lattice_charts(self) -> LatticeChart:
        """Searches a lattice's half-space and the surroundings of each main lobe, and returns the first chart."""
        whole = LatticeChart(self.sky, self.cap)
        close_ups = [LatticeChart(self.sky, self.cap, main.vector) for main in self.mains]
        for chart in (whole, *close_ups):
            self._add_candidates(*chart.candidates(max(self.highest / 2, NOISE)))
        return whole

    def add_close_ups(self) -> None:
        """Searches a finer chart about each main lobe, where a taper squeezes the first sidelobes."""
        cells = self._close_up_cells()
        for main in self.mains:
            self.add_chart(close_up(self.sky, main.vector, cells, precise=self.highest < _CLOSE_UP_NEEDS_FLOAT64))

    def _close_up_cells(self) -> int:
        for ratio, cells in _CLOSE_UP_CELLS:
            if self.highest < ratio * self.beam.level:
                return cells
        return _UNTAPERED_CELLS

    def add_rim(self) -> None:
        """Searches the edge of the cap."""
        sky, cap = self.sky, self.cap
        vectors, levels = rim_maxima(sky, cap, max(self._floor, NOISE))
        if not len(levels):
            return
        centre = cap.axis
        if sky.conical:
            centre = from_radians(to_radians(cap.axis)[0], to_radians(vectors)[1])
        inwards = normalised(centre - vectors * np.sum(vectors * centre, axis=1, keepdims=True))
        inner = normalised(vectors + min(INSIDE_RIM * sky.step, cap.radius / 2) * inwards)
        rises = sky.level(inner) > levels * (1 + 1e-9)  # Then the edge only cuts a lobe that tops out inside.
        self._keep(vectors[~rises], levels[~rises])
        self._climb(inner[rises])

    def _add_candidates(self, starts: np.ndarray, ceilings: np.ndarray) -> None:
        """Climbs the lobes in falling order of their ceilings, until none that is left could matter."""
        sky = self.sky
        if self.cap.radius < math.pi:
            inside = sky.covers(self.cap, starts, margin=2 * sky.step)
            starts, ceilings = starts[inside], ceilings[inside]
        most = max(_FEWEST_CLIMBS, min(_MOST_CLIMBS, int(_CLIMB_BUDGET / sky.radiator.sources.count)))
        done = 0
        batch = _FIRST_BATCH
        while done < min(len(starts), most):
            count = min(int(np.sum(ceilings[done:] > self._floor)), batch)
            if not count:
                break
            self._climb(starts[done : done + count])
            done += count
            batch = min(batch * _BATCH_GROWTH, _LARGEST_BATCH)

    def _climb(self, starts: np.ndarray) -> None:
        """Climbs from the starts, and keeps the sidelobes that this finds within the cap."""
        if not len(starts):
            return
        sky, cap = self.sky, self.cap
        vectors, levels = _lobe_tops(sky, starts)
        kept = sky.covers(cap, vectors)
        if cap.radius == math.pi / 2 and not kept.all():  # A climb may cross over to a lobe's mirror image.
            behind = ~kept
            vectors[behind] = cap.mirrored(vectors[behind])
            kept[behind] = np.abs(sky.level(vectors[behind]) - levels[behind]) < 1e-9 * levels[behind]
        self._keep(vectors[kept], levels[kept])

    def _keep(self, vectors: np.ndarray, levels: np.ndarray) -> None:
        """Adds those of these maxima that are apart from every main lobe."""
        sky = self.sky
        for main in self.mains:
            path = sky.level(paths_to_beam(sky, vectors, main.vector))
            apart = has_dip(path, main.level) & (levels > NOISE)
            if apart.any() and has_steps(sky):
                apart &= ~on_main_lobe(sky, sky.array.weights[None], vectors, main.vector[None])
            vectors, levels = vectors[apart], levels[apart]
        if sky.conical and sky.radiator.isotropic:  # Name a cone by its point nearest to the beam.
            vectors = from_radians(to_radians(vectors)[0], to_radians(self.beam.vector)[1])
        self.vectors = np.vstack([self.vectors, vectors])
        self.levels = np.r_[self.levels, levels]


def _lobe_tops(sky: Sky, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The peaks uphill of the starts and their levels, carrying on where a plain climb would stall."""
    vectors, levels = climb(sky, starts)
    for _ in range(_MOST_CREASES):
        moved = up_creases(sky, vectors)
        stalled = (moved != vectors).any(axis=1)
        if not stalled.any():
            break
        vectors[stalled], levels[stalled] = climb(sky, moved[stalled])
    if sky.conical:  # An endfire lobe is so flat that the climb stops short of the axis.
        ends = np.outer(np.copysign(1.0, vectors[:, 2]), (0, 0, 1))
        cell_at_axis = sky.cell(np.zeros(1))[0]
        on_axis = (sky.level(ends) >= levels) & (angle_between(vectors, ends) < 2 * cell_at_axis)
        vectors[on_axis] = ends[on_axis]
    return vectors, levels


def paths_to_beam(sky: Sky, vectors: np.ndarray, beams: np.ndarray) -> np.ndarray:
    """Directions [vector, step, 3] from each vector towards the beam, or its own beam, straight in α and β."""
    alpha, beta = (angle[:, None] for angle in to_radians(vectors))
    beam_alpha, beam_beta = (angle[..., None] for angle in to_radians(beams))
    if sky.conical:
        beta = beam_beta
    on_pole = np.hypot(beams[..., 0], beams[..., 1])[..., None] < 1e-9
    turn = np.where(on_pole, 0.0, (beam_beta - beta + np.pi) % (2 * np.pi) - np.pi)
    return from_radians(alpha + (beam_alpha - alpha) * _TOWARDS_BEAM, beta + turn * _TOWARDS_BEAM)


def has_dip(path: np.ndarray, top: np.ndarray | float) -> np.ndarray:
    """Whether the levels along each of `paths_to_beam` dip on the way to a beam whose level is `top`."""
    apart = path.min(axis=1) < path[:, 0] * (1 - 1e-6)
    # A ripple on the very top, as where an element's horizon crosses the beam, does not split it.
    tops = np.reshape(top, (-1, 1))  # A beam that is aimed into a null has 0, so this must not divide.
    return apart & (np.abs(path - tops) > _RIPPLE_ON_TOP * tops).any(axis=1)


def close_up(sky: Sky, beam: np.ndarray, cells: int, precise: bool) -> Chart:
    """A fine chart that reaches so many cells to each side of the unit vector `beam`."""
    alpha, beta = to_radians(beam)
    along, around = sky.cell(alpha)
    offsets = np.linspace(-1, 1, 2 * _CLOSE_UP_FINENESS * cells + 1)
    turns = np.zeros(1) if sky.conical else offsets * min(cells * around, np.pi / 2)
    return sky.sample(alpha + cells * along * offsets, beta + turns, precise)
