"""What a user can tell a reader, and what the readers and writers of layouts have in common."""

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
    """The options of reading a file, each named as on the command line.

    The units apply to columns that state none. `columns` names every column, as in "name,x:mm,y:mm,skip".
    """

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
        """The wave by whose length metres are divided, for a file that has no wavelength of its own.

        `own_speed` is the speed in m/s that the format implies, which holds unless the user gives another.
        """
        wave = self.wave.applied_to(Wave(None, own_speed))
        return Wave(None, wave.speed) if self.wave.rescale else wave


class NeedsWavelength(InputError):
    """The file holds physical lengths, and no wavelength is known to divide them by."""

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
    """The array at these positions [element, axis] in metres, with `notes` as warnings.

    With no weights it points at +z.
    """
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
    """The positions [element, axis] in metres, for a format that cannot hold wavelengths."""
    if array.wavelength is None:
        raise InputError(
            "this format holds physical lengths: give a wavelength or frequency (--wavelength, --frequency)"
        )
    return array.positions * array.wavelength


def without_minus_zero(values: np.ndarray) -> np.ndarray:
    """The values with 0.0 for -0.0, which would be written with its sign."""
    return values + 0.0


def amplitudes_and_phases(weights: np.ndarray) -> tuple[list[float], list[float]]:
    """The linear amplitudes, and the phases in degrees from over -180 to 180.

    The last bits, which are noise, are dropped so that rewriting a file changes nothing.
    """
    amplitudes = [float(f"{value:.15g}") for value in np.abs(weights).tolist()]
    phases = without_minus_zero(np.round(np.degrees(np.angle(weights)), 12))
    phases[phases == -180] = 180.0
    phases[weights == 0] = 0.0
    return amplitudes, phases.tolist()


def physical_rows(result: Result) -> list[tuple[float, ...]]:
    """A row for each element: x, y and z in metres, the amplitude, and the phase in degrees."""
    x, y, z = without_minus_zero(in_metres(result.array)).T.tolist()
    amplitudes, phases = amplitudes_and_phases(result.array.weights)
    return list(zip(x, y, z, amplitudes, phases, strict=True))


def sound_wave(options: ReadOptions, notes: list[str]) -> Wave:
    """The working wave for a file of microphones, which are in air unless the user says otherwise."""
    if options.wave.medium is None and options.wave.wave_speed is None and options.wave.frequency is not None:
        notes.append("These are microphones, so the medium is air at 343 m/s; --medium or --wave-speed changes that.")
    return options.working(WAVE_SPEEDS["air"])
