"""What `check` finds, as values and as people read it."""

from dataclasses import asdict, dataclass
from typing import Any

from arraysmith.analysis.survey import MOST_DECIMALS, Basis
from arraysmith.analysis.yields import CONFIDENCE, Trials
from arraysmith.base.directions import Direction
from arraysmith.base.parameters import Option, options_of
from arraysmith.base.presentation import number
from arraysmith.base.quantities import with_prefix
from arraysmith.design.requirements import Requirements
from arraysmith.model.beam import Resteer
from arraysmith.model.method import Table

_SLACK = 1e-9
_UNITS = {
    "max_beamwidth": "_deg",
    "sidelobe": "_db",
    "directivity": "_dbi",
    "gain": "_dbi",
    "eirp": "_dbw",
    "g_over_t": "g_over_t_db",
    "gain_limits": "_db",
    "max_pointing_error": "_deg",
    "equal_amplitudes": "_db",
    "min_spacing": "_wl",
    "max_size": "_wl",
    "yield": "_percent",
}
VERDICT_HEADINGS = ("Requirement", "Limit", "Worst", "Margin", "Verdict", "Where", "Basis")


@dataclass(frozen=True)
class Verdict:
    """How a design fares against one requirement. The margin is in the figure's own unit, and negative for a miss."""

    name: str
    limit: float | None  # None: the figure is only reported.
    worst: float | None  # None: the design has no such thing, as with no sidelobes.
    margin: float | None
    met: bool
    theta_deg: float | None = None  # Of the beam for which it is worst.
    phi_deg: float | None = None
    frequency_hz: float | None = None
    basis: Basis = "exact"
    beams: int = 0  # How many were looked at; for the yield, how many builds of the worst.


def verdict_on(
    name: str,
    limit: float | None,
    worst: float | None,
    is_most: bool,
    aim: Direction | None = None,
    hertz: float | None = None,
    basis: Basis = "exact",
    beams: int = 0,
) -> Verdict:
    """Holds a figure's worst against its limit, which is the most that is allowed or else the least."""
    margin, met = None, True
    if limit is not None and worst is not None:
        margin = limit - worst if is_most else worst - limit
        met = margin >= -_SLACK * max(abs(limit), 1)
    theta, phi = aim or (None, None)
    return Verdict(name, limit, worst, margin, met, theta, phi, hertz, basis, beams)


@dataclass(frozen=True)
class Yield:
    """The trials at the worst beam, and the margin in dB that each error costs there, by name and the largest first."""

    trials: Trials
    costs_db: dict[str, float]

    def to_dict(self) -> dict[str, Any]:
        return {
            "yield_percent": self.trials.percent,
            "yield_interval_percent": list(self.trials.interval),
            "yield_trials": len(self.trials.margins_db),
            "costliest_error": next(iter(self.costs_db), None),
            "error_costs_db": self.costs_db,
        }

    def describe(self) -> str:
        """The confidence interval and the costliest error, in words."""
        low, high = self.trials.interval
        text = f"The yield lies between {low:.1f} and {high:.1f} % with {100 * CONFIDENCE:g} % confidence."
        for name, cost in list(self.costs_db.items())[:1]:
            text += f" Costliest: {_option(name).title.lower()}, about {cost:.1f} dB of margin."
        return text


@dataclass(frozen=True)
class Compliance:
    """The verdicts on all of a design's requirements."""

    verdicts: list[Verdict]
    warnings: list[str]
    resteer: Resteer | None = None  # How the beam was moved, if that was chosen or matters.
    pointing: Verdict | None = None  # The worst pointing error, whether or not it has a limit.
    is_provisional: bool = False  # Only a few beams have been looked at: a miss stands, but nothing is met yet.
    builds: Yield | None = None  # Of the random builds, if the requirements name errors.

    @property
    def met(self) -> bool:
        return all(each.met for each in self.verdicts)

    @property
    def shown(self) -> list[Verdict]:
        """The verdicts, and the pointing error if it is only reported."""
        return [*self.verdicts, self.pointing] if self.pointing and self.pointing.limit is None else self.verdicts

    def to_dict(self) -> dict[str, Any]:
        figures: dict[str, Any] = {
            "met": self.met,
            "resteer": self.resteer,
            "requirements": list(map(asdict, self.verdicts)),
        }
        if self.pointing:
            figures |= {"worst_pointing_error_deg": self.pointing.worst, "pointing_error": asdict(self.pointing)}
        if self.builds:
            figures |= self.builds.to_dict()
        return figures


def _option(name: str) -> Option:
    """The requirement that a verdict or an error is named after."""
    return options_of(Requirements)["yield_percent" if name == "yield" else name]


def verdict_table(compliance: Compliance) -> Table:
    """The verdicts as plain values, for a script. Each row's limit, worst and margin are in its own unit."""
    rows: list[list[Any]] = [
        [
            each.name,
            "dB" if each.name in ("equal_amplitudes", "gain_limits") else _option(each.name).unit,
            each.limit,
            each.worst,
            each.margin,
            "met" if each.met else "MISSED",
            each.theta_deg,
            each.phi_deg,
            each.frequency_hz,
            each.basis,
        ]
        for each in compliance.verdicts
    ]
    columns = "requirement unit limit worst margin verdict theta_deg phi_deg frequency_hz basis"
    return Table(title="Verdicts", columns=columns.split(), rows=rows)


def verdict_rows(compliance: Compliance, wavelength: float | None) -> list[list[str]]:
    """The cells under `VERDICT_HEADINGS`, with a row for each of `compliance.shown`."""
    return [_verdict_cells(verdict, wavelength) for verdict in compliance.shown]


def _verdict_cells(verdict: Verdict, wavelength: float | None) -> list[str]:
    where = []
    if verdict.theta_deg is not None:
        where.append(_beam_text(verdict.theta_deg, verdict.phi_deg or 0.0))
    if verdict.frequency_hz:
        where.append(number(verdict.frequency_hz, "_hz"))
    basis = f"{verdict.basis}, {verdict.beams:,} beams" if verdict.beams > 1 else verdict.basis
    if verdict.name == "yield":
        basis = f"{verdict.beams:,} builds"
    unit = _UNITS.get(verdict.name, "")
    worst = _figure_text(verdict.worst, unit, wavelength)
    if verdict.limit is None:
        return ["Pointing error", "open", worst, "", "", ", ".join(where), basis]
    limit = _figure_text(verdict.limit, unit, wavelength)
    margin = _figure_text(verdict.margin, "_db" if "_db" in unit else unit, wavelength)
    title = "Over gain limits" if verdict.name == "gain_limits" else _option(verdict.name).title
    return [title, limit, worst, margin, "met" if verdict.met else "MISSED", ", ".join(where), basis]


def _figure_text(value: float | None, unit: str, wavelength: float | None) -> str:
    """A length is given in metres, where the wavelength is known."""
    if unit == "_wl" and wavelength and value and abs(value) > 1e-7:
        return with_prefix(value * wavelength, "m")
    return number(value, unit)


def _beam_text(theta: float, phi: float) -> str:
    """The direction with two decimals, or with all that they have if the survey has rounded them as far as it could."""
    exact = (n for n in range(2, MOST_DECIMALS + 1) if max(abs(round(x, n) - x) for x in (theta, phi)) < 1e-11)
    decimals = next(exact, 2)
    return f"θ {theta:.{decimals}f}°, φ {round(phi, decimals) % 360:.{decimals}f}°"
