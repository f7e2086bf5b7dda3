"""What a field solver knows of an array's ports: their S matrix, and the pattern of each among the others."""

from dataclasses import dataclass, field, replace

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.base.notices import Notice, code_of
from arraysmith.base.quantities import SPEED_OF_LIGHT, Wave, with_prefix
from arraysmith.model.across_frequency import band_text, covers, midpoints
from arraysmith.model.field_table import FieldTable
from arraysmith.model.network import Network
from arraysmith.model.port_tables import PortTables, port_tables

# Solvers' own balance of power is out by a few percent of what a port accepts, and by a little of what it is sent.
_BALANCE, _BALANCE_OF_INCIDENT = 0.05, 0.005
_LEAST_LIKELY_FRACTION = 0.5  # With no S matrix to explain it, a port that radiates less than this is doubted.
_MOST_PROBES = 200  # Of the S matrix, within a band.
_CHECK_POWER = "check --incident-power, that the levels are realised gain, and the order of the ports"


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
    # By frequency, and shared with every subset: the last tables, and what was found out in making any.
    _prepared: dict[float, PortTables] = field(default_factory=dict, repr=False)
    _known: dict[float, tuple[tuple[str, ...], np.ndarray]] = field(default_factory=dict, repr=False)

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
        """Refuses a frequency outside the data, or one at which the S matrix is not passive."""
        for name, data in (("patterns", self.patterns), ("S matrix", self.network)):
            if data and not covers(data.frequencies, frequency):
                known = band_text(data.frequencies)
                raise InputError(
                    f"{with_prefix(frequency, 'Hz')} lies outside the data of the {name}, at {known}", "frequency"
                )
        if self.network:
            self.network.at(frequency)

    def tables(self, frequency: float) -> PortTables:
        """The patterns of all ports, ready to be added up. Those of the last frequency are kept."""
        assert self.patterns is not None
        if (found := self._prepared.get(frequency)) is None:
            self.check_frequency(frequency)
            self._prepared.clear()
            patterns = self.patterns.at(frequency, near_m=None if self.own_origins else self.positions_m)
            origins = self.positions_m * (frequency / SPEED_OF_LIGHT) * self.own_origins
            found = self._prepared[frequency] = port_tables(patterns, origins)
        return found

    def fields_towards(self, frequency: float, towards: np.ndarray) -> np.ndarray:
        """The field of each port in use towards a unit vector: [component, port]."""
        tables = self.tables(frequency)
        return tables.read(tables.values, towards[:, None])[:, 0, self.indices]

    def warnings_at(self, frequency: float) -> list[str]:
        """What is doubtful about the data at this frequency: its sampling, and its balance of power."""
        warnings = self.network.warnings_at(frequency) if self.network else []
        if self.patterns:
            if frequency not in self._known:
                tables = self.tables(frequency)
                self._known[frequency] = tables.warnings, tables.radiated_fractions
            of_sampling, radiated = self._known[frequency]
            warnings += [*of_sampling, *self._notes_on_power(frequency, radiated)]
        return warnings

    def warnings_over(self, low: float, high: float) -> list[str]:
        """The first doubt of each kind about the interpolation within this band, in hertz."""
        warnings: list[str] = []
        if self.network:
            for frequency in midpoints(self.network.frequencies, low, high, _MOST_PROBES):
                warnings += self.network.warnings_at(frequency)
        if self.patterns:
            warnings += self.patterns.warnings_over(low, high, None if self.own_origins else self.positions_m)
        return list({code_of(text): text for text in reversed(warnings)}.values())

    def _notes_on_power(self, frequency: float, radiated: np.ndarray) -> list[str]:
        """A port that is driven alone radiates at most what the array accepts, 1 − Σₘ|Sₘₙ|², and all of it if
        lossless.
        """
        accepted = np.ones(len(radiated))
        if self.network:
            accepted -= np.sum(np.abs(self.network.at(frequency)) ** 2, axis=0)
        margins = _BALANCE * accepted + _BALANCE_OF_INCIDENT
        ratios = radiated / np.maximum(accepted, _BALANCE_OF_INCIDENT)
        if (radiated > accepted + margins).any():
            port = int(np.argmax((radiated - accepted) / margins))
            return [excess_power_notice(f"Port {port + 1} radiates", ratios[port], bool(self.network))]
        share = radiated.sum() / max(accepted.sum(), _BALANCE_OF_INCIDENT)
        if self.network and (radiated < accepted - margins).any():
            port = int(np.argmin(np.where(radiated < accepted - margins, ratios, np.inf)))
            text = (
                f"The ports radiate {100 * share:.3g} % of the power that they accept, and port {port + 1} only "
                f"{100 * ratios[port]:.3g} %. The rest counts as loss. If they are lossless, {_CHECK_POWER}."
            )
            return [Notice("power-lost", text)]
        if not self.network and share < _LEAST_LIKELY_FRACTION:
            text = (
                f"The ports radiate only {100 * share:.3g} % of the incident power. The rest counts as mismatch and "
                "loss. If there should be none, check --incident-power."
            )
            return [Notice("power-lost", text)]
        return []


def exceeds_accepted(radiated: float, accepted: float) -> bool:
    """Whether more is radiated than accepted, beyond a solver's own error. Both are shares of the incident power."""
    return radiated > accepted * (1 + _BALANCE) + _BALANCE_OF_INCIDENT


def excess_power_notice(subject: str, ratio: float, has_network: bool) -> Notice:
    """The warning that `subject`, which includes its verb, radiates `ratio` times the power that it has."""
    power = "accepted" if has_network else "incident"
    text = (
        f"{subject} {ratio:.3g} times the {power} power, which no passive antenna can, so the gain is "
        f"{10 * np.log10(ratio):.2g} dB or more too high: {_CHECK_POWER}."
    )
    return Notice("power-gained", text)
