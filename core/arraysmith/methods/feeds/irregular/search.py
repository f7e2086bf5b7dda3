"""Anneals a tiling for a p-norm of the sidelobes of several beams on the sector's edge.

A move cuts a few neighbouring tiles anew. It changes the weights of only their elements, so each beam's field is kept
at all samples, and is updated by those elements' terms alone. The cost is

    (1/p) log Σ |F(sample) / F(beam)|ᵖ,

summed over the beams and their sidelobe samples, plus a penalty for too much loss. Unlike the peak sidelobe, it rewards
every lobe that falls. p doubles twice as the search cools, from 8 to 32, so that the highest lobes come to rule it.

In the kernels, `weights` are the present complex ones as [beam, element], and `field` is [real or imaginary part, beam,
sample] in float32. `trial_field` is like it, and holds the field of the move that is being judged.
"""

import math

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.simd import LANES, load, spread, store
from arraysmith.base.trig import cos_sin_32, cos_sin_64
from arraysmith.methods.feeds.irregular.sampling import Sampling
from arraysmith.methods.feeds.irregular.tiling import Tiling, close_region, cut, open_region
from arraysmith.methods.search.randomness import uniform
from arraysmith.methods.search.runner import Candidate
from arraysmith.model.array import Array

_BLOCK = 256  # Samples whose sines are worked out together, so few that they stay in the cache for all beams.
_POWER_OFFSET = 0.07  # Added to each scaled |F|². Its 16th power is 3e-19, clear of the slow, subnormal numbers.

# The others were set by trial.
_HOT, _COLD = 0.35, 0.04  # The first and last temperature, in units of a tile's share of the array.
_GIVEN_PROGRESS = 0.6  # A given tiling joins the schedule here, where it is too cold to be melted.
_P_16_FROM, _P_32_FROM = 0.25, 0.6  # Shares of the schedule.
_TERMS_PER_STEP, _FEWEST_MOVES, _MOST_MOVES = 3e7, 2, 300  # A step is short, so that a search can stop promptly.
# For each unit of field by which a beam is under its limit: in nepers of the cost, and in dB of a candidate's score.
_LOSS_COST, _LOSS_SCORE = 10, 100
_LOSS_MARGIN = 1e-3  # The loss may be a little higher between the sampled beams.
_REGIONS_PER_MOVE = 40  # A step ends after so many, even if they gave no new cut.
_THREE_TILE_CHANCE = 0.1  # For tiles of any shape; the other moves take two.
_CUTS, _CUTS_FOR_LARGE_SHAPES, _LARGEST_SMALL_SHAPE = 20, 300, 5  # Large shapes seldom come by chance.


class TilingChain:
    """One annealing run, as a chain of `run_search`. `is_given` says that its tiling is one to improve on."""

    def __init__(self, array: Array, sampling: Sampling, tiling: Tiling, is_given: bool) -> None:
        self._array, self._sampling, self._tiling = array, sampling, tiling
        self._first_progress = _GIVEN_PROGRESS if is_given else 0.0
        beams, samples = sampling.sidelobe_gains.shape
        self._weights = np.zeros((beams, len(array)), complex)
        self._field = np.zeros((2, beams, samples), np.float32)
        self._trial_field = np.empty_like(self._field)
        _add_all_tiles(sampling, tiling.tiles, self._weights, self._field, self._trial_field)
        self._moves = int(np.clip(_TERMS_PER_STEP / (beams * samples * tiling.size), _FEWEST_MOVES, _MOST_MOVES))
        self.best: Candidate | None = None
        self._keep_if_best()

    def step(self, progress: float) -> int:
        """Makes some moves at this share of the budget, from 0 to 1, and returns their number."""
        progress = self._first_progress + (1 - self._first_progress) * progress
        temperature = _HOT * (_COLD / _HOT) ** progress * self._tiling.size / len(self._array)
        _anneal(
            self._sampling,
            self._tiling,
            self._weights,
            self._field,
            self._trial_field,
            temperature,
            _squarings(progress),
            self._moves,
        )
        self._keep_if_best()
        return self._moves

    def _keep_if_best(self) -> None:
        """Scores the present tiling by its worst sampled sidelobe in dB, with a penalty for too much loss."""
        powers = np.sum(self._field**2, axis=0)
        at_beams = np.diagonal(powers)
        sidelobes = (powers * self._sampling.sidelobe_gains).max(axis=1) / at_beams
        score = 10 * math.log10(sidelobes.max() + 1e-20)
        score += _LOSS_SCORE * max(self._sampling.least_beam - math.sqrt(at_beams.min()), 0)
        if self.best is None or score < self.best.score:
            subarrays = np.unique(self._tiling.tiles, return_inverse=True)[1] + 1
            self.best = Candidate(score, self._array.replace(subarrays=subarrays))


def _squarings(progress: float) -> int:
    """How often |F|² is squared at this point of the schedule, which makes p = 2^(squarings + 1)."""
    if progress > _P_32_FROM:
        return 4
    if progress > _P_16_FROM:
        return 3
    return 2


@kernel
def _weight_changes(sampling: Sampling, members: np.ndarray, tiles: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The changes [beam, member] to the weights of the elements `members`, if these were in the `tiles`.

    A tile has the mean of its elements' amplitudes, and the phase of its centroid. `members` must hold whole tiles.
    """
    changes = np.empty((len(weights), len(members)), np.complex128)
    for member, n in enumerate(members):
        x = y = amplitude = count = 0.0  # Sums over its tile.
        for other in members:
            if tiles[other] == tiles[n]:
                x += sampling.xy[other, 0]
                y += sampling.xy[other, 1]
                amplitude += sampling.amplitudes[other]
                count += 1
        for beam in range(len(weights)):
            cos, sin = cos_sin_64((x * sampling.uv[0, beam] + y * sampling.uv[1, beam]) / count)
            changes[beam, member] = complex(cos, -sin) * (amplitude / count) - weights[beam, n]
    return changes


@kernel
def _trial_cost(
    sampling: Sampling,
    members: np.ndarray,
    changes: np.ndarray,
    field: np.ndarray,
    trial_field: np.ndarray,
    squarings: int,
    scale: float,
) -> float:
    """Writes the field after these changes to the members' weights into `trial_field`, and returns its cost.

    `scale` brings the highest sidelobe's |F|² near 1, so that its powers stay within float32. It only adds a constant
    to the cost. The search spends its time here, so the update and the sum share one pass, in SIMD vectors. `load` and
    `store` take flat indices.
    """
    beams, samples = sampling.sidelobe_gains.shape
    waves = np.empty((len(members), 2, _BLOCK), np.float32)  # The cosines and sines of 2π(xu + yv) over one block.
    single_changes = changes.astype(np.complex64)
    sums, scales = np.zeros((beams, LANES), np.float32), spread(scale)
    for first in range(0, samples, _BLOCK):
        u, v = sampling.uv[0, first : first + _BLOCK], sampling.uv[1, first : first + _BLOCK]
        for member, n in enumerate(members):
            x, y = sampling.xy[n, 0], sampling.xy[n, 1]
            cosines, sines = waves[member, 0], waves[member, 1]
            for m in range(len(u)):
                cosines[m], sines[m] = cos_sin_32(x * u[m] + y * v[m])
        for beam in range(beams):
            total = load(sums, beam * LANES)
            for m in range(0, len(u), LANES):
                here = beam * samples + first + m
                real, imag = load(field, here), load(field, here + beams * samples)
                # Adds (a + jb)(cos + j sin) for each member, in four sums that do not wait for each other.
                b_sin, b_cos = spread(0.0), spread(0.0)
                for member in range(len(members)):
                    a, b = spread(single_changes[beam, member].real), spread(single_changes[beam, member].imag)
                    cos = load(waves, 2 * _BLOCK * member + m)
                    sin = load(waves, 2 * _BLOCK * member + _BLOCK + m)
                    real, imag = real + a * cos, imag + a * sin
                    b_sin, b_cos = b_sin + b * sin, b_cos + b * cos
                real, imag = real - b_sin, imag + b_cos
                store(trial_field, here, real)
                store(trial_field, here + beams * samples, imag)
                gains = load(sampling.sidelobe_gains, here)
                power = (real * real + imag * imag) * gains * scales + spread(_POWER_OFFSET)
                for _ in range(squarings):
                    power = power * power
                total = total + power
            store(sums, beam * LANES, total)
    norm = shortfall = 0.0
    for beam in range(beams):
        at_beam = float(trial_field[0, beam, beam]) ** 2 + float(trial_field[1, beam, beam]) ** 2
        norm += sums[beam].sum() / at_beam ** (2**squarings)
        shortfall = max(shortfall, sampling.least_beam + _LOSS_MARGIN - math.sqrt(at_beam))
    return math.log(norm) / 2 ** (squarings + 1) + _LOSS_COST * shortfall


@kernel
def _add_all_tiles(
    sampling: Sampling, tiles: np.ndarray, weights: np.ndarray, field: np.ndarray, trial_field: np.ndarray
) -> None:
    """Builds the weights and the field up from zero, one tile at a time."""
    for n in range(len(tiles)):
        if tiles[n] == n:
            members = np.flatnonzero(tiles == n)
            changes = _weight_changes(sampling, members, tiles, weights)
            _trial_cost(sampling, members, changes, field, trial_field, 0, 1.0)
            _accept(members, changes, weights, field, trial_field)


@kernel
def _accept(
    members: np.ndarray, changes: np.ndarray, weights: np.ndarray, field: np.ndarray, trial_field: np.ndarray
) -> None:
    """Makes the last trial's field and weights the present ones."""
    for at in range(0, field.size, LANES):
        store(field, at, load(trial_field, at))
    for beam in range(len(weights)):
        for member, n in enumerate(members):
            weights[beam, n] += changes[beam, member]


@kernel
def _anneal(
    sampling: Sampling,
    tiling: Tiling,
    weights: np.ndarray,
    field: np.ndarray,
    trial_field: np.ndarray,
    temperature: float,
    squarings: int,
    moves: int,
) -> None:
    """Judges so many moves by Metropolis's rule, at one temperature. A cut that changes no weight is not a move."""
    scale = 1 / (((field[0] ** 2 + field[1] ** 2) * sampling.sidelobe_gains).max() + 1e-12)
    nobody = tiling.region[:0]
    no_changes = _weight_changes(sampling, nobody, tiling.tiles, weights)
    cost = _trial_cost(sampling, nobody, no_changes, field, trial_field, squarings, scale)
    has_shapes = len(tiling.shapes) > 0
    cuts = _CUTS_FOR_LARGE_SHAPES if has_shapes and tiling.size > _LARGEST_SMALL_SHAPE else _CUTS
    for _ in range(_REGIONS_PER_MOVE * moves):
        draw = uniform(tiling.random)
        if has_shapes:  # Two tiles of set shapes can seldom be cut in another way, so it takes two to four.
            tile_count = 2 + int(draw * 3)
        elif draw < _THREE_TILE_CHANCE:
            tile_count = 3
        else:
            tile_count = 2
        count, misfits = open_region(tiling, int(uniform(tiling.random) * len(tiling.tiles)), tile_count)
        keep = False
        for _ in range(cuts):
            if cut(tiling, count, misfits) > misfits:
                continue
            changes = _weight_changes(sampling, tiling.region[:count], tiling.proposed, weights)
            moved = np.flatnonzero(np.abs(changes).sum(axis=0) > 1e-10)
            if len(moved):
                members, changes = tiling.region[moved], changes[:, moved]
                trial = _trial_cost(sampling, members, changes, field, trial_field, squarings, scale)
                keep = trial < cost - temperature * math.log(uniform(tiling.random) + 1e-300)
                moves -= 1
                if keep:
                    cost = trial
                    _accept(members, changes, weights, field, trial_field)
                break
        close_region(tiling, count, keep)
        if moves <= 0:
            return
