"""The peak sidelobe of a whole batch of beams: charted coarsely, and refined only where it could be the worst."""

import math

import numpy as np

from arraysmith.analysis.beam_fields import BeamFields
from arraysmith.analysis.chart_lobes import lobes_on
from arraysmith.analysis.horizons import has_steps, on_main_lobe
from arraysmith.analysis.peaks import vertex_offset
from arraysmith.analysis.shared_chart import SharedChart
from arraysmith.analysis.sidelobes import INSIDE_RIM, has_dip, paths_to_beam
from arraysmith.base.directions import normalised, small_circle, to_radians

_CHART_ERROR = 10 ** (1.5 / 20)  # A squeezed or cut sidelobe may be this much higher than its chart shows.
_RIM_LOBES = 3  # The highest maxima on each beam's rim, which are examined.


def screened_sidelobes(
    chart: SharedChart, fields: BeamFields, weights: np.ndarray, mains: np.ndarray, floor_db: float
) -> np.ndarray:
    """The peak sidelobes as field ratios, for the weights [beam, element].

    Their main lobes lie near `mains` [beam, lobe, 3]. Lobes that are well below `floor_db` are left as the chart shows
    them.
    """
    batch = _Batch(chart, fields, weights, mains, 10 ** (floor_db / 20))
    return np.maximum(batch.inside(), batch.on_rim()) / np.maximum(batch.top, 1e-300)


class _Batch:
    """The lobes of a batch of beams. They start as the chart shows them, and are replaced as they are refined.

    `mains` [beam, lobe, 3] are the main lobes, and `top` [beam] is the level of the higher. `vectors` [beam, lobe, 3]
    and `levels` [beam, lobe] are the highest sidelobes. `floor` is a field ratio.
    """

    def __init__(
        self, chart: SharedChart, fields: BeamFields, weights: np.ndarray, mains: np.ndarray, floor: float
    ) -> None:
        self.chart, self.fields, self.weights, self.floor = chart, fields, weights, floor
        self.sky = chart.sky
        vectors, levels = self._lobes_on_chart(mains)
        count = mains.shape[1]
        self.mains, self.top = vectors[:, :count], levels[:, :count].max(axis=1)
        self.vectors, self.levels = vectors[:, count:], levels[:, count:]
        self._starts = mains
        self._is_climbed = np.zeros(len(weights), bool)

    def _lobes_on_chart(self, mains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The directions [beam, lobe, 3] and levels of the main lobes near `mains`, and then of the sidelobes."""
        chart = self.chart
        levels = chart.levels(self.weights)
        alpha, beta = to_radians(mains)
        starts = np.zeros((*alpha.shape, 2), np.int64)
        starts[..., 0] = np.abs(alpha[..., None] - chart.alpha).argmin(axis=-1)
        if self.sky.conical:  # Each cone is one lobe, which its strongest direction stands for.
            cells, tops = lobes_on(levels.max(axis=2, keepdims=True), starts, False)
            rows = cells[..., 0]
            columns = levels[np.arange(len(levels))[:, None], rows].argmax(axis=-1)
        else:
            starts[..., 1] = np.cos(beta[..., None] - chart.beta).argmax(axis=-1)
            cells, tops = lobes_on(levels, starts, chart.wraps)
            rows, columns = cells[..., 0], cells[..., 1]
        return chart.vectors[rows, columns], tops

    def _climb_mains(self, beams: np.ndarray) -> None:
        """Refines the main lobes of the beams with these indices, once for each."""
        beams = np.unique(beams[~self._is_climbed[beams]])
        if len(beams):
            self.mains[beams], levels = self.fields.main_lobes(self.weights[beams], self._starts[beams])
            self.top[beams] = levels.max(axis=1)
            self._is_climbed[beams] = True

    def _are_sidelobes(self, beams: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Whether each maximum is apart from its beam's main lobes, by the rules of the full analysis."""
        self._climb_mains(beams)
        weights = self.weights[beams]
        apart = np.ones(len(beams), bool)
        for mains in self.mains[beams].transpose(1, 0, 2):
            apart &= has_dip(self.fields.levels(weights, paths_to_beam(self.sky, vectors, mains)), self.top[beams])
            if has_steps(self.sky):
                apart &= ~on_main_lobe(self.sky, weights, vectors, mains)
        return apart

    def inside(self) -> np.ndarray:
        """The level of each beam's highest sidelobe within the region.

        The highest are refined first. One that turns out to be the beam's own flank makes room for the next.
        """
        levels = self.levels
        waiting = levels * _CHART_ERROR > self.floor * self.top[:, None]
        while True:
            contending = waiting & (levels * _CHART_ERROR > levels.max(axis=1, keepdims=True))
            if not contending.any():
                return levels.max(axis=1)
            beams, lobes = np.nonzero(contending)
            levels[beams, lobes] = self._refined(beams, self.vectors[beams, lobes])
            waiting &= ~contending

    def _refined(self, beams: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """The level of the peak uphill of each start, in the pattern of its beam; zero if that is no sidelobe."""
        peaks, levels = self.fields.climbed(self.weights[beams], starts)
        # A climb that leaves the region has found a lobe's mirror image, or else one that `on_rim` cuts off.
        outside = ~self.sky.covers(self.chart.cap, peaks)
        if outside.any():
            peaks[outside] = self.chart.cap.mirrored(peaks[outside])
            levels[outside] = self.fields.levels(self.weights[beams[outside]], peaks[outside, None])[:, 0]
        return np.where(self._are_sidelobes(beams, peaks), levels, 0.0)

    def on_rim(self) -> np.ndarray:
        """The level of each beam's highest maximum on the edge of a half-space, or zero.

        Even the main lobe's flank can rise again just there.
        """
        found = np.zeros(len(self.weights))
        rim = self.chart.rim_levels(self.weights)
        if rim is None:
            return found
        beams, turns = self._rim_tops(rim)
        if not len(beams):
            return found
        cap = self.chart.cap
        vectors = small_circle(cap.axis, cap.radius, turns)
        inner = normalised(vectors + INSIDE_RIM * self.sky.step * cap.axis)
        on_edge, inside = self.fields.levels(self.weights[beams], np.stack([vectors, inner], axis=1)).T
        counts = (inside <= on_edge * (1 + 1e-9)) & self._are_sidelobes(beams, vectors)
        np.maximum.at(found, beams[counts], on_edge[counts])
        return found

    def _rim_tops(self, rim: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The beam and the turn, in radians, of each maximum of `rim` [beam, turn] that could be its beam's worst."""
        before, after = np.roll(rim, 1, axis=1), np.roll(rim, -1, axis=1)
        lowest = np.maximum(self.floor * self.top, self.levels.max(axis=1))[:, None] / _CHART_ERROR
        tops = np.where((rim > before) & (rim >= after) & (rim > lowest), rim, 0)
        highest = np.argsort(-tops, axis=1)[:, :_RIM_LOBES]
        beams, ranks = np.nonzero(np.take_along_axis(tops, highest, axis=1))
        samples = highest[beams, ranks]
        offsets = vertex_offset(before[beams, samples], rim[beams, samples], after[beams, samples])
        return beams, (samples + offsets) * 2 * math.pi / rim.shape[1]
