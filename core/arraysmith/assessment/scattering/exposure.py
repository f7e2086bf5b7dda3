"""The wires solved at every frequency of a study, and their cross-sections in square metres for any loads."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from arraysmith.assessment.scattering.threat import Threat
from arraysmith.base.job import Job
from arraysmith.pattern.scattering import Parts, Scatterer

_FLOOR_M2 = 1e-30


def dbsm(square_metres: Any) -> Any:
    """In decibels over a square metre, and no lower than −300."""
    return 10 * np.log10(np.maximum(square_metres, _FLOOR_M2))


@dataclass(frozen=True, eq=False)
class Exposure:
    """`frequencies` rise, and are multiples of the working one. With no physical size, its wavelength is 1 m."""

    threat: Threat
    frequencies: np.ndarray
    solutions: list[Scatterer]
    is_in_band: np.ndarray  # Of the radar.

    @classmethod
    def of(cls, threat: Threat, job: Job) -> Self:
        """Solves the radar's band, and those of the frequencies beside it that the wire model holds for."""
        wanted = [*threat.band.tolist(), *filter(threat.can_be_solved_at, threat.beside_band.tolist())]
        solved = {each: threat.solved_at(each, job.part(index, len(wanted))) for index, each in enumerate(wanted)}
        frequencies = sorted(solved)
        return cls(
            threat, np.array(frequencies), [solved[each] for each in frequencies], np.isin(frequencies, threat.band)
        )

    @property
    def middle(self) -> int:
        """The index of the radar's own frequency."""
        band = np.flatnonzero(self.is_in_band)
        return int(band[len(band) // 2])

    @property
    def areas(self) -> np.ndarray:
        """Each frequency's square wavelength, in square metres."""
        return ((self.threat.array.wavelength or 1.0) / self.frequencies) ** 2

    def monostatic(self, reflections: np.ndarray) -> Parts:
        """The cross-sections [frequency, wave]."""
        levels = np.array([each.echoes.cross_sections(reflections) for each in self.solutions])
        return Parts(*np.moveaxis(levels * self.areas[:, None, None], 1, 0))

    def sector_means(self, levels: np.ndarray) -> np.ndarray:
        """For each frequency, the mean over the sector of levels [frequency, wave]."""
        return levels[:, self.threat.sector] @ self.threat.weights

    def mean(self, levels: np.ndarray) -> float:
        """Over the sector and the radar's band."""
        return float(self.sector_means(levels)[self.is_in_band].mean())

    def peak(self, levels: np.ndarray) -> float:
        return float(levels[self.is_in_band, self.threat.sector].max())

    def bistatic(self, reflections: np.ndarray, directions: np.ndarray) -> Parts:
        """The cross-sections towards these directions, at the radar's own frequency."""
        return Parts(*np.array(self.solutions[self.middle].bistatic(reflections, directions)) * self.areas[self.middle])
