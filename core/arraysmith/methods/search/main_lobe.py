"""Measures the main lobe of equally weighted elements in a plane, with the beam at broadside.

Along one azimuth, at a radius ρ = sin θ in the (u, v) plane, the field is F(ρ) = Σ exp(j2π xₙρ), where xₙ is each
element's position projected on that azimuth. The half-power radius solves |F(ρ)|² = N²/2. Searches need it at every
step, so it is found by Newton's method and not from a sampled pattern.
"""

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.trig import cos_sin_64

# Beyond this many beamwidths from the peak every level is a sidelobe, so a shoulder cannot hide energy.
SIDELOBES_BEGIN = 1.5

# For positions of RMS spread σ, |F|²/N² ≥ 1 − (2πσρ)². That parabola falls to ½ at σρ = 1/(2π√2), which is this.
_PARABOLA_AT_HALF_POWER = 0.1125
# Newton's method needs only a few steps. The limit ends it on a pattern that never falls to half power.
_MOST_STEPS = 30
# One step adds at most this share to the radius, so that a flat stretch cannot throw it over the first crossing.
_LONGEST_STEP = 0.3


def half_power_radii(points: np.ndarray, azimuths: np.ndarray) -> np.ndarray:
    """The sine of the half-power angle at each azimuth, or 1 where the beam fills the sky.

    `points` are N × 2, in wavelengths, and `azimuths` are in radians.
    """
    centred = points - points.mean(axis=0)
    return _half_power(np.ascontiguousarray(centred.T), np.array(azimuths, float))


def width_deg(half_power_radius: float) -> float:
    """The full beamwidth, in degrees, for the sine of a half-power angle."""
    return float(2 * np.degrees(np.arcsin(half_power_radius)))


def sidelobe_radii(half_power: np.ndarray) -> np.ndarray:
    """The radii in (u, v) at which the sidelobe region begins, for the given half-power radii.

    Past the horizon, which only scanning reaches, the radius goes on growing in proportion to the angle.
    """
    angle = 2 * SIDELOBES_BEGIN * np.arcsin(half_power)
    return np.where(angle < np.pi / 2, np.sin(angle), angle / (np.pi / 2))


@kernel
def _half_power(xy: np.ndarray, azimuths: np.ndarray) -> np.ndarray:
    """The half-power radius at each azimuth, for 2 × N positions about their centroid.

    Newton's method starts from the parabola's estimate, which is never beyond the first crossing.
    """
    radii, count = np.ones(len(azimuths)), xy.shape[1]
    for index, azimuth in enumerate(azimuths):
        along = xy[0] * np.cos(azimuth) + xy[1] * np.sin(azimuth)
        spread = np.sqrt((along * along).mean())
        radius = _PARABOLA_AT_HALF_POWER / (spread + 1e-12)
        for _ in range(_MOST_STEPS):
            real = imag = real_slope = imag_slope = 0.0  # F, and dF/dρ over 2π.
            for x in along:
                cos, sin = cos_sin_64(x * radius)
                real, imag = real + cos, imag + sin
                real_slope, imag_slope = real_slope - x * sin, imag_slope + x * cos
            excess = real * real + imag * imag - count * count / 2
            if abs(excess) < 1e-9 * count * count or radius > 2:
                break
            fall = max(-4 * np.pi * (real * real_slope + imag * imag_slope), 1e-9)  # −d|F|²/dρ
            radius += min(excess / fall, _LONGEST_STEP * radius)
        radii[index] = min(radius, 1.0)
    return radii
