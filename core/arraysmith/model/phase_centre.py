"""Finds the point that a sampled far field seems to come from.

A source at p, in wavelengths, has the pattern A(u) exp(j2π p·u). Its phase turns by up to 2π|p|Δθ between samples,
which no interpolation can follow once that nears half a turn. A(u) alone is smooth, so tables are interpolated about p.

For two neighbouring samples, Δu apart, the product c = E(u + Δu)·E(u)* has the phase 2π p·Δu. The phase centre is the p
that maximises their coherence,

    Re Σ c exp(−j2π p·Δu) / Σ |c|,

which is also the p about which the table changes least from one sample to the next. That needs no unwrapping of phases,
so it works where they turn by several whole turns between samples.
"""

from collections.abc import Sequence

import numpy as np

from arraysmith.base.directions import from_radians
from arraysmith.base.trig import phasors
from arraysmith.model.sphere_grid import cartesian, grid_angles

# Enough pairs to fix three coordinates, and few enough that a port takes about a millisecond.
_MOST_PAIRS = 3000
_FITTING_STEPS = 3
# A wrong centre reached 0.7 at most on the tests' patterns, so one above this needs no search for a better one.
_COHERENT = 0.95
# A centre that lies farther away must be this much more coherent. A narrow beam fits several almost equally well.
_CLEARLY_BETTER = 0.02
# The search's lattice has this many points on each side, a quarter of a turn of phase per sample apart. It so reaches
# 8/Δθ wavelengths from the origin, which is 90 λ on a 5° grid.
_SEARCH_SIDE = 64
_SEARCH_TOPS = 8


def moved_to(values: np.ndarray, centre: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """The table with its phases referred to `centre`. `vectors` are the directions of its samples."""
    if not centre.any():
        return values
    return values * phasors(-(vectors @ centre)).astype(values.dtype)[..., None]


def phase_centre(
    values: np.ndarray, guesses: Sequence[np.ndarray] = (), angles: tuple[np.ndarray, np.ndarray] | None = None
) -> np.ndarray:
    """The phase centre of a complex table [θ, φ, component], in wavelengths.

    `guesses` are tried before a search. `angles` are θ and φ in radians, for a table that is not on the even grid.
    """
    pairs = _Pairs(values, angles or grid_angles(*values.shape[:2]))
    best, best_coherence = np.zeros(3), -np.inf
    if not len(pairs.products):
        return best
    for start in (np.zeros(3), *guesses):
        centre, coherence = pairs.fitted(start)
        if coherence > best_coherence + _CLEARLY_BETTER:
            best, best_coherence = centre, coherence
    if best_coherence < _COHERENT:
        centre, coherence = max(map(pairs.fitted, pairs.likely_centres()), key=lambda fit: fit[1])
        if coherence > best_coherence + _CLEARLY_BETTER:
            best = centre
    return best


class _Pairs:
    """Neighbouring samples of a table: their `products` c, and the `steps` Δu between them."""

    def __init__(self, values: np.ndarray, angles: tuple[np.ndarray, np.ndarray]) -> None:
        field, vectors = cartesian(values, angles), from_radians(*angles)
        products = np.concatenate(
            [
                np.einsum("tpc,tpc->tp", field[1:], field[:-1].conj()).ravel(),
                np.einsum("tpc,tpc->tp", field[:, 1:], field[:, :-1].conj()).ravel(),
            ]
        )
        steps = np.concatenate([np.diff(vectors, axis=axis).reshape(-1, 3) for axis in (0, 1)])
        if values.shape[1] == 1:  # One cut stands for all of them, so its centre lies on the axis.
            steps[:, :2] = 0
        # Cuts may lie far apart, and such pairs would only alias.
        self.longest = 1.05 * float(np.median(np.diff(angles[0].ravel())))
        is_short = np.einsum("mi,mi->m", steps, steps) <= self.longest**2
        strengths = np.abs(products)
        useful = np.flatnonzero(is_short & (strengths > 1e-3 * strengths.max()))
        kept = useful[:: len(useful) // _MOST_PAIRS + 1]
        self.products, self.steps = products[kept].astype(complex), steps[kept]

    def fitted(self, start: np.ndarray) -> tuple[np.ndarray, float]:
        """The best centre near `start`, by weighted least squares on the phases that are left, and its coherence."""
        weighted_steps = self.steps.T * np.abs(self.products)
        solver = np.linalg.pinv(weighted_steps @ self.steps, rtol=1e-6) @ weighted_steps
        centre = start
        for _ in range(_FITTING_STEPS):
            centre = centre + solver @ np.angle(self._about(centre)) / (2 * np.pi)
        return centre, float(self._about(centre).real.sum() / np.abs(self.products).sum())

    def _about(self, centre: np.ndarray) -> np.ndarray:
        return self.products * phasors(-(self.steps @ centre))

    def likely_centres(self) -> np.ndarray:
        """The most coherent points of a lattice. The coherence is a Fourier sum in p, so one FFT gives them all."""
        from scipy.fft import fftn

        spacing, shape = 1 / (4 * self.longest), (_SEARCH_SIDE,) * 3
        cells = np.round(self.steps * spacing * _SEARCH_SIDE).astype(int) % _SEARCH_SIDE
        histogram = np.zeros(shape, np.complex64)
        np.add.at(histogram, tuple(cells.T), self.products / np.abs(self.products).max())
        coherence = fftn(histogram).real.ravel()
        tops = np.argpartition(-coherence, _SEARCH_TOPS)[:_SEARCH_TOPS]
        coordinates = np.fft.fftfreq(_SEARCH_SIDE, 1 / _SEARCH_SIDE) * spacing
        centres = coordinates[np.transpose(np.unravel_index(tops, shape))]
        return centres * self.steps.any(axis=0)
