"""Sine, cosine, arctangent and powers as polynomials, because LLVM vectorises these and cannot vectorise libm's.

Phases are in cycles, so that whole turns can be removed exactly, by rounding. Coefficients are listed with the highest
power first, and Horner's rule is written out in full. Conditional expressions compile to selections, not to branches.
"""

import math

import numpy as np

from arraysmith.base.compiling import inlined


def _fit(function: np.ufunc, powers: range) -> tuple[np.float32, ...]:
    """The coefficients of function(2πt) on |t| ≤ ½. Least squares on Chebyshev's nodes makes them nearly minimax."""
    nodes = 0.5 * np.cos(np.pi * (np.arange(64) + 0.5) / 64)
    terms = nodes[:, None] ** np.array(powers)
    return tuple(np.linalg.lstsq(terms, function(2 * np.pi * nodes))[0][::-1].astype(np.float32))


_SIN = _fit(np.sin, range(1, 12, 2))
_COS = _fit(np.cos, range(0, 13, 2))
# Taylor series of the half angle, sin(πt) and cos(πt), which converge much sooner than those of the whole angle.
_HALF_SIN = tuple((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(10))
_HALF_COS = tuple((-1) ** k * math.pi ** (2 * k) / math.factorial(2 * k) for k in range(10))


@inlined
def cos_sin_32(cycles: float) -> tuple[np.float32, np.float32]:
    """The cosine and sine of 2π·cycles in float32, within 7e-7.

    Whole turns are removed in the argument's own precision, before it is narrowed.
    """
    t = np.float32(cycles - np.rint(cycles))
    q = t * t
    cos = (((((_COS[0] * q + _COS[1]) * q + _COS[2]) * q + _COS[3]) * q + _COS[4]) * q + _COS[5]) * q + _COS[6]
    sin = (((((_SIN[0] * q + _SIN[1]) * q + _SIN[2]) * q + _SIN[3]) * q + _SIN[4]) * q + _SIN[5]) * t
    return cos, sin


@inlined
def cos_sin_64(cycles: float) -> tuple[float, float]:
    """The cosine and sine of 2π·cycles within 1e-14, from those of half the angle."""
    t = cycles - np.rint(cycles)
    q = t * t
    cos = (((_HALF_COS[9] * q + _HALF_COS[8]) * q + _HALF_COS[7]) * q + _HALF_COS[6]) * q + _HALF_COS[5]
    cos = ((((cos * q + _HALF_COS[4]) * q + _HALF_COS[3]) * q + _HALF_COS[2]) * q + _HALF_COS[1]) * q + _HALF_COS[0]
    sin = (((_HALF_SIN[9] * q + _HALF_SIN[8]) * q + _HALF_SIN[7]) * q + _HALF_SIN[6]) * q + _HALF_SIN[5]
    sin = (
        ((((sin * q + _HALF_SIN[4]) * q + _HALF_SIN[3]) * q + _HALF_SIN[2]) * q + _HALF_SIN[1]) * q + _HALF_SIN[0]
    ) * t
    return cos * cos - sin * sin, 2 * sin * cos


def _arctangent_terms() -> tuple[float, ...]:
    """The coefficients of an odd polynomial for arctan t on 0 ≤ t ≤ 1, fitted on Chebyshev's nodes."""
    t = np.cos(np.pi * (np.arange(64) + 0.5) / 128)
    return tuple(np.linalg.lstsq(t[:, None] ** np.arange(1, 20, 2), np.arctan(t))[0][::-1].tolist())


_ATAN = _arctangent_terms()
# log₂(1 + x) = (2/ln 2)(s + s³/3 + s⁵/5 + …), with s = x/(x + 2).
_LOG = tuple(np.float32(2 / math.log(2) / k) for k in (7, 5, 3, 1))
# The Taylor series of 2ᵗ.
_EXP = tuple(np.float32(math.log(2) ** k / math.factorial(k)) for k in range(6, -1, -1))
# The layout of a float32, and the bits of √½ in it.
_MANTISSA_BITS = 23
_EXPONENT_BIAS = 127
_BITS_OF_ROOT_HALF = 0x3F3504F3


@inlined
def arctan2(y: float, x: float) -> float:
    """The angle of the point (x, y) in radians, within 1e-8. It is found in the first octant, and then mirrored."""
    t = min(abs(x), abs(y)) / (max(abs(x), abs(y)) + 1e-300)
    q = t * t
    angle = (((_ATAN[0] * q + _ATAN[1]) * q + _ATAN[2]) * q + _ATAN[3]) * q + _ATAN[4]
    angle = (((((angle * q + _ATAN[5]) * q + _ATAN[6]) * q + _ATAN[7]) * q + _ATAN[8]) * q + _ATAN[9]) * t
    angle = np.pi / 2 - angle if abs(y) > abs(x) else angle
    return math.copysign(np.pi - angle if x < 0 else angle, y)


@inlined
def power_32(base: np.float32, less_one: np.float32, exponent: np.float32) -> np.float32:
    """`base` to the power `exponent`, for a base from 0 to 1, within 1e-6 for any exponent.

    It is 2^(exponent·log₂ base). A large exponent magnifies the rounding of a base near 1, so the caller also gives
    `less_one`, which is base − 1 worked out before narrowing to float32.
    """
    # Split the base into 2^octaves·(1 + excess), with 1 + excess between √½ and √2.
    one = np.float32(1)
    bits = np.float32(max(base, np.float32(1e-30))).view(np.int32)
    octaves = np.int32(np.int32(bits - np.int32(_BITS_OF_ROOT_HALF)) >> np.int32(_MANTISSA_BITS))
    excess = np.int32(bits - np.int32(octaves << np.int32(_MANTISSA_BITS))).view(np.float32) - one
    excess = less_one if octaves == 0 else excess
    s = excess / (excess + np.float32(2))
    q = s * s
    log = (((_LOG[0] * q + _LOG[1]) * q + _LOG[2]) * q + _LOG[3]) * s + np.float32(octaves)
    # Results under 2⁻⁴⁰ are as good as zero, and the floor keeps the exponent within float32's range.
    scaled = max(exponent * log, np.float32(-40))
    whole = np.rint(scaled)
    t = scaled - whole
    rest = (((((_EXP[0] * t + _EXP[1]) * t + _EXP[2]) * t + _EXP[3]) * t + _EXP[4]) * t + _EXP[5]) * t + _EXP[6]
    # 2^whole is made by writing its exponent's bits.
    biased = np.int32(np.int32(whole) + np.int32(_EXPONENT_BIAS))
    return rest * np.int32(biased << np.int32(_MANTISSA_BITS)).view(np.float32)


def phasors(cycles: np.ndarray) -> np.ndarray:
    """exp(j2π·cycles), with whole turns removed first so that large phases keep their precision."""
    return np.exp(2j * np.pi * (cycles - np.rint(cycles)))
