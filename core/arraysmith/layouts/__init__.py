"""Layout methods: one module each, listed here."""

from collections.abc import Callable

from arraysmith.layouts import difference_set, grids, hadamard, latin, radial, sphere, thinned
from arraysmith.method import Method, Result, registry

LAYOUTS: dict[str, Method[Callable[..., Result]]] = registry(
    sphere.METHOD,
    latin.METHOD,
    hadamard.METHOD,
    radial.METHOD,
    thinned.METHOD,
    difference_set.METHOD,
    *grids.METHODS,
)
