"""A small random generator for kernels, so that each thread has its own stream and a seed always repeats.

It is SplitMix64 (Steele, Lea and Flood, 2014), whose whole state is one 64-bit counter.
"""

import numpy as np

from arraysmith.base.compiling import inlined


def stream(*seeds: int) -> np.ndarray:
    """The state of a new stream: an array of one uint64, which each draw advances in place."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64)


@inlined
def uniform(state: np.ndarray) -> float:
    """The stream's next number, uniform in [0, 1). The constants and shifts are those of SplitMix64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z = z ^ (z >> np.uint64(31))
    return np.int64(z >> np.uint64(11)) * 2.0**-53  # The top 53 bits are what a float64 holds.


@inlined
def below(state: np.ndarray, count: int) -> int:
    """A random whole number from 0 to `count` − 1."""
    return int(uniform(state) * count)
