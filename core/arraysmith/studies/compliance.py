"""Whether a design meets its requirements, at its worst over the scan sector and the band."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from arraysmith.analysis.all_scan import can_scan
from arraysmith.analysis.sector import sector_beams, telling_beams
from arraysmith.base.directions import ZENITH, Direction, decibels, direction_of, frames, unit_vectors
from arraysmith.base.job import checkpoint
from arraysmith.base.parameters import options_of
from arraysmith.base.quantities import band_ratios, with_prefix
from arraysmith.design.assembly import with_known_aim
from arraysmith.design.document import Design
from arraysmith.design.requirements import Requirements
from arraysmith.design.summary import number
from arraysmith.model.beam import Resteer
from arraysmith.model.geometry import geometry_of, smallest_separation
from arraysmith.pattern.field import Radiator
from arraysmith.studies.sweeps import measured
from arraysmith.studies.warnings import WarningLog

_SLACK = 1e-9
_FREQUENCIES = 7
_AZIMUTHS = 12
_ZOOMS = 4


@dataclass(frozen=True)
class Verdict:
    """The margin is in the figure's own unit, and negative for a miss."""

    name: str
    limit: float
    worst: float | None  # None: the design has no such thing, as with no sidelobes.
    margin: float | None
    met: bool
    theta_deg: float | None = None  # Of the beam for which it is worst.
    phi_deg: float | None = None
    frequency_hz: float | None = None


@dataclass(frozen=True)
class Compliance:
    verdicts: list[Verdict]
    warnings: list[str]
    resteer: Resteer | None = None  # How the beam was moved, if that was chosen or matters.

    @property
    def met(self) -> bool:
        return all(each.met for each in self.verdicts)

    def to_dict(self) -> dict[str, Any]:
        return {"met": self.met, "resteer": self.resteer, "requirements": list(map(asdict, self.verdicts))}


def _verdict(name: str, limit: float, worst: float | None, is_most: bool, *where: float | None) -> Verdict:
    margin = None if worst is None else (limit - worst) * (1 if is_most else -1)
    return Verdict(name, limit, worst, margin, margin is None or margin >= -_SLACK * max(abs(limit), 1), *where)


class _Survey:
    """`analyze` for beams and frequencies, each once. A beam is its tilt and turn about broadside, in degrees."""

    def __init__(self, design: Design) -> None:
        self.design = with_known_aim(design)
        self.array, self.notes = (
            self.design.array,
            [text for text in self.design.warnings if text not in design.warnings],
        )
        if design.requirements.scan_sector is not None:
            self.notes += self.design.notes_on_moving(self.design.resteer)
        self.conditions, self.sector, self.log = (
            design.recipe.conditions,
            design.requirements.scan_sector,
            WarningLog("points"),
        )
        geometry = geometry_of(self.array.positions)
        self.broadside, self.is_line = (
            geometry.normal if geometry.kind in ("flat", "line") else np.eye(3)[2],
            geometry.kind == "line",
        )
        self.axes = (
            np.array([geometry.long_axis, np.cross(self.broadside, geometry.long_axis), self.broadside])
            if self.is_line
            else frames(self.broadside)
        )
        if (self.sector or 0) > 90 and self.conditions.region == "auto":  # Then a flat array's mirror beam counts.
            self.conditions = replace(self.conditions, region="sphere")
        self.low, self.high = band_ratios(self.conditions.band, self.array.wave)
        self._rows: dict[tuple[Direction, float], dict[str, Any]] = {}

    def aim(self, tilt: float, turn: float) -> Direction:
        return direction_of(unit_vectors(tilt, turn) @ self.axes)

    def row(self, aim: Direction, ratio: float) -> dict[str, Any]:
        if (aim, ratio) not in self._rows:
            checkpoint()
            solving: list[str] = []
            anew = ratio != 1 and self.array.feed is None
            beam = self.design.at(
                None if self.sector is None and aim == self.array.aim else aim, ratio, anew=anew, notes=solving
            )
            self._rows[aim, ratio], warnings = measured(beam, aim, self.conditions)
            self.log.add("θ {:.0f}°, φ {:.0f}°".format(*aim), solving + warnings)
        return self._rows[aim, ratio]

    @property
    def is_plain(self) -> bool:
        """Then the sidelobes depend only on k = u − u₀, and the worst beam follows from one search."""
        array, form = self.array, self.array.unsteered()
        is_bare = array.element.is_isotropic and not (array.is_coupled or array.feed or array.beam.active_within)
        is_whole = geometry_of(array.positions).kind != "volume" or (
            (self.sector or 0) >= 90 and can_scan(len(array), self.high * Radiator(array).radius)
        )
        return (
            is_bare
            and not (self.design.resteer == "solve" and self.design.depends_on_aim)
            and is_whole
            and self.conditions.region in ("auto", "sphere")
            and abs(form.sum()) > (1 - 1e-9) * np.abs(form).sum()
        )

    def worst(self, key: str, sign: float, enough: float | None) -> tuple[float | None, float, float, float | None]:
        """The highest of sign × figure, and where: on a grid of beams and frequencies, then about the worst.

        If a few beams are already worse than `enough`, the worst of those will do.
        """
        sector, own = self.sector or 0.0, self.array.aim if self.sector is None else None

        def badness(point: tuple[float, float, float]) -> float:
            row = self.row(own or self.aim(*point[:2]), point[2])
            value = row.get(key, row["directivity_dbi"])
            return -math.inf if value is None else sign * value

        rings, ratios = (
            math.ceil(sector / (10 if self.is_line else 30)),
            np.unique(np.linspace(self.low, self.high, _FREQUENCIES)).tolist(),
        )
        is_rough = bool(self.array.feed or self.array.is_coupled)  # Then the figures change quickly from beam to beam.
        azimuths = _AZIMUTHS * (1 + 2 * is_rough)
        beams = [(0.0, 0.0), *sector_beams(sector, rings, 2 if self.is_line else azimuths)[1:]]
        points = [(*beam, ratio) for beam in beams for ratio in {self.low, self.high}]
        points += [(*beam, ratio) for beam in (beams[0], beams[-1]) for ratio in ratios]
        is_exact = sign > 0 and self.is_plain
        if sign > 0:
            top = self.array.replace(
                positions=self.array.positions * self.high,
                ports=None,
                beam=replace(self.array.beam, form=self.array.unsteered()),
            )
            seeds = [
                (*direction_of(self.axes @ each), self.high)
                for each in (telling_beams(top, sector, self.broadside) if sector else [])
            ]
            points = [(0.0, 0.0, self.high), *seeds] + points * (not is_exact)
        found = max([*points[:2], points[-1]], key=badness)
        is_settled = enough is not None and badness(found) > sign * enough
        found = found if is_settled else max(points, key=badness)
        steps = np.diag(
            [
                sector / max(rings, 1),
                0 if self.is_line or not sector else 360 / azimuths,
                (self.high - self.low) / (_FREQUENCIES - 1),
            ]
        )

        def closer(point: Any) -> Any:
            for zoom in range(1, _ZOOMS + 1):
                around = np.clip(
                    point + np.r_[steps, -steps] / 2**zoom, (0, -np.inf, self.low), (sector, np.inf, self.high)
                )
                point = max([point, *map(tuple, around.tolist())], key=badness)
            return point

        for start in [] if is_exact or is_settled else sorted(set(points), key=badness)[-(3 if is_rough else 1) :]:
            found = max(found, closer(start), key=badness)
        return (
            sign * value if math.isfinite(value := badness(found)) else None,
            *(own or self.aim(*found[:2])),
            self.hertz(found[2]),
        )

    def hertz(self, ratio: float) -> float | None:
        return self.array.wave.frequency and self.array.wave.frequency * ratio


def check(design: Design, hurry: bool = False) -> Compliance:
    """In a `hurry`, a design that misses something is not searched for its very worst."""
    wanted, array = design.requirements, design.array
    if wanted.is_open:
        return Compliance([], [])
    survey, verdicts = _Survey(design), []
    if wanted.max_beamwidth is not None:
        row = survey.row(aim := survey.aim(0, 0), survey.low)
        width = row["hpbw_min_deg" if survey.is_line else "hpbw_max_deg"] or 360.0
        verdicts.append(_verdict("max_beamwidth", wanted.max_beamwidth, width, True, *aim, survey.hertz(survey.low)))
    for name, key, sign in (
        ("sidelobe", "peak_sidelobe_db", 1),
        ("directivity", "directivity_dbi", -1),
        ("gain", "realized_gain_dbi", -1),
    ):
        if (limit := getattr(wanted, name)) is not None:
            worst, *where = survey.worst(
                key, sign, None if not hurry else limit if all(each.met for each in verdicts) else -sign * math.inf
            )
            verdicts.append(_verdict(name, limit, worst, sign > 0, *where))
    if wanted.min_spacing is not None:
        verdicts.append(_verdict("min_spacing", wanted.min_spacing, smallest_separation(array.positions), False))
    if wanted.max_size is not None:
        verdicts.append(_verdict("max_size", wanted.max_size, geometry_of(array.positions).aperture, True))
    if wanted.max_elements is not None:
        verdicts.append(_verdict("max_elements", wanted.max_elements, len(array), True))
    if wanted.equal_amplitudes:
        amplitudes = np.abs(array.weights[array.weights != 0])
        verdicts.append(
            _verdict("equal_amplitudes", 0.0, round(float(decibels(amplitudes.max() / amplitudes.min())), 6), True)
        )
    remarks = {
        "Across the band the beam is taken as steered by true delay; a feed can say otherwise.": survey.low
        < survey.high
        and not array.feed
        and bool(wanted.scan_sector or array.aim != ZENITH),
        "The elements have no coupling, so the realised gain is taken as the directivity.": wanted.gain is not None
        and not array.is_coupled,
    }
    return Compliance(
        verdicts,
        survey.notes + [text for text, holds in remarks.items() if holds] + survey.log.texts(),
        survey.design.resteer if wanted.scan_sector is not None and design.ways_differ else design.named_resteer,
    )


_UNITS = {"max_beamwidth": "_deg", "sidelobe": "_db", "directivity": "_dbi", "gain": "_dbi", "equal_amplitudes": "_db"}
VERDICT_HEADINGS = ("Requirement", "Limit", "Worst", "Margin", "Verdict", "Where")


def verdict_rows(compliance: Compliance, wavelength: float | None) -> list[list[str]]:
    """As people read them."""

    def shown(value: float | None, name: str, is_margin: bool = False) -> str:
        if name not in ("min_spacing", "max_size"):
            return number(value, _UNITS.get(name, "").replace("dbi", "db" if is_margin else "dbi"))
        return (
            with_prefix(value * wavelength, "m") if wavelength and value and abs(value) > 1e-7 else number(value, "_wl")
        )

    rows = []
    for each in compliance.verdicts:
        where = [f"θ {each.theta_deg:.1f}°, φ {each.phi_deg:.1f}°"] if each.theta_deg is not None else []
        where += [number(each.frequency_hz, "_hz")] if each.frequency_hz else []
        figures = (shown(each.limit, each.name), shown(each.worst, each.name), shown(each.margin, each.name, True))
        rows.append(
            [options_of(Requirements)[each.name].title, *figures, "met" if each.met else "MISSED", ", ".join(where)]
        )
    return rows
