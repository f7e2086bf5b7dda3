"""A beam's shape as the target of a level search: its limits in any direction, and where a pattern is nearest them."""

import math

import numpy as np

from arraysmith.analysis.region import wanted_region
from arraysmith.analysis.shaping import ShapeZones
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.methods.excitations.element_kinds import weights_must_hold_polarization
from arraysmith.methods.excitations.sampling import can_chart_each_round, spiral_over, with_weights
from arraysmith.methods.solvers.levels import Linear, Samples
from arraysmith.model.array import Array
from arraysmith.model.shape import Shape
from arraysmith.pattern.operators import field_operator

_CROSS_POLAR = 10 ** (-15 / 20)  # Within a beam of a named polarisation: an axial ratio of 3 dB, if it is circular.
# The others were set by trial. More first samples make the starts' ranking truer, but each start slower.
_CROSS_POLAR_ROOM = 1.25  # Over what plain steering leaves, where the elements can do no better.
_MOST_SAMPLES_PER_ELEMENT = 12
_CURVE_STEPS, _LINE_STEPS = 0.6, 1.5  # The spacing of the first samples along the shape's curves, in chart steps.


class ShapeTarget:
    """The limits of a shape over the array's region. Directions are unit vectors in the frame of `sky`.

    Levels are absolute, and the limits outside the beam are the scaled ones. If `holds_polarization`, the cross-polar
    field within the beam is limited too, since the total could otherwise be filled with it.
    """

    def __init__(self, array: Array, shape: Shape) -> None:
        assert array.aim is not None
        self.sky = sky = Sky(array.replace(weights=None))
        cap = wanted_region(sky, sky.local(unit_vectors(*array.aim))).cap
        if not can_chart_each_round(sky, cap):
            raise InputError(f"an aperture of {sky.geometry.aperture:.4g} λ has too many sidelobes to shape")
        self.zones = ShapeZones(sky, shape, cap)
        self.holds_polarization = weights_must_hold_polarization(array, sky.radiator)

    def first_samples(self) -> Samples:
        """The limits along the shape's own curves and, except for a line, evenly over the region."""
        sky, cap = self.sky, self.zones.cap
        if sky.conical:
            return self._samples(np.vstack(self.zones.curves(_LINE_STEPS * sky.step)))
        # The cap's area is 2π(1 − cos radius), so this is a sample for about every one and a half cells of a chart.
        count = math.ceil(4 * (1 - math.cos(cap.radius)) / sky.step**2)
        spread = spiral_over(cap, min(count, _MOST_SAMPLES_PER_ELEMENT * len(sky.array)))
        return self._samples(np.vstack([spread, *self.zones.curves(_CURVE_STEPS * sky.step)]))

    def operator(self, samples: Samples) -> Linear:
        """The map from the weights to the field at these samples."""
        return field_operator(self.sky.radiator, samples.vectors, samples.crossed)

    def extremes(self, weights: np.ndarray, scale: float) -> tuple[Samples, np.ndarray]:
        """The directions where the true pattern comes closest to its limits, and its levels there."""
        sky = with_weights(self.sky, weights)
        vectors = self.zones.extremes(sky)
        samples = self._samples(vectors)
        levels = sky.level(vectors) * np.abs(weights).sum()
        if samples.crossed.any():
            cross_rows = self.sky.radiator.rows(samples.vectors[samples.crossed], "cross")[:, 0]
            levels = np.r_[levels, np.abs(cross_rows @ weights)]
        return samples, levels

    def _samples(self, vectors: np.ndarray) -> Samples:
        """The limits in these directions. Those on the cross-polar field, if there are any, come last."""
        lower, upper, scaled = self.zones.bounds(vectors)
        samples = Samples(vectors, lower, upper, scaled, crossed=np.zeros(len(vectors), bool))
        if self.holds_polarization and lower.any():
            return samples.joined(self._cross_polar_limits(samples.picked(lower > 0)))
        return samples

    def _cross_polar_limits(self, in_beam: Samples) -> Samples:
        """Upper limits on the cross-polar field at these samples, which a beam steered to each could keep."""
        co_rows = self.sky.radiator.rows(in_beam.vectors, "co")[:, 0]
        cross_rows = self.sky.radiator.rows(in_beam.vectors, "cross")[:, 0]
        steered_co = np.abs(co_rows).sum(axis=1)
        steered_cross = np.abs(np.sum(cross_rows * np.exp(-1j * np.angle(co_rows)), axis=1))
        steered_total = np.hypot(steered_cross, steered_co) + 1e-300
        share = np.clip(_CROSS_POLAR_ROOM * steered_cross / steered_total, _CROSS_POLAR, 1)
        return in_beam._replace(
            lower=np.zeros_like(in_beam.lower), upper=share * in_beam.upper, crossed=np.ones_like(in_beam.crossed)
        )
