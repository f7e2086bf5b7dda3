"""The excitation methods, listed by name. Each takes an array whose `aim` is set, and returns it with new weights."""

from collections.abc import Callable

from arraysmith.methods.excitations import beams, max_gain, nulls
from arraysmith.methods.excitations.mask import method as mask
from arraysmith.methods.excitations.shaped import method as shaped
from arraysmith.methods.excitations.taper import method as taper
from arraysmith.methods.excitations.two_stage import low_scattering, max_directivity
from arraysmith.model.method import Method, Result, registry

EXCITATIONS: dict[str, Method[Callable[..., Result]]] = registry(
    taper.METHOD,
    max_directivity.METHOD,
    low_scattering.METHOD,
    mask.METHOD,
    shaped.METHOD,
    nulls.METHOD,
    beams.METHOD,
    max_gain.METHOD,
)
