"""Design, optimise and analyse antenna and microphone arrays.

The names in ``__all__`` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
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
        render,
        save,
        study,
    )
    from arraysmith.base.errors import InputError
    from arraysmith.base.job import Job
    from arraysmith.model.array import Array
    from arraysmith.model.element import Element
    from arraysmith.pattern.field import pattern_at, pattern_grid

__all__ = [
    "Array",
    "Element",
    "InputError",
    "Job",
    "Metrics",
    "adjust",
    "analyze",
    "check",
    "excite",
    "feed",
    "find",
    "layout",
    "load",
    "load_element",
    "pattern_at",
    "pattern_grid",
    "render",
    "save",
    "study",
]

# Names load on first use, so that `arraysmith --help` does not wait for NumPy and Numba.
_HOMES = {
    "Array": "model.array",
    "Element": "model.element",
    "InputError": "base.errors",
    "Job": "base.job",
    "Metrics": "analysis.figures",
    "analyze": "api",
    "pattern_at": "pattern.field",
    "pattern_grid": "pattern.field",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'arraysmith' has no attribute {name!r}")
    return getattr(import_module(f"arraysmith.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
