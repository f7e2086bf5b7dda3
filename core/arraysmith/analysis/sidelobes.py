"""The peak sidelobe, grating lobes and the RMS sidelobe level."""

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
from arraysmith.analysis.sky import Cap, Chart, Sky
from arraysmith.base.compute import kernel
from arraysmith.base.directions import angle_between, from_radians, normalised, to_radians
from arraysmith.model.array import Array
from arraysmith.model.element import ISOTROPIC

GRATING_RATIO = 10 ** (-1 / 20)  # A lobe whose array factor is within 1 dB of the beam's.
MOST_GRATING_LOBES = 100
_NOISE = 1e-9  # Of Σ|w|.
_NEEDS_FLOAT64 = 1e-3
_MOST_CREASES = 8  # Stretches of elements' horizons that one climb may follow.
_TAPERED, _UNTAPERED = 10 ** (-25 / 20), 10 ** (-20 / 20)
_TOWARDS_BEAM = np.array([0, 0.003, 0.021, 0.113, 0.371, 0.613, 0.837])


@dataclass(frozen=True)
class Lobes:
    """Sidelobes, highest first: the top ones, not all."""

    vectors: np.ndarray
    levels: np.ndarray
    rms: float | None


def peak_sidelobe(array: Array, region: RegionChoice = "auto") -> float:
    """As a field ratio, 0 if there is none: `analyze`'s figure without the cost of the others."""
    sky = Sky(array)
    beam = find_beam(sky)
    lobes = find_sidelobes(sky, beam, choose_region(sky, beam.pointing, region).cap, rms=False)
    return float(lobes.levels[0] / beam.level) if len(lobes.levels) else 0.0


def find_sidelobes(sky: Sky, beam: Beam, cap: Cap, further: Sequence[Beam] = (), rms: bool = True) -> Lobes:
    """A difference beam's twin lobe is no sidelobe, and nor are the `further` beams. The `rms` level is optional."""
    mains = [beam, *([beam.twin] if beam.twin else []), *further]
    search = _Search(sky, mains, cap)
    if can_chart(sky, cap):
        whole = LatticeChart(sky, cap)
        for each in (whole, *(LatticeChart(sky, cap, main.vector) for main in mains)):
            search.add_candidates(*each.candidates(max(search.highest / 2, _NOISE)))
        if search.highest > _NEEDS_FLOAT64 or not sky.can_search(cap, precise=True):
            search.add_rim()
            if not rms:
                return search.lobes(None)
            in_beam = np.any([_downhill(whole.levels, *whole.nearest(main.vector), False) for main in mains], axis=0)
            return search.lobes(whole.rms(in_beam))
    chart = sky.chart(cap)
    search.add_chart(chart)
    if search.highest < _NEEDS_FLOAT64 and sky.can_search(cap, precise=True):
        chart = sky.chart(cap, precise=True)
        search.add_chart(chart)
    cells = 21 if search.highest < _TAPERED * beam.level else 9 if search.highest < _UNTAPERED * beam.level else 6
    for main in mains:
        search.add_chart(_close_up(sky, main.vector, cells, precise=search.highest < 30 * _NEEDS_FLOAT64))
    search.add_rim()
    return search.lobes(_rms_outside_main_lobe(sky, chart, mains, cap) if rms else None)


def grating_lobes(
    sky: Sky, beam: Beam, lobes: Lobes, cap: Cap, further: Sequence[Beam] = ()
) -> list[tuple[np.ndarray, float]]:
    """The direction and level of each distinct one, highest first."""
    if sky.geometry.kind == "point":
        return []
    if not sky.radiator.isotropic and sky.radiator.alike:
        # The element may hold a grating lobe below other sidelobes; the array factor still shows it.
        plain = Sky(sky.array.replace(element=ISOTROPIC, aim=sky.direction(beam.pointing)), sky.geometry)
        beam = find_beam(plain)
        further = [lobe_at(plain, sky.direction(other.vector)) for other in further]
        lobes = find_sidelobes(plain, beam, cap, further) if can_chart(plain, cap) or plain.can_search(cap) else lobes
    strong = lobes.vectors[lobes.levels >= GRATING_RATIO * beam.level]
    places = from_radians(to_radians(strong)[0], 0.0) if sky.conical else strong
    levels = sky.level(strong)
    distinct: list[int] = []
    for index in np.argsort(-levels, kind="stable"):
        apart = np.linalg.norm((places[distinct] - places[index]) * (sky.geometry.extents + 0.1), axis=1)
        if len(distinct) < MOST_GRATING_LOBES and levels[index] > _NOISE and (apart > 0.1).all():
            distinct.append(int(index))
    return [(strong[index], float(levels[index])) for index in distinct]


class _Search:
    def __init__(self, sky: Sky, mains: list[Beam], cap: Cap) -> None:
        self.sky, self.mains, self.beam, self.cap = sky, mains, mains[0], cap
        self.vectors, self.levels = np.empty((0, 3)), np.empty(0)

    @property
    def highest(self) -> float:
        return float(self.levels.max(initial=0.0))

    def lobes(self, rms: float | None) -> Lobes:
        order = np.argsort(-self.levels, kind="stable")
        return Lobes(self.vectors[order], self.levels[order], rms if len(order) else None)

    def add_chart(self, chart: Chart) -> None:
        self.add_candidates(*candidates(self.sky, chart, floor=_NOISE))

    def add_candidates(self, starts: np.ndarray, ceilings: np.ndarray) -> None:
        """Climb the lobes in falling order, until none that is left could be the highest."""
        sky = self.sky
        if self.cap.radius < math.pi:
            inside = sky.covers(self.cap, starts, margin=2 * sky.step)
            starts, ceilings = starts[inside], ceilings[inside]
        # Equal-ripple patterns have no end of near-ties; the fitted tops already rank those well.
        most = max(200, min(5000, int(4e7 / sky.radiator.sources.count)))
        done, batch = 0, 8
        while done < min(len(starts), most):
            worth = int(np.sum(ceilings[done:] > min(self.highest, GRATING_RATIO * self.beam.level)))
            if not worth:
                break
            self._climb(starts[done : done + min(worth, batch)])
            done, batch = done + min(worth, batch), min(batch * 8, 1000)

    def add_rim(self) -> None:
        sky, cap = self.sky, self.cap
        floor = max(min(self.highest, GRATING_RATIO * self.beam.level), _NOISE)
        vectors, levels = rim_maxima(sky, cap, floor)
        if not len(levels):
            return
        centre = cap.axis
        if sky.conical:
            centre = from_radians(to_radians(cap.axis)[0], to_radians(vectors)[1])
        inwards = normalised(centre - vectors * np.sum(vectors * centre, axis=1, keepdims=True))
        inner = normalised(vectors + min(0.02 * sky.step, cap.radius / 2) * inwards)
        rises = sky.level(inner) > levels * (1 + 1e-9)  # Then the edge only cuts a lobe that tops out inside.
        self._keep(vectors[~rises], levels[~rises])
        self._climb(inner[rises])

    def _climb(self, starts: np.ndarray) -> None:
        if not len(starts):
            return
        sky, cap = self.sky, self.cap
        vectors, levels = climb(sky, starts)
        for _ in range(_MOST_CREASES):
            moved = up_creases(sky, vectors)
            if not (stalled := (moved != vectors).any(axis=1)).any():
                break
            vectors[stalled], levels[stalled] = climb(sky, moved[stalled])
        ends = np.outer(np.copysign(1.0, vectors[:, 2]), (0, 0, 1))
        if sky.conical:  # An endfire lobe is so flat that the climb stops short of the axis.
            on_axis = (sky.level(ends) >= levels) & (angle_between(vectors, ends) < 2 * sky.cell(np.zeros(1))[0])
            vectors[on_axis] = ends[on_axis]
        kept = sky.covers(cap, vectors)
        if cap.radius == math.pi / 2 and not kept.all():  # A climb may cross over to a lobe's mirror image.
            mirrored = vectors[~kept] - 2 * np.outer(vectors[~kept] @ cap.axis, cap.axis)
            vectors[~kept] = mirrored
            kept[~kept] = np.abs(sky.level(mirrored) - levels[~kept]) < 1e-9 * levels[~kept]
        self._keep(vectors[kept], levels[kept])

    def _keep(self, vectors: np.ndarray, levels: np.ndarray) -> None:
        for main in self.mains:
            apart = self._is_apart(vectors, main) & (levels > _NOISE)
            if apart.any() and has_steps(self.sky):
                apart &= ~on_main_lobe(self.sky, self.sky.array.weights[None], vectors, main.vector[None])
            vectors, levels = vectors[apart], levels[apart]
        if self.sky.conical and self.sky.radiator.isotropic:  # Name a cone by its point nearest to the beam.
            vectors = from_radians(to_radians(vectors)[0], to_radians(self.beam.vector)[1])
        self.vectors = np.vstack([self.vectors, vectors])
        self.levels = np.r_[self.levels, levels]

    def _is_apart(self, vectors: np.ndarray, main: Beam) -> np.ndarray:
        """Whether a dip separates each from this main lobe."""
        path = self.sky.level(paths_to_beam(self.sky, vectors, main.vector))
        return has_dip(path, main.level)


def paths_to_beam(sky: Sky, vectors: np.ndarray, beams: np.ndarray) -> np.ndarray:
    """[vector, step, 3]: from each vector towards the beam, or its own beam, along the chart's axes."""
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
    return apart & (np.abs(path / np.reshape(top, (-1, 1)) - 1).max(axis=1) > 0.02)


def _close_up(sky: Sky, beam: np.ndarray, cells: int, precise: bool) -> Chart:
    """A finer chart of the beam's surroundings, where a taper squeezes the first sidelobes."""
    alpha, beta = to_radians(beam)
    along, around = sky.cell(alpha)
    offsets = np.linspace(-1, 1, 6 * cells + 1)
    turns = np.zeros(1) if sky.conical else offsets * min(cells * around, np.pi / 2)
    return sky.sample(alpha + cells * along * offsets, beta + turns, precise)


def _rms_outside_main_lobe(sky: Sky, chart: Chart, mains: list[Beam], cap: Cap) -> float | None:
    """By solid angle. The main lobe is all that lies downhill of the beam."""
    levels = chart.levels.max(axis=1, keepdims=True) if sky.conical else chart.levels
    main = np.zeros(levels.shape, bool)
    for beam in mains:
        row = int(np.argmin(np.abs(chart.alpha - to_radians(beam.vector)[0])))
        ring = from_radians(chart.alpha[row], chart.beta)
        column = 0 if sky.conical else int(np.argmin(angle_between(ring, beam.vector)))
        main |= _downhill(levels, row, column, sky.conical or chart.wraps)
    centre, turn = to_radians(cap.axis)
    # The haversine formula tells which samples of each row lie in the cap.
    room = math.sin(cap.radius / 2) ** 2 - np.sin((chart.alpha - centre) / 2) ** 2
    across = np.sin((chart.beta - turn) / 2) ** 2 * (0.0 if sky.conical else math.sin(centre))
    power, area = _sum_outside(chart.levels, main, np.sin(chart.alpha), room, across)
    return math.sqrt(power / area) if power else None


@kernel
def _downhill(levels: np.ndarray, row: int, column: int, wraps: bool) -> np.ndarray:
    rows, columns = levels.shape
    reached = np.zeros((rows, columns), np.bool_)
    # The samples around the peak all start, because the nearest one need not be the highest.
    stack = [(i, j) for i in range(max(row - 1, 0), min(row + 2, rows)) for j in range(column - 1, column + 2)]
    stack = [(i, j % columns) for i, j in stack if wraps or 0 <= j < columns]
    for i, j in stack:
        reached[i, j] = True
    while stack:
        i, j = stack.pop()
        for k, m in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)):
            m = m % columns if wraps else m
            if 0 <= k < rows and 0 <= m < columns and not reached[k, m]:
                # Near the peak, a ridge that crosses the grid may seem to rise a little.
                slack = 1.02 if levels[k, m] > 0.7 * levels[row, column] and columns > 1 else 1.0
                if 0 < levels[k, m] <= levels[i, j] * slack and not _steps_over_null(levels, i, j, k - i, m - j):
                    reached[k, m] = True
                    stack.append((k, m))
    return reached


@kernel
def _steps_over_null(levels: np.ndarray, i: int, j: int, down: int, across: int) -> bool:
    """Whether the slope reaches zero before the next sample, and the pattern rises after it."""
    rows, columns = levels.shape
    if not (0 <= i - down < rows and 0 <= i + 2 * down < rows):
        return False
    before, after = levels[i - down, (j - across) % columns], levels[i + 2 * down, (j + 2 * across) % columns]
    return 2 * levels[i, j] < before and after > levels[i + down, (j + across) % columns]


@kernel
def _sum_outside(
    levels: np.ndarray, main: np.ndarray, sines: np.ndarray, room: np.ndarray, across: np.ndarray
) -> tuple[float, float]:
    power = area = 0.0
    for i in range(levels.shape[0]):
        for j in range(levels.shape[1]):
            if across[j] * sines[i] <= room[i] and not main[i, min(j, main.shape[1] - 1)]:
                power += sines[i] * levels[i, j] ** 2
                area += sines[i]
    return power, area
