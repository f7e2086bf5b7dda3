"""Moves concentric rings to the nearest minimum of their peak sidelobe, by sequential quadratic programming.

The peak of a pattern is not smooth in the positions, so the problem is posed with the level t as one more variable:

    minimise t, subject to   t ≥ the highest |F| in each band of θ,
                             the closest elements of nearby rings keep the spacing,
                             the radii keep their order.

The variables are the radii but the outer one, each ring's angle as an arc length, and t over the present sidelobe
level. That gives them all about the same scale. The derivatives are exact.
"""

import math
from dataclasses import replace

import numpy as np

from arraysmith.base.job import Job
from arraysmith.base.trig import phasors
from arraysmith.methods.layouts.radial.rings import LEAST_RADIAL_GAP, Rings, nearest_offset
from arraysmith.model.array import in_plane
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.sources import Sources

# All of these trade the accuracy of one descent against the count of descents, and were set by trial.
# For each wavelength of radius: the bands of θ, the least samples in sin θ, and the samples to a radian of φ.
_BANDS_PER_WAVELENGTH = 30
_SINES_PER_WAVELENGTH = 12
_AZIMUTHS_PER_WAVELENGTH = 4
_MOST_BANDS = 150
_NEARBY_RINGS = 3  # Each ring's spacing is held against so many rings outside it.
_OBJECTIVE_SCALE = 0.05  # SLSQP's first step is as long as the gradient, so this keeps it short.
# A descent has this many iterations over the count of elements, within the limits below.
_ELEMENT_ITERATIONS = 12_000
_LEAST_ITERATIONS, _MOST_ITERATIONS = 4, 30


class RingSpacing:
    """The constraints that keep rings with these `counts` of elements `spacing` apart, and in order."""

    def __init__(self, counts: np.ndarray, spacing: float) -> None:
        self.spacing = spacing
        total = len(counts)
        pairs = [(i, j) for i in range(total) for j in range(i + 1, min(i + 1 + _NEARBY_RINGS, total))]
        self.inner, self.outer = np.array(pairs).T
        # The angles between the elements of two rings differ by multiples of this.
        self.period = 2 * np.pi / np.lcm(counts[self.inner], counts[self.outer])

    def slack(self, rings: Rings) -> tuple[np.ndarray, np.ndarray]:
        """The values that must stay positive, and a row for each of its derivatives by the radii and then the angles.

        Rings of radii a and b whose closest elements are an angle ψ apart have the distance √((a − b)² + 4ab sin²½ψ).
        """
        count, pair = len(rings.counts), np.arange(len(self.inner))
        a, b = rings.radii[self.inner], rings.radii[self.outer]
        psi = nearest_offset(rings.angles[self.inner] - rings.angles[self.outer], self.period)
        distance = np.sqrt((a - b) ** 2 + 4 * a * b * np.sin(psi / 2) ** 2 + 1e-18)
        slopes = np.zeros((len(pair), 2 * count))
        slopes[pair, self.inner] = a - b * np.cos(psi)
        slopes[pair, self.outer] = b - a * np.cos(psi)
        slopes[pair, count + self.inner] = a * b * np.sin(psi)
        slopes[pair, count + self.outer] = -a * b * np.sin(psi)
        order_slopes = np.diff(np.eye(count, 2 * count), axis=0)
        values = np.r_[distance - self.spacing, np.diff(rings.radii) - LEAST_RADIAL_GAP]
        return values, np.vstack([slopes / distance[:, None], order_slopes])


class Descent:
    """One descent from the rings `start`, which keeps their outer radius.

    Sidelobes count from sin θ = `first_sine` to the horizon. `level_unit` is the field |F| for which t is 1.
    """

    def __init__(self, start: Rings, ring_spacing: RingSpacing, first_sine: float, level_unit: float) -> None:
        self.start, self.ring_spacing, self.level_unit = start, ring_spacing, level_unit
        self.count = len(start.counts)
        self.outer_radius = float(start.radii[-1])
        self.samples = _sidelobe_samples(start, first_sine)
        # SLSQP asks for the values and for the derivatives apart, and they come from one sum.
        self._evaluated: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}

    @property
    def evaluations(self) -> int:
        """The count of layouts whose pattern was computed."""
        return len(self._evaluated)

    def run(self, job: Job) -> Rings:
        """The rings at which the descent ends. They may break the spacing if it was cut short."""
        from scipy.optimize import minimize

        def end_if_stopped(intermediate_result: object) -> None:
            if job.stopped:
                raise StopIteration

        start = self.start
        x = np.r_[start.radii[:-1], start.angles * start.radii, 0.0]
        x[-1] = -self._slack(x)[: len(self.samples)].min()  # t starts at the highest level.
        gradient = np.zeros(len(x))
        gradient[-1] = _OBJECTIVE_SCALE
        least_radii = np.minimum(start.least_radii(self.ring_spacing.spacing)[:-1], self.outer_radius)
        elements = start.counts.sum() + start.centre_count
        iterations = int(np.clip(_ELEMENT_ITERATIONS / elements, _LEAST_ITERATIONS, _MOST_ITERATIONS))
        found = minimize(
            lambda x: (_OBJECTIVE_SCALE * x[-1], gradient.copy()),
            x,
            jac=True,
            method="SLSQP",
            callback=end_if_stopped,
            bounds=[(least, self.outer_radius) for least in least_radii] + [(None, None)] * (self.count + 1),
            constraints={"type": "ineq", "fun": self._slack, "jac": self._jacobian},
            options={"maxiter": iterations, "ftol": 1e-6},
        )
        return self._rings_at(found.x) if np.isfinite(found.x).all() else start

    def _rings_at(self, x: np.ndarray) -> Rings:
        inner_radii, arcs = x[: self.count - 1], x[self.count - 1 : -1]
        return replace(self.start, radii=np.r_[inner_radii, self.outer_radius], angles=arcs / self.start.radii)

    def _slack(self, x: np.ndarray) -> np.ndarray:
        return self._constraints(x)[0]

    def _jacobian(self, x: np.ndarray) -> np.ndarray:
        return self._constraints(x)[1]

    def _constraints(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The slack of every constraint, the bands' first, and its derivatives by the variables."""
        key = x.tobytes()
        if key not in self._evaluated:
            rings = self._rings_at(x)
            levels, level_slopes = self._band_levels(rings)
            gaps, gap_slopes = self.ring_spacing.slack(rings)
            slopes = np.vstack([-level_slopes, gap_slopes])
            slopes[:, self.count :] /= self.start.radii  # From angles to arcs.
            slopes = np.delete(slopes, self.count - 1, axis=1)  # The outer radius is no variable.
            by_level = np.r_[np.ones(len(levels)), np.zeros(len(gaps))]
            self._evaluated[key] = np.r_[x[-1] - levels, gaps], np.c_[slopes, by_level]
        return self._evaluated[key]

    def _band_levels(self, rings: Rings) -> tuple[np.ndarray, np.ndarray]:
        """The highest level in each band of θ, and its derivatives by the radii and then the angles."""
        positions = rings.positions()
        field = array_factor(Sources(positions, np.ones(len(positions))), self.samples)
        u = self.samples[np.arange(len(self.samples)), np.abs(field).argmax(axis=1)]
        # An element's phase, in turns, is p·u. These are its derivatives, as [band, element].
        radius, angle = rings.polar()
        phase_by_radius = np.outer(u[:, 0], np.cos(angle)) + np.outer(u[:, 1], np.sin(angle))
        phase_by_angle = (np.outer(u[:, 1], np.cos(angle)) - np.outer(u[:, 0], np.sin(angle))) * radius
        terms = phasors(phase_by_radius * radius)
        highest = terms.sum(axis=1) + rings.centre_count
        level_by_phase = -2 * np.pi * (terms * np.exp(-1j * np.angle(highest))[:, None]).imag
        by_radii = np.add.reduceat(level_by_phase * phase_by_radius, rings.starts, axis=1)
        by_angles = np.add.reduceat(level_by_phase * phase_by_angle, rings.starts, axis=1)
        return np.abs(highest) / self.level_unit, np.hstack([by_radii, by_angles]) / self.level_unit


def _sidelobe_samples(rings: Rings, first_sine: float) -> np.ndarray:
    """The points (u, v, 0) as [band, sample, 3], over one wedge of φ after which |F| repeats."""
    radius = float(rings.radii[-1])
    # The rings share a rotational symmetry, and real weights add that of half a turn.
    wedge = 2 * np.pi / math.lcm(int(np.gcd.reduce(rings.counts)), 2)
    bands = min(_MOST_BANDS, math.ceil(_BANDS_PER_WAVELENGTH * radius) + 8)
    sines = np.linspace(first_sine, 1, bands * math.ceil(_SINES_PER_WAVELENGTH * radius / bands))
    azimuths = np.linspace(0, wedge, math.ceil(_AZIMUTHS_PER_WAVELENGTH * radius * wedge) + 4, endpoint=False)
    return in_plane(np.outer(sines, np.cos(azimuths)), np.outer(sines, np.sin(azimuths))).reshape(bands, -1, 3)
