"""Design, optimise and analyse antenna and microphone arrays.

A design is made in steps. Each gives a `Result`, whose `array` goes into the next:

=============================================  ====================================================
`layouts`, `excitations`, `feeds`              A function for each way to place, weight and feed elements
`find`                                         The array with the fewest elements for given requirements
`adjust`                                       The same hardware at another frequency or aim
`pair`                                         A radar of two arrays, with a two-way pattern
`analyze`, `check`, `studies`                  Its figures, its worst case, and sweeps and trials
`pattern_grid`, `pattern_at`, `render`         Its field, and pictures of it
`load`, `load_element`, `save`                 Files
=============================================  ====================================================

Positions are in wavelengths. θ is measured from +z, and φ from +x towards +y, in degrees.

The names in ``__all__`` are the public interface. Every other submodule is internal.

Examples
--------
>>> import arraysmith
>>> panel = arraysmith.layouts.rectangular(size="16x16", steer=(20, 0)).array
>>> tapered = arraysmith.excitations.taper(panel, kind="chebyshev", sidelobe=-30).array
>>> round(arraysmith.analyze(tapered).peak_sidelobe_db, 1)
-30.0
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.0"

if TYPE_CHECKING:
    from arraysmith import excitations, feeds, layouts, studies
    from arraysmith.analysis.figures import Metrics
    from arraysmith.api import (
        adjust,
        analyze,
        check,
        excite,
        feed,
        find,
        layout,
        load,
        load_element,
        pair,
        render,
        save,
        study,
    )
    from arraysmith.base.errors import InputError
    from arraysmith.base.job import Job
    from arraysmith.model.array import Array
    from arraysmith.model.element import Element
    from arraysmith.model.method import Findings, Result
    from arraysmith.pattern.field import pattern_at, pattern_grid

__all__ = [
    "Array",
    "Element",
    "Findings",
    "InputError",
    "Job",
    "Metrics",
    "Result",
    "adjust",
    "analyze",
    "check",
    "excitations",
    "excite",
    "feed",
    "feeds",
    "find",
    "layout",
    "layouts",
    "load",
    "load_element",
    "pair",
    "pattern_at",
    "pattern_grid",
    "render",
    "save",
    "studies",
    "study",
]

# Names load on first use, so that `arraysmith --help` does not wait for NumPy and Numba. Those not listed are in `api`.
_MODULES = ("excitations", "feeds", "layouts", "studies")
_HOMES = {
    "Array": "model.array",
    "Element": "model.element",
    "Findings": "model.method",
    "InputError": "base.errors",
    "Job": "base.job",
    "Metrics": "analysis.figures",
    "Result": "model.method",
    "pattern_at": "pattern.field",
    "pattern_grid": "pattern.field",
}

if not TYPE_CHECKING:  # A type checker would take any misspelt name for one of these.

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'arraysmith' has no attribute {name!r}")
        if name in _MODULES:
            return import_module(f"arraysmith.{name}")
        return getattr(import_module(f"arraysmith.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
