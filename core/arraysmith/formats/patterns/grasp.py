"""GRASP's cuts (.cut). Each has a title, then start, step, count, constant, ICOMP, ICUT and NCOMP, then its field."""

import re

import numpy as np

from arraysmith.base.errors import InputError
from arraysmith.formats.patterns.samples import (
    FIELD_OF_UNIT_GAIN,
    Samples,
    from_circular,
    from_ludwig,
    number_block,
    plain_number,
    sections,
)

_REAL = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_CUT = re.compile(
    rf"(?m)^[ \t]*({_REAL})[ \t]+({_REAL})[ \t]+(\d+)[ \t]+({_REAL})[ \t]+(-?\d+)[ \t]+(\d+)[ \t]+(\d)[ \t]*$"
)
_SPHERICAL, _CIRCULAR, _LUDWIG = 1, 2, 3  # ICOMP
_POLAR, _CONICAL = 1, 2  # ICUT
_FAR_FIELD, _NEAR_FIELD = 2, 3  # NCOMP


def read_cut(text: str, notes: list[str]) -> list[Samples]:
    """A file repeats its cuts for further frequencies, which it does not name. Each such set is a variation."""
    sets: list[dict[tuple[float, float], tuple[np.ndarray, ...]]] = [{}]
    for match, body, line in sections(text, _CUT):
        start, step, count, constant, basis, kind, parts = (plain_number(word, "a cut") for word in match.groups())
        is_known = abs(basis) in (_SPHERICAL, _CIRCULAR, _LUDWIG) and kind in (_POLAR, _CONICAL)
        if not is_known or parts not in (_FAR_FIELD, _NEAR_FIELD):
            raise InputError(f"line {line}: only polar and conical cuts with ICOMP 1, 2 or 3 hold the whole field")
        if parts == _NEAR_FIELD:
            notes.append(
                "It holds a near field (NCOMP is 3), which was used as a far field without its radial "
                "part. Every figure "
                "is wrong unless it was computed far away: export the far field."
            )
        values = number_block("\n".join(body.split("\n")[: int(count) + 1]), 2 * int(parts), line)
        if len(values) != count:
            raise InputError(f"line {line} promises {count:g} points, but {len(values)} follow")
        swept, fixed = start + step * np.arange(count), np.full(len(values), constant)
        theta, phi = (swept, fixed) if kind == _POLAR else (fixed, swept)
        first, second = (values[:, :4:2] + 1j * values[:, 1:4:2]).T
        convert = {_CIRCULAR: from_circular, _LUDWIG: from_ludwig}.get(abs(int(basis)))
        if (kind, constant) in sets[-1]:
            sets.append({})
        sets[-1][kind, constant] = theta, phi, convert(first, second, phi) if convert else np.c_[first, second]
    if not sets[0]:
        raise InputError("has no line of seven numbers that starts a cut, as a GRASP file does")
    found = []
    for number, cuts in enumerate(sets, start=1):
        theta, phi, field = (np.concatenate(part) for part in zip(*cuts.values(), strict=True))
        found.append(Samples(theta, phi, field * FIELD_OF_UNIT_GAIN, scale="gain", variation=f"set {number}"))
    return found
