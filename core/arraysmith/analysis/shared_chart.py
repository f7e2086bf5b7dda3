"""Charts of many sets of weights on one hardware, from a plan or a table that is made once.

There are three ways, and the cheapest is taken: a table of every element's field, which serves any array; batches of
two-dimensional transforms, for a plane of elements that are alike; and FINUFFT, for a line or a volume of them.
"""

import math
import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from arraysmith.analysis.peaks import rim_samples
from arraysmith.analysis.sky import Cap, Chart, Sky
from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.directions import from_radians, small_circle
from arraysmith.base.job import checkpoint
from arraysmith.pattern import plane_batches
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.operators import plane_waves

_MOST_ENTRIES = 3e7  # Of a table of directions by elements: 240 MB.
_MOST_SAMPLES = 2e6  # Of one beam's chart.
_ENTRIES_AT_ONCE = 1_000_000
_LINE_FINENESS = 3.0  # A line's chart has one column, so it can afford to resolve squeezed sidelobes.
_CONE_SAMPLES = 36  # Around each cone of a line whose elements differ.
_TRANSFORM_ERROR = 1e-4  # About −80 dB. The lobes that matter are refined afterwards.
# Measured on one core: for each entry of a table in a product, and for each sample of a transform in 1 or 3 dimensions.
_NS_PER_ENTRY, _NS_PER_SAMPLE = 0.09, {1: 25.0, 3: 150.0}
_NS_TO_START_A_TRANSFORM = 3e4
_NS_TO_READ_A_SAMPLE = 3.0


class _Fields(Protocol):
    """A way to the fields of one hardware in fixed directions."""

    def fill(self, weights: np.ndarray, levels: np.ndarray) -> None:
        """Writes the magnitudes for `weights` [beam, element] to `levels` [beam, direction]."""


# Prepares a way for the vectors [direction, 3], with the magnitude of the elements' common pattern towards each.
_Preparer = Callable[[np.ndarray, np.ndarray], _Fields]


class SharedChart:
    """The directions of a `Sky`'s chart over one cap, ready for any weights.

    `vectors` is [α, β, 3], and `cost_ns` is the time to chart and search one beam.
    """

    def __init__(self, sky: Sky, cap: Cap, alpha: np.ndarray, beta: np.ndarray) -> None:
        self.sky, self.cap, self.alpha, self.beta = sky, cap, alpha, beta
        self.vectors = from_radians(alpha[:, None], beta)
        self._gains = np.abs(sky.one_element().at(self.vectors)) if sky.radiator.alike else None
        self._axes = np.flatnonzero(np.ptp(sky.radiator.positions, axis=0) > 0)  # Along which the array extends.
        if sky.conical and self._gains is not None and self._axes.tolist() == [2]:
            # The array factor is the same all round a cone, so only the element's strongest direction on it counts.
            strongest = self._gains.argmax(axis=1)[:, None]
            self.vectors = np.take_along_axis(self.vectors, strongest[..., None], axis=1)
            self._gains = np.take_along_axis(self._gains, strongest, axis=1)
        samples = self.vectors[..., 0].size
        self._costs = self._costs_of_ways(samples)
        self.cost_ns = min(self._costs.values()) + _NS_TO_READ_A_SAMPLE * samples

    def _costs_of_ways(self, samples: int) -> dict[_Preparer, float]:
        """The time for one beam by each way that applies. It is infinite for a table that would be too large."""
        radiator = self.sky.radiator
        count, dimensions = len(self.sky.array), len(self._axes)
        polarizations = 2 if self.sky.array.is_polarised and not radiator.alike else 1
        entries = samples * polarizations * count
        costs: dict[_Preparer, float] = {self._table: _NS_PER_ENTRY * entries if entries < _MOST_ENTRIES else math.inf}
        if radiator.alike and dimensions == 2:
            costs[self._plane] = plane_batches.cost_ns(radiator.positions[:, self._axes], samples)
        elif radiator.alike and dimensions:
            costs[self._transform] = _NS_PER_SAMPLE[dimensions] * (samples + count) + _NS_TO_START_A_TRANSFORM
        return costs

    def _table(self, vectors: np.ndarray, gains: np.ndarray) -> _Fields:
        return _Table(self.sky.radiator, vectors, gains)

    def _plane(self, vectors: np.ndarray, gains: np.ndarray) -> _Fields:
        return plane_batches.PlaneBatches(self.sky.radiator.positions[:, self._axes], vectors[:, self._axes], gains)

    def _transform(self, vectors: np.ndarray, gains: np.ndarray) -> _Fields:
        return _Transform(self.sky.radiator, vectors, gains, self._axes)

    @cached_property
    def _fields(self) -> _Fields:
        """The cheapest of the three ways."""
        vectors = self.vectors.reshape(-1, 3)
        gains = np.ones(len(vectors)) if self._gains is None else self._gains.ravel()
        prepare = min(self._costs, key=lambda way: self._costs[way])
        return prepare(vectors, gains.astype(np.float32))

    @classmethod
    def of(cls, sky: Sky, cap: Cap) -> "SharedChart | None":
        """The sky's chart over this cap, or None if it would be too large to share."""
        axes = sky.axes_of(cap, _LINE_FINENESS if sky.conical and sky.radiator.alike else 1.0)
        if axes is None:
            return None
        alpha, beta = axes
        if sky.conical:
            beta = beta[:: max(len(beta) // _CONE_SAMPLES, 1)]
        if len(alpha) * len(beta) > _MOST_SAMPLES:
            return None
        chart = cls(sky, cap, alpha, beta)
        return chart if math.isfinite(chart.cost_ns) else None

    @property
    def wraps(self) -> bool:
        """Whether β makes a whole turn, so that the last column lies next to the first."""
        return Chart(self.alpha, self.beta, np.empty(0)).wraps

    def levels(self, weights: np.ndarray) -> np.ndarray:
        """The magnitudes [beam, α, β] for the weights [beam, element]."""
        levels = np.empty((len(weights), self.vectors[..., 0].size), np.float32)
        self._fields.fill(np.ascontiguousarray(weights, np.complex64), levels)
        return levels.reshape(len(weights), *self.vectors.shape[:2])

    @cached_property
    def _rim(self) -> "_Table | None":
        """The fields around the edge of a half-space; None if there is none, it is too long, or nothing reaches it."""
        cap, radiator = self.cap, self.sky.radiator
        count = rim_samples(self.sky)
        if cap.radius >= math.pi or self.sky.conical or count * len(self.sky.array) > _MOST_ENTRIES:
            return None
        vectors = small_circle(cap.axis, cap.radius, 2 * np.pi * np.arange(count) / count)
        gains = np.abs(self.sky.one_element().at(vectors)) if radiator.alike else np.ones(count)
        return _Table(radiator, vectors, gains.astype(np.float32)) if gains.max() > 1e-6 else None

    def rim_levels(self, weights: np.ndarray) -> np.ndarray | None:
        """The magnitudes [beam, turn] on even steps around the cap's edge; None if nothing is radiated there."""
        if self._rim is None:
            return None
        levels = np.empty((len(weights), rim_samples(self.sky)), np.float32)
        self._rim.fill(np.ascontiguousarray(weights, np.complex64), levels)
        return levels


class _Table:
    """Every element's field in every direction. A batch of beams is then one matrix product."""

    def __init__(self, radiator: Radiator, vectors: np.ndarray, gains: np.ndarray) -> None:
        blocks = []
        step = max(_ENTRIES_AT_ONCE // len(radiator.array), 1)
        for first in range(0, len(vectors), step):
            checkpoint()
            part = vectors[first : first + step]
            if not radiator.alike:
                blocks.append(radiator.rows(part, radiator.polarization).astype(np.complex64))
            else:
                blocks.append(plane_waves(part, radiator.positions)[:, None])
        self._rows = np.concatenate(blocks)
        self._gains = gains

    def fill(self, weights: np.ndarray, levels: np.ndarray) -> None:
        fields = weights @ self._rows.reshape(-1, weights.shape[1]).T
        in_chunks(_magnitudes, len(weights), fields.size, fields.view(np.float32), self._gains, levels)


class _Transform:
    """For many alike elements in a line or a volume: FINUFFT's type 3, planned once in each thread."""

    def __init__(self, radiator: Radiator, vectors: np.ndarray, gains: np.ndarray, axes: np.ndarray) -> None:
        self._gains = gains
        self._dimensions = len(axes)
        self._plans: dict[int, Any] = {}
        # FINUFFT calls the coordinates of the sources x, y and z, and those of the targets s, t and u.
        self._points: dict[str, np.ndarray] = {}
        for source, target, axis in zip("xyz", "stu", axes, strict=False):
            self._points[source] = (2 * np.pi * radiator.positions[:, axis]).astype(np.float32)
            self._points[target] = vectors[:, axis].astype(np.float32)

    def fill(self, weights: np.ndarray, levels: np.ndarray) -> None:
        in_chunks(self._fill_some, len(weights), _NS_PER_SAMPLE[self._dimensions] * levels.size, weights, levels)

    def _fill_some(self, weights: np.ndarray, levels: np.ndarray, start: int, stop: int) -> None:
        plan = self._plan_of_this_thread()
        for beam in range(start, stop):
            field = plan.execute(weights[beam])
            _magnitudes(field.view(np.float32)[None], self._gains, levels[beam : beam + 1], 0, 1)

    def _plan_of_this_thread(self) -> Any:
        import finufft

        thread = threading.get_ident()
        if thread not in self._plans:
            plan = finufft.Plan(3, self._dimensions, eps=_TRANSFORM_ERROR, isign=1, dtype="complex64", nthreads=1)
            plan.setpts(**self._points)
            self._plans[thread] = plan
        return self._plans[thread]


@kernel
def _magnitudes(fields: np.ndarray, gains: np.ndarray, levels: np.ndarray, start: int, stop: int) -> None:
    """Fills `levels` [beam, direction] with the fields' magnitudes, for the beams `start` to `stop`.

    Each row of `fields` holds, for each direction, the real and imaginary parts of one or two polarisations. A single
    one is multiplied by `gains`, the pattern of elements that are alike.
    """
    for beam in range(start, stop):
        row, found = fields[beam], levels[beam]
        if len(row) == 2 * len(gains):
            for m in range(len(gains)):
                found[m] = gains[m] * np.sqrt(row[2 * m] ** 2 + row[2 * m + 1] ** 2)
        else:
            for m in range(len(gains)):
                found[m] = np.sqrt(row[4 * m] ** 2 + row[4 * m + 1] ** 2 + row[4 * m + 2] ** 2 + row[4 * m + 3] ** 2)
