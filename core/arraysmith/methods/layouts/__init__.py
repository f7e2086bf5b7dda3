"""Layout methods: one module each, listed here."""

from collections.abc import Callable

from arraysmith.methods.layouts import curved, difference_set, grids, sparse_discs, sparse_lines
from arraysmith.methods.layouts.free import method as free
from arraysmith.methods.layouts.hadamard import method as hadamard
from arraysmith.methods.layouts.latin import method as latin
from arraysmith.methods.layouts.mimo import method as mimo
from arraysmith.methods.layouts.radial import method as radial
from arraysmith.methods.layouts.sphere import method as sphere
from arraysmith.methods.layouts.thinned import method as thinned
from arraysmith.model.method import Method, Result, registry

LAYOUTS: dict[str, Method[Callable[..., Result]]] = registry(
    sphere.METHOD,
    latin.METHOD,
    hadamard.METHOD,
    radial.METHOD,
    free.METHOD,
    mimo.METHOD,
    thinned.METHOD,
    difference_set.METHOD,
    *grids.METHODS,
    *curved.METHODS,
    *sparse_discs.METHODS,
    *sparse_lines.METHODS,
)
