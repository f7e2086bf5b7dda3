"""What `check` finds, as values and as people read it."""

from dataclasses import asdict, dataclass
from typing import Any

from arraysmith.analysis.survey import MOST_DECIMALS, Basis
from arraysmith.base.directions import Direction
from arraysmith.base.parameters import options_of
from arraysmith.base.quantities import with_prefix
from arraysmith.design.requirements import Requirements
from arraysmith.design.summary import number
from arraysmith.model.beam import Resteer

_SLACK = 1e-9
_UNITS = {
    "max_beamwidth": "_deg",
    "sidelobe": "_db",
    "directivity": "_dbi",
    "gain": "_dbi",
    "max_pointing_error": "_deg",
    "equal_amplitudes": "_db",
}
VERDICT_HEADINGS = ("Requirement", "Limit", "Worst", "Margin", "Verdict", "Where", "Basis")


@dataclass(frozen=True)
class Verdict:
    """The margin is in the figure's own unit, and negative for a miss."""

    name: str
    limit: float | None  # None: the figure is only reported.
    worst: float | None  # None: the design has no such thing, as with no sidelobes.
    margin: float | None
    met: bool
    theta_deg: float | None = None  # Of the beam for which it is worst.
    phi_deg: float | None = None
    frequency_hz: float | None = None
    basis: Basis = "exact"
    beams: int = 0  # How many were looked at.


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
class Compliance:
    """The verdicts on all of a design's requirements."""

    verdicts: list[Verdict]
    warnings: list[str]
    resteer: Resteer | None = None  # How the beam was moved, if that was chosen or matters.
    pointing: Verdict | None = None  # The worst pointing error, whether or not it has a limit.
    is_provisional: bool = False  # Only a few beams have been looked at: a miss stands, but nothing is met yet.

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
        return figures


def verdict_rows(compliance: Compliance, wavelength: float | None) -> list[list[str]]:
    """The cells under `VERDICT_HEADINGS`, with a row for each of `compliance.shown`."""

    def shown(value: float | None, name: str, is_margin: bool = False) -> str:
        if name not in ("min_spacing", "max_size"):
            return number(value, _UNITS.get(name, "").replace("dbi", "db" if is_margin else "dbi"))
        return (
            with_prefix(value * wavelength, "m") if wavelength and value and abs(value) > 1e-7 else number(value, "_wl")
        )

    rows = []
    for each in compliance.shown:
        where = [] if each.theta_deg is None else [_beam_text(each.theta_deg, each.phi_deg or 0.0)]
        if each.frequency_hz:
            where.append(number(each.frequency_hz, "_hz"))
        basis = f"{each.basis}, {each.beams:,} beams" if each.beams > 1 else each.basis
        if each.limit is None:
            cells = ["Pointing error", "open", shown(each.worst, each.name), "", ""]
        else:
            figures = (shown(each.limit, each.name), shown(each.worst, each.name), shown(each.margin, each.name, True))
            cells = [options_of(Requirements)[each.name].title, *figures, "met" if each.met else "MISSED"]
        rows.append([*cells, ", ".join(where), basis])
    return rows


def _beam_text(theta: float, phi: float) -> str:
    """With two decimals, or with all that they have if the survey has rounded them as far as it could."""
    exact = (n for n in range(2, MOST_DECIMALS + 1) if max(abs(round(x, n) - x) for x in (theta, phi)) < 1e-11)
    decimals = next(exact, 2)
    return f"θ {theta:.{decimals}f}°, φ {round(phi, decimals) % 360:.{decimals}f}°"
