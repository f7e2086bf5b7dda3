"""SciPy's FFTs, imported when one is first used. That import would be a tenth of a short command's time."""

from functools import cache
from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("__"):
        raise AttributeError(name)
    from scipy import fft

    globals()[name] = getattr(fft, name)
    return globals()[name]


@cache
def next_fast_len(least: int, real: bool = False) -> int:
    """The least length from this one on whose prime factors are all up to 11, or for a real transform up to 5."""
    length = max(int(least), 1)
    while True:
        rest = length
        for prime in (2, 3, 5) if real else (2, 3, 5, 7, 11):
            while rest % prime == 0:
                rest //= prime
        if rest == 1:
            return length
        length += 1
