"""`arraysmith compile`: compiles the kernels before they are needed.

Each part does a tiny job that uses some kernels, and so leaves them in Numba's cache for every later process.
"""

from collections.abc import Callable

import numpy as np
from numba.core.sigutils import normalize_signature

from arraysmith import api
from arraysmith.analysis import all_scan, climb, peaks, power, rms_sidelobe
from arraysmith.analysis.metrics import analyze
from arraysmith.base.errors import InputError
from arraysmith.cli.first_start import start_helper
from arraysmith.cli.parser import Parser
from arraysmith.methods.layouts.free.domain import Domain
from arraysmith.methods.layouts.free.plane import PlaneLobes
from arraysmith.model import geometry
from arraysmith.model.array import Array
from arraysmith.model.element import Element


def _ball() -> Array:
    return Array(np.random.default_rng(0).uniform(-2, 2, (12, 3))).steered(0, 0)


# The kernels of an analysis, from the last that it needs, with the types that it gives them. No small job reaches these
# without the earlier ones, which the command is compiling itself. A test keeps the types in step.
_ROW, _TABLE, _LEVELS, _CUBE = "f8[::1]", "f8[:, ::1]", "f4[:, ::1]", "f4[:, :, ::1]"
LATE_KERNELS = {
    geometry._nearest_pair: f"({_TABLE},)",
    rms_sidelobe._sum_outside: f"({_LEVELS}, b1[:, ::1], {_ROW}, {_ROW}, {_ROW})",
    rms_sidelobe._downhill: f"({_LEVELS}, i8, i8, b1)",
    power._pair_sums: f"({_TABLE}, {_TABLE}, {_ROW}, i8, i8)",
    all_scan._refine: f"({_TABLE}, {_ROW}, f8, {_TABLE}, {_ROW}, i8, i8)",
    all_scan._maxima: f"({_CUBE}, {_ROW}, {_ROW}, f8, f8)",
    all_scan._sum_planes: f"({_TABLE}, {_CUBE}, {_ROW}, {_ROW}, {_CUBE}, i8, i8)",
    climb._advance: f"({_TABLE}, f8, f8, UniTuple(f8, 3), i8[::1], {_TABLE}, {_TABLE}, {_ROW}, {_ROW}, {_TABLE})",
    peaks._tops: f"({_LEVELS}, b1, f8, i8, i8)",
}


def _late_analysis() -> None:
    for late, types in LATE_KERNELS.items():
        arguments, _ = normalize_signature(types)  # As a text, it would be another entry of the cache.
        late.compile(arguments)  # type: ignore[attr-defined]


def _free_from_the_end() -> None:
    """What a search of free positions needs after its first legal layout, which the command makes itself."""
    lobes = PlaneLobes(Domain(2, 2.0, 0.5), 1.0, 3.0, None)
    lobes.begin_at(0.3, 0.1)
    points, amplitudes = _ball().positions * (0.5, 0.5, 0), np.full(12, 1 / 12)
    lobes.highest(points, amplitudes)
    lobes.norm(points, amplitudes, 8, np.zeros((12, 4)))


def _analysis() -> None:
    panel = api.layout("rectangular", size="4x4").array
    for array in (_ball(), panel):
        analyze(array)
        analyze(array.replace(element=Element("cosine")))
    analyze(_ball().replace(element=Element("half-wave-dipole")))


def _sectors() -> None:
    flat = Array(_ball().positions * (1, 1, 0)).steered(0, 0)
    api.check(flat, sidelobe=0, max_beamwidth=90, scan_sector=9)
    api.check(api.layout("line", elements=4, element="cosine").array, sidelobe=0, max_pointing_error=9, scan_sector=9)


def _free() -> None:
    api.layout("free", elements=8, iterations=4)


def _radar() -> None:
    api.layout("mimo", tx=3, rx=4, iterations=4)


def _searches() -> None:
    api.layout("sphere", elements=12, radius=2, min_spacing=0.5)
    api.layout("hadamard", size="6x6", iterations=1)
    api.layout("thinned", size="5x5", iterations=1)
    api.layout("sphere", elements=12, radius=2, optimize="beam", iterations=1)
    api.feed("irregular", api.layout("rectangular", size="4x4").array, iterations=1)
    analyze(api.layout("line", elements=2, element="wire-dipole").array)


PARTS: dict[str, Callable[[], None]] = {
    "late-analysis": _late_analysis,
    "analysis": _analysis,
    "sectors": _sectors,
    "free-norm": _free_from_the_end,
    "free": _free,
    "radar": _radar,
    "searches": _searches,
}
_HALVES = (("analysis", "sectors", "searches"), ("free", "radar"))  # They take about equally long.


def compile(arguments: list[str]) -> None:
    """The command that compiles the usual kernels."""
    parser = Parser("compile", "Compile the kernels now, so that no first command waits for them.", ["compile"])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"only these: {', '.join(PARTS)}")
    parts = parser.parse_args(arguments).parts
    if unknown := [part for part in parts if part not in PARTS]:
        raise InputError(f"{unknown[0]!r} is not one of {', '.join(PARTS)}")
    helper = None if parts else start_helper(_HALVES[1])
    for part in parts or (_HALVES[0] if helper else PARTS):
        PARTS[part]()
    if helper and helper.wait():  # It failed, so its parts run here, where their errors show.
        for part in _HALVES[1]:
            PARTS[part]()
