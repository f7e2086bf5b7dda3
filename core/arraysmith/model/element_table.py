"""An imported element's pattern, made ready to be read in any direction.

It is taken about its phase centre if that makes it smoother, and resampled so finely that cubic interpolation reads it.
A smooth table becomes its series of spherical harmonics, which also tells the engine how few samples will do for it.
"""

import bisect
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysmith.base.notices import Notice
from arraysmith.base.trig import phasors
from arraysmith.model.field_table import Patterns
from arraysmith.model.interpolation import interpolated
from arraysmith.model.resampling import TOLERANCE, Extent, about_best_centre, finer_step_deg, resampled, sampling_error
from arraysmith.model.sphere_grid import cartesian, ring_weights

_MOST_DEGREE = 40
_SMOOTH = 2e-3  # The largest misfit, relative to the peak, at which a table counts as smooth.
_FINE_ROWS = 361
_FEWEST_COLUMNS = 24  # Eθ and Eφ are resampled to these first, since x, y and z need more cuts than they do.
_MARGIN = 4  # Fine rows beyond an edge, for the cubic interpolation to lean on.
_STEP_AT_EDGE = 0.02  # Of the peak. A field that is stronger at its edge ends in a step.
# Measured patterns have noise of 0.1 dB or so, which no finer step would mend. So an element is allowed more error than
# a port, whose data comes from a solver.
_ELEMENT_TOLERANCE = 2 * TOLERANCE


@dataclass(frozen=True, eq=False)
class FineTable:
    """An element's pattern about `centre`, a point in its own frame, in wavelengths."""

    values: np.ndarray  # [θ, φ, component], Cartesian or scalar; the peak is 1.
    degree: int | None  # Of its spherical harmonics, if it is smooth.
    centre: np.ndarray
    extent: Extent
    has_step: bool  # Whether it stops abruptly at an edge.
    warnings: tuple[str, ...]

    def at(self, k: np.ndarray) -> np.ndarray:
        """The field at unit vectors (3 × M), about the element's own origin: [component, direction]."""
        field = interpolated(self.values, k).T * self.extent.holds(k[2])
        if self.centre.any():
            field *= phasors(np.einsum("i,im->m", self.centre, k))
        return np.ascontiguousarray(field)

    @cached_property
    def padded(self) -> np.ndarray:
        """The values with a margin beyond the poles and the seam, and eight floats to a sample: one SIMD vector."""
        values, half = self.values, self.values.shape[1] // 2
        values = np.concatenate([np.roll(values[1:2], half, 1), values, np.roll(values[-2:-4:-1], half, 1)])
        values = np.concatenate([values[:, -1:], values, values[:, :3]], axis=1)
        return np.pad(values, ((0, 0), (0, 0), (0, 4 - values.shape[2]))).view(np.float32).reshape(len(values), -1)


def fine_table(patterns: Patterns) -> FineTable:
    """The table of the first of these patterns."""
    samples = patterns.values[0].astype(complex)
    samples /= np.linalg.norm(samples, axis=-1).max()
    extent = Extent.of(samples)
    samples, centre, error = about_best_centre(samples, extent, np.zeros(3), patterns.centres[0])
    shape = (max(_FINE_ROWS, len(samples)), 2 * max(_FINE_ROWS - 1, len(samples) - 1, samples.shape[1] // 2))
    degree = None
    if extent.is_whole and (smooth := _harmonic_table(samples)):
        values, degree = smooth
    elif samples.shape[2] == 1:
        values, error = _scalar_table(samples, shape, extent)
    else:
        values, error = _vector_table(samples, shape, extent, error)
    edges = [row for row in (extent.first, extent.last) if 0 < row < extent.rows - 1]
    has_step = bool(np.abs(samples[edges]).max(initial=0) > _STEP_AT_EDGE)
    warnings = patterns.warnings + _notes_on_grid(error, len(samples))
    return FineTable(np.ascontiguousarray(values, np.complex64), degree, centre, extent, has_step, warnings)


def _scalar_table(samples: np.ndarray, shape: tuple[int, int], extent: Extent) -> tuple[np.ndarray, float]:
    """The fine table and its error. Splines follow the power, which is smooth through nulls, and the phase apart."""
    power = np.abs(samples) ** 2
    fine_power = resampled(power, shape, extent, _MARGIN, spline_degree=3)
    phase = np.angle(resampled(np.exp(1j * np.angle(samples)), shape, extent, _MARGIN, spline_degree=3))
    error = sampling_error(power, extent, spline_degree=3) / 2
    return np.sqrt(np.maximum(fine_power, 0)) * np.exp(1j * phase), error


def _vector_table(
    samples: np.ndarray, shape: tuple[int, int], extent: Extent, fourier_error: float
) -> tuple[np.ndarray, float]:
    """The fine table and its error.

    Only a table whose Fourier series converges gets that; one with kinks gets splines.
    """
    if fourier_error < _SMOOTH:
        return cartesian(resampled(samples, shape, extent, _MARGIN)), fourier_error
    samples = _with_enough_columns(samples)
    error = max(fourier_error, sampling_error(samples, extent, spline_degree=3))
    return cartesian(resampled(samples, shape, extent, _MARGIN, spline_degree=3)), error


def _with_enough_columns(samples: np.ndarray) -> np.ndarray:
    from scipy.signal import resample

    return resample(samples, _FEWEST_COLUMNS, axis=1) if samples.shape[1] < _FEWEST_COLUMNS else samples


def _harmonic_table(samples: np.ndarray) -> tuple[np.ndarray, int] | None:
    """The fine table from spherical harmonics, and their degree: the lowest that fits as well as rounding allows.

    None if no degree fits. Each order m is a least-squares fit in θ to that harmonic of the rings.
    """
    from scipy.special import sph_legendre_p_all

    values = cartesian(_with_enough_columns(samples) if samples.shape[2] == 2 or samples.shape[1] == 1 else samples)
    rows, columns, components = values.shape
    top = min(rows - 2, _MOST_DEGREE)
    highest_order = min(top, (columns - 1) // 2)
    orders = range(-highest_order, highest_order + 1)
    rings = np.fft.fft(values, axis=1) / columns
    legendre = sph_legendre_p_all(top, top, np.linspace(0, np.pi, rows))[0]  # [degree, order, θ]
    weights = np.sqrt(ring_weights(rows))[:, None]
    terms = np.zeros((top + 1, 2 * top + 1, components), complex)
    for m in orders:
        terms[abs(m) :, m] = np.linalg.lstsq(legendre[abs(m) :, m].T * weights, rings[:, m] * weights)[0]

    def summed(degree: int, basis: np.ndarray, count: int) -> np.ndarray:
        series = np.zeros((basis.shape[-1], count, components), complex)
        for m in orders:
            if abs(m) <= degree:
                series[:, m] = np.einsum("lt,lc->tc", basis[: degree + 1, m], terms[: degree + 1, m])
        return np.fft.ifft(series, axis=1, norm="forward")

    def misfit(degree: int) -> float:
        return float(np.abs(summed(degree, legendre, columns) - values).max())

    if (least_misfit := misfit(top)) > _SMOOTH:
        return None
    good_enough = max(2e-6, min(2.5 * least_misfit, _SMOOTH))
    degree = bisect.bisect_left(range(top), True, key=lambda degree: misfit(degree) <= good_enough)
    # Cubic interpolation errs by 3/128 of the fourth derivative, times the fourth power of the step.
    fourth_derivative = np.sum(np.linalg.norm(terms[: degree + 1], axis=(1, 2)) * np.arange(degree + 1) ** 4.0) + 1
    steps = int(np.clip(np.pi * (fourth_derivative / 5e-5) ** 0.25, 60, 2 * _FINE_ROWS))
    basis = sph_legendre_p_all(degree, degree, np.linspace(0, np.pi, steps + 1))[0]
    return summed(degree, basis, 2 * steps), degree


def _notes_on_grid(error: float, rows: int) -> tuple[str, ...]:
    if error <= _ELEMENT_TOLERANCE:
        return ()
    text = (
        f"Its grid is too coarse, or it is noisy: between samples the field may be off by {100 * error:.2g} % of its "
        f"peak. A step of {finer_step_deg(180 / (rows - 1), error):g}° or less in θ and φ should do."
    )
    return (Notice("coarse-grid", text),)
