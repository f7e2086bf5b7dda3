"""Excitation methods: one module each, listed here. Each gets an array whose `aim` is set."""

from collections.abc import Callable

from arraysmith.excitation import beams, low_scattering, mask, max_directivity, nulls, taper
from arraysmith.method import Method, Result, registry

EXCITATIONS: dict[str, Method[Callable[..., Result]]] = registry(
    taper.METHOD, max_directivity.METHOD, low_scattering.METHOD, mask.METHOD, nulls.METHOD, beams.METHOD
)
