"""What a field solver knows of an array's ports: their S matrix, and the pattern of each among the others."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from arraysmith.base.directions import from_radians
from arraysmith.base.errors import InputError
from arraysmith.base.job import checkpoint
from arraysmith.base.quantities import SPEED_OF_LIGHT, Wave, with_prefix
from arraysmith.base.trig import phasors
from arraysmith.model.field_table import FieldTable, band_text, bracket, cartesian, covers, grid_angles
from arraysmith.model.geometry import middle_of
from arraysmith.model.interpolation import interpolated

_WIDTH = 12
_LONGEST_STEP = 1.15  # Radians of the highest harmonic; 12 points then read even that one to 2e-4.
MOST_SAMPLES = 1.5e8


@dataclass(frozen=True, eq=False)
class Network:
    frequencies: tuple[float, ...]
    s: np.ndarray  # [frequency, port, port]
    impedances: np.ndarray  # Each port's reference, in ohms.
    name: str = ""

    def at(self, frequency: float) -> np.ndarray:
        index, share = bracket(self.frequencies, frequency)
        return (1 - share) * self.s[index] + share * self.s[index + 1] if share else self.s[index]


@dataclass(frozen=True, eq=False)
class Ports:
    """The data hold for one set of positions. `kept` are the ports in use; the others end in matched loads.

    `patterns` are the peak r·E of each port for ½ W incident. With `own_origins`, each is about its own position.
    """

    positions_m: np.ndarray
    network: Network | None = None
    patterns: FieldTable | None = None
    own_origins: bool = False
    kept: np.ndarray | None = None
    _prepared: dict[float, "PortTables"] = field(default_factory=dict, repr=False)  # Shared with every subset.

    @property
    def indices(self) -> np.ndarray:
        return np.arange(len(self.positions_m)) if self.kept is None else self.kept

    def subset(self, kept: np.ndarray) -> "Ports":
        if len(np.unique(kept)) < len(kept):
            raise InputError("no element can be added to a solver's results, which hold for its own ports only")
        return replace(self, kept=self.indices[kept])

    def check(self, positions: np.ndarray, wave: Wave) -> None:
        own = self.positions_m[self.indices]
        if wave.length is None:
            raise InputError("a solver's results need a frequency", "frequency")
        if positions.shape != own.shape or np.abs(positions - own / wave.length).max() > 1e-7 * (
            1 + np.abs(positions).max()
        ):
            raise InputError(
                "the elements cannot be moved or resized: the solver's results hold only where it had them"
            )

    def check_frequency(self, frequency: float) -> None:
        for name, data in (("patterns", self.patterns), ("S matrix", self.network)):
            if data and not covers(data.frequencies, frequency):
                known = band_text(data.frequencies)
                raise InputError(
                    f"{with_prefix(frequency, 'Hz')} lies outside the data of the {name}, at {known}", "frequency"
                )

    def tables(self, frequency: float) -> "PortTables":
        if (found := self._prepared.get(frequency)) is None:
            self.check_frequency(frequency)
            self._prepared.clear()
            found = self._prepared[frequency] = _prepare(self, frequency)
        return found

    def fields_towards(self, frequency: float, towards: np.ndarray) -> np.ndarray:
        """Components × ports in use."""
        tables = self.tables(frequency)
        return tables.read(tables.values, towards[:, None])[:, 0, self.indices]


@dataclass(frozen=True, eq=False)
class PortTables:
    """All patterns about one centre, on a grid that is fine enough for their sums."""

    values: np.ndarray  # [θ, φ, component, port]
    centre: np.ndarray  # In wavelengths.
    degree: int

    def read(self, values: np.ndarray, k: np.ndarray) -> np.ndarray:
        """[component, direction, …] of these tables, or of a sum of them."""
        found = np.moveaxis(interpolated(values, np.require(k, float, ["C", "W"]), _WIDTH), 0, 1)
        shift = phasors(np.einsum("i,im->m", self.centre, k))
        return np.ascontiguousarray(found * shift.reshape(-1, *[1] * (found.ndim - 2)))


def highest_harmonic(values: np.ndarray) -> int:
    """Along the great circles through the poles of [θ, φ, …], above a thousandth of the strongest."""
    half = values.shape[1] // 2
    picked = np.arange(0, half, max(half // 8, 1))
    spectrum = np.abs(np.fft.fft(np.concatenate([values[:, picked], values[-2:0:-1, picked + half]]), axis=0))
    levels = spectrum.reshape(len(spectrum), -1).max(axis=1)
    return int(np.abs(np.fft.fftfreq(len(levels), 1 / len(levels)))[levels >= 1e-3 * levels.max()].max())


def _prepare(ports: Ports, frequency: float) -> PortTables:
    assert ports.patterns is not None
    from scipy.signal import resample

    samples = ports.patterns.at(frequency).astype(np.complex64, copy=False)
    if samples.shape[2] < 24 or samples.shape[2] % 2:
        samples = resample(samples, max(24, samples.shape[2] + 1), axis=2)
    count, rows, columns, _ = samples.shape
    positions = ports.positions_m * (frequency / SPEED_OF_LIGHT)
    centre = middle_of(positions) * ports.own_origins
    offsets = (positions - centre) * ports.own_origins
    reach = 2 * np.pi * np.linalg.norm(offsets, axis=1).max()
    outer = np.argsort(-np.linalg.norm(positions - centre, axis=1))[:: max(count // 6, 1)]
    own = max(highest_harmonic(cartesian(samples[port])) for port in outer)
    # An edge or noise has every harmonic, and no finer grid would mend that.
    is_rough = own > 0.9 * (rows - 1) and rows > 30
    degree = math.ceil(reach + (min(own, (rows - 1) // 3) if is_rough else own))
    needed = math.ceil(np.pi * degree / _LONGEST_STEP)
    shape = (max(rows, needed + 1, 13), max(columns, 2 * needed))
    if count * shape[0] * shape[1] * 3 > MOST_SAMPLES:
        raise InputError(f"{count:,} ports over this aperture need more than the limit of {MOST_SAMPLES:.1e} samples")
    vectors = from_radians(*grid_angles(*shape))
    values = np.empty((*shape, 1 + 2 * ports.patterns.is_vector, count), np.complex64)
    for port in range(count):
        checkpoint()
        table = cartesian(samples[port])
        if shape != (rows, columns):
            whole = np.concatenate([table, np.roll(table[-2:0:-1], columns // 2, axis=1)])
            table = resample(resample(whole, 2 * shape[0] - 2, axis=0)[: shape[0]], shape[1], axis=1)
        values[..., port] = table * phasors(vectors @ offsets[port])[..., None] if ports.own_origins else table
    return PortTables(values, centre, degree)
