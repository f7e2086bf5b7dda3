"""Random builds of one beam, and their figures.

A build's weights are those that the feed delivers, times

    exp(j σ_φ a) · 10^(σ_A b / 20),

with a and b drawn from the standard normal distribution for each element, and σ_A in dB. Elements also fail, and move
along each axis, independently of one another. An element that both transmits and receives fails and moves as one, but
its two chains have errors of their own.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.judging import OF_LINK, Figure, Judged, judged
from arraysmith.analysis.many_beams import ManyBeams
from arraysmith.analysis.power import radiated_power
from arraysmith.analysis.region import RegionChoice
from arraysmith.analysis.sky import Sky
from arraysmith.base.directions import ZENITH, Direction, unit_vectors
from arraysmith.base.job import checkpoint
from arraysmith.base.trig import phasors
from arraysmith.model.array import Array
from arraysmith.model.build_errors import BuildErrors
from arraysmith.model.front_end import full_scale_of
from arraysmith.model.gain_limits import GainLimits
from arraysmith.model.geometry import geometry_of
from arraysmith.model.orientation import with_fixed_normals
from arraysmith.model.polarization import Polarization
from arraysmith.model.virtual import sides_of, virtual_array
from arraysmith.pattern.ground import displaced, shares_a_plane


class _Build(NamedTuple):
    """One build. `planes` counts its sides whose images in a ground plane are among their elements.

    Displaced elements no longer fit an S matrix or one ground plane, which the amplifiers' figures need. Those are
    then taken from `unmoved`, which has phase errors in the place of the displacements.
    """

    array: Array
    planes: int = 0
    unmoved: Array | None = None


class Builder:
    """Builds and measures beams of the hardware of `sample`, at its frequency.

    Lobes are counted as for the nominal shape. Position errors thicken a line or a plane, which must not turn its cone
    or its mirror beam into a sidelobe.
    """

    def __init__(
        self, sample: Array, region: RegionChoice, polarization: Polarization, limits: GainLimits | None = None
    ) -> None:
        sample = with_fixed_normals(sample)
        self._region, self._polarization, self._limits = region, polarization, limits
        self._geometry = geometry_of(sample.positions)
        # For builds that move no element.
        self.shared = ManyBeams(sample, region, polarization, self._geometry, limits)

    def measured(
        self,
        array: Array,
        commanded: Direction | None,
        errors: BuildErrors,
        wanted: tuple[Figure, ...],
        count: int,
        random: np.random.Generator,
    ) -> list[Judged]:
        """The figures of `count` random builds of the beam, each analysed in full."""
        array = with_fixed_normals(array)
        builds = [_random_build(array, errors, random) for _ in range(count)]
        if errors.position_error:
            return [self._judged(build, commanded, wanted) for build in builds]
        return self.shared.exact([build.array for build in builds], [commanded] * count, wanted)

    def estimated(
        self,
        array: Array,
        commanded: Direction,
        errors: BuildErrors,
        wanted: Sequence[Figure],
        count: int,
        random: np.random.Generator,
    ) -> np.ndarray:
        """Quick figures [build, figure], as `ManyBeams.estimated` gives them, with no element moved."""
        array, errors = with_fixed_normals(array), as_phase_errors(errors)
        builds = [_random_build(array, errors, random).array for _ in range(count)]
        return self.shared.estimated(builds, [commanded] * count, wanted)

    def _judged(self, build: _Build, commanded: Direction | None, wanted: tuple[Figure, ...]) -> Judged:
        checkpoint()
        sky = Sky(build.array, self._geometry, self._polarization)
        driven = build.unmoved if {*wanted} & {*OF_LINK, "excess"} else None
        if not build.planes:
            return judged(sky, commanded, self._region, wanted, None, self._limits, driven)
        region = "auto" if self._region == "sphere" else self._region  # Nothing is radiated behind the ground plane.
        if region == "auto" and self._limits:
            region = "half-space"

        def power_in_front(sky: Sky) -> float:
            return radiated_power(sky.array) / 2**build.planes

        return judged(sky, commanded, region, wanted, power_in_front, self._limits, driven)


def as_phase_errors(errors: BuildErrors) -> BuildErrors:
    """The errors with that of position replaced by the phase error that it makes in any one direction, 2πσ."""
    return replace(errors, position_error=0.0, phase_error=math.hypot(errors.phase_error, 360 * errors.position_error))


def can_move(array: Array) -> bool:
    """Whether the elements can be displaced. A solver's patterns hold only where the solver had its ports."""
    return not any(side.ports and side.ports.patterns for side in sides_of(array))


def notes_on_moving(array: Array) -> list[str]:
    """The warnings about displacing these elements."""
    if any(side.element.ground_height and not shares_a_plane(with_fixed_normals(side)) for side in sides_of(array)):
        return ["These elements do not stand over one ground plane, so each one's own moves with it."]
    return []


class _Draw(NamedTuple):
    """What chance has done to each element of one build."""

    factors: np.ndarray  # On the weights.
    is_working: np.ndarray
    offsets: np.ndarray  # [element, axis], in wavelengths.


def _random_build(array: Array, errors: BuildErrors, random: np.random.Generator) -> _Build:
    """One build of the array, or of both sides of a virtual one."""
    if array.channels is None:
        return _built(array, _drawn(array, errors, random))
    transmit, receive = array.channels.sides
    in_transmit, in_receive = array.channels.shared
    while True:
        first, second = _drawn(transmit, errors, random), _drawn(receive, errors, random)
        second.is_working[in_receive] = first.is_working[in_transmit]
        second.offsets[in_receive] = first.offsets[in_transmit]
        if receive.weights[second.is_working].any():
            break
    builds = _built(transmit, first), _built(receive, second)
    unmoved = virtual_array(*(build.unmoved or build.array for build in builds)) if errors.position_error else None
    return _Build(virtual_array(*(build.array for build in builds)), sum(build.planes for build in builds), unmoved)


def _drawn(array: Array, errors: BuildErrors, random: np.random.Generator) -> _Draw:
    """The errors of one build. Each kind is drawn even if its size is zero, so that none shifts another's draws."""
    count = len(array)
    factors = np.exp(1j * math.radians(errors.phase_error) * random.standard_normal(count))
    factors = factors * 10 ** (errors.amplitude_error * random.standard_normal(count) / 20)
    while True:
        is_working = random.random(count) >= errors.failed / 100
        if array.weights[is_working].any():  # An array with no element left has no pattern to count.
            break
    return _Draw(factors, is_working, errors.position_error * random.standard_normal((count, 3)))


def _built(array: Array, draw: _Draw) -> _Build:
    built = array.replace(weights=array.weights * draw.factors * draw.is_working, full_scale=full_scale_of(array))
    if not draw.offsets.any():
        return _Build(built)
    if array.is_coupled:  # Wires are solved again where they are.
        return _Build(*displaced(built, array.positions + draw.offsets))
    path_errors = phasors(draw.offsets @ unit_vectors(*(array.aim or ZENITH)))
    unmoved = built.replace(weights=built.weights * path_errors, full_scale=built.full_scale)
    return _Build(*displaced(built.replace(ports=None), array.positions + draw.offsets), unmoved)
