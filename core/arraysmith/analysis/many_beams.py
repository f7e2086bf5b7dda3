"""The fast path for many beams of one hardware at one frequency.

Only the weights differ from beam to beam, so the chart's plan, the elements' fields and the power matrix Γ are made
once. `estimated` then screens whole batches, and `exact` gives `analyze`'s own figures for the beams that matter.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from arraysmith.analysis.antenna_temperature import GroundQuadrature
from arraysmith.analysis.beam_fields import BeamFields
from arraysmith.analysis.judging import FIGURES, LOWEST_DBI, OF_LINK, Figure, Judged, judged, link_figures, needs_power
from arraysmith.analysis.link import Link
from arraysmith.analysis.power import coupling_matrix
from arraysmith.analysis.region import RegionChoice, wanted_region
from arraysmith.analysis.screening import screened_sidelobes
from arraysmith.analysis.shared_chart import SharedChart
from arraysmith.analysis.sky import Cap, Chart, Sky
from arraysmith.base.compute import in_chunks, single_core
from arraysmith.base.directions import ZENITH, Direction, angle_between, decibels, normalised, unit_vectors
from arraysmith.base.job import checkpoint
from arraysmith.model.array import Array
from arraysmith.model.gain_limits import GainLimits
from arraysmith.model.geometry import Geometry, geometry_of
from arraysmith.model.orientation import has_one_horizon
from arraysmith.model.polarization import Polarization
from arraysmith.model.virtual import sides_of

_MOST_FOR_MATRIX = 2500  # Elements for which Γ is formed.
_FEWEST_TO_SHARE = 24  # Beams that repay the making of a table.
_FEWEST_FOR_THREADS = 200  # Elements. A smaller analysis is mostly Python, which threads do not speed up.
_SAMPLES_AT_ONCE, _MOST_BEAMS_AT_ONCE = 4e6, 512  # They bound the memory of a batch's charts and weights.
_POINTING_TOLERANCE = 1e-10  # Of the power at a beam's top, which places it to 10⁻⁵ of its width.
_BATCH_NS, _MOST_IN_EXACT_BATCH = 1e8, 32  # A caller can report its progress about ten times a second.
_ONE_BY_ONE_NS = 3e6  # The least that an exact analysis takes.
# Rough costs of screening one beam: for each element if they are alike or not, and for each entry of Γ.
_NS_PER_ALIKE_ELEMENT, _NS_PER_OTHER_ELEMENT, _NS_PER_MATRIX_ENTRY = 100, 3000, 0.1
_UNCHARTABLE_NS = 1e9  # Stands for a region that is too large to chart.
_LEAST_TRUSTED_POWER = 1e-3  # Of the power without coupling. Below it, the errors of Γ would show.


class ManyBeams:
    """Judges arrays that differ from `sample` only in their weights and their aim.

    With a `geometry`, the lobes of every beam are counted as for that shape, whichever elements it leaves idle.
    `limits` are those that the figure "excess" is for.
    """

    def __init__(
        self,
        sample: Array,
        region: RegionChoice = "auto",
        polarization: Polarization = "total",
        geometry: Geometry | None = None,
        limits: GainLimits | None = None,
    ) -> None:
        self.region, self.polarization, self._sample = region, polarization, sample
        self._geometry, self._limits = geometry, limits
        self._expects_many = False

    @cached_property
    def sky(self) -> Sky:
        """The sky of all the elements, since any of them may be driven."""
        sample, geometry = self._sample, self._geometry
        if geometry is None and sample.beam.active_within is None and not sample.is_coupled:
            geometry = geometry_of(sample.positions if sample.weights.all() else sample.positions[sample.weights != 0])
        return Sky(sample if self._is_only_a_product else sample.replace(weights=None), geometry, self.polarization)

    @property
    def _is_only_a_product(self) -> bool:
        """Whether it is a virtual array of unlike elements, for which a table of all the channels would cost more."""
        channels = self._sample.channels
        return channels is not None and channels.numbers is not None

    @cached_property
    def _sides(self) -> list["ManyBeams"]:
        """The fast paths of a virtual array's two sides, which give its power."""
        return [ManyBeams(side) for side in sides_of(self._sample)]

    @cached_property
    def _cap(self) -> Cap:
        return wanted_region(self.sky, self.sky.vector(self._sample.aim or ZENITH), self.region).cap

    @cached_property
    def _chart(self) -> SharedChart | None:
        """The chart that all beams share; None if it is too large, or is a window that moves with the beam."""
        is_shared = isinstance(self.region, str) and not self._is_only_a_product
        return SharedChart.of(self.sky, self._cap) if is_shared else None

    @cached_property
    def _matrix(self) -> np.ndarray:
        return coupling_matrix(self.sky.array, rough=True)

    @cached_property
    def _fields(self) -> BeamFields:
        return BeamFields(self.sky)

    def batch_size(self, count: int) -> int:
        """How many of `count` beams to give to `exact` at once, so that it shares its work and soon reports.

        `exact` remembers the count, and shares its work even between small batches if they are many in all.
        """
        self._expects_many = count >= _FEWEST_TO_SHARE
        return int(
            np.clip(_BATCH_NS / (self.cost_ns(("sidelobe", "directivity")) + _ONE_BY_ONE_NS), 1, _MOST_IN_EXACT_BATCH)
        )

    def cost_ns(self, wanted: Sequence[Figure]) -> float:
        """About how long one beam of a large batch takes, on one core."""
        integrating = self._temperature_ns if "g_over_t" in wanted else 0.0
        if not self._can_estimate(wanted):
            axes = self.sky.axes_of(self._cap)
            charting = 2 * self.sky.radiator.grid_cost_ns(*axes) if axes else _UNCHARTABLE_NS
            if "excess" in wanted:  # Dividing by the limits, and searching their corners, takes about as long again.
                charting = 2 * charting + _ONE_BY_ONE_NS
            return _ONE_BY_ONE_NS + charting + integrating
        count = len(self.sky.array)
        charting = self._chart.cost_ns if self._chart and "sidelobe" in wanted else 0.0
        entries = sum(len(side) ** 2 for side in sides_of(self.sky.array))
        per_element = _NS_PER_ALIKE_ELEMENT if self.sky.radiator.alike else _NS_PER_OTHER_ELEMENT
        return charting + count * per_element + _NS_PER_MATRIX_ENTRY * entries + integrating

    @cached_property
    def _temperature_ns(self) -> float:
        return GroundQuadrature(sides_of(self._sample)[-1]).cost_ns

    # The full analysis

    def exact(
        self, arrays: Sequence[Array], commanded: Sequence[Direction | None], wanted: Sequence[Figure]
    ) -> list[Judged]:
        """The figures of each beam, as `analyze` gives them."""
        shares = self._expects_many or len(arrays) >= _FEWEST_TO_SHARE
        chart = self._chart if shares and "sidelobe" in wanted and not self.sky.conical else None
        has_matrix = "_matrix" in vars(self)  # Once it is cached, even one beam gains by it.
        uses_matrix = needs_power(wanted) and (shares or has_matrix) and not self._sample.channels
        found: list[Judged] = []
        for batch in _batches(len(arrays), chart):
            weights = _scaled_weights(arrays[batch])
            charts = chart.levels(weights) if chart else None
            powers = self._trusted_powers(weights) if uses_matrix else np.full(len(weights), np.nan)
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
        """The figures of one batch, with its `charts` [beam, α, β] and its `powers` where those are known.

        Several beams take a core each, which wastes less than sharing the cores within each analysis.
        """
        found: dict[int, Judged] = {}

        def analyse(index: int) -> None:
            sky = self._sky_of(arrays[index], None if charts is None else charts[index])
            power_of = None if np.isnan(powers[index]) else lambda sky: float(powers[index])
            found[index] = judged(sky, commanded[index], self.region, wanted, power_of, self._limits)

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

    def _sky_of(self, array: Array, levels: np.ndarray | None) -> Sky:
        """One beam's sky. It takes these levels of the shared chart, unless its idle elements give it other axes."""
        sky = Sky(array, self._geometry, self.polarization)
        if levels is not None and self._chart and np.array_equal(sky.axes, self.sky.axes):
            sky.adopt(self._chart.cap, Chart(self._chart.alpha, self._chart.beta, levels))
        return sky

    def _trusted_powers(self, weights: np.ndarray) -> np.ndarray:
        """wᴴΓw of each beam; NaN where Γ is too large or rough, or where superdirective weights cancel in the sum."""
        array = self.sky.array
        if len(array) > _MOST_FOR_MATRIX or not (has_one_horizon(array) or array.is_coupled):
            return np.full(len(weights), np.nan)
        powers = self._powers(weights)
        uncoupled = self._matrix[0, 0].real * np.sum(np.abs(weights) ** 2, axis=1)
        return np.where(powers > _LEAST_TRUSTED_POWER * uncoupled, powers, np.nan)

    def _powers(self, weights: np.ndarray) -> np.ndarray:
        """wᴴΓw for each row of `weights`."""
        matrix = self._matrix
        if np.iscomplexobj(matrix):
            products = weights @ matrix.T
        else:  # Two real products spare a complex copy of Γ.
            products = weights.real.copy() @ matrix + 1j * (weights.imag.copy() @ matrix)
        return np.maximum(np.einsum("bn,bn->b", weights.conj(), products).real, 1e-300)

    def _two_way_powers(self, arrays: Sequence[Array]) -> np.ndarray:
        """The product of the sides' powers for each virtual array, on the scale of its weights with Σ|w| = 1."""
        powers = 1 / np.array([np.abs(array.weights).sum() for array in arrays]) ** 2
        for index, side in enumerate(self._sides):
            powers *= side._powers(np.array([sides_of(array)[index].weights for array in arrays]))
        return powers

    # Screening

    def estimated(
        self, arrays: Sequence[Array], commanded: Sequence[Direction], wanted: Sequence[Figure], floor_db: float = -300
    ) -> np.ndarray:
        """The figures [beam, figure] in the order of `FIGURES`, mostly within 0.01 dB. Each array must be aimed.

        Sidelobes that are well below `floor_db` are left as the chart shows them, within about 1 dB. A lobe that is
        only a slight ripple on the beam's flank can be missed.
        """
        if not self._can_estimate(wanted):
            return np.array([each[: len(FIGURES)] for each in self.exact(arrays, commanded, wanted)])
        found = np.full((len(arrays), len(FIGURES)), np.nan)
        sent_to = self.sky.local(unit_vectors(*np.array(commanded).T))
        for batch in _batches(len(arrays), self._chart if "sidelobe" in wanted else None):
            checkpoint()
            found[batch] = self._screened(arrays[batch], sent_to[batch], wanted, floor_db)
        if "sidelobe" in wanted:
            # The region of a beam behind a plane is the other half-space, which the chart does not cover.
            for index in np.flatnonzero(~self._cap.holds(sent_to, 1e-9)).tolist():
                found[index] = self.exact([arrays[index]], [commanded[index]], wanted)[0][: len(FIGURES)]
        return found

    def _can_estimate(self, wanted: Sequence[Figure]) -> bool:
        """Whether these figures can be screened, or else need the full analysis of each beam."""
        if "excess" in wanted or self._sample.beam.shape is not None or self.sky.geometry.kind == "point":
            return False
        if self._is_only_a_product or (self._sample.channels and {*wanted} & {*OF_LINK}):
            return False
        if needs_power(wanted) and max(map(len, sides_of(self.sky.array))) > _MOST_FOR_MATRIX:
            return False
        return "sidelobe" not in wanted or self._chart is not None

    def _screened(
        self, arrays: Sequence[Array], sent_to: np.ndarray, wanted: Sequence[Figure], floor_db: float
    ) -> np.ndarray:
        """The figures [beam, figure] of `judging`, for a batch whose commands are the vectors `sent_to` [beam, 3]."""
        fields = self._fields
        weights = _scaled_weights(arrays)
        found: dict[Figure, np.ndarray] = {}
        pointing = self.sky.local(unit_vectors(*np.array([array.aim for array in arrays]).T))
        is_difference = self._sample.beam.kind == "difference"
        mains = fields.difference_lobes(arrays, weights, pointing) if is_difference else pointing[:, None]
        if "sidelobe" in wanted and self._chart:
            found["sidelobe"] = decibels(screened_sidelobes(self._chart, fields, weights, mains, floor_db))
        if "pointing" in wanted or (is_difference and needs_power(wanted)):
            mains = fields.main_lobes(weights, mains, _POINTING_TOLERANCE)[0]
            pointing = fields.nulls(weights, mains) if is_difference else mains[:, 0]
            found["pointing"] = np.degrees(angle_between(sent_to, fields.nearest_on_cones(pointing, sent_to)))
        if needs_power(wanted):
            if is_difference:
                levels = self._displaced_levels(weights, mains, sent_to - pointing)
            else:
                levels = fields.levels(weights, sent_to[:, None])[:, 0]
            found |= self._from_powers(arrays, weights, levels, wanted)
        missing = np.full(len(arrays), np.nan)
        return np.array([found.get(figure, missing) for figure in FIGURES]).T

    def _displaced_levels(self, weights: np.ndarray, lobes: np.ndarray, shifts: np.ndarray) -> np.ndarray:
        """The level of each difference beam's higher lobe, less the larger loss of its two at `shifts` [beam, 3]."""
        tops = self._fields.levels(weights, lobes)
        losses = self._fields.levels(weights, normalised(lobes + shifts[:, None])) / tops
        return tops.max(axis=1) * losses.min(axis=1)

    def _from_powers(
        self, arrays: Sequence[Array], weights: np.ndarray, levels: np.ndarray, wanted: Sequence[Figure]
    ) -> dict[Figure, np.ndarray]:
        """The directivity of beams that have these levels, and the wanted figures that follow from it."""
        powers = self._two_way_powers(arrays) if self._sample.channels else self._powers(weights)
        directivities = decibels(levels / np.sqrt(powers), LOWEST_DBI)
        beams = zip(arrays, powers.tolist(), directivities.tolist(), strict=True)
        rows = [link_figures(Link(array, power), directivity, wanted) for array, power, directivity in beams]
        return {figure: np.array([row[figure] for row in rows]) for figure in rows[0]}


def _batches(count: int, chart: SharedChart | None) -> list[slice]:
    """Slices of `count` beams, each of which can be charted at once."""
    size = _MOST_BEAMS_AT_ONCE
    if chart:
        size = int(np.clip(_SAMPLES_AT_ONCE // chart.vectors[..., 0].size, 1, _MOST_BEAMS_AT_ONCE))
    return [slice(first, first + size) for first in range(0, count, size)]


def _scaled_weights(arrays: Sequence[Array]) -> np.ndarray:
    """The weights [beam, element], scaled to Σ|w| = 1 as a `Sky` has them."""
    weights = np.array([array.weights for array in arrays])
    return weights / np.abs(weights).sum(axis=1, keepdims=True)
