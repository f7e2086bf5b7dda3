"""The fast path for many beams of one hardware at one frequency.

Only the weights differ from beam to beam, so the chart's plan, the elements' fields and the power matrix Γ are made
once. `estimated` then screens whole batches, and `exact` gives `analyze`'s own figures for the beams that matter.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from arraysmith.analysis.beam_fields import BeamFields
from arraysmith.analysis.judging import FIGURES, LOWEST_DBI, Figure, Judged, judged
from arraysmith.analysis.power import coupling_matrix
from arraysmith.analysis.region import RegionChoice, wanted_region
from arraysmith.analysis.screening import screened_sidelobes
from arraysmith.analysis.shared_chart import SharedChart
from arraysmith.analysis.sky import Cap, Chart, Sky
from arraysmith.base.compute import in_chunks, single_core
from arraysmith.base.directions import ZENITH, Direction, angle_between, decibels, normalised, unit_vectors
from arraysmith.base.job import checkpoint
from arraysmith.model.array import Array
from arraysmith.model.field_table import IMPEDANCE_OF_SPACE
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.orientation import has_one_horizon
from arraysmith.model.polarization import Polarization

_MOST_FOR_MATRIX = 2500  # Elements for which Γ is formed.
_FEWEST_TO_SHARE = 24  # Beams that repay the making of a table.
_FEWEST_FOR_THREADS = 200  # Elements. A smaller analysis is mostly Python, which threads do not speed up.
_SAMPLES_AT_ONCE = 4e6
_POINTING_TOLERANCE = 1e-10  # Of the power at a beam's top, which places it to 10⁻⁵ of its width.
_BATCH_NS = 1e8
_ONE_BY_ONE_NS = 3e6  # The least that an exact analysis takes.


class ManyBeams:
    """For arrays that differ from `sample` only in their weights and their aim.

    With a `geometry`, the lobes of every beam are counted as for that shape, whichever elements it leaves idle.
    """

    def __init__(
        self,
        sample: Array,
        region: RegionChoice = "auto",
        polarization: Polarization = "total",
        geometry: Geometry | None = None,
    ) -> None:
        self.region, self.polarization, self._sample = region, polarization, sample
        self._geometry, self._is_shared = geometry, False

    @cached_property
    def sky(self) -> Sky:
        """Of all the elements, since any of them may be driven."""
        sample, geometry = self._sample, self._geometry
        if geometry is None and sample.beam.active_within is None and not sample.is_coupled:
            geometry = geometry_of(sample.positions if sample.weights.all() else sample.positions[sample.weights != 0])
        return Sky(sample.replace(weights=None), geometry, self.polarization)

    @cached_property
    def _cap(self) -> Cap:
        return wanted_region(self.sky, self.sky.local(unit_vectors(*(self._sample.aim or ZENITH))), self.region).cap

    def batch_size(self, count: int) -> int:
        """How many of `count` beams to give to `exact` at once, so that it shares its work and soon reports."""
        self._is_shared = count >= _FEWEST_TO_SHARE
        return int(np.clip(_BATCH_NS / (self.cost_ns(FIGURES) + _ONE_BY_ONE_NS), 1, 32))

    def cost_ns(self, wanted: Sequence[Figure]) -> float:
        """About how long one beam of a large batch takes, on one core."""
        count = len(self.sky.array)
        if self._can_estimate(wanted):
            charting = self._chart.cost_ns if self._chart and "sidelobe" in wanted else 0.0
            return charting + count * (100 if self.sky.radiator.alike else 3000) + 0.1 * count**2
        axes = self.sky.axes_of(self._cap)
        return _ONE_BY_ONE_NS + (2 * self.sky.radiator.grid_cost_ns(*axes) if axes else 1e9)

    def exact(
        self, arrays: Sequence[Array], commanded: Sequence[Direction | None], wanted: Sequence[Figure]
    ) -> list[Judged]:
        """The figures of each beam, as `analyze` gives them."""
        shares = self._is_shared or len(arrays) >= _FEWEST_TO_SHARE
        chart = self._chart if shares and "sidelobe" in wanted and not self.sky.conical else None
        found: list[Judged] = []
        for batch in self._batches(len(arrays), chart):
            weights = self._weights(arrays[batch])
            charts = chart.levels(weights) if chart else None
            powers = np.full(len(weights), np.nan)
            if {"directivity", "gain"} & set(wanted) and (shares or "_matrix" in vars(self)):
                powers = self._trusted_powers(weights)
            found += self._analysed(arrays[batch], commanded[batch], tuple(wanted), charts, powers)
        return found

    def _analysed(
        self,
        arrays: Sequence[Array],
        commanded: Sequence[Direction | None],
        wanted: tuple[Figure, ...],
        charts: np.ndarray | None,
        powers: np.ndarray,
    ) -> list[Judged]:
        """Several beams take a core each, which wastes less than sharing the cores within each analysis."""
        found: dict[int, Judged] = {}

        def analyse(index: int) -> None:
            sky = Sky(arrays[index], self._geometry, self.polarization)
            if charts is not None and self._chart and np.array_equal(sky.axes, self.sky.axes):
                sky.adopt(self._chart.cap, Chart(self._chart.alpha, self._chart.beta, charts[index]))
            power_of = None if np.isnan(powers[index]) else lambda sky: float(powers[index])
            found[index] = judged(sky, commanded[index], self.region, wanted, power_of)

        def analyse_some(start: int, stop: int) -> None:
            with single_core():
                for index in range(start, stop):
                    analyse(index)

        if len(arrays) > 1 and _FEWEST_FOR_THREADS <= len(self._sample) <= _MOST_FOR_MATRIX:
            in_chunks(analyse_some, len(arrays), _ONE_BY_ONE_NS * len(arrays))
        else:
            for index in range(len(arrays)):
                checkpoint()
                analyse(index)
        return [found[index] for index in range(len(arrays))]

    def estimated(
        self, arrays: Sequence[Array], commanded: Sequence[Direction], wanted: Sequence[Figure], floor_db: float = -300
    ) -> np.ndarray:
        """[beam, figure] in the order of `FIGURES`, mostly within 0.01 dB. Each array must be aimed.

        Sidelobes that are well below `floor_db` are left as the chart shows them, within about 1 dB. A lobe that is
        only a slight ripple on the beam's flank can be missed.
        """
        if not self._can_estimate(wanted):
            return np.array([each[: len(FIGURES)] for each in self.exact(arrays, commanded, wanted)])
        found = np.full((len(arrays), len(FIGURES)), np.nan)
        sent_to = self.sky.local(unit_vectors(*np.array(commanded).T))
        for batch in self._batches(len(arrays), self._chart if "sidelobe" in wanted else None):
            checkpoint()
            found[batch] = self._screened(arrays[batch], sent_to[batch], wanted, floor_db)
        # The region of a beam behind a plane is the other half-space, which the chart does not cover.
        for index in np.flatnonzero(~self._cap.holds(sent_to, 1e-9)).tolist() if "sidelobe" in wanted else ():
            found[index] = self.exact([arrays[index]], [commanded[index]], wanted)[0][: len(FIGURES)]
        return found

    def _can_estimate(self, wanted: Sequence[Figure]) -> bool:
        if self._sample.beam.shape is not None or self.sky.geometry.kind == "point":
            return False
        if {"directivity", "gain"} & set(wanted) and len(self.sky.array) > _MOST_FOR_MATRIX:
            return False
        return "sidelobe" not in wanted or self._chart is not None

    @cached_property
    def _chart(self) -> SharedChart | None:
        """A window around the beam moves with it, so it cannot be shared."""
        return SharedChart.of(self.sky, self._cap) if isinstance(self.region, str) else None

    @cached_property
    def _matrix(self) -> np.ndarray:
        return coupling_matrix(self.sky.array, rough=True)

    def _trusted_powers(self, weights: np.ndarray) -> np.ndarray:
        """wᴴΓw of each beam; NaN where Γ is too large or rough, or where superdirective weights cancel in the sum."""
        array = self.sky.array
        if len(array) > _MOST_FOR_MATRIX or not (has_one_horizon(array) or array.is_coupled):
            return np.full(len(weights), np.nan)
        powers, uncoupled = self._powers(weights), self._matrix[0, 0].real * np.sum(np.abs(weights) ** 2, axis=1)
        return np.where(powers > 1e-3 * uncoupled, powers, np.nan)

    def _powers(self, weights: np.ndarray) -> np.ndarray:
        matrix = self._matrix
        products = (
            weights @ matrix.T
            if np.iscomplexobj(matrix)
            else weights.real.copy() @ matrix + 1j * (weights.imag.copy() @ matrix)
        )
        return np.maximum(np.einsum("bn,bn->b", weights.conj(), products).real, 1e-300)

    @staticmethod
    def _batches(count: int, chart: SharedChart | None) -> list[slice]:
        size = int(np.clip(_SAMPLES_AT_ONCE // chart.vectors[..., 0].size, 1, 512)) if chart else 512
        return [slice(first, first + size) for first in range(0, count, size)]

    @staticmethod
    def _weights(arrays: Sequence[Array]) -> np.ndarray:
        """[beam, element], scaled as a `Sky` has them."""
        weights = np.array([array.weights for array in arrays])
        return weights / np.abs(weights).sum(axis=1, keepdims=True)

    @cached_property
    def _fields(self) -> BeamFields:
        return BeamFields(self.sky)

    def _screened(
        self, arrays: Sequence[Array], sent_to: np.ndarray, wanted: Sequence[Figure], floor_db: float
    ) -> np.ndarray:
        """The figures of `judging`, for a whole batch at once."""
        fields, weights, found = self._fields, self._weights(arrays), dict[Figure, np.ndarray]()
        pointing = self.sky.local(unit_vectors(*np.array([array.aim for array in arrays]).T))
        is_difference = self._sample.beam.kind == "difference"
        mains = fields.difference_lobes(arrays, weights, pointing) if is_difference else pointing[:, None]
        if "sidelobe" in wanted and self._chart:
            found["sidelobe"] = decibels(screened_sidelobes(self._chart, fields, weights, mains, floor_db))
        needs_level = "directivity" in wanted or "gain" in wanted
        if "pointing" in wanted or (is_difference and needs_level):
            mains = fields.main_lobes(weights, mains, _POINTING_TOLERANCE)[0]
            pointing = fields.nulls(weights, mains) if is_difference else mains[:, 0]
            found["pointing"] = np.degrees(angle_between(sent_to, fields.nearest_on_cones(pointing, sent_to)))
        if needs_level:
            if is_difference:
                tops = fields.levels(weights, mains)
                losses = fields.levels(weights, normalised(mains + (sent_to - pointing)[:, None])) / tops
                level = tops.max(axis=1) * losses.min(axis=1)
            else:
                level = fields.levels(weights, sent_to[:, None])[:, 0]
            found["directivity"] = found["gain"] = decibels(level / np.sqrt(self._powers(weights)), LOWEST_DBI)
            if self.sky.array.is_coupled:
                realised = level / np.linalg.norm(weights, axis=1) * math.sqrt(4 * math.pi / IMPEDANCE_OF_SPACE)
                found["gain"] = decibels(realised, LOWEST_DBI)
        return np.array([found.get(figure, np.full(len(arrays), np.nan)) for figure in FIGURES]).T
