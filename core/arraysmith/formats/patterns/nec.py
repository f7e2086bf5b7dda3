"""The radiation patterns in the printed output of NEC and MININEC."""

import re
from collections import defaultdict

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.patterns.samples import FIELD_OF_UNIT_GAIN, Samples, plain_number, with_gain

_REAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# These must fill their line, or a deck's comments would pass for them.
_FREQUENCY = re.compile(rf"(?i)\s*FREQUENCY\s*(?:[:=]\s*({_REAL})\s*MHZ|\(MHZ\)\s*:\s*({_REAL}))\s*")
_PATTERNS = re.compile(r"\s*(?:[- ]*RADIATION PATTERNS[- ]*|\*+\s*PATTERN DATA\s*\*+\s*)")
_EXCITATION = re.compile(r"[- ]*ANTENNA INPUT PARAMETERS[- ]*")
_ROW = re.compile(r"[-+\d.,\sEe]*(?:(?:LINEAR|RIGHT|LEFT)[-+\d.\sEe]*)?")
_NEC_NUMBERS = 11  # θ, φ, three gains, axial ratio, tilt, and the magnitude and phase of Eθ and of Eφ.
_MININEC_GAINS, _MININEC_FIELDS = 5, 6  # θ and φ, and then three gains, or two magnitudes and phases.


def read_nec_output(text: str, notes: list[str]) -> list[Samples]:
    """All requests for one excitation and frequency make one pattern. Further excitations are taken for ports."""
    widths = (_MININEC_GAINS, _MININEC_FIELDS) if "PATTERN DATA" in text else (_NEC_NUMBERS,)
    rows: dict[tuple[float | None, int, int], list[list[float]]] = defaultdict(list)
    frequency, excitation = None, 0
    in_patterns = in_rows = False
    for line, row in enumerate(text.split("\n"), start=1):
        if stated := _FREQUENCY.fullmatch(row):
            frequency, in_patterns = 1e6 * plain_number(stated[1] or stated[2], "a frequency"), False
        elif _EXCITATION.fullmatch(row):
            excitation += 1
        elif _PATTERNS.fullmatch(row):
            in_patterns, in_rows = True, False
        elif in_patterns and re.search(r"\d", row) and _ROW.fullmatch(row):
            numbers = list(map(float, re.findall(_REAL, row)))
            if len(numbers) not in widths:
                raise InputError(f"line {line} has {len(numbers)} numbers where a row of the pattern has {widths[0]}")
            rows[frequency, excitation, len(numbers)].append(numbers)
            in_rows = True
        elif in_rows and row.strip():
            in_patterns = False
    if not rows:
        raise InputError("holds no radiation pattern: the deck needs an RP card")
    if any(width == _MININEC_GAINS for *_, width in rows):
        notes.append("Its gains have no phases, so only their total is used, as a scalar pattern.")
    return [_samples(np.array(numbers), frequency) for (frequency, *_), numbers in rows.items()]


def _samples(values: np.ndarray, frequency: float | None) -> Samples:
    theta, phi = values[:, 0], values[:, 1]
    if values.shape[1] == _MININEC_GAINS:
        return Samples(theta, phi, FIELD_OF_UNIT_GAIN * 10 ** (values[:, 4:] / 20) + 0j, frequency, "gain")
    field = values[:, -4::2] * np.exp(1j * np.radians(values[:, -3::2]))
    samples = Samples(theta, phi, field, frequency)
    return with_gain(samples, values[:, 4]) if values.shape[1] == _NEC_NUMBERS else samples
