"""Far fields sampled on a grid of θ and φ, at one frequency or several."""

from dataclasses import dataclass

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.base.notices import Notice
from arraysmith.base.quantities import SPEED_OF_LIGHT, with_prefix
from arraysmith.model.across_frequency import (
    DOUBTFUL_TURN,
    bracket,
    finer_step_text,
    interpolate,
    midpoints,
    nearest_samples,
)
from arraysmith.model.phase_centre import moved_to, phase_centre
from arraysmith.model.resampling import TOLERANCE
from arraysmith.model.sphere_grid import grid_vectors

IMPEDANCE_OF_SPACE = 376.73
COARSE_FREQUENCIES = "coarse-frequencies"  # The code of that warning.
_MOST_PROBES = 8  # Of the patterns, within a band.


@dataclass(frozen=True, eq=False)
class Patterns:
    """A table's patterns at one frequency."""

    values: np.ndarray  # [port, θ, φ, component]
    centres: np.ndarray  # [port, xyz]: their phase centres, in wavelengths.
    warnings: tuple[str, ...] = ()  # About the interpolation between frequencies.


@dataclass(frozen=True, eq=False)
class FieldTable:
    """`values` are [frequency, port, θ, φ, component] on the grid of `sphere_grid`.

    With no `frequencies`, one table.
    """

    values: np.ndarray
    frequencies: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        values = np.asarray(self.values)
        is_shaped = values.ndim == 5 and values.shape[2] >= 4 and values.shape[4] in (1, 2) and values.size
        if not (is_shaped and np.isfinite(values).all() and values.any(axis=(1, 2, 3, 4)).all()):
            raise InputError("needs finite values, not all zero, at 4 or more θ", "element_file")
        if len(values) != max(len(self.frequencies), 1) or (np.diff(self.frequencies) <= 0).any():
            raise InputError("needs one table for each frequency, in rising order", "element_file")
        values.flags.writeable = False

    @property
    def is_vector(self) -> bool:
        """Whether it holds Eθ and Eφ, and not one scalar."""
        return self.values.shape[4] == 2

    def at(self, frequency: float, near_m: np.ndarray | None = None, shape_only: bool = False) -> Patterns:
        """The patterns at a frequency, or at the nearer end for one beyond the data.

        A pattern about a point p metres from its source turns by 2π|p|Δf/c between frequencies. So each is interpolated
        about its phase centre. `near_m` says roughly where those are. With `shape_only`, a pattern's overall level may
        jump between frequencies, as that of an element may.
        """
        index, share = bracket(self.frequencies, frequency)
        if not share:
            return Patterns(self.values[index], self._centres(index, near_m))
        centres_per_hertz = np.mean(
            [self._centres(n, near_m) / self.frequencies[n] for n in (index, index + 1)], axis=0
        )
        indices = nearest_samples(self.frequencies, frequency)
        frequencies, vectors = np.array(self.frequencies)[indices], grid_vectors(*self.values.shape[2:4])
        values = np.empty(self.values.shape[1:], np.result_type(self.values.dtype, np.complex64))
        errors, turns = np.empty((2, len(values)))
        for port, centre in enumerate(centres_per_hertz):
            checkpoint()
            tables = self.values[indices, port].astype(values.dtype)
            if shape_only:
                tables = _at_one_level(tables)
            tables = np.array(
                [moved_to(each, centre * f, vectors) for each, f in zip(tables, frequencies, strict=True)]
            )
            found = interpolate(frequencies, tables.reshape(len(tables), 1, -1), frequency)
            values[port] = moved_to(found.values.reshape(values.shape[1:]), -centre * frequency, vectors)
            errors[port], turns[port] = found.errors[0], found.turns[0]
        error = np.linalg.norm(errors) / np.linalg.norm(np.abs(values).max(axis=(1, 2, 3)))
        return Patterns(values, centres_per_hertz * frequency, self._warnings(frequency, float(error), turns))

    def warnings_over(
        self, low: float, high: float, near_m: np.ndarray | None = None, shape_only: bool = False
    ) -> list[str]:
        """The first doubt about the interpolation within this band, in hertz, if there is one."""
        for frequency in midpoints(self.frequencies, low, high, _MOST_PROBES):
            if warnings := self.at(frequency, near_m, shape_only).warnings:
                return list(warnings)
        return []

    def _centres(self, index: int, near_m: np.ndarray | None) -> np.ndarray:
        """The phase centres at one of the known frequencies. A port often lies near the one before it."""
        centres: list[np.ndarray] = []
        for port, table in enumerate(self.values[index]):
            checkpoint()
            guesses = centres[-1:]
            if near_m is not None and self.frequencies:
                guesses.append(near_m[port] * self.frequencies[index] / SPEED_OF_LIGHT)
            centres.append(phase_centre(table, guesses))
        return np.array(centres)

    def _warnings(self, frequency: float, error: float, turns: np.ndarray) -> tuple[str, ...]:
        if error > TOLERANCE:
            doubt = f"the field may be off by {100 * error:.2g} % of its peak"
        elif np.ptp(turns) > DOUBTFUL_TURN:
            doubt = "the ports' delays differ so much that the phases between them are ambiguous"
        else:
            return ()
        step = finer_step_text(self.frequencies, frequency, error, TOLERANCE)
        text = (
            f"The patterns' frequencies are too coarse to interpolate at {with_prefix(frequency, 'Hz')}: {doubt}. "
            f"Export that frequency itself, or use a step of {step} or less."
        )
        return (Notice(COARSE_FREQUENCIES, text),)


def _at_one_level(tables: np.ndarray) -> np.ndarray:
    """The tables of several frequencies, each scaled to the norm of the first."""
    norms = np.linalg.norm(tables.reshape(len(tables), -1), axis=1)
    return tables * (norms[0] / norms)[:, None, None, None]
