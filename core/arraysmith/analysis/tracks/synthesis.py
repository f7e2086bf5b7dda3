"""The synthesised beam of an observation, B(l, m) = Σ w cos 2π(ul + vm) / Σ w, and the dirty image that it makes.

That is the real part of an array factor whose elements are the samples. A first pass over the samples finds their
density and their spread, and a second sums the beam over the field. A main lobe that is very long or wide gets further
passes, on axes that are stretched to make it round.
"""

import math
from dataclasses import dataclass

import numpy as np

from arraysmith.analysis.tracks.beam import MARGIN, Picture, Widths, sidelobes_of, widths_of
from arraysmith.analysis.tracks.samples import Tracks
from arraysmith.analysis.tracks.weighting import Cells, Weighting
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job, report_or_give_up
from arraysmith.model.observation import ARCSEC, FIELD_IN_BEAMS, Observation
from arraysmith.model.skies import brightness
from arraysmith.pattern.nufft import on_even_grid

# Baselines whose root mean square is b, spread as a Gaussian, give a beam of the width 2√(ln 2)/π over b.
WIDTH_TIMES_BASELINE = 0.53
_PIXELS_PER_FRINGE = 5  # Of the longest baseline.
_FEWEST_PIXELS, _MOST_PIXELS = 64, 1000  # From the middle of the field to its edge.
_PLOT_CELLS = 100  # From the origin to the longest baseline.
RINGS = 40  # Of the radial density.
# The main lobe is looked for out to these numbers of its Gaussian width, one after the other.
_CORE_RADII = (3.0, 9.0, 27.0, 81.0)
_USUAL_CORE_PIXELS = 24
_MOST_CORE_PIXELS = 1200
_FLATTEST = 1e-12  # Samples whose variances differ by more than this ratio lie on a line.
_FIRST_PASS_SHARE = 0.25  # Of the progress.


@dataclass(frozen=True, eq=False)
class Spread:
    """How the samples lie in the (u, v) plane, with their natural weights."""

    cells: Cells  # Those of the imaging weights.
    plot: Cells  # A count in finer cells, for a picture of the tracks.
    rings: np.ndarray  # The count in even rings out to the longest baseline.
    covariance: np.ndarray
    shortest: float
    longest: float


@dataclass(frozen=True, eq=False)
class Synthesis:
    """An observation's samples and its beam. Angles are in radians, and levels are shares of the peak."""

    tracks: Tracks
    spread: Spread
    weighting: Weighting
    beam: Picture  # [m, l]
    field: float  # The radius in which sidelobes count, as a direction cosine.
    is_field_cut: bool  # Whether a wider one was wanted.
    widths: Widths
    highest_sidelobe: float | None
    deepest_sidelobe: float | None
    noise_ratio: float  # Of the image, over that with natural weights.

    @property
    def pixel(self) -> float:
        return float(self.beam.axes[0, 0])

    @property
    def field_beam(self) -> np.ndarray:
        """The beam [m, l] on the square that holds the field."""
        return self.beam.values[MARGIN:-MARGIN, MARGIN:-MARGIN]

    @property
    def worst_sidelobe(self) -> float:
        """The larger in size of the highest and the deepest sidelobe."""
        return max(self.highest_sidelobe or 0.0, -(self.deepest_sidelobe or 0.0))

    def images(self, sky: str) -> tuple[np.ndarray, np.ndarray]:
        """The sky and its dirty image [m, l], each over its own peak, on a square half as wide as the field's.

        Every two points of that square are then within the beam's reach of each other. East is on a sky's left.
        """
        from scipy import fft

        beam, half = self.field_beam, self.beam.radius // 2
        model = brightness(sky, 2 * half + 1)[:, ::-1]
        shape = (fft.next_fast_len(len(beam), real=True),) * 2  # What wraps round falls outside the square.
        convolved = fft.irfft2(fft.rfft2(model, shape) * fft.rfft2(beam, shape), shape)
        inside = slice(self.beam.radius, self.beam.radius + len(model))
        dirty = convolved[inside, inside]
        return model / model.max(), dirty / np.abs(dirty).max()


def synthesised(tracks: Tracks, observation: Observation, job: Job) -> Synthesis:
    """Weights the samples, sums their beam and measures it."""
    if not tracks.longest:
        raise InputError("all the stations are in one place")
    wanted = math.sin(observation.field * ARCSEC) if observation.field else usual_field(tracks)
    field = min(wanted, _MOST_PIXELS / (_PIXELS_PER_FRINGE * tracks.longest))
    radius = max(math.ceil(field * _PIXELS_PER_FRINGE * tracks.longest - 1e-6), _FEWEST_PIXELS)
    spread = _spread_of(tracks, field, job)
    weighting = Weighting(observation, spread.cells)

    beam, noise_ratio = _summed(tracks, weighting, (np.eye(2) * field / radius, radius), job)
    widths = _widths(beam, tracks, weighting, spread, job)
    return Synthesis(tracks, spread, weighting, beam, field, field < wanted, widths, *sidelobes_of(beam), noise_ratio)


def _widths(beam: Picture, tracks: Tracks, weighting: Weighting, spread: Spread, job: Job) -> Widths:
    """From the middle of the field's picture if the main lobe lies there, and otherwise from pictures of its own."""
    cut = max(beam.radius - _USUAL_CORE_PIXELS, 0)
    middle = slice(cut, len(beam.values) - cut)
    widths = widths_of(Picture(beam.values[middle, middle], beam.axes))
    for core_radius in _CORE_RADII:
        if widths.minor is None or (widths.major is None and not _is_line(spread)):
            widths = widths_of(_summed(tracks, weighting, _core_grid(spread, core_radius), job)[0])
    return widths


def usual_field(tracks: Tracks) -> float:
    """So many widths of the beam that the array has when seen face on. It so stays the same for every source."""
    mean_square = np.average(np.sum(tracks.baselines**2, axis=0), weights=tracks.natural_weights)
    root_mean_square = math.sqrt(mean_square * np.mean(tracks.ratios**2))
    return min(FIELD_IN_BEAMS * WIDTH_TIMES_BASELINE / root_mean_square, 1.0)


def _spread_of(tracks: Tracks, field: float, job: Job) -> Spread:
    cells, plot = Cells(tracks.longest, 1 / (2 * field)), Cells(tracks.longest, tracks.longest / _PLOT_CELLS)
    rings, moments = np.zeros(RINGS), np.zeros((2, 2))
    total, shortest, longest = 0.0, math.inf, 0.0
    for part in tracks.parts():
        report_or_give_up(job, _FIRST_PASS_SHARE * rings.sum() / tracks.count, "Following the tracks")
        cells.add(part.uv, part.weights)
        plot.add(part.uv, np.ones(len(part.weights)))
        lengths = np.sqrt(np.einsum("im,im->m", part.uv, part.uv))
        ring = np.minimum(lengths * (RINGS / tracks.longest), RINGS - 1).astype(np.int64)
        rings += np.bincount(ring, minlength=RINGS)
        moments += (part.uv * part.weights) @ part.uv.T
        total += part.weights.sum()
        shortest, longest = min(shortest, lengths.min()), max(longest, lengths.max())
    if longest < 1e-9 * tracks.longest:
        raise InputError("seen from the source, all the stations are in one place", "declination")
    return Spread(cells, plot, rings, moments / total, float(shortest), float(longest))


def _is_line(spread: Spread) -> bool:
    smaller, larger = np.linalg.eigvalsh(spread.covariance)
    return bool(smaller < _FLATTEST * larger)


def _core_grid(spread: Spread, widths: float) -> tuple[np.ndarray, int]:
    """The axes and the radius in pixels of a picture that reaches so many Gaussian widths from the middle."""
    variances, directions = np.linalg.eigh(spread.covariance)
    deviations = np.sqrt(np.maximum(variances, _FLATTEST * variances[1]))
    reaches = widths * WIDTH_TIMES_BASELINE / (math.sqrt(2) * deviations)
    # How far the samples reach along each axis. The cells cannot tell that for a thin spread, which the bound can.
    cells = np.argwhere(spread.plot.sums())[:, ::-1] - spread.plot.half_count
    farthest = (np.abs(cells @ directions).max(axis=0) + 1) * spread.plot.size
    bound = 3 * spread.longest * deviations / deviations[1]
    wanted = _PIXELS_PER_FRINGE * float(np.max(reaches * np.minimum(farthest, bound)))
    radius = int(np.clip(wanted, 16, _MOST_CORE_PIXELS))
    return directions * reaches / max(radius, wanted), radius  # With too few pixels it reaches less far.


def _summed(tracks: Tracks, weighting: Weighting, grid: tuple[np.ndarray, int], job: Job) -> tuple[Picture, float]:
    """The beam on a grid with these axes and this radius, and the noise over that with natural weights.

    A natural weight ω is the inverse of a sample's variance, so that ratio is √(Σ w²/ω · Σ ω) / Σ w.
    """
    axes, radius = grid
    values = np.zeros((2 * (radius + MARGIN) + 1,) * 2)
    total = natural_total = variance = 0.0
    done = 0
    for part in tracks.parts():
        report_or_give_up(job, _FIRST_PASS_SHARE + (1 - _FIRST_PASS_SHARE) * done / tracks.count, "Summing the beam")
        weights = weighting.of(part)
        values += on_even_grid(axes.T @ part.uv, weights, radius + MARGIN).real
        total += weights.sum()
        natural_total += part.weights.sum()
        variance += np.sum(weights * weights / part.weights)
        done += len(weights)
    return Picture(values / total, axes), math.sqrt(variance * natural_total) / total
