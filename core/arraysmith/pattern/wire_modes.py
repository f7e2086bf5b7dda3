"""The current on one thin dipole, as a few modes for the method of moments in `wires`.

The dipole is cut into equal segments of length h. Each inner joint zₙ carries a piecewise sinusoid,

    fₙ(z) = sin k(h − |z − zₙ|) / sin kh    for |z − zₙ| < h,

and the middle one is fed. A mode is a real combination of these. The dipole's responses to the feed and to a few smooth
incident fields span its current among other dipoles (characteristic basis functions), so five modes do the work of
about twenty sinusoids. Lengths are in wavelengths.
"""

import math
from typing import NamedTuple

import numpy as np

from arraysmith.model.field_table import IMPEDANCE_OF_SPACE

WAVENUMBER = 2 * np.pi
_MODES = 5
_INCIDENT_POWERS = 4  # The incident fields are 1, z, z² and z³.
_FEED_EMPHASIS = 10  # The response to the feed matters most, so it counts this many times in choosing the modes.
_PLANE_WAVES = 21
_WEAKEST_MODE = 3e-3  # Against responses of size 1. The currents that are left out are then under a thousandth.
# Gauss points on one segment. They serve one dipole only, so they can be generous.
_SELF_POINTS = 32
_MOMENT_POINTS = 40


class Quadratures(NamedTuple):
    """Rules of several sizes that integrate each mode against a field that is smooth along the wire.

    Rule r has `counts[r]` nodes, and is padded with zeros to the size of the last.
    """

    counts: np.ndarray
    nodes: np.ndarray  # [rule, node]: distances from the wire's centre.
    currents: np.ndarray  # [rule, node, mode]: the weights for a mode's current.
    charges: np.ndarray  # The same for its slope, to which the charge is proportional.


def self_impedance(length: float, radius: float, segments: int) -> np.ndarray:
    """The impedance matrix of one dipole's sinusoids, in ohms, by Galerkin's method with the thin-wire kernel.

    A sinusoid's field along the wire is that of three spherical waves exp(−jkR)/R, from its ends and its middle. Each
    is integrated against another sinusoid in t = asinh(z/radius), for which dz/R = dt, so the peak at z = 0 is gone.
    """
    from scipy.linalg import toeplitz

    k, step = WAVENUMBER, length / segments
    points, weights = np.polynomial.legendre.leggauss(_SELF_POINTS)
    offsets = step * np.arange(-1, segments)[:, None]  # From a wave's source to the middle of the testing sinusoid.
    one_wave = np.zeros(len(offsets), complex)
    for low, high in ((-step, 0.0), (0.0, step)):
        start, stop = np.arcsinh((offsets + low) / radius), np.arcsinh((offsets + high) / radius)
        t = (start + stop) / 2 + (stop - start) / 2 * points
        testing = np.sin(k * (step - np.abs(radius * np.sinh(t) - offsets)))
        one_wave += (testing * np.exp(-1j * k * radius * np.cosh(t)) * (stop - start) / 2) @ weights
    column = one_wave[:-2] + one_wave[2:] - 2 * math.cos(k * step) * one_wave[1:-1]
    column *= 1j * IMPEDANCE_OF_SPACE / (4 * np.pi * math.sin(k * step) ** 2)
    return toeplitz(column, column)


def characteristic_modes(impedance: np.ndarray) -> np.ndarray:
    """The real, orthonormal modes [sinusoid, mode] that best span the responses of a dipole with this impedance."""
    along = np.linspace(-1, 1, len(impedance))
    at_feed = np.abs(along) < 1e-9
    excitations = np.stack([at_feed, *(along**power for power in range(_INCIDENT_POWERS))], axis=1)
    responses = np.linalg.solve(impedance, excitations)
    emphasis = np.ones(responses.shape[1])
    emphasis[0] = _FEED_EMPHASIS
    responses *= emphasis / np.linalg.norm(responses, axis=0)
    return np.linalg.svd(np.c_[responses.real, responses.imag])[0][:, :_MODES]


def plane_wave_modes(impedance: np.ndarray, length: float) -> np.ndarray:
    """The modes [sinusoid, mode] that span a dipole's responses to its feed and to plane waves from every angle.

    An oblique wave on a long wire drives currents that `characteristic_modes` cannot follow, so there are more of them.
    """
    along = np.linspace(-length / 2, length / 2, len(impedance) + 2)[1:-1]
    waves = np.exp(1j * WAVENUMBER * np.outer(along, np.linspace(-1, 1, _PLANE_WAVES)))
    responses = np.linalg.solve(impedance, np.c_[np.abs(along) < 1e-9 * length, waves])
    responses /= np.linalg.norm(responses, axis=0)
    responses[:, 0] *= _FEED_EMPHASIS
    modes, strengths, _ = np.linalg.svd(np.c_[responses.real, responses.imag])
    return modes[:, : max(np.count_nonzero(strengths > _WEAKEST_MODE), _MODES)]


def quadratures(length: float, segments: int, modes: np.ndarray, counts: np.ndarray) -> Quadratures:
    """A rule for each of the rising `counts` of Gauss nodes along the whole wire.

    The modes have kinks, but the field of another wire is smooth. So the field is replaced by the polynomial through
    its values at the nodes, and a node's weight is the integral of its Lagrange polynomial times the mode.
    """
    legendre = np.polynomial.legendre
    along, mode_currents, mode_slopes = _sampled_modes(length, segments, modes)
    nodes = np.zeros((len(counts), counts[-1]))
    currents, charges = np.zeros((2, len(counts), counts[-1], modes.shape[1]))
    for rule, count in enumerate(counts):
        points, weights = legendre.leggauss(count)
        # Each node's Lagrange polynomial, as a series of Legendre polynomials.
        lagrange = legendre.legvander(points, count - 1) * np.outer(weights, np.arange(count) + 0.5)
        polynomials = legendre.legvander(2 * along / length, count - 1).T
        nodes[rule, :count] = points * length / 2
        currents[rule, :count] = lagrange @ (polynomials @ mode_currents)
        charges[rule, :count] = lagrange @ (polynomials @ mode_slopes)
    return Quadratures(counts, nodes, currents, charges)


def _sampled_modes(length: float, segments: int, modes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Gauss points on every segment, and each mode's current and slope [point, mode] times the points' weights."""
    k, step = WAVENUMBER, length / segments
    points, weights = np.polynomial.legendre.leggauss(_MOMENT_POINTS)
    along = (step * (np.arange(segments)[:, None] + (points + 1) / 2)).ravel() - length / 2
    offsets = along[:, None] - (step * np.arange(1, segments) - length / 2)  # [point, sinusoid]
    point_weights = np.where(np.abs(offsets) < step, np.tile(weights, segments)[:, None], 0.0)
    scale = point_weights * step / 2 / math.sin(k * step)
    currents = np.sin(k * (step - np.abs(offsets)))
    slopes = -k * np.sign(offsets) * np.cos(k * (step - np.abs(offsets)))
    return along, currents * scale @ modes, slopes * scale @ modes
