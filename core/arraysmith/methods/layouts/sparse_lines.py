"""Lines that are chosen for the baselines that they cover.

Each is a ruler: its elements stand on whole-numbered marks, and its baselines are the differences between marks. A hole
is a length that no pair of marks gives. The redundancy is the count of pairs over the length that has no hole.
"""

import math
from collections.abc import Callable

import numpy as np

from arraysmith.analysis.coverage import lattice_coverage
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, option, spacing_option
from arraysmith.combinatorics.rulers import complete_ruler, golomb_ruler
from arraysmith.model.array import Array, in_plane
from arraysmith.model.method import Method, Result

_LABELS = {
    "length_steps": "Length, in spacings",
    "hole_free_x": "No hole out to",
    "distinct_x_differences": "Distinct baselines",
    "holes": "Holes",
    "largest_multiplicity": "Largest multiplicity",
    "redundancy": "Redundancy",
}


class RulerParameters(Parameters):
    """A line whose marks follow from its count of elements."""

    elements: int = option(12, "Elements", "How many elements.", ge=2, le=2000)
    spacing: float = spacing_option()


class GolombParameters(RulerParameters):
    """A Golomb ruler, which takes fewer elements than the other lines."""

    elements: int = option(12, "Elements", "How many elements.", ge=2, le=150)


class CoprimeParameters(Parameters):
    """Two even lines from one origin, whose steps M and N have no common factor."""

    m: int = option(4, "M", "One line has 2M elements, N spacings apart.", ge=1, le=500)
    n: int = option(5, "N", "The other has N elements, M spacings apart.", ge=2, le=1000)
    extended: bool = option(True, "Extended", "Without it, the first line has only M elements.")
    spacing: float = spacing_option()


def _line(marks: np.ndarray, spacing: float) -> Result:
    """The centred line on these marks, which rise from 0, with the figures of its coverage."""
    coverage = lattice_coverage(np.c_[marks, np.zeros_like(marks)])
    length, hole_free = int(marks[-1]), coverage["hole_free_x"]
    figures = {key: coverage[key] for key in _LABELS if key in coverage}
    figures |= {
        "length_steps": length,
        "holes": length - coverage["distinct_x_differences"],
        "marks": marks.tolist(),
        "redundancy": math.comb(len(marks), 2) / hole_free if hole_free else None,
    }
    return Result(Array(in_plane((marks - length / 2) * spacing)), figures=figures)


def nested(parameters: RulerParameters, job: Job) -> Result:
    """The nested line: N₁ = ⌊N/2⌋ elements one spacing apart, and then the others N₁ + 1 spacings apart."""
    dense_count = parameters.elements // 2
    sparse_count = parameters.elements - dense_count
    sparse_marks = (dense_count + 1) * np.arange(1, sparse_count + 1) - 1
    return _line(np.r_[np.arange(dense_count), sparse_marks], parameters.spacing)


def coprime(parameters: CoprimeParameters, job: Job) -> Result:
    """The coprime line: M elements (2M if extended) N spacings apart, and N elements M spacings apart."""
    m, n = parameters.m, parameters.n
    common = math.gcd(m, n)
    if common > 1:
        raise InputError(f"{m} and {n} share the factor {common}", "n")
    first_count = 2 * m if parameters.extended else m
    return _line(np.union1d(n * np.arange(first_count), m * np.arange(n)), parameters.spacing)


def _method(name: str, title: str, summary: str, parameters: type[Parameters], run: Callable[..., Result]) -> Method:
    return Method(
        name=name, title=title, summary=summary, parameters=parameters, run=run, labels=_LABELS, view="coverage"
    )


METHODS = (
    _method(
        "nested",
        "Nested line",
        "A dense line inside a sparse one covers about N²/4 baselines with no hole (Pal and Vaidyanathan, 2010).",
        RulerParameters,
        nested,
    ),
    _method(
        "coprime",
        "Coprime line",
        "Two sparse lines whose grating lobes never meet (Vaidyanathan and Pal, 2011).",
        CoprimeParameters,
        coprime,
    ),
    _method(
        "min-redundancy",
        "Minimum-redundancy line",
        "The longest known line that holds every baseline up to its length (Moffet, 1968).",
        RulerParameters,
        lambda parameters, job: _line(complete_ruler(parameters.elements), parameters.spacing),
    ),
    _method(
        "golomb",
        "Golomb ruler",
        "A short line in which no baseline occurs twice.",
        GolombParameters,
        lambda parameters, job: _line(golomb_ruler(parameters.elements), parameters.spacing),
    ),
)
