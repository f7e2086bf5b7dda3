"""Puts samples on an even grid over the whole sphere, and says what that had to assume."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from arraysmith.base.directions import from_radians
from arraysmith.base.errors import InputError
from arraysmith.formats.patterns.samples import Samples, from_ludwig
from arraysmith.model.phase_centre import moved_to, phase_centre

_MOST_ROWS = 721
_NEAR_POLE_DEG = 5.01  # Data that comes this near to θ = 0°, or twice as near to 180°, is continued up to the pole.
_SAME_DEG = 1e-3
_WIDEST_GAP_DEG = 90.01  # Between cuts. Four half-cuts are the fewest that fix a polarisation.
_FAR_APART_DEG = 20.0
_WIDE_GAP_DEG = 12.0
_MOST_JITTER = 0.1  # Of a step.
_FEW_CUTS = 8


@dataclass(frozen=True, eq=False)
class _Grid:
    """Values [θ, φ, component] at any rising angles, in degrees."""

    theta: np.ndarray
    phi: np.ndarray
    values: np.ndarray

    @property
    def is_vector(self) -> bool:
        return self.values.shape[2] == 2

    @property
    def gaps(self) -> np.ndarray:
        """From each φ to the next, and from the last round to the first."""
        return np.diff(np.r_[self.phi, self.phi[0] + 360])

    def centre(self) -> np.ndarray:
        return phase_centre(self.values, angles=(np.radians(self.theta)[:, None], np.radians(self.phi)))

    def about(self, centre: np.ndarray) -> "_Grid":
        vectors = from_radians(np.radians(self.theta)[:, None], np.radians(self.phi))
        return replace(self, values=moved_to(self.values, centre, vectors))

    def as_scalar(self) -> "_Grid":
        return replace(self, values=np.linalg.norm(self.values, axis=2, keepdims=True) + 0j) if self.is_vector else self


def on_even_grid(samples: Samples, notes: list[str]) -> np.ndarray:
    """The table [θ, φ, component] on the grid of `sphere_grid`, from any full grid of θ and φ, or from cuts."""
    grid = _all_round(_continuous(_without_jitter(samples, notes), notes), notes)
    _note_gaps(grid, notes)
    theta = np.linspace(0, 180, min(_MOST_ROWS, max(4, round(180 / np.diff(grid.theta).min()) + 1)))
    columns = min(2 * _MOST_ROWS, round(360 / grid.gaps.min()))
    phi = np.arange(columns) * 360 / columns
    if len(theta) == _MOST_ROWS and np.median(np.diff(grid.theta)) < 0.99 * theta[1]:
        notes.append(f"Its steps in θ are finer than the {theta[1]:g}° that are kept, so finer detail is lost.")
    low = grid.theta[0] if grid.theta[0] > _NEAR_POLE_DEG else 0
    high = grid.theta[-1] if grid.theta[-1] < 180 - 2 * _NEAR_POLE_DEG else 180
    if (low, high) != (0, 180):
        notes.append(f"It covers θ from {low:g}° to {high:g}° only; the field was taken as zero elsewhere.")
    is_covered = (theta >= low - theta[1] / 4) & (theta <= high + theta[1] / 4)
    values = np.zeros((len(theta), columns, grid.values.shape[2]), complex)
    values[is_covered] = _interpolated(grid, theta[is_covered], phi)
    return values


def _without_jitter(samples: Samples, notes: list[str]) -> Samples:
    """The samples at their nominal angles. A positioner records where it really stopped, which differs each time."""
    theta, phi = _nominal(samples.theta), _nominal(samples.phi)
    moved = max(np.abs(theta - samples.theta).max(), np.abs(phi - samples.phi).max())
    if not moved > _SAME_DEG:
        return samples
    notes.append(f"Its angles scatter by up to {moved:.2g}° about a grid, and were taken for those of the grid.")
    return replace(samples, theta=theta, phi=phi)


def _nominal(angles: np.ndarray) -> np.ndarray:
    """The angles, with each tight cluster of them made one round number. Angles that form no clusters are kept."""
    values, places = np.unique(angles, return_inverse=True)
    gaps = np.diff(values)
    is_step = gaps > 0.5 * gaps.max(initial=0)
    if is_step.all() or is_step.sum() < 2:
        return angles
    clusters = np.split(values, np.flatnonzero(is_step) + 1)
    if max(map(np.ptp, clusters)) > _MOST_JITTER * gaps[is_step].min():
        return angles
    middles = np.array([cluster.mean() for cluster in clusters])
    step = round(4 * (middles[-1] - middles[0]) / (len(middles) - 1)) / 4
    nominal = round(4 * middles[0]) / 4 + step * np.arange(len(middles))
    if np.abs(nominal - middles).max() > _MOST_JITTER * step:
        nominal = middles
    return np.repeat(nominal, list(map(len, clusters)))[places]


def _note_gaps(grid: _Grid, notes: list[str]) -> None:
    """Says where the samples leave a hole, which the estimate of the sampling error can no longer see once it
    is filled.
    """
    for name, angles, gaps in (("θ", grid.theta, np.diff(grid.theta)), ("φ", grid.phi, grid.gaps)):
        widest = int(gaps.argmax())
        if gaps[widest] >= _WIDE_GAP_DEG and gaps[widest] > 1.9 * gaps.min():
            notes.append(
                f"It has no samples between {name} {angles[widest]:g}° and "
                f"{angles[widest] + gaps[widest]:g}°. The field "
                "there was interpolated, and may be far off."
            )


def _continuous(samples: Samples, notes: list[str]) -> _Grid:
    """The samples as a grid, with the sign at negative θ that makes the field continuous.

    Solvers carry θ̂ and φ̂ on through the pole, which reverses both. Some chambers give the true components instead.
    """
    grid = _gathered(samples)
    is_beyond = (samples.theta < 0) | (samples.theta > 180)
    if not (grid.is_vector and is_beyond.any()) or len(grid.phi) < 4:
        return grid
    other = _gathered(replace(samples, values=np.where(is_beyond[:, None], -samples.values, samples.values)))
    if _roughness(other) < 0.9 * _roughness(grid):
        notes.append(
            "At negative θ, its Eθ and Eφ were taken for those of the true direction, which makes them continuous."
        )
        return other
    return grid


def _roughness(grid: _Grid) -> float:
    """The sum of squares of the second differences, round the rings and over the pole at θ = 0°."""
    values = grid.about(grid.centre()).values
    in_phi = np.diff(np.concatenate([values, values[:, :2]], axis=1), 2, axis=1)
    opposite = np.abs((grid.phi[:, None] - grid.phi) % 360 - 180).argmin(axis=1)
    beyond = -values[grid.theta > 0][:2][::-1, opposite]
    over_pole = np.diff(np.concatenate([beyond, values[:3]]), 2, axis=0)
    return float(np.sum(np.abs(in_phi) ** 2) + np.sum(np.abs(over_pole) ** 2))


def _gathered(samples: Samples) -> _Grid:
    """The samples at θ from 0° to 180° and φ from 0° to under 360°. They must fill a grid."""
    theta, phi, field = samples.theta, samples.phi, samples.values
    if not np.isfinite(field).all() or np.abs(theta).max() > 360.001 or np.abs(phi).max() > 720:
        raise InputError("has a level that is too large, or an angle that is out of range")
    theta = np.round(theta, 4)
    theta = np.where(np.abs(theta) == 180, 180.0, (theta + 180) % 360 - 180)
    is_vector = field.shape[1] == 2
    if is_vector:
        field = np.where(theta[:, None] < 0, -field, field)
    theta, phi = np.round(np.abs(theta), 4), np.round(np.round(phi + 180 * (theta < 0), 4) % 360, 4)
    rings, cuts = np.unique(theta), np.unique(phi[theta % 180 > 0])
    if len(rings) < 3:
        raise InputError("needs 3 or more values of θ")
    if len(rings) * len(cuts) > 4 * len(field):
        raise InputError("needs a grid of θ and φ, or whole cuts")
    values, is_on_cut = np.full((len(rings), len(cuts), field.shape[1]), np.nan, complex), np.isin(phi, cuts)
    places = np.searchsorted(rings, theta[is_on_cut]), np.searchsorted(cuts, phi[is_on_cut])
    values[places] = field[is_on_cut]
    # Poles and the seam repeat in any file, and a measurement need not agree with itself there.
    differs = np.abs(np.abs(values[places]) - np.abs(field[is_on_cut])).max() > 0.02 * np.abs(field).max()
    if differs and len(field) > 1.5 * len(rings) * len(cuts) + 2 * len(rings):
        raise InputError("gives several different values for one direction: keep one frequency, or add a column for it")
    for pole in np.flatnonzero(rings % 180 == 0):  # A pole need not be listed for every φ.
        listed, is_empty = int(np.argmax(theta == rings[pole])), np.isnan(values[pole, :, 0])
        turn = (cuts[is_empty] - phi[listed]) * (1 if rings[pole] == 0 else -1)
        values[pole, is_empty] = from_ludwig(field[listed, 0], field[listed, 1], turn) if is_vector else field[listed]
    if (missing := np.argwhere(np.isnan(values[..., 0]))).size:
        raise InputError(f"has no value at θ {rings[missing[0, 0]]:g}°, φ {cuts[missing[0, 1]]:g}°")
    return _Grid(rings, cuts, values)


def _all_round(grid: _Grid, notes: list[str]) -> _Grid:
    """The grid completed, so that its cuts lie at most 90° apart."""
    lost = " Its polarisation was dropped." if grid.is_vector else ""
    if len(grid.phi) == 1:
        notes.append(f"It holds one cut, which was taken to be the same all round.{lost}")
        return replace(grid.as_scalar(), phi=np.zeros(1))
    if len(grid.phi) == 2 and abs(grid.gaps.max() - 180) < _SAME_DEG:
        notes.append(f"It holds one cut; from one of its halves to the other, the level was blended.{lost}")
        halves = grid.as_scalar().values
        between = np.sqrt(np.mean(np.abs(halves) ** 2, axis=1)) * np.exp(1j * np.angle(halves.sum(axis=1)))
        values = np.stack([halves[:, 0], between, halves[:, 1], between], axis=1)
        return _Grid(grid.theta, grid.phi[0] + np.arange(0, 360, 90), values)
    if grid.gaps.max() > _WIDEST_GAP_DEG:
        last = int(grid.gaps.argmax())
        start, stop = grid.phi[(last + 1) % len(grid.phi)], grid.phi[last]
        notes.append(f"It covers φ from {start:g}° to {stop:g}° only, and was mirrored to go all round.")
    for _ in range(2):  # A quarter becomes a half, and a half the whole.
        if grid.gaps.max() > _WIDEST_GAP_DEG:
            grid = _mirrored(grid, notes)
    if grid.gaps.max() > _WIDEST_GAP_DEG:
        raise InputError("needs cuts that span a quarter of a turn in φ or more")
    if len(grid.phi) == 4:
        notes.append("It holds two cuts; the pattern between them was interpolated.")
    return grid


def _mirrored(grid: _Grid, notes: list[str]) -> _Grid:
    """The grid joined with its image in the last cut before its widest gap."""
    last = int(grid.gaps.argmax())
    strengths = np.linalg.norm(grid.values[:, last], axis=0)
    if grid.is_vector and strengths.min() > 0.3 * strengths.max():
        notes.append("Its polarisation is not symmetric there, and was dropped.")
        grid = grid.as_scalar()
    # In a plane of symmetry the field has one component, and the other changes sign across it.
    signs = np.where(strengths == strengths.max(), 1, -1) if grid.is_vector else 1
    phi, first = np.unique(np.r_[grid.phi, np.round(2 * grid.phi[last] - grid.phi, 4) % 360], return_index=True)
    return _Grid(grid.theta, phi, np.concatenate([grid.values, grid.values * signs], axis=1)[:, first])


def _interpolated(grid: _Grid, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """The values at these angles. Where they are not the grid's own, they are interpolated about the phase centre."""

    def is_same(known: np.ndarray, wanted: np.ndarray) -> bool:
        return len(known) == len(wanted) and np.abs(known - wanted).max() < _SAME_DEG

    if is_same(grid.theta, theta) and is_same(grid.phi, phi):
        return grid.values
    centre = grid.centre()
    values = grid.about(centre).values
    if not is_same(grid.phi, phi):
        values = _round_each_ring(replace(grid, values=values), phi)
    if not is_same(grid.theta, theta):
        values = _along_each_cut(_Grid(grid.theta, phi, values), theta)
    return _Grid(theta, phi, values).about(-centre).values


def _round_each_ring(grid: _Grid, phi: np.ndarray) -> np.ndarray:
    from scipy.interpolate import CubicSpline

    widest = grid.gaps.max()
    if not grid.is_vector and (widest >= _FAR_APART_DEG or _has_no_phase(grid)):
        return np.apply_along_axis(partial(_on_straight_lines, phi, grid.phi, period=360), 1, grid.values)
    if len(grid.phi) > _FEW_CUTS and np.ptp(grid.gaps) > _SAME_DEG:
        closed = np.concatenate([grid.values, grid.values[:, :1]], axis=1)
        return CubicSpline(np.r_[grid.phi, grid.phi[0] + 360], closed, axis=1, bc_type="periodic")(phi)
    # As many harmonics as the widest gap resolves. For even steps that start elsewhere, this is exact.
    top = math.ceil(180 / widest - 1e-6) - 1
    known, new = (np.exp(1j * np.outer(np.radians(angles), np.arange(-top, top + 1))) for angles in (grid.phi, phi))
    return (new @ np.linalg.pinv(known)) @ grid.values


def _along_each_cut(grid: _Grid, theta: np.ndarray) -> np.ndarray:
    from scipy.interpolate import make_interp_spline

    if _has_no_phase(grid):
        return np.apply_along_axis(partial(_on_straight_lines, theta, grid.theta), 0, grid.values)
    steps = np.diff(grid.theta)
    # A spline of high degree swings where the steps are uneven, and any may stray beyond one step from its last sample.
    degree = min(5 if steps.max() < 2.1 * steps.min() else 3, len(steps))
    reached = np.clip(theta, grid.theta[0] - steps[0], grid.theta[-1] + steps[-1])
    return make_interp_spline(grid.theta, grid.values, k=degree)(reached)


def _has_no_phase(grid: _Grid) -> bool:
    """Whether these are bare levels, which have a kink at each null."""
    return not (grid.is_vector or grid.values.imag.any() or (grid.values.real < 0).any())


def _on_straight_lines(
    wanted: np.ndarray, known: np.ndarray, values: np.ndarray, period: float | None = None
) -> np.ndarray:
    """The magnitude and the phase are interpolated apart, so that a turning phase does not dent the level."""
    magnitude = np.interp(wanted, known, np.abs(values), period=period)
    return magnitude * np.exp(1j * np.angle(np.interp(wanted, known, values, period=period)))
