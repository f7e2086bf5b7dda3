"""The field of one element, in its own frame.

Every analytic element is a real profile times one constant vector: the current of an electric or a magnetic dipole.
The profile is P(a²)·Q(b²)·Z(c), of the direction cosines along two axes and the normal.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from arraysmith.base.compute import in_chunks, inlined, kernel
from arraysmith.base.notices import Notice, code_of
from arraysmith.base.trig import cos_sin_64, phasors, power_32
from arraysmith.model.across_frequency import bracket
from arraysmith.model.element import OVER_GROUND, Element
from arraysmith.model.element_table import FineTable, fine_table
from arraysmith.model.field_table import FieldTable

SCALAR, ELECTRIC, MAGNETIC = range(3)
# Kinds of Z. The last three are zero behind.
FLAT, LINEAR_Z, POWER, SINE, COSINE = range(5)
_TERMS = 10
_X, _Y, _Z = np.eye(3)


@dataclass(frozen=True, eq=False)
class Profile:
    source: int = SCALAR
    vector: np.ndarray = field(default_factory=lambda: np.ones(1, complex))
    axes: np.ndarray = field(default_factory=lambda: np.eye(3))  # Rows: a, b and the normal.
    polynomials: np.ndarray = field(default_factory=lambda: np.empty((0, _TERMS)))  # P, and then Q; highest first.
    kind: int = FLAT
    parameter: float = 0.0
    depth: float = 0.0  # Its phase centre lies this far behind the element.
    size: float = 0.0  # The radius of the sources that it stands for.

    @property
    def is_constant(self) -> bool:
        return self.kind == FLAT and not len(self.polynomials)

    @property
    def is_front_only(self) -> bool:
        return self.kind >= POWER


def _in_squares(function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """An even function of a direction cosine, as a polynomial in its square."""
    cosines = np.cos(np.pi * (np.arange(48) + 0.5) / 96)
    return np.linalg.lstsq(np.vander(cosines**2, _TERMS), function(cosines))[0]


@lru_cache(maxsize=32)
def profile_of(element: Element) -> Profile:
    """A wire dipole has that of a short one, which is all that its polarisation needs."""
    along = np.eye(3)["xyz".index(element.axis)]
    if element.kind == "cosine":
        return Profile(kind=POWER, parameter=element.exponent)
    if element.kind == "cardioid":
        return Profile(kind=LINEAR_Z, parameter=element.omni_share)
    if element.kind == "patch":  # The cavity model: two slots, a length apart, on an endless plane.
        across = np.cross(_Z, along)
        slots = [
            _in_squares(lambda c: np.cos(np.pi * element.patch_length * c)),
            _in_squares(lambda c: np.sinc(element.patch_width * c)),
        ]
        return Profile(MAGNETIC, across + 0j, np.array([along, across, _Z]), np.array(slots), POWER, size=0.5)
    if element.kind not in OVER_GROUND:
        return Profile()
    profile = Profile(MAGNETIC if element.kind == "loop" else ELECTRIC, along + 0j)
    if element.kind == "crossed-dipole":
        profile = Profile(ELECTRIC, (_X + (-1j if element.hand == "right" else 1j) * _Y) / math.sqrt(2))
    elif element.kind == "half-wave-dipole":
        standing = _in_squares(lambda c: np.pi**2 / 8 * np.sinc((1 + c) / 4) * np.sinc((1 - c) / 4))
        profile = replace(profile, axes=np.array([along, along, _Z]), polynomials=standing[None], size=0.25)
    if (height := element.ground_height) is None or element.kind == "wire-dipole":
        return profile
    # The image opposes an electric current that lies along the plane, and a magnetic one across it.
    opposed = (profile.source == ELECTRIC) == (profile.vector[2] == 0)
    vector = profile.vector * (2j if opposed else 2)
    return replace(profile, vector=vector, kind=SINE if opposed else COSINE, parameter=height, depth=height)


@lru_cache(maxsize=8)
def _fine_table(fields: FieldTable, index: int, share: float) -> FineTable:
    known = fields.frequencies
    frequency = known[index] if known else 0.0
    if share:
        frequency += share * (known[index + 1] - known[index])
    return fine_table(fields.at(frequency, shape_only=True))


def table_of_element(element: Element, frequency: float | None) -> FineTable | None:
    """An imported element's pattern at this frequency; None for any other."""
    if element.fields is None:
        return None
    return _fine_table(element.fields, *bracket(element.fields.frequencies, frequency or element.frequency or 0.0))


def ends_in_step(element: Element, frequency: float | None) -> bool:
    """Whether the element's field stops abruptly at its horizon, or at the edge of its table."""
    if table := table_of_element(element, frequency):
        return table.has_step
    profile = profile_of(element)
    return profile.kind == COSINE or (profile.kind == POWER and profile.parameter < 0.5)


def element_warnings(element: Element, frequency: float | None) -> list[str]:
    """What was assumed in reading an imported element, and what is doubtful about it at this frequency."""
    table = table_of_element(element, frequency)
    doubts = (
        [Notice(code_of(text), f"{element.name or 'The element'}: {text}") for text in table.warnings] if table else []
    )
    return [*doubts, *element.remarks(frequency)]


def local_field(element: Element, frequency: float | None, k: np.ndarray) -> np.ndarray:
    """At unit vectors (3 × M) in the element's frame: 3 × M Cartesian components, or 1 × M for a scalar element."""
    k = np.require(k, float, ["C", "W"])
    if table := table_of_element(element, frequency):
        return table.at(k)
    profile, values = profile_of(element), np.empty(k.shape[1])
    shape = (profile.axes, profile.polynomials, profile.kind, float(profile.parameter))
    in_chunks(_profile_values, len(values), 12 * len(values), *shape, k, values)
    currents = profile.vector[:, None] * (values * phasors(-profile.depth * k[2]) if profile.depth else values)
    return radiated(currents, k, profile.source)


def fields_of(element: Element, frequency: float | None, frames: np.ndarray, k: np.ndarray) -> np.ndarray:
    """[component, direction, frame] of elements with these frames (rows x′, y′, z′), less their positions' phase."""
    if np.array_equal(frames, np.eye(3)[None]):
        return local_field(element, frequency, k)[..., None]
    axes = frames.transpose(1, 2, 0).copy()  # [own axis, global axis, frame]
    local = local_field(element, frequency, np.einsum("ijn,jm->imn", axes, k, order="C").reshape(3, -1))
    local = local.reshape(len(local), k.shape[1], len(frames))
    if len(local) == 3:
        _turn_back(axes, local)
    return local


@kernel
def _turn_back(axes: np.ndarray, fields: np.ndarray) -> None:
    """From each element's own components to the global ones, in place."""
    for m in range(fields.shape[1]):
        for n in range(fields.shape[2]):
            x, y, z = fields[0, m, n], fields[1, m, n], fields[2, m, n]
            for axis in range(3):
                fields[axis, m, n] = x * axes[0, axis, n] + y * axes[1, axis, n] + z * axes[2, axis, n]


def radiated(currents: np.ndarray, k: np.ndarray, source: int) -> np.ndarray:
    """Turns summed currents (3 × M) into the electric field, in place."""
    if source != SCALAR:
        in_chunks(_radiate, k.shape[1], 5 * k.shape[1], currents, k, source == MAGNETIC)
    return currents


@kernel
def _radiate(currents: np.ndarray, k: np.ndarray, magnetic: bool, start: int, stop: int) -> None:
    for m in range(start, stop):
        x, y, z, u, v, w = currents[0, m], currents[1, m], currents[2, m], k[0, m], k[1, m], k[2, m]
        if magnetic:
            currents[0, m], currents[1, m], currents[2, m] = y * w - z * v, z * u - x * w, x * v - y * u
        else:
            along = x * u + y * v + z * w
            currents[0, m], currents[1, m], currents[2, m] = x - along * u, y - along * v, z - along * w


@kernel
def _profile_values(
    axes: np.ndarray,
    polynomials: np.ndarray,
    kind: int,
    parameter: float,
    k: np.ndarray,
    values: np.ndarray,
    start: int,
    stop: int,
) -> None:
    fill_profile(
        axes, polynomials, kind, parameter, k[0, start:stop], k[1, start:stop], k[2, start:stop], values[start:stop]
    )


@inlined
def fill_profile(
    axes: np.ndarray,
    polynomials: np.ndarray,
    kind: int,
    parameter: float,
    u: np.ndarray,
    v: np.ndarray,
    w: np.ndarray,
    values: np.ndarray,
) -> None:
    """In the precision of `values`. Each case has a loop of its own, so that it vectorises."""
    x, y, z, count = axes[2, 0], axes[2, 1], axes[2, 2], len(u)
    if kind == FLAT:
        for m in range(count):
            values[m] = 1
    elif kind == LINEAR_Z:
        for m in range(count):
            values[m] = parameter + (1 - parameter) * (x * u[m] + y * v[m] + z * w[m])
    elif kind != POWER:
        for m in range(count):
            c = x * u[m] + y * v[m] + z * w[m]
            values[m] = cos_sin_64(parameter * c - 0.25 * (kind == SINE))[0] if c >= -1e-12 else 0.0
    elif parameter == 0 or parameter == 1:
        for m in range(count):
            c = x * u[m] + y * v[m] + z * w[m]
            values[m] = 1 - parameter + parameter * max(c, 0.0) if c >= -1e-12 else 0.0
    elif values.itemsize == 4:
        exponent = np.float32(parameter)
        for m in range(count):
            c = x * u[m] + y * v[m] + z * w[m]
            values[m] = power_32(np.float32(c), np.float32(c - 1), exponent) if c > 1e-12 else np.float32(0)
    else:
        for m in range(count):
            c = x * u[m] + y * v[m] + z * w[m]
            values[m] = c**parameter if c > 1e-12 else 0.0
    for row in range(len(polynomials)):
        x, y, z = axes[row, 0], axes[row, 1], axes[row, 2]
        t0, t1, t2, t3, t4, t5, t6, t7, t8, t9 = polynomials[row]
        for m in range(count):
            q = (x * u[m] + y * v[m] + z * w[m]) ** 2
            head = (((t0 * q + t1) * q + t2) * q + t3) * q + t4
            values[m] *= ((((head * q + t5) * q + t6) * q + t7) * q + t8) * q + t9
