"""The sidelobes of the synthesised beam of a level array, quickly and with their gradient.

At one instant the beam of N equal stations is (N·P(k) − 1)/(N − 1). P is the power of their array factor, with 1 at its
peak, and k = l·û + m·v̂, where û and v̂ are the level parts of the sky's axes at that instant. The synthesised beam is
the mean of that over the track. So P is found once, on a grid of k, and a fixed sparse matrix reads and averages it for
each pixel of each declination. The cost hardly grows with the number of baselines.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from arraysmith.analysis.tracks.synthesis import WIDTH_TIMES_BASELINE
from arraysmith.base.errors import InputError
from arraysmith.methods.layouts.telescope.goal import Goal
from arraysmith.methods.solvers.norm import add_pull, field_at, highest_top, p_norm
from arraysmith.model.array import in_plane

# Samples across the finest fringe. They were set by trial: with fewer, a search hides lobes between the samples.
_PIXELS_PER_SAMPLE = (
    0.6  # Of the sky, for each that the search asks for. Long baselines are few, and their fringes weak.
)
_FEWEST_PIXELS = 2.5
_POWER_SAMPLES = 8  # Of P, which is read linearly between them.
_MOST_TERMS = 6e7  # In the sparse matrix, which then takes 0.5 GB.
_CUTS = 24  # The resolution is held on so many cuts of each beam,
_EDGE_LOOKS = 12  # with at most so many looks, since the main lobe changes slowly,
_EDGE_INSIDE = 0.997  # and this far inside, for the sake of the cuts and the looks between.
_EDGE_TARGET = 0.499
_EDGE_STIFFNESS = 100.0  # For each unit of the norm's power.


@dataclass(frozen=True, eq=False)
class BeamSampler:
    """The beams of any stations within `extent` wavelengths of each other, on the upper half of the field.

    Pixels are [declination and m, l], with a border about each half so that lobes can be followed to their tops.
    """

    k_axes: tuple[np.ndarray, np.ndarray]
    reading: Any  # The sparse matrix from the grid of P to the pixels.
    places: np.ndarray  # [l or m, row, column] of one declination's pixels.
    is_in_field: np.ndarray
    looks: list[np.ndarray]

    @classmethod
    def of(cls, goal: Goal, extent: float, pixels_per_fringe: float) -> Self:
        from scipy import sparse

        looks, highest = goal.looks(extent), float(goal.ratios.max())
        radius = math.ceil(goal.field * extent * highest * pixels_per_fringe)
        if 8 * radius**2 * sum(map(len, looks)) > _MOST_TERMS:
            text = "holds too many sidelobes to optimise: make it or the outline smaller, or give fewer declinations"
            raise InputError(text, "field")
        pixel = goal.field / radius
        places = np.array(np.meshgrid(np.arange(-radius - 1, radius + 2), np.arange(-1, radius + 2))) * pixel
        distances = np.hypot(*places)
        is_read = distances <= goal.field + 1.5 * pixel
        step = 1 / (_POWER_SAMPLES * extent)
        top = math.ceil((goal.field + 2 * pixel) * highest / step) + 1
        blocks = [_reading(places, is_read, each / step, top) for each in looks]
        is_in_field = (distances <= goal.field * (1 + 1e-9)) & (places[1] >= 0)
        k_axes = np.arange(-top, top + 1) * step, np.arange(top + 1) * step
        return cls(k_axes, sparse.vstack(blocks, format="csr"), places, is_in_field, looks)

    def factors(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each station's phasor along each axis of k, as [k, station]. The array factor is their product."""
        along_x, along_y = (np.outer(2 * np.pi * self.k_axes[axis], points[:, axis]) for axis in range(2))
        return _phasors(along_x), _phasors(along_y)

    def beams(self, field: np.ndarray, count: int) -> np.ndarray:
        """The pixels, from the array factor [k_y, k_x] of so many stations with the weight 1."""
        power = field.real**2 + field.imag**2
        beams = (self.reading @ power.ravel() - np.float32(count)) / np.float32(count * (count - 1))
        return beams.reshape(-1, self.places.shape[2])

    def covariances(self, points: np.ndarray) -> np.ndarray:
        """Of the samples (u, v), for each declination."""
        of_baselines = 2 * np.cov(points[:, :2].T)
        return np.array([np.mean(each @ of_baselines @ each.transpose(0, 2, 1), axis=0) for each in self.looks])

    def beyond(self, points: np.ndarray, widths: float) -> np.ndarray:
        """The mask of the field's pixels that lie more than so many Gaussian widths of each beam from its middle."""
        squares = np.einsum("irc,dij,jrc->drc", self.places, 2 * self.covariances(points), self.places)
        is_beyond = (squares > (widths * WIDTH_TIMES_BASELINE) ** 2) & self.is_in_field
        return is_beyond.reshape(-1, self.places.shape[2]).astype(np.float32)

    def highest(self, points: np.ndarray) -> float:
        """The largest sidelobe in size."""
        along_x, along_y = self.factors(points)
        beams = self.beams(along_y @ along_x.T, len(points))
        return highest_top(beams.astype(np.complex64), self.beyond(points, 0.4))


def _phasors(phases: np.ndarray) -> np.ndarray:
    phases = phases.astype(np.float32)
    return np.stack([np.cos(phases), np.sin(phases)], axis=-1).view(np.complex64)[..., 0]


def _reading(places: np.ndarray, is_read: np.ndarray, looks: np.ndarray, top: int) -> Any:
    """The matrix that averages P over the looks, for one declination. `looks` give k in steps of its grid."""
    from scipy import sparse

    k = np.einsum("ip,tij->jtp", places[:, is_read], looks)
    x, y = k * np.where(k[1] < 0, -1, 1)  # P is even, so its upper half is enough.
    left, low = np.floor(x), np.floor(y)
    rows = np.broadcast_to(np.flatnonzero(is_read), x.shape).ravel()
    corner = (low * (2 * top + 1) + left + top).astype(np.int32).ravel()
    shape = is_read.size, (top + 1) * (2 * top + 1)
    matrix = sparse.csr_array(shape, dtype=np.float32)
    for up, share_y in enumerate((1 - (y - low), y - low)):
        for right, share_x in enumerate((1 - (x - left), x - left)):
            shares = (share_x * share_y / len(looks)).astype(np.float32).ravel()
            matrix += sparse.csr_array((shares, (rows.astype(np.int32), corner + up * (2 * top + 1) + right)), shape)
    return matrix


class TrackLobes:
    """The `Lobes` of the free search for a telescope. They also hold its beams to the goal's resolution."""

    def __init__(self, goal: Goal, extent: float, fineness: float) -> None:
        assert goal.resolution is not None
        self._sampler = BeamSampler.of(goal, extent, max(_PIXELS_PER_SAMPLE * fineness, _FEWEST_PIXELS))
        angles = np.arange(_CUTS) * np.pi / _CUTS
        edge = np.array([np.cos(angles), np.sin(angles)]) * math.sin(goal.resolution / 2) * _EDGE_INSIDE
        # The looks of a far smaller array serve the main lobe.
        looks = goal.looks(_EDGE_LOOKS / goal.field / float(goal.ratios.max()) / 2)
        self._edges = [in_plane(*np.einsum("ic,tij->jct", edge, each).reshape(2, -1)) for each in looks]
        self._start_in_widths = 1.0
        self._weights: np.ndarray | None = None

    def begin_at(self, radius: float, inside: float, error_floor: float = 0.0) -> None:
        """As `Lobes.begin_at`. Each beam has its own size and shape, which are taken from the next layout."""
        self._start_in_widths, self._weights = radius / (2 * inside), None

    def highest(self, points: np.ndarray, amplitudes: np.ndarray) -> float:
        """The largest sidelobe in size. A layout with too wide a beam gets a level above that of any other."""
        excess = max(float(self._edge(points, k)[0].max()) for k in self._edges) - 0.5
        return 1 + excess if excess > 0 else min(self._sampler.highest(points), 1.0)

    def norm(self, points: np.ndarray, amplitudes: np.ndarray, power: int, gradient: np.ndarray) -> float:
        """The logarithm of the sidelobes' p-norm, plus the penalty on too wide a beam. `gradient` gets theirs."""
        sampler, count = self._sampler, len(points)
        if self._weights is None:
            self._weights = sampler.beyond(points, self._start_in_widths)
        along_x, along_y = sampler.factors(points)
        field = along_y @ along_x.T
        beams = sampler.beams(field, count).astype(np.complex64)
        pull, none = np.empty_like(beams), np.zeros(0, complex)
        value = p_norm(beams, self._weights, none, power, pull, none)

        # With Q the pull on P, the derivative by a station's x is −4π Im Σ Q F* kₓ e, where e is its own term of F.
        on_power = (sampler.reading.T @ pull.real.ravel()).reshape(field.shape)
        weighted = on_power * field.conj()
        k_x, k_y = (axis.astype(np.float32)[:, None] for axis in sampler.k_axes)
        scale = -4 * np.pi / (count * (count - 1))
        gradient[:, 0] += scale * np.sum((weighted @ (k_x * along_x)) * along_y, axis=0).imag
        gradient[:, 1] += scale * np.sum((weighted @ along_x) * (k_y * along_y), axis=0).imag
        return value + sum(self._edge_penalty(points, k, _EDGE_STIFFNESS * power, gradient) for k in self._edges)

    @staticmethod
    def _edge(points: np.ndarray, k: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """One beam's level on each cut at half of the resolution, with the fields [cut, look] and their terms."""
        count = len(points)
        waves = np.empty((2, len(k), count), np.float32)
        field = field_at(points, np.ones(count), k, waves).reshape(_CUTS, -1)
        return (np.mean(np.abs(field) ** 2, axis=1) - count) / (count * (count - 1)), field, waves

    def _edge_penalty(self, points: np.ndarray, k: np.ndarray, stiffness: float, gradient: np.ndarray) -> float:
        levels, field, waves = self._edge(points, k)
        excess, count = np.maximum(levels - _EDGE_TARGET, 0), len(points)
        if excess.any():
            pull = field * (2 * stiffness * excess[:, None] / (_CUTS * field.shape[1] * count * (count - 1)))
            add_pull(waves, np.ones(count), k, pull.ravel(), gradient)
        return stiffness * float(np.mean(excess**2)) / 2
