"""The field of one element, in its own frame.

Every analytic element is a real profile times one constant vector: the current J of an electric dipole, or M of a
magnetic one. In the direction u these radiate J − (J·u)u and M × u. A scalar element has only the profile, which is

    P(a²) · Q(b²) · Z(c),

where a, b and c are the direction cosines along two axes and the normal. P and Q are polynomials, and Z is one of a few
kinds. Two scalar elements, which are defined by angles, have a formula of their own in its place. With this one form,
a single loop serves every element, and an array's currents can be summed before they are turned into a field. An
imported element is read from its table instead.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from arraysmith.base.compiling import inlined, kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.notices import Notice, code_of
from arraysmith.base.trig import arctan2, cos_sin_64, phasors, power_32
from arraysmith.model.across_frequency import bracket
from arraysmith.model.element import OVER_GROUND, Element
from arraysmith.model.element_table import FineTable, fine_table
from arraysmith.model.field_table import FieldTable

# The kinds of source.
SCALAR, ELECTRIC, MAGNETIC = range(3)
# The kinds of Z(c), with the profile's parameter p. The last three are zero behind the element, where c < 0.
SECTOR = -2  # 3GPP's: exp(−min(A az² + B el², p)). The first row of `polynomials` starts with A and B.
GAUSSIAN = -1  # exp(−pθ²), with θ from the normal
FLAT = 0  # 1
LINEAR_Z = 1  # p + (1 − p) c
POWER = 2  # c to the power p
SINE = 3  # sin 2πpc
COSINE = 4  # cos 2πpc

_TERMS = 10  # The coefficients in each of P and Q. `fill_profile` is written out for this number.
_FITTED_POINTS = 48  # Several for each coefficient, so that the least-squares fit holds between them too.
# Rough times for each direction. They decide only how threads share the work.
_PROFILE_NS = 12
_RADIATING_NS = 5
_X, _Y, _Z = np.eye(3)
_NEPERS_PER_DB = math.log(10) / 20
_DEEPEST_NEPERS = 23.0  # −200 dB. A Gaussian levels off there, since its square would underflow in float32.


@dataclass(frozen=True, eq=False)
class Profile:
    """An analytic element in the module's one form. Lengths are in wavelengths."""

    source: int = SCALAR
    vector: np.ndarray = field(default_factory=lambda: np.ones(1, complex))  # The current; 1 for a scalar element.
    axes: np.ndarray = field(default_factory=lambda: np.eye(3))  # Rows: a, b and the normal.
    polynomials: np.ndarray = field(default_factory=lambda: np.empty((0, _TERMS)))  # P, and then Q; highest first.
    kind: int = FLAT  # The kind of Z.
    parameter: float = 0.0  # The p in Z.
    depth: float = 0.0  # Its phase centre lies this far behind the element.
    size: float = 0.0  # The radius of the sources that it stands for.

    @property
    def is_constant(self) -> bool:
        """Whether the profile is 1 in every direction."""
        return self.kind == FLAT and not len(self.polynomials)

    @property
    def has_kinks(self) -> bool:
        """Whether the field or its slope jumps somewhere, so that no finite series of harmonics gives it."""
        return self.is_front_only or self.kind in (SECTOR, GAUSSIAN)

    @property
    def is_front_only(self) -> bool:
        """Whether the field is zero behind the element."""
        return self.kind >= POWER


def _in_squares(function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """The coefficients, highest first, of a polynomial in c² that fits an even function of a direction cosine c.

    It is fitted at the positive half of Chebyshev's nodes, which keeps the error even up to c = 1.
    """
    cosines = np.cos(np.pi * (np.arange(_FITTED_POINTS) + 0.5) / (2 * _FITTED_POINTS))
    return np.linalg.lstsq(np.vander(cosines**2, _TERMS), function(cosines))[0]


@lru_cache(maxsize=32)
def profile_of(element: Element) -> Profile:
    """The element's profile. A wire dipole has that of a short one, which is all that its polarisation needs."""
    if element.kind == "cosine":
        return Profile(kind=POWER, parameter=element.exponent)
    if element.kind == "cardioid":
        return Profile(kind=LINEAR_Z, parameter=element.omni_share)
    if element.kind == "patch":
        return _patch(element)
    if element.kind == "gaussian":
        return Profile(kind=GAUSSIAN, parameter=element.sharpness / 2)
    if element.kind == "3gpp":
        return _sector(element)
    if element.kind not in OVER_GROUND:  # Neither a dipole nor a loop.
        return Profile()
    profile = _dipole_or_loop(element)
    if element.ground_height is None or element.kind == "wire-dipole":
        return profile
    return _over_ground(profile, element.ground_height)


def _sector(element: Element) -> Profile:
    """The element of 3GPP TR 38.901 (table 7.3-1) and ITU-R M.2101, whose y axis points up. It is down by

        min(12 (az/az₃)² + 12 (el/el₃)², A) dB,

    with the 3 dB widths az₃ and el₃ and the front-to-back ratio A. The standards also limit each term to A, which then
    changes nothing.
    """
    factors = np.zeros((1, _TERMS))
    factors[0, :2] = 12 * _NEPERS_PER_DB / np.radians([element.azimuth_beamwidth, element.elevation_beamwidth]) ** 2
    return Profile(polynomials=factors, kind=SECTOR, parameter=element.front_to_back * _NEPERS_PER_DB)


def _axis_of(element: Element) -> np.ndarray:
    """The unit vector of the element's axis, in its own frame."""
    return np.eye(3)["xyz".index(element.axis)]


def _patch(element: Element) -> Profile:
    """The cavity model of a patch: two slots of its width W, its length L apart, on an endless plane.

    Their magnetic currents run across the patch, and the profile is cos(πLa) · sin(πWb) / (πWb) in front.
    """
    along = _axis_of(element)
    across = np.cross(_Z, along)
    pair_of_slots = _in_squares(lambda a: np.cos(np.pi * element.patch_length * a))
    one_slot = _in_squares(lambda b: np.sinc(element.patch_width * b))
    return Profile(
        source=MAGNETIC,
        vector=across + 0j,
        axes=np.array([along, across, _Z]),
        polynomials=np.array([pair_of_slots, one_slot]),
        kind=POWER,  # With p = 0, that is 1 in front and 0 behind.
        size=0.5,
    )


def _dipole_or_loop(element: Element) -> Profile:
    """The profile of a dipole, a crossed pair of dipoles or a small loop, in free space."""
    if element.kind == "crossed-dipole":
        quadrature = -1j if element.hand == "right" else 1j
        return Profile(ELECTRIC, (_X + quadrature * _Y) / math.sqrt(2))
    along = _axis_of(element)
    if element.kind == "half-wave-dipole":
        # A sinusoidal current gives cos(πa/2) / (1 − a²). As a product of sincs, that has no 0/0 along the wire.
        standing_wave = _in_squares(lambda a: np.pi**2 / 8 * np.sinc((1 + a) / 4) * np.sinc((1 - a) / 4))
        return Profile(ELECTRIC, along + 0j, np.array([along, along, _Z]), standing_wave[None], size=0.25)
    return Profile(MAGNETIC if element.kind == "loop" else ELECTRIC, along + 0j)


def _over_ground(profile: Profile, height: float) -> Profile:
    """The source together with its image in a conducting plane, which lies `height` wavelengths behind it.

    About the plane, the pair has the factor 2j sin(2πhc) if the image opposes the source, and otherwise 2 cos(2πhc). It
    opposes an electric current that lies along the plane, and a magnetic one across it.
    """
    lies_along_plane = profile.vector[2] == 0
    is_opposed = lies_along_plane if profile.source == ELECTRIC else not lies_along_plane
    factor, kind = (2j, SINE) if is_opposed else (2, COSINE)
    return replace(profile, vector=profile.vector * factor, kind=kind, parameter=height, depth=height)


@lru_cache(maxsize=8)
def _fine_table(fields: FieldTable, index: int, share: float) -> FineTable:
    """The pattern at a frequency that lies this `share` of the way from the table's at `index` to its next."""
    known = fields.frequencies
    frequency = known[index] if known else 0.0
    if share:
        frequency += share * (known[index + 1] - known[index])
    return fine_table(fields.at(frequency, shape_only=True))


def table_of_element(element: Element, frequency: float | None) -> FineTable | None:
    """An imported element's pattern at this frequency; None for any other."""
    if element.fields is None:
        return None
    index, share = bracket(element.fields.frequencies, frequency or element.frequency or 0.0)
    return _fine_table(element.fields, index, share)


def ends_in_step(element: Element, frequency: float | None) -> bool:
    """Whether the element's field stops abruptly at its horizon, or at the edge of its table."""
    if table := table_of_element(element, frequency):
        return table.has_step
    profile = profile_of(element)
    # Under an exponent of ½, the power pattern meets the horizon with an infinite slope.
    return profile.kind == COSINE or (profile.kind == POWER and profile.parameter < 0.5)


def element_warnings(element: Element, frequency: float | None) -> list[str]:
    """What was assumed in reading an imported element, and what is doubtful about it at this frequency."""
    doubts: list[str] = []
    if table := table_of_element(element, frequency):
        name = element.name or "The element"
        doubts = [Notice(code_of(text), f"{name}: {text}") for text in table.warnings]
    return [*doubts, *element.remarks(frequency)]


def local_field(element: Element, frequency: float | None, k: np.ndarray) -> np.ndarray:
    """The element's field at the unit vectors `k` (3 × M), all in its own frame. The frequency is in hertz.

    It has 3 × M Cartesian components, or is 1 × M for a scalar element.
    """
    k = np.require(k, float, ["C", "W"])
    if table := table_of_element(element, frequency):
        return table.at(k)
    profile = profile_of(element)
    values = np.empty(k.shape[1])
    terms = (profile.axes, profile.polynomials, profile.kind, float(profile.parameter))
    in_chunks(_profile_values, len(values), _PROFILE_NS * len(values), *terms, k, values)
    if profile.depth:  # From the phase centre to the element's own position.
        values = values * phasors(-profile.depth * k[2])
    return radiated(profile.vector[:, None] * values, k, profile.source)


def fields_of(element: Element, frequency: float | None, frames: np.ndarray, k: np.ndarray) -> np.ndarray:
    """The fields [component, direction, frame] of turned elements, without their positions' phase.

    `frames` is N × 3 × 3, with the rows x′, y′, z′. The unit vectors `k` (3 × M) and the components are global.
    """
    if np.array_equal(frames, np.eye(3)[None]):
        return local_field(element, frequency, k)[..., None]
    axes = frames.transpose(1, 2, 0).copy()  # [own axis, global axis, frame]
    local_k = np.einsum("ijn,jm->imn", axes, k, order="C").reshape(3, -1)
    fields = local_field(element, frequency, local_k)
    fields = fields.reshape(len(fields), k.shape[1], len(frames))
    if len(fields) == 3:
        _turn_back(axes, fields)
    return fields


@kernel
def _turn_back(axes: np.ndarray, fields: np.ndarray) -> None:
    """Turns the fields [component, direction, frame] from each element's own axes to the global ones, in place."""
    for m in range(fields.shape[1]):
        for n in range(fields.shape[2]):
            x, y, z = fields[0, m, n], fields[1, m, n], fields[2, m, n]
            for axis in range(3):
                fields[axis, m, n] = x * axes[0, axis, n] + y * axes[1, axis, n] + z * axes[2, axis, n]


def radiated(currents: np.ndarray, k: np.ndarray, source: int) -> np.ndarray:
    """Turns summed currents (3 × M) into the electric field, in place."""
    if source != SCALAR:
        in_chunks(_radiate, k.shape[1], _RADIATING_NS * k.shape[1], currents, k, source == MAGNETIC)
    return currents


@kernel
def _radiate(currents: np.ndarray, k: np.ndarray, magnetic: bool, start: int, stop: int) -> None:
    """Replaces the currents (3 × M) from `start` to `stop` by M × u if they are magnetic, or else by J − (J·u)u."""
    for m in range(start, stop):
        x, y, z = currents[0, m], currents[1, m], currents[2, m]
        u, v, w = k[0, m], k[1, m], k[2, m]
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
    """Fills `values` with the profile at the unit vectors `k` (3 × M), from `start` to `stop`."""
    fill_profile(
        axes, polynomials, kind, parameter, k[0, start:stop], k[1, start:stop], k[2, start:stop], values[start:stop]
    )


@kernel
def _fill_from_angles(
    axes: np.ndarray,
    factors: np.ndarray,
    kind: int,
    parameter: float,
    u: np.ndarray,
    v: np.ndarray,
    w: np.ndarray,
    values: np.ndarray,
) -> None:
    """Does the work of `fill_profile` for the kinds `SECTOR` and `GAUSSIAN`."""
    for m in range(len(u)):
        a = axes[0, 0] * u[m] + axes[0, 1] * v[m] + axes[0, 2] * w[m]
        b = axes[1, 0] * u[m] + axes[1, 1] * v[m] + axes[1, 2] * w[m]
        c = axes[2, 0] * u[m] + axes[2, 1] * v[m] + axes[2, 2] * w[m]
        if kind == GAUSSIAN:
            theta = arctan2(math.sqrt(a * a + b * b), c)
            nepers = min(parameter * theta**2, _DEEPEST_NEPERS)
        else:
            azimuth, elevation = arctan2(a, c), arctan2(b, math.sqrt(a * a + c * c))
            nepers = min(factors[0, 0] * azimuth**2 + factors[0, 1] * elevation**2, parameter)
        values[m] = math.exp(-nepers)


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
    """Fills `values`, in their own precision, with the profile at the unit vectors (u, v, w).

    The first four arguments are those of a `Profile`. Each kind of Z has a loop of its own, so that it vectorises. A
    direction within 1e-12 of the horizon counts as lying on it.
    """
    count = len(u)
    if kind < FLAT:
        _fill_from_angles(axes, polynomials, kind, parameter, u, v, w, values)
        return
    x, y, z = axes[2, 0], axes[2, 1], axes[2, 2]
    if kind == FLAT:
        for m in range(count):
            values[m] = 1
    elif kind == LINEAR_Z:
        for m in range(count):
            values[m] = parameter + (1 - parameter) * (x * u[m] + y * v[m] + z * w[m])
    elif kind != POWER:  # SINE or COSINE. A sine is the cosine a quarter of a turn earlier, which saves a branch.
        for m in range(count):
            c = x * u[m] + y * v[m] + z * w[m]
            values[m] = cos_sin_64(parameter * c - 0.25 * (kind == SINE))[0] if c >= -1e-12 else 0.0
    elif parameter == 0 or parameter == 1:  # These two powers need no logarithm.
        for m in range(count):
            c = x * u[m] + y * v[m] + z * w[m]
            values[m] = 1 - parameter + parameter * max(c, 0.0) if c >= -1e-12 else 0.0
    elif values.itemsize == 4:  # Single precision.
        exponent = np.float32(parameter)
        for m in range(count):
            c = x * u[m] + y * v[m] + z * w[m]
            values[m] = power_32(np.float32(c), np.float32(c - 1), exponent) if c > 1e-12 else np.float32(0)
    else:
        for m in range(count):
            c = x * u[m] + y * v[m] + z * w[m]
            values[m] = c**parameter if c > 1e-12 else 0.0
    for row in range(len(polynomials)):  # P and then Q, by Horner's rule.
        x, y, z = axes[row, 0], axes[row, 1], axes[row, 2]
        t0, t1, t2, t3, t4, t5, t6, t7, t8, t9 = polynomials[row]
        for m in range(count):
            q = (x * u[m] + y * v[m] + z * w[m]) ** 2
            head = (((t0 * q + t1) * q + t2) * q + t3) * q + t4
            values[m] *= ((((head * q + t5) * q + t6) * q + t7) * q + t8) * q + t9
