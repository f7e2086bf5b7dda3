"""The beams and the directions on which the search judges a tiling.

A tile's phase errors grow with the scan angle, so the beams lie on the sector's edge. Directions are points (u, v) on a
grid over the visible disc, and on its rim, where a lobe that is coming into view is highest.
"""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.base.directions import ZENITH
from arraysmith.base.errors import InputError
from arraysmith.base.simd import LANES
from arraysmith.base.trig import phasors
from arraysmith.model.array import Array, in_plane
from arraysmith.model.element import uncoupled
from arraysmith.model.envelope import Envelope
from arraysmith.pattern.engine import array_factor
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.sources import Sources

# All were set by trial. More samples and beams miss fewer lobes, but each move takes longer.
_SAMPLES_PER_LOBE = 3.6  # Along each axis, where a lobe is 1/extent wide. A line can afford twice as many.
_BEAMS = 8  # On half of the sector's edge.
_MOST_SAMPLES = 4e6  # For all the beams together.
# The main lobe is where the untiled pattern is this far above its own peak sidelobe, or if it has none, above a level.
_ABOVE_SIDELOBES, _MAIN_LOBE_LEVEL = 1.05, 0.3


class Sampling(NamedTuple):
    """What the kernels know of the array and the sector. The first samples are the beams' own directions."""

    xy: np.ndarray  # The positions about the centroid, N × 2, in wavelengths.
    amplitudes: np.ndarray  # Those of the unsteered weights, with a sum of 1.
    uv: np.ndarray  # 2 × samples, a whole number of SIMD vectors.
    # [beam, sample]: the element's power pattern relative to that at the beam, and zero in the main lobe.
    sidelobe_gains: np.ndarray
    least_beam: float  # The field under which a beam has lost too much.

    @classmethod
    def of(cls, array: Array, envelope: Envelope, max_loss_db: float | None) -> "Sampling":
        """The sampling for the sum beam of this array's amplitudes, over this sector."""
        xy = array.positions[:, :2] - array.positions[:, :2].mean(axis=0)
        grid = _visible_samples(np.ptp(xy, axis=0))
        beams = _edge_beams(envelope)
        points = np.r_[beams, grid]
        points = np.resize(points, math.ceil(len(points) / LANES) * LANES)  # Padded by repeating the first ones.
        vectors = np.c_[points.real, points.imag, np.sqrt(np.maximum(1 - np.abs(points) ** 2, 0))]
        amplitudes = np.abs(array.unsteered())
        return cls(
            xy=np.ascontiguousarray(xy),
            amplitudes=amplitudes / amplitudes.sum(),
            uv=np.ascontiguousarray(vectors[:, :2].T),
            sidelobe_gains=_sidelobe_gains(array, xy, amplitudes, vectors, len(beams)),
            least_beam=10 ** (-max_loss_db / 20) if max_loss_db else 0.0,
        )


def _edge_beams(envelope: Envelope) -> np.ndarray:
    """Beams u + jv on the sector's edge. About broadside half of them will do, as opposite beams mirror each other."""
    edge = envelope.edge(2 * _BEAMS)
    if envelope.centre[2] > 1 - 1e-12:
        edge = edge[:_BEAMS] if envelope.dimensions == 2 else edge[-1:]
    return envelope.vectors(edge) @ np.array([1, 1j, 0])


def _visible_samples(extents: np.ndarray) -> np.ndarray:
    """Points u + jv over the visible disc, for an aperture with these extents along x and y. For a line, v is 0."""
    if np.prod(2 * _SAMPLES_PER_LOBE * extents + 1) * _BEAMS > _MOST_SAMPLES:
        raise InputError(f"an aperture of {extents.max():,.0f} λ has too many sidelobes for this search")
    is_line = extents[1] < 1e-9
    per_lobe = 2 * _SAMPLES_PER_LOBE if is_line else _SAMPLES_PER_LOBE
    u, v = (_axis_samples(extent, per_lobe) for extent in extents)
    grid = np.add.outer(u, 1j * v).ravel()
    visible = grid[np.abs(grid) <= 1]
    if is_line:
        return visible
    rim_count = 3 * max(len(u), len(v))  # The rim is π diameters long, so these are about as dense as the grid.
    return np.r_[visible, phasors(np.arange(rim_count) / rim_count)]


def _axis_samples(extent: float, per_lobe: float) -> np.ndarray:
    count = 2 * math.ceil(per_lobe * extent) + 1
    return np.linspace(-1, 1, count) if extent > 1e-9 else np.zeros(count)


def _sidelobe_gains(
    array: Array, xy: np.ndarray, amplitudes: np.ndarray, vectors: np.ndarray, beam_count: int
) -> np.ndarray:
    """`Sampling.sidelobe_gains` for the directions `vectors`, of which the first are the beams."""
    alone = Array([[0, 0, 0]], element=uncoupled(array.element), wavelength=array.wavelength)
    element_gains = np.abs(Radiator(alone).at(vectors)) ** 2
    untiled = Array(in_plane(*xy.T), amplitudes)
    main_lobe_level = _ABOVE_SIDELOBES * peak_sidelobe(untiled.steered(*ZENITH)) or _MAIN_LOBE_LEVEL
    sources = Sources(untiled.positions, amplitudes / amplitudes.sum())
    gains = np.empty((beam_count, len(vectors)), np.float32)
    for beam in range(beam_count):
        is_sidelobe = np.abs(array_factor(sources, vectors - vectors[beam])) < main_lobe_level
        gains[beam] = np.where(is_sidelobe, element_gains / max(element_gains[beam], 1e-6), 0)
    return gains
