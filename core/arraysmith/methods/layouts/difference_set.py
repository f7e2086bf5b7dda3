"""Lines and rectangles thinned by a cyclic difference set, at the best of its equivalents.

The DFT of a (v, k, λ) difference set D has the power k − λ at every non-zero frequency, which pins the pattern at the
DFT's points. Every equivalent set m·D + t (mod v), with a multiplier m prime to v and any translate t, shares those
values but differs between them. So all equivalents are sampled by a padded FFT, and the lowest are measured exactly.
"""

import heapq
import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arraysmith.analysis.sidelobes import peak_sidelobe
from arraysmith.base import fourier as fft
from arraysmith.base.compute import available_cores
from arraysmith.base.errors import InputError
from arraysmith.base.job import Job
from arraysmith.base.parameters import Parameters, lattice_size, option, spacing_option
from arraysmith.combinatorics.difference_sets import DifferenceSet, parse_set
from arraysmith.combinatorics.primes import units
from arraysmith.methods.layouts.grids import lattice_array
from arraysmith.methods.layouts.latin.method import SET_HELP, SET_NAMES
from arraysmith.methods.search.runner import time_limit_option
from arraysmith.model.array import Array
from arraysmith.model.method import Method, Preset, Result

# Samples for each DFT point, along each axis. Fewer are quicker, but under-read more, so that more equivalents must be
# measured exactly. These, and the most that are kept to be measured, were set by trial.
_LINE_OVERSAMPLING = 12
_RECTANGLE_OVERSAMPLING = 5
_SHORTLIST = 200
# The size of one batch of FFTs bounds the memory, and the wait after Stop.
_SAMPLES_AT_ONCE = 2_000_000


class DifferenceSetParameters(Parameters):
    """A cyclic difference set, and the lattice of v nodes that it thins."""

    set: str = option("singer-63-31-15", "Set", SET_HELP, suggestions=SET_NAMES)
    modulus: int | None = option(None, "Modulus", "v of a typed set.", none="from the set", ge=2, le=10**7)
    complement: bool = option(False, "Complement", "Use the nodes that are not in the set.")
    size: str = option(
        "line",
        "Lattice",
        "'line', or sides with no common factor whose product is v, such as 9x7.",
        suggestions=("line",),
    )
    spacing: float = spacing_option()
    time_limit: float = time_limit_option(30.0)


class _Equivalent(NamedTuple):
    """The set multiplier·D + translate, with the highest sample of its sidelobes as a field ratio."""

    sampled_level: float
    multiplier: int
    translate: int


def difference_set(parameters: DifferenceSetParameters, job: Job) -> Result:
    """The lattice thinned by that equivalent of the set which has the lowest peak sidelobe at broadside."""
    base = parse_set(parameters.set, parameters.modulus)
    if parameters.complement:
        base = base.complement()
    ensemble = _Ensemble(base, _shape(parameters.size, base.modulus), parameters.spacing)
    shortlist, is_exhaustive = _shortlist(ensemble, parameters.time_limit, job)
    best = _lowest_exactly(ensemble, shortlist, job)
    figures = {
        "difference_set": list(base.parameters),
        "multiplier": best.multiplier,
        "translate": best.translate,
        "exhaustive": is_exhaustive,
    }
    warnings = [] if is_exhaustive else ["The search ended before it had tried every equivalent."]
    return Result(ensemble.array(best), figures=figures, warnings=warnings)


def _shape(text: str, modulus: int) -> tuple[int, int]:
    """The sides of the lattice that `text` names. They must be coprime for each residue to have its own node."""
    shape = (modulus, 1) if text.strip().lower() == "line" else lattice_size(text)
    if math.prod(shape) != modulus or math.gcd(*shape) != 1:
        sides = [n for n in range(2, math.isqrt(modulus) + 1) if modulus % n == 0 and math.gcd(n, modulus // n) == 1]
        usable = ", ".join(["line", *(f"{modulus // n}x{n}" for n in sides)])
        raise InputError(
            f"needs sides with no common factor whose product is v = {modulus}; what would work: {usable}",
            "size",
        )
    return shape


class _Ensemble:
    """The equivalents of a difference set, laid out on a lattice."""

    def __init__(self, base: DifferenceSet, shape: tuple[int, int], spacing: float) -> None:
        self.base, self.shape, self.spacing = base, shape, spacing
        oversampling = _LINE_OVERSAMPLING if min(shape) == 1 else _RECTANGLE_OVERSAMPLING
        self.padded = [fft.next_fast_len(oversampling * side, real=True) if side > 1 else 1 for side in shape]
        # In turns for each lattice step, the main lobe ends at the DFT's first points, and the horizon is at `spacing`.
        fx, fy = fft.rfftfreq(self.padded[0])[:, None], np.abs(fft.fftfreq(self.padded[1]))
        beyond_main_lobe = (fx * shape[0] >= 1) | (fy * shape[1] >= 1)
        self.is_sidelobe = beyond_main_lobe & (np.hypot(fx, fy) <= spacing)

    def array(self, equivalent: _Equivalent) -> Array:
        present = self._present(equivalent.multiplier, np.array([equivalent.translate]))
        return lattice_array(present[0], self.spacing)

    def sampled(self, multiplier: int) -> Iterator[list[_Equivalent]]:
        """Yields all translates of one multiple of the set, in batches, each with its sampled level."""
        v = self.base.modulus
        batch = max(1, _SAMPLES_AT_ONCE // self.is_sidelobe.size)
        for first in range(0, v, batch):
            translates = np.arange(first, min(first + batch, v))
            present = self._present(multiplier, translates)
            spectra = fft.rfftn(present, self.padded[::-1], axes=(2, 1), workers=available_cores())
            levels = np.abs(spectra).max(axis=(1, 2), where=self.is_sidelobe, initial=0) / len(self.base.members)
            pairs = zip(levels.tolist(), translates.tolist(), strict=True)
            yield [_Equivalent(level, multiplier, translate) for level, translate in pairs]

    def signature(self, multiplier: int) -> bytes:
        """A key that is the same for multiples which only shift or mirror each other: the gaps, in a standard order."""
        v = self.base.modulus
        members = np.sort(np.array(self.base.members) * multiplier % v)
        gaps = np.diff(np.r_[members, members[0] + v])
        return min(
            np.roll(reading, -start).tobytes()
            for reading in (gaps, gaps[::-1])
            for start in np.flatnonzero(reading == reading.max())
        )

    def _present(self, multiplier: int, translates: np.ndarray) -> np.ndarray:
        """Ones on the occupied nodes, as [translate, x, y].

        Residue r sits at (r mod vx, r mod vy), which by the Chinese remainder theorem keeps all differences.
        """
        members = np.array(self.base.members) * multiplier + translates[:, None]
        present = np.zeros((len(translates), *self.shape), np.float32)
        present[np.arange(len(translates))[:, None], members % self.shape[0], members % self.shape[1]] = 1
        return present


def _shortlist(ensemble: _Ensemble, time_limit: float, job: Job) -> tuple[list[_Equivalent], bool]:
    """The equivalents with the lowest sampled levels, lowest first, and whether all were tried."""
    began = time.perf_counter()
    v = ensemble.base.modulus
    multipliers = units(v)
    shortlist: list[_Equivalent] = []
    seen = set()
    for index, multiplier in enumerate(multipliers):
        signature = ensemble.signature(multiplier)
        if signature in seen:
            continue
        seen.add(signature)
        for batch in ensemble.sampled(multiplier):
            shortlist = heapq.nsmallest(_SHORTLIST, shortlist + batch)
            job.report(index / len(multipliers), f"Multiplier {multiplier} of {v}")
            if job.stopped or time.perf_counter() - began > time_limit:
                return shortlist, False
    return shortlist, True


def _lowest_exactly(ensemble: _Ensemble, shortlist: list[_Equivalent], job: Job) -> _Equivalent:
    """The one of the shortlist whose true peak sidelobe is lowest."""
    best, lowest = shortlist[0], math.inf
    for equivalent in shortlist:
        # Samples can only under-read, so once they exceed the best exact level nothing better remains.
        if equivalent.sampled_level >= lowest:
            break
        level = peak_sidelobe(ensemble.array(equivalent))
        if level < lowest:
            best, lowest = equivalent, level
        if job.stopped:
            break
    return best


METHOD = Method(
    name="difference-set",
    title="Difference-set thinning",
    summary="A line or rectangle thinned by a cyclic difference set: even, predictable sidelobes.",
    parameters=DifferenceSetParameters,
    run=difference_set,
    presets={
        "line-63": Preset({}),
        "line-199": Preset({"set": "quadratic-199-99-49"}),
        "rectangle-9x7": Preset({"size": "9x7"}),
        "rectangle-19x17": Preset({"set": "twin-323-161-80", "size": "19x17"}),
        "rectangle-33x31": Preset({"set": "singer-1023-511-255", "size": "33x31"}),
    },
    labels={
        "difference_set": "Set (v, k, λ)",
        "multiplier": "Multiplier",
        "translate": "Translate",
        "exhaustive": "All equivalents tried",
    },
    is_slow=lambda parameters: True,
    view="layout",
)
