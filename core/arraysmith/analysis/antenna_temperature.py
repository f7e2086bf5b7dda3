"""The antenna temperature: the mean brightness around an array, weighted by its power pattern.

With one brightness for the sky and one for the ground, it is T_sky + (T_ground − T_sky)·s, where s is the share of the
radiated power that would meet the ground.

The quadrature's pole lies where the true horizon crosses the elements' own. Both are then meridians, and its panels can
end on them, so neither the ground's edge nor a step in the elements' pattern runs between its nodes.
"""

import math

import numpy as np

from arraysmith.analysis.power import LEAST_FROM_FLOAT32, element_harmonics, gauss_count, gauss_panels, radiated_power
from arraysmith.base.directions import frames, normalised
from arraysmith.base.job import checkpoint
from arraysmith.base.notices import Notice
from arraysmith.model.array import Array
from arraysmith.model.element_field import profile_of
from arraysmith.model.orientation import facing, has_one_horizon, with_fixed_normals
from arraysmith.pattern.field import Radiator
from arraysmith.pattern.rings import harmonics

_MOST_NODES, _NODES_AT_ONCE = 4e7, 1_500_000  # They bound the time and the memory.
_MOST_APART = 64  # Elements whose own patterns are averaged, for an array that is too large.
TOO_LARGE = Notice(
    "temperature-estimated",
    "The array is too large to integrate its pattern over the ground, so its antenna temperature is that of its "
    "elements alone. That holds for a sparse array, and not for a filled one.",
)


def antenna_temperature_k(array: Array, power: float | None = None) -> tuple[float, list[str]]:
    """The antenna temperature under the array's own sky and tilt, and a warning if it is only estimated.

    `power` is the mean of |F|² over the sphere, if that is known already.
    """
    sky, ground = array.front_end.sky_temperature, array.front_end.ground_temperature
    assert sky is not None
    quadrature = GroundQuadrature(array)
    if quadrature.size > _MOST_NODES:
        array = with_fixed_normals(array)
        driven = np.flatnonzero(array.weights)
        some = driven[:: math.ceil(len(driven) / _MOST_APART)]
        temperatures = [antenna_temperature_k(array.subset([index]))[0] for index in some]
        return float(np.average(temperatures, weights=np.abs(array.weights[some]) ** 2)), [TOO_LARGE]
    share = quadrature.share(power or radiated_power(array)) if quadrature.size else 0.0
    return sky + (ground - sky) * min(share, 1.0), []


class GroundQuadrature:
    """Gauss-Legendre panels over the half-space below the horizon, which is 0 ≤ β ≤ π about the pole.

    `size` is the count of nodes. It is zero if the elements radiate nothing there.
    """

    def __init__(self, array: Array) -> None:
        nadir = array.front_end.nadir
        normal = facing(array)[0]
        crossing = np.cross(normal, nadir)
        pole = normalised(crossing) if np.linalg.norm(crossing) > 1e-9 else frames(nadir)[0]
        axes = np.array([np.cross(nadir, pole), nadir, pole])
        self._radiator = radiator = Radiator(array, axes)
        # The power has twice the field's harmonics.
        self._harmonics = 2 * (harmonics(radiator.radius) + element_harmonics(radiator, rough=False))
        self._spans = _radiating_spans(array, axes @ normal)
        self.size = sum(
            gauss_count(math.pi, self._harmonics) * gauss_count(end - start, self._harmonics)
            for start, end in self._spans
        )

    @property
    def cost_ns(self) -> float:
        """About how long `share` takes."""
        if not 0 < self.size <= _MOST_NODES:
            return 0.0
        (alpha, _), (beta, _) = self._nodes()
        return self._radiator.grid_cost_ns(alpha, beta)

    def _nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """The nodes and the weights [2, node] in α, and in β."""
        around = [gauss_panels(start, end, self._harmonics) for start, end in self._spans]
        return gauss_panels(0.0, math.pi, self._harmonics), np.hstack(around)

    def share(self, power: float) -> float:
        """The share below the horizon of a pattern whose mean |F|² over the sphere is `power`."""
        radiator = self._radiator
        (alpha, along), (beta, around) = self._nodes()
        along = along * np.sin(alpha) / (4 * math.pi)
        weights_cancel = power < LEAST_FROM_FLOAT32 * np.sum(np.abs(radiator.array.weights) ** 2)
        rings_at_once = max(1, _NODES_AT_ONCE // len(beta))
        below = 0.0
        for first in range(0, len(alpha), rings_at_once):
            checkpoint()
            rings = slice(first, first + rings_at_once)
            powers = np.abs(radiator.on_grid(alpha[rings], beta, weights_cancel)) ** 2
            below += np.einsum("i,ij,j->", along[rings], powers, around)
        return float(below / power)


def _radiating_spans(array: Array, normal: np.ndarray) -> list[tuple[float, float]]:
    """The ranges of β below the horizon, split at the horizon of elements whose normal this is."""
    if array.element.is_isotropic or not has_one_horizon(array):
        return [(0.0, math.pi)]
    facing_at = math.atan2(normal[1], normal[0])
    horizon = (facing_at + math.pi / 2) % math.pi
    spans = [(start, end) for start, end in ((0.0, horizon), (horizon, math.pi)) if end - start > 1e-9]
    if not profile_of(array.element).is_front_only:
        return spans
    return [(start, end) for start, end in spans if math.cos((start + end) / 2 - facing_at) > 0]
