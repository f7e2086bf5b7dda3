"""The (u, v, w) samples of an observation, without those that the horizon or a neighbouring dish takes away.

A baseline is the second station less the first. Each is listed once, though it also stands for its opposite. A large
array has tens of millions of samples, so they are made in parts, as often as they are needed.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.base.limits import check_element_count
from arraysmith.model.observation import Observation, never_up, sky_frames
from arraysmith.model.site import Site

MOST_STATIONS = 3000  # One instant of their baselines then fills a part.
MOST_SAMPLES = 2e9
_SAMPLES_IN_PART = 4_000_000  # With all that is made from them, they take about 0.6 GB.
_ONE_VERTICAL_M = 200.0  # So far from the site, the vertical has tilted by 0.002°.


@dataclass(frozen=True, eq=False)
class Telescope:
    """Stations at a site. One with no amplitude takes no data, but its dish still casts a shadow."""

    positions: np.ndarray  # [station, east north or up], in wavelengths.
    amplitudes: np.ndarray  # A baseline's natural weight is the product of those of its two stations.
    site: Site
    wavelength: float | None = None  # In metres.

    @property
    def latitude_deg(self) -> float:
        if self.site.latitude_deg is None:
            raise InputError("the layout has no latitude: give the longitude and latitude of its site", "site")
        return self.site.latitude_deg

    @property
    def diameters(self) -> np.ndarray | None:
        """Of the dishes, in wavelengths, if they are known."""
        if not (self.site.diameters_m and self.wavelength):
            return None
        return np.array(self.site.diameters_m) / self.wavelength

    def verticals(self) -> np.ndarray:
        """Each station's own zenith, as a unit vector in the site's east, north and up."""
        metres = self.positions * (self.wavelength or 0.0)
        if np.abs(metres).max() < _ONE_VERTICAL_M:
            return np.tile([0.0, 0.0, 1.0], (len(metres), 1))
        import pymap3d

        latitudes, longitudes, _ = pymap3d.enu2geodetic(*metres.T, self.latitude_deg, 0.0, self.site.height_m)
        upwards = pymap3d.enu2uvw(0.0, 0.0, 1.0, latitudes, longitudes)
        return np.stack(pymap3d.uvw2enu(*upwards, self.latitude_deg, 0.0), axis=1)


class Part(NamedTuple):
    """The samples of some times, in one channel. `kept` marks them among [time, baseline]."""

    uv: np.ndarray  # 2 × M, in wavelengths of that channel.
    weights: np.ndarray  # The natural ones.
    times: slice
    kept: np.ndarray
    ratio: float  # The channel's frequency over the working one.


class Tracks:
    """The baselines of a telescope through one observation, in channels at these `ratios` of the working frequency.

    `is_up` and `is_clear` are masks [time, station], and `covered` is the share of each dish that is in shadow. The
    counts are of samples, over all channels.
    """

    def __init__(self, telescope: Telescope, observation: Observation, ratios: np.ndarray) -> None:
        self.telescope, self.ratios = telescope, ratios
        latitude = telescope.latitude_deg
        self.declination = latitude if observation.declination is None else observation.declination
        self.hour_angles = observation.hour_angles()
        self.first, self.second = _pairs(telescope.amplitudes)
        self.possible = len(self.hour_angles) * len(self.first) * len(ratios)
        if self.possible > MOST_SAMPLES:
            raise InputError(f"gives {self.possible:,} samples, and the most is {MOST_SAMPLES:,.0f}", "interval")
        self.frames = sky_frames(latitude, self.declination, self.hour_angles)

        sines = self.frames[:, 2] @ telescope.verticals().T
        self.is_up = sines >= math.sin(math.radians(observation.min_elevation)) - 1e-12
        self.covered = self._covered_shares()
        self.is_clear = self.is_up & (self.covered <= observation.max_shadow / 100)
        above, self.count = self._samples_among(self.is_up), self._samples_among(self.is_clear)
        self.below_limit, self.shadowed = self.possible - above, above - self.count
        self.grazed = self.count - self._samples_among(self.is_up & (self.covered == 0))  # Kept, in a little shadow.
        if not above:
            self._refuse_unseen(observation)
        if not self.count:
            raise InputError("every baseline has a dish in another's shadow at all these hours", "declination")
        in_use = self.is_clear & (telescope.amplitudes > 0)
        self.elevations_deg = np.degrees(np.arcsin(np.minimum(sines[in_use], 1)))

    def _refuse_unseen(self, observation: Observation) -> None:
        if self.is_up[:, self.telescope.amplitudes > 0].any():
            raise InputError("the source is never above the elevation limit at two stations at once", "declination")
        raise never_up(self.telescope.latitude_deg, self.declination, observation.min_elevation, "declination")

    def _samples_among(self, is_good: np.ndarray) -> int:
        stations = np.count_nonzero(is_good & (self.telescope.amplitudes > 0), axis=1)
        return int(np.sum(stations * (stations - 1) // 2)) * len(self.ratios)

    def _covered_shares(self) -> np.ndarray:
        """The largest share [time, station] of each dish's area that another, nearer to the source, covers."""
        positions, diameters = self.telescope.positions, self.telescope.diameters
        shares = np.zeros(self.is_up.shape)
        if diameters is None:
            return shares
        first, second = np.triu_indices(len(positions), 1)
        baselines = positions[second] - positions[first]
        # Seen from the source, two dishes are √(|b|² − w²) apart. So they overlap where w² is above this.
        squares = np.sum(baselines**2, axis=1)
        least_squares = squares - ((diameters[first] + diameters[second]) / 2) ** 2
        for times in _slices(len(self.frames), len(first)):
            checkpoint()
            w = self.frames[times, 2] @ baselines.T
            time, pair = np.nonzero(w * w > least_squares)
            ahead_by = w[time, pair]
            behind, ahead = np.where(ahead_by > 0, [first[pair], second[pair]], [second[pair], first[pair]])
            apart = np.sqrt(np.maximum(squares[pair] - ahead_by**2, 0))
            overlap = _overlap(diameters[behind] / 2, diameters[ahead] / 2, apart)
            np.maximum.at(shares, (time + times.start, behind), overlap)
        return shares

    @cached_property
    def baselines(self) -> np.ndarray:
        """[east north or up, baseline], in working wavelengths."""
        positions = self.telescope.positions
        return np.ascontiguousarray((positions[self.second] - positions[self.first]).T)

    @cached_property
    def natural_weights(self) -> np.ndarray:
        """Of each baseline."""
        return self.telescope.amplitudes[self.first] * self.telescope.amplitudes[self.second]

    @cached_property
    def longest(self) -> float:
        """The longest baseline at the highest frequency, in wavelengths. No sample lies farther out."""
        return math.sqrt(np.sum(self.baselines**2, axis=0).max()) * float(self.ratios.max())

    def parts(self) -> Iterator[Part]:
        """All samples, a few million at a time."""
        return iter(self._all_parts) if self.possible <= _SAMPLES_IN_PART else self._new_parts()

    @cached_property
    def _all_parts(self) -> list[Part]:
        return list(self._new_parts())

    def _new_parts(self) -> Iterator[Part]:
        for times in _slices(len(self.frames), len(self.first)):
            kept = self.is_clear[times][:, self.first] & self.is_clear[times][:, self.second]
            if not kept.any():
                continue
            uv = np.array([(self.frames[times, axis] @ self.baselines)[kept] for axis in range(2)])
            weights = np.broadcast_to(self.natural_weights, kept.shape)[kept]
            for ratio in self.ratios.tolist():
                checkpoint()
                yield Part(uv if ratio == 1 else uv * ratio, weights, times, kept, ratio)

    def w_of(self, part: Part) -> np.ndarray:
        """The w of each of a part's samples."""
        return (self.frames[part.times, 2] @ self.baselines)[part.kept] * part.ratio


def _overlap(radius: np.ndarray, other: np.ndarray, apart: np.ndarray) -> np.ndarray:
    """The share of a disc that another covers: the two circular segments of their lens, over its area."""
    apart = np.maximum(apart, 1e-9 * radius)
    area = np.zeros(len(apart))
    for own, second in ((radius, other), (other, radius)):
        half_angle = np.arccos(np.clip((apart**2 + own**2 - second**2) / (2 * apart * own), -1, 1))
        area += own**2 * (half_angle - np.sin(2 * half_angle) / 2)
    return np.minimum(area / (np.pi * radius**2), 1)


def _pairs(amplitudes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first and the second station of each baseline."""
    check_element_count(len(amplitudes), "elements", MOST_STATIONS)
    used = np.flatnonzero(amplitudes)
    if len(used) < 2:
        raise InputError("an interferometer needs two or more stations")
    first, second = np.triu_indices(len(used), 1)
    return used[first], used[second]


def _slices(times: int, baselines: int) -> list[slice]:
    """The times, in runs whose samples fit into one part."""
    step = max(_SAMPLES_IN_PART // baselines, 1)
    return [slice(start, start + step) for start in range(0, times, step)]
