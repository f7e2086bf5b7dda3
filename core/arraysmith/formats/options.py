"""What a user can tell a reader, and what readers have in common."""

from dataclasses import dataclass, field

import numpy as np

from arraysmith.base.directions import ZENITH
from arraysmith.base.errors import InputError
from arraysmith.base.notices import Notice
from arraysmith.base.quantities import WAVE_SPEEDS, Wave
from arraysmith.design.settings import WaveSettings
from arraysmith.model.array import Array
from arraysmith.model.method import Result
from arraysmith.model.site import Site

HALF_A_FEED = Notice(
    "half-a-feed",
    "The file holds a feed's settings, but not the feed. Its weights are taken as they stand, and any other beam or "
    "frequency starts from those, with no rounding and no subarrays. Add the feed again, or use the design file.",
)


@dataclass(frozen=True)
class ReadOptions:
    """Units apply to columns that state none. `columns` names every column, as "name,x:mm,y:mm,skip"."""

    unit: str | None = None
    phase_unit: str | None = None
    amplitude_unit: str | None = None
    columns: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    variable: str | None = None
    format: str | None = None
    wave: WaveSettings = field(default_factory=WaveSettings)

    def working(self, own_speed: float | None = None) -> Wave:
        """What lengths in metres are divided by, for a file that has no wavelength of its own."""
        wave = self.wave.applied_to(Wave(None, own_speed))
        return Wave(None, wave.speed) if self.wave.rescale else wave


class NeedsWavelength(InputError):
    def __init__(self) -> None:
        super().__init__("gives physical lengths: say at which wavelength, with --wavelength or --frequency")


def from_metres(
    metres: np.ndarray,
    wave: Wave,
    notes: list[str],
    *,
    weights: np.ndarray | None = None,
    names: list[str] | None = None,
    normals: np.ndarray | None = None,
    site: Site | None = None,
) -> Result:
    """A file that has no weights points at +z."""
    if wave.length is None:
        raise NeedsWavelength
    with np.errstate(over="ignore"):
        array = Array(
            metres / wave.length,
            weights,
            wavelength=wave.length,
            wave_speed=wave.speed,
            names=names,
            normals=normals,
            site=site,
        )
    return Result(array.steered(*ZENITH) if weights is None else array, warnings=notes)


def in_metres(array: Array) -> np.ndarray:
    if array.wavelength is None:
        raise InputError(
            "this format holds physical lengths: give a wavelength or frequency (--wavelength, --frequency)"
        )
    return array.positions * array.wavelength


def amplitudes_and_phases(weights: np.ndarray) -> tuple[list[float], list[float]]:
    """Phases in degrees. The last bit, which is noise, is dropped so that rewriting a file changes nothing."""
    phases = np.round(np.degrees(np.angle(weights)), 12) + 0.0
    phases[(phases == -180) | (weights == 0)] += 360
    return [float(f"{value:.15g}") for value in np.abs(weights).tolist()], np.where(weights == 0, 0.0, phases).tolist()


def physical_rows(result: Result) -> list[tuple[float, ...]]:
    return list(
        zip(
            *(in_metres(result.array).T + 0.0).tolist(),
            *amplitudes_and_phases(result.array.weights),
            strict=True,
        )
    )


def sound_wave(options: ReadOptions, notes: list[str]) -> Wave:
    """Microphones are in air unless the user says otherwise."""
    if options.wave.medium is None and options.wave.wave_speed is None and options.wave.frequency is not None:
        notes.append("These are microphones, so the medium is air at 343 m/s; --medium or --wave-speed changes that.")
    return options.working(WAVE_SPEEDS["air"])
