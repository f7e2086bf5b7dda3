"""Limits on the gain, or on the EIRP, against the angle from the aim.

Parameters hold them as a text: the name of a published envelope, or rows of an angle and a level with slashes between
them, such as "2 30 / 10 5 / 180 0 dBW".
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, ValidationInfo

from arraysmith.base.errors import InputError
from arraysmith.base.notices import Notice
from arraysmith.base.parameters import option

_MOST_ROWS = 20_000
_WIDEST_LEVEL_DB = 200.0
_BESIDE_DEG = 1e-9  # A step is read this far to each side, and its lower level holds on the step itself.
_UNIT = re.compile(r"(?i)\s*(dBi|dBW|dBm)\s*$")


@dataclass(frozen=True)
class GainLimits:
    """Levels at rising angles in degrees. There is no limit before the first angle, and the last level holds to 180°.

    Between two rows the level is linear in the angle, or in its logarithm. An angle that is repeated makes a step.
    """

    angles: tuple[float, ...]
    levels: tuple[float, ...]  # In dBi, or in dBW if `is_eirp`.
    is_eirp: bool = False
    is_logarithmic: bool = False
    note: str = ""  # What a published envelope says, and this table does not.

    def at(self, angles_deg: np.ndarray) -> np.ndarray:
        """The limit in dB at these angles from the aim, and infinity where there is none."""
        return np.minimum(self.off_steps(angles_deg - _BESIDE_DEG), self.off_steps(angles_deg + _BESIDE_DEG))

    def off_steps(self, angles_deg: np.ndarray) -> np.ndarray:
        """The same as `at` in half the time, but with either level on a step itself."""
        if self.is_logarithmic:
            return np.interp(np.log(np.maximum(angles_deg, 1e-300)), np.log(self.angles), self.levels, left=np.inf)
        return np.interp(angles_deg, self.angles, self.levels, left=np.inf)

    def corners(self, step_deg: float, depth_db: float) -> list[float]:
        """The angles at which the limit begins or jumps, or bends upwards by this depth within one step."""
        angles, levels = np.array(self.angles), np.array(self.levels)
        gaps = np.diff(angles)
        slopes = np.r_[np.diff(levels) / np.maximum(gaps, _BESIDE_DEG), 0.0]
        is_corner = np.r_[True, (gaps == 0) | (np.diff(slopes) * step_deg > depth_db)]
        return [angle for angle in dict.fromkeys(angles[is_corner].tolist()) if 0 < angle < 180]

    @property
    def warnings(self) -> list[str]:
        return [Notice("published-envelope", self.note)] if self.note else []


def _published(*pieces: tuple[float, float, float, float], note: str) -> GainLimits:
    """An envelope whose pieces (from, to, a, b) have the level a − b log₁₀θ between their two angles."""
    rows = [(angle, level - slope * math.log10(angle)) for *ends, level, slope in pieces for angle in ends]
    angles, levels = zip(*rows, strict=True)
    return GainLimits(angles, levels, is_logarithmic=True, note=note)


_FCC_NEAR = ((1.5, 7, 29, 25), (7, 9.2, 8, 0))
_FCC_NOTE = (
    "is applied in every plane through the beam, while the rule sets it along the geostationary arc. Its allowances "
    "are not applied: 3 dB over a tenth of the angles beyond 7°, and 6 dB where a reflector spills over."
)
_FCC = {  # 47 CFR 25.209, as of September 2024.
    "fcc-25.209": _published(
        *_FCC_NEAR, (9.2, 48, 32, 25), (48, 180, -10, 0),
        note=f"The envelope of 47 CFR 25.209(a)(1), which is not for the conventional Ku or the Ka band, {_FCC_NOTE}",
    ),
    "fcc-25.209-ku": _published(
        *_FCC_NEAR, (9.2, 19.1, 32, 25), (19.1, 180, 0, 0),
        note=f"The envelope of 47 CFR 25.209(a)(2), for the conventional Ku band, {_FCC_NOTE}",
    ),
}  # fmt: skip
_ITU_NAME = "itu-r-s.580"
_ITU = _published(  # Recommendation S.580-6 up to 26.3°, where it hands over to S.465.
    (1, 20, 29, 25), (20, 26.3, -3.5, 0), (26.3, 48, 32, 25), (48, 180, -10, 0),
    note="The envelope of ITU-R S.580-6 is applied to every sidelobe in every plane. The recommendation lets a tenth "
    "of the peaks exceed it, and sets it only within 3° of the geostationary arc.",
)  # fmt: skip
_SMALLEST_ITU_WL = 50
PUBLISHED = (*_FCC, _ITU_NAME)


def _itu_envelope(aperture_wl: float) -> GainLimits:
    """S.580 begins at 100 λ/D degrees for an aperture D, but not before 1°."""
    start = float(np.clip(100 / max(aperture_wl, 1e-9), 1, 180))
    rows = [(start, float(_ITU.at(np.array(start))))]
    rows += [row for row in zip(_ITU.angles, _ITU.levels, strict=True) if row[0] > start]
    angles, levels = zip(*rows, strict=True)
    note = f"{_ITU.note} It begins at 100 λ/D or 1°, whichever is more, where D is the array's largest size."
    if aperture_wl < _SMALLEST_ITU_WL:
        note += f" It is not meant for an aperture under {_SMALLEST_ITU_WL} λ, such as this one."
    return replace(_ITU, angles=angles, levels=levels, note=note)


@lru_cache(maxsize=16)
def gain_limits_of(text: str, aperture_wl: float = math.inf, field: str = "gain_limits") -> GainLimits:
    """The limits that a parameter's text stands for, for an array of this size. An error names `field`."""
    name = text.strip().lower()
    if name == _ITU_NAME:
        return _itu_envelope(aperture_wl)
    if name in _FCC:
        return _FCC[name]
    stated = _UNIT.search(text)
    unit = stated[1].lower() if stated else "dbi"
    rows = _rows_of(text[: stated.start()] if stated else text, field)
    if unit == "dbm":
        rows[:, 1] -= 30
    check_rows(rows, field)
    return GainLimits(tuple(rows[:, 0].tolist()), tuple(rows[:, 1].tolist()), is_eirp=unit != "dbi")


def is_typed_table(text: str) -> bool:
    """Whether a text holds only numbers and a unit, and so is not the name of a file or of an envelope."""
    return bool(re.fullmatch(r"[-−+\d\s.,;/e]+", _UNIT.sub("", text)))


def _rows_of(text: str, field: str) -> np.ndarray:
    """The rows [row, (angle, level)] of a typed table. Slashes between them may be left out."""
    typed_rows = [row.replace(",", " ").split() for row in re.split(r"[/;\n]", text.replace("−", "-"))]
    try:
        return np.vstack([np.array(words, float).reshape(-1, 2) for words in typed_rows])
    except ValueError:
        forms = f"{', '.join(PUBLISHED)}, a file, or pairs of an angle and a level such as 2 30 / 10 5"
        raise InputError(f"must be one of {forms}; not {text[:40]}", field) from None


def check_rows(rows: np.ndarray, field: str | None, lines: Sequence[int] = ()) -> None:
    """Refuses rows [row, (angle, level)] that make no limits. `lines` says where in a file each stands."""
    if not 0 < len(rows) <= _MOST_ROWS:
        raise InputError(f"must have from 1 to {_MOST_ROWS:,} rows", field)
    angles, levels = rows.T
    faults = {
        "the angle from the aim must lie between 0° and 180°": ~((angles >= 0) & (angles <= 180)),
        f"the level must lie within ±{_WIDEST_LEVEL_DB:g} dB": ~(np.abs(levels) <= _WIDEST_LEVEL_DB),
        "the angles must not fall": np.r_[False, angles[1:] < angles[:-1]],
        "an angle may stand twice, for a step, but no more": np.r_[False, False, angles[2:] == angles[:-2]],
    }
    for rule, is_broken in faults.items():
        if is_broken.any():
            row = int(is_broken.argmax())
            place = f"line {lines[row]}" if lines else f"row {row + 1}"
            raise InputError(f"{place}: {rule}", field)


def limits_text(rows: Any, unit: str) -> str:
    """The text of a table whose rows are an angle in degrees and a level in this unit."""
    return " / ".join(f"{angle:.12g} {level:.12g}" for angle, level in rows) + f" {unit}"


def describe_limits(text: str) -> str:
    """The limits in a few words."""
    if text in PUBLISHED:
        return text
    limits = gain_limits_of(text)
    return f"{'EIRP' if limits.is_eirp else 'gain'} limits from {limits.angles[0]:g}°"


def _checked_text(text: str, info: ValidationInfo) -> str:
    if text.strip().lower() in PUBLISHED:
        return text.strip().lower()
    limits = gain_limits_of(text, field=info.field_name or "gain_limits")
    return limits_text(zip(limits.angles, limits.levels, strict=True), "dBW" if limits.is_eirp else "dBi")


LimitsText = Annotated[str, AfterValidator(_checked_text)]


def gain_limits_option(**details: Any) -> Any:
    """The parameter that holds such limits. `details` are passed on to `option`."""
    text = (
        f"Against the angle from the aim: {', '.join(PUBLISHED)}, a table's file, or rows of an angle and a level "
        "such as 2 30 / 10 5. Levels are in dBi, or are EIRP if dBW follows."
    )
    return option(None, "Gain limits", text, none="open", suggestions=PUBLISHED, takes_file="limits", **details)
