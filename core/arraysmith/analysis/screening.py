"""The peak sidelobe of a whole batch of beams: charted coarsely, and refined only where it could be the worst."""

import math

import numpy as np

from arraysmith.analysis.beam_fields import BeamFields
from arraysmith.analysis.chart_lobes import lobes_on
from arraysmith.analysis.horizons import has_steps, on_main_lobe
from arraysmith.analysis.shared_chart import SharedChart
from arraysmith.analysis.sidelobes import has_dip, paths_to_beam
from arraysmith.base.directions import normalised, small_circle, to_radians

_CHART_ERROR = 10 ** (1.5 / 20)  # A squeezed or cut sidelobe may be this much higher than its chart shows.
_RIM_LOBES = 3


def screened_sidelobes(
    chart: SharedChart, fields: BeamFields, weights: np.ndarray, mains: np.ndarray, floor_db: float
) -> np.ndarray:
    """As field ratios, for the weights [beam, element] whose main lobes lie near `mains` [beam, lobe, 3].

    Lobes that are well below `floor_db` are left as the chart shows them.
    """
    batch = _Batch(chart, fields, weights, mains, 10 ** (floor_db / 20))
    return np.maximum(batch.inside(), batch.on_rim()) / np.maximum(batch.top, 1e-300)


class _Batch:
    def __init__(
        self, chart: SharedChart, fields: BeamFields, weights: np.ndarray, mains: np.ndarray, floor: float
    ) -> None:
        self.chart, self.fields, self.weights, self.sky, self.floor = chart, fields, weights, chart.sky, floor
        vectors, levels = self._lobes_on_chart(mains)
        count = mains.shape[1]
        self.mains, self.top = vectors[:, :count], levels[:, :count].max(axis=1)
        self.vectors, self.levels = vectors[:, count:], levels[:, count:]
        self._starts, self._is_climbed = mains, np.zeros(len(weights), bool)

    def _lobes_on_chart(self, mains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        chart, is_line = self.chart, self.sky.conical
        levels, (alpha, beta) = chart.levels(self.weights), to_radians(mains)
        rows = np.abs(alpha[..., None] - chart.alpha).argmin(axis=-1)
        columns = np.cos(beta[..., None] - chart.beta).argmax(axis=-1) * (not is_line)
        cones = levels.max(axis=2, keepdims=True) if is_line else levels  # On a line, each cone is one lobe.
        cells, tops = lobes_on(cones, np.stack([rows, columns], axis=-1), chart.wraps and not is_line)
        rows, columns = cells[..., 0], cells[..., 1]
        if is_line:
            columns = levels[np.arange(len(levels))[:, None], rows].argmax(axis=-1)
        return chart.vectors[rows, columns], tops

    def _climb_mains(self, beams: np.ndarray) -> None:
        if len(beams := np.unique(beams[~self._is_climbed[beams]])):
            self.mains[beams], levels = self.fields.main_lobes(self.weights[beams], self._starts[beams])
            self.top[beams], self._is_climbed[beams] = levels.max(axis=1), True

    def _are_sidelobes(self, beams: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Whether each maximum is apart from its beam's main lobes, by the rules of the full analysis."""
        self._climb_mains(beams)
        weights, apart = self.weights[beams], np.ones(len(beams), bool)
        for mains in self.mains[beams].transpose(1, 0, 2):
            apart &= has_dip(self.fields.levels(weights, paths_to_beam(self.sky, vectors, mains)), self.top[beams])
            if has_steps(self.sky):
                apart &= ~on_main_lobe(self.sky, weights, vectors, mains)
        return apart

    def inside(self) -> np.ndarray:
        """The highest go first. One that turns out to be the beam's own flank makes room for the next."""
        levels = self.levels
        waiting = levels * _CHART_ERROR > self.floor * self.top[:, None]
        while (now := waiting & (levels * _CHART_ERROR > levels.max(axis=1, keepdims=True))).any():
            beams, lobes = np.nonzero(now)
            peaks, heights = self.fields.climbed(self.weights[beams], self.vectors[beams, lobes])
            # A climb that leaves the region has found a lobe's mirror image, or else one that `on_rim` cuts off.
            outside = ~self.sky.covers(self.chart.cap, peaks)
            if outside.any():
                peaks[outside] -= 2 * np.outer(peaks[outside] @ self.chart.cap.axis, self.chart.cap.axis)
                heights[outside] = self.fields.levels(self.weights[beams[outside]], peaks[outside, None])[:, 0]
            levels[beams, lobes] = heights * self._are_sidelobes(beams, peaks)
            waiting &= ~now
        return levels.max(axis=1)

    def on_rim(self) -> np.ndarray:
        """The highest maximum on the edge of a half-space. Even the main lobe's flank can rise again just there."""
        cap, found = self.chart.cap, np.zeros(len(self.weights))
        if (rim := self.chart.rim_levels(self.weights)) is None:
            return found
        before, after = np.roll(rim, 1, axis=1), np.roll(rim, -1, axis=1)
        lowest = np.maximum(self.floor * self.top, self.levels.max(axis=1))[:, None] / _CHART_ERROR
        tops = rim * ((rim > before) & (rim >= after) & (rim > lowest))
        highest = np.argsort(-tops, axis=1)[:, :_RIM_LOBES]
        beams, rank = np.nonzero(np.take_along_axis(tops, highest, axis=1))
        if not len(beams):
            return found
        at = (beams, highest[beams, rank])
        offsets = (after[at] - before[at]) / (2 * (2 * rim[at] - before[at] - after[at]))
        vectors = small_circle(cap.axis, cap.radius, (at[1] + offsets) * 2 * math.pi / rim.shape[1])
        inner = normalised(vectors + 0.02 * self.sky.step * cap.axis)
        edge, inside = self.fields.levels(self.weights[beams], np.stack([vectors, inner], axis=1)).T
        np.maximum.at(found, beams, edge * (inside <= edge * (1 + 1e-9)) * self._are_sidelobes(beams, vectors))
        return found
