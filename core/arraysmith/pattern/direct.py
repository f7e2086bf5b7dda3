"""The array factor F(k) = Σ wₙ exp(j2π pₙ·k) as a direct sum, in single or double precision.

It costs elements × directions, but needs no set-up and does not grow with the aperture. So it wins for few elements,
few directions or huge apertures.
"""

import numpy as np

from arraysmith.base.compiling import kernel
from arraysmith.base.compute import in_chunks
from arraysmith.base.trig import cos_sin_32, cos_sin_64
from arraysmith.pattern.sources import Sources

# Float32 sums move into float64 after this many terms, which bounds their rounding error.
_FLUSH = 64
_BLOCK = 512  # Directions whose cosines and sums, 16 kB in all, stay in the first-level cache.
_FEWEST_FOR_FLOAT32 = 64  # Fewer directions make too short a loop to gain by vectorising over them.

# A term is one element in one direction.
_NS_PER_TERM_32, _NS_PER_DIRECTION_32 = 0.7, 4
_NS_PER_TERM_64, _NS_PER_DIRECTION_64 = 1.4, 30


def cost_ns(elements: int, directions: int, precise: bool = False) -> float:
    """The estimated time of `evaluate`."""
    if precise or directions < _FEWEST_FOR_FLOAT32:
        return (_NS_PER_TERM_64 * elements + _NS_PER_DIRECTION_64) * directions
    return (_NS_PER_TERM_32 * elements + _NS_PER_DIRECTION_32) * directions


def evaluate(sources: Sources, vectors: np.ndarray, precise: bool = False) -> np.ndarray:
    """The centred field at `vectors` (3 × M). With `precise` it is summed in float64 throughout."""
    count = vectors.shape[1]
    field = np.zeros(count, complex)
    work = _sum_float64 if precise or count < _FEWEST_FOR_FLOAT32 else _sum_float32
    in_chunks(work, count, cost_ns(sources.count, count, precise), sources.xyz, sources.parts, vectors, field)
    return field


@kernel
def _sum_float32(xyz: np.ndarray, weights: np.ndarray, k: np.ndarray, field: np.ndarray, start: int, stop: int) -> None:
    """Adds the sum to `field`, vectorised over directions. `weights` (2 × N) are real and imaginary parts.

    Phases stay in float64 until their whole turns are removed, so the aperture may be any size.
    """
    real = np.zeros(_BLOCK, np.float32)
    imag = np.zeros(_BLOCK, np.float32)
    count = xyz.shape[1]
    for first in range(start, stop, _BLOCK):
        last = min(first + _BLOCK, stop)
        u, v, w = k[0, first:last], k[1, first:last], k[2, first:last]
        for n in range(count):
            x, y, z = xyz[0, n], xyz[1, n], xyz[2, n]
            weight_re, weight_im = np.float32(weights[0, n]), np.float32(weights[1, n])
            for m in range(len(u)):
                cos, sin = cos_sin_32(x * u[m] + y * v[m] + z * w[m])
                real[m] += weight_re * cos - weight_im * sin
                imag[m] += weight_re * sin + weight_im * cos
            if n % _FLUSH == _FLUSH - 1 or n == count - 1:
                for m in range(len(u)):
                    field[first + m] += complex(real[m], imag[m])
                    real[m] = imag[m] = 0


@kernel
def _sum_float64(xyz: np.ndarray, weights: np.ndarray, k: np.ndarray, field: np.ndarray, start: int, stop: int) -> None:
    """Puts the sum into `field`, vectorised over elements, which suits the few directions of a peak search."""
    x, y, z = xyz[0], xyz[1], xyz[2]
    weight_re, weight_im = weights[0], weights[1]
    for m in range(start, stop):
        u, v, w = k[0, m], k[1, m], k[2, m]
        real = imag = 0.0
        for n in range(len(x)):
            cos, sin = cos_sin_64(x[n] * u + y[n] * v + z[n] * w)
            real += weight_re[n] * cos - weight_im[n] * sin
            imag += weight_re[n] * sin + weight_im[n] * cos
        field[m] = complex(real, imag)
