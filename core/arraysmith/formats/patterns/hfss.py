"""HFSS far-field files (.ffd): two sweeps, then Eθ and Eφ with φ running fastest.

0 180 37                        θ: start, stop and count
0 360 73                        φ: start, stop and count
Frequencies 1                   these two lines are left out if the field holds at any frequency
Frequency 1e9
Re(Eθ) Im(Eθ) Re(Eφ) Im(Eφ)     a line for each direction
"""

import re

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.patterns.samples import Samples, number_block, plain_number, sections

_FREQUENCY = re.compile(r"(?im)^[ \t]*frequency[ \t,;]+(\S+).*$")
_FREQUENCY_COUNT = re.compile(r"(?im)^[ \t]*frequencies\b.*$")
_SWEEPS = re.compile(r"(?:\s*(?:[#!%].*\n))*(?:\s*\S.*\n){2}")  # The first two lines after any comments.


def read_ffd(text: str, notes: list[str]) -> list[Samples]:
    """The field at each of the file's frequencies."""
    text = _FREQUENCY_COUNT.sub("", text)
    head = _SWEEPS.match(text)
    if head is None or not text[head.end() :].strip():
        raise InputError("needs two lines of start, stop and count (θ, then φ), followed by the field")
    sweeps = number_block(head[0], 3)
    blocks = [(plain_number(match[1], "a frequency"), body, line) for match, body, line in sections(text, _FREQUENCY)]
    if not blocks:
        blocks = [(0.0, text[head.end() :], head[0].count("\n") + 1)]
    found = []
    for frequency, body, line in blocks:
        values = number_block(body, 4, line)
        theta, phi = _directions(sweeps, len(values))
        found.append(Samples(theta, phi, values[:, ::2] + 1j * values[:, 1::2], frequency or None))
    return found


def _directions(sweeps: np.ndarray, row_count: int) -> tuple[np.ndarray, np.ndarray]:
    """The θ and φ of each row, from two sweeps of start, stop and count, which must give that many rows."""
    counts = sweeps[:, 2]
    are_whole_and_positive = (counts >= 1).all() and (counts % 1 == 0).all()
    if len(counts) != 2 or counts.prod() != row_count or not are_whole_and_positive:
        promised = " × ".join(f"{count:g}" for count in counts)
        raise InputError(f"promises {promised} directions, but {row_count} follow")
    axes = [np.linspace(start, stop, int(count)) for start, stop, count in sweeps]
    theta, phi = np.meshgrid(*axes, indexing="ij")
    return theta.ravel(), phi.ravel()


def ffd_text(values: np.ndarray, frequency: float | None) -> str:
    """The text of a field [θ, φ, component] on the whole sphere, with φ up to 360° inclusive. `frequency` is in Hz."""
    head = f"0 180 {values.shape[0]}\n0 360 {values.shape[1]}\n"
    if frequency:
        head += f"Frequencies 1\nFrequency {frequency:.12e}\n"
    rows = values.reshape(-1, 2).view(float).tolist()
    return head + "".join("{:.7e} {:.7e} {:.7e} {:.7e}\n".format(*row) for row in rows)
