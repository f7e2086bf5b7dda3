"""A mask over the sky, and the search for where a pattern comes closest to breaking it."""

import math
from collections.abc import Sequence

import numpy as np

from arraysmith.analysis.climb import climb
from arraysmith.analysis.peaks import candidates, rim_maxima
from arraysmith.analysis.region import RegionChoice, wanted_region
from arraysmith.analysis.sky import Cap, Sky
from arraysmith.base.directions import GOLDEN_ANGLE, from_radians, small_circle, unit_vectors
from arraysmith.base.errors import InputError
from arraysmith.methods.excitations.mask.outline import Outline
from arraysmith.model.array import Array
from arraysmith.model.polarization import Polarization

_FINENESS = 2.5
_MOST_CLIMBS = 4000


class Mask:
    """Zone 0 is the sidelobe region; the others are null sectors, (θ, φ, radius, level) each.

    With `cross`, a last zone holds the cross-polar level over the whole region, the beam included. With no
    radius, the beam is an `Outline` of so many `beamwidths`.
    """

    def __init__(
        self,
        array: Array,
        beam_radius_deg: float | None,
        sectors: Sequence[Sequence[float]],
        region: RegionChoice = "auto",
        cross: bool = False,
        beamwidths: float = 1.5,
    ) -> None:
        assert array.aim is not None
        self.sky = sky = Sky(array.replace(weights=None))
        self.aim = sky.local(unit_vectors(*array.aim))
        self.beam = (
            Cap(self.aim, math.radians(beam_radius_deg)) if beam_radius_deg else Outline(sky, self.aim, beamwidths)
        )
        self._known_edges: dict[float, list[np.ndarray]] = {}
        self.caps = [wanted_region(sky, self.aim, region).cap]
        self.caps += [
            Cap(sky.local(unit_vectors(theta, phi)), math.radians(radius)) for theta, phi, radius, _ in sectors
        ]
        self.polarizations: list[Polarization] = ["total"] * len(self.caps)
        if cross:
            self.caps.append(self.caps[0])
            self.polarizations.append("cross")
        if not sky.can_search(self.caps[0], precise=True, share=0.05):
            raise InputError(f"an aperture of {sky.geometry.aperture:.4g} λ has too many sidelobes for mask synthesis")

    def zones(self, vectors: np.ndarray) -> np.ndarray:
        """[direction, zone]: whether it lies there. Edges belong to their zones."""
        inside = np.array([self.sky.covers(cap, vectors, 1e-9) for cap in self.caps]).T
        inside[:, 0] &= ~(
            self.sky.covers(self.beam, vectors, -1e-8) if isinstance(self.beam, Cap) else self.beam.holds(vectors)
        )
        return inside

    def rows(self, vectors: np.ndarray, zones: np.ndarray) -> np.ndarray:
        """[direction, part, element], each in the polarisation of its zone."""
        rows = self.sky.radiator.rows(vectors)
        if (crossed := np.array(self.polarizations)[zones] == "cross").any():
            rows[crossed] = 0
            rows[crossed, :1] = self.sky.radiator.rows(vectors[crossed], "cross")
        return rows

    def levels(self, weights: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """[direction, zone]: the field, or zero outside the zone."""
        fields = {name: sky.level(vectors) * np.abs(weights).sum() for name, sky in self._skies(weights).items()}
        return np.array([fields[name] for name in self.polarizations]).T * self.zones(vectors)

    def _skies(self, weights: np.ndarray) -> dict[str, Sky]:
        array = self.sky.array.replace(weights=np.where(weights == 0, 1e-300, weights))
        return {name: Sky(array, self.sky.geometry, name) for name in set(self.polarizations)}

    def _edges(self, sky: Sky, step: float) -> list[np.ndarray]:
        caps = [cap for cap in (self.beam, *self.caps) if isinstance(cap, Cap) and cap.radius < math.pi]
        outline = [self.beam.edge] if isinstance(self.beam, Outline) else []
        if sky.conical:
            return [rim_maxima(sky, cap)[0] for cap in caps] + [edge(2) for edge in outline]
        if step not in self._known_edges:
            counts = [math.ceil(2 * math.pi * math.sin(cap.radius) / step) + 24 for cap in caps]
            circles = [
                small_circle(cap.axis, cap.radius, np.arange(n) * (2 * math.pi / n))
                for cap, n in zip(caps, counts, strict=True)
            ]
            self._known_edges[step] = circles + [edge(math.ceil(40 * sky.step / step) + 24) for edge in outline]
        return self._known_edges[step]

    def first_samples(self, each: float = 8) -> np.ndarray:
        """Evenly spread, and enough that no weight is left free to run wild between them."""
        count = len(self.sky.array)
        index = np.arange(round(each * count)) + 0.5
        spread = [
            small_circle(cap.axis, np.arccos(1 - (1 - math.cos(cap.radius)) * part / len(part)), GOLDEN_ANGLE * part)
            for cap, part in zip(self.caps, [index] + [index[:24]] * len(self.caps), strict=False)
        ]
        if self.sky.conical:
            spread[0] = from_radians(np.arccos(1 - 2 * index / len(index)), math.pi / 2)
        edges = [edge[:: len(edge) // (2 * count) + 1] for edge in self._edges(self.sky, 2 * self.sky.step)]
        vectors = np.vstack([*spread, *edges])
        return vectors[self.zones(vectors).any(axis=1)]

    def tops(self, weights: np.ndarray, floors: np.ndarray) -> np.ndarray:
        """The pattern's maxima within each zone and on its edge that come near the zone's floor, or pass it.

        `floors` are field levels for these weights; an infinite one skips its zone.
        """
        skies, found = self._skies(weights), []
        for cap, floor, name in zip(self.caps, floors / np.abs(weights).sum(), self.polarizations, strict=True):
            sky = skies[name]
            if np.isfinite(floor) and (axes := sky.axes_of(cap, _FINENESS) or sky.axes_of(cap)):
                starts, _ = candidates(sky, sky.sample(*axes, precise=floor < 1e-2), floor)
                found.append(
                    climb(sky, starts[sky.covers(cap, starts, sky.step)][: max(_MOST_CLIMBS, 4 * len(weights))], 1e-6)[
                        0
                    ]
                )
        sky = skies["total"]
        for gap in (0.15, 0.4):  # Under a deep mask, the lobes next to the beam are narrower than any chart.
            if isinstance(self.beam, Cap):
                starts, _ = rim_maxima(sky, Cap(self.aim, self.beam.radius + gap * sky.step))
            else:
                starts = self.beam.edge(32, 1 + gap / 4)
            found.append(climb(sky, starts, 1e-6)[0])
        for edge in self._edges(sky, sky.step / 24):
            # Along an edge, each zone that it crosses has its own maxima, corners included.
            levels = self.levels(weights, edge) / floors
            is_top = (levels >= np.roll(levels, 1, axis=0)) & (levels >= np.roll(levels, -1, axis=0)) | sky.conical
            found.append(edge[(is_top & (levels > 1)).any(axis=1)])
        vectors = np.vstack(found)
        return vectors[self.zones(vectors).any(axis=1)]
