"""Charts of many sets of weights on one hardware, from a plan or a table that is made once."""

import math
import threading
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from arraysmith.analysis.sky import Cap, Chart, Sky
from arraysmith.base.compute import in_chunks, kernel
from arraysmith.base.directions import from_radians, small_circle
from arraysmith.base.job import checkpoint
from arraysmith.pattern import plane_batches
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.operators import plane_waves

_MOST_ENTRIES = 3e7  # Of a table of directions by elements: 240 MB.
_MOST_SAMPLES = 2e6
_ENTRIES_AT_ONCE = 1_000_000
_LINE_FINENESS = 3.0  # A line's chart has one column, so it can afford to resolve squeezed sidelobes.
_CONE_SAMPLES = 36  # Around each cone of a line whose elements differ.
_TRANSFORM_ERROR = 1e-4
# Measured on one core: for each entry of a table in a product, and for each sample of a transform in 1 or 3 dimensions.
_NS_PER_ENTRY, _NS_PER_SAMPLE = 0.09, {1: 25.0, 3: 150.0}
_NS_TO_READ_A_SAMPLE = 3.0


class _Fields(Protocol):
    def fill(self, weights: np.ndarray, levels: np.ndarray) -> None: ...


class SharedChart:
    """The directions of a `Sky`'s chart over one cap, ready for any weights."""

    def __init__(self, sky: Sky, cap: Cap, alpha: np.ndarray, beta: np.ndarray) -> None:
        self.sky, self.cap, self.alpha, self.beta = sky, cap, alpha, beta
        radiator = sky.radiator
        self.vectors = from_radians(alpha[:, None], beta)
        self._gains = np.abs(element_field(sky).at(self.vectors)) if radiator.alike else None
        self._axes = np.flatnonzero(np.ptp(radiator.positions, axis=0) > 0)
        if sky.conical and self._gains is not None and self._axes.tolist() == [2]:
            # The array factor is the same all round a cone, so only the element's strongest direction on it counts.
            strongest = self._gains.argmax(axis=1)[:, None]
            self.vectors = np.take_along_axis(self.vectors, strongest[..., None], axis=1)
            self._gains = np.take_along_axis(self._gains, strongest, axis=1)
        samples, parts = self.vectors[..., 0].size, 1 + (sky.array.is_polarised and not radiator.alike)
        entries = samples * parts * len(sky.array)
        by_table = _NS_PER_ENTRY * entries if entries < _MOST_ENTRIES else math.inf
        self._costs = {self._table: by_table}
        if radiator.alike and len(self._axes) == 2:
            self._costs[self._plane] = plane_batches.cost_ns(radiator.positions[:, self._axes], samples)
        elif radiator.alike and len(self._axes):
            self._costs[self._transform] = _NS_PER_SAMPLE[len(self._axes)] * (samples + len(sky.array)) + 3e4
        self.cost_ns = min(self._costs.values()) + _NS_TO_READ_A_SAMPLE * samples  # For each beam.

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
        return min(self._costs, key=self._costs.__getitem__)(vectors, gains.astype(np.float32))

    @classmethod
    def of(cls, sky: Sky, cap: Cap) -> "SharedChart | None":
        """None if the chart would be too large to share."""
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
        return Chart(self.alpha, self.beta, np.empty(0)).wraps

    def levels(self, weights: np.ndarray) -> np.ndarray:
        """The magnitudes [beam, α, β] for the weights [beam, element]."""
        levels = np.empty((len(weights), self.vectors[..., 0].size), np.float32)
        self._fields.fill(np.ascontiguousarray(weights, np.complex64), levels)
        return levels.reshape(len(weights), *self.vectors.shape[:2])

    @cached_property
    def _rim(self) -> "tuple[_Table, int] | None":
        cap, radiator = self.cap, self.sky.radiator
        count = max(32, math.ceil(4 * math.pi / self.sky.step))
        if cap.radius >= math.pi or self.sky.conical or count * len(self.sky.array) > _MOST_ENTRIES:
            return None
        vectors = small_circle(cap.axis, cap.radius, 2 * np.pi * np.arange(count) / count)
        gains = np.abs(element_field(self.sky).at(vectors)) if radiator.alike else np.ones(count)
        return (_Table(radiator, vectors, gains.astype(np.float32)), count) if gains.max() > 1e-6 else None

    def rim_levels(self, weights: np.ndarray) -> np.ndarray | None:
        """The magnitudes [beam, turn] on even steps around the cap's edge; None if nothing is radiated there."""
        if self._rim is None:
            return None
        levels = np.empty((len(weights), self._rim[1]), np.float32)
        self._rim[0].fill(np.ascontiguousarray(weights, np.complex64), levels)
        return levels


def element_field(sky: Sky) -> Radiator:
    """One of the sky's elements, which are alike, by itself."""
    return Radiator(sky.array.subset([0]).replace(weights=None), sky.axes, sky.radiator.polarization)


class _Table:
    """Every element's field in every direction. A batch of beams is then one matrix product."""

    def __init__(self, radiator: Radiator, vectors: np.ndarray, gains: np.ndarray) -> None:
        blocks, step = [], max(_ENTRIES_AT_ONCE // len(radiator.array), 1)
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
        self._gains, self._plans = gains, dict[int, Any]()
        self._points = {
            "xyz"[n]: (2 * np.pi * radiator.positions[:, axis]).astype(np.float32) for n, axis in enumerate(axes)
        }
        self._points |= {"stu"[n]: vectors[:, axis].astype(np.float32) for n, axis in enumerate(axes)}

    def fill(self, weights: np.ndarray, levels: np.ndarray) -> None:
        in_chunks(self._fill_some, len(weights), _NS_PER_SAMPLE[len(self._points) // 2] * levels.size, weights, levels)

    def _fill_some(self, weights: np.ndarray, levels: np.ndarray, start: int, stop: int) -> None:
        import finufft

        if (plan := self._plans.get(threading.get_ident())) is None:
            options = {"eps": _TRANSFORM_ERROR, "isign": 1, "dtype": "complex64", "nthreads": 1}
            plan = self._plans[threading.get_ident()] = finufft.Plan(3, len(self._points) // 2, **options)
            plan.setpts(**self._points)
        for beam in range(start, stop):
            _magnitudes(plan.execute(weights[beam]).view(np.float32)[None], self._gains, levels[beam : beam + 1], 0, 1)


@kernel
def _magnitudes(fields: np.ndarray, gains: np.ndarray, levels: np.ndarray, start: int, stop: int) -> None:
    """Each row of `fields` holds, for each direction, the real and imaginary parts of one or two polarisations."""
    for beam in range(start, stop):
        row, found = fields[beam], levels[beam]
        if len(row) == 2 * len(gains):
            for m in range(len(gains)):
                found[m] = gains[m] * np.sqrt(row[2 * m] ** 2 + row[2 * m + 1] ** 2)
        else:
            for m in range(len(gains)):
                found[m] = np.sqrt(row[4 * m] ** 2 + row[4 * m + 1] ** 2 + row[4 * m + 2] ** 2 + row[4 * m + 3] ** 2)
