"""Puts a table over the sphere on a finer grid, and estimates the error of doing so.

A meridian and the one opposite make a great circle, on which the field is periodic, and so is it on each ring. The far
field of a source of radius R wavelengths has hardly any harmonics beyond 2πR on either (Bucci and Franceschetti, IEEE
Trans. Antennas Propag. 35, 1987). Padding its Fourier series with zeros is therefore exact, if the samples resolve
those harmonics. The error is estimated from the highest harmonics that they do resolve, which must have died away.

A table that ends at some θ, as that of an antenna on a ground plane does, is not periodic. There a spline follows the
meridians, continues smoothly beyond the edge, and the field is cut off only when it is read.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from arraysmith.model.phase_centre import moved_to
from arraysmith.model.sphere_grid import grid_vectors, ring_weights

TOLERANCE = 0.005  # Of the peak field. Larger errors can move a beam's level by 0.05 dB, and are reported.
_EDGE_SPLINE_DEGREE = 5
_NO_FIELD = 1e-5  # Of the peak. Solvers print −999 dB or −120 dB where there is none.
_FAINT = 1e-3  # Of the peak. An edge or a harmonic below this does not count.
_FADING = 0.6  # A field that falls to zero in a straight line halves from the last but one ring to the last.
_HIGHEST_HARMONICS = 0.85  # Those above this share of the highest that the grid resolves stand for the error.
_PADDING = 24  # Samples beyond a pole or the seam. A spline forgets its end condition well within them.


@dataclass(frozen=True)
class Extent:
    """The rows from `first` to `last` inclusive, of a table's `rows`, outside which there is no field."""

    first: int
    last: int
    rows: int

    @classmethod
    def of(cls, values: np.ndarray) -> Self:
        """Read off one table, or several as […, θ, φ, component]."""
        rows = values.shape[-3]
        levels = np.abs(values).max(axis=(-1, -2)).reshape(-1, rows).max(axis=0)
        levels = levels / levels.max()
        first, last = rows - 1 - _last_row(levels[::-1]), _last_row(levels)
        return cls(first, last, rows) if last > first else cls(0, rows - 1, rows)

    @property
    def is_whole(self) -> bool:
        return self.last - self.first == self.rows - 1

    @property
    def angles(self) -> tuple[float, float]:
        """The least and the greatest θ, in radians."""
        return math.pi * self.first / (self.rows - 1), math.pi * self.last / (self.rows - 1)

    @property
    def cosines(self) -> tuple[float, float]:
        """The least and the greatest cos θ, with room for rounding."""
        return math.cos(self.angles[1]) - 1e-9, math.cos(self.angles[0]) + 1e-9

    def holds(self, cos_theta: np.ndarray) -> np.ndarray:
        """Whether there is a field in the directions with these cosines."""
        least, greatest = self.cosines
        return (cos_theta >= least) & (cos_theta <= greatest)


def _last_row(levels: np.ndarray) -> int:
    """The last row that the field reaches, given its highest level on each."""
    last, pole = int(np.flatnonzero(levels > _NO_FIELD)[-1]), len(levels) - 1
    if last >= pole - 1 or levels[last] < _FAINT:
        return pole
    is_fading = last > 0 and levels[last] < _FADING * levels[last - 1]
    next_is_horizon = 2 * (last + 1) == pole
    return last + 1 if is_fading or next_is_horizon else last


def resampled(
    values: np.ndarray, shape: tuple[int, int], extent: Extent, margin: int, spline_degree: int | None = None
) -> np.ndarray:
    """The table on a grid of this shape, continued for `margin` of the new rows beyond its edges.

    With a `spline_degree`, splines take the place of the Fourier series. They keep the error of a kink beside it.
    """
    from scipy.signal import resample

    values = _with_even_columns(values)
    rows, columns = shape
    if extent.is_whole and spline_degree is None:
        fine = resample(_great_circles(values), 2 * rows - 2, axis=0)[:rows]
    else:
        step = (len(values) - 1) / (rows - 1)
        places = step * np.arange(rows)
        is_near = (places > extent.first - (margin + 0.5) * step) & (places < extent.last + (margin + 0.5) * step)
        fine = np.zeros((rows, *values.shape[1:]), values.dtype)
        fine[is_near] = _along_meridians(values, places[is_near], extent, spline_degree or _EDGE_SPLINE_DEGREE)
    if spline_degree is None:
        return resample(fine, columns, axis=1)
    return _around_rings(fine, np.arange(columns) * (fine.shape[1] / columns), spline_degree)


def sampling_error(values: np.ndarray, extent: Extent, spline_degree: int | None = None) -> float:
    """An estimate of the largest error of `resampled`, as a share of the peak field.

    For a Fourier series it is the size of the highest harmonics. For a spline it is the difference, midway between the
    samples, from a spline of higher degree.
    """
    even, covered = _with_even_columns(values), values[extent.first : extent.last + 1]
    if extent.is_whole and spline_degree is None:
        in_theta = _highest_harmonics(_great_circles(even), axis=0)
    else:
        degree, places = spline_degree or _EDGE_SPLINE_DEGREE, np.arange(extent.first, extent.last) + 0.5
        other = degree + 2 if len(places) > degree + 1 else min(degree, len(places)) - 1
        in_theta = _along_meridians(even, places, extent, degree) - _along_meridians(even, places, extent, other)
    if spline_degree is None:
        in_phi = _highest_harmonics(covered, axis=1)
    else:
        places = np.arange(values.shape[1]) + 0.5
        in_phi = _around_rings(covered, places, spline_degree) - _around_rings(covered, places, spline_degree + 2)
    return max(_peak(in_theta), _peak(in_phi)) / max(_peak(values), 1e-300)


def about_best_centre(
    values: np.ndarray, extent: Extent, usual: np.ndarray, phase_centre: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """The table about the `usual` point or about its phase centre, that point, and the sampling error there.

    The phase centre is not always the better. A coupled port also radiates from the far end of its array, which is
    twice as far from an outer port as from the middle.
    """
    vectors, resolved = grid_vectors(*values.shape[:2]), len(values) - 1
    about_usual = moved_to(values, usual, vectors)
    usual_error = sampling_error(about_usual, extent)
    # A narrow beam can alias without showing it in its harmonics.
    would_alias = 2 * np.pi * np.linalg.norm(phase_centre - usual) > resolved
    if usual_error < TOLERANCE / 50 and not would_alias:
        return about_usual, usual, usual_error
    about_centre = moved_to(values, phase_centre, vectors)
    error = sampling_error(about_centre, extent)
    # Where neither is smooth, the phase centre may be a chance fit.
    if error < usual_error / 2 or (error < TOLERANCE and (would_alias or error < usual_error)):
        return about_centre, phase_centre, error
    return about_usual, usual, usual_error


def highest_harmonic(values: np.ndarray, extent: Extent) -> int:
    """The highest harmonic of a table that matters, on its great circles and its rings."""
    on_rings = np.abs(np.fft.fft(values, axis=1)).max(axis=(0, 2))
    if extent.is_whole:
        circles = _great_circles(_with_even_columns(values))
    else:  # The edge itself has every harmonic. A window hides it, and adds about as many as the field has up to it.
        fading = np.zeros(len(values))
        places = np.arange(extent.first, extent.last + 1)
        start = -extent.last if extent.first == 0 else extent.first
        stop = 2 * extent.last - extent.first if extent.last == extent.rows - 1 else extent.last
        fading[places] = np.sin(np.pi * (places - start + 0.5) / (stop - start + 1)) ** 4
        circles = _great_circles(_with_even_columns(values * fading[:, None, None]))
    on_circles = np.abs(np.fft.fft(circles[:, :: max(circles.shape[1] // 16, 1)], axis=0)).max(axis=(1, 2))
    return max(int(_orders(len(each))[each >= _FAINT * each.max()].max()) for each in (on_rings, on_circles))


def mean_power(values: np.ndarray) -> float:
    """The mean of a table's |E|² over the sphere. A spline follows the mean of each ring, up to the table's edges."""
    from scipy.interpolate import make_interp_spline

    extent, rings = Extent.of(values), np.sum(np.abs(values) ** 2, axis=2).mean(axis=1)
    if extent.is_whole:
        return float(rings @ ring_weights(len(rings)))
    covered = slice(extent.first, extent.last + 1)
    theta = np.linspace(0, np.pi, len(rings))[covered]
    spline = make_interp_spline(theta, rings[covered] * np.sin(theta), k=min(_EDGE_SPLINE_DEGREE, len(theta) - 1))
    return float(spline.integrate(*extent.angles)) / 2


def finer_step_deg(step_deg: float, error: float, bounds: Sequence[float] = ()) -> float:
    """A round step that should bring this error within the tolerance, and is under each of the `bounds`.

    It takes the error to fall with the cube of the step, as that of a pattern with a kink in its curvature does.
    """
    needed = min(step_deg * min(0.5, (TOLERANCE / error) ** (1 / 3)), *bounds, math.inf)
    return next((step for step in (30, 15, 10, 5, 3, 2, 1, 0.5, 0.25) if step <= needed), 0.1)


def _peak(values: np.ndarray) -> float:
    return math.sqrt(float(np.einsum("tpc,tpc->tp", values, values.conj()).real.max()))


def _orders(count: int) -> np.ndarray:
    """The order of each harmonic in an FFT of so many samples."""
    return np.abs(np.fft.fftfreq(count, 1 / count)).round()


def _highest_harmonics(values: np.ndarray, axis: int) -> np.ndarray:
    """What is left of periodic values when all but their highest harmonics are taken out."""
    from scipy.fft import fft, ifft

    orders = _orders(values.shape[axis])
    top = orders.max()
    # The very highest shows only its cosine, so the one below counts too, unless there are only a few cuts.
    lowest = min(_HIGHEST_HARMONICS * top, top - 1) if top > 5 else max(top, 2)
    spectrum = np.moveaxis(fft(values, axis=axis), axis, 0)
    spectrum[orders < lowest] = 0
    return ifft(spectrum, axis=0)


def _with_even_columns(values: np.ndarray) -> np.ndarray:
    """The table on a grid where each meridian has one opposite."""
    from scipy.signal import resample

    columns = values.shape[1]
    return resample(values, 2 * columns, axis=1) if columns % 2 else values


def _great_circles(values: np.ndarray) -> np.ndarray:
    """The table with θ going on from 180° to under 360°, up the opposite meridian, where θ̂ and φ̂ are reversed."""
    opposite = np.roll(values[-2:0:-1], values.shape[1] // 2, axis=1)
    return np.concatenate([values, -opposite if values.shape[2] == 2 else opposite])


def _along_meridians(values: np.ndarray, places: np.ndarray, extent: Extent, degree: int) -> np.ndarray:
    """The table at these fractional rows, by splines that pass over each pole that the field reaches."""
    padding = _PADDING if extent.is_whole else min(_PADDING, extent.last - extent.first)
    start = -padding if extent.first == 0 else extent.first
    stop = extent.last + padding if extent.last == extent.rows - 1 else extent.last
    return _spline(_great_circles(values), np.arange(start, stop + 1), places, degree, axis=0)


def _around_rings(values: np.ndarray, places: np.ndarray, degree: int) -> np.ndarray:
    """The table at these fractional columns."""
    return _spline(values, np.arange(-_PADDING, values.shape[1] + _PADDING + 1), places, degree, axis=1)


def _spline(values: np.ndarray, nodes: np.ndarray, places: np.ndarray, degree: int, axis: int) -> np.ndarray:
    """The spline through the periodic values at these indices, evaluated at `places`."""
    from scipy.interpolate import make_interp_spline

    through = values.take(nodes, axis=axis, mode="wrap")
    spline = make_interp_spline(nodes, through, k=min(degree, len(nodes) - 1), axis=axis)
    return spline(places).astype(values.dtype)
