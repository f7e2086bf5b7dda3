"""Anneals a tiling for a p-norm of the sidelobes of several beams on the sector's edge."""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.base.compute import kernel
from arraysmith.base.directions import ZENITH
from arraysmith.base.errors import InputError
from arraysmith.base.simd import LANES, load, spread, store
from arraysmith.base.trig import cos_sin_32, cos_sin_64, phasors
from arraysmith.methods.feeds.irregular.tiling import Tiling, close_region, cut, open_region
from arraysmith.methods.search.randomness import uniform
from arraysmith.methods.search.runner import Candidate
from arraysmith.model.array import Array, in_plane
from arraysmith.model.element import uncoupled
from arraysmith.model.envelope import Envelope
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.sources import Sources

_HOT, _COLD = 0.35, 0.04  # In units of a tile's share of the array.
_FINENESS, _BEAMS = 3.6, 8
_MOST_SAMPLES = 4e6


class Sampling(NamedTuple):
    """The first samples are the beams' own directions."""

    xy: np.ndarray
    form: np.ndarray
    uv: np.ndarray  # 2 × samples.
    weights: np.ndarray  # Beams × samples: of the squared field, and zero in the main lobe.
    least_beam: float  # The level under which a beam has lost too much.

    @classmethod
    def of(cls, array: Array, envelope: Envelope, max_loss_db: float | None) -> "Sampling":
        """For beams on the sector's edge. About broadside half of them will do, as opposite beams mirror each other."""
        xy, form = array.positions[:, :2] - array.positions[:, :2].mean(axis=0), np.abs(array.unsteered())
        extents, is_line = np.ptp(xy, axis=0), np.ptp(xy[:, 1]) < 1e-9
        if np.prod(2 * _FINENESS * extents + 1) * _BEAMS > _MOST_SAMPLES:
            raise InputError(f"an aperture of {extents.max():,.0f} λ has too many sidelobes for this search")
        axes = [
            np.linspace(-1, 1, 2 * math.ceil(_FINENESS * (1 + is_line) * extent) + 1) * (extent > 1e-9)
            for extent in extents
        ]
        edge = envelope.edge(2 * _BEAMS)
        if envelope.centre[2] > 1 - 1e-12:
            edge = edge[:_BEAMS] if envelope.dimensions == 2 else edge[-1:]
        beams = envelope.vectors(edge) @ np.array([1, 1j, 0])
        grid, count = np.add.outer(axes[0], 1j * axes[1]).ravel(), len(beams)
        rim = phasors(np.arange(around := 0 if is_line else 3 * max(map(len, axes))) / max(around, 1))
        places = np.r_[beams, grid[np.abs(grid) <= 1], rim]
        places = np.resize(places, -(-len(places) // LANES) * LANES)
        vectors = np.c_[places.real, places.imag, np.sqrt(np.maximum(1 - np.abs(places) ** 2, 0))]
        alone = Array([[0, 0, 0]], element=uncoupled(array.element), wavelength=array.wavelength)
        gains = np.abs(Radiator(alone).at(vectors)) ** 2
        plain, form = Array(in_plane(*xy.T), form), form / form.sum()
        ceiling, sources = 1.05 * peak_sidelobe(plain.steered(*ZENITH)) or 0.3, Sources(plain.positions, form)
        weights = [
            gains / max(gains[index], 1e-6) * (np.abs(array_factor(sources, vectors - vectors[index])) < ceiling)
            for index in range(count)
        ]
        uv, least = np.ascontiguousarray(vectors[:, :2].T), 10 ** (-max_loss_db / 20) if max_loss_db else 0.0
        return cls(np.ascontiguousarray(xy), form, uv, np.array(weights, np.float32), least)


class TilingChain:
    def __init__(self, array: Array, sampling: Sampling, tiling: Tiling, is_given: bool) -> None:
        self._array, self._sampling, self._tiling, self._from = array, sampling, tiling, 0.6 * is_given
        self._weights = np.zeros((len(sampling.weights), len(array)), complex)
        self._field = np.zeros((2, *sampling.weights.shape), np.float32)
        self._spare = np.empty_like(self._field)
        _fill(sampling, tiling.tiles, self._weights, self._field, self._spare)
        self._moves = int(np.clip(3e7 / (sampling.weights.size * tiling.size), 2, 300))
        self.best: Candidate | None = None
        self._offer()

    def step(self, progress: float) -> int:
        progress = self._from + (1 - self._from) * progress
        temperature = _HOT * (_COLD / _HOT) ** progress * self._tiling.size / len(self._array)
        squarings = 2 + (progress > 0.25) + (progress > 0.6)
        _anneal(
            self._sampling, self._tiling, self._weights, self._field, self._spare, temperature, squarings, self._moves
        )
        self._offer()
        return self._moves

    def _offer(self) -> None:
        squares = np.sum(self._field**2, axis=0)
        beams = np.diagonal(squares)
        score = 10 * math.log10(((squares * self._sampling.weights).max(axis=1) / beams).max() + 1e-20)
        score += 100 * max(self._sampling.least_beam - math.sqrt(beams.min()), 0)
        if self.best is None or score < self.best.score:
            self.best = Candidate(
                score, self._array.replace(subarrays=np.unique(self._tiling.tiles, return_inverse=True)[1] + 1)
            )


@kernel
def _changes(sampling: Sampling, members: np.ndarray, tiles: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Of these elements' weights for each beam, were they in these tiles."""
    found = np.empty((len(weights), len(members)), np.complex128)
    for at, n in enumerate(members):
        x = y = amplitude = count = 0.0
        for m in members:
            if tiles[m] == tiles[n]:
                x, y, amplitude, count = (
                    x + sampling.xy[m, 0],
                    y + sampling.xy[m, 1],
                    amplitude + sampling.form[m],
                    count + 1,
                )
        for beam in range(len(weights)):
            cos, sin = cos_sin_64((x * sampling.uv[0, beam] + y * sampling.uv[1, beam]) / count)
            found[beam, at] = complex(cos, -sin) * (amplitude / count) - weights[beam, n]
    return found


@kernel
def _trial(
    sampling: Sampling,
    members: np.ndarray,
    changes: np.ndarray,
    field: np.ndarray,
    spare: np.ndarray,
    squarings: int,
    scale: float,
) -> float:
    """Puts the changed field into `spare`, and returns its cost. `scale` brings the squared sidelobes near 1."""
    beams, samples = sampling.weights.shape
    waves, parts = np.empty((len(members), 2, 256), np.float32), changes.astype(np.complex64)
    sums, factor = np.zeros((beams, LANES), np.float32), spread(scale)
    for first in range(0, samples, 256):
        u, v = sampling.uv[0, first : first + 256], sampling.uv[1, first : first + 256]
        for at, n in enumerate(members):
            x, y, cos, sin = sampling.xy[n, 0], sampling.xy[n, 1], waves[at, 0], waves[at, 1]
            for m in range(len(u)):
                cos[m], sin[m] = cos_sin_32(x * u[m] + y * v[m])
        for beam in range(beams):
            total = load(sums, beam * LANES)
            for m in range(0, len(u), LANES):
                here = beam * samples + first + m
                real, imag, less, more = (
                    load(field, here),
                    load(field, here + beams * samples),
                    spread(0.0),
                    spread(0.0),
                )
                for at in range(len(members)):
                    a, b = spread(parts[beam, at].real), spread(parts[beam, at].imag)
                    c, s = load(waves, 512 * at + m), load(waves, 512 * at + 256 + m)
                    real, imag, less, more = real + a * c, imag + a * s, less + b * s, more + b * c
                real, imag = real - less, imag + more
                store(spare, here, real)
                store(spare, here + beams * samples, imag)
                # The offset keeps high powers clear of the slow, subnormal numbers.
                power = (real * real + imag * imag) * load(sampling.weights, here) * factor + spread(0.07)
                for _ in range(squarings):
                    power = power * power
                total = total + power
            store(sums, beam * LANES, total)
    norm = shortfall = 0.0
    for beam in range(beams):
        square = float(spare[0, beam, beam]) ** 2 + float(spare[1, beam, beam]) ** 2
        norm += sums[beam].sum() / square**2**squarings
        shortfall = max(shortfall, sampling.least_beam + 1e-3 - math.sqrt(square))
    return math.log(norm) / 2 ** (squarings + 1) + 10 * shortfall


@kernel
def _fill(sampling: Sampling, tiles: np.ndarray, weights: np.ndarray, field: np.ndarray, spare: np.ndarray) -> None:
    for n in range(len(tiles)):
        if tiles[n] == n:
            members = np.flatnonzero(tiles == n)
            changes = _changes(sampling, members, tiles, weights)
            _trial(sampling, members, changes, field, spare, 0, 1.0)
            _accept(members, changes, weights, field, spare)


@kernel
def _accept(
    members: np.ndarray, changes: np.ndarray, weights: np.ndarray, field: np.ndarray, spare: np.ndarray
) -> None:
    for at in range(0, field.size, LANES):
        store(field, at, load(spare, at))
    for beam in range(len(weights)):
        for at, n in enumerate(members):
            weights[beam, n] += changes[beam, at]


@kernel
def _anneal(
    sampling: Sampling,
    tiling: Tiling,
    weights: np.ndarray,
    field: np.ndarray,
    spare: np.ndarray,
    temperature: float,
    squarings: int,
    moves: int,
) -> None:
    scale, none = 1 / (((field[0] ** 2 + field[1] ** 2) * sampling.weights).max() + 1e-12), tiling.region[:0]
    cost = _trial(sampling, none, _changes(sampling, none, tiling.tiles, weights), field, spare, squarings, scale)
    for _ in range(40 * moves):
        tiles = 2 + int(uniform(tiling.random) * 3) if len(tiling.shapes) else 2 + (uniform(tiling.random) < 0.1)
        count, misfits = open_region(tiling, int(uniform(tiling.random) * len(tiling.tiles)), tiles)
        keep = False
        for _ in range(300 if len(tiling.shapes) and tiling.size > 5 else 20):  # Large shapes seldom come by chance.
            if cut(tiling, count, misfits) > misfits:
                continue
            changes = _changes(sampling, tiling.region[:count], tiling.proposed, weights)
            moved = np.flatnonzero(np.abs(changes).sum(axis=0) > 1e-10)
            if len(moved):
                members, changes = tiling.region[moved], changes[:, moved]
                trial = _trial(sampling, members, changes, field, spare, squarings, scale)
                keep, moves = trial < cost - temperature * math.log(uniform(tiling.random) + 1e-300), moves - 1
                if keep:
                    cost = trial
                    _accept(members, changes, weights, field, spare)
                break
        close_region(tiling, count, keep)
        if moves <= 0:
            return
