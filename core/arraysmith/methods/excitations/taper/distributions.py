"""Taylor's and Bayliss's aperture distributions, for a line and for a disc.

Each starts from a plain aperture whose pattern has zeros at known u, and moves the first of them to where an ideal
pattern with equal sidelobes has its own. Those are stretched so that the n̄th stays in its place, and all later ones are
left alone, so the far sidelobes fall off. The new pattern's values at the old zeros are then the coefficients of a
short series for the distribution: in cosines or sines on a line, and in Bessel functions on a disc.

Positions `t` run from −1 to 1, and `radius` from 0 to 1. `depth_db` is the sidelobes' distance under the beam, a
positive number. The distributions are not normalised.
"""

import math

import numpy as np

# Bayliss (1968) fitted A and the first four zeros as polynomials in the sidelobe level, lowest power first.
_BAYLISS = np.array(
    [
        [0.30387530, -0.05042922, -0.00027989, -0.00000343, -0.00000002],
        [0.98583020, -0.03338850, 0.00014064, 0.00000190, 0.00000001],
        [2.00337487, -0.01141548, 0.00041590, 0.00000373, 0.00000001],
        [3.00636321, -0.00683394, 0.00029281, 0.00000161, 0.0],
        [4.00518423, -0.00501795, 0.00021735, 0.00000088, 0.0],
    ]
)
# The depths for which those fits are used.
BAYLISS_RANGE_DB = (17.0, 45.0)


def usual_nbar(depth_db: float) -> int:
    """n̄ by the usual rule for a Taylor distribution, n̄ ≥ 2A² + ½, where cosh πA is the beam over the sidelobes.

    It is at least 4.
    """
    a = math.acosh(10 ** (depth_db / 20)) / math.pi
    return max(4, math.ceil(2 * a**2 + 0.5))


def _change_at_old_zeros(old_zeros: np.ndarray, new_zeros: np.ndarray) -> np.ndarray:
    """Π(1 − u²/new²) / Π(1 − u²/old²) at each old zero u, without that zero's own factor in the denominator."""
    u = old_zeros[:, None]
    old_factors = np.where(u == old_zeros, 1, 1 - (u / old_zeros) ** 2)
    return (1 - (u / new_zeros) ** 2).prod(axis=1) / old_factors.prod(axis=1)


def _stretched(ideal_zeros: np.ndarray, unmoved_zero: float) -> np.ndarray:
    """The n̄ − 1 moved zeros: the ideal ones, stretched so that the n̄th falls on the plain aperture's."""
    return (ideal_zeros * unmoved_zero / ideal_zeros[-1])[:-1]


def _taylor_zeros(depth_db: float, nbar: int) -> np.ndarray:
    """The first n̄ zeros of the ideal sum pattern, √(A² + (n − ½)²)."""
    a = np.arccosh(10 ** (depth_db / 20)) / np.pi
    return np.hypot(a, np.arange(1, nbar + 1) - 0.5)


def _bayliss_zeros(depth_db: float, nbar: int) -> np.ndarray:
    """The first n̄ zeros of the ideal difference pattern: four fitted ones, and then √(A² + n²)."""
    a, *fitted = _BAYLISS @ (-depth_db) ** np.arange(5)
    return np.r_[fitted, np.hypot(a, np.arange(5, nbar + 1))][:nbar]


def taylor_line(t: np.ndarray, depth_db: float, nbar: int) -> np.ndarray:
    """Taylor's distribution on a line. A uniform line has its zeros at the whole numbers m."""
    m = np.arange(1.0, nbar)
    change = _change_at_old_zeros(m, _stretched(_taylor_zeros(depth_db, nbar), nbar))
    return 1 + np.cos(np.pi * np.outer(t, m)) @ ((-1) ** (m + 1) * change)


def taylor_disc(radius: np.ndarray, depth_db: float, nbar: int) -> np.ndarray:
    """Taylor's distribution on a disc. A uniform disc has its zeros at the μ for which J₁(πμ) = 0."""
    from scipy.special import j0, jn_zeros

    zeros = jn_zeros(1, nbar) / np.pi
    mu = zeros[:-1]
    change = _change_at_old_zeros(mu, _stretched(_taylor_zeros(depth_db, nbar), zeros[-1]))
    return 1 - j0(np.pi * np.outer(radius, mu)) @ (change / j0(np.pi * mu))


def bayliss_line(t: np.ndarray, depth_db: float, nbar: int) -> np.ndarray:
    """Bayliss's odd distribution on a line. Its series is taken at m = ½, 1½, …"""
    m = np.arange(nbar) + 0.5
    change = _change_at_old_zeros(m, _stretched(_bayliss_zeros(depth_db, nbar), nbar + 0.5))
    return np.sin(np.pi * np.outer(t, m)) @ ((-1) ** np.arange(nbar) * m**2 * change)


def bayliss_disc(radius: np.ndarray, depth_db: float, nbar: int) -> np.ndarray:
    """The radial part of Bayliss's distribution on a disc, which is to be multiplied by the cosine of the azimuth.

    Its series is taken at the μ for which J₁′(πμ) = 0.
    """
    from scipy.special import j1, jnp_zeros

    zeros = jnp_zeros(1, nbar + 1) / np.pi
    mu = zeros[:-1]
    change = _change_at_old_zeros(mu, _stretched(_bayliss_zeros(depth_db, nbar), zeros[-1]))
    return j1(np.pi * np.outer(radius, mu)) @ (mu**2 / j1(np.pi * mu) * change)
