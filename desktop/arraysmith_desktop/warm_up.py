"""Compiles or loads the kernels before the user needs them."""

import sys

from arraysmith import api
from arraysmith.analysis.metrics import analyze
from arraysmith.base.job import Job
from arraysmith.model.element import Element


def _everyday(job: Job) -> None:
    ball = api.layout("sphere", elements=12, radius=2, min_spacing=0.5, job=job).array
    for array in (ball, api.layout("rectangular", size="4x4").array):
        analyze(array.replace(element=Element("cosine")))
    analyze(ball.replace(element=Element("half-wave-dipole")))
    api.layout("hadamard", size="6x6", iterations=1, job=job)
    api.layout("thinned", size="5x5", iterations=1, job=job)
    api.layout("sphere", elements=12, radius=2, optimize="beam", iterations=1, job=job)


def _free(job: Job) -> None:
    api.layout("free", elements=8, iterations=4, job=job)
    api.layout("mimo", tx=3, rx=4, iterations=4, job=job)


def _tiles(job: Job) -> None:
    api.feed("irregular", api.layout("rectangular", size="4x4").array, iterations=1, job=job)
    api.check(api.layout("line", elements=4, element="cosine").array, sidelobe=0, max_pointing_error=9, scan_sector=9)


_PARTS = (_everyday, _free, _tiles)


def warm_up(job: Job) -> None:
    for part in _PARTS:
        part(job)


if __name__ == "__main__":  # With the numbers of some parts, so that two processes can share the work.
    for number in sys.argv[1:] or range(len(_PARTS)):
        _PARTS[int(number)](Job())
