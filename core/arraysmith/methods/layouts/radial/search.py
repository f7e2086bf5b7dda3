"""Lowers the sidelobes of concentric rings by their radii and rotations, which is the paper's proposed next step.

The peak sidelobe has many local minima, so the search is basin hopping: it shakes the rings at random, descends to the
nearest minimum with `minimax`, and accepts or rejects that as in annealing. The outer radius stays as it is.
"""

import math
from dataclasses import replace

import numpy as np

from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.base.directions import decibels
from arraysmith.base.job import Job
from arraysmith.methods.layouts.radial.minimax import Descent, RingSpacing
from arraysmith.methods.layouts.radial.rings import Rings
from arraysmith.methods.search.main_lobe import SIDELOBES_BEGIN, half_power_radii, sidelobe_radii
from arraysmith.methods.search.runner import Candidate
from arraysmith.model.array import Array, in_plane
from arraysmith.model.geometry import smallest_separation
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.sources import Sources

MOST_RINGS = 60
LARGEST_RADIUS = 100  # In wavelengths.
# The descent meets its constraints only to a tolerance, so it is given a spacing that is larger by this factor.
_MARGIN = 1 + 1e-6

# The rest were set by trial. A descent is short, so this share of the steps go on from the last without a shake.
_UNSHAKEN_SHARE = 0.3
_CALMING = 0.8  # Shakes lose this share of their strength over the budget.
_FIRST_TEMPERATURE_DB = 0.3  # It falls evenly to zero.
# Dirichlet's concentrations for the innermost and the outermost gap. Wider gaps outside taper the density.
_GAP_CONCENTRATIONS = (0.3, 1.5)
# Each descent counts sidelobes from a random distance between this many beamwidths and `SIDELOBES_BEGIN`.
_NEAREST_SIDELOBES = 1.2
_LARGEST_FIRST_SINE = 0.95  # Even a very wide beam leaves the descent some sidelobe region.
_HIGHEST_LEVEL_UNIT_DB = -10  # It stands in for a score that is higher, or not yet known.
_SHOULDER_AZIMUTHS = 24


class RingChain:
    """Basin hopping from the rings `start`, whose elements stay `spacing` apart. A candidate's detail is its rings."""

    def __init__(self, start: Rings, spacing: float, seed: int, index: int, job: Job) -> None:
        self.job = job
        self.spacing = spacing * _MARGIN
        self.ring_spacing = RingSpacing(start.counts, self.spacing)
        self.outer_radius = float(start.radii[-1])
        self.random = np.random.default_rng([seed, index])
        self.current, self.score = start, math.inf
        self.best: Candidate | None = None
        self._consider(start, allowance_db=0)
        # The start may break the spacing. A shake of no strength moves it to radii that keep it.
        self._consider(self._shaken(start, 0.0), allowance_db=0)

    def step(self, progress: float) -> int:
        """Makes one hop, and returns the count of layouts that its descent tried."""
        rings = self.current
        if self.random.random() >= _UNSHAKEN_SHARE:
            strength = self.random.random() ** 2 * (1 - _CALMING * progress)
            rings = self._shaken(rings, strength)
        descent = self._descent_from(rings)
        rings = descent.run(self.job)
        if self.best is None or not self.job.stopped:
            self._consider(rings, _FIRST_TEMPERATURE_DB * (1 - progress) * self.random.exponential())
        return descent.evaluations

    def _shaken(self, rings: Rings, strength: float) -> Rings:
        """The rings after a random change, whose `strength` runs from 0 to 1.

        The room that the tightest packing leaves is shared out among the gaps anew, so the spacing always holds. Each
        ring is also turned by up to half a step, with the strength as its chance.
        """
        count = len(rings.counts)
        packed = rings.packed(self.spacing)
        room = np.maximum(np.diff(np.r_[0, rings.radii - packed]), 1e-9)
        random_shares = self.random.dirichlet(np.linspace(*_GAP_CONCENTRATIONS, count))
        shares = (1 - strength) * room / room.sum() + strength * random_shares
        radii = packed + np.cumsum(shares) * max(self.outer_radius - packed[-1], 0)
        turns = self.random.uniform(-np.pi, np.pi, count) / rings.counts
        is_turned = self.random.random(count) < strength
        angles = np.where(is_turned, rings.angles + turns, rings.angles)
        return replace(rings, radii=np.r_[radii[:-1], self.outer_radius], angles=angles)

    def _descent_from(self, rings: Rings) -> Descent:
        positions = rings.positions()
        half_power = float(half_power_radii(positions[:, :2], np.zeros(1))[0])
        beamwidths = self.random.uniform(_NEAREST_SIDELOBES, SIDELOBES_BEGIN)
        first_sine = min(2 * half_power * beamwidths, _LARGEST_FIRST_SINE)
        level_unit = 10 ** (min(self.score, _HIGHEST_LEVEL_UNIT_DB) / 20) * len(positions)
        return Descent(rings, self.ring_spacing, first_sine, level_unit)

    def _consider(self, rings: Rings, allowance_db: float) -> None:
        """Goes on from these rings if they keep the spacing and are worse by less than the allowance."""
        positions = rings.positions()
        if (np.diff(rings.radii) <= 0).any() or (smallest_separation(positions) or 0) < self.spacing / _MARGIN - 1e-12:
            return
        array = Array(positions)
        score = float(decibels(max(peak_sidelobe(array), _shoulder(positions))))
        if score < self.score + allowance_db:
            self.current, self.score = rings, score
        if self.best is None or score < self.best.score:
            self.best = Candidate(score, array, rings)


def _shoulder(positions: np.ndarray) -> float:
    """The highest field ratio where the sidelobe region begins. A shoulder there is no local maximum, but counts."""
    azimuths = np.linspace(0, np.pi, _SHOULDER_AZIMUTHS, endpoint=False)
    sines = sidelobe_radii(half_power_radii(positions[:, :2], azimuths))
    visible_edge = in_plane(sines * np.cos(azimuths), sines * np.sin(azimuths))[sines < 1]
    field = array_factor(Sources(positions, np.ones(len(positions))), visible_edge)
    return np.abs(field).max(initial=0) / len(positions)
