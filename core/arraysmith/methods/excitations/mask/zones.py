"""A mask over the sky, and the search for where a pattern comes closest to breaking it.

A solver sees the mask only at samples. The highest level in a zone lies either on top of a lobe or on the zone's edge,
so `Mask.maxima` looks in both places, and what it finds becomes the solver's next samples.
"""

import math
from collections.abc import Sequence

import numpy as np

from arraysmith.analysis.climb import climb
from arraysmith.analysis.excess import Ratios, region_for_limits
from arraysmith.analysis.peaks import candidates, rim_maxima
from arraysmith.analysis.region import RegionChoice, wanted_region
from arraysmith.analysis.sky import Cap, Sky
from arraysmith.base.directions import from_radians, small_circle, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.methods.excitations.mask.outline import Outline
from arraysmith.methods.excitations.sampling import can_chart_each_round, spiral_over, with_weights
from arraysmith.model.array import Array
from arraysmith.model.gain_limits import GainLimits
from arraysmith.model.polarization import Polarization

# All were set by trial, and trade the time of a round against the risk of missing a narrow lobe.
_FINENESS = 2.5  # Of a chart, over that of an analysis: deep masks squeeze the lobes together.
_PRECISE_BELOW = 1e-2  # Of Σ|w|. Lower levels are charted in double precision.
_MOST_CLIMBS, _MOST_CLIMBS_PER_ELEMENT = 4000, 4  # In one zone; the larger limit applies.
_CLIMB_TOLERANCE = 1e-6
_GAPS_FROM_BEAM = (0.15, 0.4)  # In chart steps: where the climbs to the lobes next to the beam start.
_EDGE_FINENESS = 24  # Points on an edge, for each chart step.
_OUTLINE_STEPS = 40  # The length assumed for a beam's outline, in chart steps.
_FEWEST_POINTS = 24  # On any edge, and among the first samples of any zone.


class Mask:
    """The zones of the sky in which the level is limited. Directions are unit vectors in the frame of `sky`.

    Zone 0 is the sidelobe region. Then come the null `sectors`, each (θ, φ, radius, level) in degrees and dB. With
    `cross`, a last zone holds the cross-polar level over the whole region, the beam included. With no radius, the beam
    is an `Outline` of so many `beamwidths`.

    With `gain_limits` there is one more zone after all those, whose limit depends on the angle from the aim. Its levels
    are given over that `profile`, so that it has one limit like any other.
    """

    def __init__(
        self,
        array: Array,
        beam_radius_deg: float | None,
        sectors: Sequence[Sequence[float]],
        region: RegionChoice,
        cross: bool,
        beamwidths: float,
        gain_limits: GainLimits | None = None,
    ) -> None:
        assert array.aim is not None
        self.sky = sky = Sky(array.replace(weights=None))
        self.aim = sky.local(unit_vectors(*array.aim))
        self._beam: Cap | Outline
        if beam_radius_deg:
            self._beam = Cap(self.aim, math.radians(beam_radius_deg))
        else:
            self._beam = Outline(sky, self.aim, beamwidths)
        region_cap = wanted_region(sky, self.aim, region).cap
        self._caps = [region_cap]
        for theta, phi, radius, _ in sectors:
            self._caps.append(Cap(sky.local(unit_vectors(theta, phi)), math.radians(radius)))
        self._polarizations: list[Polarization] = ["total"] * len(self._caps)
        if cross:
            self._caps.append(region_cap)
            self._polarizations.append("cross")
        self._ratios: Ratios | None = None
        if gain_limits:
            self._caps.append(region_for_limits(sky, self.aim, region).cap)
            self._polarizations.append("total")
            self._ratios = Ratios(self.aim, gain_limits, self._caps[-1])
        self._edges_by_step: dict[float, list[np.ndarray]] = {}
        if not can_chart_each_round(sky, region_cap):
            raise InputError(f"an aperture of {sky.geometry.aperture:.4g} λ has too many sidelobes for mask synthesis")

    @property
    def beam_radius_deg(self) -> float:
        """The angle from the aim at which the sidelobe region begins; for an outline, the largest."""
        if isinstance(self._beam, Cap):
            return round(math.degrees(self._beam.radius), 9)
        return self._beam.widest_deg

    def zones(self, vectors: np.ndarray) -> np.ndarray:
        """Whether each direction lies in each zone, as [direction, zone]. Edges belong to their zones."""
        inside = np.array([self.sky.covers(cap, vectors, 1e-9) for cap in self._caps]).T
        if isinstance(self._beam, Cap):
            inside[:, 0] &= ~self.sky.covers(self._beam, vectors, -1e-8)
        else:
            inside[:, 0] &= ~self._beam.holds(vectors)
        if self._ratios:
            inside[:, -1] = np.isfinite(self._ratios.allowed(self.sky, vectors))
        return inside

    def profile(self, vectors: np.ndarray, zones: np.ndarray) -> np.ndarray:
        """The factor on the limit of each direction's zone. It is 1 except under gain limits."""
        if self._ratios is None:
            return np.ones(len(vectors))
        return np.where(zones == len(self._caps) - 1, self._ratios.allowed(self.sky, vectors), 1.0)

    def limited_pairs(self, vectors: np.ndarray, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The indices of the direction and of the zone, for each direction in each zone whose limit is finite."""
        direction, zone = np.nonzero(self.zones(vectors) & np.isfinite(limits))
        return direction, zone

    def is_cross_polar(self, zones: np.ndarray) -> np.ndarray:
        """Whether each of the zones with these indices limits the cross-polar field."""
        return np.array(self._polarizations)[zones] == "cross"

    def rows(self, vectors: np.ndarray, zones: np.ndarray) -> np.ndarray:
        """The field's rows [direction, part, element], each in the polarisation of its direction's zone."""
        rows, crossed = self.sky.radiator.rows(vectors), self.is_cross_polar(zones)
        if crossed.any():
            rows[crossed] = 0
            rows[crossed, :1] = self.sky.radiator.rows(vectors[crossed], "cross")
        return rows / self.profile(vectors, zones)[:, None, None]

    def levels(self, weights: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """The field's magnitude as [direction, zone], with zero where a direction is outside the zone."""
        fields = {name: sky.level(vectors) * np.abs(weights).sum() for name, sky in self._skies(weights).items()}
        levels = np.where(self.zones(vectors), np.array([fields[name] for name in self._polarizations]).T, 0.0)
        if self._ratios:
            levels[:, -1] /= self._ratios.allowed(self.sky, vectors)
        return levels

    def _skies(self, weights: np.ndarray) -> dict[str, Sky]:
        """The pattern of these weights, in each polarisation that a zone limits."""
        return {name: with_weights(self.sky, weights, name) for name in set(self._polarizations)}

    def _within_zones(self, groups: list[np.ndarray]) -> np.ndarray:
        """Those of all the groups' directions that lie in some zone."""
        vectors = np.vstack(groups)
        return vectors[self.zones(vectors).any(axis=1)]

    def first_samples(self, per_element: float = 8) -> np.ndarray:
        """Directions spread evenly over the zones and their edges, so many that no weight can run wild between them."""
        elements = len(self.sky.array)
        count = round(per_element * elements)
        if self.sky.conical:  # Even steps in the cosine of the angle from the line.
            region = from_radians(np.arccos(1 - 2 * (np.arange(count) + 0.5) / count), math.pi / 2)
        else:
            region = spiral_over(self._caps[0], count)
        others = [spiral_over(cap, min(count, _FEWEST_POINTS)) for cap in self._caps[1:]]
        # An edge keeps at most two points for each element.
        edges = [edge[:: len(edge) // (2 * elements) + 1] for edge in self._edges(self.sky, 2 * self.sky.step)]
        if self._ratios:
            if self._caps[-1].radius > self._caps[0].radius:  # The limits reach behind a plane.
                others.append(spiral_over(self._caps[-1], count))
            edges += [self._around(cap, 2 * self.sky.step) for cap in self._ratios.edges(self.sky)]
        return self._within_zones([region, *others, *edges])

    def _around(self, cap: Cap, step: float) -> np.ndarray:
        """Points about `step` radians apart on the cap's edge. On a line, one for each cone."""
        return rim_maxima(self.sky, cap)[0] if self.sky.conical else _rim(cap, step)

    def maxima(self, weights: np.ndarray, floors: np.ndarray) -> np.ndarray:
        """The directions of the maxima, within each zone and on its edge, that come near the zone's floor or pass it.

        `floors` are field levels for these weights; an infinite one skips its zone.
        """
        skies, found = self._skies(weights), []
        total = skies["total"]
        for zone, floor in enumerate(floors / np.abs(weights).sum()):
            if not np.isfinite(floor):
                continue
            if self._ratios and zone == len(self._caps) - 1:
                found.append(self._ratios.maxima(total, floor)[0])
            else:
                found.append(_lobe_tops(skies[self._polarizations[zone]], self._caps[zone], floor))
        found += [self._tops_beside_beam(total, gap) for gap in _GAPS_FROM_BEAM]
        for edge in self._edges(total, total.step / _EDGE_FINENESS):
            found.append(self._maxima_along(edge, weights, floors))
        return self._within_zones(found)

    def _tops_beside_beam(self, sky: Sky, gap: float) -> np.ndarray:
        """The tops uphill of points just outside the beam. Under a deep mask those lobes are too narrow for a chart."""
        if isinstance(self._beam, Cap):
            starts, _ = rim_maxima(sky, Cap(self.aim, self._beam.radius + gap * sky.step))
        else:
            starts = self._beam.edge(32, 1 + gap / 4)
        return climb(sky, starts, _CLIMB_TOLERANCE)[0]

    def _maxima_along(self, edge: np.ndarray, weights: np.ndarray, floors: np.ndarray) -> np.ndarray:
        """The edge's maxima that pass a floor. Each zone that it crosses has its own, corners included."""
        levels = self.levels(weights, edge) / floors
        wanted = levels > 1
        if not self.sky.conical:  # A line's edges are single points, and all count.
            wanted &= (levels >= np.roll(levels, 1, axis=0)) & (levels >= np.roll(levels, -1, axis=0))
        return edge[wanted.any(axis=1)]

    def _edges(self, sky: Sky, step: float) -> list[np.ndarray]:
        """Points about `step` radians apart around the beam and around each zone. On a line, one for each cone."""
        caps = [cap for cap in (self._beam, *self._caps) if isinstance(cap, Cap) and cap.radius < math.pi]
        if sky.conical:
            return [rim_maxima(sky, cap)[0] for cap in caps] + self._outline_edges(2)
        if step not in self._edges_by_step:
            outline_count = math.ceil(_OUTLINE_STEPS * sky.step / step) + _FEWEST_POINTS
            self._edges_by_step[step] = [_rim(cap, step) for cap in caps] + self._outline_edges(outline_count)
        return self._edges_by_step[step]

    def _outline_edges(self, count: int) -> list[np.ndarray]:
        return [self._beam.edge(count)] if isinstance(self._beam, Outline) else []


def _rim(cap: Cap, step: float) -> np.ndarray:
    """Points around the cap's edge, at most `step` radians apart."""
    count = math.ceil(2 * math.pi * math.sin(cap.radius) / step) + _FEWEST_POINTS
    return small_circle(cap.axis, cap.radius, np.arange(count) * (2 * math.pi / count))


def _lobe_tops(sky: Sky, cap: Cap, floor: float) -> np.ndarray:
    """The tops of the cap's lobes that may exceed `floor`, a share of Σ|w|. They are charted, and then climbed."""
    axes = sky.axes_of(cap, _FINENESS) or sky.axes_of(cap)
    if axes is None:
        return np.empty((0, 3))
    starts, _ = candidates(sky, sky.sample(*axes, precise=floor < _PRECISE_BELOW), floor)
    most = max(_MOST_CLIMBS, _MOST_CLIMBS_PER_ELEMENT * len(sky.array))
    return climb(sky, starts[sky.covers(cap, starts, sky.step)][:most], _CLIMB_TOLERANCE)[0]
