"""The sidelobes of a ball: of one beam on a grid of directions, or of all beams at their own tops.

The field depends only on k = u − u₀. One beam sees a sphere of k through the origin, which is sampled. All beams
together see the solid ball |k| ≤ 2, which is too large to sample at every step, so only its highest lobes are followed.
In both classes `scale` is the band's highest frequency over the working one.
"""

import math

import numpy as np

from arraysmith.analysis.all_scan import refined_lobes, scan_lobes
from arraysmith.base.directions import Direction, frames, from_radians, unit_vectors
from arraysmith.base.trig import phasors
from arraysmith.methods.layouts.free.domain import Domain
from arraysmith.methods.solvers.norm import highest_top, p_norm, pull_on_floor, raise_by
from arraysmith.model.geometry import rotated
from arraysmith.pattern.engine import array_factor, array_factor_grid
from arraysmith.pattern.sources import Sources

# These were set by trial. Each trades the time of a step against the risk of missing a lobe that rises.
_MOST_TOPS = 12_000
_SEARCH_AGAIN_WL = 0.012  # The RMS change of the coordinates after which the lobes are looked for anew.
_FLOOR_OVER_RMS = 2.1  # Lobes are looked for above this multiple of a random array's RMS sidelobe, ‖a‖,
_FEW_ELEMENTS = 20  # but with no more elements than this, all of them are.
_BEYOND_REACH = 0.4  # Over the radius. A lobe whose top is farther out has no skirt in sight.
_NEGLIGIBLE_PULL = 1e-5  # Relative to the strongest.


def _add_pulls(
    points: np.ndarray, amplitudes: np.ndarray, k: np.ndarray, pull: np.ndarray, gradient: np.ndarray
) -> None:
    """Adds to `gradient` (N × 4) what the pulls at the vectors k contribute.

    This adjoint is itself an array factor: that of the pulls at k, seen from the elements.
    """
    kept = np.abs(pull) > _NEGLIGIBLE_PULL * np.abs(pull).max()
    k, pull = k[kept], pull[kept].conj()
    sums = np.array([array_factor(Sources(k, pull * factor), points) for factor in (*k.T, 1.0)]).T
    gradient[:, :3] -= 2 * np.pi * amplitudes[:, None] * sums[:, :3].imag
    gradient[:, 3] += sums[:, 3].real


class BeamLobes:
    """The `Lobes` of one beam towards `aim`, on a grid in θ and φ with `fineness` samples across a lobe."""

    def __init__(self, domain: Domain, scale: float, fineness: float, aim: Direction) -> None:
        rows = math.ceil(2 * np.pi * domain.radius * scale * fineness) + 8
        # The aim is the grid's pole. A border of samples with no weight gives every other one its neighbours.
        self._theta = (np.arange(-1, rows + 1) + 0.5) * np.pi / rows
        self._phi = np.arange(-1, 2 * rows + 1) * np.pi / rows
        self._axes = frames(unit_vectors(*aim)) * scale
        self._k = (from_radians(self._theta[:, None], self._phi) - (0, 0, 1)) @ self._axes
        self._inner = np.pad(np.ones((rows, 2 * rows), np.float32), 1)

    def begin_at(self, radius: float, inside: float, error_floor: float = 0.0) -> None:
        """As `Lobes.begin_at`."""
        self._error_floor = error_floor
        radii = np.linalg.norm(self._k, axis=2)
        self._weights = self._inner * (radii >= radius)
        self._top_weights = self._inner * (radii >= inside)

    def _field(self, points: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
        turned = rotated(points, self._axes)
        steered = Sources(turned, amplitudes * phasors(-turned[:, 2]))
        field = array_factor_grid(steered, self._theta, self._phi).astype(np.complex64, order="C")
        if self._error_floor:
            raise_by(field.ravel(), self._error_floor * float(np.linalg.norm(amplitudes)))
        return field

    def highest(self, points: np.ndarray, amplitudes: np.ndarray) -> float:
        """The peak sidelobe as a field ratio."""
        return highest_top(self._field(points, amplitudes), self._top_weights)

    def norm(self, points: np.ndarray, amplitudes: np.ndarray, power: int, gradient: np.ndarray) -> float:
        """The logarithm of the samples' p-norm. Its gradient is added to `gradient`."""
        field = self._field(points, amplitudes)
        no_extra = np.empty(0, complex)
        pull = np.empty_like(field)
        value = p_norm(field, self._weights, no_extra, power, pull, no_extra)
        _add_pulls(points, amplitudes, self._k[pull != 0], pull[pull != 0], gradient)
        if self._error_floor:
            by_floor = pull_on_floor(field.ravel(), pull.ravel())
            gradient[:, 3] += by_floor * self._error_floor * amplitudes / np.linalg.norm(amplitudes)
        return value


def _high_lobes(sources: Sources, amplitudes: np.ndarray) -> np.ndarray:
    """The vectors k of the lobes above a floor, which is halved until there are some."""
    floor = _FLOOR_OVER_RMS * float(np.linalg.norm(amplitudes)) if len(amplitudes) > _FEW_ELEMENTS else 0.0
    while True:
        found = scan_lobes(sources, floor, None, _BEYOND_REACH / sources.radius)
        if len(found) or floor <= 1e-3:
            return found
        floor /= 2


class AllScanLobes:
    """The `Lobes` of all beams: the highest in |k| ≤ 2, followed as the elements move and now and then found anew."""

    def __init__(self, scale: float) -> None:
        self._scale = scale
        self._k = np.empty((0, 3))  # The tops that are followed.
        self._found_at = np.empty((0, 3))  # The layout that they were found for.

    def begin_at(self, radius: float, inside: float, error_floor: float = 0.0) -> None:
        """As `Lobes.begin_at`. Only tops are followed, so `radius` has no use."""
        self._error_floor = error_floor
        self._inside = inside / self._scale
        self._found_at = np.empty((0, 3))

    def _tops(self, points: np.ndarray, amplitudes: np.ndarray, anew: bool) -> tuple[np.ndarray, np.ndarray]:
        """The vectors k and the levels of the followed lobes, refined for this layout."""
        sources = Sources(points * self._scale, amplitudes)
        if anew:
            self._k = _high_lobes(sources, amplitudes)
            self._found_at = points.copy()
        k, levels = refined_lobes(sources, self._k.copy())
        lengths = np.linalg.norm(k, axis=1)
        kept = np.flatnonzero((lengths > self._inside) & (lengths < 2 + _BEYOND_REACH / sources.radius))
        if anew:
            kept = kept[np.argsort(-levels[kept])[:_MOST_TOPS]]
            self._k = k[kept]
        k, levels, is_beyond = k[kept], levels[kept], lengths[kept] > 2
        if is_beyond.any():  # Some beam sees such a lobe's skirt, straight behind it.
            k[is_beyond] *= 2 / lengths[kept][is_beyond, None]
            levels[is_beyond] = np.abs(array_factor(sources, k[is_beyond]))
        return k * self._scale, levels

    def highest(self, points: np.ndarray, amplitudes: np.ndarray) -> float:
        """The peak sidelobe of any beam, as a field ratio."""
        _, levels = self._tops(points, amplitudes, anew=True)
        return float(levels.max(initial=1e-9) + self._error_floor * np.linalg.norm(amplitudes))

    def norm(self, points: np.ndarray, amplitudes: np.ndarray, power: int, gradient: np.ndarray) -> float:
        """The logarithm of the tops' p-norm. Its gradient is added to `gradient`.

        A top's level does not change to first order as the top shifts, so the gradient is taken at fixed k.
        """
        has_moved = (
            self._found_at.shape != points.shape
            or np.sqrt(np.mean((points - self._found_at) ** 2)) * self._scale > _SEARCH_AGAIN_WL
        )
        k, levels = self._tops(points, amplitudes, has_moved)
        if not len(k):
            return 0.0
        amplitude_norm = np.linalg.norm(amplitudes)
        raised = levels + self._error_floor * amplitude_norm
        shares = (raised / raised.max()) ** power
        by_level = shares / shares.sum() / raised
        field = array_factor(Sources(points, amplitudes), k)
        _add_pulls(points, amplitudes, k, field * by_level / levels, gradient)
        gradient[:, 3] += by_level.sum() * self._error_floor * amplitudes / amplitude_norm
        return math.log(raised.max()) + math.log(shares.sum()) / power
