"""Feko's far-field files (.ffe): a block for each frequency, request and excitation, with its headings in quotes."""

import re

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.patterns.samples import Samples, axes_from, number_block, plain_number, sections, with_gain

_HEADER = re.compile(r"(?m)(?:^[ \t]*#(?!#).*\n(?:[ \t]*\n)*)+")  # The lines above a block's numbers.
_KEY = re.compile(r"(?m)^[ \t]*#[ \t]*([\w .-]+?)[ \t]*:[ \t]*(.*?)[ \t]*$")
_HEADINGS = re.compile(r'(?m)^[ \t]*#\s*("Theta".*)$')


def read_ffe(text: str, notes: list[str]) -> list[Samples]:
    """A configuration is taken for a port, and a request for a variation."""
    found = []
    for header, block, line in sections(text, _HEADER):
        keys = {name.lower(): value for name, value in _KEY.findall(header[0])}
        if "frequency" not in keys:
            continue
        if (quoted := _HEADINGS.search(header[0])) is None:
            raise InputError(f"line {line}: the block has no Theta and Phi columns; export it in spherical coordinates")
        if keys.get("result type", "").upper() == "RCS":
            raise InputError(f"line {line}: the block holds a radar cross-section, and no antenna's pattern")
        headings = [heading.lower() for heading in re.findall(r'"([^"]*)"', quoted[1])]
        body = re.sub(r"(?m)^[ \t]*[#*].*$", "", block)
        columns = dict(zip(headings, number_block(body, len(headings), line).T, strict=True))
        try:
            found.append(_samples(keys, columns))
        except KeyError as missing:
            raise InputError(f"line {line}: the block has no column {missing}") from None
    if not found:
        raise InputError("has no #Frequency line, as a Feko far-field file does")
    return found


def _samples(keys: dict[str, str], columns: dict[str, np.ndarray]) -> Samples:
    along_u, along_v = _vector(keys, "u-vector", "1, 0, 0"), _vector(keys, "v-vector", "0, 1, 0")
    samples = Samples(
        columns["theta"],
        columns["phi"],
        np.stack([columns[f"re(e{part})"] + 1j * columns[f"im(e{part})"] for part in ("theta", "phi")], axis=1),
        plain_number(keys["frequency"], "a frequency"),
        variation=keys.get("request name", ""),
        port=keys.get("configuration name", ""),
        origin_m=_vector(keys, "origin", "0, 0, 0"),
        axes=axes_from(along_u, np.cross(along_u, along_v)),
    )
    for heading, levels in columns.items():
        if heading.endswith("(total)"):
            return with_gain(samples, levels, is_realised=heading.startswith("reali"))
    return samples


def _vector(keys: dict[str, str], name: str, default: str) -> np.ndarray:
    words = re.split(r"[,\s]+", keys.get(name, default).strip("() "))
    if len(words) != 3:
        raise InputError(f"has {keys[name][:40]!r} for its {name}, which is not three numbers")
    return np.array([plain_number(word, f"its {name}") for word in words])
